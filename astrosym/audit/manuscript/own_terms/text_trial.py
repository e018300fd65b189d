"""A relation, tried at random values of its free symbols, given some equations that tie them."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import combinations

import numpy as np
import sympy as sp

from astrosym.audit.claim import Judgement
from astrosym.audit.identities import vanishes
from astrosym.audit.manuscript.glossary_entry import GlossaryEntry
from astrosym.audit.manuscript.own_terms import closed_forms as forms
from astrosym.audit.manuscript.own_terms.any_function import SIZE, TEST_FUNCTION, letters_in, occurrences
from astrosym.audit.manuscript.own_terms.closed_forms import Spike, calls_in, symbols_in
from astrosym.audit.manuscript.own_terms.comparison import Comparison, compare, effort
from astrosym.audit.manuscript.own_terms.points import (
    ROUGH,
    SIGNED,
    Draws,
    Points,
    Sampling,
    Spread,
    is_linear,
    pivots_for,
)
from astrosym.audit.manuscript.own_terms.premises import frame_for
from astrosym.audit.manuscript.own_terms.senses import as_a_distribution, expansions
from astrosym.audit.manuscript.own_terms.text_binding import Frame
from astrosym.audit.manuscript.own_terms.world import Tie, World
from astrosym.audit.manuscript.trial import Clause, Edits
from astrosym.errors import InputError
from astrosym.notation import operations
from astrosym.notation.statement import Relation, Relations
from astrosym.runtime.arrays import Mask

_ENOUGH = 4
Region = tuple[str, Relations]


@dataclass(frozen=True)
class Shared:
    """By all trials of one relation."""

    # Where the text may mean it, each in words.
    regions: list[Region]
    assumed: Relations
    draws: dict[Sampling, Draws]
    # The points for each world, which serve every edit of the relation.
    chosen: dict[object, Points] = field(default_factory=dict)


class TextTrial:
    def __init__(self, clause: Clause, world: World, shared: Shared, original: "TextTrial | None" = None) -> None:
        self.clause, self.world, self.shared, self.theory = clause, world, shared, world.theory
        self.original: TextTrial = original or self
        self.frame: Frame = original.frame if original else frame_for(clause)
        self.named_sides = [self.theory.binder(side, self.frame) for side in clause.sides]
        if self.frame.indefinite:
            self.named_sides = [forms.slope(side, sp.Symbol(self.frame.indefinite)) for side in self.named_sides]
        self.named_sides = expansions(self.named_sides)
        self.has_deltas = "delta" in operations.names_in(clause.sides) or bool(world.solves) or self._is_all_deltas
        sides = self._solved() if world.solves else self._implied(world.implies) if world.implies else self.named_sides
        self.left, self.right = (self.closed(side, self.has_deltas) for side in sides)

    @property
    def _is_all_deltas(self) -> bool:
        """As f'(U) U' = 0 is for a step f. Taken point by point, it would hold."""
        spikes = [each for side in self.named_sides for each in calls_in(side) if each.func == Spike]
        return bool(spikes) and all(side.xreplace(dict.fromkeys(spikes, sp.S.Zero)) == 0 for side in self.named_sides)

    def closed(self, formula: sp.Expr, keeps_deltas: bool = True) -> sp.Expr:
        theory, is_solved = self.theory, self.world.is_solved
        if keeps_deltas and forms.holds(theory.written_out(formula, is_solved), Spike):
            formula = as_a_distribution(theory, theory.written_out(formula, is_solved), self.frame.here)
        return theory.written_out(formula, is_solved)

    def _implied(self, tie: Tie) -> list[sp.Expr]:
        """Its value at the root is measured by its value nearby."""
        (unknown,), gap = self.original.unknowns, tie.gap(self.theory)
        nearby = forms.at(gap, unknown, unknown + sp.Rational(1, 10))
        return [1 + gap / nearby, sp.S.One]

    def _solved(self) -> list[sp.Expr]:
        """The equations, with the function put in. Where it holds its own value at a point, that stays free."""
        (header, body), total = self.named_sides, sp.S.Zero
        name, is_implicit = forms.name_and_orders(header)[0], forms.functions_in(header) <= forms.functions_in(body)
        body = body.xreplace(
            {e.args[1]: sp.Symbol(f"{e.args[1].name}''") for e in calls_in(body) if e.func == forms.Area}
        )

        def rule(call: sp.Expr) -> sp.Expr:
            own, orders = forms.name_and_orders(call)
            if (
                own != name
                or len(orders) != len(header.args)
                or (is_implicit and self.frame.here not in symbols_in(call))
            ):
                return call
            value = body
            for variable, order in zip(header.args, orders, strict=True):
                for _ in range(int(order)):
                    value = forms.slope(value, variable)
            return forms.substituted(value, dict(zip(header.args, call.args, strict=True)))

        for index, tie in enumerate(self.world.solves):
            gap = forms.rewritten(self.theory.settled(tie.gap(self.theory)), rule, {})
            total += sp.Add(*(term * sp.sqrt(index + 1) for term in sp.Add.make_args(gap)))
        return [total, sp.S.Zero]

    @property
    def sources(self) -> list[GlossaryEntry]:
        """The definitions and the unconfirmed equations that it rests on."""
        return [*self.theory.binder.used, *(each.entry for each in self.world.premises if each.entry)]

    def again(self, relation: Relation, edits: Edits) -> "TextTrial":
        clause = replace(self.clause, relation=relation)
        if edits:
            return TextTrial(
                clause, replace(self.world, theory=self.theory.with_edits(edits)), replace(self.shared, chosen={})
            )
        return TextTrial(clause, self.world, self.shared, self.original)

    @cached_property
    def ties(self) -> tuple[sp.Expr, ...]:
        given = [each for each in self.clause.given if each.sign == "="]
        own = [self.theory.binder(each.left - each.right, self.frame) for each in given]
        own += [self.named_sides[0] - self.named_sides[1]] * bool(self.world.implies)
        return tuple(self.closed(each) for each in (*own, *(tie.gap(self.theory) for tie in self.world.ties)))

    @cached_property
    def symbols(self) -> frozenset[sp.Symbol]:
        return symbols_in(sp.Tuple(self.left, self.right))

    @cached_property
    def lone_letters(self) -> set[str]:
        """Those that nothing could cancel: they stand once in the relation, and in none of its ties."""
        counts, tied = occurrences(sp.Tuple(self.left, self.right)), letters_in(sp.Tuple(*self.ties))
        calls = Counter(forms.name_and_orders(each)[0] for side in self.named_sides for each in calls_in(side))
        lone = {name for name, count in counts.items() if count == 1 or (calls[name] == 1 and count <= 2)}
        # A mode may drop out of an integral over a period.
        areas = (each for each in calls_in(sp.Tuple(self.left, self.right)) if each.func == forms.Area)
        lone -= letters_in(sp.Tuple(*(each for each in areas if sp.Tuple(*each.args[2:]).has(sp.pi))))
        return set() if self.world.implies else lone - tied - {name for name, _ in self.world.pinned}

    def _margins(self, relations: Relations) -> list[sp.Expr]:
        return [self.closed(self.theory.binder.margin(each, self.frame)) for each in relations if each.sign[0] in "<>"]

    @property
    def _is_a_rate(self) -> bool:
        """Whether it gives the growth rate outright. Then a 0 is its value, and no root of a factor λ."""
        growth, (left, right) = sp.Symbol(self.theory.binder.roles.growth), self.named_sides
        holding = [each for each in (*sp.Mul.make_args(left), right) if growth in symbols_in(each)]
        return bool(self.world.implies) and holding == [growth] and right != growth

    @cached_property
    def _conditions(self) -> tuple[sp.Expr, ...]:
        theory, world, involved = self.theory, self.world, self.symbols | symbols_in(sp.Tuple(*self.ties))
        own = self._margins(self.clause.given + self.shared.assumed)
        own += [sp.Rational(1, 2) - sp.Mul(*map(forms.Step, self._margins(each))) for each in self.clause.unless]
        own += [
            each**2 - sp.Rational(1, 10**8) for each in self.original.unknowns if world.implies and not self._is_a_rate
        ]
        state = (self.closed(each, False) for each in theory.margins()[: None if world.is_solved else 0])
        own += sorted(forms.radicands_of(sp.Tuple(self.left, self.right)), key=str) if not world.implies else []
        return (
            *own,
            *(-sp.Symbol(name) for name in world.negative),
            *(each for each in state if symbols_in(each) <= involved),
        )

    @cached_property
    def _fixed(self) -> list[str]:
        """The letters that no tie may be solved for. A formula for E(λ) is about every λ."""
        left = self.clause.relation.left
        is_a_header = operations.is_value(left) and bool(
            self.theory.binder.glossary.in_force(left.name, self.clause.spot)
        )
        formals = [
            each.name
            for each in left.args
            if each.is_Symbol and is_a_header and each.name == self.theory.binder.roles.growth
        ]
        return [*(name for name, _ in self.world.pinned), *sorted(self.world.whole), *formals]

    @cached_property
    def _growth(self) -> list[sp.Symbol]:
        """A growth rate is solved for, since it may have any sign, unless a disturbance can be."""
        growth, named = sp.Symbol(self.theory.binder.roles.growth), sp.Tuple(*self.named_sides)
        has_a_disturbance = any(
            not name.endswith(" at rest") for name in forms.functions_in(named) - self.theory.model_functions
        )
        return [growth] * (growth in symbols_in(named) and not has_a_disturbance and growth.name not in self._fixed)

    @cached_property
    def unknowns(self) -> list[sp.Symbol]:
        """The one letter that it gives a value of, if there is one."""
        left = symbols_in(self.named_sides[0])
        is_one = len(left) == 1 and not calls_in(self.named_sides[0])
        return [] if self.frame.here in symbols_in(sp.Tuple(*self.named_sides)) else self._growth or list(left) * is_one

    def points(self, spread: Spread, is_rough: bool) -> Points:
        """Those of the relation as it was typed, unless it is itself a tie."""
        first, key = self if self.world.implies else self.original, (self.world, spread, is_rough)
        if key in self.shared.chosen and not self.world.implies:
            return self.shared.chosen[key]
        few, many, fineness = effort(first.left, first.right, *first.ties, *first._conditions)
        if (
            pivots := pivots_for(
                first.ties,
                self.original.unknowns if self.world.implies else self.original._growth,
                self.original._fixed,
            )
        ) is None:
            raise InputError("its conditions cannot all be met")
        # Newton's method on a long formula is dear, and is worth it only for the state or the relation's own unknown.
        is_short = (
            not forms.holds(sp.Tuple(*first.ties), forms.Area) and sum(occurrences(sp.Tuple(*first.ties)).values()) < 60
        )
        is_wanted = set(pivots) <= set(self.original.unknowns) and (fineness == 32 or not self.world.premises)
        is_wanted |= pivots == (sp.Symbol(self.theory.binder.roles.growth),) and fineness == 32
        if not (is_short or is_wanted or self.world.is_a_state or all(map(is_linear, first.ties, pivots))):
            raise InputError("the equations that tie its letters are not solved")
        negatives = {e.left.name for e in self.clause.given if e.sign[0] == "<" and e.left.is_Symbol and e.right == 0}
        bends = forms.bends_of(sp.Tuple(first.left, first.right)) if not is_rough and many > 24 else ()
        early = tuple(
            e for e in first._conditions if not forms.holds(e, forms.Area) and symbols_in(e).isdisjoint(pivots)
        )
        signed, cornered = self.world.negative | negatives, sp.Add(*map(forms.Step, bends))
        sampling = Sampling(
            spread, few if is_rough else many, signed, self.world.pinned, early, cornered, self.world.whole
        )
        if sampling not in self.shared.draws:
            self.shared.draws[sampling] = Draws(sampling)
        draws, growth = self.shared.draws[sampling], self.theory.binder.roles.growth
        points = Points(
            draws, first.ties, pivots, ROUGH if is_rough else fineness, first._conditions, growth, first._is_a_rate
        )
        self.shared.chosen[key] = points
        return points

    @np.errstate(all="ignore")
    def fingerprint(self, formula: sp.Expr) -> tuple[str, ...]:
        """Its size at a few points. Empty if it is 0 there."""
        effort(formula)
        sampling = Sampling(Spread.ORDINARY, 3)
        values = self.shared.draws.setdefault(sampling, Draws(sampling)).values(ROUGH)
        value, size = np.abs(values(formula)), sum(np.abs(values(term)) for term in sp.Add.make_args(formula))
        return () if np.all(value <= 1e-4 * size) else tuple(f"{each:.3g}" for each in np.ravel(value))

    @cached_property
    def glance(self) -> Comparison:
        effort(self.left, self.right)
        return compare(self.left, self.right, self.points(Spread.ORDINARY, True))

    def is_plausible(self) -> bool:
        return int(self.glance.counts.sum()) >= 2

    def compared(self, spread: Spread) -> tuple[Points, Comparison]:
        points = self.points(spread, False)
        return points, compare(self.left, self.right, points, effort(self.left, self.right, *self.original.ties)[2])

    @cached_property
    def outcome(self) -> tuple[Points, Comparison]:
        return self.compared(Spread.ORDINARY)

    def regions(self) -> Iterator[tuple[str, Mask]]:
        """Each that the text names, and each pair of those."""
        masks = []
        for words, relations in self.shared.regions:
            try:
                margins = self._margins(relations)
                is_related = symbols_in(sp.Tuple(*margins)) <= self.symbols | symbols_in(sp.Tuple(*self.original.ties))
                masks += [(words, self.outcome[0].meet(margins))] if is_related else []
            except InputError:
                continue
        yield from masks
        yield from ((f"{a} and {b}", first & second) for (a, first), (b, second) in combinations(masks, 2))

    @property
    def has_branches(self) -> bool:
        """Whether it may give one of several solutions of its ties."""
        pairs = ((tie, each) for tie in self.original.ties for each in self.original.unknowns)
        return not self.world.implies and any(not is_linear(tie, each) for tie, each in pairs)

    @np.errstate(all="ignore")
    def _fails_far_away(self) -> bool:
        """Far out, a quadrature may miss a narrow peak, and a small difference may be rounding."""
        if self.ties or forms.holds(sp.Tuple(self.left, self.right), forms.Area):
            return False
        wide = self.compared(Spread.WIDE)[1]
        return bool((wide.fails & (wide.shares > 1e-2) & (np.abs(wide.left - wide.right) > 1e-6)).any())

    @cached_property
    def scope(self) -> str | None:
        """Where it holds: empty for everywhere, and None if there is no such place that the text names."""
        points, found = self.outcome
        if found.counts.sum() < _ENOUGH or (found.holds | found.fails).sum() < points.usable.sum() / 4:
            return None
        if not found.fails.any() and not self._fails_far_away():
            return ""
        for words, mask in self.regions():
            if (
                (found.counts & mask).sum() >= _ENOUGH
                and not (found.fails & mask).any()
                and not mask[found.holds | found.fails].all()
            ):
                return f" for {words}"
        return " for one of the solutions" if self.has_branches and found.counts.sum() > found.fails.sum() / 8 else None

    @property
    def is_about_the_model(self) -> bool:
        has_profiles = any(name.endswith(" at rest") for name in forms.functions_in(sp.Tuple(*self.named_sides)))
        return (has_profiles and self.world.is_solved) or any(tie.premise is None for tie in self.world.equations)

    def judged(self) -> Judgement:
        if self.scope is None:
            return self.failure()
        world, count = self.world, int(self.outcome[1].holds.sum())
        says = (
            f"It solves {' and '.join(dict.fromkeys(tie.words for tie in world.solves))}"
            if world.solves
            else "It holds"
        )
        says = f"Each of its roots solves {world.implies.words}" if world.implies else says
        says += self.scope + f", given {' and '.join(tie.words for tie in world.ties)}" * bool(world.ties)
        values = [
            f"{name} = {value:g}"
            for name, value in world.pinned
            if sp.Symbol(name) in self.symbols | symbols_in(sp.Tuple(*self.ties))
        ]
        says += f", at {', '.join(values)}" * bool(values) + "".join(
            f", for {name} < 0" for name in sorted(world.negative)
        )
        says += f", for whole {' and '.join(sorted(world.whole))}" * bool(world.whole)
        says += ", without the model's input" * (self.is_about_the_model and self.theory.lacks_inputs)
        free = sorted(
            {e.name.partition(SIZE)[2].removesuffix(" at rest") for e in self.symbols if SIZE in e.name}
            - {TEST_FUNCTION}
        )
        says += f", with a smooth function of our choice for {' and '.join(free)}" * bool(free and not world.ties)
        if not (self.ties or self.scope or free or calls_in(self.left - self.right)) and vanishes(
            self.left - self.right, 200
        ):
            return Judgement("confirmed", f"{says}, as was proved symbolically.", method="symbolic", points=count)
        return Judgement(
            "confirmed",
            f"{says}. Tested numerically, not proved, at {count} points, with positive constants.",
            points=count,
        )

    def failure(self) -> Judgement:
        points, found = self.outcome
        if not found.fails.any():
            return Judgement(
                "undecided",
                "It fails far from the usual values."
                if found.counts.sum() >= _ENOUGH
                else "It has no value at most points.",
            )
        # A witness should lie where the text means the formula.
        meant = (found.fails & mask for _, mask in self.regions())
        row = int(np.argmax(next((each for each in meant if each.any()), found.fails)))
        values = {
            each.name: f"{points.column(each)[row]:.10g}"
            for each in sorted(self.symbols, key=str)
            if " " not in each.name
        }
        sides = {"left": f"{found.left[row]:.8g}", "right": f"{found.right[row]:.8g}"}
        place = ", ".join(f"{name.lstrip(SIGNED)} = {value}" for name, value in values.items())
        given = f"Given {' and '.join(tie.words for tie in self.world.ties)}, it" if self.world.ties else "It"
        says = f"the left side is {sides['left']} and the right {sides['right']}"
        if self.world.solves:
            says = f"it leaves the residual {sides['left']} in {' and '.join(tie.words for tie in self.world.solves)}"
        if self.world.implies:
            says = f"this root does not solve {self.world.implies.words}"
        return Judgement(
            "refuted", f"{given} fails{f' at {place}' * bool(place)}: {says}.", witness={"values": values, **sides}
        )

    def changes_sign(self) -> bool:
        gaps = np.real(self.outcome[1].left - self.outcome[1].right)[self.outcome[1].fails]
        return bool((gaps > 0).any() and (gaps < 0).any())

    def holds_somewhere(self, spread: Spread) -> bool:
        """On a fair share of the points, and not only nearly, as a formula does where it saturates."""
        found = self.compared(spread)[1]
        is_exact = found.counts & (
            found.shares < (1e-7 if forms.holds(sp.Tuple(self.left, self.right, *self.ties), forms.Area) else 1e-11)
        )
        return bool(is_exact.sum() >= max(3, (found.holds | found.fails).sum() / 12))
