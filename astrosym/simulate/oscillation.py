"""The period and the amplitude of a recorded motion."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from astrosym.model.arrays import Floats

# A series repeats if, shifted by a period, it differs from itself by less than this share of its own spread; and if
# its swing changes by less than that share from one half to the other.
_MISMATCH, _STEADY = 0.1, 0.05


class Cycle(NamedTuple):
    period: float
    # Half the range of each series that swings.
    amplitudes: dict[str, float]

    @property
    def amplitude(self) -> float:
        """Of the first of them."""
        return next(iter(self.amplitudes.values()))


def _period(times: Floats, series: Floats, may_drift: bool) -> float | None:
    """The least shift under which it repeats, perhaps up to a steady drift. At least three periods must be there."""
    even = np.linspace(times[0], times[-1], len(times))
    values = np.interp(even, times, series)
    values -= np.polyval(np.polyfit(even - even[0], values, int(may_drift)), even - even[0])

    def mismatch(shift: float) -> float:
        kept = even[even + shift <= even[-1]]
        gaps = np.interp(kept + shift, times, series) - np.interp(kept, times, series)
        return float(np.sqrt(np.mean((gaps - gaps.mean() * may_drift) ** 2)))

    step, count = even[1] - even[0], len(even)
    products = np.fft.irfft(np.abs(np.fft.rfft(values, 2 * count)) ** 2)
    likeness = (products[:count] / np.arange(count, 0, -1))[: count // 3]
    peaks = 1 + np.flatnonzero((np.diff(np.sign(np.diff(likeness))) < 0) & (likeness[1:-1] > likeness[0] / 2))
    first, second = (np.ptp(half) for half in np.array_split(values, 2))
    for lag in peaks[:8] if abs(first - second) < _STEADY * first else ():
        from scipy.optimize import minimize_scalar

        best = minimize_scalar(mismatch, bounds=(step * (lag - 1), step * (lag + 1)), options={"xatol": 1e-4 * step})
        if best.fun < _MISMATCH * values.std():
            return float(best.x)
    return None


def cycle_of(times: Floats, series: Mapping[str, tuple[Floats, float]]) -> Cycle | None:
    """Over the second half of the run. Each series comes with the least swing that is not the scheme's own ripple."""
    late, periods, amplitudes = times >= (times[0] + times[-1]) / 2, list[float](), {}
    for name, (values, least) in series.items():
        t, own = times[late], values[late]
        swings = len(t) > 16 and np.isfinite(own).all() and np.ptp(own) > 2 * least
        if swings and (period := _period(t, own, may_drift=name == "position")):
            # A bump that travels by fits and starts swings about its steady motion.
            whole = (t[-1] - t[0]) // period * period
            drift = (own[-1] - np.interp(t[-1] - whole, t, own)) / whole
            if (amplitude := float(np.ptp(own - drift * t)) / 2) > least:
                periods, amplitudes[name] = [*periods, period], amplitude
    # The width of a bump that sloshes has half its period.
    return Cycle(max(periods), amplitudes) if periods else None
