"""A manuscript's audit as lines for an editor, and as Markdown."""

from collections.abc import Iterator

from astrosym.audit.manuscript.findings import ALARMS, SKIPPED, JudgedEquation, JudgedPart, ManuscriptAudit, UsedModel
from astrosym.audit.report import NOTICE, code, one_line, prose
from astrosym.files import sealed


def message(claim: JudgedEquation, part: JudgedPart) -> str:
    label = f" in {claim.id}" * claim.has_label
    word = part.verdict if part.verdict in ALARMS else "note"
    return one_line(f"{word}{label}: {part.evidence}")


def about(model: UsedModel) -> str:
    says = {
        "given": f"The model is {model.name}, as given.",
        "shipped": f"The equations at {model.place} are those of the shipped model {model.name}, which is used.",
        "manuscript": f"The model is taken from the equations at {model.place}.",
    }[model.source]
    return says + f" No model file is made of it: {model.refusal}." * bool(model.refusal)


def lines_of(audit: ManuscriptAudit) -> Iterator[str]:
    """Only a finding starts with `file:line:`."""
    yield from (f"{part.place}: {message(claim, part)}" for claim, part in audit.notable())
    skipped = [claim for claim in audit.claims if claim.verdict == SKIPPED and not claim.is_notable]
    has_one_file = len({claim.file for claim in audit.claims}) == 1
    yield from ["", "Skipped:"] * bool(skipped)
    for claim in skipped:
        place = f"line {claim.line}" + f" of {claim.file}" * (not has_one_file)
        yield "  " + one_line(f"{place}{f' ({claim.id})' * claim.has_label}: {claim.evidence}")
    yield from ["", "These comments would help most:"] * bool(audit.suggestions)
    yield from (f"  {each}" for each in audit.suggestions)
    for model in (model for model in audit.models if model.source != "given"):
        yield from ["", one_line(about(model))]
        yield from (f"  {one_line(line)}" for line in model.text.split("\n") if line and model.source == "manuscript")
    yield from ["", *audit.warnings, f"{audit.tally}."]


def markdown(audit: ManuscriptAudit) -> str:
    lines = [f"<!-- {NOTICE} -->", f"# {prose(audit.title)}", "", f"Model: `{audit.model or 'none'}`. {audit.tally}."]
    lines += [line for each in audit.warnings for line in ("", prose(each))]
    findings = [f"- {prose(f'{part.place}: {message(claim, part)}')}" for claim, part in audit.notable()]
    lines += ["", "## Findings", "", *findings] * bool(findings)
    lines += ["", "## Comments that would help most", "", *(f"- {code(each)}" for each in audit.suggestions)] * bool(
        audit.suggestions
    )
    lines += ["", "## The model"] * bool(audit.models)
    for model in audit.models:
        lines += [
            "",
            prose(about(model)),
            "",
            *(f"    {one_line(line)}".rstrip() for line in model.text.strip().split("\n")),
        ]
    lines += ["", "## Every equation"]
    for claim in audit.claims:
        lines += ["", f"### {prose(claim.id)}: {claim.verdict}", "", f"- **Place** {prose(claim.place)}"]
        lines += [f"- **As given** {code(formula)}" for formula in claim.formulas]
        for part in claim.parts:
            lines.append(f"- **{part.verdict.capitalize()}** {part.read and code(part.read)} {prose(part.evidence)}")
            lines += [f"  - **Mended** {code(part.mended_latex)}"] * bool(part.mended)
    return sealed("\n".join(lines) + "\n")
