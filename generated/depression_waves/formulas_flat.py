"""Written by astrosym 0.1.0. Do not edit: change the model file and derive again.

domain = line
u_t = s_1 - u_own
q_t = (-H_own*beta*q - q + 1)/tau_q
s_1 = conv(w, H_own*q)
w = exp(-abs(x))/2
"""

import numpy as np

from astrosym.runtime.arrays import Floats
from astrosym.runtime.flat.contract import FlatFormulas, Gate, Reals, SmoothFormulas, Summed, Values


def transforms(parameters: Values, k: Floats) -> Reals:
    """Of each kernel: the cosine transform, and then the sine's."""
    return (1/(k**2 + 1), 0)


def switches(parameters: Values, x: Floats, fields: Floats, sums: Floats, gate: Gate) -> Reals:
    """The arguments of the steps and the corners."""
    (theta, _, _, _,) = parameters
    (u, _,) = fields
    return (u - theta,)


def geometry(parameters: Values) -> Reals:
    """The half-length, the far centre and the lengths."""
    return (np.inf, np.nan, 1)


def corners(parameters: Values) -> Reals:
    """Of the kernels."""
    return ()


def ranges(parameters: Values) -> Reals:
    """Each field's low and high end."""
    return (-np.inf, np.inf, -np.inf, np.inf)


def kernels(parameters: Values, x: Floats) -> Reals:
    """Each kernel at x."""
    return ((np.exp(-np.abs(x)))/2,)


def diffusions(parameters: Values, x: Floats) -> Reals:
    """Each field's coefficient."""
    return (0, 0)


def eliminated(parameters: Values, fields: Floats) -> Reals:
    """The fields that a total fixes."""
    return ()


def rates(parameters: Values, pull: float, x: Floats, fields: Floats, summed: Summed, gate: Gate) -> Reals:
    """Without the diffusion."""
    (_, tau_q, beta, H,) = parameters
    (u, q,) = fields
    s_1 = summed(0, H*q)
    return (s_1 - u, (-H*beta*q - q + 1)/tau_q)


def slopes(parameters: Values, pull: float, x: Floats, fields: Floats, sums: Floats, gate: Gate) -> Reals:
    """The entries of the Jacobian."""
    (_, tau_q, beta, H,) = parameters
    return (-1, 1, (-H*beta - 1)/tau_q, H)


FORMULAS = FlatFormulas(
    model=SmoothFormulas(
        parameters=("theta", "tau_q", "beta", "H"),
        fields=("u", "q"),
        count=2,
        integrals=(False,),
        driven=0,
        totals=0,
        has_corners=False,
        holds_x=False,
        kernel_parameters=(),
        diffusion_parameters=(),
        sorting=("firing rate: smooth", "fields: u, q"),
        pattern=((0, 0), (0, 2), (1, 1), (2, 1)),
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
    highest_harmonic=None,
    transforms=transforms,
    switches=switches,
)
