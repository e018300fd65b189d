"""A model at one set of parameter values, with its evaluator. A shipped one comes from generated/, without SymPy."""

import importlib
import math
from dataclasses import dataclass
from fractions import Fraction
from os import PathLike
from typing import TYPE_CHECKING, Generic, TypeAlias, TypeVar, cast

from astrosym.errors import InputError, needs_steps
from astrosym.model.catalog import shipped_names
from astrosym.model.settings import Settings, read_settings
from astrosym.notation.numbers import Exact
from astrosym.runtime.evaluator import Evaluator

if TYPE_CHECKING:
    from astrosym.model.model import AnyModel, Model, SmoothModel
    from astrosym.runtime.smooth.evaluator import SmoothEvaluator
    from astrosym.runtime.smooth.medium import SmoothMedium

Source: TypeAlias = "AnyModel | str | PathLike[str]"
_WithSteps: TypeAlias = "Model"
_Smooth: TypeAlias = "SmoothModel"
_SmoothNumerics: TypeAlias = "SmoothEvaluator"
Numerics = TypeVar("Numerics")
Kind = TypeVar("Kind")


@dataclass(frozen=True)
class _Instance(Generic[Kind, Numerics]):
    name: str
    source: Source
    evaluator: Numerics
    values: dict[str, Exact]

    @property
    def model(self) -> Kind:
        from astrosym.model.model_file import load_model

        return cast(Kind, load_model(self.source))

    @property
    def floats(self) -> dict[str, float]:
        return {name: float(value) for name, value in self.values.items()}


class ModelInstance(_Instance[_WithSteps, Evaluator]):
    """Its firing rates are steps."""


class SmoothInstance(_Instance[_Smooth, _SmoothNumerics]):
    @property
    def medium(self) -> "SmoothMedium":
        if (medium := self.evaluator.medium(self.floats)) is None:
            raise InputError("the period or a diffusion coefficient makes no sense at these parameters")
        return medium


AnyInstance = ModelInstance | SmoothInstance


def any_instance(source: Source, settings: Settings | None = None) -> AnyInstance:
    """A model that is outside the class at these values is refused."""
    if isinstance(source, str) and source in shipped_names():
        evaluator = importlib.import_module(f"astrosym.generated.{source}")._evaluator
        given = read_settings(settings or {}, evaluator.defaults)
        if all(0 < value < math.inf for value in given.values()):
            defaults: dict[str, Exact] = {name: Fraction(repr(value)) for name, value in evaluator.defaults.items()}
            kind = ModelInstance if isinstance(evaluator, Evaluator) else SmoothInstance
            return kind(source, source, evaluator, defaults | given)
    from astrosym.model.model import SmoothModel
    from astrosym.model.model_file import load_model
    from astrosym.pipeline.stages import derivation_at, evaluator_of, smooth_evaluator_of

    model = load_model(source)
    values = model.values(settings)
    if isinstance(model, SmoothModel):
        return SmoothInstance(model.name, model, smooth_evaluator_of(model), values)
    derivation_at(model, values)
    return ModelInstance(model.name, model, evaluator_of(model), values)


def instance_of(source: Source, settings: Settings | None = None, job: str = "this") -> ModelInstance:
    """For a job that has no meaning without edges."""
    if isinstance(instance := any_instance(source, settings), SmoothInstance):
        raise needs_steps(instance.name, job)
    return instance
