"""What `check` reports."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from astrosym.errors import InputError
from astrosym.results import Result


@dataclass(frozen=True)
class Check:
    name: str
    error: float
    tolerance: float
    # What was compared, and where the error was largest.
    detail: str

    @property
    def passed(self) -> bool:
        return bool(self.error <= self.tolerance)


@dataclass(frozen=True)
class CheckReport(Result):
    model: str
    checks: list[Check]
    # What could not be compared for this model, and why.
    skipped: list[str]

    @property
    def passed(self) -> bool:
        return bool(self.checks) and all(check.passed for check in self.checks)


class Tally:
    """The largest error under each name. NaN counts as infinite."""

    def __init__(self) -> None:
        self.errors: dict[str, list[tuple[float, str]]] = {}
        # What was left out, each with the places where.
        self.left_out: dict[str, list[str]] = {}

    def add(self, name: str, error: float, place: str) -> None:
        self.errors.setdefault(name, []).append((math.inf if math.isnan(error) else float(error), place))

    def skip(self, what: str, place: str) -> None:
        self.left_out.setdefault(what, []).append(place)

    @property
    def skipped(self) -> list[str]:
        return [
            f"{what}, at {places[0]}" + f" and {len(places) - 1} more" * (len(places) > 1)
            for what, places in self.left_out.items()
        ]

    def checks(self, tolerance: float) -> list[Check]:
        return [
            Check(name, max(errors)[0], tolerance, f"{len(errors)} values; worst at {max(errors)[1]}")
            for name, errors in self.errors.items()
        ]


# Some checks, and what could not be checked.
Findings = tuple[list[Check], list[str]]
# Each with the name under which it is listed if it cannot be done.
Jobs = Iterator[tuple[str, Callable[[], Check]]]


def findings_of(jobs: Jobs, skipped: list[str]) -> Findings:
    """A job that raises InputError joins those that are `skipped` already."""
    checks, skipped = [], list(skipped)
    for name, job in jobs:
        try:
            checks.append(job())
        except InputError as reason:
            skipped.append(f"{name}: {reason}")
    return checks, skipped


@dataclass(frozen=True)
class CheckPlan:
    """What a kind of model supplies to `check`."""

    # That there is a solution to compare.
    existence: Check
    # The errors of the generated formulas, to which any stage may add.
    tally: Tally
    # By name, in the order in which they run.
    stages: dict[str, Callable[[], Findings]]
    # What is never checked.
    left_out: list[str]
