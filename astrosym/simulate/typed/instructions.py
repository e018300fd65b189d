"""An interpreter of formulas over rows of cells.

An instruction fills one row of the registers from up to three others, in a loop that the processor vectorises. So
nothing is compiled for a model, and a program is plain data that can be sent to a worker.
"""

import math
from enum import IntEnum, auto
from typing import Any, NamedTuple

import numpy as np

from astrosym.model.arrays import Floats, Indices
from astrosym.simulate.numba_loops import Scheme, Subroutine, lean_helper, summing_helper
from astrosym.simulate.typed.fourier import FourierPlan, convolve
from astrosym.simulate.typed.history import SignalHistory, note, recall, sum_over_lags


class Op(IntEnum):
    """Of the rows a, b and c, and the numbers p and q."""

    # p a + q; p a + q b; p a b; and p a b + c.
    AFFINE = auto()
    COMBINE = auto()
    PRODUCT = auto()
    ADD_PRODUCT = auto()
    # a[0] in every cell.
    BROADCAST = auto()
    # The share of each cell in which a > 0. It joins the row's ends if p is not 0, as the derivatives do.
    SHARE = auto()
    # a b where a > 0 and b has a value, and else 0.
    GATE = auto()
    # q times the first or second central difference.
    SLOPE = auto()
    CURVATURE = auto()
    # Sums, whose kernel has the c rows of the table from b on.
    LOW_RANK = auto()
    FOURIER = auto()
    DENSE = auto()
    # The row a is the signal number q. PAST gives it as it was p ago, and LAGGED its sum with a delay for each lag.
    PAST = auto()
    LAGGED = auto()
    RECIPROCAL = auto()
    MAX = auto()
    MIN = auto()
    ABS = auto()
    SQRT = auto()
    POWER = auto()
    EXP = auto()
    LOG = auto()
    LOG1P = auto()
    SIN = auto()
    COS = auto()
    TAN = auto()
    ASIN = auto()
    ACOS = auto()
    ATAN = auto()
    SINH = auto()
    COSH = auto()
    TANH = auto()
    ERF = auto()


# The registers begin with t and x. The fields follow, and then the noises.
TIME_ROW, POSITION_ROW, FIRST_FIELD = range(3)


class Machine(NamedTuple):
    # For each instruction: its Op, the row of its result, a, b, c, and whether it fills only the first cell.
    code: Indices
    # And its p and q.
    numbers: Floats
    registers: Floats
    table: Floats
    fourier: FourierPlan
    history: SignalHistory


@lean_helper
def _positive_share(centre: float, neighbour: float) -> float:
    """Of the half cell towards a neighbour, for the chord between their values."""
    face = (centre + neighbour) / 2
    if (centre > 0) == (face > 0):
        return 1.0 if centre > 0 else 0.0
    return max(centre, face) / abs(centre - face)


@lean_helper
def shares(values: Floats, is_periodic: bool, result: Floats) -> None:
    """The share of each cell in which the values are positive."""
    last = len(values) - 1
    for j in range(last + 1):
        result[j] = 1.0 if values[j] > 0 else 0.0
    # Most stretches hold no edge, and a vectorised count shows that.
    for start in range(0, last, 32):
        stretch, positive = values[start : start + 33], 0
        for j in range(len(stretch)):
            positive += stretch[j] > 0
        for j in range(max(start, 1), min(start + 33, last) if 0 < positive < len(stretch) else 0):
            result[j] = (_positive_share(values[j], values[j - 1]) + _positive_share(values[j], values[j + 1])) / 2
    for end, inner, other in ((0, 1, last), (last, last - 1, 0)):
        beyond = values[other] if is_periodic else 2 * values[end] - values[inner]
        result[end] = (_positive_share(values[end], values[inner]) + _positive_share(values[end], beyond)) / 2


@summing_helper
def dot(first: Floats, row: int, second: Floats, other_row: int) -> float:
    total = 0.0
    for j in range(first.shape[1]):
        total += first[row, j] * second[other_row, j]
    return total


@lean_helper
def _function(op: int, a: float, b: float) -> float:
    if op == Op.POWER:
        return a**b
    if op == Op.LOG:
        return np.log(a)
    if op == Op.LOG1P:
        return np.log1p(a)
    if op == Op.SIN:
        return math.sin(a)
    if op == Op.COS:
        return math.cos(a)
    if op == Op.TAN:
        return math.tan(a)
    if op == Op.ASIN:
        return math.asin(a)
    if op == Op.ACOS:
        return math.acos(a)
    if op == Op.ATAN:
        return math.atan(a)
    if op == Op.SINH:
        return math.sinh(a)
    if op == Op.COSH:
        return math.cosh(a)
    return math.tanh(a) if op == Op.TANH else math.erf(a)


@lean_helper
def _neighbour(values: Floats, j: int, is_periodic: bool) -> float:
    """Beyond the ends of the line's window a field is flat."""
    return values[j % len(values) if is_periodic else min(max(j, 0), len(values) - 1)]


