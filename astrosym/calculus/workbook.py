"""Every symbol that the calculus knows, and what fixes it: a formula, an equation or a path."""

import copy
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import replace
from typing import Any

import sympy as sp
from sympy.codegen.cfunctions import expm1

from astrosym.calculus.layer_integrals import Along, Path
from astrosym.model.symbols import CENTRE, SOURCE
from astrosym.notation.overflow_guards import as_typed
from astrosym.presentation.entries import with_whole_integrals
from astrosym.symbolic.appearances import KernelValue
from astrosym.symbolic.derivation import Derivation
from astrosym.symbolic.special_functions import TIME
from astrosym.symbolic.steps import Define, Step, Trajectory, symbols_in


def _unwrapped(wave: sp.Expr) -> sp.Expr:
    """cos(n min(r, 2π - r)) and cos(n |r|) are cos(n r)."""
    scale, shape = wave.args[0].as_independent(sp.Min, sp.Abs, as_Add=False)
    if isinstance(shape, sp.Abs):
        return sp.cos(scale * shape.args[0])
    if isinstance(shape, sp.Min) and len(shape.args) == 2 and (scale * sp.Add(*shape.args) / (2 * sp.pi)).is_Integer:
        return _unwrapped(inner) if isinstance(inner := sp.cos(scale * shape.args[0]), sp.cos) else inner
    return wave


def _along(integral: sp.Integral) -> sp.Expr:
    factors = sp.Mul.make_args(integral.function)
    decays = [
        each for each in factors if isinstance(each, sp.exp) and each.has(TIME) and not (each.exp / TIME).has(TIME)
    ]
    return Along(
        sp.Mul(*(each for each in factors if each not in decays)), -sp.Add(*(each.exp / TIME for each in decays))
    )


def prepared(formula: sp.Expr) -> sp.Expr:
    """In the functions that the calculus has rules for."""
    formula = as_typed(formula).replace(expm1, lambda z: sp.exp(z) - 1)
    formula = formula.replace(lambda part: isinstance(part, sp.cos) and part.has(sp.Min, sp.Abs), _unwrapped)
    return formula.replace(lambda part: isinstance(part, sp.Integral) and part.limits[0] == (TIME, 0, sp.oo), _along)


def _plainest(step: Step) -> Step:
    """Its printed form, unless that hides a kernel or where a quadrature has its corners."""
    if not isinstance(step, Define) or step.shown is None or step.shown.has(KernelValue, SOURCE):
        return step
    return replace(step, value=step.shown)


class Workbook:
    """A calculation works on a copy, which is kept only if its result passes the check."""

    def __init__(self, derivation: Derivation, shorter: Mapping[sp.Symbol, sp.Expr]) -> None:
        """`shorter` are other formulas for some of the steps."""
        self.derivation, equations = derivation, derivation.equations
        self.steps = {step.symbol: step for step in derivation.steps if isinstance(step, Define)}
        whole = with_whole_integrals([_plainest(step) for step in derivation.steps])
        self.formulas = {step.symbol: step.value for step in whole if isinstance(step, Define)} | dict(shorter)
        # What vanishes where each unknown has its value. A rest may have a formula too.
        self.equations = dict(zip(equations.half_widths, derivation.lists["gaps"], strict=True)) | derivation.rest_rates
        self.paths = {
            y: Path(prepared(rate), start)
            for step in derivation.steps
            if isinstance(step, Trajectory)
            for y, rate, start in zip(step.variables, step.rates, step.starts, strict=True)
        }
        self.formulas[CENTRE] = sp.Piecewise((0, sp.Eq(CENTRE, 0, evaluate=False)), (derivation["far_centre"], True))
        # For the calculus's own unknowns: of a point, the values of all that are solved together.
        self.solvers: dict[sp.Symbol, Callable[[Any], Mapping[sp.Symbol, Any]]] = {}
        # The calculus's own symbols: by what they stand for, and each one's owner with the two ends of its name.
        self._made: dict[Hashable, sp.Symbol] = {}
        self.labels: dict[sp.Symbol, tuple[str, sp.Expr, str]] = {}

    def copy(self) -> "Workbook":
        other = copy.copy(self)
        vars(other).update({name: dict(table) for name, table in vars(self).items() if isinstance(table, dict)})
        return other

    def blank(self, meaning: Hashable, label: tuple[str, sp.Expr, str]) -> sp.Symbol:
        """The one symbol that has this meaning, with nothing yet that fixes it."""
        symbol = self._made.setdefault(meaning, sp.Dummy(f"made_{len(self._made)}", real=True))
        self.labels[symbol] = label
        for table in (self.formulas, self.equations, self.paths, self.solvers):
            table.pop(symbol, None)
        return symbol

    def is_fixed(self, symbol: sp.Symbol) -> bool:
        return any(symbol in table for table in (self.formulas, self.solvers, self.paths))

    def reach(self, formulas: Iterable[sp.Basic]) -> set[sp.Symbol]:
        """Every symbol that the formulas rest on, through equations and paths too."""
        found, pending = set[sp.Symbol](), symbols_in(formulas)
        while pending:
            found.add(symbol := pending.pop())
            parts = [table[symbol] for table in (self.formulas, self.equations) if symbol in table]
            pending |= symbols_in([*parts, *self.paths.get(symbol, ())]) - found
        return found
