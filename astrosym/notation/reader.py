"""The formula reader: text or LaTeX -> SymPy. It reads all of its input or refuses, and executes nothing.

source -> page (macros, comments) -> tokens -> environments -> rows -> formulas -> clauses
"""

from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal
from typing import Any

import sympy as sp

from astrosym import limits
from astrosym.errors import InputError
from astrosym.notation.arithmetic import is_matrix
from astrosym.notation.clauses import clauses_of
from astrosym.notation.environments import with_environments, without, without_idle_braces
from astrosym.notation.meanings import Doubts, Meanings
from astrosym.notation.names import with_accent_words
from astrosym.notation.page import Page
from astrosym.notation.parser import Context, Parser, Scope
from astrosym.notation.rows import Part, parts_of
from astrosym.notation.spellings import restore_backslashes
from astrosym.notation.statement import Relation, Statement
from astrosym.notation.tokens import Scanner

_MOST_DOUBTS = 6


def read_formula(text: object, scope: Scope, meanings: Meanings | None = None) -> sp.Expr:
    return read_value(text, scope, meanings, may_be_a_matrix=False)


def read_value(text: object, scope: Scope, meanings: Meanings | None = None, may_be_a_matrix: bool = True) -> sp.Expr:
    page = _page(text, scope)
    if page.plus_minus is not None:
        raise page.refuse(page.origins.index(page.plus_minus), "a formula has one value, so it cannot hold a ±")

    def formula(parts: list[Part], context: Context) -> sp.Expr:
        parser = Parser(parts[0].tokens if parts else [], context)
        value = parser.fraction()
        parser.finish()
        if len(parts) > 1 or (is_matrix(value) and not may_be_a_matrix):
            raise page.refuse(parts[-1].tokens[0].start, "one formula with one value is needed here")
        return value

    return _read(Context(page, scope, meanings or Meanings(), Doubts()), formula, is_statement=False)


def read_statement(text: object, scope: Scope, meanings: Meanings | None = None) -> Statement:
    """With a ±, it claims the upper signs and the lower signs."""
    pages = [_page(text, scope)]
    pages += [] if pages[0].plus_minus is None else [_page(text, scope, -1)]

    def reading(doubts: Doubts) -> list[list[Statement]]:
        return [_read(Context(page, scope, meanings or Meanings(), doubts), _clauses, True) for page in pages]

    signs = reading(doubts := Doubts())
    others = [("one of the two signs of the ± is meant, and not each", each) for each in _either_sign(signs)]
    places = list(doubts.noted)[:_MOST_DOUBTS]
    for flipped in [*([place] for place in places), *([list(doubts.noted)] * (len(places) > 1))]:
        try:
            other = _joined(reading(Doubts(frozenset(flipped))))
        except InputError:
            continue
        others.append((" and ".join(f"{doubts.noted[place]} (column {place + 1})" for place in flipped), other))
    return replace(_joined(signs), other_readings=tuple(others))


def _page(text: object, scope: Scope, sign: int = 1) -> Page:
    if isinstance(text, bool) or not isinstance(text, str | int | Decimal):
        raise InputError("a formula in quotes is needed")
    limits.at_most(len(str(text)), limits.FORMULA_CHARACTERS, "characters in a formula")
    return Page(restore_backslashes(with_accent_words(str(text)), scope), sign)


def _read(context: Context, grammar: Callable[[list[Part], Context], Any], is_statement: bool) -> Any:
    """Braces do not show on the page, so the text must mean the same with them as brackets, and without them."""
    page = context.page
    tokens = with_environments(Scanner(page, context.scope, context.doubts, is_statement).tokens(), page)
    tokens = without_idle_braces(tokens) if page.is_latex else tokens
    grouped = grammar(parts_of(tokens, page), context)
    if not context.unseen_braces:
        return grouped
    unseen = {index for index, token in enumerate(tokens) if token.start in context.unseen_braces}
    shown = grammar(parts_of(without(tokens, unseen), page), replace(context, unseen_braces=set()))
    if _multiplied_out(shown) != _multiplied_out(grouped):
        cause = "ambiguous: braces do not show on the page, and without them this reads differently. Use brackets"
        raise page.refuse(min(context.unseen_braces), cause)
    return shown


def _multiplied_out(reading: list[Statement] | sp.Expr) -> list[sp.Expr]:
    """SymPy takes a number into a bracket only when the two are alone, which braces can change."""
    sides = [side for clause in reading for side in clause.sides] if isinstance(reading, list) else [reading]
    return [sp.factor_terms(side, clear=True) for side in sides]


def _clauses(parts: list[Part], context: Context) -> list[Statement]:
    clauses = clauses_of(parts, context)
    if not clauses or not all(clause.relations for clause in clauses):
        cause = "this is not a statement: it claims nothing" if parts else "the formula is empty"
        raise context.page.refuse(len(context.page.text), cause)
    return clauses


def _joined(signs: list[list[Statement]]) -> Statement:
    """Clauses under the same conditions become one."""
    merged: dict[object, Statement] = {}
    for clause in (clause for clauses in signs for clause in clauses):
        key = clause if clause.equivalent_to else (clause.given, clause.unless)
        earlier = merged.get(key, clause).relations
        merged[key] = replace(
            clause, relations=earlier + tuple(each for each in clause.relations if each not in earlier)
        )
    limits.at_most(len(merged), limits.CLAUSES, "cases")
    first, *further = merged.values()
    return replace(first, further=tuple(further))


def _either_sign(signs: list[list[Statement]]) -> list[Statement]:
    """y = ±r, with the ± on one side only, often means that (y - r)(y + r) = 0."""
    if len(signs) < 2 or len(signs[0]) != len(signs[1]):
        return []
    clauses = []
    for upper, lower in zip(*signs, strict=True):
        pairs = list(zip(upper.relations, lower.relations, strict=True))
        if not all(a == b or (a.sign == "=" and (a.left == b.left or a.right == b.right)) for a, b in pairs):
            return []
        either = (a if a == b else Relation((a.left - a.right) * (b.left - b.right), "=", sp.S.Zero) for a, b in pairs)
        clauses.append(replace(upper, relations=tuple(either)))
    return [_joined([clauses])]
