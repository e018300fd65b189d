"""A manuscript's relation, tried on the model's bumps or waves."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np
import sympy as sp
from sympy.core.parameters import distribute

from astrosym.audit.claim import Claim, Judgement
from astrosym.audit.claims_file import domain_of
from astrosym.audit.comparator import Outcome
from astrosym.audit.evidence_text import place_of, sides_of, witness_of
from astrosym.audit.failures import mend_of
from astrosym.audit.float_values import FloatValues
from astrosym.audit.manuscript.binding import CONSTANT_SLOPE, DIRAC, Binder, Scope
from astrosym.audit.manuscript.glossary import Glossary, Unknown
from astrosym.audit.manuscript.model_names import ModelName, NameKind
from astrosym.audit.manuscript.trial import Clause, Edits, Setting, picks_a_branch
from astrosym.audit.misprints import Mend
from astrosym.audit.sampled_claim import SampledClaim
from astrosym.audit.samples import Solved
from astrosym.audit.verdicts import judge_relations
from astrosym.audit.wave_claims import wave_kinds
from astrosym.errors import InputError
from astrosym.model.model import Model
from astrosym.model.symbols import POSITION, SPEED
from astrosym.notation import names, operations
from astrosym.notation.arithmetic import replaced
from astrosym.notation.operations import INFINITY, Integral, symbol
from astrosym.notation.printing import as_text
from astrosym.notation.statement import Relation, Relations, Statement
from astrosym.presentation.model_equations import X, kernels_of
from astrosym.presentation.vocabulary import Definition, Vocabulary
from astrosym.runtime.arrays import Floats
from astrosym.symbolic.matrices import EDGE_SIGNS
from astrosym.symbolic.special_functions import GROWTH, TIME

_ORDINARY_ROWS = 12
_COMPARISONS = {"=": sp.Eq, "<": sp.Lt, "<=": sp.Le, ">": sp.Gt, ">=": sp.Ge, "!=": sp.Ne}


class BumpBinder(Binder):
    def __init__(self, glossary: Glossary, edits: Edits, vocabulary: Vocabulary) -> None:
        super().__init__(glossary, edits)
        self.vocabulary, self.equations = vocabulary, vocabulary.derivation.equations
        # Each symbol that was made here, as the manuscript has it.
        self.typed: dict[sp.Symbol, sp.Expr] = {sp.oo: INFINITY, -sp.oo: -INFINITY}
        self.arbitrary_values: list[sp.Symbol] = []
        self._running: list[sp.Symbol] = []
        self._held: dict[object, sp.Symbol] = {}

    @property
    def half_length(self) -> sp.Expr:
        return self.equations.domain.half_length

    def as_typed(self, formula: sp.Expr) -> sp.Expr:
        return replaced(formula, {each: symbol(each.name) for each in formula.free_symbols} | self.typed)

    def define(self, typed: sp.Expr, definition: Definition) -> sp.Symbol:
        key = (typed, definition.formula, *definition.at.items(), definition.variable, definition.bounds)
        if key not in self._held:
            self._held[key] = self.vocabulary.unnamed(as_text(typed), definition)
            self.typed[self._held[key]] = typed
        return self._held[key]

    def held(self, typed: sp.Expr, value: sp.Expr) -> sp.Expr:
        return self.define(typed, Definition(value))

    def free(self, typed: sp.Expr, arguments: list[sp.Expr]) -> sp.Expr:
        if self._running:
            # It may well vary under the integral or the derivative.
            raise Unknown(self.unknown)
        self.arbitrary_values.append(value := self.vocabulary.unnamed(as_text(typed)))
        self.typed[value] = typed
        return value

    def _along(self, name: str, along: Callable[[sp.Expr], sp.Expr]) -> tuple[sp.Symbol, sp.Expr]:
        self._running.append(variable := self.vocabulary.unnamed(name))
        try:
            return variable, along(variable)
        finally:
            self._running.pop()

    def slope(self, typed: sp.Expr, along: Callable[[sp.Expr], sp.Expr], place: sp.Expr) -> sp.Expr:
        variable, formula = self._along("x", along)
        if variable not in self.vocabulary.variables_of(formula):
            raise InputError(CONSTANT_SLOPE)
        return self.define(typed, Definition(formula, {variable: place}, variable))

    def differentiated(self, typed: sp.Expr, name: str, primes: int, arguments: list[sp.Expr], frame: Scope) -> sp.Expr:
        """The slope of a field that jumps at the edges is two spikes."""
        known = None if frame.spot and self.glossary.lookup(name, frame.spot) else self.glossary.known(name)
        field = known and known.kind in (NameKind.FIELD, NameKind.PROFILE) and self._field(known.name)
        if not (primes and field):
            return super().differentiated(typed, name, primes, arguments, frame)
        if field == self.equations.pool:
            return self.held(typed, sp.S.Zero)
        if primes > 1 or len(self.equations.populations) > 1:
            raise InputError(f"{name} jumps at the edges, so this derivative has no value there")
        x, (width,) = (arguments or [self(X, frame)])[0], self.vocabulary.widths
        places = (x + sign * self.vocabulary.scope[self.vocabulary.name_of(width)] for sign in (-1, 1))
        right, left = (self.arbitrary(sp.Function(DIRAC)(self.as_typed(each)), DIRAC, [each]) for each in places)
        return self.held(typed, (field.rest("out") - field.rest("in")) * (right - left))

    def integral(self, name: str, along: Callable[[sp.Expr], sp.Expr], bounds: list[sp.Expr], frame: Scope) -> sp.Expr:
        """Term by term, with the constants taken out, so that a slip among those is as easy to find as any."""
        variable, integrand = self._along(name, along)
        if any(
            each.bounds for each in map(self.vocabulary.definitions.get, self.vocabulary.reach([integrand])) if each
        ):
            raise InputError("an integral within an integral is not evaluated")

        def varies(part: sp.Expr) -> bool:
            return variable in self.vocabulary.variables_of(part)

        def integrated(term: sp.Expr) -> sp.Expr:
            factors = sp.Mul.make_args(term)
            constant, rest = (sp.Mul(*(f for f in factors if varies(f) == wanted)) for wanted in (False, True))
            sums = [each for each in sp.Mul.make_args(rest) if each.is_Add]
            if len(sums) == 1 and len(sums[0].args) == 2 and all(map(varies, sums[0].args)) and sp.oo not in bounds:
                return constant * sp.Add(*(integrated(rest / sums[0] * each) for each in sums[0].args))
            typed = Integral(self.as_typed(rest), symbol(name), *map(self.as_typed, bounds))
            return constant * self.define(typed, Definition(rest, {}, variable, (bounds[0], bounds[1])))

        return integrated(integrand)

    def cases(self, typed: sp.Expr, frame: Scope) -> sp.Expr:
        rows = []
        for value, when in sorted(operations.rows_of(typed), key=lambda row: not row[1]):
            holds = (_COMPARISONS[each.sign](each.left, each.right, evaluate=False) for each in self.all(when, frame))
            rows.append((self(value, frame), sp.And(*holds, evaluate=False) if len(when) > 1 else next(holds, True)))
        return self.held(typed, sp.Piecewise(*rows, (sp.nan, True), evaluate=False))

    def all(self, relations: Relations, frame: Scope) -> Relations:
        return tuple(Relation(self(each.left, frame), each.sign, self(each.right, frame)) for each in relations)

    def in_time(self, formula: sp.Expr, frame: Scope) -> sp.Expr:
        self(formula, frame)
        raise Unknown(self.unknown) if self.unknown else InputError("a time derivative has no value on a bump")

    def on_the_domain(self, function: sp.Lambda, arguments: list[sp.Expr]) -> list[sp.Expr]:
        """On the ring a kernel is wrapped."""
        is_wrapped = self.half_length != sp.oo and not all(each.kernel.terms for each in self.equations.sums)
        if not (is_wrapped and len(function.variables) == 1 and function(X) in kernels_of(self.equations)):
            return arguments
        return [sp.acos(sp.cos(sp.pi * each / self.half_length)) * self.half_length / sp.pi for each in arguments]

    def _field(self, name: str) -> "sp.Expr | None":
        return next((each for each in self.equations.all_fields if each.name == name), None)

    def _inside(self, population: int, x: sp.Expr) -> sp.Basic:
        width, end = self.vocabulary.widths[population], self.half_length
        if end == sp.oo or x == POSITION:
            return sp.Lt(abs(x), width, evaluate=False)
        return sp.Gt(sp.cos(sp.pi * x / end), sp.cos(sp.pi * width / end), evaluate=False)

    def _profile(self, name: str, x: sp.Expr) -> Definition:
        equations, derivation = self.equations, self.vocabulary.derivation
        if field := self._field(name):
            by_size = sorted(equations.sides.items(), key=lambda side: -side[1].bit_count())
            rows = [
                (field.rest(side), sp.And(*(self._inside(k, x) for k in equations.felt if pattern >> k & 1)))
                for side, pattern in by_size
            ]
            return Definition(field.rest("in") if field == equations.pool else sp.Piecewise(*rows, evaluate=False))
        index = [each.name for each in equations.activity.fields].index(name)
        alone = [sp.Integer(k == index) for k in range(len(equations.activity.fields))]
        pairs = zip(equations.populations, derivation.lists["profiles"], strict=True)
        own = [profile for each, profile in pairs if list(each.readout) == alone and not each.bias.has(POSITION)]
        if not (own := own or derivation.lists["first_field"] * (index == 0)):
            raise InputError(f"the profile of {name} is not among the derived formulas")
        return Definition(own[0], {} if x == POSITION else {POSITION: x})

    def model_value(self, known: ModelName, arguments: list[sp.Expr], frame: Scope) -> sp.Expr:
        vocabulary, name = self.vocabulary, known.name
        here = {POSITION: frame.names.get("x", POSITION), GROWTH: frame.names.get("lambda", GROWTH), TIME: TIME}
        if known.kind == NameKind.VARIABLE:
            return {"x": POSITION, "lambda": GROWTH}.get(name) or self.arbitrary(symbol(name), name, [])
        if known.kind == NameKind.PARAMETER:
            return vocabulary.scope[name]
        shown = [self.as_typed(each) for each in arguments]
        if known.kind == NameKind.STEP:
            if len(arguments) != 1:
                raise InputError(f"{name} needs one argument")
            return self.held(sp.Function(name)(*shown), (1 + sp.sign(arguments[0])) / 2)
        self.require_unshifted(known, frame)
        if known.kind in (NameKind.FIELD, NameKind.PROFILE):
            if len(arguments) > 1:
                raise InputError(f"it is about {name} in the course of time")
            label = name if known.kind == NameKind.FIELD else name[0].upper() + name[1:]
            typed = sp.Function(label)(*shown) if shown else symbol(label)
            return self.define(typed, self._profile(name, (arguments or [here[POSITION]])[0]))
        if (own := names.find(name, vocabulary.scope)) is None:
            return self.arbitrary(symbol(name), name, [])
        takes = vocabulary.arguments(own) if vocabulary.target(own) != SPEED else []
        if any(not each.is_Symbol for each in arguments[len(takes) :]) or (len(arguments) > 1 and "t" in self.unknown):
            raise InputError(f"{name} has more arguments than it takes")
        at = {each: here[each] for each in takes} | dict(zip(takes, arguments, strict=False))
        if not (at := {variable: value for variable, value in at.items() if value != variable}):
            return vocabulary.scope[own]
        typed = sp.Function(name)(*(shown or map(self.as_typed, at.values())))
        return self.define(typed, Definition(vocabulary.scope[own], at))


class BumpTrial:
    def __init__(self, glossary: Glossary, clause: Clause, setting: Setting, solved: Solved, edits: Edits) -> None:
        self.clause, self.setting, self.solved = clause, setting, solved
        assert isinstance(glossary.model.model, Model)
        vocabulary, domain = domain_of(glossary.model.model, setting.pinned)
        self.binder = binder = BumpBinder(glossary, edits, vocabulary)
        self.frame = frame = Scope(clause.spot, {})
        with distribute(False):
            relations, named = binder.all((clause.relation,), frame), dict(binder.named)
            given = binder.all(clause.given + setting.given, frame)
            statement = Statement(relations, (), given, tuple(binder.all(each, frame) for each in clause.unless))
        binder.named = named
        ranges = dict.fromkeys(binder.arbitrary_values, (-1.5, 1.5))
        domain = replace(domain, ranges=ranges, case=setting.case, branch=setting.branch, wave=setting.wave)
        self.claim = Claim(vocabulary, statement, domain, is_one_of_many=True)
        self.reached = vocabulary.reach(statement.sides)
        self.failure: Outcome | None = None
        still = [each for each in vocabulary.named_in(statement.sides) if vocabulary.belongs_to_bumps(each)]
        if setting.wave and still:
            raise InputError(f"{min(map(vocabulary.name_of, still))} belongs to a stationary bump, and not to a wave")
        if not setting.wave and SPEED in self.reached:
            self.claim = replace(self.claim, domain=replace(domain, wave=wave_kinds(self.claim)[0]))

    @cached_property
    def sampled(self) -> SampledClaim:
        return SampledClaim(self.claim, self.solved)

    @property
    def relation(self) -> Relation:
        return self.claim.statement.relations[0]

    def again(self, relation: Relation, edits: Edits) -> "BumpTrial":
        clause = replace(self.clause, relation=relation)
        return BumpTrial(self.binder.glossary, clause, self.setting, self.solved, edits)

    def judged(self) -> Judgement:
        def failed(sampled: SampledClaim, failure: Outcome) -> Judgement:
            self.failure, comparator = failure, sampled.comparator
            evidence = f"It fails {place_of(comparator, failure)}: {sides_of(failure)}."
            return Judgement("refuted", evidence, witness=witness_of(comparator, failure))

        return judge_relations(self.sampled, failed)

    @np.errstate(all="ignore")
    def floats(self, formulas: list[sp.Expr], rows: int) -> list[Floats]:
        """On the first bumps, which are the most ordinary."""
        table = self.sampled.block(0)
        table = table.take(np.arange(min(rows, len(table))))
        values = FloatValues.on(self.sampled.claim, table)
        return [np.broadcast_to(values(each), len(table)) for each in formulas]

    @np.errstate(all="ignore")
    def share_that_holds(self, rows: int) -> float:
        left, right = self.floats([self.relation.left, self.relation.right], rows)
        is_close = np.abs(left - right) <= 1e-6 * (np.abs(left) + np.abs(right)) + 1e-12
        return float(is_close.sum() / max(1, np.isfinite(left - right).sum()))

    def is_plausible(self) -> bool:
        return self.share_that_holds(_ORDINARY_ROWS) >= 0.8

    @np.errstate(all="ignore")
    def changes_sign(self) -> bool:
        left, right = self.floats([self.relation.left, self.relation.right], 1000)
        gaps = (left - right) / (np.abs(left) + np.abs(right) + 1e-6)
        return bool((gaps > 1e-6).any() and (gaps < -1e-6).any())

    def varies_with(self) -> set[str]:
        variables = self.claim.vocabulary.variables_of(sp.Tuple(self.relation.left, self.relation.right))
        found = {
            "x": POSITION in variables,
            "lambda": GROWTH in variables,
            "branch": picks_a_branch(self.clause) or self.relation.sign != "=",
        }
        found["centre"] = bool(self.binder.equations.varying)
        found["case"] = bool(self.reached & set(EDGE_SIGNS.values()))
        return {name for name, varies in found.items() if varies}

    def quick_mend(self) -> Mend | None:
        held = sorted(self.claim.statement.relations[0].right.free_symbols & self.binder.typed.keys(), key=str)
        found = self.failure and mend_of(self.sampled, self.failure, held)
        if not found:
            return None
        mend, own = found[0], self.binder.glossary.own_letters(self.clause.spot, operations.names_in(self.clause.sides))

        def typed(formula: sp.Expr) -> sp.Expr:
            return replaced(self.binder.as_typed(formula), own)

        relation = Relation(typed(mend.relation.left), "=", typed(mend.relation.right))
        return Mend(relation, mend.kind, typed(mend.before), typed(mend.after))
