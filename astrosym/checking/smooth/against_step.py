"""Raise the gain of each sigmoid, extrapolate, and compare with what the other route gives for the step."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import cached_property

import numpy as np
import sympy as sp

from astrosym.analysis.loading import load_step_backend
from astrosym.analysis.smooth.backend import SmoothBackend
from astrosym.analysis.smooth.waves import kind_of
from astrosym.analysis.steps.backend import StepBackend
from astrosym.checking.results import Check
from astrosym.errors import InputError
from astrosym.model.model import SmoothModel
from astrosym.model.model_file import parse_model
from astrosym.model.smooth.equations import SmoothEquations
from astrosym.model.symbols import POSITION
from astrosym.model.terms import Convolution, Step
from astrosym.notation.numbers import shown
from astrosym.notation.overflow_guards import Logistic
from astrosym.notation.printing import as_text
from astrosym.pipeline.stages import evaluator_of
from astrosym.runtime.smooth.fitting import SEARCH_CELLS, fitted_grid
from astrosym.runtime.smooth.many_points import Found, carried_to
from astrosym.runtime.smooth.newton import solve_on_fitted_grid
from astrosym.runtime.smooth.refinement import Solution
from astrosym.runtime.smooth.shape import reported_shape, speed_scale

TOLERANCE = 1e-3
_DOUBLINGS, _MOST_CELLS = 9, 32768
_STEEPNESS = sp.Symbol("steepness_", real=True)


def _with_sigmoids(equations: SmoothEquations, change: Callable[[sp.Expr], sp.Expr]) -> SmoothEquations:
    """Those of the activity: of a field that holds a convolution, or of the first."""
    sums = [each.symbol for each in equations.sums]
    activity = [equations.symbols[0], *(field.symbol for field in equations.fields if field.rate.has(*sums)), *sums]
    parts = sp.Tuple(*equations.outputs).atoms(Logistic, sp.tanh, sp.erf, sp.atan)
    if not (changed := {part: change(part) for part in parts if part.has(*activity)}):
        raise InputError("the firing rate is no logistic, tanh, erf or arctan")
    return equations.rewritten(lambda formula: formula.xreplace(changed))


def _as_step(sigmoid: sp.Expr) -> sp.Expr:
    step = Step(sigmoid.args[0])
    return step if isinstance(sigmoid, Logistic) else (2 * step - 1) * sigmoid.func(sp.oo)


def _step_text(model: SmoothModel) -> str:
    equations, sums = _with_sigmoids(model.equations, _as_step), dict[sp.Symbol, sp.Expr]()
    if any(pool.diffusion.has(POSITION) for pool in equations.pools):
        raise InputError("with a step, the diffusion may not vary with x")
    for each in equations.sums:
        sums[each.symbol] = Convolution(each.kernel, each.density.xreplace(sums))
    lines = [
        f"{f.name}_t = {as_text(f.rate.xreplace(sums) + f.diffusion * sp.Symbol(f'{f.name}_xx'))}"
        for f in equations.fields
    ]
    for surplus in equations.surpluses:
        constant, total = surplus.as_independent(*equations.symbols, as_Add=True)
        lines.append(f"mean({as_text(total)}) = {as_text(-constant)}")
    ranged = (f for f in equations.fields[1:] if (f.low, f.high) != (-sp.oo, sp.oo))
    lines += [f"{as_text(f.low)} <= {f.name} <= {as_text(f.high)}".replace("-oo", "-inf") for f in ranged]
    head = f'period = "{as_text(2 * equations.domain.half_length)}"' if equations.is_ring else 'domain = "line"'
    values = [f'{name} = "{shown(value)}"' for name, value in model.defaults.items()]
    return "\n".join([head, "equations = '''", *lines, "'''", "[parameters]", *values])


class StepLimit:
    def __init__(self, instance: SmoothBackend) -> None:
        self.instance = instance

    @cached_property
    def step(self) -> StepBackend:
        text = _step_text(self.instance.model)
        try:
            return load_step_backend(parse_model(text, "the step"), self.instance.values)
        except InputError as reason:
            raise InputError(f"with a step the model is refused ({str(reason).split('. ')[0][:160]})") from None

    @cached_property
    def steeper(self) -> SmoothBackend:
        model = self.instance.model
        equations = _with_sigmoids(model.equations, lambda each: each.func(_STEEPNESS * each.args[0]))
        equations = replace(equations, parameters=(*equations.parameters, _STEEPNESS))
        values = {**self.instance.values, _STEEPNESS.name: Fraction(1)}
        return SmoothBackend(
            model.name, model, evaluator_of(replace(model, equations=equations, defaults=values)), values
        )

    def _limit(self, solution: Solution, measure: Callable[[Found], float], scale: float) -> tuple[float, int]:
        """By a parabola in 1/gain through the last three gains, once such values agree; and the gain's factor."""
        own = solution.medium
        medium, rough = replace(self.steeper.medium, unit=own.unit, centre=own.centre), solution.rougher[0]
        state = solve_on_fitted_grid(medium, rough.on(fitted_grid(medium, rough)))
        found, values, limits = state and (medium, state), list[float](), list[float]()
        for power in range(_DOUBLINGS + 1):
            found = found and carried_to(replace(medium, parameters=(*medium.parameters[:-1], 2.0**power)), found, 4)
            if found is None:
                raise InputError(f"it could not be followed to {2**power} times the gain")
            values.append(measure(found))
            limits += [(8 * values[-1] - 6 * values[-2] + values[-3]) / 3] if power > 1 else []
            if (
                len(limits) > 2
                and np.ptp(limits[-3:]) < TOLERANCE * scale
                and abs(limits[-1] - limits[-2]) < TOLERANCE * scale / 4
            ):
                return limits[-1], 2**power
            if (cells := found[1].grid.cells) >= _MOST_CELLS:
                break
            if cells >= SEARCH_CELLS:
                found = found[0], found[1].on(found[1].grid.with_cells(2 * cells))
        raise InputError("it has not settled at the highest gain that the grid resolves")

    def compared(self, name: str, solution: Solution) -> Check:
        kind, state = kind_of(solution.state.grid), solution.state
        if kind == "bump":
            exact = [
                each.peak
                for each in (bump.report for bump in self.step.bumps().bumps)
                if np.isclose(each.centre, solution.medium.centre)
            ]
        else:
            exact = [each.report.speed for each in self.step.waves().waves if each.report.kind == kind]
        if not exact:
            raise InputError(f"with a step there is no such {kind}")
        what, scale = (
            ("peak", reported_shape(state).height)
            if kind == "bump"
            else ("speed", speed_scale(solution.medium, state, np.ones(1)))
        )
        limit, factor = self._limit(
            solution, lambda found: reported_shape(found[1]).peak if kind == "bump" else found[1].speed, scale
        )
        nearest = min(exact, key=lambda value: abs(value - limit))
        detail = f"extrapolated from up to {factor} times the gain {limit:.6g}, with the step {nearest:.6g}"
        return Check(f"the step's limit of {name}'s {what}", abs(limit - nearest) / scale, TOLERANCE, detail)
