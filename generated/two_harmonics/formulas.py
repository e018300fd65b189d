"""Written by astrosym 0.1.0. Do not edit: change the model file and derive again.

u_t = -u + integral of w(x - y) g(y) H(y) dy, on the ring
w(x) = J0 + J2*cos(2*x) + cos(x)
g = q
H = 1 where u > theta, else 0
q_t = -H*beta*q + a*gamma*(1 - q)
a_t = H*beta*q - a*gamma*(1 - q) + D*a_xx
the mean of a + q - 1 is 0
"""

import numpy as np

from astrosym.runtime.special import cosh_ratio, sin_over_argument, tanh_over_root

PARAMETERS = {"beta": "beta", "gamma": "gamma", "D": "D", "theta": "theta", "J0": "J0", "J2": "J2"}
INSIDE = {"q": "q_in", "a": "a_in"}
OUTSIDE = {"q": "q_out", "a": "a_out"}
STATIONARY = ("beta", "gamma", "theta", "J0", "J2")
DIFFUSION = ("D",)
HAS_POOL = True
COMPLEX_STEPS = False
SCAN_CELLS = 64
FINE_CELLS = 20
NESTED_COST = 1
CHECK_PROFILE = True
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


def gap(Delta, J0, J2, beta, gamma, theta):
    """U(Delta) - threshold, which is zero at a half-width."""
    a_in_radical = np.sqrt(4*Delta*np.pi*beta*gamma + np.pi**2*beta**2)
    a_in = 2*Delta*beta/(a_in_radical + np.pi*beta)  # pool level that conserves the total
    if np.any(rare := np.pi*beta < 0):
        a_in = np.where(rare, -(-a_in_radical + np.pi*beta)/(2*np.pi*gamma), a_in)
    q_in = a_in*gamma/(a_in*gamma + beta)  # stable rest at H = 1
    gap = q_in*(2*Delta*J0 + J2*np.sin(4*Delta)/2 + np.sin(2*Delta)) - theta  # U(Delta) - threshold: its zeros are the half-widths
    return gap


def state(Delta, J2, beta, gamma, theta):
    """The rests at a half-width, and whether they are stable."""
    a_in_radical = np.sqrt(4*Delta*np.pi*beta*gamma + np.pi**2*beta**2)
    a_in = 2*Delta*beta/(a_in_radical + np.pi*beta)  # pool level that conserves the total
    if np.any(rare := np.pi*beta < 0):
        a_in = np.where(rare, -(-a_in_radical + np.pi*beta)/(2*np.pi*gamma), a_in)
    a_out = a_in  # the pool is flat
    q_in = a_in*gamma/(a_in*gamma + beta)  # stable rest at H = 1
    q_out = 1  # stable rest at H = 0
    w_odd = 2*J2*np.sin(2*Delta)**2 + 2*np.sin(Delta)**2  # w(0) - w(2 Delta)
    mu = 1/(w_odd*q_in)  # 1/|U'(Delta)|
    threshold = theta
    admissible = np.where((a_in >= -1e-12) & (q_in >= -1e-12) & (mu > 0) & (a_in*gamma > 0) & (a_in*gamma + beta > 0), 1, 0)
    return {"admissible": admissible, "threshold": threshold, "mu": mu, "q_in": q_in, "a_in": a_in, "q_out": q_out, "a_out": a_out}


def constants(Delta, D, J0, J2, a_in, beta, gamma, mu, q_in):
    """All that the formulas in lambda need of one bump."""
    w_even = 2*J0 + 2*J2*np.cos(2*Delta)**2 + 2*np.cos(Delta)**2  # w(0) + w(2 Delta)
    inv_D = 1/D  # 0 in the limit of strong diffusion
    k1 = 1 - q_in
    k2 = a_in*gamma + beta
    k3 = q_in - 1
    k4 = a_in*gamma
    k5 = -a_in*gamma
    k6 = gamma*(1 - q_in)
    k7 = np.pi - Delta
    k8 = 2*np.sin(Delta)
    k9 = 2*np.cos(Delta)
    k10 = -Delta
    k11 = -2*np.cos(Delta)
    k12 = 4*np.sin(2*Delta)
    k13 = 2*np.cos(2*Delta)
    k14 = -4*np.cos(2*Delta)
    k15 = 2*np.sin(2*Delta)
    k16 = np.cos(Delta)
    k17 = 2*J0
    k18 = J2*np.cos(2*Delta)
    k19 = np.sin(Delta)
    k20 = J2*np.sin(2*Delta)
    k21 = -mu*w_even
    k22 = -1/q_in
    k23 = -mu*w_even*q_in + 1
    return {"inv_D": inv_D, "k1": k1, "k2": k2, "k3": k3, "k4": k4, "k5": k5, "k6": k6, "k7": k7, "k8": k8, "k9": k9, "k10": k10, "k11": k11, "k12": k12, "k13": k13, "k14": k14, "k15": k15, "k16": k16, "k17": k17, "k18": k18, "k19": k19, "k20": k20, "k21": k21, "k22": k22, "k23": k23}


