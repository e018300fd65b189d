"""What a density does to U in a frame that moves right at the speed c, if both grow as exp(λt).

    K(x) = ∫_0^∞ ℓ exp((M - λ) s) B w(x + c s) ds      at the distance x ahead of a point source,
    Φ(x) = ∫_0^∞ K(x + y) exp(-k y/c) dy               ahead of an edge that leaves exp(-k τ) behind it.

Both follow from R(λ) = ℓ (λ - M)⁻¹ B. A place is an offset whose sign is plain, plus a small x for derivatives.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable

import sympy as sp

from astrosym.model.equations import SynapticSum
from astrosym.model.kernels.cosine_series import CosineSeries
from astrosym.model.kernels.exponential_sum import ExponentialSum
from astrosym.model.kernels.kernel import DISTANCE
from astrosym.model.symbols import POSITION
from astrosym.notation.shortening import tidy
from astrosym.symbolic.special_functions import GROWTH
from astrosym.symbolic.waves.relaxation import NoClosedForm, roots_of

# Gives a long rate of decay a name, and the same one each time.
Namer = Callable[[sp.Expr], sp.Expr]
_DECAY, _POLE = sp.Dummy("a"), sp.Dummy("p")


class Filter(ABC):
    def __init__(self, response: sp.Expr, speed: sp.Expr) -> None:
        self.response, self.speed = response, speed

    def at(self, growth: sp.Expr) -> sp.Expr:
        return self.response.xreplace({GROWTH: growth})

    @property
    @abstractmethod
    def total(self) -> sp.Expr:
        """R(0) ∫ w."""

    @abstractmethod
    def point(self, place: sp.Expr, growth: sp.Expr) -> sp.Expr:
        """K."""

    @abstractmethod
    def wake(self, place: sp.Expr, growth: sp.Expr, rate: sp.Expr) -> sp.Expr:
        """Φ. On the ring, only differences of it mean anything."""


class _Exponentials(Filter):
    """For w = exp(-a|x|). A factor |x| is the derivative -∂/∂a of that."""

    def __init__(self, kernel: ExponentialSum, response: sp.Expr, speed: sp.Expr, name: Namer) -> None:
        super().__init__(response, speed)
        self.terms, (numerator, denominator) = kernel.terms, sp.fraction(sp.together(response))
        self.poles = {-name(-root): order for root, order in roots_of(denominator, GROWTH).items()}
        # R(p) times each factor p - pole.
        self.numerator = numerator.xreplace({GROWTH: _POLE}) / sp.Poly(denominator, GROWTH).LC()

    def _summed(self, formula: sp.Expr) -> sp.Expr:
        parts = (
            (term.weight * (-1) ** term.order * formula.diff(_DECAY, term.order)).xreplace({_DECAY: term.decay})
            for term in self.terms
        )
        return sp.Add(*parts)

    @property
    def total(self) -> sp.Expr:
        return self.at(sp.S.Zero) * self._summed(2 / _DECAY)

    def _behind(self, growth: sp.Expr, shape: Callable[[sp.Expr], sp.Expr]) -> sp.Expr:
        """K(-cτ) = R(λ - ca) exp(-caτ) + Σ_p Res R(p) 2ca exp(-(λ - p)τ)/(c²a² - (λ - p)²); `shape` is each exp."""
        pace = self.speed * _DECAY
        value = self.at(growth - pace) * shape(pace)
        for pole, order in self.poles.items():
            others = sp.Mul(*((_POLE - other) ** power for other, power in self.poles.items() if other != pole))
            weight = self.numerator / others
            own = growth - (_POLE if order > 1 else pole)
            part = (weight * 2 * pace / (pace**2 - own**2) * shape(own)).diff(_POLE, order - 1)
            value += part.xreplace({_POLE: pole}) / sp.factorial(order - 1)
        return value

    def point(self, place: sp.Expr, growth: sp.Expr) -> sp.Expr:
        if _is_behind(place):
            return self._summed(self._behind(growth, lambda own: sp.exp(own * place / self.speed)))
        return self._summed(self.at(growth + self.speed * _DECAY) * sp.exp(-_DECAY * place))

    def wake(self, place: sp.Expr, growth: sp.Expr, rate: sp.Expr) -> sp.Expr:
        speed, time = self.speed, -place / self.speed
        at_edge = self.at(growth + speed * _DECAY) * speed / (speed * _DECAY + rate)
        if not _is_behind(place):
            return self._summed(at_edge * sp.exp(-_DECAY * place))

        def overlap(own: sp.Expr) -> sp.Expr:
            """c ∫_0^τ exp(-own s) exp(-k (τ - s)) ds."""
            gap = tidy(rate - own)
            return speed * (
                time * sp.exp(-rate * time) if gap == 0 else (sp.exp(-own * time) - sp.exp(-rate * time)) / gap
            )

        return self._summed(at_edge * sp.exp(-rate * time) + self._behind(growth, overlap))


class DelayedExponentials(_Exponentials):
    """Only ahead of the source, for the delay d + |x|/v. The frame sees exp(-a x) exp(-λ x/v) stretched by 1 - c/v."""

    def __init__(self, each: SynapticSum, response: sp.Expr, speed: sp.Expr, name: Namer) -> None:
        self.constant, self.slowness = each.delay_parts[0], sp.cancel(each.travel_time(DISTANCE) / DISTANCE)
        if not isinstance(each.kernel, ExponentialSum):
            raise NoClosedForm("a kernel is no sum of exponentials")
        if self.slowness.has(DISTANCE):
            raise NoClosedForm("a delay is not linear in the distance")
        super().__init__(each.kernel, response, speed, name)

    def _ahead(self, place: sp.Expr, growth: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
        """K, and its rate of decay."""
        stretch = 1 - self.speed * self.slowness
        decay = (_DECAY + growth * self.slowness) / stretch
        late = sp.exp(-growth * self.constant - decay * (place + self.speed * self.constant))
        return self.at(growth + self.speed * decay) * late / stretch, decay

    def point(self, place: sp.Expr, growth: sp.Expr) -> sp.Expr:
        return self._summed(self._ahead(place, growth)[0])

    def wake(self, place: sp.Expr, growth: sp.Expr, rate: sp.Expr) -> sp.Expr:
        value, decay = self._ahead(place, growth)
        return self._summed(value * self.speed / (self.speed * decay + rate))


def _is_behind(place: sp.Expr) -> bool:
    return bool(place.xreplace({POSITION: sp.S.Zero}).could_extract_minus_sign())


class _Cosines(Filter):
    """For w = cos nx, K = P cos nx + Q sin nx, where P ± iQ = R(λ ± inc)."""

    def __init__(
        self, waves: list[tuple[sp.Expr, sp.Expr]], response: sp.Expr, speed: sp.Expr, length: sp.Expr
    ) -> None:
        super().__init__(response, speed)
        self.waves, self.length = waves, length

    @property
    def total(self) -> sp.Expr:
        return self.at(sp.S.Zero) * self.length * sum(weight for weight, number in self.waves if number == 0)

    def _parts(self, growth: sp.Expr, number: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
        (a, b), (c, d) = (
            _split(part.xreplace({GROWTH: growth + _POLE}), number * self.speed)
            for part in sp.fraction(sp.together(self.response))
        )
        return tidy(a * c + b * d) / (c**2 + d**2), tidy(b * c - a * d) / (c**2 + d**2)

    def point(self, place: sp.Expr, growth: sp.Expr) -> sp.Expr:
        parts = ((weight, number * place, *self._parts(growth, number)) for weight, number in self.waves)
        return sp.Add(*(weight * (even * sp.cos(x) + odd * sp.sin(x)) for weight, x, even, odd in parts))

    def wake(self, place: sp.Expr, growth: sp.Expr, rate: sp.Expr) -> sp.Expr:
        value, decay = sp.S.Zero, rate / self.speed
        for weight, n in self.waves:
            (even, odd), cosine, sine = self._parts(growth, n), sp.cos(n * place), sp.sin(n * place)
            if n == 0 and rate == 0:
                value -= weight * even * place
            else:
                value += (
                    weight
                    * (even * (decay * cosine - n * sine) + odd * (decay * sine + n * cosine))
                    / (decay**2 + n**2)
                )
        return value


def _split(polynomial: sp.Expr, frequency: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """At p = iω: its part that is even in ω, and its odd part over i."""
    terms = [c * (-1) ** (k // 2) * frequency**k for k, c in enumerate(sp.Poly(polynomial, _POLE).all_coeffs()[::-1])]
    return sp.Add(*terms[::2]), sp.Add(*terms[1::2])


def filter_of(each: SynapticSum, response: sp.Expr, speed: sp.Expr, name: Namer) -> Filter:
    if each.delay != 0:
        return DelayedExponentials(each, response, speed, name)
    kernel = each.kernel
    if isinstance(kernel, ExponentialSum):
        return _Exponentials(kernel, response, speed, name)
    if isinstance(kernel, CosineSeries):
        return _Cosines(kernel.waves, response, speed, 2 * kernel.half_length)
    if kernel.half_length != sp.oo and not kernel.formula.has(POSITION):
        return _Cosines([(kernel.formula, sp.S.Zero)], response, speed, 2 * kernel.half_length)
    raise NoClosedForm("a kernel is no sum of " + ("exponentials" if kernel.half_length == sp.oo else "cosines"))