@lean_helper
def _difference(values: Floats, is_second: bool, is_periodic: bool, factor: float, result: Floats) -> None:
    """The first is of the fourth order, since a drift's error in phase adds up over time."""
    for j in range(len(values)):
        is_inner = 2 <= j < len(values) - 2
        left = values[j - 1] if is_inner else _neighbour(values, j - 1, is_periodic)
        right = values[j + 1] if is_inner else _neighbour(values, j + 1, is_periodic)
        if is_second:
            result[j] = factor * (right - 2 * values[j] + left)
            continue
        far_left = values[j - 2] if is_inner else _neighbour(values, j - 2, is_periodic)
        far_right = values[j + 2] if is_inner else _neighbour(values, j + 2, is_periodic)
        result[j] = factor * (8 * (right - left) - (far_right - far_left)) / 6


@Subroutine
def execute(machine: Machine, first: int, last: int, time: float) -> None:
    """The instructions from `first` up to `last`."""
    code, numbers, rows, table, fourier, history = machine
    rows[TIME_ROW, 0], cells = time, rows.shape[1]
    for index in range(first, last):
        op, out, a, b, c = code[index, 0], code[index, 1], code[index, 2], code[index, 3], code[index, 4]
        p, q, count = numbers[index, 0], numbers[index, 1], 1 if code[index, 5] else cells
        if op == Op.AFFINE:
            for j in range(count):
                rows[out, j] = p * rows[a, j] + q
        elif op == Op.COMBINE:
            for j in range(count):
                rows[out, j] = p * rows[a, j] + q * rows[b, j]
        elif op == Op.PRODUCT:
            for j in range(count):
                rows[out, j] = p * rows[a, j] * rows[b, j]
        elif op == Op.ADD_PRODUCT:
            for j in range(count):
                rows[out, j] = p * rows[a, j] * rows[b, j] + rows[c, j]
        elif op == Op.BROADCAST:
            value = rows[a, 0]
            for j in range(count):
                rows[out, j] = value
        elif op == Op.SHARE and count == 1:
            rows[out, 0] = 1.0 if rows[a, 0] > 0 else 0.0
        elif op == Op.SHARE:
            shares(rows[a], p != 0, rows[out])
        elif op == Op.GATE:
            for j in range(count):
                is_open = rows[a, j] == 1 or (rows[a, j] > 0 and math.isfinite(rows[b, j]))
                rows[out, j] = rows[a, j] * rows[b, j] if is_open else 0.0
        elif op == Op.SLOPE or op == Op.CURVATURE:
            _difference(rows[a], op == Op.CURVATURE, p != 0, q, rows[out])
        elif op == Op.LOW_RANK:
            for j in range(count):
                rows[out, j] = 0.0
            for mode in range(b, b + c, 2):
                weight = dot(table, mode, rows, a)
                for j in range(count):
                    rows[out, j] += weight * table[mode + 1, j]
        elif op == Op.FOURIER:
            convolve(fourier, table, b, rows[a], rows[out])
            left, right = rows[a, 0], rows[a, cells - 1]
            for j in range(count):
                rows[out, j] += left * table[b + 4, j] + right * table[b + 5, j]
        elif op == Op.DENSE:
            for j in range(count):
                rows[out, j] = dot(table, b + j, rows, a)
        elif op == Op.PAST:
            note(history, int(q), rows[a], time)
            recall(history, int(q), time - p, rows[out])
        elif op == Op.LAGGED:
            note(history, int(q), rows[a], time)
            sum_over_lags(history, int(q), time, table[b : b + c], p != 0, rows[out])
        elif op == Op.RECIPROCAL:
            for j in range(count):
                rows[out, j] = 1 / rows[a, j]
        elif op == Op.MAX or op == Op.MIN:
            for j in range(count):
                rows[out, j] = rows[b, j] if (rows[b, j] > rows[a, j]) == (op == Op.MAX) else rows[a, j]
        elif op == Op.ABS:
            for j in range(count):
                rows[out, j] = abs(rows[a, j])
        elif op == Op.SQRT:
            for j in range(count):
                rows[out, j] = np.sqrt(rows[a, j])
        elif op == Op.EXP:
            for j in range(count):
                rows[out, j] = math.exp(rows[a, j])
        else:
            for j in range(count):
                rows[out, j] = _function(op, rows[a, j], rows[b, j])


@Scheme
def _call(interpreter: Any, machine: Machine, first: int, last: int, time: float) -> int:
    interpreter(machine, first, last, time)
    return 0


def interpreter_of(machine: Machine) -> Any:
    """`execute`, for compiled code to call."""
    return execute.pointer(machine, 0, 0, 0.0)


def run_instructions(machine: Machine, first: int, last: int, time: float) -> None:
    _call(interpreter_of(machine), machine, first, last, float(time))
