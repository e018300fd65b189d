"""The states with few edges, against the equations as they were typed. Those know nothing of edges or of transforms."""

from dataclasses import replace
from functools import partial

import numpy as np

from astrosym.analysis.backend import Backend, FoundStates, SolvedState
from astrosym.analysis.flat.report import FlatState
from astrosym.analysis.run_starts import state_start
from astrosym.analysis.states import every_state
from astrosym.checking.against_delays import disperses, grows_as_solved
from astrosym.checking.measuring import measured
from astrosym.checking.results import Check, CheckPlan, Findings, Jobs, Tally, findings_of
from astrosym.errors import InputError
from astrosym.model.at_values import AtValues
from astrosym.model.loading import as_typed
from astrosym.runtime.arrays import Floats
from astrosym.simulate.typed.driver import Driver
from astrosym.simulate.typed.layout import on_mesh
from astrosym.simulate.typed.mesh import EvenMesh
from astrosym.simulate.typed.problem import with_operators, without_noise

_INTERVALS, _MOST, _MEASURED, _CELLS = 2, 12, 3, 1 << 14
# The disturbance of a run, as a share of the first field's range; how often it may grow or decay by e; and the rates,
# in those of the activity, that a run can show in its time.
_NUDGE, _FOLDINGS, _RATES = 0.01, 10, (0.02, 5.0)
_LATE, _TOLERANCE, _UNDONE, _BUDGET = 1e9, 1e-3, 0.5, 2e8


class _Typed:
    def __init__(self, backend: Backend) -> None:
        self.backend, self.has_delays = backend, bool(backend.model.equations.delays)
        self.known = without_noise(AtValues(as_typed(backend.source).file.system, backend.values))
        self.is_ring, self.is_pinned = bool(np.isfinite(self.known.end)), backend.is_pinned
        self._formulas = [with_operators(self.known.system, rate) for rate in self.known.system.rates.values()]

    def mesh(self, state: SolvedState, widening: float = 1.0) -> EvenMesh:
        middle, half = np.mean(state.window), np.ptp(state.window) / 2 * (1 if self.is_ring else widening)
        return EvenMesh(middle - half, middle + half, _CELLS, self.is_ring)

    def rates(self, mesh: EvenMesh, fields: Floats) -> Floats:
        if self.known.system.fluxes:
            raise InputError("a diffusion that varies with x is left to the runs")
        rates = on_mesh(self._formulas, self.known, mesh, fields, _LATE)
        if not np.isfinite(rates).all():
            raise InputError("the equations as typed have no finite value there")
        return rates


