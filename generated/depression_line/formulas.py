"""Written by astrosym 0.1.0. Do not edit: change the model file and derive again.

u_t = -u + integral of w(x - y) g(y) H(y) dy, on the line
w(x) = (1 - abs(x))*exp(-abs(x))
g = q
H = 1 where u > theta, else 0
q_t = -H*beta*q + (1 - q)/alpha
"""

import numpy as np

PARAMETERS = {"alpha": "alpha", "beta": "beta", "theta": "theta"}
INSIDE = {"q": "q_in"}
OUTSIDE = {"q": "q_out"}
STATIONARY = ("alpha", "beta", "theta")
DIFFUSION = ()
HAS_POOL = False
COMPLEX_STEPS = False
SCAN_CELLS = 128
FINE_CELLS = 0
NESTED_COST = 1
CHECK_PROFILE = True
POLE_BLOCKS = (1, 1)
COUPLED_LAYERS = ()


def diffusion():
    """The diffusion coefficient."""
    diffusion = 0
    return (diffusion,)


def scan_point(scan_step):
    """The half-width at a step from 0 to 1 along the scan of the threshold equation."""
    shortest = 1
    longest = 1.125
    scan_point = 0.02*shortest*(750*longest/shortest)**scan_step*np.where(scan_step > 0, 1, 1e-11)
    return (scan_point,)


def gap(Delta, alpha, beta, theta):
    """U(Delta) - threshold, which is zero at a half-width."""
    q_in = 1/(alpha*beta + 1)  # stable rest at H = 1
    gap = 2*Delta*q_in*np.exp(-2*Delta) - theta  # U(Delta) - threshold: its zeros are the half-widths
    return gap


def state(Delta, alpha, beta, theta):
    """The rests at a half-width, and whether they are stable."""
    q_in = 1/(alpha*beta + 1)  # stable rest at H = 1
    q_out = 1  # stable rest at H = 0
    w_odd = 2*Delta*np.exp(-2*Delta) - np.expm1(-2*Delta)  # w(0) - w(2 Delta)
    mu = 1/(w_odd*q_in)  # 1/|U'(Delta)|
    threshold = theta
    admissible = np.where((q_in >= -1e-12) & (theta >= 0) & (mu > 0) & (1/alpha > 0) & ((-alpha*beta - 1)/alpha < 0), 1, 0)
    return {"admissible": admissible, "threshold": threshold, "mu": mu, "q_in": q_in, "q_out": q_out}


def constants(Delta, alpha, beta, mu, q_in):
    """All that the formulas in lambda need of one bump."""
    w_even = -2*Delta*np.exp(-2*Delta) + 1 + np.exp(-2*Delta)  # w(0) + w(2 Delta)
    odd_rec = 1  # the same on odd modes, over lambda
    k1 = 1 - q_in
    k2 = beta + 1/alpha
    k3 = -mu*w_even
    k4 = -1/q_in
    k5 = -mu*w_even*q_in + 1
    return {"odd_rec": odd_rec, "k1": k1, "k2": k2, "k3": k3, "k4": k4, "k5": k5}


def evans_shift(lam, k1, k2, k3, k4, k5, q_in):
    """E(lambda) for a shift."""
    q_hat_adv = k1/(k2 + lam)
    W_hat = q_hat_adv  # advancing edge: W = g_in + lambda W_hat
    even_adv = k3*(W_hat*lam + q_in) + lam + 1  # lambda + 1 - T on even modes, for an advancing edge
    odd_adv = W_hat*k4 + 1  # the same on odd modes, over lambda
    even_rec = k5 + lam  # lambda + 1 - T on even modes, for a receding edge
    E_shift = lam*(even_adv + even_rec*odd_adv)/2  # left and right shifts; E(0) = 0
    return (E_shift,)


def evans_expansion(lam, k1, k2, k3, k4, q_in):
    """E(lambda) for an expansion."""
    q_hat_adv = k1/(k2 + lam)
    W_hat = q_hat_adv  # advancing edge: W = g_in + lambda W_hat
    even_adv = k3*(W_hat*lam + q_in) + lam + 1  # lambda + 1 - T on even modes, for an advancing edge
    odd_adv = W_hat*k4 + 1  # the same on odd modes, over lambda
    E_expansion = even_adv*lam*odd_adv
    return (E_expansion,)


def evans_contraction(lam, k5):
    """E(lambda) for a contraction."""
    even_rec = k5 + lam  # lambda + 1 - T on even modes, for a receding edge
    E_contraction = even_rec*lam
    return (E_contraction,)


def factors(lam, k1, k2, k3, k4, k5, odd_rec, q_in):
    """The even and odd factors of E, for both kinds of edge."""
    q_hat_adv = k1/(k2 + lam)
    W_hat = q_hat_adv  # advancing edge: W = g_in + lambda W_hat
    even_adv = k3*(W_hat*lam + q_in) + lam + 1  # lambda + 1 - T on even modes, for an advancing edge
    odd_adv = W_hat*k4 + 1  # the same on odd modes, over lambda
    even_rec = k5 + lam  # lambda + 1 - T on even modes, for a receding edge
    return (even_adv, odd_adv, even_rec, odd_rec)


