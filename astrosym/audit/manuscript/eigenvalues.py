"""A characteristic equation of degree one or two is right if each of its roots is a zero of the Evans function."""

from dataclasses import replace
from functools import cached_property

import numpy as np
import sympy as sp

from astrosym.audit.claim import Judgement
from astrosym.audit.identities import masked
from astrosym.audit.manuscript.on_bumps import BumpTrial
from astrosym.audit.manuscript.trial import Edits
from astrosym.audit.misprints import Mend
from astrosym.audit.sampled_claim import SampledClaim
from astrosym.audit.verdicts import judge_relations
from astrosym.notation.shortening import is_small
from astrosym.notation.statement import Relation
from astrosym.presentation.vocabulary import Definition
from astrosym.symbolic.special_functions import GROWTH

_CASES = ("contraction", "expansion", "shift")
_ROWS = 40


class RootTrial:
    def __init__(self, trial: BumpTrial, is_a_guess: bool = False) -> None:
        """A guess is tried only in the cases that need no layer to be followed."""
        self.trial, self.clause, self.setting, self.binder = trial, trial.clause, trial.setting, trial.binder
        self.vocabulary = vocabulary = trial.claim.vocabulary
        dear = (
            case for case in _CASES if vocabulary.needs_layers(vocabulary.reach([vocabulary.derivation[f"E_{case}"]]))
        )
        self.is_a_guess = is_a_guess
        self.cases = sorted(set(_CASES) - set(dear if is_a_guess else ()))

    def _written_out(self, formula: sp.Expr) -> sp.Expr:
        """The manuscript's own definitions that vary with λ."""
        definitions = self.vocabulary.definitions
        own = (each for each in formula.free_symbols & self.binder.typed.keys() if each in definitions)
        varying = (each for each in own if definitions[each].is_plain and GROWTH in self.vocabulary.variables_of(each))
        return formula.xreplace({each: self._written_out(definitions[each].formula) for each in varying})

    @cached_property
    def roots(self) -> list[sp.Expr]:
        """Without those at 0. None at all if the equation is of another kind."""
        gap = self._written_out(self.trial.relation.left - self.trial.relation.right)
        others = sp.Tuple(*gap.free_symbols - {GROWTH})
        if self.binder.unknown or self.vocabulary.variables_of(others) or not others or self.trial.claim.domain.wave:
            return []
        masks: dict[sp.Expr, sp.Expr] = {}
        gap = masked(gap, masks) if self.is_a_guess else gap
        if not (gap.has(GROWTH) and gap.is_rational_function(GROWTH) and is_small(gap, 400)):
            return []
        weights = sp.Poly(sp.numer(sp.together(gap)), GROWTH).terms_gcd()[1].all_coeffs()
        roots = [-weights[1] / weights[0]] if len(weights) == 2 else []
        if len(weights) == 3:
            a, b, c = weights
            roots = [(-b + sign * sp.sqrt(b**2 - 4 * a * c)) / (2 * a) for sign in (1, -1)]
        names = {mask: self.vocabulary.unnamed(mask.name, Definition(part)) for part, mask in masks.items()}
        return [root.xreplace(names) for root in roots]

    def _evans(self, case: str, at: sp.Expr) -> sp.Symbol:
        return self.vocabulary.unnamed(f"E_{case}", Definition(self.vocabulary.derivation[f"E_{case}"], {GROWTH: at}))

    @cached_property
    @np.errstate(all="ignore")
    def case(self) -> str:
        """The first in which, in floating point, E is far smaller at each root than beside it."""

        def vanishes(case: str, root: sp.Expr) -> bool:
            places = [root, self._evans(case, root), self._evans(case, root * sp.Rational(101, 100))]
            place, at, beside = map(np.abs, self.trial.floats(places, _ROWS))
            is_known = np.isfinite(at + beside) & (place > 1e-9)
            return bool(is_known.sum() > 2 and np.mean((at < 1e-4 * beside)[is_known]) > 0.8)

        return next(
            (case for case in self.cases if self.roots and all(vanishes(case, root) for root in self.roots)), ""
        )

    def is_plausible(self) -> bool:
        return bool(self.case)

    def judged(self) -> Judgement:
        if not self.case:
            return Judgement("refuted", "Its roots are not zeros of the Evans function, in any sign case.")
        zeros = tuple(Relation(self._evans(self.case, root), "=", sp.S.Zero) for root in self.roots)
        claim = replace(self.trial.claim, statement=replace(self.trial.claim.statement, relations=zeros))
        judgement = judge_relations(SampledClaim(claim, self.trial.solved))
        case = f" in the case {self.case}" * bool(self.vocabulary.derivation.signed)
        says = f"Each of its roots is a zero of the Evans function{case}. " * (judgement.verdict == "confirmed")
        return replace(judgement, evidence=says + judgement.evidence)

    def changes_sign(self) -> bool:
        return True

    def varies_with(self) -> set[str]:
        return set()

    def quick_mend(self) -> Mend | None:
        return None

    def again(self, relation: Relation, edits: Edits) -> "RootTrial":
        return RootTrial(self.trial.again(relation, edits), is_a_guess=True)
