"""Compiling with numba. The schemes serve every model; only a model's own rates are compiled for it."""

import math
import threading
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

import numba
import sympy as sp
from numba import float64
from sympy.printing.pycode import PythonCodePrinter

from astrosym.model.equations import Equations, derivative
from astrosym.model.symbols import ACTIVE
from astrosym.notation.overflow_guards import without_overflow

# No reassociation: it would undo the care that conserves the total.
OPTIONS = {"nogil": True, "error_model": "numpy", "fastmath": {"contract"}}
_ROW, _TABLE = float64[::1], float64[:, ::1]
_REACTION = float64(_TABLE, _ROW, _ROW, _ROW, _ROW, float64)
_EFFICACY = float64(_TABLE, _ROW, _ROW, _ROW)
compiling = threading.Lock()
# Only compiled code calls a helper. Its wrappers for Python would take longer to compile than it does.
HELPER_OPTIONS = OPTIONS | {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
helper = numba.njit(**HELPER_OPTIONS)
# One that allocates nothing need not count references to arrays, which on few cells costs more than its arithmetic.
lean_helper = numba.njit(**HELPER_OPTIONS, _nrt=False)
# The same, for sums whose order does not matter, and for the extremes of values that are known to be finite.
summing_helper = numba.njit(**(HELPER_OPTIONS | {"fastmath": {"contract", "reassoc"}}), _nrt=False)
finite_helper = numba.njit(**(HELPER_OPTIONS | {"fastmath": True}), _nrt=False)


class Scheme:
    """A scheme's inner loop, kept on disk where that works. Every call must have the same argument types."""

    def __init__(self, function: Callable[..., int]) -> None:
        self.function = function
        self.compiled: Any = None

    def __call__(self, *arguments: object) -> int:
        if self.compiled is None:
            with compiling:
                self.compiled = self.compiled or self._compile(tuple(map(numba.typeof, arguments)))
        return int(self.compiled(*arguments))

    def _compile(self, signature: tuple[object, ...]) -> Any:
        """The entry point itself: working out the argument types at each call would cost as much as a short run."""
        try:
            self.dispatcher = numba.njit(signature, cache=True, **OPTIONS)(self.function)
        except Exception:
            self.dispatcher = numba.njit(signature, **OPTIONS)(self.function)
        return self.dispatcher.get_overload(signature)


class Subroutine:
    """A large helper that schemes are handed as a pointer. numba would else optimise it again inside each caller."""

    def __init__(self, function: Callable[..., None]) -> None:
        self.function = function
        self.compiled: Any = None

    def pointer(self, *examples: object) -> Any:
        """For arguments of the types of these."""
        with compiling:
            if self.compiled is None:
                signature = numba.void(*map(numba.typeof, examples))
                options = {"error_model": "numpy", "fastmath": {"contract"}, "_nrt": False}
                try:
                    self.compiled = numba.cfunc(signature, cache=True, **options)(self.function)
                except Exception:
                    self.compiled = numba.cfunc(signature, **options)(self.function)
        return self.compiled


class _Printer(PythonCodePrinter):
    def _print_Rational(self, number: sp.Rational) -> str:
        return repr(number.p / number.q)

    _print_Half = _print_Rational

    def _print_Integer(self, number: sp.Integer) -> str:
        return str(number) if abs(number) < 10**9 else repr(float(number))


def _loop(equations: Equations, signature: Any, head: str, body: Sequence[tuple[str, sp.Expr]]) -> Any:
    """A loop over the cells j. Users' names become p0, v0, ..., so none of their text is compiled."""
    neutral = {symbol: sp.Symbol(f"p{i}", real=True) for i, symbol in enumerate(equations.parameters)}
    neutral |= {field.symbol: sp.Symbol(f"v{i}", real=True) for i, field in enumerate(equations.fields)}
    lines = [f"def loop({head}):", *(f"    p{i} = parameters[{i}]" for i in range(len(equations.parameters)))]
    lines += ["    for j in range(len(result)):"]
    for target, formula in body:
        lines.append(f"        {target} = {_Printer().doprint(without_overflow(formula).xreplace(neutral))}")
    namespace: dict[str, Any] = {"math": math}
    exec("\n".join([*lines, "    return 0.0"]), namespace)
    return numba.cfunc(signature, error_model="numpy", fastmath={"contract"})(namespace["loop"])


def _loads(equations: Equations) -> list[tuple[str, sp.Expr]]:
    sources = [f"local[{i}, j]" for i in range(len(equations.local))] + ["pool[j]"] * bool(equations.pool)
    return [(f"v{i}", sp.Symbol(source)) for i, source in enumerate(sources)]


@lru_cache(maxsize=16)
def efficacy_of(equations: Equations) -> Any:
    return _loop(
        equations, _EFFICACY, "local, pool, parameters, result", [*_loads(equations), ("result[j]", equations.efficacy)]
    )


@lru_cache(maxsize=16)
def reaction_of(equations: Equations, scheme: str) -> Any:
    """One step of the local fields at a fixed pool. `result` gets the pool's gain over the step."""
    dt = sp.Symbol("dt")
    rates = [field.rate for field in equations.local]
    gain = dt * equations.pool.rate if equations.pool else sp.S.Zero
    body = [*_loads(equations), (ACTIVE.name, sp.Symbol("active[j]"))]
    if scheme == "edge":
        # The midpoint rule: all rates are taken at one state, so whatever they conserve is conserved.
        body += [(f"half{i}", dt * rate / 2) for i, rate in enumerate(rates)]
        body += [(f"v{i}", sp.Symbol(f"v{i}") + sp.Symbol(f"half{i}")) for i in range(len(rates))]
        changes = [dt * rate for rate in rates]
    else:
        # The exponential factor: exact for a rate that is linear in its own field.
        body += [(f"z{i}", dt * derivative(field.rate, field.symbol)) for i, field in enumerate(equations.local)]
        factors = [sp.Symbol(f"(math.expm1(z{i})/z{i} if z{i} else 1.0)") for i in range(len(rates))]
        changes = [dt * rate * factor for rate, factor in zip(rates, factors, strict=True)]
    body += [(f"local[{i}, j]", sp.Symbol(f"local[{i}, j]") + change) for i, change in enumerate(changes)]
    return _loop(equations, _REACTION, "local, pool, active, parameters, result, dt", [*body, ("result[j]", gain)])
