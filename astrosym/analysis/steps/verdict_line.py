"""The widest bump of a model with steps, along one parameter.

The sign cases give most verdicts cheaply. Those that they leave open need a solve of the edges' motion, which only a
few points of each open stretch get.
"""

from collections.abc import Callable, Mapping
from itertools import groupby, pairwise

import numpy as np
from numpy.typing import NDArray

from astrosym.analysis.boundary_search import ANOTHER, ParameterLine, VerdictChange
from astrosym.analysis.onsets import UNKNOWN, Oscillation, onset_between
from astrosym.analysis.steps.batch import widest_bumps
from astrosym.analysis.steps.stability import OPEN, swing_of
from astrosym.analysis.steps.stability_map import stability_map
from astrosym.analysis.verdicts import VERDICTS
from astrosym.runtime.arrays import Floats
from astrosym.runtime.evaluator import Evaluator

_OPEN = "open"
# The points of each part of the first scan. Beside the drift index, every so many of them get a verdict.
_SCAN, _VERDICT_STRIDE = 240, 4
_PARTS, _ROUNDS = 8, 14
# A change is located to this share of its value. Changes that lie closer than _ONE are one.
_WIDTH, _ONE = 1e-10, 1e-6
# More changes than this within one cell of the scan are rounding noise.
_CROWD = 6
# The solves along one stretch of open findings, and the halvings of a cell between a verdict and `undecided`.
_SOLVES, _HALVINGS = 16, 6
# Of a stretch: how far inside it the first and the last solve lie.
_INSIDE = 1e-4
# Half-widths that differ by more than this share, on the two sides of a change, belong to different bumps.
_JUMP = 0.05


class StepLine(ParameterLine):
    parts, tolerance, beside = _PARTS, 1e-15, 1e-5

    def __init__(
        self, evaluator: Evaluator, fixed: Mapping[str, float], name: str, low: float, high: float, of: str
    ) -> None:
        self.evaluator, self.fixed, self.name = evaluator, fixed, name
        self.grid, self.has_indicator = _scan(low, high), of == "drift"

    def indicators(self, points: Floats) -> Floats:
        return np.broadcast_to(self.evaluator.drift_index(None, {**self.fixed, self.name: points}), points.shape)

    def _map_at(self, points: Floats, solves: bool = True) -> dict[str, NDArray]:
        return stability_map(self.evaluator, {**self.fixed, self.name: points}, len(points), solves)

    def verdicts(self, points: Floats) -> list[str]:
        return VERDICTS[self._map_at(points)["finding"]].tolist()

    def _by_sign_cases(self, points: Floats) -> NDArray:
        """The verdicts, and "open" where they need a solve."""
        findings = self._map_at(points, solves=False)["finding"]
        return np.where(np.isin(findings, OPEN), _OPEN, VERDICTS[findings])

    def _affordable(self, points: Floats) -> dict[float, str]:
        """The verdicts by the sign cases. Each long open stretch keeps only some of its points."""
        kept: dict[float, str] = {}
        pairs = zip(points.tolist(), self._by_sign_cases(points).tolist(), strict=True)
        for word, group in groupby(pairs, lambda pair: pair[1]):
            stretch = [point for point, _ in group]
            kept |= dict.fromkeys(_thinned(stretch) if word == _OPEN else stretch, word)
        return kept

    def scanned_verdicts(self) -> dict[float, str]:
        if not self.has_indicator:
            return dict(zip(self.grid.tolist(), self._by_sign_cases(self.grid).tolist(), strict=True))
        words = self._affordable(np.union1d(self.grid[::_VERDICT_STRIDE], self.grid[-1:]))
        open_ = [point for point, word in words.items() if word == _OPEN]
        return words | dict(zip(open_, self.verdicts(np.array(open_)), strict=True))

    def curve(self) -> tuple[Floats, Floats]:
        if self.has_indicator:
            return self.grid, self.indicators(self.grid)
        points = np.array(list(self._affordable(self.grid)))
        return points, self._map_at(points)["growth_rate"]

    def changes(self, verdicts: Mapping[float, str]) -> list[VerdictChange]:
        """With no indicator: those of the sign cases to rounding, and then those within each open stretch."""
        if self.has_indicator:
            return super().changes(verdicts)
        grid, words = self.grid, np.array(list(verdicts.values()))
        exact = _exact_changes(self._by_sign_cases, grid, words)
        # Each stretch between two changes has a verdict at either end.
        lows, highs = [grid[0], *(each.high for each in exact)], [*(each.low for each in exact), grid[-1]]
        inner: list[VerdictChange] = []
        firsts, lasts = list[str](), list[str]()
        for word, low, high in zip([str(words[0]), *(each.above for each in exact)], lows, highs, strict=True):
            samples = self._within(grid, low, high) if word == _OPEN else [(low, word)]
            inner += [change for pair in pairwise(samples) if pair[0][1] != pair[1][1] for change in self._cell(*pair)]
            firsts, lasts = [*firsts, samples[0][1]], [*lasts, samples[-1][1]]
        joints = [c._replace(below=a, above=b) for c, a, b in zip(exact, lasts, firsts[1:], strict=False) if a != b]
        return sorted([*joints, *inner])

    def _within(self, grid: Floats, low: float, high: float) -> list[tuple[float, str]]:
        """Points of an open stretch and their verdicts. One that is undecided between two others joins their cell."""
        inside = _INSIDE * (high - low)
        own = grid[(low + inside < grid) & (grid < high - inside)].tolist()
        points = _thinned([low + inside, *(own or [(low + high) / 2]), high - inside])
        words = self.verdicts(np.array(points))
        between = [k for k in range(1, len(words) - 1) if {*words[k - 1 : k + 2 : 2]} == {"stable", "unstable"}]
        return [
            pair
            for k, pair in enumerate(zip(points, words, strict=True))
            if k not in between or words[k] != "undecided"
        ]

    def _cell(self, first: tuple[float, str], second: tuple[float, str]) -> list[VerdictChange]:
        (low, below), (high, above) = first, second
        if "undecided" not in (below, above) and (onset := onset_between(self._swing, low, high)):
            return [VerdictChange(onset.place - onset.error, onset.place + onset.error, below, above, is_rough=True)]
        for _ in range(_HALVINGS):
            (word,) = self.verdicts(np.array([middle := (low + high) / 2]))
            if word not in (below, above):
                return [VerdictChange(low, middle, below, word, True), VerdictChange(middle, high, word, above, True)]
            low, high = (middle, high) if word == below else (low, middle)
        return [VerdictChange(low, high, below, above, is_rough=True)]

    @np.errstate(all="ignore")
    def _swing(self, value: float) -> Oscillation:
        found = widest_bumps(self.evaluator, {**self.fixed, self.name: np.array([value])}, 1)
        return next((swing_of(bump) for _, bump in found), UNKNOWN)

    def named(self, change: VerdictChange) -> VerdictChange:
        """Where the widest bump jumps to another one, no bump has changed its stability."""
        low, high = change.low, change.high
        before, after = self._map_at(np.array([low, high]), solves=False)["half_width"]
        for _ in range(12):
            if not abs(after - before) > _JUMP * min(before, after):
                return change
            (width,) = self._map_at(np.array([middle := (low + high) / 2]), solves=False)["half_width"]
            if abs(width - before) < abs(width - after):
                low, before = middle, width
            else:
                high, after = middle, width
        return change._replace(above=ANOTHER) if after < before else change._replace(below=ANOTHER)


