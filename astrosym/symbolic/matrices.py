"""A classical model's T = A + B + C as 2×2 matrices, and the pool's responses g±(x)."""

from dataclasses import dataclass

import sympy as sp

from astrosym.model.equations import Equations
from astrosym.model.symbols import EDGE_GAIN, HALF_WIDTH, POSITION, quantity
from astrosym.notation.shortening import tidy
from astrosym.symbolic.builder import DerivationBuilder
from astrosym.symbolic.feedback import Feedback
from astrosym.symbolic.layers import Layers
from astrosym.symbolic.special_functions import GROWTH
from astrosym.symbolic.spectrum import EvansFormulas
from astrosym.symbolic.stationary import Stationary
from astrosym.symbolic.steps import Define, inputs_of, needed, ordered

# +1 where the edge at ±Δ advances, and -1 where it recedes.
EDGE_SIGNS = {"plus": quantity("sigma_plus"), "minus": quantity("sigma_minus")}
_ENTRIES = ((0, 0), (0, 1), (1, 0), (1, 1))


@dataclass(frozen=True)
class Column:
    """One edge's column of a 2×2 matrix, by the sum and the difference of its own and the far entry."""

    even: sp.Expr
    odd: sp.Expr


def edge_matrix(plus: Column, minus: Column) -> sp.Matrix:
    """The matrix that acts on (ψ(Δ), ψ(-Δ))."""
    return (
        sp.Matrix([[plus.even + plus.odd, minus.even - minus.odd], [plus.even - plus.odd, minus.even + minus.odd]]) / 2
    )


def _require_neutral_translation(builder: DerivationBuilder, equations: Equations, unreduced: sp.Matrix) -> None:
    """(I - A - B - C) ψ = 0 at λ = 0, where ψ = U' moves both edges to the right.

    The factors of E have λ taken out, so they cannot show this. It must hold whatever the rests and the layers are,
    given that both edges then feed the pool alike, so it is tried at arbitrary values. `check` tries the real ones.
    """
    mode = sp.Matrix(translation_mode(equations))
    steps = [
        step
        for step in builder.steps
        if isinstance(step, Define) and (step.symbol == EDGE_GAIN or builder.sections[step.symbol] == "matrices")
    ]
    values = {GROWTH: sp.S.Zero} | dict(zip(EDGE_SIGNS.values(), (sp.S.One, sp.S.NegativeOne), strict=True))
    steps = [step for step in needed(steps, [unreduced]) if isinstance(step, Define)]
    if any(step.value.has(sp.nan) for step in steps):
        # A rest has no value at any parameters. The search for rest states refuses such a model, and names the field.
        return
    for number, symbol in enumerate(ordered(inputs_of(steps, [unreduced]) - set(values))):
        values[symbol] = sp.Float(0.3 + 0.7 / (number + 1), 30)
    for step in steps:
        is_source = step.symbol.name.startswith("S_") and step.value != 0
        values[step.symbol] = sp.S.One if is_source else step.value.xreplace(values)
    entries = unreduced.xreplace(values)
    if not (entries * mode).norm() < 1e-20 * (1 + entries.norm()):
        raise ArithmeticError("translation is not a neutral mode of A + B + C")


def _pool_at_x(builder: DerivationBuilder, feedback: Feedback) -> Column:
    """λ Γ_even(x) and λ Γ_odd(x)."""
    greens, section, values = feedback.greens, builder.section, []
    builder.section = "greens"
    for parity, at_edge in zip(("even", "odd"), feedback.at_source, strict=True):
        inside, outside = (
            greens.shape(parity, region, region == 0, place) / greens.value_at_cut(parity, region == 0)
            for region, place in enumerate([POSITION, abs(POSITION)])
        )
        outside *= sp.sign(POSITION) if parity == "odd" else 1
        shape = sp.Piecewise((inside, abs(POSITION) <= HALF_WIDTH), (outside, True))
        values.append(at_edge * builder.define(f"shape_{parity}", shape))
    builder.section = section
    return Column(values[0], GROWTH * values[1])


def derive_matrices(
    builder: DerivationBuilder,
    equations: Equations,
    stationary: Stationary,
    layers: Layers,
    spectrum: EvansFormulas,
    feedback: Feedback | None,
) -> None:
    """T = A + B + C: the edges' own shift, the pool's feedback, and the layers' change of efficacy."""
    columns: dict[str, list[Column]] = {"A": [], "B": [], "C": []}
    kernel = Column(*(EDGE_GAIN * part for part in stationary.edge_sums(0, 0, 0)))
    pool, at_x = Column(spectrum.pool.even[0], spectrum.pool.odd[0]), feedback and _pool_at_x(builder, feedback)
    inside, ahead = stationary.jumps[0][0], layers.advancing[0]
    for (edge, sign), direction in zip(EDGE_SIGNS.items(), (1, -1), strict=True):
        choices = {
            "Q": (stationary.efficacy_out, inside),
            "W": (inside + GROWTH * ahead.densities[0], inside),
            "S": (ahead.source, layers.receding[0].source),
        }
        before, efficacy, source = (
            builder.define(f"{name}_{edge}", sp.Piecewise((advancing, sign > 0), (receding, True)))
            for name, (advancing, receding) in choices.items()
        )
        columns["A"].append(Column(before * kernel.even, before * kernel.odd))
        columns["B"].append(Column(source * pool.even, GROWTH * source * pool.odd))
        columns["C"].append(Column((efficacy - before) * kernel.even, (efficacy - before) * kernel.odd))
        if at_x:
            both = at_x.even + direction * at_x.odd
            builder.define(
                f"g_{edge}", EDGE_GAIN * source * both / (2 * before), "the pool's response to this edge, at x"
            )
    basis = sp.eye(2)
    if uses_wave_basis(equations):
        cosine, sine = sp.cos(HALF_WIDTH), sp.sin(HALF_WIDTH)
        basis = sp.Matrix([[cosine, sine], [cosine, -sine]])
    generic = [Column(*sp.symbols(f"even_{edge} odd_{edge}", cls=sp.Dummy)) for edge in EDGE_SIGNS]
    pattern = (basis.adjugate() * edge_matrix(*generic) * basis / basis.det()).applyfunc(sp.factor)
    total = (GROWTH + 1) * sp.eye(2)
    for name, pair in columns.items():
        values: dict[sp.Symbol, sp.Expr] = {}
        for blank, column in zip(generic, pair, strict=True):
            values |= {blank.even: column.even, blank.odd: column.odd}
        entries = [builder.define(f"{name}{i + 1}{j + 1}", tidy(pattern[i, j].xreplace(values))) for i, j in _ENTRIES]
        total -= sp.Matrix(2, 2, entries)
    builder.define("E", total[0, 0] * total[1, 1] - total[0, 1] * total[1, 0], "det[(lambda + 1) I - A - B - C]")
    _require_neutral_translation(builder, equations, total)


def uses_wave_basis(equations: Equations) -> bool:
    """Whether ψ = Ψc cos x + Ψs sin x, so that the matrices act on (Ψc, Ψs) and not on the edge values."""
    return equations.is_classical and equations.kernel.is_first_harmonic


def translation_mode(equations: Equations) -> tuple[int, int]:
    """ψ = U', up to a factor, in the basis of A, B and C."""
    return (0, 1) if uses_wave_basis(equations) else (1, -1)