def evans_shift(lam, Delta, inv_D, k1, k2, k3, k4, k5, k6, k7, k8, k9, k10, k11, k12, k13, k14, k15, k16, k17, k18, k19, k20, k21, k22, k23, mu, q_in):
    """E(lambda) for a shift."""
    q_hat_adv = k1/(k2 + lam)
    W_hat = q_hat_adv  # advancing edge: W = g_in + lambda W_hat
    S_adv = k2*q_hat_adv  # advancing edge: the pool's source is S = lambda S_adv
    q_hat_rec = k3/(k4 + lam)
    S_rec = k5*q_hat_rec  # receding edge: W = g_in, and S = lambda S_rec
    q_per_a_in = k6/(k2 + lam)
    K = q_per_a_in  # how the efficacy inside follows the pool
    rho_in = q_per_a_in + 1
    z_in = inv_D*lam*rho_in  # s^2 inside
    z_out = inv_D*lam  # s^2 outside
    l_in = tanh_over_root(z_in, Delta)
    l_out = tanh_over_root(z_out, k7)
    G_even = 1/(l_in*rho_in + l_out)  # lambda Gamma_even(Delta)
    G_odd = inv_D/(1/l_out + 1/l_in)  # Gamma_odd(Delta)
    I_cos1 = (k8 + k9*l_in*z_in)/(z_in + 1)
    if np.any(rare := np.abs(z_in + 1) < 0.01):
        I_cos1 = np.where(rare, (Delta*sin_over_argument(Delta*(np.sqrt(-z_in) - 1)) + Delta*sin_over_argument(Delta*(np.sqrt(-z_in) + 1)))/np.cos(Delta*np.sqrt(-z_in)), I_cos1)
    I_sin1 = (k11 + k8/l_in)/(z_in + 1)
    if np.any(rare := np.abs(z_in + 1) < 0.01):
        I_sin1 = np.where(rare, (Delta*sin_over_argument(Delta*(np.sqrt(-z_in) - 1)) + k10*sin_over_argument(Delta*(np.sqrt(-z_in) + 1)))/np.sin(Delta*np.sqrt(-z_in)), I_sin1)
    I_cos2 = (k12 + k13*l_in*z_in)/(z_in + 4)
    if np.any(rare := np.abs(z_in + 4) < 0.04):
        I_cos2 = np.where(rare, (Delta*sin_over_argument(Delta*(np.sqrt(-z_in) - 2)) + Delta*sin_over_argument(Delta*(np.sqrt(-z_in) + 2)))/np.cos(Delta*np.sqrt(-z_in)), I_cos2)
    I_sin2 = (k14 + k15/l_in)/(z_in + 4)
    if np.any(rare := np.abs(z_in + 4) < 0.04):
        I_sin2 = np.where(rare, (Delta*sin_over_argument(Delta*(np.sqrt(-z_in) - 2)) + k10*sin_over_argument(Delta*(np.sqrt(-z_in) + 2)))/np.sin(Delta*np.sqrt(-z_in)), I_sin2)
    I_even = I_cos1*k16 + I_cos2*k18 + k17*l_in  # overlap of w(Delta - y) with cosh(s y)/cosh(s Delta)
    I_odd = I_sin1*k19 + I_sin2*k20  # overlap of w(Delta - y) with sinh(s y)/sinh(s Delta)
    P_even = G_even*I_even*K*mu  # the pool's feedback on an edge
    P_odd = G_odd*I_odd*K*mu
    even_adv = -P_even*S_adv + k21*(W_hat*lam + q_in) + lam + 1  # lambda + 1 - T on even modes, for an advancing edge
    odd_adv = -P_odd*S_adv + W_hat*k22 + 1  # the same on odd modes, over lambda
    even_rec = -P_even*S_rec + k23 + lam  # lambda + 1 - T on even modes, for a receding edge
    odd_rec = -P_odd*S_rec + 1  # the same on odd modes, over lambda
    E_shift = lam*(even_adv*odd_rec + even_rec*odd_adv)/2  # left and right shifts; E(0) = 0
    return (E_shift,)


