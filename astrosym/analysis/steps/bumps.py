"""Every bump of a model with steps, and its stability."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import TYPE_CHECKING

import numpy as np

from astrosym.analysis.backend import (
    BumpPicture,
    Disturbance,
    FoundBumps,
    Linearisation,
    NoiseResponse,
    SolvedBump,
    StepInstance,
)
from astrosym.analysis.onsets import UNKNOWN, Oscillation
from astrosym.analysis.reports import TOTAL_KEPT, BumpReport
from astrosym.analysis.steps.batch import Batch, every_bump
from astrosym.analysis.steps.edge_linearisation import EdgeLinearisation
from astrosym.analysis.steps.eigenvalues import eigenvalues
from astrosym.analysis.steps.factors import BlockFactors, Factors, case_name, factors_of
from astrosym.analysis.steps.poles import LocalPoles
from astrosym.analysis.steps.roots import complex_roots
from astrosym.analysis.steps.stability import Stability, judge_sign_cases, solve_open
from astrosym.analysis.verdicts import VERDICTS, Finding, oscillation_text
from astrosym.errors import InputError, NoBump
from astrosym.runtime.arrays import Floats, Numbers
from astrosym.runtime.bump_search import scan_grid
from astrosym.runtime.formulas import reported
from astrosym.runtime.wandering import PositionSpectrum, wandering
from astrosym.runtime.widest import main_of

if TYPE_CHECKING:
    from astrosym.simulate.run import Start

_NOT_SOLVED = "the small motions of the edges could not be shown to grow or to die; only a simulation can tell"
_REASONS = {
    Finding.GROWING_BAND: "the resting tissue outside the bump has a Turing instability",
    Finding.COMPLEX_PAIR: f"a complex pair of a sign case grows, and {_NOT_SOLVED}",
    Finding.MAY_SWING: f"no sign case grows, but its edges may oscillate, and {_NOT_SOLVED}",
    Finding.ON_THRESHOLD: "not stable as it stands: far from it the activity lies on the threshold, "
    "so any small disturbance starts new activity there",
    Finding.GROWING_RESOURCES: "not stable with the edges held still, as a mode of the resources grows; simulate it",
    Finding.UNRESOLVED: "a root lies too near the imaginary axis to place, or the roots could not be counted",
    Finding.GROWING_EIGENVALUE: "an eigenvalue has a positive real part",
    Finding.GROWING_ACTIVITY: "the activity's linear part has a growing mode, so nothing is stable",
    Finding.TIED_EDGES: "two edges coincide, and it matters which is ahead; only a simulation can tell",
}
_MOTIONS = {"expansion": "expands", "contraction": "contracts", "right-shift": "drifts"}


@dataclass(frozen=True)
class StepBump:
    instance: StepInstance
    bump: Batch

    @cached_property
    def report(self) -> BumpReport:
        with np.errstate(all="ignore"):
            return _report(self.bump)

    def linearisation(self) -> Linearisation:
        return EdgeLinearisation(self.bump)

    @np.errstate(all="ignore")
    def disturbance(self, eigenvalue: complex) -> Disturbance:
        from astrosym.analysis.steps.bump_states import bump_state
        from astrosym.reference.disturbance import disturbance_of

        values, x = self.instance.values, self.picture().positions
        equations = self.instance.model.equations_at(values)
        at_edges = self.linearisation().eigenfunction(eigenvalue).values[0]
        return x, disturbance_of(equations, values, bump_state(equations, self.bump), eigenvalue, at_edges, x)

    @np.errstate(all="ignore")
    def noise_response(self) -> NoiseResponse:
        formulas, state = self.bump.formulas, self.bump.state
        assert formulas.noise
        spectrum, is_pinned = PositionSpectrum(formulas, formulas.noise, state), bool(np.any(formulas.pinning(state)))
        rate = min(np.ravel(formulas.typical_rates(state)[k])[0] for k in spectrum.active)
        own = float(np.ravel(wandering(formulas, state))[0])
        return NoiseResponse(
            own, is_pinned, lambda w: spectrum.at(1j * w), float(1 / rate), self.report.eigenvalues is None
        )

    def start(self) -> "Start":
        from astrosym.analysis.steps.starts import bump_start
        from astrosym.simulate.with_delays import with_its_delays

        model, values = self.instance.model, self.instance.values
        return with_its_delays(bump_start(model.equations_at(values), values, self.bump), model, values)

    def nudged(self, motion: str) -> str | None:
        from astrosym.analysis.steps.starts import nudged, starting_point

        # A nudge moves only the edges that are there, so it cannot show new ones.
        if self.report.reason == _REASONS[Finding.ON_THRESHOLD]:
            return None
        equations, values = self.instance.model.equations_at(self.instance.values), self.instance.values
        roots = [root for pairs in self.report.complex_roots.values() for root in pairs]
        return nudged(*starting_point(equations, values, self.bump), motion, roots)

    @np.errstate(all="ignore")
    def picture(self) -> BumpPicture:
        bump, formulas, state, widths = (
            self.bump,
            self.bump.formulas,
            self.bump.state,
            np.array(self.report.half_widths),
        )
        x = np.linspace(-1, 1, 1201) * bump.for_each(formulas.visible_end(state))[0]
        pairs = zip(formulas.profiles(state, x), formulas.thresholds(state.parameters), strict=True)
        activities = [(profile + 0 * x, float(np.ravel(threshold)[0])) for profile, threshold in pairs]
        # Each side is the pattern of the populations that the fields feel.
        patterns = (np.abs(x)[:, None] < widths) @ (1 << np.arange(len(widths))) & formulas.patterns[0]
        rests = np.array(state.rests).reshape(len(state.rests), -1)[[formulas.patterns.index(p) for p in patterns]]
        count = np.count_nonzero(state.gains)
        cases = ["right-shift", "expansion", "contraction"]
        if count > 1:
            cases = list(
                dict.fromkeys([*self.report.growth_rates, *(a * count + b * count for a, b in ("+-", "++", "--"))])
            )
        evans: dict[str, Callable[[Floats], Numbers]] = {case: partial(bump.evans, case=case) for case in cases[:3]}
        return BumpPicture(x, activities, dict(zip(formulas.fields, rests.T, strict=True)), evans)


def find_bumps(instance: StepInstance) -> FoundBumps:
    batch, note = searched(instance)
    formulas = batch.formulas if batch else instance.evaluator.formulas
    caveats = list(formulas.caveats)
    if batch and any(line.startswith("fixed by") for line in formulas.sorting):
        caveats.append(TOTAL_KEPT)
    bumps: list[SolvedBump] = [StepBump(instance, batch.only(k)) for k in range(len(batch))] if batch else []
    return FoundBumps(bumps, note, list(formulas.sorting), caveats)


def is_left_open(bump: BumpReport) -> bool:
    """Whether it is undecided for a reason that no root of a sign case shows."""
    return bump.reason in (_REASONS[Finding.MAY_SWING], _REASONS[Finding.ON_THRESHOLD])


def growth_rates(factors: Factors, stability: Stability, cases: Sequence[str]) -> dict[str, list[float]]:
    rates: dict[str, list[float]] = {case: [] for case in cases}
    for row, (_, roots) in enumerate(stability.roots):
        for root in map(float, roots):
            for case in factors.names(row, np.array([root])):
                # Where an edge stands still, several cases share the root.
                if all(abs(root - other) > 1e-9 * root for other in rates.setdefault(case, [])):
                    rates[case].append(root)
    return {case: sorted(roots) for case, roots in rates.items()}


def peak_of(bump: Batch, samples: int = 1001) -> float:
    """The first field's maximum: a scan, and then ever finer ones round its highest point."""
    x = np.linspace(0, bump.for_each(bump.formulas.visible_end(bump.state))[0], samples)
    x = np.union1d(x, np.linspace(0, min(x[-1], max(width[0] for width in bump.state.half_widths)), samples))
    for _ in range(4):
        values = np.broadcast_to(bump.formulas.first_field(bump.state, x), x.shape)
        best = int(np.argmax(values))
        x = np.linspace(x[max(best - 1, 0)], x[min(best + 1, len(x) - 1)], 41 if samples > 500 else 17)
    return float(values[best])


