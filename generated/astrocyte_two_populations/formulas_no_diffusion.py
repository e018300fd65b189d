"""Written by astrosym 0.1.0. Do not edit: change the model file and derive again.

domain = ring
u_t = -u + conv(w_1, H_1*q) - conv(w_2, H_2)
v_t = -v/tau + conv(w_3, H_1*q)/tau
w_1(x) = J_ee*(cos(x) + 1)
w_2(x) = J_ei*(cos(x)/5 + 1)
w_3(x) = J_ie*(3*cos(x)/5 + 1)
H_1 = 1 where u - theta_u > 0, else 0
H_2 = 1 where v - theta_v > 0, else 0
q_t = -H_1*beta*q + gamma*(1 - q)*(R_tot - q)
a = R_tot - q
"""

from typing import NamedTuple

import numpy as np

from astrosym.runtime.arrays import Floats, Number, Numbers, Real
from astrosym.runtime.formulas import Formulas, Parameters, Reals, Scan, State, WaveFormulas
from astrosym.runtime.layer import Layer, layer_transform, trajectory
from astrosym.runtime.special import determinant


class Constants(NamedTuple):
    Delta_1: Real
    Delta_2: Real
    q_in: Real
    layer_adv_1: Layer
    dq_adv_1_end: Real
    odd_still_1_1: Real
    odd_still_1_2: Real
    odd_still_2_1: Real
    odd_still_2_2: Real
    even_adv_1_2: Real
    odd_adv_2_2: Real
    even_rec_1_2: Real
    even_rec_2_1: Real
    odd_rec_1_1: Real
    odd_rec_2_2: Real
    dq_adv_1_tail_offset: Real
    W_hat_1_1_factor: Real
    even_adv_1_1_factor: Real
    even_adv_2_1_factor: Real
    even_adv_2_2_offset: Real
    odd_adv_1_1_factor: Real
    odd_adv_2_1_factor: Real
    even_rec_1_1_offset: Real
    E_shift_argument: Real
    E_shift_argument2: Real
    E_shift_offset: Real
    E_shift_offset2: Real
    E_shift_factor: Real
    E_shift_factor2: Real
    E_shift_factor3: Real
    E_shift_factor4: Real
    E_shift_factor5: Real
    E_expansion_factor: Real
    E_expansion_factor2: Real
    E_contraction_offset: Real
    E_contraction_offset2: Real


def diffusion(parameters: Parameters) -> Real:
    """The diffusion coefficient."""
    diffusion = 0
    return diffusion


def thresholds(parameters: Parameters) -> Reals:
    """Each population's threshold."""
    _, _, _, theta_u, theta_v, _, _, _, _, _ = parameters
    threshold_1 = theta_u
    threshold_2 = theta_v
    return (threshold_1, threshold_2)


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
    J_ee, J_ei, J_ie, theta_u, theta_v, _, beta, gamma, _, R_tot = parameters
    Delta_1, Delta_2 = half_widths
    q_in_radical = np.sqrt(-4*R_tot*gamma**2 + (R_tot*gamma + beta + gamma)**2)
    q_in = 2*R_tot*gamma/(q_in_radical + R_tot*gamma + beta + gamma)  # stable rest at H_1 = 1
    if np.any(rare := R_tot*gamma + beta + gamma < 0):
        q_in = np.where(rare, (-q_in_radical + R_tot*gamma + beta + gamma)/(2*gamma), q_in)
    gap_1 = -2*Delta_2*J_ei + q_in*(2*Delta_1*J_ee + J_ee*np.sin(2*Delta_1)) - 2*J_ei*np.sin(Delta_2)*np.cos(Delta_1)/5 - theta_u  # U(Delta) - threshold: its zeros are the half-widths
    gap_2 = q_in*(2*Delta_1*J_ie + 6*J_ie*np.sin(Delta_1)*np.cos(Delta_2)/5) - theta_v  # U(Delta) - threshold: its zeros are the half-widths
    return (gap_1, gap_2)


