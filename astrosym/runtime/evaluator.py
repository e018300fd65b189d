"""What the public functions of a generated package do: broadcast, solve the bump, and call the formulas."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Floats, Mask, Number, Numbers
from .blocks import Block, blocks, piece, within
from .bump_search import all_bumps, outermost_bumps
from .formulas import Extra, Formulas, Parameters, Signs, State, reported
from .keywords import Keywords, as_array, with_keywords
from .solver_constants import WHOLE_LINE
from .wandering import wandering

CASES: dict[str, Signs] = {"right-shift": (1, -1), "left-shift": (-1, 1), "expansion": (1, 1), "contraction": (-1, -1)}
_BLOCK = 8192
_UNUSED = np.array(np.nan)

# Of x and λ.
Finish = Callable[[Floats, Numbers], Sequence[Number]]
# Does the work that is free of λ and x, and returns the rest of it. None if these formulas have no such result.
Job = Callable[[Formulas, State], Finish | None]


@dataclass(frozen=True)
class Bump:
    """A stationary bump, or an array of them. Its values are NaN where there is none."""

    half_width: Floats
    mu: Floats
    inside: dict[str, Floats]
    outside: dict[str, Floats]
    parameters: dict[str, Floats]
    # For each population. `half_width` and `mu` are the first. One that is silent or active everywhere has μ = 0.
    half_widths: tuple[Floats, ...] = ()
    mus: tuple[Floats, ...] = ()
    centre: Floats = field(default_factory=lambda: np.zeros(()))
    # The rests where only some populations are active, such as "in2" for the second alone.
    between: dict[str, dict[str, Floats]] = field(default_factory=dict)


def edge_signs(case: str, populations: int = 1) -> Signs:
    """A case's name, or a sign for each right edge and then each left one."""
    if isinstance(case, str) and re.fullmatch(f"([+-][+-]){{1,{populations}}}", case):
        return tuple(1 if sign == "+" else -1 for sign in case)
    if case not in CASES:
        signs = f", or signs such as {'+' * populations}{'-' * populations}" * (populations > 1)
        raise ValueError(f"case must be one of {', '.join(CASES)}{signs}, not {case!r}")
    return CASES[case]