def evans_expansion(lam, Delta, inv_D, k1, k2, k6, k7, k8, k9, k10, k11, k12, k13, k14, k15, k16, k17, k18, k19, k20, k21, k22, mu, q_in):
    """E(lambda) for an expansion."""
    q_hat_adv = k1/(k2 + lam)
    W_hat = q_hat_adv  # advancing edge: W = g_in + lambda W_hat
    S_adv = k2*q_hat_adv  # advancing edge: the pool's source is S = lambda S_adv
    q_per_a_in = k6/(k2 + lam)
    K = q_per_a_in  # how the efficacy inside follows the pool
    rho_in = q_per_a_in + 1
    z_in = inv_D*lam*rho_in  # s^2 inside
    z_out = inv_D*lam  # s^2 outside
    l_in = tanh_over_root(z_in, Delta)
    l_out = tanh_over_root(z_out, k7)
    G_even = 1/(l_in*rho_in + l_out)  # lambda Gamma_even(Delta)
    G_odd = inv_D/(1/l_out + 1/l_in)  # Gamma_odd(Delta)
    I_cos1 = (k8 + k9*l_in*z_in)/(z_in + 1)
    if np.any(rare := np.abs(z_in + 1) < 0.01):
        I_cos1 = np.where(rare, (Delta*sin_over_argument(Delta*(np.sqrt(-z_in) - 1)) + Delta*sin_over_argument(Delta*(np.sqrt(-z_in) + 1)))/np.cos(Delta*np.sqrt(-z_in)), I_cos1)
    I_sin1 = (k11 + k8/l_in)/(z_in + 1)
    if np.any(rare := np.abs(z_in + 1) < 0.01):
        I_sin1 = np.where(rare, (Delta*sin_over_argument(Delta*(np.sqrt(-z_in) - 1)) + k10*sin_over_argument(Delta*(np.sqrt(-z_in) + 1)))/np.sin(Delta*np.sqrt(-z_in)), I_sin1)
    I_cos2 = (k12 + k13*l_in*z_in)/(z_in + 4)
    if np.any(rare := np.abs(z_in + 4) < 0.04):
        I_cos2 = np.where(rare, (Delta*sin_over_argument(Delta*(np.sqrt(-z_in) - 2)) + Delta*sin_over_argument(Delta*(np.sqrt(-z_in) + 2)))/np.cos(Delta*np.sqrt(-z_in)), I_cos2)
    I_sin2 = (k14 + k15/l_in)/(z_in + 4)
    if np.any(rare := np.abs(z_in + 4) < 0.04):
        I_sin2 = np.where(rare, (Delta*sin_over_argument(Delta*(np.sqrt(-z_in) - 2)) + k10*sin_over_argument(Delta*(np.sqrt(-z_in) + 2)))/np.sin(Delta*np.sqrt(-z_in)), I_sin2)
    I_even = I_cos1*k16 + I_cos2*k18 + k17*l_in  # overlap of w(Delta - y) with cosh(s y)/cosh(s Delta)
    I_odd = I_sin1*k19 + I_sin2*k20  # overlap of w(Delta - y) with sinh(s y)/sinh(s Delta)
    P_even = G_even*I_even*K*mu  # the pool's feedback on an edge
    P_odd = G_odd*I_odd*K*mu
    even_adv = -P_even*S_adv + k21*(W_hat*lam + q_in) + lam + 1  # lambda + 1 - T on even modes, for an advancing edge
    odd_adv = -P_odd*S_adv + W_hat*k22 + 1  # the same on odd modes, over lambda
    E_expansion = even_adv*lam*odd_adv
    return (E_expansion,)


