"""The first window, cells and time steps of a run, from the shapes of its kernels, inputs and initial values."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import sympy as sp

from astrosym.errors import InputError
from astrosym.model.arrays import Floats
from astrosym.model.at_values import AtValues
from astrosym.model.symbols import POSITION, SOURCE
from astrosym.model.terms import LAG, TIME, Coupling, field_free_parts
from astrosym.notation.printing import as_text
from astrosym.simulate.typed.compiler import SUMS
from astrosym.simulate.typed.enclosures import Partition, enclosure, refined, sharp_parts
from astrosym.simulate.typed.mesh import EvenMesh
from astrosym.simulate.typed.scheme import TIME_ROUNDING

_FEWEST_CELLS, _MOST_FIRST_CELLS = 32, 8192
# On the line, inputs are sought this many kernel lengths out.
_FAR = 1e6


class Survey(NamedTuple):
    mesh: EvenMesh
    # The times on which steps must end.
    marks: Floats
    # The distance over which the narrowest kernel changes.
    length: float
    # Whether, on the line, something varies with x all the way out.
    is_endless: bool


def _kernel_scales(total: sp.Expr, known: AtValues, time: float) -> tuple[float, float] | None:
    """The distance in which a kernel first changes by a quarter of its range, and that beyond which it is small."""
    lags = (
        np.geomspace(1e-7, 1, 600) * min(known.end, 1e7) if math.isfinite(known.end) else np.geomspace(1e-7, 1e7, 1200)
    )
    formula = total.args[0].xreplace(
        {POSITION: LAG / 2, SOURCE: -LAG / 2} if total.func == Coupling else {POSITION: LAG}
    )
    values = np.nan_to_num(known.function(formula, (LAG, TIME))(np.outer([1, -1], lags), time), posinf=0, neginf=0)
    if not (size := np.ptp(values)) > 0:
        return None
    # Weighted by the distance, so that a singularity at 0 does not set the scale.
    tail = (np.abs(values - values[:, -1:]) * lags).max(axis=0)
    reach = lags[np.flatnonzero(tail >= 0.01 * tail.max())[-1]]
    first, bulk = lags[(np.abs(values - values[:, :1]).max(axis=0) > size / 4).argmax()], lags[tail.argmax()]
    first = max(first, bulk / 100) if bulk < 1e5 else first
    return float(first), float(min(reach, 30 * first))


class _Surveyor:
    def __init__(self, known: AtValues, formulas: Sequence[sp.Expr], frames: Floats) -> None:
        system, self.frames, self.is_ring = known.system, frames, math.isfinite(known.end)
        whole = sp.Tuple(*system.terms, *formulas)
        sums = sorted(whole.atoms(*SUMS), key=sp.default_sort_key)
        scales = [found for each in sums if (found := _kernel_scales(each, known, frames[0]))]
        self.length = min((max(first, reach / 6) for first, reach in scales), default=min(known.end / 3, 1.0))
        self.reach = max((reach for _, reach in scales), default=4.0)
        numbers = {symbol: sp.Float(known.values[symbol.name]) for symbol in system.parameters}
        plain = whole.replace(
            lambda part: part.func in SUMS, lambda total: sp.Dummy() * total.args[1] * system.fields[0]
        )
        parts = dict.fromkeys(part for each in plain for part in field_free_parts(each, system.variables))
        self.parts = [
            p.xreplace(dict.fromkeys(p.atoms(sp.Dummy), sp.S.One) | numbers) for p in parts if p.has(POSITION, TIME)
        ]
        for part in (each for each in self.parts if each.has(sp.zoo, sp.nan, sp.I)):
            raise InputError(f"{as_text(part)[:120]} has no value at these parameters")
        # A kernel that changes with time may hold a pulse too.
        kernels = (each.args[0].xreplace({LAG: POSITION, SOURCE: 0, **numbers}) for each in sums)
        self.changing = [each for each in (*self.parts, *kernels) if each.has(TIME)]
        # The cell size that shows every kernel, and every part that has been looked at.
        self.finest = min((first for first, _ in scales), default=math.inf)
        far = self.length * np.geomspace(1 / 4, _FAR, 70)
        self.first_cuts = np.linspace(-known.end, known.end, 33) if self.is_ring else np.union1d([0], [-far, far])

    def places(self, times: Floats, first_cuts: Floats, with_waves: bool) -> Partition:
        partition = Partition(first_cuts, np.zeros(0))
        for part in sharp_parts(self.parts, POSITION):
            if with_waves or not any(wave.has(POSITION) for wave in part.atoms(sp.sin, sp.cos, sp.tan)):
                some = times[:: 1 + len(times) // 9, None] if part.has(TIME) else times[:1, None]
                own = [
                    refined(Partition(first_cuts, np.zeros(0)), part, POSITION, {TIME: (t, t)}, 1e-12 * self.length)
                    for t in some
                ]
                cuts, jumps = (np.unique(np.concatenate(each)) for each in zip(partition, *own, strict=True))
                self.finest = min(self.finest, *(_finest(each, first_cuts) for each in own))
                partition = Partition(cuts, jumps)
        return partition

    def times(self, x: Floats) -> Floats:
        partition, rounding = Partition(self.frames, np.zeros(0)), TIME_ROUNDING * np.abs(self.frames).max() / 2
        for part in sharp_parts(self.changing, TIME):
            partition = refined(partition, part, TIME, {POSITION: (x, x)}, rounding)
        return _graded(partition.cuts)

    @np.errstate(all="ignore")
    def extent(self, x: Floats, times: Floats) -> tuple[list[float], bool]:
        """The outermost places at which a part differs from its limits, and whether any part has none."""
        places, is_endless, t = list[float](), False, times[:: 1 + len(times) // 400, None]
        for part in (each for each in self.parts if each.has(POSITION)):
            values = np.nan_to_num(np.atleast_2d(enclosure(part, {POSITION: (x, x), TIME: (t, t)})[0]))
            left, right = (np.abs(values - values[:, [end]]).max(axis=0) for end in (0, -1))
            if (size := max(left.max(), right.max())) > 0:
                ends = x[(left > size / 100).argmax() - 1], x[len(x) - 1 - (right[::-1] > size / 100).argmax()]
                is_local = max(map(abs, ends)) < _FAR * self.length / 20
                places, is_endless = places + [*ends] * int(is_local), is_endless or not is_local
        return places, is_endless


def _finest(partition: Partition, first_cuts: Floats) -> float:
    """The cell size that shows a part: its shortest new interval, or half the least distance between two jumps."""
    if len(partition.jumps):
        gaps = np.diff(partition.jumps)
        return float(gaps[gaps > 1e-9 * np.diff(first_cuts).min()].min(initial=np.inf)) / 2
    is_new = ~np.isin(partition.cuts, first_cuts)
    return float(2 * np.diff(partition.cuts)[is_new[1:] | is_new[:-1]].min(initial=np.inf))


def _graded(cuts: Floats) -> Floats:
    """With no interval more than four times as long as its neighbour, so that steps follow the tails of a pulse."""
    while True:
        widths = np.pad(np.diff(cuts), 1, constant_values=np.inf)
        is_long = widths[1:-1] > 4 * np.minimum(widths[:-2], widths[2:])
        if not is_long.any():
            return cuts
        cuts = np.union1d(cuts, ((cuts[1:] + cuts[:-1]) / 2)[is_long])


def survey(
    known: AtValues, formulas: Sequence[sp.Expr], frames: Floats, window: tuple[float, float] | None, spacing: float
) -> Survey:
    """`formulas` are the initial values. A start that is given by numbers asks for a `window` and a `spacing`."""
    surveyor = _Surveyor(known, formulas, frames)
    x = surveyor.places(frames, surveyor.first_cuts, surveyor.is_ring).cuts
    marks = surveyor.times((x[1:] + x[:-1]) / 2)
    during = (marks[1:] + marks[:-1]) / 2
    low, high, is_endless = -known.end, known.end, False
    if not surveyor.is_ring:
        x = np.union1d(x, surveyor.places(during, surveyor.first_cuts, False).cuts)
        places, is_endless = surveyor.extent(np.union1d(x, (x[1:] + x[:-1]) / 2), np.append(frames[0], during))
        margin = 2 * surveyor.reach
        ends = [
            *(place + side * margin for place in places or [0.0] * (not window) for side in (-1, 1)),
            *(window or ()),
        ]
        low, high = min(ends), max(ends)
        # A window about 0 keeps an even model even.
        if low < 0 < high and high < -3 * low < 9 * high:
            low, high = min(low, -high), max(high, -low)
    surveyor.places(during, np.linspace(low, high, 33), True)
    wanted = (high - low) / min(surveyor.length / 4, surveyor.finest, spacing)
    cells = 1 << math.ceil(math.log2(min(max(wanted, _FEWEST_CELLS), _MOST_FIRST_CELLS)) - 1e-9)
    return Survey(EvenMesh(low, high, cells, surveyor.is_ring), marks, surveyor.length, is_endless)
