"""Whether a table is plainly a list of edges. Any other table is read with one warning.

A table is plain if its header names the ends, or if it has no header and is two columns with at
most a column of weights. Its first row must be an edge, its names must be of one kind, and no
dropped cell may cancel an edge. An option settles only the doubt that it names.
"""

import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple
from unicodedata import normalize

import numpy as np

from ...kernels.arrays import Offsets
from ..parsing.source import INTEGER, Reading, quoted
from .fields import NUMBER, TOTAL, TableLine, cell_value, only_count
from .layout import Layout, opposite_columns, shape, size_line

_ODD_NAMES = re.compile(
    r"(?P<a_missing_value><?NA>?|(?i:#?n/a|n\.a\.|null|none|unknown|missing)|NaN|nan|[Ii]nf|\\N"
    rf"|-1|[-–?.]+)|(?P<a_total>{TOTAL.pattern})"
    r"|(?P<a_measurement>[-+]?[0-9]*[.,][0-9]+([eE][-+]?[0-9]+)?|[0-9]+([-/:][0-9]+){2}.*)"
    r"|(?P<a_part_of_a_list>[(\[{][^)\]}]+)"
)
_WEIGHT = re.compile(rf"|\{{.*|{NUMBER.pattern}")  # networkx writes a dict
_FEW = 5  # edges, which have any pattern by chance
_EDGE_OR_HEADER = ("header=false", "header=true")


class Doubt(NamedTuple):
    text: str  # why the table is not plain
    confirm: str = "format=edgelist"  # the option that settles it
    change: str = ""  # an option that gives another likely reading


def with_doubts(layout: Layout, table: list[TableLine], edges: Offsets, found: Reading) -> Reading:
    """Add a warning to the reading of a table that is not plain. `table` has each kind of row."""
    options, checks = layout.source.options, list[Iterator[Doubt]]()
    if len(edges) and not options.is_settled:
        _require_even_rows(layout, table, found.has_words)
    if options.format != "edgelist":
        checks += [] if options.columns else [_unclear_ends(layout, table)]
        checks += [_odd_names(layout, found), _cancelling_cells(layout, table, found)]
    if not layout.titles and options.header is None and len(edges) > 1:
        first_row = _header_in_words if found.has_words else _header_in_numbers
        checks.append(first_row(layout, edges, found))
    if not (doubts := [doubt for check in checks for doubt in islice(check, 1)]):
        return found
    texts, confirm, change = zip(*doubts, strict=True)
    return found.doubted(f"read as {layout.usage}; but {', and '.join(texts)}", confirm, change)


def are_counts(n: int, m: int, edges: Offsets, found: Reading) -> bool:
    """Tell whether the rows below the first have n vertices, and m rows or m distinct edges."""
    distinct = found.graph.m - (edges[:1, 0] != edges[:1, 1]).sum()
    return m > 2 and m in (len(edges) - 1, distinct) and n == len(np.unique(edges[1:]))


def _header_in_numbers(layout: Layout, edges: Offsets, found: Reading) -> Iterator[Doubt]:
    """Find a first row that may number the columns, or count the rows below it."""
    fields = layout.sample[0].fields
    row, (n, m) = quoted(" ".join(fields)), size_line(fields) or (0, 0)
    if layout.delimiter in ",;" and fields[0] == "0" and only_count(fields):
        yield Doubt(f"{row} may be the header that pandas writes", *_EDGE_OR_HEADER)
    # Counts are also wrong where a file was cut short, or where several files were joined.
    below = len(edges) - 1
    may_count = m == below or (m > 2 and edges[0, 0] != edges[1, 0])
    is_bound = may_count and int(str(found.graph.labels[edges[1 : m + 1].max()])) <= n
    sizes = {str(size) for size in (below, found.graph.m - 1, found.graph.n - 2) if size > 2}
    is_apart = sizes & {*fields[:2]} and not np.isin(edges[0], edges[1:]).any()
    if is_bound or is_apart or are_counts(n, m, edges, found):
        yield Doubt(f"{row} may count the vertices and edges", *_EDGE_OR_HEADER)


def _header_in_words(layout: Layout, edges: Offsets, found: Reading) -> Iterator[Doubt]:
    """Find a first row that may be a header. Refuse one that is unlike all the names below."""
    first = layout.sample[0]
    ends = {first.cell(column) for column in layout.columns} - {""}
    below = {str(found.graph.labels[vertex]) for vertex in np.unique(edges[1:]).tolist()}
    text = f"{quoted(' '.join(first.fields))} may be a header or an edge"
    is_unlike = len(ends - below) == 2 and not {*map(shape, ends)} <= {*map(shape, below)}
    if is_unlike or all(map(INTEGER.fullmatch, below)):
        raise layout.source.error(layout.body, f"ambiguous: {text}", *_EDGE_OR_HEADER)
    if opposite_columns(first.fields) or ends - below == {"u", "v"}:
        yield Doubt(text, *_EDGE_OR_HEADER)


