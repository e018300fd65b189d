"""Written by astrosym 0.1.0. Do not edit: change the model file and derive again.

domain = ring
u_t = -u + I0*cos(x) - k*v + conv(w, H*q)
v_t = u*alpha - alpha*v
w(x) = cos(x)
H = 1 where u - theta > 0, else 0
q_t = -H*beta*q + gamma*(1 - q)*(R_tot - q)
a = R_tot - q
"""

from typing import NamedTuple

import numpy as np

from astrosym.runtime.arrays import Floats, Number, Numbers, Real
from astrosym.runtime.formulas import Formulas, Parameters, Reals, Scan, State, WaveFormulas
from astrosym.runtime.layer import Layer, layer_transform, trajectory


class Constants(NamedTuple):
    alpha: Real
    q_in: Real
    layer_adv: Layer
    dq_adv_end: Real
    odd_still: Real
    dq_adv_tail_offset: Real
    W_hat_factor: Real
    even_adv_offset: Real
    even_adv_factor: Real
    even_adv_factor2: Real
    odd_adv_factor: Real
    even_rec_factor: Real
    odd_rec_offset: Real


def diffusion(parameters: Parameters) -> Real:
    """The diffusion coefficient."""
    diffusion = 0
    return diffusion


def thresholds(parameters: Parameters) -> Reals:
    """Each population's threshold."""
    _, _, _, _, _, _, theta, _ = parameters
    threshold = theta
    return (threshold,)


def unevenness(parameters: Parameters) -> Real:
    """The size of what varies with x, and so pins a bump."""
    _, _, I0, _, _, _, _, _ = parameters
    unevenness = np.abs(I0)
    return unevenness


def far_centre(parameters: Parameters) -> Real:
    """The centre of symmetry beside 0, or NaN."""
    _, _, I0, _, _, _, _, _ = parameters
    far_centre = np.where(np.abs(I0) > 0, np.pi, np.nan)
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
    k, _, I0, beta, gamma, _, theta, R_tot = parameters
    (Delta,) = half_widths
    q_in_radical = np.sqrt(-4*R_tot*gamma**2 + (R_tot*gamma + beta + gamma)**2)
    q_in = 2*R_tot*gamma/(q_in_radical + R_tot*gamma + beta + gamma)  # stable rest at H = 1
    if np.any(rare := R_tot*gamma + beta + gamma < 0):
        q_in = np.where(rare, (-q_in_radical + R_tot*gamma + beta + gamma)/(2*gamma), q_in)
    gap = q_in*np.sin(2*Delta)/(k + 1) + I0*np.cos(Delta + centre)/(k + 1) - theta  # U(Delta) - threshold: its zeros are the half-widths
    return (gap,)


def rests(parameters: Parameters, half_widths: tuple[Floats, ...], centre: Floats) -> Reals:
    """The rests at a half-width, and whether they are stable."""
    k, _, I0, beta, gamma, _, _, R_tot = parameters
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
    pin = -I0*np.sin(Delta + centre)/(k + 1)  # the part of U'(Delta) that does not move with the bump
    mu = 1/(-pin + w_odd*q_in/(k + 1))  # 1/|U'(Delta)|
    admissible = np.where((a_in >= -1e-12) & (a_out >= -1e-12) & (q_in >= -1e-12) & (-q_in + R_tot + 1e-12*np.abs(R_tot) >= -1e-12) & (1/mu > 0), 1, 0)
    return (admissible, mu, q_in, a_in, q_out, a_out)


def layer_adv_rate(dq_adv: Floats, R_tot: Floats, beta: Floats, gamma: Floats, q_in: Floats) -> tuple[Real, ...]:
    """The layer's rates, their Jacobian, and the integrands."""
    return (q_in*beta - beta*(dq_adv + q_in) - gamma*(1 - q_in)*(-q_in + R_tot) + gamma*(-dq_adv - q_in + 1)*(-dq_adv - q_in + R_tot), -beta - gamma*(-dq_adv - q_in + 1) - gamma*(-dq_adv - q_in + R_tot), dq_adv)


