"""Whole commands, each in a process of its own, starting from an empty cache."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import astrosym
from benchmarks.measuring import Row, at_most

_GIGABYTE = 1024.0
# True statements, since each of them needs every sample.
_NONLINEAR_STATEMENTS = {"a zero of E": "E(0) = 0", "an inequality": "drift_index < index_inf"}


def _high_water_mark(process: int) -> float:
    """The peak memory in MB of a process and of its descendants. Its rusage would start from ours."""
    try:
        status = Path(f"/proc/{process}/status").read_text().splitlines()
        children = " ".join(each.read_text() for each in Path(f"/proc/{process}/task").glob("*/children"))
    except OSError:
        return 0.0
    own = sum(int(line.split()[1]) / 1024 for line in status if line.startswith("VmHWM"))
    return own + sum(_high_water_mark(int(child)) for child in children.split())


def timed(folder: str, *arguments: str, status: int = 0) -> tuple[float, float]:
    """Seconds, and the peak memory in MB with that of any workers, where the system tells it."""
    start = time.perf_counter()
    environment = os.environ | {"ASTROSYM_CACHE": folder, "NUMBA_CACHE_DIR": folder}
    process = subprocess.Popen(
        [sys.executable, "-m", "astrosym", *arguments], cwd=folder, env=environment, stdout=subprocess.DEVNULL
    )
    if sys.platform == "linux":
        peak = 0.0
        while process.poll() is None:
            peak = max(peak, _high_water_mark(process.pid))
            time.sleep(0.01)
    else:
        peak = float("nan")
    if process.wait() != status:
        raise RuntimeError(f"astrosym {' '.join(arguments)} failed")
    return time.perf_counter() - start, peak


def command_row(work: str, measured: tuple[float, float], limit: float) -> Row:
    row = at_most(work, measured[0], limit, " s", f"{measured[1]:.0f} MB")
    return Row(row.work, row.measured, f"{row.target}, 1 GB", row.met and not measured[1] > _GIGABYTE)


def commands() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        derivations = {name: timed(folder, "derive", name) for name in astrosym.shipped_models()}
        slowest = max(derivations, key=derivations.__getitem__)
        yield command_row(f"derive the slowest shipped model, {slowest}", derivations[slowest], 20)
        yield command_row("check", timed(folder, "check"), 30)
        yield command_row("analyze", timed(folder, "analyze"), 1)
        timed(folder, "new", "mine", "--from", "facilitation")
        timed(folder, "analyze", "mine.toml")
        yield command_row("analyze a file with a nonlinear layer, cached", timed(folder, "analyze", "mine.toml"), 2)
        for name in ("astrocyte_equations", "two_populations", "astrocyte_two_populations"):
            timed(folder, "new", name, "--from", name)
            timed(folder, "analyze", f"{name}.toml")
            yield command_row(f"analyze a file of {name}, cached", timed(folder, "analyze", f"{name}.toml"), 2)
        grid = ("--over", "theta_u=0.1:0.5:100", "--over", "theta_v=0.1:0.5:100")
        yield command_row(
            "100x100 verdicts of two_populations",
            timed(folder, "sweep", "two_populations", *grid, "--out", "two.nc"),
            20,
        )
        yield command_row("verify", timed(folder, "verify", "theta = c0 sin(2 Delta)"), 5)
        for kind, statement in _NONLINEAR_STATEMENTS.items():
            measured = timed(folder, "verify", statement, "--model", "mine.toml")
            yield command_row(f"verify {kind}, with a nonlinear layer", measured, 10)
        yield command_row("audit the paper", timed(folder, "audit"), 45)
        yield command_row("waves", timed(folder, "waves"), 3)
        yield command_row("figures", timed(folder, "figures", "--out", "figures"), 300)


def core() -> Iterator[Row]:
    """The commands take turns three times, and each keeps its best. Only `derive` always gets an empty cache."""

    def sweep(model: str, points: int, *flags: str) -> tuple[str, ...]:
        axes = "--over", f"beta=0.001:0.1:{points}", "--over", f"D=0.001:0.6:{points}"
        return "sweep", model, *axes, *flags, "--out", "map.nc"

    jobs = [sweep("astrocyte", 50, "--simulate"), sweep("astrocyte", 50, "--waves"), sweep("astrocyte_sigmoid", 30)]
    jobs.append(("branch", "--vary", "D=0.001:0.6"))
    with tempfile.TemporaryDirectory() as folder:
        rounds = [
            [*(timed(folder, *job) for job in jobs), timed(tempfile.mkdtemp(dir=folder), "derive")] for _ in range(3)
        ]
    simulated, speeds, smooth, branch, derive = map(min, zip(*rounds, strict=True))
    yield command_row("sweep --simulate, 50x50 to T = 500", simulated, 30)
    detail = f"{speeds[0]:.3g} s, {speeds[1]:.0f} MB"
    yield at_most("sweep --waves, 50x50: times the simulated one", speeds[0] / simulated[0], 1, "", detail)
    yield command_row("branch over D", branch, 6)
    yield command_row("30x30 map of astrocyte_sigmoid", smooth, 15)
    yield command_row("derive the paper's model, from an empty cache", derive, 3)
