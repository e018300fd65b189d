"""The pool's Green's function, from its six matching conditions."""

from dataclasses import dataclass

from astrosym.model.precision import mp
from astrosym.reference.linear_algebra import Number, Vector, solve


@dataclass(frozen=True)
class Piece:
    """near exp(-s (x - left)) + far exp(-s (right - x)), which never overflows."""

    left: Number
    right: Number
    s: Number
    near: Number = 0
    far: Number = 0

    def shapes(self, x: Number) -> Vector:
        """exp(-s |x - end|) for each end, and 0 for an infinite one."""
        ends = (self.left, self.right)
        return [mp.exp(-self.s * abs(x - end)) if mp.isfinite(end) else mp.mpf(0) for end in ends]

    def __call__(self, x: Number) -> Number:
        return mp.fdot([self.near, self.far], self.shapes(x))


def greens_function(half_width: Number, s_in: Number, s_out: Number, end: Number, edge: int) -> list[Piece]:
    """The solution of (s² - ∂xx) Γ = δ(x - edge Δ), on the three subdomains from -end to end.

    Finite ends are joined to each other. Towards an infinite one, Γ decays.
    """
    pieces = [Piece(-end, -half_width, s_out), Piece(-half_width, half_width, s_in), Piece(half_width, end, s_out)]
    matrix, right = [], []
    joints = [(0, 1, edge < 0), (1, 2, edge > 0), *[(2, 0, False)] * bool(mp.isfinite(end))]
    for before, after, has_source in joints:
        value, slope = [mp.mpf(0)] * 6, [mp.mpf(0)] * 6
        for index, x, sign in ((before, pieces[before].right, 1), (after, pieces[after].left, -1)):
            near, far = pieces[index].shapes(x)
            value[2 * index : 2 * index + 2] = sign * near, sign * far
            slope[2 * index : 2 * index + 2] = -sign * pieces[index].s * near, sign * pieces[index].s * far
        matrix += [value, slope]
        right += [0, int(has_source)]
    if mp.isinf(end):
        matrix += [[int(column == absent) for column in range(6)] for absent in (0, 5)]
        right += [0, 0]
    weights = solve(matrix, right)
    return [Piece(p.left, p.right, p.s, *weights[2 * i : 2 * i + 2]) for i, p in enumerate(pieces)]
