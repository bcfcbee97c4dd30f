"""The examples of algorithms and problems do what they say."""

import runpy
from itertools import product
from pathlib import Path

import networkx as nx
import numpy as np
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


def max_coloring_cost(colors, weights):
    return sum(max(w for c, w in zip(colors, weights, strict=True) if c == k) for k in set(colors))


@pytest.mark.parametrize("weights", ["planted", "random"])
def test_max_colouring_has_its_bound_planted_optimum_and_heuristics_around_brute_force(
    load, weights
):
    weighted = load("max_coloring.py")["weighted"]
    for seed in range(3):
        instance = weighted(6, np.random.default_rng(seed), "k-tree", weights)
        edges, drawn = instance.graph.edges().tolist(), instance.data["weights"]
        colorings = product(*(range(vertex + 1) for vertex in range(6)))
        proper = (colors for colors in colorings if all(colors[u] != colors[v] for u, v in edges))
        optimum = min(max_coloring_cost(colors, drawn) for colors in proper)
        assert instance.optimum == ({"max-coloring": optimum} if weights == "planted" else {})
        heaviest = max(sum(drawn[v] for v in clique) for clique in nx.find_cliques(nx.Graph(edges)))
        for name in "first-fit", "best-fit", "partition":
            colors = cb.solve(f"max-coloring/{name}", instance.graph, weights=drawn)
            verdict = cb.verify("max-coloring", instance.graph, colors, weights=drawn)
            assert verdict.valid
            assert verdict.value == max_coloring_cost(colors, drawn) >= optimum >= heaviest
            assert verdict.bound == heaviest
