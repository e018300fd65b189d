"""A model's equations, free of its name and its parameter values.

    z_t = M z + B c + I(x)          the activity
    c_m = ∫ w_m(x - y) h_m ρ_m dy   synaptic sums, with densities ρ_m(v, a, H_1 … H_P) and heterogeneities h_m(y)
    H_k = step(ℓ_k z + b_k)         populations
    v_t = F(v, a, H_1 … H_P)        local fields
    a_t = G(v, a, H_1 … H_P) + D a_xx      the pool

The classical case is u_t = -u + ∫ w(x - y) g(v, a) H dy, with H = step(u - θ).
A sum may take its density as it was earlier. The activity and the pool may be delayed wherever they act, and so
may whole terms of G.

A pattern says which populations are active: bit k of the integer is H_(k+1).
"""

import dataclasses
import hashlib
from collections.abc import Callable
from dataclasses import dataclass, fields, is_dataclass, replace
from functools import cached_property
from itertools import chain, combinations
from typing import Self

import sympy as sp

from astrosym.errors import InputError
from astrosym.model import shapes
from astrosym.model.delays import at_present, in_transit, local_delays
from astrosym.model.domain import Domain
from astrosym.model.kernels.kernel import DISTANCE, Kernel
from astrosym.model.noise import Noise
from astrosym.model.symbols import ACTIVE, ACTIVITY, CENTRE, EDGE_GAIN, HALF_WIDTH, POSITION, RestValue, numbered
from astrosym.model.terms import Past
from astrosym.notation.overflow_guards import guarded
from astrosym.notation.printing import as_text


@dataclass(frozen=True)
class Field:
    symbol: sp.Symbol
    rate: sp.Expr
    low: sp.Expr
    high: sp.Expr
    # The rate as it was typed, if that holds local delays. Else 0.
    delayed: sp.Expr = dataclasses.field(default=sp.S.Zero, kw_only=True)

    def rewritten(self, change: Callable[[sp.Expr], sp.Expr]) -> Self:
        return replace(self, rate=change(self.rate), delayed=self.delayed and change(self.delayed))

    @property
    def name(self) -> str:
        return str(self.symbol.name)

    def rest(self, side: str) -> RestValue:
        return RestValue(f"{self.name}_{side}", real=True)


@dataclass(frozen=True)
class Pool(Field):
    """a_t = rate + diffusion a_xx."""

    diffusion: sp.Expr

    @property
    def along(self) -> sp.Expr:
        """The diffusion coefficient at x."""
        return self.diffusion


@dataclass(frozen=True)
class UnevenPool(Pool):
    """a_t = rate + (D(x) a_x)_x, beside steps. Its `diffusion` is a typical value. No rest depends on either."""

    typed: sp.Expr

    @property
    def along(self) -> sp.Expr:
        return self.typed


@dataclass(frozen=True)
class Activity:
    """z_t = M z + B c + I(x)."""

    fields: tuple[sp.Symbol, ...]
    # M, B and I.
    linear: sp.ImmutableMatrix
    coupling: sp.ImmutableMatrix
    input: sp.ImmutableMatrix
    # Each local delay, and the part of M that acts so late.
    late: tuple[tuple[sp.Expr, sp.ImmutableMatrix], ...] = ()

    @property
    def parts(self) -> list[tuple[sp.Expr, sp.Matrix]]:
        """The same, after the part that has no delay."""
        now = self.linear - sum((part for _, part in self.late), sp.zeros(len(self.fields)))
        return [(sp.S.Zero, now.applyfunc(sp.factor) if self.late else self.linear), *self.late]

    @property
    def delayed(self) -> sp.Matrix:
        """M z, with its delays."""
        terms = (part * sp.Matrix([Past(z, delay) for z in self.fields]) for delay, part in self.parts)
        return sum(terms, sp.zeros(len(self.fields), 1))


@dataclass(frozen=True)
class Population:
    """firing = step(ℓ z + b)."""

    firing: sp.Symbol
    # The row ℓ, and b.
    readout: sp.ImmutableMatrix
    bias: sp.Expr


