"""The series of what equations fix: the half-widths, the rests and the pool's level.

Their k-th coefficients enter the k-th further term of the equations linearly, and are solved for together.
For k = 1 that is the implicit function theorem.
"""

from collections.abc import Callable
from fractions import Fraction
from functools import partial

import sympy as sp

from astrosym.calculus.approach import NEAR, NoExpansion, rational
from astrosym.calculus.balance import Ansatz, DominantBalance
from astrosym.calculus.cases import BumpCase
from astrosym.calculus.expansion import Expansion
from astrosym.calculus.power_series import Series
from astrosym.model.symbols import RestValue
from astrosym.symbolic import linear_systems
from astrosym.symbolic.edges import WHOLE_LINE, has_edges
from astrosym.symbolic.steps import ordered


def _has_a_radical(case: BumpCase, symbol: sp.Symbol) -> bool:
    formula = case.formula(symbol)
    helpers = (each for each in formula.free_symbols & case.book.steps.keys() if not isinstance(each, RestValue))
    return any(not each.exp.is_Integer for each in formula.atoms(sp.Pow) if each.exp.is_number) or any(
        _has_a_radical(case, each) for each in helpers
    )


def _is_shorter_as_a_root(case: BumpCase, rest: sp.Symbol) -> bool:
    """Whether its equation gives shorter results than its closed form does."""
    follows_another = case.approach.is_a_slope and any(map(case.varies, case.formula(rest).atoms(RestValue)))
    return follows_another or _has_a_radical(case, rest)


def _fixed_value(case: BumpCase, symbol: sp.Symbol) -> sp.Expr | None:
    """Of a population with no edges, or of a rest that is the same plain number whatever the variable is."""
    equations = case.book.derivation.equations
    if symbol in equations.half_widths and len(equations.half_widths) > 1:
        whole = (
            sp.Min(equations.domain.half_length, WHOLE_LINE)
            if equations.domain.half_length.is_number
            else equations.domain.half_length
        )
        if not case.holds(has_edges(symbol, whole)):
            return whole if case.holds(symbol > 0) else sp.S.Zero
    if isinstance(symbol, RestValue) and symbol not in case.book.formulas:
        values = [rational(case.approach.towards(case.home, share).value(symbol)) for share in (NEAR, 64 * NEAR)]
        plain = values[0].limit_denominator(100)
        if all(abs(each - plain) < Fraction(1, 10**22) for each in values):
            return sp.Rational(plain)
    return None


class Unknowns:
    def __init__(self, case: BumpCase, formula: sp.Expr) -> None:
        self.case, book = case, case.book
        fixed, equations = dict[sp.Symbol, Series](), dict[sp.Symbol, sp.Expr]()
        for symbol in ordered(each for each in book.reach([formula]) & book.equations.keys() if case.varies(each)):
            if (value := _fixed_value(case, symbol)) is not None:
                fixed[symbol] = Expansion(case, {})(value)
            elif symbol not in book.formulas or _is_shorter_as_a_root(case, symbol):
                equations[symbol] = case.plain(book.equations[symbol])
        self._ansatzes, self._orders = [Ansatz(each, lead=each) for each in equations], [0] * len(equations)
        if equations and not case.approach.is_a_slope:
            balance = DominantBalance(case, equations, fixed)
            self._ansatzes, self._orders = balance.ansatzes, balance.orders
        # The coefficients by their distance from the first: as names, and as they are once they are solved for.
        self._names: dict[int, list[sp.Symbol]] = {}
        self._solved: dict[int, list[sp.Expr]] = {}
        self.series = fixed | self._with(self._solution)
        self._namer, unsolved = Expansion(case, {}), Expansion(case, fixed | self._with(self._named), gives_names=False)
        self._residuals = [unsolved(each) for each in equations.values()]

    def _with(self, later: Callable[[int], list[sp.Expr]]) -> dict[sp.Symbol, Series]:
        def term(index: int, k: int) -> sp.Expr:
            each = self._ansatzes[index]
            return (
                later(k - each.first)[index]
                if k > each.first
                else {**each.known, each.first: each.lead}.get(k, sp.S.Zero)
            )

        return {e.unknown: Series(partial(term, i), min([e.first, *e.known])) for i, e in enumerate(self._ansatzes)}

    def _named(self, k: int) -> list[sp.Expr]:
        if k in self._solved:
            return self._solved[k]
        if k not in self._names:
            self._names[k] = [self._namer.blank(each.unknown, each.first + k) for each in self._ansatzes]
        return self._names[k]

    def _solution(self, k: int) -> list[sp.Expr]:
        if k in self._solved:
            return self._solved[k]
        if k > 1:
            self._solution(k - 1)
        names = self._named(k)
        residuals = [each[order + k] for each, order in zip(self._residuals, self._orders, strict=True)]
        # A later coefficient may show in terms that cancel.
        blank = {name: sp.S.Zero for j, each in self._names.items() if j >= k for name in each}
        slopes = sp.Matrix(
            [[self._namer.shortened(each.diff(name).xreplace(blank)) for name in names] for each in residuals]
        )
        self._solved[k] = self._linear(slopes, [each.xreplace(blank) for each in residuals], names)
        return self._solved[k]

    def _linear(self, slopes: sp.Matrix, offsets: list[sp.Expr], names: list[sp.Symbol]) -> list[sp.Expr]:
        """slopes y + offsets = 0, by Cramer's rule on each block."""
        solution = [sp.S.Zero] * len(names)
        for block in linear_systems.blocks(slopes) if all(slopes.diagonal()) else [list(range(len(names)))]:
            matrix = slopes.extract(block, block)
            forcing = sp.Matrix([self._namer.shortened(-offsets[i] - slopes.row(i).dot(solution)) for i in block])
            adjugate = linear_systems.adjugate(matrix)
            if (determinant := self._namer.shortened(matrix.row(0).dot(adjugate.col(0)))) == 0:
                raise NoExpansion("the bump's equations are singular there, as at a fold")
            for i, numerator in zip(block, adjugate * forcing, strict=True):
                quotient = self._namer.shortened(numerator) / determinant
                solution[i] = self._namer.named(names[i], 0, quotient, names[i])
        return solution
