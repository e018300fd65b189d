"""Formulas as a mathematician sets them, in text or in LaTeX: terms in a natural order, and no needless minus.

The readers take both back.
"""

import re
from collections.abc import Sequence
from functools import lru_cache

import sympy as sp
from sympy.core.relational import Relational

from astrosym.notation import operations
from astrosym.notation.names import GREEK_NAMES
from astrosym.notation.operations import INFINITY, PRIME
from astrosym.notation.overflow_guards import as_typed
from astrosym.notation.printing import as_latex, as_text

_ACCENTS = {"hat": r"\hat", "bar": r"\bar", "tilde": r"\tilde", "bf": r"\mathbf", "cal": r"\mathcal"}
_SCRIPTS = {"plus": "+", "minus": "-", "inf": r"\infty", "star": "*"}
_SIGNS = {"<=": r"\le", ">=": r"\ge", "!=": r"\ne", "==": "="}
_SPELLINGS = {
    "log": "ln",
    "asin": "arcsin",
    "acos": "arccos",
    "atan": "arctan",
    "sign": "sgn",
    "Max": "max",
    "Min": "min",
}
_IN_TEX = re.compile(r"(arc)?(sin|cos|tan)|(sin|cos|tan|cot)h|cot|sec|csc|ln|max|min|det|exp")
_LEADING = ("lambda", "x")
# In front of a name, it makes that of the quantity's disturbance. No user can type it.
DISTURBED = "~"
Det = sp.Function("det ")


class Scaled(sp.Expr):
    """(factor, matrix), which stay apart."""

    is_commutative = True


def unstyled(name: str) -> str:
    """Without its typeface."""
    return re.sub("_(?:cal|bf)(?=_|$)", "", name)


def _word(word: str, font: str) -> str:
    if word in (*GREEK_NAMES, "ell", "varphi"):
        return "\\" + word
    return word if len(word) == 1 or word.isdigit() else rf"\{font}{{{word}}}"


def latex_symbol(name: str) -> str:
    r"""q_hat_adv is \hat{q}_{\mathrm{adv}}, A11 is A_{11}, and Psi_up_c is \Psi^{c}."""
    match = re.fullmatch(r"([A-Za-z]+)([0-9]*)((?:_[A-Za-z0-9]+)*)", name)
    if match is None:
        return r"\mathit{" + re.sub(r"[^A-Za-z0-9_]", "", name).replace("_", r"\_") + "}"
    head, parts = _word(match[1], "mathit"), [part for part in (match[2], *match[3].split("_")) if part]
    while parts and parts[0] in _ACCENTS:
        head = f"{_ACCENTS[parts.pop(0)]}{{{head}}}"
    primes = PRIME * parts.count("prime")
    parts = [part for part in parts if part != "prime"]
    cut = parts.index("up") if "up" in parts[:-1] else len(parts) - (parts[-1:] == ["star"])
    for mark, script in (("_", parts[:cut]), ("^", [part for part in parts[cut:] if part != "up"])):
        head += f"{mark}{{{','.join(_SCRIPTS.get(part) or _word(part, 'mathrm') for part in script)}}}" * bool(script)
    return head + primes


@lru_cache(maxsize=4096)
def _spelling(formula: sp.Expr) -> str:
    """For sorting, with the right edge before the left."""
    return as_text(formula).replace("plus", "first")


def is_negative(term: sp.Expr) -> bool:
    return bool(term.as_coeff_Mul()[0].is_negative)


def negated(total: sp.Expr) -> sp.Expr:
    return sp.Add(*(-term for term in total.args))


def terms_of(formula: sp.Expr) -> list[sp.Expr]:
    """What is added comes before what is taken away. A power of λ or x leads, and else the shorter term does."""

    def degree(term: sp.Expr) -> int:
        powers = (each.as_base_exp() for each in sp.Mul.make_args(term))
        return max(
            (int(n) for base, n in powers if base.is_Symbol and base.name in _LEADING and n.is_Integer), default=0
        )

    terms = sp.Add.make_args(formula)
    highest = max(map(degree, terms))
    has_a_leader = highest > 1 or any(degree(term) and term.is_Symbol for term in terms)

    def rank(term: sp.Expr) -> tuple[object, ...]:
        spelling, is_last = _spelling(term.as_coeff_Mul()[1]), term.is_Rational and (abs(term) != 1 or highest > 1)
        power = degree(term) * has_a_leader * (highest > 1 or term.is_Symbol)
        return is_negative(term), -power, is_last, len(spelling) // 8, spelling

    return sorted(terms, key=rank)


