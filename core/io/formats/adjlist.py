"""Adjacency lists: a row for each vertex, with its name first and perhaps a colon after that."""

import re
from array import array
from collections.abc import Iterator
from itertools import islice

import numpy as np

from ..parsing.numbering import by_name
from ..parsing.source import Reading, Source, quoted
from ..tables.fields import NUMBER, SAMPLE, Line, content_lines, rows
from ..tables.layout import after_skipped

_CAPTION = re.compile(r"(?i)\b(neighbou?rs?|adjacen(t|cy)|targets?)(\b|_|[0-9])")


def read(source: Source) -> Iterator[Reading]:
    """Read each edge from the row of either end, or of both."""
    start = after_skipped(source)
    delimiter = source.options.delimiter or _delimiter(source, start)
    above = _rows_above(source, list(islice(rows(source, start, delimiter), SAMPLE)))
    vertex: dict[str, int] = {}
    ends = array("q")
    for row in islice(rows(source, start, delimiter), above, None):
        tail, *heads = (vertex.setdefault(name, len(vertex)) for name in _names(source, row))
        for head in heads:
            ends.extend((tail, head))
    if vertex:
        vertices, labels = by_name(list(vertex), np.array(ends, np.int64))
        yield source.reading("adjlist", len(labels), vertices.reshape(-1, 2), labels)


def _delimiter(source: Source, start: int) -> str:
    """A row may be one name, so a mark need not be in every row to be the delimiter."""
    lines = [line for _, line in islice(content_lines(source, start), SAMPLE)]
    lines = [re.sub(r'"[^"]*"|\([^()]*\)', "x", line).strip() for line in lines]
    if len(lines) > 1 and NUMBER.match(lines[1]) and not NUMBER.match(lines[0]):
        del lines[0]  # a title
    for mark in ";,":
        if any(mark in line for line in lines):
            return mark
    by_tabs = all("\t" in line or " " not in line for line in lines)
    return "\t" if by_tabs and not all(map(NUMBER.match, lines)) else " "


def _names(source: Source, row: Line) -> list[str]:
    first, *rest = row.fields
    if colon := re.fullmatch(r"([0-9]+):(.*)|(.+?) *:(?:\s+(.*))?", first):
        first, rest = colon[1] or colon[3], [(colon[2] or colon[4] or "").strip(), *rest]
    names = [first, *(name for name in rest if name not in ("", ":", "->"))]
    for name in names:
        if not name or name[0] in "{[" or "\n" in name or re.fullmatch(r"[0-9]+(\s+[0-9]+)+", name):
            raise source.error(row.position, f"expected the name of a vertex, found {quoted(name)}")
    return names


def _rows_above(source: Source, table: list[Line]) -> int:
    """Count the title and header: rows of words above numbers, or captions above names."""
    if source.options.header is not None:
        return int(source.options.header)
    numeric = [bool(NUMBER.match(row.fields[0])) for row in table]
    above = numeric.index(True) if True in numeric else 0
    if not (above <= 3 and all(numeric[above:])):
        above = 0
    captioned = [
        at + 1 for at, row in enumerate(table[:3]) if _CAPTION.search(" ".join(row.fields))
    ]
    above = max([above, *captioned])
    below = {field for row in table[above:] for field in row.fields}
    for row in table[:above]:
        if row.fields[0] in below or (len(row.fields) > 1 and below >= set(row.fields[1:])):
            raise source.error(
                row.position,
                "ambiguous: this may be a header; use --read header=true, or else header=false",
            )
    return above
