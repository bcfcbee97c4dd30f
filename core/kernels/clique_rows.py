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
_BATCH = 2**10  # pairs of neighbours that are gathered before they are written
_ONE, _ZEROS = np.uint64(1), np.zeros(8, np.uint32)

_GATHER = np.uint64(0x0102040810204080)  # multiplies eight flags into the bits of the top byte
_BITS = np.arange(256)[:, None] >> np.arange(8) & 1
_BIT_COUNT = _BITS.sum(axis=1).astype(np.uint8)
_SET_BITS_FIRST = np.argsort(-_BITS, kind="stable").astype(np.uint32).ravel()  # 8 for each byte

_Sets = tuple[Offsets, Rows]

# Each clique is listed with its inherited vertices before its new ones, and has four offsets into
# that list. A vertex has a link for each of its cliques: half the place of `_ALL` or of `_NEW`.
_ALL, _ALL_END, _NEW, _NEW_END = range(4)


def adjacency_rows(n: int, cliques: VertexSets, parent: IntArray) -> tuple[Offsets, IntArray]:
    """Return the `indptr` and `indices` of the graph."""
    sets, entries = (cliques.offsets, cliques.members.view(np.uint32)), len(cliques.members)
    link_at, rank = np.zeros(n + 1, np.int64), np.empty(entries, np.uint32)
    part_at = np.empty(4 * len(parent), np.int64)
    size = _rank(top_down_order(parent), sets, rank, link_at, part_at)
    require_memory(4 * size + 8 * entries, f"a graph with {size // 2:,} edges")

    is_dense, has_twins = size >= _DENSE * n * n, size > _TWIN_DEGREE * n
    twin = np.arange(n, dtype=np.uint32)
    if has_twins:
        _first_twins(sets, np.zeros(entries + 1, np.int64), twin)
    links = link_at, np.empty(entries, np.uint32)
    parts = part_at, np.empty(entries + 8, np.uint32)  # which is read eight at a time
    indptr = np.zeros(n + 1, np.int64)
    _link(sets, rank, twin, has_twins and not is_dense, links, parts, indptr)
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
def _prefetch_until(entries: int) -> np.uint64:
    """Give the entry up to which a loop asks early for random places. Small graphs need none."""
    return np.uint64(entries - 32 if entries > _BLOCK_ENTRIES else 0)


@kernel
def _rank(order: IntArray, cliques: _Sets, rank: Rows, link_at: Offsets, part_at: Offsets) -> int:
    """Give each member of a clique the number of earlier cliques that hold it. Return 2m.

    This also shows where each vertex's links start, and each clique's new vertices.
    """
    (all_at, members), held, size = cliques, link_at[1:], 0
    until = _prefetch_until(len(members))
    for node in order:
        new = inherited = 0
        for entry in span(all_at, node):
            if entry < until:
                prefetch(held, members[entry + np.uint64(32)])
            rank[entry] = earlier = held[members[entry]]
            held[members[entry]] = earlier + 1
            new, inherited = new + (earlier == 0), inherited + (earlier > 0)
        part_at[4 * node + _NEW] = all_at[node] + inherited
        size += new * (2 * inherited + new - 1)
    _accumulate(held)
    return size


@kernel
def _accumulate(counts: Offsets) -> None:
    total = 0
    for index in range(len(counts)):
        counts[index] = total = total + counts[index]


@kernel
def _first_twins(cliques: _Sets, successor: Offsets, twin: Rows) -> None:
    """Find, for each vertex, the first one that lies in just the same cliques.

    Each clique refines a partition of the vertices into kinds.
    """
    (all_at, members), n = cliques, len(twin)
    kind, kinds = np.zeros(n, np.int64), 1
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
        twin[vertex] = first[kind[vertex]]


