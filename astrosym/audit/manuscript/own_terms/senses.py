"""Equations that hold in a weaker sense: as distributions, or up to some order."""

import sympy as sp

from astrosym.audit.manuscript.own_terms import closed_forms as forms
from astrosym.audit.manuscript.own_terms.any_function import TEST_FUNCTION
from astrosym.audit.manuscript.own_terms.closed_forms import calls_in, named
from astrosym.audit.manuscript.own_terms.field_theory import Theory
from astrosym.errors import InputError

_HIGHEST_ORDER = 5


def as_a_distribution(theory: Theory, formula: sp.Expr, place: sp.Symbol) -> sp.Expr:
    """A delta of the mass m at p counts as m T(p), for an arbitrary T."""
    smooth, points = forms.masses(theory.settled(formula), place, theory.beside)
    return smooth + sp.Add(*(mass * named(TEST_FUNCTION, end) for end, mass in points))


def expansions(sides: list[sp.Expr]) -> list[sp.Expr]:
    """F = G + O(εⁿ) says that their first n derivatives agree at 0. Each side becomes its Taylor polynomial."""
    orders = [each for each in calls_in(sp.Tuple(*sides)) if forms.name_and_orders(each)[0] in ("O", "O_cal")]
    if not orders:
        return sides
    base, order = orders[0].args[0].as_base_exp()
    # In S(V) = V + O(V³), the field V is just a variable.
    name = forms.name_and_orders(base)[0]
    small = sp.Symbol(name.removesuffix(" at rest")) if name else base
    sides = [side.xreplace({orders[0]: sp.S.Zero, base: small}) for side in sides]
    is_plain = small.is_Symbol and name not in forms.functions_in(sp.Tuple(*sides))
    if not (len(orders) == 1 and is_plain and order.is_Integer and 0 < order <= _HIGHEST_ORDER):
        raise InputError("its remainder is no small whole power of one variable")
    polynomials = []
    for side in sides:
        terms = []
        for power in range(order):
            terms.append(forms.at(side, small, sp.S.Zero) * small**power / sp.factorial(power))
            side = forms.slope(side, small)
        polynomials.append(sp.Add(*terms))
    return polynomials
