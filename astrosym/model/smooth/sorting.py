"""Typed equations with no jump in a field -> SmoothEquations."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import replace

import numpy as np
import sympy as sp

from astrosym import limits
from astrosym.errors import InputError
from astrosym.model.conservation import rate_of_total
from astrosym.model.delays import at_present, if_delayed, require_no_transit
from astrosym.model.domain import Domain
from astrosym.model.equations import Pool
from astrosym.model.smooth.equations import SmoothEquations, Sum
from astrosym.model.smooth.functions import as_function
from astrosym.model.sorting import holds_operators, require_convolution, require_even, with_fixed_steps
from astrosym.model.symbols import POSITION, quantity
from astrosym.model.terms import Convolution, Step, outside, term_with, with_signs
from astrosym.model.typed_system import TypedSystem
from astrosym.notation.numbers import Exact
from astrosym.notation.overflow_guards import guarded
from astrosym.notation.printing import as_text

_DRAWS, _HALVINGS = 6, 90
# A change across a step, as a share of the change nearby, beyond which it is a jump. A square root stays below it.
_JUMP = 1e-3


def _with_steps(rate: sp.Expr, fields: Sequence[sp.Symbol]) -> sp.Expr:
    signs = {part: 2 * Step(part.args[0]) - 1 for part in rate.atoms(sp.sign) if part.has(*fields)}
    return with_fixed_steps(rate.xreplace(signs), fields)


@np.errstate(all="ignore")
def has_jump(system: TypedSystem, defaults: Mapping[str, Exact]) -> bool:
    """Whether a rate or a density jumps at a step. (u - θ) H(u - θ) does not. Parameters lie near their defaults."""
    rates = [_with_steps(at_present(rate), list(system.rates)) for rate in system.rates.values()]
    sums = sorted(sp.Tuple(*rates).atoms(Convolution), key=sp.default_sort_key)
    hidden = {each: sp.Dummy(real=True) for each in sums}
    generator = np.random.default_rng(0)
    for formula in (each.xreplace(hidden) for each in (*rates, *(each.args[1] for each in sums))):
        symbols = sorted(formula.free_symbols, key=sp.default_sort_key)
        for step in formula.atoms(Step):
            moving = [k for k, s in enumerate(symbols) if step.has(s) and s.name not in defaults and s != POSITION]
            values = [generator.uniform(0.3, 0.7, _DRAWS) for _ in symbols]
            for k, symbol in enumerate(symbols):
                if 0 < abs(default := float(defaults.get(symbol.name, 0))) < np.inf:
                    values[k] = default * (1 + values[k] / 100)
            if _jumps(as_function([step.args[0], formula], symbols), values, moving[0]):
                return True
    return False


def _jumps(function: Callable[..., list[np.ndarray]], values: list[np.ndarray], moving: int) -> bool:
    """At the zeros of the step's argument along one variable. A step that is never met counts as a jump."""

    def at(points: np.ndarray) -> list[np.ndarray]:
        return list(np.broadcast_arrays(*function(*values[:moving], points, *values[moving + 1 :]), values[0]))

    scan = 1e-3 * np.sinh(np.linspace(-20, 20.1, 400))
    above = at(scan[:, None])[0] > 0
    crosses = above[1:] != above[:-1]
    first = crosses.argmax(axis=0)
    low, high, side = scan[first], scan[first + 1], above[first, np.arange(_DRAWS)]
    nearby = np.abs(at(high)[1] - at(low)[1])
    for _ in range(_HALVINGS):
        stays = (at(middle := (low + high) / 2)[0] > 0) == side
        low, high = np.where(stays, middle, low), np.where(stays, high, middle)
    before, after = at(low)[1], at(high)[1]
    is_small = np.abs(after - before) <= _JUMP * nearby + 1e-13 * np.abs(after)
    return not (crosses.any() and is_small[crosses.any(axis=0)].all())


