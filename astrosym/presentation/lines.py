"""What is printed: equations in real symbols, section by section, and what the symbols mean."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import sympy as sp

from astrosym.notation.numbers import Exact, shown
from astrosym.presentation.entries import Entry


@dataclass(frozen=True)
class SheetLine(Entry):
    # Parameter values that it needs.
    where: tuple[tuple[str, Exact], ...] = ()

    @property
    def remark(self) -> str:
        values = " and ".join(f"${name}$ = {shown(value)}" for name, value in self.where)
        return ", ".join(filter(None, [f"with {values}" * bool(values), self.note]))


@dataclass(frozen=True)
class Printed:
    name: str
    meaning: str


@dataclass(frozen=True)
class Sheet:
    """In a remark or a meaning, a symbol's name stands between dollars."""

    lines: list[SheetLine]
    symbols: list[Printed]
    titles: Mapping[str, str]
    remarks: tuple[str, ...] = ()
    # Lines that hold arbitrary functions, and so cannot be tested.
    laws: tuple[SheetLine, ...] = ()
    # The kernels that the lines hold by name.
    kernels: tuple[SheetLine, ...] = ()
    # The printed symbol for each of the engine's own.
    plain: Mapping[sp.Symbol, sp.Expr] = field(default_factory=dict)
