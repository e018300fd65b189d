"""Text, Unicode or LaTeX -> tokens. Where a name ends depends on the names that are declared."""

import re
from collections.abc import Collection
from dataclasses import dataclass, replace

from astrosym import limits
from astrosym.errors import InputError, unknown
from astrosym.model import names
from astrosym.model.numbers import DECIMAL, MINUS_SIGNS

_TRIGONOMETRIC = ("sin", "cos", "tan", "cot", "sec", "csc")
FUNCTIONS = frozenset(
    [*_TRIGONOMETRIC, *(f"{name}h" for name in _TRIGONOMETRIC), "exp", "log", "ln", "abs", "Abs", "sqrt"]
    + [prefix + name for prefix in ("a", "arc") for name in _TRIGONOMETRIC[:3]]
)
_SYNONYMS = {
    "*": r"\cdot \times \ast · ⋅ × ∗ ∙",
    "/": r"\div ÷ ⁄ ∕",
    "^": "** ˆ",
    "=": r":= == \coloneqq \equiv ≡ ≔",
    "<=": r"<= \le \leq \leqslant ≤ ⩽",
    ">=": r">= \ge \geq \geqslant ≥ ⩾",
    "<": r"\lt",
    ">": r"\gt",
    "~": r"~= \approx \simeq ≈ ≃",
    "iff": r"<=> \iff \Leftrightarrow \Longleftrightarrow ⇔ ⟺",
    "and": r"\land \wedge ∧",
    "frac": r"\frac \dfrac \tfrac \cfrac",
    "root": r"\sqrt √",
    "|": r"\vert \lvert \rvert ∣",
    "[": r"\{ \lbrace \lbrack",
    "]": r"\} \rbrace \rbrack",
}
_OPERATORS = {word: kind for kind, words in _SYNONYMS.items() for word in words.split()} | {
    mark: mark for mark in "+-*/^()[]{}|=<>"
}
_FONTS = "mathrm|mathit|mathbf|mathcal|mathsf|boldsymbol|bm|textrm|textit|text|operatorname"
_SIZES = r"\\(?:left|right|[bB]igg?[lrm]?)(?![A-Za-z])\.?"
_IGNORED = re.compile(
    rf"\s+|[$&\u200b\u2061\u2062]|\\[\[\]()!]|\\\\(?:\[\d+\w\w\])?|{_SIZES}"
    r"|\\(?:nonumber|notag|displaystyle|textstyle)(?![A-Za-z])|\\(?:label|tag|begin|end|hspace)\*?\{[^{}]*\}"
)
_WIDE_SPACE = re.compile(r"~(?!=)|\\[,;: ]|\\q?quad(?![A-Za-z])")
_SUPERSCRIPTS = dict(zip("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+", strict=True))
_SIGN_WORDS = {"+": "plus", "-": "minus"}
_LETTER = f"A-Za-z{''.join(names.GREEK)}"
_ESCAPES = {"\b": "b", "\f": "f", "\t": "t", "\r": "r", "\n": "n", "\a": "a", "\v": "v"}
_COMMANDS = (
    {word[1:] for word in _OPERATORS if word.startswith("\\")}
    | {*names.GREEK_NAMES, *FUNCTIONS, *_FONTS.split("|"), "right", "rm", "nonumber", "notag", "begin", "tag"}
    | {size + side for size in ("big", "bigg") for side in ("", "l", "r")}
    | {"varphi", "varepsilon", "vartheta", "textstyle"}
)


@dataclass(frozen=True)
class Token:
    kind: str  # "number", "name", "function", "end", or the operator itself
    text: str
    start: int
    end: int
    after_wide_space: bool = False


def refusal(text: str, position: int, cause: str) -> InputError:
    """The cause, then the text with a pointer to the column."""
    first = max(0, position - 50)
    window = "".join(letter if letter.isprintable() else " " for letter in text[first : first + 90])
    return InputError(f"{cause} (column {position + 1})\n    {window}\n    {' ' * (position - first)}^")


def restore_backslashes(text: str, declared: Collection[str]) -> str:
    r"""Undo what double quotes do to \beta, \frac, \theta and \right in TOML and in Python."""

    def restore(match: re.Match[str]) -> str:
        command = _ESCAPES[match[1]] + match[2]
        if command not in _COMMANDS:
            return match[0]
        if match[1] in "\t\r\n" and names.find(match[2], declared):
            cause = f"ambiguous: \\{command} in double quotes, or the name {match[2]}? Use single quotes"
            raise refusal(text, match.start(), cause)
        return "\\" + command

    return re.sub(f"([{''.join(_ESCAPES)}])([A-Za-z]+)", restore, text)


