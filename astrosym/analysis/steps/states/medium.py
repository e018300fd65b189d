"""A model with steps at one set of parameters, with no symmetry assumed.

At rest the argument of population k's step is U_k(x) = Σ_m G_km ∫ w_m(x - y) h_m(y) ρ_m dy + b_k(x), with
G = -ℓ M⁻¹ B. Each density ρ_m is constant between edges. A conserved total ties it to the pool's level.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property, lru_cache

import numpy as np
import sympy as sp

from astrosym.analysis.steps.states.kernels import KernelTable
from astrosym.model import shapes
from astrosym.model.delay_tables import delay_tables
from astrosym.model.equations import Equations, smooth_slope
from astrosym.model.kernels.kernel import DISTANCE
from astrosym.model.local_dynamics import LocalDynamics
from astrosym.model.numeric_functions import Function, functions_of
from astrosym.model.rest_states import find_rest_states
from astrosym.model.symbols import POSITION
from astrosym.notation.overflow_guards import guarded
from astrosym.runtime.arrays import Floats, Indices, stacked
from astrosym.runtime.formulas import DelayFormulas, Reals, Tissue
from astrosym.runtime.linear_algebra import solve_vectors
from astrosym.runtime.newton import NewtonSettings, newton_batch
from astrosym.runtime.roots import family, find_brackets, refine

# Edges no longer feel each other, or an input, where that has fallen to this share of its size.
FAINT = 1e-6
# In the longest length: the most that any reach, width or window may be.
FARTHEST = 60
# A periodic heterogeneity is sampled at so many points, and with more harmonics than this it takes quadratures.
_SAMPLES, _MOST_HARMONICS = 128, 8


class _Compiled:
    """The formulas in x. Those of `Functions` take |x|."""

    def __init__(self, equations: Equations) -> None:
        functions = functions_of(equations)

        def of_x(formulas: Sequence[sp.Expr], with_slopes: bool = False) -> Function:
            slopes = [smooth_slope(each, POSITION) for each in formulas if with_slopes]
            return functions.of([guarded(each, []) for each in (*formulas, *slopes)], POSITION)

        inputs = [*equations.activity.input, *(each.bias for each in equations.populations)]
        self.inputs = of_x(inputs, True)
        self.strengths = of_x([each.heterogeneity for each in equations.sums], True)
        self.kernels = {each.kernel.whole: of_x([each.kernel.whole]) for each in equations.sums}
        self.held = {w: [w.has(each) for each in equations.parameters] for w in self.kernels}
        switches = sorted((each.args[0] for each in sp.Tuple(*inputs).atoms(sp.sign)), key=sp.default_sort_key)
        self.switches = [of_x([each]) for each in switches if each.has(POSITION)]
        self.diffusion = of_x([equations.pool.along if equations.pool else sp.S.Zero])
        mirrored = (each.xreplace({POSITION: -DISTANCE}) for each in equations.varying)
        self.lengths = functions.of(
            [*equations.lengths, *(n for m in mirrored for n in shapes.lengths_of(m, DISTANCE))]
        )
        self.period = functions.of([sp.oo if equations.period is None else equations.period])
        rates = sp.Tuple(
            *(part for f in equations.all_fields for part in (f.rate, f.low, f.high)), equations.surplus or 0
        )
        self.resting = [each.name for each in equations.parameters if rates.has(each)]
        self.tissue = functions.of(
            [*(f.rate for f in equations.fields), *(each.density for each in equations.sums)],
            *(f.symbol for f in equations.fields), *equations.firings,
        )  # fmt: skip
        self.delays = _delay_formulas(equations) if equations.delays else None


def _delay_formulas(equations: Equations) -> DelayFormulas:
    functions, tables = functions_of(equations), delay_tables(equations)

    def of(name: str, *variables: sp.Symbol) -> Callable[..., Reals]:
        function = functions.of(tables[name][1], *variables)
        return lambda parameters, *given: tuple(function(*given, *parameters))

    def of_tissue(name: str) -> Tissue:
        function = of(name, *(each.symbol for each in equations.fields), *equations.firings)
        return lambda parameters, fields, firings: function(parameters, *fields, *firings)

    return DelayFormulas(
        of("sum_delays", POSITION), of("slownesses", POSITION), of("local_delays"), of("late_activity"),
        of_tissue("late_slopes"), of_tissue("late_deposits"),
    )  # fmt: skip


_compiled = lru_cache(maxsize=32)(_Compiled)


@lru_cache(maxsize=128)
def _table(kernel: Function, parameters: tuple[float, ...], shortest: float, longest: float, end: float) -> KernelTable:
    return KernelTable(lambda x: kernel(x, *map(np.float64, parameters))[0] + 0 * x, shortest, longest, end)


@lru_cache(maxsize=64)
def _surveyed_rests(equations: Equations, values: tuple[tuple[str, float], ...]) -> Floats:
    """Axes: side, level, field. The other parameters do not matter."""
    return find_rest_states(LocalDynamics(equations, dict(values))).states


class EdgeMedium:
    def __init__(self, equations: Equations, values: Mapping[str, float], near: "EdgeMedium | None" = None) -> None:
        """`near` is the same model at other parameters, whose survey of the rests may serve as a guess."""
        self.equations, self.values, self.code = equations, dict(values), _compiled(equations)
        self.dynamics = dynamics = LocalDynamics(equations, self.values)
        count, self.sums, self.populations = len(equations.activity.fields), len(equations.sums), len(equations.firings)
        entries = np.array(dynamics.functions.matrices(*dynamics.parameters), float)
        linear, coupling, readouts = np.split(entries, [count**2, count * (count + self.sums)])
        self.linear, self.coupling = linear.reshape(count, count), coupling.reshape(count, self.sums)
        self.readouts, self.settled = readouts.reshape(-1, count), -np.linalg.inv(self.linear)
        self.gains = self.readouts @ self.settled @ self.coupling
        self.end, self.is_ring = dynamics.end, bool(np.isfinite(dynamics.end))
        lengths = np.array(self.code.lengths(*dynamics.parameters), float)
        lengths = np.minimum(self.end, [*lengths[(lengths > 0) & np.isfinite(lengths)]] or [1.0])
        self.shortest, self.longest = float(lengths.min()), float(lengths.max())
        # Rounded, so that a table serves on while other parameters change.
        coarse = 2.0 ** np.floor(np.log2([self.shortest, 2 * self.longest]))
        self.kernels = [
            _table(self.code.kernels[w], tuple(np.where(self.code.held[w], dynamics.parameters, 1)), *coarse, self.end)
            for w in (each.kernel.whole for each in equations.sums)
        ]
        self.has_level, self._near = equations.surplus is not None, near

    def on_period(self, period: float) -> "EdgeMedium":
        """For states of that period, where nothing varies with x."""
        other = EdgeMedium(self.equations, self.values, self._near)
        other.end, other.is_ring = period / 2, True
        other.shortest, other.longest = min(self.shortest, other.end), min(self.longest, other.end)
        tables = {each: each.periodic(self.shortest, period) for each in set(self.kernels)}
        other.kernels = [tables[each] for each in self.kernels]
        return other

    def wrapped(self, x: Floats) -> Floats:
        return x - 2 * self.end * np.floor(x / (2 * self.end) + 0.5) if self.is_ring else x

    def _along(self, function: Function, x: Floats) -> Floats:
        values = stacked(function(self.wrapped(x), *self.dynamics.parameters), x.shape)
        # A slope may have no value at a corner, and a tail may overflow.
        values[np.isnan(values)] = 0
        return values

    def inputs(self, x: Floats) -> Floats:
        """I, along a new last axis."""
        return self._along(self.code.inputs, x)[..., : len(self.linear)]

    def biases(self, x: Floats) -> list[Floats]:
        """Each b_k, and its slope."""
        weights = np.hstack([self.readouts @ self.settled, np.eye(self.populations)])
        return [part @ weights.T for part in np.split(self._along(self.code.inputs, x), 2, axis=-1)]

    def strengths(self, y: Floats) -> list[Floats]:
        """Each h_m, and its slope."""
        return np.split(self._along(self.code.strengths, y), 2, axis=-1)

    def diffusion(self, x: Floats) -> Floats:
        return stacked(self.code.diffusion(self.wrapped(x), *self.dynamics.parameters), x.shape)[..., 0]

    @cached_property
    def probes(self) -> Floats:
        """Points that show all that varies with x."""
        end = self.end * (1 - 1e-12) if self.is_ring else FARTHEST * self.longest
        return np.linspace(-end, end, int(np.clip(16 * end / self.shortest, 200, 20_000)) | 1)

    @cached_property
    def _variation(self) -> Floats:
        """At the probes: each b_k and each h_m."""
        x = self.probes if self.equations.varying else self.probes[:1]
        return np.hstack([self.biases(x)[0], self.strengths(x)[0]])

    @cached_property
    def heterogeneous(self) -> Indices:
        """The sums whose h varies."""
        return np.flatnonzero(np.ptp(self._variation[:, self.populations :], axis=0) > 0)

    @cached_property
    def harmonics(self) -> list[dict[float, complex]] | None:
        """For each sum whose h varies: the c of h = Re Σ c exp(iky), by k. None unless a few of them are exact."""
        period = 2 * self.end if self.is_ring else self.period
        if not np.isfinite(period) or any(self.kernels[m].level for m in self.heterogeneous):
            return None
        orders = np.arange(_SAMPLES // 2)
        samples = self.strengths(period * np.arange(_SAMPLES) / _SAMPLES)[0][:, self.heterogeneous]
        weights = (np.fft.rfft(samples, axis=0, norm="forward")[:-1] * (1 + (orders > 0))[:, None]).T
        kept = np.abs(weights) > 2e-15 * np.abs(weights).max(axis=1, keepdims=True)
        k = 2 * np.pi / period * orders
        # The probes would show a harmonic so high that the samples take it for a low one.
        between = (
            np.exp(1j * np.outer(self.probes, k[kept.any(axis=0)])) @ (weights * kept)[:, kept.any(axis=0)].T
        ).real
        typed = self._variation[:, self.populations + self.heterogeneous]
        if kept.sum(axis=1).max() > _MOST_HARMONICS or np.abs(between - typed).max() > 1e-11 * np.abs(typed).max():
            return None
        return [
            dict(zip(k[own].tolist(), row[own].tolist(), strict=True)) for row, own in zip(weights, kept, strict=True)
        ]

    @cached_property
    def slides(self) -> bool:
        """Whether a shifted copy of a state is one too."""
        return not np.ptp(self._variation, axis=0).any()

    @cached_property
    def period(self) -> float:
        """Of all that varies along the line. Infinite if it has none."""
        return np.inf if self.is_ring or self.slides else float(self.code.period(*self.dynamics.parameters)[0])

    @cached_property
    def window(self) -> tuple[float, float]:
        """Where a state is sought that cannot slide: the ring, one period, or wherever something varies."""
        if self.is_ring or self.slides or np.isfinite(self.period):
            half = self.end if self.is_ring else 0.0 if self.slides else self.period / 2
            return -half, half
        changes = np.abs(np.diff(self._variation, axis=0)) > FAINT * np.ptp(self._variation, axis=0) / 8
        cells = np.flatnonzero(changes.any(axis=1))
        return float(self.probes[cells[0]]), float(self.probes[cells[-1] + 1])

    @cached_property
    def jumps(self) -> Floats:
        """The places at which some b_k jumps, rising. The ring's seam is one, if an input does not fit the ring."""
        if not self.code.switches and not (self.is_ring and self.equations.varying):
            return np.zeros(0)
        places = [np.array([-self.end] if self.is_ring and self.equations.varying else [])]
        for switch in self.code.switches:
            # Not through 0, where a zero could fall on a sample.
            x, function = (
                self.probes * (1 - 1e-9) + 1e-10 * self.shortest,
                family(lambda x, s=switch: self._along(s, x)[..., 0], []),
            )
            places.append(refine(function, find_brackets(function, x, self._along(switch, x))))
        every = np.sort(np.concatenate(places))
        every = every[np.diff(every, prepend=-np.inf) > 1e-9 * self.shortest]
        return every[(np.abs(np.subtract(*self.beside(every))) > 1e-9 * np.ptp(self._variation).item()).any(axis=1)]

    def beside(self, places: Floats) -> tuple[Floats, Floats]:
        """Each b_k just left of these places, and just right of them."""
        step = 1e-12 * (np.abs(places) + self.shortest)
        return self.biases(places - step)[0], self.biases(places + step)[0]

    @cached_property
    def reach(self) -> float:
        """The distance over which edges feel each other."""
        reach = min(max(self.shortest, *(each.reach(FAINT) for each in self.kernels)), FARTHEST * self.longest)
        return self.end if reach > 0.9 * self.end else reach

    @cached_property
    def widest_gap(self) -> float:
        """Between edges that slide. Where the kernels vanish outright, a wider gap gives a true continuum."""
        is_compact = max(each.reach(1e-13) for each in self.kernels) < 1.05 * self.reach
        return min(self.end, 2 * self.reach) if is_compact else self.reach

    @property
    def has_uneven_pool(self) -> bool:
        """Whether its diffusion varies with x. No state depends on that, but their stability does."""
        return bool(np.ptp(np.nan_to_num(self.diffusion(self.probes))) > 0)

    @cached_property
    def _surveyed(self) -> Floats:
        if self._near is not None and all(self._near.values[name] == self.values[name] for name in self.code.resting):
            return self._near._surveyed
        # With a total the survey is dear. Newton's method mends one from nearby parameters.
        rounded = {
            name: float(f"{self.values[name]:.2g}") for name in self.code.resting if self.has_level and self._near
        }
        return _surveyed_rests(self.equations, tuple((self.values | rounded).items()))

    def _rests_at(self, levels: Floats) -> Floats:
        """Axes: level, side, field."""
        table, dynamics, local = self._surveyed, self.dynamics, self.dynamics.local
        rests = np.stack(
            [stacked([np.interp(levels, side[:, -1], row) for row in side.T], levels.shape) for side in table], 1
        )
        rests[..., -1] = np.where((table[0, 0, -1] <= levels) & (levels <= table[0, -1, -1]), levels, np.nan)[:, None]
        for side, pattern in enumerate(self.equations.sides.values() if local else ()):

            def steps_at(
                points: Floats, members: Indices, side: int = side, pattern: int = pattern
            ) -> tuple[Floats, Floats]:
                state = np.hstack([points, rests[members, side, local:]])
                slopes = dynamics.slopes(state, pattern)[:, :local, :local]
                steps = -solve_vectors(slopes, dynamics.values(state, pattern)[:, :local])
                return steps, (np.abs(steps) / (np.abs(points) + 1e-3)).max(axis=1)

            solved, converged = newton_batch(steps_at, rests[:, side, :local], NewtonSettings(1e-9, 12))
            rests[:, side, :local] = np.where(converged[:, None], solved, np.nan)
        return rests

    def rests(self, levels: Floats | None = None) -> Floats:
        """Axes: level, pattern, field. Without a conserved total there is one level."""
        sides = [self.equations.side_of(pattern) for pattern in range(1 << self.populations)]
        if levels is not None:
            return self._rests_at(levels)[:, sides]
        return self._surveyed[sides, 0][None] if self.equations.fields else np.zeros((1, len(sides), 0))

    def outputs(self, levels: Floats | None = None) -> tuple[Floats, Floats]:
        """By level and pattern: the densities along a last axis, and the surplus of the total."""
        return self._at_the_one_level if levels is None else self._outputs(self.rests(levels))

    def _outputs(self, rests: Floats) -> tuple[Floats, Floats]:
        table = np.stack([self.dynamics.values(rests[:, p], p) for p in range(rests.shape[1])], axis=1)
        return table[..., self.dynamics.count : -2], table[..., -1]

    @cached_property
    def _at_the_one_level(self) -> tuple[Floats, Floats]:
        return self._outputs(self.rests())

    @cached_property
    def _surpluses(self) -> Floats:
        """At each level of the survey."""
        return np.nan_to_num(self.outputs(self._surveyed[0, :, -1])[1])

    def levels_for(self, shares: Floats) -> Floats:
        """Roughly the pool's level at which the total is right, for these shares of the ring in each pattern."""
        levels = self._surveyed[0, :, -1]
        surplus = shares @ self._surpluses.T
        first = ((surplus[:, 1:] > 0) != (surplus[:, :-1] > 0)).argmax(axis=1)
        low, high = (surplus[np.arange(len(shares)), first + side] for side in (0, 1))
        return levels[first] + np.diff(levels)[first] * np.clip(np.nan_to_num(low / (low - high)), 0, 1)

    @cached_property
    def scales(self) -> Floats:
        """For each population: the size of the terms of U."""
        levels = self.levels_for(np.eye(1 << self.populations)) if self.has_level else None
        densities = np.nan_to_num(np.abs(self.outputs(levels)[0])).max(axis=(0, 1))
        biases, strengths = np.split(np.abs(self._variation).max(axis=0), [self.populations])
        sizes = np.array([each.size + abs(each.level) * self.longest for each in self.kernels])
        return np.abs(self.gains) @ (densities * strengths * sizes) + biases + 1e-300