def evans_contraction(lam, Delta, inv_D, k2, k3, k4, k5, k6, k7, k8, k9, k10, k11, k12, k13, k14, k15, k16, k17, k18, k19, k20, k23, mu):
    """E(lambda) for a contraction."""
    q_hat_rec = k3/(k4 + lam)
    S_rec = k5*q_hat_rec  # receding edge: W = g_in, and S = lambda S_rec
    q_per_a_in = k6/(k2 + lam)
    K = q_per_a_in  # how the efficacy inside follows the pool
    rho_in = q_per_a_in + 1
    z_in = inv_D*lam*rho_in  # s^2 inside
    z_out = inv_D*lam  # s^2 outside
    l_in = tanh_over_root(z_in, Delta)
    l_out = tanh_over_root(z_out, k7)
    G_even = 1/(l_in*rho_in + l_out)  # lambda Gamma_even(Delta)
    G_odd = inv_D/(1/l_out + 1/l_in)  # Gamma_odd(Delta)
    I_cos1 = (k8 + k9*l_in*z_in)/(z_in + 1)
    if np.any(rare := np.abs(z_in + 1) < 0.01):
        I_cos1 = np.where(rare, (Delta*sin_over_argument(Delta*(np.sqrt(-z_in) - 1)) + Delta*sin_over_argument(Delta*(np.sqrt(-z_in) + 1)))/np.cos(Delta*np.sqrt(-z_in)), I_cos1)
    I_sin1 = (k11 + k8/l_in)/(z_in + 1)
    if np.any(rare := np.abs(z_in + 1) < 0.01):
        I_sin1 = np.where(rare, (Delta*sin_over_argument(Delta*(np.sqrt(-z_in) - 1)) + k10*sin_over_argument(Delta*(np.sqrt(-z_in) + 1)))/np.sin(Delta*np.sqrt(-z_in)), I_sin1)
    I_cos2 = (k12 + k13*l_in*z_in)/(z_in + 4)
    if np.any(rare := np.abs(z_in + 4) < 0.04):
        I_cos2 = np.where(rare, (Delta*sin_over_argument(Delta*(np.sqrt(-z_in) - 2)) + Delta*sin_over_argument(Delta*(np.sqrt(-z_in) + 2)))/np.cos(Delta*np.sqrt(-z_in)), I_cos2)
    I_sin2 = (k14 + k15/l_in)/(z_in + 4)
    if np.any(rare := np.abs(z_in + 4) < 0.04):
        I_sin2 = np.where(rare, (Delta*sin_over_argument(Delta*(np.sqrt(-z_in) - 2)) + k10*sin_over_argument(Delta*(np.sqrt(-z_in) + 2)))/np.sin(Delta*np.sqrt(-z_in)), I_sin2)
    I_even = I_cos1*k16 + I_cos2*k18 + k17*l_in  # overlap of w(Delta - y) with cosh(s y)/cosh(s Delta)
    I_odd = I_sin1*k19 + I_sin2*k20  # overlap of w(Delta - y) with sinh(s y)/sinh(s Delta)
    P_even = G_even*I_even*K*mu  # the pool's feedback on an edge
    P_odd = G_odd*I_odd*K*mu
    even_rec = -P_even*S_rec + k23 + lam  # lambda + 1 - T on even modes, for a receding edge
    odd_rec = -P_odd*S_rec + 1  # the same on odd modes, over lambda
    E_contraction = even_rec*lam*odd_rec
    return (E_contraction,)


