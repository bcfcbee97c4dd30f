"""Reaching a bound proves an answer optimal, missing it is allowed, and beating it contradicts."""

import math

import numpy as np
import pytest

import chordalbench as cb
from chordalbench.bench.measure.catalog import describe_algorithms
from chordalbench.bench.measure.jobs import Job, judged_call
from chordalbench.bench.worker import host
from chordalbench.bench.worker.protocol import Failure

GRAPH = cb.Graph.from_edges(2, [(0, 1)])
pytestmark = pytest.mark.usefixtures("registry")


def judged(value, bound, better="less", *, exact=True, optimum=None, stated=None):
    cb.problem("cost", better=better)(lambda _, x: cb.Verdict.feasible(x, optimum, bound=bound))
    cb.algorithm("cost", name="mine", exact=exact)(lambda graph: value)
    job = Job(*describe_algorithms(["cost/mine"]), "", 0, optimum=stated)
    run, judge = judged_call(host.attempt("cost/mine", GRAPH, 0), job)
    return judge(run())


@pytest.mark.parametrize(
    ("value", "bound"), [(5, 5), (0, 0), (5, np.int32(5)), (0.3, 0.1 + 0.2), (2**70, 2**70)]
)
def test_reaching_it_proves_the_answer_optimal(value, bound):
    outcome = judged(value, bound)
    assert (outcome.proven, outcome.optimum, outcome.bound) == (True, value, bound)
    assert type(outcome.bound) in (int, float)


@pytest.mark.parametrize(
    ("value", "bound", "better"),
    [
        (6, 5, "less"),
        (4, 5, "more"),
        (2**70 + 1, 2**70, "less"),
        (np.int64(10**12 + 1), np.int64(10**12), "less"),
    ],
)
def test_an_exact_algorithm_may_miss_it(value, bound, better):
    outcome = judged(value, bound, better)
    assert (outcome.undecided, outcome.optimum, outcome.bound) == (True, None, bound)


@pytest.mark.parametrize(
    ("value", "better", "others"),
    [
        (4, "less", {}),
        (6, "more", {"exact": False}),
        (7, "less", {"optimum": 4, "exact": False}),
        (5, "less", {"stated": 4}),
    ],
)
def test_a_value_or_an_optimum_that_beats_it_is_a_contradiction(value, better, others):
    with pytest.raises(Failure, match=r"is [46], which beats the bound 5") as raised:
        judged(value, 5, better, **others)
    assert (raised.value.reason, raised.value.status) == ("contradiction", "error")
    assert raised.value.value == value


def test_verify_accepts_no_answer_that_beats_it():
    cb.problem("cost", better="less")(lambda _, x: cb.Verdict.feasible(x, 4, bound=5))
    verdict = cb.verify("cost", GRAPH, 4)
    assert (verdict.ok, verdict.valid, verdict.bound) == (False, True, 5)
    assert "beats the bound" in verdict.reason


def test_an_infinite_bound_is_none():
    assert judged(3, -math.inf).bound is None


@pytest.mark.parametrize(
    ("bound", "better", "message"),
    [(5, None, "needs better="), (math.nan, "less", "a number"), ("5", "less", "a number")],
)
def test_a_bound_that_cannot_be_compared_is_refused(bound, better, message):
    with pytest.raises(cb.InputError, match=message):
        judged(6, bound, better)
