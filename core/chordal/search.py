"""Maximum cardinality search (Tarjan and Yannakakis, 1984), which our algorithms start from."""

from dataclasses import dataclass

import numpy as np

from ..graph import Graph
from ..kernels.arrays import IntArray, Offsets
from ..kernels.decorator import kernel
from ..kernels.rows import Rows, rows

_VISITED = -(2**31)  # a weight that n − 1 increments leave negative
_SCANNED_PER_ENTRY = 32  # weights that a scan passes while buckets would handle one entry of a row
_BLOCK = 128


@dataclass(frozen=True)
class Search:
    """Step i visited the vertex ``order[i]``, which then had ``weight[i]`` visited neighbours.

    The steps fall into runs in which the weight rises by one. In a chordal graph, a run and the
    visited neighbours of its first vertex are a maximal clique, and those neighbours separate it
    from all earlier ones (Blair and Peyton, 1993).
    """

    order: IntArray
    weight: IntArray

    def position(self) -> IntArray:
        """Return each vertex's place in the reverse order, where visited neighbours come later."""
        position = np.empty_like(self.order)
        position[self.order] = np.arange(len(position), dtype=np.int32)[::-1]
        return position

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
    order, weight_at = np.empty(graph.n, np.int32), np.empty(graph.n, np.int32)
    state = *rows(graph), np.zeros(graph.n, np.int32), order, weight_at
    if (step := _search_by_scans(*state)) < graph.n:
        _search_by_buckets(*state, step)
    return Search(order, weight_at)


@kernel
def _search_by_scans(
    indptr: Offsets, indices: Rows, weight: IntArray, order: IntArray, weight_at: IntArray
) -> int:
    """Find where each run opens by a scan of all weights, for as long as that stays linear.

    Each entry of a row that is read pays for some scanning. Return the number of steps taken.
    """
    n = len(order)
    step, credit = 0, len(indices) * _SCANNED_PER_ENTRY // 8
    while step < n and credit >= 0:
        top = weight[0]
        for vertex in range(n):
            top = max(top, weight[vertex])
        opener = _find(weight, top)
        start, step = step, _visit_run(indptr, indices, weight, order, weight_at, opener, step)
        for visited in order[start:step]:
            credit += _SCANNED_PER_ENTRY * (1 + indptr[visited + 1] - indptr[visited])
        credit -= n
    return step


@kernel
def _find(values: IntArray, wanted: int) -> int:
    """Skip whole blocks first, because only a loop without an exit is vectorised."""
    start = 0
    while start + _BLOCK < len(values):
        found = False
        for offset in range(_BLOCK):
            found |= values[np.uint64(start + offset)] == wanted
        if found:
            break
        start += _BLOCK
    while values[start] != wanted:
        start += 1
    return start


@kernel
def _search_by_buckets(
    indptr: Offsets,
    indices: Rows,
    weight: IntArray,
    order: IntArray,
    weight_at: IntArray,
    step: int,
) -> None:
    """Go on from `step` with a circular list for each weight w, whose head is the node n + w.

    Vertices change lists only between runs, and so once for many increments.
    """
    n = len(order)
    filed_under = np.zeros(n, np.int32)
    after, before = np.empty(2 * n + 1, np.uint32), np.empty(2 * n + 1, np.uint32)
    for node in range(2 * n + 1):
        after[node] = node + 1 if node < n else 0 if node == n else node
        before[after[node]] = node
    top = start = 0
    while step < n:
        for vertex in order[start:step]:
            after[before[vertex]], before[after[vertex]] = after[vertex], before[vertex]
            for other in indices[indptr[vertex] : indptr[vertex + 1]]:
                if weight[other] > filed_under[other]:
                    filed_under[other], head = weight[other], n + weight[other]
                    top = max(top, weight[other])
                    after[before[other]], before[after[other]] = after[other], before[other]
                    after[other], before[other] = after[head], head
                    before[after[head]] = other
                    after[head] = other
        while after[n + top] == n + top:
            top -= 1
        opener = int(np.int64(after[n + top]))
        start, step = step, _visit_run(indptr, indices, weight, order, weight_at, opener, step)


@kernel
def _visit_run(
    indptr: Offsets,
    indices: Rows,
    weight: IntArray,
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
        order[step], weight_at[step], weight[vertex] = vertex, top, _VISITED
        step, top = step + 1, top + 1
        for neighbor in indices[indptr[vertex] : indptr[vertex + 1]]:
            weight[neighbor] += 1
        while cursor < end and weight[indices[cursor]] != top:
            cursor += 1
        if cursor == end:
            return step
        vertex = int(np.int64(indices[cursor]))
