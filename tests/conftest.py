import gc
import json
import os
import sys
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import settings

from astrosym.cli.app import run

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=100)
settings.load_profile("seeded")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    repeats = set(Path(__file__).with_name("repeats.txt").read_text().splitlines())
    for item in (each for each in items if each.nodeid in repeats):
        item.add_marker("slow")
        item.add_marker("repeat")


@pytest.fixture(scope="session", autouse=True)
def _own_cache(tmp_path_factory):
    """An empty cache, which parallel workers share."""
    base = tmp_path_factory.getbasetemp()
    os.environ["ASTROSYM_CACHE"] = str((base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / "cache")
    os.environ["ASTROSYM_DEBUG"] = "1"


@pytest.fixture(scope="session", autouse=True)
def _rare_collections():
    """The collector would walk every imported module and every cached result again and again."""
    gc.freeze()
    gc.set_threshold(100_000, 50, 100)


@dataclass
class Reply:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out, parse_constant=pytest.fail)


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs a command in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def call(*arguments):
        capsys.readouterr()
        return Reply(run([str(argument) for argument in arguments]), *capsys.readouterr())

    return call


@pytest.fixture
def restless_threads():
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    yield
    sys.setswitchinterval(interval)
