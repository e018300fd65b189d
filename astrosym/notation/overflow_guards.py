"""Exponentials, hyperbolic functions and Hill functions, in forms that algebra cannot make overflow.

Factoring turns 1/(1 + exp(-z)) into exp(z)/(exp(z) + 1), and its derivative has the same fault from the start:
both are inf/inf for a steep switch. SymPy does not look inside the functions here.
"""

from collections.abc import Collection
from itertools import permutations

import sympy as sp
from sympy.codegen.cfunctions import log1p

_TINY = sp.Rational(1, 10**300)


class Guarded(sp.Function):
    """A function of real arguments."""

    is_positive: bool | None = True

    def closed_form(self) -> sp.Expr:
        raise NotImplementedError

    def coded(self) -> sp.Expr:
        return self.closed_form()

    def _eval_evalf(self, precision: int) -> sp.Expr | None:
        return self.closed_form()._eval_evalf(precision) if self.is_number else None

    @classmethod
    def eval(cls, z: sp.Expr, *more: sp.Expr) -> sp.Expr | None:
        return cls(z, *more, evaluate=False).closed_form() if z == 0 or z in (sp.nan, sp.zoo) else None


class Exponential(Guarded):
    """exp(z)."""

    def closed_form(self) -> sp.Expr:
        return sp.exp(self.args[0])

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return self

    def _eval_derivative(self, symbol: sp.Symbol) -> sp.Expr:
        """Exponentials are joined, since the slope of exp(-exp(z)) would be 0 times inf."""
        slope, total = self.args[0].diff(symbol), sp.S.Zero
        if not slope.has(Exponential):
            return self * slope
        for term in sp.Add.make_args(sp.expand_mul(slope, deep=False)):
            joined, others = sp.sift(sp.Mul.make_args(term), lambda factor: isinstance(factor, Exponential), True)
            total += sp.Mul(*others) * Exponential(self.args[0] + sp.Add(*(each.args[0] for each in joined)))
        return total


class Logistic(Guarded):
    """1/(1 + exp(-z))."""

    def closed_form(self) -> sp.Expr:
        return 1 / (1 + sp.exp(-self.args[0]))

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return self * Logistic(-self.args[0])


class Softplus(Guarded):
    """log(1 + exp(z))."""

    def closed_form(self) -> sp.Expr:
        return sp.log(1 + sp.exp(self.args[0]))

    def coded(self) -> sp.Expr:
        """Never 0, so that the slope of a power of it is finite."""
        z = self.args[0]
        return sp.Max(z, _TINY, evaluate=False) + log1p(sp.exp(-sp.Abs(z, evaluate=False)))

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return Logistic(self.args[0])


class Bell(Guarded):
    """1/cosh(z)."""

    def closed_form(self) -> sp.Expr:
        return 1 / sp.cosh(self.args[0])

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return -self * sp.tanh(self.args[0])


class Hill(Guarded):
    """r^n/(1 + r^n), of r and of an n that holds no field."""

    is_positive = None

    def closed_form(self) -> sp.Expr:
        ratio, n = self.args
        return ratio**n / (1 + ratio**n)

    def coded(self) -> sp.Expr:
        return 1 / (1 + sp.Pow(self.args[0], -self.args[1]))

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return HillSlope(*self.args)


class FallingHill(Hill):
    """1/(1 + r^n)."""

    def closed_form(self) -> sp.Expr:
        return 1 / (1 + self.args[0] ** self.args[1])

    coded = closed_form

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return -HillSlope(*self.args)


class HillSlope(Guarded):
    """n r^(n-1)/(1 + r^n)²."""

    is_positive = None

    def closed_form(self) -> sp.Expr:
        ratio, n = self.args
        return n * ratio ** (n - 1) / (1 + ratio**n) ** 2

    def coded(self) -> sp.Expr:
        ratio, n = self.args
        return n / (ratio ** ((1 - n) / 2) + ratio ** ((1 + n) / 2)) ** 2


