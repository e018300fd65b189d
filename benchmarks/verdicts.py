"""Random hard models: each `stable` against a dense independent root search, and each bump against a dense profile."""

import random
from collections import Counter
from collections.abc import Iterator

import numpy as np

import astrosym
from astrosym.analysis.reports import BumpReport
from astrosym.model.bump_state import BumpState
from astrosym.model.local_dynamics import LocalDynamics
from astrosym.model.model_file import parse_model, with_steps
from astrosym.model.stationary_field import StationaryField
from astrosym.reference.bump_search import search
from astrosym.reference.dense_roots import census
from benchmarks.hard_models import random_family
from benchmarks.measuring import Row, at_most, tally_of, verdicts_in
from benchmarks.typed_models import random_model

FAMILIES, DRAWS, TYPED_MODELS = 200, 10, 40
FAULTS = ("false stable", "false bump", "other bumps", "false root", "other growth rates")
_PROFILE_POINTS = 200_000


def _is_a_bump(dynamics: LocalDynamics, guess: BumpState) -> bool:
    x = np.linspace(0, min(dynamics.end, guess.half_width + 40), _PROFILE_POINTS)
    excess = StationaryField(dynamics).excess(x, guess.half_widths, guess.rests)[:, 0]
    return bool((np.sign(guess.half_width - x) * excess > -1e-10).all())


def _findings(dynamics: LocalDynamics, bump: BumpReport) -> Iterator[str]:
    rests = (tuple(side[field.name] for field in dynamics.equations.fields) for side in (bump.inside, bump.outside))
    guess = BumpState.of_one_population(bump.half_width, *rests)
    yield bump.verdict
    if not _is_a_bump(dynamics, guess):
        yield "false bump"
    found = census(dynamics, guess)
    if found.marginal:
        yield f"marginal {bump.verdict}"
    elif found.is_stable and (any(bump.growth_rates.values()) or any(bump.complex_roots.values())):
        yield "false root"
    # A complex root of a sign case proves nothing by itself, but it must be seen.
    elif not found.is_stable and bump.verdict == "stable" and not any(bump.complex_roots.values()):
        yield "false stable"
    elif not found.resources_grow and any(
        len(rates) != len(bump.growth_rates[case]) or not np.allclose(rates, bump.growth_rates[case], 30 * found.error)
        for case, rates in found.growth_rates.items()
    ):
        yield "other growth rates"


def compare_family(seed: int, draws: int = DRAWS) -> Counter[str]:
    """What was found on one family of models. A fault is printed with all that repeats it."""
    generator, tally = random.Random(seed), Counter[str]()
    family = random_family(generator)
    model = with_steps(parse_model(family.text), "this benchmark")
    for _ in range(draws):
        values = family.values(generator)
        tally["models"] += 1
        try:
            bumps = astrosym.analyze(model, values).bumps
            dynamics = LocalDynamics(model.equations, model.values(values))
            findings = [finding for bump in bumps for finding in _findings(dynamics, bump)]
            widths = [guess.half_width for guess in search(dynamics)]
        except astrosym.InputError:
            tally["refused"] += 1
            continue
        if len(widths) != len(bumps) or not np.allclose(widths, [bump.half_width for bump in bumps], 1e-6):
            findings.append("other bumps")
        tally.update(findings)
        if faults := set(findings) & set(FAULTS):
            print(f"{sorted(faults)}: family {seed} at {values}", flush=True)
    return tally


def verdicts() -> Iterator[Row]:
    tally = tally_of(compare_family, FAMILIES)
    models = f"{tally['models']:,} random models"
    close = f"{tally['marginal stable']} too near a boundary for it"
    yield at_most(
        f"{models}: `stable` that a dense root search contradicts",
        tally["false stable"],
        0,
        "",
        f"of {verdicts_in(tally)}; {close}",
    )
    yield at_most("the same: bumps that a dense profile contradicts", tally["false bump"], 0)
    yield at_most(
        "the same: other bumps than the mpmath solver's",
        tally["other bumps"],
        0,
        "",
        f"{tally['refused']} models refused",
    )
    yield at_most("the same: a growing root that the dense search lacks", tally["false root"], 0)
    yield at_most("the same: other growth rates than the dense search's", tally["other growth rates"], 0)


def _check_typed(seed: int) -> Counter[str]:
    model, thresholds = random_model(seed)
    if not astrosym.analyze(model, thresholds).bumps:
        return Counter({"no bump": 1})
    report = astrosym.check(model, thresholds)
    if failed := [each for each in report.checks if not each.passed]:
        print(f"random model {seed} at {thresholds}: {failed}", flush=True)
    return Counter(models=1, failed=bool(failed), checks=len(report.checks))


def whole_class() -> Iterator[Row]:
    tally = tally_of(_check_typed, TYPED_MODELS)
    detail = f"of {tally['models']} with a bump, in {tally['checks']:,} checks"
    yield at_most(f"{TYPED_MODELS} random models of the whole class: `check` fails", tally["failed"], 0, "", detail)
