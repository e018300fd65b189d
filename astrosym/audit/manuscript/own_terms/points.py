"""Random values of the free symbols, moved onto the equations that tie them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import Enum
from functools import cached_property, lru_cache

import numpy as np
import sympy as sp

from astrosym.audit.float_values import Computed
from astrosym.audit.manuscript.own_terms.closed_forms import (
    Area,
    ComplexRoot,
    Determinant,
    bends_of,
    calls_in,
    corners_of,
    slope,
    symbols_in,
)
from astrosym.audit.manuscript.own_terms.closed_values import ClosedValues
from astrosym.audit.random_values import generator_for, rounded
from astrosym.runtime.arrays import Floats, Indices, Mask
from astrosym.runtime.newton import NewtonSettings, newton_batch

POOL = 600
# The fineness of a quadrature that only points at suspects.
ROUGH = 6
# The names of symbols that take either sign start with this. The others are positive.
SIGNED = "~"
PLACES = frozenset(name + mark for name in ("x", "y", "z", "xi", "zeta") for mark in ("", "_prime"))
_NEWTON = NewtonSettings(tolerance=1e-11, max_iterations=14, max_step=3.0, max_stalls=3, noise=1e-9, last_step=1e-6)


class Spread(Enum):
    ORDINARY = "of order one"
    WIDE = "over three decades"
    SYMMETRIC = "with even or odd functions"


@lru_cache(maxsize=4096)
def _drawn(name: str, spread: Spread, is_signed: bool) -> Floats:
    generator = generator_for("own terms", name, spread.name)
    sizes = rounded(0.9 * 10 ** (generator.uniform(-1, 1, POOL) * (1.5 if spread == Spread.WIDE else 0.45)))
    signs, turns = generator.choice([-1.0, 1.0], POOL), generator.random(POOL)
    if spread == Spread.SYMMETRIC and name.startswith(SIGNED):
        return sizes * signs * (turns > 0.35)
    return sizes * (signs if is_signed else 1)


@dataclass(frozen=True)
class Sampling:
    spread: Spread
    count: int
    # Names that take either sign here, and values that are fixed.
    signed: frozenset[str] = frozenset()
    pinned: tuple[tuple[str, float], ...] = ()
    # Each is positive at every point. None holds an integral.
    margins: tuple[sp.Expr, ...] = ()
    # Some points lie just beside the corners of this formula.
    cornered: sp.Expr = sp.S.Zero
    # Names that are whole numbers here.
    whole: frozenset[str] = frozenset()


def is_linear(formula: sp.Expr, symbol: sp.Symbol) -> bool:
    others = (each for each in calls_in(formula) if each.func in (Determinant, ComplexRoot))
    return not any(symbol in symbols_in(each) for each in (*bends_of(formula), *others)) and symbol not in symbols_in(
        slope(formula, symbol)
    )


def pivots_for(
    ties: Sequence[sp.Expr], wanted: Sequence[sp.Symbol], pinned: Sequence[str]
) -> tuple[sp.Symbol, ...] | None:
    """For each tie a symbol of its own: one that is wanted, or else one that is easy to solve for."""
    chosen: list[sp.Symbol] = []
    for tie in ties:
        within = frozenset().union(*(symbols_in(each) for each in calls_in(tie) if each.func == Area))
        alone = {each for term in sp.Add.make_args(tie) for each in sp.Mul.make_args(term) if each.is_Symbol}

        def rank(
            each: sp.Symbol, within: frozenset[sp.Symbol] = within, alone: set[sp.Symbol] = alone
        ) -> tuple[object, ...]:
            return (
                each not in wanted,
                each.name in PLACES,
                not each.name.startswith(SIGNED),
                each in within,
                each not in alone,
                each.name,
            )

        free = sorted(
            (
                each
                for each in symbols_in(tie)
                if each not in chosen
                and each.name[-1] != " "
                and each.name not in pinned
                and not each.name.startswith(f"{SIGNED}sigma")
            ),
            key=rank,
        )
        if not free:
            return None
        linear = (each for each in free[:8] if each in wanted or is_linear(tie, each))
        chosen.append(next(linear, free[0]))
    return tuple(chosen)


class Draws:
    """The first random points that meet some conditions. What is worked out on them serves every tie and every edit."""

    @np.errstate(all="ignore")
    def __init__(self, sampling: Sampling) -> None:
        self.sampling, self._values = sampling, dict[int, ClosedValues]()
        values, fits = ClosedValues(self._pool, 0), np.ones(POOL, bool)
        for margin in sampling.margins:
            fits &= np.real(values(margin)) > 0
        self.rows = np.flatnonzero(fits)[: sampling.count]
        self._moved = self._beside_corners()

    def is_signed(self, name: str) -> bool:
        return name in PLACES or name in self.sampling.signed or name[0] == SIGNED

    def _pool(self, symbol: sp.Symbol) -> Floats:
        if (value := dict(self.sampling.pinned).get(symbol.name)) is not None:
            return np.full(POOL, value)
        drawn = _drawn(symbol.name, self.sampling.spread, self.is_signed(symbol.name))
        return np.ceil(2 * drawn) if symbol.name in self.sampling.whole else drawn

    def _beside_corners(self) -> dict[sp.Symbol, Floats]:
        """Two piecewise formulas may differ on too thin a slice for chance to hit."""
        values, moved = ClosedValues(lambda symbol: self._pool(symbol)[self.rows], 8), {}
        for symbol in (each for each in symbols_in(self.sampling.cornered) if each.name in PLACES):
            column = moved[symbol] = self._pool(symbol)[self.rows]
            for index, corner in enumerate(corners_of(self.sampling.cornered, symbol)[: len(column) // 6]):
                rows = np.arange(len(column))[::-1][2 * index :][:2]
                column[rows] = np.broadcast_to(np.real(values(corner)), len(column))[rows] + np.array([1e-6, -1e-6])
        return moved

    def column(self, symbol: sp.Symbol) -> Floats:
        return self._moved[symbol] if symbol in self._moved else self._pool(symbol)[self.rows]

    def values(self, fineness: int) -> ClosedValues:
        return self._values.setdefault(fineness, ClosedValues(self.column, fineness))


@dataclass
class Points:
    draws: Draws
    # Each is 0 at every point, once its pivot has been solved for. The rule for its integrals has this fineness.
    ties: tuple[sp.Expr, ...] = ()
    pivots: tuple[sp.Symbol, ...] = ()
    fineness: int = 0
    # A point at which one of these is not positive is left out.
    margins: tuple[sp.Expr, ...] = ()
    # A pivot that may have either sign.
    growth: str = ""
    # Whether a pivot that comes out as 0 counts.
    keeps_zeros: bool = False
    _values: dict[int, ClosedValues] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.draws.rows)

    @cached_property
    @np.errstate(all="ignore")
    def _solved(self) -> dict[sp.Symbol, Floats]:
        """By Newton's method, with a Jacobian from differences. NaN where it fails or a constant changes sign."""
        ties, pivots, size, draws = self.ties, self.pivots, len(self), self.draws
        if not (ties and size):
            return {}
        starts = (draws.column(each) * (-1) ** (np.arange(size) * (each.name == self.growth)) for each in pivots)
        values, current = draws.values(self.fineness), np.column_stack(list(starts))

        def residuals(points: Floats) -> Computed:
            there = values.moved(dict(zip(pivots, points.T, strict=True)))
            return np.column_stack([np.broadcast_to(there(tie), size) for tie in ties])

        def steps_at(points: Floats, members: Indices) -> tuple[Floats, Floats]:
            current[members] = points
            here, steps = residuals(current), np.full(current.shape, np.nan)
            slopes = [(residuals(current + 1e-6 * unit) - here) / 1e-6 for unit in np.eye(len(pivots))]
            jacobian = np.stack(slopes, axis=-1).real
            is_regular = np.isfinite(jacobian).all(axis=(1, 2)) & (np.abs(np.linalg.det(jacobian)) > 1e-9)
            is_regular &= (np.abs(here.imag) < 1e-9).all(axis=1)
            steps[is_regular] = -np.linalg.solve(jacobian[is_regular], here.real[is_regular, :, None])[..., 0]
            return steps[members], np.abs(steps[members]).max(axis=1) / (1 + np.abs(points).max(axis=1))

        points, is_found = newton_batch(steps_at, current.copy(), _NEWTON)
        # At 0, too much holds.
        is_found &= (np.abs(points) > 1e-6).all(axis=1) | self.keeps_zeros
        keeps_signs = is_found.copy()
        for pivot, column in zip(pivots, points.T, strict=True):
            keeps_signs &= (column > 0) | draws.is_signed(pivot.name) | (pivot.name == self.growth)
        is_kept = keeps_signs if keeps_signs.sum() >= size / 6 else is_found
        return dict(zip(pivots, np.where(is_kept[:, None], points, np.nan).T, strict=True))

    def column(self, symbol: sp.Symbol) -> Floats:
        return self._solved[symbol] if symbol in self._solved else self.draws.column(symbol)

    def values(self, fineness: int) -> ClosedValues:
        free = self.draws.values(fineness)
        return self._values.setdefault(fineness, free.moved(self._solved)) if self._solved else free

    @np.errstate(all="ignore")
    def meet(self, margins: Sequence[sp.Expr]) -> Mask:
        fits = np.ones(len(self), bool)
        for margin in margins:
            fits &= np.real(self.values(ROUGH)(margin)) > 0
        return fits

    @cached_property
    def usable(self) -> Mask:
        return np.logical_and.reduce([self.meet(self.margins), *map(np.isfinite, self._solved.values())])
