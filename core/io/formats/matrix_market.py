"""Matrix Market: the graph of a square matrix A is the pattern of A + Aᵀ."""

import re
from collections.abc import Iterator

import numpy as np

from ...graph import Graph
from ...kernels.arrays import Offsets
from ..parsing.scanning import COMMENT_MARKS, Pairs, first_vertex, whole, worded_lines, words
from ..parsing.source import Reading, Source, quoted
from ..parsing.vertex_text import comment_lines, edge_lines

BANNER = re.compile(rb"(?im)^[ \t]*%+ ?MatrixMarket\b(.*)")
_VALUES = {"real": 1, "double": 1, "integer": 1, "complex": 2}


def read(source: Source) -> Iterator[Reading]:
    """Read the coordinate form, where every stored entry counts, or the nonzeros of an array."""
    banner = BANNER.search(source.data, 0, 2**16)
    traits = words(banner[1].decode(errors="replace").lower()) if banner else []
    dense, values = "array" in traits, max((_VALUES.get(trait, 0) for trait in traits), default=0)
    position, fields = next(worded_lines(source, banner.end() if banner else 0), (source.end, []))
    if len(fields) != 3 - dense:
        form = "ROWS COLUMNS" if dense else "ROWS COLUMNS ENTRIES"
        raise source.error(position, f"expected {form!r}, found {quoted(' '.join(fields))}")
    n, columns, *count = (whole(source, position, word) for word in fields)
    source.require_size(n, sum(count), position)
    if n != columns:
        raise source.error(position, f"a graph's matrix is square, not {n:,} by {columns:,}")
    body = source.line_at(position)[1]
    if dense:
        edges, first = _nonzeros(source, body, n, max(values, 1), traits), 1
    else:
        edges = _entries(source, body, n, values)
        source.require_count(count[0], len(edges), "entries")
        first = first_vertex(source, edges, n, body)
        edges -= first
    yield source.reading("mtx", n, edges, range(first, first + n))


def _entries(source: Source, body: int, n: int, values: int) -> Offsets:
    pairs = Pairs(source, n)
    for position, line in pairs.scan(body):
        if (fields := words(line, 4)) and not fields[0].startswith(COMMENT_MARKS):
            is_open = source.line_at(position)[1] > len(source.data)  # no line end follows
            if len(fields) < 2 + values * is_open:
                raise source.error(position, f"the entry {quoted(line)} is cut short")
            pairs.add_words(position, fields[:2])
    return pairs.array


def _nonzeros(source: Source, body: int, n: int, values: int, traits: list[str]) -> Offsets:
    """An array lists whole columns, or with a symmetry their parts from the diagonal down."""
    nonzero = bytearray()
    for position, fields in worded_lines(source, body):
        try:
            nonzero.extend([float(word) != 0 for word in fields])
        except ValueError:
            found = quoted(" ".join(fields))
            raise source.error(position, f"expected a number, found {found}") from None
    below = int("skew-symmetric" in traits)
    is_triangle = below or "symmetric" in traits or "hermitian" in traits
    size = values * (n * (n + 1) // 2 - below * n if is_triangle else n * n)
    if len(nonzero) != size:
        raise source.error(source.end, f"the array has {len(nonzero):,} numbers, not {size:,}")
    stored = np.frombuffer(nonzero, np.bool_).reshape(-1, values).any(axis=1)
    if is_triangle:
        return np.column_stack(np.triu_indices(n, below))[stored]
    return np.argwhere(stored.reshape(n, n))


def write(graph: Graph, comment: str) -> Iterator[bytes]:
    """Write the lower triangle of a symmetric pattern."""
    yield b"%%MatrixMarket matrix coordinate pattern symmetric\n" + comment_lines(comment, "%")
    yield b"%d %d %d\n" % (graph.n, graph.n, graph.m)
    yield from edge_lines(graph, 1, lower=True)
