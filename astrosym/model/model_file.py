"""Read a model file, and sort its equations if the analysis of steady states covers them."""

import math
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from os import PathLike
from typing import Any

import sympy as sp

from astrosym import limits
from astrosym.deadline import in_time
from astrosym.errors import InputError, needs_steps
from astrosym.model.catalog import DEFAULT, model_path
from astrosym.model.conservation import with_total
from astrosym.model.domain import domain_named
from astrosym.model.equations import Equations, Field, Pool
from astrosym.model.equations_file import EquationsFile, with_literal_latex
from astrosym.model.model import AnyModel, Model, SmoothModel, TypedModel, to_sympy, with_advice
from astrosym.model.smooth.equations import SmoothEquations
from astrosym.model.steady_system import require_conserved
from astrosym.model.symbols import ACTIVE, ACTIVITY, POSITION, SIDES, quantity
from astrosym.model.toml_file import Document, read_text
from astrosym.notation import names
from astrosym.notation.arithmetic import expanded_size
from astrosym.notation.meanings import Meanings, Role
from astrosym.notation.numbers import Exact, number
from astrosym.notation.reader import read_formula
from astrosym.notation.spellings import FUNCTIONS

FORMAT = 2
RESERVED = {"H": "the firing rate", "pi": "the number pi"} | dict.fromkeys(FUNCTIONS, "a function")
_SHARED = ("format", "name", "parameters", "notation")
_SECTIONS = {
    1: (*_SHARED, "activity", "fields", "conserved"),
    2: (*_SHARED, "domain", "period", "calculus", "equations", "variant"),
}
# Names that a formula may not use, but that are worth a better message than "unknown".
_CONTEXT = {"x": POSITION, "u": ACTIVITY, "t": quantity("t"), "H": ACTIVE}

ModelLike = AnyModel | TypedModel | str | PathLike[str]


def read_model(model: ModelLike = DEFAULT) -> AnyModel | TypedModel:
    """Any model that can be read."""
    if isinstance(model, TypedModel):
        return parse_any_model(model.text, model.origin, model.name)
    if isinstance(model, AnyModel):
        return model
    path = model_path(model)
    return parse_any_model(read_text(path), str(model), path.stem)


def load_model(model: ModelLike = DEFAULT) -> AnyModel:
    """A model for the analysis of steady states. Any other is refused, with the term that is to blame."""
    if isinstance(found := read_model(model), TypedModel):
        raise InputError(with_advice(found.refusal, found.file))
    if found.asymmetry:
        raise InputError(with_advice(found.asymmetry, found.file))
    return found


def load_any_shape(model: ModelLike = DEFAULT) -> AnyModel:
    """Like `load_model`, for the analyses that need no symmetry."""
    found = read_model(model)
    return _without_symmetry(found.text, found.origin, found.name) if isinstance(found, TypedModel) else found


@lru_cache(maxsize=32)
def _without_symmetry(text: str, origin: str, name: str) -> AnyModel:
    typed = parse_any_model(text, origin, name)
    assert isinstance(typed, TypedModel)
    file = typed.file
    try:
        equations = in_time(f"reading {origin}", lambda: file.sorted(any_shape=True))
    except InputError as refusal:
        raise InputError(with_advice(str(refusal), file)) from None
    model = _model_of(typed, equations, {})
    return replace(model, asymmetry=typed.refusal)


def _model_of(typed: TypedModel, equations: Equations | SmoothEquations, notation: dict[str, sp.Expr]) -> AnyModel:
    file = typed.file
    about = file.defaults, notation, typed.text, typed.origin, FORMAT, file.functions, file
    if isinstance(equations, Equations):
        return Model(typed.name, equations, *about)
    return SmoothModel(typed.name, equations, *about)


def parse_model(text: str, origin: str = "model", default_name: str = "model") -> AnyModel:
    return load_model(parse_any_model(text, origin, default_name))


def with_steps(model: AnyModel, job: str) -> Model:
    """For a job that has no meaning without edges."""
    if isinstance(model, SmoothModel):
        raise needs_steps(model.name, job)
    return model


@lru_cache(maxsize=32)
def _loader(text: str, origin: str, default_name: str) -> "_Loader":
    document = Document.parse(with_literal_latex(text), origin)
    document.require_format(FORMAT)
    return _Loader(document, default_name)


def parse_any_model(text: str, origin: str = "model", default_name: str = "model") -> AnyModel | TypedModel:
    return in_time(f"reading {origin}", _loader(text, origin, default_name).model)


def parse_unsorted(text: str, origin: str = "model", default_name: str = "model") -> Model | TypedModel:
    """For a run, which saves the time of sorting equations. Format 1 has no other form than the sorted one."""
    return in_time(f"reading {origin}", _loader(text, origin, default_name).unsorted)


def as_typed_in_format_1(model: AnyModel) -> tuple[Equations, tuple[sp.Expr, sp.Expr] | None] | None:
    """The equations before any field is eliminated, and the total with its mean. None for another format."""
    if model.format != 1:
        return None
    loader = _Loader(Document.parse(model.text, model.origin))
    return loader.with_fields(loader.activity()), loader.conserved()


