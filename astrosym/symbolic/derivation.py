"""The driver: the stages of the method, one after another."""

from dataclasses import dataclass, replace

import sympy as sp

from astrosym.deadline import OutOfTime, in_time
from astrosym.errors import InputError
from astrosym.model.equations import Equations
from astrosym.model.symbols import SIDES, RestValue, quantity
from astrosym.symbolic.builder import DerivationBuilder
from astrosym.symbolic.greens import derive_greens
from astrosym.symbolic.layers import derive_layers
from astrosym.symbolic.rests import derive_rests
from astrosym.symbolic.spectrum import derive_pole_blocks, derive_scales, derive_spectrum
from astrosym.symbolic.stationary import derive_stationary
from astrosym.symbolic.steps import Step


@dataclass(frozen=True)
class Derivation:
    equations: Equations
    steps: tuple[Step, ...]
    sections: dict[sp.Symbol, str]
    # Square matrices, row by row, whose eigenvalues are poles of E.
    pole_blocks: tuple[tuple[sp.Symbol, ...], ...]
    # The model at D = 0, or the reason why the method does not cover it.
    no_diffusion: "Derivation | str | None" = None
    # Whether that reason is only that time ran out.
    unfinished: bool = False

    def __getitem__(self, name: str) -> sp.Symbol:
        """The engine's own quantity of that name."""
        if name not in self:
            raise KeyError(name)
        return quantity(name)

    def __contains__(self, name: str) -> bool:
        return quantity(name) in self.sections

    @property
    def rests(self) -> list[RestValue]:
        return [field.rest(side) for side in SIDES for field in self.equations.all_fields]

    @property
    def variants(self) -> list["Derivation"]:
        """This derivation, and the one at D = 0 if there is one."""
        return [self, self.no_diffusion] if isinstance(self.no_diffusion, Derivation) else [self]

    def variant(self, equations: Equations) -> "Derivation":
        """This derivation, or the one at D = 0, whichever belongs to the equations."""
        if equations == self.equations:
            return self
        if self.unfinished:
            raise OutOfTime(f"without diffusion, {self.no_diffusion}")
        if not isinstance(self.no_diffusion, Derivation):
            raise InputError(f"without diffusion the model is outside the class: {self.no_diffusion}")
        return self.no_diffusion


def derive_equations(equations: Equations) -> Derivation:
    builder, pool, stage = DerivationBuilder(), equations.pool, "deriving the stationary bump"
    builder.section = "stationary"
    rests = in_time(stage, lambda: derive_rests(builder, equations))
    stationary = in_time(stage, lambda: derive_stationary(builder, equations, rests))
    in_time(stage, lambda: derive_scales(builder, equations, rests, stationary))
    builder.section = "layers"
    layers = in_time("deriving the edge layers", lambda: derive_layers(builder, equations, rests))
    builder.section = "greens"
    greens = in_time(
        "deriving the Green's functions", lambda: derive_greens(builder, equations, pool, rests) if pool else None
    )
    builder.section = "evans"
    in_time("deriving the Evans function", lambda: derive_spectrum(builder, equations, stationary, layers, greens))
    builder.section = "checks"
    pole_blocks = derive_pole_blocks(builder, equations)
    derivation = Derivation(equations, tuple(builder.steps), builder.sections, pole_blocks)
    if pool is None or equations.diffusion.is_number:
        return derivation
    try:
        return replace(derivation, no_diffusion=derive_equations(equations.without_diffusion()))
    except InputError as reason:
        return replace(derivation, no_diffusion=str(reason), unfinished=isinstance(reason, OutOfTime))