def factors(lam, Delta, inv_D, k1, k2, k3, k4, k5, k6, k7, k8, k9, k10, k11, k12, k13, k14, k15, k16, k17, k18, k19, k20, k21, k22, k23, mu, q_in):
    """The even and odd factors of E, for both kinds of edge."""
    q_hat_adv = k1/(k2 + lam)
    W_hat = q_hat_adv  # advancing edge: W = g_in + lambda W_hat
    S_adv = k2*q_hat_adv  # advancing edge: the pool's source is S = lambda S_adv
    q_hat_rec = k3/(k4 + lam)
    S_rec = k5*q_hat_rec  # receding edge: W = g_in, and S = lambda S_rec
    q_per_a_in = k6/(k2 + lam)
    K = q_per_a_in  # how the efficacy inside follows the pool
    rho_in = q_per_a_in + 1
    z_in = inv_D*lam*rho_in  # s^2 inside
    z_out = inv_D*lam  # s^2 outside
    l_in = tanh_over_root(z_in, Delta)
    l_out = tanh_over_root(z_out, k7)
    G_even = 1/(l_in*rho_in + l_out)  # lambda Gamma_even(Delta)
    G_odd = inv_D/(1/l_out + 1/l_in)  # Gamma_odd(Delta)
    I_cos1 = (k8 + k9*l_in*z_in)/(z_in + 1)
    if np.any(rare := np.abs(z_in + 1) < 0.01):
        I_cos1 = np.where(rare, (Delta*sin_over_argument(Delta*(np.sqrt(-z_in) - 1)) + Delta*sin_over_argument(Delta*(np.sqrt(-z_in) + 1)))/np.cos(Delta*np.sqrt(-z_in)), I_cos1)
    I_sin1 = (k11 + k8/l_in)/(z_in + 1)
    if np.any(rare := np.abs(z_in + 1) < 0.01):
        I_sin1 = np.where(rare, (Delta*sin_over_argument(Delta*(np.sqrt(-z_in) - 1)) + k10*sin_over_argument(Delta*(np.sqrt(-z_in) + 1)))/np.sin(Delta*np.sqrt(-z_in)), I_sin1)
    I_cos2 = (k12 + k13*l_in*z_in)/(z_in + 4)
    if np.any(rare := np.abs(z_in + 4) < 0.04):
        I_cos2 = np.where(rare, (Delta*sin_over_argument(Delta*(np.sqrt(-z_in) - 2)) + Delta*sin_over_argument(Delta*(np.sqrt(-z_in) + 2)))/np.cos(Delta*np.sqrt(-z_in)), I_cos2)
    I_sin2 = (k14 + k15/l_in)/(z_in + 4)
    if np.any(rare := np.abs(z_in + 4) < 0.04):
        I_sin2 = np.where(rare, (Delta*sin_over_argument(Delta*(np.sqrt(-z_in) - 2)) + k10*sin_over_argument(Delta*(np.sqrt(-z_in) + 2)))/np.sin(Delta*np.sqrt(-z_in)), I_sin2)
    I_even = I_cos1*k16 + I_cos2*k18 + k17*l_in  # overlap of w(Delta - y) with cosh(s y)/cosh(s Delta)
    I_odd = I_sin1*k19 + I_sin2*k20  # overlap of w(Delta - y) with sinh(s y)/sinh(s Delta)
    P_even = G_even*I_even*K*mu  # the pool's feedback on an edge
    P_odd = G_odd*I_odd*K*mu
    even_adv = -P_even*S_adv + k21*(W_hat*lam + q_in) + lam + 1  # lambda + 1 - T on even modes, for an advancing edge
    odd_adv = -P_odd*S_adv + W_hat*k22 + 1  # the same on odd modes, over lambda
    even_rec = -P_even*S_rec + k23 + lam  # lambda + 1 - T on even modes, for a receding edge
    odd_rec = -P_odd*S_rec + 1  # the same on odd modes, over lambda
    return (even_adv, odd_adv, even_rec, odd_rec)


def pool_uptake(lam, k2, k6):
    """D s^2, inside and outside."""
    q_per_a_in = k6/(k2 + lam)
    rho_in = q_per_a_in + 1
    uptake_in = lam*rho_in
    uptake_out = lam
    return (uptake_in, uptake_out)


def pool_modes(lam, Delta, inv_D, k2, k6, k7):
    """Functions whose zeros are the poles of E."""
    q_per_a_in = k6/(k2 + lam)
    rho_in = q_per_a_in + 1
    z_in = inv_D*lam*rho_in  # s^2 inside
    z_out = inv_D*lam  # s^2 outside
    l_in = tanh_over_root(z_in, Delta)
    l_out = tanh_over_root(z_out, k7)
    modes_even = l_in*rho_in + l_out
    modes_odd = l_in + l_out
    return (modes_even, modes_odd)


