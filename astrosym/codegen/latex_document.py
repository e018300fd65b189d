"""The LaTeX target: the whole derivation as a document, and each formula as a piece to \\input."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace

import sympy as sp

from astrosym.codegen.header import STAMP, commented, filled, header_lines
from astrosym.codegen.latex_lines import Setter
from astrosym.model.model import AnyModel, Model, SmoothModel
from astrosym.model.symbols import quantity
from astrosym.notation.names import GREEK_NAMES
from astrosym.notation.numbers import shown
from astrosym.presentation.entries import TITLES, Entry, display_symbols, entries_of
from astrosym.presentation.smooth import SMOOTH_TITLES, model_equations, smooth_entries
from astrosym.presentation.sorting import firing_argument
from astrosym.presentation.text import activity_equations
from astrosym.symbolic.derivation import Derivation
from astrosym.symbolic.matrices import uses_wave_basis
from astrosym.symbolic.smooth import SmoothDerivation
from astrosym.version import VERSION

_INTRODUCTIONS = {
    "stationary": "Each population is active within its half-width of the bump's centre. "
    "Each field rests at one value in each region that the edges bound.",
    "layers": "Tissue that an edge crosses relaxes to the other rest. A hat marks the Laplace transform, "
    "at ${lambda}$, of a quantity's distance from its final value.",
    "greens": "The pool's response to a source at one edge is half the sum of an even and an odd shape, "
    "each of which meets the matching conditions.",
    "evans": "The Evans function factors into even and odd parts, for advancing and for receding edges. "
    "A real root counts only if its eigenvector has the signs that its case assumes.",
    "drift": "The drift index is the slope of the shift's Evans function at zero, over the even eigenvalue there.",
    "strong diffusion": "The limit of infinite diffusion.",
    "matrices": "The signs ${sigma_plus}$ and ${sigma_minus}$ are positive where the right or the left edge "
    "advances. The matrices act on {basis}.",
    "pulse": "A root of the two conditions is a pulse only if the activity is above its threshold exactly between the "
    "edges. The first edge leads.",
    "front": "A root of the condition is a front only if the activity is above its threshold exactly on the left.",
    "retreat": "The same, where the activity recedes.",
}
_WORDS = re.compile(r"[A-Za-z][A-Za-z0-9_]*|\^2|->|\S")


def _note(entry: Entry, setter: Setter) -> str:
    """The engine's note, with its formulas in math mode."""

    def word(text: str) -> str:
        is_symbol = text in GREEK_NAMES or "_" in text or re.fullmatch(r"[A-Zb-z]|inf", text)
        marks = {"^2": "^{2}", "->": r"\to ", "inf": r"\infty ", "cosh": r"\cosh ", "sinh": r"\sinh ", "det": r"\det "}
        return marks.get(text) or (setter.printer.name(text) + " " if is_symbol else text)

    def is_prose(chunk: str) -> bool:
        return bool(re.fullmatch(r"[A-Za-z][a-z'-]+[,:;]?|a", chunk)) and chunk.rstrip(",:;") not in {
            *GREEK_NAMES,
            "inf",
        }

    chunks = [c if is_prose(c) else "$" + "".join(map(word, _WORDS.findall(c))) + "$" for c in entry.note.split()]
    text = " ".join(chunks).replace("$ $", " ")
    if entry.is_root:
        text += f" (implicit: solved numerically for ${setter.printer.name(entry.name)}$)"
    return text[:1].upper() + text[1:]


def _model_equations(model: Model) -> Iterator[tuple[sp.Expr, sp.Expr]]:
    equations = model.equations
    yield from activity_equations(equations)
    yield from ((each.firing, sp.Function("step")(firing_argument(equations, each))) for each in equations.populations)
    for field in equations.fields:
        spreading = equations.diffusion * sp.Symbol(f"{field.name}_xx") if field == equations.pool else 0
        yield sp.Symbol(f"{field.name}_t"), field.rate + spreading
    yield from ((field.symbol, rule) for field, rule in equations.eliminated)


def _readable(entries: list[Entry], derivation: Derivation, symbols: dict[sp.Symbol, sp.Symbol]) -> list[Entry]:
    """1/D reads better than a name for it."""
    inverse = symbols.get(quantity("inv_D"))
    written_out = {inverse: 1 / derivation.equations.diffusion} if inverse else {}
    return [replace(entry, right=entry.right.xreplace(written_out)) for entry in entries if entry.left != inverse]


