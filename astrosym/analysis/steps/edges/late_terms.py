"""The delayed terms of the edges' linear system, and the delay lines that stand for them in time."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from astrosym.runtime.arrays import Floats, Indices
from astrosym.runtime.delayed_roots import delay_line, line_order

_MOST_STATES = 2500


class LateTerms(NamedTuple):
    """Entries of a system's matrix. Each acts as value × (its column's signal `delay` ago - that signal now)."""

    rows: Indices
    columns: Indices
    values: Floats
    delays: Floats

    @classmethod
    def of(cls, rows: ArrayLike, columns: ArrayLike, values: ArrayLike, delays: ArrayLike) -> "LateTerms":
        """The arguments broadcast."""
        parts = [each.ravel() for each in np.broadcast_arrays(rows, columns, values, delays)]
        return cls(*(each[(parts[2] != 0) & (parts[3] != 0)] for each in parts))


def joined(parts: list[LateTerms]) -> LateTerms:
    return LateTerms._make(np.concatenate(each) for each in zip(LateTerms.of(0, 0, 0.0, 0.0), *parts, strict=True))


def with_lines(system: Floats, late: LateTerms, rate: float, digits: float) -> Floats:
    """The system [matrix, inputs], with the states of delay lines after its own. They resolve frequencies up to `rate`.

    Each row that has late terms gets one line, or else each column does, whichever are fewer. A term then enters its
    row's line at the age of its delay, or leaves its column's line there. Raises LinAlgError if they are too long.
    """
    if not len(late.values):
        return system
    size, longest = len(system), max(late.delays.max(), 0.1 / rate)
    line = delay_line(line_order(rate * longest, digits))
    (rows, row_of), (columns, column_of) = (np.unique(each, return_inverse=True) for each in late[:2])
    is_by_row, order = len(rows) <= len(columns), len(line.source)
    added = order * min(len(rows), len(columns))
    if size + added > _MOST_STATES:
        raise np.linalg.LinAlgError("the delays are too long")
    whole = np.insert(np.pad(system, [(0, added), (0, 0)]), [size] * added, 0, axis=1)
    own = size + np.arange(added).reshape(-1, order)
    places, columns = (each + added * (each >= size) for each in (late.columns, columns))
    weights = late.values[:, None] * line.readout(late.delays / longest)
    np.add.at(whole, (late.rows, places), -late.values)
    whole[own[:, :, None], own[:, None]] = (line.matrix.T if is_by_row else line.matrix) / longest
    if is_by_row:
        whole[rows[:, None], own] = line.source / longest
        np.add.at(whole, (own[row_of], places[:, None]), weights)
    else:
        whole[own, columns[:, None]] = line.source / longest
        np.add.at(whole, (late.rows[:, None], own[column_of]), weights)
    return whole
