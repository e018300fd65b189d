"""Written by astrosym 0.1.0. Do not edit: change the model file and derive again.

u_t = -u + integral of w(x - y) g(y) H(y) dy, on the ring
w(x) = cos(x)
g = q
H = 1 where u > theta, else 0
q_t = -H*beta*q + a*gamma*(1 - q)
a_t = H*beta*q - a*gamma*(1 - q) - leak*(a - a_rest) + D*a_xx
"""

from typing import NamedTuple

import numpy as np

from astrosym.runtime.arrays import Floats, Number, Numbers, Real
from astrosym.runtime.formulas import Formulas, Parameters, PoolFormulas, Reals, Scan, Signs, State, WaveFormulas
from astrosym.runtime.special import cosh_ratio, sin_over_argument, tanh_over_root


class Constants(NamedTuple):
    Delta: Real
    leak: Real
    mu: Real
    q_in: Real
    inv_D: Real
    q_hat_adv_factor: Real
    q_hat_adv_offset: Real
    q_hat_rec_factor: Real
    q_hat_rec_offset: Real
    S_rec_factor: Real
    q_per_a_in_factor: Real
    kappa_in_offset: Real
    kappa_in_factor: Real
    l_out_argument: Real
    I_cos1_offset: Real
    I_cos1_factor: Real
    I_sin1_factor: Real
    I_sin1_offset: Real
    I_even_factor: Real
    I_odd_factor: Real
    even_adv_factor: Real
    odd_adv_factor: Real
    even_rec_offset: Real


def diffusion(parameters: Parameters) -> Real:
    """The diffusion coefficient."""
    _, _, D, _, _, _ = parameters
    diffusion = D
    return diffusion


def thresholds(parameters: Parameters) -> Reals:
    """Each population's threshold."""
    _, _, _, theta, _, _ = parameters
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
    beta, gamma, _, theta, _, a_rest = parameters
    (Delta,) = half_widths
    q_in = a_rest*gamma/(a_rest*gamma + beta)  # stable rest at H = 1
    gap = q_in*np.sin(2*Delta) - theta  # U(Delta) - threshold: its zeros are the half-widths
    return (gap,)


def rests(parameters: Parameters, half_widths: tuple[Floats, ...], centre: Floats) -> Reals:
    """The rests at a half-width, and whether they are stable."""
    beta, gamma, _, _, leak, a_rest = parameters
    (Delta,) = half_widths
    a_in = a_rest  # pool level at which G = 0
    a_out = a_rest  # the pool is flat
    q_in = a_rest*gamma/(a_rest*gamma + beta)  # stable rest at H = 1
    q_out = 1  # stable rest at H = 0
    w_odd = 2*np.sin(Delta)**2  # w(0) - w(2 Delta)
    mu = 1/(w_odd*q_in)  # 1/|U'(Delta)|
    admissible = np.where((q_in >= -1e-12) & (a_rest >= -1e-12) & (1/mu > 0) & (leak > 0) & (a_rest*gamma > 0) & (a_rest*gamma + beta > 0), 1, 0)
    return (admissible, mu, q_in, a_in, q_out, a_out)


def constants(bump: State) -> Constants:
    """All that the formulas in lambda need of one bump."""
    beta, gamma, D, _, leak, a_rest = bump.parameters
    (Delta,) = bump.half_widths
    (mu,) = bump.gains
    q_in, _ = bump.rests[0]
    w_even = 2*np.cos(Delta)**2  # w(0) + w(2 Delta)
    inv_D = 1/D  # 0 in the limit of strong diffusion
    q_hat_adv_factor = 1 - q_in
    q_hat_adv_offset = a_rest*gamma + beta
    q_hat_rec_factor = q_in - 1
    q_hat_rec_offset = a_rest*gamma
    S_rec_factor = -a_rest*gamma
    q_per_a_in_factor = gamma*(1 - q_in)
    kappa_in_offset = gamma*(1 - q_in) + leak
    kappa_in_factor = -a_rest*gamma - beta
    l_out_argument = np.pi - Delta
    I_cos1_offset = 2*np.sin(Delta)
    I_cos1_factor = 2*np.cos(Delta)
    I_sin1_factor = -Delta
    I_sin1_offset = -2*np.cos(Delta)
    I_even_factor = np.cos(Delta)
    I_odd_factor = np.sin(Delta)
    even_adv_factor = -mu*w_even
    odd_adv_factor = -1/q_in
    even_rec_offset = -mu*w_even*q_in + 1
    return Constants(Delta, leak, mu, q_in, inv_D, q_hat_adv_factor, q_hat_adv_offset, q_hat_rec_factor, q_hat_rec_offset, S_rec_factor, q_per_a_in_factor, kappa_in_offset, kappa_in_factor, l_out_argument, I_cos1_offset, I_cos1_factor, I_sin1_factor, I_sin1_offset, I_even_factor, I_odd_factor, even_adv_factor, odd_adv_factor, even_rec_offset)


