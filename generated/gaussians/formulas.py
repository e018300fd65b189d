"""Written by astrosym 0.1.0. Do not edit: change the model file and derive again.

domain = line
u_t = -u/tau + h/tau + conv(w, H)/tau
w(x) = A_e*exp(-x^2/(2*s_e^2)) - A_i*exp(-x^2/(2*s_i^2)) - g
H = 1 where u > 0, else 0
"""

from typing import NamedTuple

import numpy as np

from astrosym.runtime.arrays import Floats, Number, Numbers, Real
from astrosym.runtime.formulas import Formulas, Parameters, Reals, Scan, State, WaveFormulas
from astrosym.runtime.special import erf


class Constants(NamedTuple):
    even_offset: Real


def diffusion(parameters: Parameters) -> Real:
    """The diffusion coefficient."""
    diffusion = 0
    return diffusion


def thresholds(parameters: Parameters) -> Reals:
    """Each population's threshold."""
    threshold = 0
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
    whole_width = 10000000000.0
    return whole_width


def scan_point(parameters: Parameters, scan_step: Floats) -> Real:
    """The half-width at a step from 0 to 1 along the scan of the threshold equation."""
    _, _, _, s_e, _, s_i, _ = parameters
    shortest = np.minimum(np.where((np.sqrt(2)*np.abs(s_e) > 1e-100) & (np.sqrt(2)*np.abs(s_e) < 1e+100), np.sqrt(2)*np.abs(s_e), 1), np.where((np.sqrt(2)*np.abs(s_i) > 1e-100) & (np.sqrt(2)*np.abs(s_i) < 1e+100), np.sqrt(2)*np.abs(s_i), 1))
    longest = np.maximum(np.where((np.sqrt(2)*np.abs(s_e) > 1e-100) & (np.sqrt(2)*np.abs(s_e) < 1e+100), np.sqrt(2)*np.abs(s_e), 1), np.where((np.sqrt(2)*np.abs(s_i) > 1e-100) & (np.sqrt(2)*np.abs(s_i) < 1e+100), np.sqrt(2)*np.abs(s_i), 1))
    scan_point = 0.02*10**(40*np.maximum(0, scan_step - 0.9))*shortest*(750*longest/shortest)**np.minimum(1, 1.1111111111111112*scan_step)*np.where(scan_step > 0, 1, 1e-11)
    return scan_point


def gaps(parameters: Parameters, half_widths: tuple[Floats, ...], centre: Floats) -> Reals:
    """Each U(Delta) - threshold, which is zero at a bump's half-widths."""
    _, h, A_e, s_e, A_i, s_i, g = parameters
    (Delta,) = half_widths
    gap = -2*Delta*g + np.sqrt(2)*np.sqrt(np.pi)*A_e*np.abs(s_e)*erf(np.sqrt(2)*Delta/np.abs(s_e))/2 - np.sqrt(2)*np.sqrt(np.pi)*A_i*np.abs(s_i)*erf(np.sqrt(2)*Delta/np.abs(s_i))/2 + h  # U(Delta) - threshold: its zeros are the half-widths
    return (gap,)


