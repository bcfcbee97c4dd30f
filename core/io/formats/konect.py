"""The header of KONECT's edge lists: ``% sym|asym|bip WEIGHTS``, then perhaps ``% M N1 N2``."""

import re
from dataclasses import replace

import numpy as np

from ...kernels.arrays import Offsets
from ..parsing.numbering import by_number
from ..parsing.source import Reading, Source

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
    if header[1] == b"bip":
        shift = max(left, int(tails.max())) + int(heads.min() == 0)
        is_numbered_through = heads.max() > right and heads.min() > shift
        if not is_numbered_through:
            numbers = np.column_stack([tails, heads + shift])
            remarks.append(f"bipartite: {shift:,} was added to the numbers of the second side")
        n = left + right
    if numbers.min() >= 1 and numbers.max() <= n:
        found = source.reading(format, n, numbers - 1, range(1, n + 1))
    else:
        vertices, labels = by_number(numbers.ravel())
        found = source.reading(format, len(labels), vertices.reshape(-1, 2), labels)
    doubts = []
    if header[2] and source.options.check_counts and (m, n) != (len(numbers), found.graph.n):
        doubts.append(
            f"the header promises {n:,} vertices and {m:,} edges, "
            f"and the file has {found.graph.n:,} and {len(numbers):,}"
        )
    return replace(found, remarks=tuple(remarks), doubts=tuple(doubts))
