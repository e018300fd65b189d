"""Written by astrosym 0.1.0. Do not edit: change the model file and derive again.

domain = ring
u_t = -u + conv(w_1, H_1*q) - conv(w_2, H_2)
v_t = -v/tau + conv(w_3, H_1*q)/tau
w_1(x) = J_ee*(cos(x) + 1)
w_2(x) = J_ei*(cos(x)/5 + 1)
w_3(x) = J_ie*(3*cos(x)/5 + 1)
H_1 = 1 where u - theta_u > 0, else 0
H_2 = 1 where v - theta_v > 0, else 0
q_t = -H_1*beta*q + a*gamma*(1 - q)
a_t = H_1*beta*q - a*gamma*(1 - q) + D*a_xx
the mean of -R_tot + a + q is 0
"""

from typing import NamedTuple

import numpy as np

from astrosym.runtime.arrays import Floats, Number, Numbers, Real
from astrosym.runtime.formulas import Formulas, Parameters, PoolFormulas, Reals, Scan, State, WaveFormulas
from astrosym.runtime.special import determinant, sin_over_argument, tanh_over_root


class Constants(NamedTuple):
    Delta_1: Real
    Delta_2: Real
    mu_1: Real
    q_in: Real
    inv_D: Real
    odd_still_1_1: Real
    odd_still_1_2: Real
    odd_still_2_1: Real
    odd_still_2_2: Real
    even_adv_1_2: Real
    odd_adv_2_2: Real
    even_rec_1_2: Real
    odd_rec_2_2: Real
    q_hat_adv_1_factor: Real
    q_hat_adv_1_offset: Real
    q_hat_rec_1_factor: Real
    q_hat_rec_1_offset: Real
    S_rec_1_factor: Real
    q_per_a_in_factor: Real
    l_out_argument: Real
    I_cos1_offset: Real
    I_cos1_factor: Real
    I_sin1_factor: Real
    I_sin1_offset: Real
    I_even_1_1_factor: Real
    I_even_1_1_factor2: Real
    I_odd_1_1_factor: Real
    I_even_3_2_factor: Real
    I_even_3_2_factor2: Real
    I_odd_3_2_factor: Real
    P_even_2_1_factor: Real
    even_adv_1_1_factor: Real
    even_adv_2_1_factor: Real
    even_adv_2_2_offset: Real
    odd_adv_1_1_factor: Real
    odd_adv_2_1_factor: Real
    even_rec_1_1_offset: Real
    even_rec_2_1_offset: Real
    odd_rec_1_1_offset: Real
    E_shift_argument: Real
    E_shift_argument2: Real
    E_shift_factor: Real
    E_shift_factor2: Real
    E_shift_factor3: Real
    E_expansion_factor: Real
    E_expansion_factor2: Real
    E_contraction_factor: Real


def diffusion(parameters: Parameters) -> Real:
    """The diffusion coefficient."""
    _, _, _, _, _, _, _, _, D, _ = parameters
    diffusion = D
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
    a_in_radical = np.sqrt(4*np.pi*gamma*(Delta_1*beta + np.pi*beta*(R_tot - 1)) + np.pi**2*(R_tot*gamma - beta - gamma)**2)
    a_in = (2*Delta_1*beta + 2*np.pi*beta*(R_tot - 1))/(a_in_radical - np.pi*(R_tot*gamma - beta - gamma))  # pool level that conserves the total
    if np.any(rare := np.pi*(R_tot*gamma - beta - gamma) > 0):
        a_in = np.where(rare, -(-a_in_radical - np.pi*(R_tot*gamma - beta - gamma))/(2*np.pi*gamma), a_in)
    q_in = a_in*gamma/(a_in*gamma + beta)  # stable rest at H_1 = 1
    gap_1 = -2*Delta_2*J_ei + q_in*(2*Delta_1*J_ee + J_ee*np.sin(2*Delta_1)) - 2*J_ei*np.sin(Delta_2)*np.cos(Delta_1)/5 - theta_u  # U(Delta) - threshold: its zeros are the half-widths
    gap_2 = q_in*(2*Delta_1*J_ie + 6*J_ie*np.sin(Delta_1)*np.cos(Delta_2)/5) - theta_v  # U(Delta) - threshold: its zeros are the half-widths
    return (gap_1, gap_2)


def rests(parameters: Parameters, half_widths: tuple[Floats, ...], centre: Floats) -> Reals:
    """The rests at a half-width, and whether they are stable."""
    J_ee, J_ei, J_ie, _, _, _, beta, gamma, _, R_tot = parameters
    Delta_1, Delta_2 = half_widths
    a_in_radical = np.sqrt(4*np.pi*gamma*(Delta_1*beta + np.pi*beta*(R_tot - 1)) + np.pi**2*(R_tot*gamma - beta - gamma)**2)
    a_in = (2*Delta_1*beta + 2*np.pi*beta*(R_tot - 1))/(a_in_radical - np.pi*(R_tot*gamma - beta - gamma))  # pool level that conserves the total
    if np.any(rare := np.pi*(R_tot*gamma - beta - gamma) > 0):
        a_in = np.where(rare, -(-a_in_radical - np.pi*(R_tot*gamma - beta - gamma))/(2*np.pi*gamma), a_in)
    a_out = a_in  # the pool is flat
    q_in = a_in*gamma/(a_in*gamma + beta)  # stable rest at H_1 = 1
    q_out = 1  # stable rest at H_1 = 0
    w_odd_1_1_1 = 2*J_ee*np.sin(Delta_1)**2  # w(0) - w(2 Delta_1)
    w_odd_2_1_2 = 2*J_ei*np.sin(Delta_1)*np.sin(Delta_2)/5  # w(Delta_1 - Delta_2) - w(Delta_1 + Delta_2)
    w_odd_3_2_1 = 6*J_ie*np.sin(Delta_1)*np.sin(Delta_2)/5  # w(Delta_2 - Delta_1) - w(Delta_2 + Delta_1)
    mu_1 = np.where((Delta_1 > 0) & (Delta_1 < np.pi), 1/(w_odd_1_1_1*q_in - w_odd_2_1_2), 0)  # 1/|U'(Delta)|
    mu_2 = np.where((Delta_2 > 0) & (Delta_2 < np.pi), 1/(w_odd_3_2_1*q_in), 0)  # 1/|U'(Delta)|
    admissible = np.where((a_in >= -1e-12) & (q_in >= -1e-12) & ((Delta_1 >= np.pi) | (Delta_1 <= 0) | (1/mu_1 > 0)) & ((Delta_2 >= np.pi) | (Delta_2 <= 0) | (1/mu_2 > 0)) & (a_in*gamma > 0) & (a_in*gamma + beta > 0), 1, 0)
    return (admissible, mu_1, mu_2, q_in, a_in, q_out, a_out)


