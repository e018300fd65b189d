"""How much a run changes between two resolutions."""

from typing import NamedTuple

import numpy as np

from astrosym.model.arrays import Floats, Mask
from astrosym.simulate.typed.looks import FIRST_EDGE, HEIGHT, INTERVALS, LAST_EDGE
from astrosym.simulate.typed.record import Record

# The share of each field's range, and of the kernel's length, by which a run may change.
DEFAULT_TOLERANCE = 3e-3
# At that tolerance an ensemble is resolved once the spread of its trials changes by this share, and each trial's own
# departure from the mean by that.
_SPREAD, _DEPARTURE = 0.02, 0.15
# The tolerance holds for each way of this many lengths, up to that many of them.
_WAY, _MOST_LOOSENING = 4, 25


class RunChange(NamedTuple):
    # As a multiple of what is tolerated.
    excess: float
    # In the model's units: of each field by its name, and of the "edges" and the "position" at the end.
    fields: dict[str, float]
    places: dict[str, float]
    # Of an ensemble: the relative change of its position's variance.
    variance: float = 0.0


class Comparer(NamedTuple):
    # The unit of distances.
    length: float
    # These fields are compared by their means over half that length, since a jump that moves changes by its height.
    are_rough: list[bool]
    tolerance: float

    def _frames(self, fine: Record, coarse: Record) -> tuple[Floats, Floats]:
        """Those that both have, on the coarse points that lie within the fine window."""
        end = 0.9 * (min(fine.times[-1], coarse.times[-1]) - fine.times[0]) if fine.ending or coarse.ending else np.inf
        _, ours, theirs = np.intersect1d(
            fine.times[fine.times - fine.times[0] <= end], coarse.times, return_indices=True
        )
        ours, theirs = (each[:: -1 - len(each) // 41][::-1] for each in (ours, theirs))
        x, (low, high) = coarse.mesh.points, fine.mesh[:2]
        inner = slice(None) if coarse.mesh[:2] == (low, high) else np.abs(x - (low + high) / 2) < (high - low) / 4
        own = fine.frames[:, ours]
        pair = (
            own if fine.mesh == coarse.mesh else fine.mesh.resampled(own, x[inner]),
            coarse.frames[:, theirs][..., inner],
        )
        width = max(1, round(self.length / 2 / coarse.mesh.spacing))
        for k in np.flatnonzero(self.are_rough):
            for frames in pair:
                sums = np.cumsum(
                    np.pad(frames[:, :, k], ((0, 0), (0, 0), (0, width)), "wrap" if fine.mesh.is_ring else "edge"),
                    axis=-1,
                )
                frames[:, :, k] = (sums[..., width:] - sums[..., :-width]) / width
        return pair

    def _distance(self, first: Floats, second: Floats, run: Record) -> float:
        """Between two sets of places."""
        if not len(first) or not len(second):
            return self.length if len(first) + len(second) else 0.0
        gaps = np.abs(first[:, None] - second)
        gaps = np.minimum(gaps % run.mesh.length, -gaps % run.mesh.length) if run.mesh.is_ring else gaps
        return float(max(gaps.min(axis=0).max(), gaps.min(axis=1).max()))

    def of_one_trial(self, fine: Record, coarse: Record) -> RunChange:
        ours, theirs = (frames[0] for frames in self._frames(fine, coarse))
        changes = np.abs(ours - theirs).max(axis=(0, 2))
        sizes = np.maximum(np.ptp(ours, axis=(0, 2)), 0.1 * np.abs(ours).max(axis=(0, 2)))
        shares, places = list(changes / np.maximum(sizes, 1e-9 * sizes.max() + 1e-300)), {}
        if fine.ending or coarse.ending:
            ends = np.nan_to_num([fine.blow_ups[0, 0], coarse.blow_ups[0, 0]], nan=fine.discretisation.times[-1])
            shares.append(abs(ends[0] - ends[1]) / (ends[0] - fine.times[0] + 1e-300))
        elif coarse.mesh[:2] == fine.mesh[:2]:
            places["edges"] = self._distance(fine.last_edges, coarse.last_edges, fine)
            # Of several intervals the centre may be anywhere, and the edges say it all.
            if fine.looks[0, -1, INTERVALS] == 1 and fine.looks[0, -1, HEIGHT] > self.tolerance * sizes.max():
                first, second = (run.positions[0, -1:] for run in (fine, coarse))
                places["position"] = self._distance(first[np.isfinite(first)], second[np.isfinite(second)], fine)
            shares += [each / self.length for each in places.values()]
        named = dict(zip(fine.discretisation.problem.names, changes.tolist(), strict=True))
        # The error of what travels adds up along its way.
        marks = [fine.positions[0], fine.looks[0, :, FIRST_EDGE], fine.looks[0, :, LAST_EDGE]]
        late = (each[len(each) // 4 :] for each in marks if fine.looks[0, -1, INTERVALS] == 1)
        way = max((np.ptp(each) for each in late if np.isfinite(each).all()), default=0.0)
        allowed = self.tolerance * np.clip(way / (_WAY * self.length), 1, _MOST_LOOSENING)
        return RunChange(float(max(shares) / allowed), named, places)

    def of_an_ensemble(self, fine: Record, coarse: Record, are_kept: Mask) -> RunChange:
        """Of the departures from the mean over the trials: of the fields, and of the moves from frame to frame."""
        are_whole = np.isnan(fine.blow_ups[:, 0]) & np.isnan(coarse.blow_ups[:, 0])
        names, places, variance = fine.discretisation.problem.names, dict[str, float](), 0.0
        if np.count_nonzero(are_whole) < 2:
            return RunChange(0.0, dict.fromkeys(names, np.nan), places)
        ours, theirs = (frames[are_whole] for frames in self._frames(fine, coarse))
        fields = dict(zip(names, np.sqrt(((ours - theirs)[:, -1] ** 2).mean(axis=(0, 2))).tolist(), strict=True))
        excess = _departures(ours[:, :, 0], theirs[:, :, 0])[0] / 2
        moves = [np.diff(run.positions[are_kept][:, run.looks_at(fine.times)], axis=1) for run in (fine, coarse)]
        are_known = np.isfinite(moves).all(axis=(0, 1)) & (np.arange(len(fine.times) - 1) >= 1)
        if np.count_nonzero(are_kept) > 1 and are_known.any():
            moved, variance = _departures(moves[0][:, are_known], moves[1][:, are_known])
            excess = max(excess, moved)
            places["position"] = float(np.sqrt(((moves[0] - moves[1])[:, are_known].sum(axis=1) ** 2).mean()))
        return RunChange(excess * DEFAULT_TOLERANCE / self.tolerance, fields, places, variance)


def _departures(ours: Floats, theirs: Floats) -> tuple[float, float]:
    """The excess, and the relative change of the variance over the first axis."""
    floor = (1e-12 * np.abs(ours).max()) ** 2 + 1e-300
    ours, theirs = ours - ours.mean(axis=0), theirs - theirs.mean(axis=0)
    spread = (ours**2).mean() + floor
    variance = abs((theirs**2).mean() + floor - spread) / spread
    departure = float(np.sqrt(((ours - theirs) ** 2).mean() / spread))
    # In a pilot's few trials, departures of no particular sign change the variance by about a sixth of their size.
    return max((variance - departure / 6) / _SPREAD, departure / _DEPARTURE), float(variance)
