"""The Hypothesis strategy."""

import subprocess
import sys

import networkx as nx
import pytest
from hypothesis import HealthCheck, Phase, given, settings

import chordalbench as cb
from chordalbench.strategies import chordal_graphs


@pytest.mark.parametrize(
    ("min_n", "max_n", "connected"), [(0, 0, False), (0, 3, False), (0, 9, True), (20, 20, False)]
)
def test_graphs_are_chordal_and_of_the_sizes_asked_for(min_n, max_n, connected):
    sizes = set()

    @settings(max_examples=50)
    @given(chordal_graphs(min_n, max_n, connected, input="networkx"))
    def test(graph):
        sizes.add(len(graph))
        assert not graph or nx.is_chordal(graph)
        assert not connected or nx.is_connected(graph)

    test()
    assert (min(sizes), max(sizes)) == (max(min_n, connected), max_n)


@settings(max_examples=10, deadline=None, suppress_health_check=[HealthCheck.too_slow])
@given(chordal_graphs(250, 250, connected=True))
def test_large_graphs_stay_within_the_data_that_hypothesis_allows(graph):
    assert graph.n == 250
    assert cb.solve("connectivity", graph) >= 1


def edge_list(graph):
    return {"n": graph.n, "edges": graph.edges().tolist()}


SIZE_OF = {
    "graph": lambda graph: (graph.n, graph.m),
    "networkx": lambda graph: (len(graph), graph.number_of_edges()),
    "adjacency": lambda rows: (len(rows), sum(map(len, rows)) // 2),
    "scipy": lambda matrix: (matrix.shape[0], matrix.nnz // 2),
    "igraph": lambda graph: (graph.vcount(), graph.ecount()),
    "rustworkx": lambda graph: (graph.num_nodes(), graph.num_edges()),
    edge_list: lambda graph: (graph["n"], len(graph["edges"])),
}


@pytest.mark.parametrize("kind", SIZE_OF)
def test_a_failing_example_is_printed_as_code_that_rebuilds_it(kind):
    if kind in ("igraph", "rustworkx"):
        pytest.importorskip(kind)

    @settings(phases=[Phase.generate, Phase.shrink])
    @given(chordal_graphs(max_n=3, input=kind))
    def test(graph):
        assert SIZE_OF[kind](graph)[1] == 0

    with pytest.raises(AssertionError) as failure:
        test()
    call = failure.value.__notes__[0].partition(": ")[2]
    rebuilt = eval(call, {"cb": cb, "edge_list": edge_list, "test": lambda graph: graph})
    assert SIZE_OF[kind](rebuilt) == (2, 1)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"min_n": -1}, "min_n must be a whole number"),
        ({"max_n": 2.5}, "max_n must be a whole number"),
        ({"min_n": 40}, "more than max_n"),
        ({"max_n": 0, "connected": True}, "max_n must be at least 1"),
        ({"input": "network"}, "did you mean 'networkx'?"),
    ],
)
def test_bad_arguments_are_refused(arguments, cause):
    with pytest.raises(cb.InputError, match=cause):
        chordal_graphs(**arguments)


def test_hypothesis_is_needed_only_here_and_its_absence_names_the_package():
    code = "import sys; sys.modules['hypothesis'] = None; import chordalbench as cb; cb.Graph; "
    command = [sys.executable, "-P", "-c", code + "print('loaded'); import chordalbench.strategies"]
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    assert result.stdout == "loaded\n"
    assert result.stderr.endswith("pip install hypothesis\n")
