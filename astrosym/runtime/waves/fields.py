"""The local fields and the pool in a wave's frame, by Newton's method. NaN where it finds none."""

from dataclasses import replace

import numpy as np

from ..arrays import Floats, Indices, Mask, stacked
from ..newton import NewtonSettings, newton_batch, pseudo_transient_batch
from .frame import MovingFrame
from .panels import panel_of
from .shapes import EVERYWHERE
from .transport import Balance, transported

_NEWTON_STEPS, _EULER_STEPS = 10, 60
# Convergence is fast if a step is this many times shorter than the last. A tiny step needs no such proof.
_FAST, _TINY_STEP = 6, 3e-5
# The nodes in a panel for a first guess, and the last step there.
_FEW_NODES, _ROUGH_STEP = 4, 5e-2


def linearised(frame: MovingFrame, values: Floats) -> tuple[Floats, Floats]:
    """The rates and the densities, and their slopes. Beyond a field's range they are continued linearly."""
    medium = frame.medium
    inside = np.minimum(np.maximum(values, medium.lows[:, None, None]), medium.highs[:, None, None])
    firing = frame.firing[:, :, None]
    outputs, slopes = medium.tissue(inside, firing), medium.tissue_slopes(inside, firing)
    return outputs if (inside == values).all() else outputs + _applied(slopes, values - inside), slopes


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


def _first_guess(frame: MovingFrame) -> tuple[Floats, bool]:
    """A guess, and whether it is near. On the same panels with few nodes, Newton's early steps cost little."""
    nodes = frame.mesh.panel.nodes
    if len(nodes) <= _FEW_NODES + 2 or frame.medium.formulas.waves.is_affine:
        return _at_rest(frame), False
    rough = replace(frame, mesh=replace(frame.mesh, panel=panel_of(_FEW_NODES)))
    return rough.mesh.panel.basis(nodes) @ _by_newton(rough, _at_rest(rough), _ROUGH_STEP, is_near=False), True


def solved_fields(frame: MovingFrame, last_step: float, guess: Floats | None = None) -> Floats:
    """By member, panel, node and field."""
    if frame.medium.lows.shape[1] == 0:
        return np.empty((*frame.mesh.nodes.shape, 0))
    guess, is_near = _first_guess(frame) if guess is None else (guess, True)
    values = _by_newton(frame, guess, last_step, is_near)
    failed = np.flatnonzero(np.isnan(values).any(axis=(1, 2, 3)) & np.isfinite(frame.mesh.joints).all(axis=1))
    if len(failed):
        values[failed] = _by_pseudo_transient(frame.take(failed))
    return values


def _euler_steps(frame: MovingFrame, values: Floats, damping: Floats) -> tuple[Floats, Floats]:
    """Implicit Euler steps of the length 1/damping, and their relative sizes. With no damping they are Newton's."""
    count = values.shape[-1]
    outputs, slopes = linearised(frame, values)
    jacobian = slopes[..., :count, :] - damping[:, None, None, None, None] * np.eye(count)
    source = outputs[..., :count] - _applied(jacobian, values)
    steps = fields_driven(frame, jacobian, source[..., None])[..., 0] - values
    scales, changes = (_largest(each) for each in (values, steps))
    scales += 1e-6 * scales.max(axis=1, keepdims=True) + 1e-30
    return steps, (changes / scales).max(axis=1)


def _largest(values: Floats) -> Floats:
    """By member and field. NumPy reduces a last axis much faster."""
    return np.abs(np.moveaxis(values, -1, 1), order="C").max(axis=(2, 3))


def _by_newton(frame: MovingFrame, guess: Floats, last_step: float, is_near: bool) -> Floats:
    """A step ends it only if the convergence is seen to be fast, or if it is the first from a guess that is near."""
    previous = np.full(len(frame), np.inf if is_near else 0.0)

    def steps_at(values: Floats, members: Indices) -> tuple[Floats, Floats]:
        part = frame if len(members) == len(frame) else frame.take(members)
        steps, sizes = _euler_steps(part, values, np.zeros(len(members)))
        is_slow = sizes > np.maximum(previous[members] / _FAST, _TINY_STEP)
        previous[members] = sizes
        return steps, np.where(is_slow, np.inf, sizes)

    # With affine rates, the first step is exact.
    tolerance = np.inf if frame.medium.formulas.waves.is_affine else last_step
    values, converged = newton_batch(steps_at, guess, NewtonSettings(tolerance, _NEWTON_STEPS))
    values[~converged] = np.nan
    return values


def _by_pseudo_transient(frame: MovingFrame) -> Floats:
    def euler_steps(values: Floats, members: Indices, time_steps: Floats) -> tuple[Floats, Floats, Mask]:
        part = frame.take(members)
        damping = part.medium.fastest / time_steps
        damping[damping < 3e-5 * part.medium.slowest] = 0
        steps, sizes = _euler_steps(part, values, damping)
        return steps, np.where((damping == 0) & np.isfinite(sizes), sizes, np.inf), sizes <= 1

    values, converged = pseudo_transient_batch(euler_steps, _at_rest(frame), NewtonSettings(_TINY_STEP, _EULER_STEPS))
    values[~converged] = np.nan
    return values
