"""The driver: the stages of the method, one after another."""

from dataclasses import dataclass, replace

import sympy as sp

from astrosym.deadline import OutOfTime, in_time
from astrosym.errors import InputError
from astrosym.model.equations import Equations
from astrosym.model.symbols import RestValue, quantity
from astrosym.symbolic.builder import DerivationBuilder
from astrosym.symbolic.drift import derive_drift
from astrosym.symbolic.edges import Edges
from astrosym.symbolic.feedback import Feedback
from astrosym.symbolic.greens import Greens
from astrosym.symbolic.layers import Layers, derive_layers, derive_weights
from astrosym.symbolic.matrices import derive_matrices
from astrosym.symbolic.rests import Rests, derive_rests
from astrosym.symbolic.scales import derive_pole_blocks, derive_scales, derive_ties
from astrosym.symbolic.search import derive_search
from astrosym.symbolic.spectrum import EvansFormulas
from astrosym.symbolic.stationary import Stationary
from astrosym.symbolic.steps import Step
from astrosym.symbolic.wandering import derive_wandering
from astrosym.symbolic.waves.conditions import NUMERIC_PULSES, WAVE_KINDS, derive_waves
from astrosym.symbolic.waves.relaxation import NoClosedForm


@dataclass(frozen=True)
class Derivation:
    equations: Equations
    steps: tuple[Step, ...]
    sections: dict[sp.Symbol, str]
    # Square matrices, row by row, whose eigenvalues are poles of E.
    pole_blocks: tuple[tuple[sp.Symbol, ...], ...]
    # Results that come one for each population, entry or region.
    lists: dict[str, list[sp.Expr]]
    # The degree of each population's χ.
    orders: tuple[int, ...]
    # The populations whose edges may act in one way as they advance, and in another as they recede.
    signed: tuple[int, ...]
    # The rate that vanishes at each rest, but for those of a linear system and those that a total fixes.
    rest_rates: dict[sp.Symbol, sp.Expr]
    # Why the travelling waves have no closed form. Empty if they have one, or before `add_waves`.
    numeric_waves: str = ""
    # The model at D = 0, or the reason why the method does not cover it.
    no_diffusion: "Derivation | str | None" = None
    # Whether one of those reasons is only that time ran out.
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
        return self.equations.rests

    @property
    def wave_conditions(self) -> list[sp.Expr]:
        """Each vanishes on the waves of its own section."""
        keys = (f"{kind}_{form}" for kind in WAVE_KINDS for form in ("conditions", "polynomial"))
        return [symbol for key in keys for symbol in self.lists.get(key, [])]

    def has_closed_wave(self, kind: str) -> bool:
        return not (self.numeric_waves or (kind == "pulse" and NUMERIC_PULSES in self.lists))

    @property
    def variants(self) -> list["Derivation"]:
        """This derivation, and the one at D = 0 if there is one."""
        return [self, self.no_diffusion] if isinstance(self.no_diffusion, Derivation) else [self]

    def variant(self, equations: Equations) -> "Derivation":
        """This derivation, or the one at D = 0, whichever belongs to the equations."""
        if equations == self.equations:
            return self
        if isinstance(self.no_diffusion, Derivation):
            return self.no_diffusion
        if self.unfinished:
            raise OutOfTime(f"without diffusion, {self.no_diffusion}")
        raise InputError(f"without diffusion the model is outside the class: {self.no_diffusion}")


def _evans(
    builder: DerivationBuilder, equations: Equations, edges: Edges, rests: Rests, stationary: Stationary,
    layers: Layers, feedback: Feedback | None,
) -> None:  # fmt: skip
    builder.section = "evans"
    spectrum = EvansFormulas(builder, equations, edges, stationary, layers, feedback)
    builder.section = "drift"
    derive_drift(builder, equations, layers, spectrum, feedback)
    builder.section = "wandering"
    derive_wandering(builder, equations, edges, rests, stationary, spectrum.still, quantity("drift_index"))
    if feedback:
        builder.section = "strong diffusion"
        (limit,) = builder.specialised([spectrum.shift], {feedback.greens.inverse_diffusion: sp.S.Zero}, "_inf")
        builder.define("E_inf", limit, "shifts; diffusion flattens the pool at once")
    if equations.is_classical:
        builder.section = "matrices"
        derive_matrices(builder, equations, stationary, layers, spectrum, feedback)


def add_waves(derivation: Derivation) -> Derivation:
    """With the closed forms of its waves, or else the reason why there are none. That ends no derivation."""
    builder = DerivationBuilder()
    builder.taken = {symbol.name for symbol in derivation.sections}
    try:
        in_time("deriving it", lambda: derive_waves(builder, derivation.equations))
    except (NoClosedForm, InputError) as reason:
        whole = replace(derivation, numeric_waves=str(reason))
        whole = replace(whole, unfinished=True) if isinstance(reason, OutOfTime) else whole
    else:
        steps, sections = (*derivation.steps, *builder.steps), derivation.sections | builder.sections
        whole = replace(derivation, steps=steps, sections=sections, lists=derivation.lists | builder.lists)
    if isinstance(whole.no_diffusion, Derivation):
        still = add_waves(whole.no_diffusion)
        return replace(whole, no_diffusion=still, unfinished=whole.unfinished or still.unfinished)
    return whole


def derive_equations(equations: Equations) -> Derivation:
    builder, pool, stage = DerivationBuilder(), equations.pool, "deriving the stationary bump"
    builder.section = "stationary"
    edges = Edges(builder, equations)
    rests = in_time(stage, lambda: derive_rests(builder, equations, edges))
    stationary = in_time(stage, lambda: Stationary(builder, equations, edges, rests))
    builder.section = "checks"
    in_time(stage, lambda: derive_search(builder, equations, edges, stationary))
    builder.section = "layers"
    layers = in_time("deriving the edge layers", lambda: derive_layers(builder, equations, edges, rests))
    derive_weights(builder, edges, stationary.jumps, layers)
    builder.section = "greens"
    feedback = None
    if pool:
        greens = in_time("deriving the Green's functions", lambda: Greens(builder, equations, pool, edges, rests))
        feedback = Feedback(builder, equations, edges, stationary, greens)
    in_time(
        "deriving the Evans function", lambda: _evans(builder, equations, edges, rests, stationary, layers, feedback)
    )
    builder.section = "checks"
    in_time(stage, lambda: derive_scales(builder, equations, edges, rests, stationary))
    derive_ties(builder, edges, stationary, layers)
    if feedback:
        feedback.greens.derive_poles()
    pole_blocks = derive_pole_blocks(builder, equations)
    derivation = Derivation(
        equations,
        tuple(builder.steps),
        builder.sections,
        pole_blocks,
        builder.lists,
        tuple(response.order for response in stationary.responses),
        tuple(j for j in edges.populations if layers.advancing[j] != layers.receding[j]),
        builder.rest_rates,
    )
    if pool is None or equations.diffusion.is_number:
        return derivation
    try:
        return replace(derivation, no_diffusion=derive_equations(equations.without_diffusion()))
    except InputError as reason:
        return replace(derivation, no_diffusion=str(reason), unfinished=isinstance(reason, OutOfTime))
