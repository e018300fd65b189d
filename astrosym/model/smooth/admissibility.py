"""What a smooth model's kernels, inputs and diffusion must be at one set of parameters."""

from collections.abc import Mapping

import numpy as np

from astrosym.errors import InputError
from astrosym.model.delays import require_no_transit
from astrosym.model.smooth.equations import SmoothEquations
from astrosym.model.smooth.functions import SmoothDynamics
from astrosym.notation.numbers import Exact
from astrosym.notation.printing import as_text


@np.errstate(all="ignore")
def limit_at(equations: SmoothEquations, values: Mapping[str, Exact]) -> str:
    """The key in `limits` of the model that holds at these values, or empty. Raises InputError outside the class."""
    dynamics = SmoothDynamics(equations, values)
    reach = min(dynamics.end, 30 * dynamics.lengths.max())
    near, far = np.linspace(0, reach, 2001), reach * np.geomspace(1e3, 1e6, 40)
    for each in (each for each in equations.sums if not each.is_integral):
        close, quoted = dynamics.along(each.kernel, near), as_text(each.kernel)
        if not np.isfinite(close).all():
            raise InputError(f"the kernel {quoted} has no value at x = {near[~np.isfinite(close)][0]:.4g}")
        tail = np.abs(dynamics.along(each.kernel, far))[-10:] * far[-10:] / reach
        if not equations.is_ring and not tail.max() <= 1e-2 * np.abs(close).max():
            raise InputError(f"the kernel does not decay: on the line, {quoted} must have a finite integral")
    coefficients = {pool: dynamics.along(pool.diffusion, near) for pool in equations.pools}
    for pool, along in coefficients.items():
        if not (along >= 0).all() or np.isinf(along).any() != np.isinf(along).all():
            raise InputError(f"the diffusion coefficient {as_text(pool.diffusion)} must not be negative or undefined")
    for part in equations.varying if np.isfinite([*coefficients.values()]).all() else ():
        close, distant = (np.abs(dynamics.along(part, x)).max() for x in (near, near if equations.is_ring else far))
        if not distant <= 1e3 * close < np.inf:
            raise InputError(f"{as_text(part)} grows without bound, or has no value somewhere")
    if any(np.isinf(along).any() for along in coefficients.values()):
        if "strong_diffusion" not in equations.limits:
            raise InputError("with a smooth rate, an infinite diffusion needs the ring and a single pool")
        return "strong_diffusion"
    is_still = [not any(coefficients[p].any() for p in coefficients if s.has(p.symbol)) for s in equations.surpluses]
    if any(is_still) and any(along.any() for along in coefficients.values()):
        raise InputError("a conserved total whose pools stand still, beside another pool that diffuses, is not covered")
    for surplus in equations.surpluses if any(is_still) else ():
        require_no_transit(surplus.as_independent(*equations.symbols)[1], equations.in_transit(surplus))
    return "no_diffusion" * any(is_still)
