"""The checks of a model with steps."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache

from astrosym.analysis.steps.backend import StepBackend
from astrosym.checking import (
    against_c,
    against_equations,
    against_graded_cells,
    against_mpmath,
    against_noise,
    against_roots,
    against_simulation,
    against_states,
    against_swings,
    against_waves,
    printed_formulas,
)
from astrosym.checking.results import Check, CheckPlan, Findings, Tally
from astrosym.codegen.numpy_package import formula_modules
from astrosym.model.model import Model
from astrosym.notation.numbers import Exact
from astrosym.pipeline.stages import evaluator_from
from astrosym.reference.solver import spectra
from astrosym.reference.spectrum import PreciseSpectrum
from astrosym.runtime.evaluator import Evaluator
from astrosym.simulate.rings import has_embedding
from astrosym.symbolic.derivation import Derivation, add_waves


def plan_for(
    model: Model, derivation: Derivation, values: Mapping[str, Exact], evaluator: Evaluator | None = None,
    references: Sequence[PreciseSpectrum] | None = None,
) -> CheckPlan:  # fmt: skip
    """By default the evaluator is generated from the derivation, and the mpmath solver's bumps are solved here."""
    code = evaluator or evaluator_from(model, formula_modules(derivation, printed_formulas.extras(derivation)))
    exact = spectra(model, values, against_mpmath.DIGITS) if references is None else references
    tally, backend = Tally(), StepBackend(model.name, model, code, dict(values))
    against_mpmath.compare_at(tally, code, values, exact, "the given values")
    against_equations.compare(tally, model, code, values)
    waves = cache(lambda: against_waves.waves_at(backend))
    bumps = cache(lambda: [bump.report for bump in backend.bumps().bumps])
    variant = derivation.variant(model.equations_at(values))

    def nearby() -> Findings:
        against_mpmath.compare_nearby(tally, model, code, values)
        return [], []

    def simulations() -> Findings:
        if has_embedding(model.equations):
            return against_simulation.compare(model, code, values)
        return against_graded_cells.compare(backend, bumps())

    stages: dict[str, Callable[[], Findings]] = {
        "the printed formulas": lambda: printed_formulas.compare(variant, code, backend.floats),
        "the C code": lambda: ([], against_c.compare(tally, model, derivation, values, exact)),
        "the verdicts": lambda: against_roots.compare(bumps(), exact),
        "other parameters": nearby,
        "the simulations": simulations,
        "the oscillations": lambda: against_swings.compare(backend, bumps()),
        **({"the wandering": lambda: against_noise.compare(backend)} if model.equations.noises else {}),
    }
    if model.equations.delays:
        # The schemes for small kicks keep no past. The stage of the other states runs the bumps instead.
        del stages["the simulations"], stages["the oscillations"]
        stages["the verdicts"] = lambda: against_roots.compare_with_delays(bumps(), exact)
    found = f"the mpmath solver finds {len(exact)}" if exact else "there is no bump, so nothing can be compared"
    existence = Check("a bump exists at the given values", float(not exact), 0, found)
    left_out = ["the MATLAB and LaTeX targets, which `check` does not run"]
    if not exact and waves():
        existence = Check("a wave exists at the given values", 0, 0, f"there is no bump, and {len(waves())} travel")
        stages, left_out = {"other parameters": nearby}, ["all that needs a bump at the given values", *left_out]
    stages["the waves"] = lambda: against_waves.compare(backend, waves(), add_waves(variant)) if waves() else ([], [])
    stages["the other states"] = lambda: against_states.compare(backend)
    return CheckPlan(existence, tally, stages, left_out)
