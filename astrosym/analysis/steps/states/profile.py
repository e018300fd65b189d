"""Whether a root of the edge conditions is a state: each U must have the right sign between the edges too."""

import numpy as np

from astrosym.analysis.steps.states.conditions import ROUNDING, EdgeStates
from astrosym.analysis.steps.states.layout import EdgeLayout
from astrosym.analysis.steps.states.medium import EdgeMedium
from astrosym.runtime.arrays import Floats, Indices, Mask
from astrosym.runtime.roots import family, find_brackets

# Samples in the shortest length, and the share of a region that is left out at either end.
_DENSITY, _MARGIN = 3, 1e-4
_AT_ONCE = 200_000


def _signs(patterns: Indices | int, populations: int) -> Floats:
    return 2.0 * (np.asarray(patterns)[..., None] >> np.arange(populations) & 1) - 1


def far_margins(medium: EdgeMedium, pattern: int) -> Floats:
    """On the line: how far the tissue keeps from its thresholds if it has this pattern, far left and far right.

    Negative if it cannot keep the pattern up. In the scale of U.
    """
    states = EdgeStates(medium, EdgeLayout((0,) * medium.populations, pattern), np.zeros((1, 0)))
    if any(each.level and density for each, density in zip(medium.kernels, states.densities[0, 0], strict=True)):
        return np.full(2, -np.inf)
    stretch = np.linspace(0, min(medium.period, 8 * medium.longest), 129)
    x = np.outer([-1, 1], np.abs(medium.window).max() + 10 * medium.reach + stretch).reshape(1, -1)
    margins = states.excess(x)[0] * _signs(pattern, medium.populations) / medium.scales
    # H(0) is 0, so an active population needs more than its threshold.
    margins -= 10 * ROUNDING * _signs(pattern, medium.populations)
    return margins.reshape(2, -1).min(axis=1)


def _regions(states: EdgeStates) -> tuple[Floats, Floats]:
    """The ends of the regions, from the left. The outer ones reach as far as anything may change U."""
    medium, places = states.medium, states.places
    if medium.is_ring:
        ends = np.column_stack([places, places[:, :1] + 2 * medium.end]) if places.size else np.array([medium.window])
    else:
        beyond = medium.reach + (medium.period if np.isfinite(medium.period) else 0)
        low, high = (np.inf, -np.inf) if medium.slides and places.size else medium.window
        first, last = places.min(axis=1, initial=low) - beyond, places.max(axis=1, initial=high) + beyond
        ends = np.column_stack([first, places, last])
    return ends[:, :-1], ends[:, 1:]


def keep_their_signs(states: EdgeStates) -> Mask:
    """The cells of a scan are cut until the curvature leaves no room in any for a zero."""
    medium, (lows, highs) = states.medium, _regions(states)
    owners, lows, lengths = np.indices(lows.shape)[0].ravel(), lows.ravel(), (highs - lows).ravel()
    is_state = np.ones(len(states.x), bool) if states.levels is None else np.isfinite(states.levels)

    def margins(shares: Floats, regions: Indices) -> Floats:
        """The least over the populations, divided by what vanishes at the edges. Axes of `shares`: region, sample."""
        own, x = states.take(owners[regions]), lows[regions, None] + lengths[regions, None] * shares
        patterns = np.take_along_axis(own.patterns, own.regions_of((lows + lengths / 2)[regions, None]), axis=1)
        gaps = own.excess(x) * _signs(patterns, medium.populations) / medium.scales + 10 * ROUNDING
        return np.nan_to_num(gaps.min(axis=-1), nan=-1) / (shares * (1 - shares))

    cells = 2 ** np.ceil(np.log2(np.clip(_DENSITY * lengths / medium.shortest, 8, 8192))).astype(int)
    for count in np.unique(cells).tolist():
        shares = np.linspace(_MARGIN, 1 - _MARGIN, count + 1)
        chosen = np.flatnonzero((cells == count) & is_state[owners] & (lengths > 1e-9 * medium.shortest))
        for regions in np.array_split(chosen, 1 + len(chosen) * count // _AT_ONCE) if len(chosen) else ():
            values = margins(shares + np.zeros((len(regions), 1)), regions)
            is_state[owners[regions[(values <= 0).any(axis=1)]]] = False
            regions, values = regions[is_state[owners[regions]]], values[is_state[owners[regions]]]
            if len(regions):
                restrict = family(lambda share, own: margins(share[:, None], own)[:, 0], [regions])
                is_state[owners[regions[find_brackets(restrict, shares, values.T).member]]] = False
    return is_state
