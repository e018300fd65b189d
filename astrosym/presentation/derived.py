"""A model's derived formulas as SymPy objects."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from typing import cast

import sympy as sp

from astrosym.errors import InputError, UnknownName, unknown
from astrosym.model.equations import Equations
from astrosym.model.model import AnyModel, Model
from astrosym.model.symbols import OwnSymbol
from astrosym.notation import names
from astrosym.notation.arithmetic import replaced
from astrosym.notation.numbers import Exact
from astrosym.notation.printing import as_text
from astrosym.notation.setting import typeset, unstyled
from astrosym.presentation.entries import CLOSED, IMPLICIT, QUADRATURE, Entry, display_symbols, entries_of
from astrosym.presentation.layout import sheet_text
from astrosym.presentation.lines import Sheet, SheetLine
from astrosym.presentation.printed_names import PrintedNames
from astrosym.presentation.sheet import headline_results, sheet_of
from astrosym.presentation.smooth import smooth_entries, smooth_sorting
from astrosym.presentation.smooth_sheet import smooth_sheet_of
from astrosym.presentation.sorting import sorting_lines
from astrosym.presentation.symbols import printed_meanings, printed_symbols
from astrosym.presentation.vocabulary import Vocabulary
from astrosym.symbolic.derivation import Derivation
from astrosym.symbolic.smooth import SmoothDerivation


def any_entries(derivation: Derivation | SmoothDerivation, notation: Mapping[str, sp.Expr]) -> list[Entry]:
    return smooth_entries(derivation) if isinstance(derivation, SmoothDerivation) else entries_of(derivation, notation)


def any_sheet(model: AnyModel, derivation: Derivation | SmoothDerivation, values: Mapping[str, Exact]) -> Sheet:
    if isinstance(derivation, SmoothDerivation):
        return smooth_sheet_of(derivation, model.notation, model.functions)
    return sheet_of(cast(Model, model), derivation, values)


def require_known_notation(derivation: Derivation | SmoothDerivation, notation: Mapping[str, sp.Expr]) -> None:
    """Each derived quantity that [notation] names must exist, under its printed name or the one in JSON."""
    for name, value in ((name, value) for name, value in notation.items() if type(value) is OwnSymbol):
        if isinstance(derivation, SmoothDerivation):
            known = [
                *(e.name for e in smooth_entries(derivation)),
                *(s.name for s in smooth_sheet_of(derivation, {}, {}).symbols),
            ]
        else:
            variants = derivation.variants
            known = [own.name for each in variants for own in printed_symbols(each, {})]
            known += [name for each in variants for name in printed_meanings(each)]
        if not names.find(value.name, known):
            raise InputError(f"notation.{name}: {unknown(value.name, known)}")


class Derived(Mapping[str, sp.Expr]):
    """Each derived quantity by name. A closed form gives its formula, and an implicit one its equation."""

    def __init__(
        self, model: AnyModel, derivation: Derivation | SmoothDerivation, values: Mapping[str, Exact],
        chosen: Mapping[str, Exact],
    ) -> None:  # fmt: skip
        """`chosen` are the values that the caller set."""
        self.name, self._model, self._values, self._chosen = model.name, model, values, chosen
        self._derivation, self._notation = derivation, model.notation

    @cached_property
    def _entries(self) -> dict[str, Entry]:
        entries = {entry.name: entry for entry in any_entries(self._derivation, self._notation)}
        for line in self._headlines if 1 in self._chosen.values() else ():
            if line.where and set(line.where) <= set(self._chosen.items()):
                entries[line.name] = replace(entries[line.name], right=line.right)
        return entries

    @cached_property
    def _headlines(self) -> list[SheetLine]:
        if not isinstance(derivation := self._derivation, Derivation):
            return []
        table = display_symbols(derivation, self._notation)
        lines = headline_results(cast(Model, self._model), derivation, self._values)
        return [replace(each, name=table[each.left].name, right=replaced(each.right, table)) for each in lines]

    @cached_property
    def _vocabulary(self) -> Vocabulary:
        assert isinstance(self._derivation, Derivation)
        return Vocabulary(cast(Model, self._model), self._derivation)

    @cached_property
    def _printed(self) -> PrintedNames:
        parameters = [each.name for each in self._derivation.equations.parameters]
        has_steps = isinstance(self._derivation, Derivation)
        return PrintedNames(self._sheet, self._entries, parameters, self._vocabulary if has_steps else None)

    @cached_property
    def _sheet(self) -> Sheet:
        return any_sheet(self._model, self._derivation, self._values)

    @property
    def reduced(self) -> list[dict[str, object]]:
        """The headline results, shortened by the stationary conditions.

        Each has its `name`, its `right` side, and any parameter values `where` alone it holds.
        """
        return [
            {
                "name": line.name,
                "right": typeset(line.right),
                "where": {name: float(value) for name, value in line.where},
            }
            for line in self._headlines
        ]

    @property
    def motion(self) -> dict[str, str]:
        """A bump's equation of motion under a weak push. Without a noise of its own, also the wandering under any."""
        return {line.name: f"{typeset(line.left)} = {typeset(line.right)}" for line in self._sheet.laws}

    @property
    def symbols(self) -> dict[str, str]:
        """What each printed symbol means."""
        return {unstyled(each.name): each.meaning.replace("$", "") for each in self._sheet.symbols}

    def _entry(self, name: str) -> Entry:
        if not isinstance(name, str):
            raise UnknownName(f"a name is needed, and not a {type(name).__name__}")
        aliases = {value.name: alias for alias, value in self._notation.items() if value.is_Symbol}
        found = names.find(name, self._entries) or names.find(aliases.get(name, name), self._entries)
        # The search above takes ℓ for l.
        if (found is None or "ℓ" in name) and (spelled := self._printed.spelled(name)) != name:
            return self._entry(spelled)
        return self._printed.entry(name) if found is None else self._entries[found]

    def __getitem__(self, name: str) -> sp.Expr:
        entry = self._entry(name)
        return entry.right if entry.left.is_Symbol and entry.kind != IMPLICIT else self.equation(name)

    def symbol(self, name: str) -> sp.Symbol:
        """The symbol that the formulas hold for a parameter, a variable or a quantity, named in any spelling."""
        return self._printed.symbol(name)

    def __iter__(self) -> Iterator[str]:
        return iter(self._entries)

    def __len__(self) -> int:
        return len(self._entries)

    def equation(self, name: str) -> sp.Eq:
        entry = self._entry(name)
        return sp.Eq(entry.left, entry.right, evaluate=False)

    def kind(self, name: str) -> str:
        """One of "closed form", "implicit" and "quadrature"."""
        return self._entry(name).kind

    def expanded(self, name: str) -> sp.Expr:
        """The formula with the named intermediates written out. Delta, mu and the rests stay as they are."""
        formula = self[name]
        if not names.find(name, self._entries):
            formula = self._printed.in_older_symbols(formula)
        for entry in reversed(self._entries.values()):
            if entry.section != "stationary" or entry.name.startswith(("w_", "g_")):
                known = entry.left.is_Symbol and entry.kind in (CLOSED, QUADRATURE)
                formula = formula.xreplace({entry.left: entry.right}) if known else formula
        return formula

    @property
    def formulas(self) -> dict[str, dict[str, str]]:
        """Each quantity's `left` and `right` side as text, and its `kind`: what `derive --json` prints."""
        return {
            name: {"left": as_text(entry.left), "right": as_text(entry.right), "kind": entry.kind}
            for name, entry in self._entries.items()
        }

    @property
    def sorting(self) -> list[str]:
        """How the fields were sorted into activity, local fields and pool."""
        equations = self._derivation.equations
        return sorting_lines(equations) if isinstance(equations, Equations) else smooth_sorting(equations)

    @property
    def wave_note(self) -> str:
        """What the formulas for travelling waves leave out, or why there are none."""
        if self._derivation.equations.local_delays:
            return "Travelling waves have no closed form here, and are sought only where each local delay is 0."
        if isinstance(self._derivation, SmoothDerivation):
            return "A smooth firing rate has no closed forms. `astrosym analyze` and `astrosym waves` solve these."
        if reason := self._derivation.numeric_waves:
            return f"Travelling waves have no closed form here, since {reason}. `astrosym waves` solves them."
        where = "They hold where the terms that vary with x are 0. " * bool(self._derivation.equations.varying)
        note = f"A root of these conditions is a wave only if U has the right sign everywhere. {where}"
        pulses = "With delays a pulse has no closed form, and `astrosym waves` solves it."
        parts = [f"{note}`astrosym waves` tests that."] * bool(self._derivation.wave_conditions)
        return " ".join(parts + [pulses] * (not self._derivation.has_closed_wave("pulse")))

    @property
    def no_diffusion(self) -> "Derived | None":
        """The model at D = 0, where that is in the class."""
        whole = self._derivation
        variant = whole.no_diffusion if isinstance(whole, Derivation) else whole.limits.get("no_diffusion")
        return None if isinstance(variant, str | None) else Derived(self._model, variant, self._values, self._chosen)

    def __str__(self) -> str:
        return sheet_text(self._sheet)

    def __format__(self, style: str) -> str:
        """The style "u" sets it in Unicode."""
        return sheet_text(self._sheet, in_unicode=True) if style == "u" else super().__format__(style)

    def __repr__(self) -> str:
        return f"<derivation of {self.name}: {', '.join(self)}>"

    def _repr_latex_(self) -> str:
        lines = (*self._sheet.kernels, *self._sheet.lines, *self._sheet.laws)
        rows = (f"{typeset(e.left, True)} &= {typeset(e.right, True)}" for e in lines if not e.where)
        return "$$\\begin{aligned}" + " \\\\\n".join(rows) + "\\end{aligned}$$"
