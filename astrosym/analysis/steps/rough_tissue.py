"""A model with steps on a coarse grid, for runs from raised starts. A cell fires with its share above threshold."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from astrosym.analysis.backend import StepInstance
from astrosym.model.local_dynamics import LocalDynamics
from astrosym.model.numeric_functions import Function
from astrosym.runtime.arrays import Floats
from astrosym.runtime.smooth.grid import EVEN, PULSE, RING, Grid
from astrosym.runtime.smooth.trial_runs import RoughTissue, outcomes
from astrosym.runtime.waves.medium import WaveMedium

_CELLS = 160
# Half the window on the line, in the longest length.
_WINDOW = 8


class RunEnd(NamedTuple):
    grid: Grid
    # A row for each population: how far it is above its threshold.
    gaps: Floats
    speed: float


class _Cells:
    """The activity's fields come first, then the local ones and the pool."""

    def __init__(self, dynamics: LocalDynamics, medium: WaveMedium, grid: Grid) -> None:
        self.dynamics, self.grid, self.size = dynamics, grid, medium.linear.shape[1]
        self.linear, self.coupling, self.readouts = medium.linear[0], medium.coupling[0], medium.readouts[0]
        self.firings = medium.uniform()[1][0]
        given = self._along_x(dynamics.functions.inputs)
        self.inputs, self.biases = given[: self.size], given[self.size : self.size + len(self.readouts)]
        sums = range(self.coupling.shape[1])
        self.weights = [self._weights(m) * self._along_x(dynamics.functions.heterogeneity(m))[0] for m in sums]

    def _along_x(self, function: Function) -> Floats:
        x = np.abs(self.grid.positions)
        return np.array([each + 0 * x for each in function(x, *self.dynamics.parameters)])

    def _weights(self, index: int) -> Floats:
        """Of each cell in each cell's sum. Beyond the grid the tissue is its mirror image, or like its last cell."""
        grid = self.grid
        reach = grid.cells // 2 if grid.kind == RING else grid.cells
        offsets, cells = np.arange(-reach, reach + 1), np.arange(grid.cells)[:, None]
        within = (offsets[:, None] + (np.arange(8) - 3.5) / 8) * grid.spacing
        kernel, matrix = self.dynamics.kernel(within, index).mean(axis=1) * grid.spacing, np.zeros((grid.cells,) * 2)
        kernel[[0, -1]] /= 2
        np.add.at(matrix, (cells, grid.source(cells + offsets)[0]), kernel)
        return matrix

    def gaps(self, values: Floats) -> Floats:
        return np.einsum("pf,fsc->psc", self.readouts, values[: self.size]) + self.biases[:, None]

    def reaction(self, values: Floats) -> Floats:
        gaps, fields = self.gaps(values), np.moveaxis(values[self.size :], 0, -1)
        shares = np.clip(0.5 + gaps / (np.abs(np.gradient(gaps, axis=2)) + 1e-300), 0, 1)
        local = sum(
            np.where(firing[:, None, None], shares, 1 - shares).prod(axis=0)[..., None]
            * self.dynamics.values(fields, k)
            for k, firing in enumerate(self.firings)
        )
        rates, densities = np.split(np.moveaxis(np.asarray(local), -1, 0)[:-2], [self.dynamics.count])
        sums = np.array([density @ weights.T for density, weights in zip(densities, self.weights, strict=True)])
        activity = np.tensordot(self.linear, values[: self.size], 1) + np.tensordot(self.coupling, sums, 1)
        return np.concatenate([activity + self.inputs[:, None], rates])


def run_ends(instance: StepInstance, medium: WaveMedium, is_moving: bool) -> Iterator[RunEnd]:
    """Each population is raised in turn. There are no runs where the silent tissue has no rest."""
    dynamics, silent = LocalDynamics(instance.model.equations_at(instance.values), instance.values), medium.uniform()[0]
    if not np.isfinite(silent[0, 0]).all():
        return
    longest = float(medium.longest[0] + medium.corners[0].max(initial=0))
    end = dynamics.end if medium.is_ring else _WINDOW * longest
    kind = EVEN if not is_moving else RING if medium.is_ring else PULSE
    cells = _Cells(dynamics, medium, Grid(kind, _CELLS * (1 + is_moving), end / _CELLS, -end * is_moving))
    rest = np.concatenate([-np.linalg.pinv(cells.linear) @ cells.inputs[:, -1], silent[0, 0]])
    diffusions = np.zeros(len(rest))
    diffusions[-1] = min(dynamics.diffusion, 1e100)
    rates = np.abs(np.linalg.eigvals(cells.linear))
    for readout, bias in zip(cells.readouts, cells.biases, strict=True):
        tissue = RoughTissue(
            grid=cells.grid,
            reaction=cells.reaction,
            diffusions=diffusions,
            rest=rest,
            readout=np.pad(readout, (0, dynamics.count)),
            unit=float(abs(readout @ rest[: cells.size] + bias[0])) or 0.1,
            width=end / 2.5 if medium.is_ring else longest,
            rate=float(np.abs(np.diag(cells.linear))[readout != 0].max() or rates.max() or 1),
            slowest=float(medium.slowest[0]),
        )
        for values, speed in outcomes(tissue):
            yield RunEnd(cells.grid, cells.gaps(values[:, None])[:, 0], speed)
