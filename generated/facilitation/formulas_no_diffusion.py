"""Written by astrosym 0.1.0. Do not edit: change the model file and derive again.

u_t = -u + integral of w(x - y) g(y) H(y) dy, on the ring
w(x) = cos(x)
g = q*r
H = 1 where u > theta, else 0
q_t = -H*beta*q*r + gamma*(1 - q)^2
r_t = H*phi*(-r + r_max) + (1 - r)/tau_r
a = 1 - q
"""

import numpy as np

from astrosym.runtime.layer import layer_transform, trajectory

PARAMETERS = {"beta": "beta", "gamma": "gamma", "D": "D", "theta": "theta", "phi": "phi", "r_max": "r_max", "tau_r": "tau_r"}
INSIDE = {"q": "q_in", "r": "r_in", "a": "a_in"}
OUTSIDE = {"q": "q_out", "r": "r_out", "a": "a_out"}
STATIONARY = ("beta", "gamma", "theta", "phi", "r_max", "tau_r")
DIFFUSION = ()
HAS_POOL = False
COMPLEX_STEPS = False
SCAN_CELLS = 16
FINE_CELLS = 0
NESTED_COST = 1
CHECK_PROFILE = False
POLE_BLOCKS = (1, 1, 1)
COUPLED_LAYERS = ("layer_adv",)


def diffusion():
    """The diffusion coefficient."""
    diffusion = 0
    return (diffusion,)


def scan_point(scan_step):
    """The half-width at a step from 0 to 1 along the scan of the threshold equation."""
    scan_point = np.pi*np.minimum(0.999999999, np.maximum(1e-13, scan_step))
    return (scan_point,)


def gap(Delta, beta, gamma, phi, r_max, tau_r, theta):
    """U(Delta) - threshold, which is zero at a half-width."""
    r_in = (phi*r_max*tau_r + 1)/(phi*tau_r + 1)  # stable rest at H = 1
    q_in_radical = np.sqrt(-4*gamma**2 + (r_in*beta + 2*gamma)**2)
    q_in = 2*gamma/(q_in_radical + r_in*beta + 2*gamma)  # stable rest at H = 1
    if np.any(rare := r_in*beta + 2*gamma < 0):
        q_in = np.where(rare, (-q_in_radical + r_in*beta + 2*gamma)/(2*gamma), q_in)
    g_in = q_in*r_in  # efficacy inside
    gap = g_in*np.sin(2*Delta) - theta  # U(Delta) - threshold: its zeros are the half-widths
    return gap


def state(Delta, beta, gamma, phi, r_max, tau_r, theta):
    """The rests at a half-width, and whether they are stable."""
    r_in = (phi*r_max*tau_r + 1)/(phi*tau_r + 1)  # stable rest at H = 1
    q_in_radical = np.sqrt(-4*gamma**2 + (r_in*beta + 2*gamma)**2)
    q_in = 2*gamma/(q_in_radical + r_in*beta + 2*gamma)  # stable rest at H = 1
    if np.any(rare := r_in*beta + 2*gamma < 0):
        q_in = np.where(rare, (-q_in_radical + r_in*beta + 2*gamma)/(2*gamma), q_in)
    a_in = 1 - q_in  # by conservation at each point
    q_out = 1  # stable rest at H = 0
    r_out = 1  # stable rest at H = 0
    a_out = 0  # by conservation at each point
    g_in = q_in*r_in  # efficacy inside
    w_odd = 2*np.sin(Delta)**2  # w(0) - w(2 Delta)
    mu = 1/(g_in*w_odd)  # 1/|U'(Delta)|
    threshold = theta
    admissible = np.where((a_in >= -1e-12) & (q_in >= -1e-12) & (r_in >= -1e-12) & (gamma >= 0) & (q_in <= 1.000000000002) & (mu > 0) & (1/tau_r > 0) & ((-phi*tau_r - 1)/tau_r < 0), 1, 0)
    return {"admissible": admissible, "threshold": threshold, "mu": mu, "q_in": q_in, "r_in": r_in, "a_in": a_in, "q_out": q_out, "r_out": r_out, "a_out": a_out}


def layer_adv_rate(dq_adv, dr_adv, beta, gamma, phi, q_in, r_in, r_max, tau_r):
    """The layer's rates, their Jacobian, and the integrands."""
    return (q_in*r_in*beta - beta*(dq_adv + q_in)*(dr_adv + r_in) - gamma*(1 - q_in)**2 + gamma*(-dq_adv - q_in + 1)**2, -phi*(-r_in + r_max) + phi*(-dr_adv - r_in + r_max) - (1 - r_in)/tau_r + (-dr_adv - r_in + 1)/tau_r, -beta*(dr_adv + r_in) + gamma*(2*dq_adv + 2*q_in - 2), -beta*(dq_adv + q_in), 0, -phi - 1/tau_r, -q_in*r_in + (dq_adv + q_in)*(dr_adv + r_in))


