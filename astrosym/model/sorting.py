"""Typed equations -> activity, synaptic sums, populations, local fields and pool, by what each equation holds."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import replace

import numpy as np
import sympy as sp

from astrosym import limits
from astrosym.errors import InputError
from astrosym.model import shapes
from astrosym.model.conservation import with_total
from astrosym.model.delays import at_present, delayed_terms, if_delayed, is_mixed, late_slope, local_delays
from astrosym.model.domain import Domain
from astrosym.model.equations import Activity, Equations, Field, Pool, Population, SynapticSum, UnevenPool
from astrosym.model.kernels.kernel import DISTANCE
from astrosym.model.noise import renamed
from astrosym.model.symbols import ACTIVE, ACTIVITY, POSITION, numbered
from astrosym.model.terms import Convolution, Coupling, Past, Slope, Step, delay_of, outside, term_with, with_signs
from astrosym.model.typed_system import TypedSystem
from astrosym.notation.numbers import Exact

_ROUGH = (sp.Abs, sp.Max, sp.Min, sp.sign)
_LINEAR = "A step's argument is linear in the activity, such as u - v - theta"
_UNIFORM = (
    "With a step H(...), the local fields and the pool obey the same equations everywhere. "
    "They may vary with x if the step is replaced by a sigmoid, such as 1/(1 + exp(-100*z))"
)
_ANY_SHAPE = ". `astrosym states` needs no symmetry, and takes inputs that jump"
_MIXED = (
    "That needs a model in which no firing rate jumps: steps and smooth rates cannot be mixed, since an edge has no "
    "linearisation on a grid. Replace each step H(z) by a steep sigmoid, such as 1/(1 + exp(-100*z))"
)
_LATE = (
    "With a step, a delay may stand in a whole density, on a field of the activity in its linear equations, on the "
    "pool, and on a whole term of the pool's rate. Any other needs a smooth rate"
)


def with_fixed_steps(formula: sp.Expr, fields: Sequence[sp.Symbol]) -> sp.Expr:
    """A step in x or in the parameters alone is no population. Of a number, H(0) is 0, as in a run."""

    def fixed(inner: sp.Expr) -> sp.Expr:
        return sp.S.Zero if inner == 0 else (1 + sp.sign(inner)) / 2

    return formula.replace(Step, lambda inner: Step(inner) if inner.has(*fields) else fixed(inner))


def holds_operators(formula: sp.Expr, system: TypedSystem) -> bool:
    return bool(formula.has(Convolution, Coupling, Slope, *system.slopes.values(), *system.curvatures.values()))


def _linear_parts(formula: sp.Expr, unknowns: Sequence[sp.Symbol]) -> tuple[list[sp.Expr], sp.Expr]:
    weights = [sp.factor_terms(formula.diff(unknown)) for unknown in unknowns]
    return weights, formula.xreplace(dict.fromkeys(unknowns, sp.S.Zero))


def require_even(formula: sp.Expr, what: str, advice: str = _ANY_SHAPE) -> None:
    if formula.has(POSITION) and (term := shapes.uneven_term(sp.expand_mul(formula), POSITION)) is not None:
        raise outside(term, f"is not even in x. {what} must be: centre it at 0, as in cos(x) or exp(-x^2){advice}")
    require_continuous(formula, what, advice)


def require_continuous(formula: sp.Expr, what: str, advice: str = "") -> None:
    if formula.has(sp.sign) and any(part.has(POSITION) for part in formula.atoms(sp.sign)):
        cause = f"jumps, and an edge may stick there. {what} must be continuous{advice}"
        raise outside(term_with(formula, sp.sign), cause)


def require_convolution(rates: Iterable[sp.Expr]) -> None:
    if not any(rate.has(Convolution) for rate in rates):
        raise InputError("no equation holds a convolution, such as conv(w, H(u - theta)), so there are no bumps")


class Sorter:
    def __init__(
        self, system: TypedSystem, parameters: tuple[sp.Symbol, ...], domain: Domain,
        at_line: Callable[[int], AbstractContextManager[None]], defaults: Mapping[str, Exact], any_shape: bool = False,
    ) -> None:  # fmt: skip
        """With `any_shape`, nothing need be even, an input may jump, and the pool's diffusion may vary with x."""
        self.system, self.parameters, self.domain, self.at_line = system, parameters, domain, at_line
        self.defaults, self.any_shape = defaults, any_shape
        self.fields = list(system.rates)
        self.rates = {field: with_fixed_steps(rate, self.fields) for field, rate in system.rates.items()}
        for field, rate in self.rates.items():
            with self.at(field):
                self.rates[field] = rate.replace(Step, self._late_as_a_whole)
        self.activity = self._activity_fields()
        self.others = [field for field in self.fields if field not in self.activity]
        self.sums: list[SynapticSum] = []

    def at(self, field: sp.Symbol) -> AbstractContextManager[None]:
        return self.at_line(self.system.lines[field])

    def _late_as_a_whole(self, argument: sp.Expr) -> sp.Expr:
        """H(u(t - d) - θ) is the population H(u - θ), as it was earlier."""
        if is_mixed(argument, self.fields):
            raise outside(Step(argument), f"takes its fields at different times. {_LATE}")
        return Past(Step(at_present(argument)), *local_delays([argument]) or [0])

    def _activity_fields(self) -> list[sp.Symbol]:
        """Each field whose equation holds a convolution or x, or a field that is already among them."""
        outside_steps = {field: rate.replace(Step, lambda _: sp.Dummy()) for field, rate in self.rates.items()}

        def reached_from(*sources: object) -> list[sp.Symbol]:
            found: list[sp.Symbol] = []
            while found != (reached := [f for f in self.fields if outside_steps[f].has(*sources, *found)]):
                found = reached
            return found

        require_convolution(self.rates.values())
        if self.any_shape:
            still = dict.fromkeys(self.system.curvatures.values(), sp.S.Zero)
            outside_steps = {field: rate.xreplace(still) for field, rate in outside_steps.items()}
        found, driven = reached_from(Convolution, POSITION), reached_from(Convolution)
        for field in self.fields:
            with self.at(field):
                self._require_plain_steps(self.rates[field])
                if field not in driven:
                    self._require_uniform_tissue(field, outside_steps[field])
        limits.at_most(len(found), limits.ACTIVITY_FIELDS, "activity fields")
        return found

    def _require_plain_steps(self, rate: sp.Expr) -> None:
        for step in sorted((each for each in rate.atoms(Step) if each.has(Convolution)), key=sp.default_sort_key):
            raise outside(
                step, f"holds a convolution. {_LINEAR}: give the convolution a field, as in tau*v_t = -v + conv(...)"
            )

    def _require_uniform_tissue(self, field: sp.Symbol, rate: sp.Expr) -> None:
        """A field that no convolution drives may hold x only as the input of a linear equation."""
        if not rate.has(POSITION):
            return
        curvature = self.system.curvatures.get(field, sp.Dummy())
        if (diffusion := rate.diff(curvature)).has(POSITION):
            advice = "`astrosym analyze --centre X` takes the step itself"
            raise outside(diffusion, f"is a diffusion coefficient that varies with x. {_UNIFORM}. {advice}")
        if self.rates[field].has(Step, curvature) or any(rate.diff(f).has(POSITION, *self.fields) for f in self.fields):
            raise outside(term_with(self.rates[field], POSITION), f"makes the rate of {field} vary with x. {_UNIFORM}")

    def equations(self) -> Equations:
        populations, firing = self._populations()
        rows = []
        for field in self.activity:
            with self.at(field):
                rows.append(self._activity_row(field, firing))
        limits.at_most(len(self.sums), limits.SYNAPTIC_SUMS, "synaptic sums")
        if not populations:
            raise InputError("there is no firing: no equation holds a step, such as H(u - theta)")
        linear, weights, inputs = zip(*rows, strict=True)
        own_terms = sp.Matrix([self.rates[f].replace(Convolution, lambda *_: sp.Dummy()) for f in self.activity])
        late = tuple((delay, self._late_matrix(own_terms, delay)) for delay in local_delays(own_terms))
        coupling = sp.ImmutableMatrix([[row.get(each, 0) for each in self.sums] for row in weights])
        if coupling.shape == (1, 1) and linear[0] == [-1] and coupling[0] != 1:
            # J conv(w, ρ) is conv(J w, ρ), which keeps the model classical.
            kernel = self.domain.kernel(coupling[0] * self.sums[0].kernel.whole, self.any_shape)
            self.sums, coupling = [replace(self.sums[0], kernel=kernel)], sp.ImmutableMatrix([1])
        # The usual name is one symbol in both formats, so that the same model has the same equations.
        symbols = tuple(ACTIVITY if field.name == ACTIVITY.name else field for field in self.activity)
        activity = Activity(symbols, sp.ImmutableMatrix(linear), coupling, sp.ImmutableMatrix(inputs), late)
        own = dict(zip(self.activity, symbols, strict=True))
        noises = tuple(
            renamed(noise.rewritten(lambda g: self._amplitude(g, firing)), own) for noise in self.system.noises
        )
        equations = Equations(self.parameters, self.domain, activity, populations, tuple(self.sums), noises=noises)
        for field in self.others:
            with self.at(field):
                equations = self._with_field(equations, field, firing)
        self._require_late_pool(equations)
        limits.at_most(len(equations.local), limits.LOCAL_FIELDS, "local fields")
        for field in set(self.system.ranges) & set(self.activity):
            with self.at_line(self.system.ranges[field][2]):
                raise InputError(f"{field} belongs to the activity, which has one rest and takes no range")
        for total, mean, line in self.system.totals:
            with self.at_line(line):
                if total.has(*self.activity):
                    raise outside(total, "holds the activity. A conserved total is of local fields and the pool")
                equations = with_total(equations, total, mean)
        return equations

    def _late_matrix(self, rates: sp.Matrix, delay: sp.Expr) -> sp.ImmutableMatrix:
        rows = [[sp.factor_terms(late_slope(rate, z, delay, sp.diff)) for z in self.activity] for rate in rates]
        return sp.ImmutableMatrix(rows)

    def _require_late_pool(self, equations: Equations) -> None:
        """A layer holds the pool still. With any other delay in it, it would obey a delay equation."""
        pool, local = equations.pool, [*(each.symbol for each in equations.local), *equations.firings]
        steps = {p.firing: Step(p.readout.dot(self.activity) + p.bias) for p in equations.populations}
        formulas = [(each.symbol, each.delayed) for each in equations.local]
        formulas += [(self.activity[0], each.delayed) for each in equations.sums]
        terms = sp.Add.make_args(sp.expand_mul(pool.delayed, deep=False)) if pool else ()
        formulas += [(pool.symbol, term) for term in terms if pool and is_mixed(term, local)]
        for field, formula in formulas:
            for part in (part for part in delayed_terms(formula) if part.has(*local)):
                with self.at(field):
                    raise outside(part.xreplace(steps), f"has a delay within the layer behind an edge. {_LATE}")

    def _amplitude(self, typed: sp.Expr, firing: dict[sp.Expr, sp.Expr]) -> sp.Expr:
        """Of a noise. NaN if it holds more than the fields, their populations and x."""
        amplitude = with_fixed_steps(typed, self.fields).xreplace(firing)
        return sp.nan if amplitude.has(Step) or holds_operators(amplitude, self.system) else amplitude

    def _populations(self) -> tuple[tuple[Population, ...], dict[sp.Expr, sp.Expr]]:
        """The populations, and each step in terms of their firing. H(θ - u) is 1 - H(u - θ)."""
        owners = {step: field for field in reversed(self.fields) for step in self.rates[field].atoms(Step)}
        arguments: list[sp.Expr] = []
        places: dict[sp.Expr, tuple[int, bool]] = {}
        for step in dict.fromkeys(
            s for s in (*self.system.steps, *sorted(owners, key=sp.default_sort_key)) if s in owners
        ):
            with self.at(owners[step]):
                argument = self._firing_argument(step)
            ratios = [sp.cancel(argument / earlier) for earlier in arguments]
            index = next((k for k, ratio in enumerate(ratios) if ratio.is_number), len(arguments))
            if index == len(arguments):
                falls = not self._is_firing(argument, list(owners))
                arguments.append(-argument if falls else argument)
                ratios.append(-1 if falls else 1)
            places[step] = (index, bool(ratios[index] > 0))
        limits.at_most(len(arguments), limits.POPULATIONS, "populations, which are the different steps H(...)")
        firings = numbered(ACTIVE, len(arguments))
        parts = (_linear_parts(argument, self.activity) for argument in arguments)
        populations = tuple(
            Population(h, sp.ImmutableMatrix([row]), b) for h, (row, b) in zip(firings, parts, strict=True)
        )
        return populations, {step: firings[k] if rises else 1 - firings[k] for step, (k, rises) in places.items()}

    def _is_firing(self, argument: sp.Expr, steps: list[sp.Expr]) -> bool:
        """Whether the population fires where the argument is positive, and not where it is negative.

        It fires where its fields are high, unless the model shows that low fields are meant, as in H(-u - θ): then it
        does not fire at rest, and it is typed that way round, or sends nothing while it does not fire.
        """
        weights = _linear_parts(argument, self.activity)[0]
        rises = not all(weight.is_nonpositive for weight in weights)
        low = -argument if rises else argument
        signs = {step: ratio > 0 for step in steps if (ratio := sp.cancel(step.args[0] / low)).is_number}
        densities = [each.args[1] for each in sp.Tuple(*self.rates.values()).atoms(Convolution) if each.has(*signs)]

        def are_silent(is_low: bool) -> bool:
            values = {step: sp.Integer(bool(sign) == is_low) for step, sign in signs.items()}
            return bool(densities) and all(each.xreplace(values) == 0 for each in densities)

        is_meant = are_silent(False) or (all(signs.values()) and not are_silent(True))
        return rises != (is_meant and self._is_off_at_rest(low))

    def _is_off_at_rest(self, argument: sp.Expr) -> bool:
        """With no synaptic input and nothing that varies with x: at the default parameters, or where all are 1."""

        def undriven(formula: sp.Expr) -> sp.Expr:
            plain = formula.replace(Convolution, lambda *_: sp.S.Zero).replace(Step, lambda _: sp.S.Zero)
            return sp.expand_mul(plain).as_independent(POSITION, as_Add=True)[0]

        rows = sp.Matrix([*(undriven(self.rates[field]) for field in self.activity), undriven(argument)])
        table = rows.jacobian(self.activity).row_join(rows.xreplace(dict.fromkeys(self.activity, sp.S.Zero)))
        for values in ([self.defaults[each.name] for each in self.parameters], [1] * len(self.parameters)):
            known = table.xreplace(dict(zip(self.parameters, map(sp.Float, map(float, values)), strict=True)))
            if all(entry.is_number and entry.is_finite and entry.is_extended_real for entry in known):
                numbers = np.array(known, float)
                rest = np.linalg.lstsq(numbers[:-1, :-1], -numbers[:-1, -1])[0]
                if numbers[-1] @ [*rest, 1] <= 0:
                    return True
        return False

    def _firing_argument(self, step: sp.Expr) -> sp.Expr:
        argument = step.args[0]
        if strays := [field.name for field in self.others if argument.has(field)]:
            raise outside(step, f"holds {strays[0]}, whose equation has no convolution and no activity. {_LINEAR}")
        weights, bias = _linear_parts(argument, self.activity)
        if argument.has(Step) or any(weight.has(POSITION, *self.fields) for weight in weights):
            raise outside(step, f"is outside the model class. {_LINEAR}")
        if not self.any_shape:
            require_even(bias, "A threshold")
        return argument

    def _activity_row(
        self, field: sp.Symbol, firing: dict[sp.Expr, sp.Expr]
    ) -> tuple[list[sp.Expr], dict[SynapticSum, sp.Expr], sp.Expr]:
        """Its row of M, its weight of each synaptic sum, and its input."""
        typed = self.rates[field]
        drives = {each: sp.Dummy() for each in sorted(typed.atoms(Convolution), key=sp.default_sort_key)}
        rate = at_present(typed.xreplace(drives))
        unknowns, shown = [*self.activity, *drives.values()], {dummy: each for each, dummy in drives.items()}
        accepted = (
            f"{field} belongs to the activity, since its equation holds a convolution, x or another such field. "
            "So it must be a sum of constants times such fields, convolutions such as conv(w, H(u - theta)), "
            "and an input in x. It may be anything else if no rate jumps: steps and smooth rates cannot be mixed"
        )
        for term in sp.Add.make_args(sp.expand_mul(typed.xreplace(drives), deep=False)):
            is_foreign = term.has(Step, *self.others, *self.system.curvatures.values())
            if is_foreign or any(at_present(term).diff(unknown).has(POSITION, *unknowns) for unknown in unknowns):
                raise outside(term.xreplace(shown), f"is outside the model class. {accepted}")
        row, source = _linear_parts(rate, unknowns)
        if not self.any_shape:
            require_even(source, "An input")
        weights: dict[SynapticSum, sp.Expr] = {}
        for each, weight in zip(drives, row[len(self.activity) :], strict=True):
            for part in self._sums(each, firing):
                self.sums += [part] * (part not in self.sums)
                weights[part] = weights.get(part, 0) + weight
        return row[: len(self.activity)], weights, source

    def _sums(self, typed: sp.Expr, firing: dict[sp.Expr, sp.Expr]) -> list[SynapticSum]:
        """One for each way in which the density varies with x."""
        kernel, density = self.domain.kernel(typed.args[0], self.any_shape), typed.args[1].xreplace(firing)
        if density.has(*self.activity):
            raise outside(typed, f"holds the activity outside a step. {_MIXED}")
        if density.has(Convolution):
            raise outside(typed, f"holds an integral inside another. {_MIXED}")
        self._require_smooth(typed.args[1], density)
        local = [*self.others, *sp.Tuple(*firing.values()).free_symbols]
        groups: dict[sp.Expr, sp.Expr] = {}
        pending = [density]
        while pending:
            plain, shape = (term := pending.pop(0)).as_independent(POSITION, as_Add=False)
            if not shape.has(*local):
                groups[shape] = groups.get(shape, 0) + plain
            elif (opened := sp.expand_mul(term, deep=False)).is_Add:
                pending += opened.as_ordered_terms()
            else:
                raise outside(
                    typed.args[1],
                    "mixes x with the fields. It must be a sum of (function of x) times (function of the fields)",
                )
        for shape in groups:
            require_continuous(shape, "A heterogeneity")
            if self.any_shape:
                continue
            require_even(shape, "A heterogeneity")
            if shapes.corners_of(shape.xreplace({POSITION: DISTANCE}), DISTANCE):
                raise outside(shape, "has corners. A heterogeneity must be smooth away from x = 0")
        delay = with_signs(delay_of(typed))
        parts = ((shape, plain) for shape, plain in groups.items() if plain != 0)
        return [SynapticSum(kernel, at_present(plain), shape, delay, if_delayed(plain)) for shape, plain in parts]

    def _require_smooth(self, typed: sp.Expr, formula: sp.Expr) -> None:
        for part in sorted(formula.atoms(*_ROUGH), key=sp.default_sort_key):
            if part.has(*self.others):
                raise outside(part, "is not smooth in a field, which is outside the model class")
        if formula.has(*self.system.curvatures.values()):
            raise outside(typed, "holds a second derivative. Only the pool's own equation may, as D*a_xx")

    def _with_field(self, equations: Equations, field: sp.Symbol, firing: dict[sp.Expr, sp.Expr]) -> Equations:
        rate, curvature = self.rates[field].xreplace(firing), self.system.curvatures.get(field, sp.Dummy())
        (diffusion,), rate = _linear_parts(rate, [curvature])
        if not diffusion.free_symbols <= {*self.parameters, *[POSITION] * self.any_shape}:
            raise outside(
                term_with(self.rates[field], curvature),
                "is outside the model class: the diffusion coefficient is a constant",
            )
        self._require_smooth(self.rates[field], rate)
        rate, delayed = at_present(rate), if_delayed(rate)
        if any(equations.switched(rate, p).has(sp.zoo, sp.nan) for p in range(1 << len(equations.populations))):
            raise outside(self.rates[field], "is undefined at H = 0 or H = 1")
        low, high = map(sp.sympify, self.system.ranges.get(field, (0, sp.oo))[:2])
        if diffusion == 0:
            return replace(equations, local=(*equations.local, Field(field, rate, low, high, delayed=delayed)))
        if equations.pool:
            raise InputError(f"two pools, {equations.pool.name} and {field}: only one field may diffuse")
        if diffusion.has(POSITION):
            require_continuous(diffusion, "A diffusion coefficient")
            typical = sp.Add(*(diffusion.xreplace({POSITION: sp.Integer(x)}) for x in (-1, 0, 1))) / 3
            return replace(equations, pool=UnevenPool(field, rate, low, high, typical, diffusion, delayed=delayed))
        return replace(equations, pool=Pool(field, rate, low, high, diffusion, delayed=delayed))
