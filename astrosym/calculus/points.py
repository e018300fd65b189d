"""The widest bump at some parameters, on which any formula of a workbook has a value."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import lru_cache

import sympy as sp

from astrosym.analysis.backend import StepInstance
from astrosym.analysis.steps.bump_states import bump_state
from astrosym.analysis.steps.bumps import widest_bump
from astrosym.calculus.layer_integrals import Along, integrate
from astrosym.calculus.precise_formulas import PreciseFormulas, working_digits
from astrosym.calculus.precise_state import PreciseState
from astrosym.calculus.workbook import Workbook
from astrosym.model.precision import mp
from astrosym.model.quadrature import Quadrature
from astrosym.model.symbols import CENTRE, POSITION, SOURCE
from astrosym.notation.numbers import Exact
from astrosym.reference.linear_algebra import Number, exact
from astrosym.symbolic.derivation import Derivation
from astrosym.symbolic.matrices import EDGE_SIGNS
from astrosym.symbolic.special_functions import GROWTH, TIME

Values = Mapping[str, Exact]
# Of the parameters and the digits.
Bumps = Callable[[Values, int], PreciseState]
# What a formula may depend on beside the parameters.
FREE = (GROWTH, POSITION, *EDGE_SIGNS.values())


class NotYetKnown(ValueError):
    """A symbol is still to be solved for."""


def widest_bumps(instance: StepInstance, derivation: Derivation) -> Bumps:
    """The generated code finds each, and the mpmath solver refines it. Raises NoBump."""
    spreading = instance.model.diffusion_parameters if derivation.equations.pool else []

    @lru_cache(maxsize=64)
    def solved(items: tuple[tuple[str, Exact], ...], digits: int, context: object) -> PreciseState:
        values = dict(items)
        guess = bump_state(derivation.equations, widest_bump(replace(instance, values=values)))
        with mp.workdps(working_digits(digits)):
            return PreciseState(derivation, values, guess, digits)

    def bump(values: Values, digits: int) -> PreciseState:
        # A flat pool does not feel its diffusion.
        return solved(
            tuple({**values, **{name: instance.values[name] for name in spreading}}.items()), digits, mp.context
        )

    return bump


class Point(PreciseFormulas):
    """The engine's own quantities take their values from its steps, and so owe nothing to the calculus."""

    def __init__(self, book: Workbook, bumps: Bumps, values: Values, digits: int, given: Mapping[sp.Symbol, Number]):
        """`given` are the values of λ, x and the like."""
        super().__init__(digits)
        self.book, self.bumps, self.values, self.given = book, bumps, values, given
        equations = book.derivation.equations
        self._state = {*equations.half_widths, CENTRE, *equations.edge_gains, *equations.rests}
        self.known.update(given)

    def value(self, formula: sp.Basic) -> Number:
        with mp.workdps(self.working):
            return self(formula)

    def at(self, values: Values) -> "Point":
        return Point(self.book, self.bumps, {**self.values, **values}, self.digits, self.given)

    def moved(self, given: Mapping[sp.Symbol, Number]) -> "Point":
        """The same bump, with other values for some symbols."""
        other = Point(self.book, self.bumps, self.values, self.digits, {**self.given, **given})
        if given.keys().isdisjoint(FREE):
            other.known = {s: value for s, value in self.known.items() if s in self.book.steps} | other.known
        return other

    def forget(self) -> None:
        """All but the engine's own values."""
        self.known = {s: value for s, value in self.known.items() if s in self.book.steps or s in self.given}

    def __call__(self, formula: sp.Basic) -> Number:
        if not isinstance(formula, Along | Quadrature):
            return super().__call__(formula)
        if formula not in self.known:
            place = self.known.get(SOURCE)
            self.known[formula] = self._along(formula) if isinstance(formula, Along) else super().__call__(formula)
            self.known[SOURCE] = place
        return self.known[formula]

    def _along(self, integral: Along) -> Number:
        value = integrate(integral, self.book.paths, lambda part: complex(self(part)))
        return mp.mpc(value) if value.imag else mp.mpf(value.real)

    def _transform(self, table: sp.Symbol, index: sp.Integer, lam: sp.Expr) -> Number:
        return self.bumps(self.values, self.digits).transform(table, int(index), self(lam))

    def _symbol(self, symbol: sp.Symbol) -> Number:
        book = self.book
        if symbol in book.derivation.equations.parameters:
            return exact(self.values[symbol.name])
        if symbol in self._state:
            self.known |= self.bumps(self.values, self.digits).values
            return self.known[symbol]
        if symbol in book.steps:
            return self._of_step(book.steps[symbol])
        if symbol in book.formulas:
            return self(book.formulas[symbol])
        if symbol in book.solvers:
            self.known |= book.solvers[symbol](self)
            return self.known[symbol]
        if symbol in book.paths:
            # Outside an integral, any place along the layer serves to tell whether a formula is 0.
            return self(book.paths[symbol].start) * 0.61 + 0.01
        if symbol in book.derivation.sections:
            # A layer's duration or end: `_transform` gives the whole integral, which leaves no tail.
            return mp.mpf(0)
        if symbol == TIME:
            return mp.mpf(0.7)
        raise NotYetKnown(symbol.name)
