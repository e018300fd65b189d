"""Any state's edges, as the solver of small motions takes them."""

import numpy as np

from astrosym.analysis.steps.edges.setting import MovingEdges
from astrosym.analysis.steps.states.conditions import EdgeStates, places_of, unknowns_of
from astrosym.runtime.arrays import Floats, Indices
from astrosym.runtime.formulas import Reals


class StateEdges(MovingEdges):
    """Of one state. An edge that sticks at a jump feels no small disturbance, and is left out."""

    def __init__(self, state: EdgeStates) -> None:
        self.state, self.medium, medium, dynamics = state, state.medium, state.medium, state.medium.dynamics
        self.linear, self.coupling, self.readouts = medium.linear, medium.coupling, medium.readouts
        self.fields, self.local_fields, self.diffusion = dynamics.count, dynamics.local, dynamics.diffusion
        self.half_length, self.shortest, self.reach = medium.end, medium.shortest, 2 * medium.reach
        self.corners = np.concatenate([each.corners for each in medium.kernels])
        self.delays, self.parameters = medium.code.delays, tuple(map(np.asarray, dynamics.parameters))
        self._rests = medium.rests(state.levels)[0]
        moves = places_of(medium, unknowns_of(medium, state.x))[1][0] < 0
        ranks, self.rises = np.argsort(state.order[0])[moves], state.layout.rises[moves]
        self.positions, self.populations = state.places[0, ranks], state.layout.populations[moves]
        self.gains = 1 / np.abs(state.at_edges()[1][0, moves]) if moves.any() else np.zeros(0)
        self.inner = state.patterns[0, ranks] | 1 << self.populations
        self.outer = self.inner ^ 1 << self.populations

    @property
    def boundaries(self) -> Floats:
        return np.unique(self.state.places)

    def starts(self) -> Floats:
        """Nearly a shift, an expansion and a contraction, and three mixtures."""
        mixtures = np.random.default_rng(0).uniform(-1, 1, (6, len(self)))
        return np.vstack(
            [np.array([-self.rises, 1 + 0 * self.rises, -1 + 0 * self.rises]) + mixtures[:3] / 10, mixtures[3:]]
        )

    def pattern_at(self, x: Floats) -> Indices:
        return self.state.patterns[0, self.state.regions_of(x[None])[0]]

    def plain_tissue(self, fields: tuple[Floats, ...], firings: tuple[Floats, ...]) -> Reals:
        return tuple(self.medium.code.tissue(*fields, *firings, *self.medium.dynamics.parameters))

    def slopes(self, fields: Floats, patterns: Indices) -> Floats:
        table = np.empty((len(patterns), self.fields + self.medium.sums, self.fields))
        for pattern in np.unique(patterns).tolist() if self.fields else ():
            table[patterns == pattern] = self.medium.dynamics.slopes(fields.T[patterns == pattern], pattern)[:, :-2]
        return table

    def weights(self, y: Floats) -> Floats:
        offsets = self.positions[:, None] - y
        return np.stack([each.at(offsets) for each in self.medium.kernels], axis=-1) * self.medium.strengths(y)[0]

    def stirring(self, x: Floats) -> Floats | None:
        return self.medium.diffusion(x) / self.diffusion if self.medium.has_uneven_pool else None
