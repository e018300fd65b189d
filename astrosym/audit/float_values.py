"""The value of any formula on many samples at once, in floating point. It points at suspects, and decides nothing."""

import operator
from collections.abc import Callable
from functools import reduce
from typing import Any

import numpy as np
import sympy as sp

from astrosym.audit.claim import Claim
from astrosym.audit.samples import Columns, SampleTable
from astrosym.model.quadrature import Quadrature
from astrosym.model.symbols import SOURCE
from astrosym.notation.overflow_guards import Guarded
from astrosym.notation.statement import Relation, Relations
from astrosym.presentation.vocabulary import Definition, Vocabulary
from astrosym.runtime import special
from astrosym.runtime.arrays import Floats
from astrosym.runtime.evaluator import CASES
from astrosym.runtime.layer import layer_transform, trajectory
from astrosym.runtime.quadrature import quadrature
from astrosym.symbolic.matrices import EDGE_SIGNS
from astrosym.symbolic.steps import Trajectory, ordered

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(40)
# A smaller difference between the sides of an equation may be rounding.
_NOISE = 1e-7


# A part of a formula may be real, a truth value or a whole layer, with one entry for each sample or one for all.
Computed = Any


def _over_all(combine: Callable[[Computed, Computed], Computed]) -> Callable[..., Computed]:
    return lambda *operands: reduce(combine, operands)


def _reciprocal(function: Callable[[Computed], Computed]) -> Callable[[Computed], Computed]:
    return lambda argument: 1 / function(argument)


