"""Zeros of many scalar functions at once.

A family of functions is given as `restrict`: restrict(members) returns the function that takes
one argument for each of those members.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple, cast

import numpy as np

from . import solver_constants as table
from .arrays import Floats, Indices, Members, Real, taken

Family = Callable[[Indices], Callable[[Floats], Real]]


class Brackets(NamedTuple):
    """Intervals [a, b] over which a member of the family changes sign, from fa to fb."""

    member: Indices
    a: Floats
    b: Floats
    fa: Floats
    fb: Floats

    def take(self, which: Members) -> "Brackets":
        return Brackets._make(column[which] for column in self)

    @classmethod
    def joined(cls, pieces: Sequence["Brackets"]) -> "Brackets":
        return cls._make(map(np.concatenate, zip(*pieces, strict=True)))


def find_brackets(restrict: Family, x: Floats, y: Floats, parts: int = table.PARTS) -> Brackets:
    """All sign changes, sorted by member and then by position. y[k, j] is member j at x[k] or x[k, j].

    Cells are cut into `parts` until the function's curvature leaves no room in any for zeros that its ends do not show.
    """
    members: Indices = np.arange(y.shape[1])
    x, pieces = x.reshape(len(x), -1), []
    for level in range(table.BORDER_LEVELS + 1):
        y = np.ascontiguousarray(y)
        positive, undefined = y > 0, np.isnan(y)
        changes = positive[1:] != positive[:-1]
        doubtful = _may_hide_zeros(x, y) if level < table.LEVELS else np.empty(0, int)
        if undefined.any():
            changes &= ~(undefined[1:] | undefined[:-1])
            if level < table.BORDER_LEVELS:
                doubtful = np.union1d(doubtful, np.flatnonzero(undefined[1:] != undefined[:-1]))
        if level >= table.CROWDED_LEVEL:
            owners = members[doubtful % len(members)]
            doubtful = doubtful[np.bincount(owners)[owners] <= table.CROWD]
        changes.ravel()[doubtful] = False
        pieces.append(_cells(members, x, y, np.flatnonzero(changes)))
        if len(doubtful) == 0:
            break
        members, a, b, fa, fb = _cells(members, x, y, doubtful)
        x = np.linspace(a, b, parts + 1)
        inner = restrict(np.tile(members, parts - 1))(x[1:-1].ravel())
        y = np.concatenate([fa, np.broadcast_to(inner, x[1:-1].size), fb]).reshape(x.shape)
    if len(pieces) == 1:
        return pieces[0].take(np.argsort(pieces[0].member, kind="stable"))
    found = Brackets.joined(pieces)
    return found.take(np.lexsort((found.a, found.member)))


def _cells(members: Indices, x: Floats, y: Floats, first: Indices) -> Brackets:
    """A cell is known by the flat index in y of its first end."""
    k = first // len(members)
    at, stride = (first, len(members)) if x.shape[1] > 1 else (k, 1)
    ends = (x.take(at), x.take(at + stride), y.take(first), y.take(first + len(members)))
    return Brackets(members[first - k * len(members)], *ends)


def _may_hide_zeros(x: Floats, y: Floats) -> Indices:
    """The cells in which f may turn, and may reach zero.

    With |f''| <= M, f is monotonic if it changes by more than h² M/2, and it keeps within h² M/8 of its chord.
    f'' is known at the cell's ends only, so M is four times the larger value there.
    """
    widths, columns = x[1:] - x[:-1], y.shape[1]
    slopes = y[1:] - y[:-1]
    slopes *= 1 / widths
    reach = slopes[1:] - slopes[:-1]
    longer = np.maximum(widths[1:], widths[:-1])
    reach *= 5 * longer**2 / (widths[1:] + widths[:-1])
    # Both tests together put both ends within 5 h² M/8 of zero, which rules out most points at once.
    points = np.flatnonzero(np.abs(y[1:-1], out=slopes[1:]) < np.abs(reach, out=reach))
    if len(points) == 0:
        return points
    first = np.append(points, points + columns)
    _, a, b, fa, fb = _cells(np.arange(columns), x, y, first)
    bend = np.tile(0.8 * reach.take(points) / longer.take(points if x.shape[1] > 1 else points // columns) ** 2, 2)
    bend *= (b - a) ** 2
    reaches_zero = ((fa > 0) != (fb > 0)) | (np.minimum(np.abs(fa), np.abs(fb)) < bend / 4)
    return np.unique(first[reaches_zero & (np.abs(fb - fa) < bend)])


def refine(restrict: Family, brackets: Brackets) -> Floats:
    """The zero in each bracket, or NaN where the sign changes through a pole or a jump."""
    if len(brackets.member) == 0:
        return np.empty(0)
    # Plain secant steps are cheap and nearly always enough. The Illinois method takes the rest.
    function = restrict(brackets.member)
    _, older, newer, f_older, f_newer = brackets
    for attempt in range(9):
        change = f_newer - f_older
        change[change == 0] = np.inf
        step = f_newer * (newer - older) / change
        older, f_older, newer = newer, f_newer, newer - step
        if attempt > 2 and (settled := np.abs(step) <= 1e-12 * np.abs(newer)).all():
            break
        f_newer = np.asarray(function(newer))
    # Against the smaller end: beside a huge value at the other, a secant stalls anywhere.
    is_small = np.abs(f_older) <= table.ZERO_SHARE * np.minimum(np.abs(brackets.fa), np.abs(brackets.fb))
    good = settled & (newer >= brackets.a) & (newer <= brackets.b) & is_small
    if not good.all():
        newer[~good] = _illinois(restrict, brackets.take(~good))
    return newer


def _illinois(restrict: Family, brackets: Brackets) -> Floats:
    """x = (a f(b) - b f(a))/(f(b) - f(a)), where an end that stays has its value halved. Some steps bisect."""
    _, a, b, fa, fb = (column.copy() for column in brackets)
    b, fb = np.where(fa == 0, a, b), np.where(fa == 0, fa, fb)
    for attempt in range(1, table.ZERO_ATTEMPTS + 1):
        narrowest = table.ZERO_WIDTH * np.abs(b) + table.TINY
        open_ = np.flatnonzero((np.abs(b - a) > narrowest) & (np.abs(fb) > 0))
        if len(open_) == 0:
            break
        left, right, f_left, f_right, least = a[open_], b[open_], fa[open_], fb[open_], narrowest[open_] / 2
        guess = (left * f_right - right * f_left) / (f_right - f_left)
        # A least step closes the bracket once b is the zero.
        guess = np.where(np.abs(guess - right) < least, right + np.sign(left - right) * least, guess)
        inside = (np.minimum(left, right) < guess) & (guess < np.maximum(left, right))
        guess = np.where(inside & (attempt % table.BISECT_EVERY > 0), guess, (left + right) / 2)
        value = restrict(brackets.member[open_])(guess)
        crossed = (value > 0) != (f_right > 0)
        a[open_], fa[open_] = np.where(crossed, right, left), np.where(crossed, f_right, f_left / 2)
        b[open_], fb[open_] = guess, value
    size = np.maximum(np.abs(brackets.fa), np.abs(brackets.fb))
    return np.where(np.abs(fb) <= table.ZERO_SHARE * size + table.ZERO_NOISE, b, np.nan)


def family(function: Callable[..., Real], arguments: list[Floats]) -> Family:
    """function(x, *arguments) as a family; each argument is a scalar or has one entry for each member."""

    def restrict(members: Indices) -> Callable[[Floats], Real]:
        chosen = [taken(argument, members) for argument in arguments]
        return lambda x: function(x, *chosen)

    return restrict


def flattened(values: Sequence[Real], shape: tuple[int, ...]) -> list[Floats]:
    """Each array broadcast to `shape` and made flat. Scalars stay scalars."""
    return [np.broadcast_to(value, shape).ravel() if np.ndim(value) else cast(Floats, value) for value in values]