def rests(parameters: Parameters, half_widths: tuple[Floats, ...], centre: Floats) -> Reals:
    """The rests at a half-width, and whether they are stable."""
    J_ee, J_ei, J_ie, _, _, _, beta, gamma, _, R_tot = parameters
    Delta_1, Delta_2 = half_widths
    q_in_radical = np.sqrt(-4*R_tot*gamma**2 + (R_tot*gamma + beta + gamma)**2)
    q_in = 2*R_tot*gamma/(q_in_radical + R_tot*gamma + beta + gamma)  # stable rest at H_1 = 1
    if np.any(rare := R_tot*gamma + beta + gamma < 0):
        q_in = np.where(rare, (-q_in_radical + R_tot*gamma + beta + gamma)/(2*gamma), q_in)
    a_in = -q_in + R_tot  # by conservation at each point
    q_out_fits1 = np.where((gamma*(R_tot - 1) >= 0) & (R_tot + 1e-12*np.abs(R_tot) >= 0.999999999999), 1, 0)
    q_out_fits2 = np.where((R_tot >= -1e-12) & (gamma*(R_tot - 1) <= 0), 1, 0)
    q_out: Real = np.nan  # stable rest at H_1 = 0
    if np.any(rare := ((R_tot == 1) | (q_out_fits1 <= 0)) & (q_out_fits2 > 0)):
        q_out = np.where(rare, R_tot, q_out)
    if np.any(rare := ((R_tot == 1) | (q_out_fits2 <= 0)) & (q_out_fits1 > 0)):
        q_out = np.where(rare, 1, q_out)
    a_out = -q_out + R_tot  # by conservation at each point
    w_odd_1_1_1 = 2*J_ee*np.sin(Delta_1)**2  # w(0) - w(2 Delta_1)
    w_odd_2_1_2 = 2*J_ei*np.sin(Delta_1)*np.sin(Delta_2)/5  # w(Delta_1 - Delta_2) - w(Delta_1 + Delta_2)
    w_odd_3_2_1 = 6*J_ie*np.sin(Delta_1)*np.sin(Delta_2)/5  # w(Delta_2 - Delta_1) - w(Delta_2 + Delta_1)
    mu_1 = np.where((Delta_1 > 0) & (Delta_1 < np.pi), 1/(w_odd_1_1_1*q_in - w_odd_2_1_2), 0)  # 1/|U'(Delta)|
    mu_2 = np.where((Delta_2 > 0) & (Delta_2 < np.pi), 1/(w_odd_3_2_1*q_in), 0)  # 1/|U'(Delta)|
    admissible = np.where((a_in >= -1e-12) & (a_out >= -1e-12) & (q_in >= -1e-12) & (-q_in + R_tot + 1e-12*np.abs(R_tot) >= -1e-12) & ((Delta_1 >= np.pi) | (Delta_1 <= 0) | (1/mu_1 > 0)) & ((Delta_2 >= np.pi) | (Delta_2 <= 0) | (1/mu_2 > 0)), 1, 0)
    return (admissible, mu_1, mu_2, q_in, a_in, q_out, a_out)


def layer_adv_1_rate(dq_adv_1: Floats, R_tot: Floats, beta: Floats, gamma: Floats, q_in: Floats) -> tuple[Real, ...]:
    """The layer's rates, their Jacobian, and the integrands."""
    return (q_in*beta - beta*(dq_adv_1 + q_in) - gamma*(1 - q_in)*(-q_in + R_tot) + gamma*(-dq_adv_1 - q_in + 1)*(-dq_adv_1 - q_in + R_tot), -beta - gamma*(-dq_adv_1 - q_in + 1) - gamma*(-dq_adv_1 - q_in + R_tot), dq_adv_1, dq_adv_1)


def constants(bump: State) -> Constants:
    """All that the formulas in lambda need of one bump."""
    J_ee, J_ei, J_ie, _, _, tau, beta, gamma, _, R_tot = bump.parameters
    Delta_1, Delta_2 = bump.half_widths
    mu_1, mu_2 = bump.gains
    q_in, _ = bump.rests[0]
    q_out, _ = bump.rests[1]
    w_even_1_1_1 = 2*J_ee*np.cos(Delta_1)**2 + 2*J_ee  # w(0) + w(2 Delta_1)
    w_odd_1_1_1 = 2*J_ee*np.sin(Delta_1)**2  # w(0) - w(2 Delta_1)
    w_even_2_1_2 = 2*J_ei*np.cos(Delta_1)*np.cos(Delta_2)/5 + 2*J_ei  # w(Delta_1 - Delta_2) + w(Delta_1 + Delta_2)
    w_odd_2_1_2 = 2*J_ei*np.sin(Delta_1)*np.sin(Delta_2)/5  # w(Delta_1 - Delta_2) - w(Delta_1 + Delta_2)
    w_even_3_2_1 = 6*J_ie*np.cos(Delta_1)*np.cos(Delta_2)/5 + 2*J_ie  # w(Delta_2 - Delta_1) + w(Delta_2 + Delta_1)
    w_odd_3_2_1 = 6*J_ie*np.sin(Delta_1)*np.sin(Delta_2)/5  # w(Delta_2 - Delta_1) - w(Delta_2 + Delta_1)
    layer_adv_1, T_adv_1, (dq_adv_1_end,) = trajectory(layer_adv_1_rate, (-q_in + q_out,), (np.abs(q_in), 2*np.abs(q_in), 2*np.abs(q_in)), R_tot, beta, gamma, q_in)  # nonlinear layer: no elementary closed form, so a quadrature
    odd_still_1_1 = np.where((Delta_1 > 0) & (Delta_1 < np.pi), -mu_1*w_odd_2_1_2, 1)  # the odd block at lambda = 0
    odd_still_1_2 = mu_2*w_odd_2_1_2
    odd_still_2_1 = -mu_1*w_odd_3_2_1*q_in/tau
    odd_still_2_2 = np.where((Delta_2 > 0) & (Delta_2 < np.pi), mu_2*w_odd_3_2_1*q_in/tau, 1)
    even_adv_1_2 = mu_2*w_even_2_1_2
    odd_adv_2_2 = np.where((Delta_2 > 0) & (Delta_2 < np.pi), 1, 0)
    even_rec_1_2 = mu_2*w_even_2_1_2
    even_rec_2_1 = -mu_1*w_even_3_2_1*q_in/tau
    odd_rec_1_1 = np.where((Delta_1 > 0) & (Delta_1 < np.pi), 1, 0)  # the same on odd modes, less odd_still, over lambda
    odd_rec_2_2 = np.where((Delta_2 > 0) & (Delta_2 < np.pi), 1, 0)
    dq_adv_1_tail_offset = beta + gamma*(1 - q_in) + gamma*(-q_in + R_tot)
    W_hat_1_1_factor = -T_adv_1
    even_adv_1_1_factor = -mu_1*w_even_1_1_1
    even_adv_2_1_factor = -mu_1*w_even_3_2_1/tau
    even_adv_2_2_offset = 1/tau
    odd_adv_1_1_factor = -mu_1*w_odd_1_1_1
    odd_adv_2_1_factor = -mu_1*w_odd_3_2_1/tau
    even_rec_1_1_offset = -mu_1*w_even_1_1_1*q_in + 1
    E_shift_argument = even_adv_1_2/2 + even_rec_1_2/2
    E_shift_argument2 = even_adv_1_2/2 - even_rec_1_2/2
    E_shift_offset = even_rec_2_1/2
    E_shift_offset2 = -even_rec_2_1/2
    E_shift_factor = -odd_rec_1_1/2
    E_shift_factor2 = odd_rec_1_1/2
    E_shift_factor3 = odd_adv_2_2/2
    E_shift_factor4 = -odd_rec_2_2/2
    E_shift_factor5 = odd_rec_2_2/2
    E_expansion_factor = -even_adv_1_2
    E_expansion_factor2 = -odd_still_1_2
    E_contraction_offset = -even_rec_1_2*even_rec_2_1
    E_contraction_offset2 = -odd_still_1_2*odd_still_2_1
    return Constants(Delta_1, Delta_2, q_in, layer_adv_1, dq_adv_1_end, odd_still_1_1, odd_still_1_2, odd_still_2_1, odd_still_2_2, even_adv_1_2, odd_adv_2_2, even_rec_1_2, even_rec_2_1, odd_rec_1_1, odd_rec_2_2, dq_adv_1_tail_offset, W_hat_1_1_factor, even_adv_1_1_factor, even_adv_2_1_factor, even_adv_2_2_offset, odd_adv_1_1_factor, odd_adv_2_1_factor, even_rec_1_1_offset, E_shift_argument, E_shift_argument2, E_shift_offset, E_shift_offset2, E_shift_factor, E_shift_factor2, E_shift_factor3, E_shift_factor4, E_shift_factor5, E_expansion_factor, E_expansion_factor2, E_contraction_offset, E_contraction_offset2)


