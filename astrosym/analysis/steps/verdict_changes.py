"""Where the widest bump's verdict changes along a parameter, by any mode."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from astrosym.runtime.arrays import Floats

_PARTS, _ROUNDS = 8, 14
# A change is located to this share of its value. Changes that lie closer than _ONE are one.
_WIDTH, _ONE = 1e-10, 1e-6
# More changes than this within one cell of the scan are rounding noise.
_CROWD = 6


class Change(NamedTuple):
    low: float
    high: float
    below: str
    above: str
    # Whether it is known only to the width of its bracket, and not to rounding.
    is_rough: bool = False


def verdict_changes(verdicts_at: Callable[[Floats], NDArray], points: Floats, verdicts: NDArray) -> list[Change]:
    """Each cell whose ends differ is cut, again and again. A root on the axis leaves a sliver that is undecided."""
    x, words, floor = points[None], verdicts[None], 1e-4 * np.diff(points).min()
    most = _CROWD * np.count_nonzero(verdicts[1:] != verdicts[:-1])
    for round_ in range(_ROUNDS + 1):
        row, k = np.nonzero(words[:, 1:] != words[:, :-1])
        low, high, below, above = x[row, k], x[row, k + 1], words[row, k], words[row, k + 1]
        if round_ == _ROUNDS or len(low) > most or (high - low <= _WIDTH * (np.abs(low) + floor)).all():
            break
        x = np.linspace(low, high, _PARTS + 1, axis=1)
        words = np.column_stack([below, verdicts_at(x[:, 1:-1].ravel()).reshape(len(x), -1), above])
    changes: list[Change] = []
    for change in map(Change, low.tolist(), high.tolist(), below.tolist(), above.tolist()):
        if changes and change.low - changes[-1].high <= _ONE * (abs(change.low) + floor):
            change = changes.pop()._replace(high=change.high, above=change.above)
        changes.append(change)
    return [change for change in changes if change.below != change.above]