def evans_shift(known: Constants, lam: Numbers) -> Number:
    """E(lambda) for a shift."""
    Delta, I_cos1_factor, I_cos1_offset, I_even_factor, I_odd_factor, I_sin1_factor, I_sin1_offset, S_rec_factor, even_adv_factor, even_rec_offset, inv_D, kappa_in_factor, kappa_in_offset, l_out_argument, leak, mu, odd_adv_factor, q_hat_adv_factor, q_hat_adv_offset, q_hat_rec_factor, q_hat_rec_offset, q_in, q_per_a_in_factor = known.Delta, known.I_cos1_factor, known.I_cos1_offset, known.I_even_factor, known.I_odd_factor, known.I_sin1_factor, known.I_sin1_offset, known.S_rec_factor, known.even_adv_factor, known.even_rec_offset, known.inv_D, known.kappa_in_factor, known.kappa_in_offset, known.l_out_argument, known.leak, known.mu, known.odd_adv_factor, known.q_hat_adv_factor, known.q_hat_adv_offset, known.q_hat_rec_factor, known.q_hat_rec_offset, known.q_in, known.q_per_a_in_factor
    q_hat_adv = q_hat_adv_factor/(lam + q_hat_adv_offset)
    W_hat = q_hat_adv  # advancing edge: W = g_in + lambda W_hat
    S_adv = q_hat_adv*q_hat_adv_offset  # advancing edge: the pool's source is S = lambda S_adv
    q_hat_rec = q_hat_rec_factor/(lam + q_hat_rec_offset)
    S_rec = S_rec_factor*q_hat_rec  # receding edge: W = g_in, and S = lambda S_rec
    q_per_a_in = q_per_a_in_factor/(lam + q_hat_adv_offset)
    K = q_per_a_in  # how the efficacy inside follows the pool
    kappa_in = kappa_in_factor*q_per_a_in + kappa_in_offset + lam
    z_in = inv_D*kappa_in  # s^2 inside
    l_in = tanh_over_root(z_in, Delta)
    kappa_out = lam + leak
    z_out = inv_D*kappa_out  # s^2 outside
    l_out = tanh_over_root(z_out, l_out_argument)
    G_even = lam/(kappa_in*l_in + kappa_out*l_out)  # lambda Gamma_even(Delta)
    G_odd = inv_D*l_in*l_out/(l_in + l_out)  # Gamma_odd(Delta)
    I_cos1 = (I_cos1_factor*l_in*z_in + I_cos1_offset)/(z_in + 1)
    if np.any(rare := np.abs(z_in + 1) < 0.01):
        I_cos1 = np.where(rare, (Delta*sin_over_argument(Delta*(np.sqrt(-z_in) - 1)) + Delta*sin_over_argument(Delta*(np.sqrt(-z_in) + 1)))/np.cos(Delta*np.sqrt(-z_in)), I_cos1)
    I_sin1 = (I_cos1_offset/l_in + I_sin1_offset)/(z_in + 1)
    if np.any(rare := np.abs(z_in + 1) < 0.01):
        I_sin1 = np.where(rare, (Delta*sin_over_argument(Delta*(np.sqrt(-z_in) - 1)) + I_sin1_factor*sin_over_argument(Delta*(np.sqrt(-z_in) + 1)))/np.sin(Delta*np.sqrt(-z_in)), I_sin1)
    I_even = I_cos1*I_even_factor  # overlap of w(Delta - y) with cosh(s y)/cosh(s Delta)
    I_odd = I_odd_factor*I_sin1  # overlap of w(Delta - y) with sinh(s y)/sinh(s Delta)
    P_even = G_even*I_even*K*mu  # the pool's feedback on an edge
    P_odd = G_odd*I_odd*K*mu
    even_adv = -P_even*S_adv + even_adv_factor*(W_hat*lam + q_in) + lam + 1  # lambda + 1 - T on even modes, for an advancing edge
    odd_adv = -P_odd*S_adv + W_hat*odd_adv_factor + 1  # the same on odd modes, over lambda
    even_rec = -P_even*S_rec + even_rec_offset + lam  # lambda + 1 - T on even modes, for a receding edge
    odd_rec = -P_odd*S_rec + 1  # the same on odd modes, over lambda
    E_shift = lam*(even_adv*odd_rec + even_rec*odd_adv)/2  # left and right shifts; E(0) = 0
    return E_shift


