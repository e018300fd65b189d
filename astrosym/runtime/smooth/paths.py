"""Pseudo-arclength continuation of a bump or a wave, on a grid that follows its needs."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .fitting import fitted_grid
from .grid import Grid
from .medium import GridState, SmoothMedium
from .newton import NewtonSystem, Step, has_settled, moved, solve_steady_state
from .shape import rough_half_width, scales_of, speed_scale

_FIRST, _SHORTEST, _ITERATIONS = 0.08, 2e-4, 9
# Below this length a sharp turn is taken for a corner of the firing rate.
_CORNER = 4e-3


class Station(NamedTuple):
    state: GridState
    coordinate: float
    # Of length 1, and the weights of its parts in that length.
    tangent: Step
    weights: Step
    # The length of the step that led here.
    length: float = 0.0

    def reversed(self) -> "Station":
        return self._replace(tangent=self.tangent.scaled(-1.0))

    def on(self, grid: Grid) -> "Station":
        change = GridState(self.state.grid, self.tangent.values).on(grid).values
        weights = self.weights._replace(values=self.weights.values * grid.spacing / self.state.grid.spacing)
        return self._replace(state=self.state.on(grid), tangent=self.tangent._replace(values=change), weights=weights)


class Zone(NamedTuple):
    """A range of the coordinate in which no step is longer than `longest`."""

    low: float
    high: float
    longest: float

    def allows(self, here: Station) -> float:
        outside = max(self.low - here.coordinate, here.coordinate - self.high, 0)
        return max(self.longest, outside / (abs(here.tangent.coordinate) + 1e-300))


class Lost(Exception):
    """A point between two stations could not be solved."""


def _product(first: Step, second: Step, weights: Step) -> float:
    weighted = second.times(weights)
    return float(
        np.vdot(first.values, weighted.values) + first.speed * weighted.speed + first.coordinate * weighted.coordinate
    )


@dataclass(frozen=True)
class Path:
    medium_at: Callable[[float], SmoothMedium]
    # The change of the coordinate that counts as much as a field's whole range.
    coordinate_scale: Callable[[NewtonSystem], float]
    longest: float = 0.5
    # The most that the tangent may turn in one step, in radians.
    turn: float = 0.6
    # Of the medium's unit: the least scale of a field.
    least: float = 1e-3
    accuracy: float = 1e-5
    # The model need not make sense beyond these.
    bounds: tuple[float, float] = (-np.inf, np.inf)
    zones: tuple[Zone, ...] = ()

    def _system(self, state: GridState, coordinate: float) -> NewtonSystem:
        medium = self.medium_at(coordinate)
        return NewtonSystem(medium, medium.fitting(state), scales_of(medium, state, self.least))

    def _weights(self, system: NewtonSystem) -> Step:
        medium, state = system.medium, system.state
        width = medium.extent.shortest + min(rough_half_width(state), 3 * medium.extent.longest)
        speed = speed_scale(medium, state, system.jacobian.rates)
        return Step(state.grid.spacing / width / system.scales**2, speed**-2, self.coordinate_scale(system) ** -2)

    def corrected(self, state: GridState, coordinate: float, normal: Step) -> Station | None:
        """Newton's method in the plane through the guess. The tangent points to the side that `normal` does."""
        last = np.inf
        with suppress(np.linalg.LinAlgError, IndexError):
            for _ in range(_ITERATIONS * (1 + self.medium_at(coordinate).formulas.has_corners)):
                system = self._system(state, coordinate)
                # The residual is linear in a push or a lead. For a parameter this column only steers.
                scale = self.coordinate_scale(system)
                probe = 1e-6 * scale * (-1 if coordinate + 1e-6 * scale > self.bounds[1] else 1)
                beside = self.medium_at(coordinate + probe)
                sensitivity = (beside.residual(beside.fitting(state)).rates - system.found.rates) / probe
                solver = system.solver(0.0, sensitivity, normal)
                step = system.step(solver, max(self.accuracy, 1e-6) * 10)
                size = system.size(step._replace(coordinate=step.coordinate / scale))
                if not size < min(1, last):
                    break
                state, coordinate = moved(system.state, step), coordinate + step.coordinate
                if has_settled(size, last, self.accuracy) and size < 300 * self.accuracy:
                    tangent, weights = system.step(solver, self.accuracy / 10, along=1.0), self._weights(system)
                    if not (length := np.sqrt(_product(tangent, tangent, weights))) < np.inf:
                        break
                    return Station(state, coordinate, tangent.scaled(1 / length), weights)
                last = size
        return None

    def started(self, state: GridState, coordinate: float) -> Station | None:
        """Its tangent leads to a greater coordinate."""
        found = self.corrected(state, coordinate, Step(0 * state.values, 0.0, 1.0))
        # Rounding would let the first step cross the value that it starts from.
        return found and found._replace(coordinate=coordinate)

    def advanced(self, here: Station, length: float) -> Station | None:
        normal = here.tangent.times(here.weights)
        guess = moved(here.state, here.tangent, length)
        found = self.corrected(guess, here.coordinate + length * here.tangent.coordinate, normal)
        return found and found._replace(length=length)

    def _ended(self, here: Station, length: float, end: float) -> Station | None:
        normal = Step(0 * here.state.values, 0.0, float(np.sign(here.tangent.coordinate)))
        found = self.corrected(moved(here.state, here.tangent, length), end, normal)
        return found and found._replace(length=length, coordinate=end)

    def steps(self, start: Station, most: int) -> Iterator[tuple[Station, Station]]:
        """Each step's two ends, on one grid. They stop at a bound, after `most`, or where no step succeeds."""
        here, length = start, _FIRST
        while most and length >= min([_SHORTEST, *(zone.longest / 200 for zone in self.zones)]):
            end = self.bounds[int(here.tangent.coordinate > 0)]
            room = (end - here.coordinate) / (here.tangent.coordinate or -1e-300)
            if room <= 1e-9:
                return
            length = min([length, *(zone.allows(here) for zone in self.zones)])
            there = self.advanced(here, length) if length < room else self._ended(here, length := room, end)
            turn = (
                np.inf
                if there is None or not self.bounds[0] <= there.coordinate <= self.bounds[1]
                else _turn(here, there)
            )
            if there is None or turn > (self.turn if length > _CORNER else 1.4):
                length /= 2.5
                continue
            yield here, there
            length = min(
                self.longest, length * min(1.7, max(0.7 * self.turn / (turn + 1e-9), 0.6 + (length < _CORNER)))
            )
            here, most = self._refitted(there), most - 1

    def _refitted(self, station: Station) -> Station:
        if (grid := fitted_grid(self.medium_at(station.coordinate), station.state)) == station.state.grid:
            return station
        found = self.advanced(station.on(grid), 0.0)
        return (
            found
            if found and self.bounds[0] <= found.coordinate <= self.bounds[1] and station.coordinate not in self.bounds
            else station
        )

    def root(self, here: Station, low: float, high: float, test: Callable[[Station], float]) -> Station:
        """Where the test changes its sign, between two lengths from `here`. Raises Lost."""
        from scipy.optimize import brentq

        def at(length: float) -> Station:
            if (found := self.advanced(here, length)) is None:
                raise Lost
            return found

        try:
            return at(brentq(lambda length: test(at(length)), low, high, xtol=1e-3 * (high - low)))
        except ValueError:
            raise Lost from None

    def crossings(self, here: Station, there: Station, target: float) -> Iterator[GridState]:
        """The states within a step at which the coordinate is `target`. A fold may hide two."""
        marks = [here._replace(length=0.0), there]
        reach = there.length / np.sqrt(here.weights.coordinate)
        with suppress(Lost):
            if here.tangent.coordinate * there.tangent.coordinate < 0 and abs(there.coordinate - target) < reach:
                marks.insert(1, self.root(here, 0, there.length, lambda each: each.tangent.coordinate))
        for first, last in zip(marks, marks[1:], strict=False):
            gaps = first.coordinate - target, last.coordinate - target
            if gaps[0] * gaps[1] <= 0 and gaps[0] != 0:
                share = gaps[0] / (gaps[0] - gaps[1])
                guess = moved(first.state, _chord(first, last), share)
                with suppress(Lost):
                    if min(abs(first.tangent.coordinate), abs(last.tangent.coordinate)) < 0.3 * abs(
                        reach / there.length
                    ):
                        guess = self.root(here, first.length, last.length, lambda each: each.coordinate - target).state
                yield from filter(None, [solve_steady_state(self.medium_at(target), guess)])


def _chord(here: Station, there: Station) -> Step:
    first, last = here.state, there.state
    return Step(last.values - first.values, last.speed - first.speed, there.coordinate - here.coordinate)


def step_between(here: Station, there: Station) -> tuple[Station, Station]:
    """Two stations on one grid, as a step from the first."""
    return here, there._replace(length=_product(here.tangent, _chord(here, there), here.weights))


def _turn(here: Station, there: Station) -> float:
    """Between the tangents, and between the first and the chord: a jump to another curve shows in one of them."""

    def angle(other: Step) -> float:
        cosine = _product(here.tangent, other, here.weights) / np.sqrt(_product(other, other, here.weights))
        return float(np.arccos(np.clip(cosine, -1, 1)))

    return max(angle(there.tangent), 1.5 * angle(_chord(here, there)))
