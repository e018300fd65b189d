"""A program's routines as MATLAB functions. They read their inputs from a struct, and return it with their results."""

import re
from collections.abc import Sequence

import numpy as np
import sympy as sp
from sympy.printing.precedence import PRECEDENCE

from astrosym.codegen.expressions import SPECIAL, ExpressionPrinter
from astrosym.codegen.naming import Naming
from astrosym.codegen.routines import SEARCH_ROUTINES, Program, Routine
from astrosym.codegen.solvers import integrand_routine, solver_routine
from astrosym.model.quadrature import Quadrature
from astrosym.symbolic.special_functions import GROWTH
from astrosym.symbolic.steps import Define, Root, Settle, Step, dependents

_KEYWORDS = """break case catch classdef continue do else elseif end for function global if otherwise parfor persistent
return spmd switch try until while unwind_protect unwind_protect_cleanup end_try_catch end_unwind_protect endclassdef
endenumeration endevents endfor endfunction endif endmethods endparfor endproperties endswitch endwhile endspmd
endarguments arguments enumeration events methods properties varargin varargout nargin nargout ans"""
_NAMES = {"Abs": "abs", "Min": "lesser", "Max": "greater"} | SPECIAL
_OURS = """known result pi Inf NaN pick real_only falling_root settle trajectory quadrature sin cos tan sinh cosh tanh
asin acos atan exp expm1 log log1p sqrt sign"""
_RESERVED = {*_KEYWORDS.split(), *_OURS.split(), *_NAMES.values()}
# MATLAB leaves the real numbers where NumPy and C give NaN.
_MAY_BE_COMPLEX = ("sqrt", "log", "asin", "acos")
_WITH_RESULT = ("drift_index", "wandering", "evans_shift", "evans_expansion", "evans_contraction")
_ROUTINES = (*SEARCH_ROUTINES, "constants", *_WITH_RESULT)


def is_reserved(name: str) -> bool:
    return name in _RESERVED


def as_matrix(table: object) -> str:
    return (
        "[" + "; ...\n    ".join(", ".join(map(repr, row)) for row in np.atleast_2d(np.asarray(table)).tolist()) + "]"
    )


class _Printer(ExpressionPrinter):
    constants = {sp.pi: "pi", sp.E: "exp(1)", sp.oo: "Inf", -sp.oo: "-Inf", sp.nan: "NaN", sp.zoo: "NaN"}
    # The symbols that vary with λ in the routine that is being printed.
    spectral: frozenset[sp.Symbol] = frozenset()

    def __call__(self, formula: sp.Basic) -> str:
        return re.sub(r"([*/])", r".\1", super().__call__(formula))

    def _kept_real(self, text: str, argument: sp.Basic) -> str:
        return text if argument.free_symbols & self.spectral or argument.is_positive else f"real_only({text})"

    def call(self, name: str, arguments: Sequence[sp.Basic]) -> str:
        text = f"{_NAMES.get(name, name)}({self.listed(arguments)})"
        return self._kept_real(text, arguments[0]) if name in _MAY_BE_COMPLEX else text

    def choose(self, condition: sp.Basic, chosen: sp.Expr, otherwise: sp.Expr) -> str:
        return f"pick({self.listed([condition, chosen, otherwise])})"

    def power(self, base: sp.Expr, exponent: sp.Expr) -> str:
        text = ".^".join(self.parenthesize(part, PRECEDENCE["Pow"]) for part in (base, exponent))
        return text if exponent.is_Integer else self._kept_real(text, base)

    def _print_Relational(self, relation: sp.Rel) -> str:
        return super()._print_Relational(relation).replace("!=", "~=")

    def cell(self, formulas: Sequence[sp.Basic]) -> str:
        return "{" + ", ".join(map(self, formulas)) + "}"


class MatlabWriter:
    def __init__(self, naming: Naming) -> None:
        self.naming, self.print = naming, _Printer(naming)
        self.functions: dict[str, str] = {}

    def program(self, program: Program, suffix: str) -> str:
        """Adds the functions, and returns a struct of handles to them."""
        entries = {
            "scan_steps": "{{" + ", ...\n    ".join(as_matrix(steps) + "'" for steps in program.scan_steps) + "}}",
            "check_profile": str(program.scan.checks_profile).lower(),
        }
        entries |= {name: "@" + self.routine(program.routines[name], suffix) for name in _ROUTINES}
        return "struct( ...\n" + ", ...\n".join(f"    '{key}', {value}" for key, value in entries.items()) + ")"

    def _add(self, name: str, head: str, summary: str, body: Sequence[str]) -> str:
        self.functions[name] = "\n".join([f"function {head}", f"% {summary}", *body, "end"])
        return name

    def routine(self, routine: Routine, suffix: str) -> str:
        self.print.spectral = frozenset(dependents(routine.steps, [GROWTH]))
        body = [f"{name} = known.{name};" for name in self.naming.all(routine.inputs)]
        body += [line for step in routine.steps for line in self._step(step)]
        body += [
            f"known.{'result' if routine.name in _WITH_RESULT else name} = {name};"
            for name in self.naming.all(routine.outputs)
        ]
        return self._add(name := routine.name + suffix, f"known = {name}(known)", routine.summary, body)

    def _step(self, step: Step) -> list[str]:
        targets, note = ", ".join(self.naming.all(step.outputs)), f"  % {step.note}" if step.note else ""
        if isinstance(step, Define) and isinstance(step.value, Quadrature):
            (routine, arguments), (integrand, low, high, *corners) = (
                integrand_routine(step, self.naming),
                step.value.args,
            )
            head = f"result = {routine.name}({', '.join(self.naming.all(routine.inputs))})"
            self._add(routine.name, head, routine.summary, [f"result = {self.print(integrand)};"])
            given = [
                f"@{routine.name}",
                self.print(low),
                self.print(high),
                self.print.cell(corners),
                self.print.cell(arguments),
            ]
            return [f"{targets} = quadrature({', '.join(given)});{note}"]
        if isinstance(step, Define):
            return [f"{targets} = {self.print(step.value)};{note}"]
        routine, arguments = solver_routine(step, self.naming)
        result = self.print(routine.outputs[0]) if isinstance(step, Root) else self.print.cell(routine.outputs)
        body = [*(line for inner in routine.steps for line in self._step(inner)), f"result = {result};"]
        self._add(
            routine.name,
            f"result = {routine.name}({', '.join(self.naming.all(routine.inputs))})",
            routine.summary,
            body,
        )
        if isinstance(step, Root):
            solver, leading = "falling_root", [self.print(step.low), self.print(step.high)]
        elif isinstance(step, Settle):
            solver, leading = "settle", [self.print.cell(step.lows), self.print.cell(step.highs)]
        else:
            solver, leading = "trajectory", [self.print.cell(step.starts), self.print.cell(step.sizes)]
        return [f"[{targets}] = {solver}(@{routine.name}, {', '.join(leading)}, {self.print.cell(arguments)});{note}"]
