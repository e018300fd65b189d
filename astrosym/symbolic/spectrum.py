"""The Evans function E = det[I/R(λ) - T], its matrices, the drift index and the limit D -> ∞.

R is the activity's response, which is 1/(λ + 1) for u_t = -u + c.
"""

from dataclasses import dataclass

import sympy as sp

from astrosym.model.equations import Equations
from astrosym.model.symbols import ACTIVE, EDGE_GAIN, HALF_WIDTH, SIDES, quantity
from astrosym.notation.shortening import tidy
from astrosym.symbolic import linear_systems
from astrosym.symbolic.builder import DerivationBuilder
from astrosym.symbolic.greens import Greens
from astrosym.symbolic.layers import Layers
from astrosym.symbolic.rests import Rests
from astrosym.symbolic.special_functions import GROWTH
from astrosym.symbolic.stationary import Stationary
from astrosym.symbolic.steps import Define, inputs_of, needed, ordered

# +1 where the edge at ±Δ advances, and -1 where it recedes.
EDGE_SIGNS = {"plus": quantity("sigma_plus"), "minus": quantity("sigma_minus")}
_ENTRIES = ((0, 0), (0, 1), (1, 0), (1, 1))
# A rest that attracts from one side has a zero rate.
_SLOWEST = sp.Rational(1, 10**7)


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


def determinant(plus: Column, minus: Column) -> sp.Expr:
    """(e₊ o₋ + e₋ o₊)/2, with e and o the even and odd parts of each column."""
    return sp.factor(edge_matrix(plus, minus).det())


def _diagonal(
    equations: Equations, stationary: Stationary, efficacy_hat: sp.Expr, source: sp.Expr, pool: Column
) -> Column:
    """A column of I/R - T, with its odd part divided by λ, since μ g_in (w(0) - w(2Δ)) = 1 = R(0)."""
    efficacy = stationary.efficacy_in + GROWTH * efficacy_hat
    even = equations.inverse_response(GROWTH) - EDGE_GAIN * stationary.kernel_even * efficacy - source * pool.even
    lag = sp.expand((equations.inverse_response(GROWTH) - 1) / GROWTH)
    return Column(even, lag - efficacy_hat / stationary.efficacy_in - source * pool.odd)


def derive_spectrum(
    builder: DerivationBuilder, equations: Equations, stationary: Stationary, layers: Layers, greens: Greens | None
) -> None:
    """For each kind of edge, e = 1/R - μ w_even W - (S/λ) P_even, and o is the same for odd modes, over λ.

    Then E = λ e₊ o₊ for an expansion, λ e₋ o₋ for a contraction, and λ (e₊ o₋ + e₋ o₊)/2 for a shift.
    """
    pool = Column(sp.S.Zero, sp.S.Zero)
    if greens:
        pool = Column(
            builder.define("P_even", EDGE_GAIN * greens.coupling * greens.even, "the pool's feedback on an edge"),
            builder.define("P_odd", EDGE_GAIN * greens.coupling * greens.odd),
        )
    reduced = []
    for label, name, hat, source in (
        ("adv", "an advancing", layers.efficacy, layers.source_advancing),
        ("rec", "a receding", sp.S.Zero, layers.source_receding),
    ):
        column = _diagonal(equations, stationary, hat, source, pool)
        even = builder.define(f"even_{label}", column.even, f"lambda + 1 - T on even modes, for {name} edge")
        reduced.append(Column(even, builder.define(f"odd_{label}", column.odd, "the same on odd modes, over lambda")))
    advancing, receding = (Column(column.even, GROWTH * column.odd) for column in reduced)
    shift = builder.define("E_shift", determinant(advancing, receding), "left and right shifts; E(0) = 0")
    builder.define("E_expansion", determinant(advancing, advancing))
    builder.define("E_contraction", determinant(receding, receding))
    builder.section = "drift"
    _drift(builder, equations, stationary, layers, greens)
    if greens:
        builder.section = "strong diffusion"
        (limit,) = builder.specialised([shift], {greens.inverse_diffusion: sp.S.Zero}, "_inf")
        builder.define("E_inf", limit, "shifts; diffusion flattens the pool at once")
    builder.section = "matrices"
    unreduced = _matrices(builder, equations, stationary, layers, greens, pool)
    _require_neutral_translation(builder, equations, unreduced)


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


def _drift(
    builder: DerivationBuilder, equations: Equations, stationary: Stationary, layers: Layers, greens: Greens | None
) -> None:
    """At λ = 0 both even factors equal m, so the index E'(0)/m is the mean of the two odd ones."""
    feedback = sp.Dummy("feedback")
    pool = Column(sp.S.Zero, feedback)
    advancing = _diagonal(equations, stationary, layers.efficacy, layers.source_advancing, pool)
    receding = _diagonal(equations, stationary, sp.S.Zero, layers.source_receding, pool)
    index = (advancing.odd + receding.odd) / 2
    parts = [index.subs(feedback, 0), -index.diff(feedback), *([greens.coupling, greens.odd] if greens else [])]
    local, *through_pool = builder.specialised(parts, {GROWTH: sp.S.Zero}, "_0", layers.at_zero)
    if greens is None:
        builder.define("drift_index", local, "E'(0)/m; negative means drift")
        return
    local = builder.define("index_inf", local, "the drift index as D -> inf")
    loss = EDGE_GAIN * sp.Mul(*map(tidy, through_pool))
    if equations.surplus is not None:
        # s = 0 at λ = 0, so D enters only as a factor.
        weight = builder.define("index_pool", loss.subs(greens.inverse_diffusion, 1))
        builder.define("D_critical", weight / local, "the diffusion at which the drift index is 0")
        loss = weight * greens.inverse_diffusion
    builder.define("drift_index", local - loss, "E'(0)/m; negative means drift")