def constants(bump: State) -> Constants:
    """All that the formulas in lambda need of one bump."""
    J_ee, J_ei, J_ie, _, _, tau, beta, gamma, D, _ = bump.parameters
    Delta_1, Delta_2 = bump.half_widths
    mu_1, mu_2 = bump.gains
    q_in, a_in = bump.rests[0]
    w_even_1_1_1 = 2*J_ee*np.cos(Delta_1)**2 + 2*J_ee  # w(0) + w(2 Delta_1)
    w_odd_1_1_1 = 2*J_ee*np.sin(Delta_1)**2  # w(0) - w(2 Delta_1)
    w_even_2_1_2 = 2*J_ei*np.cos(Delta_1)*np.cos(Delta_2)/5 + 2*J_ei  # w(Delta_1 - Delta_2) + w(Delta_1 + Delta_2)
    w_odd_2_1_2 = 2*J_ei*np.sin(Delta_1)*np.sin(Delta_2)/5  # w(Delta_1 - Delta_2) - w(Delta_1 + Delta_2)
    w_even_3_2_1 = 6*J_ie*np.cos(Delta_1)*np.cos(Delta_2)/5 + 2*J_ie  # w(Delta_2 - Delta_1) + w(Delta_2 + Delta_1)
    w_odd_3_2_1 = 6*J_ie*np.sin(Delta_1)*np.sin(Delta_2)/5  # w(Delta_2 - Delta_1) - w(Delta_2 + Delta_1)
    inv_D = 1/D  # 0 in the limit of strong diffusion
    odd_still_1_1 = np.where((Delta_1 > 0) & (Delta_1 < np.pi), -mu_1*w_odd_2_1_2, 1)  # the odd block at lambda = 0
    odd_still_1_2 = mu_2*w_odd_2_1_2
    odd_still_2_1 = -mu_1*w_odd_3_2_1*q_in/tau
    odd_still_2_2 = np.where((Delta_2 > 0) & (Delta_2 < np.pi), mu_2*w_odd_3_2_1*q_in/tau, 1)
    even_adv_1_2 = mu_2*w_even_2_1_2
    odd_adv_2_2 = np.where((Delta_2 > 0) & (Delta_2 < np.pi), 1, 0)
    even_rec_1_2 = mu_2*w_even_2_1_2
    odd_rec_2_2 = np.where((Delta_2 > 0) & (Delta_2 < np.pi), 1, 0)
    q_hat_adv_1_factor = 1 - q_in
    q_hat_adv_1_offset = a_in*gamma + beta
    q_hat_rec_1_factor = q_in - 1
    q_hat_rec_1_offset = a_in*gamma
    S_rec_1_factor = -a_in*gamma
    q_per_a_in_factor = gamma*(1 - q_in)
    l_out_argument = np.pi - Delta_1
    I_cos1_offset = 2*np.sin(Delta_1)
    I_cos1_factor = 2*np.cos(Delta_1)
    I_sin1_factor = -Delta_1
    I_sin1_offset = -2*np.cos(Delta_1)
    I_even_1_1_factor = 2*J_ee
    I_even_1_1_factor2 = J_ee*np.cos(Delta_1)
    I_odd_1_1_factor = J_ee*np.sin(Delta_1)
    I_even_3_2_factor = 2*J_ie
    I_even_3_2_factor2 = 3*J_ie*np.cos(Delta_2)/5
    I_odd_3_2_factor = 3*J_ie*np.sin(Delta_2)/5
    P_even_2_1_factor = mu_1/tau
    even_adv_1_1_factor = -mu_1*w_even_1_1_1
    even_adv_2_1_factor = -mu_1*w_even_3_2_1/tau
    even_adv_2_2_offset = 1/tau
    odd_adv_1_1_factor = -mu_1*w_odd_1_1_1
    odd_adv_2_1_factor = -mu_1*w_odd_3_2_1/tau
    even_rec_1_1_offset = -mu_1*w_even_1_1_1*q_in + 1
    even_rec_2_1_offset = -mu_1*w_even_3_2_1*q_in/tau
    odd_rec_1_1_offset = np.where((Delta_1 > 0) & (Delta_1 < np.pi), 1, 0)
    E_shift_argument = even_adv_1_2/2 + even_rec_1_2/2
    E_shift_argument2 = even_adv_1_2/2 - even_rec_1_2/2
    E_shift_factor = odd_adv_2_2/2
    E_shift_factor2 = -odd_rec_2_2/2
    E_shift_factor3 = odd_rec_2_2/2
    E_expansion_factor = -even_adv_1_2
    E_expansion_factor2 = -odd_still_1_2
    E_contraction_factor = -even_rec_1_2
    return Constants(Delta_1, Delta_2, mu_1, q_in, inv_D, odd_still_1_1, odd_still_1_2, odd_still_2_1, odd_still_2_2, even_adv_1_2, odd_adv_2_2, even_rec_1_2, odd_rec_2_2, q_hat_adv_1_factor, q_hat_adv_1_offset, q_hat_rec_1_factor, q_hat_rec_1_offset, S_rec_1_factor, q_per_a_in_factor, l_out_argument, I_cos1_offset, I_cos1_factor, I_sin1_factor, I_sin1_offset, I_even_1_1_factor, I_even_1_1_factor2, I_odd_1_1_factor, I_even_3_2_factor, I_even_3_2_factor2, I_odd_3_2_factor, P_even_2_1_factor, even_adv_1_1_factor, even_adv_2_1_factor, even_adv_2_2_offset, odd_adv_1_1_factor, odd_adv_2_1_factor, even_rec_1_1_offset, even_rec_2_1_offset, odd_rec_1_1_offset, E_shift_argument, E_shift_argument2, E_shift_factor, E_shift_factor2, E_shift_factor3, E_expansion_factor, E_expansion_factor2, E_contraction_factor)


