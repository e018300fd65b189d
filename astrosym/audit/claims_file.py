"""Reading a TOML file of claims. docs/verifying.md describes the format."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import Any

import sympy as sp

from astrosym import limits
from astrosym.analysis.axes import read_interval
from astrosym.audit.claim import BRANCH_CHOICES, CASE_CHOICES, Claim, ClaimDomain, restricted
from astrosym.audit.flat.claims import flat_claim
from astrosym.audit.flat.verdicts import FlatClaim
from astrosym.errors import InputError, located, require_choice, unknown
from astrosym.model.catalog import DEFAULT, shipped_names
from astrosym.model.model import AnyModel, Model
from astrosym.model.model_file import load_model, parse_model, with_steps
from astrosym.model.settings import Settings, read_settings
from astrosym.model.toml_file import Document, read_text
from astrosym.notation import names
from astrosym.notation.numbers import Exact, number
from astrosym.notation.spellings import restore_backslashes
from astrosym.notation.statement import Statement
from astrosym.pipeline.stages import derivation_at
from astrosym.presentation.vocabulary import Definition, Vocabulary

JUDGING = "judging a claim"
FORMAT = 1
_SHARED = ("set", "ranges", "define", "free", "branch", "case")
_FILE_KEYS = ("format", "title", "model", "claim", "claims", *_SHARED)
_CLAIM_KEYS = (
    "id",
    "place",
    "statement",
    "supports",
    "formula",
    "function",
    "where",
    "assuming",
    "tolerance",
    *_SHARED,
)
Place = tuple[str | int, ...]
Table = dict[str, Any]


@dataclass(frozen=True)
class Listed:
    """A claim as its file lists it. It has either a formula to judge, or the name of a function."""

    id: str
    place: str
    statement: str
    supports: str
    formula: str = ""
    claim: Claim | FlatClaim | None = None
    function: str = ""


@dataclass(frozen=True)
class ClaimsFile:
    title: str
    model: AnyModel
    claims: list[Listed]


def domain_of(model: Model, settings: Settings, free: Collection[str] = ()) -> tuple[Vocabulary, ClaimDomain]:
    """Settings pin parameters, and also variables such as lambda. `free` names more variables."""
    parameters = {name: value for name, value in settings.items() if names.find(name, model.defaults)}
    shared, values, is_still = _vocabulary(
        model.text, model.origin, tuple(read_settings(parameters, model.defaults).items())
    )
    vocabulary = shared.branch()
    for name in free:
        vocabulary.declare(name)
    symbols = {vocabulary.name_of(symbol): symbol for symbol in (*model.equations.parameters, *vocabulary.variables)}
    pinned = read_settings(settings, symbols)
    # Without diffusion the model is another one, so a default of 0 stays.
    if is_still:
        pinned = {s.name: values[s.name] for s in model.equations.diffusion.free_symbols} | pinned
    return vocabulary, ClaimDomain({symbols[name]: value for name, value in pinned.items()})


@lru_cache(maxsize=16)
def _vocabulary(
    text: str, origin: str, settings: tuple[tuple[str, Exact], ...]
) -> tuple[Vocabulary, dict[str, Exact], bool]:
    """With all parameter values, and whether those make it the model without diffusion."""
    model = with_steps(parse_model(text, origin), JUDGING)
    values = model.values(dict(settings))
    return Vocabulary(model, derivation_at(model, values)), values, model.equations_at(values) != model.equations


def read_claims(path: Path, overrides: Settings, functions: Collection[str]) -> ClaimsFile:
    document = Document.parse(read_text(path), str(path))
    document.require_format(FORMAT)
    top = document.entries(document.content, _FILE_KEYS)
    with document.at("model"):
        name = _text(top.get("model", DEFAULT))
        model = load_model(name if name in shipped_names() else path.parent / name)
    key = "claims" if "claims" in top else "claim"
    with located(document.origin):
        if not top.get(key) or not isinstance(top[key], list) or {"claim", "claims"} <= set(top):
            raise InputError("the claims must be a list of [[claim]] tables, with at least one")
        limits.at_most(len(top[key]), limits.CLAIMS, "claims")
    listed: dict[str, Listed] = {}
    for index, entry in enumerate(top[key]):
        reader = _Reader(document, model, [((), top), ((key, index), document.entries(entry, _CLAIM_KEYS, key, index))])
        each = reader.listed(str(index + 1), overrides, functions)
        with document.at(key, index, "id"):
            if listed.setdefault(each.id, each) is not each:
                raise InputError(f"the id {each.id[:60]!r} is used twice")
    with document.at("title"):
        return ClaimsFile(_text(top.get("title", path.stem)), model, list(listed.values()))


def _text(value: object) -> str:
    if isinstance(value, list | dict | bool):
        raise InputError("text in quotes is needed")
    return str(value).strip()


class _Reader:
    """One claim. What it says adds to what the file says for all claims, or overrides it."""

    def __init__(self, document: Document, model: AnyModel, levels: list[tuple[Place, Table]]) -> None:
        self.document, self.model, self.levels = document, model, levels
        self.place, self.own = levels[-1]

    def _each(self, key: str) -> list[tuple[Place, str, Any]]:
        return [
            ((*place, key, name), name, value)
            for place, table in self.levels
            for name, value in self.document.table(table.get(key, {}), *place, key).items()
        ]

    def _last(self, key: str, default: str, choices: Collection[str] = ()) -> str:
        place, table = next(((place, table) for place, table in reversed(self.levels) if key in table), self.levels[-1])
        with self.document.at(*place, key):
            text = _text(table.get(key, default))
            return require_choice(text.lower(), choices, key) if choices else text

    def listed(self, default_id: str, overrides: Settings, functions: Collection[str]) -> Listed:
        with self.document.at(*self.place):
            if ("formula" in self.own) == ("function" in self.own):
                raise InputError("a claim needs a `formula`, or else a `function`")
        place, statement, supports = (self._last(key, "") for key in ("place", "statement", "supports"))
        listed = Listed(self._last("id", default_id), place, statement, supports)
        if "function" in self.own:
            return replace(listed, function=self._last("function", "", functions))
        claim = self._any_claim(overrides)
        return replace(
            listed, formula=restore_backslashes(str(self.own["formula"]), claim.vocabulary.scope).strip(), claim=claim
        )

    def _any_claim(self, overrides: Settings) -> Claim | FlatClaim:
        pins = [*((name, value) for _, name, value in self._each("set")), *overrides.items()]
        settings = {names.key(name): value for name, value in pins}
        try:
            return self._claim(settings, overrides)
        except InputError as refusal:
            if self._each("assuming") or self._free():
                raise
            definitions, ranges = ({name: value for _, name, value in self._each(key)} for key in ("define", "ranges"))
            text, where = self.own["formula"], self.own.get("where")
            return flat_claim(self.model, text, settings, refusal, where=where, definitions=definitions, ranges=ranges)

    def _claim(self, settings: Settings, overrides: Settings) -> Claim:
        with self.document.at("model"):
            model = with_steps(self.model, JUDGING)
        free = self._free()
        with self.document.at(*(self.place if "set" in self.own else ()), "set"):
            vocabulary, domain = domain_of(model, settings, free)
        domain = replace(
            domain,
            branch=self._last("branch", "all", BRANCH_CHOICES),
            case=self._last("case", "right-shift", CASE_CHOICES),
        )
        self._add_ranges(vocabulary, domain, overrides)
        for place, name, value in self._each("define"):
            entries = (
                self.document.entries(value, ("of", "at", "derivative", "integral", "from", "to"), *place)
                if isinstance(value, dict)
                else {"of": value}
            )
            with self.document.at(*place):
                vocabulary.define(names.declared(name), _definition(vocabulary, entries))
        assuming = {}
        for place, name, value in self._each("assuming"):
            with self.document.at(*place):
                if (target := vocabulary.target(name)) not in vocabulary.formulas:
                    raise InputError(f"{name[:40]} is not a derived quantity")
                assuming[target] = vocabulary.formula(value)
                if set(assuming) & vocabulary.reach(list(assuming.values())):
                    raise InputError("an approximation must not use an approximated quantity")
        with self.document.at(*self.place, "tolerance"):
            tolerance = float(number(self.own.get("tolerance", "0.01")))
        with self.document.at(*self.place, "where"):
            where = vocabulary.statement(self.own["where"]) if "where" in self.own else Statement(())
            if where.equivalent_to or where.conditions or where.further:
                raise InputError("a condition cannot be an equivalence, or have conditions of its own")
        with self.document.at(*self.place, "formula"):
            statement = restricted(vocabulary.statement(self.own["formula"]), where.relations)
        return Claim(vocabulary, statement, domain, assuming, tolerance)

    def _free(self) -> list[str]:
        free = []
        for place, table in self.levels:
            with self.document.at(*place, "free"):
                listed = table.get("free", [])
                free += [names.declared(_text(name)) for name in (listed if isinstance(listed, list) else [listed])]
        return free

    def _add_ranges(self, vocabulary: Vocabulary, domain: ClaimDomain, overrides: Settings) -> None:
        for place, name, value in self._each("ranges"):
            with self.document.at(*place):
                symbol = _sampled(vocabulary, name, [*self.model.equations.parameters, *vocabulary.variables])
                if not isinstance(value, list | str):
                    raise InputError("a range is [low, high]")
                domain.ranges[symbol] = read_interval(value)
                # A claim's own range lifts the file's pin.
                if place[: len(self.place)] == self.place and not names.find(
                    name, [*overrides, *self.own.get("set", {})]
                ):
                    domain.pinned.pop(symbol, None)


def _sampled(vocabulary: Vocabulary, name: str, among: list[sp.Symbol]) -> sp.Symbol:
    if (symbol := vocabulary.target(name)) not in among:
        raise InputError(unknown(name, map(vocabulary.name_of, among), "variable"))
    return symbol


def _definition(vocabulary: Vocabulary, entries: Table) -> Definition:
    wanted = {"of", "integral", "from", "to"} if "integral" in entries else {"of", *({"derivative"} & set(entries))}
    if set(entries) - {"at"} != wanted or not isinstance(entries.get("at", {}), dict):
        raise InputError(
            "a definition has `of`, and may add `at = {...}`, and `derivative` or `integral` with `from` and `to`"
        )
    at = {
        _sampled(vocabulary, name, vocabulary.variables): vocabulary.formula(value)
        for name, value in entries.get("at", {}).items()
    }
    bounds = (vocabulary.formula(entries["from"]), vocabulary.formula(entries["to"])) if "integral" in entries else None
    name = _text(entries.get("integral", entries.get("derivative", "")))
    if bounds and not names.find(name, vocabulary.scope):
        vocabulary.declare(names.declared(name))
    variable = _sampled(vocabulary, name, vocabulary.variables) if name or bounds else None
    definition = Definition(vocabulary.formula(entries["of"]), at, variable, bounds)
    inner = [vocabulary.definitions[s] for s in vocabulary.reach(definition.parts) if s in vocabulary.definitions]
    if bounds and any(each.bounds for each in inner):
        raise InputError("an integral cannot hold another")
    limits.at_most(
        sum(not each.is_plain for each in inner),
        limits.NESTED_DEFINITIONS,
        "derivatives and integrals in one definition",
    )
    return definition
