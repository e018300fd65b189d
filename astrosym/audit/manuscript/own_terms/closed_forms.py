"""Formulas in which every name has been put in: their derivatives, their corners, and the deltas in their integrals.

SymPy's own Abs, Heaviside and Integral reason about their arguments, which is too slow for hundreds of edits.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import cache, lru_cache

import sympy as sp
from sympy.core.function import AppliedUndef, FunctionClass

from astrosym.errors import InputError


@cache
def _function(name: str) -> FunctionClass:
    """As sp.Function(name), but each name has one class, which is compared by identity and not by a slow key."""
    return FunctionClass(name, (AppliedUndef,), {"name": name})


# (integrand, variable, low, high).
Area = _function("area ")
Step, Spike, Magnitude = _function("step "), _function("spike "), _function("magnitude ")
RealPart, ComplexRoot = _function("real "), _function("root ")
# Of the entries of a square matrix, row by row.
Determinant = _function("determinant ")
# (an indicator, the value where it is 1, the value elsewhere).
Choice, UNDEFINED = _function("choice "), sp.Symbol("undefined ")
# Stands for an infinite argument.
FAR = sp.Symbol("far ")
PLACE = sp.Symbol("place ")
_KEPT = 50_000


def named(name: str, *arguments: sp.Expr, orders: str = "") -> sp.Expr:
    """A function whose formula is put in later. `orders` has a digit for the derivative in each argument."""
    return _function(f"{name}|{orders or '0' * len(arguments)}")(*arguments)


def name_and_orders(part: sp.Basic) -> tuple[str, str]:
    """Both are empty if it is no named function."""
    name, _, orders = part.name.rpartition("|") if isinstance(part, AppliedUndef) else ("", "", "")
    return (name, orders) if name else ("", "")


@lru_cache(maxsize=_KEPT)
def symbols_in(formula: sp.Basic) -> frozenset[sp.Symbol]:
    """Without the variables of its integrals."""
    if formula.is_Symbol:
        return frozenset([formula])
    found = frozenset().union(*map(symbols_in, formula.args))
    return found - {formula.args[1]} if formula.func == Area else found


@lru_cache(maxsize=_KEPT)
def calls_in(formula: sp.Basic) -> frozenset[sp.Expr]:
    """The integrals, steps, deltas and named functions."""
    return frozenset([formula] * isinstance(formula, AppliedUndef)).union(*map(calls_in, formula.args))


def functions_in(formula: sp.Basic) -> set[str]:
    return {name_and_orders(each)[0] for each in calls_in(formula)} - {""}


def holds(formula: sp.Basic, kind: type) -> bool:
    return any(each.func == kind for each in calls_in(formula))


def indicator(low: sp.Expr, place: sp.Expr, high: sp.Expr) -> sp.Expr:
    return (1 if low == -sp.oo else Step(place - low)) * (1 if high == sp.oo else Step(high - place))


@lru_cache(maxsize=_KEPT)
def slope(formula: sp.Expr, variable: sp.Symbol) -> sp.Expr:
    """The derivative, by the chain rule and Leibniz's rule. A step gives a delta."""
    if variable not in symbols_in(formula):
        return sp.S.Zero
    if formula.is_Symbol:
        return sp.S.One
    if formula.func == Area:
        integrand, running, low, high = formula.args
        ends = [
            at(integrand, running, end) * slope(end, variable) if slope(end, variable) != 0 else 0
            for end in (low, high)
        ]
        inner = slope(integrand, variable)
        return (0 if inner == 0 else Area(inner, running, low, high)) + ends[1] - ends[0]
    if formula.func == Choice:
        where, inside, outside = formula.args
        jump = 0 if UNDEFINED in symbols_in(outside) else slope(where, variable) * (inside - outside)
        return (
            Choice(where, *(each if each == UNDEFINED else slope(each, variable) for each in (inside, outside))) + jump
        )
    if formula.func == RealPart:
        return RealPart(slope(formula.args[0], variable))
    slopes = (slope(argument, variable) for argument in formula.args)
    return sp.Add(*(built(sp.Mul, [_partial(formula, index), each]) for index, each in enumerate(slopes) if each != 0))


