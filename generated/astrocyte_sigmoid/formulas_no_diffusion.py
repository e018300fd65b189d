"""Written by astrosym 0.1.0. Do not edit: change the model file and derive again.

domain = ring
u_t = s_1 - u
q_t = -beta*q/(exp(gain*(theta - u)) + 1) + gamma*(1 - q)*(R_tot - q)
s_1 = conv(w, q/(exp(gain*(theta - u)) + 1))
w = cos(x)
a = R_tot - q
"""

import numpy as np

from astrosym.runtime.arrays import Floats
from astrosym.runtime.flat.contract import Gate, Reals, SmoothFormulas, Summed, Values


def geometry(parameters: Values) -> Reals:
    """The half-length, the far centre and the lengths."""
    return (np.pi, np.nan, 1)


def corners(parameters: Values) -> Reals:
    """Of the kernels."""
    return ()


def ranges(parameters: Values) -> Reals:
    """Each field's low and high end."""
    return (-np.inf, np.inf, -np.inf, np.inf, -np.inf, np.inf)


def kernels(parameters: Values, x: Floats) -> Reals:
    """Each kernel at x."""
    return (np.cos(x),)


def diffusions(parameters: Values, x: Floats) -> Reals:
    """Each field's coefficient."""
    return (0, 0)


def eliminated(parameters: Values, fields: Floats) -> Reals:
    """The fields that a total fixes."""
    (_, _, _, _, _, R_tot,) = parameters
    (_, q,) = fields
    return (R_tot - q,)


def rates(parameters: Values, pull: float, x: Floats, fields: Floats, summed: Summed, gate: Gate) -> Reals:
    """Without the diffusion."""
    (gain, beta, gamma, _, theta, R_tot,) = parameters
    (u, q,) = fields
    f_1 = (1/(np.exp(gain*(theta - u)) + 1))
    s_1 = summed(0, f_1*q)
    return (s_1 - u, -f_1*beta*q + gamma*(1 - q)*(R_tot - q))


def slopes(parameters: Values, pull: float, x: Floats, fields: Floats, sums: Floats, gate: Gate) -> Reals:
    """The entries of the Jacobian."""
    (gain, beta, gamma, _, theta, R_tot,) = parameters
    (u, q,) = fields
    f_1 = (1/(np.exp(gain*(theta - u)) + 1))
    f_1_u = gain*(1/(np.exp(gain*(theta - u)) + 1))*(1/(1 + np.exp(-gain*(theta - u))))
    return (-1, 1, -f_1_u*beta*q, -f_1*beta - gamma*(1 - q) - gamma*(R_tot - q), f_1_u*q, f_1)


FORMULAS = SmoothFormulas(
    parameters=("gain", "beta", "gamma", "D", "theta", "R_tot"),
    fields=("u", "q", "a"),
    count=2,
    integrals=(False,),
    driven=0,
    totals=0,
    has_corners=False,
    holds_x=False,
    kernel_parameters=(),
    diffusion_parameters=(),
    sorting=("firing rate: smooth", "fields: u, q", "fixed by a total: a = R_tot - q"),
    pattern=((0, 0), (0, 2), (1, 0), (1, 1), (2, 0), (2, 1)),
    geometry=geometry,
    corners=corners,
    ranges=ranges,
    kernels=kernels,
    diffusions=diffusions,
    eliminated=eliminated,
    rates=rates,
    slopes=slopes,
)
