"""What every kind of kernel answers for itself."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import sympy as sp

from astrosym import limits
from astrosym.model.symbols import HALF_WIDTH, POSITION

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


class OtherKind(Exception):
    """The formula is not of the kind of kernel that was tried."""


@dataclass(frozen=True)
class Kernel(ABC):
    formula: sp.Expr
    # Empty for a kind that has none.
    terms: tuple[KernelTerm, ...]
    # Of the domain.
    half_length: sp.Expr

    @classmethod
    def from_terms(cls, formula: sp.Expr, terms: list[KernelTerm], half_length: sp.Expr) -> Self:
        if not any(term.order or term.decay for term in terms):
            raise OtherKind
        limits.at_most(len(terms), limits.KERNEL_TERMS, "terms in the kernel")
        in_order = sorted(terms, key=lambda term: (sp.default_sort_key(term.decay), term.order))
        return cls(formula, tuple(in_order), half_length)

    @property
    def whole(self) -> sp.Expr:
        """With its odd part, if it has one."""
        return self.formula

    @property
    def of_distance(self) -> sp.Expr:
        return self.formula.xreplace({POSITION: DISTANCE})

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

    @property
    def peaks(self) -> list[sp.Expr]:
        """The distances, apart from 0, about which w may change sharply."""
        return []

    @property
    def corners(self) -> list[sp.Expr]:
        """The distances, apart from 0, at which w may have a corner or a jump."""
        return []

    @property
    @abstractmethod
    def lengths(self) -> list[sp.Expr]:
        """The distances over which its parts change."""

    def corners_from(self, place: sp.Expr) -> list[sp.Expr]:
        """The y at which w(place - y) may have a corner or a peak."""
        return [place, *(place + sign * corner for corner in (*self.corners, *self.peaks) for sign in (-1, 1))]

    def wrapped(self, distance: sp.Expr) -> sp.Expr:
        """The shorter way round, for a distance of at most one period."""
        if self.half_length == sp.oo or distance == 0:
            return distance
        return sp.Min(distance, 2 * self.half_length - distance, evaluate=False)

    def scan_cells(self, implicit_depth: int) -> tuple[int, int]:
        """The cells in a scan of a classical model's threshold equation, and the further ones that split the first."""
        raise NotImplementedError

    # Closed forms, for the engine alone.

    def at(self, distance: sp.Expr) -> sp.Expr:
        """w, for distance >= 0."""
        return self.of_distance.xreplace({DISTANCE: distance})

    @abstractmethod
    def integral(self, distance: sp.Expr) -> Forms:
        """∫_0^distance w, for distance >= 0."""

    @abstractmethod
    def total(self) -> sp.Expr:
        """∫ w over the domain."""

    @abstractmethod
    def edge_sums(self) -> tuple[sp.Expr, Forms]:
        """w(0) + w(2Δ) and w(0) - w(2Δ)."""

    def profile(self) -> Forms:
        """∫_{-Δ}^{Δ} w(x - y) dy = W(x + Δ) - W(x - Δ), where W(r) = ∫_0^r w is odd."""
        r, ahead, behind = sp.Dummy("r", positive=True), POSITION + HALF_WIDTH, POSITION - HALF_WIDTH
        return Forms._make(
            sp.sign(ahead) * integral.subs(r, abs(ahead)) - sp.sign(behind) * integral.subs(r, abs(behind))
            for integral in self.integral(r)
        )

    def curvature(self) -> sp.Expr | None:
        """A bound on |w'(y + Δ) - w'(y - Δ)| for every y from x >= 0 onwards, away from the edge, if one is known."""
        return None

    @abstractmethod
    def length_scales(self) -> tuple[sp.Expr, sp.Expr]:
        """The shortest and the longest distance over which w changes."""

    # For the compiled simulator, which uses none of the closed forms.

    @property
    def coefficients(self) -> list[sp.Expr]:
        """Each term's weight and decay."""
        return [part for term in self.terms for part in (term.weight, term.decay)]

    def with_values(self, coefficients: Sequence[float]) -> list[tuple[float, int, float]]:
        """Each term's weight, order and decay."""
        return list(zip(coefficients[::2], (term.order for term in self.terms), coefficients[1::2], strict=True))


def by_shape(kernel: sp.Expr) -> dict[tuple[int, sp.Expr], sp.Expr]:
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
                raise OtherKind
        shape_key = (power, sp.factor(rate.xreplace(shown)))
        weights[shape_key] = weights.get(shape_key, 0) + weight.xreplace(shown)
    return {shape_key: weight for shape_key, weight in weights.items() if weight != 0}