@dataclass(frozen=True)
class SynapticSum:
    """c = ∫ w(x - y) h(y) ρ(y, t - τ(x - y)) dy."""

    kernel: Kernel
    density: sp.Expr
    heterogeneity: sp.Expr = sp.S.One
    # τ, which is even in x. And ρ as it was typed, if that holds local delays.
    delay: sp.Expr = sp.S.Zero
    delayed: sp.Expr = sp.S.Zero

    @property
    def delay_parts(self) -> tuple[sp.Expr, sp.Expr]:
        """The constant part of τ, and the part that varies with the distance."""
        return tuple(sp.expand_mul(self.delay).as_independent(POSITION, as_Add=True))

    def travel_time(self, distance: sp.Expr) -> sp.Expr:
        """That second part, for a distance from 0 to one period."""
        return self.delay_parts[1].xreplace({POSITION: DISTANCE}).xreplace({DISTANCE: self.kernel.wrapped(distance)})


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
    # Only the wandering depends on these. Their amplitudes are in the fields, the H_k and x.
    noises: tuple[Noise, ...] = ()

    @classmethod
    def of_one_population(
        cls, parameters: tuple[sp.Symbol, ...], domain: Domain, kernel: Kernel, efficacy: sp.Expr, threshold: sp.Expr
    ) -> "Equations":
        """M = -1, B = ℓ = 1, b = -θ and ρ = g H."""
        population, synapses = Population(ACTIVE, _ONE, -threshold), SynapticSum(kernel, efficacy * ACTIVE)
        return cls(parameters, domain, _SIMPLEST_ACTIVITY, (population,), (synapses,))

    @cached_property
    def is_classical(self) -> bool:
        activity, (population, *others) = self.activity, self.populations
        is_plain = (activity.linear, activity.coupling, activity.input, population.readout) == (
            -_ONE,
            _ONE,
            0 * _ONE,
            _ONE,
        )
        is_plain &= not self.delays
        return is_plain and not others and not self.varying and self.switched(self.sums[0].density, 0) == 0

    @cached_property
    def local_delays(self) -> list[sp.Expr]:
        return local_delays([*self.activity.delayed, *self.delayed_tissue])

    @property
    def delayed_tissue(self) -> list[sp.Expr]:
        """The fields' rates and the densities as they were typed, or 0 for those with no local delay."""
        return [*(field.delayed for field in self.fields), *(each.delayed for each in self.sums)]

    @property
    def delays(self) -> list[sp.Expr]:
        """The sums', and then the local ones."""
        return [*(each.delay for each in self.sums if each.delay != 0), *self.local_delays]

    def in_transit(self, surplus: sp.Expr) -> sp.Expr:
        return in_transit(surplus, [(each.symbol, each.delayed or each.rate) for each in self.fields])

    @property
    def late_deposits(self) -> list[tuple[sp.Expr, sp.Expr]]:
        """Each delay of whole terms of the pool's rate that a layer changes, and those terms without it."""
        local = [*(each.symbol for each in self.local), *self.firings]
        terms = sp.Add.make_args(sp.expand_mul(self.pool.delayed, deep=False)) if self.pool else ()
        groups: dict[sp.Expr, sp.Expr] = {}
        for term in terms:
            for delay in local_delays(part for part in term.atoms(Past) if part.has(*local)):
                groups[delay] = groups.get(delay, 0) + at_present(term)
        return list(groups.items())

    @property
    def is_elementary(self) -> bool:
        """Classical, with the domain's native kind of kernel."""
        return self.is_classical and bool(self.kernel.terms)

    def _classical(self) -> tuple[Population, SynapticSum]:
        if not self.is_classical:
            raise LookupError("only a classical model has one kernel, one efficacy and one threshold")
        return self.populations[0], self.sums[0]

    @property
    def kernel(self) -> Kernel:
        return self._classical()[1].kernel

    @cached_property
    def efficacy(self) -> sp.Expr:
        """g = ρ/H."""
        return self.switched(self._classical()[1].density, 1)

    @property
    def threshold(self) -> sp.Expr:
        self._classical()
        return self.thresholds[0]

    @cached_property
    def thresholds(self) -> tuple[sp.Expr, ...]:
        """θ_k = -b_k, without any part that varies with x."""
        return tuple(-each.bias.as_independent(POSITION, as_Add=True)[0] for each in self.populations)

    @property
    def firings(self) -> tuple[sp.Symbol, ...]:
        return tuple(population.firing for population in self.populations)

    @property
    def half_widths(self) -> tuple[sp.Symbol, ...]:
        return numbered(HALF_WIDTH, len(self.populations))

    @property
    def edge_gains(self) -> tuple[sp.Symbol, ...]:
        return numbered(EDGE_GAIN, len(self.populations))

    @property
    def place(self) -> tuple[sp.Symbol, ...]:
        """What picks out a bump: its half-widths and, where that matters, its centre."""
        return (*self.half_widths, CENTRE) if self.varying else self.half_widths

    @cached_property
    def varying(self) -> tuple[sp.Expr, ...]:
        """The inputs, biases and heterogeneities that depend on x."""
        parts = [*self.activity.input, *(p.bias for p in self.populations), *(s.heterogeneity for s in self.sums)]
        return tuple(dict.fromkeys(part for part in parts if part.has(POSITION)))

    @cached_property
    def period(self) -> sp.Expr | None:
        """Of all that varies with x, if it has one."""
        return shapes.period_of(list(self.varying), POSITION)

    @property
    def ripples_for_ever(self) -> bool:
        """Whether a wave in x runs along the whole line. There may then be bumps of ever greater width, without end."""
        waves = sp.Tuple(*self.varying).atoms(sp.sin, sp.cos)
        return self.domain.half_length == sp.oo and any(wave.has(POSITION) for wave in waves)

    @cached_property
    def far_centre(self) -> sp.Expr:
        """The centre of symmetry beside 0. NaN if there is none, or if nothing varies with x."""
        return sp.Piecewise((self.domain.far_centre(self.period), self.unevenness > 0), (sp.nan, True))

    @cached_property
    def unevenness(self) -> sp.Expr:
        """The summed sizes of the terms that vary with x. Where it is 0, a bump may sit anywhere."""
        terms = (term for part in self.varying for term in sp.Add.make_args(sp.expand_mul(part)))
        return sp.Add(*(abs(term.as_independent(POSITION, as_Add=False)[0]) for term in terms if term.has(POSITION)))

    @property
    def lengths(self) -> list[sp.Expr]:
        """The distances over which the kernels, the inputs and the heterogeneities change."""
        own = [shapes.lengths_of(part.xreplace({POSITION: DISTANCE}), DISTANCE) for part in self.varying]
        return list(dict.fromkeys(chain(*(each.kernel.lengths for each in self.sums), *own)))

    @cached_property
    def harmonics(self) -> dict[int, list[sp.Expr]]:
        """Each kernel's weight in each harmonic. Empty unless all are cosine series, or constants beside those."""
        kernels = [each.kernel for each in self.sums]
        if self.domain.half_length == sp.oo or any(not k.terms and k.whole.has(POSITION) for k in kernels):
            return {}
        series = [{term.order: term.weight for term in k.terms} or {0: k.formula} for k in kernels]
        return {n: [each.get(n, sp.S.Zero) for each in series] for n in sorted(set().union(*series))}

    @property
    def moving_harmonics(self) -> dict[int, list[sp.Expr]]:
        """The same for a wave. A delay that varies with the distance gives it all harmonics."""
        return {} if any(each.delay.has(POSITION) for each in self.sums) else self.harmonics

    def firing_in(self, pattern: int) -> dict[sp.Symbol, sp.Expr]:
        return {firing: sp.Integer(pattern >> k & 1) for k, firing in enumerate(self.firings)}

    def switched(self, formula: sp.Expr, pattern: int) -> sp.Expr:
        return formula.xreplace(self.firing_in(pattern))

    def pattern_text(self, pattern: int) -> str:
        return ", ".join(f"{self.firings[k].name} = {pattern >> k & 1}" for k in self.felt)

    @cached_property
    def felt(self) -> tuple[int, ...]:
        """The populations that the fields' rates depend on; the first, if there are none."""
        rates = sp.Tuple(*(field.rate for field in self.fields))
        return tuple(k for k, firing in enumerate(self.firings) if rates.has(firing)) or (0,)

    @cached_property
    def sides(self) -> dict[str, int]:
        """A name for each pattern that has rests of its own: "in", "out", and such as "in2" for H_2 alone."""
        subsets = [subset for size in range(1, len(self.felt)) for subset in combinations(self.felt, size)]
        named = {"in": self.felt, "out": (), **{"in" + "".join(str(k + 1) for k in each): each for each in subsets}}
        return {side: sum(1 << k for k in subset) for side, subset in named.items()}

    def side_of(self, pattern: int) -> int:
        """The position in `sides` of the rests that hold there."""
        return list(self.sides.values()).index(pattern & self.sides["in"])

    @property
    def outputs(self) -> list[sp.Expr]:
        """All through which a point of tissue acts on others: the densities, then the pool's rate."""
        return [*(each.density for each in self.sums), *([self.pool.rate] if self.pool else [])]

    @property
    def formulas(self) -> list[sp.Expr]:
        """All but the diffusion coefficient."""
        activity, totals = self.activity, [] if self.surplus is None else [self.surplus]
        sums = [part for each in self.sums for part in (each.kernel.formula, each.density, each.heterogeneity)]
        firing = [part for each in self.populations for part in (*each.readout, -each.bias)]
        rates = [field.rate for field in self.fields]
        return [
            *sums,
            *firing,
            *activity.linear,
            *activity.coupling,
            *activity.input,
            *rates,
            *totals,
            *(entry for _, part in activity.late for entry in part),
            self.domain.half_length,
        ]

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
    def rests(self) -> list[RestValue]:
        return [field.rest(side) for side in self.sides for field in self.all_fields]

    @cached_property
    def fingerprint(self) -> str:
        return fingerprint_of(self)

    def without_diffusion(self) -> "Equations":
        """The model at D = 0: the pool is a local field, and a total is conserved at each point."""
        for delay in local_delays(self.delayed_tissue):
            raise InputError(f"with a step, the delay {as_text(delay)} in the resources needs a pool that diffuses")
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
            noises=tuple(noise.eliminating(gone.symbol, surplus) for noise in self.noises),
        ).rewritten(without)

    def reversed(self, pattern: int) -> "Equations":
        """With H and 1 - H exchanged for these populations. One that was active everywhere is then silent."""
        if not pattern:
            return self
        chosen = [each for k, each in enumerate(self.populations) if pattern >> k & 1]
        populations = (Population(p.firing, -p.readout, -p.bias) if p in chosen else p for p in self.populations)
        swaps = {each.firing: 1 - each.firing for each in chosen}
        return replace(self, populations=tuple(populations)).rewritten(lambda formula: formula.xreplace(swaps))

    def reversed_sides(self, pattern: int) -> list[int]:
        """For each side of the reversed model, the position of the side here that has the same rests."""
        return [self.side_of(own ^ pattern) for own in self.sides.values()]

    def homogeneous(self) -> "Equations":
        """Without the terms that vary with x: the same model wherever `unevenness` is 0."""

        def even(part: sp.Expr) -> sp.Expr:
            return sp.expand_mul(part).as_independent(POSITION, as_Add=True)[0] if part.has(POSITION) else part

        def evened(each: SynapticSum) -> SynapticSum:
            level = even(each.heterogeneity)
            return SynapticSum(each.kernel, level * each.density, sp.S.One, each.delay, level * each.delayed)

        return replace(
            self,
            activity=replace(self.activity, input=self.activity.input.applyfunc(even)),
            populations=tuple(replace(each, bias=even(each.bias)) for each in self.populations),
            sums=tuple(map(evened, self.sums)),
        )

    def guarded(self) -> "Equations":
        """With rates and densities that cannot overflow on the way to a modest value."""
        return self.rewritten(lambda formula: guarded(formula, [field.symbol for field in self.fields]))

    def rewritten(self, change: Callable[[sp.Expr], sp.Expr]) -> "Equations":
        """With each density, each field's rate and each noise's amplitude changed."""
        return replace(
            self,
            sums=tuple(
                replace(s, density=change(s.density), delayed=s.delayed and change(s.delayed)) for s in self.sums
            ),
            local=tuple(field.rewritten(change) for field in self.local),
            pool=self.pool and self.pool.rewritten(change),
            noises=tuple(noise.rewritten(change) for noise in self.noises),
        )


