"""The flat states at one set of parameters or at many, with their verdicts. Generated packages call this too."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..arrays import Complexes, Floats, Indices, Mask, Numbers, stack_rows, stacked, taken
from ..keywords import Keywords, as_array, with_keywords
from ..special import stacked_determinants
from .contract import FlatFormulas, Values, exact_gate
from .delayed_dispersion import dispersion_of
from .dispersion import Dispersion, Fastest, KernelSpectra
from .kernels import kernel_spectra, lengths_of
from .search import are_roots, every_root, solve_flat
from .tissue import FlatTissue

# In a map, so many points get a full search. Each of the others starts from the states of the nearest few of those.
_SEARCHED, _NEAREST = 25, 3
_ON_THRESHOLD, _SINGULAR = 1e-11, 1e-13
# A triple root is known only to this share of itself.
_MULTIPLE = 1e-5


@dataclass(frozen=True)
class FlatBatch:
    """Flat states, each a column with parameters of its own. Those end with each population's H."""

    formulas: FlatFormulas
    parameters: Values
    values: Floats

    def __len__(self) -> int:
        return self.values.shape[1]

    def take(self, columns: Indices | Mask) -> "FlatBatch":
        return FlatBatch(
            self.formulas, tuple(taken(each, columns) for each in self.parameters), self.values[:, columns]
        )

    @cached_property
    def kernels(self) -> KernelSpectra:
        return kernel_spectra(self.formulas, self.parameters, len(self))

    @cached_property
    def tissue(self) -> FlatTissue:
        masses = self.kernels.at(np.arange(len(self)), np.zeros(len(self))).real.T
        return FlatTissue(
            self.formulas.model, self.parameters, (*(masses[:, 0] if len(self) == 1 else masses),), np.zeros(())
        )

    @cached_property
    def dispersion(self) -> Dispersion:
        return dispersion_of(self.tissue, self.values, self.kernels)

    def switches(self, values: Floats | None = None) -> Floats:
        """A row for the argument of each step, and then of each corner."""
        values = self.values if values is None else values
        sums = self.tissue.rates(values).sums
        return stack_rows(self.formulas.switches(self.parameters, np.zeros(()), values, sums, exact_gate), len(self))

    @cached_property
    def on_threshold(self) -> Mask:
        """Whether it lies on a step or a corner, where the equations have no linearisation."""
        nudges = _ON_THRESHOLD * (np.abs(self.values) + 1e-3)
        own, ways = self.switches(), np.eye(len(self.values))[..., None]
        changes = [np.abs(self.switches(self.values + way * nudges) - own) for way in ways] if len(own) else [own]
        return (np.abs(own) <= np.sum(changes, axis=0)).any(axis=0)

    @property
    def are_consistent(self) -> Mask:
        """Whether each population fires as was assumed, and no integral over the line is infinite. H(0) is 0."""
        model, count = self.formulas.model, self.formulas.populations
        firing = stack_rows(self.parameters[len(self.parameters) - count :], len(self)) > 0
        margins = 1e-13 * np.abs(self.values).max(axis=0)
        endless = self.tissue.rates(self.values).densities[list(model.integrals)] * (self.kernels.spacing == 0)
        return ((self.switches()[:count] > margins) == firing).all(axis=0) & (np.abs(endless) <= margins).all(axis=0)

    @cached_property
    def are_singular(self) -> Mask:
        """Whether a flat disturbance is neutral: exactly, or as far as a multiple root is known."""
        count, jacobians = len(self.values), self.tissue.jacobian(self.values)
        scales = np.abs(np.concatenate([self.dispersion.slopes[:, :count, :count], jacobians], axis=2)).max(axis=2)
        own, nudges = stacked_determinants(jacobians), _MULTIPLE * (np.abs(self.values) + 1e-2)
        nudged = (self.tissue.jacobian(self.values + way[:, None] * nudges) for way in np.eye(count))
        change = np.sum([np.abs(stacked_determinants(each) - own) for each in nudged], axis=0)
        return (np.abs(own) <= _SINGULAR * scales.prod(axis=1)) | (np.abs(own) < 3 * change)

    @cached_property
    def fastest(self) -> Fastest:
        return self.dispersion.fastest()

    @property
    def verdicts(self) -> NDArray[np.str_]:
        found = self.fastest
        is_neutral = self.are_singular & ~(found.rate.real > 1e7 * found.error)
        rules = [self.on_threshold | is_neutral, found.grows, found.decays]
        return np.select(rules, ["undecided", "unstable", "stable"], "undecided")


