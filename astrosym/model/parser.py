"""The formula reader: tokens -> SymPy. It reads all of its input or refuses, and executes nothing.

It descends by hand rather than through a grammar, because most of its work is to tell an
ambiguous formula from a wrong one, and to name the cause.
"""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal

import sympy as sp

from astrosym import limits
from astrosym.errors import InputError
from astrosym.model import arithmetic, numbers
from astrosym.model.tokens import Scanner, Token, refusal

Scope = Mapping[str, sp.Expr]
# The names that may be written as functions, and of what: c0(Delta), E(lambda).
Dependence = Mapping[str, Collection[str]]

_CLOSERS = {"(": ")", "[": "]", "{": "}", "|": "|"}
_RELATIONS = ("=", "~", "<", "<=", ">", ">=")
_STARTS_FACTOR = ("number", "name", "function", "frac", "root", "(", "[", "{")


@dataclass(frozen=True)
class Relation:
    left: sp.Expr
    sign: str
    right: sp.Expr


@dataclass(frozen=True)
class Statement:
    """Relations that all hold or, if `equivalent_to` is not empty, hold exactly when those do."""

    relations: tuple[Relation, ...]
    equivalent_to: tuple[Relation, ...] = ()

    @property
    def sides(self) -> list[sp.Expr]:
        return [side for each in self.relations + self.equivalent_to for side in (each.left, each.right)]


def read_formula(text: object, scope: Scope, dependence: Dependence | None = None) -> sp.Expr:
    parser = _Parser(text, scope, dependence or {})
    value = parser.sum()
    parser.finish()
    return value


def read_statement(text: object, scope: Scope, dependence: Dependence | None = None) -> Statement:
    parser = _Parser(text, scope, dependence or {})
    statement = Statement(parser.relations(), parser.relations() if parser.accept("iff") else ())
    parser.finish()
    return statement


