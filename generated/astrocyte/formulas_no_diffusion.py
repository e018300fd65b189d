"""Written by astrosym 0.1.0. Do not edit: change the model file and derive again.

u_t = -u + integral of w(x - y) g(y) H(y) dy, on the ring
w(x) = cos(x)
g = q
H = 1 where u > theta, else 0
q_t = -H*beta*q + gamma*(1 - q)*(R_tot - q)
a = R_tot - q
"""

from typing import NamedTuple

import numpy as np

from astrosym.runtime.arrays import Floats, Number, Numbers, Real
from astrosym.runtime.formulas import Formulas, Parameters, Reals, Scan, Signs, State, WaveFormulas
from astrosym.runtime.layer import Layer, layer_transform, trajectory


class Constants(NamedTuple):
    q_in: Real
    layer_adv: Layer
    dq_adv_end: Real
    dq_adv_tail_offset: Real
    W_hat_factor: Real
    even_adv_factor: Real
    odd_adv_factor: Real
    even_rec_offset: Real


def diffusion(parameters: Parameters) -> Real:
    """The diffusion coefficient."""
    diffusion = 0
    return diffusion


def thresholds(parameters: Parameters) -> Reals:
    """Each population's threshold."""
    _, _, _, theta, _ = parameters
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
    beta, gamma, _, theta, R_tot = parameters
    (Delta,) = half_widths
    q_in_radical = np.sqrt(-4*R_tot*gamma**2 + (R_tot*gamma + beta + gamma)**2)
    q_in = 2*R_tot*gamma/(q_in_radical + R_tot*gamma + beta + gamma)  # stable rest at H = 1
    if np.any(rare := R_tot*gamma + beta + gamma < 0):
        q_in = np.where(rare, (-q_in_radical + R_tot*gamma + beta + gamma)/(2*gamma), q_in)
    gap = q_in*np.sin(2*Delta) - theta  # U(Delta) - threshold: its zeros are the half-widths
    return (gap,)


def rests(parameters: Parameters, half_widths: tuple[Floats, ...], centre: Floats) -> Reals:
    """The rests at a half-width, and whether they are stable."""
    beta, gamma, _, _, R_tot = parameters
    (Delta,) = half_widths
    q_in_radical = np.sqrt(-4*R_tot*gamma**2 + (R_tot*gamma + beta + gamma)**2)
    q_in = 2*R_tot*gamma/(q_in_radical + R_tot*gamma + beta + gamma)  # stable rest at H = 1
    if np.any(rare := R_tot*gamma + beta + gamma < 0):
        q_in = np.where(rare, (-q_in_radical + R_tot*gamma + beta + gamma)/(2*gamma), q_in)
    a_in = -q_in + R_tot  # by conservation at each point
    q_out_fits1 = np.where((gamma*(R_tot - 1) >= 0) & (R_tot + 1e-12*np.abs(R_tot) >= 0.999999999999), 1, 0)
    q_out_fits2 = np.where((R_tot >= -1e-12) & (gamma*(R_tot - 1) <= 0), 1, 0)
    q_out: Real = np.nan  # stable rest at H = 0
    if np.any(rare := ((R_tot == 1) | (q_out_fits1 <= 0)) & (q_out_fits2 > 0)):
        q_out = np.where(rare, R_tot, q_out)
    if np.any(rare := ((R_tot == 1) | (q_out_fits2 <= 0)) & (q_out_fits1 > 0)):
        q_out = np.where(rare, 1, q_out)
    a_out = -q_out + R_tot  # by conservation at each point
    w_odd = 2*np.sin(Delta)**2  # w(0) - w(2 Delta)
    mu = 1/(w_odd*q_in)  # 1/|U'(Delta)|
    admissible = np.where((a_in >= -1e-12) & (a_out >= -1e-12) & (q_in >= -1e-12) & (-q_in + R_tot + 1e-12*np.abs(R_tot) >= -1e-12) & (1/mu > 0), 1, 0)
    return (admissible, mu, q_in, a_in, q_out, a_out)


def layer_adv_rate(dq_adv: Floats, R_tot: Floats, beta: Floats, gamma: Floats, q_in: Floats) -> tuple[Real, ...]:
    """The layer's rates, their Jacobian, and the integrands."""
    return (q_in*beta - beta*(dq_adv + q_in) - gamma*(1 - q_in)*(-q_in + R_tot) + gamma*(-dq_adv - q_in + 1)*(-dq_adv - q_in + R_tot), -beta - gamma*(-dq_adv - q_in + 1) - gamma*(-dq_adv - q_in + R_tot), dq_adv)


