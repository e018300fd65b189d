"""Nothing of the user's is lost, and nothing is left running."""

import os
import signal
import subprocess
import sys
import time
from functools import partial
from pathlib import Path

import pytest

from tests.support import ANSWERS, COMMAND, written

TEXT = r"\[ \theta = 2\Delta e^{-2\Delta} \]"


def test_no_input_is_written_over(cli, tmp_path):
    written(tmp_path / "main.tex", r"\input{part}")
    written(tmp_path / "part.tex", TEXT)
    cli("new", "mine", "--from", "amari")
    model = written(tmp_path / "model.csv", (tmp_path / "mine.toml").read_text())
    os.link("main.tex", "link.md")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    commands = [("audit", "main.tex", "--model", "mine.toml", "--report", each) for each in before if each != model]
    commands += [("new", "mine", "--from", "mine.toml"), ("sweep", model, "--over", "theta=0.1:0.2:2", "--out", model)]
    for command in commands:
        reply = cli(*command, "--force")
        assert (reply.status, "is an input" in reply.err) == (2, True), command
    assert {path: path.read_bytes() for path in before} == before


@pytest.mark.slow
@pytest.mark.parametrize("name", ["report.md", "report.html", "report.txt", "amari/amari.tex"])
def test_an_edited_report_or_latex_file_is_protected(cli, tmp_path, name):
    command = ["audit", written(tmp_path / "m.tex", TEXT), "--model", "amari", "--report", name]
    command = ["derive", "amari", "--target", "latex", "--out", "."] if name.endswith(".tex") else command
    assert cli(*command).status == 0
    text = (tmp_path / name).read_bytes()
    written(tmp_path / name, text.replace(b"\n", b"\r\n"))
    assert cli(*command).status == 0
    for edit in (text + b"A note.\n", text.replace(b"amari", b"Amari", 1), text.rsplit(b"\n", 2)[0]):
        written(tmp_path / name, edit)
        assert "may have been edited" in cli(*command).err
        assert (tmp_path / name).read_bytes() == edit
    assert cli(*command, "--force").status == 0


@pytest.mark.slow
@pytest.mark.parametrize(
    "command",
    [
        ("sweep", ANSWERS / "smooth_sweep.toml", "--over", "theta=0:0.8:3"),
        ("sweep", ANSWERS / "smooth_sweep.toml", "--over", "theta=0.3:0.8:2", "--waves", "--simulate", "--time", "2"),
        ("sweep", "amari", "--over", "theta=0.1:0.2:2", "--simulate", "--time", "2"),
    ],
)
def test_a_sweep_replaces_its_own_file(cli, command):
    assert [cli(*command, "--out", "s.csv").status for _ in range(2)] == [0, 0]


def _members(group):
    """The processes of a group that have not ended."""
    found = []
    for path in Path("/proc").glob("[0-9]*/stat"):
        try:
            state, _, own = path.read_text().rpartition(")")[2].split()[:3]
        except OSError:
            continue
        found += [path.parent.name] * (int(own) == group and state != "Z")
    return found


def _wait_for(condition):
    for _ in range(1200):
        if condition():
            return
        time.sleep(0.05)
    pytest.fail("it never happened")


@pytest.mark.slow
@pytest.mark.skipif(not Path("/proc/self/stat").exists(), reason="there is no /proc")
@pytest.mark.parametrize("is_at_work", [False, True])
@pytest.mark.parametrize("stop", ["Ctrl-C", "kill -9"])
def test_no_worker_and_no_traceback_is_left(tmp_path, stop, is_at_work):
    # A map of waves runs in processes. With an input there are none to seek, so the first chunk is soon done.
    over = ["--over", "theta=0.1:0.3:1000", "--over", "I0=0.1:0.2:1000"]
    command = [*COMMAND, "sweep", "ring_input", *over, "--waves", "--workers", "2", "--out", "s.nc"]
    # A job in the background would pass on its deafness to Ctrl-C.
    hears = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    process = subprocess.Popen(
        command, preexec_fn=hears, cwd=tmp_path, stderr=subprocess.PIPE, text=True, start_new_session=True
    )
    _wait_for(lambda: list(tmp_path.glob("*/*.npz")) if is_at_work else len(_members(process.pid)) > 2)
    os.killpg(process.pid, signal.SIGINT) if stop == "Ctrl-C" else process.kill()
    _wait_for(lambda: not _members(process.pid))
    assert process.communicate()[1] == ("astrosym: interrupted\n" if stop == "Ctrl-C" else "")


def test_debugging_prints_the_traceback():
    code = "from astrosym.cli import app; app.app = lambda *_, **__: {}['key']; app.main()"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert done.returncode == 70
    assert done.stderr.startswith("Traceback")
    assert done.stderr.endswith("KeyError: 'key'\n")
