"""The time step of any model: the Rosenbrock W-method ROS2, which is of the second order and L-stable.

For y_t = F(y, t) + L y, with the diffusion L, S = (1 - γ h L)⁻¹ and γ = 1 - 1/√2:

    k1 = S (F(y, t) + L y),   k2 = S (F(y + h k1, t + h) + L (y + h k1) - 2 k1),   y ← y + h (3 k1 + k2)/2

Without diffusion it is Heun's method. It keeps steady states and linear totals. A noise is the constant force ΔW/h
throughout a step, which gives Stratonovich's calculus. For Itô's, its amplitude is held at the start of the step.
A step is split while h (k1 + k2)/2 is large, so that stiff reactions stay stable.
"""

import math
from typing import Any, NamedTuple

from astrosym.model.arrays import Floats, Indices, Mask
from astrosym.simulate.diffusion import FLAT, Diffusion, diffuse, factorise
from astrosym.simulate.numba_loops import Scheme, lean_helper, summing_helper
from astrosym.simulate.typed.compiler import CodeSection
from astrosym.simulate.typed.history import keep
from astrosym.simulate.typed.instructions import FIRST_FIELD, Machine
from astrosym.simulate.typed.looks import look

_GAMMA = 1 - math.sqrt(0.5)
# A step is split into at most this many pieces.
_PIECES = 1 << 30
# Times are known to this share of their size, so the ends of a step are taken a little inside it.
TIME_ROUNDING = 2.0**-44


class Stages(NamedTuple):
    """The sections of a program, and what they stand for."""

    # Once for each step: the terms of Itô noises, and the conductivity and the multiplier of each diffusing field.
    held: CodeSection
    diffusions: CodeSection
    rates: CodeSection
    # The tracked row.
    probe: CodeSection
    # The fields that diffuse, and whether any coefficient of theirs changes.
    pools: Indices
    diffusions_change: bool
    noises: int
    has_level: bool
    # Of the ring, and 0 on the line.
    period: float
    places: Floats
    # For each pool, the rows of a Diffusion and then its links.
    factors: Floats
    # Two rows for each field: h k1, and the new values.
    work: Floats


class Trials(NamedTuple):
    # Axes: trial, field, cell.
    fields: Floats
    # The largest size that each field has had, and the number of pieces in each trial's last step.
    sizes: Floats
    pieces: Indices
    # When and in which field each blew up. The time is NaN until then.
    blow_ups: Floats


@lean_helper
def _factorise(machine: Machine, stages: Stages, step: float) -> None:
    """Of m (D a_x)_x. The harmonic mean of D between two cells suits a D that jumps."""
    rows, cells = machine.registers, machine.registers.shape[1]
    spacing = stages.places[0, 1] - stages.places[0, 0]
    for pool in range(len(stages.pools)):
        own, results = stages.factors[pool], stages.diffusions.results
        conductivity, multiplier = results[2 * pool], results[2 * pool + 1]
        largest = 1e-300
        for j in range(cells):
            largest = max(largest, rows[multiplier, j])
        for j in range(cells):
            own[0, j] = largest / max(rows[multiplier, j], 1e-15 * largest)
            mean = 2 / (1 / rows[conductivity, j] + 1 / rows[conductivity, j + 1 if j + 1 < cells else 0])
            own[4, j] = min(_GAMMA * step * largest * mean / spacing**2, FLAT * cells**2)
        own[4, cells - 1] *= stages.period > 0
        factorise(Diffusion(own[0], own[1], own[2], own[3]), own[4])


@lean_helper
def _stage(machine: Machine, stages: Stages, step: float, is_second: bool) -> None:
    """h k1 into the first rows of `work`, or h k2 into the others."""
    rows, work, count = machine.registers, stages.work, len(stages.rates.results)
    for k in range(count):
        rate, target, weight = stages.rates.results[k], k + count * is_second, 2.0 * is_second
        for j in range(rows.shape[1] if is_second else 0):
            work[target, j] = step * rows[rate, j] - weight * work[k, j]
        for j in range(0 if is_second else rows.shape[1]):
            work[target, j] = step * rows[rate, j]
    # S (r + h L y) = (S (y + γ r) - y)/γ, which needs no L y, and so holds for any D.
    for pool in range(len(stages.pools)):
        own, k = stages.factors[pool], stages.pools[pool]
        values, field = work[k + count * is_second], rows[FIRST_FIELD + k]
        level = field[0]
        for j in range(len(values)):
            values[j] = field[j] - level + _GAMMA * values[j]
        diffuse(Diffusion(own[0], own[1], own[2], own[3]), values)
        for j in range(len(values)):
            values[j] = (values[j] - (field[j] - level)) * (1 / _GAMMA)


@summing_helper
def _finish(work: Floats, rows: Floats, k: int, count: int) -> tuple[float, float]:
    """The field's new values into `work`. Returns the mean of h |k1 + k2|/2, and a size of the field."""
    change = size = 0.0
    level = rows[FIRST_FIELD + k, 0]
    for j in range(rows.shape[1]):
        correction = (work[k, j] + work[count + k, j]) / 2
        work[count + k, j] = value = rows[FIRST_FIELD + k, j] + correction
        change += abs(correction)
        size += abs(value - level) + 0.1 * abs(value)
    return change / rows.shape[1], size / rows.shape[1]


