"""The drift index E'(0)/m of a shift, where m is the even block's determinant at λ = 0."""

import sympy as sp

from astrosym.model.equations import Equations
from astrosym.model.symbols import EDGE_GAIN
from astrosym.notation.shortening import tidy
from astrosym.symbolic.builder import DerivationBuilder
from astrosym.symbolic.feedback import Feedback
from astrosym.symbolic.layers import Layers
from astrosym.symbolic.special_functions import GROWTH, determinant
from astrosym.symbolic.spectrum import EvansFormulas

_NOTE = "E'(0)/m; negative means drift"
_AT_ZERO = {GROWTH: sp.S.Zero}


def derive_drift(
    builder: DerivationBuilder, equations: Equations, layers: Layers, spectrum: EvansFormulas, feedback: Feedback | None
) -> None:
    """Both kinds of edge share m, so the index is the slope of det(still + λ odd), for their mean odd block."""
    if feedback and equations.is_classical:
        return _split_by_diffusion(builder, equations, layers, spectrum, feedback)
    count, mean = spectrum.still.rows, (spectrum.advancing.odd + spectrum.receding.odd) / 2
    if equations.is_classical:
        mean = sp.Matrix([_own_part(layers, spectrum)])
    slope = sp.Matrix(count, count, builder.specialised(list(mean), _AT_ZERO, "_0", layers.at_zero))
    replaced = (spectrum.still[:, :j].row_join(slope[:, j]).row_join(spectrum.still[:, j + 1 :]) for j in range(count))
    index = sp.Add(*map(determinant, replaced))
    if spectrum.pinning == 0:
        builder.define("drift_index", index, _NOTE)
    else:
        index = sp.Piecewise((sp.nan, spectrum.pinning > 0), (index, True))
        builder.define("drift_index", index, f"{_NOTE}. A pinned bump has none")


def _own_part(layers: Layers, spectrum: EvansFormulas) -> sp.Expr:
    return sp.Add(*(spectrum.own_part(0, 0, kind[0], "odd") for kind in (layers.advancing, layers.receding))) / 2


def _split_by_diffusion(
    builder: DerivationBuilder, equations: Equations, layers: Layers, spectrum: EvansFormulas, feedback: Feedback
) -> None:
    """A classical index is its value as D -> ∞, less what the pool takes."""
    greens, source = feedback.greens, (layers.advancing[0].source + layers.receding[0].source) / 2
    overlap = feedback.at_source[1] * feedback.overlaps(0, 0)[1]
    parts = [_own_part(layers, spectrum), source, greens.regions[0].couplings[0], overlap]
    local, *through_pool = builder.specialised(parts, _AT_ZERO, "_0", layers.at_zero)
    local = builder.define("index_inf", local, "the drift index as D -> inf")
    loss = EDGE_GAIN * sp.Mul(*map(tidy, through_pool))
    if equations.surplus is not None:
        # s = 0 at λ = 0, so D enters only as a factor.
        weight = builder.define("index_pool", loss.subs(greens.inverse_diffusion, 1))
        builder.define("D_critical", weight / local, "the diffusion at which the drift index is 0")
        loss = weight * greens.inverse_diffusion
    builder.define("drift_index", local - loss, _NOTE)
