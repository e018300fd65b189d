"""Written by astrosym 0.1.0. Do not edit: change the model file and derive again.

u_t = -u + integral of w(x - y) g(y) H(y) dy, on the ring
w(x) = cos(x)
g = q*r
H = 1 where u > theta, else 0
q_t = -H*beta*q*r + a*gamma*(1 - q)
r_t = H*phi*(-r + r_max) + (1 - r)/tau_r
a_t = H*beta*q*r - a*gamma*(1 - q) + D*a_xx
the mean of a + q - 1 is 0
"""

import numpy as np

from astrosym.runtime.layer import layer_transform, trajectory
from astrosym.runtime.special import cosh_ratio, sin_over_argument, tanh_over_root

PARAMETERS = {"beta": "beta", "gamma": "gamma", "D": "D", "theta": "theta", "phi": "phi", "r_max": "r_max", "tau_r": "tau_r"}
INSIDE = {"q": "q_in", "r": "r_in", "a": "a_in"}
OUTSIDE = {"q": "q_out", "r": "r_out", "a": "a_out"}
STATIONARY = ("beta", "gamma", "theta", "phi", "r_max", "tau_r")
DIFFUSION = ("D",)
HAS_POOL = True
COMPLEX_STEPS = False
SCAN_CELLS = 16
FINE_CELLS = 0
NESTED_COST = 1
CHECK_PROFILE = False
POLE_BLOCKS = (1, 1, 1, 1, 1)
COUPLED_LAYERS = ("layer_adv",)


def diffusion(D):
    """The diffusion coefficient."""
    diffusion = D
    return (diffusion,)


def scan_point(scan_step):
    """The half-width at a step from 0 to 1 along the scan of the threshold equation."""
    scan_point = np.pi*np.minimum(0.999999999, np.maximum(1e-13, scan_step))
    return (scan_point,)


def gap(Delta, beta, gamma, phi, r_max, tau_r, theta):
    """U(Delta) - threshold, which is zero at a half-width."""
    a_in_radical = np.sqrt(4*Delta*beta*gamma*(phi*r_max*tau_r + 1)/(np.pi*(phi*tau_r + 1)) + (-beta*phi*r_max*tau_r - beta)**2/(phi*tau_r + 1)**2)
    a_in = 2*Delta*beta*(phi*r_max*tau_r + 1)/(np.pi*(a_in_radical - (-beta*phi*r_max*tau_r - beta)/(phi*tau_r + 1))*(phi*tau_r + 1))  # pool level that conserves the total
    if np.any(rare := (-beta*phi*r_max*tau_r - beta)/(phi*tau_r + 1) > 0):
        a_in = np.where(rare, -(-a_in_radical - (-beta*phi*r_max*tau_r - beta)/(phi*tau_r + 1))/(2*gamma), a_in)
    r_in = (phi*r_max*tau_r + 1)/(phi*tau_r + 1)  # stable rest at H = 1
    q_in = a_in*gamma/(a_in*gamma + r_in*beta)  # stable rest at H = 1
    g_in = q_in*r_in  # efficacy inside
    gap = g_in*np.sin(2*Delta) - theta  # U(Delta) - threshold: its zeros are the half-widths
    return gap


def state(Delta, beta, gamma, phi, r_max, tau_r, theta):
    """The rests at a half-width, and whether they are stable."""
    a_in_radical = np.sqrt(4*Delta*beta*gamma*(phi*r_max*tau_r + 1)/(np.pi*(phi*tau_r + 1)) + (-beta*phi*r_max*tau_r - beta)**2/(phi*tau_r + 1)**2)
    a_in = 2*Delta*beta*(phi*r_max*tau_r + 1)/(np.pi*(a_in_radical - (-beta*phi*r_max*tau_r - beta)/(phi*tau_r + 1))*(phi*tau_r + 1))  # pool level that conserves the total
    if np.any(rare := (-beta*phi*r_max*tau_r - beta)/(phi*tau_r + 1) > 0):
        a_in = np.where(rare, -(-a_in_radical - (-beta*phi*r_max*tau_r - beta)/(phi*tau_r + 1))/(2*gamma), a_in)
    a_out = a_in  # the pool is flat
    r_in = (phi*r_max*tau_r + 1)/(phi*tau_r + 1)  # stable rest at H = 1
    q_in = a_in*gamma/(a_in*gamma + r_in*beta)  # stable rest at H = 1
    q_out = 1  # stable rest at H = 0
    r_out = 1  # stable rest at H = 0
    g_in = q_in*r_in  # efficacy inside
    w_odd = 2*np.sin(Delta)**2  # w(0) - w(2 Delta)
    mu = 1/(g_in*w_odd)  # 1/|U'(Delta)|
    threshold = theta
    admissible = np.where((a_in >= -1e-12) & (q_in >= -1e-12) & (r_in >= -1e-12) & (mu > 0) & (1/tau_r > 0) & (a_in*gamma > 0) & (a_in*gamma + r_in*beta > 0) & ((-phi*tau_r - 1)/tau_r < 0), 1, 0)
    return {"admissible": admissible, "threshold": threshold, "mu": mu, "q_in": q_in, "r_in": r_in, "a_in": a_in, "q_out": q_out, "r_out": r_out, "a_out": a_out}


