"""The value of any formula on one sample, in mpmath."""

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import lru_cache, partial
from itertools import combinations
from typing import Any

import sympy as sp
from mpmath.libmp import NoConvergence
from sympy.core.relational import Relational

from astrosym.analysis.steps.travelling.closed_forms import ClosedWave, section_of
from astrosym.audit.quadrature import integral, landmarks, tail
from astrosym.audit.samples import Sample
from astrosym.audit.vocabulary import Definition, Vocabulary
from astrosym.audit.wave_samples import WAVE_ERROR
from astrosym.model.equations import Equations
from astrosym.model.kernels.kernel import DISTANCE
from astrosym.model.numeric_functions import Function, functions_of
from astrosym.model.precision import mp
from astrosym.model.quadrature import Quadrature
from astrosym.model.symbols import POSITION, SOURCE, SPEED
from astrosym.notation.numbers import Exact
from astrosym.reference.layer import PreciseLayer
from astrosym.reference.linear_algebra import Number, determinant, exact
from astrosym.reference.stationary import PreciseBump, PreciseDynamics, polish
from astrosym.runtime.evaluator import CASES
from astrosym.symbolic.matrices import EDGE_SIGNS
from astrosym.symbolic.special_functions import LayerTransform
from astrosym.symbolic.steps import Trajectory

_LARGEST_ARGUMENT = 10**15


def _modest(name: str) -> Callable[..., Number]:
    """exp(exp(exp(x))) would never finish."""

    def guarded(*arguments: Number) -> Number:
        if not abs(arguments[-1]) < _LARGEST_ARGUMENT:
            raise OverflowError
        return getattr(mp, name)(*arguments)

    return guarded


def _plain(name: str) -> Callable[..., Number]:
    """Looked up at each call, since each thread has its own."""
    return lambda argument: getattr(mp, name)(argument)


def _real(value: Number) -> Number:
    if abs(mp.im(value)) > mp.sqrt(mp.eps) * abs(value):
        raise ValueError("complex numbers have no order")
    return mp.re(value)


_exp = _modest("exp")
_OPERATIONS: dict[str, Callable[..., Any]] = {
    **{name: _modest(name) for base in ["sin", "cos", "tan", "cot", "sec", "csc"] for name in (base, f"{base}h")},
    **{name: _plain(name) for name in ("log", "asin", "acos", "atan", "sign", "expm1", "erf")},
    "Add": lambda *terms: mp.fsum(terms),
    "Mul": lambda *factors: mp.fprod(factors),
    "Pow": _modest("power"),
    "exp": _exp,
    "Exponential": _exp,
    "Logistic": lambda z: 1 / (1 + _exp(-z)),
    "Softplus": lambda z: mp.log1p(_exp(z)),
    "Bell": _modest("sech"),
    "Hill": lambda r, n: 1 / (1 + r**-n) if r else mp.mpf(n == 0) / 2,
    "FallingHill": lambda r, n: 1 / (1 + r**n),
    "HillSlope": lambda r, n: n * r ** (n - 1) / (1 + r**n) ** 2,
    "Abs": abs,
    "Min": lambda *values: min(map(_real, values)),
    "Max": lambda *values: max(map(_real, values)),
    "TanhOverRoot": lambda z, length: mp.tanh(mp.sqrt(z) * length) / mp.sqrt(z) if z else length,
    "CoshRatio": lambda z, y, length: mp.cosh(mp.sqrt(z) * y) / mp.cosh(mp.sqrt(z) * length),
    "SinOverArgument": _plain("sinc"),
    "Moment": lambda k, a, b: mp.exp(-b) * mp.hyp1f1(k + 1, k + 2, b - a) / (k + 1),
    "Determinant": lambda *flat: determinant(
        [list(flat[i :: math.isqrt(len(flat))]) for i in range(math.isqrt(len(flat)))]
    ),
    "And": lambda *parts: all(parts),
    "Or": lambda *parts: any(parts),
    "Not": lambda part: not part,
    "ITE": lambda condition, chosen, otherwise: chosen if condition else otherwise,
    "Unequality": lambda a, b: a != b,
    "Equality": lambda a, b: a == b,
    "StrictLessThan": lambda a, b: mp.re(a) < mp.re(b),
    "LessThan": lambda a, b: mp.re(a) <= mp.re(b),
    "StrictGreaterThan": lambda a, b: mp.re(a) > mp.re(b),
    "GreaterThan": lambda a, b: mp.re(a) >= mp.re(b),
}
# What a formula raises where it has no value.
UNDEFINED = (ArithmeticError, ValueError, NoConvergence)


def operate(node: sp.Basic, operands: Sequence[Number]) -> Number:
    return _OPERATIONS[type(node).__name__](*operands)


@lru_cache(maxsize=32)
def closed_primitives(equations: Equations) -> dict[int, sp.Expr]:
    """∫_0^r w, for the sums that need no quadrature."""
    found = {
        m: each.kernel.integral(DISTANCE).coded for m, each in enumerate(equations.sums) if each.heterogeneity == 1
    }
    return {m: formula for m, formula in found.items() if not formula.has(Quadrature)}


