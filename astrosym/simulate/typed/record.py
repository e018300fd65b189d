"""One pass of the time loop over a group of trials, and what it keeps."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from astrosym import limits
from astrosym.model.arrays import Floats, Indices
from astrosym.simulate.time_loop import Observer, integrate
from astrosym.simulate.typed.layout import evaluated
from astrosym.simulate.typed.looks import POSITION
from astrosym.simulate.typed.mesh import EvenMesh
from astrosym.simulate.typed.problem import EarlierFields
from astrosym.simulate.typed.stepper import Discretisation, TypedStepper

BLOWS_UP = "blows up"
# A rough noise crosses a threshold again and again. A frame with more edges than this keeps none.
_MOST_EDGES = 512
_MOST_RECENT = 200


@dataclass(frozen=True)
class Record:
    discretisation: Discretisation
    # Of the frames, whose axes are (trial, time, field, cell). A trial that has blown up has NaN.
    times: Floats
    frames: Floats
    # The first step's, at each frame and rising. Axes: trial, time, edge. NaN fills the rows.
    edges: Floats
    # Of the looks, whose axes are (trial, time, column).
    look_times: Floats
    looks: Floats
    # For each trial: when it blew up, or NaN, and in which field.
    blow_ups: Floats
    work: float
    # What an observer ended it with.
    ending: str | None
    # Each trial's first position is the image nearest to this.
    anchors: Floats
    # With delays: the fields over the last stretch that those reach back over.
    recent: EarlierFields | None = None

    @property
    def mesh(self) -> EvenMesh:
        return self.discretisation.mesh

    @property
    def last_edges(self) -> Floats:
        """Of the first trial."""
        return self.edges[0, -1][np.isfinite(self.edges[0, -1])]

    @cached_property
    def positions(self) -> Floats:
        """At the looks, unwrapped. NaN where nothing is active."""
        raw = self.looks[..., POSITION]
        if not self.mesh.is_ring:
            return raw
        is_known = np.isfinite(raw)
        latest = np.maximum.accumulate(
            np.where(is_known, np.arange(raw.shape[1]), is_known.argmax(axis=1)[:, None]), axis=1
        )
        filled = np.nan_to_num(np.take_along_axis(raw, latest, axis=1))
        laps = np.round((self.anchors[:, None] - filled[:, :1]) / self.mesh.length)
        return np.where(is_known, np.unwrap(filled, period=self.mesh.length) + laps * self.mesh.length, np.nan)

    def looks_at(self, times: Floats) -> Indices:
        """The index of the look that is nearest to each time."""
        return np.rint(np.interp(times, self.look_times, np.arange(len(self.look_times)))).astype(int)


def frame_count(most: int, values: int) -> int:
    """The most intervals between frames that divide `most`, if each frame has that many values."""
    fitting = (
        count for count in range(most, 0, -1) if most % count == 0 and (count + 1) * values <= limits.KEPT_VALUES
    )
    return next(fitting, 1)


def recent_count(values: int) -> int:
    """The most frames of the last stretch, if each has that many values."""
    return int(np.clip(limits.KEPT_VALUES // values, 2, _MOST_RECENT))


def _padded(edges: Sequence[Sequence[Floats]]) -> Floats:
    """From each frame's edges in each trial."""
    most = min(max(len(own) for frame in edges for own in frame), _MOST_EDGES)
    table = np.full((len(edges[0]), len(edges), most), np.nan)
    for index, frame in enumerate(edges):
        for trial, own in enumerate(frame):
            table[trial, index, : len(own)] = own if len(own) <= most else np.nan
    return table


def record(
    discretisation: Discretisation, fields: Floats, key: tuple[int, ...], intervals: int,
    observers: Sequence[Observer[TypedStepper]] = (), cells: int | None = None, anchors: Sequence[float] = (0.0,),
    past: EarlierFields | None = None, kept: int = 0,
) -> Record:  # fmt: skip
    """With a frame at the start, and after each of that many equal intervals. It may have fewer cells, as means.

    `kept` is the most frames in `recent`.
    """
    stepper, times = TypedStepper(discretisation, fields, key, past, kept), list[float]()
    mesh, section, edges = discretisation.mesh, discretisation.problem.program.sections[-1], list[list[Floats]]()
    frames = np.empty((len(fields), intervals + 1, fields.shape[1], cells or mesh.cells))

    def thinned(values: Floats) -> Floats:
        return values.reshape(*values.shape[:2], cells, -1).mean(axis=-1) if cells else values

    def keep_frame(stepper: TypedStepper) -> str | None:
        if stepper.has_blown_up:
            return BLOWS_UP
        is_whole, now, time = (
            np.isnan(stepper.trials.blow_ups[:, 0]),
            stepper.trials.fields,
            stepper.base[stepper.index],
        )
        frames[:, len(times)] = thinned(now)
        frames[~is_whole, len(times)] = np.nan
        edges.append([np.zeros(0)] * len(now))
        for trial in np.flatnonzero(is_whole) if len(section.results) and (len(now) == 1 or cells) else ():
            stepper.machine.history.trial[0] = trial
            edges[-1][trial] = mesh.crossings(evaluated(stepper.machine, section, now[trial], time)[0])
        times.append(time)
        return None

    duration = discretisation.times[-1] - discretisation.times[0]
    ending = integrate(stepper, duration, duration / intervals, [keep_frame, *observers])
    recent = [thinned(each) for each in stepper.recent.values()]
    look_times, looks = np.concatenate(stepper.look_times), np.concatenate(stepper.look_blocks, axis=1)
    return Record(
        discretisation, np.array(times), frames[:, : len(times)], _padded(edges), look_times, looks,
        stepper.trials.blow_ups, stepper.work, ending, np.resize(anchors, len(fields)),
        EarlierFields(np.array(list(stepper.recent)), np.stack(recent, axis=1)) if recent else None,
    )  # fmt: skip