def _patterns(formulas: FlatFormulas) -> list[tuple[float, ...]]:
    return list(product(map(np.float64, (0, 1)), repeat=formulas.populations))


@np.errstate(all="ignore")
def varies_with_x(formulas: FlatFormulas, parameters: Values, size: int) -> Mask:
    """For each member. The parameters are the model's own."""
    model, varies, every = (
        formulas.model,
        np.zeros(size, bool),
        (*parameters, *[np.float64(0.7)] * formulas.populations),
    )
    end, _, longest = lengths_of(model, every, size)
    probe = np.random.default_rng(0).uniform(0.3, 1, (model.count + len(model.integrals), 1)) + np.zeros(size)

    def at(x: Floats, scale: float) -> Floats:
        fields, sums = np.split(scale * probe, [model.count])
        found = model.evaluated(every, 0.0, x, fields, lambda m, _: sums[m])
        others = (*model.diffusions(every, x), *formulas.switches(every, x, fields, sums, exact_gate))
        return np.vstack([found.rates, found.densities, stack_rows(others, size)])

    for scale in (0.03, 1, 30) if model.holds_x else ():
        first = at(np.zeros(size), scale)
        for share in np.linspace(-1, 1, 24) ** 3 * 0.99:
            varies |= (np.abs(at(share * np.minimum(end, 3 * longest), scale) - first) > 1e-14 * np.abs(first)).any(0)
    return varies


@np.errstate(all="ignore")
def flat_states(formulas: FlatFormulas, parameters: Values) -> FlatBatch:
    """At one set of parameters, by rising first field. A continuum gives many samples."""
    values, firings = list[Floats]([np.zeros((formulas.model.count, 0))]), []
    for pattern in _patterns(formulas):
        values.append(every_root(FlatBatch(formulas, (*parameters, *pattern), np.zeros((1, 1))).tissue))
        firings += [pattern] * values[-1].shape[1]
    rows = np.reshape(firings, (len(firings), formulas.populations)).T
    found = FlatBatch(formulas, (*parameters, *rows), np.hstack(values))
    order = np.argsort(found.values[0], kind="stable")
    return found.take(order[found.are_consistent[order]]) if len(found) else found


@np.errstate(all="ignore")
def states_on_map(formulas: FlatFormulas, parameters: Values, size: int) -> tuple[Indices, FlatBatch]:
    """The point that each state belongs to, and the states: by point, and then by rising first field."""
    ranks = [np.unique(each, return_inverse=True)[1].ravel().astype(float) for each in parameters if np.ndim(each)]
    places = stacked(ranks, (size,))
    places /= places.max(axis=0, initial=0) + 1e-9
    # Each point that is searched lies as far as can be from the earlier ones.
    chosen, distances = [0], [np.linalg.norm(places - places[0], axis=1)]
    while len(chosen) < _SEARCHED and (apart := np.min(distances, axis=0)).any():
        chosen.append(int(apart.argmax()))
        distances.append(np.linalg.norm(places - places[chosen[-1]], axis=1))
    nearest = np.argsort(distances, axis=0)[: _NEAREST if len(chosen) == _SEARCHED else 1]
    owners, starts = [np.zeros(0, int)], [np.zeros((formulas.populations + formulas.model.count, 0))]
    for rank, point in enumerate(chosen):
        own = tuple(np.float64(taken(each, point)) for each in parameters)  # type: ignore[arg-type]
        users = np.flatnonzero((nearest == rank).any(axis=0))
        for pattern in _patterns(formulas):
            for root in every_root(FlatBatch(formulas, (*own, *pattern), np.zeros((1, 1))).tissue).T:
                owners.append(users)
                starts.append(np.tile([*pattern, *root], (len(users), 1)).T)
    owner, (firings, guesses) = np.concatenate(owners), np.split(np.hstack(starts), [formulas.populations])
    batch = FlatBatch(formulas, (*(taken(each, owner) for each in parameters), *firings), guesses)
    if not len(batch):
        return owner, batch
    values, converged = solve_flat(batch.tissue, guesses)
    batch = replace(batch, values=np.nan_to_num(values))
    keep = converged & are_roots(batch.tissue, batch.values) & batch.are_consistent
    keep &= ~varies_with_x(formulas, parameters, size)[owner]
    order = np.lexsort((values[0], owner))
    order = order[keep[order]]
    is_same = np.isclose(values[:, order[1:]], values[:, order[:-1]], 1e-6, 1e-9).all(axis=0) & (
        np.diff(owner[order]) == 0
    )
    order = order[np.append(True, ~is_same)[: len(order)]]
    return owner[order], batch.take(order)


