"""The LaTeX target: the whole derivation as a document, and each formula as a piece to \\input."""

from collections.abc import Iterator

import sympy as sp

from astrosym.codegen.header import STAMP, commented, filled, header_lines
from astrosym.codegen.latex_argument import Argument
from astrosym.codegen.latex_lines import Setter
from astrosym.codegen.latex_page import FOR_AUDIT, LatexPage, listed
from astrosym.model.model import AnyModel, Model, SmoothModel
from astrosym.notation.numbers import shown
from astrosym.notation.operations import Slope, symbol
from astrosym.presentation.lines import Sheet
from astrosym.presentation.model_equations import (
    TIME,
    Integrals,
    X,
    fields_of,
    firing_steps,
    kernel_names,
    plain,
    rates_of,
    surpluses_of,
)
from astrosym.presentation.sheet import sheet_of
from astrosym.presentation.smooth_sheet import smooth_sheet_of
from astrosym.symbolic.derivation import Derivation
from astrosym.symbolic.smooth import SmoothDerivation
from astrosym.symbolic.waves.conditions import WAVE_KINDS
from astrosym.version import VERSION

_STILL = (
    "Without diffusion the pool is one more local field. That is another model, and no limit of the formulas above. "
    "The same steps give its formulas, in which each symbol stands for the same quantity of that model."
)
_WAVES = {
    "pulse": "A root of the two conditions is a pulse only if the activity is above its threshold exactly between the "
    "edges. The first edge leads.",
    "front": "A root of the condition is a front only if the activity is above its threshold exactly on the left.",
    "retreat": "The same, where the activity recedes.",
}


def _page(model: AnyModel) -> LatexPage:
    fields = (each.name for each in fields_of(model.equations))
    return LatexPage(Setter({*model.defaults, *model.notation, *model.functions, *fields}))


def _model_displays(model: AnyModel, page: LatexPage) -> Iterator[str]:
    equations, named = model.equations, kernel_names(model)
    sides = [(Slope(field, TIME), rate) for field, rate in rates_of(equations, named).items()]
    sides += [(sp.Function(name)(X), kernel) for kernel, name in named.items()]
    sides += [(symbol(field.name), plain(rule)) for field, rule in equations.eliminated]
    for surplus in surpluses_of(equations):
        rest, total = surplus.as_independent(*fields_of(equations), as_Add=True)
        summed = Integrals(equations, {}).convolution(sp.S.One, total, fields_of(equations))
        sides.append((summed / (2 * plain(equations.domain.half_length)), -rest))
    yield from page.sentence(sides)


def _parts_of(model: Model, page: LatexPage, sheet: Sheet) -> Iterator[str]:
    """What the argument calls the parts of the model."""
    equations, math, named = model.equations, page.math, kernel_names(model)
    steps = {firing: plain(step) for firing, step in firing_steps(equations).items()}
    if sheet.kernels and equations.domain.half_length != sp.oo:
        yield "A kernel is given for one period about 0, and repeats beyond it."
    local = f", {listed(math(each.symbol) for each in equations.local)} local" if equations.local else ""
    pool = f", and {math(equations.pool.symbol)} the pool" if equations.pool else ""
    yield f"We call {listed(map(math, equations.activity.fields))} the activity{local}{pool}."
    if len(steps) > 1:
        rates = listed(f"population {k} fires at the rate {math(step)}" for k, step in enumerate(steps.values(), 1))
        yield f"{rates[0].upper()}{rates[1:]}."
    for m, each in enumerate(equations.sums, 1):
        kernel, density = plain(each.kernel.formula), math(plain(each.density.xreplace(steps)))
        name = math(symbol(named[kernel]) if kernel in named else kernel)
        if len(equations.sums) > 1:
            yield f"Synaptic sum {m} spreads the density {density} with the kernel {name}."
        else:
            yield f"The kernel {name} spreads the synaptic density {density}."


def _waves(page: LatexPage, sheet: Sheet) -> Iterator[str]:
    for kind in WAVE_KINDS:
        if parts := list(page.plain_sections(sheet, sections=[kind])):
            yield from (parts[0], _WAVES[kind], *parts[1:])


def smooth_latex_files(model: SmoothModel, derivation: SmoothDerivation) -> dict[str, str]:
    page, sheet = _page(model), smooth_sheet_of(derivation, model.notation, model.functions)
    rates, body = list(_model_displays(model, page)), [*sheet.remarks, *page.plain_sections(sheet)]
    body.append(f"\\section{{Symbols}}\n{page.symbol_table(sheet.symbols)}")
    return _files("document_smooth.tex.in", model, page, rates, body)


def latex_files(model: Model, derivation: Derivation) -> dict[str, str]:
    page, sheet = _page(model), sheet_of(model, derivation, model.defaults)
    rates = [*_model_displays(model, page), " ".join(_parts_of(model, page, sheet))]
    symbols, disturbances = {each.name: each for each in sheet.symbols}, list[tuple[str, str]]()
    if any(line.section == "evans" for line in sheet.lines):
        argument = Argument(page, model, derivation, sheet)
        body = [*argument.told(), *_waves(page, sheet), r"\appendix", *argument.appendices()]
        disturbances = argument.symbols(symbols)
    else:
        body = [*sheet.remarks, *_waves(page, sheet), r"\appendix"]
    for variant in derivation.variants[1:]:
        stilled = " ".join(f"{name}=0" for name in model.diffusion_parameters[:1])
        body.append(f"\\section{{No diffusion}}\n{FOR_AUDIT.format(f'set {stilled}' if stilled else 'skip')}{_STILL}")
        still = sheet_of(model, variant, model.defaults)
        body += page.plain_sections(still, "no_diffusion_")
        symbols |= {each.name: each for each in still.symbols if each.name not in symbols}
    body.append(f"\\section{{Symbols}}\n{page.symbol_table(list(symbols.values()), disturbances)}")
    return _files("document.tex.in", model, page, rates, body)


def _files(template: str, model: AnyModel, page: LatexPage, rates: list[str], body: list[str]) -> dict[str, str]:
    defaults = ", ".join(
        f"${page.setter.printer.name(name)} = {shown(value).replace('inf', chr(92) + 'infty')}$"
        for name, value in model.defaults.items()
    )
    active = " and ".join(f"{each.name} > 0" for each in getattr(model.equations, "half_widths", ()))
    document = filled(
        template,
        header=commented(header_lines(model), "%"),
        advice="".join(map(FOR_AUDIT.format, ["use derived names", *[f"assume {active}"] * (" and " in active)])),
        name=model.name,
        title=model.name.replace("_", r"\_"),
        version=VERSION,
        domain=model.equations.domain.latex,
        equations="\n".join(rates),
        defaults=f"The default parameters are {defaults}." if defaults else "",
        body="\n".join(filter(None, body)),
    )
    return {f"{model.name}.tex": document} | {
        f"pieces/{stem}.tex": f"% {STAMP}\n% The piece {stem}.\n{text.rstrip()}%\n"
        for stem, text in page.pieces.items()
    }
