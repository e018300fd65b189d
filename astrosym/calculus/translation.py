"""Between the formulas that users hold, in printed symbols, and the workbook's."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from functools import cache
from itertools import count

import sympy as sp
from sympy.core.function import AppliedUndef

from astrosym.calculus.layer_integrals import Along
from astrosym.calculus.workbook import Workbook, prepared
from astrosym.errors import InputError
from astrosym.model.quadrature import Quadrature, to_infinity
from astrosym.model.symbols import POSITION, SOURCE, OwnSymbol
from astrosym.notation import names
from astrosym.notation.operations import symbol
from astrosym.notation.setting import unstyled
from astrosym.presentation.symbols import decay_rate
from astrosym.presentation.vocabulary import Vocabulary
from astrosym.symbolic.special_functions import TIME, Determinant, closed_forms
from astrosym.symbolic.steps import ordered

_PLACE = sp.Dummy("y", real=True)


def _quadrature(integrand: sp.Expr, low: sp.Expr, high: sp.Expr) -> sp.Expr:
    """With a corner wherever the argument of an abs or a sign is linear and vanishes."""
    lines = (each.args[0] for each in integrand.atoms(sp.Abs, sp.sign) if each.has(SOURCE))
    corners = sorted(
        {-each.xreplace({SOURCE: 0}) / slope for each in lines if not (slope := each.diff(SOURCE)).has(SOURCE)}, key=str
    )
    if low == -sp.oo:
        mirrored = integrand.xreplace({SOURCE: -SOURCE})
        return _quadrature(mirrored, sp.S.Zero, sp.oo) + _quadrature(integrand, sp.S.Zero, high)
    return (
        to_infinity(integrand, low, sp.S.One, corners) if high == sp.oo else Quadrature(integrand, low, high, *corners)
    )


class Translator:
    def __init__(self, vocabulary: Vocabulary, plain: Mapping[sp.Symbol, str], printed: Collection[sp.Symbol]) -> None:
        """`plain` has the printed name of each of the engine's quantities, and `printed` those that the sheet holds."""
        self.vocabulary, self._plain, self._printed = vocabulary, plain, {*printed, *vocabulary.widths}
        # The names that the calculus's own symbols have been given.
        self.given: dict[sp.Symbol, str] = {}

    def made(self, name: str) -> sp.Symbol | None:
        return next((own for own, given in self.given.items() if names.key(given) == names.key(name)), None)

    def _in_own_symbols(self, formula: sp.Expr) -> sp.Expr:
        """Of a formula in the vocabulary's symbols."""
        definitions, meanings = self.vocabulary.definitions, {}
        for each in formula.free_symbols & definitions.keys():
            if not definitions[each].is_plain:
                raise InputError(f"{each.name}: write the name alone, and give x or lambda as a keyword of `value`")
            meanings[each] = self._in_own_symbols(definitions[each].formula)
        return formula.xreplace(meanings)

    def meaning(self, name: str) -> sp.Expr:
        """Of a name in any spelling, or of a formula in text."""
        if made := self.made(name):
            return made
        scope = self.vocabulary.with_printed_objects()
        found = scope.get(names.find(unstyled(name), scope) or "")
        value = self.vocabulary.formula(name) if found is None else found
        if value.is_Matrix:
            raise InputError(f"{name} is a matrix; name one of its entries, such as {name}_11")
        return self._in_own_symbols(value)

    def _of_call(self, call: sp.Expr) -> sp.Expr:
        """A layer's field at the time τ, or a kernel at a distance."""
        own, arguments = self.meaning(call.name), [self.own(each) for each in call.args]
        is_a_kernel = own.has(POSITION) and not own.atoms(OwnSymbol) - {POSITION}
        if is_a_kernel and len(arguments) == 1:
            return own.xreplace({POSITION: arguments[0]})
        if not own.is_Symbol or not all(each.is_Symbol and each in self.vocabulary.variables for each in arguments):
            raise InputError(f"{call}: write the name alone, and give x or lambda as a keyword of `value`")
        return own

    def own(self, formula: object) -> sp.Expr:
        """Of a name, a text or a SymPy formula, whose symbols count by their names."""
        if isinstance(formula, str):
            return prepared(self.meaning(formula.strip()))
        if isinstance(formula, int | float):
            formula = sp.sympify(formula)
        if not isinstance(formula, sp.Expr) or formula.is_Matrix:
            raise InputError(f"a name or a SymPy formula is needed, and not a {type(formula).__name__}")
        convert: Callable[[sp.Basic], sp.Basic] = cache(lambda part: self._converted(part, convert))
        return prepared(convert(formula.removeO()))

    def _converted(self, part: sp.Basic, convert: Callable[[sp.Basic], sp.Basic]) -> sp.Basic:
        if part == _PLACE:
            return SOURCE
        if part.is_Symbol:
            return self.meaning(part.name)
        if isinstance(part, AppliedUndef):
            return self._of_call(part)
        if isinstance(part, sp.Determinant):
            return Determinant(*map(convert, part.args[0]))
        if isinstance(part, sp.Integral):
            if len(part.limits) > 1 or len(part.limits[0]) < 3:
                raise InputError("an integral needs one variable, and both of its ends")
            variable, low, high = part.limits[0]
            if variable.name in (self._plain[TIME], self.vocabulary.plain[TIME].name):
                return sp.Integral(convert(part.function), (TIME, low, high))
            return _quadrature(convert(part.function.xreplace({variable: _PLACE})), convert(low), convert(high))
        if part.is_Float:
            return sp.Rational(part)
        if isinstance(part, sp.Min | sp.Max):
            return part.func(*map(convert, part.args), evaluate=False)
        return part.func(*map(convert, part.args)) if part.args else part

    def _name(self, own: sp.Symbol, book: Workbook) -> str:
        if own in book.labels:
            return self.given.get(own) or self._new_name(own, book)
        return str(self._plain.get(own, own.name))

    def _new_name(self, own: sp.Symbol, book: Workbook) -> str:
        before, owner, after = book.labels[own]
        stem = before + self._name(owner, book) + after
        taken = [*self.vocabulary.with_printed_objects(), *self.given.values()]
        options = (stem + f"_{k}" * (k > 1) for k in count(1))
        self.given[own] = next(each for each in options if not names.find(each, taken))
        return self.given[own]

    def written_out(
        self, formula: sp.Basic, book: Workbook, plain: Callable[[sp.Symbol], sp.Expr], most: int
    ) -> sp.Basic:
        """Without the engine's unprinted helpers, whose formulas `plain` gives, and without our own short terms.

        Our long terms are written out too, if the whole then has at `most` so many operations.
        """

        def is_a_helper(own: sp.Symbol) -> bool:
            return own in book.formulas and own not in book.labels and (decay_rate(own) or own) not in self._printed

        def parts(inner: sp.Basic) -> dict[sp.Symbol, sp.Expr]:
            ours = {
                each: book.formulas[each] for each in inner.free_symbols & book.labels.keys() & book.formulas.keys()
            }
            return ours | {each: plain(each) for each in inner.free_symbols if is_a_helper(each)}

        @cache
        def size(inner: sp.Basic) -> int:
            return int(sp.count_ops(inner)) + sum(
                inner.count(each) * size(value) for each, value in parts(inner).items()
            )

        longest = most if size(formula) <= most else most // 20

        @cache
        def opened(inner: sp.Basic) -> sp.Basic:
            chosen = {
                each: value for each, value in parts(inner).items() if is_a_helper(each) or size(value) <= longest
            }
            return inner.xreplace({each: opened(value) for each, value in chosen.items()})

        return opened(formula)

    def plain(self, formula: sp.Basic, book: Workbook) -> sp.Basic:
        """In printed symbols, and with SymPy's own integrals."""
        formula = formula.replace(Along, lambda f, growth: sp.Integral(f * sp.exp(-growth * TIME), (TIME, 0, sp.oo)))
        # A positive stand-in lets √(s²) be s.
        roots = {
            own: sp.Dummy(positive=True)
            for own in formula.free_symbols
            if isinstance(own, OwnSymbol) and decay_rate(own)
        }
        formula = closed_forms(formula).xreplace({own: root**2 for own, root in roots.items()})
        table = {root: symbol(self._name(decay_rate(own), book)) for own, root in roots.items()}
        for own in ordered(formula.atoms(sp.Symbol) - table.keys()):
            name = self._name(own, book)
            table[own] = sp.Function(name)(symbol(self._name(TIME, book))) if own in book.paths else symbol(name)
        return formula.xreplace(table)

    def made_in(self, formulas: Iterable[sp.Basic]) -> Iterator[sp.Symbol]:
        """The calculus's own symbols that the formulas name."""
        found = {each.name for formula in formulas for each in formula.atoms(sp.Symbol, AppliedUndef)}
        return (own for own, name in list(self.given.items()) if name in found)
