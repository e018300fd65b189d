"""The files of a manuscript, as TeX's tokens. Nothing outside its folder is read."""

import re
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import NamedTuple

from astrosym import limits
from astrosym.errors import InputError, located

# A token that starts with this is a comment addressed to astrosym.
REMARK = "%"
PARAGRAPH = r"\par"
_TOKEN = re.compile(
    r"(?P<unread>\\begin\s*\{(?P<verbatim>[vV]erbatim\*?|lstlisting|minted|alltt|comment|filecontents\*?)\}"
    r".*?(?:\\end\s*\{(?P=verbatim)\}|\Z)|\\(?:verb\*?|lstinline)(?P<fence>[^A-Za-z\s{\[])[^\n]*?(?P=fence)"
    r"|\\(?:url|href|path|lstinline)\{[^{}\n]*\})"
    r"|%(?P<comment>[^\n]*)(?:\n[ \t]*(?![ \t\n]))?|(?P<paragraph>[^\S\n]*\n[^\S\n]*\n\s*)|(?P<blank>\s+)"
    r"|\\@?[A-Za-z]+(?:@[A-Za-z]*)*|\\.|#+[1-9]|.",
    re.DOTALL,
)
_ADDRESS = re.compile(r"[%\s]*astrosym\s*:(.*)", re.IGNORECASE)


class TexToken(NamedTuple):
    text: str
    file: str
    line: int

    @property
    def place(self) -> str:
        return f"{self.file}:{self.line}"


def tokens_of(text: str, file: str = "", line: int = 1) -> list[TexToken]:
    tokens = []
    for match in _TOKEN.finditer(text):
        kind = match.lastgroup
        if kind == "comment":
            if remark := _ADDRESS.match(match["comment"]):
                tokens.append(TexToken(REMARK + remark[1].strip(), file, line))
        elif kind == "paragraph":
            tokens.append(TexToken(PARAGRAPH, file, line))
        else:
            tokens.append(TexToken(" " if kind else match[0].replace("\n", " "), file, line))
        line += match[0].count("\n")
    return tokens


def joined(texts: Iterable[str]) -> str:
    """A command never runs into the letters after it."""
    pieces, is_open = [], False
    for text in texts:
        pieces.append(" " + text if is_open and text[:1].isalpha() else text)
        is_open = text.startswith("\\") and text[-1].isalpha() if text else is_open
    return "".join(pieces)


class Folder:
    def __init__(self, main: Path, read: Callable[[Path], str]) -> None:
        self.main, self.read, self.root = main, read, main.parent.resolve()
        self.size = 0

    def find(self, name: str, suffix: str, beside: str = "") -> Path | None:
        """As TeX does, from the main file's folder; else from that of the file `beside`."""
        for folder in dict.fromkeys([self.main.parent, Path(beside).parent if beside else self.main.parent]):
            for path in (folder / (name + suffix), folder / name):
                try:
                    if not path.resolve().is_relative_to(self.root):
                        raise InputError(f"{name[:80]} lies outside the manuscript's folder, so it is not read")
                    if path.is_file():
                        return path
                except (OSError, RuntimeError, ValueError) as error:
                    if isinstance(error, InputError):
                        raise
        return None

    def tokens(self, path: Path) -> list[TexToken]:
        text = self.read(path)
        self.size += len(text)
        with located(str(path)):
            if path == self.main and not text.strip():
                raise InputError("the file is empty")
            limits.at_most(self.size, limits.FILE_BYTES, "bytes in the manuscript, with the files that it reads")
        return tokens_of(text, str(path))
