"""Rest states that have no closed form. NaN means that there is none, or more than one."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from . import solver_constants as table
from .arrays import Floats, Real, taken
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


def stacked(values: Sequence[Real], shape: tuple[int, ...]) -> Floats:
    """Arrays and constants as one array, along a new last axis."""
    result = np.empty((*shape, len(values)))
    for index, value in enumerate(values):
        result[..., index] = value
    return result


def solved(matrices: Floats, vectors: Floats) -> Floats:
    """Many linear systems. One that is singular gives NaN, and does not stop the others."""
    try:
        return np.linalg.solve(matrices, vectors[..., None])[..., 0]
    except np.linalg.LinAlgError:
        usable = np.abs(np.linalg.det(matrices)) > 0
        result = np.full(vectors.shape, np.nan, np.result_type(matrices, vectors))
        result[usable] = np.linalg.solve(matrices[usable], vectors[usable][..., None])[..., 0]
        return result


def settle(
    system: Callable[..., Sequence[Real]], lows: Sequence[Real], highs: Sequence[Real], *arguments: Real
) -> Floats:
    """The stable rest of v' = F(v), where system(*v, *arguments) gives F, its Jacobian and a stability margin.

    Implicit Euler steps that grow into Newton's method run from several starts, which must agree.
    """
    count = len(lows)
    shape = (len(table.STARTS), *np.broadcast_shapes(*map(np.shape, (*lows, *highs, *arguments))))
    low, high = (stacked(bounds, shape).reshape(-1, count) for bounds in (lows, highs))
    offsets = np.repeat(table.STARTS[:, np.arange(count) % 2], math.prod(shape[1:]), axis=0)
    state = _into_range(offsets, low, high)
    flat = flattened(arguments, shape)
    stride, found = np.ones(len(state)), np.full(state.shape, np.nan)
    active = np.arange(len(state))
    for _ in range(table.RELAX_ATTEMPTS):
        if len(active) == 0:
            break
        now = state[active]
        values = stacked(system(*now.T, *(taken(a, active) for a in flat)), active.shape)
        matrix = values[:, count:-1].reshape(-1, count, count)
        damping = np.abs(matrix).max(axis=(1, 2)) / stride[active]
        step = solved(damping[:, None, None] * np.eye(count) - matrix, values[:, :count])
        size = np.abs(now) + table.SMALL_SHARE * np.abs(now).max(axis=1, keepdims=True)
        modest = (np.abs(step) <= 1 + size).all(axis=1)
        state[active] = np.where(modest[:, None], np.clip(now + step, low[active], high[active]), now)
        is_newton = stride[active] > table.NEWTON_STRIDE
        done = (np.abs(step) <= table.REST_TOLERANCE * size + table.REST_FLOOR).all(axis=1) & is_newton
        cornered = modest & (state[active] == now).all(axis=1) & is_newton
        stable = active[done & (values[:, -1] >= 0)]
        found[stable] = state[stable]
        longer = np.minimum(table.STRIDE_GROWTH * stride[active], table.LONGEST_STRIDE)
        stride[active] = np.where(modest, longer, stride[active] / table.STRIDE_CUT)
        active = active[~done & ~cornered & np.isfinite(values).all(axis=1)]
    found = found.reshape(*shape, count)
    lowest, highest = np.fmin.reduce(found), np.fmax.reduce(found)
    allowed = table.AGREEMENT * np.abs(highest).max(axis=-1, keepdims=True) + table.AGREEMENT_FLOOR
    agree = (highest - lowest <= allowed).all(axis=-1)
    return np.moveaxis(np.where(agree[..., None], lowest, np.nan), -1, 0)