_OPERATIONS: dict[str, Callable[..., Computed]] = {
    **{name: getattr(np, name) for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh", "asin", "acos", "atan")},
    **{name: getattr(np, name) for name in ("exp", "expm1", "log", "log1p", "sign")},
    **{name: _reciprocal(getattr(np, base)) for name, base in (("cot", "tan"), ("sec", "cos"), ("csc", "sin"))},
    **{name: _reciprocal(getattr(np, base)) for name, base in (("coth", "tanh"), ("sech", "cosh"), ("csch", "sinh"))},
    "Add": _over_all(operator.add),
    "Mul": _over_all(operator.mul),
    "Min": _over_all(np.minimum),
    "Max": _over_all(np.maximum),
    "And": _over_all(np.logical_and),
    "Or": _over_all(np.logical_or),
    "Not": np.logical_not,
    "ITE": np.where,
    "Pow": np.power,
    "Abs": np.abs,
    "TanhOverRoot": special.tanh_over_root,
    "CoshRatio": special.cosh_ratio,
    "SinOverArgument": special.sin_over_argument,
    "erf": special.erf,
    "Determinant": special.determinant,
    "Moment": lambda k, a, b: special.moment(int(k), a, b),
    "LayerTransform": lambda layer, index, lam: layer_transform(layer, int(index), lam),
    "Equality": np.equal,
    "Unequality": np.not_equal,
    "StrictLessThan": np.less,
    "LessThan": np.less_equal,
    "StrictGreaterThan": np.greater,
    "GreaterThan": np.greater_equal,
}


class FloatFormulas:
    """For formulas whose symbols all have values."""

    def __init__(self, known: Columns) -> None:
        self.known = known

    def __call__(self, formula: sp.Basic) -> Computed:
        if formula.is_Symbol:
            if formula not in self.known:
                self._work_out(formula)
            return self.known[formula]
        if formula.is_Atom:
            return (
                np.bool_(formula) if formula.is_Boolean else np.float64(formula if formula.is_extended_real else "nan")
            )
        if isinstance(formula, Guarded):
            return self(formula.coded())
        if isinstance(formula, sp.Piecewise):
            return np.select(
                [self(case.cond) for case in formula.args], [self(case.expr) for case in formula.args], np.nan
            )
        if isinstance(formula, Quadrature):
            return self._quadrature(*formula.args)
        return _OPERATIONS[type(formula).__name__](*map(self, formula.args))

    def _quadrature(self, integrand: sp.Expr, low: sp.Expr, high: sp.Expr, *corners: sp.Expr) -> Computed:
        arguments = ordered(integrand.free_symbols - {SOURCE})

        def along(*values: Computed) -> Computed:
            return FloatFormulas(dict(zip((SOURCE, *arguments), values, strict=True)))(integrand)

        return quadrature(along, self(low), self(high), list(map(self, corners)), *map(self, arguments))

    def _work_out(self, symbol: sp.Symbol) -> None:
        raise KeyError(symbol)


class FloatValues(FloatFormulas):
    def __init__(self, vocabulary: Vocabulary, known: Columns, tied: dict[sp.Symbol, sp.Expr]) -> None:
        self.vocabulary, self.known, self.tied = vocabulary, known, tied

    @classmethod
    def on(cls, claim: Claim, table: SampleTable) -> "FloatValues":
        signs = np.array(list(CASES.values()), float)[table.cases].T
        known = {symbol: column for symbol, column in table.columns.items() if symbol not in claim.domain.tied}
        return cls(claim.vocabulary, known | dict(zip(EDGE_SIGNS.values(), signs, strict=True)), claim.domain.tied)

    def _work_out(self, symbol: sp.Symbol) -> None:
        vocabulary = self.vocabulary
        if symbol in self.tied:
            self.known[symbol] = self(self.tied[symbol])
        elif symbol in vocabulary.definitions:
            self.known[symbol] = self._defined(vocabulary.definitions[symbol])
        elif symbol in vocabulary.layers:
            # The floating-point layer keeps only its integrands, so it points at no suspects here.
            self.known[symbol] = np.array(np.nan)
        elif symbol in vocabulary.formulas:
            step = vocabulary.formulas[symbol]
            self.known[symbol] = self(step.value if step.coded is None else step.coded)
        else:
            self._follow(
                next(s for s in vocabulary.derivation.steps if isinstance(s, Trajectory) and symbol in s.outputs)
            )

    def _follow(self, step: Trajectory) -> None:
        arguments = ordered(step.arguments)

        def system(*values: Computed) -> list[Computed]:
            along = FloatFormulas(dict(zip((*step.variables, *arguments), values, strict=True)))
            return [along(formula) for formula in (*step.rates, *step.jacobian, *step.integrands)]

        starts, sizes, given = ([self(part) for part in parts] for parts in (step.starts, step.sizes, arguments))
        layer, duration, ends = trajectory(system, starts, sizes, *given)
        self.known |= dict(zip(step.outputs, [layer, duration, *ends], strict=True))

    def _moved(self, values: Columns) -> "FloatValues":
        stale = self.vocabulary.varying_with(frozenset(values)) | set(self.vocabulary.definitions)
        return FloatValues(self.vocabulary, {s: v for s, v in self.known.items() if s not in stale} | values, self.tied)

    def _keep_layers(self, other: "FloatValues", stale: set[sp.Symbol]) -> None:
        """Following a layer is dear, and it is the same at every x and λ."""
        for step in self.vocabulary.derivation.steps:
            if isinstance(step, Trajectory) and step.outputs[0] in other.known.keys() - stale:
                self.known |= {symbol: other.known[symbol] for symbol in step.outputs}

    def _defined(self, definition: Definition) -> Computed:
        there = self._moved({variable: self(value) for variable, value in definition.at.items()})
        variable = definition.variable
        if variable is None:
            value = there(definition.formula)
            self._keep_layers(there, self.vocabulary.varying_with(frozenset(definition.at)))
            return value
        if definition.bounds is None:
            centre = there(variable)
            step = 1e-5 * (np.abs(centre) + 1e-3)
            points, weights = [centre - step, centre + step], [-0.5 / step, 0.5 / step]
        else:
            low, high = map(self, definition.bounds)
            points = [low + (high - low) * (node + 1) / 2 for node in _NODES]
            weights = [(high - low) * weight / 2 for weight in _WEIGHTS]
        total: Computed = 0.0
        for point, weight in zip(points, weights, strict=True):
            # Each point inherits what the one before it worked out.
            there = there._moved({variable: point})
            total = total + weight * there(definition.formula)
        return total

    def _margin(self, relation: Relation, tolerance: float) -> tuple[Floats, Floats]:
        left, right = self(relation.left), self(relation.right)
        gap, size = right - left, np.abs(left) + np.abs(right)
        if relation.sign in ("=", "~"):
            gap = (tolerance / 2 * size if relation.sign == "~" else _NOISE * (size + 1e-2)) - np.abs(gap)
        else:
            gap = np.abs(gap) if relation.sign == "!=" else gap if relation.sign[0] == "<" else -gap
        return gap, np.where(gap == 0, 0, gap / size)

    @np.errstate(all="ignore")
    def margins(self, relations: Relations, size: int, tolerance: float = 0.0) -> Floats:
        """By how much all the relations hold: absolutely, and beside the size of their sides. Negative if one fails."""
        each = [[np.broadcast_to(part, size) for part in self._margin(relation, tolerance)] for relation in relations]
        return np.array(each).reshape(len(relations), 2, size).min(axis=0, initial=np.inf)
