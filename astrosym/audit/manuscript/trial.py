"""One relation of a manuscript, in one setting."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Protocol

import sympy as sp

from astrosym.audit.claim import Judgement
from astrosym.audit.manuscript.binding import Binder
from astrosym.audit.manuscript.glossary import Entry, Spot
from astrosym.audit.misprints import Mend
from astrosym.notation.numbers import Exact, shown
from astrosym.notation.statement import Relation, Relations

Edits = Mapping[Entry, sp.Expr]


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


class Trial(Protocol):
    clause: Clause
    setting: Setting

    @property
    def binder(self) -> Binder: ...

    def judged(self) -> Judgement:
        """Any failure is "refuted" here, and its evidence says where."""

    def is_plausible(self) -> bool:
        """Whether it holds at a few points in floating point. This decides nothing."""

    def changes_sign(self) -> bool:
        """Whether the gap between its sides does, as that of a condition would."""

    def quick_mend(self) -> Mend | None: ...

    def again(self, relation: Relation, edits: Edits) -> "Trial":
        """Another relation, or other definitions, in the same setting."""
