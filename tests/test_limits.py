"""Past a limit comes a refusal, under a cap on memory and time."""

import json
import os
import sys

import pytest

from astrosym import limits
from tests.support import PAPER_MODEL, ROOT, python, small_model, typed, written

MODELS = {
    "file size": PAPER_MODEL + "#" * limits.FILE_BYTES,
    "formula length": small_model(efficacy="1+" * 3000 + "1"),
    "nesting": small_model(efficacy="(" * 900 + "1" + ")" * 900),
    "nested tables": "a = " + "[" * 9000,
    "power": small_model(efficacy="theta^99999"),
    "fine power": small_model(efficacy="theta^1e-300"),
    "tower": small_model(efficacy="9^9^9^9"),
    "expansion": small_model(efficacy="(a + b + c + d + theta + 1)^60", parameters="a=1\nb=1\nc=1\nd=1"),
    "fields": small_model("".join(f'[fields.v{n}]\nrate = "1 - v{n}"\n' for n in range(7))),
    "populations": typed(f"u_t = -u + conv(w, {' + '.join(f'H(u - {n})' for n in range(5))})"),
    "activity": typed("u_t = -u + conv(w, H(u - 1))", *(f"v{n}_t = u - v{n}" for n in range(8))),
    "parameters": small_model(parameters="".join(f"p{n} = 1\n" for n in range(5000))),
    "harmonics": small_model(kernel="cos(100000*x)"),
    "exponent": small_model(parameters="p = 1e999999999"),
}
COMMANDS = {
    "digits": ["evans", "--at", "1", "--digits", "100000"],
    "layer digits": ["evans", "facilitation", "--at", "1", "--digits", "150"],
    "axis": ["sweep", "--over", "D=0:1:1e12", "--out", "m.nc"],
    "sweep size": ["sweep", "--over", "D=0:1:1e5", "--over", "beta=0:1:1e5", "--out", "m.nc"],
    "boundary": ["boundary", "--vary", "D", "--over", "beta=0:1:1e7"],
    "steps": ["simulate", "--time", "1e12"],
    "fast rates": ["simulate", "--set", "gamma=1e14", "--set", "beta=1e12"],
    "cells": ["simulate", "thin.toml", "--set", "theta=1e-11"],
}
CAPPED = """
import contextlib, io, json, resource, sys
resource.setrlimit(resource.RLIMIT_DATA, (1500 << 20,) * 2)
resource.setrlimit(resource.RLIMIT_CPU, (100, 100))
from astrosym.cli.app import run
replies = {}
for name, arguments in json.load(sys.stdin).items():
    with contextlib.redirect_stderr(io.StringIO()) as error:
        replies[name] = [run(arguments), error.getvalue()]
print(json.dumps(replies))
"""


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="the caps need Linux")
def test_every_limit_refuses(tmp_path):
    written(tmp_path / "thin.toml", small_model(kernel="cos(x) - 0.9999999"))
    commands = {name: ["analyze", str(written(tmp_path / f"{name}.toml", text))] for name, text in MODELS.items()}
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    replies = json.loads(python(CAPPED, input=json.dumps(commands | COMMANDS), cwd=tmp_path, env=environment))
    unclear = {name: reply for name, reply in replies.items() if reply[0] != 2 or len(reply[1]) > 500}
    assert unclear == {}
    assert [name for name, (_, error) in replies.items() if "limit" not in error and "too large" not in error] == []


def test_the_manual_states_every_limit():
    page = (ROOT / "docs" / "limits.md").read_text(encoding="utf-8")
    values = {name: value for name, value in vars(limits).items() if name.isupper()}
    assert [name for name, value in values.items() if f"| {value:,.0f}" not in page] == []
