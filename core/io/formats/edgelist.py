"""Edge lists, between blanks or as CSV: a row for each edge, whose other columns are ignored."""

import re
from array import array
from collections.abc import Hashable, Iterator, Sequence
from itertools import count

import numpy as np

from ...errors import InputError
from ...graph import Graph
from ...kernels.arrays import Offsets
from ..parsing.numbering import by_name, by_number
from ..parsing.scanning import Pairs
from ..parsing.source import Reading, Source, quoted
from ..parsing.vertex_text import Names, comment_lines
from ..tables.ambiguity import refuse_ambiguous
from ..tables.fields import Line, comment_marks, rows
from ..tables.layout import Layout, find_layout

_Edges = tuple[Offsets, Sequence[Hashable]]
_NATURAL = re.compile("0|[1-9][0-9]{0,17}")
_ISOLATED = re.compile(rb'(?m)^[ \t]*# Isolated: (?:"(.+)"|(\S+))[ \t]*$')


def read(source: Source) -> Iterator[Reading]:
    """Read the vertices that the edges name, and those that the file says are isolated."""
    layout = find_layout(source)
    if not (layout.sample or layout.header or layout.counts):
        return
    if layout.counts:
        source.require_size(*layout.counts)
    isolated = [
        (inside.replace(b'""', b'"') or bare).decode()
        for inside, bare in _ISOLATED.findall(source.data, 0, layout.body)
    ]
    edges, labels = _numbers(source, layout, isolated) or _names(source, layout, isolated)
    refuse_ambiguous(source, layout, edges, labels)
    if layout.counts and len(labels) < layout.counts[0] and len(edges) >= layout.counts[1]:
        edges, labels = _with_unnamed(edges, labels, layout.counts[0])
    name = "csv" if layout.delimiter in ",;" else "edgelist"
    reading = source.reading(name, len(labels), edges, labels)
    if layout.counts:
        n, m = layout.counts
        both_ways = reading.repeats == reading.graph.m and m - reading.graph.m in (0, reading.loops)
        if not both_ways:
            source.require_count(m, len(edges), "edges")
        source.require_count(n, len(labels), "vertices")
    yield reading


def _numbers(source: Source, layout: Layout, isolated: list[str]) -> _Edges | None:
    """Read with the kernel, or give up at the first vertex that is no plain number."""
    if layout.columns != (0, 1) or not all(map(_NATURAL.fullmatch, isolated)):
        return None
    widths, marks = layout.widths, comment_marks(source)
    pairs = Pairs(source, 10**18, delimiter=layout.delimiter, fewest=widths[0], most=widths[-1])
    lone = [int(name) for name in isolated]
    for position, line in pairs.scan(layout.body):
        if not line.strip(" \t" + layout.delimiter) or line.startswith(marks):
            continue
        row = next(rows(source, position, layout.delimiter), None)
        if row is None or row.position != position or '"' in line:
            return None
        ends = _ends(source, layout, row)
        if not all(map(_NATURAL.fullmatch, ends)):
            return None
        if len(ends) == 2:
            pairs.add_words(position, ends)
        else:
            lone.extend(map(int, ends))
    named = pairs.array.ravel()
    vertices, labels = by_number(np.append(named, lone) if lone else named)
    return vertices[: len(named)].reshape(-1, 2), labels


def _names(source: Source, layout: Layout, isolated: list[str]) -> _Edges:
    vertex = dict(zip(dict.fromkeys(isolated), count()))
    named = array("q")
    for row in rows(source, layout.body, layout.delimiter):
        ends = [vertex.setdefault(name, len(vertex)) for name in _ends(source, layout, row)]
        if len(ends) == 2:
            named.extend(ends)
    vertices, labels = by_name(list(vertex), np.array(named, np.int64))
    return vertices.reshape(-1, 2), labels


def _ends(source: Source, layout: Layout, row: Line) -> list[str]:
    """Return the two vertices of a row, one if the other cell is empty, or none for a header."""
    position, fields, padding = row
    if layout.header and fields == layout.header.fields:
        return []  # where files were joined
    first = layout.sample[0]
    width = len(fields) + padding
    fits = len(fields) in layout.widths or (
        width == len(first.fields) + first.padding
        and len(fields) < layout.widths.stop + first.padding
    )
    if width <= max(layout.columns) or not (fits or width in layout.widths):
        raise _misfit(source, layout, row)
    cells = fields + [""] * padding if padding else fields
    ends = [name for column in layout.columns if (name := cells[column])]
    is_short = len(ends) < 2 or width < len(first.fields)
    if is_short and source.data.find(b"\n", position) < 0 and source.options.check_counts:
        raise source.error(position, "the last row is cut short; if it is whole, end its line")
    if any("\n" in name for name in ends):
        raise source.error(position, "a quote is not closed on its line")
    return ends


def _misfit(source: Source, layout: Layout, row: Line) -> InputError:
    line = quoted(source.line_at(row.position)[0])
    if len(row.fields) <= max(layout.columns):
        fault = f"expected an edge of two vertices, found {line}"
        advice = "pass a title with --read skip=1" if row == layout.sample[0] else ""
    else:
        fault = f"ambiguous: {line} has {len(row.fields)} fields, unlike the rows above"
        advice = "quote such names, or use --read columns=1,2 to pass over the other fields"
    lists = "adjacency lists need --read format=adjlist"
    return source.error(row.position, "; ".join(filter(None, (fault, advice, lists))))


def _with_unnamed(edges: Offsets, labels: Sequence[Hashable], n: int) -> _Edges:
    """Add the vertices that only the stated count reveals, if the others are numbered to suit."""
    for every in range(1, n + 1), range(n):
        if all(isinstance(label, int) and label in every for label in labels):
            return np.array(labels, np.int64)[edges] - every.start, every
    return edges, labels


def write(graph: Graph, comment: str, delimiter: str = " ") -> Iterator[bytes]:
    """Write the counts as SNAP does. Isolated vertices are comments, which mislead no reader."""
    names = Names(graph, _quoted_if_needed)
    yield comment_lines(comment, "##") + b"# Nodes: %d Edges: %d\n" % (graph.n, graph.m)
    yield from names.vertex_lines(_isolated(graph), b"# Isolated: %s\n")
    yield from names.edge_lines(f"%s{delimiter}%s\n".encode())


def write_csv(graph: Graph, comment: str) -> Iterator[bytes]:
    """Write a header and no comments. An isolated vertex has an empty target."""
    names = Names(graph, _quoted_if_needed)
    taken, tail = set(map(str, graph.labels)), ""
    while taken & {"source" + tail, "target" + tail}:  # the header would pass for an edge
        tail += "_"
    yield f"source{tail},target{tail}\n".encode()
    yield from names.edge_lines(b"%s,%s\n")
    yield from names.vertex_lines(_isolated(graph), b"%s,\n")


def _isolated(graph: Graph) -> list[int]:
    return np.flatnonzero(np.diff(graph.indptr) == 0).tolist()


def _quoted_if_needed(name: str) -> str:
    return name if re.fullmatch(r"-?\w[\w.-]*", name) else '"' + name.replace('"', '""') + '"'
