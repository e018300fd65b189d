"""What every public function, command and generated target answers, to compare two versions of astrosym.

    python benchmarks/answers.py record FILE.json [GROUP...]      with each version on the path
    python benchmarks/answers.py compare A.json B.json

The groups are targets, functions, parameters and commands.
It uses the public API alone, so that it runs against any release.
"""

import dataclasses
import hashlib
import importlib
import inspect
import json
import math
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Mapping
from functools import partial
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np

import astrosym

Answers = Iterator[tuple[str, Any]]
DATA = Path(__file__).resolve().parent.parent / "tests" / "data"
SMOOTH = [name for name in astrosym.shipped_models() if name.endswith(("_sigmoid", "normalised"))]
WITH_STEPS = [name for name in astrosym.shipped_models() if name not in SMOOTH]
MODELS = [*WITH_STEPS, *map(str, sorted(DATA.glob("models/*.toml"))), str(DATA / "faults/resonant.toml")]
CASES = ("right-shift", "left-shift", "expansion", "contraction")
RATES = [-0.004, 0.0, 0.01, 0.3, 50.0, 0.1 + 2j]
STATEMENTS = ("mu = 1/(2 c0 sin(Delta)^2)", "mu = 1/(c0 sin(Delta)^2)", "E(0) = 0", "U(x) > theta", "c0 < 1", "c0 = ")
COMMANDS = (
    "--version", "--help", "models", "new mine --from amari", "derive", "derive amari --out code --target c",
    "analyze --set D=0.7 --plot a.png", "analyze amari --set theta=9 --plot b.png", "analyze --set gama=1",
    "evans --at 0.01,1+2i", "evans depression_line --at 0.3 --digits 30", "boundary --vary D --plot c.png",
    "simulate --time 30 --plot d.png", "sweep --over beta=0.01:0.1:4 --over D=0.1:1:3 --out s.csv --plot e.png",
    "diff astrocyte facilitation", "verify c0<1", "check amari", f"audit {DATA / 'faults/claims.toml'} --report r.md",
)  # fmt: skip
HARD = DATA / "faults" / "answers"
BRANCHES = [
    ("astrocyte", "D", "0.001:0.6"), ("amari", "theta", "0.05:0.5"), ("breather", "I0", "1:6"),
    ("depression_waves", "beta", "1:10"), ("recovery_pulses", "theta", "0.1:0.4"),
    ("astrocyte_sigmoid", "D", "0.05:0.6"), ("depression_sigmoid", "theta", "0.1:0.3"),
    (f"{HARD}/crossing.toml", "p", "-0.5:0.6"), (f"{HARD}/near_cusp.toml", "theta", "0.05:0.5"),
    (f"{HARD}/drift_edge.toml", "beta", "0.1:0.3"), (f"{HARD}/smooth_sweep.toml", "theta", "0:1.2"),
]  # fmt: skip
BOUNDARIES = [
    ("astrocyte", "D", "0.01:10"), ("astrocyte", "theta", "0.05:0.9"), ("breather", "I0", "3:6"),
    ("astrocyte_sigmoid", "D", "0.1:1"), (f"{HARD}/sloshing.toml", "beta", "0.2:0.6"),
    (f"{HARD}/smooth_sweep.toml", "theta", "0.1:1.2"), (f"{HARD}/inhibition_everywhere.toml", "tv", "0.5:2"),
]  # fmt: skip
MAPS = [
    ("astrocyte", {"beta": "0.001:0.1:12", "D": "0.001:0.6:12"}),
    ("depression_waves", {"beta": "1:10:8", "theta": "0.05:0.3:6"}),
    ("astrocyte_sigmoid", {"beta": "0.01:0.1:5", "D": "0.05:0.6:5"}),
]
# Terms in another order, or a solver that stops a step later, change the last digits.
ROUNDING = 1e-11


def plain(value: Any) -> Any:
    """As JSON, with a file as its digest."""
    if dataclasses.is_dataclass(value):
        value = vars(value)
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, Path):
        return hashlib.sha256(value.read_bytes()).hexdigest()
    if isinstance(value, complex):
        return [value.real, value.imag]
    return value if value is None or isinstance(value, bool | int | float | str) else str(value)


def attempt(function: Any, *arguments: Any, **options: Any) -> Any:
    try:
        return function(*arguments, **options)
    except (astrosym.InputError, astrosym.NoBump, TypeError, ValueError) as error:
        return f"{type(error).__name__}: {error}"


