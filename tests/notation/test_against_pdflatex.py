"""pdflatex is the judge: seeded documents compose TeX's constructs, and we must read the displays that it sets."""

import random
import re
import shutil
import subprocess
from functools import cache

import pytest

from tests.notation.test_manuscript_files import passages_in
from tests.support import written

MACROS = [r"\ka", r"\kb", r"\kc"]
PREAMBLE = r"""
\newcommand\ka{1}\def\kb{2}\let\kc\ka \newif\ifone \newif\iftwo \newcounter{n}\newcount\m \newboolean{b}
\def\ba#1\ea{\begin{align*}#1\end{align*}} \def\pair(#1,#2){#2#1} \newcommand\opt[2][7]{#1#2} \def\hide#1{}
\newenvironment{eqs}{\csname align*\endcsname}{\csname endalign*\endcsname} \newenvironment{own}{\def\kb{8}}{}
\def\be{\begin{equation*}}\def\ee{\end{equation*}} \def\maker#1{\def\kc##1{#1##1}\edef\kc{\kc0}}
\NewDocumentCommand\doc{s O{4} m}{\IfBooleanTF{#1}{#3}{#2}}
"""


@cache
def has(package):
    return bool(subprocess.run(["kpsewhich", f"{package}.sty"], capture_output=True, check=False).stdout)


class Writer:
    def __init__(self, seed, packages):
        self.random, self.packages, self.files = random.Random(seed), packages, {}

    def pick(self, *choices):
        chosen = self.random.choice(choices)
        return chosen() if callable(chosen) else chosen

    def digit(self):
        return str(self.random.randrange(10))

    def macro(self):
        return self.pick(*MACROS) + " "

    def value(self):
        digit, macro = self.digit, self.macro
        return self.pick(
            digit, macro, macro, lambda: rf"\pair({digit()},{macro()})", lambda: rf"\opt{{{macro()}}}",
            lambda: rf"\opt[{digit()}]{digit()}", r"\arabic{n}", r"\the\m ", r"\csname kb\endcsname ", r"\doc*{5}",
            r"\doc{6}", lambda: rf"{self.test()}{digit()}\else {digit()}\fi ", r"\ifmmode 1\else 2\fi ",
            r"\the\numexpr (\m+7)/2*3\relax ",
            *[lambda: rf"\replaced{{{digit()}}}{{{digit()}}}", r"\deleted{3}4"] * ("changes" in self.packages),
        )  # fmt: skip

    def display(self):
        dress = self.pick(r"\[%s\]", "$$%s$$", r"\ba %s\ea ", r"\begin{eqs}%s\end{eqs}", r"\be %s\ee ")
        return dress % f"Z{self.value()}{self.value()}Y"

    def definition(self):
        macro, digit = self.macro, self.digit
        return self.pick(
            lambda: self.pick(r"\def", r"\gdef", r"\global\def") + f"{macro()}{{{digit()}}}",
            lambda: rf"\{self.pick('renew', 'provide')}command{{{macro()}}}{{{digit()}}}",
            lambda: rf"\let{macro()}{self.pick('', '=')}{macro()}",
            lambda: rf"\{self.pick('e', 'x')}def{macro()}{{{macro()}}}",
            lambda: rf"\expandafter\def\csname ka\endcsname{{{digit()}}}",
            lambda: rf"\maker{digit()}",
            lambda: self.pick("", r"\global") + self.pick(r"\onetrue ", r"\onefalse ", r"\twotrue ", r"\twofalse "),
            r"\stepcounter{n}", lambda: rf"\setcounter{{n}}{{{digit()}}}", r"\advance\m by 2 ", r"\m=3 ",
            r"\setboolean{b}{true}", r"\def\flag{}", r"\let\flag\undefined ",
            *[r"\toggletrue{t}", r"\togglefalse{t}", r"\global\toggletrue{t}"] * ("etoolbox" in self.packages),
        )  # fmt: skip

    def test(self):
        macro = self.macro
        return self.pick(
            r"\ifone ", r"\iftwo ", r"\unless\ifone ", r"\iffalse ", r"\if00", r"\if01", r"\ifcat a1", r"\ifodd\m ",
            lambda: rf"\ifnum{macro()}>4 ", r"\ifnum\value{n}<2 ", r"\ifdefined\flag ", r"\ifx\flag\undefined ",
            r"\ifcsname flag\endcsname ", r"\ifdim 1in>2.5cm ", r"\ifx\ka\ka ", r"\ifdefined\frac ",
        )  # fmt: skip

    def file(self, depth, folder):
        """Within an import, a file of the same name in the main folder is a decoy."""
        name, command = f"f{len(self.files)}", self.pick("input", *["subimport"] * ("import" in self.packages))
        inner = f"{folder}d/" if command == "subimport" else folder
        self.files[f"{name}.tex"] = r"\[Z999Y\]"
        ending = self.pick("", "\n\\endinput\n\\[Z888Y\\]")
        self.files[f"{inner}{name}.tex"] = self.block(depth, inner) + ending
        return rf"\subimport{{d/}}{{{name}}}" if command == "subimport" else rf"\input{{{name}}}"

    def block(self, depth, folder=""):
        def inner():
            return self.block(depth - 1, folder)

        nested = [
            lambda: self.pick("{%s}", r"\begingroup %s\endgroup ", r"\begin{own}%s\end{own}", r"\hide{%s}") % inner(),
            lambda: rf"{self.test()}{inner()}\else {inner()}\fi ",
            lambda: rf"\ifcase\value{{n}}{inner()}\or {inner()}\else {inner()}\fi ",
            lambda: rf"\ifthenelse{{\boolean{{b}}\OR\equal{{\ka}}{{1}}}}{{{inner()}}}{{{inner()}}}",
            lambda: rf"\IfFileExists{{absent.tex}}{{\input{{absent}}}}{{{inner()}}}",
            lambda: self.file(depth - 1, folder),
            *[lambda: rf"\iftoggle{{t}}{{{inner()}}}{{{inner()}}}"] * ("etoolbox" in self.packages),
            *[lambda: rf"\deleted{{{self.display()}}}"] * ("changes" in self.packages),
        ]
        plain = [self.display, self.definition] * 3 + [lambda: f"${self.definition()} x$"]
        return "\n".join(self.pick(*plain, *nested * bool(depth)) for _ in range(self.random.randint(2, 4))) + "\n"

    def document(self):
        parts = ["".join(self.block(3) for _ in range(8)) for _ in range(3)]
        self.files |= {"kept.tex": parts[1], "left.tex": parts[2]}
        loads = "".join(rf"\usepackage{'[final]' * (name == 'changes')}{{{name}}}" for name in self.packages)
        preamble = PREAMBLE + r"\newtoggle{t}" * ("etoolbox" in self.packages) + r"\includeonly{kept}"
        body = parts[0] + r"\include{left}\include{kept}"
        return rf"\documentclass{{article}}{loads}{preamble}\begin{{document}}{body}\end{{document}}"