def constants(bump: State) -> Constants:
    """All that the formulas in lambda need of one bump."""
    beta, gamma, _, _, R_tot = bump.parameters
    (Delta,) = bump.half_widths
    (mu,) = bump.gains
    q_in, _ = bump.rests[0]
    q_out, _ = bump.rests[1]
    w_even = 2*np.cos(Delta)**2  # w(0) + w(2 Delta)
    layer_adv, T_adv, (dq_adv_end,) = trajectory(layer_adv_rate, (-q_in + q_out,), (np.abs(q_in), 2*np.abs(q_in)), R_tot, beta, gamma, q_in)  # nonlinear layer: no elementary closed form, so a quadrature
    dq_adv_tail_offset = beta + gamma*(1 - q_in) + gamma*(-q_in + R_tot)
    W_hat_factor = -T_adv
    even_adv_factor = -mu*w_even
    odd_adv_factor = -1/q_in
    even_rec_offset = -mu*w_even*q_in + 1
    return Constants(q_in, layer_adv, dq_adv_end, dq_adv_tail_offset, W_hat_factor, even_adv_factor, odd_adv_factor, even_rec_offset)


def evans_shift(known: Constants, lam: Numbers) -> Number:
    """E(lambda) for a shift."""
    W_hat_factor, dq_adv_end, dq_adv_tail_offset, even_adv_factor, even_rec_offset, layer_adv, odd_adv_factor, q_in = known.W_hat_factor, known.dq_adv_end, known.dq_adv_tail_offset, known.even_adv_factor, known.even_rec_offset, known.layer_adv, known.odd_adv_factor, known.q_in
    dq_adv_tail = dq_adv_end/(dq_adv_tail_offset + lam)
    W_hat = dq_adv_tail*np.exp(W_hat_factor*lam) + layer_transform(layer_adv, 0, lam)  # advancing edge: W = g_in + lambda W_hat
    even_adv = even_adv_factor*(W_hat*lam + q_in) + lam + 1  # lambda + 1 - T on even modes, for an advancing edge
    odd_adv = W_hat*odd_adv_factor + 1  # the same on odd modes, over lambda
    even_rec = even_rec_offset + lam  # lambda + 1 - T on even modes, for a receding edge
    E_shift = lam*(even_adv + even_rec*odd_adv)/2  # left and right shifts; E(0) = 0
    return E_shift


def evans_expansion(known: Constants, lam: Numbers) -> Number:
    """E(lambda) for an expansion."""
    W_hat_factor, dq_adv_end, dq_adv_tail_offset, even_adv_factor, layer_adv, odd_adv_factor, q_in = known.W_hat_factor, known.dq_adv_end, known.dq_adv_tail_offset, known.even_adv_factor, known.layer_adv, known.odd_adv_factor, known.q_in
    dq_adv_tail = dq_adv_end/(dq_adv_tail_offset + lam)
    W_hat = dq_adv_tail*np.exp(W_hat_factor*lam) + layer_transform(layer_adv, 0, lam)  # advancing edge: W = g_in + lambda W_hat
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
    W_hat_factor, dq_adv_end, dq_adv_tail_offset, even_adv_factor, even_rec_offset, layer_adv, odd_adv_factor, q_in = known.W_hat_factor, known.dq_adv_end, known.dq_adv_tail_offset, known.even_adv_factor, known.even_rec_offset, known.layer_adv, known.odd_adv_factor, known.q_in
    dq_adv_tail = dq_adv_end/(dq_adv_tail_offset + lam)
    W_hat = dq_adv_tail*np.exp(W_hat_factor*lam) + layer_transform(layer_adv, 0, lam)  # advancing edge: W = g_in + lambda W_hat
    even_adv = even_adv_factor*(W_hat*lam + q_in) + lam + 1  # lambda + 1 - T on even modes, for an advancing edge
    odd_adv = W_hat*odd_adv_factor + 1  # the same on odd modes, over lambda
    even_rec = even_rec_offset + lam  # lambda + 1 - T on even modes, for a receding edge
    return (even_adv, odd_adv, even_rec, 1)


def on_contour(known: Constants, lam: Numbers) -> tuple[Number, ...]:
    """The factors and, with a pool, its uptake and its modes: all that a count of roots follows."""
    W_hat_factor, dq_adv_end, dq_adv_tail_offset, even_adv_factor, even_rec_offset, layer_adv, odd_adv_factor, q_in = known.W_hat_factor, known.dq_adv_end, known.dq_adv_tail_offset, known.even_adv_factor, known.even_rec_offset, known.layer_adv, known.odd_adv_factor, known.q_in
    dq_adv_tail = dq_adv_end/(dq_adv_tail_offset + lam)
    W_hat = dq_adv_tail*np.exp(W_hat_factor*lam) + layer_transform(layer_adv, 0, lam)  # advancing edge: W = g_in + lambda W_hat
    even_adv = even_adv_factor*(W_hat*lam + q_in) + lam + 1  # lambda + 1 - T on even modes, for an advancing edge
    odd_adv = W_hat*odd_adv_factor + 1  # the same on odd modes, over lambda
    even_rec = even_rec_offset + lam  # lambda + 1 - T on even modes, for a receding edge
    return (even_adv, odd_adv, even_rec, 1)


