"""The document of `profile`: the paper's Table 1, clique trees, coverage and histograms."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import asdict, fields
from itertools import groupby
from statistics import fmean
from typing import Any

import pandas as pd

from ...bench.profile.records import (
    LEVEL,
    MOST_BINS,
    PAPER_BIN,
    STATISTICS,
    Coverage,
    GraphStatistics,
    Profile,
    bin_width,
    disagreements,
    published,
)
from ...core.units import format_seconds
from ..document import Block, Column, Document, Drawing, Entry, Item, Listing, Plot, Table, TableRow
from .wording import count

_CLIQUE_COLUMNS = {
    "density": Column("density"),
    "components": Column("comps", "number of"),
    "maximal_cliques": Column("cliques", "number of"),
    **{f"{kind}_clique": Column(kind, "clique size") for kind in ("min", "max", "mean", "sd")},
    "seconds": Column("time"),
}
_TREE_COLUMNS = {
    "diameter": Column("diameter"),
    "leaves": Column("leaves"),
    **{f"{kind}_separator": Column(kind, "separator size") for kind in ("min", "mean", "max")},
    "drawn_size": Column("drawn", "size/(2m + n)"),
    "minimal_size": Column("minimal", "size/(2m + n)"),
    "max_degree": Column("degree", "largest"),
}
_FILES = "files"
_MOST_DRAWN = 12  # families of files in a figure


def tables(profiles: Sequence[Profile]) -> Iterator[Table]:
    """Describe the profiles that have graphs."""
    if read := [profile for profile in profiles if profile.origins]:
        yield _files(read)
    if drawn := [profile for profile in profiles if profile.graphs]:
        yield _cliques(drawn)
        yield _trees(drawn)
    if any(profile.coverage for profile in profiles):
        yield _coverage(profiles)


def failures(profiles: Sequence[Profile]) -> Iterator[Block]:
    """Say why a profile has no graphs, or not all of its files."""
    items = [
        Item(f"{_full_name(profile)}: {profile.status}", profile.message, tone="bad")
        for profile in profiles
        if profile.status != "ok"
    ]
    items += [Item(part.label, part.message) for part in profiles if part.graphs and part.left_out]
    if items:
        yield Listing("Not profiled", items)


def _full_name(profile: Profile) -> str:
    return profile.label if profile.is_from_files else f"{profile.label}, {heading(profile)}"


def heading(profile: Profile) -> str:
    """Name a profile's size and target."""
    if profile.is_from_files:
        return _FILES
    return ", ".join(filter(None, [f"n = {profile.n:,}", profile.target.replace("=", " ")]))


def _files(profiles: Sequence[Profile]) -> Table:
    """Give the sizes of the graphs from files, with which a generator can be made to match them."""
    rows = []
    for profile in profiles:
        sizes = [origin.n for origin in profile.origins]
        counts = [len(sizes), profile.left_out, min(sizes), profile.n, max(sizes)]
        degree = fmean(2 * m / n for m, n in zip(profile.values("m"), sizes, strict=True))
        entries = [Entry(f"{number:,}", number) for number in counts]
        means = [_entry("degree", degree), _entry("fill", profile.mean_fill)]
        rows.append(TableRow([Entry(profile.label), *entries, *means]))
    columns = [
        Column("family", align="left"),
        Column("used", "graphs"),
        Column("left out", "graphs"),
    ]
    columns += [Column(title, "n") for title in ("min", "median", "max")]
    columns += [Column("degree", "mean"), Column("fill", "mean")]
    caption = "To compare a generator with these, give it a similar -n and --degree."
    notes = []
    if any(profile.mean_fill for profile in profiles):
        notes.append("fill: the edges that --complete added. All figures include them.")
    return Table("Graph files", columns, rows, caption, notes)


def _cliques(profiles: Sequence[Profile]) -> Table:
    rows = []
    for profile in profiles:
        rows.append(_row(profile, _CLIQUE_COLUMNS))
        if paper := published(profile):
            apart = disagreements(profile, paper) or ()
            entries = [
                _entry(key, paper[key])._replace(tone="warning" if key in apart else "muted")
                for key in _CLIQUE_COLUMNS
            ]
            rows.append(
                TableRow([Entry("  in the paper", tone="muted"), *entries], heading(profile))
            )
    caption = f"{_sample(profiles)} Comps are connected components."
    notes = [
        "time: the median for a graph, with its discarded draws, up to the clique tree. No edge is "
        "listed unless the generator lists it; `run` times whole graphs.",
        *_paper_notes(profiles),
    ]
    return _table("Maximal cliques", [*_CLIQUE_COLUMNS.values()], rows, caption, notes)


