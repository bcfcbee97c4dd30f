"""The tables of times: one for the generators, and one for each problem."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd

from ...bench.results.merge import Study
from ...bench.results.records import FILE, GENERATE
from ...bench.stats.summary import WORKLOAD, target_of
from ..table import Cell, Column, Table, TableRow
from .timing_cells import count_cell, figure_notes, figures
from .wording import Names, extent, name_cell, natural, records, short

_BLANK = (Cell(), Cell(), Cell())
_TIMES = "Median time per call, ± half the interquartile range; ratio to the fastest."
_GAPS = "Not ranked. The gap is the answer's mean distance from the optimum."
_DISCARDS = "Times include the draws that missed the target, so they vary with the seed."
_ALIKE = 1.25  # numbers of edges within this factor are given as one range

_Grid = dict[str, dict[str, dict[str, Any]]]  # cells of the summary by group, row and span


def timing_tables(study: Study, cells: pd.DataFrame, names: Names) -> Iterator[Table]:
    """Tabulate a summary. Machines stand apart, and so do files and heuristics."""
    values = {problem: what for run in study.headers for problem, what in run.values.items()}
    cells = cells.assign(
        solving=cells["problem"] != GENERATE,
        file=cells["generator"] == FILE,
        heuristic=~cells["exact"],
        place=cells.groupby([*WORKLOAD, "exact"], dropna=False)["cost"].rank(na_option="bottom"),
    )
    for _, part in cells.groupby(["machine", "solving", "problem", "heuristic", "file"]):
        first = records(part.head(1))[0]
        if first.solving:
            yield _problem_table(part, names, values.get(first.problem, ""))
        elif first.file:
            yield _file_table(part, names)
        else:
            yield from _generator_tables(part, names)


def _problem_table(cells: pd.DataFrame, names: Names, value_name: str) -> Table:
    places = cells.groupby("algorithm")["place"].mean()
    found = _ordered(cells.assign(place=cells["algorithm"].map(places)), names)
    first = found[0]
    lone_heuristic = len(places) == 1 and not first.exact
    titles = ["graph" if first.file else "family", "algorithm"]
    group_title, row_title = reversed(titles) if lone_heuristic else titles
    grid: _Grid = defaultdict(lambda: defaultdict(dict))
    for cell in found:
        group = names.families[cell.family]
        if cell.file and cell.n is not None:
            group += f", {_size(cell)}"
        label = short(cell.algorithm)
        if lone_heuristic:  # or every other line would be a heading
            group, label = label, group
        grid[group][label][_span(cell)] = cell
    spans = _spans(found)
    values = _values(grid, value_name) if first.exact else {}
    if first.file:  # there are no spans, under which a remark could stand
        grid = {", ".join(filter(None, [g, values.pop((g, ""), "")])): grid[g] for g in grid}
    subject = first.problem if first.exact else f"{first.problem} heuristics"
    return Table(
        names.title(subject, first.machine, generated=not first.file),
        _columns(row_title, spans, "ratio" if first.exact else "gap"),
        [row for group, lines in grid.items() for row in _rows(group, lines, spans)],
        _TIMES if first.exact else _GAPS,
        figure_notes(cells),
        group_title,
        values,
    )


def _values(grid: _Grid, value_name: str) -> dict[tuple[str, str], str]:
    """The size of the right answers, from the least to the greatest among the instances."""
    lows, highs = _gathered(grid, "value_min"), _gathered(grid, "value_max")
    return {key: f"{extent(min(lows[key]), max(highs[key]))} {value_name}".strip() for key in lows}


def _gathered(grid: _Grid, column: str) -> dict[tuple[str, str], list[float]]:
    """What is known of a column of the summary, by group and span."""
    known = defaultdict(list)
    for group, lines in grid.items():
        for span, cell in (pair for line in lines.values() for pair in line.items()):
            if (value := getattr(cell, column)) is not None:
                known[group, span].append(value)
    return known


def _generator_tables(cells: pd.DataFrame, names: Names) -> Iterator[Table]:
    """The times; and the edges, in a table of their own unless each target's are alike."""
    found = _ordered(cells, names)
    grid: _Grid = defaultdict(lambda: defaultdict(dict))
    for cell in sorted(found, key=lambda cell: natural(target_of(cell.family))):
        target = target_of(cell.family)
        rest = ",".join(
            param for param in cell.family.partition(":")[2].split(",") if param != target
        )
        grid[target][f"{cell.generator}:{rest}".removesuffix(":")][_span(cell)] = cell
    spans = _spans(found)
    edges = {key: (round(min(m)), round(max(m))) for key, m in _gathered(grid, "m").items()}
    alike = "" not in grid and all(most <= _ALIKE * least for least, most in edges.values())
    yield Table(
        names.title("generators", found[0].machine),
        _columns("generator", spans, "ratio"),
        [row for group, lines in grid.items() for row in _rows(group, lines, spans)],
        _TIMES,
        [*figure_notes(cells), *[_DISCARDS] * any(grid)],
        "target",
        {key: f"{extent(*both)} edges" for key, both in edges.items() if alike},
    )
    if not alike:
        yield _edge_table(found, names)


def _edge_table(found: Sequence[Any], names: Names) -> Table:
    spans = _spans(found)
    edges: dict[str, dict[str, Cell]] = defaultdict(dict)
    for cell in found:
        edges[names.families[cell.family]][_span(cell)] = count_cell(cell.m)
    return Table(
        names.title("median number of edges", found[0].machine, generated=True),
        [Column("family", align="left"), *map(Column, spans)],
        [
            TableRow([Cell(name), *(m.get(span, Cell()) for span in spans)])
            for name, m in edges.items()
        ],
    )


def _file_table(cells: pd.DataFrame, names: Names) -> Table:
    found = _ordered(cells, names)
    titles = ("graphs", "n", "m", "reading")
    rows = [
        TableRow([Cell(c.family), *map(count_cell, (c.instances, c.n, c.m)), figures(c)[0]])
        for c in found
    ]
    columns = [Column("file", align="left"), *map(Column, titles)]
    return Table(names.title("files", found[0].machine), columns, rows)


def _ordered(cells: pd.DataFrame, names: Names) -> list[Any]:
    positions = cells["family"].map({family: at for at, family in enumerate(names.families)})
    ordered = cells.assign(position=positions).sort_values(["position", "place", "algorithm", "n"])
    found = records(ordered)
    return sorted(found, key=lambda cell: (cell.position, cell.n or 0)) if found[0].file else found


def _size(cell: Any) -> str:
    return f"n = {cell.n:,}" if cell.n is not None else "n unknown"


def _span(cell: Any) -> str:
    return "" if cell.file else _size(cell)


def _spans(cells: Sequence[Any]) -> list[str]:
    return list(dict.fromkeys(map(_span, sorted(cells, key=lambda cell: cell.n or 0))))


def _columns(subject: str, spans: Sequence[str], last: str) -> list[Column]:
    figures = [Column(title, span) for span in spans for title in ("median", "±", last)]
    return [Column(subject, align="left"), *figures]


def _rows(group: str, lines: dict[str, dict[str, Any]], spans: Sequence[str]) -> Iterator[TableRow]:
    for label, line in lines.items():
        name = name_cell(
            label,
            self_reported=any(cell.self_reported for cell in line.values()),
            ever_wrong=any(cell.ever_wrong for cell in line.values()),
        )
        threes = (figures(line[span]) if span in line else _BLANK for span in spans)
        yield TableRow([name, *(cell for three in threes for cell in three)], group)
