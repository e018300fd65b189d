"""What the analysis of steady states takes of a typed system: no time in it, and every conserved total given."""

from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager, suppress
from dataclasses import replace

import sympy as sp

from astrosym import limits
from astrosym.deadline import OutOfTime, in_time
from astrosym.errors import InputError
from astrosym.model import shapes
from astrosym.model.delays import at_present, delayed_terms
from astrosym.model.symbols import POSITION
from astrosym.model.terms import (
    TIME,
    Convolution,
    Coupling,
    Slope,
    Step,
    delay_of,
    field_free_parts,
    outside,
    with_parts,
    with_signs,
)
from astrosym.model.typed_system import TypedSystem
from astrosym.notation.numbers import Exact
from astrosym.notation.printing import as_text

AtLine = Callable[[int], AbstractContextManager[None]]
_DRIFT = "is a drift, which is outside the model class. Only a pool has a derivative in x: D*a_xx or (D(x)*a_x)_x"


def late_value(formula: sp.Expr, values: Mapping[str, Exact]) -> sp.Expr:
    """Its limit as t → ∞, for all parameters that have the signs of these values. Raises InputError if it has none."""
    signed = {
        symbol: sp.Dummy(positive=True) * sp.sign(float(values[symbol.name]))
        for symbol in formula.free_symbols - {TIME, POSITION}
    }
    back = {dummy: symbol * stand_in / dummy for symbol, stand_in in signed.items() for dummy in stand_in.free_symbols}
    time = sp.Dummy(positive=True)

    def limit(part: sp.Expr) -> sp.Expr:
        return sp.limit(part.xreplace({TIME: time}), time, sp.oo) if part.has(TIME) else part

    def settled(part: sp.Expr) -> sp.Expr:
        argument = limit(part.args[0]) if not part.args[0].has(Step, sp.sign) else sp.nan
        if argument.is_extended_positive or argument.is_extended_negative:
            return sp.S.One if argument.is_extended_positive else part.func(sp.S.NegativeOne).replace(Step, lambda _: 0)
        return part.func(argument) if _is_value(argument) and argument != 0 else part

    def found() -> sp.Expr:
        late = formula.xreplace(signed).replace(lambda part: part.func in (Step, sp.sign) and part.has(TIME), settled)
        fixed = {step: sp.Dummy(nonnegative=True) for step in late.atoms(Step) if not step.has(TIME)}
        late = late.xreplace(fixed)
        return (sp.nan if late.has(Step) else limit(late)).xreplace({v: k for k, v in fixed.items()})

    with suppress(OutOfTime, NotImplementedError, ArithmeticError, TypeError, ValueError):
        if _is_value(value := in_time("its limit", found, limits.PROOF_SECONDS)):
            return value.xreplace(back)
    raise outside(formula, "changes with time, and no limit was found for large t. --at-time T freezes it")


def _is_value(limit: sp.Expr) -> bool:
    return not limit.has(sp.nan, sp.zoo, sp.oo, -sp.oo, sp.AccumBounds, sp.Limit)


def late_values(system: TypedSystem, values: Mapping[str, Exact], at_line: AtLine) -> dict[sp.Expr, sp.Expr]:
    """The limit of each input and coefficient that changes with time."""
    found: dict[sp.Expr, sp.Expr] = {}
    for field, rate in system.rates.items():
        own = sp.Tuple(rate, system.fluxes.get(field, 0), *(noise.amplitude(field) for noise in system.noises))
        with at_line(system.lines[field]):
            parts = (part for each in own for part in field_free_parts(each, system.variables) if part.has(TIME))
            found |= {part: late_value(part, values) for part in parts}
    return found


def with_values(system: TypedSystem, late: Mapping[sp.Expr, sp.Expr]) -> TypedSystem:
    return system.rewritten(lambda formula: with_parts(formula, system.variables, lambda part: late.get(part, part)))


