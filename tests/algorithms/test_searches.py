"""The searches are what their names say, on any graph."""

from functools import cache

import networkx as nx
import numpy as np
import pytest

import chordalbench as cb
from chordalbench.core.chordal import elimination, search
from chordalbench.core.chordal.recognition import is_chordal

from .brute_force import shuffled, small_graphs

GRAPHS = [(1, 0), (129, 300), (256, 5000), (257, 20_000), (1000, 700), (1500, 40_000)]


@pytest.mark.parametrize("dense_degree", [0, 10**6], ids=["scans", "sorting"])
def test_mcs_always_visits_a_vertex_with_the_most_visited_neighbors(dense_degree, monkeypatch):
    monkeypatch.setattr(search, "_DENSE_DEGREE", dense_degree)
    for graph in random_graphs() + [truth.graph for truth in small_graphs()]:
        assert_is_mcs(graph)


@cache
def random_graphs():
    return [shuffled(nx.gnm_random_graph(n, m, seed=n)) for n, m in GRAPHS]


def assert_is_mcs(graph):
    found, weight = search.maximum_cardinality_search(graph), np.zeros(graph.n, np.int32)
    for vertex, claimed in zip(found.order, found.weight, strict=True):
        assert claimed == weight[vertex] == weight.max() >= 0
        weight[vertex] = -graph.n
        weight[graph.neighbors(vertex)] += 1


@pytest.mark.parametrize("n", [2**15 - 1, 2**15 + 2])
def test_the_weight_of_a_vertex_next_to_all_others_does_not_overflow(n):
    graph = cb.generate("k-tree", n - 1, k=20, seed=1)
    to_all = np.column_stack([np.zeros(n - 1, int), np.arange(1, n)])
    assert_is_mcs(cb.Graph.from_edges(n, np.vstack([to_all, graph.edges() + 1])))


def test_sorting_takes_over_where_scans_would_not_be_linear(monkeypatch):
    calls, sort = [], search.search_by_sorting
    monkeypatch.setattr(search, "search_by_sorting", lambda *state: calls.append(sort(*state)))
    assert_is_mcs(random_graphs()[-1])
    assert not calls
    monkeypatch.setattr(search, "_DENSE_DEGREE", 0)
    assert_is_mcs(cb.generate("interval", 20_000, length=2e-4, seed=1))
    assert calls


@pytest.mark.parametrize("dense_degree", [0, 10**6], ids=["runs", "vertices"])
def test_the_test_of_an_order_follows_the_definition(dense_degree, monkeypatch):
    monkeypatch.setattr(elimination, "_DENSE_DEGREE", dense_degree)
    rng, flaws = np.random.default_rng(1), []
    larger = [cb.generate("contraction-minimal", 40, seed=seed, growth=0.3) for seed in range(60)]
    for graph in larger + [truth.graph for truth in small_graphs()]:
        order = search.maximum_cardinality_search(graph).order[::-1].tolist()
        if graph.n and rng.random() < 0.7:
            order.insert(rng.integers(graph.n), order.pop(rng.integers(graph.n)))
        rows = [set(graph.neighbors(vertex).tolist()) for vertex in range(graph.n)]
        later = {v: [u for u in order[at:] if u in rows[v]] for at, v in enumerate(order)}
        flawed = [v for v in order if any(u not in rows[later[v][0]] for u in later[v][1:])]

        found = elimination.eliminate(graph, np.array(order, int))
        for vertex in order:
            assert found.later[vertex] == len(later[vertex])
            assert found.parent[vertex] == [*later[vertex], -1][0]
        assert (found.flaw is None) == (not flawed)
        if flawed:
            vertex, first, second = found.flaw
            assert vertex == flawed[-1]
            assert {first, second} <= set(later[vertex])
            assert second not in rows[first] | {first}
        flaws.append(bool(flawed))
    assert 0.1 < np.mean(flaws) < 0.9


def test_an_order_that_repeats_a_vertex_is_never_called_perfect():
    with pytest.raises(AssertionError, match="not a permutation"):
        elimination.eliminate(cb.Graph.from_edges(3, []), np.array([0, 1, 1]))


def test_lexbfs_always_visits_a_vertex_with_the_greatest_label():
    for graph in random_graphs()[:4] + [truth.graph for truth in small_graphs()]:
        labels = dict.fromkeys(range(graph.n), 0)  # a bit for each visited neighbour
        for step, vertex in enumerate(cb.solve("peo/lexbfs", graph, check=False)[::-1]):
            assert max(labels.values()) == labels.pop(vertex)
            for neighbor in labels.keys() & graph.neighbors(vertex).tolist():
                labels[neighbor] |= 1 << (graph.n - step)
        assert not labels


@pytest.mark.parametrize("dense_degree", [0, 10**6], ids=["on the rows", "on the trace"])
def test_recognition_agrees_with_networkx_one_edge_from_chordal(dense_degree, monkeypatch):
    monkeypatch.setattr(search, "_DENSE_DEGREE", dense_degree)
    rng, verdicts = np.random.default_rng(1), []
    for seed in range(150):
        edges = cb.generate("contraction-minimal", 25, seed=seed, growth=0.3).edges()
        graph = cb.Graph.from_edges(25, np.delete(edges, rng.integers(len(edges)), axis=0))
        answer = cb.solve("recognition", graph)
        assert bool(answer) == is_chordal(graph) == nx.is_chordal(graph.to_networkx())
        assert cb.verify("recognition", graph, answer)
        verdicts.append(bool(answer))
    assert 0.1 < np.mean(verdicts) < 0.9
