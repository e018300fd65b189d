"""A manuscript's audit as one HTML page. Its formulas are MathML, so it needs no script, font or network."""

import re
from collections.abc import Sequence
from html import escape, unescape
from xml.etree.ElementTree import Element

from latex2mathml.converter import convert_to_element

from astrosym.audit.manuscript.findings import ALARMS, JudgedEquation, JudgedPart, ManuscriptAudit, UsedModel
from astrosym.audit.manuscript.report import about
from astrosym.audit.report import NOTICE, one_line
from astrosym.files import sealed

# The converter passes on links, styles and raw text, so only these reach the page.
_TAGS = "math mrow mi mn mo mtext mspace msub msup msubsup mfrac msqrt mroot mover munder munderover mtable mtr mtd"
_ATTRIBUTES = "display mathvariant stretchy fence form accent columnalign width linethickness displaystyle"
_ROWS = re.compile(r"\\(begin|end)\{(?:aligned|alignedat|split|gathered|multlined|array)\}")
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
    """What the converter cannot set, or sets with a row or a command lost, is shown as it was typed."""
    known = _ROWS.sub(r"\\\1{matrix}", re.sub(r"\\(begin|end)\{[dr]cases\*?\}", r"\\\1{cases}", latex))
    try:
        element = convert_to_element(known, display="block")
    except Exception:
        # The converter has no common base for its refusals.
        element = None
    rows = len(re.findall(r"\\begin\{|\\\\(?!\s*\\end)", known))
    if element is None or len(element.findall(".//mtr")) < rows or any("\\" in text for text in element.itertext()):
        return f"<p><code>{_text(latex)}</code></p>"
    return _serialised(element)


def _said(part: JudgedPart) -> str:
    mend = f"<p>Mended:</p>{_typeset(part.mended_latex)}" if part.mended else ""
    return f'<p><b class="{part.verdict}">{part.verdict}</b> {_text(part.evidence)}</p>{mend}'


def _article(anchor: str, claim: JudgedEquation, parts: Sequence[JudgedPart]) -> str:
    said = "".join(map(_said, {(part.verdict, part.evidence): part for part in parts}.values()))
    place = parts[0].place if len(parts) == 1 else claim.place
    heading = f'<h3><span class="{claim.verdict}">{_text(claim.id)}</span> <small>{_text(place)}</small></h3>'
    formulas = "".join(map(_typeset, claim.formulas))
    return f'<article id="{anchor}"><div>{heading}{formulas}</div><div>{said}</div></article>'


def _model(model: UsedModel) -> str:
    return f"<p>{_text(about(model))}</p>" + f"<pre>{escape(model.text)}</pre>" * bool(model.text)


def web_page(audit: ManuscriptAudit) -> str:
    notable = sorted(audit.notable(), key=lambda pair: pair[1].verdict not in ALARMS)
    findings = [_article(f"f{number}", claim, [part]) for number, (claim, part) in enumerate(notable)]
    advice = [f"<li><code>{_text(each)}</code></li>" for each in audit.suggestions]
    lines = [
        f'<!DOCTYPE html>\n<!-- {NOTICE} -->\n<html lang="en"><head><meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{_text(audit.title)}</title><style>{_STYLE}</style></head><body>",
        f"<h1>{_text(audit.title)}</h1><p>Model: <code>{audit.model or 'none'}</code>. {audit.tally}.</p>",
        *(f"<p>{_text(each)}</p>" for each in audit.warnings),
        *(["<h2>Findings</h2>", *findings] if findings else []),
        *(["<h2>Comments that would help most</h2><ul>", *advice, "</ul>"] if advice else []),
        *(["<h2>The model</h2>", *map(_model, audit.models)] if audit.models else []),
        "<h2>Every equation</h2>",
        *(_article(f"e{number}", claim, claim.parts) for number, claim in enumerate(audit.claims)),
        "</body></html>",
    ]
    return sealed("\n".join(lines) + "\n")
