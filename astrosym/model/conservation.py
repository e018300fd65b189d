"""A conserved total: the proof that it is one, and what it does to the equations."""

from collections.abc import Sequence
from dataclasses import replace

import sympy as sp

from astrosym.errors import InputError
from astrosym.model.delays import require_no_transit
from astrosym.model.equations import Equations, Field
from astrosym.notation.printing import as_text


def with_total(equations: Equations, total: sp.Expr, mean: sp.Expr) -> Equations:
    """A total without the pool is conserved at each point, which eliminates a field."""
    earlier = {field.symbol: rule for field, rule in equations.eliminated}
    surplus = (total - mean).xreplace(earlier)
    _prove_conserved(total.xreplace(earlier), equations)
    if equations.pool is None or not surplus.has(equations.pool.symbol):
        require_no_transit(total, equations.in_transit(surplus))
        reduced = equations.eliminating(surplus)
        rules = {field.symbol: rule for field, rule in reduced.eliminated}
        return replace(reduced, surplus=equations.surplus and equations.surplus.xreplace(rules))
    equations.domain.require_mean()
    if equations.surplus is not None:
        raise InputError("only one total may hold the pool; give the other without it")
    return replace(equations, surplus=surplus)


def rate_of_total(total: sp.Expr, fields: Sequence[Field], parameters: Sequence[sp.Symbol]) -> sp.Expr:
    """Σ (∂total/∂v) v_t."""
    symbols = [field.symbol for field in fields]
    weights = [total.diff(symbol) for symbol in symbols]
    is_constant = all(weight.free_symbols <= set(parameters) for weight in weights)
    if not (is_constant and any(weights) and total.free_symbols <= {*symbols, *parameters}):
        raise InputError("the total must be linear in the fields, with constant weights")
    return sp.Add(*(weight * field.rate for weight, field in zip(weights, fields, strict=True)))


def _prove_conserved(total: sp.Expr, equations: Equations) -> None:
    """Its rate is 0 in every pattern."""
    change = rate_of_total(total, equations.fields, equations.parameters)
    for pattern in equations.sides.values():
        left = sp.expand_mul(equations.switched(change, pattern))
        if left != 0 and sp.cancel(left) != 0 and sp.simplify(left) != 0:
            raise InputError(
                f"{as_text(total)} is not conserved: at {equations.pattern_text(pattern)} it changes at the rate "
                f"{as_text(sp.factor_terms(left))[:200]}"
            )
