"""The pipeline: Model -> Derivation -> source files -> a live evaluator."""

from collections.abc import Mapping
from functools import lru_cache
from types import ModuleType
from typing import TYPE_CHECKING, Any

from astrosym.codegen.numpy_package import formula_modules, numpy_files
from astrosym.codegen.routines import ExtrasOf
from astrosym.codegen.smooth_package import smooth_files, smooth_modules
from astrosym.model.catalog import DEFAULT
from astrosym.model.local_dynamics import LocalDynamics
from astrosym.model.model import AnyModel, Model, SmoothModel
from astrosym.model.model_file import ModelLike, load_model
from astrosym.model.rest_states import find_rest_states
from astrosym.model.settings import Settings, read_settings
from astrosym.notation.numbers import Exact
from astrosym.pipeline.cache import cached, forget_provisional
from astrosym.presentation.derived import Derived, require_known_notation
from astrosym.runtime.evaluator import Evaluator
from astrosym.symbolic.derivation import Derivation, derive_equations
from astrosym.symbolic.smooth import SmoothDerivation, derive_smooth

if TYPE_CHECKING:
    from astrosym.runtime.smooth.evaluator import SmoothEvaluator


def derivation_of(model: Model, fresh: bool = False) -> Derivation:
    with model.located():
        if fresh:
            return derive_equations(model.equations)
        return cached(
            "derivation",
            model.equations.fingerprint,
            lambda: derive_equations(model.equations),
            lambda derivation: not derivation.unfinished,
        )


def derivation_at(model: Model, values: Mapping[str, Exact]) -> Derivation:
    """The derivation that holds at these values. A model that is outside the class there is refused."""
    # Each command starts here, so each tries once more what ran out of time before.
    forget_provisional()
    derivation, equations = derivation_of(model), model.equations_at(values)
    with model.located():
        require_known_notation(derivation, model.notation)
        find_rest_states(LocalDynamics(equations, values))
        return derivation.variant(equations)


def smooth_derivation_of(model: SmoothModel, fresh: bool = False) -> SmoothDerivation:
    with model.located():
        if fresh:
            return derive_smooth(model.equations)
        fingerprint = model.equations.fingerprint
        return cached("derivation", fingerprint, lambda: derive_smooth(model.equations), lambda d: not d.unfinished)


def any_derivation_at(model: AnyModel, values: Mapping[str, Exact]) -> Derivation | SmoothDerivation:
    if isinstance(model, Model):
        return derivation_at(model, values)
    forget_provisional()
    with model.located():
        require_known_notation(smooth_derivation_of(model), model.notation)
    return smooth_derivation_of(model).variant(model.equations_at(values))


def shipped_files(model: AnyModel, derivation: Derivation | SmoothDerivation, extras_of: ExtrasOf) -> dict[str, str]:
    """The model's package as it stands in generated/."""
    if isinstance(model, Model) and isinstance(derivation, Derivation):
        return numpy_files(model, derivation, extras_of(derivation), standalone=False)
    assert isinstance(model, SmoothModel) and isinstance(derivation, SmoothDerivation)
    return smooth_files(model, derivation, standalone=False)


def smooth_evaluator_of(model: SmoothModel) -> "SmoothEvaluator":
    sources = cached("formulas", model.equations.fingerprint, lambda: smooth_modules(smooth_derivation_of(model)))
    return smooth_evaluator_from(model, sources)


def smooth_evaluator_from(model: SmoothModel, sources: Mapping[str, str]) -> "SmoothEvaluator":
    from astrosym.runtime.smooth.evaluator import SmoothEvaluator

    tables = {name.removeprefix("formulas_"): _loaded(name, source) for name, source in sources.items()}
    return SmoothEvaluator({name: float(value) for name, value in model.defaults.items()}, **tables)


def evaluator_of(model: Model) -> Evaluator:
    sources = cached(
        "formulas",
        model.equations.fingerprint,
        lambda: formula_modules(derivation_of(model)),
        lambda _: not derivation_of(model).unfinished,
    )
    return evaluator_from(model, sources)


def evaluator_from(model: Model, sources: Mapping[str, str]) -> Evaluator:
    defaults = {name: float(value) for name, value in model.defaults.items()}
    return Evaluator(defaults, *(_loaded(name, source) for name, source in sources.items()))


@lru_cache(maxsize=64)
def _loaded(name: str, source: str) -> Any:
    # The source is the engine's own printing of parsed formulas, never a user's text.
    module = ModuleType(name)
    exec(compile(source, f"<astrosym {name}>", "exec"), module.__dict__)
    return module.FORMULAS


def derive(model: ModelLike = DEFAULT, parameters: Settings | None = None) -> Derived:
    """The model's formulas. Parameters stay symbolic, but a zero diffusion makes another model.

    The drift index and the critical diffusion are reduced if a parameter that shortens them is set to 1.
    """
    values = (loaded := load_model(model)).values(parameters)
    return Derived(loaded, any_derivation_at(loaded, values), values, read_settings(parameters or {}, values))