def constants(bump: State) -> Constants:
    """All that the formulas in lambda need of one bump."""
    k, alpha, I0, beta, gamma, _, _, R_tot = bump.parameters
    (Delta,) = bump.half_widths
    (mu,) = bump.gains
    (centre,) = (bump.centre,)
    q_in, _ = bump.rests[0]
    q_out, _ = bump.rests[1]
    w_even = 2*np.cos(Delta)**2  # w(0) + w(2 Delta)
    w_odd = 2*np.sin(Delta)**2  # w(0) - w(2 Delta)
    pin = -I0*np.sin(Delta + centre)/(k + 1)  # the part of U'(Delta) that does not move with the bump
    layer_adv, T_adv, (dq_adv_end,) = trajectory(layer_adv_rate, (-q_in + q_out,), (np.abs(q_in), 2*np.abs(q_in)), R_tot, beta, gamma, q_in)  # nonlinear layer: no elementary closed form, so a quadrature
    odd_still = -mu*pin*(alpha*k + alpha)  # the odd block at lambda = 0
    dq_adv_tail_offset = beta + gamma*(1 - q_in) + gamma*(-q_in + R_tot)
    W_hat_factor = -T_adv
    even_adv_offset = alpha*k + alpha
    even_adv_factor = alpha + 1
    even_adv_factor2 = -mu*w_even
    odd_adv_factor = -mu*w_odd
    even_rec_factor = -mu*w_even*q_in
    odd_rec_offset = -mu*w_odd*q_in + alpha + 1
    return Constants(alpha, q_in, layer_adv, dq_adv_end, odd_still, dq_adv_tail_offset, W_hat_factor, even_adv_offset, even_adv_factor, even_adv_factor2, odd_adv_factor, even_rec_factor, odd_rec_offset)


def evans_shift(known: Constants, lam: Numbers) -> Number:
    """E(lambda) for a shift."""
    W_hat_factor, alpha, dq_adv_end, dq_adv_tail_offset, even_adv_factor, even_adv_factor2, even_adv_offset, even_rec_factor, layer_adv, odd_adv_factor, odd_rec_offset, odd_still, q_in = known.W_hat_factor, known.alpha, known.dq_adv_end, known.dq_adv_tail_offset, known.even_adv_factor, known.even_adv_factor2, known.even_adv_offset, known.even_rec_factor, known.layer_adv, known.odd_adv_factor, known.odd_rec_offset, known.odd_still, known.q_in
    dq_adv_tail = dq_adv_end/(dq_adv_tail_offset + lam)
    W_hat = dq_adv_tail*np.exp(W_hat_factor*lam) + layer_transform(layer_adv, 0, lam)  # advancing edge: W = jump + lambda W_hat
    even_adv = even_adv_factor*lam + even_adv_factor2*(lam + alpha)*(W_hat*lam + q_in) + even_adv_offset + lam**2  # chi(lambda) (1 - T) on even modes, for an advancing edge
    odd_adv = even_adv_factor + lam + odd_adv_factor*(W_hat*(lam + alpha) + q_in)  # the same on odd modes, less odd_still, over lambda
    even_rec = even_adv_factor*lam + even_adv_offset + even_rec_factor*(lam + alpha) + lam**2  # chi(lambda) (1 - T) on even modes, for a receding edge
    odd_rec = lam + odd_rec_offset  # the same on odd modes, less odd_still, over lambda
    E_shift = even_adv*lam*odd_rec/2 + even_adv*odd_still/2 + even_rec*lam*odd_adv/2 + even_rec*odd_still/2  # left and right shifts
    return E_shift


def evans_expansion(known: Constants, lam: Numbers) -> Number:
    """E(lambda) for an expansion."""
    W_hat_factor, alpha, dq_adv_end, dq_adv_tail_offset, even_adv_factor, even_adv_factor2, even_adv_offset, layer_adv, odd_adv_factor, odd_still, q_in = known.W_hat_factor, known.alpha, known.dq_adv_end, known.dq_adv_tail_offset, known.even_adv_factor, known.even_adv_factor2, known.even_adv_offset, known.layer_adv, known.odd_adv_factor, known.odd_still, known.q_in
    dq_adv_tail = dq_adv_end/(dq_adv_tail_offset + lam)
    W_hat = dq_adv_tail*np.exp(W_hat_factor*lam) + layer_transform(layer_adv, 0, lam)  # advancing edge: W = jump + lambda W_hat
    even_adv = even_adv_factor*lam + even_adv_factor2*(lam + alpha)*(W_hat*lam + q_in) + even_adv_offset + lam**2  # chi(lambda) (1 - T) on even modes, for an advancing edge
    odd_adv = even_adv_factor + lam + odd_adv_factor*(W_hat*(lam + alpha) + q_in)  # the same on odd modes, less odd_still, over lambda
    E_expansion = even_adv*(lam*odd_adv + odd_still)
    return E_expansion


