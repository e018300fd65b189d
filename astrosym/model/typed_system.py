"""A typed model's statements as rates, totals and ranges. Nothing is sorted yet."""

import re
from dataclasses import dataclass, field

import sympy as sp

from astrosym.errors import InputError
from astrosym.model import shapes
from astrosym.model.declarations import INFINITY, REFUSED_DERIVATIVES, Declarations
from astrosym.model.equations import smooth_slope
from astrosym.model.symbols import POSITION
from astrosym.model.term_reader import Mean, TermReader
from astrosym.model.terms import (
    TIME,
    At,
    Convolution,
    at_position,
    outside,
    term_with,
)
from astrosym.notation.system_rows import Row


@dataclass
class TypedSystem:
    """Each entry comes with the line that it was typed on."""

    rates: dict[sp.Symbol, sp.Expr] = field(default_factory=dict)
    lines: dict[sp.Symbol, int] = field(default_factory=dict)
    # The symbol of each field's second derivative in x.
    curvatures: dict[sp.Symbol, sp.Symbol] = field(default_factory=dict)
    ranges: dict[sp.Symbol, tuple[sp.Expr, sp.Expr, int]] = field(default_factory=dict)
    # A total, and its mean.
    totals: list[tuple[sp.Expr, sp.Expr, int]] = field(default_factory=list)
    # Each H(...), in the order in which they first appear.
    steps: list[sp.Expr] = field(default_factory=list)


class SystemReader:
    def __init__(self, declared: Declarations) -> None:
        self.declared, self.terms = declared, TermReader(declared)

    def system(self) -> TypedSystem:
        system = TypedSystem(
            curvatures={
                s: d for n, s in self.declared.fields.items() if (d := self.declared.derivatives.get(f"{n}_xx"))
            }
        )
        defined = {definition.row: name for name, definition in self.declared.definitions.items()}
        for row in self.declared.rows:
            self.terms.steps = []
            if row in defined:
                self.terms.steps += self.terms.body(defined[row]).steps
            else:
                with self.declared.at_line(row.line):
                    self._enter(row, system)
            system.steps += [step.replace(At, lambda own, *_: own) for step in self.terms.steps]
        return system

    def _enter(self, row: Row, system: TypedSystem) -> None:
        if not self.declared.is_equation(row):
            return self._enter_range(row, system)
        left, right = (at_position(self.terms.read(side, row), POSITION) for side in self.declared.sides(row))
        if row not in self.declared.evolutions:
            total = self._total(left - right)
            return system.totals.append((*total, row.line))
        name = self.declared.evolutions[row]
        balance, change = self._in_flux_form(left - right, name), self.declared.derivatives[f"{name}_t"]
        for stray in sorted(balance.free_symbols & set(self.declared.derivatives.values()) - {change}, key=str):
            if stray not in system.curvatures.values():
                cause = REFUSED_DERIVATIVES.get(
                    stray.name.rpartition("_")[2], "is a second time derivative in one equation"
                )
                raise outside(stray, cause)
        if balance.has(TIME):
            raise outside(
                term_with(right - left, TIME),
                "changes with time, so nothing is stationary. An input may depend on x alone",
            )
        weight = balance.diff(change)
        if weight == 0 or not weight.free_symbols <= set(self.declared.parameters.values()):
            raise outside(term_with(left + right, change), "must be a constant times the derivative")
        system.rates[self.declared.fields[name]] = -balance.xreplace({change: sp.S.Zero}) / weight
        system.lines[self.declared.fields[name]] = row.line

    def _in_flux_form(self, balance: sp.Expr, name: str) -> sp.Expr:
        """From here on D(x) a_xx stands for (D a_x)_x, which is D a_xx + D' a_x."""
        slope, bend = (self.declared.derivatives.get(f"{name}_{by}", sp.Dummy()) for by in ("x", "xx"))
        if not balance.has(bend) or not (coefficient := balance.diff(bend)).has(POSITION):
            return balance
        if not shapes.agree(balance.diff(slope), smooth_slope(coefficient, POSITION), POSITION):
            raise outside(
                -coefficient * bend, f"conserves no total. A diffusion that varies is a flux: (D(x)*{name}_x)_x"
            )
        return balance.xreplace({slope: sp.S.Zero})

    def _total(self, balance: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
        """From mean(total) = value, or from an integral over the ring."""
        balance = balance.replace(Convolution, lambda w, total: 2 * self.declared.domain.half_length * w * Mean(total))
        means = list(balance.atoms(Mean))
        weight = balance.xreplace({means[0]: (mean := sp.Dummy())}).diff(mean) if len(means) == 1 else sp.S.Zero
        value = -balance.xreplace(dict.fromkeys(means, sp.S.Zero)) / weight
        if weight == 0 or not (value.free_symbols | weight.free_symbols) <= set(self.declared.parameters.values()):
            raise InputError(
                "this is no field's equation (u_t = ...), no definition (w(x) = ...), and no total (mean(q + a) = R)"
            )
        return means[0].args[0], value

    def _enter_range(self, row: Row, system: TypedSystem) -> None:
        signs, sides = [row.text[slice(*span)] for span in row.relations], self.declared.sides(row)
        if signs == [r"\in"] and (
            ends := re.fullmatch(r"\s*(?:\\left)?[\[(](.*),(.*?)(?:\\right)?[\])]\s*(?:\\relax)?", sides[1])
        ):
            signs, sides = ["<", "<"], [ends[1], sides[0], ends[2]]
        rising = {bool(re.match(r"<|≤|\\l", sign)) for sign in signs}
        texts = (re.sub(r"\\infty|∞|\binf\b", " infinity ", side) for side in sides[:: 1 if True in rising else -1])
        parts = [at_position(self.terms.read(text, row), POSITION).xreplace({INFINITY: sp.oo}) for text in texts]
        places = [index for index, part in enumerate(parts) if part in self.declared.fields.values()]
        if len(rising) > 1 or len(places) != 1 or not all(re.match(r"[<>≤≥]|\\[lg]", sign) for sign in signs):
            raise InputError("a range holds one field between its ends, such as 0 <= q <= 1")
        (index,) = places
        low, high, _ = system.ranges.get(parts[index], (-sp.oo, sp.oo, 0))
        low, high = [low, *parts][index], [*parts, high][index + 1]
        if len(parts) > 2 + (index == 1) or not (low.free_symbols | high.free_symbols) <= set(
            self.declared.parameters.values()
        ):
            raise InputError("a range holds one field between its ends, which may depend only on the parameters")
        if (high - low).is_extended_nonpositive:
            raise InputError("the range is empty: its low end must be below its high end")
        system.ranges[parts[index]] = (low, high, row.line)
