"""Written by astrosym 0.1.0. Do not edit: change the model file and derive again.

u_t = -u + integral of w(x - y) g(y) H(y) dy, on the ring
w(x) = cos(x)
g = q
H = 1 where u > theta, else 0
q_t = -H*beta*q + a*gamma*(1 - q)
a_t = H*beta*q - a*gamma*(1 - q) - leak*(a - a_rest)
"""

import numpy as np

from astrosym.runtime.layer import layer_transform, trajectory
from astrosym.runtime.rests import settle

PARAMETERS = {"beta": "beta", "gamma": "gamma", "D": "D", "theta": "theta", "leak": "leak", "a_rest": "a_rest"}
INSIDE = {"q": "q_in", "a": "a_in"}
OUTSIDE = {"q": "q_out", "a": "a_out"}
STATIONARY = ("beta", "gamma", "theta", "leak", "a_rest")
DIFFUSION = ()
HAS_POOL = False
COMPLEX_STEPS = False
SCAN_CELLS = 64
FINE_CELLS = 20
NESTED_COST = 8
CHECK_PROFILE = False
POLE_BLOCKS = (1, 2)
COUPLED_LAYERS = ("layer_adv",)


def diffusion():
    """The diffusion coefficient."""
    diffusion = 0
    return (diffusion,)


def scan_point(scan_step):
    """The half-width at a step from 0 to 1 along the scan of the threshold equation."""
    scan_point = np.pi*np.minimum(0.999999999, np.maximum(1e-13, scan_step))
    return (scan_point,)


def q_in_rate(q_in, a_in, a_rest, beta, gamma, leak):
    """The rates, their Jacobian, and a margin that is >= 0 at a stable rest."""
    return (a_in*gamma*(1 - q_in) - q_in*beta, -a_in*gamma*(1 - q_in) + q_in*beta - leak*(a_in - a_rest), -a_in*gamma - beta, gamma*(1 - q_in), a_in*gamma + beta, -gamma*(1 - q_in) - leak, np.minimum(leak*(a_in*gamma + beta), a_in*gamma + beta + gamma*(1 - q_in) + leak))


def gap(Delta, a_rest, beta, gamma, leak, theta):
    """U(Delta) - threshold, which is zero at a half-width."""
    q_in, a_in = settle(q_in_rate, (0, 0), (np.inf, np.inf), a_rest, beta, gamma, leak)  # stable rest at H = 1
    gap = q_in*np.sin(2*Delta) - theta  # U(Delta) - threshold: its zeros are the half-widths
    return gap


def q_out_rate(q_out, a_out, a_rest, gamma, leak):
    """The rates, their Jacobian, and a margin that is >= 0 at a stable rest."""
    return (a_out*gamma*(1 - q_out), -a_out*gamma*(1 - q_out) - leak*(a_out - a_rest), -a_out*gamma, gamma*(1 - q_out), a_out*gamma, -gamma*(1 - q_out) - leak, np.minimum(a_out*gamma*leak, a_out*gamma + gamma*(1 - q_out) + leak))


def state(Delta, a_rest, beta, gamma, leak, theta):
    """The rests at a half-width, and whether they are stable."""
    q_in, a_in = settle(q_in_rate, (0, 0), (np.inf, np.inf), a_rest, beta, gamma, leak)  # stable rest at H = 1
    q_out, a_out = settle(q_out_rate, (0, 0), (np.inf, np.inf), a_rest, gamma, leak)  # stable rest at H = 0
    w_odd = 2*np.sin(Delta)**2  # w(0) - w(2 Delta)
    mu = 1/(w_odd*q_in)  # 1/|U'(Delta)|
    threshold = theta
    admissible = np.where(mu > 0, 1, 0)
    return {"admissible": admissible, "threshold": threshold, "mu": mu, "q_in": q_in, "a_in": a_in, "q_out": q_out, "a_out": a_out}


def layer_adv_rate(dq_adv, da_adv, a_in, a_rest, beta, gamma, leak, q_in):
    """The layer's rates, their Jacobian, and the integrands."""
    return (-a_in*gamma*(1 - q_in) + q_in*beta - beta*(dq_adv + q_in) + gamma*(da_adv + a_in)*(-dq_adv - q_in + 1), a_in*gamma*(1 - q_in) - q_in*beta + beta*(dq_adv + q_in) - gamma*(da_adv + a_in)*(-dq_adv - q_in + 1) + leak*(a_in - a_rest) - leak*(da_adv + a_in - a_rest), -beta - gamma*(da_adv + a_in), gamma*(-dq_adv - q_in + 1), beta + gamma*(da_adv + a_in), -gamma*(-dq_adv - q_in + 1) - leak, dq_adv)


