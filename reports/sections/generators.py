"""The tables of what it costs to build the instances."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import pandas as pd

from ...bench.stats.summary import SIZE, along, density_or_degree, parameters
from ...core.plugins.spec import format_spec
from ..document import Entry, Table
from .grid import (
    Grid,
    Writers,
    cell_notes,
    cost_entry,
    count_entry,
    ratio_entry,
    share_entry,
    spread_entry,
)
from .wording import Names, extent, factor, mean_value, natural

_DISCARDS = "A graph includes the draws that missed the target, so its cost varies with the seed."
_ALIKE = 1.25  # numbers of edges within this factor are given as one range


def generator_tables(points: pd.DataFrame, axis: str, names: Names) -> Iterator[Table]:
    """Tabulate the cost of a graph, and where they add something, the draws and the edges."""
    machine, grid = points["machine"].iloc[0], _grid(points, axis)
    edges = _edges(grid)
    alike = "" not in grid.lines and all(most <= _ALIKE * least for least, most in edges.values())
    remarks = {key: f"{extent(*both)} edges" for key, both in edges.items()} if alike else {}
    writers: Writers = {
        "median": partial(cost_entry, unit=names.unit),
        "±": lambda cell: share_entry(cell) or spread_entry(cell),
    }
    if _has_rivals(grid):
        writers = {**writers, "ratio": ratio_entry}
    notes = [*names.notes(points["algorithm"]), *cell_notes(points)]
    if any(map(density_or_degree, points["family"].unique())):
        notes.append(_DISCARDS)
    table = partial(_table, grid, names)
    caption = f"Median {names.unit.noun} per graph, ± half the interquartile range."
    yield table(names.title("generators", machine), writers, caption, notes, remarks)
    if (points["draws"] > 1).any():
        caption = f"Mean draws for one graph, and their median {names.unit.noun} each."
        yield table(names.title("generators by draw", machine), _by_draw(grid, names), caption)
    if not alike:
        title = names.title("median number of edges", machine)
        yield table(title, {"edges": lambda cell: count_entry(cell.m)})


def generator_overview(cells: pd.DataFrame, names: Names) -> Table:
    """Compare the generators at the largest size, where a fixed cost counts least."""
    points = along(cells[cells["n"] == cells["n"].max()], SIZE)
    order = "cost" if points["generator"].nunique() > 1 else None
    grid = _grid(points, SIZE, order)
    writers: Writers = {
        "edges": lambda cell: count_entry(cell.m),
        "graph": partial(cost_entry, unit=names.unit),
    }
    if _has_rivals(grid) and "" not in grid.lines:  # without a target, their graphs are unlike
        writers = {**writers, "ratio": ratio_entry}
    caption = f"Median {names.unit.noun} for a graph"
    if (points["draws"] > 1).any():
        writers = {**writers, **_by_draw(grid, names)}
        caption += ", and for each draw, discarded or not"
    title = ", ".join(filter(None, ["generators", *grid.spans]))
    if len(grid.lines) == 1:
        ((target, lines),) = grid.lines.items()
        title, grid = ", ".join(filter(None, [title, target])), Grid({"": lines}, grid.spans)
    by_row = {
        group: {label: {"": cell} for label, line in lines.items() for cell in line.values()}
        for group, lines in grid.lines.items()
    }
    ranked = points if "ratio" in writers else points.assign(tied=False)
    notes = [*names.notes(points["algorithm"]), *cell_notes(ranked)]
    title = names.title(title, points["machine"].iloc[0])
    return _table(Grid(by_row, [""]), names, title, writers, f"{caption}.", notes)


def _grid(points: pd.DataFrame, axis: str, order: str | None = None) -> Grid:
    """Group the generators by their target, and by their size if that is not the axis."""

    def place(cell: Any) -> tuple[str, str]:
        target = density_or_degree(cell.fixed)
        params = parameters(cell.fixed)
        params.pop(target.partition("=")[0], None)
        size = f"n = {cell.n:,}" if axis != SIZE else ""
        return ", ".join(filter(None, [target, size])), format_spec(cell.generator, params)

    points = points.sort_values("fixed", key=lambda fixed: fixed.map(natural), kind="stable")
    grid = Grid.of(points.sort_values(order, kind="stable") if order else points, axis, place)
    groups = sorted(grid.lines, key=lambda group: natural(group.replace(",", "")))
    return Grid({group: grid.lines[group] for group in groups}, grid.spans)


def _table(
    grid: Grid,
    names: Names,
    title: str,
    writers: Writers,
    caption: str = "",
    notes: list[str] | None = None,
    remarks: dict[tuple[str, str], str] | None = None,
) -> Table:
    writers = grid.filled(writers) or writers
    columns, rows = grid.columns("generator", writers), list(grid.rows(names, writers))
    return Table(title, columns, rows, caption, notes or [], "target", remarks or {})


def _has_rivals(grid: Grid) -> bool:
    return any(len(lines) > 1 for lines in grid.lines.values())


def _edges(grid: Grid) -> dict[tuple[str, str], tuple[int, int]]:
    known = defaultdict(list)
    for group, span, cell in grid.cells():
        if cell.m is not None:
            known[group, span].append(round(cell.m))
    return {key: (min(edges), max(edges)) for key, edges in known.items()}


def _by_draw(grid: Grid, names: Names) -> Writers:
    rivals = defaultdict(list)
    for *_, cell in grid.cells():
        if cell.per_draw is not None:
            rivals[density_or_degree(cell.family), cell.n].append(cell.per_draw)

    def ratio(cell: Any) -> Entry:
        costs = rivals[density_or_degree(cell.family), cell.n]
        if cell.per_draw is None or len(costs) < 2:
            return Entry()
        return Entry(f"{factor(cell.per_draw / min(costs))}×", cell.per_draw / min(costs))

    def writer(column: str, write: Callable[[float], str]) -> Callable[[Any], Entry]:
        return lambda cell: Entry() if (x := getattr(cell, column)) is None else Entry(write(x), x)

    return {
        "draws": writer("draws", mean_value),
        "draw": writer("per_draw", names.unit.write),
        "draw ratio": ratio,
    }