def _factor_rank(factor: sp.Expr) -> tuple[object, ...]:
    """Numbers, then letters, sums, roots and functions, and last what is tall."""
    base = factor.base if factor.is_Pow and factor.exp.is_Integer else factor
    if base.is_Symbol and base.name.startswith(DISTURBED):
        return 4.5, False, 0, base.name
    if base.is_Symbol:
        head = base.name.partition("_")[0]
        is_plain = head == base.name and head.isalpha()
        return 2 + 5 * base.name.endswith("_bf"), not is_plain, head not in GREEK_NAMES, head == "Delta", base.name
    kinds = (
        base.is_Rational,
        base.is_number and not base.is_Add,
        False,
        base.is_Add,
        base.is_Pow,
        operations.is_value(base),
    )
    is_tall = base.func in (operations.Integral, operations.Slope, operations.Cases, sp.Piecewise, sp.Integral)
    kind = 8 if is_tall else next((index for index, applies in enumerate(kinds) if applies), 6)
    is_a_kernel = operations.is_value(base) and any(a.is_Add and a.has(operations.symbol("x")) for a in base.args)
    return kind, not (base.func == sp.sin or is_a_kernel), len(_spelling(base)) // 6, _spelling(base)


def factors_of(term: sp.Expr) -> tuple[bool, list[sp.Expr], list[sp.Expr]]:
    """Whether the product is negative, and its factors above and below the line. No sum in it starts with a minus."""
    weight, rest = term.as_coeff_Mul()
    negative, sides = bool(weight.is_negative), (list[sp.Expr](), list[sp.Expr]())
    numbers = [abs(weight)] if not weight.is_Rational else [sp.Integer(abs(weight.p)), sp.Rational(1, weight.q)]
    for factor in (each for each in (*numbers, *sp.Mul.make_args(rest)) if each != 1):
        base, power = factor.args if factor.is_Pow else (factor, sp.S.One)
        base, power = (sp.Integer(factor.q), sp.S.NegativeOne) if factor.is_Rational and factor.q > 1 else (base, power)
        if base.is_Add and power.is_Integer and all(map(is_negative, base.args)):
            base, negative = negated(base), negative ^ bool(power % 2)
        below = is_negative(power) and power.is_number
        power = -power if below else power
        sides[below].append(base if power == 1 else sp.Pow(base, power, evaluate=False))
    return negative, sides[0], sides[1]


def signed(term: sp.Expr) -> tuple[bool, list[sp.Expr], list[sp.Expr]]:
    """The same, in the order in which they are set."""
    negative, above, below = factors_of(term)
    return negative, sorted(above, key=_factor_rank), sorted(below, key=_factor_rank)


