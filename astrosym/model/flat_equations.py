"""A model of any kind in the one form that its flat states need: y_t = F(y, s) + D y_xx, with s_m = w_m * ρ_m."""

from dataclasses import dataclass, replace
from itertools import combinations

import sympy as sp

from astrosym.model.delays import if_delayed
from astrosym.model.equations import Equations, Pool, SynapticSum, fingerprint_of
from astrosym.model.smooth.equations import SmoothEquations, Sum
from astrosym.model.smooth.sorting import far_level
from astrosym.model.symbols import quantity
from astrosym.model.terms import Step


@dataclass(frozen=True)
class FlatEquations:
    """A flat state feels no step, so each population's H is one more parameter of `equations`, after the model's."""

    equations: SmoothEquations
    # The argument of each of those steps.
    switches: tuple[sp.Expr, ...] = ()

    @property
    def firings(self) -> tuple[sp.Symbol, ...]:
        return self.equations.parameters[len(self.equations.parameters) - len(self.switches) :]

    @property
    def corners(self) -> list[sp.Expr]:
        """Formulas at whose zeros a rate has no slope."""
        outputs, found = sp.Tuple(*self.equations.outputs), list[sp.Expr]()
        for part in sorted(outputs.atoms(Step, sp.Abs, sp.Max, sp.Min), key=sp.default_sort_key):
            found += [a - b for a, b in combinations(part.args, 2)] if len(part.args) > 1 else part.args
        return [each for each in dict.fromkeys(found) if each.has(*self.equations.variables)]

    @property
    def fingerprint(self) -> str:
        return fingerprint_of(self)


def flat_equations(equations: Equations | SmoothEquations) -> FlatEquations:
    if isinstance(equations, SmoothEquations):
        return FlatEquations(replace(equations, noises=()))
    activity, sums = equations.activity, dict[tuple[sp.Expr, ...], Sum]()

    def summed(kernel: sp.Expr, own: SynapticSum, delay: sp.Expr) -> sp.Symbol:
        parts = kernel, own.heterogeneity * own.density, delay, own.heterogeneity * own.delayed
        name = quantity(f"{'n' if kernel == 1 else 's'}_{len(sums) + 1}")
        return sums.setdefault(parts, Sum(name, *parts)).symbol

    drives = []
    for each in equations.sums:
        kernel = each.kernel.whole
        # A flat state feels no small change of a step, so a density that holds no field has no delay for it.
        delay = each.delay if each.density.has(*(field.symbol for field in equations.fields)) else sp.S.Zero
        level = far_level(kernel) if equations.domain.half_length == sp.oo else sp.S.Zero
        shape = sp.expand_mul(kernel - level) if level != 0 else kernel
        drives.append((shape and summed(shape, each, delay)) + (level and level * summed(sp.S.One, each, sp.S.Zero)))
    fields = sp.Matrix(activity.fields)
    others = activity.coupling * sp.Matrix(drives) + activity.input
    rows = zip(fields, activity.linear * fields + others, activity.delayed + others, strict=True)
    pools = [Pool(z, rate, -sp.oo, sp.oo, sp.S.Zero, delayed=if_delayed(typed)) for z, rate, typed in rows]
    pools += [Pool(v.symbol, v.rate, v.low, v.high, sp.S.Zero, delayed=v.delayed) for v in equations.local]
    if pool := equations.pool:
        pools.append(Pool(pool.symbol, pool.rate, pool.low, pool.high, pool.along, delayed=pool.delayed))
    surpluses = () if equations.surplus is None else (equations.surplus,)
    parameters = (*equations.parameters, *equations.firings)
    whole = SmoothEquations(parameters, equations.domain, (*pools,), (*sums.values(),), surpluses, equations.eliminated)
    return FlatEquations(whole, tuple((each.readout * fields)[0] + each.bias for each in equations.populations))
