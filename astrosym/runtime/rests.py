"""Rest states that have no closed form. NaN means that there is none, or more than one."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from . import solver_constants as table
from .arrays import Floats, Indices, Mask, Real, stacked, taken
from .linear_algebra import solve_vectors
from .newton import NewtonSettings, pseudo_transient_batch
from .roots import family, find_brackets, flattened, refine


def _into_range(offset: Floats, low: Real, high: Real) -> Floats:
    """Map (0, inf) onto (low, high), in order."""
    from_low = np.where(np.isinf(high), low + offset, low + (high - low) * offset / (1 + offset))
    return np.where(np.isinf(low), np.where(np.isinf(high), offset, high) - 1 / offset, from_low)


def falling_root(rate: Callable[..., Real], low: Real, high: Real, *arguments: Real) -> Floats:
    """The one x in [low, high] at which rate(x, *arguments) falls through zero."""
    shape = np.broadcast_shapes(*map(np.shape, (low, high, *arguments)))
    inner = _into_range(table.OFFSETS.reshape(-1, *[1] * len(shape)), low, high)
    first, last = np.where(np.isinf(low), 2 * inner[:1], low), np.where(np.isinf(high), 2 * inner[-1:], high)
    grid = np.concatenate([first, inner, last])
    # The grid is broadcast late, so inner solves that ignore some arguments are not repeated for them.
    x, y = (
        np.broadcast_to(part, (len(grid), *shape)).reshape(len(grid), -1) for part in (grid, rate(grid, *arguments))
    )
    y = y.copy()
    y[0] = np.where(np.isnan(y[0]), y[1], y[0])
    on_low_end = (y[0] == 0) & (y[1] < 0)
    restrict = family(rate, flattened(arguments, shape))
    brackets = find_brackets(restrict, x, y)
    brackets = brackets.take(brackets.fa > 0)
    roots = refine(restrict, brackets)
    members = brackets.member[~np.isnan(roots)]
    result = np.where(on_low_end, x[0], np.nan)
    result[members] = roots[~np.isnan(roots)]
    result[np.bincount(members, minlength=len(result)) + on_low_end != 1] = np.nan
    return result.reshape(shape)[()]


def settle(
    system: Callable[..., Sequence[Real]], lows: Sequence[Real], highs: Sequence[Real], *arguments: Real
) -> Floats:
    """The stable rest of v' = F(v), where system(*v, *arguments) gives F, its Jacobian and a stability margin.

    Pseudo-transient continuation runs from several starts, which must agree.
    """
    count = len(lows)
    shape = (len(table.STARTS), *np.broadcast_shapes(*map(np.shape, (*lows, *highs, *arguments))))
    low, high = (stacked(bounds, shape).reshape(-1, count) for bounds in (lows, highs))
    offsets = np.repeat(table.STARTS[:, np.arange(count) % 2], math.prod(shape[1:]), axis=0)
    flat, is_stable = flattened(arguments, shape), np.zeros(len(offsets), bool)

    def euler_steps(rests: Floats, members: Indices, time_steps: Floats) -> tuple[Floats, Floats, Mask]:
        values = stacked(system(*rests.T, *(taken(each, members) for each in flat)), members.shape)
        rates, jacobians = values[:, :count], values[:, count:-1].reshape(-1, count, count)
        is_stable[members] = values[:, -1] >= 0
        damping = np.abs(jacobians).max(axis=(1, 2)) / time_steps
        steps = solve_vectors(damping[:, None, None] * np.eye(count) - jacobians, rates)
        scales = np.abs(rests) + table.SMALL_SHARE * np.abs(rests).max(axis=1, keepdims=True)
        is_modest, is_newton = (np.abs(steps) <= 1 + scales).all(axis=1), time_steps > table.NEWTON_STRIDE
        sizes = (np.abs(steps) / (scales + table.REST_FLOOR / table.REST_TOLERANCE)).max(axis=1)
        sizes[~is_newton | np.isnan(sizes)] = np.inf
        in_range = np.clip(rests + steps, low[members], high[members]) - rests
        is_cornered = is_modest & is_newton & ~in_range.any(axis=1) & (sizes > table.REST_TOLERANCE)
        sizes[is_cornered | ~np.isfinite(values).all(axis=1)] = np.nan
        return in_range, sizes, is_modest

    settings = NewtonSettings(table.REST_TOLERANCE, table.RELAX_ATTEMPTS)
    rests, converged = pseudo_transient_batch(euler_steps, _into_range(offsets, low, high), settings)
    found = np.where((converged & is_stable)[:, None], np.clip(rests, low, high), np.nan).reshape(*shape, count)
    lowest, highest = np.fmin.reduce(found), np.fmax.reduce(found)
    allowed = table.AGREEMENT * np.abs(highest).max(axis=-1, keepdims=True) + table.AGREEMENT_FLOOR
    agree = (highest - lowest <= allowed).all(axis=-1)
    return np.moveaxis(np.where(agree[..., None], lowest, np.nan), -1, 0)
