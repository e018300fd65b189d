"""Random models against plain simulation: no `stable` grows, and each bump or pulse that a run settles on is listed."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

import astrosym
from astrosym.analysis.backend import Backend
from astrosym.analysis.loading import load_backend
from astrosym.model.model_file import parse_model
from benchmarks.measuring import Row, at_least, at_most, tally_of, verdicts_in
from benchmarks.plain_simulation import Floats, PlainTissue, Track, Typed
from benchmarks.random_fields import model_text, random_field

MODELS = 320
FAULTS = ("stable grows", "not listed", "refused")
_DURATION, _CELLS, _TIME_STEP, _KICK = 600.0, 1024, 0.2, 0.02
# Each start's height, and its half-width in the kernel's length. The slow fields lag behind the last two.
_STARTS = [(1.0, 1.0, 0.0), (0.6, 0.5, 0.05), (2.0, 1.5, 0.5), (1.5, 0.8, 1.0)]


class Listed(NamedTuple):
    values: Floats
    speed: float
    verdict: str
    is_solved: bool = False


def _tissue(typed: Typed, fineness: int = 1) -> tuple[PlainTissue, Floats]:
    """With its quietest rest."""
    is_easy = typed.is_ring and not typed.has_steps
    tissue = PlainTissue(typed, _CELLS * fineness // (4 if is_easy else 1), _TIME_STEP / fineness)
    values = np.zeros((len(typed.rates), 1, len(tissue.x)))
    values[tissue.row], tissue.held = -typed.sign / 10, np.zeros(1)
    rest, tissue.held = tissue.advanced(values, _DURATION / 3), None
    return tissue, rest


def _bumps(instance: Backend, tissue: PlainTissue, rest: Floats) -> Iterator[Listed]:
    """With steps, the fields settle while the tissue is made to fire on the bump's interval."""
    for bump in instance.bumps().bumps:
        if not (picture := bump.picture()).activities:
            yield Listed(tissue.laid(picture.positions, picture.fields), 0.0, bump.report.verdict)
            continue
        report = bump.report
        distances = np.abs((tissue.x - report.centre + tissue.end) % (2 * tissue.end) - tissue.end)
        tissue.held = np.clip(0.5 + (report.half_width - distances) / tissue.spacing, 0, 1)
        values, tissue.held = tissue.advanced(rest, _DURATION), None
        yield Listed(values[:, 0], 0.0, report.verdict, report.oscillation is not None)


def _pulses(instance: Backend, tissue: PlainTissue) -> Iterator[Listed]:
    for wave in astrosym.waves(instance.model, instance.values).waves:
        fields = {name: np.array(values) for name, values in wave.profile.fields.items()}
        if wave.kind == "pulse" and (wave.half_width or 0) < tissue.end * (1 if tissue.typed.is_ring else 0.3):
            yield Listed(tissue.laid(np.array(wave.profile.positions), fields), wave.speed, wave.verdict)


def _grows(tissue: PlainTissue, rest: Floats, listed: Listed, kick: float) -> bool:
    """The activity is moved and scaled. It grows if its speed or height ends clearly off, and is not coming back."""
    values, field = listed.values[:, None].copy(), listed.values[tissue.row]
    values[tissue.row] += kick * ((field - field[0]) / 4 - np.gradient(field, tissue.spacing))
    track = tissue.followed(values, _DURATION, rest)
    peak, height = tissue.activity(listed.values).max(), np.ptp(field)
    speeds = np.diff(track.centres[::2, 0]) / (2 * _DURATION / len(track.centres))
    # An edge sticks to the cells, which leaves the peak off by up to one cell's rise.
    stuck = tissue.typed.has_steps * np.abs(np.diff(field)).max()
    gaps = np.maximum(np.abs(track.peaks[2::2, 0] - peak) - stuck, 0) / height
    gaps += np.abs(speeds - listed.speed) / (1 + 10 * listed.speed)
    middle, late = (part.max() for part in np.array_split(gaps, 5)[2::2])
    return not (late < kick / 4 or late < min(0.95 * middle, 5 * kick))


