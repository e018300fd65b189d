"""Written by astrosym 0.1.0. Do not edit: change the model file and derive again.

u_t = -u + integral of w(x - y) g(y) H(y) dy, on the ring
w(x) = cos(x)
g = 1
H = 1 where u > theta, else 0
"""

from typing import NamedTuple

import numpy as np

from astrosym.runtime.arrays import Floats, Number, Numbers, Real
from astrosym.runtime.formulas import Formulas, NoiseFormulas, Parameters, Reals, Scan, Signs, State, WaveFormulas


class Constants(NamedTuple):
    even_adv_offset: Real


def diffusion(parameters: Parameters) -> Real:
    """The diffusion coefficient."""
    diffusion = 0
    return diffusion


def thresholds(parameters: Parameters) -> Reals:
    """Each population's threshold."""
    theta, _ = parameters
    threshold = theta
    return (threshold,)


def unevenness(parameters: Parameters) -> Real:
    """The size of what varies with x, and so pins a bump."""
    unevenness = 0
    return unevenness


def far_centre(parameters: Parameters) -> Real:
    """The centre of symmetry beside 0, or NaN."""
    far_centre = np.nan
    return far_centre


def whole_width(parameters: Parameters) -> Real:
    """The half-width of a population that is active everywhere."""
    whole_width = np.pi
    return whole_width


def scan_point(parameters: Parameters, scan_step: Floats) -> Real:
    """The half-width at a step from 0 to 1 along the scan of the threshold equation."""
    scan_point = np.pi*np.minimum(0.999999999, np.maximum(1e-13, scan_step))
    return scan_point


def gaps(parameters: Parameters, half_widths: tuple[Floats, ...], centre: Floats) -> Reals:
    """Each U(Delta) - threshold, which is zero at a bump's half-widths."""
    theta, _ = parameters
    (Delta,) = half_widths
    gap = -theta + np.sin(2*Delta)  # U(Delta) - threshold: its zeros are the half-widths
    return (gap,)


def rests(parameters: Parameters, half_widths: tuple[Floats, ...], centre: Floats) -> Reals:
    """The rests at a half-width, and whether they are stable."""
    (Delta,) = half_widths
    w_odd = 2*np.sin(Delta)**2  # w(0) - w(2 Delta)
    mu = 1/w_odd  # 1/|U'(Delta)|
    admissible = np.where(1/mu > 0, 1, 0)
    return (admissible, mu)


def constants(bump: State) -> Constants:
    """All that the formulas in lambda need of one bump."""
    (Delta,) = bump.half_widths
    (mu,) = bump.gains
    w_even = 2*np.cos(Delta)**2  # w(0) + w(2 Delta)
    even_adv_offset = -mu*w_even + 1
    return Constants(even_adv_offset)


def evans_shift(known: Constants, lam: Numbers) -> Number:
    """E(lambda) for a shift."""
    even_adv_offset = known.even_adv_offset
    even_adv = even_adv_offset + lam  # lambda + 1 - T on even modes, for an advancing edge
    even_rec = even_adv_offset + lam  # lambda + 1 - T on even modes, for a receding edge
    E_shift = lam*(even_adv + even_rec)/2  # left and right shifts; E(0) = 0
    return E_shift


def evans_expansion(known: Constants, lam: Numbers) -> Number:
    """E(lambda) for an expansion."""
    even_adv_offset = known.even_adv_offset
    even_adv = even_adv_offset + lam  # lambda + 1 - T on even modes, for an advancing edge
    E_expansion = even_adv*lam
    return E_expansion


def evans_contraction(known: Constants, lam: Numbers) -> Number:
    """E(lambda) for a contraction."""
    even_adv_offset = known.even_adv_offset
    even_rec = even_adv_offset + lam  # lambda + 1 - T on even modes, for a receding edge
    E_contraction = even_rec*lam
    return E_contraction


