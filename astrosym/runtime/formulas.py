"""One generated module of formulas, with the search for its bumps.

Formulas are called by the names of their arguments, out of a dictionary of known values.
"""

from collections.abc import Callable
from functools import cache
from types import ModuleType
from typing import Any

import numpy as np

from .profile import crosses_only_at_edges
from .roots import Brackets, Family, family, find_brackets, flattened, refine
from .solver_constants import REAL_FLOOR, REAL_SHARE
from .special import Array

Known = dict[str, Array]
# How many values one scan holds at a time.
_SCAN_VALUES = 100_000


@cache
def arguments_of(function: Callable[..., Any]) -> tuple[str, ...]:
    return function.__code__.co_varnames[: function.__code__.co_argcount]


def subset(known: Known, members: Array) -> Known:
    return {name: value[members] if getattr(value, "ndim", 0) else value for name, value in known.items()}


def scan_steps(cells: int, fine_cells: int) -> Array:
    """Even steps from 0 to 1. The first cell is split further, into cells that are each 0.6 of the next."""
    steps = np.linspace(0, 1, cells + 1)
    return np.concatenate([steps[:1], steps[1] * 0.6 ** np.arange(fine_cells, 0, -1.0), steps[1:]])


class Formulas:
    def __init__(self, module: ModuleType) -> None:
        self.module = module
        self.state_names: tuple[str, ...] = ("Delta", "mu", *module.INSIDE.values(), *module.OUTSIDE.values())

    def call(self, name: str, known: Known) -> Any:
        function = getattr(self.module, name)
        return function(*[known[argument] for argument in arguments_of(function)])

    def spectral(self, name: str, known: Known) -> tuple[Array, ...]:
        """A formula in λ. On the line a real λ may need complex steps on the way to a real value."""
        results = self.call(name, known)
        if self.module.COMPLEX_STEPS and not np.iscomplexobj(known["lam"]) and any(np.isnan(r).any() for r in results):
            again = self.call(name, known | {"lam": known["lam"] + 0j})
            real = [
                np.where(np.abs(np.imag(r)) <= REAL_SHARE * (REAL_FLOOR + np.abs(r)), np.real(r), np.nan) for r in again
            ]
            return tuple(np.where(np.isnan(old), new, old) for old, new in zip(results, real, strict=True))
        return tuple(results)

    def state(self, parameters: Known, widest: bool = True) -> Known:
        """Δ, μ and the rests of the widest or the narrowest bump; NaN where there is none."""
        names = self.module.STATIONARY
        shape = np.broadcast_shapes(*(np.shape(parameters[name]) for name in names))
        known = dict(zip(names, flattened([parameters[name] for name in names], shape), strict=True))
        size = int(np.prod(shape))
        state = {name: np.full(size, np.nan) for name in self.state_names}
        brackets = self._brackets(known, size)
        while len(brackets.member):
            # Try each member's outermost root, and move inwards only where that is no bump.
            edges = np.diff(brackets.member) != 0
            outermost = np.append(edges, True) if widest else np.insert(edges, 0, True)
            members, found = self._bumps_in(known, brackets.take(outermost))
            for name, values in state.items():
                values[members] = found[name]
            brackets = brackets.take(~outermost & np.isnan(state["Delta"][brackets.member]))
        return {name: values.reshape(shape)[()] for name, values in state.items()}

    def all_states(self, parameters: Known) -> Known:
        """Every bump at one set of parameters, narrowest first."""
        return self.every_state(parameters, 1)[1]

    def every_state(self, parameters: Known, size: int) -> tuple[Array, Known]:
        """Every bump at `size` sets of parameters, and the set that each belongs to."""
        return self._bumps_in(parameters, self._brackets(parameters, size))

    def grid(self, known: Known) -> Array:
        """The half-widths at which the threshold equation is scanned, down the first axis."""
        steps = scan_steps(self.module.SCAN_CELLS, self.module.FINE_CELLS)
        return self.call("scan_point", known | {"scan_step": steps[:, None]})[0]

    def _gaps(self, known: Known) -> Family:
        return family(self.module.gap, [known[name] for name in arguments_of(self.module.gap)[1:]])

    def _brackets(self, known: Known, size: int) -> Brackets:
        pieces = []
        stride = max(1, _SCAN_VALUES // ((self.module.SCAN_CELLS + self.module.FINE_CELLS) * self.module.NESTED_COST))
        for first in range(0, max(size, 1), stride):
            part = subset(known, slice(first, first + stride))
            grid = self.grid(part)
            gaps = np.broadcast_to(self.call("gap", part | {"Delta": grid}), (len(grid), min(stride, size - first)))
            found = find_brackets(self._gaps(part), grid, gaps)
            pieces.append(found._replace(member=found.member + first))
        return Brackets(*map(np.concatenate, zip(*pieces, strict=True)))

    def _bumps_in(self, known: Known, brackets: Brackets) -> tuple[Array, Known]:
        """The members whose bracket holds a bump, and those bumps."""
        half_width = refine(self._gaps(known), brackets)
        known = subset(known, brackets.member) | {"Delta": half_width}
        known |= self.call("state", known)
        valid = (known["admissible"] > 0) & (half_width > 0)
        if self.module.CHECK_PROFILE and valid.any():
            valid[valid] = self._crosses_only_at_edges(subset(known, valid))
        found = {name: np.broadcast_to(known[name], valid.shape)[valid] for name in self.state_names}
        return brackets.member[valid], found

    def _crosses_only_at_edges(self, known: Known) -> Array:
        def on(name: str, members: Array, x: Array) -> Array:
            arguments = {key: known[key] for key in arguments_of(getattr(self.module, name)) if key != "x"}
            return self.call(name, subset(arguments, members) | {"x": x})[0]

        half_width = known["Delta"]
        threshold = np.broadcast_to(known["threshold"], half_width.shape)
        (end,) = self.call("far_end", known)
        return crosses_only_at_edges(
            lambda members, x: on("profile", members, x) - threshold[members],
            lambda members, x: on("curvature", members, x),
            half_width,
            np.broadcast_to(end, half_width.shape),
            np.abs(threshold),
        )