def _require_even_rows(layout: Layout, table: list[TableLine], has_words: bool) -> None:
    """Refuse a row that is longer than the header or another row, if it may hold more vertices."""
    source, first, third = layout.source, table[0], max(layout.columns) + 1
    if not layout.titles and first.width > 3 and first.fields[-1].startswith("{"):
        raise source.error(layout.body, "ambiguous: networkx wrote names with unquoted spaces")
    width = max(len(layout.titles), min(row.width for row in table))
    further = [row.fields[third] for row in table if len(row.fields) > third]
    are_weights = not layout.titles and all(map(_WEIGHT.fullmatch, further))
    may_be_vertices = not are_weights if has_words else all(map(INTEGER.fullmatch, further))
    if may_be_vertices and any(len(row.fields) > width for row in table):
        odd = next((row for row in table if row.width != first.width), first)
        line = quoted(source.line_at(odd.position)[0])
        fault = f"ambiguous: {line} has {odd.width} fields, unlike the first row"
        raise source.error(odd.position, fault, *layout.advice)


def _unclear_ends(layout: Layout, table: list[TableLine]) -> Iterator[Doubt]:
    """Find why other columns may be the ends, or why there may be no edges at all."""
    third, longest = max(layout.columns) + 1, max(len(row.fields) for row in table)
    firsts, seconds, thirds = map(layout.cells, (*layout.columns, third))
    is_indexed = only_count(firsts) and {*seconds} & {*thirds} - {""}
    confirm = "columns={},{}".format(*(column + 1 for column in layout.columns))
    options = confirm, "columns=2,3" if is_indexed else ""
    if layout.is_titled:
        if not layout.names_the_ends or longest > len(layout.titles):
            yield Doubt("the header does not say that these are the ends", *options)
    elif not thirds[0].startswith("{"):  # or else networkx wrote it
        beside = [row.cell(column) for row in table for column in layout.extras[:1]]
        if longest > third + 1 or "" in seconds or not all(map(_WEIGHT.fullmatch, beside)):
            yield Doubt("no header says that these are the ends", *options)
        if _is_table_of_nodes(firsts, seconds, bool(beside)):
            yield Doubt("each name in the first has one row, as in a table of nodes", *options)
        # Weighted edges seldom repeat a pair, and the triangles of a mesh stand below a count.
        pairs = {(u, v) for u, v in zip(firsts, seconds, strict=True) if u != v}
        if (len(pairs) < len(firsts) or layout.source.options.skip) and "".join(beside).isdigit():
            yield Doubt(f"column {third + 1} may hold vertices, and not weights", *options)


def _is_table_of_nodes(firsts: list[str], seconds: list[str], has_weights: bool) -> bool:
    """Tell whether no name comes first twice, in rows that are no walk and no bare tree."""
    is_tree = len({*seconds} - {*firsts}) == 1 or len(firsts) <= _FEW
    is_walk = firsts[1:] == seconds[:-1]
    return len({*firsts}) == len(firsts) and not is_walk and (has_weights or not is_tree)


def _odd_names(layout: Layout, found: Reading) -> Iterator[Doubt]:
    """Find a name that is missing, is no vertex, or is of another kind than the others."""
    names = [*map(str, found.graph.labels[: None if found.has_words else 1])]  # -1 comes first
    if "" in layout.cells(min(layout.columns)):
        yield Doubt("some rows have an empty first end")
    spellings: dict[str, str] = {}
    for name in names:
        if odd := _ODD_NAMES.fullmatch(name):
            yield Doubt(f"{quoted(name)} may be {str(odd.lastgroup).replace('_', ' ')}")
        earlier = spellings.setdefault(normalize("NFKC", name).casefold().rstrip("."), name)
        if len(name) > 1 and earlier != name:
            yield Doubt(f"{quoted(name)} may be another spelling of {quoted(earlier)}")
    one_of_each = {name.isascii() and name.isdigit(): name for name in names}
    if len(one_of_each) > 1:
        yield Doubt(f"{quoted(one_of_each[False])} is a word among numbers")


def _cancelling_cells(layout: Layout, table: list[TableLine], found: Reading) -> Iterator[Doubt]:
    """Find a dropped column with a 0 or the like among other values, or with a yes and a no."""
    table = [row for row in table if all(map(row.cell, layout.columns))]
    tails, heads = (len({*layout.cells(column)}) for column in layout.columns)
    is_grid = min(tails, heads) > 1 and (tails - 1) * heads < len(layout.sample)
    has_all_pairs = found.graph.m > _FEW and (found.graph.density == 1 or is_grid)
    for column in layout.extras if layout.weight is None else ():
        cells = {row.cell(column) for row in table if column < row.width}
        if len(cells) > 2 and not any(map(NUMBER.fullmatch, cells)):
            cells.discard("")  # a note that is left out
        if len(cells) > 1 and (zeros := [cell for cell in cells if cell_value(cell) == 0]):
            text = f"{quoted(max(zeros))} in column {layout.name(column)} may mean no edge"
            yield Doubt(text, change=f"weight={column + 1}")
        elif len(cells) == 2 and (has_all_pairs or cells & {"N", "n", "F", "f"}):
            yield Doubt(f"the two values of column {layout.name(column)} may mean yes and no")
