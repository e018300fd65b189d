r"""TeX's conditionals and other expandable primitives. Where a test cannot be decided, both branches are in doubt."""

import operator
from collections.abc import Callable
from functools import partial

from astrosym.notation.tex.known import DISPLAYS
from astrosym.notation.tex.lexer import TexToken, spelled
from astrosym.notation.tex.numbers import Undecided, next_token, read_length, read_number
from astrosym.notation.tex.stream import END_OF_FILE, Handler, Macro, Stream

Test = Callable[[Stream, TexToken], bool]
_ORDERS = {"<": operator.lt, "=": operator.eq, ">": operator.gt}
_MATH = ("$", "$$", r"\[", r"\(", r"\ensuremath", "math", *DISPLAYS)
_TEXT = (r"\text", r"\mbox", r"\hbox", r"\textrm", r"\intertext")


def cannot_tell(at: TexToken) -> str:
    return f"the test {at.text} on line {at.line} cannot be decided without running TeX"


def _compares(read: Callable[[Stream, TexToken], float], stream: Stream, at: TexToken) -> bool:
    first, order = read(stream, at), _ORDERS.get(next_token(stream, at).text)
    if order is None:
        raise Undecided
    return bool(order(first, read(stream, at)))


def is_defined(stream: Stream, name: str) -> bool:
    """An unknown package may define any name, but hardly one that the manuscript goes on to define."""
    if getattr(stream.macros.get(name), "doubt", ""):
        raise Undecided
    if stream.is_defined(name) or not stream.unknown_packages or name in (r"\undefined", r"\@undefined"):
        return stream.is_defined(name)
    ahead = [token.text for token in stream.pending[-2000:] if token.text != "{"]
    if any(
        text == name and ("def" in before or "command" in before)
        for text, before in zip(ahead, ahead[1:], strict=False)
    ):
        return False
    raise Undecided


def _meaning(stream: Stream, text: str) -> Macro | str:
    if "@" in text and text not in (*stream.macros, r"\@undefined"):
        raise Undecided
    return (stream.primitive(text) or stream.macros[text]) if is_defined(stream, text) else ""


def _same_meaning(stream: Stream, at: TexToken) -> bool:
    first, second = stream.pop(at), stream.pop(at)
    if (first.doubt or second.doubt) and not at.doubt:
        raise Undecided
    return _meaning(stream, first.text) == _meaning(stream, second.text)


def _same(kind_of: Callable[[str], object], stream: Stream, at: TexToken) -> bool:
    r"""For \if and \ifcat. A command of LaTeX's own might have been expanded."""
    pair = [stream.next_unexpandable(at) for _ in range(2)]
    texts = [stream.primitive(token.text) for token in pair]
    if any(token.doubt != at.doubt for token in pair) or any(t.startswith("\\") and t != r"\relax" for t in texts):
        raise Undecided
    return kind_of(texts[0]) == kind_of(texts[1])


def _category(text: str) -> object:
    return text.isalpha() or text * (text in " {}$&^_~" or len(text) > 1)


def _control_name(stream: Stream, at: TexToken) -> TexToken:
    tokens = []
    while (token := stream.next_unexpandable(at)).text != r"\endcsname":
        tokens.append(token)
    return at.made("\\" + "".join(each.text for each in tokens), next((t.doubt for t in tokens if t.doubt), ""))


def _in_math(stream: Stream, at: TexToken) -> bool:
    return next((g.opener in _MATH for g in reversed(stream.groups) if g.opener in (*_MATH, *_TEXT)), not stream.folder)


def _undecided(stream: Stream, at: TexToken) -> bool:
    raise Undecided


