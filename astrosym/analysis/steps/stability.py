"""The verdict on a batch of bumps. `analyze`, `sweep` and `boundary` all take it from `judge`."""

from dataclasses import dataclass, field

import numpy as np

from astrosym.analysis.onsets import UNKNOWN, Oscillation
from astrosym.analysis.steps.batch import Batch
from astrosym.analysis.steps.edges.margin import CLEARED
from astrosym.analysis.steps.edges.oscillation import solve_oscillation
from astrosym.analysis.steps.edges.setting import BumpEdges
from astrosym.analysis.steps.factors import Factors, factors_of
from astrosym.analysis.steps.poles import LocalPoles, activity_rates
from astrosym.analysis.steps.root_counts import Counts, count_roots
from astrosym.analysis.steps.roots import real_roots, search_range
from astrosym.analysis.verdicts import VERDICTS, Finding
from astrosym.runtime.arrays import Floats, Indices, Mask

_NEUTRAL = 1e-13
# Of the bump's height.
_TOUCHING = 1e-14
# A second scan for real roots is this much denser than the first.
_DENSER = 4

# The findings that the small motions of the edges may settle.
OPEN = (Finding.MAY_SWING, Finding.COMPLEX_PAIR, Finding.GROWING_RESOURCES)


@dataclass(frozen=True)
class Stability:
    findings: Indices
    # For each factor that was searched: the bumps with a consistent positive root, and those roots.
    roots: list[tuple[Indices, Floats]]
    # The cheap test's risk of a growing oscillation, where no real root grows.
    risks: Floats
    # For the bumps whose small motions were solved.
    oscillations: dict[int, Oscillation] = field(default_factory=dict)

    @property
    def growth_rates(self) -> Floats:
        """The largest root: 0 for a stable bump, and NaN where the roots do not give the rate."""
        rates = np.where(self.findings == Finding.DECAYS, 0.0, np.nan)
        for members, roots in self.roots:
            np.fmax.at(rates, members, roots)
        for member, oscillation in self.oscillations.items():
            if oscillation.outcome == "grows":
                rates[member] = oscillation.rate
        return np.where(self.findings == Finding.TIED_EDGES, np.nan, rates)


def judge(factors: Factors) -> Stability:
    """By the sign cases and, where those leave it open, by the small motions of the edges."""
    stability = judge_sign_cases(factors)
    solve_open(factors, stability)
    return stability


def swing_of(bump: Batch) -> Oscillation:
    """Of one bump. One whose verdict needs no solve has an outcome, and no rate."""
    ((_, factors),) = factors_of(bump)
    stability = judge(factors)
    outcome = {"stable": "decays", "unstable": "grows"}.get(VERDICTS[stability.findings[0]], "")
    return stability.oscillations.get(0) or UNKNOWN._replace(outcome=outcome)


def solve_open(factors: Factors, stability: Stability) -> None:
    """Enters the small motions of each bump whose finding is open, and what they settle."""
    findings = stability.findings
    for member in [] if factors.is_linear else np.flatnonzero(np.isin(findings, OPEN)).tolist():
        found = solve_oscillation(BumpEdges(factors.batch.only(member)), findings[member] != Finding.MAY_SWING)
        stability.oscillations[member] = found
        if found.outcome == "grows":
            findings[member] = Finding.GROWING_SWING
        # The edges need not feel a mode of the resources.
        elif found.outcome == "decays" and findings[member] != Finding.GROWING_RESOURCES:
            findings[member] = Finding.DECAYS


def judge_sign_cases(factors: Factors) -> Stability:
    """The edges' own modes, unless the activity grows by itself or the method does not apply."""
    batch, stability = factors.batch, _judge_edges(factors)
    stability.findings[batch.for_each(batch.formulas.tied(batch.state)) > 0] = Finding.TIED_EDGES
    rates = activity_rates(batch)
    growth = rates.real.max(axis=0) / np.abs(rates).max(axis=0)
    may_decay = np.isin(stability.findings, (Finding.DECAYS, Finding.MAY_SWING, Finding.COMPLEX_PAIR))
    stability.findings[may_decay & ~(growth <= -_NEUTRAL)] = Finding.UNRESOLVED
    stability.findings[may_decay & _rests_on_threshold(batch)] = Finding.ON_THRESHOLD
    stability.findings[growth > _NEUTRAL] = Finding.GROWING_ACTIVITY
    stability.findings[np.isnan(factors.ripples.longest)] = Finding.FAILED
    return stability


