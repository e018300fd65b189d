"""Generated code against the mpmath solver, over a spread of parameters, values of λ and cases."""

import math
import random
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction

import numpy as np

from astrosym.analysis.steps.batch import Batch, every_bump
from astrosym.analysis.steps.delays import ripples_of
from astrosym.checking.results import Tally
from astrosym.errors import InputError
from astrosym.model.model import Model
from astrosym.model.precision import mp
from astrosym.notation.numbers import Exact, shown
from astrosym.reference.layer import Diverges
from astrosym.reference.linear_algebra import Number
from astrosym.reference.solver import spectra
from astrosym.reference.spectrum import PreciseSpectrum
from astrosym.runtime.arrays import Numbers
from astrosym.runtime.edge_matrices import signed_evans
from astrosym.runtime.evaluator import CASES, Bump, Evaluator, edge_signs

DIGITS = 15
_RATES = (0.0, 1e-14, 1e-6, 0.01, 0.3, 2.0, 1e3, 1e6, 0.03 + 0.2j, 1e-9j, 4j)
_LATEST = 10
# Shares of the slowest decay, and rates beyond every layer's.
_NEGATIVE_SHARES, _FAR_LEFT = (-1e-9, -0.37), (-0.71, -3.3 + 0.4j, -1e6)
_DIFFUSIONS = (Fraction(1, 10**6), Fraction(10**12), math.inf, Fraction(0))


def spread(model: Model, base: Mapping[str, Exact], draws: int) -> Iterator[dict[str, Exact]]:
    """The extremes of diffusion, and random neighbours up to a factor of 2 away."""
    for name in model.diffusion_parameters[:1]:
        yield from ({**base, name: value} for value in _DIFFUSIONS)
    generator = random.Random(0)
    for _ in range(draws if base else 0):
        # Some models are in the class only while two parameters agree, so each draw leaves some alone.
        factors = {name: Fraction(f"{2 ** generator.uniform(-1, 1):.2f}") for name in base if generator.random() < 0.7}
        yield {name: value * factors.get(name, 1) for name, value in base.items()}


@np.errstate(all="ignore")
def compare_at(
    tally: Tally, evaluator: Evaluator, values: Mapping[str, Exact], references: Sequence[PreciseSpectrum], label: str
) -> None:
    """`references` are the mpmath solver's bumps."""
    floats = {name: float(value) for name, value in values.items()}
    bumps, batch = evaluator.bumps(floats), every_bump(evaluator, floats)
    tally.add("number of bumps", abs(len(bumps) - len(references)), label)
    for index, (bump, reference) in enumerate(zip(bumps, references, strict=False)):
        assert batch is not None
        place = f"{label}, Delta = {reference.guess.half_widths.max():.4g}"
        _stationary(tally, bump, reference, place)
        _profile(tally, evaluator, bump, reference, place)
        # Far to the left a factor exp(-λτ) overflows.
        longest = ripples_of(batch.only(index)).longest.item()
        points = [lam for lam in _points(reference) if lam.real * longest > -_LATEST and _is_defined(reference, lam)]
        if len(points) < len(_RATES + _NEGATIVE_SHARES + _FAR_LEFT):
            tally.skip("E at some negative lambda, where it has no value or double precision cannot follow it", place)
        # Real and complex λ take different paths through the generated code.
        for kind in (float, complex):
            lams = np.array([lam for lam in points if isinstance(lam, kind)])
            _spectral(tally, evaluator, bump, batch.only(index), reference, lams, place)
        index_value = float(evaluator.drift_index(bump, {}))
        exact = complex(reference.drift_index()).real
        if _decays_algebraically(reference):
            tally.skip("E near 0 and the drift index, since an edge layer decays only algebraically", place)
        elif reference.bump.is_pinned:
            tally.add("a pinned bump has no drift index", not math.isnan(index_value), place)
        else:
            tally.add("drift index", abs(index_value - exact) / (1 + abs(1 - exact)), place)
        if batch.formulas.pool and batch.pool.critical_diffusion and 0.01 < reference.diffusion < 100:
            _critical_diffusion(tally, float(evaluator.critical_diffusion(bump, {})), reference, place)
        if (
            len(bump.half_widths) == 1
            and reference.dynamics.equations.pool
            and 0 < reference.dynamics.diffusion < math.inf
        ):
            _pool_modes(tally, batch.only(index), reference, place)


def label_of(values: Mapping[str, Exact], base: Mapping[str, Exact]) -> str:
    return (
        ", ".join(f"{name} = {shown(value)}" for name, value in values.items() if value != base[name])
        or "the given values"
    )


