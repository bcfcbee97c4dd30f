"""The searches are what their names say, on any graph."""

import networkx as nx
import numpy as np
import pytest

import chordalbench as cb
from chordalbench.core.chordal import search

from .brute_force import shuffled, small_graphs

GRAPHS = [(1, 0), (129, 300), (256, 2000), (257, 20_000), (1000, 700), (1500, 4000)]


@pytest.mark.parametrize(("n", "m"), GRAPHS)
def test_mcs_always_visits_a_vertex_with_the_most_visited_neighbors(n, m):
    graph = shuffled(nx.gnm_random_graph(n, m, seed=n))
    found, weight = search.maximum_cardinality_search(graph), np.zeros(n)
    for vertex, claimed in zip(found.order, found.weight, strict=True):
        assert claimed == weight[vertex] == weight.max() >= 0
        weight[vertex] = -np.inf
        weight[graph.neighbors(vertex)] += 1


def test_buckets_take_over_from_scans_on_sparse_graphs_only(monkeypatch):
    steps = []
    monkeypatch.setattr(search, "_search_by_buckets", lambda *state: steps.append(state[-1]))
    search.maximum_cardinality_search(shuffled(nx.gnm_random_graph(256, 2000, seed=256)))
    assert steps == []
    search.maximum_cardinality_search(shuffled(nx.gnm_random_graph(1500, 4000, seed=1500)))
    assert 0 < steps[0] < 200


def test_lexbfs_always_visits_a_vertex_with_the_greatest_label():
    larger = [shuffled(nx.gnm_random_graph(n, m, seed=n)) for n, m in GRAPHS[:4]]
    for graph in larger + [truth.graph for truth in small_graphs()]:
        labels = dict.fromkeys(range(graph.n), 0)  # a bit for each visited neighbour
        for step, vertex in enumerate(cb.solve("peo/lexbfs", graph, check=False)[::-1]):
            assert max(labels.values()) == labels.pop(vertex)
            for neighbor in labels.keys() & graph.neighbors(vertex).tolist():
                labels[neighbor] |= 1 << (graph.n - step)
        assert not labels
