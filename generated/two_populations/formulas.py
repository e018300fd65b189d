"""Written by astrosym 0.1.0. Do not edit: change the model file and derive again.

domain = line
u_t = -u + conv(w_1, H_1) - conv(w_2, H_2)
v_t = -v/tau + conv(w_3, H_1)/tau - conv(w_4, H_2)/tau
w_1(x) = A_ee*exp(-abs(x))
w_2(x) = A_ei*exp(-abs(x)/2)
w_3(x) = A_ie*exp(-abs(x)/2)
w_4(x) = A_ii*exp(-abs(x)/2)
H_1 = 1 where u - theta_u > 0, else 0
H_2 = 1 where v - theta_v > 0, else 0
"""

from typing import NamedTuple

import numpy as np

from astrosym.runtime.arrays import Floats, Number, Numbers, Real
from astrosym.runtime.formulas import Formulas, Parameters, Reals, Scan, State, WaveFormulas


class Constants(NamedTuple):
    Delta_1: Real
    Delta_2: Real
    odd_still_1_1: Real
    odd_still_2_2: Real
    even_1_2: Real
    even_2_1: Real
    odd_1_1: Real
    odd_2_2: Real
    even_1_1_offset: Real
    even_2_2_offset: Real
    E_shift_offset: Real
    E_shift_offset2: Real


def diffusion(parameters: Parameters) -> Real:
    """The diffusion coefficient."""
    diffusion = 0
    return diffusion


def thresholds(parameters: Parameters) -> Reals:
    """Each population's threshold."""
    theta_u, theta_v, _, _, _, _, _ = parameters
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
    whole_width = 10000000000.0
    return whole_width


def scan_point(parameters: Parameters, scan_step: Floats) -> Real:
    """The half-width at a step from 0 to 1 along the scan of the threshold equation."""
    shortest = 1
    longest = 2
    scan_point = 0.02*10**(40*np.maximum(0, scan_step - 0.9))*shortest*(750*longest/shortest)**np.minimum(1, 1.1111111111111112*scan_step)*np.where(scan_step > 0, 1, 1e-11)
    return scan_point


def gaps(parameters: Parameters, half_widths: tuple[Floats, ...], centre: Floats) -> Reals:
    """Each U(Delta) - threshold, which is zero at a bump's half-widths."""
    theta_u, theta_v, _, A_ee, A_ei, A_ie, A_ii = parameters
    Delta_1, Delta_2 = half_widths
    gap_1 = -A_ee*np.expm1(-2*Delta_1) + 2*A_ei*np.expm1(-Delta_1/2 - Delta_2/2) - 2*A_ei*np.expm1(-np.abs(Delta_1 - Delta_2)/2)*np.sign(Delta_1 - Delta_2) - theta_u  # U(Delta) - threshold: its zeros are the half-widths
    gap_2 = -2*A_ie*np.expm1(-Delta_1/2 - Delta_2/2) + 2*A_ie*np.expm1(-np.abs(Delta_1 - Delta_2)/2)*np.sign(-Delta_1 + Delta_2) + 2*A_ii*np.expm1(-Delta_2) - theta_v  # U(Delta) - threshold: its zeros are the half-widths
    return (gap_1, gap_2)


def rests(parameters: Parameters, half_widths: tuple[Floats, ...], centre: Floats) -> Reals:
    """The rests at a half-width, and whether they are stable."""
    _, _, _, A_ee, A_ei, A_ie, A_ii = parameters
    Delta_1, Delta_2 = half_widths
    w_odd_1_1_1 = -A_ee*np.expm1(-2*Delta_1)  # w(0) - w(2 Delta_1)
    w_odd_2_1_2 = -A_ei*np.exp(-Delta_1/2 - Delta_2/2) + A_ei*np.exp(-np.abs(Delta_1 - Delta_2)/2)  # w(Delta_1 - Delta_2) - w(Delta_1 + Delta_2)
    w_odd_3_2_1 = -A_ie*np.exp(-Delta_1/2 - Delta_2/2) + A_ie*np.exp(-np.abs(Delta_1 - Delta_2)/2)  # w(Delta_2 - Delta_1) - w(Delta_2 + Delta_1)
    w_odd_4_2_2 = -A_ii*np.expm1(-Delta_2)  # w(0) - w(2 Delta_2)
    mu_1 = np.where((Delta_1 > 0) & (Delta_1 < 10000000000.0), 1/(w_odd_1_1_1 - w_odd_2_1_2), 0)  # 1/|U'(Delta)|
    mu_2 = np.where((Delta_2 > 0) & (Delta_2 < 10000000000.0), 1/(w_odd_3_2_1 - w_odd_4_2_2), 0)  # 1/|U'(Delta)|
    admissible = np.where(((Delta_1 >= 10000000000.0) | (Delta_1 <= 0) | (1/mu_1 > 0)) & ((Delta_2 >= 10000000000.0) | (Delta_2 <= 0) | (1/mu_2 > 0)), 1, 0)
    return (admissible, mu_1, mu_2)


