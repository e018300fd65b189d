"""The kernels' Fourier transforms at many sets of parameters: in closed form, or else from a table of each kernel."""

from functools import lru_cache

import numpy as np

from ..arrays import Floats, Indices, Numbers, stacked, taken
from .contract import FlatFormulas, SmoothFormulas, Values
from .dispersion import KernelSpectra
from .panels import LegendrePanels, first_joints, tabulated, without_tails

# The variation that samples show may fall short of the true one.
_SPARE = 1.2
_DISTANCES = np.geomspace(1e-2, 50, 60)


def lengths_of(model: SmoothFormulas, parameters: Values, size: int) -> tuple[Floats, Floats, Floats]:
    """For each member: the domain's half-length, and the shortest and the longest length."""
    end, _, *lengths = stacked([*model.geometry(parameters), np.nan], (size,)).T
    usable = np.where((np.array(lengths) > 0) & np.isfinite(lengths), lengths, np.nan)
    shortest, longest = (np.nan_to_num(extreme.reduce(usable), nan=1) for extreme in (np.fmin, np.fmax))
    return end, np.minimum(shortest, end), np.minimum(longest, end)


@lru_cache(maxsize=512)
def _table(model: SmoothFormulas, parameters: tuple[float, ...], index: int) -> LegendrePanels:
    values = tuple(map(np.float64, parameters))
    end, shortest, longest = (float(each[0]) for each in lengths_of(model, values, 1))
    corners = np.array(model.corners(values), float)
    corners = corners[corners < end]
    joints = np.unique([*first_joints(shortest, longest, end), *corners, *-corners])
    return without_tails(tabulated(lambda x: np.asarray(model.kernels(values, x)[index]), joints))


def kernel_spectra(formulas: FlatFormulas, parameters: Values, size: int) -> KernelSpectra:
    """An integral over the ring answers only k = 0. One over the line answers nothing, as its density is 0 at rest."""
    model, sums = formulas.model, len(formulas.closed)
    end, shortest, longest = lengths_of(model, parameters, size)
    named = zip(model.parameters, parameters, strict=True)
    own = tuple(np.asarray(value if name in model.kernel_parameters else 1.0, float) for name, value in named)
    # Members with the same kernels share their tables.
    rows, kinds = np.unique(stacked([*own, 0.0], (size if any(map(np.ndim, own)) else 1,)), axis=0, return_inverse=True)
    rows = rows[:, :-1]
    kinds, whole = np.broadcast_to(kinds.ravel(), size), np.where(np.isfinite(end), 2 * end, 0)
    open_ = [m for m in range(sums) if not (formulas.closed[m] or model.integrals[m])]
    # Without diffusion, a total is conserved at each point.
    is_still = np.count_nonzero(stacked(model.diffusions(parameters, np.zeros(())), (size,)), axis=1) == 0

    def at(members: Indices, k: Floats) -> Numbers:
        members, k = np.broadcast_arrays(members, k)
        parts = stacked(formulas.transforms(tuple(taken(each, members) for each in own), k), k.shape)
        values = parts[..., :sums] - 1j * parts[..., sums:] if model.has_odd_kernels else parts[..., :sums]
        for m in np.flatnonzero(model.integrals).tolist():
            values[..., m] = whole[members] * ((k == 0) | is_still[members] & (m >= sums - model.totals))
        for kind in np.unique(kinds[members]) if open_ else ():
            chosen = kinds[members] == kind
            numbers, places = np.unique(k[chosen], return_inverse=True)
            for m in open_:
                found = _table(model, tuple(rows[kind]), m).transform(numbers)[places]
                values[chosen, m] = found if model.has_odd_kernels else found.real
        return values

    first = np.unique(kinds, return_index=True)[1]
    x = np.sort(np.hstack([shortest[first, None] * _DISTANCES, longest[first, None] * np.linspace(0, 8, 200)]), axis=1)
    x = np.minimum(x, end[first, None])
    x = np.hstack([-x[:, ::-1], x])
    samples = np.nan_to_num(stacked(model.kernels(tuple(rows.T[..., None]), x), x.shape))
    variations = np.abs(np.diff(samples, axis=1, prepend=0, append=0)).sum(axis=1) * np.logical_not(model.integrals)
    for m in open_:
        variations[:, m] = [_table(model, tuple(row), m).variation for row in rows]
    harmonic = formulas.highest_harmonic
    # A delay that varies with the distance gives a kernel every harmonic.
    harmonic = None if model.delays and any(model.delays.travels) else harmonic
    highest = np.full(size, np.inf) if harmonic is None else harmonic * np.pi / end
    return KernelSpectra(at, _SPARE * variations[kinds], shortest, longest, np.pi / end, highest)
