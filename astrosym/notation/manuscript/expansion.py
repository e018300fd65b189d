r"""A manuscript's tokens, with its \input files read, its macros expanded and its dead branches dropped."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from astrosym import limits
from astrosym.errors import InputError, located
from astrosym.notation.manuscript.source import REMARK, Folder, TexToken, joined, tokens_of

# What the packages physics, mathtools and their like provide. A manuscript's own definitions replace these.
_PROVIDED = r"""
\newcommand\pdv[3][1]{\frac{\partial^{#1} #2}{\partial #3^{#1}}} \newcommand\dv[3][1]{\frac{d^{#1} #2}{d #3^{#1}}}
\def\dd{\,d} \def\abs#1{\left|#1\right|} \def\qty{} \def\xspace{} \def\protect{} \def\texorpdfstring#1#2{#1}
\def\nicefrac#1#2{\frac{#1}{#2}} \def\sfrac#1#2{\frac{#1}{#2}}
"""
_NEW = (r"\newcommand", r"\renewcommand", r"\providecommand", r"\DeclareRobustCommand")
_INPUTS = (r"\input", r"\include", r"\subfile", r"\InputIfFileExists", r"\import", r"\subimport")
_CONDITIONALS = (r"\if", r"\ifx", r"\ifnum", r"\ifdim", r"\ifodd", r"\ifcase", r"\ifdefined", r"\ifcat", r"\ifcsname")
# A manuscript may restyle these, and they still mark its structure.
_KEPT = re.compile(r"\\(?:begin|end|label|[][]|(?:sub)*section|paragraph|chapter|left|right|frac|sqrt|int|sum|par)")
_END_OF_FILE = ""


@dataclass(frozen=True)
class _Macro:
    body: tuple[str, ...]
    count: int = 0
    # Of an optional first argument.
    default: tuple[str, ...] | None = None
    # \let to a command that is no macro, which a later definition of that command must not reach.
    is_final: bool = False


class _Expander:
    def __init__(self, folder: Folder) -> None:
        self.folder = folder
        self.macros: dict[str, _Macro] = {}
        self.flags = {r"\iftrue": True, r"\iffalse": False, r"\ifmmode": True}
        # For each open conditional, whether its \else is dead.
        self.branches: list[bool] = []
        self.reading: list[Path] = []
        # What is still to be read, last first, and the height of it below which it is a file's own text.
        self.pending: list[TexToken] = []
        self.floor = self.expansions = self.produced = 0
        self.in_body = False

    def take(self, at: TexToken) -> TexToken:
        while self.pending and (self.pending[-1].text == " " or self.pending[-1].text.startswith(REMARK)):
            self.pending.pop()
        if not self.pending or self.pending[-1].text == _END_OF_FILE:
            raise InputError(f"{at.place}: an argument of {at.text} is missing, or its brace is not closed")
        return self.pending.pop()

    def accept(self, text: str) -> bool:
        blanks = next((k for k, token in enumerate(reversed(self.pending)) if token.text != " "), None)
        if blanks is None or self.pending[-1 - blanks].text != text:
            return False
        del self.pending[-1 - blanks :]
        return True

    def up_to(self, closer: str, at: TexToken) -> list[TexToken]:
        tokens, depth = list[TexToken](), 0
        while self.pending and self.pending[-1].text != _END_OF_FILE:
            token = self.pending.pop()
            if depth == 0 and token.text == closer:
                return tokens
            depth += (token.text == "{") - (token.text == "}")
            tokens.append(token)
        raise InputError(f"{at.place}: a bracket after {at.text} is not closed")

    def argument(self, at: TexToken) -> list[TexToken]:
        return self.up_to("}", at) if (token := self.take(at)).text == "{" else [token]

    def word(self, at: TexToken) -> str:
        return joined(token.text for token in self.argument(at)).strip()

    def optional(self, at: TexToken) -> list[TexToken] | None:
        return self.up_to("]", at) if self.accept("[") else None

    def body(self, at: TexToken) -> tuple[str, ...]:
        return tuple(token.text for token in self.argument(at))

    def macro(self, at: TexToken) -> _Macro:
        count, default = joined(token.text for token in self.optional(at) or []).strip(), self.optional(at)
        texts = None if default is None else tuple(token.text for token in default)
        return _Macro(self.body(at), int(count) if count in list("123456789") else 0, texts)

    def define(self, token: TexToken) -> bool:
        """Whether the token starts a definition, which is then read."""
        definer, macro = token.text, None
        if definer in _NEW:
            self.accept("*")
            name, macro = self.word(token), self.macro(token)
            macro = self.macros.get(name, macro) if definer == r"\providecommand" else macro
        elif definer in (r"\def", r"\gdef", r"\edef", r"\xdef"):
            name, pattern = self.take(token).text, [each.text for each in self.up_to("{", token) if each.text != " "]
            body = tuple(each.text for each in self.up_to("}", token))
            # One with delimited arguments stays a command that is not known.
            macro = _Macro(body, len(pattern)) if all(each.startswith("#") for each in pattern) else None
            if macro and definer[1] in "ex" and name in body:
                return True
        elif definer == r"\let":
            name, _, other = self.take(token).text, self.accept("="), self.take(token).text
            macro = self.macros.get(other, _Macro((other,), is_final=True))
        elif definer == r"\DeclareMathOperator":
            self.accept("*")
            name, macro = self.word(token), _Macro((r"\operatorname", "{", *self.body(token), "}"))
        elif definer == r"\DeclarePairedDelimiter":
            name, macro = self.word(token), _Macro((r"\left", *self.body(token), "#1", r"\right", *self.body(token)), 1)
        elif definer in (r"\NewDocumentCommand", r"\RenewDocumentCommand", r"\DeclareDocumentCommand"):
            name, kinds, body = self.word(token), self.word(token).replace(" ", ""), self.body(token)
            macro = _Macro(body, len(kinds)) if set(kinds) <= {"m"} else None
        elif definer in (r"\newenvironment", r"\renewenvironment"):
            self.accept("*")
            name, opening, closing = self.word(token), self.macro(token), _Macro(self.body(token))
            if definer == r"\newenvironment":
                self.macros |= {rf"\begin{{{name}}}": opening, rf"\end{{{name}}}": closing}
            return True
        elif definer == r"\newif":
            self.flags[self.take(token).text] = False
            return True
        else:
            return False
        self.macros.pop(name, None)
        if macro and not _KEPT.fullmatch(name):
            self.macros[name] = macro
        return True

    def expand(self, token: TexToken, macro: _Macro) -> None:
        if macro.count:
            self.accept("*")
        arguments: list[list[TexToken]] = []
        if macro.default is not None:
            given = self.optional(token)
            arguments.append([token._replace(text=text) for text in macro.default] if given is None else given)
        arguments += [self.argument(token) for _ in range(macro.count - len(arguments))]
        self.floor = min(self.floor, len(self.pending))
        new: list[TexToken] = []
        for text in macro.body:
            is_argument = len(text) == 2 and text[0] == "#" and int(text[1]) <= len(arguments)
            inner = text[1:] if text.startswith("##") else text
            new += arguments[int(text[1]) - 1] if is_argument else [token._replace(text=inner)]
            if self.produced + len(new) > limits.FILE_BYTES * 2:
                break
        self.expansions += 1
        self.produced += len(new)
        if self.expansions > limits.MACRO_EXPANSIONS or self.produced > limits.FILE_BYTES * 2:
            raise InputError(f"{token.place}: {token.text} expands past the limit, perhaps without end")
        self.pending += reversed(new)

    def skip_branch(self, stops_at_else: bool) -> None:
        depth = 0
        while self.pending and self.pending[-1].text != _END_OF_FILE:
            text = self.pending.pop().text
            if depth == 0 and (text == r"\fi" or (text == r"\else" and stops_at_else)):
                self.branches += [False] * (text == r"\else")
                return
            depth += (text in self.flags or text in _CONDITIONALS) - (text == r"\fi")

    def branch(self, text: str) -> bool:
        """Whether the token belongs to a conditional. Where the test is not known, both branches are read."""
        if text in self.flags and not self.flags[text]:
            self.skip_branch(stops_at_else=True)
        elif text in self.flags or text in _CONDITIONALS:
            self.branches.append(text in self.flags)
            return text in self.flags
        elif text == r"\else" and self.branches[-1:] == [True]:
            self.branches.pop()
            self.skip_branch(stops_at_else=False)
        elif text == r"\fi" and self.branches:
            self.branches.pop()
        elif (flag := rf"\if{text[1:].removesuffix('true').removesuffix('false')}") in self.flags and flag[3:] != text[
            1:
        ]:
            self.flags[flag] = text.endswith("true")
        else:
            return False
        return True

    def open(self, path: Path) -> None:
        if path.resolve() in self.reading:
            raise InputError(f"{path} reads itself")
        self.reading.append(path.resolve())
        limits.at_most(len(self.reading), limits.NESTING, "files within one another")
        self.pending += [TexToken(_END_OF_FILE, "", 0), *reversed(self.folder.tokens(path))]
        self.floor = len(self.pending)

    def input(self, token: TexToken) -> None:
        if self.accept("{"):
            name = self.expanded_name(self.up_to("}", token))
        else:
            name = self.take(token).text
            while self.pending and len(self.pending[-1].text) == 1 and self.pending[-1].text not in " {}":
                name += self.pending.pop().text
        if token.text.endswith("import"):
            name = str(Path(name) / self.expanded_name(self.argument(token)))
        with located(token.place):
            path = self.folder.find(name.strip('" '), ".tex", token.file)
            if path:
                self.open(path)
            # In a preamble, a bare name may be one of TeX's own files.
            elif (self.in_body or "/" in name) and "IfFileExists" not in token.text:
                raise InputError(f"{name[:80]}: no such file")

    def expanded_name(self, tokens: list[TexToken]) -> str:
        return "".join(text for each in tokens for text in self.macros.get(each.text, _Macro((each.text,))).body)

    def load_packages(self, token: TexToken) -> None:
        """A style file in the folder may hold the manuscript's macros."""
        self.optional(token)
        for name in reversed(self.word(token).split(",")):
            with suppress(InputError):
                if (path := self.folder.find(name.strip() + ".sty", "")) and path.resolve() not in self.reading:
                    self.macros = _Expander(self.folder).macros_of(path, self)

    def macros_of(self, path: Path, outer: "_Expander") -> dict[str, _Macro]:
        """Only its definitions are read, since the rest is a program. Those that need TeX's insides are left out."""
        self.macros, self.pending = dict(outer.macros), self.folder.tokens(path)[::-1]
        while self.pending:
            self.define(self.pending.pop())
        return {
            name: macro
            for name, macro in self.macros.items()
            if name in outer.macros or not any("@" in text or text.startswith(r"\if") for text in macro.body)
        }

    def tokens(self) -> Iterator[TexToken]:
        while self.pending:
            if len(self.pending) <= self.floor:
                self.floor, self.expansions = len(self.pending) - 1, 0
            token = self.pending.pop()
            if token.text in (r"\begin", r"\end") and self.accept("{"):
                token = token._replace(text=f"{token.text}{{{self.expanded_name(self.up_to('}', token)).strip()}}}")
                self.in_body |= token.text == r"\begin{document}"
            if token.text == _END_OF_FILE:
                self.reading.pop()
            elif token.text[0] != "\\":
                yield token
            elif token.text == r"\end{document}":
                if len(self.reading) == 1:
                    return
            elif token.text == r"\endinput":
                while self.pending[-1].text != _END_OF_FILE:
                    self.pending.pop()
            elif macro := self.macros.get(token.text):
                if macro.is_final:
                    yield token._replace(text=macro.body[0])
                else:
                    self.expand(token, macro)
            elif token.text in _INPUTS:
                self.input(token)
            elif token.text in (r"\usepackage", r"\RequirePackage"):
                self.load_packages(token)
            elif not (self.define(token) or self.branch(token.text)):
                yield token
                if token.text in (r"\frac", r"\dfrac", r"\tfrac"):
                    self.brace_arguments(token)

    def brace_arguments(self, token: TexToken) -> None:
        r"""In \frac\half x, the whole of a macro is one argument."""
        is_typed = len(self.pending) <= self.floor
        opener, closer = token._replace(text="{"), token._replace(text="}")
        self.pending += reversed([opener, *self.argument(token), closer, opener, *self.argument(token), closer])
        self.floor = len(self.pending) if is_typed else self.floor


def expanded(folder: Folder) -> list[TexToken]:
    expander = _Expander(folder)
    expander.pending = tokens_of(_PROVIDED)[::-1]
    list(expander.tokens())
    expander.open(folder.main)
    expander.in_body = not any(token.text == r"\documentclass" for token in expander.pending)
    return list(expander.tokens())
