"""What a formula's source shows on the page: comments gone, macros expanded, and one choice made for each ±."""

import re
from collections.abc import Collection
from dataclasses import dataclass

from astrosym import limits
from astrosym.errors import InputError

_COMMAND = re.compile(r"\\(?:[A-Za-z]+|.)", re.DOTALL)
_DEFINERS = (r"\newcommand", r"\renewcommand", r"\providecommand", r"\def", r"\DeclareMathOperator")
_FRACTIONS = (r"\frac", r"\dfrac", r"\tfrac", r"\cfrac")
_PLUS_MINUS = re.compile(r"(\\pm(?![A-Za-z])|±|\+/-)|\\mp(?![A-Za-z])|∓")
_GROUP = r"\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\}"
_SCRIPT = rf"\s*(?:{_GROUP}|\\[A-Za-z]+(?![A-Za-z])|[^\s\\{{}}])"
_POWER_FIRST = re.compile(rf"(\s*\^{_SCRIPT}|'+)(\s*_{_SCRIPT})")


def refusal(text: str, position: int, cause: str) -> InputError:
    """The cause, then the text with a pointer to the column."""
    first = max(0, position - 50)
    window = "".join(letter if letter.isprintable() else " " for letter in text[first : first + 90])
    return InputError(f"{cause} (column {position + 1})\n    {window}\n    {' ' * (position - first)}^")


@dataclass(frozen=True)
class _Macro:
    body: str
    count: int = 0
    # Of an optional first argument.
    default: str | None = None


class Page:
    """`text` is what is left to read, and `origins` says where in the source each of its letters came from."""

    def __init__(self, source: str, built_in: Collection[str], sign: int = 1) -> None:
        self.source = self.text = source
        self.origins = list(range(len(source) + 1))
        self.is_latex = bool(re.search(r"[\\$]|[_^]\{", source))
        if self.is_latex:
            for match in reversed(list(re.finditer(r"\\.|%[^\n]*\n?[ \t]*", source, re.DOTALL))):
                if match[0].startswith("%"):
                    self._rewrite(*match.span(), " " * bool(re.search(r"\\[A-Za-z]+$", source[: match.start()])))
            self._expand_macros(built_in)
        signs = list(_PLUS_MINUS.finditer(self.text))
        self.plus_minus = self.origins[signs[0].start()] if signs else None
        for match in reversed(signs):
            self._rewrite(*match.span(), "+" if bool(match[1]) == (sign > 0) else "-")
        # c^2_0 is set like c_0^2. Plain text has no such form: there, x^a_b is a power of the name a_b.
        for match in reversed(list(_POWER_FIRST.finditer(self.text))):
            if self.is_latex or re.fullmatch(r"\^[0-9]", match[1]):
                self._rewrite(*match.span(), match[2] + match[1])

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

    def _optional(self, position: int) -> tuple[str | None, int]:
        match = re.compile(r"\s*\[([^\]]*)\]").match(self.text, position)
        return (match[1], match.end()) if match else (None, position)

    def _expand_macros(self, built_in: Collection[str]) -> None:
        macros: dict[str, _Macro] = {}
        position, expansions = 0, 0
        while command := _COMMAND.search(self.text, position):
            name, (start, position) = command[0], command.span()
            if name in _DEFINERS:
                defined, macro, end = self._definition(name, position)
                if name != r"\providecommand" or (defined not in macros and defined[1:] not in built_in):
                    macros[defined] = macro
                self._rewrite(start, end, " ")
            elif name in macros:
                expansions += 1
                if expansions > limits.MACRO_EXPANSIONS or len(self.text) > 5 * limits.FORMULA_CHARACTERS:
                    raise self.refuse(start, f"{name} expands past the limit, perhaps without end")
                self._substitute(macros[name], start, position)
            else:
                if name in _FRACTIONS and macros:
                    self._brace_macros(macros, position)
                continue
            position = start

    def _definition(self, definer: str, position: int) -> tuple[str, _Macro, int]:
        name, end = self.argument(position + self.text.startswith("*", position))
        if not re.fullmatch(r"\\[A-Za-z]+", name := name.strip()):
            raise self.refuse(position, f"{definer} needs the name of a command")
        count, default = "0", None
        if definer == r"\def":
            pattern = re.compile(r"\s*((?:#[1-9])*)\s*(?=\{)").match(self.text, end)
            if not pattern:
                raise self.refuse(end, r"only a \def with plain arguments is supported")
            count, end = str(len(pattern[1]) // 2), pattern.end()
        elif (stated := self._optional(end))[0] is not None:
            count, (default, end) = stated[0].strip(), self._optional(stated[1])
        body, end = self.argument(end)
        if not re.fullmatch("[0-9]", count) or any(number > count for number in re.findall("#([0-9])", body)):
            raise self.refuse(position, f"{name} uses arguments that it does not declare")
        is_operator = definer == r"\DeclareMathOperator"
        return name, _Macro(rf"\operatorname{{{body}}}" if is_operator else body, int(count), default), end

    def _substitute(self, macro: _Macro, start: int, end: int) -> None:
        arguments = []
        if macro.default is not None:
            given, end = self._optional(end)
            arguments.append(macro.default if given is None else given)
        while len(arguments) < macro.count:
            argument, end = self.argument(end)
            arguments.append(argument)
        # Odd entries are the numbers of arguments.
        pieces = [arguments[int(p) - 1] if k % 2 else p for k, p in enumerate(re.split("#([1-9])", macro.body))]
        # TeX swallows the blanks after a command, and never lets a command run into the letters after it.
        end = end if arguments else len(self.text) - len(self.text[end:].lstrip(" "))
        new, before = "", self.text[:start]
        for piece in [*pieces, None]:
            following = self.text[end : end + 1] if piece is None else piece[:1]
            new += " " * (following.isalpha() and bool(re.search(r"\\[A-Za-z]+$", (before + new)[-60:]))) + (
                piece or ""
            )
        self._rewrite(start, end, new)

    def _brace_macros(self, macros: Collection[str], position: int) -> None:
        """A fraction takes a whole macro as one argument."""
        for _ in range(2):
            argument, end = self.argument(position)
            if argument in macros and self.text[end - 1] != "}":
                self._rewrite(end - len(argument), end, f"{{{argument}}}")
                end += 2
            position = end
