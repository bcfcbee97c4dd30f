"""Optimal colouring of chordal graphs."""

import numpy as np

from ...core.chordal.covering import count_parts, inner_edge
from ...core.chordal.recognition import perfect_elimination
from ...core.chordal.search import maximum_cardinality_search
from ...core.graph import Graph, rows
from ...core.kernels.arrays import IntArray, Offsets, Rows
from ...core.kernels.decorator import kernel
from ...core.plugins.algorithms import algorithm
from ...core.plugins.problems import Verdict, problem


@problem("coloring", answer="per-vertex", value="colours", better="less")
def check_coloring(graph: Graph, color: IntArray) -> Verdict:
    """Give adjacent vertices different colours, with as few colours as possible."""
    if pair := inner_edge(graph, color):
        u, v = (graph.labels[vertex] for vertex in pair)
        return Verdict(False, f"{u} and {v} are adjacent, but have the same colour")
    optimum = perfect_elimination(graph).clique_number()
    return Verdict.feasible(count_parts(color), optimum, "the number of colours")


@algorithm("coloring", name="mcs", complexity="n + m")
def color_by_mcs(graph: Graph) -> IntArray:
    """Colour greedily along a maximum cardinality search (Gavril, 1972).

    A vertex's coloured neighbours form a clique, so no colour beyond the clique number is needed.

    >>> int(color_by_mcs(Graph.from_edges(3, [(0, 1), (1, 2)])).max()) + 1
    2
    """
    search = maximum_cardinality_search(graph)
    return _first_fit(*rows(graph), search.order, search.run_starts())


@kernel
def _first_fit(indptr: Offsets, indices: Rows, order: IntArray, starts: Offsets) -> IntArray:
    """Give each vertex the lowest colour that no coloured neighbour has.

    A run's vertices see the same colours from outside it, so one row serves for them all.
    """
    n = len(order)
    color = np.full(n, n, np.int32)  # n stands for "none yet", which spares the inner loop a branch
    blocked_for = np.full(n + 1, -1, np.int32)
    for run in range(len(starts) - 1):
        first = order[starts[run]]
        for neighbor in indices[indptr[first] : indptr[first + 1]]:
            blocked_for[np.uint32(color[neighbor])] = run
        lowest = 0
        for step in range(starts[run], starts[run + 1]):
            while blocked_for[lowest] == run:
                lowest += 1
            color[order[step]] = lowest
            lowest += 1
    return color