def evans_shift(known: Constants, lam: Numbers) -> Number:
    """E(lambda) for a shift."""
    Delta_1, Delta_2, E_shift_argument, E_shift_argument2, E_shift_factor, E_shift_factor2, E_shift_factor3, I_cos1_factor, I_cos1_offset, I_even_1_1_factor, I_even_1_1_factor2, I_even_3_2_factor, I_even_3_2_factor2, I_odd_1_1_factor, I_odd_3_2_factor, I_sin1_factor, I_sin1_offset, P_even_2_1_factor, S_rec_1_factor, even_adv_1_1_factor, even_adv_2_1_factor, even_adv_2_2_offset, even_rec_1_1_offset, even_rec_2_1_offset, inv_D, l_out_argument, mu_1, odd_adv_1_1_factor, odd_adv_2_1_factor, odd_rec_1_1_offset, odd_still_1_1, odd_still_1_2, odd_still_2_1, odd_still_2_2, q_hat_adv_1_factor, q_hat_adv_1_offset, q_hat_rec_1_factor, q_hat_rec_1_offset, q_in, q_per_a_in_factor = known.Delta_1, known.Delta_2, known.E_shift_argument, known.E_shift_argument2, known.E_shift_factor, known.E_shift_factor2, known.E_shift_factor3, known.I_cos1_factor, known.I_cos1_offset, known.I_even_1_1_factor, known.I_even_1_1_factor2, known.I_even_3_2_factor, known.I_even_3_2_factor2, known.I_odd_1_1_factor, known.I_odd_3_2_factor, known.I_sin1_factor, known.I_sin1_offset, known.P_even_2_1_factor, known.S_rec_1_factor, known.even_adv_1_1_factor, known.even_adv_2_1_factor, known.even_adv_2_2_offset, known.even_rec_1_1_offset, known.even_rec_2_1_offset, known.inv_D, known.l_out_argument, known.mu_1, known.odd_adv_1_1_factor, known.odd_adv_2_1_factor, known.odd_rec_1_1_offset, known.odd_still_1_1, known.odd_still_1_2, known.odd_still_2_1, known.odd_still_2_2, known.q_hat_adv_1_factor, known.q_hat_adv_1_offset, known.q_hat_rec_1_factor, known.q_hat_rec_1_offset, known.q_in, known.q_per_a_in_factor
    q_hat_adv_1 = q_hat_adv_1_factor/(lam + q_hat_adv_1_offset)
    W_hat_1_1 = q_hat_adv_1  # advancing edge: W = jump + lambda W_hat_1_1
    W_hat_3_1 = q_hat_adv_1  # advancing edge: W = jump + lambda W_hat_3_1
    S_adv_1 = q_hat_adv_1*q_hat_adv_1_offset  # advancing edge: the pool's source is S = lambda S_adv_1
    q_hat_rec_1 = q_hat_rec_1_factor/(lam + q_hat_rec_1_offset)
    S_rec_1 = S_rec_1_factor*q_hat_rec_1  # receding edge: the pool's source is S = lambda S_rec_1
    q_per_a_in = q_per_a_in_factor/(lam + q_hat_adv_1_offset)
    rho_in = q_per_a_in + 1
    z_in = inv_D*lam*rho_in  # s^2 inside
    l_in = tanh_over_root(z_in, Delta_1)
    z_out = inv_D*lam  # s^2 outside
    l_out = tanh_over_root(z_out, l_out_argument)
    G_even = 1/(l_in*rho_in + l_out)  # lambda Gamma_even(Delta)
    G_odd = inv_D*l_in*l_out/(l_in + l_out)  # Gamma_odd(Delta)
    I_cos1 = (I_cos1_factor*l_in*z_in + I_cos1_offset)/(z_in + 1)
    if np.any(rare := np.abs(z_in + 1) < 0.01):
        I_cos1 = np.where(rare, (Delta_1*sin_over_argument(Delta_1*(np.sqrt(-z_in) - 1)) + Delta_1*sin_over_argument(Delta_1*(np.sqrt(-z_in) + 1)))/np.cos(Delta_1*np.sqrt(-z_in)), I_cos1)
    I_sin1 = (I_cos1_offset/l_in + I_sin1_offset)/(z_in + 1)
    if np.any(rare := np.abs(z_in + 1) < 0.01):
        I_sin1 = np.where(rare, (Delta_1*sin_over_argument(Delta_1*(np.sqrt(-z_in) - 1)) + I_sin1_factor*sin_over_argument(Delta_1*(np.sqrt(-z_in) + 1)))/np.sin(Delta_1*np.sqrt(-z_in)), I_sin1)
    I_even_1_1 = I_cos1*I_even_1_1_factor2 + I_even_1_1_factor*l_in  # overlap of w(Delta_1 - y) with cosh(s y)/cosh(s Delta_1)
    I_odd_1_1 = I_odd_1_1_factor*I_sin1  # overlap of w(Delta_1 - y) with sinh(s y)/sinh(s Delta_1)
    P_even_1_1 = np.where((Delta_1 > 0) & (Delta_1 < np.pi), G_even*I_even_1_1*mu_1*q_per_a_in, 0)  # the pool's feedback on an edge
    P_odd_1_1 = np.where((Delta_1 > 0) & (Delta_1 < np.pi), G_odd*I_odd_1_1*mu_1*q_per_a_in, 0)
    I_even_3_2 = I_cos1*I_even_3_2_factor2 + I_even_3_2_factor*l_in  # overlap of w(Delta_2 - y) with cosh(s y)/cosh(s Delta_1)
    I_odd_3_2 = I_odd_3_2_factor*I_sin1  # overlap of w(Delta_2 - y) with sinh(s y)/sinh(s Delta_1)
    P_even_2_1 = np.where((Delta_1 > 0) & (Delta_1 < np.pi), G_even*I_even_3_2*P_even_2_1_factor*q_per_a_in, 0)  # the pool's feedback on an edge
    P_odd_2_1 = np.where((Delta_1 > 0) & (Delta_1 < np.pi), G_odd*I_odd_3_2*P_even_2_1_factor*q_per_a_in, 0)
    even_adv_1_1 = -P_even_1_1*S_adv_1 + np.where((Delta_1 > 0) & (Delta_1 < np.pi), even_adv_1_1_factor*(W_hat_1_1*lam + q_in) + lam + 1, 1)  # chi(lambda) (1 - T) on even modes, for an advancing edge
    even_adv_2_1 = -P_even_2_1*S_adv_1 + even_adv_2_1_factor*(W_hat_3_1*lam + q_in)
    even_adv_2_2 = np.where((Delta_2 > 0) & (Delta_2 < np.pi), even_adv_2_2_offset + lam, 1)
    odd_adv_1_1 = -P_odd_1_1*S_adv_1 + np.where((Delta_1 > 0) & (Delta_1 < np.pi), W_hat_1_1*odd_adv_1_1_factor + 1, 0)  # the same on odd modes, less odd_still, over lambda
    odd_adv_2_1 = -P_odd_2_1*S_adv_1 + W_hat_3_1*odd_adv_2_1_factor
    even_rec_1_1 = -P_even_1_1*S_rec_1 + np.where((Delta_1 > 0) & (Delta_1 < np.pi), even_rec_1_1_offset + lam, 1)  # chi(lambda) (1 - T) on even modes, for a receding edge
    even_rec_2_1 = -P_even_2_1*S_rec_1 + even_rec_2_1_offset
    even_rec_2_2 = np.where((Delta_2 > 0) & (Delta_2 < np.pi), even_adv_2_2_offset + lam, 1)
    odd_rec_1_1 = -P_odd_1_1*S_rec_1 + odd_rec_1_1_offset  # the same on odd modes, less odd_still, over lambda
    odd_rec_2_1 = -P_odd_2_1*S_rec_1
    E_shift = determinant(even_adv_1_1/2 + even_rec_1_1/2, E_shift_argument, even_adv_1_1/2 - even_rec_1_1/2, E_shift_argument2, even_adv_2_1/2 + even_rec_2_1/2, even_adv_2_2/2 + even_rec_2_2/2, even_adv_2_1/2 - even_rec_2_1/2, even_adv_2_2/2 - even_rec_2_2/2, lam*odd_adv_1_1/2 - lam*odd_rec_1_1/2, 0, lam*odd_adv_1_1/2 + lam*odd_rec_1_1/2 + odd_still_1_1, odd_still_1_2, lam*odd_adv_2_1/2 - lam*odd_rec_2_1/2, E_shift_factor*lam + E_shift_factor2*lam, lam*odd_adv_2_1/2 + lam*odd_rec_2_1/2 + odd_still_2_1, E_shift_factor*lam + E_shift_factor3*lam + odd_still_2_2)  # left and right shifts; E(0) = 0
    return E_shift


