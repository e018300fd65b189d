"""An equation that is to hold for all values of its symbols."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
import sympy as sp

from astrosym.audit.claim import Judgement
from astrosym.audit.float_values import FloatFormulas
from astrosym.audit.identities import vanishes
from astrosym.audit.random_values import generator_for, rounded
from astrosym.audit.samples import Columns
from astrosym.model.precision import mp
from astrosym.notation.numbers import Exact
from astrosym.runtime.arrays import Floats
from astrosym.symbolic.steps import ordered

POINTS, _FEW, _PRECISE, _DIGITS = 400, 24, 4, 40
WEIGHT = sp.Symbol("the weight of an integral", positive=True)


@lru_cache(maxsize=1024)
def _drawn(name: str, sign: int, count: int) -> Floats:
    """The first half are of order one, and the others span six decades. A sign of 0 stands for either."""
    generator = generator_for("arbitrary", name)
    sizes = 10 ** (generator.uniform(-1, 1, count) * np.where(np.arange(count) < POINTS / 2, 0.4, 3))
    return rounded(sizes * (sign or generator.choice([-1, 1], count, p=[0.3, 0.7])))


@dataclass(frozen=True)
class Identity:
    left: sp.Expr
    right: sp.Expr
    # A parameter keeps the sign of its default.
    defaults: Mapping[str, Exact]
    # Whether the sides need only have a ratio that depends on nothing but the parameters.
    is_a_proportion: bool = False

    @cached_property
    def _symbols(self) -> list[sp.Symbol]:
        return ordered(self.left.free_symbols | self.right.free_symbols)

    @cached_property
    def _twins(self) -> dict[sp.Symbol, sp.Symbol]:
        varying = (each for each in self._symbols if each.name not in self.defaults and each != WEIGHT)
        return {each: sp.Symbol(f"{each.name} again", **each.assumptions0) for each in varying}

    @cached_property
    def _equation(self) -> "Identity":
        """A ratio is the same for all fields if it is the same for two arbitrary sets of them."""
        if not self.is_a_proportion:
            return self
        left, right = (side.xreplace(self._twins) for side in (self.left, self.right))
        return Identity(self.left * right, left * self.right, self.defaults)

    def _points(self, count: int, suffix: str = "") -> Columns:
        signs = (
            1 if each.is_positive else int(np.sign(float(self.defaults.get(each.name, 0)))) for each in self._symbols
        )
        return {
            each: _drawn(each.name + suffix * (bool(suffix) and each in self._twins), sign, count).copy()
            for each, sign in zip(self._symbols, signs, strict=True)
        }

    def _beside_steps(self, columns: Columns) -> Columns:
        """Two steps may differ on too thin a slice for chance to hit. So some points move to each side of each."""
        steps = sp.Tuple(self.left, self.right).atoms(sp.sign, sp.Abs)
        for index, argument in enumerate(sorted((each.args[0] for each in steps), key=str)[:12]):
            linear = [
                s for s in ordered(argument.free_symbols) if argument.is_polynomial(s) and not argument.diff(s).has(s)
            ]
            for each in sorted(linear, key=lambda s: s.name in self.defaults)[:1]:
                root = FloatFormulas(columns)(-argument.xreplace({each: sp.S.Zero}) / argument.diff(each))
                rows = np.arange(POINTS)[_FEW + 8 * index :][:8]
                moved = np.broadcast_to(root, POINTS)[rows] * (1 + 1e-9 * (-1) ** rows)
                columns[each][rows] = np.where(np.isfinite(moved) & (moved != 0), moved, columns[each][rows])
        return columns

    @np.errstate(all="ignore")
    def gaps(self, columns: Columns | None = None) -> Floats:
        """Beside the size of the sides."""
        columns = self._points(_FEW) if columns is None else columns
        left, right = map(FloatFormulas(columns), (self.left, self.right))
        if self.is_a_proportion:
            others = FloatFormulas(self._points(_FEW, " again"))
            left, right = left * others(self.right), others(self.left) * right
            # A side that is 0 for all fields is no multiple of the other.
            left = left if np.any(np.abs(left) > 1e-9) else np.nan
        size = len(next(iter(columns.values()), [0]))
        return np.broadcast_to((left - right) / (np.abs(left) + np.abs(right) + 1e-4), size)

    def is_plausible(self) -> bool:
        gaps = self.gaps()
        return bool(np.isfinite(gaps).any()) and not (np.abs(gaps) > 1e-8).any()

    def is_proved(self) -> bool:
        return vanishes(self._equation.left - self._equation.right, 200)

    def failure(self) -> Judgement | None:
        """Floating point names the suspects, and exact numbers decide."""
        if self.is_a_proportion:
            return self._equation.failure()
        with np.errstate(all="ignore"):
            gaps = self.gaps(columns := self._beside_steps(self._points(POINTS)))
        defined = np.flatnonzero(np.isfinite(gaps))
        if len(defined) < len(gaps) / 10:
            return Judgement("undecided", "It has no real value at most points.")
        suspects = defined[np.abs(gaps[defined]) > 1e-8]
        for row in dict.fromkeys([*suspects[: 2 * _PRECISE], *defined[:_PRECISE]]):
            point = {each: sp.Float(repr(float(column[row])), 3 * _DIGITS) for each, column in columns.items()}
            left, right = (side.xreplace(point).evalf(3 * _DIGITS) for side in (self.left, self.right))
            if left.is_finite and right.is_finite and abs(left - right) > (abs(left) + abs(right) + 1) / 10**_DIGITS:
                values = {each.name.strip(): f"{float(value):.10g}" for each, value in point.items()}
                place = ", ".join(f"{name} = {value}" for name, value in values.items())
                sides = {"left": mp.nstr(mp.mpmathify(left), 12), "right": mp.nstr(mp.mpmathify(right), 12)}
                says = f"the left side is {sides['left']} and the right {sides['right']}"
                evidence = f"It fails{f' at {place}' * bool(place)}: {says}."
                return Judgement("refuted", evidence, witness={"values": values, **sides})
        return None
