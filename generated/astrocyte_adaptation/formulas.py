"""Written by astrosym 0.1.0. Do not edit: change the model file and derive again.

domain = ring
u_t = -u + I0*cos(x) - k*v + conv(w, H*q)
v_t = u*alpha - alpha*v
w(x) = cos(x)
H = 1 where u - theta > 0, else 0
q_t = -H*beta*q + a*gamma*(1 - q)
a_t = H*beta*q - a*gamma*(1 - q) + D*a_xx
the mean of -R_tot + a + q is 0
"""

from typing import NamedTuple

import numpy as np

from astrosym.runtime.arrays import Floats, Number, Numbers, Real
from astrosym.runtime.formulas import Formulas, Parameters, PoolFormulas, Reals, Scan, State, WaveFormulas
from astrosym.runtime.special import sin_over_argument, tanh_over_root


class Constants(NamedTuple):
    Delta: Real
    alpha: Real
    mu: Real
    q_in: Real
    inv_D: Real
    odd_still: Real
    q_hat_adv_factor: Real
    q_hat_adv_offset: Real
    q_hat_rec_factor: Real
    q_hat_rec_offset: Real
    S_rec_factor: Real
    q_per_a_in_factor: Real
    l_out_argument: Real
    I_cos1_offset: Real
    I_cos1_factor: Real
    I_sin1_factor: Real
    I_sin1_offset: Real
    I_even_factor: Real
    I_odd_factor: Real
    even_adv_offset: Real
    even_adv_factor: Real
    even_adv_factor2: Real
    odd_adv_factor: Real
    even_rec_factor: Real
    odd_rec_offset: Real


def diffusion(parameters: Parameters) -> Real:
    """The diffusion coefficient."""
    _, _, _, _, _, D, _, _ = parameters
    diffusion = D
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
    a_in_radical = np.sqrt(4*np.pi*gamma*(Delta*beta + np.pi*beta*(R_tot - 1)) + np.pi**2*(R_tot*gamma - beta - gamma)**2)
    a_in = (2*Delta*beta + 2*np.pi*beta*(R_tot - 1))/(a_in_radical - np.pi*(R_tot*gamma - beta - gamma))  # pool level that conserves the total
    if np.any(rare := np.pi*(R_tot*gamma - beta - gamma) > 0):
        a_in = np.where(rare, -(-a_in_radical - np.pi*(R_tot*gamma - beta - gamma))/(2*np.pi*gamma), a_in)
    q_in = a_in*gamma/(a_in*gamma + beta)  # stable rest at H = 1
    gap = q_in*np.sin(2*Delta)/(k + 1) + I0*np.cos(Delta + centre)/(k + 1) - theta  # U(Delta) - threshold: its zeros are the half-widths
    return (gap,)


def rests(parameters: Parameters, half_widths: tuple[Floats, ...], centre: Floats) -> Reals:
    """The rests at a half-width, and whether they are stable."""
    k, _, I0, beta, gamma, _, _, R_tot = parameters
    (Delta,) = half_widths
    a_in_radical = np.sqrt(4*np.pi*gamma*(Delta*beta + np.pi*beta*(R_tot - 1)) + np.pi**2*(R_tot*gamma - beta - gamma)**2)
    a_in = (2*Delta*beta + 2*np.pi*beta*(R_tot - 1))/(a_in_radical - np.pi*(R_tot*gamma - beta - gamma))  # pool level that conserves the total
    if np.any(rare := np.pi*(R_tot*gamma - beta - gamma) > 0):
        a_in = np.where(rare, -(-a_in_radical - np.pi*(R_tot*gamma - beta - gamma))/(2*np.pi*gamma), a_in)
    a_out = a_in  # the pool is flat
    q_in = a_in*gamma/(a_in*gamma + beta)  # stable rest at H = 1
    q_out = 1  # stable rest at H = 0
    w_odd = 2*np.sin(Delta)**2  # w(0) - w(2 Delta)
    pin = -I0*np.sin(Delta + centre)/(k + 1)  # the part of U'(Delta) that does not move with the bump
    mu = 1/(-pin + w_odd*q_in/(k + 1))  # 1/|U'(Delta)|
    admissible = np.where((a_in >= -1e-12) & (q_in >= -1e-12) & (1/mu > 0) & (a_in*gamma > 0) & (a_in*gamma + beta > 0), 1, 0)
    return (admissible, mu, q_in, a_in, q_out, a_out)