def on_contour(lam, Delta, inv_D, k1, k2, k3, k4, k5, k6, k7, k8, k9, k10, k11, k12, k13, k14, k15, k16, k17, k18, k19, k20, k21, k22, k23, mu, q_in):
    """The factors and, with a pool, its uptake and its modes: all that a count of roots follows."""
    q_hat_adv = k1/(k2 + lam)
    W_hat = q_hat_adv  # advancing edge: W = g_in + lambda W_hat
    S_adv = k2*q_hat_adv  # advancing edge: the pool's source is S = lambda S_adv
    q_hat_rec = k3/(k4 + lam)
    S_rec = k5*q_hat_rec  # receding edge: W = g_in, and S = lambda S_rec
    q_per_a_in = k6/(k2 + lam)
    K = q_per_a_in  # how the efficacy inside follows the pool
    rho_in = q_per_a_in + 1
    z_in = inv_D*lam*rho_in  # s^2 inside
    z_out = inv_D*lam  # s^2 outside
    l_in = tanh_over_root(z_in, Delta)
    l_out = tanh_over_root(z_out, k7)
    G_even = 1/(l_in*rho_in + l_out)  # lambda Gamma_even(Delta)
    G_odd = inv_D/(1/l_out + 1/l_in)  # Gamma_odd(Delta)
    I_cos1 = (k8 + k9*l_in*z_in)/(z_in + 1)
    if np.any(rare := np.abs(z_in + 1) < 0.01):
        I_cos1 = np.where(rare, (Delta*sin_over_argument(Delta*(np.sqrt(-z_in) - 1)) + Delta*sin_over_argument(Delta*(np.sqrt(-z_in) + 1)))/np.cos(Delta*np.sqrt(-z_in)), I_cos1)
    I_sin1 = (k11 + k8/l_in)/(z_in + 1)
    if np.any(rare := np.abs(z_in + 1) < 0.01):
        I_sin1 = np.where(rare, (Delta*sin_over_argument(Delta*(np.sqrt(-z_in) - 1)) + k10*sin_over_argument(Delta*(np.sqrt(-z_in) + 1)))/np.sin(Delta*np.sqrt(-z_in)), I_sin1)
    I_cos2 = (k12 + k13*l_in*z_in)/(z_in + 4)
    if np.any(rare := np.abs(z_in + 4) < 0.04):
        I_cos2 = np.where(rare, (Delta*sin_over_argument(Delta*(np.sqrt(-z_in) - 2)) + Delta*sin_over_argument(Delta*(np.sqrt(-z_in) + 2)))/np.cos(Delta*np.sqrt(-z_in)), I_cos2)
    I_sin2 = (k14 + k15/l_in)/(z_in + 4)
    if np.any(rare := np.abs(z_in + 4) < 0.04):
        I_sin2 = np.where(rare, (Delta*sin_over_argument(Delta*(np.sqrt(-z_in) - 2)) + k10*sin_over_argument(Delta*(np.sqrt(-z_in) + 2)))/np.sin(Delta*np.sqrt(-z_in)), I_sin2)
    I_even = I_cos1*k16 + I_cos2*k18 + k17*l_in  # overlap of w(Delta - y) with cosh(s y)/cosh(s Delta)
    I_odd = I_sin1*k19 + I_sin2*k20  # overlap of w(Delta - y) with sinh(s y)/sinh(s Delta)
    modes_even = l_in*rho_in + l_out
    modes_odd = l_in + l_out
    uptake_in = lam*rho_in
    uptake_out = lam
    P_even = G_even*I_even*K*mu  # the pool's feedback on an edge
    P_odd = G_odd*I_odd*K*mu
    even_adv = -P_even*S_adv + k21*(W_hat*lam + q_in) + lam + 1  # lambda + 1 - T on even modes, for an advancing edge
    odd_adv = -P_odd*S_adv + W_hat*k22 + 1  # the same on odd modes, over lambda
    even_rec = -P_even*S_rec + k23 + lam  # lambda + 1 - T on even modes, for a receding edge
    odd_rec = -P_odd*S_rec + 1  # the same on odd modes, over lambda
    return (even_adv, odd_adv, even_rec, odd_rec, uptake_in, uptake_out, modes_even, modes_odd)


def profile(Delta, J0, J2, q_in, x):
    """The bump's profile U(x)."""
    U = q_in*(2*Delta*J0 + J2*np.sin(2*Delta)*np.cos(2*x) + 2*np.sin(Delta)*np.cos(x))  # the bump's profile
    return (U,)


def curvature(Delta, J2, q_in):
    """A bound on |U''| from x onwards, away from the edge."""
    curvature = (4*np.abs(J2*np.sin(2*Delta)) + 2*np.abs(np.sin(Delta)))*np.abs(q_in)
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


def drift_index(Delta, D, J2, a_in, beta, gamma, mu, q_in):
    """E'(0)/m for a shift; negative means drift."""
    inv_D = 1/D  # 0 in the limit of strong diffusion
    I_odd_0 = J2*(-np.cos(2*Delta) + np.sin(2*Delta)/(2*Delta))*np.sin(2*Delta) + 2*(-np.cos(Delta) + np.sin(Delta)/Delta)*np.sin(Delta)
    index_inf = 1 - (1 - q_in)/(2*q_in*(a_in*gamma + beta))  # the drift index as D -> inf
    index_pool = I_odd_0*mu*gamma*(1 - q_in)**2/((a_in*gamma + beta)*(1/(np.pi - Delta) + 1/Delta))
    drift_index = index_inf - index_pool*inv_D  # E'(0)/m; negative means drift
    return (drift_index,)


