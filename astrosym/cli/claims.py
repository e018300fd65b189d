"""audit and verify."""

import textwrap
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from astrosym.cli.options import Case, Force, Json, Set, assignments
from astrosym.cli.output import print_json, print_table, progress_bar
from astrosym.errors import InputError
from astrosym.files import note_input, require_writable, write_files
from astrosym.model.catalog import DEFAULT, MANUSCRIPTS

if TYPE_CHECKING:
    from astrosym.audit.manuscript.findings import ManuscriptAudit


def audit(
    claims: Annotated[
        Path | None,
        typer.Argument(metavar="[FILE]", help="A manuscript (.tex) or claims (.toml). By default, the paper's claims."),
    ] = None,
    model: Annotated[
        str | None,
        typer.Option(
            "--model",
            metavar="MODEL",
            help="A manuscript's model. By default, the one that its own equations give.",
        ),
    ] = None,
    report: Annotated[
        Path | None, typer.Option("--report", metavar="FILE", help="Write Markdown or, for a manuscript, FILE.html.")
    ] = None,
    settings: Set = None,
    force: Force = False,
    as_json: Json = False,
    strict: Annotated[
        bool, typer.Option("--strict", help="Also fail on a formula that only the text excuses.")
    ] = False,
) -> None:
    """Judge a manuscript's displayed equations, or a file of claims."""
    from astrosym import audit_claims
    from astrosym.audit.report import consequence, markdown, tally

    if claims:
        note_input(claims)
    if report:
        require_writable(report, force)
    if claims and claims.suffix.lower() in MANUSCRIPTS:
        audit = _audit_manuscript(claims, model or None, report, assignments(settings), force, as_json)
        raise typer.Exit(0 if audit.passed and not (strict and audit.excused) else 1)
    if model:
        raise InputError("--model is for a manuscript, whose name ends in .tex. A claims file names its own model")
    with progress_bar("auditing") as progress:
        audited = audit_claims(claims, assignments(settings), progress=progress)
    if report:
        write_files({report: markdown(audited)}, force)
    findings = [claim for claim in audited.claims if claim.verdict != "confirmed"]
    if as_json:
        print_json(
            vars(audited) | {"claims": [vars(claim) | {"consequence": consequence(claim)} for claim in audited.claims]}
        )
    else:
        how = {"symbolic": "proved", "numeric": "tested at {} points", "computation": "computed"}
        rows = [
            (c.id, c.place, c.verdict, how[c.method].format(c.points) if c.verdict == "confirmed" else "see below")
            for c in audited.claims
        ]
        print_table(["claim", "place", "verdict", "evidence"], rows)
        for claim in findings:
            print(f"\n{claim.id if claim.id.isprintable() else ascii(claim.id)}: {claim.verdict}")
            _print_items(
                {"Read as": claim.read, "Evidence": claim.evidence, "Changes the conclusions?": consequence(claim)}
            )
        print(f"\n{tally(audited)}.")
    # The paper's own findings are expected, but one that is open is not.
    raise typer.Exit(1 if any(claims or claim.verdict == "undecided" for claim in findings) else 0)


def _audit_manuscript(
    path: Path, model: str | None, report: Path | None, parameters: Mapping[str, object], force: bool, as_json: bool
) -> "ManuscriptAudit":
    from astrosym import audit_manuscript
    from astrosym.audit.manuscript.report import lines_of, markdown

    with progress_bar("auditing") as progress:
        audited = audit_manuscript(path, model, parameters, progress=progress)
    if report and report.suffix.lower() in (".html", ".htm"):
        from astrosym.audit.manuscript.web_page import web_page

        write_files({report: web_page(audited)}, force)
    elif report:
        write_files({report: markdown(audited)}, force)
    if as_json:
        print_json(vars(audited) | {"judged": audited.judged, "passed": audited.passed, "excused": audited.excused})
    else:
        print("\n".join(lines_of(audited)).lstrip("\n"))
    return audited


def _print_items(items: dict[str, str]) -> None:
    for label, text in items.items():
        if text:
            line = f"{label}{'' if label.endswith('?') else ':'} {text}"
            print(
                textwrap.fill(
                    line,
                    110,
                    initial_indent="  ",
                    subsequent_indent="    ",
                    break_long_words=False,
                    break_on_hyphens=False,
                )
            )


def verify(
    statement: Annotated[str, typer.Argument(metavar='"LHS = RHS"', help="Plain text or LaTeX.")],
    model: Annotated[
        str, typer.Option("--model", metavar="MODEL", help="A model file, or a shipped model's name.")
    ] = DEFAULT,
    case: Case = "right-shift",
    branch: Annotated[
        str, typer.Option("--branch", metavar="all|wide|narrow", help="The bumps to test it on.")
    ] = "all",
    settings: Set = None,
    as_json: Json = False,
) -> None:
    """Judge one equation among a model's parameters and derived quantities."""
    from astrosym.audit import driver

    judgement = driver.verify(statement, model, assignments(settings), case=case, branch=branch)
    if as_json:
        print_json(judgement)
    else:
        print(judgement.verdict)
        _print_items(
            {
                "Read as": judgement.read,
                "Mended": judgement.mended,
                "Derived": judgement.derived,
                "Evidence": judgement.evidence,
            }
        )
    raise typer.Exit(0 if judgement.verdict == "confirmed" else 1)
