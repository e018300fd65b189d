"""The local fields and the pool in a wave's frame, by Newton's method. NaN where it finds none."""

from dataclasses import replace

import numpy as np

from ..arrays import Floats
from ..rests import stacked
from .frame import MovingFrame
from .panels import panel_of
from .shapes import EVERYWHERE
from .transport import Balance, transported

# Convergence is quadratic, so after a step this small the error is about its square.
_LAST_STEP = 3e-5
_NEWTON_STEPS, _RELAXED_STEPS, _FEW_NODES = 10, 60, 4


def linearised(frame: MovingFrame, values: Floats) -> tuple[Floats, Floats]:
    """The rates and the densities, and their slopes. Beyond a field's range they are continued linearly."""
    medium = frame.medium
    inside = np.clip(values, medium.lows[:, None, None], medium.highs[:, None, None])
    firing = frame.firing[:, :, None]
    slopes = medium.tissue_slopes(inside, firing)
    return medium.tissue(inside, firing) + _applied(slopes, values - inside), slopes


def _applied(matrices: Floats, vectors: Floats) -> Floats:
    return np.einsum("...ij,...j->...i", matrices, vectors)


def fields_driven(frame: MovingFrame, jacobian: Floats, source: Floats, is_perturbation: bool = False) -> Floats:
    """c y' + D y'' + J y + f = 0, with the rest ahead or the conserved total. A perturbation has 0 for both."""
    medium, ahead, balance = frame.medium, None, None
    if not medium.is_ring and not is_perturbation:
        ahead = medium.rests[:, medium.sides()[frame.shape.far_patterns[1]], :, None]
    if medium.is_ring and medium.formulas.waves.total:
        total = stacked(medium.formulas.waves.total(medium.parameters), (len(frame),))[:, None, None]
        balance = Balance(total[..., :-1], total[..., -1:] * (not is_perturbation))
    elif medium.is_ring and medium.formulas.pool:
        balance = Balance(jacobian[..., -1, :], source[..., -1, :])
    diffusion = medium.diffusion if medium.formulas.pool else None
    return transported(frame.mesh, frame.speed, jacobian, source, ahead, diffusion, balance)


def _at_rest(frame: MovingFrame) -> Floats:
    medium, rests = frame.medium, frame.medium.rests
    if medium.formulas.waves.total:
        filled = np.array([part == EVERYWHERE for part in frame.shape.parts])
        own = medium.rests_at(np.where(filled, medium.half_length[:, None], frame.half_widths))
        rests = np.where(np.isfinite(own), own, rests)
    values = rests[np.arange(len(frame))[:, None], medium.sides()[frame.patterns]]
    return np.repeat(values[:, :, None], len(frame.mesh.panel.nodes), axis=2)


def _first_guess(frame: MovingFrame) -> Floats:
    """On the same panels with few nodes, Newton's early steps cost little."""
    nodes = frame.mesh.panel.nodes
    if len(nodes) <= _FEW_NODES + 2 or frame.medium.formulas.waves.is_affine:
        return _at_rest(frame)
    rough = replace(frame, mesh=replace(frame.mesh, panel=panel_of(_FEW_NODES)))
    return rough.mesh.panel.basis(nodes) @ _iterated(rough, _at_rest(rough), relaxed=False)


def solved_fields(frame: MovingFrame, guess: Floats | None = None) -> Floats:
    """By member, panel, node and field."""
    if frame.medium.lows.shape[1] == 0:
        return np.empty((*frame.mesh.nodes.shape, 0))
    values = _iterated(frame, _first_guess(frame) if guess is None else guess, relaxed=False)
    failed = np.flatnonzero(np.isnan(values).any(axis=(1, 2, 3)) & np.isfinite(frame.mesh.joints).all(axis=1))
    if len(failed):
        again = frame.take(failed)
        values[failed] = _iterated(again, _at_rest(again), relaxed=True)
    return values


def _iterated(frame: MovingFrame, values: Floats, relaxed: bool) -> Floats:
    """`relaxed` starts with implicit Euler steps in time, which grow into Newton's."""
    result, open_, count = np.full(values.shape, np.nan), np.arange(len(frame)), values.shape[-1]
    damping = frame.medium.fastest * relaxed
    for _ in range(_RELAXED_STEPS if relaxed else _NEWTON_STEPS):
        outputs, slopes = linearised(frame, values)
        jacobian = slopes[..., :count, :] - damping[:, None, None, None, None] * np.eye(count)
        source = outputs[..., :count] - _applied(jacobian, values)
        new = fields_driven(frame, jacobian, source[..., None])[..., 0]
        sizes = np.abs(values).max(axis=(1, 2))
        step = (np.abs(new - values).max(axis=(1, 2)) / (sizes + 1e-6 * sizes.max(axis=1)[:, None] + 1e-30)).max(axis=1)
        done = (damping == 0) & ((step <= _LAST_STEP) | frame.medium.formulas.waves.is_affine)
        result[open_[done]] = new[done]
        keep = ~done & (np.isfinite(step) | relaxed)
        if relaxed:
            modest = step <= 1
            new = np.where(modest[:, None, None, None], new, values)
            floor = 1e-4 * frame.medium.slowest
            damping = np.where(modest, damping / 3 * (damping > floor), 4 * np.maximum(damping, floor))
        if not keep.any():
            break
        values, damping, open_, frame = new[keep], damping[keep], open_[keep], frame if keep.all() else frame.take(keep)
    return result
