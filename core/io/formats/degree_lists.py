"""Degree lists: a line ``N``, then a line for each vertex with its degree and its neighbours.

The program of Şeker, Heggernes, Ekim and Taşkın writes its random chordal graphs in this way.
"""

from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

import numpy as np

from ...errors import InputError
from ...graph import Graph
from ..parsing.neighbor_lists import ListFormat, mutual_reading, scan_lists
from ..parsing.scanning import whole, worded_lines
from ..parsing.source import Reading, Source, quoted
from ..parsing.vertex_text import set_lines

_GLANCE = 5  # lines


def read(source: Source) -> Iterator[Reading]:
    """Read vertices that count from 0, or from 1 if they cannot count from 0."""
    position, fields = next(_lines(source), (source.end, []))
    if len(fields) != 1:
        raise source.error(position, f"expected the line 'N', found {quoted(' '.join(fields))}")
    n = whole(source, position, fields[0])
    source.require_size(n, 0, position)
    starts, lengths, numbers, _ = scan_lists(source, ListFormat(n, source.line_at(position)[1]))
    starts, lengths = starts[lengths > 0], lengths[lengths > 0]
    places = np.cumsum(lengths) - lengths
    if len(wrong := np.flatnonzero(numbers[places] != lengths - 1)):
        row = wrong[0]
        fault = f"the degree is {numbers[places[row]]}, but {lengths[row] - 1} neighbours follow"
        raise source.error(int(starts[row]), fault)
    if len(starts) > n:
        raise source.error(int(starts[n]), f"there are {n:,} vertices, and this is one more")
    source.require_count(n, len(starts), "vertices")
    heads = np.delete(numbers, places)
    # Counted from 0, a first vertex with neighbours is among their neighbours.
    first = int(len(heads) > 0 and heads.min() > 0 and (heads.max() == n or lengths[0] > 1))
    yield mutual_reading(source, "degree-lists", n, starts, lengths - 1, heads, first)


def recognize(source: Source) -> Reading | None:
    """Read the text as degree lists if its first rows start with their own lengths."""
    glance = [fields for _, fields in islice(_lines(source), _GLANCE + 1)]
    if len(glance) < 2 or len(glance[0]) != 1 or not glance[0][0].isdigit():
        return None
    if any(fields[0] != str(len(fields) - 1) for fields in glance[1:]):
        return None
    if len(glance) > 3 and any(len(fields) > 2 for fields in glance):
        return next(read(source))  # no other table looks like this, so a fault is the file's
    with suppress(InputError):
        return next(read(source.strict()))
    return None


def _lines(source: Source) -> Iterator[tuple[int, list[str]]]:
    """Yield the lines below any title."""
    for number, line in enumerate(worded_lines(source, source.start)):
        if number or line[1][0][0].isdigit():
            yield line


def write(graph: Graph, comment: str) -> Iterator[bytes]:
    """Write vertices that count from 0. The format has no comments."""
    yield b"%d\n" % graph.n
    numbers = np.insert(graph.indices, graph.indptr[:-1], np.diff(graph.indptr))
    yield from set_lines(graph.indptr + np.arange(graph.n + 1), numbers, graph.n, first=0)
