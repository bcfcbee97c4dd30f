"""The generators beside a floor and a peer, neither of which has anything to draw.

The floor fills an array as long as the graph's `indices`. The peer is SciPy, which builds the same
sorted rows from the finished edges in a random order.
"""

import itertools
import tracemalloc
from functools import partial

import numpy as np
import pytest
from scipy.sparse import coo_array
from stopwatch import medians, milliseconds, timed

import chordalbench as cb

N = 10_000
FAMILIES = [
    *("contraction-minimal", "growing-subtree", "connecting-nodes", "pruned-tree", "andreou"),
    *("k-tree", "interval", "split", "pemmaraju", "markenzon"),
]
NEAR_HALF = [
    "growing-subtree:max_size=783",
    "connecting-nodes:mean_nodes=2.66",
    "pruned-tree:cut=0.0138,barrier=0.85",
    "andreou:reach=0.0011",
]


def drawing(spec, n=N, **options):
    """Take a new seed for each call, so that the discarded draws are those of a typical one."""
    seeds = itertools.count()
    return lambda: cb.generate(spec, n, seed=next(seeds), **options)


def floor_of(graph):
    return partial(np.full, 2 * graph.m, 1, np.int32)


def scipy_rows(graph):
    edges = graph.edges()[np.random.default_rng(1).permutation(graph.m)]
    ends = edges.T.ravel(), edges[:, ::-1].T.ravel()
    return coo_array((np.ones(2 * graph.m, np.bool_), ends), shape=(graph.n, graph.n)).tocsr


def test_one_sparse_or_dense_draw_of_contraction_minimal_keeps_up_with_scipy(table):
    def draw_all(draw, count):
        for seed in range(count):
            draw(seed=seed)

    def call_all(calls):
        for call in calls:
            call()

    rows, ratios = [], []
    cases = (1000, 0.011, 50), (1000, 0.16, 10), (1000, 1, 10), (N, 0.011, 3), (N, 0.16, 1)
    for n, growth, count in cases:
        draw = partial(cb.generate, "contraction-minimal", n, growth=growth)
        graphs = [draw(seed=seed) for seed in range(count)]
        others = (partial(call_all, list(map(each, graphs))) for each in (floor_of, scipy_rows))
        own, floor, peer = medians(
            partial(draw_all, draw, count), *others, rounds=3 if n == N else 9
        )
        ratios.append(own / peer)
        shown = milliseconds(own / count), f"{own / floor:.1f}", f"{own / peer:.2f}"
        rows.append([f"{n:,}", growth, *shown])
    header = ["n", "`growth`", "ms", "over the floor", "over SciPy"]
    table("One draw of `contraction-minimal`", header, rows)
    assert max(ratios) <= 1.5


def test_every_family_is_within_reach_of_scipy_when_sparse_and_when_dense(table):
    """`pruned-tree` is quadratic by its definition, and so has no target on a sparse graph."""
    shapes = {
        "n = 10,000, degree 16": (N, {"degree": 16}),
        "n = 2,000, density 0.3": (2000, {"density": 0.3}),
    }
    entries, ratios = {}, {}
    for name, (shape, (n, target)) in itertools.product(FAMILIES, shapes.items()):
        subject = drawing(name, n, **target)
        graph = subject()  # which tunes
        own, floor, peer = medians(subject, floor_of(graph), scipy_rows(graph), rounds=5)
        ratios[name, n] = own / peer
        entries[name, shape] = f"{milliseconds(own)} ms, {own / floor:.0f} ×, {own / peer:.2f} ×"
    rows = [[f"`{name}`", *(entries[name, shape] for shape in shapes)] for name in FAMILIES]
    title = "A graph that meets a target: its time, that over the floor, and over SciPy"
    table(title, ["generator", *shapes], rows)
    del ratios["pruned-tree", N]
    assert max(ratios.values()) <= 8


