"""`evans`: E(λ) on the widest bump."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from astrosym import limits
from astrosym.analysis.backend import Source
from astrosym.analysis.loading import load_step_backend
from astrosym.analysis.steps.bumps import why_no_bump, widest_bump
from astrosym.errors import InputError, NoBump, located, require_choice
from astrosym.model.catalog import DEFAULT
from astrosym.model.settings import Settings
from astrosym.notation.numbers import complex_number
from astrosym.runtime.evaluator import CASES


def require_case(case: str, populations: int) -> None:
    if not (isinstance(case, str) and case and set(case) <= set("+-")):
        require_choice(case, CASES, "case")
    elif len(case) % 2 or len(case) > 2 * populations:
        raise InputError(f"{case[:20]} is no case: give one sign for each right edge, and then for each left one")


def evans(
    model: Source = DEFAULT,
    parameters: Settings | None = None,
    *,
    at: Iterable[object],
    case: str = "right-shift",
    digits: int | None = None,
) -> list[Any]:
    """Evaluate the Evans function of the widest bump.

    Parameters
    ----------
    model : str, path or model, optional
        A model file, or a shipped model's name.
    parameters : mapping, optional
        Values that replace the model's defaults.
    at : iterable
        Real or complex values of λ. Strings keep all their digits.
    case : str, optional
        "right-shift", "left-shift", "expansion", "contraction", or a sign for each edge.
    digits : int, optional
        Use the mpmath solver, to this many digits.

    Returns
    -------
    list
        Floats or complex numbers; with `digits`, mpmath numbers.

    Raises
    ------
    NoBump
        If there is no bump at these parameters.

    Examples
    --------
    >>> astrosym.evans("astrocyte", at=[0.3])
    [0.26776834...]
    """
    with located("lambda"):
        points = [complex_number(value) for value in ([at] if isinstance(at, str) or np.isscalar(at) else at)]
    limits.at_most(len(points), limits.EVANS_POINTS, "values of lambda")
    instance = load_step_backend(model, parameters, "an Evans function")
    require_case(case, instance.evaluator.formulas.populations)
    if digits is not None:
        from astrosym.reference.solver import precise_evans

        values = precise_evans(instance.model, instance.values, points, case, digits)
        if points and not values:
            raise NoBump(why_no_bump(instance))
        return values
    bump = widest_bump(instance)
    active = sum(gain[0] > 0 for gain in bump.state.gains)
    if case not in CASES and len(case) not in (2, 2 * active, 2 * bump.formulas.populations):
        raise InputError(f"the widest bump has {active} active populations, so a case has {2 * active} signs")
    numbers = [complex(real, imaginary) if imaginary else float(real) for real, imaginary in points]
    with np.errstate(all="ignore"):
        return [bump.evans(np.array([lam]), case).item() for lam in numbers]
