"""Kernels that build, test and read sorted adjacency arrays, each in O(n + m)."""

import numpy as np

from .arrays import IntArray, Offsets, Rows
from .decorator import kernel
from .intrinsics import prefetch


def from_edge_array(n: int, edges: IntArray) -> tuple[Offsets, IntArray]:
    """Turn an m × 2 array of valid vertices into sorted rows, without loops or repeats."""
    # NumPy asks the system for huge pages and Numba does not, so large arrays are made out here.
    indptr = np.zeros(n + 1, np.int64)
    _count_ends(edges, indptr[1:])
    np.cumsum(indptr, out=indptr)
    indices = np.empty(indptr[n], np.int32)
    _scatter(indptr.copy(), edges, indices)
    if not _ascends(indptr, indices):  # it does for sorted edges, which most files have
        unsorted, indices = indices, np.empty_like(indices)
        _transpose(indptr, unsorted, indices)
        del unsorted
    size = _drop_repeats(indptr, indices)
    return indptr, indices if size == len(indices) else indices[:size].copy()


@kernel
def _count_ends(edges: IntArray, degree: Offsets) -> None:
    for edge in range(len(edges)):
        u, v = edges[edge, 0], edges[edge, 1]
        if u != v:
            degree[u] += 1
            degree[v] += 1


@kernel
def _scatter(cursor: Offsets, edges: IntArray, rows: IntArray) -> None:
    for edge in range(len(edges)):
        u, v = edges[edge, 0], edges[edge, 1]
        if u != v:
            rows[cursor[u]] = v
            rows[cursor[v]] = u
            cursor[u] += 1
            cursor[v] += 1


@kernel
def _ascends(indptr: Offsets, rows: IntArray) -> bool:
    for vertex in range(len(indptr) - 1):
        for entry in range(indptr[vertex] + 1, indptr[vertex + 1]):
            if rows[entry - 1] > rows[entry]:
                return False
    return True


@kernel
def _transpose(indptr: Offsets, rows: IntArray, sorted_rows: IntArray) -> None:
    """Sort every row by transposing the matrix, which is symmetric."""
    cursor = indptr.copy()
    for vertex in range(len(indptr) - 1):
        for neighbor in rows[indptr[vertex] : indptr[vertex + 1]]:
            sorted_rows[cursor[neighbor]] = vertex
            cursor[neighbor] += 1


@kernel
def _drop_repeats(indptr: Offsets, indices: IntArray) -> int:
    size = start = 0
    for vertex in range(len(indptr) - 1):
        previous = -1
        for neighbor in indices[start : indptr[vertex + 1]]:
            indices[size] = neighbor
            size += neighbor != previous
            previous = neighbor
        start = indptr[vertex + 1]
        indptr[vertex + 1] = size
    return size


@kernel
def is_simple_and_sorted(indptr: Offsets, indices: IntArray) -> bool:
    """Tell whether in-range rows are strictly ascending, free of loops and symmetric."""
    cursor = indptr.copy()
    for vertex in range(len(indptr) - 1):
        previous = -1
        for neighbor in indices[indptr[vertex] : indptr[vertex + 1]]:
            mirror = cursor[neighbor]
            if neighbor <= previous or neighbor == vertex or mirror == indptr[neighbor + 1]:
                return False
            if indices[mirror] != vertex:
                return False
            cursor[neighbor] += 1
            previous = neighbor
    return True


@kernel
def list_edges(indptr: Offsets, indices: IntArray, edges: IntArray) -> None:
    """Fill an m × 2 array with the edges u < v, in lexicographic order."""
    count = 0
    for vertex in range(len(indptr) - 1):
        for neighbor in indices[indptr[vertex] : indptr[vertex + 1]]:
            if vertex < neighbor:
                edges[count, 0], edges[count, 1] = vertex, neighbor
                count += 1


def relabel(indptr: Offsets, indices: IntArray, new_name: IntArray) -> tuple[Offsets, IntArray]:
    """Rename each vertex v to `new_name[v]`, which must be a permutation."""
    new_indptr, new_indices = np.empty(len(indptr), np.int64), np.empty(len(indices), np.int32)
    _transpose_renamed(indptr, indices.view(np.uint32), new_name, new_indptr, new_indices)
    return new_indptr, new_indices


@kernel
def _transpose_renamed(
    indptr: Offsets, indices: Rows, new_name: IntArray, new_indptr: Offsets, renamed: IntArray
) -> None:
    """Append each new name, from the lowest up, to its neighbours' rows. That sorts the rows."""
    n = len(new_name)
    old_name, cursor = np.empty(n, np.uint32), np.empty(n, np.uint64)
    for old in range(n):
        old_name[new_name[old]] = old
    new_indptr[0] = 0
    for vertex in range(n):
        old = old_name[vertex]
        cursor[old] = new_indptr[vertex]
        new_indptr[vertex + 1] = new_indptr[vertex] + indptr[old + 1] - indptr[old]
    for vertex in range(n):
        old = old_name[vertex]
        for neighbor in indices[indptr[old] : indptr[old + 1]]:
            renamed[cursor[neighbor]] = vertex
            prefetch(renamed, cursor[neighbor] + np.uint64(16))  # the row's next cache line
            cursor[neighbor] += np.uint64(1)


@kernel
def eight_from(indices: Rows, entry: np.uint64) -> tuple[np.uint32, ...]:
    """Read eight entries at once, for a loop that writes to the places that they name.

    A processor may hold back a read until it knows the addresses of all earlier writes. A loop
    that reads one entry for each write is then up to three times slower, and its time is unsteady.
    """
    rest = indices[entry:]
    return rest[0], rest[1], rest[2], rest[3], rest[4], rest[5], rest[6], rest[7]
