"""The spectrum of a noise's correlation, which must not be negative."""

from collections.abc import Callable

import numpy as np

from astrosym.errors import InputError
from astrosym.model.arrays import Floats
from astrosym.model.at_values import AtValues
from astrosym.model.noise import Noise
from astrosym.notation.printing import as_text

# The negative part of the spectrum may be this share of the whole. A Gaussian that is cut at the ring's ends has some.
_NEGATIVE = 1e-3
_RING_POINTS, _LINE_POINTS = 8192, 256


def ring_spectrum(correlation: Callable[[Floats], Floats], end: float, points: int = _RING_POINTS) -> Floats:
    """c_n in C(x) = Σ c_n cos(n π x/end), for n below points/2."""
    spectrum = np.fft.rfft(correlation(2 * end * np.abs(np.fft.fftfreq(points)))).real[:-1] * 2 / points
    spectrum[0] /= 2
    return spectrum


@np.errstate(all="ignore")
def require_positive_definite(noise: Noise, known: AtValues) -> None:
    """On the ring by its Fourier coefficients, and on the line by the eigenvalues of C(x_i - x_j) on several grids."""
    correlation, white, end = known.function(noise.correlation), known.number(noise.white), known.end
    if np.isfinite(end):
        spectra = [ring_spectrum(correlation, end)]
        floor = white / end * np.append(0.5, np.ones(len(spectra[0]) - 1))
    else:
        spacings = np.outer(known.lengths(noise.correlation) or [1.0], [1 / 32, 1 / 4, 1.3]).ravel()
        lags = np.abs(np.subtract.outer(*[np.arange(_LINE_POINTS)] * 2))
        matrices = [correlation(spacing * np.arange(_LINE_POINTS))[lags] for spacing in spacings]
        spectra = [np.linalg.eigvalsh(each) if np.isfinite(each).all() else each[0] for each in matrices]
        floor = white / spacings[:, None]
    shown = f"corr({noise.symbol}) = {as_text(noise.correlation)}" + " + ..." * (noise.white != 0)
    if not np.isfinite(spectra).all():
        raise InputError(f"{shown} has no value somewhere. For noise that is white in space, write delta(x)")
    negative = np.minimum(spectra + floor, 0)
    if white < 0 or (-negative.sum(axis=1) > _NEGATIVE * np.abs(spectra).sum(axis=1)).any():
        where = f"its harmonic {negative[0].argmin()}" if np.isfinite(end) and white >= 0 else "its Fourier transform"
        example = "exp(k*(cos(x) - 1))" if np.isfinite(end) else "exp(-x^2)"
        raise InputError(
            f"{shown} is not positive definite: {where} is negative, so no noise has it. One that is, is {example}"
        )