def constants(Delta, beta, gamma, mu, phi, q_in, r_in, r_max, tau_r):
    """All that the formulas in lambda need of one bump."""
    g_in = q_in*r_in  # efficacy inside
    w_even = 2*np.cos(Delta)**2  # w(0) + w(2 Delta)
    layer_adv, T_adv, dq_adv_end, dr_adv_end = trajectory(layer_adv_rate, (1 - q_in, 1 - r_in), (np.abs(q_in), np.abs(r_in), 3*np.abs(q_in*r_in)), beta, gamma, phi, q_in, r_in, r_max, tau_r)  # nonlinear layer: no elementary closed form, so a quadrature
    odd_rec = 1  # the same on odd modes, over lambda
    k1 = phi + 1/tau_r
    k2 = -q_in*beta
    k3 = r_in*beta - gamma*(2*q_in - 2)
    k4 = -T_adv
    k5 = -mu*w_even
    k6 = -1/g_in
    k7 = -g_in*mu*w_even + 1
    return {"g_in": g_in, "layer_adv": layer_adv, "dq_adv_end": dq_adv_end, "dr_adv_end": dr_adv_end, "odd_rec": odd_rec, "k1": k1, "k2": k2, "k3": k3, "k4": k4, "k5": k5, "k6": k6, "k7": k7}


def evans_shift(lam, dq_adv_end, dr_adv_end, g_in, k1, k2, k3, k4, k5, k6, k7, layer_adv, q_in, r_in):
    """E(lambda) for a shift."""
    dr_adv_tail = dr_adv_end/(k1 + lam)
    dq_adv_tail = (dq_adv_end + dr_adv_tail*k2)/(k3 + lam)
    W_hat = (dq_adv_tail*r_in + dr_adv_tail*q_in)*np.exp(k4*lam) + layer_transform(layer_adv, 0, lam)  # advancing edge: W = g_in + lambda W_hat
    even_adv = k5*(W_hat*lam + g_in) + lam + 1  # lambda + 1 - T on even modes, for an advancing edge
    odd_adv = W_hat*k6 + 1  # the same on odd modes, over lambda
    even_rec = k7 + lam  # lambda + 1 - T on even modes, for a receding edge
    E_shift = lam*(even_adv + even_rec*odd_adv)/2  # left and right shifts; E(0) = 0
    return (E_shift,)


def evans_expansion(lam, dq_adv_end, dr_adv_end, g_in, k1, k2, k3, k4, k5, k6, layer_adv, q_in, r_in):
    """E(lambda) for an expansion."""
    dr_adv_tail = dr_adv_end/(k1 + lam)
    dq_adv_tail = (dq_adv_end + dr_adv_tail*k2)/(k3 + lam)
    W_hat = (dq_adv_tail*r_in + dr_adv_tail*q_in)*np.exp(k4*lam) + layer_transform(layer_adv, 0, lam)  # advancing edge: W = g_in + lambda W_hat
    even_adv = k5*(W_hat*lam + g_in) + lam + 1  # lambda + 1 - T on even modes, for an advancing edge
    odd_adv = W_hat*k6 + 1  # the same on odd modes, over lambda
    E_expansion = even_adv*lam*odd_adv
    return (E_expansion,)


def evans_contraction(lam, k7):
    """E(lambda) for a contraction."""
    even_rec = k7 + lam  # lambda + 1 - T on even modes, for a receding edge
    E_contraction = even_rec*lam
    return (E_contraction,)


def factors(lam, dq_adv_end, dr_adv_end, g_in, k1, k2, k3, k4, k5, k6, k7, layer_adv, odd_rec, q_in, r_in):
    """The even and odd factors of E, for both kinds of edge."""
    dr_adv_tail = dr_adv_end/(k1 + lam)
    dq_adv_tail = (dq_adv_end + dr_adv_tail*k2)/(k3 + lam)
    W_hat = (dq_adv_tail*r_in + dr_adv_tail*q_in)*np.exp(k4*lam) + layer_transform(layer_adv, 0, lam)  # advancing edge: W = g_in + lambda W_hat
    even_adv = k5*(W_hat*lam + g_in) + lam + 1  # lambda + 1 - T on even modes, for an advancing edge
    odd_adv = W_hat*k6 + 1  # the same on odd modes, over lambda
    even_rec = k7 + lam  # lambda + 1 - T on even modes, for a receding edge
    return (even_adv, odd_adv, even_rec, odd_rec)


