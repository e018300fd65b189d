"""Steps as NumPy statements, and the functions that their solvers call back."""

import keyword
import re
from collections.abc import Sequence
from functools import cache

import sympy as sp

from astrosym.codegen.expressions import SPECIAL, ExpressionPrinter
from astrosym.codegen.naming import Naming
from astrosym.codegen.routines import Routine
from astrosym.codegen.solvers import integrand_routine, solver_routine
from astrosym.model.quadrature import Quadrature
from astrosym.symbolic.special_functions import GROWTH
from astrosym.symbolic.steps import Define, Root, Settle, Step, dependents

# What generated code may use of each module of the runtime.
RUNTIME = {
    "arrays": ["Floats", "Number", "Numbers", "Real"],
    "formulas": [
        "DelayFormulas",
        "Formulas",
        "HeterogeneousFormulas",
        "NoiseFormulas",
        "Parameters",
        "PoolFormulas",
        "Reals",
        "Scan",
        "Signs",
        "State",
        "WaveFormulas",
    ],
    "layer": ["Layer", "layer_transform", "trajectory"],
    "quadrature": ["quadrature"],
    "rests": ["falling_root", "settle"],
    "special": ["cosh_ratio", "determinant", "erf", "moment", "sin_over_argument", "tanh_over_root"],
}
# "l", "O" and "I" are legal, but linters reject them.
_OURS = "np rare parameters half_widths fields firings bump signs known Constants NamedTuple l O I"
_RESERVED = {*_OURS.split(), *keyword.kwlist, *(name for names in RUNTIME.values() for name in names)}
_NUMPY_NAMES = {"Abs": "abs", "Min": "minimum", "Max": "maximum", "asin": "arcsin", "acos": "arccos", "atan": "arctan"}


def is_reserved(name: str) -> bool:
    return name in _RESERVED


class NumpyPrinter(ExpressionPrinter):
    constants = {sp.pi: "np.pi", sp.E: "np.e", sp.oo: "np.inf", -sp.oo: "-np.inf", sp.nan: "np.nan", sp.zoo: "np.nan"}

    def call(self, name: str, arguments: Sequence[sp.Basic]) -> str:
        return f"{SPECIAL.get(name) or 'np.' + _NUMPY_NAMES.get(name, name)}({self.listed(arguments)})"

    def choose(self, condition: sp.Basic, chosen: sp.Expr, otherwise: sp.Expr) -> str:
        return f"np.where({self.listed([condition, chosen, otherwise])})"

    def as_tuple(self, formulas: Sequence[sp.Basic]) -> str:
        return f"({self.listed(formulas)}{',' if len(formulas) == 1 else ''})"


class NumpyWriter:
    def __init__(self, naming: Naming) -> None:
        self.naming, self.print = naming, NumpyPrinter(naming)
        self.functions: dict[str, str] = {}
        self.in_lambda: set[sp.Symbol] = set()
        # Most steps serve several routines, and printing is slow.
        self.lines = cache(self._lines)

    def function(self, routine: Routine, signature: str, loads: Sequence[str], result: str) -> None:
        """`loads` are the statements that bind the routine's inputs."""
        self.in_lambda |= dependents(routine.steps, [GROWTH])
        body = [line for step in routine.steps for line in self.lines(step)]
        lines = [f"def {routine.name}{signature}:", f'"""{routine.summary}"""', *loads, *body, f"return {result}"]
        self.functions[routine.name] = "\n    ".join(lines)

    def _callback(self, routine: Routine, is_scalar: bool) -> None:
        arguments = ", ".join(f"{name}: Floats" for name in self.naming.all(routine.inputs))
        if is_scalar:
            self.function(routine, f"({arguments}) -> Real", [], self.print(routine.outputs[0]))
        else:
            self.function(routine, f"({arguments}) -> tuple[Real, ...]", [], self.print.as_tuple(routine.outputs))

    def _lines(self, step: Step) -> list[str]:
        targets = ", ".join(self.naming.all(step.outputs))
        note = f"  # {step.note}" if step.note else ""
        if isinstance(step, Define) and isinstance(step.value, Quadrature):
            (routine, arguments), (_, low, high, *corners) = integrand_routine(step, self.naming), step.value.args
            kind = "Numbers" if self.in_lambda.intersection(arguments) else "Floats"
            typed = (f"{self.naming(s)}: {'Numbers' if s in self.in_lambda else 'Floats'}" for s in routine.inputs)
            self.function(
                routine,
                f"({', '.join(typed)}) -> {'Real' if kind == 'Floats' else 'Number'}",
                [],
                self.print(routine.outputs[0]),
            )
            given = [
                routine.name,
                self.print.listed([low, high]),
                self.print.as_tuple(corners),
                *self.naming.all(arguments),
            ]
            return [f"{targets} = quadrature({', '.join(given)}){'.real' * (kind == 'Floats')}{note}"]
        if isinstance(step, Define):
            if (
                not isinstance(step.value, sp.Piecewise)
                or step.value.args[-1].expr.is_Atom
                and len(step.value.args) == 2
            ):
                return [f"{targets} = {self.print(step.value)}{note}"]
            # A special case is computed only for blocks that hold one.
            *cases, (otherwise, _) = step.value.args
            lines = [f"{targets}{': Real' * bool(otherwise.is_number)} = {self.print(otherwise)}{note}"]
            for value, condition in reversed(cases):
                lines.append(f"if np.any(rare := {self.print(condition)}):")
                lines.append(f"    {targets} = np.where(rare, {self.print(value)}, {targets})")
            return lines
        routine, arguments = solver_routine(step, self.naming)
        self._callback(routine, isinstance(step, Root))
        if isinstance(step, Root):
            solver, leading = "falling_root", [self.print(step.low), self.print(step.high)]
        elif isinstance(step, Settle):
            solver, leading = "settle", [self.print.as_tuple(step.lows), self.print.as_tuple(step.highs)]
        else:
            table, duration, *ends = step.outputs
            targets = f"{self.print.listed([table, duration])}, {self.print.as_tuple(ends)}"
            solver, leading = ("trajectory", [self.print.as_tuple(step.starts), self.print.as_tuple(step.sizes)])
        return [f"{targets} = {solver}({', '.join([routine.name, *leading, *self.naming.all(arguments)])}){note}"]


def _import_line(module: str, names: Sequence[str]) -> str:
    line = f"from {module} import {', '.join(names)}"
    return line if len(line) <= 120 else f"from {module} import (\n" + "".join(f"    {name},\n" for name in names) + ")"


def imports_for(code: str, runtime: str) -> str:
    """`runtime` is the import path of the runtime package."""
    words = set(re.findall(r"\w+", re.sub(r'"""(.*)"""|#.*|"[^"\n]*"', "", code)))
    used = {module: [name for name in names if name in words] for module, names in RUNTIME.items()}
    groups = [
        "from typing import NamedTuple" * ("NamedTuple" in words),
        "import numpy as np" * ("np" in words),
        "\n".join(_import_line(f"{runtime}.{module}", names) for module, names in used.items() if names),
    ]
    return "\n\n".join(filter(None, groups))
