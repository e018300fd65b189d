"""The search for pulses and fronts.

Each is first formed by pseudo-transient continuation in its own frame, or by a run in time. Others are then reached by
a homotopy in the driven field's time constant, which enters as an extra speed of that field alone, the lead.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import combinations, product

import numpy as np

from ..arrays import Floats
from ..continuation import Arc, Continuation, Node
from ..flat.tissue import growth_of
from .bump_search import BumpSearch, drift_index, raised
from .collection import Collection
from .fitting import SEARCH_CELLS, first_grid, unfolded
from .flat import are_stable, dispersion_at, flat_course, flat_jacobian, flat_rates
from .grid import EVEN, FRONT, PULSE, RING, Grid
from .linearisation import jacobian_at
from .markers import Lead
from .medium import GridState, SmoothMedium
from .newton import NewtonSystem, as_point, as_state, relax_to_equilibrium, solve_on_fitted_grid
from .problem import SEARCH_STEPS, SPEED_AXIS, GridProblem, state_of, states_at
from .raised_starts import polish, raised_starts
from .refinement import Solution
from .shape import is_flat, is_single, rough_half_width, scales_of, shape_of, speed_scale

_STEPS, _MOST_WAVES = 120, 10
# The most by which the driven field's time constant is changed.
_RATIO = 300.0
# The heights of the starts of a rotating wave, as shares of its rest; and how many frequencies are tried.
_ROTATING, _LAPS = np.array([0.1, 0.3, 1, 3]), 3


class _Search:
    def __init__(self, lead: Lead, rests: Floats, collection: Collection) -> None:
        self.lead, self.medium, self.marker, self.collection = lead, lead.medium, lead.marker, collection
        self.seen: set[int | None] = set(range(len(collection.found)))
        stable = rests[:, are_stable(self.medium, rests)]
        self.rests = stable[:, np.argsort(self.marker.sign * stable[self.marker.field])]

    def start_at(self, state: GridState, lead: float, axis: int = -1) -> Node[GridProblem] | None:
        problem = GridProblem(state.grid, state.marker, lambda value: replace(self.medium, lead=value), _lead_scale)
        return problem.start_at(state, lead, axis)

    def add(self, state: GridState | None) -> int | None:
        if state is None or is_flat(self.medium, state):
            return None
        state = _rightwards(state)
        return None if self._stands(state, 1e-3) else self.collection.add(self.medium, state)

    def _stands(self, state: GridState, share: float) -> bool:
        return state.grid.kind != FRONT and state.speed < share * _speed_scale(self.medium, state._replace(speed=0.0))

    def flat(self, grid: Grid, rest: Floats) -> GridState:
        return GridState(grid, rest[:, None] + 0 * grid.positions, marker=self.marker)

    def rotating(self, rests: Floats) -> Iterator[GridState | None]:
        """On the ring, a delay may make a flat state's first harmonic oscillate. That gives a start its speed."""
        medium, k = self.medium, np.array([np.pi / self.medium.half_length])
        for rest in rests.T:
            sums = flat_rates(medium, rest[:, None], medium.extent.masses).sums
            roots = dispersion_at(medium, rest[:, None], sums, np.zeros(1)).eigenvalues(np.zeros(1, int), k)[0]
            frequencies = np.unique(np.abs(roots.imag[roots.real > -np.abs(roots.imag) / 2]).round(9))
            flat = unfolded(medium, self.flat(first_grid(medium, EVEN), rest))
            size = level if (level := abs(rest[self.marker.field])) > 1e-6 * medium.unit else medium.unit
            for frequency, height in product(frequencies[frequencies > 0][:_LAPS].tolist(), _ROTATING * size):
                start = raised(flat, height * np.cos(k * flat.grid.positions))._replace(speed=frequency / k.item())
                yield solve_on_fitted_grid(medium, start)

    def run_in_time(self, kind: str) -> None:
        def polished(rough: GridState) -> GridState | None:
            found = solve_on_fitted_grid(self.medium, rough) or relax_to_equilibrium(self.medium, rough)
            return None if found is None or self._stands(_rightwards(found), 1e-3) else _rightwards(found)

        for state in map(_rightwards, raised_starts(self.lead, kind)):
            # What is still raised where it leaves the window is a front, or a pulse too long to show.
            is_long = kind == PULSE and state.profile[0] > (state.profile.max() + state.profile[-1]) / 2
            if is_long and len(self.rests.T) == 1:
                self.add(relax_to_equilibrium(self.medium, state))
            elif not (is_long or self._stands(state, 0.5)):
                polish(self.medium, state, polished, self.collection)

    def follow(self, start: Node[GridProblem], origin: int | None = None) -> bool:
        """Enters the waves on the curve. Returns whether it came back to its origin."""
        first = state_of(start)
        for arc in Continuation(start, SEARCH_STEPS):
            met, now = {self.add(state) for state in states_at(arc, 0.0)}, state_of(arc.last)
            self.seen |= met
            if origin is not None and origin in met:
                return True
            fades = np.ptp(now.profile) < 0.02 * np.ptp(first.profile)
            is_lost = _front_is_lost if now.grid.kind == FRONT else _pulse_is_lost
            if fades or not is_single(self.medium, now) or is_lost(self.medium, first, arc):
                break
        return False

    def spread(self) -> None:
        while waiting := [k for k in range(min(len(self.collection.found), _MOST_WAVES)) if k not in self.seen]:
            self.seen.add(k := waiting[0])
            if (start := self.start_at(self.collection.found[k][1], 0.0)) and not self.follow(start, k):
                self.follow(start.reversed(), k)

    def from_bump(self, bump: GridState) -> None:
        """A bump drifts if its driven field's time constant is 1 - (drift index) times what it is."""
        if 1 / _RATIO < (ratio := 1 - drift_index(self.medium, bump)) < _RATIO:
            state = slow_wave_guess(self.medium, bump)
            start = self.start_at(state, (ratio - 1) * state.speed, SPEED_AXIS)
            if start:
                # A wave that is slower still lies within reach of Newton's method.
                if (ratio - 1) * start.parameter <= 0:
                    self.add(solve_on_fitted_grid(self.medium, state_of(start)))
                self.follow(start)

    def fronts(self, earlier: list[int]) -> Iterator[GridState | None]:
        """Between the rests that differ in the marker's field, and in none of the `earlier` leading fields."""
        grid = first_grid(self.medium, FRONT)
        for low, high in combinations(self.rests.T, 2):
            is_alike = np.isclose(low, high, 1e-6, 1e-9)
            if is_alike[self.marker.field] or not is_alike[earlier].all():
                continue
            share = (1 - np.tanh(2 * grid.positions / self.medium.extent.shortest)) / 2
            yield relax_to_equilibrium(
                self.medium, GridState(grid, low[:, None] + (high - low)[:, None] * share, marker=self.marker)
            )

    def pulses_on_the_line(self) -> Iterator[GridState | None]:
        medium, grid = self.medium, first_grid(self.medium, PULSE)
        for rest in self.rests.T[:2]:
            others = self.rests.T[(rest != self.rests.T).any(axis=1)]

            def is_hopeless(state: GridState, others: Floats = others) -> bool:
                scales, field = scales_of(medium, state), state.profile
                is_front = (np.abs(others - state.values[:, 0]) < 0.02 * scales).all(axis=1).any()
                # Corners or a steep rate use up the cells even in the first window.
                is_spent = state.grid.cells >= SEARCH_CELLS and state.grid.end - state.grid.start > 16 * grid.end
                return bool(
                    is_front
                    or (is_spent and field[0] > (field.max() + field[-1]) / 2)
                    or (field.max() - field[-1] < 0.2 * medium.unit)
                    or state.speed < -1e3 * _speed_scale(medium, state._replace(speed=0.0))
                )

            for height in (4, 15):
                profile = height * medium.unit * (1 - np.tanh(2 * grid.positions / medium.extent.shortest)) / 2
                start = raised(self.flat(grid, rest), profile)
                yield (found := relax_to_equilibrium(medium, start, is_hopeless))
                if found:
                    break

    def pulses_on_a_ring(self, bumps: list[GridState]) -> Iterator[GridState | None]:
        """Each start has the trail that it would leave at some speed."""
        medium, grid = self.medium, first_grid(self.medium, EVEN)
        width = medium.half_length / 3 if medium.is_ring else medium.extent.longest
        bell = medium.unit * np.exp(-((grid.positions / width) ** 4))
        starts = [raised(self.flat(grid, self.lead.rests[0]), height * bell) for height in (5, 30)]
        for start in (unfolded(medium, each) for each in [*bumps, *starts]):
            rates = _rates(medium, start)
            for rate in {rates.min(), np.sqrt(rates.min() * rates.max())}:
                with suppress(np.linalg.LinAlgError):
                    system = NewtonSystem(
                        medium, moving := start._replace(speed=float(width * rate)), scales_of(medium, start)
                    )
                    system.columns, system.rows = [], []
                    held = rates * np.where(
                        np.isin(np.arange(len(rates)), (self.marker.field, self.marker.driven)), 1e6, 0.5
                    )
                    trail = as_point(moving.values, moving.speed) + system.step(system.solver(held), 1e-3)
                    yield relax_to_equilibrium(medium, as_state(trail, moving), steps=_STEPS)


