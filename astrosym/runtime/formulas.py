"""The contract: what each generated module of formulas offers, as its FORMULAS.

All arguments broadcast. Parameters and fields come in the model's order.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from .arrays import Floats, Members, Number, Numbers, Real, taken
from .layer import Layer
from .solver_constants import REAL_FLOOR, REAL_SHARE

Parameters = tuple[Floats, ...]
# The signs of ψ(Δ) and ψ(-Δ): +1 where an edge advances.
Signs = tuple[int, int]
# A module's own record of all that its formulas in λ need of a bump.
Constants = TypeVar("Constants", bound="NamedTuple")


def parameters_of(parameters: Parameters, members: Members) -> Parameters:
    return tuple(taken(value, members) for value in parameters)


class State(NamedTuple):
    """Stationary bumps, and the parameters at which they hold."""

    parameters: Parameters
    half_width: Floats
    mu: Floats
    inside: tuple[Floats, ...]
    outside: tuple[Floats, ...]

    @classmethod
    def from_columns(cls, parameters: Parameters, columns: Sequence[Floats]) -> "State":
        half_width, mu, *rests = columns
        return cls(parameters, half_width, mu, tuple(rests[: len(rests) // 2]), tuple(rests[len(rests) // 2 :]))

    @property
    def columns(self) -> tuple[Floats, ...]:
        return (self.half_width, self.mu, *self.inside, *self.outside)

    def take(self, members: Members) -> "State":
        return self.from_columns(parameters_of(self.parameters, members), [taken(c, members) for c in self.columns])


class Rests(NamedTuple):
    """What a half-width implies, whether or not it solves the threshold equation."""

    # 1 where the rests are stable and in range, and μ > 0.
    admissible: Real
    mu: Real
    inside: tuple[Real, ...]
    outside: tuple[Real, ...]

    @property
    def columns(self) -> tuple[Real, ...]:
        return (self.mu, *self.inside, *self.outside)


class Scan(NamedTuple):
    """How the threshold equation is searched."""

    cells: int
    # Further cells that split the first.
    fine_cells: int
    # About how many times more a value costs than a closed form does.
    cost: int
    # Whether the profile may cross the threshold away from the edges.
    checks_profile: bool

    @property
    def steps(self) -> Floats:
        """Even steps from 0 to 1. Each fine cell is 0.6 of the next."""
        steps = np.linspace(0, 1, self.cells + 1)
        return np.concatenate([steps[:1], steps[1] * 0.6 ** np.arange(self.fine_cells, 0, -1.0), steps[1:]])


# Further results of a bump, λ, x and the edges' signs, which a caller of the engine asked for.
Extra = Callable[[State, Numbers, Floats, Signs], tuple[Number, ...]]


@dataclass(frozen=True)
class PoolFormulas(Generic[Constants]):
    # From an edge to the domain's end. If it is infinite, a real λ may need complex steps on the way to a real value.
    outer_span: Callable[[State], Real]
    # D s², inside and outside.
    pool_uptake: Callable[[Constants, Numbers], tuple[Number, Number]]
    # An even and an odd function, whose zeros are the poles of E.
    pool_modes: Callable[[Constants, Numbers], tuple[Number, Number]]
    # g₊ and g₋, of λ and x.
    greens: Callable[[State, Numbers, Floats, Signs], tuple[Number, Number]]
    evans_strong_diffusion: Callable[[State, Numbers], Number]
    # If a total is conserved.
    critical_diffusion: Callable[[State], Real] | None = None


@dataclass(frozen=True)
class Formulas(Generic[Constants]):
    parameters: tuple[str, ...]
    fields: tuple[str, ...]
    # The parameters that the bump depends on, and those in the diffusion coefficient.
    stationary_parameters: tuple[str, ...]
    diffusion_parameters: tuple[str, ...]
    scan: Scan
    has_complex_steps: bool

    diffusion: Callable[[Parameters], Real]
    threshold: Callable[[Parameters], Real]
    # The half-width at each of the scan's steps.
    scan_point: Callable[[Parameters, Floats], Real]
    # Of a half-width: U(Δ) - θ, and the rests.
    gap: Callable[[Parameters, Floats], Real]
    rests: Callable[[Parameters, Floats], Rests]

    # Of x: U, and a bound on |U''| from there onwards.
    profile: Callable[[State, Floats], Real]
    curvature: Callable[[State, Floats], Real]
    # How far out U must be tested, and how far a picture should reach.
    far_end: Callable[[State], Real]
    visible_end: Callable[[State], Real]
    drift_index: Callable[[State], Real]
    # The slowest and the fastest.
    rates: Callable[[State], tuple[Real, Real]]
    # Square matrices, row by row, whose eigenvalues are poles of E.
    pole_blocks: Callable[[State], tuple[tuple[Real, ...], ...]]
    # The twelve entries of A, B and C.
    matrices: Callable[[State, Numbers, Signs], tuple[Number, ...]]

    constants: Callable[[State], Constants]
    # The layers in several fields, which may ring at any frequency. None if there are none.
    coupled_layers: Callable[[Constants], tuple[Layer, ...]] | None
    evans_shift: Callable[[Constants, Numbers], Number]
    evans_expansion: Callable[[Constants, Numbers], Number]
    evans_contraction: Callable[[Constants, Numbers], Number]
    # The even and the odd factor of an advancing edge, then those of a receding one.
    factors: Callable[[Constants, Numbers], tuple[Number, Number, Number, Number]]
    # The factors and, with a pool, its uptake and its modes.
    on_contour: Callable[[Constants, Numbers], tuple[Number, ...]]

    pool: PoolFormulas[Constants] | None
    extras: tuple[Extra, ...]

    def evans(self, signs: Signs) -> Callable[[Constants, Numbers], Number]:
        """Both shifts share one formula."""
        return {2: self.evans_expansion, 0: self.evans_shift, -2: self.evans_contraction}[sum(signs)]

    def at_growth_rates(self, formula: Callable[[Numbers], Sequence[Number]], lam: Numbers) -> Sequence[Number]:
        """A formula in λ. Where a real λ gives NaN, complex steps may still lead to a real value."""
        results = formula(lam)
        if not self.has_complex_steps or np.iscomplexobj(lam) or not any(np.isnan(r).any() for r in results):
            return results
        again = [np.asarray(result) for result in formula(lam + 0j)]
        real = [np.where(np.abs(r.imag) <= REAL_SHARE * (REAL_FLOOR + np.abs(r)), r.real, np.nan) for r in again]
        return [np.where(np.isnan(old), new, old) for old, new in zip(results, real, strict=True)]