def evans_shift(known: Constants, lam: Numbers) -> Number:
    """E(lambda) for a shift."""
    Delta_1, Delta_2, E_shift_argument, E_shift_argument2, E_shift_factor, E_shift_factor2, E_shift_factor3, E_shift_factor4, E_shift_factor5, E_shift_offset, E_shift_offset2, W_hat_1_1_factor, dq_adv_1_end, dq_adv_1_tail_offset, even_adv_1_1_factor, even_adv_2_1_factor, even_adv_2_2_offset, even_rec_1_1_offset, layer_adv_1, odd_adv_1_1_factor, odd_adv_2_1_factor, odd_still_1_1, odd_still_1_2, odd_still_2_1, odd_still_2_2, q_in = known.Delta_1, known.Delta_2, known.E_shift_argument, known.E_shift_argument2, known.E_shift_factor, known.E_shift_factor2, known.E_shift_factor3, known.E_shift_factor4, known.E_shift_factor5, known.E_shift_offset, known.E_shift_offset2, known.W_hat_1_1_factor, known.dq_adv_1_end, known.dq_adv_1_tail_offset, known.even_adv_1_1_factor, known.even_adv_2_1_factor, known.even_adv_2_2_offset, known.even_rec_1_1_offset, known.layer_adv_1, known.odd_adv_1_1_factor, known.odd_adv_2_1_factor, known.odd_still_1_1, known.odd_still_1_2, known.odd_still_2_1, known.odd_still_2_2, known.q_in
    dq_adv_1_tail = dq_adv_1_end/(dq_adv_1_tail_offset + lam)
    W_hat_1_1 = dq_adv_1_tail*np.exp(W_hat_1_1_factor*lam) + layer_transform(layer_adv_1, 0, lam)  # advancing edge: W = jump + lambda W_hat_1_1
    W_hat_3_1 = dq_adv_1_tail*np.exp(W_hat_1_1_factor*lam) + layer_transform(layer_adv_1, 1, lam)  # advancing edge: W = jump + lambda W_hat_3_1
    even_adv_1_1 = np.where((Delta_1 > 0) & (Delta_1 < np.pi), even_adv_1_1_factor*(W_hat_1_1*lam + q_in) + lam + 1, 1)  # chi(lambda) (1 - T) on even modes, for an advancing edge
    even_adv_2_1 = even_adv_2_1_factor*(W_hat_3_1*lam + q_in)
    even_adv_2_2 = np.where((Delta_2 > 0) & (Delta_2 < np.pi), even_adv_2_2_offset + lam, 1)
    odd_adv_1_1 = np.where((Delta_1 > 0) & (Delta_1 < np.pi), W_hat_1_1*odd_adv_1_1_factor + 1, 0)  # the same on odd modes, less odd_still, over lambda
    odd_adv_2_1 = W_hat_3_1*odd_adv_2_1_factor
    even_rec_1_1 = np.where((Delta_1 > 0) & (Delta_1 < np.pi), even_rec_1_1_offset + lam, 1)  # chi(lambda) (1 - T) on even modes, for a receding edge
    even_rec_2_2 = np.where((Delta_2 > 0) & (Delta_2 < np.pi), even_adv_2_2_offset + lam, 1)
    E_shift = determinant(even_adv_1_1/2 + even_rec_1_1/2, E_shift_argument, even_adv_1_1/2 - even_rec_1_1/2, E_shift_argument2, E_shift_offset + even_adv_2_1/2, even_adv_2_2/2 + even_rec_2_2/2, E_shift_offset2 + even_adv_2_1/2, even_adv_2_2/2 - even_rec_2_2/2, E_shift_factor*lam + lam*odd_adv_1_1/2, 0, E_shift_factor2*lam + lam*odd_adv_1_1/2 + odd_still_1_1, odd_still_1_2, lam*odd_adv_2_1/2, E_shift_factor3*lam + E_shift_factor4*lam, lam*odd_adv_2_1/2 + odd_still_2_1, E_shift_factor3*lam + E_shift_factor5*lam + odd_still_2_2)  # left and right shifts; E(0) = 0
    return E_shift


