"""The table of costs: an algorithm in each row, and columns for each value of the axis."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from ...bench.results.records import FILE
from ...bench.stats.summary import SIZE, along
from ..document import Column, Entry, TableRow, Tone
from .wording import (
    Names,
    Unit,
    factor,
    format_gap,
    mean_value,
    natural,
    number,
    records,
    status_tone,
)

Writers = Mapping[str, Callable[[Any], Entry]]  # from a cell to its entry, by the column's title


@dataclass(frozen=True)
class Grid:
    """Cells by group, row and span."""

    lines: dict[str, dict[str, dict[str, Any]]]
    spans: list[str]

    @classmethod
    def of(cls, points: pd.DataFrame, axis: str, place: Callable[[Any], tuple[str, str]]) -> "Grid":
        """Lay out cells in the order in which they come. `place` names a cell's group and row.

        An algorithm without the parameter on the axis stands under each of its rivals' values.
        """
        lines: dict[str, dict[str, dict[str, Any]]] = defaultdict(lambda: defaultdict(dict))
        spans = {}
        if axis != SIZE and (lacking := points["x"].isna()).any():
            values = points[~lacking].groupby("family")["x"].unique()
            repeated = points["family"].map(values).where(lacking, points["x"])
            points = points.assign(x=repeated).explode("x")
        for cell in records(points):
            group, row = place(cell)
            x = None if axis == SIZE and cell.generator == FILE else cell.x
            span = "" if x is None else f"{axis} = {x if isinstance(x, str) else number(x)}"
            spans[span] = (x is not None, natural(x) if isinstance(x, str) else [("", x or 0)])
            lines[group][row][span] = cell
        return cls(lines, sorted(spans, key=spans.__getitem__))

    def cells(self) -> Iterator[tuple[str, str, Any]]:
        """Give each cell after its group and span."""
        for group, lines in self.lines.items():
            yield from ((group, *pair) for line in lines.values() for pair in line.items())

    def filled(self, writers: Writers) -> Writers:
        """Leave out the columns that would be empty."""
        return {
            title: write
            for title, write in writers.items()
            if any(write(cell).text for *_, cell in self.cells())
        }

    def columns(self, subject: str, writers: Writers) -> list[Column]:
        """Give the column of names, and these columns under each span."""
        under = [Column(title, span) for span in self.spans for title in writers]
        return [Column(subject, align="left"), *under]

    def rows(self, names: Names, writers: Writers) -> Iterator[TableRow]:
        """Give the rows for `columns`."""
        for group, lines in self.lines.items():
            for label, line in lines.items():
                name = names.entry(label, [cell.algorithm for cell in line.values()])
                entries = (
                    write(line[span]) if span in line else Entry()
                    for span in self.spans
                    for write in writers.values()
                )
                yield TableRow([name, *entries], group)


def on_axis(points: pd.DataFrame, axis: str) -> tuple[pd.DataFrame, str]:
    """Keep the axis, unless these cells have no such variable: then use the size."""
    return (points, axis) if points["x"].notna().any() else (along(points, SIZE), SIZE)


_NAMED_REASONS = ("dropped", "contradiction")  # these say more than their status


def cost_entry(cell: Any, unit: Unit) -> Entry:
    """Give the cost, or the failure in its place."""
    if cell.cost is not None:
        return Entry(unit.write(cell.cost), cell.cost, "best" if cell.fastest else "plain")
    if cell.status == "ok":  # its instructions were not counted
        return Entry("–", tone="muted")
    text = cell.reason if cell.reason in _NAMED_REASONS else cell.status
    return Entry(text, tone=status_tone(cell.status))


def share_entry(cell: Any) -> Entry | None:
    """Give the share of the instances that failed or were measured, unless that is all of them."""
    if 0 < cell.failed < cell.instances:
        return Entry(f"{cell.failed}/{cell.instances}", tone=status_tone(cell.status))
    if cell.cost is not None and cell.ok < cell.instances:
        return Entry(f"{cell.ok}/{cell.instances}", tone="warning")
    return None


def spread_entry(cell: Any) -> Entry:
    """Give half the interquartile range, as a share of the median."""
    return Entry() if cell.spread is None else Entry(f"{cell.spread:.0%}", cell.spread, "muted")


def ratio_entry(cell: Any) -> Entry:
    """Give the ratio to the fastest exact algorithm. That of a heuristic is no rank."""
    if cell.over_exact is None:
        return Entry()
    text = f"{'≈' if cell.tied else ''}{factor(cell.over_exact)}×"
    tone: Tone = "muted" if cell.ratio is None else "best" if cell.fastest else "plain"
    return Entry(text, cell.over_exact, tone)


def value_entry(cell: Any) -> Entry:
    """Give the mean value of the answers. A claim to be exact has a ~ unless it was checked."""
    if cell.value is None:
        return Entry()
    mark = "~" if cell.exact and not cell.proven else ""
    return Entry(mark + mean_value(cell.value), cell.value)


def gap_entry(cell: Any) -> Entry:
    """Give the gap; where the best value is 0, the difference. An exact optimum needs none."""
    if cell.excess is None or (cell.exact and cell.excess == 0):
        return Entry()
    gap = cell.excess if cell.gap is None else cell.gap
    return Entry(format_gap(gap, absolute=cell.gap is None, proven=cell.proven), gap)


def count_entry(amount: float | None) -> Entry:
    """Give a whole number, if it is known."""
    return Entry() if amount is None else Entry(number(round(amount)), amount)


def cell_notes(cells: pd.DataFrame) -> list[str]:
    """Explain the marks that occur among these cells."""
    margin = cells["margin"][cells["tied"]].max()
    partly_failed = (cells["failed"] > 0) & (cells["failed"] < cells["instances"])
    partly_measured = cells["cost"].notna() & (cells["ok"] < cells["instances"])
    notes = {
        f"≈ no winner: within the noise (up to {margin:.0%}), or it depends on the instance": (
            cells["tied"]
        ),
        "k/n after a failure: on k of n instances; the others get no figure": partly_failed,
        "k/n after a figure: only k of n instances were measured": partly_measured,
        "dropped: too slow at a smaller size": cells["reason"] == "dropped",
    }
    return [note for note, where in notes.items() if where.any()]