class Evaluator:
    kind = "steps"

    def __init__(self, defaults: Mapping[str, float], formulas: Formulas, no_diffusion: Formulas | None = None) -> None:
        self.defaults, self.formulas, self.no_diffusion = dict(defaults), formulas, no_diffusion

    def in_order(self, parameters: Keywords) -> Parameters:
        """For calling the formulas directly: NumPy floats give NaN where Python's would raise."""
        return tuple(np.asarray(parameters[name], float)[()] for name in self.formulas.parameters)

    def variants(self, parameters: Parameters) -> list[tuple[Formulas, Mask]]:
        """Each set of formulas that applies somewhere, and where: D = 0 is another model, and D < 0 none."""
        if self.formulas.pool is None:
            return [(self.formulas, np.array(True))]
        diffusion = self.formulas.diffusion(parameters)
        choices = ((self.formulas, np.greater(diffusion, 0)), (self.no_diffusion, np.equal(diffusion, 0)))
        return [(formulas, where) for formulas, where in choices if formulas and where.any()]

    def bump(self, keywords: Keywords, branch: str) -> Bump:
        if branch not in ("wide", "narrow"):
            raise ValueError(f"branch must be 'wide' or 'narrow', not {branch!r}")
        parameters, count = self.parameters(keywords), self.formulas.column_count
        columns = self._run(lambda _, state: lambda x, lam: state.columns, count, parameters, widest=branch == "wide")
        return self._as_bump(self.formulas.state(parameters, [column.real for column in columns]))

    def bumps(self, keywords: Keywords) -> list[Bump]:
        parameters = self.parameters(keywords)
        if any(value.ndim for value in parameters):
            raise ValueError("bumps() takes scalars; for arrays, use bump()")
        floats = tuple(np.asarray(value, float)[()] for value in parameters)
        with np.errstate(all="ignore"):
            found = [all_bumps(formulas, floats)[1] for formulas, _ in self.variants(floats)]
        rows = [row for states in found for row in zip(*states.columns, strict=True)]
        return [self._as_bump(self.formulas.state(parameters, row)) for row in rows]

    def evans(self, lam: ArrayLike, case: str, bump: Bump | None, keywords: Keywords) -> Numbers:
        signs = edge_signs(case, self.formulas.populations)

        def job(formulas: Formulas, state: State) -> Finish:
            formula, constants = formulas.evans(signs, state), formulas.constants(state)
            return lambda x, lam: [formula(constants, lam)]

        return self._evaluate(job, 1, bump, keywords, lam)[0]

    def drift_index(self, bump: Bump | None, keywords: Keywords) -> Floats:
        return self._evaluate(lambda f, state: lambda x, lam: [f.drift_index(state)], 1, bump, keywords)[0].real

    def wandering(self, bump: Bump | None, keywords: Keywords) -> Floats:
        return self._evaluate(lambda f, state: lambda x, lam: [wandering(f, state)], 1, bump, keywords)[0].real

    def profile(self, x: ArrayLike, bump: Bump | None, keywords: Keywords) -> Floats:
        return self.profiles(x, bump, keywords)[0]

    def profiles(self, x: ArrayLike, bump: Bump | None, keywords: Keywords) -> tuple[Floats, ...]:
        count = self.formulas.populations
        values = self._evaluate(lambda f, state: lambda x, lam: f.profiles(state, x), count, bump, keywords, x=x)
        return tuple(value.real for value in values)

    def matrices(self, lam: ArrayLike, case: str, bump: Bump | None, keywords: Keywords) -> tuple[Numbers, ...]:
        signs = edge_signs(case)

        def job(formulas: Formulas, state: State) -> Finish | None:
            formula = formulas.matrices
            return (lambda x, lam: formula(state, lam, signs)) if formula else None

        flat = self._evaluate(job, 12, bump, keywords, lam)
        entries = np.stack(flat, axis=-1)
        return tuple(np.moveaxis(entries.reshape(*entries.shape[:-1], 3, 2, 2), -3, 0))

    def greens(self, x: ArrayLike, lam: ArrayLike, case: str, bump: Bump | None, keywords: Keywords) -> list[Numbers]:
        signs = edge_signs(case)

        def job(formulas: Formulas, state: State) -> Finish | None:
            formula = formulas.pool.greens if formulas.pool else None
            return (lambda x, lam: formula(state, lam, x, signs)) if formula else None

        return self._evaluate(job, 2, bump, keywords, lam, x)

    def evans_strong_diffusion(self, lam: ArrayLike, bump: Bump | None, keywords: Keywords) -> Numbers:
        def job(formulas: Formulas, state: State) -> Finish | None:
            formula = formulas.pool.evans_strong_diffusion if formulas.pool else None
            return (lambda x, lam: [formula(state, lam)]) if formula else None

        return self._evaluate(job, 1, bump, keywords, lam)[0]

    def critical_diffusion(self, bump: Bump | None, keywords: Keywords) -> Floats:
        def job(formulas: Formulas, state: State) -> Finish | None:
            formula = formulas.pool.critical_diffusion if formulas.pool else None
            return (lambda x, lam: [formula(state)]) if formula else None

        return self._evaluate(job, 1, bump, keywords)[0].real

    def extra(self, formula: Extra, count: int, bump: Bump | None, keywords: Keywords) -> list[Numbers]:
        """One that needs only the bump. It is NaN where the other set of formulas applies."""

        def job(formulas: Formulas, state: State) -> Finish | None:
            return (lambda x, lam: formula(state, lam, x, CASES["right-shift"])) if formula in formulas.extras else None

        return self._evaluate(job, count, bump, keywords)

    def _evaluate(
        self, job: Job, count: int, bump: Bump | None, keywords: Keywords,
        lam: ArrayLike = _UNUSED, x: ArrayLike = _UNUSED,
    ) -> list[Numbers]:  # fmt: skip
        """The `count` results of a job, on the given bump or else on the widest."""
        parameters, solved = self.parameters(keywords, bump), []
        if bump is not None:
            # A bump from an earlier release's package has only the first five members.
            sides = (bump.inside, bump.outside, *getattr(bump, "between", {}).values())
            widths, gains = (
                (bump.half_width, *getattr(bump, "half_widths", ())[1:]),
                (bump.mu, *getattr(bump, "mus", ())[1:]),
            )
            if len(widths) > 1:
                widths = tuple(np.minimum(width, WHOLE_LINE) for width in widths)
            rests = (side[name] for side in sides for name in self.formulas.fields)
            solved = [np.asarray(column) for column in (*widths, getattr(bump, "centre", 0.0), *gains, *rests)]
        return self._run(job, count, parameters, solved, as_array(lam, "lam", "iufbc"), as_array(x, "x"))

    def _as_bump(self, state: State) -> Bump:
        formulas = self.formulas
        inside, outside, *others = (dict(zip(formulas.fields, side, strict=True)) for side in state.rests)
        between = dict(zip(formulas.sides[2:], others, strict=True))
        # Copies, so that a later change to the caller's arrays cannot pass for this bump's parameters.
        parameters = {name: value.copy()[()] for name, value in zip(formulas.parameters, state.parameters, strict=True)}
        return Bump(
            reported(state.half_width),
            state.mu,
            inside,
            outside,
            parameters,
            tuple(map(reported, state.half_widths)),
            state.gains,
            state.centre,
            between,
        )

    def parameters(self, keywords: Keywords, bump: Bump | None = None) -> Parameters:
        """The keywords, over the bump's parameters or else the defaults."""
        # Each standalone package has a class Bump of its own, so the type cannot tell.
        if bump is not None and set(getattr(bump, "parameters", ())) != set(self.defaults):
            raise TypeError("bump must come from this model's bump() or bumps()")
        source = bump.parameters if bump else self.defaults
        base = {name: np.asarray(source[name]) for name in self.formulas.parameters}
        parameters = tuple(with_keywords(base, keywords).values())
        if bump is not None and keywords:
            self._require_same_bump(tuple(base.values()), parameters)
        return parameters

    def _require_same_bump(self, old: Parameters, new: Parameters) -> None:
        with np.errstate(all="ignore"):
            if np.any((self.formulas.diffusion(old) == 0) != (self.formulas.diffusion(new) == 0)):
                raise ValueError("a bump with diffusion is not a bump without it: solve it again")
        for name, before, after in zip(self.formulas.parameters, old, new, strict=True):
            if before is not after and np.any(before != after) and name in self.formulas.stationary_parameters:
                raise ValueError(f"the bump was solved for another value of {name}: solve it again")

    def _run(
        self, job: Job, count: int, parameters: Parameters, solved: Sequence[Floats] = (),
        lam: Numbers = _UNUSED, x: Floats = _UNUSED, widest: bool = True,
    ) -> list[Numbers]:  # fmt: skip
        """Block by block. `solved` has the columns of the bump, if it is given."""
        costly = np.broadcast_shapes(*{value.shape for value in (*parameters, *solved)})
        shape = np.broadcast_shapes(costly, lam.shape, x.shape)
        results = [np.empty(shape, complex if lam.dtype.kind == "c" else float) for _ in range(count)]
        kept, prepared = None, []
        if math.prod(shape) > _BLOCK:
            # Once glibc has freed one large array, it reuses each block's memory instead of mapping it anew.
            np.empty(1 << 21)
        with np.errstate(all="ignore"):
            for block in blocks(shape, costly, _BLOCK):
                if kept != within(costly, block):
                    kept, prepared = within(costly, block), self._prepared(job, parameters, solved, block, widest)
                if len(prepared) != 1 or prepared[0][2] is not None:
                    for result in results:
                        result[block] = np.nan
                rates, places = piece(lam, block), piece(x, block)
                for formulas, finish, where in prepared:
                    if lam is _UNUSED:
                        values = finish(places, rates)
                    else:
                        values = formulas.at_growth_rates(partial(finish, places), rates)
                    for result, value in zip(results, values, strict=True):
                        result[block] = value if where is None else np.where(where, value, result[block])
        return [result[()] for result in results]

    def _prepared(
        self, job: Job, parameters: Parameters, solved: Sequence[Floats], block: Block, widest: bool
    ) -> list[tuple[Formulas, Finish, Mask | None]]:
        """For each set of formulas: the rest of the job, and where it applies. None stands for everywhere."""
        here, columns = tuple(piece(value, block) for value in parameters), [piece(value, block) for value in solved]
        prepared = []
        for formulas, where in self.variants(here):
            state = formulas.state(here, columns) if columns else outermost_bumps(formulas, here, widest)
            if finish := job(formulas, state):
                where = where & ~np.isnan(state.half_width)
                prepared.append((formulas, finish, None if where.all() else where))
        return prepared
