"""The heuristics for `min-fill` and `treewidth` beside their peers, and their checkers."""

from functools import partial

import networkx as nx
import numpy as np
import pytest
from stopwatch import medians, timed

import chordalbench as cb
from chordalbench.algorithms.attempt import Attempt
from chordalbench.core.chordal.min_degree import complete
from chordalbench.core.plugins.algorithms import ALGORITHMS


def grid(side):
    cell = np.arange(side * side).reshape(side, side)
    sides = (cell[:-1], cell[1:]), (cell[:, :-1], cell[:, 1:])
    edges = [np.column_stack([first.ravel(), second.ravel()]) for first, second in sides]
    return cb.Graph.from_edges(side * side, np.concatenate(edges))


def collaborations():
    """It has the size and the clustering of the public networks, such as hep-th."""
    return cb.Graph.from_networkx(nx.powerlaw_cluster_graph(8000, 2, 0.5, seed=1))


def drawn(spec, n):
    return partial(cb.generate, spec, n, seed=1)


def solver(name, graph):
    """The call that a run would time."""
    return Attempt(ALGORITHMS[f"min-fill/{name}"], graph, {}).call


def fill(graph, answer):
    return cb.verify("min-fill", graph, answer).value


@pytest.fixture(scope="module", autouse=True)
def _compiled():
    for name in "greedy-fill", "min-degree", "mcs-m":
        assert fill(grid(5), solver(name, grid(5))()) > 0
    complete(grid(5))
    cb.generate("thickening", 10)


@pytest.mark.parametrize("spec", ["partial-k-tree:k=5", "contraction-minimal:density=0.1"])
@pytest.mark.parametrize(
    ("ours", "theirs"), [("greedy-fill", "networkx-min-fill"), ("mcs-m", "networkx-mcs-m")]
)
def test_beside_networkx(ours, theirs, spec, figure):
    """networkx's MCS-M is called once, since that takes a minute or more."""
    graph = drawn(spec, 1000)()
    own, other = solver(ours, graph), solver(theirs, graph)
    (before,), (slow, _), (after,) = medians(own, rounds=9), timed(other), medians(own, rounds=9)
    quick = max(before, after)
    figure(1000 * quick, label="ms")
    figure(slow / quick, "≥ 50", "times as fast")
    assert slow / quick >= 50


@pytest.mark.parametrize(
    "make",
    [
        pytest.param(partial(grid, 300), id="grid of 300 × 300"),
        pytest.param(collaborations, id="collaborations"),
        pytest.param(drawn("partial-k-tree:k=10", 30_000), id="partial 10-tree"),
        pytest.param(drawn("contraction-minimal:density=0.1", 5000), id="chordal"),
    ],
)
def test_beside_amd_and_metis(make, figure):
    names, graph = ["amd", "min-degree", "greedy-fill", "metis"], make()
    if any(ALGORITHMS[f"min-fill/{name}"].missing for name in names):
        pytest.skip("the extra `orderings` is not installed")
    calls = [solver(name, graph) for name in names]
    *seconds, completing = medians(*calls, partial(complete, graph), rounds=3)
    for name, time in zip(names, seconds, strict=True):
        edges = fill(graph, cb.solve(f"min-fill/{name}", graph))
        figure(f"{edges:,}", label=f"{name}, fill")
        figure(1000 * time, label=f"{name}, ms")
    figure(1000 * completing, label="--complete, ms")
    assert max(seconds[1:3]) <= 10


@pytest.mark.parametrize("problem", ["min-fill", "treewidth"])
def test_checking_an_order_of_a_million_vertices(problem, figure):
    graph = grid(1000)
    order = np.random.default_rng(1).permutation(graph.n)
    seconds, verdict = timed(partial(cb.verify, problem, graph, order))
    figure(f"{verdict.value:,}", label="value")
    figure(seconds, "≤ 5", "seconds")
    assert seconds <= 5


def test_thickening_ten_thousand_vertices(figure):
    seconds, graph = timed(drawn("thickening:degree=20", 10_000))
    figure(seconds, "≤ 60", "seconds")
    assert graph.m == 100_000
    assert seconds <= 60
