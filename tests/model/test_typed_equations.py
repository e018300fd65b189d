"""Format 2: a model as people type or paste its equations, and what is refused."""

from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import astrosym
from astrosym import InputError, load_model
from astrosym.model.model_file import parse_model
from tests.support import ROOT, typed, written

PAPER = {"beta": 0.06, "gamma": 2, "D": 0.3, "theta": 0.1, "R_tot": 1}
ALIGN = r"""\begin{align}
\frac{\partial u}{\partial t} &= -u(x,t) + \int_{-\pi}^{\pi} w(x-y)\, q(y,t)\, H(u(y,t)-\theta)\,dy, \label{eq:u} \\
\partial_t q(x,t) &= \gamma a(x,t) (1 - q(x,t))
   - \beta q(x,t) H(u(x,t)-\theta), \\ % uptake
\partial_t a &= \beta q H(u-\theta) - \gamma a (1-q) + D \partial_x^2 a \nonumber
\end{align}"""
POOL = ("q_t = gamma*a*(1 - q) - beta*q*H(u - theta)", "a_t = beta*q*H(u - theta) - gamma*a*(1 - q) + D*a_xx")
TOTAL = "mean(q + a) = R_tot"
SPELLINGS = {
    "plain": ("u_t = -u + conv(w, q*H(u - theta))", *POOL, TOTAL),
    "in another order": (TOTAL, "w(x) = cos(x)", *POOL, "du/dt = conv(w, H(u - theta)*q) - u  # activity"),
    "with a function": ("u_t + u = conv(w, q*f(u))", "f(s) = H(s - theta)", *POOL, TOTAL),
    "with an abbreviation": ("u_t = -u + conv(w, r)", "r = q*H(u - theta)", *POOL, TOTAL),
    "unicode": ("u_t = −u + conv(w, q·H(u − θ))", *POOL, TOTAL),
    "a step by cases": (
        "u_t = -u + conv(w, q*f(u))",
        r"f(u) = \begin{cases} 1, & \text{if } u > \theta \\" + "\n" + r"0, & \text{otherwise} \end{cases}",
        *POOL,
        TOTAL,
    ),
    "a measure in a fraction": (
        r"u_t = -u + \pi \int_{-\pi}^{\pi} w(x-y) q(y,t) H(u(y,t) - \theta) \frac{dy}{\pi}",
        *POOL,
        TOTAL,
    ),
    "an align block": (ALIGN, TOTAL),
}
USUAL = "u_t = -u + conv(w, H(u - theta))"
# Each has the words that quote the fault, and those that say what is accepted.
OUTSIDE = {
    "second dimension": ([USUAL + " + u_yy"], "u_yy", "ring or the line"),
    "noise": ([USUAL + " + 0.1*xi"], "xi", "corr(xi)"),
    "odd kernel": ([USUAL, "w(x) = cos(x) + sin(x)/5"], "sin(x)/5", "Any even kernel"),
    "odd input": ([USUAL + " + sin(x)"], "sin(x)", "centre it at 0"),
    "moving input": ([USUAL + " + cos(x - t)"], "cos(", "--at-time"),
    "pool that is not flat": (
        ["u_t = -u + conv(w, a*H(u - theta))", "a_t = 1 + H(u - theta) - a + a_xx"], "a_t = H - a + 1", "one level",
    ),
    "smooth rate beside a step": (["u_t = -u + conv(w, tanh(u) + H(u - theta))"], "tanh(u)", "cannot be mixed"),
    "nonlinear activity": (["u_t = -u^3 + conv(w, H(u - theta))"], "u^3", "constants times"),
    "no leak": (["u_t = conv(w, H(u - theta))"], "u", "needs a leak"),
    "input that jumps": ([USUAL + " + H(1 - abs(x))"], "abs(x)", "continuous"),
}  # fmt: skip


@pytest.mark.parametrize("name", SPELLINGS)
def test_each_spelling_is_the_model_of_format_1(name):
    equations = parse_model(typed(*SPELLINGS[name], **PAPER)).equations
    assert equations.fingerprint == load_model("astrocyte").equations.fingerprint


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.replace("'''", '"""').encode(),
        lambda text: text.replace("\n", "  \n\n\t").replace(" = -", "\u00a0= -").encode(),
    ],
)
def test_a_file_as_people_save_it(tmp_path, save):
    (path := tmp_path / "model.toml").write_bytes(save(typed(ALIGN, TOTAL, **PAPER)))
    assert load_model(path).equations == load_model("astrocyte").equations


@pytest.mark.parametrize("name", OUTSIDE)
def test_a_refusal_quotes_the_term_and_says_what_is_accepted(cli, tmp_path, name):
    statements, quoted, accepted = OUTSIDE[name]
    reply = cli("analyze", written(tmp_path / "model.toml", typed(*statements, theta=0.3)))
    assert (reply.status, reply.out) == (2, "")
    assert quoted in reply.err and accepted in reply.err


def test_the_sorting_is_shown(cli):
    sorting = ["activity: u, v", "populations: H_1 = H(u - theta_u), H_2 = H(v - theta_v)", "local fields: q"]
    for command in ("analyze", "derive"):
        assert cli(command, "astrocyte_two_populations", "--json").json["sorting"][:3] == sorting
        assert "activity: u, v" in cli(command, "astrocyte_two_populations").out


def test_the_stored_sample_opens():
    bump = astrosym.analyze(ROOT / "tests" / "data" / "format2" / "model.toml").widest
    assert (bump.half_width, bump.verdict) == (pytest.approx(1.512696374, rel=1e-8), "stable")


SCRAPS = [*"=()[]{},^_#\n\\'&*", "", "H", "conv", "x", "t", "_t", "_xx", "u", "mean(", "<=", r"\int", "dy", "0"]


@settings(max_examples=60)
@given(st.lists(st.tuples(st.integers(0, 230), st.integers(0, 4), st.sampled_from(SCRAPS)), max_size=2))
def test_any_damage_gives_a_model_or_a_refusal(damage):
    text = "\n".join([*SPELLINGS["with a function"], "w(x) = cos(x)"])
    for position, length, scrap in damage:
        text = text[:position] + scrap + text[position + length :]
    with suppress(InputError):
        assert parse_model(typed(text, **PAPER)).equations.sums
