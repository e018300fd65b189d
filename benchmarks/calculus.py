"""Derivatives, series and limits: their time, and their agreement with differences of the mpmath solver's values."""

import os
import random
import subprocess
import sys
import tempfile
import warnings
from collections import Counter
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import cache, partial
from typing import Any

import astrosym
from astrosym.model.bump_state import BumpState
from astrosym.model.model import Model
from astrosym.model.model_file import load_model, parse_model, with_steps
from astrosym.model.precision import mp
from astrosym.reference.solver import guesses
from astrosym.reference.spectrum import PreciseSpectrum
from benchmarks import edge_margin, random_fields, typed_models
from benchmarks.measuring import Row, at_most, tally_of

_STEP, _GROWTH, _TOLERANCE, _SEEDS = Fraction(1, 10**5), Fraction(3, 10), 1e-6, 48
_TIMED = """
import sys, time, warnings, astrosym
warnings.simplefilter("ignore")
d = astrosym.derive(sys.argv[1])
for call in sys.argv[2:]:
    kind, *arguments = call.split()
    start = time.perf_counter()
    try:
        getattr(d, kind)(*arguments)
    except (astrosym.InputError, astrosym.NoBump):
        pass
    print(time.perf_counter() - start)
"""


def step_models() -> list[str]:
    return [name for name in astrosym.shipped_models() if astrosym.load_model(name).kind == "steps"]


def _times(model: str, calls: list[str]) -> list[float]:
    """In a fresh process with an empty cache. The first call also reduces the printed formulas."""
    with tempfile.TemporaryDirectory() as cache_folder:
        command, environment = [sys.executable, "-c", _TIMED, model, *calls], {"ASTROSYM_CACHE": cache_folder}
        done = subprocess.run(command, env=os.environ | environment, capture_output=True, text=True, check=True)
    return list(map(float, done.stdout.split()))


def speeds() -> Iterator[Row]:
    for call in ("derivative D_c beta", "series E_shift lambda 3", "series c0 beta 2", "limit Lambda D inf"):
        yield at_most(f"`{call}` on the paper's model, as the first call", _times("astrocyte", [call])[0], 5, " s")
    timed = []
    for name in step_models():
        model = load_model(name)
        varied, width = (
            "beta" if "beta" in model.defaults else next(iter(model.defaults)),
            _width(with_steps(model, "")),
        )
        calls = [f"derivative E_shift {varied}", "series E_shift lambda 3", f"series {width} {varied} 2"]
        calls += [f"derivative Lambda {varied}", *["limit E_shift D inf"] * ("D" in model.defaults)]
        timed += [(time, f"`{call}` on {name}") for time, call in zip(_times(name, calls), calls, strict=True)]
    yield at_most(f"the slowest of {len(timed)} calls on the shipped models", max(timed)[0], 20, " s", max(timed)[1])


def _width(model: Model, population: int = 0) -> str:
    return str(model.equations.half_widths[population].name)


class Comparison:
    """The formulas are derived at `values`, and judged at others, by a solver that finds its own bump."""

    def __init__(self, model: Model, values: dict[str, Any]) -> None:
        self.model, self.formulas = model, astrosym.derive(model, values)
        own: dict[str, Any] = model.values(values)
        # A 0 or a 1 may be special.
        self.values: dict[str, Any] = {
            name: value if value in (0, 1) else value * Fraction(101, 100) for name, value in own.items()
        }
        self.spectrum = cache(self._spectrum)

    def _widest(self, values: dict[str, Any]) -> BumpState:
        if not (found := guesses(self.model, values)):
            raise astrosym.NoBump
        return [each for each in found if each.centre == found[0].centre][-1]

    def _spectrum(self, name: str = "", value: Any = None) -> PreciseSpectrum:
        values = self.values | ({name: value} if name else {})
        is_near = name and abs(value - self.values[name]) <= 10 * _STEP * abs(self.values[name] or 1)
        guess = self.spectrum().guess if is_near else self._widest(values)
        return PreciseSpectrum(self.model.equations_at(values), values, guess, 20)

    def _solved(self, quantity: str, spectrum: PreciseSpectrum, lam: Fraction = _GROWTH) -> Any:
        if quantity == "E_shift":
            return mp.re(spectrum.evans(mp.mpf(lam.numerator) / lam.denominator, "right-shift")[0])
        return mp.re(spectrum.drift_index()) if quantity == "Lambda" else spectrum.bump.half_widths[self._active]

    @property
    def _active(self) -> int:
        return self.spectrum().guess.active[0]

    def _differences(self, quantity: str, name: str) -> list[float]:
        """The first two Taylor coefficients."""
        step = _STEP * (self.values[name] or 1)
        low, middle, high = (
            self._solved(quantity, self.spectrum(name, self.values[name] + k * step)) for k in (-1, 0, 1)
        )
        return [float((high - low) / 2) / float(step), float((high - 2 * middle + low) / 2) / float(step) ** 2]

    def _value(self, formula: Any, **more: Any) -> float:
        return float(self.formulas.value(formula, **{**self.values, "lam": _GROWTH, **more}).real)

    def derivative(self, quantity: str, name: str) -> tuple[float, float]:
        return self._value(self.formulas.derivative(quantity, name)), self._differences(quantity, name)[0]

    def curvature(self, quantity: str, name: str) -> tuple[float, float]:
        """The series' term of second order."""
        series = self.formulas.series(quantity, name, 3, self.values[name]).removeO()
        # This is refused if the widest bump at the other values is in another case.
        self._value(series)
        return self._value(series.diff(self.formulas.symbol(name), 2) / 2), self._differences(quantity, name)[1]

    def in_growth_rate(self) -> tuple[float, float]:
        series, lam = self.formulas.series("E_shift", "lambda", 3).removeO(), Fraction(1, 10**5)
        low, middle, high = (self._solved("E_shift", self.spectrum(), k * lam / 100) for k in (-1, 0, 1))
        solved = float((high - 2 * middle + low) / 2) / float(lam / 100) ** 2
        return self._value(series.coeff(self.formulas.symbol("lambda"), 2)), solved

    def strong_diffusion(self, quantity: str, name: str) -> tuple[float, float]:
        solved = self._solved(quantity, self.spectrum().with_diffusion(mp.mpf(10) ** 24))
        return self._value(self.formulas.limit(quantity, name, "inf")), float(solved)

    def small_parameter(self, name: str) -> tuple[float, float]:
        """How far the half-width moves between two small values. That leaves out its first term."""
        series = self.formulas.series(_width(self.model, self._active), name, 2)
        small = [self.values[name] / 10**k for k in (6, 7)]
        solved = [self._solved("width", self.spectrum(name, each)) for each in small]
        moved = series.removeO().subs(self.formulas.symbol(name), small[0]) - series.removeO().subs(
            self.formulas.symbol(name), small[1]
        )
        return self._value(moved * 10**6), float((solved[0] - solved[1]) * 10**6)

    def pairs(self, varied: list[str]) -> Iterator[tuple[str, Callable[[], tuple[float, float]]]]:
        width, is_free = _width(self.model, self._active), not self.spectrum().bump.is_pinned
        for quantity in (width, "E_shift", *["Lambda"] * is_free):
            yield from ((f"derivative {quantity} {name}", partial(self.derivative, quantity, name)) for name in varied)
        yield f"series {width} {varied[0]}", partial(self.curvature, width, varied[0])
        yield f"series E_shift {varied[-1]}", partial(self.curvature, "E_shift", varied[-1])
        yield "series E_shift lambda", self.in_growth_rate
        for name in self.model.diffusion_parameters[:1] if self.model.equations_at(self.values).pool else ():
            for quantity in ("E_shift", *["Lambda"] * is_free):
                yield f"limit {quantity} {name}", partial(self.strong_diffusion, quantity, name)
        if "beta" in self.values:
            yield f"small {width} beta", partial(self.small_parameter, "beta")


