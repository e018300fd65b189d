"""The calculus of one derivation: its questions and answers in users' symbols, and where each answer holds."""

import math
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction

import sympy as sp

from astrosym import limits
from astrosym.calculus.approach import NEAR, NoExpansion
from astrosym.calculus.calculation import SHIFT, Expanded, Request, calculate, digits_for
from astrosym.calculus.cases import BumpCase
from astrosym.calculus.layer_integrals import Along
from astrosym.calculus.points import FREE, Bumps, Point, Values
from astrosym.calculus.precise_formulas import UNDEFINED
from astrosym.calculus.translation import Translator
from astrosym.calculus.workbook import Workbook, prepared
from astrosym.deadline import in_time
from astrosym.errors import InputError, NoBump
from astrosym.model.precision import mp
from astrosym.model.symbols import POSITION, SPEED
from astrosym.notation.numbers import number
from astrosym.notation.setting import typeset
from astrosym.reference.linear_algebra import Number
from astrosym.symbolic.edges import WHOLE_LINE
from astrosym.symbolic.special_functions import GROWTH
from astrosym.symbolic.waves.conditions import WAVE_KINDS

# The most operations in a result that is written out in full.
WRITTEN_OUT = 600
# A longer condition is enforced, but not shown.
_SHOWN_CONDITION = 25
_TINY = mp.mpf(10) ** -13


@dataclass(frozen=True)
class _Answer:
    # The result, and those of its parts by which it can be recognised.
    parts: tuple[sp.Expr, ...]
    case: BumpCase

    @property
    def conditions(self) -> list[sp.Basic]:
        return [*(sp.Eq(*pin) for pin in self.case.pins.items()), *self.case.conditions]


