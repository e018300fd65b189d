"""Delays as people type them, and those that are refused."""

import pytest

import astrosym
from astrosym.errors import InputError
from tests.support import typed, written

VALUES = {"theta": 0.2, "d": 0.5, "v": 2}
CONSTANT, AXONAL = "u_t = -u + conv(w, H(u - theta), d)", "u_t = -u + conv(w, H(u - theta), d + abs(x)/v)"
SAME = [
    (CONSTANT, ["u_t = -u + conv(w, H(u(t - d) - theta))"]),
    (CONSTANT, ["u_t = -u + s(t - d)", "s = conv(w, H(u - theta))"]),
    (CONSTANT, ["u_t = -u + conv(w, r(x, t - d/2), d/2)", "r(x, t) = H(u(x, t) - theta)"]),
    (AXONAL, [r"\partial_t u(x,t) = -u(x,t) + \int w(x-y) H(u(y, t - d - |x-y|/v) - \theta) dy"]),
    (AXONAL, [r"u_t = -u + \int_{-\pi}^{\pi} w(y) H(u(x-y, t - \frac{|y|}{v} - d) - \theta) dy"]),
    (AXONAL, [r"u_t = -u + \int w(x-y) r(y, t - \tau(x,y)) dy", "r = H(u - theta)", r"\tau(x,y) = d + |x-y|/v"]),
]
REFUSED = {
    "conv(w, H(u - theta), -d)": "conv(cos(x), H(-theta + u), -d) has a negative delay",
    "conv(w, H(u - theta), x/v)": "The distance is abs(x)",
    "conv(w, H(u(t + d) - theta))": "has a negative delay",
    "conv(w, H(u - theta), d*u^2)": "d*u^2) has a delay that depends on a field",
    "conv(w, H(u - theta), t/2)": "t/2) has a delay that depends on the time",
    "u(t - u)": "u(t - u) has a delay that depends on a field",
    "u(t/2)": "u(x, t/2) has a delay that depends on the time",
    "u(t - abs(x))": "has a local delay that varies with x",
    "u_xx(t - d)": "is a delayed derivative",
    r"\int w(x-y) u(y, t - y^2) dy": "depends on more than the distance",
    r"\int w(x-y) u(y, t) H(u(y, t - |x-y|)) dy": "is taken at several times",
}


def model(*statements, **values):
    return astrosym.load_model(text=typed(*statements, **VALUES | values))


@pytest.mark.parametrize(("plain", "statements"), SAME)
def test_each_way_to_write_a_delay_is_one_model(plain, statements):
    assert model(*statements).equations == model(plain).equations != model(CONSTANT.replace(", d", "")).equations


@pytest.mark.parametrize("term", REFUSED)
def test_a_bad_delay_is_refused_with_its_term(term):
    with pytest.raises(InputError, match="line 4") as refusal:
        model(f"u_t = -u + {term}")
    assert REFUSED[term] in str(refusal.value)


def test_a_delay_that_is_set_negative_is_refused():
    for job in (astrosym.analyze, astrosym.run):
        with pytest.raises(InputError, match="negative delay"):
            job(model(CONSTANT), {"d": -1})


def test_a_delay_within_a_layer_is_left_to_runs_and_smooth_rates():
    text = typed("u_t = -u + conv(w, q*H(u - theta))", "q_t = 1 - q(t - d) - q*H(u - theta)", **VALUES)
    with pytest.raises(InputError, match=r"(?s)q\(t - d\) has a delay within the layer.*--gain"):
        astrosym.analyze(astrosym.load_model(text=text))
    assert astrosym.load_model(text=text, gain=10).kind == "smooth"


def test_a_manuscripts_delays_are_written_to_a_file(tmp_path):
    text = r"""\[ u_t(x,t) = -u(x,t-d) + \int_{-\pi}^{\pi} w(y) H(u(x-y,t-d-|y|/v)-\theta)\,dy \]
    with $w(x) = \cos x$, $\theta = 0.2$, $d = 0.5$ and $v = 2$."""
    file = astrosym.new_model(tmp_path / "mine", written(tmp_path / "m.tex", text))
    read, expected = astrosym.load_model(file).equations, model(AXONAL.replace("-u", "-u(t - d)")).equations
    assert (read.activity, read.sums) == (expected.activity, expected.sums)
    with pytest.raises(InputError, match="distance alone"):
        astrosym.new_model(tmp_path / "other", written(tmp_path / "m.tex", text.replace("|y|", "|x|")))
