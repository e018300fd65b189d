"""Which fields a bump may stand out in, and with which sign. The feedback decides, and not the order of the lines.

A field leads if the rates are nonlinear in it, and if it excites itself through a convolution. Let L be the Jacobian
at rest, with each kernel replaced by its transform at one wavenumber, and S a secant of the rates along field j. The
loop gain is then K = -[L⁻¹ (S - L_j)]_j, where L_j, column j of L, has no convolution in it.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..flat.search import solve_flat
from .flat import are_stable, flat_jacobian, flat_rates, tissue_of
from .medium import Marker, SmoothMedium, kernel_transforms

# How far a field is moved from its rest, in either direction.
_SIZES = np.geomspace(1e-5, 1e5, 61)
_CHANGES = np.concatenate([-_SIZES[::-1], [0], _SIZES])
_REST = len(_SIZES)
_HARMONICS = [0, 1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64]
_MOST_LEADS, _MOST_RESTS = 3, 4


class Lead(NamedTuple):
    """One search: the medium with the field's unit, and the rests that it starts from, the likeliest first."""

    medium: SmoothMedium
    marker: Marker
    rests: list[Floats]


def _weights(medium: SmoothMedium) -> Floats:
    """Each kernel's transform at some wavenumbers, after a row with none. An integral keeps its own weight."""
    end = min(medium.half_length, medium.extent.near + 8 * medium.extent.longest)
    transforms = kernel_transforms(medium.formulas, medium.parameters, 512, end / 256, 256).real.T[_HARMONICS]
    return np.where(medium.formulas.integrals, medium.extent.masses, np.vstack([0 * transforms[0], transforms]))


def _gains(medium: SmoothMedium, rest: Floats, field: int, weights: Floats) -> Floats:
    """K between neighbouring changes of the field, at the wavenumber where the convolutions add most to it.

    The second row is that part of it. Both are 0 if the rates are linear in the field.
    """
    values = rest[:, None] + _CHANGES * (np.arange(len(rest)) == field)[:, None]
    jacobians = flat_jacobian(medium, np.tile(rest[:, None], len(weights)), weights)
    jacobians[:, :, field] = jacobians[0, :, field]
    secants = np.array([np.diff(flat_rates(medium, values, each).rates) for each in weights]) / np.diff(_CHANGES)
    secants = np.nan_to_num(secants, posinf=0, neginf=0)
    if not (np.ptp(secants, axis=2) > 1e-6 * np.abs(secants).max(axis=2) + 1e-9 * np.abs(jacobians).max(axis=2)).any():
        return np.zeros((2, len(_CHANGES) - 1))
    gains = np.einsum("ki,kil->kl", -np.linalg.pinv(jacobians)[:, field], secants - jacobians[0, :, field, None])
    best = (gains - gains[0]).max(axis=1).argmax()
    return np.array([gains[best], gains[best] - gains[0]])


def _unit(gains: Floats, rest: Floats) -> float:
    """The least change of the field at which the loop stops being linear in it."""
    for_each_side = (gains[_REST:], gains[:_REST][::-1])
    secants = np.cumsum(np.array(for_each_side) * np.diff(_SIZES, prepend=0), axis=1) / _SIZES
    bends = (np.abs(secants - secants[:, :1]) > 0.2 * np.maximum(np.abs(secants[:, :1]), 1)).any(axis=0)
    return float(_SIZES[bends.argmax()]) if bends.any() else max(np.abs(rest).max(), 1e-3) if rest.any() else 1.0


def _firing_sign(medium: SmoothMedium, rest: Floats, field: int, unit: float, gains: Floats) -> int:
    """The side on which the densities are greater. Where that is neither, the side of the rate's steepest part.

    A density that is the field itself is a firing rate, and has the sign of its rest.
    """
    is_own, is_convolution = np.arange(len(rest)) == field, np.logical_not(medium.formulas.integrals)
    values = np.tile(rest[:, None], 2)
    values[field] = (abs(rest[field]) + 30 * unit) * np.array([-1, 1])
    densities = flat_rates(medium, values).densities[is_convolution]
    if np.allclose(densities[:, 0], -densities[:, 1], 1e-9, 0) and (np.abs(densities) > 10 * unit).any():
        return -1 if rest[field] < 0 else 1
    if (densities[:, 0] == densities[:, 1]).all():
        densities = flat_rates(medium, solve_flat(tissue_of(medium), values, ~is_own)[0]).densities[is_convolution]
    low, high = np.abs(densities).sum(axis=0)
    if abs(high - low) > 0.05 * (high + low):
        return 1 if high > low else -1
    is_steepest = gains >= gains.max() - 1e-3 * abs(gains.max())
    return -1 if rest[field] + _CHANGES[1:][is_steepest].max() < 0 else 1


def _driven(medium: SmoothMedium, rest: Floats, field: int, weights: Floats) -> tuple[int, float]:
    """The field through which convolutions drive this one, and its steady change for each unit of this one's."""
    formulas = medium.formulas
    holders = {i for i, j in formulas.pattern if i < formulas.count <= j and not formulas.integrals[j - formulas.count]}
    if field in holders or not holders:
        return field, 1.0
    responses = np.linalg.pinv(flat_jacobian(medium, rest[:, None], weights[0])[0])
    driven = max(holders, key=lambda k: abs(responses[field, k]))
    ratio = float(responses[driven, driven] / (responses[field, driven] or np.inf))
    # A field that is this one's rate of change has no steady change.
    return (driven, ratio) if abs(ratio) > 1e-12 else (field, 1.0)


def _quietest(medium: SmoothMedium, rests: Floats) -> Floats:
    """The stable rest with the least firing."""
    if not rests.size:
        return np.full(medium.formulas.count, 0.5)
    firing = np.abs(flat_rates(medium, rests).densities[np.logical_not(medium.formulas.integrals)]).sum(axis=0)
    return rests[:, np.lexsort((firing, ~are_stable(medium, rests)))[0]]


def leads_of(medium: SmoothMedium, rests: Floats) -> list[Lead]:
    """The field with the strongest feedback first. On the line, a stable rest that fires may also have dips."""
    weights, quiet, is_stable = _weights(medium), _quietest(medium, rests), are_stable(medium, rests)
    gains = [_gains(medium, quiet, field, weights) for field in range(len(quiet))]
    strengths = np.array([each[1].max() for each in gains])
    fields = [k for k in np.argsort(-strengths, kind="stable").tolist() if strengths[k] >= min(1, strengths.max())]
    leads, dips = [], []
    for field in fields[:_MOST_LEADS] if strengths.max() > 0 else [medium.formulas.driven]:
        own = replace(medium, unit=_unit(gains[field][0], quiet))
        sign = _firing_sign(medium, quiet, field, own.unit, gains[field][0])
        marker = Marker(field, sign, *_driven(medium, quiet, field, weights))
        order = np.lexsort((sign * rests[field], ~is_stable))
        # On the line, a push on a rest that is unstable only sets off ripples without end.
        count = _MOST_RESTS if medium.is_ring else int(np.clip(is_stable.sum(), 1, _MOST_RESTS))
        leads.append(Lead(own, marker, list(rests.T[order[:count]]) or [quiet]))
        for rest in [] if medium.is_ring else rests.T[is_stable]:
            from_here = _gains(medium, rest, field, weights)[0]
            if (from_here[:_REST] if sign > 0 else from_here[_REST:]).max() > 1:
                dip = marker._replace(sign=-sign, is_dip=True)
                dips.append(Lead(replace(medium, unit=_unit(from_here, rest)), dip, [rest]))
    return leads + dips[:_MOST_LEADS]