def factors(known: Constants, lam: Numbers) -> tuple[Number, ...]:
    """The even and odd blocks of E, for both kinds of edge."""
    even_adv_offset = known.even_adv_offset
    even_adv = even_adv_offset + lam  # lambda + 1 - T on even modes, for an advancing edge
    even_rec = even_adv_offset + lam  # lambda + 1 - T on even modes, for a receding edge
    return (even_adv, 1, even_rec, 1)


def on_contour(known: Constants, lam: Numbers) -> tuple[Number, ...]:
    """The factors and, with a pool, its uptake and its modes: all that a count of roots follows."""
    even_adv_offset = known.even_adv_offset
    even_adv = even_adv_offset + lam  # lambda + 1 - T on even modes, for an advancing edge
    even_rec = even_adv_offset + lam  # lambda + 1 - T on even modes, for a receding edge
    return (even_adv, 1, even_rec, 1)


def profiles(bump: State, x: Floats) -> Reals:
    """Each population's profile U(x)."""
    (Delta,) = bump.half_widths
    U = 2*np.sin(Delta)*np.cos(x)  # the bump's profile
    return (U,)


def first_field(bump: State, x: Floats) -> Real:
    """The profile of the first field."""
    (Delta,) = bump.half_widths
    U = 2*np.sin(Delta)*np.cos(x)  # the bump's profile
    return U


def curvatures(bump: State, x: Floats, x_end: Floats) -> Reals:
    """A bound on each |U''| between x and x_end."""
    (Delta,) = bump.half_widths
    curvature = 2*np.abs(np.sin(Delta))
    return (curvature,)


def far_end(bump: State) -> Real:
    """How far out the profile must be tested."""
    far_end = np.pi
    return far_end


def visible_end(bump: State) -> Real:
    """How far out a picture of the bump should reach."""
    visible_end = np.pi
    return visible_end


def drift_index(bump: State) -> Real:
    """E'(0)/m for a shift; negative means drift."""
    drift_index = 1  # E'(0)/m; negative means drift
    return drift_index


def wandering(bump: State) -> Real:
    """The rate at which the position's variance grows, if all noise is on the activity."""
    _, eps = bump.parameters
    (Delta,) = bump.half_widths
    (mu,) = bump.gains
    drift_index = 1  # E'(0)/m; negative means drift
    wandering = mu**2*eps*(-np.pi*np.cos(2*Delta) + np.pi)/(2*drift_index**2)  # the rate at which the variance of the position grows
    return wandering


def amplitudes(bump: State, x: Floats) -> Reals:
    """Each noise's amplitude at x, on each field."""
    _, eps = bump.parameters
    amplitudes_1 = np.sqrt(eps)
    return (amplitudes_1,)


def correlations(bump: State, x: Floats) -> Reals:
    """Each noise's correlation at the distance x, and the weight of its delta."""
    correlations_1 = np.pi*np.cos(x)
    correlations_2 = 0
    return (correlations_1, correlations_2)


def answers(bump: State, lam: Numbers) -> tuple[Number, ...]:
    """Each population's l adj(lambda - M)."""
    answers_1 = 1
    return (answers_1,)


def rates(bump: State) -> Reals:
    """The slowest and the fastest rate in the problem."""
    (Delta,) = bump.half_widths
    (mu,) = bump.gains
    w_even = 2*np.cos(Delta)**2  # w(0) + w(2 Delta)
    w_odd = 2*np.sin(Delta)**2  # w(0) - w(2 Delta)
    fastest = 2*mu*(np.abs(w_even) + np.abs(w_odd)) + 1
    slowest = 1
    return (slowest, fastest)


def typical_rates(bump: State) -> Reals:
    """The typical rate of each population's activity."""
    typical_rate = 1
    return (typical_rate,)


def still(bump: State) -> Reals:
    """The odd block at lambda = 0."""
    return (0,)


def pinning(bump: State) -> Real:
    """How strongly what varies with x holds the edges in place."""
    pinning = 0
    return pinning


def tied(bump: State) -> Real:
    """Whether two edges coincide, and it matters which is ahead."""
    tied = 0
    return tied


