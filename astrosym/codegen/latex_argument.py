"""The argument that a LaTeX document tells round the formulas of a bump with steps."""

import re
from collections.abc import Collection, Iterator

import sympy as sp

from astrosym.codegen.latex_page import LatexPage, listed
from astrosym.model.model import Model
from astrosym.model.symbols import CENTRE, quantity
from astrosym.notation.arithmetic import replaced
from astrosym.presentation.entries import IMPLICIT
from astrosym.presentation.linear_problem import ByDirection, disturbed, linear_problem
from astrosym.presentation.lines import Sheet, SheetLine
from astrosym.presentation.model_equations import plain
from astrosym.presentation.reduction import HEADLINES, size, stationary_conditions
from astrosym.symbolic.derivation import Derivation
from astrosym.symbolic.matrices import uses_wave_basis
from astrosym.symbolic.special_functions import GROWTH, TIME

_TOLD = ("stationary", "layers", "greens", "evans", "drift", "strong diffusion")
# These go to the appendix, and so does any other that is longer than this and no result.
_AUXILIARY = re.compile(r"I_(cos|sin|near|far)\w*|J_\w+|\w+ward_\w+|p_\w+|\w+_(p\d+|c\d+|det|unit)|w_(even|odd)_\w+")
_RESULTS = re.compile(r"E_\w+|threshold_equation\w*|U(_\w+)?|mu(_\d)?|(even|odd)(_adv|_rec)?(_\d)*|\w+_start")
_LONG = 70


def is_auxiliary(line: SheetLine) -> bool:
    if line.section not in _TOLD or line.name in HEADLINES or line.kind == IMPLICIT or _RESULTS.fullmatch(line.name):
        return False
    is_a_coefficient = not re.search("_(in|out)|_hat|_per_", line.name) or not line.name.startswith("p_")
    return size(line.right) > _LONG or bool(_AUXILIARY.fullmatch(line.name)) and is_a_coefficient


