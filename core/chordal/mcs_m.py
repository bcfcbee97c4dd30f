"""MCS-M (Berry, Blair, Heggernes and Peyton, 2004), whose order gives a minimal triangulation."""

import numpy as np

from ..graph import Graph, rows
from ..kernels.arrays import IntArray, Offsets, Rows
from ..kernels.decorator import kernel
from .recognition import search_and_test


def mcs_m_order(graph: Graph) -> IntArray:
    """Find an order from whose fill no edge can be left out, in O(nm) time and O(n + m) space.

    On a chordal graph this is plain maximum cardinality search, so that is tried first.

    >>> mcs_m_order(Graph.from_edges(4, [(0, 1), (1, 2), (2, 3), (3, 0)])).tolist()
    [2, 3, 1, 0]
    """
    if (elimination := search_and_test(graph)).flaw is None:
        return elimination.order
    indptr, indices = rows(graph)
    return _search(indptr, indices.copy())


@kernel
def _search(indptr: Offsets, rows: Rows) -> IntArray:
    """Number a heaviest vertex, then raise each vertex that it reaches through lighter ones.

    A vertex waits in the stack for the greatest weight on the best path to it, itself included.
    """
    n = len(indptr) - 1
    order, weight, row_end = np.empty(n, np.int32), np.zeros(n, np.int32), indptr[1:].copy()
    reached_at = np.full(n, n, np.int32)
    top_of, below = np.full(n + 1, -1, np.int32), np.empty(n, np.int32)  # stack w + 1 for weight w
    for step in range(n - 1, -1, -1):
        order[step] = source = np.argmax(weight)
        heaviest, weight[source] = weight[source], -1
        for neighbor in rows[indptr[source] : row_end[source]]:
            row_end[neighbor] -= 1
            entry = indptr[neighbor]
            while rows[entry] != source:
                entry += 1
            rows[entry] = rows[row_end[neighbor]]
        top_of[0], below[source] = source, -1
        for level in range(heaviest + 1):  # a path through a heaviest vertex raises nothing
            while top_of[level] >= 0:
                vertex = top_of[level]
                top_of[level] = below[vertex]
                for neighbor in rows[indptr[vertex] : row_end[vertex]]:
                    if reached_at[neighbor] != step:
                        reached_at[neighbor] = step
                        stack = max(weight[neighbor] + 1, level)
                        weight[neighbor] += stack > level
                        below[neighbor], top_of[stack] = top_of[stack], neighbor
        top_of[heaviest + 1] = -1
    return order
