"""What we assume of threads, terminals and libraries."""

import random
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import mpmath
import pytest

import astrosym
from astrosym.deadline import OutOfTime, in_time
from tests.support import edited, written


@pytest.fixture
def restless_threads():
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    yield
    sys.setswitchinterval(interval)


def test_threads_keep_their_own_digits(restless_threads):
    def value(digits):
        return astrosym.evans(at=["0.3"], digits=digits)[0]

    alone = [value(digits) for digits in (60, 5, 40, 5)]
    with ThreadPoolExecutor(4) as pool:
        futures = [pool.submit(value, digits) for digits in (60, 5, 40, 5)]
        while not all(future.done() for future in futures):
            with mpmath.workdps(3):
                time.sleep(1e-3)
                assert mpmath.mp.dps == 3
    assert [future.result() for future in futures] == alone
    assert isinstance(alone[0], mpmath.mpf)


def test_a_deadline_that_falls_as_the_work_ends_stays_inside(restless_threads, monkeypatch):
    generator, late, strays = random.Random(0), 0, []
    monkeypatch.setattr(sys, "unraisablehook", lambda stray: strays.append(f"{stray.err_msg} {stray.object}"))

    def work(steps):
        with suppress(Exception):
            return sum(abs(step) for step in range(steps))

    for _ in range(1500):
        try:
            in_time("outer", lambda: in_time("inner", lambda: work(generator.randrange(9000)), 2e-4), 4e-4)
        except OutOfTime:
            late += 1
    # An exception that was still on its way would land here.
    time.sleep(0.3)
    assert 0 < late < 1500
    # One may land in a finaliser, and is then raised again. One in a watcher would end that watcher's limit.
    assert [stray for stray in strays if "watch" in stray] == []


def test_our_own_fault_exits_70(cli, monkeypatch):
    monkeypatch.delenv("ASTROSYM_DEBUG")
    monkeypatch.setattr("astrosym.analysis.bumps.analysis_of", lambda _: 1 / 0)
    reply = cli("analyze")
    assert (reply.status, "a fault of ours" in reply.err, "Traceback" in reply.err) == (70, True, False)


def test_control_characters_do_not_reach_the_terminal(cli, tmp_path):
    evil, escaped = "\x1b]0;x\x07\x9b\u202e", r"\u001b]0;x\u0007\u009b\u202e"
    claims = written(
        tmp_path / "c.toml", f'[[claim]]\nid = "{escaped}"\nsupports = "{escaped}"\nformula = "mu = 7 + beta"\n'
    )
    replies = [
        cli("audit", claims),
        cli("analyze", f"{evil}.toml"),
        cli("analyze", f"--{evil}"),
        cli("analyze", "--set", f"{evil}=1"),
        cli("analyze", written(tmp_path / "m.toml", edited("gamma = 2", f'"{escaped}" = 2'))),
        cli("verify", f"mu = {evil}"),
        cli("new", f"a{evil}"),
        cli("sweep", "--over", "D=1:2:2", "--out", f"{evil}.csv"),
    ]
    assert [reply.status for reply in replies] == [1, 2, 2, 2, 2, 2, 0, 0]
    assert all((reply.out + reply.err).replace("\n", "").isprintable() for reply in replies)


def test_derive_has_the_formulas_that_its_json_has(cli):
    assert astrosym.derive("amari").formulas == cli("derive", "amari", "--json").json["formulas"]
