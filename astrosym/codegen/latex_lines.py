"""Fitting an equation to the page: long sums are broken, and parts that are still too wide get names."""

from collections.abc import Iterator

import sympy as sp

from astrosym.notation import operations
from astrosym.notation.arithmetic import replaced
from astrosym.notation.names import GREEK_NAMES
from astrosym.notation.overflow_guards import as_typed
from astrosym.notation.setting import DISTURBED, Latex, Scaled, factors_of, is_negative, negated, terms_of

# In the units of `width`, which overestimates.
_LINE = 95.0
_SCRIPT = 0.8


def width(part: sp.Basic) -> float:
    """An estimate from above of the printed width."""
    if isinstance(part, sp.MatrixBase):
        return 2 + sum(2.2 + max(map(width, part.col(j))) for j in range(part.cols))
    if part.is_Symbol:
        return _name_width(part.name)
    if part.is_Integer or not (part.args or part.is_Rational):
        return 0.1 + 1.1 * min(len(str(part)), 1 if part.is_NumberSymbol else 400)
    if part.is_Mul or part.is_Rational or (part.is_Pow and part.exp.is_negative):
        negative, *sides = factors_of(part)
        above, below = (sum(0.4 + width(each) + 2.2 * each.is_Add for each in side) for side in sides)
        is_tall = part.has(operations.Integral, sp.Integral, sp.Piecewise, sp.Determinant)
        return 1.6 * negative + (1 + (above + below if is_tall else max(above, below)) if below else above)
    sizes = [width(argument) for argument in part.args]
    if part.is_Add:
        return (
            sum(sizes)
            + 2.6 * (len(sizes) - 1)
            - 1.6 * sum(map(is_negative, part.args))
            + 4 * all(map(is_negative, part.args))
        )
    if part.is_Pow:
        return sizes[0] + (2.5 if part.exp == sp.S.Half else 2.2 * (not part.base.is_Atom) + _SCRIPT * sizes[1])
    if isinstance(part, sp.Piecewise):
        return 14 + max(width(case.expr) for case in part.args) + max(width(case.cond) for case in part.args)
    if isinstance(part, sp.exp):
        return 1.2 + _SCRIPT * sum(_in_one_row(each) + 1 for each in sp.Add.make_args(part.exp))
    name = (
        _name_width(part.name)
        if operations.is_value(part)
        else 1
        if isinstance(part, Scaled)
        else len(part.func.__name__[:4]) + 0.2
    )
    if part.func == operations.Integral or isinstance(part, sp.Integral):
        return sizes[0] + 11
    return sum(sizes) + 2 * len(sizes) + name


def _in_one_row(term: sp.Expr) -> float:
    return sum(width(each) + 2.2 * each.is_Add + 0.3 for side in factors_of(term)[1:] for each in side) + 1.5


def _name_width(name: str) -> float:
    head, *tail = (
        part for part in name.lstrip(DISTURBED).split("_") if part not in ("hat", "tilde", "bar", "cal", "bf")
    )
    marks = ",".join("+" if part in ("plus", "minus", "inf", *GREEK_NAMES) else part for part in tail)
    return 0.2 + (1.3 if head in (*GREEK_NAMES, "ell") else _letters(head)) + _SCRIPT * _letters(marks)


def _letters(word: str) -> float:
    return sum(1.5 if letter.isupper() or letter in "mw" else 1.0 for letter in word)


def _unbound(formula: sp.Basic) -> set[sp.Symbol]:
    """Its symbols, but for those that it integrates over."""
    if not formula.has(operations.Integral):
        return set(formula.free_symbols)
    found = set[sp.Symbol]().union(*map(_unbound, formula.args))
    return found - {formula.args[1]} if formula.func == operations.Integral else found


class Setter:
    def __init__(self, users_names: set[str]) -> None:
        self.printer, self.taken = Latex("e" in users_names), {name.replace("_", "") for name in users_names}
        self.users_names, self.count = users_names, 0
        # Each name that was made to fit the page, with the left side whose formula it is a part of.
        self.parts: dict[sp.Expr, sp.Expr] = {}

    def _auxiliary(self) -> sp.Symbol:
        self.count += 1
        return self._auxiliary() if f"X{self.count}" in self.taken else sp.Symbol(f"X_{self.count}")

    def _narrowed(
        self, part: sp.Basic, room: float, named: list[tuple[sp.Expr, sp.Expr]], bound: set[sp.Symbol]
    ) -> sp.Basic:
        """Give the widest pieces names until the part fits. A name takes the `bound` variables that it holds."""

        def name_for(piece: sp.Expr) -> sp.Expr:
            name, arguments = self._auxiliary(), sorted(bound & _unbound(piece), key=str)
            return sp.Function(name.name)(*arguments) if arguments else name

        while width(part) > room:
            pieces = [piece for piece in _pieces(part) if not piece.is_Atom and width(piece) > 6]
            if not pieces and part.is_Mul and len(part.args) > 2:
                half = sp.Mul(*part.args[len(part.args) // 2 :])
                named.append((name_for(half), half))
                part = sp.Mul(*part.args[: len(part.args) // 2], named[-1][0])
            elif pieces:
                named.append((name_for(widest := max(pieces, key=width)), widest))
                part = replaced(part, {named[-1][1]: named[-1][0]})
            else:
                break
        return part

    def aligned(self, left: sp.Expr, right: sp.Expr) -> str:
        """left = right, and the definitions of any named pieces, for use inside an equation."""
        rows, pending, room = [], [(left, as_typed(right))], _LINE - max(width(left), 4)
        bound = {each.variables[0] for each in right.atoms(sp.Integral)}
        bound |= {each.args[1] for each in right.atoms(operations.Integral)}
        while pending:
            name, value = pending.pop(0)
            self.parts |= {name: left} if name != left else {}
            lines, used = [f"{self.printer(name)} &= "], 0.0
            value = _spread(value) if width(value) > room else value
            is_all_negative = value.is_Add and all(map(is_negative, value.args))
            for index, term in enumerate(
                [sp.Mul(-1, negated(value), evaluate=False)] if is_all_negative else terms_of(value)
            ):
                part = self._narrowed(term, room - 4, pending, bound)
                if used and used + width(part) + 2.4 > room:
                    lines, used = [*lines, r"&\quad "], 2.0
                lines[-1] += self.printer.sum([part], is_first=not index)
                used += width(part) + 2.4
            rows += [*lines[:-1], lines[-1] + "," * bool(pending)]
        return "\\begin{aligned}\n" + " \\\\\n".join(rows) + "\n\\end{aligned}\n"


def _spread(value: sp.Expr) -> sp.Expr:
    """A short factor goes into a long sum, which can then be broken."""
    sums = [each for each in sp.Mul.make_args(value) if each.is_Add]
    rest = sp.Mul(*(each for each in sp.Mul.make_args(value) if each not in sums))
    is_plain = len(sums) == 1 and width(rest) < 8 and not all(map(is_negative, sums[0].args))
    return sp.Add(*(rest * term for term in sums[0].args)) if is_plain and not is_negative(rest) else value


def _pieces(part: sp.Basic) -> Iterator[sp.Expr]:
    """The largest expressions inside. A denominator stays one, and an integral keeps its variable."""
    for argument in part.args:
        if (
            not isinstance(argument, sp.Expr)
            or argument.is_Matrix
            or (argument.is_Pow and argument.exp.is_negative)
            or isinstance(part, sp.Integral)
            or part.func == operations.Integral
        ):
            yield from _pieces(argument)
        else:
            yield argument
