"""Testing an elimination order, and the elimination tree that a perfect one gives."""

from dataclasses import dataclass

import numpy as np

from ..graph import Graph
from ..kernels.arrays import IntArray, Mask, Offsets
from ..kernels.decorator import kernel
from ..kernels.rows import Rows, rows


@dataclass(frozen=True)
class Elimination:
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
    position, parent, later = np.empty((3, graph.n), np.int32)
    position[order] = np.arange(graph.n, dtype=np.int32)
    doubtful = np.empty(graph.n, np.bool_)
    _sweep(*rows(graph), order, position, parent, later, doubtful)
    vertex = _last_flawed(*rows(graph), position, parent, doubtful)
    flaw = None
    if vertex >= 0:
        above, row = int(parent[vertex]), graph.neighbors(vertex)
        strangers = np.setdiff1d(row[position[row] > position[above]], graph.neighbors(above))
        flaw = vertex, above, int(strangers[0])
    return Elimination(order, position, parent, later, flaw)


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
    the later neighbours of each member, and only the opener is in doubt. Counting edges tells.
    """
    passed = np.zeros(len(order), np.int32)  # how many of each vertex's neighbours have been
    stop = len(order)
    while stop > 0:
        start, opener = stop - 1, order[stop - 1]
        row, inherited = indices[indptr[opener] : indptr[opener + 1]], passed[opener]
        edges = 0
        for neighbor in row:
            edges -= passed[neighbor] * (position[neighbor] >= stop)
        while start >= 0 and passed[order[start]] == inherited + stop - 1 - start:
            vertex = order[start]
            later[vertex] = passed[vertex]
            for neighbor in indices[indptr[vertex] : indptr[vertex + 1]]:
                passed[neighbor] += 1
            start -= 1
        start += 1
        for neighbor in row:
            edges += passed[neighbor] * (position[neighbor] >= stop)
        for vertex in order[start:stop]:
            edges += passed[vertex] - later[vertex]
        size = stop - start
        complete = edges == size * inherited + size * (size - 1) // 2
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
def _last_flawed(
    indptr: Offsets, indices: Rows, position: IntArray, parent: IntArray, doubtful: Mask
) -> int:
    """Compare the doubtful vertices with their parents, marking each parent's row only once."""
    n = len(parent)
    first_child, sibling = np.full(n, -1, np.int32), np.full(n, -1, np.int32)
    for vertex in range(n):
        if doubtful[vertex]:
            sibling[vertex], first_child[parent[vertex]] = first_child[parent[vertex]], vertex
    beside = np.full(n, -1, np.int32)
    flawed = -1
    for above in range(n):
        child = first_child[above]
        if child >= 0:
            for neighbor in indices[indptr[above] : indptr[above + 1]]:
                beside[neighbor] = above
        while child >= 0:
            strangers, limit = 0, position[above]
            for neighbor in indices[indptr[child] : indptr[child + 1]]:
                strangers += (position[neighbor] > limit) & (beside[neighbor] != above)
            if strangers and (flawed < 0 or position[child] > position[flawed]):
                flawed = child
            child = sibling[child]
    return flawed
