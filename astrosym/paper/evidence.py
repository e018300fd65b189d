"""The paper's claims that are not formulas. Each function computes its evidence, and its verdict from that."""

from collections.abc import Callable
from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from astrosym.analysis.bumps import analyze
from astrosym.analysis.loading import load_step_backend
from astrosym.analysis.steps.bumps import widest_bump
from astrosym.analysis.steps.stability_map import stability_map
from astrosym.analysis.verdicts import VERDICTS, Finding
from astrosym.audit.claim import Judgement
from astrosym.audit.driver import Evidence
from astrosym.generated import astrocyte
from astrosym.model.catalog import DEFAULT
from astrosym.model.local_dynamics import LocalDynamics
from astrosym.reference.solver import spectra
from astrosym.runtime.arrays import Floats, Mask, Numbers, Real
from astrosym.runtime.roots import find_brackets, refine

_SIDE = 40


def _judged(holds: bool, evidence: str) -> Judgement:
    return Judgement("confirmed" if holds else "refuted", evidence, method="computation")


def _verdicts(parameters: dict[str, Real], solves: bool = True) -> dict[str, NDArray]:
    """The widest bump at each entry of some arrays, with the arrays themselves."""
    instance, arrays = load_step_backend(DEFAULT), np.broadcast_arrays(*parameters.values())
    flat = {name: array.ravel() for name, array in zip(parameters, arrays, strict=True)}
    found = stability_map(instance.evaluator, instance.floats | flat, arrays[0].size, solves)
    return {name: values.reshape(arrays[0].shape) for name, values in (found | flat).items()}


@cache
def _figure_planes() -> list[dict[str, NDArray]]:
    """Figures 2B, 5 and 6: β runs down the first axis, and the other parameter rises along the second."""
    beta, gamma = np.linspace(0.001, 0.1, _SIDE)[:, None], np.linspace(1, 1.6, _SIDE)
    diffusions = np.linspace(0.001, 0.6, _SIDE)
    planes: list[dict[str, Real]] = [
        {"beta": beta, "D": diffusions, "gamma": 2.0, "theta": theta} for theta in (0.03, 0.1, 0.3)
    ]
    planes += [{"beta": beta, "gamma": gamma, "D": value, "theta": 0.1} for value in (1.0, 2.5, 10.0, 50.0, np.inf)]
    return [_verdicts(plane) for plane in planes]


def total_resource() -> Judgement:
    def outcome(total: str) -> str:
        bumps = analyze(DEFAULT, {"R_tot": total}).bumps
        return f"the wide bump is {bumps[-1].verdict}" if bumps else "there is no bump"

    outcomes = {total: outcome(total) for total in ("0.2", "1", "1.05")}
    listed = "; ".join(f"at R_tot = {total} {text}" for total, text in outcomes.items())
    return _judged(len(set(outcomes.values())) == 1, f"With the other parameters at their defaults: {listed}.")


def two_bumps() -> Judgement:
    """No level is crossed more than twice if c0(Δ) sin 2Δ has a single peak."""
    beta, widths = np.logspace(-8, 8, 161), np.linspace(0, np.pi / 2, 2002)[1:-1, None]
    instance = load_step_backend(DEFAULT)
    parameters = instance.evaluator.in_order({**instance.floats, "beta": beta, "gamma": 1.0, "theta": 0.0})
    with np.errstate(all="ignore"):
        gaps = instance.evaluator.formulas.gaps(parameters, (widths,), np.zeros(()))[0]
    turns = np.count_nonzero(np.diff(np.sign(np.diff(gaps, axis=0)), axis=0), axis=0)
    return _judged(
        turns.max() <= 1,
        f"Tested numerically: the activity at the edge depends on beta/gamma alone, "
        f"and has at most {turns.max()} turning "
        f"point in Delta, for {len(beta)} ratios from 1e-8 to 1e8 and {len(widths)} half-widths.",
    )


def essential_spectrum() -> Judgement:
    """Where tissue relaxes by itself at a rate r, a perturbation of any shape there decays at r."""
    instance = load_step_backend(DEFAULT)
    dynamics, bump = LocalDynamics(instance.model.equations, instance.values), astrocyte.bump()
    outside, inside = (
        dynamics.slopes(np.array([*rest.values()]), active)[0, 0]
        for active, rest in enumerate((bump.outside, bump.inside))
    )
    return _judged(
        bool(np.allclose([outside, inside], -1)),
        "The synapses do not diffuse, so their own relaxation rates belong to the essential spectrum too. "
        f"At the defaults those are lambda = {outside:.6g} outside (-gamma A0) "
        f"and {inside:.6g} inside (-gamma A0 - beta). "
        + ("Both are negative, so stability is not affected." if max(outside, inside) < 0 else "One of them grows."),
    )


