"""The search for one small edit that makes a false equation true."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import sympy as sp
from sympy.core.parameters import distribute

from astrosym.audit.precise_values import PreciseValues
from astrosym.calculus.precise_formulas import UNDEFINED, operate
from astrosym.model.precision import mp
from astrosym.model.symbols import SPEED
from astrosym.notation.arithmetic import applied
from astrosym.notation.operations import holds_a_value
from astrosym.notation.printing import as_text
from astrosym.notation.statement import Relation
from astrosym.presentation.vocabulary import Vocabulary
from astrosym.reference.linear_algebra import Number

Path = tuple[int, ...]
_FACTORS = [sp.Rational(n) ** power for n in (2, 3, 4, 10) for power in (1, -1)] + [sp.pi, 1 / sp.pi]
_NUMBERS = [
    sp.Rational(n, d) * sign
    for n, d in [*((n, 1) for n in range(1, 11)), (1, 2), (3, 2), (1, 4), (1, 3)]
    for sign in (1, -1)
]
_POWERS = [sp.Integer(2), sp.Integer(3), sp.S.Half, sp.Integer(-1)]
_RELATIVES = [
    (sp.sin, sp.cos, sp.tan, sp.cot),
    (sp.sinh, sp.cosh, sp.tanh, sp.coth),
    (sp.sin, sp.sinh),
    (sp.cos, sp.cosh),
    (sp.tan, sp.tanh),
    (sp.asin, sp.acos, sp.atan),
]
_OF_SIGNS = ("a sign", "a reversed difference")
# The search grows with the square of the length.
_MOST_EDITS = 25_000


@dataclass(frozen=True)
class Mend:
    relation: Relation
    kind: str
    before: sp.Expr
    after: sp.Expr

    def __str__(self) -> str:
        return f"{self.kind}: {as_text(self.before)} should be {as_text(self.after)}"


def _nodes(formula: sp.Expr, path: Path) -> Iterator[tuple[Path, sp.Expr]]:
    for index, argument in enumerate(formula.args):
        yield from _nodes(argument, (*path, index)) if holds_a_value(formula, index) else ()
    yield path, formula


def _product(*factors: sp.Expr) -> sp.Expr:
    return sp.Mul(*factors, evaluate=False)


def _edits(symbols: Sequence[sp.Expr]) -> dict[str, Callable[[sp.Expr], Iterator[sp.Expr]]]:
    """For each kind of slip, what a node may have been meant to be. Likelier kinds come first."""

    def signs(node: sp.Expr) -> Iterator[sp.Expr]:
        yield _product(sp.S.NegativeOne, node)

    def reversed_differences(node: sp.Expr) -> Iterator[sp.Expr]:
        for pair in itertools.combinations(node.args if node.is_Add else (), 2):
            if pair[0].could_extract_minus_sign() != pair[1].could_extract_minus_sign():
                yield sp.Add(*(-term if term in pair else term for term in node.args))

    def surplus_factors(node: sp.Expr) -> Iterator[sp.Expr]:
        for index in range(len(node.args) if node.is_Mul else 0):
            yield _product(*node.args[:index], *node.args[index + 1 :])

    def powers(node: sp.Expr) -> Iterator[sp.Expr]:
        yield from () if node.is_Rational else (sp.Pow(node, power, evaluate=False) for power in _POWERS)

    def functions(node: sp.Expr) -> Iterator[sp.Expr]:
        for family in (family for family in _RELATIVES if node.func in family):
            yield from (function(*node.args, evaluate=False) for function in family)

    def operators(node: sp.Expr) -> Iterator[sp.Expr]:
        other = sp.Mul if node.is_Add else sp.Add
        for i, j in itertools.combinations(range(len(node.args) if node.is_Add or node.is_Mul else 0), 2):
            if not (node.args[i].is_number or node.args[j].is_number):
                yield node.func(
                    other(node.args[i], node.args[j]), *(part for k, part in enumerate(node.args) if k not in (i, j))
                )

    return {
        "a sign": signs,
        "a factor too many": surplus_factors,
        "a function": functions,
        "a number": lambda node: iter(_NUMBERS if node.is_Rational else ()),
        "a factor": lambda node: (_product(factor, node) for factor in _FACTORS),
        "a power": powers,
        "a symbol": lambda node: iter(symbols if node.is_Atom else ()),
        "a reversed difference": reversed_differences,
        "a missing factor": lambda node: (_product(s**power, node) for s in symbols for power in (1, -1)),
        "a sum for a product, or the reverse": operators,
    }


def _replaced(formula: sp.Expr, path: Path, new: sp.Expr) -> sp.Expr:
    if not path:
        return new.doit(deep=False) if new.args else new
    arguments = list(formula.args)
    arguments[path[0]] = _replaced(arguments[path[0]], path[1:], new)
    return applied(formula.func, *arguments)


def stand_ins(vocabulary: Vocabulary, relation: Relation) -> list[sp.Expr]:
    """The symbols that may have been meant: the model's own, the claim's, and those that differ by an index."""
    used = relation.left.free_symbols | relation.right.free_symbols
    stems = {symbol.name.rstrip("12").partition("_")[0] for symbol in used}
    fields = {each.name for each in vocabulary.derivation.equations.fields} | {"H", "x"}
    chosen = [
        symbol
        for name, symbol in vocabulary.scope.items()
        if symbol in used
        or (name in vocabulary.core and name not in fields)
        or name.rstrip("12").partition("_")[0] in stems
    ]
    # A bump has no speed, and a wave has few of a bump's quantities.
    travels = SPEED in vocabulary.reach([relation.left, relation.right])
    chosen = [
        symbol
        for symbol in chosen
        if symbol in used or (vocabulary.is_parameter(symbol) if travels else SPEED not in vocabulary.reach([symbol]))
    ]
    meanings = {vocabulary.target(symbol.name): symbol for symbol in reversed(chosen)}
    return [*reversed(meanings.values()), sp.pi]


def candidates(relation: Relation, symbols: Sequence[sp.Expr], point: PreciseValues) -> Iterator[Mend]:
    """The edits after which the equation holds at this one point."""
    sides = (relation.left, relation.right)
    nodes = [each for side in (1, 0) for each in _nodes(sides[side], (side,))]
    by_path = dict(nodes)

    def at(path: Path, value: Number) -> Number:
        """The side's value, with this value at the node."""
        for depth in range(len(path) - 1, 0, -1):
            parent = by_path[path[:depth]]
            value = operate(
                parent, [value if k == path[depth] else values[(*path[:depth], k)] for k in range(len(parent.args))]
            )
        return value

    def balances(path: Path, value: Number) -> bool:
        mended, other = at(path, value), values[(1 - path[0],)]
        return bool(mp.isfinite(mended) and abs(mended - other) <= 1e-30 * (abs(mended) + abs(other)) + 1e-15 * miss)

    def fits(path: Path, new: sp.Expr) -> bool:
        """An edit that only makes a wrong term too small to see would also fit if it were a little different."""
        with mp.workdps(point.working):
            try:
                value = _value(new, point, by_node)
                return balances(path, value) and not balances(path, value * 1.001)
            except UNDEFINED:
                return False

    with mp.workdps(point.working):
        values = {path: point(node) for path, node in nodes}
        by_node, miss = {node: values[path] for path, node in nodes}, abs(values[(0,)] - values[(1,)])
    trials = (
        (kind, path, node, new) for kind, edit in _edits(symbols).items() for path, node in nodes for new in edit(node)
    )
    for kind, path, node, new in itertools.islice(trials, _MOST_EDITS):
        # With a lone symbol on each side, "another symbol" is another claim altogether.
        if (
            new != node
            and not (len(path) == 1 and new.is_Atom and sides[1 - path[0]].is_Atom and kind == "a symbol")
            and fits(path, new)
        ):
            with distribute(False):
                mended = [
                    _replaced(side, path[1:], new) if index == path[0] else side for index, side in enumerate(sides)
                ]
                # Show the whole term, since "2 should be 4" could be anywhere.
                shown = path[:-1] if node.is_Atom and len(path) > 1 else path
                after = _replaced(by_path[shown], path[len(shown) :], new)
            if mended[0] != mended[1]:
                yield Mend(Relation(mended[0], "=", mended[1]), kind, by_path[shown], after)


def edited(formula: sp.Expr, symbols: Sequence[sp.Expr]) -> Iterator[tuple[str, sp.Expr, sp.Expr, sp.Expr]]:
    """Each small edit, likelier ones first: its kind, the part before and after it, and the whole formula after it."""
    nodes, seen = dict(_nodes(formula, ())), {formula}
    for kind, edit in sorted(_edits(symbols).items(), key=lambda pair: pair[0] not in _OF_SIGNS):
        for path, node in nodes.items():
            for new in edit(node):
                shown = path[:-1] if node.is_Atom else path
                with distribute(False):
                    whole, after = _replaced(formula, path, new), _replaced(nodes[shown], path[len(shown) :], new)
                if whole not in seen and not whole.has(sp.nan, sp.zoo, sp.I):
                    seen.add(whole)
                    yield kind, nodes[shown], after, whole


def _value(formula: sp.Expr, point: PreciseValues, known: dict[sp.Expr, Number]) -> Number:
    if formula in known:
        return known[formula]
    return operate(formula, [_value(part, point, known) for part in formula.args]) if formula.args else point(formula)