def _rests_on_threshold(batch: Batch) -> Mask:
    """Whether some U tends to its θ far from the bump, so that any disturbance there makes new edges."""
    formulas, state = batch.formulas, batch.state
    end = batch.for_each(formulas.far_end(state))
    # A tail may fall as slowly as a power.
    places = [end] if formulas.waves.is_ring else [end, 1e6 * end]
    touches = np.zeros(len(batch), bool)
    for k, threshold in enumerate(formulas.thresholds(state.parameters)):
        size = np.abs(threshold) + np.abs(formulas.profiles(state, 0 * end)[k])
        for place in places:
            touches |= np.abs(formulas.profiles(state, place)[k] - threshold) <= _TOUCHING * size
    return touches


def _judge_edges(factors: Factors) -> Stability:
    """A real root with consistent signs means unstable. Stable needs every counted root to be real and inconsistent."""
    local, searched = LocalPoles.of(factors.batch), factors.searched
    low, high = search_range(factors, local.farthest)
    found = real_roots(factors, low, high, searched)
    roots = _consistent(factors, found)
    # A consistent real root settles the verdict, whatever else there is.
    findings, risks = np.full(len(factors), Finding.REAL_ROOT, np.int8), np.zeros(len(factors))
    open_ = np.setdiff1d(np.arange(len(factors)), np.concatenate([members for members, _ in roots]))
    if len(open_) == 0:
        return Stability(findings, roots, risks)
    factors, low, high = factors.take(open_), low[open_], high[open_]
    counts = count_roots(factors, local.take(open_), low, high)
    # Complex roots come in pairs, so an odd factor's only root is real. It never has the signs of its case.
    real = np.minimum(counts.zeros, 1).clip(0)
    real[:searched] = [np.bincount(members, minlength=len(findings))[open_] for members, _ in found]
    grows = np.zeros(len(open_), bool)
    # Where more roots were counted than found, look again before taking the others for complex.
    again = np.flatnonzero((counts.zeros != real).any(axis=0) | (counts.poles != 0))
    if len(again):
        found = real_roots(factors.take(again), low[again], high[again], len(factors.cases), _DENSER)
        real[:, again] = [np.bincount(members, minlength=len(again)) for members, _ in found]
        for row, (members, rates) in enumerate(_consistent(factors.take(again), found)):
            grows[again[members]] = True
            roots[row] = np.append(roots[row][0], open_[again[members]]), np.append(roots[row][1], rates)
    # A root that may be only rounding counts as one at 0.
    at_zero = np.abs(factors.at(0 * low)[:searched]).min(axis=0)
    is_neutral = ~(at_zero >= _NEUTRAL) | (factors.is_linear & (real.sum(axis=0) > 0))
    findings[open_] = _decision(grows, real, counts, is_neutral, factors.is_linear)
    risks[open_] = counts.risks
    return Stability(findings, roots, risks)


def _consistent(factors: Factors, found: list[tuple[Indices, Floats]]) -> list[tuple[Indices, Floats]]:
    """The real roots whose eigenvectors have the signs that their case assumed."""
    kept = []
    for row, (members, rates) in enumerate(found[: factors.searched]):
        keep = factors.take(members).is_consistent(row, rates) if len(members) else slice(None)
        kept.append((members[keep], rates[keep]))
    return kept


def _decision(grows: Mask, real: Floats, counts: Counts, is_neutral: Mask, is_linear: bool) -> Indices:
    """The first condition that holds. `real` is the number of positive roots of each factor, consistent or not."""
    unexplained = counts.zeros - real
    conditions = [
        # unstable: some case has a real root λ > 0 with consistent signs.
        (grows, Finding.REAL_ROOT),
        # unstable: on the line, waves grow in the resting tissue.
        (np.isinf(counts.poles), Finding.GROWING_BAND),
        # unstable: with no sign cases, every root is an eigenvalue.
        (is_linear & (counts.zeros.sum(axis=0) + counts.poles > is_neutral), Finding.GROWING_EIGENVALUE),
        # undecided: the contour holds a pole, so the bump is not stable and the roots cannot be counted.
        (counts.poles > 0, Finding.GROWING_RESOURCES),
        # undecided: a count is in doubt, or disagrees with the real roots, or a second root lies at 0.
        ((counts.poles != 0) | ~((unexplained >= 0) & (unexplained % 2 == 0)).all(axis=0), Finding.UNRESOLVED),
        (is_neutral, Finding.UNRESOLVED),
        # open: some case has a complex pair with positive real part.
        ((unexplained > 0).any(axis=0), Finding.COMPLEX_PAIR),
        # open: no case grows, but an edge that turns back fits none of them.
        (~(counts.risks < CLEARED), Finding.MAY_SWING),
        # stable: no pole, and every root that was counted is real and has the wrong signs.
        ((counts.poles == 0) & (unexplained == 0).all(axis=0), Finding.DECAYS),
    ]
    return np.select([holds for holds, _ in conditions], [finding for _, finding in conditions], Finding.UNRESOLVED)
