"""A wave's activity at every node, and the test that each U has its sign everywhere."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Indices
from .conditions import TrialWave
from .frame import MovingFrame, batches
from .medium import WaveMedium
from .panels import Level
from .shapes import WaveShape
from .synapses import synapses_of

# Of the size of U's terms.
_ROUNDING = 1e-10


class NodalProfile(NamedTuple):
    frame: MovingFrame
    # By member, panel, node and field.
    activity: Floats
    fields: Floats

    @classmethod
    def of(cls, trial: TrialWave) -> "NodalProfile":
        frame, synapses = trial.frame, synapses_of(trial.frame)
        state = synapses.response(0 * frame.speed, trial.densities()[..., None])
        return cls(frame, synapses.at_nodes(state)[..., 0] + frame.medium.resting[:, None, None], trial.fields)

    def at(self, member: int, places: Floats) -> dict[str, Floats]:
        """Every field, by name."""
        mesh, medium = self.frame.mesh, self.frame.medium.take(np.array([member]))
        activity, fields = (tuple(mesh.interpolated(part, member, places).T) for part in (self.activity, self.fields))
        formulas = medium.formulas
        eliminated = [value + 0 * places for value in formulas.waves.eliminated(medium.parameters, fields)]
        names = (*formulas.waves.activity_fields, *formulas.fields)
        return dict(zip(names, (*activity, *fields, *eliminated), strict=True))

    def excess(self, member: int) -> Floats:
        """Each U - θ, by panel, node and population."""
        medium = self.frame.medium
        return (self.activity[member] - medium.resting[member]) @ medium.readouts[member].T + medium.biases[member]

    def peak(self, member: int) -> float:
        """Of the first field."""
        return self.frame.mesh.panel.highest(self.activity[member, ..., 0], -np.inf)

    def noise(self, member: int) -> Floats:
        """What the mesh leaves out of each U, by panel and population: the last coefficients of its series."""
        return 3 * np.abs(self.frame.mesh.panel.to_series[-2:] @ self.excess(member)).sum(axis=1)

    def is_wave(self, member: int) -> bool:
        """Whether U > θ exactly where the shape says. The polynomials are bounded between their nodes too."""
        frame, excess = self.frame, self.excess(member)
        panel, wrong = frame.mesh.panel, excess * (1 - 2 * frame.firing[member, :, None])
        if not np.isfinite(excess).all():
            return False
        for k, noise in enumerate(self.noise(member).T):
            noise = np.maximum(noise, np.maximum(np.roll(noise, 1), np.roll(noise, -1)))
            own = [frame.beside[member, e] for e, (j, _) in enumerate(frame.shape.edges) if j == k]
            allowed = 10 * np.abs(excess[own, :, k] @ panel.left).max(initial=0)
            allowed += _ROUNDING * (np.abs(excess[..., k]).max() + np.abs(frame.medium.biases[member, k]))
            if panel.highest(wrong[..., k] - noise[:, None], allowed) > allowed:
                return False
            # Under a flat kernel U may only lie on its threshold, and then every speed is a root.
            if own and (excess[..., k] - noise[:, None]).max() <= 10 * allowed:
                return False
        return self._keeps_ranges(member)

    def _keeps_ranges(self, member: int) -> bool:
        medium, fields = self.frame.medium, self.fields[member]
        slack = 1e-6 * np.abs(fields).max(initial=0)
        return bool(((fields >= medium.lows[member] - slack) & (fields <= medium.highs[member] + slack)).all())


def profiles(
    medium: WaveMedium, shape: WaveShape, points: Floats, level: Level
) -> Iterator[tuple[Indices, NodalProfile]]:
    """In batches, each with its members. A convolution on the mesh is a dense matrix, so that few of those fit."""
    for members in batches(medium, shape, points, level, 1 if medium.formulas.waves.harmonics else 50):
        yield members, NodalProfile.of(TrialWave.at(medium.take(members), shape, points[members], level))
