"""Written by astrosym 0.1.0. Do not edit: change the model file and derive again.

domain = line
u_t = -u + I0*exp(-x^2/(2*s^2)) - beta*v + conv(w, H)
v_t = u*alpha - alpha*v
w(x) = exp(-x^2)/sqrt(pi)
H = 1 where u - theta > 0, else 0
"""

from typing import NamedTuple

import numpy as np

from astrosym.runtime.arrays import Floats, Number, Numbers, Real
from astrosym.runtime.formulas import Formulas, Parameters, Reals, Scan, State, WaveFormulas
from astrosym.runtime.special import erf


class Constants(NamedTuple):
    alpha: Real
    odd_still: Real
    even_offset: Real
    even_factor: Real
    even_factor2: Real
    odd_offset: Real


def diffusion(parameters: Parameters) -> Real:
    """The diffusion coefficient."""
    diffusion = 0
    return diffusion


def thresholds(parameters: Parameters) -> Reals:
    """Each population's threshold."""
    _, _, theta, _, _ = parameters
    threshold = theta
    return (threshold,)


def unevenness(parameters: Parameters) -> Real:
    """The size of what varies with x, and so pins a bump."""
    _, _, _, I0, _ = parameters
    unevenness = np.abs(I0)
    return unevenness


def far_centre(parameters: Parameters) -> Real:
    """The centre of symmetry beside 0, or NaN."""
    far_centre = np.nan
    return far_centre


def whole_width(parameters: Parameters) -> Real:
    """The half-width of a population that is active everywhere."""
    whole_width = 10000000000.0
    return whole_width


def scan_point(parameters: Parameters, scan_step: Floats) -> Real:
    """The half-width at a step from 0 to 1 along the scan of the threshold equation."""
    _, _, _, _, s = parameters
    shortest = np.minimum(1, np.where((np.sqrt(2)*np.abs(s) > 1e-100) & (np.sqrt(2)*np.abs(s) < 1e+100), np.sqrt(2)*np.abs(s), 1))
    longest = np.maximum(1, np.where((np.sqrt(2)*np.abs(s) > 1e-100) & (np.sqrt(2)*np.abs(s) < 1e+100), np.sqrt(2)*np.abs(s), 1))
    scan_point = 0.02*10**(40*np.maximum(0, scan_step - 0.9))*shortest*(750*longest/shortest)**np.minimum(1, 1.1111111111111112*scan_step)*np.where(scan_step > 0, 1, 1e-11)
    return scan_point


def gaps(parameters: Parameters, half_widths: tuple[Floats, ...], centre: Floats) -> Reals:
    """Each U(Delta) - threshold, which is zero at a bump's half-widths."""
    beta, _, theta, I0, s = parameters
    (Delta,) = half_widths
    gap = I0*(np.exp(-(Delta + centre)**2/(2*s**2)))/(beta + 1) - theta + erf(2*Delta)/(2*(beta + 1))  # U(Delta) - threshold: its zeros are the half-widths
    return (gap,)


def rests(parameters: Parameters, half_widths: tuple[Floats, ...], centre: Floats) -> Reals:
    """The rests at a half-width, and whether they are stable."""
    beta, _, _, I0, s = parameters
    (Delta,) = half_widths
    w_odd = -(np.exp(-4*Delta**2))/np.sqrt(np.pi) + 1/np.sqrt(np.pi)  # w(0) - w(2 Delta)
    if np.any(rare := Delta < 0.01):
        w_odd = np.where(rare, -Delta*(-16*Delta*(np.exp(-Delta**2))/np.sqrt(np.pi) - 20*Delta*(0.5 - np.sqrt(15)/10)*(np.exp(-4*Delta**2*(0.5 - np.sqrt(15)/10)**2))/np.sqrt(np.pi) - 20*Delta*(np.sqrt(15)/10 + 0.5)*(np.exp(-4*Delta**2*(np.sqrt(15)/10 + 0.5)**2))/np.sqrt(np.pi))/9, w_odd)
    pin = -I0*(np.exp(-(Delta + centre)**2/(2*s**2)))*np.abs(Delta + centre)/(s**2*(beta + 1))  # the part of U'(Delta) that does not move with the bump
    mu = 1/(-pin + w_odd/(beta + 1))  # 1/|U'(Delta)|
    admissible = np.where(1/mu > 0, 1, 0)
    return (admissible, mu)


