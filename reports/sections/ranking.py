"""The ranking of each problem's exact algorithms."""

import math
from collections.abc import Iterator
from typing import Any

import pandas as pd

from ..table import Column, Entry, Table, TableRow, Tone
from .wording import SMALLEST_MEMORY, Names, factor, format_memory, rank_entry, records, short

_TITLES = ("rank", "ratio", "95% interval", "shared", "failed", "within 2×", "peak memory")
_CAPTION = "By fewest failures, then by the geometric mean of the ratios to the leader."


def ranking_tables(ranks: pd.DataFrame, names: Names) -> Iterator[Table]:
    """Tabulate the ranks, with a table for each machine or cluster."""
    several = ranks["site"].nunique() > 1
    for site, part in ranks.groupby("site"):
        titles = [title for title in _TITLES if title != "shared" or _partly_shared(part)]
        lines = [(row.problem, _entries(row, names)) for row in records(part)]
        yield Table(
            f"ranking, on {site}" if several else "ranking",
            [Column("algorithm", align="left"), *map(Column, titles)],
            [
                TableRow([c[title] for title in ("algorithm", *titles)], problem)
                for problem, c in lines
            ],
            _CAPTION,
            [*names.notes(part["algorithm"]), *_notes(part)],
            group_title="problem",
        )


def _entries(row: Any, names: Names) -> dict[str, Entry]:
    name, rank = names.entry(short(row.algorithm), [row.algorithm]), rank_entry(row)
    failed = Entry(
        f"{row.failed:,}/{row.attempted:,}",
        row.failed / row.attempted,
        "warning" if row.failed else "muted",
    )
    ratio = interval = shared = within = memory = Entry()
    if row.rank is not None:
        ratio, interval = _ratio_entries(row, rank.tone)
        shared = Entry(f"{row.shared:,}", row.shared)
    if row.within_2x is not None:
        share = row.within_2x
        within = Entry(f"{min(max(share, 0.01), 0.99) if 0 < share < 1 else share:.0%}", share)
    if (peak := row.peak_bytes) is not None:
        if not row.failed:
            memory = Entry(format_memory(peak), peak)
        elif peak >= SMALLEST_MEMORY:
            memory = Entry(f"≥{format_memory(peak)}", peak)
    entries = (name, rank, ratio, interval, shared, failed, within, memory)
    return dict(zip(("algorithm", *_TITLES), entries, strict=True))


def _ratio_entries(row: Any, tone: Tone) -> tuple[Entry, Entry]:
    low, high = row.low, row.high
    if low == 0 and high == math.inf:
        return Entry("?", tone="muted"), Entry()
    sign = "≥" if high == math.inf else "≤" if low == 0 else ""
    ratio = Entry(f"{sign}{factor(row.ratio)}×", row.ratio, tone)
    if low is None or high is None or low == high or not 0.1 < (low or high) / row.ratio < 10:
        return ratio, Entry()
    # Near 1, another digit shows on which side the interval ends.
    end = "{:.2f}".format if 0.1 <= (low or high) < 1.2 else factor
    interval = f"{sign}{end(low or high)}" if sign else f"{end(low)}–{end(high)}"
    return ratio, Entry(interval, low, "muted")


def _partly_shared(ranks: pd.DataFrame) -> bool:
    ranked = ranks[ranks["rank"].notna()]
    most = ranked.groupby("problem")["attempted"].transform("max")
    return bool((ranked["shared"] < most).any())


def _notes(ranks: pd.DataFrame) -> list[str]:
    ranked = ranks[ranks["rank"].notna()]
    unranked = ranks["rank"].isna() & ~ranks["ever_wrong"] & ~ranks["beaten"]
    notes = {
        "= no winner: the difference is within noise, or varies too much by instance": (
            ranked["tied"].any()
        ),
        "≥, ≤ a bound: timeouts, and the skips after them, count as the time limit": (
            ((ranked["low"] == 0) | (ranked["high"] == math.inf)).any()
        ),
        "No interval is given where the instances are too few or too unlike.": (
            ranked[["low", "high"]].isna().any(axis=None)
        ),
        "– no exact rival, or no instance on which to compare": unranked.any(),
        "shared: the instances behind the ratio": _partly_shared(ranks),
    }
    return [note for note, needed in notes.items() if needed]
