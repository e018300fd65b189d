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
from astrosym.simulate.typed.problem import EarlierFields, InitialState, Tracked, tracked_by_default
from astrosym.simulate.typed.record import recent_count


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

    def past(mesh: EvenMesh, depth: float) -> EarlierFields:
        """A field with a formula has had that value all along."""
        assert base and base.past
        times, fields = base.past(mesh, depth)
        is_given = np.array([each in formulas for each in symbols])[:, None]
        return EarlierFields(times, np.where(is_given, on(mesh)[:, None], fields))

    return replace(
        base or InitialState(on),
        on=on,
        formulas=tuple(formulas.values()),
        centre=None,
        past=past if base and base.past else None,
    )


def flat_start(known: AtValues) -> InitialState:
    levels = quietest_flat_state(known)
    return InitialState(lambda mesh: np.repeat(levels[None, :, None], mesh.cells, axis=2))


def bump_start(known: AtValues, profile: SolutionProfile) -> InitialState:
    symbols = {each.name: each for each in known.system.fields}

    def past(mesh: EvenMesh, depth: float) -> EarlierFields:
        """A wave has been travelling all along."""
        count = int(np.clip(abs(profile.speed) * depth / mesh.spacing, 4, recent_count(len(symbols) * mesh.cells)))
        times = np.linspace(-depth, 0, count)
        return EarlierFields(times, np.stack([on(mesh, time) for time in times], axis=1))

    def on(mesh: EvenMesh, time: float = 0.0) -> Floats:
        x = mesh.points - profile.centre - profile.speed * time
        x = (x + mesh.length / 2) % mesh.length - mesh.length / 2 if mesh.is_ring else x
        fields = profile.fields(x, mesh.spacing)
        return np.array([[fields[name] + 0 * x for name in symbols]])

    own = {each: symbols[each.name] for each in profile.activity.free_symbols if each.name in symbols}
    window = profile.centre + profile.window[0], profile.centre + profile.window[1]
    tracked = Tracked(profile.activity.xreplace(own), profile.has_level)
    return InitialState(
        on,
        0.0,
        (),
        window,
        profile.spacing,
        profile.centre,
        tracked,
        (profile.centre,),
        past if profile.speed else None,
    )


def stored_start(stored: EvenMesh, earlier: EarlierFields, positions: Floats) -> InitialState:
    """From the last of the fields. A coarser cell gets their mean, which keeps the totals."""
    time = float(earlier.times[-1])

    def past(mesh: EvenMesh, depth: float) -> EarlierFields:
        first = max(0, int(np.searchsorted(earlier.times, time - depth, "right")) - 1)
        return EarlierFields(earlier.times[first:], resampled(mesh, earlier.fields[:, first:]))

    def on(mesh: EvenMesh) -> Floats:
        return resampled(mesh, earlier.fields[:, -1])

    def resampled(mesh: EvenMesh, fields: Floats) -> Floats:
        parts = max(1, round(mesh.spacing / stored.spacing))
        x = mesh.points[:, None] + mesh.spacing * (np.arange(parts) - (parts - 1) / 2) / parts
        return stored.resampled(fields, x).mean(axis=-1)

    window, anchors = (stored.low, stored.high), tuple(np.nan_to_num(positions).tolist())
    return InitialState(
        lru_cache(maxsize=4)(on), time, (), window, 2 * stored.spacing, anchors=anchors, past=lru_cache(maxsize=1)(past)
    )


def with_kick(known: AtValues, start: InitialState, kick: float, is_scaling: bool = False) -> InitialState:
    """On the first field of the row that is tracked. It shifts that field, or else scales it."""
    tracked = (start.tracked or tracked_by_default(known.system)).formula
    k = next((k for k, each in enumerate(known.system.fields) if tracked.has(each)), 0)

    def on(mesh: EvenMesh) -> Floats:
        fields = start.on(mesh).copy()
        if is_scaling:
            return fields * (1 + kick * (np.arange(fields.shape[1]) == k))[:, None]
        fields[:, k] = [kicked(row, mesh.points - (start.centre or 0.0), known.end, kick) for row in fields[:, k]]
        return fields

    return replace(start, on=on)
