"""Writing the sorted adjacency rows of a clique tree's graph, in O(n + m).

A vertex is *new* in the topmost clique that holds it. Its closed neighbourhood is the disjoint
union of that clique and the new vertices of its other cliques, so no neighbour is met twice.

There are two strategies. A dense graph is written row by row: a bitset sorts one row, and its
twins copy it. A sparse graph would leave the bitset nearly empty, so its rows are sorted all at
once, by adding each vertex in turn to the rows of its neighbours.
"""

import numpy as np
from numpy.typing import NDArray

from ..resources import require_memory
from ..vertex_sets import VertexSets
from .arrays import IntArray, Offsets, Rows
from .decorator import kernel
from .intrinsics import prefetch, trailing_zeros
from .subtrees import span, top_nodes, transposed

_BITSET_DENSITY = 1 / 128  # from which the n/64 words of a bitset cost little beside a row
_BLOCK_ENTRIES = 2**15  # entries that fit in the cache while their rows are filled
_ONE = np.uint64(1)

_Sets = tuple[Offsets, Rows]
_Bits = NDArray[np.uint64]


def adjacency_rows(n: int, cliques: VertexSets, parent: IntArray) -> tuple[Offsets, IntArray]:
    """Return the `indptr` and `indices` of the graph."""
    subtrees = transposed(cliques, n)
    top = top_nodes(parent, subtrees)
    new = transposed(VertexSets(np.arange(n + 1, dtype=np.int64), top), len(cliques))
    tree = (top.view(np.uint32), _arrays(subtrees), _arrays(cliques), _arrays(new))
    indptr = np.zeros(n + 1, np.int64)
    _count_neighbors(*tree, indptr)
    size = int(indptr[n])
    require_memory(4 * size, f"a graph with {size // 2:,} edges")
    indices = np.empty(size, np.int32)
    rows = indices.view(np.uint32)
    if size < _BITSET_DENSITY * n * n:
        # A block has 2^shift rows. An entry must hold a vertex and one of those rows in 32 bits.
        shift = min((_BLOCK_ENTRIES * n // (size + n) >> 1).bit_length(), 32 - n.bit_length())
        starts = np.append(indptr[: n : 1 << shift], size)
        _append_to_blocks(*tree, shift, starts.copy(), rows)
        _split_blocks(shift, indptr, np.empty(np.diff(starts).max(), np.uint32), rows)
    else:
        _write_rows(*tree, _first_twins(n, _arrays(cliques)), indptr, rows)
    return indptr, indices


def _arrays(sets: VertexSets) -> _Sets:
    return sets.offsets, sets.members.view(np.uint32)


@kernel
def _count_neighbors(
    top: Rows, subtrees: _Sets, cliques: _Sets, new: _Sets, indptr: Offsets
) -> None:
    (links, nodes), (all_at, _), (new_at, _) = subtrees, cliques, new
    for vertex, own in enumerate(top):
        degree = all_at[own + _ONE] - all_at[own] - (new_at[own + _ONE] - new_at[own]) - 1
        for link in span(links, vertex):
            degree += new_at[nodes[link] + _ONE] - new_at[nodes[link]]
        indptr[vertex + 1] = indptr[vertex] + degree


@kernel
def _append_to_blocks(
    top: Rows, subtrees: _Sets, cliques: _Sets, new: _Sets, shift: int, cursor: Offsets, rows: Rows
) -> None:
    """Add each vertex in turn to the blocks that hold the rows of its neighbours.

    Adding it straight to the rows would miss the cache at every entry. The low bits of an entry
    say to which row of the block it belongs.
    """
    (links, nodes), (all_at, members), (new_at, new_members) = subtrees, cliques, new
    bits, low = np.uint64(shift), np.uint64((1 << shift) - 1)
    for vertex, own in enumerate(top):
        if vertex + 16 < len(top):  # cliques are read in a random order, so ask early for them
            prefetch(all_at, top[vertex + 16])
            prefetch(members, all_at[top[vertex + 8]])
        high = np.uint64(vertex << shift)
        for entry in span(all_at, own):
            neighbor = members[entry]
            if neighbor != vertex:
                rows[np.uint64(cursor[neighbor >> bits])] = high | neighbor & low
                cursor[neighbor >> bits] += 1
        for link in span(links, vertex):
            if link + np.uint64(32) < np.uint64(len(nodes)):
                prefetch(new_at, nodes[link + np.uint64(32)])
                prefetch(new_members, new_at[nodes[link + np.uint64(16)]])
            if nodes[link] != own:
                for entry in span(new_at, nodes[link]):
                    neighbor = new_members[entry]
                    rows[np.uint64(cursor[neighbor >> bits])] = high | neighbor & low
                    cursor[neighbor >> bits] += 1


@kernel
def _split_blocks(shift: int, indptr: Offsets, spare: Rows, rows: Rows) -> None:
    """Move the entries of each block to their rows. They keep their order, which ascends."""
    bits, low = np.uint64(shift), np.uint64((1 << shift) - 1)
    for first in range(0, len(indptr) - 1, 1 << shift):
        cursor = indptr[first : first + (1 << shift) + 1].copy()
        block = rows[cursor[0] : cursor[-1]]
        _copy(block, spare)
        for index in range(len(block)):
            row = spare[index] & low
            rows[np.uint64(cursor[row])] = spare[index] >> bits
            cursor[row] += 1


@kernel
def _first_twins(n: int, cliques: _Sets) -> Offsets:
    """Find, for each vertex, the first one that lies in just the same cliques.

    Each clique refines a partition of the vertices into kinds.
    """
    all_at, members = cliques
    kind, kinds = np.zeros(n, np.int64), 1
    successor = np.zeros(len(members) + 1, np.int64)
    for node in range(len(all_at) - 1):
        older = kinds
        for entry in span(all_at, node):
            old = np.uint64(kind[members[entry]])
            is_first = successor[old] < older
            kind[members[entry]] = successor[old] = kinds if is_first else successor[old]
            kinds += is_first
    first = successor  # its work is done
    for vertex in range(n - 1, -1, -1):
        first[kind[vertex]] = vertex
    for vertex in range(n):
        kind[vertex] = first[kind[vertex]]
    return kind


@kernel
def _write_rows(
    top: Rows,
    subtrees: _Sets,
    cliques: _Sets,
    new: _Sets,
    first_twin: Offsets,
    indptr: Offsets,
    rows: Rows,
) -> None:
    (links, nodes), (all_at, members), (new_at, new_members) = subtrees, cliques, new
    bits, spare = np.zeros(len(top) // 64 + 1, np.uint64), np.empty(len(top), np.uint32)
    occupied = np.empty(len(bits), np.uint32)
    for vertex, own in enumerate(top):
        row, twin = rows[indptr[vertex] : indptr[vertex + 1]], first_twin[vertex]
        if twin != vertex:
            _copy_twin_row(rows[indptr[twin] : indptr[twin + 1]], twin, row, vertex)
            continue
        for entry in span(all_at, own):
            bits[np.uint64(members[entry] >> 6)] |= _ONE << np.uint64(members[entry] & 63)
        for link in span(links, vertex):
            for entry in span(new_at, nodes[link]):
                neighbor = new_members[entry]
                bits[np.uint64(neighbor >> 6)] |= _ONE << np.uint64(neighbor & 63)
        bits[vertex >> 6] ^= _ONE << np.uint64(vertex & 63)
        _drain_bits(bits, occupied, spare)
        _copy(spare[: len(row)], row)


@kernel
def _drain_bits(bits: _Bits, occupied: Rows, listed: Rows) -> None:
    """List the set bits and clear them. One more entry of `listed` may be overwritten.

    How many bits a word has cannot be predicted. So the words that have any are gathered without a
    branch, and each gives three bits at a time, whether it has so many or not.
    """
    words = size = np.uint64(0)
    for index in range(len(bits)):
        occupied[words] = index
        words += np.uint64(bits[index] != 0)
    for place in range(words):
        start, word = 64 * occupied[place], bits[occupied[place]]
        bits[occupied[place]] = 0
        while word:
            for _ in range(3):
                listed[size] = start + trailing_zeros(word)
                size += np.uint64(word != 0)
                word &= word - _ONE


@kernel
def _copy_twin_row(source: Rows, twin: int, row: Rows, vertex: int) -> None:
    """Copy an earlier twin's row, with the twin put in and the vertex left out."""
    enters, leaves = _count_below(source, twin), _count_below(source, vertex)
    _copy(source[:enters], row)
    row[enters] = twin
    _copy(source[enters:leaves], row[enters + 1 :])
    _copy(source[leaves + 1 :], row[leaves + 1 :])


@kernel
def _count_below(ascending: Rows, value: int) -> int:
    low, high = 0, len(ascending)
    while low < high:
        middle = (low + high) >> 1
        if ascending[middle] < value:
            low = middle + 1
        else:
            high = middle
    return low


@kernel
def _copy(source: Rows, target: Rows) -> None:
    """Unlike assignment to a slice, this loop is vectorised."""
    for index in range(len(source)):
        target[index] = source[index]