def rests(parameters: Parameters, half_widths: tuple[Floats, ...], centre: Floats) -> Reals:
    """The rests at a half-width, and whether they are stable."""
    _, _, A_e, s_e, A_i, s_i, _ = parameters
    (Delta,) = half_widths
    w_odd = -A_e*(np.exp(-2*Delta**2/s_e**2)) + A_e + A_i*(np.exp(-2*Delta**2/s_i**2)) - A_i  # w(0) - w(2 Delta)
    if np.any(rare := (((((((np.sqrt(2)*np.abs(s_i) > 1e-100) & (np.sqrt(2)*np.abs(s_i) < 1e+100)) | (Delta < 0.01)) & ((np.sqrt(2)*np.abs(s_i) >= 1e+100) | (np.sqrt(2)*np.abs(s_i) <= 1e-100) | (Delta < np.minimum(1, np.sqrt(2)*np.abs(s_i))/100))) | ((np.sqrt(2)*np.abs(s_e) > 1e-100) & (np.sqrt(2)*np.abs(s_e) < 1e+100))) & ((np.sqrt(2)*np.abs(s_e) >= 1e+100) | (np.sqrt(2)*np.abs(s_e) <= 1e-100) | (Delta < np.minimum(1, np.sqrt(2)*np.abs(s_e))/100))) | ((np.sqrt(2)*np.abs(s_e) > 1e-100) & (np.sqrt(2)*np.abs(s_i) > 1e-100) & (np.sqrt(2)*np.abs(s_e) < 1e+100) & (np.sqrt(2)*np.abs(s_i) < 1e+100))) & ((np.sqrt(2)*np.abs(s_e) >= 1e+100) | (np.sqrt(2)*np.abs(s_i) >= 1e+100) | (np.sqrt(2)*np.abs(s_e) <= 1e-100) | (np.sqrt(2)*np.abs(s_i) <= 1e-100) | (Delta < np.minimum(np.sqrt(2)*np.abs(s_e), np.sqrt(2)*np.abs(s_i))/100))):
        w_odd = np.where(rare, -Delta*(-8*Delta*A_e*(np.exp(-Delta**2/(2*s_e**2)))/s_e**2 - 10*Delta*A_e*(0.5 - np.sqrt(15)/10)*(np.exp(-2*Delta**2*(0.5 - np.sqrt(15)/10)**2/s_e**2))/s_e**2 - 10*Delta*A_e*(np.sqrt(15)/10 + 0.5)*(np.exp(-2*Delta**2*(np.sqrt(15)/10 + 0.5)**2/s_e**2))/s_e**2 + 8*Delta*A_i*(np.exp(-Delta**2/(2*s_i**2)))/s_i**2 + 10*Delta*A_i*(0.5 - np.sqrt(15)/10)*(np.exp(-2*Delta**2*(0.5 - np.sqrt(15)/10)**2/s_i**2))/s_i**2 + 10*Delta*A_i*(np.sqrt(15)/10 + 0.5)*(np.exp(-2*Delta**2*(np.sqrt(15)/10 + 0.5)**2/s_i**2))/s_i**2)/9, w_odd)
    mu = 1/w_odd  # 1/|U'(Delta)|
    admissible = np.where(1/mu > 0, 1, 0)
    return (admissible, mu)


def constants(bump: State) -> Constants:
    """All that the formulas in lambda need of one bump."""
    tau, _, A_e, s_e, A_i, s_i, g = bump.parameters
    (Delta,) = bump.half_widths
    (mu,) = bump.gains
    w_even = A_e*(np.exp(-2*Delta**2/s_e**2)) + A_e - A_i*(np.exp(-2*Delta**2/s_i**2)) - A_i - 2*g  # w(0) + w(2 Delta)
    even_offset = -mu*w_even/tau + 1/tau
    return Constants(even_offset)


def evans_shift(known: Constants, lam: Numbers) -> Number:
    """E(lambda) for a shift."""
    even_offset = known.even_offset
    even = even_offset + lam  # chi(lambda) (1 - T) on even modes
    E_shift = even*lam  # left and right shifts; E(0) = 0
    return E_shift


def evans_expansion(known: Constants, lam: Numbers) -> Number:
    """E(lambda) for an expansion."""
    even_offset = known.even_offset
    even = even_offset + lam  # chi(lambda) (1 - T) on even modes
    E_expansion = even*lam
    return E_expansion


def evans_contraction(known: Constants, lam: Numbers) -> Number:
    """E(lambda) for a contraction."""
    even_offset = known.even_offset
    even = even_offset + lam  # chi(lambda) (1 - T) on even modes
    E_contraction = even*lam
    return E_contraction


def factors(known: Constants, lam: Numbers) -> tuple[Number, ...]:
    """The even and odd blocks of E, for both kinds of edge."""
    even_offset = known.even_offset
    even = even_offset + lam  # chi(lambda) (1 - T) on even modes
    return (even, 1, even, 1)


def on_contour(known: Constants, lam: Numbers) -> tuple[Number, ...]:
    """The factors and, with a pool, its uptake and its modes: all that a count of roots follows."""
    even_offset = known.even_offset
    even = even_offset + lam  # chi(lambda) (1 - T) on even modes
    return (even, 1, even, 1)


