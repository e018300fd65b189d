"""The local fields and the pool on a row of cells, each of which may be partly active. It serves any model."""

from functools import lru_cache

import numpy as np
import sympy as sp
from scipy.linalg.lapack import dpttrs

from astrosym.model.arrays import Floats
from astrosym.model.equations import Equations
from astrosym.model.local_dynamics import LocalDynamics
from astrosym.model.numeric_functions import Function, functions_of
from astrosym.simulate.diffusion import FLAT, factorised


@lru_cache(maxsize=16)
def _mixed(equations: Equations) -> Function:
    """The rates and the densities of a cell in which each population is active over a share H."""
    formulas = [*(field.rate for field in equations.fields), *(each.density for each in equations.sums)]
    for firing in equations.firings:
        formulas = [
            firing * f.xreplace({firing: sp.S.One}) + (1 - firing) * f.xreplace({firing: sp.S.Zero})
            if f.diff(firing).has(firing)
            else f
            for f in formulas
        ]
    return functions_of(equations).of(formulas, *(field.symbol for field in equations.fields), *equations.firings)


class Bdf2:
    """y' = L y + f, implicit in L and extrapolated in f. It gives the right side of (1 - 2 dt L/3) y = ..."""

    def __init__(self, dt: float) -> None:
        self.dt = dt
        self.last: tuple[Floats, Floats] | None = None

    def right_side(self, state: Floats, forcing: Floats) -> Floats:
        earlier, earlier_forcing = self.last or (state - self.dt * forcing, forcing)
        self.last = state, forcing
        return state + (state - earlier) / 3 + 2 / 3 * self.dt * (2 * forcing - earlier_forcing)


class LocalFields:
    """Arrays have the cells on their last axis."""

    def __init__(self, dynamics: LocalDynamics, fields: Floats, outside: Floats, faces: Floats, dt: float) -> None:
        self.dynamics, self.function, self.stepper = dynamics, _mixed(dynamics.equations), Bdf2(dt)
        self.fields, self.level = fields, outside[dynamics.local :]
        self.is_held = np.isinf(dynamics.diffusion) and np.isinf(dynamics.end)
        self.lay_on(faces)

    def lay_on(self, faces: Floats) -> None:
        dynamics, self.widths = self.dynamics, np.diff(faces)
        conductance = min(2 / 3 * self.stepper.dt * dynamics.diffusion, FLAT * float(np.ptp(faces)) ** 2)
        self.diffusion = factorised(self.widths, conductance) if dynamics.equations.pool else None

    def outputs(self, shares: Floats) -> Floats:
        """The fields' rates, then the densities."""
        columns = self.function(*self.fields, *shares, *self.dynamics.parameters)
        table = np.empty((len(columns), len(self.widths)))
        for row, column in zip(table, columns, strict=True):
            row[:] = column
        return table

    def advance(self, rates: Floats) -> None:
        self.fields = self.stepper.right_side(self.fields, rates)
        if self.diffusion:
            loads = (self.fields[-1] - self.level) * self.widths * (not self.is_held)
            solved = dpttrs(1 / self.diffusion.inverses, -self.diffusion.carries[:-1], loads)[0]
            # On the line nothing flows through the ends, so that a wake never gets ahead of its wave.
            across = (solved[0] - solved[-1]) * np.isfinite(self.dynamics.end)
            self.fields[-1] = self.level + solved - across * self.diffusion.closing
