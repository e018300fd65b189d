"""The factors of the Evans function, each of which belongs to one case of signs, and tends to a known limit.

With e and o the even and odd blocks of advancing (+) and receding (-) edges, one population has

    expansion: e+ o+      contraction: e- o-      shift: (e+ o- + e- o+)/2

A root of e has an even eigenvector, as an expansion or a contraction assumes. A root of o does not. Where nothing
pins the bump, o has the root of translation, which is taken out.
"""

import copy
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from itertools import combinations, product
from typing import NamedTuple, Self

import numpy as np

from astrosym.analysis.steps.batch import Batch
from astrosym.analysis.steps.delays import Ripples, ripples_of
from astrosym.runtime.arrays import Floats, Indices, Mask, Members, Number, Numbers, stacked
from astrosym.runtime.edge_matrices import Blocks, blocks_of, both_sides, square
from astrosym.runtime.special import stacked_determinants

# Two kinds of edge that differ by less than this share are one.
_ALIKE = 1e-12
# An edge that moves by less than this share of the largest move may count as either kind.
_STILL = 1e-7
_ROUNDING = 1e-11
_CASE_NAMES = {"++": "expansion", "--": "contraction", "+-": "right-shift"}


class Case(NamedTuple):
    # "even", "odd" or "mixed", and for each active population whether its edges advance.
    kind: str
    right: tuple[bool, ...]
    left: tuple[bool, ...]


def case_name(right: Sequence[bool], left: Sequence[bool]) -> str:
    """Of a case and its mirror image."""
    signs = min("".join("-+"[int(advances)] for advances in (*a, *b)) for a, b in ((right, left), (left, right)))
    return _CASE_NAMES.get(signs, signs)


class Factors(ABC):
    """Of bumps that are alike in which populations are active, in being pinned, and in having sign cases."""

    batch: Batch
    ripples: Ripples
    cases: Sequence[Case]
    # The first so many factors may have roots with the signs of their case.
    searched: int
    is_linear = False
    # How many times more nodes a path needs than for a factor of the first degree.
    density = 1

    def __len__(self) -> int:
        return len(self.batch)

    def take(self, members: Members) -> Self:
        chosen = copy.copy(self)
        chosen.batch, chosen.ripples = self.batch.take(members), self.ripples.take(members)
        return chosen

    def at(self, lam: Numbers) -> Numbers:
        return np.array(self.combined(self.batch.factors(lam), lam))

    def row_at(self, row: int, lam: Numbers) -> Numbers:
        return self.combined(self.batch.factors(lam), lam, slice(row, row + 1))[0]

    @abstractmethod
    def combined(self, entries: Sequence[Numbers], lam: Numbers, rows: slice = slice(None)) -> list[Numbers]:
        """The factors, from the entries of the blocks."""

    @abstractmethod
    def at_infinity(self, lam: Numbers) -> Number: ...

    @abstractmethod
    def is_consistent(self, row: int, lam: Floats) -> Mask:
        """Whether the eigenvector at a real root has the signs that its case assumed."""

    def names(self, row: int, lam: Floats) -> list[str]:
        """The cases that one bump's consistent root belongs to."""
        return [case_name(*self.cases[row][1:])]


def _cases(count: int, signed: Sequence[int]) -> list[Case]:
    choices = list(product(*((True, False) if k in signed else (True,) for k in range(count))))
    mixed = [Case("mixed", *pair) for pair in combinations(choices, 2)]
    return [*(Case("even", each, each) for each in choices), *mixed, *(Case("odd", each, each) for each in choices)]


