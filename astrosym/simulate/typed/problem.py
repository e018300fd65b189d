"""An initial value problem, compiled once for all the resolutions and trials that are run of it."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
import sympy as sp

from astrosym.errors import InputError
from astrosym.model.arrays import Floats, Indices
from astrosym.model.at_values import AtValues
from astrosym.model.symbols import POSITION
from astrosym.model.terms import TIME, Convolution, Coupling, Slope, Step, field_free_parts
from astrosym.model.typed_system import TypedSystem
from astrosym.notation.printing import as_text
from astrosym.simulate.typed.compiler import SUMS, Bytecode, Curvature, compile_program
from astrosym.simulate.typed.mesh import EvenMesh

# It stands for an infinite diffusion, which the solver then takes as flat.
_HUGE = 1e100


class Tracked(NamedTuple):
    """The row whose activity is followed: a step's argument, with the level 0, or else a field."""

    formula: sp.Expr
    has_level: bool


class EarlierFields(NamedTuple):
    """The fields up to a moment. Before the first time they are constant."""

    times: Floats
    # Axes: trial, time, field, cell. One trial stands for all.
    fields: Floats


@dataclass(frozen=True)
class InitialState:
    # Axes: trial, field, cell. One trial stands for all.
    on: Callable[[EvenMesh], Floats]
    time: float = 0.0
    # The formulas that it is made of. If it is made of numbers, the window and the cells that show it.
    formulas: tuple[sp.Expr, ...] = ()
    window: tuple[float, float] | None = None
    spacing: float = math.inf
    # Of a bump: its centre, and the row that it stands out in.
    centre: float | None = None
    tracked: Tracked | None = None
    # Roughly where each trial is, so that its position on the ring counts on from there. One stands for all.
    anchors: tuple[float, ...] = (0.0,)
    # Its past on a mesh, as far back as a delay. None if that is constant.
    past: Callable[[EvenMesh, float], EarlierFields] | None = None


def tracked_by_default(system: TypedSystem) -> Tracked:
    """The first step, active where its fields are high. Else the first field that a sum drives."""
    argument, rates = system.edge_argument, sp.Tuple(*system.rates.values())
    if argument is not None and rates.has(Step(argument)):
        is_reversed = all(argument.diff(each).is_nonpositive for each in system.fields)
        return Tracked(-argument if is_reversed else argument, True)
    return Tracked(next((each for each, rate in system.rates.items() if rate.has(*SUMS)), system.fields[0]), False)


def with_operators(system: TypedSystem, formula: sp.Expr) -> sp.Expr:
    slopes = {name: Slope(symbol) for symbol, name in system.slopes.items()}
    return formula.xreplace(slopes | {name: Curvature(symbol) for symbol, name in system.curvatures.items()})


def without_noise(known: AtValues) -> AtValues:
    return AtValues(replace(known.system, noises=()), known.values)


@dataclass
class Problem:
    known: AtValues
    tracked: Tracked
    # Its sections are those of `Stages`, and then the first step's argument.
    program: Bytecode = field(init=False)
    pools: Indices = field(init=False)
    diffusions: list[sp.Expr] = field(init=False)

    def __post_init__(self) -> None:
        system = self.known.system
        if not math.isfinite(self.known.end) and math.inf in self.known.values.values():
            raise InputError("a run on the line needs a finite diffusion")
        self.known = AtValues(system, {name: min(value, _HUGE) for name, value in self.known.values.items()})
        rates, pools, self.diffusions, held = [], [], [], dict[sp.Symbol, sp.Expr]()
        for k, (symbol, rate) in enumerate(system.rates.items()):
            curvature = system.curvatures.get(symbol, sp.Dummy())
            coefficient = rate.diff(curvature)
            if coefficient != 0 and not coefficient.has(curvature):
                rate, conductivity = rate.xreplace({curvature: sp.S.Zero}), system.fluxes.get(symbol, sp.S.One)
                self.diffusions += [
                    conductivity,
                    coefficient if conductivity == 1 else sp.cancel(coefficient / conductivity),
                ]
                pools.append(k)
            for noise in system.noises:
                term = noise.amplitude(symbol) * noise.symbol
                if system.calculus == "ito" and term.has(*system.variables):
                    term = held.setdefault(term, sp.Dummy(real=True)) if -term not in held else -held[-term]
                rate += term
            rates.append(rate)
        self.pools = np.array(pools, np.int64)
        inputs = [*system.fields, *(noise.symbol for noise in system.noises), *held.values()]
        edges = [] if system.edge_argument is None else [system.edge_argument]
        sections = [list(held), self.diffusions, rates, [self.tracked.formula], edges]
        self.program = compile_program(
            self.known, inputs, *([with_operators(system, e) for e in each] for each in sections)
        )

    @property
    def names(self) -> list[str]:
        return [symbol.name for symbol in self.known.system.fields]

    @property
    def diffusions_change(self) -> bool:
        return bool(sp.Tuple(*self.diffusions).has(TIME, *self.known.system.variables))

    @property
    def varies_with_x(self) -> bool:
        rates = sp.Tuple(*self.known.system.rates.values(), *self.diffusions)
        return bool(rates.replace(Convolution, lambda _, density, *delay: density).has(POSITION, Coupling))

    def inputs(self, x: Floats, times: Floats) -> list[Floats]:
        """The terms that hold no field, and the coefficients that hold t. Axes: time, position."""
        system = self.known.system
        terms = [term for rate in system.rates.values() for term in sp.Add.make_args(sp.expand_mul(rate, deep=False))]
        parts = [term for term in terms if not term.has(*system.variables, *SUMS)]
        others = sp.Tuple(*(term for term in terms if term not in parts)).replace(
            lambda p: p.func in SUMS, lambda p: p.args[1]
        )
        parts += [part for term in others for part in field_free_parts(term, system.variables) if part.has(TIME)]
        chosen = (part for part in dict.fromkeys(parts) if part.has(POSITION, TIME))
        return [np.nan_to_num(self.known.function(part, (POSITION, TIME))(x, times[:, None])) for part in chosen]

    def require_forward_diffusion(self, coefficients: Floats) -> None:
        """The rows are the values of `diffusions`."""
        for formula, row in zip(self.diffusions, coefficients, strict=True):
            if not (row >= 0).all():
                raise InputError(f"the diffusion coefficient {as_text(formula)} must not be negative or undefined")

    def fields_that_may_jump(self, start: InitialState) -> list[bool]:
        """Those that a step in x or in a field acts on directly, and those that follow them without diffusing."""
        system = self.known.system

        def has_jump(formula: sp.Expr) -> bool:
            return any(step.has(POSITION, *system.variables, *SUMS) for step in formula.atoms(Step, sp.sign))

        local = {
            s: rate.replace(lambda part: part.func in SUMS, lambda _: sp.Dummy()) for s, rate in system.rates.items()
        }
        for noise in system.noises:
            local = {symbol: rate + noise.amplitude(symbol) * noise.symbol for symbol, rate in local.items()}
        found = set(system.fields) if any(map(has_jump, start.formulas)) else set()
        for _ in local:
            found |= {
                s for k, (s, r) in enumerate(local.items()) if k not in self.pools and (has_jump(r) or r.has(*found))
            }
        return [symbol in found for symbol in system.fields]
