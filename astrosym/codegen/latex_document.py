"""The LaTeX target: the whole derivation as a document, and each formula as a piece to \\input."""

import re
from collections.abc import Collection, Iterator

import sympy as sp

from astrosym.codegen.header import STAMP, commented, filled, header_lines
from astrosym.codegen.latex_lines import Setter
from astrosym.model.model import AnyModel, Model, SmoothModel
from astrosym.notation import names
from astrosym.notation.numbers import shown
from astrosym.notation.operations import Slope, symbol
from astrosym.presentation.lines import Printed, Sheet, SheetLine
from astrosym.presentation.model_equations import (
    TIME,
    Integrals,
    X,
    fields_of,
    kernels_of,
    plain,
    rates_of,
    surpluses_of,
)
from astrosym.presentation.sheet import sheet_of
from astrosym.presentation.smooth_sheet import smooth_sheet_of
from astrosym.symbolic.derivation import Derivation
from astrosym.symbolic.matrices import uses_wave_basis
from astrosym.symbolic.smooth import SmoothDerivation
from astrosym.symbolic.waves.conditions import WAVE_KINDS
from astrosym.version import VERSION

_FOR_AUDIT = "% astrosym: {}\n"
_STILL = "Without diffusion the pool is one more local field, which makes another model."
_INTRODUCTIONS = {
    "stationary": "Each population is active within its half-width of the bump's centre. "
    "Each field rests at one value in each region that the edges bound.",
    "layers": "Tissue that an edge crosses relaxes to the other rest. A hat marks the Laplace transform, "
    "at the growth rate, of a quantity's distance from its final value.",
    "greens": "The pool's response to a source at one edge is half the sum of an even and an odd shape, "
    "each of which meets the matching conditions.",
    "evans": "The Evans function factors into even and odd parts, for advancing and for receding edges. "
    "A real root counts only if its eigenvector has the signs that its case assumes.",
    "drift": "The drift index is the slope of the shift's Evans function at zero, over the even eigenvalue there.",
    "strong diffusion": "The limit of infinite diffusion.",
    "matrices": "The matrices depend on which of the edges advance. They act on the disturbance's {basis}.",
    "wandering": "A weak push on the activity moves the bump at a rate that is weighted by the adjoint's null vector, "
    "which lies at the edges. Where advancing and receding edges differ, this takes their mean, and is not exact.",
    "pulse": "A root of the two conditions is a pulse only if the activity is above its threshold exactly between the "
    "edges. The first edge leads.",
    "front": "A root of the condition is a front only if the activity is above its threshold exactly on the left.",
    "retreat": "The same, where the activity recedes.",
}


def _in_words(text: str, setter: Setter) -> str:
    text = re.sub(r"\$(\w+)\$( = \d+)?", lambda found: f"${setter.printer.name(found[1])}{found[2] or ''}$", text)
    return text[:1].upper() + text[1:]


def _display(formula: str) -> str:
    return f"\\begin{{equation}}\n{formula}\\end{{equation}}"


def _displays(lines: list[SheetLine], setter: Setter, pieces: dict[str, str], prefix: str) -> Iterator[str]:
    for line in lines:
        formula, stem = setter.aligned(line.left, line.right), prefix + line.name
        stem += "".join(f"_at_{name}_{value}" for name, value in line.where)
        # Some file systems do not tell q_in from Q_in.
        while stem.lower() in map(str.lower, pieces):
            stem += "-"
        pieces[stem] = formula
        lead = f"\n\\noindent\\emph{{{_in_words(line.remark, setter)}:}}\n" * bool(line.remark)
        # Within a display, a comment to astrosym holds for that display alone.
        yield lead + _display("".join(_FOR_AUDIT.format(f"set {name}={value}") for name, value in line.where) + formula)


def _law(line: SheetLine, setter: Setter) -> str:
    """It holds an arbitrary function, so it is no display that an audit could judge."""
    lead = f"\n\\noindent\\emph{{{_in_words(line.remark, setter)}:}}" * bool(line.remark)
    return f"{lead}\n\\begin{{center}}$\\displaystyle {setter.aligned(line.left, line.right).strip()}$\\end{{center}}"


def _symbol_table(symbols: list[Printed], setter: Setter) -> str:
    row = r"\hangindent=24mm \makebox[24mm][l]{{${}$}}{}.\par"
    return "\n".join(row.format(setter.printer.name(each.name), _in_words(each.meaning, setter)) for each in symbols)


def _sections(sheet: Sheet, setter: Setter, pieces: dict[str, str], prefix: str, basis: str = "") -> Iterator[str]:
    yield from sheet.remarks
    for section, title in sheet.titles.items():
        if chosen := [line for line in sheet.lines if line.section == section]:
            introduction = _INTRODUCTIONS.get(section, "").replace("{basis}", basis) * bool(basis)
            yield f"\\subsection*{{{title}}}" if prefix else f"\\section{{{title}}}\n{introduction}"
            yield _FOR_AUDIT.format(f"wave {section}").rstrip() * (section in WAVE_KINDS)
            yield from _displays(chosen, setter, pieces, prefix)
            yield from (_law(line, setter) for line in sheet.laws if line.section == section and not prefix)


