"""`diff`: what changes between two models."""

from dataclasses import dataclass

from astrosym.analysis.bumps import Analysis, analysis_of
from astrosym.analysis.model_instance import any_instance
from astrosym.model.model_file import ModelLike, load_model
from astrosym.model.settings import Settings, parameter_name
from astrosym.notation import names
from astrosym.notation.printing import as_text
from astrosym.pipeline.stages import any_derivation_at
from astrosym.presentation.derived import any_entries
from astrosym.presentation.text import equation_lines


@dataclass(frozen=True)
class Change:
    """An equation on each side; None where a model has no such quantity."""

    name: str
    before: str | None
    after: str | None


@dataclass(frozen=True)
class Difference:
    equations: list[Change]
    formulas: list[Change]
    # Formulas that read the same, although the quantities in them may have changed.
    unchanged: list[str]
    before: Analysis
    after: Analysis


def _changes(before: dict[str, str], after: dict[str, str]) -> list[Change]:
    every = dict.fromkeys([*after, *before])
    return [Change(name, before.get(name), after.get(name)) for name in every if before.get(name) != after.get(name)]


def diff(first: ModelLike, second: ModelLike, parameters: Settings | None = None) -> Difference:
    """A parameter is set in each model that has it."""
    models = [load_model(first), load_model(second)]
    for name in parameters or {}:
        parameter_name(name, [known for model in models for known in model.defaults])
    equations, formulas, analyses = [], [], []
    for model in models:
        instance = any_instance(model, {k: v for k, v in (parameters or {}).items() if names.find(k, model.defaults)})
        derivation = any_derivation_at(model, instance.values)
        equations.append(
            {line.split(" = ")[0].partition(" of ")[0]: line for line in equation_lines(derivation.equations)}
        )
        formulas.append({e.name: f"{as_text(e.left)} = {as_text(e.right)}" for e in any_entries(derivation, {})})
        analyses.append(analysis_of(instance))
    unchanged = [name for name, text in formulas[1].items() if formulas[0].get(name) == text]
    return Difference(_changes(*equations), _changes(*formulas), unchanged, *analyses)
