"""Evidence in words: where a claim was tested, and where it failed."""

from collections.abc import Sequence

from astrosym.audit.comparator import Comparator, Outcome
from astrosym.audit.sampled_claim import dropped
from astrosym.audit.samples import Sample
from astrosym.audit.wave_claims import NOUNS
from astrosym.model.precision import mp
from astrosym.notation.numbers import Exact, shown
from astrosym.symbolic.matrices import EDGE_SIGNS


def _named(comparator: Comparator, sample: Sample) -> dict[str, Exact]:
    """The parameters, and the variables that the claim depends on."""
    vocabulary = comparator.claim.vocabulary
    shown_symbols = {*vocabulary.derivation.equations.parameters, *comparator.reached} - set(
        comparator.claim.domain.tied
    )
    return {vocabulary.name_of(symbol): value for symbol, value in sample.values.items() if symbol in shown_symbols}


def _has_case(comparator: Comparator) -> bool:
    return bool(comparator.reached & set(EDGE_SIGNS.values()))


def coverage(comparator: Comparator, samples: Sequence[Sample]) -> str:
    tables, parts = [_named(comparator, sample) for sample in samples], []
    for name in tables[0]:
        low, high = (float(extreme(table[name] for table in tables)) for extreme in (min, max))
        parts.append(f"{name} = {low:g}" if low == high else f"{name} from {low:.2g} to {high:.2g}")
    branches = " and ".join(sorted({sample.branch for sample in samples}))
    cases = ", ".join(sorted({sample.case for sample in samples})) if _has_case(comparator) else ""
    return "; ".join(filter(None, [f"{branches} bumps" * (not comparator.claim.domain.wave), cases, ", ".join(parts)]))


def witness_of(comparator: Comparator, outcome: Outcome) -> dict[str, object]:
    sample, digits = outcome.sample, _telling_digits(outcome)
    return {
        "values": {name: shown(value) for name, value in _named(comparator, sample).items()},
        "branch": sample.branch,
        "half_width": sample.guess.half_width,
        **({} if sample.speed is None else {"speed": sample.speed}),
        "case": sample.case,
        "left": mp.nstr(outcome.left, digits + 8),
        "right": mp.nstr(outcome.right, digits + 8),
    }


def _telling_digits(outcome: Outcome) -> int:
    """Enough to show the difference."""
    return 8 + int(min(100, max(0, -mp.log10(outcome.relative_gap or 1))))


def place_of(comparator: Comparator, outcome: Outcome) -> str:
    sample = outcome.sample
    values = ", ".join(f"{name} = {shown(value)}" for name, value in _named(comparator, sample).items())
    widths = ", ".join(f"{width:.6g}" for width in sample.guess.half_widths)
    if sample.speed is not None:
        noun, width = NOUNS[comparator.claim.domain.wave], f", Delta = {widths}" * bool(sample.guess.active)
        return f"at {values or 'the only point'}, on the {noun} with c = {sample.speed:.6g}{width}"
    widths += f", centred at {sample.guess.centre:.6g}" * bool(sample.guess.centre)
    place = f"at {values or 'the only point'}, on the {sample.branch} bump (Delta = {widths})"
    return f"{place}, in the case {sample.case}" if _has_case(comparator) else place


def sides_of(outcome: Outcome) -> str:
    left, right = (mp.nstr(side, _telling_digits(outcome)) for side in (outcome.left, outcome.right))
    return f"the left side is {left} and the right {right}"


def on_dropped(outcomes: Sequence[Outcome]) -> str:
    counts = dropped(outcomes)
    if not counts:
        return " No sample was dropped." * bool(outcomes)
    reasons = ", ".join(f"{count} as {why}" for why, count in counts.items())
    return f" Dropped {sum(counts.values())} of {len(outcomes)} samples: {reasons}."
