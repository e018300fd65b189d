"""The eigenvalues of a bump or a wave that converge as the grid is refined, and the verdict."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from astrosym.analysis.backend import Disturbance, Mode
from astrosym.analysis.smooth.band import band_edge
from astrosym.analysis.smooth.cusps import cusp_errors
from astrosym.analysis.smooth.krylov import Accuracy, Modes, own_rates, rightmost
from astrosym.analysis.smooth.late_modes import late_rightmost
from astrosym.analysis.verdicts import MARGIN, UNRESOLVED, VERDICTS, Eigenvalue, Finding, Spectrum, judge_spectrum
from astrosym.runtime.arrays import Numbers, stack_rows
from astrosym.runtime.smooth.grid import EVEN, ODD, Grid
from astrosym.runtime.smooth.late_jacobian import LateJacobian
from astrosym.runtime.smooth.linearisation import BorderedSolver
from astrosym.runtime.smooth.medium import GridState, SmoothMedium
from astrosym.runtime.smooth.refinement import CONVERGED, Solution
from astrosym.runtime.smooth.shape import scales_of
from astrosym.runtime.smooth.wandering import adjoint_null_vector

# An eigenvalue has converged if it moves by less than this share of itself, or of the slowest rate.
_CONVERGENCE, _CONVERGENCE_WITH_CORNERS = 1e-3, 1e-2
# The error at a cusp is already a generous estimate, and so gets a smaller margin than a change under refinement.
_CUSP_MARGIN = 3
# Of the fastest rate.
_LATE_PULL = 3.21
PRECISE = Accuracy(1e-9)
_CONTINUUM = (
    "only neutral: {} is conserved at each point, so it lies in a continuum of solutions, "
    "and a disturbance of that total never decays. Those that keep the total do"
)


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
    medium: SmoothMedium,
    state: GridState,
    wanted: int,
    accuracy: Accuracy,
    near: OnGrid | None = None,
    fineness: int = 1,
) -> OnGrid:
    """With `near`, only the modes that another grid has."""
    sums, scales = medium.residual(state).sums, scales_of(medium, state)
    is_clear = near and accuracy.is_frugal and near.band < -0.1 * near.slowest
    band, modes = near.band if near and is_clear else band_edge(medium, state, sums, fineness), {}
    for kind in (EVEN, ODD) if state.grid.is_half else (state.grid.kind,):
        late = LateJacobian(medium, state, sums, scales, kind)
        jacobian = late.steady
        slides = kind != EVEN and medium.lets_slide(state)
        shift = state.grid.slope_of(state.values) / scales[:, None] if slides else None
        starts = near and [
            (value, grid.interpolated(vector, np.clip(state.grid.positions, grid.start, grid.end)) / scales[:, None])
            for grid, known in near.modes.items() if grid.kind == kind
            for value, vector in zip(known.values.tolist(), known.vectors, strict=True)
        ]  # fmt: skip
        cut = band + 0.01 * abs(band) if np.isfinite(band) else band
        try:
            if starts == []:
                found = None
            elif late.longest == 0:
                found = rightmost(
                    jacobian, shift, cut, wanted, accuracy, [each for _, each in starts] if starts else None
                )
            else:
                # The usual pull would widen the region in which roots must be sought.
                pull = _LATE_PULL * float(own_rates(jacobian).max())
                late = LateJacobian(replace(medium, pull=pull), state, sums, scales, kind)
                found = late_rightmost(late, shift, pull, cut, wanted, accuracy, starts)
        except np.linalg.LinAlgError:
            found = Modes(np.zeros(0, complex), np.zeros((0, *jacobian.shape), complex), np.inf)
        found = found or Modes(np.zeros(0, complex), np.zeros((0, *jacobian.shape), complex), -np.inf)
        modes[jacobian.grid] = found._replace(vectors=found.vectors * scales[:, None])
    return OnGrid(modes, band, float(own_rates(jacobian).min()))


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


def spectrum_of(solution: Solution, wanted: int = 5, accuracy: Accuracy = PRECISE, is_quick: bool = False) -> Spectrum:
    """Each grid is searched by itself. With `is_quick` or delays only one is, and the others follow its modes."""
    is_quick |= solution.medium.formulas.delays is not None
    medium, first = solution.medium, on_grid(solution.medium, solution.rougher[-1], wanted, accuracy)
    others = [
        on_grid(medium, each, wanted, accuracy, first if is_quick else None, 2)
        for each in (*solution.rougher[:-1], solution.state)
    ]
    *rougher, fine = first, *others
    share = _CONVERGENCE_WITH_CORNERS if medium.formulas.has_corners else _CONVERGENCE
    unseen = cusp_errors(solution)[0]
    converged, risks = [], [modes.unsettled for each in (first, *others) for modes in each.modes.values()]
    for sector, (grid, modes) in enumerate(fine.modes.items()):
        known = [list(each.modes.values())[sector].values for each in rougher]
        for value in modes.values.tolist():
            scale = max(abs(value), fine.slowest)
            error = (
                max(np.abs(values - value).min(initial=np.inf) for values in known)
                + 10 * accuracy.of(value, scale) * scale
            )
            if error <= share * scale:
                converged.append(
                    Eigenvalue(value, float(error) + unseen * _CUSP_MARGIN / MARGIN, grid.kind if grid.is_half else "")
                )
            # One that does not converge and lies near the continuous spectrum only samples that.
            is_sample = error > share * scale and value.real <= fine.band / 2
            risks.append(value.real + (min(MARGIN * error, abs(value.real) / 2) if is_sample else MARGIN * error))
        # One that grows on a rougher grid alone is a risk too.
        risks += [value.real for values in known for value in values]
    converged.sort(key=lambda each: -each.value.real)
    band_error = (
        max(abs(fine.band - each.band) for each in rougher) + 1e-12 * fine.slowest if np.isfinite(fine.band) else 0.0
    )
    continuous = Eigenvalue(complex(fine.band), band_error)
    finding, doubt = judge_spectrum(converged, continuous, max(risks) + _CUSP_MARGIN * unseen), UNRESOLVED
    if not solution.error <= CONVERGED:
        finding, converged = Finding.UNRESOLVED, []
        doubt = f"it does not converge: its error on the finest grid is about {solution.error:.1g}"
    elif finding == Finding.DECAYS and (tied := _tied_to_the_activity(medium, solution.state)):
        finding, doubt = Finding.CONTINUUM, _CONTINUUM.format(tied)
    # Beyond the last that was sought in one parity, the other's list would leave gaps.
    full = (modes.values for modes in fine.modes.values() if np.count_nonzero(modes.values.real <= 0) >= wanted)
    last = max((values[-1].real for values in full), default=-np.inf)
    rest = unseen * (1 - _CUSP_MARGIN / MARGIN)
    listed = [each._replace(error=each.error + rest) for each in converged if each.value.real >= last]
    leading = max([*listed[:1], continuous], key=lambda each: each.value.real)
    growing = sum(2 if each.value.imag else 1 for each in listed if each.value.real > 0)
    return Spectrum(finding, listed, continuous, leading, None if VERDICTS[finding] == "undecided" else growing, doubt)


def in_fields(mode: Mode, solution: Solution) -> Disturbance:
    return mode.positions, dict(zip(solution.medium.formulas.fields, mode.values, strict=False))


class GridLinearisation:
    """Positions count from the centre of a bump or a pulse, or from the edge of a front."""

    def __init__(self, solution: Solution, origin: float) -> None:
        self.medium, self.state, self.origin = solution.medium, solution.state, origin
        self.scales = scales_of(self.medium, self.state)

    def _mode(self, kind: str, values: Numbers) -> Mode:
        x = self.state.grid.positions - self.origin
        if not self.state.grid.is_half:
            return Mode(x, values)
        mirrored = values[:, ::-1] if kind == EVEN else -values[:, ::-1]
        return Mode(np.append(-x[::-1], x), np.hstack([mirrored, values]))

    def eigenfunction(self, eigenvalue: complex) -> Mode:
        """The search tells its parity. Inverse iteration then restores the part along the translation."""
        found, grid = on_grid(self.medium, self.state, 5, PRECISE).modes, self.state.grid
        known = [(own.kind, value) for own, modes in found.items() for value in modes.values.tolist()]
        known += [(ODD if grid.is_half else grid.kind, 0j)] * self.medium.lets_slide(self.state)
        kind, value = min(known, key=lambda pair: abs(pair[1] - eigenvalue))
        jacobian = LateJacobian(self.medium, self.state, self.medium.residual(self.state).sums, self.scales, kind).at(
            value
        )
        solver = BorderedSolver(jacobian, value + 1e-5 * own_rates(jacobian).min())
        vector: Numbers = np.random.default_rng(0).random(jacobian.shape)
        for _ in range(3):
            vector = solver(vector / np.abs(vector).max() + 0j)[0]
        vector = vector * self.scales[:, None]
        return self._mode(kind, vector / vector.flat[np.abs(vector).argmax()])

    def adjoint_null_vector(self) -> Mode:
        grid = self.state.grid
        return self._mode(ODD if grid.is_half else grid.kind, adjoint_null_vector(self.medium, self.state))
