"""The parts that a model's derived quantities play, by the names under which the model prints them."""

from collections.abc import Collection
from dataclasses import dataclass, field

from astrosym.notation.setting import unstyled
from astrosym.presentation.matrix_forms import MATRICES
from astrosym.presentation.vocabulary import Vocabulary
from astrosym.symbolic.matrices import EDGE_SIGNS


@dataclass
class DerivedNames:
    # The signs of the edges' motion, which tell the sign cases apart.
    edge_signs: set[str] = field(default_factory=set)
    # For each edge: the quantities that depend on its sign alone.
    by_edge: dict[str, set[str]] = field(default_factory=dict)
    # The edge slope and the measures of drift, which a text states and does not define.
    results: set[str] = field(default_factory=set)
    # The diffusion at which drift sets in.
    onsets: set[str] = field(default_factory=set)
    # The matrices that the derivation prints.
    matrices: set[str] = field(default_factory=set)

    def add(self, vocabulary: Vocabulary) -> None:
        derivation, signs = vocabulary.derivation, set(EDGE_SIGNS.values())
        self.matrices |= {unstyled(each.name) for each in MATRICES}
        for name in vocabulary.scope:
            own = vocabulary.target(name)
            own_name, felt = getattr(own, "name", ""), vocabulary.reach([vocabulary.scope[name]]) & signs
            if own in signs:
                self.edge_signs.add(name)
            elif len(felt) == 1:
                self.by_edge.setdefault(felt.pop().name, set()).add(name)
            if derivation.sections.get(own) == "drift" or own_name.startswith("mu"):
                self.results.add(name)
            if own_name == "D_critical":
                self.onsets.add(name)

    def has_both_edges(self, named: Collection[str]) -> bool:
        return sum(not own.isdisjoint(named) for own in self.by_edge.values()) > 1
