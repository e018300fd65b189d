"""A smooth model's stationary problem, with its local fields eliminated, and its exact linearisation."""

from dataclasses import dataclass, field, replace
from itertools import product

import sympy as sp

from astrosym import limits
from astrosym.deadline import OutOfTime, in_time
from astrosym.model.delays import late_slope
from astrosym.model.equations import derivative
from astrosym.model.smooth.equations import SmoothEquations
from astrosym.model.symbols import quantity
from astrosym.model.terms import Step


@dataclass(frozen=True)
class Linearised:
    equations: SmoothEquations
    # Each firing rate, or other function of the fields, by its name; and each of their slopes.
    firing: dict[sp.Symbol, sp.Expr]
    firing_slopes: dict[sp.Symbol, sp.Expr]
    # The rates and then the densities, in those names.
    outputs: tuple[sp.Expr, ...]
    # Those that are not 0, by the positions of the output and of the variable.
    slopes: dict[tuple[int, int], sp.Expr]
    # The parts of those that are by an earlier value, with the position of the local delay first.
    late_slopes: dict[tuple[int, int, int], sp.Expr]


@dataclass(frozen=True)
class SmoothDerivation:
    linearised: Linearised
    # The same with a pull on the conserved totals, which is what a solver needs.
    held: Linearised
    # Each eliminated field's stationary value.
    rests: dict[sp.Symbol, sp.Expr]
    # The outputs with those put in.
    stationary: tuple[sp.Expr, ...]
    limits: dict[str, "SmoothDerivation"] = field(default_factory=dict)
    unfinished: bool = False

    @property
    def equations(self) -> SmoothEquations:
        return self.linearised.equations

    def variant(self, equations: SmoothEquations) -> "SmoothDerivation":
        return next(each for each in (self, *self.limits.values()) if each.equations == equations)


def slope_of(formula: sp.Expr, variable: sp.Symbol) -> sp.Expr:
    """The formula is continuous, so its steps add nothing."""
    hidden = {step: sp.Dummy(real=True) for step in formula.atoms(Step)}
    slope = derivative(formula.xreplace(hidden), variable).xreplace({name: step for step, name in hidden.items()})
    signs = {part: 2 * Step(part.args[0]) - 1 for part in slope.atoms(sp.sign) if part.has(variable)}
    return slope.xreplace(signs).replace(sp.Heaviside, lambda argument, *_: Step(argument))


def _in_names(formula: sp.Expr, named: dict[sp.Symbol, sp.Expr]) -> sp.Expr:
    for name, value in named.items():
        formula = formula if value.is_Atom else formula.subs(value, name)
    return formula


def _linearised(equations: SmoothEquations) -> Linearised:
    variables, names = equations.variables, dict[sp.Expr, sp.Symbol]()

    def named(part: sp.Expr) -> sp.Expr:
        if part.is_Atom or not part.has(*variables):
            return part
        is_power = part.is_Pow and (part.base.is_Function or not part.exp.is_Integer)
        # A step stays with what it switches, which may have no value on its other side.
        is_switched = part.is_Mul and any(f.has(Step) and not f.is_Pow for f in part.args)
        if part.is_Function or is_power or is_switched:
            constant, rest = part.as_independent(*variables, as_Add=False)
            return constant * names.setdefault(rest, quantity(f"f_{len(names) + 1}"))
        return part.func(*map(named, part.args))

    outputs = tuple(map(named, equations.outputs))
    firing_slopes: dict[sp.Symbol, sp.Expr] = {}
    slopes = {}
    for j, variable in enumerate(variables):
        inner = {name: quantity(f"{name.name}_{variable.name}") for part, name in names.items() if part.has(variable)}
        firing_slopes |= {inner[name]: slope_of(part, variable) for part, name in names.items() if name in inner}
        for i, output in enumerate(outputs):
            if (slope := output.diff(variable) + sum(output.diff(name) * own for name, own in inner.items())) != 0:
                slopes[i, j] = slope
    firing, late = {name: part for part, name in names.items()}, {}
    places = product(enumerate(equations.local_delays), enumerate(equations.delayed_outputs), enumerate(variables))
    for (d, delay), (i, typed), (j, variable) in places:
        if (slope := late_slope(typed, variable, delay, slope_of)) != 0:
            late[d, i, j] = _in_names(slope, firing_slopes | firing)
    return Linearised(equations, firing, firing_slopes, outputs, dict(sorted(slopes.items())), late)


def _eliminated(model: Linearised) -> tuple[dict[sp.Symbol, sp.Expr], tuple[sp.Expr, ...]]:
    """A field that neither diffuses nor holds a convolution goes, if its stationary equation is linear in it."""
    equations, outputs, rests = model.equations, list(model.outputs), dict[sp.Symbol, sp.Expr]()
    convolutions = [each.symbol for each in equations.sums if not each.is_integral]
    firing = dict(model.firing)
    for k, own in list(enumerate(equations.fields))[1:]:
        balance = sp.numer(sp.together(outputs[k]))
        weight = sp.expand(balance).diff(own.symbol)
        is_inside = any(balance.has(name) and part.has(own.symbol) for name, part in firing.items())
        if (
            own.diffusion == 0
            and weight != 0
            and not (is_inside or weight.has(own.symbol) or balance.has(*convolutions))
        ):
            rule = {own.symbol: sp.factor(-balance.xreplace({own.symbol: sp.S.Zero}) / weight)}
            rests = {symbol: _with(rule, value) for symbol, value in rests.items()} | rule
            firing = {
                name: part.xreplace({own.symbol: rule[own.symbol].xreplace(firing)}) for name, part in firing.items()
            }
            outputs = [_with(rule, output) for output in outputs]
    return rests, tuple(outputs)


def _with(rule: dict[sp.Symbol, sp.Expr], formula: sp.Expr) -> sp.Expr:
    """The shorter of the plain result and the factored one."""
    if not formula.has(*rule):
        return formula
    return min((plain := formula.xreplace(rule), sp.factor(plain)), key=sp.count_ops)


def derive_linearisation(equations: SmoothEquations) -> SmoothDerivation:
    """With no field eliminated, which is all that a solver needs."""
    linearised = in_time("deriving the linearisation", lambda: _linearised(equations))
    held = _linearised(equations.with_totals_held()) if equations.surpluses else linearised
    return SmoothDerivation(linearised, held, {}, linearised.outputs)


def _derived(equations: SmoothEquations) -> SmoothDerivation:
    whole = derive_linearisation(equations)
    try:
        rests, stationary = in_time("eliminating", lambda: _eliminated(whole.linearised), limits.ELIMINATION_SECONDS)
    except OutOfTime:
        return replace(whole, unfinished=True)
    return replace(whole, rests=rests, stationary=stationary)


def derive_smooth(equations: SmoothEquations) -> SmoothDerivation:
    whole, limits = _derived(equations), {name: _derived(each) for name, each in equations.limits.items()}
    return replace(whole, limits=limits, unfinished=any(each.unfinished for each in (whole, *limits.values())))
