"""The names that a manuscript may share with its model, and how sure it is that they mean the same."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum, auto
from fractions import Fraction

import sympy as sp

from astrosym.audit.derived_names import DerivedNames
from astrosym.audit.manuscript.typed_fields import Letters, Parameters, TypedFields
from astrosym.errors import InputError
from astrosym.model.model import AnyModel, Model
from astrosym.model.symbols import POSITION, SPEED
from astrosym.notation import names
from astrosym.notation.manuscript.passages import Passage
from astrosym.notation.manuscript.symbols import Use
from astrosym.notation.numbers import Exact
from astrosym.notation.operations import symbol
from astrosym.notation.setting import unstyled
from astrosym.pipeline.stages import derivation_of
from astrosym.presentation.model_equations import AnyEquations, X, fields_of, kernel_names, kernels_of, plain, rates_of
from astrosym.presentation.vocabulary import Vocabulary
from astrosym.symbolic.appearances import has_a_name
from astrosym.symbolic.special_functions import TIME

_STEPS = ("H", "Theta", "Heaviside")
# Other single letters of the derivation, such as K, are too common to be taken for ours.
_LETTERS = ("U", "E")
_ALWAYS_APPLIED = re.compile(r"U(_?\d|_first)?|E(_[a-z]+)?|g_(plus|minus)")


class NameKind(Enum):
    PARAMETER = auto()
    # x, t and λ.
    VARIABLE = auto()
    FIELD = auto()
    # A field's capital: its stationary profile.
    PROFILE = auto()
    FUNCTION = auto()
    STEP = auto()
    DERIVED = auto()


@dataclass(frozen=True)
class ModelName:
    kind: NameKind
    # As the model spells it. For a profile, its field.
    name: str
    use: Use
    # Whether a manuscript about this model could hardly mean anything else by it.
    is_firm: bool = True


class ModelNames:
    """With no model that has been loaded, only x, t, λ and the step are known."""

    is_theirs = False

    def __init__(self, fields: TypedFields | None = None, parameters: Parameters | None = None) -> None:
        self.fields, self.parameters = fields or TypedFields(), parameters or Letters()
        self.derived, self.table = DerivedNames(), dict[str, ModelName]()
        self.functions, self.constants = dict[str, sp.Lambda](), dict[str, sp.Expr]()
        self.letters: tuple[str, ...] = ()
        self.thresholds: set[str] = set()
        # The model's own formulas, once their names have been given their meanings.
        self.bound: dict[object, sp.Expr] = {}
        self.conditions: dict[object, dict[str, sp.Expr]] = {}
        self._equations: dict[object, AnyEquations] = {}
        # The formulas that give the model, by their order, and the passages that hold them.
        self.defining: set[int] = set()
        self.displays: set[Passage] = set()
        # The time behind an edge, and the functions of it. Only a text in astrosym's names means those.
        self.of_layers: set[str] = set()
        self._add_own()
        for name in ("x", "t", "lambda"):
            self._add(name, NameKind.VARIABLE, Use.CONSTANT)
        for name in _STEPS:
            self._add(name, NameKind.STEP, Use.FUNCTION, name == "H")

    def _add_own(self) -> None:
        """The names that come before all others."""

    def typed_fields(self, pinned: Mapping[str, Exact]) -> TypedFields:
        return self.fields

    @property
    def model(self) -> AnyModel:
        raise InputError("it needs the manuscript's own model")

    def _add(self, name: str, kind: NameKind, use: Use, is_firm: bool = True) -> None:
        self.table.setdefault(names.key(name), ModelName(kind, name, use, is_firm))

    def equations_at(self, pinned: Mapping[str, Exact]) -> AnyEquations:
        if (key := frozenset(pinned.items())) not in self._equations:
            model = self.model
            values = model.values({name: value for name, value in pinned.items() if name in model.defaults})
            # A pool that is flat at once has no equation of its own to compare with.
            self._equations[key] = model.equations_at(
                {n: Fraction(1) if math.isinf(v) else v for n, v in values.items()}
            )
        return self._equations[key]

    def find(self, name: str, all_are_ours: bool = False) -> ModelName | None:
        """With `all_are_ours`, the manuscript has said that it uses astrosym's names."""
        found = self.table.get(names.key(name)) or self.table.get(names.key(name.replace("varphi", "phi")))
        if found is None and (bare := self.table.get(names.key(unstyled(name)))):
            # A bold profile stands for several at once.
            found = bare if bare.kind == NameKind.STEP or (bare.kind == NameKind.DERIVED and bare.name != "U") else None
        if found is None or found.is_firm:
            return found
        if all_are_ours:
            return ModelName(found.kind, found.name, found.use)
        is_common = len(found.name) == 1 and found.name not in self.letters or names.key(found.name) in self.of_layers
        return None if found.kind == NameKind.DERIVED and is_common else found

    def matrix(self, name: str, all_are_ours: bool) -> sp.ImmutableMatrix | None:
        """The derivation's matrix of that name, as the names of its entries."""
        stem = unstyled(name)
        size = sum(names.key(f"{stem}_{k}{k}") in self.table for k in range(1, 10))
        if size < 2 or not (all_are_ours or stem in self.derived.matrices):
            return None
        return sp.ImmutableMatrix(size, size, lambda i, j: symbol(f"{stem}_{i + 1}{j + 1}"))


