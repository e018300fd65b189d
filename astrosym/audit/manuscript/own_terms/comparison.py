"""Whether two closed formulas agree at some points. Each integral is worked out twice, with its step halved."""

from dataclasses import dataclass

import numpy as np
import sympy as sp

from astrosym.audit.manuscript.own_terms.closed_values import nodes_needed
from astrosym.audit.manuscript.own_terms.points import ROUGH, Points
from astrosym.errors import InputError
from astrosym.runtime.arrays import Floats, Mask

# The largest arrays, at the rough step, of one integral and of one within another.
_SINGLE, _DOUBLE = 1000, 120_000
_AGREES, _DIFFERS, _NOTHING = 1e-8, 1e-5, 1e-11


def effort(*formulas: sp.Expr) -> tuple[int, int, int]:
    """How many points can be afforded, for a glance and for a verdict, and the finer of the verdict's two rules."""
    size = max(nodes_needed(each, ROUGH) for each in formulas)
    if size > _DOUBLE:
        raise InputError("its integrals are nested too deeply")
    return (32, 200, 32) if size == 1 else (32, 64, 32) if size <= _SINGLE else (12, 24, 16)


@dataclass(frozen=True)
class Comparison:
    left: Floats
    right: Floats
    # At the other points, a side has no value, or the quadrature is too rough to tell.
    holds: Mask
    fails: Mask
    # Where it holds, and not just because all its terms vanish.
    counts: Mask
    # The gap, beside the size of the terms.
    shares: Floats


@np.errstate(all="ignore")
def compare(left: sp.Expr, right: sp.Expr, points: Points, fineness: int = ROUGH) -> Comparison:
    """At the rough step it only points at suspects."""
    values = points.values(fineness)
    first, second = (np.broadcast_to(values(side), len(points)) for side in (left, right))
    size = sum(np.abs(values(term)) for side in (left, right) for term in sp.Add.make_args(side))
    gap, usable = np.abs(first - second), points.usable & np.isfinite(size)
    if fineness == ROUGH:
        error = 2e-4 * size * (nodes_needed(sp.Tuple(left, right), ROUGH) > 1)
        holds, fails = gap <= 1e-6 * size + 5 * error + _NOTHING, gap > 1e-6 * size + 5 * error + _NOTHING
    else:
        coarse = points.values(fineness // 2)
        error = np.abs(coarse(left) - first) + np.abs(coarse(right) - second)
        holds = (gap <= _AGREES * size + error + _NOTHING) & (error <= 1e-5 * size + _NOTHING)
        fails = (gap > _DIFFERS * size + 100 * error + 100 * _NOTHING) & (error <= 1e-3 * size + _NOTHING)
    # A tie that makes both sides 0 would let any factor pass.
    is_telling = (size > 1e-6) & ((np.abs(first) > 1e-6 * size + error) | (not points.ties))
    counts = holds & usable & (is_telling | (0 in (left, right)))
    return Comparison(first, second, holds & usable, fails & usable, counts, gap / size)
