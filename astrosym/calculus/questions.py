"""`derive --derivative`, `--series` and `--limit`: reading each question, and its answer as text."""

import math
import re
import warnings
from contextlib import suppress
from dataclasses import dataclass

import sympy as sp

from astrosym.calculus.formulas import BumpFormulas
from astrosym.errors import InputError, located
from astrosym.notation.setting import typeset

FORMS = {"derivative": "NAME:VARIABLE", "series": "NAME:VARIABLE[=AT][:ORDER]", "limit": "NAME:VARIABLE=AT"}
# A comma serves as well as a colon, but not within braces.
_QUESTION = re.compile(r"((?:[^:,{]|\{[^:]*\})+)[:,]([^:,=→]+?)(?:(?:=|->|→)([^:,]+))?(?:[:,]([^:,]+))?")
# A line of text holds far less than a formula in Python may.
_WRITTEN_OUT = 160


@dataclass(frozen=True)
class CalculusQuestion:
    kind: str
    of: str
    variable: str
    at: str | None
    order: str | None

    @classmethod
    def read(cls, kind: str, text: str) -> "CalculusQuestion":
        found = _QUESTION.fullmatch(text.strip())
        of, variable, at, order = (each and each.strip() for each in found.groups()) if found else [None] * 4
        if kind == "limit" and at is None:
            at, order = order, None
        fits = {"derivative": at is None and order is None, "series": True, "limit": at is not None and order is None}
        if not (of and variable and fits[kind]):
            raise InputError(f"--{kind} {text[:60]}: write {FORMS[kind]}")
        return cls(kind, of, variable, *((at or "0", order or "2") if kind == "series" else (at, None)))


@dataclass(frozen=True)
class CalculusAnswer:
    """The fields' names are the keys of its JSON."""

    kind: str
    of: str
    variable: str
    at: str | None
    formula: str
    # The equations for its new names, and the conditions under which it holds.
    where: list[str]
    # On the widest bump. None if it depends on λ or x.
    value: float | None

    def __str__(self) -> str:
        left = {
            "derivative": f"d {self.of}/d {self.variable}",
            "series": f"{self.of}, about {self.variable} = {self.at},",
            "limit": f"{self.of}, as {self.variable} -> {self.at},",
        }[self.kind]
        lines = [f"{left} = {self.formula}".replace(", = ", ", is "), *(f"  where {each}" for each in self.where)]
        has_a_value = self.value is not None and self.kind != "series"
        return "\n".join(lines + ([f"  On the widest bump that is {self.value:.10g}."] if has_a_value else []))


def _text(formula: sp.Basic) -> str:
    if isinstance(formula, sp.Expr) and (error := formula.getO()):
        ((variable, at),) = error.args[1:]
        terms = sorted(sp.Add.make_args(formula.removeO()), key=lambda term: _power(term, variable, at))
        text = " + ".join([*(typeset(term) for term in terms if term != 0), f"O({typeset(error.expr)})"])
        return text.replace(" + -", " - ")
    if isinstance(formula, sp.Eq):
        return f"{_text(formula.lhs)} = {_text(formula.rhs)}"
    slopes = {each: sp.Function(each.expr.name + "'")(*each.expr.args) for each in formula.atoms(sp.Derivative)}
    return typeset(formula.xreplace(slopes))


def _power(term: sp.Expr, variable: sp.Symbol, at: sp.Expr) -> sp.Expr:
    exponents = (n for base, n in term.as_powers_dict().items() if base.has(variable))
    return sum(exponents, sp.S.Zero) * (-1 if at.is_infinite else 1)


def answer(formulas: BumpFormulas, question: CalculusQuestion) -> CalculusAnswer:
    formulas._calculus.written_out = _WRITTEN_OUT
    of, variable, at = question.of, question.variable, question.at
    # `where` says for which values it holds.
    with located(f"--{question.kind} {of}"), warnings.catch_warnings(action="ignore", category=UserWarning):
        if question.kind == "derivative":
            found = formulas.derivative(of, variable)
        elif question.kind == "series":
            found = formulas.series(of, variable, question.order, at)  # type: ignore[arg-type]
        else:
            found = formulas.limit(of, variable, at)
    value = None
    with suppress(InputError):
        value = number if isinstance(number := formulas.value(found), float) and math.isfinite(number) else None
    return CalculusAnswer(question.kind, of, variable, at, _text(found), list(map(_text, formulas.where(found))), value)
