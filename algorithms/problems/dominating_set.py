"""A smallest dominating set of any graph. This is NP-hard even on split graphs."""

import numpy as np

from ...core.graph import Graph, rows
from ...core.kernels.arrays import IntArray, Mask, Offsets, Rows
from ...core.kernels.decorator import kernel
from ...core.plugins.algorithms import algorithm
from ...core.plugins.problems import Verdict, problem


@problem("dominating-set", answer="vertices", needs_chordal=False, value="vertices", better="less")
def check_domination(graph: Graph, vertices: IntArray) -> Verdict:
    """Find as few vertices as possible, so that every other vertex has a neighbour among them."""
    dominated = np.zeros(graph.n, np.bool_)
    _mark_dominated(*rows(graph), vertices, dominated)
    if not dominated.all():
        vertex = graph.labels[int(dominated.argmin())]
        return Verdict(False, f"neither {vertex} nor any of its neighbours is in the set")
    return Verdict.feasible(len(vertices), None, "the size of the set")


@kernel
def _mark_dominated(indptr: Offsets, indices: Rows, vertices: IntArray, dominated: Mask) -> None:
    for vertex in vertices:
        dominated[vertex] = True
        for neighbor in indices[indptr[vertex] : indptr[vertex + 1]]:
            dominated[neighbor] = True


@algorithm("dominating-set", name="greedy", exact=False, complexity="n + m")
def dominate_greedily(graph: Graph) -> IntArray:
    """Always take a vertex that dominates the most new ones (Johnson, 1974; Lovász, 1975).

    >>> dominate_greedily(Graph.from_edges(5, [(0, 1), (1, 2), (1, 3)])).tolist()
    [1, 4]
    """
    gain = np.diff(graph.indptr).astype(np.int32) + 1
    top = np.full(gain.max(initial=0) + 1, -1, np.int32)
    chosen = np.empty(graph.n, np.int32)
    return chosen[: _take_largest_gains(*rows(graph), gain, top, chosen)]


@kernel
def _take_largest_gains(
    indptr: Offsets, indices: Rows, gain: IntArray, top: IntArray, chosen: IntArray
) -> int:
    """Keep a stack of vertices for each gain, and empty the stacks from the highest down.

    Gains only fall. A vertex moves to its right stack only when it comes to the top of its old one,
    so there are no more moves than falls.
    """
    n, size = len(gain), 0
    below, dominated = np.empty(n, np.int32), np.zeros(n, np.bool_)
    for vertex in range(n - 1, -1, -1):
        below[vertex], top[gain[vertex]] = top[gain[vertex]], vertex
    for level in range(len(top) - 1, 0, -1):
        while top[level] >= 0:
            vertex = top[level]
            top[level] = below[vertex]
            if gain[vertex] < level:
                below[vertex], top[gain[vertex]] = top[gain[vertex]], vertex
                continue
            chosen[size] = vertex
            size += 1
            _dominate(indptr, indices, np.uint32(vertex), dominated, gain)
            for neighbor in indices[indptr[vertex] : indptr[vertex + 1]]:
                _dominate(indptr, indices, neighbor, dominated, gain)
    return size


@kernel
def _dominate(
    indptr: Offsets, indices: Rows, vertex: np.uint32, dominated: Mask, gain: IntArray
) -> None:
    if not dominated[vertex]:
        dominated[vertex] = True
        gain[vertex] -= 1
        for neighbor in indices[indptr[vertex] : indptr[vertex + 1]]:
            gain[neighbor] -= 1