def evans_expansion(known: Constants, lam: Numbers) -> Number:
    """E(lambda) for an expansion."""
    Delta_1, Delta_2, E_expansion_factor, E_expansion_factor2, I_cos1_factor, I_cos1_offset, I_even_1_1_factor, I_even_1_1_factor2, I_even_3_2_factor, I_even_3_2_factor2, I_odd_1_1_factor, I_odd_3_2_factor, I_sin1_factor, I_sin1_offset, P_even_2_1_factor, even_adv_1_1_factor, even_adv_2_1_factor, even_adv_2_2_offset, inv_D, l_out_argument, mu_1, odd_adv_1_1_factor, odd_adv_2_1_factor, odd_adv_2_2, odd_still_1_1, odd_still_2_1, odd_still_2_2, q_hat_adv_1_factor, q_hat_adv_1_offset, q_in, q_per_a_in_factor = known.Delta_1, known.Delta_2, known.E_expansion_factor, known.E_expansion_factor2, known.I_cos1_factor, known.I_cos1_offset, known.I_even_1_1_factor, known.I_even_1_1_factor2, known.I_even_3_2_factor, known.I_even_3_2_factor2, known.I_odd_1_1_factor, known.I_odd_3_2_factor, known.I_sin1_factor, known.I_sin1_offset, known.P_even_2_1_factor, known.even_adv_1_1_factor, known.even_adv_2_1_factor, known.even_adv_2_2_offset, known.inv_D, known.l_out_argument, known.mu_1, known.odd_adv_1_1_factor, known.odd_adv_2_1_factor, known.odd_adv_2_2, known.odd_still_1_1, known.odd_still_2_1, known.odd_still_2_2, known.q_hat_adv_1_factor, known.q_hat_adv_1_offset, known.q_in, known.q_per_a_in_factor
    q_hat_adv_1 = q_hat_adv_1_factor/(lam + q_hat_adv_1_offset)
    W_hat_1_1 = q_hat_adv_1  # advancing edge: W = jump + lambda W_hat_1_1
    W_hat_3_1 = q_hat_adv_1  # advancing edge: W = jump + lambda W_hat_3_1
    S_adv_1 = q_hat_adv_1*q_hat_adv_1_offset  # advancing edge: the pool's source is S = lambda S_adv_1
    q_per_a_in = q_per_a_in_factor/(lam + q_hat_adv_1_offset)
    rho_in = q_per_a_in + 1
    z_in = inv_D*lam*rho_in  # s^2 inside
    l_in = tanh_over_root(z_in, Delta_1)
    z_out = inv_D*lam  # s^2 outside
    l_out = tanh_over_root(z_out, l_out_argument)
    G_even = 1/(l_in*rho_in + l_out)  # lambda Gamma_even(Delta)
    G_odd = inv_D*l_in*l_out/(l_in + l_out)  # Gamma_odd(Delta)
    I_cos1 = (I_cos1_factor*l_in*z_in + I_cos1_offset)/(z_in + 1)
    if np.any(rare := np.abs(z_in + 1) < 0.01):
        I_cos1 = np.where(rare, (Delta_1*sin_over_argument(Delta_1*(np.sqrt(-z_in) - 1)) + Delta_1*sin_over_argument(Delta_1*(np.sqrt(-z_in) + 1)))/np.cos(Delta_1*np.sqrt(-z_in)), I_cos1)
    I_sin1 = (I_cos1_offset/l_in + I_sin1_offset)/(z_in + 1)
    if np.any(rare := np.abs(z_in + 1) < 0.01):
        I_sin1 = np.where(rare, (Delta_1*sin_over_argument(Delta_1*(np.sqrt(-z_in) - 1)) + I_sin1_factor*sin_over_argument(Delta_1*(np.sqrt(-z_in) + 1)))/np.sin(Delta_1*np.sqrt(-z_in)), I_sin1)
    I_even_1_1 = I_cos1*I_even_1_1_factor2 + I_even_1_1_factor*l_in  # overlap of w(Delta_1 - y) with cosh(s y)/cosh(s Delta_1)
    I_odd_1_1 = I_odd_1_1_factor*I_sin1  # overlap of w(Delta_1 - y) with sinh(s y)/sinh(s Delta_1)
    P_even_1_1 = np.where((Delta_1 > 0) & (Delta_1 < np.pi), G_even*I_even_1_1*mu_1*q_per_a_in, 0)  # the pool's feedback on an edge
    P_odd_1_1 = np.where((Delta_1 > 0) & (Delta_1 < np.pi), G_odd*I_odd_1_1*mu_1*q_per_a_in, 0)
    I_even_3_2 = I_cos1*I_even_3_2_factor2 + I_even_3_2_factor*l_in  # overlap of w(Delta_2 - y) with cosh(s y)/cosh(s Delta_1)
    I_odd_3_2 = I_odd_3_2_factor*I_sin1  # overlap of w(Delta_2 - y) with sinh(s y)/sinh(s Delta_1)
    P_even_2_1 = np.where((Delta_1 > 0) & (Delta_1 < np.pi), G_even*I_even_3_2*P_even_2_1_factor*q_per_a_in, 0)  # the pool's feedback on an edge
    P_odd_2_1 = np.where((Delta_1 > 0) & (Delta_1 < np.pi), G_odd*I_odd_3_2*P_even_2_1_factor*q_per_a_in, 0)
    even_adv_1_1 = -P_even_1_1*S_adv_1 + np.where((Delta_1 > 0) & (Delta_1 < np.pi), even_adv_1_1_factor*(W_hat_1_1*lam + q_in) + lam + 1, 1)  # chi(lambda) (1 - T) on even modes, for an advancing edge
    even_adv_2_1 = -P_even_2_1*S_adv_1 + even_adv_2_1_factor*(W_hat_3_1*lam + q_in)
    even_adv_2_2 = np.where((Delta_2 > 0) & (Delta_2 < np.pi), even_adv_2_2_offset + lam, 1)
    odd_adv_1_1 = -P_odd_1_1*S_adv_1 + np.where((Delta_1 > 0) & (Delta_1 < np.pi), W_hat_1_1*odd_adv_1_1_factor + 1, 0)  # the same on odd modes, less odd_still, over lambda
    odd_adv_2_1 = -P_odd_2_1*S_adv_1 + W_hat_3_1*odd_adv_2_1_factor
    E_expansion = (E_expansion_factor*even_adv_2_1 + even_adv_1_1*even_adv_2_2)*(E_expansion_factor2*(lam*odd_adv_2_1 + odd_still_2_1) + (lam*odd_adv_1_1 + odd_still_1_1)*(lam*odd_adv_2_2 + odd_still_2_2))
    return E_expansion


