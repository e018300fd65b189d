"""Written by astrosym 0.1.0. Do not edit: change the model file and derive again.

domain = ring
u_t = -u + conv(w, H*(sigma*cos(2*x) + 1))
w(x) = cos(x)
H = 1 where u - theta > 0, else 0
"""

from typing import NamedTuple

import numpy as np

from astrosym.runtime.arrays import Floats, Number, Numbers, Real
from astrosym.runtime.formulas import Formulas, HeterogeneousFormulas, Parameters, Reals, Scan, State, WaveFormulas


class Constants(NamedTuple):
    odd_still: Real
    even_offset: Real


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
    _, sigma = parameters
    unevenness = np.abs(sigma)
    return unevenness


def far_centre(parameters: Parameters) -> Real:
    """The centre of symmetry beside 0, or NaN."""
    _, sigma = parameters
    far_centre = np.where(np.abs(sigma) > 0, np.pi/2, np.nan)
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
    theta, sigma = parameters
    (Delta,) = half_widths
    gap = sigma*(np.sin(Delta) + np.sin(3*Delta)/3)*np.cos(Delta)*np.cos(2*centre) - theta + 2*np.sin(Delta)*np.cos(Delta)  # U(Delta) - threshold: its zeros are the half-widths
    return (gap,)


def rests(parameters: Parameters, half_widths: tuple[Floats, ...], centre: Floats) -> Reals:
    """The rests at a half-width, and whether they are stable."""
    _, sigma = parameters
    (Delta,) = half_widths
    w_odd = 2*(sigma*np.cos(2*Delta + 2*centre) + 1)*np.sin(Delta)**2  # w(0) - w(2 Delta), times h(Delta)
    pin = -2*sigma*(np.sin(Delta) - np.sin(3*Delta)/3)*np.sin(Delta)*np.cos(2*centre)  # the part of U'(Delta) that does not move with the bump
    mu = 1/(-pin + w_odd)  # 1/|U'(Delta)|
    admissible = np.where(1/mu > 0, 1, 0)
    return (admissible, mu)


def constants(bump: State) -> Constants:
    """All that the formulas in lambda need of one bump."""
    _, sigma = bump.parameters
    (Delta,) = bump.half_widths
    (mu,) = bump.gains
    (centre,) = (bump.centre,)
    w_even = 2*(sigma*np.cos(2*Delta + 2*centre) + 1)*np.cos(Delta)**2  # w(0) + w(2 Delta), times h(Delta)
    pin = -2*sigma*(np.sin(Delta) - np.sin(3*Delta)/3)*np.sin(Delta)*np.cos(2*centre)  # the part of U'(Delta) that does not move with the bump
    odd_still = -mu*pin  # the odd block at lambda = 0
    even_offset = -mu*w_even + 1
    return Constants(odd_still, even_offset)


def evans_shift(known: Constants, lam: Numbers) -> Number:
    """E(lambda) for a shift."""
    even_offset, odd_still = known.even_offset, known.odd_still
    even = even_offset + lam  # chi(lambda) (1 - T) on even modes
    E_shift = even*(lam + odd_still)  # left and right shifts
    return E_shift


def evans_expansion(known: Constants, lam: Numbers) -> Number:
    """E(lambda) for an expansion."""
    even_offset, odd_still = known.even_offset, known.odd_still
    even = even_offset + lam  # chi(lambda) (1 - T) on even modes
    E_expansion = even*(lam + odd_still)
    return E_expansion


def evans_contraction(known: Constants, lam: Numbers) -> Number:
    """E(lambda) for a contraction."""
    even_offset, odd_still = known.even_offset, known.odd_still
    even = even_offset + lam  # chi(lambda) (1 - T) on even modes
    E_contraction = even*(lam + odd_still)
    return E_contraction


def factors(known: Constants, lam: Numbers) -> tuple[Number, ...]:
    """The even and odd blocks of E, for both kinds of edge."""
    even_offset = known.even_offset
    even = even_offset + lam  # chi(lambda) (1 - T) on even modes
    return (even, 1, even, 1)


def on_contour(known: Constants, lam: Numbers) -> tuple[Number, ...]:
    """The factors and, with a pool, its uptake and its modes: all that a count of roots follows."""
    even_offset = known.even_offset
    even = even_offset + lam  # chi(lambda) (1 - T) on even modes
    return (even, 1, even, 1)


def profiles(bump: State, x: Floats) -> Reals:
    """Each population's profile U(x)."""
    _, sigma = bump.parameters
    (Delta,) = bump.half_widths
    (centre,) = (bump.centre,)
    U = sigma*(np.sin(Delta) + np.sin(3*Delta)/3)*np.cos(2*centre)*np.cos(x) + 2*np.sin(Delta)*np.cos(x)  # the bump's profile
    return (U,)


