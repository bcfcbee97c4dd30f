"""METIS and Chaco: a line ``n m [fmt [ncon]]``, then a line of neighbours for each vertex."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...graph import Graph
from ...kernels.arrays import Offsets
from ...kernels.decorator import kernel
from ...memory import require_memory
from ...text import printable
from ..parsing.scanning import (
    COMMENT_MARKS,
    NEWLINE,
    NINE,
    SPACE,
    TAB,
    ZERO,
    out_of_range,
    suited,
    whole,
    worded_lines,
    words,
)
from ..parsing.source import Reading, Source, quoted
from ..parsing.vertex_text import comment_lines, set_lines

_WEIGHT = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")


@dataclass(frozen=True)
class _Header:
    n: int
    m: int
    lead: int  # how many sizes and weights come before a vertex's neighbours
    stride: int  # 2 if a weight follows each neighbour, else 1
    body: int


def read(source: Source) -> Iterator[Reading]:
    """Read a graph in which each edge stands in the lines of both its ends."""
    header = _header(source)
    n = header.n
    starts, degrees, heads = _rows(source, header)
    if len(starts) > n and degrees[n:].any():
        filled = np.flatnonzero(degrees)
        if len(filled) != n:
            position = int(starts[filled[filled >= n][0]])
            raise source.error(
                position, f"the header promises {n:,} vertices, and this is one more"
            )
        starts, degrees = starts[filled], degrees[filled]  # so no empty line is a vertex
    tails = np.repeat(np.arange(len(degrees)), degrees)
    first = int(len(heads) == 0 or heads.min() > 0 or heads.max() >= n)
    heads -= first
    for entry in np.flatnonzero((heads < 0) | (heads >= n))[:1]:
        raise out_of_range(source, int(starts[tails[entry]]), heads[entry] + first, n)
    upward, downward = tails < heads, tails > heads
    if upward.sum() + downward.sum() != 2 * header.m != len(heads):
        if len(starts) < n:  # with all edges there, it lacks only empty lines
            source.require_count(n, len(starts), "vertices")
        source.require_count(2 * header.m, len(heads), "ends of edges")
    up, down = np.sort((tails * n + heads)[upward]), np.sort((heads * n + tails)[downward])
    listed = ~downward
    if not np.array_equal(up, down):
        listed |= ~np.isin(heads * n + tails, up)
        if source.options.check_counts:
            lone = (listed & downward) | (upward & ~np.isin(tails * n + heads, down))
            for u, v in zip(tails[lone][:1], heads[lone][:1], strict=True):
                raise source.error(
                    int(starts[u]),
                    f"vertex {u + first} lists {v + first}, which does not list it in turn; "
                    "--read check_counts=false takes it as it is",
                )
    edges = np.column_stack([tails[listed], heads[listed]])
    yield source.reading("metis", n, edges, range(first, first + n))


def _header(source: Source) -> _Header:
    lines = (each for each in worded_lines(source) if not each[1][0].isalpha())  # pass a title
    position, fields = next(lines, (source.end, []))
    if not 2 <= len(fields) <= 4 or not re.fullmatch("[01]{0,3}", "".join(fields[2:3])):
        found = quoted(" ".join(fields))
        raise source.error(position, f"expected the header 'N M [FMT [NCON]]', found {found}")
    n, m, code, weights = (whole(source, position, word) for word in [*fields, "0", "0"][:4])
    source.require_size(n, m, position)
    lead = code // 100 + code // 10 % 10 * max(weights, 1)
    return _Header(n, m, min(lead, len(source.data)), 1 + code % 10, source.line_at(position)[1])


def _rows(source: Source, header: _Header) -> tuple[Offsets, Offsets, Offsets]:
    """Return where each line that is no comment starts, its degree, and all the neighbours."""
    data, scan = source.data, suited(_scan_rows, source)
    lines = data.count(b"\n") + 1
    require_memory(24 * lines + 8 * len(data), f"reading {printable(source.path)}")
    starts, ends = np.empty(lines, np.int64), np.empty(lines, np.int64)
    heads = np.empty(len(data) // 2 + 1, np.int64)
    position, row, size = header.body, 0, 0
    while True:
        position, row, size = scan(
            data, position, starts, ends, row, heads, size, header.lead, header.stride
        )
        if position >= len(data):
            return starts[:row], np.diff(ends[:row], prepend=0), heads[:size]
        line, following = source.line_at(position)
        if not line.lstrip().startswith(COMMENT_MARKS):
            neighbors = _neighbors(source, header, position, line)
            heads[size : size + len(neighbors)] = neighbors
            size += len(neighbors)
            starts[row], ends[row] = position, size
            row += 1
        position = following


def _neighbors(source: Source, header: _Header, position: int, line: str) -> list[int]:
    fields = words(re.split("[%#]", line, maxsplit=1)[0])
    if fields and (len(fields) < header.lead or (len(fields) - header.lead) % header.stride):
        raise source.error(position, "a weight that the header announces is missing")
    neighbors = [whole(source, position, word) for word in fields[header.lead :: header.stride]]
    for word in fields:
        if not _WEIGHT.fullmatch(word):
            raise source.error(position, f"expected a weight, found {quoted(word)}")
    if max(neighbors, default=0) > header.n:
        raise out_of_range(source, position, max(neighbors), header.n)
    return neighbors


@kernel
def _scan_rows(
    data: bytes,
    at: int,
    starts: Offsets,
    ends: Offsets,
    row: int,
    heads: Offsets,
    size: int,
    lead: int,
    stride: int,
) -> tuple[int, int, int]:
    """Take lines of whole numbers; return where another starts, and the rows and heads so far."""
    while at < len(data):
        line, taken, field = at, size, -lead
        while at < len(data) and data[at] != NEWLINE:
            if data[at] == SPACE or data[at] == TAB:
                at += 1
                continue
            first, value = at, 0
            while at < len(data) and ZERO <= data[at] <= NINE and at - first < 18:
                value = 10 * value + (data[at] - ZERO)
                at += 1
            if at == first or at - first == 18:
                return line, row, size
            if field >= 0 and field & (stride - 1) == 0:
                heads[taken] = value
                taken += 1
            field += 1
        if field < 0 or field & (stride - 1):
            return line, row, size
        starts[row], ends[row] = line, taken
        at, row, size = at + 1, row + 1, taken
    return at, row, size


def write(graph: Graph, comment: str) -> Iterator[bytes]:
    """Write METIS without weights. An isolated vertex is an empty line."""
    yield comment_lines(comment, "%") + b"%d %d\n" % (graph.n, graph.m)
    yield from set_lines(graph.indptr, graph.indices, graph.n)
