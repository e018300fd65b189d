"""Where the field lives. A domain answers for its own extent, and for what happens far from the bump."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
import sympy as sp

from astrosym.errors import InputError
from astrosym.model.arrays import Floats
from astrosym.model.kernels.cosine_series import CosineSeries
from astrosym.model.kernels.exponential_sum import ExponentialSum
from astrosym.model.kernels.kernel import Kernel
from astrosym.model.precision import mp
from astrosym.model.symbols import HALF_WIDTH


@dataclass(frozen=True)
class Domain(ABC):
    """-half_length <= x <= half_length. Finite ends are joined to each other."""

    name: ClassVar[str]
    latex: ClassVar[str]
    half_length: ClassVar[sp.Expr]
    # What U tends to far from the bump, which must not lie above the threshold. -inf if nothing is that far.
    far_activity: ClassVar[sp.Expr]

    @cached_property
    def end(self) -> float:
        return float(self.half_length)

    @property
    @abstractmethod
    def precise_end(self) -> Any:
        """At mpmath's current precision."""

    @property
    def outer_span(self) -> sp.Expr:
        """From the bump's edge to the end."""
        return self.half_length - HALF_WIDTH

    @abstractmethod
    def kernel(self, formula: sp.Expr) -> Kernel:
        """Raises InputError if the formula is no kind of kernel that the method covers here."""

    @abstractmethod
    def require_mean(self) -> None:
        """Raises InputError if a field has no spatial mean."""

    @abstractmethod
    def far_end(self, half_width: sp.Expr, reach: sp.Expr) -> sp.Expr:
        """How far to look for something that dies out `reach` beyond the edge."""

    @abstractmethod
    def scan_point(self, step: sp.Symbol, shortest: sp.Expr, longest: sp.Expr) -> sp.Expr:
        """The half-width at which generated code tries the threshold equation, for a step from 0 to 1."""

    @abstractmethod
    def dense_half_widths(self, lengths: Floats) -> Floats:
        """The mpmath solver's own, far finer scan, for a kernel with these lengths."""

    @abstractmethod
    def random_distances(self, generator: np.random.Generator, size: int) -> Floats:
        """From the centre to anywhere."""


class Ring(Domain):
    name, latex = "ring", r"ring $[-\pi, \pi]$"
    half_length, far_activity = sp.pi, -sp.oo

    @property
    def precise_end(self) -> Any:
        return mp.pi

    def kernel(self, formula: sp.Expr) -> Kernel:
        return CosineSeries.recognised(formula)

    def require_mean(self) -> None:
        return

    def far_end(self, half_width: sp.Expr, reach: sp.Expr) -> sp.Expr:
        return self.half_length

    def scan_point(self, step: sp.Symbol, shortest: sp.Expr, longest: sp.Expr) -> sp.Expr:
        return self.half_length * sp.Min(sp.Max(step, 1e-13, evaluate=False), 1 - 1e-9, evaluate=False)

    def dense_half_widths(self, lengths: Floats) -> Floats:
        return np.concatenate([np.logspace(-12, -2.2, 40), np.linspace(0.008, self.end - 1e-9, 600)])

    def random_distances(self, generator: np.random.Generator, size: int) -> Floats:
        return generator.uniform(0, self.end, size)


class Line(Domain):
    name = latex = "line"
    half_length, far_activity = sp.oo, sp.S.Zero

    @property
    def precise_end(self) -> Any:
        return mp.inf

    def kernel(self, formula: sp.Expr) -> Kernel:
        return ExponentialSum.recognised(formula)

    def require_mean(self) -> None:
        raise InputError("a conserved total has no mean on the line; use the ring, or a leaky pool")

    def far_end(self, half_width: sp.Expr, reach: sp.Expr) -> sp.Expr:
        return half_width + reach

    def scan_point(self, step: sp.Symbol, shortest: sp.Expr, longest: sp.Expr) -> sp.Expr:
        """Evenly in the logarithm, from shortest/50 to 15 longest. The first point lies far lower."""
        return 0.02 * shortest * (750 * longest / shortest) ** step * sp.Piecewise((1, step > 0), (1e-11, True))

    def dense_half_widths(self, lengths: Floats) -> Floats:
        shortest, longest = lengths.min(), lengths.max()
        return np.append(shortest * np.logspace(-12, -2.2, 40), np.geomspace(shortest / 100, 15 * longest, 600))

    def random_distances(self, generator: np.random.Generator, size: int) -> Floats:
        return 10 ** generator.uniform(-2, 4, size)


DOMAINS = {domain.name: domain for domain in (Ring(), Line())}
