"""Finding a manuscript's displays, through its files and macros."""

import pytest

import astrosym
from astrosym import limits
from astrosym.errors import InputError
from astrosym.model.toml_file import read_text
from astrosym.notation.manuscript.formulas import equations_of
from astrosym.notation.manuscript.passages import passages_of
from astrosym.notation.tex.expansion import expanded
from astrosym.notation.tex.folder import Folder
from tests.support import written


def passages_in(path):
    return passages_of(expanded(Folder(path, lambda each: read_text(each, as_toml=False))).tokens)


def displays(path):
    """Each equation's label, line and formulas, without blanks."""
    return [
        (each.label, each.formulas[0].start.line, *("".join(formula.shown.split()) for formula in each.formulas))
        for passage in passages_in(path)
        if passage.is_display
        for each in equations_of(passage)
    ]


@pytest.mark.parametrize(
    "text",
    [
        r"\[ a = b \]",
        r"$$ a = b $$",
        r"\begin{equation*} a = b. \end{equation*}",
        r"\begin {displaymath} a = b, \end {displaymath}",
        r"\begin{eqnarray} a &=& b \nonumber \end{eqnarray}",
        r"\def\be{\begin{equation}}\def\ee{\end{equation}} \be a = b \ee",
        r"\newenvironment{eq}{\begin{equation}}{\end{equation}} \begin{eq} a = b \end{eq}",
        r"\newcommand{\is}[2][a]{#1 = #2} \[ \is{b} \]",
        r"\let\old=b \newcommand\new{a} \renewcommand\new{\old} \[ a = \new \]",
        r"\newif\ifdraft \ifdraft \[ a = c \] \else \[ a = b \] \fi",
        r"\iffalse \ifx \[ a = c \] \fi \[ a = d \] \fi \[ a = b \]",
        r"It costs \$5, or 3\% \verb|$$| \url{a%b} \[ a = b \] % \[ a = c \]",
        r"\begin{verbatim} \[ a = c \] \end{verbatim} \[ a = b \]",
        r"\begin{document} \[ a = b \] \end{document} \[ a = c \]",
    ],
)
def test_one_display_however_it_is_dressed(tmp_path, text):
    assert displays(written(tmp_path / "m.tex", text)) == [("", 1, "a=b")]


def test_rows_keep_their_lines_and_labels(tmp_path):
    written(tmp_path / "own.sty", r"\newcommand{\rate}{\gamma}")
    written(tmp_path / "parts" / "two.tex", "\n\n\\[ g = \\rate \\]")
    text = r"""\usepackage{amsmath,own}
\begin{align} a &= b \label{first} \\
  % a comment, with \\ in it
  c &= d, & e &= f \label{second}
\end{align}
\input parts/two
"""
    found = displays(written(tmp_path / "m.tex", text))
    assert found == [("first", 2, "a=b"), ("second", 4, "c=d", "e=f"), ("", 3, r"g=\gamma")]


@pytest.mark.parametrize(
    ("encoding", "line_end"), [("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("latin-1", "\n"), ("utf-8", "\r")]
)
def test_encodings_and_line_ends(tmp_path, encoding, line_end):
    text = line_end.join(["Poincaré % a comment", r"\[ a = b \]"])
    assert displays(written(tmp_path / "m.tex", text.encode(encoding))) == [("", 2, "a=b")]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (r"\def\a{\a} \a", r"m.tex:1: \\a expands past the limit"),
        (r"\def\a#1{\a{#1#1}} \a x", r"m.tex:1: \\a expands past the limit"),
        (r"\def\a{x\b}\def\b{\a\a} \a", "expands past the limit"),
        ("", "m.tex: the file is empty"),
        ("A line.\nA line with a stray\0 byte, and \\[ a = b \\]", "line 2 holds a NUL"),
        (r"\input{m}", "reads itself"),
        (r"\input{../secret}", "m.tex:1: ../secret lies outside"),
        (r"\input{link}", "link lies outside"),
        ("\n\\input{absent}", "m.tex:2: absent: no such file"),
        ("\n\\begin{equation} a = b", "m.tex:2: .*not closed"),
        (r"\input{half}" * 3, "too many bytes"),
        ("% astrosym: set E=1", "m.tex:1: .*E"),
        ("% astrosym: sett", "m.tex:1: .*set"),
    ],
)
def test_a_bad_manuscript_is_refused_with_the_cause(tmp_path, text, cause):
    (tmp_path / "paper").mkdir()
    (tmp_path / "paper" / "link.tex").symlink_to(written(tmp_path / "secret.tex", r"\[ a = b \]"))
    written(tmp_path / "paper" / "half.tex", "%" * (limits.FILE_BYTES // 2))
    with pytest.raises(InputError, match=cause):
        astrosym.audit_manuscript(written(tmp_path / "paper" / "m.tex", text), "amari")
