"""The verdict on each bump, against a dense search for the roots of an Evans function that is built another way."""

from collections.abc import Sequence

import numpy as np

from astrosym.analysis.reports import BumpReport
from astrosym.analysis.steps.bumps import is_left_open
from astrosym.checking.results import Check, Findings
from astrosym.errors import InputError
from astrosym.model.bump_state import BumpState
from astrosym.reference.dense_roots import Census, census
from astrosym.reference.spectrum import PreciseSpectrum

# The mpmath solver's E must have a root within this share of each growth rate.
_BRACKET = 1e-7


def _is_root(reference: PreciseSpectrum, root: complex, case: str) -> bool:
    """Whether |E| is smaller there than all round it. Two roots may lie too close for E to change sign."""
    lam = root if root.imag else root.real
    here, *beside = (abs(reference.evans(lam * (1 + side * _BRACKET), case)[0]) for side in (0, -2, 2, 2j))
    return bool(here < min(beside))


def _agrees(bump: BumpReport, found: Census) -> bool:
    """Roots can prove a bump with sign cases unstable. What else the small motions say is left to the simulations."""
    if found.resources_grow:
        return bump.verdict != "stable"
    if found.eigenvalues or any(found.growth_rates.values()):
        return bump.verdict == "unstable"
    if found.eigenvalues is None and not found.is_stable:
        return any(bump.complex_roots.values()) or bump.verdict == "undecided"
    swings = bump.oscillation is not None and bump.oscillation[0] > 0
    return is_left_open(bump) or bump.verdict == ("unstable" if swings else "stable")


def _miscounts(bump: BumpReport, found: Census) -> int:
    if bump.eigenvalues is not None:
        return int(found.eigenvalues != sum(1 + (root.imag > 0) for root in bump.eigenvalues if root.real > 0))
    if "expansion" in bump.growth_rates:
        return sum(len(rates) != len(bump.growth_rates[case]) for case, rates in found.growth_rates.items())
    # A root at which some edge stands still belongs to several cases.
    ours, theirs = ([rate for rates in each.growth_rates.values() for rate in rates] for each in (bump, found))
    close = np.isclose(np.reshape(ours, (-1, 1)), theirs, rtol=0.01)
    return int(np.count_nonzero(~close.any(axis=0)) + np.count_nonzero(~close.any(axis=1)))


def _false_roots(bump: BumpReport, reference: PreciseSpectrum) -> list[str]:
    rates = ((rate, case) for case, rates in bump.growth_rates.items() for rate in rates)
    wrong = [f"{rate:.6g} ({case})" for rate, case in rates if not _is_root(reference, rate, case)]
    return wrong + [
        f"{root:.6g}" for root in bump.eigenvalues or () if root and not _is_root(reference, root, "expansion")
    ]


def compare_with_delays(bumps: Sequence[BumpReport], references: Sequence[PreciseSpectrum]) -> Findings:
    """The dense search has no delays, so the runs alone can show a root that is missing."""
    checks = []
    for number, (bump, reference) in enumerate(zip(bumps, references, strict=True), 1):
        count = sum(map(len, bump.growth_rates.values())) + sum(map(bool, bump.eigenvalues or ()))
        wrong = _false_roots(bump, reference)
        detail = f"the mpmath solver has no root at {', '.join(wrong)}" if wrong else "roots of the mpmath solver's E"
        checks += [Check(f"the roots of bump {number}", len(wrong), 0, detail)] * (count > 0)
    return checks, ["a dense search for further roots, which has no delays"]


def compare(bumps: Sequence[BumpReport], references: Sequence[PreciseSpectrum]) -> tuple[list[Check], list[str]]:
    """The checks, and what could not be checked."""
    checks, skipped = [], []
    for number, (bump, reference) in enumerate(zip(bumps, references, strict=True), 1):
        wrong = _false_roots(bump, reference)
        detail = f"{bump.verdict}; the mpmath solver has no root at {', '.join(wrong)}"
        rests = [reference.bump.rests[pattern] for pattern in reference.dynamics.equations.sides.values()]
        state = BumpState(np.array(reference.bump.half_widths, float), np.array(rests, float), reference.guess.centre)
        try:
            found = census(reference.dynamics.rough, state, reference.bump.is_pinned)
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
        faults = len(wrong) + (not _agrees(bump, found))
        if not (found.resources_grow or found.marginal):
            faults += _miscounts(bump, found)
        if found.eigenvalues is not None and not found.resources_grow:
            seen = f"{found.eigenvalues} growing eigenvalues"
        detail = detail if wrong else f"{bump.verdict}; a dense search finds {seen}"
        checks.append(Check(f"verdict on bump {number}", faults, 0, detail))
    return checks, skipped