@lru_cache(maxsize=32)
def _primitives(equations: Equations, context: object) -> dict[int, Function]:
    return {
        m: functions_of(equations, context).of([formula], DISTANCE)
        for m, formula in closed_primitives(equations).items()
    }


class PreciseValues:
    """Use it at a working precision of `working` digits. Quadratures carry `digits`.

    A quadrature is off by its whole allowance. With `jitter`, so is each sum, by a rounding error of its terms.
    What is only error then shrinks at the next precision, even where rounding happens to leave an exact 0.
    """

    def __init__(
        self, vocabulary: Vocabulary, sample: Sample, digits: int, assuming: Mapping[sp.Symbol, sp.Expr], jitter: bool
    ) -> None:
        self.vocabulary, self.sample, self.digits, self.working = vocabulary, sample, digits, 2 * digits + 20
        self.assuming, self.jitter = assuming, jitter
        self.known: dict[sp.Symbol, Number] = dict(
            zip(EDGE_SIGNS.values(), map(mp.mpf, CASES[sample.case]), strict=True)
        )

    def _kept(self, key: object, compute: Callable[[], Any]) -> Any:
        if (key, self.digits) not in self.sample.solved:
            self.sample.solved[key, self.digits] = compute()
        return self.sample.solved[key, self.digits]

    def _parameters(self) -> dict[str, Exact]:
        return {symbol.name: self.sample.values[symbol] for symbol in self.vocabulary.derivation.equations.parameters}

    def _bump(self) -> tuple[PreciseDynamics, PreciseBump]:
        def solve() -> tuple[PreciseDynamics, PreciseBump]:
            equations = self.vocabulary.derivation.equations
            dynamics = PreciseDynamics(equations, self._parameters())
            primitives = _primitives(equations, mp.context)
            digits = self.working if len(primitives) == len(equations.sums) else self.digits + 12
            return dynamics, polish(dynamics, self.sample.guess, digits, primitives)

        return self._kept("bump", solve)

    def __call__(self, formula: sp.Basic) -> Number:
        if formula.is_Symbol:
            if formula not in self.known:
                self.known[formula] = self._symbol(formula)
            return self.known[formula]
        if formula.is_Rational:
            return mp.mpf(formula.p) / formula.q
        if formula.is_Atom:
            return (
                bool(formula)
                if formula.is_Boolean
                else mp.nan
                if formula in (sp.nan, sp.zoo)
                else mp.make_mpf(formula._as_mpf_val(mp.prec))
            )
        if isinstance(formula, sp.Piecewise):
            return next(self(value) for value, condition in formula.args if self(condition))
        if isinstance(formula, LayerTransform):
            return self._transform(*formula.args)
        if isinstance(formula, Quadrature):
            return self._quadrature(*formula.args)
        operands = [self(argument) for argument in formula.args]
        value = operate(formula, operands)
        if self.jitter and (formula.is_Add or isinstance(formula, sp.log | sp.acos)):
            return value + 8 * mp.eps * max(map(abs, operands))
        return value

    def _symbol(self, symbol: sp.Symbol) -> Number:
        vocabulary = self.vocabulary
        if symbol in self.assuming:
            return self(self.assuming[symbol])
        if symbol in self.sample.values:
            return exact(self.sample.values[symbol])
        if symbol in vocabulary.definitions:
            return self._defined(vocabulary.definitions[symbol])
        if self.sample.speed is not None and symbol in (SPEED, *vocabulary.widths):
            return self._kept("wave", self._wave)[(SPEED, *vocabulary.widths).index(symbol)]
        if symbol in vocabulary.state:
            return self._state()[symbol]
        if symbol not in vocabulary.formulas:
            # A layer's duration or end: `_transform` gives the whole integral, which leaves no tail.
            return mp.mpf(0)
        step = vocabulary.formulas[symbol]
        try:
            return self(step.value)
        except ZeroDivisionError:
            if step.coded is None:
                raise
            return self(step.coded)

    def _state(self) -> dict[sp.Symbol, Number]:
        dynamics, bump = self._bump()
        rests = (
            value
            for pattern in dynamics.equations.sides.values()
            for value in dynamics.named(bump.rests[pattern]).values()
        )
        return dict(
            zip(self.vocabulary.state, [*bump.half_widths, bump.synapses.centre, *bump.mus, *rests], strict=True)
        )

    def _wave(self) -> list[Number]:
        """The speed and the half-widths. Without a closed form they are off by their allowance, as a quadrature is."""
        derivation, floats = self.vocabulary.derivation, [self.sample.speed or 0.0, *self.sample.guess.half_widths]
        if derivation.numeric_waves:
            allowance = WAVE_ERROR * self.jitter * self.digits / 40
            return [mp.mpf(value) * (1 + allowance * (-0.6) ** k) for k, value in enumerate(floats)]
        closed = ClosedWave(derivation, section_of(floats[0], not floats[1]), self._parameters())
        place = closed.place(floats[0], floats[1])
        if any(
            abs(precise - rough) > 100 * WAVE_ERROR * abs(rough) for precise, rough in zip(place, floats, strict=True)
        ):
            raise ValueError("another root")
        return place

    def _transform(self, table: sp.Symbol, index: sp.Integer, lam: sp.Expr) -> Number:
        derivation, (dynamics, bump) = self.vocabulary.derivation, self._bump()
        step = next(step for step in derivation.steps if isinstance(step, Trajectory) and step.table == table)
        crossing, sign = bump.guess.crossing(*step.edge), 1 if step.edge[1] else -1
        layer = self._kept(("layer", crossing), lambda: PreciseLayer(dynamics, bump, crossing, self.digits))
        transforms = self._kept((crossing, self(lam)), lambda: layer.transforms(self(lam)))
        outputs = [sign * formula for formula in derivation.equations.outputs]
        return sign * transforms[outputs.index(step.formulas[int(index)])]

    def _quadrature(self, integrand: sp.Expr, *places: sp.Expr) -> Number:
        low, high, *corners = (mp.re(self(place)) for place in places)
        for symbol in integrand.free_symbols - {SOURCE}:
            self(symbol)

        def along(y: Number) -> Number:
            self.known[SOURCE] = y
            return self(integrand)

        apart = (high - low) * mp.mpf(10) ** -self.digits
        inside = sorted({corner for corner in corners if low + apart < corner < high - apart})
        value, allowance = integral(along, [low, *inside, high], self.digits) if low != high else (mp.mpf(0), 0)
        return value + allowance

    def moved(self, values: Mapping[sp.Symbol, Number]) -> "PreciseValues":
        """The same bump, at other values of some variables."""
        other = PreciseValues(self.vocabulary, self.sample, self.digits, self.assuming, self.jitter)
        stale = self.vocabulary.varying_with(frozenset(values))
        keep = (symbol for symbol in self.known if symbol not in stale and symbol not in self.vocabulary.definitions)
        other.known = {symbol: self.known[symbol] for symbol in keep} | dict(values)
        return other

    def _defined(self, definition: Definition) -> Number:
        point = (
            self.moved({variable: self(value) for variable, value in definition.at.items()}) if definition.at else self
        )
        if definition.variable is None:
            return point(definition.formula)
        variable, latest = definition.variable, [point]

        def along(value: Number, formula: sp.Expr = definition.formula) -> Number:
            # Each point inherits what the one before it worked out.
            latest[0] = latest[0].moved({variable: value})
            return latest[0](formula)

        if definition.bounds is None:
            centre, step = point(variable), mp.mpf(10) ** (-self.working // 3)
            return (along(centre + step) - along(centre - step)) / (2 * step)
        ends = [mp.re(self(bound)) for bound in definition.bounds]
        # The engine's functions of x have corners at the edges.
        is_position = POSITION in self.vocabulary.reach([definition.formula]) or variable == POSITION
        breaks = [sign * self(width) for width in self.vocabulary.widths for sign in (-1, 1) if is_position]
        low, high = ends
        if not all(map(mp.isfinite, ends)):
            near = [*filter(mp.isfinite, ends), self(POSITION), *map(self, self.vocabulary.widths)]
            low, high = (end if mp.isfinite(end) else mp.sign(end) * (1 + 2 * max(map(abs, near))) for end in ends)
        for inner in self._inner_parts(definition.formula, variable):
            with suppress(*UNDEFINED):
                breaks += landmarks(partial(along, formula=inner), low, high)
        apart = abs(high - low) * mp.mpf(10) ** -self.digits
        inside = sorted(
            {each for each in breaks if min(low, high) + apart < each < max(low, high) - apart}, reverse=low > high
        )
        value, allowance = integral(along, [low, *inside, high], self.digits)
        for sign, end, start in zip((-1, 1), ends, (low, high), strict=True):
            value += 0 if end == start else sign * tail(along, start, self.digits, allowance)
        return value + allowance

    def _inner_parts(self, formula: sp.Expr, variable: sp.Symbol) -> list[sp.Expr]:
        """The arguments and denominators in the user's own formulas that vary with the variable."""
        definitions, parts = self.vocabulary.definitions, set()
        reached = [definitions[s] for s in self.vocabulary.reach([formula]) if s in definitions]
        own = [each.formula for each in reached if each.is_plain]
        for part in sp.Tuple(formula, *own).atoms(sp.Function, sp.Pow, sp.Max, sp.Min):
            if isinstance(part, sp.Max | sp.Min):
                parts |= {first - second for first, second in combinations(part.args, 2)}
            elif isinstance(part, sp.Piecewise):
                parts |= {each.lhs - each.rhs for each in part.atoms(Relational)}
            elif not (isinstance(part, sp.sin | sp.cos) or (part.is_Pow and part.exp.is_Integer and part.exp > 0)):
                parts |= set(part.args)
        return sorted(
            (part for part in parts if variable in self.vocabulary.variables_of(part)), key=sp.default_sort_key
        )
