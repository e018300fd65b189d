"""A model at one set of parameter values, with its evaluator. A shipped one comes from generated/, without SymPy."""

import importlib
import math
from dataclasses import dataclass
from fractions import Fraction
from os import PathLike
from typing import TYPE_CHECKING, TypeAlias

from astrosym.model.catalog import shipped_names
from astrosym.model.settings import Settings, read_settings
from astrosym.notation.numbers import Exact
from astrosym.runtime.evaluator import Evaluator

if TYPE_CHECKING:
    from astrosym.model.model import Model

Source: TypeAlias = "Model | str | PathLike[str]"


@dataclass(frozen=True)
class ModelInstance:
    name: str
    source: Source
    evaluator: Evaluator
    values: dict[str, Exact]

    @property
    def model(self) -> "Model":
        from astrosym.model.model_file import load_model

        return load_model(self.source)

    @property
    def floats(self) -> dict[str, float]:
        return {name: float(value) for name, value in self.values.items()}


def instance_of(source: Source, settings: Settings | None = None) -> ModelInstance:
    """A model that is outside the class at these values is refused."""
    if isinstance(source, str) and source in shipped_names():
        evaluator: Evaluator = importlib.import_module(f"astrosym.generated.{source}")._evaluator
        given = read_settings(settings or {}, evaluator.defaults)
        if all(0 < value < math.inf for value in given.values()):
            defaults: dict[str, Exact] = {name: Fraction(repr(value)) for name, value in evaluator.defaults.items()}
            return ModelInstance(source, source, evaluator, defaults | given)
    from astrosym.model.model_file import load_model
    from astrosym.pipeline.stages import derivation_at, evaluator_of

    model = load_model(source)
    values = model.values(settings)
    derivation_at(model, values)
    return ModelInstance(model.name, model, evaluator_of(model), values)
