"""Testing an elimination order, and the elimination tree that a perfect one gives.

There are two strategies. `_check_by_vertices` does the least work for each vertex. `_sweep` and
`_mark_flawed` take several passes, but skip most of them for the vertices of large cliques, and
so are up to twice as fast on dense graphs.
"""

from typing import NamedTuple

import numpy as np

from ..graph import Graph, rows
from ..kernels.arrays import IntArray, Mask, Offsets, Rows
from ..kernels.decorator import kernel
from ..kernels.intrinsics import prefetch
from ..kernels.structures import inverse

_DENSE_DEGREE = 128  # the mean degree from which the test goes by runs


class Elimination(NamedTuple):
    """An order of the vertices, with what it does to each. The other arrays are by vertex."""

    order: IntArray
    position: IntArray
    parent: IntArray  # the earliest of the later neighbours, or -1
    later: IntArray  # how many later neighbours there are
    # The last vertex whose later neighbours are not a clique, and two of them that are not
    # adjacent. None if the order is perfect.
    flaw: tuple[int, int, int] | None

    def clique_number(self) -> int:
        """The size of the largest clique that a perfect order shows.

        Greedy colouring from the far end needs no more colours, so both are optimal.
        """
        return int(self.later.max(initial=-1)) + 1

    def heirs(self) -> IntArray:
        """For each vertex, a child whose later neighbours are it and all of its own, or -1.

        In a perfect order, a vertex and its later neighbours are a maximal clique exactly when it
        has no heir (Pothen and Sun, 1990).
        """
        children = np.flatnonzero((self.parent >= 0) & (self.later > self.later[self.parent]))
        heir = np.full(len(self.order), -1, np.int32)
        heir[self.parent[children]] = children
        return heir

    def separating(self) -> IntArray:
        """The vertices whose later neighbours label the edges of a clique tree, one for each."""
        chosen = np.ones(len(self.order) + 1, np.bool_)
        chosen[self.heirs()] = False
        chosen[self.order[-1:]] = False  # the root of the whole tree hangs from no edge
        return np.flatnonzero(chosen[:-1]).astype(np.int32)


def eliminate(graph: Graph, order: IntArray) -> Elimination:
    """Test whether a permutation of the vertices is perfect, in O(n + m) time and O(n) space.

    It is when each vertex's later neighbours are all next to its parent (Rose, Tarjan and Lueker,
    1976).

    >>> eliminate(Graph.from_edges(3, [(0, 1), (0, 2)]), np.array([0, 1, 2])).flaw
    (0, 1, 2)
    """
    order = np.array(order, np.int32)
    n, position = len(order), inverse(order)
    parent, later, flawed = np.empty(n, np.int32), np.empty(n, np.int32), np.zeros(n, np.bool_)
    state = order, position, parent, later, flawed
    if len(graph.indices) < _DENSE_DEGREE * n:
        perfect = _check_by_vertices(graph.indptr, graph.indices, *state)
    else:
        indptr, indices = rows(graph)
        _sweep(indptr, indices, *state)
        perfect = _mark_flawed(indptr, indices, position, parent, flawed)
    flaw = None
    if not perfect:
        vertex = int(order[position[flawed].max()])
        above, row = int(parent[vertex]), graph.neighbors(vertex)
        strangers = np.setdiff1d(row[position[row] > position[above]], graph.neighbors(above))
        flaw = vertex, above, int(strangers[0])
    return Elimination(order, position, parent, later, flaw)


