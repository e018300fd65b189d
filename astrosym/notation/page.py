"""What a formula's source shows on the page: comments gone, macros expanded, and one choice made for each ±."""

import re

from astrosym.errors import InputError
from astrosym.notation.tex.expansion import expanded_formula
from astrosym.notation.tex.lexer import REMARK
from astrosym.notation.tex.stream import TexError

_COMMAND = re.compile(r"\\(?:[A-Za-z]+|.)", re.DOTALL)
_PLUS_MINUS = re.compile(r"(\\pm(?![A-Za-z])|±|\+/-)|\\mp(?![A-Za-z])|∓")
_GROUP = r"\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\}"
_SCRIPT = rf"\s*(?:{_GROUP}|\\[A-Za-z]+(?![A-Za-z])|[^\s\\{{}}])"
_POWER_FIRST = re.compile(rf"(\s*\^{_SCRIPT}|'+)(\s*_{_SCRIPT})")


def refusal(text: str, position: int, cause: str) -> InputError:
    """The cause, then the text with a pointer to the column."""
    first = max(0, position - 50)
    window = "".join(letter if letter.isprintable() else " " for letter in text[first : first + 90])
    return InputError(f"{cause} (column {position + 1})\n    {window}\n    {' ' * (position - first)}^")


class Page:
    """`text` is what is left to read, and `origins` says where in the source each of its letters came from."""

    def __init__(self, source: str, sign: int = 1) -> None:
        self.source = self.text = source
        self.origins = list(range(len(source) + 1))
        self.is_latex = bool(re.search(r"[\\$]|[_^]\{", source))
        if self.is_latex:
            self._expand()
        signs = list(_PLUS_MINUS.finditer(self.text))
        self.plus_minus = self.origins[signs[0].start()] if signs else None
        for match in reversed(signs):
            self._rewrite(*match.span(), "+" if bool(match[1]) == (sign > 0) else "-")
        # c^2_0 is set like c_0^2. Plain text has no such form: there, x^a_b is a power of the name a_b.
        for match in reversed(list(_POWER_FIRST.finditer(self.text))):
            if self.is_latex or re.fullmatch(r"\^[0-9]", match[1]):
                self._rewrite(*match.span(), match[2] + match[1])

    def _expand(self) -> None:
        """What was typed keeps its blanks and line ends."""
        try:
            tokens = expanded_formula(self.source)
        except TexError as error:
            raise refusal(self.source, error.token.start, error.cause) from None
        pieces, self.origins, is_open = [], [], False
        for token in (token for token in tokens if not token.text.startswith(REMARK)):
            typed = token.text if token.end is None else self.source[token.start : token.end]
            # A command never runs into the letters after it.
            gap = " " * (is_open and typed[0].isalpha())
            pieces += [gap, typed]
            self.origins += [token.start] * len(gap)
            self.origins += [token.start] * len(typed) if token.end is None else range(token.start, token.end)
            is_open = typed[0] == "\\" and typed[-1].isalpha()
        self.text = "".join(pieces)
        self.origins.append(len(self.source))

    def refuse(self, position: int, cause: str) -> InputError:
        return refusal(self.source, self.origins[position], cause)

    def _rewrite(self, start: int, end: int, new: str) -> None:
        self.text = self.text[:start] + new + self.text[end:]
        self.origins[start:end] = [self.origins[start]] * len(new)

    def closing(self, opener: int) -> int:
        """Where the brace that opens here is closed."""
        depth = 0
        for match in re.compile(r"\\.|[{}]", re.DOTALL).finditer(self.text, opener):
            depth += {"{": 1, "}": -1}.get(match[0], 0)
            if depth == 0:
                return match.start()
        raise self.refuse(opener, "a bracket is not closed")

    def argument(self, position: int) -> tuple[str, int]:
        """The group or the single token that TeX would take here, and where it ends."""
        start = len(self.text) - len(self.text[position:].lstrip())
        if start == len(self.text) or self.text[start] == "}":
            raise self.refuse(start, "an argument is missing here")
        if self.text[start] == "{":
            end = self.closing(start)
            return self.text[start + 1 : end], end + 1
        command = _COMMAND.match(self.text, start)
        return (command[0], command.end()) if command else (self.text[start], start + 1)
