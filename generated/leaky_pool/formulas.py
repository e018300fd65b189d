"""Written by astrosym 0.1.0. Do not edit: change the model file and derive again.

u_t = -u + integral of w(x - y) g(y) H(y) dy, on the ring
w(x) = cos(x)
g = q
H = 1 where u > theta, else 0
q_t = -H*beta*q + a*gamma*(1 - q)
a_t = H*beta*q - a*gamma*(1 - q) - leak*(a - a_rest) + D*a_xx
"""

import numpy as np

from astrosym.runtime.special import cosh_ratio, sin_over_argument, tanh_over_root

PARAMETERS = {"beta": "beta", "gamma": "gamma", "D": "D", "theta": "theta", "leak": "leak", "a_rest": "a_rest"}
INSIDE = {"q": "q_in", "a": "a_in"}
OUTSIDE = {"q": "q_out", "a": "a_out"}
STATIONARY = ("beta", "gamma", "theta", "leak", "a_rest")
DIFFUSION = ("D",)
HAS_POOL = True
COMPLEX_STEPS = False
SCAN_CELLS = 16
FINE_CELLS = 0
NESTED_COST = 1
CHECK_PROFILE = False
POLE_BLOCKS = (1, 1, 1)
COUPLED_LAYERS = ()


def diffusion(D):
    """The diffusion coefficient."""
    diffusion = D
    return (diffusion,)


def scan_point(scan_step):
    """The half-width at a step from 0 to 1 along the scan of the threshold equation."""
    scan_point = np.pi*np.minimum(0.999999999, np.maximum(1e-13, scan_step))
    return (scan_point,)


def gap(Delta, a_rest, beta, gamma, theta):
    """U(Delta) - threshold, which is zero at a half-width."""
    q_in = a_rest*gamma/(a_rest*gamma + beta)  # stable rest at H = 1
    gap = q_in*np.sin(2*Delta) - theta  # U(Delta) - threshold: its zeros are the half-widths
    return gap


def state(Delta, a_rest, beta, gamma, leak, theta):
    """The rests at a half-width, and whether they are stable."""
    a_in = a_rest  # pool level at which G = 0
    a_out = a_rest  # the pool is flat
    q_in = a_rest*gamma/(a_rest*gamma + beta)  # stable rest at H = 1
    q_out = 1  # stable rest at H = 0
    w_odd = 2*np.sin(Delta)**2  # w(0) - w(2 Delta)
    mu = 1/(w_odd*q_in)  # 1/|U'(Delta)|
    threshold = theta
    admissible = np.where((q_in >= -1e-12) & (a_rest >= -1e-12) & (mu > 0) & (leak > 0) & (a_rest*gamma > 0) & (a_rest*gamma + beta > 0), 1, 0)
    return {"admissible": admissible, "threshold": threshold, "mu": mu, "q_in": q_in, "a_in": a_in, "q_out": q_out, "a_out": a_out}


def constants(Delta, D, a_rest, beta, gamma, leak, mu, q_in):
    """All that the formulas in lambda need of one bump."""
    w_even = 2*np.cos(Delta)**2  # w(0) + w(2 Delta)
    inv_D = 1/D  # 0 in the limit of strong diffusion
    k1 = 1 - q_in
    k2 = a_rest*gamma + beta
    k3 = q_in - 1
    k4 = a_rest*gamma
    k5 = -a_rest*gamma
    k6 = gamma*(1 - q_in)
    k7 = gamma*(1 - q_in) + leak
    k8 = -a_rest*gamma - beta
    k9 = np.pi - Delta
    k10 = 2*np.sin(Delta)
    k11 = 2*np.cos(Delta)
    k12 = -Delta
    k13 = -2*np.cos(Delta)
    k14 = np.cos(Delta)
    k15 = np.sin(Delta)
    k16 = -mu*w_even
    k17 = -1/q_in
    k18 = -mu*w_even*q_in + 1
    return {"inv_D": inv_D, "k1": k1, "k2": k2, "k3": k3, "k4": k4, "k5": k5, "k6": k6, "k7": k7, "k8": k8, "k9": k9, "k10": k10, "k11": k11, "k12": k12, "k13": k13, "k14": k14, "k15": k15, "k16": k16, "k17": k17, "k18": k18}


