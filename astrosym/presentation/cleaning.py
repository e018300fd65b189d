"""The derivation's equations, without what exists only for the solver. Symbols are still the engine's own."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace

import sympy as sp

from astrosym.model.symbols import SOURCE, RestValue, quantity
from astrosym.notation.overflow_guards import as_typed
from astrosym.notation.setting import factors_of
from astrosym.notation.shortening import factored, is_small
from astrosym.presentation.entries import CLOSED, Entry
from astrosym.presentation.reduction import polished, size
from astrosym.presentation.stationary_points import Point, value_at
from astrosym.presentation.symbols import decay_rate
from astrosym.symbolic.derivation import Derivation

_WRITTEN_OUT = re.compile(r"inv_D|root_out|\w+_radical|\w+_zero\d+|\w+_fits\d+")
# These keep their lines, however short.
_KEPT = re.compile(r"[ABC]\d\d|E|drift_index|index_inf|wandering|push\w*|[WS]_(adv|rec|edge)(_[1-9]\d*)*")
_SLACK = 10**9


def _everywhere(entries: Sequence[Entry], change: Callable[[sp.Expr], sp.Expr]) -> list[Entry]:
    return [replace(entry, right=change(entry.right)) for entry in entries]


def written_out(entries: Sequence[Entry], is_chosen: Callable[[Entry], bool]) -> list[Entry]:
    """Each chosen quantity is replaced by its formula, and loses its line."""
    kept, rules = [], dict[sp.Expr, sp.Expr]()
    for entry in entries:
        entry = replace(entry, right=entry.right.xreplace(rules))
        if entry.left.is_Symbol and entry.kind == CLOSED and is_chosen(entry):
            rules[entry.left] = entry.right
        else:
            kept.append(entry)
    # An implicit equation may use names that are defined after it.
    return _everywhere(kept, lambda right: right.xreplace(rules))


def _without_slack(formula: sp.Expr) -> sp.Expr:
    """The solver lets a rest lie a rounding error outside its range."""
    fine = (each for each in formula.atoms(sp.Rational) if each.q > _SLACK)
    return formula.xreplace({each: each.limit_denominator(10**6) for each in fine})


def _chosen_rest(entry: Entry, flags: dict[sp.Symbol, sp.Basic], points: Sequence[Point]) -> Entry:
    """Of several roots, the one that is the rest at every point, or else each with its condition."""
    options = [
        (value, min(when.free_symbols & flags.keys() & _asserted(when), key=str))
        for value, when in entry.right.args[:-1]
    ]
    for value, _ in options:
        with suppress(ValueError):
            if points and all(abs(value_at(value - entry.left, point)) < 1e-25 for point in points):
                has_rivals = len(options) > 1 and any(flags[each].free_symbols for _, each in options)
                return replace(entry, right=value, note="the stable root, near the default parameters" * has_rivals)
    return replace(entry, right=sp.Piecewise(*((value, flags[fits]) for value, fits in options)), note="")


def _asserted(condition: sp.Basic) -> set[sp.Symbol]:
    return {each.lhs for each in sp.And.make_args(condition) if isinstance(each, sp.StrictGreaterThan)}


def _plain_condition(condition: sp.Basic, signs: dict[sp.Symbol, sp.Expr]) -> sp.Basic:
    """With each parameter of its default's sign, and as a > b and not a - b > 0."""

    def plainly(relation: sp.Basic) -> sp.Basic:
        gap = sp.factor_terms(relation.lhs - relation.rhs)
        if (decided := relation.func(gap.xreplace(signs), 0)) in (sp.true, sp.false):
            return decided
        gap = sp.Mul(*(each for each in sp.Mul.make_args(gap) if not each.xreplace(signs).is_positive))
        below = sp.Add(*(-term for term in sp.Add.make_args(gap) if term.could_extract_minus_sign()))
        return relation.func(gap + below, below)

    return condition.replace(lambda part: part.is_Relational, plainly)


def _with_rests_chosen(
    entries: Sequence[Entry], points: Sequence[Point], signs: dict[sp.Symbol, sp.Expr]
) -> list[Entry]:
    flags = {
        entry.left: _plain_condition(_without_slack(entry.right.args[0].cond), signs)
        if entry.right.args
        else bool(entry.right)
        for entry in entries
        if re.fullmatch(r"\w+_fits\d+", entry.name)
    }
    flags = {name: sp.sympify(each) for name, each in flags.items()}
    is_a_choice = (isinstance(entry.right, sp.Piecewise) and entry.right.has(*flags) for entry in entries)
    return [
        _chosen_rest(entry, flags, points) if chosen else entry
        for entry, chosen in zip(entries, is_a_choice, strict=True)
    ]