def constants(bump: State) -> Constants:
    """All that the formulas in lambda need of one bump."""
    beta, alpha, _, I0, s = bump.parameters
    (Delta,) = bump.half_widths
    (mu,) = bump.gains
    (centre,) = (bump.centre,)
    w_even = (np.exp(-4*Delta**2))/np.sqrt(np.pi) + 1/np.sqrt(np.pi)  # w(0) + w(2 Delta)
    w_odd = -(np.exp(-4*Delta**2))/np.sqrt(np.pi) + 1/np.sqrt(np.pi)  # w(0) - w(2 Delta)
    if np.any(rare := Delta < 0.01):
        w_odd = np.where(rare, -Delta*(-16*Delta*(np.exp(-Delta**2))/np.sqrt(np.pi) - 20*Delta*(0.5 - np.sqrt(15)/10)*(np.exp(-4*Delta**2*(0.5 - np.sqrt(15)/10)**2))/np.sqrt(np.pi) - 20*Delta*(np.sqrt(15)/10 + 0.5)*(np.exp(-4*Delta**2*(np.sqrt(15)/10 + 0.5)**2))/np.sqrt(np.pi))/9, w_odd)
    pin = -I0*(np.exp(-(Delta + centre)**2/(2*s**2)))*np.abs(Delta + centre)/(s**2*(beta + 1))  # the part of U'(Delta) that does not move with the bump
    odd_still = -mu*pin*(alpha*beta + alpha)  # the odd block at lambda = 0
    even_offset = alpha*beta + alpha
    even_factor = alpha + 1
    even_factor2 = -mu*w_even
    odd_offset = -mu*w_odd + alpha + 1
    return Constants(alpha, odd_still, even_offset, even_factor, even_factor2, odd_offset)


def evans_shift(known: Constants, lam: Numbers) -> Number:
    """E(lambda) for a shift."""
    alpha, even_factor, even_factor2, even_offset, odd_offset, odd_still = known.alpha, known.even_factor, known.even_factor2, known.even_offset, known.odd_offset, known.odd_still
    even = even_factor*lam + even_factor2*(lam + alpha) + even_offset + lam**2  # chi(lambda) (1 - T) on even modes
    odd = lam + odd_offset  # the same on odd modes, less odd_still, over lambda
    E_shift = even*(lam*odd + odd_still)  # left and right shifts
    return E_shift


def evans_expansion(known: Constants, lam: Numbers) -> Number:
    """E(lambda) for an expansion."""
    alpha, even_factor, even_factor2, even_offset, odd_offset, odd_still = known.alpha, known.even_factor, known.even_factor2, known.even_offset, known.odd_offset, known.odd_still
    even = even_factor*lam + even_factor2*(lam + alpha) + even_offset + lam**2  # chi(lambda) (1 - T) on even modes
    odd = lam + odd_offset  # the same on odd modes, less odd_still, over lambda
    E_expansion = even*(lam*odd + odd_still)
    return E_expansion


def evans_contraction(known: Constants, lam: Numbers) -> Number:
    """E(lambda) for a contraction."""
    alpha, even_factor, even_factor2, even_offset, odd_offset, odd_still = known.alpha, known.even_factor, known.even_factor2, known.even_offset, known.odd_offset, known.odd_still
    even = even_factor*lam + even_factor2*(lam + alpha) + even_offset + lam**2  # chi(lambda) (1 - T) on even modes
    odd = lam + odd_offset  # the same on odd modes, less odd_still, over lambda
    E_contraction = even*(lam*odd + odd_still)
    return E_contraction