def _decays_algebraically(reference: PreciseSpectrum) -> bool:
    """Whether a layer that matters ends at a rest that attracts from one side. Its transform diverges at λ = 0."""
    layers = (layer for layer in reference.layers if any(layer.start))
    return any(np.linalg.eigvals(np.array(layer.matrix, float)).real.max() > -1e-9 for layer in layers)


def _points(reference: PreciseSpectrum) -> list[complex]:
    layers = [layer for layer in reference.layers if layer.fields]
    decays = [-np.linalg.eigvals(np.array(layer.matrix, float)).real.max() for layer in layers]
    slowest = min([decay for decay in decays if decay > 1e-9], default=0.1)
    negative = [share * min(slowest, 1.0) for share in _NEGATIVE_SHARES]
    # Far to the left, and with little diffusion, E turns faster than double precision can follow.
    far_left = all(layer.affine for layer in layers) and not 0 < reference.diffusion < 1e-3
    # A quadrature cannot follow the pool where it rings.
    far_left &= reference.dynamics.equations.is_elementary or reference.dynamics.equations.pool is None
    if _decays_algebraically(reference):
        return [lam for lam in _RATES if abs(lam) > 1e-3]
    return [*negative, *_RATES, *(_FAR_LEFT if far_left else ())]


def true_widths(reference: PreciseSpectrum) -> list[Number]:
    """With the domain's half-length for each population that is active everywhere."""
    everywhere, end = reference.guess.everywhere, reference.synapses.end
    return [end if everywhere >> k & 1 else width for k, width in enumerate(reference.bump.half_widths)]


def _stationary(tally: Tally, bump: Bump, reference: PreciseSpectrum, place: str) -> None:
    solved = reference.bump
    pairs = zip(
        (*bump.half_widths, *bump.mus, bump.centre),
        (*true_widths(reference), *solved.mus, solved.synapses.centre),
        strict=True,
    )
    errors = [0 if ours == exact else abs(ours - exact) / (exact or 1) for ours, exact in pairs]
    sides = reference.dynamics.equations.sides
    for generated, pattern in zip((bump.inside, bump.outside, *bump.between.values()), sides.values(), strict=True):
        exact = reference.dynamics.named(solved.rests[pattern ^ reference.guess.everywhere])
        size = max(map(abs, exact.values()), default=0) or 1
        errors += [abs(generated[name] - value) / size for name, value in exact.items()]
    tally.add("half-width, mu and rests", float(max(errors)), place)


def _profile(tally: Tally, evaluator: Evaluator, bump: Bump, reference: PreciseSpectrum, place: str) -> None:
    end = float(reference.synapses.end)
    x = (reference.guess.half_widths.max() * np.array([0, 0.37, -1, 1.2, -1.9])).clip(-end, end)
    exact = np.array([[reference.profile(point, k) for point in x] for k in range(len(bump.half_widths))], float)
    exact *= 1 - 2 * (reference.guess.everywhere >> np.arange(len(exact))[:, None] & 1)
    generated = evaluator.profiles(x, bump, {})
    tally.add("profile", np.abs(generated - exact).max() / np.abs(exact).max(), place)


def _pool_modes(tally: Tally, bump: Batch, reference: PreciseSpectrum, place: str) -> None:
    """What the verdict knows of the pool: D s² in each region, and functions that vanish where Γ blows up."""
    lam = np.array([0.03 + 0.2j])
    generated = np.concatenate([*bump.at(bump.pool.pool_uptake, lam), *bump.at(bump.pool.pool_modes, lam)])
    exact = np.array(reference.pool_modes(lam.item()), complex)
    tally.add("the pool's modes", np.abs(generated / exact - 1).max(), place)


def _critical_diffusion(tally: Tally, critical: float, reference: PreciseSpectrum, place: str) -> None:
    """With a conserved total the index is linear in 1/D, so two values of it give its zero."""
    here, doubled = (
        mp.re(each.drift_index()) for each in (reference, reference.with_diffusion(2 * reference.diffusion))
    )
    at_infinity, weight = 2 * doubled - here, 2 * reference.diffusion * (doubled - here)
    error = abs(critical * at_infinity - weight) / (abs(critical) + abs(weight) + 1e-12)
    tally.add("critical diffusion", float(error), place)


def _is_defined(reference: PreciseSpectrum, lam: complex) -> bool:
    try:
        reference.evans(lam, "right-shift")
    except Diverges:
        return False
    return not reference.is_on_continuous_spectrum(lam)