def without_overflow(formula: sp.Basic) -> sp.Basic:
    """The formula in elementary functions, for floating point. No algebra may follow."""
    return formula.replace(lambda part: isinstance(part, Guarded), lambda part: part.coded())


def as_typed(formula: sp.Basic) -> sp.Basic:
    """The formula in elementary functions, for people and for proofs."""
    return formula.replace(lambda part: isinstance(part, Guarded), lambda part: part.closed_form())


def _by_exponent(total: sp.Expr) -> dict[sp.Expr, sp.Expr]:
    """{z: A} for each term A exp(z)."""
    terms: dict[sp.Expr, sp.Expr] = {}
    for term in sp.Add.make_args(total):
        factors = sp.Mul.make_args(term)
        exponent = sp.expand_mul(sp.Add(*(factor.args[0] for factor in factors if isinstance(factor, sp.exp))))
        terms[exponent] = terms.get(exponent, 0) + sp.Mul(*(f for f in factors if not isinstance(f, sp.exp)))
    return terms


def _is_switch(factor: sp.Expr) -> bool:
    return bool(factor.is_Pow and factor.exp.is_Integer and factor.exp < 0 and len(_by_exponent(factor.base)) == 2)


def _with_logistics(product: sp.Expr) -> sp.Expr:
    """exp(y + jz)/(A exp(y) + B exp(y + z))^n = L(z)^j L(-z)^(n-j)/(A L(-z) + B L(z))^n, as exp(z) = L(z)/L(-z)."""
    factors = sp.Mul.make_args(product)
    switch = next(filter(_is_switch, factors), None)
    if switch is None:
        return product
    power = -int(switch.exp)
    (y, first), (other, second) = sorted(_by_exponent(switch.base).items(), key=lambda term: sp.count_ops(term[0]))
    z = sp.factor_terms(other - y)
    above = [f for f in factors if f != switch and (isinstance(f, sp.exp) or (f.is_Add and f.has(sp.exp)))]
    numerator = sp.S.Zero
    for exponent, weight in _by_exponent(sp.expand_mul(sp.Mul(*above), deep=False)).items():
        left = [sp.expand_mul(exponent - power * y - j * z) for j in range(power + 1)]
        j = left.index(0) if 0 in left else 0
        numerator += weight * sp.exp(left[j]) * Logistic(z) ** j * Logistic(-z) ** (power - j)
    denominator = first if first == second else first * Logistic(-z) + second * Logistic(z)
    rest = sp.Mul(*(factor for factor in factors if factor != switch and factor not in above))
    return _with_logistics(rest * numerator) / denominator**power


def _in_exponentials(formula: sp.Expr) -> sp.Expr:
    """With sinh, cosh and 2^z written out, wherever sums, products and powers alone lead to them."""
    if isinstance(formula, sp.sinh | sp.cosh):
        return formula.rewrite(sp.exp, deep=False)
    if formula.is_Pow and formula.base.is_number and formula.base.is_positive and not formula.exp.is_number:
        return sp.exp(formula.exp * sp.log(formula.base), evaluate=False)
    if formula.is_Pow and formula.exp.is_number:
        return _in_exponentials(formula.base) ** formula.exp
    return formula.func(*map(_in_exponentials, formula.args)) if formula.is_Add or formula.is_Mul else formula


