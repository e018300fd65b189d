"""The power series of a formula, step by step: each named quantity is expanded once, and its long terms get names."""

from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import cache, partial, reduce
from math import isqrt
from operator import mul

import sympy as sp

from astrosym.calculus.approach import NoExpansion
from astrosym.calculus.cases import BumpCase, SpecialValues
from astrosym.calculus.integrals import of_layer_integral, of_path, of_quadrature
from astrosym.calculus.layer_integrals import Along
from astrosym.calculus.power_series import ONE, ZERO, Series, taylor, total
from astrosym.model.quadrature import Quadrature
from astrosym.notation.shortening import tidy
from astrosym.symbolic.special_functions import CoshRatio, Determinant, TanhOverRoot
from astrosym.symbolic.steps import ordered

# A term with more operations gets a name. Only one with fewer than the next numbers is factorised, or gathered.
_INLINE, _TIDIED, _GATHERED = 12, 200, 300
# So many powers of t are searched for a first term that is not 0.
_SEARCHED = 6
_Z = sp.Dummy("z", real=True)
_QUOTIENTS = {
    sp.tan: lambda z: sp.sin(z) / sp.cos(z),
    sp.cot: lambda z: sp.cos(z) / sp.sin(z),
    sp.sec: lambda z: 1 / sp.cos(z),
    sp.csc: lambda z: 1 / sp.sin(z),
    sp.coth: lambda z: sp.cosh(z) / sp.sinh(z),
}


def _tidied(term: sp.Expr) -> sp.Expr:
    """With a plain symbol for each function and each square root, so that it factorises quickly."""
    if sp.count_ops(term) > _TIDIED:
        return term
    masks = {each: sp.Symbol(f"_f{k}") for k, each in enumerate(sorted(term.atoms(sp.Function), key=str))}
    masked = term.xreplace(masks)
    bases = {
        each.base for each in masked.atoms(sp.Pow) if each.exp.is_Rational and each.exp.q == 2 and each.base.is_Atom
    }
    roots = {base: sp.Symbol(f"_r{k}", positive=True) for k, base in enumerate(sorted(bases, key=str))}
    masked = masked.xreplace({base: root**2 for base, root in roots.items()})
    shorter = tidy(masked).xreplace({root: sp.sqrt(base) for base, root in roots.items()})
    return shorter.xreplace({mask: each for each, mask in masks.items()})


def _tanh_over_root(j: int) -> sp.Expr:
    """Of x^j in tanh(√x)/√x."""
    n = 2 * j + 2
    return 2**n * (2**n - 1) * sp.bernoulli(n) / sp.factorial(n)


def _cosh_of_root(j: int) -> sp.Expr:
    return 1 / sp.factorial(2 * j)


def _cofactor_sum(entries: tuple[sp.Expr, ...]) -> sp.Expr:
    """A determinant, by its first row."""
    size = isqrt(len(entries))
    minors = (tuple(e for place, e in enumerate(entries[size:]) if place % size != j) for j in range(size))
    terms = ((-1) ** j * entries[j] * _cofactor_sum(minor) for j, minor in enumerate(minors) if entries[j] != 0)
    return sp.Add(*terms) if entries else sp.S.One


