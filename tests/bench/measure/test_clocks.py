"""What a call costs, given the readings of the system's counters."""

import importlib
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pytest

from chordalbench.algorithms.attempt import Outcome
from chordalbench.bench.measure import clocks
from chordalbench.bench.measure.clocks import Cost, Counters, cost_between, timed
from chordalbench.bench.measure.memory import MemoryWatch

ZERO = Counters(queued=0.0, blocked=0, children=0.0, process=0.0, thread=0.0)


@pytest.mark.parametrize(
    ("readings", "elapsed", "seconds", "cpu_seconds", "waited"),
    [
        ({"process": 1, "thread": 1}, 1, 1, 1, 0),
        ({"queued": 3, "process": 1, "thread": 1}, 4, 1, 1, 3),
        ({"process": 1, "thread": 1}, 4, 1, 1, 3),
        ({"blocked": 1}, 2, 2, 0, 0),
        ({"blocked": 1, "queued": 1, "process": 1, "thread": 1}, 4, 3, 1, 1),
        ({"blocked": 1, "process": 4}, 2, 2, 4, 0),
        ({"blocked": 1, "children": 2}, 2, 2, 2, 0),
        ({"blocked": 1, "queued": 3, "process": 4, "thread": 1}, 4, 4, 4, 0),
        ({"queued": 3, "process": 4, "thread": 1}, 4, 4, 4, 0),
        ({"blocked": 1, "queued": 1, "children": 2}, 2, 2, 2, 0),
        ({"blocked": None, "process": 1, "thread": 1}, 4, 4, 1, 0),
    ],
    ids=[
        "idle", "busy", "stolen", "asleep", "asleep and busy", "threads", "child",
        "threads on one core", "spinning threads on one core", "child on one core", "no counters",
    ],
)  # fmt: skip
def test_only_waiting_for_a_core_is_left_out(readings, elapsed, seconds, cpu_seconds, waited):
    cost = cost_between(ZERO, ZERO._replace(**readings), elapsed)
    assert (cost.seconds, cost.cpu_seconds, cost.waited) == (seconds, cpu_seconds, waited)


def test_a_call_is_concurrent_if_another_thread_works_in_it():
    def in_a_thread():
        (thread := threading.Thread(target=sum, args=(range(100_000),))).start()
        thread.join()

    cost = timed(in_a_thread)[1]
    assert cost.concurrent
    assert cost.seconds == cost.elapsed


def test_a_call_beside_running_children_has_its_whole_time_and_no_cpu_time():
    cost = Cost(1, 1, elapsed=4, waited=3).with_running_children()
    assert (cost.seconds, cost.waited, cost.concurrent, cost.cpu_known) == (4, 0, True, False)


AROUND = Cost(0.5, 0.5, 0.5, child_cpu_seconds=0.25, instructions=900, child_instructions=700)


def test_a_program_has_its_own_figures_without_our_work_around_it():
    cost = AROUND.of_program(Outcome(True, elapsed=0.25, cpu_seconds=0.125, waited=0.125))
    assert (cost.seconds, cost.cpu_seconds, cost.elapsed) == (0.25, 0.125, 0.375)
    assert (cost.cpu_known, cost.instructions) == (True, 700)


def test_a_time_that_a_program_prints_has_no_cpu_time_to_go_with_it():
    cost = AROUND.of_program(Outcome(True, seconds=0.004, elapsed=0.25, cpu_seconds=0.25))
    assert (cost.seconds, cost.cpu_known) == (0.004, False)


@pytest.mark.parametrize(("elapsed", "seconds"), [(0.3, 0.3), (0.1, 0.5)])
def test_an_older_version_cannot_put_a_program_below_its_cpu_time(elapsed, seconds):
    assert AROUND.of_program(SimpleNamespace(elapsed=elapsed, seconds=None)).seconds == seconds


@pytest.mark.skipif(sys.platform != "linux", reason="peak memory is measured on Linux")
@pytest.mark.parametrize("is_seen", [True, False])
def test_an_import_is_left_out_of_the_peak_or_else_the_peak_is_unknown(
    tmp_path, monkeypatch, is_seen
):
    (tmp_path / f"large_{is_seen}.py").write_text("table = b'x' * 2**26")
    monkeypatch.syspath_prepend(tmp_path)
    if not is_seen:  # as in a Python that has renamed its private function
        monkeypatch.setattr(importlib, "_bootstrap", SimpleNamespace())
    with (watch := MemoryWatch()).watching():
        __import__(f"large_{is_seen}")
    del sys.modules[f"large_{is_seen}"]
    assert watch.peak < 2**22 if is_seen else watch.peak is None


def test_a_thread_can_time_a_call_after_another_one_has_ended():
    clocks._scheduler_statistics.cache_clear()
    for _ in range(3):
        with ThreadPoolExecutor(1) as pool:
            assert pool.submit(timed, lambda: 5).result()[0] == 5
    assert timed(lambda: 6)[0] == 6
