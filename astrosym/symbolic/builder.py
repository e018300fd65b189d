"""A derivation under construction: it names each formula, and collects the steps and their conditions."""

from collections.abc import Iterable, Mapping
from itertools import count

import sympy as sp

from astrosym.model.quadrature import Quadrature
from astrosym.model.symbols import OwnSymbol, quantity
from astrosym.notation.shortening import tidy
from astrosym.symbolic.appearances import Shown, appearance_of, shown_as, value_of
from astrosym.symbolic.special_functions import LayerTransform
from astrosym.symbolic.steps import Define, Step, dependents, needed

_INLINE_OPERATIONS = 14


class DerivationBuilder:
    def __init__(self) -> None:
        self.steps: list[Step] = []
        # What must hold for a root of the threshold equation to be a bump at a stable rest.
        self.conditions: list[sp.Basic] = []
        # Formulas that those conditions make positive.
        self.positive: list[sp.Expr] = []
        # The matrices M whose (λ - M)⁻¹ the formulas hold.
        self.inverted: list[sp.ImmutableMatrix] = []
        self.section = ""
        self.sections: dict[sp.Symbol, str] = {}
        self.taken: set[str] = set()
        # Results that come one for each population, entry or region.
        self.lists: dict[str, list[sp.Expr]] = {}
        # For each rest that is a root of one rate: that rate.
        self.rest_rates: dict[sp.Symbol, sp.Expr] = {}
        self._quadratures: dict[sp.Expr, sp.Symbol] = {}
        # For each suffix of `specialised`: what the names have become.
        self._special: dict[str, dict[sp.Symbol, sp.Expr]] = {}

    def scratch(self) -> "DerivationBuilder":
        """A builder for a draft, in which new names stay distinct from these."""
        draft = DerivationBuilder()
        draft.taken = set(self.taken)
        return draft

    def fresh(self, name: str) -> sp.Symbol:
        while name in self.taken:
            name += "_"
        self.taken.add(name)
        return quantity(name)

    def numbered_name(self, stem: str) -> str:
        return next(name for n in count(1) if (name := f"{stem}_{n}") not in self.taken)

    def numbered(self, stem: str) -> sp.Symbol:
        return self.fresh(self.numbered_name(stem))

    @property
    def last(self) -> sp.Symbol:
        """What the latest step defines."""
        return self.steps[-1].outputs[0]

    def add(self, step: Step) -> None:
        self.steps.append(step)
        self.sections.update(dict.fromkeys(step.outputs, self.section))

    def define(self, name: str | sp.Symbol, value: sp.Expr, note: str = "", coded: sp.Expr | None = None) -> sp.Expr:
        """Name a value and return the name; but a number, a parameter or a rest stays itself, so zeros spread."""
        symbol = self.fresh(name) if isinstance(name, str) else name
        value, shown = sp.sympify(value), None
        if value.has(Shown):
            value, shown = value_of(value), appearance_of(value)
        if not isinstance(value, Quadrature):
            value = self._with_named_quadratures(value, symbol)
        coded = None if coded is None else self._with_named_quadratures(value_of(coded), symbol)
        self.add(Define(symbol, value, note, coded, shown))
        return value if value.is_Atom and type(value) is not OwnSymbol and coded is None else symbol

    def _with_named_quadratures(self, value: sp.Expr, owner: sp.Symbol) -> sp.Expr:
        for part in sorted(value.atoms(Quadrature) - set(self._quadratures), key=sp.default_sort_key):
            self._quadratures[part] = self.numbered(f"{owner.name}_integral")
            self.add(Define(self._quadratures[part], part))
        return value.xreplace(self._quadratures) if self._quadratures else value

    def named(self, name: str, value: sp.Expr, note: str = "") -> sp.Expr:
        """`define`, unless the value is a single symbol or number."""
        value = sp.sympify(value)
        return value if value.is_Atom else self.define(name, value, note)

    def listed(self, key: str, entries: Iterable[tuple[str, sp.Expr]]) -> list[sp.Expr]:
        """Define each, and keep their names as a list."""
        self.lists[key], values = [], []
        for name, value in entries:
            values.append(self.define(name, value))
            self.lists[key].append(self.last)
        return values

    def require(self, condition: sp.Basic) -> None:
        if condition != sp.true and condition not in self.conditions:
            self.conditions.append(condition)

    def specialised(
        self,
        formulas: list[sp.Expr],
        values: Mapping[sp.Symbol, sp.Expr],
        suffix: str,
        exact: Mapping[sp.Symbol, sp.Expr] | None = None,
    ) -> list[sp.Expr]:
        """The formulas at special values of some symbols. Short parts are written out; long ones get names.

        `exact` gives closed forms, at those values, for names that are otherwise quadratures.
        """
        exact = exact or {}
        varying = dependents(self.steps, values)
        known = self._special.setdefault(suffix, dict(values))
        for step in needed(list(self.steps), formulas, given=values):
            if not isinstance(step, Define) or step.symbol not in varying or step.symbol in known:
                continue
            shown = None if step.shown is None else step.shown.xreplace(known)
            if isinstance(step.value, Quadrature):
                known[step.symbol] = self.named(step.symbol.name + suffix, shown_as(shown, step.value.xreplace(known)))
                continue
            value = tidy(step.value.xreplace(known))
            coded = None if step.coded is None else step.coded.xreplace(known)
            if coded is not None and not coded.has(sp.Piecewise):
                value, coded = tidy(coded), None
            elif coded is not None and value.has(sp.nan, sp.zoo):
                value = coded
            is_short = coded is None and sp.count_ops(value) <= _INLINE_OPERATIONS
            is_an_integral = value.has(LayerTransform)
            if step.symbol in exact:
                value, coded = exact[step.symbol], value
            else:
                value = shown_as(shown, value)
            if is_short and not (is_an_integral or value.has(Shown)):
                known[step.symbol] = value
                continue
            known[step.symbol] = self.define(step.symbol.name + suffix, value, coded=coded)
            if is_short and is_an_integral and not value.has(sp.log):
                self.lists.setdefault("layer_integrals", []).append(self.last)
        return [formula.xreplace(known) for formula in formulas]