class Text:
    times, convolved = "*", "conv"

    def __call__(self, formula: sp.Basic) -> str:
        if formula in (INFINITY, sp.oo):
            return self.name("inf")
        if formula.is_Symbol:
            return self.name(formula.name)
        if isinstance(formula, sp.MatrixBase):
            return self.matrix([[self(each) for each in row] for row in formula.tolist()])
        if formula.is_Add:
            is_all_negative = all(map(is_negative, formula.args))
            return "-" + self.bracket(self(negated(formula))) if is_all_negative else self.sum(terms_of(formula))
        if formula.is_Mul or formula.is_Rational or formula == -sp.oo or (formula.is_Pow and formula.exp.is_negative):
            return self.sum([formula])
        if formula.is_Pow:
            return self.root(self(formula.base)) if formula.exp == sp.S.Half else self.power(*formula.args)
        if isinstance(formula, Relational):
            formula = formula.reversed if formula.rhs.has(sp.Abs) and not formula.lhs.has(sp.Abs) else formula
            return self.comparison(self(formula.lhs), formula.rel_op, self(formula.rhs))
        if isinstance(formula, sp.And | sp.Or):
            parts = (
                self.bracket(self(each)) if isinstance(each, sp.And | sp.Or) else self(each) for each in formula.args
            )
            return self.word(f" {type(formula).__name__.lower()} ").join(parts)
        if isinstance(formula, sp.Piecewise) or formula.func == operations.Cases:
            return self.cases(self.rows(formula))
        return self.operation(formula) if formula.args or formula.is_Function else self.other(formula)

    def rows(self, formula: sp.Expr) -> list[tuple[str, str]]:
        if isinstance(formula, sp.Piecewise):
            return [(self(value), "" if when == sp.true else self(when)) for value, when in formula.args]
        return [
            (self(value), self.word(" and ").join(self.comparison(self(r.left), r.sign, self(r.right)) for r in when))
            for value, when in operations.rows_of(formula)
        ]

    def sum(self, terms: Sequence[sp.Expr], is_first: bool = True) -> str:
        text = ""
        for term in terms:
            negative, above, below = signed(term)
            sign = ("-" if negative else "") if is_first and not text else " - " if negative else " + "
            text += sign + self.quotient(above, below)
        return text

    def product(self, factors: Sequence[sp.Expr]) -> str:
        return (
            self.times.join(self.bracket(self(each)) if each.is_Add else self.factor(each) for each in factors) or "1"
        )

    def factor(self, formula: sp.Expr) -> str:
        return str(formula) if formula.is_Integer else self(formula)

    def quotient(self, above: Sequence[sp.Expr], below: Sequence[sp.Expr]) -> str:
        bottom = self.product(below) if len(below) == 1 else self.bracket(self.product(below))
        return self.product(above) + f"/{bottom}" * bool(below)

    def operation(self, formula: sp.Expr) -> str:
        name = getattr(formula, "name", type(formula).__name__)
        if operations.is_value(formula):
            stem = name.rstrip(PRIME)
            return (
                self.name(stem)
                + name[len(stem) :]
                + self.bracket(", ".join(map(self, formula.args))) * bool(formula.args)
            )
        if isinstance(formula, Scaled):
            factor, matrix = formula.args
            return {1: "", -1: "-"}.get(factor, self.sum([factor]) + self.times) + self(matrix)
        if isinstance(formula, sp.Integral):
            return self.integral(formula.function, *formula.limits[0])
        if formula.func == operations.Integral:
            return self.integral(*formula.args)
        if formula.func == operations.At:
            return self.taken_at(*map(self, formula.args))
        if formula.func == operations.Convolution:
            return self.bracket(f"{self(formula.args[0])} {self.convolved} {self.product(formula.args[1:])}")
        if formula.func == operations.Slope:
            inner, variable = formula.args
            is_twice = inner.func == operations.Slope and inner.args[1] == variable
            return self.slope(inner.args[0] if is_twice else inner, self(variable), 1 + is_twice)
        return self.call(_SPELLINGS.get(name, name.strip().replace("Determinant", "det")), formula.args)

    def name(self, name: str) -> str:
        return unstyled(name) if name[0] in "ABCEI" else name

    def word(self, text: str) -> str:
        return text

    def bracket(self, text: str) -> str:
        return f"({text})"

    def root(self, text: str) -> str:
        return f"sqrt({text})"

    def base(self, formula: sp.Expr) -> str:
        is_plain = formula.is_Symbol or (formula.is_Integer and formula > 0) or formula.is_NumberSymbol
        return (
            self(formula)
            if is_plain or (formula.is_Function and formula.func != sp.exp)
            else self.bracket(self(formula))
        )

    def power(self, base: sp.Expr, exponent: sp.Expr) -> str:
        return f"{self.base(base)}^{self.base(exponent)}"

    def comparison(self, left: str, sign: str, right: str) -> str:
        return f"{left} {sign.replace('==', '=')} {right}"

    def matrix(self, rows: list[list[str]]) -> str:
        return "[" + "; ".join(", ".join(row) for row in rows) + "]"

    def cases(self, rows: list[tuple[str, str]]) -> str:
        return "{" + "; ".join(f"{value} if {when}" if when else f"{value} otherwise" for value, when in rows) + "}"

    def integral(self, integrand: sp.Expr, variable: sp.Expr, *bounds: sp.Expr) -> str:
        return f"integral({self(integrand)}, {self(variable)}{' = ' * bool(bounds)}{'..'.join(map(self, bounds))})"

    def slope(self, formula: sp.Expr, variable: str, order: int) -> str:
        if formula.is_Symbol and len(variable) == 1:
            return f"{self(formula)}_{variable * order}"
        return f"d{'^2' * (order - 1)}/d{variable}{'^2' * (order - 1)}({self(formula)})"

    def taken_at(self, formula: str, variable: str, value: str) -> str:
        return f"({formula} at {variable} = {value})"

    def call(self, name: str, arguments: Sequence[sp.Expr]) -> str:
        return f"{name.replace('Abs', 'abs')}({', '.join(map(self, arguments))})"

    def other(self, formula: sp.Basic) -> str:
        return as_text(formula)