def evans_contraction(known: Constants, lam: Numbers) -> Number:
    """E(lambda) for a contraction."""
    alpha, even_adv_factor, even_adv_offset, even_rec_factor, odd_rec_offset, odd_still = known.alpha, known.even_adv_factor, known.even_adv_offset, known.even_rec_factor, known.odd_rec_offset, known.odd_still
    even_rec = even_adv_factor*lam + even_adv_offset + even_rec_factor*(lam + alpha) + lam**2  # chi(lambda) (1 - T) on even modes, for a receding edge
    odd_rec = lam + odd_rec_offset  # the same on odd modes, less odd_still, over lambda
    E_contraction = even_rec*(lam*odd_rec + odd_still)
    return E_contraction


def factors(known: Constants, lam: Numbers) -> tuple[Number, ...]:
    """The even and odd blocks of E, for both kinds of edge."""
    W_hat_factor, alpha, dq_adv_end, dq_adv_tail_offset, even_adv_factor, even_adv_factor2, even_adv_offset, even_rec_factor, layer_adv, odd_adv_factor, odd_rec_offset, q_in = known.W_hat_factor, known.alpha, known.dq_adv_end, known.dq_adv_tail_offset, known.even_adv_factor, known.even_adv_factor2, known.even_adv_offset, known.even_rec_factor, known.layer_adv, known.odd_adv_factor, known.odd_rec_offset, known.q_in
    dq_adv_tail = dq_adv_end/(dq_adv_tail_offset + lam)
    W_hat = dq_adv_tail*np.exp(W_hat_factor*lam) + layer_transform(layer_adv, 0, lam)  # advancing edge: W = jump + lambda W_hat
    even_adv = even_adv_factor*lam + even_adv_factor2*(lam + alpha)*(W_hat*lam + q_in) + even_adv_offset + lam**2  # chi(lambda) (1 - T) on even modes, for an advancing edge
    odd_adv = even_adv_factor + lam + odd_adv_factor*(W_hat*(lam + alpha) + q_in)  # the same on odd modes, less odd_still, over lambda
    even_rec = even_adv_factor*lam + even_adv_offset + even_rec_factor*(lam + alpha) + lam**2  # chi(lambda) (1 - T) on even modes, for a receding edge
    odd_rec = lam + odd_rec_offset  # the same on odd modes, less odd_still, over lambda
    return (even_adv, odd_adv, even_rec, odd_rec)


def on_contour(known: Constants, lam: Numbers) -> tuple[Number, ...]:
    """The factors and, with a pool, its uptake and its modes: all that a count of roots follows."""
    W_hat_factor, alpha, dq_adv_end, dq_adv_tail_offset, even_adv_factor, even_adv_factor2, even_adv_offset, even_rec_factor, layer_adv, odd_adv_factor, odd_rec_offset, q_in = known.W_hat_factor, known.alpha, known.dq_adv_end, known.dq_adv_tail_offset, known.even_adv_factor, known.even_adv_factor2, known.even_adv_offset, known.even_rec_factor, known.layer_adv, known.odd_adv_factor, known.odd_rec_offset, known.q_in
    dq_adv_tail = dq_adv_end/(dq_adv_tail_offset + lam)
    W_hat = dq_adv_tail*np.exp(W_hat_factor*lam) + layer_transform(layer_adv, 0, lam)  # advancing edge: W = jump + lambda W_hat
    even_adv = even_adv_factor*lam + even_adv_factor2*(lam + alpha)*(W_hat*lam + q_in) + even_adv_offset + lam**2  # chi(lambda) (1 - T) on even modes, for an advancing edge
    odd_adv = even_adv_factor + lam + odd_adv_factor*(W_hat*(lam + alpha) + q_in)  # the same on odd modes, less odd_still, over lambda
    even_rec = even_adv_factor*lam + even_adv_offset + even_rec_factor*(lam + alpha) + lam**2  # chi(lambda) (1 - T) on even modes, for a receding edge
    odd_rec = lam + odd_rec_offset  # the same on odd modes, less odd_still, over lambda
    return (even_adv, odd_adv, even_rec, odd_rec)


