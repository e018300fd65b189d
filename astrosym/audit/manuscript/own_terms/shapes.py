"""Which state a formula is about: the nearest clues say where each population fires."""

import re
from collections.abc import Iterator

import sympy as sp

from astrosym.audit.manuscript.own_terms.closed_forms import PLACE
from astrosym.audit.manuscript.own_terms.field_theory import Shape, Theory
from astrosym.audit.manuscript.own_terms.responses import Interval
from astrosym.audit.manuscript.own_terms.roles import Clue
from astrosym.audit.manuscript.own_terms.text_binding import profile
from astrosym.audit.manuscript.said import Spot
from astrosym.notation.operations import INFINITY, symbol

_NEAR = 12
_FRONT = re.compile(r"\bfronts?\b", re.IGNORECASE)


def _rank(end: sp.Expr) -> tuple[float, str]:
    """Every letter is positive, and x₁ lies left of x₂."""
    value = end.xreplace(dict.fromkeys(end.free_symbols, sp.S.One))
    return float(value) if value.is_comparable else 0.0, str(end)


def _interval(clue: Clue, near: list[Clue]) -> Interval:
    if clue.level is None:
        return clue.ends[0], clue.ends[1]
    paragraph = clue.spot.passage.sentence.paragraph
    ends = sorted(
        {e.ends[0] for e in near if e.level is not None and e.spot.passage.sentence.paragraph == paragraph}, key=_rank
    )
    if len(ends) == 2:
        return ends[0], ends[1]
    end = clue.ends[0]
    whole = next((each.ends for each in near if each.level is None and end in each.ends), None)
    if whole:
        return whole[0], whole[1]
    passage = clue.spot.passage
    if end == 0 or _FRONT.search(f"{passage.sentence.text} {passage.section.title}"):
        return -INFINITY, end
    return min(end, -end, key=_rank), max(end, -end, key=_rank)


def _intervals(theory: Theory, field: str, spot: Spot) -> Iterator[Interval]:
    """Those of its own section first. A threshold condition counts before the ends of an integral."""
    argument, is_alone = theory.thresholds[field], len(theory.thresholds) == 1

    def fits(clue: Clue) -> bool:
        if clue.level is None:
            return clue.field == field or is_alone
        return clue.field == field and argument.xreplace({profile(field, PLACE): theory.constant(clue.level)}) == 0

    def distance(clue: Clue) -> tuple[object, ...]:
        is_here, gap = clue.spot.chapter is spot.chapter, spot.order - clue.spot.order
        is_later = gap < 0 and clue.spot.passage.sentence.paragraph != spot.passage.sentence.paragraph
        return (
            not is_here,
            is_later,
            clue.spot.passage.section is not spot.passage.section,
            clue.level is None,
            abs(gap),
        )

    near = [clue for clue in sorted(theory.binder.roles.clues, key=distance)[: 4 * _NEAR] if fits(clue)][:_NEAR]
    yield from (_interval(clue, near) for clue in near)
    if is_alone and theory.binder.glossary.known("Delta"):
        yield -symbol("Delta"), symbol("Delta")


def shapes_at(theory: Theory, spot: Spot) -> list[Shape]:
    """The likeliest, and perhaps one more."""
    listed = {field: list(dict.fromkeys(_intervals(theory, field, spot))) for field in theory.thresholds}
    shapes = []
    # A threshold condition in its own section leaves no doubt. A loaded model has its own way with bumps.
    is_sure = any(clue.level is not None and clue.spot.chapter is spot.chapter for clue in theory.binder.roles.clues)
    for rank in range(2 - (is_sure or theory.binder.glossary.model.is_theirs)):
        intervals = tuple((field, each[min(rank, len(each) - 1)]) for field, each in listed.items() if each)
        is_a_front = any(end.has(INFINITY) for _, ends in intervals for end in ends)
        shapes.append(Shape(theory.binder.roles.speed_at(spot, is_a_front), intervals))
    return list(dict.fromkeys(shapes))