def evans_expansion(known: Constants, lam: Numbers) -> Number:
    """E(lambda) for an expansion."""
    Delta, I_cos1_factor, I_cos1_offset, I_even_factor, I_odd_factor, I_sin1_factor, I_sin1_offset, even_adv_factor, inv_D, kappa_in_factor, kappa_in_offset, l_out_argument, leak, mu, odd_adv_factor, q_hat_adv_factor, q_hat_adv_offset, q_in, q_per_a_in_factor = known.Delta, known.I_cos1_factor, known.I_cos1_offset, known.I_even_factor, known.I_odd_factor, known.I_sin1_factor, known.I_sin1_offset, known.even_adv_factor, known.inv_D, known.kappa_in_factor, known.kappa_in_offset, known.l_out_argument, known.leak, known.mu, known.odd_adv_factor, known.q_hat_adv_factor, known.q_hat_adv_offset, known.q_in, known.q_per_a_in_factor
    q_hat_adv = q_hat_adv_factor/(lam + q_hat_adv_offset)
    W_hat = q_hat_adv  # advancing edge: W = g_in + lambda W_hat
    S_adv = q_hat_adv*q_hat_adv_offset  # advancing edge: the pool's source is S = lambda S_adv
    q_per_a_in = q_per_a_in_factor/(lam + q_hat_adv_offset)
    K = q_per_a_in  # how the efficacy inside follows the pool
    kappa_in = kappa_in_factor*q_per_a_in + kappa_in_offset + lam
    z_in = inv_D*kappa_in  # s^2 inside
    l_in = tanh_over_root(z_in, Delta)
    kappa_out = lam + leak
    z_out = inv_D*kappa_out  # s^2 outside
    l_out = tanh_over_root(z_out, l_out_argument)
    G_even = lam/(kappa_in*l_in + kappa_out*l_out)  # lambda Gamma_even(Delta)
    G_odd = inv_D*l_in*l_out/(l_in + l_out)  # Gamma_odd(Delta)
    I_cos1 = (I_cos1_factor*l_in*z_in + I_cos1_offset)/(z_in + 1)
    if np.any(rare := np.abs(z_in + 1) < 0.01):
        I_cos1 = np.where(rare, (Delta*sin_over_argument(Delta*(np.sqrt(-z_in) - 1)) + Delta*sin_over_argument(Delta*(np.sqrt(-z_in) + 1)))/np.cos(Delta*np.sqrt(-z_in)), I_cos1)
    I_sin1 = (I_cos1_offset/l_in + I_sin1_offset)/(z_in + 1)
    if np.any(rare := np.abs(z_in + 1) < 0.01):
        I_sin1 = np.where(rare, (Delta*sin_over_argument(Delta*(np.sqrt(-z_in) - 1)) + I_sin1_factor*sin_over_argument(Delta*(np.sqrt(-z_in) + 1)))/np.sin(Delta*np.sqrt(-z_in)), I_sin1)
    I_even = I_cos1*I_even_factor  # overlap of w(Delta - y) with cosh(s y)/cosh(s Delta)
    I_odd = I_odd_factor*I_sin1  # overlap of w(Delta - y) with sinh(s y)/sinh(s Delta)
    P_even = G_even*I_even*K*mu  # the pool's feedback on an edge
    P_odd = G_odd*I_odd*K*mu
    even_adv = -P_even*S_adv + even_adv_factor*(W_hat*lam + q_in) + lam + 1  # lambda + 1 - T on even modes, for an advancing edge
    odd_adv = -P_odd*S_adv + W_hat*odd_adv_factor + 1  # the same on odd modes, over lambda
    E_expansion = even_adv*lam*odd_adv
    return E_expansion


def evans_contraction(known: Constants, lam: Numbers) -> Number:
    """E(lambda) for a contraction."""
    Delta, I_cos1_factor, I_cos1_offset, I_even_factor, I_odd_factor, I_sin1_factor, I_sin1_offset, S_rec_factor, even_rec_offset, inv_D, kappa_in_factor, kappa_in_offset, l_out_argument, leak, mu, q_hat_adv_offset, q_hat_rec_factor, q_hat_rec_offset, q_per_a_in_factor = known.Delta, known.I_cos1_factor, known.I_cos1_offset, known.I_even_factor, known.I_odd_factor, known.I_sin1_factor, known.I_sin1_offset, known.S_rec_factor, known.even_rec_offset, known.inv_D, known.kappa_in_factor, known.kappa_in_offset, known.l_out_argument, known.leak, known.mu, known.q_hat_adv_offset, known.q_hat_rec_factor, known.q_hat_rec_offset, known.q_per_a_in_factor
    q_hat_rec = q_hat_rec_factor/(lam + q_hat_rec_offset)
    S_rec = S_rec_factor*q_hat_rec  # receding edge: W = g_in, and S = lambda S_rec
    q_per_a_in = q_per_a_in_factor/(lam + q_hat_adv_offset)
    K = q_per_a_in  # how the efficacy inside follows the pool
    kappa_in = kappa_in_factor*q_per_a_in + kappa_in_offset + lam
    z_in = inv_D*kappa_in  # s^2 inside
    l_in = tanh_over_root(z_in, Delta)
    kappa_out = lam + leak
    z_out = inv_D*kappa_out  # s^2 outside
    l_out = tanh_over_root(z_out, l_out_argument)
    G_even = lam/(kappa_in*l_in + kappa_out*l_out)  # lambda Gamma_even(Delta)
    G_odd = inv_D*l_in*l_out/(l_in + l_out)  # Gamma_odd(Delta)
    I_cos1 = (I_cos1_factor*l_in*z_in + I_cos1_offset)/(z_in + 1)
    if np.any(rare := np.abs(z_in + 1) < 0.01):
        I_cos1 = np.where(rare, (Delta*sin_over_argument(Delta*(np.sqrt(-z_in) - 1)) + Delta*sin_over_argument(Delta*(np.sqrt(-z_in) + 1)))/np.cos(Delta*np.sqrt(-z_in)), I_cos1)
    I_sin1 = (I_cos1_offset/l_in + I_sin1_offset)/(z_in + 1)
    if np.any(rare := np.abs(z_in + 1) < 0.01):
        I_sin1 = np.where(rare, (Delta*sin_over_argument(Delta*(np.sqrt(-z_in) - 1)) + I_sin1_factor*sin_over_argument(Delta*(np.sqrt(-z_in) + 1)))/np.sin(Delta*np.sqrt(-z_in)), I_sin1)
    I_even = I_cos1*I_even_factor  # overlap of w(Delta - y) with cosh(s y)/cosh(s Delta)
    I_odd = I_odd_factor*I_sin1  # overlap of w(Delta - y) with sinh(s y)/sinh(s Delta)
    P_even = G_even*I_even*K*mu  # the pool's feedback on an edge
    P_odd = G_odd*I_odd*K*mu
    even_rec = -P_even*S_rec + even_rec_offset + lam  # lambda + 1 - T on even modes, for a receding edge
    odd_rec = -P_odd*S_rec + 1  # the same on odd modes, over lambda
    E_contraction = even_rec*lam*odd_rec
    return E_contraction


