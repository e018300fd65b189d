"""Integrals whose error is known: Chebyshev panels that include their ends, halved until each series has converged."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import pairwise

from astrosym.model.precision import mp
from astrosym.reference.chebyshev import grid_of
from astrosym.reference.linear_algebra import Number, largest

Function = Callable[[Number], Number]
_MOST_HALVINGS, _MOST_DOUBLINGS, _MOST_UNRESOLVED = 150, 30, 40
_SCAN, _ZOOMS = 48, 14


class Unconverged(ArithmeticError):
    """The error estimate stayed above what the comparison needs."""


@dataclass(frozen=True)
class _Panel:
    low: Number
    high: Number
    value: Number
    error: Number
    # About ∫|f|.
    mass: Number


def _panel(function: Function, low: Number, high: Number, digits: int) -> _Panel:
    # The ends are seen from just inside, so a thin layer there shows, and a jump there does no harm.
    half, values = (high - low) / 2, list[Number]()
    middle, reach = low + half, half * (1 - mp.mpf(10) ** -(digits + 10))
    for degree in (32, 64):
        grid = grid_of(degree, 4 * digits + 60)
        values = [
            values[k // 2] if values and k % 2 == 0 else function(middle + reach * t) for k, t in enumerate(grid.points)
        ]
        series = grid.coefficients([mp.re(value) for value in values])
        if any(map(mp.im, values)):
            series = list(map(mp.mpc, series, grid.coefficients([mp.im(value) for value in values])))
        tail = largest(series[-4:])
        # Twice the degree gives twice the digits.
        if not 10.0**-digits < tail / (largest(series) or 1) < 10 ** (-digits / 4):
            break
    value = half * mp.fsum(2 * series[k] / (1 - k * k) for k in range(0, len(series), 2))
    return _Panel(low, high, value, abs(half) * tail, abs(half) * mp.fsum(map(abs, values)) / len(values))


def integral(function: Function, breaks: list[Number], digits: int) -> tuple[Number, Number]:
    """The integral from the first break to the last, and a bound on its error: 10^-digits of ∫|f|."""
    panels = [_panel(function, low, high, digits) for low, high in pairwise(breaks)]
    for _ in range(_MOST_HALVINGS):
        allowed = mp.fsum(panel.mass for panel in panels) * mp.mpf(10) ** -digits
        if mp.fsum(panel.error for panel in panels) <= allowed:
            return mp.fsum(panel.value for panel in panels), allowed
        # A layer or a spike lies in few panels. An oscillation fills them all, and each would need several halvings.
        if sum(panel.error > max(allowed, panel.mass / 1000) for panel in panels) > _MOST_UNRESOLVED:
            break
        panels.remove(worst := max(panels, key=lambda panel: panel.error))
        middle = (worst.low + worst.high) / 2
        panels += [_panel(function, worst.low, middle, digits), _panel(function, middle, worst.high, digits)]
    raise Unconverged


def outwards(function: Function, joints: Iterable[Number], digits: int) -> tuple[Number, Number]:
    """The integral from the first joint to infinity, and a bound on its error. It may die out before the last joint."""
    total, allowed, quiet, end = mp.mpf(0), mp.mpf(0), 0, mp.mpf(1)
    for start, end in pairwise(joints):
        rough = _panel(function, start, end, digits)
        is_enough = rough.error <= max(allowed, rough.mass * mp.mpf(10) ** -digits)
        total += rough.value if is_enough else integral(function, [start, end], digits)[0]
        quiet, allowed = (quiet + 1) * (rough.mass <= allowed), allowed + rough.mass * mp.mpf(10) ** -digits
        if quiet == 2:
            return total, allowed
    return total + tail(function, end, digits, allowed), allowed


def tail(function: Function, start: Number, digits: int, allowance: Number) -> Number:
    """The integral from `start` out to infinity, over ever longer stretches, until two in a row add nothing."""
    total, quiet = mp.mpf(0), 0
    for _ in range(_MOST_DOUBLINGS):
        rough = _panel(function, start, 2 * start, digits)
        quiet = quiet + 1 if rough.mass <= allowance / 4 else 0
        if quiet == 2:
            return total
        total += rough.value if rough.error <= allowance / 4 else integral(function, [start, 2 * start], digits)[0]
        start, allowance = 2 * start, max(allowance, abs(total) * mp.mpf(10) ** -digits)
    raise Unconverged


def landmarks(inner: Function, low: Number, high: Number) -> list[Number]:
    """Where a function of `inner` can have a spike, a step or a corner: where `inner` is nearest 0, or turns."""
    points = mp.linspace(low, high, _SCAN)
    sizes, found = [mp.re(inner(point)) for point in points], []
    for k, (before, here, after) in enumerate(zip(sizes, sizes[1:], sizes[2:], strict=False)):
        if before * here < 0 or (k == _SCAN - 3 and here * after < 0):
            cell = points[k : k + 2] if before * here < 0 else points[-2:]
            found.append(mp.findroot(lambda x: mp.re(inner(x)), cell, solver="anderson", verify=False))
        elif here == 0 or (here - before) * (after - here) < 0:
            near, sign = points[k : k + 3], mp.sign(here - before)
            for _ in range(_ZOOMS if here else 0):
                finer = mp.linspace(near[0], near[2], 11)
                best = max(range(1, 10), key=[sign * mp.re(inner(point)) for point in finer].__getitem__)
                near = finer[best - 1 : best + 2]
            found.append(near[1])
    return found