def constants(bump: State) -> Constants:
    """All that the formulas in lambda need of one bump."""
    _, _, tau, A_ee, A_ei, A_ie, A_ii = bump.parameters
    Delta_1, Delta_2 = bump.half_widths
    mu_1, mu_2 = bump.gains
    w_even_1_1_1 = A_ee + A_ee*np.exp(-2*Delta_1)  # w(0) + w(2 Delta_1)
    w_even_2_1_2 = A_ei*np.exp(-Delta_1/2 - Delta_2/2) + A_ei*np.exp(-np.abs(Delta_1 - Delta_2)/2)  # w(Delta_1 - Delta_2) + w(Delta_1 + Delta_2)
    w_odd_2_1_2 = -A_ei*np.exp(-Delta_1/2 - Delta_2/2) + A_ei*np.exp(-np.abs(Delta_1 - Delta_2)/2)  # w(Delta_1 - Delta_2) - w(Delta_1 + Delta_2)
    w_even_3_2_1 = A_ie*np.exp(-Delta_1/2 - Delta_2/2) + A_ie*np.exp(-np.abs(Delta_1 - Delta_2)/2)  # w(Delta_2 - Delta_1) + w(Delta_2 + Delta_1)
    w_odd_3_2_1 = -A_ie*np.exp(-Delta_1/2 - Delta_2/2) + A_ie*np.exp(-np.abs(Delta_1 - Delta_2)/2)  # w(Delta_2 - Delta_1) - w(Delta_2 + Delta_1)
    w_even_4_2_2 = A_ii + A_ii*np.exp(-Delta_2)  # w(0) + w(2 Delta_2)
    odd_still_1_1 = np.where((Delta_1 > 0) & (Delta_1 < 10000000000.0), -mu_1*w_odd_2_1_2, 1)  # the odd block at lambda = 0
    odd_still_1_2 = mu_2*w_odd_2_1_2
    odd_still_2_1 = -mu_1*w_odd_3_2_1/tau
    odd_still_2_2 = np.where((Delta_2 > 0) & (Delta_2 < 10000000000.0), mu_2*w_odd_3_2_1/tau, 1)
    even_1_2 = mu_2*w_even_2_1_2
    even_2_1 = -mu_1*w_even_3_2_1/tau
    odd_1_1 = np.where((Delta_1 > 0) & (Delta_1 < 10000000000.0), 1, 0)  # the same on odd modes, less odd_still, over lambda
    odd_2_2 = np.where((Delta_2 > 0) & (Delta_2 < 10000000000.0), 1, 0)
    even_1_1_offset = -mu_1*w_even_1_1_1 + 1
    even_2_2_offset = mu_2*w_even_4_2_2/tau + 1/tau
    E_shift_offset = -even_1_2*even_2_1
    E_shift_offset2 = -odd_still_1_2*odd_still_2_1
    return Constants(Delta_1, Delta_2, odd_still_1_1, odd_still_2_2, even_1_2, even_2_1, odd_1_1, odd_2_2, even_1_1_offset, even_2_2_offset, E_shift_offset, E_shift_offset2)


