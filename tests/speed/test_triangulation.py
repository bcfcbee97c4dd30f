"""The heuristics for `min-fill` and `treewidth` beside their peers, and their checkers."""

from functools import partial

import networkx as nx
import numpy as np
import pytest
from stopwatch import breadth_first_search, medians, milliseconds, timed

import chordalbench as cb
from chordalbench.algorithms.attempt import Attempt
from chordalbench.core.chordal.min_degree import complete
from chordalbench.core.graph import relabelled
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
    """The call that a user makes. A peer gets its own type of graph, which is made beforehand."""
    algorithm = ALGORITHMS[f"min-fill/{name}"]
    if algorithm.is_ours:
        return partial(cb.solve, algorithm.name, graph)
    return Attempt(algorithm, graph, {}).call


def fill(graph, answer):
    return cb.verify("min-fill", graph, answer).value


@pytest.fixture(scope="module", autouse=True)
def _compiled():
    for name in "greedy-fill", "min-degree", "mcs-m":
        assert fill(grid(5), solver(name, grid(5))()) > 0
    complete(grid(5))
    cb.verify("treewidth", grid(5), range(25))


def speedup(ours, theirs, graph):
    """networkx is called once, since that takes seconds."""
    own, other = solver(ours, graph), solver(theirs, graph)
    (before,), (slow, _), (after,) = medians(own, rounds=9), timed(other), medians(own, rounds=9)
    return slow / max(before, after)


def test_fifty_times_as_fast_as_networkx(table):
    specs, rows, speedups = ["partial-k-tree:k=5", "contraction-minimal:density=0.1"], [], []
    pairs = ("greedy-fill", "networkx-min-fill", 1000), ("mcs-m", "networkx-mcs-m", 300)
    for ours, theirs, n in pairs:
        speedups += [speedup(ours, theirs, drawn(spec, n)()) for spec in specs]
        rows.append([f"`{ours}`, n = {n:,}", *(f"{ratio:,.0f} ×" for ratio in speedups[-2:])])
    table("networkx's time over ours", ["algorithm", *specs], rows)
    assert min(speedups) >= 50


def test_beside_amd_and_metis(table):
    names, rows, over_amd = ["amd", "min-degree", "greedy-fill", "metis"], [], []
    if any(ALGORITHMS[f"min-fill/{name}"].missing for name in names):
        pytest.skip("the extra `orderings` is not installed")
    graphs = {
        "300 × 300 grid": grid(300),
        "`powerlaw_cluster_graph`, n = 8,000": collaborations(),
        "partial 10-tree, n = 30,000": drawn("partial-k-tree:k=10", 30_000)(),
        "chordal, n = 5,000, density 0.1": drawn("contraction-minimal:density=0.1", 5000)(),
    }
    for shape, graph in graphs.items():
        calls = [solver(name, graph) for name in names]
        *seconds, completing = medians(*calls, partial(complete, graph), rounds=3)
        entries = [
            f"{milliseconds(time)} ({fill(graph, cb.solve(f'min-fill/{name}', graph)):,})"
            for name, time in zip(names, seconds, strict=True)
        ]
        rows.append([shape, *entries, milliseconds(completing)])
        over_amd.append([time / seconds[0] for time in (*seconds[1:3], completing)])
    table("Milliseconds, and the fill", ["graph", *names, "--complete"], rows)
    assert (np.max(over_amd, axis=0) <= [10, 50, 20]).all()  # min-degree, greedy-fill, --complete


@pytest.mark.parametrize("problem", ["min-fill", "treewidth"])
def test_checking_an_order_of_a_million_vertices(problem, figure):
    graph = grid(1000)
    order = np.random.default_rng(1).permutation(graph.n).astype(np.int32)
    checking = partial(cb.verify, problem, graph, order)
    seconds, floor = medians(checking, breadth_first_search(relabelled(graph, order)), rounds=3)
    figure(seconds, label="seconds")
    figure(seconds / floor, "at most 30", "over SciPy's breadth-first search")
    assert seconds / floor <= 30
