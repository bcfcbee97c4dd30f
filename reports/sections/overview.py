"""The short answer: for each problem who is fastest, by how much, and how that grows."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np
import numpy.typing as npt
import pandas as pd

from ...bench.results.records import FILE, GENERATE
from ...bench.stats.summary import SIZE, along
from ..document import Column, Entry, Table
from .generators import generator_overview
from .grid import (
    Grid,
    Writers,
    cell_notes,
    cost_entry,
    on_axis,
    ratio_entry,
    share_entry,
    value_entry,
)
from .timings import best_first, needs_values, value_notes
from .wording import Names, count, format_gap, records, short

_WIDTH = 80
_LAYOUTS = ((4, True), (3, True), (2, True), (2, False))  # the number of sizes; and gaps, if True
_VAGUE = 0.5  # an exponent that noise may change by more is left out

_ByRow = dict[str, dict[str, Entry]]  # entries by the column's title and the row's label


def overview_tables(
    pooled: pd.DataFrame,
    cells: pd.DataFrame,
    gaps: pd.DataFrame,
    fits: pd.DataFrame,
    axis: str,
    names: Names,
) -> Iterator[Table]:
    """Give a table for each problem, over all its families, and one for the generators."""
    points = along(pooled, axis).assign(file=pooled["generator"] == FILE)
    explained = set[str]()
    for (machine, problem, file), part in points.groupby(["machine", "problem", "file"]):
        of_problem = cells[(cells["machine"] == machine) & (cells["problem"] == problem)]
        own = of_problem[(of_problem["generator"] == FILE) == file]
        placed, own_axis = on_axis(part, axis)
        ranked = gaps[(gaps["site"] == own["site"].iloc[0]) & (gaps["problem"] == problem)]
        by_row: _ByRow = {}
        if own_axis == SIZE and len(own) == len(of_problem) and ranked["absolute"].nunique() == 1:
            by_row["gap"] = _gaps(ranked)
        if own_axis == SIZE and not file:
            by_row["growth"] = _growth(
                fits[(fits["machine"] == machine) & (fits["problem"] == problem)]
            )
        table = _fitting(placed, own_axis, own, by_row, names)
        yield replace(table, notes=[note for note in table.notes if note not in explained])
        explained.update(table.notes)
    built = cells[(cells["problem"] == GENERATE) & (cells["generator"] != FILE)]
    for _, part in built.groupby("machine"):
        yield generator_overview(part, names)


def _fitting(
    points: pd.DataFrame, axis: str, cells: pd.DataFrame, by_row: _ByRow, names: Names
) -> Table:
    """Choose the fullest layout that fits a terminal. A heuristic's value is never left out."""
    points = _without_partly_dropped(best_first(points), cells)
    sizes = _sizes_with_rivals(points)
    for most, with_gaps in _LAYOUTS:
        shown = points
        if axis == SIZE and points["n"].nunique() > most:
            spaced = np.ceil(np.linspace(0, len(sizes) - 1, most)).astype(int)
            shown = points[points["n"].isin(sizes[spaced])]
        columns = {
            title: of for title, of in by_row.items() if of and (with_gaps or title != "gap")
        }
        table = _table(shown, axis, cells, columns, names)
        if _width(table) <= _WIDTH:
            break
    return table


def _sizes_with_rivals(points: pd.DataFrame) -> npt.NDArray[np.int64]:
    """Give the sizes before all but one algorithm were dropped, or all if that leaves only one."""
    staying = (points["reason"] != "dropped").groupby(points["n"]).sum()
    contested = staying[staying > 1]
    return (contested if len(contested) > 1 else staying).index.to_numpy()


