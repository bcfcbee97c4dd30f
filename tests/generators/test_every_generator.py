"""What all built-in generators promise, with networkx as the oracle."""

import networkx as nx
import numpy as np
import pytest

import chordalbench as cb
from chordalbench.generators import GENERATORS

BUILT_IN = [plugin for plugin in GENERATORS if plugin.module.startswith("chordalbench.")]
CHORDAL = [plugin.name for plugin in BUILT_IN if plugin.chordal]
CORNERS = [
    "andreou:reach=0",
    "andreou:reach=0.2",
    "andreou:reach=1",
    "connecting-nodes:mean_nodes=0",
    "connecting-nodes:mean_nodes=3,host=uniform",
    "connecting-nodes:mean_nodes=1000",
    "contraction-minimal:growth=0,share=0",
    "contraction-minimal:growth=0.2,share=1",
    "growing-subtree:max_size=1",
    "growing-subtree:max_size=1000,host=uniform",
    "interval:length=0",
    "interval:length=0.6",
    "k-tree:k=1",
    "k-tree:k=1000",
    "markenzon:edges=70",
    "markenzon:edges=1000",
    "pemmaraju:alpha=0",
    "pemmaraju:alpha=0.9,choose=largest",
    "pemmaraju:alpha=1",
    "pruned-tree:cut=0,barrier=0",
    "pruned-tree:cut=0.3,barrier=0,host=uniform",
    "pruned-tree:cut=1,barrier=1",
    "split:clique=0,share=1",
    "split:clique=0.3,share=1",
    "split:clique=1,share=0",
    "tree:shape=recursive",
    "uniform:connected=true,max_clique=3",
]


@pytest.mark.parametrize("spec", CHORDAL + CORNERS)
def test_the_graph_its_clique_tree_and_its_subtrees_agree(spec):
    for seed, n in enumerate([1, 2, 3, 4, 7, 12, 12, 18, 18, 18]):
        graph = cb.generate(spec, n, seed=seed)
        peer = graph.to_networkx()
        assert graph.n == n
        assert nx.is_chordal(peer)
        assert graph == cb.Graph.from_edges(n, graph.edges())  # sorted, symmetric and simple

        tree = cb.generate_clique_tree(spec, n, seed=seed)
        cliques = sorted(sorted(clique.tolist()) for clique in tree.cliques)
        assert cliques == sorted(map(sorted, nx.find_cliques(peer)))
        assert cb.CliqueTree(tree.cliques, tree.parent).m == graph.m

        made = cb.generate_representation(spec, n, seed=seed)
        subtrees = [
            set(nodes) for nodes in cb.SubtreeRepresentation(made.parent, made.subtrees).subtrees
        ]
        meeting = [[u, v] for u in range(n) for v in range(u + 1, n) if subtrees[u] & subtrees[v]]
        assert meeting == graph.edges().tolist()


@pytest.mark.parametrize("name", [plugin.name for plugin in BUILT_IN])
def test_only_raw_bits_are_drawn(name):
    """NumPy may change what the methods of its `Generator` give."""

    class RawBits:
        bit_generator = np.random.PCG64(1)

    drawn = GENERATORS[name].function(15, RawBits())
    assert (drawn.build() if hasattr(drawn, "build") else drawn).m == drawn.m


@pytest.mark.parametrize("name", [plugin.name for plugin in BUILT_IN])
def test_shuffling_only_renames_the_vertices(name):
    plain, shuffled = (cb.generate(name, 15, seed=3, shuffle=flag) for flag in (False, True))
    assert plain != shuffled
    assert nx.is_isomorphic(plain.to_networkx(), shuffled.to_networkx())


@pytest.mark.parametrize("name", ["growing-subtree", "connecting-nodes", "pruned-tree"])
def test_chordalgen_gives_its_subtrees_before_contraction(name):
    representation = cb.generate_representation(name, 200, seed=1)
    assert len(representation.parent) == 200
    assert not representation.is_minimal()


def test_calls_without_a_seed_differ():
    assert cb.generate("tree", 100) != cb.generate("tree", 100)


def test_a_clique_tree_describes_a_graph_too_large_to_list():
    tree = cb.generate_clique_tree("contraction-minimal", 10**6, density=0.5, seed=1)
    assert tree.density == pytest.approx(0.5, rel=0.05)
