"""One way in which a relation may be meant."""

from collections.abc import Callable
from dataclasses import dataclass

import sympy as sp

from astrosym.audit.manuscript.own_terms.field_theory import Theory
from astrosym.audit.manuscript.own_terms.premises import Premise


@dataclass(frozen=True)
class Tie:
    words: str
    # The formula that is 0, with its functions still named.
    gap: Callable[[Theory], sp.Expr]
    # None for an equation of the model.
    premise: Premise | None = None
    is_a_threshold: bool = False
    # A uniform state's equation holds the kernels' letters, but mostly does not depend on them.
    is_uniform: bool = False


@dataclass(frozen=True, eq=False)
class World:
    theory: Theory
    # Whether a profile is the model's own, and not any function.
    is_solved: bool
    ties: tuple[Tie, ...] = ()
    # The equations that the relation, which gives a function, is said to solve.
    solves: tuple[Tie, ...] = ()
    # An equation that each root of the relation, but 0, is said to solve.
    implies: Tie | None = None
    pinned: tuple[tuple[str, float], ...] = ()
    # What the text says is negative.
    negative: frozenset[str] = frozenset()
    # The letters that count modes, and so are whole.
    whole: frozenset[str] = frozenset()
    # Whether it has the numbers that the text gives, but for 0 and 1.
    is_numeric: bool = False

    @property
    def is_a_state(self) -> bool:
        return all(tie.is_a_threshold for tie in self.ties) and not self.implies

    @property
    def equations(self) -> tuple[Tie, ...]:
        return (*self.ties, *self.solves, *filter(None, [self.implies]))

    @property
    def premises(self) -> list[Premise]:
        return [tie.premise for tie in self.equations if tie.premise]
