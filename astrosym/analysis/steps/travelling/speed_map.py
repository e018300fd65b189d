"""The speed of the fastest stable wave, at many points."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from astrosym.analysis.steps.batch import Batch
from astrosym.analysis.steps.factors import factors_of
from astrosym.analysis.steps.stability import VERDICTS, Finding, judge
from astrosym.analysis.steps.travelling.spectrum import spectra
from astrosym.runtime.arrays import Floats, Indices, Mask, Real
from astrosym.runtime.bump_search import all_bumps
from astrosym.runtime.evaluator import Evaluator
from astrosym.runtime.formulas import Formulas, Parameters, parameters_of
from astrosym.runtime.waves.survey import Roots, WaveSearch, find_wave_roots

# Checkpoints store positions in this list, so it may only grow at its end.
WAVE_VERDICTS = ("no wave", "unstable", "undecided", "stable", "failed")
_NO_WAVE, _UNSTABLE, _UNDECIDED, _STABLE, FAILED = range(5)


def speed_map(evaluator: Evaluator, values: Mapping[str, Real], bumps: Mapping[str, NDArray]) -> dict[str, NDArray]:
    """`bumps` is the stability map of the same points. The speed is 0 where only a bump is stable."""
    findings, everywhere = bumps["finding"], evaluator.in_order(values)
    speeds, verdicts = np.full(len(findings), np.nan), np.full(len(findings), FAILED, np.int8)
    drifting = np.where(bumps["drift_index"] < 0, bumps["half_width"], np.nan)
    with np.errstate(all="ignore"):
        for formulas, where in evaluator.variants(everywhere):
            points = np.flatnonzero(np.broadcast_to(where, len(findings)))
            parameters = parameters_of(everywhere, points)
            survey = find_wave_roots(formulas, parameters, len(points), drifting[points])
            speeds[points], verdicts[points] = _fastest_stable(survey)
            rests = findings[points] == Finding.DECAYS
            # Where the widest bump is unstable, another may be stable.
            others = np.isin(VERDICTS[findings[points]], ("unstable", "undecided")) & (verdicts[points] < _UNDECIDED)
            rests[others] = _has_stable_bump(formulas, parameters_of(parameters, others), int(others.sum()))
            speeds[points[rests & (verdicts[points] < _UNDECIDED)]] = 0
    return {"wave_speed": speeds, "wave_verdict": verdicts}


def _fastest_stable(survey: WaveSearch) -> tuple[Floats, Indices]:
    """Each point's roots are confirmed and judged from the fastest down, until one is a wave that is not unstable."""
    medium = survey.medium
    speeds = np.full(len(medium), np.nan)
    verdicts = np.where(medium.is_usable | ~medium.is_even, _NO_WAVE, FAILED)
    # A root that is no longer waiting has the speed 0 here.
    waiting = [each.shape.placed(medium.take(each.owners), each.points)[0] for each in survey.roots]
    while any(each.any() for each in waiting):
        fastest = np.full(len(medium), 1e-300)
        for roots, open_ in zip(survey.roots, waiting, strict=True):
            np.maximum.at(fastest, roots.owners, open_)
        for roots, open_ in zip(survey.roots, waiting, strict=True):
            chosen = open_ == fastest[roots.owners]
            some = survey.confirm(Roots(roots.shape, roots.owners[chosen], roots.points[chosen]))
            judged = np.array(
                [WAVE_VERDICTS.index(s.verdict) for s in spectra(some.medium, some.shape, some.points)], int
            )
            np.maximum.at(verdicts, some.owners, judged)
            speeds[some.owners[judged == _STABLE]] = some.speeds[judged == _STABLE]
            open_[chosen] = 0
        for roots, open_ in zip(survey.roots, waiting, strict=True):
            open_ *= verdicts[roots.owners] < _UNDECIDED
    doubtful = np.array(sorted(survey.doubtful), int)
    verdicts[doubtful] = np.maximum(verdicts[doubtful], _UNDECIDED)
    return speeds, verdicts


def _has_stable_bump(formulas: Formulas, parameters: Parameters, size: int) -> Mask:
    found = np.zeros(size, bool)
    if size:
        owners, bumps = all_bumps(formulas, parameters, size)
        for members, factors in factors_of(Batch.solved(formulas, bumps)) if len(owners) else ():
            found[owners[members[judge(factors).findings == Finding.DECAYS]]] = True
    return found
