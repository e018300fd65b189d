"""The MATLAB and Octave target: three functions, and a private folder of formulas and helpers."""

import math
from collections.abc import Iterable

from astrosym.codegen.header import STAMP, TEMPLATES, commented, filled, header_lines
from astrosym.codegen.matlab_formulas import MatlabWriter, as_matrix, is_reserved
from astrosym.codegen.naming import DRIVER_NAMES, SIDE_NAMES, Naming, by_population
from astrosym.codegen.routines import build_program
from astrosym.codegen.solvers import filled_constants, needs_solvers
from astrosym.model.model import Model
from astrosym.runtime.layer import collocation_tables
from astrosym.symbolic.derivation import Derivation

# Each is a public function, in a file of its own.
JOBS = ("bump", "evans", "drift_index", "wandering")
_SOLVERS = (
    "into_range",
    "falling_root",
    "settle",
    "radau",
    "trajectory",
    "layer_transform",
)


def _cells(rows: Iterable[Iterable[str]]) -> str:
    return "{" + text + "}" if (text := "; ...\n    ".join(", ".join(row) for row in rows)) else "cell(0, 3)"


def _formulas(model: Model, derivation: Derivation) -> str:
    equations, naming = derivation.equations, Naming(derivation, is_reserved, DRIVER_NAMES)
    writer, programs = MatlabWriter(naming), [build_program(variant) for variant in derivation.variants]
    defaults = {name: "Inf" if math.isinf(value) else repr(float(value)) for name, value in model.defaults.items()}
    stationary = dict.fromkeys(name for program in programs for name in naming.all(program.stationary))
    facts = {
        "parameters": _cells([f"'{s.name}'", f"'{naming(s)}'", defaults[s.name]] for s in equations.parameters),
        "rests": _cells(
            map(repr, [SIDE_NAMES.get(side, side), field.name, naming(field.rest(side))])
            for side in equations.sides
            for field in equations.all_fields
        ),
        **{key: _cells([map(repr, naming.all(symbols))]) for key, symbols in by_population(derivation).items()},
        "first_field": repr(naming(derivation.lists["first_field"][0])),
        "stationary": "{" + ", ".join(map(repr, stationary)) + "}",
        "has_pool": str(equations.pool is not None).lower(),
        "diffusion": "@" + writer.routine(programs[0].routines["diffusion"], "_formula"),
    }
    for index, (program, suffix) in enumerate(zip(programs, ("_formula", "_local_formula"), strict=False), 1):
        facts[f"variants{{{index}}}"] = writer.program(program, suffix)
    table = [f"model.{key} = {value};" for key, value in facts.items()]
    head = "\n".join(["function model = formulas()", commented(header_lines(model), "%"), *table, "end"])
    return "\n\n".join([head, *writer.functions.values()]) + "\n"


def matlab_helpers(with_solvers: bool) -> dict[str, str]:
    """The hand-written functions of the private folder; with solvers, those of the implicit steps too."""
    radau = "\n".join(f"tables.{name} = {as_matrix(table)};" for name, table in collocation_tables().items())
    values = {"radau": radau, **filled_constants(as_matrix)}
    return {
        path.stem: f"% {STAMP}\n" + filled(f"matlab/private/{path.name}", **values)
        for path in sorted((TEMPLATES / "matlab" / "private").glob("*.m.in"))
        if with_solvers or path.name.removesuffix(".m.in") not in _SOLVERS
    }


def matlab_files(model: Model, derivation: Derivation) -> dict[str, str]:
    values = {"name": model.name, "header": commented(header_lines(model), "%"), **filled_constants(as_matrix)}
    files = {f"{model.name}_{job}.m": filled(f"matlab/{job}.m.in", **values) for job in JOBS}
    private = {"formulas.m": _formulas(model, derivation), **matlab_helpers(needs_solvers(derivation))}
    return files | {f"private/{name}": text for name, text in private.items()}
