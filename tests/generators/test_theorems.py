"""The results of Ekim, Shalom and Şeker, on arbitrary representations and on all small graphs."""

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import chordalbench as cb
from chordalbench.generators.enumeration import canonical_code

SPECS = [
    "contraction-minimal",
    "contraction-minimal:growth=0.3",
    "contraction-minimal:growth=0,share=0.1",
    "growing-subtree:max_size=3",
    "connecting-nodes:mean_nodes=2,host=uniform",
    "pruned-tree:cut=0.6,barrier=0.2",
    "andreou:reach=0.15",
    "tree",
    "uniform",
]
trees = st.builds(
    cb.generate_clique_tree, st.sampled_from(SPECS), st.integers(1, 12), seed=st.integers(0, 10**6)
)


@given(trees)
def test_a_minimal_representation_has_size_at_most_2m_plus_n(tree):
    assert tree.cliques.sizes.sum() <= 2 * tree.to_graph().m + tree.n


@given(trees)
def test_a_minimal_representation_has_a_node_for_each_maximal_clique(tree):
    assert len(tree.parent) == len(list(nx.find_cliques(tree.to_graph().to_networkx())))


@given(trees)
def test_connectivity_is_the_smallest_separator_and_at_most_n_minus_t(tree):
    connectivity = nx.node_connectivity(tree.to_graph().to_networkx())
    assert connectivity == min(tree.separator_sizes[tree.parent >= 0], default=tree.n - 1)
    assert tree.separator_sizes.max() <= tree.n - len(tree.parent)
    assert connectivity <= tree.n - len(tree.parent)


@given(trees)
def test_there_are_n_nodes_exactly_without_edges(tree):
    assert (len(tree.parent) == tree.n) == (tree.to_graph().m == 0)


@given(trees)
def test_a_connected_graph_is_a_tree_exactly_with_n_minus_one_nodes(tree):
    graph = tree.to_graph().to_networkx()
    if tree.n > 1 and nx.is_connected(graph):
        assert (len(tree.parent) == tree.n - 1) == nx.is_tree(graph)


def test_contraction_minimal_reaches_every_chordal_graph_on_five_vertices():
    missing = set(map(canonical_code, cb.all_chordal_graphs(5)))
    for seed in range(20_000):
        missing.discard(canonical_code(cb.generate("contraction-minimal", 5, seed=seed)))
        if not missing:
            break
    assert not missing


@pytest.mark.parametrize(("k", "n", "m", "size"), [(1, 54, 54, 207), (2, 486, 513, 4833)])
def test_the_lower_bound_family_has_the_papers_counts(k, n, m, size):
    made = cb.lower_bound_representation(k)
    checked = cb.SubtreeRepresentation(made.parent, made.subtrees)
    assert (checked.n, len(checked.parent), checked.to_graph().m, checked.size) == (n, n, m, size)
    assert checked.contract().cliques.sizes.sum() <= 2 * m + n < size


def test_the_lower_bound_family_grows_as_m_root_n():
    for k in range(1, 5):
        made = cb.lower_bound_representation(k)
        assert made.size > made.m * made.n**0.5 / 3


@pytest.mark.parametrize("k", [0, -1, 9, 1.5, True, "1"])
def test_the_lower_bound_family_needs_a_small_positive_k(k):
    with pytest.raises(cb.InputError, match="k must be a whole number from 1 to 8"):
        cb.lower_bound_representation(k)
