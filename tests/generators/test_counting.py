"""Counting, listing and uniform sampling, against the OEIS and networkx's atlas."""

import itertools
from collections import Counter

import networkx as nx
import numpy as np
import pytest
from scipy import stats

import chordalbench as cb
from chordalbench.generators import GENERATORS
from chordalbench.generators.building.randomness import rng_for
from chordalbench.generators.counting import Counts
from chordalbench.generators.enumeration import canonical_code

A058862 = [1, 2, 8, 61, 822, 18154, 617675, 30888596, 2192816760, 215488096587, 28791414081916]
A007134 = [1, 1, 4, 35, 541, 13302, 489287, 25864897, 1910753782, 193328835393, 26404671468121]
A048193 = [1, 2, 4, 10, 27, 94, 393, 2119, 14524]
A048192 = [1, 1, 2, 5, 15, 58, 272, 1614, 11911]


def test_labelled_counts_are_those_of_the_oeis():
    counts = Counts(12)
    assert [counts.graphs(n) for n in range(1, 13)] == [*A058862, 5165908492061926]
    assert [counts.connected(n) for n in range(1, 13)] == [*A007134, 4818917841228328]


def test_counts_by_largest_clique_are_those_of_hebert_johnson_et_al():
    published = [262144, 9185436, 22732032, 25736782, 25863916, 25864896, 25864897]
    assert [Counts(largest).connected(8) for largest in range(2, 9)] == published


def draws(n, count, **options):
    """Call the generator itself, since a shuffle would hide a bias among the labellings."""
    rng = rng_for("test", n)
    return [GENERATORS["uniform"].function(n, rng, **options) for _ in range(count)]


@pytest.mark.parametrize(
    ("n", "options", "graphs"),
    [(5, {}, 822), (4, {"connected": True}, 35), (5, {"connected": True, "max_clique": 2}, 125)],
)
def test_uniform_passes_a_chi_square_test(n, options, graphs):
    trees = draws(n, 12 * graphs, **options)
    seen = Counter(frozenset(frozenset(c.tolist()) for c in tree.cliques) for tree in trees)
    assert len(seen) == graphs
    assert stats.chisquare(list(seen.values())).pvalue > 0.001


def test_uniform_weighs_each_class_on_seven_vertices_by_its_labellings():
    """Some of the counters come into play only from six or seven vertices on."""
    igraph = pytest.importorskip("igraph")
    seen = Counter(canonical_code(tree.to_graph()) for tree in draws(7, 4000))
    classes = cb.all_chordal_graphs(7)
    symmetries = [
        igraph.Graph(7, graph.edges().tolist()).count_automorphisms() for graph in classes
    ]
    expected = 4000 * 5040 / np.array(symmetries) / A058862[6]
    observed, common = np.array([seen[canonical_code(graph)] for graph in classes]), expected > 5
    pooled = ([*counts[common], counts[~common].sum()] for counts in (observed, expected))
    assert stats.chisquare(*pooled).pvalue > 0.001


def test_uniform_reaches_25_vertices():
    assert nx.is_chordal(cb.generate("uniform", 25, seed=1).to_networkx())


def test_uniform_keeps_to_its_options():
    for tree in draws(14, 30, connected=True, max_clique=4):
        assert tree.cliques.sizes.max() <= 4
        assert nx.is_connected(tree.to_graph().to_networkx())


@pytest.mark.parametrize("n", range(1, 10))
def test_unlabelled_counts_are_those_of_the_oeis(n):
    assert len(cb.all_chordal_graphs(n)) == A048193[n - 1]
    assert len(cb.all_chordal_graphs(n, connected=True)) == A048192[n - 1]


@pytest.mark.parametrize("n", range(8))
def test_the_listed_graphs_are_the_chordal_ones_of_the_atlas(n):
    atlas = [graph for graph in nx.graph_atlas_g() if len(graph) == n and nx.is_chordal(graph)]
    codes = sorted(canonical_code(cb.Graph.from_networkx(graph)) for graph in atlas)
    assert sorted(map(canonical_code, cb.all_chordal_graphs(n))) == codes
    assert len(set(codes)) == len(codes)


def test_a_code_does_not_depend_on_the_labels():
    for graph in cb.all_chordal_graphs(5):
        orders = map(np.array, itertools.islice(itertools.permutations(range(5)), 0, None, 7))
        renamed = (cb.Graph.from_edges(5, order[graph.edges()]) for order in orders)
        assert set(map(canonical_code, renamed)) == {canonical_code(graph)}


@pytest.mark.parametrize("n", [-1, 11, 2.0, True])
def test_a_list_that_cannot_be_made_is_refused(n):
    with pytest.raises(cb.InputError, match="for n from 0 to 10"):
        cb.all_chordal_graphs(n)