def format_of(document: Document) -> int:
    keys = {key.strip().lower(): value for key, value in document.content.items()}
    for typed in keys.get("parameters", {}) if isinstance(keys.get("parameters"), dict) else ():
        if typed.strip().lower() == "equations" and "activity" not in keys:
            with document.at("parameters", typed):
                raise InputError("TOML puts this under [parameters]; move the equations above that heading")
    if keys.get("format") == 2 and "activity" in keys:
        with document.at("format"):
            raise InputError("format 2 holds `equations`; a file with an [activity] section has format = 1")
    return int(keys.get("format", 2 if "equations" in keys else 1))


@dataclass
class _Names(Meanings):
    """In a model file, only H can take an argument."""

    variables: Collection[sp.Symbol]
    threshold: sp.Expr | None = None

    def role(self, name: str) -> Role:
        return Role.STEP if name == "H" else Role.CONSTANT

    def is_variable(self, symbol: sp.Expr) -> bool:
        return symbol in self.variables

    def value(self, name: str, arguments: Sequence[sp.Expr], primes: int) -> sp.Expr:
        if self.threshold is not None and list(arguments) == [ACTIVITY - self.threshold]:
            return ACTIVE
        raise InputError(
            f"{name}(...) may hold only u minus the threshold, which is what {name} alone means. "
            f"A step in anything else is outside the model class. For a product, write {name}*(...)"
        )