class ScalarFactors(Factors):
    """One free population with χ = λ + 1/τ, where the blocks are numbers."""

    cases, searched = _cases(1, [0]), 3

    def __init__(self, batch: Batch) -> None:
        self.batch, self.ripples = batch, ripples_of(batch)

    def combined(self, entries: Sequence[Numbers], lam: Numbers, rows: slice = slice(None)) -> list[Numbers]:
        even_adv, odd_adv, even_rec, odd_rec = entries
        return [even_adv, even_rec, even_adv * odd_rec + even_rec * odd_adv, odd_adv, odd_rec][rows]

    def at_infinity(self, lam: Numbers) -> Number:
        """e ≈ λ and o/λ ≈ 1."""
        return np.array(self.combined([lam, np.ones_like(lam)] * 2, lam))

    def is_consistent(self, row: int, lam: Floats) -> Mask:
        if self.cases[row].kind == "even":
            return np.ones(len(lam), bool)
        even_adv, odd_adv, even_rec, odd_rec = self.batch.factors(lam)
        return even_adv * even_rec > lam**2 * odd_adv * odd_rec


class BlockFactors(Factors):
    """Determinants over the active populations. Row k is divided by (λ + κ_k)^order, so that each tends to 1."""

    def __init__(self, batch: Batch, active: Indices, signed: Sequence[int], is_pinned: bool) -> None:
        self.batch, self.active, self.signed, self.is_pinned = batch, active, list(signed), is_pinned
        self.ripples = ripples_of(batch)
        self.cases, self.is_linear = _cases(len(active), signed), not signed
        self.searched = len(self.cases) - (0 if self.is_linear else 2 ** len(signed))
        self.orders = np.array(batch.formulas.orders)[active]
        self.density = (int(self.orders.sum()) + 1) // 2
        self.typical = stacked(batch.formulas.typical_rates(batch.state), (len(batch),))[:, active]
        self.still = self._of_active(square(batch.formulas.still(batch.state), (len(batch),)))
        # The combination of the odd rows that vanishes at λ = 0, and the row that it stands in for.
        null = np.linalg.svd(np.nan_to_num(self.still))[0][..., -1]
        self.replaced = np.arange(len(active)) == np.abs(null).argmax(axis=1)[:, None]
        self.null = null / null[self.replaced][:, None]

    def take(self, members: Members) -> Self:
        chosen = super().take(members)
        for name in ("typical", "still", "replaced", "null"):
            setattr(chosen, name, getattr(self, name)[members])
        return chosen

    def _of_active(self, matrices: Numbers) -> Numbers:
        return matrices if len(self.active) == matrices.shape[-1] else matrices[..., self.active[:, None], self.active]

    def _blocks(self, entries: Sequence[Numbers], lam: Numbers, is_reduced: bool) -> list[Blocks]:
        shifted, rate, found = lam[..., None] + self.typical, lam[..., None, None], []
        scale = shifted[..., None] ** -self.orders[:, None]
        for even, rise in (map(self._of_active, each) for each in blocks_of(entries, lam.shape)[: 2 - self.is_linear]):
            odd = self.still + rate * rise
            if is_reduced:
                is_small = np.abs(rate) < self.typical.min(axis=1)[:, None, None]
                over_rate = np.where(is_small, (self.null[..., None] * rise).sum(axis=-2, keepdims=True), odd / rate)
                odd = np.where(self.replaced[..., None], over_rate * shifted[..., None], odd)
            found.append(Blocks(even * scale, odd * scale))
        return found

    def _matrix(self, blocks: Sequence[Blocks], case: Case) -> Numbers:
        right, left = (
            blocks[0] if all(side) else blocks[0].where(np.array(side), blocks[1]) for side in (case.right, case.left)
        )
        return both_sides(right, left) if case.kind == "mixed" else getattr(right, case.kind)

    def combined(self, entries: Sequence[Numbers], lam: Numbers, rows: slice = slice(None)) -> list[Numbers]:
        blocks = self._blocks(entries, lam, not self.is_pinned)
        return [stacked_determinants(self._matrix(blocks, case)) for case in self.cases[rows]]

    def at_infinity(self, lam: Numbers) -> Number:
        return 1.0

    def divisor(self, row: int, lam: Numbers) -> Numbers:
        """What the factor was divided by, apart from λ."""
        return np.prod(
            (lam[..., None] + self.typical) ** (self.orders - self._has_translation(row) * self.replaced), -1
        )

    def degree(self, row: int) -> int:
        """Of that divisor."""
        return int(self.orders.sum()) - self._has_translation(row)

    def _has_translation(self, row: int) -> bool:
        return self.cases[row].kind == "odd" and not self.is_pinned

    def _moves(self, row: int, lam: Floats) -> Floats:
        """ψ at the right and the left edges, times the sign that the case gives each. Axes: bump, side, population."""
        case = self.cases[row]
        matrix = np.nan_to_num(self._matrix(self._blocks(self.batch.factors(lam), lam, False), case))
        # A narrow population's column is far larger than the others, which must not hide their signs.
        vector = np.linalg.svd(matrix / (1 + np.abs(matrix).max(axis=1, keepdims=True)))[2][:, -1]
        vector /= 1 + np.abs(matrix).max(axis=1)
        parts = {"even": [vector, 0 * vector], "odd": [0 * vector, vector]}.get(case.kind) or np.split(
            vector, 2, axis=1
        )
        moves = np.stack([parts[0] + parts[1], parts[0] - parts[1]], axis=1) * np.where(case[1:], 1, -1)
        sign = np.where(moves[..., self.signed].sum(axis=(1, 2)) < 0, -1, 1)
        sizes = np.abs(moves).max(axis=1, keepdims=True)
        moves = np.where(sizes > 1e-12 * sizes.max(axis=2, keepdims=True), moves / sizes, 0)
        return moves * sign[:, None, None]

    def is_consistent(self, row: int, lam: Floats) -> Mask:
        # In a determinant, rounding moves a root at 0 to either side.
        is_clear = (lam > _ROUNDING * self.typical.max(axis=1)) | (len(self.active) == 1)
        if self.is_linear or len(lam) == 0:
            return is_clear
        return is_clear & (self._moves(row, lam)[..., self.signed] >= -_STILL).all(axis=(1, 2))

    def names(self, row: int, lam: Floats) -> list[str]:
        advances = (self._moves(row, lam)[0] >= -_STILL) == np.array(self.cases[row][1:])
        return list({case_name(*each): 0 for each in ([advances, ~advances] if self.is_linear else [advances])})


