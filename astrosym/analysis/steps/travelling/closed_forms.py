"""The derived conditions and Evans function of a wave, in mpmath."""

from collections.abc import Mapping, Sequence

import sympy as sp

from astrosym.model.numeric_functions import functions_of
from astrosym.model.precision import mp
from astrosym.model.symbols import HALF_WIDTH, SPEED
from astrosym.notation.numbers import Exact
from astrosym.reference.linear_algebra import Number, Vector, exact
from astrosym.symbolic.derivation import Derivation
from astrosym.symbolic.special_functions import GROWTH
from astrosym.symbolic.steps import inlined


def section_of(speed: float, is_front: bool) -> str:
    return "pulse" if not is_front else "front" if speed > 0 else "retreat"


class ClosedWave:
    """One kind of wave at one set of parameters. A root that is not found raises ValueError."""

    def __init__(self, derivation: Derivation, kind: str, values: Mapping[str, Exact]) -> None:
        self.derivation, self.kind, self.digits = derivation, kind, mp.dps
        # A formula is 0/0 where two rates meet, so each parameter is moved off that by less than shows.
        with mp.workdps(3 * self.digits):
            numbered = enumerate(derivation.equations.parameters, 1)
            self.parameters = [exact(values[s.name]) * (1 + k * mp.mpf(10) ** -self.digits) for k, s in numbered]

    def _root(self, formulas: Sequence[sp.Expr], start: Vector, known: Mapping[sp.Symbol, Number]) -> Vector:
        unknowns = [each for each in (GROWTH, SPEED, HALF_WIDTH) if each not in known][: len(start)]
        written = [inlined(self.derivation.steps, formula) for formula in formulas]
        function = functions_of(self.derivation.equations, mp.context).of(written, *unknowns, *known)
        with mp.workdps(3 * self.digits):
            found = mp.findroot(
                lambda *point: function(*point, *known.values(), *self.parameters),
                [mp.mpmathify(value) * (1 + mp.mpf(1e-13)) for value in start],
                solver="mdnewton",
                tol=mp.mpf(10) ** -(self.digits + 5),
                maxsteps=20,
                verify=True,
            )
        return list(found)

    def place(self, speed: float, half_width: float, form: str = "conditions") -> Vector:
        """The speed and the half-width that solve the conditions, near these."""
        formulas = self.derivation.lists[f"{self.kind}_{form}"]
        found = self._root(formulas, [speed, half_width][: len(formulas)], {GROWTH: 0})
        return [*map(mp.re, found), mp.mpf(0)][:2]

    def eigenvalue(self, place: Vector, near: complex) -> complex:
        known = dict(zip((SPEED, HALF_WIDTH), place, strict=True))
        return complex(self._root([self.derivation[f"E_{self.kind}"]], [near], known)[0])
