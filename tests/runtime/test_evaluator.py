"""Broadcasting, keywords and memory behind the generated functions."""

import tracemalloc

import numpy as np
import pytest
from astrosym.generated import astrocyte


def test_shapes_and_types():
    assert np.ndim(astrocyte.evans(1)) == 0
    assert astrocyte.evans([1, 2], gamma=np.array([[2], [3], [4]])).shape == (3, 2)
    assert astrocyte.evans(np.array([10**12]), D=np.array([3])) == astrocyte.evans(1e12, D=3.0)
    assert astrocyte.evans([]).shape == astrocyte.bump(beta=[]).half_width.shape == (0,)
    assert (astrocyte.evans([-0.3]).dtype, astrocyte.evans([0.3 + 0j]).dtype) == (float, complex)
    mixed = astrocyte.evans(0.3, D=[0, 0.3, -1, 0.3], theta=[0.1, 0.1, 0.1, 5])
    np.testing.assert_array_equal(mixed, [astrocyte.evans(0.3, D=0), astrocyte.evans(0.3), np.nan, np.nan])


def test_a_solved_bump_is_not_used_for_other_parameters():
    bump = astrocyte.bump(beta=0.02)
    assert astrocyte.evans(0.3, bump=bump, D=2) == astrocyte.evans(0.3, beta=0.02, D=2)
    with pytest.raises(ValueError, match="another value of beta"):
        astrocyte.evans(0.3, bump=bump, beta=0.03)
    with pytest.raises(TypeError, match="did you mean gamma"):
        astrocyte.bump(gama=1)


@pytest.mark.slow
def test_memory_is_the_output_plus_a_constant():
    extra = []
    for size in (3 * 10**6, 9 * 10**6):
        rates = np.linspace(0, 1, size)
        tracemalloc.start()
        values = astrocyte.evans(rates)
        extra.append(tracemalloc.get_traced_memory()[1] - values.nbytes)
        tracemalloc.stop()
    assert max(extra) < 20e6
    assert extra[1] < 1.1 * extra[0]