class Calculus:
    def __init__(self, book: Workbook, bumps: Bumps, translator: Translator, values: Values, chosen: Values) -> None:
        """`chosen` are the values that the user set."""
        self.book, self.bumps, self.translator, self.values, self._chosen = book, bumps, translator, values, chosen
        self._answers: list[_Answer] = []
        self.written_out = WRITTEN_OUT

    def of_a_bump(self, formula: object) -> sp.Expr:
        own, derivation = self.translator.own(formula), self.book.derivation
        reached, label = self.book.reach([own]), formula if isinstance(formula, str) else "the formula"
        if SPEED in reached or any(derivation.sections.get(each) in WAVE_KINDS for each in reached):
            raise InputError(f"{label} belongs to a travelling wave, and this calculus is about the stationary bump")
        moving = {*self.translator.vocabulary.variables, *self.book.paths} - {GROWTH, POSITION}
        if not own.replace(Along, lambda *_: sp.Dummy()).free_symbols.isdisjoint(moving):
            raise InputError(f"{label} has no one value on a bump. Name a rest, or a transform along the layer")
        return own

    def variable(self, name: object) -> sp.Symbol:
        own, parameters = self.translator.own(name), self.book.derivation.equations.parameters
        if own not in (*parameters, GROWTH, POSITION):
            listed = ", ".join(each.name for each in parameters)
            raise InputError(f"{name} is not free to vary. The variable must be lambda, x or a parameter ({listed})")
        if own in parameters and math.isinf(self.values[own.name]):
            raise InputError(f"{name} is set to inf, so it cannot vary. Derive the model without that setting")
        model = self.translator.vocabulary.model
        if own.name in model.diffusion_parameters and model.equations != self.book.derivation.equations:
            raise InputError(f"{name} = 0 is another model, in which it cannot vary. Derive the model with {name} > 0")
        return own

    def place(self, at: object, variable: sp.Symbol) -> sp.Expr:
        """A number, or a formula that stays put as the variable changes."""
        try:
            value = number(str(at) if isinstance(at, sp.Basic) else at, allow_infinite=True)
            return sp.oo * int(math.copysign(1, value)) if math.isinf(value) else sp.Rational(value)
        except InputError:
            if not isinstance(at, str | sp.Expr):
                raise
        own = self.of_a_bump(at)
        if not self.book.reach([own]).isdisjoint({variable, *FREE}):
            raise InputError(f"the point {at} changes with {self._plain(variable)}, or with lambda or x")
        return own

    def _plain(self, formula: sp.Basic, case: BumpCase | None = None, most: int = 0) -> sp.Basic:
        formula_of = case.formula if case else lambda own: prepared(self.book.formulas[own])
        written = self.translator.written_out(formula, self.book, formula_of, most or self.written_out)
        return self.translator.plain(written, self.book)

    def _calculated(self, request: Request, task: str) -> Expanded:
        try:
            found = in_time(
                task, lambda: calculate(self.book, self.bumps, self.values, request), limits.CALCULUS_SECONDS
            )
        except NoExpansion as reason:
            raise InputError(f"{task} was not found: {reason}") from None
        except NoBump as reason:
            raise InputError(f"{task} needs a bump near that point, and {reason}") from None
        self.book = found.case.book
        if special := [f"{each} = {value}" for each, value in found.case.pins.items() if each.name not in self._chosen]:
            warnings.warn(f"{task} holds for {' and '.join(special)} only, as it is in this model", stacklevel=4)
        return found

    def _kept(self, result: sp.Expr, terms: list[sp.Expr], case: BumpCase) -> sp.Expr:
        parts = (each for each in (result.removeO(), *terms) if sp.count_ops(each) > 3)
        self._answers.append(_Answer((result, *parts), case))
        return result

    def derivative(self, formula: object, name: object) -> sp.Expr:
        own, variable = self.of_a_bump(formula), self.variable(name)
        found = self._calculated(Request(own, variable, variable, 2), f"the derivative by {name}")
        return self._kept(self._plain(found.terms[1], found.case), [], found.case)

    def series(self, formula: object, name: object, order: int, at: object) -> sp.Expr:
        own, variable = self.of_a_bump(formula), self.variable(name)
        place = self.place(at, variable)
        found = self._calculated(Request(own, variable, place, order), f"the series in {name} about {at}")
        approach, shown, there = found.case.approach, self._plain(variable), self._plain(place)
        terms = {k: self._plain(term, found.case) for k, term in found.terms.items()}
        body = sp.Add(*(term * approach.power(k, shown, there) for k, term in terms.items()))
        error = sp.Order((1 / shown if place.is_infinite else shown - there) ** order, (shown, there))
        # SymPy would try to expand each term, to see whether the error holds it.
        result = sp.Add(*sp.Add.make_args(body), error, evaluate=False) if body != 0 else error
        return self._kept(result, list(terms.values()), found.case)

    def limit(self, formula: object, name: object, at: object) -> sp.Expr:
        own, variable = self.of_a_bump(formula), self.variable(name)
        place = self.place(at, variable)
        found = self._calculated(Request(own, variable, place, None), f"the limit as {name} tends to {at}")
        ((k, term),) = found.terms.items()
        if k < 0:
            growth = typeset(found.case.approach.power(k, self._plain(variable), self._plain(place)))
            raise InputError(
                f"there is no finite limit as {name} tends to {at}: it grows as {growth}. Its series has the terms"
            )
        return self._kept(self._plain(term, found.case), [], found.case)

    def _answers_in(self, formula: object) -> list[list[_Answer]]:
        """For each part of the formula that a calculation gave: the calculations that gave it."""
        found: dict[sp.Expr, list[_Answer]] = {}
        for answer in self._answers if isinstance(formula, sp.Basic) else ():
            for part in answer.parts:
                if part == formula or (not part.is_Atom and formula.has(part)):  # type: ignore[attr-defined]
                    found.setdefault(part, []).append(answer)
        return list(found.values())

    def definition(self, own: sp.Symbol) -> list[sp.Basic]:
        """Of one of the calculus's own symbols."""
        book, shown = self.book, self.translator.plain(own, self.book)
        if own in book.paths:
            rate, start = (self._plain(each, most=1) for each in book.paths[own])
            pairs = [(sp.Derivative(shown, *shown.args), rate), (shown.func(0), start)]
        elif own in book.formulas:
            pairs = [(shown, self._plain(book.formulas[own]))]
        else:
            pairs = [(sp.S.Zero, self._plain(book.equations[own]))]
        return [sp.Eq(*pair, evaluate=False) for pair in pairs]

    def _condition(self, condition: sp.Basic, answer: _Answer) -> sp.Basic:
        """On the line a large number stands for an endless half-width, and is of no interest."""
        shown = self._plain(condition, answer.case)
        finite = shown.xreplace({sp.Integer(WHOLE_LINE): sp.oo})
        return finite if finite.free_symbols else shown

    def where(self, formula: sp.Basic) -> list[sp.Basic]:
        relations, seen = list[sp.Basic](), set[sp.Symbol]()
        while new := [own for own in self.translator.made_in([formula, *relations]) if own not in seen]:
            seen.update(new)
            relations += [relation for own in new for relation in self.definition(own)]
        for answer, *_ in self._answers_in(formula):
            conditions = (each for each in answer.conditions if not self.book.reach([each]) & self.book.labels.keys())
            shown = (self._condition(each, answer) for each in conditions if not each.has(*self.book.steps))
            relations += [each for each in shown if sp.count_ops(each) < _SHOWN_CONDITION and not _is_a_sign(each)]
        distinct: dict[sp.Basic, sp.Basic] = {}
        for each in relations:
            is_an_order = isinstance(each, sp.Le | sp.Lt | sp.Ge | sp.Gt)
            distinct.setdefault((each.gts - each.lts).as_content_primitive()[1] if is_an_order else each, each)
        return list(distinct.values())

    def _broken(self, answer: _Answer, point: Point) -> sp.Basic | None:
        """A condition of the answer that fails at the point."""
        approach, given = answer.case.approach, answer.case.home.given
        point = point.moved({each: value for each, value in given.items() if each not in point.given})
        near = point if approach.is_a_slope else approach.towards(point, NEAR)
        return next((each for each in answer.conditions if not near.value(each)), None)

    def value(self, formula: object, values: Values, given: Mapping[sp.Symbol, Callable[[], Number]]) -> complex:
        """`given` makes λ, x and the edges' signs, at the working precision."""
        own = self.of_a_bump(formula)
        needed = self.book.reach([own]) & {GROWTH, POSITION} - given.keys()
        if needed:
            wanted = " and ".join(sorted("lam" if each == GROWTH else "x" for each in needed))
            raise InputError(f"it depends on {wanted}, so give that a value, as in value(..., {wanted.split()[0]}=0.1)")
        point = Point(self.book, self.bumps, values, digits_for(self.book, own, 1), {})
        with mp.workdps(point.working):
            point = point.moved({**{s: mp.mpf(v) for s, v in SHIFT.items()}, **{s: v() for s, v in given.items()}})
        try:
            for answers in self._answers_in(formula):
                first, *others = answers
                broken = self._broken(first, point)
                if broken is not None and all(self._broken(each, point) is not None for each in others):
                    condition = typeset(self._condition(broken, first))[:200]
                    raise InputError(
                        f"this formula was derived for {condition}, which does not hold here. "
                        "Derive it again, with these parameters set in `derive`"
                    )
            return complex(_removing_singularities(own, point))
        except InputError:
            raise
        except UNDEFINED as error:
            raise InputError(f"it has no value there{f': {error}' * bool(str(error))}") from None


