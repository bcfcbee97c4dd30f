"""Which task comes next."""

import tracemalloc
from dataclasses import replace

import pytest

from chordalbench.bench.measure.catalog import describe_algorithms
from chordalbench.bench.results.records import Row
from chordalbench.bench.run.schedule import Schedule
from chordalbench.bench.suite.definition import load_suite
from chordalbench.bench.suite.instances import plan

OK = Row("tree", "", 10, 0, "peo", "peo/lexbfs", "ok", seconds=0.5)


@pytest.mark.parametrize(
    ("row", "drop_after", "reasons"),
    [
        (OK, None, {}),
        (OK, 0.6, {}),
        (OK, 0.4, {"peo/lexbfs": "dropped"}),
        (replace(OK, status="timeout", seconds=None), None, {"peo/lexbfs": "earlier-timeout"}),
        (replace(OK, status="timeout", reason="no-answer", seconds=None), None, {}),
    ],
)
def test_a_slow_algorithm_is_left_out_of_larger_sizes_only(tmp_path, row, drop_after, reasons):
    keys = {"generators": "tree", "n": [10, 20], "instances": 2, "drop_after": drop_after}
    suite = load_suite(None, keys)
    algorithms = describe_algorithms(["peo/mcs", "peo/lexbfs"])
    schedule = Schedule(suite, plan(suite), algorithms)
    first = schedule.next_task()
    schedule.record(row)
    second = schedule.next_task()
    assert (second.instance.n, second.skip) == (10, {})
    assert schedule.next_task() is None  # until the smaller size has ended
    for task in first, second:
        schedule.finish(task)
    assert {name: why.reason for name, why in schedule.next_task().skip.items()} == reasons


def test_a_million_instances_start_in_little_memory(tmp_path):
    suite = load_suite(None, {"generators": "tree", "n": 10, "instances": 10**6})
    algorithms = describe_algorithms(["peo/mcs"])
    tracemalloc.start()
    try:
        assert Schedule(suite, plan(suite), algorithms).next_task().instance.seed == 0
        assert tracemalloc.get_traced_memory()[1] < 10**6
    finally:
        tracemalloc.stop()


def test_the_values_of_a_suite_are_not_compared_in_pairs():
    comparisons = []

    class Size(int):
        __hash__ = int.__hash__

        def __eq__(self, other):
            comparisons.append(other)
            return int(self) == int(other)

    assert len(load_suite(None, {"n": map(Size, range(1, 1001))}).n) == 1000
    assert len(comparisons) < 10_000
