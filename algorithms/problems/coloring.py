"""Optimal colouring of chordal graphs."""

import numpy as np

from ...core.chordal.covering import count_parts, inner_edge
from ...core.chordal.recognition import perfect_elimination
from ...core.chordal.search import Search, maximum_cardinality_search
from ...core.graph import Graph
from ...core.kernels.arrays import IntArray, Offsets
from ...core.kernels.decorator import kernel
from ...core.plugins.algorithms import algorithm
from ...core.plugins.problems import Verdict, problem
from ..attempt import AFTER_SEARCH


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
    return _color_along(graph, maximum_cardinality_search(graph))


def _color_along(graph: Graph, search: Search) -> IntArray:
    color = np.empty(len(search.order), np.int32)
    _first_fit(graph.indptr, graph.indices, *search, color)
    return color


AFTER_SEARCH["coloring/mcs"] = _color_along


@kernel
def _first_fit(
    indptr: Offsets, indices: IntArray, order: IntArray, weight: IntArray, color: IntArray
) -> None:
    """Give each vertex the lowest colour that no coloured neighbour has.

    A run's vertices see the same colours from outside it, so one row serves for them all.
    """
    n, run, lowest = len(order), 0, 0
    color[:] = n  # n stands for "none yet", which spares the inner loop a branch
    blocked_for = np.full(n + 1, -1, np.int32)
    for step in range(n):
        vertex = np.uint32(order[step])
        if step == 0 or weight[step] <= weight[step - 1]:
            run, lowest = step, 0
            for entry in range(np.uint64(indptr[vertex]), np.uint64(indptr[vertex + 1])):
                blocked_for[np.uint32(color[np.uint32(indices[entry])])] = run
        while blocked_for[np.uint32(lowest)] == run:
            lowest += 1
        color[vertex] = lowest
        lowest += 1
