"""How a table of edges is laid out: its title, its header and the columns of the ends.

This is the likeliest layout, judged from the first rows. `plain` tests whether it is certain.
"""

import re
from dataclasses import dataclass
from functools import cached_property
from itertools import islice, permutations

from ..parsing.source import INTEGER, Source, quoted
from .fields import NUMBER, SAMPLE, TableLine, find_delimiter, only_count, rows

_MOST_ABOVE = 10
_COUNTS = re.compile(rb"(?im)^[ \t]*# *Nodes: *([0-9]{1,18}),?[ \t]+Edges: *([0-9]{1,18})\b")
_OPPOSITES = [
    ("source|src|from|start|origin|sender|tail", "target|tgt|trg|dst|dest|destination|to|end"),
    ("source|sender|tail", "sink|receiver|recipient|head"),
    ("parent|citing|follower|left|first|row", "child|cited|followee|right|second|col|column"),
]
_VAGUE = {"start", "end", "left", "right", "first", "second", "row"}  # also times and places
_LETTERS = (["u", "v"], ["i", "j"], ["x", "y"], ["a", "b"])
_AFFIX = r"(?:node|vertex|id|name|label|index|idx|\W|_)*+"
_INDEX = re.compile(r"(?i)(edge|link|row)?[\W_]*(id|index|no|nr|number)?|unnamed: 0")
_ATTRIBUTE = re.compile(
    r"(?i)weight|cost|length|distance|value|count|type|kind|label|relation|interaction|date|time"
    r"|timestamp|year"
)
_FILLER = re.compile("|<?[-=]+>?")  # an empty margin, or the arrow in "a -> b"


@dataclass(frozen=True)
class Layout:
    """What is needed to read the edges. Columns count from 0."""

    source: Source
    delimiter: str
    titles: list[str]  # of the columns, if there is a header
    sample: list[TableLine]  # the first rows of edges
    body: int  # where they start
    columns: tuple[int, int]
    weight: int | None  # the column whose 0 means no edge
    counts: tuple[int, int] | None  # of vertices and edges, if the file states them

    def cells(self, column: int) -> list[str]:
        """List a column of the first rows."""
        return [row.cell(column) for row in self.sample]

    def title(self, column: int) -> str:
        """Return a column's title, which is empty if it has none."""
        return self.titles[column] if column < len(self.titles) else ""

    def name(self, column: int) -> str:
        """Name a column in a message: by its title, or else by its number."""
        has_title = self.title(column) and len(self.titles) >= len(self.sample[0].fields)
        return quoted(self.titles[column]) if has_title else str(column + 1)

    @cached_property
    def dropped(self) -> list[int]:
        """The columns that are neither an end nor the weight."""
        width = max(len(row.fields) for row in self.sample)
        return [column for column in range(width) if column not in (*self.columns, self.weight)]

    @cached_property
    def extras(self) -> list[int]:
        """The first dropped columns that say something: no index, margin or arrow."""
        return [column for column in self.dropped[:100] if not self._is_idle(column)]

    def _is_idle(self, column: int) -> bool:
        cells, title = self.cells(column), self.title(column)
        is_index = title == "key" or (column < len(self.titles) and _INDEX.fullmatch(title))
        is_index = is_index or (column == 0 and only_count(cells))
        return (is_index and cells[0].isdecimal()) or all(map(_FILLER.fullmatch, cells))

    @property
    def usage(self) -> str:
        """Say which columns were used, and which were dropped."""
        dropped = [self.name(column) for column in self.dropped]
        if len(dropped) > 8:
            dropped[7:] = [f"{len(dropped) - 7:,} more"]
        used = "edges from columns {} and {}".format(*map(self.name, self.columns))
        used += "" if self.weight is None else f", unless {self.name(self.weight)} is 0"
        return f"{used}; columns dropped: {', '.join(dropped)}" if dropped else used

    @property
    def advice(self) -> list[str]:
        """Options for rows of unequal length: they may stand below a count, or be lists."""
        first, *below = table = [row.fields for row in self.sample]
        widths, heads = {*map(len, below)}, {row[0] for row in table}
        if not self.titles and len(widths) == 1 and widths.isdisjoint([1, len(first)]):
            is_count = widths == {2} and len(first) == 1
            return ["format=pairs"] * is_count + [f"skip={self.source.line_number(self.body)}"]
        are_all_there = len(table) == SAMPLE or all(map(heads.issuperset, table))
        return ["format=adjlist"] if len(heads) == len(table) and are_all_there else []

    @property
    def is_titled(self) -> bool:
        """Whether the ends have titles, other than the numbers that pandas and R make up."""
        return bool(self.titles) and not only_count([*map(self.title, self.columns)])

    @property
    def names_the_ends(self) -> bool:
        """Whether their titles can mean nothing else, as ``source`` and ``target`` cannot."""
        tail, head = (self.title(column).lower() for column in self.columns)
        if self.columns == opposite_columns(self.titles):
            return _VAGUE.isdisjoint([tail.removesuffix("_name"), head])
        is_known = re.fullmatch(r"u v|i j|(node|vertex)(.*)[1au] \1\2[2bv]", f"{tail} {head}")
        return bool(is_known) or self.columns == _twin_columns(self.titles) == (0, 1)


