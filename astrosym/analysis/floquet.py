"""The growth of tissue that a wave on the ring passes again and again."""

import numpy as np

from astrosym.runtime.arrays import Floats
from astrosym.runtime.linear_algebra import eigenvalues_of


def floquet_exponent(jacobians: Floats, times: Floats) -> Floats:
    """The largest, of y' = J y, where each J holds for its time, from the last to the first. Axes: problem, piece."""
    jacobians = np.nan_to_num(jacobians)
    rates = eigenvalues_of(jacobians).real.max(axis=-1)
    logarithm = (times * rates).sum(axis=1)
    if (size := jacobians.shape[-1]) > 1:
        from scipy.linalg import expm

        maps = expm((jacobians - rates[..., None, None] * np.eye(size)) * times[..., None, None])
        # Neighbours are multiplied in pairs, and scaled so that nothing overflows.
        while (count := maps.shape[1]) > 1:
            maps = np.concatenate([maps[:, : count - 1 : 2] @ maps[:, 1::2], maps[:, count // 2 * 2 :]], axis=1)
            sizes = np.abs(maps).max(axis=(2, 3)) + 1e-300
            maps, logarithm = maps / sizes[..., None, None], logarithm + np.log(sizes).sum(axis=1)
        logarithm += np.log(np.abs(eigenvalues_of(np.nan_to_num(maps[:, 0]))).max(axis=1) + 1e-300)
    return logarithm / times.sum(axis=1)
