"""Written by astrosym 0.1.0. Do not edit: change the model file and derive again.

Model: depression_sigmoid
    domain = line
    u_t = s_1 - u
    q_t = epsilon*(-beta*q/(exp(gain*(theta - u)) + 1) - q + 1)
    s_1 = conv(w, q/(exp(gain*(theta - u)) + 1))
    w = b*exp(-b*abs(x))/2
Defaults: gain = 20, theta = 0.22, b = 4.5, beta = 5, epsilon = 0.05

Example:

    from astrosym.generated import depression_sigmoid

    for solved in depression_sigmoid.bumps():
        print(solved.peak, solved.error, depression_sigmoid.residual(solved.x, solved.fields))

Parameters are keywords. Where there is no bump the result is NaN. The firing rate is smooth, so bumps and waves are
solved on a grid that refines itself. This package needs NumPy and SciPy.
"""

from astrosym.runtime.smooth.evaluator import Profile, SmoothEvaluator

from . import formulas

__all__ = ["DEFAULTS", "Profile", "bump", "bumps", "dispersion", "drift_index", "evans", "flat", "jacobian", "profile", "residual", "wandering", "wave", "waves"]

DEFAULTS = {"gain": 20.0, "theta": 0.22, "b": 4.5, "beta": 5.0, "epsilon": 0.05}
_evaluator = SmoothEvaluator(DEFAULTS, formulas.FORMULAS)


def bump(*, branch="wide", **parameters):
    """The widest bump, or with "narrow" the narrowest: half_width, peak, centre and error. Parameters broadcast.

    For one set of parameters it also has x and fields.
    """
    return _evaluator.bump(parameters, branch)


def bumps(**parameters):
    """A list of the bumps that are found at one set of parameters, those at 0 first, and narrowest first."""
    return _evaluator.bumps(parameters)


def wave(*, branch="wide", kind="any", **parameters):
    """The widest travelling wave, or with "narrow" the narrowest, stable or not. The kind may be "pulse" or "front"."""
    return _evaluator.wave(parameters, branch, kind)


def waves(**parameters):
    """A list of the travelling waves that are found at one set of parameters, by rising speed."""
    return _evaluator.waves(parameters)


def drift_index(**parameters):
    """Of the widest bump. It passes 0 where the bump starts to drift. Parameters broadcast."""
    return _evaluator.drift_index(parameters)


def wandering(**parameters):
    """The rate at which the variance of the widest bump's position grows under the model's noise, if that is weak.

    It holds for a stable bump, and is 0 if the bump is pinned or there is no noise. Parameters broadcast.
    """
    return _evaluator.wandering(parameters)


def profile(x, **parameters):
    """The first field of the widest bump, with x counted from its centre."""
    return _evaluator.profile(x, parameters)


def residual(x, fields, *, speed=0.0, **parameters):
    """Each field's time derivative, in a frame of that speed. `fields` maps names to values at the evenly spaced x."""
    return _evaluator.residual(x, fields, speed, parameters)


def jacobian(x, fields, *, speed=0.0, **parameters):
    """Differentiate the residual exactly.

    Parameters
    ----------
    x : array_like
        Evenly spaced positions.
    fields : mapping
        Each field's values there, by name.
    speed : float
        Of the frame.

    Returns
    -------
    scipy.sparse.linalg.LinearOperator
        It acts on the fields joined end to end. Its rmatvec is the exact transpose.
    """
    return _evaluator.jacobian(x, fields, speed, parameters)


def evans(*arguments, **keywords):
    """A smooth firing rate has none."""
    raise ValueError("an Evans function needs the edges of a step; use the eigenvalues of jacobian(), or astrosym analyze")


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
