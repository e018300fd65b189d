"""A program as a NumPy module that meets the contract in runtime/formulas.py."""

import json
from collections.abc import Sequence
from dataclasses import fields, replace

import sympy as sp

from astrosym.codegen.header import STAMP
from astrosym.codegen.naming import Naming
from astrosym.codegen.numpy_formulas import NumpyWriter, imports_for
from astrosym.codegen.routines import Program, Routine
from astrosym.codegen.wave_routines import delay_routines, heterogeneous_routines, wave_facts, wave_routines
from astrosym.model.symbols import CENTRE
from astrosym.presentation.sorting import caveats, sorting_lines
from astrosym.presentation.text import equation_lines
from astrosym.runtime.formulas import (
    DelayFormulas,
    Formulas,
    HeterogeneousFormulas,
    NoiseFormulas,
    PoolFormulas,
    WaveFormulas,
)
from astrosym.symbolic.matrices import EDGE_SIGNS
from astrosym.symbolic.special_functions import GROWTH
from astrosym.symbolic.steps import Trajectory, ordered
from astrosym.symbolic.wandering import acts_on_tissue

_TYPES = {
    "parameters": "Parameters", "bump": "State", "known": "Constants", "signs": "Signs",
    "scan_step": "Floats", "half_widths": "tuple[Floats, ...]", "centre": "Floats", "x_end": "Floats",
    "x": "Floats", "lam": "Numbers", "fields": "tuple[Floats, ...]", "firings": "tuple[Floats, ...]",
}  # fmt: skip
# Each routine's arguments and result. Any other routine is an extra.
_SIGNATURES = {
    "diffusion": ("parameters", "Real"),
    "thresholds": ("parameters", "Reals"),
    "unevenness": ("parameters", "Real"),
    "far_centre": ("parameters", "Real"),
    "whole_width": ("parameters", "Real"),
    "scan_point": ("parameters scan_step", "Real"),
    "gaps": ("parameters half_widths centre", "Reals"),
    "rests": ("parameters half_widths centre", "Reals"),
    "profiles": ("bump x", "Reals"),
    "first_field": ("bump x", "Real"),
    "curvatures": ("bump x x_end", "Reals"),
    "typical_rates": ("bump", "Reals"),
    "still": ("bump", "Reals"),
    "pinning": ("bump", "Real"),
    "tied": ("bump", "Real"),
    "far_end": ("bump", "Real"),
    "visible_end": ("bump", "Real"),
    "spans": ("bump", "Reals"),
    "drift_index": ("bump", "Real"),
    "wandering": ("bump", "Real"),
    "amplitudes": ("bump x", "Reals"),
    "correlations": ("bump x", "Reals"),
    "answers": ("bump lam", "tuple[Number, ...]"),
    "critical_diffusion": ("bump", "Real"),
    "rates": ("bump", "Reals"),
    "pole_blocks": ("bump", "tuple[tuple[Real, ...], ...]"),
    "matrices": ("bump lam signs", "tuple[Number, ...]"),
    "greens": ("bump lam x signs", "tuple[Number, ...]"),
    "evans_strong_diffusion": ("bump lam", "Number"),
    "constants": ("bump", "Constants"),
    "coupled_layers": ("known", "tuple[Layer, ...]"),
    "evans_shift": ("known lam", "Number"),
    "evans_expansion": ("known lam", "Number"),
    "evans_contraction": ("known lam", "Number"),
    "factors": ("known lam", "tuple[Number, ...]"),
    "on_contour": ("known lam", "tuple[Number, ...]"),
    "pool_uptake": ("known lam", "tuple[Number, ...]"),
    "pool_modes": ("known lam", "tuple[Number, ...]"),
    **dict.fromkeys(("activity", "extent", "weights", "ranges", "total"), ("parameters", "Reals")),
    **dict.fromkeys(("kernels", "odd_kernels", "strengths"), ("parameters x", "Reals")),
    **dict.fromkeys(
        ("tissue", "tissue_slopes", "plain_tissue", "plain_slopes"), ("parameters fields firings", "Reals")
    ),
    "eliminated": ("parameters fields", "Reals"),
    "loop_gains": ("bump", "Reals"),
    **dict.fromkeys(("sum_delays", "slownesses"), ("parameters x", "Reals")),
    **dict.fromkeys(("local_delays", "late_activity"), ("parameters", "Reals")),
    **dict.fromkeys(("late_slopes", "late_deposits"), ("parameters fields firings", "Reals")),
}
_EXTRA = ("bump lam x signs", "tuple[Number, ...]")


