"""Which task comes next."""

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
    ],
)
def test_a_slow_algorithm_is_left_out_of_larger_sizes_only(tmp_path, row, drop_after, reasons):
    keys = {"generators": "tree", "n": [10, 20], "instances": 2, "drop_after": drop_after}
    suite = load_suite(None, keys)
    algorithms = describe_algorithms(["peo/mcs", "peo/lexbfs"])
    schedule = Schedule(suite, plan(suite, tmp_path), algorithms)
    first = schedule.next_task()
    schedule.record(row)
    second = schedule.next_task()
    assert (second.instance.n, second.skip) == (10, {})
    assert schedule.next_task() is None  # until the smaller size has ended
    for task in first, second:
        schedule.finish(task)
    assert {name: why.reason for name, why in schedule.next_task().skip.items()} == reasons
