"""The paper's own approximations, as further functions of its model's NumPy package."""

from functools import cache

import sympy as sp

from astrosym.codegen.routines import Extra
from astrosym.model.catalog import DEFAULT
from astrosym.model.equations import Equations
from astrosym.model.model_file import load_model, with_steps
from astrosym.model.symbols import quantity
from astrosym.paper.closure import derive_closure
from astrosym.paper.symbols import R_tot
from astrosym.paper.truncation import derive_truncation
from astrosym.symbolic.derivation import Derivation
from astrosym.symbolic.steps import Define

_DERIVED: dict[Equations, tuple[Extra, ...]] = {}


@cache
def _paper_equations() -> Equations:
    return with_steps(load_model(DEFAULT), "the paper").equations


def paper_extras(derivation: Derivation) -> tuple[Extra, ...]:
    """Nothing, unless the equations are exactly the paper's."""
    if derivation.equations != _paper_equations():
        return ()
    if derivation.equations not in _DERIVED:
        _DERIVED[derivation.equations] = (_polynomials(derivation), _truncation(derivation))
    return _DERIVED[derivation.equations]


def _polynomials(derivation: Derivation) -> Extra:
    closure = derive_closure(derivation.variant(derivation.equations.without_diffusion()))
    coefficients = [
        *closure.translation.all_coeffs()[1:],
        *closure.expansion.all_coeffs()[1:],
        closure.contraction.TC(),
    ]
    names = ("translation_1", "translation_0", "expansion_1", "expansion_0", "contraction_0")
    return Extra(
        "no_diffusion_polynomials",
        "The paper's approximate monic polynomials at D = 0: NAME_k multiplies lambda^k. NaN unless R_tot = 1.",
        tuple(
            Define(quantity(name), value, coded=sp.Piecewise((value, sp.Eq(R_tot, 1)), (sp.nan, True)))
            for name, value in zip(names, coefficients, strict=True)
        ),
        without_diffusion=True,
    )


def _truncation(derivation: Derivation) -> Extra:
    truncation = derive_truncation(derivation)
    entries = [Define(quantity(f"M{i + 1}{j + 1}"), truncation.matrix[i, j]) for i in range(6) for j in range(6)]
    return Extra(
        "fourier_truncation",
        "The paper's 6x6 truncation for a right shift: its critical diffusion, and its entries M11 to M66.",
        (Define(quantity("critical_D"), truncation.critical_diffusion), *entries),
    )