def constants(bump: State) -> Constants:
    """All that the formulas in lambda need of one bump."""
    k, alpha, I0, beta, gamma, D, _, _ = bump.parameters
    (Delta,) = bump.half_widths
    (mu,) = bump.gains
    (centre,) = (bump.centre,)
    q_in, a_in = bump.rests[0]
    w_even = 2*np.cos(Delta)**2  # w(0) + w(2 Delta)
    w_odd = 2*np.sin(Delta)**2  # w(0) - w(2 Delta)
    pin = -I0*np.sin(Delta + centre)/(k + 1)  # the part of U'(Delta) that does not move with the bump
    inv_D = 1/D  # 0 in the limit of strong diffusion
    odd_still = -mu*pin*(alpha*k + alpha)  # the odd block at lambda = 0
    q_hat_adv_factor = 1 - q_in
    q_hat_adv_offset = a_in*gamma + beta
    q_hat_rec_factor = q_in - 1
    q_hat_rec_offset = a_in*gamma
    S_rec_factor = -a_in*gamma
    q_per_a_in_factor = gamma*(1 - q_in)
    l_out_argument = np.pi - Delta
    I_cos1_offset = 2*np.sin(Delta)
    I_cos1_factor = 2*np.cos(Delta)
    I_sin1_factor = -Delta
    I_sin1_offset = -2*np.cos(Delta)
    I_even_factor = np.cos(Delta)
    I_odd_factor = np.sin(Delta)
    even_adv_offset = alpha*k + alpha
    even_adv_factor = alpha + 1
    even_adv_factor2 = -mu*w_even
    odd_adv_factor = -mu*w_odd
    even_rec_factor = -mu*w_even*q_in
    odd_rec_offset = -mu*w_odd*q_in + alpha + 1
    return Constants(Delta, alpha, mu, q_in, inv_D, odd_still, q_hat_adv_factor, q_hat_adv_offset, q_hat_rec_factor, q_hat_rec_offset, S_rec_factor, q_per_a_in_factor, l_out_argument, I_cos1_offset, I_cos1_factor, I_sin1_factor, I_sin1_offset, I_even_factor, I_odd_factor, even_adv_offset, even_adv_factor, even_adv_factor2, odd_adv_factor, even_rec_factor, odd_rec_offset)


