"""What the audit of a manuscript gives."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from astrosym.audit.claim import Judgement
from astrosym.notation.setting import latex_symbol
from astrosym.results import Result

DEFINITION, SKIPPED = "definition", "skipped"
ALARMS = ("refuted", "misprint")
# An equation is as good as its worst formula, and is not confirmed while a part of it was skipped.
WORST_FIRST = (*ALARMS, "undecided", "approximate", SKIPPED, "confirmed", DEFINITION)


@dataclass(frozen=True, kw_only=True)
class JudgedPart(Judgement):
    """One relation."""

    file: str = ""
    line: int = 0
    mended_latex: str = ""
    # The names without whose meaning it was skipped.
    unknown: list[str] = field(default_factory=list)
    # The place of the slip that it only inherits.
    inherits: str = ""
    # A comment that would let it be judged.
    suggestion: str = ""
    # Whether an author should see it, although it is no error.
    is_notable: bool = False
    # Whether it fails, and only the text, or a doubt about its names, holds back the alarm.
    excused: bool = False
    out_of_time: bool = False
    # The rule for alarms that answered its failure.
    rule: str = ""

    @property
    def place(self) -> str:
        return f"{self.file}:{self.line}"


@dataclass(frozen=True, kw_only=True)
class JudgedEquation(JudgedPart):
    """The rows of a display that share a label, or one row that has none. Its own fields are its worst part's."""

    # Its label, or else its file's name and its line.
    id: str
    has_label: bool
    # The number of its display, from 1. It is 0 for a slip in a definition within the text.
    display: int
    # As typed, with the macros expanded.
    formulas: list[str]
    parts: list[JudgedPart]


@dataclass(frozen=True)
class UsedModel:
    name: str
    # "given", "shipped" or "manuscript".
    source: str
    # Where the manuscript starts to use it. Empty for one that was given.
    place: str
    # As a model file. Empty if none is made, and `refusal` then says why.
    text: str
    refusal: str = ""


@dataclass(frozen=True)
class ManuscriptAudit(Result):
    title: str
    # The first of `models`. Empty if none was given, and none was found in the text.
    model: str
    displays: int
    claims: list[JudgedEquation]
    # The comments that would help most, the best first.
    suggestions: list[str]
    models: list[UsedModel] = field(default_factory=list)
    # The files that were not read, and the letters that were read as others, each as a sentence.
    reading: list[str] = field(default_factory=list)

    @property
    def passed(self) -> bool:
        """No alarm, at least one display, and nothing that ran out of time."""
        return self.displays > 0 and not any(claim.verdict in ALARMS or claim.out_of_time for claim in self.claims)

    @property
    def excused(self) -> int:
        return sum(claim.excused for claim in self.claims)

    @property
    def warnings(self) -> list[str]:
        late = sum(claim.out_of_time for claim in self.claims)
        notes = {
            "No displayed equation was found, so this is no pass.": not self.displays,
            f"{late} equation{'s' * (late > 1)} ran out of time, so this is no pass.": late,
            "No neural field was found among the displays, so only formulas that need no model were judged. "
            "Name its model with --model.": self.displays and not self.model,
        }
        return [*(note for note, applies in notes.items() if applies), *self.reading]

    @property
    def judged(self) -> int:
        """The displays in which something was judged."""
        verdicts = (*ALARMS, "confirmed", "approximate")
        return len({claim.display for claim in self.claims for part in claim.parts if part.verdict in verdicts} - {0})

    @property
    def tally(self) -> str:
        counts = Counter("excused" if claim.excused else claim.verdict for claim in self.claims)
        listed = ", ".join(
            f"{counts[word]} {word}" for word in dict.fromkeys((*ALARMS, "excused", *WORST_FIRST)) if counts[word]
        )
        return f"{self.judged} of {self.displays} displays judged" + f". Their equations: {listed}" * bool(listed)

    def notable(self) -> Iterator[tuple[JudgedEquation, JudgedPart]]:
        """One part for each line: the entries of a matrix, or the two signs of a ±, mostly share their slip."""
        for claim in self.claims:
            parts = [
                part
                for part in claim.parts
                if part.verdict in (*ALARMS, "undecided") or part.is_notable or part.excused
            ]
            for line in dict.fromkeys(part.line for part in parts):
                here = sorted((p for p in parts if p.line == line), key=lambda part: WORST_FIRST.index(part.verdict))
                others = [part.read for part in here[1:] if part.verdict in ALARMS and part.read != here[0].read]
                also = f" This fails too: {'; '.join(others)}." * bool(others)
                yield claim, replace(here[0], evidence=here[0].evidence + also)


def equation_of(
    name: str, has_label: bool, display: int, formulas: list[str], parts: Sequence[JudgedPart]
) -> JudgedEquation:
    worst = min(parts, key=lambda part: WORST_FIRST.index(part.verdict))
    alike = [part for part in parts if part.verdict == worst.verdict]
    evidence = " ".join(dict.fromkeys(part.evidence for part in alike))
    if worst.verdict == SKIPPED and (held := sum(part.verdict == "confirmed" for part in parts)):
        evidence += f" {held} of its {len(parts)} relations {'is' if held == 1 else 'are'} confirmed."
    whole = replace(
        worst,
        evidence=evidence,
        excused=worst.verdict not in ALARMS and any(part.excused for part in parts),
        out_of_time=any(part.out_of_time for part in parts),
        read="; ".join(dict.fromkeys(filter(None, (part.read for part in parts)))),
        unknown=list(dict.fromkeys(name for part in parts for name in part.unknown)),
        method="symbolic" if all(part.method == "symbolic" for part in alike) else "numeric",
    )
    return JudgedEquation(
        **vars(whole), id=name, has_label=has_label, display=display, formulas=formulas, parts=list(parts)
    )


def suggestions_for(claims: Sequence[JudgedEquation]) -> list[str]:
    """A name counts in each equation by its share of the names that are missing there."""
    weights, counts = dict[str, float](), Counter[str]()
    for claim in claims:
        comments = [
            f"{latex_symbol(name) if re.search('_(up|cal|bf|hat|bar|tilde)', name) else name} = ..."
            for name in claim.unknown
            if claim.verdict == SKIPPED
        ]
        for comment in comments or {part.suggestion for part in claim.parts} - {""}:
            weights[comment] = weights.get(comment, 0) + 1 / max(1, len(comments))
            counts[comment] += 1
    best = sorted(weights, key=lambda comment: (-weights[comment], comment))[:3]
    return [f"% astrosym: {each}   (needed in {counts[each]} equation{'s' * (counts[each] > 1)})" for each in best]
