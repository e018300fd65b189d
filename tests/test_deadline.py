"""Time limits, under threads that switch as often as they can."""

import random
import sys
import time
from contextlib import suppress

import pytest
from sympy.core.parameters import global_parameters

from astrosym.deadline import OutOfTime, in_time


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


def test_waiting_is_not_counted():
    assert in_time("waiting", lambda: [time.sleep(0.02) for _ in range(20)], 0.1) == [None] * 20


def test_it_leaves_sympy_as_it_was():
    def interrupted_before_it_can_restore():
        global_parameters.distribute = False
        while True:
            pass

    with pytest.raises(OutOfTime):
        in_time("this", interrupted_before_it_can_restore, 0.01)
    assert global_parameters.distribute
