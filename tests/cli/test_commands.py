"""The command line: its JSON, its exit statuses and its manners."""

import errno
import os
import signal
import subprocess
import sys
import time

import pytest

import astrosym
from tests.support import COMMAND, edited, python, written


@pytest.mark.parametrize(
    ("arguments", "keys"),
    [
        (["derive", "--out", "code"], {"files"}),
        (["analyze"], {"bumps"}),
        (["evans", "--at", "0.01,-0.3,1+2i", "--case", "expansion"], {"values"}),
        (["boundary", "--vary", "D", "--over", "beta=0.01:0.1:3"], {"values"}),
        (["simulate", "--time", "50"], {"velocity", "drift", "outcome"}),
        (["sweep", "--over", "D=0.1:1:3", "--out", "map.csv"], {"points"}),
        (["verify", "-mu = -1/(2 c0 sin(Delta)^2)"], {"verdict", "evidence"}),
        (["diff", "astrocyte", "leaky_pool"], {"formulas"}),
        (["new", "mine", "--force"], {"files"}),
    ],
    ids=lambda value: value[0] if isinstance(value, list) else "",
)
def test_each_command_speaks_json_and_words(cli, arguments, keys):
    reply, words = cli(*arguments, "--set", "gamma=2.5", "--json"), cli(*arguments)
    assert (reply.status, reply.err, words.status, words.err) == (0, "", 0, "")
    assert keys <= set(reply.json)
    assert words.out.strip()


def test_the_keys_of_a_bump(cli):
    (*_, bump) = cli("analyze", "--set", "D=0", "--json").json["bumps"]
    assert {"half_width", "inside", "outside", "drift_index", "growth_rates", "verdict"} <= set(bump)
    assert bump["inside"]["q"] + bump["inside"]["a"] == pytest.approx(1)


def test_models_and_version(cli):
    assert len(cli("models", "--json").json["models"]) == 24
    assert cli("--version").out == f"astrosym {astrosym.__version__}\n"


def test_no_bump_is_an_answer(cli):
    reply = cli("analyze", "--set", "theta=2", "--json")
    assert (reply.status, reply.json["bumps"]) == (0, [])
    assert "threshold 2 lies above" in reply.json["note"]
    assert cli("evans", "--at", "1", "--set", "theta=2", "--json").json["values"] == [None]
    assert cli("simulate", "--set", "theta=2", "--json").json["outcome"] == "no bump"


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["analyze", "--set", "gama=1"], "gamma is the nearest"),
        (["analyze", "--set", "D=-1"], "must not be negative"),
        (["analyze", "--set", "beta=nan"], "NaN is not a number"),
        (["analyze", "--set", "beta=inf"], "must be finite"),
        (["analyze", "--set", "beta=0,06"], "decimal comma"),
        (["analyze", "--set", "beta"], "NAME=VALUE"),
        (["analyze", "--set", "beta=1", "--set", "β=2"], "twice"),
        (["analyze", "facilitation", "--set", "tau_r=0"], "undefined at"),
        (["analyze", "missing.toml"], "no such file"),
        (["analyze", "astrocite"], "astrocyte is the nearest"),
        (["analyze", "--plot", "picture.bmp"], ".png, .pdf or .svg"),
        (["evans", "--at", "0.1,,2"], "not a number"),
        (["evans", "--at", "1", "--case", "shift"], "nearest case"),
        (["evans", "--at", "1", "--digits", "0"], "at least 1"),
        (["boundary", "--vary", "D", "--between", "2:1"], "empty"),
        (["simulate", "--time", "-1"], "positive"),
        (["simulate", "--scheme", "euler"], "scheme"),
        (["sweep", "--over", "D=0:1:5:log", "--out", "m.nc"], "logarithmic"),
        (["sweep", "--over", "D=0:1:5", "--out", "m.xlsx"], ".nc or .csv"),
        (["derive", "--out", "code", "--target", "fortran"], "target"),
        (["verify", "theta = c0 sin(2 Delta"], "bracket is not closed"),
        (["verify", "theta"], "not a statement"),
    ],
)
def test_bad_input_exits_2_with_the_cause(cli, arguments, cause):
    reply = cli(*arguments)
    assert (reply.status, reply.out) == (2, "")
    assert cause in reply.err


@pytest.mark.parametrize(
    ("arguments", "path"),
    [
        (["derive", "--out", "code"], "code/astrocyte/formulas.py"),
        (["sweep", "--over", "D=1:2:2", "--out", "m.csv"], "m.csv"),
        (["sweep", "--over", "D=1:2:2", "--out", "m.nc"], "m.nc"),
        *((["boundary", "--vary", "D", "--plot", f"p.{kind}"], f"p.{kind}") for kind in ("png", "pdf", "svg")),
    ],
)
@pytest.mark.slow
def test_only_our_own_files_are_overwritten(cli, tmp_path, arguments, path):
    theirs = written(tmp_path / path, "years of work")
    assert "astrosym did not write it" in cli(*arguments).err
    assert [(each, each.read_text()) for each in tmp_path.rglob("*") if each.is_file()] == [(theirs, "years of work")]
    assert cli(*arguments, "--force").status == 0
    assert cli(*arguments).status == 0


