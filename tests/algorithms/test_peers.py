"""The adapters for other libraries, and the inputs that they get."""

import sys

import networkx as nx
import pytest

import chordalbench as cb
from chordalbench.algorithms import attempt
from chordalbench.algorithms.inputs import convert
from chordalbench.algorithms.selection import select_algorithms
from chordalbench.catalog import catalog
from chordalbench.core.plugins.algorithms import ALGORITHMS
from chordalbench.reports.renderers.console import print_blocks

from .brute_force import PEERS, small_chordal_graphs, small_graphs

PAW = cb.Graph.from_edges(4, [(0, 1), (1, 2), (1, 3), (2, 3)])


@pytest.mark.parametrize("name", PEERS)
def test_a_peer_keeps_its_promise_on_small_graphs(name):
    peer = ALGORITHMS[name]
    if peer.missing:
        pytest.skip(peer.missing)
    for truth in small_graphs()[:209] if peer.problem == "recognition" else small_chordal_graphs(6):
        raw = attempt.Attempt(peer, truth.graph, {}).run()
        assert attempt.judge(peer, truth.graph, raw, {}).reason == "", truth


def test_greedy_colourings_are_heuristics_and_show_their_distance():
    exact = [name for name in PEERS if name.startswith("coloring/") and ALGORITHMS[name].exact]
    assert exact == ["coloring/sage"]
    path = cb.Graph.from_edges(6, [(4, 0), (0, 2), (2, 3), (3, 1), (1, 5)])
    peer = ALGORITHMS["coloring/networkx-greedy"]
    outcome = attempt.judge(peer, path, attempt.Attempt(peer, path, {}).run(), {})
    assert (outcome.ok, outcome.value, outcome.optimum) == (True, 3, 2)


def test_no_peer_is_let_near_a_graph_that_is_not_chordal():
    with pytest.raises(cb.NotChordalError):
        cb.solve("maximal-cliques/networkx-chordal", nx.cycle_graph(5))


@pytest.mark.parametrize(
    ("name", "module"),
    [("peo/igraph", "igraph"), ("min-fill/amd", "cvxopt"), ("treewidth/metis", "pymetis")],
)
def test_a_missing_peer_is_listed_with_how_to_get_it(monkeypatch, capsys, name, module):
    monkeypatch.setitem(sys.modules, module, None)
    print_blocks(catalog())
    listing = " ".join(capsys.readouterr().out.replace("heuristic ", "").split())
    assert f"{name} not available: pip install {module}" in listing
    assert name not in [each.name for each in select_algorithms([ALGORITHMS[name].problem])]
    with pytest.raises(cb.InputError, match=f"pip install {module}"):
        select_algorithms([name])
    with pytest.raises(cb.InputError, match=f"pip install {module}"):
        cb.solve(name, PAW)


# For each kind of input: how to change it, and how to read what that changes.
CHANGES = {
    "networkx": (lambda graph: graph.remove_edge(0, 1), lambda graph: list(graph.edges)),
    "scipy": (lambda matrix: matrix.data.fill(2), lambda matrix: matrix.toarray().tolist()),
    "adjacency": (lambda rows: rows[1].reverse(), repr),
    "igraph": (lambda graph: graph.delete_edges([0]), lambda graph: graph.get_edgelist()),
    "rustworkx": (lambda graph: graph.remove_edge(0, 1), lambda graph: list(graph.edge_list())),
}


@pytest.mark.parametrize("kind", CHANGES)
def test_a_change_to_an_input_reaches_neither_the_graph_nor_the_next_input(kind):
    if kind in ("igraph", "rustworkx"):
        pytest.importorskip(kind)
    change, read = CHANGES[kind]
    given = convert(PAW, kind)
    before = read(given)
    change(given)
    assert read(given) != before
    assert read(convert(PAW, kind)) == before


def test_an_algorithm_cannot_unlock_the_graph():
    with pytest.raises(ValueError, match="WRITEABLE"):
        convert(PAW, "graph").indices.flags.writeable = True
