"""Writing the sorted adjacency rows of a clique tree's graph, in O(n + m).

A vertex is *new* in the topmost clique that holds it. Its closed neighbourhood is the disjoint
union of that clique and the new vertices of its other cliques, so no neighbour is met twice.

There are two strategies. A dense graph is written row by row, by a scan of a flag for each vertex.
A sparse graph would have few flags set, so its rows are sorted all at once, by adding each vertex
in turn to the rows of its neighbours.

*Twins* lie in just the same cliques. Only the first of them is written so. The others copy its row.
"""

import numpy as np

from ..resources import require_memory
from ..vertex_sets import VertexSets
from .arrays import IntArray, Offsets, Rows
from .decorator import kernel
from .intrinsics import add_eight, prefetch
from .subtrees import span, top_down_order

_DENSE = 1 / 24  # the density from which a scan of n flags costs little beside a row
_TWIN_DEGREE = 64  # the mean degree from which it pays to look for twins
_OPEN_ROWS = 2**14  # rows whose ends stay in the cache while they are filled
_BLOCK_ENTRIES = 2**15  # entries that fit in the cache while their rows are filled
_ONE = np.uint64(1)

_GATHER = np.uint64(0x0102040810204080)  # multiplies eight flags into the bits of the top byte
_BITS = np.arange(256)[:, None] >> np.arange(8) & 1
_BIT_COUNT = _BITS.sum(axis=1).astype(np.uint8)
_SET_BITS_FIRST = np.argsort(-_BITS, kind="stable").astype(np.uint32).ravel()  # 8 for each byte

_Sets = tuple[Offsets, Rows]


def adjacency_rows(n: int, cliques: VertexSets, parent: IntArray) -> tuple[Offsets, IntArray]:
    """Return the `indptr` and `indices` of the graph."""
    order, sets = top_down_order(parent), (cliques.offsets, cliques.members.view(np.uint32))
    indptr, link_at = np.empty(n + 1, np.int64), np.empty(n + 1, np.int64)
    rank = np.empty(len(cliques.members), np.uint32)
    size = _count(order, sets, np.zeros((n, 2), np.uint32), rank, indptr, link_at)
    require_memory(4 * size + 8 * len(rank), f"a graph with {size // 2:,} edges")

    is_dense, has_twins = size >= _DENSE * n * n, size > _TWIN_DEGREE * n
    twin = _first_twins(n, sets) if has_twins else np.arange(n, dtype=np.uint32)
    links = link_at, np.empty(len(rank), np.uint32)
    parts = np.empty(2 * len(order) + 1, np.int64), np.empty(len(rank) + 1, np.uint32)
    _link(order, sets, rank, twin, has_twins and not is_dense, links, parts)
    del rank

    indices = np.empty(size, np.int32)
    rows = indices.view(np.uint32)
    if is_dense:
        _scan(links, parts, twin, indptr, rows)
    elif n <= _OPEN_ROWS:
        _append(links, parts, 0, indptr.copy(), rows)
    else:
        _append_by_blocks(links, parts, indptr, rows)
    if has_twins:
        _copy_to_twins(twin, indptr, rows)
    return indptr, indices


