"""TOML files as people save and type them."""

import codecs
import re
import tomllib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Any

from astrosym import limits
from astrosym.errors import InputError, located, unknown
from astrosym.files import note_input
from astrosym.notation import names
from astrosym.notation.numbers import MINUS_SIGNS

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# One pass over the text: a piece is a comment, a string, a line break, a mark or a bare word.
_PIECE = re.compile(
    r"""(?P<comment>\#[^\n]*)
      | (?P<string>\"\"\"(?:\\.|[^\\])*?\"{3,5} | '''.*?'{3,5} | "(?:\\[^\n]|[^"\\\n])*" | '[^'\n]*')
      | (?P<curly>[“”„"][^“”"\n]*[“”"] | [‘’'][^‘’'\n]*[‘’'])
      | (?P<mark>[\n=,\[\]{}])
      | (?P<bare>[^\n=,\[\]{}\#"'“”„‘’]+ | .)""",
    re.VERBOSE | re.DOTALL,
)
_TOML_LITERAL = re.compile(r"true|false|[+-]?(0|[1-9](_?[0-9]){0,17})(\.[0-9](_?[0-9])*)?([eE][+-]?[0-9]{1,4})?")


def read_text(path: Path, as_toml: bool = True) -> str:
    try:
        if not path.is_file():
            raise InputError(f"{path}: {'this is not a file' if path.exists() else 'no such file'}")
        limits.at_most(path.stat().st_size, limits.FILE_BYTES, f"bytes in {path}")
        raw = path.read_bytes()
        note_input(path)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    with located(str(path)):
        return decode(raw, as_toml)


def decode(raw: bytes, as_toml: bool = True) -> str:
    """Text from UTF-8, UTF-16, UTF-32 or, where only comments depend on it, any code page."""
    encoding = next((name for mark, name in _MARKS if raw.startswith(mark)), None)
    if encoding is None and b"\0" in (unpadded := raw.rstrip(b"\0")):
        # In UTF-16, about every second byte is 0.
        if 20 * unpadded.count(0) < len(unpadded):
            line = raw.count(b"\n", 0, raw.index(0)) + 1
            raise InputError(f"this is not a text file: line {line} holds a NUL character")
        encoding = "utf-16-le" if raw[1::2].count(0) > raw[::2].count(0) else "utf-16-be"
    try:
        text = raw.decode(encoding or "utf-8-sig")
    except UnicodeDecodeError:
        if encoding:
            raise InputError("this is not a text file") from None
        raw = raw.removeprefix(codecs.BOM_UTF8)
        text = _from_code_page(raw) if as_toml else _from_mixed(raw)
    return re.sub(r"\r+\n|\r", "\n", text).lstrip("\ufeff").rstrip("\x1a\0")


def _from_mixed(raw: bytes) -> str:
    """UTF-8, with each byte that is none taken from the Windows code page."""
    text = raw.decode("utf-8", errors="surrogateescape")
    return re.sub("[\udc80-\udcff]", lambda byte: bytes([ord(byte[0]) - 0xDC00]).decode("cp1252", "replace"), text)


def _from_code_page(raw: bytes) -> str:
    text = raw.decode("cp1252", errors="replace").replace("\r\n", "\n")
    for piece in _PIECE.finditer(text):
        # The Windows code pages agree on these marks, and differ on letters.
        if piece.lastgroup != "comment" and re.search("[^\0-\x7f“”„‘’–·µ\xa0]", piece[0]):
            line = text.count("\n", 0, piece.start()) + 1
            raise InputError(f"line {line} has a letter in an unknown code page; save the file as UTF-8")
    return text


def _as_strict_toml(text: str) -> str:
    """Quote what TOML would reject although its meaning is plain. Line numbers do not change."""
    pieces, brackets, in_value = [], [], False
    for piece in _PIECE.finditer(text):
        word = piece[0]
        if piece.lastgroup == "comment":
            word = ""
        elif piece.lastgroup == "curly":
            word = f"'''{word[1:-1]}'''" if in_value else f"'{word[1:-1]}'"
        elif piece.lastgroup == "bare":
            word = re.sub("[\u200b\ufeff]", "", word).strip()
            if not in_value:
                word = ".".join(_quoted_key(part.strip()) for part in word.split("."))
            elif word and not _TOML_LITERAL.fullmatch(re.sub(f"[{MINUS_SIGNS}]", "-", word)):
                word = f"'{word}'" if word not in "\"'" else word
            else:
                word = re.sub(f"[{MINUS_SIGNS}]", "-", word)
        elif word == "=":
            in_value = True
        elif word in "[{" and in_value:
            brackets.append(word)
            limits.at_most(len(brackets), limits.NESTING, "nested brackets")
            in_value = word == "["
        elif word in "]}" and brackets:
            brackets.pop()
            in_value = True
        elif word in ",\n":
            in_value = brackets[-1] == "[" if brackets else word == ","
        pieces.append(word)
    return "".join(pieces)


