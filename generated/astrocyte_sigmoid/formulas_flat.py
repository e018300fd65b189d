"""Written by astrosym 0.1.0. Do not edit: change the model file and derive again.

domain = ring
u_t = s_1 - u
q_t = a*gamma*(1 - q) - beta*q/(exp(gain*(theta - u)) + 1)
a_t = D*a_xx - a*gamma*(1 - q) + beta*q/(exp(gain*(theta - u)) + 1)
s_1 = conv(w, q/(exp(gain*(theta - u)) + 1))
w = cos(x)
mean(-R_tot + a + q) = 0
"""

import numpy as np

from astrosym.runtime.arrays import Floats
from astrosym.runtime.flat.contract import FlatFormulas, Gate, Reals, SmoothFormulas, Summed, Values
from astrosym.runtime.special import sin_over_argument


def transforms(parameters: Values, k: Floats) -> Reals:
    """Of each kernel: the cosine transform, and then the sine's."""
    return (np.pi*sin_over_argument(-k*np.pi - np.pi) + np.pi*sin_over_argument(-k*np.pi + np.pi), 0, 0, 0)


def switches(parameters: Values, x: Floats, fields: Floats, sums: Floats, gate: Gate) -> Reals:
    """The arguments of the steps and the corners."""
    return ()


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
    return (np.cos(x), 1)


def diffusions(parameters: Values, x: Floats) -> Reals:
    """Each field's coefficient."""
    (_, _, _, D, _, _,) = parameters
    return (0, 0, D)


def eliminated(parameters: Values, fields: Floats) -> Reals:
    """The fields that a total fixes."""
    return ()


def rates(parameters: Values, pull: float, x: Floats, fields: Floats, summed: Summed, gate: Gate) -> Reals:
    """Without the diffusion."""
    (gain, beta, gamma, _, theta, R_tot,) = parameters
    (u, q, a,) = fields
    f_1 = (1/(np.exp(gain*(theta - u)) + 1))
    s_1 = summed(0, f_1*q)
    n_2 = summed(1, -R_tot + a + q)
    return (s_1 - u, -f_1*beta*q + a*gamma*(1 - q), f_1*beta*q - n_2*pull/(2*np.pi) - a*gamma*(1 - q))


def slopes(parameters: Values, pull: float, x: Floats, fields: Floats, sums: Floats, gate: Gate) -> Reals:
    """The entries of the Jacobian."""
    (gain, beta, gamma, _, theta, _,) = parameters
    (u, q, a,) = fields
    f_1 = (1/(np.exp(gain*(theta - u)) + 1))
    f_1_u = gain*(1/(np.exp(gain*(theta - u)) + 1))*(1/(1 + np.exp(-gain*(theta - u))))
    return (-1, 1, -f_1_u*beta*q, -f_1*beta - a*gamma, gamma*(1 - q), f_1_u*beta*q, f_1*beta + a*gamma, -gamma*(1 - q), -pull/(2*np.pi), f_1_u*q, f_1, 1, 1)


FORMULAS = FlatFormulas(
    model=SmoothFormulas(
        parameters=("gain", "beta", "gamma", "D", "theta", "R_tot"),
        fields=("u", "q", "a"),
        count=3,
        integrals=(False, True),
        driven=0,
        totals=1,
        has_corners=False,
        holds_x=False,
        kernel_parameters=(),
        diffusion_parameters=("D",),
        sorting=("firing rate: smooth", "fields: u, q, a", "diffusing: a", "conserved: a + q"),
        pattern=((0, 0), (0, 3), (1, 0), (1, 1), (1, 2), (2, 0), (2, 1), (2, 2), (2, 4), (3, 0), (3, 1), (4, 1), (4, 2)),
        geometry=geometry,
        corners=corners,
        ranges=ranges,
        kernels=kernels,
        diffusions=diffusions,
        eliminated=eliminated,
        rates=rates,
        slopes=slopes,
    ),
    populations=0,
    closed=(True, False),
    highest_harmonic=1,
    transforms=transforms,
    switches=switches,
)