def _reason(
    finding: Finding, rates: dict[str, list[float]], spectrum: list[complex] | None, swing: Oscillation, is_pinned: bool
) -> str:
    leading = complex(swing.rate, swing.frequency) if finding == Finding.GROWING_SWING else (spectrum or [0j])[0]
    may_oscillate = finding in (Finding.REAL_ROOT, Finding.GROWING_EIGENVALUE, Finding.GROWING_SWING)
    if may_oscillate and min(leading.real, leading.imag) > 0:
        return oscillation_text(leading)
    if finding == Finding.DECAYS:
        what = "small motions of its edges die out" if swing.outcome else "every mode decays"
        return what if is_pinned else f"{what}, apart from translation"
    motions = (f"{_MOTIONS.get(case, f'moves as {case}')} at rate {own[-1]:.4g}" for case, own in rates.items() if own)
    return _REASONS.get(finding) or f"it {', or '.join(motions)}"


def _report(bump: Batch) -> BumpReport:
    ((_, factors),) = factors_of(bump)
    stability, state = judge_sign_cases(factors), bump.state
    has_pairs = stability.findings[0] == Finding.COMPLEX_PAIR
    solve_open(factors, stability)
    finding, half_widths = Finding(stability.findings[0]), [float(reported(width[0])) for width in state.half_widths]
    cases = list(_MOTIONS) if np.count_nonzero(state.gains) == 1 else []
    rates = growth_rates(factors, stability, cases)
    pairs: dict[str, list[complex]] = {case: [] for case in rates}
    for row, case in enumerate(factors.cases if has_pairs else ()):
        if found := complex_roots(factors, row, LocalPoles.of(bump).centres[:, 0] + 0j):
            pairs.setdefault(case_name(case.right, case.left), []).extend(found)
    spectrum = eigenvalues(factors) if isinstance(factors, BlockFactors) and factors.is_linear else None
    swing = stability.oscillations.get(0, UNKNOWN)
    reason = _reason(finding, rates, spectrum, swing, isinstance(factors, BlockFactors) and factors.is_pinned)
    inside, outside = (
        {name: float(rest[0]) for name, rest in zip(bump.formulas.fields, side, strict=True)}
        for side in (state.inside, state.outside)
    )
    return BumpReport(
        half_width=half_widths[0],
        mu=float(state.mu[0]),
        inside=inside,
        outside=outside,
        drift_index=float(bump.drift_index()[0]),
        growth_rates=rates,
        complex_roots=pairs,
        verdict=str(VERDICTS[finding]),
        reason=reason,
        half_widths=half_widths,
        centre=float(state.centre[0]),
        peak=peak_of(bump),
        eigenvalues=spectrum,
        oscillation=(swing.rate, swing.frequency) if swing.frequency > 0 else None,
        oscillation_error=swing.error if swing.frequency > 0 else None,
    )


