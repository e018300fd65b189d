"""Where an input changes quickly, by interval arithmetic: no pulse can hide between two samples."""

import math
from collections.abc import Callable, Iterable, Mapping
from functools import reduce
from typing import NamedTuple

import numpy as np
import sympy as sp

from astrosym import limits
from astrosym.model.arrays import Floats
from astrosym.model.terms import Step

Bounds = tuple[Floats, Floats]
_RISING: dict[object, Callable[[Floats], Floats]] = {
    **{
        sp.exp: np.exp,
        sp.log: np.log,
        sp.tanh: np.tanh,
        sp.sinh: np.sinh,
        sp.erf: np.vectorize(math.erf, otypes=[float]),
    },
    **{sp.atan: np.arctan, sp.asin: np.arcsin, sp.sign: np.sign, Step: lambda z: (z > 0) * 1.0},
}
_REWRITTEN = {
    sp.sin: lambda z: sp.cos(z - float(np.pi / 2), evaluate=False),
    sp.tan: lambda z: sp.Mul(sp.sin(z), 1 / sp.cos(z), evaluate=False),
    sp.acos: lambda z: float(np.pi / 2) - sp.asin(z),
    **{sp.sec: lambda z: 1 / sp.cos(z), sp.csc: lambda z: 1 / sp.sin(z), sp.cot: lambda z: 1 / sp.tan(z)},
    **{sp.sech: lambda z: 1 / sp.cosh(z), sp.csch: lambda z: 1 / sp.sinh(z), sp.coth: lambda z: 1 / sp.tanh(z)},
}
# Within an interval a function may change by this share of its whole range.
_SHARE = 0.25


def _product(first: Bounds, second: Bounds) -> Bounds:
    corners = [np.where((a == 0) | (b == 0), 0.0, a * b) for a in first for b in second]
    return reduce(np.minimum, corners), reduce(np.maximum, corners)


def _size(bounds: Bounds) -> Bounds:
    low, high = bounds
    return np.maximum(np.maximum(low, -high), 0), np.maximum(-low, high)


def _power(base: Bounds, exponent: float) -> Bounds:
    low, high = _size(base) if exponent % 2 == 0 else base
    low, high = (low, high) if exponent % 1 == 0 else (np.maximum(low, 0), np.maximum(high, 0))
    if exponent >= 0:
        return low**exponent, high**exponent
    has_pole = (low < 0) & (high >= 0)
    return np.where(has_pole, -np.inf, high**exponent), np.where(has_pole, np.inf, low**exponent)


def enclosure(formula: sp.Expr, ranges: Mapping[sp.Symbol, Bounds]) -> Bounds:
    """Bounds on the formula while each symbol stays in its range. Rounding is not enclosed."""
    if formula in ranges:
        return ranges[formula]
    if formula.is_Atom:
        return np.array(float(formula)), np.array(float(formula))
    if formula.func in _REWRITTEN:
        return enclosure(_REWRITTEN[formula.func](formula.args[0]), ranges)
    parts = [enclosure(each, ranges) for each in formula.args]
    (low, high), lows, highs = parts[0], *zip(*parts, strict=True)
    if formula.is_Add or formula.func in (sp.Max, sp.Min):
        join = np.add if formula.is_Add else np.maximum if formula.func == sp.Max else np.minimum
        return reduce(join, lows), reduce(join, highs)
    if formula.is_Mul:
        return reduce(_product, parts)
    if formula.is_Pow and lows[1].ndim == 0:
        return _power(parts[0], float(lows[1]))
    if formula.is_Pow:
        low, high = _product(parts[1], (np.log(low), np.log(high)))
        return np.exp(low), np.exp(high)
    if formula.func == sp.cos:
        has_crest, has_trough = (np.floor((high - at) / (2 * np.pi)) * 2 * np.pi + at >= low for at in (0, np.pi))
        ends = np.cos(low), np.cos(high)
        return np.where(has_trough, -1.0, np.minimum(*ends)), np.where(has_crest, 1.0, np.maximum(*ends))
    if formula.func in (sp.Abs, sp.cosh):
        low, high = _size(parts[0])
        return (low, high) if formula.func == sp.Abs else (np.cosh(low), np.cosh(high))
    return _RISING[formula.func](low), _RISING[formula.func](high)