def _is_a_sign(condition: sp.Basic) -> bool:
    """That a quantity keeps its sign goes without saying."""
    return (
        not condition.free_symbols
        or isinstance(condition, sp.Gt | sp.Ge)
        and condition.lhs.is_Symbol
        and condition.rhs == 0
    )


def _removing_singularities(formula: sp.Expr, point: Point) -> Number:
    """At λ = 0 and at an infinite diffusion a formula may be 0/0. Two points that are very near then must agree."""
    infinite = [name for name, value in point.values.items() if math.isinf(value)]
    is_at_zero = point.given.get(GROWTH) == 0
    try:
        if not mp.isnan(value := point.value(formula)):
            return value
    except ZeroDivisionError:
        if not (infinite or is_at_zero):
            raise
    if not (infinite or is_at_zero):
        return mp.nan
    near = []
    for size in (_TINY, _TINY / 64):
        there = Point(point.book, point.bumps, point.values, point.digits + 6, point.given)
        there = there.at(dict.fromkeys(infinite, 1 / Fraction(float(size)) ** 2))
        near.append((there.moved({GROWTH: size}) if is_at_zero else there).value(formula))
    if abs(near[0] - near[1]) > 1e-8 * (abs(near[1]) + 1e-3):
        raise ValueError("it has a pole")
    return near[1] if not abs(near[1]) < abs(near[0]) / 4 else mp.mpf(0)
