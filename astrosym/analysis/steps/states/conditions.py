"""The conditions U = 0 at each edge, their Jacobian, and Newton's method on them.

The unknown of an edge is its place, except that each jump of an input is opened into a stretch. Along that the edge
sticks, and the input passes from one value to the other. With a conserved total, the pool's level follows the edges.
"""

from functools import cached_property

import numpy as np

from astrosym.analysis.steps.states.kernels import KernelTable
from astrosym.analysis.steps.states.layout import EdgeLayout
from astrosym.analysis.steps.states.medium import FARTHEST, EdgeMedium
from astrosym.runtime.arrays import Floats, Indices, Mask
from astrosym.runtime.linear_algebra import solve_vectors
from astrosym.runtime.newton import NewtonSettings, newton_batch

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(12)
# In the shortest length: a panel of the quadrature, and the least gap between two edges.
_PANEL, NARROWEST = 4.0, 1e-6
# Of the size of U's terms.
ROUNDING = 3e-15
_AT_ONCE = 2_000_000


def places_of(medium: EdgeMedium, unknowns: Floats) -> tuple[Floats, Indices, Floats]:
    """Each edge's place; the jump at which it sticks, or -1; and the share of that jump that lies on its left."""
    jumps, length = medium.jumps, medium.shortest
    if not len(jumps):
        return unknowns, np.full(unknowns.shape, -1), 0 * unknowns
    lap = 2 * medium.end + length * len(jumps)
    laps = np.floor((unknowns + medium.end) / lap) if medium.is_ring else 0 * unknowns
    within = unknowns - lap * laps if medium.is_ring else unknowns
    shares = np.clip((within[..., None] - jumps) / length - np.arange(len(jumps)), 0, 1)
    is_in = (shares > 0) & (shares < 1)
    stuck = np.where(is_in.any(axis=-1), is_in.argmax(axis=-1), -1)
    x = np.where(stuck < 0, within - length * shares.sum(axis=-1), jumps[stuck])
    return x + 2 * medium.end * laps if medium.is_ring else x, stuck, (shares * is_in).sum(axis=-1)


def unknowns_of(medium: EdgeMedium, x: Floats) -> Floats:
    """An edge at a jump gets the middle of its stretch."""
    if not len(medium.jumps):
        return x
    hair, within = 1e-9 * medium.shortest, medium.wrapped(x + 1e-9 * medium.shortest)
    passed = np.mean([np.searchsorted(medium.jumps, within - side * hair) for side in (0, 2)], axis=0)
    return x + medium.shortest * (passed + len(medium.jumps) * np.round((x - within) / (2 * medium.end)))


