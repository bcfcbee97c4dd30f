"""Pairs of whole numbers, read at the speed of a kernel.

A kernel takes plain lines only and stops at any other: a comment, an odd spelling, a fault. The
reader deals with that line in Python and sends the kernel on.
"""

import re
from collections.abc import Callable, Iterator
from typing import TypeVar, cast

import numpy as np

from ...errors import InputError, printable
from ...kernels.arrays import Offsets
from ...kernels.decorator import kernel
from ...resources import require_memory
from .source import Source, quoted

COMPILE_FROM_BYTES = 2**20
COMMENT_MARKS = ("#", "%", "//")
NEWLINE, SPACE, TAB, QUOTE, ZERO, NINE = b'\n \t"09'
_WATCHED = 16  # fields
_WHOLE = re.compile(r"\+?([0-9]{1,30})(?:\.0{0,2})?")  # 1.000 may be a thousand
_SEPARATORS = str.maketrans(',;"', "   ")

_Function = TypeVar("_Function", bound=Callable[..., object])


def suited(function: _Function, source: Source) -> _Function:
    """Return a kernel, or for a small file its Python function, which needs no compiling."""
    small = len(source.data) < COMPILE_FROM_BYTES
    return cast(_Function, getattr(function, "py_func", function)) if small else function


def words(line: str, most: int = -1) -> list[str]:
    """Split a line of a numeric format, in which commas, semicolons and quotes mean nothing."""
    return line.translate(_SEPARATORS).split(maxsplit=most)


def worded_lines(source: Source, position: int = 0) -> Iterator[tuple[int, list[str]]]:
    """Yield the position and the words of each line that is neither empty nor a comment."""
    for start, line in source.lines(position):
        if (fields := words(line)) and not fields[0].startswith(COMMENT_MARKS):
            yield start, fields


def whole(source: Source, position: int, word: str) -> int:
    """Read a whole number from 0 up, or refuse the line at `position`."""
    if not (match := _WHOLE.fullmatch(word)):
        raise source.error(position, f"expected a whole number from 0 up, found {quoted(word)}")
    return int(match[1])


class Pairs:
    """The pairs of numbers that start the lines of a file.

    A plain line has the letter `tag`, if there is one, then two numbers up to `largest`, and from
    `fewest` to `most` fields in all. They are split at `delimiter`; a space stands for any blanks.
    """

    def __init__(
        self,
        source: Source,
        largest: int,
        *,
        tag: str = "",
        delimiter: str = " ",
        fewest: int = 2,
        most: int = 2**62,
    ) -> None:
        self._source, self._largest = source, largest
        self._rules = (ord(tag or "\0"), ord(delimiter), largest, fewest, most)
        room = len(source.data) // 4 + 1  # pages that stay untouched cost nothing
        require_memory(4 * room, f"reading {printable(source.path)}")
        self._ends = np.empty(2 * room, np.int64)
        self._size = 0
        self._unnumbered = np.full((_WATCHED, 256), -1, np.int64)

    def scan(self, position: int) -> Iterator[tuple[int, str]]:
        """Take every plain line from a position on, and yield the others."""
        data, scan = self._source.data, suited(_scan_pairs, self._source)
        while position < len(data):
            position, self._size = scan(
                data, position, self._ends, self._size, self._unnumbered, *self._rules
            )
            if position < len(data):
                line, following = self._source.line_at(position)
                yield position, line
                position = following

    def add_words(self, position: int, ends: list[str]) -> None:
        """Take the pair of a line that was not plain, or refuse what is no pair of vertices."""
        u, v = (whole(self._source, position, end) for end in ends)
        if max(u, v) > self._largest:
            raise out_of_range(self._source, position, max(u, v), self._largest)
        self._ends[self._size : self._size + 2] = u, v
        self._size += 2

    @property
    def unnumbered(self) -> list[int]:
        """Some plain lines where a further field has no digit from 1 to 9, such as 0 or ``no``.

        There is one line for each column and each first character of such a field.
        """
        return sorted({int(line) for line in self._unnumbered[self._unnumbered >= 0]})

    @property
    def array(self) -> Offsets:
        """The pairs so far, as an m × 2 view."""
        return self._ends[: self._size].reshape(-1, 2)


@kernel
def _scan_pairs(
    data: bytes,
    at: int,
    ends: Offsets,
    size: int,
    unnumbered: Offsets,
    tag: int,
    delimiter: int,
    largest: int,
    fewest: int,
    most: int,
) -> tuple[int, int]:
    """Return where the first line that is not plain starts, and how many ends there are then."""
    stop = len(data)
    while stop > at and data[stop - 1] != NEWLINE:  # a line feed ends every loop below
        stop -= 1
    blanks_split = delimiter == SPACE
    gap = TAB if blanks_split else delimiter
    while at < stop:
        line = at
        if tag:
            if data[at] != tag or (data[at + 1] != SPACE and data[at + 1] != TAB):
                return line, size
            at += 1
        for end in range(size, size + 2):
            while data[at] == SPACE or (blanks_split and data[at] == TAB):
                at += 1
            first, value = at, 0
            while ZERO <= data[at] <= NINE and at - first < 18:
                value = 10 * value + (data[at] - ZERO)
                at += 1
            if at == first or value > largest or (data[first] == ZERO and at > first + 1):
                return line, size
            ends[end] = value
            if data[at] == delimiter or data[at] == gap:
                at += 1
            elif data[at] != NEWLINE:
                return line, size
        fields = 2
        while data[at] != NEWLINE:
            first, has_digit = at, False
            while data[at] != delimiter and data[at] != gap and data[at] != NEWLINE:
                if data[at] == QUOTE and not blanks_split:  # it may hide a delimiter or a line end
                    return line, size
                has_digit |= ZERO < data[at] <= NINE
                at += 1
            if at > first and not has_digit:
                unnumbered[min(fields, _WATCHED - 1), data[first]] = line
            fields += at > first
            at += data[at] != NEWLINE
        if not fewest <= fields <= most:
            return line, size
        at += 1
        size += 2
    return at, size


def first_vertex(source: Source, numbers: Offsets, n: int, start: int) -> int:
    """Tell whether the ends of edges, none above n, count from 1 as the format says, or from 0."""
    if numbers.size == 0 or numbers.min() > 0:
        return 1
    if numbers.max() < n:
        return 0
    zero = re.compile(rb"""(?m)^[eaEA]?[ \t,;"]*(?:[0-9]+[ \t,;"]+)?0+\b""")
    found = zero.search(source.data, start)
    raise out_of_range(source, found.start() if found else None, 0, n)


def out_of_range(source: Source, position: int | None, vertex: int, n: int) -> InputError:
    """Make the error for a vertex that the header does not allow."""
    return source.error(position, f"vertex {vertex} is out of range: the header says 1 to {n:,}")
