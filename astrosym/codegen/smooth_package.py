"""A smooth model as a NumPy package that meets the contract in runtime/smooth/contract.py."""

import re
from collections.abc import Sequence

import sympy as sp

from astrosym.codegen.header import STAMP, filled, header_lines
from astrosym.codegen.naming import Naming
from astrosym.codegen.numpy_formulas import NumpyPrinter, imports_for, is_reserved
from astrosym.codegen.numpy_module import as_call, as_literal
from astrosym.codegen.numpy_package import OWN_RUNTIME, SHARED_RUNTIME, defaults_text, own_names, runtime_copy
from astrosym.model.model import SmoothModel
from astrosym.model.smooth.equations import PULL
from astrosym.model.smooth.functions import with_gates
from astrosym.model.symbols import POSITION
from astrosym.notation.overflow_guards import guarded
from astrosym.presentation.smooth import smooth_lines, smooth_sorting
from astrosym.symbolic.smooth import SmoothDerivation

_TYPES = {"parameters": "Values", "pull": "float", "summed": "Summed", "gate": "Gate"}
_OURS = {*_TYPES, *_TYPES.values(), "sums", "SmoothFormulas"}


class _Printer(NumpyPrinter):
    def call(self, name: str, arguments: Sequence[sp.Basic]) -> str:
        return f"gate({self.listed(arguments)})" if name == "Gate" else super().call(name, arguments)


class _Module:
    def __init__(self, derivation: SmoothDerivation) -> None:
        self.derivation, self.model, self.equations = derivation, derivation.held, derivation.held.equations
        self.naming = Naming(None, lambda name: name in _OURS or is_reserved(name))
        self.naming.identifiers = {POSITION: "x", PULL: "pull"}
        self.naming.all([*self.equations.parameters, *self.equations.symbols])
        self.print = _Printer(self.naming)
        self.functions: dict[str, str] = {}

    def _function(self, name: str, summary: str, arguments: str, results: Sequence[sp.Expr]) -> None:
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

    def code(self) -> str:
        equations, own = self.equations, self.derivation.equations
        kernels, diffusions = [each.kernel for each in equations.sums], [field.diffusion for field in equations.fields]
        geometry = [equations.domain.half_length, equations.far_centre, *equations.lengths]
        ends = [end for field in equations.all_fields for end in (field.low, field.high)]
        rates, slopes = self.model.outputs[: len(diffusions)], list(self.model.slopes.values())
        for name, summary, arguments, results in (
            ("geometry", "The half-length, the far centre and the lengths.", "parameters", geometry),
            ("corners", "Of the kernels.", "parameters", equations.corners),
            ("ranges", "Each field's low and high end.", "parameters", ends),
            ("kernels", "For x >= 0.", "parameters x", [guarded(kernel, []) for kernel in kernels]),
            ("diffusions", "Each field's coefficient.", "parameters x", [guarded(each, []) for each in diffusions]),
            ("eliminated", "The fields that a total fixes.", "parameters fields", [rule for _, rule in own.eliminated]),
            ("rates", "Without the diffusion.", "parameters pull x fields summed gate", rates),
            ("slopes", "The entries of the Jacobian.", "parameters pull x fields sums gate", slopes),
        ):  # fmt: skip
            self._function(name, summary, arguments, results)
        if equations.noises:
            amplitudes = [with_gates(noise.amplitude(s)) for noise in equations.noises for s in equations.symbols]
            parts = [part for noise in equations.noises for part in (guarded(noise.correlation, []), noise.white)]
            self._function("amplitudes", "Of each noise, on each field.", "parameters x fields gate", amplitudes)
            self._function("correlations", "Of each noise, and the weight of its delta.", "parameters x", parts)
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
        entries = {name: as_literal(fact) for name, fact in facts.items()} | {name: name for name in self.functions}
        return "\n\n\n".join([*self.functions.values(), f"FORMULAS = {as_call('SmoothFormulas', entries)}"])


def _module(derivation: SmoothDerivation, runtime: str) -> str:
    code = _Module(derivation).code()
    special = re.findall(r".*\.special import (?:\([^)]*\)|.*)", imports_for(code, runtime))
    imports = [
        f"from {runtime}.arrays import Floats",
        f"from {runtime}.smooth.contract import Gate, Reals, SmoothFormulas, Summed, Values",
        *special,
    ]
    docstring = "\n".join([f'"""{STAMP}', "", *smooth_lines(derivation.equations), '"""'])
    return "\n\n".join([docstring, *["import numpy as np"] * ("np." in code), "\n".join(imports), f"\n{code}\n"])


def smooth_modules(derivation: SmoothDerivation, runtime: str = SHARED_RUNTIME) -> dict[str, str]:
    """The source of each module of formulas. These depend on the equations alone."""
    variants = {"formulas": derivation} | {f"formulas_{name}": each for name, each in derivation.limits.items()}
    return {name: _module(variant, runtime) for name, variant in variants.items()}


def smooth_files(model: SmoothModel, derivation: SmoothDerivation, standalone: bool = True) -> dict[str, str]:
    runtime = OWN_RUNTIME if standalone else SHARED_RUNTIME
    modules = smooth_modules(derivation, runtime)
    imports = [
        f"from . import {', '.join(modules)}",
        f"from {runtime}.smooth.evaluator import Profile, SmoothEvaluator",
    ]
    front = filled(
        "package_smooth.py.in",
        header="\n".join(header_lines(model)),
        import_line=f"import {model.name}" if standalone else f"from astrosym.generated import {model.name}",
        name=model.name,
        imports="\n".join(imports) if standalone else "\n\n".join(reversed(imports)),
        defaults=defaults_text(model),
        tables=", ".join(["formulas.FORMULAS", *(f"{name}=formulas_{name}.FORMULAS" for name in derivation.limits)]),
        **own_names(model, ("branch", "kind", "fields", "speed", "parameters")),
    )
    files = {f"{name}.py": source for name, source in modules.items()} | {"__init__.py": front}
    return files | (runtime_copy(is_smooth=True) if standalone else {})
