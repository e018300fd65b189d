"""Dear results that many tests need. Each is a pure function of its key, and no planted fault reaches it."""

import pickle

import numpy as np

from astrosym.audit import driver as audit_driver
from astrosym.checking import against_mpmath, against_simulation
from astrosym.checking import driver as check_driver
from astrosym.codegen import numpy_package
from astrosym.model.catalog import shipped_names
from astrosym.pipeline import stages
from astrosym.pipeline.cache import cached
from astrosym.reference import solver, spectrum
from astrosym.runtime import layer


def remembered(function, key_of=lambda *arguments: arguments):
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


def _without_diffusion(dynamics):
    """Bumps and layers do not depend on a parameter that only sets the diffusion."""
    equations = dynamics.equations
    formulas = list(equations.formulas)
    formulas += [part for field in equations.all_fields for part in (field.rate, field.low, field.high)]
    pairs = zip(equations.parameters, dynamics.parameters, strict=True)
    return dynamics.functions, *(value for symbol, value in pairs if any(each.has(symbol) for each in formulas))


def _precise_layer(*arguments, make=spectrum.PreciseLayer):
    made = make(*arguments)
    made.transforms = remembered(made.transforms)
    return made


def _precise_layer_key(dynamics, bump, crossing, digits):
    """`check` asks for 15 digits. Other tests need layers that they work out themselves."""
    return (_without_diffusion(dynamics), bump.guess.key, crossing) if digits == against_mpmath.DIGITS else None


def _kick(dynamics, start, horizon, motion, simulate=against_simulation.small_kick):
    """On disk, so that both workers have it."""
    key = f"{dynamics.equations.fingerprint} {pickle.dumps((dynamics.parameters, start, horizon, motion)).hex()}"
    return cached("kick", key, lambda: simulate(dynamics, start, horizon, motion))


def _derivation_for_check(model, fresh):
    """From the disk, which both workers have. A sum may come back multiplied out, so not to compare shipped files."""
    return stages.derivation_of(model, fresh and model.origin in shipped_names())


def share(patch):
    def keep(module, name, *key_of):
        patch.setattr(module, name, remembered(getattr(module, name), *key_of))

    keep(stages, "derive_equations")
    keep(numpy_package, "build_program", lambda derivation, extras: (derivation.equations, derivation.steps, *extras))
    # Programs are kept, so no id comes twice.
    keep(numpy_package, "formulas_module", lambda program, naming, runtime: (id(program), runtime))
    keep(layer, "trajectory", _one_layer)
    keep(solver, "search", _without_diffusion)
    keep(against_mpmath, "spectra", lambda model, values, digits: (model.text, digits, *values.items()))
    patch.setattr(spectrum, "PreciseLayer", remembered(_precise_layer, _precise_layer_key))
    patch.setattr(check_driver, "derivation_of", _derivation_for_check)
    patch.setattr(against_simulation, "small_kick", _kick)
    # The claims of one file share their samples in the same way.
    solved, judged = {}, audit_driver._judged
    patch.setattr(audit_driver, "_judged", lambda claim, _: judged(claim, solved))
