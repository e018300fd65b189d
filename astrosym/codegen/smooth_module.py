"""Smooth equations as a NumPy module that meets the contract in runtime/flat/contract.py."""

import re
from collections.abc import Sequence
from dataclasses import fields

import sympy as sp

from astrosym.codegen.header import STAMP
from astrosym.codegen.naming import Naming
from astrosym.codegen.numpy_formulas import NumpyPrinter, imports_for, is_reserved
from astrosym.codegen.numpy_module import as_call, as_literal
from astrosym.model.delay_tables import along_the_distance
from astrosym.model.smooth.equations import PULL
from astrosym.model.smooth.functions import with_gates
from astrosym.model.symbols import POSITION
from astrosym.notation.overflow_guards import guarded
from astrosym.presentation.smooth import smooth_lines, smooth_sorting
from astrosym.runtime.flat.contract import SmoothDelays, SmoothFormulas
from astrosym.symbolic.smooth import SmoothDerivation

_TYPES = {"parameters": "Values", "pull": "float", "summed": "Summed", "gate": "Gate"}
_CONTRACT = ("FlatFormulas", "Gate", "Reals", "SmoothDelays", "SmoothFormulas", "Summed", "Values")
_OURS = {*_TYPES, *_TYPES.values(), *_CONTRACT, "sums"}


class _Printer(NumpyPrinter):
    def call(self, name: str, arguments: Sequence[sp.Basic]) -> str:
        return f"gate({self.listed(arguments)})" if name == "Gate" else super().call(name, arguments)


