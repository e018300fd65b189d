"""The Jacobian J(λ) that a disturbance exp(λt) feels under delays. J(0) is that of the steady problem."""

import copy

import numpy as np

from ..arrays import Floats, Numbers, stack_rows
from .linearisation import Jacobian, cell_gate
from .medium import GridState, SmoothMedium


class LateJacobian:
    """Without delays it is J(0) at every λ."""

    def __init__(
        self, medium: SmoothMedium, state: GridState, sums: Floats, scales: Floats, kind: str | None = None
    ) -> None:
        self.steady, formulas = Jacobian(medium, state, sums, scales, kind), medium.formulas
        self.totals, self.longest, self.horizon = formulas.totals, 0.0, 0.0
        if formulas.delays is None:
            return
        self.kernels, self.travels = medium.late_kernels(self.steady.grid, state.speed), formulas.delays.travels
        self.times = np.array(formulas.delays.local_delays(medium.parameters), float)
        x, units = medium.place(state.grid.positions), np.concatenate([scales, np.ones(len(sums))])
        slopes = formulas.delays.late_slopes(medium.parameters, medium.pull, x, state.values, sums, cell_gate)
        self.late_slopes = {
            (d, i, j): slope * (units[j] / units[i])
            for (d, i, j), slope in zip(formulas.delays.pattern, stack_rows(slopes, len(x)), strict=True)
        }
        # Along any path from a field, through the sums, to a rate.
        count, local = formulas.count, self.times.max(initial=0) if (self.times >= 0).all() else np.nan
        depth = 1 + len({i for i, j in formulas.pattern if min(i, j) >= count})
        stages = any(j >= count for *_, j in self.late_slopes) + depth * any(i >= count for _, i, _ in self.late_slopes)
        ends = np.array([self.kernels.longest, self.kernels.horizon])
        self.longest, self.horizon = np.maximum(local, stages * local + depth * ends).tolist()

    def at(self, lam: complex, is_rough: bool = False) -> Jacobian:
        """If it `is_rough`, no delay is longer than `horizon`."""
        if self.longest == 0 or lam == 0:
            return self.steady
        steady, count = self.steady, self.steady.count
        late = copy.copy(steady)
        vars(late).pop("harmonics", None)
        late.rates, slopes = steady.rates, dict(steady.slopes)
        first_total = count + len(self.travels) - self.totals
        for (d, i, j), slope in self.late_slopes.items():
            change = slope * np.expm1(-lam * self.times[d])
            slopes[i, j] = slopes.get((i, j), 0) + change
            # A total holds what is on its way from one field to another, too.
            for total in (m for m in range(first_total, count + len(self.travels)) if (m, i) in steady.slopes):
                slopes[total, j] = slopes.get((total, j), 0) - steady.slopes[total, i] * change / lam * (i < count)
        factors = np.exp(-lam * self.kernels.constant)
        late.slopes = {
            (i, j): slope * (factors[j - count] if j >= count and self.kernels.constant[j - count] else 1)
            for (i, j), slope in slopes.items()
        }
        late.convolutions = tuple(
            self.kernels.travelling(m, lam, is_rough) if travels else own
            for m, (own, travels) in enumerate(zip(steady.convolutions, self.travels, strict=True))
        )
        late.is_direct = all(each.modes is not None for each in late.convolutions)
        return late

    def inertia(self, change: Floats, lam: complex = 0.0, is_rough: bool = False) -> Numbers:
        """(1 - (J(λ) - J(0))/λ) times the change. At λ = 0 that is the derivative of λ - J(λ), by a complex step."""
        if self.longest == 0:
            return change
        own = lam if abs(lam) * self.longest > 1e-6 else 1e-6j / self.longest
        rise = (self.at(own, is_rough)(change) - self.steady(change)) / own
        return change - (rise if own == lam else rise.real)