class Flat(NamedTuple):
    """A flat state, or an array of them. Where there is none, its numbers are NaN and its verdict is "none"."""

    values: dict[str, Floats]
    verdict: NDArray[np.str_]
    # The rightmost λ, with Im >= 0, and its wavenumber.
    leading: Complexes
    wavenumber: Floats
    # How many flat states there are.
    states: Indices


class FlatEvaluator:
    """What `flat` and `dispersion` of a generated package do."""

    def __init__(self, defaults: Mapping[str, float], formulas: FlatFormulas) -> None:
        self.defaults, self.formulas = {name: np.asarray(value) for name, value in defaults.items()}, formulas

    def _chosen(self, state: int, keywords: Keywords) -> tuple[FlatBatch, Indices, Indices]:
        """The states of that number; and for each point its column, or -1, and how many states it has."""
        if isinstance(state, bool) or not isinstance(state, int | np.integer):
            raise TypeError("state is a whole number: 0 for the lowest flat state, and -1 for the highest")
        given = with_keywords(self.defaults, keywords)
        shape = np.broadcast_shapes(*(each.shape for each in given.values()))
        flat = (np.broadcast_to(each, shape).ravel() if each.ndim else each for each in given.values())
        size = int(np.prod(shape))
        if size == 0:
            raise ValueError("a parameter has no values")
        owners, batch = states_on_map(self.formulas, tuple(each.astype(float) for each in flat), size)
        counts = np.bincount(owners, minlength=size)
        has = (-counts <= state) & (state < counts)
        columns = (np.cumsum(counts) - counts * (state >= 0) + state)[has]
        return batch.take(columns), np.where(has, np.cumsum(has) - 1, -1).reshape(shape), counts.reshape(shape)

    @np.errstate(all="ignore")
    def flat(self, state: int, keywords: Keywords) -> Flat:
        (batch, columns, counts), names = self._chosen(state, keywords), self.formulas.model.fields

        def placed(values: ArrayLike, otherwise: object = np.nan) -> NDArray:
            return np.append(values, otherwise)[columns]  # type: ignore[call-overload]

        if not len(batch):
            return Flat(dict.fromkeys(names, placed([])), placed([], "none"), placed([]) + 0j, placed([]), counts[()])
        fields = dict(zip(names, map(placed, batch.tissue.with_eliminated(batch.values)), strict=True))
        rate, wavenumber = batch.fastest[:2]
        return Flat(fields, placed(batch.verdicts, "none"), placed(rate), placed(wavenumber), counts[()])

    @np.errstate(all="ignore")
    def dispersion(self, k: ArrayLike, state: int, keywords: Keywords) -> Numbers:
        batch, columns, _ = self._chosen(state, keywords)
        columns, numbers = np.broadcast_arrays(columns, as_array(k, "k").astype(float))
        rates = np.full(numbers.shape, np.nan + 0j)
        if (has := columns >= 0).any():
            rates[has] = batch.dispersion.eigenvalues(columns[has], numbers[has])[:, 0]
        if not self.formulas.model.has_odd_kernels:
            rates = rates.real + 1j * np.abs(rates.imag)
        return (rates if np.nan_to_num(rates.imag).any() else rates.real)[()]
