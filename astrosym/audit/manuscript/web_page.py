"""A manuscript's audit as one HTML page. Its formulas are MathML, so it needs no script, font or network."""

from html import escape, unescape
from xml.etree.ElementTree import Element

from latex2mathml.converter import convert_to_element

from astrosym.audit.manuscript.findings import JudgedEquation, ManuscriptAudit
from astrosym.audit.manuscript.report import message
from astrosym.audit.report import NOTICE, one_line
from astrosym.files import sealed

# The converter passes on links, styles and raw text, so only these reach the page.
_TAGS = "math mrow mi mn mo mtext mspace msub msup msubsup mfrac msqrt mroot mover munder munderover mtable mtr mtd"
_ATTRIBUTES = "display mathvariant stretchy fence form accent columnalign width linethickness displaystyle"
_STYLE = """
body { font: 16px/1.45 system-ui, sans-serif; margin: 2em auto; max-width: 80em; padding: 0 1em; color: #222 }
article { display: grid; grid-template-columns: 1fr 1fr; gap: 1.5em; border-top: 1px solid #ccc; padding: .7em 0 }
article > div { min-width: 0; overflow-x: auto; overflow-wrap: anywhere } math { margin: .5em 0; font-size: 1.1em }
h3 { margin: 0; font-size: 1em } p { margin: .3em 0 } small { color: #555; font-weight: normal }
.misprint, .refuted { color: #b00020 } .confirmed { color: #1a6b2f } .undecided, .approximate { color: #8a5a00 }
.skipped, .definition { color: #555 } @media (max-width: 50em) { article { display: block } }
"""


def _text(text: str) -> str:
    return escape(one_line(text))


def _serialised(element: Element) -> str:
    tag = element.tag if element.tag in _TAGS.split() else "mrow"
    kept = "".join(f' {key}="{escape(value)}"' for key, value in element.items() if key in _ATTRIBUTES.split())
    return f"<{tag}{kept}>{escape(unescape(element.text or ''))}{''.join(map(_serialised, element))}</{tag}>"


def _typeset(latex: str) -> str:
    try:
        return _serialised(convert_to_element(latex, display="block"))
    except Exception:
        # The converter has no common base for its refusals. What it cannot set is shown as it was typed.
        return f"<p><code>{_text(latex)}</code></p>"


def _article(number: int, claim: JudgedEquation) -> str:
    said = []
    for part in {(part.verdict, part.evidence): part for part in claim.parts}.values():
        said.append(f'<p><b class="{part.verdict}">{part.verdict}</b> {_text(part.evidence)}</p>')
        said += [f"<p>Mended:</p>{_typeset(part.mended_latex)}"] * bool(part.mended)
    heading = f'<h3><span class="{claim.verdict}">{_text(claim.id)}</span> <small>{_text(claim.place)}</small></h3>'
    formulas = "".join(map(_typeset, claim.formulas))
    return f'<article id="e{number}"><div>{heading}{formulas}</div><div>{"".join(said)}</div></article>'


def web_page(audit: ManuscriptAudit) -> str:
    numbers = {id(claim): number for number, claim in enumerate(audit.claims)}
    findings = [
        f'<li><a href="#e{numbers[id(claim)]}">{_text(part.place)}</a>: {_text(message(claim, part))}</li>'
        for claim, part in audit.notable()
    ]
    advice = [f"<li><code>{_text(each)}</code></li>" for each in audit.suggestions]
    lines = [
        f'<!DOCTYPE html>\n<!-- {NOTICE} -->\n<html lang="en"><head><meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{_text(audit.title)}</title><style>{_STYLE}</style></head><body>",
        f"<h1>{_text(audit.title)}</h1><p>Model: <code>{audit.model or 'none'}</code>. {audit.tally}.</p>",
        *(f"<p>{_text(each)}</p>" for each in audit.warnings),
        *(["<h2>Findings</h2><ul>", *findings, "</ul>"] if findings else []),
        *(["<h2>Comments that would help most</h2><ul>", *advice, "</ul>"] if advice else []),
        "<h2>Every equation</h2>",
        *(_article(number, claim) for number, claim in enumerate(audit.claims)),
        "</body></html>",
    ]
    return sealed("\n".join(lines) + "\n")
