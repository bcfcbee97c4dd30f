"""What the Hypothesis strategy reaches, how far it shrinks, and that a draw compiles nothing."""

import random
import sys

import networkx as nx
import pytest
from hypothesis import Phase, find, given, settings
from processes import run_real

from chordalbench.strategies import chordal_graphs

COLD = """
from hypothesis import HealthCheck, given, settings
from numba.core import event
from chordalbench.strategies import chordal_graphs

for kind in "graph", "networkx", "scipy", "adjacency":
    test = given(chordal_graphs(input=kind))(lambda graph: None)
    with event.install_recorder("numba:compiler_lock") as compiling:
        settings(max_examples=30, deadline=None, suppress_health_check=list(HealthCheck))(test)()
    assert not compiling.buffer, kind
"""


def test_it_reaches_all_27_chordal_graphs_on_five_vertices():
    drawn = set()

    @settings(max_examples=5000)
    @given(chordal_graphs(max_n=5))
    def collect(graph):
        drawn.add(graph)

    collect()
    graphs = [graph.to_networkx() for graph in drawn if graph.n == 5]
    atlas = [graph for graph in nx.graph_atlas_g() if len(graph) == 5 and nx.is_chordal(graph)]
    assert len(atlas) == 27
    for wanted in atlas:
        assert any(nx.is_isomorphic(wanted, graph) for graph in graphs), wanted.edges


@pytest.mark.parametrize("seed", range(3))
def test_an_asteroidal_triple_shrinks_to_six_or_seven_vertices(seed):
    graph = find(
        chordal_graphs(max_n=30, input="networkx"),
        lambda graph: not nx.is_at_free(graph),
        random=random.Random(seed),
        settings=settings(phases=[Phase.generate, Phase.shrink], derandomize=False, database=None),
    )
    assert len(graph) in (6, 7)


def test_no_kernel_is_compiled_or_loaded_while_examples_are_drawn(tmp_path):
    result = run_real([sys.executable, "-P", "-c", COLD], tmp_path)
    assert result.returncode == 0, result.stderr
