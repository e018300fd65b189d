"""Polynomials through Chebyshev points on [-1, 1], and their integrals against an exponential."""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache

import numpy as np

from astrosym.model.precision import mp
from astrosym.reference.linear_algebra import Number, Vector, exact, largest


class ChebyshevGrid:
    """The degree + 1 extreme points, rising. Matrices are held as long integers, which multiply quickly."""

    def __init__(self, degree: int, bits: int) -> None:
        self.degree, self.bits = degree, bits
        with mp.workprec(bits + 20):
            cosines = [mp.cospi(mp.mpf(step) / degree) for step in range(2 * degree)]
            self.points = [-value for value in cosines[: degree + 1]]
            fixed = np.array([int(mp.ldexp(value, bits)) for value in cosines], object)
        orders = np.arange(degree + 2)
        # T_k at point j.
        self._polynomials = fixed[np.outer(degree - orders[:-1], orders) % (2 * degree)]
        halves = np.array([1, *[2] * (degree - 1), 1], object)
        self._analysis = self._polynomials[:, :-1].T * np.outer(halves, halves) // (2 * degree)

    def _times(self, matrix: np.ndarray, vector: Sequence[Number]) -> Vector:
        scale = largest(vector)
        shift = self.bits - (mp.mag(scale) if scale else 0)
        product = matrix.dot(np.array([int(mp.ldexp(value, shift)) for value in vector], object))
        return [mp.ldexp(value, -shift - self.bits) for value in product]

    def coefficients(self, values: Sequence[Number]) -> Vector:
        """The c_k in Σ c_k T_k, from its values at the points."""
        return self._times(self._analysis, values)

    def antiderivative(self, values: Sequence[Number]) -> Vector:
        """∫_{-1}^x of the polynomial, at each point."""
        series = [*self.coefficients(values), 0, 0]
        series[0] *= 2
        raised = [(series[k - 1] - series[k + 1]) / (2 * k) for k in range(1, self.degree + 2)]
        result = self._times(self._polynomials, [mp.mpf(0), *raised])
        return [value - result[0] for value in result]


def grid_of(degree: int, bits: int) -> ChebyshevGrid:
    return _grid_in(mp.context, degree, bits)


@lru_cache(maxsize=32)
def _grid_in(context: object, degree: int, bits: int) -> ChebyshevGrid:
    return ChebyshevGrid(degree, bits)


def against_exponential(series: Sequence[Number], x: Number) -> Number:
    """∫_{-1}^1 p(t) exp(-x (t + 1)) dt, exactly, however fast the exponential decays or turns."""
    degree = len(series)
    if abs(x) * 10**8 < 1:
        return _by_taylor(series, x)
    # The polynomial P with P' - x P = p has terms that cancel when x is small.
    with mp.extradps(10 + int(degree * mp.log10(1 + 2 * degree / abs(x)))):
        at_end, at_start, slope, slope_above, inverse = 0, 0, 0, 0, 1 / x
        for k in reversed(range(degree)):
            term = ((slope if k else slope / 2) - series[k]) * inverse
            slope, slope_above = slope_above + 2 * k * term, slope
            at_end, at_start = at_end + term, at_start + (-term if k % 2 else term)
        return at_end * mp.exp(-2 * x) - at_start


def _by_taylor(series: Sequence[Number], x: Number) -> Number:
    """exp(-x) Σ_m (-x)^m/m! ∫ t^m p(t) dt."""
    total, factor, order = 0, mp.mpf(1), 0
    while abs(factor) > mp.eps:
        total += factor * mp.fdot(series, _moments(mp.context, mp.prec, order, len(series)))
        order += 1
        factor *= -x / order
    return total * mp.exp(-x)


@lru_cache(maxsize=256)
def _moments(context: object, precision: int, order: int, count: int) -> Vector:
    """∫ t^m T_k dt for each k: t^m T_k = 2^-m Σ_j C(m, j) T_{k+m-2j}, and ∫ T_n = 2/(1 - n²) for even n."""

    def moment(k: int) -> Fraction:
        parts = (Fraction(2 * math.comb(order, j), 1 - (k + order - 2 * j) ** 2) for j in range(order + 1))
        return Fraction(0) if (k + order) % 2 else sum(parts, Fraction(0)) / 2**order

    return [exact(moment(k)) for k in range(count)]


class ChebyshevSum:
    """Σ c_k T_k(t), by Clenshaw's recurrence in long integers."""

    def __init__(self, series: Sequence[Number], bits: int) -> None:
        self._bits, self._shift = bits, bits - (mp.mag(largest(series)) if any(series) else 0)
        self._series = [int(mp.ldexp(each, self._shift)) for each in series]

    def __call__(self, t: Number) -> Number:
        place, later, last = int(mp.ldexp(t, self._bits)), 0, 0
        for coefficient in reversed(self._series[1:]):
            later, last = last, (place * last >> self._bits - 1) - later + coefficient
        return mp.ldexp((place * last >> self._bits) - later + self._series[0], -self._shift)
