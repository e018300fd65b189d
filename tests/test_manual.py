"""Every example in the README and in docs/ runs, in the order of its page."""

import doctest
import importlib
import inspect
import re
import shlex
import shutil
import subprocess

import pytest

import astrosym
from tests.support import ROOT, written

PAGES = [ROOT / "README.md", *sorted(set((ROOT / "docs").glob("*.md")) - {ROOT / "docs" / "paper-audit.md"})]
BLOCK = re.compile(r"^```(\w+)(?: (\S+))?\n(.*?)^```$", re.MULTILINE | re.DOTALL)
# Set-up commands, which .ci/run runs, and formulas.
NOT_EXAMPLES = ("sh", "bat", "text")


def run_console(cli, text):
    """A line with $ is a command. The lines after it must be in its output, apart from `...`."""
    for command, shown in re.findall(r"^\$ (.*)\n((?:[^$].*\n)*)", text, re.MULTILINE):
        program, *arguments = shlex.split(command)
        assert program == "astrosym"
        reply = cli(*arguments)
        assert reply.status == int(bool(re.search("misprint|refuted", shown))), reply.err
        for piece in shown.split("..."):
            assert " ".join(piece.split()) in " ".join(reply.out.split())


def run_program(language, name, text, folder):
    source = next(folder.rglob("astrocyte.c" if language == "c" else "astrocyte_bump.m"))
    if not shutil.which(tool := "cc" if language == "c" else "octave"):
        pytest.skip(f"{tool} is not installed")
    if language == "c":
        subprocess.run([tool, "-std=c99", f"-I{source.parent}", name, source, "-lm", "-o", "example"], check=True)
        subprocess.run([folder / "example"], check=True)
    else:
        subprocess.run([tool, "--no-gui", "--no-history", "-q", "--eval", text], check=True)


@pytest.mark.slow
@pytest.mark.parametrize("page", PAGES, ids=lambda path: path.name)
def test_examples_and_links(page, cli, tmp_path, monkeypatch):
    text, namespace = page.read_text("utf-8"), {}
    monkeypatch.syspath_prepend(tmp_path / "code")
    for target in re.findall(r"\]\((?!https?:)([^)#]+)", text):
        assert (page.parent / target).exists()
    for language, name, body in BLOCK.findall(text):
        if name:
            written(tmp_path / name, body)
        if language == "console":
            run_console(cli, body)
        elif language == "python":
            importlib.invalidate_caches()
            exec(body, namespace)
        elif language in ("c", "matlab"):
            run_program(language, name, body, tmp_path)
        else:
            assert name or language in NOT_EXAMPLES


@pytest.mark.parametrize("name", [name for name in astrosym.__all__ if inspect.isfunction(getattr(astrosym, name))])
def test_each_public_function_describes_its_parameters_and_its_examples_run(name):
    text = inspect.getdoc(function := getattr(astrosym, name))
    described = re.findall(r"^([\w, ]+) : ", text.partition("Returns\n-------")[0], re.MULTILINE)
    assert [each for line in described for each in line.split(", ")] == list(inspect.signature(function).parameters)
    examples = doctest.DocTestParser().get_doctest(text, {"astrosym": astrosym}, name, None, 0)
    assert "Returns\n-------" in text and not doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(examples).failed