def factors(known: Constants, lam: Numbers) -> tuple[Number, ...]:
    """The even and odd blocks of E, for both kinds of edge."""
    Delta, I_cos1_factor, I_cos1_offset, I_even_factor, I_odd_factor, I_sin1_factor, I_sin1_offset, S_rec_factor, even_adv_factor, even_rec_offset, inv_D, kappa_in_factor, kappa_in_offset, l_out_argument, leak, mu, odd_adv_factor, q_hat_adv_factor, q_hat_adv_offset, q_hat_rec_factor, q_hat_rec_offset, q_in, q_per_a_in_factor = known.Delta, known.I_cos1_factor, known.I_cos1_offset, known.I_even_factor, known.I_odd_factor, known.I_sin1_factor, known.I_sin1_offset, known.S_rec_factor, known.even_adv_factor, known.even_rec_offset, known.inv_D, known.kappa_in_factor, known.kappa_in_offset, known.l_out_argument, known.leak, known.mu, known.odd_adv_factor, known.q_hat_adv_factor, known.q_hat_adv_offset, known.q_hat_rec_factor, known.q_hat_rec_offset, known.q_in, known.q_per_a_in_factor
    q_hat_adv = q_hat_adv_factor/(lam + q_hat_adv_offset)
    W_hat = q_hat_adv  # advancing edge: W = g_in + lambda W_hat
    S_adv = q_hat_adv*q_hat_adv_offset  # advancing edge: the pool's source is S = lambda S_adv
    q_hat_rec = q_hat_rec_factor/(lam + q_hat_rec_offset)
    S_rec = S_rec_factor*q_hat_rec  # receding edge: W = g_in, and S = lambda S_rec
    q_per_a_in = q_per_a_in_factor/(lam + q_hat_adv_offset)
    K = q_per_a_in  # how the efficacy inside follows the pool
    kappa_in = kappa_in_factor*q_per_a_in + kappa_in_offset + lam
    z_in = inv_D*kappa_in  # s^2 inside
    l_in = tanh_over_root(z_in, Delta)
    kappa_out = lam + leak
    z_out = inv_D*kappa_out  # s^2 outside
    l_out = tanh_over_root(z_out, l_out_argument)
    G_even = lam/(kappa_in*l_in + kappa_out*l_out)  # lambda Gamma_even(Delta)
    G_odd = inv_D*l_in*l_out/(l_in + l_out)  # Gamma_odd(Delta)
    I_cos1 = (I_cos1_factor*l_in*z_in + I_cos1_offset)/(z_in + 1)
    if np.any(rare := np.abs(z_in + 1) < 0.01):
        I_cos1 = np.where(rare, (Delta*sin_over_argument(Delta*(np.sqrt(-z_in) - 1)) + Delta*sin_over_argument(Delta*(np.sqrt(-z_in) + 1)))/np.cos(Delta*np.sqrt(-z_in)), I_cos1)
    I_sin1 = (I_cos1_offset/l_in + I_sin1_offset)/(z_in + 1)
    if np.any(rare := np.abs(z_in + 1) < 0.01):
        I_sin1 = np.where(rare, (Delta*sin_over_argument(Delta*(np.sqrt(-z_in) - 1)) + I_sin1_factor*sin_over_argument(Delta*(np.sqrt(-z_in) + 1)))/np.sin(Delta*np.sqrt(-z_in)), I_sin1)
    I_even = I_cos1*I_even_factor  # overlap of w(Delta - y) with cosh(s y)/cosh(s Delta)
    I_odd = I_odd_factor*I_sin1  # overlap of w(Delta - y) with sinh(s y)/sinh(s Delta)
    P_even = G_even*I_even*K*mu  # the pool's feedback on an edge
    P_odd = G_odd*I_odd*K*mu
    even_adv = -P_even*S_adv + even_adv_factor*(W_hat*lam + q_in) + lam + 1  # lambda + 1 - T on even modes, for an advancing edge
    odd_adv = -P_odd*S_adv + W_hat*odd_adv_factor + 1  # the same on odd modes, over lambda
    even_rec = -P_even*S_rec + even_rec_offset + lam  # lambda + 1 - T on even modes, for a receding edge
    odd_rec = -P_odd*S_rec + 1  # the same on odd modes, over lambda
    return (even_adv, odd_adv, even_rec, odd_rec)


def pool_uptake(known: Constants, lam: Numbers) -> tuple[Number, ...]:
    """D s^2 in each region."""
    kappa_in_factor, kappa_in_offset, leak, q_hat_adv_offset, q_per_a_in_factor = known.kappa_in_factor, known.kappa_in_offset, known.leak, known.q_hat_adv_offset, known.q_per_a_in_factor
    q_per_a_in = q_per_a_in_factor/(lam + q_hat_adv_offset)
    kappa_in = kappa_in_factor*q_per_a_in + kappa_in_offset + lam
    kappa_out = lam + leak
    uptake_in = kappa_in
    uptake_out = kappa_out
    return (uptake_in, uptake_out)


