"""Written by astrosym 0.1.0. Do not edit: change the model file and derive again.

domain = line
u_t = I0*exp(-x^2/(2*s^2)) - beta*v + s_1 - u_own
v_t = alpha*u_own - alpha*v
s_1 = conv(w, H_own)
w = exp(-x^2)/sqrt(pi)
"""

import numpy as np

from astrosym.runtime.arrays import Floats
from astrosym.runtime.flat.contract import FlatFormulas, Gate, Reals, SmoothFormulas, Summed, Values


def transforms(parameters: Values, k: Floats) -> Reals:
    """Of each kernel: the cosine transform, and then the sine's."""
    return (np.exp(-k**2/4), 0)


def switches(parameters: Values, x: Floats, fields: Floats, sums: Floats, gate: Gate) -> Reals:
    """The arguments of the steps and the corners."""
    (_, _, theta, _, _, _,) = parameters
    (u, _,) = fields
    return (u - theta,)


def geometry(parameters: Values) -> Reals:
    """The half-length, the far centre and the lengths."""
    (_, _, _, _, s, _,) = parameters
    return (np.inf, np.nan, 1, np.sqrt(2)*np.abs(s))


def corners(parameters: Values) -> Reals:
    """Of the kernels."""
    return ()


def ranges(parameters: Values) -> Reals:
    """Each field's low and high end."""
    return (-np.inf, np.inf, -np.inf, np.inf)


def kernels(parameters: Values, x: Floats) -> Reals:
    """Each kernel at x."""
    return ((np.exp(-x**2))/np.sqrt(np.pi),)


def diffusions(parameters: Values, x: Floats) -> Reals:
    """Each field's coefficient."""
    return (0, 0)


def eliminated(parameters: Values, fields: Floats) -> Reals:
    """The fields that a total fixes."""
    return ()


def rates(parameters: Values, pull: float, x: Floats, fields: Floats, summed: Summed, gate: Gate) -> Reals:
    """Without the diffusion."""
    (beta, alpha, _, I0, s, H,) = parameters
    (u, v,) = fields
    s_1 = summed(0, H)
    return (s_1 - u + I0*np.exp(-x**2/(2*s**2)) - beta*v, u*alpha - alpha*v)


def slopes(parameters: Values, pull: float, x: Floats, fields: Floats, sums: Floats, gate: Gate) -> Reals:
    """The entries of the Jacobian."""
    (beta, alpha, _, _, _, _,) = parameters
    return (-1, -beta, 1, alpha, -alpha)


FORMULAS = FlatFormulas(
    model=SmoothFormulas(
        parameters=("beta", "alpha", "theta", "I0", "s", "H"),
        fields=("u", "v"),
        count=2,
        integrals=(False,),
        driven=0,
        totals=0,
        has_corners=False,
        holds_x=True,
        kernel_parameters=(),
        diffusion_parameters=(),
        sorting=("firing rate: smooth", "fields: u, v"),
        pattern=((0, 0), (0, 1), (0, 2), (1, 0), (1, 1)),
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
