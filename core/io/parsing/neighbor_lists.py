"""Lines of whole numbers in which line v lists the neighbours of vertex v."""

import re
from dataclasses import dataclass

import numpy as np

from ...errors import printable
from ...kernels.arrays import Offsets
from ...kernels.decorator import kernel
from ...memory import require_memory
from ..vertex_data import NUMBER
from .scanning import (
    COMMENT_MARKS,
    NEWLINE,
    NINE,
    SPACE,
    TAB,
    ZERO,
    out_of_range,
    suited,
    whole,
    words,
)
from .source import Reading, Source, quoted


@dataclass(frozen=True)
class ListFormat:
    """What a header says about the lines below it."""

    n: int
    body: int  # where they start
    lead: int = 0  # how many sizes and weights come before a vertex's neighbours
    stride: int = 1  # 2 if a weight follows each neighbour


def mutual_reading(
    source: Source,
    format: str,
    n: int,
    starts: Offsets,
    degrees: Offsets,
    numbers: Offsets,
    first: int,
) -> Reading:
    """Build the graph of lists whose numbers count from `first`. Each edge must be in two lists."""
    tails, heads = np.repeat(np.arange(len(degrees)), degrees), numbers - first
    if len(wrong := np.flatnonzero((heads < 0) | (heads >= n))):
        raise out_of_range(source, int(starts[tails[wrong[0]]]), numbers[wrong[0]], n)
    upward, downward = tails < heads, tails > heads
    up, down = np.sort((tails * n + heads)[upward]), np.sort((heads * n + tails)[downward])
    listed = ~downward
    if not np.array_equal(up, down):
        listed |= ~np.isin(heads * n + tails, up)
        lone = (listed & downward) | (upward & ~np.isin(tails * n + heads, down))
        if source.options.check_counts and lone.any():
            u, v = tails[lone][0], heads[lone][0]
            fault = f"vertex {u + first} lists {v + first}, which does not list it in turn"
            raise source.error(int(starts[u]), fault, "check_counts=false")
    edges = np.column_stack([tails[listed], heads[listed]])
    return source.reading(format, n, edges, range(first, first + n))


def scan_lists(source: Source, lists: ListFormat) -> tuple[Offsets, Offsets, Offsets, Offsets]:
    """Return where each line that is no comment starts, its degree, and all the neighbours.

    The fourth array has the number before each line's neighbours, or −1 if it was not plain.
    """
    data, scan = source.data, suited(_scan_rows, source)
    lines = data.count(b"\n") + 1
    require_memory(32 * lines + 8 * len(data), f"reading {printable(source.path)}")
    starts, ends = np.empty(lines, np.int64), np.empty(lines, np.int64)
    leads = np.full(lines, -1, np.int64)
    heads = np.empty(len(data) // 2 + 1, np.int64)
    position, row, size = lists.body, 0, 0
    while True:
        position, row, size = scan(
            data, position, starts, ends, leads, row, heads, size, lists.lead, lists.stride
        )
        if position >= len(data):
            return starts[:row], np.diff(ends[:row], prepend=0), heads[:size], leads[:row]
        line, following = source.line_at(position)
        if not line.lstrip().startswith(COMMENT_MARKS):
            neighbors = _neighbors(source, lists, position, line)
            heads[size : size + len(neighbors)] = neighbors
            size += len(neighbors)
            starts[row], ends[row] = position, size
            row += 1
        position = following


def list_words(line: str) -> list[str]:
    """Split a line of neighbours, without any comment at its end."""
    return words(re.split("[%#]", line, maxsplit=1)[0])


def _neighbors(source: Source, lists: ListFormat, position: int, line: str) -> list[int]:
    fields = list_words(line)
    if fields and (len(fields) < lists.lead or (len(fields) - lists.lead) % lists.stride):
        raise source.error(position, "a weight that the header announces is missing")
    neighbors = [whole(source, position, word) for word in fields[lists.lead :: lists.stride]]
    for word in fields[lists.lead :]:
        if not NUMBER.fullmatch(word):
            raise source.error(position, f"expected a weight, found {quoted(word)}")
    if max(neighbors, default=0) > lists.n:
        raise out_of_range(source, position, max(neighbors), lists.n)
    return neighbors


@kernel
def _scan_rows(
    data: bytes,
    at: int,
    starts: Offsets,
    ends: Offsets,
    leads: Offsets,
    row: int,
    heads: Offsets,
    size: int,
    lead: int,
    stride: int,
) -> tuple[int, int, int]:
    """Take lines of whole numbers; return where another starts, and the rows and heads so far."""
    while at < len(data):
        line, taken, field, last_lead = at, size, -lead, -1
        while at < len(data) and data[at] != NEWLINE:
            if data[at] == SPACE or data[at] == TAB:
                at += 1
                continue
            first, value = at, 0
            while at < len(data) and ZERO <= data[at] <= NINE and at - first < 18:
                value = 10 * value + (data[at] - ZERO)
                at += 1
            if at == first or at - first == 18:
                return line, row, size
            if field < 0:
                last_lead = value
            elif field & (stride - 1) == 0:
                heads[taken] = value
                taken += 1
            field += 1
        if field < 0 or field & (stride - 1):
            return line, row, size
        starts[row], ends[row], leads[row] = line, taken, last_lead
        at, row, size = at + 1, row + 1, taken
    return at, row, size
