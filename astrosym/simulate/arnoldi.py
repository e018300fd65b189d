"""Arnoldi's method on the map from a disturbance to what a short run makes of it."""

from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray

from astrosym.model.arrays import Floats


def multipliers(after: Callable[[Floats], Floats], kick: Floats, runs: int) -> Iterator[tuple[NDArray, Floats]]:
    """After each run, the Ritz values and their residuals. It ends early if a run blows up."""
    basis, hessenberg = [kick.ravel() / np.linalg.norm(kick)], np.zeros((runs + 1, runs))
    for k in range(runs):
        image = after(basis[k])
        for j in [*range(k + 1)] * 2:
            hessenberg[j, k] += (overlap := basis[j] @ image)
            image = image - overlap * basis[j]
        hessenberg[k + 1, k] = left = np.linalg.norm(image)
        if not np.isfinite(left):
            return
        values, weights = np.linalg.eig(hessenberg[: k + 1, : k + 1])
        yield values + 0j, left * np.abs(weights[-1])
        basis.append(image / left)