def evans_shift(lam, Delta, inv_D, k1, k2, k3, k4, k5, k6, k7, k8, k9, k10, k11, k12, k13, k14, k15, k16, k17, k18, leak, mu, q_in):
    """E(lambda) for a shift."""
    q_hat_adv = k1/(k2 + lam)
    W_hat = q_hat_adv  # advancing edge: W = g_in + lambda W_hat
    S_adv = k2*q_hat_adv  # advancing edge: the pool's source is S = lambda S_adv
    q_hat_rec = k3/(k4 + lam)
    S_rec = k5*q_hat_rec  # receding edge: W = g_in, and S = lambda S_rec
    q_per_a_in = k6/(k2 + lam)
    K = q_per_a_in  # how the efficacy inside follows the pool
    kappa_in = k7 + k8*q_per_a_in + lam
    z_in = inv_D*kappa_in  # s^2 inside
    kappa_out = lam + leak
    z_out = inv_D*kappa_out  # s^2 outside
    l_in = tanh_over_root(z_in, Delta)
    l_out = tanh_over_root(z_out, k9)
    G_even = lam/(kappa_in*l_in + kappa_out*l_out)  # lambda Gamma_even(Delta)
    G_odd = inv_D/(1/l_out + 1/l_in)  # Gamma_odd(Delta)
    I_cos1 = (k10 + k11*l_in*z_in)/(z_in + 1)
    if np.any(rare := np.abs(z_in + 1) < 0.01):
        I_cos1 = np.where(rare, (Delta*sin_over_argument(Delta*(np.sqrt(-z_in) - 1)) + Delta*sin_over_argument(Delta*(np.sqrt(-z_in) + 1)))/np.cos(Delta*np.sqrt(-z_in)), I_cos1)
    I_sin1 = (k10/l_in + k13)/(z_in + 1)
    if np.any(rare := np.abs(z_in + 1) < 0.01):
        I_sin1 = np.where(rare, (Delta*sin_over_argument(Delta*(np.sqrt(-z_in) - 1)) + k12*sin_over_argument(Delta*(np.sqrt(-z_in) + 1)))/np.sin(Delta*np.sqrt(-z_in)), I_sin1)
    I_even = I_cos1*k14  # overlap of w(Delta - y) with cosh(s y)/cosh(s Delta)
    I_odd = I_sin1*k15  # overlap of w(Delta - y) with sinh(s y)/sinh(s Delta)
    P_even = G_even*I_even*K*mu  # the pool's feedback on an edge
    P_odd = G_odd*I_odd*K*mu
    even_adv = -P_even*S_adv + k16*(W_hat*lam + q_in) + lam + 1  # lambda + 1 - T on even modes, for an advancing edge
    odd_adv = -P_odd*S_adv + W_hat*k17 + 1  # the same on odd modes, over lambda
    even_rec = -P_even*S_rec + k18 + lam  # lambda + 1 - T on even modes, for a receding edge
    odd_rec = -P_odd*S_rec + 1  # the same on odd modes, over lambda
    E_shift = lam*(even_adv*odd_rec + even_rec*odd_adv)/2  # left and right shifts; E(0) = 0
    return (E_shift,)