def functions() -> Answers:
    public = {name: getattr(astrosym, name) for name in astrosym.__all__}
    for name, function in public.items():
        if inspect.isfunction(function):
            yield (
                f"signature {name}",
                [(p.name, p.kind, p.default) for p in inspect.signature(function).parameters.values()],
            )
    for model in MODELS:
        name, defaults = Path(model).stem, astrosym.load_model(model).defaults
        for settings in [{}, {"theta": 9}, {"theta": -0.01}, *({"D": D} for D in (0, "inf") if "D" in defaults)]:
            yield f"analyze {name} {settings}", attempt(astrosym.analyze, model, settings)
            yield (
                f"evans {name} {settings}",
                [attempt(astrosym.evans, model, settings, at=RATES, case=c) for c in CASES],
            )
        yield f"derive {name}", [(derived := astrosym.derive(model)).formulas, str(derived)]
        yield f"digits {name}", attempt(astrosym.evans, model, at=["0.3"], digits=20)
        yield f"simulate {name}", attempt(astrosym.simulate_bump, model, time=10, frames=2)
        yield f"diff {name}", astrosym.diff("astrocyte", model)
    for model in SMOOTH:
        yield f"smooth {model}", [str(astrosym.derive(model)), astrosym.analyze(model), astrosym.waves(model)]
    for model in ("astrocyte", "depression_line", str(DATA / "models/gliotransmitter_line.toml")):
        yield f"check {Path(model).stem}", astrosym.check(model)
    yield "boundary", astrosym.boundary(vary="D", over={"beta": "0.02:0.08:3"})
    yield "paper scheme", astrosym.simulate_bump(time=2, scheme="paper")
    astrosym.sweep(over={"beta": "0.01:1:9", "D": [0, 0.1, 10], "theta": [0.1, 0.4]}, simulate=True, time=9, out="m.nc")
    yield "sweep", astrosym.open_sweep("m.nc").to_dict()
    yield "verify", [attempt(astrosym.verify, text, model) for text in STATEMENTS for model in ("astrocyte", "amari")]
    yield "audit", astrosym.audit_claims()
    yield "figures", astrosym.figures("figures", points=4)
    yield "new", astrosym.new_model("started", "leaky_pool", {"D": 2})


def diagram_summary(diagram: Any) -> Any:
    """What does not depend on the lengths of the continuation's steps."""
    branches = []
    for branch in diagram.branches:
        verdicts = [word for word, _ in groupby(point.verdict for point in branch.points if not point.event)]
        ends = [float(f"{point.value:.3g}") for point in (branch.points[0], branch.points[-1])]
        branches.append([branch.kind, branch.centre, branch.ends, ends, " ".join(verdicts)])
    events = [[each.kind, each.branch, float(f"{each.value:.7g}")] for each in diagram.events]
    return {"branches": branches, "events": events, "caveats": diagram.caveats}


def along_parameters() -> Answers:
    for model, vary, between in BRANCHES:
        diagram = astrosym.branch(model, vary=vary, between=between)
        yield f"branch {Path(model).stem} {vary}", diagram_summary(diagram)
    for model, vary, between in BOUNDARIES:
        for kind in ("drift", "stability"):
            found = astrosym.boundary(model, vary=vary, between=between, of=kind)
            yield f"boundary {Path(model).stem} {vary} {kind}", found
    for model, over in MAPS:
        yield f"map {model}", astrosym.sweep(model, over=over, waves=True).to_dict()["data_vars"]
    for model in ("astrocyte", "depression_waves", "recovery_pulses", "two_populations"):
        yield f"waves {model}", [vars(wave) | {"profile": None} for wave in astrosym.waves(model).waves]
    for model, wave in (("astrocyte_sigmoid", None), ("depression_sigmoid", 1), ("recovery_pulses", 2)):
        yield f"run {model}", attempt(astrosym.simulate_bump, model, time=100, wave=wave)


def commands() -> Answers:
    for line in COMMANDS:
        for form in ([], ["--json"]):
            with tempfile.TemporaryDirectory() as folder:
                command = [sys.executable, "-m", "astrosym", *line.split(), *form]
                done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
                files = plain({path.name: path for path in sorted(Path(folder).glob("*.*"))})
            printed = json.loads(done.stdout) if done.stdout.startswith("{") else done.stdout.splitlines()
            yield f"astrosym {line} {form}", [done.returncode, printed, done.stderr, files]


