"""The dispersion relation of flat states, det[λ - F_y + k² D - F_s ŵ(k) ρ_y] = 0, and where its roots cross.

With the polynomial λⁿ + a₁λⁿ⁻¹ + … + aₙ, a real root crosses where aₙ = 0. A pair crosses where the Hurwitz
determinant of order n - 1 vanishes. Delays put factors exp(-λτ) into the aⱼ, and those conditions then do not hold.
"""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial

import sympy as sp

from astrosym import limits
from astrosym.deadline import OutOfTime, in_time
from astrosym.model.flat_equations import FlatEquations
from astrosym.model.symbols import POSITION, quantity
from astrosym.symbolic.smooth import Linearised, derive_linearisation
from astrosym.symbolic.special_functions import GROWTH, lateness
from astrosym.symbolic.transforms import WAVENUMBER, Transform, transform_of

# Of a kernel's number and a wavenumber.
TRANSFORM = sp.Function("transform")
# The most fields whose polynomial is written out.
_MOST_COUPLED = 4


@dataclass(frozen=True)
class DispersionRelation:
    flat: FlatEquations
    # The distinct kernels, in the order of their numbers. None stands for a transform with no closed form.
    transforms: dict[sp.Expr, Transform | None]
    # The firing rates and their slopes, each by its name, on a flat state.
    firing: dict[sp.Symbol, sp.Expr]
    # Each is 0 on a flat state.
    balances: tuple[sp.Expr, ...]
    # Its eigenvalues are the λ. An integral over the domain feels no wave, so with one it needs k ≠ 0.
    matrix: sp.ImmutableMatrix
    # The flat state, where there is only one and it has a closed form.
    state: dict[sp.Symbol, sp.Expr] = field(default_factory=dict)
    # The λ of the fields that are in no loop with others, and a₁ … aₙ of the rest.
    lone_rates: tuple[sp.Expr, ...] = ()
    coefficients: tuple[sp.Expr, ...] = ()
    # Where one kernel is all that holds k: the k > 0 at which its transform turns, if they have closed forms.
    turning_points: tuple[sp.Expr, ...] = ()

    def with_transforms(self, formula: sp.Expr) -> sp.Expr:
        """With each transform that has a closed form written out."""
        closed = list(self.transforms.values())

        def written(number: sp.Integer, k: sp.Expr) -> sp.Expr:
            if (each := closed[number]) is None:
                return TRANSFORM(number, k)
            if each.harmonics is not None and (order := sp.cancel(k * self.half_length / sp.pi)).is_Integer:
                return each.harmonics.get(abs(order), sp.S.Zero)
            return (each.even - sp.I * each.odd).subs(WAVENUMBER, k)

        return formula.replace(TRANSFORM, written)

    @property
    def has_delays(self) -> bool:
        """Whether the matrix itself depends on λ, so that there are endlessly many roots."""
        return bool(self.matrix.has(GROWTH) or sp.Tuple(*self.transforms).has(GROWTH))

    def written_out(self, formula: sp.Expr) -> sp.Expr:
        return self.with_transforms(formula.xreplace(self.firing)).xreplace(self.state)

    @property
    def half_length(self) -> sp.Expr:
        return self.flat.equations.domain.half_length


def hopf_condition(a: list[sp.Expr]) -> tuple[sp.Expr, sp.Expr]:
    """For two to four coefficients: what vanishes where λ = ±iω, and ω²."""
    if len(a) < 4:
        return a[0] if len(a) == 2 else a[0] * a[1] - a[2], a[1]
    return a[0] * a[1] * a[2] - a[2] ** 2 - a[0] ** 2 * a[3], a[2] / a[0]


def _matrix(model: Linearised, weights: list[sp.Expr]) -> sp.Matrix:
    equations, count = model.equations, len(model.equations.fields)
    size = len(equations.variables)
    slopes = sp.Matrix(size, size, lambda i, j: model.slopes.get((i, j), 0))
    for (d, i, j), slope in model.late_slopes.items():
        slopes[i, j] += slope * lateness(equations.local_delays[d]) - slope
    # How each variable moves with the fields. A sum may hold earlier sums.
    moves = sp.eye(size, count)
    for m, weight in enumerate(weights, count):
        moves[m, :] = weight * slopes[m, :] * moves
    return slopes[:count, :] * moves - WAVENUMBER**2 * sp.diag(*(each.diffusion for each in equations.fields))


