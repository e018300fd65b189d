"""The parts of a display -> statements: chains, matrices entry by entry, cases, implications and side conditions."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import product
from typing import NoReturn

import sympy as sp

from astrosym import limits
from astrosym.notation.arithmetic import is_matrix
from astrosym.notation.parser import Context, Parser
from astrosym.notation.rows import Part
from astrosym.notation.spellings import RELATIONS
from astrosym.notation.statement import Relation, Relations, Statement
from astrosym.notation.tokens import Token


class _StatementParser(Parser):
    """It reads one row of each `cases`: the one that `chosen` gives for its place, or else the first."""

    def __init__(self, tokens: list[Token], context: Context, chosen: Mapping[int, int]) -> None:
        super().__init__(tokens, context)
        self.chosen = chosen
        # By the place of each `cases`: its number of rows.
        self.choices: dict[int, int] = {}
        self.given: Relations = ()
        self.unless: tuple[Relations, ...] = ()

    def statement(self) -> Statement:
        """One with no relations holds only conditions, for what follows it."""
        if self.ahead(1) == ["("] and self._encloses_a_relation():
            self.tokens = [*self.tokens[1:-2], self.tokens[-1]]
        given = self.conditions() if self.accept("if") else ()
        if self.position and not self.accept("implies"):
            self.finish()
            return Statement((), given=given)
        relations, equivalent_to = self.conjunction(), Relations()
        if self.accept("implies"):
            given, relations = given + relations, self.conjunction()
        elif self.accept("implied"):
            given += self.conjunction()
        elif self.accept("iff"):
            equivalent_to = self.conjunction()
        while self.accept("if"):
            given += self.conditions()
        if self.next.kind in ("implies", "implied", "iff"):
            raise self.refuse("a chain of implications cannot be judged as one: give one step at a time")
        self.finish()
        return Statement(relations, equivalent_to, given + self.given, self.unless)

    def _encloses_a_relation(self) -> bool:
        kinds = {token.kind for token in self.tokens}
        return self._closing(0) == len(self.tokens) - 2 and bool(kinds & {*RELATIONS, "in"})

    def conditions(self) -> Relations:
        """After a word such as "for". A bare "for all x" restricts nothing."""
        if self.ahead(2) in (["name", "end"], ["name", "if"], ["name", "implies"]):
            self.take()
            return ()
        return self.conjunction()

    def conjunction(self) -> Relations:
        found = self.chain()
        while self.accept("and"):
            found += self.chain()
        return found

    def chain(self) -> Relations:
        left, found = self.sum(), Relations()
        if member := self.accept("in"):
            return self.interval(left, member)
        if self.next.kind not in RELATIONS:
            if not self.open:
                self.finish()
            raise self.refuse("this is not a statement: it has no = or inequality sign")
        while sign := self.accept(*RELATIONS):
            found += self.entries(left, sign, left := self.sum())
        return found

    def entries(self, left: sp.Expr, sign: Token, right: sp.Expr) -> Relations:
        if not (is_matrix(left) or is_matrix(right)):
            return (Relation(left, sign.kind, right),)
        shape = (left if is_matrix(left) else right).shape
        # A plain 0 stands for a matrix of zeros, and a number for a matrix of one entry.
        sides = [
            sp.Matrix(*shape, lambda *_, s=s: s) if not is_matrix(s) and (s == 0 or shape == (1, 1)) else s
            for s in (left, right)
        ]
        if sign.kind not in ("=", "~") or any(getattr(side, "shape", None) != shape for side in sides):
            raise self.refuse("a matrix can only equal a matrix of its own shape", sign)
        return tuple(Relation(first, sign.kind, second) for first, second in zip(*sides, strict=True))

    def interval(self, member: sp.Expr, token: Token) -> Relations:
        if self.accept("reals"):
            return ()
        if self.next.text not in ("(", "["):
            raise self.refuse("an interval such as [0, 1] is needed here")
        opener, low = self.take(), self.end_point("-")
        high = self.end_point("+") if self.accept(",") else self.refuse_interval(opener)
        closer = self.accept(")", "]") or self.refuse_interval(opener)
        above = (
            () if low is None else self.entries(low, replace(token, kind="<" if opener.kind == "(" else "<="), member)
        )
        below = (
            () if high is None else self.entries(member, replace(token, kind="<" if closer.kind == ")" else "<="), high)
        )
        return above + below

    def refuse_interval(self, opener: Token) -> NoReturn:
        raise self.refuse("an interval has two ends", opener)

    def end_point(self, sign: str) -> sp.Expr | None:
        """None for an infinity of that sign."""
        for spelling in ([sign, "infinity"], *([["infinity"]] if sign == "+" else [])):
            if self.ahead(len(spelling)) == spelling:
                self.position += len(spelling)
                return None
        return self.sum()

    def cases(self, opener: Token) -> sp.Expr:
        self.enter(opener)
        rows: list[tuple[sp.Expr, Relations | None]] = []
        wanted = self.chosen.get(opener.start, 0)
        while not rows or (self.accept("row") and self.next.kind != "close"):
            outer = self.given, self.unless
            self.accept("&")
            rows.append((self.sum(), self.case_condition()))
            if len(rows) - 1 != wanted:
                # The conditions of cases within another row do not apply.
                self.given, self.unless = outer
        self.leave()
        self.choices[opener.start] = len(rows)
        value, condition = rows[wanted]
        if condition is None:
            self.unless += tuple(other for _, other in rows if other is not None)
        self.given += condition or ()
        return value

    def case_condition(self) -> Relations | None:
        """None for "otherwise"."""
        if self.next.kind not in (",", "&", "if", "otherwise"):
            raise self.refuse("each case needs a condition, after an &")
        while self.accept(",", "&", "if"):
            pass
        condition = None if self.accept("otherwise") else self.conjunction()
        if self.accept(",") and self.next.kind not in ("row", "close"):
            raise self.refuse("ambiguous: must both conditions hold, or either? Write `and`, or use two rows")
        return condition


def _each_case(part: Part, context: Context) -> Iterator[Statement]:
    first = _StatementParser(part.tokens, context, {})
    yield first.statement()
    first.build(part.tokens[0], limits.at_most, sp.prod(first.choices.values()), limits.CLAUSES, "cases")
    for rows in list(product(*map(range, first.choices.values())))[1:]:
        yield _StatementParser(part.tokens, context, dict(zip(first.choices, rows, strict=True))).statement()


def _symbols(relations: Relations) -> set[sp.Symbol]:
    return {symbol for each in relations for symbol in each.left.free_symbols | each.right.free_symbols}


def _is_side_condition(statement: Statement, claims: list[Statement], part: Part, context: Context) -> bool:
    """Whether a part that follows others in its row restricts them, and is no claim of its own."""
    meanings, relations = context.meanings, statement.relations
    if statement != Statement(relations):
        return False
    pins = [
        each.sign == "="
        and (meanings.is_variable(each.left) or (meanings.is_parameter(each.left) and each.right.is_number))
        for each in relations
    ]
    if any(each.sign in ("=", "~") and not is_pin for each, is_pin in zip(relations, pins, strict=True)):
        return False
    bounded = _symbols(tuple(each for each in relations if each.sign != "="))
    earlier = tuple(each for claim in claims for each in claim.relations)
    # In `x > 0, x < 1`, neither restricts the other.
    is_alike = all(each.sign != "=" for each in earlier) and all(map(meanings.labels_bumps, _symbols(earlier)))
    if all(map(meanings.labels_bumps, bounded)) and (all(pins) or not is_alike or _symbols(earlier) - bounded):
        return True
    return context.doubts.other_way(context.page.origins[part.tokens[0].start], "this is a condition, and no claim")


def clauses_of(parts: list[Part], context: Context) -> list[Statement]:
    """A condition restricts the claims before it in its row, or with nothing before it, those after it."""
    done: list[Statement] = []
    row: list[Statement] = []
    leading = Relations()
    for part in parts:
        if part.starts_a_row and row:
            done, row, leading = done + row, [], ()
        first, *others = _each_case(part, context)
        kinds = {token.kind for token in part.tokens}
        if not first.relations and (first.given or part.tokens[0].kind == "if"):
            leading += first.given
        elif row and kinds & {"implies", "iff"} and not any(claim.given or claim.equivalent_to for claim in row):
            raise context.page.refuse(
                part.tokens[0].start, "ambiguous: is what stands before this a premise? Write `and`"
            )
        elif row and not others and _is_side_condition(first, row, part, context):
            row = [replace(claim, given=claim.given + first.relations) for claim in row]
        else:
            # In `a = b, c = d for x > 0`, the condition is meant for both.
            shared = first.given if "if" in kinds and not others else ()
            row = [replace(claim, given=claim.given or shared) for claim in row]
            row += [replace(each, given=leading + each.given) for each in (first, *others)]
    return done + row