def _rightwards(state: GridState) -> GridState:
    if state.grid.kind != RING or state.speed >= 0:
        return state
    return state._replace(values=state.values[:, ::-1].copy(), speed=-state.speed)


def _front_is_lost(medium: SmoothMedium, first: GridState, arc: Arc[GridProblem]) -> bool:
    """Whether the other fields are carried ever faster, and so no longer matter."""
    before, now = map(state_of, arc)
    own_speed, least = now.speed + arc.last.parameter, medium.extent.shortest * _rates(medium, now).min()
    return abs(now.speed) > abs(before.speed) > 3 * max(abs(own_speed), abs(first.speed), least)


def _pulse_is_lost(medium: SmoothMedium, first: GridState, arc: Arc[GridProblem]) -> bool:
    """Whether it stops, or widens or outgrows its grid while the two time constants move apart."""
    before, now = map(state_of, arc)
    slower, faster = sorted((now.speed, now.speed + arc.last.parameter))
    old_contrast, contrast = (abs(node.parameter / (2 * node.point[SPEED_AXIS] + node.parameter)) for node in arc)
    stops = before.speed > now.speed and now.speed * np.sqrt(arc.last.weights[SPEED_AXIS]) < 0.3
    wide = max(rough_half_width(before), 1.5 * rough_half_width(first) + 3 * medium.extent.longest)
    outgrows = rough_half_width(now) > wide or now.grid.cells >= SEARCH_CELLS
    return bool(_RATIO * slower < faster or stops or (contrast > old_contrast and outgrows))