def layer_adv_rate(dq_adv, dr_adv, a_in, beta, gamma, phi, q_in, r_in, r_max, tau_r):
    """The layer's rates, their Jacobian, and the integrands."""
    return (-a_in*gamma*(1 - q_in) + a_in*gamma*(-dq_adv - q_in + 1) + q_in*r_in*beta - beta*(dq_adv + q_in)*(dr_adv + r_in), -phi*(-r_in + r_max) + phi*(-dr_adv - r_in + r_max) - (1 - r_in)/tau_r + (-dr_adv - r_in + 1)/tau_r, -a_in*gamma - beta*(dr_adv + r_in), -beta*(dq_adv + q_in), 0, -phi - 1/tau_r, -q_in*r_in + (dq_adv + q_in)*(dr_adv + r_in), a_in*gamma*(1 - q_in) - a_in*gamma*(-dq_adv - q_in + 1) - q_in*r_in*beta + beta*(dq_adv + q_in)*(dr_adv + r_in))


def constants(Delta, D, a_in, beta, gamma, mu, phi, q_in, r_in, r_max, tau_r):
    """All that the formulas in lambda need of one bump."""
    g_in = q_in*r_in  # efficacy inside
    w_even = 2*np.cos(Delta)**2  # w(0) + w(2 Delta)
    layer_adv, T_adv, dq_adv_end, dr_adv_end = trajectory(layer_adv_rate, (1 - q_in, 1 - r_in), (np.abs(q_in), np.abs(r_in), 3*np.abs(q_in*r_in), np.abs(q_in*(a_in*gamma + r_in*beta)) + np.abs(q_in*r_in*beta) + np.abs(-a_in*gamma*(1 - q_in) + q_in*r_in*beta)), a_in, beta, gamma, phi, q_in, r_in, r_max, tau_r)  # nonlinear layer: no elementary closed form, so a quadrature
    inv_D = 1/D  # 0 in the limit of strong diffusion
    k1 = phi + 1/tau_r
    k2 = -q_in*beta
    k3 = a_in*gamma + r_in*beta
    k4 = -T_adv
    k5 = q_in*beta
    k6 = q_in - 1
    k7 = a_in*gamma
    k8 = -a_in*gamma
    k9 = gamma*(1 - q_in)
    k10 = np.pi - Delta
    k11 = 2*np.sin(Delta)
    k12 = 2*np.cos(Delta)
    k13 = -Delta
    k14 = -2*np.cos(Delta)
    k15 = np.cos(Delta)
    k16 = np.sin(Delta)
    k17 = -mu*w_even
    k18 = -1/g_in
    k19 = -g_in*mu*w_even + 1
    return {"g_in": g_in, "layer_adv": layer_adv, "dq_adv_end": dq_adv_end, "dr_adv_end": dr_adv_end, "inv_D": inv_D, "k1": k1, "k2": k2, "k3": k3, "k4": k4, "k5": k5, "k6": k6, "k7": k7, "k8": k8, "k9": k9, "k10": k10, "k11": k11, "k12": k12, "k13": k13, "k14": k14, "k15": k15, "k16": k16, "k17": k17, "k18": k18, "k19": k19}


