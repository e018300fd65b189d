"""A program as a NumPy module: one function for each routine."""

import keyword
import math
import re
from collections.abc import Sequence

import sympy as sp

from astrosym.codegen.expressions import SPECIAL, ExpressionPrinter
from astrosym.codegen.header import STAMP
from astrosym.codegen.naming import Naming
from astrosym.codegen.routines import Program, Routine
from astrosym.codegen.solvers import solver_routine
from astrosym.presentation.text import equation_lines
from astrosym.symbolic.steps import Define, Root, Settle, Step, Trajectory

_RUNTIME = {
    "layer": ["layer_transform", "trajectory"],
    "rests": ["falling_root", "settle"],
    "special": ["cosh_ratio", "moment", "sin_over_argument", "tanh_over_root"],
}
# "l", "O" and "I" are legal, but linters reject them.
_RESERVED = {"np", "rare", "l", "O", "I", *keyword.kwlist, *(name for names in _RUNTIME.values() for name in names)}
_NUMPY_NAMES = {"Abs": "abs", "Min": "minimum", "Max": "maximum", "asin": "arcsin", "acos": "arccos", "atan": "arctan"}


def is_reserved(name: str) -> bool:
    return name in _RESERVED


class _Printer(ExpressionPrinter):
    constants = {sp.pi: "np.pi", sp.E: "np.e", sp.oo: "np.inf", -sp.oo: "-np.inf", sp.nan: "np.nan", sp.zoo: "np.nan"}

    def call(self, name: str, arguments: Sequence[sp.Basic]) -> str:
        return f"{SPECIAL.get(name) or 'np.' + _NUMPY_NAMES.get(name, name)}({self.listed(arguments)})"

    def choose(self, condition: sp.Basic, chosen: sp.Expr, otherwise: sp.Expr) -> str:
        return f"np.where({self.listed([condition, chosen, otherwise])})"

    def as_tuple(self, formulas: Sequence[sp.Basic]) -> str:
        return f"({self.listed(formulas)}{',' if len(formulas) == 1 else ''})"


class _Writer:
    def __init__(self, naming: Naming) -> None:
        self.naming, self.print = naming, _Printer(naming)
        self.functions: dict[str, str] = {}

    def function(self, routine: Routine, returns: str) -> None:
        body = [line for step in routine.steps for line in self.lines(step)]
        if returns == "names":
            result = "{" + ", ".join(f'"{name}": {name}' for name in self.naming.all(routine.outputs)) + "}"
        else:
            result = self.print(routine.outputs[0]) if returns == "value" else self.print.as_tuple(routine.outputs)
        lines = [f'"""{routine.summary}"""', *body, f"return {result}"]
        head = f"def {routine.name}({', '.join(self.naming.all(routine.inputs))}):"
        self.functions[routine.name] = "\n    ".join([head, *lines])

    def lines(self, step: Step) -> list[str]:
        targets = ", ".join(self.naming.all(step.outputs))
        note = f"  # {step.note}" if step.note else ""
        if isinstance(step, Define):
            if (
                not isinstance(step.value, sp.Piecewise)
                or step.value.args[-1].expr.is_Atom
                and len(step.value.args) == 2
            ):
                return [f"{targets} = {self.print(step.value)}{note}"]
            # A special case is computed only for blocks that hold one.
            *cases, (otherwise, _) = step.value.args
            lines = [f"{targets} = {self.print(otherwise)}{note}"]
            for value, condition in reversed(cases):
                lines.append(f"if np.any(rare := {self.print(condition)}):")
                lines.append(f"    {targets} = np.where(rare, {self.print(value)}, {targets})")
            return lines
        routine, arguments = solver_routine(step, self.naming)
        self.function(routine, "value" if isinstance(step, Root) else "tuple")
        if isinstance(step, Root):
            solver, leading = "falling_root", [self.print(step.low), self.print(step.high)]
        elif isinstance(step, Settle):
            solver, leading = "settle", [self.print.as_tuple(step.lows), self.print.as_tuple(step.highs)]
        else:
            solver, leading = ("trajectory", [self.print.as_tuple(step.starts), self.print.as_tuple(step.sizes)])
        return [f"{targets} = {solver}({', '.join([routine.name, *leading, *self.naming.all(arguments)])}){note}"]


def formulas_module(program: Program, naming: Naming, runtime: str) -> str:
    """`runtime` is the import path of the runtime package."""
    equations = program.derivation.equations
    writer = _Writer(naming)
    for name, routine in program.routines.items():
        writer.function(routine, {"state": "names", "constants": "names", "gap": "value"}.get(name, "tuple"))
    code = "\n\n\n".join(writer.functions.values())
    facts = {
        "PARAMETERS": {symbol.name: naming(symbol) for symbol in equations.parameters},
        "INSIDE": {field.name: naming(field.rest("in")) for field in equations.all_fields},
        "OUTSIDE": {field.name: naming(field.rest("out")) for field in equations.all_fields},
        "STATIONARY": tuple(naming.all(program.stationary)),
        "DIFFUSION": tuple(s.name for s in equations.parameters if equations.diffusion.has(s)),
        "HAS_POOL": equations.pool is not None,
        "COMPLEX_STEPS": equations.pool is not None and bool(equations.domain.half_length.is_infinite),
        "SCAN_CELLS": program.scan_cells,
        "FINE_CELLS": program.fine_cells,
        "NESTED_COST": program.nested_cost,
        "CHECK_PROFILE": program.check_profile,
        "POLE_BLOCKS": tuple(math.isqrt(len(block)) for block in program.derivation.pole_blocks),
        # A layer in one field is monotonic. One in several may ring at any frequency.
        "COUPLED_LAYERS": tuple(
            naming(step.table)
            for step in program.routines["constants"].steps
            if isinstance(step, Trajectory) and len(step.variables) > 1
        ),
    }
    used = {module: [n for n in names if re.search(rf"\b{n}\(", code)] for module, names in _RUNTIME.items()}
    imports = [
        "import numpy as np" if "np." in code else "",
        "\n".join(f"from {runtime}.{module} import {', '.join(names)}" for module, names in used.items() if names),
    ]
    docstring = "\n".join([f'"""{STAMP}', "", *equation_lines(equations), '"""'])
    table = "\n".join(f"{name} = {value!r}".replace("'", '"') for name, value in facts.items())
    return "\n\n".join(filter(None, [docstring, *imports, table])) + f"\n\n\n{code}\n"
