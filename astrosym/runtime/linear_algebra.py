"""Dense linear algebra on batches of small matrices. One that fails gives NaN, and does not stop the others."""

import numpy as np

from .arrays import Floats


def solve_columns(matrices: Floats, columns: Floats) -> Floats:
    try:
        return np.linalg.solve(matrices, columns)
    except np.linalg.LinAlgError:
        is_regular = np.isfinite(np.linalg.slogdet(matrices)[1])[..., None, None]
        regular = np.where(is_regular, matrices, np.eye(matrices.shape[-1]))
        return np.where(is_regular, np.linalg.solve(regular, columns), np.nan)


def solve_vectors(matrices: Floats, vectors: Floats) -> Floats:
    return solve_columns(matrices, vectors[..., None])[..., 0]


def eigenvalues_of(matrices: Floats) -> Floats:
    is_finite = np.asarray(np.isfinite(matrices).all(axis=(-2, -1)))[..., None]
    # LAPACK's overhead for each matrix would far outweigh these.
    if matrices.shape[-1] == 1:
        return np.where(is_finite, matrices[..., 0], np.nan)
    return np.where(is_finite, np.linalg.eigvals(np.where(is_finite[..., None], matrices, 0)), np.nan)