def evans_shift(lam, Delta, dq_adv_end, dr_adv_end, g_in, inv_D, k1, k2, k3, k4, k5, k6, k7, k8, k9, k10, k11, k12, k13, k14, k15, k16, k17, k18, k19, layer_adv, mu, q_in, r_in):
    """E(lambda) for a shift."""
    dr_adv_tail = dr_adv_end/(k1 + lam)
    dq_adv_tail = (dq_adv_end + dr_adv_tail*k2)/(k3 + lam)
    W_hat = (dq_adv_tail*r_in + dr_adv_tail*q_in)*np.exp(k4*lam) + layer_transform(layer_adv, 0, lam)  # advancing edge: W = g_in + lambda W_hat
    S_adv = (dq_adv_tail*k3 + dr_adv_tail*k5)*np.exp(k4*lam) + layer_transform(layer_adv, 1, lam)  # advancing edge: the pool's source is S = lambda S_adv
    q_hat_rec = k6/(k7 + lam)
    S_rec = k8*q_hat_rec  # receding edge: W = g_in, and S = lambda S_rec
    q_per_a_in = k9/(k3 + lam)
    K = q_per_a_in*r_in  # how the efficacy inside follows the pool
    rho_in = q_per_a_in + 1
    z_in = inv_D*lam*rho_in  # s^2 inside
    z_out = inv_D*lam  # s^2 outside
    l_in = tanh_over_root(z_in, Delta)
    l_out = tanh_over_root(z_out, k10)
    G_even = 1/(l_in*rho_in + l_out)  # lambda Gamma_even(Delta)
    G_odd = inv_D/(1/l_out + 1/l_in)  # Gamma_odd(Delta)
    I_cos1 = (k11 + k12*l_in*z_in)/(z_in + 1)
    if np.any(rare := np.abs(z_in + 1) < 0.01):
        I_cos1 = np.where(rare, (Delta*sin_over_argument(Delta*(np.sqrt(-z_in) - 1)) + Delta*sin_over_argument(Delta*(np.sqrt(-z_in) + 1)))/np.cos(Delta*np.sqrt(-z_in)), I_cos1)
    I_sin1 = (k11/l_in + k14)/(z_in + 1)
    if np.any(rare := np.abs(z_in + 1) < 0.01):
        I_sin1 = np.where(rare, (Delta*sin_over_argument(Delta*(np.sqrt(-z_in) - 1)) + k13*sin_over_argument(Delta*(np.sqrt(-z_in) + 1)))/np.sin(Delta*np.sqrt(-z_in)), I_sin1)
    I_even = I_cos1*k15  # overlap of w(Delta - y) with cosh(s y)/cosh(s Delta)
    I_odd = I_sin1*k16  # overlap of w(Delta - y) with sinh(s y)/sinh(s Delta)
    P_even = G_even*I_even*K*mu  # the pool's feedback on an edge
    P_odd = G_odd*I_odd*K*mu
    even_adv = -P_even*S_adv + k17*(W_hat*lam + g_in) + lam + 1  # lambda + 1 - T on even modes, for an advancing edge
    odd_adv = -P_odd*S_adv + W_hat*k18 + 1  # the same on odd modes, over lambda
    even_rec = -P_even*S_rec + k19 + lam  # lambda + 1 - T on even modes, for a receding edge
    odd_rec = -P_odd*S_rec + 1  # the same on odd modes, over lambda
    E_shift = lam*(even_adv*odd_rec + even_rec*odd_adv)/2  # left and right shifts; E(0) = 0
    return (E_shift,)


def evans_expansion(lam, Delta, dq_adv_end, dr_adv_end, g_in, inv_D, k1, k2, k3, k4, k5, k9, k10, k11, k12, k13, k14, k15, k16, k17, k18, layer_adv, mu, q_in, r_in):
    """E(lambda) for an expansion."""
    dr_adv_tail = dr_adv_end/(k1 + lam)
    dq_adv_tail = (dq_adv_end + dr_adv_tail*k2)/(k3 + lam)
    W_hat = (dq_adv_tail*r_in + dr_adv_tail*q_in)*np.exp(k4*lam) + layer_transform(layer_adv, 0, lam)  # advancing edge: W = g_in + lambda W_hat
    S_adv = (dq_adv_tail*k3 + dr_adv_tail*k5)*np.exp(k4*lam) + layer_transform(layer_adv, 1, lam)  # advancing edge: the pool's source is S = lambda S_adv
    q_per_a_in = k9/(k3 + lam)
    K = q_per_a_in*r_in  # how the efficacy inside follows the pool
    rho_in = q_per_a_in + 1
    z_in = inv_D*lam*rho_in  # s^2 inside
    z_out = inv_D*lam  # s^2 outside
    l_in = tanh_over_root(z_in, Delta)
    l_out = tanh_over_root(z_out, k10)
    G_even = 1/(l_in*rho_in + l_out)  # lambda Gamma_even(Delta)
    G_odd = inv_D/(1/l_out + 1/l_in)  # Gamma_odd(Delta)
    I_cos1 = (k11 + k12*l_in*z_in)/(z_in + 1)
    if np.any(rare := np.abs(z_in + 1) < 0.01):
        I_cos1 = np.where(rare, (Delta*sin_over_argument(Delta*(np.sqrt(-z_in) - 1)) + Delta*sin_over_argument(Delta*(np.sqrt(-z_in) + 1)))/np.cos(Delta*np.sqrt(-z_in)), I_cos1)
    I_sin1 = (k11/l_in + k14)/(z_in + 1)
    if np.any(rare := np.abs(z_in + 1) < 0.01):
        I_sin1 = np.where(rare, (Delta*sin_over_argument(Delta*(np.sqrt(-z_in) - 1)) + k13*sin_over_argument(Delta*(np.sqrt(-z_in) + 1)))/np.sin(Delta*np.sqrt(-z_in)), I_sin1)
    I_even = I_cos1*k15  # overlap of w(Delta - y) with cosh(s y)/cosh(s Delta)
    I_odd = I_sin1*k16  # overlap of w(Delta - y) with sinh(s y)/sinh(s Delta)
    P_even = G_even*I_even*K*mu  # the pool's feedback on an edge
    P_odd = G_odd*I_odd*K*mu
    even_adv = -P_even*S_adv + k17*(W_hat*lam + g_in) + lam + 1  # lambda + 1 - T on even modes, for an advancing edge
    odd_adv = -P_odd*S_adv + W_hat*k18 + 1  # the same on odd modes, over lambda
    E_expansion = even_adv*lam*odd_adv
    return (E_expansion,)