def invertible() -> Judgement:
    """The operator is singular where its matching conditions have a nonzero solution."""
    instance = load_step_backend(DEFAULT)
    bump, grid = widest_bump(instance), -np.linspace(0.001, 0.2, 400)

    def odd_mode(lam: Numbers) -> Floats:
        return bump.at(bump.pool.pool_modes, lam[:, None])[1][:, 0].real

    with np.errstate(all="ignore"):
        roots = refine(lambda _: odd_mode, find_brackets(lambda _: odd_mode, grid[::-1], odd_mode(grid[::-1])[:, None]))
        flat = not np.any(bump.at(bump.pool.pool_uptake, np.zeros(1)))
    findings = ["At lambda = 0, p vanishes, so constants solve the equation; that singularity cancels in E."] * flat
    for root in roots[~np.isnan(roots)][-1:]:
        reference = spectra(instance.model, instance.values, 20)[-1]
        far, near = (float(abs(reference.evans(root + step, "right-shift")[0])) for step in (1e-4, 1e-8))
        findings.append(
            f"At the defaults an odd mode of the pool solves it at lambda = {root:.7g}, which is a pole of E: "
            f"the mpmath solver gives |E| = {far:.3g} at a distance of 1e-4, and {near:.3g} at 1e-8."
        )
    return _judged(not findings, " ".join(findings) or "No singular lambda was found from -0.2 to 0.")


def _index_misleads(plane: dict[str, NDArray]) -> Mask:
    return (plane["finding"] != Finding.NO_BUMP) & ((plane["drift_index"] > 0) != (plane["finding"] == Finding.DECAYS))


def double_root_boundary() -> Judgement:
    planes = _figure_planes()
    wide = _verdicts(
        {"beta": np.linspace(0.03, 1.23, 13)[:, None], "theta": np.linspace(0.1, 0.5, 201), "gamma": 1.75, "D": 10.0},
        solves=False,
    )
    inside = sum(np.count_nonzero(_index_misleads(plane)) for plane in planes)
    evidence = (
        "Over the ranges of figures 2B, 5 and 6, the sign of E'(0) gives the wrong verdict "
        f"at {inside} of {len(planes) * _SIDE**2} points."
    )
    witnesses = np.argwhere(_index_misleads(wide) & (wide["finding"] == Finding.REAL_ROOT))
    for at in map(tuple, witnesses[len(witnesses) // 2 :][:1]):
        evidence += (
            f" Beyond them, at beta = {wide['beta'][at]:.4g}, gamma = 1.75, D = 10, theta = {wide['theta'][at]:.4g}, "
            f"the drift index is {wide['drift_index'][at]:.3g} and yet the bump is {VERDICTS[wide['finding'][at]]}, "
            f"with a root at {wide['growth_rate'][at]:.4g}: "
            "there, roots enter the right half-plane as a complex pair and not through 0."
        )
    return _judged(not inside and not len(witnesses), evidence)


def truncation_is_conservative() -> Judgement:
    """Wherever the 6×6 system is stable, so is the bump."""
    planes = [plane for plane in _figure_planes() if np.isfinite(plane["D"]).all()]
    counts = np.zeros(2, int)
    for plane in planes:
        entries = astrocyte.fourier_truncation(**{name: plane[name] for name in ("beta", "gamma", "D", "theta")})
        matrices = np.stack([entries[f"M{i}{j}"] for i in "123456" for j in "123456"], axis=-1).reshape(
            _SIDE, _SIDE, 6, 6
        )
        truncated, exact = (np.linalg.eigvals(matrices).real.max(axis=-1) < 1e-7, plane["finding"] == Finding.DECAYS)
        counts += np.count_nonzero(truncated & ~exact), np.count_nonzero(exact & ~truncated)
    return _judged(
        counts[0] == 0,
        f"Tested numerically at {len(planes) * _SIDE**2} points over the ranges of the figures: "
        f"the truncation calls {counts[0]} unstable bumps stable, and {counts[1]} stable ones unstable.",
    )


def diffusion_stabilises() -> Judgement:
    planes = [plane["finding"] == Finding.DECAYS for plane in _figure_planes()]
    reversals: int | np.intp = 0
    reversals += sum(
        np.count_nonzero(stable[1:] > stable[:-1]) + np.count_nonzero(stable[:, 1:] < stable[:, :-1])
        for stable in planes
    )
    reversals += sum(np.count_nonzero(later < earlier) for earlier, later in zip(planes[3:], planes[4:], strict=False))
    changing = sum(stable.any() and not stable.all() for stable in planes)
    return _judged(
        reversals == 0 and changing == len(planes),
        f"Tested numerically on {len(planes)} planes of {_SIDE**2} points over the ranges of the figures, "
        f"of which {changing} hold a boundary: {reversals} steps go the other way.",
    )


FUNCTIONS: dict[str, Callable[[], Judgement]] = {
    function.__name__: function
    for function in (
        total_resource,
        two_bumps,
        essential_spectrum,
        invertible,
        double_root_boundary,
        truncation_is_conservative,
        diffusion_stabilises,
    )
}
EVIDENCE = Evidence(FUNCTIONS, DEFAULT, "the paper's model")
CLAIMS = Path(__file__).with_name("claims.toml")
