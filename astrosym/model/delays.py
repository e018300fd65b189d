"""Delays: what a steady state leaves of them, what a disturbance feels of them, and which values they may have."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np
import sympy as sp

from astrosym.errors import InputError
from astrosym.model.arrays import Floats
from astrosym.model.symbols import POSITION
from astrosym.model.terms import Convolution, Past, delay_of, outside
from astrosym.notation.printing import as_text

Slope = Callable[[sp.Expr, sp.Symbol], sp.Expr]


def at_present(formula: sp.Expr) -> sp.Expr:
    """Without its local delays. On a steady state that is the same."""
    return formula.replace(Past, lambda value, _: value) if formula.has(Past) else formula


def if_delayed(formula: sp.Expr) -> sp.Expr:
    """The formula if it holds a local delay, and else 0."""
    return formula if formula.has(Past) else sp.S.Zero


def is_mixed(formula: sp.Expr, fields: Sequence[sp.Symbol]) -> bool:
    """Whether it takes the fields at more than one time."""
    pasts = formula.atoms(Past)
    has_present = formula.xreplace({each: sp.Dummy() for each in pasts}).has(*fields)
    return len(set(map(delay_of, pasts))) + has_present > 1


def local_delays(formulas: Iterable[sp.Expr]) -> list[sp.Expr]:
    return sorted({part.args[1] for part in sp.Tuple(*formulas).atoms(Past)}, key=sp.default_sort_key)


def delayed_terms(formula: sp.Basic) -> list[sp.Expr]:
    """Each delayed field and each delayed sum."""
    parts = formula.atoms(Past, Convolution)
    return sorted((part for part in parts if delay_of(part) != 0), key=sp.default_sort_key)


def late_slope(formula: sp.Expr, variable: sp.Symbol, delay: sp.Expr, slope: Slope) -> sp.Expr:
    """The derivative by the variable as it was that long ago, on a steady state.

    With J the whole slope and J_d these parts of it, a disturbance exp(λt) feels J + Σ J_d (exp(-λd) - 1).
    """
    earlier = sp.Dummy(real=True)
    marked = formula.replace(Past, lambda value, own: value.xreplace({variable: earlier}) if own == delay else value)
    return slope(marked, earlier).xreplace({earlier: variable}) if marked.has(earlier) else sp.S.Zero


def in_transit(total: sp.Expr, rates: Sequence[tuple[sp.Symbol, sp.Expr]]) -> sp.Expr:
    """The rate of a total that is conserved at rest. It is not 0 if what one field gives reaches another later."""
    change = sp.Add(*(total.diff(field) * rate for field, rate in rates))
    return change if change.has(Past) and sp.simplify(sp.expand(change)) != 0 else sp.S.Zero


def require_delay(term: sp.Expr, values_at: Callable[[Floats], Floats], reach: float) -> None:
    """It must be a time from 0 up, at every distance up to `reach`."""
    delay, shares = delay_of(term), np.append(np.linspace(1, 0, 2001), np.geomspace(1e-9, 1, 400))
    x = reach * np.append(shares, -shares)
    values = values_at(x)
    if (is_wrong := ~((values >= -1e-14 * np.nanmax(np.abs(values), initial=0)) & np.isfinite(values))).any():
        first = is_wrong.argmax()
        where = f" at x = {x[first]:.4g}" * delay.has(POSITION)
        hint = ". The distance is abs(x)" * bool(x[first] < 0)
        if not np.isfinite(values[first]):
            raise outside(term, f"has a delay with no finite value{where}")
        raise outside(term, f"has a negative delay, {values[first]:.4g}{where}{hint}")


def require_no_transit(total: sp.Expr, change: sp.Expr) -> None:
    if change != 0:
        raise InputError(
            f"{as_text(total)} is conserved only together with what a delay holds back, and at each point by itself. "
            "That is covered where one of its fields diffuses"
        )
