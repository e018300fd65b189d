"""Cut a derivation into the routines that every target prints."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import sympy as sp

from astrosym.model.symbols import EDGE_GAIN, HALF_WIDTH, quantity
from astrosym.runtime.formulas import scan_steps
from astrosym.symbolic.derivation import Derivation
from astrosym.symbolic.special_functions import GROWTH
from astrosym.symbolic.steps import Define, Root, Settle, Step, dependents, for_floats, inputs_of, needed, ordered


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
    scan_cells: int
    # Further cells that split the first, each a fixed share of the next.
    fine_cells: int
    # About how many times more a scanned value costs than a closed form does.
    nested_cost: int
    check_profile: bool

    @property
    def scan_steps(self) -> list[float]:
        return list(scan_steps(self.scan_cells, self.fine_cells).tolist())

    @property
    def stationary(self) -> list[sp.Symbol]:
        """The parameters that the bump depends on."""
        used = {s for name in ("gap", "state", "profile", "scan_point") for s in self.routines[name].inputs}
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
        "scan_point": ("The half-width at a step from 0 to 1 along the scan of the threshold equation.", "scan_point"),
        "gap": ("U(Delta) - threshold, which is zero at a half-width.", "gap"),
    }
    routines = [routine(name, summary, steps, outputs) for name, summary, outputs in table(unsolved)]
    checks = (derivation["admissible"], derivation["threshold"])
    routines.append(
        routine("state", "The rests at a half-width, and whether they are stable.", steps, (*checks, *state))
    )
    fixed, moving = _hoisted(needed(steps, [s for *_, outputs in table(_SPECTRAL) for s in outputs], state))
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
    by_name = {each.name: each for each in routines}
    return Program(derivation, by_name, *kernel.scan_cells(implicit), 8**implicit, not kernel.has_simple_profile)


def _solver_depth(steps: Sequence[Step]) -> int:
    depths = [
        1 + _solver_depth(step.inner) if isinstance(step, Root) else int(isinstance(step, Settle)) for step in steps
    ]
    return max(depths, default=0)


def _hoisted(steps: Sequence[Step]) -> tuple[list[Step], list[Step]]:
    """The steps that do not depend on λ, and those that do, with their constant parts moved to the former."""
    varying = dependents(steps, [GROWTH])
    fixed = [step for step in steps if step.outputs[0] not in varying]
    names: dict[sp.Expr, sp.Symbol] = {}

    def hoist(part: sp.Basic) -> sp.Basic:
        if part.is_Atom or (isinstance(part, sp.Expr) and part.is_number):
            return part
        if isinstance(part, sp.Expr) and not part.free_symbols & varying:
            if part not in names:
                names[part] = quantity(f"k{len(names) + 1}")
                fixed.append(Define(names[part], part))
            return names[part]
        if part.is_Add or part.is_Mul:
            arguments = sorted(part.args, key=sp.default_sort_key)
            constant = part.func(*(a for a in arguments if not a.free_symbols & varying))
            return part.func(hoist(constant), *(hoist(a) for a in arguments if a.free_symbols & varying))
        return part.func(*map(hoist, part.args))

    moving: list[Step] = [
        Define(step.symbol, hoist(step.value), step.note)
        for step in steps
        if isinstance(step, Define) and step.symbol in varying
    ]
    return fixed, moving
