"""Partitions into cliques or independent sets, and a pair that prove each other optimal."""

import numpy as np

from ..graph import Graph, rows
from ..kernels.arrays import IntArray, Offsets, Rows
from ..kernels.decorator import kernel
from .recognition import perfect_elimination


def count_parts(part: IntArray) -> int:
    """Count the distinct entries, which are numbers from 0 to n − 1."""
    return int(np.count_nonzero(np.bincount(part)))


def one_part(n: int, vertices: IntArray) -> IntArray:
    """Make the partition in which these vertices are together and every other one is alone."""
    part = np.arange(n, dtype=np.int32)
    part[vertices] = vertices[:1]
    return part


def inner_edge(graph: Graph, part: IntArray) -> tuple[int, int] | None:
    """Find adjacent vertices in one part, in O(n + m)."""
    vertex = _lowest_with_inner_edge(*rows(graph), part)
    if vertex < 0:
        return None
    row = graph.neighbors(vertex)
    return vertex, int(row[part[row] == part[vertex]][0])


@kernel
def _lowest_with_inner_edge(indptr: Offsets, indices: Rows, part: IntArray) -> int:
    """Read each edge at its lower end only, and no row of a vertex that is alone in its part."""
    size = np.zeros(len(part), np.int32)
    for own in part:
        size[own] += 1
    for vertex, own in enumerate(part):
        if size[own] > 1:
            for entry in range(indptr[vertex + 1] - 1, indptr[vertex] - 1, -1):
                neighbor = indices[np.uint64(entry)]
                if neighbor < vertex:
                    break
                if part[neighbor] == own:
                    return vertex
    return -1


def missing_edge(graph: Graph, part: IntArray) -> tuple[int, int] | None:
    """Find vertices in one part that are not adjacent, in O(n + m)."""
    size = np.bincount(part)[part]
    degree = np.zeros(graph.n, np.int32)
    _count_inner(*rows(graph), part, size, degree)
    lacking = degree < size - 1
    if not lacking.any():
        return None
    vertex = int(lacking.argmax())
    stranger = part == part[vertex]
    stranger[graph.neighbors(vertex)] = stranger[vertex] = False
    return vertex, int(stranger.argmax())


@kernel
def _count_inner(
    indptr: Offsets, indices: Rows, part: IntArray, size: Offsets, degree: IntArray
) -> None:
    for vertex in range(len(part)):
        if size[vertex] > 1:
            own, count = part[vertex], 0
            for neighbor in indices[indptr[vertex] : indptr[vertex + 1]]:
                count += part[neighbor] == own
            degree[vertex] = count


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