def _scaled(total: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """Σ A exp(z) = exp(m) Σ A exp(z - m), with m = log Σ exp(z). Returns m and the second sum, which is bounded."""
    terms = _by_exponent(total)
    largest, *others = sorted(terms, key=sp.default_sort_key)
    for z in others:
        largest += Softplus(z - largest)
    return largest, sp.Add(*(weight * Exponential(z - largest) for z, weight in terms.items()))


def _is_sum_of_exponentials(formula: sp.Expr) -> bool:
    return len(_by_exponent(_in_exponentials(formula))) > 1


def _with_scaled_sums(product: sp.Expr) -> sp.Expr:
    """For the divisors and roots that are no plain logistic: each gives up its size to the exponentials above it."""

    def is_scaled(factor: sp.Expr) -> bool:
        is_expandable = factor.is_Pow and factor.exp.is_Integer and factor.exp > 0
        return bool(factor.is_Pow and not is_expandable and _is_sum_of_exponentials(factor.base))

    below, above = sp.sift(sp.Mul.make_args(product), is_scaled, True)
    if not below:
        return product
    size, bounded = sp.S.Zero, sp.S.One
    for factor in below:
        largest, rest = _scaled(_in_exponentials(factor.base))
        size, bounded = size + factor.exp * largest, bounded * rest**factor.exp
    growing, others = sp.sift(map(_in_exponentials, above), lambda factor: factor.has(sp.exp), True)
    terms = _by_exponent(sp.expand_mul(sp.Mul(*growing), deep=False))
    return sp.Mul(*others) * bounded * sp.Add(*(weight * Exponential(z + size) for z, weight in terms.items()))


def _with_hill_functions(product: sp.Expr, fields: Collection[sp.Symbol]) -> sp.Expr:
    """u^n/(u^n + v^n) = Hill(u/v, n), and v^n/(u^n + v^n) falls, where n is a parameter and v holds no field."""
    factors = sp.Mul.make_args(product)
    for factor in (each for each in factors if each.is_Pow and each.exp == -1 and each.base.is_Add):
        for first, second in permutations(factor.base.args) if len(factor.base.args) == 2 else ():
            (u, n), (v, m) = first.as_base_exp(), second.as_base_exp()
            if n.is_number or u == sp.E or not (second == 1 or m == n) or sp.Tuple(v, n).has(*fields):
                continue
            for above, value in ((first, Hill(u / v, n)), (second, FallingHill(u / v, n))):
                if above in factors or above == 1:
                    others = sp.Mul(*(each for each in factors if each not in (factor, above)))
                    return value * _with_hill_functions(others, fields)
    return product


def _with_bells(product: sp.Expr) -> sp.Expr:
    """sinh(z)^j cosh(z)^n = tanh(z)^j/Bell(z)^(j+n), wherever one of the two divides."""
    reciprocals = {sp.sech: sp.cosh, sp.csch: sp.sinh, sp.coth: sp.tanh}
    powers = [factor.as_base_exp() for factor in sp.Mul.make_args(product)]
    powers = [(reciprocals[b.func](*b.args), -n) if b.func in reciprocals else (b, n) for b, n in powers]
    forms: dict[sp.Expr, sp.Expr] = {}
    for z in (base.args[0] for base, n in powers if isinstance(base, sp.cosh | sp.sinh | sp.tanh) and n.is_negative):
        forms |= {sp.cosh(z): 1 / Bell(z), sp.sinh(z): sp.tanh(z) / Bell(z)}
    return sp.Mul(*(forms.get(base, base) ** n for base, n in powers)) if forms else product


def guarded(formula: sp.Expr, fields: Collection[sp.Symbol]) -> sp.Expr:
    """The same value, with each exponential, 1/cosh and Hill function inside one of the functions above."""

    def from_the_top(part: sp.Expr) -> sp.Expr:
        part = _with_bells(_with_hill_functions(part, fields))
        return part.func(*map(from_the_top, part.args)) if part.args else part

    return _with_guarded_exponentials(from_the_top(formula))


def _with_guarded_exponentials(formula: sp.Expr) -> sp.Expr:
    if isinstance(formula, sp.log) and _is_sum_of_exponentials(formula.args[0]):
        total = _in_exponentials(formula.args[0])
        largest, rest = _scaled(total)
        is_plain = set(_by_exponent(total).values()) == {1}
        formula = largest if is_plain else largest + sp.log(rest)
    formula = _with_scaled_sums(_with_logistics(formula))
    if isinstance(formula, sp.exp):
        return Exponential(_with_guarded_exponentials(formula.args[0]))
    return formula.func(*map(_with_guarded_exponentials, formula.args)) if formula.args else formula
