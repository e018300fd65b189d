"""Written by astrosym 0.1.0. Do not edit: change the model file and derive again.

domain = ring
u_t = s_1 - u_own
q_t = -H_own*beta*q + a*gamma*(1 - q)
a_t = D*a_xx + H_own*beta*q - a*gamma*(1 - q) - leak*(a - a_rest)
s_1 = conv(w, H_own*q)
w = cos(x)
"""

import numpy as np

from astrosym.runtime.arrays import Floats
from astrosym.runtime.flat.contract import FlatFormulas, Gate, Reals, SmoothFormulas, Summed, Values
from astrosym.runtime.special import sin_over_argument


def transforms(parameters: Values, k: Floats) -> Reals:
    """Of each kernel: the cosine transform, and then the sine's."""
    return (np.pi*sin_over_argument(-k*np.pi - np.pi) + np.pi*sin_over_argument(-k*np.pi + np.pi), 0)


def switches(parameters: Values, x: Floats, fields: Floats, sums: Floats, gate: Gate) -> Reals:
    """The arguments of the steps and the corners."""
    (_, _, _, theta, _, _, _,) = parameters
    (u, _, _,) = fields
    return (u - theta,)


def geometry(parameters: Values) -> Reals:
    """The half-length, the far centre and the lengths."""
    return (np.pi, np.nan, 1)


def corners(parameters: Values) -> Reals:
    """Of the kernels."""
    return ()


def ranges(parameters: Values) -> Reals:
    """Each field's low and high end."""
    return (-np.inf, np.inf, 0, np.inf, 0, np.inf)


def kernels(parameters: Values, x: Floats) -> Reals:
    """Each kernel at x."""
    return (np.cos(x),)


def diffusions(parameters: Values, x: Floats) -> Reals:
    """Each field's coefficient."""
    (_, _, D, _, _, _, _,) = parameters
    return (0, 0, D)


def eliminated(parameters: Values, fields: Floats) -> Reals:
    """The fields that a total fixes."""
    return ()


def rates(parameters: Values, pull: float, x: Floats, fields: Floats, summed: Summed, gate: Gate) -> Reals:
    """Without the diffusion."""
    (beta, gamma, _, _, leak, a_rest, H,) = parameters
    (u, q, a,) = fields
    s_1 = summed(0, H*q)
    return (s_1 - u, -H*beta*q + a*gamma*(1 - q), H*beta*q - a*gamma*(1 - q) - leak*(a - a_rest))


def slopes(parameters: Values, pull: float, x: Floats, fields: Floats, sums: Floats, gate: Gate) -> Reals:
    """The entries of the Jacobian."""
    (beta, gamma, _, _, leak, _, H,) = parameters
    (_, q, a,) = fields
    return (-1, 1, -H*beta - a*gamma, gamma*(1 - q), H*beta + a*gamma, -gamma*(1 - q) - leak, H)


FORMULAS = FlatFormulas(
    model=SmoothFormulas(
        parameters=("beta", "gamma", "D", "theta", "leak", "a_rest", "H"),
        fields=("u", "q", "a"),
        count=3,
        integrals=(False,),
        driven=0,
        totals=0,
        has_corners=False,
        holds_x=False,
        kernel_parameters=(),
        diffusion_parameters=("D",),
        sorting=("firing rate: smooth", "fields: u, q, a", "diffusing: a"),
        pattern=((0, 0), (0, 3), (1, 1), (1, 2), (2, 1), (2, 2), (3, 1)),
        geometry=geometry,
        corners=corners,
        ranges=ranges,
        kernels=kernels,
        diffusions=diffusions,
        eliminated=eliminated,
        rates=rates,
        slopes=slopes,
    ),
    populations=1,
    closed=(True,),
    highest_harmonic=1,
    transforms=transforms,
    switches=switches,
)
