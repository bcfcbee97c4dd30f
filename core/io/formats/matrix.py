"""A dense adjacency matrix as text, with or without names for its rows and columns."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice, permutations, product
from math import isnan
from statistics import mode
from unicodedata import normalize

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError, printable
from ...graph import Graph
from ...resources import require_memory
from ...vertex_arrays import WEIGHTS
from ..parsing.source import FileError, Reading, Source, as_labels, quoted
from ..parsing.vertex_text import comment_lines
from ..tables.fields import TOTAL, TableLine, cell_value, only_count, rows
from ..tables.layout import Layout, find_layout, opposite_columns
from ..vertex_data import NUMBER, as_weights, parse_weight

_MOST_ABOVE = 4  # rows: titles, a count and a header
_Numbers = NDArray[np.float64]


@dataclass(frozen=True)
class _Square:
    """The numbers of a matrix, and what stands around them."""

    numbers: _Numbers
    row_names: Sequence[str]
    column_names: Sequence[str]
    is_counted: bool

    @property
    def is_named_twice(self) -> bool:
        return bool(self.row_names) and self.row_names == self.column_names

    @property
    def may_have_weights(self) -> bool:
        """Whether the row above the matrix may hold the weights of the vertices, and not names."""
        are_numbers = all(NUMBER.fullmatch(cell) and cell[0] != "-" for cell in self.column_names)
        return are_numbers and not (self.row_names or only_count(self.column_names))


def read(source: Source) -> Iterator[Reading]:
    """Join two vertices where either of their two cells holds a number other than 0."""
    if (square := _find_square(source)) is None:
        raise _fault(source)
    yield _reading(source, square)


def recognize(source: Source) -> Reading | None:
    """Read a square of numbers as a matrix, unless it is more likely a short list of edges."""
    square = _find_square(source)
    return _reading(source, square) if square and _is_likely(square) else None


def resembles(layout: Layout) -> bool:
    """Tell whether a table is mostly 0 and 1, or has names above and beside numbers."""
    top, *body = [layout.titles] * bool(layout.titles) + [row.fields for row in layout.sample]
    if layout.names_the_ends or len(body) < 2 or (width := max(map(len, body))) < 3:
        return False
    names = {_comparable(row[0]) for row in body if isnan(cell_value(row[0]))}
    cells = [cell_value(cell) for row in body[:50] for cell in row[1:50]]
    if 2 * len(names) > len(body) and np.isnan(cells).mean() < 0.2:
        is_square = len(names) > 3 and len(top) - len(names) in (0, 1) and width > len(names)
        if is_square or 2 * len(names & {*map(_comparable, top[1:])}) > min(len(names), width):
            return True
    ends = [cell_value(cell) for row in body for cell in row[width > 4 : 2]]
    return all(np.isin(values, (0, 1)).mean() > 0.75 for values in (cells, ends or [2]))


def _is_likely(square: _Square) -> bool:
    """Ask for two properties that a matrix often has, and a table of edges only by chance."""
    numbers, names, n = square.numbers, square.row_names, len(square.numbers)
    is_symmetric, is_hollow = np.array_equal(numbers, numbers.T), not numbers.diagonal().any()
    is_binary = bool(((numbers == 0) | (numbers == 1)).all())
    if square.is_named_twice and not only_count(names) and n > 1:
        return True
    if n < 3:
        is_framed = square.is_named_twice or (n > 1 and square.is_counted)
        is_framed |= n > 1 and not only_count(names)
        return is_framed and is_symmetric and (is_hollow or (is_binary and n > 1))
    if opposite_columns(list(square.column_names)) and not is_symmetric:
        return False
    signs = is_symmetric + is_hollow + 2 * is_binary + square.is_named_twice
    ends = numbers[:, : 1 if names and not square.column_names else 2]
    edges = {(u, v) for u, v in numbers[:, :2].tolist() if u != v}
    like_edges = (ends >= 0).all() and not (ends % 1).any() and 2 * len(edges) > n
    return signs + (n > 4) + (not like_edges) > 1


def _reading(source: Source, square: _Square) -> Reading:
    numbers, names = square.numbers, square.row_names or square.column_names
    if only_count(names) and not only_count(square.column_names):
        names = square.column_names
    doubt, remarks, data = _doubt(square), [], {}
    if square.may_have_weights and not source.options.header:
        if square.is_counted:  # as in the benchmarks of weighted vertex cover
            weights = [parse_weight(source, source.start, cell) for cell in names]
            names, data = [], {WEIGHTS: as_weights(source, weights)}
        used, other = ("weights", "names") if data else ("names", "weights")
        doubt = doubt or f"the row above it was taken for {used}, and may hold {other}"
    has_sums = numbers[-1, -1] and np.allclose(numbers[:-1].sum(0), numbers[-1])
    if has_sums and len(numbers) > 2 and not data:
        numbers, names = numbers[:-1, :-1], names[:-1]
        remarks.append(doubt := "its last row and column hold totals, and were dropped")
    n, m, joined = len(numbers), int(np.count_nonzero(numbers)), numbers != 0
    source.require_size(n, (m - n) // 2)
    require_memory(3 * n * n + 32 * m, f"reading {printable(source.path)}")
    edges = np.argwhere(np.triu(joined | joined.T))
    reading = source.reading("matrix", n, edges, as_labels(names) if names else None)
    if doubt and source.options.format != "matrix":
        reading = reading.doubted(f"read as an adjacency matrix, but {doubt}", ["format=matrix"])
    elif not np.array_equal(joined, joined.T):
        remarks.append("the matrix is not symmetric; directions were dropped")
    return replace(reading, remarks=tuple(remarks), data=data)


def _doubt(square: _Square) -> str | None:
    """Say why a square is not plain: symmetric, a triangle, or with the same names both ways."""
    numbers, joined = square.numbers, square.numbers != 0
    loops = np.flatnonzero(joined.diagonal()).tolist()
    if total := next(filter(TOTAL.fullmatch, square.row_names), None):
        return f"the row {quoted(total)} may hold totals, and not be a vertex"
    if len(loops) == 1 < len(numbers) and (joined[loops[0]] >= joined.any(0)).all():
        return f"row {loops[0] + 1:,} may hold totals, and not be a vertex"
    is_named_twice = square.is_named_twice and not (loops and only_count(square.row_names))
    is_triangle = not (np.tril(joined, -1).any() and np.triu(joined, 1).any())
    if is_named_twice or is_triangle or np.allclose(numbers, numbers.T):
        return None
    return "it is not symmetric, so it may be another table"


def _fault(source: Source) -> FileError:
    """Name the row, the cell or the names that keep a table from being a matrix."""
    layout = find_layout(source)
    table = list(islice(rows(source, layout.body, layout.delimiter), 10**4))
    starts_with_words = table and not layout.titles and isnan(cell_value(table[0].cell(1)))
    header = table.pop(0).fields if starts_with_words else layout.titles
    width = mode([row.width for row in table] or [0])
    beside = 2 * sum(isnan(cell_value(row.cell(0))) for row in table) > len(table)
    beside |= bool(header) and (not header[0] or len(header) == width - 1)
    for row in table:
        if row.width != width:
            return source.error(row.position, f"this row has {row.width} cells, and most {width}")
        for column, cell in enumerate(row.fields[beside:], beside + 1):
            if isnan(cell_value(cell)):
                fault = f"expected a number in column {column} of the matrix, found {quoted(cell)}"
                return source.error(row.position, fault)
    names = _unmatched([row.cell(0) for row in table], header[1 - width :] * beside)
    size = f"it has {len(table):,} rows and {width - beside:,} columns of numbers"
    size += "; a row of weights needs a line 'N' above it" * (len(table) == width + 1)
    return source.error(None, f"this is no adjacency matrix: {', and '.join(names) or size}")


def _unmatched(row_names: list[str], column_names: list[str]) -> Iterator[str]:
    """Name a row that has no column, and a column that has no row."""
    sides = {"row": row_names, "column": column_names}
    for side, other in permutations(sides) if column_names else ():
        unmatched = Counter(map(_comparable, sides[side])) - Counter(map(_comparable, sides[other]))
        if lone := [name for name in sides[side] if unmatched[_comparable(name)]]:
            yield f"the {side} {quoted(lone[0])} has no {other} of its own"


def _find_square(source: Source) -> _Square | None:
    """Try each delimiter of the last of the first lines. "" stands for digits with no delimiter."""
    start = source.start
    lines = [line for _, line in islice(source.content_lines(start), _MOST_ABOVE + 1)]
    line = lines[-1][:1000] if lines else ""
    marks = [mark for mark in "\t;,| :&/" if mark in line] or [" ", ""]
    for delimiter in [source.options.delimiter] if source.options.delimiter else marks:
        # Where an empty cell stands for 0, a row of empty cells may be an isolated vertex.
        cells = line.split(delimiter) if delimiter.strip() else []
        has_gaps = "" in cells and not any(cell and cell_value(cell) == 0 for cell in cells[1:])
        for empty in (True, False) if has_gaps else (False,):
            table = rows(source, start, delimiter, empty=empty) if delimiter else _digits(source)
            with suppress(FileError):  # a quote that another delimiter may close
                if square := _square_in(source, table):
                    return square
    return None


def _digits(source: Source) -> Iterator[TableLine]:
    for position, line in source.content_lines(source.start):
        text = line.strip()
        yield TableLine(position, list(text) if re.fullmatch("[01]+", text) else [text])


def _square_in(source: Source, table: Iterator[TableLine]) -> _Square | None:
    """Stop at the first row that is one too many, so that a long table of edges costs nothing."""
    top: list[TableLine] = []
    firsts: list[str] = []
    filled: list[int] = []  # the length of each row, without its last empty cells
    values: list[_Numbers] = []
    widest = 0
    for row in table:
        widest = max(widest, row.width)
        if len(values) >= widest + _MOST_ABOVE:
            return None
        if len(top) < _MOST_ABOVE:
            top.append(row)
        firsts.append(row.cell(0))
        filled.append(len(row.fields))
        values.append(np.fromiter(map(cell_value, row.fields + [""] * row.padding), float))
    widths = [len(values[-1]), len(values[-1]) - 1, max(filled)] if values else []
    for width, beside in product(dict.fromkeys(widths), (1, 0)):  # beside: a column of names
        n = width - beside
        if n < 1 or not 0 <= (above := len(values) - n) <= len(top):
            continue
        if max(filled[above:]) <= width <= min(map(len, values[above:])):
            require_memory(10 * n * n, f"reading {printable(source.path)}")
            numbers = np.stack([row[beside:width] for row in values[above:]])
            if square := _framed(source, numbers, firsts[above:] if beside else [], top[:above]):
                return square
    return None


def _framed(
    source: Source, numbers: _Numbers, names: list[str], top: list[TableLine]
) -> _Square | None:
    """Explain every row above the numbers as a title, a count, weights or names of columns."""
    n, above = len(numbers), [row.fields for row in top]
    if np.isnan(numbers).any() or len({*names} - {""}) < len(names):
        return None
    header: list[str] = []
    if above and source.options.header is not False and _heads_columns(above, numbers, bool(names)):
        header = above.pop()[-n:]
    elif n > 2 and numbers[0].tolist() == list(range(n)) != numbers[:, 0].tolist():
        return None  # the first row is a header, so a row is missing
    counts = [row for row in above if 2 * sum(map(isnan, map(cell_value, row))) < len(row)]
    is_full = n > 2 and n + bool(names) in map(len, above)  # a row of full width is no title
    if is_full or any(row not in ([str(n)], [str(n)] * 2) for row in counts):
        return None
    return _aligned(_Square(numbers, names, header, bool(counts)))


def _heads_columns(above: list[list[str]], numbers: _Numbers, has_corner: bool) -> bool:
    """Tell whether the last of these rows has a name or a weight for each column."""
    n, row = len(numbers), above[-1]
    may_repeat = not has_corner and above[-2:-1] == [[str(n)]]  # weights, below a count
    if row == [str(n)] or not n <= len(row) <= n + has_corner or "" in row[-n:]:
        return False
    if len({*row[-n:]}) < n and not (may_repeat and np.array_equal(numbers, numbers.T)):
        return False
    has_number_in_corner = len(row) > n and row[0] and not isnan(cell_value(row[0]))
    return not has_number_in_corner or (only_count(row[-n:]) and numbers.max() == 1 < n - 1)


def _aligned(square: _Square) -> _Square | None:
    """Put the columns in the order of the rows. Return None if their names are two sets."""
    numbers, names, header = square.numbers, square.row_names, square.column_names
    if not names or not header or names == header:
        return square
    spell = str if set(names) == set(header) else _comparable
    column = {spell(name): index for index, name in enumerate(header)}
    if len(column) == len(names) and column.keys() == set(map(spell, names)):
        order = [column[spell(name)] for name in names]
        return replace(square, numbers=numbers[:, order], column_names=names)
    one_side_counts = (only_count(names) or only_count(header)) and set(names).isdisjoint(header)
    is_graph = np.array_equal(numbers, numbers.T) or not numbers.diagonal().any()
    return square if one_side_counts and is_graph else None


def _comparable(name: str) -> str:
    """Change a name as R changes the names of columns, and then to lower case.

    >>> _comparable("Low Ford"), _comparable("7")
    ('low.ford', 'x7')
    """
    return re.sub(r"\W", ".", re.sub(r"^(?![^\W\d_]|\.)", "X", normalize("NFC", name))).casefold()


def write(graph: Graph, comment: str) -> Iterator[bytes]:
    """Write 0 and 1 between spaces, without names. It takes 2n² bytes whatever the edges."""
    if graph.n == 0:
        raise InputError("a graph without vertices has no matrix; choose another format")
    yield comment_lines(comment, "##")
    zeros = np.frombuffer(b"0 " * (graph.n - 1) + b"0\n", np.uint8)
    for vertex in range(graph.n):
        row = zeros.copy()
        row[2 * graph.neighbors(vertex).astype(np.int64)] = ord("1")
        yield row.tobytes()
