"""Derive afresh, solve, and compare with the model's own equations, with a simulation, and with the step."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial

import numpy as np

from astrosym.analysis.model_instance import SmoothInstance
from astrosym.analysis.smooth.spectrum import spectrum_of
from astrosym.checking.results import Check, CheckReport
from astrosym.checking.smooth import against_equations, against_simulation, against_step
from astrosym.codegen.smooth_package import smooth_modules
from astrosym.errors import InputError
from astrosym.model.model import SmoothModel
from astrosym.model.smooth.functions import SmoothDynamics
from astrosym.notation.numbers import Exact
from astrosym.pipeline.stages import smooth_evaluator_from
from astrosym.runtime.smooth.bump_search import in_order, main_bump, search_bumps
from astrosym.runtime.smooth.refinement import ACCURACY, CONVERGED, Solution
from astrosym.runtime.smooth.wave_search import refined_waves, search_waves
from astrosym.symbolic.smooth import SmoothDerivation

_MOST = 4
Jobs = Iterator[tuple[str, Callable[[], Check]]]


def check_smooth(
    model: SmoothModel,
    derivation: SmoothDerivation,
    values: Mapping[str, Exact],
    progress: Callable[[float], None] | None = None,
) -> CheckReport:
    instance = SmoothInstance(model.name, model, smooth_evaluator_from(model, smooth_modules(derivation)), dict(values))
    return check_instance(instance, derivation, progress or (lambda _: None))


@np.errstate(all="ignore")
def check_instance(
    instance: SmoothInstance, derivation: SmoothDerivation, progress: Callable[[float], None]
) -> CheckReport:
    variant = derivation.variant(instance.model.equations_at(instance.values))
    checks = against_equations.generated(variant, instance.medium)
    survey = search_bumps(instance.medium)
    bumps = in_order(survey.collection.solutions(ACCURACY))
    progress(0.1)
    waves = refined_waves(search_waves(survey), ACCURACY) if survey.medium.is_uniform else []
    found = f"{len(bumps)} bump(s) and {len(waves)} wave(s) were found"
    checks.insert(0, Check("a bump or a wave exists at the given values", float(not bumps and not waves), 0, found))
    skipped = [
        f"the {name}s before the last {_MOST}" for name, own in (("bump", bumps), ("wave", waves)) if len(own) > _MOST
    ]
    jobs = list(_jobs(instance, variant, bumps, waves))
    for number, (name, job) in enumerate(jobs):
        progress(0.3 + 0.7 * number / len(jobs))
        try:
            checks.append(job())
        except InputError as reason:
            skipped.append(f"{name}: {reason}")
    if (bumps or waves) and not any(each.name.startswith("simulated") for each in checks):
        checks.append(Check("a simulation could be compared", 1.0, 0, "none could, so nothing is confirmed"))
    return CheckReport(instance.name, checks, [*skipped, "the LaTeX target, which `check` does not run"])


def _jobs(instance: SmoothInstance, derivation: SmoothDerivation, bumps: list[Solution], waves: list[Solution]) -> Jobs:
    dynamics = SmoothDynamics(derivation.equations, instance.values)
    for kind, solutions in (("bump", bumps), ("wave", waves)):
        for number, solution in list(enumerate(solutions, 1))[-_MOST:]:
            name, detail = (
                f"{kind} {number}",
                f"the change under the last refinement, to {solution.state.grid.cells} cells",
            )
            yield name, partial(Check, f"{name} converges", solution.error, CONVERGED, detail)
            if kind == "bump" and derivation.rests:
                yield name, partial(against_equations.eliminated, name, derivation, solution)
            arguments = name, dynamics, solution, spectrum_of(solution, 2)
            yield f"the simulated motion of {name}", partial(against_simulation.moves_as_solved, *arguments)
            yield f"the simulated growth of {name}", partial(against_simulation.grows_as_solved, *arguments)
    limit = against_step.StepLimit(instance)
    for name, chosen in (("the widest bump", main_bump(bumps)), ("the fastest wave", waves[-1] if waves else None)):
        if chosen:
            yield f"the step's limit of {name}", partial(limit.compared, name, chosen)