def profiles(bump: State, x: Floats) -> Reals:
    """Each population's profile U(x)."""
    _, h, A_e, s_e, A_i, s_i, g = bump.parameters
    (Delta,) = bump.half_widths
    U = h - (np.sqrt(2)*np.sqrt(np.pi)*A_e*np.abs(s_e)*erf(np.sqrt(2)*np.abs(Delta - x)/(2*np.abs(s_e)))/2 - np.sqrt(2)*np.sqrt(np.pi)*A_i*np.abs(s_i)*erf(np.sqrt(2)*np.abs(Delta - x)/(2*np.abs(s_i)))/2 - g*np.abs(Delta - x))*np.sign(-Delta + x) + (np.sqrt(2)*np.sqrt(np.pi)*A_e*np.abs(s_e)*erf(np.sqrt(2)*np.abs(Delta + x)/(2*np.abs(s_e)))/2 - np.sqrt(2)*np.sqrt(np.pi)*A_i*np.abs(s_i)*erf(np.sqrt(2)*np.abs(Delta + x)/(2*np.abs(s_i)))/2 - g*np.abs(Delta + x))*np.sign(Delta + x)  # the bump's profile
    return (U,)


def first_field(bump: State, x: Floats) -> Real:
    """The profile of the first field."""
    _, h, A_e, s_e, A_i, s_i, g = bump.parameters
    (Delta,) = bump.half_widths
    U = h - (np.sqrt(2)*np.sqrt(np.pi)*A_e*np.abs(s_e)*erf(np.sqrt(2)*np.abs(Delta - x)/(2*np.abs(s_e)))/2 - np.sqrt(2)*np.sqrt(np.pi)*A_i*np.abs(s_i)*erf(np.sqrt(2)*np.abs(Delta - x)/(2*np.abs(s_i)))/2 - g*np.abs(Delta - x))*np.sign(-Delta + x) + (np.sqrt(2)*np.sqrt(np.pi)*A_e*np.abs(s_e)*erf(np.sqrt(2)*np.abs(Delta + x)/(2*np.abs(s_e)))/2 - np.sqrt(2)*np.sqrt(np.pi)*A_i*np.abs(s_i)*erf(np.sqrt(2)*np.abs(Delta + x)/(2*np.abs(s_i)))/2 - g*np.abs(Delta + x))*np.sign(Delta + x)  # the bump's profile
    return U