def profiles(bump: State, x: Floats) -> Reals:
    """Each population's profile U(x)."""
    (Delta,) = bump.half_widths
    q_in, _ = bump.rests[0]
    U = 2*q_in*np.sin(Delta)*np.cos(x)  # the bump's profile
    return (U,)


def first_field(bump: State, x: Floats) -> Real:
    """The profile of the first field."""
    (Delta,) = bump.half_widths
    q_in, _ = bump.rests[0]
    U = 2*q_in*np.sin(Delta)*np.cos(x)  # the bump's profile
    return U


def curvatures(bump: State, x: Floats, x_end: Floats) -> Reals:
    """A bound on each |U''| between x and x_end."""
    (Delta,) = bump.half_widths
    q_in, _ = bump.rests[0]
    curvature = 2*np.abs(q_in)*np.abs(np.sin(Delta))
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
    beta, gamma, _, _, R_tot = bump.parameters
    q_in, _ = bump.rests[0]
    q_out, _ = bump.rests[1]
    layer_adv, T_adv, (dq_adv_end,) = trajectory(layer_adv_rate, (-q_in + q_out,), (np.abs(q_in), 2*np.abs(q_in)), R_tot, beta, gamma, q_in)  # nonlinear layer: no elementary closed form, so a quadrature
    W_hat_0 = dq_adv_end/(beta + gamma*(1 - q_in) + gamma*(-q_in + R_tot)) + layer_transform(layer_adv, 0, 0)
    drift_index = -W_hat_0/(2*q_in) + 1  # E'(0)/m; negative means drift
    return drift_index


def wandering(bump: State) -> Real:
    """The rate at which the position's variance grows, if all noise is on the activity."""
    wandering = 0
    return wandering


def rates(bump: State) -> Reals:
    """The slowest and the fastest rate in the problem."""
    beta, gamma, _, _, R_tot = bump.parameters
    (Delta,) = bump.half_widths
    (mu,) = bump.gains
    q_in, _ = bump.rests[0]
    q_out, _ = bump.rests[1]
    w_even = 2*np.cos(Delta)**2  # w(0) + w(2 Delta)
    w_odd = 2*np.sin(Delta)**2  # w(0) - w(2 Delta)
    fastest = mu*(np.abs(w_even) + np.abs(w_odd))*(np.abs(q_in) + np.abs(q_out)) + np.abs(gamma*(-2*q_out + R_tot + 1)) + np.abs(-(beta + gamma*(1 - q_in) + gamma*(-q_in + R_tot))) + 1
    slowest = 1/(1 + 1/(np.abs(-(beta + gamma*(1 - q_in) + gamma*(-q_in + R_tot))) + 1e-07) + 1/(np.abs(gamma*(-2*q_out + R_tot + 1)) + 1e-07))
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
    beta, gamma, _, _, R_tot = bump.parameters
    (Delta,) = bump.half_widths
    (mu,) = bump.gains
    sigma_plus, sigma_minus = signs
    q_in, _ = bump.rests[0]
    q_out, _ = bump.rests[1]
    w_even = 2*np.cos(Delta)**2  # w(0) + w(2 Delta)
    w_odd = 2*np.sin(Delta)**2  # w(0) - w(2 Delta)
    layer_adv, T_adv, (dq_adv_end,) = trajectory(layer_adv_rate, (-q_in + q_out,), (np.abs(q_in), 2*np.abs(q_in)), R_tot, beta, gamma, q_in)  # nonlinear layer: no elementary closed form, so a quadrature
    dq_adv_tail = dq_adv_end/(lam + beta + gamma*(1 - q_in) + gamma*(-q_in + R_tot))
    W_hat = dq_adv_tail*np.exp(-T_adv*lam) + layer_transform(layer_adv, 0, lam)  # advancing edge: W = g_in + lambda W_hat
    Q_plus = np.where(sigma_plus > 0, q_out, q_in)
    W_plus = np.where(sigma_plus > 0, W_hat*lam + q_in, q_in)
    Q_minus = np.where(sigma_minus > 0, q_out, q_in)
    W_minus = np.where(sigma_minus > 0, W_hat*lam + q_in, q_in)
    A11 = mu*w_even*(Q_minus + Q_plus)/2
    A12 = -mu*w_even*(Q_minus - Q_plus)*np.sin(Delta)/(2*np.cos(Delta))
    A21 = -mu*w_odd*(Q_minus - Q_plus)*np.cos(Delta)/(2*np.sin(Delta))
    A22 = mu*w_odd*(Q_minus + Q_plus)/2
    B11 = 0
    B12 = 0
    B21 = 0
    B22 = 0
    C11 = mu*w_even*(-Q_minus - Q_plus + W_minus + W_plus)/2
    C12 = mu*w_even*(Q_minus - Q_plus - W_minus + W_plus)*np.sin(Delta)/(2*np.cos(Delta))
    C21 = mu*w_odd*(Q_minus - Q_plus - W_minus + W_plus)*np.cos(Delta)/(2*np.sin(Delta))
    C22 = mu*w_odd*(-Q_minus - Q_plus + W_minus + W_plus)/2
    return (A11, A12, A21, A22, B11, B12, B21, B22, C11, C12, C21, C22)


