"""What every kind of kernel answers for itself."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple, Self

import sympy as sp

from astrosym import limits
from astrosym.errors import InputError
from astrosym.model.arrays import Floats
from astrosym.model.symbols import POSITION

# |x|, while a formula is taken apart.
DISTANCE = sp.Dummy("r", positive=True)


class Forms(NamedTuple):
    """A formula as people read it, and the same in a form that keeps a narrow bump's digits in floating point."""

    printed: sp.Expr
    coded: sp.Expr


@dataclass(frozen=True)
class KernelTerm:
    """weight × shape(x). Each kind of kernel says how the order and the decay give the shape."""

    weight: sp.Expr
    order: int
    decay: sp.Expr = sp.S.Zero


@dataclass(frozen=True)
class Kernel(ABC):
    formula: sp.Expr
    terms: tuple[KernelTerm, ...]

    # Added to the refusal of a formula that is not even.
    evenness_hint: ClassVar[str] = ""
    # A quadrature from 0 takes its nodes to this power, so that they crowd towards 0.
    node_crowding: ClassVar[int] = 1

    @classmethod
    def recognised(cls, formula: sp.Expr) -> Self:
        """Raises InputError if the formula is not of this kind."""
        right, left = (formula.xreplace({POSITION: sign * DISTANCE}) for sign in (1, -1))
        if sp.expand((right - left).rewrite(sp.exp)) != 0:
            raise InputError(f"the kernel is not even: w(-x) differs from w(x){cls.evenness_hint}")
        terms = cls.terms_of(right)
        if not any(term.order or term.decay for term in terms):
            raise InputError("the kernel does not depend on x, so there are no bumps")
        limits.at_most(len(terms), limits.KERNEL_TERMS, "terms in the kernel")
        return cls(formula, tuple(sorted(terms, key=lambda term: (sp.default_sort_key(term.decay), term.order))))

    @staticmethod
    @abstractmethod
    def terms_of(formula: sp.Expr) -> list[KernelTerm]:
        """Of a formula in DISTANCE."""

    @property
    def highest_order(self) -> int:
        return max(term.order for term in self.terms)

    @property
    def decays(self) -> list[sp.Expr]:
        """Rates that must be positive."""
        return list(dict.fromkeys(term.decay for term in self.terms if term.decay != 0))

    @property
    def is_first_harmonic(self) -> bool:
        """Whether w = J cos x."""
        return False

    @property
    def has_simple_profile(self) -> bool:
        """Whether U can cross a level only twice, so that the profile needs no test."""
        return False

    @abstractmethod
    def scan_cells(self, implicit_depth: int) -> tuple[int, int]:
        """The cells in a scan of the threshold equation, and the further ones that split the first."""

    # Closed forms, for the engine alone.

    @abstractmethod
    def integral(self, distance: sp.Expr) -> Forms:
        """∫_0^distance w, for distance >= 0."""

    @abstractmethod
    def edge_sums(self) -> tuple[sp.Expr, Forms]:
        """w(0) + w(2Δ) and w(0) - w(2Δ)."""

    @abstractmethod
    def profile(self) -> Forms:
        """∫_{-Δ}^{Δ} w(x - y) dy."""

    @abstractmethod
    def curvature(self) -> sp.Expr:
        """A bound on |w'(y + Δ) - w'(y - Δ)| = |U''(y)/g_in|, for every y from x >= 0 onwards, away from the edge."""

    @abstractmethod
    def length_scales(self) -> tuple[sp.Expr, sp.Expr]:
        """The shortest and the longest distance over which w changes."""

    # Numbers, for the routes that check the engine. They use none of the closed forms, only the values of these.

    @property
    def coefficients(self) -> list[sp.Expr]:
        """Each term's weight and decay."""
        return [part for term in self.terms for part in (term.weight, term.decay)]

    def with_values(self, coefficients: Sequence[Any]) -> list[tuple[Any, int, Any]]:
        """Each term's weight, order and decay."""
        return list(zip(coefficients[::2], (term.order for term in self.terms), coefficients[1::2], strict=True))

    @abstractmethod
    def float_integral(self, coefficients: Sequence[float], ends: Floats) -> Floats:
        """∫_0^end w, for ends of either sign."""

    @abstractmethod
    def precise_integral(self, coefficients: Sequence[Any], end: Any) -> Any:
        """∫_0^end w in mpmath, for end >= 0."""

    @abstractmethod
    def float_lengths(self, coefficients: Sequence[float]) -> Floats:
        """The distance over which each term changes."""

    @abstractmethod
    def panel_ends(self, coefficients: Sequence[float], half_width: float) -> Floats:
        """Distances from an edge, between which w is close to a polynomial. They reach as far as w matters."""


def by_shape(kernel: sp.Expr, form: str) -> dict[tuple[int, sp.Expr], sp.Expr]:
    """The coefficient of each r^power exp(rate r)."""
    weights: dict[tuple[int, sp.Expr], sp.Expr] = {}
    # Stand-ins stop `expand` from moving an exponential into a denominator such as 1 + s.
    hidden = {part: sp.Dummy() for part in kernel.atoms(sp.Pow) if not part.has(DISTANCE)}
    shown = {dummy: part for part, dummy in hidden.items()}
    for term in sp.Add.make_args(sp.expand(kernel.xreplace(hidden))):
        weight, shape = term.as_independent(DISTANCE, as_Add=False)
        power, rate = 0, sp.S.Zero
        for factor in sp.Mul.make_args(shape) if shape != 1 else ():
            base, exponent = factor.as_base_exp()
            if base == DISTANCE and exponent.is_Integer and exponent > 0:
                power += int(exponent)
            elif base == sp.E and not (exponent / DISTANCE).has(DISTANCE):
                rate += exponent / DISTANCE
            else:
                raise InputError(form)
        shape_key = (power, sp.factor(rate.xreplace(shown)))
        weights[shape_key] = weights.get(shape_key, 0) + weight.xreplace(shown)
    return {shape_key: weight for shape_key, weight in weights.items() if weight != 0}
