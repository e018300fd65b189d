"""The derived solution, put into the model's equations as its file gives them."""

from collections.abc import Mapping
from itertools import pairwise

import numpy as np
from scipy.integrate import quad

from astrosym.checking.results import Tally
from astrosym.model.bump_state import BumpState
from astrosym.model.equations import derivative
from astrosym.model.local_dynamics import LocalDynamics
from astrosym.model.model import Model
from astrosym.model.numeric_functions import compiled
from astrosym.model.stationary_field import StationaryField
from astrosym.notation.numbers import Exact
from astrosym.runtime.evaluator import CASES, Bump, Evaluator
from astrosym.symbolic.matrices import translation_mode


@np.errstate(all="ignore")
def compare(tally: Tally, model: Model, evaluator: Evaluator, values: Mapping[str, Exact]) -> None:
    dynamics = LocalDynamics(model.equations_at(values), values)
    for bump in evaluator.bumps({name: float(value) for name, value in values.items()}):
        place = f"Delta = {max(bump.half_widths):.4g}"
        _fields(tally, model, dynamics, bump, place)
        _activity(tally, evaluator, dynamics, bump, place)
        if dynamics.equations.is_classical:
            _translation(tally, evaluator, dynamics, bump, place)


def _fields(tally: Tally, model: Model, dynamics: LocalDynamics, bump: Bump, place: str) -> None:
    """Every field's rate vanishes at each rest, those that were eliminated too. The pool is flat, with its total."""
    equations, fields = model.equations, model.equations.all_fields
    symbols = [field.symbol for field in fields]
    formulas = [*(field.rate for field in fields), *([] if equations.surplus is None else [equations.surplus])]
    slopes = [derivative(formula, symbol) for formula in formulas for symbol in symbols]
    function = compiled([*formulas, *slopes], [*symbols, *equations.firings, *equations.parameters])
    sides = (bump.inside, bump.outside, *bump.between.values())
    states = np.array([[side[field.name] for field in fields] for side in sides], float)
    switches = [map(float, equations.firing_in(pattern).values()) for pattern in equations.sides.values()]
    results = np.array(
        [function(*state, *on, *dynamics.parameters) for state, on in zip(states, switches, strict=True)], float
    )
    # A residual counts beside the terms that cancel in it.
    gains = np.abs(np.nan_to_num(results[:, len(formulas) :], posinf=0, neginf=0)).reshape(
        len(sides), len(formulas), len(fields)
    )
    residuals, sizes = results[:, : len(formulas)], gains.max(axis=0) @ np.abs(states).max(axis=0) + 1e-300
    for index in range(len(fields)):
        tally.add("the rests solve the fields' equations", np.abs(residuals[:, index]).max() / sizes[index], place)
    if equations.pool and dynamics.equations.pool:
        levels = [side[equations.pool.name] for side in sides]
        errors = [np.ptp(levels) / (np.abs(levels).max() + 1e-300)]
        if equations.surplus is not None:
            cuts = np.unique([0, *bump.half_widths, dynamics.end])
            patterns = BumpState(np.array(bump.half_widths), states).pattern_at((cuts[1:] + cuts[:-1]) / 2)
            surpluses = residuals[[equations.side_of(pattern) for pattern in patterns], -1]
            errors.append(abs(surpluses @ np.diff(cuts)) / dynamics.end / sizes[-1])
        tally.add("the pool is flat, and holds its total", np.max(errors), place)
    elif equations.surplus is not None:
        tally.add("the total is conserved at each point", np.abs(residuals[:, -1]).max() / sizes[-1], place)


def _activity(tally: Tally, evaluator: Evaluator, dynamics: LocalDynamics, bump: Bump, place: str) -> None:
    """U = ℓ z + b + θ, with 0 = M z + B c + I: the sums by quadrature, and the active sets from the profiles."""
    equations, widths = dynamics.equations, np.array(bump.half_widths, float)
    rests = [
        [side[field.name] for field in equations.fields] for side in (bump.inside, bump.outside, *bump.between.values())
    ]
    has_edges = np.array(bump.mus) > 0
    edges = np.where(has_edges, widths, 0)
    widest = edges.max()
    state, field = BumpState(widths, np.array(rests, float)), StationaryField(dynamics, float(bump.centre))
    densities = [dynamics.densities(state.rests[equations.side_of(p)], p) for p in range(1 << len(widths))]

    def synaptic_sum(x: float, m: int) -> float:
        corners = x + np.outer([-1, 1], np.concatenate([[0], field.corners(m), 8 * dynamics.lengths])).ravel()
        cuts = np.concatenate([widths, -widths, corners, [-dynamics.end, 0, dynamics.end]])
        total = 0.0
        for a, b in pairwise(np.unique(cuts.clip(-dynamics.end, dynamics.end))):
            if density := densities[state.pattern_at(np.nan_to_num((a + b) / 2))][m]:

                def integrand(y: float) -> float:
                    return float(dynamics.kernel(np.array(x - y), m) * field.heterogeneity(np.array(y), m))

                total += (
                    density * quad(integrand, a, b, epsabs=1e-15 * widest, epsrel=1e-12, limit=200, full_output=1)[0]
                )
        return total

    x = np.append(edges, widest * np.array([0, 0.61, 1.45])).clip(0, dynamics.end)
    sums, (inputs, biases) = np.array([[synaptic_sum(at, m) for m in range(field.sums)] for at in x]), field.inputs(x)
    excess = (sums @ field.coupling.T + inputs) @ field.settled.T @ field.readout.T + biases
    parameters = evaluator.in_order(bump.parameters)
    ((formulas, _),) = evaluator.variants(parameters)
    thresholds, profiles = (
        np.array(formulas.thresholds(parameters), float),
        np.transpose(evaluator.profiles(x, bump, {})),
    )
    residuals = [*(profiles - thresholds - excess).ravel(), *np.diagonal(excess)[has_edges]]
    far = min(dynamics.end, 1e3 * widest) - widest
    steps = np.linspace(0, 1, 20_000 if equations.is_elementary else 2000)
    y = np.concatenate([widest * steps, widest + far * steps**2])
    is_active = (y[:, None] < widths) | (widths > edges)
    sides = np.where(is_active, -1, 1) * (np.transpose(evaluator.profiles(y, bump, {})) - thresholds)
    size = np.abs(np.append(profiles, excess)).max()
    tally.add(
        "the profile solves the activity's equation", np.abs([*residuals, max(0, sides.max())]).max() / size, place
    )


def _translation(tally: Tally, evaluator: Evaluator, dynamics: LocalDynamics, bump: Bump, place: str) -> None:
    """(I - A - B - C) U' = 0 at λ = 0, in every case: a matrix from which no factor λ was taken."""
    mode = np.array(translation_mode(dynamics.equations))
    for case in CASES:
        parts = np.array(evaluator.matrices(0.0, case, bump, {}))
        residual = np.abs(mode - parts.sum(axis=0) @ mode).max()
        tally.add("translation is a neutral mode", residual / (1 + np.abs(parts).max()), f"{place}, {case}")