_TESTS: dict[str, Test] = {
    **dict.fromkeys((r"\iftrue", r"\ifpdf", r"\ifPDFTeX", r"\ifpdftex"), lambda *_: True),
    **dict.fromkeys((r"\iffalse", r"\ifxetex", r"\ifluatex", r"\ifXeTeX", r"\ifLuaTeX"), lambda *_: False),
    **dict.fromkeys((r"\ifvmode", r"\ifhmode", r"\ifinner", r"\ifvoid", r"\ifhbox", r"\ifvbox", r"\ifeof"), _undecided),
    r"\ifnum": partial(_compares, read_number),
    r"\ifdim": partial(_compares, read_length),
    r"\ifodd": lambda stream, at: read_number(stream, at) % 2 == 1,
    r"\ifx": _same_meaning,
    r"\if": partial(_same, str),
    r"\ifcat": partial(_same, _category),
    r"\ifdefined": lambda stream, at: is_defined(stream, stream.take(at).text),
    r"\ifcsname": lambda stream, at: is_defined(stream, _control_name(stream, at).text),
    r"\ifmmode": _in_math,
}


def is_a_foreign_switch(stream: Stream, text: str) -> bool:
    r"""A class's or a package's \if..., which takes no arguments and ends with \fi."""
    is_unknown = text.startswith(r"\if") and text != r"\iff" and text not in stream.macros
    return is_unknown and text not in stream.fallbacks and text not in stream.expandable and stream.peek() != "{"


def _skip(stream: Stream, *stops: str) -> str:
    r"""Past the next of the stops or the \fi that belongs to this conditional. Returns which it was."""
    depth, before = 0, ""
    while stream.pending and stream.pending[-1].text != END_OF_FILE:
        text = stream.primitive(stream.pending.pop().text)
        if depth == 0 and text in (r"\fi", *stops):
            return text
        is_foreign = is_a_foreign_switch(stream, text) and before not in (r"\newif", r"\let", r"\def")
        depth, before = depth + (text in (*_TESTS, r"\ifcase") or is_foreign) - (text == r"\fi"), text
    return r"\fi"


def _conditional(stream: Stream, at: TexToken, is_reversed: bool = False) -> None:
    # A test may itself expand conditionals.
    depth = len(stream.branches)
    try:
        if at.doubt and at.doubt != stream.doubt:
            stream.branches.append(at.doubt)
            return
        holds = _TESTS.get(at.text, _undecided)(stream, at) != is_reversed
    except Undecided:
        stream.branches.append(cannot_tell(at))
        return
    while not holds and len(stream.branches) > depth:
        _skip(stream)
        stream.branches.pop()
    if holds or _skip(stream, r"\else") == r"\else":
        stream.branches.insert(depth, "")


def _unless(stream: Stream, at: TexToken) -> None:
    test = stream.take(at)
    doubt = getattr(stream.macros.get(test.text), "doubt", "")
    _conditional(stream, at.made(stream.primitive(test.text), doubt), is_reversed=True)


def _case(stream: Stream, at: TexToken) -> None:
    try:
        number, stop = read_number(stream, at), r"\or"
    except Undecided:
        stream.branches.append(cannot_tell(at))
        return
    while number and stop == r"\or":
        number, stop = number - 1, _skip(stream, r"\or", r"\else")
    stream.branches += [""] * (stop != r"\fi")


def _else(stream: Stream, at: TexToken) -> None:
    if stream.branches[-1:] == [""]:
        _skip(stream)
        stream.branches.pop()


def _fi(stream: Stream, at: TexToken) -> None:
    if stream.branches and (doubt := stream.branches.pop()) and stream.pending:
        # As in \expandafter\@firstoftwo\fi, a branch may reach past its end.
        stream.push([at.made(r"\relax", doubt)] * any(group.opener in _MATH for group in stream.groups))


def _expand_after(stream: Stream, at: TexToken) -> None:
    first, second = stream.pop(at), stream.pop(at)
    first = first._replace(doubt=first.doubt or stream.doubt)
    if not stream.expand(second):
        stream.push([second])
    stream.push([first])


def _csname(stream: Stream, at: TexToken) -> None:
    name = _control_name(stream, at)
    if not (
        stream.is_defined(name.text)
        or name.text in stream.fallbacks
        or name.text.removeprefix("\\end").lstrip("\\") in DISPLAYS
    ):
        stream.assign(name.text, Macro((r"\relax",), is_alias=True))
    stream.push([name])


