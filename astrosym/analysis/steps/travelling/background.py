"""The part of a wave's spectrum that does not come from its edges, and that no mesh can hold."""

import numpy as np

from astrosym.analysis.floquet import floquet_exponent
from astrosym.runtime.arrays import Complexes
from astrosym.runtime.flat.dispersion import dispersion_matrices
from astrosym.runtime.linear_algebra import eigenvalues_of
from astrosym.runtime.waves.conditions import TrialWave
from astrosym.runtime.waves.fields import linearised

# Values of D k², as multiples of the fastest rate.
_DAMPINGS = np.append(0, np.geomspace(1e-9, 1e9, 361))


def background(trial: TrialWave) -> Complexes:
    """Its rightmost point, for each member.

    That is M's, or the fields': on the line the essential spectrum of the rests far away, and on the ring the line
    along which the eigenvalues of ever shorter ripples gather.
    """
    medium, count = trial.frame.medium, trial.fields.shape[-1]
    parts, local = [eigenvalues_of(medium.linear)], count - (medium.formulas.pool is not None)
    if medium.is_ring and local:
        times = trial.frame.mesh.weights.reshape(len(medium), -1) / trial.frame.speed[:, None]
        jacobians = linearised(*trial)[1][..., :local, :local].reshape(*times.shape, local, local)
        parts.append(floquet_exponent(jacobians, times)[:, None])
    elif count and not medium.is_ring:
        jacobians = medium.tissue_slopes(*medium.uniform())[:, list(trial.frame.shape.far_patterns), None, :count]
        # Flat tissue feels no step, and so no sum. In units of the wavenumber, D is the fastest rate.
        k = np.sqrt(_DAMPINGS if local < count else _DAMPINGS[:1])
        diffusions = medium.fastest[:, None, None, None] * (np.arange(count) == local)
        matrices = dispersion_matrices(jacobians, np.zeros((len(k), 0)), k, diffusions)
        parts.append(eigenvalues_of(matrices).reshape(len(medium), -1))
    return rightmost(np.concatenate(parts, axis=1))


def rightmost(values: Complexes) -> Complexes:
    """In each row, with Im >= 0. NaN wins."""
    best = np.take_along_axis(values, values.real.argmax(axis=1)[:, None], axis=1)[:, 0]
    return best.real + 1j * np.abs(best.imag)
