"""The evidence against reading a table as edges. A reading has to explain the whole file."""

import re
from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import Any, NamedTuple
from unicodedata import normalize

import numpy as np

from ...kernels.arrays import Offsets
from ..parsing.source import INTEGER, Reading, Source, advised, quoted
from .fields import NUMBER, SAMPLE
from .layout import Layout, named_columns, numbered_columns, shape, size_line

_Table = list[list[str]]
_BIT = re.compile(r"(?i)|[01]([.,]0*(e\+00)?)?|true|false")
_FRACTION = re.compile(r"[-+]?[0-9]*+[.,]0*+[1-9][0-9]*+([eE]-[0-9]+)?")
_MISSING = {"na", "nan", "null", "none", "inf", "infinity"}
_TOTALS = {"total", "totals", "grand total", "sum"}
_SPREADSHEET_ERROR = re.compile(rb"#(?<![^\n]#)(N/A|NAME\?|(DIV/0|NULL|NUM|REF|VALUE)!)[,;\t]")


class Objection(NamedTuple):
    """Something that the reading leaves unexplained, and the options that may explain it."""

    text: str
    options: str = ""  # between spaces
    decisive: bool = True  # if not, the reading is as likely as any other
    cause: str = ""  # text on the line to blame, if that is not the first


def doubts(source: Source, layout: Layout, edges: Offsets, reading: Reading) -> tuple[str, ...]:
    """Refuse the table if an objection is decisive. Otherwise return the first, as a warning."""
    options, labels = source.options, reading.graph.labels
    table = [[cell.removesuffix(".0") for cell in row.fields] for row in layout.sample]
    found: list[Objection] = []
    if table and (source.on_trial or not options.is_settled):
        found += _in_dropped_cells(layout, table, reading)
        found += _in_other_columns(layout, table, edges) if not options.columns else ()
    if layout.header is None and options.header is None and len(edges) > 1:
        found += _in_first_row(source, layout, edges, labels)
    if len(edges):
        found += _in_names(source, edges, labels if isinstance(labels[0], str) else [])
    for text, advice, decisive, cause in found:
        if decisive or (source.on_trial and options.columns):
            position = max(source.data.find(cause.encode(), layout.body), layout.body)
            raise source.error(position, f"ambiguous: {text}", *advice.split())
    return tuple(advised(x.text, x.options.split() or ["format=edgelist"]) for x in found[:1])


def _in_dropped_cells(layout: Layout, table: _Table, reading: Reading) -> Iterator[Objection]:
    """The cells that would be dropped may belong to a matrix, to lists or to names."""
    tails, heads = ([row[at] if at < len(row) else "" for row in table] for at in layout.columns)
    dropped = [cell for row in table for at, cell in enumerate(row) if at not in layout.columns]
    width, graph = max(map(len, table)), reading.graph
    if graph.n > 2 and graph.density == 1 and reading.loops == graph.n and "0" in dropped:
        yield Objection("every pair has a row, so a 0 may stand for no edge", "", False)
    named_twice = {row[0] for row in table} & {*(layout.header.fields if layout.header else ())}
    if 0 not in layout.columns and 2 * len(named_twice) > len(table) > 2:
        yield Objection("the rows have the header's names, like the columns of a matrix", "", False)
    if layout.header and named_columns(layout.header.fields):
        return
    yield from _as_lists(table) if width > 2 else ()
    is_binary = len(table) > 1 and {*tails, *heads, *dropped} == {"0", "1"}
    if (is_binary or len(table) > 2) and _mostly(_BIT, dropped) and _mostly(_BIT, heads):
        decisive = len(table) > 2 and (is_binary or (width > 4 and all(map(_BIT.fullmatch, heads))))
        yield Objection("this looks like a matrix, but not a graph's", "", decisive)
    is_ragged = width > min(map(len, table))
    shared = [x for x in set(dropped) & {*tails, *heads} if is_ragged or not NUMBER.fullmatch(x)]
    if 2 * len(shared) > len(set(dropped)):
        yield Objection("the other columns name vertices too, as in hyperedges", "", False)
    if width > max(len(table) + 1, 3) and not layout.header and _mostly(INTEGER, dropped):
        yield Objection("there are more columns than edges", "", width > 10 * len(table) + 10)
    if any(cell.startswith("{") for cell in table[0][3:]) and not table[0][2].startswith("{"):
        yield Objection("networkx wrote these names with unquoted spaces in them")
    if reading.is_mostly_dropped:
        yield Objection("most rows are loops or repeated edges", "", False)
    if _mostly(_FRACTION, tails) or _mostly(_FRACTION, heads) or (width > 2 and "" in tails):
        yield Objection("a column with fractions or gaps was taken for vertices", "", False)


