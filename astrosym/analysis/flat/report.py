"""Every flat state at one set of parameters, and its verdict."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from astrosym.analysis.reports import StateReport
from astrosym.analysis.verdicts import UNRESOLVED
from astrosym.runtime.arrays import Floats, Indices
from astrosym.runtime.flat.contract import FlatFormulas, Values
from astrosym.runtime.flat.kernels import lengths_of
from astrosym.runtime.flat.listing import FlatBatch, flat_states, varies_with_x

# Singular roots that spread over more than this share of their size are a continuum, and no multiple root.
_SPREAD = 1e-2


@dataclass(frozen=True)
class FlatState:
    batch: FlatBatch
    report: StateReport

    @property
    def window(self) -> tuple[float, float]:
        end, _, longest = (each.item() for each in lengths_of(self.batch.formulas.model, self.batch.parameters, 1))
        k = self.report.wavenumber or np.inf
        half = end if np.isfinite(end) else max(10 * longest, 20 / k)
        return -half, half

    def fields(self, x: Floats) -> dict[str, Floats]:
        return {name: np.full(len(x), value) for name, value in (self.report.values or {}).items()}

    @np.errstate(all="ignore")
    def dispersion(self) -> tuple[Floats, Floats]:
        """For a plot: wavenumbers, and the growth rate at each."""
        kernels, k = self.batch.kernels, self.report.wavenumber or 0.0
        end, spacing = max(4 / kernels.shortest.item(), 2.5 * k if np.isfinite(k) else 0), kernels.spacing.item()
        numbers = (
            spacing * np.unique(np.round(np.linspace(0, end / spacing + 2, 400)))
            if spacing
            else np.linspace(0, end, 400)
        )
        return numbers, self.batch.dispersion.eigenvalues(np.zeros(len(numbers), int), numbers)[:, 0].real


def parameters_in_order(formulas: FlatFormulas, values: Mapping[str, float]) -> Values:
    names = formulas.model.parameters
    return tuple(np.float64(values[name]) for name in names[: len(names) - formulas.populations])


def _reason(state: FlatBatch) -> str:
    (rate,), (k,), verdict = state.fastest.rate, state.fastest.wavenumber, state.verdicts[0]
    if verdict == "stable":
        bound = f", at least at the rate {-rate.real:.4g}. The leading root itself was not located"
        return "waves of every length decay" + bound * bool(state.fastest.is_bound[0])
    if verdict == "unstable":
        what = (
            "a flat disturbance grows"
            if k == 0
            else "the shortest waves grow"
            if np.isinf(k)
            else f"the wavenumber {k:.6g} grows"
        )
        return f"{what} at rate {rate.real:.4g}" + f", and oscillates with the frequency {rate.imag:.4g}" * bool(
            rate.imag
        )
    if state.on_threshold[0]:
        return "it lies on a threshold or a corner of the firing rate, where the equations have no linearisation"
    return "a flat disturbance is neutral, so the linearisation cannot tell" if state.are_singular[0] else UNRESOLVED


def _is_tied(state: FlatBatch) -> bool:
    """Whether a total that is conserved at each point holds the field that the convolutions drive."""
    model = state.formulas.model
    raised = state.values + (np.arange(model.count) == model.driven)[:, None]
    return bool(
        (state.tissue.with_eliminated(raised) != state.tissue.with_eliminated(state.values))[model.count :].any()
    )


def _report(state: FlatBatch, samples: Floats) -> StateReport:
    formulas, verdict, reason = state.formulas, str(state.verdicts[0]), _reason(state)
    values = dict(zip(formulas.model.fields, state.tissue.with_eliminated(state.values)[:, 0].tolist(), strict=True))
    is_continuum = bool((np.ptp(samples, axis=1) > _SPREAD * (np.abs(samples).max(axis=1) + 1e-2)).any())
    if is_continuum:
        span = f"{formulas.model.fields[0]} = {samples[0].min():.4g} to {samples[0].max():.4g}"
        verdict, reason = "undecided", f"one of a continuum of flat states, which was seen from {span}"
    elif is_continuum := _is_tied(state):
        verdict = "undecided" if verdict == "stable" else verdict
        reason = f"one of a continuum, as a total is conserved at each point. With that total held, {reason}"
    firing = state.parameters[len(state.parameters) - formulas.populations :]
    end = np.pi / state.kernels.spacing.item() if state.kernels.spacing.any() else np.inf
    return StateReport(
        "flat",
        verdict,
        reason,
        complex(state.fastest.rate[0]),
        float(state.values[0, 0]),
        edges=[] if firing else None,
        active=[[(-end, end)] * int(np.ravel(each)[0]) for each in firing] or None,
        peaks=None if firing else [],
        values=values,
        wavenumber=float(state.fastest.wavenumber[0]),
        continuum=is_continuum,
    )


def _groups(found: FlatBatch) -> list[Indices]:
    """Neighbours that are both singular are samples of one multiple root, or of one continuum."""
    is_singular = found.are_singular
    firing = np.array(
        np.broadcast_arrays(*found.parameters[len(found.parameters) - found.formulas.populations :], is_singular)
    )
    joins = is_singular[1:] & (firing[:, 1:] == firing[:, :-1]).all(axis=0)
    for k in np.flatnonzero(joins):
        # Two folds at one parameter have rates between them that are not 0.
        middle = found.take(np.array([k]))
        between = middle.tissue.rates(found.values[:, k : k + 2].mean(axis=1, keepdims=True)).rates
        joins[k] = np.abs(between).max() < 1e-2 * np.abs(np.diff(found.values[:, k : k + 2])).max() + 1e-12
    return np.split(np.arange(len(found)), 1 + np.flatnonzero(~joins))


@np.errstate(all="ignore")
def find_flat_states(formulas: FlatFormulas, values: Mapping[str, float]) -> list[FlatState] | None:
    """None where something varies with x."""
    parameters = parameters_in_order(formulas, values)
    if varies_with_x(formulas, parameters, 1)[0]:
        return None
    found, states = flat_states(formulas, parameters), []
    for group in _groups(found) if len(found) else ():
        state = found.take(group[len(group) // 2, None])
        states.append(FlatState(state, _report(state, found.values[:, group])))
    return states
