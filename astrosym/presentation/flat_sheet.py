"""The flat states and their dispersion relation, as they are printed."""

from collections.abc import Iterator, Mapping
from functools import cached_property

import sympy as sp
from sympy.core.function import AppliedUndef

from astrosym.model.model import AnyModel
from astrosym.model.symbols import OwnSymbol, quantity
from astrosym.notation import names
from astrosym.notation.numbers import Exact
from astrosym.notation.operations import symbol
from astrosym.notation.overflow_guards import as_typed
from astrosym.presentation.cleaning import tidied
from astrosym.presentation.entries import CLOSED, IMPLICIT, QUADRATURE
from astrosym.presentation.lines import Printed, Sheet, SheetLine
from astrosym.presentation.model_equations import Integrals, X, kernel_names, plain
from astrosym.symbolic.dispersion import TRANSFORM, DispersionRelation, hopf_condition
from astrosym.symbolic.special_functions import GROWTH
from astrosym.symbolic.transforms import WAVENUMBER

_TITLES = {
    "flat": "Flat states",
    "dispersion": "Dispersion relation, for a wave exp(i $k$ x + $lambda$ t) on a flat state",
    "crossings": "Turing and Hopf conditions. One is a threshold if all other roots then decay",
}
CRITICAL, _FREQUENCY = quantity("k_c"), quantity("omega")
_MEANINGS = {
    WAVENUMBER: "the wavenumber",
    CRITICAL: "a wavenumber that may be the first to grow",
    _FREQUENCY: "the frequency at which a pair of roots crosses",
}
_LATE_TRANSFORM = "the Fourier transform of a kernel times the factor of its delay, which depends on the growth rate"
_ENDLESS = (
    "With its delays the relation has endlessly many roots. `astrosym boundary --of flat` finds where one crosses."
)
# A longer formula is not also printed with its parts written out.
_LONGEST = 60