def package_answers(package: Any) -> Answers:
    """Each function on its default bump, on a solved one, and on arrays of thresholds."""
    x, rates = np.array([-2, 0.1, 1.7])[:, None], np.array(RATES)[:, None]
    leading: dict[str, list[Any]] = {"evans": [rates], "matrices": [rates.real], "profile": [x], "greens": [x, 0.3]}
    leading |= {"evans_strong_diffusion": [rates]}
    spread = {name: value * np.array([0.5, 1.1, 90]) for name, value in package.DEFAULTS.items() if "theta" in name}
    for name in sorted(set(package.__all__) - {"Bump", "DEFAULTS"}):
        call = partial(attempt, getattr(package, name), *leading.get(name, []))
        options = [{}, {"bump": package.bump(branch="narrow")}, spread, {"D": 0}, {"case": "expansion"}]
        yield name, [str(inspect.signature(getattr(package, name))), *(call(**each) for each in options)]


def in_c(folder: Path) -> list[float]:
    main = """#include <complex.h>
    #include <stdio.h>
    #include "NAME.h"
    int main(void) {
        NAME_parameters given = NAME_defaults(); NAME_bump bumps[9];
        for (size_t k = 0, count = NAME_solve_all(&given, bumps, 9); k < count; k++)
            for (int motion = 0; motion < 4; motion++)
                printf("%.17g %.17g %.17g %.17g ", bumps[k].half_width, NAME_drift_index(bumps + k),
                    NAME_evans(bumps + k, motion, 0.3), cimag(NAME_evans_complex(bumps + k, motion, 0.1 + 2 * I)));
    }"""
    (folder / "main.c").write_text(main.replace("NAME", folder.name))
    subprocess.run(["cc", "main.c", f"{folder.name}.c", "-lm", "-o", "main"], cwd=folder, check=True)
    return list(map(float, subprocess.check_output([folder / "main"]).split()))


def in_octave(folder: Path) -> list[float]:
    script = """b = NAME_bump(); z = [b.half_width, NAME_bump('narrow').mu, NAME_drift_index(b), ...
    NAME_evans([0.3, 0.1 + 2i], b), NAME_evans(0.3, 'expansion', b)]; fprintf('%.17g ', real(z), imag(z))"""
    command = ["octave", "--no-history", "--norc", "-q", "--eval", script.replace("NAME", folder.name)]
    return list(map(float, subprocess.check_output(command, cwd=folder).split()))


def targets() -> Answers:
    sys.path.insert(0, str(Path("code").resolve()))
    packages = [importlib.import_module(f"astrosym.generated.{name}") for name in WITH_STEPS]
    for model in MODELS:
        files = astrosym.write_code(model, out="code", targets=["numpy", "c", "matlab", "latex"])
        folder = Path("code", astrosym.load_model(model).name).resolve()
        importlib.invalidate_caches()
        packages.append(importlib.import_module(folder.name))
        yield f"latex and header {folder.name}", {path.name: path for path in files if path.suffix in (".tex", ".h")}
        yield f"solved in c {folder.name}", in_c(folder)
        yield f"solved in matlab {folder.name}", in_octave(folder)
    for package in packages:
        yield from ((f"{package.__name__}.{name}", answer) for name, answer in package_answers(package))


GROUPS = {"targets": targets, "functions": functions, "parameters": along_parameters, "commands": commands}


def record(path: Path, groups: list[str]) -> None:
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        chosen = [GROUPS[name] for name in groups or GROUPS]
        answers = {name: plain(answer) for group in chosen for name, answer in group()}
        os.chdir(path.parent)
    path.write_text(json.dumps(answers, indent=1))


def leaves(value: Any, place: str = "") -> Answers:
    if not isinstance(value, dict | list) or not value:
        yield place, value
        return
    for key, item in value.items() if isinstance(value, dict) else enumerate(value):
        yield from leaves(item, f"{place}/{key}")


def compare(*paths: Path) -> int:
    """Prints what differs by more than rounding, and returns how many values do."""
    before, after = (dict(leaves(json.loads(path.read_text()))) for path in paths)
    rounded = different = 0
    for place in before | after:
        old, new = before.get(place, "absent"), after.get(place, "absent")
        if repr(old) == repr(new):
            continue
        if (
            isinstance(old, float)
            and isinstance(new, float)
            and math.isclose(old, new, rel_tol=ROUNDING, abs_tol=1e-15)
        ):
            rounded += 1
        else:
            different += 1
            print(f"{place}: {str(old)[:200]} -> {str(new)[:200]}")
    print(f"{len(before):,} values: {different} differ, and {rounded} more by rounding")
    return different


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["record", file, *groups] if set(groups) <= set(GROUPS):
            record(Path(file).resolve(), groups)
        case ["compare", first, second]:
            sys.exit(compare(Path(first), Path(second)) > 0)
        case _:
            sys.exit(__doc__)
