"""What a text claims: relations, and the conditions under which it claims them."""

from dataclasses import dataclass, replace

import sympy as sp


@dataclass(frozen=True)
class Relation:
    left: sp.Expr
    sign: str
    right: sp.Expr


Relations = tuple[Relation, ...]


@dataclass(frozen=True)
class Statement:
    """Relations that all hold or, if `equivalent_to` is not empty, hold exactly when those do."""

    relations: Relations
    equivalent_to: Relations = ()
    # It is claimed only where these hold, and where none of the conjunctions in `unless` does.
    given: Relations = ()
    unless: tuple[Relations, ...] = ()
    # What the same text claims under other conditions, such as those of its other cases.
    further: tuple["Statement", ...] = ()
    # What its writer may have meant instead, each with how that differs, in words.
    other_readings: tuple[tuple[str, "Statement"], ...] = ()

    @property
    def conditions(self) -> Relations:
        return self.given + tuple(relation for each in self.unless for relation in each)

    @property
    def sides(self) -> list[sp.Expr]:
        relations = self.relations + self.equivalent_to + self.conditions
        return [side for each in relations for side in (each.left, each.right)]

    @property
    def clauses(self) -> list["Statement"]:
        """The parts that are judged one by one."""
        return [replace(self, further=(), other_readings=()), *self.further]
