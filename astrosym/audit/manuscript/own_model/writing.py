"""A manuscript's model as the text of a model file. What the manuscript leaves open is filled in, and marked."""

from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property

import sympy as sp

from astrosym.audit.manuscript.own_model.finding import TextModel
from astrosym.audit.manuscript.own_terms.roles import TIME, X, values_in
from astrosym.audit.manuscript.typed_fields import STEPS
from astrosym.errors import InputError
from astrosym.model.model_file import FORMAT
from astrosym.model.new_file import setting_line
from astrosym.notation import operations
from astrosym.notation.operations import INFINITY, Cases, Convolution, Integral, Slope, names_in, symbol
from astrosym.notation.setting import typeset

Conv, Sum, H = sp.Function("conv"), sp.Function("integral"), sp.Function("H")
_GAIN, _THRESHOLD = symbol("gain"), symbol("theta")
_USUAL = {"gain": Fraction(10), "theta": Fraction(1, 5)}


def plain_form(formula: sp.Expr, fields: set[str]) -> sp.Expr:
    """With bare fields, steps for cases, and each integral as conv(kernel at x, density) or integral(density)."""
    if not formula.args:
        return formula
    if formula.func == Integral:
        return _summed(formula.args[0], formula.args[1], fields)
    if formula.func == Convolution:
        return Conv(sp.Function(formula.args[0].name)(X), plain_form(formula.args[1], fields))
    if formula.func == Cases:
        value = sp.S.Zero
        for choice, when in operations.rows_in_turn(formula)[::-1]:
            gaps = ((each.right - each.left) * (1 if each.sign[0] == "<" else -1) for each in when)
            holds = sp.Mul(
                *(H(gap) if each.sign[0] == ">" else 1 - H(-gap) for each, gap in zip(when, gaps, strict=True))
            )
            value = holds * plain_form(choice, fields) + (1 - holds) * value
        return value
    if operations.is_value(formula) and formula.name in fields:
        if len(formula.args) == 2 and formula.args[0] == X and formula.args[1] != TIME and formula.args[1].has(TIME):
            return formula.func(plain_form(formula.args[1], fields))
        if not all(each in (X, TIME) for each in formula.args):
            raise InputError(f"{typeset(formula)} is taken at another place or time, which a model file cannot hold")
        return symbol(formula.name)
    parts = [plain_form(each, fields) for each in formula.args]
    return H(*parts) if getattr(formula, "name", "") in STEPS else formula.func(*parts)


def _without_travel(integrand: sp.Expr, variable: sp.Symbol, fields: set[str]) -> tuple[sp.Expr, list[sp.Expr]]:
    """With its fields at the time t, and their delay at the distance x. Nothing changes unless that varies."""
    values = [each for each in values_in(integrand) if each.name in fields and len(each.args) == 2]
    if not any(each.args[1].has(X, variable) for each in values):
        return integrand, []
    delay, *others = {sp.expand(TIME - each.args[1]).xreplace({X: X + variable}) for each in values}
    if others or delay.expand().has(variable):
        raise InputError(f"the fields in {typeset(integrand)} need one delay, which depends on the distance alone")
    present = integrand.xreplace({each: each.func(each.args[0], TIME) for each in values})
    return present, [plain_form(delay.xreplace({variable: sp.S.Zero}), fields)]


