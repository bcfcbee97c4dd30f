"""One conversion serves every library's graphs, and an instance's data stays with its vertices."""

import pickle

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import chordalbench as cb
from chordalbench.core.data_fingerprint import data_fingerprint
from chordalbench.core.plugins.generators import GENERATORS
from chordalbench.generators.recipe import draw_instance, recipe

HEAVIEST = "weighted-independent-set"
PATH = cb.Graph.from_edges(3, [(0, 1), (1, 2)])


def weighted_path(nodes, name="weight"):
    graph = nx.path_graph(nodes)
    nx.set_node_attributes(graph, dict(zip(nodes, [1, 9, 1], strict=True)), name)
    return graph


def as_igraph(graph):
    return pytest.importorskip("igraph").Graph.from_networkx(graph)


def as_rustworkx(graph):
    return pytest.importorskip("rustworkx").networkx_converter(graph, keep_attributes=True)


@pytest.mark.parametrize(
    "convert", [nx.DiGraph, nx.MultiGraph, as_igraph, as_rustworkx, nx.to_scipy_sparse_array]
)
def test_every_library_gives_the_same_graph(convert):
    for seed in range(5):
        graph = cb.generate("contraction-minimal", 12, seed=seed)
        theirs = convert(graph.to_networkx())
        assert cb.Instance(theirs).graph == graph
        assert cb.verify("coloring", theirs, cb.solve("coloring", theirs))


@pytest.mark.parametrize("convert", [nx.Graph, as_igraph, as_rustworkx])
def test_weights_come_from_a_node_attribute(convert):
    assert list(cb.solve(HEAVIEST, convert(weighted_path(range(3))))) == [1]
    named = convert(weighted_path(range(3), "cost"))
    assert list(cb.solve(HEAVIEST, named, weights="cost")) == [1]
    assert cb.verify(HEAVIEST, cb.Instance(named, {"weights": "cost"}), [1]).value == 9
    with pytest.raises(cb.InputError, match="needs weights"):
        cb.solve(HEAVIEST, named)
    with pytest.raises(cb.InputError, match="no node of the graph has the attribute 'price'"):
        cb.solve(HEAVIEST, named, weights="price")


def test_a_rustworkx_graph_keeps_its_numbers_after_a_node_is_removed():
    graph = as_rustworkx(nx.Graph([(0, 1), (1, 2), (2, 3), (1, 3)]))
    graph.remove_node(0)
    assert sorted(cb.solve("max-clique", graph)) == [1, 2, 3]


def test_a_missing_weight_matters_only_to_a_problem_that_needs_it():
    graph = weighted_path("abc")
    del graph.nodes["c"]["weight"]
    assert sorted(cb.solve("independent-set", cb.Instance(graph))) == ["a", "c"]
    with pytest.raises(cb.InputError, match="node 'c' has no attribute 'weight'"):
        cb.solve(HEAVIEST, graph)
    assert sorted(cb.solve(HEAVIEST, graph, weights=[2, 1, 2])) == ["a", "c"]


@pytest.mark.parametrize("weight", ["10", float("nan"), [1, 2]])
def test_a_weight_attribute_must_be_a_number(weight):
    graph = weighted_path("abc")
    graph.nodes["c"]["weight"] = weight
    with pytest.raises(cb.InputError, match=r"of the node 'c' is .*, which is not a number"):
        cb.Instance(graph).data["weights"]


@pytest.fixture
def heaviest_vertex(registry):
    @cb.problem("top", answer="vertices", vertex_data=lambda graph, rng: {})
    def check(graph, chosen, weights=(1, 1, 1)):
        return cb.Verdict(True, value=weights[chosen[0]])

    cb.algorithm("top", "needs")(lambda graph, weights: [np.argmax(weights)])
    cb.algorithm("top", "may")(lambda graph, weights=(1,): [np.argmax(weights)])


def test_a_node_attribute_replaces_no_default_but_an_instance_does(heaviest_vertex):
    graph = weighted_path("abc")
    instance = cb.Instance(graph)
    assert cb.solve("top/needs", graph) == cb.solve("top/may", instance) == ["b"]
    assert cb.solve("top/may", graph) == ["a"]
    assert [cb.verify("top", each, ["b"]).value for each in (graph, instance)] == [1, 9]


@pytest.mark.parametrize("kind", [dict, pd.Series])
def test_data_by_node_may_cover_a_larger_graph(heaviest_vertex, kind):
    weights = kind({3: 1, 2: 9, 1: 1, 0: 20})
    assert cb.verify("top", nx.path_graph([2, 3, 1]), [2], weights=weights).value == 9


