"""The quietest flat state, from which a trial with no initial values starts. Inputs that vary are left out of it."""

import math
from dataclasses import replace

import numpy as np
import sympy as sp

from astrosym.errors import InputError
from astrosym.model.arrays import Floats
from astrosym.model.at_values import AtValues
from astrosym.model.smooth.functions import as_function
from astrosym.model.steady_system import conserved_totals
from astrosym.model.symbols import POSITION
from astrosym.model.terms import TIME, Slope, with_parts
from astrosym.notation.overflow_guards import guarded
from astrosym.notation.printing import as_text
from astrosym.simulate.typed.compiler import SUMS
from astrosym.simulate.typed.layout import on_mesh
from astrosym.simulate.typed.mesh import EvenMesh

_STARTS = 24
_ADVICE = "Give each field an initial value, as in u(x, 0) = 0"


def _uniform(formula: sp.Expr, known: AtValues) -> sp.Expr:
    """For flat fields. A term that varies and holds no field goes, and a coefficient gets its mean at t = 0."""
    system, is_ring = known.system, math.isfinite(known.end)
    mesh = EvenMesh(-known.end, known.end, 256, True) if is_ring else EvenMesh(-50.0, 50.0, 256, False)

    def mean(part: sp.Expr) -> sp.Expr:
        return sp.Float(on_mesh([part], known, mesh, np.zeros((0, mesh.cells)), 0.0).mean())

    def without_inputs(total: sp.Expr) -> sp.Expr:
        moving, inputs = sp.sift(total.args, lambda term: term.has(*system.variables), binary=True)
        terms = sp.Add.make_args(sp.expand_mul(sp.Add(*inputs)))
        return sp.Add(*moving, *(term for term in terms if not term.has(POSITION, TIME)))

    formula = formula.replace(lambda part: part.func in SUMS, lambda s: mean(s.func(s.args[0], 1)) * s.args[1])
    formula = formula.replace(lambda part: part.is_Add and part.has(*system.variables), without_inputs)
    formula = formula.replace(Slope, lambda _: sp.S.Zero)
    formula = formula.xreplace(dict.fromkeys([*system.slopes.values(), *system.curvatures.values()], sp.S.Zero))
    return with_parts(formula, system.fields, lambda part: mean(part) if part.has(POSITION, TIME) else part)


@np.errstate(all="ignore")
def quietest_flat_state(known: AtValues) -> Floats:
    """Of those that least squares finds from seeded starts: that with the least firing, and of equals a stable one."""
    from scipy.optimize import approx_fprime, least_squares

    system, count = known.system, len(known.system.fields)
    rates = {symbol: _uniform(rate, known) for symbol, rate in system.rates.items()}
    densities = [_uniform(each.args[1], known) for each in sorted(system.terms.atoms(*SUMS), key=sp.default_sort_key)]
    surpluses = [total - mean for total, mean, _ in system.totals]
    if len(totals := conserved_totals(replace(system, rates=rates))) > len(surpluses):
        raise InputError(
            f"there is no one flat state to start from, since {as_text(totals[0])} is conserved. {_ADVICE}"
        )
    formulas = [guarded(each, system.fields) for each in (*rates.values(), *surpluses, *densities)]
    function = as_function(formulas, [*system.fields, *system.parameters])

    def residual(fields: Floats) -> Floats:
        return np.nan_to_num(np.array(function(*fields, *known.floats)[: count + len(surpluses)], float), nan=1e9).clip(
            -1e9, 1e9
        )

    ends = np.array(
        [[known.number(sp.S(end)) for end in system.ranges.get(s, (-sp.oo, sp.oo))[:2]] for s in system.fields]
    )
    generator, found = np.random.default_rng(0), []
    guesses = generator.uniform(-0.3, 1, (_STARTS, count)) * 10 ** generator.uniform(-2, 2, (_STARTS, 1))
    for guess in [np.zeros(count), np.ones(count), *guesses]:
        fields = least_squares(residual, guess, method="lm", xtol=1e-15, ftol=1e-15, gtol=1e-15).x
        # A double root is found only to half the digits.
        fields = min((np.round(fields, 6), fields), key=lambda each: np.abs(residual(each)).max())
        size = 1 + np.abs(fields).max()
        if (
            np.abs(residual(fields)).max() < 1e-10 * size
            and ((ends[:, 0] <= fields + 1e-7) & (fields - 1e-7 <= ends[:, 1])).all()
        ):
            slopes = np.atleast_2d(approx_fprime(fields, lambda each: residual(each)[:count]))
            grows = np.linalg.eigvals(slopes).real.max() > 1e-5 * np.abs(slopes).max()
            firing = np.abs(function(*fields, *known.floats)[count + len(surpluses) :]).sum()
            found.append((round(float(firing), 7), bool(grows), np.count_nonzero(fields < -1e-7), size, fields))
    if not found:
        raise InputError(f"no flat state was found to start from. {_ADVICE}")
    return min(found, key=lambda each: each[:-1])[-1]
