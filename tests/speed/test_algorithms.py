"""Our algorithms and checkers: beside every peer, as graphs grow, and beside each other."""

import tracemalloc
from collections import defaultdict
from functools import cache, partial
from statistics import median

import numpy as np
import pytest
from stopwatch import breadth_first_search, medians, milliseconds, timed

import chordalbench as cb
from chordalbench.algorithms import attempt
from chordalbench.algorithms.data import problem_data
from chordalbench.core.graph import relabelled
from chordalbench.core.plugins.algorithms import ALGORITHMS

TRIANGULATION = "min-fill", "treewidth"  # which have benchmarks of their own
BUILT_IN = [
    algorithm
    for algorithm in ALGORITHMS.built_in.values()
    if algorithm.problem not in TRIANGULATION
]
OURS = [algorithm.name for algorithm in BUILT_IN if algorithm.is_ours]
PEERS = [algorithm for algorithm in BUILT_IN if not algorithm.is_ours]
PEERS.remove(ALGORITHMS["coloring/sage"])  # it gave no answer in ten minutes at n = 30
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


def data_for(name, graph):
    return problem_data(name.partition("/")[0], graph, seed=1)


def solver(name, graph):
    """The call that a user makes."""
    return partial(cb.solve, name, graph, check=False, **data_for(name, graph))


def assert_right(name, graph, answer):
    assert attempt.judge(ALGORITHMS[name], graph, answer, data_for(name, graph)).reason == ""


def seconds_of_peer(name, graph):
    """Each call gets a fresh input, since igraph remembers some of what it has found."""
    seconds, answer = timed(attempt.Attempt(ALGORITHMS[name], graph, data_for(name, graph)).run)
    assert_right(name, graph, answer)
    return seconds


@pytest.fixture(scope="module", autouse=True)
def _compiled():
    for graph in instance(300, density=0.1), thin("path", 3000):
        for name in OURS:
            assert_right(name, graph, solver(name, graph)())


def speedup_over(peer):
    """Peers range from linear to exponential, so each meets the first size that takes it 50 ms."""
    # On a graph that is not 2-connected, igraph's connectivity takes a shortcut.
    sized = partial(instance, density=0.2, connectivity=2)
    seconds_of_peer(peer.name, sized(30))
    for n in 30, 40, 50, 60, 80, 100, 150, 200, 300, 500, 1000, 2000:
        graph = sized(n)
        if (first := seconds_of_peer(peer.name, graph)) > 0.05:
            break
    ours, own, other = solver(peer.problem, graph), [], [first]
    for _ in range(2):
        own += medians(ours, rounds=9)
        other.append(seconds_of_peer(peer.name, graph))
    return median(other) / median(own), n


def test_ahead_of_every_peer(table):
    speedups = {peer: speedup_over(peer) for peer in PEERS if not peer.missing}
    entries = defaultdict(list)
    for peer, (speedup, n) in speedups.items():
        library, _, method = peer.name.partition("/")[2].partition("-")
        entry = f"{method} {float(f'{speedup:.2g}'):,g}".strip()
        entries[peer.problem, library].append(f"{entry if peer.exact else f'*{entry}*'} ({n:,})")
    problems, libraries = (sorted(set(names)) for names in zip(*entries, strict=True))
    rows = [
        [f"`{problem}`", *(", ".join(entries[problem, library]) for library in libraries)]
        for problem in problems
    ]
    table("The peer's time over that of `solve`, and n", ["problem", *libraries], rows)
    ahead_of_ours = {peer.name for peer, (speedup, _) in speedups.items() if speedup <= 1}
    # That one takes any maximal independent set, for which it reads only a few rows.
    assert ahead_of_ours <= {"dominating-set/networkx"}


def growth(name, small, large, rounds):
    """Give the time on the small graph, and by how much the time per n + m grows from there."""
    before, after = medians(solver(name, small), solver(name, large), rounds=rounds)
    return before, after / before * (small.n + small.m) / (large.n + large.m)


def extra_memory(name, graph):
    """Give the bytes for each vertex that a call needs beyond its answer."""
    call = solver(name, graph)
    tracemalloc.start()  # it sees the arrays of NumPy and of Numba
    try:
        answer = call()
        kept, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert_right(name, graph, answer)
    return (peak - kept) / graph.n


