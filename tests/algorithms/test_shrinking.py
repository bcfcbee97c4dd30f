"""A graph on which an algorithm is wrong is shrunk. No test here has a time limit."""

import math
import runpy
from pathlib import Path

import networkx as nx
import pytest

import chordalbench as cb
from chordalbench.bench.measure import counterexamples
from chordalbench.bench.measure.counterexamples import Counterexample, smaller_failures

GRAPH = cb.Graph.from_networkx(nx.power(nx.path_graph(200), 3))
START = Counterexample(GRAPH.n, GRAPH.edges())


@pytest.fixture
def shrunk(registry, monkeypatch):
    """Do a worker's shrinking in this process, and return its last counterexample."""
    sent = []
    monkeypatch.setattr(counterexamples, "send", sent.append)
    monkeypatch.setattr(counterexamples, "_SHRINKING", math.inf)

    def shrink(name, graph):
        start = Counterexample(graph.n, graph.edges())
        caller = counterexamples.Caller(name, seed=0, call_seed=0, needs_chordal=True)
        counterexamples.Shrink(caller, start, "wrong-answer").run()
        return sent[-1].news

    return shrink


@pytest.mark.parametrize("name", ["coloring/rare", "coloring/first-fit"])
def test_a_rare_bug_is_shrunk_to_at_most_ten_vertices(shrunk, name):
    runpy.run_path(str(Path(__file__).parent / "fixtures" / "rare_bug.py"))
    graph = shrunk(name, cb.generate("contraction-minimal", 300, degree=8, seed=0)).graph
    assert graph.n <= 10
    assert nx.is_chordal(graph.to_networkx())
    assert not cb.verify("coloring", graph, cb.solve(name, graph))


def test_each_step_is_smaller_down_to_the_cause():
    def has_k4(example):
        graph = example.graph
        return "K4" if max(map(len, nx.find_cliques(graph.to_networkx()))) >= 4 else None

    sizes = [(found.n, found.graph.m) for found in smaller_failures(START, has_k4, 0, math.inf)]
    assert sizes == sorted(set(sizes), reverse=True)
    assert (sizes[0], sizes[-1]) == ((200, GRAPH.m), (4, 6))


def test_nothing_smaller_is_tried_once_the_time_is_up():
    (found,) = smaller_failures(START, lambda example: "wrong", 0, 0)
    assert (found.graph, found.message) == (GRAPH, "wrong")


def test_a_crash_on_a_smaller_graph_is_not_the_fault_that_we_are_after(shrunk):
    @cb.algorithm("coloring")
    def one(graph):
        assert graph.n >= 7
        return [0] * graph.n

    found = shrunk("coloring/one", GRAPH)
    assert (found.graph.n, found.graph.m) == (7, 1)
    assert found.message.endswith("have the same colour")