def profiles(bump: State, x: Floats) -> Reals:
    """Each population's profile U(x)."""
    k, _, I0, _, _, _, _, _ = bump.parameters
    (Delta,) = bump.half_widths
    (centre,) = (bump.centre,)
    q_in, _ = bump.rests[0]
    U = 2*q_in*np.sin(Delta)*np.cos(x)/(k + 1) + I0*np.cos(centre + x)/(k + 1)  # the bump's profile
    return (U,)


def first_field(bump: State, x: Floats) -> Real:
    """The profile of the first field."""
    k, _, I0, _, _, _, _, _ = bump.parameters
    (Delta,) = bump.half_widths
    (centre,) = (bump.centre,)
    q_in, _ = bump.rests[0]
    U = 2*q_in*np.sin(Delta)*np.cos(x)/(k + 1) + I0*np.cos(centre + x)/(k + 1)  # the bump's profile
    return U


def curvatures(bump: State, x: Floats, x_end: Floats) -> Reals:
    """A bound on each |U''| between x and x_end."""
    k, _, I0, _, _, _, _, _ = bump.parameters
    (Delta,) = bump.half_widths
    q_in, _ = bump.rests[0]
    cell_low = np.minimum(x, x_end)
    cell_high = np.maximum(x, x_end)
    bound_2 = np.where((Delta < cell_low) & (Delta + cell_high < np.pi), np.minimum(2, 2*Delta), 2)*np.abs(q_in)
    curvature = bound_2/np.abs(k + 1) + np.abs(I0)/np.abs(k + 1)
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
    k, alpha, I0, beta, gamma, _, _, R_tot = bump.parameters
    (Delta,) = bump.half_widths
    (mu,) = bump.gains
    (centre,) = (bump.centre,)
    q_in, _ = bump.rests[0]
    q_out, _ = bump.rests[1]
    w_odd = 2*np.sin(Delta)**2  # w(0) - w(2 Delta)
    pin = -I0*np.sin(Delta + centre)/(k + 1)  # the part of U'(Delta) that does not move with the bump
    layer_adv, T_adv, (dq_adv_end,) = trajectory(layer_adv_rate, (-q_in + q_out,), (np.abs(q_in), 2*np.abs(q_in)), R_tot, beta, gamma, q_in)  # nonlinear layer: no elementary closed form, so a quadrature
    W_hat_0 = dq_adv_end/(beta + gamma*(1 - q_in) + gamma*(-q_in + R_tot)) + layer_transform(layer_adv, 0, 0)
    drift_index = -mu*w_odd*q_in/2 - mu*w_odd*(W_hat_0*alpha + q_in)/2 + alpha + 1  # E'(0)/m; negative means drift. A pinned bump has none
    if np.any(rare := np.abs(mu*pin) > 0):
        drift_index = np.where(rare, np.nan, drift_index)
    return drift_index


def wandering(bump: State) -> Real:
    """The rate at which the position's variance grows, if all noise is on the activity."""
    wandering = 0
    return wandering


def rates(bump: State) -> Reals:
    """The slowest and the fastest rate in the problem."""
    k, alpha, _, beta, gamma, _, _, R_tot = bump.parameters
    (Delta,) = bump.half_widths
    (mu,) = bump.gains
    q_in, _ = bump.rests[0]
    q_out, _ = bump.rests[1]
    w_even = 2*np.cos(Delta)**2  # w(0) + w(2 Delta)
    w_odd = 2*np.sin(Delta)**2  # w(0) - w(2 Delta)
    typical_rate = np.sqrt(np.abs(alpha*k + alpha))
    fastest = mu*typical_rate*(np.abs(w_even) + np.abs(w_odd))*(np.abs(q_in) + np.abs(q_out))/np.abs(k + 1) + 2*np.abs(alpha) + np.abs(k) + np.abs(gamma*(-2*q_out + R_tot + 1)) + np.abs(-(beta + gamma*(1 - q_in) + gamma*(-q_in + R_tot))) + 1
    slowest = 1/(0.99999990000001 + 1/(np.abs(-(beta + gamma*(1 - q_in) + gamma*(-q_in + R_tot))) + 1e-07) + 1/(np.abs(gamma*(-2*q_out + R_tot + 1)) + 1e-07) + 1/(np.abs(alpha) + 1e-07) + 1/typical_rate)
    return (slowest, fastest)


