"""A synaptic sum over a stretch of tissue: ∫_{-Δ}^{Δ} w(x - y) h(y) dy. Positions count from the bump's centre."""

from collections.abc import Sequence

import sympy as sp

from astrosym.errors import InputError
from astrosym.model import shapes
from astrosym.model.equations import Equations, SynapticSum, smooth_slope
from astrosym.model.kernels.cosine_series import CosineSeries, wave_integral
from astrosym.model.kernels.kernel import DISTANCE, Forms, Kernel, OtherKind
from astrosym.model.quadrature import Quadrature, to_infinity
from astrosym.model.symbols import CENTRE, HALF_WIDTH, POSITION, SOURCE
from astrosym.notation.overflow_guards import guarded
from astrosym.symbolic.appearances import KernelValue, appearance_of, has_a_name, shown_as, value_of
from astrosym.symbolic.special_functions import lateness


def _edge_sums(kernel: Kernel, here: sp.Expr, there: sp.Expr) -> tuple[sp.Expr, Forms]:
    """w(x - y) + w(x + y) and w(x - y) - w(x + y), for x, y >= 0."""
    if here == there:
        even, odd = kernel.edge_sums()
        return even.xreplace({HALF_WIDTH: here}), Forms._make(form.xreplace({HALF_WIDTH: here}) for form in odd)
    if isinstance(kernel, CosineSeries):
        even, value = (
            sp.Add(*(2 * weight * wave(n * here) * wave(n * there) for weight, n in kernel.waves))
            for wave in (sp.cos, sp.sin)
        )
        return even, Forms(value, value)
    near, far = kernel.at(abs(here - there)), kernel.at(here + there)
    return near + far, Forms(near - far, near - far)