def evans_shift(known: Constants, lam: Numbers) -> Number:
    """E(lambda) for a shift."""
    Delta, I_cos1_factor, I_cos1_offset, I_even_factor, I_odd_factor, I_sin1_factor, I_sin1_offset, S_rec_factor, alpha, even_adv_factor, even_adv_factor2, even_adv_offset, even_rec_factor, inv_D, l_out_argument, mu, odd_adv_factor, odd_rec_offset, odd_still, q_hat_adv_factor, q_hat_adv_offset, q_hat_rec_factor, q_hat_rec_offset, q_in, q_per_a_in_factor = known.Delta, known.I_cos1_factor, known.I_cos1_offset, known.I_even_factor, known.I_odd_factor, known.I_sin1_factor, known.I_sin1_offset, known.S_rec_factor, known.alpha, known.even_adv_factor, known.even_adv_factor2, known.even_adv_offset, known.even_rec_factor, known.inv_D, known.l_out_argument, known.mu, known.odd_adv_factor, known.odd_rec_offset, known.odd_still, known.q_hat_adv_factor, known.q_hat_adv_offset, known.q_hat_rec_factor, known.q_hat_rec_offset, known.q_in, known.q_per_a_in_factor
    q_hat_adv = q_hat_adv_factor/(lam + q_hat_adv_offset)
    W_hat = q_hat_adv  # advancing edge: W = jump + lambda W_hat
    S_adv = q_hat_adv*q_hat_adv_offset  # advancing edge: the pool's source is S = lambda S_adv
    q_hat_rec = q_hat_rec_factor/(lam + q_hat_rec_offset)
    S_rec = S_rec_factor*q_hat_rec  # receding edge: the pool's source is S = lambda S_rec
    q_per_a_in = q_per_a_in_factor/(lam + q_hat_adv_offset)
    rho_in = q_per_a_in + 1
    z_in = inv_D*lam*rho_in  # s^2 inside
    l_in = tanh_over_root(z_in, Delta)
    z_out = inv_D*lam  # s^2 outside
    l_out = tanh_over_root(z_out, l_out_argument)
    G_even = 1/(l_in*rho_in + l_out)  # lambda Gamma_even(Delta)
    G_odd = inv_D*l_in*l_out/(l_in + l_out)  # Gamma_odd(Delta)
    I_cos1 = (I_cos1_factor*l_in*z_in + I_cos1_offset)/(z_in + 1)
    if np.any(rare := np.abs(z_in + 1) < 0.01):
        I_cos1 = np.where(rare, (Delta*sin_over_argument(Delta*(np.sqrt(-z_in) - 1)) + Delta*sin_over_argument(Delta*(np.sqrt(-z_in) + 1)))/np.cos(Delta*np.sqrt(-z_in)), I_cos1)
    I_sin1 = (I_cos1_offset/l_in + I_sin1_offset)/(z_in + 1)
    if np.any(rare := np.abs(z_in + 1) < 0.01):
        I_sin1 = np.where(rare, (Delta*sin_over_argument(Delta*(np.sqrt(-z_in) - 1)) + I_sin1_factor*sin_over_argument(Delta*(np.sqrt(-z_in) + 1)))/np.sin(Delta*np.sqrt(-z_in)), I_sin1)
    I_even = I_cos1*I_even_factor  # overlap of w(Delta - y) with cosh(s y)/cosh(s Delta)
    I_odd = I_odd_factor*I_sin1  # overlap of w(Delta - y) with sinh(s y)/sinh(s Delta)
    P_even = G_even*I_even*mu*q_per_a_in*(lam + alpha)  # the pool's feedback on an edge
    P_odd = G_odd*I_odd*mu*q_per_a_in*(lam + alpha)
    even_adv = -P_even*S_adv + even_adv_factor*lam + even_adv_factor2*(lam + alpha)*(W_hat*lam + q_in) + even_adv_offset + lam**2  # chi(lambda) (1 - T) on even modes, for an advancing edge
    odd_adv = -P_odd*S_adv + even_adv_factor + lam + odd_adv_factor*(W_hat*(lam + alpha) + q_in)  # the same on odd modes, less odd_still, over lambda
    even_rec = -P_even*S_rec + even_adv_factor*lam + even_adv_offset + even_rec_factor*(lam + alpha) + lam**2  # chi(lambda) (1 - T) on even modes, for a receding edge
    odd_rec = -P_odd*S_rec + lam + odd_rec_offset  # the same on odd modes, less odd_still, over lambda
    E_shift = even_adv*lam*odd_rec/2 + even_adv*odd_still/2 + even_rec*lam*odd_adv/2 + even_rec*odd_still/2  # left and right shifts
    return E_shift


