"""A page -> tokens. Where a name ends depends on the names that are declared."""

import re
from collections.abc import Collection
from dataclasses import dataclass, replace

from astrosym.errors import InputError, unknown
from astrosym.notation import names
from astrosym.notation.decorated_names import decorated_name
from astrosym.notation.meanings import Doubts
from astrosym.notation.numbers import DECIMAL, MINUS_SIGNS
from astrosym.notation.page import Page
from astrosym.notation.spellings import FONTS, FUNCTIONS, FURTHER_FUNCTIONS, OPERATORS, TEXT_FONTS, WORDS, is_escape

_END = "(?![A-Za-z])"
_LENGTH = r"[-+]?[\d.]*\s*(?:pt|ex|em|mm|cm|in|bp|mu|\\jot|\\baselineskip|\\[a-z]+skipamount)"
_UNSEEN = re.compile(
    rf"[\u200b\u2061\u2062]|\\!|\\(?:left|right|middle|[bB]igg?[lrm]?){_END}(?:\s*\.(?!\d))?"
    rf"|\\(?:nonumber|notag|(?:display|text|script|scriptscript)style|rm|it|bf|sf|cal|(?:no)?limits|(?:math)?strut"
    rf"|allowbreak|relax|qedhere|negthinspace|displaybreak){_END}|\\eqno\s*\([^()]*\)"
)
# These vanish with their argument, and the next leave a group behind.
_WITH_ARGUMENT = re.compile(rf"\\(?:label|tag|vspace|[hv]?phantom|color|textcolor){_END}\*?")
_WRAPPER = re.compile(
    rf"\\(?:boxed|ensuremath|smash|mathop|mathrel|mathbin|shoveleft|shoveright|lefteqn){_END}"
    rf"|\\(?:{FONTS}){_END}\*?(?=\s*\{{)(?!\s*\{{\s*\\?[^\W\d_](?:\\?\w)*\s*\}})"
)
_THIN_SPACE = re.compile(rf"\\[,;:> \n]|\\(?:thin|med|thick|en)space{_END}|\\m?(?:kern|skip)\s*{_LENGTH}")
_LAYOUT = {
    "row": re.compile(rf"\\\\\*?(?:\s*\[\s*{_LENGTH}\s*\])?|\\(?:cr|newline){_END}|\$\$|\\[\[\]]"),
    "gap": re.compile(rf"\\(?:q?quad|hfill){_END}|\\[hm]space\*?\{{[^{{}}]*\}}|\$|\\[()]"),
    "line": re.compile(r"\n"),
    "&": re.compile("&"),
    ",": re.compile(r"[,;]|\.(?![\w.])"),
    "transpose": re.compile(
        rf"\^\s*(\{{)?\s*(?:\\top|\\intercal|\\(?:mathrm|mathsf)\s*(?:\{{T\}}|T)){_END}\s*(?(1)\}})"
    ),
    "reals": re.compile(r"\\mathbb\s*(?:\{R\}|R)"),
}
_ENVIRONMENT = re.compile(r"\\(begin|end)\s*\{\s*([A-Za-z]+)\*?\s*\}")
# (4), (2.3b) or (A1), at the start or at the end of a row.
_TAG = re.compile(r"\((?:[A-Z]\.?)?[0-9]{1,3}(?:[.-][0-9]{1,3}){0,2}[a-z]?\)")
_ROW_END = re.compile(
    r"(?:[^\S\n]|[,.;~]|\\[,;:! ]|\\nonumber|\\notag|\\label\{[^{}]*\})*(?:\n|\\\\|\\end|\\[\])]|\$|$)"
)
_SUPERSCRIPTS = dict(zip("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+", strict=True))
_SIGN_WORDS = {"+": "plus", "-": "minus"}
_LETTER = f"A-Za-z{''.join(names.GREEK)}"
OPENING, CLOSING = ("(", "[", "{"), (")", "]", "}")
# With the environments that hold entries.
OPENS_GROUP, CLOSES_GROUP = (*OPENING, "matrix", "cases"), (*CLOSING, "close")
ENDS_OPERAND = ("number", "name", "superscript", "prime", "transpose", "infinity", "reals", *CLOSES_GROUP, "|")
TOUCHING, BLANK, SPACED = range(3)


