"""A delayed kernel, as a frame that moves at the speed c sees it.

What arrives from the distance x left its source τ(x) ago, when the wave lay cτ further back. So that source has the
offset s = x - cτ(x), and the kernel in s is w(x)/(1 - cτ'(x)). That needs a wave that is slower than its signals.
"""

from collections.abc import Callable

import numpy as np

from .arrays import Floats, Real

NO_LOCAL_DELAYS = "travelling waves are not sought where a field has a local delay, only where whole sums are delayed"
_ITERATIONS = 30


def signal_origins(
    offsets: Floats, speed: Real, delay: Callable[[Floats], Real], slowness: Callable[[Floats], Real], end: Real
) -> tuple[Floats, Floats]:
    """x and dx/ds at each s, by Newton's method. The functions give τ and τ' of a distance. `end` is the domain's."""
    if np.isfinite(end).all():
        first = -end - speed * delay(end + np.zeros(offsets.shape))
        offsets = (offsets - first) % (2 * end) + first
    x = offsets + speed * delay(np.zeros(offsets.shape))
    for _ in range(_ITERATIONS):
        stretch = 1 - speed * np.sign(x) * slowness(np.abs(x))
        step = (x - speed * delay(np.abs(x)) - offsets) / stretch
        x = x - step
        if not (np.abs(step) > 1e-13 * (np.abs(x) + np.abs(offsets))).any():
            break
    return x, np.where(stretch > 0, 1 / stretch, np.nan)