def evans_expansion(lam, Delta, inv_D, k1, k2, k6, k7, k8, k9, k10, k11, k12, k13, k14, k15, k16, k17, leak, mu, q_in):
    """E(lambda) for an expansion."""
    q_hat_adv = k1/(k2 + lam)
    W_hat = q_hat_adv  # advancing edge: W = g_in + lambda W_hat
    S_adv = k2*q_hat_adv  # advancing edge: the pool's source is S = lambda S_adv
    q_per_a_in = k6/(k2 + lam)
    K = q_per_a_in  # how the efficacy inside follows the pool
    kappa_in = k7 + k8*q_per_a_in + lam
    z_in = inv_D*kappa_in  # s^2 inside
    kappa_out = lam + leak
    z_out = inv_D*kappa_out  # s^2 outside
    l_in = tanh_over_root(z_in, Delta)
    l_out = tanh_over_root(z_out, k9)
    G_even = lam/(kappa_in*l_in + kappa_out*l_out)  # lambda Gamma_even(Delta)
    G_odd = inv_D/(1/l_out + 1/l_in)  # Gamma_odd(Delta)
    I_cos1 = (k10 + k11*l_in*z_in)/(z_in + 1)
    if np.any(rare := np.abs(z_in + 1) < 0.01):
        I_cos1 = np.where(rare, (Delta*sin_over_argument(Delta*(np.sqrt(-z_in) - 1)) + Delta*sin_over_argument(Delta*(np.sqrt(-z_in) + 1)))/np.cos(Delta*np.sqrt(-z_in)), I_cos1)
    I_sin1 = (k10/l_in + k13)/(z_in + 1)
    if np.any(rare := np.abs(z_in + 1) < 0.01):
        I_sin1 = np.where(rare, (Delta*sin_over_argument(Delta*(np.sqrt(-z_in) - 1)) + k12*sin_over_argument(Delta*(np.sqrt(-z_in) + 1)))/np.sin(Delta*np.sqrt(-z_in)), I_sin1)
    I_even = I_cos1*k14  # overlap of w(Delta - y) with cosh(s y)/cosh(s Delta)
    I_odd = I_sin1*k15  # overlap of w(Delta - y) with sinh(s y)/sinh(s Delta)
    P_even = G_even*I_even*K*mu  # the pool's feedback on an edge
    P_odd = G_odd*I_odd*K*mu
    even_adv = -P_even*S_adv + k16*(W_hat*lam + q_in) + lam + 1  # lambda + 1 - T on even modes, for an advancing edge
    odd_adv = -P_odd*S_adv + W_hat*k17 + 1  # the same on odd modes, over lambda
    E_expansion = even_adv*lam*odd_adv
    return (E_expansion,)


def evans_contraction(lam, Delta, inv_D, k2, k3, k4, k5, k6, k7, k8, k9, k10, k11, k12, k13, k14, k15, k18, leak, mu):
    """E(lambda) for a contraction."""
    q_hat_rec = k3/(k4 + lam)
    S_rec = k5*q_hat_rec  # receding edge: W = g_in, and S = lambda S_rec
    q_per_a_in = k6/(k2 + lam)
    K = q_per_a_in  # how the efficacy inside follows the pool
    kappa_in = k7 + k8*q_per_a_in + lam
    z_in = inv_D*kappa_in  # s^2 inside
    kappa_out = lam + leak
    z_out = inv_D*kappa_out  # s^2 outside
    l_in = tanh_over_root(z_in, Delta)
    l_out = tanh_over_root(z_out, k9)
    G_even = lam/(kappa_in*l_in + kappa_out*l_out)  # lambda Gamma_even(Delta)
    G_odd = inv_D/(1/l_out + 1/l_in)  # Gamma_odd(Delta)
    I_cos1 = (k10 + k11*l_in*z_in)/(z_in + 1)
    if np.any(rare := np.abs(z_in + 1) < 0.01):
        I_cos1 = np.where(rare, (Delta*sin_over_argument(Delta*(np.sqrt(-z_in) - 1)) + Delta*sin_over_argument(Delta*(np.sqrt(-z_in) + 1)))/np.cos(Delta*np.sqrt(-z_in)), I_cos1)
    I_sin1 = (k10/l_in + k13)/(z_in + 1)
    if np.any(rare := np.abs(z_in + 1) < 0.01):
        I_sin1 = np.where(rare, (Delta*sin_over_argument(Delta*(np.sqrt(-z_in) - 1)) + k12*sin_over_argument(Delta*(np.sqrt(-z_in) + 1)))/np.sin(Delta*np.sqrt(-z_in)), I_sin1)
    I_even = I_cos1*k14  # overlap of w(Delta - y) with cosh(s y)/cosh(s Delta)
    I_odd = I_sin1*k15  # overlap of w(Delta - y) with sinh(s y)/sinh(s Delta)
    P_even = G_even*I_even*K*mu  # the pool's feedback on an edge
    P_odd = G_odd*I_odd*K*mu
    even_rec = -P_even*S_rec + k18 + lam  # lambda + 1 - T on even modes, for a receding edge
    odd_rec = -P_odd*S_rec + 1  # the same on odd modes, over lambda
    E_contraction = even_rec*lam*odd_rec
    return (E_contraction,)