def _as_lists(table: _Table) -> Iterator[Objection]:
    """Rows are lists of neighbours if each cell names another row, above all if that is mutual."""
    named = {row[0]: row[1:] for row in table}
    for lists in named, *({str(v): row for v, row in enumerate(table, at)} for at in (0, 1)):
        known = [(u, v) for u in lists for v in lists[u] if v in lists or len(table) < SAMPLE]
        arcs = {(u, v) for u, v in known if u != v and v in lists}
        mutual, advice = all((v, u) in arcs for u, v in arcs), "format=adjlist"
        if len(lists) == len(table) and 0 < len(arcs) == len(known) and (mutual or lists is named):
            yield Objection("the rows may be lists of neighbours", advice, mutual)


def _in_other_columns(layout: Layout, table: _Table, edges: Offsets) -> Iterator[Objection]:
    """Two other columns may be more like the ends of edges than the two that would be used."""
    names = layout.header.fields if layout.header else []
    if len(names) == 2 and names[1].lower() in ("weight", "cost", "length", "distance"):
        yield Objection(f"the column {quoted(names[1])} seems to hold no vertices", "columns=1,2")
    if not names and re.fullmatch(r"[(\[{][^)\]}]+", table[0][0]):
        yield Objection(f"{quoted(table[0][0])} starts with a bracket", "columns=1,2")
    columns = list(zip(*(row[:4] for row in table), strict=False))
    counts = [columns[0] == tuple(map(str, range(at, at + len(table)))) for at in (0, 1)]
    if names and len(names) == len(table[0]) - 1 and any(counts):  # as R and pandas print it
        advice = "columns={},{}".format(*(at + 2 for at in layout.columns))
        yield Objection("the first column may number the rows", advice, counts[1])
    is_chosen = layout.columns != (0, 1) or named_columns(names) or numbered_columns(names)
    if is_chosen or len(columns) < 3:
        return
    ours = _flaws(*columns[:2])
    if "constant" in ours and not (edges == edges[:1]).all(axis=0).any():  # only in the sample
        ours.remove("constant")
    has_kinds = ours >= {"constant", "apart", "mixed"}  # a column gives the kind of each edge
    for i, j in list(combinations(range(len(columns)), 2))[1:] if ours else ():
        theirs = _flaws(columns[i], columns[j])
        has_words = j == 2 and not all(map(NUMBER.fullmatch, columns[j]))
        decisive = (has_words and "apart" in ours - theirs) or (has_kinds and not theirs)
        more_names = len({*columns[i], *columns[j]}) > len({*columns[0], *columns[1]}) + 1
        is_weak = counts[0] or not more_names or "constant" in ours
        is_sound = theirs <= {"apart", "index"} | ours & {"constant"} and len(table) > 2
        gains = ours - theirs - (set() if counts[0] else {"apart"})
        if decisive or (is_sound and is_weak and gains):
            text = f"the vertices may be in columns 1,2 or {i + 1},{j + 1}"
            yield Objection(text, f"columns={i + 1},{j + 1} columns=1,2", decisive)


