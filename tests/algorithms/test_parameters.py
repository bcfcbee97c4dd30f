"""An algorithm's keyword parameters, and its own form of input."""

import pickle
from typing import Literal

import cloudpickle
import pytest

import chordalbench as cb
from chordalbench.algorithms.attempt import Attempt, problem_data
from chordalbench.algorithms.selection import select_algorithms
from chordalbench.catalog import catalog
from chordalbench.core.plugins.algorithms import ALGORITHMS, algorithm_named

PATH = cb.Graph.from_edges(3, [(0, 1), (1, 2)])


@pytest.fixture(autouse=True)
def echo(registry):
    """Register a problem without a shape, and an algorithm that returns its arguments."""
    cb.problem("echo")(lambda graph, answer: True)

    @cb.algorithm("echo")
    def mine(graph, tries: int = 4, *, rule: Literal["a", "b"] = "a", scale=1):
        """Return the arguments."""
        return tries, rule, scale


def names(*patterns):
    return [each.name for each in select_algorithms(patterns)]


def test_several_values_give_an_algorithm_for_each_combination():
    assert names("echo/mine:tries=1,4.0,rule=a,b", "echo/mine:rule=a,tries=1", "echo/mine") == [
        "echo/mine:rule=a,tries=1",
        "echo/mine:rule=b,tries=1",
        "echo/mine:rule=a,tries=4",
        "echo/mine:rule=b,tries=4",
        "echo/mine",
    ]


def test_parameters_after_a_problem_choose_the_algorithms_that_have_them():
    cb.algorithm("echo", name="plain")(lambda graph: 0)
    assert names("echo:tries=2") == names("e*:tries=2") == ["echo/mine:tries=2"]


def test_a_name_gives_back_its_algorithm_also_in_another_process():
    (chosen,) = select_algorithms(["echo/mine:tries=16"])
    for each in algorithm_named(chosen.name), pickle.loads(cloudpickle.dumps(chosen)):
        assert (each.name, each.registered_name) == ("echo/mine:tries=16", "echo/mine")
        assert (each.description, each.module) == ("Return the arguments.", __name__)
        assert Attempt(each, PATH, {}).run() == (16, "a", 1)


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("echo/mine:trys=2", "echo/mine: unknown parameter 'trys'; did you mean 'tries'"),
        ("echo/mine:tries=1.5", "tries must be a whole number, not 1.5"),
        ("echo/mine:tries=1e999", "tries must be finite"),
        ("echo/mine:rule=c", "rule must be a or b, not 'c'"),
        ("echo/mine:graph=1", "unknown parameter 'graph'"),
        ("echo/mine:4", "is not of the form NAME:key=value"),
        ("peo/mcs:tries=1", "unknown parameter 'tries'; there are none"),
    ],
)
def test_a_bad_parameter_is_named(spec, message):
    for use in names, lambda name: cb.solve(name, PATH):
        with pytest.raises(cb.InputError, match=message):
            use(spec)


def test_a_parameter_without_a_default_must_be_given():
    cb.algorithm("echo", name="needy")(lambda graph, depth: depth)
    for use in names, lambda name: cb.solve(name, PATH):
        with pytest.raises(cb.InputError, match="give it as echo/needy:depth="):
            use("echo/needy")
    assert cb.solve("echo/needy:depth=2", PATH) == cb.solve("echo/needy", PATH, depth=2) == 2


def test_solve_takes_parameters_in_the_name_or_as_keywords():
    assert cb.solve("echo/mine:rule=b", PATH, tries=2.0, scale=0.5) == (2, "b", 0.5)
    for name, keywords, message in [
        ("echo", {"tries": "x"}, "must be a whole number"),
        ("echo", {"trys": 1}, "did you mean 'tries'"),
        ("echo/mine:tries=1", {"tries": 2}, "given twice"),
        ("echo/mine:tries=1,2", {}, "one value for a key"),
    ]:
        with pytest.raises(cb.InputError, match=message):
            cb.solve(name, PATH, **keywords)


def test_list_shows_parameters_with_their_defaults():
    leads = [item.lead for listing in catalog() for item in listing.items]
    assert "echo/mine (tries=4, rule=a, scale=1)" in leads


def test_a_problems_data_are_not_parameters():
    def draw(graph, rng):
        return {"weights": 7, "limit": 8}

    def function(graph, weights, limit=0, tries=1):
        return weights, limit, tries

    cb.problem("named", data=draw)(lambda graph, answer, weights, limit: True)
    cb.problem("unnamed", data=draw)(lambda graph, answer, **data: True)
    for problem in "named", "unnamed":
        cb.algorithm(problem, name="mine")(function)
        (chosen,) = select_algorithms([f"{problem}:tries=2"])
        data = problem_data(problem, PATH, 0)
        assert Attempt(chosen, PATH, data).run() == (7, 8, 2)
        for key in data:
            with pytest.raises(cb.InputError, match=key):
                Attempt(algorithm_named(f"{problem}/mine:{key}=1"), PATH, data)


@pytest.mark.parametrize("finish", [list, iter])
def test_an_input_function_has_run_before_the_timed_call(finish):
    seen = []

    def degrees(graph):
        for vertex in range(graph.n):
            seen.append(vertex)
            yield len(graph.neighbors(vertex))

    cb.algorithm("echo", name="sum", input=lambda graph: finish(degrees(graph)))(sum)
    attempt = Attempt(ALGORITHMS["echo/sum"], PATH, {})
    assert seen == [0, 1, 2]
    assert (attempt.run(), seen) == (4, [0, 1, 2])
