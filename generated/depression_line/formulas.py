"""Written by astrosym 0.1.0. Do not edit: change the model file and derive again.

u_t = -u + integral of w(x - y) g(y) H(y) dy, on the line
w(x) = (1 - abs(x))*exp(-abs(x))
g = q
H = 1 where u > theta, else 0
q_t = -H*beta*q + (1 - q)/alpha
"""

from typing import NamedTuple

import numpy as np

from astrosym.runtime.arrays import Floats, Number, Numbers, Real
from astrosym.runtime.formulas import Formulas, Parameters, Reals, Scan, Signs, State, WaveFormulas


class Constants(NamedTuple):
    q_in: Real
    q_hat_adv_factor: Real
    q_hat_adv_offset: Real
    even_adv_factor: Real
    odd_adv_factor: Real
    even_rec_offset: Real


def diffusion(parameters: Parameters) -> Real:
    """The diffusion coefficient."""
    diffusion = 0
    return diffusion


def thresholds(parameters: Parameters) -> Reals:
    """Each population's threshold."""
    _, _, theta = parameters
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
    whole_width = 10000000000.0
    return whole_width


def scan_point(parameters: Parameters, scan_step: Floats) -> Real:
    """The half-width at a step from 0 to 1 along the scan of the threshold equation."""
    shortest = 1
    longest = 1.125
    scan_point = 0.02*shortest*(750*longest/shortest)**scan_step*np.where(scan_step > 0, 1, 1e-11)
    return scan_point


def gaps(parameters: Parameters, half_widths: tuple[Floats, ...], centre: Floats) -> Reals:
    """Each U(Delta) - threshold, which is zero at a bump's half-widths."""
    alpha, beta, theta = parameters
    (Delta,) = half_widths
    q_in = 1/(alpha*beta + 1)  # stable rest at H = 1
    gap = 2*Delta*q_in*np.exp(-2*Delta) - theta  # U(Delta) - threshold: its zeros are the half-widths
    return (gap,)


def rests(parameters: Parameters, half_widths: tuple[Floats, ...], centre: Floats) -> Reals:
    """The rests at a half-width, and whether they are stable."""
    alpha, beta, theta = parameters
    (Delta,) = half_widths
    q_in = 1/(alpha*beta + 1)  # stable rest at H = 1
    q_out = 1  # stable rest at H = 0
    w_odd = 2*Delta*np.exp(-2*Delta) - np.expm1(-2*Delta)  # w(0) - w(2 Delta)
    mu = 1/(w_odd*q_in)  # 1/|U'(Delta)|
    admissible = np.where((q_in >= -1e-12) & (theta >= 0) & (1/mu > 0) & (1/alpha > 0) & ((-alpha*beta - 1)/alpha < 0), 1, 0)
    return (admissible, mu, q_in, q_out)


def constants(bump: State) -> Constants:
    """All that the formulas in lambda need of one bump."""
    alpha, beta, _ = bump.parameters
    (Delta,) = bump.half_widths
    (mu,) = bump.gains
    (q_in,) = bump.rests[0]
    w_even = -2*Delta*np.exp(-2*Delta) + 1 + np.exp(-2*Delta)  # w(0) + w(2 Delta)
    q_hat_adv_factor = 1 - q_in
    q_hat_adv_offset = beta + 1/alpha
    even_adv_factor = -mu*w_even
    odd_adv_factor = -1/q_in
    even_rec_offset = -mu*w_even*q_in + 1
    return Constants(q_in, q_hat_adv_factor, q_hat_adv_offset, even_adv_factor, odd_adv_factor, even_rec_offset)


def evans_shift(known: Constants, lam: Numbers) -> Number:
    """E(lambda) for a shift."""
    even_adv_factor, even_rec_offset, odd_adv_factor, q_hat_adv_factor, q_hat_adv_offset, q_in = known.even_adv_factor, known.even_rec_offset, known.odd_adv_factor, known.q_hat_adv_factor, known.q_hat_adv_offset, known.q_in
    q_hat_adv = q_hat_adv_factor/(lam + q_hat_adv_offset)
    W_hat = q_hat_adv  # advancing edge: W = g_in + lambda W_hat
    even_adv = even_adv_factor*(W_hat*lam + q_in) + lam + 1  # lambda + 1 - T on even modes, for an advancing edge
    odd_adv = W_hat*odd_adv_factor + 1  # the same on odd modes, over lambda
    even_rec = even_rec_offset + lam  # lambda + 1 - T on even modes, for a receding edge
    E_shift = lam*(even_adv + even_rec*odd_adv)/2  # left and right shifts; E(0) = 0
    return E_shift


def evans_expansion(known: Constants, lam: Numbers) -> Number:
    """E(lambda) for an expansion."""
    even_adv_factor, odd_adv_factor, q_hat_adv_factor, q_hat_adv_offset, q_in = known.even_adv_factor, known.odd_adv_factor, known.q_hat_adv_factor, known.q_hat_adv_offset, known.q_in
    q_hat_adv = q_hat_adv_factor/(lam + q_hat_adv_offset)
    W_hat = q_hat_adv  # advancing edge: W = g_in + lambda W_hat
    even_adv = even_adv_factor*(W_hat*lam + q_in) + lam + 1  # lambda + 1 - T on even modes, for an advancing edge
    odd_adv = W_hat*odd_adv_factor + 1  # the same on odd modes, over lambda
    E_expansion = even_adv*lam*odd_adv
    return E_expansion