def _matrices(
    builder: DerivationBuilder,
    equations: Equations,
    stationary: Stationary,
    layers: Layers,
    greens: Greens | None,
    pool: Column,
) -> sp.Matrix:
    """T = A + B + C: the edges' own shift, the pool's feedback, and the layers' change of efficacy."""
    columns: dict[str, list[Column]] = {"A": [], "B": [], "C": []}
    kernel = Column(EDGE_GAIN * stationary.kernel_even, EDGE_GAIN * stationary.kernel_odd)
    for (edge, sign), direction in zip(EDGE_SIGNS.items(), (1, -1), strict=True):
        choices = {
            "Q": (stationary.efficacy_out, stationary.efficacy_in),
            "W": (stationary.efficacy_in + GROWTH * layers.efficacy, stationary.efficacy_in),
            "S": (layers.source_advancing, layers.source_receding),
        }
        before, efficacy, source = (
            builder.define(f"{name}_{edge}", sp.Piecewise((advancing, sign > 0), (receding, True)))
            for name, (advancing, receding) in choices.items()
        )
        columns["A"].append(Column(before * kernel.even, before * kernel.odd))
        columns["B"].append(Column(source * pool.even, GROWTH * source * pool.odd))
        columns["C"].append(Column((efficacy - before) * kernel.even, (efficacy - before) * kernel.odd))
        if greens:
            both = greens.even_at_x + direction * greens.odd_at_x
            builder.define(
                f"g_{edge}", EDGE_GAIN * source * both / (2 * before), "the pool's response to this edge, at x"
            )
    basis = sp.eye(2)
    if uses_wave_basis(equations):
        cosine, sine = sp.cos(HALF_WIDTH), sp.sin(HALF_WIDTH)
        basis = sp.Matrix([[cosine, sine], [cosine, -sine]])
    generic = [Column(*sp.symbols(f"even_{edge} odd_{edge}", cls=sp.Dummy)) for edge in EDGE_SIGNS]
    pattern = (basis.adjugate() * edge_matrix(*generic) * basis / basis.det()).applyfunc(sp.factor)
    total = equations.inverse_response(GROWTH) * sp.eye(2)
    for name, pair in columns.items():
        values: dict[sp.Symbol, sp.Expr] = {}
        for blank, column in zip(generic, pair, strict=True):
            values |= {blank.even: column.even, blank.odd: column.odd}
        entries = [builder.define(f"{name}{i + 1}{j + 1}", tidy(pattern[i, j].xreplace(values))) for i, j in _ENTRIES]
        total -= sp.Matrix(2, 2, entries)
    builder.define("E", total[0, 0] * total[1, 1] - total[0, 1] * total[1, 0], "det[(lambda + 1) I - A - B - C]")
    return total


def uses_wave_basis(equations: Equations) -> bool:
    """Whether ψ = Ψc cos x + Ψs sin x, so that the matrices act on (Ψc, Ψs) and not on the edge values."""
    return equations.kernel.is_first_harmonic


def translation_mode(equations: Equations) -> tuple[int, int]:
    """ψ = U', up to a factor, in the basis of A, B and C."""
    return (0, 1) if uses_wave_basis(equations) else (1, -1)


def derive_scales(builder: DerivationBuilder, equations: Equations, rests: Rests, stationary: Stationary) -> None:
    """The fastest and the slowest rate in the problem, between which the roots of E are sought."""
    symbols = [field.symbol for field in equations.fields]
    largest_efficacy = abs(stationary.efficacy_in) + abs(stationary.efficacy_out)
    fastest = 1 + EDGE_GAIN * largest_efficacy * (abs(stationary.kernel_even) + abs(stationary.kernel_odd))
    slowness = 1 / sp.sympify(equations.diffusion) + 1 if equations.pool else sp.S.One
    for side, state in SIDES.items():
        rates = [field.rate.xreplace({ACTIVE: sp.S(state)}) for field in equations.fields]
        matrix = linear_systems.jacobian(rates, symbols).xreplace(rests[side]).applyfunc(tidy)
        fastest += sp.Add(*map(abs, matrix))
        diagonal = [matrix[i, i] for i in range(matrix.rows) if matrix[i, i] != 0]
        slowness += sp.Add(*(1 / (abs(entry) + _SLOWEST) for entry in diagonal))
    builder.define("fastest", fastest)
    builder.define("slowest", 1 / slowness)


def derive_pole_blocks(builder: DerivationBuilder, equations: Equations) -> tuple[tuple[sp.Symbol, ...], ...]:
    """Names for the entries of M and of each inverted matrix. Apart from the pool's modes, E has no other poles."""
    blocks = []
    for number, matrix in enumerate(dict.fromkeys([equations.activity.linear, *builder.inverted]), 1):
        blocks.append(tuple(builder.fresh(f"block{number}_{index}") for index in range(len(matrix))))
        for symbol, entry in zip(blocks[-1], matrix, strict=True):
            builder.define(symbol, entry)
    return tuple(blocks)