def compare(model: Model, values: dict[str, Any], varied: list[str]) -> Counter[str]:
    """Counts "agree", and each disagreement or refusal under its own description."""
    tally = Counter[str]()
    try:
        comparison = Comparison(model, values)
        pairs = list(comparison.pairs(varied))
    except astrosym.NoBump:
        return Counter({"no bump": 1})
    for what, pair in pairs:
        try:
            with warnings.catch_warnings(action="ignore", category=UserWarning), mp.workdps(60):
                ours, theirs = pair()
        except (astrosym.InputError, astrosym.NoBump) as reason:
            tally[f"refused: {model.origin}: {what}: {reason}"] += 1
            continue
        # The series in a small parameter lacks its later terms.
        tolerance = 100 * _TOLERANCE if what.startswith("small") else _TOLERANCE
        agrees = abs(ours - theirs) <= tolerance * (abs(theirs) + 1e-3)
        tally["agree" if agrees else f"differs: {model.origin}: {what}: {ours} against {theirs}"] += 1
    return tally


def of_a_shipped_model(number: int) -> Counter[str]:
    model = with_steps(load_model(step_models()[number]), "this benchmark")
    in_use = [
        name
        for name in model.defaults
        if any(
            each.has(*(p for p in model.equations.parameters if p.name == name)) for each in model.equations.formulas
        )
    ]
    return compare(model, {}, list(dict.fromkeys(["beta" if "beta" in in_use else in_use[0], in_use[-1]])))


def of_a_random_model(seed: int) -> Counter[str]:
    """In turn: any model of the class, one with two local fields, and one with a pool or switched rates."""
    generator, values = random.Random(seed), dict[str, Any]()
    if seed % 3 == 0:
        model, values = typed_models.random_model(seed)
    else:
        if seed % 3 == 1:
            text = random_fields.model_text(random_fields.random_field(2 * seed))
        else:
            family = edge_margin.FAMILIES[seed // 3 % len(edge_margin.FAMILIES)]
            text = edge_margin.model_text(family)
            values = {name: f"{a * (b / a) ** generator.random():.3g}" for name, (a, b) in family.ranges.items()}
        model = with_steps(parse_model(text, f"random model {seed}"), "this benchmark")
    return compare(model, values, generator.sample(list(model.defaults), min(2, len(model.defaults))))


def agreement() -> Iterator[Row]:
    for what, one, count in (
        ("shipped", of_a_shipped_model, len(step_models())),
        ("random", of_a_random_model, _SEEDS),
    ):
        tally = tally_of(one, count)
        print(*(each for each in tally if ":" in each), sep="\n", file=sys.stderr)
        differ, refused = (
            sum(n for each, n in tally.items() if each.startswith(word)) for word in ("differs", "refused")
        )
        detail = f"{tally['agree']} agree, and {refused} were refused"
        yield at_most(
            f"{count - tally['no bump']} {what} models with a bump: results that differ", differ, 0, "", detail
        )