def require_analysable(system: TypedSystem, at_line: AtLine) -> None:
    """Refuse the terms that neither kind of model can hold."""
    for field, rate in system.rates.items():
        curvature = system.curvatures.get(field, sp.Dummy())
        with at_line(system.lines[field]):
            for part in sorted(rate.atoms(Coupling), key=sp.default_sort_key):
                raise outside(part.args[0], "depends on x other than through x - y. A kernel is w(x - y)")
            for part in sorted(rate.atoms(Slope), key=sp.default_sort_key):
                cause = "is no flux that the method covers. That is a function of x times a slope: D(x)*a_x"
                raise outside(part.args[0], cause)
            for part in delayed_terms(rate):
                if not shapes.is_even(with_signs(delay_of(part)), POSITION):
                    raise outside(part, "has a delay that is not the same in both directions")
            coefficient = rate.diff(curvature)
            if not coefficient.has(*system.variables) and sp.cancel(coefficient / system.fluxes.get(field, 1)).has(
                POSITION
            ):
                cause = f"conserves no total. A diffusion that varies is a flux: (D(x)*{field}_x)_x"
                raise outside(coefficient * curvature, cause)
            for slope in (each for each in system.slopes.values() if rate.has(each)):
                raise outside(slope, _DRIFT)


def _change_of(total: sp.Expr, system: TypedSystem) -> sp.Expr:
    """Σ (∂total/∂y) F, without diffusion."""
    change = sp.Add(*(total.diff(field) * rate for field, rate in system.rates.items()))
    return sp.expand_mul(change.xreplace(dict.fromkeys(system.curvatures.values(), sp.S.Zero)))


def require_conserved(system: TypedSystem, at_line: AtLine) -> None:
    """For a model that is not sorted. Inputs that change with time, and derivatives in x, may move a total."""
    for total, _, line in system.totals:
        terms = sp.Add.make_args(at_present(_change_of(total, system)))
        change = sp.Add(*(term for term in terms if not term.has(TIME, Slope, *system.slopes.values())))
        if change != 0 and sp.simplify(change) != 0:
            with at_line(line):
                shown = as_text(sp.factor_terms(change))[:200]
                raise InputError(f"{as_text(total)} is not conserved: it changes at the rate {shown}")


def conserved_totals(system: TypedSystem) -> list[sp.Expr]:
    """A basis of the sums of fields whose rates cancel term by term."""
    rows: dict[sp.Expr, list[sp.Expr]] = {}
    for column, field in enumerate(system.fields):
        for term in sp.Add.make_args(_change_of(field, system)):
            weight, shape = term.as_independent(*system.variables, POSITION, TIME, as_Add=False)
            rows.setdefault(shape, [sp.S.Zero] * len(system.fields))[column] += weight
    return [weights.dot(system.fields) for weights in sp.Matrix(list(rows.values())).nullspace()]


def with_initial_totals(system: TypedSystem, at_line: AtLine) -> TypedSystem:
    """If all fields have initial values, those fix each conserved total that has no mean(...)."""
    totals = list(system.totals)
    for total in conserved_totals(system) if set(system.initial) == set(system.fields) else ():
        held = [field for field in system.fields if total.has(field)]
        weights = sp.Matrix([total, *(each[0] for each in totals)]).jacobian(system.fields)
        if weights.rank() > len(totals) and not any(system.rates[field].has(Convolution) for field in held):
            with at_line(system.lines[held[0]]):
                spreads = any(system.rates[field].has(system.curvatures.get(field, sp.Dummy())) for field in held)
                totals.append((total, _initial_mean(total, system, spreads), system.lines[held[0]]))
    return replace(system, totals=totals)


def _initial_mean(total: sp.Expr, system: TypedSystem, spreads: bool) -> sp.Expr:
    value, end = sp.expand_mul(total.xreplace(system.initial_values())), system.domain.half_length
    if not value.has(POSITION):
        return value
    if spreads and end != sp.oo and not value.has(Convolution, Coupling):
        with suppress(OutOfTime, NotImplementedError):
            plain = value.replace(Step, sp.Heaviside).rewrite(sp.Piecewise)
            mean = in_time("its mean", lambda: sp.integrate(plain, (POSITION, -end, end)), limits.PROOF_SECONDS)
            mean = sp.Rational(str(mean.evalf(15))) if mean.is_number and mean.has(sp.Integral, sp.besseli) else mean
            if not mean.has(sp.Integral, sp.Piecewise, sp.besseli, sp.nan):
                return mean / (2 * end)
    cause = f"Give the level that the analysis is to take, as in mean({as_text(total)}) = 1"
    raise outside(value, f"is the initial value of the conserved total {as_text(total)}, and varies with x. {cause}")
