"""Writing the sorted adjacency rows of a clique tree's graph, in O(n + m).

A vertex is *new* in the topmost clique that holds it. Its closed neighbourhood is the disjoint
union of that clique and the new vertices of its other cliques, so no neighbour is met twice.
"""

import numpy as np
from numpy.typing import NDArray

from ..memory import require_memory
from ..vertex_sets import VertexSets
from .arrays import IntArray, Offsets
from .decorator import kernel
from .instructions import trailing_zeros
from .subtrees import offsets_of, top_nodes, transposed

# Sorting a row in a bitset costs n/64 steps more than its length. From this density on that is
# cheaper than the cache misses of filling all rows at once.
_BITSET_DENSITY = 1 / 128

_Sets = tuple[Offsets, IntArray]


def adjacency_rows(n: int, cliques: VertexSets, parent: IntArray) -> tuple[Offsets, IntArray]:
    """Return the `indptr` and `indices` of the graph."""
    subtrees = transposed(cliques, n)
    top = top_nodes(parent, subtrees)
    new = transposed(VertexSets(np.arange(n + 1, dtype=np.int64), top), len(cliques))
    tree = (top, _arrays(subtrees), _arrays(cliques), _arrays(new))
    degree = np.empty(n, np.int64)
    _count_neighbors(*tree, degree)
    indptr = offsets_of(degree)
    require_memory(4 * int(indptr[n]), f"a graph with {indptr[n] // 2:,} edges")
    indices = np.empty(indptr[n], np.int32)
    if len(indices) < _BITSET_DENSITY * n * n:
        _append_to_rows(*tree, indptr.copy(), indices)
    else:
        kind = np.zeros(n, np.int64)
        _split_by_cliques(_arrays(cliques), kind, np.zeros(len(cliques.members) + 1, np.int64))
        _, first, twin = np.unique(kind, return_index=True, return_inverse=True)
        _write_rows(*tree, first[twin], np.zeros(n // 64 + 1, np.uint64), indptr, indices)
    return indptr, indices


def _arrays(sets: VertexSets) -> _Sets:
    return sets.offsets, sets.members


@kernel
def _item(sets: _Sets, index: int) -> IntArray:
    offsets, members = sets
    return members[offsets[index] : offsets[index + 1]]


@kernel
def _count_neighbors(
    top: IntArray, subtrees: _Sets, cliques: _Sets, new: _Sets, degree: Offsets
) -> None:
    for vertex in range(len(top)):
        count = -1
        for node in _item(subtrees, vertex):
            offsets = cliques[0] if node == top[vertex] else new[0]
            count += offsets[node + 1] - offsets[node]
        degree[vertex] = count


@kernel
def _append_to_rows(
    top: IntArray, subtrees: _Sets, cliques: _Sets, new: _Sets, cursor: Offsets, indices: IntArray
) -> None:
    """Hand each vertex in turn to its neighbours, whose rows therefore ascend."""
    for vertex in range(len(top)):
        for node in _item(subtrees, vertex):
            for neighbor in _item(cliques if node == top[vertex] else new, node):
                if neighbor != vertex:
                    indices[cursor[neighbor]] = vertex
                    cursor[neighbor] += 1


@kernel
def _split_by_cliques(cliques: _Sets, kind: Offsets, successor: Offsets) -> None:
    """Refine a partition until two vertices are of one kind only if they share all cliques."""
    kinds = 1
    for node in range(len(cliques[0]) - 1):
        older = kinds
        for vertex in _item(cliques, node):
            if successor[kind[vertex]] < older:
                successor[kind[vertex]] = kinds
                kinds += 1
            kind[vertex] = successor[kind[vertex]]


@kernel
def _write_rows(
    top: IntArray,
    subtrees: _Sets,
    cliques: _Sets,
    new: _Sets,
    first_twin: Offsets,
    bits: NDArray[np.uint64],
    indptr: Offsets,
    indices: IntArray,
) -> None:
    for vertex in range(len(top)):
        row, twin = indices[indptr[vertex] : indptr[vertex + 1]], first_twin[vertex]
        if twin != vertex:
            _copy_twin_row(indices[indptr[twin] : indptr[twin + 1]], twin, row, vertex)
            continue
        for node in _item(subtrees, vertex):
            for neighbor in _item(cliques if node == top[vertex] else new, node):
                bits[np.uint32(neighbor >> 6)] |= np.uint64(1) << np.uint64(neighbor & 63)
        bits[vertex >> 6] ^= np.uint64(1) << np.uint64(vertex & 63)
        _drain_bits(bits, row)


@kernel
def _drain_bits(bits: NDArray[np.uint64], row: IntArray) -> None:
    size = np.uint64(0)
    for index in range(len(bits)):
        word, bits[index] = bits[index], 0
        while word:
            row[size] = 64 * index + trailing_zeros(word)
            size += np.uint64(1)
            word &= word - np.uint64(1)


@kernel
def _copy_twin_row(source: IntArray, twin: int, row: IntArray, vertex: int) -> None:
    """The row of a vertex is that of an earlier twin, with the twin in and the vertex out."""
    enters, leaves = _count_below(source, twin), _count_below(source, vertex)
    _copy(source[:enters], row)
    row[enters] = twin
    _copy(source[enters:leaves], row[enters + 1 :])
    _copy(source[leaves + 1 :], row[leaves + 1 :])


@kernel
def _count_below(ascending: IntArray, value: int) -> int:
    low, high = 0, len(ascending)
    while low < high:
        middle = (low + high) >> 1
        if ascending[middle] < value:
            low = middle + 1
        else:
            high = middle
    return low


@kernel
def _copy(source: IntArray, target: IntArray) -> None:
    """Unlike assignment to a slice, this loop is vectorised."""
    for index in range(len(source)):
        target[index] = source[index]
