"""The states that a run may start from: formulas, a flat state, a bump, or the end of an earlier run."""

from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache

import numpy as np
import sympy as sp

from astrosym.errors import InputError
from astrosym.model.arrays import Floats
from astrosym.model.at_values import AtValues
from astrosym.simulate.run import SolutionProfile, kicked
from astrosym.simulate.typed.compiler import compile_program
from astrosym.simulate.typed.flat import quietest_flat_state
from astrosym.simulate.typed.layout import MeshProgram, evaluated
from astrosym.simulate.typed.mesh import EvenMesh
from astrosym.simulate.typed.problem import InitialState, Tracked, tracked_by_default


def with_formulas(known: AtValues, formulas: Mapping[sp.Symbol, sp.Expr], base: InitialState | None) -> InitialState:
    """The other fields come from `base`. So does any field that a formula names, unless it has a formula too."""
    symbols, time = known.system.fields, base.time if base else 0.0
    if missing := [each.name for each in symbols if each not in formulas and not base]:
        raise InputError(
            f"{' and '.join(missing)} {'has' if len(missing) == 1 else 'have'} no initial value. Add a line such as "
            f'{missing[0]}(x, 0) = 0, or pass --initial "{missing[0]} = 0", or start --from flat or --from bump'
        )
    program = compile_program(known, symbols, [formulas.get(each, each) for each in symbols])

    @lru_cache(maxsize=4)
    def on(mesh: EvenMesh) -> Floats:
        earlier = base.on(mesh) if base else np.zeros((1, len(symbols), mesh.cells))
        machine = MeshProgram(program, known, mesh, time).machine()
        fields = np.array([evaluated(machine, program.sections[0], trial, time) for trial in earlier])
        for _, k, j in np.argwhere(~np.isfinite(fields))[:1]:
            raise InputError(f"the initial value of {symbols[k]} has no value at x = {mesh.points[j]:.4g}")
        return fields

    return replace(base or InitialState(on), on=on, formulas=tuple(formulas.values()), centre=None)


def flat_start(known: AtValues) -> InitialState:
    levels = quietest_flat_state(known)
    return InitialState(lambda mesh: np.repeat(levels[None, :, None], mesh.cells, axis=2))


def bump_start(known: AtValues, profile: SolutionProfile) -> InitialState:
    symbols = {each.name: each for each in known.system.fields}

    def on(mesh: EvenMesh) -> Floats:
        x = mesh.points - profile.centre
        x = (x + mesh.length / 2) % mesh.length - mesh.length / 2 if mesh.is_ring else x
        fields = profile.fields(x, mesh.spacing)
        return np.array([[fields[name] + 0 * x for name in symbols]])

    own = {each: symbols[each.name] for each in profile.activity.free_symbols if each.name in symbols}
    window = profile.centre + profile.window[0], profile.centre + profile.window[1]
    tracked = Tracked(profile.activity.xreplace(own), profile.has_level)
    return InitialState(on, 0.0, (), window, profile.spacing, profile.centre, tracked, (profile.centre,))


def stored_start(time: float, stored: EvenMesh, fields: Floats, positions: Floats) -> InitialState:
    """`fields` has the axes (trial, field, cell). A coarser cell gets their mean, which keeps the totals."""

    def on(mesh: EvenMesh) -> Floats:
        parts = max(1, round(mesh.spacing / stored.spacing))
        x = mesh.points[:, None] + mesh.spacing * (np.arange(parts) - (parts - 1) / 2) / parts
        return stored.resampled(fields, x).mean(axis=-1)

    window, anchors = (stored.low, stored.high), tuple(np.nan_to_num(positions).tolist())
    return InitialState(lru_cache(maxsize=4)(on), time, (), window, 2 * stored.spacing, anchors=anchors)


def with_kick(known: AtValues, start: InitialState, kick: float) -> InitialState:
    """On the first field of the row that is tracked."""
    tracked = (start.tracked or tracked_by_default(known.system)).formula
    k = next((k for k, each in enumerate(known.system.fields) if tracked.has(each)), 0)

    def on(mesh: EvenMesh) -> Floats:
        fields = start.on(mesh).copy()
        fields[:, k] = [kicked(row, mesh.points - (start.centre or 0.0), known.end, kick) for row in fields[:, k]]
        return fields

    return replace(start, on=on)
