"""Exponentials and Hill functions in a model's rates, in forms that algebra cannot make overflow.

Factoring turns 1/(1 + exp(-z)) into exp(z)/(exp(z) + 1), and its derivative has the same fault from the start:
both are inf/inf for a steep switch. SymPy does not look inside the functions here.
"""

from collections.abc import Collection
from itertools import permutations

import sympy as sp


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
        size = sp.Abs(self.args[0], evaluate=False)
        return (self.args[0] + size) / 2 + sp.log(1 + sp.exp(-size))

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return Logistic(self.args[0])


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


def _is_softplus(part: sp.Basic) -> bool:
    return isinstance(part, sp.log) and isinstance(part.args[0] - 1, sp.exp)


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


def guarded(formula: sp.Expr, fields: Collection[sp.Symbol]) -> sp.Expr:
    """The same value, with each exponential and each Hill function inside one of the functions above."""

    def from_the_top(part: sp.Expr) -> sp.Expr:
        part = _with_hill_functions(part, fields)
        return part.func(*map(from_the_top, part.args)) if part.args else part

    return _with_guarded_exponentials(from_the_top(formula))


def _with_guarded_exponentials(formula: sp.Expr) -> sp.Expr:
    if not formula.has(sp.exp):
        return formula
    if _is_softplus(formula):
        return Softplus(_with_guarded_exponentials((formula.args[0] - 1).args[0]))
    formula = _with_logistics(formula)
    if isinstance(formula, sp.exp):
        return Exponential(_with_guarded_exponentials(formula.args[0]))
    return formula.func(*map(_with_guarded_exponentials, formula.args)) if formula.args else formula