def evans_shift(known: Constants, lam: Numbers) -> Number:
    """E(lambda) for a shift."""
    Delta_1, Delta_2, E_shift_offset, E_shift_offset2, even_1_1_offset, even_2_2_offset, odd_1_1, odd_2_2, odd_still_1_1, odd_still_2_2 = known.Delta_1, known.Delta_2, known.E_shift_offset, known.E_shift_offset2, known.even_1_1_offset, known.even_2_2_offset, known.odd_1_1, known.odd_2_2, known.odd_still_1_1, known.odd_still_2_2
    even_1_1 = np.where((Delta_1 > 0) & (Delta_1 < 10000000000.0), even_1_1_offset + lam, 1)  # chi(lambda) (1 - T) on even modes
    even_2_2 = np.where((Delta_2 > 0) & (Delta_2 < 10000000000.0), even_2_2_offset + lam, 1)
    E_shift = (E_shift_offset + even_1_1*even_2_2)*(E_shift_offset2 + (lam*odd_1_1 + odd_still_1_1)*(lam*odd_2_2 + odd_still_2_2))  # left and right shifts; E(0) = 0
    return E_shift


def evans_expansion(known: Constants, lam: Numbers) -> Number:
    """E(lambda) for an expansion."""
    Delta_1, Delta_2, E_shift_offset, E_shift_offset2, even_1_1_offset, even_2_2_offset, odd_1_1, odd_2_2, odd_still_1_1, odd_still_2_2 = known.Delta_1, known.Delta_2, known.E_shift_offset, known.E_shift_offset2, known.even_1_1_offset, known.even_2_2_offset, known.odd_1_1, known.odd_2_2, known.odd_still_1_1, known.odd_still_2_2
    even_1_1 = np.where((Delta_1 > 0) & (Delta_1 < 10000000000.0), even_1_1_offset + lam, 1)  # chi(lambda) (1 - T) on even modes
    even_2_2 = np.where((Delta_2 > 0) & (Delta_2 < 10000000000.0), even_2_2_offset + lam, 1)
    E_expansion = (E_shift_offset + even_1_1*even_2_2)*(E_shift_offset2 + (lam*odd_1_1 + odd_still_1_1)*(lam*odd_2_2 + odd_still_2_2))
    return E_expansion


def evans_contraction(known: Constants, lam: Numbers) -> Number:
    """E(lambda) for a contraction."""
    Delta_1, Delta_2, E_shift_offset, E_shift_offset2, even_1_1_offset, even_2_2_offset, odd_1_1, odd_2_2, odd_still_1_1, odd_still_2_2 = known.Delta_1, known.Delta_2, known.E_shift_offset, known.E_shift_offset2, known.even_1_1_offset, known.even_2_2_offset, known.odd_1_1, known.odd_2_2, known.odd_still_1_1, known.odd_still_2_2
    even_1_1 = np.where((Delta_1 > 0) & (Delta_1 < 10000000000.0), even_1_1_offset + lam, 1)  # chi(lambda) (1 - T) on even modes
    even_2_2 = np.where((Delta_2 > 0) & (Delta_2 < 10000000000.0), even_2_2_offset + lam, 1)
    E_contraction = (E_shift_offset + even_1_1*even_2_2)*(E_shift_offset2 + (lam*odd_1_1 + odd_still_1_1)*(lam*odd_2_2 + odd_still_2_2))
    return E_contraction


def factors(known: Constants, lam: Numbers) -> tuple[Number, ...]:
    """The even and odd blocks of E, for both kinds of edge."""
    Delta_1, Delta_2, even_1_1_offset, even_1_2, even_2_1, even_2_2_offset, odd_1_1, odd_2_2 = known.Delta_1, known.Delta_2, known.even_1_1_offset, known.even_1_2, known.even_2_1, known.even_2_2_offset, known.odd_1_1, known.odd_2_2
    even_1_1 = np.where((Delta_1 > 0) & (Delta_1 < 10000000000.0), even_1_1_offset + lam, 1)  # chi(lambda) (1 - T) on even modes
    even_2_2 = np.where((Delta_2 > 0) & (Delta_2 < 10000000000.0), even_2_2_offset + lam, 1)
    return (even_1_1, even_1_2, even_2_1, even_2_2, odd_1_1, 0, 0, odd_2_2, even_1_1, even_1_2, even_2_1, even_2_2, odd_1_1, 0, 0, odd_2_2)