class _Parser:
    def __init__(self, text: object, scope: Scope, dependence: Dependence) -> None:
        if isinstance(text, bool) or not isinstance(text, str | int | Decimal):
            raise InputError("a formula in quotes is needed")
        scanner = Scanner(str(text), scope)
        self.text, self.is_latex, self.tokens = scanner.text, scanner.is_latex, scanner.tokens()
        self.scope = {"pi": sp.pi, "e": sp.E, **scope}
        self.dependence = dependence
        self.position = 0
        self.depth = 0
        self.open: list[Token] = []

    @property
    def next(self) -> Token:
        return self.tokens[self.position]

    @property
    def last(self) -> Token:
        return self.tokens[max(0, self.position - 1)]

    def take(self) -> Token:
        self.position += 1
        return self.last

    def accept(self, *kinds: str) -> Token | None:
        return self.take() if self.next.kind in kinds else None

    def refuse(self, cause: str, token: Token | None = None) -> InputError:
        return refusal(self.text, (token or self.next).start, cause)

    def build(self, token: Token, operation: Callable[..., sp.Expr], *operands: object) -> sp.Expr:
        try:
            return operation(*operands)
        except InputError as error:
            raise self.refuse(str(error), token) from None

    def finish(self) -> None:
        if self.next.kind in ")]}":
            raise self.refuse("this bracket was never opened")
        if self.next.kind != "end":
            raise self.refuse(f"{self.next.text!r} cannot stand here")

    def relations(self) -> tuple[Relation, ...]:
        found: list[Relation] = []
        while not found or self.accept("and"):
            left = self.sum()
            if self.next.kind not in _RELATIONS:
                self.finish()
                raise self.refuse("this is not a statement: it has no = or inequality sign")
            while sign := self.accept(*_RELATIONS):
                found.append(Relation(left, sign.kind, left := self.sum()))
        return tuple(found)

    def sum(self) -> sp.Expr:
        first = self.next
        terms = [self.product()]
        while sign := self.accept("+", "-"):
            terms.append(self.product() if sign.kind == "+" else -self.product())
        return self.build(first, arithmetic.checked, sp.Add(*terms))

    def starts_factor(self) -> bool:
        inside_bars = bool(self.open) and self.open[-1].kind == "|"
        if self.next.kind == "|":
            opens = self.next.text == r"\lvert" or self.text[: self.next.start].endswith(r"\left")
            return opens or not inside_bars
        return self.next.kind in _STARTS_FACTOR

    def product(self) -> sp.Expr:
        first = self.next
        factors, divided = [self.signed()], False
        while True:
            if operator := self.accept("*", "/"):
                divided = operator.kind == "/"
                factor = self.signed()
                factors.append(self.build(operator, arithmetic.power, factor, sp.S(-1)) if divided else factor)
            elif self.starts_factor():
                self.require_plain_juxtaposition(divided)
                factors.append(self.power())
            else:
                return self.build(first, arithmetic.checked, sp.Mul(*factors))

    def require_plain_juxtaposition(self, divided: bool) -> None:
        if divided:
            what = self.next.text if self.next.kind in ("name", "function", "number") else "this factor"
            raise self.refuse(f"ambiguous: is {what} above or below the line? Add brackets")
        if self.next.kind == "number" and (not self.is_latex or self.last.kind == "number"):
            raise self.refuse("ambiguous: is this number a factor, a power or a subscript? Add * or ^")
        if self.next.kind == "frac" and self.last.kind == "number":
            before = self.tokens[self.position - 2].kind if self.position > 1 else ""
            kinds = [token.kind for token in self.tokens[self.position + 1 : self.position + 7]]
            all_digits = kinds[:1] == ["number"] or kinds == ["{", "number", "}"] * 2
            if all_digits and before != "^":
                raise self.refuse("ambiguous: a mixed number or a product? Add + or *")

    def signed(self) -> sp.Expr:
        negative = False
        while sign := self.accept("+", "-"):
            negative ^= sign.kind == "-"
        return -self.power() if negative else self.power()

    def power(self) -> sp.Expr:
        self.depth += 1
        if self.depth > limits.NESTING:
            raise self.refuse(f"nested too deeply: the limit is {limits.NESTING} levels")
        value = self.atom()
        if self.next.kind in ("^", "superscript"):
            caret = self.next
            exponent = self.exponent()
            glued = self.next.kind == "name" and self.next.start == self.last.end
            if value == sp.E and glued and self.last.kind == "number" and not self.is_latex:
                raise self.refuse(f"ambiguous: is {self.next.text} in the exponent? Add brackets")
            value = self.build(caret, arithmetic.power, value, exponent)
        self.depth -= 1
        return value

    def exponent(self) -> sp.Expr:
        if raised := self.accept("superscript"):
            return sp.Integer(raised.text)
        caret = self.take()
        if self.next.kind == "{":
            return self.group()
        if self.is_latex and caret.text == "^" and self.next.kind == "number" and len(self.next.text.rstrip(".")) > 1:
            raise self.refuse("ambiguous: LaTeX raises only the first digit. Add braces")
        return self.signed()

    def atom(self) -> sp.Expr:
        if self.next.kind in _CLOSERS:
            return self.group()
        token = self.next
        if token.kind == "end":
            if self.open:
                raise self.refuse("a bracket is not closed", self.open[-1])
            raise self.refuse("the formula ends after an operator" if self.position else "the formula is empty")
        if token.kind not in _STARTS_FACTOR:
            raise self.refuse(f"a number, a name or a bracket is needed before {token.text!r}")
        self.take()
        if token.kind == "number":
            return sp.Rational(self.build(token, numbers.decimal, token.text))
        if token.kind == "name":
            self.skip_dependence(token)
            return self.scope[token.text]
        if token.kind == "frac":
            numerator, denominator = self.latex_argument(), self.latex_argument()
            return numerator * self.build(token, arithmetic.power, denominator, sp.S(-1))
        return self.root(token) if token.kind == "root" else self.function(token)

    def skip_dependence(self, name: Token) -> None:
        """Read c0(Delta) as c0, where the caller says that c0 is a function of Delta."""
        ahead = self.tokens[self.position : self.position + 4]
        if name.text not in self.dependence or ahead[0].kind != "(":
            return
        kinds = [token.kind for token in ahead[1:]]
        if kinds[:2] == ["name", ")"] and ahead[1].text in self.dependence[name.text]:
            self.position += 3
        elif kinds[:2] == ["number", ")"] or kinds == ["-", "number", ")"]:
            raise self.refuse(f"ambiguous: a value of {name.text} or a product? Add *, or pin the argument")

    def group(self) -> sp.Expr:
        opener = self.take()
        self.open.append(opener)
        value = self.sum()
        if not self.accept(_CLOSERS[opener.kind]):
            raise self.refuse("a bracket is not closed", opener)
        self.open.pop()
        return self.build(opener, arithmetic.call, "abs", value) if opener.kind == "|" else value

    def latex_argument(self) -> sp.Expr:
        r"""A braced group or a single token, as in \frac12 and \sqrt2."""
        token = self.next
        if token.kind == "{":
            return self.group()
        if token.kind == "number" and token.text.isdigit():
            if len(token.text) == 1:
                self.take()
            else:
                self.tokens[self.position] = replace(token, text=token.text[1:], start=token.start + 1)
            return sp.Integer(token.text[0])
        if token.kind == "name":
            return self.scope[self.take().text]
        raise self.refuse("an argument in braces is needed here")

    def root(self, token: Token) -> sp.Expr:
        latex = token.text != "√"
        order = self.group() if latex and self.next.kind == "[" else sp.Integer(2)
        if self.next.kind in ("(", "{"):
            radicand = self.group()
        elif latex:
            radicand = self.latex_argument()
        else:
            radicand = self.power()
            if self.starts_factor() or (self.next.kind in "+-" and self.last.kind == "superscript"):
                raise self.refuse("ambiguous: where does the root end? Add brackets")
        exponent = self.build(token, arithmetic.power, order, sp.S(-1))
        return self.build(token, arithmetic.power, radicand, exponent)

    def function(self, token: Token) -> sp.Expr:
        exponent = sp.S.One
        if self.next.kind in ("^", "superscript"):
            exponent = self.exponent()
            if exponent == -1:
                raise self.refuse(f"ambiguous: the inverse of {token.text} or its reciprocal?", token)
        if self.next.kind in ("(", "[", "{"):
            bare = self.next.kind == "{" and self.tokens[self.position + 1].kind != "("
            argument = self.group()
            if (bare or exponent != 1) and self.next.kind in ("^", "superscript"):
                raise self.refuse(f"ambiguous: a power of {token.text} or of its argument?")
        else:
            argument = self.bare_argument(token)
        value = self.build(token, arithmetic.call, token.text, argument)
        return self.build(token, arithmetic.power, value, exponent)

    def bare_argument(self, function: Token) -> sp.Expr:
        """The argument in `cos 2Δ`: adjacent factors, up to an operator or the next function."""
        if self.next.kind == "end":
            raise self.refuse(f"{function.text} has no argument", function)
        argument = self.signed()
        unclear = f"ambiguous: where does the argument of {function.text} end? Add brackets"
        while self.starts_factor() and self.next.kind != "function":
            if self.next.kind != "name" or (self.next.after_wide_space and not argument.is_number):
                raise self.refuse(unclear)
            argument *= self.power()
        if self.next.kind == "/" or (self.next.kind == "*" and argument.is_number):
            following = [token.kind for token in self.tokens[self.position + 1 : self.position + 3]]
            if following[0] != "function" and following != ["(", "function"]:
                raise self.refuse(unclear)
        return argument