def evans_expansion(known: Constants, lam: Numbers) -> Number:
    """E(lambda) for an expansion."""
    Delta_1, Delta_2, E_expansion_factor, E_expansion_factor2, W_hat_1_1_factor, dq_adv_1_end, dq_adv_1_tail_offset, even_adv_1_1_factor, even_adv_2_1_factor, even_adv_2_2_offset, layer_adv_1, odd_adv_1_1_factor, odd_adv_2_1_factor, odd_adv_2_2, odd_still_1_1, odd_still_2_1, odd_still_2_2, q_in = known.Delta_1, known.Delta_2, known.E_expansion_factor, known.E_expansion_factor2, known.W_hat_1_1_factor, known.dq_adv_1_end, known.dq_adv_1_tail_offset, known.even_adv_1_1_factor, known.even_adv_2_1_factor, known.even_adv_2_2_offset, known.layer_adv_1, known.odd_adv_1_1_factor, known.odd_adv_2_1_factor, known.odd_adv_2_2, known.odd_still_1_1, known.odd_still_2_1, known.odd_still_2_2, known.q_in
    dq_adv_1_tail = dq_adv_1_end/(dq_adv_1_tail_offset + lam)
    W_hat_1_1 = dq_adv_1_tail*np.exp(W_hat_1_1_factor*lam) + layer_transform(layer_adv_1, 0, lam)  # advancing edge: W = jump + lambda W_hat_1_1
    W_hat_3_1 = dq_adv_1_tail*np.exp(W_hat_1_1_factor*lam) + layer_transform(layer_adv_1, 1, lam)  # advancing edge: W = jump + lambda W_hat_3_1
    even_adv_1_1 = np.where((Delta_1 > 0) & (Delta_1 < np.pi), even_adv_1_1_factor*(W_hat_1_1*lam + q_in) + lam + 1, 1)  # chi(lambda) (1 - T) on even modes, for an advancing edge
    even_adv_2_1 = even_adv_2_1_factor*(W_hat_3_1*lam + q_in)
    even_adv_2_2 = np.where((Delta_2 > 0) & (Delta_2 < np.pi), even_adv_2_2_offset + lam, 1)
    odd_adv_1_1 = np.where((Delta_1 > 0) & (Delta_1 < np.pi), W_hat_1_1*odd_adv_1_1_factor + 1, 0)  # the same on odd modes, less odd_still, over lambda
    odd_adv_2_1 = W_hat_3_1*odd_adv_2_1_factor
    E_expansion = (E_expansion_factor*even_adv_2_1 + even_adv_1_1*even_adv_2_2)*(E_expansion_factor2*(lam*odd_adv_2_1 + odd_still_2_1) + (lam*odd_adv_1_1 + odd_still_1_1)*(lam*odd_adv_2_2 + odd_still_2_2))
    return E_expansion


def evans_contraction(known: Constants, lam: Numbers) -> Number:
    """E(lambda) for a contraction."""
    Delta_1, Delta_2, E_contraction_offset, E_contraction_offset2, even_adv_2_2_offset, even_rec_1_1_offset, odd_rec_1_1, odd_rec_2_2, odd_still_1_1, odd_still_2_2 = known.Delta_1, known.Delta_2, known.E_contraction_offset, known.E_contraction_offset2, known.even_adv_2_2_offset, known.even_rec_1_1_offset, known.odd_rec_1_1, known.odd_rec_2_2, known.odd_still_1_1, known.odd_still_2_2
    even_rec_1_1 = np.where((Delta_1 > 0) & (Delta_1 < np.pi), even_rec_1_1_offset + lam, 1)  # chi(lambda) (1 - T) on even modes, for a receding edge
    even_rec_2_2 = np.where((Delta_2 > 0) & (Delta_2 < np.pi), even_adv_2_2_offset + lam, 1)
    E_contraction = (E_contraction_offset + even_rec_1_1*even_rec_2_2)*(E_contraction_offset2 + (lam*odd_rec_1_1 + odd_still_1_1)*(lam*odd_rec_2_2 + odd_still_2_2))
    return E_contraction


