"""The eigenvalues of a bump or a wave that stand still under refinement, and the verdict."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from astrosym.analysis.smooth.band import band_edge
from astrosym.analysis.smooth.cusps import cusp_errors
from astrosym.analysis.smooth.krylov import Modes, own_rates, rightmost
from astrosym.analysis.steps.stability import CONTINUUM, VERDICTS, Finding
from astrosym.runtime.arrays import Complexes
from astrosym.runtime.smooth.grid import EVEN, ODD, Grid
from astrosym.runtime.smooth.linearisation import Jacobian
from astrosym.runtime.smooth.medium import GridState, SmoothMedium, stack_rows
from astrosym.runtime.smooth.refinement import CONVERGED, Solution
from astrosym.runtime.smooth.shape import scales_of

# An eigenvalue stands still if it moves by less than this share of itself, or of the slowest rate.
_STILL, _STILL_WITH_CORNERS = 1e-3, 1e-2
# A real part counts once it is this many times its error.
_CLEAR = 3


class Eigenvalue(NamedTuple):
    value: complex
    error: float
    # The grid's kind says whether it is even or odd.
    grid: Grid
    vector: Complexes


class OnGrid(NamedTuple):
    """Without translation. The vectors are in the fields' own units."""

    modes: dict[Grid, Modes]
    band: float
    slowest: float

    @property
    def values(self) -> list[complex]:
        """With their conjugates, rightmost first."""
        upper = [value for modes in self.modes.values() for value in modes.values.tolist()]
        return sorted([*upper, *(value.conjugate() for value in upper if value.imag)], key=lambda value: -value.real)


def on_grid(
    medium: SmoothMedium, state: GridState, wanted: int, accuracy: float, near: OnGrid | None = None, fineness: int = 1
) -> OnGrid:
    """With `near`, only the modes that another grid has."""
    sums, scales = medium.residual(state).sums, scales_of(medium, state)
    band, modes = band_edge(medium, state, sums, fineness), {}
    for kind in (EVEN, ODD) if state.grid.is_half else (state.grid.kind,):
        jacobian = Jacobian(medium, state, sums, scales, kind)
        slides = kind != EVEN and medium.lets_slide(state)
        shift = state.grid.slope_of(state.values) / scales[:, None] if slides else None
        starts = near and [
            grid.interpolated(vector, np.clip(state.grid.positions, grid.start, grid.end)) / scales[:, None]
            for grid, known in near.modes.items() if grid.kind == kind for vector in known.vectors
        ]  # fmt: skip
        cut = band + 0.01 * abs(band) if np.isfinite(band) else band
        try:
            found = rightmost(jacobian, shift, cut, wanted, accuracy, starts) if starts != [] else None
        except np.linalg.LinAlgError:
            found = Modes(np.zeros(0, complex), np.zeros((0, *jacobian.shape), complex), np.inf)
        found = found or Modes(np.zeros(0, complex), np.zeros((0, *jacobian.shape), complex), -np.inf)
        modes[jacobian.grid] = found._replace(vectors=found.vectors * scales[:, None])
    return OnGrid(modes, band, float(own_rates(jacobian).min()))


@dataclass(frozen=True)
class Spectrum:
    finding: Finding
    # Those that stand still, with Im >= 0 and rightmost first. The neutral ones are only counted.
    eigenvalues: list[Eigenvalue]
    neutral: int
    band: float
    band_error: float
    # Why the verdict is undecided, or empty.
    doubt: str

    @property
    def verdict(self) -> str:
        return str(VERDICTS[self.finding])

    @property
    def leading(self) -> tuple[complex, float]:
        """The rightmost point of the spectrum apart from the neutral ones, and its error."""
        points = [(each.value, each.error) for each in self.eigenvalues[:1]] + [(complex(self.band), self.band_error)]
        return max(points, key=lambda point: point[0].real)

    @property
    def growing(self) -> int:
        return sum((each.value.real > 0) * (1 + (each.value.imag > 0)) for each in self.eigenvalues)

    def listed(self, most: int) -> list[tuple[complex, float]]:
        """Each with its error, the neutral ones included."""
        pairs = [(each.value, each.error) for each in self.eigenvalues] + [(0j, 0.0)] * self.neutral
        return sorted(pairs, key=lambda pair: -pair[0].real)[:most]

    def reason(self, is_pinned: bool) -> str:
        if self.finding == Finding.DECAYS:
            return "every mode decays" + ", apart from translation" * (not is_pinned)
        if self.finding == Finding.GROWING_BAND:
            return f"the tissue itself has modes that grow, at rates up to {self.band:.4g}"
        if self.doubt:
            return self.doubt
        first = self.eigenvalues[0]
        if (value := first.value).imag:
            return f"it oscillates with the period {2 * np.pi / value.imag:.4g}, growing at rate {value.real:.4g}"
        motion = {EVEN: "it expands or contracts", ODD: "it drifts"}.get(first.grid.kind, "a disturbance grows")
        return f"{motion} at rate {value.real:.4g}"