def critical_diffusion(Delta, J2, a_in, beta, gamma, mu, q_in):
    """The diffusion coefficient at which the drift index is 0."""
    I_odd_0 = J2*(-np.cos(2*Delta) + np.sin(2*Delta)/(2*Delta))*np.sin(2*Delta) + 2*(-np.cos(Delta) + np.sin(Delta)/Delta)*np.sin(Delta)
    index_inf = 1 - (1 - q_in)/(2*q_in*(a_in*gamma + beta))  # the drift index as D -> inf
    index_pool = I_odd_0*mu*gamma*(1 - q_in)**2/((a_in*gamma + beta)*(1/(np.pi - Delta) + 1/Delta))
    D_critical = index_pool/index_inf  # the diffusion at which the drift index is 0
    return (D_critical,)


def rates(Delta, D, J0, J2, a_in, beta, gamma, mu, q_in):
    """The slowest and the fastest rate in the problem."""
    w_even = 2*J0 + 2*J2*np.cos(2*Delta)**2 + 2*np.cos(Delta)**2  # w(0) + w(2 Delta)
    w_odd = 2*J2*np.sin(2*Delta)**2 + 2*np.sin(Delta)**2  # w(0) - w(2 Delta)
    fastest = mu*(np.abs(w_even) + np.abs(w_odd))*(np.abs(q_in) + 1) + 2*np.abs(a_in*gamma) + 2*np.abs(gamma*(q_in - 1)) + 2*np.abs(a_in*gamma + beta) + 1
    slowest = 1/(1 + 1/(np.abs(a_in*gamma + beta) + 1e-07) + 1/(np.abs(gamma*(q_in - 1)) + 1e-07) + 1/(np.abs(a_in*gamma) + 1e-07) + 1/D)
    return (slowest, fastest)


def evans_strong_diffusion(lam, Delta, J0, J2, a_in, beta, gamma, mu, q_in):
    """E(lambda) for a shift, as D -> inf."""
    w_even = 2*J0 + 2*J2*np.cos(2*Delta)**2 + 2*np.cos(Delta)**2  # w(0) + w(2 Delta)
    q_hat_adv = (1 - q_in)/(lam + a_in*gamma + beta)
    W_hat = q_hat_adv  # advancing edge: W = g_in + lambda W_hat
    S_adv = q_hat_adv*(a_in*gamma + beta)  # advancing edge: the pool's source is S = lambda S_adv
    q_hat_rec = (q_in - 1)/(lam + a_in*gamma)
    S_rec = -q_hat_rec*a_in*gamma  # receding edge: W = g_in, and S = lambda S_rec
    q_per_a_in = gamma*(1 - q_in)/(lam + a_in*gamma + beta)
    K = q_per_a_in  # how the efficacy inside follows the pool
    rho_in = q_per_a_in + 1
    P_even_inf = K*mu*(2*Delta*J0 + J2*np.sin(2*Delta)*np.cos(2*Delta) + 2*np.sin(Delta)*np.cos(Delta))/(Delta*rho_in - Delta + np.pi)
    E_shift_inf = lam*(-P_even_inf*S_adv + lam - mu*w_even*(W_hat*lam + q_in) + (-W_hat/q_in + 1)*(-P_even_inf*S_rec + lam - mu*w_even*q_in + 1) + 1)/2
    E_inf = E_shift_inf  # shifts; diffusion flattens the pool at once
    return (E_inf,)


