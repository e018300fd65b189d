"""A noise ξ with ⟨ξ(x, t) ξ(y, s)⟩ = C(x - y) δ(t - s), and where it enters."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import sympy as sp


@dataclass(frozen=True)
class Noise:
    symbol: sp.Symbol
    # C = correlation + white δ(x).
    correlation: sp.Expr
    white: sp.Expr
    # Each field that it enters, with its g. A g of NaN marks a noise that the theory of wandering does not cover.
    amplitudes: tuple[tuple[sp.Symbol, sp.Expr], ...] = ()

    def amplitude(self, field: sp.Symbol) -> sp.Expr:
        return dict(self.amplitudes).get(field, sp.S.Zero)

    def rewritten(self, change: Callable[[sp.Expr], sp.Expr]) -> "Noise":
        return replace(self, amplitudes=tuple((field, change(g)) for field, g in self.amplitudes))

    def without(self, field: sp.Symbol) -> "Noise":
        return replace(self, amplitudes=tuple(pair for pair in self.amplitudes if pair[0] != field))

    def conserves(self, total: sp.Expr) -> bool:
        change = sp.expand_mul(sp.Add(*(total.diff(field) * g for field, g in self.amplitudes)))
        return bool(change == 0 or sp.cancel(change) == 0)

    def eliminating(self, field: sp.Symbol, surplus: sp.Expr) -> "Noise":
        """Without a field that `surplus = 0` fixes at each point. That relation ends if the noise does not keep it."""
        if self.conserves(surplus):
            return self.without(field)
        others = sorted((each for each in surplus.free_symbols if each != field), key=sp.default_sort_key)
        return replace(self, amplitudes=tuple((each, sp.nan) for each in others))


def renamed(noise: Noise, names: Mapping[sp.Symbol, sp.Symbol]) -> Noise:
    return replace(noise, amplitudes=tuple((names.get(f, f), g.xreplace(names)) for f, g in noise.amplitudes))