@dataclass(frozen=True)
class Token:
    kind: str  # "number", "name", "function", "end", a piece of layout, or the operator itself
    text: str
    start: int
    end: int
    # What stands before it: nothing, blanks in the source, or a space that TeX sets.
    space: int = TOUCHING


class Scanner:
    def __init__(self, page: Page, declared: Collection[str], doubts: Doubts, is_statement: bool) -> None:
        self.page, self.is_latex, self.doubts, self.is_statement = page, page.is_latex, doubts, is_statement
        self.text = "".join(map(self._folded, page.text))
        self.declared = {names.key(name): name for name in ("pi", "e", *declared)}
        self.suggestions = list(declared)
        self.found: list[Token] = []
        # For each open bracket, whether commas separate its items.
        self.lists: list[bool] = []

    @staticmethod
    def _folded(letter: str) -> str:
        if letter in MINUS_SIGNS:
            return "-"
        folded = names.plain(letter)
        # A superscript letter must not turn into a factor.
        keep = letter in _SUPERSCRIPTS or len(folded) != 1 or re.match("[ʰ-˿ᴬ-ᵡᶛ-ᶿⁱⁿ⁽⁾ªº₊₋₍₎]", letter)
        return letter if keep else folded

    def refuse(self, position: int, cause: str) -> InputError:
        return self.page.refuse(position, cause)

    def tokens(self) -> list[Token]:
        position, space = 0, TOUCHING
        while position < len(self.text):
            end, skipped = self._skip(position)
            if end > position:
                position, space = end, max(space, skipped)
                continue
            token = replace(self._next(position), space=space)
            if token.kind in ("(", "["):
                before = self.found[-1] if self.found else token
                self.lists.append(
                    before.kind == "in" or (before.kind == "function" and before.text[:2] in "ma mi Ma Mi")
                )
            elif token.kind in (")", "]") and self.lists:
                self.lists.pop()
            self.found.append(token)
            position, space = token.end, TOUCHING
        return self.found

    def _skip(self, start: int) -> tuple[int, int]:
        """The end of what leaves no mark on the page here, and the space that it makes."""
        text = self.text
        if text[start].isspace() and text[start] != "\n":
            return start + 1, BLANK
        if match := _THIN_SPACE.match(text, start):
            return match.end(), SPACED
        if text[start] == "~" and self._is_tie(start):
            return start + 1, SPACED
        if match := _WITH_ARGUMENT.match(text, start):
            return self.page.argument(match.end())[1], TOUCHING
        if match := re.compile(rf"\\(?:{TEXT_FONTS}|mathrm|(?:short)?intertext)\s*\{{").match(text, start):
            closer = self.page.closing(match.end() - 1)
            words = text[match.end() : closer].strip(" ,.;~\n")
            if not words or (self._keyword(words) and names.key(words) not in self.declared):
                self.text = f"{text[:closer]} {text[closer + 1 :]}"
                return match.end(), SPACED
        if match := _UNSEEN.match(text, start) or _WRAPPER.match(text, start):
            return match.end(), TOUCHING
        return self._after_tag(start), BLANK

    def _is_tie(self, start: int) -> bool:
        if self.text.startswith("~=~", start) or self.text.endswith("~=", 0, start):
            return True
        if self.is_latex and self.text.startswith("~=", start):
            return not self.doubts.other_way(self.page.origins[start], r"~= means \approx, and not a space and =")
        if not (self.is_latex or self.text.startswith("~=", start)):
            raise self.refuse(start, "ambiguous: is ~ a space, or a relation? Write ~= for an approximation")
        return self.is_latex

    def _after_tag(self, start: int) -> int:
        """The end of the equation's number, if one stands here."""
        tag = _TAG.match(self.text, start) if self.is_statement else None
        if tag is None:
            return start
        kinds = [token.kind for token in self.found if token.kind not in ("gap", "&", ",")]
        if kinds[-1:] in ([], ["row"], ["line"]) and not self.lists:
            apart = re.compile(r"(\s\s|\t|\s*\\q?quad)\s*[-\\\w]").match(self.text, tag.end())
            return tag.end() if apart and not self.is_latex or apart and "quad" in apart[0] else start
        if not (kinds and kinds[-1] in ENDS_OPERAND and _ROW_END.match(self.text, tag.end())):
            return start
        blanks = self.text[self.found[-1].end : start]
        if self.found[-1].kind in ("gap", ",") or (blanks and not re.fullmatch(rf"\({DECIMAL}\)", tag[0])):
            return tag.end()
        if not re.search(r"\s|\\[,;:]|~", blanks):
            return start
        is_far = self.found[-1].kind == "&" or (not self.is_latex and blanks != " ")
        other = f"{tag[0]} is part of the formula" if is_far else f"{tag[0]} is the equation's number"
        return tag.end() if is_far != self.doubts.other_way(self.page.origins[start], other) else start

    @staticmethod
    def _keyword(text: str) -> tuple[str, int] | None:
        for kind, phrases in WORDS.items():
            if match := re.match(rf"(?:{phrases.replace(' ', '[ ~]+')})(?!\w)", text[:1].lower() + text[1:]):
                return kind, match.end()
        return None

    def _next(self, start: int) -> Token:
        rest = self.text[start:]
        if match := re.match(DECIMAL, rest):
            return self._number(start, match[0])
        if match := _ENVIRONMENT.match(rest):
            return self._environment(start, match)
        for kind, pattern in _LAYOUT.items():
            if match := pattern.match(rest):
                return Token(kind, match[0], start, start + match.end())
        if "T" not in self.declared and (match := re.match(r"\^(?:T(?!\w)|\{T\})", rest)):
            return Token("transpose", match[0], start, start + match.end())
        if match := re.match(r"\^\s*(?:\\prime|\{\s*\\prime\s*\})", rest):
            return Token("prime", "'", start, start + match.end())
        if match := re.match(f"[{''.join(_SUPERSCRIPTS)}]+", rest):
            power = "".join(_SUPERSCRIPTS[letter] for letter in match[0])
            if not re.fullmatch(r"[+-]?\d+", power):
                raise self.refuse(start, "this superscript is not a whole number")
            return Token("superscript", power, start, start + match.end())
        if mark := self._operator(rest):
            return Token(OPERATORS[mark], mark, start, start + len(mark))
        if name := self._decorated(start):
            return name
        if re.match(rf"[\\{_LETTER}]", rest):
            return self._word(start)
        if is_escape(rest[0]):
            raise self.refuse(start, "a backslash in double quotes became a control character")
        raise self.refuse(start, f"not a formula: {rest[0]!r} has no meaning here")

    def _number(self, start: int, digits: str) -> Token:
        end = start + len(digits)
        if re.match(r"\{,\}[0-9]" if self.lists[-1:] == [True] else r"(,|\{,\})[0-9]", self.text[end:]):
            raise self.refuse(end, "a decimal comma; write a decimal point")
        if re.search("[₀-₉]", self.page.text[start:end]):
            raise self.refuse(start, "this subscript belongs to no name")
        signed = re.fullmatch("(.*)([eE])[+-].*", digits)
        if signed and signed[1] != "1" and signed[2] in self.suggestions:
            raise self.refuse(
                start, f"ambiguous: is {digits} one number, or a multiple of {signed[2]}? Add * or blanks"
            )
        return Token("number", digits, start, end)

    def _environment(self, start: int, match: re.Match[str]) -> Token:
        end, name = start + match.end(), match[2]
        if match[1] == "begin":
            placed = name in ("aligned", "alignedat", "gathered", "multlined", "array") or "*" in match[0]
            if placed and (option := re.compile(r"\[[tbclr]\]").match(self.text, end)):
                end = option.end()
            if name in ("array", "alignat", "alignedat", "xalignat"):
                end = self.page.argument(end)[1]
        return Token("open" if match[1] == "begin" else "close", name, start, end)

    @staticmethod
    def _operator(rest: str) -> str | None:
        command = re.match(r"\\(?:[A-Za-z]+|.)", rest)
        spellings = [command[0]] if command else [rest[:3], rest[:2], rest[:1]]
        return next((mark for mark in spellings if mark in OPERATORS), None)

    def _decorated(self, start: int) -> Token | None:
        plain, end = decorated_name(self.page.text, start) or ("", start)
        is_decorated = re.search("^ell|_(hat|tilde|bar|star|inf|plus|minus)", plain)
        name = self.declared.get(names.key(plain)) if is_decorated else None
        return Token("name", name, start, end) if name else None

    def _word(self, start: int) -> Token:
        rest = self.text[start:]
        whole = re.match(f"[{_LETTER}][{_LETTER}0-9_]*", rest)
        ends_here = whole and not (whole[0].endswith("_") and re.match(r"[{\\]", rest[whole.end() :]))
        if whole and ends_here and names.key(whole[0]) in self.declared:
            return Token("name", self.declared[names.key(whole[0])], start, start + whole.end())
        head, after = self._head(start)
        if head in FUNCTIONS or (head in FURTHER_FUNCTIONS and not self._is_declared(head, start, after)):
            if rest[0] != "\\" and re.match("[0-9]", self.text[after:]):
                raise self.refuse(after, f"ambiguous: is this a power of {head} or its argument?")
            if head == "log" and (
                base := re.compile(r"_(?:([0-9]+)(?=\()|([2-9])|\{([0-9]+)\})").match(self.text, after)
            ):
                return Token("function", f"log{base[1] or base[2] or base[3]}", start, base.end())
            return Token("function", head, start, after)
        endings = self._endings(after, digits_attach=rest[0] != "\\")
        for ending, end in endings:
            for spelling in (head, head.removeprefix("var") if rest[0] == "\\" else head):
                if name := self.declared.get(names.key(spelling + ending)):
                    return Token("name", name, start, end)
        # In LaTeX, adjacent letters are a product.
        if self.is_latex and len(head) > 1 and rest.startswith(head) and head not in ("and", "iff"):
            last = [names.key(head[-1] + ending) in self.declared for ending, _ in endings]
            if all(letter in self.declared for letter in head[:-1]) and any(last):
                return Token("name", self.declared[head[0]], start, start + 1)
        if keyword := self._keyword(rest):
            return Token(keyword[0], rest[: keyword[1]], start, start + keyword[1])
        raise self.refuse(start, unknown(head + endings[0][0], self.suggestions))

    def _is_declared(self, head: str, start: int, after: int) -> bool:
        spellings = [head + ending for ending, _ in self._endings(after, digits_attach=True)]
        return self.text[start : start + 4] not in (r"\max", r"\min") and any(
            names.key(s) in self.declared for s in spellings
        )

    def _head(self, start: int) -> tuple[str, int]:
        """The letters before any subscript, and where they end."""
        rest = self.text[start:]
        if match := re.match(rf"\\(?:{FONTS})(?:\s*\{{\s*((?:\\?\w)+)\s*\}}|\s+([A-Za-z]))", rest):
            return names.spelled((match[1] or match[2]).replace("\\", "")), start + match.end()
        if match := re.match(r"\\([A-Za-z]+|.?)", rest):
            word = match[1]
            if not (
                word.removeprefix("var") in names.GREEK_NAMES
                or word in FUNCTIONS | FURTHER_FUNCTIONS
                or word in self.declared
            ):
                raise self.refuse(start, f"the LaTeX command \\{word} is not supported")
            return word, start + match.end()
        match = re.match("[A-Za-z]+|.", rest)
        assert match
        return names.spelled(match[0]), start + match.end()

    def _endings(self, start: int, digits_attach: bool) -> list[tuple[str, int]]:
        """The subscripts that the text allows here, longest first, each with where it ends."""
        rest = self.text[start:]
        if match := re.match(r"\s*_\s*\{((?:[^{}]|\{[^{}]*\})*)\}", rest) or re.match(
            rf"_(\\(?:{FONTS})\{{\w+\}}|\\[A-Za-z]+|[+-])", rest
        ):
            inner = re.sub(rf"\\(?:rm|it|{FONTS})(?![A-Za-z])|[{{}}\s\\]", "", match[1]).replace(",", "_")
            return [("_" + _SIGN_WORDS.get(inner, inner), start + match.end())]
        if self.is_latex and (match := re.match(r"(?:\s+_\s*|_\s+)(\\[A-Za-z]+|[\w+-])", rest)):
            return [("_" + _SIGN_WORDS.get(match[1], match[1].lstrip("\\")), start + match.end())]
        if match := re.match(f"_[{_LETTER}0-9_]+", rest):
            shorter = re.match("_(?:[0-9]+|[A-Za-z]+[0-9]*)", rest)
            options = [match[0], shorter[0] if shorter else match[0]]
            if self.is_latex and not match[0][1].isdigit():
                options.append(match[0][:2])
            return [(option, start + len(option)) for option in options]
        match = re.match("[0-9]*" if digits_attach else "", rest)
        assert match
        return [(match[0], start + match.end())]
