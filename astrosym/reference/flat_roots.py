"""A root of a flat state's dispersion relation under delays, in mpmath, from the equations alone.

Their slopes by each present and each earlier value are differences, and each kernel's transform is a quadrature.
"""

from collections.abc import Sequence

import sympy as sp

from astrosym.model.precision import mp
from astrosym.model.smooth.equations import SmoothEquations
from astrosym.model.smooth.functions import with_cases
from astrosym.model.symbols import POSITION
from astrosym.model.terms import Past
from astrosym.notation.overflow_guards import as_typed
from astrosym.reference.linear_algebra import Number

_DIGITS, _STEP = 20, 1e-9
# On the line a kernel is integrated over so many of its lengths, in panels of so many radians.
_LENGTHS, _RADIANS = 45, 6


def _value(formula: sp.Expr, values: dict[sp.Symbol, sp.Expr]) -> Number:
    return mp.mpf(str(with_cases(as_typed(formula)).xreplace(values).evalf(_DIGITS + 10)))


def _slopes(equations: SmoothEquations, values: dict[sp.Symbol, sp.Expr]) -> dict[sp.Expr, list[list[Number]]]:
    """By delay, with 0 for the present: of each rate and density, by each field and sum."""
    typed = [late or now for late, now in zip(equations.delayed_outputs, equations.outputs, strict=True)]

    def nudged(formula: sp.Expr, variable: sp.Symbol, delay: sp.Expr, step: float) -> Number:
        moved = values | {variable: values[variable] + step}
        earlier = {
            each: each.args[0].xreplace(moved if each.args[1] == delay else values) for each in formula.atoms(Past)
        }
        return _value(formula.xreplace(earlier), moved if delay == 0 else values)

    return {
        delay: [
            [
                (nudged(each, y, delay, _STEP) - nudged(each, y, delay, -_STEP)) / (2 * _STEP)
                for y in equations.variables
            ]
            for each in typed
        ]
        for delay in (sp.S.Zero, *equations.local_delays)
    }


def polished_root(
    equations: SmoothEquations, parameters: Sequence[float], state: Sequence[float], k: float, guess: complex
) -> complex:
    """One step of Newton's method from the guess, for k > 0. `state` has the fields, and then the sums."""
    symbols, numbers = (*equations.parameters, *equations.variables), (*parameters, *state)
    values = {s: sp.Float(min(value, 1e30), _DIGITS + 10) for s, value in zip(symbols, numbers, strict=True)}
    count, size = len(equations.fields), len(equations.variables)
    with mp.workdps(_DIGITS):
        slopes, lengths = _slopes(equations, values), [_value(each, values) for each in equations.lengths] or [1]
        end = _value(equations.domain.half_length, values) if equations.is_ring else _LENGTHS * max(lengths)
        corners = [corner for each in equations.corners if 0 < (corner := _value(each, values)) < end]

        def transform(kernel: sp.Expr, delay: sp.Expr, lam: Number) -> Number:
            own = sp.lambdify(POSITION, [as_typed(kernel).xreplace(values), delay.xreplace(values)], "mpmath")

            def integrand(x: Number) -> Number:
                weight, time = own(x)
                return 2 * weight * mp.exp(-lam * time) * mp.cos(k * x)

            radians = (k + 1 / min(lengths)) * end + abs(lam) * abs(own(end)[1] - own(0)[1])
            joints = sorted({*mp.linspace(0, end, 2 + int(radians / _RADIANS)), *corners})
            return mp.quad(integrand, joints, method="gauss-legendre", maxdegree=3)

        def determinant(lam: Number) -> Number:
            matrix = sum(
                (mp.matrix(part) * mp.exp(-lam * _value(d, values)) for d, part in slopes.items()), mp.zeros(size)
            )
            for m, each in enumerate(equations.sums, count):
                matrix[m, :] *= 0 if each.is_integral else transform(each.kernel, each.delay, lam)
            dampings = [lam + k**2 * _value(each.diffusion, values) for each in equations.fields]
            return mp.det(mp.diag([*dampings, *[1] * (size - count)]) - matrix)

        lam, step = mp.mpc(guess), _STEP * (abs(guess) + 1)
        here = determinant(lam)
        return complex(lam - here * step / (determinant(lam + step) - here))
