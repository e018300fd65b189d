"""Cut a derivation into the routines that every target prints."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import sympy as sp

from astrosym.codegen.hoisting import hoisted
from astrosym.model.symbols import EDGE_GAIN, HALF_WIDTH
from astrosym.runtime.formulas import Scan
from astrosym.symbolic.derivation import Derivation
from astrosym.symbolic.special_functions import GROWTH
from astrosym.symbolic.steps import Define, Root, Settle, Step, for_floats, inputs_of, needed, ordered


@dataclass(frozen=True)
class Routine:
    name: str
    summary: str
    inputs: tuple[sp.Symbol, ...]
    steps: tuple[Step, ...]
    outputs: tuple[sp.Expr, ...]


@dataclass(frozen=True)
class Extra:
    """Further formulas on a bump, which a NumPy package offers as one more function."""

    name: str
    summary: str
    results: tuple[Define, ...]
    without_diffusion: bool = False


# What a caller above the engine adds to a model's NumPy package.
ExtrasOf = Callable[[Derivation], Sequence[Extra]]


@dataclass(frozen=True)
class Program:
    """The routines of one derivation, and what the search for bumps must know about them."""

    derivation: Derivation
    routines: dict[str, Routine]
    scan: Scan

    @property
    def stationary(self) -> list[sp.Symbol]:
        """The parameters that the bump depends on."""
        used = {
            s for name in ("gap", "rests", "threshold", "profile", "scan_point") for s in self.routines[name].inputs
        }
        return [symbol for symbol in self.derivation.equations.parameters if symbol in used]


_SPECTRAL = {
    "evans_shift": ("E(lambda) for a shift.", "E_shift"),
    "evans_expansion": ("E(lambda) for an expansion.", "E_expansion"),
    "evans_contraction": ("E(lambda) for a contraction.", "E_contraction"),
    "factors": ("The even and odd factors of E, for both kinds of edge.", "even_adv odd_adv even_rec odd_rec"),
    "pool_uptake": ("D s^2, inside and outside.", "uptake_in uptake_out"),
    "pool_modes": ("Functions whose zeros are the poles of E.", "modes_even modes_odd"),
    "on_contour": (
        "The factors and, with a pool, its uptake and its modes: all that a count of roots follows.",
        "even_adv odd_adv even_rec odd_rec uptake_in uptake_out modes_even modes_odd",
    ),
}
_ON_A_BUMP = {
    "profile": ("The bump's profile U(x).", "U"),
    "curvature": ("A bound on |U''| from x onwards, away from the edge.", "curvature"),
    "far_end": ("How far out the profile must be tested.", "far_end"),
    "visible_end": ("How far out a picture of the bump should reach.", "visible_end"),
    "outer_span": ("The distance from an edge to the domain's end.", "outer_span"),
    "drift_index": ("E'(0)/m for a shift; negative means drift.", "drift_index"),
    "critical_diffusion": ("The diffusion coefficient at which the drift index is 0.", "D_critical"),
    "rates": ("The slowest and the fastest rate in the problem.", "slowest fastest"),
    "evans_strong_diffusion": ("E(lambda) for a shift, as D -> inf.", "E_inf"),
    "matrices": ("The entries of A, B and C.", " ".join(m + ij for m in "ABC" for ij in ("11", "12", "21", "22"))),
    "greens": ("The pool's responses g+(x) and g-(x).", "g_plus g_minus"),
}


def build_program(derivation: Derivation, extras: Iterable[Extra] = ()) -> Program:
    equations = derivation.equations
    steps = for_floats(derivation.steps)
    state = (EDGE_GAIN, *derivation.rests)

    def routine(
        name: str, summary: str, source: Sequence[Step], outputs: Sequence[sp.Symbol], given: Iterable[sp.Symbol] = ()
    ) -> Routine:
        body = needed(source, outputs, given)
        inputs = inputs_of(body, outputs)
        # Δ comes first, as the unknown of the threshold equation.
        leading = [symbol for symbol in (GROWTH, HALF_WIDTH) if symbol in inputs]
        return Routine(name, summary, (*leading, *ordered(inputs - set(leading))), tuple(body), tuple(outputs))

    def table(entries: dict[str, tuple[str, str]]) -> list[tuple[str, str, list[sp.Symbol]]]:
        return [
            (name, summary, [derivation[word] for word in words.split() if word in derivation])
            for name, (summary, words) in entries.items()
            if words.split()[0] in derivation
        ]

    unsolved = {
        "diffusion": ("The diffusion coefficient.", "diffusion"),
        "threshold": ("The threshold.", "threshold"),
        "scan_point": ("The half-width at a step from 0 to 1 along the scan of the threshold equation.", "scan_point"),
        "gap": ("U(Delta) - threshold, which is zero at a half-width.", "gap"),
    }
    routines = [routine(name, summary, steps, outputs) for name, summary, outputs in table(unsolved)]
    summary = "The rests at a half-width, and whether they are stable."
    routines.append(routine("rests", summary, steps, (derivation["admissible"], *state)))
    in_lambda = needed(steps, [s for *_, outputs in table(_SPECTRAL) for s in outputs], state)
    fixed, moving = hoisted(in_lambda, {symbol.name for symbol in derivation.sections})
    spectral = [routine(name, summary, moving, outputs) for name, summary, outputs in table(_SPECTRAL)]
    used = [symbol for step in fixed for symbol in step.outputs if any(symbol in each.inputs for each in spectral)]
    routines += [routine("constants", "All that the formulas in lambda need of one bump.", fixed, used), *spectral]
    routines += [routine(name, summary, steps, outputs, state) for name, summary, outputs in table(_ON_A_BUMP)]
    entries = [symbol for block in derivation.pole_blocks for symbol in block]
    routines.append(routine("pole_blocks", "Matrices whose eigenvalues are poles of E.", steps, entries, state))
    for extra in extras:
        outputs = [result.symbol for result in extra.results]
        routines.append(routine(extra.name, extra.summary, (*steps, *for_floats(extra.results)), outputs, state))

    implicit, kernel = _solver_depth(needed(steps, [derivation["gap"]])), equations.kernel
    scan = Scan(*kernel.scan_cells(implicit), cost=8**implicit, checks_profile=not kernel.has_simple_profile)
    return Program(derivation, {each.name: each for each in routines}, scan)


def _solver_depth(steps: Sequence[Step]) -> int:
    depths = [
        1 + _solver_depth(step.inner) if isinstance(step, Root) else int(isinstance(step, Settle)) for step in steps
    ]
    return max(depths, default=0)