class _Loader:
    def __init__(self, document: Document, default_name: str = "model") -> None:
        self.document, self.default_name = document, default_name
        self._unsorted: Model | TypedModel | None = None
        self._model: AnyModel | TypedModel | None = None
        self.format = format_of(document)
        self.sections = document.entries(document.content, _SECTIONS[self.format])
        self.parameters = document.named(
            self.sections.get("parameters", {}), RESERVED | {"x": "the position"}, "parameters"
        )
        taken = RESERVED | dict.fromkeys(self.parameters, "a parameter")
        self.fields = document.named(self.sections.get("fields", {}), taken, "fields")
        self.parameter_symbols = {name: sp.Symbol(name, real=True) for name in self.parameters}
        self.field_symbols = {name: sp.Symbol(name, real=True) for name in self.fields}
        self.names = _Names([*_CONTEXT.values(), *self.field_symbols.values()])

    def unsorted(self) -> Model | TypedModel:
        self._unsorted = self._unsorted or self._read()
        return self._unsorted

    def model(self) -> AnyModel | TypedModel:
        if self._model is None:
            read = self.unsorted()
            self._model = self._sorted(read) if isinstance(read, TypedModel) else read
        return self._model

    def _read(self) -> Model | TypedModel:
        document = self.document
        with document.at("name"):
            if not isinstance(name := self.sections.get("name", self.default_name), str):
                raise InputError("the name must be text in quotes")
        model: Model | TypedModel
        if self.format == 1:
            equations = self.with_conserved(self.with_fields(self.activity())).guarded()
            about = self.defaults(), self.notation(equations), document.text, document.origin
            model = Model(names.package_name(name), equations, *about)
        else:
            file = EquationsFile(document, self.sections, self.parameter_symbols, self.defaults())
            model = TypedModel(names.package_name(name), file, document.text, document.origin)
            file.require_correlations(file.defaults)
        with document.at("parameters"):
            model.values()
        return model

    def _sorted(self, typed: TypedModel) -> AnyModel | TypedModel:
        file = typed.file
        try:
            equations = file.sorted()
        except InputError as refusal:
            require_conserved(file.system, file.at_line)
            return replace(typed, refusal=str(refusal))
        # The names that it gives are those of the step's quantities.
        model = _model_of(typed, equations, self.notation(equations) if file.gain is None else {})
        try:
            with self.document.at("parameters"):
                model.values()
        except InputError as refusal:
            return replace(typed, refusal=str(refusal))
        return model

    def defaults(self) -> dict[str, Exact]:
        defaults = {}
        for name, (typed, value) in self.parameters.items():
            with self.document.at("parameters", typed):
                defaults[name] = number(value, allow_infinite=True)
        return defaults

    def formula(self, table: dict[str, Any], *path: str, varies_with: str = "") -> sp.Expr:
        """The entry at `path`, in the parameters and, if `varies_with` says so, "x" or "fields"."""
        with self.document.at(*path):
            if path[-1] not in table:
                raise InputError("this entry is missing")
            allowed = {"": {}, "x": {"x": POSITION}, "fields": {"H": ACTIVE, **self.field_symbols}}[varies_with]
            scope = _CONTEXT | self.field_symbols | self.parameter_symbols | allowed
            value = read_formula(table[path[-1]], scope, self.names)
            strays = value.free_symbols - {*allowed.values(), *self.parameter_symbols.values()}
            if strays:
                may = {"": "", "x": "x and ", "fields": "the fields, H and "}[varies_with]
                raise InputError(
                    f"this depends on {min(symbol.name for symbol in strays)}, which is outside the model "
                    f"class: it may depend only on {may}the parameters"
                )
            if any(part.has(*self.field_symbols.values()) for part in value.atoms(sp.Abs, sp.Max, sp.Min, sp.sign)):
                raise InputError(
                    "abs(), max(), min() or sign() of a field is not smooth, which is outside the model class"
                )
            if expanded_size(value) > limits.EXPANDED_TERMS:
                raise InputError(f"multiplied out, this has more than the limit of {limits.EXPANDED_TERMS} terms")
            if any(value.xreplace({ACTIVE: sp.S(state)}).has(sp.zoo, sp.nan) for state in SIDES.values()):
                raise InputError("this is undefined at H = 0 or H = 1")
        return value

    def activity(self) -> Equations:
        if "activity" not in self.sections:
            raise InputError(f"{self.document.origin}: there are no `equations`, and there is no [activity] section")
        keys = ("domain", "kernel", "efficacy", "threshold")
        table = {"efficacy": "1"} | self.document.entries(self.sections["activity"], keys, "activity")
        with self.document.at("activity", "domain"):
            domain = domain_named(str(table.get("domain", "ring")))
        formula = self.formula(table, "activity", "kernel", varies_with="x")
        with self.document.at("activity", "kernel"):
            if not formula.has(POSITION):
                raise InputError("the kernel does not depend on x, so there are no bumps")
            kernel = domain.kernel(formula)
        threshold = self.names.threshold = self.formula(table, "activity", "threshold")
        efficacy = self.formula(table, "activity", "efficacy", varies_with="fields").xreplace({ACTIVE: sp.S.One})
        if efficacy == 0:
            with self.document.at("activity", "efficacy"):
                raise InputError("the efficacy is zero, so there are no bumps")
        return Equations.of_one_population(tuple(self.parameter_symbols.values()), domain, kernel, efficacy, threshold)

    def with_fields(self, equations: Equations) -> Equations:
        for name, (typed, entry) in self.fields.items():
            table = self.document.entries(entry, ("rate", "diffusion", "range"), "fields", typed)
            rate = self.formula(table, "fields", typed, "rate", varies_with="fields")
            with self.document.at("fields", typed, "range"):
                parts = (self.field_symbols[name], rate, *self.bounds(table.get("range", [0, "inf"])))
            diffusion = self.formula({"diffusion": 0} | table, "fields", typed, "diffusion")
            with self.document.at("fields", typed, *(["diffusion"] if diffusion != 0 else [])):
                if diffusion == 0:
                    equations = replace(equations, local=(*equations.local, Field(*parts)))
                    limits.at_most(len(equations.local), limits.LOCAL_FIELDS, "local fields")
                elif equations.pool:
                    raise InputError(f"two pools, {equations.pool.name} and {name}: only one field may diffuse")
                else:
                    equations = replace(equations, pool=Pool(*parts, diffusion))
        return equations

    def bounds(self, entry: object) -> tuple[sp.Expr, sp.Expr]:
        if not isinstance(entry, list) or len(entry) != 2:
            raise InputError("a range is [low, high], such as [0, 1] or [-inf, inf]")
        low, high = map(self.bound, entry)
        if low == math.inf or high == -math.inf or (high - low).is_extended_nonpositive:
            raise InputError("the range is empty: its low end must be below its high end")
        return low, high

    def bound(self, entry: object) -> sp.Expr:
        try:
            return to_sympy(number(entry, allow_infinite=True))
        except InputError:
            return read_formula(entry, self.parameter_symbols)

    def with_conserved(self, equations: Equations) -> Equations:
        if (conserved := self.conserved()) is None:
            return equations
        with self.document.at("conserved", "total"):
            return with_total(equations, *conserved)

    def conserved(self) -> tuple[sp.Expr, sp.Expr] | None:
        if "conserved" not in self.sections:
            return None
        table = self.document.entries(self.sections["conserved"], ("total", "mean"), "conserved")
        return self.formula(table, "conserved", "total", varies_with="fields"), self.formula(table, "conserved", "mean")

    def notation(self, equations: Equations | SmoothEquations) -> dict[str, sp.Expr]:
        derived: list[sp.Symbol] = []
        if isinstance(equations, Equations):
            rests = [field.rest(side) for field in equations.all_fields for side in equations.sides]
            derived = [*equations.half_widths, *equations.edge_gains, *rests]
        scope = {symbol.name: symbol for symbol in derived} | self.parameter_symbols
        taken = RESERVED | dict.fromkeys(scope, "a parameter or a derived quantity")
        taken |= dict.fromkeys((field.name for field in equations.all_fields), "a field")
        notation: dict[str, sp.Expr] = {}
        for name, (typed, text) in self.document.named(self.sections.get("notation", {}), taken, "notation").items():
            with self.document.at("notation", typed):
                # The other derived names are known only once the model is derived, and are checked then.
                word = names.spelled(text) if isinstance(text, str) else ""
                is_a_name = re.fullmatch(r"[A-Za-z]\w*", word) and not names.find(
                    word, [*scope, *notation, *taken, "e"]
                )
                notation[name] = quantity(word) if is_a_name else read_formula(text, scope | notation)
                limits.at_most(expanded_size(notation[name]), limits.EXPANDED_TERMS, "terms")
        return notation
