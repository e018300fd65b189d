"""The edge conditions and the Evans function of each kind of wave.

Edge e advances by η_e = ψ(ξ_e)/|U'(ξ_e)|. It adds [ρ]_e η_e δ to the densities, and leaves [F]_e η_e/c in the fields,
where [·]_e is what firing changes there. So ψ(ξ_e) = Σ_j A_ej η_j, and E = det(I - A/|U'|).
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import sympy as sp

from astrosym.model.equations import Equations
from astrosym.model.symbols import HALF_WIDTH, POSITION, SPEED
from astrosym.notation.shortening import is_small, tidy
from astrosym.symbolic.builder import DerivationBuilder
from astrosym.symbolic.linear_systems import adjugate
from astrosym.symbolic.response import derive_response
from astrosym.symbolic.special_functions import GROWTH
from astrosym.symbolic.steps import Define, inlined
from astrosym.symbolic.waves.filters import Namer, filter_of
from astrosym.symbolic.waves.relaxation import NoClosedForm, Relaxation, relaxation_of

# Each is a section of the derivation. A front is active on its left, so one that retreats has c < 0.
WAVE_KINDS = ("pulse", "front", "retreat")
# Among the lists of a derivation, it says that only the fronts have closed forms.
NUMERIC_PULSES = "numeric_pulses"
_MOST_FIELDS, _MOST_ORDER, _MOST_TERMS = 3, 3, 8


class _Region(NamedTuple):
    """What lies behind an edge, in the frame in which the wave moves right."""

    edge: sp.Expr
    length: sp.Expr
    pattern: int


class _Wave:
    def __init__(
        self, builder: DerivationBuilder, equations: Equations, kind: str, responses: Sequence[sp.Expr],
        tissue: Sequence[Relaxation], name: Namer,
    ) -> None:  # fmt: skip
        self.builder, self.equations, self.kind = builder, equations, kind
        self.tissue = [replace(each, modes={name(k): p for k, p in each.modes.items()}) for each in tissue]
        self.speed, self.is_ring = -SPEED if kind == "retreat" else SPEED, equations.domain.half_length != sp.oo
        pairs = zip(equations.sums, responses, strict=True)
        self.filters = [filter_of(each, response, self.speed, name) for each, response in pairs]
        self.regions = [_Region(sp.S.Zero, sp.oo, int(kind == "front"))]
        if kind == "pulse":
            rest = 2 * (equations.domain.half_length - HALF_WIDTH) if self.is_ring else sp.oo
            self.regions = [_Region(HALF_WIDTH, 2 * HALF_WIDTH, 1), _Region(-HALF_WIDTH, rest, 0)]

    def uniform_drive(self, pattern: int) -> sp.Expr:
        densities = self.tissue[pattern].densities(self.tissue[pattern].rest)
        return sp.Add(*(each.total * density for each, density in zip(self.filters, densities, strict=True)))

    def _carried(self, region: _Region, growth: sp.Expr) -> sp.Matrix:
        """exp((J - λ) T), over the time T that tissue spends in the region."""
        modes, time = self.tissue[region.pattern].modes.items(), region.length / self.speed
        return sum((sp.exp(-(k + growth) * time) * p for k, p in modes), sp.zeros(len(self.equations.fields)))

    def _starts(self, jumps: Sequence[sp.Matrix], growth: sp.Expr, stem: str) -> list[sp.Matrix]:
        """The deviation from rest at the start of each region, if it jumps by so much at each edge."""

        def named(values: sp.Matrix, edge: int) -> sp.Matrix:
            names = (f"{field.name}_{stem}{edge + 1}_{self.kind}" for field in self.equations.fields)
            return sp.Matrix(len(values), 1, [self.builder.named(*pair) for pair in zip(names, values, strict=True)])

        first = jumps[0]
        if self.is_ring and self.equations.fields:
            inside, outside = (self._carried(region, growth) for region in self.regions)
            lap = sp.eye(len(first)) - outside * inside
            # SymPy's det simplifies, which takes minutes on these exponentials.
            cofactors = adjugate(lap)
            first = cofactors * (first + outside * jumps[1]) / lap.row(0).dot(cofactors.col(0))
        starts = [named(first.applyfunc(tidy), 0)]
        if len(jumps) > 1:
            starts.append(named(self._carried(self.regions[0], growth) * starts[0] + jumps[1], 1))
        return starts

    def _from_wakes(self, place: sp.Expr, starts: Sequence[sp.Matrix], growth: sp.Expr) -> sp.Expr:
        value = sp.S.Zero
        for region, start in zip(self.regions, starts, strict=True):
            own, offset = self.tissue[region.pattern], place - region.edge
            for rate, projector in own.modes.items():
                for each, amount in zip(self.filters, own.gains * projector * start, strict=True):
                    value += amount * each.wake(offset, growth, rate + growth)
                    if region.length != sp.oo:
                        left = sp.exp(-(rate + growth) * region.length / self.speed)
                        value -= amount * left * each.wake(offset + region.length, growth, rate + growth)
        return value

    def _drive(self, place: sp.Expr, starts: Sequence[sp.Matrix]) -> sp.Expr:
        value = self.uniform_drive(1 - self.regions[0].pattern) + self._from_wakes(place, starts, sp.S.Zero)
        for region in self.regions:
            own, other = self.tissue[region.pattern], self.tissue[1 - region.pattern]
            for each, step in zip(self.filters, own.densities(own.rest) - other.densities(other.rest), strict=True):
                value += tidy(step) * each.wake(place - region.edge, sp.S.Zero, sp.S.Zero)
        return value

    def derive(self, bias: sp.Expr) -> None:
        builder, kind, rests = self.builder, self.kind, [each.rest for each in self.tissue]
        starts = self._starts([rests[1 - each.pattern] - rests[each.pattern] for each in self.regions], sp.S.Zero, "d")
        drives = [self._drive(region.edge + POSITION, starts) for region in self.regions]
        shortened = tidy if self.equations.delays else sp.sympify
        self._conditions([shortened(drive.xreplace({POSITION: sp.S.Zero})) + bias for drive in drives])
        slopes = [
            builder.define(
                f"slope{e}_{kind}",
                tidy((1 - 2 * region.pattern) * drive.diff(POSITION).xreplace({POSITION: sp.S.Zero})),
            )
            for e, (region, drive) in enumerate(zip(self.regions, drives, strict=True), 1)
        ]
        columns = [self._answers(j, rests[region.pattern] + starts[j]) for j, region in enumerate(self.regions)]
        matrix = sp.Matrix(len(slopes), len(slopes), lambda e, j: int(e == j) - columns[j][e] / slopes[e])
        evans = matrix[0] * matrix[3] - matrix[1] * matrix[2] if len(slopes) > 1 else matrix[0]
        builder.define(f"E_{kind}", evans, "its Evans function; the zero at 0 is translation")

    def _answers(self, moved: int, fields: sp.Matrix) -> list[sp.Expr]:
        """A column of A: ψ at each edge, if that one advances by 1."""
        (silent, active), source = self.tissue, self.regions[moved].edge
        jumps = [
            int(e == moved) * (active.rates(fields) - silent.rates(fields)) / self.speed
            for e in range(len(self.regions))
        ]
        starts, steps = (
            self._starts(jumps, GROWTH, f"p{moved + 1}"),
            active.densities(fields) - silent.densities(fields),
        )
        answers = []
        for e, region in enumerate(self.regions, 1):
            direct = (
                tidy(step) * f.point(region.edge - source, GROWTH) for f, step in zip(self.filters, steps, strict=True)
            )
            value = sp.Add(*direct, self._from_wakes(region.edge, starts, GROWTH))
            value = tidy(value) if self.equations.delays else value
            answers.append(self.builder.define(f"A{e}{moved + 1}_{self.kind}", value))
        return answers

    def _conditions(self, gaps: list[sp.Expr]) -> None:
        builder, kind = self.builder, self.kind
        if kind != "pulse":
            conditions = {"speed": (gaps[0], "U is at threshold at the edge")}
        elif self.is_ring:
            conditions = {
                "width": (self._short((gaps[0] + gaps[1]) / 2), "the mean of U at the two edges is at threshold"),
                "speed": (self._short((gaps[0] - gaps[1]) / SPEED), "U is the same at both edges"),
            }
        else:
            notes = [f"U is at threshold at the {word} edge" for word in ("leading", "trailing")]
            conditions = dict(zip(("width", "speed"), zip(gaps, notes, strict=True), strict=True))
        builder.lists[f"{kind}_conditions"] = []
        for name, (value, note) in conditions.items():
            builder.define(f"{kind}_{name}_condition", value, note)
            builder.lists[f"{kind}_conditions"].append(builder.last)
        written = inlined(builder.steps, gaps[0]) if kind != "pulse" else None
        if written is not None and is_small(written, 200) and written.is_rational_function(SPEED):
            factors = sp.factor_list(sp.numer(sp.together(written)))[1]
            polynomial = sp.Mul(*(factor for factor, _ in factors if factor.has(SPEED) and factor != SPEED))
            terms = (tidy(weight) * SPEED**power for (power,), weight in sp.Poly(polynomial, SPEED).terms())
            builder.define(f"{kind}_speed_polynomial", sp.Add(*terms), "the same condition, multiplied out")
            builder.lists[f"{kind}_polynomial"] = [builder.last]

    def _short(self, value: sp.Expr) -> sp.Expr:
        """Without local fields, all that is odd in c cancels."""
        if self.equations.fields:
            return value
        shapes = sp.collect(sp.expand_mul(value), sorted(value.atoms(sp.sin, sp.cos), key=str), evaluate=False)
        value = sp.Add(*(shape * tidy(weight) for shape, weight in shapes.items()))
        return (
            sp.factor(value)
            if not value.has(*self.equations.thresholds[0].free_symbols) and is_small(value, 600)
            else value
        )


def _named_rate(builder: DerivationBuilder, rate: sp.Expr) -> sp.Expr:
    rate = tidy(rate)
    return rate if sp.count_ops(rate) < 2 else builder.define(builder.numbered(f"k_{builder.section}"), rate)


def _require_closed_form(equations: Equations) -> None:
    obstacles = {
        "a field diffuses": equations.pool is not None,
        "a field has a local delay": bool(equations.local_delays),
        "a pulse has a delay": bool(equations.delays) and equations.domain.half_length != sp.oo,
        "there are several populations": len(equations.populations) > 1,
        "the formulas would be too long to read": len(equations.fields) > _MOST_FIELDS
        or len(equations.activity.fields) > _MOST_ORDER
        or sum(term.order * (term.decay != 0) + 1 for each in equations.sums for term in each.kernel.terms)
        > _MOST_TERMS,
    }
    for reason, applies in obstacles.items():
        if applies:
            raise NoClosedForm(reason)


def derive_waves(builder: DerivationBuilder, equations: Equations) -> None:
    """Adds a section for each kind of wave that is not ruled out, or raises NoClosedForm."""
    equations = equations.homogeneous()
    _require_closed_form(equations)
    tissue, (population,) = [relaxation_of(equations, pattern) for pattern in (0, 1)], equations.populations
    response = derive_response(inner := builder.scratch(), equations.activity, population.readout, "chi")
    responses = [tidy(inlined(inner.steps, n.value / response.denominator.value)) for n in response.numerators]
    for kind in WAVE_KINDS:
        builder.section = kind
        if kind == "pulse" and equations.delays:
            # A signal may come from the other side of an edge, which makes several cases.
            builder.lists[NUMERIC_PULSES] = []
            continue
        wave = _Wave(builder, equations, kind, responses, tissue, cache(lambda rate: _named_rate(builder, rate)))
        if kind == "pulse":
            # One field alone descends a gradient, so no pulse travels.
            may_travel = bool(equations.fields) or response.order > 1
        else:
            # A front needs two different far states.
            may_travel = not wave.is_ring and tidy(wave.uniform_drive(1) - wave.uniform_drive(0)) != 0
        if may_travel:
            wave.derive(population.bias + inlined(inner.steps, response.input))
    if any(step.value.has(sp.nan, sp.zoo) for step in builder.steps if isinstance(step, Define)):
        raise NoClosedForm("a field relaxes at the same rate as a repeated one of the activity")