def _signed(batch: Batch) -> Mask:
    """Which populations' edges act otherwise when they recede. Axes: bump, population."""
    formulas = batch.formulas
    if not formulas.signed:
        return np.zeros((len(batch), formulas.populations), bool)
    slowest, fastest = batch.rates()
    lam = np.array([slowest, np.sqrt(slowest * fastest)])
    advancing, receding = blocks_of(batch.factors(lam), lam.shape)
    alike = [np.abs(a - b) <= _ALIKE * np.abs(a) for a, b in zip(advancing, receding, strict=True)]
    return ~np.all(alike, axis=(0, 1, 3))


def factors_of(batch: Batch) -> Iterator[tuple[Indices, Factors]]:
    """The batch, in groups of bumps that are alike."""
    formulas, state = batch.formulas, batch.state
    active = stacked(state.gains, (len(batch),)) > 0
    traits = np.column_stack([active, active & _signed(batch), batch.for_each(formulas.pinning(state)) > 0])
    codes = traits @ (1 << np.arange(traits.shape[1]))
    for code in np.unique(codes):
        members = np.flatnonzero(codes == code)
        (is_active, is_signed), is_pinned = traits[members[0], :-1].reshape(2, -1), bool(traits[members[0], -1])
        group = batch if len(members) == len(batch) else batch.take(members)
        if formulas.orders == (1,) and is_signed[0] and not is_pinned:
            yield members, ScalarFactors(group)
        else:
            signed = np.flatnonzero(is_signed[is_active]).tolist()
            yield members, BlockFactors(group, np.flatnonzero(is_active), signed, is_pinned)
