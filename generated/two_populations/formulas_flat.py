"""Written by astrosym 0.1.0. Do not edit: change the model file and derive again.

domain = line
u_t = s_1 - s_2 - u_own
v_t = s_3/tau - s_4/tau - v/tau
s_1 = conv(w_1, H_1_own)
s_2 = conv(w_2, H_2_own)
s_3 = conv(w_3, H_1_own)
s_4 = conv(w_4, H_2_own)
w_1 = A_ee*exp(-abs(x))
w_2 = A_ei*exp(-abs(x)/2)
w_3 = A_ie*exp(-abs(x)/2)
w_4 = A_ii*exp(-abs(x)/2)
"""

import numpy as np

from astrosym.runtime.arrays import Floats
from astrosym.runtime.flat.contract import FlatFormulas, Gate, Reals, SmoothFormulas, Summed, Values


def transforms(parameters: Values, k: Floats) -> Reals:
    """Of each kernel: the cosine transform, and then the sine's."""
    (_, _, _, A_ee, A_ei, A_ie, A_ii, _, _,) = parameters
    return (2*A_ee/(k**2 + 1), 4*A_ei/(4*k**2 + 1), 4*A_ie/(4*k**2 + 1), 4*A_ii/(4*k**2 + 1), 0, 0, 0, 0)


def switches(parameters: Values, x: Floats, fields: Floats, sums: Floats, gate: Gate) -> Reals:
    """The arguments of the steps and the corners."""
    (theta_u, theta_v, _, _, _, _, _, _, _,) = parameters
    (u, v,) = fields
    return (u - theta_u, -theta_v + v)


def geometry(parameters: Values) -> Reals:
    """The half-length, the far centre and the lengths."""
    return (np.inf, np.nan, 1, 2)


def corners(parameters: Values) -> Reals:
    """Of the kernels."""
    return ()


def ranges(parameters: Values) -> Reals:
    """Each field's low and high end."""
    return (-np.inf, np.inf, -np.inf, np.inf)


def kernels(parameters: Values, x: Floats) -> Reals:
    """Each kernel at x."""
    (_, _, _, A_ee, A_ei, A_ie, A_ii, _, _,) = parameters
    return (A_ee*(np.exp(-np.abs(x))), A_ei*(np.exp(-np.abs(x)/2)), A_ie*(np.exp(-np.abs(x)/2)), A_ii*(np.exp(-np.abs(x)/2)))


def diffusions(parameters: Values, x: Floats) -> Reals:
    """Each field's coefficient."""
    return (0, 0)


def eliminated(parameters: Values, fields: Floats) -> Reals:
    """The fields that a total fixes."""
    return ()


def rates(parameters: Values, pull: float, x: Floats, fields: Floats, summed: Summed, gate: Gate) -> Reals:
    """Without the diffusion."""
    (_, _, tau, _, _, _, _, H_1, H_2,) = parameters
    (u, v,) = fields
    s_1 = summed(0, H_1)
    s_2 = summed(1, H_2)
    s_3 = summed(2, H_1)
    s_4 = summed(3, H_2)
    return (s_1 - s_2 - u, s_3/tau - s_4/tau - v/tau)


def slopes(parameters: Values, pull: float, x: Floats, fields: Floats, sums: Floats, gate: Gate) -> Reals:
    """The entries of the Jacobian."""
    (_, _, tau, _, _, _, _, _, _,) = parameters
    return (-1, 1, -1, -1/tau, 1/tau, -1/tau)


FORMULAS = FlatFormulas(
    model=SmoothFormulas(
        parameters=("theta_u", "theta_v", "tau", "A_ee", "A_ei", "A_ie", "A_ii", "H_1", "H_2"),
        fields=("u", "v"),
        count=2,
        integrals=(False, False, False, False),
        driven=0,
        totals=0,
        has_corners=False,
        holds_x=False,
        kernel_parameters=("A_ee", "A_ei", "A_ie", "A_ii"),
        diffusion_parameters=(),
        sorting=("firing rate: smooth", "fields: u, v"),
        pattern=((0, 0), (0, 2), (0, 3), (1, 1), (1, 4), (1, 5)),
        geometry=geometry,
        corners=corners,
        ranges=ranges,
        kernels=kernels,
        diffusions=diffusions,
        eliminated=eliminated,
        rates=rates,
        slopes=slopes,
    ),
    populations=2,
    closed=(True, True, True, True),
    highest_harmonic=None,
    transforms=transforms,
    switches=switches,
)
