"""A block of equations, in plain text or LaTeX -> its statements, each with its line."""

import re
from dataclasses import dataclass

from astrosym import limits
from astrosym.errors import InputError
from astrosym.notation.page import Page

_END = "(?![A-Za-z])"
_BRACES = r"\{(?:[^{}]|\{[^{}]*\})*\}"
_SILENT = re.compile(
    rf"\\(?:label|tag\*?|(?:short)?intertext)\s*{_BRACES}|\\(?:nonumber|notag){_END}|&"
    r"|\\left\s*\\\{(?=\s*\\begin)|\\right\s*\.|\\(?:text|mbox|textrm)\s*\{\s*(?:where|with|and|here)?[\s,.;]*\}"
)
_MARKS = re.compile(
    r"(?P<open>\\begin\s*\{(?:array|alignat|alignedat)\*?\}\s*\{[^{}]*\}|\\begin\s*\{[A-Za-z]+\*?\}|\\\[)"
    r"|(?P<close>\\end\s*\{[A-Za-z]+\*?\}|\\\])|(?P<dollar>\$\$?|\\[()])"
    rf"|(?P<row>\\\\\*?(?:\s*\[[-\d.\s]+[a-z]+\])?|\\q?quad{_END}|[;]|,(?![0-9]))|(?P<line>\n)"
    r"|(?P<deeper>\\\{|[(\[{])|(?P<shallower>\\\}|[)\]}])"
    rf"|(?P<relation>[=<>≤≥]|\\(?:leq?|geq?|in|equiv|coloneqq|lt|gt){_END})|\\[A-Za-z]+|\\."
)
_OPERATOR = r"(?:[-+*/−–·×^]|\\(?:times|cdot))"


@dataclass(frozen=True)
class Row:
    text: str
    # From 0, within the block.
    line: int
    # Where each sign of a relation starts and ends in the text.
    relations: tuple[tuple[int, int], ...]


@dataclass
class _Piece:
    text: str
    line: int
    # Whether only a line break stands before it, which TeX does not show.
    runs_on: bool
    is_latex: bool


class RowError(InputError):
    def __init__(self, cause: str, line: int = 0) -> None:
        super().__init__(cause)
        self.line = line


def _relations(text: str) -> list[tuple[int, int]]:
    spans: list[tuple[int, int]] = []
    depth = 0
    for mark in _MARKS.finditer(text):
        depth += (mark.lastgroup == "deeper") - (mark.lastgroup == "shallower")
        if mark.lastgroup == "relation" and depth == 0:
            joins = bool(spans) and spans[-1][1] == mark.start()
            spans.append((spans.pop()[0] if joins else mark.start() - text.endswith(":", 0, mark.start()), mark.end()))
    return spans


def _pieces(block: str) -> list[_Piece]:
    # In a macro's definition, # is an argument.
    source = "\n".join(
        re.sub(r"(?<!\\)#(?![1-9]).*" if re.search(r"\\(?:re)?newcommand|\\def", line) else "#.*", "", line)
        for line in block.split("\n")
    )
    if sign := re.search(r"\\(?:pm|mp)(?![A-Za-z])|[±∓]", re.sub(r"%.*", lambda found: " " * len(found[0]), source)):
        raise RowError("a ± stands for two equations; write each", source.count("\n", 0, sign.start()))
    page = Page(source)
    text = _SILENT.sub(lambda found: " " * len(found[0]), page.text)
    pieces: list[_Piece] = []
    start, depth, displays, in_dollars, runs_on = 0, 0, 0, False, False
    for mark in _MARKS.finditer(text + "\n"):
        kind = mark.lastgroup
        depth += (kind == "deeper") - (kind == "shallower")
        if kind not in ("open", "close", "dollar", "row", "line") or (depth > 0 and mark[0] in ",;"):
            continue
        if (words := text[start : mark.start()]).strip():
            first = start + len(words) - len(words.lstrip())
            line = source.count("\n", 0, page.origins[first])
            pieces.append(_Piece(words.strip(), line, runs_on, displays > 0 or in_dollars))
            runs_on = displays > 0
        runs_on &= kind == "line"
        displays += (kind == "open") - (kind == "close")
        in_dollars ^= kind == "dollar"
        start = mark.end()
    return pieces


def rows_of(block: str) -> list[Row]:
    """A piece with no relation of its own continues the statement before it."""
    statements: list[_Piece] = []
    for piece in _pieces(block):
        last = statements[-1] if statements else None
        spans = _relations(piece.text)
        if last and (
            (not _relations(last.text) and (piece.runs_on or (spans and spans[0][0] == 0)))
            or (not spans and (re.match(_OPERATOR, piece.text) or _is_unfinished(last.text) or piece.runs_on))
        ):
            if re.search(r"[-−]$", last.text) and re.match("[-−]", piece.text):
                raise RowError("ambiguous: is this minus repeated from the row above, or a second one?", piece.line)
            last.text += " " + piece.text
        else:
            statements.append(piece)
    limits.at_most(len(statements), limits.STATEMENTS, "statements")
    rows = []
    for each in statements:
        text = re.sub(r"(?:\s|\\[,;:! ]|~|(?<!\\right)[.,])+$", "", each.text)
        if not _relations(text):
            cause = "a bracket is not closed in" if _is_unfinished(text) else "there is no = in"
            raise RowError(f"{cause} {text[:60]!r}: each statement is an equation or a range", each.line)
        # \relax shows nothing, and makes the reader take the text as LaTeX.
        rows.append(Row(text + r" \relax" * (each.is_latex and "\\" not in text), each.line, tuple(_relations(text))))
    return rows


def _is_unfinished(text: str) -> bool:
    return bool(re.search(rf"(?:{_OPERATOR}|=)$", text)) or len(re.findall(r"[(\[{]", text)) > len(
        re.findall(r"[)\]}]", text)
    )