def on_contour(lam, k1, k2, k3, k4, k5, odd_rec, q_in):
    """The factors and, with a pool, its uptake and its modes: all that a count of roots follows."""
    q_hat_adv = k1/(k2 + lam)
    W_hat = q_hat_adv  # advancing edge: W = g_in + lambda W_hat
    even_adv = k3*(W_hat*lam + q_in) + lam + 1  # lambda + 1 - T on even modes, for an advancing edge
    odd_adv = W_hat*k4 + 1  # the same on odd modes, over lambda
    even_rec = k5 + lam  # lambda + 1 - T on even modes, for a receding edge
    return (even_adv, odd_adv, even_rec, odd_rec)


def profile(Delta, q_in, x):
    """The bump's profile U(x)."""
    U = q_in*(np.exp(-np.abs(Delta + x))*np.abs(Delta + x)*np.sign(Delta + x) - np.exp(-np.abs(Delta - x))*np.abs(Delta - x)*np.sign(-Delta + x))  # the bump's profile
    return (U,)


def curvature(Delta, q_in, x):
    """A bound on |U''| from x onwards, away from the edge."""
    curvature = 2*np.where(Delta < x, np.minimum(Delta*(16*np.exp(-np.maximum(1, np.abs(Delta - x)))*np.maximum(1, np.abs(Delta - x)) + np.exp(-np.abs(Delta - x))), 8*np.exp(-np.maximum(1, np.abs(Delta - x)))*np.maximum(1, np.abs(Delta - x)) + np.exp(-np.abs(Delta - x))), 8*np.exp(-np.maximum(1, np.abs(Delta - x)))*np.maximum(1, np.abs(Delta - x)) + np.exp(-np.abs(Delta - x)))*np.abs(q_in)
    return (curvature,)


def far_end(Delta):
    """How far out the profile must be tested."""
    longest = 1.125
    far_end = Delta + 40*longest
    return (far_end,)


def visible_end(Delta):
    """How far out a picture of the bump should reach."""
    longest = 1.125
    visible_end = Delta + 5*longest
    return (visible_end,)


def drift_index(alpha, beta, q_in):
    """E'(0)/m for a shift; negative means drift."""
    drift_index = 1 - (1 - q_in)/(2*q_in*(beta + 1/alpha))  # E'(0)/m; negative means drift
    return (drift_index,)


def rates(Delta, alpha, beta, mu, q_in):
    """The slowest and the fastest rate in the problem."""
    w_even = -2*Delta*np.exp(-2*Delta) + 1 + np.exp(-2*Delta)  # w(0) + w(2 Delta)
    w_odd = 2*Delta*np.exp(-2*Delta) - np.expm1(-2*Delta)  # w(0) - w(2 Delta)
    fastest = mu*(np.abs(w_even) + np.abs(w_odd))*(np.abs(q_in) + 1) + np.abs(beta + 1/alpha) + 1 + 1/np.abs(alpha)
    slowest = 1/(1 + 1/(np.abs(beta + 1/alpha) + 1e-07) + 1/(1e-07 + 1/np.abs(alpha)))
    return (slowest, fastest)


def matrices(lam, Delta, alpha, beta, mu, q_in, sigma_minus, sigma_plus):
    """The entries of A, B and C."""
    w_even = -2*Delta*np.exp(-2*Delta) + 1 + np.exp(-2*Delta)  # w(0) + w(2 Delta)
    w_odd = 2*Delta*np.exp(-2*Delta) - np.expm1(-2*Delta)  # w(0) - w(2 Delta)
    q_hat_adv = (1 - q_in)/(lam + beta + 1/alpha)
    W_hat = q_hat_adv  # advancing edge: W = g_in + lambda W_hat
    Q_plus = np.where(sigma_plus > 0, 1, q_in)
    W_plus = np.where(sigma_plus > 0, W_hat*lam + q_in, q_in)
    Q_minus = np.where(sigma_minus > 0, 1, q_in)
    W_minus = np.where(sigma_minus > 0, W_hat*lam + q_in, q_in)
    A11 = Q_plus*mu*(w_even + w_odd)/2
    A12 = Q_minus*mu*(w_even - w_odd)/2
    A21 = Q_plus*mu*(w_even - w_odd)/2
    A22 = Q_minus*mu*(w_even + w_odd)/2
    B11 = 0
    B12 = 0
    B21 = 0
    B22 = 0
    C11 = mu*(-Q_plus + W_plus)*(w_even + w_odd)/2
    C12 = mu*(-Q_minus + W_minus)*(w_even - w_odd)/2
    C21 = mu*(-Q_plus + W_plus)*(w_even - w_odd)/2
    C22 = mu*(-Q_minus + W_minus)*(w_even + w_odd)/2
    return (A11, A12, A21, A22, B11, B12, B21, B22, C11, C12, C21, C22)


def pole_blocks(alpha, beta):
    """Matrices whose eigenvalues are poles of E."""
    block1_0 = -1
    block2_0 = -(beta + 1/alpha)
    return (block1_0, block2_0)
