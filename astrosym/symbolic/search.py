"""What the numeric search for bumps needs to know: where to look, and a bound on each profile's curvature."""

import sympy as sp

from astrosym.model import shapes
from astrosym.model.equations import Equations, SynapticSum, real_derivative, smooth_slope
from astrosym.model.kernels.kernel import DISTANCE
from astrosym.model.symbols import CENTRE, POSITION, quantity
from astrosym.symbolic.bounds import Bounds, least, most
from astrosym.symbolic.builder import DerivationBuilder
from astrosym.symbolic.edges import Edges
from astrosym.symbolic.equilibrium import flag
from astrosym.symbolic.stationary import Stationary

# From 0 to 1 along the scan of the threshold equation.
SCAN_STEP = quantity("scan_step")
# The other end of a cell that starts at x.
CELL_END = quantity("x_end")
# This many of the longest lengths beyond the edge, exponentials are below rounding, or too small to see in a picture.
_FAR, _VISIBLE = 40, 5
# For any other tail.
_VERY_FAR = 10_000


def derive_search(builder: DerivationBuilder, equations: Equations, edges: Edges, stationary: Stationary) -> None:
    domain, lengths = equations.domain, (builder.fresh("shortest"), builder.fresh("longest"))
    builder.listed("thresholds", [(edges.name("threshold", k), each) for k, each in enumerate(equations.thresholds)])
    builder.define("diffusion", equations.diffusion)
    is_elementary, widest = (
        equations.is_elementary,
        most(*(edges.if_active(k, width) for k, width in enumerate(edges.widths))),
    )
    scales = equations.kernel.length_scales() if is_elementary else shapes.extreme_lengths(equations.lengths)
    for symbol, length in zip(lengths, scales, strict=True):
        builder.define(symbol, length)
    has_long_tail = not (is_elementary or equations.ripples_for_ever)
    builder.define("scan_point", domain.scan_point(SCAN_STEP, *lengths, has_long_tail))
    builder.define("far_end", domain.far_end(widest, (_VERY_FAR if has_long_tail else _FAR) * lengths[1]))
    builder.define("visible_end", domain.far_end(widest, _VISIBLE * lengths[1]))
    builder.define("whole_width", edges.whole)
    builder.define("far_centre", equations.far_centre)
    builder.define("unevenness", equations.unevenness)
    builder.define("pinning", stationary.pinning)
    if is_elementary:
        curvatures = [abs(stationary.jumps[0][0]) * equations.kernel.curvature()]
        builder.require(equations.threshold >= domain.far_activity)
    else:
        curvatures = _Curvature(builder, equations, _FAR * lengths[1]).of(edges, stationary)
    builder.listed("curvatures", [(edges.name("curvature", k), each) for k, each in enumerate(curvatures)])
    for decay in (decay for each in equations.sums for decay in each.kernel.decays):
        builder.require(decay > 0)
    builder.define("admissible", flag(sp.And(*builder.conditions)))


class _Curvature:
    """A bound on |U''| between x and x_end, both >= 0."""

    def __init__(self, builder: DerivationBuilder, equations: Equations, reach: sp.Expr) -> None:
        self.builder, self.equations, self.reach = builder, equations, reach
        self.end = equations.domain.half_length
        self.low = builder.define("cell_low", least(POSITION, CELL_END))
        self.high = builder.define("cell_high", most(POSITION, CELL_END))

    def _size(self, formula: sp.Expr, order: int, low: sp.Expr, high: sp.Expr) -> sp.Expr:
        """Of a derivative, over distances that may run round the ring."""
        if self.end != sp.oo:
            low, high = most(least(low, 2 * self.end - high), 0), least(high, 2 * self.end - low, self.end)
        slope = formula.xreplace({POSITION: DISTANCE})
        for _ in range(order):
            slope = real_derivative(slope, DISTANCE)
        return Bounds(self.builder, low, high).size(slope)

    def _of_spread(self, each: SynapticSum, width: sp.Expr) -> sp.Expr:
        """The second derivative is h(Δ) (w'(x + Δ) - w'(x - Δ)) + ∫ w'(x - y) h'(y) dy."""
        low, high, w, h = self.low, self.high, each.kernel.formula, each.heterogeneity
        bound = sp.S.Zero
        if width != self.end:
            bound = self._size(w, 1, low + width, high + width)
            bound += self._size(w, 1, most(low - width, width - high, 0), most(high - width, width - low))
            # Outside a narrow bump the two slopes nearly cancel.
            bound = self.builder.define(self.builder.numbered("bound"), bound)
            close = least(bound, 2 * width * self._size(w, 2, most(low - width, 0), high + width))
            is_smooth = low > width if self.end == sp.oo else (low > width) & (high + width < self.end)
            bound = sp.Piecewise((close, is_smooth), (bound, True))
        if h == 1:
            return bound
        if width == sp.oo:
            slopes = self._size(h, 1, most(low + CENTRE - self.reach, 0), high + CENTRE + self.reach)
            return 2 * self.reach * slopes * self._size(w, 1, sp.S.Zero, self.reach)
        sizes = [self._size(h, order, CENTRE, CENTRE + width) for order in (0, 1)]
        kernel = each.kernel
        # Between jumps of w, its slope does not show all its change.
        change = 2 * width * self._size(w, 1, most(low - width, 0), high + width)
        if w.has(sp.sign):
            smooth = Bounds(self.builder, sp.S.Zero, high + width)
            change = 4 * len(kernel.corners) * smooth.size(kernel.of_distance)
            change += 2 * width * smooth.size(smooth_slope(kernel.of_distance, DISTANCE))
        return sizes[0] * bound + sizes[1] * change

    def of(self, edges: Edges, stationary: Stationary) -> list[sp.Expr]:
        parts = []
        for m, each in enumerate(self.equations.sums):
            stretches = [*zip(stationary.jumps[m], edges.widths, strict=True), (stationary.far[m], self.end)]
            bound = sp.Add(*(abs(rise) * self._of_spread(each, width) for rise, width in stretches if rise != 0))
            parts.append(self.builder.define(self.builder.numbered("bound"), bound))
        return [
            sp.Add(*(abs(gain) * part for gain, part in zip(response.settled, parts, strict=True)))
            + self._size(drive, 2, self.low + CENTRE, self.high + CENTRE)
            for response, drive in zip(stationary.responses, stationary.drives, strict=True)
        ]
