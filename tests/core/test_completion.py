from itertools import combinations

import networkx as nx
import pytest

from chordalbench import Graph, InputError
from chordalbench.core.chordal import min_degree
from chordalbench.core.chordal.min_degree import complete


def play_the_elimination_game(graph):
    left, filled = graph.copy(), graph.copy()
    while left:
        vertex = min(left, key=lambda v: (left.degree[v], v))
        for each in left, filled:
            each.add_edges_from(combinations(list(left[vertex]), 2))
        left.remove_node(vertex)
    return filled


def test_the_fill_is_that_of_the_elimination_game_unless_the_graph_is_chordal():
    randoms = [nx.gnm_random_graph(10 + seed, 3 * seed, seed) for seed in range(60)]
    grid = nx.convert_node_labels_to_integers(nx.grid_2d_graph(9, 11))
    for graph in [*nx.graph_atlas_g()[1:], *randoms, grid, nx.wheel_graph(30)]:
        expected = graph if nx.is_chordal(graph) else play_the_elimination_game(graph)
        assert complete(Graph.from_networkx(graph)) == Graph.from_networkx(expected)


def test_a_chordal_graph_gets_no_fill_even_where_minimum_degree_would_add_some():
    barbell = nx.barbell_graph(4, 1)
    assert play_the_elimination_game(barbell).size() > barbell.size()
    assert complete(Graph.from_networkx(barbell)).m == barbell.size()
    assert complete(Graph.from_edges(0, [])).n == 0


def test_the_labels_are_kept():
    assert complete(Graph.from_networkx(nx.cycle_graph("wxyz"))).labels == tuple("wxyz")


def test_a_fill_is_refused_exactly_when_it_cannot_fit(monkeypatch):
    graph = Graph.from_networkx(nx.random_regular_graph(4, 300, seed=1))
    m = complete(graph).m
    monkeypatch.setattr(min_degree, "available_memory", lambda: 32 * m)
    assert complete(graph).m == m
    monkeypatch.setattr(min_degree, "available_memory", lambda: 32 * (m - 1))
    with pytest.raises(InputError, match=f"more than {m - 1:,} edges"):
        complete(graph)
