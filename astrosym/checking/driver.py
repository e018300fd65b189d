"""The main job: derive afresh, generate, and compare three independent routes."""

import importlib
from collections.abc import Callable, Mapping
from functools import cache
from pathlib import Path

from astrosym.analysis.model_instance import ModelInstance
from astrosym.analysis.steps.bumps import analysis_of
from astrosym.checking import (
    against_c,
    against_equations,
    against_graded_cells,
    against_mpmath,
    against_roots,
    against_simulation,
    against_swings,
    against_waves,
    printed_formulas,
)
from astrosym.checking.results import Check, CheckReport, Tally
from astrosym.codegen.numpy_package import formula_modules
from astrosym.codegen.routines import ExtrasOf
from astrosym.model.catalog import shipped_names
from astrosym.model.model import Model
from astrosym.model.model_file import ModelLike, load_model
from astrosym.model.settings import Settings
from astrosym.notation.numbers import Exact
from astrosym.pipeline.stages import derivation_at, derivation_of, evaluator_from, shipped_files, smooth_derivation_of
from astrosym.runtime.evaluator import Evaluator
from astrosym.simulate.rings import has_embedding
from astrosym.symbolic.derivation import Derivation
from astrosym.symbolic.smooth import SmoothDerivation

TOLERANCE = 1e-10
# A stage's checks, and what it could not check.
Findings = tuple[list[Check], list[str]]


def check_model(
    model: ModelLike, parameters: Settings | None, progress: Callable[[float], None] | None, extras_of: ExtrasOf
) -> CheckReport:
    """A shipped model's committed package, with its extras, must also equal a fresh one."""
    loaded = load_model(model)
    values = loaded.values(parameters)
    derivation: Derivation | SmoothDerivation
    if isinstance(loaded, Model):
        derivation_at(loaded, values)
        report = check_derivation(loaded, derivation := derivation_of(loaded, fresh=True), values, progress)
    else:
        from astrosym.checking.smooth.driver import check_smooth

        report = check_smooth(loaded, derivation := smooth_derivation_of(loaded, fresh=True), values, progress)
    if isinstance(model, str) and model in shipped_names():
        report.checks.insert(0, _shipped_is_current(model, shipped_files(loaded, derivation, extras_of)))
    return report


def check_derivation(
    model: Model, derivation: Derivation, values: Mapping[str, Exact], progress: Callable[[float], None] | None = None
) -> CheckReport:
    evaluator = evaluator_from(model, formula_modules(derivation, printed_formulas.extras(derivation)))
    return check_evaluator(model, evaluator, values, progress, derivation)


def check_evaluator(
    model: Model,
    evaluator: Evaluator,
    values: Mapping[str, Exact],
    progress: Callable[[float], None] | None = None,
    derivation: Derivation | None = None,
) -> CheckReport:
    """Stage by stage, until one fails: the later ones would start from what is already known to be wrong."""
    tally, instance = Tally(), ModelInstance(model.name, model, evaluator, dict(values))
    references = against_mpmath.compare_at(tally, model, evaluator, values, "the given values")
    against_equations.compare(tally, model, evaluator, values)
    found = (
        f"the mpmath solver finds {len(references)}" if references else "there is no bump, so nothing can be compared"
    )
    checks, skipped = [Check("a bump exists at the given values", float(not references), 0, found)], list[str]()
    waves = cache(lambda: against_waves.waves_at(instance))
    bumps = cache(lambda: analysis_of(instance).bumps)
    variant = derivation and derivation.variant(model.equations_at(values))

    def nearby() -> Findings:
        against_mpmath.compare_nearby(tally, model, evaluator, values)
        return [], []

    stages: dict[str, Callable[[], Findings]] = {}
    if derivation and variant:
        stages["the printed formulas"] = lambda: printed_formulas.compare(variant, evaluator, instance.floats)
        stages["the C code"] = lambda: ([], against_c.compare(tally, model, derivation, values, references))
    stages["the verdicts"] = lambda: against_roots.compare(bumps(), references)
    stages["other parameters"] = nearby
    if has_embedding(model.equations):
        stages["the simulations"] = lambda: against_simulation.compare(model, evaluator, values)
    else:
        stages["the simulations"] = lambda: against_graded_cells.compare(instance, bumps())
    stages["the oscillations"] = lambda: against_swings.compare(instance, bumps())
    if not references and waves():
        checks = [Check("a wave exists at the given values", 0, 0, f"there is no bump, and {len(waves())} travel")]
        skipped.append("all that needs a bump at the given values")
        stages = {"other parameters": nearby}
    stages["the waves"] = lambda: against_waves.compare(instance, waves(), variant)
    for number, (name, stage) in enumerate(stages.items(), 1):
        if progress:
            progress(number / (len(stages) + 2))
        is_sound = all(each.passed for each in (*checks, *tally.checks(TOLERANCE)))
        more, left_out = stage() if is_sound else ([], [f"{name}: an earlier check failed"])
        checks, skipped = checks + more, skipped + left_out
    if is_sound and not any(each.name.startswith("simulat") for each in checks):
        checks.append(Check("a simulation could be compared", 1.0, 0, "none could, so nothing is confirmed"))
    skipped += [*tally.skipped, "the MATLAB and LaTeX targets, which `check` does not run"]
    return CheckReport(model.name, [checks[0], *tally.checks(TOLERANCE), *checks[1:]], skipped)


def _shipped_is_current(name: str, fresh: Mapping[str, str]) -> Check:
    folder = Path(importlib.import_module("astrosym.generated").__path__[0]) / name
    stale = [
        file
        for file, text in fresh.items()
        if not (folder / file).is_file() or (folder / file).read_text("utf-8") != text
    ]
    detail = (
        f"{', '.join(stale)} differs from a fresh derivation"
        if stale
        else f"{len(fresh)} files equal a fresh derivation"
    )
    return Check(f"astrosym.generated.{name} is current", len(stale), 0, detail)
