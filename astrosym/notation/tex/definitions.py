r"""The commands that give meanings: \def, \let, \newcommand, \newenvironment, switches and counters."""

from dataclasses import replace

from astrosym.notation.tex.known import DISPLAYS
from astrosym.notation.tex.lexer import REMARK, TexToken, spelled
from astrosym.notation.tex.numbers import Undecided, counter_name, read_number
from astrosym.notation.tex.stream import NO_VALUE, Handler, Macro, Parameter, Stream, TexError, Texts

# A manuscript may restyle these, and they still mark its structure.
_STRUCTURE = {
    *(r"\begin", r"\end", r"\label", r"\[", r"\]", r"\left", r"\right", r"\par"),
    *(r"\part", r"\chapter", r"\section", r"\subsection", r"\subsubsection", r"\paragraph"),
    *(rf"\{end}{name}" for name in (*DISPLAYS, "document", "subequations") for end in ("", "end")),
}
# These keep their meanings too, if they are only drawn anew.
_REDRAWN = (r"\frac", r"\sqrt", r"\int", r"\sum")
_DRAWING = (r"\setbox", r"\hbox", r"\mathpalette", r"\genfrac", r"\mathchoice", r"\over", r"\root")


def texts_of(tokens: list[TexToken]) -> Texts:
    return tuple(token.text for token in tokens if not token.text.startswith(REMARK))


def define(stream: Stream, at: TexToken, name: str, macro: Macro, is_global: bool = False) -> None:
    is_global, is_protected = is_global or r"\global" in stream.prefixes, r"\protected" in stream.prefixes
    stream.prefixes.clear()
    if name in _STRUCTURE or (name in _REDRAWN and any("@" in text or text in _DRAWING for text in macro.body)):
        return
    if (cause := at.doubt or stream.doubt) and stream.macros.get(name) != macro:
        macro = replace(macro, doubt=cause if " depends on " in cause else f"{name} depends on this: {cause}")
    stream.assign(name, replace(macro, is_protected=is_protected or macro.is_protected), is_global)


def _prefix(stream: Stream, at: TexToken) -> None:
    stream.prefixes.add(at.text)


def _def(stream: Stream, at: TexToken) -> None:
    name, parts = stream.take(at).text, [list[str]()]
    for text in texts_of(stream.up_to(("{",), at)):
        parts.append([]) if text[0] == "#" and len(text) > 1 else parts[-1].append("{" if text == "#" else text)
    body = stream.up_to(("}",), at)
    body = stream.fully_expanded(body, at) if at.text in (r"\edef", r"\xdef") else body
    parameters = tuple(Parameter(delimiter=tuple(part)) for part in parts[1:])
    macro = Macro(texts_of(body), parameters, tuple(parts[0]), doubt=next((t.doubt for t in body if t.doubt), ""))
    define(stream, at, name, macro, at.text in (r"\gdef", r"\xdef"))


def _let(stream: Stream, at: TexToken) -> None:
    name, _, other = stream.take(at).text, stream.accept("="), stream.take(at).text
    define(stream, at, name, stream.macros.get(other) or stream.fallbacks.get(other) or Macro((other,), is_alias=True))


def _name(stream: Stream, at: TexToken) -> str:
    stream.accept("*")
    if not (name := spelled(stream.argument(at))).startswith("\\"):
        raise TexError(at, f"{at.text} needs the name of a command")
    return name


def _latex_macro(stream: Stream, at: TexToken) -> Macro:
    """[count][default]{body}."""
    count, default = spelled(stream.optional(at) or []) or "0", stream.optional(at)
    body = texts_of(stream.argument(at))
    if count not in list("0123456789") or any(text[1:] > count for text in body if text[0] == "#" and len(text) == 2):
        raise TexError(at, f"this {at.text} uses arguments that it does not declare")
    first = [] if default is None else [Parameter("[", ("]",), texts_of(default))]
    return Macro(body, (*first, *[Parameter()] * (int(count) - len(first))), is_protected=bool(first))


def _document_macro(stream: Stream, at: TexToken) -> Macro:
    """xparse's {kinds}{body}. One with a kind of argument that is not read stays a command that is not known."""
    kinds, parameters = stream.argument(at), []
    body, rest, stream.pending = texts_of(stream.argument(at)), stream.pending, kinds[::-1]
    try:
        while stream.peek():
            kind = stream.take(at).text
            ends = {"o": "[]", "g": "{}", "s": "*", "m": ""}.get(kind.lower())
            if kind in "+!":
                continue
            if ends is None and kind not in "dDrRt":
                return Macro((r"\unsupported",), doubt=f"an argument of the kind {kind} in {at.text} is not read")
            marks = [stream.take(at).text for _ in range(1 + (kind != "t"))] if ends is None else list(ends)
            default = texts_of(stream.argument(at)) if kind.isupper() else (NO_VALUE,)
            parameters.append(Parameter("".join(marks[:1]), tuple(marks[1:]), default))
    finally:
        stream.pending = rest
    return Macro(body, tuple(parameters), is_protected=True)


