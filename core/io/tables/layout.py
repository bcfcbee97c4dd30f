"""How a table of edges is laid out: its title, its header and the columns of the ends."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice, permutations

from ..parsing.source import INTEGER, Source, quoted
from .fields import NUMBER, SAMPLE, Line, find_delimiter, rows

_ANY = 2**62
_COUNTS = re.compile(rb"(?im)^[ \t]*# *Nodes: *([0-9]{1,18}),?[ \t]+Edges: *([0-9]{1,18})\b")
_MOST_ABOVE = 10
_OPPOSITES = [
    ("source|src|from|start|origin|sender|tail", "target|tgt|trg|dst|dest|destination|to|end"),
    ("source|sender|tail", "sink|receiver|recipient|head"),
    ("parent|citing|follower|left|first|row", "child|cited|followee|right|second|col|column"),
]
_LETTERS = (["u", "v"], ["i", "j"], ["x", "y"], ["a", "b"])
_AFFIX = r"(?:node|vertex|id|name|label|index|idx|\W|_)*+"
_NO_VERTEX = re.compile(
    r"(edge|link|row)?[\W_]*(id|index|no|nr|number)?|unnamed: 0|weight|cost|length|distance|value"
    r"|count|type|kind|label|relation|interaction|date|time|timestamp|year"
)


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


def count_above(table: Sequence[Line], delimiter: str) -> tuple[int, bool]:
    """Return how many rows stand above the edges, and whether the last of those is a header."""
    titles, sure = 0, True
    for at, (_, fields, padding) in enumerate(table[:_MOST_ABOVE]):
        below = [row.fields for row in table[at + 1 :] if row.fields != fields]
        if _is_header(fields, below):
            return at + 1, True
        words = fields if len(fields) > 1 else fields[0].split()
        known = {field for row in below for field in row[:2]}
        in_numbers = _numeric(below[min(len(below) // 2, _MOST_ABOVE) :], 0, 1)
        is_prose = len(words) > 2 and in_numbers and not NUMBER.fullmatch(words[0])
        if not is_prose and (known & set(words[:2]) or all(map(NUMBER.fullmatch, words[:2]))):
            break
        is_lone = len(fields) == 1 and (len(words) > 1 or not padding) and delimiter != " "
        sure &= bool(below) and (is_lone or (in_numbers and len(fields) != len(below[-1])))
        titles += sure
    return titles, False


def _is_header(fields: list[str], below: list[list[str]]) -> bool:
    """A header names no vertex. Its words are those of a header, or stand above numbers."""
    if len(fields) < 2 or (
        below and len(fields) > max(map(len, below)) + 1 and not named_columns(fields)
    ):
        return False
    if not fields[0] and below and below[0][0]:
        return True  # pandas and R give the column of row names no name
    known = {field for row in below for field in row}
    if pair := named_columns(fields):
        return not known & {fields[column] for column in pair}
    if not below or any(map(NUMBER.fullmatch, fields)) or known & set(fields[:2]):
        return False
    if (pair := numbered_columns(fields)) or [field.lower() for field in fields[:2]] in _LETTERS:
        like_a_vertex = shape(fields[pair[0] if pair else 0]).lower()
        if like_a_vertex not in {shape(field).lower() for field in known}:
            return True
    fits = len(below[0]) - len(fields) in (0, 1)
    return fits and any(_numeric(below, at) for at, field in enumerate(fields) if field)


def _numeric(table: list[list[str]], *columns: int) -> bool:
    cells = [row[column] for row in table for column in columns if column < len(row)]
    return any(cells) and all(NUMBER.fullmatch(cell) for cell in cells if cell)


def shape(name: str) -> str:
    """Reduce a name to what it shares with others of its kind.

    >>> shape("v12"), shape("Q"), shape("Alice")
    ('v0', 'a', 'Alice')
    """
    return "a" if len(name) == 1 and name.isalpha() else re.sub("[0-9]+", "0", name)


def named_columns(names: list[str]) -> tuple[int, int] | None:
    """Find two columns such as ``source`` and ``target``, or ``FromNodeId`` and ``ToNodeId``."""
    for starts, ends in _OPPOSITES:
        tails, heads = (
            [at for at, name in enumerate(names) if re.fullmatch(pattern, name.lower())]
            for pattern in (f"{_AFFIX}({starts}){_AFFIX}", f"{_AFFIX}({ends}){_AFFIX}")
        )
        if tails and heads:
            may_be_time = [name.lower() in ("start", "end") for name in names].__getitem__
            return min(tails, key=may_be_time), min(heads, key=may_be_time)
    return None


def numbered_columns(names: list[str]) -> tuple[int, int] | None:
    """Find two columns such as ``node1`` and ``node2``, or ``gene_a`` and ``gene_b``."""
    for (u, first), (v, second) in permutations(enumerate(names[:20]), 2):
        twins = first[:-1] == second[:-1] and re.search(r"[^\W\d]", first[:-1])
        if twins and re.search(r"\D1 .*2$|[\W_][au] .*[bv]$|[a-z]A .*B$", f"{first} {second}"):
            return u, v
    return None


def vertex_columns(source: Source, header: Line | None, first: list[str]) -> tuple[int, int]:
    """Return the columns that the user named, that the header names, or else the first two."""
    names = header.fields if header else []
    if source.options.columns:
        tail, head = (_column(source, header, each) for each in source.options.columns.split(","))
        if tail == head:
            raise source.error(None, f"columns={source.options.columns} names one column twice")
        return tail, head
    if pair := named_columns(names):
        return pair
    if len(names) > 2:
        free = [at for at, name in enumerate(names) if not _NO_VERTEX.fullmatch(name.lower())]
        is_key = names[0].lower() == "id" and len(free) == 1
        if is_key and free == [1]:
            return 0, 1
    else:  # pass an empty margin, or the arrow in "a -> b"
        free = [at for at, cell in enumerate(first) if not re.fullmatch("|<?[-=]+>?", cell)]
    if (pair := numbered_columns(names)) and free[:1] == [pair[0]]:
        return pair
    if len(free) < 2 < len(names):
        fault = "ambiguous: the header does not say which columns hold the vertices"
        raise source.error(header and header.position, fault, "columns=1,2")
    return (free[0], free[1]) if len(free) >= 2 else (0, 1)


def _column(source: Source, header: Line | None, name: str) -> int:
    names = [each.lower() for each in header.fields] if header else []
    if re.fullmatch("[1-9][0-9]{0,8}", name):
        return int(name) - 1
    if name.lower() in names:
        return names.index(name.lower())
    there = f"the header is {quoted(','.join(names))}" if header else "they count from 1"
    raise source.error(header and header.position, f"there is no column {name!r}; {there}")