@np.errstate(all="ignore")
def searched(instance: StepInstance) -> tuple[Batch | None, str]:
    """The bumps. Where the search finds none, the one that a raised start settles on; or else why there is none."""
    if batch := every_bump(instance.evaluator, instance.floats):
        return batch, ""
    from astrosym.analysis.steps.last_resort import settled_bump
    from astrosym.analysis.steps.travelling.report import medium_at
    from astrosym.runtime.smooth.trial_runs import settles_on

    batch, unnamed = settled_bump(instance, medium_at(instance))
    if batch:
        return batch, ""
    return None, why_no_bump(instance) + (f". But {settles_on(unnamed)}" if unnamed else "")


def why_no_bump(instance: StepInstance) -> str:
    """The cause, once a second search has agreed. A model outside the class raises InputError."""
    from astrosym.reference.solver import guesses

    if found := guesses(instance.model, instance.values):
        raise InputError(
            f"cannot tell: a direct search finds a bump near Delta = {max(found[-1].half_widths):.6g}, but the "
            "derived formulas do not. A narrower `range` for the fields may help"
        )
    parameters = instance.evaluator.in_order(instance.floats)
    with np.errstate(all="ignore"):
        ((formulas, _),) = instance.evaluator.variants(parameters)
        if formulas.populations > 1:
            return "no bump was found: no half-widths put every population's edges at its threshold, and only those"
        coarse = scan_grid(formulas, parameters).ravel()
        half_widths = np.linspace(coarse[:-1], coarse[1:], 16, endpoint=False).T.ravel()
        gaps = np.broadcast_to(formulas.gaps(parameters, (half_widths,), np.zeros(()))[0], half_widths.shape)
        threshold = float(formulas.thresholds(parameters)[0])
    if np.isnan(gaps).all():
        return "there is no bump: at no half-width do the fields have a stable rest within their ranges"
    gaps = gaps[~np.isnan(gaps)]
    if (gaps > 0).all() or (gaps < 0).all():
        side, extreme = ("below", gaps.min()) if gaps[0] > 0 else ("above", gaps.max())
        return (
            f"there is no bump: the threshold {threshold:.6g} lies {side} the activity at the edge "
            f"for every half-width, which only reaches about {extreme + threshold:.4g}"
        )
    return (
        "there is no bump: where the threshold equation has a root, either the profile crosses the threshold "
        "elsewhere too, or a field has no stable rest within its range, or the root is only rounding"
    )


def widest_bump(instance: StepInstance) -> Batch:
    """For the commands that have no answer without one."""
    batch, note = searched(instance)
    if batch is None:
        raise NoBump(note)
    return batch.only(main_of(batch.state.centre.tolist(), [1.0] * len(batch)))
