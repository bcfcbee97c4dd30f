"""`thickening` and `partial-k-tree`, against their definitions and published statistics."""

from collections import Counter, defaultdict
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from scipy.stats import chisquare

import chordalbench as cb
from chordalbench.generators.models.thickening import _thicken
from chordalbench.generators.recipe import draw, optima, recipe

# The mean and standard deviation of the number of maximal cliques, their largest and mean size, and
# the largest degree, over the ten graphs of each size in github.com/mwien/CliquePicking at 202ab7d
# (Wienöbst, Bannach and Liśkiewicz), prototypes/aaai_experiments/instances/thickening-logn.
PUBLISHED = {
    (64, 384): [(48.1, 2.02), (9.4, 0.52), (7.40, 0.03), (36.2, 4.02)],
    (256, 2048): [(200.0, 5.52), (12.6, 0.52), (9.19, 0.03), (88.2, 20.25)],
    (1024, 10240): [(805.4, 8.90), (15.5, 0.71), (11.11, 0.02), (151.6, 37.3)],
}


def chances_after_insertions(tree, count):
    """Follow the definition, and return the chance of each set of edges."""
    chances = {frozenset(tree): 1.0}
    pairs = list(combinations(range(len(tree) + 1), 2))
    for _ in range(count):
        before, chances = chances, defaultdict(float)
        for edges, chance in before.items():
            larger = [edges | {pair} for pair in pairs if pair not in edges]
            chordal = [each for each in larger if nx.is_chordal(nx.Graph(list(each)))]
            for each in chordal:
                chances[each] += chance / len(chordal)
    return chances


@pytest.mark.parametrize("parents", [(0, 1, 2, 3, 4), (0, 0, 0, 1, 1)])
@pytest.mark.parametrize("count", [3, 7])
def test_thickening_inserts_uniformly_among_the_pairs_that_keep_the_graph_chordal(parents, count):
    tree = [(parent, child) for child, parent in enumerate(parents, 1)]
    chances, draws = chances_after_insertions(tree, count), 6000
    stream, edges = np.array([1], np.uint64), np.array(tree + [(0, 0)] * count, np.int32)
    seen = Counter()
    for _ in range(draws):
        _thicken(stream, 6, edges)
        seen[frozenset(map(tuple, np.sort(edges).tolist()))] += 1
    assert seen.keys() <= chances.keys()
    expected = [draws * chance for chance in chances.values()]
    assert chisquare([seen[each] for each in chances], expected).pvalue > 0.001


@pytest.mark.parametrize(("n", "m"), PUBLISHED)
def test_thickening_has_the_statistics_of_published_graphs(n, m):
    trees = [cb.generate_clique_tree("thickening", n, edges=m, seed=seed) for seed in range(10)]
    sizes = [tree.cliques.sizes for tree in trees]
    degrees = [np.diff(tree.to_graph().indptr) for tree in trees]
    columns = map(len, sizes), map(max, sizes), map(np.mean, sizes), map(max, degrees)
    assert {tree.m for tree in trees} == {m}
    for ours, (mean, deviation) in zip(map(list, columns), PUBLISHED[n, m], strict=True):
        error = np.sqrt((deviation**2 + np.var(ours, ddof=1)) / 10)
        assert abs(np.mean(ours) - mean) < 3.5 * error


@pytest.mark.parametrize(
    ("params", "m"),
    [({}, 120), ({"edges": 0}, 39), ({"edges": 9999}, 780), ({"degree": 7}, 140)],
)
def test_thickening_is_connected_with_the_edges_that_are_asked_for(params, m):
    graph = cb.generate("thickening", 40, seed=1, **params)
    assert graph.m == m
    assert nx.is_connected(graph.to_networkx())


def treewidth(graph):
    """Find the least width of eliminating each set of vertices first (Bodlaender et al., 2012)."""

    def neighbors(gone, vertex):
        reached = nx.node_connected_component(graph.subgraph(gone), vertex)
        return len(nx.node_boundary(graph, reached))

    best = {frozenset(): 0}
    for size in range(1, len(graph) + 1):
        for gone in map(frozenset, combinations(graph, size)):
            best[gone] = min(max(best[gone - {v}], neighbors(gone, v)) for v in gone)
    return best[frozenset(graph)]


@pytest.mark.parametrize(
    "params", [{}, {"k": 1}, {"k": 2, "keep": 0}, {"k": 4}, {"k": 50}, {"degree": 4}]
)
def test_a_partial_k_tree_has_the_treewidth_that_it_states(params):
    request = recipe("partial-k-tree", 7, params)
    for seed in range(3):
        assert optima(request) == {"treewidth": treewidth(draw(request, seed).to_networkx())}


def test_a_partial_k_tree_keeps_one_clique_and_each_other_edge_by_chance():
    graphs = [
        cb.generate("partial-k-tree", 12, k=3, keep=0.4, seed=seed, shuffle=False)
        for seed in range(300)
    ]
    earlier = np.array([np.bincount(graph.edges()[:, 1], minlength=12) for graph in graphs])
    assert (earlier[:, :4] == [0, 1, 2, 3]).all()
    assert earlier[:, 4:].mean(axis=0) == pytest.approx(3 * 0.4, abs=0.2)
    assert earlier.sum(axis=1).var() == pytest.approx(24 * 0.4 * 0.6, rel=0.3)


@pytest.mark.parametrize("params", [{"degree": 8}, {"degree": 8, "k": 20}, {"density": 0.9}])
def test_a_partial_k_tree_meets_a_target_with_the_k_that_is_given(params):
    request = recipe("partial-k-tree", 200, params)
    graph, k = draw(request, 1), optima(request)["treewidth"]
    wanted = params.get("density") or params["degree"] / 199
    assert graph.density == pytest.approx(wanted, rel=0.05)
    assert k == params.get("k", k) == max(nx.core_number(graph.to_networkx()).values())


def test_a_generator_knows_no_optimum_unless_it_says_so():
    assert optima(recipe("tree", 10, {})) == {}
