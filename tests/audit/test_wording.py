"""The table of wordings: what the words round a display are taken to say."""

import math

import pytest

import astrosym
from astrosym.audit.manuscript.described import half_width_share, speaks_of_waves
from astrosym.audit.manuscript.wording import Memory, Wording, settings_in
from astrosym.model.toml_file import read_text
from astrosym.notation.manuscript.passages import passages_of
from astrosym.notation.tex.expansion import expanded
from astrosym.notation.tex.folder import Folder
from tests.support import written

MODEL = astrosym.load_model("astrocyte")


@pytest.fixture
def passages(tmp_path):
    def of(text):
        return passages_of(
            expanded(Folder(written(tmp_path / "m.tex", text), lambda each: read_text(each, as_toml=False))).tokens
        )

    return of


@pytest.fixture
def wording(passages):
    def before_a_display(text, is_strict=False):
        (display,) = (each for each in passages(rf"{text} \[ a = b. \]") if each.is_display)
        return Wording(display, Memory(MODEL, {}, {}, is_strict))

    return before_a_display


@pytest.mark.parametrize(
    ("text", "hedge"),
    [
        ("To leading order,", '"leading order"'),
        ("Neglecting the layer gives", '"neglecting"'),
        ("A Taylor expansion yields", '"taylor expansion"'),
        ("Without depression,", '"without depression"'),
        ("For a different kernel,", '"different kernel"'),
        (r"For $D \ll 1$,", "a limit of D"),
        (r"\section{The classical case} We have", '"classical"'),
        (r"\section{Limiting cases} We have", "about a limit"),
        # None of these may excuse an error.
        ("We have", ""),
        ("Without any approximation,", ""),
        ("This is not an approximation:", ""),
        ("The bump is asymptotically stable, and", ""),
        ("Unlike the truncated result, we have exactly", ""),
        ("The last section was approximate. We have", ""),
        ("For $D = 0.3$,", ""),
    ],
)
def test_what_holds_back_an_alarm(wording, text, hedge):
    found = wording(text).hedge(set(), set())
    assert hedge in found and bool(hedge) == bool(found)
    assert wording(text, is_strict=True).hedge(set(), set()) == ""


@pytest.mark.parametrize(
    ("text", "roles"),
    [
        ("The two bumps merge at", {"seeks_a_fold", "seeks_a_root"}),
        ("The onset of drift is", {"seeks_a_root"}),
        ("Solving gives", {"is_conditional"}),
        ("Provided that it exists,", {"is_conditional", "is_one_case"}),
        ("We look for solutions of the form", {"is_an_ansatz"}),
        ("Let us denote", {"defines"}),
        (r"\section{Travelling pulses} Then", {"is_about_waves"}),
        ("The outlet's unfolding is", set()),
    ],
)
def test_the_role_of_a_display(wording, text, roles):
    every = "seeks_a_fold seeks_a_root is_conditional is_one_case is_an_ansatz defines is_about_waves"
    assert {role for role in every.split() if getattr(wording(text), role)} == roles


@pytest.mark.parametrize(
    ("text", "settings"),
    [
        (r"with $\gamma = 3$ and $R_{\rm tot} = 1$", [("gamma", 3), ("R_tot", 1)]),
        (r"as $D \to \infty$", [("D", math.inf)]),
        (r"for small $\beta$", [("beta", None)]),
        ("in the absence of astrocytic diffusion", [("D", 0)]),
        ("in the well-mixed limit", [("D", math.inf)]),
        (r"where $D = 2 \gamma$ and $k = 1$", []),
    ],
)
def test_the_parameters_that_a_text_sets(text, settings):
    assert list(settings_in(text, MODEL)) == settings


@pytest.mark.parametrize(
    ("text", "share"),
    [
        ("a bump of half-width $h$", 1),
        ("where $h$ is the half width", 1),
        ("a bump of width $h$", 2),
        ("the bump, where $h$ is the width of the kernel", 0),
    ],
)
def test_which_symbol_is_the_width(passages, text, share):
    assert half_width_share(passages(text)[0]) == share


def test_c_is_a_speed_only_where_something_travels(passages):
    assert [speaks_of_waves(passages(f"The {noun} has $c$.")) for noun in ("front", "frontal cortex")] == [True, False]
