"""The derived solution, put into the model's equations as its file gives them."""

from collections.abc import Mapping

import numpy as np
from scipy.integrate import quad

from astrosym.checking.results import Tally
from astrosym.model.equations import derivative
from astrosym.model.local_dynamics import LocalDynamics
from astrosym.model.model import Model
from astrosym.model.numeric_functions import compiled
from astrosym.model.symbols import ACTIVE
from astrosym.notation.numbers import Exact
from astrosym.runtime.arrays import Floats
from astrosym.runtime.evaluator import CASES, Bump, Evaluator
from astrosym.symbolic.spectrum import translation_mode


@np.errstate(all="ignore")
def compare(tally: Tally, model: Model, evaluator: Evaluator, values: Mapping[str, Exact]) -> None:
    dynamics = LocalDynamics(model.equations_at(values), values)
    for bump in evaluator.bumps({name: float(value) for name, value in values.items()}):
        place = f"Delta = {bump.half_width:.4g}"
        _fields(tally, model, dynamics, bump, place)
        _activity(tally, evaluator, dynamics, bump, place)
        _translation(tally, evaluator, dynamics, bump, place)


def _fields(tally: Tally, model: Model, dynamics: LocalDynamics, bump: Bump, place: str) -> None:
    """Every field's rate vanishes at both rests, those that were eliminated too. The pool is flat, with its total."""
    equations, fields = model.equations, model.equations.all_fields
    symbols = [field.symbol for field in fields]
    formulas = [*(field.rate for field in fields), *([] if equations.surplus is None else [equations.surplus])]
    slopes = [derivative(formula, symbol) for formula in formulas for symbol in symbols]
    function = compiled([*formulas, *slopes], [*symbols, ACTIVE, *equations.parameters])
    states = np.array([[side[field.name] for field in fields] for side in (bump.outside, bump.inside)], float)
    results = np.array([function(*states[active], active, *dynamics.parameters) for active in (0, 1)], float)
    # A residual counts beside the terms that cancel in it.
    gains = np.abs(np.nan_to_num(results[:, len(formulas) :], posinf=0, neginf=0)).reshape(
        2, len(formulas), len(fields)
    )
    residuals, sizes = results[:, : len(formulas)], gains.max(axis=0) @ np.abs(states).max(axis=0) + 1e-300
    for index in range(len(fields)):
        tally.add("the rests solve the fields' equations", np.abs(residuals[:, index]).max() / sizes[index], place)
    if equations.pool and dynamics.equations.pool:
        levels = [side[equations.pool.name] for side in (bump.outside, bump.inside)]
        errors = [np.ptp(levels) / (np.abs(levels).max() + 1e-300)]
        if equations.surplus is not None:
            end = equations.domain.end
            errors.append(abs(residuals[:, -1] @ [end - bump.half_width, bump.half_width]) / end / sizes[-1])
        tally.add("the pool is flat, and holds its total", np.max(errors), place)
    elif equations.surplus is not None:
        tally.add("the total is conserved at each point", np.abs(residuals[:, -1]).max() / sizes[-1], place)


def _activity(tally: Tally, evaluator: Evaluator, dynamics: LocalDynamics, bump: Bump, place: str) -> None:
    """U = ∫ w(x - y) g H(U - θ) dy: the integral by quadrature, and the active set from the profile itself."""

    def profile(x: Floats) -> Floats:
        return evaluator.profile(x, bump, {})

    width = float(bump.half_width)
    efficacy = dynamics.values(np.array([bump.inside[field.name] for field in dynamics.equations.fields]), 1)[-2]
    x = width * np.array([0, 0.61, 1, 1.45])
    drives = [
        quad(
            dynamics.kernel,
            at - width,
            at + width,
            points=[0] if at < width else None,
            epsabs=1e-14 * width,
            epsrel=1e-12,
            limit=200,
            full_output=1,
        )[0]
        for at in x
    ]
    activity = profile(x)
    size, parameters = np.abs(activity).max(), evaluator.in_order(bump.parameters)
    ((formulas, _),) = evaluator.variants(parameters)
    derived_threshold = formulas.threshold(parameters)
    thresholds = np.array([activity[2], derived_threshold], float)
    residuals = [*(efficacy * np.array(drives) - activity), *(thresholds - dynamics.threshold)]
    far = float(dynamics.equations.domain.far_end(width, 1e3 * width)) - width
    y = np.concatenate([np.linspace(0, width, 20_000), width + far * np.linspace(0, 1, 20_000) ** 2])
    on_the_wrong_side = np.maximum(0, np.sign(y - width) * (profile(y) - dynamics.threshold)).max()
    tally.add("the profile solves the activity's equation", np.abs([*residuals, on_the_wrong_side]).max() / size, place)


def _translation(tally: Tally, evaluator: Evaluator, dynamics: LocalDynamics, bump: Bump, place: str) -> None:
    """(I - A - B - C) U' = 0 at λ = 0, in every case: a matrix from which no factor λ was taken."""
    mode = np.array(translation_mode(dynamics.equations))
    for case in CASES:
        parts = np.array(evaluator.matrices(0.0, case, bump, {}))
        residual = np.abs(mode - parts.sum(axis=0) @ mode).max()
        tally.add("translation is a neutral mode", residual / (1 + np.abs(parts).max()), f"{place}, {case}")
