"""One relation of a manuscript, in one setting."""

import traceback
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Protocol

import sympy as sp
from sympy.polys.polyerrors import BasePolynomialError

from astrosym.audit.claim import Judgement
from astrosym.audit.manuscript.binding import Binder
from astrosym.audit.manuscript.glossary_entry import GlossaryEntry
from astrosym.audit.manuscript.said import Spot
from astrosym.audit.misprints import Mend
from astrosym.errors import InputError, NoBump
from astrosym.notation import operations
from astrosym.notation.arithmetic import is_matrix
from astrosym.notation.numbers import Exact, shown
from astrosym.notation.statement import Relation, Relations

Edits = Mapping[GlossaryEntry, sp.Expr]


@contextmanager
def making_sense() -> Iterator[None]:
    """A formula that makes no sense to SymPy or mpmath is bad input, and ends no audit. A fault of ours does."""
    try:
        yield
    except InputError:
        raise
    except (ArithmeticError, NoBump, NotImplementedError, TypeError, ValueError, BasePolynomialError) as error:
        *_, (frame, _) = traceback.walk_tb(error.__traceback__)
        if isinstance(error, TypeError) and not frame.f_globals.get("__name__", "").startswith(("sympy.", "mpmath.")):
            raise
        raise InputError(f"it could not be evaluated ({type(error).__name__})") from None


@dataclass(frozen=True)
class Clause:
    """As typed, with names that mean nothing yet."""

    relation: Relation
    spot: Spot
    given: Relations = ()
    unless: tuple[Relations, ...] = ()

    @property
    def sides(self) -> sp.Tuple:
        return sp.Tuple(self.relation.left, self.relation.right)


def picks_a_branch(clause: Clause) -> bool:
    """Whether it takes one of several values, as a root or an inverse function does."""
    has_a_root = any(not each.exp.is_Integer for each in clause.sides.atoms(sp.Pow))
    return has_a_root or clause.sides.has(sp.asin, sp.acos, sp.atan, sp.Abs, sp.sign)


def clauses_of(
    relation: Relation, spot: Spot, given: Relations, unless: tuple[Relations, ...] = ()
) -> Iterator[Clause]:
    """Matrices entry by entry, and cases row by row."""
    sides = relation.left, relation.right
    if any(map(is_matrix, sides)):
        shape = next(side.shape for side in sides if is_matrix(side))
        fills = (not is_matrix(side) and (side == 0 or shape == (1, 1)) for side in sides)
        left, right = (side * sp.ones(*shape) if filled else side for side, filled in zip(sides, fills, strict=True))
        if relation.sign != "=" or any(getattr(side, "shape", None) != shape for side in (left, right)):
            raise InputError("a matrix can only equal a matrix of its own shape")
        for pair in zip(left, right, strict=True):
            yield from clauses_of(Relation(pair[0], "=", pair[1]), spot, given, unless)
        return
    outer = (part for side in sides for term in sp.Add.make_args(side) for part in sp.Mul.make_args(term))
    if (cases := next((part for part in outer if part.func == operations.Cases), None)) is None:
        yield Clause(relation, spot, given, unless)
        return
    rows = operations.rows_of(cases)
    for value, when in rows:
        left, right = (side.xreplace({cases: value}) for side in sides)
        others = () if when else tuple(each for _, each in rows if each)
        yield from clauses_of(Relation(left, relation.sign, right), spot, given + when, unless + others)


@dataclass(frozen=True)
class Setting:
    pinned: Mapping[str, Exact] = field(default_factory=dict)
    case: str = "all"
    branch: str = "all"
    wave: str = ""
    given: Relations = ()
    # What was added to the audit's own setting: in words, and as the comment that would say so.
    words: tuple[str, ...] = ()
    comments: tuple[str, ...] = ()

    def adding(self, words: str, comment: str, **changes: object) -> "Setting":
        return replace(self, words=(*self.words, words), comments=(*self.comments, comment), **changes)  # type: ignore[arg-type]

    def at(self, name: str, value: Exact) -> "Setting":
        setting = f"{name} = {shown(value)}"
        return self.adding(f"at {setting}", f"set {setting.replace(' ', '')}", pinned={**self.pinned, name: value})

    @property
    def key(self) -> object:
        return frozenset(self.pinned.items()), self.case, self.branch, self.wave, self.given

    def __str__(self) -> str:
        return " and ".join(self.words)


class Testable(Protocol):
    def judged(self) -> Judgement:
        """Any failure is "refuted" here, and its evidence says where."""

    def is_plausible(self) -> bool:
        """Whether it holds at a few points in floating point. This decides nothing."""


class Trial(Testable, Protocol):
    clause: Clause
    setting: Setting

    @property
    def binder(self) -> Binder: ...

    def changes_sign(self) -> bool:
        """Whether the gap between its sides does, as that of a condition would."""

    def varies_with(self) -> set[str]:
        """Of "x", "lambda", "case", "branch" and "centre"."""

    def quick_mend(self) -> Mend | None: ...

    def again(self, relation: Relation, edits: Edits) -> "Trial":
        """Another relation, or other definitions, in the same setting."""
