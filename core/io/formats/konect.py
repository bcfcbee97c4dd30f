"""The header of KONECT's edge lists: ``% sym|asym|bip WEIGHTS``, then perhaps ``% M N1 N2``."""

import re
from dataclasses import replace

import numpy as np

from ...kernels.arrays import Offsets
from ..parsing.numbering import by_number
from ..parsing.scanning import worded_lines
from ..parsing.source import Reading, Source, quoted
from ..tables.fields import NUMBER

_HEADER = re.compile(
    rb"\s*%[ \t]*(sym|asym|bip)[ \t]*(?:\w*(?:weighted|positive|signed|dynamic)\b.*|(?=\n))"
    rb"(?:\s*%[ \t]*([0-9]{1,18})[ \t]+([0-9]{1,18})[ \t]+([0-9]{1,18})\b)?"
)


def has_header(source: Source) -> bool:
    """Tell whether the text starts as KONECT's files do."""
    return bool(_HEADER.match(source.data))


def reading(source: Source, format: str, numbers: Offsets) -> Reading:
    """Build the graph of edges in the file's own numbers, which count from 1 on each side."""
    header = _HEADER.match(source.data)
    assert header
    m, left, right = (int(count or 0) for count in header.groups()[1:])
    tails, heads = numbers.T
    n, remarks = max(left, right), []
    kept: slice | list[int] = slice(None)
    if b"dynamic" in header[0] and source.options.weight is None:
        kept = _last_state(source, np.sort(numbers) if header[1] == b"sym" else numbers)
        remarks.append("dynamic: these are the edges that are left after the last change")
    if header[1] == b"bip":
        shift = max(left, int(tails.max())) + int(heads.min() == 0)
        is_numbered_through = heads.max() > right and heads.min() > shift
        if not is_numbered_through:
            numbers = np.column_stack([tails, heads + shift])
            remarks.append(f"bipartite: {shift:,} was added to the numbers of the second side")
        n = left + right
    if numbers.min() >= 1 and numbers.max() <= n:
        found = source.reading(format, n, numbers[kept] - 1, range(1, n + 1))
    else:
        vertices, labels = by_number(numbers.ravel())
        found = source.reading(format, len(labels), vertices.reshape(-1, 2)[kept], labels)
    doubts = []
    if header[2] and source.options.check_counts and (m, n) != (len(numbers), found.graph.n):
        doubts.append(
            f"the header promises {n:,} vertices and {m:,} edges, "
            f"and the file has {found.graph.n:,} and {len(numbers):,}. "
            "To confirm this reading, give --read check_counts=false"
        )
    return replace(found, remarks=tuple(remarks), doubts=tuple(doubts))


def _last_state(source: Source, pairs: Offsets) -> list[int]:
    """List the rows whose edges remain, where a row ``U V -1 TIME`` removes an edge."""
    changes: list[tuple[float, int, bool]] = []
    for position, fields in worded_lines(source):
        if len(fields) < 2 or not all(map(NUMBER.fullmatch, fields[:4])):
            found = quoted(" ".join(fields))
            raise source.error(position, f"expected 'U V ±1 TIME', found {found}")
        sign, time = [*fields[2:4], "1", "1"][:2]
        changes.append((float(time), len(changes), float(sign) > 0))
    if len(changes) != len(pairs):
        raise source.error(None, "each row of a dynamic file must be 'U V ±1 TIME'")
    ends = pairs.tolist()
    last = {tuple(ends[row]): (row, adds) for _, row, adds in sorted(changes)}
    return [row for row, adds in last.values() if adds]
