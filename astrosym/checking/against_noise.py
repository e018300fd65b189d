"""The wandering that the generated code gives, against an ensemble of the equations as they were typed."""

import math

from astrosym.analysis.backend import Backend
from astrosym.analysis.wandering import WanderingTheory, widest_stable_bump
from astrosym.checking.results import Check, Findings
from astrosym.errors import InputError, NoBump
from astrosym.sweeps.wandering import measure

# The measurement has a standard error of about 7%. A factor of 2 is 0.69 on this scale.
_TRIALS, _TOLERANCE = 128, 0.3
# The theory is that of weak noise. So the noise is weakened until, in one settling time, it moves the bump by at most
# this share of its half-width.
_WEAK = 0.1
_RUN_TOLERANCE = 5e-3
_NAME = "the wandering"


def compare(backend: Backend) -> Findings:
    try:
        theory = WanderingTheory(backend, widest_stable_bump(backend))
        expected = theory.response.wandering if theory.variance_limit is None else theory.variance_limit
        if not expected > 0:
            return [], [
                f"{_NAME}: " + ("the noise does not move the bump" if expected == 0 else "the theory gives none")
            ]
        spread = expected * (theory.settling_time if theory.variance_limit is None else 1)
        strength = min(1.0, (_WEAK * max(theory.bump.report.half_widths)) ** 2 / spread)
        found = measure(theory, _TRIALS, tolerance=_RUN_TOLERANCE, strength=strength)
    except (InputError, NoBump) as reason:
        return [], [f"{_NAME}: {reason}"]
    if found.lost or not found.error < _TOLERANCE / 2 * found.value:
        cause = (
            f"{found.lost} of {_TRIALS} trials lost their bump"
            if found.lost
            else "the trials cannot resolve it in the time"
        )
        return [], [f"{_NAME}: {cause}"]
    what = _NAME if theory.variance_limit is None else "the variance's limit"
    detail = f"{found.value:.3g} +- {found.error:.1g} in {_TRIALS} trials, and {expected:.4g} by theory"
    detail += "; the error is the logarithm of their ratio"
    return [Check(f"noisy trials give {what}", abs(math.log(found.value / expected)), _TOLERANCE, detail)], []
