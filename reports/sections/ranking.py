"""The rankings of each problem's algorithms: exact ones by cost, and heuristics by value."""

import math
from collections.abc import Iterator
from typing import Any

import pandas as pd

from ..document import Column, Entry, Table, TableRow, Tone
from .wording import (
    SMALLEST_MEMORY,
    UNPROVEN,
    Names,
    factor,
    format_gap,
    format_memory,
    mean_value,
    rank_entry,
    records,
    short,
)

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


_NOTES = {
    "unbeaten": "unbeaten: nothing is better in both the gap and the cost",
    "tied": "= the same mean gap",
    "partial": "( ) it lacks answers, so it ranks lower; its cost is scaled to all instances",
}


def quality_tables(gaps: pd.DataFrame, names: Names, *, brief: bool = False) -> Iterator[Table]:
    """Tabulate the gaps of each problem.

    In `brief`, only where heuristics compete and the overview does not say enough: no algorithm
    is exact, or some instances have a best value of 0 and others do not.
    """
    for (site, _), problem in gaps.groupby(["site", "problem"]):
        exact = (problem["exact"] & problem["proven"]).any()
        lone = problem["algorithm"].nunique() == 1
        if not (brief and (exact or lone) and problem["absolute"].nunique() == 1):
            yield _table(problem, str(site), names)


def _table(gaps: pd.DataFrame, site: str, names: Names) -> Table:
    gaps = gaps.assign(partial=gaps["gap"].notna() & (gaps["answered"] < gaps["instances"]))
    problem = gaps["problem"].iloc[0]
    titles = ["rank", "gap", names.values.get(problem) or "value", "at best", names.unit.noun]
    groups = {False: "", True: "where the best value is 0"}
    if gaps["absolute"].any():
        groups[False] = "where the best value is not 0"
    notes = [note for column, note in _NOTES.items() if gaps[column].any()]
    return Table(
        names.title(f"{problem} by quality", site),
        [Column("algorithm", align="left"), *map(Column, titles), Column("unbeaten")],
        [TableRow(_quality_entries(row, names), groups[row.absolute]) for row in records(gaps)],
        f"Mean gap and value, answers that reach the best value, and typical {names.unit.noun}.",
        [*names.notes(gaps["algorithm"]), *notes, *([] if gaps["proven"].all() else [UNPROVEN])],
        "instances",
    )


def _quality_entries(row: Any, names: Names) -> list[Entry]:
    name = names.entry(short(row.algorithm), [row.algorithm])
    if row.gap is None:
        return [name, rank_entry(row), *[Entry()] * 5]
    form = "({})" if row.partial else "{}"
    gap = format_gap(row.gap, absolute=row.absolute, proven=row.proven)
    return [
        name,
        rank_entry(row),
        Entry(form.format(gap), row.gap),
        Entry(form.format(mean_value(row.value)), row.value),
        Entry(f"{row.at_best:,}/{row.instances:,}", row.at_best / row.instances),
        Entry() if row.cost is None else Entry(form.format(names.unit.write(row.cost)), row.cost),
        Entry("yes", 1, "best") if row.unbeaten else Entry(),
    ]