def _is_steady(typed: _Typed, name: str, state: SolvedState) -> Check:
    """The rates on it, over those once a field is off by its own size. A few cells at the edges do not count."""

    if (state.report.error or 0) > _TOLERANCE / 10:
        raise InputError(f"its own error, {state.report.error:.0e}, is too large to compare")

    def residual(refinement: int) -> float:
        mesh = typed.mesh(state, 3)._replace(cells=_CELLS * refinement // 4)
        fields = state_start(typed.known, state).on(mesh)[0]
        own, sizes = typed.rates(mesh, fields), np.abs(fields).max(axis=1) + 1e-3 * np.abs(fields).max() + 1e-9
        nudges = 1e-3 * sizes * np.eye(len(fields))
        changes = [np.abs(typed.rates(mesh, fields + nudge[:, None]) - own).mean(axis=1) for nudge in nudges]
        # Beyond the mesh the fields count as flat, which spoils its ends.
        within = own[:, (state.window[0] <= mesh.points) & (mesh.points <= state.window[1])]
        return float((np.quantile(np.abs(within), 0.99, axis=1) / (1e3 * np.max(changes, axis=0) + 1e-12)).max())

    error = measured(residual, lambda a, b: abs(a - b), 0, _TOLERANCE).error
    return Check(f"{name} solves the typed equations", error, _TOLERANCE, "the residual, on ever finer cells")


def _disperses(typed: _Typed, name: str, state: FlatState) -> Check:
    """The response to cos(kx) at x = 0, and to sin(kx), by central differences."""
    mesh, errors = typed.mesh(state, 4), []
    flat, middle = state_start(typed.known, state).on(mesh)[0], _CELLS // 2
    x, steps = mesh.points - mesh.points[middle], 1e-5 * (np.abs(flat[:, 0]) + 1e-2)

    def response(wave: Floats) -> Floats:
        nudges = (np.outer(step, wave) for step in np.diag(steps))
        columns = [(typed.rates(mesh, flat + each) - typed.rates(mesh, flat - each))[:, middle] for each in nudges]
        return np.transpose(columns) / (2 * steps)

    wavenumbers = np.pi / state.window[1] * np.array([1, 2, 3] if typed.is_ring else [1, 4, 10])
    for k, claimed in zip(wavenumbers, state.batch.dispersion.eigenvalues(np.zeros(3, int), wavenumbers), strict=True):
        found = np.linalg.eigvals(response(np.cos(k * x)) + 1j * response(np.sin(k * x)))
        errors.append(np.abs(claimed[:, None] - found).min(axis=1).max() / np.abs(found).max())
    return Check(f"the dispersion relation of {name}", float(max(errors)), _TOLERANCE, "at three wavenumbers")


def _size(field: Floats) -> float:
    return float(np.sqrt(np.mean(field**2)))


def _moves_as_judged(typed: _Typed, name: str, state: SolvedState) -> Check:
    """A stable state must undo a nudge of either sign, but for a shift. An unstable one must leave, for one of them."""
    start, report, ratios, is_resolved = state_start(typed.known, state), state.report, [], True
    low, high = state.window
    far = (state.fields(end + way * np.linspace(1, 2, 50) * (high - low)) for end, way in ((low, -1), (high, 1)))
    if not typed.is_ring and any(np.ptp(row) > 1e-4 * abs(report.peak) for each in far for row in each.values()):
        raise InputError("it varies all along the line, and a run holds only a part of that")
    weights = np.random.default_rng(0).normal(size=(2, 12))

    def nudged(sign: float, mesh: EvenMesh) -> Floats:
        fields, angles = start.on(mesh), np.outer(np.arange(12), 2 * np.pi * (mesh.points - low) / (high - low))
        wave = weights[0] @ np.cos(angles) + weights[1] @ np.sin(angles)
        height = fields[0, 0] - fields[0, 0, 0] * (not typed.is_ring) if np.ptp(fields[0, 0]) else 0.1
        fields[0, 0] += sign * _NUDGE * height * wave / np.linalg.norm(weights) * 2
        return fields

    for sign in (1, -1):
        duration = _FOLDINGS / abs(report.leading.real)
        driver = Driver(typed.known, replace(start, on=partial(nudged, sign)), duration)
        driver.budget = _BUDGET
        run, is_resolved = driver.noiseless.record, is_resolved and driver.noiseless.is_resolved
        rest, first, last = start.on(run.mesh)[0, 0], run.frames[0, 0, 0], np.nan_to_num(run.frames[0, -1, 0], nan=1e9)
        # The mean and the spread do not feel a shift.
        away = np.hypot(last.mean() - rest.mean(), last.std() - rest.std())
        ratios.append(
            (away if report.verdict == "stable" and not typed.is_pinned else _size(last - rest)) / _size(first - rest)
        )
        if report.verdict == "unstable" and ratios[-1] > 2:
            break
    error = max(ratios) if report.verdict == "stable" else 1 / max(ratios)
    if error > _UNDONE and not is_resolved:
        raise InputError("the simulator cannot resolve it in the time")
    detail = f"a nudge ends {max(ratios):.2g} times its size, and the verdict is {report.verdict}"
    return Check(f"simulated motion of {name}", float(error), _UNDONE, detail)


def _has_plain_root(typed: _Typed, state: SolvedState) -> bool:
    """Whether a tiny disturbance on cells shows its leading root: no band of them, and no layer behind an edge."""
    leading, report = state.report.leading, state.report
    if report.verdict == "undecided" or not (leading.real > 0 or leading.imag) or not 0 < abs(leading) < 1e3:
        return False
    has_layers = bool(report.edges) and bool(typed.backend.model.equations.fields)
    return not has_layers and (typed.is_ring or report.kind != "flat")


def _jobs(typed: _Typed, states: list[SolvedState], with_runs: bool) -> Jobs:
    named = [(f"state {number}", state) for number, state in enumerate(states, 1) if not state.report.continuum]
    for name, state in named[:_MOST]:
        yield name, partial(_is_steady, typed, name, state)
        if isinstance(state, FlatState) and not state.batch.on_threshold[0]:
            is_late = typed.has_delays and state.batch.formulas.model.delays
            yield (
                name,
                partial(disperses, typed.backend, name, state) if is_late else partial(_disperses, typed, name, state),
            )
    for verdict in ("stable", "unstable") if with_runs else ():
        judged = (each for each in named[::-1] if each[1].report.verdict == verdict)
        if found := next((each for each in judged if _RATES[0] < abs(each[1].report.leading.real) < _RATES[1]), None):
            yield f"the motion of {found[0]}", partial(_moves_as_judged, typed, *found)
    for name, state in [each for each in named if _has_plain_root(typed, each[1])][-_MEASURED:] * typed.has_delays:
        yield f"the leading root of {name}", partial(grows_as_solved, typed.backend, name, state)


@np.errstate(all="ignore")
def compare(backend: Backend, with_runs: bool = False, found: FoundStates | None = None) -> Findings:
    """Runs are dear. Unless they are asked for, only a model with groups of bumps or patterns gets them.

    `found` saves the search, if it was made already.
    """
    intervals = max(_INTERVALS * backend.has_other_states, int(bool(backend.model.equations.delays)))
    try:
        states, typed = (found if found and intervals else every_state(backend, intervals)).states, _Typed(backend)
    except InputError as reason:
        return [], [f"the other states: {reason}"]
    with_runs |= typed.has_delays or any(
        state.report.kind in ("bumps", "pattern") and not state.report.continuum for state in states
    )
    skipped = [f"states with more than {_INTERVALS} intervals, and continua"] * (intervals == _INTERVALS)
    skipped += [f"the states after the first {_MOST}"] * (len(states) > _MOST)
    return findings_of(_jobs(typed, states, with_runs), skipped)


def plan_for(backend: Backend) -> CheckPlan:
    """For a model with no mirror symmetry."""
    count = len((found := every_state(backend, _INTERVALS)).states)
    existence = Check("a steady state exists at the given values", float(not count), 0, f"{count} were found")
    left_out = ["its waves, and all that needs a mirror symmetry"]
    return CheckPlan(existence, Tally(), {"the states": partial(compare, backend, True, found)}, left_out)
