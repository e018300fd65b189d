"""Whether a statement holds on one sample. Rounding is told from error by raising the precision."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import sympy as sp

from astrosym.audit.claim import Claim
from astrosym.audit.precise_values import PreciseValues
from astrosym.audit.proof import proves
from astrosym.audit.relevance import Relevance
from astrosym.audit.samples import Sample
from astrosym.calculus.precise_formulas import UNDEFINED
from astrosym.calculus.precise_state import closed_primitives
from astrosym.calculus.quadrature import Unconverged
from astrosym.model.precision import mp
from astrosym.notation.statement import Relation, Relations
from astrosym.reference.layer import Diverges
from astrosym.reference.linear_algebra import Number

# The digits of each try. Quadratures are dear, and few digits settle most inequalities.
_CLOSED_FORMS, _QUADRATURES, _ORDERS = (40, 80, 160), (32, 42), (10, 16, 32)
_GUARD = 2
# Why a sample may decide nothing.
NO_VALUE = "a side has no value"
NOT_REAL = "a side is not real"
DIVERGES = "an edge layer's integral diverges"
UNCONVERGED = "a quadrature did not converge"
ROUNDING = "rounding hides the answer"
TIE = "the sides tie within rounding"


@dataclass(frozen=True)
class Outcome:
    sample: Sample
    # None if the sample decides nothing, and then `why` says why.
    holds: bool | None
    relation: Relation
    left: Number = None
    right: Number = None
    why: str = ""

    @property
    def relative_gap(self) -> float:
        return float(abs(self.left - self.right) / (abs(self.left) + abs(self.right) or 1))


class Comparator:
    def __init__(self, claim: Claim, assuming: Mapping[sp.Symbol, sp.Expr] | None = None) -> None:
        self.claim, self.assuming = claim, {**(assuming or {}), **claim.domain.tied}
        vocabulary = claim.vocabulary
        self.reached = vocabulary.reach(claim.statement.sides)
        integrates = any(vocabulary.definitions[s].bounds for s in self.reached if s in vocabulary.definitions)
        # An integral's variable, or one that a function is taken at, is not the sample's.
        self.reached -= set(vocabulary.variables) - vocabulary.variables_of(sp.Tuple(*claim.statement.sides))
        self.follows_layers = vocabulary.needs_layers(self.reached) and not assuming
        equations = vocabulary.derivation.equations
        is_closed = len(closed_primitives(equations)) == len(equations.sums) and not vocabulary.needs_quadratures(
            self.reached
        )
        self.is_slow = integrates or self.follows_layers or not is_closed
        relations = claim.statement.relations + claim.statement.equivalent_to + claim.statement.conditions
        slow_ladder = _QUADRATURES if any(each.sign == "=" for each in relations) else _ORDERS
        self.ladder = slow_ladder if self.is_slow else _CLOSED_FORMS
        self._points: dict[tuple[int, int], PreciseValues] = {}
        self.relevance = Relevance.of(claim)
        self._proofs: dict[object, bool] = {}

    @property
    def digits(self) -> int:
        return self.ladder[0] - _GUARD

    def point(self, sample: Sample, digits: int = 0) -> PreciseValues:
        key = (id(sample), digits or self.ladder[0])
        if key not in self._points:
            self._points[key] = PreciseValues(
                self.claim.vocabulary, sample, key[1], self.assuming, key[1] > self.ladder[0]
            )
        return self._points[key]

    def relation(self, relation: Relation, sample: Sample) -> Outcome:
        """A gap between the sides is real if it stands still as the precision rises, and is error if it shrinks."""
        last_gap = last_size = None
        is_equation, tie = relation.sign in "=~", None
        for digits in self.ladder:
            point = self.point(sample, digits)
            with mp.workdps(point.working):
                try:
                    left, right = point(relation.left), point(relation.right)
                except UNDEFINED as error:
                    why = {Diverges: DIVERGES, Unconverged: UNCONVERGED}.get(type(error), NO_VALUE)
                    return Outcome(sample, None, relation, why=why)
                if not (mp.isfinite(left) and mp.isfinite(right)):
                    return Outcome(sample, None, relation, why=NO_VALUE)
                gap, size = left - right, abs(left) + abs(right)
                found = Outcome(sample, None, relation, left, right)
                agree = abs(gap) <= size * mp.mpf(10) ** (_GUARD - digits)
                stands_still = bool(last_gap) and abs(gap / last_gap - 1) < 1e-3
                # Closed forms carry far more digits than are promised, and a gap within those may be real.
                needs_second_look = last_gap is None and not self.is_slow and abs(gap) > size * 1e10 * mp.eps
                may_be_real = stands_still or needs_second_look
                if is_equation and not may_be_real and abs(gap) <= size * mp.mpf(10) ** -self.digits:
                    return replace(found, holds=True)
                holds = compared(relation, left, right, self.claim.tolerance)
                # An inequality by a wide margin needs no second look.
                is_wide = holds and min(abs(left), abs(right), abs(gap)) > 10.0 ** -min(9, digits / 2) * size
                if is_wide or stands_still:
                    return replace(found, holds=holds, why=NOT_REAL * (holds is None))
                vanish = last_size is not None and size < 1e-4 * (last_size or mp.mpf(10) ** -digits)
                if vanish and is_equation:
                    return replace(found, holds=True)
                tie = found if agree or vanish else None
                last_gap, last_size = gap, size
        return self._tie(tie) if tie else Outcome(sample, None, relation, why=ROUNDING)

    def _tie(self, tie: Outcome) -> Outcome:
        """Only a proof that the sides are equal here can settle an inequality between them."""
        relation, claim, point = tie.relation, self.claim, self.point(tie.sample)
        with mp.workdps(point.working):
            equation = Relation(_on_its_branches(relation.left, point), "=", _on_its_branches(relation.right, point))
        here = {symbol: tie.sample.values[symbol] for symbol in claim.vocabulary.variables if symbol in self.reached}
        # A value that was drawn is as good as any other, but for 0.
        for pins in (
            {},
            {symbol: value for symbol, value in here.items() if value == 0 or symbol in self.claim.vocabulary.firings},
        ):
            if (key := (equation, *pins.items())) not in self._proofs:
                domain = replace(claim.domain, pinned=claim.domain.pinned | pins)
                self._proofs[key] = proves(replace(claim, domain=domain), equation)
            if self._proofs[key]:
                return replace(tie, holds=relation.sign in ("<=", ">="))
        return replace(tie, why=TIE)

    def conjunction(self, relations: Relations, sample: Sample) -> Outcome:
        """The first relation that fails; else one that is undecided; else the one that holds most narrowly."""
        outcomes = []
        for relation in relations:
            outcomes.append(self.relation(relation, sample))
            if outcomes[-1].holds is False:
                return outcomes[-1]
        return min(outcomes, key=lambda outcome: -1 if outcome.holds is None else outcome.relative_gap)

    def applies(self, sample: Sample) -> bool:
        """Whether the statement's conditions are known to hold."""
        statement = self.claim.statement
        if not self.relevance.includes(sample.guess):
            return False
        if statement.given and not self.conjunction(statement.given, sample).holds:
            return False
        return all(self.conjunction(excluded, sample).holds is False for excluded in statement.unless)