def _flaws(tails: Sequence[str], heads: Sequence[str]) -> set[str]:
    """Name the ways in which two columns are unlike the ends of edges."""
    numbers = [int(name) for name in tails if INTEGER.fullmatch(name)]
    edges = {(u, v) for u, v in zip(tails, heads, strict=True) if u != v}
    flaws = {
        "index": len(numbers) == len(tails) and numbers == sorted(set(numbers)),
        "constant": len(set(tails)) == 1 or len(set(heads)) == 1,
        "apart": set(tails).isdisjoint(heads),
        "mixed": _mostly(NUMBER, tails) != _mostly(NUMBER, heads),
        "fractions": _mostly(_FRACTION, tails) or _mostly(_FRACTION, heads),
        "repeats": 10 * len(edges) < 9 * len(tails),
    }
    return {name for name, is_there in flaws.items() if is_there}


def _in_first_row(
    source: Source, layout: Layout, edges: Offsets, labels: Sequence[Any]
) -> Iterator[Objection]:
    """The first row may be a header, or count the vertices and edges."""
    fields = layout.sample[0].fields
    row, advice = quoted(" ".join(fields)), "header=true header=false"
    if isinstance(labels[0], str) and len(fields) > max(layout.columns):
        ends = [fields[column] for column in layout.columns]
        others = [labels[vertex] for vertex in np.unique(edges[1:])]
        strangers = set(ends) - set(others)
        if all(map(INTEGER.fullmatch, others)):
            doubtful = not all(map(INTEGER.fullmatch, ends))
        else:
            alike = {shape(name) for name in ends} <= {shape(name) for name in others}
            doubtful = len(strangers) == 2 and (not alike or ends == ["u", "v"])
            doubtful |= bool(named_columns(fields) and (strangers or layout.delimiter != " "))
        if doubtful:
            yield Objection(f"{row} may be a header or a title", advice)
    elif isinstance(labels[0], int) and not source.options.is_settled:
        n, m = size_line(fields) or (0, 0)
        if layout.delimiter in ",;" and fields == [str(at) for at in range(len(fields))]:
            yield Objection(f"{row} may be the header that pandas writes", advice, False)
        elif m and labels[edges[1 : m + 1].max()] <= n:
            text = f"{row} may count the vertices and edges, and {len(edges) - 1:,} rows follow"
            if m == len(edges) - 1:
                yield Objection(text, advice)
            elif m > 2 and edges[0, 0] != edges[1, 0]:
                yield Objection(text, "header=false", False)


def _in_names(source: Source, edges: Offsets, names: Sequence[Any]) -> Iterator[Objection]:
    """A name may be a damaged cell, a footer, or another vertex in a second spelling."""
    marks, advice = source.comment_marks, "format=edgelist"
    if "#" in marks and (cell := _SPREADSHEET_ERROR.search(source.data)):
        raise source.error(cell.start(), f"the spreadsheet error #{cell[1].decode()} is no vertex")
    for mark in {name[0] for name in names if name[0] in marks}:
        if line := re.search(rb"(?m)^ *%s\w.*" % re.escape(mark.encode()), source.data):
            text = f"some names start with {mark!r}, so this may be a comment or an edge"
            yield Objection(text, "comments=", cause=line[0].decode())
    if source.options.is_settled:
        return
    words = [vertex for vertex, name in enumerate(names) if not NUMBER.fullmatch(name)]
    if 0 < len(words) <= 2 < len(names) - len(words):  # they may also be a source and a sink
        is_footer = not np.isin(edges[:-1], words).any()
        for word in (names[vertex] for vertex in words):
            if not word.isidentifier() or word.lower() in _MISSING or (is_footer and word[1:]):
                yield Objection(f"among numbers, {quoted(word)} is odd", advice, cause=word)
    first: dict[str, str] = {}
    for vertex, name in enumerate(names):
        if name.lower() in _TOTALS and vertex not in edges[:-1]:
            yield Objection(f"{quoted(name)} may be the foot of the table", advice, cause=name)
        if first.setdefault(normalize("NFC", name), name) != name:
            text = f"{quoted(name)} is an earlier name with its accents stored differently"
            yield Objection(text, advice, cause=name)


def _mostly(pattern: re.Pattern[str], cells: Sequence[str]) -> bool:
    return 2 * sum(1 for cell in cells if pattern.fullmatch(cell)) > len(cells)
