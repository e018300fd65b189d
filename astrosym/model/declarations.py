"""The first pass over a typed model: which names are fields, and which are definitions."""

import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass

import sympy as sp

from astrosym.errors import InputError
from astrosym.model.domain import Domain
from astrosym.notation import calculus, names
from astrosym.notation.spellings import FUNCTIONS
from astrosym.notation.system_rows import Row

STEPS, OPERATORS = ("H", "Heaviside", "heaviside", "Theta", "step"), ("conv", "integral", "mean", calculus.SLOPE)
INFINITY = sp.Symbol("infinity", positive=True)
REFUSED_DERIVATIVES = {
    "tt": "is of second order in time. Write two equations of first order, such as u_t = p and p_t = ...",
    "x": "is a drift, which is outside the model class. Only a pool has a derivative in x: D*a_xx or (D(x)*a_x)_x",
    **dict.fromkeys(("y", "yy", "xy", "zz"), "has a second dimension. The domain is the ring or the line"),
}
_NOISE = re.compile(r"(?<![A-Za-z_])(?:d\s*[WB](?:_\w+)?|(?:xi|eta|zeta|noise|randn|[ξηζ])(?:_\w+)?)(?![A-Za-z0-9])")
_HEAD = re.compile(
    rf"\s*(?P<name>\\mathcal\s*\{{\w\}}|{calculus.NAME})\s*(?:(?:\\left\s*)?[(\[](?P<formals>[^()]*?)(?:\\right\s*)?[)\]])?\s*"
)


@dataclass(frozen=True)
class _Definition:
    row: Row
    formals: tuple[str, ...]


class Declarations:
    def __init__(
        self, rows: Sequence[Row], parameters: Mapping[str, sp.Symbol], domain: Domain,
        at_line: Callable[[int], AbstractContextManager[None]],
    ) -> None:  # fmt: skip
        self.rows, self.parameters, self.domain, self.at_line = rows, parameters, domain, at_line
        self.position = self._position_name()
        self.fields: dict[str, sp.Symbol] = {}
        self.evolutions: dict[Row, str] = {}
        self.definitions: dict[str, _Definition] = {}
        for row in rows:
            with at_line(row.line):
                self._declare(row)
        self.derivatives = {
            f"{name}_{by}": sp.Symbol(f"{name}_{by}", real=True)
            for name in self.fields
            for by in ("t", "xx", *REFUSED_DERIVATIVES)
            if not names.find(f"{name}_{by}", [*parameters, *self.fields, *self.definitions])
        }

    def _position_name(self) -> str:
        """The first argument in the first u(…, t), where that is no parameter."""
        found = re.search(rf"\(\s*({calculus.NAME})\s*,\s*t\s*(?:\\right)?\)", " ".join(r.text for r in self.rows))
        name = calculus.plain_name(found[1]) if found else "x"
        return "x" if name == "y" or names.find(name, self.parameters) else name

    def sides(self, row: Row) -> list[str]:
        cuts = [0, *(end for span in row.relations for end in span), len(row.text)]
        left, *others = (row.text[start:end] for start, end in zip(cuts[::2], cuts[1::2], strict=True))
        return [calculus.with_primes_as_rates(left, self.position), *others]

    def is_equation(self, row: Row) -> bool:
        return all(re.fullmatch(r":?=+|\\equiv|\\coloneqq", row.text[slice(*span)]) for span in row.relations)

    def _declare(self, row: Row) -> None:
        if not self.is_equation(row):
            return
        if len(row.relations) > 1:
            raise InputError("this statement has more than one =; put each equation on a line of its own")
        left, right = (calculus.with_derivative_names(side, self.position) for side in self.sides(row))
        head = _HEAD.fullmatch(left)
        moving = calculus.evolving(left, self.parameters) or ([] if head else calculus.evolving(right, self.parameters))
        if re.search(r"_\{?tt\b|\\ddot", left):
            raise InputError(f"{left.strip()} {REFUSED_DERIVATIVES['tt']}")
        self.refuse_noise(row.text if re.search(r"d\s*[WB]", row.text) else "")
        if len(moving) > 1:
            raise InputError(f"this equation has the time derivatives of {' and '.join(moving)}; give each its own")
        if moving:
            self.evolutions[row] = name = self._new(moving[0])
            self.fields[name] = sp.Symbol(name, real=True)
        elif head and head["name"] != "mean":
            formals = [calculus.with_plain_primes(each, self.position) for each in (head["formals"] or "").split(",")]
            declared = tuple(names.declared(calculus.plain_name(each.strip(" |"))) for each in formals if each.strip())
            self.definitions[self._new(calculus.plain_name(head["name"].replace("mathcal", "")))] = _Definition(
                row, declared
            )

    def _new(self, typed: str) -> str:
        name = names.declared(typed)
        owners = dict.fromkeys(self.parameters, "a parameter") | dict.fromkeys(self.definitions, "defined")
        owners |= dict.fromkeys(self.fields, "a field with an equation") | {"pi": "the number pi", "t": "the time"}
        owners |= dict.fromkeys([*FUNCTIONS, "H", *OPERATORS], "a function") | {self.position: "the position"}
        if earlier := names.find(name, owners):
            raise InputError(f"{name} is already {owners[earlier]}")
        return name

    def refuse_noise(self, text: str) -> None:
        known = [*self.parameters, *self.fields, *self.definitions, self.position]
        for found in _NOISE.finditer(text):
            if not names.find(found[0], known) and not re.search(rf"d\s*\\?{found[0]}", text):
                raise InputError(
                    f"{found[0]} is not declared, and looks like noise, which is outside the model class. "
                    "The equations must be deterministic: leave the term out"
                )
