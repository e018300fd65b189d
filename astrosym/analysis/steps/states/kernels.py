"""A kernel w and its primitive W(r) = ∫^r w, as piecewise polynomials that are exact to rounding."""

from collections.abc import Callable

import numpy as np
from scipy.interpolate import PPoly

from astrosym.runtime.arrays import Floats
from astrosym.runtime.flat.panels import NODES, first_joints, tabulated, without_tails


class KernelTable:
    """On the line w is a constant plus a part that decays. On the ring it is wrapped, and W gains ∫ w with each lap."""

    def __init__(
        self, kernel: Callable[[Floats], Floats], shortest: float, longest: float, end: float, size: float = 0.0
    ) -> None:
        self._lengths, self._modulated = (shortest, longest), dict[float, tuple[KernelTable, KernelTable]]()
        self.is_ring, self.end = bool(np.isfinite(end)), end
        self.level = 0.0 if self.is_ring else float(np.nan_to_num(kernel(np.array(1e60 * longest)), posinf=0, neginf=0))
        self.panels = tabulated(lambda x: kernel(x) - self.level, first_joints(shortest, longest, end), size)
        self.panels = self.panels if self.is_ring else without_tails(self.panels)
        powers = np.linalg.solve(np.vander((1 + NODES) / 2), self.panels.values.T)
        scales = (2 * self.panels.halves) ** np.arange(len(NODES))[::-1, None]
        self._values = PPoly(powers / scales, self.panels.joints)
        self._primitive = self._values.antiderivative()
        self.low, self.high = self.panels.joints[[0, -1]]
        # Without the constant.
        self.total = float(self._primitive(self.high))
        self.size = float(np.abs(self.panels.values).mean(axis=1) @ (2 * self.panels.halves))
        self.corners = np.union1d(self.panels.rough_places(shortest), [0.0])

    def periodic(self, shortest: float, period: float) -> "KernelTable":
        """The sum of its copies, which is what a state of that period feels."""
        copies = int(min(self.reach(1e-16) / period, 200)) + 1
        shifts = period * (np.arange(round(2 * self.end / period)) if self.is_ring else np.arange(-copies, copies + 1))
        size, end = np.abs(self.panels.values).max() + self.size / period, period / 2
        return KernelTable(lambda x: self.at(x[..., None] + shifts).sum(axis=-1), min(shortest, end), end, end, size)

    def modulated(self, k: float) -> tuple["KernelTable", "KernelTable"]:
        """Those of w(r) cos kr and w(r) sin kr. On the ring k must fit, and on the line w must decay."""
        if k not in self._modulated:
            (shortest, longest), size = self._lengths, float(np.abs(self.panels.values).max())

            def table(wave: Callable[[Floats], Floats]) -> KernelTable:
                return KernelTable(lambda r: self.at(r) * wave(k * r), min(shortest, 1 / k), longest, self.end, size)

            self._modulated[k] = table(np.cos), table(np.sin)
        return self._modulated[k]

    def reach(self, share: float) -> float:
        """Beyond this distance, w is within that share of its range of its far value."""
        values = self.panels.values
        seen = np.abs(values - (values[0, 0] if self.is_ring else 0)) > share * np.ptp(values)
        return float(np.abs(self.panels.places[seen]).max(initial=0))

    def _laps(self, r: Floats) -> Floats:
        return np.round(r / (2 * self.end))

    def at(self, r: Floats) -> Floats:
        if self.is_ring:
            return self._values(r - 2 * self.end * self._laps(r))
        return self._values(np.clip(r, self.low, self.high)) * ((self.low <= r) & (r <= self.high)) + self.level

    def primitive(self, r: Floats) -> Floats:
        """From the table's low end."""
        if self.is_ring:
            laps = self._laps(r)
            return self._primitive(r - 2 * self.end * laps) + self.total * laps
        return self._primitive(np.clip(r, self.low, self.high)) + self.level * r