def evans_contraction(lam, Delta, inv_D, k3, k6, k7, k8, k9, k10, k11, k12, k13, k14, k15, k16, k19, mu, r_in):
    """E(lambda) for a contraction."""
    q_hat_rec = k6/(k7 + lam)
    S_rec = k8*q_hat_rec  # receding edge: W = g_in, and S = lambda S_rec
    q_per_a_in = k9/(k3 + lam)
    K = q_per_a_in*r_in  # how the efficacy inside follows the pool
    rho_in = q_per_a_in + 1
    z_in = inv_D*lam*rho_in  # s^2 inside
    z_out = inv_D*lam  # s^2 outside
    l_in = tanh_over_root(z_in, Delta)
    l_out = tanh_over_root(z_out, k10)
    G_even = 1/(l_in*rho_in + l_out)  # lambda Gamma_even(Delta)
    G_odd = inv_D/(1/l_out + 1/l_in)  # Gamma_odd(Delta)
    I_cos1 = (k11 + k12*l_in*z_in)/(z_in + 1)
    if np.any(rare := np.abs(z_in + 1) < 0.01):
        I_cos1 = np.where(rare, (Delta*sin_over_argument(Delta*(np.sqrt(-z_in) - 1)) + Delta*sin_over_argument(Delta*(np.sqrt(-z_in) + 1)))/np.cos(Delta*np.sqrt(-z_in)), I_cos1)
    I_sin1 = (k11/l_in + k14)/(z_in + 1)
    if np.any(rare := np.abs(z_in + 1) < 0.01):
        I_sin1 = np.where(rare, (Delta*sin_over_argument(Delta*(np.sqrt(-z_in) - 1)) + k13*sin_over_argument(Delta*(np.sqrt(-z_in) + 1)))/np.sin(Delta*np.sqrt(-z_in)), I_sin1)
    I_even = I_cos1*k15  # overlap of w(Delta - y) with cosh(s y)/cosh(s Delta)
    I_odd = I_sin1*k16  # overlap of w(Delta - y) with sinh(s y)/sinh(s Delta)
    P_even = G_even*I_even*K*mu  # the pool's feedback on an edge
    P_odd = G_odd*I_odd*K*mu
    even_rec = -P_even*S_rec + k19 + lam  # lambda + 1 - T on even modes, for a receding edge
    odd_rec = -P_odd*S_rec + 1  # the same on odd modes, over lambda
    E_contraction = even_rec*lam*odd_rec
    return (E_contraction,)


def factors(lam, Delta, dq_adv_end, dr_adv_end, g_in, inv_D, k1, k2, k3, k4, k5, k6, k7, k8, k9, k10, k11, k12, k13, k14, k15, k16, k17, k18, k19, layer_adv, mu, q_in, r_in):
    """The even and odd factors of E, for both kinds of edge."""
    dr_adv_tail = dr_adv_end/(k1 + lam)
    dq_adv_tail = (dq_adv_end + dr_adv_tail*k2)/(k3 + lam)
    W_hat = (dq_adv_tail*r_in + dr_adv_tail*q_in)*np.exp(k4*lam) + layer_transform(layer_adv, 0, lam)  # advancing edge: W = g_in + lambda W_hat
    S_adv = (dq_adv_tail*k3 + dr_adv_tail*k5)*np.exp(k4*lam) + layer_transform(layer_adv, 1, lam)  # advancing edge: the pool's source is S = lambda S_adv
    q_hat_rec = k6/(k7 + lam)
    S_rec = k8*q_hat_rec  # receding edge: W = g_in, and S = lambda S_rec
    q_per_a_in = k9/(k3 + lam)
    K = q_per_a_in*r_in  # how the efficacy inside follows the pool
    rho_in = q_per_a_in + 1
    z_in = inv_D*lam*rho_in  # s^2 inside
    z_out = inv_D*lam  # s^2 outside
    l_in = tanh_over_root(z_in, Delta)
    l_out = tanh_over_root(z_out, k10)
    G_even = 1/(l_in*rho_in + l_out)  # lambda Gamma_even(Delta)
    G_odd = inv_D/(1/l_out + 1/l_in)  # Gamma_odd(Delta)
    I_cos1 = (k11 + k12*l_in*z_in)/(z_in + 1)
    if np.any(rare := np.abs(z_in + 1) < 0.01):
        I_cos1 = np.where(rare, (Delta*sin_over_argument(Delta*(np.sqrt(-z_in) - 1)) + Delta*sin_over_argument(Delta*(np.sqrt(-z_in) + 1)))/np.cos(Delta*np.sqrt(-z_in)), I_cos1)
    I_sin1 = (k11/l_in + k14)/(z_in + 1)
    if np.any(rare := np.abs(z_in + 1) < 0.01):
        I_sin1 = np.where(rare, (Delta*sin_over_argument(Delta*(np.sqrt(-z_in) - 1)) + k13*sin_over_argument(Delta*(np.sqrt(-z_in) + 1)))/np.sin(Delta*np.sqrt(-z_in)), I_sin1)
    I_even = I_cos1*k15  # overlap of w(Delta - y) with cosh(s y)/cosh(s Delta)
    I_odd = I_sin1*k16  # overlap of w(Delta - y) with sinh(s y)/sinh(s Delta)
    P_even = G_even*I_even*K*mu  # the pool's feedback on an edge
    P_odd = G_odd*I_odd*K*mu
    even_adv = -P_even*S_adv + k17*(W_hat*lam + g_in) + lam + 1  # lambda + 1 - T on even modes, for an advancing edge
    odd_adv = -P_odd*S_adv + W_hat*k18 + 1  # the same on odd modes, over lambda
    even_rec = -P_even*S_rec + k19 + lam  # lambda + 1 - T on even modes, for a receding edge
    odd_rec = -P_odd*S_rec + 1  # the same on odd modes, over lambda
    return (even_adv, odd_adv, even_rec, odd_rec)


