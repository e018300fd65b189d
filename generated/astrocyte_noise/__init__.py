"""Written by astrosym 0.1.0. Do not edit: change the model file and derive again.

Model: astrocyte_noise
    u_t = -u + integral of w(x - y) g(y) H(y) dy, on the ring
    w(x) = cos(x)
    g = q
    H = 1 where u > theta, else 0
    q_t = -H*beta*q + a*gamma*(1 - q)
    a_t = H*beta*q - a*gamma*(1 - q) + D*a_xx
    the mean of a + q - 1 is 0
Defaults: beta = 0.06, gamma = 2, D = 2, theta = 0.1, eps = 0.0001

Example:

    from astrosym.generated import astrocyte_noise

    solved = astrocyte_noise.bump()
    astrocyte_noise.evans([0.01, 0.3], case="right-shift", bump=solved)

Parameters are keywords, and all arguments broadcast. Where there is no bump the result is NaN.
Functions work on the widest bump, unless they are passed one that is already solved.
A case is "right-shift", "left-shift", "expansion" or "contraction". With several active populations it may
also be signs, such as "++--": + where an edge advances, for the right edges and then the left ones.
"""

from astrosym.runtime.evaluator import Bump, Evaluator
from astrosym.runtime.waves.listing import Wave, every_wave, outermost_wave

from . import formulas, formulas_no_diffusion

__all__ = ["Bump", "DEFAULTS", "Wave", "bump", "bumps", "critical_diffusion", "dispersion", "drift_index", "evans", "evans_strong_diffusion", "flat", "greens", "matrices", "profile", "wandering", "wave", "waves"]

DEFAULTS = {"beta": 0.06, "gamma": 2.0, "D": 2.0, "theta": 0.1, "eps": 0.0001}
_evaluator = Evaluator(DEFAULTS, formulas.FORMULAS, formulas_no_diffusion.FORMULAS)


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


def matrices(lam, case="right-shift", *, bump=None, **parameters):
    """A, B and C, each with two last axes of length 2. They act on (Psi_c, Psi_s), where psi = Psi_c cos x + Psi_s sin x."""
    return _evaluator.matrices(lam, case, bump, parameters)


def greens(x, lam, case="right-shift", *, bump=None, **parameters):
    """The pool's responses g+(x) and g-(x) to a move of each edge. On the ring, -pi <= x <= pi."""
    return tuple(_evaluator.greens(x, lam, case, bump, parameters))


def evans_strong_diffusion(lam, *, bump=None, **parameters):
    """E(lambda) for a shift, in the limit of infinite diffusion."""
    return _evaluator.evans_strong_diffusion(lam, bump, parameters)


def critical_diffusion(*, bump=None, **parameters):
    """The diffusion coefficient at which the drift index is 0. If it is negative, there is none."""
    return _evaluator.critical_diffusion(bump, parameters)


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