def _tied_to_the_activity(medium: SmoothMedium, state: GridState) -> str:
    """A total that fixes one field from the activity at each point, in words. Such a relation is linear."""
    formulas, marker = medium.formulas, state.marker
    fixed = stack_rows(
        formulas.eliminated(medium.parameters, np.eye(formulas.count, formulas.count + 1)), formulas.count + 1
    )
    for name, row in zip(formulas.fields[formulas.count :], fixed, strict=True):
        for field in (k for k in (marker.field, marker.driven) if row[k] != row[-1]):
            return f"a total of {formulas.fields[field]} and {name}"
    return ""


def spectrum_of(solution: Solution, wanted: int = 5, accuracy: float = 1e-9, is_quick: bool = False) -> Spectrum:
    """Each grid is searched by itself. With `is_quick` only one is, and the others follow its modes."""
    medium, first = solution.medium, on_grid(solution.medium, solution.rougher[-1], wanted, accuracy)
    others = [
        on_grid(medium, each, wanted, accuracy, first if is_quick else None, 2)
        for each in (*solution.rougher[:-1], solution.state)
    ]
    *rougher, fine = first, *others
    share = _STILL_WITH_CORNERS if medium.formulas.has_corners else _STILL
    unseen = cusp_errors(solution)[0]
    standing, risks = [], [modes.unsettled for each in (first, *others) for modes in each.modes.values()]
    for sector, (grid, modes) in enumerate(fine.modes.items()):
        known = [list(each.modes.values())[sector].values for each in rougher]
        for value, vector in zip(modes.values.tolist(), modes.vectors, strict=True):
            scale = max(abs(value), fine.slowest)
            error = max(np.abs(values - value).min(initial=np.inf) for values in known) + 10 * accuracy * scale
            if error <= share * scale:
                standing.append(Eigenvalue(value, float(error) + unseen, grid, vector))
            # One that does not stand still and lies near the continuous spectrum only samples that.
            is_sample = error > share * scale and value.real <= fine.band / 2
            risks.append(value.real + (min(_CLEAR * error, abs(value.real) / 2) if is_sample else _CLEAR * error))
        # One that grows on a rougher grid alone is a risk too.
        risks += [value.real for values in known for value in values]
    standing.sort(key=lambda each: -each.value.real)
    band_error = (
        max(abs(fine.band - each.band) for each in rougher) + 1e-12 * fine.slowest if np.isfinite(fine.band) else 0.0
    )
    finding, doubt = Finding.UNRESOLVED, ""
    if not solution.error <= CONVERGED:
        doubt, standing = f"it does not converge: its error on the finest grid is about {solution.error:.1g}", []
    elif any(each.value.real > _CLEAR * each.error for each in standing):
        finding = Finding.GROWING_EIGENVALUE
    elif fine.band > _CLEAR * band_error:
        finding = Finding.GROWING_BAND
    elif max(*risks, fine.band + _CLEAR * band_error) < -_CLEAR * unseen:
        finding = Finding.DECAYS
        if tied := _tied_to_the_activity(medium, solution.state):
            finding, doubt = Finding.CONTINUUM, CONTINUUM.format(tied)
    else:
        doubt = "its spectrum comes too near the imaginary axis to place, or does not stand still under refinement"
    # Beyond the last that was sought in one parity, the other's list would leave gaps.
    full = (modes.values for modes in fine.modes.values() if np.count_nonzero(modes.values.real <= 0) >= wanted)
    last = max((values[-1].real for values in full), default=-np.inf)
    neutral = medium.lets_slide(solution.state) + medium.formulas.totals
    return Spectrum(
        finding, [each for each in standing if each.value.real >= last], neutral, fine.band, band_error, doubt
    )