def test_time_per_edge_stays_level_and_memory_is_linear_in_n(table):
    """A row has 3,000 entries at density 0.3, so even one bit for each is 375 bytes a vertex."""
    small, large = instance(3000, density=0.1), instance(10_000, density=0.1)
    growths = [growth(name, small, large, rounds=7)[1] for name in OURS]
    memories = [extra_memory(name, instance(10_000, density=0.3)) for name in OURS]
    rows = [
        [f"`{name}`", f"{factor:.2f} ×", f"{memory:.0f}"]
        for name, factor, memory in zip(OURS, growths, memories, strict=True)
    ]
    header = ["algorithm", "time per n + m, from n = 3,000 to 10,000", "extra bytes a vertex"]
    table("Our algorithms on dense graphs", header, rows)
    assert max(growths) <= 2
    assert 0 < min(memories) <= max(memories) <= 100


def test_a_million_vertices_cost_a_few_breadth_first_searches(table):
    """A quadratic step would cost thousands. A star is the floor's best case, with one long row."""
    most, seconds, ratios = {"path": 25, "star": 100, "degree 16": 10}, {}, {}
    for shape in most:
        graph = thin(shape, 1_000_000)
        floor = breadth_first_search(graph)
        for name in OURS:
            (before, _), (own, answer), (after, _) = map(timed, (floor, solver(name, graph), floor))
            assert_right(name, graph, answer)
            seconds[name, shape], ratios[name, shape] = own, own / median([before, after])

    def entry(names, shape):
        worst = (max(figure[name, shape] for name in names) for figure in (seconds, ratios))
        return "{:.2f} s, {:.1f} ×".format(*worst)

    groups = {f"`{name}`": [name] for name in OURS} | {"at worst": OURS}
    rows = [[label, *(entry(names, shape) for shape in most)] for label, names in groups.items()]
    title = "At n = 1,000,000: the time of one call, and that over SciPy's breadth-first search"
    table(title, ["algorithm", *most], rows)
    assert not [key for key, ratio in ratios.items() if ratio > most[key[1]]]


def test_coloring_and_max_clique_cost_little_more_than_peo_on_a_hundred_vertices(table):
    def solve_all(problem, graphs):
        return [cb.solve(problem, graph) for graph in graphs]

    problems, rows, ratios = ["peo", "coloring", "max-clique"], [], []
    for density in 0.04, 0.1, 0.3, 0.8:
        draw = partial(cb.generate, "contraction-minimal", 100, density=density)
        graphs = [draw(seed=seed) for seed in range(100)]
        peo, *others = medians(*(partial(solve_all, name, graphs) for name in problems), rounds=31)
        ratios += [other / peo for other in others]
        rows.append(
            [density, f"{1e6 * peo / len(graphs):.1f}", *map("{:.2f} ×".format, ratios[-2:])]
        )
    table("`solve` at n = 100, with its test", ["density", "`peo`, µs", *problems[1:]], rows)
    assert max(ratios) <= 1.5


def checked_graphs():
    dense = {f"n = 10,000, density {share}": instance(10_000, density=share) for share in DENSITIES}
    return dense | {"n = 100,000, degree 16": instance(100_000, degree=16)}


def test_checking_costs_at_most_three_solves(table):
    graphs, costs = checked_graphs(), defaultdict(list)
    for problem in sorted({ALGORITHMS[name].problem for name in OURS}):
        for graph in graphs.values():
            data = data_for(problem, graph)
            solve = partial(cb.solve, problem, graph, **data)  # with its test of chordality
            verify = partial(cb.verify, problem, graph, solve(), **data)
            checking, solving = medians(verify, solve, rounds=3)
            costs[problem].append(checking / solving)
    rows = [[f"`{problem}`", *(f"{cost:.1f}" for cost in own)] for problem, own in costs.items()]
    table("The time of `verify` over that of `solve`", ["problem", *graphs], rows)
    assert max(map(max, costs.values())) <= 3


def test_franks_algorithm_costs_three_searches_and_its_checker_three_times_that(table):
    problem, rows, ratios = "weighted-independent-set", [], []
    larger = {"n = 1,000,000, degree 16": instance(1_000_000, degree=16)}
    for shape, graph in (checked_graphs() | larger).items():
        solve = solver(problem, graph)
        verify = partial(cb.verify, problem, graph, solve(), **data_for(problem, graph))
        assert verify()
        search, frank, checking = medians(solver("peo/mcs", graph), solve, verify, rounds=3)
        ratios += [frank / search, checking / frank]
        rows.append([shape, milliseconds(frank), *(f"{ratio:.1f} ×" for ratio in ratios[-2:])])
    table("Frank's algorithm", ["graph", "ms", "over `peo/mcs`", "its checker over it"], rows)
    assert max(ratios) <= 3
