"""A model's equations as they were typed. A run needs no more, and the analysis sorts them further.

    y_t = F(y, x, t) + Σ g(y, x, t) ξ

F and g may hold steps, convolutions, integrals against a kernel w(x, y), and derivatives in x. F may hold delays.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import sympy as sp

from astrosym.errors import InputError
from astrosym.model.delays import delayed_terms
from astrosym.model.domain import Domain
from astrosym.model.noise import Noise
from astrosym.model.terms import TIME

CALCULI = ("ito", "stratonovich")


@dataclass
class TypedSystem:
    parameters: tuple[sp.Symbol, ...]
    domain: Domain
    # Each field's F, and the line that it was typed on.
    rates: dict[sp.Symbol, sp.Expr] = field(default_factory=dict)
    lines: dict[sp.Symbol, int] = field(default_factory=dict)
    # The symbols of each field's first and second derivative in x.
    slopes: dict[sp.Symbol, sp.Symbol] = field(default_factory=dict)
    curvatures: dict[sp.Symbol, sp.Symbol] = field(default_factory=dict)
    # For a field that is given here with its D, D a_xx in its own rate stands for (D a_x)_x.
    fluxes: dict[sp.Symbol, sp.Expr] = field(default_factory=dict)
    # The ends of a range, and its line.
    ranges: dict[sp.Symbol, tuple[sp.Expr, sp.Expr, int]] = field(default_factory=dict)
    # A total, its mean, and its line.
    totals: list[tuple[sp.Expr, sp.Expr, int]] = field(default_factory=list)
    # Each H(...), in the order in which they first appear.
    steps: list[sp.Expr] = field(default_factory=list)
    # The argument of the first step that holds a field. Its zeros are a run's edges, also once a gain has replaced it.
    edge_argument: sp.Expr | None = None
    initial: dict[sp.Symbol, sp.Expr] = field(default_factory=dict)
    noises: tuple[Noise, ...] = ()
    calculus: str = "ito"

    @property
    def fields(self) -> list[sp.Symbol]:
        return list(self.rates)

    @property
    def variables(self) -> list[sp.Symbol]:
        """The fields, and their derivatives in x."""
        return [*self.rates, *self.slopes.values(), *self.curvatures.values()]

    @property
    def terms(self) -> sp.Tuple:
        """Each F, and then each g."""
        return sp.Tuple(*self.rates.values(), *(g for noise in self.noises for _, g in noise.amplitudes))

    @property
    def has_time(self) -> bool:
        return bool(self.terms.has(TIME))

    @property
    def has_delays(self) -> bool:
        return bool(delayed_terms(self.terms))

    def initial_values(self) -> dict[sp.Symbol, sp.Expr]:
        """With each field that they name replaced by its own initial value."""
        values = self.initial
        for _ in self.initial:
            values = {symbol: value.xreplace(self.initial) for symbol, value in values.items()}
        for symbol in (each for each, value in values.items() if value.has(*self.initial)):
            raise InputError(f"the initial value of {symbol} is defined in terms of itself")
        return values

    def with_noises_scaled(self, factor: sp.Expr) -> "TypedSystem":
        return replace(self, noises=tuple(noise.rewritten(lambda g: factor * g) for noise in self.noises))

    def rewritten(self, change: Callable[[sp.Expr], sp.Expr]) -> "TypedSystem":
        """With each F, each g and each step changed."""
        return replace(
            self,
            rates={symbol: change(rate) for symbol, rate in self.rates.items()},
            fluxes={symbol: change(flux) for symbol, flux in self.fluxes.items()},
            steps=[change(step) for step in self.steps],
            edge_argument=None if self.edge_argument is None else change(self.edge_argument),
            noises=tuple(noise.rewritten(change) for noise in self.noises),
        )
