"""Whether the parts of a partition of the vertices are cliques or independent sets."""

import numpy as np

from ..graph import Graph
from ..kernels.arrays import IntArray, Offsets
from ..kernels.decorator import kernel
from ..kernels.rows import Rows, rows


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
    degree = _inner_degrees(graph, part, np.bincount(part)[part])
    if not degree.any():
        return None
    vertex = int((degree > 0).argmax())
    row = graph.neighbors(vertex)
    return vertex, int(row[part[row] == part[vertex]][0])


def missing_edge(graph: Graph, part: IntArray) -> tuple[int, int] | None:
    """Find vertices in one part that are not adjacent, in O(n + m)."""
    size = np.bincount(part)[part]
    lacking = _inner_degrees(graph, part, size) < size - 1
    if not lacking.any():
        return None
    vertex = int(lacking.argmax())
    stranger = part == part[vertex]
    stranger[graph.neighbors(vertex)] = stranger[vertex] = False
    return vertex, int(stranger.argmax())


def _inner_degrees(graph: Graph, part: IntArray, size: Offsets) -> IntArray:
    degree = np.zeros(graph.n, np.int32)
    _count_inner(*rows(graph), part, size, degree)
    return degree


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
