"""A model's equations, free of its name and its parameter values.

    z_t = M z + B c + I(x)          the activity
    c_m = ∫ w_m(x - y) ρ_m dy       synaptic sums, with densities ρ_m(v, a, H_1 … H_P)
    H_k = step(ℓ_k z + b_k)         populations
    v_t = F(v, a, H_1 … H_P)        local fields
    a_t = G(v, a, H_1 … H_P) + D a_xx      the pool

The method covers the simplest case so far: u_t = -u + ∫ w(x - y) g(v, a) H dy, with H = step(u - θ).
"""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass, fields, is_dataclass, replace
from functools import cached_property

import sympy as sp

from astrosym.errors import InputError
from astrosym.model.domain import Domain
from astrosym.model.kernels.kernel import Kernel
from astrosym.model.symbols import ACTIVE, ACTIVITY, POSITION, RestValue


@dataclass(frozen=True)
class Field:
    symbol: sp.Symbol
    rate: sp.Expr
    low: sp.Expr
    high: sp.Expr

    @property
    def name(self) -> str:
        return str(self.symbol.name)

    def rest(self, side: str) -> RestValue:
        return RestValue(f"{self.name}_{side}", real=True)


@dataclass(frozen=True)
class Pool(Field):
    """a_t = rate + diffusion a_xx."""

    diffusion: sp.Expr


@dataclass(frozen=True)
class Activity:
    """z_t = M z + B c + I(x)."""

    fields: tuple[sp.Symbol, ...]
    # M, B and I.
    linear: sp.ImmutableMatrix
    coupling: sp.ImmutableMatrix
    input: sp.ImmutableMatrix


@dataclass(frozen=True)
class Population:
    """firing = step(ℓ z + b)."""

    firing: sp.Symbol
    # The row ℓ, and b.
    readout: sp.ImmutableMatrix
    bias: sp.Expr


@dataclass(frozen=True)
class SynapticSum:
    """c = ∫ w(x - y) ρ dy."""

    kernel: Kernel
    density: sp.Expr


_ONE = sp.ImmutableMatrix([1])
# u_t = -u + c.
_SIMPLEST_ACTIVITY = Activity((ACTIVITY,), -_ONE, _ONE, 0 * _ONE)


@dataclass(frozen=True)
class Equations:
    parameters: tuple[sp.Symbol, ...]
    domain: Domain
    activity: Activity
    populations: tuple[Population, ...]
    sums: tuple[SynapticSum, ...]
    local: tuple[Field, ...] = ()
    pool: Pool | None = None
    # total - mean, where a total that includes the pool is conserved.
    surplus: sp.Expr | None = None
    # Fields that a total conserved at each point fixes, each with its value in the other fields.
    eliminated: tuple[tuple[Field, sp.Expr], ...] = ()

    @classmethod
    def of_one_population(
        cls, parameters: tuple[sp.Symbol, ...], domain: Domain, kernel: Kernel, efficacy: sp.Expr, threshold: sp.Expr
    ) -> "Equations":
        """M = -1, B = ℓ = 1, b = -θ and ρ = g H."""
        population, synapses = Population(ACTIVE, _ONE, -threshold), SynapticSum(kernel, efficacy * ACTIVE)
        return cls(parameters, domain, _SIMPLEST_ACTIVITY, (population,), (synapses,))

    @cached_property
    def _simplest(self) -> tuple[Population, SynapticSum]:
        """Every route reads the kernel, the efficacy and the threshold from here, so none answers for a wider model."""
        firing = [(population.firing, population.readout) for population in self.populations]
        if self.activity != _SIMPLEST_ACTIVITY or firing != [(ACTIVE, _ONE)] or len(self.sums) != 1:
            raise InputError("the method covers one population, with u_t = -u + one synaptic sum")
        if self.sums[0].density.has(POSITION) or self.sums[0].density.xreplace({ACTIVE: sp.S.Zero}) != 0:
            raise InputError("the method covers a synaptic density g H, where g does not depend on x")
        return self.populations[0], self.sums[0]

    @property
    def kernel(self) -> Kernel:
        return self._simplest[1].kernel

    @cached_property
    def efficacy(self) -> sp.Expr:
        """g = ρ/H."""
        return self._simplest[1].density.xreplace({ACTIVE: sp.S.One})

    @cached_property
    def threshold(self) -> sp.Expr:
        """θ = -b."""
        return -self._simplest[0].bias

    def inverse_response(self, growth: sp.Expr) -> sp.Expr:
        """1/R(λ), where R = ℓ (λ - M)⁻¹ B is how the firing argument follows the synaptic sum."""
        activity = self.activity
        shifted = growth * sp.eye(len(activity.fields)) - activity.linear
        return 1 / (self._simplest[0].readout * shifted.LUsolve(activity.coupling))[0]

    @property
    def diffusion(self) -> sp.Expr:
        return self.pool.diffusion if self.pool else sp.S.Zero

    @property
    def fields(self) -> tuple[Field, ...]:
        """The fields with dynamics of their own, the pool last."""
        return (*self.local, self.pool) if self.pool else self.local

    @property
    def all_fields(self) -> tuple[Field, ...]:
        return (*self.fields, *(field for field, _ in self.eliminated))

    @property
    def fingerprint(self) -> str:
        def flat(part: object) -> object:
            if is_dataclass(part):
                return type(part).__name__, flat(tuple(getattr(part, each.name) for each in fields(part)))
            return [flat(item) for item in part] if isinstance(part, tuple) else sp.srepr(part)

        return hashlib.sha256(repr(flat(self)).encode()).hexdigest()

    def without_diffusion(self) -> "Equations":
        """The model at D = 0: the pool is a local field, and a total is conserved at each point."""
        still = tuple(Field(each.symbol, each.rate, each.low, each.high) for each in self.fields)
        local = replace(self, local=still, pool=None, surplus=None)
        return local if self.surplus is None else local.eliminating(self.surplus)

    def eliminating(self, surplus: sp.Expr) -> "Equations":
        """Remove the last local field of a linear relation `surplus = 0` that holds at each point."""
        gone = [field for field in self.local if surplus.has(field.symbol)][-1]
        value = -surplus.subs(gone.symbol, 0) / surplus.diff(gone.symbol)

        def without(formula: sp.Expr) -> sp.Expr:
            return formula.xreplace({gone.symbol: value})

        return replace(
            self,
            local=tuple(field for field in self.local if field != gone),
            eliminated=(*((field, without(rule)) for field, rule in self.eliminated), (gone, value)),
        ).rewritten(without)

    def rewritten(self, change: Callable[[sp.Expr], sp.Expr]) -> "Equations":
        """With each density and each field's rate changed."""
        return replace(
            self,
            sums=tuple(replace(each, density=change(each.density)) for each in self.sums),
            local=tuple(replace(field, rate=change(field.rate)) for field in self.local),
            pool=self.pool and replace(self.pool, rate=change(self.pool.rate)),
        )


def derivative(formula: sp.Expr, variable: sp.Symbol) -> sp.Expr:
    """The derivative, with n v^n / v joined to n v^(n-1), which stays finite at v = 0."""
    result = formula.diff(variable)
    symbolic_power = any(not part.exp.is_number for part in result.atoms(sp.Pow))
    return sp.powsimp(result, combine="exp") if symbolic_power else result
