"""What a run records of its activity after a step, without leaving compiled code.

The activity is where a tracked row lies above a level: 0 for a step's argument, and half the height for a smooth field.
Its position is the centre of mass of the active set, or of the smooth field's part above the level. On the ring that
is the circular mean, which for one interval is the midpoint.
"""

import math

from astrosym.model.arrays import Floats
from astrosym.simulate.numba_loops import finite_helper, lean_helper
from astrosym.simulate.typed.instructions import dot, shares

# The columns of a look. INTERVALS is 0 if nothing is active, and -1 if all is. PEAK is the first field's maximum.
POSITION, HALF_WIDTH, INTERVALS, HEIGHT, PEAK, FIRST_EDGE, LAST_EDGE = COLUMNS = range(7)
# A gap counts once it is this share as deep as the deepest, since a rough noise crosses the level often at an edge.
_CLEAR = 0.15


@finite_helper
def _extremes(row: Floats) -> tuple[float, float]:
    low = high = row[0]
    for j in range(len(row)):
        low, high = low if low < row[j] else row[j], high if high > row[j] else row[j]
    return low, high


@lean_helper
def _intervals(row: Floats, level: float, low: float, is_ring: bool) -> int:
    # The usual case shows in a count that is vectorised.
    rises, following = int(row[0] > level and not (is_ring and row[len(row) - 1] > level)), row[1:]
    for j in range(len(following)):
        rises += (following[j] > level) & (row[j] <= level)
    if rises == 1:
        return 1
    below, count, first, state = level + _CLEAR * (low - level), 0, 0, 0
    for value in row:
        side = 1 if value > level else -1 if value <= below else state
        count += side == 1 and state != 1
        first, state = first or side, side
    return count - (is_ring and first == 1 and state == 1)


@lean_helper
def look(row: Floats, first_field: Floats, has_level: bool, period: float, places: Floats, result: Floats) -> None:
    """`places` has the rows x, 1, and the cosine and sine of the angle; and a last row to work in."""
    (low, high), peak, weights, is_ring = _extremes(row), _extremes(first_field)[1], places[4], period > 0
    level, spacing = 0.0 if has_level else (low + high) / 2, places[0, 1] - places[0, 0]
    result[POSITION] = result[FIRST_EDGE] = result[LAST_EDGE] = math.nan
    result[HEIGHT], result[PEAK], result[HALF_WIDTH] = high - low, peak, 0.0
    if high <= level or low > level or not (has_level or high - low > 1e-9 * max(abs(low), abs(high))):
        result[INTERVALS] = -1 if low > level else 0
        return
    result[INTERVALS] = _intervals(row, level, low, is_ring)
    for j in range(len(row)):
        row[j] -= level
    shares(row, is_ring, weights)
    result[HALF_WIDTH] = dot(places, 1, places, 4) * spacing / 2
    for j in range(0 if has_level else len(row)):
        weights[j] = max(row[j], 0.0)
    mass = dot(places, 1, places, 4)
    if is_ring:
        cosine, sine = dot(places, 2, places, 4), dot(places, 3, places, 4)
        if math.hypot(cosine, sine) > 1e-9 * mass:
            result[POSITION] = math.atan2(sine, cosine) * period / (2 * math.pi)
        return
    first, last = 0, len(row) - 1
    while first < len(row) - 2 and (row[first + 1] > 0) == (row[0] > 0):
        first += 1
    while last > 1 and (row[last - 1] > 0) == (row[len(row) - 1] > 0):
        last -= 1
    result[FIRST_EDGE] = places[0, first] + spacing * row[first] / (row[first] - row[first + 1])
    result[LAST_EDGE] = places[0, last] - spacing * row[last] / (row[last] - row[last - 1])
    if row[0] > 0 or row[len(row) - 1] > 0:
        # A front is at its edge, and a gap midway between its edges.
        result[POSITION] = (result[FIRST_EDGE] + result[LAST_EDGE]) / 2
        result[HALF_WIDTH] = (result[LAST_EDGE] - result[FIRST_EDGE]) / 2
    else:
        result[POSITION] = dot(places, 0, places, 4) / mass
