"""What a call costs, given the readings of the system's counters."""

import pytest

from chordalbench.bench.measure.clocks import Cost, Counters, cost_between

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
        ({"blocked": None, "process": 1, "thread": 1}, 4, 4, 1, 0),
    ],
    ids=["idle", "busy", "stolen", "asleep", "asleep and busy", "threads", "child", "no counters"],
)
def test_only_waiting_for_a_core_is_left_out(readings, elapsed, seconds, cpu_seconds, waited):
    cost = cost_between(ZERO, ZERO._replace(**readings), elapsed)
    assert (cost.seconds, cost.cpu_seconds, cost.waited) == (seconds, cpu_seconds, waited)


def test_compiling_is_left_out_with_its_share_of_the_waiting():
    assert Cost(5, 5, waited=5).without(elapsed=8, cpu_seconds=4).seconds == pytest.approx(1)


def test_a_program_has_its_own_time_and_its_own_instructions():
    cost = Cost(0.011, 0.011, instructions=900, child_instructions=700)
    assert cost.of_program(0.010, None).seconds == 0.010
    assert cost.of_program(0.010, 0.004).seconds == 0.004
    assert cost.of_program(0.010, None).instructions == 700