class Scanner:
    def __init__(self, text: str, declared: Collection[str]) -> None:
        limits.at_most(len(text), limits.FORMULA_CHARACTERS, "characters in a formula")
        self.text = "".join(map(self._folded, restore_backslashes(text, declared)))
        self.is_latex = bool(re.search(r"[\\$]|[_^]\{", self.text))
        self.declared = {names.key(name): name for name in ("pi", "e", *declared)}
        self.suggestions = list(declared)

    @staticmethod
    def _folded(letter: str) -> str:
        if letter in MINUS_SIGNS:
            return "-"
        folded = names.plain(letter)
        # A superscript letter must not turn into a factor.
        keep = letter in _SUPERSCRIPTS or len(folded) != 1 or re.match("[ʰ-˿ᴬ-ᵡᶛ-ᶿⁱⁿ⁽⁾ªº]", letter)
        return letter if keep else folded

    def tokens(self) -> list[Token]:
        found: list[Token] = []
        position, wide = 0, False
        while position < len(self.text):
            if skipped := _WIDE_SPACE.match(self.text, position) or _IGNORED.match(self.text, position):
                position, wide = skipped.end(), wide or skipped.re is _WIDE_SPACE
                continue
            if self._only_punctuation_from(position):
                break
            found.append(replace(self._next(position), after_wide_space=wide))
            position, wide = found[-1].end, False
        return [*found, Token("end", "", len(self.text), len(self.text))]

    def _only_punctuation_from(self, start: int) -> bool:
        """Whether the rest is just the end of the sentence around the formula."""
        return self.text[start] in ",.;" and not _WIDE_SPACE.sub("", _IGNORED.sub("", self.text[start + 1 :]))

    def _next(self, start: int) -> Token:
        rest = self.text[start:]
        if match := re.match(DECIMAL, rest):
            if re.match(r"(,|\{,\})[0-9]", rest[match.end() :]):
                raise refusal(self.text, start + match.end(), "a decimal comma; write a decimal point")
            return Token("number", match[0], start, start + match.end())
        if match := re.match(f"[{''.join(_SUPERSCRIPTS)}]+", rest):
            power = "".join(_SUPERSCRIPTS[letter] for letter in match[0])
            if not re.fullmatch(r"[+-]?\d+", power):
                raise refusal(self.text, start, "this superscript is not a whole number")
            return Token("superscript", power, start, start + match.end())
        if mark := self._operator(rest):
            return Token(_OPERATORS[mark], mark, start, start + len(mark))
        if re.match(rf"[\\{_LETTER}]", rest):
            return self._word(start)
        if rest[0] in _ESCAPES:
            raise refusal(self.text, start, "a backslash in double quotes became a control character")
        raise refusal(self.text, start, f"not a formula: {rest[0]!r} has no meaning here")

    @staticmethod
    def _operator(rest: str) -> str | None:
        command = re.match(r"\\(?:[A-Za-z]+|.)", rest)
        spellings = [command[0]] if command else [rest[:3], rest[:2], rest[:1]]
        return next((mark for mark in spellings if mark in _OPERATORS), None)

    def _word(self, start: int) -> Token:
        rest = self.text[start:]
        whole = re.match(f"[{_LETTER}][{_LETTER}0-9_]*", rest)
        ends_here = whole and not (whole[0].endswith("_") and re.match(r"[{\\]", rest[whole.end() :]))
        if whole and ends_here and names.key(whole[0]) in self.declared:
            return Token("name", self.declared[names.key(whole[0])], start, start + whole.end())
        head, after = self._head(start)
        if head in FUNCTIONS or head in ("iff", "and"):
            if rest[0] != "\\" and re.match("[0-9]", self.text[after:]):
                raise refusal(self.text, after, f"ambiguous: is this a power of {head} or its argument?")
            return Token("function" if head in FUNCTIONS else head, head, start, after)
        endings = self._endings(after, digits_attach=rest[0] != "\\")
        for ending, end in endings:
            for spelling in (head, head.removeprefix("var") if rest[0] == "\\" else head):
                if name := self.declared.get(names.key(spelling + ending)):
                    return Token("name", name, start, end)
        # In LaTeX, adjacent letters are a product.
        if self.is_latex and len(head) > 1 and rest.startswith(head):
            last = [names.key(head[-1] + ending) in self.declared for ending, _ in endings]
            if all(letter in self.declared for letter in head[:-1]) and any(last):
                return Token("name", self.declared[head[0]], start, start + 1)
        raise refusal(self.text, start, unknown(head + endings[0][0], self.suggestions))

    def _head(self, start: int) -> tuple[str, int]:
        """The letters before any subscript, and where they end."""
        rest = self.text[start:]
        if match := re.match(rf"\\(?:{_FONTS})(?:\s*\{{\s*((?:\\?\w)+)\s*\}}|\s+([A-Za-z]))", rest):
            return names.spelled((match[1] or match[2]).replace("\\", "")), start + match.end()
        if match := re.match(r"\\([A-Za-z]+|.?)", rest):
            word = match[1]
            if not (word.removeprefix("var") in names.GREEK_NAMES or word in FUNCTIONS or word in self.declared):
                raise refusal(self.text, start, f"the LaTeX command \\{word} is not supported")
            return word, start + match.end()
        match = re.match("[A-Za-z]+|.", rest)
        assert match
        return names.spelled(match[0]), start + match.end()

    def _endings(self, start: int, digits_attach: bool) -> list[tuple[str, int]]:
        """The subscripts that the text allows here, longest first, each with where it ends."""
        rest = self.text[start:]
        if match := re.match(r"\s*_\s*\{((?:[^{}]|\{[^{}]*\})*)\}", rest) or re.match(
            rf"_(\\(?:{_FONTS})\{{\w+\}}|\\[A-Za-z]+|[+-])", rest
        ):
            inner = re.sub(rf"\\(?:rm|it|{_FONTS})(?![A-Za-z])|[{{}}\s\\]", "", match[1]).replace(",", "_")
            return [("_" + _SIGN_WORDS.get(inner, inner), start + match.end())]
        if match := re.match(f"_[{_LETTER}0-9_]+", rest):
            shorter = re.match("_(?:[0-9]+|[A-Za-z]+[0-9]*)", rest)
            options = [match[0], shorter[0] if shorter else match[0]]
            if self.is_latex and not match[0][1].isdigit():
                options.append(match[0][:2])
            return [(option, start + len(option)) for option in options]
        match = re.match("[0-9]*" if digits_attach else "", rest)
        assert match
        return [(match[0], start + match.end())]