def evans_expansion(known: Constants, lam: Numbers) -> Number:
    """E(lambda) for an expansion."""
    Delta, I_cos1_factor, I_cos1_offset, I_even_factor, I_odd_factor, I_sin1_factor, I_sin1_offset, alpha, even_adv_factor, even_adv_factor2, even_adv_offset, inv_D, l_out_argument, mu, odd_adv_factor, odd_still, q_hat_adv_factor, q_hat_adv_offset, q_in, q_per_a_in_factor = known.Delta, known.I_cos1_factor, known.I_cos1_offset, known.I_even_factor, known.I_odd_factor, known.I_sin1_factor, known.I_sin1_offset, known.alpha, known.even_adv_factor, known.even_adv_factor2, known.even_adv_offset, known.inv_D, known.l_out_argument, known.mu, known.odd_adv_factor, known.odd_still, known.q_hat_adv_factor, known.q_hat_adv_offset, known.q_in, known.q_per_a_in_factor
    q_hat_adv = q_hat_adv_factor/(lam + q_hat_adv_offset)
    W_hat = q_hat_adv  # advancing edge: W = jump + lambda W_hat
    S_adv = q_hat_adv*q_hat_adv_offset  # advancing edge: the pool's source is S = lambda S_adv
    q_per_a_in = q_per_a_in_factor/(lam + q_hat_adv_offset)
    rho_in = q_per_a_in + 1
    z_in = inv_D*lam*rho_in  # s^2 inside
    l_in = tanh_over_root(z_in, Delta)
    z_out = inv_D*lam  # s^2 outside
    l_out = tanh_over_root(z_out, l_out_argument)
    G_even = 1/(l_in*rho_in + l_out)  # lambda Gamma_even(Delta)
    G_odd = inv_D*l_in*l_out/(l_in + l_out)  # Gamma_odd(Delta)
    I_cos1 = (I_cos1_factor*l_in*z_in + I_cos1_offset)/(z_in + 1)
    if np.any(rare := np.abs(z_in + 1) < 0.01):
        I_cos1 = np.where(rare, (Delta*sin_over_argument(Delta*(np.sqrt(-z_in) - 1)) + Delta*sin_over_argument(Delta*(np.sqrt(-z_in) + 1)))/np.cos(Delta*np.sqrt(-z_in)), I_cos1)
    I_sin1 = (I_cos1_offset/l_in + I_sin1_offset)/(z_in + 1)
    if np.any(rare := np.abs(z_in + 1) < 0.01):
        I_sin1 = np.where(rare, (Delta*sin_over_argument(Delta*(np.sqrt(-z_in) - 1)) + I_sin1_factor*sin_over_argument(Delta*(np.sqrt(-z_in) + 1)))/np.sin(Delta*np.sqrt(-z_in)), I_sin1)
    I_even = I_cos1*I_even_factor  # overlap of w(Delta - y) with cosh(s y)/cosh(s Delta)
    I_odd = I_odd_factor*I_sin1  # overlap of w(Delta - y) with sinh(s y)/sinh(s Delta)
    P_even = G_even*I_even*mu*q_per_a_in*(lam + alpha)  # the pool's feedback on an edge
    P_odd = G_odd*I_odd*mu*q_per_a_in*(lam + alpha)
    even_adv = -P_even*S_adv + even_adv_factor*lam + even_adv_factor2*(lam + alpha)*(W_hat*lam + q_in) + even_adv_offset + lam**2  # chi(lambda) (1 - T) on even modes, for an advancing edge
    odd_adv = -P_odd*S_adv + even_adv_factor + lam + odd_adv_factor*(W_hat*(lam + alpha) + q_in)  # the same on odd modes, less odd_still, over lambda
    E_expansion = even_adv*(lam*odd_adv + odd_still)
    return E_expansion


def evans_contraction(known: Constants, lam: Numbers) -> Number:
    """E(lambda) for a contraction."""
    Delta, I_cos1_factor, I_cos1_offset, I_even_factor, I_odd_factor, I_sin1_factor, I_sin1_offset, S_rec_factor, alpha, even_adv_factor, even_adv_offset, even_rec_factor, inv_D, l_out_argument, mu, odd_rec_offset, odd_still, q_hat_adv_offset, q_hat_rec_factor, q_hat_rec_offset, q_per_a_in_factor = known.Delta, known.I_cos1_factor, known.I_cos1_offset, known.I_even_factor, known.I_odd_factor, known.I_sin1_factor, known.I_sin1_offset, known.S_rec_factor, known.alpha, known.even_adv_factor, known.even_adv_offset, known.even_rec_factor, known.inv_D, known.l_out_argument, known.mu, known.odd_rec_offset, known.odd_still, known.q_hat_adv_offset, known.q_hat_rec_factor, known.q_hat_rec_offset, known.q_per_a_in_factor
    q_hat_rec = q_hat_rec_factor/(lam + q_hat_rec_offset)
    S_rec = S_rec_factor*q_hat_rec  # receding edge: the pool's source is S = lambda S_rec
    q_per_a_in = q_per_a_in_factor/(lam + q_hat_adv_offset)
    rho_in = q_per_a_in + 1
    z_in = inv_D*lam*rho_in  # s^2 inside
    l_in = tanh_over_root(z_in, Delta)
    z_out = inv_D*lam  # s^2 outside
    l_out = tanh_over_root(z_out, l_out_argument)
    G_even = 1/(l_in*rho_in + l_out)  # lambda Gamma_even(Delta)
    G_odd = inv_D*l_in*l_out/(l_in + l_out)  # Gamma_odd(Delta)
    I_cos1 = (I_cos1_factor*l_in*z_in + I_cos1_offset)/(z_in + 1)
    if np.any(rare := np.abs(z_in + 1) < 0.01):
        I_cos1 = np.where(rare, (Delta*sin_over_argument(Delta*(np.sqrt(-z_in) - 1)) + Delta*sin_over_argument(Delta*(np.sqrt(-z_in) + 1)))/np.cos(Delta*np.sqrt(-z_in)), I_cos1)
    I_sin1 = (I_cos1_offset/l_in + I_sin1_offset)/(z_in + 1)
    if np.any(rare := np.abs(z_in + 1) < 0.01):
        I_sin1 = np.where(rare, (Delta*sin_over_argument(Delta*(np.sqrt(-z_in) - 1)) + I_sin1_factor*sin_over_argument(Delta*(np.sqrt(-z_in) + 1)))/np.sin(Delta*np.sqrt(-z_in)), I_sin1)
    I_even = I_cos1*I_even_factor  # overlap of w(Delta - y) with cosh(s y)/cosh(s Delta)
    I_odd = I_odd_factor*I_sin1  # overlap of w(Delta - y) with sinh(s y)/sinh(s Delta)
    P_even = G_even*I_even*mu*q_per_a_in*(lam + alpha)  # the pool's feedback on an edge
    P_odd = G_odd*I_odd*mu*q_per_a_in*(lam + alpha)
    even_rec = -P_even*S_rec + even_adv_factor*lam + even_adv_offset + even_rec_factor*(lam + alpha) + lam**2  # chi(lambda) (1 - T) on even modes, for a receding edge
    odd_rec = -P_odd*S_rec + lam + odd_rec_offset  # the same on odd modes, less odd_still, over lambda
    E_contraction = even_rec*(lam*odd_rec + odd_still)
    return E_contraction