def factors(known: Constants, lam: Numbers) -> tuple[Number, ...]:
    """The even and odd blocks of E, for both kinds of edge."""
    Delta_1, Delta_2, W_hat_1_1_factor, dq_adv_1_end, dq_adv_1_tail_offset, even_adv_1_1_factor, even_adv_1_2, even_adv_2_1_factor, even_adv_2_2_offset, even_rec_1_1_offset, even_rec_1_2, even_rec_2_1, layer_adv_1, odd_adv_1_1_factor, odd_adv_2_1_factor, odd_adv_2_2, odd_rec_1_1, odd_rec_2_2, q_in = known.Delta_1, known.Delta_2, known.W_hat_1_1_factor, known.dq_adv_1_end, known.dq_adv_1_tail_offset, known.even_adv_1_1_factor, known.even_adv_1_2, known.even_adv_2_1_factor, known.even_adv_2_2_offset, known.even_rec_1_1_offset, known.even_rec_1_2, known.even_rec_2_1, known.layer_adv_1, known.odd_adv_1_1_factor, known.odd_adv_2_1_factor, known.odd_adv_2_2, known.odd_rec_1_1, known.odd_rec_2_2, known.q_in
    dq_adv_1_tail = dq_adv_1_end/(dq_adv_1_tail_offset + lam)
    W_hat_1_1 = dq_adv_1_tail*np.exp(W_hat_1_1_factor*lam) + layer_transform(layer_adv_1, 0, lam)  # advancing edge: W = jump + lambda W_hat_1_1
    W_hat_3_1 = dq_adv_1_tail*np.exp(W_hat_1_1_factor*lam) + layer_transform(layer_adv_1, 1, lam)  # advancing edge: W = jump + lambda W_hat_3_1
    even_adv_1_1 = np.where((Delta_1 > 0) & (Delta_1 < np.pi), even_adv_1_1_factor*(W_hat_1_1*lam + q_in) + lam + 1, 1)  # chi(lambda) (1 - T) on even modes, for an advancing edge
    even_adv_2_1 = even_adv_2_1_factor*(W_hat_3_1*lam + q_in)
    even_adv_2_2 = np.where((Delta_2 > 0) & (Delta_2 < np.pi), even_adv_2_2_offset + lam, 1)
    odd_adv_1_1 = np.where((Delta_1 > 0) & (Delta_1 < np.pi), W_hat_1_1*odd_adv_1_1_factor + 1, 0)  # the same on odd modes, less odd_still, over lambda
    odd_adv_2_1 = W_hat_3_1*odd_adv_2_1_factor
    even_rec_1_1 = np.where((Delta_1 > 0) & (Delta_1 < np.pi), even_rec_1_1_offset + lam, 1)  # chi(lambda) (1 - T) on even modes, for a receding edge
    even_rec_2_2 = np.where((Delta_2 > 0) & (Delta_2 < np.pi), even_adv_2_2_offset + lam, 1)
    return (even_adv_1_1, even_adv_1_2, even_adv_2_1, even_adv_2_2, odd_adv_1_1, 0, odd_adv_2_1, odd_adv_2_2, even_rec_1_1, even_rec_1_2, even_rec_2_1, even_rec_2_2, odd_rec_1_1, 0, 0, odd_rec_2_2)


def on_contour(known: Constants, lam: Numbers) -> tuple[Number, ...]:
    """The factors and, with a pool, its uptake and its modes: all that a count of roots follows."""
    Delta_1, Delta_2, W_hat_1_1_factor, dq_adv_1_end, dq_adv_1_tail_offset, even_adv_1_1_factor, even_adv_1_2, even_adv_2_1_factor, even_adv_2_2_offset, even_rec_1_1_offset, even_rec_1_2, even_rec_2_1, layer_adv_1, odd_adv_1_1_factor, odd_adv_2_1_factor, odd_adv_2_2, odd_rec_1_1, odd_rec_2_2, q_in = known.Delta_1, known.Delta_2, known.W_hat_1_1_factor, known.dq_adv_1_end, known.dq_adv_1_tail_offset, known.even_adv_1_1_factor, known.even_adv_1_2, known.even_adv_2_1_factor, known.even_adv_2_2_offset, known.even_rec_1_1_offset, known.even_rec_1_2, known.even_rec_2_1, known.layer_adv_1, known.odd_adv_1_1_factor, known.odd_adv_2_1_factor, known.odd_adv_2_2, known.odd_rec_1_1, known.odd_rec_2_2, known.q_in
    dq_adv_1_tail = dq_adv_1_end/(dq_adv_1_tail_offset + lam)
    W_hat_1_1 = dq_adv_1_tail*np.exp(W_hat_1_1_factor*lam) + layer_transform(layer_adv_1, 0, lam)  # advancing edge: W = jump + lambda W_hat_1_1
    W_hat_3_1 = dq_adv_1_tail*np.exp(W_hat_1_1_factor*lam) + layer_transform(layer_adv_1, 1, lam)  # advancing edge: W = jump + lambda W_hat_3_1
    even_adv_1_1 = np.where((Delta_1 > 0) & (Delta_1 < np.pi), even_adv_1_1_factor*(W_hat_1_1*lam + q_in) + lam + 1, 1)  # chi(lambda) (1 - T) on even modes, for an advancing edge
    even_adv_2_1 = even_adv_2_1_factor*(W_hat_3_1*lam + q_in)
    even_adv_2_2 = np.where((Delta_2 > 0) & (Delta_2 < np.pi), even_adv_2_2_offset + lam, 1)
    odd_adv_1_1 = np.where((Delta_1 > 0) & (Delta_1 < np.pi), W_hat_1_1*odd_adv_1_1_factor + 1, 0)  # the same on odd modes, less odd_still, over lambda
    odd_adv_2_1 = W_hat_3_1*odd_adv_2_1_factor
    even_rec_1_1 = np.where((Delta_1 > 0) & (Delta_1 < np.pi), even_rec_1_1_offset + lam, 1)  # chi(lambda) (1 - T) on even modes, for a receding edge
    even_rec_2_2 = np.where((Delta_2 > 0) & (Delta_2 < np.pi), even_adv_2_2_offset + lam, 1)
    return (even_adv_1_1, even_adv_1_2, even_adv_2_1, even_adv_2_2, odd_adv_1_1, 0, odd_adv_2_1, odd_adv_2_2, even_rec_1_1, even_rec_1_2, even_rec_2_1, even_rec_2_2, odd_rec_1_1, 0, 0, odd_rec_2_2)