def _paper_notes(profiles: Sequence[Profile]) -> Iterator[str]:
    found = [
        (profile, disagreements(profile, row))
        for profile in profiles
        if (row := published(profile))
    ]
    if found:
        yield (
            "in the paper: Table 1 of Ekim, Shalom and Şeker, means over 10 graphs. Its times "
            "include listing the edges, on another machine: do not compare them with ours."
        )
    if tested := len(STATISTICS) * sum(apart is not None for _, apart in found):
        apart = [
            f"{key.replace('_', ' ')} at {heading(profile)}"
            for profile, keys in found
            for key in keys or ()
        ]
        yield (
            f"{tested - len(apart)} of {tested} published figures are within sampling error of "
            f"ours (t-test; chance alone fails {LEVEL:.0%})."
            + (f" Not so: {'; '.join(apart)}." if apart else "")
        )


def _trees(profiles: Sequence[Profile]) -> Table:
    notes = [
        "A graph can have many clique trees. Diameter and leaves are those of the generator's own, "
        "or of a search's if it gives edges. Components are joined by empty separators.",
        "size: the nodes of all subtrees, as drawn and once contracted to be minimal.",
    ]
    rows = [_row(profile, _TREE_COLUMNS) for profile in profiles]
    return _table(
        "Clique trees and degrees", [*_TREE_COLUMNS.values()], rows, _sample(profiles), notes
    )


def _coverage(profiles: Sequence[Profile]) -> Table:
    def entries(found: Coverage) -> Iterator[Entry]:
        pairs = (found.reached, found.possible), (found.connected_reached, found.connected_possible)
        for reached, possible in pairs:
            yield from (Entry(f"{number:,}", number) for number in (reached, possible))
            yield _share(reached, possible)
        yield Entry(f"{found.last_new:,}", found.last_new)

    covered = [(profile, profile.coverage) for profile in profiles if profile.coverage]
    rows = [
        TableRow([Entry(profile.label), *entries(found)], heading(profile))
        for profile, found in covered
    ]
    spans = ("all graphs", "connected")
    columns = [Column(title, span) for span in spans for title in ("reached", "of", "share")]
    draws = count(covered[0][1].draws, "draw")
    caption = f"The chordal graphs, up to isomorphism, that came up in {draws}."
    if any(profile.target for profile, _ in covered):
        caption += " Only those that meet the target count."
    notes = ["last new: the last draw that gave a new graph. If it is late, raise --draws."]
    return _table("Coverage", [*columns, Column("last new")], rows, caption, notes)


def _share(part: int, whole: int) -> Entry:
    """Round down, so that 100% means all."""
    if not whole:
        return Entry("–")
    text = "100%" if part == whole else f"{1000 * part // whole / 10}%"
    return Entry(text, part / whole, "best" if part == whole else "plain")


def _table(
    title: str, columns: list[Column], rows: list[TableRow], caption: str, notes: list[str]
) -> Table:
    name = Column("family" if rows[0].group == _FILES else "generator", align="left")
    return Table(title, [name, *columns], rows, caption, notes, group_title="graphs")


def _sample(profiles: Sequence[Profile]) -> str:
    """Say what the means are of. Files come first, and generators last."""
    drawn = count(len(profiles[-1].graphs), "graph")
    if profiles[-1].is_from_files:
        return "Means over the graphs of a family."
    if profiles[0].is_from_files:
        return f"Means over the graphs of files, or over {drawn} of a generator."
    return f"Means over {drawn}."


def _row(profile: Profile, columns: dict[str, Column]) -> TableRow:
    entries = [_entry(key, profile.average(key)) for key in columns]
    return TableRow([Entry(profile.label), *entries], heading(profile))


def _entry(statistic: str, value: float | None) -> Entry:
    return Entry("–") if value is None else Entry(_WRITERS.get(statistic, amount)(value), value)


def amount(value: float) -> str:
    """Write a mean of counts with one decimal, as the paper does, where there is room for it.

    >>> amount(24.63), amount(999.96), amount(8125.6)
    ('24.6', '1000', '8126')
    """
    return f"{value:.1f}" if value < 999.95 else f"{value:.0f}"


def _ratio(value: float) -> str:
    if value >= 10:
        return amount(value)
    return f"{value:.3f}" if value >= 0.00095 or value == 0 else f"{value:.1e}"


_WRITERS: dict[str, Callable[[float], str]] = {
    "density": _ratio,
    "drawn_size": _ratio,
    "minimal_size": _ratio,
    "seconds": format_seconds,
}


_BARS = " ▁▂▃▄▅▆▇█"


