"""A program's routines as C functions. They read their inputs from a struct, and write their results to it."""

import math
import re
import textwrap
from collections.abc import Sequence

import sympy as sp

from astrosym.codegen.expressions import SPECIAL, ExpressionPrinter
from astrosym.codegen.naming import Naming
from astrosym.codegen.routines import SEARCH_ROUTINES, Program, Routine
from astrosym.codegen.solvers import integrand_routine, solver_routine
from astrosym.model.quadrature import Quadrature
from astrosym.symbolic.special_functions import GROWTH
from astrosym.symbolic.steps import Define, Root, Settle, Step, Trajectory, dependents

_KEYWORDS = """auto break case char const continue default do double else enum extern float for goto if inline int
long register restrict return short signed sizeof static struct switch typedef union unsigned void volatile while
asm typeof bool true false class new delete this template namespace operator private public protected virtual
try catch throw using friend explicit export mutable typename typeid and or not xor bitand bitor compl and_eq or_eq
xor_eq not_eq alignas alignof constexpr nullptr noexcept decltype static_assert thread_local concept requires"""
_MACROS = """I complex imaginary errno stdin stdout stderr linux unix i386 sun near far math_errhandling NAN NULL EOF
INFINITY HUGE MAXFLOAT EDOM ERANGE BUFSIZ DOMAIN SING OVERFLOW UNDERFLOW TLOSS PLOSS SNAN PI FIELDS STAGES PANELS
INTEGRANDS POPULATIONS SLOT MOST_ROOTS"""
_OURS = """known given unknowns results context rest unused Known Complex Layer falling_root settle trajectory size_t
Integrand cquadrature creal offsetof"""
_NAMES = {"Abs": "fabs", "Min": "lesser", "Max": "greater"} | SPECIAL
_ELEMENTARY = "sin cos tan sinh cosh tanh asin acos atan exp expm1 log log1p sqrt pow abs sign squared"
_FUNCTIONS = [*_ELEMENTARY.split(), *_NAMES.values()]
_RESERVED = {*f"{_KEYWORDS} {_MACROS} {_OURS}".split(), *_FUNCTIONS, *(f"c{name}" for name in _FUNCTIONS)}
_MACRO_FAMILIES = re.compile(
    r"(M_(PI|E|L|SQRT|[12]_)|FP_|HUGE_|MATH_|DBL_|FLT_|INT_|EXIT_|SEEK_|RAND_|ASTROSYM_).*(?<!_)"
)
_MOTIONS = ("evans_shift", "evans_expansion", "evans_contraction")
_PLAIN = (*SEARCH_ROUTINES, "constants", "drift_index", "wandering")


def is_reserved(name: str) -> bool:
    return name in _RESERVED or bool(_MACRO_FAMILIES.fullmatch(name))


class _Printer(ExpressionPrinter):
    constants = {sp.pi: "PI", sp.E: "exp(1.0)", sp.oo: "INFINITY", -sp.oo: "-INFINITY", sp.nan: "NAN", sp.zoo: "NAN"}
    conjunction, disjunction = " && ", " || "
    # The symbols that are complex in the routine that is being printed.
    complex_symbols: frozenset[sp.Symbol] = frozenset()

    def call(self, name: str, arguments: Sequence[sp.Basic]) -> str:
        name = _NAMES.get(name, name)
        is_complex = any(argument.free_symbols & self.complex_symbols for argument in arguments)
        if name == "determinant":
            call = f"cdeterminant({math.isqrt(len(arguments))}, (Complex[]){{{self.listed(arguments)}}})"
            return call if is_complex else f"creal({call})"
        if is_complex:
            name = "cabs" if name == "fabs" else f"c{name}"
        return f"{name}({self.listed(arguments)})"

    def choose(self, condition: sp.Basic, chosen: sp.Expr, otherwise: sp.Expr) -> str:
        # A choice between two integers must not lead to an integer division.
        first = repr(float(chosen)) if chosen.is_Integer else self._print(chosen)
        return f"({self._print(condition)} ? {first} : {self._print(otherwise)})"

    def power(self, base: sp.Expr, exponent: sp.Expr) -> str:
        return self.call("squared", [base]) if exponent == 2 else self.call("pow", [base, exponent])

    def array(self, formulas: Sequence[sp.Basic]) -> str:
        return f"(const double[]){{{self.listed(formulas) or 0}}}"