class Expansion:
    def __init__(self, case: BumpCase, unknowns: Mapping[sp.Symbol, Series], gives_names: bool = True) -> None:
        """`unknowns` are the series of the quantities that equations fix."""
        self.case, self.approach, self.book = case, case.approach, case.book
        self._unknowns, self._gives_names = unknowns, gives_names
        self._known: dict[sp.Expr, Series] = {}
        # What must be done before an integral along a layer has a value.
        self.later: list[Callable[[], None]] = []

    def __call__(self, formula: sp.Expr) -> Series:
        if formula not in self._known:
            self._known[formula] = self._of(formula) if self.case.varies(formula) else Series.of({0: formula})
        return self._known[formula]

    def blank(self, owner: sp.Expr, k: int) -> sp.Symbol:
        """The name for a quantity's k-th coefficient."""
        meaning, label = self.approach.meaning(owner, k)
        return self.book.blank((*meaning, frozenset(self.case.pins)), label)

    def shortened(self, term: sp.Expr) -> sp.Expr:
        case = self.case
        term = case.on_branches(term, case.is_loose, case.holds) if not term.has(Along, Quadrature) else term
        term = term.replace(lambda p: p.is_Pow and isinstance(p.base, sp.sign) and p.exp.is_even, lambda _: sp.S.One)
        if case.vanishes(term):
            return sp.S.Zero
        if term.has(Along, Quadrature, sp.Piecewise) or sp.count_ops(term) > _GATHERED:
            return term
        return min(_tidied(term), self._gathered(term), key=sp.count_ops)

    def _gathered(self, term: sp.Expr) -> sp.Expr:
        """By the named terms in which it is linear, as the chain rule gives it."""
        names = ordered(term.free_symbols & self.book.labels.keys() - self.book.equations.keys())
        slopes = {name: term.diff(name) for name in names}
        if any(slope.has(*names) for slope in slopes.values()) or not names or not term.is_polynomial(*names):
            return term
        rest = term.xreplace(dict.fromkeys(names, sp.S.Zero))
        return sp.Add(_tidied(rest), *(_tidied(slope) * name for name, slope in slopes.items()))

    def named(self, owner: sp.Expr, k: int, term: sp.Expr, symbol: sp.Symbol | None = None) -> sp.Expr:
        """The term, or its name if it is long."""
        symbol, term = symbol or self.blank(owner, k), self.shortened(term)
        self.book.formulas[symbol] = term
        return term if sp.count_ops(term) <= _INLINE and not term.has(Along, Quadrature) else symbol

    def first_term(self, series: Series, before: int | None = None) -> int | None:
        """The power of s with which it starts. None if it has no term `before` that one, or none that can be found."""
        end = series.low + _SEARCHED * self.approach.roots if before is None else before
        places = range(series.low, min(end, series.high + 1))
        if self.approach.is_a_slope:
            return next((k for k in places if series[k] != 0), None)
        return next((k for k in places if not self.case.vanishes(series[k], would_lead=True)), None)

    def bounded(self, series: Series, what: str) -> Series:
        if self.first_term(series, 0) is not None:
            raise NoExpansion(f"{what} grows without bound")
        return series.starting_at(0)

    def _of(self, formula: sp.Expr) -> Series:
        if formula.is_Symbol:
            return self._of_symbol(formula)
        if formula.is_Add:
            return total([self(term) for term in formula.args])
        if formula.is_Mul:
            return reduce(mul, map(self, formula.args))
        if formula.is_Pow:
            return self._of_power(*formula.args)
        if isinstance(formula, Quadrature):
            return of_quadrature(self, formula)
        if isinstance(formula, Along):
            return of_layer_integral(self, formula)
        if isinstance(formula, sp.Piecewise | sp.Min | sp.Max | sp.Abs | sp.sign):
            return self._of_switch(formula)
        if isinstance(formula, TanhOverRoot | CoshRatio):
            return self._of_pool_shape(formula)
        if isinstance(formula, Determinant):
            return self(_cofactor_sum(formula.args))
        if hasattr(formula, "closed_form"):
            return self(formula.closed_form())
        if not (formula.is_Function and len(formula.args) == 1):
            raise NoExpansion(f"there is no rule for {type(formula).__name__}")
        return self._of_function(formula.func, formula.args[0])

    def _of_symbol(self, symbol: sp.Symbol) -> Series:
        if symbol == self.approach.variable:
            return self.approach.series
        if symbol in self._unknowns:
            return self._unknowns[symbol]
        if symbol in self.book.paths:
            return of_path(self, symbol)
        formula = self.case.formula(symbol)
        if formula is sp.nan:
            raise NoExpansion("it has no value on this bump")
        inner = self(formula)
        if formula.is_Atom or inner.is_zero:
            return inner

        def term(k: int) -> sp.Expr:
            if self.approach.is_a_slope and k == 0:
                return symbol
            return self.named(symbol, k, inner[k]) if self._gives_names and inner[k] != 0 else inner[k]

        return Series(term, 0 if self.approach.is_a_slope else inner.low, inner.high)

    def _of_power(self, base: sp.Expr, exponent: sp.Expr) -> Series:
        """(s^v (c + u))^r = s^(v r) Σ_j C(r, j) c^(r - j) u^j."""
        if self.case.varies(exponent):
            return self._of_function(sp.exp, exponent * sp.log(base))
        inner = self(base)
        if exponent.is_Integer and exponent > 0 and not self.approach.is_a_slope:
            return reduce(mul, [inner] * int(exponent))
        if (v := self.first_term(inner)) is None:
            if inner.is_zero and exponent.is_positive:
                return ZERO
            raise NoExpansion("a denominator or a radicand vanishes faster than any power that was tried")
        if v and not exponent.is_Rational:
            raise SpecialValues(self.book.reach([exponent]) & set(self.book.derivation.equations.parameters))
        shift = self.approach.index(Fraction(v, self.approach.roots) * Fraction(exponent.p, exponent.q)) if v else 0
        is_plain = exponent.is_Integer or self.approach.is_a_slope
        power = partial(sp.Pow, inner[v]) if is_plain else partial(self.case.power, _tidied(inner[v]))

        def coefficient(j: int) -> sp.Expr:
            return sp.Mul(*((exponent - i) / (i + 1) for i in range(j))) * power(exponent - j)

        return taylor(coefficient, inner.shifted(-v).starting_at(1)).shifted(shift)

    def _of_function(self, function: Callable[[sp.Expr], sp.Expr], argument: sp.Expr) -> Series:
        """f(c + u) = Σ_j f^(j)(c) u^j/j!."""
        inner = self(argument)
        if (v := self.first_term(inner, 0)) is not None:
            return self._far_out(function, argument, inner[v])
        if function == sp.log and self.first_term(inner, 1) is None:
            raise NoExpansion("it holds the logarithm of something that tends to 0")
        if function in _QUOTIENTS and not self.approach.is_a_slope:
            return self(_QUOTIENTS[function](argument))
        slope: Callable[[int], sp.Expr] = cache(lambda j: slope(j - 1).diff(_Z) / j if j else function(_Z))
        return taylor(lambda j: slope(j).xreplace({_Z: inner[0]}), inner.starting_at(1))

    def _far_out(self, function: Callable[[sp.Expr], sp.Expr], argument: sp.Expr, lead: sp.Expr) -> Series:
        """For an argument that grows. What is exponentially small is 0 in every power."""
        is_real = abs(complex(self.case.point.value(lead)).imag) == 0
        sign = self.sign_of(lead) if is_real else 0
        if function == sp.exp and sign == -1:
            return ZERO
        if function in (sp.tanh, sp.erf) and is_real:
            return Series.of({0: sign})
        if function == sp.atan and is_real:
            return self(sign * sp.pi / 2 - sp.atan(1 / argument))
        raise NoExpansion(f"it holds the {function.__name__} of something that grows without bound")

    def sign_of(self, lead: sp.Expr) -> sp.Expr:
        """The numerical check finds out if a sign that was taken at one place does not hold along an integral."""
        if not self.case.is_loose(lead):
            return sp.Integer(-1 if self.case.holds(lead < 0) else 1)
        return sp.Integer(-1 if self.case.point.value(lead < 0) else 1)

    def _of_switch(self, formula: sp.Expr) -> Series:
        """One that is still open. The series holds away from the places where it switches."""
        if isinstance(formula, sp.Min | sp.Max):
            return self(formula.rewrite(sp.Piecewise, deep=False))
        if isinstance(formula, sp.Piecewise):
            rows = [
                (self(row.expr), row.cond.replace(lambda p: p.is_Relational, self._at_the_limit))
                for row in formula.args
            ]
            low = min(series.low for series, _ in rows)
            return Series(lambda k: sp.Piecewise(*((series[k], when) for series, when in rows)), low)
        inner = self(formula.args[0])
        if (v := self.first_term(inner)) is None:
            return ZERO
        sign = Series.of({0: sp.sign(inner[v])})
        return sign * (inner if isinstance(formula, sp.Abs) else ONE)

    def _at_the_limit(self, relation: sp.Basic) -> sp.Basic:
        return relation.func(*(self.bounded(self(side), "a condition")[0] for side in relation.args))

    def _of_pool_shape(self, formula: sp.Expr) -> Series:
        """They are power series in z, although their closed forms hold its root."""
        z, *lengths = formula.args
        v = self.first_term(self(z), 1)
        if v is None:
            small = [self.bounded(self(z * each**2), "a length").starting_at(1) for each in lengths]
            if isinstance(formula, TanhOverRoot):
                return self(lengths[0]) * taylor(_tanh_over_root, small[0])
            above, below = map(partial(taylor, _cosh_of_root), small)
            return above * taylor(lambda j: sp.Integer((-1) ** j), below.starting_at(1))
        if v < 0 and isinstance(formula, CoshRatio):
            y, length, root = abs(lengths[0]), lengths[1], sp.sqrt(z)
            return self(sp.exp(root * (y - length)) * (1 + sp.exp(-2 * root * y)) / (1 + sp.exp(-2 * root * length)))
        return self(formula.closed_form())
