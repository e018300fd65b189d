"""`states` against plain runs of seeded random models: what a run settles on is listed, or was not sought."""

import sys
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

import astrosym
from astrosym.analysis.reports import StateReport, SteadyStates
from astrosym.runtime.arrays import Floats
from benchmarks.measuring import Row, at_most, tally_of
from benchmarks.random_states import LINE, RandomModel, random_model

_STARTS, _TIME = 8, 150.0
# Of a state's range: the change over one stretch of time of a run that has settled, and the likeness of two states.
_SETTLED, _ALIKE, _STILL = 3e-4, 0.03, 1e-6


class Compared(NamedTuple):
    counts: Counter[str]
    faults: list[str]


def _distance(model: RandomModel, u: Floats, state: StateReport, slides: bool) -> float:
    """The least over the shifts that the model allows."""
    x = model.x
    # Else a state with further edges beyond the stretch that is compared would count as alike.
    if state.edges is not None and len(state.edges) != np.count_nonzero(
        np.diff(u > model.theta, append=u[0] > model.theta)
    ):
        return np.inf
    if abs(state.peak - u.max()) > 3 * _ALIKE * (np.ptp(u) + 0.1):
        return np.inf
    own = state._source().fields(x)["u"]
    if slides:
        shifts = np.array([np.fft.irfft(np.fft.rfft(u) * np.fft.rfft(own).conj()).argmax()])
        images = np.array(
            [
                np.interp(x - (shifts[0] + part) * (x[1] - x[0]), x, own, period=2 * -x[0] + x[1] - x[0])
                for part in (-0.3, 0, 0.3)
            ]
        )
    else:
        laps = np.arange(-3, 4) if model.strength and not model.is_ring else [0]
        images = np.array([state._source().fields(x - 2 * np.pi * lap)["u"] for lap in laps])
    within = np.abs(x) < (np.inf if model.is_ring else LINE - 10)
    return float(np.abs(images - u)[:, within].max(axis=1).min() / (np.ptp(u) + 0.1))


def _why_not_sought(model: RandomModel, u: Floats, found: SteadyStates) -> str:
    x, level = model.x, (u.max() + u.min()) / 2 if model.gain else model.theta
    edges = x[(u > level) != (np.roll(u, -1) > level)]
    gaps = np.diff(edges, append=edges[:1] + 2 * np.pi) if model.is_ring else np.diff(edges)
    intervals, cut, widest = len(edges) // 2, found.searched.get("incomplete_from"), found.searched.get("gap")
    if not model.is_ring and len(edges) and np.abs(edges).max() > LINE - 12:
        return "fills the line"
    # The run's long steps make such tissue chatter a little above the level.
    if model.brake and not model.gain and np.mean(np.abs(u - model.theta - 0.5) < 0.05) > 0.5:
        return "held on a threshold"
    if intervals > 3:
        return "more intervals"
    if isinstance(widest, float) and (gaps > widest).sum() > model.is_ring:
        return "wider gaps"
    if any(each.continuum and each.kind != "pattern" and len(each.edges or ()) == len(edges) for each in found.states):
        return "on a listed continuum"
    return "said to be incomplete" if isinstance(cut, int) and intervals >= cut else ""


def _creeps(model: RandomModel, state: Floats) -> bool:
    """Whether it moves on, on finer cells. Coarse ones may hold a bump that is only pushed faintly."""
    finer = replace(model, fineness=4)
    first = finer.run(np.repeat(state[:, None], 4, axis=2), _TIME)
    return bool(np.abs(finer.run(first, _TIME) - first)[0].max() > _STILL * np.ptp(first[0]))


def _flat_run(model: RandomModel, state: StateReport, generator: np.random.Generator) -> bool | None:
    """Whether small noise grows. None if the rate is too small for a short run to tell."""
    assert state.values is not None
    rest = np.array([state.values["u"], state.values.get("v", state.values["u"]), state.values.get("q", 1.0)])[
        :, None, None
    ]
    if state.verdict == "undecided" or abs(state.leading.real) < 0.02:
        return None
    noise = 1e-6 * generator.normal(size=(3, 1, len(model.x))) * np.array([1, 1, bool(model.depression)])[:, None, None]
    # The run's own flat state differs by the error of its quadrature, so a second one goes without noise.
    both = model.run(rest + np.concatenate([noise, 0 * noise], axis=1), min(400.0, 6 / abs(state.leading.real)))
    return bool(np.abs(both[0, 0] - both[0, 1]).max() > 2e-6)


def compare(seed: int, starts: int = _STARTS) -> Compared:
    model, generator, counts, faults = random_model(seed), np.random.default_rng(seed), Counter[str](), list[str]()
    found = astrosym.states(astrosym.load_model(text=model.text))
    slides = not (model.input or model.strength)
    for flat in (each for each in found.states if each.wavenumber is not None):
        if (grows := _flat_run(model, flat, generator)) is not None:
            counts["flat verdicts"] += 1
            faults += [f"seed {seed}: a flat state is {flat.verdict}"] * (grows != (flat.verdict == "unstable"))
    state = model.run(model.starts(generator, starts), _TIME)
    for attempt in range(4):
        earlier, state = state, model.run(state, _TIME * (1 + attempt))
        is_settled = np.abs(state - earlier)[0].max(axis=1) < _SETTLED * (np.ptp(state[0], axis=1) + 0.1)
        is_open = ~is_settled
        for k in np.flatnonzero(is_settled):
            near = [each for each in found.states if _distance(model, state[0, k], each, slides) < _ALIKE]
            word = "listed" if near else _why_not_sought(model, state[0, k], found)
            # A run may linger beside a state that is unstable, or creep. It gets all its time before it is a fault.
            is_open[k] = not word or (bool(near) and all(each.verdict == "unstable" for each in near))
            if not is_open[k]:
                counts[word] += 1
            elif attempt == 3:
                is_slow = any(each.leading.real * _TIME < 1 for each in near) or _creeps(model, state[:, k])
                counts["creeps" if is_slow else "missed"] += 1
                faults += [f"seed {seed}, start {k}: " + ("settles on an unstable state" if near else "not listed")] * (
                    not is_slow
                )
        counts["unsettled"] += int((~is_settled).sum()) * (attempt == 3)
        if not (state := state[:, is_open]).size:
            break
    return Compared(counts, faults)


def _counted(seed: int) -> Counter[str]:
    counts, faults = compare(seed)
    for fault in faults:
        print(fault, file=sys.stderr)
    return counts + Counter(faults=len(faults))


def settled() -> Iterator[Row]:
    tally = tally_of(_counted, 100)
    detail = ", ".join(f"{word}: {count}" for word, count in tally.most_common() if word != "faults")
    yield at_most(
        "100 random models: settled runs that `states` misses, and wrong flat verdicts", tally["faults"], 0, "", detail
    )
