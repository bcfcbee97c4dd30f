"""Maximum cardinality search (Tarjan and Yannakakis, 1984), which our algorithms start from.

There are two strategies. On dense graphs the time goes into the entries of the rows, so
`_search_by_scans` does one increment for each, and pays with a scan for the heaviest vertex. On
sparse graphs the scans would cost too much, so `search_by_sorting` keeps the vertices sorted.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..graph import Graph, rows
from ..kernels.adjacency import eight_from
from ..kernels.arrays import IntArray, Offsets, Rows
from ..kernels.decorator import kernel
from ..kernels.intrinsics import prefetch
from ..kernels.structures import inverse, reverse

_DENSE_DEGREE = 32  # the mean degree from which scans are tried
_SCANNED_PER_ENTRY = 320  # bytes that can be scanned in the time that scans save on one entry
_BLOCK = 256  # weights that are scanned at once

_Weights = NDArray[np.int16 | np.int32]


class Search(NamedTuple):
    """Step i visited the vertex ``order[i]``, which then had ``weight[i]`` visited neighbours.

    The steps fall into runs in which the weight rises by one. In a chordal graph, a run and the
    visited neighbours of its first vertex are a maximal clique, and those neighbours separate it
    from all earlier ones (Blair and Peyton, 1993).
    """

    order: IntArray
    weight: IntArray

    def position(self) -> IntArray:
        """Return each vertex's place in the reverse order, where visited neighbours come later."""
        return inverse(self.order[::-1].copy())

    def run_starts(self) -> Offsets:
        """Return the step at which each run starts, and then n."""
        starts = np.ones(len(self.order) + 1, np.bool_)
        np.less_equal(self.weight[1:], self.weight[:-1], out=starts[1:-1])
        return np.flatnonzero(starts)


def maximum_cardinality_search(graph: Graph) -> Search:
    """Always visit a vertex with the most visited neighbours, in O(n + m) time and O(n) space.

    >>> search = maximum_cardinality_search(Graph.from_edges(4, [(0, 2), (0, 3), (2, 3), (3, 1)]))
    >>> search.weight.tolist(), search.run_starts().tolist()
    ([0, 1, 2, 1], [0, 3, 4])
    """
    indptr, indices, n = graph.indptr, graph.indices, graph.n
    order, weight_at = np.empty(n, np.int32), np.empty(n, np.int32)
    if not is_sparse(graph):
        kind: type[np.int16 | np.int32] = np.int16 if n < 2**15 else np.int32
        weight = np.zeros(n + -n % _BLOCK, kind)
        if _search_by_scans(*rows(graph), weight, order, weight_at):
            return Search(order, weight_at)
    search_by_sorting(indptr, indices, order, weight_at, np.empty(n, np.uint32), None)
    return Search(order, weight_at)


def search_order(graph: Graph) -> IntArray:
    """Return the reverse order of a search, which is perfect if the graph is chordal."""
    if not is_sparse(graph):
        return maximum_cardinality_search(graph).order[::-1].copy()
    order = np.empty(len(graph.indptr) - 1, np.int32)
    _reverse_search(graph.indptr, graph.indices, order)
    return order


def is_sparse(graph: Graph) -> bool:
    """Tell whether the graph is searched by sorting. It then has O(n) edges."""
    return len(graph.indices) <= _DENSE_DEGREE * (len(graph.indptr) - 1)


@kernel
def _reverse_search(indptr: Offsets, indices: IntArray, order: IntArray) -> None:
    n = len(order)
    search_by_sorting(indptr, indices, order, np.empty(n, np.int32), np.empty(n, np.uint32), None)
    reverse(order)


