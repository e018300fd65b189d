"""The target languages."""

from collections.abc import Sequence

from astrosym.codegen.c_library import c_files
from astrosym.codegen.latex_document import latex_files, smooth_latex_files
from astrosym.codegen.matlab_folder import matlab_files
from astrosym.codegen.numpy_package import numpy_files
from astrosym.codegen.routines import ExtrasOf
from astrosym.codegen.smooth_package import smooth_files
from astrosym.errors import InputError, require_choice
from astrosym.model.model import Model, SmoothModel
from astrosym.symbolic.derivation import Derivation
from astrosym.symbolic.smooth import SmoothDerivation

_WITHOUT_EXTRAS = {"c": c_files, "matlab": matlab_files, "latex": latex_files}


def require_targets(targets: Sequence[str]) -> None:
    for target in targets:
        require_choice(target, ["numpy", *_WITHOUT_EXTRAS], "target")


def target_files(target: str, model: Model, derivation: Derivation, extras_of: ExtrasOf) -> dict[str, str]:
    """Each file's text, by its path within the model's folder."""
    if target == "numpy":
        return numpy_files(model, derivation, extras_of(derivation))
    return _WITHOUT_EXTRAS[target](model, derivation)


def smooth_target_files(target: str, model: SmoothModel, derivation: SmoothDerivation) -> dict[str, str]:
    if target not in ("numpy", "latex"):
        raise InputError(
            f"the target {target} holds closed forms, and {model.name} has a smooth firing rate, which has none. "
            "Use --target numpy, whose solver needs SciPy, or --target latex"
        )
    return smooth_files(model, derivation) if target == "numpy" else smooth_latex_files(model, derivation)
