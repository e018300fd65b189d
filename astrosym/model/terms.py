"""The parts of typed equations that are not plain algebra, and the refusals of what the method does not cover."""

from collections.abc import Callable, Sequence

import sympy as sp
from sympy.printing.latex import LatexPrinter

from astrosym.errors import InputError
from astrosym.model.symbols import POSITION, SOURCE, quantity
from astrosym.notation.printing import as_text

TIME = quantity("t")
# H(argument), and conv(kernel in x, density in the fields and x). A third argument is a delay in the distance x.
Step, Convolution = sp.Function("H", real=True), sp.Function("conv", real=True)
# ∫ kernel × density dy, for a kernel in x, y and their distance LAG = x - y, which on the ring is the shorter way.
Coupling, LAG = sp.Function("integral", real=True), quantity("(x - y)")
# The derivative in x of a flux that holds a field.
Slope = sp.Function("ddx", real=True)
_QUOTED = 120


class At(sp.Function):
    """A field, a position and a time."""

    is_real = True

    def _sympystr(self, printer: sp.printing.StrPrinter) -> str:
        field, *place = map(printer.doprint, self.args)
        return f"{field}({', '.join(place)})"


class Past(sp.Function):
    """A formula as it was earlier by a delay."""

    is_real = True

    @classmethod
    def eval(cls, value: sp.Expr, delay: sp.Expr) -> sp.Expr | None:
        if isinstance(value, Past):
            return cls(value.args[0], value.args[1] + delay)
        return value if delay == 0 or value.is_number else None

    def _sympystr(self, printer: sp.printing.StrPrinter) -> str:
        value, delay = self.args
        time = (
            f"t + {printer.doprint(-delay)}"
            if delay.could_extract_minus_sign()
            else f"t - {printer.parenthesize(delay, 40)}"
        )
        return f"{printer.parenthesize(value, 100)}({time})"

    def _latex(self, printer: LatexPrinter, exp: str | None = None) -> str:
        value, delay = self.args
        shown = rf"{printer.parenthesize(value, 100)}\left(t - {printer.parenthesize(delay, 40)}\right)"
        return shown if exp is None else f"{shown}^{{{exp}}}"


def delay_of(term: sp.Expr) -> sp.Expr:
    """Of a delayed formula or of a sum."""
    return term.args[1] if isinstance(term, Past) else (*term.args, sp.S.Zero)[2]


def outside(term: sp.Basic, cause: str) -> InputError:
    """`cause` follows the term, and says what would be accepted."""
    text = as_text(term)
    return InputError(f"{text[:_QUOTED]}{'...' * (len(text) > _QUOTED)} {cause}")


def with_signs(formula: sp.Expr) -> sp.Expr:
    """With (1 + sign z)/2 for each H(z), which SymPy can differentiate and evaluate."""
    return formula.replace(Step, lambda inner: (1 + sp.sign(inner)) / 2)


def term_with(formula: sp.Expr, *parts: object) -> sp.Expr:
    return next(term for term in sp.Add.make_args(formula) if term.has(*parts))


def with_parts(formula: sp.Expr, variables: Sequence[sp.Symbol], change: Callable[[sp.Expr], sp.Expr]) -> sp.Expr:
    """With `change` applied to each largest part that holds none of the variables: the inputs and the coefficients.

    The terms of a sum count singly, and the factors of a product together.
    """
    if not (formula.is_Add or formula.has(*variables, Convolution, Coupling)):
        return change(formula)
    if formula.is_Mul:
        moving, fixed = sp.sift(formula.args, lambda factor: factor.has(*variables, Convolution, Coupling), binary=True)
        return sp.Mul(change(sp.Mul(*fixed)), *(with_parts(factor, variables, change) for factor in moving))
    return formula.func(*(with_parts(part, variables, change) for part in formula.args)) if formula.args else formula