def _digits(stream: Stream, at: TexToken) -> None:
    r"""\the and \number."""
    try:
        stream.insert(at, str(read_number(stream, at)))
    except Undecided:
        stream.insert(at, "?", f"the number after {at.text} on line {at.line} is not known")


def choose(stream: Stream, at: TexToken, test: Callable[[], bool]) -> None:
    """One of the two arguments that follow."""
    yes, no = stream.argument(at), stream.argument(at)
    try:
        stream.push(yes if test() else no)
    except Undecided:
        stream.push([token._replace(doubt=cannot_tell(at)) for token in (at.made(r"\relax"), *yes, *no)])


def _if_undefined(stream: Stream, at: TexToken) -> None:
    name = "\\" + stream.word(at)
    choose(stream, at, lambda: not is_defined(stream, name) or stream.primitive(name) == r"\relax")


def _if_next(stream: Stream, at: TexToken) -> None:
    wanted, yes, no = spelled(stream.argument(at)), stream.argument(at), stream.argument(at)
    stream.push(yes if stream.peek() == wanted else no)


def _if_same_text(stream: Stream, at: TexToken) -> None:
    first, second = stream.argument(at), stream.argument(at)
    choose(stream, at, lambda: _same_text(first, second))


def _same_text(first: list[TexToken], second: list[TexToken]) -> bool:
    if any(token.doubt for token in (*first, *second)):
        raise Undecided
    return [token.text for token in first] == [token.text for token in second]


def _atom(stream: Stream, at: TexToken) -> bool:
    token = stream.take(at)
    word = token.text[1:].lower() if token.text.startswith("\\") else ""
    if word == "not":
        return not _atom(stream, at)
    if word == "(":
        value = _proposition(stream, at)
        stream.accept(r"\)")
        return value
    if word == "boolean":
        if (switch := stream.macros.get(rf"\if{stream.word(at)}")) is None or switch.doubt:
            raise Undecided
        return switch.body == (r"\iftrue",)
    if word == "equal":
        return _same_text(*(stream.fully_expanded(stream.argument(at), at) for _ in range(2)))
    if word in ("isundefined", "isempty"):
        given = spelled(stream.argument(at))
        return not given if word == "isempty" else not is_defined(stream, given)
    if word in ("isodd", "lengthtest"):
        stream.push([*stream.argument(at), at.made(" ")])
        return _TESTS[r"\ifodd" if word == "isodd" else r"\ifdim"](stream, at)
    stream.push([token])
    return _compares(read_number, stream, at)


def _proposition(stream: Stream, at: TexToken) -> bool:
    r"""The package ifthen takes \and and \or from left to right."""
    value = _atom(stream, at)
    while (link := stream.peek().lower()) in (r"\and", r"\or"):
        stream.take(at)
        value = (operator.and_ if link == r"\and" else operator.or_)(value, _atom(stream, at))
    return value


def _if_then_else(stream: Stream, at: TexToken) -> None:
    test = stream.argument(at)

    def holds() -> bool:
        rest, stream.pending = stream.pending, [at.made(r"\relax"), *reversed(test)]
        try:
            return _proposition(stream, at)
        finally:
            stream.pending = rest

    choose(stream, at, holds)


def open_foreign_switch(stream: Stream, at: TexToken) -> None:
    stream.branches.append(cannot_tell(at))


EXPANDABLE: dict[str, Handler] = {
    **dict.fromkeys(_TESTS, _conditional),
    r"\ifcase": _case,
    r"\unless": _unless,
    r"\else": _else,
    r"\or": _else,
    r"\fi": _fi,
    r"\expandafter": _expand_after,
    r"\csname": _csname,
    r"\the": _digits,
    r"\number": _digits,
    r"\@ifundefined": _if_undefined,
    r"\@ifnextchar": _if_next,
    r"\ifstrequal": _if_same_text,
    r"\ifthenelse": _if_then_else,
}
