"""A model's equations, free of its name and its parameter values.

u_t = -u + ∫ w(x - y) g(v, a) H dy,   v_t = F(v, a, H),   a_t = G(v, a, H) + D a_xx
"""

import hashlib
from dataclasses import dataclass, replace

import sympy as sp


class OwnSymbol(sp.Symbol):
    """One of astrosym's own symbols. It never equals a user's symbol, even under the same name."""

    __slots__ = ()


def quantity(name: str) -> OwnSymbol:
    return OwnSymbol(name, real=True)


POSITION = quantity("x")
ACTIVE = quantity("H")
HALF_WIDTH = quantity("Delta")
EDGE_GAIN = quantity("mu")
# The two regions, and the value of H in each.
SIDES = {"in": 1, "out": 0}


class RestValue(OwnSymbol):
    """NAME_in or NAME_out. A class of its own keeps a field `g` apart from the efficacy's g_in."""

    __slots__ = ()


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
class KernelTerm:
    """weight cos(order x) on the ring; weight |x|^order exp(-decay |x|) on the line."""

    weight: sp.Expr
    order: int
    decay: sp.Expr = sp.S.Zero


@dataclass(frozen=True)
class Equations:
    parameters: tuple[sp.Symbol, ...]
    on_ring: bool
    kernel: sp.Expr
    kernel_terms: tuple[KernelTerm, ...]
    efficacy: sp.Expr
    threshold: sp.Expr
    local: tuple[Field, ...] = ()
    pool: Field | None = None
    diffusion: sp.Expr = sp.S.Zero
    # total - mean, where a total that includes the pool is conserved.
    surplus: sp.Expr | None = None
    # Fields that a total conserved at each point fixes, each with its value in the other fields.
    eliminated: tuple[tuple[Field, sp.Expr], ...] = ()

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
            if hasattr(part, "__dataclass_fields__"):
                part = tuple(vars(part).values())
            return [flat(item) for item in part] if isinstance(part, tuple) else sp.srepr(part)

        return hashlib.sha256(repr(flat(self)).encode()).hexdigest()

    def without_diffusion(self) -> "Equations":
        """The model at D = 0: the pool is a local field, and a total is conserved at each point."""
        local = replace(self, local=self.fields, pool=None, diffusion=sp.S.Zero, surplus=None)
        return local if self.surplus is None else local.eliminating(self.surplus)

    def eliminating(self, surplus: sp.Expr) -> "Equations":
        """Remove the last local field of a linear relation `surplus = 0` that holds at each point."""
        gone = [field for field in self.local if surplus.has(field.symbol)][-1]
        value = -surplus.subs(gone.symbol, 0) / surplus.diff(gone.symbol)

        def without(formula: sp.Expr) -> sp.Expr:
            return formula.xreplace({gone.symbol: value})

        return replace(
            self,
            efficacy=without(self.efficacy),
            local=tuple(replace(field, rate=without(field.rate)) for field in self.local if field != gone),
            pool=self.pool and replace(self.pool, rate=without(self.pool.rate)),
            eliminated=(*((field, without(rule)) for field, rule in self.eliminated), (gone, value)),
        )


def derivative(formula: sp.Expr, variable: sp.Symbol) -> sp.Expr:
    """The derivative, with n v^n / v joined to n v^(n-1), which stays finite at v = 0."""
    result = formula.diff(variable)
    symbolic_power = any(not part.exp.is_number for part in result.atoms(sp.Pow))
    return sp.powsimp(result, combine="exp") if symbolic_power else result