def pool_uptake(lam, k3, k9):
    """D s^2, inside and outside."""
    q_per_a_in = k9/(k3 + lam)
    rho_in = q_per_a_in + 1
    uptake_in = lam*rho_in
    uptake_out = lam
    return (uptake_in, uptake_out)


def pool_modes(lam, Delta, inv_D, k3, k9, k10):
    """Functions whose zeros are the poles of E."""
    q_per_a_in = k9/(k3 + lam)
    rho_in = q_per_a_in + 1
    z_in = inv_D*lam*rho_in  # s^2 inside
    z_out = inv_D*lam  # s^2 outside
    l_in = tanh_over_root(z_in, Delta)
    l_out = tanh_over_root(z_out, k10)
    modes_even = l_in*rho_in + l_out
    modes_odd = l_in + l_out
    return (modes_even, modes_odd)


def on_contour(lam, Delta, dq_adv_end, dr_adv_end, g_in, inv_D, k1, k2, k3, k4, k5, k6, k7, k8, k9, k10, k11, k12, k13, k14, k15, k16, k17, k18, k19, layer_adv, mu, q_in, r_in):
    """The factors and, with a pool, its uptake and its modes: all that a count of roots follows."""
    dr_adv_tail = dr_adv_end/(k1 + lam)
    dq_adv_tail = (dq_adv_end + dr_adv_tail*k2)/(k3 + lam)
    W_hat = (dq_adv_tail*r_in + dr_adv_tail*q_in)*np.exp(k4*lam) + layer_transform(layer_adv, 0, lam)  # advancing edge: W = g_in + lambda W_hat
    S_adv = (dq_adv_tail*k3 + dr_adv_tail*k5)*np.exp(k4*lam) + layer_transform(layer_adv, 1, lam)  # advancing edge: the pool's source is S = lambda S_adv
    q_hat_rec = k6/(k7 + lam)
    S_rec = k8*q_hat_rec  # receding edge: W = g_in, and S = lambda S_rec
    q_per_a_in = k9/(k3 + lam)
    K = q_per_a_in*r_in  # how the efficacy inside follows the pool
    rho_in = q_per_a_in + 1
    z_in = inv_D*lam*rho_in  # s^2 inside
    z_out = inv_D*lam  # s^2 outside
    l_in = tanh_over_root(z_in, Delta)
    l_out = tanh_over_root(z_out, k10)
    G_even = 1/(l_in*rho_in + l_out)  # lambda Gamma_even(Delta)
    G_odd = inv_D/(1/l_out + 1/l_in)  # Gamma_odd(Delta)
    I_cos1 = (k11 + k12*l_in*z_in)/(z_in + 1)
    if np.any(rare := np.abs(z_in + 1) < 0.01):
        I_cos1 = np.where(rare, (Delta*sin_over_argument(Delta*(np.sqrt(-z_in) - 1)) + Delta*sin_over_argument(Delta*(np.sqrt(-z_in) + 1)))/np.cos(Delta*np.sqrt(-z_in)), I_cos1)
    I_sin1 = (k11/l_in + k14)/(z_in + 1)
    if np.any(rare := np.abs(z_in + 1) < 0.01):
        I_sin1 = np.where(rare, (Delta*sin_over_argument(Delta*(np.sqrt(-z_in) - 1)) + k13*sin_over_argument(Delta*(np.sqrt(-z_in) + 1)))/np.sin(Delta*np.sqrt(-z_in)), I_sin1)
    I_even = I_cos1*k15  # overlap of w(Delta - y) with cosh(s y)/cosh(s Delta)
    I_odd = I_sin1*k16  # overlap of w(Delta - y) with sinh(s y)/sinh(s Delta)
    modes_even = l_in*rho_in + l_out
    modes_odd = l_in + l_out
    uptake_in = lam*rho_in
    uptake_out = lam
    P_even = G_even*I_even*K*mu  # the pool's feedback on an edge
    P_odd = G_odd*I_odd*K*mu
    even_adv = -P_even*S_adv + k17*(W_hat*lam + g_in) + lam + 1  # lambda + 1 - T on even modes, for an advancing edge
    odd_adv = -P_odd*S_adv + W_hat*k18 + 1  # the same on odd modes, over lambda
    even_rec = -P_even*S_rec + k19 + lam  # lambda + 1 - T on even modes, for a receding edge
    odd_rec = -P_odd*S_rec + 1  # the same on odd modes, over lambda
    return (even_adv, odd_adv, even_rec, odd_rec, uptake_in, uptake_out, modes_even, modes_odd)


