"""The tables of every cell: for the files, for the generators, and for each problem."""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from typing import Any

import pandas as pd

from ...bench.results.records import FILE, GENERATE
from ...bench.stats.summary import SIZE, WORKLOAD
from ..document import Column, Entry, Table, TableRow
from .generators import generator_tables
from .grid import (
    Grid,
    Writers,
    cell_notes,
    cost_entry,
    count_entry,
    gap_entry,
    on_axis,
    ratio_entry,
    share_entry,
    spread_entry,
    value_entry,
)
from .wording import GAP, UNPROVEN, Names, extent, records, short


def timing_tables(points: pd.DataFrame, axis: str, names: Names) -> Iterator[Table]:
    """Tabulate every cell. Machines stand apart, and so do files."""
    points = points.assign(solving=points["problem"] != GENERATE, file=points["generator"] == FILE)
    for (_, solving, _, file), part in points.groupby(["machine", "solving", "problem", "file"]):
        if solving:
            yield _problem_table(*on_axis(part, axis), names)
        elif file:
            yield _file_table(part, names)
        else:
            yield from generator_tables(*on_axis(part, axis), names)


def best_first(points: pd.DataFrame) -> pd.DataFrame:
    """Sort the exact algorithms by their mean place in cost, and then the others by quality."""
    inexact = ~points["exact"] | points["beaten"]
    workload = points.groupby(WORKLOAD, dropna=False).ngroup()
    distance = "excess" if (points["excess"].notna() & points["gap"].isna()).any() else "gap"
    keys = pd.DataFrame(
        {
            "unanswered": (points["ok"] < points["instances"]) & inexact,
            "quality": points[distance].abs().where(inexact, 0),
            "cost": points["cost"].groupby(workload).rank(na_option="bottom"),
        }
    )
    order = keys.groupby(points["series"]).transform("mean")
    order = order.assign(inexact=inexact, series=points["series"])
    return points.loc[order.sort_values(["inexact", *keys, "series"]).index]


def needs_values(cells: pd.DataFrame) -> bool:
    """Tell whether answers may differ in value: not all are known to be optimal."""
    return bool((cells["value"].notna() & ~(cells["exact"] & cells["proven"])).any())


def value_notes(cells: pd.DataFrame, *, gaps: bool = True) -> list[str]:
    """Explain the values of these cells, and their gaps if those are shown."""
    has_gap = cells["excess"].notna() & ~cells["exact"] & gaps
    if ((has_gap | (cells["exact"] & cells["value"].notna())) & ~cells["proven"]).any():
        return [UNPROVEN]
    return [GAP] if has_gap.any() else []


def _problem_table(points: pd.DataFrame, axis: str, names: Names) -> Table:
    first = records(points.head(1))[0]
    position = {family: at for at, family in enumerate(names.families)}
    points = best_first(points).assign(position=lambda frame: frame["family"].map(position))
    points["position"] = points.groupby("fixed")["position"].transform("min")
    sizes = ["n"] if first.file or axis != SIZE else []
    points = points.sort_values(["position", *sizes], kind="stable")
    # A lone heuristic heads the table, or every other line would be a heading.
    swapped = points["series"].nunique() == 1 and not first.exact

    def place(cell: Any) -> tuple[str, str]:
        group = names.families.get(cell.fixed, cell.fixed)
        if sizes and cell.n is not None:
            group += f", n = {cell.n:,}"
        return (short(cell.series), group) if swapped else (group, short(cell.series))

    grid = Grid.of(points, axis, place)
    writers: Writers = {
        "median": partial(cost_entry, unit=names.unit),
        "±": lambda cell: share_entry(cell) or spread_entry(cell),
        "ratio": ratio_entry,
    }
    remarks = {}
    value_name = names.values.get(first.problem, "")
    if needs_values(points):
        writers = {**writers, value_name or "value": value_entry, "gap": gap_entry}
    else:
        remarks = _values(grid, value_name)
    if grid.spans == [""]:  # there is no span under which a remark could stand
        headings = {g: ", ".join(filter(None, [g, remarks.pop((g, ""), "")])) for g in grid.lines}
        grid = Grid({headings[group]: lines for group, lines in grid.lines.items()}, grid.spans)
    writers = grid.filled(writers)
    titles = ["graph" if first.file else "family", "algorithm"]
    group_title, row_title = reversed(titles) if swapped else titles
    return Table(
        names.title(first.problem, first.machine, generated=not first.file),
        grid.columns(row_title, writers),
        list(grid.rows(names, writers)),
        f"Median {names.unit.noun} per call, ± half the interquartile range.",
        [*names.notes(points["algorithm"]), *cell_notes(points), *value_notes(points)],
        group_title,
        remarks,
    )


def _values(grid: Grid, value_name: str) -> dict[tuple[str, str], str]:
    """Give the size of the right answers, from the least to the greatest among the instances."""
    known: dict[tuple[str, str], list[float]] = defaultdict(list)
    for group, span, cell in grid.cells():
        if cell.value_min is not None:
            known[group, span] += [cell.value_min, cell.value_max]
    return {key: f"{extent(min(v), max(v))} {value_name}".strip() for key, v in known.items()}


def _file_table(cells: pd.DataFrame, names: Names) -> Table:
    order = {family: at for at, family in enumerate(names.families)}
    found = sorted(records(cells), key=lambda cell: (order[cell.family], cell.n or 0))
    rows = [
        TableRow(
            [
                Entry(cell.family),
                *map(count_entry, (cell.instances, cell.n, cell.m)),
                cost_entry(cell, names.unit),
            ]
        )
        for cell in found
    ]
    columns = [Column("file", align="left"), *map(Column, ("graphs", "n", "m", "reading"))]
    return Table(names.title("files", found[0].machine), columns, rows)