class CWriter:
    """Collects the functions of all variants of one model, and the members of the struct that they share."""

    def __init__(self, naming: Naming) -> None:
        self.naming, self.print = naming, _Printer(naming)
        self.functions: dict[str, str] = {}
        self.members: dict[str, str] = {}
        self.layers: set[sp.Symbol] = set()

    def program(self, program: Program, suffix: str) -> str:
        """Adds the functions, and returns the name of their table."""
        routines = program.routines
        self.layers |= {
            step.table for routine in routines.values() for step in routine.steps if isinstance(step, Trajectory)
        }
        plain = [self.routine(routines[name], suffix) for name in _PLAIN]
        real, anywhere = (
            ", ".join(self.spectral(routines[name], suffix, kind) for name in _MOTIONS)
            for kind in ("double", "Complex")
        )
        name, steps = f"all{suffix}s", f"scan{suffix}s"
        numbers = textwrap.indent(textwrap.fill(", ".join(map(repr, program.scan.steps.tolist())), 112), "    ")
        self.functions[steps] = f"static const double {steps}[] = {{\n{numbers}\n}};"
        rows = [f"{len(program.scan.steps)}, {steps}", ", ".join(plain), f"{{{real}}}", f"{{{anywhere}}}"]
        table = ",\n    ".join(rows)
        self.functions[name] = f"static const Formulas {name} = {{\n    {table}\n}};"
        return name

    def _add(self, name: str, head: str, summary: str, body: Sequence[str]) -> str:
        self.functions[name] = "\n".join(
            [f"/* {summary} */", f"static {head}", "{", *(f"    {line}" for line in body), "}"]
        )
        return name

    def _member(self, symbol: sp.Symbol) -> str:
        self.members[self.naming(symbol)] = "Layer" if symbol in self.layers else "double"
        return f"known->{self.naming(symbol)}"

    def _loads(self, symbols: Sequence[sp.Symbol]) -> list[str]:
        lines = [
            f"const Layer *{self.naming(s)} = &{self._member(s)};"
            if s in self.layers
            else f"double {self.naming(s)} = {self._member(s)};"
            for s in symbols
        ]
        return lines or ["(void)known;"]

    def routine(self, routine: Routine, suffix: str) -> str:
        stores = [f"{self._member(s)} = {self.naming(s)};" for s in routine.outputs if s not in self.layers]
        body = [*self._loads(routine.inputs), *self._steps(routine, suffix), *stores]
        return self._add(name := routine.name + suffix, f"void {name}(Known *known)", routine.summary, body)

    def spectral(self, routine: Routine, suffix: str, kind: str) -> str:
        self.print.complex_symbols = frozenset(dependents(routine.steps, [GROWTH]) if kind == "Complex" else ())
        loads = self._loads([symbol for symbol in routine.inputs if symbol != GROWTH])
        body = [*loads, *self._steps(routine, suffix), f"return {self.print(routine.outputs[0])};"]
        self.print.complex_symbols = frozenset()
        name = f"{routine.name}{'_anywhere' * (kind == 'Complex')}{suffix}"
        return self._add(name, f"{kind} {name}(const Known *known, {kind} lam)", routine.summary, body)

    def _steps(self, routine: Routine, suffix: str) -> list[str]:
        lines = [line for step in routine.steps for line in self._step(step, suffix)]
        used = set().union(
            *(step.inputs for step in routine.steps), *(output.free_symbols for output in routine.outputs)
        )
        idle = [s for s in (*routine.inputs, *(s for step in routine.steps for s in step.outputs)) if s not in used]
        return lines + [f"(void){self.naming(symbol)};" for symbol in idle]

    def _step(self, step: Step, suffix: str) -> list[str]:
        names, note = self.naming.all(step.outputs), f" /* {step.note} */" if step.note else ""
        if isinstance(step, Define) and isinstance(step.value, Quadrature):
            return [self._quadrature(step, suffix) + note]
        if isinstance(step, Define):
            kind = "Complex" if step.symbol in self.print.complex_symbols else "double"
            return [f"{kind} {names[0]} = {self.print(step.value)};{note}"]
        callback, arguments = self._callback(step, suffix)
        given = self.print.array(arguments)
        if isinstance(step, Root):
            bounds = self.print.listed([step.low, step.high])
            return [f"double {names[0]} = falling_root({callback}, {bounds}, {given});{note}"]
        if isinstance(step, Settle):
            bounds = f"{len(names)}, {self.print.array(step.lows)}, {self.print.array(step.highs)}"
            copies = " ".join(f"{name} = rest[{index}];" for index, name in enumerate(names))
            call = f"settle({callback}, {bounds}, {given}, rest);"
            return [f"double {', '.join(names)};{note}", f"{{ double rest[{len(names)}]; {call} {copies} }}"]
        table, duration, *ends = names
        sizes = f"{len(ends)}, {len(step.integrands)}, {self.print.array(step.starts)}, {self.print.array(step.sizes)}"
        return [
            f"Layer *{table} = &{self._member(step.table)};{note}",
            f"trajectory({callback}, {sizes}, {given}, {table});",
            f"double {duration} = {table}->duration;",
            *(f"double {end} = {table}->ends[{index}];" for index, end in enumerate(ends)),
        ]

    def _quadrature(self, step: Define, suffix: str) -> str:
        (routine, arguments), (integrand, low, high, *corners) = integrand_routine(step, self.naming), step.value.args
        is_complex = step.symbol in self.print.complex_symbols
        loads = [
            f"Complex {self.naming(s)} = given[{i}];"
            if s in self.print.complex_symbols
            else f"double {self.naming(s)} = creal(given[{i}]);"
            for i, s in enumerate(arguments)
        ]
        name, y = routine.name + "_anywhere" * is_complex + suffix, self.naming(routine.inputs[0])
        body = [*loads, f"(void)given, (void){y};", f"return {self.print(integrand)};"]
        self._add(name, f"Complex {name}(double {y}, const Complex *given)", routine.summary, body)
        given = f"(const Complex[]){{{self.print.listed(arguments) or 0}}}"
        places = f"{self.print.listed([low, high])}, {len(corners)}, {self.print.array(corners)}"
        call = f"cquadrature({name}, {places}, {given})"
        return (
            f"Complex {self.naming(step.symbol)} = {call};"
            if is_complex
            else f"double {self.naming(step.symbol)} = creal({call});"
        )

    def _callback(self, step: Root | Settle | Trajectory, suffix: str) -> tuple[str, list[sp.Symbol]]:
        routine, arguments = solver_routine(step, self.naming)
        unknowns = routine.inputs[: len(routine.inputs) - len(arguments)]
        loads = [f"double {self.naming(symbol)} = given[{index}];" for index, symbol in enumerate(arguments)] or [
            "(void)given;"
        ]
        steps, name = self._steps(routine, suffix), routine.name
        if isinstance(step, Root):
            head = f"double {name}(double {self.naming(step.symbol)}, const void *context)"
            body = ["const double *given = context;", *loads, *steps, f"return {self.print(routine.outputs[0])};"]
        else:
            head = f"void {name}(const double *unknowns, const double *given, double *results)"
            body = [f"double {self.naming(symbol)} = unknowns[{index}];" for index, symbol in enumerate(unknowns)]
            body += [
                *loads,
                *steps,
                *(f"results[{i}] = {self.print(output)};" for i, output in enumerate(routine.outputs)),
            ]
        return self._add(name, head, routine.summary, body), arguments
