"""Where a slip was made: in the formula, in a definition that it uses, or in a formula that it follows from."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from typing import TypeVar

import sympy as sp
from sympy.core.parameters import distribute

from astrosym.audit.manuscript.binding import Scope
from astrosym.audit.manuscript.glossary_entry import GlossaryEntry
from astrosym.audit.manuscript.on_bumps import BumpTrial
from astrosym.audit.manuscript.on_fields import FieldTrial
from astrosym.audit.manuscript.trial import Clause, Testable, Trial, making_sense
from astrosym.audit.misprints import Mend, edited
from astrosym.audit.sampled_claim import SampledClaim
from astrosym.errors import InputError
from astrosym.model.model import Model
from astrosym.model.symbols import POSITION, SPEED
from astrosym.notation import operations
from astrosym.notation.arithmetic import replaced
from astrosym.notation.statement import Relation, Statement
from astrosym.presentation.vocabulary import Definition
from astrosym.symbolic.steps import ordered

# Each edit is bound and tried anew, so fewer are tried than where only one node changes.
_MOST_EDITS, _MOST_DEAR_EDITS, _MOST_FULL_TESTS = 700, 120, 4
Tried = TypeVar("Tried", bound=Testable)


@dataclass(frozen=True)
class Slip:
    place: str
    clause: Clause
    mend: Mend | None


def _stand_ins(trial: Trial, formula: sp.Expr) -> list[sp.Expr]:
    parameters = map(operations.symbol, trial.binder.glossary.model.model.defaults)
    values = sorted((each for each in formula.atoms(sp.Function) if operations.is_value(each)), key=str)
    own = [each for each in ordered(formula.free_symbols) if each != operations.INFINITY]
    return list(dict.fromkeys([*own, *parameters, *values[:4], sp.pi]))[:24]


def mending_edits(
    formula: sp.Expr, stand_ins: list[sp.Expr], attempt: Callable[[sp.Expr], Tried | None], most: int
) -> Iterator[tuple[Mend, Tried]]:
    """Edits of the formula as it was typed, after which the trial that `attempt` makes of it is confirmed."""
    tests = 0
    for kind, before, after, whole in islice(edited(formula, stand_ins), most):
        with suppress(InputError), making_sense():
            other = attempt(whole)
            if other is None or not other.is_plausible():
                continue
            if other.judged().verdict == "confirmed":
                yield Mend(Relation(formula, "=", whole), kind, before, after), other
            if (tests := tests + 1) >= _MOST_FULL_TESTS:
                return


def _is_dear(trial: Trial) -> bool:
    if isinstance(trial, FieldTrial):
        return bool(trial.fields) and not trial.binder.evolving
    return not isinstance(trial, BumpTrial) or trial.sampled.comparator.is_slow


def mend_within(trial: Trial, limit: int = 0) -> Mend | None:
    """One edit of the relation itself, among the likeliest `limit` of each side if that is given."""
    if quick := trial.quick_mend():
        return quick
    left, right = trial.clause.sides
    if isinstance(trial, BumpTrial):
        # The quick search has seen all but the insides of values and integrals.
        hidden = trial.clause.sides.atoms(sp.core.function.AppliedUndef)
        if trial.sampled.comparator.follows_layers or all(each.is_Symbol for part in hidden for each in part.args):
            return None
    found: list[Mend] = []
    is_stationary = isinstance(trial, FieldTrial) and bool(trial.fields) and not trial.binder.evolving

    def attempt(is_right: bool, new: sp.Expr) -> Trial | None:
        relation = Relation(left, "=", new) if is_right else Relation(new, "=", right)
        if relation.left == relation.right or (new.is_Atom and trial.clause.sides[is_right].is_Atom):
            return None
        other = trial.again(relation, {})
        is_trivial = is_stationary and isinstance(other, FieldTrial) and len(set(other.sides)) == 1
        return None if is_trivial or other.binder.unknown else other

    for is_right in (True, False):
        side, most = trial.clause.sides[is_right], limit or (2 * _MOST_DEAR_EDITS if _is_dear(trial) else _MOST_EDITS)
        for mend, other in mending_edits(
            side, _stand_ins(trial, side), partial(attempt, is_right), most * (not side.is_number)
        ):
            found.append(replace(mend, relation=other.clause.relation))
            if not isinstance(other, FieldTrial) or other.has_the_models_signs:
                return found[-1]
    return found[0] if found else None


def mends_of_definitions(trial: Trial) -> Iterator[tuple[GlossaryEntry, Mend]]:
    """One edit of a definition that nothing has borne out yet."""
    if isinstance(trial, BumpTrial) and trial.sampled.comparator.follows_layers:
        return
    suspects = [entry for entry in trial.binder.used if not (entry.is_given or entry.is_vouched_for)]
    for entry in suspects[:4]:

        def attempt(new: sp.Expr, entry: GlossaryEntry = entry) -> Trial | None:
            other = trial.again(trial.clause.relation, {entry: new})
            return None if other.binder.unknown else other

        most = _MOST_DEAR_EDITS if _is_dear(trial) else _MOST_EDITS
        for mend, _ in islice(mending_edits(entry.value, _stand_ins(trial, entry.value), attempt, most), 1):
            yield entry, mend


def _solved_for(trial: BumpTrial, relation: Relation) -> Iterator[dict[sp.Symbol, sp.Expr]]:
    """The relation as the value of one of the model's quantities, with those that then change with it."""
    vocabulary = trial.claim.vocabulary
    equations, gap = vocabulary.derivation.equations, relation.left - relation.right
    edge = {POSITION: vocabulary.widths[0]}
    following = {rest: vocabulary.formulas[rest].value for rest in equations.rests if rest in vocabulary.formulas}
    if len(vocabulary.widths) == 1:
        profile = vocabulary.derivation.lists["profiles"][0]
        following[equations.edge_gains[0]] = -1 / vocabulary.unnamed("U'", Definition(profile, edge, POSITION))
        following[equations.thresholds[0]] = vocabulary.unnamed("U", Definition(profile, edge))
    for named in sorted(gap.free_symbols, key=lambda each: (each != relation.left, each.name))[:6]:
        own, slope = vocabulary.resolved(named), gap.diff(named)
        if slope == 0 or slope.has(named) or not (own in vocabulary.formulas or vocabulary.is_parameter(own)):
            continue
        value = -gap.xreplace({named: sp.S.Zero}) / slope
        if own not in (reached := vocabulary.reach([value])):
            changing = {s: each for s, each in following.items() if s.is_Symbol and s not in reached}
            yield (changing if own in vocabulary.formulas else {}) | {own: value}