def factors(known: Constants, lam: Numbers) -> tuple[Number, ...]:
    """The even and odd blocks of E, for both kinds of edge."""
    alpha, even_factor, even_factor2, even_offset, odd_offset = known.alpha, known.even_factor, known.even_factor2, known.even_offset, known.odd_offset
    even = even_factor*lam + even_factor2*(lam + alpha) + even_offset + lam**2  # chi(lambda) (1 - T) on even modes
    odd = lam + odd_offset  # the same on odd modes, less odd_still, over lambda
    return (even, odd, even, odd)


def on_contour(known: Constants, lam: Numbers) -> tuple[Number, ...]:
    """The factors and, with a pool, its uptake and its modes: all that a count of roots follows."""
    alpha, even_factor, even_factor2, even_offset, odd_offset = known.alpha, known.even_factor, known.even_factor2, known.even_offset, known.odd_offset
    even = even_factor*lam + even_factor2*(lam + alpha) + even_offset + lam**2  # chi(lambda) (1 - T) on even modes
    odd = lam + odd_offset  # the same on odd modes, less odd_still, over lambda
    return (even, odd, even, odd)


def profiles(bump: State, x: Floats) -> Reals:
    """Each population's profile U(x)."""
    beta, _, _, I0, s = bump.parameters
    (Delta,) = bump.half_widths
    (centre,) = (bump.centre,)
    U = I0*(np.exp(-(centre + x)**2/(2*s**2)))/(beta + 1) + (-erf(np.abs(Delta - x))*np.sign(-Delta + x)/2 + erf(np.abs(Delta + x))*np.sign(Delta + x)/2)/(beta + 1)  # the bump's profile
    return (U,)


def first_field(bump: State, x: Floats) -> Real:
    """The profile of the first field."""
    beta, _, _, I0, s = bump.parameters
    (Delta,) = bump.half_widths
    (centre,) = (bump.centre,)
    U = I0*(np.exp(-(centre + x)**2/(2*s**2)))/(beta + 1) + (-erf(np.abs(Delta - x))*np.sign(-Delta + x)/2 + erf(np.abs(Delta + x))*np.sign(Delta + x)/2)/(beta + 1)  # the bump's profile
    return U


def curvatures(bump: State, x: Floats, x_end: Floats) -> Reals:
    """A bound on each |U''| between x and x_end."""
    beta, _, _, I0, s = bump.parameters
    (Delta,) = bump.half_widths
    (centre,) = (bump.centre,)
    cell_low = np.minimum(x, x_end)
    cell_high = np.maximum(x, x_end)
    bound_1 = Delta + cell_low
    bound_2 = Delta + cell_high
    bound_3 = bound_1**2
    bound_6 = -bound_3
    bound_8 = np.exp(np.maximum(-300, np.minimum(300, bound_6)))
    bound_9 = np.maximum(0, np.maximum(-Delta + cell_low, Delta - cell_high))
    bound_10 = np.maximum(-Delta + cell_high, Delta - cell_low)
    bound_11 = bound_9**2
    bound_14 = -bound_11
    bound_16 = np.exp(np.maximum(-300, np.minimum(300, bound_14)))
    bound_17 = 2*bound_10*bound_16/np.sqrt(np.pi) + 2*bound_2*bound_8/np.sqrt(np.pi)
    bound_18 = np.maximum(0, -Delta + cell_low)
    bound_19 = Delta + cell_high
    bound_20 = bound_18**2
    bound_21 = bound_19**2
    bound_23 = -bound_20
    bound_25 = np.exp(np.maximum(-300, np.minimum(300, bound_23)))
    bound_26 = np.where(Delta < cell_low, np.minimum(bound_17, 2*Delta*(4*bound_21*bound_25/np.sqrt(np.pi) + 2*bound_25/np.sqrt(np.pi))), bound_17)
    bound_27 = -1/(2*s**2)
    bound_28 = -1/(2*s**2)
    bound_29 = cell_low + centre
    bound_30 = cell_high + centre
    bound_31 = bound_29**2
    bound_32 = bound_30**2
    bound_33 = np.minimum(bound_27*bound_31, np.minimum(bound_27*bound_32, np.minimum(bound_28*bound_31, bound_28*bound_32)))
    bound_34 = np.maximum(bound_27*bound_31, np.maximum(bound_27*bound_32, np.maximum(bound_28*bound_31, bound_28*bound_32)))
    bound_35 = np.exp(np.maximum(-300, np.minimum(300, bound_33)))
    bound_36 = np.exp(np.maximum(-300, np.minimum(300, bound_34)))
    curvature = bound_26/np.abs(beta + 1) + bound_32*np.abs(I0)*np.maximum(-bound_35, bound_36)/(s**4*np.abs(beta + 1)) + np.abs(I0)*np.maximum(-bound_35, bound_36)/(s**2*np.abs(beta + 1))
    return (curvature,)


