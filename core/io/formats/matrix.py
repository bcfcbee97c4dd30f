"""A dense adjacency matrix as text, with or without names for its rows and columns."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import islice, product

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError, printable
from ...graph import Graph
from ...memory import require_memory
from ..parsing.source import FileError, Reading, Source, advised, as_labels
from ..parsing.vertex_text import comment_lines
from ..tables.fields import Line, rows
from ..tables.layout import named_columns

_MOST_ABOVE = 4  # rows: titles, a count and a header
_WORDS = dict.fromkeys(("", "-", ".", "na", "nan", "inf", "+inf", "false"), 0.0) | {"true": 1.0}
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


def read(source: Source) -> Iterator[Reading]:
    """Join two vertices where either of their two cells holds a number other than 0."""
    if (square := _find_square(source)) is None:
        raise source.error(None, "expected a square of numbers, with any names above and beside it")
    yield _reading(source, square)


def recognize(source: Source) -> Reading | None:
    """Read the text as a matrix if it shows two signs of one."""
    if (square := _find_square(source)) is None or _signs(square) < 2:
        return None
    reading, joined = _reading(source, square), square.numbers != 0
    is_triangle = not (np.tril(joined, -1).any() and np.triu(joined, 1).any())
    is_directed = not joined.diagonal().any() and square.numbers.max() == 1
    if not reading.remarks or is_triangle or is_directed or square.is_named_twice:
        return reading
    doubt = "this square is not symmetric, so it may be another table than an adjacency matrix"
    return replace(reading, doubts=(advised(doubt, ["format=matrix"]),))


def is_possible(source: Source) -> bool:
    """Tell whether the text shows any sign of a matrix."""
    return (square := _find_square(source)) is not None and _signs(square) > 0


def _signs(square: _Square) -> int:
    """Count the properties that a matrix often has, and that a table of edges has by chance."""
    numbers, names, n = square.numbers, square.row_names, len(square.numbers)
    is_symmetric, is_hollow = np.array_equal(numbers, numbers.T), not numbers.diagonal().any()
    is_binary = bool(((numbers == 0) | (numbers == 1)).all())
    if square.is_named_twice and not _only_count(names) and n > 1:
        return 2
    if n < 3:
        is_framed = square.is_named_twice or (n > 1 and square.is_counted)
        is_framed |= n > 1 and not _only_count(names)
        return 2 if is_framed and is_symmetric and (is_hollow or (is_binary and n > 1)) else 0
    if named_columns(list(square.column_names)) and not is_symmetric:
        return 0
    signs = is_symmetric + is_hollow + 2 * is_binary + square.is_named_twice
    if not signs and 4 * np.count_nonzero(numbers) > 3 * n * n:
        return int(n > 4)
    ends = numbers[:, : 1 if names and not square.column_names else 2]
    edges = {(u, v) for u, v in numbers[:, :2].tolist() if u != v}
    like_edges = (ends >= 0).all() and not (ends % 1).any() and 2 * len(edges) > n
    return max(signs, 1) + ((signs > 0) + (n > 4) + (not like_edges) > 1)


def _reading(source: Source, square: _Square) -> Reading:
    n, m = len(square.numbers), int(np.count_nonzero(square.numbers))
    source.require_size(n, (m - n) // 2)
    require_memory(3 * n * n + 32 * m, f"reading {printable(source.path)}")
    joined = square.numbers != 0
    names = square.row_names or square.column_names
    if _only_count(names) and not _only_count(square.column_names):
        names = square.column_names
    edges = np.argwhere(np.triu(joined | joined.T))
    reading = source.reading("matrix", n, edges, as_labels(names) if names else None)
    if np.array_equal(joined, joined.T):
        return reading
    return replace(reading, remarks=("the matrix is not symmetric; directions were dropped",))


def _find_square(source: Source) -> _Square | None:
    """Try each delimiter of the last of the first lines. "" stands for digits with no delimiter."""
    start = source.start
    lines = [line for _, line in islice(source.content_lines(start), _MOST_ABOVE + 1)]
    line = lines[-1][:1000] if lines else ""
    marks = [mark for mark in "\t;,| :&/" if mark in line] or [" ", ""]
    for delimiter in [source.options.delimiter] if source.options.delimiter else marks:
        for table in _tables(source, start, delimiter, line):
            with suppress(FileError):  # a quote that another delimiter may close
                if square := _square_in(source, table):
                    return square
    return None


def _tables(source: Source, start: int, delimiter: str, line: str) -> Iterator[Iterator[Line]]:
    """Where an empty cell stands for 0, a row of empty cells may be an isolated vertex."""
    cells = line.split(delimiter) if delimiter.strip() else []
    if "" in cells and not any(cell and _value(cell) == 0 for cell in cells[1:]):
        yield rows(source, start, delimiter, empty=True)
    yield rows(source, start, delimiter) if delimiter else _digits(source, start)


def _digits(source: Source, start: int) -> Iterator[Line]:
    for position, line in source.content_lines(start):
        text = line.strip()
        yield Line(position, list(text) if re.fullmatch("[01]+", text) else [text])


def _square_in(source: Source, table: Iterator[Line]) -> _Square | None:
    """Stop at the first row that is one too many, so that a long table of edges costs nothing."""
    top: list[Line] = []
    firsts: list[str] = []
    filled: list[int] = []  # the length of each row, without its last empty cells
    values: list[_Numbers] = []
    widest = 0
    for row in table:
        width = len(row.fields) + row.padding
        widest = max(widest, width)
        if len(values) >= widest + _MOST_ABOVE:
            return None
        if len(top) < _MOST_ABOVE:
            top.append(row)
        firsts.append(row.fields[0] if row.fields else "")
        filled.append(len(row.fields))
        values.append(np.fromiter(map(_value, row.fields + [""] * row.padding), float, width))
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


def _framed(source: Source, numbers: _Numbers, names: list[str], top: list[Line]) -> _Square | None:
    """Explain every row above the numbers as a title, a count or the names of the columns."""
    n, above = len(numbers), [row.fields for row in top]
    if np.isnan(numbers).any() or (names and not _are_names(names, n)):
        return None
    header: list[str] = []
    if above and source.options.header is not False and above[-1] != [str(n)]:
        *others, last = above
        if n <= len(last) <= n + 1 and _are_names(last[-n:], n) and (names or len(last) == n):
            header, above = last[-n:], others
            has_number_in_corner = len(last) > n and last[0] and not np.isnan(_value(last[0]))
            if has_number_in_corner and not (_only_count(header) and numbers.max() == 1 < n - 1):
                return None
    if n > 2 and any(len(row) == n + bool(names) for row in above):
        return None  # a row of full width is no title
    counts = [row for row in above if 2 * np.isnan(list(map(_value, row))).sum() < len(row)]
    if any(row not in ([str(n)], [str(n)] * 2) for row in counts):
        return None
    if names and header and names != header:
        if set(names) == set(header):
            column = {name: at for at, name in enumerate(header)}
            numbers, header = numbers[:, [column[name] for name in names]], names
        elif not _may_be_the_same(names, header, numbers):
            return None
    if not header and n > 2 and numbers[0].tolist() == list(range(n)) != numbers[:, 0].tolist():
        return None  # the first row is a header, so a row is missing
    return _Square(numbers, names, header, bool(counts))


def _may_be_the_same(names: list[str], header: list[str], numbers: _Numbers) -> bool:
    """Rows and columns with different names are two sets, unless one side only counts."""
    counts = _only_count(names) or _only_count(header)
    is_graph = np.array_equal(numbers, numbers.T) or not numbers.diagonal().any()
    return counts and is_graph and set(names).isdisjoint(header)


def _are_names(names: list[str], n: int) -> bool:
    return len(set(names) - {""}) == n


def _only_count(names: Sequence[str]) -> bool:
    """Tell whether names count from 0 or 1, as pandas and R (V1, X1) make them up."""
    bare = [name.lstrip("VX") for name in names]
    return any(bare == [str(at + first) for at in range(len(names))] for first in (0, 1))


@lru_cache(1024)
def _value(cell: str) -> float:
    """Return the number in a cell, 0 for one that marks no edge, and NaN for any other text."""
    if (text := cell.lower()) in _WORDS:
        return _WORDS[text]
    try:
        number = complex(text.replace(",", ".").replace("_", "?"))
    except ValueError:
        return np.nan
    return 0.0 if np.isinf(number.real) else number.real or number.imag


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
