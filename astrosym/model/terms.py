"""The parts of typed equations that are not plain algebra, and the refusals of what the method does not cover."""

import sympy as sp

from astrosym.errors import InputError
from astrosym.model.symbols import POSITION, quantity
from astrosym.notation.printing import as_text

TIME = quantity("t")
# H(argument), and conv(kernel in x, density in the fields and x).
Step, Convolution = sp.Function("H", real=True), sp.Function("conv", real=True)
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


def term_with(formula: sp.Expr, *parts: object) -> sp.Expr:
    return next(term for term in sp.Add.make_args(formula) if term.has(*parts))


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
    """∫ integrand d(variable), as a sum of convolutions. Each factor must be of x - y, or of y alone."""
    distance, typed = sp.Dummy("r", real=True), integrand
    inner = hidden_integrals(integrand)
    integrand, fields = integrand.xreplace(inner), [*fields, *inner.values()]
    if integrand.has(Convolution):
        raise outside(
            term_with(integrand, Convolution), "is a convolution inside an integral. Write it as conv(w, f(conv(...)))"
        )

    def split(product: sp.Expr) -> sp.Expr:
        kernel, density = sp.S.One, sp.S.One
        for index, factor in enumerate(factors := sp.Mul.make_args(product)):
            moved = factor.xreplace({POSITION: distance + variable})
            if not factor.has(POSITION):
                kernel, density = (
                    (kernel, density * factor) if factor.has(variable, *fields) else (kernel * factor, density)
                )
            elif not (moved.has(variable, *fields) and (moved := sp.expand_mul(moved)).has(variable, *fields)):
                kernel *= moved
            elif factor.is_Add:
                others = sp.Mul(*factors[:index], *factors[index + 1 :])
                return sp.Add(*(split(others * term) for term in factor.args))
            else:
                raise outside(
                    factor,
                    f"in the integral of {as_text(typed)[:_QUOTED]} depends on x "
                    f"other than through x - {variable.name}. "
                    f"An integrand is a kernel w(x - {variable.name}) times a density at {variable.name}",
                )
        return Convolution(kernel.xreplace({distance: POSITION}), density.xreplace({variable: POSITION}))

    shown = {dummy: each.replace(At, lambda field, *_: field) for each, dummy in inner.items()}
    return split(at_position(integrand, variable)).xreplace(shown)
