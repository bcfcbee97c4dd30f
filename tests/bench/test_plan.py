"""A plan makes its instances as they are needed."""

import tracemalloc
from itertools import islice

import pytest

import chordalbench as cb
from chordalbench.bench.suite.definition import load_suite
from chordalbench.bench.suite.instances import instances_of, plan

TRIANGLE = "Bw\n"


def test_a_plan_keeps_none_of_a_files_graphs(tmp_path):
    (path := tmp_path / "all.g6").write_text(TRIANGLE * 100_000)
    (group,) = plan(load_suite(None, {"graphs": path}))
    assert group.count == 100_000
    instances = group.instances()
    assert next(instances).params == f"{path}#1"
    tracemalloc.start()
    try:
        assert {planned.n for planned in islice(instances, 1000)} == {3}
        assert tracemalloc.get_traced_memory()[1] < 10**5
    finally:
        tracemalloc.stop()


def test_an_early_fault_is_found_by_the_plan_and_a_late_one_when_it_is_reached(tmp_path):
    suite = load_suite(None, {"graphs": (path := tmp_path / "all.g6")})
    path.write_text(TRIANGLE * 999 + "B\n")
    with pytest.raises(cb.InputError, match=r"line 1,?000"):
        plan(suite)
    path.write_text(TRIANGLE * 1000 + "B\n")
    instances = instances_of(suite)
    assert len(list(islice(instances, 1000))) == 1000
    with pytest.raises(cb.InputError, match=r"line 1,?001"):
        next(instances)
