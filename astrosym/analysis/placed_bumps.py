"""Bumps at a chosen centre, in a model that has one at every centre."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, NoReturn

from astrosym.analysis.backend import BumpPicture, Disturbance, Linearisation, NoiseResponse, SolvedBump
from astrosym.analysis.reports import BumpReport
from astrosym.errors import InputError

if TYPE_CHECKING:
    from astrosym.simulate.run import Start


def pinned_elsewhere(centre: float) -> InputError:
    return InputError(
        f"--centre needs a bump at every centre, but something that varies with x pins these, and none was found at "
        f"{centre:g}. `astrosym states` finds where they stand"
    )


@dataclass(frozen=True)
class PlacedBump:
    """It has the shape of `bump`. Its motions are those of `bump` too, unless a diffusion varies with x."""

    bump: SolvedBump
    report: BumpReport
    moves_alike: bool

    @classmethod
    def shifted(cls, bump: SolvedBump, centre: float) -> "PlacedBump":
        return cls(bump, replace(bump.report, centre=centre), True)

    def _unknown(self) -> NoReturn:
        raise InputError(
            "where a diffusion varies with x, a bump at a chosen centre has only its shape and its verdict"
        )

    def linearisation(self) -> Linearisation:
        return self.bump.linearisation() if self.moves_alike else self._unknown()

    def disturbance(self, eigenvalue: complex) -> Disturbance:
        return self.bump.disturbance(eigenvalue) if self.moves_alike else self._unknown()

    def noise_response(self) -> NoiseResponse:
        return self.bump.noise_response() if self.moves_alike else self._unknown()

    def start(self) -> "Start":
        return self.bump.start() if self.moves_alike else self._unknown()

    def picture(self) -> BumpPicture:
        return self.bump.picture() if self.moves_alike else self.bump.picture()._replace(evans={})

    def nudged(self, motion: str) -> str | None:
        return self.bump.nudged(motion) if self.moves_alike else None
