"""Formats in which line v lists the neighbours of vertex v.

METIS and Chaco start with a line ``n m [fmt [ncon]]``. Degree lists start with a line ``n``, and
each line with its degree; the program of Şeker, Heggernes, Ekim and Taşkın writes them.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError, printable
from ...graph import Graph
from ...kernels.arrays import Offsets
from ...kernels.decorator import kernel
from ...resources import require_memory
from ...vertex_arrays import WEIGHTS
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
from ..tables.fields import SAMPLE
from ..vertex_data import NUMBER, as_weights, entry_lines, parse_weight

_GLANCE = 5  # lines


@dataclass(frozen=True)
class _ListFormat:
    """What a header says about the lines below it."""

    n: int
    body: int  # where they start
    lead: int = 0  # how many sizes and weights come before a vertex's neighbours
    stride: int = 1  # 2 if a weight follows each neighbour


def read_metis(source: Source) -> Iterator[Reading]:
    """Read a graph in which each edge stands in the lines of both its ends."""
    lists, m, weight_count = _metis_header(source)
    n = lists.n
    starts, degrees, heads, leads = _scan_lists(source, lists)
    if len(starts) > n and degrees[n:].any():
        filled = np.flatnonzero(degrees)
        if len(filled) != n:
            position = int(starts[filled[filled >= n][0]])
            raise source.error(
                position, f"the header promises {n:,} vertices, and this is one more"
            )
        starts, degrees, leads = starts[filled], degrees[filled], leads[filled]  # no empty lines
    first = int(len(heads) == 0 or heads.min() > 0 or heads.max() >= n)
    if len(heads) != 2 * m:
        loops = np.count_nonzero(np.repeat(np.arange(len(degrees)) + first, degrees) == heads)
        if len(heads) - loops != 2 * m:
            if len(starts) < n:  # with all edges there, it lacks only empty lines
                source.require_count(n, len(starts), "vertices")
            source.require_count(2 * m, len(heads), "ends of edges")
    reading = _mutual_reading(source, "metis", n, starts, degrees, heads, first)
    if weight_count:
        try:
            weights = _weights(source, lists, weight_count, starts[:n], leads[:n])
            reading = replace(reading, data={WEIGHTS: weights})
        except InputError as error:
            reading = replace(reading, data={WEIGHTS: error})
    yield reading


def _weights(
    source: Source, lists: _ListFormat, count: int, starts: Offsets, leads: Offsets
) -> NDArray[Any]:
    """Return each vertex's one weight. The scan has found those that are plain whole numbers."""
    if count > 1:
        fault = f"each vertex has {count:,} weights, and a problem takes one"
        raise source.error(lists.body - 1, fault)
    if len(starts) < lists.n:
        raise source.error(
            source.end, f"the file ends without a weight for vertex {len(starts) + 1}"
        )
    if (leads >= 0).all():
        return leads.copy()
    weights = leads.tolist()
    for vertex in np.flatnonzero(leads < 0).tolist():
        position = int(starts[vertex])
        if not (fields := _list_words(source.line_at(position)[0])):
            raise source.error(position, f"vertex {vertex + 1} has no weight")
        weights[vertex] = parse_weight(source, position, fields[lists.lead - 1])
    return as_weights(source, weights)


def recognize_metis(source: Source) -> Reading | None:
    """Read the text as METIS if it is. That states every edge twice, so it is no accident."""
    position, fields = next(worded_lines(source), (0, []))
    if re.fullmatch(r"[0-9]{1,10} [0-9]+( [01]{1,3}( [0-9]+)?)?", " ".join(fields[:5])):
        n = int(fields[0])
        if 0 < n <= source.data.count(b"\n", position) <= 1.1 * n + 20:
            with suppress(InputError):
                reading = next(read_metis(source.strict()))
                return reading if reading.graph.m else None
    return None


