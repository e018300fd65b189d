"""Names that the words explain: "a bump of half-width a", U(±a) = θ, or "inside the bump Q(x) = Q₁"."""

import re
from dataclasses import dataclass, field

import sympy as sp

from astrosym.audit.manuscript.described import active_half_width, half_width_share
from astrosym.audit.manuscript.glossary import Glossary
from astrosym.audit.manuscript.glossary_entry import GlossaryEntry
from astrosym.audit.manuscript.model_names import NameKind
from astrosym.audit.manuscript.said import Said
from astrosym.model.model import Model
from astrosym.notation import operations
from astrosym.notation.manuscript.symbols import Lexicon, header_of
from astrosym.notation.operations import symbol
from astrosym.notation.statement import Relations

_SIDES = {
    "in": r"\b(?:inside|within|interior|active (?:region|interval|set))\b|\|\s*x\s*\|\s*(?:<|\\le)",
    "out": r"\b(?:outside|exterior|elsewhere|inactive|away from)\b|\|\s*x\s*\|\s*(?:>|\\ge)",
}


@dataclass
class Explanations:
    glossary: Glossary
    widths: set[str] = field(default_factory=set)

    def note(self, said: Said) -> None:
        if self.glossary.known("Delta"):
            self._note_rests(said) if said.formula.signs else self._note_width(said)
            self._note_edge(said)

    def _give(self, name: str, said: Said, value: sp.Expr, is_tentative: bool = False) -> None:
        self.glossary.add(
            GlossaryEntry(
                name, (), said.spot, said.formula.start, value=value, is_given=True, is_tentative=is_tentative
            )
        )

    def _note_width(self, said: Said) -> None:
        passage = said.spot.passage
        header, share = header_of(said.formula.nodes, Lexicon()), 0 if passage.is_display else half_width_share(passage)
        if share and header and not header[1] and header[0] not in self.widths:
            known = self.glossary.known(header[0])
            if known is None or (known.name == "Delta" and share == 2 and not self.widths):
                self._give(header[0], said, share * symbol("Delta"), share == 2)
            self.widths.add(header[0])

    def _note_edge(self, said: Said) -> None:
        """Both U(±a) = θ and "active on (-a, a)" make a the half-width, in a model with one population."""
        glossary, sides = self.glossary, [side for side in said.sides if side is not None and said.is_an_equation]
        name = active_half_width(said.spot.passage)
        if any(side.is_Symbol and side.name in glossary.model.thresholds for side in sides):
            edges = (-each.args[0] for each in sides if operations.is_value(each) and each.name == "U")
            name = next((each.name for each in edges if each.is_Symbol), name)
        if name and not (glossary.known(name) or name in self.widths or glossary.known("Delta_2")):
            self._give(name, said, symbol("Delta"))
            self.widths.add(name)

    def _side(self, said: Said) -> str:
        """As the words just after it say, and else the last such words before it in its sentence."""
        passage = said.spot.passage
        own = (
            " ".join(f"{said.formula.shown} {said.formula.words}".split())
            if said.formula.conditions or said.formula.words
            else ""
        )
        after = re.split(r"[,;.]| and ", passage.sentence.text[passage.offset :].split("$", 2)[-1].lstrip("$ "))[0]
        for text in (own, after, passage.sentence.text[: passage.offset]):
            if found := [
                (each.start(), side)
                for side, words in _SIDES.items()
                for each in re.finditer(words, text, re.IGNORECASE)
            ]:
                return max(found)[1]
        return ""

    def _note_rests(self, said: Said) -> None:
        """Q(x) = Q₁, or its cases. A pool has one level throughout."""
        glossary, (left, right, *_), model = self.glossary, said.sides, self.glossary.model.model
        if not (said.is_an_equation and isinstance(model, Model)) or left is None or right is None:
            return
        is_a_profile = left.is_Symbol or (operations.is_value(left) and left.args == (symbol("x"),))
        known = glossary.known(left.name) if is_a_profile else None
        if known is None or known.kind not in (NameKind.PROFILE, NameKind.FIELD):
            return
        pool = model.equations.pool
        rows = [(right, "in" if pool and pool.name == known.name else self._side(said))]
        if right.func == operations.Cases:
            rows = [(value, _side_of(when)) for value, when in operations.rows_of(right)]
        for value, side in rows:
            rest = f"{known.name}_{side}"
            if (
                value.is_Symbol
                and glossary.known(rest)
                and not (glossary.known(value.name) or glossary.listed(value.name))
            ):
                self._give(value.name, said, symbol(rest))


def _side_of(when: Relations) -> str:
    """Of the condition |x| < Δ, its opposite, or "otherwise"."""
    if not when:
        return "out"
    if len(when) == 2:
        return "in" * all(each.sign[0] == "<" for each in when)
    return {"<": "in", ">": "out"}.get(when[0].sign[0], "") if when[0].left == abs(symbol("x")) else ""
