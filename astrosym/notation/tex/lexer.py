"""Text -> TeX's tokens, under LaTeX's usual category codes, with @ as a letter."""

import re
from collections.abc import Iterable
from typing import NamedTuple

# A token that starts with this is a comment addressed to astrosym.
REMARK = "%"
PARAGRAPH = r"\par"
_TOKEN = re.compile(
    r"(?P<unread>\\begin\s*\{(?P<verbatim>[vV]erbatim\*?|lstlisting|minted|alltt|filecontents\*?)\}"
    r".*?(?:\\end\s*\{(?P=verbatim)\}|\Z)|\\(?:verb\*?|lstinline)(?P<fence>[^A-Za-z\s{\[])[^\n]*?(?P=fence)"
    r"|\\(?:url|href|path|lstinline)\{[^{}\n]*\}|\\ExplSyntaxOn.*?\\ExplSyntaxOff)"
    r"|%(?P<comment>[^\n]*)(?:\n[ \t]*(?![ \t\n]))?|(?P<paragraph>[^\S\n]*\n[^\S\n]*\n\s*)|(?P<blank>\s+)"
    r"|(?P<word>\\(?:@*[A-Za-z][A-Za-z@]*))[ \t]*|\\.|#+[1-9]|.",
    re.DOTALL,
)
_ADDRESS = re.compile(r"[%\s]*astrosym\s*:(.*)", re.IGNORECASE)


class TexToken(NamedTuple):
    text: str
    file: str
    line: int
    # Where it stands in its file. One that a macro made starts where the macro did, and has no end.
    start: int = 0
    end: int | None = None
    # Why we cannot tell whether TeX sets it.
    doubt: str = ""

    @property
    def place(self) -> str:
        return f"{self.file}:{self.line}"

    def made(self, text: str, doubt: str = "") -> "TexToken":
        return TexToken(text, self.file, self.line, self.start, None, self.doubt or doubt)


def tokens_of(text: str, file: str = "", keeps_line_ends: bool = False) -> list[TexToken]:
    """A command swallows the blanks after it, and the end of its line unless that is to be kept."""
    tokens, line, after_a_word = [], 1, False
    for match in _TOKEN.finditer(text):
        kind, shown = match.lastgroup, match[0].replace("\n", " ")
        if kind == "comment":
            shown = REMARK + remark[1].strip() if (remark := _ADDRESS.match(match["comment"])) else ""
        elif kind == "blank":
            shown = "" if after_a_word and not keeps_line_ends else " "
        elif kind:
            shown = {"paragraph": PARAGRAPH, "unread": " "}.get(kind) or match["word"]
        if shown:
            tokens.append(TexToken(shown, file, line, *match.span()))
        line, after_a_word = line + match[0].count("\n"), kind == "word"
    return tokens


def joined(texts: Iterable[str]) -> str:
    """A command never runs into the letters after it."""
    pieces, is_open = [], False
    for text in texts:
        pieces.append(" " + text if is_open and text[:1].isalpha() else text)
        is_open = text.startswith("\\") and text[-1].isalpha() if text else is_open
    return "".join(pieces)


def spelled(tokens: Iterable[TexToken]) -> str:
    return joined(token.text for token in tokens if not token.text.startswith(REMARK)).strip()