def is_plain_table(source: Source) -> bool:
    """Tell whether a file that fails as METIS is a table of edges, rather than METIS with a fault.

    Its rows are equally long, and do not name each other in turn as the rows of METIS do.
    """
    table = [fields for _, fields in islice(worded_lines(source), SAMPLE)]
    if len(table) < 2:
        return bool(table) and not table[0][0].isdigit()
    if not all(word.isascii() and word.isdigit() for word in table[0]):
        is_even = len(set(map(len, table[1:]))) == 1 and len(table) > 2
        return is_even or not any(fields[0].isdigit() for fields in table)
    if len(set(map(len, table))) > 1 or len(table[0]) < 2 or len(table[0][0]) > 18:
        return False
    n, *lists = table
    return len(lists) > int(n[0]) or (n[0] != n[1] and not _name_each_other(lists, int(n[0])))


def _name_each_other(lists: list[list[str]], n: int) -> bool:
    """Tell whether most neighbours name their vertex in turn, or else at least are in range."""
    rows = {str(vertex): set(row) for vertex, row in enumerate(lists, 1)}
    if mirrored := [u in rows[v] for u, row in rows.items() for v in row if v in rows and v != u]:
        return 2 * sum(mirrored) > len(mirrored)
    return all(word.isdecimal() and 0 < float(word) <= n for row in lists for word in row)