def _rates(medium: SmoothMedium, state: GridState) -> Floats:
    return jacobian_at(medium, state).rates


def _speed_scale(medium: SmoothMedium, state: GridState) -> float:
    return speed_scale(medium, state, _rates(medium, state))


def _lead_scale(system: NewtonSystem) -> float:
    medium, state = system.medium, system.state
    return max(speed_scale(medium, state, system.jacobian.rates), abs(state.speed + medium.lead))


def slow_wave_guess(medium: SmoothMedium, bump: GridState) -> GridState:
    """The bump as a guess at a wave that has only just left it."""
    state = unfolded(medium, bump)
    return state._replace(speed=0.5 * _speed_scale(medium, state))


def wave_from(medium: SmoothMedium, bump: GridState) -> GridState | None:
    """The fastest wave on the branch that leaves this bump."""
    search = _Search(Lead(medium, bump.marker, []), np.zeros((len(bump.values), 0)), Collection())
    search.from_bump(bump)
    return max((state for _, state, _ in search.collection.found), key=lambda state: state.speed, default=None)


def search_waves(survey: BumpSearch) -> Collection:
    """`survey` is that of the bumps."""
    medium, collection = survey.medium, Collection()
    if medium.has_local_delays:
        return collection
    is_open = not medium.is_ring and not any(medium.formulas.integrals)
    for number, lead in enumerate(survey.leads):
        search = _Search(lead, survey.rests, collection)
        bumps = [state for _, state, _ in survey.collection.found if state.marker == lead.marker]
        if is_open and not lead.marker.is_dip:
            for state in search.fronts([each.marker.field for each in survey.leads[:number]]):
                search.add(state)
        # One field that feels only its own sums has nothing to lag behind it, unless they are late.
        if medium.formulas.count > 1 or medium.formulas.delays:
            for bump in bumps:
                search.from_bump(bump)
            if not lead.marker.is_dip:
                for state in search.pulses_on_the_line() if is_open else search.pulses_on_a_ring(bumps[-1:]):
                    search.add(state)
            for state in search.rotating(survey.rests) if medium.is_ring and medium.formulas.delays else ():
                search.add(state)
            search.run_in_time(RING if medium.is_ring else PULSE)
            search.spread()
    return collection


def wake_of(wave: Solution) -> tuple[Floats, Floats] | None:
    """The positions and the fields behind a pulse's window, where the tissue is nearly flat. None unless it rests."""
    medium, state = wave.medium, wave.state
    rest = state.values[:, -1]
    decay = -growth_of(flat_jacobian(medium, rest[:, None], medium.extent.masses))[0]
    times, course = flat_course(medium, state.values[:, 0], 25 / max(decay, 1e-3 * _rates(medium, state).min()))
    shape = shape_of(state)
    returns = (np.abs(course[:, -1] - rest) < 1e-3 * scales_of(medium, state)).all()
    if (
        not returns
        or (state.marker.sign * course[state.marker.field]).max() > shape.peak - (shape.peak - state.profile[-1]) / 2
    ):
        return None
    return state.grid.positions[0] - state.speed * times[::-1], course[:, ::-1]


def refined_waves(collection: Collection, accuracy: float) -> list[Solution]:
    """By rising speed."""
    waves = (each for each in collection.solutions(accuracy) if each.state.grid.kind != PULSE or wake_of(each))
    return sorted(waves, key=lambda each: each.state.speed)
