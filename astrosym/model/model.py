"""A validated model: its equations, with a name, defaults and the user's notation.

Every model can be run. The analysis of steady states covers those that are a `Model` or a `SmoothModel`.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, ClassVar, Generic, TypeVar

import sympy as sp

from astrosym.errors import InputError
from astrosym.model.admissibility import require_in_class
from astrosym.model.equations import Equations, Pool
from astrosym.model.settings import Settings, read_settings
from astrosym.model.smooth.admissibility import limit_at
from astrosym.model.smooth.equations import SmoothEquations
from astrosym.model.terms import Step
from astrosym.notation.numbers import Exact, shown
from astrosym.notation.printing import as_text

if TYPE_CHECKING:
    from astrosym.model.equations_file import EquationsFile

Kind = TypeVar("Kind", Equations, SmoothEquations)
RUN_IT = "`astrosym simulate` runs the equations as typed"
SMOOTH_IT = "and --gain G replaces each step by a logistic, for which the analysis covers more"
_IN_FORMAT_2 = {
    "in [conserved]": "as in mean(q + a) = R",
    "within `range`": "within its range, which is from 0 up unless a line such as -1 <= q <= 1 gives another,",
    "a `range`": "a range, as in 0 <= q <= 1,",
}


def to_sympy(value: Exact) -> sp.Expr:
    return sp.oo * int(math.copysign(1, value)) if math.isinf(value) else sp.Rational(value)


def _read_values(
    defaults: Mapping[str, Exact], settings: Settings | None, may_be_infinite: Sequence[str]
) -> dict[str, Exact]:
    values = {**defaults, **read_settings(settings or {}, defaults)}
    for name, value in values.items():
        if math.isinf(value) and name not in may_be_infinite:
            raise InputError(f"{name} must be finite; only a diffusion coefficient or the speed of signals may be inf")
    return values


def with_advice(refusal: str, file: EquationsFile | None) -> str:
    """A refusal of the analysis, and what can be done instead."""
    has_steps = file is None or any(step.has(*file.system.fields) for step in file.system.terms.atoms(Step))
    return refusal if RUN_IT in refusal else f"{refusal}.\n{RUN_IT}" + f", {SMOOTH_IT}" * has_steps


@dataclass(frozen=True)
class TypedModel:
    """A model as it was typed, which is all that a run needs."""

    name: str
    file: EquationsFile
    text: str
    origin: str
    # Why the analysis of steady states does not cover it. Empty if it does.
    refusal: str = ""

    kind: ClassVar[str] = "typed"
    assumptions: ClassVar[tuple[str, ...]] = ()

    @property
    def defaults(self) -> Mapping[str, Exact]:
        return self.file.defaults

    @property
    def is_plain(self) -> bool:
        """Whether it has no initial value, noise or t."""
        system = self.file.system
        return not (system.initial or system.noises or system.has_time)

    def values(self, settings: Settings | None = None) -> dict[str, Exact]:
        """All parameter values, with `settings` over the defaults."""
        system = self.file.system
        others = system.terms.xreplace(dict.fromkeys(system.curvatures.values(), sp.S.Zero))
        spreading = [each.name for each in system.parameters if system.terms.has(each) and not others.has(each)]
        values = _read_values(self.defaults, settings, [*spreading, *self.file.signal_speeds])
        self.file.require_delays(values)
        self.file.require_correlations(values)
        return values


@dataclass(frozen=True)
class NamedModel(Generic[Kind]):
    name: str
    equations: Kind
    defaults: Mapping[str, Exact]
    notation: Mapping[str, sp.Expr]
    # What the user wrote, and where.
    text: str
    origin: str
    format: int = 1
    # The kernels, inputs and firing rates that its equations name, and its abbreviations of parameters.
    functions: Mapping[str, sp.Lambda] = field(default_factory=dict)
    # None for format 1.
    file: EquationsFile | None = field(default=None, compare=False, repr=False)
    # Why the analysis of symmetric bumps does not cover it. Empty if it does.
    asymmetry: str = ""

    @property
    def assumptions(self) -> tuple[str, ...]:
        """How the equations of its steady states differ from those that were typed."""
        return self.file.assumptions if self.file else ()

    @property
    def derivable(self) -> Kind:
        """The equations that the engine derives."""
        return self.equations

    @contextmanager
    def located(self) -> Iterator[None]:
        """Name the file in any refusal. Those about fields name format 1's entries, so put them in format 2's terms."""
        try:
            yield
        except InputError as error:
            message = str(error)
            for each in self.equations.all_fields if self.format > 1 else ():
                message = message.replace(f"fields.{each.name}.rate", f"{each.name}_t = {as_text(each.rate)[:200]}")
                message = re.sub(rf"fields\.{each.name}\b(\.range)?", each.name, message)
            for old, new in _IN_FORMAT_2.items() if self.format > 1 else ():
                message = message.replace(old, new)
            raise type(error)(f"{self.origin}: {message}") from None

    @contextmanager
    def advising(self) -> Iterator[None]:
        """Say in any refusal of the analysis what can be done instead."""
        try:
            yield
        except InputError as error:
            raise type(error)(with_advice(str(error), self.file)) from None

    def values(self, settings: Settings | None = None) -> dict[str, Exact]:
        """All parameter values, with `settings` over the defaults, once they are known to make sense."""
        unbounded = [*self.diffusion_parameters, *(self.file.signal_speeds if self.file else ())]
        values, equations = _read_values(self.defaults, settings, unbounded), self.equations
        if self.file:
            self.file.require_delays(values)
            self.file.require_correlations(values)
            self.file.require_same_limits(values)
        self._require_signs(values)
        for formula in equations.formulas:
            if self.at(formula, values).has(sp.zoo, sp.nan, sp.I):
                culprits = [f"{s.name} = {shown(values[s.name])}" for s in equations.parameters if formula.has(s)]
                raise InputError(f"{as_text(formula)} is undefined at {', '.join(culprits)}")
        if not self.at(equations.domain.half_length, values).is_extended_positive:
            raise InputError(f"the period {as_text(2 * equations.domain.half_length)} must be positive")
        with self.advising():
            self._require_in_class(values)
        return values

    def _require_signs(self, values: Mapping[str, Exact]) -> None:
        return

    def _require_in_class(self, values: Mapping[str, Exact]) -> None:
        raise NotImplementedError

    @property
    def diffusion_parameters(self) -> list[str]:
        """The parameters that occur in a diffusion coefficient and nowhere else."""
        coefficients = sp.Tuple(*(each.diffusion for each in self.equations.fields if isinstance(each, Pool)))
        return [
            symbol.name
            for symbol in self.equations.parameters
            if coefficients.has(symbol) and not any(part.has(symbol) for part in self.equations.formulas)
        ]

    def at(self, formula: sp.Expr, values: Mapping[str, Exact]) -> sp.Expr:
        """The formula with these parameter values put in, for decisions about its sign or its zeros."""
        # As floats: an exact power such as K^n could have any number of digits.
        rounded = {name: sp.Float(float(value)) if value else sp.S.Zero for name, value in values.items()}
        return formula.xreplace({symbol: rounded[symbol.name] for symbol in self.equations.parameters})


@dataclass(frozen=True)
class Model(NamedModel[Equations]):
    """Its firing rates are steps."""

    kind: ClassVar[str] = "steps"

    @property
    def derivable(self) -> Equations:
        """Without a mirror symmetry, only the rests and the waves come from the engine."""
        return self.equations.homogeneous() if self.asymmetry else self.equations

    def _require_signs(self, values: Mapping[str, Exact]) -> None:
        equations = self.equations
        diffusion = self.at(equations.diffusion, values)
        if not diffusion.is_extended_nonnegative:
            raise InputError(
                f"the diffusion coefficient {as_text(equations.diffusion)} must not be negative"
                f" or undefined, and is {as_text(diffusion.evalf(6))}"
            )
        for decay in (decay for each in equations.sums for decay in each.kernel.decays):
            if not self.at(decay, values).is_positive:
                raise InputError(f"the kernel does not decay: {as_text(decay)} must be positive")

    def _require_in_class(self, values: Mapping[str, Exact]) -> None:
        if not self.equations.is_elementary:
            require_in_class(self.equations, values)

    def equations_at(self, values: Mapping[str, Exact]) -> Equations:
        """The equations that hold at these values: D = 0 is another model."""
        if self.equations.pool and self.at(self.equations.diffusion, values).is_zero:
            with self.advising():
                return self.equations.without_diffusion()
        return self.equations


@dataclass(frozen=True)
class SmoothModel(NamedModel[SmoothEquations]):
    """None of its firing rates jumps."""

    kind: ClassVar[str] = "smooth"

    def _require_in_class(self, values: Mapping[str, Exact]) -> None:
        self.equations_at(values)

    def equations_at(self, values: Mapping[str, Exact]) -> SmoothEquations:
        """The equations that hold at these values: D = 0 and D = ∞ may be other models."""
        limit = limit_at(self.equations, values)
        return self.equations.limits[limit] if limit else self.equations


AnyModel = Model | SmoothModel
