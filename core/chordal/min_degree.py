"""The minimum degree order (Tinney and Walker, 1967), and making a graph chordal by it."""

import numpy as np

from ..errors import InputError
from ..graph import Graph, trusted_graph
from ..kernels.arrays import IntArray, Offsets
from ..kernels.decorator import kernel
from ..kernels.structures import REMOVED, find_root, first_in, set_key, tournament_of
from ..resources import available_memory
from ..units import format_bytes
from .fill import filled
from .recognition import is_chordal


class TooMuchFillError(Exception):
    """The filled graph would have more edges than were allowed."""


def min_degree_order(graph: Graph, most_edges: int = REMOVED) -> IntArray:
    """Always eliminate the lowest vertex of least degree, in O(n + m) space.

    Vertices with the same neighbours go together in any order, which does not change the fill.
    Raise `TooMuchFillError` as soon as the filled graph is sure to have more than `most_edges`.

    >>> min_degree_order(Graph.from_edges(4, [(0, 1), (0, 2), (0, 3)])).tolist()
    [1, 2, 0, 3]
    """
    order = np.empty(graph.n, np.int32)
    cliques = np.empty(2 * (graph.m + graph.n), np.int32)  # those in use take at most m
    if not _eliminate(graph.indptr, graph.indices.copy(), most_edges, order, cliques):
        raise TooMuchFillError
    return order


@kernel
def _eliminate(
    indptr: Offsets, rows: IntArray, most_edges: int, order: IntArray, cliques: IntArray
) -> bool:
    """Keep the fill implicit, in a quotient graph (George and Liu, 1989).

    An eliminated vertex stands for the clique that it left, ``cliques[start[v]:stop[v]]``, until
    a member of that clique is eliminated and absorbs it. Only lower bounds on the degrees are
    kept, and a degree is counted when its bound is the least.
    """
    n = len(order)
    row_end, bound = indptr[1:].copy(), indptr[1:] - indptr[:-1]
    start, stop = np.zeros(n, np.int64), np.zeros(n, np.int64)  # empty until it is eliminated
    absorber, seen = np.full(n, -1, np.int32), np.full(n, -1)
    queue = tournament_of(bound)
    ends = len(rows)  # twice the edges of the eliminated vertices, plus the bounds of the others
    step = visit = used = 0
    while step < n:
        if ends // 2 > most_edges:
            return False
        if used + n > len(cliques):
            used = _compact(cliques, start, stop, absorber, order[:step])
        vertex, visit = first_in(queue), visit + 1
        seen[vertex], kept, end = visit, indptr[vertex], used
        for entry in range(indptr[vertex], row_end[vertex]):
            other = find_root(absorber, rows[entry])
            if seen[other] == visit:
                continue  # for good: a clique that gave us this neighbour only ever grows
            seen[other], rows[kept] = visit, other
            kept += 1
            if start[other] == stop[other]:
                cliques[end] = other
                end += 1
            for member in cliques[start[other] : stop[other]]:
                cliques[end] = member
                end += seen[member] != visit
                seen[member] = visit
        row_end[vertex], degree = kept, end - used
        if degree > bound[vertex]:
            ends += degree - bound[vertex]
            bound[vertex] = degree
            set_key(queue, vertex, degree)
            continue

        # A neighbour with no neighbour outside the new clique would be next, so it goes at once.
        first_step, order[step] = step, vertex
        step += 1
        start[vertex] = stop[vertex] = used
        for neighbor in cliques[used:end]:
            row = rows[indptr[neighbor] : row_end[neighbor]]
            if bound[neighbor] == degree and _all_seen(
                row, absorber, cliques, start, stop, seen, visit
            ):
                order[step] = neighbor
                step += 1
            else:
                cliques[stop[vertex]] = neighbor
                stop[vertex] += 1
        used, count = stop[vertex], step - first_step
        for gone in order[first_step:step]:
            set_key(queue, gone, REMOVED)
            for entry in range(indptr[gone], row_end[gone]):
                other = find_root(absorber, rows[entry])
                if other != vertex and start[other] < stop[other]:
                    absorber[other] = vertex
        for gone in order[first_step + 1 : step]:
            absorber[gone] = vertex
        ends += count * (degree - count + 1)
        for neighbor in cliques[start[vertex] : used]:
            lowered = max(bound[neighbor], degree + 1) - count
            ends += lowered - bound[neighbor]
            bound[neighbor] = lowered
            set_key(queue, neighbor, lowered)
    return ends // 2 <= most_edges


@kernel
def _all_seen(
    row: IntArray,
    absorber: IntArray,
    cliques: IntArray,
    start: Offsets,
    stop: Offsets,
    seen: Offsets,
    visit: int,
) -> bool:
    """Tell whether all that a row leads to was seen in this visit."""
    for entry in row:
        other = find_root(absorber, entry)
        if seen[other] != visit:
            if start[other] == stop[other]:
                return False
            for member in cliques[start[other] : stop[other]]:
                if seen[member] != visit:
                    return False
            seen[other] = visit
    return True


@kernel
def _compact(
    cliques: IntArray, start: Offsets, stop: Offsets, absorber: IntArray, eliminated: IntArray
) -> int:
    """Move the cliques that are not absorbed to the front, and return how much room they take."""
    used = 0
    for vertex in eliminated:
        if absorber[vertex] < 0:
            members = cliques[start[vertex] : stop[vertex]]
            start[vertex] = used
            for member in members:
                cliques[used] = member
                used += 1
            stop[vertex] = used
    return used


_BYTES_PER_EDGE = 32  # the subtrees, the cliques, the rows and the copies made of them


def complete(graph: Graph) -> Graph:
    """Add the fill of a minimum degree elimination.

    Degrees are exact and a tie goes to the lowest vertex, so the graph alone fixes the result.
    The labels stay. A chordal graph is returned as it is, though that rule might add edges to it.

    >>> square = Graph.from_edges(4, [(0, 1), (1, 2), (2, 3), (3, 0)])
    >>> complete(square).neighbors(1).tolist()
    [0, 2, 3]
    """
    if is_chordal(graph):
        return graph
    memory = available_memory()
    most_edges = memory // _BYTES_PER_EDGE
    try:
        chordal = filled(graph, min_degree_order(graph, most_edges))
    except TooMuchFillError:
        raise InputError(
            f"completing this graph gives it more than {most_edges:,} edges, "
            f"too many for the {format_bytes(memory)} of memory that is available"
        ) from None
    return trusted_graph(chordal.indptr, chordal.indices, graph.labels)
