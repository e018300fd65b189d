"""The pool's implicit step on a ring of cells: (width - step D ∂xx) x = b."""

from typing import NamedTuple

import numpy as np

from astrosym.model.arrays import Floats
from astrosym.simulate.numba_loops import Scheme, lean_helper

# Beyond this step × D / length², the pool is flat to rounding.
FLAT = 1e7


class Diffusion(NamedTuple):
    """(width - step D ∂xx) x = b, factorised without a subtraction, so that any D keeps its digits."""

    widths: Floats
    carries: Floats
    inverses: Floats
    # The response to a flow from the last cell round to the first, per unit of difference between them.
    closing: Floats


@lean_helper
def _sweep(carries: Floats, inverses: Floats, values: Floats) -> None:
    """Solve L U x = values in place, for the ring cut open. Each pass waits for one product in every two cells."""
    count, running = len(carries), values[0]
    for pair in range((count - 1) // 2):
        j = 2 * pair + 1
        near, far, carry = values[j], values[j + 1], carries[j]
        values[j] = near + carries[j - 1] * running
        values[j + 1] = running = (far + carry * near) + (carry * carries[j - 1]) * running
    if count % 2 == 0:
        values[count - 1] += carries[count - 2] * running
    running = 0.0
    for pair in range(count // 2):
        j = count - 1 - 2 * pair
        near, far, carry = values[j] * inverses[j], values[j - 1] * inverses[j - 1], carries[j - 1]
        values[j] = near + carries[j] * running
        values[j - 1] = running = (far + carry * near) + (carry * carries[j]) * running
    if count % 2:
        values[0] = values[0] * inverses[0] + carries[0] * running


@lean_helper
def factorise(diffusion: Diffusion, links: Floats) -> None:
    """In place, for its widths. A link is step × D over the distance to the next cell. The last one closes the ring."""
    widths, carries, inverses, closing = diffusion
    last, excess = len(widths) - 1, 0.0
    for j in range(last + 1):
        link = links[j] if j < last else 0.0
        excess += widths[j]
        inverses[j] = 1 / (excess + link)
        carries[j] = link * inverses[j]
        excess *= carries[j]
        closing[j] = 0.0
    # Sherman-Morrison closes the ring.
    closing[0], closing[last] = 1.0, -1.0
    _sweep(carries, inverses, closing)
    total = length = 0.0
    for j in range(last + 1):
        total, length = total + closing[j] * widths[j], length + widths[j]
    scale = links[last] / (1 + links[last] * (closing[0] - closing[last]))
    for j in range(last + 1):
        closing[j] = (closing[j] - total / length) * scale


@Scheme
def _factorise(diffusion: Diffusion, links: Floats) -> int:
    factorise(diffusion, links)
    return 0


def factorised(widths: Floats, conductance: float) -> Diffusion:
    """`conductance` is step × D."""
    diffusion = Diffusion(np.array(widths, float), *np.empty((3, len(widths))))
    _factorise(diffusion, conductance / ((widths + np.roll(widths, -1)) / 2))
    return diffusion


@lean_helper
def diffuse(diffusion: Diffusion, values: Floats) -> None:
    """Solve (1 - step D ∂xx) x = values in place."""
    count = len(diffusion.widths)
    for j in range(count):
        values[j] *= diffusion.widths[j]
    _sweep(diffusion.carries, diffusion.inverses, values)
    across = values[0] - values[count - 1]
    for j in range(count):
        values[j] -= across * diffusion.closing[j]
