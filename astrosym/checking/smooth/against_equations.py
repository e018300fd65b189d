"""The generated rates and Jacobian, and the printed formulas, against the model's own equations."""

from collections.abc import Sequence

import numpy as np
import sympy as sp

from astrosym.checking.results import Check
from astrosym.model.numeric_functions import compiled
from astrosym.model.precision import mp
from astrosym.model.smooth.equations import PULL
from astrosym.model.smooth.functions import as_function, with_cases
from astrosym.model.symbols import POSITION
from astrosym.runtime.smooth.flat import rests_of, tissue_of
from astrosym.runtime.smooth.markers import leads_of
from astrosym.runtime.smooth.medium import SmoothMedium
from astrosym.runtime.smooth.refinement import Solution
from astrosym.runtime.smooth.shape import scales_of
from astrosym.symbolic.smooth import SmoothDerivation

_TOLERANCE, _ON_THE_BUMP, _POINTS = 1e-10, 1e-7, 12


def _worst(found: np.ndarray, exact: np.ndarray) -> float:
    """Relative to the largest in each row."""
    usable = np.isfinite(exact)
    sizes = np.abs(np.where(usable, exact, 0)).max(axis=0) + 1e-300
    return float(np.nan_to_num(np.abs(found - exact) / sizes, nan=np.inf)[usable].max(initial=0))


def generated(derivation: SmoothDerivation, medium: SmoothMedium) -> list[Check]:
    """At random states about the firing rate's bend. mpmath differentiates the typed formulas at 40 digits."""
    equations, generator = derivation.held.equations, np.random.default_rng(0)
    count, variables = len(equations.fields), equations.variables
    points = generator.uniform(0.1, 1, (len(variables), _POINTS))
    for own, marker, (rest, *_) in leads_of(medium, rests_of(medium))[::-1]:
        points[marker.field] = rest[marker.field] + marker.sign * own.unit * generator.uniform(-1, 4, _POINTS)
    x = min(medium.half_length, 2 * medium.extent.longest) * generator.uniform(-1, 1, _POINTS)
    found = medium.evaluated(x, points[:count], lambda m, _: points[count + m])
    arguments = [*variables, POSITION, *equations.parameters, PULL]
    function = compiled([with_cases(each) for each in equations.outputs], arguments, mp)
    finite = [value if np.isfinite(value) else 0 for value in medium.parameters]

    def outputs(point: Sequence[float], moved: int = 0, by: float = 0) -> np.ndarray:
        given = [mp.mpf(each) for each in (*point, *finite, medium.pull)]
        given[moved] += by
        return np.array([each if mp.im(each) == 0 else mp.nan for each in function(*given)], object)

    with mp.workdps(40):
        columns = np.vstack([points, x]).T
        values = np.array([outputs(point) for point in columns], float)
        slopes = [
            [(outputs(p, j, 1e-15) - outputs(p, j, -1e-15)) / 2e-15 for j in range(len(variables))] for p in columns
        ]
    exact, table = np.array(slopes, float), tissue_of(medium, x).slopes(points[:count], points[count:]).swapaxes(1, 2)
    where = f"at {_POINTS} random states, in mpmath"
    return [
        Check(
            "generated rates and densities",
            _worst(np.vstack([found.rates, found.densities]).T, values),
            _TOLERANCE,
            where,
        ),
        Check(
            "generated Jacobian",
            _worst(*(each.reshape(-1, len(variables)) for each in (table, exact))),
            _TOLERANCE,
            where,
        ),
    ]


def eliminated(name: str, derivation: SmoothDerivation, bump: Solution) -> Check:
    """The printed values of the eliminated fields, and the printed densities, on the solved bump."""
    medium, state, equations = bump.medium, bump.state, derivation.equations
    count, found = len(equations.fields), medium.residual(state)
    printed = sp.Tuple(*derivation.rests.values(), *derivation.stationary[count:]).xreplace(
        derivation.linearised.firing
    )
    function = as_function(printed, [*equations.variables, POSITION, *equations.parameters, PULL])
    given = *state.values, *found.sums[: len(equations.sums)], medium.place(state.grid.positions)
    rows = [equations.symbols.index(symbol) for symbol in derivation.rests]
    solved = [*state.values[rows], *found.densities[: len(equations.sums)]]
    sizes = [
        *scales_of(medium, state)[rows],
        *(max(np.abs(each).max(), 1e-3 * medium.unit) for each in solved[len(rows) :]),
    ]
    pairs = zip(function(*given, *medium.parameters, 0.0), solved, sizes, strict=True)
    error = float(np.max([np.abs(value - known).max() / size for value, known, size in pairs]))
    names = ", ".join(symbol.name for symbol in derivation.rests)
    return Check(f"{name} solves the printed formulas", error, _ON_THE_BUMP, f"with {names} eliminated")
