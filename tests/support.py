"""What several test files need."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from astrosym.model.catalog import FOLDER

ROOT = Path(__file__).parent.parent
DATA = ROOT / "tests" / "data"
FAULTS = DATA / "faults"
ANSWERS = FAULTS / "answers"
REFERENCE = json.loads((DATA / "values.json").read_text())
TRIALS = json.loads((DATA / "trials.json").read_text())
PAPER_MODEL = (FOLDER / "astrocyte.toml").read_text()
COMMAND = [sys.executable, "-m", "astrosym"]


def row_name(row):
    return "-".join([row["model"], *(f"{name}={value}" for name, value in row["set"].items())])


def trial_model(name):
    """The manual's few are shipped."""
    return path if (path := DATA / "trials" / f"{name}.toml").exists() else name


def edited(*replacements, text=PAPER_MODEL):
    for old, new in zip(replacements[::2], replacements[1::2], strict=True):
        assert old in text
        text = text.replace(old, new)
    return text


def small_model(fields="", kernel="cos(x)", efficacy="1", domain="ring", parameters=""):
    activity = f'domain = "{domain}"\nkernel = "{kernel}"\nefficacy = "{efficacy}"\nthreshold = "theta"'
    return f"[parameters]\ntheta = 0.1\n{parameters}\n[activity]\n{activity}\n{fields}\n"


def written(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    return path


def python(code, **options):
    """The output of a fresh interpreter."""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=300, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


def needs(program):
    return pytest.mark.skipif(not shutil.which(program), reason=f"{program} is not installed")


def octave(folder, script):
    done = subprocess.run(
        ["octave", "--no-gui", "--no-history", "--norc", "-q", "--eval", script],
        cwd=folder,
        capture_output=True,
        text=True,
    )
    assert (done.returncode, done.stderr) == (0, ""), done.stderr
    return np.array(done.stdout.split(), float)


def typed(*statements, domain="ring", kernel="cos(x)", head="", **parameters):
    """A model file in format 2. Its kernel w is there unless the statements give one."""
    lines = [*statements, *[f"w(x) = {kernel}"] * (not any(line.startswith("w") for line in statements))]
    values = "".join(f"{name} = {value}\n" for name, value in parameters.items())
    return f"domain = \"{domain}\"\n{head}\nequations = '''\n" + "\n".join(lines) + f"\n'''\n[parameters]\n{values}"


def depressing(kernel="exp(-abs(x))/2", domain="line", **parameters):
    """The model of `depression_waves`, with any kernel."""
    rates = "u_t = -u + conv(w, q*H(u - theta))", "tau_q*q_t = 1 - q - beta*q*H(u - theta)"
    return typed(*rates, domain=domain, kernel=kernel, **{"theta": 0.2, "tau_q": 20, "beta": 5} | parameters)


ADAPTING_RING = typed(
    "u_t = -u - beta*v + conv(w, H(u - theta))", "v_t = alpha*(u - v)", alpha=0.1, beta=0.3, theta=0.5
)
PLAIN_FRONT = typed("u_t = -u + conv(w, H(u - theta))", domain="line", kernel="exp(-abs(x))/2", theta=0.2)

LOGISTIC = "f(u) = 1/(1 + exp(-gain*(u - theta)))"
SMOOTH_RING = typed("u_t = -u + conv(w, f(u))", LOGISTIC, gain=10, theta=0.5)
SMOOTH_MODELS = ("astrocyte_sigmoid", "depression_sigmoid", "normalised")