def fingerprint_of(equations: object) -> str:
    def flat(part: object) -> object:
        if is_dataclass(part):
            return type(part).__name__, flat(tuple(getattr(part, each.name) for each in fields(part)))
        return [flat(item) for item in part] if isinstance(part, tuple) else sp.srepr(part)

    return hashlib.sha256(repr(flat(equations)).encode()).hexdigest()


class _RealSign(sp.Function):
    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return 2 * sp.DiracDelta(self.args[0])


class _RealAbs(sp.Function):
    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return _RealSign(self.args[0])


def real_derivative(formula: sp.Expr, variable: sp.Symbol) -> sp.Expr:
    """With abs and sign as functions of a real number. SymPy takes them so only where it can prove that."""
    stand_ins = {sp.Abs: _RealAbs, sp.sign: _RealSign}
    hidden = formula.replace(
        lambda part: part.func in stand_ins and part.has(variable) and not part.args[0].is_extended_real,
        lambda part: stand_ins[part.func](part.args[0]),
    )
    slope = hidden.diff(variable)
    for function, stand_in in stand_ins.items() if hidden != formula else ():
        slope = slope.replace(stand_in, function)
    return slope


def derivative(formula: sp.Expr, variable: sp.Symbol) -> sp.Expr:
    """The derivative, with n v^n / v joined to n v^(n-1), which stays finite at v = 0."""
    result = real_derivative(formula, variable)
    symbolic_power = any(not part.exp.is_number for part in result.atoms(sp.Pow))
    return sp.powsimp(result, combine="exp") if symbolic_power else result


def smooth_slope(formula: sp.Expr, variable: sp.Symbol) -> sp.Expr:
    """The derivative between any jumps."""
    slope = real_derivative(formula, variable).replace(sp.DiracDelta, lambda *_: sp.S.Zero)
    return slope.replace(sp.Heaviside, lambda argument, *_: (1 + sp.sign(argument)) / 2)