def on_contour(known: Constants, lam: Numbers) -> tuple[Number, ...]:
    """The factors and, with a pool, its uptake and its modes: all that a count of roots follows."""
    Delta_1, Delta_2, even_1_1_offset, even_1_2, even_2_1, even_2_2_offset, odd_1_1, odd_2_2 = known.Delta_1, known.Delta_2, known.even_1_1_offset, known.even_1_2, known.even_2_1, known.even_2_2_offset, known.odd_1_1, known.odd_2_2
    even_1_1 = np.where((Delta_1 > 0) & (Delta_1 < 10000000000.0), even_1_1_offset + lam, 1)  # chi(lambda) (1 - T) on even modes
    even_2_2 = np.where((Delta_2 > 0) & (Delta_2 < 10000000000.0), even_2_2_offset + lam, 1)
    return (even_1_1, even_1_2, even_2_1, even_2_2, odd_1_1, 0, 0, odd_2_2, even_1_1, even_1_2, even_2_1, even_2_2, odd_1_1, 0, 0, odd_2_2)


def profiles(bump: State, x: Floats) -> Reals:
    """Each population's profile U(x)."""
    _, _, _, A_ee, A_ei, A_ie, A_ii = bump.parameters
    Delta_1, Delta_2 = bump.half_widths
    U_1 = A_ee*np.expm1(-np.abs(Delta_1 - x))*np.sign(-Delta_1 + x) - A_ee*np.expm1(-np.abs(Delta_1 + x))*np.sign(Delta_1 + x) - 2*A_ei*np.expm1(-np.abs(Delta_2 - x)/2)*np.sign(-Delta_2 + x) + 2*A_ei*np.expm1(-np.abs(Delta_2 + x)/2)*np.sign(Delta_2 + x)  # the bump's profile
    U_2 = 2*A_ie*np.expm1(-np.abs(Delta_1 - x)/2)*np.sign(-Delta_1 + x) - 2*A_ie*np.expm1(-np.abs(Delta_1 + x)/2)*np.sign(Delta_1 + x) - 2*A_ii*np.expm1(-np.abs(Delta_2 - x)/2)*np.sign(-Delta_2 + x) + 2*A_ii*np.expm1(-np.abs(Delta_2 + x)/2)*np.sign(Delta_2 + x)  # the bump's profile
    return (U_1, U_2)


def first_field(bump: State, x: Floats) -> Real:
    """The profile of the first field."""
    _, _, _, A_ee, A_ei, _, _ = bump.parameters
    Delta_1, Delta_2 = bump.half_widths
    U_1 = A_ee*np.expm1(-np.abs(Delta_1 - x))*np.sign(-Delta_1 + x) - A_ee*np.expm1(-np.abs(Delta_1 + x))*np.sign(Delta_1 + x) - 2*A_ei*np.expm1(-np.abs(Delta_2 - x)/2)*np.sign(-Delta_2 + x) + 2*A_ei*np.expm1(-np.abs(Delta_2 + x)/2)*np.sign(Delta_2 + x)  # the bump's profile
    return U_1


