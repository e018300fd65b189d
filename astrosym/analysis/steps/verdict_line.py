"""The widest bump's verdict along one parameter. Where it needs a solve of the edges' motion, few points get one."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import groupby, pairwise

import numpy as np
from numpy.typing import NDArray

from astrosym.analysis.onsets import onset_between, swing_of
from astrosym.analysis.steps.batch import widest_bumps
from astrosym.analysis.steps.edges.oscillation import UNKNOWN, Oscillation
from astrosym.analysis.steps.stability import OPEN, VERDICTS
from astrosym.analysis.steps.stability_map import stability_map
from astrosym.analysis.steps.verdict_changes import Change, verdict_changes
from astrosym.runtime.arrays import Floats
from astrosym.runtime.evaluator import Evaluator

# Stands for the verdict on the side where the widest bump of the other side no longer exists, or was not found.
ANOTHER = "another bump"
_OPEN = "open"
# The solves along one stretch of open findings, and the halvings of a cell between a verdict and `undecided`.
SOLVES, _HALVINGS = 16, 6
# Of a stretch: how far inside it the first and the last solve lie.
_INSIDE = 1e-4
# Half-widths that differ by more than this share, on the two sides of a change, belong to different bumps.
_JUMP = 0.05


@dataclass(frozen=True)
class VerdictLine:
    evaluator: Evaluator
    fixed: Mapping[str, float]
    name: str

    def map_at(self, points: Floats, solves: bool = True) -> dict[str, NDArray]:
        return stability_map(self.evaluator, {**self.fixed, self.name: points}, len(points), solves)

    def verdicts(self, points: Floats) -> list[str]:
        return VERDICTS[self.map_at(points)["finding"]].tolist()

    def by_sign_cases(self, points: Floats) -> NDArray:
        """The verdicts, and "open" where they need a solve."""
        findings = self.map_at(points, solves=False)["finding"]
        return np.where(np.isin(findings, OPEN), _OPEN, VERDICTS[findings])

    def affordable(self, points: Floats) -> Floats:
        """The rising points, of which each long stretch that needs solves keeps only some."""
        pairs = zip(points.tolist(), self.by_sign_cases(points).tolist(), strict=True)
        stretches = ((word, [x for x, _ in some]) for word, some in groupby(pairs, lambda pair: pair[1]))
        return np.concatenate([_thinned(stretch) if word == _OPEN else stretch for word, stretch in stretches])

    def changes(self, grid: Floats, words: NDArray) -> list[Change]:
        """Every change that the grid shows. `words` are its verdicts by the sign cases."""
        rough = verdict_changes(self.by_sign_cases, grid, words)
        # Each stretch between two changes has a verdict at either end.
        lows, highs = [grid[0], *(each.high for each in rough)], [*(each.low for each in rough), grid[-1]]
        inner: list[Change] = []
        firsts, lasts = list[str](), list[str]()
        for word, low, high in zip([str(words[0]), *(each.above for each in rough)], lows, highs, strict=True):
            samples = self._within(grid, low, high) if word == _OPEN else [(low, word)]
            inner += [change for pair in pairwise(samples) if pair[0][1] != pair[1][1] for change in self._cell(*pair)]
            firsts, lasts = [*firsts, samples[0][1]], [*lasts, samples[-1][1]]
        joints = [c._replace(below=a, above=b) for c, a, b in zip(rough, lasts, firsts[1:], strict=False) if a != b]
        return [self.named(change) for change in sorted([*joints, *inner])]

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

    def _cell(self, first: tuple[float, str], second: tuple[float, str]) -> list[Change]:
        (low, below), (high, above) = first, second
        if "undecided" not in (below, above) and (onset := onset_between(self._swing, low, high)):
            return [Change(onset.place - onset.error, onset.place + onset.error, below, above, is_rough=True)]
        for _ in range(_HALVINGS):
            (word,) = self.verdicts(np.array([middle := (low + high) / 2]))
            if word not in (below, above):
                return [Change(low, middle, below, word, True), Change(middle, high, word, above, True)]
            low, high = (middle, high) if word == below else (low, middle)
        return [Change(low, high, below, above, is_rough=True)]

    @np.errstate(all="ignore")
    def _swing(self, value: float) -> Oscillation:
        found = widest_bumps(self.evaluator, {**self.fixed, self.name: np.array([value])}, 1)
        return next((swing_of(bump) for _, bump in found), UNKNOWN)

    def named(self, change: Change) -> Change:
        """Where the widest bump jumps to another one, no bump has changed its stability."""
        low, high = change.low, change.high
        before, after = self.map_at(np.array([low, high]), solves=False)["half_width"]
        for _ in range(12):
            if not abs(after - before) > _JUMP * min(before, after):
                return change
            (width,) = self.map_at(np.array([middle := (low + high) / 2]), solves=False)["half_width"]
            if abs(width - before) < abs(width - after):
                low, before = middle, width
            else:
                high, after = middle, width
        return change._replace(above=ANOTHER) if after < before else change._replace(below=ANOTHER)


def _thinned(points: list[float]) -> list[float]:
    return [points[k] for k in np.unique(np.linspace(0, len(points) - 1, SOLVES).round().astype(int))]
