"""Each generator of a special class of graphs stays within it."""

from dataclasses import replace
from itertools import combinations
from types import SimpleNamespace

import networkx as nx
import pytest

import chordalbench as cb
from chordalbench.bench.check.contracts import ContractError
from chordalbench.bench.check.generators import GeneratorCheck
from chordalbench.core.plugins.generators import GENERATORS
from chordalbench.core.plugins.spec import parse_spec


def graphs(spec, n, count=10, **options):
    return [cb.generate(spec, n, seed=seed, **options).to_networkx() for seed in range(count)]


@pytest.mark.parametrize("shape", ["uniform", "recursive"])
def test_trees_are_trees(shape):
    assert all(map(nx.is_tree, graphs("tree", 200, shape=shape)))


@pytest.mark.parametrize("k", [1, 2, 5, 19])
def test_a_k_tree_has_n_minus_k_cliques_of_k_plus_one_and_is_k_connected(k):
    for graph in graphs("k-tree", 20, 4, k=k):
        assert [len(clique) for clique in nx.find_cliques(graph)] == [k + 1] * (20 - k)
        assert nx.node_connectivity(graph) == k


@pytest.mark.parametrize("density", [0.1, 0.5])
def test_interval_graphs_have_no_asteroidal_triple(density):
    for graph in graphs("interval", 30, 5, density=density):
        assert nx.is_chordal(graph)
        assert nx.is_at_free(graph)


@pytest.mark.parametrize("density", [0.05, 0.5, 0.9])
def test_split_graphs_and_their_complements_are_chordal(density):
    for graph in graphs("split", 30, 5, density=density):
        assert nx.is_chordal(graph)
        assert nx.is_chordal(nx.complement(graph))


@pytest.mark.parametrize("edges", [300, 2000, 4950])
def test_markenzon_is_connected_and_stops_just_short_of_its_edges(edges):
    for graph in graphs("markenzon", 100, edges=edges):
        assert nx.is_connected(graph)
        assert 0.85 * edges <= graph.number_of_edges() <= edges


@pytest.mark.parametrize(("n", "length"), [(4, 4), (9, 9), (20, 4), (20, 5), (24, 12)])
@pytest.mark.parametrize("growth", [0.2, 1])
def test_a_planted_hole_is_the_only_one(n, length, growth):
    for graph in graphs("planted-hole", n, 5, length=length, growth=growth):
        assert [len(cycle) for cycle in nx.chordless_cycles(graph) if len(cycle) > 3] == [length]


@pytest.mark.parametrize("k", [1, 2, 3, 7, 15, 28, 29])
@pytest.mark.parametrize("growth", [0, 0.3, 1])
def test_igraph_confirms_the_connectivity(k, growth):
    igraph = pytest.importorskip("igraph")
    for seed in range(3):
        graph = cb.generate("contraction-minimal", 30, connectivity=k, growth=growth, seed=seed)
        assert igraph.Graph(30, graph.edges().tolist()).vertex_connectivity() >= k


def test_connectivity_n_minus_two_gives_the_complete_graph_less_at_most_one_edge():
    trees = (
        cb.generate_clique_tree("contraction-minimal", 100_000, connectivity=99_998, seed=seed)
        for seed in range(10)
    )
    assert {100_000 * 99_999 // 2 - tree.m for tree in trees} == {0, 1}


@pytest.mark.parametrize(("k", "density"), [(1, 0.01), (3, 0.1), (20, 0.05), (50, 0.5), (400, 0.8)])
def test_connectivity_goes_with_a_density(k, density):
    tree = cb.generate_clique_tree(
        "contraction-minimal", 1000, connectivity=k, density=density, seed=1
    )
    assert tree.separator_sizes[1:].min() >= k
    assert tree.density == pytest.approx(density, rel=0.05)


def is_k_tree(graph, k):
    """Remove vertices whose k neighbours form a clique, until a clique of k + 1 is left."""
    while len(graph) > k + 1:
        ends = (v for v in graph if len(graph[v]) == k and is_clique(graph, graph[v]))
        if (end := next(ends, None)) is None:
            return False
        graph.remove_node(end)
    return is_clique(graph, graph)


def is_clique(graph, nodes):
    return all(graph.has_edge(u, v) for u, v in combinations(nodes, 2))


CLASSES = {  # `check` adds that the graph is chordal
    "tree": nx.is_tree,
    "k-tree:k=3": lambda graph: is_k_tree(graph, 3),
    "interval": nx.is_at_free,  # Lekkerkerker and Boland, 1962
    "split": lambda graph: nx.is_chordal(nx.complement(graph)),  # Földes and Hammer, 1977
}


def check_with(spec, test, monkeypatch):
    """Do what `check` does with a generator whose `holds` is this test of a networkx graph."""
    name, params = parse_spec(spec)
    plugin = replace(GENERATORS[name], holds=lambda graph: test(graph.to_networkx()))
    monkeypatch.setitem(GENERATORS.entries, name, plugin)
    here = SimpleNamespace(ask=lambda request, listen: request.run())
    return GeneratorCheck(plugin, params, 0, (here, here)).run([1, 2, 3, 4, 5, 6, 7, 8, 12])


@pytest.mark.parametrize("spec", CLASSES)
def test_check_holds_a_generator_to_its_class_and_would_notice_another(spec, monkeypatch):
    assert "all pass" in check_with(spec, CLASSES[spec], monkeypatch)
    with pytest.raises(ContractError, match="does not pass"):
        check_with("k-tree:k=2", CLASSES[spec], monkeypatch)


def test_holds_must_be_a_function():
    with pytest.raises(cb.InputError, match="holds must be a function"):
        cb.generator("blocks", holds=True)