class Latex(Text):
    times, convolved = r"\,", "*"

    def __init__(self, e_is_a_name: bool = False) -> None:
        self.e_is_a_name = e_is_a_name

    def name(self, name: str) -> str:
        if name.startswith(DISTURBED):
            return re.sub(r"^[^_^]+", lambda head: rf"\check{{{head[0]}}}", latex_symbol(name[1:]))
        return r"\infty" if name == "inf" else latex_symbol(name)

    def word(self, text: str) -> str:
        return rf"\text{{{text}}}"

    def bracket(self, text: str) -> str:
        is_tall = re.search(r"\\(?:frac|int|begin|left|sqrt)|\(", text)
        return rf"\left({text}\right)" if is_tall else f"({text})"

    def quotient(self, above: Sequence[sp.Expr], below: Sequence[sp.Expr]) -> str:
        if not below:
            return self.product(above)
        # What is tall stands beside the fraction.
        kinds = (operations.Integral, sp.Integral, sp.Piecewise, sp.Determinant)
        tall = [each for each in above if each.has(*kinds) or each.is_Matrix]
        top, bottom = (
            self(side[0]) if len(side) == 1 and not side[0].is_Integer else self.product(side)
            for side in ([each for each in above if each not in tall], below)
        )
        return rf"\frac{{{top}}}{{{bottom}}}" + (self.times + self.product(tall) if tall else "")

    def root(self, text: str) -> str:
        return rf"\sqrt{{{text}}}"

    def power(self, base: sp.Expr, exponent: sp.Expr) -> str:
        text = self.base(base)
        if exponent.is_Integer and (call := re.match(r"\\(?:sin|cos|tan|cot)h?(?=\(|\\left)", text)):
            return f"{call[0]}^{{{exponent}}}{text[call.end() :]}"
        text = self.bracket(text) if base.is_Symbol and ("^" in text or text.endswith(PRIME)) else text
        return f"{text}^{{{self.inline(exponent)}}}"

    def inline(self, formula: sp.Expr) -> str:
        """A fraction in an exponent has a slash."""
        negative, above, below = signed(formula)
        if formula.is_Add or not below:
            return self(formula)
        return "-" * negative + Text.quotient(self, above, below)

    def comparison(self, left: str, sign: str, right: str) -> str:
        return f"{left} {_SIGNS.get(sign, sign)} {right}"

    def matrix(self, rows: list[list[str]]) -> str:
        return r"\begin{pmatrix} " + r" \\[3pt] ".join(" & ".join(row) for row in rows) + r" \end{pmatrix}"

    def cases(self, rows: list[tuple[str, str]]) -> str:
        lines = (rf"\displaystyle {value}, & {when or self.word('otherwise')}" for value, when in rows)
        gap = r" \\[8pt] " if any("frac" in value for value, _ in rows) else r" \\ "
        return r"\begin{cases} " + gap.join(lines) + r" \end{cases}"

    def integral(self, integrand: sp.Expr, variable: sp.Expr, *bounds: sp.Expr) -> str:
        ends = "".join(f"{mark}{{{self(end)}}}" for mark, end in zip("_^", bounds, strict=False))
        return rf"\int{ends} {self.product([integrand]) if integrand.is_Add else self(integrand)} \, d{self(variable)}"

    def slope(self, formula: sp.Expr, variable: str, order: int) -> str:
        power, is_short = f"^{{{order}}}" * (order > 1), formula.is_Symbol or operations.is_value(formula)
        d = r"\partial" if variable in ("x", "t") else "d"
        fraction = rf"\frac{{{d}{power} {self(formula) * is_short}}}{{{d} {variable}{power}}}"
        return fraction if is_short else fraction + rf"\left({self(formula)}\right)"

    def taken_at(self, formula: str, variable: str, value: str) -> str:
        return rf"\left.{formula}\right|_{{{variable} = {value}}}"

    def call(self, name: str, arguments: Sequence[sp.Expr]) -> str:
        if name == "Abs":
            return rf"\left|{self(arguments[0])}\right|"
        if name == "exp" and not self.e_is_a_name:
            return f"e^{{{self.inline(arguments[0])}}}"
        command = f"\\{name}" if _IN_TEX.fullmatch(name) else rf"\operatorname{{{re.sub('[^A-Za-z]', '', name)}}}"
        text = ", ".join(map(self, arguments))
        if name == "det":
            return command + (text if arguments[0].is_Matrix else rf"\left[{text}\right]")
        return command + self.bracket(text)

    def other(self, formula: sp.Basic) -> str:
        return r"\exp(1)" if formula == sp.E and self.e_is_a_name else as_latex(formula)


def typeset(formula: sp.Basic, as_latex: bool = False) -> str:
    formula = as_typed(formula)
    return (Latex(any(each.name == "e" for each in formula.atoms(sp.Symbol))) if as_latex else Text())(formula)
