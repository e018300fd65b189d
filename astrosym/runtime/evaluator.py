"""What the public functions of a generated package do: broadcast, solve the bump, and call the formulas."""

import difflib
import keyword
import math
from collections.abc import Mapping
from dataclasses import dataclass
from types import ModuleType
from typing import Any

import numpy as np

from .blocks import blocks, piece, within
from .formulas import Formulas, Known, arguments_of
from .special import Array

# The signs of ψ(Δ) and ψ(-Δ): +1 where an edge advances.
CASES = {"right-shift": (1, -1), "left-shift": (-1, 1), "expansion": (1, 1), "contraction": (-1, -1)}
_VARIABLES = ("lam", "x", "sigma_plus", "sigma_minus")
_BLOCK = 8192


@dataclass(frozen=True)
class Bump:
    """A stationary bump, or an array of them. Its values are NaN where there is none."""

    half_width: Array
    mu: Array
    inside: dict[str, Array]
    outside: dict[str, Array]
    parameters: dict[str, Array]


def edge_signs(case: str) -> Known:
    if case not in CASES:
        raise ValueError(f"case must be one of {', '.join(CASES)}, not {case!r}")
    return dict(zip(("sigma_plus", "sigma_minus"), CASES[case], strict=True))


def evans_routine(case: str) -> str:
    """Both shifts share one formula."""
    edge_signs(case)
    return f"evans_{case.rpartition('-')[2]}"


def _as_array(value: Any, name: str, kinds: str = "iufb") -> Array:
    array = np.asarray(value)
    if array.dtype.kind == "O" and not any(item is None for item in array.flat):
        array = array.astype(float)
    if array.dtype.kind not in kinds:
        raise TypeError(f"{name} must be a {'' if 'c' in kinds else 'real '}number or an array of them")
    return array


