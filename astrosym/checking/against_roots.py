"""The verdict on each bump, against a dense search for the roots of an Evans function that is built another way."""

from collections.abc import Sequence

from astrosym.analysis.bumps import BumpReport
from astrosym.checking.results import Check
from astrosym.errors import InputError
from astrosym.reference.bump_search import Guess
from astrosym.reference.dense_roots import Census, census
from astrosym.reference.spectrum import Spectrum

# The mpmath solver's E must change sign within this share of each growth rate.
_BRACKET = 1e-7


def _verdicts_for(found: Census) -> tuple[str, ...]:
    if found.resources_grow:
        return ("undecided", "unstable")
    return ("unstable",) if any(found.growth_rates.values()) else ("stable",) if found.is_stable else ("undecided",)


def compare(bumps: Sequence[BumpReport], references: Sequence[Spectrum]) -> tuple[list[Check], list[str]]:
    """The checks, and what could not be checked."""
    checks, skipped = [], []
    for number, (bump, reference) in enumerate(zip(bumps, references, strict=True), 1):
        wrong = [
            f"{rate:.6g} ({case})"
            for case, rates in bump.growth_rates.items()
            for rate in rates
            if len({reference.evans(rate * (1 + side * _BRACKET), case)[0].real > 0 for side in (-1, 1)}) == 1
        ]
        detail = f"{bump.verdict}; the mpmath solver has no root at {', '.join(wrong)}"
        outside, inside = (tuple(map(float, rest)) for rest in reference.bump.rests)
        try:
            found = census(reference.dynamics.rough, Guess(float(reference.bump.half_width), inside, outside))
            if found.marginal and not any(found.growth_rates.values()):
                raise InputError("a root lies too near the imaginary axis for a dense search")
        except InputError as reason:
            skipped.append(f"that bump {number} has no other roots than those reported: {reason}")
            if any(bump.growth_rates.values()):
                checks.append(
                    Check(
                        f"growth rates of bump {number}",
                        len(wrong),
                        0,
                        detail if wrong else "roots of the mpmath solver's E",
                    )
                )
            continue
        real, pairs = sum(map(len, found.growth_rates.values())), sum(found.complex_roots.values()) // 2
        seen = "growing resources" if found.resources_grow else f"{real} growth rates and {pairs} growing pairs"
        faults = len(wrong) + (bump.verdict not in _verdicts_for(found))
        if not (found.resources_grow or found.marginal):
            faults += sum(len(rates) != len(bump.growth_rates[case]) for case, rates in found.growth_rates.items())
        detail = detail if wrong else f"{bump.verdict}; a dense search finds {seen}"
        checks.append(Check(f"verdict on bump {number}", faults, 0, detail))
    return checks, skipped