@kernel
def search_by_sorting(
    indptr: Offsets,
    indices: IntArray,
    order: IntArray,
    weight_at: IntArray,
    reached: Rows,
    trace: tuple[Offsets, Rows] | None,
) -> None:
    """Keep the unvisited end of `order` sorted, heaviest first; weight w begins at `first[w]`.

    A vertex that gains weight changes places with the first of its old weight, and so becomes
    the last of its new one (as in Batagelj and Zaveršnik, 2003). Whether a neighbour is visited
    cannot be predicted, so the unvisited ones are first gathered in `reached` without a branch.

    With a `trace`, `reached` keeps them for all steps, and needs m + 1 entries. The trace gets the
    end of each step's entries, and each vertex's parent: the last neighbour visited before it.
    """
    n, start = len(order), np.uint64(0)
    state, first = np.empty((n, 2), np.uint32), np.empty(n, np.uint32)
    place, weight = state[:, 0], state[:, 1]  # side by side, so one miss of the cache gets both
    for vertex in range(n):
        order[vertex], place[vertex], weight[vertex] = vertex, vertex, 0
    for step in range(n):
        if step + 8 < n:  # rows are read in a random order: ask early for offsets, then for rows
            prefetch(indptr, order[step + 8])
            row = indptr[np.uint32(order[step + 4])]
            prefetch(indices, row)
            prefetch(indices, row + 15)
        visited, stop = np.uint32(order[step]), start
        weight_at[step], first[weight[visited]] = weight[visited], step + 1
        for entry in range(np.uint64(indptr[visited]), np.uint64(indptr[visited + 1])):
            reached[stop] = neighbor = np.uint32(indices[entry])
            stop += np.uint64(place[neighbor] > step)
        for index in range(start, stop):
            moved = reached[index]
            prefetch(indices, indptr[moved])  # it may be the very next to be visited
            old, source = weight[moved], place[moved]
            target = first[old]
            other = np.uint32(order[target])
            order[source], place[other] = other, source
            order[target], place[moved] = moved, target
            weight[moved], first[old] = old + 1, target + 1
            if trace is not None:
                trace[1][moved] = visited
        if trace is not None:
            trace[0][step] = start = stop


@kernel
def _search_by_scans(
    indptr: Offsets, indices: Rows, weight: _Weights, order: IntArray, weight_at: IntArray
) -> bool:
    """Find where each run opens by a scan of the weights. Give up if that does not stay linear.

    Each entry of a row that is read pays for some scanning.
    """
    n = len(order)
    for padding in range(n, len(weight)):
        weight[padding] = -1
    step = opener = 0
    credit = len(indices) * _SCANNED_PER_ENTRY // 8
    while step < n and credit >= 0:
        # The last run has ended, so nothing outweighs its last vertex.
        opener, scanned = _heaviest(weight, weight_at[step - 1] if step else 0, opener)
        start, step = step, _visit_run(indptr, indices, weight, order, weight_at, opener, step)
        for visited in order[start:step]:
            credit += _SCANNED_PER_ENTRY * (1 + indptr[visited + 1] - indptr[visited])
        credit -= scanned * weight.itemsize
    return step == n


@kernel
def _heaviest(weight: _Weights, bound: int, near: int) -> tuple[int, int]:
    """Return a heaviest vertex, and how many weights were read to find it.

    The scan goes round from the block of `near`, and stops early at a weight of `bound`. It takes
    whole blocks, because only a loop without an exit is vectorised.
    """
    start = best_start = near - near % _BLOCK
    best, scanned = weight[near], 0
    while scanned < len(weight) and best < bound:
        top = weight[np.uint64(start)]
        for offset in range(_BLOCK):
            top = max(top, weight[np.uint64(start + offset)])
        if top > best:
            best, best_start = top, start
        scanned += _BLOCK
        start = start + _BLOCK if start + _BLOCK < len(weight) else 0
    found = np.int16(_BLOCK)
    for offset in range(_BLOCK):
        is_best = weight[np.uint64(best_start + offset)] == best
        found = min(found, np.int16(offset if is_best else _BLOCK))
    return best_start + int(found), scanned


@kernel
def _visit_run(
    indptr: Offsets,
    indices: Rows,
    weight: _Weights,
    order: IntArray,
    weight_at: IntArray,
    vertex: int,
    step: int,
) -> int:
    """Visit a heaviest vertex and go on while the top weight rises. Return the next step.

    Only a neighbour of the whole run can be next, and one that has fallen behind stays behind. So
    a single walk along the first vertex's row finds them all, and the inner loop only counts.
    """
    cursor, end, top = indptr[vertex], indptr[vertex + 1], weight[vertex]
    while True:
        order[step], weight_at[step] = vertex, top
        weight[vertex] = -len(order)  # n − 1 increments leave it negative
        step, top = step + 1, top + 1
        entry, stop = np.uint64(indptr[vertex]), np.uint64(indptr[vertex + 1])
        while entry + np.uint64(8) <= stop:
            for neighbor in eight_from(indices, entry):
                weight[neighbor] += 1
            entry += np.uint64(8)
        for rest in range(entry, stop):
            weight[indices[rest]] += 1
        while cursor < end and weight[indices[np.uint64(cursor)]] != top:
            cursor += 1
        if cursor == end:
            return step
        vertex = int(np.int64(indices[cursor]))
