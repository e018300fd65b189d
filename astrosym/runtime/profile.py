"""Whether a root of the threshold equation is a bump: U > θ inside and U < θ outside, between samples too."""

from collections.abc import Callable

import numpy as np

from .arrays import Floats, Indices, Mask
from .solver_constants import HALVINGS, ROUNDING

# Of some members and a point for each.
Function = Callable[[Indices, Floats], Floats]


def crosses_only_at_edges(excess: Function, curvature: Function, half_width: Floats, end: Floats, size: Floats) -> Mask:
    """`excess` is U - θ, and `curvature` bounds |U''| from a point onwards, away from the edge. `size` is |θ|.

    With |f''| <= M, f stays above 0 on a cell of width h if √f(a) + √f(b) >= h √(M/2). Any other cell is halved.
    """
    everyone = np.arange(len(half_width))
    centre, edge, beyond = (excess(everyone, x) for x in (0 * half_width, half_width, end))
    slack = ROUNDING * (size + np.abs(centre)) + 2 * np.abs(edge)
    # Each cell runs from `near` to `far`, away from the edge. Its heights have the sign that a bump makes positive.
    member, side = np.tile(everyone, 2), np.repeat([1.0, -1.0], len(everyone))
    near, far = np.tile(half_width, 2), np.append(0 * half_width, end)
    at_near, at_far = slack[member], np.append(centre, -beyond) + slack[member]
    valid = np.ones(len(everyone), bool)
    for _ in range(HALVINGS):
        valid[member[~(at_far >= 0)]] = False
        dip = np.abs(far - near) * np.sqrt(curvature(member, near) / 2)
        valid[member[~np.isfinite(dip)]] = False
        doubtful = valid[member] & (np.sqrt(at_near) + np.sqrt(at_far) < dip)
        member, side, near, far, at_near, at_far = (c[doubtful] for c in (member, side, near, far, at_near, at_far))
        if len(member) == 0:
            break
        middle = (near + far) / 2
        at_middle = side * excess(member, middle) + slack[member]
        member, side = np.tile(member, 2), np.tile(side, 2)
        near, far = np.append(near, middle), np.append(middle, far)
        at_near, at_far = np.append(at_near, at_middle), np.append(at_middle, at_far)
    valid[member] = False
    return valid