def curvatures(bump: State, x: Floats, x_end: Floats) -> Reals:
    """A bound on each |U''| between x and x_end."""
    _, _, A_e, s_e, A_i, s_i, _ = bump.parameters
    (Delta,) = bump.half_widths
    cell_low = np.minimum(x, x_end)
    cell_high = np.maximum(x, x_end)
    bound_1 = Delta + cell_low
    bound_2 = Delta + cell_high
    bound_3 = -1/(2*s_i**2)
    bound_4 = -1/(2*s_i**2)
    bound_5 = bound_1**2
    bound_6 = bound_2**2
    bound_7 = np.minimum(bound_3*bound_5, np.minimum(bound_3*bound_6, np.minimum(bound_4*bound_5, bound_4*bound_6)))
    bound_8 = np.maximum(bound_3*bound_5, np.maximum(bound_3*bound_6, np.maximum(bound_4*bound_5, bound_4*bound_6)))
    bound_9 = np.exp(np.maximum(-300, np.minimum(300, bound_7)))
    bound_10 = np.exp(np.maximum(-300, np.minimum(300, bound_8)))
    bound_11 = -1/(2*s_e**2)
    bound_12 = -1/(2*s_e**2)
    bound_13 = np.minimum(bound_11*bound_5, np.minimum(bound_11*bound_6, np.minimum(bound_12*bound_5, bound_12*bound_6)))
    bound_14 = np.maximum(bound_11*bound_5, np.maximum(bound_11*bound_6, np.maximum(bound_12*bound_5, bound_12*bound_6)))
    bound_15 = np.exp(np.maximum(-300, np.minimum(300, bound_13)))
    bound_16 = np.exp(np.maximum(-300, np.minimum(300, bound_14)))
    bound_17 = np.maximum(0, np.maximum(-Delta + cell_low, Delta - cell_high))
    bound_18 = np.maximum(-Delta + cell_high, Delta - cell_low)
    bound_19 = -1/(2*s_i**2)
    bound_20 = -1/(2*s_i**2)
    bound_21 = bound_17**2
    bound_22 = bound_18**2
    bound_23 = np.minimum(bound_19*bound_21, np.minimum(bound_19*bound_22, np.minimum(bound_20*bound_21, bound_20*bound_22)))
    bound_24 = np.maximum(bound_19*bound_21, np.maximum(bound_19*bound_22, np.maximum(bound_20*bound_21, bound_20*bound_22)))
    bound_25 = np.exp(np.maximum(-300, np.minimum(300, bound_23)))
    bound_26 = np.exp(np.maximum(-300, np.minimum(300, bound_24)))
    bound_27 = -1/(2*s_e**2)
    bound_28 = -1/(2*s_e**2)
    bound_29 = np.minimum(bound_21*bound_27, np.minimum(bound_21*bound_28, np.minimum(bound_22*bound_27, bound_22*bound_28)))
    bound_30 = np.maximum(bound_21*bound_27, np.maximum(bound_21*bound_28, np.maximum(bound_22*bound_27, bound_22*bound_28)))
    bound_31 = np.exp(np.maximum(-300, np.minimum(300, bound_29)))
    bound_32 = np.exp(np.maximum(-300, np.minimum(300, bound_30)))
    bound_33 = bound_18*np.abs(A_i)*np.maximum(-bound_25, bound_26)/s_i**2 + bound_18*np.abs(A_e)*np.maximum(-bound_31, bound_32)/s_e**2 + bound_2*np.abs(A_i)*np.maximum(bound_10, -bound_9)/s_i**2 + bound_2*np.abs(A_e)*np.maximum(-bound_15, bound_16)/s_e**2
    bound_34 = -1/(2*s_i**2)
    bound_35 = -1/(2*s_i**2)
    bound_36 = np.maximum(0, -Delta + cell_low)
    bound_37 = Delta + cell_high
    bound_38 = bound_36**2
    bound_39 = bound_37**2
    bound_40 = np.minimum(bound_34*bound_38, np.minimum(bound_34*bound_39, np.minimum(bound_35*bound_38, bound_35*bound_39)))
    bound_41 = np.maximum(bound_34*bound_38, np.maximum(bound_34*bound_39, np.maximum(bound_35*bound_38, bound_35*bound_39)))
    bound_42 = np.exp(np.maximum(-300, np.minimum(300, bound_40)))
    bound_43 = np.exp(np.maximum(-300, np.minimum(300, bound_41)))
    bound_44 = -1/(2*s_e**2)
    bound_45 = -1/(2*s_e**2)
    bound_46 = np.minimum(bound_38*bound_44, np.minimum(bound_38*bound_45, np.minimum(bound_39*bound_44, bound_39*bound_45)))
    bound_47 = np.maximum(bound_38*bound_44, np.maximum(bound_38*bound_45, np.maximum(bound_39*bound_44, bound_39*bound_45)))
    bound_48 = np.exp(np.maximum(-300, np.minimum(300, bound_46)))
    bound_49 = np.exp(np.maximum(-300, np.minimum(300, bound_47)))
    bound_50 = np.where(Delta < cell_low, np.minimum(bound_33, 2*Delta*(bound_39*np.abs(A_i)*np.maximum(-bound_42, bound_43)/s_i**4 + bound_39*np.abs(A_e)*np.maximum(-bound_48, bound_49)/s_e**4 + np.abs(A_i)*np.maximum(-bound_42, bound_43)/s_i**2 + np.abs(A_e)*np.maximum(-bound_48, bound_49)/s_e**2)), bound_33)
    curvature = bound_50
    return (curvature,)