def profiles(bump: State, x: Floats) -> Reals:
    """Each population's profile U(x)."""
    J_ee, J_ei, J_ie, _, _, _, _, _, _, _ = bump.parameters
    Delta_1, Delta_2 = bump.half_widths
    q_in, _ = bump.rests[0]
    U_1 = -2*Delta_2*J_ei + q_in*(2*Delta_1*J_ee + 2*J_ee*np.sin(Delta_1)*np.cos(x)) - 2*J_ei*np.sin(Delta_2)*np.cos(x)/5  # the bump's profile
    U_2 = q_in*(2*Delta_1*J_ie + 6*J_ie*np.sin(Delta_1)*np.cos(x)/5)  # the bump's profile
    return (U_1, U_2)


def first_field(bump: State, x: Floats) -> Real:
    """The profile of the first field."""
    J_ee, J_ei, _, _, _, _, _, _, _, _ = bump.parameters
    Delta_1, Delta_2 = bump.half_widths
    q_in, _ = bump.rests[0]
    U_1 = -2*Delta_2*J_ei + q_in*(2*Delta_1*J_ee + 2*J_ee*np.sin(Delta_1)*np.cos(x)) - 2*J_ei*np.sin(Delta_2)*np.cos(x)/5  # the bump's profile
    return U_1


def curvatures(bump: State, x: Floats, x_end: Floats) -> Reals:
    """A bound on each |U''| between x and x_end."""
    J_ee, J_ei, J_ie, _, _, _, _, _, _, _ = bump.parameters
    Delta_1, Delta_2 = bump.half_widths
    q_in, _ = bump.rests[0]
    cell_low = np.minimum(x, x_end)
    cell_high = np.maximum(x, x_end)
    bound_1 = 2*np.abs(J_ee)
    bound_2 = np.where((Delta_1 < cell_low) & (Delta_1 + cell_high < np.pi), np.minimum(bound_1, 2*Delta_1*np.abs(J_ee)), bound_1)*np.abs(q_in)
    bound_3 = 2*np.abs(J_ei)/5
    bound_4 = np.where((Delta_2 < cell_low) & (Delta_2 + cell_high < np.pi), np.minimum(bound_3, 2*Delta_2*np.abs(J_ei)/5), bound_3)
    bound_5 = 6*np.abs(J_ie)/5
    bound_6 = np.where((Delta_1 < cell_low) & (Delta_1 + cell_high < np.pi), np.minimum(bound_5, 6*Delta_1*np.abs(J_ie)/5), bound_5)*np.abs(q_in)
    curvature_1 = bound_2 + bound_4
    curvature_2 = bound_6
    return (curvature_1, curvature_2)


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
    J_ee, J_ei, J_ie, _, _, tau, beta, gamma, _, R_tot = bump.parameters
    Delta_1, Delta_2 = bump.half_widths
    mu_1, mu_2 = bump.gains
    q_in, _ = bump.rests[0]
    q_out, _ = bump.rests[1]
    w_odd_1_1_1 = 2*J_ee*np.sin(Delta_1)**2  # w(0) - w(2 Delta_1)
    w_odd_2_1_2 = 2*J_ei*np.sin(Delta_1)*np.sin(Delta_2)/5  # w(Delta_1 - Delta_2) - w(Delta_1 + Delta_2)
    w_odd_3_2_1 = 6*J_ie*np.sin(Delta_1)*np.sin(Delta_2)/5  # w(Delta_2 - Delta_1) - w(Delta_2 + Delta_1)
    layer_adv_1, T_adv_1, (dq_adv_1_end,) = trajectory(layer_adv_1_rate, (-q_in + q_out,), (np.abs(q_in), 2*np.abs(q_in), 2*np.abs(q_in)), R_tot, beta, gamma, q_in)  # nonlinear layer: no elementary closed form, so a quadrature
    odd_still_1_1 = np.where((Delta_1 > 0) & (Delta_1 < np.pi), -mu_1*w_odd_2_1_2, 1)  # the odd block at lambda = 0
    odd_still_1_2 = mu_2*w_odd_2_1_2
    odd_still_2_2 = np.where((Delta_2 > 0) & (Delta_2 < np.pi), mu_2*w_odd_3_2_1*q_in/tau, 1)
    odd_adv_2_2 = np.where((Delta_2 > 0) & (Delta_2 < np.pi), 1, 0)
    odd_rec_1_1 = np.where((Delta_1 > 0) & (Delta_1 < np.pi), 1, 0)  # the same on odd modes, less odd_still, over lambda
    odd_rec_2_2 = np.where((Delta_2 > 0) & (Delta_2 < np.pi), 1, 0)
    W_hat_1_1_0 = dq_adv_1_end/(beta + gamma*(1 - q_in) + gamma*(-q_in + R_tot)) + layer_transform(layer_adv_1, 0, 0)
    W_hat_3_1_0 = dq_adv_1_end/(beta + gamma*(1 - q_in) + gamma*(-q_in + R_tot)) + layer_transform(layer_adv_1, 1, 0)
    drift_index = W_hat_3_1_0*mu_1*odd_still_1_2*w_odd_3_2_1/(2*tau) + odd_still_1_1*(odd_adv_2_2/2 + odd_rec_2_2/2) + odd_still_2_2*(odd_rec_1_1/2 + np.where((Delta_1 > 0) & (Delta_1 < np.pi), -W_hat_1_1_0*mu_1*w_odd_1_1_1 + 1, 0)/2)  # E'(0)/m; negative means drift
    return drift_index


