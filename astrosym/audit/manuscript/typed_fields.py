"""A model as the text route needs it: each field's rate, in the names of the manuscript or of the model file."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Protocol

import sympy as sp

from astrosym.audit.manuscript.glossary_entry import GlossaryEntry
from astrosym.notation.numbers import Exact

STEPS = ("H", "Theta", "Heaviside", "H_cal")


class Parameters(Protocol):
    """What the words round a display need to know of a model."""

    @property
    def defaults(self) -> Mapping[str, Exact]: ...

    @property
    def diffusion_parameters(self) -> Sequence[str]: ...


@dataclass(frozen=True)
class Letters:
    """The parameters of a model that is not loaded."""

    defaults: Mapping[str, Exact] = field(default_factory=dict)
    diffusion_parameters: Sequence[str] = ()


@dataclass(eq=False)
class TypedFields:
    rates: Mapping[str, sp.Expr] = field(default_factory=dict)
    half_length: sp.Expr = sp.oo
    # Where the manuscript gives each rate. Empty if a model file does.
    sources: Mapping[str, GlossaryEntry] = field(default_factory=dict)
    # The same rates, with the kernels under their names.
    with_named_kernels: Mapping[str, sp.Expr] = field(default_factory=dict)
