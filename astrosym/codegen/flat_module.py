"""The module of a NumPy package that its flat states need. It meets `FlatFormulas`, for a model of any kind."""

import sympy as sp

from astrosym.codegen.numpy_module import as_call, as_literal
from astrosym.codegen.smooth_module import SmoothModule, module_source
from astrosym.model.flat_equations import FlatEquations
from astrosym.model.smooth.functions import with_gates
from astrosym.model.symbols import POSITION
from astrosym.symbolic.smooth import derive_linearisation
from astrosym.symbolic.transforms import WAVENUMBER, transform_of


def flat_module(flat: FlatEquations, runtime: str) -> str:
    derivation, end = derive_linearisation(flat.equations), flat.equations.domain.half_length
    module, sums = SmoothModule(derivation, own=[WAVENUMBER]), derivation.held.equations.sums
    transforms = [None if each.is_integral else transform_of(each.kernel, end) for each in sums]
    parts = [each[part] if each else sp.S.Zero for part in (0, 1) for each in transforms]
    switches = [with_gates(each) for each in (*flat.switches, *flat.corners)]
    module.function("transforms", "Of each kernel: the cosine transform, and then the sine's.", "parameters k", parts)
    module.function(
        "switches", "The arguments of the steps and the corners.", "parameters x fields sums gate", switches
    )
    series = [each and each.harmonics for each, own in zip(transforms, sums, strict=True) if not own.is_integral]
    orders = [order for each in series for order in each or ()]
    entries = {
        "model": module.table("    ", holds_x=sp.Tuple(*flat.equations.varying, *flat.switches).has(POSITION)),
        "populations": as_literal(len(flat.switches)),
        "closed": as_literal(tuple(each is not None for each in transforms)),
        "highest_harmonic": as_literal(max(orders, default=0) if all(series) and end != sp.oo else None),
        "transforms": "transforms",
        "switches": "switches",
    }
    return module_source(module, f"FORMULAS = {as_call('FlatFormulas', entries)}", runtime)
