"""The mpmath solver."""

import time
from concurrent.futures import ThreadPoolExecutor

import mpmath
import mpmath as mp
import pytest

import astrosym
from astrosym.model.precision import as_mpmath
from astrosym.model.precision import mp as own
from astrosym.reference import layer
from astrosym.reference.chebyshev import against_exponential
from astrosym.reference.solver import spectra
from tests.support import ANSWERS, REFERENCE, row_name


@pytest.mark.parametrize("row", REFERENCE, ids=row_name)
def test_reference_values(row):
    model = astrosym.load_model(row["model"])
    for spectrum, expected in zip(spectra(model, model.values(row["set"]), 12), row["bumps"], strict=True):
        assert float(spectrum.bump.half_width) == pytest.approx(expected["half_width"], rel=1e-9)
        assert float(spectrum.drift_index()) == pytest.approx(expected["drift_index"], rel=1e-4)
        for case, values in expected["evans"].items():
            assert [float(spectrum.evans(lam, case)[0]) for lam in row["evans_at"]] == pytest.approx(values, rel=1e-9)


def test_fifty_digits_against_the_closed_form_of_the_slope():
    """E(λ)/λ at λ = 1e-70 is the drift index times m, and both have closed forms."""
    (value,) = astrosym.evans(at=["1e-70"], digits=50)
    with mp.workdps(70):
        beta, gamma, diffusion, theta = map(mp.mpf, ("0.06", "2", "0.3", "0.1"))

        def depleted(width):
            share = gamma * width / mp.pi
            return 2 * share / (beta + 2 * share + mp.sqrt(beta**2 + 4 * beta * share))

        width = mp.findroot(lambda width: depleted(width) * mp.sin(2 * width) - theta, 1.5)
        spread = (1 - depleted(width)) * (mp.pi - width) * (1 - width * mp.cot(width))
        index = 1 - mp.pi / (2 * gamma * width) - spread / (width * diffusion)
        even = -mp.diff(lambda width: depleted(width) * mp.sin(2 * width), width) / (
            2 * depleted(width) * mp.sin(width) ** 2
        )
        assert abs(value / (mp.mpf("1e-70") * index * even) - 1) < 1e-50


@pytest.mark.slow
def test_thirty_digits_through_a_nonlinear_layer():
    """The Riccati layer is separable, so its transform is one integral over q."""
    (value,) = astrosym.evans("astrocyte_local", at=["0.3"], case="expansion", digits=30)
    with mp.workdps(50):
        beta, gamma, theta, lam = map(mp.mpf, ("0.01", "0.3", "0.1", "0.3"))
        c0 = (2 * gamma + beta - mp.sqrt(beta**2 + 4 * beta * gamma)) / (2 * gamma)
        width, power = (mp.pi - mp.asin(theta / c0)) / 2, lam / (gamma * (1 / c0 - c0))
        efficacy = 1 - mp.quad(lambda q: ((q - c0) / (1 - c0 * q)) ** power, [c0, 1])
        exact = (lam + 1 - efficacy / c0 * mp.cot(width) ** 2) * (lam + 1 - efficacy / c0)
        assert abs(value / exact - 1) < 1e-30


@pytest.mark.slow
def test_a_stiff_layer_needs_few_panels(monkeypatch):
    """Its two rates are 10^7 apart."""
    monkeypatch.setattr(layer, "_MOST_PANELS", 80)
    settings = {"beta": 198.1, "gamma": 17.61, "theta": 0.019466, "p0": 63.82, "tau_f": 1618, "phi": 0.006712}
    generated, precise = (astrosym.evans(ANSWERS / "sloshing.toml", settings, at=[0.001], digits=n) for n in (None, 15))
    assert float(precise[0]) == pytest.approx(generated[0], rel=1e-10)


def test_digits_come_as_strings_and_translation_is_neutral(cli):
    values = cli("evans", "--at", "0,0.3,-0.05", "--digits", "40", "--set", "D=0.7", "--json").json["values"]
    assert float(values[0]) == 0
    assert len(values[1]) == len("0.") + 40
    assert float(values[2]) == pytest.approx(0.009506978034950483, rel=1e-12)


@pytest.mark.slow
def test_threads_keep_their_own_digits(restless_threads):
    def value(digits):
        return astrosym.evans(at=["0.3"], digits=digits)[0]

    alone = [value(digits) for digits in (60, 5, 40, 5)]
    with ThreadPoolExecutor(4) as pool:
        futures = [pool.submit(value, digits) for digits in (60, 5, 40, 5)]
        while not all(future.done() for future in futures):
            with mpmath.workdps(3):
                time.sleep(1e-3)
                assert mpmath.mp.dps == 3
    assert [future.result() for future in futures] == alone
    assert isinstance(alone[0], mpmath.mpf)


@pytest.mark.parametrize("x", ["1e-30", "-9e-9", "2e-8", "3"])
def test_a_series_against_an_exponential(x):
    """Below 1e-8 it is a Taylor series, and above it a recurrence."""
    series = ["0.3", "-1.1", "0.7", "0.2", "-0.05"]
    with mp.workdps(45), own.workdps(45):
        expected = mp.quad(
            lambda t: mp.exp(-mp.mpf(x) * (t + 1)) * sum(mp.mpf(c) * mp.chebyt(k, t) for k, c in enumerate(series)),
            [-1, 1],
        )
        assert abs(as_mpmath(against_exponential(list(map(own.mpf, series)), own.mpf(x))) - expected) < 1e-40