def factors(known: Constants, lam: Numbers) -> tuple[Number, ...]:
    """The even and odd blocks of E, for both kinds of edge."""
    Delta, I_cos1_factor, I_cos1_offset, I_even_factor, I_odd_factor, I_sin1_factor, I_sin1_offset, S_rec_factor, alpha, even_adv_factor, even_adv_factor2, even_adv_offset, even_rec_factor, inv_D, l_out_argument, mu, odd_adv_factor, odd_rec_offset, q_hat_adv_factor, q_hat_adv_offset, q_hat_rec_factor, q_hat_rec_offset, q_in, q_per_a_in_factor = known.Delta, known.I_cos1_factor, known.I_cos1_offset, known.I_even_factor, known.I_odd_factor, known.I_sin1_factor, known.I_sin1_offset, known.S_rec_factor, known.alpha, known.even_adv_factor, known.even_adv_factor2, known.even_adv_offset, known.even_rec_factor, known.inv_D, known.l_out_argument, known.mu, known.odd_adv_factor, known.odd_rec_offset, known.q_hat_adv_factor, known.q_hat_adv_offset, known.q_hat_rec_factor, known.q_hat_rec_offset, known.q_in, known.q_per_a_in_factor
    q_hat_adv = q_hat_adv_factor/(lam + q_hat_adv_offset)
    W_hat = q_hat_adv  # advancing edge: W = jump + lambda W_hat
    S_adv = q_hat_adv*q_hat_adv_offset  # advancing edge: the pool's source is S = lambda S_adv
    q_hat_rec = q_hat_rec_factor/(lam + q_hat_rec_offset)
    S_rec = S_rec_factor*q_hat_rec  # receding edge: the pool's source is S = lambda S_rec
    q_per_a_in = q_per_a_in_factor/(lam + q_hat_adv_offset)
    rho_in = q_per_a_in + 1
    z_in = inv_D*lam*rho_in  # s^2 inside
    l_in = tanh_over_root(z_in, Delta)
    z_out = inv_D*lam  # s^2 outside
    l_out = tanh_over_root(z_out, l_out_argument)
    G_even = 1/(l_in*rho_in + l_out)  # lambda Gamma_even(Delta)
    G_odd = inv_D*l_in*l_out/(l_in + l_out)  # Gamma_odd(Delta)
    I_cos1 = (I_cos1_factor*l_in*z_in + I_cos1_offset)/(z_in + 1)
    if np.any(rare := np.abs(z_in + 1) < 0.01):
        I_cos1 = np.where(rare, (Delta*sin_over_argument(Delta*(np.sqrt(-z_in) - 1)) + Delta*sin_over_argument(Delta*(np.sqrt(-z_in) + 1)))/np.cos(Delta*np.sqrt(-z_in)), I_cos1)
    I_sin1 = (I_cos1_offset/l_in + I_sin1_offset)/(z_in + 1)
    if np.any(rare := np.abs(z_in + 1) < 0.01):
        I_sin1 = np.where(rare, (Delta*sin_over_argument(Delta*(np.sqrt(-z_in) - 1)) + I_sin1_factor*sin_over_argument(Delta*(np.sqrt(-z_in) + 1)))/np.sin(Delta*np.sqrt(-z_in)), I_sin1)
    I_even = I_cos1*I_even_factor  # overlap of w(Delta - y) with cosh(s y)/cosh(s Delta)
    I_odd = I_odd_factor*I_sin1  # overlap of w(Delta - y) with sinh(s y)/sinh(s Delta)
    P_even = G_even*I_even*mu*q_per_a_in*(lam + alpha)  # the pool's feedback on an edge
    P_odd = G_odd*I_odd*mu*q_per_a_in*(lam + alpha)
    even_adv = -P_even*S_adv + even_adv_factor*lam + even_adv_factor2*(lam + alpha)*(W_hat*lam + q_in) + even_adv_offset + lam**2  # chi(lambda) (1 - T) on even modes, for an advancing edge
    odd_adv = -P_odd*S_adv + even_adv_factor + lam + odd_adv_factor*(W_hat*(lam + alpha) + q_in)  # the same on odd modes, less odd_still, over lambda
    even_rec = -P_even*S_rec + even_adv_factor*lam + even_adv_offset + even_rec_factor*(lam + alpha) + lam**2  # chi(lambda) (1 - T) on even modes, for a receding edge
    odd_rec = -P_odd*S_rec + lam + odd_rec_offset  # the same on odd modes, less odd_still, over lambda
    return (even_adv, odd_adv, even_rec, odd_rec)


