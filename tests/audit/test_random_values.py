"""The draws that claims are tested on."""

import numpy as np
import pytest

from astrosym.audit.random_values import rounded


@pytest.mark.parametrize("digits", [1, 4, 5, 12, 15])
def test_a_rounded_value_is_the_one_that_its_digits_give_when_typed(digits):
    generator, powers = np.random.default_rng(0), 10.0 ** np.arange(-25, 25)
    drawn = generator.choice([-1, 1], 5000) * 10 ** generator.uniform(-30, 30, 5000)
    values = np.concatenate([drawn, powers, np.nextafter(powers, 0), [0, np.inf, np.nan, 1.2345, 0.99995]])
    np.testing.assert_array_equal(rounded(values, digits), [float(f"{each:.{digits}g}") for each in values])
