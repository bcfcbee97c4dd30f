"""graph6 and sparse6, as Brendan McKay describes them: a graph a line, six bits a character."""

import re
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ...errors import printable
from ...graph import Graph, trusted_graph
from ...kernels.arrays import IntArray, Offsets
from ...kernels.decorator import kernel
from ...resources import require_memory
from ..parsing.source import Reading, Source, quoted
from ..parsing.vertex_text import edge_blocks

_Bytes = NDArray[np.uint8]
_BIAS = 63
_NO_ROWS = np.empty(0, np.int32)
_LINE = re.compile(r"(?:>>(?:graph|sparse)6<<)?(:?)([?-~]*)")
_SIZE = re.compile(r"~~(.{6})|~([^~]..)|([^~])")


def read(source: Source) -> Iterator[Reading]:
    """Read each line as the format that it is in."""
    for position, line in source.lines():
        if (line := line.strip()).startswith(("#", "%")):
            continue
        if not (match := _LINE.fullmatch(line)):
            raise source.error(position, f"{quoted(line)} is neither graph6 nor sparse6")
        if not match[1] and not match[2]:
            continue
        if not (size := _SIZE.match(match[2])):
            raise source.error(position, "the number of vertices is cut short")
        n = 0
        for digit in "".join(size.groups("")):
            n = 64 * n + ord(digit) - _BIAS
        source.require_size(n, position=position)
        characters = match[2][size.end() :].encode()
        if match[1]:
            sixes = np.frombuffer(characters, np.uint8) - _BIAS
            yield source.reading("sparse6", n, _sparse_edges(source, position, n, sixes))
        else:
            yield Reading(_dense_graph(source, position, n, characters), "graph6")


def _dense_graph(source: Source, position: int, n: int, characters: bytes) -> Graph:
    """Build the graph whose bits are the upper triangle of its matrix, column by column."""
    pairs = n * (n - 1) // 2
    if len(characters) != (size := -(-pairs // 6)):
        fault = "cut short" if len(characters) < size else "too long"
        raise source.error(
            position, f"{fault}: {n:,} vertices take {size:,} characters, not {len(characters):,}"
        )
    if size and (characters[-1] - _BIAS) % 2 ** (6 * size - pairs):
        raise source.error(position, "the line is damaged: a bit is set past the last pair")
    indptr = np.zeros(n + 1, np.int64)
    m = _place_edges(characters, indptr[1:], _NO_ROWS)
    source.require_size(n, m, position)
    require_memory(8 * m, f"a graph with {m:,} edges")
    indices = np.empty(2 * m, np.int32)
    _place_edges(characters, np.add.accumulate(indptr, out=indptr).copy(), indices)
    return trusted_graph(indptr, indices)


@kernel
def _place_edges(characters: bytes, cursor: Offsets, rows: IntArray) -> int:
    """Write each edge at the cursors of its ends, move those on, and return the number of edges.

    With empty `rows`, this only counts the degrees. The order of the bits leaves each row sorted.
    """
    v, column_start, m = 1, 0, 0
    for index in range(len(characters)):
        six = characters[index] - _BIAS
        for bit in range(6 if six else 0):
            if six & (32 >> bit):
                while 6 * index + bit >= column_start + v:
                    column_start += v
                    v += 1
                u = 6 * index + bit - column_start
                if len(rows):
                    rows[cursor[u]], rows[cursor[v]] = v, u
                cursor[u] += 1
                cursor[v] += 1
                m += 1
    return m


def _sparse_edges(source: Source, position: int, n: int, sixes: _Bytes) -> Offsets:
    """A record (b, x) adds b to the vertex v. Then a larger x becomes v, and any other joins it."""
    width = 1 + max(n - 1, 0).bit_length()
    count = 6 * len(sixes) // width
    require_memory(14 * len(sixes) + 64 * count, f"reading {printable(source.path)}")
    bits = _bits(sixes).ravel()
    records = bits[: count * width].reshape(count, width)
    named = np.zeros(count, np.int64)
    for column in records.T[1:]:
        named = 2 * named + column
    steps = np.cumsum(records[:, 0], dtype=np.int64)
    jumped = np.maximum.accumulate(np.append(0, named - steps))
    current = steps + jumped[:-1]
    is_edge = np.flatnonzero((named <= current) & (current < n))
    padding = bits[(is_edge[-1] + 1) * width if len(is_edge) else 0 :]
    if not padding[1:].all():
        raise source.error(
            position, "the line is cut short, or names a vertex that is out of range"
        )
    return np.column_stack([named[is_edge], current[is_edge]])


def _bits(sixes: _Bytes) -> _Bytes:
    return np.unpackbits(sixes).reshape(-1, 8)[:, 2:]


def write(graph: Graph, comment: str) -> Iterator[bytes]:
    """Write graph6, which has no comments and takes n²/12 bytes whatever the edges."""
    size = -(-(graph.n * (graph.n - 1) // 2) // 6)
    require_memory(2 * size, f"graph6 on {graph.n:,} vertices, unlike sparse6,")
    characters = np.full(size, _BIAS, np.uint8)
    for larger, smaller in edge_blocks(graph, lower=True):
        character, bit = np.divmod(larger.astype(np.int64) * (larger - 1) // 2 + smaller, 6)
        np.add.at(characters, character, (32 >> bit).astype(np.uint8))
    yield from (_size(graph.n), characters.tobytes(), b"\n")


def write_sparse(graph: Graph, comment: str) -> Iterator[bytes]:
    """Write sparse6, which has no comments."""
    yield b":" + _size(graph.n)
    k = max(graph.n - 1, 0).bit_length()
    current, left_over = 0, np.empty(0, np.uint8)
    for larger, smaller in edge_blocks(graph, lower=True):
        gaps = np.diff(larger, prepend=current)
        jumps, step = np.flatnonzero(gaps > 1), np.int64(1 << k)
        records = np.insert(smaller + step * (gaps == 1), jumps, larger[jumps] + step)
        fields = np.unpackbits(records.astype(">u4").view(np.uint8)).reshape(-1, 32)[:, 31 - k :]
        bits = np.append(left_over, fields)
        bits, left_over = np.split(bits, [len(bits) // 6 * 6])
        current = int(larger.max(initial=current))
        yield _characters(bits)
    padding = np.ones(-len(left_over) % 6, np.uint8)
    if graph.n == 1 << k and current == graph.n - 2 and len(padding) > k:
        padding[0] = 0  # ones alone would spell a loop at the last vertex
    yield _characters(np.append(left_over, padding)) + b"\n"


def _characters(bits: _Bytes) -> bytes:
    return ((np.packbits(bits.reshape(-1, 6), axis=1) >> 2) + _BIAS).astype(np.uint8).tobytes()


def _size(n: int) -> bytes:
    marks, digits = (0, 1) if n < 63 else (1, 3) if n < 63 << 12 else (2, 6)
    return b"~" * marks + bytes(_BIAS + (n >> 6 * place & 63) for place in reversed(range(digits)))
