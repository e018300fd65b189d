"""One edit, of a relation or of a definition, after which it holds in one of the worlds in which it failed."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial

import sympy as sp

from astrosym.audit.manuscript.glossary_entry import GlossaryEntry
from astrosym.audit.manuscript.own_terms import closed_forms as forms
from astrosym.audit.manuscript.own_terms.any_function import letters_in, occurrences
from astrosym.audit.manuscript.own_terms.roles import values_in
from astrosym.audit.manuscript.own_terms.text_trial import TextTrial
from astrosym.audit.manuscript.slips import mending_edits
from astrosym.audit.manuscript.trial import making_sense
from astrosym.audit.misprints import Mend
from astrosym.errors import InputError
from astrosym.notation.operations import INFINITY, names_in, symbol
from astrosym.notation.statement import Relation
from astrosym.symbolic.steps import ordered

# The trials that one relation may take, for edits of itself and of the definitions that it uses.
_MOST_WORLDS, _MOST_TRIALS, _MOST_TRIALS_OF_DEFINITIONS = 3, 900, 200
_FEWEST_TRIALS, _SHORT = 400, 50
# Of those trials, for the likeliest worlds in turn.
_SHARES = (0.6, 0.25, 0.15)


def _restricts_nothing(trial: TextTrial) -> bool:
    """Whether each tie brings a letter of its own."""
    own = letters_in(sp.Tuple(*trial.ties)) - letters_in(sp.Tuple(trial.left, trial.right))
    return len(own) >= len(trial.world.ties) > 0 and not any(tie.is_uniform for tie in trial.world.ties)


def _unlikeliness(trial: TextTrial) -> tuple[int, ...]:
    """A relation is likeliest meant by itself, then by the model, and then by few earlier equations."""
    world = trial.world
    return (
        len(trial.lone_letters),
        _restricts_nothing(trial),
        len(world.ties) > 1,
        bool(world.ties or world.solves),
        bool(world.premises),
        not world.solves,
    )


def suspects(trials: list[TextTrial]) -> list[TextTrial]:
    """The trials in which one edit could matter."""
    found: list[TextTrial] = []
    for trial in sorted((each for each in trials if each.theory.shape == trials[0].theory.shape), key=_unlikeliness):
        is_open = not (
            trial.world.is_numeric or any(each.is_a_value or each.is_a_slip for each in trial.world.premises)
        )
        if is_open and not trial.theory.binder.unsure and len(trial.lone_letters) <= 1 and len(found) < _MOST_WORLDS:
            with suppress(InputError), making_sense():
                found += [trial] * bool(trial.glance.fails.sum() >= 3)
    return found


def _stand_ins(trials: list[TextTrial], formula: sp.Expr) -> list[sp.Expr]:
    own = [each for each in ordered(trials[0].clause.sides.free_symbols | formula.free_symbols) if each != INFINITY]
    behind = sorted(
        {e.name for t in trials for e in forms.symbols_in(sp.Tuple(t.left, t.right, *t.ties)) if e.name.isidentifier()}
    )
    return list(dict.fromkeys([*own, *map(symbol, behind), *values_in(formula)[:3], sp.pi]))[:14]


def _affordable(most: int, trials: list[TextTrial]) -> int:
    """Of edits. A trial's cost grows with the length of its formulas, once all is put in."""
    lengths = (sum(occurrences(sp.Tuple(each.left, each.right)).values()) for each in trials)
    return int(most / sum(max(1, length / _SHORT) for length in lengths))


def _first_plausible(trials: Iterator[partial[TextTrial]]) -> TextTrial | None:
    for make in trials:
        with suppress(InputError), making_sense():
            if (trial := make()).is_plausible():
                return trial
    return None


def mend_within(trials: list[TextTrial], known: set[str]) -> tuple[Mend, TextTrial] | None:
    """With the trial that it mends. No edit may do away with a letter that is not `known`: it may mean anything."""
    sides = trials[0].clause.sides

    def attempt(trial: TextTrial, index: int, new: sp.Expr) -> TextTrial | None:
        old, other = sides[index], sides[1 - index]
        is_another_claim = new == other or (old.is_Atom and new.is_Atom and not (old.is_number and new.is_number))
        if (
            is_another_claim
            or (old.is_number and not new.is_number)
            or names_in(sides) - names_in(sp.Tuple(new, other)) - known
        ):
            return None
        # Much that is odd has the integral 0.
        if other == 0 and not (new.is_Add or trial.ties):
            return None
        return trial.again(Relation(other, "=", new) if index else Relation(new, "=", other), {})

    # The side that is worked out is the likelier to be wrong.
    sizes = {
        index: sp.count_ops(sides[index]) + 1 for index in (1, 0) if sides[index] != 0 and not sides[index].is_Symbol
    }
    for trial, share in zip(trials, _SHARES, strict=False):
        for index, size in ((index, size) for index, size in sizes.items() if index or not trial.world.solves):
            most = int(max(_affordable(_MOST_TRIALS, [trial]), _FEWEST_TRIALS) * share * size / sum(sizes.values())) + 8
            for mend, mended in mending_edits(
                sides[index], _stand_ins(trials, sides[index]), partial(attempt, trial, index), most
            ):
                return replace(mend, relation=mended.clause.relation), trial
    return None


def mends_of_definitions(trials: list[TextTrial], among: set[GlossaryEntry]) -> Iterator[tuple[GlossaryEntry, Mend]]:
    """The latest definitions first."""
    entries = [entry for entry in among if not (entry.is_given or entry.is_vouched_for)]
    entries = sorted(entries, key=lambda each: (-each.spot.order, each.name))[:6]
    for entry in entries:

        def attempt(new: sp.Expr, entry: GlossaryEntry = entry) -> TextTrial | None:
            # An equation that only becomes the relation itself is its twin.
            if names_in(entry.value) - names_in(new) or {entry.left, new} == set(trials[0].clause.sides):
                return None
            return _first_plausible(
                partial(each.again, each.clause.relation, {entry: new}) for each in trials if entry in each.sources
            )

        for mend, _ in mending_edits(
            entry.value, [], attempt, min(50, _affordable(_MOST_TRIALS_OF_DEFINITIONS, trials) // len(entries))
        ):
            yield entry, mend
            break
