"""The statistics of a graph, against networkx."""

from collections import Counter
from statistics import fmean, pstdev

import networkx as nx
import pytest

import chordalbench as cb
from chordalbench.bench.profile.describing import coverage_of, statistics_of


@pytest.mark.parametrize("spec", ["contraction-minimal:growth=0.2", "connecting-nodes", "andreou"])
@pytest.mark.parametrize("n", [1, 2, 9, 60])
def test_the_statistics_agree_with_networkx(spec, n):
    for seed in range(4):
        tree = cb.generate_clique_tree(spec, n, seed=seed)
        graph_statistics, graph = statistics_of(tree, 7, 0.0), tree.to_graph().to_networkx()
        sizes, bound = [*map(len, nx.find_cliques(graph))], 2 * graph.size() + n
        host = nx.empty_graph(len(sizes))
        host.add_edges_from((node, up) for node, up in enumerate(tree.parent.tolist()) if up >= 0)
        shared = [len({*tree.cliques[a]} & {*tree.cliques[b]}) for a, b in host.edges]
        expected = {
            "density": nx.density(graph),
            "components": nx.number_connected_components(graph),
            "maximal_cliques": len(sizes),
            "min_clique": min(sizes),
            "max_clique": max(sizes),
            "mean_clique": fmean(sizes),
            "sd_clique": pstdev(sizes),
            "diameter": nx.diameter(host),
            "leaves": sum(degree <= 1 for _, degree in host.degree),
            "min_separator": min(shared, default=None),
            "mean_separator": fmean(shared) if shared else None,
            "max_separator": max(shared, default=None),
            "minimal_size": sum(sizes) / bound,
            "drawn_size": 7 / bound,
            "max_degree": max(degree for _, degree in graph.degree),
        }
        assert {key: getattr(graph_statistics, key) for key in expected} == pytest.approx(expected)
        assert dict(graph_statistics.clique_sizes) == Counter(sizes)


def test_coverage_counts_graphs_up_to_isomorphism():
    graphs = [cb.generate("connecting-nodes", 5, seed=seed) for seed in range(40)]
    classes, last_new = [], 0
    for number, graph in enumerate((graph.to_networkx() for graph in graphs), 1):
        if not any(nx.is_isomorphic(graph, known) for known in classes):
            classes, last_new = [*classes, graph], number
    found = coverage_of(graphs, 5)
    assert (found.draws, found.reached, found.last_new) == (40, len(classes), last_new)
    assert found.connected_reached == sum(map(nx.is_connected, classes))
    assert (found.possible, found.connected_possible) == (27, 15)


def test_under_a_target_only_the_graphs_that_meet_it_are_possible():
    trees = [cb.generate("tree", 6, seed=seed) for seed in range(2000)]  # a star is 1 in 216
    found = coverage_of(trees, 6, range(5, 6))
    assert found.connected_reached == found.connected_possible == 6  # the trees
    atlas = nx.graph_atlas_g()
    assert found.possible == sum((len(g), g.size()) == (6, 5) and nx.is_chordal(g) for g in atlas)


def test_contraction_minimal_reaches_every_chordal_graph_on_five_vertices():
    found = coverage_of((cb.generate("contraction-minimal", 5, seed=s) for s in range(2500)), 5)
    assert found.reached == found.possible
