"""The exact Jacobian at a state, and fast solves with it.

J = A + N. A holds the local slopes and the derivatives in x, and is banded. N holds the sums. Those with few harmonics
join the borders in one small Schur complement, which makes a solve direct. GMRES supplies the others.
"""

import copy
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.linalg import LinearOperator, gmres

from ..arrays import Floats, Numbers, Real, stack_rows
from ..flat.contract import exact_gate
from .banded import BandedSolver, Entries
from .grid import RING
from .medium import GridState, SmoothMedium
from .shape import scales_of

# A may be singular where J is not. This share of each field's rate is added to it.
_REGULARISING = 1e-9
_RESTART, _CYCLES = 200, 2


def cell_gate(argument: Real, value: Real) -> Floats:
    """A step counts with the share of its cell that is on, which keeps a corner's error at the second order."""
    if np.ndim(argument) == 0:
        return exact_gate(argument, value)
    share = np.clip(np.nan_to_num(0.5 + argument / np.abs(np.gradient(argument)), nan=0.0), 0, 1)
    return np.where((share > 0) & np.isfinite(value), share * value, 0.0)


class Jacobian:
    """It acts on rows of fields, each in units of its own scale. The last two axes are the field and the cell."""

    def __init__(
        self, medium: SmoothMedium, state: GridState, sums: Floats, scales: Floats, kind: str | None = None
    ) -> None:
        """`kind` is that of the disturbance, where it is not the state's."""
        formulas, self.grid = medium.formulas, replace(state.grid, kind=kind or state.grid.kind)
        self.count, self.shape, self.integrals = formulas.count, state.values.shape, formulas.integrals
        self.size = state.values.size
        x = medium.place(state.grid.positions)
        slopes = stack_rows(formulas.slopes(medium.parameters, medium.pull, x, state.values, sums, cell_gate), len(x))
        units = np.concatenate([scales, np.ones(len(sums))])
        self.slopes: dict[tuple[int, int], NDArray] = {
            (i, j): slope * (units[j] / units[i]) for (i, j), slope in zip(formulas.pattern, slopes, strict=True)
        }
        self.convolutions = medium.convolutions(self.grid, state.speed)
        self.transport = self._transport(medium, state)
        # A conserved total makes A singular. So a leak at one cell of each pool is moved from N to A.
        self.leaking = list(medium.diffusions(self.grid)) if formulas.totals else []
        self.is_direct = all(each.modes is not None for each in self.convolutions)
        self.is_transposed = False

    def transposed(self) -> "Jacobian":
        other = copy.copy(self)
        vars(other).pop("harmonics", None)
        other.slopes = {(j, i): slope for (i, j), slope in self.slopes.items()}
        other.transport = [(k, factor, csr_array(matrix.T)) for k, factor, matrix in self.transport]
        other.is_transposed = not self.is_transposed
        return other

    def _transport(self, medium: SmoothMedium, state: GridState) -> list[tuple[int, float, csr_array]]:
        """A field, a factor and a matrix, for each derivative in x."""
        grid, parts = self.grid, []
        for k, speed in enumerate(medium.speeds(state)):
            if speed:
                parts += [
                    (k, speed / grid.spacing, grid.stencils.slope),
                    (k, abs(speed) / grid.spacing, grid.stencils.damping),
                ]
        for k, coefficient in medium.diffusions(grid).items():
            if np.ndim(coefficient) == 0:
                parts.append((k, float(coefficient) / grid.spacing**2, grid.stencils.curvature))
            else:
                flux = csr_array(grid.stencils.to_faces * np.reshape(coefficient, (-1, 1)))
                parts.append((k, grid.spacing**-2, grid.stencils.from_faces @ flux))
        return parts

    @cached_property
    def rates(self) -> Floats:
        """How fast each field moves by itself. One that hardly does is given the fastest pace."""
        own = np.array([np.abs(self.slopes.get((k, k), 0.0)).sum() for k in range(self.count)]) / self.grid.cells
        return np.where(own > 1e-8 * own.max(), own, own.max() or 1.0)

    def coupled(self, change: Numbers, few_only: bool = False) -> Numbers:
        """N."""
        known: dict[int, Numbers] = {k: change[..., k, :] for k in range(self.count)}
        # A sum may hold earlier ones, so the transpose takes them from the last.
        for m, convolution in sorted(enumerate(self.convolutions, self.count), reverse=self.is_transposed):
            terms = [slope * known[j] for (i, j), slope in self.slopes.items() if i == m and j in known]
            if terms and not (few_only and convolution.modes is None):
                known[m] = (convolution.transposed if self.is_transposed else convolution)(sum(terms[1:], terms[0]))
        result = np.zeros(change.shape, np.result_type(*known.values(), *self.slopes.values()))
        for (i, j), slope in self.slopes.items():
            if i < self.count <= j and j in known:
                result[..., i, :] += slope * known[j]
        return result

    def __call__(self, change: Numbers) -> Numbers:
        result = self.coupled(change)
        for (i, j), slope in self.slopes.items():
            if max(i, j) < self.count:
                result[..., i, :] += slope * change[..., j, :]
        for k, factor, matrix in self.transport:
            result[..., k, :] += factor * (matrix @ change[..., k, :].T).T
        return result

    def local_entries(self, shifts: Numbers) -> Entries:
        """Of shift - A, without the derivatives in x."""
        entries: Entries = {(i, j): -slope for (i, j), slope in self.slopes.items() if max(i, j) < self.count}
        for k, shift in enumerate(shifts):
            entries[k, k] = entries.get((k, k), np.zeros(self.grid.cells)) + shift
        for k in self.leaking:
            entries[k, k][0] += self._leak
        return entries

    @property
    def _leak(self) -> float:
        return self.grid.cells * float(self.rates.max())

    @cached_property
    def harmonics(self) -> tuple[Floats, Floats, Floats]:
        """U, V and T with N = Uᵀ T⁻¹ V, over the sums with few harmonics and the leaks."""
        few = {m: each for m, each in enumerate(self.convolutions, self.count) if each.modes is not None}
        ends = np.cumsum([0, *(len(each.weighted) for each in few.values())])
        own = {m: slice(low, high) for m, low, high in zip(few, ends, ends[1:], strict=False)}
        count, kind = ends[-1] + len(self.leaking), np.result_type(float, *self.slopes.values())
        (columns, rows), corner = np.zeros((2, count, *self.shape), kind), np.eye(count, dtype=kind)
        for row, k in enumerate(self.leaking, ends[-1]):
            columns[row, k, 0], rows[row, k, 0] = self._leak, 1.0
        for (i, j), slope in self.slopes.items():
            if i < self.count and j in few:
                columns[own[j], i] = -slope * few[j].modes
            elif i in few and j < self.count:
                rows[own[i], j] = -slope * few[i].weighted
            elif i in few and j in few:
                corner[own[i], own[j]] = -(few[i].weighted * slope) @ np.transpose(few[j].modes)  # type: ignore[arg-type]
        return columns.reshape(-1, self.size), rows.reshape(-1, self.size), corner