def evans_contraction(known: Constants, lam: Numbers) -> Number:
    """E(lambda) for a contraction."""
    Delta_1, Delta_2, E_contraction_factor, E_expansion_factor2, I_cos1_factor, I_cos1_offset, I_even_1_1_factor, I_even_1_1_factor2, I_even_3_2_factor, I_even_3_2_factor2, I_odd_1_1_factor, I_odd_3_2_factor, I_sin1_factor, I_sin1_offset, P_even_2_1_factor, S_rec_1_factor, even_adv_2_2_offset, even_rec_1_1_offset, even_rec_2_1_offset, inv_D, l_out_argument, mu_1, odd_rec_1_1_offset, odd_rec_2_2, odd_still_1_1, odd_still_2_1, odd_still_2_2, q_hat_adv_1_offset, q_hat_rec_1_factor, q_hat_rec_1_offset, q_per_a_in_factor = known.Delta_1, known.Delta_2, known.E_contraction_factor, known.E_expansion_factor2, known.I_cos1_factor, known.I_cos1_offset, known.I_even_1_1_factor, known.I_even_1_1_factor2, known.I_even_3_2_factor, known.I_even_3_2_factor2, known.I_odd_1_1_factor, known.I_odd_3_2_factor, known.I_sin1_factor, known.I_sin1_offset, known.P_even_2_1_factor, known.S_rec_1_factor, known.even_adv_2_2_offset, known.even_rec_1_1_offset, known.even_rec_2_1_offset, known.inv_D, known.l_out_argument, known.mu_1, known.odd_rec_1_1_offset, known.odd_rec_2_2, known.odd_still_1_1, known.odd_still_2_1, known.odd_still_2_2, known.q_hat_adv_1_offset, known.q_hat_rec_1_factor, known.q_hat_rec_1_offset, known.q_per_a_in_factor
    q_hat_rec_1 = q_hat_rec_1_factor/(lam + q_hat_rec_1_offset)
    S_rec_1 = S_rec_1_factor*q_hat_rec_1  # receding edge: the pool's source is S = lambda S_rec_1
    q_per_a_in = q_per_a_in_factor/(lam + q_hat_adv_1_offset)
    rho_in = q_per_a_in + 1
    z_in = inv_D*lam*rho_in  # s^2 inside
    l_in = tanh_over_root(z_in, Delta_1)
    z_out = inv_D*lam  # s^2 outside
    l_out = tanh_over_root(z_out, l_out_argument)
    G_even = 1/(l_in*rho_in + l_out)  # lambda Gamma_even(Delta)
    G_odd = inv_D*l_in*l_out/(l_in + l_out)  # Gamma_odd(Delta)
    I_cos1 = (I_cos1_factor*l_in*z_in + I_cos1_offset)/(z_in + 1)
    if np.any(rare := np.abs(z_in + 1) < 0.01):
        I_cos1 = np.where(rare, (Delta_1*sin_over_argument(Delta_1*(np.sqrt(-z_in) - 1)) + Delta_1*sin_over_argument(Delta_1*(np.sqrt(-z_in) + 1)))/np.cos(Delta_1*np.sqrt(-z_in)), I_cos1)
    I_sin1 = (I_cos1_offset/l_in + I_sin1_offset)/(z_in + 1)
    if np.any(rare := np.abs(z_in + 1) < 0.01):
        I_sin1 = np.where(rare, (Delta_1*sin_over_argument(Delta_1*(np.sqrt(-z_in) - 1)) + I_sin1_factor*sin_over_argument(Delta_1*(np.sqrt(-z_in) + 1)))/np.sin(Delta_1*np.sqrt(-z_in)), I_sin1)
    I_even_1_1 = I_cos1*I_even_1_1_factor2 + I_even_1_1_factor*l_in  # overlap of w(Delta_1 - y) with cosh(s y)/cosh(s Delta_1)
    I_odd_1_1 = I_odd_1_1_factor*I_sin1  # overlap of w(Delta_1 - y) with sinh(s y)/sinh(s Delta_1)
    P_even_1_1 = np.where((Delta_1 > 0) & (Delta_1 < np.pi), G_even*I_even_1_1*mu_1*q_per_a_in, 0)  # the pool's feedback on an edge
    P_odd_1_1 = np.where((Delta_1 > 0) & (Delta_1 < np.pi), G_odd*I_odd_1_1*mu_1*q_per_a_in, 0)
    I_even_3_2 = I_cos1*I_even_3_2_factor2 + I_even_3_2_factor*l_in  # overlap of w(Delta_2 - y) with cosh(s y)/cosh(s Delta_1)
    I_odd_3_2 = I_odd_3_2_factor*I_sin1  # overlap of w(Delta_2 - y) with sinh(s y)/sinh(s Delta_1)
    P_even_2_1 = np.where((Delta_1 > 0) & (Delta_1 < np.pi), G_even*I_even_3_2*P_even_2_1_factor*q_per_a_in, 0)  # the pool's feedback on an edge
    P_odd_2_1 = np.where((Delta_1 > 0) & (Delta_1 < np.pi), G_odd*I_odd_3_2*P_even_2_1_factor*q_per_a_in, 0)
    even_rec_1_1 = -P_even_1_1*S_rec_1 + np.where((Delta_1 > 0) & (Delta_1 < np.pi), even_rec_1_1_offset + lam, 1)  # chi(lambda) (1 - T) on even modes, for a receding edge
    even_rec_2_1 = -P_even_2_1*S_rec_1 + even_rec_2_1_offset
    even_rec_2_2 = np.where((Delta_2 > 0) & (Delta_2 < np.pi), even_adv_2_2_offset + lam, 1)
    odd_rec_1_1 = -P_odd_1_1*S_rec_1 + odd_rec_1_1_offset  # the same on odd modes, less odd_still, over lambda
    odd_rec_2_1 = -P_odd_2_1*S_rec_1
    E_contraction = (E_contraction_factor*even_rec_2_1 + even_rec_1_1*even_rec_2_2)*(E_expansion_factor2*(lam*odd_rec_2_1 + odd_still_2_1) + (lam*odd_rec_1_1 + odd_still_1_1)*(lam*odd_rec_2_2 + odd_still_2_2))
    return E_contraction