def typical_rates(bump: State) -> Reals:
    """The typical rate of each population's activity."""
    k, alpha, _, _, _, _, _, _ = bump.parameters
    typical_rate = np.sqrt(np.abs(alpha*k + alpha))
    return (typical_rate,)


def still(bump: State) -> Reals:
    """The odd block at lambda = 0."""
    k, alpha, I0, _, _, _, _, _ = bump.parameters
    (Delta,) = bump.half_widths
    (mu,) = bump.gains
    (centre,) = (bump.centre,)
    pin = -I0*np.sin(Delta + centre)/(k + 1)  # the part of U'(Delta) that does not move with the bump
    odd_still = -mu*pin*(alpha*k + alpha)  # the odd block at lambda = 0
    return (odd_still,)


def pinning(bump: State) -> Real:
    """How strongly what varies with x holds the edges in place."""
    k, _, I0, _, _, _, _, _ = bump.parameters
    (Delta,) = bump.half_widths
    (mu,) = bump.gains
    (centre,) = (bump.centre,)
    pin = -I0*np.sin(Delta + centre)/(k + 1)  # the part of U'(Delta) that does not move with the bump
    pinning = np.abs(mu*pin)
    return pinning


def tied(bump: State) -> Real:
    """Whether two edges coincide, and it matters which is ahead."""
    tied = 0
    return tied


def pole_blocks(bump: State) -> tuple[tuple[Real, ...], ...]:
    """Matrices whose eigenvalues are poles of E."""
    k, alpha, _, beta, gamma, _, _, R_tot = bump.parameters
    q_in, _ = bump.rests[0]
    block1_0 = -1
    block1_1 = -k
    block1_2 = alpha
    block1_3 = -alpha
    block2_0 = -beta - gamma*(1 - q_in) - gamma*(-q_in + R_tot)
    return ((block1_0, block1_1, block1_2, block1_3), (block2_0,),)


def activity(parameters: Parameters) -> Reals:
    """M, B, I, the readouts and the biases."""
    k, alpha, _, _, _, _, theta, _ = parameters
    return (-1, -k, alpha, -alpha, 1, 0, 0, 0, 1, 0, -theta)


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
    _, _, _, beta, gamma, _, _, R_tot = parameters
    (q,) = fields
    (H,) = firings
    return (-H*beta*q + gamma*(1 - q)*(R_tot - q), H*q)


def tissue_slopes(parameters: Parameters, fields: tuple[Floats, ...], firings: tuple[Floats, ...]) -> Reals:
    """The Jacobian of those."""
    _, _, _, beta, gamma, _, _, R_tot = parameters
    (q,) = fields
    (H,) = firings
    return (-H*beta - gamma*(1 - q) - gamma*(R_tot - q), H)


def eliminated(parameters: Parameters, fields: tuple[Floats, ...]) -> Reals:
    """The fields that a total fixes."""
    _, _, _, _, _, _, _, R_tot = parameters
    (q,) = fields
    return (R_tot - q,)


FORMULAS: Formulas[Constants] = Formulas(
    parameters=("k", "alpha", "I0", "beta", "gamma", "D", "theta", "R_tot"),
    fields=("q", "a"),
    sides=("in", "out"),
    patterns=(1, 0),
    orders=(2,),
    signed=(0,),
    sorting=("activity: u, v", "populations: H = H(u - theta)", "local fields: q", "fixed by a total: a = R_tot - q"),
    caveats=("Only bumps at the centres of symmetry are sought.",),
    stationary_parameters=("k", "I0", "beta", "gamma", "theta", "R_tot"),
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
        activity_fields=("u", "v"),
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
    extras=(),
    heterogeneous=None,
    noise=None,
)
