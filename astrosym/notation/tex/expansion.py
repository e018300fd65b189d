"""The main loop: macros are expanded, files read and dead branches dropped, and what is left is what TeX would set."""

from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import NamedTuple

from astrosym import limits
from astrosym.notation.tex.conditionals import EXPANDABLE, is_a_foreign_switch, open_foreign_switch
from astrosym.notation.tex.definitions import DEFINERS, assign_register
from astrosym.notation.tex.folder import Folder
from astrosym.notation.tex.inputs import INPUTS, close_file, open_file
from astrosym.notation.tex.known import DISPLAYS, KERNEL
from astrosym.notation.tex.lexer import PARAGRAPH, TexToken, tokens_of
from astrosym.notation.tex.numbers import counter_name
from astrosym.notation.tex.packages import PROVIDED
from astrosym.notation.tex.stream import END_OF_FILE, Macro, OpenFile, Stream, TexError

_OPENERS = {"{": "{", r"\bgroup": "{", r"\begingroup": "group", r"\[": r"\[", r"\(": r"\("}
_CLOSERS = {"}": "{", r"\egroup": "{", r"\endgroup": "group", r"\]": r"\[", r"\)": r"\("}
_FRACTIONS = (r"\frac", r"\dfrac", r"\tfrac", r"\cfrac")
# Their braces change the mode.
_MODES = (r"\text", r"\mbox", r"\hbox", r"\textrm", r"\intertext", r"\ensuremath")
_BOXES = (r"\setbox", r"\sbox", r"\savebox", r"\loop", r"\foreach", r"\whiledo")
# The end of an environment that the manuscript defined.
_LEAVE = r"\end of "


class Typeset(NamedTuple):
    tokens: list[TexToken]
    # What was not read, each as a sentence with its place.
    unread: list[str]


