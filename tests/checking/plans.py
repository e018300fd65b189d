"""Runs of `check` that start from a given derivation or evaluator, so that faults can be planted in those."""

from dataclasses import replace
from functools import cache

from astrosym.checking import against_mpmath, step_plan
from astrosym.checking.driver import run_plan
from astrosym.model.model_file import parse_model
from astrosym.pipeline.stages import derivation_of
from astrosym.reference.solver import spectra


@cache
def _references(text):
    """The mpmath solver shares no code with what a fault is planted in."""
    model = parse_model(text)
    return spectra(model, model.values(), against_mpmath.DIGITS)


def checked(model, derivation=None, evaluator=None, without=(), values=None):
    """`without` names stages to leave out. A given evaluator lacks the printed formulas."""
    derivation = derivation or derivation_of(model, with_waves=False)
    references = None if values else _references(model.text)
    plan = step_plan.plan_for(model, derivation, model.values(values), evaluator, references)
    left_out = {*without, *(["the printed formulas", "the C code"] if evaluator else [])}
    return run_plan(model.name, replace(plan, stages={k: v for k, v in plan.stages.items() if k not in left_out}))


def failures(model, *arguments, **options):
    return [check.name for check in checked(model, *arguments, **options).checks if not check.passed]