def profile(Delta, q_in, r_in, x):
    """The bump's profile U(x)."""
    g_in = q_in*r_in  # efficacy inside
    U = 2*g_in*np.sin(Delta)*np.cos(x)  # the bump's profile
    return (U,)


def curvature(Delta, q_in, r_in):
    """A bound on |U''| from x onwards, away from the edge."""
    g_in = q_in*r_in  # efficacy inside
    curvature = 2*np.abs(g_in)*np.abs(np.sin(Delta))
    return (curvature,)


def far_end():
    """How far out the profile must be tested."""
    far_end = np.pi
    return (far_end,)


def visible_end():
    """How far out a picture of the bump should reach."""
    visible_end = np.pi
    return (visible_end,)


def outer_span(Delta):
    """The distance from an edge to the domain's end."""
    outer_span = np.pi - Delta
    return (outer_span,)


def drift_index(Delta, D, a_in, beta, gamma, mu, phi, q_in, r_in, r_max, tau_r):
    """E'(0)/m for a shift; negative means drift."""
    g_in = q_in*r_in  # efficacy inside
    layer_adv, T_adv, dq_adv_end, dr_adv_end = trajectory(layer_adv_rate, (1 - q_in, 1 - r_in), (np.abs(q_in), np.abs(r_in), 3*np.abs(q_in*r_in), np.abs(q_in*(a_in*gamma + r_in*beta)) + np.abs(q_in*r_in*beta) + np.abs(-a_in*gamma*(1 - q_in) + q_in*r_in*beta)), a_in, beta, gamma, phi, q_in, r_in, r_max, tau_r)  # nonlinear layer: no elementary closed form, so a quadrature
    inv_D = 1/D  # 0 in the limit of strong diffusion
    W_hat_0 = dr_adv_end*q_in/(phi + 1/tau_r) + r_in*(dq_adv_end - dr_adv_end*q_in*beta/(phi + 1/tau_r))/(a_in*gamma + r_in*beta) + layer_transform(layer_adv, 0, 0)
    index_inf = -W_hat_0/(2*g_in) + 1  # the drift index as D -> inf
    index_pool = mu*r_in*gamma*(1 - q_in)*(Delta - np.pi)*(Delta*np.cos(Delta) - np.sin(Delta))*(dq_adv_end - q_in + layer_transform(layer_adv, 1, 0) + 1)*np.sin(Delta)/(np.pi*(a_in*gamma + r_in*beta))
    drift_index = index_inf - index_pool*inv_D  # E'(0)/m; negative means drift
    return (drift_index,)


def critical_diffusion(Delta, a_in, beta, gamma, mu, phi, q_in, r_in, r_max, tau_r):
    """The diffusion coefficient at which the drift index is 0."""
    g_in = q_in*r_in  # efficacy inside
    layer_adv, T_adv, dq_adv_end, dr_adv_end = trajectory(layer_adv_rate, (1 - q_in, 1 - r_in), (np.abs(q_in), np.abs(r_in), 3*np.abs(q_in*r_in), np.abs(q_in*(a_in*gamma + r_in*beta)) + np.abs(q_in*r_in*beta) + np.abs(-a_in*gamma*(1 - q_in) + q_in*r_in*beta)), a_in, beta, gamma, phi, q_in, r_in, r_max, tau_r)  # nonlinear layer: no elementary closed form, so a quadrature
    W_hat_0 = dr_adv_end*q_in/(phi + 1/tau_r) + r_in*(dq_adv_end - dr_adv_end*q_in*beta/(phi + 1/tau_r))/(a_in*gamma + r_in*beta) + layer_transform(layer_adv, 0, 0)
    index_inf = -W_hat_0/(2*g_in) + 1  # the drift index as D -> inf
    index_pool = mu*r_in*gamma*(1 - q_in)*(Delta - np.pi)*(Delta*np.cos(Delta) - np.sin(Delta))*(dq_adv_end - q_in + layer_transform(layer_adv, 1, 0) + 1)*np.sin(Delta)/(np.pi*(a_in*gamma + r_in*beta))
    D_critical = index_pool/index_inf  # the diffusion at which the drift index is 0
    return (D_critical,)


def rates(Delta, D, a_in, beta, gamma, mu, phi, q_in, r_in, tau_r):
    """The slowest and the fastest rate in the problem."""
    g_in = q_in*r_in  # efficacy inside
    w_even = 2*np.cos(Delta)**2  # w(0) + w(2 Delta)
    w_odd = 2*np.sin(Delta)**2  # w(0) - w(2 Delta)
    fastest = mu*(np.abs(g_in) + 1)*(np.abs(w_even) + np.abs(w_odd)) + 2*np.abs(a_in*gamma) + 2*np.abs(q_in*beta) + 2*np.abs(gamma*(q_in - 1)) + np.abs(phi + 1/tau_r) + 2*np.abs(a_in*gamma + r_in*beta) + 1 + 1/np.abs(tau_r)
    slowest = 1/(1 + 1/(np.abs(a_in*gamma + r_in*beta) + 1e-07) + 1/(np.abs(phi + 1/tau_r) + 1e-07) + 1/(np.abs(gamma*(q_in - 1)) + 1e-07) + 1/(np.abs(a_in*gamma) + 1e-07) + 1/(1e-07 + 1/np.abs(tau_r)) + 1/D)
    return (slowest, fastest)