def wandering(bump: State) -> Real:
    """The rate at which the position's variance grows, if all noise is on the activity."""
    wandering = 0
    return wandering


def rates(bump: State) -> Reals:
    """The slowest and the fastest rate in the problem."""
    J_ee, J_ei, J_ie, _, _, tau, beta, gamma, _, R_tot = bump.parameters
    Delta_1, Delta_2 = bump.half_widths
    mu_1, mu_2 = bump.gains
    q_in, _ = bump.rests[0]
    q_out, _ = bump.rests[1]
    w_even_1_1_1 = 2*J_ee*np.cos(Delta_1)**2 + 2*J_ee  # w(0) + w(2 Delta_1)
    w_odd_1_1_1 = 2*J_ee*np.sin(Delta_1)**2  # w(0) - w(2 Delta_1)
    w_even_2_1_2 = 2*J_ei*np.cos(Delta_1)*np.cos(Delta_2)/5 + 2*J_ei  # w(Delta_1 - Delta_2) + w(Delta_1 + Delta_2)
    w_odd_2_1_2 = 2*J_ei*np.sin(Delta_1)*np.sin(Delta_2)/5  # w(Delta_1 - Delta_2) - w(Delta_1 + Delta_2)
    w_even_3_2_1 = 6*J_ie*np.cos(Delta_1)*np.cos(Delta_2)/5 + 2*J_ie  # w(Delta_2 - Delta_1) + w(Delta_2 + Delta_1)
    w_odd_3_2_1 = 6*J_ie*np.sin(Delta_1)*np.sin(Delta_2)/5  # w(Delta_2 - Delta_1) - w(Delta_2 + Delta_1)
    typical_rate_2 = 1/np.abs(tau)
    fastest = mu_1*typical_rate_2*(np.abs(w_even_3_2_1) + np.abs(w_odd_3_2_1))*(np.abs(q_in) + np.abs(q_out)) + mu_1*(np.abs(w_even_1_1_1) + np.abs(w_odd_1_1_1))*(np.abs(q_in) + np.abs(q_out)) + 2*mu_2*(np.abs(w_even_2_1_2) + np.abs(w_odd_2_1_2)) + np.abs(gamma*(-2*q_out + R_tot + 1)) + np.abs(-(beta + gamma*(1 - q_in) + gamma*(-q_in + R_tot))) + 1 + 1/np.abs(tau)
    slowest = 1/(1.99999990000001 + 1/(np.abs(-(beta + gamma*(1 - q_in) + gamma*(-q_in + R_tot))) + 1e-07) + 1/(np.abs(gamma*(-2*q_out + R_tot + 1)) + 1e-07) + 1/(1e-07 + 1/np.abs(tau)) + 1/typical_rate_2)
    return (slowest, fastest)


def typical_rates(bump: State) -> Reals:
    """The typical rate of each population's activity."""
    _, _, _, _, _, tau, _, _, _, _ = bump.parameters
    typical_rate_1 = 1
    typical_rate_2 = 1/np.abs(tau)
    return (typical_rate_1, typical_rate_2)