class EdgeStates:
    """Trial states of one layout. Its arrays have the states on their first axis."""

    def __init__(self, medium: EdgeMedium, layout: EdgeLayout, x: Floats, levels: Floats | None = None) -> None:
        self.medium, self.layout, self.x, self.levels = medium, layout, x, levels
        places, bits = medium.wrapped(x), 1 << layout.populations
        self.order = np.argsort(places, axis=1, kind="stable")
        self.places = np.take_along_axis(places, self.order, axis=1)
        # An edge that lies an odd number of laps away has switched its population before the ring's left end.
        laps = np.nan_to_num(np.round((x - places) / (2 * medium.end))).astype(int)
        left = layout.left ^ np.bitwise_xor.reduce((laps & 1) * bits, axis=1)
        # From the left: the pattern before each edge, and that behind the last.
        self.patterns = np.bitwise_xor.accumulate(np.column_stack([left, bits[self.order]]), axis=1)

    def take(self, members: Indices | Mask) -> "EdgeStates":
        return EdgeStates(
            self.medium, self.layout, self.x[members], None if self.levels is None else self.levels[members]
        )

    @property
    def shares(self) -> Floats:
        """Of the ring, in each pattern."""
        lengths = np.diff(self.places, prepend=-self.medium.end, append=self.medium.end) / (2 * self.medium.end)
        return np.einsum("sr,srp->sp", lengths, self.patterns[..., None] == np.arange(1 << self.medium.populations))

    @cached_property
    def _outputs(self) -> tuple[Floats, Floats]:
        densities, surplus = self.medium.outputs(self.levels)
        rows = np.arange(len(densities))[:, None]
        return densities[rows, self.patterns], surplus[rows, self.patterns]

    @property
    def densities(self) -> Floats:
        """Axes: state, region, sum."""
        return self._outputs[0]

    def surplus(self) -> tuple[Floats, Floats]:
        """Of the total; and its slopes by the edges, from the left."""
        own, length = self._outputs[1], 2 * self.medium.end
        lengths = np.diff(self.places, prepend=-self.medium.end, append=self.medium.end)
        return (own * lengths).sum(axis=1) / length, -np.diff(own) / length

    def regions_of(self, x: Floats) -> Indices:
        return (self.medium.wrapped(x)[..., None] > np.expand_dims(self.places, tuple(range(1, x.ndim)))).sum(axis=-1)

    def _by_quadrature(self, x: Floats) -> Floats:
        """∫ w h ρ dy and ∫ w h' ρ dy of the sums whose h varies. Panels end at the edges and at the corners."""
        medium, which = self.medium, self.medium.heterogeneous
        reach = min(max(medium.kernels[m].reach(1e-16) for m in which), 3 * FARTHEST * medium.longest)
        reach = medium.end if medium.is_ring else np.inf if any(medium.kernels[m].level for m in which) else reach
        low, high, edges = x - reach, x + reach, self.places[:, None] + 0 * x[..., None]
        if medium.is_ring:
            edges = np.concatenate([edges, 0 * x[..., None] + [0, medium.end]], axis=-1)
            edges = x[..., None] + medium.wrapped(edges - x[..., None])
        elif self.layout.size:
            # Where nothing is sent from outside the edges, the panels stay within them.
            is_silent = [not np.nan_to_num(self.densities[:, side, which]).any() for side in (0, -1)]
            low = np.maximum(low, edges[..., 0]) if is_silent[0] else low
            high = np.maximum(low, np.minimum(high, edges[..., -1])) if is_silent[1] else np.maximum(low, high)
        count = int(np.clip(np.nan_to_num(high - low).max() / (_PANEL * medium.shortest) + 1, 1, 400))
        corners = np.unique(np.concatenate([medium.kernels[m].corners for m in which]))
        cuts = [np.linspace(low, high, count + 1, axis=-1), edges, x[..., None] - corners]
        cuts += [] if medium.is_ring else [0 * x[..., None]]
        joints = np.sort(np.concatenate(cuts, axis=-1).clip(low[..., None], high[..., None]), axis=-1)
        found, halves = np.zeros((2, *x.shape, len(which))), np.diff(joints) / 2
        regions = self.regions_of(middles := joints[..., :-1] + halves)
        densities = self.densities[np.arange(len(x))[:, None, None], regions][..., which]
        # Only the panels that send anything are evaluated.
        state, point, panel = np.nonzero((halves > 0) & densities.any(axis=-1))
        y = middles[state, point, panel, None] + halves[state, point, panel, None] * _NODES
        kernels = np.stack([medium.kernels[m].at(x[state, point, None] - y) for m in which], axis=-1)
        weighted = kernels * _WEIGHTS[:, None] * (densities * halves[..., None])[state, point, panel, None]
        for total, strengths in zip(found, medium.strengths(y), strict=True):
            np.add.at(total, (state, point), (weighted * strengths[..., which]).sum(axis=1))
        return found

    def _by_harmonics(self, x: Floats, harmonics: list[dict[float, complex]]) -> Floats:
        """The same in closed form: ∫ w(x - y) e^{iky} ρ dy is e^{ikx} times the sum of the kernel w(r) e^{-ikr}."""
        offsets, found = x[..., None] - self.places[:, None], np.zeros((2, *x.shape, len(harmonics)))

        def summed(table: KernelTable, m: int) -> Floats:
            rises, left = np.diff(self.densities[:, None, :, m]), self.densities[:, :1, m]
            return (table.primitive(offsets) * rises).sum(axis=2) + left * table.total

        for column, (m, own) in enumerate(zip(self.medium.heterogeneous.tolist(), harmonics, strict=True)):
            for k, weight in own.items():
                kernel = self.medium.kernels[m]
                parts = [summed(each, m) for each in kernel.modulated(k)] if k else [summed(kernel, m), 0 * x]
                wave = weight * np.exp(1j * k * x) * (parts[0] - 1j * parts[1])
                found[..., column] += [wave.real, -k * wave.imag]
        return found

    def _of_heterogeneous(self, x: Floats) -> Floats:
        if (harmonics := self.medium.harmonics) is not None:
            return self._by_harmonics(x, harmonics)
        size = x.size * (20 + int(2 * min(self.medium.end, 40 * self.medium.longest) / self.medium.shortest)) * 4
        parts = np.array_split(np.arange(len(x)), min(len(x), 1 + size // _AT_ONCE))
        return np.concatenate([self.take(part)._by_quadrature(x[part]) for part in parts], axis=1)

    def sums(self, x: Floats, with_slopes: bool = False) -> tuple[Floats, Floats, Floats]:
        """Each c_m at x, a row of points for each state. With slopes, also c_m' and each edge's ∂c_m/∂x_s."""
        medium, offsets = self.medium, x[..., None] - self.places[:, None]
        rises, left = np.diff(self.densities, axis=1)[:, None], self.densities[:, None, 0]
        primitives = {each: each.primitive(offsets) for each in set(medium.kernels)}
        sums = (np.stack([primitives[each] for each in medium.kernels], axis=-1) * rises).sum(axis=2)
        sums = (sums + left * [each.total for each in medium.kernels]) * medium.strengths(np.zeros(1))[0]
        slopes = by_edge = np.zeros(0)
        if with_slopes:
            values = {each: each.at(offsets) for each in set(medium.kernels)}
            by_edge = np.stack([values[each] for each in medium.kernels], axis=-1)
            by_edge = -by_edge * rises * medium.strengths(self.places)[0][:, None]
            slopes = -by_edge.sum(axis=2)
        if self.densities[..., which := medium.heterogeneous].any():
            sums[..., which], bends = self._of_heterogeneous(x)
            if with_slopes:
                slopes[..., which] += bends
        return sums, slopes, by_edge

    def excess(self, x: Floats) -> Floats:
        """Each U_k, along a new last axis."""
        return self.sums(x)[0] @ self.medium.gains.T + self.medium.biases(x)[0]

    def at_edges(self) -> tuple[Floats, Floats, Floats]:
        """Each edge's own U, its slope in x, and its slopes by the places of the edges with x held."""
        medium, own = self.medium, self.layout.populations
        (sums, slopes, by_edge), gains = self.sums(self.x, True), medium.gains[own]
        biases, bends = (part[:, np.arange(len(own)), own] for part in medium.biases(self.x))
        by_edge = np.take_along_axis((by_edge * gains[:, None]).sum(axis=-1), np.argsort(self.order)[:, None], axis=2)
        return (sums * gains).sum(axis=-1) + biases, (slopes * gains).sum(axis=-1) + bends, by_edge


def states_at(medium: EdgeMedium, layout: EdgeLayout, x: Floats) -> EdgeStates:
    """With the pool's level that makes the total right, by secant steps from the survey's."""
    states = EdgeStates(medium, layout, x)
    if not medium.has_level:
        return states
    shares = states.shares

    def steps_at(points: Floats, members: Indices) -> tuple[Floats, Floats]:
        nudges = 1e-7 * (np.abs(points[:, 0]) + 1e-6)
        surplus = medium.outputs(np.append(points, points[:, 0] + nudges))[1].reshape(2, len(points), -1)
        here, beside = (surplus * shares[members]).sum(axis=2)
        steps = nudges * here / (here - beside)
        return steps[:, None], 1e-7 * np.abs(steps) / nudges

    rough = medium.levels_for(shares)
    levels, converged = newton_batch(steps_at, rough[:, None], NewtonSettings(1e-10, 10))
    # Tissue with no edges may rest at the very end of the survey, with an empty pool.
    is_at_end = not layout.size and abs(EdgeStates(medium, layout, x, rough).surplus()[0].item()) < 1e-9
    return EdgeStates(medium, layout, x, np.where(converged, levels[:, 0], rough if is_at_end else np.nan))


def conditions(medium: EdgeMedium, layout: EdgeLayout, unknowns: Floats) -> tuple[Floats, Floats]:
    """U at each edge in its population's scale, and the Jacobian of that."""
    (x, stuck, shares), own = places_of(medium, unknowns), layout.populations
    states = states_at(medium, layout, x)
    values, slopes, jacobian = states.at_edges()
    jacobian = jacobian + slopes[..., None] * np.eye(layout.size)
    if states.levels is not None:
        nudged = EdgeStates(medium, layout, x, states.levels * (1 + 1e-7) + 1e-13)
        surplus, by_edge = states.surplus()
        rates = (nudged.at_edges()[0] - values) / (nudged.surplus()[0] - surplus)[:, None]
        jacobian -= rates[..., None] * np.take_along_axis(by_edge, np.argsort(states.order), axis=1)[:, None]
    if (is_stuck := stuck >= 0).any():
        left, right = (side[stuck, own] for side in medium.beside(medium.jumps))
        typed = medium.biases(x)[0][:, np.arange(len(own)), own]
        values = values + is_stuck * (left + shares * (right - left) - typed)
        through = ((right - left) / medium.shortest)[:, None] * np.eye(layout.size)
        jacobian = np.where(is_stuck[:, None], through, jacobian)
    return values / medium.scales[own], jacobian / medium.scales[own, None]


def pinned_down(medium: EdgeMedium, layout: EdgeLayout, jacobian: Floats) -> Floats:
    """Where states slide, the first edge stays put. A speed takes its place as an unknown, and must come out as 0."""
    if medium.slides:
        jacobian = jacobian.copy()
        jacobian[..., 0] = layout.rises / medium.shortest
    return jacobian


def solve_edges(medium: EdgeMedium, layout: EdgeLayout, starts: Floats, iterations: int = 40) -> Floats:
    """The unknowns of the roots that Newton's method finds. Its steps keep the edges in their order."""
    longest, lap = 1.5 * np.sqrt(medium.shortest * medium.longest), medium.end + medium.shortest * len(medium.jumps) / 2
    middle, room = np.mean(medium.window), np.ptp(medium.window) + (2 + layout.size) * FARTHEST * medium.longest

    def steps_at(points: Floats, _: Indices) -> tuple[Floats, Floats]:
        values, jacobians = conditions(medium, layout, points)
        jacobians = pinned_down(medium, layout, np.nan_to_num(jacobians))
        steps = -solve_vectors(jacobians, values)
        # On a continuum of roots the Jacobian is singular, and the shortest step is the one to take.
        if (is_wild := ~(np.abs(steps).max(axis=1) < 1e7 * longest) & np.isfinite(values).all(axis=1)).any():
            steps[is_wild] = -(np.linalg.pinv(jacobians[is_wild], 1e-10) @ values[is_wild, :, None])[..., 0]
        steps[:, 0] *= not medium.slides
        steps[np.abs(values).max(axis=1) <= ROUNDING] = 0
        gaps, closing = layout.gaps(points, lap), -layout.gaps(steps, 0.0)
        sizes = np.abs(steps).max(axis=1)
        cuts = np.maximum(1, np.maximum(sizes / longest, (closing / gaps).max(axis=1) / 0.8))
        is_lost = (gaps.min(axis=1) < NARROWEST * medium.shortest) | (np.abs(points - middle).max(axis=1) > room)
        return steps / cuts[:, None], np.where(is_lost, np.nan, sizes / np.minimum(medium.shortest, gaps.min(axis=1)))

    roots, converged = newton_batch(steps_at, starts, NewtonSettings(1e-9, iterations, noise=1e-6))
    roots = roots[converged]
    return roots[np.abs(conditions(medium, layout, roots)[0]).max(axis=1) <= 100 * ROUNDING] if len(roots) else roots