def bar_tables(profiles: Sequence[Profile]) -> Iterator[Table]:
    """Draw the generators of each size and target over one axis, with the files if they are few."""
    drawn = (profile for profile in profiles if profile.graphs)
    panels = {title: [*panel] for title, panel in groupby(drawn, heading)}
    are_beside = len(panels) > 1 and len(panels.get(_FILES, ())) <= _MOST_DRAWN
    files = panels.pop(_FILES, []) if are_beside else []
    rows = [row for title, panel in panels.items() for row in _panel(title, panel + files)]
    if rows:
        name = Column("family" if profiles[0].is_from_files else "generator", align="left")
        columns = [name, Column("peak"), Column("", align="left")]
        caption = "Mean numbers of maximal cliques by size. Each row is scaled to its own peak."
        yield Table("Sizes of maximal cliques", columns, rows, caption)


def _panel(title: str, profiles: Sequence[Profile]) -> Iterator[TableRow]:
    width = bin_width(profiles)
    fine = max(len(profile.histogram(width)) for profile in profiles)
    width *= math.ceil(fine / MOST_BINS)  # where the bins outnumber the characters
    counts = [profile.histogram(width) for profile in profiles]
    bars = max(map(len, counts))
    thickness = min(MOST_BINS // bars, 5)
    title = f"{title}, in bins of {width}"
    for profile, heights in zip(profiles, counts, strict=True):
        peak = max(heights)
        levels = (math.ceil((len(_BARS) - 1) * (height / peak)) for height in heights)
        line = "".join(_BARS[level] * thickness for level in levels)
        yield TableRow([Entry(profile.label), Entry(amount(peak), peak), Entry(line)], title)
    axis = _axis(bars, thickness, width)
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


_AVERAGED = [field.name for field in fields(GraphStatistics) if field.name != "clique_sizes"]


def profile_document(profiles: Sequence[Profile], seed: int) -> Document:
    """Offer profiles, whose graphs start at `seed`, to `write`."""

    def drawings() -> Iterable[Drawing]:
        from ..figures.histograms import histograms  # Matplotlib is slow to import

        return histograms(profiles) if are_few and any(p.graphs for p in profiles) else ()

    are_few = sum(bool(profile.origins) for profile in profiles) <= _MOST_DRAWN
    too_many = f"a figure has room for {_MOST_DRAWN} files; group them with --by folder"
    needs = "no graph was generated" if are_few else too_many
    caption = "The panels of a column share their horizontal axis."
    return Document(
        "chordalbench profile",
        sections={"statistics": lambda: tables(profiles), "failures": lambda: failures(profiles)},
        terminal=lambda: [*tables(profiles), *bar_tables(profiles), *failures(profiles)],
        frames={"profiles": lambda: pd.DataFrame(map(_flat, profiles), dtype=object)},
        data=lambda: {
            "format": "chordalbench-profile",
            "version": 1,
            "bin": PAPER_BIN,
            "profiles": [_nested(profile, seed) for profile in profiles],
        },
        plots={"cliques": Plot("Maximal cliques", caption, drawings, needs)},
        opening=["statistics"],
    )


def _identity(profile: Profile) -> dict[str, Any]:
    return {key: getattr(profile, key) for key in ("generator", "label", "n", "target", "status")}


def _means(profile: Profile) -> dict[str, float | None]:
    return {key: profile.average(key) for key in _AVERAGED}


def _of_files(profile: Profile) -> dict[str, float | None]:
    return (
        {"left_out": profile.left_out, "fill": profile.mean_fill} if profile.is_from_files else {}
    )


def _flat(profile: Profile) -> dict[str, Any]:
    paper = published(profile) or {}
    return {
        **_identity(profile),
        "graphs": len(profile.graphs),
        **_means(profile),
        **{f"paper_{key}": paper.get(key) for key in STATISTICS},
        **{field.name: getattr(profile.coverage, field.name, None) for field in fields(Coverage)},
        "message": profile.message,
        **_of_files(profile),
    }


def _nested(profile: Profile, seed: int) -> dict[str, Any]:
    paper = published(profile)
    seeds = [{"seed": seed + offset} for offset in range(len(profile.graphs))]
    origins = [asdict(origin) for origin in profile.origins] or seeds
    return {
        **_identity(profile),
        "message": profile.message,
        "arguments": profile.arguments,
        "means": _means(profile),
        "paper": paper and {key: paper[key] for key in STATISTICS},
        "histogram": profile.histogram(PAPER_BIN),
        "clique_sizes": {size: mean for size, mean in enumerate(profile.histogram(1), 1) if mean},
        "coverage": profile.coverage and asdict(profile.coverage),
        "graphs": [
            origin | {key: getattr(graph_statistics, key) for key in _AVERAGED}
            for origin, graph_statistics in zip(origins, profile.graphs, strict=True)
        ],
        **_of_files(profile),
    }
