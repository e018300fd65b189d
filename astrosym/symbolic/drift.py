"""The drift index E'(0)/m of a shift, where m is the even block's determinant at λ = 0."""

from collections.abc import Sequence
from itertools import product

import sympy as sp

from astrosym.model.equations import Equations
from astrosym.model.symbols import EDGE_GAIN
from astrosym.notation.shortening import tidy
from astrosym.symbolic.appearances import shown_as
from astrosym.symbolic.builder import DerivationBuilder
from astrosym.symbolic.feedback import Feedback
from astrosym.symbolic.layers import Layers
from astrosym.symbolic.special_functions import GROWTH, determinant
from astrosym.symbolic.spectrum import EvansFormulas

_NOTE = "E'(0)/m; negative means drift"
_STRONG, _CRITICAL = "the drift index as D -> inf", "the diffusion at which the drift index is 0"
_AT_ZERO = {GROWTH: sp.S.Zero}


def derive_drift(
    builder: DerivationBuilder, equations: Equations, layers: Layers, spectrum: EvansFormulas, feedback: Feedback | None
) -> None:
    """Both kinds of edge share m, so the index is the slope of det(still + λ odd), for their mean odd block."""
    if feedback and equations.is_classical:
        return _split_by_diffusion(builder, equations, layers, spectrum, feedback)
    mean = (spectrum.advancing.odd + spectrum.receding.odd) / 2
    if equations.is_classical:
        mean = sp.Matrix([_own_part(layers, spectrum)])
    index = _index(builder.specialised(list(mean), _AT_ZERO, "_0", layers.at_zero), spectrum.still)
    if feedback:
        index = shown_as(_parts_of_any_index(builder, equations, layers, spectrum, feedback), index)
    builder.define(
        "drift_index", _if_free(index, spectrum), _NOTE + ". A pinned bump has none" * (spectrum.pinning != 0)
    )


def _index(entries: Sequence[sp.Expr], still: sp.Matrix) -> sp.Expr:
    """d/dλ det(still + λ slope) at 0, for a slope with these entries. It is linear in them."""
    slope = sp.Matrix(*still.shape, entries)
    return sp.Add(
        *(determinant(still[:, :j].row_join(slope[:, j]).row_join(still[:, j + 1 :])) for j in range(still.rows))
    )


def _if_free(value: sp.Expr, spectrum: EvansFormulas) -> sp.Expr:
    return value if spectrum.pinning == 0 else sp.Piecewise((sp.nan, spectrum.pinning > 0), (value, True))


def _parts_of_any_index(
    builder: DerivationBuilder, equations: Equations, layers: Layers, spectrum: EvansFormulas, feedback: Feedback
) -> sp.Expr:
    """The same split for any model with a pool. Returns the index in terms of its parts."""
    own, through_pool, inverse = [], [], feedback.greens.inverse_diffusion
    for k, j in product(range(spectrum.still.rows), repeat=2):
        own.append(_own_part(layers, spectrum, k, j))
        through_pool.append((layers.advancing[j].source + layers.receding[j].source) / 2 * spectrum.pool.odd[k, j])
    own, through_pool = (builder.specialised(each, _AT_ZERO, "_0", layers.at_zero) for each in (own, through_pool))
    local = builder.define("index_inf", _if_free(_index(own, spectrum.still), spectrum), _STRONG)
    if equations.surplus is None:
        return local - _index(through_pool, spectrum.still)
    through_pool = builder.specialised(through_pool, {inverse: sp.S.One}, "_unit")
    weight = builder.define("index_pool", _if_free(_index(through_pool, spectrum.still), spectrum))
    builder.define("D_critical", weight / local, _CRITICAL)
    return local - weight * inverse


def _own_part(layers: Layers, spectrum: EvansFormulas, k: int = 0, j: int = 0) -> sp.Expr:
    return sp.Add(*(spectrum.own_part(k, j, kind[j], "odd") for kind in (layers.advancing, layers.receding))) / 2


def _split_by_diffusion(
    builder: DerivationBuilder, equations: Equations, layers: Layers, spectrum: EvansFormulas, feedback: Feedback
) -> None:
    """A classical index is its value as D -> ∞, less what the pool takes."""
    greens, source = feedback.greens, (layers.advancing[0].source + layers.receding[0].source) / 2
    overlap = feedback.at_source[1] * feedback.overlaps(0, 0)[1]
    parts = [_own_part(layers, spectrum), source, greens.regions[0].couplings[0], overlap]
    local, *through_pool = builder.specialised(parts, _AT_ZERO, "_0", layers.at_zero)
    local = builder.define("index_inf", local, _STRONG)
    loss = EDGE_GAIN * sp.Mul(*map(tidy, through_pool))
    if equations.surplus is not None:
        # s = 0 at λ = 0, so D enters only as a factor.
        weight = builder.define("index_pool", loss.subs(greens.inverse_diffusion, 1))
        builder.define("D_critical", weight / local, _CRITICAL)
        loss = weight * greens.inverse_diffusion
    builder.define("drift_index", local - loss, _NOTE)