def find_layout(source: Source) -> Layout:
    """Find the delimiter, the title, the header and the columns, where the user gave none."""
    start, options = source.start, source.options
    delimiter = find_delimiter(source, start)
    table = list(islice(rows(source, start, delimiter), SAMPLE))
    stated = _COUNTS.search(source.data, start, table[:10][-1].position if table else 2**62)
    counts = (int(stated[1]), int(stated[2])) if stated else None
    above, has_header = _rows_above(source, table, delimiter, counts)
    titles, sample = table[above - 1].fields if has_header else [], table[above:]
    if numbers := size_line(titles):
        if numbers[1] >= len(sample) and numbers != (0, 1):  # 0,1 is what pandas calls two columns
            counts = numbers
        titles = []
    body = sample[0].position if sample else len(source.data)
    is_from_r = source.data.startswith(b'"1"', body) and only_count([row.cell(0) for row in sample])
    if is_from_r and 0 < len(titles) == sample[0].width - 1:
        titles = ["", *titles]  # write.table gives the numbers of the rows no title
    if options.columns:
        tail, head = (_column(source, titles, name) for name in options.columns.split(","))
    else:
        tail, head = _likely_ends(source, titles, sample[0].fields if sample else [])
    weight = None if options.weight is None else _column(source, titles, options.weight)
    if len({tail, head, weight}) < 3:
        raise source.error(None, "the two ends and any weight must be in different columns")
    return Layout(source, delimiter, titles, sample, body, (tail, head), weight, counts)


def size_line(fields: list[str]) -> tuple[int, int] | None:
    """Read fields as ``n m``, or as the ``n n m`` of a matrix."""
    if len(fields) in (2, 3) and fields[0] == fields[-2] and all(map(INTEGER.fullmatch, fields)):
        return int(fields[0]), int(fields[-1])
    return None


def _rows_above(
    source: Source, table: list[TableLine], delimiter: str, counts: tuple[int, int] | None
) -> tuple[int, bool]:
    """Return how many rows stand above the edges, and whether the last of those is a header."""

    def lines() -> int:
        return source.data.rstrip().count(b"\n", table[0].position) + 1

    options = source.options
    above, has_header = _titles_and_header(table, delimiter)
    if options.header is False:
        return (0, False) if has_header else (above, False)
    by_name = re.search("[^0-9,]", f"{options.columns or ''}{options.weight or ''}")
    if (options.header or by_name) and above < len(table):
        return above + (not has_header), True
    if above and counts and counts[1] == lines():
        return 0, False  # every line is an edge, whatever its names
    if not above and len(table) > 2 and (size := size_line(table[0].fields)):
        stands_out = all(len(row.fields) != len(table[0].fields) for row in table[1:])
        if stands_out and size[1] == lines() - 1:
            return 1, True
    return above, has_header