def _partial(formula: sp.Expr, index: int) -> sp.Expr:
    arguments, (name, orders) = formula.args, name_and_orders(formula)
    if formula.is_Add:
        return sp.S.One
    if formula.is_Mul:
        return built(sp.Mul, [*arguments[:index], *arguments[index + 1 :]])
    if formula.is_Pow:
        return formula * sp.log(formula.base) if index else formula.exp * formula.base ** (formula.exp - 1)
    if name:
        return named(name, *arguments, orders=f"{orders[:index]}{int(orders[index]) + 1}{orders[index + 1 :]}")
    if formula.func == Step:
        return Spike(*arguments)
    if formula.func == Magnitude:
        return 2 * Step(*arguments) - 1
    if isinstance(formula, AppliedUndef):
        raise InputError("it holds a derivative that is not worked out")
    return formula.fdiff(index + 1)


def built(function: Callable[..., sp.Expr], parts: Sequence[sp.Expr]) -> sp.Expr:
    """SymPy tidies sums, numbers and products of letters. To tidy more would cost far more than to evaluate it."""
    return _built(function, *parts)


@lru_cache(maxsize=_KEPT)
def _built(function: Callable[..., sp.Expr], *parts: sp.Expr) -> sp.Expr:
    """Equal parts give one object, and that is found in a cache without comparing two whole trees."""
    if function == sp.Pow and parts[0].is_Add and parts[1].is_Rational and parts[1] not in (0, 1):
        return sp.Pow(*parts, evaluate=False)
    if function == sp.Mul and any(not (each.is_Atom or each.is_Mul or each.is_Add) for each in parts):
        factors = [factor for each in parts for factor in sp.Mul.make_args(each)]
        weight, others = (
            sp.Mul(*(each for each in factors if each.is_Number)),
            [each for each in factors if not each.is_Number],
        )
        return weight if weight == 0 else sp.Mul._from_args([weight] * (weight != 1) + others, True)
    is_plain = function in (sp.Add, sp.Mul, sp.Pow, sp.Tuple) or all(each.is_Number for each in parts)
    return function(*parts) if is_plain else sp.Expr.__new__(function, *parts)


def substituted(formula: sp.Expr, values: Mapping[sp.Symbol, sp.Expr]) -> sp.Expr:
    if values.keys().isdisjoint(symbols_in(formula)):
        return formula
    return (
        values[formula]
        if formula.is_Symbol
        else built(formula.func, [substituted(each, values) for each in formula.args])
    )


def at(formula: sp.Expr, variable: sp.Symbol, value: sp.Expr) -> sp.Expr:
    return substituted(formula, {variable: finite(value)})


@lru_cache(maxsize=_KEPT)
def finite(value: sp.Expr) -> sp.Expr:
    """With FAR for each infinity that is no end of an integral."""
    if value.is_Atom or value.func == Area:
        return {sp.oo: FAR, -sp.oo: -FAR}.get(value, value)
    parts = [finite(each) for each in value.args]
    return value if parts == list(value.args) else value.func(*parts)


def rewritten(formula: sp.Expr, rule: Callable[[sp.Expr], sp.Expr], memory: dict[sp.Expr, sp.Expr]) -> sp.Expr:
    """With the rule applied to each call, from the inside out."""
    if not calls_in(formula):
        return formula
    if formula not in memory:
        parts = [rewritten(part, rule, memory) for part in formula.args]
        new = formula if parts == list(formula.args) else built(formula.func, parts)
        memory[formula] = rule(new) if isinstance(new, AppliedUndef) else new
    return memory[formula]


def root_of(argument: sp.Expr, variable: sp.Symbol) -> sp.Expr | None:
    """If the argument is linear in the variable."""
    rate = slope(argument, variable)
    is_linear = rate != 0 and variable not in symbols_in(rate)
    return -at(argument, variable, sp.S.Zero) / rate if is_linear else None


