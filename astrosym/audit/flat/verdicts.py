"""The verdict on a claim about flat states.

An equation that is rational in λ is a dispersion relation: it holds if each of its roots is a root of the model's. Any
other relation in λ must hold at every root of the model's.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import islice

import sympy as sp

from astrosym.audit import misprints
from astrosym.audit.claim import WORST_FIRST, ClaimDomain, Judgement, written
from astrosym.audit.comparator import compared
from astrosym.audit.flat.points import FlatPoint, FlatValues, flat_points
from astrosym.audit.flat.vocabulary import FlatVocabulary
from astrosym.audit.identities import masked
from astrosym.calculus.precise_formulas import UNDEFINED, working_digits
from astrosym.model.precision import mp
from astrosym.notation.numbers import shown
from astrosym.notation.printing import as_text
from astrosym.notation.statement import Relation, Statement
from astrosym.reference.linear_algebra import Number
from astrosym.symbolic.special_functions import GROWTH
from astrosym.symbolic.transforms import WAVENUMBER

_DIGITS, _FEWEST, _MOST_EDITS = (30, 42), 20, 1500
Sides = tuple[Number, Number]


@dataclass(frozen=True)
class FlatClaim:
    vocabulary: FlatVocabulary
    statement: Statement
    domain: ClaimDomain


def _growth_rates(point: FlatValues) -> list[Number]:
    matrix = mp.matrix([[point(entry) for entry in row] for row in point.relation.matrix.tolist()])
    return [matrix[0, 0]] if matrix.rows == 1 else list(mp.eig(matrix, left=False, right=False))


def _distance(sides: Sides) -> Number:
    return abs(sides[0] - sides[1])


def _farthest_root(weights: list[sp.Expr], point: FlatValues) -> Sides:
    """The root of this polynomial that is farthest from a λ of its own, and that λ."""
    rates, pairs = _growth_rates(point), []
    values = [point(each) for each in weights]
    roots = [-values[1] / values[0]] if len(values) == 2 else mp.polyroots(values, maxsteps=400, extraprec=400)
    for root in roots:
        pairs.append(min(((root, rate) for rate in rates), key=_distance))
        # Each λ serves once, but the last is kept for any further roots.
        if len(rates) > 1:
            rates.remove(pairs[-1][1])
    return max(pairs, key=_distance)


class _Test:
    """One relation, ready to be held against many points."""

    def __init__(self, vocabulary: FlatVocabulary, relation: Relation) -> None:
        self.relation, self.left, self.right = relation, *map(vocabulary.meant, (relation.left, relation.right))
        gap, self.weights = self.left - self.right, list[sp.Expr]()
        if relation.sign == "=" and gap.has(GROWTH) and gap.is_rational_function(GROWTH):
            masks: dict[sp.Expr, sp.Expr] = {}
            numerator = sp.numer(sp.cancel(masked(gap, masks)))
            parts = {mask: part for part, mask in masks.items()}
            self.weights = [each.xreplace(parts) for each in sp.Poly(numerator, GROWTH).all_coeffs()]

    def _sides(self, point: FlatValues) -> list[Sides]:
        if len(self.weights) > 1:
            return [_farthest_root(self.weights, point)]
        rates = _growth_rates(point) if (self.left - self.right).has(GROWTH) else [0]
        return [(at(self.left), at(self.right)) for at in (point.at({GROWTH: rate}) for rate in rates)]

    def outcome(self, point: FlatPoint) -> tuple[bool | None, Sides]:
        """A gap is real if it stands still as the precision rises, and is error if it shrinks."""
        gaps = []
        for digits in _DIGITS:
            with mp.workdps(working_digits(digits)):
                try:
                    every = self._sides(point.precise(digits))
                except UNDEFINED:
                    return None, (mp.nan, mp.nan)
                truths = [compared(self.relation, *sides, 0.01) for sides in every]
                is_equation = self.relation.sign == "="
                sides = (
                    max(every, key=_distance) if is_equation else every[truths.index(False) if False in truths else 0]
                )
                gaps.append(_distance(sides))
                if not mp.isfinite(gaps[-1]):
                    return None, sides
                if gaps[-1] <= mp.mpf(10) ** (4 - _DIGITS[0]) * (abs(sides[0]) + abs(sides[1])):
                    return is_equation or None, sides
        if abs(gaps[1] / gaps[0] - 1) < 1e-3:
            return (False if is_equation or False in truths else None if None in truths else True), sides
        return (is_equation and gaps[1] < 1e-4 * gaps[0]) or None, sides


def _place(claim: FlatClaim, point: FlatPoint) -> dict[str, str]:
    name_of, precise = claim.vocabulary.sheet.name_of, point.precise(_DIGITS[0]).known
    place = {name_of(each): shown(value) for each, value in point.values.items()}
    return place | {
        name_of(each): mp.nstr(precise[each], 8) for each in (WAVENUMBER, *point.relation.flat.equations.symbols)
    }


def _mend(claim: FlatClaim, relation: Relation, failure: FlatPoint, points: list[FlatPoint]) -> misprints.Mend | None:
    vocabulary = claim.vocabulary
    symbols = [
        each for each in vocabulary.scope.values() if vocabulary.is_parameter(each) or vocabulary.is_variable(each)
    ]
    with mp.workdps(working_digits(_DIGITS[0])):
        here = failure.precise(_DIGITS[0])
        at_roots = [here.at({GROWTH: rate}) for rate in _growth_rates(here)]

    def fits(new: Relation) -> bool:
        """Quickly, at one point."""
        left, right = map(vocabulary.meant, (new.left, new.right))
        with mp.workdps(working_digits(_DIGITS[0])), suppress(*UNDEFINED):
            return any(abs(at(left) - at(right)) < 1e-20 * (1 + abs(at(left))) for at in at_roots)
        return False

    for side in ("right", "left"):
        for kind, before, after, whole in islice(misprints.edited(getattr(relation, side), symbols), _MOST_EDITS):
            new = replace(relation, **{side: whole})
            if sp.expand(new.left - new.right).free_symbols and fits(new):
                test = _Test(vocabulary, new)
                truths = [test.outcome(point)[0] for point in points]
                if False not in truths and truths.count(True) >= min(_FEWEST, len(points)):
                    return misprints.Mend(new, kind, before, after)
    return None


def _failure(claim: FlatClaim, test: _Test, point: FlatPoint, sides: Sides, points: list[FlatPoint]) -> Judgement:
    place, (left, right) = _place(claim, point), (mp.nstr(each, 12) for each in sides)
    what = f"the left side is {left} and the right {right}"
    if len(test.weights) > 1:
        what = f"it has the root {left}, and the model's nearest is {right}"
    fails = f"As given, it fails on the flat state at {', '.join(f'{k} = {v}' for k, v in place.items())}: {what}."
    witness: dict[str, object] = {"values": place, "left": left, "right": right}
    is_single = claim.statement.relations == (test.relation,) and test.relation.sign == "="
    if not (mend := _mend(claim, test.relation, point, points) if is_single else None):
        return Judgement("refuted", fails, witness=witness)
    mended = written(replace(claim.statement, relations=(mend.relation,)))
    evidence = f"One edit makes it true, {mend}. The mended {mended} holds at {len(points)} points. {fails}"
    return Judgement("misprint", evidence, mended=mended, points=len(points), witness=witness)


def _with_pins(claim: FlatClaim) -> ClaimDomain:
    """A condition such as k = 1 pins its symbol."""
    vocabulary, pinned = claim.vocabulary, dict(claim.domain.pinned)
    for each in claim.statement.given:
        own = vocabulary.meant(each.left)
        if each.sign == "=" and each.right.is_Rational and own in (WAVENUMBER, *vocabulary.model.equations.parameters):
            pinned.setdefault(own, Fraction(each.right.p, each.right.q))
    return replace(claim.domain, pinned=pinned)


def _clause(claim: FlatClaim) -> Judgement:
    statement, vocabulary, domain = claim.statement, claim.vocabulary, _with_pins(claim)

    def truth(relations: tuple[Relation, ...]) -> Callable[[FlatPoint], bool | None]:
        tests = [_Test(vocabulary, each) for each in relations]

        def at(point: FlatPoint) -> bool | None:
            truths = [test.outcome(point)[0] for test in tests]
            return False if False in truths else None if None in truths else True

        return at

    if statement.equivalent_to:
        return Judgement(
            "undecided", "An equivalence is not judged on flat states. `boundary --of flat` finds thresholds."
        )
    given, unless = truth(statement.given), [truth(each) for each in statement.unless]
    points = [p for p in flat_points(vocabulary, domain) if given(p) and all(each(p) is False for each in unless)]
    tests, held = [_Test(vocabulary, each) for each in statement.relations], 0
    for point in points:
        outcomes = [(test, *test.outcome(point)) for test in tests]
        for test, _, sides in (each for each in outcomes if each[1] is False):
            return _failure(claim, test, point, sides, points)
        held += all(holds for _, holds, _ in outcomes)
    is_free = set(vocabulary.model.equations.parameters) - set(domain.pinned)
    if not held or held < 0.8 * len(points) or (is_free and held < _FEWEST):
        return Judgement("undecided", f"It could be tested at only {held} points on flat states.", points=held)
    if any(each.sign != "=" for each in statement.relations):
        evidence = f"It holds at {held} points on flat states, but nothing was searched between them."
        return Judgement("undecided", evidence, points=held)
    counts = [len(test.weights) - 1 for test in tests if len(test.weights) > 1]
    roots = f" It gives {counts[0]} of the model's {vocabulary.relation.matrix.rows} growth rates." if counts else ""
    evidence = f"Tested numerically, not proved, at {held} points on flat states, to {_DIGITS[0] - 4} digits.{roots}"
    return Judgement(
        "confirmed", evidence, points=held, dropped={"undecided": len(points) - held} if held < len(points) else {}
    )


def judge_flat(claim: FlatClaim) -> Judgement:
    judgements = [_clause(replace(claim, statement=clause)) for clause in claim.statement.clauses]
    worst = min(judgements, key=lambda each: WORST_FIRST.index(each.verdict))
    if worst.verdict == "misprint" and len(judgements) > 1:
        worst = replace(worst, verdict="refuted", mended="")
    line = next((each for each in claim.vocabulary.sheet.sheet.lines if each.name == "dispersion"), None)
    has_growth = line and any(claim.vocabulary.meant(side).has(GROWTH) for side in claim.statement.sides)
    derived = f"{as_text(line.left)} = {as_text(line.right)}" if line and has_growth else ""
    return replace(worst, read=written(claim.statement), derived=derived)