@kernel
def _link(
    cliques: _Sets,
    rank: Rows,
    twin: Rows,
    only_first: bool,
    links: _Sets,
    parts: _Sets,
    indptr: Offsets,
) -> None:
    """List each clique, or only its first twins, link its vertices to it, and sum their degrees.

    The list grows both ways from where the new vertices start.
    """
    (all_at, members), (link_at, linked), (part_at, targets) = cliques, links, parts
    degree, until = indptr[1:], _prefetch_until(len(members))
    for node in range(len(all_at) - 1):
        start = end = part_at[4 * node + _NEW]
        others, new = all_at[node + 1] - all_at[node] - 1, all_at[node + 1] - end
        for entry in span(all_at, node):
            if entry < until:
                prefetch(degree, members[entry + np.uint64(32)])
                prefetch(link_at, members[entry + np.uint64(32)])
                prefetch(linked, link_at[members[entry + np.uint64(16)]])
            vertex, inherited = members[entry], rank[entry] > 0
            is_listed = not only_first or twin[vertex] == vertex
            linked[np.uint64(link_at[vertex] + rank[entry])] = 2 * node + inherited
            degree[vertex] += others + inherited * (new - others)
            targets[np.uint64(end + inherited * (start - 1 - end))] = vertex
            start, end = start - (is_listed & inherited), end + (is_listed & (not inherited))
        part_at[4 * node + _ALL] = start
        part_at[4 * node + _ALL_END] = part_at[4 * node + _NEW_END] = end
    _accumulate(degree)


@kernel
def _scan(links: _Sets, parts: _Sets, twin: Rows, indptr: Offsets, rows: Rows) -> None:
    """Flag the neighbours of each first twin, and list the flags eight at a time."""
    (link_at, linked), (part_at, targets) = links, parts
    words, spare = np.zeros(len(twin) // 8 + 1, np.uint64), np.empty(len(twin) + 8, np.uint32)
    flags = words.view(np.uint8)
    for vertex, first in enumerate(twin):
        if first == vertex:
            for link in span(link_at, vertex):
                for entry in span(part_at, 2 * linked[link]):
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
    """Add each vertex in turn to the blocks of 2^shift rows that hold the rows of its neighbours.

    The end of a short loop cannot be predicted. So the pairs of a vertex and a neighbour are first
    copied to a batch, eight at a time whether there are so many or not.
    """
    (link_at, linked), (part_at, targets) = links, parts
    room, until = _BATCH + len(link_at) + 8, _prefetch_until(len(linked))
    vertices, neighbors = np.empty(room, np.uint32), np.empty(room, np.uint32)
    vertex = count = np.uint64(0)
    for link in range(np.uint64(len(linked))):
        if link < until:
            prefetch(part_at, 2 * linked[link + np.uint64(32)])
            prefetch(targets, part_at[2 * linked[link + np.uint64(16)]])
        vertex += np.uint64(link == link_at[vertex + _ONE])  # each vertex has a link
        part, done = span(part_at, 2 * linked[link]), 0
        size = np.int64(part.stop - part.start)
        while done == 0 or done < size:
            add_eight(_ZEROS, 0, vertex, vertices, np.int64(count) + done)
            add_eight(targets, np.int64(part.start) + done, 0, neighbors, np.int64(count) + done)
            done += 8
        count += np.uint64(size)
        if count >= _BATCH:
            _append_pairs(vertices[:count], neighbors, shift, cursor, rows)
            count = np.uint64(0)
    _append_pairs(vertices[:count], neighbors, shift, cursor, rows)


@kernel
def _append_pairs(vertices: Rows, neighbors: Rows, shift: int, cursor: Offsets, rows: Rows) -> None:
    """Write each vertex to its neighbour's block, with low bits that say to which row it goes."""
    bits, low = np.uint64(shift), np.uint64((1 << shift) - 1)
    for index in range(len(vertices)):
        vertex, neighbor = vertices[index], neighbors[index]
        if neighbor != vertex:
            place = np.uint64(cursor[neighbor >> bits])
            rows[place] = vertex << bits | neighbor & low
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
