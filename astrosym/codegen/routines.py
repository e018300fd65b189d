"""Cut a derivation into the routines that every target prints."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import sympy as sp

from astrosym.codegen.hoisting import hoisted
from astrosym.model.equations import Equations
from astrosym.model.symbols import HALF_WIDTH
from astrosym.runtime.arrays import Floats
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
        used = {symbol for name in SEARCH_ROUTINES for symbol in self.routines[name].inputs}
        return [symbol for symbol in self.derivation.equations.parameters if symbol in used]

    @property
    def scan_steps(self) -> list[Floats]:
        """For one active population, for two, and so on."""
        return [self.scan.steps, *map(self.scan.joint_steps, range(2, len(self.derivation.orders) + 1))]


# Those that a search for bumps calls.
SEARCH_ROUTINES = (
    "scan_point", "far_end", "far_centre", "gaps", "rests", "thresholds", "profiles", "first_field", "curvatures",
    "whole_width",
)  # fmt: skip
# Each routine's summary, and the names of its results or of lists of them.
_UNSOLVED = {
    "diffusion": ("The diffusion coefficient.", "diffusion"),
    "thresholds": ("Each population's threshold.", "thresholds"),
    "unevenness": ("The size of what varies with x, and so pins a bump.", "unevenness"),
    "far_centre": ("The centre of symmetry beside 0, or NaN.", "far_centre"),
    "whole_width": ("The half-width of a population that is active everywhere.", "whole_width"),
    "scan_point": ("The half-width at a step from 0 to 1 along the scan of the threshold equation.", "scan_point"),
    "gaps": ("Each U(Delta) - threshold, which is zero at a bump's half-widths.", "gaps"),
}
_SPECTRAL = {
    "evans_shift": ("E(lambda) for a shift.", "E_shift"),
    "evans_expansion": ("E(lambda) for an expansion.", "E_expansion"),
    "evans_contraction": ("E(lambda) for a contraction.", "E_contraction"),
    "factors": ("The even and odd blocks of E, for both kinds of edge.", "factors"),
    "pool_uptake": ("D s^2 in each region.", "uptakes"),
    "pool_modes": ("Functions whose zeros are the poles of E.", "modes"),
    "on_contour": (
        "The factors and, with a pool, its uptake and its modes: all that a count of roots follows.",
        "factors uptakes modes",
    ),
}
_ON_A_BUMP = {
    "profiles": ("Each population's profile U(x).", "profiles"),
    "first_field": ("The profile of the first field.", "first_field"),
    "curvatures": ("A bound on each |U''| between x and x_end.", "curvatures"),
    "far_end": ("How far out the profile must be tested.", "far_end"),
    "visible_end": ("How far out a picture of the bump should reach.", "visible_end"),
    "spans": ("The length of each of the pool's regions.", "spans"),
    "drift_index": ("E'(0)/m for a shift; negative means drift.", "drift_index"),
    "wandering": ("The rate at which the position's variance grows, if all noise is on the activity.", "wandering"),
    "amplitudes": ("Each noise's amplitude at x, on each field.", "amplitudes"),
    "correlations": ("Each noise's correlation at the distance x, and the weight of its delta.", "correlations"),
    "answers": ("Each population's l adj(lambda - M).", "answers"),
    "critical_diffusion": ("The diffusion coefficient at which the drift index is 0.", "D_critical"),
    "rates": ("The slowest and the fastest rate in the problem.", "slowest fastest"),
    "typical_rates": ("The typical rate of each population's activity.", "typical_rates"),
    "still": ("The odd block at lambda = 0.", "still"),
    "loop_gains": ("By sum and two populations: a bound on what a moving edge adds to the sum.", "loop_gains"),
    "pinning": ("How strongly what varies with x holds the edges in place.", "pinning"),
    "tied": ("Whether two edges coincide, and it matters which is ahead.", "tied"),
    "evans_strong_diffusion": ("E(lambda) for a shift, as D -> inf.", "E_inf"),
    "matrices": ("The entries of A, B and C.", " ".join(m + ij for m in "ABC" for ij in ("11", "12", "21", "22"))),
    "greens": ("The pool's responses g+(x) and g-(x).", "g_plus g_minus"),
}
# Any model with a pool has these formulas, but only a classical one has them as functions.
_CLASSICAL_ONLY = ("E_inf", "D_critical")
# The cells in the scan of any threshold equation, on the ring and on the line, and those for each harmonic.
_RING_CELLS, _LINE_CELLS, _PER_HARMONIC, _FINE_CELLS = 256, 400, 32, 20


def build_program(derivation: Derivation, extras: Iterable[Extra] = ()) -> Program:
    equations = derivation.equations
    steps = for_floats(derivation.steps)
    state = (*equations.edge_gains, *derivation.rests)

    def routine(
        name: str, summary: str, source: Sequence[Step], outputs: Sequence[sp.Expr], given: Iterable[sp.Symbol] = ()
    ) -> Routine:
        body = needed(source, outputs, given)
        inputs = inputs_of(body, outputs)
        # Δ comes first, as the unknown of the threshold equation.
        leading = [symbol for symbol in (GROWTH, HALF_WIDTH) if symbol in inputs]
        return Routine(name, summary, (*leading, *ordered(inputs - set(leading))), tuple(body), tuple(outputs))

    def results(word: str) -> list[sp.Expr]:
        if word in _CLASSICAL_ONLY and not equations.is_classical:
            return []
        return derivation.lists.get(word) or ([derivation[word]] if word in derivation else [])

    def table(entries: dict[str, tuple[str, str]]) -> list[tuple[str, str, list[sp.Expr]]]:
        return [
            (name, summary, [result for word in words.split() for result in results(word)])
            for name, (summary, words) in entries.items()
            if results(words.split()[0])
        ]

    routines = [routine(name, summary, steps, outputs) for name, summary, outputs in table(_UNSOLVED)]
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

    scan = _scan(equations, _solver_depth(needed(steps, derivation.lists["gaps"])))
    return Program(derivation, {each.name: each for each in routines}, scan)


def _scan(equations: Equations, implicit: int) -> Scan:
    if equations.is_elementary:
        kernel = equations.kernel
        return Scan(*kernel.scan_cells(implicit), cost=8**implicit, checks_profile=not kernel.has_simple_profile)
    if equations.domain.half_length == sp.oo:
        return Scan(_LINE_CELLS * (1 + equations.ripples_for_ever), 0, 8**implicit, True)
    harmonics = [term.order for each in equations.sums for term in each.kernel.terms]
    return Scan(max([_RING_CELLS, *(_PER_HARMONIC * order for order in harmonics)]), _FINE_CELLS, 8**implicit, True)


def _solver_depth(steps: Sequence[Step]) -> int:
    depths = [
        1 + _solver_depth(step.inner) if isinstance(step, Root) else int(isinstance(step, Settle)) for step in steps
    ]
    return max(depths, default=0)