def pool_modes(known: Constants, lam: Numbers) -> tuple[Number, ...]:
    """Functions whose zeros are the poles of E."""
    Delta, inv_D, kappa_in_factor, kappa_in_offset, l_out_argument, leak, q_hat_adv_offset, q_per_a_in_factor = known.Delta, known.inv_D, known.kappa_in_factor, known.kappa_in_offset, known.l_out_argument, known.leak, known.q_hat_adv_offset, known.q_per_a_in_factor
    q_per_a_in = q_per_a_in_factor/(lam + q_hat_adv_offset)
    kappa_in = kappa_in_factor*q_per_a_in + kappa_in_offset + lam
    z_in = inv_D*kappa_in  # s^2 inside
    l_in = tanh_over_root(z_in, Delta)
    kappa_out = lam + leak
    z_out = inv_D*kappa_out  # s^2 outside
    l_out = tanh_over_root(z_out, l_out_argument)
    modes_even = kappa_in*l_in + kappa_out*l_out
    modes_odd = l_in + l_out
    return (modes_even, modes_odd)


def on_contour(known: Constants, lam: Numbers) -> tuple[Number, ...]:
    """The factors and, with a pool, its uptake and its modes: all that a count of roots follows."""
    Delta, I_cos1_factor, I_cos1_offset, I_even_factor, I_odd_factor, I_sin1_factor, I_sin1_offset, S_rec_factor, even_adv_factor, even_rec_offset, inv_D, kappa_in_factor, kappa_in_offset, l_out_argument, leak, mu, odd_adv_factor, q_hat_adv_factor, q_hat_adv_offset, q_hat_rec_factor, q_hat_rec_offset, q_in, q_per_a_in_factor = known.Delta, known.I_cos1_factor, known.I_cos1_offset, known.I_even_factor, known.I_odd_factor, known.I_sin1_factor, known.I_sin1_offset, known.S_rec_factor, known.even_adv_factor, known.even_rec_offset, known.inv_D, known.kappa_in_factor, known.kappa_in_offset, known.l_out_argument, known.leak, known.mu, known.odd_adv_factor, known.q_hat_adv_factor, known.q_hat_adv_offset, known.q_hat_rec_factor, known.q_hat_rec_offset, known.q_in, known.q_per_a_in_factor
    q_hat_adv = q_hat_adv_factor/(lam + q_hat_adv_offset)
    W_hat = q_hat_adv  # advancing edge: W = g_in + lambda W_hat
    S_adv = q_hat_adv*q_hat_adv_offset  # advancing edge: the pool's source is S = lambda S_adv
    q_hat_rec = q_hat_rec_factor/(lam + q_hat_rec_offset)
    S_rec = S_rec_factor*q_hat_rec  # receding edge: W = g_in, and S = lambda S_rec
    q_per_a_in = q_per_a_in_factor/(lam + q_hat_adv_offset)
    K = q_per_a_in  # how the efficacy inside follows the pool
    kappa_in = kappa_in_factor*q_per_a_in + kappa_in_offset + lam
    z_in = inv_D*kappa_in  # s^2 inside
    l_in = tanh_over_root(z_in, Delta)
    kappa_out = lam + leak
    z_out = inv_D*kappa_out  # s^2 outside
    l_out = tanh_over_root(z_out, l_out_argument)
    G_even = lam/(kappa_in*l_in + kappa_out*l_out)  # lambda Gamma_even(Delta)
    G_odd = inv_D*l_in*l_out/(l_in + l_out)  # Gamma_odd(Delta)
    I_cos1 = (I_cos1_factor*l_in*z_in + I_cos1_offset)/(z_in + 1)
    if np.any(rare := np.abs(z_in + 1) < 0.01):
        I_cos1 = np.where(rare, (Delta*sin_over_argument(Delta*(np.sqrt(-z_in) - 1)) + Delta*sin_over_argument(Delta*(np.sqrt(-z_in) + 1)))/np.cos(Delta*np.sqrt(-z_in)), I_cos1)
    I_sin1 = (I_cos1_offset/l_in + I_sin1_offset)/(z_in + 1)
    if np.any(rare := np.abs(z_in + 1) < 0.01):
        I_sin1 = np.where(rare, (Delta*sin_over_argument(Delta*(np.sqrt(-z_in) - 1)) + I_sin1_factor*sin_over_argument(Delta*(np.sqrt(-z_in) + 1)))/np.sin(Delta*np.sqrt(-z_in)), I_sin1)
    I_even = I_cos1*I_even_factor  # overlap of w(Delta - y) with cosh(s y)/cosh(s Delta)
    I_odd = I_odd_factor*I_sin1  # overlap of w(Delta - y) with sinh(s y)/sinh(s Delta)
    P_even = G_even*I_even*K*mu  # the pool's feedback on an edge
    P_odd = G_odd*I_odd*K*mu
    even_adv = -P_even*S_adv + even_adv_factor*(W_hat*lam + q_in) + lam + 1  # lambda + 1 - T on even modes, for an advancing edge
    odd_adv = -P_odd*S_adv + W_hat*odd_adv_factor + 1  # the same on odd modes, over lambda
    even_rec = -P_even*S_rec + even_rec_offset + lam  # lambda + 1 - T on even modes, for a receding edge
    odd_rec = -P_odd*S_rec + 1  # the same on odd modes, over lambda
    modes_even = kappa_in*l_in + kappa_out*l_out
    modes_odd = l_in + l_out
    uptake_in = kappa_in
    uptake_out = kappa_out
    return (even_adv, odd_adv, even_rec, odd_rec, uptake_in, uptake_out, modes_even, modes_odd)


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


