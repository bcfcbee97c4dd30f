"""Vertices as text, in bulk: each is spelled once, and lines are gathered from that table."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError, printable
from ...graph import Graph
from ...kernels.arrays import IntArray, Offsets

Spellings = NDArray[np.void]
_BLOCK = 2**16
_UNWRITABLE = re.compile("[\x00-\x1f\ud800-\udfff\ufeff\ufffe\uffff]")


def comment_lines(comment: str, mark: str) -> bytes:
    r"""Put a mark before each line of a comment.

    >>> comment_lines("one\ntwo", "c")
    b'c one\nc two\n'
    """
    return "".join(f"{mark} {printable(line)}\n" for line in comment.splitlines()).encode()


def spellings(n: int, first: int, before: bytes, after: bytes) -> Spellings:
    """Spell n numbers from `first` on, padded to one width with zero bytes that `text` drops."""
    digits = len(str(n + first))
    width = len(before) + digits + len(after)
    table = np.zeros((n, -(-width // 8) * 8), np.uint8)
    table[:, :width] = np.frombuffer(before + bytes(digits) + after, np.uint8)
    numbers = np.arange(first, first + n, dtype=np.uint32)
    for place in range(digits):
        start = max(10**place - first, 0) if place else 0  # smaller numbers lack this digit
        table[start:, len(before) + digits - 1 - place] = numbers[start:] % 10 + ord("0")
        numbers //= 10
    return table.view(f"V{table.shape[1]}").ravel()


def text(*columns: Spellings) -> bytes:
    """Join columns of spellings, row by row."""
    words = [
        column.view(np.uint64).reshape(len(column), column.itemsize // 8) for column in columns
    ]
    return np.hstack(words).tobytes().translate(None, b"\0")


def row_blocks(offsets: Offsets) -> Iterator[tuple[int, int]]:
    """Split rows into ranges that are small enough to be worked on in the processor's cache."""
    work = offsets + np.arange(len(offsets))
    cuts = np.searchsorted(work, np.arange(0, work[-1], _BLOCK))
    return pairwise(sorted({*cuts.tolist(), len(offsets) - 1}))


def edge_blocks(graph: Graph, *, lower: bool = False) -> Iterator[tuple[IntArray, IntArray]]:
    """Yield the ends of the edges u < v, or with `lower` u > v, in lexicographic order."""
    for start, stop in row_blocks(graph.indptr):
        offsets = graph.indptr[start : stop + 1]
        tails = np.repeat(np.arange(start, stop, dtype=np.int32), np.diff(offsets))
        heads = graph.indices[offsets[0] : offsets[-1]]
        chosen = np.flatnonzero(tails > heads if lower else tails < heads)
        yield tails.take(chosen), heads.take(chosen)


def edge_lines(
    graph: Graph, first: int, pattern: bytes = b"%s %s\n", *, lower: bool = False
) -> Iterator[bytes]:
    """Fill in the pattern for each edge, with vertices that count from `first`."""
    before, between, after = pattern.split(b"%s")
    left, right = spellings(graph.n, first, before, between), spellings(graph.n, first, b"", after)
    for tails, heads in edge_blocks(graph, lower=lower):
        yield text(left.take(tails), right.take(heads))


def set_lines(
    offsets: Offsets,
    members: IntArray,
    n: int,
    leads: Iterator[bytes] | None = None,
    *,
    first: int = 1,
) -> Iterator[bytes]:
    """Yield a line for each set of vertices, after the next of any `leads`."""
    table = spellings(n, first, b"", b" ")
    line_end = np.frombuffer(b"\n".ljust(table.itemsize, b"\0"), table.dtype)
    for start, stop in row_blocks(offsets):
        words = table.take(members[offsets[start] : offsets[stop]])
        lines = text(np.insert(words, offsets[start + 1 : stop + 1] - offsets[start], line_end))
        lines = lines.replace(b" \n", b"\n")
        if leads:
            lines = b"".join(b"%s %s\n" % (next(leads), line) for line in lines.splitlines())
            lines = lines.replace(b" \n", b"\n")
        yield lines


class SpelledLabels:
    """A graph's labels as a format spells them."""

    def __init__(self, graph: Graph, spell: Callable[[str], str]) -> None:
        self._graph, self._spelled = graph, None
        if graph.labels not in (range(graph.n), range(1, graph.n + 1)):
            self._spelled = np.array([spell(name).encode() for name in _names(graph)], object)

    def vertex_lines(self, vertices: Iterable[int], pattern: bytes) -> Iterator[bytes]:
        """Fill in the pattern for each of these vertices."""
        if self._spelled is None:
            return (pattern % (b"%d" % self._graph.labels[vertex]) for vertex in vertices)  # type: ignore[str-format]
        return (pattern % self._spelled[vertex] for vertex in vertices)

    def edge_lines(self, pattern: bytes) -> Iterator[bytes]:
        """Fill in the pattern for each edge."""
        if self._spelled is None:
            yield from edge_lines(self._graph, int(0 not in self._graph.labels), pattern)
            return
        for tails, heads in edge_blocks(self._graph):
            pairs = zip(self._spelled[tails], self._spelled[heads], strict=True)
            yield b"".join(map(pattern.__mod__, pairs))


def _names(graph: Graph) -> list[str]:
    """Return the labels as text, or refuse those that would not be read back as they are."""
    names = [str(label) for label in graph.labels]
    for name, count in Counter(names).items():
        if count > 1 or not name or name != name.strip() or _UNWRITABLE.search(name):
            fault = "is that of two vertices" if count > 1 else "cannot be written as text"
            raise InputError(f"the label {name!r} {fault}; use a format that numbers the vertices")
    return names
