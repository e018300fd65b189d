"""A wave that was solved in a mirror, since the solvers take waves that move to the right."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

from astrosym.analysis.backend import Disturbance, Linearisation, SolvedWave
from astrosym.analysis.reports import WaveProfile, WaveReport
from astrosym.errors import InputError

if TYPE_CHECKING:
    from astrosym.simulate.run import Start

_NEEDS_SYMMETRY = "this is not offered for a wave of a kernel that is not even"


@dataclass(frozen=True)
class MirroredWave:
    image: SolvedWave

    @cached_property
    def report(self) -> WaveReport:
        seen = self.image.report
        fields = {name: values[::-1] for name, values in seen.profile.fields.items()}
        profile = WaveProfile([0.0 - x for x in seen.profile.positions[::-1]], fields)
        active = [each and (0.0 - each[1], 0.0 - each[0]) for each in seen.active]
        return replace(seen, speed=-seen.speed, active=active, profile=profile)

    def disturbance(self, eigenvalue: complex) -> Disturbance:
        positions, fields = self.image.disturbance(eigenvalue)
        return -positions[::-1], {name: values[::-1] for name, values in fields.items()}

    def linearisation(self) -> Linearisation:
        raise InputError(_NEEDS_SYMMETRY)

    def start(self) -> "Start":
        raise InputError(_NEEDS_SYMMETRY)