def pole_blocks(bump: State) -> tuple[tuple[Real, ...], ...]:
    """Matrices whose eigenvalues are poles of E."""
    beta, gamma, _, _, R_tot = bump.parameters
    q_in, _ = bump.rests[0]
    block1_0 = -1
    block2_0 = -beta - gamma*(1 - q_in) - gamma*(-q_in + R_tot)
    return ((block1_0,), (block2_0,),)


def no_diffusion_polynomials(bump: State, lam: Numbers, x: Floats, signs: Signs) -> tuple[Number, ...]:
    """The paper's approximate monic polynomials at D = 0: NAME_k multiplies lambda^k. NaN unless R_tot = 1."""
    _, gamma, _, _, R_tot = bump.parameters
    (Delta,) = bump.half_widths
    (mu,) = bump.gains
    q_in, _ = bump.rests[0]
    translation_1 = np.where(R_tot == 1, -(2*mu*q_in**2*np.cos(Delta)**2 + 2*mu*q_in*np.cos(Delta)**2 + 2*q_in*gamma - 3*q_in - 2*gamma + 1)/(2*q_in), np.nan)
    translation_0 = np.where(R_tot == 1, (q_in - 1)*(2*gamma - 1)*(2*mu*q_in*np.cos(Delta)**2 - 1)/(2*q_in), np.nan)
    expansion_1 = np.where(R_tot == 1, -(2*mu*q_in*np.cos(Delta)**2 + q_in*gamma - q_in - gamma)/q_in, np.nan)
    expansion_0 = np.where(R_tot == 1, gamma*(q_in - 1)*(2*mu*q_in*np.cos(Delta)**2 - 1)/q_in, np.nan)
    contraction_0 = np.where(R_tot == 1, -2*mu*q_in*np.cos(Delta)**2 + 1, np.nan)
    return (translation_1, translation_0, expansion_1, expansion_0, contraction_0)


def activity(parameters: Parameters) -> Reals:
    """M, B, I, the readouts and the biases."""
    _, _, _, theta, _ = parameters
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
    return (0, np.inf)


def tissue(parameters: Parameters, fields: tuple[Floats, ...], firings: tuple[Floats, ...]) -> Reals:
    """The fields' rates, then the densities."""
    beta, gamma, _, _, R_tot = parameters
    (q,) = fields
    (H,) = firings
    return (-H*beta*q + gamma*(1 - q)*(R_tot - q), H*q)


def tissue_slopes(parameters: Parameters, fields: tuple[Floats, ...], firings: tuple[Floats, ...]) -> Reals:
    """The Jacobian of those."""
    beta, gamma, _, _, R_tot = parameters
    (q,) = fields
    (H,) = firings
    return (-H*beta - gamma*(1 - q) - gamma*(R_tot - q), H)


def eliminated(parameters: Parameters, fields: tuple[Floats, ...]) -> Reals:
    """The fields that a total fixes."""
    _, _, _, _, R_tot = parameters
    (q,) = fields
    return (R_tot - q,)


FORMULAS: Formulas[Constants] = Formulas(
    parameters=("beta", "gamma", "D", "theta", "R_tot"),
    fields=("q", "a"),
    sides=("in", "out"),
    patterns=(1, 0),
    orders=(1,),
    signed=(0,),
    sorting=("activity: u", "populations: H = H(u - theta)", "local fields: q", "fixed by a total: a = R_tot - q"),
    caveats=(),
    stationary_parameters=("beta", "gamma", "theta", "R_tot"),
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
        is_affine=False,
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
    extras=(no_diffusion_polynomials,),
    heterogeneous=None,
    noise=None,
)