def constants(Delta, a_in, a_out, a_rest, beta, gamma, leak, mu, q_in, q_out):
    """All that the formulas in lambda need of one bump."""
    w_even = 2*np.cos(Delta)**2  # w(0) + w(2 Delta)
    layer_adv, T_adv, dq_adv_end, da_adv_end = trajectory(layer_adv_rate, (-q_in + q_out, -a_in + a_out), (np.abs(q_in), np.abs(a_in), 2*np.abs(q_in)), a_in, a_rest, beta, gamma, leak, q_in)  # nonlinear layer: no elementary closed form, so a quadrature
    dq_adv_tail_p1 = a_in*gamma + beta + gamma*(1 - q_in) + leak
    dq_adv_tail_p2 = leak*(a_in*gamma + beta)
    dq_adv_tail_c1 = da_adv_end*gamma*(1 - q_in) + dq_adv_end*dq_adv_tail_p1 + dq_adv_end*(-a_in*gamma - beta)
    odd_rec = 1  # the same on odd modes, over lambda
    k1 = -T_adv
    k2 = -mu*w_even
    k3 = -1/q_in
    k4 = -mu*w_even*q_in + 1
    return {"layer_adv": layer_adv, "dq_adv_end": dq_adv_end, "dq_adv_tail_p1": dq_adv_tail_p1, "dq_adv_tail_p2": dq_adv_tail_p2, "dq_adv_tail_c1": dq_adv_tail_c1, "odd_rec": odd_rec, "k1": k1, "k2": k2, "k3": k3, "k4": k4}


def evans_shift(lam, dq_adv_end, dq_adv_tail_c1, dq_adv_tail_p1, dq_adv_tail_p2, k1, k2, k3, k4, layer_adv, q_in):
    """E(lambda) for a shift."""
    dq_adv_tail_det = dq_adv_tail_p2 + lam*(dq_adv_tail_p1 + lam)
    dq_adv_tail = (dq_adv_end*lam + dq_adv_tail_c1)/dq_adv_tail_det
    W_hat = dq_adv_tail*np.exp(k1*lam) + layer_transform(layer_adv, 0, lam)  # advancing edge: W = g_in + lambda W_hat
    even_adv = k2*(W_hat*lam + q_in) + lam + 1  # lambda + 1 - T on even modes, for an advancing edge
    odd_adv = W_hat*k3 + 1  # the same on odd modes, over lambda
    even_rec = k4 + lam  # lambda + 1 - T on even modes, for a receding edge
    E_shift = lam*(even_adv + even_rec*odd_adv)/2  # left and right shifts; E(0) = 0
    return (E_shift,)


def evans_expansion(lam, dq_adv_end, dq_adv_tail_c1, dq_adv_tail_p1, dq_adv_tail_p2, k1, k2, k3, layer_adv, q_in):
    """E(lambda) for an expansion."""
    dq_adv_tail_det = dq_adv_tail_p2 + lam*(dq_adv_tail_p1 + lam)
    dq_adv_tail = (dq_adv_end*lam + dq_adv_tail_c1)/dq_adv_tail_det
    W_hat = dq_adv_tail*np.exp(k1*lam) + layer_transform(layer_adv, 0, lam)  # advancing edge: W = g_in + lambda W_hat
    even_adv = k2*(W_hat*lam + q_in) + lam + 1  # lambda + 1 - T on even modes, for an advancing edge
    odd_adv = W_hat*k3 + 1  # the same on odd modes, over lambda
    E_expansion = even_adv*lam*odd_adv
    return (E_expansion,)


def evans_contraction(lam, k4):
    """E(lambda) for a contraction."""
    even_rec = k4 + lam  # lambda + 1 - T on even modes, for a receding edge
    E_contraction = even_rec*lam
    return (E_contraction,)


def factors(lam, dq_adv_end, dq_adv_tail_c1, dq_adv_tail_p1, dq_adv_tail_p2, k1, k2, k3, k4, layer_adv, odd_rec, q_in):
    """The even and odd factors of E, for both kinds of edge."""
    dq_adv_tail_det = dq_adv_tail_p2 + lam*(dq_adv_tail_p1 + lam)
    dq_adv_tail = (dq_adv_end*lam + dq_adv_tail_c1)/dq_adv_tail_det
    W_hat = dq_adv_tail*np.exp(k1*lam) + layer_transform(layer_adv, 0, lam)  # advancing edge: W = g_in + lambda W_hat
    even_adv = k2*(W_hat*lam + q_in) + lam + 1  # lambda + 1 - T on even modes, for an advancing edge
    odd_adv = W_hat*k3 + 1  # the same on odd modes, over lambda
    even_rec = k4 + lam  # lambda + 1 - T on even modes, for a receding edge
    return (even_adv, odd_adv, even_rec, odd_rec)