class FlatSheet:
    def __init__(self, model: AnyModel, relation: DispersionRelation, values: Mapping[str, Exact]) -> None:
        """The values decide which turning points are real."""
        self.model, self.relation, self.values, self.equations = model, relation, values, relation.flat.equations
        self._taken = [*model.defaults, *model.functions, *(each.name for each in self.equations.all_fields)]
        self.coefficients = [quantity(f"p_{j}") for j in range(1, len(relation.coefficients) + 1)]

    def _fresh(self, name: str) -> str:
        return self._fresh(f"{name}_flat") if names.find(name, self._taken) else name

    def name_of(self, own: sp.Symbol) -> str:
        if own in (*self.equations.symbols, *(each.symbol for each, _ in self.equations.eliminated)):
            return self._fresh(f"{own.name}_0")
        return self._fresh(own.name) if isinstance(own, OwnSymbol) else own.name

    @cached_property
    def transform_names(self) -> list[str]:
        known, count = kernel_names(self.model), len(self.relation.transforms)
        own = (known.get(plain(each)) for each in self.relation.transforms)
        return [self._fresh(f"{name or ('w' if count == 1 else f'w_{j}')}_hat") for j, name in enumerate(own, 1)]

    def printed(self, formula: sp.Expr) -> sp.Expr:
        formula = sp.sympify(formula).replace(TRANSFORM, lambda j, k: sp.Function(self.transform_names[j])(k))
        return plain(formula.xreplace({each: symbol(self.name_of(each)) for each in formula.free_symbols}))

    def _line(self, name: str, left: sp.Expr, right: sp.Expr, section: str, note: str = "") -> SheetLine:
        kind = IMPLICIT if left == 0 else CLOSED
        return SheetLine(name, self.printed(left), tidied(self.printed(right)), note, kind, section)

    @cached_property
    def turning_points(self) -> list[sp.Expr]:
        return [k for k in self.relation.turning_points if self.model.at(k, self.values).is_positive]

    def _transforms(self) -> Iterator[SheetLine]:
        for j, (kernel, closed) in enumerate(self.relation.transforms.items()):
            name, own = self.transform_names[j], TRANSFORM(j, WAVENUMBER)
            if closed is None:
                wave = plain(kernel) * sp.cos(self.printed(WAVENUMBER) * X)
                integral = Integrals(self.equations, {}).over_the_domain(wave, X)
                yield SheetLine(name, self.printed(own), integral, "", QUADRATURE, "flat")
            elif closed.harmonics is None:
                yield self._line(name, own, closed.even, "flat")
            else:
                for order, height in ({0: sp.S.Zero} | closed.harmonics).items():
                    note = "at the ring's other wavenumbers it is 0" * (order == max(closed.harmonics))
                    at = TRANSFORM(j, order * sp.pi / self.relation.half_length)
                    yield self._line(f"{name}_{order}", at, height, "flat", note)

    def _state(self) -> Iterator[SheetLine]:
        relation = self.relation
        for y, value in relation.state.items():
            yield self._line(self.name_of(y), y, value, "flat")
        for j, balance in enumerate(() if relation.state else relation.balances, 1):
            yield self._line(f"flat_equation_{j}", sp.S.Zero, balance, "flat")

    def _roots(self) -> Iterator[SheetLine]:
        relation, a = self.relation, self.coefficients
        if not (a or relation.lone_rates):
            gap = GROWTH * sp.eye(relation.matrix.rows) - relation.matrix
            whole = sp.Determinant(sp.ImmutableMatrix(gap.applyfunc(self.printed)))
            yield SheetLine("dispersion", sp.S.Zero, whole, "", IMPLICIT, "dispersion")
        if a:
            polynomial = sp.Add(*(weight * GROWTH**n for n, weight in enumerate([*a[::-1], 1])))
            yield SheetLine("dispersion", sp.S.Zero, self.printed(polynomial), "", IMPLICIT, "dispersion")
        for name, value in zip(a, relation.coefficients, strict=True):
            yield self._line(self.name_of(name), name, value, "dispersion")
        for j, rate in enumerate(relation.lone_rates, bool(a)):
            note = "a further root" * (j > 0)
            yield self._line("dispersion" + f"_{j + 1}" * (j > 0), GROWTH, rate, "dispersion", note)

    def _in_parameters(self, formula: sp.Expr) -> sp.Expr | None:
        """Where the state is known and the result is short."""
        if not self.relation.state or (written := self.relation.written_out(formula)).has(TRANSFORM):
            return None
        return sp.factor(as_typed(written)) if sp.count_ops(written) < _LONGEST else None

    def _critical(self, name: str, condition: sp.Expr) -> Iterator[SheetLine]:
        """The condition at each wavenumber that can be the first to cross."""
        heights = [each.harmonics for each in self.relation.transforms.values() if each and each.harmonics]
        orders = sorted({order for each in heights for order in each} - {0}) if not self.equations.pools else []
        places = [order * sp.pi / self.relation.half_length for order in orders] or self.turning_points
        for j, k in enumerate(places, 1):
            there = self.relation.with_transforms(condition.subs(WAVENUMBER, k))
            if there.has(WAVENUMBER, TRANSFORM) or sp.count_ops(there) > 3 * _LONGEST:
                continue
            suffix = f"_{j}" * (len(places) > 1)
            shortest = self._in_parameters(there)
            yield self._line(f"k_{name}{suffix}", CRITICAL, k, "crossings")
            yield self._line(
                f"{name}_threshold{suffix}",
                sp.S.Zero,
                there if shortest is None else shortest,
                "crossings",
                "at that $k$",
            )

    def _crossings(self) -> Iterator[SheetLine]:
        relation, a = self.relation, self.coefficients
        values = dict(zip(a, relation.coefficients, strict=True))
        conditions = [("turing", rate, "Turing") for rate in relation.lone_rates if rate.has(TRANSFORM)][:1]
        if sp.Tuple(*relation.coefficients).has(TRANSFORM):
            conditions = [("turing", a[-1], "Turing"), ("hopf", hopf_condition(a)[0], "Hopf")]
        first = "at one of the ring's wavenumbers" if self.equations.is_ring else "where its slope in $k$ is 0 too"
        for name, condition, words in conditions:
            yield self._line(name, sp.S.Zero, condition, "crossings", f"{words}: at $k$ = 0, or {first}")
            if name == "hopf":
                yield self._line(
                    "hopf_frequency", _FREQUENCY**2, hopf_condition(a)[1], "crossings", "if it is positive"
                )
            if condition.xreplace(values).has(WAVENUMBER):
                yield from self._critical(name, condition.xreplace(values))

    @cached_property
    def sheet(self) -> Sheet:
        relation, flat = self.relation, self.relation.flat
        lines = [*self._state(), *self._roots(), *(() if relation.has_delays else self._crossings())]
        if len(relation.lone_rates) == relation.matrix.rows == 1:
            whole = self._in_parameters(relation.lone_rates[0])
            is_new = whole is not None and relation.lone_rates[0].has(TRANSFORM) and not self.equations.is_ring
            lines += [self._line("dispersion_in_parameters", GROWTH, whole, "dispersion")] if is_new else []
        used = sp.Tuple(*(line.right for line in lines))
        rates = [
            self._line(self.name_of(name), name, value.xreplace(relation.state), "flat")
            for name, value in relation.firing.items()
            if used.has(self.printed(name))
        ]
        called = {each.name for each in sp.Tuple(used, *(e.right for e in rates)).atoms(AppliedUndef)}
        transforms = [line for line in self._transforms() if line.left.name in called]
        meanings = [Printed(self.name_of(y), f"${y.name}$ on a flat state") for y in self.equations.symbols]
        meanings += [Printed(self.name_of(h), f"1 if step {j} is on, else 0") for j, h in enumerate(flat.firings, 1)]
        meanings += [
            Printed(name, _LATE_TRANSFORM if kernel.has(GROWTH) else f"the Fourier transform of kernel {j}")
            for j, (name, kernel) in enumerate(zip(self.transform_names, relation.transforms, strict=True), 1)
            if name in called
        ]
        meanings += [Printed(line.name, "a firing rate, or its slope, on the flat state") for line in rates]
        meanings += [
            Printed(self.name_of(each), f"coefficient {j} of the relation")
            for j, each in enumerate(self.coefficients, 1)
        ]
        shown = sp.Tuple(*(line.left for line in lines), self.printed(WAVENUMBER))
        meanings += [
            Printed(self.name_of(own), text) for own, text in _MEANINGS.items() if shown.has(self.printed(own))
        ]
        remarks = ["A flat state feels no step, unless it lies on the threshold."] * bool(flat.firings)
        if any(each.is_integral for each in self.equations.sums):
            remarks.append("The relation is for k other than 0, since an integral over the domain feels no wave.")
        remarks += [_ENDLESS] * relation.has_delays
        titles = {key: title.replace("$k$", f"${self.name_of(WAVENUMBER)}$") for key, title in _TITLES.items()}
        return Sheet([*transforms, *rates, *lines], meanings, titles, tuple(remarks))