def far_end(bump: State) -> Real:
    """How far out the profile must be tested."""
    _, _, _, s_e, _, s_i, _ = bump.parameters
    (Delta,) = bump.half_widths
    longest = np.maximum(np.where((np.sqrt(2)*np.abs(s_e) > 1e-100) & (np.sqrt(2)*np.abs(s_e) < 1e+100), np.sqrt(2)*np.abs(s_e), 1), np.where((np.sqrt(2)*np.abs(s_i) > 1e-100) & (np.sqrt(2)*np.abs(s_i) < 1e+100), np.sqrt(2)*np.abs(s_i), 1))
    far_end = Delta + 10000*longest
    return far_end


def visible_end(bump: State) -> Real:
    """How far out a picture of the bump should reach."""
    _, _, _, s_e, _, s_i, _ = bump.parameters
    (Delta,) = bump.half_widths
    longest = np.maximum(np.where((np.sqrt(2)*np.abs(s_e) > 1e-100) & (np.sqrt(2)*np.abs(s_e) < 1e+100), np.sqrt(2)*np.abs(s_e), 1), np.where((np.sqrt(2)*np.abs(s_i) > 1e-100) & (np.sqrt(2)*np.abs(s_i) < 1e+100), np.sqrt(2)*np.abs(s_i), 1))
    visible_end = Delta + 5*longest
    return visible_end


def drift_index(bump: State) -> Real:
    """E'(0)/m for a shift; negative means drift."""
    drift_index = 1  # E'(0)/m; negative means drift
    return drift_index


def wandering(bump: State) -> Real:
    """The rate at which the position's variance grows, if all noise is on the activity."""
    wandering = 0
    return wandering


def rates(bump: State) -> Reals:
    """The slowest and the fastest rate in the problem."""
    tau, _, A_e, s_e, A_i, s_i, g = bump.parameters
    (Delta,) = bump.half_widths
    (mu,) = bump.gains
    w_even = A_e*(np.exp(-2*Delta**2/s_e**2)) + A_e - A_i*(np.exp(-2*Delta**2/s_i**2)) - A_i - 2*g  # w(0) + w(2 Delta)
    w_odd = -A_e*(np.exp(-2*Delta**2/s_e**2)) + A_e + A_i*(np.exp(-2*Delta**2/s_i**2)) - A_i  # w(0) - w(2 Delta)
    if np.any(rare := (((((((np.sqrt(2)*np.abs(s_i) > 1e-100) & (np.sqrt(2)*np.abs(s_i) < 1e+100)) | (Delta < 0.01)) & ((np.sqrt(2)*np.abs(s_i) >= 1e+100) | (np.sqrt(2)*np.abs(s_i) <= 1e-100) | (Delta < np.minimum(1, np.sqrt(2)*np.abs(s_i))/100))) | ((np.sqrt(2)*np.abs(s_e) > 1e-100) & (np.sqrt(2)*np.abs(s_e) < 1e+100))) & ((np.sqrt(2)*np.abs(s_e) >= 1e+100) | (np.sqrt(2)*np.abs(s_e) <= 1e-100) | (Delta < np.minimum(1, np.sqrt(2)*np.abs(s_e))/100))) | ((np.sqrt(2)*np.abs(s_e) > 1e-100) & (np.sqrt(2)*np.abs(s_i) > 1e-100) & (np.sqrt(2)*np.abs(s_e) < 1e+100) & (np.sqrt(2)*np.abs(s_i) < 1e+100))) & ((np.sqrt(2)*np.abs(s_e) >= 1e+100) | (np.sqrt(2)*np.abs(s_i) >= 1e+100) | (np.sqrt(2)*np.abs(s_e) <= 1e-100) | (np.sqrt(2)*np.abs(s_i) <= 1e-100) | (Delta < np.minimum(np.sqrt(2)*np.abs(s_e), np.sqrt(2)*np.abs(s_i))/100))):
        w_odd = np.where(rare, -Delta*(-8*Delta*A_e*(np.exp(-Delta**2/(2*s_e**2)))/s_e**2 - 10*Delta*A_e*(0.5 - np.sqrt(15)/10)*(np.exp(-2*Delta**2*(0.5 - np.sqrt(15)/10)**2/s_e**2))/s_e**2 - 10*Delta*A_e*(np.sqrt(15)/10 + 0.5)*(np.exp(-2*Delta**2*(np.sqrt(15)/10 + 0.5)**2/s_e**2))/s_e**2 + 8*Delta*A_i*(np.exp(-Delta**2/(2*s_i**2)))/s_i**2 + 10*Delta*A_i*(0.5 - np.sqrt(15)/10)*(np.exp(-2*Delta**2*(0.5 - np.sqrt(15)/10)**2/s_i**2))/s_i**2 + 10*Delta*A_i*(np.sqrt(15)/10 + 0.5)*(np.exp(-2*Delta**2*(np.sqrt(15)/10 + 0.5)**2/s_i**2))/s_i**2)/9, w_odd)
    typical_rate = 1/np.abs(tau)
    fastest = 2*mu*typical_rate*(np.abs(w_even) + np.abs(w_odd)) + 1/np.abs(tau)
    slowest = typical_rate
    return (slowest, fastest)


