"""Edge lists, between blanks or as CSV: a row for each edge, whose other columns are ignored."""

import re
from array import array
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from itertools import count

import numpy as np

from ...graph import Graph
from ...kernels.arrays import Offsets
from ..parsing.numbering import by_name, by_number
from ..parsing.scanning import Pairs
from ..parsing.source import FileError, Reading, Source, quoted
from ..parsing.vertex_text import Names, comment_lines
from ..tables.evidence import doubts
from ..tables.fields import Line, rows
from ..tables.layout import Layout, find_layout
from . import konect

_Edges = tuple[Offsets, Sequence[Hashable]]
_NATURAL = re.compile("0|[1-9][0-9]{0,17}")
_ISOLATED = re.compile(rb'(?m)^[ \t]*# Isolated: (?:"(.+)"|(\S+))[ \t]*$')
# A spreadsheet runs a cell that starts with one of these signs, unless an apostrophe comes first.
# Only a file with one of our two marks loses that apostrophe when it is read.
_FORMULA = re.compile(r"(?!-[0-9]+(\.[0-9]+)?$)'*[-+=@]")
_TSV_MARK = b"# An apostrophe was put before each name that looks like a formula.\n"
_CSV_MARK = re.compile(rb'"source_*",target_*\n')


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
    if _CSV_MARK.match(source.data) or source.data.find(_TSV_MARK, 0, layout.body) >= 0:
        labels = [_unescaped(label) for label in labels]
    name = "csv" if layout.delimiter in ",;" else "edgelist"
    if konect.has_header(source) and len(edges) and isinstance(labels[0], int):
        reading = konect.reading(source, name, np.asarray(labels, np.int64)[edges])
    elif layout.counts:
        reading = _counted(source, name, edges, labels, *layout.counts)
    else:
        reading = source.reading(name, len(labels), edges, labels)
        reading = replace(reading, doubts=doubts(source, layout, edges, reading))
    yield replace(reading, remarks=(*_columns_used(layout), *reading.remarks))


def _counted(
    source: Source, format: str, edges: Offsets, labels: Sequence[Hashable], n: int, m: int
) -> Reading:
    """Build the graph of a file that states its counts, and check them."""
    if len(labels) < n and len(edges) >= m:
        edges, labels = _with_unnamed(edges, labels, n)
    reading = source.reading(format, len(labels), edges, labels)
    both_ways = reading.repeats == reading.graph.m and m - reading.graph.m in (0, reading.loops)
    if not both_ways:
        source.require_count(m, len(edges), "edges")
    source.require_count(n, len(labels), "vertices")
    return reading


def _columns_used(layout: Layout) -> list[str]:
    """Say which columns were used and which were dropped, unless there are just two bare ones."""
    names = layout.header.fields if layout.header else []
    width = max((len(row.fields) for row in layout.sample), default=0)
    if width <= 2 and not names:
        return []
    titles = {at: quoted(name) for at, name in enumerate(names) if name and len(names) >= width}
    tail, head = (titles.get(at, str(at + 1)) for at in layout.columns)
    dropped = [titles.get(at, str(at + 1)) for at in range(width) if at not in layout.columns]
    if len(dropped) > 8:
        dropped[7:] = [f"{len(dropped) - 7:,} more"]
    used = f"edges from columns {tail} and {head}"
    return [f"{used}; columns dropped: {', '.join(dropped)}" if dropped else used]


def _numbers(source: Source, layout: Layout, isolated: list[str]) -> _Edges | None:
    """Read with the kernel, or give up at the first vertex that is no plain number."""
    if layout.columns != (0, 1) or not all(map(_NATURAL.fullmatch, isolated)):
        return None
    widths, marks = layout.widths, source.comment_marks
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


def _misfit(source: Source, layout: Layout, row: Line) -> FileError:
    line, options = quoted(source.line_at(row.position)[0]), ["format=adjlist"]
    if len(row.fields) > max(layout.columns):
        fault = (
            f"ambiguous: {line} has {len(row.fields)} fields, unlike the rows above "
            "(a name with the delimiter in it needs quotes, and hyperedges are not read)"
        )
        return source.error(row.position, fault, *options, "columns=1,2")
    if row == layout.sample[0]:
        options += ["format=pairs", "skip=1"]
    return source.error(row.position, f"expected an edge of two vertices, found {line}", *options)


def _with_unnamed(edges: Offsets, labels: Sequence[Hashable], n: int) -> _Edges:
    """Add the vertices that only the stated count reveals, if the others are numbered to suit."""
    for every in range(1, n + 1), range(n):
        if all(isinstance(label, int) and label in every for label in labels):
            return np.array(labels, np.int64)[edges] - every.start, every
    return edges, labels


def write(graph: Graph, comment: str) -> Iterator[bytes]:
    """Write the counts as SNAP does. Isolated vertices are comments, which mislead no reader."""
    return _below_counts(graph, comment, Names(graph, _quoted_if_needed), b"%s %s\n")


def write_tsv(graph: Graph, comment: str) -> Iterator[bytes]:
    """Write an edge list with tabs, which is safe to open in a spreadsheet."""
    if _has_formula(graph):
        yield _TSV_MARK
    yield from _below_counts(graph, comment, Names(graph, _as_cell), b"%s\t%s\n")


def _below_counts(graph: Graph, comment: str, names: Names, pattern: bytes) -> Iterator[bytes]:
    yield comment_lines(comment, "##") + b"# Nodes: %d Edges: %d\n" % (graph.n, graph.m)
    yield from names.vertex_lines(_isolated(graph), b"# Isolated: %s\n")
    yield from names.edge_lines(pattern)


def write_csv(graph: Graph, comment: str) -> Iterator[bytes]:
    """Write a header and no comments. An isolated vertex has an empty target."""
    names = Names(graph, _as_cell)
    taken, tail = set(map(str, graph.labels)), ""
    while taken & {"source" + tail, "target" + tail}:  # the header would pass for an edge
        tail += "_"
    quote = '"' if _has_formula(graph) else ""
    yield f"{quote}source{tail}{quote},target{tail}\n".encode()
    yield from names.edge_lines(b"%s,%s\n")
    yield from names.vertex_lines(_isolated(graph), b"%s,\n")


def _isolated(graph: Graph) -> list[int]:
    return np.flatnonzero(np.diff(graph.indptr) == 0).tolist()


def _has_formula(graph: Graph) -> bool:
    return not isinstance(graph.labels, range) and any(map(_FORMULA.match, map(str, graph.labels)))


def _as_cell(name: str) -> str:
    return _quoted_if_needed("'" + name if _FORMULA.match(name) else name)


def _unescaped(label: Hashable) -> Hashable:
    return label.removeprefix("'") if isinstance(label, str) and _FORMULA.match(label) else label


def _quoted_if_needed(name: str) -> str:
    return name if re.fullmatch(r"-?\w[\w.-]*", name) else '"' + name.replace('"', '""') + '"'