def masses(
    formula: sp.Expr, variable: sp.Symbol, beside: Mapping[sp.Expr, sp.Expr]
) -> tuple[sp.Expr, list[tuple[sp.Expr, sp.Expr]]]:
    """The part without deltas, and the place and mass of each: F(y) δ(g(y)) = F(p) δ(y - p)/|g'|, where g(p) = 0.

    A weight that jumps at p is taken at `beside[p]`.
    """
    spikes = sorted(
        (each for each in calls_in(formula) if each.func == Spike and variable in symbols_in(each)), key=str
    )
    marks = {spike: sp.Symbol(f"spike {index}") for index, spike in enumerate(spikes)}
    marked, found = formula.xreplace(marks), []
    for spike, mark in marks.items():
        weight, place = slope(marked, mark), root_of(spike.args[0], variable)
        if place is None or symbols_in(weight) & set(marks.values()):
            raise InputError("it holds a Dirac delta whose place or weight is not known")
        weight = substituted(weight, {variable: beside.get(place, place)})
        found.append((place, weight / Magnitude(slope(spike.args[0], variable))))
    return substituted(marked, dict.fromkeys(marks.values(), sp.S.Zero)), found


def sifted(area: sp.Expr, beside: Mapping[sp.Expr, sp.Expr]) -> sp.Expr:
    integrand, variable, low, high = area.args
    smooth, points = masses(integrand, variable, beside)
    if any(place in (low, high) for place, _ in points):
        raise InputError("it holds a Dirac delta at the very end of an integral")
    total = sp.Add(*(mass * indicator(low, place, high) for place, mass in points))
    return total + (0 if smooth == 0 else Area(smooth, variable, low, high))


def _branches(argument: sp.Expr, variable: sp.Symbol) -> set[sp.Expr]:
    """With each |a| in the variable as a and as -a."""
    inner = next((e for e in calls_in(argument) if e.func == Magnitude and variable in symbols_in(e)), None)
    if inner is None:
        return {argument}
    return {each for sign in (1, -1) for each in _branches(argument.xreplace({inner: sign * inner.args[0]}), variable)}


@lru_cache(maxsize=_KEPT)
def bends_of(formula: sp.Basic) -> frozenset[sp.Expr]:
    """The formula is smooth wherever none of these is 0. An integral bends where a corner meets an end or another."""
    if not calls_in(formula):
        return frozenset()
    if formula.func == Area:
        integrand, variable, *ends = formula.args
        places = [*corners_of(integrand, variable), *(end for end in ends if end not in (sp.oo, -sp.oo))]
        own = {each for each in bends_of(integrand) if variable not in symbols_in(each)}
        return frozenset(own | {first - second for k, first in enumerate(places) for second in places[:k]})
    return frozenset(formula.args * (formula.func in (Step, Magnitude))).union(*map(bends_of, formula.args))


@lru_cache(maxsize=_KEPT)
def radicands_of(formula: sp.Basic) -> frozenset[sp.Expr]:
    """The sums under its roots, but for those within an integral or a case. It is real only where they are positive."""
    if formula.func in (Area, Choice):
        return frozenset()
    is_a_root = formula.is_Pow and formula.exp.is_Rational and not formula.exp.is_Integer and formula.base.is_Add
    own = formula.args[:1] if is_a_root and not holds(formula, Area) else ()
    return frozenset(own).union(*map(radicands_of, formula.args))


@lru_cache(maxsize=_KEPT)
def corners_of(formula: sp.Expr, variable: sp.Symbol) -> tuple[sp.Expr, ...]:
    """Those that can be solved for. At any other, the quadrature shows by its error that it has failed."""
    bends = (each for bend in bends_of(formula) if variable in symbols_in(bend) for each in _branches(bend, variable))
    return tuple(
        sorted({sp.expand_mul(root) for each in bends if (root := root_of(each, variable)) is not None}, key=str)
    )
