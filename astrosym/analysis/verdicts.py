"""What can be found out about a solution's stability, and the one rule from a spectrum to a verdict."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

import numpy as np

# A real part has a sign once it is this many times its change under the last refinement of the mesh.
MARGIN = 8


class Finding(IntEnum):
    """Checkpoints store these numbers, so they never change."""

    NO_BUMP = 0
    DECAYS = 1
    REAL_ROOT = 2
    GROWING_BAND = 3
    COMPLEX_PAIR = 4
    GROWING_RESOURCES = 5
    UNRESOLVED = 6
    FAILED = 7
    GROWING_EIGENVALUE = 8
    GROWING_ACTIVITY = 9
    TIED_EDGES = 10
    # No sign case grows, but the cheap test does not clear the bump, and nothing solved its edges' motion.
    MAY_SWING = 11
    GROWING_SWING = 12
    ON_THRESHOLD = 13
    CONTINUUM = 14


_DECIDED = {Finding.NO_BUMP: "no bump", Finding.FAILED: "failed", Finding.DECAYS: "stable"}
_DECIDED |= dict.fromkeys((Finding.REAL_ROOT, Finding.GROWING_EIGENVALUE, Finding.GROWING_SWING), "unstable")
_DECIDED |= dict.fromkeys((Finding.GROWING_BAND, Finding.GROWING_ACTIVITY), "unstable")
# The verdict of each finding.
VERDICTS = np.array([_DECIDED.get(finding, "undecided") for finding in Finding])

# The best wave at a point of a map, in rising merit. Checkpoints store these positions, so they never change.
WAVE_VERDICTS = ("no wave", "unstable", "undecided", "stable", "failed")
NO_WAVE, _, UNDECIDED_WAVE, STABLE_WAVE, FAILED_WAVE = range(5)
UNRESOLVED = "its spectrum comes too near the imaginary axis to place, or does not converge as the mesh is refined"


class Eigenvalue(NamedTuple):
    value: complex
    # Its change under the last refinement.
    error: float
    # "even" or "odd" for a bump's mode.
    parity: str = ""


def judge_spectrum(eigenvalues: Sequence[Eigenvalue], continuous: Eigenvalue, unresolved: float = -np.inf) -> Finding:
    """The first rule that holds.

    The eigenvalues leave out the neutral ones. `continuous` is the right end of the continuous spectrum, and
    `unresolved` an upper bound on the real part of any mode that did not converge.
    """
    if any(each.value.real > MARGIN * each.error for each in eigenvalues):
        return Finding.GROWING_EIGENVALUE
    if continuous.value.real > MARGIN * continuous.error:
        return Finding.GROWING_BAND
    if unresolved < 0 and all(each.value.real < -MARGIN * each.error for each in (*eigenvalues, continuous)):
        return Finding.DECAYS
    return Finding.UNRESOLVED


def oscillation_text(eigenvalue: complex) -> str:
    return f"it oscillates with the period {2 * np.pi / eigenvalue.imag:.4g}, growing at rate {eigenvalue.real:.4g}"


@dataclass(frozen=True)
class Spectrum:
    """Of a solution that was computed on a mesh."""

    finding: Finding
    # Those that have converged, with Im >= 0 and the rightmost first. The neutral ones are left out.
    eigenvalues: list[Eigenvalue]
    continuous: Eigenvalue
    # The rightmost point of the spectrum, apart from the neutral ones.
    leading: Eigenvalue
    # How many eigenvalues grow, conjugates included. None if the verdict is undecided.
    growing: int | None
    # Why the verdict is undecided, if it is.
    doubt: str = UNRESOLVED

    @property
    def verdict(self) -> str:
        return str(VERDICTS[self.finding])

    def reason(self, is_pinned: bool = False) -> str:
        if self.finding == Finding.DECAYS:
            return "every mode decays" if is_pinned else "every mode decays, apart from translation"
        if self.finding == Finding.GROWING_BAND:
            return f"the tissue itself has modes that grow, at rates up to {self.continuous.value.real:.4g}"
        if self.finding != Finding.GROWING_EIGENVALUE:
            return self.doubt
        # The continuous spectrum may reach further still.
        value, _, parity = self.eigenvalues[0] if self.leading == self.continuous else self.leading
        if value.imag:
            return oscillation_text(value)
        motion = {"even": "it expands or contracts", "odd": "it drifts"}.get(parity, "a disturbance grows")
        return f"{motion} at rate {value.real:.4g}"
