"""The pipeline: Model -> Derivation -> source files -> a live evaluator."""

import math
from collections.abc import Callable, Mapping
from functools import lru_cache
from types import ModuleType
from typing import TYPE_CHECKING, Any, NamedTuple, overload

from astrosym.codegen.flat_module import flat_module
from astrosym.codegen.numpy_package import SHARED_RUNTIME, formula_modules, numpy_files
from astrosym.codegen.routines import ExtrasOf
from astrosym.codegen.smooth_package import smooth_files, smooth_modules
from astrosym.codegen.targets import smooth_target_files, target_files
from astrosym.model.flat_equations import flat_equations
from astrosym.model.local_dynamics import LocalDynamics
from astrosym.model.model import AnyModel, Model, SmoothModel
from astrosym.model.rest_states import find_rest_states
from astrosym.model.symbols import OwnSymbol
from astrosym.notation.numbers import Exact
from astrosym.pipeline.cache import cached, forget_provisional
from astrosym.presentation.derived import require_known_notation
from astrosym.runtime.evaluator import Evaluator
from astrosym.runtime.flat.contract import FlatFormulas
from astrosym.symbolic.derivation import Derivation, add_waves, derive_equations
from astrosym.symbolic.dispersion import DispersionRelation, derive_dispersion
from astrosym.symbolic.smooth import SmoothDerivation, derive_smooth

if TYPE_CHECKING:
    from astrosym.runtime.smooth.evaluator import SmoothEvaluator

AnyDerivation = Derivation | SmoothDerivation


def _smooth_evaluator(defaults: Mapping[str, float], **tables: Any) -> "SmoothEvaluator":
    # Late, since it needs SciPy.
    from astrosym.runtime.smooth.evaluator import SmoothEvaluator

    return SmoothEvaluator(defaults, **tables)


class Engine(NamedTuple):
    """The stages of one kind of model."""

    derive: Callable[[Any], Any]
    add_waves: Callable[[Any], Any]
    # Of the equations and the values: raises InputError if they are outside the class in a way that the file's
    # checks cannot see.
    require_class: Callable[[Any, Mapping[str, Exact]], object]
    modules: Callable[[Any], dict[str, str]]
    evaluator: Callable[..., Any]
    # Of the model, the derivation and the extras: its package in generated/. And with a target first, a user's files.
    shipped_files: Callable[[Any, Any, ExtrasOf], dict[str, str]]
    target_files: Callable[[str, Any, Any, ExtrasOf], dict[str, str]]


ENGINES = {
    "steps": Engine(
        derive=derive_equations,
        add_waves=add_waves,
        require_class=lambda equations, values: find_rest_states(LocalDynamics(equations, values)),
        modules=formula_modules,
        evaluator=Evaluator,
        shipped_files=lambda model, derivation, extras: numpy_files(model, derivation, extras(derivation), False),
        target_files=target_files,
    ),
    "smooth": Engine(
        derive=derive_smooth,
        add_waves=lambda derivation: derivation,
        require_class=lambda equations, values: None,
        modules=smooth_modules,
        evaluator=_smooth_evaluator,
        shipped_files=lambda model, derivation, extras: smooth_files(model, derivation, False),
        target_files=lambda target, model, derivation, extras: smooth_target_files(target, model, derivation),
    ),
}


@overload
def derivation_of(model: Model, fresh: bool = False, with_waves: bool = True) -> Derivation: ...
@overload
def derivation_of(model: SmoothModel, fresh: bool = False, with_waves: bool = True) -> SmoothDerivation: ...
def derivation_of(model: AnyModel, fresh: bool = False, with_waves: bool = True) -> AnyDerivation:
    """From the cache, unless it is `fresh`. The formulas of waves are a stage of their own, as no code needs them."""
    engine = ENGINES[model.kind]

    def stage(name: str, work: Callable[[], AnyDerivation]) -> AnyDerivation:
        return work() if fresh else cached(name, model.equations.fingerprint, work, lambda done: not done.unfinished)

    def without_waves() -> AnyDerivation:
        return stage("derivation", lambda: engine.derive(model.derivable))

    with model.located():
        return stage("waves", lambda: engine.add_waves(without_waves())) if with_waves else without_waves()


@overload
def derivation_at(model: Model, values: Mapping[str, Exact], with_waves: bool = True) -> Derivation: ...
@overload
def derivation_at(model: SmoothModel, values: Mapping[str, Exact], with_waves: bool = True) -> SmoothDerivation: ...
def derivation_at(model: AnyModel, values: Mapping[str, Exact], with_waves: bool = True) -> AnyDerivation:
    """The derivation that holds at these values. A model that is outside the class there is refused."""
    # Each command starts here, so each tries once more what ran out of time before.
    forget_provisional()
    # [notation] may name any derived quantity, a wave's too.
    with_waves = with_waves or any(type(value) is OwnSymbol for value in model.notation.values())
    with model.advising():
        derivation: Any = derivation_of(model, with_waves=with_waves)
        equations = model.equations_at(values)
    with model.located():
        require_known_notation(derivation, model.notation)
    with model.advising(), model.located():
        ENGINES[model.kind].require_class(equations, values)
        return derivation if model.asymmetry else derivation.variant(equations)


@overload
def evaluator_of(model: Model) -> Evaluator: ...
@overload
def evaluator_of(model: SmoothModel) -> "SmoothEvaluator": ...
def evaluator_of(model: AnyModel) -> Any:
    sources = cached(
        "formulas",
        model.equations.fingerprint,
        lambda: ENGINES[model.kind].modules(derivation_of(model, with_waves=False)),
        lambda _: not derivation_of(model, with_waves=False).unfinished,
    )
    return evaluator_from(model, sources)


def flat_formulas_of(model: AnyModel) -> FlatFormulas:
    flat = flat_equations(model.equations)
    with model.located():
        return _loaded("formulas_flat", cached("flat", flat.fingerprint, lambda: flat_module(flat, SHARED_RUNTIME)))


def dispersion_of(model: AnyModel, values: Mapping[str, Exact]) -> DispersionRelation | None:
    """Of the equations that hold at these values, though D = ∞ is left as a symbol. None if they vary with x."""
    is_finite = all(math.isfinite(each) for each in values.values())
    with model.located():
        return _dispersion(flat_equations(model.equations_at(values) if is_finite else model.equations))


_dispersion = lru_cache(maxsize=16)(derive_dispersion)


def evaluator_from(model: AnyModel, sources: Mapping[str, str]) -> Any:
    tables = {name.removeprefix("formulas_"): _loaded(name, source) for name, source in sources.items()}
    return ENGINES[model.kind].evaluator({name: float(value) for name, value in model.defaults.items()}, **tables)


@lru_cache(maxsize=64)
def _loaded(name: str, source: str) -> Any:
    # The source is the engine's own printing of parsed formulas, never a user's text.
    module = ModuleType(name)
    exec(compile(source, f"<astrosym {name}>", "exec"), module.__dict__)
    return module.FORMULAS
