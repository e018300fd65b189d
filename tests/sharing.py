"""Dear results that many tests need. Each is a pure function of its key, and no planted fault reaches it."""

import pickle

import numpy as np

from astrosym.audit import precise_values
from astrosym.checking import against_mpmath, against_simulation, driver
from astrosym.model.precision import mp
from astrosym.pipeline.cache import cached
from astrosym.pipeline.stages import derivation_of
from astrosym.runtime import layer


def remembered(function, key_of):
    """A call whose key is None is not kept."""
    kept = {}

    def shared(*arguments):
        if (key := key_of(*arguments)) is None:
            return function(*arguments)
        if key not in kept:
            kept[key] = function(*arguments)
        return kept[key]

    return shared


def _one_layer(system, starts, sizes, *arguments):
    """Generated code is its own key, so a fault in it makes another."""
    values = [np.asarray(value) for value in (*starts, *sizes, *arguments)]
    if system.__closure__ or any(value.size > 1 for value in values):
        return None
    return system.__code__, *((value.shape, value.item()) for value in values)


def _kick(dynamics, start, horizon, motion, simulate=against_simulation.small_kick):
    """On disk, so that both workers have it."""
    key = f"{dynamics.equations.fingerprint} {pickle.dumps((dynamics.parameters, start, horizon, motion)).hex()}"
    return cached("kick", key, lambda: simulate(dynamics, start, horizon, motion))


def share(patch):
    patch.setattr(driver, "derivation_of", lambda model, fresh: derivation_of(model))
    patch.setattr(against_simulation, "small_kick", _kick)
    patch.setattr(layer, "trajectory", remembered(layer.trajectory, _one_layer))
    patch.setattr(
        against_mpmath,
        "spectra",
        remembered(against_mpmath.spectra, lambda model, values, digits: (model.text, digits, *values.items())),
    )
    patch.setattr(
        precise_values,
        "polish",
        remembered(precise_values.polish, lambda at, guess: (at.functions, guess, mp.prec, *at.parameters)),
    )