def evans_strong_diffusion(lam, Delta, a_in, beta, gamma, mu, phi, q_in, r_in, r_max, tau_r):
    """E(lambda) for a shift, as D -> inf."""
    g_in = q_in*r_in  # efficacy inside
    w_even = 2*np.cos(Delta)**2  # w(0) + w(2 Delta)
    layer_adv, T_adv, dq_adv_end, dr_adv_end = trajectory(layer_adv_rate, (1 - q_in, 1 - r_in), (np.abs(q_in), np.abs(r_in), 3*np.abs(q_in*r_in), np.abs(q_in*(a_in*gamma + r_in*beta)) + np.abs(q_in*r_in*beta) + np.abs(-a_in*gamma*(1 - q_in) + q_in*r_in*beta)), a_in, beta, gamma, phi, q_in, r_in, r_max, tau_r)  # nonlinear layer: no elementary closed form, so a quadrature
    dr_adv_tail = dr_adv_end/(lam + phi + 1/tau_r)
    dq_adv_tail = (dq_adv_end - dr_adv_tail*q_in*beta)/(lam + a_in*gamma + r_in*beta)
    W_hat = (dq_adv_tail*r_in + dr_adv_tail*q_in)*np.exp(-T_adv*lam) + layer_transform(layer_adv, 0, lam)  # advancing edge: W = g_in + lambda W_hat
    S_adv = (dq_adv_tail*(a_in*gamma + r_in*beta) + dr_adv_tail*q_in*beta)*np.exp(-T_adv*lam) + layer_transform(layer_adv, 1, lam)  # advancing edge: the pool's source is S = lambda S_adv
    q_hat_rec = (q_in - 1)/(lam + a_in*gamma)
    S_rec = -q_hat_rec*a_in*gamma  # receding edge: W = g_in, and S = lambda S_rec
    q_per_a_in = gamma*(1 - q_in)/(lam + a_in*gamma + r_in*beta)
    K = q_per_a_in*r_in  # how the efficacy inside follows the pool
    rho_in = q_per_a_in + 1
    even_adv_inf = -2*K*S_adv*mu*np.sin(Delta)*np.cos(Delta)/(Delta*rho_in - Delta + np.pi) + lam - mu*w_even*(W_hat*lam + g_in) + 1
    even_rec_inf = -2*K*S_rec*mu*np.sin(Delta)*np.cos(Delta)/(Delta*rho_in - Delta + np.pi) - g_in*mu*w_even + lam + 1
    E_inf = lam*(even_adv_inf + even_rec_inf*(-W_hat/g_in + 1))/2  # shifts; diffusion flattens the pool at once
    return (E_inf,)


def matrices(lam, Delta, D, a_in, beta, gamma, mu, phi, q_in, r_in, r_max, sigma_minus, sigma_plus, tau_r):
    """The entries of A, B and C."""
    g_in = q_in*r_in  # efficacy inside
    w_even = 2*np.cos(Delta)**2  # w(0) + w(2 Delta)
    w_odd = 2*np.sin(Delta)**2  # w(0) - w(2 Delta)
    layer_adv, T_adv, dq_adv_end, dr_adv_end = trajectory(layer_adv_rate, (1 - q_in, 1 - r_in), (np.abs(q_in), np.abs(r_in), 3*np.abs(q_in*r_in), np.abs(q_in*(a_in*gamma + r_in*beta)) + np.abs(q_in*r_in*beta) + np.abs(-a_in*gamma*(1 - q_in) + q_in*r_in*beta)), a_in, beta, gamma, phi, q_in, r_in, r_max, tau_r)  # nonlinear layer: no elementary closed form, so a quadrature
    dr_adv_tail = dr_adv_end/(lam + phi + 1/tau_r)
    dq_adv_tail = (dq_adv_end - dr_adv_tail*q_in*beta)/(lam + a_in*gamma + r_in*beta)
    W_hat = (dq_adv_tail*r_in + dr_adv_tail*q_in)*np.exp(-T_adv*lam) + layer_transform(layer_adv, 0, lam)  # advancing edge: W = g_in + lambda W_hat
    S_adv = (dq_adv_tail*(a_in*gamma + r_in*beta) + dr_adv_tail*q_in*beta)*np.exp(-T_adv*lam) + layer_transform(layer_adv, 1, lam)  # advancing edge: the pool's source is S = lambda S_adv
    q_hat_rec = (q_in - 1)/(lam + a_in*gamma)
    S_rec = -q_hat_rec*a_in*gamma  # receding edge: W = g_in, and S = lambda S_rec
    inv_D = 1/D  # 0 in the limit of strong diffusion
    q_per_a_in = gamma*(1 - q_in)/(lam + a_in*gamma + r_in*beta)
    K = q_per_a_in*r_in  # how the efficacy inside follows the pool
    rho_in = q_per_a_in + 1
    z_in = inv_D*lam*rho_in  # s^2 inside
    z_out = inv_D*lam  # s^2 outside
    l_in = tanh_over_root(z_in, Delta)
    l_out = tanh_over_root(z_out, np.pi - Delta)
    G_even = 1/(l_in*rho_in + l_out)  # lambda Gamma_even(Delta)
    G_odd = inv_D/(1/l_out + 1/l_in)  # Gamma_odd(Delta)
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
    Q_plus = np.where(sigma_plus > 0, 1, g_in)
    W_plus = np.where(sigma_plus > 0, W_hat*lam + g_in, g_in)
    S_plus = np.where(sigma_plus > 0, S_adv, S_rec)
    Q_minus = np.where(sigma_minus > 0, 1, g_in)
    W_minus = np.where(sigma_minus > 0, W_hat*lam + g_in, g_in)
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


