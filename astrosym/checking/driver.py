"""The main job: derive afresh, generate, and compare three independent routes."""

import importlib
from collections.abc import Callable, Mapping
from pathlib import Path

import numpy as np

from astrosym.checking.results import Check, CheckPlan, CheckReport
from astrosym.codegen.routines import ExtrasOf
from astrosym.model.catalog import shipped_names
from astrosym.model.model_file import ModelLike, load_any_shape
from astrosym.model.settings import Settings
from astrosym.pipeline.stages import ENGINES, derivation_at, derivation_of

TOLERANCE = 1e-10
# For each kind of model, the module whose `plan_for` gives its checks.
_PLANS = {"steps": "astrosym.checking.step_plan", "smooth": "astrosym.checking.smooth_plan"}


def check_model(
    model: ModelLike, parameters: Settings | None, progress: Callable[[float], None] | None, extras_of: ExtrasOf
) -> CheckReport:
    """A shipped model's committed package, with its extras, must also equal a fresh one."""
    loaded = load_any_shape(model)
    values = loaded.values(parameters)
    if loaded.asymmetry:
        from astrosym.analysis.loading import load_backend
        from astrosym.checking.against_states import plan_for

        return run_plan(loaded.name, plan_for(load_backend(loaded, values, any_shape=True)), progress)
    derivation_at(loaded, values, with_waves=False)
    derivation = derivation_of(loaded, fresh=True, with_waves=False)
    plan = importlib.import_module(_PLANS[loaded.kind]).plan_for(loaded, derivation, values)
    report = run_plan(loaded.name, plan, progress)
    if isinstance(model, str) and model in shipped_names():
        fresh = ENGINES[loaded.kind].shipped_files(loaded, derivation, extras_of)
        report.checks.insert(0, shipped_is_current(model, fresh))
    return report


@np.errstate(all="ignore")
def run_plan(name: str, plan: CheckPlan, progress: Callable[[float], None] | None = None) -> CheckReport:
    """Stage by stage, until one fails: the later ones would start from what is already known to be wrong."""
    checks, skipped = list[Check](), list[str]()

    def all_checks() -> list[Check]:
        return [plan.existence, *plan.tally.checks(TOLERANCE), *checks]

    for number, (title, stage) in enumerate(plan.stages.items(), 1):
        if progress:
            progress(number / (len(plan.stages) + 2))
        if all(each.passed for each in all_checks()):
            more, left_out = stage()
            checks, skipped = checks + more, skipped + left_out
        else:
            skipped.append(f"{title}: an earlier check failed")
    if all(each.passed for each in all_checks()) and not any(each.name.startswith("simulat") for each in checks):
        checks.append(Check("a simulation could be compared", 1.0, 0, "none could, so nothing is confirmed"))
    return CheckReport(name, all_checks(), [*skipped, *plan.tally.skipped, *plan.left_out])


def shipped_is_current(name: str, fresh: Mapping[str, str]) -> Check:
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