def jacobian_at(medium: SmoothMedium, state: GridState) -> Jacobian:
    """In the state's own scales."""
    return Jacobian(medium, state, medium.residual(state).sums, scales_of(medium, state))


class BorderedSolver:
    """Solves (shift - J) t + Σ α column = b, with row·t + corner α = e for each border."""

    def __init__(
        self, jacobian: Jacobian, shift: complex | Floats, columns: Sequence[Numbers] = (),
        rows: Sequence[Numbers] = (), corner: Floats | None = None,
    ) -> None:  # fmt: skip
        """`shift` may have an entry for each field. Raises LinAlgError if the system is singular."""
        self.jacobian, self.borders = jacobian, len(columns)
        entries = jacobian.local_entries(shift + _REGULARISING * jacobian.rates)
        self._banded = BandedSolver(entries, jacobian.transport, jacobian.rates, jacobian.grid.kind == RING)
        own_columns, own_rows, own_corner = jacobian.harmonics
        self.rows = np.concatenate([np.reshape(rows, (-1, jacobian.size)), own_rows])
        self.responses = self._banded(np.concatenate([np.reshape(columns, (-1, jacobian.size)), own_columns]))
        schur = -self.rows @ self.responses.T
        schur[self.borders :, self.borders :] += own_corner
        schur[: self.borders, : self.borders] += 0 if corner is None else corner
        self.inverse = np.linalg.inv(schur)

    def _direct(self, side: Numbers, ends: Sequence[float]) -> Numbers:
        plain = self._banded(side.reshape(1, -1))[0]
        gaps = self.rows.dot(plain)
        if len(ends):
            gaps[: len(ends)] -= ends
        weights = self.inverse.dot(gaps)
        return np.concatenate([plain + weights.dot(self.responses), -weights[: self.borders]])

    def __call__(self, side: Numbers, ends: Sequence[float] = (), accuracy: float = 1e-8) -> tuple[Numbers, Numbers]:
        """t and α. Both are NaN if GMRES does not converge."""
        jacobian, size, found = self.jacobian, self.jacobian.size, self._direct(side, ends)
        if jacobian.is_direct or not np.isfinite(found).all():
            return found[:size].reshape(jacobian.shape), found[size:]
        has_few = any(each.modes is not None for each in jacobian.convolutions)

        def preconditioned(vector: Numbers) -> Numbers:
            change = vector[:size].reshape(jacobian.shape)
            rest = jacobian.coupled(change) - (jacobian.coupled(change, few_only=True) if has_few else 0)
            return vector - self._direct(rest, ())

        operator = LinearOperator((len(found),) * 2, preconditioned, dtype=found.dtype)
        found, failed = gmres(operator, found, rtol=accuracy, restart=_RESTART, maxiter=_CYCLES)
        found = found * np.nan if failed else found
        return found[:size].reshape(jacobian.shape), found[size:]
