"""One derivative, series or limit: expand, start again where that shows a need to, and check."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction

import sympy as sp

from astrosym.calculus.approach import NeedsRoots, NoExpansion, approach_to
from astrosym.calculus.cases import BumpCase, SpecialValues
from astrosym.calculus.checks import passes
from astrosym.calculus.expansion import Expansion
from astrosym.calculus.points import Bumps, Point, Values
from astrosym.calculus.precise_formulas import UNDEFINED
from astrosym.calculus.precise_state import closed_primitives
from astrosym.calculus.unknowns import Unknowns
from astrosym.calculus.workbook import Workbook
from astrosym.model.precision import mp
from astrosym.model.quadrature import Quadrature
from astrosym.model.symbols import POSITION
from astrosym.runtime.evaluator import CASES
from astrosym.symbolic.matrices import EDGE_SIGNS
from astrosym.symbolic.special_functions import GROWTH

_MOST_ROOTS, _MOST_STARTS = 12, 6
SHIFT = dict(zip(EDGE_SIGNS.values(), CASES["right-shift"], strict=True))


@dataclass(frozen=True)
class Request:
    formula: sp.Expr
    variable: sp.Symbol
    # The variable itself, for a derivative.
    at: sp.Expr
    # The terms below t^order are wanted. None asks for those up to the constant, as far as the first that is not 0.
    order: int | None
    # Parameters that are to keep their values.
    pinned: frozenset[sp.Symbol] = frozenset()


@dataclass(frozen=True)
class Expanded:
    case: BumpCase
    # The coefficient of each power of s.
    terms: Mapping[int, sp.Expr]


def digits_for(book: Workbook, formula: sp.Expr, terms: int) -> int:
    """Few where they are dear. The fit in the check needs more for each term."""
    reached, equations = book.reach([formula]), book.derivation.equations
    is_dear = not reached.isdisjoint(book.paths) or len(closed_primitives(equations)) < len(equations.sums)
    is_dear = is_dear or any(book.formulas[each].has(Quadrature) for each in reached & book.formulas.keys())
    return 13 + 2 * terms if is_dear else 30 + 6 * terms


def _home(book: Workbook, bumps: Bumps, values: Values, digits: int) -> Point:
    """With an x inside the bump, and a λ and signs that are nothing special."""
    given = {GROWTH: mp.mpf(0.371), **{sign: mp.mpf(value) for sign, value in SHIFT.items()}}
    point = Point(book, bumps, values, digits, given)
    widths = [point.value(each) for each in book.derivation.equations.half_widths]
    return point.moved({POSITION: 0.43 * min(float(each) for each in widths if each) * mp.mpf(1)})


def _expanded(case: BumpCase, request: Request) -> Expanded:
    approach, formula = case.approach, case.plain(request.formula)
    if not mp.isfinite(case.point.value(request.formula)):
        raise NoExpansion("it has no value on this bump")
    expand = Expansion(case, Unknowns(case, formula).series)
    series = expand(formula)
    if request.order is None:
        first = expand.first_term(series, 0)
        places = range(0, 1) if first is None else range(first, first + 1)
    else:
        end = request.order * approach.roots
        first = 0 if approach.is_a_slope else expand.first_term(series, end)
        places = range(min(0, end - 1) if first is None else first, end)
    terms = {k: sp.S.Zero if first is None and request.order else expand.shortened(series[k]) for k in places}
    terms = {k: case.book.formulas.get(term, term) if term in case.book.labels else term for k, term in terms.items()}
    if not passes(case, request.formula, places[0], list(terms.values())):
        raise NoExpansion("the formula that came out does not pass the numerical check, so it may not exist")
    return Expanded(case, terms)


def calculate(book: Workbook, bumps: Bumps, values: Values, request: Request) -> Expanded:
    """Raises NoExpansion. The result's case has the new workbook."""
    pinned, roots = set(request.pinned), 1
    for _ in range(_MOST_STARTS):
        fresh, count = book.copy(), (request.order or 1) * roots
        home = _home(fresh, bumps, values, digits_for(fresh, request.formula, max(count, 2)))
        pins = {each: sp.Rational(Fraction(values[each.name])) for each in sorted(pinned, key=str)}
        try:
            approach = replace(approach_to(request.variable, request.at, home), roots=roots)
            return _expanded(BumpCase(home, approach, pins), request)
        except NeedsRoots as need:
            if (roots := roots * need.order) > _MOST_ROOTS:
                break
        except SpecialValues as special:
            if special.parameters <= pinned or request.variable in special.parameters:
                break
            pinned |= special.parameters
        except UNDEFINED as error:
            raise NoExpansion(str(error) or "a part of it has no value there") from None
    raise NoExpansion("no balance of its terms was found")
