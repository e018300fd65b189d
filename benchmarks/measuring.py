"""Timers, and the rows of the table."""

import time
import tracemalloc
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Row:
    work: str
    measured: str
    target: str
    met: bool


def at_least(work: str, value: float, target: float, detail: str) -> Row:
    return Row(work, f"{value:,.1f} ({detail})", f"at least {target:,g}", value >= target)


def at_most(work: str, value: float, target: float, unit: str = "", detail: str = "") -> Row:
    return Row(work, f"{value:.3g}{unit}" + f" ({detail})" * bool(detail), f"at most {target:g}{unit}", value <= target)


def tally_of(compare: Callable[[int], Counter[str]], seeds: int) -> Counter[str]:
    """What the first so many seeds find, on all cores."""
    with ProcessPoolExecutor() as pool:
        return sum(pool.map(compare, range(seeds)), Counter[str]())


def verdicts_in(tally: Counter[str]) -> str:
    return ", ".join(f"{tally[name]:,} {name}" for name in ("stable", "unstable", "undecided"))


def seconds(*jobs: Callable[[], object], repeats: int = 5) -> list[float]:
    """The best time of each job. They take turns, so that a busy moment hits them all."""
    best = [np.inf] * len(jobs)
    for _ in range(repeats):
        for index, job in enumerate(jobs):
            start = time.perf_counter()
            job()
            best[index] = min(best[index], time.perf_counter() - start)
    return best


def peak_bytes(job: Callable[[], object]) -> int:
    tracemalloc.start()
    try:
        job()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def require_agreement(what: str, first: object, second: object, tolerance: float) -> None:
    np.testing.assert_allclose(
        np.asarray(first), np.asarray(second), rtol=tolerance, atol=tolerance / 100, err_msg=what
    )