def _titles_and_header(table: list[TableLine], delimiter: str) -> tuple[int, bool]:
    """Count the top rows that name no vertex, and tell whether the last of them is a header."""
    titles, sure = 0, True
    for index, (_, fields, padding) in enumerate(table[:_MOST_ABOVE]):
        below = [row.fields for row in table[index + 1 :] if row.fields != fields]
        if _is_header(fields, below):
            return index + 1, True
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
    is_too_long = below and len(fields) > max(map(len, below)) + 1
    if len(fields) < 2 or (is_too_long and not opposite_columns(fields)):
        return False
    if not fields[0] and below and below[0][0]:
        return True  # pandas and R give the column of row names no name
    known = {field for row in below for field in row}
    if pair := opposite_columns(fields):
        return not known & {fields[column] for column in pair}
    if not below or any(map(NUMBER.fullmatch, fields)) or known & set(fields[:2]):
        return False
    fits = len(below[0]) - len(fields) in (0, 1)
    tops_numbers = any(_numeric(below, index) for index, field in enumerate(fields) if field)
    return (fits and tops_numbers) or _are_made_up_titles(fields, known)


def _are_made_up_titles(fields: list[str], known: set[str]) -> bool:
    """Tell whether a row is like ``u v`` or ``gene1 gene2``, and unlike the known names."""
    pair = _twin_columns(fields)
    if not pair and [field.lower() for field in fields[:2]] not in _LETTERS:
        return False
    return shape(fields[pair[0] if pair else 0]).lower() not in {shape(v).lower() for v in known}


def _numeric(table: list[list[str]], *columns: int) -> bool:
    cells = [row[column] for row in table for column in columns if column < len(row)]
    return any(cells) and all(NUMBER.fullmatch(cell) for cell in cells if cell)


def shape(name: str) -> str:
    """Reduce a name to what it shares with others of its kind.

    >>> shape("v12"), shape("Q"), shape("Alice")
    ('v0', 'a', 'Alice')
    """
    return "a" if len(name) == 1 and name.isalpha() else re.sub("[0-9]+", "0", name)


def opposite_columns(names: list[str]) -> tuple[int, int] | None:
    """Find two columns such as ``source`` and ``target``, or ``FromNodeId`` and ``ToNodeId``."""
    for starts, ends in _OPPOSITES:
        tails, heads = (
            [index for index, name in enumerate(names) if re.fullmatch(pattern, name.lower())]
            for pattern in (f"{_AFFIX}({starts}){_AFFIX}", f"{_AFFIX}({ends}){_AFFIX}")
        )
        if tails and heads:
            may_be_time = [name.lower() in ("start", "end") for name in names].__getitem__
            return min(tails, key=may_be_time), min(heads, key=may_be_time)
    return None


def _twin_columns(names: list[str]) -> tuple[int, int] | None:
    """Find two columns such as ``node1`` and ``node2``, or ``gene_a`` and ``gene_b``."""
    for (u, first), (v, second) in permutations(enumerate(names[:20]), 2):
        twins = first[:-1] == second[:-1] and re.search(r"[^\W\d]", first[:-1])
        if twins and re.search(r"\D1 .*2$|[\W_][au] .*[bv]$|[a-z]A .*B$", f"{first} {second}"):
            return u, v
    return None


def _likely_ends(source: Source, titles: list[str], first: list[str]) -> tuple[int, int]:
    """Return the columns that the header names, or else the first two that may hold vertices."""
    if pair := opposite_columns(titles):
        return pair
    if len(titles) > 2:
        is_taken = [_INDEX.fullmatch(title) or _ATTRIBUTE.fullmatch(title) for title in titles]
    else:
        is_taken = [_FILLER.fullmatch(cell) for cell in first]
    free = [column for column, taken in enumerate(is_taken) if not taken]
    if (pair := _twin_columns(titles)) and free[:1] == [pair[0]]:
        return pair
    return (free[0], free[1]) if len(free) >= 2 else (0, 1)


def _column(source: Source, titles: list[str], name: str) -> int:
    """Find the column that the user names by its title, or by its number from 1."""
    if re.fullmatch("[1-9][0-9]{0,8}", name):
        return int(name) - 1
    if name.lower() in (lowered := [title.lower() for title in titles]):
        return lowered.index(name.lower())
    there = f"the header is {quoted(','.join(titles))}" if titles else "they count from 1"
    raise source.error(None, f"there is no column {name!r}; {there}")
