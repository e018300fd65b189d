"""The generated evaluators."""

import shutil
import subprocess
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
import sympy as sp
from astrosym.generated import astrocyte

import astrosym
from astrosym.paper.script_steps import result
from astrosym.paper.symbols import A0, D, Delta, beta, c0, gamma, lam, mu
from astrosym.symbolic.special_functions import closed_forms
from benchmarks import paper_route
from benchmarks.measuring import Row, at_least, at_most, peak_bytes, require_agreement, seconds

_C_CALLS = 1_000_000
_C_MAIN = f"""#include <stdio.h>
#include <time.h>
#include "astrocyte.h"
int main(void) {{
    astrocyte_parameters parameters = astrocyte_defaults();
    astrocyte_bump bump = astrocyte_solve(&parameters);
    double total = 0;
    clock_t start = clock();
    for (int k = 0; k < {_C_CALLS}; k++) total += astrocyte_evans(&bump, astrocyte_right_shift, 0.01 + 2e-6 * k);
    printf("%.17g %.17g", (double)(clock() - start) / CLOCKS_PER_SEC, total);
    return 0;
}}
"""


def values_of_evans() -> Iterator[Row]:
    rates, bump = np.linspace(0.001, 2, 10**6), astrocyte.bump()
    determinant = sp.lambdify(
        [lam, Delta, mu, c0, A0, beta, gamma, D], closed_forms(result("E", case="right-shift")), "numpy"
    )
    constants = (
        bump.half_width,
        bump.mu,
        *bump.inside.values(),
        *(astrocyte.DEFAULTS[name] for name in ("beta", "gamma", "D")),
    )
    few, others = rates[::2000], 1.3 * rates
    jobs: list[Callable[[], object]] = [
        lambda: astrocyte.evans(rates),
        lambda: [paper_route.evans(rate, bump) for rate in few.tolist()],
        lambda: determinant(rates, *constants),
        lambda: (np.tanh(np.sqrt(rates)), np.tanh(np.sqrt(others))),
    ]
    values = np.asarray(jobs[0]())
    require_agreement("the paper's route", jobs[1](), values[::2000], 1e-9)
    require_agreement("lambdify", jobs[2](), values, 1e-9)
    ours, paper, plain, floor = seconds(*jobs)
    each = paper / len(few)
    yield at_least(
        "10^6 values of E: times as fast as the paper's route",
        each * 1e6 / ours,
        1000,
        f"{ours:.3f} s; {1e6 * each:.0f} us a value",
    )
    yield at_least("the same: times as fast as plain lambdify", plain / ours, 3, f"{plain:.2f} s")
    yield at_most("the same: times the floor of two roots and two tanh", ours / floor, 4, detail=f"{floor:.3f} s")


def single_calls() -> Iterator[Row]:
    work, compiler = "one call: generated C, times as fast as NumPy", shutil.which("cc")
    if compiler is None:
        yield Row(work, "not measured: there is no C compiler", "at least 10", False)
        return
    with tempfile.TemporaryDirectory() as folder:
        source = astrosym.write_code(out=folder, targets=["c"])[0]
        source.with_name("main.c").write_text(_C_MAIN)
        subprocess.run([compiler, "-O2", "main.c", source.name, "-lm", "-o", "main"], cwd=source.parent, check=True)
        compiled, total = map(float, subprocess.check_output([Path(source.parent, "main")]).split())
    require_agreement("C", total, astrocyte.evans(0.01 + 2e-6 * np.arange(_C_CALLS)).sum(), 1e-11)
    bump = astrocyte.bump()
    (python,) = seconds(lambda: [astrocyte.evans(0.3, bump=bump) for _ in range(1000)])
    yield at_least(
        work, python / 1000 / (compiled / _C_CALLS), 10, f"{1e9 * compiled / _C_CALLS:.0f} ns; {1e3 * python:.0f} us"
    )


def maps() -> Iterator[Row]:
    def indices(rows: int, name: str = "gamma") -> np.ndarray:
        other = np.linspace(1, 1.6, 500) if name == "gamma" else np.linspace(0.001, 0.6, 500)
        return np.asarray(astrocyte.drift_index(beta=np.linspace(0.001, 0.1, rows)[:, None], **{name: other}))

    def verdicts(rows: int) -> np.ndarray:
        return astrosym.sweep(over={"beta": f"0.001:0.1:{rows}", "D": "0.001:0.6:500"})["verdict"].values

    require_agreement("verdicts and the index", verdicts(500) == "stable", indices(500, "D") > 0, 0)
    shared, separate = seconds(lambda: indices(500, "D"), lambda: indices(500))
    yield at_most("500x500 drift indices over beta and D (500 bumps)", shared, 0.15, " s")
    yield at_most("500x500 drift indices over beta and gamma (250,000 bumps)", separate, 0.15, " s")
    yield at_most("500x500 full verdicts", seconds(lambda: verdicts(500), repeats=1)[0], 5, " s")
    plane = astrosym.sweep(over={"beta": "0.001:0.1:500", "gamma": "1:1.6:500"})["verdict"].values
    yield at_most(
        "`undecided` in 500x500 maps of the paper's model, over beta and D and over beta and gamma",
        np.sum([plane, verdicts(500)] == np.array("undecided")),
        0,
    )
    rates = {size: np.linspace(0.001, 2, size * 2000) for size in (500, 5000)}
    jobs = {"values of E": lambda size: astrocyte.evans(rates[size]), "drift indices": indices, "verdicts": verdicts}
    for name, job in jobs.items():
        yield from scaling(name, job, 500, 1 if name == "verdicts" else 3)


def scaling(name: str, job: Callable[[int], object], size: int, repeats: int, memory: bool = True) -> Iterator[Row]:
    """Linear growth is a factor of 10. A fifth more allows for the noise of a timing."""
    small, large = seconds(lambda: job(size), lambda: job(10 * size), repeats=repeats)
    yield at_most(f"ten times the {name}: factor in time", large / small, 12)
    if memory:
        yield at_most(
            f"ten times the {name}: factor in memory",
            peak_bytes(lambda: job(10 * size)) / peak_bytes(lambda: job(size)),
            10,
        )
