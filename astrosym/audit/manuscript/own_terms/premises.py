"""The equations that a manuscript has stated so far, and which may tie its symbols."""

from dataclasses import dataclass

import sympy as sp

from astrosym.audit.manuscript.glossary_entry import GlossaryEntry
from astrosym.audit.manuscript.own_terms.text_binding import Frame
from astrosym.audit.manuscript.trial import Clause
from astrosym.notation import operations


@dataclass(frozen=True)
class Premise:
    clause: Clause
    place: str
    # Whether it has been reported. The mended equation is then a premise too.
    is_a_slip: bool = False
    # Its longer side, which may be edited, if nothing has confirmed it.
    entry: GlossaryEntry | None = None

    @property
    def is_a_value(self) -> bool:
        """As c = 0, which says what case is meant."""
        return sorted(side.is_Symbol + 2 * side.is_number for side in self.clause.sides) == [1, 2]


def frame_for(clause: Clause) -> Frame:
    integrals = clause.sides.atoms(operations.Integral)
    outside = {each.name for each in clause.sides.xreplace({each: sp.Dummy() for each in integrals}).free_symbols}
    names = outside | {each.name for each in clause.sides.free_symbols - {each.args[1] for each in integrals}}
    indefinite = sorted(
        outside & {each.args[1].name for each in integrals if len(each.args) == 2 and each in clause.sides}
    )
    here = next((name for name in ("x", "xi", "z", "zeta") if name in names), "x")
    return Frame(sp.Symbol(here), has_time="t" in names, indefinite="".join(indefinite[:1]))
