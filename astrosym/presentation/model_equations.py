"""A model's equations as a paper writes them: with integrals, steps and derivatives, and in plain names."""

from dataclasses import dataclass

import sympy as sp

from astrosym.model.equations import Equations
from astrosym.model.model import AnyModel
from astrosym.model.smooth.equations import PULL, SmoothEquations
from astrosym.model.symbols import POSITION
from astrosym.model.terms import Past, Step
from astrosym.notation import names
from astrosym.notation.operations import INFINITY, Integral, Slope, symbol
from astrosym.notation.overflow_guards import as_typed
from astrosym.presentation.sorting import firing_argument

AnyEquations = Equations | SmoothEquations
X, TIME = symbol("x"), symbol("t")


def fields_of(equations: AnyEquations) -> list[sp.Symbol]:
    activity = equations.activity.fields if isinstance(equations, Equations) else ()
    return [symbol(each.name) for each in (*activity, *equations.all_fields)]


def kernels_of(equations: AnyEquations) -> list[sp.Expr]:
    """Each distinct one that varies, in x."""
    formulas = (each.kernel if isinstance(each.kernel, sp.Expr) else each.kernel.formula for each in equations.sums)
    return list(dict.fromkeys(plain(formula) for formula in formulas if formula.has(POSITION)))


def kernel_names(model: AnyModel) -> dict[sp.Expr, str]:
    """A kernel has the name that the model file gives it, if any does, and else w or w_1, w_2 and so on."""
    kernels = kernels_of(model.equations)
    own = {plain(each(X)): name for name, each in model.functions.items() if len(each.variables) == 1}
    taken = [*model.defaults, *model.notation, *model.functions, *(each.name for each in fields_of(model.equations))]
    numbered = ("w", *(f"w_{k}" for k in range(1, 99)))[len(kernels) > 1 :]
    fresh = (name for name in numbered if not names.find(name, taken))
    return {kernel: own.get(kernel) or next(fresh) for kernel in kernels}


def plain(formula: sp.Expr) -> sp.Expr:
    formula = as_typed(sp.sympify(formula)).xreplace({PULL: sp.S.Zero}).replace(Step, sp.Function("H"))
    return formula.xreplace({each: symbol(each.name) for each in formula.free_symbols if not each.is_Dummy})


def spreading(diffusion: sp.Expr, field: sp.Expr) -> sp.Expr:
    """D a_xx, or (D(x) a_x)_x."""
    diffusion = plain(diffusion)
    return Slope(diffusion * Slope(field, X), X) if diffusion.has(X) else diffusion * Slope(Slope(field, X), X)


@dataclass(frozen=True)
class Integrals:
    """Writes integrals over the domain."""

    equations: AnyEquations
    # The names of some kernels, by their formulas.
    kernel_names: dict[sp.Expr, str]

    def variable(self, depth: int = 0) -> sp.Symbol:
        taken = {each.name for each in (*self.equations.parameters, *fields_of(self.equations))}
        return symbol([name for name in ("y", "z", "xi", "zeta", "y_1", "y_2", "y_3") if name not in taken][depth % 3])

    def over_the_domain(self, integrand: sp.Expr, variable: sp.Symbol) -> sp.Expr:
        end = plain(self.equations.domain.half_length).xreplace({sp.oo: INFINITY})
        return Integral(integrand, variable, -end, end)

    def convolution(
        self, kernel: sp.Expr, density: sp.Expr, varying: list[sp.Symbol], depth: int = 0, delay: sp.Expr = sp.S.Zero,
        speed: sp.Expr | None = None,
    ) -> sp.Expr:  # fmt: skip
        """∫ w(x - y) ρ(y, t - delay) dy, or in a frame with that speed. The `varying` symbols depend on x."""
        y, kernel = self.variable(depth), plain(kernel)
        name = self.kernel_names.get(kernel)
        weight = sp.Function(name)(X - y) if name else kernel.xreplace({X: X - y})
        lag = plain(delay).xreplace({X: X - y})
        place = (y,) if lag == 0 else (y, TIME - lag) if speed is None else (y + speed * lag,)
        there = {X: y, TIME: TIME - lag} | {each: sp.Function(each.name)(*place) for each in varying}
        inner = {each: each for each in density.atoms(Integral) if not each.has(X)}
        return self.over_the_domain(weight * density.xreplace(there | inner), y)


def firing_steps(equations: Equations) -> dict[sp.Symbol, sp.Expr]:
    """The step that each population's firing stands for."""
    return {each.firing: Step(firing_argument(equations, each)) for each in equations.populations}


def with_times(formula: sp.Expr, fields: list[sp.Symbol]) -> sp.Expr:
    """In plain names, with u(x, t - d) for each delayed field."""

    def earlier(value: sp.Expr, delay: sp.Expr) -> sp.Expr:
        return value.xreplace({each: sp.Function(each.name)(X, TIME - delay) for each in fields})

    return plain(formula).replace(Past, earlier)


def rates_of(equations: AnyEquations, kernel_names: dict[sp.Expr, str] | None = None) -> dict[sp.Symbol, sp.Expr]:
    """Each field's time derivative."""
    integrals, fields = Integrals(equations, kernel_names or {}), fields_of(equations)
    if isinstance(equations, SmoothEquations):
        sums: dict[sp.Symbol, sp.Expr] = {}
        hidden = {each.symbol: sp.Dummy() for each in equations.sums}
        for index, each in enumerate(equations.sums):
            density = with_times((each.delayed or each.density).xreplace(hidden), fields).xreplace(sums)
            depth = sum(later.density.has(each.symbol) for later in equations.sums[index:])
            sums[hidden[each.symbol]] = integrals.convolution(each.kernel, density, fields, depth, each.delay)
        return {
            symbol(each.name): with_times((each.delayed or each.rate).xreplace(hidden), fields).xreplace(sums)
            + spreading(each.diffusion, field)
            for each, field in zip(equations.fields, fields, strict=False)
        }
    activity = equations.activity
    steps = firing_steps(equations)
    densities = (with_times(s.heterogeneity * (s.delayed or s.density).xreplace(steps), fields) for s in equations.sums)
    drives = [
        integrals.convolution(each.kernel.formula, density, fields, delay=each.delay)
        for each, density in zip(equations.sums, densities, strict=True)
    ]
    own = (activity.delayed + activity.input).applyfunc(lambda rate: with_times(rate, fields))
    rates = dict(zip(fields, own + activity.coupling.applyfunc(plain) * sp.Matrix(drives), strict=False))
    for local in equations.fields:
        diffusion = equations.diffusion if local == equations.pool else sp.S.Zero
        rates[symbol(local.name)] = with_times((local.delayed or local.rate).xreplace(steps), fields) + spreading(
            diffusion, symbol(local.name)
        )
    return rates


def surpluses_of(equations: AnyEquations) -> list[sp.Expr]:
    """Each has the mean 0."""
    if isinstance(equations, SmoothEquations):
        return [plain(each) for each in equations.surpluses]
    return [] if equations.surplus is None else [plain(equations.surplus)]