def _in_the_usual_case(formula: sp.Expr, widths: Sequence[sp.Symbol]) -> sp.Expr:
    """Every population has edges, and a branch with no value is left out."""

    def usual(cases: sp.Piecewise) -> sp.Expr:
        if any((width > 0) in sp.And.make_args(cases.args[0].cond) for width in widths):
            return cases.args[0].expr
        rows = [row for row in cases.args if row.expr is not sp.nan]
        return rows[0].expr if len(rows) == 1 else sp.Piecewise(*rows)

    return formula.replace(lambda part: isinstance(part, sp.Piecewise), usual)


def _without_signs(formula: sp.Expr) -> sp.Expr:
    """sgn(z) |z| is z, and sgn(z) f(|z|) is f(z) for an odd f."""

    def merged(product: sp.Expr) -> sp.Expr:
        for sign in (each for each in product.args if each.func == sp.sign):
            (inner,), magnitude = sign.args, sp.Dummy(positive=True)
            if size_factor := next((each for each in product.args if each in (abs(inner), abs(-inner))), None):
                return product / sign / size_factor * inner
            masked = (product / sign).xreplace({abs(inner): magnitude, abs(-inner): magnitude})
            mirrored = masked.xreplace({magnitude: -magnitude})
            if masked.has(magnitude) and is_small(masked) and sp.expand_mul(masked + mirrored) == 0:
                return masked.xreplace({magnitude: inner})
        return product

    return formula.replace(lambda part: part.is_Mul and part.has(sp.sign), merged)


def _with_constants_outside(formula: sp.Expr) -> sp.Expr:
    def moved(integral: sp.Integral) -> sp.Expr:
        constant, varying = integral.function.as_independent(*integral.variables, as_Add=False)
        (_, low, high), *_ = integral.limits
        return constant * (high - low if varying == 1 else sp.Integral(varying, *integral.limits))

    return formula.replace(lambda part: isinstance(part, sp.Integral) and part.variables == [SOURCE], moved)


def _with_decay_rates(entries: Sequence[Entry]) -> list[Entry]:
    """s for √z. The odd shape is a quotient of sinh, which the engine builds from bounded factors."""
    rates = {entry.left: rate for entry in entries if entry.left.is_Symbol and (rate := decay_rate(entry.left))}
    positive = {square: sp.Dummy(positive=True) for square in rates}
    reaches = {entry.left: entry.right for entry in entries if re.fullmatch(r"l_(in|out)", entry.name)}

    def converted(entry: Entry) -> Entry:
        has_shapes = entry.name.startswith("shape_") or any(
            each.has(sp.tanh) for each in entry.right.atoms(sp.Integral)
        )
        has_shapes &= entry.section in ("greens", "evans")
        right = entry.right.xreplace(reaches) if has_shapes and not entry.name.startswith("J_") else entry.right
        right = right.xreplace({square: each**2 for square, each in positive.items()})
        if has_shapes:
            right = right.replace(sp.tanh, lambda z: sp.sinh(z) / sp.cosh(z))
        right = _with_constants_outside(right).xreplace({each: rates[square] for square, each in positive.items()})
        if entry.left in rates:
            return replace(entry, left=rates[entry.left], right=sp.Pow(right, sp.S.Half, evaluate=False))
        return replace(entry, right=right)

    return list(map(converted, entries))


def _with_short_roots(formula: sp.Expr) -> sp.Expr:
    def short(root: sp.Expr) -> sp.Expr:
        forms = [root.base, sp.expand(root.base), factored(root.base)] if is_small(root.base) else [root.base]
        return sp.Pow(min(forms, key=size), root.exp)

    return formula.replace(lambda part: part.is_Pow and part.exp == sp.S.Half and part.base.is_Add, short)


