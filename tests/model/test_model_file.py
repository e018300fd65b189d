"""Model files as people save and type them."""

from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

import astrosym
from astrosym import InputError, load_model
from astrosym.model.model_file import parse_model
from tests.support import PAPER_MODEL, edited, written

ACCENTS = "# modèle d'après la référence\n" + PAPER_MODEL
SAME = {
    "bom": ACCENTS.encode("utf-8-sig"),
    "utf-16": ACCENTS.encode("utf-16"),
    "utf-16 without a mark": ACCENTS.encode("utf-16-be"),
    "windows-1252": ACCENTS.encode("cp1252"),
    "crlf": PAPER_MODEL.replace("\n", "\r\n"),
    "tabs and trailing spaces": PAPER_MODEL.replace(" = ", "\t=\t").replace("\n", "  \n"),
    "greek": edited("beta = ", "β = ", "gamma*a", "γ·a"),
    "quoted number": edited("0.06", '"0.06"'),
    "fraction": edited("0.06", "3/50"),
    "bare point": edited("0.3", ".3"),
    "exponent": edited("0.06", "6e-2"),
    "unicode minus": edited("(1 - q)", "(1 − q)", "0.06", "6e−2"),
    "curly quotes": edited('"cos(x)"', "“cos(x)”"),
    "letter case": edited("[parameters]", "[Parameters]", "kernel", "Kernel"),
    "latex": edited('"cos(x)"', r"'\cos x'", '"theta"', r'"\theta"'),
    "format": "format = 1\n" + PAPER_MODEL,
}


@pytest.mark.parametrize("variant", SAME)
def test_variants_are_the_same_model(variant, tmp_path):
    model, clean = load_model(written(tmp_path / "mes modèles" / "m.toml", SAME[variant])), load_model()
    assert (model.equations, model.defaults, model.notation) == (clean.equations, clean.defaults, clean.notation)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (edited("diffusion", "difusion"), r"line 22.*difusion is unknown; diffusion is the nearest"),
        (edited("0.06", "0,06"), r"line 5.*decimal comma"),
        (edited("0.06", "nan"), r"line 5.*NaN is not a number"),
        (edited("gamma = 2", 'gamma = 2\n"β" = 1'), r"line 7.*already"),
        (edited("gamma = 2", "Gamma = 2"), r"line 18.*gamma is unknown; Gamma is the nearest"),
        (edited("D = 0.3", "D = -0.3"), "must not be negative"),
        (edited('"cos(x)"', '"cos(x"'), r"line 13.*bracket is not closed"),
        (edited("[conserved]", "[conserve]"), "conserved is the nearest"),
        ("format = 2\n" + PAPER_MODEL, "has format = 1"),
        ("format = 3\n" + PAPER_MODEL, "written for a newer astrosym"),
        ('format = 7\nequations = "u_t = -u"', "written for a newer astrosym"),
        ("", r"no \[activity\]"),
    ],
)
def test_faults_name_the_cause_and_the_line(text, message):
    with pytest.raises(InputError, match=message):
        parse_model(text)


@pytest.mark.parametrize("setting", ["β=0.05", "beta=1/20", "beta=.05", "beta = 5e−2", "beta=“0.05”", r"\beta=0.05"])
def test_settings_take_the_same_forms(cli, setting):
    assert cli("analyze", "--set", setting, "--json").json["parameters"]["beta"] == 0.05


@pytest.mark.slow
def test_a_new_file_is_the_model_it_came_from(tmp_path):
    for name in astrosym.shipped_models():
        first = next(iter(load_model(name).defaults))
        path = astrosym.new_model(tmp_path / f"my {name}", name, {first: "1/8"})
        assert "format = 2\n" in path.read_text("utf-8")
        assert load_model(path).equations == load_model(name).equations
        assert (load_model(path).name, load_model(path).defaults[first]) == (f"my_{name}", 0.125)
    with pytest.raises(InputError, match="exists"):
        astrosym.new_model(path)


SCRAPS = [*"\"'=[]{},.#\n\\ -^()", "", "inf", "true", "[[x]]", "H", "1e999", "q", "x", "0", "range = [1, 0]\n", "\0"]


@given(st.lists(st.tuples(st.integers(0, len(PAPER_MODEL)), st.integers(0, 6), st.sampled_from(SCRAPS)), max_size=3))
def test_any_damage_gives_a_model_or_a_refusal(damage):
    text = PAPER_MODEL
    for position, length, scrap in damage:
        text = text[:position] + scrap + text[position + length :]
    with suppress(InputError):
        assert parse_model(text).equations.is_classical
