"""What `derive` prints and the code does not use: the plain forms of careful formulas, and the determinant."""

from collections.abc import Mapping

import numpy as np

from astrosym.checking.results import Check
from astrosym.codegen.routines import Extra
from astrosym.model.symbols import quantity
from astrosym.runtime.bump_search import outermost_bumps
from astrosym.runtime.evaluator import Evaluator, edge_signs
from astrosym.symbolic.derivation import Derivation
from astrosym.symbolic.steps import Define

_ROUTINE = "printed_and_coded"
# The plain forms cancel, which is why the code does not use them.
_TOLERANCE = 1e-7


def _pairs(derivation: Derivation) -> list[Define]:
    """Each printed formula, followed by the one that the code has."""
    careful = [step for step in derivation.steps if isinstance(step, Define) and step.coded is not None]
    careful.append(Define(derivation["E_shift"], derivation["E" if "E" in derivation else "E_shift"]))
    return [
        Define(quantity(f"{step.symbol.name}_as_{kind}"), formula)
        for step in careful
        for kind, formula in (("printed", step.value), ("coded", step.symbol))
    ]


def extras(derivation: Derivation) -> list[Extra]:
    summary = "Printed formulas, each beside its coded form."
    return [Extra(_ROUTINE, summary, tuple(_pairs(each)), each is not derivation) for each in derivation.variants]


@np.errstate(all="ignore")
def compare(derivation: Derivation, evaluator: Evaluator, values: Mapping[str, float]) -> tuple[list[Check], list[str]]:
    """On the widest bump. The evaluator must have the `extras`."""
    if "E" not in derivation and len(_pairs(derivation)) == 2:
        return [], []
    pairs, parameters = _pairs(derivation), evaluator.in_order(values)
    ((formulas, _),) = evaluator.variants(parameters)
    bump, (both_forms,) = outermost_bumps(formulas, parameters), formulas.extras
    inside = 0.7 * max(width * (gain > 0) for width, gain in zip(bump.half_widths, bump.gains, strict=True))
    results = both_forms(bump, np.array(0.3 + 0.2j), inside, edge_signs("right-shift"))
    printed, coded = np.array(results, complex).reshape(-1, 2).T
    names = np.array([step.symbol.name.removesuffix("_as_coded") for step in pairs[1::2]])
    defined = np.isfinite(printed)
    errors = np.nan_to_num(np.abs(printed - coded) / (np.abs(coded) + 1e-3), nan=np.inf) * defined
    detail = f"{defined.sum()} compared; worst for {names[np.nan_to_num(errors).argmax()]}"
    skipped = [f"the printed form of {name}, which is 0/0 at these parameters" for name in names[~defined]]
    return [
        Check("the printed formulas equal the coded ones", float(errors[defined].max(initial=0)), _TOLERANCE, detail)
    ], skipped
