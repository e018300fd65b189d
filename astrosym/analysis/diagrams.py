"""What `branch` follows: bumps and waves, any other states, and events through a second parameter."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction

from astrosym.analysis.axes import checked_axis, read_interval
from astrosym.analysis.backend import Backend
from astrosym.analysis.branches.curves import CurveBuilder
from astrosym.analysis.branches.diagram import DiagramBuilder
from astrosym.analysis.branches.family import SPAN, ParameterRange
from astrosym.analysis.flat.family import FLAT_SEEDS, FlatRange, flat_seeds
from astrosym.analysis.reports import Diagram
from astrosym.errors import InputError, located

# Of the range: how near the diagram comes to a low end at which the model is another, as at a diffusion of 0.
_MARGIN = 1e-3


def range_of(backend: Backend, typed: str, between: str | Sequence[float]) -> ParameterRange:
    with located(typed):
        ends = read_interval(between)
    name, (low, high) = checked_axis(backend, typed, ends, 2)
    if backend.changes_model_at(name, low, (low + high) / 2):
        low += _MARGIN * (high - low)
    return ParameterRange(name, float(low), float(high))


def _followed(
    backend: Backend, along: ParameterRange, intervals: int | None, with_flat: bool, with_waves: bool,
    progress: Callable[[float], None],
) -> tuple[DiagramBuilder, list[str]]:  # fmt: skip
    """With the caveats of its searches. `intervals` is None unless all states are wanted."""
    search, builder = backend.seeds(along, not with_flat), DiagramBuilder(along)
    builder.add_bumps(search, progress, with_waves)
    caveats = search.caveats() if with_waves else []
    if with_flat or intervals is not None:
        builder.add_seeds(
            flat_seeds(FlatRange(along.name, along.low, along.high, backend.flat_formulas, backend.floats))
        )
        caveats.append(f"Flat states were sought at {FLAT_SEEDS} values.")
    if intervals is not None:
        builder.add_states(others := backend.state_seeds(along, intervals))
        caveats = [each for each in caveats if not each.startswith("Only bumps at")] + others.caveats()
    return builder, [*caveats, *sorted(builder.caveats)]


def diagram_of(
    backend: Backend, first: ParameterRange, second: ParameterRange | None, intervals: int | None,
    progress: Callable[[float], None],
) -> Diagram:  # fmt: skip
    """With a second parameter, the branches are those at its own value, or in the middle of a range that lacks it."""
    if intervals is None and backend.lacks_symmetry:
        intervals = 1
    if second and second.name == first.name:
        raise InputError(f"a curve runs through two different parameters, and {first.name} is given twice")

    def at(coordinate: float) -> Backend:
        assert second is not None
        return replace(backend, values=backend.values | {second.name: Fraction(float(second.values(coordinate)))})

    own = second.coordinate(backend.floats[second.name]) if second else 0.0
    main = backend if 0 <= own <= SPAN else at(own := SPAN / 2)
    builder, caveats = _followed(main, first, intervals, bool(second), True, progress)
    fixed = {other: value for other, value in main.floats.items() if other != first.name}
    diagram = Diagram(backend.name, fixed, first.name, (first.low, first.high), *builder.result(), caveats)
    if second is None:
        return diagram
    curves = CurveBuilder(first, second)
    curves.add(builder.located, own)
    # The search for waves takes longest, so it is repeated only if some have events.
    has_waves = any(event.speed for event in diagram.events)
    lines = sorted({own, *(line for line in (0.0, SPAN / 2, SPAN) if abs(line - own) > SPAN / 5)})
    for line in (each for each in lines if each != own):
        progress(0.7 + 0.25 * line / SPAN)
        curves.add(_followed(at(line), first, intervals, True, has_waves, lambda _: None)[0].located, line)
    starts = ", ".join(f"{second.values(line):.6g}" for line in lines)
    caveats += [f"Curves start from the events at {second.name} = {starts}. One that crosses none of those is missed."]
    caveats += ["Events of waves were sought only on the branches that are listed."] * (not has_waves)
    events = [replace(each, point=(each.value, fixed[second.name])) for each in diagram.events]
    return replace(
        diagram,
        events=[*events, *curves.events],
        caveats=[*caveats, *sorted(curves.caveats)],
        second=second.name,
        second_between=(second.low, second.high),
        curves=curves.described,
    )
