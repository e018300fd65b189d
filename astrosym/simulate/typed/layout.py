"""A program on a mesh: its registers, and the tables of its kernels."""

import math
from collections.abc import Sequence

import numpy as np
import sympy as sp

from astrosym.model.arrays import Floats, Indices
from astrosym.model.at_values import AtValues
from astrosym.model.terms import TIME, delay_of
from astrosym.simulate.typed.compiler import Bytecode, CodeSection, compile_program
from astrosym.simulate.typed.fourier import fourier_plan
from astrosym.simulate.typed.history import empty_history
from astrosym.simulate.typed.instructions import FIRST_FIELD, POSITION_ROW, Machine, Op, run_instructions
from astrosym.simulate.typed.mesh import EvenMesh
from astrosym.simulate.typed.weights import sum_table

# What an instruction costs for each cell, as a multiple of a product. The sums and the unlisted are worked out below.
_FUNCTION_COST, _DIVISION_COST, _OVERHEAD = 20, 3, 30


class MeshProgram:
    """It is plain data, but for kernels that change with time. Each thread takes a `machine` of its own."""

    def __init__(self, program: Bytecode, known: AtValues, mesh: EvenMesh, time: float) -> None:
        self.program, self.known, self.mesh = program, known, mesh
        self.code, self.numbers = program.code.copy(), program.numbers.copy()
        self.kernels_change = any(total.args[0].has(TIME) for total in program.sums.values())
        self.numbers[self.code[:, 0] == Op.SLOPE, 1] = 1 / (2 * mesh.spacing)
        self.numbers[self.code[:, 0] == Op.CURVATURE, 1] = 1 / mesh.spacing**2
        self.code, self.table, self.unbounded = self._with_kernels(time)
        self.fourier = fourier_plan(mesh.cells // 2 if mesh.is_ring else mesh.cells)

    def _with_kernels(self, time: float) -> tuple[Indices, Floats, list[sp.Expr]]:
        """The code, the table, and the sums whose kernels do not decay."""
        tables: list[Floats] = [np.zeros((0, self.mesh.cells))]
        code, entries, unbounded = self.code.copy(), {}, []
        for index, total in self.program.sums.items():
            if (key := (total.func, total.args[0], delay_of(total))) not in entries:
                table = sum_table(total, self.known, self.mesh, time)
                entries[key] = (table.op, sum(map(len, tables)), len(table.rows)), table.is_integrable
                tables.append(table.rows)
            code[index, [0, 3, 4]], is_integrable = entries[key]
            unbounded += [] if is_integrable else [total]
        return code, np.ascontiguousarray(np.vstack(tables)), unbounded

    @property
    def depth(self) -> float:
        """The longest delay."""
        lagged = (self.table[first + 1 : first + 4 : 2].max() for first in self.code[self.code[:, 0] == Op.LAGGED, 3])
        return float(max([0, *self.numbers[self.code[:, 0] == Op.PAST, 0], *lagged]))

    def machine(self) -> Machine:
        registers = np.zeros((self.program.registers, self.mesh.cells))
        registers[POSITION_ROW] = self.mesh.points
        fourier = self.fourier._replace(work=self.fourier.work.copy())
        machine = Machine(
            self.code,
            self.numbers,
            registers,
            self.table,
            fourier,
            empty_history(self.program.signals, self.mesh.cells),
        )
        run_instructions(machine, 0, self.program.sections[0].first, 0.0)
        return machine

    def at_time(self, machine: Machine, time: float) -> Machine:
        """With the kernels of that time."""
        if not self.kernels_change:
            return machine
        code, table, _ = self._with_kernels(time)
        return machine._replace(code=code, table=table)

    def cost(self, section: CodeSection) -> float:
        """Of executing it once, in products of two numbers."""
        cells, total = self.mesh.cells, 0.0
        for op, *_, first, rows, is_scalar in self.code[section.first : section.last].tolist():
            sums = {
                Op.LOW_RANK: rows,
                Op.DENSE: rows,
                Op.PAST: 2,
                Op.LAGGED: np.count_nonzero(self.table[first : first + 4 : 2]) / 2,
                Op.FOURIER: 3 * math.log2(cells) * (1 if self.mesh.is_ring else 2),
            }
            plain = _FUNCTION_COST if op >= Op.POWER else _DIVISION_COST if op in (Op.RECIPROCAL, Op.SHARE) else 1
            total += _OVERHEAD + sums.get(op, plain) * (1 if is_scalar else cells)
        return total


def evaluated(machine: Machine, section: CodeSection, fields: Floats, time: float) -> Floats:
    """A row for each of the section's formulas."""
    machine.registers[FIRST_FIELD : FIRST_FIELD + len(fields)] = fields
    run_instructions(machine, section.first, section.last, time)
    return machine.registers[section.results]


def on_mesh(formulas: Sequence[sp.Expr], known: AtValues, mesh: EvenMesh, fields: Floats, time: float) -> Floats:
    """For formulas that are needed once."""
    program = compile_program(known, known.system.fields, formulas)
    return evaluated(MeshProgram(program, known, mesh, time).machine(), program.sections[0], fields, time)
