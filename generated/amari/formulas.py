"""Written by astrosym 0.1.0. Do not edit: change the model file and derive again.

u_t = -u + integral of w(x - y) g(y) H(y) dy, on the line
w(x) = (1 - abs(x))*exp(-abs(x))
g = 1
H = 1 where u > theta, else 0
"""

import numpy as np

PARAMETERS = {"theta": "theta"}
INSIDE = {}
OUTSIDE = {}
STATIONARY = ("theta",)
DIFFUSION = ()
HAS_POOL = False
COMPLEX_STEPS = False
SCAN_CELLS = 128
FINE_CELLS = 0
NESTED_COST = 1
CHECK_PROFILE = True
POLE_BLOCKS = (1,)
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


def gap(Delta, theta):
    """U(Delta) - threshold, which is zero at a half-width."""
    gap = 2*Delta*np.exp(-2*Delta) - theta  # U(Delta) - threshold: its zeros are the half-widths
    return gap


def state(Delta, theta):
    """The rests at a half-width, and whether they are stable."""
    w_odd = 2*Delta*np.exp(-2*Delta) - np.expm1(-2*Delta)  # w(0) - w(2 Delta)
    mu = 1/w_odd  # 1/|U'(Delta)|
    threshold = theta
    admissible = np.where((theta >= 0) & (mu > 0), 1, 0)
    return {"admissible": admissible, "threshold": threshold, "mu": mu}


def constants(Delta, mu):
    """All that the formulas in lambda need of one bump."""
    w_even = -2*Delta*np.exp(-2*Delta) + 1 + np.exp(-2*Delta)  # w(0) + w(2 Delta)
    odd_adv = 1  # the same on odd modes, over lambda
    odd_rec = 1  # the same on odd modes, over lambda
    k1 = -mu*w_even + 1
    return {"odd_adv": odd_adv, "odd_rec": odd_rec, "k1": k1}


def evans_shift(lam, k1):
    """E(lambda) for a shift."""
    even_adv = k1 + lam  # lambda + 1 - T on even modes, for an advancing edge
    even_rec = k1 + lam  # lambda + 1 - T on even modes, for a receding edge
    E_shift = lam*(even_adv + even_rec)/2  # left and right shifts; E(0) = 0
    return (E_shift,)


def evans_expansion(lam, k1):
    """E(lambda) for an expansion."""
    even_adv = k1 + lam  # lambda + 1 - T on even modes, for an advancing edge
    E_expansion = even_adv*lam
    return (E_expansion,)


def evans_contraction(lam, k1):
    """E(lambda) for a contraction."""
    even_rec = k1 + lam  # lambda + 1 - T on even modes, for a receding edge
    E_contraction = even_rec*lam
    return (E_contraction,)


def factors(lam, k1, odd_adv, odd_rec):
    """The even and odd factors of E, for both kinds of edge."""
    even_adv = k1 + lam  # lambda + 1 - T on even modes, for an advancing edge
    even_rec = k1 + lam  # lambda + 1 - T on even modes, for a receding edge
    return (even_adv, odd_adv, even_rec, odd_rec)


def on_contour(lam, k1, odd_adv, odd_rec):
    """The factors and, with a pool, its uptake and its modes: all that a count of roots follows."""
    even_adv = k1 + lam  # lambda + 1 - T on even modes, for an advancing edge
    even_rec = k1 + lam  # lambda + 1 - T on even modes, for a receding edge
    return (even_adv, odd_adv, even_rec, odd_rec)


def profile(Delta, x):
    """The bump's profile U(x)."""
    U = np.exp(-np.abs(Delta + x))*np.abs(Delta + x)*np.sign(Delta + x) - np.exp(-np.abs(Delta - x))*np.abs(Delta - x)*np.sign(-Delta + x)  # the bump's profile
    return (U,)


def curvature(Delta, x):
    """A bound on |U''| from x onwards, away from the edge."""
    curvature = 2*np.where(Delta < x, np.minimum(Delta*(16*np.exp(-np.maximum(1, np.abs(Delta - x)))*np.maximum(1, np.abs(Delta - x)) + np.exp(-np.abs(Delta - x))), 8*np.exp(-np.maximum(1, np.abs(Delta - x)))*np.maximum(1, np.abs(Delta - x)) + np.exp(-np.abs(Delta - x))), 8*np.exp(-np.maximum(1, np.abs(Delta - x)))*np.maximum(1, np.abs(Delta - x)) + np.exp(-np.abs(Delta - x)))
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


def drift_index():
    """E'(0)/m for a shift; negative means drift."""
    drift_index = 1  # E'(0)/m; negative means drift
    return (drift_index,)


def rates(Delta, mu):
    """The slowest and the fastest rate in the problem."""
    w_even = -2*Delta*np.exp(-2*Delta) + 1 + np.exp(-2*Delta)  # w(0) + w(2 Delta)
    w_odd = 2*Delta*np.exp(-2*Delta) - np.expm1(-2*Delta)  # w(0) - w(2 Delta)
    fastest = 2*mu*(np.abs(w_even) + np.abs(w_odd)) + 1
    slowest = 1
    return (slowest, fastest)


def matrices(Delta, mu):
    """The entries of A, B and C."""
    w_even = -2*Delta*np.exp(-2*Delta) + 1 + np.exp(-2*Delta)  # w(0) + w(2 Delta)
    w_odd = 2*Delta*np.exp(-2*Delta) - np.expm1(-2*Delta)  # w(0) - w(2 Delta)
    A11 = mu*(w_even + w_odd)/2
    A12 = mu*(w_even - w_odd)/2
    A21 = mu*(w_even - w_odd)/2
    A22 = mu*(w_even + w_odd)/2
    B11 = 0
    B12 = 0
    B21 = 0
    B22 = 0
    C11 = 0
    C12 = 0
    C21 = 0
    C22 = 0
    return (A11, A12, A21, A22, B11, B12, B21, B22, C11, C12, C21, C22)


def pole_blocks():
    """Matrices whose eigenvalues are poles of E."""
    block1_0 = -1
    return (block1_0,)
