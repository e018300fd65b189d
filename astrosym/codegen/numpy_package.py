"""The NumPy target: a package of formulas, and the public functions in front of them."""

import math
from collections.abc import Sequence
from pathlib import Path

import astrosym.runtime
from astrosym.codegen.flat_module import flat_module
from astrosym.codegen.header import STAMP, filled, header_lines
from astrosym.codegen.naming import Naming
from astrosym.codegen.numpy_formulas import is_reserved
from astrosym.codegen.numpy_module import formulas_module
from astrosym.codegen.routines import Extra, build_program
from astrosym.model.flat_equations import flat_equations
from astrosym.model.model import AnyModel, Model
from astrosym.symbolic.derivation import Derivation
from astrosym.symbolic.matrices import uses_wave_basis

SHARED_RUNTIME = "astrosym.runtime"
OWN_RUNTIME = "._runtime"
_FOR_BOTH = ["__init__", "arrays", "continuation", "keywords", "linear_algebra", "neighbours", "newton"]
_FOR_BOTH += ["delayed_roots", "signals", "solver_constants", "special", "widest"]


def formula_modules(
    derivation: Derivation, extras: Sequence[Extra] = (), runtime: str = SHARED_RUNTIME
) -> dict[str, str]:
    """The source of each module of formulas. These depend on the equations alone."""
    variants = dict(zip(("formulas", "formulas_no_diffusion"), derivation.variants, strict=False))
    return {
        name: formulas_module(
            build_program(
                variant, [extra for extra in extras if extra.without_diffusion == (variant is not derivation)]
            ),
            Naming(derivation, is_reserved),
            runtime,
        )
        for name, variant in variants.items()
    }


def numpy_files(
    model: Model, derivation: Derivation, extras: Sequence[Extra] = (), standalone: bool = True
) -> dict[str, str]:
    """A standalone package carries its own copy of the runtime."""
    runtime = OWN_RUNTIME if standalone else SHARED_RUNTIME
    modules = formula_modules(derivation, extras, runtime)
    files = {f"{name}.py": source for name, source in modules.items()}
    files |= flat_files(model, _front(model, derivation, extras, list(modules), runtime), runtime)
    return files | (runtime_copy(is_smooth=False) if standalone else {})


def flat_files(model: AnyModel, front: str, runtime: str) -> dict[str, str]:
    """The formulas of the flat states, and the package's front with the functions that use them."""
    functions = filled("package_flat.py.in", runtime=runtime, **own_names(model, ("k", "state", "parameters")))
    source = flat_module(flat_equations(model.equations), runtime)
    return {"formulas_flat.py": source, "__init__.py": f"{front}\n\n{functions}"}


def runtime_copy(is_smooth: bool) -> dict[str, str]:
    """The files that this kind of model needs. A step's need NumPy alone."""
    folder = Path(astrosym.runtime.__file__).parent
    paths = (path.relative_to(folder).as_posix() for path in sorted(folder.rglob("*.py")))
    shared = (*(f"{name}.py" for name in _FOR_BOTH), "flat/")
    needed = (path for path in paths if path.startswith(shared) or path.startswith("smooth/") == is_smooth)
    return {f"_runtime/{path}": f"# {STAMP}\n{(folder / path).read_text(encoding='utf-8')}" for path in needed}


def own_names(model: AnyModel, wishes: Sequence[str]) -> dict[str, str]:
    """Our own argument gives way to a parameter of the same name."""
    return {name: next(name + "_" * n for n in range(99) if name + "_" * n not in model.defaults) for name in wishes}


def defaults_text(model: AnyModel) -> str:
    return ", ".join(
        f'"{name}": ' + ('float("inf")' if math.isinf(value) else repr(float(value)))
        for name, value in model.defaults.items()
    )


def _front(model: Model, derivation: Derivation, extras: Sequence[Extra], modules: list[str], runtime: str) -> str:
    equations = model.equations
    ours = own_names(model, ("lam", "bump", "branch", "kind", "parameters"))
    parts = ["package.py.in", "package_classical.py.in" if equations.is_classical else "package_profiles.py.in"]
    has_greens, has_onset = (equations.is_classical and name in derivation for name in ("E_inf", "D_critical"))
    if has_greens:
        parts.append("package_pool.py.in")
    if has_onset:
        parts.append("package_conserved.py.in")
    from_runtime = f"from {runtime}.evaluator import Bump, Evaluator\n"
    from_runtime += f"from {runtime}.waves.listing import Wave, every_wave, outermost_wave"
    imports = [f"from . import {', '.join(modules)}", from_runtime]
    names = [
        "Bump",
        "DEFAULTS",
        "Wave",
        "bump",
        "bumps",
        "dispersion",
        "flat",
        "wave",
        "waves",
        "evans",
        "drift_index",
        "wandering",
        "profile",
        "matrices" if equations.is_classical else "profiles",
    ]
    names += ["greens", "evans_strong_diffusion"] * has_greens
    names += ["critical_diffusion"] * has_onset + [extra.name for extra in extras]
    values = {
        "header": "\n".join(header_lines(model)),
        "import_line": f"import {model.name}"
        if runtime == OWN_RUNTIME
        else f"from astrosym.generated import {model.name}",
        "name": model.name,
        "imports": "\n".join(imports) if runtime == OWN_RUNTIME else "\n\n".join(reversed(imports)),
        "names": ", ".join(f'"{name}"' for name in sorted(names)),
        "defaults": defaults_text(model),
        "tables": ", ".join(f"{module}.FORMULAS" for module in modules),
        "basis": "(Psi_c, Psi_s), where psi = Psi_c cos x + Psi_s sin x"
        if uses_wave_basis(equations)
        else "(psi(Delta), psi(-Delta))",
        **ours,
    }
    functions = [filled(part, **values) for part in parts]
    for extra in extras:
        no_diffusion = "".join(f'"{name}": 0, ' for name in model.diffusion_parameters if extra.without_diffusion)
        functions.append(
            filled(
                "package_extra.py.in",
                function=extra.name,
                module=modules[extra.without_diffusion],
                summary=extra.summary,
                keys="".join(f'"{result.symbol.name}", ' for result in extra.results).rstrip(),
                keywords=f"{{{no_diffusion}**{ours['parameters']}}}" if no_diffusion else ours["parameters"],
                **values,
            )
        )
    return "\n\n".join(functions)
