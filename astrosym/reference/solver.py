"""The mpmath solver's front: bumps, and values of E in which every digit asked for is right."""

import math
from collections.abc import Mapping, Sequence

from astrosym import limits
from astrosym.errors import InputError
from astrosym.model.bump_state import BumpState
from astrosym.model.local_dynamics import LocalDynamics
from astrosym.model.model import Model
from astrosym.model.precision import as_mpmath, mp
from astrosym.notation.numbers import Exact
from astrosym.reference.bump_search import search
from astrosym.reference.linear_algebra import Number, exact
from astrosym.reference.spectrum import PreciseSpectrum

Point = tuple[Exact, Exact]


def guesses(model: Model, values: Mapping[str, Exact]) -> list[BumpState]:
    with model.located():
        return search(LocalDynamics(model.equations_at(values), values))


def spectra(model: Model, values: Mapping[str, Exact], digits: int) -> list[PreciseSpectrum]:
    """One for each bump, narrowest first."""
    return [PreciseSpectrum(model.equations_at(values), values, guess, digits) for guess in guesses(model, values)]


def precise_evans(
    model: Model, values: Mapping[str, Exact], points: Sequence[Point], case: str, digits: int
) -> list[Number]:
    """E on the widest bump; empty if there is none. Precision rises until two runs agree."""
    limits.at_most(digits, limits.DIGITS, "digits")
    if digits < 1:
        raise InputError("the number of digits must be at least 1")
    found = guesses(model, values)
    if not found:
        return []
    sizes = [abs(float(part)) for point in (*points, values.values()) for part in point]
    spare = max(int(abs(math.log10(size))) for size in [1, *sizes] if 0 < size < math.inf)
    tolerance, previous = mp.mpf(10) ** -(digits + 2), None
    for guard in (8, 14, 30, 70, 2 * digits + 100):
        spectrum = PreciseSpectrum(
            model.equations_at(values),
            values,
            [each for each in found if each.centre == found[0].centre][-1],
            digits + guard,
            spare,
        )
        if not all(layer.affine for layer in spectrum.layers):
            limits.at_most(digits, limits.LAYER_DIGITS, "digits for a model with a nonlinear edge layer")
        with mp.workdps(spectrum.working):
            current = [_value(spectrum, point, case) for point in points]
            if previous and all(
                abs(new - old) <= tolerance * abs(new) for new, old in zip(current, previous, strict=True)
            ):
                return [as_mpmath(value) for value in current]
        previous = current
    raise InputError(f"E cancels too much at one of these points to give {digits} digits; is it exactly a root?")


def _value(spectrum: PreciseSpectrum, point: Point, case: str) -> Number:
    real, imaginary = map(exact, point)
    value, size = spectrum.evans(mp.mpc(real, imaginary) if imaginary else real, case)
    noise = size * mp.sqrt(spectrum.tiny)
    if not any(point) and abs(value) < noise:
        return mp.mpf(0)
    # For real λ, an imaginary s leaves only rounding in the imaginary part.
    return mp.re(value) if not imaginary and abs(mp.im(value)) < 1000 * noise else value