def matrices(bump: State, lam: Numbers, signs: Signs) -> tuple[Number, ...]:
    """The entries of A, B and C."""
    (Delta,) = bump.half_widths
    (mu,) = bump.gains
    w_even = 2*np.cos(Delta)**2  # w(0) + w(2 Delta)
    w_odd = 2*np.sin(Delta)**2  # w(0) - w(2 Delta)
    A11 = mu*w_even
    A12 = 0
    A21 = 0
    A22 = mu*w_odd
    B11 = 0
    B12 = 0
    B21 = 0
    B22 = 0
    C11 = 0
    C12 = 0
    C21 = 0
    C22 = 0
    return (A11, A12, A21, A22, B11, B12, B21, B22, C11, C12, C21, C22)


def pole_blocks(bump: State) -> tuple[tuple[Real, ...], ...]:
    """Matrices whose eigenvalues are poles of E."""
    block1_0 = -1
    return ((block1_0,),)


def activity(parameters: Parameters) -> Reals:
    """M, B, I, the readouts and the biases."""
    theta, _ = parameters
    return (-1, 1, 0, 1, -theta)


def extent(parameters: Parameters) -> Reals:
    """The half-length, the kernels' shortest and longest length, and their corners."""
    return (np.pi, 1, 1)


def kernels(parameters: Parameters, x: Floats) -> Reals:
    """Each kernel at the distance x."""
    return (np.cos(x),)


def weights(parameters: Parameters) -> Reals:
    """Each harmonic's weights."""
    return (1,)


def ranges(parameters: Parameters) -> Reals:
    """The fields' lower and upper ends."""
    return ()


def tissue(parameters: Parameters, fields: tuple[Floats, ...], firings: tuple[Floats, ...]) -> Reals:
    """The fields' rates, then the densities."""
    (H,) = firings
    return (H,)


def tissue_slopes(parameters: Parameters, fields: tuple[Floats, ...], firings: tuple[Floats, ...]) -> Reals:
    """The Jacobian of those."""
    return ()


def eliminated(parameters: Parameters, fields: tuple[Floats, ...]) -> Reals:
    """The fields that a total fixes."""
    return ()


FORMULAS: Formulas[Constants] = Formulas(
    parameters=("theta", "eps"),
    fields=(),
    sides=("in", "out"),
    patterns=(1, 0),
    orders=(1,),
    signed=(),
    sorting=("activity: u", "populations: H = H(u - theta)"),
    caveats=(),
    stationary_parameters=("theta",),
    diffusion_parameters=(),
    scan=Scan(cells=16, fine_cells=0, cost=1, checks_profile=False),
    has_complex_steps=False,
    diffusion=diffusion,
    thresholds=thresholds,
    unevenness=unevenness,
    far_centre=far_centre,
    whole_width=whole_width,
    scan_point=scan_point,
    gaps=gaps,
    rests=rests,
    profiles=profiles,
    first_field=first_field,
    curvatures=curvatures,
    far_end=far_end,
    visible_end=visible_end,
    drift_index=drift_index,
    wandering=wandering,
    rates=rates,
    pole_blocks=pole_blocks,
    typical_rates=typical_rates,
    still=still,
    pinning=pinning,
    tied=tied,
    matrices=matrices,
    constants=constants,
    coupled_layers=None,
    evans_shift=evans_shift,
    evans_expansion=evans_expansion,
    evans_contraction=evans_contraction,
    factors=factors,
    on_contour=on_contour,
    pool=None,
    waves=WaveFormulas(
        activity_fields=("u",),
        sums=1,
        is_ring=True,
        is_affine=True,
        harmonics=(1,),
        activity=activity,
        extent=extent,
        kernels=kernels,
        weights=weights,
        ranges=ranges,
        tissue=tissue,
        tissue_slopes=tissue_slopes,
        eliminated=eliminated,
        total=None,
        odd_kernels=None,
    ),
    extras=(),
    heterogeneous=None,
    noise=NoiseFormulas(
        acts_on_tissue=False,
        amplitudes=amplitudes,
        correlations=correlations,
        answers=answers,
    ),
)
