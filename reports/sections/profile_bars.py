"""Histograms of maximal clique sizes, a line of text each."""

import math
from collections.abc import Iterator, Sequence
from itertools import groupby

from ...bench.profile.records import BIN, Profile
from ..table import Column, Entry, Table, TableRow
from .profile import amount, heading

_BARS = " ▁▂▃▄▅▆▇█"
_WIDTH = 50


def bar_tables(profiles: Sequence[Profile]) -> Iterator[Table]:
    """Draw the generators of each size and target over one axis."""
    drawn = (profile for profile in profiles if profile.graphs)
    rows = [row for title, panel in groupby(drawn, heading) for row in _panel(title, [*panel])]
    if rows:
        columns = [Column("generator", align="left"), Column("peak"), Column("", align="left")]
        caption = "Mean numbers of maximal cliques by size. Each row is scaled to its own peak."
        yield Table("Sizes of maximal cliques", columns, rows, caption)


def _panel(title: str, profiles: Sequence[Profile]) -> Iterator[TableRow]:
    counts = [profile.histogram() for profile in profiles]
    bins = max(map(len, counts))
    merged = math.ceil(bins / _WIDTH)  # where the bins outnumber the characters
    bars = math.ceil(bins / merged)
    thickness = min(_WIDTH // bars, 5)
    title = f"{title}, in bins of {BIN * merged}"
    for profile, fine in zip(profiles, counts, strict=True):
        heights = [sum(fine[at : at + merged]) for at in range(0, len(fine), merged)]
        peak = max(heights)
        levels = (math.ceil((len(_BARS) - 1) * (height / peak)) for height in heights)
        line = "".join(_BARS[level] * thickness for level in levels)
        yield TableRow([Entry(profile.label), Entry(amount(peak), peak), Entry(line)], title)
    axis = _axis(bars, thickness, BIN * merged)
    yield TableRow([Entry("size from", tone="muted"), Entry(), Entry(axis, tone="muted")], title)


def _axis(bars: int, thickness: int, sizes_per_bar: int) -> str:
    """Start the least size of every few bars below that bar.

    >>> _axis(bars=4, thickness=5, sizes_per_bar=5)
    '1    6    11   16'
    """
    room = len(str(bars * sizes_per_bar)) + 2
    step = next(step for step in (1, 2, 4, 10, 20) if step * thickness >= room)
    axis = ""
    for bar in range(0, bars, step):
        axis = axis.ljust(bar * thickness) + str(bar * sizes_per_bar + 1)
    return axis