class Spreads:
    def __init__(self, equations: Equations) -> None:
        self.domain = equations.domain
        kernels = [each.kernel for each in equations.sums]
        self._numbers = {kernel: kernels.index(kernel) for kernel in kernels if has_a_name(kernel)}
        strengths = (each.heterogeneity.xreplace({POSITION: DISTANCE}) for each in equations.sums)
        self.peaks = [abs(peak - CENTRE) for each in strengths for peak in shapes.peaks_of(each, DISTANCE)]
        self.longest = shapes.extreme_lengths(equations.lengths)[1]

    def _in_print(self, kernel: Kernel, x: sp.Expr) -> sp.Expr:
        """w(x), for an x of either sign."""
        if kernel in self._numbers:
            return KernelValue(self._numbers[kernel], x)
        return kernel.formula.xreplace({POSITION: x})

    def kernel_at(self, kernel: Kernel, distance: sp.Expr) -> sp.Expr:
        value = kernel.at(distance)
        return shown_as(self._in_print(kernel, distance), value) if kernel in self._numbers else value

    def edge_sums(self, kernel: Kernel, here: sp.Expr, there: sp.Expr) -> tuple[sp.Expr, Forms]:
        even, odd = _edge_sums(kernel, here, there)
        if kernel not in self._numbers:
            return even, odd
        near, far = self._in_print(kernel, here - there), self._in_print(kernel, here + there)
        return shown_as(near + far, even), Forms._make(shown_as(near - far, form) for form in odd)

    def _waves(self, formula: sp.Expr) -> list[tuple[sp.Expr, sp.Expr]] | None:
        """The weights and wave numbers of a cosine series that fits the ring."""
        if self.domain.half_length == sp.oo:
            return None
        try:
            return CosineSeries.recognised(formula, self.domain.half_length).waves
        except (OtherKind, InputError):
            return None

    def at(self, formula: sp.Expr, position: sp.Expr) -> sp.Expr:
        """An input or a heterogeneity."""
        if not formula.has(POSITION) or self._waves(formula):
            return formula.xreplace({POSITION: position + CENTRE})
        even = guarded(formula.xreplace({POSITION: DISTANCE}), [])
        return even.xreplace({DISTANCE: self.domain.wrapped(position + CENTRE)})

    def slope_at(self, formula: sp.Expr, position: sp.Expr) -> sp.Expr:
        """Its derivative, for position >= 0."""
        if not formula.has(POSITION) or self._waves(formula):
            return formula.diff(POSITION).xreplace({POSITION: position + CENTRE})
        slope = guarded(smooth_slope(formula.xreplace({POSITION: DISTANCE}), DISTANCE), [])
        turn = 1 if self.domain.half_length == sp.oo else sp.sign(self.domain.half_length - position - CENTRE)
        return turn * slope.xreplace({DISTANCE: self.domain.wrapped(position + CENTRE)})

    def _corners(self, kernel: Kernel, x: sp.Expr, further: Sequence[sp.Expr] = ()) -> list[sp.Expr]:
        """The y >= 0 at which x - y or x + y is a corner or a peak of the kernel, or one of the further distances."""
        mirrored = (corner - x for corner in (*kernel.corners, *kernel.peaks, *further))
        beside = (x + sign * corner for corner in further for sign in (-1, 1))
        return list(dict.fromkeys([*kernel.corners_from(x), *mirrored, *self.peaks, *beside]))

    def _integral(self, integrand: sp.Expr, low: sp.Expr, high: sp.Expr, corners: list[sp.Expr]) -> sp.Expr:
        if high == sp.oo:
            return to_infinity(integrand, low, self.longest, corners)
        return Quadrature(integrand, low, high, *corners)

    def against_late(
        self, each: SynapticSum, x: sp.Expr, is_odd: bool, factor: sp.Expr, low: sp.Expr, high: sp.Expr
    ) -> sp.Expr:
        """As `against`, with each w times exp(-λτ) for the part of the delay that varies with the distance."""
        if (delay := each.delay_parts[1]) == 0:
            return self.against(each.kernel, x, is_odd, factor, low, high)
        own = shapes.corners_of(delay.xreplace({POSITION: DISTANCE}), DISTANCE)
        corners = self._corners(each.kernel, x, [*own, *[self.domain.half_length] * (self.domain.half_length != sp.oo)])
        near, far = (
            (self.kernel_at(each.kernel, distance) * lateness(each.travel_time(distance)) * factor)
            for distance in (abs(x - SOURCE), x + SOURCE)
        )
        sign = (-1) ** is_odd
        value = self._integral(value_of(near), low, high, corners) + sign * self._integral(
            value_of(far), low, high, corners
        )
        return shown_as(sp.Integral(sp.factor_terms(appearance_of(near + sign * far)), (SOURCE, low, high)), value)

    def against(
        self, kernel: Kernel, x: sp.Expr, is_odd: bool, factor: sp.Expr, low: sp.Expr, high: sp.Expr
    ) -> sp.Expr:
        """∫ (w(x - y) ± w(x + y)) factor dy, for x, y >= 0. A difference is taken last, as it may be only rounding."""
        corners = self._corners(kernel, x)

        def integral(weight: sp.Expr) -> sp.Expr:
            return self._integral(weight * factor, low, high, corners)

        even, odd = _edge_sums(kernel, x, SOURCE)
        if isinstance(kernel, CosineSeries):
            value = integral(weight := odd.printed if is_odd else even)
        else:
            value = integral(kernel.at(abs(x - SOURCE))) - integral(kernel.at(x + SOURCE)) if is_odd else integral(even)
            weight = self._in_print(kernel, x - SOURCE) + (-1) ** is_odd * self._in_print(kernel, x + SOURCE)
        return shown_as(sp.Integral(weight * factor, (SOURCE, low, high)) if weight != 0 else weight, value)

    def _modes(self, each: SynapticSum, width: sp.Expr, is_slope: bool, x: sp.Expr) -> sp.Expr | None:
        """Where w and h are both cosine series: 2 cos ny cos by = cos (n - b)y + cos (n + b)y, and so for sines."""
        waves = self._waves(each.heterogeneity)
        if not (isinstance(each.kernel, CosineSeries) and waves):
            return None
        total = sp.S.Zero
        for weight, n in each.kernel.waves:
            for size, b in waves:
                beat, carrier = wave_integral(n - b, width), wave_integral(n + b, width)
                shape = -b * sp.sin(n * x) * (beat - carrier) if is_slope else sp.cos(n * x) * (beat + carrier)
                total += weight * size * sp.cos(b * CENTRE) * shape
        return total

    def value(self, each: SynapticSum, x: sp.Expr, width: sp.Expr) -> Forms:
        if each.heterogeneity != 1:
            value = self._modes(each, width, False, x)
            if value is None:
                value = self.against(each.kernel, abs(x), False, self.at(each.heterogeneity, SOURCE), sp.S.Zero, width)
            return Forms(value, value)
        forms, kernel = self._of_even_tissue(each, x, width), each.kernel
        if not kernel.formula.has(POSITION):
            appearance = 2 * width * kernel.formula
        elif kernel in self._numbers or forms.printed.has(Quadrature):
            is_whole = width == self.domain.half_length
            ends = (0, 2 * width) if x == width and not is_whole else (-width, width)
            place = SOURCE if is_whole or x == width else x - SOURCE
            appearance = sp.Integral(self._in_print(kernel, place), (SOURCE, *ends))
        else:
            return forms
        return Forms._make(shown_as(appearance, form) for form in forms)

    def _of_even_tissue(self, each: SynapticSum, x: sp.Expr, width: sp.Expr) -> Forms:
        if width == self.domain.half_length:
            return Forms(each.kernel.total(), each.kernel.total())
        if x == width:
            return each.kernel.integral(2 * width)
        forms = (form.xreplace({POSITION: x, HALF_WIDTH: width}) for form in each.kernel.profile())
        # An edge lies at x >= 0.
        plain = {} if x == POSITION else {abs(x + width): x + width, sp.sign(x + width): sp.S.One}
        return Forms._make(form.xreplace(plain) for form in forms)

    def tilt(self, each: SynapticSum, x: sp.Expr, width: sp.Expr) -> sp.Expr:
        """∫_{-Δ}^{Δ} w(x - y) h'(y) dy: the part of the slope that the edges do not give."""
        if each.heterogeneity == 1:
            return sp.S.Zero
        if (value := self._modes(each, width, True, x)) is not None:
            return value
        return self.against(each.kernel, x, True, self.slope_at(each.heterogeneity, SOURCE), sp.S.Zero, width)