def follows_from(trial: Trial, earlier: Clause) -> bool:
    """Whether the two relations say the same, or the earlier one gives this one."""
    glossary = trial.binder.glossary
    if not isinstance(glossary.model.model, Model) or earlier.relation.sign != "=":
        return False
    try:
        # A binder of its own, since the earlier relation brings other names.
        trial = BumpTrial(glossary, trial.clause, trial.setting, getattr(trial, "solved", {}), {})
        with distribute(False):
            (other,) = trial.binder.all((earlier.relation,), Scope(earlier.spot, {}))
        if SPEED in trial.claim.vocabulary.reach([other.left, other.right]) and not trial.claim.domain.wave:
            return False
        claims = trial.claim, replace(trial.claim, statement=Statement((other,)))
        for claim, premise in zip(claims, (other, trial.relation), strict=True):
            # What holds anyway follows from anything.
            if (plain := SampledClaim(claim, trial.solved)).comparator.is_slow or plain.holds():
                return False
            for assuming in _solved_for(trial, premise):
                if SampledClaim(claim, trial.solved, assuming=assuming).holds():
                    return True
    except (InputError, RecursionError):
        pass
    return False


def inherits(trial: Trial, slip: Slip) -> bool:
    if slip.mend and not slip.mend.before.is_Atom and trial.clause.sides.has(slip.mend.before):
        left, right = replaced(trial.clause.sides, {slip.mend.before: slip.mend.after})
        other = trial.again(Relation(left, "=", right), {})
        # The same term may be wrong twice. It is inherited only as a part of the whole formula that had it.
        if sp.count_ops(slip.mend.before) > 2 and other.judged().verdict == "confirmed":
            return True
    return follows_from(trial, slip.clause)
