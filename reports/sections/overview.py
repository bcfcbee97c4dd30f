"""The short answer: for each problem who is fastest, by how much, and how that grows."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from statistics import median

from ...bench.stats.axes import SIZE, Variable, along, pool_family
from ...bench.stats.quality import QualityRank
from ...bench.stats.scaling import Fit
from ...bench.stats.summary import Cell, grouped
from ..document import Column, Entry, Table
from ..renderers.console import table_width
from .grid import (
    Grid,
    Writers,
    answered_entry,
    best_first,
    by_size,
    cell_notes,
    cost_entry,
    gap_entry,
    mean_entry,
    needs_values,
    on_axis,
    ratio_entry,
    value_notes,
)
from .timings import generator_overview
from .wording import Labels, contradict, count, extent, format_gap, natural, short

_WIDTH = 80
_LAYOUTS = ((4, True), (3, True), (2, True), (2, False))  # the number of sizes; and gaps, if True
_VAGUE = 0.5  # an exponent that noise may change by more is left out

_ByRow = dict[str, dict[str, Entry]]  # entries by the column's title and the row's label


def overview_tables(
    pooled: Sequence[Cell],
    cells: Sequence[Cell],
    gaps: Sequence[QualityRank],
    fits: Sequence[Fit],
    axis: Variable,
    labels: Labels,
) -> Iterator[Table]:
    """Give a table for each problem, over all its families, and one for the generators."""
    problems = grouped(cells, lambda cell: (cell.machine, cell.problem))

    def table_of(cell: Cell) -> tuple[str, str, bool, str, bool]:
        has_own_data = axis.owner == "data" and cell.x is None
        return cell.machine, cell.problem, cell.from_file, cell.fixed, has_own_data

    pools = grouped(along(pooled, axis), table_of)
    explained = set[str]()
    for key in sorted(pools, key=lambda key: (key[:3], natural(key[3]))):
        part, of_problem = pools[key], problems[key[:2]]
        families = {cell.family for cell in part}
        own = [cell for cell in of_problem if pool_family(cell, axis) in families]
        placed, own_axis = on_axis(part, axis)
        first, by_row = own[0], _ByRow()
        ranked = [row for row in gaps if (row.site, row.problem) == (first.site, first.problem)]
        if own_axis == SIZE:
            if len(own) == len(of_problem) and len({row.absolute for row in ranked}) == 1:
                by_row["gap"] = _gaps(ranked)
            series = {(cell.machine, cell.algorithm, cell.family) for cell in own}
            own_fits = [fit for fit in fits if (fit.machine, fit.algorithm, fit.family) in series]
            by_row["growth"] = _growth(own_fits, whole=first.in_folder)
        table = _Overview(along(own, own_axis), own_axis, labels).fitting(placed, by_row)
        yield replace(table, notes=[note for note in table.notes if note not in explained])
        explained.update(table.notes)
    built = [cell for cell in cells if cell.kind == "generate"]
    for part in grouped(built, lambda cell: cell.machine).values():
        yield generator_overview(part, labels)


@dataclass(frozen=True)
class _Overview:
    """Makes the table of one problem on one pool of families."""

    cells: Sequence[Cell]  # of the single families
    axis: Variable
    labels: Labels

    def fitting(self, pooled: Sequence[Cell], by_row: _ByRow) -> Table:
        """Choose the fullest layout that fits a terminal. It always has a heuristic's quality."""
        pooled = self._without_partly_dropped(best_first(pooled))
        sizes = _sizes_with_rivals(pooled)
        for most, with_gaps in _LAYOUTS:
            shown = pooled
            if self.axis == SIZE and len({cell.n for cell in pooled}) > most:
                spaced = {sizes[math.ceil(i * (len(sizes) - 1) / (most - 1))] for i in range(most)}
                shown = [cell for cell in pooled if cell.n in spaced]
            columns = {
                title: of for title, of in by_row.items() if of and (with_gaps or title != "gap")
            }
            table = self._table(shown, columns)
            if table_width(table) <= _WIDTH:
                break
        return table

    def _table(self, pooled: Sequence[Cell], by_row: _ByRow) -> Table:
        first, labels = pooled[0], self.labels
        with_sizes = self.axis != SIZE and len({cell.n for cell in pooled}) > 1
        grid = Grid.of(
            sorted(pooled, key=by_size) if with_sizes else pooled,
            self.axis,
            lambda cell: (f"n = {cell.n:,}" if with_sizes else "", short(cell.series)),
        )
        writers: Writers = {
            labels.unit.noun: partial(cost_entry, unit=labels.unit),
            "ratio": ratio_entry,
            "answered": answered_entry,
        }
        if first.n is None and _means_mislead(pooled):
            writers, by_row = {**writers, "gap": gap_entry}, by_row | {"gap": {}}
        elif len(grid.spans) == 1 or needs_values(pooled):
            writers = {**writers, labels.values.get(first.problem) or "value": mean_entry}
        if first.in_folder and "gap" not in by_row:
            writers = {**writers, "gap": gap_entry}
        with_gaps = "gap" in by_row or "gap" in writers
        notes = [*cell_notes(pooled, labels), *value_notes(self.cells, gaps=with_gaps)]
        writers, by_row = grid.filled(writers), {title: of for title, of in by_row.items() if of}
        names = (name for lines in grid.lines.values() for name in lines)
        rows = [
            replace(row, entries=[*row.entries, *(of.get(name, Entry()) for of in by_row.values())])
            for row, name in zip(grid.rows(labels, writers), names, strict=True)
        ]
        if "growth" in by_row:
            where = "over the folder's files" if first.in_folder else "at its two largest sizes"
            notes.append(f"growth: the exponent of n + m, {where}; 1 is linear")
        caption = f"Median {labels.unit.noun} per call"
        if len({cell.fixed for cell in self.cells}) > 1:
            caption += (
                f", as a geometric mean over the {'files' if first.from_file else 'families'}"
            )
        return Table(
            labels.title(f"{first.problem}, {self._coverage(first)}", first.machine),
            [*grid.columns("algorithm", writers), *map(Column, by_row)],
            rows,
            f"{caption}.",
            notes,
            "size",
        )

    def _without_partly_dropped(self, pooled: Sequence[Cell]) -> list[Cell]:
        """Show no mean of only those families on which an algorithm was fast enough to stay."""
        dropped = {cell.algorithm for cell in self.cells if cell.reason == "dropped"}
        return [
            replace(cell, cost=None, value=None, status="skipped", reason="dropped")
            if cell.algorithm in dropped and cell.ok < cell.instances and not cell.failed
            else cell
            for cell in pooled
        ]

    def _coverage(self, pool: Cell) -> str:
        """Say which instances the table covers."""
        families = {cell.fixed for cell in self.cells}
        sizes = {cell.n for cell in self.cells if cell.n is not None}
        parts = list(families)
        if len(families) > 1:
            parts = (
                [count(len(families), "file")] if pool.from_file else [f"{len(families)} families"]
            )
            parts += [
                "" if pool.from_file else self.labels.shared,
                pool.fixed.partition(" with ")[2],
            ]
        if pool.in_folder:
            parts.append(count(pool.instances, "graph"))
        if sizes and (
            pool.in_folder or (len(sizes) == 1 and (pool.from_file or self.axis != SIZE))
        ):
            parts.append(f"n = {extent(min(sizes), max(sizes))}")
        return ", ".join(filter(None, parts))