class Evaluator:
    def __init__(
        self, defaults: Mapping[str, float], formulas: ModuleType, no_diffusion: ModuleType | None = None
    ) -> None:
        self.defaults = dict(defaults)
        self.formulas = Formulas(formulas)
        self.no_diffusion = no_diffusion and Formulas(no_diffusion)
        # Each parameter's name in the model file -> its name in the formulas.
        self.identifiers: dict[str, str] = formulas.PARAMETERS

    def variants(self, known: Known) -> list[tuple[Formulas, Array]]:
        """Each set of formulas that applies somewhere, and where: D = 0 is another model, and D < 0 none."""
        if not self.formulas.module.HAS_POOL:
            return [(self.formulas, np.True_)]
        (diffusion,) = self.formulas.call("diffusion", known)
        choices = ((self.formulas, np.greater(diffusion, 0)), (self.no_diffusion, np.equal(diffusion, 0)))
        return [(formulas, where) for formulas, where in choices if formulas and where.any()]

    def known(self, parameters: Mapping[str, Array]) -> Known:
        return {self.identifiers[name]: value for name, value in parameters.items()}

    def known_floats(self, parameters: Mapping[str, Array]) -> Known:
        """For calling the formulas directly: NumPy floats give NaN where Python's would raise."""
        return self.known({name: np.asarray(value, float)[()] for name, value in parameters.items()})

    def bump(self, keywords: Mapping[str, Any], branch: str) -> Bump:
        if branch not in ("wide", "narrow"):
            raise ValueError(f"branch must be 'wide' or 'narrow', not {branch!r}")
        parameters = self._parameters(keywords, None)
        state = self._run(None, len(self.formulas.state_names), {}, self.known(parameters), branch == "wide")
        return self._as_bump(dict(zip(self.formulas.state_names, state, strict=True)), parameters)

    def bumps(self, keywords: Mapping[str, Any]) -> list[Bump]:
        parameters = self._parameters(keywords, None)
        if any(value.ndim for value in parameters.values()):
            raise ValueError("bumps() takes scalars; for arrays, use bump()")
        known = self.known_floats(parameters)
        with np.errstate(all="ignore"):
            found = [formulas.all_states(known) for formulas, _ in self.variants(known)]
        rows = [dict(zip(states, row, strict=True)) for states in found for row in zip(*states.values(), strict=True)]
        return [self._as_bump(row, parameters) for row in rows]

    def evans(self, lam: Any, case: str, bump: Bump | None, keywords: Mapping[str, Any]) -> Array:
        return self.evaluate(evans_routine(case), 1, bump, keywords, lam=lam)[0]

    def matrices(self, lam: Any, case: str, bump: Bump | None, keywords: Mapping[str, Any]) -> tuple[Array, ...]:
        entries = np.stack(self.evaluate("matrices", 12, bump, keywords, lam=lam, **edge_signs(case)), axis=-1)
        return tuple(np.moveaxis(entries.reshape(*entries.shape[:-1], 3, 2, 2), -3, 0))

    def evaluate(
        self, name: str, count: int, bump: Bump | None, keywords: Mapping[str, Any], **variables: Any
    ) -> list[Array]:
        """The `count` results of a formula, on the given bump or else on the widest."""
        constants = self.known(self._parameters(keywords, bump))
        if bump is not None:
            module = self.formulas.module
            constants |= {"Delta": np.asarray(bump.half_width), "mu": np.asarray(bump.mu)}
            for names, values in ((module.INSIDE, bump.inside), (module.OUTSIDE, bump.outside)):
                constants |= {identifier: np.asarray(values[field]) for field, identifier in names.items()}
        arrays = {key: _as_array(value, key, "iufbc" if key == "lam" else "iufb") for key, value in variables.items()}
        return self._run(name, count, arrays, constants)

    def _as_bump(self, state: Known, parameters: Known) -> Bump:
        module = self.formulas.module
        inside, outside = ({f: state[name] for f, name in side.items()} for side in (module.INSIDE, module.OUTSIDE))
        # Copies, so that a later change to the caller's arrays cannot pass for this bump's parameters.
        return Bump(state["Delta"], state["mu"], inside, outside, {k: v.copy()[()] for k, v in parameters.items()})

    def _parameters(self, keywords: Mapping[str, Any], bump: Bump | None) -> Known:
        if bump is not None and set(getattr(bump, "parameters", ())) != set(self.defaults):
            raise TypeError("bump must come from this model's bump() or bumps()")
        base = {name: np.asarray(value) for name, value in (bump.parameters if bump else self.defaults).items()}
        given = {}
        for typed, value in keywords.items():
            bare = typed.removesuffix("_")
            name = bare if typed not in base and (keyword.iskeyword(bare) or bare == "case") else typed
            if name not in base:
                hint = "".join(f"; did you mean {near}?" for near in difflib.get_close_matches(typed, base, n=1))
                raise TypeError(f"unknown parameter {typed!r}{hint}")
            given[name] = _as_array(value, name)
        if bump is not None and given:
            self._require_same_bump(self.known(base), self.known(base | given))
        return base | given

    def _require_same_bump(self, old: Known, new: Known) -> None:
        with np.errstate(all="ignore"):
            before, after = (self.formulas.call("diffusion", known)[0] == 0 for known in (old, new))
        if np.any(before != after):
            raise ValueError("a bump with diffusion is not a bump without it: solve it again")
        for name, identifier in self.identifiers.items():
            changed = old[identifier] is not new[identifier] and np.any(old[identifier] != new[identifier])
            if changed and identifier in self.formulas.module.STATIONARY:
                raise ValueError(f"the bump was solved for another value of {name}: solve it again")

    def _run(
        self, name: str | None, count: int, variables: Known, constants: Known, widest: bool = True
    ) -> list[Array]:
        """A formula, or with no name the bump's own values, block by block."""
        costly = np.broadcast_shapes(*{value.shape for value in constants.values()})
        shape = np.broadcast_shapes(costly, *(value.shape for value in variables.values()))
        kind = complex if any(value.dtype.kind == "c" for value in variables.values()) else float
        results = [np.empty(shape, kind) for _ in range(count)]
        kept, prepared = None, []
        if math.prod(shape) > _BLOCK:
            # Once glibc has freed one large array, it reuses each block's memory instead of mapping it anew.
            np.empty(1 << 21)
        with np.errstate(all="ignore"):
            for block in blocks(shape, costly, _BLOCK):
                if kept != within(costly, block):
                    kept = within(costly, block)
                    known = {key: piece(value, block) for key, value in constants.items()}
                    prepared = [self._prepare(*variant, name, known, widest) for variant in self.variants(known)]
                moving = {key: piece(value, block) for key, value in variables.items()}
                if len(prepared) != 1 or prepared[0][1] is not None:
                    for result in results:
                        result[block] = np.nan
                for formulas, where, known in prepared:
                    for result, value in zip(results, self._values(formulas, name, known | moving), strict=False):
                        result[block] = value if where is None else np.where(where, value, result[block])
        return [result[()] for result in results]

    @staticmethod
    def _prepare(
        formulas: Formulas, where: Array, name: str | None, known: Known, widest: bool
    ) -> tuple[Formulas, Array, Known]:
        """All the work that does not depend on λ. The mask that comes back is None if it is all true."""
        if "Delta" not in known:
            known = known | formulas.state(known, widest)
        function = getattr(formulas.module, name or "", None)
        if function and not {*known, *_VARIABLES}.issuperset(arguments_of(function)):
            known = known | formulas.call("constants", known)
        where = where & ~np.isnan(known["Delta"]) & (function is not None or name is None)
        return formulas, None if where.all() else where, known

    def _values(self, formulas: Formulas, name: str | None, known: Known) -> tuple[Array, ...]:
        if name is None:
            return tuple(known[key] for key in self.formulas.state_names)
        if not hasattr(formulas.module, name):
            return ()
        return formulas.spectral(name, known) if "lam" in known else tuple(formulas.call(name, known))
