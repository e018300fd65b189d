r"""The commands that read other files: \input, \include, \import, and the style files beside the manuscript."""

from contextlib import suppress
from pathlib import Path

from astrosym import limits
from astrosym.errors import InputError, located
from astrosym.notation.tex.conditionals import choose
from astrosym.notation.tex.definitions import texts_of
from astrosym.notation.tex.folder import Outside
from astrosym.notation.tex.known import PACKAGES
from astrosym.notation.tex.lexer import TexToken, spelled
from astrosym.notation.tex.numbers import Undecided
from astrosym.notation.tex.stream import END_OF_FILE, Handler, Macro, OpenFile, Stream

_ONLY = "the files to include"
_IMPORTS = ("import", "inputfrom", "includefrom")


def open_file(stream: Stream, file: OpenFile, doubt: str = "") -> None:
    assert stream.folder
    if any(file.path.resolve() == each.path.resolve() for each in stream.files):
        raise InputError(f"{file.path} reads itself")
    stream.files.append(file)
    limits.at_most(len(stream.files), limits.NESTING, "files within one another")
    tokens = stream.folder.tokens(file.path)
    stream.push([*(t._replace(doubt=doubt) if doubt else t for t in tokens), TexToken(END_OF_FILE, "", 0)])


def close_file(stream: Stream) -> None:
    """Of a style file's definitions, those that need TeX's insides are left out."""
    if (before := stream.files.pop().before) is not None:
        for name, macro in list(stream.macros.items()):
            if macro is not before.get(name) and any("@" in text for text in macro.body) and "@" not in name:
                stream.assign(name, before.get(name), True)


def _find(stream: Stream, name: str, suffix: str = ".tex") -> Path | None:
    r"""As TeX does: where \import has said, and then in the main file's folder. Last, beside the file at hand."""
    assert stream.folder
    here = stream.files[-1]
    return stream.folder.find(name.strip('" '), suffix, [*here.imports, stream.folder.main.parent, here.path.parent])


def _file_name(stream: Stream, at: TexToken) -> str:
    if stream.peek() == "{":
        return stream.word(at)
    name = ""
    while stream.peek() and len((token := stream.next_unexpandable(at)).text) == 1 and token.text not in "{}":
        if token.text == " " and name:
            return name
        name += token.text.strip()
    stream.push([token] if stream.peek() or len(token.text) > 1 else [])
    return name


def _read(stream: Stream, at: TexToken, name: str, imports: tuple[Path, ...], path: Path | None) -> None:
    if path:
        open_file(stream, OpenFile(path, imports), at.doubt)
    # LaTeX goes on without a file to \include, and in a preamble a file may be one of TeX's own.
    elif stream.in_body and "include" not in at.text and not (at.doubt or stream.doubt):
        raise InputError(f"{name[:80]}: no such file")
    else:
        stream.unread.append(f"{at.place}: {name[:80]} was not found, so it is not read.")


def _input(stream: Stream, at: TexToken) -> None:
    name, only = _file_name(stream, at), stream.macros.get(_ONLY)
    if at.text == r"\include" and only and name.removesuffix(".tex") not in only.body:
        return
    with located(at.place):
        path, imports = _find(stream, name), stream.files[-1].imports
        _read(stream, at, name, (path.parent, *imports) if path and at.text == r"\subfile" else imports, path)


def _include_only(stream: Stream, at: TexToken) -> None:
    stream.assign(_ONLY, Macro(tuple(each.strip().removesuffix(".tex") for each in stream.word(at).split(","))), True)


def _import(stream: Stream, at: TexToken) -> None:
    assert stream.folder
    stream.accept("*")
    place, name, imports = stream.word(at), stream.word(at), stream.files[-1].imports
    folder = (imports[0] if at.text.startswith(r"\sub") and imports else stream.folder.main.parent) / place
    with located(at.place):
        _read(stream, at, place + name, (folder, *imports), stream.folder.find(name, ".tex", [folder]))


def _if_exists(stream: Stream, at: TexToken) -> None:
    name = stream.word(at)

    def exists() -> bool:
        with suppress(Outside):
            # TeX's own tree may hold a package.
            if (path := _find(stream, name)) or not name.endswith((".sty", ".cls", ".cfg", ".def")):
                return path is not None
        raise Undecided

    if at.text == r"\InputIfFileExists":
        yes, path = stream.argument(at), None
        with suppress(Outside):
            path = _find(stream, name)
        reading = [at.made(text) for text in (r"\input", "{", *name, "}") if path]
        stream.push([at.made("{"), *yes, *reading, at.made("}")])
    choose(stream, at, exists)


def _end_input(stream: Stream, at: TexToken) -> None:
    """TeX still reads the rest of the line."""
    end = max(k for k, token in enumerate(stream.pending) if token.text == END_OF_FILE) + 1
    doubt = at.doubt or stream.doubt
    rest = (each._replace(doubt=doubt) if each.line > at.line else each for each in stream.pending[end:])
    stream.pending[end:] = [each for each in rest if doubt or each.line <= at.line]


def _use_package(stream: Stream, at: TexToken) -> None:
    options = tuple(each.strip() for each in spelled(stream.optional(at) or []).split(","))
    name, _, others = (each.strip() for each in stream.word(at).partition(","))
    stream.insert(at, (at.text, "[", *",".join(options), "]", "{", *others, "}") if others else ())
    if not name or f"package {name}" in stream.macros:
        return
    stream.assign(f"package {name}", Macro(()), True)
    stream.insert(at, [rf"\load@{name}"] * (rf"\load@{name}" in stream.fallbacks))
    try:
        path = None if name in PACKAGES else _find(stream, name + ".sty", "")
    except Outside:
        path = None
    if path:
        open_file(stream, OpenFile(path, (), options, dict(stream.macros)), at.doubt)
    elif name not in PACKAGES:
        stream.unknown_packages.append(name)


def _if_loaded(stream: Stream, at: TexToken) -> None:
    name = stream.word(at)

    def is_loaded() -> bool:
        if f"package {name}" not in stream.macros and stream.unknown_packages:
            raise Undecided
        return f"package {name}" in stream.macros

    choose(stream, at, is_loaded)


def _declare_option(stream: Stream, at: TexToken) -> None:
    name = "*" if stream.accept("*") else stream.word(at)
    stream.assign(rf"\ds@{name}", Macro(texts_of(stream.argument(at))))


def _process_options(stream: Stream, at: TexToken) -> None:
    chosen = stream.word(at).split(",") if at.text == r"\ExecuteOptions" else stream.files[-1].options
    stream.insert(at, (name for each in chosen if (name := rf"\ds@{each.strip()}") in stream.macros))


INPUTS: dict[str, Handler] = {
    **dict.fromkeys((r"\input", r"\include", r"\subfile"), _input),
    **{rf"\{sub}{name}": _import for name in _IMPORTS for sub in ("", "sub")},
    **dict.fromkeys((r"\IfFileExists", r"\InputIfFileExists"), _if_exists),
    **dict.fromkeys((r"\usepackage", r"\RequirePackage"), _use_package),
    **dict.fromkeys((r"\ProcessOptions", r"\ExecuteOptions"), _process_options),
    r"\includeonly": _include_only,
    r"\endinput": _end_input,
    r"\@ifpackageloaded": _if_loaded,
    r"\DeclareOption": _declare_option,
}