class _Typesetter:
    def __init__(self, stream: Stream) -> None:
        self.stream, self.commands = stream, DEFINERS | (INPUTS if stream.folder else {})
        # The command whose arguments may follow, and the same for each open brace.
        self.command, self.outer = "", list[str]()

    def tokens(self) -> Iterator[TexToken]:
        stream = self.stream
        while stream.pending:
            token, in_a_package = stream.pending.pop(), any(file.before is not None for file in stream.files)
            try:
                shown = list(self._step(token))
            except (TexError, RecursionError) as error:
                if not in_a_package:
                    raise error if isinstance(error, TexError) else TexError(token, "nested too deeply") from None
                shown = self._leave_package(token)
            yield from () if in_a_package else shown

    def _leave_package(self, at: TexToken) -> list[TexToken]:
        """A style file is a program, which we may not be able to follow."""
        stream = self.stream
        stream.unread.append(f"{at.place}: the rest of this file could not be followed, so it is not read.")
        while stream.pending[-1].text != END_OF_FILE:
            stream.pending.pop()
        stream.branches.clear()
        stream.groups.clear()
        return []

    def _step(self, token: TexToken) -> Iterator[TexToken]:
        stream = self.stream
        if token.text == END_OF_FILE:
            if stream.files[-1].before is not None and not stream.in_body:
                stream.branches.clear()
                stream.groups.clear()
            return close_file(stream)
        if stream.expand(token):
            return None
        alias = stream.macros.get(token.text)
        if alias:
            token = token.made(alias.body[0], alias.doubt)
        text = token.text
        if text in self.commands:
            self.commands[text](stream, token)
        elif counter_name(text) in stream.macros:
            assign_register(stream, token)
        elif text in (r"\begin", r"\end") and stream.folder and stream.peek() == "{":
            yield from (self._begin if text == r"\begin" else self._end)(token, stream.word(token))
        elif text.startswith(_LEAVE):
            stream.end_group(text.removeprefix(_LEAVE))
        elif text == r"\comment" and stream.groups and stream.groups[-1].opener not in _OPENERS.values():
            self._skip_environment(token, stream.groups[-1].opener)
        elif text[0] == "\\" and text[1:].removeprefix("end") in DISPLAYS:
            yield from self._builtin(token, text[1:].removeprefix("end"), text.startswith(r"\end"))
        elif is_a_foreign_switch(stream, text):
            open_foreign_switch(stream, token)
        elif text == r"\catcode":
            self._category_code(token)
        elif text not in (r"\noexpand", r"\endcomment"):
            yield self._set(token)
        return None

    def _set(self, token: TexToken) -> TexToken:
        stream, text = self.stream, token.text
        if text == "{":
            is_foreign = bool(self.command and self.command[1:] not in KERNEL and stream.folder)
            is_foreign = is_foreign and not any(g.opener in ("$", "$$", r"\[", r"\(", *DISPLAYS) for g in stream.groups)
            cause = f"it is not known what {self.command} on line {token.line} does with its argument"
            stream.begin_group(token, "{", cause if is_foreign else "")
            if self.command in _MODES:
                stream.begin_group(token, self.command)
            self.outer.append(self.command)
        elif text in _OPENERS:
            stream.begin_group(token, _OPENERS[text], f"{self.command} makes a box" * (self.command in _BOXES))
        elif text == "$":
            self._dollar(token)
        elif text in ("&", "\\\\") and stream.groups and stream.groups[-1].opener.startswith(("align", "eqnarray")):
            # Each cell is a group.
            stream.end_group(opener := (group := stream.groups[-1]).opener)
            stream.begin_group(token, opener, group.doubt)
        doubt = token.doubt or stream.doubt
        if text in _CLOSERS:
            stream.end_group(_CLOSERS[text])
        if text in _FRACTIONS:
            self._brace_arguments(token)
        self._note_command(token)
        return token._replace(doubt=doubt) if doubt else token

    def _note_command(self, token: TexToken) -> None:
        text = token.text
        if text == "}":
            self.command = self.outer.pop() if self.outer else ""
        elif text in ("{", PARAGRAPH) or (self.command not in _BOXES and text not in " *"):
            is_a_word = text[0] == "\\" and text[1:2].isalpha()
            self.command = text if is_a_word else self.command * (text == "[" or self._is_in_options())

    def _is_in_options(self) -> bool:
        """Whether a ] closes what is being read, soon and before a brace."""
        if not self.command:
            return False
        ahead = [token.text for token in self.stream.pending[-80:]][::-1]
        return "{" in ahead and ahead[: ahead.index("{")][-1:] in ([], ["]"]) and "[" not in ahead[: ahead.index("{")]

    def _dollar(self, token: TexToken) -> None:
        stream = self.stream
        opener = stream.groups[-1].opener if stream.groups else ""
        is_double = bool(stream.pending) and stream.pending[-1].text == "$"
        if opener == "$":
            stream.end_group("$")
        elif is_double:
            # The second dollar then closes a group of its own.
            stream.end_group("$$") if opener == "$$" else stream.begin_group(token, "$$")
            stream.begin_group(token, "$")
        else:
            stream.begin_group(token, "$")

    def _brace_arguments(self, token: TexToken) -> None:
        r"""In \frac\half x, the whole of a macro is one argument."""
        stream, braced = self.stream, list[TexToken]()
        for _ in range(2):
            if stream.peek() in ("}", END_OF_FILE):
                break
            first = stream.take(token)
            if first.text == "{":
                braced += [first, *stream.up_to(("}",), token), first.made("}")]
            else:
                braced += (
                    [first.made("{"), first, first.made("}")]
                    if stream.folder or first.text in stream.macros
                    else [first]
                )
        stream.push(braced)

    def _category_code(self, at: TexToken) -> None:
        stream = self.stream
        if [stream.take(at).text for _ in range(2)][1].lstrip("\\") != "@":
            stream.begin_group(at, "codes", f"line {at.line} changes how TeX reads a character")

    def _skip_environment(self, at: TexToken, name: str) -> None:
        closer = [r"\end", "{", *name, "}"]
        seen: list[str] = []
        while seen[-len(closer) :] != closer:
            seen.append(self.stream.pop(at).text)
        self.stream.end_group(name)

    def _builtin(self, at: TexToken, name: str, is_end: bool) -> Iterator[TexToken]:
        if not is_end:
            self.stream.begin_group(at, name)
        yield at.made(rf"\{'end' if is_end else 'begin'}{{{name}}}", self.stream.doubt)
        if is_end:
            self.stream.end_group(name)
        self.command = ""

    def _begin(self, at: TexToken, name: str) -> Iterator[TexToken]:
        stream = self.stream
        if name == "document":
            stream.insert(at, [r"\@begindocument"] * (not stream.in_body))
            stream.in_body = True
            yield at.made(r"\begin{document}")
        elif name == "comment" or (rf"\{name}" in stream.macros and name not in DISPLAYS):
            stream.begin_group(at, name)
            self._skip_environment(
                at, name
            ) if name == "comment" and r"\endcomment" not in stream.macros else stream.insert(at, [rf"\{name}"])
        else:
            yield from self._builtin(at, name, False)

    def _end(self, at: TexToken, name: str) -> Iterator[TexToken]:
        stream = self.stream
        if name == "document":
            # A file for \subfile has a document of its own.
            if len(stream.files) == 1 or stream.files[-1].imports[:1] != (stream.files[-1].path.parent,):
                doubt = at.doubt or stream.doubt
                stream.pending = [token._replace(doubt=doubt) for token in stream.pending if doubt]
        elif rf"\{name}" in stream.macros and name not in DISPLAYS:
            stream.insert(at, [*[rf"\end{name}"] * (rf"\end{name}" in stream.macros), _LEAVE + name])
        else:
            yield from self._builtin(at, name, True)


@lru_cache(maxsize=1)
def _provided() -> Mapping[str, Macro]:
    stream = Stream(EXPANDABLE, None, limits.FILE_BYTES)
    stream.push(tokens_of(PROVIDED))
    list(_Typesetter(stream).tokens())
    return stream.macros


def expanded(folder: Folder) -> Typeset:
    stream = Stream(EXPANDABLE, folder, 2 * limits.FILE_BYTES)
    stream.fallbacks = _provided()
    stream.macros = {name: macro for name, macro in _provided().items() if "@" in name or name == r"\empty"}
    open_file(stream, OpenFile(folder.main))
    stream.in_body = not any(token.text == r"\documentclass" for token in stream.pending)
    return Typeset(list(_Typesetter(stream).tokens()), stream.unread)


def expanded_formula(source: str) -> list[TexToken]:
    """Of one formula, which may start with definitions of its own. No file is read."""
    tokens = tokens_of(source, keeps_line_ends=True)
    if not any(token.text in DEFINERS for token in tokens):
        return tokens
    stream = Stream(EXPANDABLE, None, 5 * limits.FORMULA_CHARACTERS)
    stream.push(tokens)
    tokens = list(_Typesetter(stream).tokens())
    if doubtful := next((token for token in tokens if token.doubt), None):
        raise TexError(doubtful, doubtful.doubt)
    return tokens