def curvatures(bump: State, x: Floats, x_end: Floats) -> Reals:
    """A bound on each |U''| between x and x_end."""
    _, _, _, A_ee, A_ei, A_ie, A_ii = bump.parameters
    Delta_1, Delta_2 = bump.half_widths
    cell_low = np.minimum(x, x_end)
    cell_high = np.maximum(x, x_end)
    bound_1 = Delta_1 + cell_low
    bound_4 = -bound_1
    bound_6 = np.exp(np.maximum(-300, np.minimum(300, bound_4)))
    bound_7 = np.maximum(0, np.maximum(-Delta_1 + cell_low, Delta_1 - cell_high))
    bound_10 = -bound_7
    bound_12 = np.exp(np.maximum(-300, np.minimum(300, bound_10)))
    bound_13 = bound_12*np.abs(A_ee) + bound_6*np.abs(A_ee)
    bound_14 = np.maximum(0, -Delta_1 + cell_low)
    bound_17 = -bound_14
    bound_19 = np.exp(np.maximum(-300, np.minimum(300, bound_17)))
    bound_20 = np.where(Delta_1 < cell_low, np.minimum(bound_13, 2*Delta_1*bound_19*np.abs(A_ee)), bound_13)
    bound_21 = Delta_2 + cell_low
    bound_24 = -bound_21/2
    bound_26 = np.exp(np.maximum(-300, np.minimum(300, bound_24)))
    bound_27 = np.maximum(0, np.maximum(-Delta_2 + cell_low, Delta_2 - cell_high))
    bound_30 = -bound_27/2
    bound_32 = np.exp(np.maximum(-300, np.minimum(300, bound_30)))
    bound_33 = bound_26*np.abs(A_ei)/2 + bound_32*np.abs(A_ei)/2
    bound_34 = np.maximum(0, -Delta_2 + cell_low)
    bound_37 = -bound_34/2
    bound_39 = np.exp(np.maximum(-300, np.minimum(300, bound_37)))
    bound_40 = np.where(Delta_2 < cell_low, np.minimum(bound_33, Delta_2*bound_39*np.abs(A_ei)/2), bound_33)
    bound_41 = Delta_1 + cell_low
    bound_44 = -bound_41/2
    bound_46 = np.exp(np.maximum(-300, np.minimum(300, bound_44)))
    bound_47 = np.maximum(0, np.maximum(-Delta_1 + cell_low, Delta_1 - cell_high))
    bound_50 = -bound_47/2
    bound_52 = np.exp(np.maximum(-300, np.minimum(300, bound_50)))
    bound_53 = bound_46*np.abs(A_ie)/2 + bound_52*np.abs(A_ie)/2
    bound_54 = np.maximum(0, -Delta_1 + cell_low)
    bound_57 = -bound_54/2
    bound_59 = np.exp(np.maximum(-300, np.minimum(300, bound_57)))
    bound_60 = np.where(Delta_1 < cell_low, np.minimum(bound_53, Delta_1*bound_59*np.abs(A_ie)/2), bound_53)
    bound_61 = Delta_2 + cell_low
    bound_64 = -bound_61/2
    bound_66 = np.exp(np.maximum(-300, np.minimum(300, bound_64)))
    bound_67 = np.maximum(0, np.maximum(-Delta_2 + cell_low, Delta_2 - cell_high))
    bound_70 = -bound_67/2
    bound_72 = np.exp(np.maximum(-300, np.minimum(300, bound_70)))
    bound_73 = bound_66*np.abs(A_ii)/2 + bound_72*np.abs(A_ii)/2
    bound_74 = np.maximum(0, -Delta_2 + cell_low)
    bound_77 = -bound_74/2
    bound_79 = np.exp(np.maximum(-300, np.minimum(300, bound_77)))
    bound_80 = np.where(Delta_2 < cell_low, np.minimum(bound_73, Delta_2*bound_79*np.abs(A_ii)/2), bound_73)
    curvature_1 = bound_20 + bound_40
    curvature_2 = bound_60 + bound_80
    return (curvature_1, curvature_2)


def far_end(bump: State) -> Real:
    """How far out the profile must be tested."""
    Delta_1, Delta_2 = bump.half_widths
    longest = 2
    far_end = 10000*longest + np.maximum(np.where((Delta_1 > 0) & (Delta_1 < 10000000000.0), Delta_1, 0), np.where((Delta_2 > 0) & (Delta_2 < 10000000000.0), Delta_2, 0))
    return far_end


def visible_end(bump: State) -> Real:
    """How far out a picture of the bump should reach."""
    Delta_1, Delta_2 = bump.half_widths
    longest = 2
    visible_end = 5*longest + np.maximum(np.where((Delta_1 > 0) & (Delta_1 < 10000000000.0), Delta_1, 0), np.where((Delta_2 > 0) & (Delta_2 < 10000000000.0), Delta_2, 0))
    return visible_end


