"""The state that a run of a model as typed starts from."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import sympy as sp

from astrosym.analysis.backend import SolvedState
from astrosym.analysis.simulation import chosen_start
from astrosym.errors import InputError, located
from astrosym.model.arrays import Floats
from astrosym.model.at_values import AtValues
from astrosym.model.model import TypedModel
from astrosym.model.model_file import read_model
from astrosym.model.settings import whole_number
from astrosym.notation.numbers import Exact
from astrosym.notation.printing import as_text
from astrosym.simulate.typed.layout import on_mesh
from astrosym.simulate.typed.mesh import EvenMesh
from astrosym.simulate.typed.problem import InitialState
from astrosym.simulate.typed.starts import bump_start, flat_start, with_formulas

STATES = ("bump", "flat")


def _given_formulas(model: TypedModel, statements: Sequence[str]) -> dict[sp.Symbol, sp.Expr]:
    given: dict[sp.Symbol, sp.Expr] = {}
    for statement in statements:
        with located(f"--initial {statement[:60]!r}"):
            field, value = model.file.initial_value(statement.strip().strip('"“”'))
            if given.setdefault(field, value) != value:
                raise InputError(f"{field} has two initial values")
    return given


def state_start(known: AtValues, state: SolvedState) -> InitialState:
    """A few dozen cells to each interval or peak show it."""

    def on(mesh: EvenMesh) -> Floats:
        fields = state.fields(mesh.points)
        return np.array([[fields[each.name] for each in known.system.fields]])

    widths = [high - low for own in state.report.active or () for low, high in own]
    length = state.window[1] - state.window[0]
    return InitialState(on, window=state.window, spacing=max(min([length / 8, *widths]) / 32, length / 4096))


def numbered_state(model: TypedModel, values: Mapping[str, Exact], number: object, intervals: object) -> SolvedState:
    """As `states` counts them."""
    from astrosym.analysis.loading import load_backend
    from astrosym.analysis.states import every_state, read_intervals

    wanted = whole_number(number, "state", 1, 10**9)
    states = every_state(load_backend(model, values, any_shape=True), read_intervals(intervals)).states
    if wanted > len(states):
        raise InputError(f"there is no state {wanted}: `astrosym states` lists {len(states)}")
    return states[wanted - 1]


def initial_state(
    model: TypedModel, values: Mapping[str, Exact], known: AtValues, statements: Sequence[str],
    origin: str | int | InitialState | None,
) -> InitialState:  # fmt: skip
    """`origin` is "bump", "flat", the number of a wave, or a steady state or an earlier run's end.

    The statements have the last word. The file's initial values give way to an origin if they are complete, and to the
    last two in any case.
    """
    system, formulas = known.system, _given_formulas(model, statements)
    is_replaced = isinstance(origin, InitialState) or (origin is not None and len(system.initial) == len(system.fields))
    formulas = formulas if is_replaced else system.initial | formulas
    if origin is None and not formulas:
        origin = "flat" if system.has_time else "bump"
        if origin == "bump" and isinstance(found := read_model(model), TypedModel):
            first = system.fields[0]
            raise InputError(
                f"{model.origin}: {first} has no initial value, and the analysis cannot solve for a bump. "
                f'Add a line such as {first}(x, 0) = cos(x) for each field, or pass --initial "{first} = cos(x)" or '
                f"--from flat.\n{found.refusal}"
            )
    base = origin if isinstance(origin, InitialState) else None
    if origin == "flat":
        with located(model.origin):
            base = flat_start(known)
    elif isinstance(origin, str | int):
        from astrosym.analysis.loading import load_backend

        backend = load_backend(model, values, any_shape=origin != "bump")
        base = bump_start(known, chosen_start(backend, None if origin == "bump" else int(origin)).profile())
    if base and not formulas:
        return base
    with located(model.origin):
        return with_formulas(known, formulas if base else replace(system, initial=formulas).initial_values(), base)


def notes_on_totals(known: AtValues, start: InitialState, mesh: EvenMesh) -> list[str]:
    """A run has the totals of its start, whatever mean(...) says."""
    notes, fields = [], start.on(mesh)[0]
    for total, mean, _ in known.system.totals if start.formulas else ():
        own, wanted = float(on_mesh([total], known, mesh, fields, start.time).mean()), known.number(mean)
        if not np.isclose(own, wanted, rtol=1e-3, atol=1e-9):
            notes.append(
                f"The run starts with mean({as_text(total)}) = {own:.6g}, and the model file says {wanted:.6g}."
            )
    return notes