def _plain_relation(flat: FlatEquations) -> DispersionRelation:
    equations, model = flat.equations, derive_linearisation(flat.equations).linearised
    count, end = len(equations.fields), equations.domain.half_length
    kernels = list(dict.fromkeys(each.kernel for each in equations.sums if not each.is_integral))
    weights = [sp.S.Zero if s.is_integral else TRANSFORM(kernels.index(s.kernel), WAVENUMBER) for s in equations.sums]
    sums, finite = dict[sp.Symbol, sp.Expr](), []
    for each, density, weight in zip(equations.sums, model.outputs[count:], weights, strict=True):
        mass = weight.subs(WAVENUMBER, 0) if weight != 0 else 2 * end if equations.is_ring else 0
        finite += [density.xreplace(sums)] * (each.is_integral and not equations.is_ring)
        sums[each.symbol] = mass * density.xreplace(sums)
    # A rate may hold a sum, whose density holds earlier rates.
    firing = {name: value.xreplace(sums) for name, value in (model.firing | model.firing_slopes).items()}
    for _ in equations.sums:
        firing = {name: value.xreplace(firing) for name, value in firing.items()}
    balances = [*(rate.xreplace(sums) for rate in model.outputs[:count]), *equations.surpluses, *finite]
    distinct = [each for k, each in enumerate(balances) if all(sp.expand(each + e) != 0 for e in balances[:k])]
    for m, each in enumerate(equations.sums):
        constant, varying = sp.expand_mul(each.delay).as_independent(POSITION, as_Add=True)
        if varying != 0:
            late = each.kernel * lateness(varying)
            kernels += [late] * (late not in kernels)
            weights[m] = TRANSFORM(kernels.index(late), WAVENUMBER)
        weights[m] *= lateness(constant)
    transforms = {kernel: transform_of(kernel, end) for kernel in kernels}
    matrix = sp.ImmutableMatrix(_matrix(model, weights).xreplace(sums))
    return DispersionRelation(flat, transforms, firing, tuple(distinct), matrix)


def _only_state(relation: DispersionRelation) -> dict[sp.Symbol, sp.Expr]:
    """By elimination, as long as some field's weight in some balance holds no field."""
    balances = [sp.expand_mul(relation.written_out(each)) for each in relation.balances]
    unknown, state = relation.flat.equations.symbols, dict[sp.Symbol, sp.Expr]()
    while unknown:
        weights = ((each, y, sp.expand_mul(each.diff(y))) for each in balances for y in unknown)
        linear = (triple for triple in weights if triple[2] != 0 and not triple[2].has(*unknown, sp.Derivative))
        if (found := next(linear, None)) is None:
            return {}
        balance, y, weight = found
        rule = {y: sp.factor(-balance.xreplace({y: sp.S.Zero}) / weight)}
        state = {name: value.xreplace(rule) for name, value in state.items()} | rule
        balances = [each.xreplace(rule) for each in balances if each is not balance]
        unknown.remove(y)
    return state


def _with_roots(relation: DispersionRelation) -> DispersionRelation:
    matrix, blocks = relation.matrix, relation.matrix.strongly_connected_components()
    coupled = sorted(k for block in blocks if len(block) > 1 for k in block)
    if len(coupled) > _MOST_COUPLED:
        return relation
    lone = dict.fromkeys(matrix[k, k] for k in range(matrix.rows) if k not in coupled)
    hidden = {each: sp.Dummy() for each in matrix.atoms(sp.Function)}
    polynomial = matrix.xreplace(hidden).extract(coupled, coupled).charpoly(quantity("root")) if coupled else None
    shown = {name: each for each, name in hidden.items()}
    coefficients = [each.xreplace(shown) for each in polynomial.all_coeffs()[1:]] if polynomial else []
    return replace(relation, lone_rates=tuple(lone), coefficients=tuple(coefficients))


def _with_turning_points(relation: DispersionRelation) -> DispersionRelation:
    felt = {each for each in relation.matrix.atoms(TRANSFORM) if each.has(WAVENUMBER)}
    if len(felt) != 1 or relation.has_delays or relation.flat.equations.is_ring or relation.flat.equations.pools:
        return relation
    square = sp.Dummy(positive=True)
    height = relation.with_transforms(felt.pop()).subs(WAVENUMBER, sp.sqrt(square))
    slope = sp.numer(sp.together(height.diff(square)))
    is_solvable = sp.degree(slope, square) <= 2 if slope.is_polynomial(square) else len(slope.atoms(sp.exp)) <= 2
    if not is_solvable or height.has(TRANSFORM, sp.I, sp.sin, sp.cos, sp.sqrt(square)):
        return relation
    with suppress(NotImplementedError):
        roots = [each for each in sp.solve(slope, square) if not each.has(sp.I, sp.LambertW)]
        return replace(relation, turning_points=tuple(sp.sqrt(each) for each in roots))
    return relation


def derive_dispersion(flat: FlatEquations) -> DispersionRelation | None:
    """None if the model varies with x. A closed form that takes too long is left out."""
    if sp.Tuple(*flat.equations.varying, *flat.switches).has(POSITION):
        return None
    relation = in_time("deriving the dispersion relation", lambda: _plain_relation(flat))
    for step in (lambda each: replace(each, state=_only_state(each)), _with_roots, _with_turning_points):
        with suppress(OutOfTime):
            relation = in_time("shortening it", partial(step, relation), limits.ELIMINATION_SECONDS)
    return relation