def drift_index(bump: State) -> Real:
    """E'(0)/m for a shift; negative means drift."""
    _, _, tau, _, A_ei, A_ie, _ = bump.parameters
    Delta_1, Delta_2 = bump.half_widths
    mu_1, mu_2 = bump.gains
    w_odd_2_1_2 = -A_ei*np.exp(-Delta_1/2 - Delta_2/2) + A_ei*np.exp(-np.abs(Delta_1 - Delta_2)/2)  # w(Delta_1 - Delta_2) - w(Delta_1 + Delta_2)
    w_odd_3_2_1 = -A_ie*np.exp(-Delta_1/2 - Delta_2/2) + A_ie*np.exp(-np.abs(Delta_1 - Delta_2)/2)  # w(Delta_2 - Delta_1) - w(Delta_2 + Delta_1)
    odd_still_1_1 = np.where((Delta_1 > 0) & (Delta_1 < 10000000000.0), -mu_1*w_odd_2_1_2, 1)  # the odd block at lambda = 0
    odd_still_2_2 = np.where((Delta_2 > 0) & (Delta_2 < 10000000000.0), mu_2*w_odd_3_2_1/tau, 1)
    odd_1_1 = np.where((Delta_1 > 0) & (Delta_1 < 10000000000.0), 1, 0)  # the same on odd modes, less odd_still, over lambda
    odd_2_2 = np.where((Delta_2 > 0) & (Delta_2 < 10000000000.0), 1, 0)
    drift_index = odd_1_1*odd_still_2_2 + odd_2_2*odd_still_1_1  # E'(0)/m; negative means drift
    return drift_index


def wandering(bump: State) -> Real:
    """The rate at which the position's variance grows, if all noise is on the activity."""
    wandering = 0
    return wandering


def rates(bump: State) -> Reals:
    """The slowest and the fastest rate in the problem."""
    _, _, tau, A_ee, A_ei, A_ie, A_ii = bump.parameters
    Delta_1, Delta_2 = bump.half_widths
    mu_1, mu_2 = bump.gains
    w_even_1_1_1 = A_ee + A_ee*np.exp(-2*Delta_1)  # w(0) + w(2 Delta_1)
    w_odd_1_1_1 = -A_ee*np.expm1(-2*Delta_1)  # w(0) - w(2 Delta_1)
    w_even_2_1_2 = A_ei*np.exp(-Delta_1/2 - Delta_2/2) + A_ei*np.exp(-np.abs(Delta_1 - Delta_2)/2)  # w(Delta_1 - Delta_2) + w(Delta_1 + Delta_2)
    w_odd_2_1_2 = -A_ei*np.exp(-Delta_1/2 - Delta_2/2) + A_ei*np.exp(-np.abs(Delta_1 - Delta_2)/2)  # w(Delta_1 - Delta_2) - w(Delta_1 + Delta_2)
    w_even_3_2_1 = A_ie*np.exp(-Delta_1/2 - Delta_2/2) + A_ie*np.exp(-np.abs(Delta_1 - Delta_2)/2)  # w(Delta_2 - Delta_1) + w(Delta_2 + Delta_1)
    w_odd_3_2_1 = -A_ie*np.exp(-Delta_1/2 - Delta_2/2) + A_ie*np.exp(-np.abs(Delta_1 - Delta_2)/2)  # w(Delta_2 - Delta_1) - w(Delta_2 + Delta_1)
    w_even_4_2_2 = A_ii + A_ii*np.exp(-Delta_2)  # w(0) + w(2 Delta_2)
    w_odd_4_2_2 = -A_ii*np.expm1(-Delta_2)  # w(0) - w(2 Delta_2)
    typical_rate_2 = 1/np.abs(tau)
    fastest = 2*mu_1*typical_rate_2*(np.abs(w_even_3_2_1) + np.abs(w_odd_3_2_1)) + 2*mu_1*(np.abs(w_even_1_1_1) + np.abs(w_odd_1_1_1)) + 2*mu_2*typical_rate_2*(np.abs(w_even_4_2_2) + np.abs(w_odd_4_2_2)) + 2*mu_2*(np.abs(w_even_2_1_2) + np.abs(w_odd_2_1_2)) + 1 + 1/np.abs(tau)
    slowest = 1/(1.99999990000001 + 1/(1e-07 + 1/np.abs(tau)) + 1/typical_rate_2)
    return (slowest, fastest)


def typical_rates(bump: State) -> Reals:
    """The typical rate of each population's activity."""
    _, _, tau, _, _, _, _ = bump.parameters
    typical_rate_1 = 1
    typical_rate_2 = 1/np.abs(tau)
    return (typical_rate_1, typical_rate_2)


