"""Zeros of many scalar functions at once.

A family of functions is given as `restrict`: restrict(members) returns the function that takes
one argument for each of those members.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .special import Array

Family = Callable[[Array], Callable[[Array], Array]]
_EPSILON = float(np.finfo(float).eps)
_GOLDEN = (3 - 5**0.5) / 2


class Brackets(NamedTuple):
    """Intervals [a, b] over which a member of the family changes sign, from fa to fb."""

    member: Array
    a: Array
    b: Array
    fa: Array
    fb: Array

    def take(self, which: Array) -> "Brackets":
        return Brackets(*(column[which] for column in self))


def find_brackets(restrict: Family, x: Array, y: Array) -> Brackets:
    """All sign changes, sorted by member and then by position. y[k, j] is member j at x[k] or x[k, j]."""
    x = np.broadcast_to(x.reshape(len(x), -1), y.shape)

    def cells(marked: Array, span: int) -> Brackets:
        member, k = np.divmod(np.flatnonzero(marked.T), len(marked))
        return Brackets(member, x[k, member], x[k + span, member], y[k, member], y[k + span, member])

    positive = y > 0
    changes = positive[1:] != positive[:-1]
    extra = []
    undefined = np.isnan(y)
    if undefined.any():
        changes &= ~(undefined[1:] | undefined[:-1])
        # Looking is dear, so pass over a border that the function meets far from zero, or heading away from it.
        steps = np.diff(np.abs(y), axis=0, prepend=np.nan, append=np.nan)
        ends = undefined[1:] & ~undefined[:-1] & ~(np.abs(y[:-1]) > -10 * steps[:-2])
        begins = undefined[:-1] & ~undefined[1:] & ~(np.abs(y[1:]) > 10 * steps[2:])
        extra.append(_beside_undefined(restrict, cells(ends | begins, 1)))
    # Two zeros may hide in one cell, where |y| dips towards zero and rises again.
    size = np.abs(y)
    rising = size[1:] >= size[:-1]
    dips = rising[1:] & ~rising[:-1] & ~(changes[1:] | changes[:-1])
    k, member = np.divmod(np.flatnonzero(dips), y.shape[1])
    shallow = ~(2 * size[k + 1, member] < np.maximum(size[k, member], size[k + 2, member]))
    dips[k[shallow], member[shallow]] = False
    if not shallow.all():
        extra += _hidden_pairs(restrict, cells(dips, 2))
    found = cells(changes, 1)
    if extra:
        found = Brackets(*map(np.concatenate, zip(found, *extra, strict=True)))
        found = found.take(np.lexsort((found.a, found.member)))
    return found


def _beside_undefined(restrict: Family, cells: Brackets) -> Brackets:
    """In cells where the function stops being defined, bisect towards that place for a sign change."""
    function = restrict(cells.member)
    left_defined = np.isnan(cells.fb)
    start: Array = np.where(left_defined, cells.a, cells.b)
    lost: Array = np.where(left_defined, cells.b, cells.a)
    at_start: Array = np.where(left_defined, cells.fa, cells.fb)
    reached: Array = start
    value: Array = at_start
    for _ in range(30 if len(start) else 0):
        searching = (value > 0) == (at_start > 0)
        middle = (reached + lost) / 2
        trial = function(middle)
        lost = np.where(np.isnan(trial), middle, lost)
        advance = searching & ~np.isnan(trial)
        reached, value = np.where(advance, middle, reached), np.where(advance, trial, value)
    ends = np.where(left_defined, [start, reached, at_start, value], [reached, start, value, at_start])
    return Brackets(cells.member, *ends).take((value > 0) != (at_start > 0))


def _hidden_pairs(restrict: Family, cells: Brackets) -> list[Brackets]:
    """Golden-section search for the bottom of each dip; where it crosses zero, there are two zeros."""
    function = restrict(cells.member)
    sign = np.where(cells.fa > 0, 1.0, -1.0)
    near, far = cells.a, cells.b
    best = near + _GOLDEN * (far - near)
    lowest = sign * function(best)
    for _ in range(38):
        if (lowest < 0).all():
            break
        trial = best + _GOLDEN * (far - best)
        value = sign * function(trial)
        better = value < lowest
        near, far = np.where(better, best, trial), np.where(better, far, near)
        best, lowest = np.where(better, trial, best), np.where(better, value, lowest)
    left = Brackets(cells.member, cells.a, best, cells.fa, sign * lowest)
    right = Brackets(cells.member, best, cells.b, sign * lowest, cells.fb)
    return [left.take(lowest < 0), right.take(lowest < 0)]


def refine(restrict: Family, brackets: Brackets) -> Array:
    """The zero in each bracket, or NaN where the sign changes through a pole or a jump."""
    if len(brackets.member) == 0:
        return np.empty(0)
    # Plain secant steps are cheap and nearly always enough. The safeguarded search takes the rest.
    function = restrict(brackets.member)
    _, older, newer, f_older, f_newer = brackets
    for attempt in range(9):
        change = f_newer - f_older
        change[change == 0] = np.inf
        step = f_newer * (newer - older) / change
        older, f_older, newer = newer, f_newer, newer - step
        settled = np.abs(step) <= 1e-12 * np.abs(newer) if attempt > 2 else None
        if settled is not None and settled.all():
            break
        f_newer = function(newer)
    good = settled & (newer >= brackets.a) & (newer <= brackets.b) & _is_zero(f_older, brackets)
    if not good.all():
        newer[~good] = _safeguarded(restrict, brackets.take(~good))
    return newer


def _is_zero(value: Array, brackets: Brackets) -> Array:
    return np.abs(value) <= 1e-6 * np.maximum(np.abs(brackets.fa), np.abs(brackets.fb))


def _safeguarded(restrict: Family, brackets: Brackets) -> Array:
    """The Illinois method, with a bisection at every third step."""
    _, a, b, fa, fb = (column.copy() for column in brackets)
    b, fb = np.where(fa == 0, a, b), np.where(fa == 0, fa, fb)
    for attempt in range(300):
        open_ = np.flatnonzero((np.abs(b - a) > 4 * _EPSILON * np.abs(b) + 1e-300) & (np.abs(fb) > 0))
        if len(open_) == 0:
            break
        left, right, f_left, f_right = a[open_], b[open_], fa[open_], fb[open_]
        trial = (left * f_right - right * f_left) / (f_right - f_left)
        inside = (trial - left) * (trial - right) < 0
        trial = np.where(inside & (attempt % 3 < 2), trial, (left + right) / 2)
        value = restrict(brackets.member[open_])(trial)
        crossed = (value > 0) != (f_right > 0)
        a[open_], fa[open_] = np.where(crossed, right, left), np.where(crossed, f_right, f_left / 2)
        b[open_], fb[open_] = trial, value
    # A bracket that began at the level of rounding cannot shrink the value further.
    return np.where(_is_zero(fb, brackets) | (np.abs(fb) < 1e-13), b, np.nan)


def family(function: Callable[..., Array], arguments: list[Array]) -> Family:
    """function(x, *arguments) as a family; each argument is a scalar or has one entry for each member."""

    def restrict(members: Array) -> Callable[[Array], Array]:
        chosen = [argument[members] if np.ndim(argument) else argument for argument in arguments]
        return lambda x: function(x, *chosen)

    return restrict


def flattened(values: list[Array], shape: tuple[int, ...]) -> list[Array]:
    """Each array broadcast to `shape` and made flat. Scalars stay scalars."""
    return [np.broadcast_to(value, shape).ravel() if np.ndim(value) else value for value in values]
