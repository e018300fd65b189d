"""Equations as lines of text."""

import re

from sympy import Integral

from astrosym.notation.names import GREEK
from astrosym.notation.printing import as_text
from astrosym.presentation.entries import IMPLICIT, Entry

_LETTERS = {name: letter for letter, name in GREEK.items()}
_NOTE_COLUMN = 58


def entry_lines(entry: Entry) -> list[str]:
    equation = f"  {as_text(entry.left)} = {as_text(entry.right)}"
    solved = f"implicit, solved numerically for {entry.name}" if entry.left == 0 and entry.kind == IMPLICIT else ""
    note = "; ".join(filter(None, [entry.note, solved, "a quadrature" * entry.right.has(Integral)]))
    if not note:
        return [equation]
    if len(equation) < _NOTE_COLUMN:
        return [f"{equation:{_NOTE_COLUMN}}# {note}"]
    return [equation, f"{'':{_NOTE_COLUMN}}# {note}"]


def with_greek(text: str) -> str:
    """The same formulas as a paper sets them. The formula reader reads both spellings."""
    lines = []
    for line in text.split("\n"):
        formula, mark, note = line.partition("# ")
        formula, note = (
            re.sub(r"(?<![A-Za-z_])[A-Za-z]+", lambda word: _LETTERS.get(word[0], word[0]), part).replace("*", "·")
            for part in (formula.rstrip(), note)
        )
        formula = re.sub(r"\^2(?![0-9.])", "²", formula.replace("sqrt(", "√("))
        lines.append(f"{formula:{_NOTE_COLUMN}}# {note}" if mark else formula)
    return "\n".join(lines)
