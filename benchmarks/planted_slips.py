"""Slips planted one at a time in the displays of some manuscripts, by editing their source. No model is given."""

import os
import random
import re
import tempfile
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

import astrosym
from benchmarks.measuring import Row, at_least, at_most

PAPERS = Path(__file__).parent.parent / "tests" / "data" / "papers"
_DISPLAY = re.compile(
    r"\\be\b.*?\\ee\b|\$\$.*?\$\$|\\\[.*?\\\]"
    r"|\\begin\{(equation|align|gather|multline|eqs|eqnarray)(\*?)\}.*?\\end\{\1\2\}",
    re.DOTALL,
)
# Labels, indices, words and the conditions of a formula are left alone.
_FIXED = re.compile(
    r"\\(?:label|begin|end|text|thr|cancel)\{[^{}]*\}|_(?:\{[^{}]*\}|\w)"
    r"|(?:\\qquad|, &)[^=\n]*?(?:[<>]|\\geq|\\in)[^\n]*"
)
_SLIPS = (
    (r"(?<=[\w)}\]] )\+|(?<=[\w)}\]])\+", "-"),
    (r"(?<=[\w)}\]] )-|(?<=[\w)}\]])-", "+"),
    (r"(?:(?<=\{)|(?<== ))-(?!\\infty)", ""),
    (r"(?<![\d^])(?<!frac)1(?!\d)", "2"),
    (r"(?<!\^)(?<!\d)[24](?!\d)", "3"),
    (r"\^2", ""),
    (r"(?<== )(?=\\frac|\\int|[A-Za-z])", "2"),
    (r"\\sin", r"\cos"),
    (r"\\cos", r"\sin"),
)


class Planted(NamedTuple):
    paper: str
    display: int
    text: str
    shown: str


def planted(paper: Path, seed: int) -> Iterator[Planted]:
    """One slip in each display that has room for one, of a kind and at a place that are drawn."""
    text = paper.read_text()
    for number, display in enumerate(_DISPLAY.finditer(text, text.index(r"\begin{document}")), 1):
        masked, generator = _FIXED.sub(lambda fixed: "}" * len(fixed[0]), display[0]), random.Random(f"{seed} {number}")
        kinds = [(places, new) for pattern, new in _SLIPS if (places := list(re.finditer(pattern, masked)))]
        if not kinds:
            continue
        places, new = generator.choice(kinds)
        start, end = (display.start() + each for each in generator.choice(places).span())
        yield Planted(
            paper.name,
            number,
            text[:start] + new + text[end:],
            f"{text[start - 20 : start]}«{text[start:end]}→{new}»{text[end : end + 20]}",
        )


def alarms_in(text: str) -> set[int]:
    """The displays with an alarm."""
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "paper.tex").write_text(text)
        return {
            claim.display
            for claim in astrosym.audit_manuscript(path).claims
            if claim.verdict in ("misprint", "refuted")
        }


def _rows(folder: Path, texts: str) -> Iterator[Row]:
    papers, seeds = sorted(folder.glob("*.tex")), map(int, os.environ.get("ASTROSYM_SEEDS", "1").split())
    cases = [each for seed in seeds for paper in papers for each in planted(paper, seed)]
    with ProcessPoolExecutor() as pool:
        clean = list(pool.map(alarms_in, [paper.read_text() for paper in papers]))
        found = list(pool.map(alarms_in, [case.text for case in cases]))
    yield at_most(f"{texts}: alarms on the clean texts", sum(map(len, clean)), 0)
    at_their_own = sum(case.display in alarms for case, alarms in zip(cases, found, strict=True))
    for where, count in (("", sum(map(bool, found))), (" at their own display", at_their_own)):
        share, detail = 100 * count / len(cases), f"{count} of {len(cases)}"
        yield at_least(f"{texts}: planted slips with an alarm{where}, in %", share, 80, detail=detail)


def slips() -> Iterator[Row]:
    yield from _rows(PAPERS, "four manuscripts")
    yield from _rows(PAPERS / "notes", "short notes")