class _Module:
    def __init__(self, program: Program, naming: Naming) -> None:
        self.program, self.naming, self.writer = program, naming, NumpyWriter(naming)
        self.equations, self.routines = program.derivation.equations, dict(program.routines)
        constants = self.routines["constants"]
        self.layers = [step for step in constants.steps if isinstance(step, Trajectory)]
        # A layer in one field is monotonic. One in several may ring at any frequency.
        if coupled := tuple(step.table for step in self.layers if len(step.variables) > 1):
            self.routines["coupled_layers"] = Routine(
                "coupled_layers", "The layers that may ring.", coupled, (), coupled
            )
        # The record also passes on the parameters and the rests that the formulas in λ read directly.
        readers = [each for name, each in self.routines.items() if "known" in _SIGNATURES.get(name, _EXTRA)[0]]
        passed = ordered({symbol for each in readers for symbol in each.inputs} - {GROWTH, *constants.outputs})
        self.record = (*passed, *constants.outputs)
        self.routines["constants"] = replace(constants, inputs=(*constants.inputs, *passed), outputs=self.record)
        for routines_of in (wave_routines, heterogeneous_routines, delay_routines):
            self.routines |= {routine.name: routine for routine in routines_of(self.equations)}

    def _loads(self, routine: Routine, arguments: Sequence[str]) -> list[str]:
        """Unpack each argument as far as the routine reads it."""
        if "known" in arguments:
            names = self.naming.all(symbol for symbol in routine.inputs if symbol != GROWTH)
            return [f"{', '.join(names)} = {', '.join(f'known.{name}' for name in names)}"] * bool(names)
        equations = self.equations
        sources: dict[str, Sequence[sp.Symbol]] = {
            "parameters": equations.parameters,
            "half_widths": equations.half_widths,
            "fields": [field.symbol for field in equations.fields] * ("fields" in arguments),
            "firings": equations.firings * ("firings" in arguments),
        }
        if "bump" in arguments:
            sources = {f"bump.{name}": symbols for name, symbols in sources.items()}
            sources |= {
                "bump.gains": equations.edge_gains,
                "(bump.centre,)": [CENTRE],
                "signs": list(EDGE_SIGNS.values()),
            }
            for index, side in enumerate(equations.sides):
                sources[f"bump.rests[{index}]"] = [field.rest(side) for field in equations.all_fields]
        loads = []
        for source, symbols in sources.items():
            names = [self.naming(symbol) if symbol in routine.inputs else "_" for symbol in symbols]
            if set(names) - {"_"}:
                loads.append(f"{', '.join(names) if len(names) > 1 else f'({names[0]},)'} = {source}")
        return loads

    def _result(self, routine: Routine, kind: str) -> str:
        outputs, printer = routine.outputs, self.writer.print
        if kind == "Constants":
            return f"Constants({printer.listed(outputs)})"
        if routine.name == "pole_blocks":
            return f"({' '.join(f'{printer.as_tuple(block)},' for block in self.program.derivation.pole_blocks)})"
        return printer.as_tuple(outputs) if kind.startswith(("tuple", "Reals")) else printer(outputs[0])

    def _record_class(self) -> str:
        tables = {step.table for step in self.layers}
        members = [f"{self.naming(symbol)}: {'Layer' if symbol in tables else 'Real'}" for symbol in self.record]
        return "\n    ".join(["class Constants(NamedTuple):", *(members or ["pass"])])

    def _offered(self, contract: type) -> dict[str, str]:
        return {each.name: each.name if each.name in self.routines else "None" for each in fields(contract)}

    def _table(self) -> str:
        equations = self.equations
        facts = {
            "parameters": tuple(symbol.name for symbol in equations.parameters),
            "fields": tuple(field.name for field in equations.all_fields),
            "stationary_parameters": tuple(symbol.name for symbol in self.program.stationary),
            "diffusion_parameters": tuple(s.name for s in equations.parameters if equations.diffusion.has(s)),
            "sides": tuple(equations.sides),
            "patterns": tuple(equations.sides.values()),
            "orders": self.program.derivation.orders,
            "signed": self.program.derivation.signed,
            "sorting": tuple(sorting_lines(equations)),
            "caveats": tuple(caveats(equations)),
            "scan": self.program.scan,
            "has_complex_steps": equations.pool is not None and equations.domain.half_length == sp.oo,
        }
        entries = self._offered(Formulas) | {name: as_literal(fact) for name, fact in facts.items()}
        if equations.pool:
            entries["pool"] = as_call("PoolFormulas", self._offered(PoolFormulas), "    ")
        waves = self._offered(WaveFormulas) | {name: as_literal(fact) for name, fact in wave_facts(equations).items()}
        entries["waves"] = as_call("WaveFormulas", waves, "    ")
        if "strengths" in self.routines:
            entries["heterogeneous"] = as_call("HeterogeneousFormulas", self._offered(HeterogeneousFormulas), "    ")
        if equations.delays:
            entries["delays"] = as_call("DelayFormulas", self._offered(DelayFormulas), "    ")
        else:
            del entries["delays"], entries["loop_gains"]
        if equations.noises:
            noise = self._offered(NoiseFormulas) | {"acts_on_tissue": as_literal(acts_on_tissue(equations))}
            entries["noise"] = as_call("NoiseFormulas", noise, "    ")
        entries["extras"] = f"({' '.join(f'{name},' for name in self.routines if name not in _SIGNATURES)})"
        return f"FORMULAS: Formulas[Constants] = {as_call('Formulas', entries)}"

    def code(self) -> str:
        for name, routine in self.routines.items():
            arguments, kind = _SIGNATURES.get(name, _EXTRA)
            typed = ", ".join(f"{argument}: {_TYPES[argument]}" for argument in arguments.split())
            loads = self._loads(routine, arguments.split())
            self.writer.function(routine, f"({typed}) -> {kind}", loads, self._result(routine, kind))
        return "\n\n\n".join([self._record_class(), *self.writer.functions.values(), self._table()])


def as_literal(fact: object) -> str:
    """With text in double quotes."""
    if type(fact) is tuple:
        return f"({', '.join(map(as_literal, fact))}{',' * (len(fact) == 1)})"
    return json.dumps(fact) if isinstance(fact, str) else repr(fact)


def as_call(name: str, entries: dict[str, str], indent: str = "") -> str:
    return f"{name}(\n" + "".join(f"{indent}    {key}={value},\n" for key, value in entries.items()) + f"{indent})"


def formulas_module(program: Program, naming: Naming, runtime: str) -> str:
    """`runtime` is the import path of the runtime package."""
    code = _Module(program, naming).code()
    docstring = "\n".join([f'"""{STAMP}', "", *equation_lines(program.derivation.equations), '"""'])
    return f"{docstring}\n\n{imports_for(code, runtime)}\n\n\n{code}\n"