def far_end(bump: State) -> Real:
    """How far out the profile must be tested."""
    _, _, _, _, s = bump.parameters
    (Delta,) = bump.half_widths
    longest = np.maximum(1, np.where((np.sqrt(2)*np.abs(s) > 1e-100) & (np.sqrt(2)*np.abs(s) < 1e+100), np.sqrt(2)*np.abs(s), 1))
    far_end = Delta + 10000*longest
    return far_end


def visible_end(bump: State) -> Real:
    """How far out a picture of the bump should reach."""
    _, _, _, _, s = bump.parameters
    (Delta,) = bump.half_widths
    longest = np.maximum(1, np.where((np.sqrt(2)*np.abs(s) > 1e-100) & (np.sqrt(2)*np.abs(s) < 1e+100), np.sqrt(2)*np.abs(s), 1))
    visible_end = Delta + 5*longest
    return visible_end


def drift_index(bump: State) -> Real:
    """E'(0)/m for a shift; negative means drift."""
    beta, alpha, _, I0, s = bump.parameters
    (Delta,) = bump.half_widths
    (mu,) = bump.gains
    (centre,) = (bump.centre,)
    w_odd = -(np.exp(-4*Delta**2))/np.sqrt(np.pi) + 1/np.sqrt(np.pi)  # w(0) - w(2 Delta)
    if np.any(rare := Delta < 0.01):
        w_odd = np.where(rare, -Delta*(-16*Delta*(np.exp(-Delta**2))/np.sqrt(np.pi) - 20*Delta*(0.5 - np.sqrt(15)/10)*(np.exp(-4*Delta**2*(0.5 - np.sqrt(15)/10)**2))/np.sqrt(np.pi) - 20*Delta*(np.sqrt(15)/10 + 0.5)*(np.exp(-4*Delta**2*(np.sqrt(15)/10 + 0.5)**2))/np.sqrt(np.pi))/9, w_odd)
    pin = -I0*(np.exp(-(Delta + centre)**2/(2*s**2)))*np.abs(Delta + centre)/(s**2*(beta + 1))  # the part of U'(Delta) that does not move with the bump
    drift_index = -mu*w_odd + alpha + 1  # E'(0)/m; negative means drift. A pinned bump has none
    if np.any(rare := np.abs(mu*pin) > 0):
        drift_index = np.where(rare, np.nan, drift_index)
    return drift_index


def wandering(bump: State) -> Real:
    """The rate at which the position's variance grows, if all noise is on the activity."""
    wandering = 0
    return wandering


