"""Integrals along an edge layer, of the layer's own fields and of their changes with a parameter."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np
import sympy as sp

from astrosym.calculus.quadrature import Unconverged
from astrosym.symbolic.special_functions import TIME
from astrosym.symbolic.steps import ordered, symbols_in

_TOLERANCE, _STRETCH, _MOST_STRETCHES = 1e-12, 2.0, 70


class Along(sp.Function):
    """∫_0^∞ f e^{-λτ} dτ, as (f, λ). f holds τ, and variables that follow a `Path`."""

    @classmethod
    def eval(cls, integrand: sp.Expr, growth: sp.Expr) -> sp.Expr | None:
        return sp.S.Zero if integrand == 0 else None


class Path(NamedTuple):
    """y' = rate, and y(0) = start."""

    rate: sp.Expr
    start: sp.Expr


def followed(formula: sp.Expr, paths: Mapping[sp.Symbol, Path]) -> list[sp.Symbol]:
    """The variables that the formula holds, and those that their rates do."""
    found: set[sp.Symbol] = set()
    while new := (symbols_in([formula, *(paths[each].rate for each in found)]) & paths.keys()) - found:
        found |= new
    return ordered(found)


def integrate(integral: Along, paths: Mapping[sp.Symbol, Path], value: Callable[[sp.Expr], complex]) -> complex:
    """By LSODA, with the integral as one more unknown, over ever longer stretches until two in a row add nothing."""
    from scipy.integrate import solve_ivp

    integrand, growth = integral.args[0], value(integral.args[1])
    variables = followed(integrand, paths)
    formulas = [*(paths[each].rate for each in variables), integrand]
    constants = ordered(symbols_in(formulas) - {TIME, *variables})
    # Dummies keep the user's names out of the code that SymPy makes.
    system = sp.lambdify([TIME, variables, constants], formulas, ["scipy", "numpy"], dummify=True, cse=True)
    given = [number if (number := value(each)).imag else number.real for each in constants]

    def slopes(time: float, state: np.ndarray) -> list[float]:
        *rates, height = system(time, state[:-3], given)
        height *= np.exp(-growth * time)
        return [*rates, height.real, height.imag, abs(height)]

    state = np.array([*(value(paths[each].start).real for each in variables), 0, 0, 0])
    with np.errstate(all="ignore"):
        size = np.abs([*state, *slopes(0.0, state)]).max()
        start, end, quiet = 0.0, 1 / (1 + abs(growth)), 0
        for _ in range(_MOST_STRETCHES):
            run = solve_ivp(
                slopes, (start, end), state, "LSODA", rtol=_TOLERANCE, atol=1e-3 * _TOLERANCE * size + 1e-300
            )
            if not (run.success and np.isfinite(run.y[:, -1]).all()):
                break
            added, state = run.y[-1, -1] - state[-1], run.y[:, -1]
            quiet = quiet + 1 if added <= 100 * _TOLERANCE * state[-1] else 0
            if quiet == 2:
                return complex(*state[-3:-1])
            start, end = end, _STRETCH * end
    raise Unconverged("an integral along an edge layer does not converge")
