"""States of one layout along a parameter. The unknowns are those of the edge conditions, in the shortest length.

Where states slide, the first edge stays at 0, and its unknown is the speed that must stay 0.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from astrosym.analysis.branches.dense import CONVERGED, STEPS, DenseCorrector, passes_through
from astrosym.analysis.branches.family import JOINS, Family, JudgedPoint, ParameterRange
from astrosym.analysis.reports import BranchPoint
from astrosym.analysis.steps.states.conditions import (
    EdgeStates,
    conditions,
    pinned_down,
    places_of,
    states_at,
    unknowns_of,
)
from astrosym.analysis.steps.states.edges import StateEdges
from astrosym.analysis.steps.states.layout import EdgeLayout, in_order, mirrored
from astrosym.analysis.steps.states.medium import EdgeMedium
from astrosym.analysis.steps.states.profile import keep_their_signs
from astrosym.analysis.steps.states.report import active_intervals, peak_of
from astrosym.analysis.steps.states.stability import judge_state
from astrosym.analysis.steps.states.starts import WIDEST
from astrosym.errors import InputError
from astrosym.runtime.arrays import Floats
from astrosym.runtime.continuation import Arc, Node, StepControl, between

# In the shortest length: the least gap between edges, and the least lack of symmetry that counts.
_CLOSED, _LOPSIDED = 1e-3, 1e-4


@dataclass(frozen=True)
class MediumRange(ParameterRange):
    # In the middle of the range.
    middle: EdgeMedium
    is_symmetric: bool
    changed: tuple[tuple[str, float], ...] = ()
    _media: dict[float, EdgeMedium] = field(default_factory=dict, init=False, compare=False)

    def medium(self, coordinate: float) -> EdgeMedium:
        if coordinate not in self._media:
            if len(self._media) > 50:
                self._media.clear()
            values = {**self.middle.values, **dict(self.changed), self.name: float(self.values(coordinate))}
            self._media[coordinate] = EdgeMedium(self.middle.equations, values, self.middle)
        return self._media[coordinate]


class _EdgeCorrector(DenseCorrector):
    """Only the slope by the parameter is from differences. Distant edges feel each other too faintly for those."""

    def __init__(self, family: "StateFamily", guess: Floats, normal: Floats, is_accurate: bool) -> None:
        super().__init__(
            lambda points: np.array([family.residual(each)[0] for each in points]), guess, normal, is_accurate
        )
        self.family = family

    def evaluated(self, point: Floats) -> tuple[Floats, Floats]:
        (values, jacobian), probe = self.family.residual(point), self.probes[-1] / 10
        return values, np.column_stack([jacobian, (self.residuals((point + probe)[None])[0] - values) / probe[-1]])


@dataclass(frozen=True)
class StateFamily(Family):
    parameter_range: MediumRange
    layout: EdgeLayout
    # As `states` names the state that the branch starts from.
    name: str

    @property
    def kind(self) -> str:
        return self.name

    @property
    def key(self) -> object:
        return self.layout

    @property
    def control(self) -> StepControl:
        return STEPS._replace(longest=0.3, max_steps=400, corner=1e-3, accurate_below=0.0)

    @property
    def _unit(self) -> float:
        return self.parameter_range.middle.shortest

    @property
    def _slides(self) -> bool:
        return self.parameter_range.middle.slides

    def with_value(self, name: str, value: float) -> Self:
        return replace(self, parameter_range=replace(self.parameter_range, changed=((name, value),)))

    def point_of(self, x: Floats, coordinate: float) -> Floats:
        return np.append(
            unknowns_of(self.parameter_range.medium(coordinate), x - x[0] * self._slides) / self._unit, coordinate
        )

    def _unknowns(self, point: Floats) -> Floats:
        return self._unit * np.append(point[0] * (not self._slides), point[1:-1])[None]

    def places(self, point: Floats) -> Floats:
        return places_of(self.parameter_range.medium(float(point[-1])), self._unknowns(point))[0]

    def state(self, point: Floats) -> EdgeStates:
        return states_at(self.parameter_range.medium(float(point[-1])), self.layout, self.places(point))

    def residual(self, point: Floats) -> tuple[Floats, Floats]:
        """With its Jacobian by the unknowns. NaN where the model makes no sense."""
        middle, size = self.parameter_range.middle, self.layout.size
        try:
            medium = self.parameter_range.medium(float(point[-1]))
            (values,), jacobians = conditions(medium, self.layout, self._unknowns(point))
        except (InputError, ValueError):
            return np.full(size, np.nan), np.full((size, size), np.nan)
        # In one scale all along, or its change would enter the slope by the parameter.
        factors = (medium.scales / middle.scales)[self.layout.populations]
        jacobian = self._unit * pinned_down(middle, self.layout, jacobians * factors[:, None])[0]
        return factors * values + self._slides * point[0] * jacobian[:, 0], jacobian

    def corrector(self, guess: Floats, normal: Floats, is_accurate: bool) -> DenseCorrector:
        return _EdgeCorrector(self, guess, normal, is_accurate)

    def obstacle(self, point: Floats) -> str:
        state = self.state(point)
        medium, gaps = state.medium, self.layout.gaps(state.x, state.medium.end)
        if gaps.min() < _CLOSED * medium.shortest:
            return "two of its edges meet"
        if self._slides and abs(point[0]) > 1e-9:
            return "it starts to travel"
        if not medium.is_ring and np.diff(state.places).max(initial=0) > (
            medium.reach if self._slides else 2 * WIDEST * medium.longest
        ):
            return "its edges move out of each other's reach"
        if (
            not (medium.is_ring or self._slides or np.isfinite(medium.period))
            and np.abs(state.x).min() > np.abs(medium.window).max()
        ):
            return "it moves out of the input's reach"
        return (
            "" if keep_their_signs(state)[0] else "its profile meets a threshold elsewhere, or a field loses its rest"
        )

    def images(self, x: Floats, near: float, sides: Sequence[int] = (1, -1)) -> Iterator[Floats]:
        """The copies of a state whose first edge lies near this place; for the side -1, those of its mirror image."""
        middle, layout = self.parameter_range.middle, self.layout
        period = float(middle.code.period(*middle.dynamics.parameters)[0])
        period = (
            min(period, 2 * middle.end)
            if not middle.is_ring or np.isclose(2 * middle.end / period, round(2 * middle.end / period))
            else 2 * middle.end
        )
        for side in sides if self.parameter_range.is_symmetric and layout.left == layout.right else set(sides) & {1}:
            own = x if side > 0 else mirrored(layout, x)[1]
            for start in own[0, layout.parts[0]][:: 2 if middle.is_ring else layout.size]:
                laps = np.round((near - start) / period) if np.isfinite(period) else 0
                shift = -start if self._slides else period * laps if laps else 0.0
                yield (
                    in_order(middle, layout, own + shift, np.array([start + shift - 1e-9]))
                    if middle.is_ring
                    else own + shift
                )

    def lopsidedness(self, point: Floats, near: Floats | None = None) -> Floats:
        """Its edges less those of its nearest mirror image. With `near`, of the image that is nearest there."""
        x, other = self.places(point), self.places(point if near is None else near)
        pairs = zip(self.images(x, other[0, 0], [-1]), self.images(other, other[0, 0], [-1]), strict=True)
        nearest = min(pairs, key=lambda pair: np.abs(other - pair[1]).max(), default=None)
        return np.ones(1) if nearest is None else (x - nearest[0])[0] / self._unit

    def _share_to_symmetry(self, arc: Arc[Self]) -> float | None:
        before, after = (self.lopsidedness(node.point, arc.first.point) for node in arc)
        sizes = np.linalg.norm([before, after], axis=1)
        is_crossed = sizes[0] > _LOPSIDED and before @ after < _LOPSIDED * sizes[0] and sizes.sum() < 5 * arc.length
        return float(sizes[0] / sizes.sum()) if is_crossed else None

    def end_after(self, arc: Arc[Self]) -> str:
        return "" if self._share_to_symmetry(arc) is None else JOINS

    def last_arcs(self, arc: Arc[Self]) -> list[Arc[Self]]:
        """Up to just before the branch point, which belongs to the symmetric branch."""
        share = (self._share_to_symmetry(arc) or 0) - 3e-3 / arc.length
        node = between(arc, share) if share > 0 else None
        return [Arc(arc.first, node)] if node else []

    def lies_on(self, point: Floats, arcs: Sequence[Arc[Self]]) -> bool:
        """A single arc is tested for a loop, which closes only on the very point that it started from."""
        if len(arcs) == 1:
            return passes_through(arcs, point, self.control.resolution)
        firsts = {float(self.places(arc.first.point)[0, 0]) for arc in arcs[:: 1 + len(arcs) // 6]}
        images = (image[0] for first in firsts for image in self.images(self.places(point), first))
        distinct = {tuple(np.round(image, 7)): image for image in images}.values()
        return any(passes_through(arcs, self.point_of(image, point[-1]), self.control.resolution) for image in distinct)

    def eigenvalues(self, point: Floats) -> list[complex]:
        return judge_state(StateEdges(self.state(point)), False).eigenvalues or []

    def judge(self, nodes: Sequence[Node[Self]]) -> list[JudgedPoint]:
        """The half-width is half the length on which a population is active."""
        judged = []
        for node in nodes:
            assert node.jacobian is not None
            state, value = self.state(node.point), float(self.parameter_range.values(node.parameter))
            verdict, _, _, eigenvalues = judge_state(StateEdges(state), False)
            widths = [sum(high - low for low, high in own) / 2 for own in active_intervals(state)]
            converged = bool(np.abs(np.linalg.pinv(node.jacobian) @ self.residual(node.point)[0]).max() <= CONVERGED)
            growing = (
                None if eigenvalues is None or verdict == "undecided" else sum(each.real > 0 for each in eigenvalues)
            )
            width = widths[0] if np.isfinite(widths[0]) else None
            judged.append(
                JudgedPoint(BranchPoint(value, 0.0, width, widths, peak_of(state), verdict, converged), growing)
            )
        return judged