def _append_by_blocks(links: _Sets, parts: _Sets, indptr: Offsets, rows: Rows) -> None:
    """Fill blocks of 2^shift rows first. Filling so many rows at once would miss the cache."""
    n = len(indptr) - 1
    shift = (_BLOCK_ENTRIES * n // (len(rows) + n) >> 1).bit_length()
    shift = min(shift, 32 - n.bit_length())  # an entry holds a vertex and one of the block's rows
    starts = indptr[: n : 1 << shift]
    ends = starts.copy()
    _append(links, parts, shift, ends, rows)
    _split_blocks(shift, indptr, ends, np.empty((ends - starts).max(), np.uint32), rows)


@kernel
def _count(
    order: IntArray, cliques: _Sets, counts: Rows, rank: Rows, indptr: Offsets, link_at: Offsets
) -> int:
    """Sum up each vertex's numbers of neighbours and of cliques, and return 2m.

    Each member of a clique gets a `rank`: the number of earlier cliques that hold it.
    """
    all_at, members = cliques
    degree, held = counts[:, 0], counts[:, 1]  # side by side, so one miss of the cache gets both
    for node in order:
        new = inherited = 0
        for entry in span(all_at, node):
            if entry + np.uint64(32) < np.uint64(len(members)):  # ask early for random places
                prefetch(counts, 2 * members[entry + np.uint64(32)])
            rank[entry] = earlier = held[members[entry]]
            held[members[entry]] = earlier + 1
            new, inherited = new + (earlier == 0), inherited + (earlier > 0)
        for entry in span(all_at, node):
            degree[members[entry]] += new + (inherited - 1) * (rank[entry] == 0)
    indptr[0] = link_at[0] = 0
    for vertex in range(len(counts)):
        indptr[vertex + 1] = indptr[vertex] + degree[vertex]
        link_at[vertex + 1] = link_at[vertex] + held[vertex]
    return int(indptr[-1])


@kernel
def _first_twins(n: int, cliques: _Sets) -> Rows:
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
    first, twin = successor, np.empty(n, np.uint32)  # the work of `successor` is done
    for vertex in range(n - 1, -1, -1):
        first[kind[vertex]] = vertex
    for vertex in range(n):
        twin[vertex] = first[kind[vertex]]
    return twin


@kernel
def _link(
    order: IntArray,
    cliques: _Sets,
    rank: Rows,
    twin: Rows,
    only_first: bool,
    links: _Sets,
    parts: _Sets,
) -> None:
    """List each clique, or only its first twins, in two parts: inherited vertices, then new ones.

    A vertex gets a link to where its neighbours start in each of its cliques. That is the first
    part in its topmost clique, and the second part in the others.
    """
    (all_at, members), (link_at, linked), (part_at, targets) = cliques, links, parts
    end, new = np.uint64(0), np.empty(len(twin), np.uint32)
    for step, node in enumerate(order):
        part_at[2 * step], count = end, np.uint64(0)
        for entry in span(all_at, node):
            if entry + np.uint64(32) < np.uint64(len(members)):
                prefetch(link_at, members[entry + np.uint64(32)])
                prefetch(linked, link_at[members[entry + np.uint64(16)]])
            vertex, inherited = members[entry], rank[entry] > 0
            is_listed = not only_first or twin[vertex] == vertex
            linked[np.uint64(link_at[vertex] + rank[entry])] = 2 * step + inherited
            targets[end] = new[count] = vertex
            end += np.uint64(is_listed & inherited)
            count += np.uint64(is_listed & (not inherited))
        part_at[2 * step + 1] = end
        for place in range(count):
            targets[end + place] = new[place]
        end += count
    part_at[-1] = end


@kernel
def _linked(part_at: Offsets, part: np.uint32) -> range:
    """Return the entries from the start of a part to the end of its clique."""
    return range(np.uint64(part_at[part]), np.uint64(part_at[(part | _ONE) + _ONE]))


@kernel
def _scan(links: _Sets, parts: _Sets, twin: Rows, indptr: Offsets, rows: Rows) -> None:
    """Flag the neighbours of each first twin, and list the flags eight at a time."""
    (link_at, linked), (part_at, targets) = links, parts
    words, spare = np.zeros(len(twin) // 8 + 1, np.uint64), np.empty(len(twin) + 8, np.uint32)
    flags = words.view(np.uint8)
    for vertex, first in enumerate(twin):
        if first == vertex:
            for link in span(link_at, vertex):
                for entry in _linked(part_at, linked[link]):
                    flags[targets[entry]] = 1
            flags[vertex], size = 0, np.uint64(0)
            for index in range(len(words)):
                byte, words[index] = words[index] * _GATHER >> np.uint64(56), 0
                add_eight(_SET_BITS_FIRST, byte << np.uint64(3), 8 * index, spare, size)
                size += _BIT_COUNT[byte]
            row = rows[indptr[vertex] : indptr[vertex + 1]]
            for index in range(len(row)):
                row[index] = spare[index]


@kernel
def _append(links: _Sets, parts: _Sets, shift: int, cursor: Offsets, rows: Rows) -> None:
    """Add each vertex in turn to the blocks that hold the rows of its neighbours.

    A block has 2^shift rows. The low bits of an entry say to which of them it belongs.
    """
    (link_at, linked), (part_at, targets) = links, parts
    bits, low = np.uint64(shift), np.uint64((1 << shift) - 1)
    for vertex in range(len(link_at) - 1):
        high = np.uint64(vertex << shift)
        for link in span(link_at, vertex):
            if link + np.uint64(32) < np.uint64(len(linked)):  # ask early for random places
                prefetch(part_at, linked[link + np.uint64(32)])
                prefetch(targets, part_at[linked[link + np.uint64(16)]])
            for entry in _linked(part_at, linked[link]):
                neighbor = targets[entry]
                if neighbor != vertex:
                    place = np.uint64(cursor[neighbor >> bits])
                    rows[place] = high | neighbor & low
                    cursor[neighbor >> bits] = place + _ONE
                    prefetch(rows, place + np.uint64(4))


@kernel
def _split_blocks(shift: int, indptr: Offsets, ends: Offsets, spare: Rows, rows: Rows) -> None:
    """Move the entries of each block to their rows. They keep their order, which ascends."""
    bits, low = np.uint64(shift), np.uint64((1 << shift) - 1)
    for number, end in enumerate(ends):
        cursor = indptr[number << shift : (number + 1) << shift].copy()
        block = rows[cursor[0] : end]
        for index in range(len(block)):  # unlike assignment to a slice, this is vectorised
            spare[index] = block[index]
        for index in range(len(block)):
            row = spare[index] & low
            rows[np.uint64(cursor[row])] = spare[index] >> bits
            cursor[row] += 1


@kernel
def _copy_to_twins(twin: Rows, indptr: Offsets, rows: Rows) -> None:
    """Copy each first twin's row to the others, with the first put in and the other left out.

    So the entries between the two move up by one place. A loop without a branch is vectorised.
    """
    for index, first in enumerate(twin):
        vertex = np.uint32(index)
        if first != vertex:
            source, row = rows[indptr[first] :], rows[indptr[index] : indptr[index + 1]]
            row[0] = min(source[0], first)
            for place in range(len(row) - 1):
                entry, moved = source[place + 1], max(source[place], first)
                row[place + 1] = moved if (first < entry) & (entry <= vertex) else entry