@kernel
def _check_by_vertices(
    indptr: Offsets,
    indices: IntArray,
    order: IntArray,
    position: IntArray,
    parent: IntArray,
    later: IntArray,
    flawed: Mask,
) -> bool:
    """Test that each vertex is, or is next to, the parent of each of its earlier neighbours.

    This is the test for zero fill of Tarjan and Yannakakis (1984). The earlier neighbours are
    gathered without a branch, which could not be predicted.
    """
    n, perfect = len(order), True
    beside, earlier = np.empty(n, np.uint32), np.empty(n, np.uint32)
    for step in range(n):
        if step + 8 < n:  # rows are read in a random order: ask early for offsets, then for rows
            prefetch(indptr, order[step + 8])
            row = indptr[np.uint32(order[step + 4])]
            prefetch(indices, row)
            prefetch(indices, row + 15)
        vertex, count = np.uint32(order[step]), np.uint64(0)
        beside[vertex], parent[vertex] = vertex, -1
        for entry in range(np.uint64(indptr[vertex]), np.uint64(indptr[vertex + 1])):
            neighbor = np.uint32(indices[entry])
            beside[neighbor], earlier[count] = vertex, neighbor
            count += np.uint64(position[neighbor] < step)
        later[vertex] = indptr[vertex + 1] - indptr[vertex] - np.int64(count)
        for index in range(count):
            child = earlier[index]
            above = vertex if parent[child] < 0 else np.uint32(parent[child])
            parent[child] = above
            if beside[above] != vertex:
                flawed[child], perfect = True, False
    return perfect


@kernel
def _sweep(
    indptr: Offsets,
    indices: Rows,
    order: IntArray,
    position: IntArray,
    parent: IntArray,
    later: IntArray,
    doubtful: Mask,
) -> None:
    """Go backwards in runs, along which the number of later neighbours rises by one.

    If a run is a clique that sees all later neighbours of its opener, those and the run so far are
    the later neighbours of each member, and only the opener is in doubt. A count of edges tells.
    """
    passed = np.zeros(len(order), np.int32)  # for each vertex, the neighbours passed so far
    stop = len(order)
    while stop > 0:
        start, opener = stop - 1, order[stop - 1]
        row, inherited = indices[indptr[opener] : indptr[opener + 1]], passed[opener]
        edges = 0  # from the rest of the run to the opener's later neighbours, and within the run
        while start >= 0 and passed[order[start]] == inherited + stop - 1 - start:
            vertex = order[start]
            if start == stop - 2:
                edges -= _passed_beyond(row, position, passed, stop)
            later[vertex] = passed[vertex]
            for neighbor in indices[indptr[vertex] : indptr[vertex + 1]]:
                passed[neighbor] += 1
            start -= 1
        start += 1
        size = stop - start
        if size > 1:
            edges += _passed_beyond(row, position, passed, stop)
        for vertex in order[start:stop]:
            edges += passed[vertex] - later[vertex]
        complete = edges == (size - 1) * inherited + size * (size - 1) // 2
        for step in range(start, stop):
            vertex, above = order[step], step + 1
            doubtful[vertex] = False
            if above == stop or not complete:
                above, doubtful[vertex] = len(order), later[vertex] > 1
                for neighbor in indices[indptr[vertex] : indptr[vertex + 1]]:
                    above = min(above, position[neighbor] if position[neighbor] > step else above)
            parent[vertex] = order[above] if above < len(order) else -1
        stop = start


@kernel
def _passed_beyond(row: Rows, position: IntArray, passed: IntArray, stop: int) -> int:
    total = 0
    for neighbor in row:
        total += passed[neighbor] * (position[neighbor] >= stop)
    return total


@kernel
def _mark_flawed(
    indptr: Offsets, indices: Rows, position: IntArray, parent: IntArray, doubtful: Mask
) -> bool:
    """Compare the doubtful vertices with their parents, and leave only the flawed ones marked."""
    n = len(parent)
    first_child, sibling = np.full(n, -1, np.int32), np.full(n, -1, np.int32)
    for vertex in range(n):
        if doubtful[vertex]:
            sibling[vertex], first_child[parent[vertex]] = first_child[parent[vertex]], vertex
    beside = np.full(n, -1, np.int32)
    perfect = True
    for above in range(n):
        child = first_child[above]
        if child >= 0:
            for neighbor in indices[indptr[above] : indptr[above + 1]]:
                beside[neighbor] = above
        while child >= 0:
            strangers, limit = 0, position[above]
            for neighbor in indices[indptr[child] : indptr[child + 1]]:
                strangers += (position[neighbor] > limit) & (beside[neighbor] != above)
            doubtful[child] = strangers > 0
            perfect &= strangers == 0
            child = sibling[child]
    return perfect
