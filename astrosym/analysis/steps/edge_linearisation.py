"""The modes of a bump with steps. Its linearisation is the matrix χ(λ)(I - T(λ)), which acts on ψ at the edges."""

from itertools import product

import numpy as np

from astrosym.analysis.backend import Mode
from astrosym.analysis.steps.batch import Batch
from astrosym.runtime.arrays import Numbers, stacked
from astrosym.runtime.edge_matrices import Blocks, blocks_of, both_sides, square

# Of two cases that are both singular to this, the first counts: the one in which more edges advance.
_SINGULAR = 1e-12


class EdgeLinearisation:
    """The right edges come first, and then the left ones."""

    def __init__(self, bump: Batch) -> None:
        half_widths, gains = (stacked(each, (1,))[0] for each in (bump.state.half_widths, bump.state.gains))
        self.bump, self.active = bump, np.flatnonzero(gains)
        self.gains, self.edges = gains[self.active], np.append(half_widths[self.active], -half_widths[self.active])
        self.still = self._of_active(square(bump.formulas.still(bump.state), (1,)))

    def _of_active(self, matrices: Numbers) -> Numbers:
        return matrices[0][np.ix_(self.active, self.active)]

    def _blocks(self, lam: complex) -> list[Blocks]:
        """Of advancing and of receding edges. The odd block is `still` plus λ times the one that is given here."""
        blocks = blocks_of(self.bump.factors(np.array([lam])), (1,))
        return [Blocks._make(map(self._of_active, each)) for each in blocks]

    @np.errstate(all="ignore")
    def eigenfunction(self, eigenvalue: complex) -> Mode:
        """The null vector of the sign case whose matrix is singular there, with ψ > 0 where its edges advance."""
        lam = eigenvalue if eigenvalue.imag else eigenvalue.real
        advancing, receding = (Blocks(even, self.still + lam * rise) for even, rise in self._blocks(lam))
        cases = np.array(list(product((True, False), repeat=len(self.edges))))
        matrices = [both_sides(*(advancing.where(side, receding) for side in np.split(case, 2))) for case in cases]
        _, sizes, vectors = np.linalg.svd(matrices)
        best = np.argmin(np.maximum(sizes[:, -1] / sizes[:, 0], _SINGULAR))
        even, odd = np.split(vectors[best, -1].conj(), 2)
        values = np.append(even + odd, even - odd)
        largest = np.abs(values).argmax()
        return Mode(self.edges, values[None] / values[largest] * (1 if cases[best, largest] else -1))

    @np.errstate(all="ignore")
    def adjoint_null_vector(self) -> Mode:
        """From the residue of the odd block's inverse at λ = 0. In a shift, one edge advances and one recedes."""
        formulas, null = self.bump.formulas, np.linalg.svd(self.still)[0][:, -1]
        chi = (stacked(formulas.typical_rates(self.bump.state), (1,))[0] ** formulas.orders)[self.active]
        slope = np.mean([each.odd for each in self._blocks(0.0)], axis=0)
        weights = null * chi / (2 * null @ slope @ (1 / self.gains))
        return Mode(self.edges, np.append(weights, -weights)[None])
