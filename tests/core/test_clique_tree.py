"""Clique trees from outside are checked, and every one writes the rows of its graph."""

import itertools
import pickle

import numpy as np
import pytest

import chordalbench as cb
from chordalbench.core.kernels import clique_rows


def by_pairs(tree):
    pairs = (itertools.combinations(clique.tolist(), 2) for clique in tree.cliques)
    return cb.Graph.from_edges(tree.n, list(itertools.chain.from_iterable(pairs)))


@pytest.mark.parametrize(
    ("spec", "n"),
    [
        ("contraction-minimal:degree=4", 2000),
        ("contraction-minimal:degree=30", 1000),
        ("connecting-nodes:degree=6", 2000),
        ("split:degree=4", 2000),
        *itertools.product(
            ["contraction-minimal", "growing-subtree", "split", "k-tree:k=20"], [63, 64, 65, 129]
        ),
    ],
)
@pytest.mark.parametrize("shuffle", [False, True])
def test_the_rows_are_those_of_all_pairs_within_a_clique(spec, n, shuffle):
    tree = cb.generate_clique_tree(spec, n, seed=n, shuffle=shuffle)
    assert tree.to_graph() == by_pairs(tree)
    assert tree.m == by_pairs(tree).m


def test_the_root_and_the_order_of_the_nodes_are_free():
    tree = cb.CliqueTree([[4, 3], [0, 1, 2], [5], [3, 2, 1]], parent=[3, 3, -1, 2])
    assert tree.to_graph() == by_pairs(tree)
    assert tree.separator_sizes.tolist() == [1, 2, 0, 0]
    assert (tree.n, tree.m, tree.density) == (6, 6, 0.4)


def test_the_empty_graph_has_a_tree_without_nodes():
    tree = cb.CliqueTree([], [])
    assert (tree.n, tree.m, tree.density, tree.to_graph().n) == (0, 0, 0, 0)


@pytest.mark.parametrize(
    ("cliques", "parent", "message"),
    [
        ([[0], [1]], [-1], "2 cliques but 1 parents"),
        ([[0], [1]], [-1, -1], "exactly one root"),
        ([[0], [1]], [-1, 2], "2 is not a node"),
        ([[0], [1], [2]], [-1, 2, 1], "has a cycle"),
        ([[0]], [[-1]], "flat array"),
        ([[0], []], [-1, 0], "clique 1 is empty"),
        ([[0], [2]], [-1, 0], "vertex 1 is in no clique"),
        ([[0, 2**30]], [-1], "vertex 1 is in no clique"),
        ([[0, -1]], [-1], "out of range"),
        ([[0, 2**40]], [-1], "out of range"),
        ([[0, 0.5]], [-1], "must be integers"),
        ([[0, 1, 1]], [-1], "holds vertex 1 twice"),
        (5, [-1], "collection of sets"),
        ([[0, 1], [1, 2], [2, 0]], [-1, 0, 1], "hold vertex 0 do not form a subtree"),
        ([[0, 1], [1]], [-1, 0], "clique 1 is not maximal"),
        ([[1], [0, 1]], [-1, 0], "clique 0 is not maximal"),
    ],
)
def test_what_is_no_clique_tree_is_refused(cliques, parent, message):
    with pytest.raises(cb.InputError, match=message):
        cb.CliqueTree(cliques, parent)


def test_a_tree_cannot_be_changed_even_through_its_inputs():
    clique, parent = np.array([0, 1], np.int32), np.array([-1], np.int32)
    tree = cb.CliqueTree([clique], parent)
    clique[0] = parent[0] = 7
    assert (tree.cliques[0].tolist(), tree.parent.tolist()) == ([0, 1], [-1])
    with pytest.raises(AttributeError, match="immutable"):
        tree.n = 3
    for array in tree.parent, tree.cliques[0], tree.separator_sizes:
        assert not array.flags.writeable


def test_a_tree_survives_pickling():
    tree = cb.generate_clique_tree("andreou", 50, seed=1)
    assert pickle.loads(pickle.dumps(tree)).to_graph() == tree.to_graph()


@pytest.mark.parametrize(
    "limits",
    [
        {"_DENSE": 0},
        {"_DENSE": 2},
        {"_DENSE": 2, "_OPEN_ROWS": 0},
    ],
    ids=["by scans", "by appending", "by blocks"],
)
@pytest.mark.parametrize("twin_degree", [0, 1000])
def test_each_way_of_writing_rows_joins_the_pairs_in_a_clique(monkeypatch, limits, twin_degree):
    for name, value in (limits | {"_TWIN_DEGREE": twin_degree}).items():
        monkeypatch.setattr(clique_rows, name, value)
    rng = np.random.default_rng(1)
    for seed in range(40):
        n, growth = int(rng.integers(1, 80)), rng.random() ** 3
        tree = cb.generate_clique_tree("contraction-minimal", n, growth=growth, seed=seed)
        old = rng.permutation(len(tree.parent))  # so that a node may come before its parent
        parent = np.append(np.argsort(old), -1)[tree.parent[old]]
        cliques = [tree.cliques[node].tolist() for node in old]
        pairs = [(u, v) for clique in cliques for u in clique for v in clique]
        assert cb.CliqueTree(cliques, parent).to_graph() == cb.Graph.from_edges(n, pairs)