def evans_contraction(known: Constants, lam: Numbers) -> Number:
    """E(lambda) for a contraction."""
    even_rec_offset = known.even_rec_offset
    even_rec = even_rec_offset + lam  # lambda + 1 - T on even modes, for a receding edge
    E_contraction = even_rec*lam
    return E_contraction


def factors(known: Constants, lam: Numbers) -> tuple[Number, ...]:
    """The even and odd blocks of E, for both kinds of edge."""
    even_adv_factor, even_rec_offset, odd_adv_factor, q_hat_adv_factor, q_hat_adv_offset, q_in = known.even_adv_factor, known.even_rec_offset, known.odd_adv_factor, known.q_hat_adv_factor, known.q_hat_adv_offset, known.q_in
    q_hat_adv = q_hat_adv_factor/(lam + q_hat_adv_offset)
    W_hat = q_hat_adv  # advancing edge: W = g_in + lambda W_hat
    even_adv = even_adv_factor*(W_hat*lam + q_in) + lam + 1  # lambda + 1 - T on even modes, for an advancing edge
    odd_adv = W_hat*odd_adv_factor + 1  # the same on odd modes, over lambda
    even_rec = even_rec_offset + lam  # lambda + 1 - T on even modes, for a receding edge
    return (even_adv, odd_adv, even_rec, 1)


def on_contour(known: Constants, lam: Numbers) -> tuple[Number, ...]:
    """The factors and, with a pool, its uptake and its modes: all that a count of roots follows."""
    even_adv_factor, even_rec_offset, odd_adv_factor, q_hat_adv_factor, q_hat_adv_offset, q_in = known.even_adv_factor, known.even_rec_offset, known.odd_adv_factor, known.q_hat_adv_factor, known.q_hat_adv_offset, known.q_in
    q_hat_adv = q_hat_adv_factor/(lam + q_hat_adv_offset)
    W_hat = q_hat_adv  # advancing edge: W = g_in + lambda W_hat
    even_adv = even_adv_factor*(W_hat*lam + q_in) + lam + 1  # lambda + 1 - T on even modes, for an advancing edge
    odd_adv = W_hat*odd_adv_factor + 1  # the same on odd modes, over lambda
    even_rec = even_rec_offset + lam  # lambda + 1 - T on even modes, for a receding edge
    return (even_adv, odd_adv, even_rec, 1)


def profiles(bump: State, x: Floats) -> Reals:
    """Each population's profile U(x)."""
    (Delta,) = bump.half_widths
    (q_in,) = bump.rests[0]
    U = q_in*(np.exp(-np.abs(Delta + x))*np.abs(Delta + x)*np.sign(Delta + x) - np.exp(-np.abs(Delta - x))*np.abs(Delta - x)*np.sign(-Delta + x))  # the bump's profile
    return (U,)


def first_field(bump: State, x: Floats) -> Real:
    """The profile of the first field."""
    (Delta,) = bump.half_widths
    (q_in,) = bump.rests[0]
    U = q_in*(np.exp(-np.abs(Delta + x))*np.abs(Delta + x)*np.sign(Delta + x) - np.exp(-np.abs(Delta - x))*np.abs(Delta - x)*np.sign(-Delta + x))  # the bump's profile
    return U


def curvatures(bump: State, x: Floats, x_end: Floats) -> Reals:
    """A bound on each |U''| between x and x_end."""
    (Delta,) = bump.half_widths
    (q_in,) = bump.rests[0]
    curvature = 2*np.where(Delta < x, np.minimum(Delta*(16*np.exp(-np.maximum(1, np.abs(Delta - x)))*np.maximum(1, np.abs(Delta - x)) + np.exp(-np.abs(Delta - x))), 8*np.exp(-np.maximum(1, np.abs(Delta - x)))*np.maximum(1, np.abs(Delta - x)) + np.exp(-np.abs(Delta - x))), 8*np.exp(-np.maximum(1, np.abs(Delta - x)))*np.maximum(1, np.abs(Delta - x)) + np.exp(-np.abs(Delta - x)))*np.abs(q_in)
    return (curvature,)


def far_end(bump: State) -> Real:
    """How far out the profile must be tested."""
    (Delta,) = bump.half_widths
    longest = 1.125
    far_end = Delta + 40*longest
    return far_end


def visible_end(bump: State) -> Real:
    """How far out a picture of the bump should reach."""
    (Delta,) = bump.half_widths
    longest = 1.125
    visible_end = Delta + 5*longest
    return visible_end


def drift_index(bump: State) -> Real:
    """E'(0)/m for a shift; negative means drift."""
    alpha, beta, _ = bump.parameters
    (q_in,) = bump.rests[0]
    drift_index = 1 - (1 - q_in)/(2*q_in*(beta + 1/alpha))  # E'(0)/m; negative means drift
    return drift_index


