"""The quick factorisation gives SymPy's own result."""

import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from astrosym.notation.shortening import factored, is_small

x, y, beta = sp.symbols("x y beta", positive=True)
ATOMS = [x, y, beta, sp.pi, sp.sin(x), sp.cot(y), sp.exp(x), sp.sqrt(2), *map(sp.Rational, (1, -2, "3/4"))]
OPERATIONS = [sp.Add, sp.Mul, lambda a, b: a - b, lambda a, b: a / (b + 5), lambda a, b: sp.expand((a - b) * (a + b))]
FORMULAS = st.recursive(
    st.sampled_from(ATOMS),
    lambda parts: st.builds(lambda join, a, b: join(a, b), st.sampled_from(OPERATIONS), parts, parts),
    max_leaves=7,
)


@settings(max_examples=100)
@given(FORMULAS.filter(is_small))
def test_it_is_sympys_factorisation(formula):
    assert factored(formula) == sp.factor(formula)
