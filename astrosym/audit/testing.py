"""Whether a statement holds on one sample. Rounding is told from error by raising the precision."""

from collections.abc import Mapping
from dataclasses import dataclass

import sympy as sp

from astrosym.audit.claim import Claim
from astrosym.audit.point import UNDEFINED, Point
from astrosym.audit.sampling import Sample
from astrosym.model.precision import mp
from astrosym.model.reader import Relation, Statement
from astrosym.reference.algebra import Number

_CLOSED_FORMS, _QUADRATURES = (40, 80, 160), (32, 42)
_GUARD = 2


@dataclass(frozen=True)
class Outcome:
    sample: Sample
    # None where a side has no value, or rounding hides the answer.
    holds: bool | None
    relation: Relation
    left: Number = None
    right: Number = None

    @property
    def relative_gap(self) -> float:
        return float(abs(self.left - self.right) / (abs(self.left) + abs(self.right) or 1))


class Tester:
    def __init__(self, claim: Claim, assuming: Mapping[sp.Symbol, sp.Expr] | None = None) -> None:
        self.claim, self.assuming = claim, assuming
        vocabulary = claim.vocabulary
        self.reached = vocabulary.reach(claim.statement.sides + (claim.where.sides if claim.where else []))
        integrates = any(vocabulary.definitions[s].bounds for s in self.reached if s in vocabulary.definitions)
        self.follows_layers = vocabulary.needs_layers(self.reached) and not assuming
        self.is_slow = integrates or self.follows_layers
        self.ladder = _QUADRATURES if self.is_slow else _CLOSED_FORMS
        self._points: dict[tuple[int, int], Point] = {}

    @property
    def digits(self) -> int:
        return self.ladder[0] - _GUARD

    def point(self, sample: Sample, digits: int = 0) -> Point:
        key = (id(sample), digits or self.ladder[0])
        if key not in self._points:
            self._points[key] = Point(self.claim.vocabulary, sample, key[1], self.assuming)
        return self._points[key]

    def relation(self, relation: Relation, sample: Sample) -> Outcome:
        earlier = None
        for digits in self.ladder:
            point = self.point(sample, digits)
            with mp.workdps(point.working):
                try:
                    left, right = point(relation.left), point(relation.right)
                except UNDEFINED:
                    break
                if not (mp.isfinite(left) and mp.isfinite(right)):
                    break
                gap, size = left - right, abs(left) + abs(right)
                if abs(gap) <= size * mp.mpf(10) ** (_GUARD - digits) or (earlier and abs(gap) < 1e-6 * abs(earlier)):
                    return Outcome(sample, relation.sign not in "<>", relation, left, right)
                # An inequality by a wide margin needs no second look.
                if (earlier and abs(gap / earlier - 1) < 1e-3) or (
                    _compare(relation, gap, size, self.claim.tolerance)
                    and min(abs(left), abs(right), abs(gap)) > 1e-9 * size
                ):
                    return Outcome(sample, _compare(relation, gap, size, self.claim.tolerance), relation, left, right)
                earlier = gap
        return Outcome(sample, None, relation)

    def conjunction(self, relations: tuple[Relation, ...], sample: Sample) -> Outcome:
        """The first relation that fails; else one that is undecided; else the one that holds most narrowly."""
        outcomes = []
        for relation in relations:
            outcomes.append(self.relation(relation, sample))
            if outcomes[-1].holds is False:
                return outcomes[-1]
        return min(outcomes, key=lambda outcome: -1 if outcome.holds is None else outcome.relative_gap)

    def applies(self, sample: Sample) -> bool:
        where: Statement | None = self.claim.where
        return where is None or bool(self.conjunction(where.relations, sample).holds)


def _compare(relation: Relation, gap: Number, size: Number, tolerance: float) -> bool | None:
    """For sides that are known to differ."""
    if relation.sign in "=~":
        return relation.sign == "~" and bool(abs(gap) <= tolerance * size / 2)
    if abs(mp.im(gap)) > 1e-25 * size:
        return None
    return bool(mp.re(gap) < 0) == relation.sign.startswith("<")
