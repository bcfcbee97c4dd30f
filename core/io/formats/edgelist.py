"""Edge lists, between blanks or as CSV: a row for each edge, whose other columns are ignored."""

import re
from array import array
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import count
from math import isnan

import numpy as np

from ...graph import Graph
from ...kernels.arrays import Offsets
from ..parsing.numbering import by_name, by_number
from ..parsing.scanning import Pairs
from ..parsing.source import Reading, Source, quoted
from ..parsing.vertex_text import SpelledLabels, comment_lines
from ..tables.fields import TableLine, cell_value, rows
from ..tables.layout import Layout, find_layout, size_line
from ..tables.plain import are_counts, with_doubts
from . import konect, matrix

_Labels = Sequence[Hashable]
_Table = tuple[Offsets, _Labels, Iterable[TableLine]]  # the edges, and a row of each kind
_SPREADSHEET_ERROR = re.compile(rb"#(?<![^\n]#)(N/A|NAME\?|(DIV/0|NULL|NUM|REF|VALUE)!)[,;\t]")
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
    is_declared = layout.counts or konect.has_header(source) or source.options.is_settled
    if layout.sample and not is_declared and matrix.resembles(layout):
        yield from matrix.read(source)  # which names the fault
    elif layout.sample or layout.titles or layout.counts:
        yield _reading(layout)


def _reading(layout: Layout) -> Reading:
    source = layout.source
    source.require_size(*layout.counts or (0, 0))
    edges, labels, kinds = _table(source, layout)
    name = "csv" if layout.delimiter in ",;" else "edgelist"
    if konect.has_header(source) and len(edges) and isinstance(labels[0], int):
        reading = konect.reading(source, name, np.asarray(labels, np.int64)[edges])
    elif layout.counts:
        reading = _counted(source, name, edges, labels, *layout.counts)
    else:
        reading = source.reading(name, len(labels), edges, labels)
        reading = _checked(layout, reading, edges, kinds) if layout.sample else reading
    is_bare = not layout.sample or not (layout.titles or layout.dropped or layout.weight)
    remarks = () if is_bare or reading.doubts else (layout.usage,)
    return replace(reading, remarks=(*remarks, *reading.remarks))


def _table(source: Source, layout: Layout) -> _Table:
    isolated = [
        (inside.replace(b'""', b'"') or bare).decode()
        for inside, bare in _ISOLATED.findall(source.data, 0, layout.body)
    ]
    edges, labels, kinds = _numbers(source, layout, isolated) or _names(source, layout, isolated)
    if _CSV_MARK.match(source.data) or source.data.find(_TSV_MARK, 0, layout.body) >= 0:
        labels = [_unescaped(label) for label in labels]
    return edges, labels, kinds


def _checked(layout: Layout, found: Reading, edges: Offsets, kinds: Iterable[TableLine]) -> Reading:
    """Add the doubts about a table that states no counts, or whose first row turns out to."""
    source, options = layout.source, layout.source.options
    _require_no_hidden_rows(source, found)
    first, *below = layout.sample
    may_count = not layout.titles and options.header is None and options.format != "edgelist"
    is_count = may_count and are_counts(*size_line(first.fields) or (0, 0), edges, found)
    if is_count and not np.isin(edges[0], edges[1:]).all():  # or else it may well be an edge
        source = replace(source, options=replace(options, header=False))
        rest = _reading(replace(layout, source=source, sample=below, body=below[0].position))
        doubt = f"{quoted(' '.join(first.fields))} was taken to count the vertices and edges"
        return rest.doubted(doubt, ["header=true"], ["header=false"])
    return with_doubts(layout, [*layout.sample, *kinds], edges, found)


def _counted(source: Source, name: str, edges: Offsets, labels: _Labels, n: int, m: int) -> Reading:
    """Build the graph of a file that states its counts, and check them."""
    m = m if source.options.weight is None else len(edges)
    if len(labels) < n and len(edges) >= m:
        edges, labels = _with_unnamed(edges, labels, n)
    reading = source.reading(name, len(labels), edges, labels)
    both_ways = reading.repeats == reading.graph.m and m - reading.graph.m in (0, reading.loops)
    if not both_ways:
        source.require_count(m, len(edges), "edges")
    source.require_count(n, len(labels), "vertices")
    return reading


def _require_no_hidden_rows(source: Source, reading: Reading) -> None:
    """Refuse a line that was passed over as a comment, but may be a row."""
    marks = source.comment_marks
    if "#" in marks and b"#" in source.data and (cell := _SPREADSHEET_ERROR.search(source.data)):
        raise source.error(cell.start(), f"the spreadsheet error #{cell[1].decode()} is no vertex")
    initials = {str(name)[0] for name in reading.graph.labels} if reading.has_words else set()
    for mark in initials.intersection(marks):
        if line := re.search(rb"(?m)^ *%s\w" % re.escape(mark.encode()), source.data):
            fault = f"ambiguous: some names start with {mark!r}, so this may be an edge"
            raise source.error(line.start(), fault, "comments=")


