"""The one rule from a spectrum and its errors to a verdict."""

import numpy as np
import pytest

from astrosym.analysis.loading import load_backend
from astrosym.analysis.verdicts import VERDICTS, Eigenvalue, judge_spectrum
from astrosym.model.model_file import parse_model
from tests.support import typed

FAR_LEFT = -1, 0


@pytest.mark.parametrize(
    ("eigenvalues", "continuous", "unresolved", "verdict"),
    [
        ([], FAR_LEFT, -np.inf, "stable"),
        ([(-0.081 + 3j, 0.01)], FAR_LEFT, -1, "stable"),
        ([(-0.079 + 3j, 0.01)], FAR_LEFT, -1, "undecided"),
        ([(0.079, 0.01)], FAR_LEFT, -1, "undecided"),
        ([(0.081, 0.01)], FAR_LEFT, -1, "unstable"),
        # Doubt about one mode takes nothing from another that grows, but forbids "stable".
        ([(0.5, 1), (0.1 + 1j, 1e-6)], FAR_LEFT, np.inf, "unstable"),
        ([(-0.1, 1e-9), (-5, 1)], FAR_LEFT, -1, "undecided"),
        ([(-0.1, 1e-9)], FAR_LEFT, 0, "undecided"),
        ([(-0.1, 1e-9)], (0.2, 1e-3), -1, "unstable"),
        ([(-0.1, 1e-9)], (0, 0), -1, "undecided"),
        ([(np.nan, 0)], FAR_LEFT, -1, "undecided"),
        ([(-0.1, np.nan)], FAR_LEFT, -1, "undecided"),
        ([(-0.1, 0)], FAR_LEFT, np.nan, "undecided"),
    ],
)
def test_the_rule(eigenvalues, continuous, unresolved, verdict):
    finding = judge_spectrum([Eigenvalue(*each) for each in eigenvalues], Eigenvalue(*continuous), unresolved)
    assert VERDICTS[finding] == verdict


@pytest.mark.parametrize("rate", ["H(u - 0.9)", "1/(1 + exp(9 - 10*u))"])
def test_each_kind_of_bump_can_be_nudged_in_each_way(rate):
    narrow, wide = load_backend(parse_model(typed(f"u_t = -u + 1.2*conv(w, {rate})"), "m")).bumps().bumps
    assert [narrow.nudged(motion) for motion in ("expansion", "contraction")] == ["grows"] * 2
    assert [wide.nudged(motion) for motion in ("expansion", "contraction")] == ["rests"] * 2