def greens(lam, Delta, D, a_in, beta, gamma, mu, phi, q_in, r_in, r_max, sigma_minus, sigma_plus, tau_r, x):
    """The pool's responses g+(x) and g-(x)."""
    g_in = q_in*r_in  # efficacy inside
    layer_adv, T_adv, dq_adv_end, dr_adv_end = trajectory(layer_adv_rate, (1 - q_in, 1 - r_in), (np.abs(q_in), np.abs(r_in), 3*np.abs(q_in*r_in), np.abs(q_in*(a_in*gamma + r_in*beta)) + np.abs(q_in*r_in*beta) + np.abs(-a_in*gamma*(1 - q_in) + q_in*r_in*beta)), a_in, beta, gamma, phi, q_in, r_in, r_max, tau_r)  # nonlinear layer: no elementary closed form, so a quadrature
    dr_adv_tail = dr_adv_end/(lam + phi + 1/tau_r)
    dq_adv_tail = (dq_adv_end - dr_adv_tail*q_in*beta)/(lam + a_in*gamma + r_in*beta)
    S_adv = (dq_adv_tail*(a_in*gamma + r_in*beta) + dr_adv_tail*q_in*beta)*np.exp(-T_adv*lam) + layer_transform(layer_adv, 1, lam)  # advancing edge: the pool's source is S = lambda S_adv
    q_hat_rec = (q_in - 1)/(lam + a_in*gamma)
    S_rec = -q_hat_rec*a_in*gamma  # receding edge: W = g_in, and S = lambda S_rec
    inv_D = 1/D  # 0 in the limit of strong diffusion
    q_per_a_in = gamma*(1 - q_in)/(lam + a_in*gamma + r_in*beta)
    rho_in = q_per_a_in + 1
    z_in = inv_D*lam*rho_in  # s^2 inside
    z_out = inv_D*lam  # s^2 outside
    l_in = tanh_over_root(z_in, Delta)
    l_out = tanh_over_root(z_out, np.pi - Delta)
    G_even = 1/(l_in*rho_in + l_out)  # lambda Gamma_even(Delta)
    G_odd = inv_D/(1/l_out + 1/l_in)  # Gamma_odd(Delta)
    shape_even = cosh_ratio(z_out, np.pi - np.abs(x), np.pi - Delta)
    if np.any(rare := Delta >= np.abs(x)):
        shape_even = np.where(rare, cosh_ratio(z_in, x, Delta), shape_even)
    shape_odd = cosh_ratio(z_out, np.pi - np.abs(x), np.pi - Delta)*tanh_over_root(z_out, np.pi - np.abs(x))*np.sign(x)/l_out
    if np.any(rare := Delta >= np.abs(x)):
        shape_odd = np.where(rare, cosh_ratio(z_in, x, Delta)*tanh_over_root(z_in, x)/l_in, shape_odd)
    Q_plus = np.where(sigma_plus > 0, 1, g_in)
    S_plus = np.where(sigma_plus > 0, S_adv, S_rec)
    g_plus = S_plus*mu*(G_even*shape_even + G_odd*lam*shape_odd)/(2*Q_plus)  # the pool's response to this edge, at x
    Q_minus = np.where(sigma_minus > 0, 1, g_in)
    S_minus = np.where(sigma_minus > 0, S_adv, S_rec)
    g_minus = S_minus*mu*(G_even*shape_even - G_odd*lam*shape_odd)/(2*Q_minus)  # the pool's response to this edge, at x
    return (g_plus, g_minus)


def pole_blocks(a_in, beta, gamma, phi, r_in, tau_r):
    """Matrices whose eigenvalues are poles of E."""
    block1_0 = -1
    block2_0 = -phi - 1/tau_r
    block3_0 = -a_in*gamma - r_in*beta
    block4_0 = -a_in*gamma
    block5_0 = -(a_in*gamma + r_in*beta)
    return (block1_0, block2_0, block3_0, block4_0, block5_0)