def still(bump: State) -> Reals:
    """The odd block at lambda = 0."""
    _, J_ei, J_ie, _, _, tau, _, _, _, _ = bump.parameters
    Delta_1, Delta_2 = bump.half_widths
    mu_1, mu_2 = bump.gains
    q_in, _ = bump.rests[0]
    w_odd_2_1_2 = 2*J_ei*np.sin(Delta_1)*np.sin(Delta_2)/5  # w(Delta_1 - Delta_2) - w(Delta_1 + Delta_2)
    w_odd_3_2_1 = 6*J_ie*np.sin(Delta_1)*np.sin(Delta_2)/5  # w(Delta_2 - Delta_1) - w(Delta_2 + Delta_1)
    odd_still_1_1 = np.where((Delta_1 > 0) & (Delta_1 < np.pi), -mu_1*w_odd_2_1_2, 1)  # the odd block at lambda = 0
    odd_still_1_2 = mu_2*w_odd_2_1_2
    odd_still_2_1 = -mu_1*w_odd_3_2_1*q_in/tau
    odd_still_2_2 = np.where((Delta_2 > 0) & (Delta_2 < np.pi), mu_2*w_odd_3_2_1*q_in/tau, 1)
    return (odd_still_1_1, odd_still_1_2, odd_still_2_1, odd_still_2_2)


def pinning(bump: State) -> Real:
    """How strongly what varies with x holds the edges in place."""
    pinning = 0
    return pinning


def tied(bump: State) -> Real:
    """Whether two edges coincide, and it matters which is ahead."""
    tied = 0
    return tied


def pole_blocks(bump: State) -> tuple[tuple[Real, ...], ...]:
    """Matrices whose eigenvalues are poles of E."""
    _, _, _, _, _, tau, beta, gamma, _, R_tot = bump.parameters
    q_in, _ = bump.rests[0]
    block1_0 = -1
    block1_1 = 0
    block1_2 = 0
    block1_3 = -1/tau
    block2_0 = -beta - gamma*(1 - q_in) - gamma*(-q_in + R_tot)
    return ((block1_0, block1_1, block1_2, block1_3), (block2_0,),)


def activity(parameters: Parameters) -> Reals:
    """M, B, I, the readouts and the biases."""
    _, _, _, theta_u, theta_v, tau, _, _, _, _ = parameters
    return (-1, 0, 0, -1/tau, 1, -1, 0, 0, 0, 1/tau, 0, 0, 1, 0, 0, 1, -theta_u, -theta_v)


def extent(parameters: Parameters) -> Reals:
    """The half-length, the kernels' shortest and longest length, and their corners."""
    return (np.pi, 1, 1)


def kernels(parameters: Parameters, x: Floats) -> Reals:
    """Each kernel at the distance x."""
    J_ee, J_ei, J_ie, _, _, _, _, _, _, _ = parameters
    return (J_ee*(np.cos(x) + 1), J_ei*(np.cos(x)/5 + 1), J_ie*(3*np.cos(x)/5 + 1))


def weights(parameters: Parameters) -> Reals:
    """Each harmonic's weights."""
    J_ee, J_ei, J_ie, _, _, _, _, _, _, _ = parameters
    return (J_ee, J_ei, J_ie, J_ee, J_ei/5, 3*J_ie/5)


def ranges(parameters: Parameters) -> Reals:
    """The fields' lower and upper ends."""
    return (0, np.inf)


def tissue(parameters: Parameters, fields: tuple[Floats, ...], firings: tuple[Floats, ...]) -> Reals:
    """The fields' rates, then the densities."""
    _, _, _, _, _, _, beta, gamma, _, R_tot = parameters
    (q,) = fields
    H_1, H_2 = firings
    return (-H_1*beta*q + gamma*(1 - q)*(R_tot - q), H_1*q, H_2, H_1*q)


def tissue_slopes(parameters: Parameters, fields: tuple[Floats, ...], firings: tuple[Floats, ...]) -> Reals:
    """The Jacobian of those."""
    _, _, _, _, _, _, beta, gamma, _, R_tot = parameters
    (q,) = fields
    H_1, _ = firings
    return (-H_1*beta - gamma*(1 - q) - gamma*(R_tot - q), H_1, 0, H_1)


def eliminated(parameters: Parameters, fields: tuple[Floats, ...]) -> Reals:
    """The fields that a total fixes."""
    _, _, _, _, _, _, _, _, _, R_tot = parameters
    (q,) = fields
    return (R_tot - q,)


FORMULAS: Formulas[Constants] = Formulas(
    parameters=("J_ee", "J_ei", "J_ie", "theta_u", "theta_v", "tau", "beta", "gamma", "D", "R_tot"),
    fields=("q", "a"),
    sides=("in", "out"),
    patterns=(1, 0),
    orders=(1, 1),
    signed=(0,),
    sorting=("activity: u, v", "populations: H_1 = H(u - theta_u), H_2 = H(v - theta_v)", "local fields: q", "fixed by a total: a = R_tot - q"),
    caveats=("The search for bumps with two or more active populations is not exhaustive: it runs from a grid of half-widths, and may miss a bump that lies close to another. Populations that are active about different centres are not sought.",),
    stationary_parameters=("J_ee", "J_ei", "J_ie", "theta_u", "theta_v", "beta", "gamma", "R_tot"),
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
        sums=3,
        is_ring=True,
        is_affine=False,
        harmonics=(0, 1),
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
