"""Finding a printed quantity by its name, as the text, the LaTeX or an earlier release spells it."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

import sympy as sp
from sympy.core.function import AppliedUndef

from astrosym.errors import InputError, UnknownName, unknown
from astrosym.notation import names, operations
from astrosym.notation.operations import symbol
from astrosym.notation.reader import read_formula
from astrosym.notation.setting import Scaled, latex_symbol, unstyled
from astrosym.presentation.entries import CLOSED, IMPLICIT, Entry
from astrosym.presentation.layout import Unicode
from astrosym.presentation.lines import Sheet, SheetLine
from astrosym.presentation.vocabulary import Vocabulary


def _for_sympy(formula: sp.Expr) -> sp.Expr:
    """Without the stand-ins that only serve the printing."""
    formula = formula.replace(Scaled, lambda factor, matrix: factor * matrix)
    formula = formula.replace(operations.Slope, lambda inner, variable: sp.Derivative(inner, variable, evaluate=False))
    return formula.xreplace(
        {each: symbol(unstyled(each.name)) for each in formula.atoms(sp.Symbol) if not each.is_Dummy}
    )


def _name_of(line: SheetLine) -> str:
    left = line.left.args[0] if line.left.func == operations.Slope else line.left
    return unstyled(left.name) if isinstance(left, sp.Symbol | AppliedUndef) else ""


class PrintedNames:
    def __init__(
        self, sheet: Sheet, older: Mapping[str, Entry], parameters: Sequence[str], vocabulary: Vocabulary | None
    ) -> None:
        self._sheet, self._older, self._vocabulary = sheet, older, vocabulary
        printed = [each.name for each in sheet.symbols]
        self._names = list(
            dict.fromkeys([*parameters, *map(unstyled, printed), *older, *(vocabulary.scope if vocabulary else ())])
        )
        self._as_set = {
            spelling: unstyled(name)
            for name in (*parameters, *printed)
            for spelling in (latex_symbol(name), Unicode().name(name))
        }
        self._lines: dict[str, SheetLine] = {}
        # A line that needs special values counts only where there is no other.
        for line in sorted((*sheet.kernels, *sheet.lines, *sheet.laws), key=lambda line: bool(line.where)):
            if _name_of(line) not in parameters:
                self._lines.setdefault(_name_of(line), line)

    def spelled(self, name: str) -> str:
        found = self._as_set.get(name.strip("$ ")) or names.find(unstyled(name), self._names)
        if found is None:
            with suppress(InputError):
                read = read_formula(name, {each: symbol(each) for each in self._names})
                found = read.name if read.is_Symbol else None
        if found is None:
            raise UnknownName(unknown(name, self._names, "derived quantity"))
        return found

    def _own(self, name: str) -> sp.Symbol | None:
        return self._vocabulary.target(name) if self._vocabulary else None

    def symbol(self, name: str) -> sp.Symbol:
        name = self.spelled(name)
        is_printed = any(unstyled(each.name) == name for each in self._sheet.symbols)
        if is_printed or name in self._older or (own := self._own(name)) not in self._sheet.plain:
            return symbol(name)
        return symbol(unstyled(self._sheet.plain[own].name))

    def entry(self, name: str) -> Entry:
        """A parameter or a variable stands for itself, and a half-width has its threshold equation."""
        name = self.spelled(name)
        if name not in self._older and name not in self._lines:
            own = self._own(name)
            older = self._vocabulary.name_of(own) if self._vocabulary and own is not None else name
            name = next(
                (each for each in (self.symbol(name).name, older) if each in (*self._older, *self._lines)), name
            )
            if self._vocabulary and own is not None and own in self._vocabulary.widths:
                name = own.name.replace("Delta", "threshold_equation")
        if name in self._older:
            return self._older[name]
        if name not in self._lines:
            is_the_identity = any(
                each.name.startswith("I_bf") and unstyled(each.name) == name for each in self._sheet.symbols
            )
            return Entry(
                name, symbol(name), sp.ImmutableMatrix(sp.eye(2)) if is_the_identity else symbol(name), "", CLOSED, ""
            )
        line = self._lines[name]
        is_an_equation = line.kind == IMPLICIT or line.left.func == operations.Slope
        return replace(
            line, left=_for_sympy(line.left) if is_an_equation else symbol(name), right=_for_sympy(line.right)
        )

    def in_older_symbols(self, formula: sp.Expr) -> sp.Expr:
        if self._vocabulary is None:
            return formula
        vocabulary, table = self._vocabulary, {}
        for each in formula.free_symbols:
            table[each] = vocabulary.plain.get(self._own(each.name), each)
        return formula.xreplace(table)