def typical_rates(bump: State) -> Reals:
    """The typical rate of each population's activity."""
    tau, _, _, _, _, _, _ = bump.parameters
    typical_rate = 1/np.abs(tau)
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


def pole_blocks(bump: State) -> tuple[tuple[Real, ...], ...]:
    """Matrices whose eigenvalues are poles of E."""
    tau, _, _, _, _, _, _ = bump.parameters
    block1_0 = -1/tau
    return ((block1_0,),)


def activity(parameters: Parameters) -> Reals:
    """M, B, I, the readouts and the biases."""
    tau, h, _, _, _, _, _ = parameters
    return (-1/tau, 1/tau, h/tau, 1, 0)


def extent(parameters: Parameters) -> Reals:
    """The half-length, the kernels' shortest and longest length, and their corners."""
    _, _, _, s_e, _, s_i, _ = parameters
    return (np.inf, np.minimum(np.where((np.sqrt(2)*np.abs(s_e) > 1e-100) & (np.sqrt(2)*np.abs(s_e) < 1e+100), np.sqrt(2)*np.abs(s_e), 1), np.where((np.sqrt(2)*np.abs(s_i) > 1e-100) & (np.sqrt(2)*np.abs(s_i) < 1e+100), np.sqrt(2)*np.abs(s_i), 1)), np.maximum(np.where((np.sqrt(2)*np.abs(s_e) > 1e-100) & (np.sqrt(2)*np.abs(s_e) < 1e+100), np.sqrt(2)*np.abs(s_e), 1), np.where((np.sqrt(2)*np.abs(s_i) > 1e-100) & (np.sqrt(2)*np.abs(s_i) < 1e+100), np.sqrt(2)*np.abs(s_i), 1)))


def kernels(parameters: Parameters, x: Floats) -> Reals:
    """Each kernel at the distance x."""
    _, _, A_e, s_e, A_i, s_i, g = parameters
    return (A_e*(np.exp(-x**2/(2*s_e**2))) - A_i*(np.exp(-x**2/(2*s_i**2))) - g,)


def weights(parameters: Parameters) -> Reals:
    """Each harmonic's weights."""
    return ()


def ranges(parameters: Parameters) -> Reals:
    """The fields' lower and upper ends."""
    return ()


def tissue(parameters: Parameters, fields: tuple[Floats, ...], firings: tuple[Floats, ...]) -> Reals:
    """The fields' rates, then the densities."""
    (H,) = firings
    return (H,)


def tissue_slopes(parameters: Parameters, fields: tuple[Floats, ...], firings: tuple[Floats, ...]) -> Reals:
    """The Jacobian of those."""
    return ()


def eliminated(parameters: Parameters, fields: tuple[Floats, ...]) -> Reals:
    """The fields that a total fixes."""
    return ()


FORMULAS: Formulas[Constants] = Formulas(
    parameters=("tau", "h", "A_e", "s_e", "A_i", "s_i", "g"),
    fields=(),
    sides=("in", "out"),
    patterns=(1, 0),
    orders=(1,),
    signed=(),
    sorting=("activity: u", "populations: H = H(u)"),
    caveats=(),
    stationary_parameters=("h", "A_e", "s_e", "A_i", "s_i", "g"),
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
        activity_fields=("u",),
        sums=1,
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
