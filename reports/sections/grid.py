"""Cells laid out with an algorithm in each row, and columns for each value of the axis."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from ...bench.results.records import FILE
from ...bench.stats.axes import SIZE, along
from ..table import Column, Entry, TableRow
from .wording import Names, natural, number, records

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