def _setter(model: AnyModel) -> Setter:
    return Setter(
        {*model.defaults, *model.notation, *model.functions, *(each.name for each in fields_of(model.equations))}
    )


def _model_displays(model: AnyModel, setter: Setter, taken: Collection[str]) -> Iterator[str]:
    """A kernel has the name that the model file gives it, if any does."""
    equations, kernels = model.equations, kernels_of(model.equations)
    own = {plain(each(X)): name for name, each in model.functions.items() if len(each.variables) == 1}
    fresh = (
        name for name in ("w", *(f"w_{k}" for k in range(1, 99)))[len(kernels) > 1 :] if not names.find(name, taken)
    )
    named = {kernel: own.get(kernel) or next(fresh) for kernel in kernels}
    sides = [(Slope(field, TIME), rate) for field, rate in rates_of(equations, named).items()]
    sides += [(sp.Function(name)(X), kernel) for kernel, name in named.items()]
    sides += [(symbol(field.name), plain(rule)) for field, rule in equations.eliminated]
    for surplus in surpluses_of(equations):
        rest, total = surplus.as_independent(*fields_of(equations), as_Add=True)
        summed = Integrals(equations, {}).convolution(sp.S.One, total, fields_of(equations))
        sides.append((summed / (2 * plain(equations.domain.half_length)), -rest))
    yield from (_display(setter.aligned(*pair)) for pair in sides)


def _taken(model: AnyModel, sheet: Sheet) -> list[str]:
    return [
        *_setter(model).users_names,
        *(each.name for each in sheet.symbols if not re.fullmatch(r"w(_\d+)?", each.name)),
    ]


def smooth_latex_files(model: SmoothModel, derivation: SmoothDerivation) -> dict[str, str]:
    setter, pieces = _setter(model), dict[str, str]()
    sheet = smooth_sheet_of(derivation, model.notation, model.functions)
    body = [*_sections(sheet, setter, pieces, ""), f"\\section{{Symbols}}\n{_symbol_table(sheet.symbols, setter)}"]
    rates = list(_model_displays(model, setter, _taken(model, sheet)))
    return _files("document_smooth.tex.in", model, setter, rates, body, pieces)


def latex_files(model: Model, derivation: Derivation) -> dict[str, str]:
    setter, pieces, equations = _setter(model), dict[str, str](), model.equations
    sheet = sheet_of(derivation, model.notation, model.defaults)
    basis = "cosine and sine parts" if uses_wave_basis(equations) else "values at the two edges"
    body, symbols = list(_sections(sheet, setter, pieces, "", basis)), {each.name: each for each in sheet.symbols}
    for variant in derivation.variants[1:]:
        stilled = " ".join(f"{name}=0" for name in model.diffusion_parameters[:1])
        body.append(f"\\section{{No diffusion}}\n{_FOR_AUDIT.format(f'set {stilled}' if stilled else 'skip')}{_STILL}")
        still = sheet_of(variant, model.notation, model.defaults)
        body += _sections(still, setter, pieces, "no_diffusion_")
        symbols |= {each.name: each for each in still.symbols if each.name not in symbols}
    body.append(f"\\section{{Symbols}}\n{_symbol_table(list(symbols.values()), setter)}")
    rates = list(_model_displays(model, setter, _taken(model, sheet)))
    return _files("document.tex.in", model, setter, rates, body, pieces)


def _files(
    template: str, model: AnyModel, setter: Setter, rates: list[str], body: list[str], pieces: dict[str, str]
) -> dict[str, str]:
    defaults = ", ".join(
        f"${setter.printer.name(name)} = {shown(value).replace('inf', chr(92) + 'infty')}$"
        for name, value in model.defaults.items()
    )
    active = " and ".join(f"{each.name} > 0" for each in getattr(model.equations, "half_widths", ()))
    document = filled(
        template,
        header=commented(header_lines(model), "%"),
        advice="".join(map(_FOR_AUDIT.format, ["use derived names", *[f"assume {active}"] * (" and " in active)])),
        name=model.name,
        title=model.name.replace("_", r"\_"),
        version=VERSION,
        domain=model.equations.domain.latex,
        equations="\n".join(rates),
        defaults=f"The default parameters are {defaults}." if defaults else "",
        body="\n".join(filter(None, body)),
    )
    return {f"{model.name}.tex": document} | {
        f"pieces/{stem}.tex": f"% {STAMP}\n% The piece {stem}.\n{text.rstrip()}%\n" for stem, text in pieces.items()
    }