def _raised(tissue: PlainTissue, rest: Floats) -> Floats:
    """The activity is held up for a while on an interval, which may move."""
    heights, widths, speeds = np.array(_STARTS).T[..., None]
    values = rest + np.zeros_like(heights)
    for time in np.arange(-5, 0.1, _TIME_STEP):
        bell = np.exp(-((((tissue.x - speeds * time + tissue.end) % (2 * tissue.end) - tissue.end) / widths) ** 4))
        values[tissue.row] += bell * (tissue.typed.sign * heights - values[tissue.row])
        values = tissue.advanced(values, _TIME_STEP)
    return values


def _settled(tissue: PlainTissue, track: Track) -> Iterator[tuple[float, float]]:
    """The peak and the speed of each run that ends steady, with one stretch above half height."""
    third = len(track.peaks) // 3
    for peaks, centres, last in zip(
        track.peaks[-third:].T, track.centres[-third:].T, tissue.activity(track.last), strict=True
    ):
        above = last > (last.max() + (last.min() if tissue.typed.is_ring else last[0])) / 2
        is_single = np.count_nonzero(above != np.roll(above, 1)) == 2 and np.ptp(last) > 0.02
        # An input alone raises a hump, which is no bump unless it fires.
        is_single &= not tissue.typed.has_steps or last.max() > tissue.typed.parameters["theta"]
        speeds = np.diff(centres[:: third // 4]) / (third // 4 * _DURATION / len(track.peaks))
        is_steady = np.ptp(peaks) < 3e-3 * np.ptp(last) and (
            np.ptp(speeds) < 0.005 * abs(speeds[-1]) or np.abs(speeds).max() < 1e-4
        )
        if is_single and is_steady and (tissue.typed.is_ring or np.abs(tissue.x[above]).max() < 0.3 * tissue.end):
            yield float(peaks[-1]), abs(float(speeds[-1])) * (abs(speeds[-1]) > 1e-4)


@np.errstate(all="ignore")
def findings(typed: Typed, fineness: int = 1) -> Counter[str]:
    instance = load_backend(parse_model(model_text(typed, with_values=False)), typed.parameters)
    tissue, rest = _tissue(typed, fineness)
    ends = list(_settled(tissue, tissue.followed(_raised(tissue, rest), _DURATION, rest)))
    listed, tally = list(_bumps(instance, tissue, rest)), Counter[str]()
    listed += _pulses(instance, tissue) if any(speed for _, speed in ends) else []
    for peak, speed in ends:
        tally["settled on a pulse" if speed else "settled on a bump"] += 1
        tally["not listed"] += not any(
            abs(tissue.activity(each.values).max() - peak) < 0.02 * np.ptp(each.values[tissue.row])
            and abs(each.speed - speed) <= 0.05 * speed
            for each in listed
        )
    for each in listed:
        tally.update([each.verdict, *["swings"] * each.is_solved])
        tally[f"{each.verdict} grows"] += _grows(tissue, rest, each, _KICK / fineness)
    return tally


def compare(seed: int) -> Counter[str]:
    """A fault counts if it stays with finer cells, shorter steps and a smaller kick. It is printed with its seed."""
    try:
        tally = findings(typed := random_field(seed))
        if any(tally[fault] for fault in FAULTS):
            tally = findings(typed, 4) + Counter(["refined"])
    except astrosym.InputError:
        tally = Counter(["refused"])
    if faults := [fault for fault in FAULTS if tally[fault]]:
        print(f"{faults}: random field {seed}", flush=True)
    return tally


def against_simulation() -> Iterator[Row]:
    tally = tally_of(compare, MODELS)
    yield at_most(
        f"{MODELS} random models: `stable` that grows",
        tally["stable grows"],
        0,
        "",
        f"of {verdicts_in(tally)}; {tally['swings']} swing",
    )
    seen = tally["unstable grows"] / tally["unstable"]
    yield at_least("the same: percent of `unstable` that it sees grow", 100 * seen, 80, f"{tally['unstable grows']}")
    runs = f"of {tally['settled on a bump']} bumps and {tally['settled on a pulse']} pulses"
    yield at_most("the same: a run settles on what is not listed", tally["not listed"], 0, "", runs)
    yield at_most(
        "the same: models refused", tally["refused"], 0, "", f"{tally['refined']} were simulated again, finer"
    )
