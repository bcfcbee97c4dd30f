import pickle

import networkx as nx
import numpy as np
import pytest
import scipy.sparse
from hypothesis import given
from hypothesis import strategies as st

import chordalbench as cb
from chordalbench.core.graph import relabelled

multigraphs = st.integers(1, 12).flatmap(
    lambda n: st.tuples(st.just(n), st.lists(st.tuples(*[st.integers(0, n - 1)] * 2)))
)


def simple(n, edges):
    graph = nx.empty_graph(n)
    graph.add_edges_from((u, v) for u, v in edges if u != v)
    return graph


@given(multigraphs)
def test_loops_are_dropped_and_repeats_merged_as_in_networkx(multigraph):
    graph, expected = cb.Graph.from_edges(*multigraph), simple(*multigraph)
    assert all(graph.neighbors(v).tolist() == sorted(expected[v]) for v in expected)
    assert graph.edges().tolist() == sorted(map(sorted, expected.edges))
    assert graph.density == pytest.approx(nx.density(expected))


@given(multigraphs)
def test_every_conversion_comes_back_to_the_same_graph(multigraph):
    graph = cb.Graph.from_edges(*multigraph)
    assert (graph.to_scipy().toarray() == nx.to_numpy_array(simple(*multigraph))).all()
    assert cb.Graph.from_scipy(scipy.sparse.triu(graph.to_scipy())) == graph
    assert cb.Graph.from_networkx(graph.to_networkx()) == graph
    assert cb.Graph(graph.indptr, graph.indices) == graph
    assert pickle.loads(pickle.dumps(graph)) == graph


@given(multigraphs, st.randoms())
def test_relabelling_agrees_with_networkx(multigraph, random):
    names = random.sample(range(multigraph[0]), multigraph[0])
    expected = nx.relabel_nodes(simple(*multigraph), dict(enumerate(names)))
    renamed = relabelled(cb.Graph.from_edges(*multigraph), np.array(names, np.int32))
    assert renamed == cb.Graph.from_networkx(expected)


@given(multigraphs)
def test_a_networkx_graph_is_as_if_networkx_had_added_its_edges(multigraph):
    graph = cb.Graph.from_edges(*multigraph)
    converted, expected = graph.to_networkx(), simple(graph.n, graph.edges().tolist())
    for network in converted, expected:
        for number, (u, v) in enumerate(network.edges):
            network[v][u]["number"] = number
    assert repr(converted.adj) == repr(expected.adj)  # with the order of each row


def test_networkx_nodes_of_any_type_become_labels():
    source = nx.MultiDiGraph([("a", (1, 2)), ((1, 2), "a"), (3.5, 3.5)])
    graph = cb.Graph.from_networkx(source)
    assert (graph.labels, graph.m) == (("a", (1, 2), 3.5), 1)
    assert list(graph.to_networkx().edges) == [("a", (1, 2))]


def test_a_stored_zero_is_no_edge():
    assert cb.Graph.from_scipy(scipy.sparse.coo_array(([0, 2], ([0, 1], [1, 2])), (3, 3))).m == 1


def test_a_graph_cannot_be_changed_and_keeps_no_array_of_the_caller():
    indptr, indices = np.array([0, 1, 2]), np.array([1, 0], np.int32)
    graph = cb.Graph(indptr, indices)
    indices[0] = 99
    assert graph.indices.tolist() == [1, 0]
    assert (graph.indptr.dtype, graph.indices.dtype) == (np.int64, np.int32)
    with pytest.raises(ValueError, match="read-only"):
        graph.indices[0] = 0
    with pytest.raises(AttributeError, match="immutable"):
        graph.indices = indices


@pytest.mark.parametrize(
    ("n", "edges", "cause"),
    [
        (3, [(0, 3)], "3 is not a vertex"),
        (3, [(0, -1)], "-1 is not a vertex"),
        (3, [(0, 2**32)], "4294967296 is not a vertex"),
        (3, [(0, 1.5)], "integers"),
        (3, [("0", "1")], "integers"),
        (3, [(0, 1, 2)], "pairs"),
        (3, [(0, 1), (2,)], "regular"),
        (-1, [], "n must be"),
        (10**12, [], "n must be"),
    ],
)
def test_edges_that_would_mislead_a_kernel_are_refused(n, edges, cause):
    with pytest.raises(cb.InputError, match=cause):
        cb.Graph.from_edges(n, edges)


@pytest.mark.parametrize(
    ("indptr", "indices"),
    [
        ([0, 1, 1], [1]),
        ([0, 1], [0]),
        ([0, 2, 4], [1, 1, 0, 0]),
        ([0, 2, 3, 4], [2, 1, 0, 0]),
        ([0, 5, 2], [1, 0]),
        ([1, 2, 2], [1, 0]),
        ([], []),
    ],
)
def test_arrays_that_are_no_sorted_simple_graph_are_refused(indptr, indices):
    with pytest.raises(cb.InputError):
        cb.Graph(indptr, indices)
