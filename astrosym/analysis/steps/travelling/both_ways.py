"""The waves of kernels that are not even: those that move right, and those that move right in a mirror."""

from dataclasses import replace

import numpy as np

from astrosym.analysis.backend import FoundWaves, SolvedWave, StepInstance
from astrosym.analysis.mirrors import MirroredWave
from astrosym.analysis.steps.travelling.report import caveats_of, judged_waves, ranges_of, search_of
from astrosym.runtime.formulas import Formulas
from astrosym.runtime.waves.survey import find_waves


def in_a_mirror(formulas: Formulas) -> Formulas:
    if (odd := formulas.waves.odd_kernels) is None:
        return formulas
    return replace(formulas, waves=replace(formulas.waves, odd_kernels=lambda own, x: tuple(-w for w in odd(own, x))))


@np.errstate(all="ignore")
def waves_both_ways(instance: StepInstance) -> FoundWaves:
    right = search_of(instance)
    left = find_waves(in_a_mirror(right.medium.formulas), right.medium.parameters, 1)
    # A front that is active on its right is shown in a mirror already.
    waves: list[SolvedWave] = [
        wave if side == wave.wave.shape.direction else MirroredWave(wave)
        for side, search in ((1, right), (-1, left))
        for wave in judged_waves(instance, search)
    ]
    waves.sort(key=lambda each: (float(f"{each.report.speed:.7g}"), each.report.half_width or np.inf))
    note = "" if waves else "no travelling wave was found in the range that was searched, in either direction"
    return FoundWaves(waves, ranges_of(right), note, list(dict.fromkeys([*caveats_of(right), *caveats_of(left)])))
