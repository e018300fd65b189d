"""Where the field lives. A domain answers for its own extent, and for what happens far from the bump."""

import re
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import sympy as sp

from astrosym.errors import InputError, require_choice
from astrosym.model.kernels.any_kernel import AnyKernel
from astrosym.model.kernels.cosine_series import CosineSeries
from astrosym.model.kernels.exponential_sum import ExponentialSum
from astrosym.model.kernels.kernel import DISTANCE, Kernel, OtherKind
from astrosym.model.kernels.uneven_kernel import UnevenKernel
from astrosym.model.shapes import corners_of, uneven_term
from astrosym.model.symbols import POSITION
from astrosym.notation.printing import as_latex, as_text

# On the line, half-widths are sought up to this many of the longest length, unless a tail may reach further.
WIDEST = 15


@dataclass(frozen=True)
class Domain(ABC):
    """-half_length <= x <= half_length. Finite ends are joined to each other."""

    half_length: sp.Expr

    name: ClassVar[str]
    # The kind of kernel that has the shortest formulas here.
    native_kernel: ClassVar[type[CosineSeries] | type[ExponentialSum]]
    # What a decaying kernel leaves of U far from the bump. -inf if nothing is that far.
    far_activity: ClassVar[sp.Expr]

    @property
    @abstractmethod
    def description(self) -> str: ...

    @property
    @abstractmethod
    def latex(self) -> str: ...

    def kernel(self, formula: sp.Expr, any_shape: bool = False) -> Kernel:
        """Raises InputError if the method does not cover the formula. With `any_shape` it need not be even."""
        if (term := uneven_term(formula, POSITION)) is not None:
            if any_shape:
                return UnevenKernel.of(formula, self.half_length)
            raise InputError(
                f"the kernel is not even: w(-x) differs from w(x), because of {as_text(term)}. "
                "Any even kernel is accepted; write abs(x) for the distance. "
                "`astrosym waves` and `astrosym states` take any kernel in a file of equations"
            )
        try:
            return self.native_kernel.recognised(formula, self.half_length)
        except OtherKind:
            kernel = AnyKernel(formula, (), self.half_length)
        corners_of(kernel.of_distance, DISTANCE)
        return kernel

    @abstractmethod
    def wrapped(self, position: sp.Expr) -> sp.Expr:
        """The distance from 0, for a position within one period of it."""

    @abstractmethod
    def far_centre(self, period: sp.Expr | None) -> sp.Expr:
        """The centre of symmetry beside 0, of something even that has this period or none. NaN if there is none."""

    @abstractmethod
    def require_mean(self) -> None:
        """Raises InputError if a field has no spatial mean."""

    @abstractmethod
    def far_end(self, half_width: sp.Expr, reach: sp.Expr) -> sp.Expr:
        """How far to look for something that dies out `reach` beyond the edge."""

    @abstractmethod
    def scan_point(self, step: sp.Symbol, shortest: sp.Expr, longest: sp.Expr, has_long_tail: bool) -> sp.Expr:
        """The half-width at which generated code tries the threshold equation, for a step from 0 to 1."""


@dataclass(frozen=True)
class Ring(Domain):
    half_length: sp.Expr = sp.pi

    name, native_kernel, far_activity = "ring", CosineSeries, -sp.oo

    @property
    def description(self) -> str:
        return "ring" if self.half_length == sp.pi else f"ring of period {as_text(2 * self.half_length)}"

    @property
    def latex(self) -> str:
        return f"ring $[{as_latex(-self.half_length)}, {as_latex(self.half_length)}]$"

    def wrapped(self, position: sp.Expr) -> sp.Expr:
        return self.half_length - sp.Abs(self.half_length - abs(position), evaluate=False)

    def far_centre(self, period: sp.Expr | None) -> sp.Expr:
        if period is None:
            return self.half_length
        # A wave that does not fit the ring is cut at its ends, and is then even only about those and 0.
        fits = abs(sp.sin(2 * sp.pi * self.half_length / period)) < 1e-12
        return sp.Piecewise((period / 2, fits & (period < 3 * self.half_length)), (self.half_length, True))

    def require_mean(self) -> None:
        return

    def far_end(self, half_width: sp.Expr, reach: sp.Expr) -> sp.Expr:
        return self.half_length

    def scan_point(self, step: sp.Symbol, shortest: sp.Expr, longest: sp.Expr, has_long_tail: bool) -> sp.Expr:
        return self.half_length * sp.Min(sp.Max(step, 1e-13, evaluate=False), 1 - 1e-9, evaluate=False)


@dataclass(frozen=True)
class Line(Domain):
    half_length: sp.Expr = sp.oo

    name, native_kernel, far_activity = "line", ExponentialSum, sp.S.Zero

    @property
    def description(self) -> str:
        return self.name

    @property
    def latex(self) -> str:
        return self.name

    def wrapped(self, position: sp.Expr) -> sp.Expr:
        return abs(position)

    def far_centre(self, period: sp.Expr | None) -> sp.Expr:
        return sp.nan if period is None else period / 2

    def require_mean(self) -> None:
        raise InputError("a conserved total has no mean on the line; use the ring, or a leaky pool")

    def far_end(self, half_width: sp.Expr, reach: sp.Expr) -> sp.Expr:
        return half_width + reach

    def scan_point(self, step: sp.Symbol, shortest: sp.Expr, longest: sp.Expr, has_long_tail: bool) -> sp.Expr:
        """Evenly in the logarithm, from shortest/50 to WIDEST × longest. The first point lies far lower.

        With a long tail, the last tenth of the steps goes a further 10^4 times as far.
        """
        tail = 10 ** (40 * sp.Max(step - 0.9, 0, evaluate=False)) if has_long_tail else 1
        even = sp.Min(step / 0.9, 1, evaluate=False) if has_long_tail else step
        return (
            0.02
            * shortest
            * (50 * WIDEST * longest / shortest) ** even
            * tail
            * sp.Piecewise((1, step > 0), (1e-11, True))
        )


DOMAINS = {domain.name: domain for domain in (Ring(), Line())}


def domain_named(name: str) -> Domain:
    name = name.strip().lower()
    if re.search(r"plane|torus|sphere|square|disk|disc|2", name):
        raise InputError(f"{name[:40]} has a second dimension, which is outside the model class. Use ring or line")
    return DOMAINS[require_choice(name, DOMAINS, "domain")]