@pytest.mark.parametrize("density", [0.5, 0.8])
@pytest.mark.parametrize(("shuffle", "most"), [(False, 1.5), (True, 2.5)])
def test_contraction_minimal_is_near_the_floor(ratio, figure, density, shuffle, most):
    rounds, subject = 15, drawing("contraction-minimal", density=density, shuffle=shuffle)
    trees = (
        cb.generate_clique_tree("contraction-minimal", N, density=density, seed=seed)
        for seed in range(rounds + 1)
    )
    lengths = iter([2 * tree.m for tree in trees])

    measured = ratio(lambda: subject().m, lambda: np.full(next(lengths), 1, np.int32), rounds)
    figure(measured, f"≤ {most} × the floor")
    assert measured <= most


@pytest.mark.parametrize("density", [0.5, 0.8])
@pytest.mark.parametrize("shuffle", [False, True])
def test_building_adds_little_to_the_finished_arrays(figure, density, shuffle):
    subject = drawing("contraction-minimal", density=density, shuffle=shuffle)
    subject()
    tracemalloc.start()  # it sees what NumPy and Numba allocate
    graph = subject()
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    measured = peak / (graph.indptr.nbytes + graph.indices.nbytes)
    figure(measured, "≤ 1.5 × the arrays")
    assert measured <= 1.5


@pytest.mark.parametrize("spec", NEAR_HALF, ids=lambda spec: spec.partition(":")[0])
def test_a_baseline_keeps_up_with_contraction_minimal(ratio, figure, spec):
    assert drawing(spec)().density == pytest.approx(0.5, rel=0.15)
    measured = ratio(drawing(spec), drawing("contraction-minimal", density=0.5), rounds=3)
    figure(measured, "≤ 30 × contraction-minimal")
    assert measured <= 30


def test_time_per_vertex_and_edge_stays_level(ratio, figure):
    large, small = (drawing("contraction-minimal", n, density=0.1) for n in (N, 3000))
    growth_in_size = (N + 0.05 * N * (N - 1)) / (3000 + 0.05 * 3000 * 2999)
    measured = ratio(large, small, rounds=31) / growth_in_size
    figure(measured, "≤ 2 × from n = 3,000 to 10,000")
    assert measured <= 2


def test_a_million_vertices_are_within_reach_of_scipy(table):
    rows, ratios, peer = [], [], None
    for name in "contraction-minimal", "growing-subtree", "connecting-nodes", "k-tree", "interval":
        cb.generate(name, 20_000, degree=16, seed=0)  # which loads the kernels
        subject = drawing(name, 10**6, degree=16)
        (first, _), (second, graph) = timed(subject), timed(subject)
        assert 2 * graph.m / graph.n == pytest.approx(16, rel=0.05)
        peer = peer or scipy_rows(graph)  # all have about as many edges
        ratios.append(second / timed(peer)[0])
        rows.append([f"`{name}`", f"{second:.2f}", f"{first:.1f}", f"{ratios[-1]:.2f}"])
    header = ["generator", "seconds", "with tuning", "over SciPy"]
    table("At n = 1,000,000 and degree 16", header, rows)
    assert max(ratios) <= 3


def test_thickening_costs_at_most_a_thousand_times_the_rows(figure):
    """It tests each pair that it may add, so it is not linear."""
    cb.generate("thickening", 100, degree=20, seed=0)
    seconds, graph = timed(drawing("thickening", degree=20))
    (peer,) = medians(scipy_rows(graph), rounds=5)
    figure(seconds, label="seconds")
    figure(seconds / peer, "≤ 1,000 × SciPy")
    assert graph.m == 100_000
    assert seconds / peer <= 1000


@pytest.mark.parametrize("k", [10, N // 2, N - 2])
def test_connectivity_costs_no_more_per_edge(ratio, figure, k):
    def draw(connectivity):
        return lambda: cb.generate("contraction-minimal", N, connectivity=connectivity, seed=1)

    measured = ratio(draw(k), draw(0)) * draw(0)().m / draw(k)().m
    figure(measured, "× the time per edge without it")
    assert measured <= 3
