"""Numbers that `cb.record` collects belong to one call."""

import math

import numpy as np
import pytest

import chordalbench as cb
from chordalbench.bench.measure.jobs import judged_call
from chordalbench.bench.worker import host

pytestmark = pytest.mark.usefixtures("registry")


def prepared(name, n=3):
    return judged_call(host.attempt(name, cb.Graph.from_edges(n, []), 0))


def recorded_by(numbers):
    cb.algorithm("connectivity", name="mine")(lambda graph: cb.record(**numbers) or 0)
    run, judge = prepared("connectivity/mine")
    return judge(run()).recorded


def test_calls_keep_their_own_numbers_in_whatever_order_they_are_made_and_judged():
    @cb.problem("all", answer="vertices")
    def check(graph, vertices):
        cb.record(checked=len(vertices))
        return True

    @cb.algorithm("all", input=lambda graph: cb.record(converted=1) or graph)
    def lazily(graph):
        for vertex in range(graph.n):
            cb.record(last=vertex)
            yield vertex

    calls = {n: prepared("all/lazily", n) for n in (1, 2, 3)}
    answers = {n: calls[n][0]() for n in (2, 3, 1)}
    cb.record(between=1)
    for n in 3, 1, 2:
        assert calls[n][1](answers[n]).recorded == {"last": n - 1, "checked": n}


def test_any_real_number_becomes_a_float():
    found = recorded_by({"a": np.uint8(3), "b": np.float32(0.5), "c": np.True_, "größe": 10**30})
    assert found == {"a": 3, "b": 0.5, "c": 1, "größe": 1e30}
    assert set(map(type, found.values())) == {float}


@pytest.mark.parametrize(
    ("numbers", "message"),
    [
        ({"steps": "3"}, "steps: it must be a number, not str"),
        ({"steps": [1]}, "not list"),
        ({"steps": None}, "not NoneType"),
        ({"steps": math.nan}, "must be finite"),
        ({"steps": 10**400}, "must be finite"),
        ({"time": 1}, "reports use that name"),
        ({"two words": 1}, "a name is one word"),
        ({"": 1}, "a name is one word"),
    ],
)
def test_a_bad_name_or_number_is_refused(numbers, message):
    with pytest.raises(cb.InputError, match=message):
        recorded_by(numbers)


def test_outside_a_run_it_does_nothing_even_after_a_call_has_raised():
    cb.algorithm("connectivity", name="raises")(lambda graph: cb.record(before=1) or 1 / 0)
    attempt = host.attempt("connectivity/raises", cb.Graph.from_edges(2, []), 0)
    with pytest.raises(ZeroDivisionError):
        judged_call(attempt)[0]()
    assert cb.record(time="anything") is None
    assert attempt.recorded == {"before": 1}
