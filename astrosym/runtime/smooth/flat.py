"""The flat states of a smooth medium, which its bumps and waves stand on."""

from dataclasses import replace

import numpy as np

from ..arrays import Floats, Mask
from ..flat.contract import Evaluation, FlatFormulas
from ..flat.delayed_dispersion import dispersion_of
from ..flat.dispersion import Dispersion
from ..flat.kernels import kernel_spectra
from ..flat.search import held_levels, roots_from
from ..flat.tissue import FlatTissue, coupled_jacobian, growth_of
from .medium import SmoothMedium


def tissue_of(medium: SmoothMedium, x: Floats | None = None) -> FlatTissue:
    """By default where an input has died out, if it does."""
    far = medium.half_length / 2 if medium.is_ring else 1e3 * medium.extent.longest
    place = np.array(far) if x is None else x
    return FlatTissue(medium.formulas, medium.parameters, (*medium.extent.masses,), place, medium.pull)


def flat_rates(medium: SmoothMedium, values: Floats, masses: Floats | None = None) -> Evaluation:
    """Each column of `values` is a flat state of its own."""
    tissue = tissue_of(medium)
    return (tissue if masses is None else replace(tissue, masses=(*masses,))).rates(values)


def flat_jacobian(medium: SmoothMedium, values: Floats, weights: Floats) -> Floats:
    return coupled_jacobian(tissue_of(medium).slopes(values), weights, len(values)).real


def rests_of(medium: SmoothMedium) -> Floats:
    """A column for each flat state that is found, by rising first field."""
    return roots_from(tissue := tissue_of(medium), held_levels(tissue))


def are_stable(medium: SmoothMedium, rests: Floats) -> Mask:
    """To a flat disturbance."""
    return growth_of(flat_jacobian(medium, rests, medium.extent.masses)) < 0 if rests.size else np.zeros(0, bool)


def flat_course(medium: SmoothMedium, start: Floats, duration: float) -> tuple[Floats, Floats]:
    """The times and the states of flat tissue that is left alone."""
    # Late, as it takes a fifth of the time that a bump does.
    from scipy.integrate import solve_ivp

    course = solve_ivp(
        lambda _, y: flat_rates(medium, y[:, None]).rates[:, 0], (0, duration), start, "LSODA", rtol=1e-7,
        atol=1e-10 * medium.unit, jac=lambda _, y: flat_jacobian(medium, y[:, None], medium.extent.masses)[0],
    )  # fmt: skip
    return course.t, course.y


def dispersion_at(medium: SmoothMedium, values: Floats, sums: Floats, x: Floats) -> Dispersion:
    """Of one column of values. The kernels' transforms come from tables."""
    formulas, count = medium.formulas, len(sums)
    tabulated = FlatFormulas(formulas, 0, (False,) * count, None, lambda *_: (0.0,) * (2 * count), lambda *_: ())
    return dispersion_of(tissue_of(medium, x), values, kernel_spectra(tabulated, medium.parameters, 1), sums)
