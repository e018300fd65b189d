"""What is asked about one relation of a manuscript, and what is answered."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import sympy as sp

from astrosym.audit.manuscript.binding import DIRAC
from astrosym.audit.manuscript.findings import SKIPPED, JudgedPart
from astrosym.audit.manuscript.glossary_entry import GlossaryEntry
from astrosym.audit.manuscript.trial import Clause, Setting
from astrosym.audit.manuscript.wording import Wording
from astrosym.audit.misprints import Mend
from astrosym.notation import operations
from astrosym.notation.setting import typeset


@dataclass(frozen=True)
class Question:
    clause: Clause
    wording: Wording
    base: Setting
    # Whether it is a later step of a chain.
    is_a_step: bool = False
    # Whether it is written as a definition, and the entry that it would be.
    defines: bool = False
    entry: GlossaryEntry | None = None
    # The equation that it is said to follow from, if that is itself only a condition.
    premise: Clause | None = None
    # Whether a failure needs no explanation, as for mathematics within the text.
    is_brief: bool = False
    # Whether it gives a name for the first time, so that it is a definition unless the text has tied that name.
    is_first: bool = False
    may_be_mended: bool = True


@dataclass(frozen=True)
class Answer:
    part: JudgedPart
    # The mend of a definition that would explain the failure as well, or instead.
    blames: tuple[GlossaryEntry, Mend] | None = None
    mend: Mend | None = None
    has_failed: bool = False
    # Whether it would hold with this value for this definition.
    is_mended_by: Callable[[GlossaryEntry, sp.Expr], bool] = lambda *_: False
    # Whether it was confirmed with no equation to tie its symbols, or given an earlier one of the manuscript's.
    is_an_identity: bool = False
    rests_on_the_text: bool = False


def skipped(reason: str) -> JudgedPart:
    # A name keeps its spelling.
    sentence = (
        reason[:1].upper() + reason[1:]
        if re.match(r"(it|a|an|the|this|each|unknown|ambiguous|not|too)\b", reason)
        else reason
    )
    return JudgedPart(SKIPPED, sentence + "." * (not sentence.endswith((".", "?"))))


def for_want_of(unknown: Sequence[str]) -> JudgedPart:
    names = [name for name in unknown if name not in (DIRAC, "t")]
    if not names:
        return skipped("it holds a Dirac delta" if DIRAC in unknown else "it depends on the time")
    return replace(skipped(f"unknown: {', '.join(names)}"), unknown=names)


def misprint(mend: Mend, evidence: str) -> JudgedPart:
    sides = (mend.relation.left, mend.relation.right)
    says = f"One edit makes it true, {mend.kind}: {typeset(mend.before)} should be {typeset(mend.after)}. {evidence}"
    mended, latex = (" = ".join(typeset(side, as_latex) for side in sides) for as_latex in (False, True))
    return JudgedPart("misprint", says.strip(), mended=mended, mended_latex=latex)


def name_of(side: sp.Expr) -> str:
    """Of a side that is just a name, or its value. Else empty."""
    return side.name if side.is_Symbol else side.name.rstrip(operations.PRIME) if operations.is_value(side) else ""
