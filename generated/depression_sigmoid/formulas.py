"""Written by astrosym 0.1.0. Do not edit: change the model file and derive again.

domain = line
u_t = s_1 - u
q_t = epsilon*(-beta*q/(exp(gain*(theta - u)) + 1) - q + 1)
s_1 = conv(w, q/(exp(gain*(theta - u)) + 1))
w = b*exp(-b*abs(x))/2
"""

import numpy as np

from astrosym.runtime.arrays import Floats
from astrosym.runtime.flat.contract import Gate, Reals, SmoothFormulas, Summed, Values


def geometry(parameters: Values) -> Reals:
    """The half-length, the far centre and the lengths."""
    (_, _, b, _, _,) = parameters
    return (np.inf, np.nan, 1/np.abs(b))


def corners(parameters: Values) -> Reals:
    """Of the kernels."""
    return ()


def ranges(parameters: Values) -> Reals:
    """Each field's low and high end."""
    return (-np.inf, np.inf, -np.inf, np.inf)


def kernels(parameters: Values, x: Floats) -> Reals:
    """Each kernel at x."""
    (_, _, b, _, _,) = parameters
    return (b*(np.exp(-b*np.abs(x)))/2,)


def diffusions(parameters: Values, x: Floats) -> Reals:
    """Each field's coefficient."""
    return (0, 0)


def eliminated(parameters: Values, fields: Floats) -> Reals:
    """The fields that a total fixes."""
    return ()


def rates(parameters: Values, pull: float, x: Floats, fields: Floats, summed: Summed, gate: Gate) -> Reals:
    """Without the diffusion."""
    (gain, theta, _, beta, epsilon,) = parameters
    (u, q,) = fields
    f_1 = (1/(np.exp(gain*(theta - u)) + 1))
    s_1 = summed(0, f_1*q)
    return (s_1 - u, epsilon*(-f_1*beta*q - q + 1))


def slopes(parameters: Values, pull: float, x: Floats, fields: Floats, sums: Floats, gate: Gate) -> Reals:
    """The entries of the Jacobian."""
    (gain, theta, _, beta, epsilon,) = parameters
    (u, q,) = fields
    f_1 = (1/(np.exp(gain*(theta - u)) + 1))
    f_1_u = gain*(1/(np.exp(gain*(theta - u)) + 1))*(1/(1 + np.exp(-gain*(theta - u))))
    return (-1, 1, -f_1_u*beta*epsilon*q, epsilon*(-f_1*beta - 1), f_1_u*q, f_1)


FORMULAS = SmoothFormulas(
    parameters=("gain", "theta", "b", "beta", "epsilon"),
    fields=("u", "q"),
    count=2,
    integrals=(False,),
    driven=0,
    totals=0,
    has_corners=False,
    holds_x=False,
    kernel_parameters=("b",),
    diffusion_parameters=(),
    sorting=("firing rate: smooth", "fields: u, q"),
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