class SmoothSorter:
    def __init__(
        self, system: TypedSystem, parameters: tuple[sp.Symbol, ...], domain: Domain,
        at_line: Callable[[int], AbstractContextManager[None]], any_shape: bool = False,
    ) -> None:  # fmt: skip
        """With `any_shape`, nothing need be even, and what varies with x may jump."""
        self.any_shape = any_shape
        self.system, self.parameters, self.domain, self.at_line = system, parameters, domain, at_line
        self.symbols = list(system.rates)
        self.sums: dict[tuple[sp.Expr, ...], Sum] = {}

    def equations(self) -> SmoothEquations:
        require_convolution(self.system.rates.values())
        limits.at_most(len(self.symbols), limits.ACTIVITY_FIELDS + limits.LOCAL_FIELDS, "fields")
        fields = []
        for symbol in self.symbols:
            with self.at_line(self.system.lines[symbol]):
                fields.append(self._field(symbol))
        limits.at_most(len(self.sums), limits.SYNAPTIC_SUMS, "synaptic sums")
        equations = SmoothEquations(self.parameters, self.domain, self._activity_first(fields), (*self.sums.values(),))
        equations = replace(equations, noises=tuple(noise.rewritten(self._amplitude) for noise in self.system.noises))
        variables = equations.variables
        if not any(part.diff(each).has(*variables) for part in equations.outputs for each in variables):
            raise InputError("there is no firing: the equations are linear. Give a rate such as H(u - theta) or f(u)")
        for total, mean, line in self.system.totals:
            with self.at_line(line):
                equations = _with_total(equations, total, mean)
        _require_totals(equations)
        return equations.rewritten(lambda formula: guarded(formula, equations.variables))

    def _field(self, symbol: sp.Symbol) -> Pool:
        rate, curvature = _with_steps(self.system.rates[symbol], self.symbols), self.system.curvatures.get(symbol)
        diffusion = sp.factor_terms(rate.diff(curvature)) if curvature and rate.has(curvature) else sp.S.Zero
        rate = rate.xreplace({curvature: sp.S.Zero})
        if strays := [each for each in self.system.curvatures.values() if rate.has(each)]:
            raise outside(
                term_with(rate, *strays), "is another field's second derivative. Only a field's own may stand"
            )
        if not diffusion.free_symbols <= {*self.parameters, POSITION}:
            raise outside(diffusion, "is outside the model class: a diffusion coefficient may depend on x alone")
        if not self.any_shape:
            require_even(diffusion, "A diffusion coefficient")
        low, high = map(sp.sympify, self.system.ranges.get(symbol, (-sp.oo, sp.oo))[:2])
        rate = rate.replace(Convolution, self._sum)
        return Pool(symbol, self._even(at_present(rate)), low, high, diffusion, delayed=if_delayed(rate))

    def _amplitude(self, typed: sp.Expr) -> sp.Expr:
        """Of a noise. NaN if it holds more than the fields and x."""
        return sp.nan if holds_operators(typed, self.system) else _with_steps(typed, self.symbols)

    def _even(self, formula: sp.Expr) -> sp.Expr:
        # Steps have no numeric value, and those that are left hold a field.
        if not self.any_shape:
            require_even(formula.replace(Step, lambda inner: sp.tanh(inner)), "All that varies with x")
        return formula

    def _sum(self, kernel: sp.Expr, density: sp.Expr, delay: sp.Expr = sp.S.Zero) -> sp.Expr:
        """A kernel's constant part is an integral where the line has no end."""
        if density.has(*self.system.curvatures.values()):
            raise outside(density, "holds a second derivative. Only a field's own equation may, as D*a_xx")
        is_split = not (kernel.has(POSITION) or delay.has(POSITION)) or self.domain.half_length == sp.oo
        level = far_level(kernel) if is_split else sp.S.Zero
        if level != 0 and delay.has(POSITION):
            raise outside(kernel, "does not decay, which on the line it must if its delay varies with the distance")
        shape = sp.expand_mul(kernel - level) if level != 0 else kernel
        if shape != 0:
            self.domain.kernel(shape, self.any_shape)
        total = sp.S.Zero
        for weight, own, stem in ((level, sp.S.One, "n"), (sp.S.One, shape, "s")):
            if weight != 0 and own != 0:
                added = Sum(quantity(f"{stem}_{len(self.sums) + 1}"), own, self._even(at_present(density)))
                added = replace(added, delay=with_signs(delay), delayed=if_delayed(density))
                total += weight * self.sums.setdefault((own, density, delay), added).symbol
        return total

    def _activity_first(self, fields: list[Pool]) -> tuple[Pool, ...]:
        """The first field that holds a convolution, or follows one that does by a linear equation, leads."""
        variables = [*self.symbols, *(each.symbol for each in self.sums.values())]
        reached = [each.symbol for each in self.sums.values() if not each.is_integral] or variables[len(fields) :]
        reached = [field.symbol for field in fields if field.rate.has(*reached)]
        linear = [field for field in fields if not any(field.rate.diff(each).has(*variables) for each in variables)]
        for _ in linear:
            reached += [field.symbol for field in linear if field.rate.has(*reached)]
        first = next((field for field in fields if field.symbol in reached), fields[0])
        return (first, *(field for field in fields if field != first))


