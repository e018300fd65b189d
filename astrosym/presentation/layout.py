"""A sheet as lines of text. Cases and matrices take several rows."""

import re
from collections.abc import Iterator, Sequence

import sympy as sp

from astrosym.notation.names import ACCENTS, GREEK
from astrosym.notation.setting import Scaled, Text
from astrosym.presentation.lines import Sheet, SheetLine

_LETTERS = {name: letter for letter, name in GREEK.items()} | {"ell": "ℓ"}
_COMBINING = {word: mark for mark, word in ACCENTS.items()}
_NOTE_COLUMN = 58


class Unicode(Text):
    times = "·"

    def name(self, name: str) -> str:
        head, *parts = (_LETTERS.get(part, part) for part in super().name(name).split("_"))
        if len(head) == 1 and parts and parts[0] in _COMBINING:
            head += _COMBINING[parts.pop(0)]
        parts = [{"plus": "+", "minus": "-"}.get(parts[0], parts[0])] if len(parts) == 1 else parts
        return "∞" if name == "inf" else "_".join([head, *parts])

    def root(self, text: str) -> str:
        return f"√({text})"

    def power(self, base: sp.Expr, exponent: sp.Expr) -> str:
        return self.base(base) + "²³"[exponent - 2] if exponent in (2, 3) else super().power(base, exponent)

    def comparison(self, left: str, sign: str, right: str) -> str:
        return super().comparison(left, {"<=": "≤", ">=": "≥", "!=": "≠"}.get(sign, sign), right)

    def call(self, name: str, arguments: Sequence[sp.Expr]) -> str:
        return f"|{self(arguments[0])}|" if name == "Abs" else super().call(name, arguments)

    def integral(self, integrand: sp.Expr, variable: sp.Expr, *bounds: sp.Expr) -> str:
        body = self.product([integrand]) if integrand.is_Add else self(integrand)
        return f"∫[{', '.join(map(self, bounds))}] {body} d{self(variable)}"

    def other(self, formula: sp.Basic) -> str:
        return "π" if formula == sp.pi else super().other(formula)


def _padded(text: str, width: int) -> str:
    return text + " " * (width - len(text) + sum(map(text.count, ACCENTS)))


def _table(rows: list[list[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["   ".join(map(_padded, row, widths)) for row in rows]


def _fences(marks: str, count: int) -> list[str]:
    return [marks[0], *marks[1] * (count - 2), marks[2]]


def _rows(line: SheetLine, style: Text) -> list[str]:
    is_unicode, lead = isinstance(style, Unicode), f"  {style(line.left)} = "
    if isinstance(line.right, Scaled):
        factor, matrix = line.right.args
        lead += f"{style(factor)} " * (factor != 1)
        rows = _table([list(map(style, row)) for row in matrix.tolist()])
        left, right = (
            _fences(marks if is_unicode else plain * 3, len(rows)) for marks, plain in (("⎛⎜⎝", "["), ("⎞⎟⎠", "]"))
        )
        rows = [" ".join(parts) for parts in zip(left, rows, right, strict=True)]
    elif isinstance(line.right, sp.Piecewise):
        rows = _table([[value, f"if {when}" if when else "otherwise"] for value, when in style.rows(line.right)])
        rows = [
            f"{brace} {row}".rstrip()
            for brace, row in zip(_fences("⎧⎨⎩" if is_unicode else "{{{", len(rows)), rows, strict=True)
        ]
    else:
        rows = [style(line.right)]
    return [lead + rows[0], *(_padded("", len(lead) - sum(map(lead.count, ACCENTS))) + row for row in rows[1:])]


def _in_words(text: str, style: Text) -> str:
    return re.sub(r"\$(\w+)\$", lambda found: style.name(found[1]), text)


def _lines(sheet: Sheet, style: Text) -> Iterator[str]:
    for section, title in sheet.titles.items():
        chosen = [line for line in (*sheet.kernels, *sheet.lines, *sheet.laws) if line.section == section]
        chosen.sort(key=lambda line: line.name == "wandering")
        yield from ["", _in_words(title, style)] * bool(chosen)
        for line in chosen:
            *rows, last = _rows(line, style)
            remark = f"# {_in_words(line.remark, style)}" * bool(line.remark)
            rows += (
                [last, " " * _NOTE_COLUMN + remark]
                if remark and len(last) >= _NOTE_COLUMN
                else [_padded(last, _NOTE_COLUMN) + remark]
            )
            yield from map(str.rstrip, rows)
    yield from ["", *sheet.remarks] * bool(sheet.remarks)
    meanings = [[style.name(each.name), _in_words(each.meaning, style)] for each in sheet.symbols]
    yield from ["", "Symbols", *(f"  {row.rstrip()}" for row in _table(meanings))] * bool(meanings)


def formula_texts(sheet: Sheet, in_unicode: bool) -> dict[str, str]:
    """Each formula that holds in general, by its name."""
    style = Unicode() if in_unicode else Text()
    return {line.name: "\n".join(_rows(line, style)).lstrip() for line in sheet.lines if not line.where}


def sheet_text(sheet: Sheet, in_unicode: bool = False) -> str:
    return "\n".join(_lines(sheet, Unicode() if in_unicode else Text())).lstrip("\n")
