"""The flat states of a tissue, by Newton's method from many levels."""

import numpy as np

from ..arrays import Floats, Indices, Mask
from ..linear_algebra import solve_vectors
from ..newton import NewtonSettings, newton_batch
from .tissue import FlatTissue

_LEVELS = np.concatenate([[0], *(sign * np.geomspace(1e-3, 1e3, 70) for sign in (1, -1))])
_ITERATIONS, _NOISE = 45, 1e-9
# Near a fold or a cusp, further states lie these shares of the way from one state to the next.
_SHARES = np.concatenate([np.geomspace(1e-5, 0.5, 12), 1 - np.geomspace(1e-5, 0.3, 11), -np.geomspace(1e-5, 1, 12)])


def solve_flat(tissue: FlatTissue, values: Floats, free: Mask | None = None) -> tuple[Floats, Mask]:
    """Newton's method for the free fields of each column. Returns the last iterates, and which have converged.

    Each column has a trust region, which shrinks whenever a step turns back.
    """
    moving = np.ones(len(values), bool) if free is None else free
    if not moving.any():
        return values, np.ones(values.shape[1], bool)
    radii, last_steps = np.ones(values.shape[1]), np.zeros((values.shape[1], moving.sum()))

    def steps_at(states: Floats, members: Indices) -> tuple[Floats, Floats]:
        here = tissue.take(members)
        jacobians = here.jacobian(states.T)[:, moving][:, :, moving]
        row_sizes = np.abs(jacobians).max(axis=2) + 1e-200
        regularised = jacobians / row_sizes[..., None] - 1e-11 * np.eye(moving.sum())
        steps = np.zeros(states.shape)
        steps[:, moving] = -solve_vectors(regularised, here.rates(states.T).rates[moving].T / row_sizes)
        relative = (steps / (np.abs(states) + 1e-2))[:, moving]
        turns_back = (relative * last_steps[members]).sum(axis=1) < 0
        radii[members], last_steps[members] = np.minimum(1, radii[members] * np.where(turns_back, 0.4, 1.3)), relative
        sizes = np.abs(relative).max(axis=1)
        is_stuck = ~np.isfinite(sizes) | ((radii[members] <= 1e-6) & (sizes > _NOISE))
        return steps * np.minimum(1, radii[members] / (sizes + 1e-300))[:, None], np.where(is_stuck, np.nan, sizes)

    states, converged = newton_batch(steps_at, values.T, NewtonSettings(1e-11, _ITERATIONS, noise=_NOISE))
    # Newton's method only nears a root at 0.
    return np.where(np.abs(states) < 1e-20, 0.0, states).T, converged


def are_roots(tissue: FlatTissue, values: Floats) -> Mask:
    """Newton's steps are also short where a slope has no bound. At a root, a nudge outweighs what is left."""
    found, nudges = tissue.rates(values), 1e-6 * (np.abs(values) + 1e-2)
    ways = np.concatenate([np.eye(len(values)), -np.eye(len(values))])[..., None]
    changes = [np.abs(tissue.rates(values + way * nudges).rates - found.rates) for way in ways]
    is_root = (np.abs(found.rates) <= np.fmax.reduce(changes)).all(axis=0) & (np.abs(values).max(axis=0) < 1e9)
    return is_root & tissue.is_sound(values, found.sums)


def held_levels(tissue: FlatTissue) -> Floats:
    """Each field that drives a convolution, or that one drives, is held at many levels while the others settle."""
    formulas, count, starts = tissue.formulas, tissue.formulas.count, []
    convolutions = {count + m for m, is_integral in enumerate(formulas.integrals) if not is_integral}
    coupled = (min(pair) for pair in formulas.pattern if min(pair) < count and max(pair) in convolutions)
    for held in {formulas.driven, *coupled}:
        values: Floats = np.random.default_rng(0).uniform(0.2, 1, (count, len(_LEVELS)))
        values[:, ::2] *= _LEVELS[::2]
        values[held] = _LEVELS
        starts.append(solve_flat(tissue, values, np.arange(count) != held)[0])
    return np.hstack(starts)


def distinct(values: Floats) -> Floats:
    """By rising first field."""
    rests: list[Floats] = []
    for column in values.T[np.argsort(values[0])]:
        if not rests or not np.isclose(column, rests, 1e-6, 1e-9).all(axis=1).any():
            rests.append(column)
    return np.reshape(rests, (-1, len(values))).T


def roots_from(tissue: FlatTissue, starts: Floats) -> Floats:
    """At one set of parameters: a column for each flat state that the starts lead to."""
    values, converged = solve_flat(tissue, starts)
    values = values[:, converged]
    return distinct(values[:, are_roots(tissue, values)] if values.size else values)


def every_root(tissue: FlatTissue) -> Floats:
    """From the held levels, and then from beside and between the states, for as long as that finds more.

    A held level that solves the equations as it stands counts too. Newton's method would slide along a continuum.
    """
    starts = held_levels(tissue)
    sizes = np.einsum("cij,jc->ic", np.abs(tissue.slopes(starts)[:, : len(starts), : len(starts)]), np.abs(starts))
    standing = starts[:, (np.abs(tissue.rates(starts).rates) < 1e-14 * sizes).all(axis=0)]
    standing = standing[:, tissue.is_sound(standing, tissue.rates(standing).sums)]
    roots, before = distinct(np.hstack([roots_from(tissue, starts), standing])), 0
    while before < roots.shape[1] < len(_SHARES):
        before, ways = roots.shape[1], np.diff(roots)
        softest = np.linalg.svd(tissue.jacobian(roots))[2][:, -1].T * (np.abs(roots).max(axis=0) + 1e-2)
        origins, ways = np.hstack([roots[:, :-1], roots]), np.hstack([ways, softest])
        near = (origins[..., None] + ways[..., None] * _SHARES).reshape(len(roots), -1)
        roots = distinct(np.hstack([roots, roots_from(tissue, near)]))
    return roots
