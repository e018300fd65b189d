"""Every route starts from the guarded rates, so `check` could not see a fault in them."""

import pytest
import sympy as sp
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from astrosym.notation.overflow_guards import as_typed, guarded, without_overflow

q, s, n = sp.symbols("q s n", real=True)
ARGUMENTS = st.sampled_from([q / s, -q / s, 2 * q / s, (q - 1) / s, 1 / s, q])
GROWING = st.builds(
    lambda function, z: function(z),
    st.sampled_from([sp.exp, sp.exp, sp.cosh, sp.sinh, sp.sech, sp.csch, sp.coth, lambda z: 2**z]),
    ARGUMENTS,
)
LEAVES = st.one_of(GROWING, GROWING, st.sampled_from([sp.S.One, sp.S(-3), q, s, q**n, s**n, (q / s) ** n]))
SUMS = st.lists(LEAVES, min_size=1, max_size=3).map(lambda terms: sp.Add(*terms))
FORMS = [
    lambda a, b: a / b,
    lambda a, b: q * a / b**2,
    lambda a, b: a / (a + b),
    lambda a, b: 1 / (a * b),
    lambda a, b: a / sp.sqrt(b),
    lambda a, b: a * b**n,
    lambda a, b: a + sp.log(b),
    lambda a, b: a * sp.exp(-b / 99),
]


@pytest.mark.slow
@settings(max_examples=50)
@given(st.sampled_from(FORMS), SUMS, SUMS)
def test_guarding_keeps_a_rate_and_its_slope(form, first, second):
    typed, point = form(first, second), {q: sp.Float(0.37, 40), s: sp.Float(0.81, 40), n: sp.Float(1.7, 40)}
    assume(typed.xreplace(point).evalf(30).is_real)
    safe = guarded(typed, [q])
    for expected, found in ((typed, safe), (typed.diff(q), safe.diff(q))):
        value = expected.xreplace(point).evalf(30)
        for written in (as_typed(found), without_overflow(found)):
            assert abs(written.xreplace(point).evalf(30) - value) <= 1e-25 * (1 + abs(value))
