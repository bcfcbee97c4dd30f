"""Making any graph chordal by adding fill edges."""

import numpy as np

from ..errors import InputError
from ..graph import Graph
from ..kernels.arrays import IntArray, Offsets
from ..kernels.decorator import kernel
from ..memory import available_memory
from ..units import format_bytes
from .recognition import is_chordal

_BYTES_PER_EDGE = 32  # the reaches, the list of edges and two copies of the rows
_GONE = 2**62


def complete(graph: Graph) -> Graph:
    """Add the fill of a minimum degree elimination (Tinney and Walker, 1967).

    Again and again, the vertex of least degree is removed and its neighbours are made a clique.
    Degrees are exact and a tie goes to the lowest vertex, so the graph alone fixes the result.
    The labels stay. A chordal graph is returned as it is, though that rule might add edges to it.

    >>> square = Graph.from_edges(4, [(0, 1), (1, 2), (2, 3), (3, 0)])
    >>> complete(square).neighbors(1).tolist()
    [0, 2, 3]
    """
    if is_chordal(graph):
        return graph
    memory = available_memory()
    most = min(memory // _BYTES_PER_EDGE, graph.n * (graph.n - 1) // 2)
    order, offsets = np.empty(graph.n, np.int32), np.zeros(graph.n + 1, np.int64)
    reaches = np.empty(most + graph.n, np.int32)  # pages that stay untouched cost nothing
    if not _eliminate(graph.indptr, graph.indices.copy(), most, order, offsets, reaches):
        raise InputError(
            f"completing this graph gives it more than {most:,} edges, "
            f"too many for the {format_bytes(memory)} of memory that is available"
        )
    edges = np.column_stack([np.repeat(order, np.diff(offsets)), reaches[: offsets[-1]]])
    return Graph.from_edges(graph.n, edges, graph.labels)


@kernel
def _eliminate(
    indptr: Offsets, rows: IntArray, most: int, order: IntArray, offsets: Offsets, reaches: IntArray
) -> bool:
    """List each vertex's neighbours at its elimination; give up if they are more than `most`.

    The fill stays implicit, in a quotient graph (George and Liu, 1989): an eliminated vertex stands
    for the clique that it left, until a member of that clique is eliminated and absorbs it. Only
    lower bounds on the degrees are kept, and a degree is counted when its bound is the least.
    """
    n = len(order)
    row_end = indptr[1:].copy()
    step_of, absorber, seen = np.full(n, -1), np.arange(n), np.full(n, -1)
    least = np.full(2 * n, _GONE)  # a tournament of bound * n + vertex, with the winner at 1
    for vertex in range(n):
        _enter(least, n + vertex, (row_end[vertex] - indptr[vertex]) * n + vertex)
    bounds, step, visit = len(rows), 0, 0
    while step < n:
        bound, vertex = divmod(least[1], n)
        start = stop = offsets[step]
        if start + bounds // 2 > most:
            return False
        visit += 1
        seen[vertex] = visit
        kept = indptr[vertex]
        for entry in range(indptr[vertex], row_end[vertex]):
            other = rows[entry]
            while absorber[other] != other:
                absorber[other] = absorber[absorber[other]]
                other = absorber[other]
            if seen[other] == visit:
                continue  # for good: a clique that gave us this neighbour only ever grows
            seen[other] = visit
            rows[kept] = other
            kept += 1
            if step_of[other] < 0:
                reaches[stop] = other
                stop += 1
                continue
            for member in reaches[offsets[step_of[other]] : offsets[step_of[other] + 1]]:
                reaches[stop] = member
                stop += seen[member] != visit
                seen[member] = visit
        row_end[vertex] = kept
        degree = stop - start
        if degree > bound:
            bounds += degree - bound
            _enter(least, n + vertex, degree * n + vertex)
            continue
        for other in rows[indptr[vertex] : kept]:
            if step_of[other] >= 0:
                absorber[other] = vertex
        for neighbor in reaches[start:stop]:
            old = least[n + neighbor] // n
            new = max(old, degree) - 1
            bounds += new - old
            _enter(least, n + neighbor, new * n + neighbor)
        bounds -= bound
        _enter(least, n + vertex, _GONE)
        order[step], step_of[vertex], offsets[step + 1] = vertex, step, stop
        step += 1
    return True


@kernel
def _enter(least: Offsets, node: int, key: int) -> None:
    while node and least[node] != key:
        least[node] = key
        key = min(key, least[node ^ 1])
        node >>= 1
