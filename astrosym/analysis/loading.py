"""The one place where the kind of a model is chosen. A shipped model comes from generated/, without SymPy."""

import importlib
import math
import re
from fractions import Fraction
from typing import Any

from astrosym.analysis.backend import Backend, Source
from astrosym.analysis.smooth.backend import SmoothBackend
from astrosym.analysis.steps.backend import LopsidedStepBackend, StepBackend
from astrosym.errors import needs_steps
from astrosym.model.catalog import model_path, shipped_names
from astrosym.model.settings import Settings, read_settings
from astrosym.notation.numbers import Exact

_BACKENDS: dict[str, type[Backend]] = {"steps": StepBackend, "smooth": SmoothBackend}
_LOPSIDED: dict[str, type[Backend]] = {"steps": LopsidedStepBackend, "smooth": SmoothBackend}


def _backend(name: str, source: Source, evaluator: Any, values: dict[str, Exact]) -> Backend:
    return _BACKENDS[evaluator.kind](name, source, evaluator, values)


def load_backend(source: Source, settings: Settings | None = None, any_shape: bool = False) -> Backend:
    """A model that is outside the class at these values is refused. With `any_shape`, it needs no symmetry."""
    if isinstance(source, str) and source in shipped_names():
        evaluator = importlib.import_module(f"astrosym.generated.{source}")._evaluator
        given = read_settings(settings or {}, evaluator.defaults)
        if all(0 < value < math.inf for value in given.values()):
            defaults: dict[str, Exact] = {name: Fraction(repr(value)) for name, value in evaluator.defaults.items()}
            return _backend(source, source, evaluator, defaults | given)
    from astrosym.model.model_file import load_any_shape, load_model
    from astrosym.pipeline.stages import derivation_at, evaluator_of

    model = load_any_shape(source) if any_shape else load_model(source)
    values = model.values(settings)
    derivation_at(model, values, with_waves=False)
    if model.asymmetry:
        return _LOPSIDED[model.kind](model.name, model, evaluator_of(model), values)
    return _backend(model.name, model, evaluator_of(model), values)


def assumptions_of(source: Source) -> tuple[str, ...]:
    """What its steady states leave out. For a shipped model with no noise and no t, that takes no SymPy."""
    is_shipped = isinstance(source, str) and source in shipped_names()
    if is_shipped and not re.search(r"corr\(|\bt\b", model_path(str(source)).read_text("utf-8")):
        return ()
    from astrosym.model.model_file import read_model

    return read_model(source).assumptions


def backend_of_text(text: str, needs_equations: bool) -> Backend:
    """For a worker, which has a model file's text and sets the parameters itself."""
    shipped = (name for name in shipped_names() if model_path(name).read_text("utf-8") == text)
    if not needs_equations and (name := next(shipped, None)):
        return load_backend(name)
    from astrosym.model.model_file import parse_model
    from astrosym.pipeline.stages import evaluator_of

    model = parse_model(text)
    return _backend(model.name, model, evaluator_of(model), dict(model.defaults))


def load_step_backend(source: Source, settings: Settings | None = None, job: str = "this") -> StepBackend:
    """For a job that has no meaning without edges."""
    if not isinstance(backend := load_backend(source, settings), StepBackend):
        raise needs_steps(backend.name, job)
    return backend