def _thinned(points: list[float]) -> list[float]:
    return [points[k] for k in np.unique(np.linspace(0, len(points) - 1, _SOLVES).round().astype(int))]


def _scan(low: float, high: float) -> Floats:
    """Evenly spaced points, and more of them towards 0."""
    sides = [
        sign * np.geomspace(max(near, 1e-9 * far), far, _SCAN)
        for sign, near, far in ((1, low, high), (-1, -high, -low))
        if far > 0
    ]
    points = np.unique(np.concatenate([np.linspace(low, high, _SCAN), *sides]))
    return points[np.append(True, np.diff(points) > 1e-9 * np.abs(points[1:]))]


def _exact_changes(verdicts_at: Callable[[Floats], NDArray], points: Floats, verdicts: NDArray) -> list[VerdictChange]:
    """By repeated subdivision. A root on the axis leaves an undecided sliver, whose two ends count as one change."""
    x, words, floor = points[None], verdicts[None], 1e-4 * np.diff(points).min()
    most = _CROWD * np.count_nonzero(verdicts[1:] != verdicts[:-1])
    for round_ in range(_ROUNDS + 1):
        row, k = np.nonzero(words[:, 1:] != words[:, :-1])
        low, high, below, above = x[row, k], x[row, k + 1], words[row, k], words[row, k + 1]
        if round_ == _ROUNDS or len(low) > most or (high - low <= _WIDTH * (np.abs(low) + floor)).all():
            break
        x = np.linspace(low, high, _PARTS + 1, axis=1)
        words = np.column_stack([below, verdicts_at(x[:, 1:-1].ravel()).reshape(len(x), -1), above])
    changes: list[VerdictChange] = []
    for change in map(VerdictChange, low.tolist(), high.tolist(), below.tolist(), above.tolist()):
        if changes and change.low - changes[-1].high <= _ONE * (abs(change.low) + floor):
            change = changes.pop()._replace(high=change.high, above=change.above)
        changes.append(change)
    return [change for change in changes if change.below != change.above]
