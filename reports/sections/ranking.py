"""The ranking of each problem's exact algorithms."""

import math
from collections.abc import Iterator
from typing import Any

import pandas as pd

from ...core.units import format_bytes
from ..table import Cell, Column, Table, TableRow, Tone
from .wording import factor, mark_notes, name_cell, records, short

_TITLES = ("rank", "ratio", "95% interval", "shared", "failed", "within 2×", "peak memory")
_CAPTION = "By fewest failures, then by the geometric mean of the ratios to the leader."


def ranking_tables(standings: pd.DataFrame) -> Iterator[Table]:
    """Tabulate the standings, with a table for each machine or cluster."""
    several = standings["site"].nunique() > 1
    for site, part in standings.groupby("site"):
        ranked = part[part["rank"].notna()]
        idle = {"shared"} if (ranked["shared"] == ranked["attempted"]).all() else set()
        titles = [title for title in _TITLES if title not in idle]
        lines = [(standing.problem, _cells(standing)) for standing in records(part)]
        yield Table(
            f"ranking, on {site}" if several else "ranking",
            [Column("algorithm", align="left"), *map(Column, titles)],
            [
                TableRow([c[title] for title in ("algorithm", *titles)], problem)
                for problem, c in lines
            ],
            _CAPTION,
            _notes(part) + ["shared: the instances behind the ratio"] * (not idle),
            group_title="problem",
        )


def _cells(standing: Any) -> dict[str, Cell]:
    tone: Tone = "best" if standing.rank == 1 and not standing.tied else "plain"
    name = name_cell(
        short(standing.algorithm),
        self_reported=standing.self_reported,
        ever_wrong=standing.ever_wrong,
    )
    failed = Cell(
        f"{standing.failed:,}/{standing.attempted:,}",
        standing.failed / standing.attempted,
        "warning" if standing.failed else "muted",
    )
    rank = Cell("–", tone="muted")
    ratio = interval = shared = within = memory = Cell()
    if standing.rank is not None:
        rank = Cell(f"{'=' * standing.tied}{standing.rank}", standing.rank, tone)
        ratio, interval = _ratio_cells(standing, tone)
        shared = Cell(f"{standing.shared:,}", standing.shared)
    if standing.within_2x is not None:
        share = standing.within_2x
        within = Cell(f"{min(max(share, 0.01), 0.99) if 0 < share < 1 else share:.0%}", share)
    if standing.peak_bytes is not None:
        at_least = "≥" if standing.failed else ""
        memory = Cell(at_least + format_bytes(standing.peak_bytes), standing.peak_bytes)
    cells = (name, rank, ratio, interval, shared, failed, within, memory)
    return dict(zip(("algorithm", *_TITLES), cells, strict=True))


def _ratio_cells(standing: Any, tone: Tone) -> tuple[Cell, Cell]:
    low, high = standing.low, standing.high
    if low == 0 and high == math.inf:
        return Cell("?", tone="muted"), Cell()
    # Near 1, another digit shows on which side the interval ends.
    end = "{:.2f}".format if 0.1 <= (low or high) < 1.2 else factor
    if high == math.inf:
        sign, interval = "≥", f"≥{end(low)}"
    elif low == 0:
        sign, interval = "≤", f"≤{end(high)}"
    else:
        sign, interval = "", f"{end(low)}–{end(high)}" if low < high else ""
    ratio = Cell(f"{sign}{factor(standing.ratio)}×", standing.ratio, tone)
    return ratio, Cell(interval, low, "muted")


def _notes(standings: pd.DataFrame) -> list[str]:
    notes = mark_notes(standings)
    ranked = standings[standings["rank"].notna()]
    if ranked["tied"].any():
        notes.append("= no winner: the difference is within noise, or varies too much by instance")
    if ((ranked["low"] == 0) | (ranked["high"] == math.inf)).any():
        notes.append("≥, ≤ a bound: timeouts, and the skips after them, count as the time limit")
    if (standings["rank"].isna() & ~standings["ever_wrong"]).any():
        notes.append("– no exact rival, or no instance on which to compare")
    return notes