class LoadedNames(ModelNames):
    is_theirs = True

    def __init__(self, model: AnyModel, has_waves: bool) -> None:
        self._model, self._typed = model, dict[object, TypedFields]()
        super().__init__(parameters=model)
        self.letters = (*_LETTERS, *["c"] * has_waves)
        self._guess_functions()
        if isinstance(model, Model):
            self.thresholds = {each.name for each in model.equations.thresholds if each.is_Symbol}
            for derivation in derivation_of(model).variants:
                self._add_derived(Vocabulary(model, derivation))
        for field in fields_of(model.equations):
            self.table.setdefault(
                names.key(field.name[0].upper() + field.name[1:]),
                ModelName(NameKind.PROFILE, field.name, Use.FIELD, False),
            )

    @property
    def model(self) -> AnyModel:
        return self._model

    def typed_fields(self, pinned: Mapping[str, Exact]) -> TypedFields:
        if (equations := self.equations_at(pinned)) not in self._typed:
            plainly, by_name = (
                {f.name: rate for f, rate in rates_of(equations, each).items()}
                for each in (None, kernel_names(self.model))
            )
            self._typed[equations] = TypedFields(
                plainly, plain(equations.domain.half_length), with_named_kernels=by_name
            )
        return self._typed[equations]

    def _add_own(self) -> None:
        model = self.model
        self.functions = {
            name: sp.Lambda(each.variables, plain(each.expr))
            for name, each in model.functions.items()
            if each.variables
        }
        self.constants = {name: plain(each.expr) for name, each in model.functions.items() if not each.variables}
        for name in model.defaults:
            self._add(name, NameKind.PARAMETER, Use.CONSTANT)
        for field in fields_of(model.equations):
            self._add(field.name, NameKind.FIELD, Use.FIELD)
        for name in self.functions:
            self._add(name, NameKind.FUNCTION, Use.FUNCTION)
        for name, formula in self.constants.items():
            self._add(name, NameKind.FUNCTION, Use.FIELD if formula.has(X) else Use.CONSTANT)

    def _guess_functions(self) -> None:
        """Where the model has one kernel, w is that, and where one field fires by a step, f is that step."""
        kernels = kernels_of(self.model.equations)
        guesses = {"w": sp.Lambda(X, kernels[0])} if len(kernels) == 1 else {}
        if isinstance(self.model, Model):
            by_name = {plain(each.kernel.formula) for each in self.model.equations.sums if has_a_name(each.kernel)}
            guesses |= {name: sp.Lambda(X, each) for each, name in kernel_names(self.model).items() if each in by_name}
        if isinstance(self.model, Model) and len(self.model.equations.populations) == 1:
            (population,), field = self.model.equations.populations, symbol("u ")
            guesses["f"] = sp.Lambda(field, sp.Function("H")(field + plain(population.bias)))
        for name, function in guesses.items():
            if names.key(name) not in self.table:
                self.functions[name] = function
                self._add(name, NameKind.FUNCTION, Use.FUNCTION, is_firm=False)

    def _add_derived(self, vocabulary: Vocabulary) -> None:
        self.derived.add(vocabulary)
        for name in vocabulary.scope:
            own = vocabulary.target(name)
            if own in vocabulary.variables and own != TIME or name.endswith("_t") or name == "speed":
                continue
            if own == TIME or own in vocabulary.layers:
                self.of_layers.add(names.key(name))
                self._add(name, NameKind.DERIVED, Use.CONSTANT if own == TIME else Use.FUNCTION, False)
                continue
            takes = vocabulary.arguments(name) if own != SPEED else []
            use = Use.CONSTANT if not takes else Use.FUNCTION if _ALWAYS_APPLIED.fullmatch(name) else Use.DEPENDENT
            is_firm = name in vocabulary.core and own not in vocabulary.derivation.equations.edge_gains
            self._add(name, NameKind.DERIVED, use, is_firm or (takes == [POSITION] and name.startswith("U")))
