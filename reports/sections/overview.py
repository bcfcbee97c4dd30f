"""The short answer: for each problem who is fastest, by how much, and how that grows."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from statistics import median

from ...bench.stats.axes import SIZE, Variable, along
from ...bench.stats.quality import QualityRank
from ...bench.stats.scaling import Fit
from ...bench.stats.summary import Cell, grouped
from ..analysis import Report
from ..document import Column, Entry, Table
from .grid import (
    Grid,
    Writers,
    answered_entry,
    best_first,
    by_size,
    cell_notes,
    figure_writers,
    gap_entry,
    mean_entry,
    needs_values,
    on_axis,
    ratio_entry,
    value_notes,
)
from .timings import generator_overview
from .wording import (
    Labels,
    caption,
    contradict,
    count,
    extent,
    format_gap,
    joined,
    natural,
    short,
)

_MOST_SIZES = 3  # or 2, if each has both ratios and values; so 80 columns are enough
_LEFT_OUT = "Left out here"  # unlike the other notes, this one is repeated under each table
_VAGUE = 0.5  # an exponent that noise may change by more is left out
_PRECISE = 0.01  # and one that it may change by less gets a second decimal

_ByRow = dict[tuple[str, str], Entry]  # the entries of a column, by the row's group and label


def overview_tables(report: Report) -> Iterator[Table]:
    """Give a table for each problem, over all its families or by group, and for the generators."""
    axis, solving = report.axis, [cell for cell in report.pools if cell.kind == "solve"]
    problems = grouped(report.points, lambda cell: (cell.machine, cell.problem))

    def table_of(cell: Cell) -> tuple[str, str, bool, str, bool]:
        has_own_data = axis.owner == "data" and cell.x is None
        return (
            cell.machine,
            cell.problem,
            cell.from_file,
            cell.fixed * (not cell.group),
            has_own_data,
        )

    pools = grouped(solving, table_of)
    explained = set[str]()
    for key in sorted(pools, key=lambda key: (key[:3], natural(key[3]), key[4])):
        pooled, of_problem = pools[key], problems[key[:2]]
        families, own = {cell.family for cell in pooled}, pooled
        if not report.grouping.pools:
            own = [cell for cell in of_problem if report.grouping.overview_family(cell) in families]
        placed, own_axis = on_axis(pooled, axis)
        is_whole = len(own) == len(of_problem)
        table = _Overview(report, along(own, own_axis), own_axis, is_whole).table(placed)
        yield replace(table, notes=[note for note in table.notes if note not in explained])
        explained.update(note for note in table.notes if not note.startswith(_LEFT_OUT))
    built = [cell for cell in report.points if cell.kind == "generate"]
    for part in grouped(built, lambda cell: cell.machine).values():
        yield generator_overview(part, report.labels)


@dataclass(frozen=True)
class _Overview:
    """Makes the table of one problem on one pool of families, or on all its groups."""

    report: Report
    cells: Sequence[Cell]  # of the single families, or of the groups
    axis: Variable
    is_whole: bool  # these are all the cells of the problem

    @property
    def labels(self) -> Labels:
        return self.report.labels

    def table(self, pooled: Sequence[Cell]) -> Table:
        """Lay out the pooled cells."""
        pooled = self._without_partly_dropped(best_first(pooled, self.report.grouping.y))
        sizes = sorted({cell.n for cell in pooled if cell.n is not None})
        pooled = self._at_few_sizes(pooled)
        first, grid = pooled[0], self._grid(pooled)
        writers, by_row = self._columns(pooled, one_span=len(grid.spans) == 1)
        with_gaps = "gap" in by_row or "gap" in writers
        notes = [*cell_notes(pooled, self.labels), *value_notes(self.cells, gaps=with_gaps)]
        notes += self._notes(pooled, sizes, by_row)
        writers = grid.filled(writers)
        names = ((group, name) for group, lines in grid.lines.items() for name in lines)
        rows = [
            replace(row, entries=[*row.entries, *(of.get(name, Entry()) for of in by_row.values())])
            for row, name in zip(grid.rows(self.labels, writers), names, strict=True)
        ]
        return Table(
            self.labels.title(f"{first.problem}, {self._coverage(first)}", first.machine),
            [*grid.columns("algorithm", writers), *map(Column, by_row)],
            rows,
            f"{self._caption(pooled)}.",
            notes,
            ", ".join(first.keys) or "group" if first.group else "size",
        )

    def _at_few_sizes(self, pooled: Sequence[Cell]) -> Sequence[Cell]:
        """Keep the smallest and the largest size, and evenly spaced ones between them."""
        has_ratios = any(ratio_entry(cell).text for cell in pooled)
        most = _MOST_SIZES - (has_ratios and needs_values(pooled))
        if self.axis != SIZE or len({cell.x for cell in pooled}) <= most:
            return pooled
        sizes = _sizes_with_rivals(pooled)
        spaced = {sizes[math.ceil(i * (len(sizes) - 1) / (most - 1))] for i in range(most)}
        return [cell for cell in pooled if cell.n in spaced]

    def _grid(self, pooled: Sequence[Cell]) -> Grid:
        if pooled[0].group:
            in_order = sorted(pooled, key=lambda cell: natural(cell.group))
            return Grid.of(in_order, self.axis, lambda cell: (cell.group, short(cell.series)))
        if self.axis == SIZE or len({cell.n for cell in pooled}) == 1:
            return Grid.of(pooled, self.axis, lambda cell: ("", short(cell.series)))
        in_order = sorted(pooled, key=by_size)
        return Grid.of(in_order, self.axis, lambda cell: (f"n = {cell.n:,}", short(cell.series)))

    def _columns(
        self, pooled: Sequence[Cell], *, one_span: bool
    ) -> tuple[Writers, dict[str, _ByRow]]:
        """Choose the columns under each span, and those that cover a whole row."""
        first, labels, y = pooled[0], self.labels, self.report.grouping.y
        writers = {**figure_writers(labels, y, labels.y.noun), "answered": answered_entry}
        by_row = {"gap": self._gaps(), "growth": self._growth()} if self.axis == SIZE else {}
        if y.is_cost and first.n is None and _means_mislead(pooled):
            writers["gap"], by_row["gap"] = gap_entry, {}
        elif y.is_cost and (one_span or needs_values(pooled)):
            writers.setdefault(labels.values.get(first.problem) or "value", mean_entry)
        if (first.in_folder or first.group) and not by_row.get("gap"):
            writers.setdefault("gap", gap_entry)
        if y.unit == "gap":
            by_row.pop("gap", None)
        return writers, {title: entries for title, entries in by_row.items() if entries}

    def _gaps(self) -> _ByRow:
        """Give the mean gap of each algorithm not known to be exact, over all its answers."""
        first = self.cells[0]
        contest = first.site, first.problem
        ranked = [row for row in self.report.qualities if (row.site, row.problem) == contest]
        if not self.is_whole or len({row.absolute for row in ranked}) != 1:
            return {}
        return {
            (row.group if first.group else "", short(row.algorithm)): _gap_entry(row)
            for row in ranked
            if row.gap is not None and not (row.exact and row.proven)
        }

    def _growth(self) -> _ByRow:
        """Give the median over the families of each algorithm that has a fit on most of them."""
        if not self.report.grouping.y.is_cost:
            return {}
        group_of = {(cell.machine, cell.algorithm, cell.family): cell.group for cell in self.cells}
        lines: dict[tuple[str, str], list[Fit]] = {}
        for fit in self.report.exponents:
            if (group := group_of.get((fit.machine, fit.algorithm, fit.family))) is not None:
                lines.setdefault((group, short(fit.algorithm)), []).append(fit)
        whole = self.cells[0].in_folder
        entries = {line: _growth_entry(fits, whole=whole) for line, fits in lines.items()}
        return {line: entry for line, entry in entries.items() if entry.text}

    def _notes(
        self, pooled: Sequence[Cell], sizes: Sequence[int], by_row: dict[str, _ByRow]
    ) -> Iterator[str]:
        if left_out := [n for n in sizes if all(cell.n != n for cell in pooled)]:
            named = joined([f"n = {n:,}" for n in left_out])
            which = named if len(left_out) <= 2 else f"{len(left_out)} of {len(sizes)} sizes"
            yield f"{_LEFT_OUT}: {which}. `--table timings` has all."
        if "gap" in by_row and len(sizes) > 1:
            covered = extent(sizes[0], sizes[-1])
            yield f"The gap is the mean over all {len(sizes)} sizes, n = {covered}."
        if "growth" in by_row:
            where = "over the folder's files" if pooled[0].in_folder else "at its two largest sizes"
            yield f"growth: the exponent of n + m, {where}; 1 is linear, but a fixed cost lowers it"

    def _caption(self, pooled: Sequence[Cell]) -> str:
        text = caption(self.cells, self.labels)
        if pooled[0].group or len({cell.fixed for cell in self.cells}) == 1:
            return text
        mean = "mean" if any(cell.average == "mean" for cell in pooled) else "geometric mean"
        return f"{text}, as a {mean} over the {'files' if pooled[0].from_file else 'families'}"

    def _without_partly_dropped(self, pooled: Sequence[Cell]) -> list[Cell]:
        """Show no mean of only those families on which an algorithm was fast enough to stay."""
        dropped = {cell.algorithm for cell in self.cells if cell.reason == "dropped"}
        return [
            replace(cell, figure=None, value=None, excess=None, status="skipped", reason="dropped")
            if cell.algorithm in dropped and cell.ok < cell.instances and not cell.failed
            else cell
            for cell in pooled
        ]

    def _coverage(self, pool: Cell) -> str:
        """Say which instances the table covers."""
        if pool.group:
            keys = ", ".join(pool.keys)
            subject = "files" if pool.from_file else self.labels.shared
            return ", ".join(filter(None, [subject, keys and f"by {keys}"])) or "all families"
        families = {cell.fixed for cell in self.cells}
        sizes = {cell.n for cell in self.cells if cell.n is not None}
        parts = sorted(families)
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


def _gap_entry(row: QualityRank) -> Entry:
    error = row.error if row.absolute else row.gap_error
    text = format_gap(row.gap or 0, absolute=row.absolute, proven=row.proven, error=error)
    is_partial = row.share_answered is not None and row.share_answered < 1
    return Entry(f"({text})" if is_partial or row.answered < row.instances else text, row.gap)


def _growth_entry(fits: Sequence[Fit], *, whole: bool) -> Entry:
    slopes = [
        (fit.exponent, fit.margin) if whole else (fit.end_exponent, fit.end_margin)
        for fit in fits
        if fit.exponent is not None
    ]
    known = [(x, margin) for x, margin in slopes if x is not None and margin is not None]
    known = [(x, margin) for x, margin in known if margin <= _VAGUE]
    if 2 * len(known) <= len(fits):
        return Entry()
    middle = median(x for x, _ in known)
    is_precise = all((fit.margin or 0) < _PRECISE for fit in fits)
    return Entry(f"{middle:z.{2 if is_precise else 1}f}", middle)