def spans(bump: State) -> Reals:
    """The length of each of the pool's regions."""
    (Delta,) = bump.half_widths
    span_in = Delta
    span_out = np.pi - Delta
    return (span_in, span_out)


def drift_index(bump: State) -> Real:
    """E'(0)/m for a shift; negative means drift."""
    beta, gamma, D, _, leak, a_rest = bump.parameters
    (Delta,) = bump.half_widths
    (mu,) = bump.gains
    q_in, _ = bump.rests[0]
    inv_D = 1/D  # 0 in the limit of strong diffusion
    I_sin1_0 = (2*np.sin(Delta)/tanh_over_root(inv_D*leak, Delta) - 2*np.cos(Delta))/(inv_D*leak + 1)
    if np.any(rare := np.abs(inv_D*leak + 1) < 0.01):
        I_sin1_0 = np.where(rare, (Delta*sin_over_argument(Delta*(np.sqrt(-inv_D*leak) - 1)) - Delta*sin_over_argument(Delta*(np.sqrt(-inv_D*leak) + 1)))/np.sin(Delta*np.sqrt(-inv_D*leak)), I_sin1_0)
    index_inf = 1 - (1 - q_in)/(2*q_in*(a_rest*gamma + beta))  # the drift index as D -> inf
    drift_index = -I_sin1_0*inv_D*mu*gamma*(1 - q_in)**2*np.sin(Delta)*tanh_over_root(inv_D*leak, Delta)*tanh_over_root(inv_D*leak, np.pi - Delta)/((a_rest*gamma + beta)*(tanh_over_root(inv_D*leak, Delta) + tanh_over_root(inv_D*leak, np.pi - Delta))) + index_inf  # E'(0)/m; negative means drift
    return drift_index


def wandering(bump: State) -> Real:
    """The rate at which the position's variance grows, if all noise is on the activity."""
    wandering = 0
    return wandering


def rates(bump: State) -> Reals:
    """The slowest and the fastest rate in the problem."""
    beta, gamma, D, _, leak, a_rest = bump.parameters
    (Delta,) = bump.half_widths
    (mu,) = bump.gains
    q_in, _ = bump.rests[0]
    w_even = 2*np.cos(Delta)**2  # w(0) + w(2 Delta)
    w_odd = 2*np.sin(Delta)**2  # w(0) - w(2 Delta)
    fastest = mu*(np.abs(w_even) + np.abs(w_odd))*(np.abs(q_in) + 1) + np.abs(leak) + 2*np.abs(a_rest*gamma) + np.abs(gamma*(q_in - 1)) + 2*np.abs(a_rest*gamma + beta) + np.abs(-(gamma*(1 - q_in) + leak)) + 1
    slowest = 1/(1 + 1/(np.abs(-(gamma*(1 - q_in) + leak)) + 1e-07) + 1/(np.abs(a_rest*gamma + beta) + 1e-07) + 1/(np.abs(a_rest*gamma) + 1e-07) + 1/(np.abs(leak) + 1e-07) + 1/D)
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


def evans_strong_diffusion(bump: State, lam: Numbers) -> Number:
    """E(lambda) for a shift, as D -> inf."""
    beta, gamma, _, _, leak, a_rest = bump.parameters
    (Delta,) = bump.half_widths
    (mu,) = bump.gains
    q_in, _ = bump.rests[0]
    w_even = 2*np.cos(Delta)**2  # w(0) + w(2 Delta)
    q_hat_adv = (1 - q_in)/(lam + a_rest*gamma + beta)
    W_hat = q_hat_adv  # advancing edge: W = g_in + lambda W_hat
    S_adv = q_hat_adv*(a_rest*gamma + beta)  # advancing edge: the pool's source is S = lambda S_adv
    q_hat_rec = (q_in - 1)/(lam + a_rest*gamma)
    S_rec = -q_hat_rec*a_rest*gamma  # receding edge: W = g_in, and S = lambda S_rec
    q_per_a_in = gamma*(1 - q_in)/(lam + a_rest*gamma + beta)
    K = q_per_a_in  # how the efficacy inside follows the pool
    kappa_in = lam - q_per_a_in*(a_rest*gamma + beta) + gamma*(1 - q_in) + leak
    kappa_out = lam + leak
    even_adv_inf = -2*K*S_adv*lam*mu*np.sin(Delta)*np.cos(Delta)/(Delta*kappa_in + kappa_out*(np.pi - Delta)) + lam - mu*w_even*(W_hat*lam + q_in) + 1
    even_rec_inf = -2*K*S_rec*lam*mu*np.sin(Delta)*np.cos(Delta)/(Delta*kappa_in + kappa_out*(np.pi - Delta)) + lam - mu*w_even*q_in + 1
    E_inf = lam*(even_adv_inf + even_rec_inf*(-W_hat/q_in + 1))/2  # shifts; diffusion flattens the pool at once
    return E_inf