def pool_uptake(known: Constants, lam: Numbers) -> tuple[Number, ...]:
    """D s^2 in each region."""
    q_hat_adv_offset, q_per_a_in_factor = known.q_hat_adv_offset, known.q_per_a_in_factor
    q_per_a_in = q_per_a_in_factor/(lam + q_hat_adv_offset)
    rho_in = q_per_a_in + 1
    uptake_in = lam*rho_in
    uptake_out = lam
    return (uptake_in, uptake_out)


def pool_modes(known: Constants, lam: Numbers) -> tuple[Number, ...]:
    """Functions whose zeros are the poles of E."""
    Delta, inv_D, l_out_argument, q_hat_adv_offset, q_per_a_in_factor = known.Delta, known.inv_D, known.l_out_argument, known.q_hat_adv_offset, known.q_per_a_in_factor
    q_per_a_in = q_per_a_in_factor/(lam + q_hat_adv_offset)
    rho_in = q_per_a_in + 1
    z_in = inv_D*lam*rho_in  # s^2 inside
    l_in = tanh_over_root(z_in, Delta)
    z_out = inv_D*lam  # s^2 outside
    l_out = tanh_over_root(z_out, l_out_argument)
    modes_even = l_in*rho_in + l_out
    modes_odd = l_in + l_out
    return (modes_even, modes_odd)


