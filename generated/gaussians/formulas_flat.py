"""Written by astrosym 0.1.0. Do not edit: change the model file and derive again.

domain = line
u_t = h/tau - u_own/tau + (-g*n_2 + s_1)/tau
s_1 = conv(w, H_own)
n_2 = integral(H_own)
w = A_e*exp(-x^2/(2*s_e^2)) - A_i*exp(-x^2/(2*s_i^2))
"""

import numpy as np

from astrosym.runtime.arrays import Floats
from astrosym.runtime.flat.contract import FlatFormulas, Gate, Reals, SmoothFormulas, Summed, Values


def transforms(parameters: Values, k: Floats) -> Reals:
    """Of each kernel: the cosine transform, and then the sine's."""
    (_, _, A_e, s_e, A_i, s_i, _, _,) = parameters
    return (np.sqrt(2)*np.sqrt(np.pi)*A_e*np.exp(-k**2*s_e**2/2)*np.abs(s_e) - np.sqrt(2)*np.sqrt(np.pi)*A_i*np.exp(-k**2*s_i**2/2)*np.abs(s_i), 0, 0, 0)


def switches(parameters: Values, x: Floats, fields: Floats, sums: Floats, gate: Gate) -> Reals:
    """The arguments of the steps and the corners."""
    (u,) = fields
    return (u,)


def geometry(parameters: Values) -> Reals:
    """The half-length, the far centre and the lengths."""
    (_, _, _, s_e, _, s_i, _, _,) = parameters
    return (np.inf, np.nan, np.sqrt(2)*np.abs(s_e), np.sqrt(2)*np.abs(s_i))


def corners(parameters: Values) -> Reals:
    """Of the kernels."""
    return ()


def ranges(parameters: Values) -> Reals:
    """Each field's low and high end."""
    return (-np.inf, np.inf)


def kernels(parameters: Values, x: Floats) -> Reals:
    """Each kernel at x."""
    (_, _, A_e, s_e, A_i, s_i, _, _,) = parameters
    return (A_e*(np.exp(-x**2/(2*s_e**2))) - A_i*(np.exp(-x**2/(2*s_i**2))), 1)


def diffusions(parameters: Values, x: Floats) -> Reals:
    """Each field's coefficient."""
    return (0,)


def eliminated(parameters: Values, fields: Floats) -> Reals:
    """The fields that a total fixes."""
    return ()


def rates(parameters: Values, pull: float, x: Floats, fields: Floats, summed: Summed, gate: Gate) -> Reals:
    """Without the diffusion."""
    (tau, h, _, _, _, _, g, H,) = parameters
    (u,) = fields
    s_1 = summed(0, H)
    n_2 = summed(1, H)
    return (-u/tau + h/tau + (-n_2*g + s_1)/tau,)


def slopes(parameters: Values, pull: float, x: Floats, fields: Floats, sums: Floats, gate: Gate) -> Reals:
    """The entries of the Jacobian."""
    (tau, _, _, _, _, _, g, _,) = parameters
    return (-1/tau, 1/tau, -g/tau)


FORMULAS = FlatFormulas(
    model=SmoothFormulas(
        parameters=("tau", "h", "A_e", "s_e", "A_i", "s_i", "g", "H"),
        fields=("u",),
        count=1,
        integrals=(False, True),
        driven=0,
        totals=0,
        has_corners=False,
        holds_x=False,
        kernel_parameters=("A_e", "s_e", "A_i", "s_i"),
        diffusion_parameters=(),
        sorting=("firing rate: smooth", "fields: u"),
        pattern=((0, 0), (0, 1), (0, 2)),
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
    closed=(True, False),
    highest_harmonic=None,
    transforms=transforms,
    switches=switches,
)
