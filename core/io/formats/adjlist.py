"""Adjacency lists: a row for each vertex, with its name first and perhaps a colon after that."""

import re
from array import array
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from statistics import mode

import numpy as np

from ...errors import InputError
from ..parsing.numbering import by_name
from ..parsing.source import INTEGER, Reading, Source, quoted
from ..tables.fields import NUMBER, SAMPLE, TableLine, rows

_Lists = tuple[Reading, list[str]]  # a graph, and the name that heads each list
_CAPTION = re.compile(r"(?i)\b(neighbou?rs?|adjacen(t|cy)|targets?)(\b|_|[0-9])")


def read(source: Source) -> Iterator[Reading]:
    """Read each edge from the row of either end, or of both."""
    reading, tails = _read(source)
    if len(set(tails)) < len(tails):  # no option settles this, since the graph would be wrong
        doubt = f"{quoted(mode(tails))} heads several lists, which were joined into one graph"
        doubt += "; if they are several graphs, give each a file of its own"
        reading = replace(reading, doubts=(*reading.doubts, doubt))
    elif reading.is_mostly_dropped and not source.options.format:
        doubt = "read as lists, but most entries are loops or repeated edges"
        reading = reading.doubted(doubt, ["format=adjlist"])
    if reading.graph.n:
        yield reading


def are_whole(source: Source) -> bool:
    """Tell whether the text has one list for each vertex of a simple graph."""
    with suppress(InputError):
        reading, tails = _read(source)
        graph = reading.graph
        is_simple = graph.m > 0 and not reading.loops and reading.repeats in (0, graph.m)
        return is_simple and len(set(tails)) == len(tails) == graph.n
    return False


def _read(source: Source) -> _Lists:
    delimiter = source.options.delimiter or _delimiter(source)
    sample = list(islice(rows(source, source.start, delimiter), SAMPLE))
    counted = _below_counts(source, delimiter, sample) if sample else None
    return counted or _lists(source, delimiter, _rows_above(source, sample))


def _lists(source: Source, delimiter: str, above: int) -> _Lists:
    """Read all but the first rows."""
    vertex: dict[str, int] = {}
    ends, tails = array("q"), []
    for row in islice(rows(source, source.start, delimiter), above, None):
        names = _names(source, row)
        tail, *heads = (vertex.setdefault(name, len(vertex)) for name in names)
        tails.append(names[0])
        for head in heads:
            ends.extend((tail, head))
    vertices, labels = by_name(list(vertex), np.array(ends, np.int64))
    return source.reading("adjlist", len(labels), vertices.reshape(-1, 2), labels), tails


def _below_counts(source: Source, delimiter: str, sample: list[TableLine]) -> _Lists | None:
    """Read the lists below a first row ``N`` or ``N M``, if it is one that counts them."""
    first, *others = (row.fields for row in sample)
    is_numeric = len(first) <= 2 and all(map(INTEGER.fullmatch, first))
    if source.options.header is not None or not is_numeric:
        return None
    n = int(first[0])
    if n < 2 or n != sum(1 for _ in source.content_lines(source.start)) - 1:
        return None
    reading, tails = _lists(source, delimiter, 1)
    graph = reading.graph
    if [graph.n, graph.m][: len(first)] != list(map(int, first)):
        return None
    note = f"{quoted(' '.join(first))} was taken to count the lists below it"
    if all(row[0] == str(v) for v, row in enumerate(others)):  # it may also be a list, of vertex N
        doubt = f"{note}, but may be a list itself"
        return reading.doubted(doubt, ["header=true"], ["header=false"]), tails
    is_count = graph.labels == range(1, n + 1) or isinstance(graph.labels[0], str)
    return (replace(reading, remarks=(note,)), tails) if is_count else None


def _delimiter(source: Source) -> str:
    """A row may be one name, so a mark need not be in every row to be the delimiter."""
    lines = [line for _, line in islice(source.content_lines(source.start), SAMPLE)]
    lines = [re.sub(r'"[^"]*"|\([^()]*\)', "x", line).strip() for line in lines]
    if len(lines) > 1 and NUMBER.match(lines[1]) and not NUMBER.match(lines[0]):
        del lines[0]  # a title
    for mark in ";,":
        if any(mark in line for line in lines):
            return mark
    if _are_piped(lines):
        return "|"
    by_tabs = all("\t" in line or " " not in line for line in lines)
    return "\t" if by_tabs and not all(map(NUMBER.match, lines)) else " "


def _are_piped(lines: list[str]) -> bool:
    piped = [[name.strip() for name in line.split("|")] for line in lines]
    has_own_rows = all(map({row[0] for row in piped}.issuperset, piped))
    has_no_blanks = all(len(line.split()) == 1 for line in lines)
    return any(len(row) > 1 for row in piped) and (has_own_rows or has_no_blanks)


def _names(source: Source, row: TableLine) -> list[str]:
    first, *rest = row.fields
    if colon := re.fullmatch(r"([0-9]+):(.*)|(.+?) *:(?:\s+(.*))?", first):
        first, rest = colon[1] or colon[3], [(colon[2] or colon[4] or "").strip(), *rest]
    names = [first, *(name for name in rest if name not in ("", ":", "->"))]
    for name in names:
        if not name or name[0] in "{[" or "\n" in name or re.fullmatch(r"[0-9]+(\s+[0-9]+)+", name):
            raise source.error(row.position, f"expected the name of a vertex, found {quoted(name)}")
    return names


def _rows_above(source: Source, table: list[TableLine]) -> int:
    """Count the title and header: rows of words above numbers, or captions above names."""
    if source.options.header is not None:
        return int(source.options.header)
    numeric = [bool(NUMBER.match(row.fields[0])) for row in table]
    above = numeric.index(True) if True in numeric else 0
    if not (above <= 3 and all(numeric[above:])):
        above = 0
    captioned = [
        index + 1 for index, row in enumerate(table[:3]) if _CAPTION.search(" ".join(row.fields))
    ]
    above = max([above, *captioned])
    below = {field for row in table[above:] for field in row.fields}
    for row in table[:above]:
        if row.fields[0] in below or (len(row.fields) > 1 and below >= set(row.fields[1:])):
            fault = "ambiguous: this may be a header"
            raise source.error(row.position, fault, "header=true", "header=false")
    return above
