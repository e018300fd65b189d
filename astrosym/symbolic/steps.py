"""The steps that a derivation is made of. Every printer and interpreter reads these four kinds."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import sympy as sp


def symbols_in(formulas: Iterable[sp.Basic]) -> set[sp.Symbol]:
    return set().union(*(formula.free_symbols for formula in formulas))


def ordered(symbols: Iterable[sp.Symbol]) -> list[sp.Symbol]:
    """An order that does not depend on the hash seed."""
    return sorted(
        symbols,
        key=lambda symbol: (
            re.sub(r"\d+", lambda digits: digits[0].zfill(4), symbol.name),
            symbol.name,
            type(symbol).__name__,
        ),
    )


@dataclass(frozen=True)
class Define:
    """symbol = value. `coded` is the same in a form that keeps its digits in floating point, and `shown` in print."""

    symbol: sp.Symbol
    value: sp.Expr
    note: str = ""
    coded: sp.Expr | None = None
    shown: sp.Expr | None = None

    @property
    def outputs(self) -> tuple[sp.Symbol, ...]:
        return (self.symbol,)

    @property
    def inputs(self) -> set[sp.Symbol]:
        return symbols_in([self.value])


@dataclass(frozen=True)
class Root:
    """The one point in [low, high] where `rate` falls through zero. `inner` steps feed the rate."""

    symbol: sp.Symbol
    rate: sp.Expr
    low: sp.Expr
    high: sp.Expr
    inner: tuple["Step", ...] = ()
    note: str = ""

    @property
    def outputs(self) -> tuple[sp.Symbol, ...]:
        return (self.symbol,)

    @property
    def arguments(self) -> set[sp.Symbol]:
        return inputs_of(self.inner, [self.rate]) - {self.symbol}

    @property
    def inputs(self) -> set[sp.Symbol]:
        return self.arguments | symbols_in([self.low, self.high])


@dataclass(frozen=True)
class Settle:
    """The one equilibrium of v' = rates(v) within the bounds that has margin >= 0, so is stable."""

    outputs: tuple[sp.Symbol, ...]
    rates: tuple[sp.Expr, ...]
    jacobian: tuple[sp.Expr, ...]
    margin: sp.Expr
    lows: tuple[sp.Expr, ...]
    highs: tuple[sp.Expr, ...]
    note: str = ""

    @property
    def arguments(self) -> set[sp.Symbol]:
        return symbols_in([*self.rates, self.margin]) - set(self.outputs)

    @property
    def inputs(self) -> set[sp.Symbol]:
        return self.arguments | symbols_in(self.lows + self.highs)


@dataclass(frozen=True)
class Trajectory:
    """Follow y' = rates(y) from `starts` to nearly 0, and tabulate the integrands along the way.

    It ends at the time `duration`, at y = `ends`. `sizes` says how large the terms of each
    variable and integrand are, which sets the level of rounding noise.
    """

    table: sp.Symbol
    duration: sp.Symbol
    ends: tuple[sp.Symbol, ...]
    variables: tuple[sp.Symbol, ...]
    rates: tuple[sp.Expr, ...]
    jacobian: tuple[sp.Expr, ...]
    integrands: tuple[sp.Expr, ...]
    starts: tuple[sp.Expr, ...]
    sizes: tuple[sp.Expr, ...]
    # Whose edge it is and whether that advances, and the model's own formulas that the integrands follow.
    edge: tuple[int, bool]
    formulas: tuple[sp.Expr, ...]
    # The position of each variable's field among the local ones.
    fields: tuple[int, ...]
    note: str = ""

    @property
    def outputs(self) -> tuple[sp.Symbol, ...]:
        return (self.table, self.duration, *self.ends)

    @property
    def arguments(self) -> set[sp.Symbol]:
        return symbols_in(self.rates + self.integrands) - set(self.variables)

    @property
    def inputs(self) -> set[sp.Symbol]:
        return self.arguments | symbols_in(self.starts + self.sizes)


Step = Define | Root | Settle | Trajectory


def needed(steps: Sequence[Step], wanted: Iterable[sp.Basic], given: Iterable[sp.Symbol] = ()) -> list[Step]:
    """The steps that `wanted` rests on, in order, stopping at the `given` symbols."""
    given = set(given)
    missing = symbols_in(wanted) - given
    kept = []
    for step in reversed(steps):
        if missing.intersection(step.outputs):
            kept.append(step)
            missing = missing.difference(step.outputs) | (step.inputs - given)
    return kept[::-1]


def inputs_of(steps: Sequence[Step], wanted: Iterable[sp.Basic]) -> set[sp.Symbol]:
    """The symbols that must come from outside to get `wanted` from these steps."""
    missing = symbols_in(wanted)
    for step in reversed(steps):
        missing = missing.difference(step.outputs) | step.inputs
    return missing


def dependents(steps: Sequence[Step], sources: Iterable[sp.Symbol]) -> set[sp.Symbol]:
    """The sources, and every symbol that varies with them."""
    varying = set(sources)
    for step in steps:
        if step.inputs & varying:
            varying.update(step.outputs)
    return varying


def for_floats(steps: Sequence[Step]) -> tuple[Step, ...]:
    """The steps with each formula in its `coded` form."""

    def coded(step: Step) -> Step:
        if isinstance(step, Root):
            return replace(step, inner=for_floats(step.inner))
        if isinstance(step, Define) and step.coded is not None:
            return replace(step, value=step.coded, coded=None)
        return step

    return tuple(map(coded, steps))


def for_print(steps: Sequence[Step]) -> list[Step]:
    """The steps with each formula in its `shown` form."""
    return [
        replace(step, value=step.shown, shown=None) if isinstance(step, Define) and step.shown is not None else step
        for step in steps
    ]


def inlined(steps: Sequence[Step], formula: sp.Expr, keep: Iterable[sp.Symbol] = ()) -> sp.Expr:
    """The formula with every closed-form name, except those to `keep`, written out."""
    keep = set(keep)
    for step in reversed(steps):
        if isinstance(step, Define) and step.symbol not in keep:
            formula = formula.xreplace({step.symbol: step.value})
    return formula