def field_free_parts(formula: sp.Expr, variables: Sequence[sp.Symbol]) -> list[sp.Expr]:
    """The parts that `with_parts` would change."""
    parts: list[sp.Expr] = []

    def noted(part: sp.Expr) -> sp.Expr:
        parts.append(part)
        return part

    with_parts(formula, variables, noted)
    return parts


def earlier(formula: sp.Expr, time: sp.Expr, fields: Sequence[sp.Symbol]) -> sp.Expr:
    """The formula at another time than t."""
    if time == TIME:
        return formula
    placed = {each: each.xreplace({TIME: time}) for each in formula.atoms(At)}
    return formula.xreplace({**placed, TIME: time, **{each: Past(each, sp.expand_mul(TIME - time)) for each in fields}})


def _with_pasts(formula: sp.Expr, position: sp.Symbol) -> sp.Expr:
    """With plain or delayed fields, all of which must be taken at this position."""
    for value in sorted(formula.atoms(At), key=sp.default_sort_key):
        if value.args[2].has(At):
            raise outside(value, "has a delay that depends on a field, which is not covered")
        if sp.expand_mul(TIME - value.args[2]).has(TIME):
            raise outside(value, "has a delay that depends on the time. A field is taken at t, or at t - delay")
        if value.args[1] != position:
            raise outside(
                value, f"is taken at another point than {position.name}. Other points act only through a convolution"
            )
    return formula.replace(At, lambda field, _, time: Past(field, sp.expand_mul(TIME - time)))


def at_position(formula: sp.Expr, position: sp.Symbol) -> sp.Expr:
    """With plain or delayed fields, all of which must be taken at this position."""
    formula = _with_pasts(formula, position)
    for value in sorted(formula.atoms(Past), key=sp.default_sort_key):
        if delay_of(value).has(position):
            cause = "has a local delay that varies with x. One that grows with the distance belongs to a convolution"
            raise outside(value, f"{cause}, as in conv(w, H(u - theta), abs(x)/v)")
    return formula


def delayed_sum(kernel: sp.Expr, density: sp.Expr, delay: sp.Expr, fields: Sequence[sp.Symbol]) -> sp.Expr:
    """conv(kernel, density, delay). A delay that all fields of the density share, or of one of its terms, joins it."""

    def summed(density: sp.Expr, delay: sp.Expr) -> sp.Expr:
        return Convolution(kernel, density, delay) if delay != 0 else Convolution(kernel, density)

    def own_delays(part: sp.Expr) -> list[sp.Expr]:
        pasts = sorted(part.atoms(Past), key=sp.default_sort_key)
        has_present = part.xreplace({each: sp.Dummy() for each in pasts}).has(*fields)
        return sorted({*map(delay_of, pasts), *[sp.S.Zero] * has_present}, key=lambda d: (sp.count_ops(d), str(d)))

    if not density.has(Past):
        return summed(density, delay)
    gain = sp.Mul(*(f for f in sp.Mul.make_args(density) if f.has(TIME) and not f.has(POSITION, *fields)))
    if gain != 1 and delay == 0:
        return gain * delayed_sum(kernel, density / gain, delay, fields)
    first, *others = own_delays(density)
    if others and (terms := sp.expand_mul(density, deep=False)).is_Add:
        groups = sp.sift(terms.args, lambda term: tuple(own_delays(term)))
        if len(groups) > 1:
            return sp.Add(*(delayed_sum(kernel, sp.Add(*group), delay, fields) for group in groups.values()))
    shared = first if not others else first.as_independent(POSITION, as_Add=True)[1]
    shared = sp.S.Zero if density.has(TIME) and not shared.has(POSITION) else shared
    rest = density.replace(Past, lambda value, own: Past(value, sp.expand_mul(own - shared)))
    if any(each.has(POSITION) for each in [shared] * density.has(TIME) + [d - shared for d in (first, *others)]):
        cause = "is taken at several times, which differ with the distance. Give all of a density the same delay"
        raise outside(density, cause)
    return summed(rest, delay + shared)