class SmoothModule:
    def __init__(self, derivation: SmoothDerivation, own: Sequence[sp.Symbol] = ()) -> None:
        """The `own` symbols keep their names, as arguments."""
        self.derivation, self.model, self.equations = derivation, derivation.held, derivation.held.equations
        self.naming = Naming(None, lambda name: name in _OURS or is_reserved(name))
        self.naming.identifiers = {POSITION: "x", PULL: "pull"} | {each: each.name for each in own}
        self.naming.all([*self.equations.parameters, *self.equations.symbols])
        self.print = _Printer(self.naming)
        self.functions: dict[str, str] = {}

    def function(self, name: str, summary: str, arguments: str, results: Sequence[sp.Expr]) -> None:
        """It unpacks, and works out, only what its results need."""
        equations, count, given = self.equations, len(self.equations.fields), arguments.split()
        definitions = self.model.firing | self.model.firing_slopes
        sums = {each.symbol: m for m, each in enumerate(equations.sums) if "summed" in given}
        definitions |= {symbol: self.model.outputs[count + m] for symbol, m in sums.items()}
        body: list[str] = []
        used: set[sp.Symbol] = set()

        def require(symbols: Sequence[sp.Symbol]) -> None:
            for symbol in symbols:
                if symbol not in used and symbol in definitions:
                    require(sorted(definitions[symbol].free_symbols, key=str))
                    value = self.print(with_gates(definitions[symbol]))
                    target = f"{self.naming(symbol)} = " * (symbol in needed or symbol not in sums)
                    body.append(target + (f"summed({sums[symbol]}, {value})" if symbol in sums else value))
                used.add(symbol)

        needed = sp.Tuple(*results, *definitions.values()).free_symbols
        require([*sums, *sorted(sp.Tuple(*results).free_symbols, key=str)])
        sources = {"parameters": equations.parameters, "fields": equations.symbols, "sums": equations.variables[count:]}
        loads = [
            f"({', '.join(self.naming(s) if s in used else '_' for s in symbols)},) = {source}"
            for source, symbols in sources.items()
            if source in given and used.intersection(symbols)
        ]
        signature = ", ".join(f"{each}: {_TYPES.get(each, 'Floats')}" for each in given)
        lines = [f"def {name}({signature}) -> Reals:", f'"""{summary}"""', *loads, *body]
        self.functions[name] = "\n    ".join([*lines, f"return {self.print.as_tuple(results)}"])

    def table(self, indent: str = "", **changed: object) -> str:
        """It writes the functions that it names."""
        equations, own = self.equations, self.derivation.equations
        kernels, diffusions = [each.kernel for each in equations.sums], [field.diffusion for field in equations.fields]
        geometry = [equations.domain.half_length, equations.far_centre, *equations.lengths]
        ends = [end for field in equations.all_fields for end in (field.low, field.high)]
        rates, slopes = self.model.outputs[: len(diffusions)], list(self.model.slopes.values())
        for name, summary, arguments, results in (
            ("geometry", "The half-length, the far centre and the lengths.", "parameters", geometry),
            ("corners", "Of the kernels.", "parameters", equations.corners),
            ("ranges", "Each field's low and high end.", "parameters", ends),
            ("kernels", "Each kernel at x.", "parameters x", [guarded(kernel, []) for kernel in kernels]),
            ("diffusions", "Each field's coefficient.", "parameters x", [guarded(each, []) for each in diffusions]),
            ("eliminated", "The fields that a total fixes.", "parameters fields", [rule for _, rule in own.eliminated]),
            ("rates", "Without the diffusion.", "parameters pull x fields summed gate", rates),
            ("slopes", "The entries of the Jacobian.", "parameters pull x fields sums gate", slopes),
        ):  # fmt: skip
            self.function(name, summary, arguments, results)
        if equations.noises:
            amplitudes = [with_gates(noise.amplitude(s)) for noise in equations.noises for s in equations.symbols]
            parts = [part for noise in equations.noises for part in (guarded(noise.correlation, []), noise.white)]
            self.function("amplitudes", "Of each noise, on each field.", "parameters x fields gate", amplitudes)
            self.function("correlations", "Of each noise, and the weight of its delta.", "parameters x", parts)
        facts = {
            "parameters": tuple(symbol.name for symbol in equations.parameters),
            "fields": tuple(field.name for field in equations.all_fields),
            "count": len(equations.fields),
            "integrals": tuple(each.is_integral for each in equations.sums),
            "driven": equations.driven,
            "totals": len(equations.surpluses),
            "has_corners": equations.has_corners,
            "holds_x": bool(equations.varying),
            "kernel_parameters": tuple(s.name for s in equations.parameters if sp.Tuple(*kernels).has(s)),
            "diffusion_parameters": tuple(s.name for s in equations.parameters if sp.Tuple(*diffusions).has(s)),
            "sorting": tuple(smooth_sorting(own)),
            "pattern": tuple(self.model.slopes),
        }
        if not own.is_symmetric:
            facts |= {"is_symmetric": False, "has_odd_kernels": own.has_odd_kernels}
        offered = {each.name: each.name for each in fields(SmoothFormulas) if each.name in self.functions}
        entries = {name: as_literal(fact) for name, fact in (facts | changed).items()} | offered
        if equations.delays:
            entries["delays"] = self._delays(indent + "    ")
        return as_call("SmoothFormulas", entries, indent)

    def _delays(self, indent: str) -> str:
        delays, late = [each.delay for each in self.equations.sums], self.model.late_slopes
        times, slownesses = along_the_distance(delays)
        self.function("sum_delays", "Each sum's delay at the distance x.", "parameters x", times)
        self.function("slownesses", "Its derivative.", "parameters x", slownesses)
        self.function("local_delays", "Each local delay.", "parameters", self.equations.local_delays)
        summary, arguments = "The parts of the slopes that are late.", "parameters pull x fields sums gate"
        self.function("late_slopes", summary, arguments, list(late.values()))
        facts = {"travels": tuple(bool(each.has(POSITION)) for each in delays), "pattern": tuple(late)}
        entries = {each.name: each.name for each in fields(SmoothDelays)}
        return as_call("SmoothDelays", entries | {name: as_literal(fact) for name, fact in facts.items()}, indent)


def module_source(module: SmoothModule, table: str, runtime: str) -> str:
    code = "\n\n\n".join([*module.functions.values(), table])
    special = re.findall(r".*\.special import (?:\([^)]*\)|.*)", imports_for(code, runtime))
    imports = [
        f"from {runtime}.arrays import Floats",
        f"from {runtime}.flat.contract import {', '.join(name for name in _CONTRACT if name in code)}",
        *special,
    ]
    docstring = "\n".join([f'"""{STAMP}', "", *smooth_lines(module.derivation.equations), '"""'])
    return "\n\n".join([docstring, *["import numpy as np"] * ("np." in code), "\n".join(imports), f"\n{code}\n"])
