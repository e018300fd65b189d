"""What is known of a relation that holds in none of the ways in which it may be meant."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
import sympy as sp

from astrosym.audit.manuscript.glossary_entry import GlossaryEntry
from astrosym.audit.manuscript.own_terms import closed_forms as forms
from astrosym.audit.manuscript.own_terms import text_slips
from astrosym.audit.manuscript.own_terms.any_function import SIZE, letters_in
from astrosym.audit.manuscript.own_terms.points import Spread
from astrosym.audit.manuscript.own_terms.roles import values_in
from astrosym.audit.manuscript.own_terms.text_binding import ONE_SIDED
from astrosym.audit.manuscript.own_terms.text_judge import Attempts, TextJudge, negatives
from astrosym.audit.manuscript.own_terms.text_trial import TextTrial
from astrosym.audit.manuscript.questions import Question, name_of
from astrosym.audit.manuscript.trial import making_sense, picks_a_branch
from astrosym.audit.manuscript.typed_fields import STEPS
from astrosym.audit.misprints import Mend
from astrosym.errors import InputError
from astrosym.notation.arithmetic import replaced
from astrosym.notation.operations import PRIME, Integral, Slope, is_value, names_in, symbol


def _safely(test: Callable[[], object]) -> bool:
    with suppress(InputError), making_sense():
        return bool(test())
    return False


def _fails(trial: TextTrial) -> bool:
    return bool(trial.glance.fails.any())


def _holds_with(trial: TextTrial, entry: GlossaryEntry, value: sp.Expr) -> bool:
    return trial.again(trial.clause.relation, {entry: value}).scope is not None


@dataclass
class TextFailure:
    question: Question
    search: Attempts
    judge: TextJudge

    @property
    def plain(self) -> TextTrial:
        """With no ties."""
        return self.search.failed[0]

    @cached_property
    def known(self) -> set[str]:
        """The model's names."""
        theory = self.plain.theory
        own = names_in(sp.Tuple(*theory.fields.rates.values())) | (
            theory.letters_beside_inputs if theory.fields.rates else set()
        )
        return own - {"x", "t"}

    @cached_property
    def partly(self) -> TextTrial | None:
        """A trial that holds at some points, unless the words just before it say that it is meant for none of those."""
        # One that names a side, or holds a step, says by itself where it is meant.
        if any(ONE_SIDED.fullmatch(name) or name in STEPS for name in names_in(self.question.clause.sides)):
            return None
        lead = {said.formula.shown for said in self.judge.lead(self.question.clause.spot)}
        for trial in (each for each in self.search.failed if not (each.world.is_numeric or each.lone_letters)):
            if _safely(trial.is_plausible) and _safely(partial(trial.holds_somewhere, Spread.ORDINARY)):
                found, named = trial.outcome[1], dict(trial.regions())
                is_meant = [mask for words, mask in named.items() if words in lead and (found.fails & mask).any()]
                if not is_meant or any((found.counts & mask).sum() > (found.fails & mask).sum() for mask in is_meant):
                    return trial
        return None

    @cached_property
    def _typed(self) -> str:
        return "".join(token.text for token in self.question.clause.spot.passage.tokens)

    @property
    def is_rounded(self) -> bool:
        """Whether its sides differ by no more than one unit in the last place of its decimals."""
        own = {abs(each) for each in self.question.clause.sides.atoms(sp.Rational)}
        decimals = [each for each in re.findall(r"\d*\.\d\d+", self._typed) if sp.Rational(each) in own - {0}]
        share = sum(1 / int(each.replace(".", "")) for each in decimals)

        def is_close(trial: TextTrial) -> bool:
            found = trial.outcome[1]
            gaps, sizes = np.abs(found.left - found.right)[found.fails], np.abs(found.right)[found.fails]
            return bool(found.fails.any() and np.all(gaps <= share * sizes))

        trials = (each for each in self.search.failed if not each.world.ties and not each.world.implies)
        return bool(decimals) and any(_safely(partial(is_close, each)) for each in trials)

    @cached_property
    def may_be_a_condition(self) -> bool:
        """As an equation for a root would, the gap between its sides changes sign."""
        is_set = any(side.is_number for side in self.question.clause.sides) or self.question.wording.seeks_a_root
        return (
            is_set
            and not self.question.is_a_step
            and _safely(self.plain.changes_sign)
            and self.plain.frame.here not in self.plain.symbols
        )

    @property
    def _is_characteristic(self) -> bool:
        return 0 in self.question.clause.sides and self.plain.theory.binder.roles.growth in map(
            str, self.plain.unknowns
        )

    def _may_be_asserted(self, trial: TextTrial) -> bool:
        """A condition is asserted only as a consequence of others, and one for a fold only if it is solved for."""
        if not (self.may_be_a_condition or self._is_characteristic) or trial.world.solves:
            return True
        wording = self.question.wording
        seeks_another = wording.seeks_a_fold if trial.world.is_a_state else wording.seeks_a_root
        return bool(trial.ties) and (bool(trial.unknowns) or not seeks_another)

    def _is_affordable(self, trial: TextTrial) -> bool:
        """The constants of resources are long once they are put in. Then only the model's linearisation is a tie."""
        sides, roles = self.question.clause.sides, trial.theory.binder.roles
        if not (trial.theory.beside and self.judge.glossary.model.is_theirs) or trial.theory.speed != 0:
            return True
        if trial.world.premises or trial.lone_letters or len(trial.ties) > 1:
            return False
        is_linearised = roles.growth in names_in(sides[0]) and not trial.theory.binder.takes_solutions
        return (bool(trial.ties) and is_linearised) or names_in(sides).isdisjoint(roles.disturbances)

    def _may_be_another_root(self, trial: TextTrial) -> bool:
        """Newton's method finds only one solution of a tie, so a formula must also fail to solve the tie."""
        if not (trial.world.ties and _safely(lambda: trial.has_branches)):
            return False
        checks = (each for each in self.search.failed if (each.world.implies,) == trial.world.ties)
        is_refuted = any(_safely(partial(_fails, each)) for each in checks)
        return not is_refuted and (len(trial.world.ties) == 1 or picks_a_branch(self.question.clause))

    @cached_property
    def suspects(self) -> list[TextTrial]:
        if not self.question.may_be_mended:
            return []
        trials = [each for each in self.search.failed if self._may_be_asserted(each) and self._is_affordable(each)]
        return text_slips.suspects([each for each in trials if not self._may_be_another_root(each)])

    def is_mended_by(self, entry: GlossaryEntry, value: sp.Expr) -> bool:
        return any(_safely(partial(_holds_with, trial, entry, value)) for trial in self.suspects)

    @cached_property
    def _blamed_before(self) -> tuple[GlossaryEntry, Mend] | None:
        return next(((e, mend) for e, mend in self.judge.blamed if self.is_mended_by(e, mend.relation.right)), None)

    @cached_property
    def mend(self) -> tuple[Mend, TextTrial] | None:
        return text_slips.mend_within(self.suspects, self.known) if self.suspects and not self._blamed_before else None

    @cached_property
    def blame(self) -> tuple[GlossaryEntry, Mend] | None:
        """A relation that has a mend of its own casts doubt only on what an earlier display has failed with."""
        judge = self.judge
        trials = [self.mend[1]] if self.mend else [each for each in self.suspects if not each.lone_letters][:2]
        trials = [each for each in trials if not (each.ties and each.theory.beside and judge.glossary.model.is_theirs)]
        trials = [] if self._is_characteristic else trials
        among = used = {entry for trial in trials for entry in trial.sources}
        if self.mend:
            here = self.question.clause.spot.passage
            among = {entry for entry in used if judge.suspected.setdefault(entry, here) is not here}
        mends = () if self._blamed_before else text_slips.mends_of_definitions(trials, among)
        found = next(
            ((entry, mend) for entry, mend in mends if not judge.is_borne_out(entry, mend.relation.right)), None
        )
        judge.blamed += [found] if found else []
        return found or self._blamed_before

    @property
    def _has_a_determinant(self) -> bool:
        """Or a trace. The reader has worked it out."""
        return bool(re.search(r"\\det|\{vmatrix\}|[\\{ ][Tt]r\b", self._typed)) and 0 not in self.question.clause.sides

    @cached_property
    def _is_a_slope(self) -> bool:
        """Whether it gives g'(k) outright, for a g(k) that the text has defined."""
        left, right = self.question.clause.sides
        if not (is_value(left) and left.name.endswith(PRIME)) or values_in(right):
            return False
        entries = self.judge.glossary.in_force(left.name.rstrip(PRIME), self.question.clause.spot)
        return bool(entries) and left.args == tuple(map(symbol, entries[0].formals))

    @cached_property
    def is_miscalculated(self) -> bool:
        """Whether it works out an integral or a derivative, in letters that nothing ties, and is never right."""
        trial, sides = self.plain, self.question.clause.sides
        involved = sp.Tuple(trial.left, trial.right)
        if (
            not (sides.has(Integral, Slope) or self.question.is_a_step or self._has_a_determinant or self._is_a_slope)
            or forms.FAR in forms.symbols_in(involved)
            or trial.theory.binder.unsure
        ):
            return False
        if any(SIZE in each.name for each in trial.symbols) or any(
            each.world.ties and letters_in(sp.Tuple(*each.ties)) <= letters_in(involved) for each in self.search.failed
        ):
            return False
        if self._is_a_slope and not sides[1].is_number:
            return letters_in(trial.right) <= letters_in(trial.left) and _safely(
                lambda: trial.outcome[1].fails.sum() >= 4
            )
        if any(side.is_number for side in sides):
            given = self.judge.manuscript.values_at(trial.clause.spot)
            is_whole = letters_in(involved) <= set(given)
        else:
            is_whole = letters_in(trial.left) == letters_in(trial.right) and not self.question.wording.seeks_a_root
        has_variables = len(letters_in(involved)) > 1 or not _safely(trial.changes_sign)
        return (
            is_whole
            and has_variables
            and _safely(lambda: trial.outcome[1].fails.sum() >= min(4, len(trial.outcome[0])))
        )

    @property
    def trial(self) -> TextTrial:
        """The one whose failure counts."""
        return self.mend[1] if self.mend else self.suspects[0] if self.suspects and self.blame else self.plain

    @property
    def rests_on_the_state(self) -> bool:
        """Whether it was tried on a profile or by the model's equations, and not by itself alone."""
        if not (self.question.wording.other_state and self.plain.theory.shape.intervals):
            return False
        return self.plain.is_about_the_model or self.trial.is_about_the_model

    @property
    def hedge(self) -> str:
        """A limit of a parameter excuses nothing that was tried there, or that does not depend on it."""
        trial, wording = self.trial, self.question.wording
        free = letters_in(sp.Tuple(trial.left, trial.right, *trial.ties)) - dict(trial.world.pinned).keys()
        return wording.hedge(names_in(self.question.clause.sides), wording.memory.model.defaults.keys() - free)

    def at_the_texts_values(self, even_if_named: bool) -> TextTrial | None:
        """The same trial with the numbers that the text gives, if it then holds."""
        trial, values = self.trial, self.judge.values_for(self.question.clause, self.question.base, even_if_named)
        world = replace(trial.world, pinned=trial.world.pinned + values)
        other = TextTrial(trial.clause, world, replace(trial.shared, chosen={}))
        return other if values and _safely(lambda: other.scope is not None) else None

    @property
    def is_its_mend_there(self) -> bool:
        """Whether the mend changes nothing at the values that the text gives, as κ for 1/2 does at κ = 1/2."""
        if self.mend is None:
            return False
        mend, given = self.mend[0], self.judge.manuscript.values_at(self.question.clause.spot)
        values = {symbol(name): sp.Rational(value) for name, value in given.items() if value}
        return sp.expand_mul((mend.after - mend.before).xreplace(values)) == 0

    @property
    def other_definition(self) -> str:
        """A function that was last given in another section may be meant by any of its formulas."""
        trial, spot = self.trial, self.question.clause.spot
        for entry in (
            each for each in trial.theory.binder.used if each.formals and each.spot.chapter is not spot.chapter
        ):
            for other in self.judge.glossary.in_force(entry.name, spot)[:4]:
                value = self.judge.glossary.value(other)
                if other is not entry and len(other.formals) == len(entry.formals) and isinstance(value, sp.Expr):
                    own = replaced(
                        value, dict(zip(map(symbol, other.formals), map(symbol, entry.formals), strict=True))
                    )
                    if _safely(partial(_holds_with, trial, entry, own)):
                        return f"it holds with the {entry.name} at {other.start.place}"
        return ""

    @property
    def has_a_twin(self) -> bool:
        """Whether the mend only makes it an earlier formula again, as the other of two cases would."""
        if self.mend is None:
            return False
        relation, trial = self.mend[0].relation, self.mend[1]
        earlier = [each.clause.sides for each in trial.world.premises]
        for entry in (each for each in trial.theory.binder.used if each.name == name_of(relation.left)):
            arguments = dict(zip(map(symbol, entry.formals), relation.left.args, strict=False))
            earlier.append((relation.left, replaced(entry.value, arguments)))
        return any(sp.expand_mul(left - right - relation.left + relation.right) == 0 for left, right in earlier)

    @property
    def holds_in_a_special_case(self) -> bool:
        """For an even or an odd function, a wave that retreats, or a letter that is somewhere said to be negative."""
        trial, letters = self.trial, letters_in(sp.Tuple(self.trial.left, self.trial.right, *self.trial.ties))
        if self.question.wording.speaks_of_symmetry and _safely(partial(trial.holds_somewhere, Spread.SYMMETRIC)):
            return True
        names = (
            letters & (negatives(self.judge.manuscript.said) | letters_in(trial.theory.speed)) - trial.world.negative
        )
        worlds = (replace(trial.world, negative=trial.world.negative | {name}) for name in sorted(names))
        others = (TextTrial(trial.clause, world, replace(trial.shared, chosen={})) for world in worlds)
        return any(_safely(partial(each.holds_somewhere, Spread.ORDINARY)) for each in others)