def on_contour(known: Constants, lam: Numbers) -> tuple[Number, ...]:
    """The factors and, with a pool, its uptake and its modes: all that a count of roots follows."""
    Delta, I_cos1_factor, I_cos1_offset, I_even_factor, I_odd_factor, I_sin1_factor, I_sin1_offset, S_rec_factor, alpha, even_adv_factor, even_adv_factor2, even_adv_offset, even_rec_factor, inv_D, l_out_argument, mu, odd_adv_factor, odd_rec_offset, q_hat_adv_factor, q_hat_adv_offset, q_hat_rec_factor, q_hat_rec_offset, q_in, q_per_a_in_factor = known.Delta, known.I_cos1_factor, known.I_cos1_offset, known.I_even_factor, known.I_odd_factor, known.I_sin1_factor, known.I_sin1_offset, known.S_rec_factor, known.alpha, known.even_adv_factor, known.even_adv_factor2, known.even_adv_offset, known.even_rec_factor, known.inv_D, known.l_out_argument, known.mu, known.odd_adv_factor, known.odd_rec_offset, known.q_hat_adv_factor, known.q_hat_adv_offset, known.q_hat_rec_factor, known.q_hat_rec_offset, known.q_in, known.q_per_a_in_factor
    q_hat_adv = q_hat_adv_factor/(lam + q_hat_adv_offset)
    W_hat = q_hat_adv  # advancing edge: W = jump + lambda W_hat
    S_adv = q_hat_adv*q_hat_adv_offset  # advancing edge: the pool's source is S = lambda S_adv
    q_hat_rec = q_hat_rec_factor/(lam + q_hat_rec_offset)
    S_rec = S_rec_factor*q_hat_rec  # receding edge: the pool's source is S = lambda S_rec
    q_per_a_in = q_per_a_in_factor/(lam + q_hat_adv_offset)
    rho_in = q_per_a_in + 1
    z_in = inv_D*lam*rho_in  # s^2 inside
    l_in = tanh_over_root(z_in, Delta)
    z_out = inv_D*lam  # s^2 outside
    l_out = tanh_over_root(z_out, l_out_argument)
    G_even = 1/(l_in*rho_in + l_out)  # lambda Gamma_even(Delta)
    G_odd = inv_D*l_in*l_out/(l_in + l_out)  # Gamma_odd(Delta)
    I_cos1 = (I_cos1_factor*l_in*z_in + I_cos1_offset)/(z_in + 1)
    if np.any(rare := np.abs(z_in + 1) < 0.01):
        I_cos1 = np.where(rare, (Delta*sin_over_argument(Delta*(np.sqrt(-z_in) - 1)) + Delta*sin_over_argument(Delta*(np.sqrt(-z_in) + 1)))/np.cos(Delta*np.sqrt(-z_in)), I_cos1)
    I_sin1 = (I_cos1_offset/l_in + I_sin1_offset)/(z_in + 1)
    if np.any(rare := np.abs(z_in + 1) < 0.01):
        I_sin1 = np.where(rare, (Delta*sin_over_argument(Delta*(np.sqrt(-z_in) - 1)) + I_sin1_factor*sin_over_argument(Delta*(np.sqrt(-z_in) + 1)))/np.sin(Delta*np.sqrt(-z_in)), I_sin1)
    I_even = I_cos1*I_even_factor  # overlap of w(Delta - y) with cosh(s y)/cosh(s Delta)
    I_odd = I_odd_factor*I_sin1  # overlap of w(Delta - y) with sinh(s y)/sinh(s Delta)
    P_even = G_even*I_even*mu*q_per_a_in*(lam + alpha)  # the pool's feedback on an edge
    P_odd = G_odd*I_odd*mu*q_per_a_in*(lam + alpha)
    even_adv = -P_even*S_adv + even_adv_factor*lam + even_adv_factor2*(lam + alpha)*(W_hat*lam + q_in) + even_adv_offset + lam**2  # chi(lambda) (1 - T) on even modes, for an advancing edge
    odd_adv = -P_odd*S_adv + even_adv_factor + lam + odd_adv_factor*(W_hat*(lam + alpha) + q_in)  # the same on odd modes, less odd_still, over lambda
    even_rec = -P_even*S_rec + even_adv_factor*lam + even_adv_offset + even_rec_factor*(lam + alpha) + lam**2  # chi(lambda) (1 - T) on even modes, for a receding edge
    odd_rec = -P_odd*S_rec + lam + odd_rec_offset  # the same on odd modes, less odd_still, over lambda
    modes_even = l_in*rho_in + l_out
    modes_odd = l_in + l_out
    uptake_in = lam*rho_in
    uptake_out = lam
    return (even_adv, odd_adv, even_rec, odd_rec, uptake_in, uptake_out, modes_even, modes_odd)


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


def spans(bump: State) -> Reals:
    """The length of each of the pool's regions."""
    (Delta,) = bump.half_widths
    span_in = Delta
    span_out = np.pi - Delta
    return (span_in, span_out)


def drift_index(bump: State) -> Real:
    """E'(0)/m for a shift; negative means drift."""
    k, alpha, I0, beta, gamma, D, _, _ = bump.parameters
    (Delta,) = bump.half_widths
    (mu,) = bump.gains
    (centre,) = (bump.centre,)
    q_in, a_in = bump.rests[0]
    w_odd = 2*np.sin(Delta)**2  # w(0) - w(2 Delta)
    pin = -I0*np.sin(Delta + centre)/(k + 1)  # the part of U'(Delta) that does not move with the bump
    inv_D = 1/D  # 0 in the limit of strong diffusion
    P_odd_0 = 2*Delta*inv_D*mu*alpha*gamma*(1 - q_in)*(np.pi - Delta)*(-np.cos(Delta) + np.sin(Delta)/Delta)*np.sin(Delta)/(np.pi*(a_in*gamma + beta))
    drift_index = -P_odd_0*(1 - q_in) - mu*w_odd*q_in/2 - mu*w_odd*(q_in + alpha*(1 - q_in)/(a_in*gamma + beta))/2 + alpha + 1  # E'(0)/m; negative means drift. A pinned bump has none
    if np.any(rare := np.abs(mu*pin) > 0):
        drift_index = np.where(rare, np.nan, drift_index)
    return drift_index


