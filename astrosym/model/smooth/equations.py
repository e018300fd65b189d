"""The equations of a model whose firing rate does not jump.

    y_t = F(y, s, x) + (D(x) y_x)_x            the fields
    s_m = ∫ w_m(x - y) ρ_m(y, s_1 … s_(m-1), y) dy      the sums; w = 1 makes one an integral over the domain

F and ρ are continuous. They may have corners, as max(u, 0) has. Each ρ may be taken at t - τ(x - y), and each field
in F and ρ at t - d.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import sympy as sp

from astrosym.model import shapes
from astrosym.model.delays import in_transit, local_delays
from astrosym.model.domain import Domain
from astrosym.model.equations import Field, Pool, fingerprint_of
from astrosym.model.kernels.kernel import DISTANCE
from astrosym.model.noise import Noise
from astrosym.model.symbols import POSITION, quantity
from astrosym.model.terms import Step

# The rate at which a solver pulls a state back to a constraint. It has no effect on a state that meets it.
PULL = quantity("pull")


@dataclass(frozen=True)
class Sum:
    symbol: sp.Symbol
    kernel: sp.Expr
    density: sp.Expr
    # τ, which is even in x. And the density as it was typed, if that holds local delays.
    delay: sp.Expr = sp.S.Zero
    delayed: sp.Expr = sp.S.Zero

    @property
    def is_integral(self) -> bool:
        return bool(self.kernel == 1 and not self.delay.has(POSITION))


@dataclass(frozen=True)
class SmoothEquations:
    parameters: tuple[sp.Symbol, ...]
    domain: Domain
    # The first is the one whose peak and width are reported. One that does not diffuse has the diffusion 0.
    fields: tuple[Pool, ...]
    sums: tuple[Sum, ...]
    # total - mean, for each conserved total that includes a diffusing field.
    surpluses: tuple[sp.Expr, ...] = ()
    # Fields that a total conserved at each point fixes, each with its value in the other fields.
    eliminated: tuple[tuple[Field, sp.Expr], ...] = ()
    # Only the wandering depends on these.
    noises: tuple[Noise, ...] = ()

    @property
    def symbols(self) -> list[sp.Symbol]:
        return [field.symbol for field in self.fields]

    @property
    def variables(self) -> list[sp.Symbol]:
        return [*self.symbols, *(each.symbol for each in self.sums)]

    @property
    def outputs(self) -> list[sp.Expr]:
        """The rates, then the densities."""
        return [*(field.rate for field in self.fields), *(each.density for each in self.sums)]

    @property
    def delayed_outputs(self) -> list[sp.Expr]:
        """The same as they were typed, or 0 for those with no local delay."""
        return [*(field.delayed for field in self.fields), *(each.delayed for each in self.sums)]

    @property
    def local_delays(self) -> list[sp.Expr]:
        return local_delays(self.delayed_outputs)

    @property
    def delays(self) -> list[sp.Expr]:
        """The sums', and then the local ones."""
        return [*(each.delay for each in self.sums if each.delay != 0), *self.local_delays]

    def in_transit(self, surplus: sp.Expr) -> sp.Expr:
        return in_transit(surplus, [(each.symbol, each.delayed or each.rate) for each in self.fields])

    @property
    def all_fields(self) -> tuple[Field, ...]:
        return (*self.fields, *(field for field, _ in self.eliminated))

    @property
    def pools(self) -> list[Pool]:
        return [field for field in self.fields if field.diffusion != 0]

    @property
    def formulas(self) -> list[sp.Expr]:
        """All but the diffusion coefficients."""
        return [*self.outputs, *(each.kernel for each in self.sums), *self.surpluses, self.domain.half_length]

    @property
    def is_ring(self) -> bool:
        return bool(self.domain.half_length != sp.oo)

    @property
    def has_corners(self) -> bool:
        return sp.Tuple(*self.outputs, *(pool.diffusion for pool in self.pools)).has(sp.Max, sp.Min, sp.Abs, Step)

    @property
    def driven(self) -> int:
        """The position of the first field whose equation holds a convolution, or else an integral."""
        kinds = ([each.symbol for each in self.sums if each.is_integral == wanted] for wanted in (False, True))
        return next(k for sums in kinds for k, field in enumerate(self.fields) if field.rate.has(*sums))

    @cached_property
    def varying(self) -> list[sp.Expr]:
        """The largest parts of the rates, the densities and the diffusion that hold x and no field."""

        def parts(formula: sp.Expr) -> list[sp.Expr]:
            if not formula.has(POSITION):
                return []
            return [each for inner in formula.args for each in parts(inner)] if formula.has(*variables) else [formula]

        variables, whole = self.variables, (*self.outputs, *(pool.diffusion for pool in self.pools))
        return list(dict.fromkeys(part for formula in whole for part in parts(formula)))

    @property
    def far_centre(self) -> sp.Expr:
        """The centre of symmetry beside 0, or NaN."""
        return self.domain.far_centre(shapes.period_of(self.varying, POSITION)) if self.varying else sp.nan

    def _of_distance(self, formulas: list[sp.Expr]) -> list[sp.Expr]:
        sides = (1,) if self.is_symmetric else (1, -1)
        return [formula.xreplace({POSITION: side * DISTANCE}) for formula in formulas for side in sides]

    @cached_property
    def has_odd_kernels(self) -> bool:
        return not all(shapes.is_even(each.kernel, POSITION) for each in self.sums)

    @cached_property
    def is_symmetric(self) -> bool:
        """Whether the equations stay the same when x becomes -x."""
        whole = (*self.outputs, *(pool.diffusion for pool in self.pools))
        # Steps have no numeric value, and those that are left hold a field.
        varying = (each.replace(Step, sp.tanh) for each in whole if each.has(POSITION))
        return not self.has_odd_kernels and all(shapes.is_even(each, POSITION) for each in varying)

    @cached_property
    def lengths(self) -> list[sp.Expr]:
        """The distances over which the kernels and all that varies with x change."""
        parts = self._of_distance([*(each.kernel for each in self.sums), *self.varying])
        return list(dict.fromkeys(length for part in parts for length in shapes.lengths_of(part, DISTANCE)))

    @cached_property
    def corners(self) -> list[sp.Expr]:
        """The distances, apart from 0, at which a kernel may have a corner or a jump."""
        kernels = self._of_distance([part for each in self.sums for part in (each.kernel, each.delay)])
        return list(dict.fromkeys(corner for kernel in kernels for corner in shapes.corners_of(kernel, DISTANCE)))

    @property
    def fingerprint(self) -> str:
        return fingerprint_of(self)

    def rewritten(self, change: Callable[[sp.Expr], sp.Expr]) -> "SmoothEquations":
        """With each rate, each density and each noise's amplitude changed."""
        return replace(
            self,
            fields=tuple(field.rewritten(change) for field in self.fields),
            sums=tuple(
                replace(s, density=change(s.density), delayed=s.delayed and change(s.delayed)) for s in self.sums
            ),
            noises=tuple(noise.rewritten(change) for noise in self.noises),
        )

    def eliminating(self, surplus: sp.Expr) -> "SmoothEquations":
        """Remove the last field of a linear relation `surplus = 0` that holds at each point."""
        gone = [field for field in self.fields if surplus.has(field.symbol)][-1]
        rule = {gone.symbol: -surplus.subs(gone.symbol, 0) / surplus.diff(gone.symbol)}
        return replace(
            self,
            fields=tuple(field for field in self.fields if field != gone),
            surpluses=tuple(each.xreplace(rule) for each in self.surpluses),
            eliminated=(*((f, value.xreplace(rule)) for f, value in self.eliminated), (gone, rule[gone.symbol])),
            noises=tuple(noise.eliminating(gone.symbol, surplus) for noise in self.noises),
        ).rewritten(lambda formula: formula.xreplace(rule))

    def without_diffusion(self) -> "SmoothEquations":
        """The model where every D is 0: each total is then conserved at each point."""
        still = replace(self, fields=tuple(replace(field, diffusion=sp.S.Zero) for field in self.fields))
        while still.surpluses:
            still = replace(still, surpluses=still.surpluses[1:]).eliminating(still.surpluses[0])
        return still

    def _with_mean(self, density: sp.Expr, delayed: sp.Expr = sp.S.Zero) -> tuple["SmoothEquations", sp.Expr]:
        added = Sum(quantity(f"n_{len(self.sums) + 1}"), sp.S.One, density, delayed=delayed)
        return replace(self, sums=(*self.sums, added)), added.symbol / (2 * self.domain.half_length)

    def _with_fields(self, changed: Mapping[sp.Symbol, Pool]) -> "SmoothEquations":
        return replace(self, fields=tuple(changed.get(field.symbol, field) for field in self.fields))

    def with_flat_pool(self) -> "SmoothEquations":
        """The ring's one pool at D = ∞: a_t = mean(G) - pull (a - mean(a))."""
        (pool,) = self.pools
        widened, rate = self._with_mean(pool.rate, pool.delayed)
        widened, level = widened._with_mean(pool.symbol)
        flat = replace(pool, rate=rate - PULL * (pool.symbol - level), diffusion=sp.S.Zero, delayed=sp.S.Zero)
        noises = tuple(noise.without(pool.symbol) for noise in self.noises)
        return replace(widened._with_fields({pool.symbol: flat}), noises=noises)

    def with_totals_held(self) -> "SmoothEquations":
        """With mean(surplus)_t = -pull mean(surplus), so that a stationary state has the right totals."""
        if not self.surpluses:
            return self
        weights = sp.Matrix(self.surpluses).jacobian(self.symbols)
        # The last fields that tell the totals apart take the pull.
        chosen = [len(self.fields) - 1 - k for k in weights[:, ::-1].rref()[1]]
        held, means = self, []
        for surplus in self.surpluses:
            held, mean = held._with_mean(surplus)
            means.append(mean)
        pulls = weights[:, chosen].solve(PULL * sp.Matrix(means))
        pulled = (self.fields[k] for k in chosen)
        return held._with_fields({f.symbol: replace(f, rate=f.rate - p) for f, p in zip(pulled, pulls, strict=True)})

    @property
    def limits(self) -> dict[str, "SmoothEquations"]:
        """The other models that a diffusion of 0 or of ∞ makes."""
        is_free = all(pool.diffusion.free_symbols for pool in self.pools)
        is_exact = not any(map(self.in_transit, self.surpluses))
        found = {"no_diffusion": self.without_diffusion()} if self.surpluses and is_free and is_exact else {}
        can_be_flat = self.is_ring and len(self.pools) == 1 and is_free
        return found | ({"strong_diffusion": self.with_flat_pool()} if can_be_flat else {})
