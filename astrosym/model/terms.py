"""The parts of typed equations that are not plain algebra, and the refusals of what the method does not cover."""

from collections.abc import Callable, Sequence

import sympy as sp

from astrosym.errors import InputError
from astrosym.model.symbols import POSITION, SOURCE, quantity
from astrosym.notation.printing import as_text

TIME = quantity("t")
# H(argument), and conv(kernel in x, density in the fields and x).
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


def at_position(formula: sp.Expr, position: sp.Symbol) -> sp.Expr:
    """With plain fields, all of which must be taken at this position, and now."""
    for value in sorted(formula.atoms(At), key=sp.default_sort_key):
        if value.args[2] != TIME:
            raise outside(value, "has a delay, which is outside the model class. Each field acts at the time t")
        if value.args[1] != position:
            raise outside(
                value, f"is taken at another point than {position.name}. Other points act only through a convolution"
            )
    return formula.replace(At, lambda field, *_: field)


def hidden_integrals(formula: sp.Expr) -> dict[sp.Expr, sp.Symbol]:
    """A stand-in for each integral over the domain, which is the same at every position."""
    return {each: sp.Dummy(real=True) for each in formula.atoms(Convolution) if not each.args[0].has(POSITION)}


def convolution(integrand: sp.Expr, variable: sp.Symbol, fields: list[sp.Symbol]) -> sp.Expr:
    """∫ integrand d(variable), as a sum of convolutions and couplings. No factor may hold both x and a field."""
    distance, typed = sp.Dummy("r", real=True), integrand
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
            return before * Coupling(kernel.xreplace({distance: LAG, variable: SOURCE}), density)
        return before * Convolution(kernel.xreplace({distance: POSITION}), density)

    shown = {dummy: each.replace(At, lambda field, *_: field) for each, dummy in inner.items()}
    return split(at_position(integrand, variable)).xreplace(shown)