def hidden_integrals(formula: sp.Expr) -> dict[sp.Expr, sp.Symbol]:
    """A stand-in for each integral over the domain, which is the same at every position."""
    return {each: sp.Dummy(real=True) for each in formula.atoms(Convolution) if _is_global(each)}


def _is_global(total: sp.Expr) -> bool:
    return not (total.args[0].has(POSITION) or delay_of(total).has(POSITION))


def convolution(integrand: sp.Expr, variable: sp.Symbol, fields: list[sp.Symbol]) -> sp.Expr:
    """∫ integrand d(variable), as a sum of convolutions and couplings. No factor may hold both x and a field."""
    distance, typed = sp.Dummy("r", real=True), integrand
    # Papers also write ∫ w(y) u(x - y) dy.
    for place in (POSITION - variable, POSITION + variable):
        if {each.args[1] for each in integrand.atoms(At)} == {place}:
            integrand = integrand.xreplace({variable: (variable - POSITION) * place.diff(variable)})
    inner = hidden_integrals(integrand)
    integrand, fields = integrand.xreplace(inner), [*fields, *inner.values()]
    if integrand.has(Convolution, Coupling):
        term = term_with(integrand, Convolution, Coupling)
        raise outside(term, "is a convolution inside an integral. Write it as conv(w, f(conv(...)))")

    def of_distance(part: sp.Expr) -> sp.Expr | None:
        moved = part.xreplace({POSITION: distance + variable})
        is_free = not (moved.has(variable, *fields) and (moved := sp.expand_mul(moved)).has(variable, *fields))
        return moved if is_free else None

    def with_lags(part: sp.Expr) -> sp.Expr:
        if not (part.has(POSITION) and part.has(variable)):
            return part
        if (moved := of_distance(part)) is not None:
            return moved
        if part.is_Add and (pair := sp.Add(*part.as_independent(POSITION, variable, as_Add=True)[1:])) != part:
            return part - pair + with_lags(pair)
        return part.func(*map(with_lags, part.args))

    def split(product: sp.Expr) -> sp.Expr:
        before, kernel, density = sp.S.One, sp.S.One, sp.S.One
        for index, factor in enumerate(factors := sp.Mul.make_args(product)):
            if not factor.has(POSITION):
                is_density = factor.has(variable, TIME, *fields)
                kernel, density = (kernel, density * factor) if is_density else (kernel * factor, density)
            elif not factor.has(variable, *fields):
                before *= factor
            elif (moved := of_distance(factor)) is not None:
                kernel *= moved
            elif factor.is_Add:
                others = sp.Mul(*factors[:index], *factors[index + 1 :])
                return sp.Add(*(split(others * term) for term in factor.args))
            elif not factor.has(*fields):
                kernel *= with_lags(factor)
            else:
                raise outside(
                    factor,
                    f"in the integral of {as_text(typed)[:_QUOTED]} holds both x and a field. "
                    f"An integrand is a kernel in x and {variable.name}, times a density at {variable.name}",
                )
        density = density.xreplace({variable: POSITION})
        if kernel.has(POSITION, variable):
            if density.has(distance):
                raise outside(typed, "has a kernel w(x, y), with which a delay must be constant")
            return before * Coupling(kernel.xreplace({distance: LAG, variable: SOURCE}), density)
        kernel, density = (each.xreplace({distance: POSITION}) for each in (kernel, density))
        return before * delayed_sum(kernel, density, sp.S.Zero, fields)

    def with_distance(value: sp.Expr, delay: sp.Expr) -> sp.Expr:
        if (moved := delay if delay.has(*fields) else of_distance(delay)) is None:
            cause = f"has a delay that depends on more than the distance x - {variable.name}"
            raise outside(Past(value, delay), cause)
        return Past(value, moved)

    shown = {dummy: _with_pasts(each, POSITION) for each, dummy in inner.items()}
    return split(_with_pasts(integrand, variable).replace(Past, with_distance)).xreplace(shown)
