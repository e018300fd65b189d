"""The verdict on a state with any edges: from eigenvalues if it has no sign cases, and else from its small motions."""

from typing import NamedTuple

import numpy as np

from astrosym.analysis.steps.edges.linear_part import LinearPart, activity_loop
from astrosym.analysis.steps.edges.oscillation import solve_oscillation
from astrosym.analysis.steps.states.edges import StateEdges
from astrosym.analysis.steps.states.medium import FAINT
from astrosym.analysis.steps.states.profile import far_margins
from astrosym.analysis.steps.states.sign_cases import SignCases
from astrosym.analysis.verdicts import UNRESOLVED, VERDICTS, Eigenvalue, Finding, judge_spectrum, oscillation_text
from astrosym.runtime.arrays import Complexes, Floats, Numbers
from astrosym.runtime.delayed_roots import roots_under_delays
from astrosym.runtime.flat.dispersion import dispersion_matrices

NOT_SOLVED = "no sign case grows, and the small motions of its edges were not solved; only a simulation can tell"


class EdgeVerdict(NamedTuple):
    verdict: str
    reason: str
    leading: complex
    # Where there are no sign cases: the edges' own, without translation's, with conjugates, and the rightmost first.
    eigenvalues: list[complex] | None = None


def _linear_matrix(edges: StateEdges, part: LinearPart) -> Floats | None:
    """Of the edges' motion, if the layers answer linearly: m' = J m + X' (v_outer - v_inner), and d = C m."""
    matrix, inputs, readout = part
    local, count = edges.local_fields, len(edges)
    if local == 0:
        return None if edges.medium.equations.late_deposits else matrix
    inner, outer = (edges.rests(side) for side in (edges.inner, edges.outer))
    places = (inner, outer, 0.37 * inner + 0.63 * outer)
    slopes = np.array([edges.slopes(at, side) for at in places for side in (edges.inner, edges.outer)])[..., :local]
    feeds_pool = local < edges.fields and (slopes[:, :, local].any() or edges.medium.equations.late_deposits)
    if feeds_pool or not np.allclose(slopes, slopes[0], 1e-12, 0):
        return None
    own = np.eye(count)
    jacobian, outputs = (
        np.einsum("rs,rij->risj", own, part).reshape(-1, count * local) for part in np.split(slopes[0], [local], 1)
    )
    inputs = inputs.reshape(len(matrix), count, -1)[..., : len(outputs) // count].reshape(len(matrix), -1)
    # The unknown is m - X (v_outer - v_inner).
    swept = np.einsum("rs,ir->ris", own, (outer - inner)[:local]).reshape(-1, count) @ readout
    return np.block([[matrix + inputs @ outputs @ swept, inputs @ outputs], [jacobian @ swept, jacobian]])


def _linear_roots(edges: StateEdges) -> tuple[Complexes, float] | None:
    """The eigenvalues of that matrix, or with delays its rightmost roots; and its size."""
    loop = activity_loop(edges)
    if (matrix := _linear_matrix(edges, loop.closed())) is None:
        return None
    if not len(loop.late.values):
        return np.linalg.eigvals(matrix) + 0j, np.abs(matrix).max()
    (times, parts), idle = loop.by_delay(), _linear_matrix(edges, loop.closed(0 * loop.system))
    late = np.array([_linear_matrix(edges, loop.closed(part)) for part in parts]) - np.asarray(idle)
    roots = roots_under_delays(matrix[None], late[None], times[None], 4 * len(matrix) + 8)[0]
    # The list is filled up with copies of a bound.
    return roots[: 1 + np.count_nonzero(~(roots == roots[-1]))], 1e3 * np.abs(matrix).max()


def _rates_under_delays(matrices: Numbers, late: Floats, times: Floats) -> Complexes:
    """Of each matrix. `late` has the delays on its first axis, and broadcasts."""
    if not late.any():
        return np.linalg.eigvals(matrices).ravel() + 0j
    every = matrices.reshape(-1, *matrices.shape[-2:])
    late = np.broadcast_to(late, (len(times), *matrices.shape)).reshape(len(times), *every.shape).swapaxes(0, 1)
    return np.nan_to_num(roots_under_delays(every, late, np.tile(times, (len(every), 1)), 1).ravel())


def _resting_rates(edges: StateEdges) -> Complexes:
    """Of the activity, of the local fields in each region, and of waves in a pool that no edge bounds."""
    medium, local, patterns = edges.medium, edges.local_fields, edges.state.patterns[0]
    slopes = edges.slopes(edges.rests(patterns), patterns)[:, : edges.fields]
    times, late = edges.late_activity()
    rates = [_rates_under_delays(edges.linear, late, times), np.linalg.eigvals(slopes[:, :local, :local]).ravel()]
    if local < edges.fields and not (medium.is_ring and edges.state.layout.size):
        spacing = np.pi / medium.end
        k = np.append(0, np.geomspace(1e-4, 1e4, 321) * np.sqrt(np.abs(slopes).max() / edges.diffusion))
        k = spacing * np.maximum(medium.has_level, np.round(k / spacing)) if medium.is_ring else k
        diffusions = np.where(np.arange(edges.fields) == local, edges.diffusion, 0)
        matrices = dispersion_matrices(slopes[[0, -1], None], np.zeros((len(k), 0)), k, diffusions)
        rates.append(
            _rates_under_delays(matrices, edges.late_slopes(patterns[[0, -1]])[1][:, :, None, : edges.fields], times)
        )
    return np.concatenate(rates) + 0j


def _upper(value: complex) -> complex:
    return complex(value.real, abs(value.imag))


def _growth_text(value: complex) -> str:
    return oscillation_text(value) if value.imag else f"a disturbance grows at rate {value.real:.4g}"


def _by_eigenvalues(edges: StateEdges, values: Complexes, size: float, resting: complex) -> EdgeVerdict:
    error = 1e-14 * size + 1e-12 * np.abs(edges.linear).max()
    if np.isnan(values).any():
        return EdgeVerdict("undecided", "its delays are too long for the roots to be counted", complex(np.nan))
    if edges.medium.slides and len(values):
        neutral = np.abs(values).argmin()
        values, error = np.delete(values, neutral), error + abs(values[neutral])
    listed = sorted(map(complex, values), key=lambda value: -value.real)
    finding = judge_spectrum([Eigenvalue(each, error) for each in listed], Eigenvalue(resting, error))
    leading = _upper(max([*listed[:1], resting], key=lambda value: value.real))
    decays = "every mode decays" + ", apart from translation" * edges.medium.slides
    reason = {Finding.DECAYS: decays, Finding.UNRESOLVED: UNRESOLVED}.get(finding) or _growth_text(leading)
    return EdgeVerdict(str(VERDICTS[finding]), reason, leading, listed)


def _by_motions(edges: StateEdges, may_solve: bool) -> EdgeVerdict:
    try:
        cases = SignCases(edges)
    except np.linalg.LinAlgError:
        return EdgeVerdict("undecided", NOT_SOLVED, complex(np.nan))
    if rate := cases.growth_rate():
        return EdgeVerdict("unstable", _growth_text(complex(rate)), complex(rate))
    if (own := cases.tissue_modes[cases.tissue_modes.real.argmax()]).real > 1e-11 * np.abs(cases.tissue_modes).max():
        reason = "not stable with the edges held still, as a mode of the resources grows; simulate it"
        return EdgeVerdict("undecided", reason, _upper(own))
    if cases.neutral > edges.medium.slides:
        return EdgeVerdict("undecided", "a motion of its edges is too slow to tell whether it grows", 0j)
    if not may_solve:
        return EdgeVerdict("undecided", NOT_SOLVED, complex(np.nan))
    swing = solve_oscillation(edges, False)
    leading = complex(swing.rate, swing.frequency)
    if swing.outcome == "grows":
        return EdgeVerdict("unstable", _growth_text(leading), leading)
    if swing.outcome == "decays":
        return EdgeVerdict(
            "stable", "small motions of its edges die out" + ", apart from translation" * edges.medium.slides, leading
        )
    return EdgeVerdict("undecided", "the small motions of its edges could not be shown to grow or to die", leading)


def _doubt(edges: StateEdges) -> str:
    """Why a state whose modes decay may still not be stable."""
    medium, layout, places = edges.medium, edges.state.layout, edges.state.places[0]
    if not medium.is_ring and min(far_margins(medium, layout.left)[0], far_margins(medium, layout.right)[1]) < FAINT:
        return "far from it the activity lies on the threshold, so any small disturbance starts new activity there"
    if medium.equations.fields and len(medium.equations.felt) > 1 and (np.diff(places) < 1e-9 * medium.shortest).any():
        return "two edges coincide, and it matters which is ahead; only a simulation can tell"
    if not layout.size:
        margins = np.abs(edges.state.excess(medium.probes[None])[0]) / medium.scales
        return "it touches a threshold, so any small disturbance starts new activity" * bool(margins.min() < 1e-11)
    return ""


def judge_state(edges: StateEdges, may_solve: bool = True) -> EdgeVerdict:
    """Without `may_solve`, the small motions are left unsolved. They take far longer than all else."""
    rates = _resting_rates(edges)
    resting = complex(rates[rates.real.argmax()])
    nothing = np.zeros(0, complex), 0.0
    roots = _linear_roots(edges) if len(edges) else nothing
    if roots is None and resting.real <= 0:
        found = _by_motions(edges, may_solve)
    else:
        values, size = roots or nothing
        found = _by_eigenvalues(edges, values, size, resting)
    if found.verdict == "stable" and (doubt := _doubt(edges)):
        return found._replace(verdict="undecided", reason=doubt)
    return found