def on_contour(lam, dq_adv_end, dq_adv_tail_c1, dq_adv_tail_p1, dq_adv_tail_p2, k1, k2, k3, k4, layer_adv, odd_rec, q_in):
    """The factors and, with a pool, its uptake and its modes: all that a count of roots follows."""
    dq_adv_tail_det = dq_adv_tail_p2 + lam*(dq_adv_tail_p1 + lam)
    dq_adv_tail = (dq_adv_end*lam + dq_adv_tail_c1)/dq_adv_tail_det
    W_hat = dq_adv_tail*np.exp(k1*lam) + layer_transform(layer_adv, 0, lam)  # advancing edge: W = g_in + lambda W_hat
    even_adv = k2*(W_hat*lam + q_in) + lam + 1  # lambda + 1 - T on even modes, for an advancing edge
    odd_adv = W_hat*k3 + 1  # the same on odd modes, over lambda
    even_rec = k4 + lam  # lambda + 1 - T on even modes, for a receding edge
    return (even_adv, odd_adv, even_rec, odd_rec)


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


def drift_index(a_in, a_out, a_rest, beta, gamma, leak, q_in, q_out):
    """E'(0)/m for a shift; negative means drift."""
    layer_adv, T_adv, dq_adv_end, da_adv_end = trajectory(layer_adv_rate, (-q_in + q_out, -a_in + a_out), (np.abs(q_in), np.abs(a_in), 2*np.abs(q_in)), a_in, a_rest, beta, gamma, leak, q_in)  # nonlinear layer: no elementary closed form, so a quadrature
    dq_adv_tail_p1 = a_in*gamma + beta + gamma*(1 - q_in) + leak
    dq_adv_tail_p2 = leak*(a_in*gamma + beta)
    dq_adv_tail_c1 = da_adv_end*gamma*(1 - q_in) + dq_adv_end*dq_adv_tail_p1 + dq_adv_end*(-a_in*gamma - beta)
    drift_index = 1 - (dq_adv_tail_c1/dq_adv_tail_p2 + layer_transform(layer_adv, 0, 0))/(2*q_in)  # E'(0)/m; negative means drift
    return (drift_index,)


def rates(Delta, a_in, a_out, beta, gamma, leak, mu, q_in, q_out):
    """The slowest and the fastest rate in the problem."""
    w_even = 2*np.cos(Delta)**2  # w(0) + w(2 Delta)
    w_odd = 2*np.sin(Delta)**2  # w(0) - w(2 Delta)
    fastest = mu*(np.abs(w_even) + np.abs(w_odd))*(np.abs(q_in) + np.abs(q_out)) + 2*np.abs(a_out*gamma) + np.abs(gamma*(q_in - 1)) + np.abs(gamma*(q_out - 1)) + 2*np.abs(a_in*gamma + beta) + np.abs(-(gamma*(1 - q_in) + leak)) + np.abs(-(gamma*(1 - q_out) + leak)) + 1
    slowest = 1/(1 + 1/(np.abs(-(gamma*(1 - q_out) + leak)) + 1e-07) + 1/(np.abs(-(gamma*(1 - q_in) + leak)) + 1e-07) + 1/(np.abs(a_in*gamma + beta) + 1e-07) + 1/(np.abs(a_out*gamma) + 1e-07))
    return (slowest, fastest)


def matrices(lam, Delta, a_in, a_out, a_rest, beta, gamma, leak, mu, q_in, q_out, sigma_minus, sigma_plus):
    """The entries of A, B and C."""
    w_even = 2*np.cos(Delta)**2  # w(0) + w(2 Delta)
    w_odd = 2*np.sin(Delta)**2  # w(0) - w(2 Delta)
    layer_adv, T_adv, dq_adv_end, da_adv_end = trajectory(layer_adv_rate, (-q_in + q_out, -a_in + a_out), (np.abs(q_in), np.abs(a_in), 2*np.abs(q_in)), a_in, a_rest, beta, gamma, leak, q_in)  # nonlinear layer: no elementary closed form, so a quadrature
    dq_adv_tail_p1 = a_in*gamma + beta + gamma*(1 - q_in) + leak
    dq_adv_tail_p2 = leak*(a_in*gamma + beta)
    dq_adv_tail_c1 = da_adv_end*gamma*(1 - q_in) + dq_adv_end*dq_adv_tail_p1 + dq_adv_end*(-a_in*gamma - beta)
    dq_adv_tail_det = dq_adv_tail_p2 + lam*(dq_adv_tail_p1 + lam)
    dq_adv_tail = (dq_adv_end*lam + dq_adv_tail_c1)/dq_adv_tail_det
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


def pole_blocks(a_in, beta, gamma, leak, q_in):
    """Matrices whose eigenvalues are poles of E."""
    block1_0 = -1
    block2_0 = -a_in*gamma - beta
    block2_1 = gamma*(1 - q_in)
    block2_2 = a_in*gamma + beta
    block2_3 = -gamma*(1 - q_in) - leak
    return (block1_0, block2_0, block2_1, block2_2, block2_3)