def _on_its_branches(formula: sp.Expr, point: PreciseValues) -> sp.Expr:
    """The formula with each abs, sign, max and min replaced by the branch that it plainly takes at the point."""

    def branch(part: sp.Expr) -> sp.Expr:
        options = list(part.args) if isinstance(part, sp.Max | sp.Min) else [part.args[0], -part.args[0]]
        options.sort(key=lambda option: mp.re(point(option)), reverse=not isinstance(part, sp.Min))
        first, second = map(point, options[:2])
        if abs(first - second) <= 1e-25 * (abs(first) + abs(second)) or mp.im(first):
            return part
        return options[0] / part.args[0] if isinstance(part, sp.sign) else options[0]

    return formula.replace(lambda part: isinstance(part, sp.Abs | sp.sign | sp.Max | sp.Min), branch)


def compared(relation: Relation, left: Number, right: Number, tolerance: float) -> bool | None:
    """For sides that are known to differ. A complex side may only be a root or a logarithm on another branch."""
    gap, size = left - right, abs(left) + abs(right)
    if relation.sign == "~" and abs(gap) <= tolerance * size / 2:
        return True
    if max(abs(mp.im(left)), abs(mp.im(right))) > 1e-25 * size:
        return None
    if relation.sign in ("=", "~", "!="):
        return relation.sign == "!="
    return bool(mp.re(gap) < 0) == relation.sign.startswith("<")
