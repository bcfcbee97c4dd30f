"""The examples of algorithms and problems do what they say."""

import runpy
from pathlib import Path

import networkx as nx
import pytest

import chordalbench as cb

from .brute_force import small_chordal_graphs

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.fixture
def load(registry):
    """Register an example for the length of one test."""
    return lambda name: runpy.run_path(str(EXAMPLES / name))


def test_the_plain_python_colouring_is_optimal(load):
    load("simple_coloring.py")
    for truth in small_chordal_graphs(6):
        assert truth.accepts("coloring", cb.solve("coloring/simple", truth.graph).tolist())


def test_the_weighted_problem_agrees_with_networkx_in_its_own_nodes(load):
    load("weighted_clique.py")
    graph = nx.relabel_nodes(cb.generate("contraction-minimal", n=60, seed=1).to_networkx(), str)
    weights = {node: int(node) ** 2 % 37 + 1 for node in graph}
    nx.set_node_attributes(graph, weights, "weight")
    best, optimum = nx.max_weight_clique(graph)
    clique = cb.solve("weighted-clique", graph, weights=weights)
    assert sum(map(weights.get, clique)) == optimum
    assert cb.verify("weighted-clique", graph, best, weights=weights)
    lighter = cb.verify("weighted-clique", graph, best[1:], weights=weights)
    assert (lighter.ok, lighter.valid, lighter.optimum) == (False, True, optimum)
    assert not cb.verify("weighted-clique", graph, list(graph), weights=weights).valid
