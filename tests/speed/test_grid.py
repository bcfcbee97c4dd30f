"""`peo` and `recognition` beside igraph and Sage, over a grid of shapes and generators.

Every figure is the peer's CPU time over that of `cb.solve`, on the same graphs and in turns. A cell
of small graphs has several in rotation, so that the processor cannot learn the branches of one.
"""

import gc
import math
from contextlib import suppress
from functools import cache, partial
from statistics import geometric_mean, median
from time import process_time

import numpy as np
import pytest
from stopwatch import medians

import chordalbench as cb
from chordalbench.algorithms import inputs
from chordalbench.algorithms.attempt import judge
from chordalbench.core.plugins.algorithms import ALGORITHMS
from chordalbench.generators.density import MissedTargetError

GENERATORS = [
    *("contraction-minimal", "growing-subtree", "connecting-nodes", "pruned-tree", "andreou"),
    *("k-tree", "interval", "split", "pemmaraju", "markenzon", "thickening", "tree"),
]
GRID = [
    (1000, "degree", 8),
    (1000, "density", 0.1),
    (10_000, "degree", 16),
    (10_000, "density", 0.01),
    (4000, "density", 0.3),
    (200_000, "degree", 16),
]
TREES = [(n, "degree", 2) for n in (1000, 10_000, 200_000)]  # `tree` reaches no shape of the grid
TINY = [(50, "degree", 2), (50, "density", 0.1), (50, "degree", 8), (50, "density", 0.3)]
LARGEST_N = {"pruned-tree": 100_000, "thickening": 1000}


def cells(shapes, generators=GENERATORS):
    """Yield each shape and generator that go together, with a function from a seed to a graph."""
    for n, measure, value in shapes:
        for name in generators:
            draw = partial(cb.generate, name, n, **{measure: value})
            if n <= LARGEST_N.get(name, n):
                with suppress(MissedTargetError):
                    yield f"n = {n:,}, {measure} {value}", name, draw, draw(seed=0)


def grid(largest=math.inf):
    yield from cells([shape for shape in GRID if shape[0] <= largest])
    yield from cells([shape for shape in TREES if shape[0] <= largest], ["tree"])


def rotation(draw, first, edges):
    """Draw graphs with about so many edges in all."""
    count = min(edges // first.m, 200)
    return [first, *(draw(seed=seed) for seed in range(1, count))]


def caller(name):
    """Give the function to time, and its kind of input. A peer gets its own type of graph."""
    if name == "peo, tested":
        return partial(cb.solve, "peo"), "graph"
    if name.endswith(("/igraph", "/sage")):
        return ALGORITHMS[name].function, ALGORITHMS[name].input
    return lambda graph: cb.solve(name, graph, check=False), "graph"


def is_right(name, graph, answer):
    if name in ALGORITHMS:
        return judge(ALGORITHMS[name], graph, answer, {}).ok
    return cb.verify(name.partition(",")[0], graph, answer).ok


def seconds(names, graphs):
    """Time each algorithm over all the graphs, and check each answer."""
    converted = cache(lambda kind: [inputs.convert(graph, kind) for graph in graphs])
    times = {name: [] for name in names}
    rounds = 3 if graphs[0].m > 400_000 else 9
    gc.disable()
    try:
        for turn in range(rounds):  # the first is checked; if it compiles, the median drops it
            for name in names:
                function, kind = caller(name)
                given = converted(kind)
                start = process_time()
                answers = list(map(function, given))
                times[name].append(process_time() - start)
                assert turn or all(map(partial(is_right, name), graphs, answers)), name
                del answers
    finally:
        gc.enable()
    return {name: median(own) for name, own in times.items()}


def measure(chosen, columns, edges):
    """Give each column's ratio, by shape and generator. A column is a peer and its opponent."""
    names = list(dict.fromkeys(name for pair in columns.values() for name in pair))
    ratios = {}
    for shape, generator, draw, first in chosen:
        time = seconds(names, rotation(draw, first, edges))
        ratios[shape, generator] = [time[peer] / time[ours] for peer, ours in columns.values()]
    return ratios


def summary(table, title, columns, ratios):
    """Print the range over the generators for each shape, and return each column's figures."""
    rows = []
    for shape in dict.fromkeys(shape for shape, _ in ratios):
        own = [cell for key, cell in ratios.items() if key[0] == shape]
        rows.append([shape, len(own), *map(span, zip(*own, strict=True))])
    by_column = list(zip(*ratios.values(), strict=True))
    means = (f"**{geometric_mean(column):.1f}**" for column in by_column)
    worst = (f"**{min(own):.1f}** ({list(ratios)[np.argmin(own)][1]})" for own in by_column)
    rows += [["geometric mean", len(ratios), *means], ["worst cell", "", *worst]]
    table(title, ["shape", "generators", *columns], rows)
    return by_column


def span(values):
    return "–".join(dict.fromkeys(f"{value:.1f}" for value in (min(values), max(values))))


OVER_IGRAPH = {
    "`peo`": ("peo/igraph", "peo"),
    "`recognition`": ("recognition/igraph", "recognition"),
}


def test_five_times_as_fast_as_igraph_on_average_and_three_times_in_every_cell(table):
    pytest.importorskip("igraph")
    columns = OVER_IGRAPH | {
        "`peo` with the test of chordality": ("peo/igraph", "peo, tested"),
    }
    ratios = measure(grid(), columns, edges=300_000)
    peo, recognition, *_ = summary(table, "igraph's CPU time over ours", columns, ratios)
    rows = [[*cell, *(f"{ratio:.1f}" for ratio in own)] for cell, own in ratios.items()]
    table("The same, cell by cell", ["shape", "generator", *columns], rows)
    for speedups in peo, recognition:
        assert min(speedups) >= 3
        assert geometric_mean(speedups) >= 5


def test_no_slower_than_igraph_on_fifty_vertices(table):
    pytest.importorskip("igraph")
    ratios = measure(cells(TINY), OVER_IGRAPH, edges=20_000)
    title = "At n = 50, igraph's CPU time over ours"
    assert np.min(summary(table, title, OVER_IGRAPH, ratios)) >= 1


def test_solve_takes_at_most_twice_the_time_of_the_search_on_fifty_vertices(figure):
    graphs = [cb.generate("contraction-minimal", 50, density=0.1, seed=seed) for seed in range(200)]
    search = ALGORITHMS["peo/mcs"].function
    public, bare = medians(
        lambda: [cb.solve("peo", graph, check=False) for graph in graphs],
        lambda: [search(graph) for graph in graphs],
        rounds=101,
    )
    figure(1e6 * public / len(graphs), label="solve, µs")
    figure(1e6 * bare / len(graphs), label="the algorithm's function, µs")
    figure(public / bare, "at most 2")
    assert public / bare <= 2


def test_ahead_of_sage_in_every_cell_of_a_thousand_vertices(table):
    """Sage is fastest on an immutable graph, and needs n² steps to build one."""
    if ALGORITHMS["peo/sage"].missing:
        pytest.skip(ALGORITHMS["peo/sage"].missing)
    columns = {"`peo/mcs`": ("peo/sage", "peo/mcs"), "`peo/lexbfs`": ("peo/sage", "peo/lexbfs")}
    ratios = measure(grid(largest=1000), columns, edges=30_000)
    default, _ = summary(table, "Sage's CPU time over ours", columns, ratios)
    assert min(default) > 1
