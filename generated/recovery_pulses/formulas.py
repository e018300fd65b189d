"""Written by astrosym 0.1.0. Do not edit: change the model file and derive again.

domain = line
u_t = -u - v + conv(w, H)
v_t = u*epsilon
w(x) = exp(-abs(x))/2
H = 1 where u - theta > 0, else 0
"""

from typing import NamedTuple

import numpy as np

from astrosym.runtime.arrays import Floats, Number, Numbers, Real
from astrosym.runtime.formulas import Formulas, Parameters, Reals, Scan, State, WaveFormulas


class Constants(NamedTuple):
    epsilon: Real
    even_factor: Real


def diffusion(parameters: Parameters) -> Real:
    """The diffusion coefficient."""
    diffusion = 0
    return diffusion


def thresholds(parameters: Parameters) -> Reals:
    """Each population's threshold."""
    theta, _ = parameters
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
    whole_width = 10000000000.0
    return whole_width


def scan_point(parameters: Parameters, scan_step: Floats) -> Real:
    """The half-width at a step from 0 to 1 along the scan of the threshold equation."""
    shortest = 1
    longest = 1
    scan_point = 0.02*10**(40*np.maximum(0, scan_step - 0.9))*shortest*(750*longest/shortest)**np.minimum(1, 1.1111111111111112*scan_step)*np.where(scan_step > 0, 1, 1e-11)
    return scan_point


def gaps(parameters: Parameters, half_widths: tuple[Floats, ...], centre: Floats) -> Reals:
    """Each U(Delta) - threshold, which is zero at a bump's half-widths."""
    theta, _ = parameters
    gap = -theta  # U(Delta) - threshold: its zeros are the half-widths
    return (gap,)


def rests(parameters: Parameters, half_widths: tuple[Floats, ...], centre: Floats) -> Reals:
    """The rests at a half-width, and whether they are stable."""
    mu = np.nan  # 1/|U'(Delta)|
    admissible = np.where(1/mu > 0, 1, 0)
    return (admissible, mu)


def constants(bump: State) -> Constants:
    """All that the formulas in lambda need of one bump."""
    _, epsilon = bump.parameters
    (Delta,) = bump.half_widths
    (mu,) = bump.gains
    w_even = 0.5 + np.exp(-2*Delta)/2  # w(0) + w(2 Delta)
    even_factor = -mu*w_even
    return Constants(epsilon, even_factor)


def evans_shift(known: Constants, lam: Numbers) -> Number:
    """E(lambda) for a shift."""
    epsilon, even_factor = known.epsilon, known.even_factor
    even = even_factor*lam + lam**2 + lam + epsilon  # chi(lambda) (1 - T) on even modes
    E_shift = np.nan*even*lam  # left and right shifts; E(0) = 0
    return E_shift


def evans_expansion(known: Constants, lam: Numbers) -> Number:
    """E(lambda) for an expansion."""
    epsilon, even_factor = known.epsilon, known.even_factor
    even = even_factor*lam + lam**2 + lam + epsilon  # chi(lambda) (1 - T) on even modes
    E_expansion = np.nan*even*lam
    return E_expansion


def evans_contraction(known: Constants, lam: Numbers) -> Number:
    """E(lambda) for a contraction."""
    epsilon, even_factor = known.epsilon, known.even_factor
    even = even_factor*lam + lam**2 + lam + epsilon  # chi(lambda) (1 - T) on even modes
    E_contraction = np.nan*even*lam
    return E_contraction


def factors(known: Constants, lam: Numbers) -> tuple[Number, ...]:
    """The even and odd blocks of E, for both kinds of edge."""
    epsilon, even_factor = known.epsilon, known.even_factor
    even = even_factor*lam + lam**2 + lam + epsilon  # chi(lambda) (1 - T) on even modes
    return (even, np.nan, even, np.nan)


def on_contour(known: Constants, lam: Numbers) -> tuple[Number, ...]:
    """The factors and, with a pool, its uptake and its modes: all that a count of roots follows."""
    epsilon, even_factor = known.epsilon, known.even_factor
    even = even_factor*lam + lam**2 + lam + epsilon  # chi(lambda) (1 - T) on even modes
    return (even, np.nan, even, np.nan)


def profiles(bump: State, x: Floats) -> Reals:
    """Each population's profile U(x)."""
    U = 0  # the bump's profile
    return (U,)


def first_field(bump: State, x: Floats) -> Real:
    """The profile of the first field."""
    U = 0  # the bump's profile
    return U


def curvatures(bump: State, x: Floats, x_end: Floats) -> Reals:
    """A bound on each |U''| between x and x_end."""
    curvature = 0
    return (curvature,)


def far_end(bump: State) -> Real:
    """How far out the profile must be tested."""
    (Delta,) = bump.half_widths
    longest = 1
    far_end = Delta + 10000*longest
    return far_end


def visible_end(bump: State) -> Real:
    """How far out a picture of the bump should reach."""
    (Delta,) = bump.half_widths
    longest = 1
    visible_end = Delta + 5*longest
    return visible_end


def drift_index(bump: State) -> Real:
    """E'(0)/m for a shift; negative means drift."""
    drift_index = np.nan  # E'(0)/m; negative means drift
    return drift_index


def wandering(bump: State) -> Real:
    """The rate at which the position's variance grows, if all noise is on the activity."""
    wandering = 0
    return wandering


def rates(bump: State) -> Reals:
    """The slowest and the fastest rate in the problem."""
    _, epsilon = bump.parameters
    typical_rate = np.sqrt(np.abs(epsilon))
    fastest = np.abs(epsilon) + 2
    slowest = 1/(0.99999990000001 + 1/typical_rate)
    return (slowest, fastest)


def typical_rates(bump: State) -> Reals:
    """The typical rate of each population's activity."""
    _, epsilon = bump.parameters
    typical_rate = np.sqrt(np.abs(epsilon))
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
    _, epsilon = bump.parameters
    block1_0 = -1
    block1_1 = -1
    block1_2 = epsilon
    block1_3 = 0
    return ((block1_0, block1_1, block1_2, block1_3),)


def activity(parameters: Parameters) -> Reals:
    """M, B, I, the readouts and the biases."""
    theta, epsilon = parameters
    return (-1, -1, epsilon, 0, 1, 0, 0, 0, 1, 0, -theta)


def extent(parameters: Parameters) -> Reals:
    """The half-length, the kernels' shortest and longest length, and their corners."""
    return (np.inf, 1, 1)


def kernels(parameters: Parameters, x: Floats) -> Reals:
    """Each kernel at the distance x."""
    return (np.exp(-x)/2,)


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
    parameters=("theta", "epsilon"),
    fields=(),
    sides=("in", "out"),
    patterns=(1, 0),
    orders=(2,),
    signed=(),
    sorting=("activity: u, v", "populations: H = H(u - theta)"),
    caveats=(),
    stationary_parameters=("theta",),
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
