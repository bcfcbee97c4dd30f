"""An independent set and a clique cover of one size, which prove each other optimal."""

import numpy as np

from ..graph import Graph
from ..kernels.arrays import IntArray, Offsets
from ..kernels.decorator import kernel
from ..kernels.rows import Rows, rows
from .partitions import count_parts, inner_edge, missing_edge, one_part
from .recognition import perfect_elimination


def greedy_cover(graph: Graph, order: IntArray) -> tuple[IntArray, IntArray]:
    """Return the independent set and each vertex's part, from a perfect order (Gavril, 1972).

    Each vertex that is still uncovered joins the set, and covers its uncovered neighbours. They
    all come later, so they form a clique.
    """
    chosen, part = np.empty(graph.n, np.int32), np.full(graph.n, graph.n, np.int32)
    size = _cover(*rows(graph), np.ascontiguousarray(order), chosen, part)
    return chosen[:size], part


def independence_number(graph: Graph) -> int:
    """Return the size of an independent set and a clique cover, both of which have been checked."""
    chosen, part = greedy_cover(graph, perfect_elimination(graph).order)
    flaw = inner_edge(graph, one_part(graph.n, chosen)) or missing_edge(graph, part)
    if flaw or len(np.unique(chosen)) != count_parts(part):
        raise AssertionError("the checker's own witnesses do not hold")
    return count_parts(part)


@kernel
def _cover(
    indptr: Offsets, indices: Rows, order: IntArray, chosen: IntArray, part: IntArray
) -> int:
    size = 0
    for vertex in order:
        if part[vertex] == len(order):
            chosen[size], part[vertex] = vertex, size
            for neighbor in indices[indptr[vertex] : indptr[vertex + 1]]:
                part[neighbor] = min(part[neighbor], size)
            size += 1
    return size
