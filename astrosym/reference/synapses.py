"""The activity's equations at any precision: kernels, inputs and heterogeneities as they were typed, and integrals."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache, cached_property, lru_cache
from itertools import pairwise
from typing import NamedTuple

from astrosym.errors import InputError
from astrosym.model.equations import Equations
from astrosym.model.kernels.kernel import DISTANCE
from astrosym.model.numeric_functions import Functions
from astrosym.model.precision import mp
from astrosym.model.shapes import corners_of, peaks_of
from astrosym.model.symbols import POSITION
from astrosym.reference.chebyshev import against_exponential, grid_of
from astrosym.reference.linear_algebra import Matrix, Number, Vector, determinant, largest, resolvent

_MOST_PANELS = 3000
# For some sums: ∫_0^r w, of r and the parameters, where a caller has it and wants speed more than independence.
Primitives = Mapping[int, Callable[..., Vector]]


class ChebyshevPanel(NamedTuple):
    """A Chebyshev series on [left, right]."""

    left: Number
    right: Number
    series: Vector
    weight: complex = 1

    def against(self, rate: Number, origin: Number) -> Number:
        """∫ f(y) exp(-rate |y - origin|) dy, for an origin that is not inside."""
        half, is_ahead = (self.right - self.left) / 2, origin > self.left
        series = [-c if k % 2 and is_ahead else c for k, c in enumerate(self.series)]
        distance = origin - self.right if is_ahead else self.left - origin
        return self.weight * half * mp.exp(-rate * distance) * against_exponential(series, rate * half)

    @property
    def integral(self) -> Number:
        return (self.right - self.left) * mp.fsum(c / (1 - k * k) for k, c in enumerate(self.series) if k % 2 == 0)


@lru_cache(maxsize=32)
def _seen_fields(equations: Equations) -> list[list[int]]:
    """Those that each population reads, directly or through others."""
    parts = (part.applyfunc(lambda entry: int(entry != 0)) for _, part in equations.activity.parts)
    links, seen = sum(parts, 0 * equations.activity.linear), []
    for population in equations.populations:
        reach = population.readout.applyfunc(lambda entry: int(entry != 0)) * (links**0 + links) ** links.rows
        seen.append([i for i in range(links.rows) if reach[i]])
    return seen


class Synapses:
    """Positions count from the bump's centre."""

    def __init__(
        self, functions: Functions, parameters: Vector, is_far: bool, digits: int, primitives: Primitives
    ) -> None:
        self.primitives = primitives
        self.functions, self.parameters, self.digits, equations = functions, parameters, digits, functions.equations
        self.end = mp.mpf(functions.constants(*parameters)[2])
        self.centre = mp.mpf(functions.far_centre(*parameters)[0] if is_far else 0)
        count, self.sums = len(equations.activity.fields), equations.sums
        entries = iter(map(mp.mpf, functions.matrices(*parameters)))
        self.linear, self.coupling, self.readout = (
            [[next(entries) for _ in range(columns)] for _ in range(rows)]
            for rows, columns in ((count, count), (count, len(self.sums)), (len(equations.populations), count))
        )
        self.seen, self._is_uniform = _seen_fields(equations), not equations.varying
        self._filter, self.response = cache(self._filter_at), cache(self._response_at)

    @cached_property
    def lengths(self) -> Vector:
        return [each for each in self._values(self.functions.lengths) if each > 0] or [mp.mpf(1)]

    @cached_property
    def _corners(self) -> Matrix:
        return [self._values(self.functions.of([*each.kernel.corners, *each.kernel.peaks])) for each in self.sums]

    @cached_property
    def _peaks(self) -> Matrix:
        strengths = (each.heterogeneity.xreplace({POSITION: DISTANCE}) for each in self.sums)
        return [self._values(self.functions.of(peaks_of(each, DISTANCE))) for each in strengths]

    def _values(self, function: Callable[..., Vector]) -> Vector:
        """Those that are finite. One that a parameter of 0 spoils is no feature of the model."""
        try:
            values = function(*self.parameters)
        except ZeroDivisionError:
            values = function(*(value or mp.mpf(10) ** (-3 * self.digits) for value in self.parameters))
        return [mp.mpf(value) for value in values if not mp.im(value) and 1e-30 < abs(value) < 1e30]

    def _wrapped(self, x: Number) -> Number:
        return x if abs(x) <= self.end else x - 2 * self.end * mp.nint(x / (2 * self.end))

    def kernel(self, x: Number, index: int = 0) -> Number:
        return self.functions.kernel(index)(self._wrapped(x), *self.parameters)[0]

    def _even(self, function: Callable[..., Vector], x: Number, slopes: bool) -> Vector:
        place = self._wrapped(x + self.centre)
        # The slope of a power of |x| is 0/0 at 0.
        values = function(abs(place) or mp.mpf(10) ** (-20 * self.digits), *self.parameters)
        return (
            [mp.sign(place) * slope for slope in values[len(values) // 2 :]] if slopes else values[: len(values) // 2]
        )

    def heterogeneity(self, y: Number, index: int, slope: bool = False) -> Number:
        if self.sums[index].heterogeneity == 1:
            return int(not slope)
        return self._even(self.functions.heterogeneity(index), y, slope)[0]

    def delay(self, x: Number, index: int) -> Number:
        delay = self.sums[index].delay
        return 0 if delay == 0 else self.functions.of([delay], POSITION)(self._wrapped(x), *self.parameters)[0]

    def linear_at(self, lam: Number) -> Matrix:
        """M, with exp(-λd) on each part that is late."""
        matrix = [list(row) for row in self.linear]
        for delay, part in self.functions.equations.activity.late:
            time, *entries = self.functions.of([delay, *part])(*self.parameters)
            for index, entry in enumerate(entries):
                matrix[index // len(matrix)][index % len(matrix)] += entry * mp.expm1(-lam * time)
        return matrix

    def _filter_at(self, lam: Number, k: int) -> Vector:
        """ℓ (λ - M)⁻¹, over the fields that the population sees."""
        seen, linear = self.seen[k], self.linear_at(lam)
        return resolvent([[linear[i][j] for i in seen] for j in seen], lam, [self.readout[k][i] for i in seen])

    def _response_at(self, lam: Number, k: int) -> Vector:
        """ℓ (λ - M)⁻¹ B."""
        row = self._filter(lam, k)
        return [mp.fdot(row, [self.coupling[i][m] for i in self.seen[k]]) for m in range(len(self.sums))]

    def characteristic(self, lam: Number, k: int) -> Number:
        """det(λ - M), over the same fields."""
        linear = self.linear_at(lam)
        matrix: Matrix = [[lam * (i == j) - linear[i][j] for j in self.seen[k]] for i in self.seen[k]]
        return determinant(matrix)

    def drive(self, x: Number, k: int, slope: bool = False) -> Number:
        """b - ℓ M⁻¹ I, or its slope."""
        if slope and self._is_uniform:
            return mp.mpf(0)
        values = self._even(self.functions.inputs, x, slope)
        return mp.fdot(self._filter(0, k), [values[i] for i in self.seen[k]]) + values[len(self.linear) + k]

    def late_panels(self, x: Number, low: Number, high: Number, index: int, lam: Number) -> list[ChebyshevPanel]:
        """The same times exp(-λτ(x - y)): those of its real part, and those of its imaginary part times i."""
        own = corners_of(self.sums[index].delay.xreplace({POSITION: DISTANCE}), DISTANCE)
        corners, panels = [*self._values(self.functions.of(own)), *[self.end] * mp.isfinite(self.end)], []
        for unit in (1, 1j) if mp.im(lam) else (1,):

            def part(y: Number, unit: complex = unit) -> Number:
                return mp.re(mp.exp(-lam * self.delay(x - y, index)) / unit)

            found = self.panels(x, low, high, index, factor=part, further=corners)
            panels += [each._replace(weight=unit) for each in found]
        return panels

    def panels(
        self, x: Number, low: Number, high: Number, index: int, slope: bool = False,
        factor: Callable[[Number], Number] = lambda _: 1, further: Sequence[Number] = (),
    ) -> list[ChebyshevPanel]:  # fmt: skip
        """Of w(x - y) h(y), or with h' for h, from low to high. The `factor` has corners at the `further` distances."""
        corners = [x + sign * corner for corner in (0, *self._corners[index], *further) for sign in (-1, 1)]
        if self.sums[index].heterogeneity != 1:
            corners += [sign * c - self.centre for c in (0, self.end, *self._peaks[index]) for sign in (-1, 1)]
        if mp.isfinite(self.end):
            corners += [corner + laps * 2 * self.end for corner in corners for laps in (-1, 1)]
        # A long stretch must not hide the kernel's own lengths between its nodes.
        shortest = min(self.lengths)
        rings = (x + sign * shortest * 8**n for n in range(1, 8) for sign in (-1, 1))
        corners += list(rings) if high - low > 40 * shortest else []
        slack = mp.mpf(10) ** -(self.digits + 5) * min(high - low, shortest)
        ends = [low, *sorted({corner for corner in corners if low + slack < corner < high - slack}), high]
        fit = _Fit(lambda y: self.kernel(x - y, index) * self.heterogeneity(y, index, slope) * factor(y), self.digits)
        return fit.over(ends)

    def spread(self, x: Number, half_width: Number, index: int, slope: bool = False) -> Number:
        """∫_{-Δ}^{Δ} w(x - y) h(y) dy, or the same with h'."""
        if slope and self.sums[index].heterogeneity == 1:
            return mp.mpf(0)
        if index in self.primitives and mp.isfinite(half_width):
            ahead, behind = (
                mp.sign(r) * self.primitives[index](abs(r), *self.parameters)[0]
                for r in (x + half_width, x - half_width)
            )
            return ahead - behind
        return mp.fsum(panel.integral for panel in self.panels(x, -half_width, half_width, index, slope))


class _Fit:
    """Panels on which a function is a polynomial, to so many digits of its integral."""

    def __init__(self, function: Callable[[Number], Number], digits: int) -> None:
        self.function, self.digits, self.tolerance = function, digits, mp.mpf(10) ** -digits
        self.size, self.count = mp.mpf(0), 0

    def over(self, ends: Sequence[Number]) -> list[ChebyshevPanel]:
        finite = [end for end in ends if mp.isfinite(end)]
        panels = [panel for left, right in pairwise(finite) for panel in self._halved(left, right)]
        for start, direction in ((finite[0], -1),) * mp.isinf(ends[0]) + ((finite[-1], 1),) * mp.isinf(ends[-1]):
            width = max(abs(start), 1)
            while True:
                more = list(self._halved(*sorted([start, start + direction * width])))
                panels, start, width = panels + more, start + direction * width, 2 * width
                if max(largest(panel.series) for panel in more) * width <= self.tolerance * self.size:
                    break
        return panels

    def _halved(self, left: Number, right: Number) -> Iterator[ChebyshevPanel]:
        if (count := self.count + 1) > _MOST_PANELS:
            raise InputError("the kernel varies too fast across the bump, or decays too slowly, for the mpmath solver")
        self.count, middle, half = count, (left + right) / 2, (right - left) / 2
        for degree in (16 + self.digits // 8 * 8, 32 + self.digits // 8 * 16):
            grid = grid_of(degree, 4 * self.digits + 40)
            # Just inside, since the function may jump at an end.
            series = grid.coefficients(
                [self.function(middle + half * t * (1 - self.tolerance**2)) for t in grid.points]
            )
            size = largest(series) * half
            if largest(series[-4:]) * half <= self.tolerance * max(self.size, size):
                self.size = max(self.size, size)
                yield ChebyshevPanel(left, right, series)
                return
        self.size = max(self.size, size / 100)
        yield from self._halved(left, middle)
        yield from self._halved(middle, right)