def _metis_header(source: Source) -> tuple[_ListFormat, int, int]:
    """Return the form of the lines, the number of edges, and that of each vertex's weights."""
    lines = (line for line in worded_lines(source) if not line[1][0].isalpha())  # pass a title
    position, fields = next(lines, (source.end, []))
    if not 2 <= len(fields) <= 4 or not re.fullmatch("[01]{0,3}", "".join(fields[2:3])):
        found = quoted(" ".join(fields))
        raise source.error(position, f"expected the header 'N M [FMT [NCON]]', found {found}")
    n, m, code, weights = (whole(source, position, word) for word in [*fields, "0", "0"][:4])
    source.require_size(n, m, position)
    weights = code // 10 % 10 * max(weights, 1)
    lead = min(code // 100 + weights, len(source.data))
    return _ListFormat(n, source.line_at(position)[1], lead, 1 + code % 10), m, weights


def write_metis(graph: Graph, comment: str, weights: NDArray[Any] | None = None) -> Iterator[bytes]:
    """Write a line for each vertex: its weight if there are any, and its neighbours."""
    code = b"" if weights is None else b" 10"
    yield comment_lines(comment, "%") + b"%d %d%s\n" % (graph.n, graph.m, code)
    leads = None if weights is None else entry_lines(weights)
    yield from set_lines(graph.indptr, graph.indices, graph.n, leads)


def read_degree_lists(source: Source) -> Iterator[Reading]:
    """Read vertices that count from 0, or from 1 if they cannot count from 0."""
    position, fields = next(_below_title(source), (source.end, []))
    if len(fields) != 1:
        raise source.error(position, f"expected the line 'N', found {quoted(' '.join(fields))}")
    n = whole(source, position, fields[0])
    source.require_size(n, 0, position)
    starts, lengths, numbers, _ = _scan_lists(source, _ListFormat(n, source.line_at(position)[1]))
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
    yield _mutual_reading(source, "degree-lists", n, starts, lengths - 1, heads, first)


def recognize_degree_lists(source: Source) -> Reading | None:
    """Read the text as degree lists if its first rows start with their own lengths."""
    glance = [fields for _, fields in islice(_below_title(source), _GLANCE + 1)]
    if len(glance) < 2 or len(glance[0]) != 1 or not glance[0][0].isdigit():
        return None
    if any(fields[0] != str(len(fields) - 1) for fields in glance[1:]):
        return None
    if len(glance) > 3 and any(len(fields) > 2 for fields in glance):
        return next(
            read_degree_lists(source)
        )  # no other table looks like this, so a fault is the file's
    with suppress(InputError):
        return next(read_degree_lists(source.strict()))
    return None


def _below_title(source: Source) -> Iterator[tuple[int, list[str]]]:
    """Yield the lines below any title."""
    for number, line in enumerate(worded_lines(source, source.start)):
        if number or line[1][0][0].isdigit():
            yield line


def write_degree_lists(graph: Graph, comment: str) -> Iterator[bytes]:
    """Write vertices that count from 0. The format has no comments."""
    yield b"%d\n" % graph.n
    numbers = np.insert(graph.indices, graph.indptr[:-1], np.diff(graph.indptr))
    yield from set_lines(graph.indptr + np.arange(graph.n + 1), numbers, graph.n, first=0)


def _mutual_reading(
    source: Source,
    format: str,
    n: int,
    starts: Offsets,
    degrees: Offsets,
    numbers: Offsets,
    first: int,
) -> Reading:
    """Build the graph of lists whose numbers count from `first`. Each edge must be in two lists."""
    tails, heads = np.repeat(np.arange(len(degrees)), degrees), numbers - first
    if len(wrong := np.flatnonzero((heads < 0) | (heads >= n))):
        raise out_of_range(source, int(starts[tails[wrong[0]]]), numbers[wrong[0]], n)
    upward, downward = tails < heads, tails > heads
    up, down = np.sort((tails * n + heads)[upward]), np.sort((heads * n + tails)[downward])
    listed = ~downward
    if not np.array_equal(up, down):
        listed |= ~np.isin(heads * n + tails, up)
        lone = (listed & downward) | (upward & ~np.isin(tails * n + heads, down))
        if source.options.check_counts and lone.any():
            u, v = tails[lone][0], heads[lone][0]
            fault = f"vertex {u + first} lists {v + first}, which does not list it in turn"
            raise source.error(int(starts[u]), fault, "check_counts=false")
    edges = np.column_stack([tails[listed], heads[listed]])
    return source.reading(format, n, edges, range(first, first + n))


def _scan_lists(source: Source, lists: _ListFormat) -> tuple[Offsets, Offsets, Offsets, Offsets]:
    """Return where each line that is no comment starts, its degree, and all the neighbours.

    The fourth array has the number before each line's neighbours, or −1 if it was not plain.
    """
    data, scan = source.data, suited(_scan_rows, source)
    lines = data.count(b"\n") + 1
    require_memory(32 * lines + 8 * len(data), f"reading {printable(source.path)}")
    starts, ends = np.empty(lines, np.int64), np.empty(lines, np.int64)
    leads = np.full(lines, -1, np.int64)
    heads = np.empty(len(data) // 2 + 1, np.int64)
    position, row, size = lists.body, 0, 0
    while True:
        position, row, size = scan(
            data, position, starts, ends, leads, row, heads, size, lists.lead, lists.stride
        )
        if position >= len(data):
            return starts[:row], np.diff(ends[:row], prepend=0), heads[:size], leads[:row]
        line, following = source.line_at(position)
        if not line.lstrip().startswith(COMMENT_MARKS):
            neighbors = _neighbors(source, lists, position, line)
            heads[size : size + len(neighbors)] = neighbors
            size += len(neighbors)
            starts[row], ends[row] = position, size
            row += 1
        position = following


def _list_words(line: str) -> list[str]:
    """Split a line of neighbours, without any comment at its end."""
    return words(re.split("[%#]", line, maxsplit=1)[0])


def _neighbors(source: Source, lists: _ListFormat, position: int, line: str) -> list[int]:
    fields = _list_words(line)
    if fields and (len(fields) < lists.lead or (len(fields) - lists.lead) % lists.stride):
        raise source.error(position, "a weight that the header announces is missing")
    neighbors = [whole(source, position, word) for word in fields[lists.lead :: lists.stride]]
    for word in fields[lists.lead :]:
        if not NUMBER.fullmatch(word):
            raise source.error(position, f"expected a weight, found {quoted(word)}")
    if max(neighbors, default=0) > lists.n:
        raise out_of_range(source, position, max(neighbors), lists.n)
    return neighbors


@kernel
def _scan_rows(
    data: bytes,
    at: int,
    starts: Offsets,
    ends: Offsets,
    leads: Offsets,
    row: int,
    heads: Offsets,
    size: int,
    lead: int,
    stride: int,
) -> tuple[int, int, int]:
    """Take lines of whole numbers; return where another starts, and the rows and heads so far."""
    while at < len(data):
        line, taken, field, last_lead = at, size, -lead, -1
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
            if field < 0:
                last_lead = value
            elif field & (stride - 1) == 0:
                heads[taken] = value
                taken += 1
            field += 1
        if field < 0 or field & (stride - 1):
            return line, row, size
        starts[row], ends[row], leads[row] = line, taken, last_lead
        at, row, size = at + 1, row + 1, taken
    return at, row, size
