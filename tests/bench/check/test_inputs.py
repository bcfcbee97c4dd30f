"""The graphs on which `check` tries algorithms."""

from itertools import combinations

import networkx as nx
import pytest

from chordalbench.bench.check.inputs import cases


@pytest.mark.parametrize(
    ("n", "chordal", "labelled"), [(1, 1, 1), (2, 2, 2), (3, 4, 8), (4, 10, 61), (6, 94, None)]
)
def test_algorithms_meet_every_small_chordal_graph(n, chordal, labelled):
    graphs = [case.graph.to_networkx() for case in cases(n, 0, chordal_only=True)]
    assert all(map(nx.is_chordal, graphs))
    assert labelled in (None, len(graphs))
    atlas = [each for each in nx.graph_atlas_g() if len(each) == n and nx.is_chordal(each)]
    assert len(atlas) == chordal
    for wanted in atlas:
        alike = (each for each in graphs if each.size() == wanted.size())
        assert any(nx.is_isomorphic(wanted, each) for each in alike)


def test_recognition_meets_every_labelled_graph_on_four_vertices_and_large_holes():
    pairs = list(combinations(range(4), 2))
    assert len({case.graph for case in cases(4, 0, chordal_only=False)}) == 2 ** len(pairs)
    large = [case.graph.to_networkx() for case in cases(12, 0, chordal_only=False)]
    assert {nx.is_chordal(graph) for graph in large} == {True, False}
