"""The short answer: for each problem who is fastest, by how much, and how that grows."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import pandas as pd

from ...bench.results.merge import Study
from ...bench.results.records import FILE, GENERATE
from ...bench.stats.axes import SIZE, along
from ...bench.stats.scaling import FEWEST_SIZES, fit_exponents
from ...bench.stats.summary import summarize_families
from ..table import Column, Entry, Table
from .generators import generator_overview
from .grid import Grid, Writers, on_axis
from .timing_entries import cell_notes, cost_entry, ratio_entry, share_entry, value_entry
from .timings import best_first, needs_values, value_notes
from .wording import Names, count, format_gap, records, short

_MOST_SIZES = 3  # that fit into 80 columns
_VAGUE = 0.4  # an exponent that noise may change by more is left out


def overview_tables(
    study: Study, cells: pd.DataFrame, gaps: pd.DataFrame, axis: str, names: Names
) -> Iterator[Table]:
    """Give a table for each problem, over all its families, and one for the generators."""
    pooled = summarize_families(study, axis)
    fits = fit_exponents(pooled)
    points = along(pooled, axis).assign(file=pooled["generator"] == FILE)
    for (machine, problem, file), part in points.groupby(["machine", "problem", "file"]):
        own = cells[(cells["machine"] == machine) & (cells["problem"] == problem)]
        own = own[(own["generator"] == FILE) == file]
        of_problem = gaps[(gaps["site"] == own["site"].iloc[0]) & (gaps["problem"] == problem)]
        growth = fits[(fits["machine"] == machine) & (fits["problem"] == problem) & (not file)]
        yield _table(*on_axis(part, axis), own, of_problem, growth, names)
    built = cells[(cells["problem"] == GENERATE) & (cells["generator"] != FILE)]
    for _, part in built.groupby("machine"):
        yield generator_overview(part, names)


def _table(
    points: pd.DataFrame,
    axis: str,
    cells: pd.DataFrame,
    gaps: pd.DataFrame,
    fits: pd.DataFrame,
    names: Names,
) -> Table:
    first = records(points.head(1))[0]
    by_row = {}  # the columns after the spans
    if axis == SIZE:
        by_row = {"gap": _gaps(gaps)}
        if points["n"].nunique() >= FEWEST_SIZES:
            by_row["growth"] = _growth(fits)
        by_row = {title: entries for title, entries in by_row.items() if entries}
        points = points[points["n"].isin(_few(points["n"])) | points["file"]]
    points = _without_partly_dropped(best_first(points), cells)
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
    # Where ratios and values do not both fit, a heuristic's gap stands for its values.
    crowded = len(grid.spans) >= _MOST_SIZES and points["over_exact"].notna().any()
    if len(grid.spans) == 1 or (needs_values(points) and not (crowded and "gap" in by_row)):
        writers = {**writers, names.values.get(first.problem) or "value": value_entry}
    writers = grid.filled(writers)
    rows = [
        replace(row, entries=[*row.entries, *(of.get(label, Entry()) for of in by_row.values())])
        for row, label in zip(grid.rows(names, writers), _labels(grid), strict=True)
    ]
    notes = [*names.notes(points["algorithm"]), *cell_notes(points)]
    caption = f"Geometric mean of the {names.unit.noun} per call."
    if "growth" in by_row:
        caption += " Growth is its exponent in n + m."
    return Table(
        names.title(f"{first.problem}, {_coverage(cells, axis, names)}", first.machine),
        [*grid.columns("algorithm", writers), *map(Column, by_row)],
        rows,
        caption,
        notes + value_notes(cells, gaps="gap" in by_row),
        "size",
    )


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


def _labels(grid: Grid) -> list[str]:
    return [label for lines in grid.lines.values() for label in lines]


def _few(sizes: "pd.Series[int]") -> list[int]:
    """Choose the smallest size, the largest and one between them."""
    known = sorted(sizes.dropna().unique())
    return known if len(known) <= _MOST_SIZES else [known[0], known[len(known) // 2], known[-1]]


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
    """Give the mean gap of each algorithm that is not known to be exact, over all instances."""
    if gaps["absolute"].nunique() > 1:  # these need the table of quality
        return {}
    return {
        short(row.algorithm): Entry(
            format_gap(row.gap, absolute=row.absolute, proven=row.proven), row.gap
        )
        for row in records(gaps)
        if row.gap is not None and not (row.exact and row.proven)
    }


def _growth(fits: pd.DataFrame) -> dict[str, Entry]:
    return {
        short(fit.algorithm): Entry(f"{fit.end_exponent:z.1f}", fit.end_exponent)
        for fit in records(fits[fits["end_margin"] <= _VAGUE])
    }
