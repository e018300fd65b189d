"""Formulas -> instructions. What holds no field and no t is worked out once, and what holds t alone in one cell."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import sympy as sp
from sympy.codegen.cfunctions import log1p

from astrosym.errors import InputError
from astrosym.model.arrays import Floats, Indices
from astrosym.model.at_values import AtValues
from astrosym.model.smooth.functions import Gate, with_gates
from astrosym.model.symbols import POSITION
from astrosym.model.terms import TIME, Convolution, Coupling, Past, Slope, Step, delay_of
from astrosym.notation.overflow_guards import Guarded, as_typed, guarded, without_overflow
from astrosym.notation.printing import as_text
from astrosym.simulate.typed.instructions import FIRST_FIELD, POSITION_ROW, TIME_ROW, Op

_FUNCTIONS = {
    **{getattr(sp, op.name.lower()): op for op in Op if op > Op.POWER and op != Op.LOG1P},
    **{log1p: Op.LOG1P, sp.Abs: Op.ABS, sp.Max: Op.MAX, sp.Min: Op.MIN},
}
_RECIPROCALS = {sp.sec: sp.cos, sp.csc: sp.sin, sp.cot: sp.tan, sp.sech: sp.cosh, sp.csch: sp.sinh, sp.coth: sp.tanh}
SUMS = (Convolution, Coupling)
# In a program, the second derivative in x of its argument.
Curvature = sp.Function("ddxx", real=True)


class CodeSection(NamedTuple):
    """A run of instructions, and the registers that then hold its formulas."""

    first: int
    last: int
    results: Indices


class Bytecode(NamedTuple):
    code: Indices
    numbers: Floats
    registers: int
    # The instructions before the first section are to be executed once for each mesh.
    sections: tuple[CodeSection, ...]
    # The instruction of each sum, whose Op and rows of the table are still to be entered, and the sum itself.
    sums: dict[int, sp.Expr]
    # How many rows have their past kept.
    signals: int


class _Instruction(NamedTuple):
    op: Op
    out: int
    sources: tuple[int, ...]
    p: float
    q: float
    is_scalar: bool


def _prepared(formula: sp.Expr, inputs: Sequence[sp.Symbol], kernels: dict[sp.Symbol, sp.Expr]) -> sp.Expr:
    """With steps for signs, functions that cannot overflow, and a name for each kernel, which is laid out apart."""

    def named(total: sp.Expr) -> sp.Expr:
        name = next((k for k, kernel in kernels.items() if kernel == total.args[0]), sp.Dummy(real=True))
        kernels[name] = total.args[0]
        return total.func(name, *total.args[1:])

    formula = sp.sympify(formula).replace(lambda part: part.func in SUMS, named)
    formula = formula.replace(sp.sign, lambda z: 2 * Step(z) - 1).replace(sp.Heaviside, lambda z, *_: Step(z))
    formula = formula.replace(lambda f: f.is_Pow and f.base.func == Step and f.exp.is_positive, lambda f: f.base)
    return guarded(as_typed(formula), inputs)


class _Compiler:
    """Rows are numbered as they are made. `_allocated` then lets them share registers."""

    def __init__(self, known: AtValues, inputs: Sequence[sp.Symbol]) -> None:
        self.known, self.inputs, self.is_ring = known, inputs, math.isfinite(known.end)
        self.given = {TIME: TIME_ROW, POSITION: POSITION_ROW, **{s: FIRST_FIELD + k for k, s in enumerate(inputs)}}
        self.count, self.kernels, self.sums = len(self.given), dict[sp.Symbol, sp.Expr](), dict[int, sp.Expr]()
        self.setup, self.current = list[_Instruction](), list[_Instruction]()
        self.fixed, self.moving = dict[object, int](), dict[object, int]()
        self.fixed_rows, self.scalar_rows = {POSITION_ROW}, {TIME_ROW}
        self.signals: dict[sp.Expr, int] = {}

    def section(self, formulas: Sequence[sp.Expr]) -> tuple[list[_Instruction], list[int]]:
        self.current, self.moving = [], {}
        results = [self.whole(self.row(_prepared(formula, self.inputs, self.kernels))) for formula in formulas]
        # A result must outlast any change to the inputs.
        return self.current, [self.emit(Op.AFFINE, row) if row < len(self.given) else row for row in results]

    def emit(self, op: Op, *sources: int, p: float = 1.0, q: float = 0.0) -> int:
        is_scalar = op != Op.BROADCAST and all(each in self.scalar_rows for each in sources)
        if not is_scalar and op != Op.BROADCAST:
            sources = tuple(map(self.whole, sources))
        is_fixed = all(each in self.fixed_rows for each in sources) and op != Op.LOW_RANK
        made = self.fixed if is_fixed else self.moving
        if (key := (op, sources, p, q)) not in made or op == Op.LOW_RANK:
            made[key], self.count = self.count, self.count + 1
            (self.setup if is_fixed else self.current).append(_Instruction(op, made[key], sources, p, q, is_scalar))
            self.fixed_rows |= {made[key]} if is_fixed else set()
            self.scalar_rows |= {made[key]} if is_scalar else set()
        return made[key]

    def whole(self, row: int) -> int:
        return self.emit(Op.BROADCAST, row) if row in self.scalar_rows else row

    def is_number(self, formula: sp.Expr) -> bool:
        return not formula.has(*self.given, *SUMS)

    def number(self, formula: sp.Expr) -> float:
        if math.isnan(value := self.known.number(plain := as_typed(formula))):
            values = (f"{s.name} = {self.known.values[s.name]:g}" for s in sorted(plain.free_symbols, key=str))
            raise InputError(f"{as_text(plain)} is undefined at {', '.join(values)}")
        return value

    def row(self, formula: sp.Expr) -> int:
        if formula in self.given:
            return self.given[formula]
        if formula not in self.moving:
            self.moving[formula] = self._new_row(formula)
        return self.moving[formula]

    def _new_row(self, formula: sp.Expr) -> int:
        if self.is_number(formula):
            return self.emit(Op.AFFINE, POSITION_ROW, p=0.0, q=self.number(formula))
        if formula.is_Add or formula.is_Mul:
            return self._sum(sp.Add.make_args(formula))
        if formula.is_Pow:
            return self._power(*formula.args)
        if isinstance(formula, Guarded):
            return self.row(without_overflow(formula))
        if formula.func in SUMS:
            return self._kernel_sum(formula)
        if isinstance(formula, Past):
            return self._past(*formula.args)
        if formula.func in (Step, Gate):
            # What holds x need not be periodic.
            joins = self.is_ring and formula.args[0].has(*self.inputs, *SUMS)
            share = self.emit(Op.SHARE, self.row(formula.args[0]), p=float(joins))
            return share if formula.func == Step else self.emit(Op.GATE, share, self.row(formula.args[1]))
        if formula.func in (Slope, Curvature):
            op = Op.SLOPE if formula.func == Slope else Op.CURVATURE
            return self.emit(op, self.whole(self.row(formula.args[0])), p=float(self.is_ring))
        if formula.func in _RECIPROCALS:
            return self.emit(Op.RECIPROCAL, self.row(_RECIPROCALS[formula.func](formula.args[0], evaluate=False)))
        if formula.func not in _FUNCTIONS:
            raise InputError(f"a run cannot evaluate {as_text(formula)[:80]}")
        row, *others = map(self.row, formula.args)
        for other in others or [row]:
            row = self.emit(_FUNCTIONS[formula.func], row, other)
        return row

    def _signal(self, formula: sp.Expr) -> int:
        return self.signals.setdefault(formula, len(self.signals))

    def _past(self, formula: sp.Expr, delay: sp.Expr) -> int:
        row, time = self.row(formula), self.number(delay)
        if time == 0 or row in self.fixed_rows:
            return row
        return self.emit(Op.PAST, self.whole(row), p=time, q=self._signal(formula))

    def _kernel_sum(self, formula: sp.Expr) -> int:
        """A constant delay is taken before the sum. One that varies with the distance is a part of it."""
        (name, density, *_), delay = formula.args, as_typed(delay_of(formula))
        parts = self.kernels[name], as_typed(density).xreplace(self.kernels)
        if delay.has(POSITION):
            row = self.emit(Op.LOW_RANK, self.whole(self.row(density)), p=float(self.is_ring), q=self._signal(density))
            self.sums[row] = formula.func(*parts, delay)
        else:
            row = self.emit(Op.LOW_RANK, self.whole(self._past(density, delay)))
            self.sums[row] = formula.func(*parts)
        return row

    def _power(self, base: sp.Expr, exponent: sp.Expr) -> int:
        power = self.number(exponent) if self.is_number(exponent) else math.nan
        if not 0 < abs(power) <= 8 or not (2 * power).is_integer():
            return self.emit(Op.POWER, self.row(base), self.row(exponent))
        factors = [self.row(base)] * int(abs(power)) + [
            self.emit(Op.SQRT, self.row(base)) for _ in range(power % 1 > 0)
        ]
        return self.emit(Op.RECIPROCAL, self._product(factors)) if power < 0 else self._product(factors)

    def _product(self, rows: Sequence[int]) -> int:
        return rows[0] if len(rows) == 1 else self.emit(Op.PRODUCT, self._product(rows[:-1]), rows[-1])

    def _cheapest_first(self, row: int) -> tuple[bool, bool]:
        return row not in self.scalar_rows, row not in self.fixed_rows

    def _factors(self, term: sp.Expr) -> tuple[float, list[int]]:
        """Its number, and its other factors as one or two rows."""
        numbers, others = sp.sift(sp.Mul.make_args(term), self.is_number, binary=True)
        weight, rest = self.number(sp.Mul(*numbers)), sp.Mul(*others)
        if weight == 0 or not others:
            return weight, []
        # A step switches off what may have no value on its other side.
        is_partial = rest.has(sp.log, sp.exp, Guarded) or any(
            not p.exp.is_Integer or p.exp < 0 for p in rest.atoms(sp.Pow)
        )
        if is_partial and len(others) > 1 and (gated := _gated(others)) is not None:
            return weight, [self.row(gated)]
        rows = sorted(map(self.row, others), key=self._cheapest_first)
        return weight, rows if len(rows) == 1 else [self._product(rows[:-1]), rows[-1]]

    def _sum(self, terms: Sequence[sp.Expr]) -> int:
        parts = [self._factors(term) for term in terms]
        constant, total, weight = sum(w for w, rows in parts if not rows), None, 1.0
        for own, rows in sorted((p for p in parts if p[1]), key=lambda p: max(map(self._cheapest_first, p[1]))):
            if total is None and len(rows) == 1:
                total, weight = rows[0], own
            elif total is None:
                total = self.emit(Op.PRODUCT, *rows, p=own)
            elif len(rows) == 2 and weight == 1:
                total = self.emit(Op.ADD_PRODUCT, *rows, total, p=own)
            else:
                total, weight = self.emit(Op.COMBINE, total, self._product(rows), p=weight, q=own), 1.0
        if total is None:
            return self.emit(Op.AFFINE, POSITION_ROW, p=0.0, q=constant)
        return total if (weight, constant) == (1, 0) else self.emit(Op.AFFINE, total, p=weight, q=constant)


def _gated(factors: Sequence[sp.Expr]) -> sp.Expr | None:
    """The product as one gate, if a factor is a step or 1 minus a step."""
    for k, factor in enumerate(factors):
        if (factor.func == Step or (1 - factor).func == Step) and (gate := with_gates(factor)).func == Gate:
            argument = factor.args[0] if factor.func == Step else gate.args[0]
            return Gate(argument, sp.Mul(*factors[:k], *factors[k + 1 :]))
    return None


def _allocated(instructions: Sequence[_Instruction], given: int, lasting: set[int]) -> dict[int, int]:
    """A register for each row. One is used again after its last reader, so that the work stays in the cache."""
    last_reader = {row: index for index, each in enumerate(instructions) for row in each.sources}
    registers, free, count = {row: row for row in range(given)}, list[int](), given
    for index, each in enumerate(instructions):
        is_new = each.out in lasting or not free
        registers[each.out], count = (count, count + 1) if is_new else (free.pop(), count)
        done = (row for row in set(each.sources) if last_reader[row] == index and row >= given and row not in lasting)
        free += sorted(registers[row] for row in done)
    return registers


def compile_program(known: AtValues, inputs: Sequence[sp.Symbol], *sections: Sequence[sp.Expr]) -> Bytecode:
    """The inputs are the fields, and any other rows that the caller fills."""
    compiler = _Compiler(known, inputs)
    parts = [compiler.section(formulas) for formulas in sections]
    instructions = [*compiler.setup, *(each for own, _ in parts for each in own)]
    lasting = compiler.fixed_rows | {row for _, results in parts for row in results}
    registers = _allocated(instructions, len(compiler.given), lasting)
    code = [
        [each.op, registers[each.out], *(registers[row] for row in (*each.sources, 0, 0)[:3]), each.is_scalar]
        for each in instructions
    ]
    ends = np.cumsum([len(compiler.setup), *(len(own) for own, _ in parts)]).tolist()
    results = (np.array([registers[row] for row in rows], np.int64) for _, rows in parts)
    return Bytecode(
        np.array(code, np.int64).reshape(-1, 6),
        np.array([(each.p, each.q) for each in instructions], float).reshape(-1, 2),
        max(registers.values()) + 1,
        tuple(map(CodeSection, ends, ends[1:], results)),
        {index: compiler.sums[each.out] for index, each in enumerate(instructions) if each.out in compiler.sums},
        len(compiler.signals),
    )