def _sections(
    model: Model, derivation: Derivation, setter: Setter, pieces: dict[str, str], prefix: str
) -> Iterator[str]:
    symbols = display_symbols(derivation, model.notation)
    entries = _readable(entries_of(derivation, model.notation), derivation, symbols)
    words = {own.name: setter.printer.name(plain.name) for own, plain in symbols.items()}
    words["basis"] = (
        "the cosine and sine parts of the perturbation"
        if uses_wave_basis(derivation.equations)
        else "the perturbation's values at the two edges"
    )
    for section, title in TITLES.items():
        chosen = [entry for entry in entries if entry.section == section]
        if chosen:
            introduction = re.sub(r"\{(\w+)\}", lambda match: words.get(match[1], ""), _INTRODUCTIONS[section])
            yield f"\\subsection*{{{title}}}" if prefix else f"\\section{{{title}}}\n{introduction}"
        yield from _displays(chosen, setter, pieces, prefix)


def _displays(entries: list[Entry], setter: Setter, pieces: dict[str, str], prefix: str = "") -> Iterator[str]:
    for entry in entries:
        formula, stem = setter.aligned(entry.left, entry.right), prefix + entry.name
        # Some file systems do not tell q_in from Q_in.
        while stem.lower() in map(str.lower, pieces):
            stem += "-"
        pieces[stem] = formula
        lead = f"\n\\noindent\\emph{{{note}:}}\n" if (note := _note(entry, setter)) else ""
        yield f"{lead}\\begin{{equation}}\n{formula}\\end{{equation}}"


def _setter(model: AnyModel) -> Setter:
    return Setter({*model.defaults, *model.notation, *(field.name for field in model.equations.all_fields)})


def _set_out(equations: Iterable[tuple[sp.Expr, sp.Expr]], setter: Setter) -> list[str]:
    return [f"\\begin{{equation}}\n{setter.aligned(*sides)}\\end{{equation}}" for sides in equations]


def smooth_latex_files(model: SmoothModel, derivation: SmoothDerivation) -> dict[str, str]:
    setter, pieces, body, entries = _setter(model), dict[str, str](), list[str](), smooth_entries(derivation)
    for section, title in SMOOTH_TITLES.items():
        body.append(f"\\section{{{title.partition(',')[0]}}}")
        body += _displays([entry for entry in entries if entry.section == section], setter, pieces)
    return _files(
        "document_smooth.tex.in", model, setter, _set_out(model_equations(model.equations), setter), body, pieces
    )


def latex_files(model: Model, derivation: Derivation) -> dict[str, str]:
    equations = model.equations
    setter = _setter(model)
    pieces: dict[str, str] = {}
    body = list(_sections(model, derivation, setter, pieces, ""))
    for variant in derivation.variants[1:]:
        body.append(
            "\\section{No diffusion}\nWithout diffusion the pool is one more local field, which makes another model."
        )
        body += _sections(model, variant, setter, pieces, "no_diffusion_")
    rates = _set_out(_model_equations(model), setter)
    if equations.surplus is not None:
        rates.append(f"The spatial mean of ${setter.printer.doprint(equations.surplus)}$ is zero.")
    return _files("document.tex.in", model, setter, rates, body, pieces)


def _files(
    template: str, model: AnyModel, setter: Setter, rates: list[str], body: list[str], pieces: dict[str, str]
) -> dict[str, str]:
    defaults = ", ".join(
        f"${setter.printer.name(name)} = {shown(value).replace('inf', chr(92) + 'infty')}$"
        for name, value in model.defaults.items()
    )
    document = filled(
        template,
        header=commented(header_lines(model), "%"),
        name=model.name,
        title=model.name.replace("_", r"\_"),
        version=VERSION,
        domain=model.equations.domain.latex,
        equations="\n".join(rates),
        defaults=f"The default parameters are {defaults}." if defaults else "",
        body="\n".join(body),
    )
    return {f"{model.name}.tex": document} | {
        f"pieces/{stem}.tex": f"% {STAMP}\n% The piece {stem}.\n{text.rstrip()}%\n" for stem, text in pieces.items()
    }
