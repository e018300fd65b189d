"""Claims about travelling waves: which kinds they speak of, and one verdict for all of those."""

from collections.abc import Mapping
from dataclasses import replace

import sympy as sp

from astrosym.audit.claim import Claim, Judgement
from astrosym.errors import InputError
from astrosym.model.model import to_sympy
from astrosym.model.symbols import SPEED
from astrosym.symbolic.waves.conditions import WAVE_KINDS

NOUNS = {"": "bump", "pulse": "pulse", "front": "advancing front", "retreat": "retreating front"}


def wave_kinds(claim: Claim) -> list[str]:
    """Empty for a claim about bumps. `Delta` means pulses, and a name such as c_front its own kind."""
    vocabulary, derivation = claim.vocabulary, claim.vocabulary.derivation
    sides = [side for clause in claim.statement.clauses for side in clause.sides]
    if SPEED not in vocabulary.reach(sides):
        return []
    named = vocabulary.named_in(sides)
    if still := sorted(vocabulary.name_of(symbol) for symbol in named if vocabulary.belongs_to_bumps(symbol)):
        raise InputError(f"{still[0]} belongs to a stationary bump, and the speed to a travelling wave")
    pinned = {symbol: to_sympy(value) for symbol, value in claim.domain.pinned.items()}
    if derivation.equations.unevenness.subs(pinned) != 0:
        raise InputError("an input or a heterogeneity varies with x, so no wave has a speed; set its strength to 0")
    kinds = {vocabulary.speeds[symbol] for symbol in named & vocabulary.speeds.keys()}
    kinds |= {derivation.sections[s] for s in named & vocabulary.varying_with(frozenset([SPEED])) - {SPEED}}
    kinds |= {"pulse"} if named & set(vocabulary.widths) else set()
    if len(kinds) > 1:
        raise InputError(
            "it mixes the quantities of different waves: " + " and ".join(f"{NOUNS[k]}s" for k in sorted(kinds))
        )
    if kinds or derivation.equations.domain.half_length != sp.oo:
        return list(kinds or ["pulse"])
    return [
        kind for kind in WAVE_KINDS if not derivation.has_closed_wave(kind) or f"{kind}_conditions" in derivation.lists
    ] or ["pulse"]


def joined(judgements: Mapping[str, Judgement]) -> Judgement:
    """Of the kinds that were found. What holds on one kind and fails on another may have been meant for the first."""
    holding = [kind for kind, each in judgements.items() if each.verdict in ("confirmed", "approximate")]
    verdicts = [each.verdict for each in judgements.values()]
    verdict = next(
        word for word in ("misprint", "refuted", "undecided", "approximate", "confirmed") if word in verdicts
    )
    evidence = " ".join(f"On {NOUNS[kind]}s: {each.evidence}" for kind, each in judgements.items())
    if holding and verdict in ("misprint", "refuted"):
        advice = f"It holds on {NOUNS[holding[0]]}s, but not on every wave. To claim only that, write c_{holding[0]}."
        return Judgement("undecided", f"{advice} {evidence}")
    chosen = list(judgements.values())[verdicts.index(verdict)]
    return replace(chosen, evidence=evidence, points=sum(each.points for each in judgements.values()))
