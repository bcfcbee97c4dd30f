"""How an edge list is laid out, judged from its first rows."""

import re
from dataclasses import dataclass
from itertools import islice

from ..parsing.source import INTEGER, Source
from .fields import NUMBER, SAMPLE, Line, find_delimiter, rows
from .header import count_above, vertex_columns

_ANY = 2**62
_COUNTS = re.compile(rb"(?im)^[ \t]*# *Nodes: *([0-9]{1,18}),?[ \t]+Edges: *([0-9]{1,18})\b")


@dataclass(frozen=True)
class Layout:
    """What is needed to read the edges."""

    delimiter: str
    header: Line | None
    sample: list[Line]  # the first rows of edges
    body: int  # where they start
    columns: tuple[int, int]
    widths: range  # how many fields a row may have
    counts: tuple[int, int] | None  # of vertices and edges, if the file states them


def find_layout(source: Source) -> Layout:
    """Find the delimiter, the title, the header and the columns, where the user gave none."""
    start = source.start
    delimiter = find_delimiter(source, start)
    table = list(islice(rows(source, start, delimiter), SAMPLE))
    stated = _COUNTS.search(source.data, start, table[:10][-1].position if table else _ANY)
    counts = (int(stated[1]), int(stated[2])) if stated else None
    above, has_header = _rows_above(source, table, delimiter, counts)
    header, sample = table[above - 1] if has_header else None, table[above:]
    if header and (numbers := size_line(header.fields)) and source.options.header is not False:
        if numbers[1] >= len(sample) and numbers != (0, 1):  # 0,1 is what pandas calls two columns
            counts = numbers
        header = None
    body = sample[0].position if sample else len(source.data)
    columns = vertex_columns(source, header, sample[0].fields if sample else [])
    widths = _widths(source, header, sample, columns)
    return Layout(delimiter, header, sample, body, columns, widths, counts)


def size_line(fields: list[str]) -> tuple[int, int] | None:
    """Read fields as ``n m``, or as the ``n n m`` of a matrix."""
    if len(fields) in (2, 3) and fields[0] == fields[-2] and all(map(INTEGER.fullmatch, fields)):
        return int(fields[0]), int(fields[-1])
    return None


def _rows_above(
    source: Source, table: list[Line], delimiter: str, counts: tuple[int, int] | None
) -> tuple[int, bool]:
    """Return how many rows stand above the edges, and whether the last of those is a header."""

    def lines() -> int:
        return source.data.rstrip().count(b"\n", table[0].position) + 1

    options = source.options
    above, has_header = count_above(table, delimiter)
    if options.header is False:
        return (0, False) if has_header else (above, False)
    by_name = options.columns and not re.fullmatch("[0-9,]+", options.columns)
    if (options.header or by_name) and above < len(table):
        return above + (not has_header), True
    if above and counts and counts[1] == lines():
        return 0, False  # every line is an edge, whatever its names
    if not above and len(table) > 2 and (size := size_line(table[0].fields)):
        stands_out = all(len(row.fields) != len(table[0].fields) for row in table[1:])
        if stands_out and size[1] == lines() - 1:
            return 1, True
    return above, has_header


def _widths(
    source: Source, header: Line | None, sample: list[Line], columns: tuple[int, int]
) -> range:
    """Rows of unequal length may be adjacency lists, or hold names with an unquoted delimiter."""
    needed = max(columns) + 1
    table = [row.fields for row in sample if len(row.fields) >= needed]
    if source.options.is_settled or not table:
        return range(needed, _ANY)
    ends = [row[column] for row in table for column in columns]
    extras = [row[needed] for row in table if len(row) > needed]
    if all(map(INTEGER.fullmatch, ends)) and not all(map(INTEGER.fullmatch, extras)):
        return range(needed, _ANY)
    if header:
        return range(needed, max(len(header.fields), min(map(len, table))) + 1)
    are_weights = all(NUMBER.fullmatch(extra) or extra.startswith("{") for extra in extras)
    if are_weights and not any(map(NUMBER.fullmatch, ends)):
        return range(needed, max(map(len, table)) + 1)
    return range(len(table[0]), len(table[0]) + 1)
