"""Tables that can be read as edge lists and may well be something else. We ask, and never guess."""

import re
from collections.abc import Hashable, Sequence

import numpy as np

from ...kernels.arrays import Offsets
from ..parsing.source import INTEGER, Source, quoted
from .fields import NUMBER, SAMPLE
from .header import named_columns, shape
from .layout import Layout, is_settled, size_line
from .odd_names import refuse_odd_names


def refuse_ambiguous(
    source: Source, layout: Layout, edges: Offsets, labels: Sequence[Hashable]
) -> None:
    """Raise `InputError`, with the option that settles it, if the table has a second reading."""
    if not layout.sample or not len(edges) or layout.counts:
        return
    doubt = None
    if not is_settled(source):
        table = [row.fields for row in layout.sample]
        doubt = _other_table(layout, table, len(edges)) or _other_columns(layout, table)
    if doubt is None and layout.header is None and source.options.header is None:
        doubt = _header(source, layout, edges, labels)
    if doubt:
        raise source.error(layout.body, f"ambiguous: {doubt}")
    refuse_odd_names(source, layout, edges, labels)


def _other_table(layout: Layout, table: list[list[str]], count: int) -> str | None:
    edge_list = "if its first columns are edges, use --read columns=1,2"
    width = len(table[0])
    names = layout.header.fields if layout.header else []
    is_binary = {cell for row in table for cell in row[:3]} <= {"0", "1", "0.0", "1.0"}
    hollow = all(row[at : at + 1] in (["0"], ["0.0"]) for at, row in enumerate(table))
    headed = len(names) > 2 and names[-count:][:SAMPLE] == [row[0] for row in table]
    if headed or (count == width > 2 and (is_binary or hollow)):
        return (
            f"this looks like an adjacency matrix, which is read as Matrix Market only; {edge_list}"
        )
    lists = {row[0]: set(row[1:]) for row in table}
    if len(lists) == len(table) and max(map(len, table)) > 2 and not names:
        arcs = [(u, v) for u, row in lists.items() for v in row if v in lists or count <= SAMPLE]
        if arcs and all(u != v and u in lists.get(v, ()) for u, v in arcs):
            return f"these may be adjacency lists (--read format=adjlist); {edge_list}"
    if len(names) == 2 and names[1].lower() in ("weight", "cost", "length", "distance"):
        return f"a column named {quoted(names[1])} seems to hold no vertices; {edge_list}"
    if not names and re.fullmatch(r"[(\[{][^)\]}]+", table[0][0]):
        return f"{quoted(table[0][0])} starts with a bracket; {edge_list}"
    return None


def _other_columns(layout: Layout, table: list[list[str]]) -> str | None:
    """Doubt the first two columns if one counts the rows, or the third has names of one of them."""
    if layout.columns != (0, 1) or min(map(len, table)) < 3:
        return None
    first, second, third = ({row[at] for row in table} for at in range(3))
    counts_rows = [row[0] for row in table] == [str(at + 1) for at in range(len(table))]
    if layout.header and len(layout.header.fields) == len(table[0]) - 1 and counts_rows:
        other = "2,3"  # R gives its row names no place in the header
    elif not first & second and not all(map(NUMBER.fullmatch, third)) and third & (first | second):
        other = "1,3" if third & first else "2,3"
    else:
        return None
    return f"the vertices may be in columns 1,2 or {other}; say which, as in --read columns={other}"


def _header(
    source: Source, layout: Layout, edges: Offsets, labels: Sequence[Hashable]
) -> str | None:
    fields = layout.sample[0].fields
    advice = "use --read header=true, or header=false if it is an edge"
    if len(edges) == 1 or len(fields) <= max(layout.columns):
        return None
    if not isinstance(labels[0], str):
        n, m = size_line(fields) or (-1, -1)
        if m == len(edges) - 1 and not is_settled(source) and labels[edges[1:].max()] <= n:
            return f"{quoted(' '.join(fields))} may count the vertices and edges; {advice}"
        return None
    ends = [fields[column] for column in layout.columns]
    others = [str(labels[vertex]) for vertex in np.unique(edges[1:])]
    strangers = set(ends) - set(others)
    if all(map(INTEGER.fullmatch, others)):
        doubtful = not all(map(INTEGER.fullmatch, ends))
    else:
        alike = {shape(name) for name in ends} <= {shape(name) for name in others}
        doubtful = len(strangers) == 2 and (not alike or ends == ["u", "v"])
        doubtful |= bool(named_columns(fields) and (strangers or layout.delimiter != " "))
    return f"{quoted(' '.join(fields))} may be a header or a title; {advice}" if doubtful else None
