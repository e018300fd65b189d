"""Equations as lines of text."""

import re

import sympy as sp

from astrosym.model.equations import Equations
from astrosym.model.smooth.equations import SmoothEquations
from astrosym.model.symbols import POSITION
from astrosym.notation.names import GREEK
from astrosym.notation.printing import as_text
from astrosym.presentation.smooth import smooth_lines
from astrosym.presentation.sorting import firing_text

_LETTERS = {name: letter for letter, name in GREEK.items()}


def with_greek(text: str) -> str:
    """The same formulas as a paper sets them. The formula reader reads both spellings."""
    text = re.sub(r"(?<![A-Za-z_])[A-Za-z]+", lambda word: _LETTERS.get(word[0], word[0]), text)
    return re.sub(r"\^2(?![0-9.])", "²", text.replace("*", "·").replace("sqrt(", "√("))


def _activity_equations(equations: Equations) -> list[tuple[sp.Symbol, sp.Expr]]:
    """z_t = M z + B c + I, each kernel and each density, with c = conv(w, density)."""
    activity, taken = equations.activity, {each.name for each in (*equations.parameters, *equations.all_fields)}
    taken |= {symbol.name for symbol in activity.fields}
    numbers = [""] if len(equations.sums) == 1 else [f"_{m}" for m in range(1, len(equations.sums) + 1)]
    stem = next(stem for stem in ("w", "kernel", "kernel_w") if not taken & {stem + number for number in numbers})
    kernels = [sp.Symbol(stem + number) for number in numbers]
    sums = [
        sp.Function("conv")(w, each.heterogeneity * (each.delayed or each.density), *[each.delay] * (each.delay != 0))
        for w, each in zip(kernels, equations.sums, strict=True)
    ]
    rates = activity.delayed + activity.coupling * sp.Matrix(sums) + activity.input
    return [
        *((sp.Symbol(f"{symbol.name}_t"), rate) for symbol, rate in zip(activity.fields, rates, strict=True)),
        *(
            (sp.Function(w.name)(POSITION), each.kernel.formula)
            for w, each in zip(kernels, equations.sums, strict=True)
        ),
    ]


def _activity_lines(equations: Equations) -> list[str]:
    if equations.is_classical:
        u = equations.activity.fields[0].name
        return [
            f"{u}_t = -{u} + integral of w(x - y) g(y) H(y) dy, on the {equations.domain.description}",
            f"w(x) = {as_text(equations.kernel.formula)}",
            f"g = {as_text(equations.efficacy)}",
            f"H = 1 where {u} > {as_text(equations.threshold)}, else 0",
        ]
    return [
        f"domain = {equations.domain.description}",
        *(f"{as_text(left)} = {as_text(right)}" for left, right in _activity_equations(equations)),
        *(f"{p.firing.name} = 1 where {firing_text(equations, p)} > 0, else 0" for p in equations.populations),
    ]


def equation_lines(equations: Equations | SmoothEquations) -> list[str]:
    """The model in ASCII. It is printed from the parsed formulas, so no raw text of a user's gets here."""
    if isinstance(equations, SmoothEquations):
        return smooth_lines(equations)
    lines = [
        *_activity_lines(equations),
        *(f"{field.name}_t = {as_text(field.delayed or field.rate)}" for field in equations.fields),
    ]
    if equations.pool:
        coefficient = as_text(equations.diffusion)
        lines[-1] += f" + {f'({coefficient})' if equations.diffusion.is_Add else coefficient}*{equations.pool.name}_xx"
    if equations.surplus is not None:
        lines.append(f"the mean of {as_text(equations.surplus)} is 0")
    return lines + [f"{field.name} = {as_text(rule)}" for field, rule in equations.eliminated]
