"""The stationary bump.

    U_k(x) = Σ_m R_km(0) [ρ_m(far) ∫ w_m h_m + Σ_j jump_mj ∫_{-Δ_j}^{Δ_j} w_m(x - y) h_m(y) dy] + drive_k(x)

where jump_mj is how much the density rises across edge j, and the drive holds the inputs. Then U_k(Δ_k) = θ_k, and
μ_k = 1/|U_k'(Δ_k)|. In the classical case, θ = g_in ∫_0^{2Δ} w and μ = 1/(g_in (w(0) - w(2Δ))).
"""

from functools import cache, partial

import sympy as sp

from astrosym.model.equations import Equations, SynapticSum
from astrosym.model.kernels.kernel import Forms
from astrosym.model.quadrature import Quadrature
from astrosym.model.symbols import POSITION
from astrosym.symbolic.builder import DerivationBuilder
from astrosym.symbolic.edges import Edges
from astrosym.symbolic.response import TransferFunction, derive_response
from astrosym.symbolic.rests import Rests
from astrosym.symbolic.special_functions import lateness, lateness_rise
from astrosym.symbolic.spreads import Spreads


class Stationary:
    """m numbers the synaptic sums, k the population whose edge is driven, and j the one whose edge moves."""

    def __init__(self, builder: DerivationBuilder, equations: Equations, edges: Edges, rests: Rests) -> None:
        self._builder, self._equations, self._edges, self._rests = builder, equations, edges, rests
        self.spreads, self._field_responses = Spreads(equations), dict[int, TransferFunction]()
        delays = [each.delay_parts[0] for each in equations.sums]
        self.responses = [
            derive_response(builder, equations.activity, each.readout, edges.name("p", k), delays)
            for k, each in enumerate(equations.populations)
        ]
        self.drives = [
            response.input + each.bias + threshold
            for response, each, threshold in zip(
                self.responses, equations.populations, equations.thresholds, strict=True
            )
        ]
        self._derive_densities()
        self._derive_gaps()
        # h(Δ_j) [w(Δ_k - Δ_j) ± w(Δ_k + Δ_j)], by (m, k, j).
        self.known_edge_sums: dict[tuple[int, int, int], tuple[sp.Expr, sp.Expr]] = {}
        self.late_sums = cache(self._derive_late_sums)
        # -U_k'(Δ_k) = Σ_j slopes[k, j] - pins[k].
        count = len(edges.widths)
        self.slopes = sp.Matrix(count, count, self._slope)
        self.pins = [self._pin(k) for k in edges.populations]
        self._derive_gains()
        self._derive_profiles()
        # An input to a silent population pins nothing.
        self.pinning = sp.Add(*(abs(gain * pin) for gain, pin in zip(equations.edge_gains, self.pins, strict=True)))

    def _define(self, name: str, forms: Forms, note: str) -> sp.Expr:
        return self._builder.define(name, forms.printed, note, None if forms.coded == forms.printed else forms.coded)

    def _derive_densities(self) -> None:
        builder, equations, edges, rests = self._builder, self._equations, self._edges, self._rests
        if equations.is_classical:
            self.jumps = [[builder.define("g_in", equations.efficacy.xreplace(rests.at(1)), "efficacy inside")]]
            self.efficacy_out = builder.define("g_out", equations.efficacy.xreplace(rests.at(0)), "efficacy outside")
            self.far = [sp.S.Zero]
            return
        self.jumps, self.far = [], []
        for m, each in enumerate(equations.sums):
            density, note = partial(rests.value, each.density), "the density's rise across the edge"
            self.far.append(builder.named(edges.name("rho_far", of_sum=m), density(0), "the density far outside"))
            self.jumps.append(
                [
                    builder.named(edges.name("jump", j, of_sum=m), edges.jump(j, density), note)
                    for j in edges.populations
                ]
            )

    def _stretches(self, response: TransferFunction) -> list[tuple[int, sp.Expr, sp.Expr]]:
        """Each sum's stretches of tissue: the sum, the weight of the stretch, and its half-width."""
        widths = [*self._edges.widths, self._equations.domain.half_length]
        return [
            (m, gain * rise, width)
            for m, gain in enumerate(response.settled)
            for rise, width in zip([*self.jumps[m], self.far[m]], widths, strict=True)
            if gain * rise != 0
        ]

    def _spread(self, each: SynapticSum, x: sp.Expr, width: sp.Expr) -> Forms:
        """A quadrature cannot reach the half-width that stands for the whole line, so there it runs to infinity."""
        forms, end = self.spreads.value(each, x, width), self._equations.domain.half_length
        if end != sp.oo or width == end or len(self._edges.widths) == 1 or not forms.coded.has(Quadrature):
            return forms
        whole = self.spreads.value(each, x, end).coded
        return forms._replace(coded=sp.Piecewise((forms.coded, width < self._edges.whole), (whole, True)))

    def _activity(self, response: TransferFunction, drive: sp.Expr, x: sp.Expr) -> Forms:
        sums, drive = self._equations.sums, self.spreads.at(drive, x)
        parts = [(weight, self._spread(sums[m], x, width)) for m, weight, width in self._stretches(response)]
        return Forms._make(sp.Add(drive, *(weight * forms[form] for weight, forms in parts)) for form in (0, 1))

    def field_profile(self, index: int, x: sp.Expr) -> sp.Expr:
        """Of one of the activity's fields."""
        activity = self._equations.activity
        if index not in self._field_responses:
            readout, stem = sp.eye(len(activity.fields)).row(index), f"p_{activity.fields[index].name}"
            self._field_responses[index] = derive_response(self._builder, activity, readout, stem)
        response = self._field_responses[index]
        return self._define(self._builder.numbered_name("Z_field"), self._activity(response, response.input, x), "")

    def _derive_gaps(self) -> None:
        gaps = self._builder.lists["gaps"] = []
        for k, width in enumerate(self._edges.widths):
            edge, name = self._activity(self.responses[k], self.drives[k], width), self._edges.name("gap", k)
            gap = Forms._make(form - self._equations.thresholds[k] for form in edge)
            self._define(name, gap, "U(Delta) - threshold: its zeros are the half-widths")
            gaps.append(self._builder.last)

    def edge_sums(self, m: int, k: int, j: int) -> tuple[sp.Expr, sp.Expr]:
        if (m, k, j) not in self.known_edge_sums:
            each, here, there = self._equations.sums[m], self._edges.widths[k], self._edges.widths[j]
            even, odd = self.spreads.edge_sums(each.kernel, here, there)
            strength = self.spreads.at(each.heterogeneity, there)
            near, far = ("0", f"2 {here}") if k == j else (f"{here} - {there}", f"{here} + {there}")
            note = f"w({near}) {{}} w({far})" + f", times h({there})" * (strength != 1)
            names = [self._edges.name(stem, k, j, of_sum=m) for stem in ("w_even", "w_odd")]
            self.known_edge_sums[m, k, j] = (
                self._builder.define(names[0], strength * even, note.format("+")),
                self._define(names[1], Forms._make(strength * form for form in odd), note.format("-")),
            )
        return self.known_edge_sums[m, k, j]

    def _derive_late_sums(self, m: int, k: int, j: int) -> tuple[sp.Expr, sp.Expr, sp.Expr]:
        """The edge sums with each w times exp(-λτ), and how far the odd one has risen since λ = 0, over λ."""
        each, (even, odd) = self._equations.sums[m], self.edge_sums(m, k, j)
        if each.delay_parts[1] == 0:
            return even, odd, sp.S.Zero
        here, there, names = self._edges.widths[k], self._edges.widths[j], partial(self._edges.name, of_sum=m)
        strength, lates, rises = self.spreads.at(each.heterogeneity, there), [], []
        for side, distance in (("near", abs(here - there)), ("far", here + there)):
            time = self._builder.named(
                names(f"tau_{side}", k, j), each.travel_time(distance), f"the delay to the {side} edge"
            )
            weight = strength * self.spreads.kernel_at(each.kernel, distance)
            lates.append(weight * lateness(time))
            rises.append(weight * lateness_rise(time))
        notes = (f"the same {word}, with each w times exp(-lambda tau)" for word in ("sum", "difference"))
        return (
            self._builder.define(names("w_late_even", k, j), lates[0] + lates[1], next(notes)),
            self._builder.define(names("w_late_odd", k, j), lates[0] - lates[1], next(notes)),
            rises[0] - rises[1],
        )

    def _slope(self, k: int, j: int) -> sp.Expr:
        weights = (gain * self.jumps[m][j] for m, gain in enumerate(self.responses[k].settled))
        return sp.Add(*(weight * self.edge_sums(m, k, j)[1] for m, weight in enumerate(weights) if weight != 0))

    def _pin(self, k: int) -> sp.Expr:
        sums, here = self._equations.sums, self._edges.widths[k]
        tilts = (
            weight * self.spreads.tilt(sums[m], here, width) for m, weight, width in self._stretches(self.responses[k])
        )
        pin = sp.Add(self.spreads.slope_at(self.drives[k], here), *tilts)
        return self._builder.named(
            self._edges.name("pin", k), pin, "the part of U'(Delta) that does not move with the bump"
        )

    def _derive_gains(self) -> None:
        builder, edges = self._builder, self._edges
        for k, gain in enumerate(self._equations.edge_gains):
            builder.taken.add(gain.name)
            steepness = sum(self.slopes.row(k)) - self.pins[k]
            builder.define(gain, edges.if_active(k, 1 / steepness if steepness != 0 else sp.nan), "1/|U'(Delta)|")
            # A profile that is flat at the threshold has an infinite gain, and no edge.
            falls = 1 / gain > 0
            builder.require(
                falls if len(edges.widths) == 1 else falls | (edges.widths[k] <= 0) | (edges.widths[k] >= edges.whole)
            )

    def _derive_profiles(self) -> None:
        builder, activity = self._builder, self._equations.activity
        profiles = builder.lists["profiles"] = []
        for k, (response, drive) in enumerate(zip(self.responses, self.drives, strict=True)):
            self._define(self._edges.name("U", k), self._activity(response, drive, POSITION), "the bump's profile")
            profiles.append(builder.last)
        first, population = sp.eye(len(activity.fields)).row(0), self._equations.populations[0]
        if list(population.readout) == list(first) and not population.bias.has(POSITION):
            builder.lists["first_field"] = profiles[:1]
            return
        response = derive_response(builder, activity, first, "p_first")
        note = f"the profile of {activity.fields[0].name}"
        self._define("U_first", self._activity(response, response.input, POSITION), note)
        builder.lists["first_field"] = [builder.last]
