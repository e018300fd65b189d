"""The integrals, sums, limits and derivatives in a manuscript's formula, and how far each reaches."""

import re
from dataclasses import replace
from typing import Protocol

import sympy as sp

from astrosym import limits
from astrosym.errors import InputError
from astrosym.notation import arithmetic, operations
from astrosym.notation.manuscript.signs import labels_in, sign_index, with_label, with_value
from astrosym.notation.manuscript.symbols import Lexicon, after_blanks, argument, bare_names, read_name, scripts
from astrosym.notation.manuscript.tree import THIN, Nodes, TexNode, source, split, term_end, without_blanks
from astrosym.notation.operations import At, Integral, Slope, symbol

Read = tuple[sp.Expr, int]
_POSITION, _TIME = symbol("x"), symbol("t")
# Before its variable, the name of a derivative that has no operand yet.
_BARE = "∂"
_ENDS_IN_AN_OPERATOR = re.compile(
    r"(?:\\partial_(?:\w|\{\w+\})(?:\^\{?\d\}?)?|\\nabla\^\{?2\}?|\{(?:\\partial|d)(?:\^\d)?\}\{[^{}]*\})(?:$|[-+])"
)


class OperandReader(Protocol):
    lexicon: Lexicon

    def read(self, nodes: Nodes) -> sp.Expr: ...

    def scalar(self, nodes: Nodes) -> sp.Expr: ...

    def arguments(
        self, name: str, nodes: Nodes, end: int, has_primes: bool, is_matrix: bool
    ) -> tuple[list[sp.Expr], int]: ...