def factors(known: Constants, lam: Numbers) -> tuple[Number, ...]:
    """The even and odd blocks of E, for both kinds of edge."""
    Delta_1, Delta_2, I_cos1_factor, I_cos1_offset, I_even_1_1_factor, I_even_1_1_factor2, I_even_3_2_factor, I_even_3_2_factor2, I_odd_1_1_factor, I_odd_3_2_factor, I_sin1_factor, I_sin1_offset, P_even_2_1_factor, S_rec_1_factor, even_adv_1_1_factor, even_adv_1_2, even_adv_2_1_factor, even_adv_2_2_offset, even_rec_1_1_offset, even_rec_1_2, even_rec_2_1_offset, inv_D, l_out_argument, mu_1, odd_adv_1_1_factor, odd_adv_2_1_factor, odd_adv_2_2, odd_rec_1_1_offset, odd_rec_2_2, q_hat_adv_1_factor, q_hat_adv_1_offset, q_hat_rec_1_factor, q_hat_rec_1_offset, q_in, q_per_a_in_factor = known.Delta_1, known.Delta_2, known.I_cos1_factor, known.I_cos1_offset, known.I_even_1_1_factor, known.I_even_1_1_factor2, known.I_even_3_2_factor, known.I_even_3_2_factor2, known.I_odd_1_1_factor, known.I_odd_3_2_factor, known.I_sin1_factor, known.I_sin1_offset, known.P_even_2_1_factor, known.S_rec_1_factor, known.even_adv_1_1_factor, known.even_adv_1_2, known.even_adv_2_1_factor, known.even_adv_2_2_offset, known.even_rec_1_1_offset, known.even_rec_1_2, known.even_rec_2_1_offset, known.inv_D, known.l_out_argument, known.mu_1, known.odd_adv_1_1_factor, known.odd_adv_2_1_factor, known.odd_adv_2_2, known.odd_rec_1_1_offset, known.odd_rec_2_2, known.q_hat_adv_1_factor, known.q_hat_adv_1_offset, known.q_hat_rec_1_factor, known.q_hat_rec_1_offset, known.q_in, known.q_per_a_in_factor
    q_hat_adv_1 = q_hat_adv_1_factor/(lam + q_hat_adv_1_offset)
    W_hat_1_1 = q_hat_adv_1  # advancing edge: W = jump + lambda W_hat_1_1
    W_hat_3_1 = q_hat_adv_1  # advancing edge: W = jump + lambda W_hat_3_1
    S_adv_1 = q_hat_adv_1*q_hat_adv_1_offset  # advancing edge: the pool's source is S = lambda S_adv_1
    q_hat_rec_1 = q_hat_rec_1_factor/(lam + q_hat_rec_1_offset)
    S_rec_1 = S_rec_1_factor*q_hat_rec_1  # receding edge: the pool's source is S = lambda S_rec_1
    q_per_a_in = q_per_a_in_factor/(lam + q_hat_adv_1_offset)
    rho_in = q_per_a_in + 1
    z_in = inv_D*lam*rho_in  # s^2 inside
    l_in = tanh_over_root(z_in, Delta_1)
    z_out = inv_D*lam  # s^2 outside
    l_out = tanh_over_root(z_out, l_out_argument)
    G_even = 1/(l_in*rho_in + l_out)  # lambda Gamma_even(Delta)
    G_odd = inv_D*l_in*l_out/(l_in + l_out)  # Gamma_odd(Delta)
    I_cos1 = (I_cos1_factor*l_in*z_in + I_cos1_offset)/(z_in + 1)
    if np.any(rare := np.abs(z_in + 1) < 0.01):
        I_cos1 = np.where(rare, (Delta_1*sin_over_argument(Delta_1*(np.sqrt(-z_in) - 1)) + Delta_1*sin_over_argument(Delta_1*(np.sqrt(-z_in) + 1)))/np.cos(Delta_1*np.sqrt(-z_in)), I_cos1)
    I_sin1 = (I_cos1_offset/l_in + I_sin1_offset)/(z_in + 1)
    if np.any(rare := np.abs(z_in + 1) < 0.01):
        I_sin1 = np.where(rare, (Delta_1*sin_over_argument(Delta_1*(np.sqrt(-z_in) - 1)) + I_sin1_factor*sin_over_argument(Delta_1*(np.sqrt(-z_in) + 1)))/np.sin(Delta_1*np.sqrt(-z_in)), I_sin1)
    I_even_1_1 = I_cos1*I_even_1_1_factor2 + I_even_1_1_factor*l_in  # overlap of w(Delta_1 - y) with cosh(s y)/cosh(s Delta_1)
    I_odd_1_1 = I_odd_1_1_factor*I_sin1  # overlap of w(Delta_1 - y) with sinh(s y)/sinh(s Delta_1)
    P_even_1_1 = np.where((Delta_1 > 0) & (Delta_1 < np.pi), G_even*I_even_1_1*mu_1*q_per_a_in, 0)  # the pool's feedback on an edge
    P_odd_1_1 = np.where((Delta_1 > 0) & (Delta_1 < np.pi), G_odd*I_odd_1_1*mu_1*q_per_a_in, 0)
    I_even_3_2 = I_cos1*I_even_3_2_factor2 + I_even_3_2_factor*l_in  # overlap of w(Delta_2 - y) with cosh(s y)/cosh(s Delta_1)
    I_odd_3_2 = I_odd_3_2_factor*I_sin1  # overlap of w(Delta_2 - y) with sinh(s y)/sinh(s Delta_1)
    P_even_2_1 = np.where((Delta_1 > 0) & (Delta_1 < np.pi), G_even*I_even_3_2*P_even_2_1_factor*q_per_a_in, 0)  # the pool's feedback on an edge
    P_odd_2_1 = np.where((Delta_1 > 0) & (Delta_1 < np.pi), G_odd*I_odd_3_2*P_even_2_1_factor*q_per_a_in, 0)
    even_adv_1_1 = -P_even_1_1*S_adv_1 + np.where((Delta_1 > 0) & (Delta_1 < np.pi), even_adv_1_1_factor*(W_hat_1_1*lam + q_in) + lam + 1, 1)  # chi(lambda) (1 - T) on even modes, for an advancing edge
    even_adv_2_1 = -P_even_2_1*S_adv_1 + even_adv_2_1_factor*(W_hat_3_1*lam + q_in)
    even_adv_2_2 = np.where((Delta_2 > 0) & (Delta_2 < np.pi), even_adv_2_2_offset + lam, 1)
    odd_adv_1_1 = -P_odd_1_1*S_adv_1 + np.where((Delta_1 > 0) & (Delta_1 < np.pi), W_hat_1_1*odd_adv_1_1_factor + 1, 0)  # the same on odd modes, less odd_still, over lambda
    odd_adv_2_1 = -P_odd_2_1*S_adv_1 + W_hat_3_1*odd_adv_2_1_factor
    even_rec_1_1 = -P_even_1_1*S_rec_1 + np.where((Delta_1 > 0) & (Delta_1 < np.pi), even_rec_1_1_offset + lam, 1)  # chi(lambda) (1 - T) on even modes, for a receding edge
    even_rec_2_1 = -P_even_2_1*S_rec_1 + even_rec_2_1_offset
    even_rec_2_2 = np.where((Delta_2 > 0) & (Delta_2 < np.pi), even_adv_2_2_offset + lam, 1)
    odd_rec_1_1 = -P_odd_1_1*S_rec_1 + odd_rec_1_1_offset  # the same on odd modes, less odd_still, over lambda
    odd_rec_2_1 = -P_odd_2_1*S_rec_1
    return (even_adv_1_1, even_adv_1_2, even_adv_2_1, even_adv_2_2, odd_adv_1_1, 0, odd_adv_2_1, odd_adv_2_2, even_rec_1_1, even_rec_1_2, even_rec_2_1, even_rec_2_2, odd_rec_1_1, 0, odd_rec_2_1, odd_rec_2_2)


def pool_uptake(known: Constants, lam: Numbers) -> tuple[Number, ...]:
    """D s^2 in each region."""
    q_hat_adv_1_offset, q_per_a_in_factor = known.q_hat_adv_1_offset, known.q_per_a_in_factor
    q_per_a_in = q_per_a_in_factor/(lam + q_hat_adv_1_offset)
    rho_in = q_per_a_in + 1
    uptake_in = lam*rho_in
    uptake_out = lam
    return (uptake_in, uptake_out)


def pool_modes(known: Constants, lam: Numbers) -> tuple[Number, ...]:
    """Functions whose zeros are the poles of E."""
    Delta_1, inv_D, l_out_argument, q_hat_adv_1_offset, q_per_a_in_factor = known.Delta_1, known.inv_D, known.l_out_argument, known.q_hat_adv_1_offset, known.q_per_a_in_factor
    q_per_a_in = q_per_a_in_factor/(lam + q_hat_adv_1_offset)
    rho_in = q_per_a_in + 1
    z_in = inv_D*lam*rho_in  # s^2 inside
    l_in = tanh_over_root(z_in, Delta_1)
    z_out = inv_D*lam  # s^2 outside
    l_out = tanh_over_root(z_out, l_out_argument)
    modes_even = l_in*rho_in + l_out
    modes_odd = l_in + l_out
    return (modes_even, modes_odd)