class Argument:
    """Each method gives the paragraphs of one section. A line is told once, by the first pattern that takes it."""

    def __init__(self, page: LatexPage, model: Model, derivation: Derivation, sheet: Sheet) -> None:
        self.page, self.derivation, self.sheet, self.equations = page, derivation, sheet, derivation.equations
        self.problem = linear_problem(model, derivation, sheet)
        self.untold = list(sheet.lines)
        self.appendix = [line for line in sheet.lines if is_auxiliary(line)]
        self.is_alone = len(self.equations.populations) == 1
        self.has_sign_cases = bool(derivation.signed)

    def sign(self, own: str | sp.Symbol) -> str:
        """The printed symbol of one of the engine's quantities."""
        return self.page.math(self.sheet.plain[quantity(own) if isinstance(own, str) else own])

    def _has(self, name: str) -> bool:
        return any(line.name == name for line in self.sheet.lines)

    def _told(self, section: str, pattern: str, lead: str, has_remarks: bool = False) -> Iterator[str]:
        chosen = [line for line in self.untold if line.section == section and re.fullmatch(pattern, line.name)]
        self.untold = [line for line in self.untold if line not in chosen]
        here, moved = [e for e in chosen if e not in self.appendix], [e for e in chosen if e in self.appendix]
        if here:
            yield lead
            yield from self.page.displays(here, has_remarks=has_remarks)
        if moved:
            names = [self.page.math(line.left) for line in moved]
            yield f"Appendix~A gives {listed(names) if len(names) < 7 else ', '.join(names[:5]) + ' and the like'}."

    def _conditions(self) -> list[tuple[sp.Expr, sp.Expr]]:
        known = {each for line in self.sheet.lines for each in sp.Tuple(line.left, line.right).free_symbols}
        known |= set(self.equations.parameters)
        implicit = [line.right for line in self.sheet.lines if line.kind == IMPLICIT]
        conditions = (replaced(each, self.sheet.plain) for each in stationary_conditions(self.equations))
        usable = (each for each in conditions if each != 0 and each not in implicit and each.free_symbols <= known)
        return [(sp.S.Zero, each) for each in dict.fromkeys(usable)]

    def stationary(self) -> Iterator[str]:
        equations, math = self.equations, self.page.math
        widths = listed(f"$|x| < {self.sign(each)[1:]}" for each in equations.half_widths)
        yield r"\section{The stationary bump}"
        yield "We seek a steady state that is even about its centre, and measure $x$ from there."
        if equations.varying:
            yield f"The centre {self.sign(CENTRE)} must be a point about which all that varies in space is even."
        if self.is_alone:
            yield f"The tissue fires on {widths}, and nowhere else."
        else:
            yield f"The populations fire on {widths}, and nowhere else. One that never fires, or always, has no edges,"
            yield "and the formulas below are for bumps in which each has them."
        if equations.local:
            names, is_one = listed(math(each.symbol) for each in equations.local), len(equations.local) == 1
            yield f"In each region that the edges bound, {names} then {'rests' if is_one else 'rest'} at a constant."
        if equations.pool:
            yield f"The pool {math(equations.pool.symbol)} is flat, so its diffusion plays no part yet."
        if conditions := self._conditions():
            yield (
                "These constants make the rates vanish" + ", and keep the total" * (equations.surplus is not None) + ":"
            )
            yield from self.page.sentence(conditions)
        rests = "|".join(re.escape(each.name) for each in equations.rests) or "$"
        yield from self._told("stationary", rests, "The solution that attracts under the local dynamics is", True)
        yield from self._told("stationary", r"H_\w+", "Which population fires at the other's edge is recorded by")
        yield from self._told("stationary", r"(g|jump|rho_far)(_\w+)?", "The synaptic density follows from the rests:")
        yield from self._told("stationary", r"U(_\w+)?", "Summing the synapses over the tissue gives the profile")
        yield from self._told("stationary", r"threshold_\w+", "At each edge the profile meets the threshold, so that")
        yield "This fixes the half-width." if self.is_alone else "These fix the half-widths together."
        yield "A root is a bump only if the profile lies above the threshold inside, and below it everywhere outside."
        yield from self._told("stationary", r".*", "The gain of an edge is one over the profile's steepness there:")

    def _choices(self, quantities: list[ByDirection]) -> str:
        math = self.page.math
        sides = (
            f"{math(each.right)} and {math(each.left)} are {math(each.advancing)} or {math(each.receding)}"
            for each in quantities
        )
        return f"Here {'; '.join(sides)}, as the edge in question advances or recedes."

    def linearised(self) -> Iterator[str]:
        problem, math, growth = self.problem, self.page.math, self.sign(GROWTH)[1:-1]
        first = self.equations.activity.fields[0]
        example = f"${math(disturbed(first))[1:-1]}(x)\\,{'e^{' + growth + ' t}'}$"
        if self.page.setter.printer.e_is_a_name:
            example = f"${math(disturbed(first))[1:-1]}(x)\\exp({growth} t)$"
        yield r"\section{Linear stability}" + "\n" + r"\subsection{The linearised problem}"
        yield f"Add a small disturbance to each field, such as {example} to {math(first)}."
        yield "The firing rate is a step, so firing changes only where an edge moves."
        yield "The right and the left edge move outwards, in step with the disturbance, by"
        yield self.page.unnumbered(problem.edges)
        yield "The activity obeys"
        yield self.page.unnumbered(problem.activity)
        if problem.tissue:
            yield "Each field without a check has its value on the bump. Away from the edges,"
            yield self.page.unnumbered(problem.tissue)
        if problem.sources and self.equations.pool:
            slope = plain(self.equations.diffusion) * sp.Symbol("slope")
            flux = math(slope).replace(
                r"\mathit{slope}", rf"\partial_x {math(disturbed(self.equations.pool.symbol))[1:-1]}"
            )
            drops = (
                math(self.sheet.plain[GROWTH] * source * disturbed(width, side)) + f" at {math(sign * width)}"
                for width, each in problem.sources.items()
                for source, side, sign in ((each.right, "plus", 1), (each.left, "minus", -1))
            )
            yield f"A moving edge is a point source for the pool: from left to right, {flux} drops by {listed(drops)}."
        if signed := [*problem.weights, *(each for each in problem.sources.values() if each.right != each.left)]:
            yield self._choices(signed)
            yield "So the problem is linear only once it is said which way each edge moves."

    def layers(self) -> Iterator[str]:
        if not self.has_sign_cases:
            yield from self._told("layers", ".*", "An edge adds the same density whichever way it moves:")
            return
        yield r"\subsection{Edge layers}"
        yield "Tissue that an edge crosses switches at once, and then relaxes from one rest to the other."
        yield "That change is of order one however little the edge moves, so it must not be linearised."
        yield "The layer is thin, so it leaves the pool at its level, to leading order." * bool(self.equations.pool)
        yield f"With {self.sign(TIME)} the time since the edge passed, its effect on a growing disturbance is a Laplace"
        yield f"transform in {self.sign(TIME)} of the distance from the final rest, which a hat marks."
        moving = [y.name for step in self.derivation.steps for y in getattr(step, "variables", ())]
        lead = "Where the relaxation is not linear, the distances from rest, which a tilde marks, follow"
        yield from self._told("layers", f"({'|'.join(map(re.escape, moving)) or '$'})(_start)?", lead)
        yield from self._told("layers", r"(?!W_(adv|rec|edge)).*", "Behind advancing and receding edges this gives")
        yield from self._told("layers", ".*", "The density that an edge adds, for each unit that it moves outwards, is")

    def greens(self) -> Iterator[str]:
        if not self.equations.pool:
            return
        yield r"\subsection{The response of the pool}"
        lead = "Away from the edges the other fields follow the pool, and can be eliminated:"
        yield from self._told("greens", r"K\w*|\w+_per_\w+|H_\w+|cut_\d|rho_\w+|kappa_\w+", lead)
        lead = "In each region the disturbance of the pool is then a sum of exponentials, with the rates and lengths"
        yield from self._told("greens", r"[zsl]_\w+", lead)
        lead = "Sources at the two edges split into an even and an odd pair. Matching across the edges gives"
        yield from self._told("greens", r"(?!I_).*", lead)
        yield from self._told("greens", ".*", "The kernel carries these two shapes back to an edge with the weights")

    def evans(self) -> Iterator[str]:
        yield r"\subsection{The Evans function}"
        yield "Taking the activity at the edges leaves a linear system for their motions alone."
        yield "By symmetry it splits into even motions, which change the width, and odd ones, which move the bump."
        yield from self._told("evans", r"[IJP]_.*", "The feedback of the pool on an edge is given by")
        lead = "The even part of the system, and the slope of its odd part from the growth rate 0, are"
        if not self.is_alone or self.equations.varying:
            lead = "The system's odd part is its value at the growth rate 0, plus the growth rate times a slope. These,"
            lead += " and the even part, have the entries"
        yield from self._told("evans", r"(?!E_).*", lead)
        lead = "A disturbance exists where the determinant of the system vanishes. That is the Evans function"
        if self.has_sign_cases:
            lead = "A disturbance exists where the determinant of the system vanishes. In a shift the edges on one side"
            lead += " advance and those on the other recede, in an expansion all advance, and in a contraction all"
            lead += " recede. Each case has its own Evans function:"
        yield from self._told("evans", ".*", lead)
        if len(self.derivation.signed) > 1:
            yield "The cases in which populations move in opposite ways take their columns from both kinds of edge."

    def drift(self) -> Iterator[str]:
        yield r"\subsection{Drift}"
        if self.equations.varying:
            yield "What varies in space pins the bump, and then 0 is no root. This section is for when nothing pins it."
        yield "A translate of the bump is a bump, so the Evans function of a shift has a root at 0."
        yield "Its slope there, divided by the determinant of the even part, is the drift index"
        yield f"{self.sign('drift_index')}."
        yield from self._told("drift", f"(?!({'|'.join(HEADLINES)}|index_pool)$).*", "At the growth rate 0,", True)
        yield from self._told("drift", "index_inf", "As the diffusion grows without bound, the index tends to", True)
        lead = "The pool takes from that a part which falls as one over the diffusion, with the weight"
        yield from self._told("drift", "index_pool", lead, True)
        lead = "At any diffusion, the index is" if self._has("index_inf") else "It is"
        yield from self._told("drift", "drift_index", lead, True)
        yield from self._told("drift", "D_critical", "It vanishes at the critical diffusion", True)
        lead = (
            "With infinite diffusion the pool is flat at every moment. The Evans function of a shift then follows from"
        )
        yield from self._told("strong diffusion", ".*", lead)

    def conclusion(self) -> Iterator[str]:
        index = self.sign("drift_index")[1:-1]
        yield r"\subsection{What follows, and what does not}"
        yield f"Where ${index}$ changes its sign, a real root passes through 0 with the shape of a shift."
        yield f"A bump that is free to slide drifts when ${index} < 0$."
        if self._has("D_critical"):
            strong, critical = self.sign("index_inf")[1:-1], self.sign("D_critical")[1:-1]
            diffusion = self.page.math(plain(self.equations.diffusion))[1:-1]
            yield f"If ${strong} > 0$, that is exactly when ${diffusion} < {critical}$."
            yield f"If ${strong} < 0$, it is when ${diffusion} > {critical}$, so that strong diffusion never stops it."
        yield "A positive index does not make the bump stable: it says nothing of the width, or of roots away from 0.\n"
        if self.has_sign_cases:
            yield "A positive real root of an Evans function proves that the bump is unstable, provided that its null"
            yield "vector moves each edge in the way that its case assumes. The converse fails. An edge that swings"
            yield "to and fro fits no case, so a complex root is no eigenvalue, and such a swing can grow although no"
            yield "case has a growing root. The Evans functions therefore cannot prove stability; that takes a"
            yield "solution of the small motions of the edges in time."
        else:
            yield "The roots of the Evans function are eigenvalues, so one with a positive real part proves that the"
            yield "bump is unstable. If all but translation's lie to the left, the edges are linearly stable."
        yield "Nor do the roots show the modes that leave the edges still. Those are the poles of the Evans function"
        yield "and the continuous spectrum, and they must decay too. Nothing here says what an unstable bump becomes."

    def motion(self) -> Iterator[str]:
        if not self.sheet.laws:
            return
        (push, *wandering) = self.sheet.laws
        yield r"\section{Motion under a weak push, and wandering}"
        yield "A weak push on the activity moves a stable bump that nothing pins. It acts only at the edges:"
        yield self.page.unnumbered([(push.left, push.right)], ",")
        yield from self._told("wandering", r"(?!wandering$).*", "where")
        lead = "Under the model's noise, the variance of the position grows at the rate"
        yield from self._told("wandering", ".*", lead)
        for law in wandering:
            yield f"Weak noise makes the position's variance grow at this rate, {self.page.in_words(law.note)}:"
            yield self.page.unnumbered([(law.left, law.right)])
        yield "This takes the mean of an advancing and a receding edge, and so is not exact." * self.has_sign_cases

    def appendices(self) -> Iterator[str]:
        if self.appendix:
            yield r"\section{Auxiliary formulas}"
            yield "The text refers to these. The last section says what each means."
            yield from self.page.displays(self.appendix)
        if any(line.section == "matrices" for line in self.untold):
            basis = "cosine and sine parts" if uses_wave_basis(self.equations) else "values at the two edges"
            yield r"\section{The linear system as matrices}"
            lead = f"The matrices act on the disturbance's {basis}, and depend on which of the edges advance:"
            yield from self._told("matrices", ".*", lead)

    def symbols(self, explained: Collection[str]) -> list[tuple[str, str]]:
        """Those that only the linearised problem has, each in LaTeX with its meaning."""
        printer, math = self.page.setter.printer, self.page.math
        fields = (*self.equations.activity.fields, *(each.symbol for each in self.equations.fields))
        rows = [(printer(disturbed(each)), f"the disturbance of {math(each)}") for each in fields]
        for k, (moved, _) in enumerate(self.problem.edges):
            whose = "" if self.is_alone else f" of population {k // 2 + 1}"
            rows.append((printer(moved), f"how far the {('right', 'left')[k % 2]} edge{whose} moves outwards"))
        for each in (*self.problem.weights, *self.problem.sources.values()):
            for own, side in ((each.right, "right"), (each.left, "left")):
                meaning = f"{math(each.advancing)} if the {side} edge advances, and {math(each.receding)} if it recedes"
                rows += [(printer(own), meaning)] * (each.right != each.left and own.name not in explained)
        return rows

    def told(self) -> Iterator[str]:
        """From the ansatz to the wandering."""
        parts = (self.stationary, self.linearised, self.layers, self.greens, self.evans, self.drift, self.conclusion)
        for part in (*parts, self.motion):
            yield from part()