def rates(bump: State) -> Reals:
    """The slowest and the fastest rate in the problem."""
    beta, alpha, _, _, _ = bump.parameters
    (Delta,) = bump.half_widths
    (mu,) = bump.gains
    w_even = (np.exp(-4*Delta**2))/np.sqrt(np.pi) + 1/np.sqrt(np.pi)  # w(0) + w(2 Delta)
    w_odd = -(np.exp(-4*Delta**2))/np.sqrt(np.pi) + 1/np.sqrt(np.pi)  # w(0) - w(2 Delta)
    if np.any(rare := Delta < 0.01):
        w_odd = np.where(rare, -Delta*(-16*Delta*(np.exp(-Delta**2))/np.sqrt(np.pi) - 20*Delta*(0.5 - np.sqrt(15)/10)*(np.exp(-4*Delta**2*(0.5 - np.sqrt(15)/10)**2))/np.sqrt(np.pi) - 20*Delta*(np.sqrt(15)/10 + 0.5)*(np.exp(-4*Delta**2*(np.sqrt(15)/10 + 0.5)**2))/np.sqrt(np.pi))/9, w_odd)
    typical_rate = np.sqrt(np.abs(alpha*beta + alpha))
    fastest = 2*mu*typical_rate*(np.abs(w_even) + np.abs(w_odd))/np.abs(beta + 1) + 2*np.abs(alpha) + np.abs(beta) + 1
    slowest = 1/(0.99999990000001 + 1/(np.abs(alpha) + 1e-07) + 1/typical_rate)
    return (slowest, fastest)


def typical_rates(bump: State) -> Reals:
    """The typical rate of each population's activity."""
    beta, alpha, _, _, _ = bump.parameters
    typical_rate = np.sqrt(np.abs(alpha*beta + alpha))
    return (typical_rate,)


def still(bump: State) -> Reals:
    """The odd block at lambda = 0."""
    beta, alpha, _, I0, s = bump.parameters
    (Delta,) = bump.half_widths
    (mu,) = bump.gains
    (centre,) = (bump.centre,)
    pin = -I0*(np.exp(-(Delta + centre)**2/(2*s**2)))*np.abs(Delta + centre)/(s**2*(beta + 1))  # the part of U'(Delta) that does not move with the bump
    odd_still = -mu*pin*(alpha*beta + alpha)  # the odd block at lambda = 0
    return (odd_still,)


def pinning(bump: State) -> Real:
    """How strongly what varies with x holds the edges in place."""
    beta, _, _, I0, s = bump.parameters
    (Delta,) = bump.half_widths
    (mu,) = bump.gains
    (centre,) = (bump.centre,)
    pin = -I0*(np.exp(-(Delta + centre)**2/(2*s**2)))*np.abs(Delta + centre)/(s**2*(beta + 1))  # the part of U'(Delta) that does not move with the bump
    pinning = np.abs(mu*pin)
    return pinning


def tied(bump: State) -> Real:
    """Whether two edges coincide, and it matters which is ahead."""
    tied = 0
    return tied


def pole_blocks(bump: State) -> tuple[tuple[Real, ...], ...]:
    """Matrices whose eigenvalues are poles of E."""
    beta, alpha, _, _, _ = bump.parameters
    block1_0 = -1
    block1_1 = -beta
    block1_2 = alpha
    block1_3 = -alpha
    return ((block1_0, block1_1, block1_2, block1_3),)


def activity(parameters: Parameters) -> Reals:
    """M, B, I, the readouts and the biases."""
    beta, alpha, theta, _, _ = parameters
    return (-1, -beta, alpha, -alpha, 1, 0, 0, 0, 1, 0, -theta)


def extent(parameters: Parameters) -> Reals:
    """The half-length, the kernels' shortest and longest length, and their corners."""
    return (np.inf, 1, 1)


def kernels(parameters: Parameters, x: Floats) -> Reals:
    """Each kernel at the distance x."""
    return ((np.exp(-x**2))/np.sqrt(np.pi),)


def weights(parameters: Parameters) -> Reals:
    """Each harmonic's weights."""
    return ()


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
    parameters=("beta", "alpha", "theta", "I0", "s"),
    fields=(),
    sides=("in", "out"),
    patterns=(1, 0),
    orders=(2,),
    signed=(),
    sorting=("activity: u, v", "populations: H = H(u - theta)"),
    caveats=("Only bumps at the centres of symmetry are sought.",),
    stationary_parameters=("beta", "theta", "I0", "s"),
    diffusion_parameters=(),
    scan=Scan(cells=400, fine_cells=0, cost=1, checks_profile=True),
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
        activity_fields=("u", "v"),
        sums=1,
        is_ring=False,
        is_affine=True,
        harmonics=(),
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
    noise=None,
)