def _quoted_key(word: str) -> str:
    return word if word.isascii() else f"'{word}'"


def _syntax_cause(error: tomllib.TOMLDecodeError, text: str) -> str:
    place = re.search(r"\(at line (\d+),", str(error))
    lines = text.split("\n")
    number = int(place[1]) if place else len(text.rstrip().split("\n"))
    line = lines[min(number, len(lines)) - 1]
    cause = re.sub(r" \(at .*\)$", "", str(error))
    if re.search(r'"[^"]*\\', line) or re.search("nescaped|hex value", cause):
        cause = "TOML reads a backslash inside double quotes as an escape; put LaTeX in single quotes"
    elif re.search(r"=\s*\S?\d+,\d", line):
        cause = "a decimal comma; write a decimal point"
    elif re.search("overwrite|twice", cause):
        cause = "this entry is given twice"
    else:
        cause = f"not valid TOML: {cause[:1].lower()}{cause[1:]}"
    return f"line {number}: {cause}"


@dataclass(frozen=True)
class Document:
    """A parsed file that can still say on which line an entry stands."""

    origin: str
    text: str
    content: dict[str, Any]

    @classmethod
    def parse(cls, text: str, origin: str) -> "Document":
        with located(origin):
            try:
                return cls(origin, text, tomllib.loads(_as_strict_toml(text), parse_float=Decimal))
            except tomllib.TOMLDecodeError as error:
                raise InputError(_syntax_cause(error, text)) from None
            except RecursionError:
                raise InputError("the entries are nested too deeply") from None

    @contextmanager
    def at(self, *path: str | int) -> Iterator[None]:
        """Give errors raised inside the place of this entry. A number picks one of a [[list]]."""
        try:
            yield
        except InputError as error:
            raise InputError(f"{self._place(path)}: {error}") from None

    def _place(self, path: tuple[str | int, ...]) -> str:
        position, found = 0, False
        for index, part in enumerate(path):
            if isinstance(part, int):
                continue
            following = path[index + 1] if index + 1 < len(path) else 0
            quote = "[\"'“”‘’]?"
            pattern = rf"^[^#\n]*?(?<![^\s\[.{{,]){quote}({re.escape(part)}){quote}[^\S\n]*[=\].]"
            for flags in (re.MULTILINE, re.MULTILINE | re.IGNORECASE):
                matches = list(re.compile(pattern, flags).finditer(self.text, position))
                skip = following if isinstance(following, int) else 0
                if len(matches) > skip:
                    position, found = self.text.rfind("\n", 0, matches[skip].start(1)) + 1, True
                    break
        line = self.text.count("\n", 0, position) + 1
        entry = ".".join(str(part + 1) if isinstance(part, int) else part[:40] for part in path)
        return ", ".join(filter(None, [self.origin, f"line {line}" if found else "", entry]))

    def require_format(self, newest: int, default: int = 1) -> None:
        """To be asked first: a newer file's entries would look like slips."""
        stated = [value for key, value in self.content.items() if key.strip().lower() == "format"]
        with self.at("format"):
            require_format(stated[0] if stated else default, newest)

    def table(self, value: object, *path: str | int) -> dict[str, Any]:
        if not isinstance(value, dict):
            with self.at(*path):
                raise InputError("this must be a table of entries")
        return value

    def entries(self, value: object, allowed: Iterable[str], *path: str | int) -> dict[str, Any]:
        """A table with fixed keys, which may be in any letter case. A misspelt key is an error."""
        result: dict[str, Any] = {}
        for typed, entry in self.table(value, *path).items():
            name = typed.strip().lower()
            if name not in allowed or name in result:
                with self.at(*path, typed):
                    twice = name in result
                    raise InputError("this entry is given twice" if twice else unknown(typed, allowed, "entry"))
            result[name] = entry
        return result

    def named(self, value: object, taken: Mapping[str, str], *path: str | int) -> dict[str, tuple[str, Any]]:
        """A table whose keys are the user's names: spelling -> (as typed, entry)."""
        result: dict[str, tuple[str, Any]] = {}
        owners = {names.key(name): owner for name, owner in taken.items()}
        table = self.table(value, *path)
        with located(self.origin):
            limits.at_most(len(table), limits.PARAMETERS, f"entries in [{path[-1]}]")
        for typed, entry in table.items():
            with self.at(*path, typed):
                name = names.declared(typed)
                if names.key(name) in owners:
                    raise InputError(f"{name} is already {owners[names.key(name)]}")
            owners[names.key(name)] = f"declared, as {typed}"
            result[name] = (typed, entry)
        return result


def require_format(value: object, newest: int) -> None:
    if str(value) not in [str(version) for version in range(1, newest + 1)]:
        cause = f"format {str(value)[:20]} is not known to this astrosym, which reads up to {newest}"
        is_newer = re.fullmatch(r"[0-9]{1,9}(\.[0-9]+)?", str(value)) and float(str(value)) > newest
        raise InputError(f"{cause}: the file was written for a newer astrosym" if is_newer else cause)