def _command(stream: Stream, at: TexToken) -> None:
    name, macro = _name(stream, at), (_document_macro if "Document" in at.text else _latex_macro)(stream, at)
    is_taken = stream.is_defined(name) and stream.primitive(name) != r"\relax"
    if not (at.text.lower().startswith(r"\provide") and is_taken):
        define(stream, at, name, replace(macro, is_protected=macro.is_protected or "robust" in at.text.lower()))


def _environment(stream: Stream, at: TexToken) -> None:
    stream.accept("*")
    name, opening = stream.word(at), (_document_macro if "Document" in at.text else _latex_macro)(stream, at)
    if at.text.endswith("Environ"):
        # The package environ hands the body on as \BODY.
        ending = (r"\end", "{", *name, "}")
        body = [f"#{len(opening.parameters) + 1}" if text == r"\BODY" else text for text in opening.body]
        opening = Macro((*body, *ending), (*opening.parameters, Parameter(delimiter=ending)))
    define(stream, at, rf"\end{name}", Macro(() if at.text.endswith("Environ") else texts_of(stream.argument(at))))
    define(stream, at, rf"\{name}", opening)


def _operator(stream: Stream, at: TexToken) -> None:
    name = _name(stream, at)
    define(stream, at, name, Macro((r"\operatorname", "{", *texts_of(stream.argument(at)), "}")))


def _paired_delimiter(stream: Stream, at: TexToken) -> None:
    name, left, right = _name(stream, at), texts_of(stream.argument(at)), texts_of(stream.argument(at))
    parameters = Parameter("*"), Parameter("[", ("]",)), Parameter()
    define(stream, at, name, Macro((r"\left", *left, "#3", r"\right", *right), parameters))


def _new_if(stream: Stream, at: TexToken) -> None:
    name = stream.take(at).text
    for value in ("true", "false"):
        stream.assign(rf"\{name[3:]}{value}", Macro((r"\let", name, rf"\if{value}")))
    stream.assign(name, Macro((r"\iffalse",), is_alias=True))


def _set_counter(stream: Stream, at: TexToken, name: str, is_global: bool, adds: bool) -> None:
    """A counter is kept as the macro that holds its digits."""
    earlier = stream.macros.get(counter_name(name))
    try:
        value = read_number(stream, at)
        if adds and (earlier is None or earlier.doubt):
            raise Undecided
        macro = Macro(tuple(str(value + (int("".join(earlier.body)) if adds and earlier else 0))))
    except Undecided:
        macro = Macro(("0",), doubt=f"the value of {name} is not known")
    if earlier:
        define(stream, at, counter_name(name), macro, is_global)


def _latex_counter(stream: Stream, at: TexToken) -> None:
    name = stream.word(at)
    if at.text == r"\newcounter":
        # One that a section resets is not followed.
        if stream.optional(at) is None:
            stream.assign(counter_name(name), Macro(("0",)), True)
            stream.assign(rf"\the{name}", Macro((r"\arabic", "{", *name, "}")), True)
        return
    stream.push([*([at.made("1")] if "step" in at.text else stream.argument(at)), at.made(r"\relax")])
    _set_counter(stream, at, name, True, at.text != r"\setcounter")


def _new_count(stream: Stream, at: TexToken) -> None:
    stream.assign(counter_name(stream.take(at).text), Macro(("0",)), True)


def assign_register(stream: Stream, at: TexToken) -> None:
    r"""\n=3, or \advance\n by 3."""
    adds = at.text == r"\advance"
    name = stream.take(at).text if adds else at.text
    for text in "by" if adds else "=":
        stream.accept(text)
    _set_counter(stream, at, name, False, adds)


def _scale_register(stream: Stream, at: TexToken) -> None:
    if counter_name(name := stream.take(at).text) in stream.macros:
        define(stream, at, counter_name(name), Macro(("0",), doubt=f"the value of {name} is not known"))


def _each(handler: Handler, names: str) -> dict[str, Handler]:
    return {f"\\{name}": handler for name in names.split()}


DEFINERS = {
    **_each(_prefix, "global protected long outer"),
    **_each(_def, "def gdef edef xdef"),
    **_each(_let, "let"),
    **_each(_command, "newcommand renewcommand providecommand DeclareRobustCommand newrobustcmd renewrobustcmd"),
    **_each(_command, "NewDocumentCommand RenewDocumentCommand ProvideDocumentCommand DeclareDocumentCommand"),
    **_each(_environment, "newenvironment renewenvironment NewDocumentEnvironment NewEnviron RenewEnviron"),
    **_each(_operator, "DeclareMathOperator"),
    **_each(_paired_delimiter, "DeclarePairedDelimiter"),
    **_each(_new_if, "newif"),
    **_each(_latex_counter, "newcounter setcounter addtocounter stepcounter refstepcounter"),
    **_each(_new_count, "newcount"),
    **_each(assign_register, "advance"),
    **_each(_scale_register, "multiply divide"),
}
