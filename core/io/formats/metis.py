"""METIS and Chaco: a line ``n m [fmt [ncon]]``, then a line of neighbours for each vertex."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from ...graph import Graph
from ...kernels.arrays import Offsets
from ..parsing.neighbor_lists import ListFormat, list_words, mutual_reading, scan_lists
from ..parsing.scanning import whole, worded_lines
from ..parsing.source import Reading, Source, quoted
from ..parsing.vertex_text import comment_lines, set_lines
from ..tables.fields import SAMPLE
from ..vertex_data import WEIGHTS, as_weights, entry_lines, parse_weight


def read(source: Source) -> Iterator[Reading]:
    """Read a graph in which each edge stands in the lines of both its ends."""
    lists, m, weight_count = _header(source)
    n = lists.n
    starts, degrees, heads, leads = scan_lists(source, lists)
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
    reading = mutual_reading(source, "metis", n, starts, degrees, heads, first)
    if weight_count:
        try:
            weights = _weights(source, lists, weight_count, starts[:n], leads[:n])
            reading = replace(reading, data={WEIGHTS: weights})
        except InputError as error:
            reading = replace(reading, data={WEIGHTS: error})
    yield reading


def _weights(
    source: Source, lists: ListFormat, count: int, starts: Offsets, leads: Offsets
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
        if not (fields := list_words(source.line_at(position)[0])):
            raise source.error(position, f"vertex {vertex + 1} has no weight")
        weights[vertex] = parse_weight(source, position, fields[lists.lead - 1])
    return as_weights(source, weights)


def recognize(source: Source) -> Reading | None:
    """Read the text as METIS if it is. That states every edge twice, so it is no accident."""
    position, fields = next(worded_lines(source), (0, []))
    if re.fullmatch(r"[0-9]{1,10} [0-9]+( [01]{1,3}( [0-9]+)?)?", " ".join(fields[:5])):
        n = int(fields[0])
        if 0 < n <= source.data.count(b"\n", position) <= 1.1 * n + 20:
            with suppress(InputError):
                reading = next(read(source.strict()))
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
    if len(lists) > int(n[0]):
        return True
    rows = {str(vertex): set(row) for vertex, row in enumerate(lists, 1)}
    mirrored = [u in rows[v] for u, row in rows.items() for v in row if v in rows and v != u]
    in_range = all(
        word.isdecimal() and 0 < float(word) <= int(n[0]) for row in lists for word in row
    )
    return n[0] != n[1] and (2 * sum(mirrored) <= len(mirrored) if mirrored else not in_range)


def _header(source: Source) -> tuple[ListFormat, int, int]:
    """Return the form of the lines, the number of edges, and that of each vertex's weights."""
    lines = (each for each in worded_lines(source) if not each[1][0].isalpha())  # pass a title
    position, fields = next(lines, (source.end, []))
    if not 2 <= len(fields) <= 4 or not re.fullmatch("[01]{0,3}", "".join(fields[2:3])):
        found = quoted(" ".join(fields))
        raise source.error(position, f"expected the header 'N M [FMT [NCON]]', found {found}")
    n, m, code, weights = (whole(source, position, word) for word in [*fields, "0", "0"][:4])
    source.require_size(n, m, position)
    weights = code // 10 % 10 * max(weights, 1)
    lead = min(code // 100 + weights, len(source.data))
    return ListFormat(n, source.line_at(position)[1], lead, 1 + code % 10), m, weights


def write(graph: Graph, comment: str, weights: NDArray[Any] | None = None) -> Iterator[bytes]:
    """Write a line for each vertex: its weight if there are any, and its neighbours."""
    code = b"" if weights is None else b" 10"
    yield comment_lines(comment, "%") + b"%d %d%s\n" % (graph.n, graph.m, code)
    leads = None if weights is None else entry_lines(weights)
    yield from set_lines(graph.indptr, graph.indices, graph.n, leads)