def on_contour(known: Constants, lam: Numbers) -> tuple[Number, ...]:
    """The factors and, with a pool, its uptake and its modes: all that a count of roots follows."""
    Delta_1, Delta_2, I_cos1_factor, I_cos1_offset, I_even_1_1_factor, I_even_1_1_factor2, I_even_3_2_factor, I_even_3_2_factor2, I_odd_1_1_factor, I_odd_3_2_factor, I_sin1_factor, I_sin1_offset, P_even_2_1_factor, S_rec_1_factor, even_adv_1_1_factor, even_adv_1_2, even_adv_2_1_factor, even_adv_2_2_offset, even_rec_1_1_offset, even_rec_1_2, even_rec_2_1_offset, inv_D, l_out_argument, mu_1, odd_adv_1_1_factor, odd_adv_2_1_factor, odd_adv_2_2, odd_rec_1_1_offset, odd_rec_2_2, q_hat_adv_1_factor, q_hat_adv_1_offset, q_hat_rec_1_factor, q_hat_rec_1_offset, q_in, q_per_a_in_factor = known.Delta_1, known.Delta_2, known.I_cos1_factor, known.I_cos1_offset, known.I_even_1_1_factor, known.I_even_1_1_factor2, known.I_even_3_2_factor, known.I_even_3_2_factor2, known.I_odd_1_1_factor, known.I_odd_3_2_factor, known.I_sin1_factor, known.I_sin1_offset, known.P_even_2_1_factor, known.S_rec_1_factor, known.even_adv_1_1_factor, known.even_adv_1_2, known.even_adv_2_1_factor, known.even_adv_2_2_offset, known.even_rec_1_1_offset, known.even_rec_1_2, known.even_rec_2_1_offset, known.inv_D, known.l_out_argument, known.mu_1, known.odd_adv_1_1_factor, known.odd_adv_2_1_factor, known.odd_adv_2_2, known.odd_rec_1_1_offset, known.odd_rec_2_2, known.q_hat_adv_1_factor, known.q_hat_adv_1_offset, known.q_hat_rec_1_factor, known.q_hat_rec_1_offset, known.q_in, known.q_per_a_in_factor
    q_hat_adv_1 = q_hat_adv_1_factor/(lam + q_hat_adv_1_offset)
    W_hat_1_1 = q_hat_adv_1  # advancing edge: W = jump + lambda W_hat_1_1
    W_hat_3_1 = q_hat_adv_1  # advancing edge: W = jump + lambda W_hat_3_1
    S_adv_1 = q_hat_adv_1*q_hat_adv_1_offset  # advancing edge: the pool's source is S = lambda S_adv_1
    q_hat_rec_1 = q_hat_rec_1_factor/(lam + q_hat_rec_1_offset)
    S_rec_1 = S_rec_1_factor*q_hat_rec_1  # receding edge: the pool's source is S = lambda S_rec_1
    q_per_a_in = q_per_a_in_factor/(lam + q_hat_adv_1_offset)
    rho_in = q_per_a_in + 1
    z_in = inv_D*lam*rho_in  # s^2 inside
    l_in = tanh_over_root(z_in, Delta_1)
    z_out = inv_D*lam  # s^2 outside
    l_out = tanh_over_root(z_out, l_out_argument)
    G_even = 1/(l_in*rho_in + l_out)  # lambda Gamma_even(Delta)
    G_odd = inv_D*l_in*l_out/(l_in + l_out)  # Gamma_odd(Delta)
    I_cos1 = (I_cos1_factor*l_in*z_in + I_cos1_offset)/(z_in + 1)
    if np.any(rare := np.abs(z_in + 1) < 0.01):
        I_cos1 = np.where(rare, (Delta_1*sin_over_argument(Delta_1*(np.sqrt(-z_in) - 1)) + Delta_1*sin_over_argument(Delta_1*(np.sqrt(-z_in) + 1)))/np.cos(Delta_1*np.sqrt(-z_in)), I_cos1)
    I_sin1 = (I_cos1_offset/l_in + I_sin1_offset)/(z_in + 1)
    if np.any(rare := np.abs(z_in + 1) < 0.01):
        I_sin1 = np.where(rare, (Delta_1*sin_over_argument(Delta_1*(np.sqrt(-z_in) - 1)) + I_sin1_factor*sin_over_argument(Delta_1*(np.sqrt(-z_in) + 1)))/np.sin(Delta_1*np.sqrt(-z_in)), I_sin1)
    I_even_1_1 = I_cos1*I_even_1_1_factor2 + I_even_1_1_factor*l_in  # overlap of w(Delta_1 - y) with cosh(s y)/cosh(s Delta_1)
    I_odd_1_1 = I_odd_1_1_factor*I_sin1  # overlap of w(Delta_1 - y) with sinh(s y)/sinh(s Delta_1)
    P_even_1_1 = np.where((Delta_1 > 0) & (Delta_1 < np.pi), G_even*I_even_1_1*mu_1*q_per_a_in, 0)  # the pool's feedback on an edge
    P_odd_1_1 = np.where((Delta_1 > 0) & (Delta_1 < np.pi), G_odd*I_odd_1_1*mu_1*q_per_a_in, 0)
    I_even_3_2 = I_cos1*I_even_3_2_factor2 + I_even_3_2_factor*l_in  # overlap of w(Delta_2 - y) with cosh(s y)/cosh(s Delta_1)
    I_odd_3_2 = I_odd_3_2_factor*I_sin1  # overlap of w(Delta_2 - y) with sinh(s y)/sinh(s Delta_1)
    P_even_2_1 = np.where((Delta_1 > 0) & (Delta_1 < np.pi), G_even*I_even_3_2*P_even_2_1_factor*q_per_a_in, 0)  # the pool's feedback on an edge
    P_odd_2_1 = np.where((Delta_1 > 0) & (Delta_1 < np.pi), G_odd*I_odd_3_2*P_even_2_1_factor*q_per_a_in, 0)
    even_adv_1_1 = -P_even_1_1*S_adv_1 + np.where((Delta_1 > 0) & (Delta_1 < np.pi), even_adv_1_1_factor*(W_hat_1_1*lam + q_in) + lam + 1, 1)  # chi(lambda) (1 - T) on even modes, for an advancing edge
    even_adv_2_1 = -P_even_2_1*S_adv_1 + even_adv_2_1_factor*(W_hat_3_1*lam + q_in)
    even_adv_2_2 = np.where((Delta_2 > 0) & (Delta_2 < np.pi), even_adv_2_2_offset + lam, 1)
    odd_adv_1_1 = -P_odd_1_1*S_adv_1 + np.where((Delta_1 > 0) & (Delta_1 < np.pi), W_hat_1_1*odd_adv_1_1_factor + 1, 0)  # the same on odd modes, less odd_still, over lambda
    odd_adv_2_1 = -P_odd_2_1*S_adv_1 + W_hat_3_1*odd_adv_2_1_factor
    even_rec_1_1 = -P_even_1_1*S_rec_1 + np.where((Delta_1 > 0) & (Delta_1 < np.pi), even_rec_1_1_offset + lam, 1)  # chi(lambda) (1 - T) on even modes, for a receding edge
    even_rec_2_1 = -P_even_2_1*S_rec_1 + even_rec_2_1_offset
    even_rec_2_2 = np.where((Delta_2 > 0) & (Delta_2 < np.pi), even_adv_2_2_offset + lam, 1)
    odd_rec_1_1 = -P_odd_1_1*S_rec_1 + odd_rec_1_1_offset  # the same on odd modes, less odd_still, over lambda
    odd_rec_2_1 = -P_odd_2_1*S_rec_1
    modes_even = l_in*rho_in + l_out
    modes_odd = l_in + l_out
    uptake_in = lam*rho_in
    uptake_out = lam
    return (even_adv_1_1, even_adv_1_2, even_adv_2_1, even_adv_2_2, odd_adv_1_1, 0, odd_adv_2_1, odd_adv_2_2, even_rec_1_1, even_rec_1_2, even_rec_2_1, even_rec_2_2, odd_rec_1_1, 0, odd_rec_2_1, odd_rec_2_2, uptake_in, uptake_out, modes_even, modes_odd)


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


def spans(bump: State) -> Reals:
    """The length of each of the pool's regions."""
    Delta_1, _ = bump.half_widths
    span_in = Delta_1
    span_out = np.pi - Delta_1
    return (span_in, span_out)


