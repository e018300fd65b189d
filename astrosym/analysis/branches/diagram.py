"""The whole diagram: seeds at many values of the parameter, and a branch through each that none holds yet."""

from collections.abc import Callable, Sequence

import numpy as np

from astrosym.analysis.branches.arclength import CLOSED, SPAN, Node, corrected, followed, passes_through
from astrosym.analysis.branches.drawing import Diagram, Drawing, span_of
from astrosym.analysis.branches.events import examined
from astrosym.analysis.branches.family import BranchPoint, Family, Line, Solutions
from astrosym.analysis.branches.stretches import Found
from astrosym.analysis.model_instance import ModelInstance
from astrosym.analysis.steps.bump_family import BumpFamily, bump_seeds
from astrosym.analysis.steps.travelling.report import caveats_of
from astrosym.analysis.steps.wave_family import WaveFamily, wave_beside, wave_seeds
from astrosym.runtime.arrays import Floats
from astrosym.runtime.formulas import Formulas
from astrosym.runtime.waves.survey import find_waves

_BUMP_SEEDS, _WAVE_SEEDS = 65, 17


def line_of(instance: ModelInstance, typed: str, interval: str | Sequence[float]) -> Line:
    evaluator = instance.evaluator

    def formulas_at(name: str, value: float) -> Formulas:
        return evaluator.variants(evaluator.in_order(instance.floats | {name: value}))[0][0]

    def is_other_model(name: str, low: float, high: float) -> bool:
        formulas = formulas_at(name, (low + high) / 2)
        return bool(formulas.pool and formulas.diffusion(evaluator.in_order(instance.floats | {name: low})) == 0)

    span = span_of(instance, typed, interval, is_other_model)
    formulas = formulas_at(span.name, (span.low + span.high) / 2)
    return Line(span.name, span.low, span.high, formulas, evaluator.in_order(instance.floats))


def diagram_of(instance: ModelInstance, line: Line, progress: Callable[[float], None]) -> Diagram:
    drawing = _StepDrawing(line)
    with np.errstate(all="ignore"):
        for family, seed in bump_seeds(line, np.linspace(0, SPAN, _BUMP_SEEDS)):
            drawing.add(family, seed, -1)
        progress(0.2)
        coordinates = np.linspace(0, SPAN, _WAVE_SEEDS)
        survey = find_waves(line.formulas, line.parameters(coordinates), len(coordinates))
        for wave, guess, _ in drawing.onsets:
            drawing.add(wave, guess, 0)
        seeds = list(wave_seeds(line, coordinates, survey))
        for count, (wave, seed) in enumerate(seeds):
            progress(0.5 + 0.5 * count / len(seeds))
            drawing.add(wave, seed, -1)
    caveats = [
        *line.formulas.caveats,
        *(
            caveats_of(survey)
            if survey.medium.is_usable.any()
            else ["No waves were sought; `astrosym waves` says why."]
        ),
        f"Bumps were sought at {_BUMP_SEEDS} values and waves at {_WAVE_SEEDS}. A branch between two may be missed.",
    ]
    return drawing.diagram(instance, caveats)


class _StepDrawing(Drawing):
    line: Line

    def __init__(self, line: Line) -> None:
        super().__init__(line)
        self.traced: list[tuple[object, list[Node]]] = []
        # For each drift point: a guess at the wave beside it, and the bump there.
        self.onsets: list[tuple[WaveFamily, Floats, BranchPoint]] = []

    def _holds(self, family: Family, point: Floats) -> bool:
        return any(key == family.key and passes_through(family, nodes, point) for key, nodes in self.traced)

    def add(self, family: Family, guess: Floats, held: int) -> None:
        """The branch through the root near `guess` that has the same coordinate `held`."""
        if self._holds(family, guess):
            return
        start = corrected(family, guess, np.eye(len(guess))[held], is_rough=held == 0, is_fine=True)
        if start is not None and not -1e-9 <= start.point[-1] <= SPAN + 1e-9:
            return
        if start is None:
            self.caveats.add(f"No branch could be started from a {family.kind} near {self.where(guess[-1])}.")
        elif not self._holds(family, start.point) and not family.obstacle(start.point):
            ahead, last = followed(family, start)
            behind, first = ([start], last) if last == CLOSED else followed(family, _reversed(start))
            nodes = [*map(_reversed, behind[:0:-1]), *ahead]
            self.traced.append((family.key, nodes))
            centre = family.centre(nodes[0].point) if isinstance(family, BumpFamily) else 0.0
            self.describe(family, examined(family, nodes), [first, last], centre)

    def at_drift(self, family: Solutions, event: Found, point: BranchPoint) -> None:
        self.onsets.append((*wave_beside(self.line, np.array(point.half_widths), event.node.point[-1]), point))

    def joined(self, family: Solutions, node: Node) -> BranchPoint | None:
        own = (each for each in self.onsets if isinstance(family, Family) and each[0].key == family.key)
        near = (bump for wave, guess, bump in own if np.abs(node.point - guess)[self._comparable(wave)].max() < 0.05)
        return next(near, None)

    @staticmethod
    def _comparable(wave: WaveFamily) -> list[bool]:
        """The parameter and the widths. The lags between populations are unknown at a drift point."""
        return [k % 2 == 1 or k == wave.shape.unknowns for k in range(wave.shape.unknowns + 1)]


def _reversed(node: Node) -> Node:
    return node._replace(tangent=-node.tangent)