def matrices(lam, Delta, D, J0, J2, a_in, beta, gamma, mu, q_in, sigma_minus, sigma_plus):
    """The entries of A, B and C."""
    w_even = 2*J0 + 2*J2*np.cos(2*Delta)**2 + 2*np.cos(Delta)**2  # w(0) + w(2 Delta)
    w_odd = 2*J2*np.sin(2*Delta)**2 + 2*np.sin(Delta)**2  # w(0) - w(2 Delta)
    q_hat_adv = (1 - q_in)/(lam + a_in*gamma + beta)
    W_hat = q_hat_adv  # advancing edge: W = g_in + lambda W_hat
    S_adv = q_hat_adv*(a_in*gamma + beta)  # advancing edge: the pool's source is S = lambda S_adv
    q_hat_rec = (q_in - 1)/(lam + a_in*gamma)
    S_rec = -q_hat_rec*a_in*gamma  # receding edge: W = g_in, and S = lambda S_rec
    inv_D = 1/D  # 0 in the limit of strong diffusion
    q_per_a_in = gamma*(1 - q_in)/(lam + a_in*gamma + beta)
    K = q_per_a_in  # how the efficacy inside follows the pool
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
    I_cos2 = (2*l_in*z_in*np.cos(2*Delta) + 4*np.sin(2*Delta))/(z_in + 4)
    if np.any(rare := np.abs(z_in + 4) < 0.04):
        I_cos2 = np.where(rare, (Delta*sin_over_argument(Delta*(np.sqrt(-z_in) - 2)) + Delta*sin_over_argument(Delta*(np.sqrt(-z_in) + 2)))/np.cos(Delta*np.sqrt(-z_in)), I_cos2)
    I_sin2 = (-4*np.cos(2*Delta) + 2*np.sin(2*Delta)/l_in)/(z_in + 4)
    if np.any(rare := np.abs(z_in + 4) < 0.04):
        I_sin2 = np.where(rare, (Delta*sin_over_argument(Delta*(np.sqrt(-z_in) - 2)) - Delta*sin_over_argument(Delta*(np.sqrt(-z_in) + 2)))/np.sin(Delta*np.sqrt(-z_in)), I_sin2)
    I_even = I_cos1*np.cos(Delta) + I_cos2*J2*np.cos(2*Delta) + 2*l_in*J0  # overlap of w(Delta - y) with cosh(s y)/cosh(s Delta)
    I_odd = I_sin1*np.sin(Delta) + I_sin2*J2*np.sin(2*Delta)  # overlap of w(Delta - y) with sinh(s y)/sinh(s Delta)
    P_even = G_even*I_even*K*mu  # the pool's feedback on an edge
    P_odd = G_odd*I_odd*K*mu
    Q_plus = np.where(sigma_plus > 0, 1, q_in)
    W_plus = np.where(sigma_plus > 0, W_hat*lam + q_in, q_in)
    S_plus = np.where(sigma_plus > 0, S_adv, S_rec)
    Q_minus = np.where(sigma_minus > 0, 1, q_in)
    W_minus = np.where(sigma_minus > 0, W_hat*lam + q_in, q_in)
    S_minus = np.where(sigma_minus > 0, S_adv, S_rec)
    A11 = Q_plus*mu*(w_even + w_odd)/2
    A12 = Q_minus*mu*(w_even - w_odd)/2
    A21 = Q_plus*mu*(w_even - w_odd)/2
    A22 = Q_minus*mu*(w_even + w_odd)/2
    B11 = S_plus*(P_even + P_odd*lam)/2
    B12 = S_minus*(P_even - P_odd*lam)/2
    B21 = S_plus*(P_even - P_odd*lam)/2
    B22 = S_minus*(P_even + P_odd*lam)/2
    C11 = mu*(-Q_plus + W_plus)*(w_even + w_odd)/2
    C12 = mu*(-Q_minus + W_minus)*(w_even - w_odd)/2
    C21 = mu*(-Q_plus + W_plus)*(w_even - w_odd)/2
    C22 = mu*(-Q_minus + W_minus)*(w_even + w_odd)/2
    return (A11, A12, A21, A22, B11, B12, B21, B22, C11, C12, C21, C22)


def greens(lam, Delta, D, a_in, beta, gamma, mu, q_in, sigma_minus, sigma_plus, x):
    """The pool's responses g+(x) and g-(x)."""
    q_hat_adv = (1 - q_in)/(lam + a_in*gamma + beta)
    S_adv = q_hat_adv*(a_in*gamma + beta)  # advancing edge: the pool's source is S = lambda S_adv
    q_hat_rec = (q_in - 1)/(lam + a_in*gamma)
    S_rec = -q_hat_rec*a_in*gamma  # receding edge: W = g_in, and S = lambda S_rec
    inv_D = 1/D  # 0 in the limit of strong diffusion
    q_per_a_in = gamma*(1 - q_in)/(lam + a_in*gamma + beta)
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
    Q_plus = np.where(sigma_plus > 0, 1, q_in)
    S_plus = np.where(sigma_plus > 0, S_adv, S_rec)
    g_plus = S_plus*mu*(G_even*shape_even + G_odd*lam*shape_odd)/(2*Q_plus)  # the pool's response to this edge, at x
    Q_minus = np.where(sigma_minus > 0, 1, q_in)
    S_minus = np.where(sigma_minus > 0, S_adv, S_rec)
    g_minus = S_minus*mu*(G_even*shape_even - G_odd*lam*shape_odd)/(2*Q_minus)  # the pool's response to this edge, at x
    return (g_plus, g_minus)


def pole_blocks(a_in, beta, gamma):
    """Matrices whose eigenvalues are poles of E."""
    block1_0 = -1
    block2_0 = -(a_in*gamma + beta)
    block3_0 = -a_in*gamma
    return (block1_0, block2_0, block3_0)