def drift_index(bump: State) -> Real:
    """E'(0)/m for a shift; negative means drift."""
    J_ee, J_ei, J_ie, _, _, tau, beta, gamma, D, _ = bump.parameters
    Delta_1, Delta_2 = bump.half_widths
    mu_1, mu_2 = bump.gains
    q_in, a_in = bump.rests[0]
    w_odd_1_1_1 = 2*J_ee*np.sin(Delta_1)**2  # w(0) - w(2 Delta_1)
    w_odd_2_1_2 = 2*J_ei*np.sin(Delta_1)*np.sin(Delta_2)/5  # w(Delta_1 - Delta_2) - w(Delta_1 + Delta_2)
    w_odd_3_2_1 = 6*J_ie*np.sin(Delta_1)*np.sin(Delta_2)/5  # w(Delta_2 - Delta_1) - w(Delta_2 + Delta_1)
    inv_D = 1/D  # 0 in the limit of strong diffusion
    odd_still_1_1 = np.where((Delta_1 > 0) & (Delta_1 < np.pi), -mu_1*w_odd_2_1_2, 1)  # the odd block at lambda = 0
    odd_still_1_2 = mu_2*w_odd_2_1_2
    odd_still_2_2 = np.where((Delta_2 > 0) & (Delta_2 < np.pi), mu_2*w_odd_3_2_1*q_in/tau, 1)
    odd_adv_2_2 = np.where((Delta_2 > 0) & (Delta_2 < np.pi), 1, 0)
    odd_rec_2_2 = np.where((Delta_2 > 0) & (Delta_2 < np.pi), 1, 0)
    P_odd_1_1_0 = np.where((Delta_1 > 0) & (Delta_1 < np.pi), 2*Delta_1*inv_D*mu_1*J_ee*gamma*(1 - q_in)*(np.pi - Delta_1)*(-np.cos(Delta_1) + np.sin(Delta_1)/Delta_1)*np.sin(Delta_1)/(np.pi*(a_in*gamma + beta)), 0)
    P_odd_2_1_0 = np.where((Delta_1 > 0) & (Delta_1 < np.pi), 6*Delta_1*inv_D*mu_1*J_ie*gamma*(1 - q_in)*(np.pi - Delta_1)*(-np.cos(Delta_1) + np.sin(Delta_1)/Delta_1)*np.sin(Delta_2)/(5*np.pi*tau*(a_in*gamma + beta)), 0)
    drift_index = odd_still_1_1*(odd_adv_2_2/2 + odd_rec_2_2/2) - odd_still_1_2*(P_odd_2_1_0*(q_in - 1)/2 - (1 - q_in)*(P_odd_2_1_0 + mu_1*w_odd_3_2_1/(tau*(a_in*gamma + beta)))/2) + odd_still_2_2*(-P_odd_1_1_0*(1 - q_in) + np.where((Delta_1 > 0) & (Delta_1 < np.pi), 1, 0)/2 + np.where((Delta_1 > 0) & (Delta_1 < np.pi), -mu_1*w_odd_1_1_1*(1 - q_in)/(a_in*gamma + beta) + 1, 0)/2)  # E'(0)/m; negative means drift
    return drift_index


def wandering(bump: State) -> Real:
    """The rate at which the position's variance grows, if all noise is on the activity."""
    wandering = 0
    return wandering


def rates(bump: State) -> Reals:
    """The slowest and the fastest rate in the problem."""
    J_ee, J_ei, J_ie, _, _, tau, beta, gamma, D, _ = bump.parameters
    Delta_1, Delta_2 = bump.half_widths
    mu_1, mu_2 = bump.gains
    q_in, a_in = bump.rests[0]
    w_even_1_1_1 = 2*J_ee*np.cos(Delta_1)**2 + 2*J_ee  # w(0) + w(2 Delta_1)
    w_odd_1_1_1 = 2*J_ee*np.sin(Delta_1)**2  # w(0) - w(2 Delta_1)
    w_even_2_1_2 = 2*J_ei*np.cos(Delta_1)*np.cos(Delta_2)/5 + 2*J_ei  # w(Delta_1 - Delta_2) + w(Delta_1 + Delta_2)
    w_odd_2_1_2 = 2*J_ei*np.sin(Delta_1)*np.sin(Delta_2)/5  # w(Delta_1 - Delta_2) - w(Delta_1 + Delta_2)
    w_even_3_2_1 = 6*J_ie*np.cos(Delta_1)*np.cos(Delta_2)/5 + 2*J_ie  # w(Delta_2 - Delta_1) + w(Delta_2 + Delta_1)
    w_odd_3_2_1 = 6*J_ie*np.sin(Delta_1)*np.sin(Delta_2)/5  # w(Delta_2 - Delta_1) - w(Delta_2 + Delta_1)
    typical_rate_2 = 1/np.abs(tau)
    fastest = mu_1*typical_rate_2*(np.abs(w_even_3_2_1) + np.abs(w_odd_3_2_1))*(np.abs(q_in) + 1) + mu_1*(np.abs(w_even_1_1_1) + np.abs(w_odd_1_1_1))*(np.abs(q_in) + 1) + 2*mu_2*(np.abs(w_even_2_1_2) + np.abs(w_odd_2_1_2)) + 2*np.abs(a_in*gamma) + 2*np.abs(gamma*(q_in - 1)) + 2*np.abs(a_in*gamma + beta) + 1 + 1/np.abs(tau)
    slowest = 1/(1.99999990000001 + 1/(np.abs(a_in*gamma + beta) + 1e-07) + 1/(np.abs(gamma*(q_in - 1)) + 1e-07) + 1/(np.abs(a_in*gamma) + 1e-07) + 1/(1e-07 + 1/np.abs(tau)) + 1/D + 1/typical_rate_2)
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
    _, _, _, _, _, tau, beta, gamma, _, _ = bump.parameters
    _, a_in = bump.rests[0]
    block1_0 = -1
    block1_1 = 0
    block1_2 = 0
    block1_3 = -1/tau
    block2_0 = -(a_in*gamma + beta)
    block3_0 = -a_in*gamma
    return ((block1_0, block1_1, block1_2, block1_3), (block2_0,), (block3_0,),)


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
    return (0, 0, np.inf, np.inf)


def tissue(parameters: Parameters, fields: tuple[Floats, ...], firings: tuple[Floats, ...]) -> Reals:
    """The fields' rates, then the densities."""
    _, _, _, _, _, _, beta, gamma, _, _ = parameters
    q, a = fields
    H_1, H_2 = firings
    return (-H_1*beta*q + a*gamma*(1 - q), H_1*beta*q - a*gamma*(1 - q), H_1*q, H_2, H_1*q)


def tissue_slopes(parameters: Parameters, fields: tuple[Floats, ...], firings: tuple[Floats, ...]) -> Reals:
    """The Jacobian of those."""
    _, _, _, _, _, _, beta, gamma, _, _ = parameters
    q, a = fields
    H_1, _ = firings
    return (-H_1*beta - a*gamma, gamma*(1 - q), H_1*beta + a*gamma, -gamma*(1 - q), H_1, 0, 0, 0, H_1, 0)


def eliminated(parameters: Parameters, fields: tuple[Floats, ...]) -> Reals:
    """The fields that a total fixes."""
    return ()


def total(parameters: Parameters) -> Reals:
    """The conserved total's weights, and minus its mean."""
    _, _, _, _, _, _, _, _, _, R_tot = parameters
    return (1, 1, -R_tot)


FORMULAS: Formulas[Constants] = Formulas(
    parameters=("J_ee", "J_ei", "J_ie", "theta_u", "theta_v", "tau", "beta", "gamma", "D", "R_tot"),
    fields=("q", "a"),
    sides=("in", "out"),
    patterns=(1, 0),
    orders=(1, 1),
    signed=(0,),
    sorting=("activity: u, v", "populations: H_1 = H(u - theta_u), H_2 = H(v - theta_v)", "local fields: q", "pool: a (its total is conserved)"),
    caveats=("The search for bumps with two or more active populations is not exhaustive: it runs from a grid of half-widths, and may miss a bump that lies close to another. Populations that are active about different centres are not sought.",),
    stationary_parameters=("J_ee", "J_ei", "J_ie", "theta_u", "theta_v", "beta", "gamma", "R_tot"),
    diffusion_parameters=("D",),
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
    pool=PoolFormulas(
        spans=spans,
        pool_uptake=pool_uptake,
        pool_modes=pool_modes,
        greens=None,
        evans_strong_diffusion=None,
        critical_diffusion=None,
    ),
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
        total=total,
        odd_kernels=None,
    ),
    extras=(),
    heterogeneous=None,
    noise=None,
)