def on_contour(lam, dq_adv_end, dr_adv_end, g_in, k1, k2, k3, k4, k5, k6, k7, layer_adv, odd_rec, q_in, r_in):
    """The factors and, with a pool, its uptake and its modes: all that a count of roots follows."""
    dr_adv_tail = dr_adv_end/(k1 + lam)
    dq_adv_tail = (dq_adv_end + dr_adv_tail*k2)/(k3 + lam)
    W_hat = (dq_adv_tail*r_in + dr_adv_tail*q_in)*np.exp(k4*lam) + layer_transform(layer_adv, 0, lam)  # advancing edge: W = g_in + lambda W_hat
    even_adv = k5*(W_hat*lam + g_in) + lam + 1  # lambda + 1 - T on even modes, for an advancing edge
    odd_adv = W_hat*k6 + 1  # the same on odd modes, over lambda
    even_rec = k7 + lam  # lambda + 1 - T on even modes, for a receding edge
    return (even_adv, odd_adv, even_rec, odd_rec)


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


def drift_index(beta, gamma, phi, q_in, r_in, r_max, tau_r):
    """E'(0)/m for a shift; negative means drift."""
    g_in = q_in*r_in  # efficacy inside
    layer_adv, T_adv, dq_adv_end, dr_adv_end = trajectory(layer_adv_rate, (1 - q_in, 1 - r_in), (np.abs(q_in), np.abs(r_in), 3*np.abs(q_in*r_in)), beta, gamma, phi, q_in, r_in, r_max, tau_r)  # nonlinear layer: no elementary closed form, so a quadrature
    W_hat_0 = dr_adv_end*q_in/(phi + 1/tau_r) + r_in*(dq_adv_end - dr_adv_end*q_in*beta/(phi + 1/tau_r))/(r_in*beta - gamma*(2*q_in - 2)) + layer_transform(layer_adv, 0, 0)
    drift_index = -W_hat_0/(2*g_in) + 1  # E'(0)/m; negative means drift
    return (drift_index,)


def rates(Delta, beta, gamma, mu, phi, q_in, r_in, tau_r):
    """The slowest and the fastest rate in the problem."""
    g_in = q_in*r_in  # efficacy inside
    w_even = 2*np.cos(Delta)**2  # w(0) + w(2 Delta)
    w_odd = 2*np.sin(Delta)**2  # w(0) - w(2 Delta)
    fastest = mu*(np.abs(g_in) + 1)*(np.abs(w_even) + np.abs(w_odd)) + np.abs(q_in*beta) + np.abs(phi + 1/tau_r) + np.abs(r_in*beta - gamma*(2*q_in - 2)) + 1 + 1/np.abs(tau_r)
    slowest = 1/(1 + 1/(np.abs(r_in*beta - gamma*(2*q_in - 2)) + 1e-07) + 1/(np.abs(phi + 1/tau_r) + 1e-07) + 1/(1e-07 + 1/np.abs(tau_r)))
    return (slowest, fastest)


def matrices(lam, Delta, beta, gamma, mu, phi, q_in, r_in, r_max, sigma_minus, sigma_plus, tau_r):
    """The entries of A, B and C."""
    g_in = q_in*r_in  # efficacy inside
    w_even = 2*np.cos(Delta)**2  # w(0) + w(2 Delta)
    w_odd = 2*np.sin(Delta)**2  # w(0) - w(2 Delta)
    layer_adv, T_adv, dq_adv_end, dr_adv_end = trajectory(layer_adv_rate, (1 - q_in, 1 - r_in), (np.abs(q_in), np.abs(r_in), 3*np.abs(q_in*r_in)), beta, gamma, phi, q_in, r_in, r_max, tau_r)  # nonlinear layer: no elementary closed form, so a quadrature
    dr_adv_tail = dr_adv_end/(lam + phi + 1/tau_r)
    dq_adv_tail = (dq_adv_end - dr_adv_tail*q_in*beta)/(lam + r_in*beta - gamma*(2*q_in - 2))
    W_hat = (dq_adv_tail*r_in + dr_adv_tail*q_in)*np.exp(-T_adv*lam) + layer_transform(layer_adv, 0, lam)  # advancing edge: W = g_in + lambda W_hat
    Q_plus = np.where(sigma_plus > 0, 1, g_in)
    W_plus = np.where(sigma_plus > 0, W_hat*lam + g_in, g_in)
    Q_minus = np.where(sigma_minus > 0, 1, g_in)
    W_minus = np.where(sigma_minus > 0, W_hat*lam + g_in, g_in)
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


def pole_blocks(beta, gamma, phi, q_in, r_in, tau_r):
    """Matrices whose eigenvalues are poles of E."""
    block1_0 = -1
    block2_0 = -phi - 1/tau_r
    block3_0 = -r_in*beta + gamma*(2*q_in - 2)
    return (block1_0, block2_0, block3_0)