def _summed(integrand: sp.Expr, variable: sp.Symbol, fields: set[str]) -> sp.Expr:
    if any(each.name in fields and each.args[0] == X - variable for each in values_in(integrand)):
        integrand = integrand.xreplace({variable: X - variable})
    factors = sp.Mul.make_args(integrand)
    if mixed := next((each for each in factors if each.is_Add and each.has(X) and names_in(each) & fields), None):
        return sp.Add(*(_summed(integrand / mixed * term, variable, fields) for term in mixed.args))
    integrand, delay = _without_travel(integrand, variable, fields)
    factors = sp.Mul.make_args(integrand)
    outside = sp.Mul(*(each for each in factors if not (each.has(variable) or names_in(each) & fields)))
    kernel = sp.Mul(*(each for each in factors if each.has(X) and each.has(variable)))
    density = plain_form((integrand / outside / kernel).xreplace({variable: X}), fields)
    shifts = {
        e: e.func(X - variable)
        for e in values_in(kernel)
        if e.args in ((X, variable), (abs(X - variable),), (variable - X,))
    }
    kernel = kernel.xreplace(shifts)
    if kernel.xreplace({X: X + variable}).expand().has(variable):
        raise InputError(f"the kernel {typeset(kernel)} does not depend on the distance alone")
    kernel = kernel.xreplace({variable: sp.S.Zero})
    return outside * (Sum(density) if kernel == 1 and not delay else Conv(kernel, density, *delay))


