"""The short cuts of the compiled schemes, against the plain sums."""

import numba
import numpy as np
import pytest

from astrosym.simulate.grid import COLLAPSES, FILLS, RUNNING, SPLITS, RingMesh, shape_of
from astrosym.simulate.synaptic_drive import synaptic_drive

LENGTH, HARMONICS = 9.0, 60
WAVENUMBERS = 2 * np.pi / LENGTH * np.arange(1, HARMONICS + 1)[:, None]
# Even cells, and two crowds of tiny ones.
CROWD = np.geomspace(1e-9, 0.04, 400)
FACES = np.sort(np.concatenate([np.linspace(-LENGTH / 2, LENGTH / 2, 301), CROWD - 1.001, 1.001 - CROWD]))
TWICE = np.append(FACES, FACES[1:] + LENGTH)
WAVES = np.vstack(
    [TWICE, np.stack([np.cos(WAVENUMBERS * TWICE), np.sin(WAVENUMBERS * TWICE)], 1).reshape(-1, len(TWICE))]
)


def test_no_crossing_is_skipped():
    compiled, generator, seen = numba.njit(lambda ring, u: shape_of(ring, u)), np.random.default_rng(0), set()
    for _ in range(400):
        u = np.append(
            0, generator.normal(size=2 * HARMONICS) / np.arange(1, 2 * HARMONICS + 1) ** generator.uniform(1, 4)
        )
        values = u[1:] @ WAVES[1:, : len(FACES) - 1]
        # Just past a peak or a trough, where a crossing is narrowest.
        turns = values[np.flatnonzero(np.diff(np.sign(np.diff(values)))) + 1]
        threshold = generator.choice(turns) + generator.choice([-1e-9, 1e-9])
        crossings = np.count_nonzero((values > threshold) != np.roll(values > threshold, 1))
        expected = {0: FILLS if values[0] > threshold else COLLAPSES, 2: RUNNING}.get(crossings, SPLITS)
        assert compiled(RingMesh(LENGTH, TWICE, WAVES, u, threshold, 0.0, u, 0.0, u, False), u) == expected
        seen.add(expected)
    assert seen == {FILLS, COLLAPSES, RUNNING, SPLITS}


def test_the_drive_is_the_integral_of_each_mode():
    compiled, count = numba.njit(lambda *given: synaptic_drive(*given)), len(FACES) - 1
    efficacy = np.random.default_rng(0).uniform(0.5, 1.5, count)
    for edges in np.array([[-1.5, 1.5], [-1.000999, 1.00099], [0.99, 8.2]]):
        drive, cells = np.empty(len(WAVES)), np.searchsorted(TWICE, edges) - 1
        compiled(TWICE, WAVES, np.ones(len(WAVES)), WAVENUMBERS[0, 0], edges, cells, efficacy, np.empty(count), drive)
        ends, twice = TWICE.clip(*edges), np.tile(efficacy, 2)
        expected = np.diff(np.exp(1j * WAVENUMBERS * ends) / (1j * WAVENUMBERS)) @ twice
        assert drive[0] == pytest.approx(np.diff(ends) @ twice, abs=1e-13)
        assert drive[1::2] + 1j * drive[2::2] == pytest.approx(expected, rel=0, abs=1e-13)