def factors(lam, Delta, inv_D, k1, k2, k3, k4, k5, k6, k7, k8, k9, k10, k11, k12, k13, k14, k15, k16, k17, k18, leak, mu, q_in):
    """The even and odd factors of E, for both kinds of edge."""
    q_hat_adv = k1/(k2 + lam)
    W_hat = q_hat_adv  # advancing edge: W = g_in + lambda W_hat
    S_adv = k2*q_hat_adv  # advancing edge: the pool's source is S = lambda S_adv
    q_hat_rec = k3/(k4 + lam)
    S_rec = k5*q_hat_rec  # receding edge: W = g_in, and S = lambda S_rec
    q_per_a_in = k6/(k2 + lam)
    K = q_per_a_in  # how the efficacy inside follows the pool
    kappa_in = k7 + k8*q_per_a_in + lam
    z_in = inv_D*kappa_in  # s^2 inside
    kappa_out = lam + leak
    z_out = inv_D*kappa_out  # s^2 outside
    l_in = tanh_over_root(z_in, Delta)
    l_out = tanh_over_root(z_out, k9)
    G_even = lam/(kappa_in*l_in + kappa_out*l_out)  # lambda Gamma_even(Delta)
    G_odd = inv_D/(1/l_out + 1/l_in)  # Gamma_odd(Delta)
    I_cos1 = (k10 + k11*l_in*z_in)/(z_in + 1)
    if np.any(rare := np.abs(z_in + 1) < 0.01):
        I_cos1 = np.where(rare, (Delta*sin_over_argument(Delta*(np.sqrt(-z_in) - 1)) + Delta*sin_over_argument(Delta*(np.sqrt(-z_in) + 1)))/np.cos(Delta*np.sqrt(-z_in)), I_cos1)
    I_sin1 = (k10/l_in + k13)/(z_in + 1)
    if np.any(rare := np.abs(z_in + 1) < 0.01):
        I_sin1 = np.where(rare, (Delta*sin_over_argument(Delta*(np.sqrt(-z_in) - 1)) + k12*sin_over_argument(Delta*(np.sqrt(-z_in) + 1)))/np.sin(Delta*np.sqrt(-z_in)), I_sin1)
    I_even = I_cos1*k14  # overlap of w(Delta - y) with cosh(s y)/cosh(s Delta)
    I_odd = I_sin1*k15  # overlap of w(Delta - y) with sinh(s y)/sinh(s Delta)
    P_even = G_even*I_even*K*mu  # the pool's feedback on an edge
    P_odd = G_odd*I_odd*K*mu
    even_adv = -P_even*S_adv + k16*(W_hat*lam + q_in) + lam + 1  # lambda + 1 - T on even modes, for an advancing edge
    odd_adv = -P_odd*S_adv + W_hat*k17 + 1  # the same on odd modes, over lambda
    even_rec = -P_even*S_rec + k18 + lam  # lambda + 1 - T on even modes, for a receding edge
    odd_rec = -P_odd*S_rec + 1  # the same on odd modes, over lambda
    return (even_adv, odd_adv, even_rec, odd_rec)


def pool_uptake(lam, k2, k6, k7, k8, leak):
    """D s^2, inside and outside."""
    q_per_a_in = k6/(k2 + lam)
    kappa_in = k7 + k8*q_per_a_in + lam
    kappa_out = lam + leak
    uptake_in = kappa_in
    uptake_out = kappa_out
    return (uptake_in, uptake_out)


def pool_modes(lam, Delta, inv_D, k2, k6, k7, k8, k9, leak):
    """Functions whose zeros are the poles of E."""
    q_per_a_in = k6/(k2 + lam)
    kappa_in = k7 + k8*q_per_a_in + lam
    z_in = inv_D*kappa_in  # s^2 inside
    kappa_out = lam + leak
    z_out = inv_D*kappa_out  # s^2 outside
    l_in = tanh_over_root(z_in, Delta)
    l_out = tanh_over_root(z_out, k9)
    modes_even = kappa_in*l_in + kappa_out*l_out
    modes_odd = l_in + l_out
    return (modes_even, modes_odd)


