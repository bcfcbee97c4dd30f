"""The greedy minimum fill order."""

import numpy as np

from ..graph import Graph, rows
from ..kernels.arrays import IntArray, Offsets, Rows
from ..kernels.decorator import kernel
from ..kernels.structures import REMOVED, first_in, set_key, tournament_of


def min_fill_order(graph: Graph) -> IntArray:
    """Always eliminate a vertex that adds the fewest edges: of those, the lowest of least degree.

    The number of edges that each vertex would add is counted once and then kept up to date (Wing
    and Huang, 1975). That takes O(m√m) time at first, and O(n) for each fill edge.

    >>> min_fill_order(Graph.from_edges(4, [(0, 1), (0, 2), (0, 3)])).tolist()
    [1, 2, 0, 3]
    """
    indptr, indices = rows(graph)
    degree = np.diff(indptr)
    missing = degree * (degree - 1) // 2 - _triangles(indptr, indices)
    return _eliminate(indptr, indices.copy(), degree, missing)


@kernel
def _triangles(indptr: Offsets, indices: Rows) -> Offsets:
    """Count the triangles at each vertex, along edges that point to the greater degree."""
    n = len(indptr) - 1
    rank = (indptr[1:] - indptr[:-1]) * n + np.arange(n)
    start, heads = np.zeros(n + 1, np.int64), np.empty(len(indices) // 2 + 1, np.uint32)
    size = 0
    for vertex in range(n):
        for neighbor in indices[indptr[vertex] : indptr[vertex + 1]]:
            heads[size] = neighbor
            size += rank[neighbor] > rank[vertex]
        start[vertex + 1] = size
    triangles, marked = np.zeros(n, np.int64), np.zeros(n, np.uint8)
    for first in range(n):
        row = heads[start[first] : start[first + 1]]
        for second in row:
            marked[second] = 1
        for second in row:
            closed = 0
            for third in heads[start[second] : start[second + 1]]:
                closed += marked[third]
                triangles[third] += marked[third]
            triangles[first] += closed
            triangles[second] += closed
        for second in row:
            marked[second] = 0
    return triangles


@kernel
def _eliminate(indptr: Offsets, pool: Rows, degree: Offsets, missing: Offsets) -> IntArray:
    """`missing` counts the pairs of a vertex's neighbours that are not adjacent.

    The row of v is ``pool[start[v]:stop[v]]``, with room up to ``limit[v]``. It may still hold
    eliminated vertices, whose degree is −1.
    """
    n = len(degree)
    start, stop, limit, used = indptr[:-1].copy(), indptr[1:].copy(), indptr[1:].copy(), len(pool)
    order, marked = np.empty(n, np.int32), np.zeros(n, np.uint8)
    changed, changed_at = np.empty(n, np.uint32), np.full(n, -1, np.int32)
    queue = tournament_of(np.array([_key(missing[v], degree[v]) for v in range(n)]))
    for step in range(n):
        order[step] = vertex = first_in(queue)
        clique = _live_row(pool, start, stop, degree, vertex).copy()
        changes = 0
        if missing[vertex]:  # the longest row goes last, where it is read only if it gets an edge
            longest = np.argmax(degree[clique])
            clique[longest], clique[-1] = clique[-1], clique[longest]
        for place, first in enumerate(clique):
            if missing[vertex] == 0:
                break
            for neighbor in _live_row(pool, start, stop, degree, first):
                marked[neighbor] = 1
            old_degree = degree[first]
            for second in clique[place + 1 :]:
                if marked[second]:
                    continue
                common = 0
                for neighbor in _live_row(pool, start, stop, degree, second):
                    common += marked[neighbor]
                    missing[neighbor] -= marked[neighbor]
                for end, other in (first, second), (second, first):
                    if stop[end] == limit[end]:
                        pool, used = _make_room(pool, used, start, stop, limit, end)
                    pool[stop[end]] = other
                    stop[end] += 1
                    missing[end] += degree[end] - common
                    degree[end] += 1
                marked[second] = 1
            for neighbor in pool[start[first] : stop[first]]:
                marked[neighbor] = 0
                if degree[first] > old_degree and changed_at[neighbor] != step:
                    changed_at[neighbor], changed[changes] = step, neighbor
                    changes += 1
        for neighbor in changed[:changes]:
            set_key(queue, neighbor, _key(missing[neighbor], degree[neighbor]))
        for neighbor in clique:
            missing[neighbor] -= degree[neighbor] - len(clique)
            degree[neighbor] -= 1
            set_key(queue, neighbor, _key(missing[neighbor], degree[neighbor]))
        degree[vertex] = -1
        set_key(queue, vertex, REMOVED)
    return order


@kernel
def _key(missing: int, degree: int) -> int:
    """Compare by fill, then by degree. All fill of 2³² edges or more counts as equal."""
    return min(missing, 2**32 - 1) * 2**31 + degree


@kernel
def _live_row(pool: Rows, start: Offsets, stop: Offsets, degree: Offsets, vertex: int) -> Rows:
    """Drop the eliminated vertices from a row, and return it."""
    if stop[vertex] - start[vertex] > degree[vertex]:
        kept = start[vertex]
        for neighbor in pool[start[vertex] : stop[vertex]]:
            pool[kept] = neighbor
            kept += degree[neighbor] >= 0
        stop[vertex] = kept
    return pool[start[vertex] : stop[vertex]]


@kernel
def _make_room(
    pool: Rows, used: int, start: Offsets, stop: Offsets, limit: Offsets, vertex: int
) -> tuple[Rows, int]:
    """Move a full row to the end of the pool, with twice the room. The pool may have to grow."""
    size = stop[vertex] - start[vertex]
    if used + 2 * size > len(pool):
        pool = np.concatenate((pool, np.empty(len(pool) + 2 * size, np.uint32)))
    for place in range(size):
        pool[used + place] = pool[start[vertex] + place]
    start[vertex], stop[vertex], limit[vertex] = used, used + size, used + 2 * size
    return pool, used + 2 * size