def _without_renames(entries: Sequence[Entry], named: set[sp.Symbol]) -> list[Entry]:
    """Of two names for one value, the user's stays, else a rest's, else the one that says more."""
    entries = list(entries)
    while True:
        first: dict[sp.Expr, sp.Symbol] = {}
        defined = {entry.left: entry for entry in entries if entry.left.is_Symbol}
        for index, entry in enumerate(entries):
            left, right = entry.left, entry.right
            if not left.is_Symbol or entry.kind != CLOSED or _KEPT.fullmatch(entry.name):
                continue
            is_alike = re.match("E_|even|odd", entry.name) and not right.is_Atom
            twin = first.setdefault((entry.section, right), left) if is_alike else left
            is_a_result = (
                isinstance(left, RestValue) and not isinstance(right, RestValue) or entry.name[:2] in ("U", "U_", "mu")
            )
            if twin == left and (not right.is_Atom or is_a_result or (left in named and right not in defined)):
                continue
            other = twin if twin != left else right
            is_better = left in named or (entry.note and other in defined and not defined[other].note and twin == left)
            entries.pop(index)
            rule = (
                {other: left}
                if is_better and other not in named and not isinstance(other, RestValue)
                else {left: other}
            )
            entries = [
                replace(each, left=each.left.xreplace(rule), right=each.right.xreplace(rule)) for each in entries
            ]
            entries = [
                replace(each, name=entry.name, note=entry.note) if each.left == left and other in rule else each
                for each in entries
            ]
            break
        else:
            return entries


def _paired_columns(determinant: sp.Expr) -> sp.Expr:
    """det [a + b, a - b] = det [a, -2b] times 2, for each pair of columns."""
    matrix, half = sp.Matrix(determinant.args[0]), determinant.args[0].cols // 2
    left, right = matrix[:, :half], matrix[:, half : 2 * half]
    paired = (left + right).row_join(right - left).applyfunc(sp.expand_mul)
    is_shorter = matrix.cols % 2 == 0 and sum(map(size, paired)) < sum(map(size, matrix))
    return sp.Determinant(sp.ImmutableMatrix(paired)) / 2**half if is_shorter else determinant


def _where_free(wandering: Entry) -> Entry:
    """Without the 0 of a bump that is pinned."""
    right = wandering.right
    return replace(wandering, right=right.args[-1].expr if isinstance(right, sp.Piecewise) else right)


def cleaned(
    entries: Sequence[Entry], derivation: Derivation, points: Sequence[Point], signs: dict[sp.Symbol, sp.Expr],
    named: set[sp.Symbol],
) -> list[Entry]:  # fmt: skip
    """`signs` has a symbol of the right sign for each parameter, and `named` are what the user has named."""
    widths = derivation.equations.half_widths
    entries = _with_rests_chosen(_everywhere(entries, as_typed), points, signs)
    entries = _everywhere(entries, lambda right: _without_signs(_in_the_usual_case(right, widths)))
    entries = [_where_free(entry) if entry.name == "wandering" else entry for entry in entries]
    pool, outside = derivation.equations.pool, quantity("s_out") / sp.sqrt(quantity("inv_D"))
    entries = [replace(entry, right=outside) if entry.name == "root_out" else entry for entry in entries]
    flat = {pool.rest(side) for side in derivation.equations.sides if side != "in"} - named if pool else set()
    entries = written_out(entries, lambda entry: entry.left in flat)
    entries = written_out(entries, lambda entry: bool(_WRITTEN_OUT.fullmatch(entry.name)) and entry.left not in named)
    entries = written_out(
        entries, lambda e: e.name in ("w_even", "w_odd") and not e.right.has(sp.Add) and e.left not in named
    )
    entries = _without_renames(_with_decay_rates(_everywhere(entries, _with_short_roots)), named)
    return _everywhere(
        entries, lambda right: right.replace(lambda part: isinstance(part, sp.Determinant), _paired_columns)
    )


def _storeys(formula: sp.Expr) -> int:
    """How many fractions stand within one another."""
    is_a_product = formula.is_Mul or formula.is_Rational or (formula.is_Pow and formula.exp.is_negative)
    if formula.is_Integer or not is_a_product:
        return max(map(_storeys, formula.args), default=0) if not isinstance(formula, sp.exp) else 0
    _, above, below = factors_of(formula)
    return bool(below) + max(map(_storeys, (*above, *below)), default=0)


def tidied(formula: sp.Expr) -> sp.Expr:
    if isinstance(formula, sp.Piecewise):
        return sp.Piecewise(*((tidied(value), when) for value, when in formula.args))
    is_plain = not formula.has(sp.Integral, sp.Piecewise, sp.Determinant) and size(formula) < 150
    has_a_root = any(each.exp == sp.S.Half and each.base.is_Add for each in formula.atoms(sp.Pow))
    shorter = polished(formula) if is_plain and not has_a_root else formula
    return shorter if size(shorter) < size(formula) and _storeys(shorter) <= _storeys(formula) else formula