def _numbers(source: Source, layout: Layout, isolated: list[str]) -> _Table | None:
    """Read with the kernel, or give up at the first vertex that is no plain number."""
    if layout.columns != (0, 1) or layout.weight or not all(map(_NATURAL.fullmatch, isolated)):
        return None
    sizes = [max(len(row.fields), 2) for row in layout.sample] or [2]
    pairs = Pairs(source, 10**18, delimiter=layout.delimiter, fewest=min(sizes), most=max(sizes))
    lone, kinds = [int(name) for name in isolated], dict[int, TableLine]()
    for position, line in pairs.scan(layout.body):
        if not line.strip(" \t" + layout.delimiter) or line.startswith(source.comment_marks):
            continue
        row = next(rows(source, position, layout.delimiter), None)
        if row is None or row.position != position or '"' in line:
            return None
        if not all(map(_NATURAL.fullmatch, ends := _ends(source, layout, row))):
            return None
        if len(ends) == 2:
            pairs.add_words(position, ends)
            kinds.setdefault(row.kind(layout.extras), row)
        else:
            lone.extend(map(int, ends))
    odd = [next(rows(source, position, layout.delimiter)) for position in pairs.unnumbered]
    named = pairs.array.ravel()
    vertices, labels = by_number(np.append(named, lone) if lone else named)
    return vertices[: len(named)].reshape(-1, 2), labels, [*kinds.values(), *odd]


def _names(source: Source, layout: Layout, isolated: list[str]) -> _Table:
    vertex = dict(zip(dict.fromkeys(isolated), count()))
    named, kinds = array("q"), dict[int, TableLine]()
    for row in rows(source, layout.body, layout.delimiter):
        ends = [vertex.setdefault(name, len(vertex)) for name in _ends(source, layout, row)]
        if len(ends) == 2 and (layout.weight is None or _weight(source, row, layout.weight)):
            named.extend(ends)
            kinds.setdefault(row.kind(layout.extras), row)
    vertices, labels = by_name(list(vertex), np.array(named, np.int64))
    return vertices.reshape(-1, 2), labels, kinds.values()


def _ends(source: Source, layout: Layout, row: TableLine) -> list[str]:
    """Return the two vertices of a row, one if the other is missing, or none for a header."""
    position, fields, padding = row
    if fields == layout.titles:
        return []  # where files were joined
    first, cells = layout.sample[0], fields + [""] * padding if padding else fields
    tail, head = layout.columns
    if len(cells) <= tail or len(cells) <= head:
        fault = f"expected an edge of two vertices, found {quoted(source.line_at(position)[0])}"
        raise source.error(position, fault, *layout.advice)
    ends = [name for name in (cells[tail], cells[head]) if name]
    is_short = (padding and len(ends) < 2) or len(cells) < len(first.fields)
    if is_short and source.data.find(b"\n", position) < 0 and source.options.check_counts:
        raise source.error(position, "the last row is cut short; if it is whole, end its line")
    if "\n" in "".join(ends):
        raise source.error(position, "a quote is not closed on its line")
    return ends


def _weight(source: Source, row: TableLine, column: int) -> float:
    if column >= row.width or isnan(weight := cell_value(row.cell(column))):
        fault = f"expected a number, yes or no in column {column + 1}"
        raise source.error(row.position, f"{fault}, found {quoted(row.cell(column))}")
    return weight


def _with_unnamed(edges: Offsets, labels: _Labels, n: int) -> tuple[Offsets, _Labels]:
    """Add the vertices that only the stated count reveals, if the others are numbered to suit."""
    for every in range(1, n + 1), range(n):
        if all(isinstance(label, int) and label in every for label in labels):
            return np.array(labels, np.int64)[edges] - every.start, every
    return edges, labels


def write(graph: Graph, comment: str) -> Iterator[bytes]:
    """Write the counts as SNAP does. Isolated vertices are comments, which mislead no reader."""
    return _below_counts(graph, comment, SpelledLabels(graph, _quoted_if_needed), b"%s %s\n")


def write_tsv(graph: Graph, comment: str) -> Iterator[bytes]:
    """Write an edge list with tabs, which is safe to open in a spreadsheet."""
    if _has_formula(graph):
        yield _TSV_MARK
    yield from _below_counts(graph, comment, SpelledLabels(graph, _as_cell), b"%s\t%s\n")


def _below_counts(
    graph: Graph, comment: str, names: SpelledLabels, pattern: bytes
) -> Iterator[bytes]:
    yield comment_lines(comment, "##") + b"# Nodes: %d Edges: %d\n" % (graph.n, graph.m)
    yield from names.vertex_lines(_isolated(graph), b"# Isolated: %s\n")
    yield from names.edge_lines(pattern)


def write_csv(graph: Graph, comment: str) -> Iterator[bytes]:
    """Write a header and no comments. An isolated vertex has an empty target."""
    names = SpelledLabels(graph, _as_cell)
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
