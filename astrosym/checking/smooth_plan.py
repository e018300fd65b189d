"""The checks of a smooth model: against its own equations, against a simulation, and against the step."""

from collections.abc import Mapping
from functools import partial

import numpy as np

from astrosym.analysis.flat.report import find_flat_states
from astrosym.analysis.smooth.backend import SmoothBackend
from astrosym.analysis.smooth.spectrum import spectrum_of
from astrosym.analysis.smooth.waves import SmoothWave
from astrosym.checking import against_delays, against_noise, against_states
from astrosym.checking.results import Check, CheckPlan, Findings, Jobs, Tally, findings_of
from astrosym.checking.smooth import against_equations, against_simulation, against_step
from astrosym.codegen.smooth_package import smooth_modules
from astrosym.model.model import SmoothModel
from astrosym.model.smooth.functions import SmoothDynamics
from astrosym.notation.numbers import Exact
from astrosym.pipeline.stages import evaluator_from
from astrosym.runtime.smooth.bump_search import in_order, main_bump, search_bumps
from astrosym.runtime.smooth.refinement import ACCURACY, CONVERGED, Solution
from astrosym.runtime.smooth.wave_search import refined_waves, search_waves
from astrosym.symbolic.smooth import SmoothDerivation

_MOST = 4


@np.errstate(all="ignore")
def plan_for(model: SmoothModel, derivation: SmoothDerivation, values: Mapping[str, Exact]) -> CheckPlan:
    code = evaluator_from(model, smooth_modules(derivation))
    backend, variant = (
        SmoothBackend(model.name, model, code, dict(values)),
        derivation.variant(model.equations_at(values)),
    )
    search = search_bumps(backend.medium)
    bumps = in_order(search.collection.solutions(ACCURACY))
    waves = refined_waves(search_waves(search), ACCURACY) if search.medium.is_uniform else []

    def solutions() -> Findings:
        kinds = (("bump", bumps), ("wave", waves))
        skipped = [f"the {kind}s before the last {_MOST}" for kind, own in kinds if len(own) > _MOST]
        checks, skipped = findings_of(_jobs(backend, variant, bumps, waves), skipped)
        if not model.equations.delays:
            return checks, skipped
        solved = (SmoothWave(backend, wave) for wave in waves)
        more, left_out = against_delays.compare_waves([(wave.report, wave.start()) for wave in solved])
        return checks + more, [*skipped, *left_out, "the step's limit, which is not compared under delays"]

    found = f"{len(bumps)} bump(s) and {len(waves)} wave(s) were found"
    existence = Check("a bump or a wave exists at the given values", float(not bumps and not waves), 0, found)
    if model.equations.delays and not existence.passed:
        count = len(find_flat_states(backend.flat_formulas, backend.floats) or ())
        existence = Check("a flat state exists at the given values", float(not count), 0, f"{count} were found")
    return CheckPlan(
        existence,
        Tally(),
        {
            "the generated code": lambda: (against_equations.generated(variant, backend.medium), []),
            "the solutions": solutions,
            "the other states": lambda: against_states.compare(backend),
            **({"the wandering": lambda: against_noise.compare(backend)} if model.equations.noises else {}),
        },
        ["the LaTeX target, which `check` does not run"],
    )


def _jobs(instance: SmoothBackend, derivation: SmoothDerivation, bumps: list[Solution], waves: list[Solution]) -> Jobs:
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
            # These schemes keep no past. The stage of the other states runs the bumps instead.
            if derivation.equations.delays:
                continue
            arguments = name, dynamics, solution, spectrum_of(solution, 2)
            yield f"the simulated motion of {name}", partial(against_simulation.moves_as_solved, *arguments)
            yield f"the simulated growth of {name}", partial(against_simulation.grows_as_solved, *arguments)
    limit = against_step.StepLimit(instance)
    for name, chosen in (("the widest bump", main_bump(bumps)), ("the fastest wave", waves[-1] if waves else None)):
        if chosen and not derivation.equations.delays:
            yield f"the step's limit of {name}", partial(limit.compared, name, chosen)