def sharp_parts(formulas: Iterable[sp.Expr], variable: sp.Symbol) -> list[sp.Expr]:
    """The functions and powers of the variable that may hold a pulse, inner ones first. exp(a + b) has two more."""
    found = {part for formula in formulas for part in formula.atoms(sp.Function, sp.Pow, sp.Max, sp.Min)}
    found |= {sp.exp(term) for part in found if part.func == sp.exp for term in sp.Add.make_args(part.args[0])}
    chosen = (p for p in found if p.has(variable) and not (p.is_Pow and p.exp.is_Integer and 0 < p.exp < 9))
    return sorted(chosen, key=lambda part: (sp.count_ops(part), sp.default_sort_key(part)))


class Partition(NamedTuple):
    cuts: Floats
    # Those of the cuts at which something jumps.
    jumps: Floats


@np.errstate(all="ignore")
def refined(
    partition: Partition, part: sp.Expr, variable: sp.Symbol, others: Mapping[sp.Symbol, Bounds], rounding: float
) -> Partition:
    """With further cuts, so that the part changes little between any two, on average over the other variable.

    An interval that is halved down to `rounding` holds a jump.
    """

    def bounds(low: Floats, high: Floats) -> list[Floats]:
        return list(np.broadcast_arrays(*enclosure(part, {**others, variable: (low[:, None], high[:, None])})))

    def mean(values: Floats) -> Floats:
        return np.nan_to_num(values, nan=0.0, posinf=1e300).mean(axis=1)

    # A jump that is known lies at a cut, and is not to be found again.
    low, high = partition.cuts[:-1] + 2 * rounding, partition.cuts[1:] - 2 * rounding
    first, whole, cuts, jumps, count = (
        np.nan_to_num(bounds(low[:1], low[:1])[0], posinf=0, neginf=0),
        0.0,
        [],
        [],
        len(low),
    )
    while len(low):
        middle = (low + high) / 2
        values = bounds(middle, middle)[0]
        whole = max(whole, float(mean(np.where(np.isfinite(values), np.abs(values - first), 0)).max()))
        least, most = bounds(low, high)
        is_open = mean(most - least) > _SHARE * whole + 1e-9 * mean(np.where(np.isfinite(values), np.abs(values), 0))
        is_jump = is_open & (high - low <= np.maximum(rounding, 4 * np.spacing(np.abs(middle))))
        is_open &= ~is_jump
        jumps.append(middle[is_jump])
        cuts.append(middle[is_open])
        low, high = np.append(low[is_open], middle[is_open]), np.append(middle[is_open], high[is_open])
        limits.at_most(len(low), 4 * count + limits.INPUT_CHANGES, "quick changes of an input")
    found = np.concatenate(jumps)
    # A step in the variable alone is constant between its jumps.
    is_plain_step = part.func in (Step, sp.sign) and first.size == 1
    kept = np.concatenate([partition.cuts, found, *([] if is_plain_step else cuts)])
    return Partition(_distinct(kept, partition.cuts, 4 * rounding), np.union1d(partition.jumps, found))


def _distinct(points: Floats, earlier: Floats, gap: float) -> Floats:
    """Sorted, and without any new point that lies within `gap` of another."""
    new = np.setdiff1d(points, earlier)
    places = np.searchsorted(earlier, new).clip(1, len(earlier) - 1)
    new = new[np.minimum(new - earlier[places - 1], earlier[places] - new) > gap]
    return np.union1d(earlier, new[np.diff(new, prepend=-np.inf) > gap])