def still(bump: State) -> Reals:
    """The odd block at lambda = 0."""
    _, _, tau, _, A_ei, A_ie, _ = bump.parameters
    Delta_1, Delta_2 = bump.half_widths
    mu_1, mu_2 = bump.gains
    w_odd_2_1_2 = -A_ei*np.exp(-Delta_1/2 - Delta_2/2) + A_ei*np.exp(-np.abs(Delta_1 - Delta_2)/2)  # w(Delta_1 - Delta_2) - w(Delta_1 + Delta_2)
    w_odd_3_2_1 = -A_ie*np.exp(-Delta_1/2 - Delta_2/2) + A_ie*np.exp(-np.abs(Delta_1 - Delta_2)/2)  # w(Delta_2 - Delta_1) - w(Delta_2 + Delta_1)
    odd_still_1_1 = np.where((Delta_1 > 0) & (Delta_1 < 10000000000.0), -mu_1*w_odd_2_1_2, 1)  # the odd block at lambda = 0
    odd_still_1_2 = mu_2*w_odd_2_1_2
    odd_still_2_1 = -mu_1*w_odd_3_2_1/tau
    odd_still_2_2 = np.where((Delta_2 > 0) & (Delta_2 < 10000000000.0), mu_2*w_odd_3_2_1/tau, 1)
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
    _, _, tau, _, _, _, _ = bump.parameters
    block1_0 = -1
    block1_1 = 0
    block1_2 = 0
    block1_3 = -1/tau
    return ((block1_0, block1_1, block1_2, block1_3),)


def activity(parameters: Parameters) -> Reals:
    """M, B, I, the readouts and the biases."""
    theta_u, theta_v, tau, _, _, _, _ = parameters
    return (-1, 0, 0, -1/tau, 1, -1, 0, 0, 0, 0, 1/tau, -1/tau, 0, 0, 1, 0, 0, 1, -theta_u, -theta_v)


def extent(parameters: Parameters) -> Reals:
    """The half-length, the kernels' shortest and longest length, and their corners."""
    return (np.inf, 1, 2)


def kernels(parameters: Parameters, x: Floats) -> Reals:
    """Each kernel at the distance x."""
    _, _, _, A_ee, A_ei, A_ie, A_ii = parameters
    return (A_ee*np.exp(-x), A_ei*np.exp(-x/2), A_ie*np.exp(-x/2), A_ii*np.exp(-x/2))


def weights(parameters: Parameters) -> Reals:
    """Each harmonic's weights."""
    return ()


def ranges(parameters: Parameters) -> Reals:
    """The fields' lower and upper ends."""
    return ()


def tissue(parameters: Parameters, fields: tuple[Floats, ...], firings: tuple[Floats, ...]) -> Reals:
    """The fields' rates, then the densities."""
    H_1, H_2 = firings
    return (H_1, H_2, H_1, H_2)


def tissue_slopes(parameters: Parameters, fields: tuple[Floats, ...], firings: tuple[Floats, ...]) -> Reals:
    """The Jacobian of those."""
    return ()


def eliminated(parameters: Parameters, fields: tuple[Floats, ...]) -> Reals:
    """The fields that a total fixes."""
    return ()


FORMULAS: Formulas[Constants] = Formulas(
    parameters=("theta_u", "theta_v", "tau", "A_ee", "A_ei", "A_ie", "A_ii"),
    fields=(),
    sides=("in", "out"),
    patterns=(1, 0),
    orders=(1, 1),
    signed=(),
    sorting=("activity: u, v", "populations: H_1 = H(u - theta_u), H_2 = H(v - theta_v)"),
    caveats=("The search for bumps with two or more active populations is not exhaustive: it runs from a grid of half-widths, and may miss a bump that lies close to another. Populations that are active about different centres are not sought.",),
    stationary_parameters=("theta_u", "theta_v", "A_ee", "A_ei", "A_ie", "A_ii"),
    diffusion_parameters=(),
    scan=Scan(cells=400, fine_cells=0, cost=1, checks_profile=True),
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
    pool=None,
    waves=WaveFormulas(
        activity_fields=("u", "v"),
        sums=4,
        is_ring=False,
        is_affine=True,
        harmonics=(),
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
