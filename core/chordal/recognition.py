"""Deciding whether a graph is chordal, with a proof either way."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..errors import NotChordalError
from ..graph import Graph, rows
from ..kernels.arrays import IntArray, Offsets, Rows
from ..kernels.decorator import kernel
from ..kernels.structures import reverse
from .elimination import Elimination, eliminate
from .search import Search, is_sparse, maximum_cardinality_search, search_by_sorting, search_order


@dataclass(frozen=True, eq=False)
class Recognition:
    """The answer to whether a graph is chordal, with a proof. It is true if it has an order.

    Parameters
    ----------
    order
        For a chordal graph, a perfect elimination order: all the vertices, so that the later
        neighbours of each form a clique.
    hole
        For any other graph, an induced cycle of four or more vertices, in order round the cycle.

    Examples
    --------
    >>> import chordalbench as cb, networkx as nx
    >>> sorted(cb.solve("recognition", nx.cycle_graph("abcd")).hole)
    ['a', 'b', 'c', 'd']
    >>> bool(Recognition(order=[])), bool(Recognition(hole=[0, 1, 2, 3]))
    (True, False)
    """

    order: Any = None
    hole: Any = None

    def __post_init__(self) -> None:
        # An iterator is used up here, so that its work is timed.
        if hasattr(self.order, "__next__"):
            object.__setattr__(self, "order", list(self.order))
        if hasattr(self.hole, "__next__"):
            object.__setattr__(self, "hole", list(self.hole))

    def __bool__(self) -> bool:
        return self.order is not None


def search_and_test(graph: Graph) -> Elimination:
    """Test the reverse of a search's order, which is perfect if any order is."""
    return eliminate(graph, search_order(graph))


def recognize(graph: Graph) -> Recognition:
    """Find a perfect elimination order or a hole, in O(n + m)."""
    if is_sparse(graph):
        order, _, is_perfect = _tested_search(graph)
        reverse(order)
        if is_perfect:
            return Recognition(order)
    else:
        order = search_order(graph)
    flaw = eliminate(graph, order).flaw
    return Recognition(order) if flaw is None else Recognition(hole=hole_through(graph, *flaw))


def _tested_search(graph: Graph) -> tuple[IntArray, IntArray, bool]:
    """Return the arrays of a `Search`, and whether its reverse is perfect, in O(m) space."""
    indptr, indices, n = graph.indptr, graph.indices, len(graph.indptr) - 1
    order, weight_at = np.empty(n, np.int32), np.empty(n, np.int32)
    return order, weight_at, _search_and_test_at_once(indptr, indices, order, weight_at)


@kernel
def _search_and_test_at_once(
    indptr: Offsets, indices: IntArray, order: IntArray, weight_at: IntArray
) -> bool:
    """Search, and test the reverse order on the search's trace and not on the rows.

    It is perfect if each vertex is, or has reached, the parent of every vertex that it reached.
    """
    n, start, perfect = len(order), np.uint64(0), True
    ends, parent = np.empty(n, np.int64), np.empty(n, np.uint32)
    reached = np.empty(len(indices) // 2 + 1, np.uint32)
    search_by_sorting(indptr, indices, order, weight_at, reached, (ends, parent))
    reached_by = np.full(n, -1, np.int32)
    for step in range(n):
        reached_by[np.uint32(order[step])], stop = step, np.uint64(ends[step])
        for index in range(start, stop):
            reached_by[reached[index]] = step
        for index in range(start, stop):
            perfect &= reached_by[parent[reached[index]]] == step
        start = stop
    return perfect


def is_chordal(graph: Graph) -> bool:
    """Tell whether the graph is chordal, in O(n + m)."""
    if is_sparse(graph):
        return _tested_search(graph)[2]
    return search_and_test(graph).flaw is None


def perfect_elimination(graph: Graph) -> Elimination:
    """Return an order that has been tested to be perfect, or raise `NotChordalError`.

    Checkers derive the truth from it, so nothing rests on the search being right.
    """
    elimination = search_and_test(graph)
    if elimination.flaw is not None:
        raise NotChordalError(hole_through(graph, *elimination.flaw).tolist())
    return elimination


def perfect_search(graph: Graph) -> Search:
    """Return the search of `perfect_elimination`, or raise `NotChordalError`."""
    if is_sparse(graph):
        order, weight_at, is_perfect = _tested_search(graph)
        if is_perfect:
            return Search(order, weight_at)
    search = maximum_cardinality_search(graph)
    if flaw := eliminate(graph, search.order[::-1]).flaw:
        raise NotChordalError(hole_through(graph, *flaw).tolist())
    return search


def hole_through(graph: Graph, vertex: int, source: int, target: int) -> IntArray:
    """Close the flaw of a search's order into a hole (Tarjan and Yannakakis, 1985).

    A shortest path from `source` to `target` that avoids the other neighbours of `vertex` has no
    chord. There is one: the search, stopped at `vertex`, is a whole search of what it had
    visited, and any two non-adjacent neighbours of a search's last vertex are joined round it.
    """
    came_from = np.full(graph.n, -1, np.int32)
    came_from[graph.neighbors(vertex)] = came_from[vertex] = vertex
    came_from[target] = -1
    hole = np.empty(graph.n, np.int32)
    return hole[: _close_path(*rows(graph), vertex, source, target, came_from, hole)].copy()


@kernel
def _close_path(
    indptr: Offsets,
    indices: Rows,
    vertex: int,
    source: int,
    target: int,
    came_from: IntArray,
    queue: IntArray,
) -> int:
    """Search breadth first, then write the cycle over the queue and return its length."""
    queue[0], head, tail = source, 0, 1
    while head < tail and came_from[target] < 0:
        current = queue[head]
        head += 1
        for neighbor in indices[indptr[current] : indptr[current + 1]]:
            if came_from[neighbor] < 0:
                came_from[neighbor], queue[tail] = current, neighbor
                tail += 1
    if came_from[target] < 0:
        raise AssertionError("the flaw is not that of a maximum cardinality search")
    queue[0], length = target, 1
    while queue[length - 1] != vertex:
        queue[length] = came_from[queue[length - 1]]
        length += 1
    return length
