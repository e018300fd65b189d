"""The files of a manuscript. Nothing outside its folder is read."""

from collections.abc import Callable, Sequence
from pathlib import Path

from astrosym import limits
from astrosym.errors import InputError, located
from astrosym.notation.tex.lexer import TexToken, tokens_of


class Outside(InputError):
    """A file lies outside the manuscript's folder."""


class Folder:
    def __init__(self, main: Path, read: Callable[[Path], str]) -> None:
        self.main, self.read, self.root = main, read, main.parent.resolve()
        self.size = 0

    def find(self, name: str, suffix: str, folders: Sequence[Path]) -> Path | None:
        """In the first of the folders that has it."""
        outside = 0
        for path in (paths := [folder / each for folder in folders for each in (name + suffix, name)]):
            try:
                if not path.resolve().is_relative_to(self.root):
                    outside += path.is_symlink() * len(paths) + 1
                elif path.is_file():
                    return path
            except (OSError, RuntimeError, ValueError):
                continue
        if outside >= len(paths):
            raise Outside(f"{name[:80]} lies outside the manuscript's folder, so it is not read")
        return None

    def tokens(self, path: Path) -> list[TexToken]:
        text = self.read(path)
        self.size += len(text)
        with located(str(path)):
            if path == self.main and not text.strip():
                raise InputError("the file is empty")
            limits.at_most(self.size, limits.FILE_BYTES, "bytes in the manuscript, with the files that it reads")
        return tokens_of(text, str(path))
