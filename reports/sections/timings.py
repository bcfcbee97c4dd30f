"""The tables of every cell: for each problem, for the generators, and for the files."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from math import inf

from ...bench.results.records import Value
from ...bench.stats.axes import SIZE, SOURCES, Variable, along
from ...bench.stats.grouping import Grouping
from ...bench.stats.summary import Cell, density_or_degree, grouped, parameters
from ...core.plugins.spec import format_spec
from ..document import Column, Entry, Table, TableRow
from .grid import (
    Grid,
    Writers,
    answered_entry,
    best_first,
    by_size,
    cell_notes,
    cost_entry,
    count_entry,
    figure_writers,
    gap_entry,
    mean_entry,
    needs_values,
    on_axis,
    ratio_entry,
    spread_entry,
    value_notes,
)
from .wording import Labels, caption, extent, factor, mean_value, natural, short

_DISCARDS = "A graph includes the draws that missed the target, so its cost varies with the seed."
_ALIKE = 1.25  # numbers of edges within this factor are given as one range


def timing_tables(cells: Sequence[Cell], grouping: Grouping, labels: Labels) -> Iterator[Table]:
    """Tabulate every cell. Machines stand apart, and so do files."""
    parts = grouped(
        cells, lambda cell: (cell.machine, cell.kind == "solve", cell.problem, cell.from_file)
    )
    for _, part in sorted(parts.items()):
        match part[0].kind:
            case "solve":
                yield _problem_table(*on_axis(part, grouping.axis), grouping, labels)
            case "generate":
                axis = SIZE if grouping.axis in SOURCES else grouping.axis
                yield from _generator_tables(*on_axis(along(part, axis), axis), labels)
            case "read":
                yield _file_table(part, labels)


def _problem_table(
    cells: Sequence[Cell], axis: Variable, grouping: Grouping, labels: Labels
) -> Table:
    first, y = cells[0], grouping.y
    grid = _problem_grid(best_first(cells, y), axis, labels)
    (title, figure), ratio = figure_writers(labels, y, first.average.split()[-1]).items()
    writers = dict([(title, figure), ("±", spread_entry), ratio, ("answered", answered_entry)])
    remarks, notes = {}, [*cell_notes(cells, labels), *value_notes(cells)]
    value_name = labels.values.get(first.problem, "")
    if not needs_values(cells):
        remarks = _values(grid, value_name)
    elif y.unit == "value":
        writers["gap"] = gap_entry
    else:
        writers[value_name or "value"] = partial(mean_entry, spread=True)
        writers |= {} if y.unit == "gap" else {"gap": gap_entry}
        if any(cell.value_spread for cell in cells):
            notes.append("± after a value: the standard deviation between the calls on an instance")
    if grid.spans == [""]:  # there is no span under which a remark could stand
        headings = {g: ", ".join(filter(None, [g, remarks.pop((g, ""), "")])) for g in grid.lines}
        grid = Grid({headings[group]: lines for group, lines in grid.lines.items()}, grid.spans)
    shown = grid.filled(writers)
    family = "graph" if first.from_file and not first.in_folder else "family"
    return Table(
        labels.title(first.problem, first.machine, generated=not first.from_file),
        grid.columns("algorithm", shown),
        list(grid.rows(labels, shown)),
        caption(cells, labels) + (", ± half the interquartile range." if y.is_cost else "."),
        notes,
        ", ".join(first.keys) or "group" if first.group else family,
        remarks,
    )


def _problem_grid(cells: Sequence[Cell], axis: Variable, labels: Labels) -> Grid:
    """Put the algorithms under their family or group, and the size unless that is the axis."""
    with_size = (cells[0].from_file or axis != SIZE) and not cells[0].group

    def place(cell: Cell) -> tuple[str, str]:
        group = cell.group or labels.families.get(cell.fixed, cell.fixed)
        if with_size and cell.n is not None:
            group += f", n = {cell.n:,}"
        return group, short(cell.series)

    in_order = sorted(cells, key=lambda cell: (natural(cell.fixed), with_size and by_size(cell)))
    return Grid.of(in_order, axis, place)


def _values(grid: Grid, value_name: str) -> dict[tuple[str, str], str]:
    """Give the size of the right answers, from the least to the greatest among the instances."""
    known: dict[tuple[str, str], list[Value]] = defaultdict(list)
    for group, span, cell in grid.cells():
        if cell.value_min is not None and cell.value_max is not None:
            known[group, span] += [cell.value_min, cell.value_max]
    return {key: f"{extent(min(v), max(v))} {value_name}".strip() for key, v in known.items()}


def _file_table(cells: Sequence[Cell], labels: Labels) -> Table:
    order = {family: index for index, family in enumerate(labels.families)}
    rows = [
        TableRow(
            [
                Entry(cell.family),
                *map(count_entry, (cell.instances, cell.n, cell.m)),
                cost_entry(cell, labels.y),
            ]
        )
        for cell in sorted(cells, key=lambda cell: (order[cell.family], cell.n or 0))
    ]
    subject = Column("folder" if cells[0].in_folder else "file", align="left")
    columns = [subject, *map(Column, ("graphs", "n", "m", "reading"))]
    return Table(labels.title("files", cells[0].machine), columns, rows)


def _generator_tables(cells: Sequence[Cell], axis: Variable, labels: Labels) -> Iterator[Table]:
    """Tabulate the cost of a graph, and where they add something, the draws and the edges."""
    machine, grid = cells[0].machine, _generator_grid(cells, axis)
    edges = _edges(grid)
    alike = "" not in grid.lines and all(most <= _ALIKE * least for least, most in edges.values())
    remarks = {key: f"{extent(*both)} edges" for key, both in edges.items()} if alike else {}
    writers: Writers = {"median": partial(cost_entry, unit=labels.y), "±": spread_entry}
    if _has_rivals(grid):
        writers = {**writers, "ratio": ratio_entry}
    notes = cell_notes(cells, labels)
    if any(density_or_degree(cell.source) for cell in cells):
        notes.append(_DISCARDS)
    table = partial(_generator_table, grid, labels)
    meaning = f"Median {labels.y.noun} per graph, ± half the interquartile range."
    costs = table(labels.title("generators", machine), writers, meaning)
    yield replace(costs, notes=notes, remarks=remarks)
    if _has_discards(cells):
        meaning = f"Mean draws for one graph, and their median {labels.unit.noun} each."
        yield table(labels.title("generators by draw", machine), _by_draw(cells, labels), meaning)
    if not alike:
        title = labels.title("median number of edges", machine)
        yield table(title, {"edges": lambda cell: count_entry(cell.m)})


def generator_overview(cells: Sequence[Cell], labels: Labels) -> Table:
    """Compare the generators at the largest size, where a fixed cost counts least."""
    largest = max(cell.n or 0 for cell in cells)
    cells = along([cell for cell in cells if cell.n == largest], SIZE)
    grid = _generator_grid(cells, SIZE, by_cost=len({cell.generator for cell in cells}) > 1)
    writers: Writers = {
        "edges": lambda cell: count_entry(cell.m),
        "graph": partial(cost_entry, unit=labels.y),
    }
    if _has_rivals(grid) and "" not in grid.lines:  # without a target, their graphs are unlike
        writers = {**writers, "ratio": ratio_entry}
    else:
        cells = [replace(cell, tied=False) for cell in cells]
    meaning = f"Median {labels.y.noun} for a graph"
    if _has_discards(cells) and labels.y == labels.unit:
        writers = {**writers, **_by_draw(cells, labels)}
        meaning += ", and for each draw, discarded or not"
    title = ", ".join(filter(None, ["generators", *grid.spans]))
    if len(grid.lines) == 1:
        ((target, lines),) = grid.lines.items()
        title, grid = ", ".join(filter(None, [title, target])), Grid({"": lines}, grid.spans)
    by_row = {
        group: {label: {"": cell} for label, line in lines.items() for cell in line.values()}
        for group, lines in grid.lines.items()
    }
    title = labels.title(title, cells[0].machine)
    table = _generator_table(Grid(by_row, [""]), labels, title, writers, f"{meaning}.")
    return replace(table, notes=cell_notes(cells, labels))


def _generator_grid(cells: Sequence[Cell], axis: Variable, *, by_cost: bool = False) -> Grid:
    """Group the generators by their target, and by their size if that is not the axis."""

    def place(cell: Cell) -> tuple[str, str]:
        target = density_or_degree(cell.fixed)
        params = parameters(cell.fixed)
        params.pop(target.partition("=")[0], None)
        size = f"n = {cell.n:,}" if axis != SIZE else ""
        return ", ".join(filter(None, [target, size])), format_spec(cell.generator, params)

    cells = sorted(cells, key=lambda cell: (by_cost and (cell.figure or inf), natural(cell.fixed)))
    grid = Grid.of(cells, axis, place)
    groups = sorted(grid.lines, key=lambda group: natural(group))
    return Grid({group: grid.lines[group] for group in groups}, grid.spans)


def _generator_table(
    grid: Grid, labels: Labels, title: str, writers: Writers, meaning: str = ""
) -> Table:
    writers = grid.filled(writers) or writers
    columns, rows = grid.columns("generator", writers), list(grid.rows(labels, writers))
    return Table(title, columns, rows, meaning, group_title="target")


def _has_rivals(grid: Grid) -> bool:
    return any(len(lines) > 1 for lines in grid.lines.values())


def _has_discards(cells: Sequence[Cell]) -> bool:
    return any((cell.draws or 0) > 1 for cell in cells)


def _edges(grid: Grid) -> dict[tuple[str, str], tuple[int, int]]:
    known = defaultdict(list)
    for group, span, cell in grid.cells():
        if cell.m is not None:
            known[group, span].append(round(cell.m))
    return {key: (min(edges), max(edges)) for key, edges in known.items()}


def _by_draw(cells: Sequence[Cell], labels: Labels) -> Writers:
    rivals = defaultdict(list)
    for cell in cells:
        if cell.per_draw is not None:
            rivals[density_or_degree(cell.source), cell.n].append(cell.per_draw)

    def ratio(cell: Cell) -> Entry:
        costs = rivals[density_or_degree(cell.source), cell.n]
        if cell.per_draw is None or len(costs) < 2:
            return Entry()
        return Entry(f"{factor(cell.per_draw / min(costs))}×", cell.per_draw / min(costs))

    def entry(amount: float | None, write: Callable[[float], str]) -> Entry:
        return Entry() if amount is None else Entry(write(amount), amount)

    return {
        "draws": lambda cell: entry(cell.draws, mean_value),
        "draw": lambda cell: entry(cell.per_draw, labels.unit.write),
        "draw ratio": ratio,
    }
