"""Our algorithms and checkers: beside igraph and every other peer, and as graphs grow."""

import os
import subprocess
import sys
import tracemalloc
from functools import cache, partial
from statistics import geometric_mean, median

import numpy as np
import pytest
from stopwatch import medians, timed

import chordalbench as cb
from chordalbench.algorithms import attempt
from chordalbench.algorithms.inputs import convert
from chordalbench.core.graph import relabelled
from chordalbench.core.lazy import finished
from chordalbench.core.plugins.algorithms import ALGORITHMS

TESTED_APART = "min-fill", "treewidth", "weighted-independent-set", "dominating-set"
BUILT_IN = [each for each in ALGORITHMS if each.builtin and each.problem not in TESTED_APART]
OURS = [each.name for each in BUILT_IN if ".problems." in each.module]
PEERS = [each.name for each in BUILT_IN if ".peers." in each.module]
PEERS.remove("coloring/sage")  # it gave no answer in ten minutes at n = 30
RIVALS = {
    "recognition/mcs": "recognition/igraph",  # is_chordal
    "peo/mcs": "peo/igraph",  # maximum_cardinality_search
}
DENSITIES = 0.01, 0.1, 0.3


@cache
def instance(n, **target):
    return cb.generate("contraction-minimal", n=n, seed=1, **target)


def thin(shape, n):
    if shape == "degree 16":
        return instance(n, degree=16)
    heads = np.arange(1, n)
    graph = cb.Graph.from_edges(n, np.column_stack([(heads - 1) * (shape == "path"), heads]))
    return relabelled(graph, np.random.default_rng(1).permutation(n).astype(np.int32))


def solver(name, graph, given=None):
    """The call that a run would time."""
    algorithm = ALGORITHMS[name]
    given = given or convert(graph, algorithm.input)
    return lambda: finished(algorithm.function(given))


def assert_right(name, graph, answer):
    assert attempt.judge(ALGORITHMS[name], graph, answer, {}).reason == ""


@pytest.fixture(scope="module", autouse=True)
def _compiled():
    for graph in instance(300, density=0.1), thin("path", 3000):
        for name in OURS:
            assert_right(name, graph, solver(name, graph)())


def test_five_times_as_fast_as_igraph_on_the_papers_large_graphs(figure):
    pytest.importorskip("igraph")
    speedups = []
    for density in DENSITIES:
        graph = instance(10_000, density=density)
        theirs = convert(graph, "igraph")
        for ours, rival in RIVALS.items():
            calls = solver(ours, graph), solver(rival, graph, theirs)
            for name, call in zip((ours, rival), calls, strict=True):
                assert_right(name, graph, call())
            own, other = medians(*calls, rounds=9 if density == 0.01 else 3)
            speedups.append(other / own)
            times = f"{own * 1e3:.3g} ms, igraph {other * 1e3:.0f} ms"
            figure(other / own, f"at least 2 ({times})", f"{ours} at {density}")
    figure(geometric_mean(speedups), "at least 5; the aim is 10", "geometric mean")
    assert min(speedups) >= 2
    assert geometric_mean(speedups) >= 5


def seconds_of_peer(name, graph):
    """Each call gets a fresh input, since igraph remembers some of what it has found."""
    seconds, answer = timed(solver(name, graph))
    assert_right(name, graph, answer)
    return seconds


@pytest.mark.parametrize("peer", PEERS)
def test_beside(peer, figure):
    """Peers range from linear to exponential, so each meets the first size that takes it 50 ms."""
    if ALGORITHMS[peer].missing:
        pytest.skip(ALGORITHMS[peer].missing)
    # On a graph that is not 2-connected, igraph's connectivity takes a shortcut.
    sized = partial(instance, density=0.2, connectivity=2)
    seconds_of_peer(peer, sized(30))
    for n in 30, 40, 50, 60, 80, 100, 150, 200, 300, 500, 1000, 2000:
        graph = sized(n)
        if seconds_of_peer(peer, graph) > 0.05:
            break
    ours, own, other = solver(f"{ALGORITHMS[peer].problem}/mcs", graph), [], []
    for _ in range(3):
        other.append(seconds_of_peer(peer, graph))
        own += medians(ours, rounds=9)
    speedup = median(other) / median(own)
    figure(f"{speedup:,.0f}", f"above 1 (n = {n:,}: {median(other) * 1e3:.3g} ms)", "times ours")
    assert speedup > 1


@pytest.mark.parametrize("name", OURS)
def test_time_per_edge_stays_level(name, ratio, figure):
    small, large = instance(3000, density=0.1), instance(10_000, density=0.1)
    growth = ratio(solver(name, large), solver(name, small)) * (small.n + small.m)
    growth /= large.n + large.m
    figure(growth, "at most 2", "n = 3,000 to 10,000")
    assert growth <= 2


@pytest.mark.parametrize("shape", ["path", "star", "degree 16"])
def test_a_million_vertices_take_linear_time(shape, figure):
    """Both sizes are past the caches, leaving which makes even SciPy's BFS of a path 7 × slower."""
    small, large = thin(shape, 1_000_000), thin(shape, 4_000_000)
    times, growths = [], []
    for name in OURS:
        assert_right(name, small, solver(name, small)())
        before, seconds = medians(solver(name, small), solver(name, large), rounds=3)
        times.append(before)
        growths.append(seconds / before * (small.n + small.m) / (large.n + large.m))
    figure(max(times), "seconds, not minutes", "slowest, s")
    figure(max(growths), "at most 2; quadratic is 4", "per n + m, at n = 4,000,000")
    assert max(times) < 10
    assert max(growths) <= 2


@pytest.mark.parametrize("name", OURS)
def test_memory_beyond_the_answer_is_linear_in_n(name, figure):
    """A row has 3,000 entries here, so even one bit for each would be 375 bytes a vertex."""
    graph = instance(10_000, density=0.3)
    call = solver(name, graph)
    tracemalloc.start()  # it sees the arrays of NumPy and of Numba
    try:
        answer = call()
        kept, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert_right(name, graph, answer)
    figure((peak - kept) / graph.n, "at most 100", "bytes a vertex")
    assert 0 < peak - kept <= 100 * graph.n


@pytest.mark.parametrize("problem", sorted({ALGORITHMS[name].problem for name in OURS}))
def test_checking_costs_at_most_three_solves(problem, figure):
    costs = []
    for graph in [*(instance(10_000, density=d) for d in DENSITIES), thin("degree 16", 100_000)]:
        solve = partial(cb.solve, problem, graph)  # with its test of chordality
        checking, solving = medians(partial(cb.verify, problem, graph, solve()), solve, rounds=3)
        costs.append(checking / solving)
    figure(max(costs), "at most 3", "worst graph")
    assert max(costs) <= 3


COLD = """
import time, chordalbench as cb
from chordalbench.algorithms import solve, verify
graphs = [cb.Graph.from_edges(n, [(v - 1, v) for v in range(1, n)]) for n in (5, 5000)]
start = time.perf_counter()
for name in "peo/mcs", "peo/lexbfs", "coloring/mcs", "max-clique/mcs":
    assert all(verify(name.split("/")[0], graph, solve(name, graph)) for graph in graphs)
print(time.perf_counter() - start)
"""


def test_the_default_problems_compile_quickly(tmp_path, figure):
    env = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    seconds = float(subprocess.check_output([sys.executable, "-P", "-c", COLD], env=env))
    figure(seconds, "at most 15", "s")
    assert any(tmp_path.rglob("*.nbc"))
    assert seconds <= 15
