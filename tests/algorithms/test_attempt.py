"""What is timed, and how a problem of the user's own is judged."""

from itertools import groupby

import pytest

import chordalbench as cb
from chordalbench.algorithms import attempt
from chordalbench.core.plugins.algorithms import Algorithm

PATH = cb.Graph.from_edges(3, [(0, 1), (1, 2)])

pytestmark = pytest.mark.usefixtures("registry")


def returning(answer, problem="peo", **options):
    return Algorithm(f"{problem}/mine", lambda graph: answer, problem, **options)


@pytest.mark.parametrize(
    ("lazy", "drained"),
    [
        (iter([1, 2]), [1, 2]),
        ((group for _, group in groupby([1, 1, 2])), [[1, 1], [2]]),
        ([iter([1]), iter([2])], [[1], [2]]),
        ([[1], iter([2]), iter([3])], [[1], [2], [3]]),
        (iter([[1], iter([2])]), [[1], [2]]),
        ((iter([iter([1])]), iter([-1])), ([[1]], [-1])),
    ],
)
def test_work_that_is_put_off_is_done_inside_the_timed_call(lazy, drained):
    assert attempt.Attempt(returning(lazy), PATH, {}).run() == drained


def test_a_heuristic_need_only_be_valid():
    for exact in True, False:
        algorithm = returning(None, "coloring", exact=exact)
        assert attempt.judge(algorithm, PATH, [0, 1, 2], {}).ok != exact
        assert not attempt.judge(algorithm, PATH, [0, 0, 1], {}).ok


def test_a_seed_gives_a_problem_the_same_bits_in_every_release():
    cb.problem("bits", data=lambda graph, rng: {"x": rng.bit_generator.random_raw()})(print)
    assert attempt.problem_data("bits", PATH, 1) == {"x": 5860381918795206459}


def test_a_declared_shape_is_validated_before_the_checker_sees_it():
    cb.problem("any-vertices", answer="vertices")(lambda graph, answer: True)
    assert cb.verify("any-vertices", PATH, [2])
    assert "not a vertex" in cb.verify("any-vertices", PATH, [3]).reason


def test_an_answer_that_trips_a_checker_without_a_shape_is_wrong():
    cb.problem("edges")(lambda graph, answer: answer["m"] == graph.m)
    assert cb.verify("edges", PATH, {"m": 2})
    assert cb.verify("edges", PATH, {"m": 1}).reason == "the checker rejects the answer"
    assert "cannot read the answer: TypeError" in cb.verify("edges", PATH, None).reason


def test_a_checker_that_returns_no_verdict_accepts_nothing():
    cb.problem("vague")(lambda graph, answer: "wrong")
    with pytest.raises(cb.InputError, match="must return a Verdict"):
        cb.verify("vague", PATH, 0)


@pytest.mark.parametrize(
    ("declare", "message"),
    [
        (lambda: cb.problem(print), "needs a name"),
        (lambda: cb.problem("generate"), "reserved"),
        (lambda: cb.problem("peo")(print), "registered twice"),
        (lambda: cb.problem("mine", answer="vertexes"), "did you mean 'vert"),
        (lambda: cb.algorithm(print), "needs its problem"),
        (lambda: cb.algorithm("peo", input="numpy"), "unknown input 'numpy'"),
    ],
)
def test_a_bad_declaration_is_named(declare, message):
    with pytest.raises(cb.InputError, match=message):
        declare()


def test_an_exact_algorithm_is_not_blamed_where_the_optimum_is_unknown():
    cb.problem("hard")(lambda graph, answer: cb.Verdict.feasible(answer, None))
    assert attempt.judge(returning(None, "hard"), PATH, 5, {}) == attempt.Outcome(
        True, value=5, undecided=True
    )