def set_by_pdflatex(main):
    """The characters of the pages, from the log of the boxes."""
    shown = r"\tracingoutput=1 \showboxbreadth=99999 \showboxdepth=99 \input{main}"
    command = ["pdflatex", "-draftmode", "-interaction=batchmode", "-halt-on-error", "-jobname=main", shown]
    status = subprocess.run(command, cwd=main.parent, capture_output=True, check=False).returncode
    log = main.with_suffix(".log").read_text("latin-1")
    assert status == 0, log[log.find("\n!") :][:600]
    return re.findall("Z(.*?)Y", "".join(re.findall(r"^\.+\\O\w+/cm\w+/m/\w+/10 (\w)$", log, re.MULTILINE)))


def compare(folder, seed, packages):
    writer = Writer(seed, packages)
    main = written(folder / "main.tex", writer.document())
    for name, text in writer.files.items():
        written(folder / name, text)
    displays = [each for each in passages_in(main) if each.is_display]
    read = ["".join(token.text for token in each.tokens if token.text.isdigit()) for each in displays]
    assert read == set_by_pdflatex(main)
    assert len(read) > 5 and not any(each.doubt for each in displays)


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
@pytest.mark.parametrize("packages", ["amsmath ifthen", "amsmath ifthen etoolbox import changes"])
@pytest.mark.parametrize("seed", range(3))
def test_we_read_the_displays_that_pdflatex_sets(tmp_path, seed, packages):
    needed = packages.split() + ["ulem"] * ("changes" in packages)
    if missing := [name for name in needed if not has(name)]:
        pytest.skip(f"needs the LaTeX packages {missing}")
    compare(tmp_path, seed, packages.split())