def wandering(bump: State) -> Real:
    """The rate at which the position's variance grows, if all noise is on the activity."""
    wandering = 0
    return wandering


def rates(bump: State) -> Reals:
    """The slowest and the fastest rate in the problem."""
    k, alpha, _, beta, gamma, D, _, _ = bump.parameters
    (Delta,) = bump.half_widths
    (mu,) = bump.gains
    q_in, a_in = bump.rests[0]
    w_even = 2*np.cos(Delta)**2  # w(0) + w(2 Delta)
    w_odd = 2*np.sin(Delta)**2  # w(0) - w(2 Delta)
    typical_rate = np.sqrt(np.abs(alpha*k + alpha))
    fastest = mu*typical_rate*(np.abs(w_even) + np.abs(w_odd))*(np.abs(q_in) + 1)/np.abs(k + 1) + 2*np.abs(alpha) + np.abs(k) + 2*np.abs(a_in*gamma) + 2*np.abs(gamma*(q_in - 1)) + 2*np.abs(a_in*gamma + beta) + 1
    slowest = 1/(0.99999990000001 + 1/(np.abs(a_in*gamma + beta) + 1e-07) + 1/(np.abs(gamma*(q_in - 1)) + 1e-07) + 1/(np.abs(a_in*gamma) + 1e-07) + 1/(np.abs(alpha) + 1e-07) + 1/D + 1/typical_rate)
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
    k, alpha, _, beta, gamma, _, _, _ = bump.parameters
    _, a_in = bump.rests[0]
    block1_0 = -1
    block1_1 = -k
    block1_2 = alpha
    block1_3 = -alpha
    block2_0 = -(a_in*gamma + beta)
    block3_0 = -a_in*gamma
    return ((block1_0, block1_1, block1_2, block1_3), (block2_0,), (block3_0,),)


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
    return (0, 0, np.inf, np.inf)


def tissue(parameters: Parameters, fields: tuple[Floats, ...], firings: tuple[Floats, ...]) -> Reals:
    """The fields' rates, then the densities."""
    _, _, _, beta, gamma, _, _, _ = parameters
    q, a = fields
    (H,) = firings
    return (-H*beta*q + a*gamma*(1 - q), H*beta*q - a*gamma*(1 - q), H*q)


def tissue_slopes(parameters: Parameters, fields: tuple[Floats, ...], firings: tuple[Floats, ...]) -> Reals:
    """The Jacobian of those."""
    _, _, _, beta, gamma, _, _, _ = parameters
    q, a = fields
    (H,) = firings
    return (-H*beta - a*gamma, gamma*(1 - q), H*beta + a*gamma, -gamma*(1 - q), H, 0)


def eliminated(parameters: Parameters, fields: tuple[Floats, ...]) -> Reals:
    """The fields that a total fixes."""
    return ()


def total(parameters: Parameters) -> Reals:
    """The conserved total's weights, and minus its mean."""
    _, _, _, _, _, _, _, R_tot = parameters
    return (1, 1, -R_tot)


FORMULAS: Formulas[Constants] = Formulas(
    parameters=("k", "alpha", "I0", "beta", "gamma", "D", "theta", "R_tot"),
    fields=("q", "a"),
    sides=("in", "out"),
    patterns=(1, 0),
    orders=(2,),
    signed=(0,),
    sorting=("activity: u, v", "populations: H = H(u - theta)", "local fields: q", "pool: a (its total is conserved)"),
    caveats=("Only bumps at the centres of symmetry are sought.",),
    stationary_parameters=("k", "I0", "beta", "gamma", "theta", "R_tot"),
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
        total=total,
        odd_kernels=None,
    ),
    extras=(),
    heterogeneous=None,
    noise=None,
)
