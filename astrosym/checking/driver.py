"""The main job: derive afresh, generate, and compare three independent routes."""

import importlib
from collections.abc import Callable, Mapping
from pathlib import Path

from astrosym.checking import against_mpmath, against_simulation
from astrosym.checking.results import Check, CheckReport, Tally
from astrosym.codegen.numpy_package import formula_modules
from astrosym.errors import InputError
from astrosym.model.catalog import DEFAULT, shipped_names
from astrosym.model.load import ModelLike, load_model
from astrosym.model.model import Model
from astrosym.model.numbers import Exact, Settings
from astrosym.pipeline import derivation_at, derivation_of, evaluator_from, shipped_files
from astrosym.runtime.evaluator import Evaluator

TOLERANCE = 1e-10


def check(
    model: ModelLike = DEFAULT, parameters: Settings | None = None, *, progress: Callable[[float], None] | None = None
) -> CheckReport:
    """Compare freshly generated code with the mpmath solver and the simulator."""
    loaded = load_model(model)
    values = loaded.values(parameters)
    derivation_at(loaded, values)
    derivation = derivation_of(loaded, fresh=True)
    report = check_evaluator(loaded, evaluator_from(loaded, formula_modules(derivation)), values, progress)
    if isinstance(model, str) and model in shipped_names():
        report.checks.insert(0, _shipped_is_current(model, shipped_files(loaded, derivation)))
    return report


def check_evaluator(
    model: Model, evaluator: Evaluator, values: Mapping[str, Exact], progress: Callable[[float], None] | None = None
) -> CheckReport:
    report = progress or (lambda _: None)
    report(0.1)
    tally = Tally()
    skipped = against_mpmath.compare(tally, model, evaluator, values)
    checks = tally.checks(TOLERANCE)
    if len(checks) == 1 and checks[0].passed:
        raise InputError(
            f"{model.origin}: there is no bump at or near these parameters, so there is nothing to compare"
        )
    report(0.5)
    # A simulation would start from a bump that is already known to be wrong.
    if all(each.passed for each in checks):
        simulated, left_out = against_simulation.compare(model, evaluator, values)
        checks, skipped = checks + simulated, skipped + left_out
    return CheckReport(model.name, checks, skipped)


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
