"""Dense linear algebra on batches of small matrices. One that fails gives NaN, and does not stop the others."""

import numpy as np

from .arrays import Floats, Numbers

_TINY = 5


def solve_columns(matrices: Floats, columns: Floats) -> Floats:
    try:
        return np.linalg.solve(matrices, columns)
    except np.linalg.LinAlgError:
        is_regular = np.isfinite(np.linalg.slogdet(matrices)[1])[..., None, None]
        regular = np.where(is_regular, matrices, np.eye(matrices.shape[-1]))
        return np.where(is_regular, np.linalg.solve(regular, columns), np.nan)


def solve_vectors(matrices: Floats, vectors: Floats) -> Floats:
    return solve_columns(matrices, vectors[..., None])[..., 0]


def eigenvalues_of(matrices: Numbers) -> Floats:
    """In no particular order."""
    is_finite = np.asarray(np.isfinite(matrices).all(axis=(-2, -1)))[..., None]
    return np.where(is_finite, _eigenvalues(np.where(is_finite[..., None], matrices, 0)), np.nan)


def _eigenvalues(matrices: Floats) -> Numbers:
    """For tiny matrices LAPACK's overhead far outweighs its work, so they are split up where they can be."""
    size = matrices.shape[-1]
    if size == 1:
        return matrices[..., 0]
    if 0 < size <= _TINY and matrices.size > 100 * size**2:
        couples = matrices.reshape(-1, size, size).any(axis=0) & ~np.eye(size, dtype=bool)
        for k in np.flatnonzero(~couples.any(axis=0) | ~couples.any(axis=1)):
            others = np.delete(np.delete(matrices, k, -1), k, -2)
            return np.concatenate([matrices[..., k, k, None], _eigenvalues(others)], axis=-1)
        if size == 2 and np.isrealobj(matrices) and np.abs(matrices).max() < 1e100:
            (a, b), (c, d) = np.moveaxis(matrices, (-2, -1), (0, 1))
            # The larger root first, and the other from their product, so that nothing cancels.
            larger = (a + d) / 2 + np.copysign(1, a + d) * np.emath.sqrt((a - d) ** 2 / 4 + b * c)
            return np.stack([larger, (a * d - b * c) / np.where(larger == 0, 1, larger)], axis=-1)
    return np.linalg.eigvals(matrices)
