"""A smooth model's derivation as it is printed: with integrals and derivatives, and in real symbols."""

import re
from collections.abc import Mapping
from dataclasses import replace

import sympy as sp
from sympy.core.function import AppliedUndef

from astrosym.model.smooth.equations import PULL
from astrosym.model.symbols import OwnSymbol
from astrosym.notation import names
from astrosym.notation.operations import Slope, symbol
from astrosym.presentation.cleaning import tidied
from astrosym.presentation.entries import IMPLICIT
from astrosym.presentation.lines import Printed, Sheet, SheetLine
from astrosym.presentation.model_equations import Integrals, X, fields_of, plain
from astrosym.presentation.smooth import SMOOTH_TITLES, own_smooth_entries
from astrosym.presentation.symbols import alternatives
from astrosym.symbolic.smooth import SmoothDerivation

_MEANINGS = {
    r"f_\d+": "a firing rate",
    r"f_\d+_(\w+)": "the slope of that rate in ${0}$",
    r"w(?:_\d+)?": "a kernel",
    r"s_\d+": "a synaptic sum",
    r"n_\d+": "an integral over the domain",
    r"delta_(\w+)": "the disturbance of ${0}$",
    "lambda": "the growth rate of a disturbance",
    "c": "the speed of the wave",
    "x": "the position",
}
_TITLES = SMOOTH_TITLES | {
    "linearisation": "Linearisation",
    "waves": "Travelling waves, in the frame that moves with them",
}


def _printed(own: sp.Symbol, taken: set[str], notation: Mapping[str, sp.Expr]) -> Printed:
    found = ((re.fullmatch(pattern, own.name), meaning) for pattern, meaning in _MEANINGS.items())
    meanings = (meaning.format(*match.groups()) for match, meaning in found if match)
    meaning = next(meanings, "a part of the model's equations, which its own line gives")
    wanted = re.sub(r"^delta_([A-Za-z]+)", r"\1_hat", own.name)
    name = next(each for each in (*alternatives(wanted), f"{wanted}_own") if names.key(each) not in taken)
    chosen = (
        alias for alias, value in notation.items() if value.is_Symbol and names.find(value.name, [own.name, name])
    )
    return Printed(next(chosen, name), meaning)


def smooth_sheet_of(
    derivation: SmoothDerivation, notation: Mapping[str, sp.Expr], reserved: Mapping[str, sp.Lambda]
) -> Sheet:
    """`reserved` are the model file's own functions. A symbol takes such a name only for the same function."""
    equations, entries = derivation.equations, own_smooth_entries(derivation)
    kernels = {entry.left.name: plain(entry.right) for entry in entries if re.fullmatch(r"w(_\d+)?", entry.name)}
    taken = {names.key(each.name) for each in (*equations.parameters, *equations.all_fields)}
    taken |= {names.key(n) for n, f in reserved.items() if len(f.variables) != 1 or plain(f(X)) != kernels.get(n)}
    own = sorted(
        sp.Tuple(*(side for entry in entries for side in (entry.left, entry.right))).atoms(OwnSymbol) - {PULL}, key=str
    )
    table = {each: _printed(each, taken, notation) for each in own}
    renamed = {each: symbol(printed.name) for each, printed in table.items()} | {PULL: sp.S.One}
    by_name = {each.name: renamed[each] for each in own} | {each.name: each for each in fields_of(equations)}
    constant = ("lambda", "c", "x", *kernels, *(name for name in by_name if re.fullmatch(r"(delta_)?n_\d+", name)))
    varying = [each for name, each in by_name.items() if name not in constant]
    integrals = Integrals(equations, {})

    def spelt_out(call: sp.Expr) -> sp.Expr:
        kernel, density, delay = (
            (*call.args, sp.S.Zero)[:3] if call.name == "conv" else (sp.S.One, *call.args, sp.S.Zero)
        )
        if call.name == "ddx":
            return Slope(density, X)
        weight = kernel.xreplace({by_name[name]: sp.Function(by_name[name].name)(X) for name in kernels})
        summed = integrals.convolution(weight, density, varying, delay=delay, speed=by_name.get("c"))
        return summed / (2 * plain(equations.domain.half_length)) if call.name == "mean" else summed

    def printed(side: sp.Expr) -> sp.Expr:
        slopes = {}
        for each in side.free_symbols - {*own, *equations.parameters}:
            stem, _, by = each.name.rpartition("_")
            if by in ("x", "xx") and stem in by_name and each.name not in by_name:
                slopes[each] = Slope(by_name[stem], X) if by == "x" else Slope(Slope(by_name[stem], X), X)
        side = plain(side.xreplace(renamed)).xreplace({symbol(each.name): value for each, value in slopes.items()})
        return side.replace(
            lambda p: isinstance(p, AppliedUndef) and p.name in ("conv", "integral", "mean", "ddx"), spelt_out
        )

    lines = []
    for entry in entries:
        left = sp.Function(renamed[entry.left].name)(X) if entry.name in kernels else printed(entry.left)
        fixes = f"it fixes ${entry.name}$" * (entry.left == 0 and entry.kind == IMPLICIT and not entry.note)
        note = fixes or (
            "" if entry.note in ("eliminated", "its slope") else re.sub(r"so (\w+) is", r"so $\1$ is", entry.note)
        )
        lines.append(SheetLine(**vars(replace(entry, left=left, right=printed(tidied(entry.right)), note=note))))
    remark = "A disturbance grows exponentially in time, at the growth rate."
    return Sheet(lines, list(table.values()), _TITLES, (remark,))