class OperatorReader:
    def __init__(self, side: OperandReader) -> None:
        self.side, self.lexicon, self.terms = side, side.lexicon, 0
        self._is_in_a_polynomial = False

    def read(self, nodes: Nodes, index: int) -> Read | None:
        """The value of the operator that starts here, if one does, and where it ends."""
        if nodes[index].text in ("(", "[") and (found := self._polynomial(nodes, index)):
            return found
        readers = {r"\int": self._integral, r"\sum": self._sum, r"\lim": self._limit}
        return readers.get(nodes[index].text, self._derivative)(nodes, index)

    def _polynomial(self, nodes: Nodes, index: int) -> Read | None:
        """(a + b ∂)ⁿ F, where a and b are constants and F is the rest of the product."""
        items, (marks, start) = nodes[index].items or (), scripts(nodes, index + 1)
        if not _ENDS_IN_AN_OPERATOR.search(source(items).replace(" ", "")):
            return None
        self._is_in_a_polynomial = True
        try:
            bracket, end = self.side.scalar(items), term_end(nodes, start)
        finally:
            self._is_in_a_polynomial = False
        operators = sorted((each for each in bracket.free_symbols if each.name.startswith(_BARE)), key=str)
        if not operators:
            return None
        power = source(marks.get("^", ())) or "1"
        if power not in list("1234") or operations.names_in(bracket) & {each.name[len(_BARE) :] for each in operators}:
            raise InputError("an operator is read only with constant weights and a small whole power")
        if not bracket.is_polynomial(*operators):
            raise InputError("an operator is read only as a polynomial in its derivatives")
        operand, terms = self.side.scalar(nodes[start:end]), []
        for orders, weight in sp.Poly(bracket ** int(power), *operators).terms():
            value = operand
            for operator, order in zip(operators, orders, strict=True):
                for _ in range(order):
                    value = Slope(value, symbol(operator.name[len(_BARE) :]))
            terms.append(weight * value)
        return sp.Add(*terms), end

    def _integral(self, nodes: Nodes, index: int) -> Read:
        ends, start = scripts(nodes, index + 1)
        bounds = [self.side.scalar(ends[mark]) for mark in "_^"] if ends.keys() == {"_", "^"} else []
        if len(ends) == 1 and not re.fullmatch(
            r"\\Omega|[DR]|\\Re|\{?\\math(bb|cal|bf) ?\{?[RSDT]\}?\}?(\^\{?1\}?)?", source(*ends.values())
        ):
            raise InputError(f"the range {source(*ends.values())[:30]} of an integral is not understood")
        start = next((k for k in range(start, len(nodes)) if nodes[k].text not in (" ", THIN)), len(nodes))
        if (found_in := self._with_dy_beside(nodes, start)) is not None:
            value, end = self._integral(found_in, index)
            return value, end - (len(found_in) - len(nodes))
        if leading := self._variable(nodes, start):
            end = term_end(nodes, leading[1])
            body = without_blanks(nodes[leading[1] : end])
            return Integral(self.side.scalar(nodes[leading[1] : end]) if body else 1, leading[0], *bounds), end
        depth = 0
        for k in range(start, len(nodes)):
            depth += nodes[k].text == r"\int"
            found = self._variable(nodes, k) if nodes[k - 1].text not in ("_", "^", r"\mathrm", r"\text") else None
            if found and (depth := depth - 1) < 0:
                return Integral(self.side.scalar(nodes[start:k]), found[0], *bounds), found[1]
        raise InputError("an integral has no dy to end it")

    def _with_dy_beside(self, nodes: Nodes, start: int) -> list[TexNode] | None:
        r"""The nodes with the dy of a \frac{F dy}{G} taken out of it. None if the integrand has no such fraction."""
        for index in range(start, len(nodes) - 2):
            if self._variable(nodes, index) or nodes[index].text == r"\int":
                return None
            top, bottom = (without_blanks(each.items or ()) for each in nodes[index + 1 : index + 3])
            cuts = (k for k in range(len(top)) if (found := self._variable(top, k)) and found[1] == len(top))
            if (
                nodes[index].text == r"\frac"
                and bottom
                and not self._differential(bottom, 0)
                and (cut := next(cuts, None)) is not None
            ):
                fraction = [
                    nodes[index],
                    replace(nodes[index + 1], items=tuple(top[:cut] or [replace(top[0], text="1", items=None)])),
                    nodes[index + 2],
                ]
                gap = [TexNode(THIN, top[0].start)]
                parts = [*top[cut:], *gap, *fraction] if index == start and not cut else [*fraction, *gap, *top[cut:]]
                return [*nodes[:index], *parts, *nodes[index + 3 :]]
        return None

    def _sum(self, nodes: Nodes, index: int) -> Read:
        ranges, start = scripts(nodes, index + 1)
        end, letter = term_end(nodes, start), sign_index(ranges.get("_", ()))
        counted = re.fullmatch(r"([a-z])=(-?\d),(\d\d?)", ",".join(map(source, ranges.values())).replace(" ", ""))
        for name, labels in () if counted else labels_in(source(ranges.get("_", ()))).items():
            return arithmetic.total([self.side.read(with_label(nodes[start:end], name, each)) for each in labels]), end
        if letter is None and counted is None:
            raise InputError("a sum is read only over ± or from one small number to another")
        values = range(int(counted[2]), int(counted[3]) + 1) if counted else (1, -1)
        self.terms += len(values)
        limits.at_most(self.terms, 4 * limits.CLAUSES, "terms in sums")
        terms = (with_value(nodes[start:end], counted[1] if counted else letter or "", k, not counted) for k in values)
        return arithmetic.total([self.side.read(term) for term in terms]), end

    def _limit(self, nodes: Nodes, index: int) -> Read:
        marks, start = scripts(nodes, index + 1)
        parts, end = split(marks.get("_", ()), r"\to"), term_end(nodes, start)
        variable = bare_names(parts[0], self.lexicon)
        if not (variable and len(parts) == 2 and r"\infty" in source(parts[1])):
            raise InputError("it holds a limit")
        return At(self.side.scalar(nodes[start:end]), symbol(variable[0]), self.side.scalar(parts[1])), end

    def _derivative(self, nodes: Nodes, index: int) -> Read | None:
        text, operand = nodes[index].text, None
        if text in (r"\dot", r"\ddot"):
            inner, end = argument(nodes, index + 1)
            after = scripts(nodes, end)[1]
            variables, operand, end = [_TIME] * (len(text) - 3), [*inner, *nodes[end:after]], after
        elif text == r"\frac":
            top, end = argument(nodes, index + 1)
            bottom, end = argument(nodes, end)
            top, bottom = without_blanks(top), without_blanks(bottom)
            order = self._differential(top, 0) if top else None
            if order is None or not (variables := self._variables(bottom)):
                return None
            if len(variables) != order[0]:
                raise InputError("the orders above and below this derivative differ")
            operand = top[order[1] :] or None
        elif text in (r"\partial", r"\nabla") and (found := scripts(nodes, index + 1))[0]:
            (marks, end), letters = found, without_blanks(found[0].get("_", ()))
            variables = [symbol(letter.text.lstrip("\\")) for letter in letters] or [_POSITION]
            if "^" in marks and len(variables) == 1:
                variables *= {"1": 1, "2": 2}.get(source(marks["^"]), 0)
            if not variables or not (letters or text == r"\nabla"):
                return self._with_a_slash(nodes, index)
        else:
            return self._with_a_slash(nodes, index)
        return self._differentiated(operand, variables, nodes, end, text == r"\frac")

    def _differential(self, nodes: Nodes, index: int) -> tuple[int, int] | None:
        """The order of the d or ∂ that stands here, and where it ends."""
        if nodes[index].text in ("d", r"\partial"):
            found, end = scripts(nodes, index + 1)
            power = found.get("^", ())
            if found.keys() - {"^"}:
                return None
        elif (name := read_name(nodes, index, Lexicon())) and name.text == "d":
            power, end = name.power, name.end
        else:
            return None
        return (int(source(power) or 1), end) if source(power) in ("", "1", "2", "3", "4") else None

    def _variable(self, nodes: Nodes, index: int) -> tuple[sp.Symbol, int] | None:
        """The variable of the dy that stands here, and where it ends."""
        found = self._differential(nodes, index) if index < len(nodes) else None
        start = after_blanks(nodes, found[1]) if found else len(nodes)
        name = read_name(nodes, start, Lexicon()) if start < len(nodes) else None
        if name is None or (nodes[index].text == "d" and start > index + 1 and self.lexicon.is_declared("d")):
            return None
        return symbol(name.text), name.end

    def _variables(self, nodes: Nodes) -> list[sp.Symbol]:
        """Of ∂x² ∂y, each as often as it counts. None if the nodes hold anything else."""
        variables, index = list[sp.Symbol](), 0
        while index < len(nodes):
            if (found := self._variable(nodes, index)) is None:
                return []
            power = source(scripts(nodes, found[1] - 2)[0].get("^", ()))
            variables, index = variables + [found[0]] * (int(power) if power in list("234") else 1), found[1]
        return variables

    def _with_a_slash(self, nodes: Nodes, index: int) -> Read | None:
        """du/dt."""
        order = self._differential(nodes, index) if nodes[index].text in ("d", r"\partial", r"\mathrm") else None
        slash = next((k for k in range(index, min(len(nodes), index + 10)) if nodes[k].text in "/+-"), None)
        if order is None or slash is None or nodes[slash].text != "/":
            return None
        by = self._variable(nodes, after_blanks(nodes, slash + 1))
        operand = without_blanks(nodes[order[1] : slash]) or None
        return by and self._differentiated(operand, [by[0]] * order[0], nodes, by[1])

    def _differentiated(
        self, operand: Nodes | None, variables: list[sp.Symbol], nodes: Nodes, end: int, is_a_fraction: bool = False
    ) -> Read:
        """d/dx reaches over a whole product, unless that starts with a bracket or a function, where it might end."""
        place = None
        if operand is None:
            if self._is_in_a_polynomial and source(without_blanks(nodes[end:])[:1]) in ("", "+", "-"):
                return sp.Mul(*(symbol(_BARE + each.name) for each in variables)), end
            start, end = end, term_end(nodes, end)
            value = self.side.scalar(nodes[start:end])
            shown = without_blanks(nodes[start:end])
            is_plain = is_a_fraction and shown[0].items is None and not any(map(operations.is_value, value.args))
            if value.is_Mul and len(shown) > 1 and not (is_plain or shown[0].text == r"\frac"):
                raise InputError("ambiguous: how far does this derivative reach? Add brackets")
        elif (value := self.side.scalar(operand)).is_Symbol:
            arguments, end = self.side.arguments(value.name, nodes, end, False, False)
            if len(arguments) == 1 and variables[0] not in (_TIME, arguments[0]):
                place = arguments[0]
            elif arguments:
                value = sp.Function(value.name)(*arguments)
        for variable in variables:
            value = Slope(value, variable)
        return (value if place in (None, variables[0]) else At(value, variables[0], place)), end