def first_field(bump: State, x: Floats) -> Real:
    """The profile of the first field."""
    _, sigma = bump.parameters
    (Delta,) = bump.half_widths
    (centre,) = (bump.centre,)
    U = sigma*(np.sin(Delta) + np.sin(3*Delta)/3)*np.cos(2*centre)*np.cos(x) + 2*np.sin(Delta)*np.cos(x)  # the bump's profile
    return U


def curvatures(bump: State, x: Floats, x_end: Floats) -> Reals:
    """A bound on each |U''| between x and x_end."""
    _, sigma = bump.parameters
    (Delta,) = bump.half_widths
    cell_low = np.minimum(x, x_end)
    cell_high = np.maximum(x, x_end)
    bound_2 = 4*Delta*np.abs(sigma) + (np.abs(sigma) + 1)*np.where((Delta < cell_low) & (Delta + cell_high < np.pi), np.minimum(2, 2*Delta), 2)
    curvature = bound_2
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
    _, sigma = bump.parameters
    (Delta,) = bump.half_widths
    (mu,) = bump.gains
    (centre,) = (bump.centre,)
    pin = -2*sigma*(np.sin(Delta) - np.sin(3*Delta)/3)*np.sin(Delta)*np.cos(2*centre)  # the part of U'(Delta) that does not move with the bump
    drift_index = np.where(np.abs(mu*pin) > 0, np.nan, 1)  # E'(0)/m; negative means drift. A pinned bump has none
    return drift_index


def wandering(bump: State) -> Real:
    """The rate at which the position's variance grows, if all noise is on the activity."""
    wandering = 0
    return wandering


def rates(bump: State) -> Reals:
    """The slowest and the fastest rate in the problem."""
    _, sigma = bump.parameters
    (Delta,) = bump.half_widths
    (mu,) = bump.gains
    (centre,) = (bump.centre,)
    w_even = 2*(sigma*np.cos(2*Delta + 2*centre) + 1)*np.cos(Delta)**2  # w(0) + w(2 Delta), times h(Delta)
    w_odd = 2*(sigma*np.cos(2*Delta + 2*centre) + 1)*np.sin(Delta)**2  # w(0) - w(2 Delta), times h(Delta)
    fastest = 2*mu*(np.abs(w_even) + np.abs(w_odd)) + 1
    slowest = 1
    return (slowest, fastest)


def typical_rates(bump: State) -> Reals:
    """The typical rate of each population's activity."""
    typical_rate = 1
    return (typical_rate,)


def still(bump: State) -> Reals:
    """The odd block at lambda = 0."""
    _, sigma = bump.parameters
    (Delta,) = bump.half_widths
    (mu,) = bump.gains
    (centre,) = (bump.centre,)
    pin = -2*sigma*(np.sin(Delta) - np.sin(3*Delta)/3)*np.sin(Delta)*np.cos(2*centre)  # the part of U'(Delta) that does not move with the bump
    odd_still = -mu*pin  # the odd block at lambda = 0
    return (odd_still,)


def pinning(bump: State) -> Real:
    """How strongly what varies with x holds the edges in place."""
    _, sigma = bump.parameters
    (Delta,) = bump.half_widths
    (mu,) = bump.gains
    (centre,) = (bump.centre,)
    pin = -2*sigma*(np.sin(Delta) - np.sin(3*Delta)/3)*np.sin(Delta)*np.cos(2*centre)  # the part of U'(Delta) that does not move with the bump
    pinning = np.abs(mu*pin)
    return pinning


def tied(bump: State) -> Real:
    """Whether two edges coincide, and it matters which is ahead."""
    tied = 0
    return tied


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


def strengths(parameters: Parameters, x: Floats) -> Reals:
    """Each heterogeneity at x."""
    _, sigma = parameters
    return (sigma*np.cos(2*x) + 1,)


def plain_tissue(parameters: Parameters, fields: tuple[Floats, ...], firings: tuple[Floats, ...]) -> Reals:
    """The fields' rates, then the densities without their heterogeneities."""
    (H,) = firings
    return (H,)


def plain_slopes(parameters: Parameters, fields: tuple[Floats, ...], firings: tuple[Floats, ...]) -> Reals:
    """The Jacobian of those."""
    return ()


FORMULAS: Formulas[Constants] = Formulas(
    parameters=("theta", "sigma"),
    fields=(),
    sides=("in", "out"),
    patterns=(1, 0),
    orders=(1,),
    signed=(),
    sorting=("activity: u", "populations: H = H(u - theta)"),
    caveats=("Only bumps at the centres of symmetry are sought.",),
    stationary_parameters=("theta", "sigma"),
    diffusion_parameters=(),
    scan=Scan(cells=256, fine_cells=20, cost=1, checks_profile=True),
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
    matrices=None,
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
    heterogeneous=HeterogeneousFormulas(
        strengths=strengths,
        plain_tissue=plain_tissue,
        plain_slopes=plain_slopes,
    ),
    noise=None,
)
