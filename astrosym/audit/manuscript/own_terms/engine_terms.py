"""A model's derived constants as typed formulas in its parameters and its half-width."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

import sympy as sp

from astrosym.audit.claims_file import domain_of
from astrosym.audit.manuscript.model_names import ModelName, ModelNames
from astrosym.audit.manuscript.own_terms.field_theory import EDGE_SIGNS
from astrosym.audit.manuscript.own_terms.responses import Interval
from astrosym.model.model import Model
from astrosym.model.symbols import SPEED
from astrosym.notation import names, operations
from astrosym.notation.numbers import Exact
from astrosym.notation.operations import symbol
from astrosym.notation.statement import Relation, Relations
from astrosym.presentation.model_equations import plain
from astrosym.presentation.vocabulary import Vocabulary
from astrosym.symbolic import matrices

_LONGEST = 300


@dataclass(frozen=True)
class EngineTerms:
    names: ModelNames
    pinned: Mapping[str, Exact]

    def _vocabulary(self) -> Vocabulary | None:
        model = self.names.model if self.names.is_theirs else None
        return _vocabulary_of(self.names, tuple(self.pinned.items())) if isinstance(model, Model) else None

    def value(self, known: ModelName) -> sp.Expr | None:
        vocabulary = self._vocabulary()
        own = vocabulary and names.find(known.name, vocabulary.scope)
        if not (vocabulary and own):
            return None
        return symbol("c") if vocabulary.target(own) == SPEED else _typed(vocabulary, vocabulary.scope[own])

    def rests(self, field: str) -> Interval | None:
        vocabulary = self._vocabulary()
        equations = vocabulary and vocabulary.derivation.equations
        own = equations and next((each for each in equations.all_fields if each.name == field), None)
        if not (vocabulary and equations and own) or len(equations.populations) > 1:
            return None
        inside, outside = (
            _typed(vocabulary, own.rest("in" if own == equations.pool else side)) for side in ("in", "out")
        )
        return None if inside is None or outside is None else (inside, outside)


@lru_cache(maxsize=8)
def _vocabulary_of(names: ModelNames, pinned: tuple[tuple[str, Exact], ...]) -> Vocabulary:
    assert isinstance(names.model, Model)
    return domain_of(names.model, dict(pinned))[0]


@lru_cache(maxsize=512)
def _typed(vocabulary: Vocabulary, formula: sp.Expr) -> sp.Expr | None:
    """None if it varies with x or λ, or needs a root to be found."""
    equations, rules = vocabulary.derivation.equations, {}
    signs = {own: symbol(EDGE_SIGNS[1 if edge == "plus" else -1].name) for edge, own in matrices.EDGE_SIGNS.items()}
    if vocabulary.variables_of(formula):
        return None
    for each in formula.free_symbols:
        definition, step = vocabulary.definitions.get(each), vocabulary.formulas.get(each)
        if each in signs:
            rules[each] = sp.sign(signs[each])
        elif each in equations.parameters or each in vocabulary.widths:
            rules[each] = symbol(vocabulary.name_of(each))
        elif each in equations.edge_gains and equations.is_classical:
            rules[each] = -1 / sp.Function(f"{equations.activity.fields[0].name}'")(
                symbol(vocabulary.name_of(vocabulary.widths[0]))
            )
        elif (definition and definition.is_plain) or step:
            rules[each] = _typed(vocabulary, definition.formula if definition else step.value if step else each)
        if rules.get(each) is None:
            return None
    typed = _as_cases(plain(formula).xreplace({symbol(k.name) if not k.is_Dummy else k: v for k, v in rules.items()}))
    return typed if sp.count_ops(typed) < _LONGEST else None


def _relations(when: sp.Basic) -> Relations:
    comparisons = (each for each in sp.And.make_args(when) if each != sp.true)
    return tuple(Relation(each.lhs, each.rel_op.replace("==", "="), each.rhs) for each in comparisons)


def _as_cases(formula: sp.Expr) -> sp.Expr:
    def cases(*rows: sp.Tuple) -> sp.Expr:
        listed = ((value, each) for value, when in rows for each in sp.Or.make_args(sp.to_dnf(when)))
        return operations.cases_of([(value, _relations(when)) for value, when in listed])

    return formula.replace(sp.Piecewise, cases)