def on_contour(lam, Delta, inv_D, k1, k2, k3, k4, k5, k6, k7, k8, k9, k10, k11, k12, k13, k14, k15, k16, k17, k18, leak, mu, q_in):
    """The factors and, with a pool, its uptake and its modes: all that a count of roots follows."""
    q_hat_adv = k1/(k2 + lam)
    W_hat = q_hat_adv  # advancing edge: W = g_in + lambda W_hat
    S_adv = k2*q_hat_adv  # advancing edge: the pool's source is S = lambda S_adv
    q_hat_rec = k3/(k4 + lam)
    S_rec = k5*q_hat_rec  # receding edge: W = g_in, and S = lambda S_rec
    q_per_a_in = k6/(k2 + lam)
    K = q_per_a_in  # how the efficacy inside follows the pool
    kappa_in = k7 + k8*q_per_a_in + lam
    z_in = inv_D*kappa_in  # s^2 inside
    kappa_out = lam + leak
    z_out = inv_D*kappa_out  # s^2 outside
    l_in = tanh_over_root(z_in, Delta)
    l_out = tanh_over_root(z_out, k9)
    G_even = lam/(kappa_in*l_in + kappa_out*l_out)  # lambda Gamma_even(Delta)
    G_odd = inv_D/(1/l_out + 1/l_in)  # Gamma_odd(Delta)
    I_cos1 = (k10 + k11*l_in*z_in)/(z_in + 1)
    if np.any(rare := np.abs(z_in + 1) < 0.01):
        I_cos1 = np.where(rare, (Delta*sin_over_argument(Delta*(np.sqrt(-z_in) - 1)) + Delta*sin_over_argument(Delta*(np.sqrt(-z_in) + 1)))/np.cos(Delta*np.sqrt(-z_in)), I_cos1)
    I_sin1 = (k10/l_in + k13)/(z_in + 1)
    if np.any(rare := np.abs(z_in + 1) < 0.01):
        I_sin1 = np.where(rare, (Delta*sin_over_argument(Delta*(np.sqrt(-z_in) - 1)) + k12*sin_over_argument(Delta*(np.sqrt(-z_in) + 1)))/np.sin(Delta*np.sqrt(-z_in)), I_sin1)
    I_even = I_cos1*k14  # overlap of w(Delta - y) with cosh(s y)/cosh(s Delta)
    I_odd = I_sin1*k15  # overlap of w(Delta - y) with sinh(s y)/sinh(s Delta)
    modes_even = kappa_in*l_in + kappa_out*l_out
    modes_odd = l_in + l_out
    uptake_in = kappa_in
    uptake_out = kappa_out
    P_even = G_even*I_even*K*mu  # the pool's feedback on an edge
    P_odd = G_odd*I_odd*K*mu
    even_adv = -P_even*S_adv + k16*(W_hat*lam + q_in) + lam + 1  # lambda + 1 - T on even modes, for an advancing edge
    odd_adv = -P_odd*S_adv + W_hat*k17 + 1  # the same on odd modes, over lambda
    even_rec = -P_even*S_rec + k18 + lam  # lambda + 1 - T on even modes, for a receding edge
    odd_rec = -P_odd*S_rec + 1  # the same on odd modes, over lambda
    return (even_adv, odd_adv, even_rec, odd_rec, uptake_in, uptake_out, modes_even, modes_odd)


def profile(Delta, q_in, x):
    """The bump's profile U(x)."""
    U = 2*q_in*np.sin(Delta)*np.cos(x)  # the bump's profile
    return (U,)


def curvature(Delta, q_in):
    """A bound on |U''| from x onwards, away from the edge."""
    curvature = 2*np.abs(q_in)*np.abs(np.sin(Delta))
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