@dataclass
class ModelText:
    model: TextModel
    # What was filled in or left out, each as a sentence.
    notes: list[str] = field(default_factory=list)
    has_stand_ins: bool = False

    def __post_init__(self) -> None:
        model, self.fields = self.model, set(self.model.rates)
        given = {name: (said.left, said.right) for name, said in model.definitions.items()}
        # One that holds a field or the time is an abbreviation, and takes no argument.
        self.bare = {
            name
            for name, (left, right) in given.items()
            if TIME in left.args or names_in(right) - names_in(left) & self.fields
        }
        self.functions = {
            name: (
                () if name in self.bare else left.args,
                plain_form(right, self.fields - (set() if name in self.bare else names_in(left)) | self.bare),
            )
            for name, (left, right) in given.items()
        }
        self.rates = {
            name: self._without_unknown_inputs(plain_form(rate, self.fields | self.bare))
            for name, rate in model.rates.items()
        }
        while unknown := self._unknown(self._formulas):
            self._stand_in(unknown[0])

    @property
    def _formulas(self) -> sp.Tuple:
        return sp.Tuple(*self.rates.values(), *(body for _, body in self.functions.values()))

    def _unknown(self, formula: sp.Expr) -> list[sp.Expr]:
        known = {*self.fields, *self.functions, "H", "conv", "integral"}
        return [each for each in values_in(formula) if each.name not in known]

    def _without_unknown_inputs(self, rate: sp.Expr) -> sp.Expr:
        """A stimulus or a noise that the text gives no formula for."""
        for each in self._unknown(rate):
            without = rate.xreplace({each: sp.S.Zero})
            if set(each.args) <= {X, TIME} and (
                TIME in each.args or not any(e.has(each) for e in rate.atoms(Conv, Sum))
            ):
                self.notes.append(f"{typeset(each)} has no formula in the manuscript, and is left out.")
                rate = without
        return rate

    def _stand_in(self, value: sp.Expr) -> None:
        is_a_kernel, u = any(each.args[0].has(value) for each in self._formulas.atoms(Conv)), symbol("u")
        if is_a_kernel:
            self.functions[value.name] = (
                (X,),
                (1 - abs(X)) * sp.exp(-abs(X))
                if self.model.half_length == INFINITY
                else sp.cos(sp.pi * X / self.model.half_length),
            )
        elif names_in(value) & (self.fields | self.bare) or not value.has(X):
            self.functions[value.name] = (u,), 1 / (1 + sp.exp(-_GAIN * (u - _THRESHOLD)))
        else:
            self.functions[value.name] = (X,), sp.S.One
        self.notes.append(f"{value.name} has no formula in the manuscript. The one here is a stand-in.")
        self.has_stand_ins = True

    @cached_property
    def mean(self) -> tuple[sp.Expr, sp.Expr] | None:
        if (said := self.model.total) is None or self.model.half_length == INFINITY:
            return None
        weight, total = plain_form(said.left, self.fields).as_independent(Sum)
        return (total.args[0], said.right / weight / (2 * self.model.half_length)) if total.func == Sum else None

    @cached_property
    def parameters(self) -> list[str]:
        bodies = (body.free_symbols - set(formals) for formals, body in self.functions.values())
        used = sp.Tuple(*self.rates.values(), *(self.mean or ()), self.model.half_length).free_symbols.union(*bodies)
        return sorted({each.name for each in used} - {*self.fields, *self.functions, "x", "t", INFINITY.name})

    def written_out(self, formula: sp.Expr) -> sp.Expr:
        """With its functions put in."""
        for _ in self.functions:
            for name, (formals, body) in self.functions.items():
                formula = (
                    formula.replace(sp.Function(name), sp.Lambda(formals, body))
                    if formals
                    else formula.xreplace({symbol(name): body})
                )
        return formula

    def _statements(self) -> list[str]:
        kernels, lines = dict[sp.Expr, sp.Symbol](), list[str]()

        def shown(formula: sp.Expr) -> str:
            for each in sorted(formula.atoms(Conv), key=str):
                is_named = operations.is_value(kernel := each.args[0]) and kernel.args == (X,)
                fresh = (
                    name
                    for name in ("w", *(f"w{k}" for k in range(1, 99)))
                    if name not in (*self.functions, *self.parameters, *map(str, kernels.values()))
                )
                kernels.setdefault(kernel, symbol(kernel.name if is_named else next(fresh)))
            formula = formula.replace(Conv, lambda kernel, *others: Conv(kernels.get(kernel, kernel), *others))
            return typeset(
                formula.replace(
                    lambda e: e.func == Slope and e.args[0].func == Slope and e.args[0].args[0].is_Symbol,
                    lambda e: symbol(f"{e.args[0].args[0]}_xx"),
                )
            )

        lines += [f"{name}_t = {shown(rate)}" for name, rate in self.rates.items()]
        for name, (formals, body) in self.functions.items():
            at = (
                dict.fromkeys(formals, X)
                if len(formals) == 1 and any(e.args[0].has(sp.Function(name)) for e in self._formulas.atoms(Conv))
                else {}
            )
            lines.append(
                f"{shown(sp.Function(name)(*formals).xreplace(at)) if formals else name} = {shown(body.xreplace(at))}"
            )
        lines += [
            f"{name}(x) = {typeset(kernel)}" for kernel, name in kernels.items() if name.name not in self.functions
        ]
        return (
            lines + [f"mean({shown(self.mean[0])}) = {shown(self.mean[1])}"] * bool(self.mean) if self.mean else lines
        )

    def _guess(self, name: str) -> Fraction:
        is_a_threshold = any(step.has(symbol(name)) for step in self.written_out(self._formulas).atoms(H))
        # With all its constants at 1, a difference of Gaussians would be 0.
        kernels = sorted(
            names_in(self.written_out(sp.Tuple(*(each.args[0] for each in self._formulas.atoms(Conv))))) - {"x"}
        )
        usual = (
            Fraction(2) ** (kernels.index(name) % 2 * 2 - 1) if name in kernels and len(kernels) > 1 else Fraction(1)
        )
        return _USUAL.get(name, _USUAL["theta"] if is_a_threshold else usual)

    @cached_property
    def text(self) -> str:
        half, values = self.model.half_length, {name: self.model.value_of(name) for name in self.parameters}
        lines = [*(f"# {note}" for note in dict.fromkeys(self.notes)), f"format = {FORMAT}"]
        lines += [
            f'domain = "{"line" if half == INFINITY else "ring"}"',
            *[f'period = "{typeset(2 * half)}"'] * (half not in (INFINITY, sp.pi)),
        ]
        lines += ["equations = '''", *self._statements(), "'''", "", "[parameters]"]
        for name, value in values.items():
            lines.append(
                setting_line(name, value)
                if value is not None
                else f"{setting_line(name, self._guess(name))}  # a guess: the manuscript gives no value"
            )
        return "\n".join(lines) + "\n"