def matrices(bump: State, lam: Numbers, signs: Signs) -> tuple[Number, ...]:
    """The entries of A, B and C."""
    beta, gamma, D, _, leak, a_rest = bump.parameters
    (Delta,) = bump.half_widths
    (mu,) = bump.gains
    sigma_plus, sigma_minus = signs
    q_in, _ = bump.rests[0]
    w_even = 2*np.cos(Delta)**2  # w(0) + w(2 Delta)
    w_odd = 2*np.sin(Delta)**2  # w(0) - w(2 Delta)
    q_hat_adv = (1 - q_in)/(lam + a_rest*gamma + beta)
    W_hat = q_hat_adv  # advancing edge: W = g_in + lambda W_hat
    S_adv = q_hat_adv*(a_rest*gamma + beta)  # advancing edge: the pool's source is S = lambda S_adv
    q_hat_rec = (q_in - 1)/(lam + a_rest*gamma)
    S_rec = -q_hat_rec*a_rest*gamma  # receding edge: W = g_in, and S = lambda S_rec
    inv_D = 1/D  # 0 in the limit of strong diffusion
    q_per_a_in = gamma*(1 - q_in)/(lam + a_rest*gamma + beta)
    K = q_per_a_in  # how the efficacy inside follows the pool
    kappa_in = lam - q_per_a_in*(a_rest*gamma + beta) + gamma*(1 - q_in) + leak
    z_in = inv_D*kappa_in  # s^2 inside
    l_in = tanh_over_root(z_in, Delta)
    kappa_out = lam + leak
    z_out = inv_D*kappa_out  # s^2 outside
    l_out = tanh_over_root(z_out, np.pi - Delta)
    G_even = lam/(kappa_in*l_in + kappa_out*l_out)  # lambda Gamma_even(Delta)
    G_odd = inv_D*l_in*l_out/(l_in + l_out)  # Gamma_odd(Delta)
    I_cos1 = (2*l_in*z_in*np.cos(Delta) + 2*np.sin(Delta))/(z_in + 1)
    if np.any(rare := np.abs(z_in + 1) < 0.01):
        I_cos1 = np.where(rare, (Delta*sin_over_argument(Delta*(np.sqrt(-z_in) - 1)) + Delta*sin_over_argument(Delta*(np.sqrt(-z_in) + 1)))/np.cos(Delta*np.sqrt(-z_in)), I_cos1)
    I_sin1 = (-2*np.cos(Delta) + 2*np.sin(Delta)/l_in)/(z_in + 1)
    if np.any(rare := np.abs(z_in + 1) < 0.01):
        I_sin1 = np.where(rare, (Delta*sin_over_argument(Delta*(np.sqrt(-z_in) - 1)) - Delta*sin_over_argument(Delta*(np.sqrt(-z_in) + 1)))/np.sin(Delta*np.sqrt(-z_in)), I_sin1)
    I_even = I_cos1*np.cos(Delta)  # overlap of w(Delta - y) with cosh(s y)/cosh(s Delta)
    I_odd = I_sin1*np.sin(Delta)  # overlap of w(Delta - y) with sinh(s y)/sinh(s Delta)
    P_even = G_even*I_even*K*mu  # the pool's feedback on an edge
    P_odd = G_odd*I_odd*K*mu
    Q_plus = np.where(sigma_plus > 0, 1, q_in)
    W_plus = np.where(sigma_plus > 0, W_hat*lam + q_in, q_in)
    S_plus = np.where(sigma_plus > 0, S_adv, S_rec)
    Q_minus = np.where(sigma_minus > 0, 1, q_in)
    W_minus = np.where(sigma_minus > 0, W_hat*lam + q_in, q_in)
    S_minus = np.where(sigma_minus > 0, S_adv, S_rec)
    A11 = mu*w_even*(Q_minus + Q_plus)/2
    A12 = -mu*w_even*(Q_minus - Q_plus)*np.sin(Delta)/(2*np.cos(Delta))
    A21 = -mu*w_odd*(Q_minus - Q_plus)*np.cos(Delta)/(2*np.sin(Delta))
    A22 = mu*w_odd*(Q_minus + Q_plus)/2
    B11 = P_even*(S_minus + S_plus)/2
    B12 = -P_even*(S_minus - S_plus)*np.sin(Delta)/(2*np.cos(Delta))
    B21 = -P_odd*lam*(S_minus - S_plus)*np.cos(Delta)/(2*np.sin(Delta))
    B22 = P_odd*lam*(S_minus + S_plus)/2
    C11 = mu*w_even*(-Q_minus - Q_plus + W_minus + W_plus)/2
    C12 = mu*w_even*(Q_minus - Q_plus - W_minus + W_plus)*np.sin(Delta)/(2*np.cos(Delta))
    C21 = mu*w_odd*(Q_minus - Q_plus - W_minus + W_plus)*np.cos(Delta)/(2*np.sin(Delta))
    C22 = mu*w_odd*(-Q_minus - Q_plus + W_minus + W_plus)/2
    return (A11, A12, A21, A22, B11, B12, B21, B22, C11, C12, C21, C22)


