"""Written by astrosym 0.1.0. Do not edit: change the model file and derive again.

domain = line
u_t = s_2 - u - v
v_t = (m*u - v)/tau_v
n_1 = integral(Max(0, u)^2)
s_2 = conv(w, Max(0, u)^2/(sqrt(2)*k*n_1/(16*sqrt(pi)*s) + 1))
w = sqrt(2)*exp(-x^2/(2*s^2))/(2*sqrt(pi)*s)
"""

import numpy as np

from astrosym.runtime.arrays import Floats
from astrosym.runtime.flat.contract import Gate, Reals, SmoothFormulas, Summed, Values


def geometry(parameters: Values) -> Reals:
    """The half-length, the far centre and the lengths."""
    (_, s, _, _,) = parameters
    return (np.inf, np.nan, np.sqrt(2)*np.abs(s))


def corners(parameters: Values) -> Reals:
    """Of the kernels."""
    return ()


def ranges(parameters: Values) -> Reals:
    """Each field's low and high end."""
    return (-np.inf, np.inf, -np.inf, np.inf)


def kernels(parameters: Values, x: Floats) -> Reals:
    """Each kernel at x."""
    (_, s, _, _,) = parameters
    return (1, np.sqrt(2)*(np.exp(-x**2/(2*s**2)))/(2*np.sqrt(np.pi)*s))


def diffusions(parameters: Values, x: Floats) -> Reals:
    """Each field's coefficient."""
    return (0, 0)


def eliminated(parameters: Values, fields: Floats) -> Reals:
    """The fields that a total fixes."""
    return ()


def rates(parameters: Values, pull: float, x: Floats, fields: Floats, summed: Summed, gate: Gate) -> Reals:
    """Without the diffusion."""
    (k, s, m, tau_v,) = parameters
    (u, v,) = fields
    f_1 = np.maximum(0, u)**2
    n_1 = summed(0, f_1)
    s_2 = summed(1, f_1/(np.sqrt(2)*n_1*k/(16*np.sqrt(np.pi)*s) + 1))
    return (s_2 - u - v, (m*u - v)/tau_v)


def slopes(parameters: Values, pull: float, x: Floats, fields: Floats, sums: Floats, gate: Gate) -> Reals:
    """The entries of the Jacobian."""
    (k, s, m, tau_v,) = parameters
    (u, _,) = fields
    (n_1, _,) = sums
    f_1 = np.maximum(0, u)**2
    f_1_u = gate(u, 2*np.maximum(0, u))
    return (-1, -1, 1, m/tau_v, -1/tau_v, f_1_u, f_1_u/(np.sqrt(2)*n_1*k/(16*np.sqrt(np.pi)*s) + 1), -np.sqrt(2)*f_1*k/(16*np.sqrt(np.pi)*s*(np.sqrt(2)*n_1*k/(16*np.sqrt(np.pi)*s) + 1)**2))


FORMULAS = SmoothFormulas(
    parameters=("k", "s", "m", "tau_v"),
    fields=("u", "v"),
    count=2,
    integrals=(True, False),
    driven=0,
    totals=0,
    has_corners=True,
    holds_x=False,
    kernel_parameters=("s",),
    diffusion_parameters=(),
    sorting=("firing rate: continuous, with corners", "fields: u, v"),
    pattern=((0, 0), (0, 1), (0, 3), (1, 0), (1, 1), (2, 0), (3, 0), (3, 2)),
    geometry=geometry,
    corners=corners,
    ranges=ranges,
    kernels=kernels,
    diffusions=diffusions,
    eliminated=eliminated,
    rates=rates,
    slopes=slopes,
)
