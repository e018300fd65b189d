"""Format 2: a model file that holds its equations."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any

import numpy as np
import sympy as sp

from astrosym.errors import InputError, require_choice
from astrosym.model.at_values import AtValues
from astrosym.model.correlations import require_positive_definite
from astrosym.model.declarations import Declarations
from astrosym.model.delays import at_present, delayed_terms, require_delay
from astrosym.model.domain import DOMAINS, Domain, Ring, domain_named
from astrosym.model.equations import Equations
from astrosym.model.local_dynamics import LocalDynamics
from astrosym.model.rest_states import NoRest, find_rest_states
from astrosym.model.smooth.equations import SmoothEquations
from astrosym.model.smooth.sorting import SmoothSorter, has_jump
from astrosym.model.sorting import Sorter
from astrosym.model.steady_system import late_values, require_analysable, with_initial_totals, with_values
from astrosym.model.system_reader import SystemReader
from astrosym.model.terms import TIME, Convolution, Step, delay_of, outside
from astrosym.model.toml_file import Document
from astrosym.model.typed_system import CALCULI, TypedSystem
from astrosym.model.variant import read_variant, with_gain
from astrosym.notation.calculus import plain_name
from astrosym.notation.numbers import Exact
from astrosym.notation.piecewise import with_cases_as_steps
from astrosym.notation.reader import read_formula
from astrosym.notation.spellings import restore_backslashes
from astrosym.notation.system_rows import RowError, rows_of


class _Placed(InputError):
    """It already names its line."""


def with_literal_latex(text: str) -> str:
    """Equations in double quotes that hold what is no TOML escape, such as \\partial, were pasted as they are."""

    def requoted(block: re.Match[str]) -> str:
        is_pasted = re.search(r'\\[^btnfr"uU\s]', block[2].replace("\\\\", "")) and "'''" not in block[2]
        return f"{block[1]}'''{block[2]}'''" if is_pasted else block[0]

    return re.sub(r'(?ims)^([ \t]*equations[ \t]*=[ \t]*)"""(.*?)"""', requoted, text, count=1)


class EquationsFile:
    """It reads the equations when it is made, and sorts them for the analysis on request."""

    def __init__(
        self, document: Document, entries: Mapping[str, Any], parameters: Mapping[str, sp.Symbol],
        defaults: Mapping[str, Exact],
    ) -> None:  # fmt: skip
        self.origin, self.defaults = document.origin, defaults
        self._positive_definite: set[object] = set()
        domain, block = _domain(document, entries, parameters), entries.get("equations")
        if isinstance(block, list) and all(isinstance(line, str) for line in block):
            block = "\n".join(block)
        if not isinstance(block, str) or not block.strip():
            with document.at("equations"):
                raise InputError("the equations are missing: write them between ''' and ''', above [parameters]")
        opening = re.search(r"""(?im)^[^#\n]*?\bequations["']?\s*=\s*(?:'''|\"\"\"|\[)?\n?""", document.text)
        self.first_line = 1 + document.text.count("\n", 0, opening.end() if opening else 0)
        calculus, (self.gain, self.frozen_at) = _calculus(document, entries), read_variant(document, entries)
        with self.at_line(None):
            is_escaped = bool(opening and '"' in opening[0].partition("=")[2])
            rows = rows_of(with_cases_as_steps(restore_backslashes(block, parameters) if is_escaped else block))
            self.reader = SystemReader(Declarations(rows, parameters, domain, self.at_line), calculus)
            self.system, self.functions = self.reader.system(), self.reader.terms.functions()
            self.system.initial_values()
        self.require_delays(defaults)
        if self.gain is not None:
            self.system = with_gain(self.system, self.gain)
            self.functions = {name: each for name, each in self.functions.items() if not each.has(Step, sp.sign)}

    @contextmanager
    def at_line(self, line: int | None) -> Iterator[None]:
        """`line` counts within the block of equations."""
        try:
            yield
        except _Placed:
            raise
        except InputError as error:
            line = error.line if isinstance(error, RowError) else line
            if earlier := re.search(r"(?s)equations: (.*) \(column \d+\)\n[^\n]*\n *\^$", str(error)):
                raise _Placed(str(error)[: earlier.end(1)]) from None
            raise _Placed(f"{self.origin}, line {self.first_line + (line or 0)}, equations: {error}") from None

    @property
    def assumptions(self) -> tuple[str, ...]:
        when = "as they are for large t" if self.frozen_at is None else f"as they are at t = {float(self.frozen_at):g}"
        noise = ("The steady states are those without the noise.",) if self.system.noises else ()
        return noise + ((f"The inputs are taken {when}.",) if self.system.has_time else ())

    def require_correlations(self, values: Mapping[str, Exact | float]) -> None:
        rows = {name: row for row, name in self.reader.declared.correlations.items()}
        for noise in self.system.noises:
            held = sp.Tuple(noise.correlation, noise.white, self.system.domain.half_length).free_symbols
            key = noise.symbol, *(float(values[each.name]) for each in self.system.parameters if each in held)
            if key not in self._positive_definite:
                with self.at_line(rows[noise.symbol.name].line):
                    require_positive_definite(noise, AtValues(self.system, values))
                self._positive_definite.add(key)

    def require_delays(self, values: Mapping[str, Exact | float]) -> None:
        for field, rate in self.system.rates.items():
            for term in delayed_terms(rate):
                known = AtValues(self.system, values)
                reach = min(known.end, 30 * max(known.lengths(term.args[0]), default=1.0))
                with self.at_line(self.system.lines[field]):
                    require_delay(term, known.function(delay_of(term)), reach)

    @property
    def signal_speeds(self) -> list[str]:
        """The parameters that occur in delays alone. They may be infinite, if the delays then stay finite."""
        terms = self.system.terms
        others = at_present(terms).replace(Convolution, lambda kernel, density, *_: Convolution(kernel, density))
        return [each.name for each in self.system.parameters if terms.has(each) and not others.has(each)]

    def initial_value(self, statement: str) -> tuple[sp.Symbol, sp.Expr]:
        """From `u = ...` or `u(x, 0) = ...`."""
        declared, rows = self.reader.declared, rows_of(with_cases_as_steps(statement))
        if len(rows) != 1 or len(rows[0].relations) != 1 or not declared.is_equation(rows[0]):
            raise InputError("an initial value is one statement, such as u = cos(x)")
        left, right = declared.sides(rows[0])
        typed = plain_name(re.sub(r"\(\s*\w+\s*(,\s*0\s*)?\)\s*$", "", left))
        return declared.field_named(typed), self.reader.initial_value(right, rows[0])

    def require_same_limits(self, values: Mapping[str, Exact]) -> None:
        """The inputs' limits were taken for the signs that the parameters have by default."""
        if self.frozen_at is not None or not self.system.has_time:
            return
        if all(np.sign(float(value)) == np.sign(float(self.defaults[name])) for name, value in values.items()):
            return
        usual = late_values(self.system, self.defaults, self.at_line)
        zeros = {each: sp.S.Zero for each in self.system.parameters if values[each.name] == 0}
        for part, value in late_values(self.system, values, self.at_line).items():
            if sp.expand(value - usual[part].xreplace(zeros)) != 0:
                cause = "has another limit for large t than at the defaults. Change those, or use --at-time T"
                raise outside(part, cause)

    def steady_system(self, values: Mapping[str, Exact]) -> TypedSystem:
        """With the inputs frozen, or as they are for large t."""
        if self.frozen_at is not None:
            return self.system.rewritten(lambda formula: formula.xreplace({TIME: self.frozen_at}))
        has_time = self.system.has_time
        return with_values(self.system, late_values(self.system, values, self.at_line)) if has_time else self.system

    def sorted(self, any_shape: bool = False) -> Equations | SmoothEquations:
        """Raises InputError if the analysis does not cover the model. With `any_shape` it needs no symmetry."""
        with self.at_line(None):
            system = replace(
                self.steady_system(self.defaults), totals=with_initial_totals(self.system, self.at_line).totals
            )
            require_analysable(system, self.at_line)
            arguments = system, system.parameters, system.domain, self.at_line
            try:
                equations = Sorter(*arguments, self.defaults, any_shape).equations()
            except InputError:
                if has_jump(system, self.defaults):
                    raise
                return SmoothSorter(*arguments, any_shape).equations()
        return _with_usable_ranges(equations.guarded(), set(system.ranges), self.defaults)


def _calculus(document: Document, entries: Mapping[str, Any]) -> str | None:
    if "calculus" not in entries:
        return None
    with document.at("calculus"):
        return require_choice(re.sub("[ôō]", "o", str(entries["calculus"]).strip().lower()), CALCULI, "calculus")


def _domain(document: Document, entries: Mapping[str, Any], parameters: Mapping[str, sp.Symbol]) -> Domain:
    with document.at("domain"):
        domain = domain_named(str(entries.get("domain", "ring")))
    if "period" not in entries:
        return domain
    with document.at("period"):
        if domain != DOMAINS["ring"]:
            raise InputError("only the ring has a period")
        return Ring(read_formula(entries["period"], parameters) / 2)


def _with_usable_ranges(equations: Equations, ranged: set[sp.Symbol], defaults: Mapping[str, Exact]) -> Equations:
    """A field with no range is taken to be >= 0, unless its rest is the only one anyway, or none lies there."""

    def unbounded(chosen: set[sp.Symbol]) -> Equations:
        local = tuple(replace(each, low=-sp.oo) if each.symbol in chosen - ranged else each for each in equations.local)
        pool = equations.pool
        return replace(
            equations, local=local, pool=replace(pool, low=-sp.oo) if pool and pool.symbol in chosen - ranged else pool
        )

    symbols = [field.symbol for field in equations.fields]
    if not any(field.rate.diff(symbol).has(*symbols) for field in equations.fields for symbol in symbols):
        return unbounded(set(symbols))
    try:
        find_rest_states(LocalDynamics(equations, defaults))
    except NoRest:
        for chosen in [*({symbol} for symbol in symbols), set(symbols)]:
            with suppress(InputError):
                find_rest_states(LocalDynamics(unbounded(chosen), defaults))
                return unbounded(chosen)
    except InputError:
        # Each command surveys the rests again, at its own parameters.
        pass
    return equations