def wandering(bump: State) -> Real:
    """The rate at which the position's variance grows, if all noise is on the activity."""
    wandering = 0
    return wandering


def rates(bump: State) -> Reals:
    """The slowest and the fastest rate in the problem."""
    alpha, beta, _ = bump.parameters
    (Delta,) = bump.half_widths
    (mu,) = bump.gains
    (q_in,) = bump.rests[0]
    w_even = -2*Delta*np.exp(-2*Delta) + 1 + np.exp(-2*Delta)  # w(0) + w(2 Delta)
    w_odd = 2*Delta*np.exp(-2*Delta) - np.expm1(-2*Delta)  # w(0) - w(2 Delta)
    fastest = mu*(np.abs(w_even) + np.abs(w_odd))*(np.abs(q_in) + 1) + np.abs(beta + 1/alpha) + 1 + 1/np.abs(alpha)
    slowest = 1/(1 + 1/(np.abs(beta + 1/alpha) + 1e-07) + 1/(1e-07 + 1/np.abs(alpha)))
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
    alpha, beta, _ = bump.parameters
    (Delta,) = bump.half_widths
    (mu,) = bump.gains
    sigma_plus, sigma_minus = signs
    (q_in,) = bump.rests[0]
    w_even = -2*Delta*np.exp(-2*Delta) + 1 + np.exp(-2*Delta)  # w(0) + w(2 Delta)
    w_odd = 2*Delta*np.exp(-2*Delta) - np.expm1(-2*Delta)  # w(0) - w(2 Delta)
    q_hat_adv = (1 - q_in)/(lam + beta + 1/alpha)
    W_hat = q_hat_adv  # advancing edge: W = g_in + lambda W_hat
    Q_plus = np.where(sigma_plus > 0, 1, q_in)
    W_plus = np.where(sigma_plus > 0, W_hat*lam + q_in, q_in)
    Q_minus = np.where(sigma_minus > 0, 1, q_in)
    W_minus = np.where(sigma_minus > 0, W_hat*lam + q_in, q_in)
    A11 = Q_plus*mu*(w_even + w_odd)/2
    A12 = Q_minus*mu*(w_even - w_odd)/2
    A21 = Q_plus*mu*(w_even - w_odd)/2
    A22 = Q_minus*mu*(w_even + w_odd)/2
    B11 = 0
    B12 = 0
    B21 = 0
    B22 = 0
    C11 = mu*(-Q_plus + W_plus)*(w_even + w_odd)/2
    C12 = mu*(-Q_minus + W_minus)*(w_even - w_odd)/2
    C21 = mu*(-Q_plus + W_plus)*(w_even - w_odd)/2
    C22 = mu*(-Q_minus + W_minus)*(w_even + w_odd)/2
    return (A11, A12, A21, A22, B11, B12, B21, B22, C11, C12, C21, C22)


def pole_blocks(bump: State) -> tuple[tuple[Real, ...], ...]:
    """Matrices whose eigenvalues are poles of E."""
    alpha, beta, _ = bump.parameters
    block1_0 = -1
    block2_0 = -(beta + 1/alpha)
    return ((block1_0,), (block2_0,),)


def activity(parameters: Parameters) -> Reals:
    """M, B, I, the readouts and the biases."""
    _, _, theta = parameters
    return (-1, 1, 0, 1, -theta)


def extent(parameters: Parameters) -> Reals:
    """The half-length, the kernels' shortest and longest length, and their corners."""
    return (np.inf, 1, 1)


def kernels(parameters: Parameters, x: Floats) -> Reals:
    """Each kernel at the distance x."""
    return ((1 - x)*np.exp(-x),)


def weights(parameters: Parameters) -> Reals:
    """Each harmonic's weights."""
    return ()


def ranges(parameters: Parameters) -> Reals:
    """The fields' lower and upper ends."""
    return (0, np.inf)


def tissue(parameters: Parameters, fields: tuple[Floats, ...], firings: tuple[Floats, ...]) -> Reals:
    """The fields' rates, then the densities."""
    alpha, beta, _ = parameters
    (q,) = fields
    (H,) = firings
    return (-H*beta*q + (1 - q)/alpha, H*q)


def tissue_slopes(parameters: Parameters, fields: tuple[Floats, ...], firings: tuple[Floats, ...]) -> Reals:
    """The Jacobian of those."""
    alpha, beta, _ = parameters
    (H,) = firings
    return (-H*beta - 1/alpha, H)


def eliminated(parameters: Parameters, fields: tuple[Floats, ...]) -> Reals:
    """The fields that a total fixes."""
    return ()


FORMULAS: Formulas[Constants] = Formulas(
    parameters=("alpha", "beta", "theta"),
    fields=("q",),
    sides=("in", "out"),
    patterns=(1, 0),
    orders=(1,),
    signed=(0,),
    sorting=("activity: u", "populations: H = H(u - theta)", "local fields: q"),
    caveats=(),
    stationary_parameters=("alpha", "beta", "theta"),
    diffusion_parameters=(),
    scan=Scan(cells=128, fine_cells=0, cost=1, checks_profile=True),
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
