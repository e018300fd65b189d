"""The verdicts on seeded random models with delays, against a plain simulation."""

import sys
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

import astrosym
from astrosym.analysis.loading import load_backend
from astrosym.analysis.states import every_state
from astrosym.model.arrays import Floats
from benchmarks.measuring import Row, at_least, at_most, tally_of, verdicts_in
from benchmarks.random_delays import DelayedField, simulated

_MODELS, _KICK, _FRAMES = 100, 3e-3, 80
# A run lasts for so many of the slowest verdict's time constants, within these bounds.
_FOLDINGS, _SHORTEST, _LONGEST = 7, 40.0, 160.0
_EXPECTED = {"stable": "returns", "unstable": "leaves"}


class Judged(NamedTuple):
    kind: str
    verdict: str
    leading: complex
    speed: float
    fields: dict[str, Floats]


def solutions_of(field: DelayedField) -> list[Judged]:
    """Flat states and bumps, and on the ring the waves."""
    backend, found = load_backend(astrosym.load_model(text=field.text)), []
    for state in every_state(backend, 1).states:
        report = state.report
        if not (report.continuum or report.period) and max(map(abs, report.edges or [0])) < field.x[-1] / (
            1 if field.is_ring else 3
        ):
            found.append(Judged(report.kind, report.verdict, report.leading, 0.0, state.fields(field.x)))
    with suppress(astrosym.InputError):
        for wave in backend.waves().waves if field.is_ring else ():
            own, fields = wave.report, wave.start().profile().fields(field.x, field.x[1] - field.x[0])
            found.append(Judged("wave", own.verdict, own.leading, own.speed, fields))
    return found


def _outcome(calm: Floats, kicked: Floats, is_moving: bool) -> str:
    """Whether u "leaves" or "returns" after the kick, or "unclear". The sizes of its harmonics feel no shift."""
    sizes = np.abs(np.fft.rfft([calm, kicked])[..., :12]) / calm.shape[1]
    unit, fifth = np.sqrt(np.mean((kicked[0] - calm[0]) ** 2)), len(calm) // 5
    apart = np.linalg.norm(sizes[1] - sizes[0], axis=1) / unit
    away = np.linalg.norm(sizes[1, -fifth:] - sizes[0, 0], axis=1).max() / (unit + 0.005 * np.linalg.norm(sizes[0, 0]))
    motion = apart if is_moving else np.sqrt(np.mean(np.diff(kicked, axis=0) ** 2, axis=1)) / unit
    early, late = motion[fifth : 2 * fifth].max(), motion[-fifth:].max()
    if not away < 10 or (late > 3 * early and late > 0.1):
        return "leaves"
    return "returns" if late < max(early / 3, 0.01) else "unclear"


@np.errstate(all="ignore")
def outcomes_of(field: DelayedField, solutions: list[Judged]) -> list[str]:
    """Each is run without a kick, and with one of either sign. It leaves if it does so for either."""
    rates = [abs(each.leading.real) for each in solutions if abs(each.leading.real) > 0] or [1.0]
    duration, x = float(np.clip(_FOLDINGS / min(rates), _SHORTEST, _LONGEST)), field.x
    start = np.array([[each.fields.get(name, 1.0 + 0 * x) for each in solutions for _ in range(3)] for name in "uvqa"])
    numbers, generator = np.pi / x[-1] * np.arange(4 if field.is_ring else 24), np.random.default_rng(0)
    numbers = np.round(numbers * -x[0] / np.pi) * np.pi / -x[0]
    shape = np.cos(numbers[:, None] * x + generator.uniform(0, 2 * np.pi, (len(numbers), 1))).sum(axis=0)
    kicks = np.tile(np.outer([0, 1, -1], _KICK * shape / np.abs(shape).max()), (len(solutions), 1))
    speeds = np.repeat([each.speed for each in solutions], 3)
    runs = simulated(field, start, speeds, kicks, duration, _FRAMES).reshape(_FRAMES + 1, len(solutions), 3, -1)
    both = (
        [_outcome(runs[:, k, 0], runs[:, k, side], bool(each.speed)) for side in (1, 2)]
        for k, each in enumerate(solutions)
    )
    return ["leaves" if "leaves" in pair else "unclear" if "unclear" in pair else "returns" for pair in both]


def compared(seed: int) -> Counter[str]:
    """Each verdict, and whether a run "agrees" or "contradicts". What it does not bear out is printed."""
    field = DelayedField.drawn(seed)
    try:
        solutions, tally = solutions_of(field), Counter[str]()
    except astrosym.InputError as refusal:
        print(f"seed {seed}: {refusal}", file=sys.stderr)
        return Counter(["refused"])
    for each, outcome in zip(solutions, outcomes_of(field, solutions) if solutions else [], strict=True):
        tally[each.verdict] += 1
        if outcome == _EXPECTED.get(each.verdict):
            tally["agrees"] += 1
            continue
        tally["contradicts"] += each.verdict in _EXPECTED and outcome != "unclear"
        print(f"seed {seed}: a {each.kind} is {each.verdict} ({each.leading:.3g}), and {outcome}", file=sys.stderr)
    return tally


def verdicts() -> Iterator[Row]:
    tally = tally_of(compared, _MODELS)
    detail, share = f"of {verdicts_in(tally)}", 100 * tally["agrees"] / (tally["stable"] + tally["unstable"])
    yield at_most(
        f"{_MODELS} random delayed models: verdicts that a run contradicts", tally["contradicts"], 0, "", detail
    )
    yield at_least("the same: percent of the decided ones that it bears out", share, 80, str(tally["agrees"]))
    yield at_most("the same: models refused", tally["refused"], 0)