@np.errstate(all="ignore")
def far_level(kernel: sp.Expr) -> sp.Expr:
    """Its constant terms, and those that tend to one, as sign(a - |x|) does."""
    level = sp.S.Zero
    for term in sp.Add.make_args(sp.expand_mul(kernel)):
        weight, shape = term.as_independent(POSITION, as_Add=False)
        others = sorted(shape.free_symbols - {POSITION}, key=sp.default_sort_key)
        (far,) = as_function([shape], [POSITION, *others])(np.array([1e8, 3e8]), *np.ones(len(others)))
        level += sum(sign * weight for sign in (1, -1) if np.allclose(far, sign))
    return level


def _with_total(equations: SmoothEquations, total: sp.Expr, mean: sp.Expr) -> SmoothEquations:
    earlier = {field.symbol: rule for field, rule in equations.eliminated}
    surplus = (total - mean).xreplace(earlier)
    change = sp.expand_mul(rate_of_total(total.xreplace(earlier), equations.fields, equations.parameters))
    if change != 0 and sp.simplify(change) != 0:
        shown = as_text(sp.factor_terms(change))[:200]
        raise InputError(f"{as_text(total)} is not conserved: it changes at the rate {shown}")
    if not surplus.has(*(pool.symbol for pool in equations.pools)):
        require_no_transit(total, equations.in_transit(surplus))
        return equations.eliminating(surplus)
    equations.domain.require_mean()
    surpluses = (*equations.surpluses, surplus)
    if sp.Matrix(surpluses).jacobian(equations.symbols).rank() < len(surpluses):
        raise InputError(f"the total {as_text(total)} follows from the earlier ones; give each once")
    return replace(equations, surpluses=surpluses)


@np.errstate(all="ignore")
def _require_totals(equations: SmoothEquations) -> None:
    """A conserved total whose value is not given leaves a continuum of bumps. It makes the rates dependent."""
    arguments, count = [POSITION, *equations.variables, *equations.parameters], len(equations.fields)
    generator = np.random.default_rng(0)
    values = [
        generator.uniform(0.3, 1.7, 10 * count if k <= len(equations.variables) else ())
        for k, _ in enumerate(arguments)
    ]
    rates = np.array(np.broadcast_arrays(*as_function(equations.outputs[:count], arguments)(*values), values[0]))[:-1]
    rates = rates[:, np.isfinite(rates).all(axis=0)]
    if rates.shape[1] <= count:
        return
    vectors, sizes, _ = np.linalg.svd(rates / (np.abs(rates).max(axis=1, keepdims=True) + 1e-300))
    if np.count_nonzero(sizes < 1e-13) > len(equations.surpluses):
        involved = np.abs(vectors[:, sizes < 1e-13]).max(axis=1) > 1e-8
        names = [field.name for field, is_in in zip(equations.fields, involved, strict=True) if is_in]
        raise InputError(
            f"a total of {' and '.join(names)} is conserved, so each value of it has bumps of its own. "
            f"Give that value, as in mean({' + '.join(names)}) = 1"
        )