def drift_index(Delta, D, a_rest, beta, gamma, leak, mu, q_in):
    """E'(0)/m for a shift; negative means drift."""
    inv_D = 1/D  # 0 in the limit of strong diffusion
    I_sin1_0 = (2*np.sin(Delta)/tanh_over_root(inv_D*leak, Delta) - 2*np.cos(Delta))/(inv_D*leak + 1)
    if np.any(rare := np.abs(inv_D*leak + 1) < 0.01):
        I_sin1_0 = np.where(rare, (Delta*sin_over_argument(Delta*(np.sqrt(-inv_D*leak) - 1)) - Delta*sin_over_argument(Delta*(np.sqrt(-inv_D*leak) + 1)))/np.sin(Delta*np.sqrt(-inv_D*leak)), I_sin1_0)
    index_inf = 1 - (1 - q_in)/(2*q_in*(a_rest*gamma + beta))  # the drift index as D -> inf
    drift_index = -I_sin1_0*inv_D*mu*gamma*(1 - q_in)**2*np.sin(Delta)/((a_rest*gamma + beta)*(1/tanh_over_root(inv_D*leak, np.pi - Delta) + 1/tanh_over_root(inv_D*leak, Delta))) + index_inf  # E'(0)/m; negative means drift
    return (drift_index,)


def rates(Delta, D, a_rest, beta, gamma, leak, mu, q_in):
    """The slowest and the fastest rate in the problem."""
    w_even = 2*np.cos(Delta)**2  # w(0) + w(2 Delta)
    w_odd = 2*np.sin(Delta)**2  # w(0) - w(2 Delta)
    fastest = mu*(np.abs(w_even) + np.abs(w_odd))*(np.abs(q_in) + 1) + np.abs(leak) + 2*np.abs(a_rest*gamma) + np.abs(gamma*(q_in - 1)) + 2*np.abs(a_rest*gamma + beta) + np.abs(-(gamma*(1 - q_in) + leak)) + 1
    slowest = 1/(1 + 1/(np.abs(-(gamma*(1 - q_in) + leak)) + 1e-07) + 1/(np.abs(a_rest*gamma + beta) + 1e-07) + 1/(np.abs(a_rest*gamma) + 1e-07) + 1/(np.abs(leak) + 1e-07) + 1/D)
    return (slowest, fastest)


def evans_strong_diffusion(lam, Delta, a_rest, beta, gamma, leak, mu, q_in):
    """E(lambda) for a shift, as D -> inf."""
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
    return (E_inf,)


def matrices(lam, Delta, D, a_rest, beta, gamma, leak, mu, q_in, sigma_minus, sigma_plus):
    """The entries of A, B and C."""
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
    kappa_out = lam + leak
    z_out = inv_D*kappa_out  # s^2 outside
    l_in = tanh_over_root(z_in, Delta)
    l_out = tanh_over_root(z_out, np.pi - Delta)
    G_even = lam/(kappa_in*l_in + kappa_out*l_out)  # lambda Gamma_even(Delta)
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


def greens(lam, Delta, D, a_rest, beta, gamma, leak, mu, q_in, sigma_minus, sigma_plus, x):
    """The pool's responses g+(x) and g-(x)."""
    q_hat_adv = (1 - q_in)/(lam + a_rest*gamma + beta)
    S_adv = q_hat_adv*(a_rest*gamma + beta)  # advancing edge: the pool's source is S = lambda S_adv
    q_hat_rec = (q_in - 1)/(lam + a_rest*gamma)
    S_rec = -q_hat_rec*a_rest*gamma  # receding edge: W = g_in, and S = lambda S_rec
    inv_D = 1/D  # 0 in the limit of strong diffusion
    q_per_a_in = gamma*(1 - q_in)/(lam + a_rest*gamma + beta)
    kappa_in = lam - q_per_a_in*(a_rest*gamma + beta) + gamma*(1 - q_in) + leak
    z_in = inv_D*kappa_in  # s^2 inside
    kappa_out = lam + leak
    z_out = inv_D*kappa_out  # s^2 outside
    l_in = tanh_over_root(z_in, Delta)
    l_out = tanh_over_root(z_out, np.pi - Delta)
    G_even = lam/(kappa_in*l_in + kappa_out*l_out)  # lambda Gamma_even(Delta)
    G_odd = inv_D/(1/l_out + 1/l_in)  # Gamma_odd(Delta)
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


def pole_blocks(a_rest, beta, gamma):
    """Matrices whose eigenvalues are poles of E."""
    block1_0 = -1
    block2_0 = -(a_rest*gamma + beta)
    block3_0 = -a_rest*gamma
    return (block1_0, block2_0, block3_0)
