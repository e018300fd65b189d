"""Written by astrosym 0.1.0. Do not edit: change the model file and derive again.

Model: two_populations
    domain = line
    u_t = -u + conv(w_1, H_1) - conv(w_2, H_2)
    v_t = -v/tau + conv(w_3, H_1)/tau - conv(w_4, H_2)/tau
    w_1(x) = A_ee*exp(-abs(x))
    w_2(x) = A_ei*exp(-abs(x)/2)
    w_3(x) = A_ie*exp(-abs(x)/2)
    w_4(x) = A_ii*exp(-abs(x)/2)
    H_1 = 1 where u - theta_u > 0, else 0
    H_2 = 1 where v - theta_v > 0, else 0
Defaults: theta_u = 0.4, theta_v = 0.35, tau = 1, A_ee = 0.5, A_ei = 0.15, A_ie = 0.15, A_ii = 0.01

Example:

    from astrosym.generated import two_populations

    solved = two_populations.bump()
    two_populations.evans([0.01, 0.3], case="right-shift", bump=solved)

Parameters are keywords, and all arguments broadcast. Where there is no bump the result is NaN.
Functions work on the widest bump, unless they are passed one that is already solved.
A case is "right-shift", "left-shift", "expansion" or "contraction". With several active populations it may
also be signs, such as "++--": + where an edge advances, for the right edges and then the left ones.
"""

from astrosym.runtime.evaluator import Bump, Evaluator
from astrosym.runtime.waves.listing import Wave, every_wave, outermost_wave

from . import formulas

__all__ = ["Bump", "DEFAULTS", "Wave", "bump", "bumps", "dispersion", "drift_index", "evans", "flat", "profile", "profiles", "wandering", "wave", "waves"]

DEFAULTS = {"theta_u": 0.4, "theta_v": 0.35, "tau": 1.0, "A_ee": 0.5, "A_ei": 0.15, "A_ie": 0.15, "A_ii": 0.01}
_evaluator = Evaluator(DEFAULTS, formulas.FORMULAS)


def bump(*, branch="wide", **parameters):
    """Solve for a stationary bump.

    Parameters
    ----------
    branch : {"wide", "narrow"}
    **parameters : array_like
        Values that replace those in DEFAULTS.

    Returns
    -------
    Bump
        Its half_width, mu, half_widths and centre, and the fields' rests inside and outside.
    """
    return _evaluator.bump(parameters, branch)


def bumps(**parameters):
    """A list of every bump at one set of parameters, those at 0 first, and narrowest first."""
    return _evaluator.bumps(parameters)


def wave(*, branch="wide", kind="any", **parameters):
    """The widest travelling wave, or with "narrow" the narrowest, stable or not: speed, half_width, peak, is_front.

    A front is wider than any pulse, and the faster of two fronts is the wider. The kind may be "pulse" or "front".
    """
    return outermost_wave(_evaluator, parameters, branch, kind)


def waves(**parameters):
    """A list of every travelling wave at one set of parameters, by rising speed."""
    return every_wave(_evaluator, parameters)


def evans(lam, case="right-shift", *, bump=None, **parameters):
    """Evaluate the Evans function.

    Parameters
    ----------
    lam : array_like
        Real or complex growth rates.
    case : str
        Which edges advance.
    bump : Bump, optional
        One that is already solved. By default, the widest at the parameters.

    Returns
    -------
    ndarray
        E(lambda), which is real for real lambda.
    """
    return _evaluator.evans(lam, case, bump, parameters)


def drift_index(*, bump=None, **parameters):
    """E'(0)/m for a shift. Negative means drift; positive does not yet mean stable."""
    return _evaluator.drift_index(bump, parameters)


def wandering(*, bump=None, **parameters):
    """The rate at which the variance of a stable bump's position grows under the model's noise, if that is weak.

    It is 0 if the bump is pinned or there is no noise, and NaN for a noise that the theory does not cover.
    """
    return _evaluator.wandering(bump, parameters)


def profile(x, *, bump=None, **parameters):
    """The first population's activity U(x), with x counted from the bump's centre."""
    return _evaluator.profile(x, bump, parameters)


def profiles(x, *, bump=None, **parameters):
    """Each population's U(x). It is active where that is above its threshold."""
    return _evaluator.profiles(x, bump, parameters)


def _flat_states():
    # Late, so that a bump does not wait for it.
    from astrosym.runtime.flat.listing import FlatEvaluator

    from . import formulas_flat

    return FlatEvaluator(DEFAULTS, formulas_flat.FORMULAS)


def flat(*, state=0, **parameters):
    """A flat state: its values, verdict, leading eigenvalue and wavenumber, and how many states there are.

    They count from 0 by rising first field, and -1 is the highest. There is none where something varies with x.
    Parameters broadcast. On a large map, a state is missed if it exists only far from the few points that are searched.
    """
    return _flat_states().flat(state, parameters)


def dispersion(k, *, state=0, **parameters):
    """The rightmost lambda of a disturbance exp(i k x + lambda t) of that flat state. All arguments broadcast.

    On the ring, k is a multiple of 2 pi/period. The zero of a conserved total is left out.
    """
    return _flat_states().dispersion(k, state, parameters)