def _by_signs(
    tally: Tally, evaluator: Evaluator, bump: Bump, batch: Batch, reference: PreciseSpectrum, lams: Numbers, place: str
) -> None:
    """The named cases, and the blocks that give the roots, for some drawn signs of the edges."""
    generator, state, entries = random.Random(0), batch.state, batch.factors(lams[:, None])
    routes = [(f"Evans function, {case}", case, evaluator.evans(lams, case, bump, {})) for case in CASES]
    for _ in range(4):
        case = "".join(generator.choices("+-", k=2 * len(bump.half_widths)))
        signs = edge_signs(case, len(bump.half_widths))
        values = signed_evans(entries, batch.formulas.still(state), state.gains, signs, lams[:, None])
        routes.append(("its blocks, which give the roots", case, values[:, 0]))
    for name, case, values in routes:
        for lam, value in zip(lams.tolist(), values, strict=True):
            exact, size = reference.evans(lam, case)
            tally.add(name, float(abs(complex(value) - exact) / size), f"{place}, lambda = {lam:g}")


def _spectral(
    tally: Tally, evaluator: Evaluator, bump: Bump, batch: Batch, reference: PreciseSpectrum, lams: Numbers, place: str
) -> None:
    if not reference.dynamics.equations.is_classical:
        return _by_signs(tally, evaluator, bump, batch, reference, lams, place)
    has_pool, is_flat = reference.dynamics.equations.pool, mp.isinf(reference.dynamics.diffusion)
    even_adv, odd_adv, even_rec, odd_rec = (part[:, 0] for part in batch.factors(lams[:, None]))
    shift = (even_adv * odd_rec + even_rec * odd_adv) / 2
    products = {"expansion": even_adv * odd_adv, "contraction": even_rec * odd_rec}
    for case in CASES:
        matrix = (lams[:, None, None] + 1) * np.eye(2) - sum(evaluator.matrices(lams, case, bump, {}))
        routes = {
            f"Evans function, {case}": evaluator.evans(lams, case, bump, {}),
            "its factors, which give the roots": lams * products.get(case, shift),
            "A, B and C": matrix[:, 0, 0] * matrix[:, 1, 1] - matrix[:, 0, 1] * matrix[:, 1, 0],
        }
        if has_pool and is_flat and case not in products:
            routes["strong-diffusion form"] = evaluator.evans_strong_diffusion(lams, bump, {})
        for index, lam in enumerate(lams.tolist()):
            exact, size = reference.evans(lam, case)
            for name, values in routes.items():
                tally.add(name, float(abs(complex(values[index]) - exact) / size), f"{place}, lambda = {lam:g}")
    for lam in set(lams.tolist()) & {0.3, 0.03 + 0.2j} if has_pool and not is_flat else ():
        _greens(tally, evaluator, bump, reference, lam, f"{place}, lambda = {lam:g}")


def _greens(
    tally: Tally, evaluator: Evaluator, bump: Bump, reference: PreciseSpectrum, lam: complex, place: str
) -> None:
    """g± is scaled by 1/Q, so it does not exist where the efficacy outside is 0."""
    if abs(reference.dynamics.values(reference.bump.rests[0], 0)[-2]) < 1e-12:
        return tally.skip("the Green's functions, which are scaled by an efficacy outside that is 0", place)
    width = bump.half_width
    beyond = (float(reference.dynamics.equations.domain.far_end(width, 3 * width)) - width) / 3
    x = np.append(width * np.array([-1, -0.4, 0.7, 1]), [-width - beyond, width + beyond])
    generated = np.array(evaluator.greens(x, lam, "right-shift", bump, {})).T
    exact = np.array([reference.pool_response(mp.mpf(point), lam, "right-shift") for point in x], complex)
    tally.add("Green's functions", np.abs(generated - exact).max() / (np.abs(exact).max() + 1e-12), place)


def compare_nearby(tally: Tally, model: Model, evaluator: Evaluator, base: Mapping[str, Exact], draws: int = 6) -> None:
    for values in spread(model, base, draws):
        label = label_of(values, base)
        try:
            if model.equations_at(values) != model.equations and not evaluator.no_diffusion:
                tally.skip("the model without diffusion, which has no derivation", label)
            elif values != base:
                references = spectra(model, model.values(values), DIGITS)
                compare_at(tally, evaluator, values, references, label)
                if not references:
                    tally.skip("all but the number of bumps, which is 0", label)
        except InputError as reason:
            tally.skip(f"parameters that were refused ({reason})", label)
