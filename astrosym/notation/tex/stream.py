"""TeX's input: what is still to be read, what each command means in the group at hand, and macro expansion."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from astrosym import limits
from astrosym.errors import InputError
from astrosym.notation.tex.folder import Folder
from astrosym.notation.tex.known import KERNEL
from astrosym.notation.tex.lexer import REMARK, TexToken, spelled

END_OF_FILE = ""
NO_VALUE, TRUE, FALSE = r"\NoValue", r"\BooleanTrue", r"\BooleanFalse"
Texts = tuple[str, ...]


class TexError(InputError):
    def __init__(self, token: TexToken, cause: str) -> None:
        super().__init__(f"{token.place}: {cause}")
        self.token, self.cause = token, cause


class Parameter(NamedTuple):
    """With neither an opener nor a delimiter, it is one group or token. With only an opener, it is a switch."""

    opener: str = ""
    delimiter: Texts = ()
    default: Texts = (NO_VALUE,)


@dataclass(frozen=True)
class Macro:
    body: Texts
    parameters: tuple[Parameter, ...] = ()
    # What must follow the name, before the first argument.
    prefix: Texts = ()
    is_protected: bool = False
    # For \let to what is no macro, which a later definition of that must not reach.
    is_alias: bool = False
    doubt: str = field(default="", compare=False)


class OpenFile(NamedTuple):
    path: Path
    # Where \import has said that files are.
    imports: tuple[Path, ...] = ()
    # Of a style file: its options, and the meanings before it.
    options: Texts = ()
    before: Mapping[str, Macro] | None = None


@dataclass
class TexGroup:
    opener: str
    # The meanings that it has replaced.
    saved: dict[str, Macro | None] = field(default_factory=dict)
    doubt: str = ""


Handler = Callable[["Stream", TexToken], None]


class Stream:
    def __init__(self, expandable: Mapping[str, Handler], folder: Folder | None, most_tokens: int) -> None:
        self.expandable, self.folder, self.most_tokens = expandable, folder, most_tokens
        self.macros: dict[str, Macro] = {}
        # For commands that nothing has defined, as in a fragment that has no preamble.
        self.fallbacks: Mapping[str, Macro] = {}
        # Last first.
        self.pending: list[TexToken] = []
        self.groups: list[TexGroup] = []
        # For each open conditional, why its branch is in doubt. Empty if it is not.
        self.branches: list[str] = []
        self.files: list[OpenFile] = []
        # What was not read, in words, and the packages of which nothing is known.
        self.unread: list[str] = []
        self.unknown_packages: list[str] = []
        self.prefixes: set[str] = set()
        self.in_body = False
        self._expansions = self._produced = 0

    @property
    def doubt(self) -> str:
        return next(filter(None, self.branches), "") or (self.groups[-1].doubt if self.groups else "")

    def assign(self, name: str, macro: Macro | None, is_global: bool = False) -> None:
        if is_global:
            for group in self.groups:
                group.saved.pop(name, None)
        elif self.groups:
            self.groups[-1].saved.setdefault(name, self.macros.get(name))
        self.macros.pop(name, None)
        self.macros |= {name: macro} if macro else {}

    def begin_group(self, at: TexToken, opener: str, doubt: str = "") -> None:
        if len(self.groups) >= limits.TEX_GROUPS:
            raise TexError(at, f"groups are nested too deeply: the limit is {limits.TEX_GROUPS}")
        self.groups.append(TexGroup(opener, doubt=doubt or (self.groups[-1].doubt if self.groups else "")))

    def end_group(self, opener: str) -> None:
        """With any that were left open within it."""
        while any(group.opener == opener for group in self.groups):
            for name, macro in (group := self.groups.pop()).saved.items():
                self.macros.pop(name, None)
                self.macros |= {name: macro} if macro else {}
            if group.opener == opener:
                return

    def primitive(self, text: str) -> str:
        r"""What a token is, past any \let. Empty for a macro."""
        macro = self.macros.get(text)
        return text if macro is None else macro.body[0] if macro.is_alias else ""

    def is_defined(self, name: str) -> bool:
        own = self.primitive(name)
        return not own.startswith("\\") or own[1:] in KERNEL or own in self.expandable or not own[1:2].isalpha()

    def push(self, tokens: Sequence[TexToken]) -> None:
        self.pending += reversed(tokens)

    def insert(self, at: TexToken, texts: Iterable[str], doubt: str = "") -> None:
        self.push([at.made(text, doubt) for text in texts])

    def peek(self) -> str:
        """The next token that is no blank."""
        return next((token.text for token in reversed(self.pending) if token.text != " "), END_OF_FILE)

    def pop(self, at: TexToken) -> TexToken:
        if not self.pending or self.pending[-1].text == END_OF_FILE:
            raise TexError(at, f"an argument of {at.text} is missing, or its bracket is not closed")
        return self.pending.pop()

    def take(self, at: TexToken) -> TexToken:
        while (token := self.pop(at)).text == " " or token.text.startswith(REMARK):
            pass
        return token

    def accept(self, text: str) -> bool:
        if found := self.peek() == text:
            while self.pending.pop().text == " ":
                pass
        return found

    def up_to(self, delimiter: Texts, at: TexToken, opener: str = "") -> list[TexToken]:
        tokens, depth, size = list[TexToken](), 0, len(delimiter)
        while True:
            tokens.append(token := self.pop(at))
            if depth == 0 and token.text == delimiter[-1] and tuple(t.text for t in tokens[-size:]) == delimiter:
                return tokens[:-size]
            depth += (token.text in ("{", opener)) - (token.text == "}" or bool(opener and token.text == delimiter[0]))

    def argument(self, at: TexToken) -> list[TexToken]:
        if (token := self.take(at)).text == "}":
            raise TexError(token, f"an argument of {at.text} is missing")
        return self.up_to(("}",), at) if token.text == "{" else [token]

    def optional(self, at: TexToken) -> list[TexToken] | None:
        return self.up_to(("]",), at) if self.accept("[") else None

    def word(self, at: TexToken) -> str:
        """An argument, fully expanded."""
        return spelled(self.fully_expanded(self.argument(at), at))

    def _value(self, parameter: Parameter, at: TexToken) -> list[TexToken]:
        opener, delimiter, default = parameter
        if not (opener or delimiter):
            return self.argument(at)
        if not delimiter:
            return [at.made(TRUE if self.accept(opener) else FALSE)]
        if opener and not self.accept(opener):
            return [at.made(text) for text in default]
        tokens = self.up_to(delimiter, at, opener * (opener in "(["))
        self.push([at.made("{")] * (delimiter[-1] == "{"))
        return tokens[1:-1] if _is_one_group(tokens) else tokens

    def _call(self, at: TexToken, macro: Macro) -> None:
        if any(self.pop(at).text != text for text in macro.prefix):
            raise TexError(at, f"the use of {at.text} does not match its definition")
        arguments, new = [self._value(each, at) for each in macro.parameters], list[TexToken]()
        for text in macro.body:
            if len(text) == 2 and text[0] == "#" and int(text[1]) <= len(arguments):
                given = arguments[int(text[1]) - 1]
                new += [each._replace(doubt=macro.doubt) for each in given] if macro.doubt else given
            else:
                new.append(at.made(text[len(text) // 2 :] if text.startswith("##") else text, macro.doubt))
            if self._produced + len(new) > self.most_tokens:
                break
        if macro.doubt and not new:
            # That nothing is left is in doubt too.
            new = [at.made(r"\relax", macro.doubt)]
        self._produced += len(new) + 1
        self.push(new)

    def expand(self, token: TexToken) -> bool:
        """One step, if the token can be expanded."""
        if not token.text.startswith("\\"):
            return False
        macro = self.macros.get(token.text) or self.fallbacks.get(token.text)
        handler = self.expandable.get(own := self.primitive(token.text))
        if not (handler or (macro and not macro.is_alias)):
            return False
        self._expansions = self._expansions * (token.end is None) + 1
        if self._expansions > limits.MACRO_EXPANSIONS or self._produced > self.most_tokens:
            raise TexError(token, f"{token.text} expands past the limit, perhaps without end")
        if handler:
            handler(self, token._replace(text=own, doubt=token.doubt or (macro.doubt if macro else "")))
        elif macro:
            self._call(token, macro)
        return True

    def next_unexpandable(self, at: TexToken) -> TexToken:
        while self.expand(token := self.pop(at)):
            pass
        return token

    def fully_expanded(self, tokens: Sequence[TexToken], at: TexToken) -> list[TexToken]:
        r"""As in \edef."""
        rest, self.pending, done = self.pending, list(reversed(tokens)), []
        try:
            while self.pending:
                token = self.pending.pop()
                if token.text in (r"\noexpand", r"\unexpanded", r"\expandonce"):
                    done += self.argument(at) if token.text != r"\noexpand" else [self.pop(at)]
                elif getattr(self.macros.get(token.text), "is_protected", False) or not self.expand(token):
                    done.append(token._replace(doubt=token.doubt or self.doubt))
        finally:
            self.pending = rest
        return done


def _is_one_group(tokens: Sequence[TexToken]) -> bool:
    depth = 0
    for index, token in enumerate(tokens):
        depth += (token.text == "{") - (token.text == "}")
        if depth == 0:
            return 0 < index == len(tokens) - 1
    return False