def _sizes_with_rivals(cells: Sequence[Cell]) -> list[int | None]:
    """Give the sizes before all but one algorithm were dropped, or all if that leaves only one."""
    sizes = grouped(sorted(cells, key=by_size), lambda cell: cell.n)
    contested = [n for n in sizes if sum(cell.reason != "dropped" for cell in sizes[n]) > 1]
    return contested if len(contested) > 1 else list(sizes)


def _means_mislead(pooled: Sequence[Cell]) -> bool:
    """Tell whether the mean values of some rivals contradict their gaps."""
    complete = [cell for cell in pooled if cell.ok == cell.instances]
    return any(
        contradict((c.value, c.gap) for c in rivals if c.value is not None and c.gap is not None)
        for rivals in grouped(complete, lambda cell: cell.workload).values()
    )


def _gaps(ranked: Sequence[QualityRank]) -> dict[str, Entry]:
    """Give the mean gap of each algorithm that is not known to be exact, over all its answers."""
    entries = {}
    for row in ranked:
        if row.gap is not None and not (row.exact and row.proven):
            text = format_gap(row.gap, absolute=row.absolute, proven=row.proven)
            partial_answers = row.share_answered is not None and row.share_answered < 1
            entries[short(row.algorithm)] = Entry(f"({text})" if partial_answers else text, row.gap)
    return entries


def _growth(fits: Sequence[Fit], *, whole: bool) -> dict[str, Entry]:
    """Give the median over the families of each algorithm that has a fit on most of them."""
    entries = {}
    for algorithm, own in grouped(fits, lambda fit: fit.algorithm).items():
        slopes = [
            (fit.exponent, fit.margin) if whole else (fit.end_exponent, fit.end_margin)
            for fit in own
            if fit.exponent is not None
        ]
        known = [x for x, margin in slopes if x is not None and margin and margin <= _VAGUE]
        if 2 * len(known) > len(own):
            entries[short(algorithm)] = Entry(f"{median(known):z.1f}", median(known))
    return entries
