"""Written by astrosym 0.1.0. Do not edit: change the model file and derive again.

domain = ring
u_t = s_1 - s_2 - u_own
v_t = s_3/tau - v/tau
q_t = -H_1_own*beta*q + a*gamma*(1 - q)
a_t = D*a_xx + H_1_own*beta*q - a*gamma*(1 - q)
s_1 = conv(w_1, H_1_own*q)
s_2 = conv(w_2, H_2_own)
s_3 = conv(w_3, H_1_own*q)
w_1 = J_ee*(cos(x) + 1)
w_2 = J_ei*(cos(x)/5 + 1)
w_3 = J_ie*(3*cos(x)/5 + 1)
mean(-R_tot + a + q) = 0
"""

import numpy as np

from astrosym.runtime.arrays import Floats
from astrosym.runtime.flat.contract import FlatFormulas, Gate, Reals, SmoothFormulas, Summed, Values
from astrosym.runtime.special import sin_over_argument


def transforms(parameters: Values, k: Floats) -> Reals:
    """Of each kernel: the cosine transform, and then the sine's."""
    (J_ee, J_ei, J_ie, _, _, _, _, _, _, _, _, _,) = parameters
    return (2*np.pi*J_ee*sin_over_argument(-k*np.pi) + np.pi*J_ee*sin_over_argument(-k*np.pi - np.pi) + np.pi*J_ee*sin_over_argument(-k*np.pi + np.pi), 2*np.pi*J_ei*sin_over_argument(-k*np.pi) + np.pi*J_ei*sin_over_argument(-k*np.pi - np.pi)/5 + np.pi*J_ei*sin_over_argument(-k*np.pi + np.pi)/5, 2*np.pi*J_ie*sin_over_argument(-k*np.pi) + 3*np.pi*J_ie*sin_over_argument(-k*np.pi - np.pi)/5 + 3*np.pi*J_ie*sin_over_argument(-k*np.pi + np.pi)/5, 0, 0, 0, 0, 0)


def switches(parameters: Values, x: Floats, fields: Floats, sums: Floats, gate: Gate) -> Reals:
    """The arguments of the steps and the corners."""
    (_, _, _, theta_u, theta_v, _, _, _, _, _, _, _,) = parameters
    (u, v, _, _,) = fields
    return (u - theta_u, -theta_v + v)


def geometry(parameters: Values) -> Reals:
    """The half-length, the far centre and the lengths."""
    return (np.pi, np.nan, 1)


def corners(parameters: Values) -> Reals:
    """Of the kernels."""
    return ()


def ranges(parameters: Values) -> Reals:
    """Each field's low and high end."""
    return (-np.inf, np.inf, -np.inf, np.inf, 0, np.inf, 0, np.inf)


def kernels(parameters: Values, x: Floats) -> Reals:
    """Each kernel at x."""
    (J_ee, J_ei, J_ie, _, _, _, _, _, _, _, _, _,) = parameters
    return (J_ee*(np.cos(x) + 1), J_ei*(np.cos(x)/5 + 1), J_ie*(3*np.cos(x)/5 + 1), 1)


def diffusions(parameters: Values, x: Floats) -> Reals:
    """Each field's coefficient."""
    (_, _, _, _, _, _, _, _, D, _, _, _,) = parameters
    return (0, 0, 0, D)


def eliminated(parameters: Values, fields: Floats) -> Reals:
    """The fields that a total fixes."""
    return ()


def rates(parameters: Values, pull: float, x: Floats, fields: Floats, summed: Summed, gate: Gate) -> Reals:
    """Without the diffusion."""
    (_, _, _, _, _, tau, beta, gamma, _, R_tot, H_1, H_2,) = parameters
    (u, v, q, a,) = fields
    s_1 = summed(0, H_1*q)
    s_2 = summed(1, H_2)
    s_3 = summed(2, H_1*q)
    n_4 = summed(3, -R_tot + a + q)
    return (s_1 - s_2 - u, s_3/tau - v/tau, -H_1*beta*q + a*gamma*(1 - q), H_1*beta*q - n_4*pull/(2*np.pi) - a*gamma*(1 - q))


def slopes(parameters: Values, pull: float, x: Floats, fields: Floats, sums: Floats, gate: Gate) -> Reals:
    """The entries of the Jacobian."""
    (_, _, _, _, _, tau, beta, gamma, _, _, H_1, _,) = parameters
    (_, _, q, a,) = fields
    return (-1, 1, -1, -1/tau, 1/tau, -H_1*beta - a*gamma, gamma*(1 - q), H_1*beta + a*gamma, -gamma*(1 - q), -pull/(2*np.pi), H_1, H_1, 1, 1)


FORMULAS = FlatFormulas(
    model=SmoothFormulas(
        parameters=("J_ee", "J_ei", "J_ie", "theta_u", "theta_v", "tau", "beta", "gamma", "D", "R_tot", "H_1", "H_2"),
        fields=("u", "v", "q", "a"),
        count=4,
        integrals=(False, False, False, True),
        driven=0,
        totals=1,
        has_corners=False,
        holds_x=False,
        kernel_parameters=("J_ee", "J_ei", "J_ie"),
        diffusion_parameters=("D",),
        sorting=("firing rate: smooth", "fields: u, v, q, a", "diffusing: a", "conserved: a + q"),
        pattern=((0, 0), (0, 4), (0, 5), (1, 1), (1, 6), (2, 2), (2, 3), (3, 2), (3, 3), (3, 7), (4, 2), (6, 2), (7, 2), (7, 3)),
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
    closed=(True, True, True, False),
    highest_harmonic=1,
    transforms=transforms,
    switches=switches,
)
