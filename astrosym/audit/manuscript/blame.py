"""Whether a slip lies in a definition or in what uses it. That is known only once all its uses are judged."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

import sympy as sp

from astrosym.audit.manuscript.findings import JudgedPart
from astrosym.audit.manuscript.glossary_entry import GlossaryEntry
from astrosym.audit.manuscript.questions import Answer, misprint
from astrosym.audit.misprints import Mend
from astrosym.notation.operations import symbol
from astrosym.notation.statement import Relation


@dataclass(frozen=True)
class _Use:
    # Of the definition.
    mend: Mend
    answer: Answer
    # The list that holds the answer's part.
    parts: list[JudgedPart]

    def becomes(self, new: JudgedPart) -> None:
        self.parts[:] = [new if part is self.answer.part else part for part in self.parts]


@dataclass
class Blames:
    uses: dict[GlossaryEntry, list[_Use]] = field(default_factory=lambda: defaultdict(list))
    # The misprints that blame no definition yet.
    others: list[tuple[Answer, list[JudgedPart]]] = field(default_factory=list)

    def note(self, answer: Answer, parts: list[JudgedPart]) -> None:
        if answer.blames:
            self.uses[answer.blames[0]].append(_Use(answer.blames[1], answer, parts))
        elif answer.mend:
            self.others.append((answer, parts))

    def settle(
        self, parts_of: Mapping[GlossaryEntry, list[JudgedPart]], is_borne_out: Callable[[GlossaryEntry, sp.Expr], bool]
    ) -> None:
        """It is the definition's if nothing bears that out, and it explains two failures, or one that has no mend."""
        for entry, uses in ((entry, uses) for entry, uses in self.uses.items() if not entry.is_vouched_for):
            mend, place = uses[0].mend, entry.start.place
            if is_borne_out(entry, mend.relation.right):
                for use in (use for use in uses if not use.answer.mend):
                    use.becomes(replace(use.answer.part, verdict="undecided", excused=True))
                continue
            uses += [_Use(mend, *each) for each in self.others if each[0].is_mended_by(entry, mend.relation.right)]
            alike = [use for use in uses if use.mend.relation == mend.relation]
            if len(alike) == 1 and alike[0].answer.mend:
                remark = f" One edit at {place} would mend it too."
                for use in uses:
                    use.becomes(replace(use.answer.part, evidence=use.answer.part.evidence + remark))
                continue
            header = sp.Function(entry.name)(*map(symbol, entry.formals)) if entry.formals else symbol(entry.name)
            header, what = (
                (header, f"the definition of {entry.name}") if entry.left is None else (entry.left, "the equation")
            )
            users = " and ".join(dict.fromkeys(use.answer.part.place for use in alike))
            slip = misprint(
                replace(mend, relation=Relation(header, "=", mend.relation.right)), f"It makes {users} fail."
            )
            parts_of[entry].append(replace(slip, file=entry.start.file, line=entry.start.line))
            for use in alike:
                part, says = use.answer.part, f"It only inherits the slip in {what} at {place}."
                use.becomes(
                    JudgedPart("undecided", says, read=part.read, inherits=place, file=part.file, line=part.line)
                )
