"""The target languages."""

from collections.abc import Sequence

from astrosym.codegen.c_library import c_files
from astrosym.codegen.latex_document import latex_files
from astrosym.codegen.matlab_folder import matlab_files
from astrosym.codegen.numpy_package import numpy_files
from astrosym.codegen.routines import Extra
from astrosym.errors import require_choice
from astrosym.model.model import Model
from astrosym.symbolic.derivation import Derivation

_WITHOUT_EXTRAS = {"c": c_files, "matlab": matlab_files, "latex": latex_files}


def require_targets(targets: Sequence[str]) -> None:
    for target in targets:
        require_choice(target, ["numpy", *_WITHOUT_EXTRAS], "target")


def target_files(target: str, model: Model, derivation: Derivation, extras: Sequence[Extra]) -> dict[str, str]:
    """Each file's text, by its path within the model's folder."""
    return numpy_files(model, derivation, extras) if target == "numpy" else _WITHOUT_EXTRAS[target](model, derivation)