def greens(bump: State, lam: Numbers, x: Floats, signs: Signs) -> tuple[Number, ...]:
    """The pool's responses g+(x) and g-(x)."""
    beta, gamma, D, _, leak, a_rest = bump.parameters
    (Delta,) = bump.half_widths
    (mu,) = bump.gains
    sigma_plus, sigma_minus = signs
    q_in, _ = bump.rests[0]
    q_hat_adv = (1 - q_in)/(lam + a_rest*gamma + beta)
    S_adv = q_hat_adv*(a_rest*gamma + beta)  # advancing edge: the pool's source is S = lambda S_adv
    q_hat_rec = (q_in - 1)/(lam + a_rest*gamma)
    S_rec = -q_hat_rec*a_rest*gamma  # receding edge: W = g_in, and S = lambda S_rec
    inv_D = 1/D  # 0 in the limit of strong diffusion
    q_per_a_in = gamma*(1 - q_in)/(lam + a_rest*gamma + beta)
    kappa_in = lam - q_per_a_in*(a_rest*gamma + beta) + gamma*(1 - q_in) + leak
    z_in = inv_D*kappa_in  # s^2 inside
    l_in = tanh_over_root(z_in, Delta)
    kappa_out = lam + leak
    z_out = inv_D*kappa_out  # s^2 outside
    l_out = tanh_over_root(z_out, np.pi - Delta)
    G_even = lam/(kappa_in*l_in + kappa_out*l_out)  # lambda Gamma_even(Delta)
    G_odd = inv_D*l_in*l_out/(l_in + l_out)  # Gamma_odd(Delta)
    shape_even = cosh_ratio(z_out, np.pi - np.abs(x), np.pi - Delta)
    if np.any(rare := Delta >= np.abs(x)):
        shape_even = np.where(rare, cosh_ratio(z_in, x, Delta), shape_even)
    shape_odd = cosh_ratio(z_out, np.pi - np.abs(x), np.pi - Delta)*tanh_over_root(z_out, np.pi - np.abs(x))*np.sign(x)/l_out
    if np.any(rare := Delta >= np.abs(x)):
        shape_odd = np.where(rare, cosh_ratio(z_in, x, Delta)*tanh_over_root(z_in, x)/l_in, shape_odd)
    Q_plus = np.where(sigma_plus > 0, 1, q_in)
    S_plus = np.where(sigma_plus > 0, S_adv, S_rec)
    g_plus = S_plus*mu*(G_even*shape_even + G_odd*lam*shape_odd)/(2*Q_plus)  # the pool's response to this edge, at x
    Q_minus = np.where(sigma_minus > 0, 1, q_in)
    S_minus = np.where(sigma_minus > 0, S_adv, S_rec)
    g_minus = S_minus*mu*(G_even*shape_even - G_odd*lam*shape_odd)/(2*Q_minus)  # the pool's response to this edge, at x
    return (g_plus, g_minus)


def pole_blocks(bump: State) -> tuple[tuple[Real, ...], ...]:
    """Matrices whose eigenvalues are poles of E."""
    beta, gamma, _, _, _, a_rest = bump.parameters
    block1_0 = -1
    block2_0 = -(a_rest*gamma + beta)
    block3_0 = -a_rest*gamma
    return ((block1_0,), (block2_0,), (block3_0,),)


def activity(parameters: Parameters) -> Reals:
    """M, B, I, the readouts and the biases."""
    _, _, _, theta, _, _ = parameters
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
    return (0, 0, np.inf, np.inf)


def tissue(parameters: Parameters, fields: tuple[Floats, ...], firings: tuple[Floats, ...]) -> Reals:
    """The fields' rates, then the densities."""
    beta, gamma, _, _, leak, a_rest = parameters
    q, a = fields
    (H,) = firings
    return (-H*beta*q + a*gamma*(1 - q), H*beta*q - a*gamma*(1 - q) - leak*(a - a_rest), H*q)


def tissue_slopes(parameters: Parameters, fields: tuple[Floats, ...], firings: tuple[Floats, ...]) -> Reals:
    """The Jacobian of those."""
    beta, gamma, _, _, leak, _ = parameters
    q, a = fields
    (H,) = firings
    return (-H*beta - a*gamma, gamma*(1 - q), H*beta + a*gamma, -gamma*(1 - q) - leak, H, 0)


def eliminated(parameters: Parameters, fields: tuple[Floats, ...]) -> Reals:
    """The fields that a total fixes."""
    return ()


FORMULAS: Formulas[Constants] = Formulas(
    parameters=("beta", "gamma", "D", "theta", "leak", "a_rest"),
    fields=("q", "a"),
    sides=("in", "out"),
    patterns=(1, 0),
    orders=(1,),
    signed=(0,),
    sorting=("activity: u", "populations: H = H(u - theta)", "local fields: q", "pool: a"),
    caveats=(),
    stationary_parameters=("beta", "gamma", "theta", "leak", "a_rest"),
    diffusion_parameters=("D",),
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
    pool=PoolFormulas(
        spans=spans,
        pool_uptake=pool_uptake,
        pool_modes=pool_modes,
        greens=greens,
        evans_strong_diffusion=evans_strong_diffusion,
        critical_diffusion=None,
    ),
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
    extras=(),
    heterogeneous=None,
    noise=None,
)
