"""The adapters for other libraries, and the inputs that they get."""

import os

import networkx as nx
import pytest

import chordalbench as cb
from chordalbench.algorithms import attempt
from chordalbench.algorithms.inputs import convert, snapshot
from chordalbench.core.plugins.algorithms import ALGORITHMS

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
    assert not any(ALGORITHMS[name].exact for name in PEERS if name.startswith("coloring/"))
    path = cb.Graph.from_edges(6, [(4, 0), (0, 2), (2, 3), (3, 1), (1, 5)])
    peer = ALGORITHMS["coloring/networkx-greedy"]
    outcome = attempt.judge(peer, path, attempt.Attempt(peer, path, {}).run(), {})
    assert (outcome.ok, outcome.value, outcome.optimum) == (True, 3, 2)


def test_no_peer_is_let_near_a_graph_that_is_not_chordal():
    with pytest.raises(cb.NotChordalError):
        cb.solve("maximal-cliques/networkx-chordal", nx.cycle_graph(5))


def test_a_missing_peer_is_listed_with_how_to_get_it_and_breaks_nothing(cli, refusal, tmp_path):
    (tmp_path / "sitecustomize.py").write_text("import sys\nsys.modules['igraph'] = None\n")
    env = {"PYTHONPATH": os.fspath(tmp_path)}
    listing = cli("list", env=env)
    assert listing.returncode == 0
    assert "peo/igraph  not available: pip install igraph" in listing.stdout
    assert "pip install igraph" in refusal("run", "-a", "peo/igraph", env=env)


CHANGES = {
    "networkx": lambda graph: graph.remove_edge(0, 1),
    "scipy": lambda matrix: matrix.data.fill(2),
    "adjacency": lambda rows: rows[1].reverse(),
    "igraph": lambda graph: graph.delete_edges([0]),
    "rustworkx": lambda graph: graph.remove_edge(0, 1),
}


@pytest.mark.parametrize("kind", CHANGES)
def test_a_change_to_an_input_is_noticed_and_spares_the_graph(kind):
    if kind in ("igraph", "rustworkx"):
        pytest.importorskip(kind)
    given = convert(PAW, kind)
    before = snapshot(given, kind)
    assert snapshot(given, kind) == before
    CHANGES[kind](given)
    assert snapshot(given, kind) != before
    assert snapshot(convert(PAW, kind), kind) == before


def test_an_algorithm_cannot_unlock_the_graph():
    with pytest.raises(ValueError, match="WRITEABLE"):
        convert(PAW, "graph").indices.flags.writeable = True
