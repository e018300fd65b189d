"""The first pass over a typed model: which names are fields, noises and definitions."""

import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass

import sympy as sp

from astrosym.errors import InputError, unknown
from astrosym.model.domain import Domain
from astrosym.notation import calculus, differentials, names
from astrosym.notation.spellings import FUNCTIONS
from astrosym.notation.system_rows import Row

STEPS, OPERATORS = ("H", "Heaviside", "heaviside", "Theta", "step"), ("conv", "integral", "mean", calculus.SLOPE)
INFINITY = sp.Symbol("infinity", positive=True)
REFUSED_DERIVATIVES = {
    "tt": "is of second order in time. Write two equations of first order, such as u_t = p and p_t = ...",
    **dict.fromkeys(("y", "yy", "xy", "zz"), "has a second dimension. The domain is the ring or the line"),
}
_NOISE = re.compile(r"(?<![A-Za-z_])(?:d\s*[WB](?:_\w+)?|(?:xi|eta|zeta|noise|randn|[ξηζ])(?:_\w+)?)(?![A-Za-z0-9])")
_HEAD = re.compile(
    rf"\s*(?P<name>\\mathcal\s*\{{\w\}}|{calculus.NAME})\s*(?:(?:\\left\s*)?[(\[](?P<formals>[^()]*?)(?:\\right\s*)?[)\]])?\s*"
)
_CORRELATION = re.compile(
    r"\s*(?:\\(?:operatorname|mathrm|text)\s*\{\s*)?\\?[Cc]orr\s*\}?\s*(?:\\left)?\((?P<noise>.*?)(?:\\right)?\)\s*"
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
        self.noises: dict[str, sp.Symbol] = {}
        # The noise or the field that each of these rows is about.
        self.correlations: dict[Row, str] = {}
        self.initials: dict[Row, str] = {}
        # The noises come first, since an equation may name one that a later line declares.
        for declare in (self._declare_noise, self._declare):
            for row in filter(self.is_equation, rows):
                with at_line(row.line):
                    declare(row)
        self.derivatives = {
            f"{name}_{by}": sp.Symbol(f"{name}_{by}", real=True)
            for name in self.fields
            for by in ("t", "x", "xx", *REFUSED_DERIVATIVES)
            if not names.find(f"{name}_{by}", [*parameters, *self.fields, *self.definitions])
        }

    def _position_name(self) -> str:
        """The first argument in the first u(…, t), where that is no parameter and no field."""
        text = " ".join(row.text for row in self.rows)
        found = re.search(rf"(?<!min)(?<!max)\(\s*({calculus.NAME})\s*,\s*t\s*(?:\\right)?\)", text)
        name = calculus.plain_name(found[1]) if found else "x"
        return "x" if name == "y" or names.find(name, [*self.parameters, *calculus.evolving(text, ())]) else name

    def sides(self, row: Row) -> list[str]:
        cuts = [0, *(end for span in row.relations for end in span), len(row.text)]
        left, *others = (row.text[start:end] for start, end in zip(cuts[::2], cuts[1::2], strict=True))
        if self.is_differential(row):
            left = differentials.with_rate_on_the_left(left, others[0], self.parameters)
            others = [differentials.with_named_differentials(others[0], self._wiener_processes())]
        return [calculus.with_primes_as_rates(left, self.position), *others]

    def field_named(self, typed: str) -> sp.Symbol:
        if (name := names.find(typed, self.fields)) is None:
            raise InputError(unknown(typed, self.fields, "field"))
        return self.fields[name]

    def is_differential(self, row: Row) -> bool:
        """Whether it is written as du = ... dt."""
        left, right = row.text[: row.relations[0][0]], row.text[row.relations[0][1] :]
        return differentials.with_rate_on_the_left(left, right, self.parameters) != left

    def _wiener_processes(self) -> dict[str, str]:
        """The noise that each dW stands for: the one declared as W or as dW, or else the only one."""
        only = dict.fromkeys("WB", next(iter(self.noises))) if len(self.noises) == 1 else {}
        return only | {name.removeprefix("d"): name for name in self.noises}

    def is_equation(self, row: Row) -> bool:
        return all(re.fullmatch(r":?=+|\\equiv|\\coloneqq", row.text[slice(*span)]) for span in row.relations)

    def _declare_noise(self, row: Row) -> None:
        if len(row.relations) > 1:
            raise InputError("this statement has more than one =; put each equation on a line of its own")
        found = _CORRELATION.fullmatch(row.text[: row.relations[0][0]])
        typed = calculus.plain_name(re.sub(r"(?:\\left)?\(.*", "", found["noise"])) if found else ""
        # corr(r) = exp(-r) is a function of the user's own.
        right = map(calculus.plain_name, re.findall(calculus.NAME, row.text[row.relations[0][1] :]))
        if typed not in ("", self.position, *right):
            self.correlations[row] = name = self._new(typed)
            self.noises[name] = sp.Symbol(name, real=True)

    def _declare(self, row: Row) -> None:
        if row in self.correlations:
            return
        left, right = (calculus.with_derivative_names(side, self.position) for side in self.sides(row))
        head = _HEAD.fullmatch(left)
        moving = calculus.evolving(left, self.parameters) or ([] if head else calculus.evolving(right, self.parameters))
        if re.search(r"_\{?tt\b|\\ddot", left):
            raise InputError(f"{left.strip()} {REFUSED_DERIVATIVES['tt']}")
        self.refuse_noise(right if re.search(r"d\s*[WB]", right) else "")
        if len(moving) > 1:
            raise InputError(f"this equation has the time derivatives of {' and '.join(moving)}; give each its own")
        if moving:
            self.evolutions[row] = name = self._new(moving[0])
            self.fields[name] = sp.Symbol(name, real=True)
        elif head and re.fullmatch(r"[^,]*,\s*(?:t\s*=\s*)?0(?:\.0*)?\s*", head["formals"] or ""):
            self.initials[row] = calculus.plain_name(head["name"])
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
        owners |= dict.fromkeys(self.noises, "a noise with a correlation")
        owners |= dict.fromkeys([*FUNCTIONS, "H", *OPERATORS], "a function") | {self.position: "the position"}
        if earlier := names.find(name, owners):
            raise InputError(f"{name} is already {owners[earlier]}")
        return name

    def refuse_noise(self, text: str) -> None:
        known = [*self.parameters, *self.fields, *self.definitions, *self.noises, self.position]
        for found in _NOISE.finditer(text):
            if not names.find(found[0], known) and not re.search(rf"d\s*\\?{found[0]}", text):
                raise InputError(
                    f"{found[0]} is not declared, and looks like noise. "
                    f"Give its correlation in space, as in corr({found[0]}) = cos(x)"
                )