def _table(
    points: pd.DataFrame, axis: str, cells: pd.DataFrame, by_row: _ByRow, names: Names
) -> Table:
    first = records(points.head(1))[0]
    grouped = axis != SIZE and points["n"].nunique() > 1
    grid = Grid.of(
        points.sort_values("n", kind="stable") if grouped else points,
        axis,
        lambda cell: (f"n = {cell.n:,}" if grouped else "", short(cell.series)),
    )
    writers: Writers = {
        names.unit.noun: partial(cost_entry, unit=names.unit),
        "ratio": lambda cell: share_entry(cell) or ratio_entry(cell),
    }
    if len(grid.spans) == 1 or needs_values(points):
        writers = {**writers, names.values.get(first.problem) or "value": value_entry}
    writers = grid.filled(writers)
    labels = (label for lines in grid.lines.values() for label in lines)
    rows = [
        replace(row, entries=[*row.entries, *(of.get(label, Entry()) for of in by_row.values())])
        for row, label in zip(grid.rows(names, writers), labels, strict=True)
    ]
    notes = [*names.notes(points["algorithm"]), *cell_notes(points)]
    notes += value_notes(cells, gaps="gap" in by_row)
    if "growth" in by_row:
        notes.append("growth: the exponent of n + m, at its two largest sizes; 1 is linear")
    caption = f"Median {names.unit.noun} per call"
    if along(cells, axis)["fixed"].nunique() > 1:
        caption += f", as a geometric mean over the {'files' if first.file else 'families'}"
    return Table(
        names.title(f"{first.problem}, {_coverage(cells, axis, names)}", first.machine),
        [*grid.columns("algorithm", writers), *map(Column, by_row)],
        rows,
        f"{caption}.",
        notes,
        "size",
    )


def _width(table: Table) -> int:
    lines = [[column.title for column in table.columns]]
    lines += [[entry.text for entry in row.entries] for row in table.rows]
    widths = [max(map(len, column)) + 1 for column in zip(*lines, strict=True)]
    return sum(widths) + len(table.spans()) - 1


def _without_partly_dropped(points: pd.DataFrame, cells: pd.DataFrame) -> pd.DataFrame:
    """Show no mean of only those families on which an algorithm was fast enough to stay."""
    dropped = points["algorithm"].isin(cells["algorithm"][cells["reason"] == "dropped"])
    dropped &= (points["ok"] < points["instances"]) & (points["failed"] == 0)
    return points.assign(
        cost=points["cost"].mask(dropped),
        value=points["value"].mask(dropped),
        status=points["status"].mask(dropped, "skipped"),
        reason=points["reason"].mask(dropped, "dropped"),
    )


def _coverage(cells: pd.DataFrame, axis: str, names: Names) -> str:
    """Say which instances a table covers."""
    families = along(cells, axis)["fixed"].unique()
    file = cells["generator"].iloc[0] == FILE
    parts = [str(families[0])]
    if len(families) > 1:
        parts = [count(len(families), "file")] if file else [f"{len(families)} families"]
        parts += [names.shared] if names.shared and not file else []
    if (file or axis != SIZE) and cells["n"].nunique() == 1:
        parts.append(f"n = {cells['n'].max():,}")
    return ", ".join(parts)


def _gaps(gaps: pd.DataFrame) -> dict[str, Entry]:
    """Give the mean gap of each algorithm that is not known to be exact, over all its answers."""
    return {
        short(row.algorithm): Entry(
            format_gap(row.gap, absolute=row.absolute, proven=row.proven), row.gap
        )
        for row in records(gaps)
        if row.gap is not None and not (row.exact and row.proven)
    }


def _growth(fits: pd.DataFrame) -> dict[str, Entry]:
    """Give the median over the families of each algorithm that has a fit on most of them."""
    known = fits["exponent"].notna() & (fits["end_margin"] <= _VAGUE)
    exponents = fits["end_exponent"].where(known).groupby(fits["algorithm"])
    medians = exponents.median()[2 * exponents.count() > exponents.size()]
    return {short(str(name)): Entry(f"{x:z.1f}", x) for name, x in medians.items()}
