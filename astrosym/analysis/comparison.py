"""`diff`: what changes between two models."""

from dataclasses import dataclass, replace

from astrosym.analysis.backend import Backend
from astrosym.analysis.bumps import analysis_of
from astrosym.analysis.loading import load_backend
from astrosym.analysis.reports import Analysis
from astrosym.model.model_file import ModelLike, load_model
from astrosym.model.settings import Settings, parameter_name
from astrosym.notation import names
from astrosym.notation.printing import as_text
from astrosym.pipeline.stages import derivation_at
from astrosym.presentation.derived import any_entries, any_sheet
from astrosym.presentation.layout import formula_texts
from astrosym.presentation.text import equation_lines
from astrosym.results import Result


@dataclass(frozen=True)
class Change:
    """An equation on each side; None where a model has no such quantity."""

    name: str
    before: str | None
    after: str | None


@dataclass(frozen=True)
class Difference(Result):
    equations: list[Change]
    formulas: list[Change]
    # Formulas that read the same, although the quantities in them may have changed.
    unchanged: list[str]
    before: Analysis
    after: Analysis


def _changes(before: dict[str, str], after: dict[str, str]) -> list[Change]:
    every = dict.fromkeys([*after, *before])
    return [Change(name, before.get(name), after.get(name)) for name in every if before.get(name) != after.get(name)]


def _instances(first: ModelLike, second: ModelLike, parameters: Settings) -> list[Backend]:
    models = [load_model(first), load_model(second)]
    for name in parameters:
        parameter_name(name, [known for model in models for known in model.defaults])
    return [
        load_backend(each, {k: v for k, v in parameters.items() if names.find(k, each.defaults)}) for each in models
    ]


def printed_changes(
    first: ModelLike, second: ModelLike, parameters: Settings, in_unicode: bool
) -> tuple[list[Change], int]:
    """The formulas that differ as `derive` prints them, in the notation that the models share, and how many do not."""
    instances = _instances(first, second, parameters)
    own, other = (each.model.notation for each in instances)
    shared = {name: value for name, value in own.items() if other.get(name) == value}
    sheets = (
        any_sheet(replace(e.model, notation=shared), derivation_at(e.model, e.values), e.values) for e in instances
    )
    before, after = (formula_texts(sheet, in_unicode) for sheet in sheets)
    return _changes(before, after), len(before.items() & after.items())


def diff(first: ModelLike, second: ModelLike, parameters: Settings | None = None) -> Difference:
    """Compare the equations, the formulas and the widest bumps of two models.

    Parameters
    ----------
    first, second : str, path or model
        Model files, or shipped models' names.
    parameters : mapping, optional
        Each is set in the models that have it.

    Returns
    -------
    Difference
        The `equations` and `formulas` that differ, and the results `before` and `after`.
    """
    equations, formulas, analyses = [], [], []
    for instance in _instances(first, second, parameters or {}):
        derivation = derivation_at(instance.model, instance.values)
        equations.append(
            {line.split(" = ")[0].partition(" of ")[0]: line for line in equation_lines(derivation.equations)}
        )
        formulas.append({e.name: f"{as_text(e.left)} = {as_text(e.right)}" for e in any_entries(derivation, {})})
        analyses.append(analysis_of(instance, instance.bumps()))
    unchanged = [name for name, text in formulas[1].items() if formulas[0].get(name) == text]
    return Difference(_changes(*equations), _changes(*formulas), unchanged, *analyses)