def test_an_instances_array_and_a_written_one_can_be_named(tmp_path):
    graph = weighted_path("abc", "cost")
    assert cb.solve(HEAVIEST, cb.Instance(graph, {"price": "cost"}), weights="price") == ["b"]
    for weights in "cost", {"b": 9, "a": 1, "c": 1}:
        cb.write_graph(graph, tmp_path / "g.col", data={"weights": weights}, overwrite=True)
        assert cb.read_vertex_data(tmp_path / "g.col")["weights"].tolist() == [1, 9, 1]
    cb.write_graph(PATH, tmp_path / "h.col", data={"weights": pd.Series([1, 2, 3], [2, 0, 1])})
    assert cb.read_vertex_data(tmp_path / "h.col")["weights"].tolist() == [1, 2, 3]


def test_a_list_beside_numbered_nodes_in_another_order_is_taken_by_number_with_a_warning():
    graph = nx.Graph([(1, 0), (1, 2)])
    with pytest.warns(UserWarning, match="dict by node"):
        assert cb.solve(HEAVIEST, graph, weights=[1, 9, 1]) == [1]
    with pytest.warns(UserWarning, match="dict by node"):
        assert cb.Instance(graph, {"weights": [1, 9, 1]}).data["weights"].tolist() == [1, 9, 1]


def test_the_optimum_of_an_instance_decides_where_the_checker_cannot():
    instance = cb.Instance(nx.cycle_graph(6), optimum={"min-fill": 3})
    assert cb.verify("min-fill", instance.graph, range(6)).undecided
    assert cb.verify("min-fill", instance, range(6)).ok
    beaten = cb.Instance(instance, optimum={"min-fill": 4})
    assert "the stated optimum is wrong" in cb.verify("min-fill", beaten, range(6)).reason


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((np.eye(3),), "not numpy.ndarray; Graph.from_edges"),
        ((PATH, [1, 2, 3]), "data must be a dict"),
        ((PATH, {"weights": [1, 2]}), "an entry for each of 3 vertices"),
        ((PATH, {"lists": [[1], [1, 2], []]}), "differ in length"),
        ((PATH, {"weights": {0: 1, 1: 1}}), "no entry for 2"),
        ((PATH, None, {"coloring": "2"}), "must be a number"),
        ((PATH, None, {"coloring": float("nan")}), "must be a number"),
    ],
)
def test_a_bad_instance_is_refused(arguments, message):
    with pytest.raises(cb.InputError, match=message):
        cb.Instance(*arguments)


def test_an_instance_cannot_be_changed_and_can_be_pickled():
    weights = np.array([1, 9, 1])
    instance = cb.Instance(PATH, {"weights": weights}, {"coloring": 2})
    weights[0] = instance.optimum["coloring"] = 7
    with pytest.raises(ValueError, match="read-only"):
        instance.data["weights"][0] = 7
    copy = pickle.loads(pickle.dumps(instance))
    assert (copy.graph, copy.optimum) == (PATH, {"coloring": 2})
    assert copy.data["weights"].tolist() == [1, 9, 1]


@pytest.mark.parametrize("make", [cb.generate, cb.generate_clique_tree, cb.generate_representation])
def test_a_generators_data_moves_with_its_vertices_and_changes_no_graph(registry, make):
    def structure(n, rng, k: int = 2):
        return make("k-tree", n, k=k, seed=int(rng.integers(99)))

    def with_degrees(n, rng, k: int = 2):
        graph = cb.Instance(drawn := structure(n, rng, k)).graph
        return cb.Instance(drawn, {"degree": np.diff(graph.indptr)}, {"treewidth": k})

    cb.generator("mine", tune="k")(structure)
    plain = cb.generate("mine", 40, degree=7.5, seed=3)
    GENERATORS.remove("mine")
    cb.generator("mine", tune="k")(with_degrees)
    instance, _ = draw_instance(recipe("mine", 40, {"degree": 7.5}), 3)
    assert instance.graph == cb.generate("mine", 40, degree=7.5, seed=3) == plain
    assert instance.data["degree"].tolist() == np.diff(plain.indptr).tolist()
    assert instance.optimum == {"treewidth": 4}


def test_the_fingerprint_of_data_is_that_of_release_0_3_and_sees_all_content():
    assert data_fingerprint({"weights": np.array([1, 9, 1])}) == "3d91e86081b0d828"
    values = [nx.path_graph(3), nx.star_graph(2), PATH, np.arange(2000), np.arange(2000) % 1000]
    values += [[1, 2], [2, 1], "07", 7, {"a": 1}, {"a": 2}, PATH.to_scipy(), 2 * PATH.to_scipy()]
    assert len({data_fingerprint({"x": value}) for value in values} - {""}) == len(values)
    assert data_fingerprint({"x": (each for each in values)}) == ""