@lean_helper
def _load(fields: Floats, rows: Floats) -> None:
    for k in range(len(fields)):
        for j in range(rows.shape[1]):
            rows[FIRST_FIELD + k, j] = fields[k, j]


@lean_helper
def _try_step(
    execute: Any, machine: Machine, stages: Stages, fields: Floats, sizes: Floats, time: float, step: float,
    is_new: bool, is_kept: bool,
) -> tuple[float, int]:  # fmt: skip
    """Returns the largest relative correction, and its field. The second row of `sizes` gets the new sizes."""
    rows, count, held = machine.registers, len(fields), stages.held
    inside = min(step / 4, max(1e-7 * step, 4 * TIME_ROUNDING * abs(time + step)))
    _load(fields, rows)
    if held.last > held.first:
        execute(machine, held.first, held.last, time + step / 2)
    for index in range(len(held.results)):
        for j in range(rows.shape[1]):
            rows[FIRST_FIELD + count + stages.noises + index, j] = rows[held.results[index], j]
    if is_new or stages.diffusions_change:
        execute(machine, stages.diffusions.first, stages.diffusions.last, time + step / 2)
        _factorise(machine, stages, step)
    for is_second in (False, True):
        execute(machine, stages.rates.first, stages.rates.last, time + (step - inside if is_second else inside))
        if is_kept and not is_second:
            keep(machine.history, time)
        _stage(machine, stages, step, is_second)
        for k in range(0 if is_second else count):
            for j in range(rows.shape[1]):
                rows[FIRST_FIELD + k, j] += stages.work[k, j]
    worst, culprit, floor = 0.0, 0, 1e-12
    for k in range(count):
        floor = max(floor, 1e-3 * sizes[0, k])
    for k in range(count):
        change, size = _finish(stages.work, rows, k, count)
        sizes[1, k] = max(sizes[0, k], size)
        share = change / max(sizes[1, k], floor) if math.isfinite(change + size) else math.inf
        worst, culprit = (share, k) if share > worst else (worst, culprit)
    return worst, culprit


@lean_helper
def _look(execute: Any, machine: Machine, stages: Stages, fields: Floats, time: float, result: Floats) -> None:
    rows, probe = machine.registers, stages.probe
    _load(fields, rows)
    execute(machine, probe.first, probe.last, time)
    look(rows[probe.results[0]], fields[0], stages.has_level, stages.period, stages.places, result)


@Scheme
def advance(
    execute: Any, machine: Machine, stages: Stages, trials: Trials, times: Floats, looks_after: Mask,
    forces: Floats, guard: float, bound: float, most: int, looks: Floats,
) -> int:  # fmt: skip
    """Step each trial from each of the times to the next, and return the number of steps tried, at most `most`.

    `forces` is ΔW/h, with the axes (noise, step, trial, cell). `looks` gets a row for each time that is marked in
    `looks_after`. `guard` is the largest relative correction, and a field has blown up once its size passes `bound`.
    """
    tried, factorised_for, count = 0, 0.0, trials.fields.shape[1]
    for trial in range(len(trials.fields)):
        fields, sizes, pieces, row = trials.fields[trial], trials.sizes[trial], trials.pieces[trial], 0
        machine.history.trial[0] = trial
        for index in range(len(times)):
            done = 0 if index else pieces
            for noise in range(stages.noises if index else 0):
                for j in range(fields.shape[1]):
                    machine.registers[FIRST_FIELD + count + noise, j] = forces[noise, index - 1, trial, j]
            while done < pieces and math.isnan(trials.blow_ups[trial, 0]):
                if (tried := tried + 1) > most:
                    return tried
                step = (times[index] - times[index - 1]) / pieces
                time, is_new = times[index - 1] + done * step, abs(step - factorised_for) > 1e-9 * step
                factorised_for = step if is_new else factorised_for
                share, culprit = _try_step(execute, machine, stages, fields, sizes, time, step, is_new, done == 0)
                if share > guard and pieces < _PIECES:
                    done, pieces = 2 * done, 2 * pieces
                    continue
                for k in range(count if math.isfinite(share) else 0):
                    share, culprit = (math.inf, k) if sizes[1, k] > bound else (share, culprit)
                if math.isinf(share):
                    trials.blow_ups[trial, 0], trials.blow_ups[trial, 1] = time, culprit
                    break
                for k in range(count):
                    sizes[0, k] = sizes[1, k]
                    for j in range(fields.shape[1]):
                        fields[k, j] = stages.work[count + k, j]
                done += 1
                if share < guard / 6 and pieces > 1 and done % 2 == 0:
                    done, pieces = done // 2, pieces // 2
            if looks_after[index] and math.isnan(trials.blow_ups[trial, 0]):
                _look(execute, machine, stages, fields, times[index], looks[trial, row])
                row += 1
        trials.pieces[trial] = pieces
    return tried
