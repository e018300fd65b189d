"""A kernel that is not even. It moves a bump, so only `states` and `waves` take it."""

from dataclasses import dataclass
from typing import Self

import sympy as sp

from astrosym.model import shapes
from astrosym.model.kernels.any_kernel import AnyKernel
from astrosym.model.kernels.kernel import DISTANCE
from astrosym.model.symbols import POSITION


@dataclass(frozen=True)
class UnevenKernel(AnyKernel):
    """Its `formula` is the even part (w(x) + w(-x))/2, so that the even engine supplies the rests and the rates."""

    typed: sp.Expr

    @classmethod
    def of(cls, typed: sp.Expr, half_length: sp.Expr) -> Self:
        mirrored = typed.xreplace({POSITION: -POSITION})
        kernel = cls((typed + mirrored) / 2, (), half_length, typed)
        shapes.corners_of(kernel.both_sides, DISTANCE)
        return kernel

    @property
    def whole(self) -> sp.Expr:
        return self.typed

    @property
    def both_sides(self) -> sp.Tuple:
        return sp.Tuple(*(self.typed.xreplace({POSITION: sign * DISTANCE}) for sign in (1, -1)))

    @property
    def corners(self) -> list[sp.Expr]:
        return list(dict.fromkeys([*super().corners, *shapes.corners_of(self.both_sides, DISTANCE)]))

    @property
    def lengths(self) -> list[sp.Expr]:
        return shapes.lengths_of(self.both_sides, DISTANCE)
