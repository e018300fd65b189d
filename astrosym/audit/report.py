"""An audit as Markdown."""

import re
from collections import Counter

from astrosym.audit.claim import VERDICTS
from astrosym.audit.driver import Audit, AuditedClaim
from astrosym.files import MARK, sealed

NOTICE = f"{MARK}. Do not edit: run the audit again."


def tally(audit: Audit) -> str:
    counts = Counter(claim.verdict for claim in audit.claims)
    return f"{len(audit.claims)} claims: " + ", ".join(
        f"{counts[verdict]} {verdict}" for verdict in VERDICTS if counts[verdict]
    )


def consequence(claim: AuditedClaim) -> str:
    """Whether the finding changes the conclusions."""
    if claim.verdict == "confirmed":
        return "No."
    if claim.verdict == "misprint":
        return "No: the mended formula holds."
    if not claim.supports:
        return "No: the claims file names no conclusion that rests on it."
    return f"{'Perhaps' if claim.verdict == 'undecided' else 'Yes'}: it bears on {claim.supports}."


def prose(text: str) -> str:
    """Text stays text: nothing in it opens markup or ends a table cell."""
    return re.sub(r"([\\`*\[\]<>|&$#~!]|(?<![A-Za-z0-9])_|_(?![A-Za-z0-9]))", r"\\\1", one_line(text))


def one_line(text: str) -> str:
    return " ".join("".join(letter if letter.isprintable() else " " for letter in text).split())


def code(text: str) -> str:
    fence = "`" * (1 + max(map(len, re.findall("`+", text)), default=0))
    return f"{fence} {one_line(text)} {fence}"


def _details(claim: AuditedClaim) -> list[str]:
    items = {
        "Place": prose(claim.place),
        "Claim": prose(claim.statement),
        "As given": claim.formula and code(claim.formula),
        "Read as": claim.read and code(claim.read),
        "Mended": claim.mended and code(claim.mended),
        "Derived": claim.derived and code(claim.derived),
        "Evidence": prose(claim.evidence),
        "Changes the conclusions?": prose(consequence(claim)),
    }
    return [
        "",
        f"### {prose(claim.id)}: {claim.verdict}",
        "",
        *(f"- **{label}** {text}" for label, text in items.items() if text),
    ]


def markdown(audit: Audit) -> str:
    findings = [claim for claim in audit.claims if claim.verdict != "confirmed"]
    confirmed = [claim for claim in audit.claims if claim.verdict == "confirmed"]
    lines = [
        f"<!-- {NOTICE} -->",
        f"# {prose(audit.title)}",
        "",
        f"Model: `{audit.model}`. {tally(audit)}.",
    ]
    shaken = {claim.supports for claim in findings if claim.verdict != "misprint"}
    if standing := [
        each for each in dict.fromkeys(claim.supports for claim in audit.claims) if each and each not in shaken
    ]:
        lines += ["", "These conclusions stand, since every claim behind them is confirmed or is a mere misprint:", ""]
        lines += [f"- {prose(each)}" for each in standing]
    if findings:
        lines += ["", "## Findings", "", "| Claim | Place | Verdict | Changes the conclusions? |", "|---|---|---|---|"]
        lines += ["| " + " | ".join(map(prose, (c.id, c.place, c.verdict, consequence(c)))) + " |" for c in findings]
        lines += [line for claim in findings for line in _details(claim)]
    if confirmed:
        lines += ["", "## Confirmed", *(line for claim in confirmed for line in _details(claim))]
    return sealed("\n".join(lines) + "\n")