@pytest.mark.parametrize("failure", [OSError(errno.ENOSPC, "No space left on device"), KeyboardInterrupt()])
def test_a_failed_write_leaves_the_earlier_output_whole(tmp_path, monkeypatch, failure):
    def contents():
        return {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()}

    def fail_on_the_third(_, calls=iter(range(99))):  # noqa: B008
        if next(calls) == 2:
            raise failure

    astrosym.write_code(out=tmp_path)
    before = contents()
    monkeypatch.setattr(os, "fsync", fail_on_the_third)
    with pytest.raises((astrosym.InputError, KeyboardInterrupt)):
        astrosym.write_code(parameters={"beta": 0.01}, out=tmp_path)
    assert contents() == before


@pytest.mark.slow
@pytest.mark.parametrize("arguments", [["derive"], ["analyze"], ["verify", "γ = β"], ["analyze", "β.toml"]])
def test_output_survives_a_windows_console(arguments):
    done = subprocess.run([*COMMAND, *arguments], capture_output=True, env=os.environ | {"PYTHONIOENCODING": "cp1252"})
    assert done.stdout + done.stderr
    assert b"Traceback" not in done.stderr
    assert done.returncode == {"verify": 1}.get(arguments[0], 2 * ("β.toml" in arguments))


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="it sends SIGINT")
def test_ctrl_c_stops_a_compiled_run(tmp_path):
    command = [*COMMAND, "simulate", "--scheme", "paper", "--time", "20000"]
    process = subprocess.Popen(
        command, stderr=subprocess.PIPE, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    )
    time.sleep(5)
    process.send_signal(signal.SIGINT)
    assert process.communicate(timeout=30)[1] == b"astrosym: interrupted\n"
    assert process.returncode == 130


def test_analyze_on_a_shipped_model_loads_nothing_heavy():
    code = "import sys, astrosym.cli.app as app; app.run(['analyze'])\n"
    code += "print({'sympy', 'numba', 'scipy'} & set(sys.modules))"
    assert python(code).endswith("set()\n")


def test_a_users_text_is_never_run(cli, tmp_path):
    text = edited('"cos(x)"', "\"open('ran', 'w')\"")
    assert cli("analyze", written(tmp_path / "m.toml", text)).status == 2
    assert not (tmp_path / "ran").exists()


def test_our_own_fault_exits_70(cli, monkeypatch):
    monkeypatch.delenv("ASTROSYM_DEBUG")
    monkeypatch.setattr("astrosym.analysis.bumps.analysis_of", lambda *_: 1 / 0)
    reply = cli("analyze")
    assert (reply.status, "a fault of ours" in reply.err, "Traceback" in reply.err) == (70, True, False)


def test_control_characters_do_not_reach_the_terminal(cli, tmp_path):
    evil, escaped = "\x1b]0;x\x07\x9b\u202e", r"\u001b]0;x\u0007\u009b\u202e"
    claims = written(
        tmp_path / "c.toml", f'[[claim]]\nid = "{escaped}"\nsupports = "{escaped}"\nformula = "mu = 7 + beta"\n'
    )
    replies = [
        cli("audit", claims),
        cli("analyze", f"{evil}.toml"),
        cli("analyze", f"--{evil}"),
        cli("analyze", "--set", f"{evil}=1"),
        cli("analyze", written(tmp_path / "m.toml", edited("gamma = 2", f'"{escaped}" = 2'))),
        cli("verify", f"mu = {evil}"),
        cli("new", f"a{evil}"),
        cli("sweep", "--over", "D=1:2:2", "--out", f"{evil}.csv"),
    ]
    assert [reply.status for reply in replies] == [1, 2, 2, 2, 2, 2, 0, 0]
    assert all((reply.out + reply.err).replace("\n", "").isprintable() for reply in replies)


@pytest.mark.parametrize(("columns", "tables"), [(50, 2), (70, 1)])
def test_the_tables_of_analyze_fit_the_terminal(cli, monkeypatch, columns, tables):
    monkeypatch.setenv("COLUMNS", str(columns))
    blocks = [block for block in cli("analyze").out.split("\n\n") if "half-width" in block]
    assert len(blocks) == tables and max(len(line) for block in blocks for line in block.splitlines()) <= columns
    assert "0.105874, 0.105874" in blocks[-1]
