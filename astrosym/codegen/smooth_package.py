"""A smooth model as a NumPy package."""

from astrosym.codegen.header import filled, header_lines
from astrosym.codegen.numpy_package import (
    OWN_RUNTIME,
    SHARED_RUNTIME,
    defaults_text,
    flat_files,
    own_names,
    runtime_copy,
)
from astrosym.codegen.smooth_module import SmoothModule, module_source
from astrosym.model.model import SmoothModel
from astrosym.symbolic.smooth import SmoothDerivation


def _module(derivation: SmoothDerivation, runtime: str) -> str:
    module = SmoothModule(derivation)
    return module_source(module, f"FORMULAS = {module.table()}", runtime)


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
    files = {f"{name}.py": source for name, source in modules.items()} | flat_files(model, front, runtime)
    return files | (runtime_copy(is_smooth=True) if standalone else {})
