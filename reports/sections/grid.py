"""The table of costs: an algorithm in each row, and columns for each value of the axis."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from math import inf
from statistics import fmean

from ...bench.stats.axes import SIZE, Variable, along
from ...bench.stats.measures import Measure
from ...bench.stats.summary import Cell, grouped
from ..document import Column, Entry, TableRow, Tone
from .wording import (
    GAP,
    Labels,
    Unit,
    factor,
    format_gap,
    mean_value,
    natural,
    number,
    share,
    short,
    status_tone,
    unproven_note,
    value_entry,
)

Writers = Mapping[str, Callable[[Cell], Entry]]  # from a cell to its entry, by the column's title


@dataclass(frozen=True)
class Grid:
    """Cells by group, row and span."""

    lines: dict[str, dict[str, dict[str, Cell]]]
    spans: list[str]

    @classmethod
    def of(
        cls, cells: Sequence[Cell], axis: Variable, place: Callable[[Cell], tuple[str, str]]
    ) -> "Grid":
        """Lay out cells in the order in which they come. `place` names a cell's group and row."""
        lines: dict[str, dict[str, dict[str, Cell]]] = defaultdict(lambda: defaultdict(dict))
        spans = {}
        for cell in _under_rivals(cells) if axis.owner == "algorithm" else cells:
            group, row = place(cell)
            x = None if axis == SIZE and cell.from_file else cell.x
            span = "" if x is None else f"{axis.name} = {x if isinstance(x, str) else number(x)}"
            if x is not None and axis.owner == "source":
                span = str(x)
            if x is None and axis.owner == "data":
                span = "own data"
            spans[span] = (x is not None, natural(x) if isinstance(x, str) else [("", x or 0)])
            lines[group][row][span] = cell
        return cls(lines, sorted(spans, key=spans.__getitem__))

    def cells(self) -> Iterator[tuple[str, str, Cell]]:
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

    def rows(self, labels: Labels, writers: Writers) -> Iterator[TableRow]:
        """Give the rows for `columns`."""
        for group, lines in self.lines.items():
            for label, line in lines.items():
                name = labels.entry(label, [cell.algorithm for cell in line.values()])
                entries = (
                    write(line[span]) if span in line else Entry()
                    for span in self.spans
                    for write in writers.values()
                )
                yield TableRow([name, *entries], group)


def _under_rivals(cells: Sequence[Cell]) -> Iterator[Cell]:
    """Repeat an algorithm that lacks the parameter on the axis under each of its rivals' values."""
    placed = grouped((cell for cell in cells if cell.x is not None), lambda cell: cell.family)
    values = {family: {cell.x for cell in rivals} for family, rivals in placed.items()}
    for cell in cells:
        if cell.x is None and cell.family in values:
            yield from (replace(cell, x=x) for x in values[cell.family])
        else:
            yield cell


def on_axis(cells: Sequence[Cell], axis: Variable) -> tuple[Sequence[Cell], Variable]:
    """Keep the axis, unless these cells have no such variable: then use the size."""
    return (
        (cells, axis) if any(cell.x is not None for cell in cells) else (along(cells, SIZE), SIZE)
    )


def by_size(cell: Cell) -> tuple[bool, int]:
    """Make a key that sorts cells by their size, and those without one last."""
    return cell.n is None, cell.n or 0


def failure_entry(status: str, reason: str, instances: str = "") -> Entry:
    """Name a failure by its reason if that says more than its status."""
    named = {"dropped": "dropped", "contradiction": "contradiction", "no-answer": "no answer"}
    return Entry(f"{named.get(reason, status)} {instances}".rstrip(), tone=status_tone(status))


def figure_writers(labels: Labels, y: Measure, title: str) -> Writers:
    """Give the columns of the report's measure: its figure, and its ratio."""
    write: Callable[[Cell], Entry] = partial(cost_entry, unit=labels.y)
    if not y.is_cost:
        write = partial(_answer_entry, write=mean_entry if y.unit == "value" else _any_gap_entry)
    return {title: write, "ratio": ratio_entry}


def cost_entry(cell: Cell, unit: Unit) -> Entry:
    """Give the figure, or the failure in its place. If it is not that of all instances, add k/n."""
    if cell.figure is None:
        return _missing_entry(cell)
    return _marked(Entry(unit.write(cell.figure), cell.figure), cell)


def _answer_entry(cell: Cell, write: Callable[[Cell], Entry]) -> Entry:
    if not (entry := write(cell)).text:
        return _missing_entry(cell)
    return _marked(entry._replace(text="≈" * cell.tied + entry.text), cell)


def _marked(entry: Entry, cell: Cell) -> Entry:
    if _partly_measured(cell):
        return Entry(f"{entry.text} {cell.measured}/{cell.instances}", entry.value, "warning")
    return entry._replace(tone="best" if cell.fastest else "plain")


def _missing_entry(cell: Cell) -> Entry:
    if cell.status == "ok":  # its instructions were not counted, or it did not record the number
        return Entry("–", tone="muted")
    instances = f"{cell.failed}/{cell.instances}" if _partly_failed(cell) else ""
    return failure_entry(cell.status, cell.reason, instances)


def _partly_failed(cell: Cell) -> bool:
    return 0 < cell.failed < cell.instances and cell.reason != "no-answer"


def _partly_measured(cell: Cell) -> bool:
    return cell.figure is not None and cell.measured < cell.instances


def _partly_answered(cell: Cell) -> bool:
    return cell.answered is not None and cell.answered < 1


def answered_entry(cell: Cell) -> Entry:
    """Give the share of the calls that had an answer in time, unless that is all of them."""
    if cell.answered is None or cell.answered == 1:
        return Entry()
    return Entry(share(cell.answered), cell.answered, "warning")


def spread_entry(cell: Cell) -> Entry:
    """Give half the interquartile range, as a share of the median."""
    return Entry() if cell.spread is None else Entry(f"{cell.spread:.0%}", cell.spread, "muted")


def ratio_entry(cell: Cell) -> Entry:
    """Give the ratio to the baseline, or the fastest exact algorithm. A heuristic's is no rank."""
    if (ratio := cell.ratio if cell.baseline else cell.over_exact) is None:
        return Entry()
    tone: Tone = "best" if cell.fastest else "plain" if cell.exact and not cell.beaten else "muted"
    return Entry(f"{'≈' if cell.tied else ''}{factor(ratio)}×", ratio, tone)


def mean_entry(cell: Cell, *, spread: bool = False) -> Entry:
    """Give the mean value of the answers. A claim to be exact has a ~ unless it was checked."""
    if cell.value is None:
        return Entry()
    text = ("~" if cell.exact and not cell.proven else "") + mean_value(cell.value, cell.error)
    if spread and cell.value_spread and cell.value_spread < inf:
        text += "±" + mean_value(float(f"{cell.value_spread:.2g}"))
    return value_entry(f"({text})" if _partly_answered(cell) else text, cell.value)


def gap_entry(cell: Cell) -> Entry:
    """Give the gap; where the best value is 0, the difference. An exact optimum needs none."""
    return Entry() if cell.exact and cell.excess == 0 else _any_gap_entry(cell)


def _any_gap_entry(cell: Cell) -> Entry:
    if cell.excess is None:
        return Entry()
    gap, error = (cell.excess, cell.error) if cell.gap is None else (cell.gap, cell.gap_error)
    text = format_gap(gap, absolute=cell.gap is None, proven=cell.proven, error=error)
    return Entry(f"({text})" if _partly_answered(cell) else text, gap)


def count_entry(amount: float | None) -> Entry:
    """Give a whole number, if it is known."""
    return Entry() if amount is None else Entry(number(round(amount)), amount)


def cell_notes(cells: Sequence[Cell], labels: Labels) -> list[str]:
    """Explain the marks that occur among these cells."""
    margins = [cell.margin for cell in cells if cell.tied and cell.margin is not None]
    noise = f"the noise (up to {max(margins):.0%})" if margins else "the noise"
    tie = f"within {noise}, or it depends on the instance"
    baseline = next((short(cell.baseline) for cell in cells if cell.baseline), "")
    notes: dict[str, Callable[[Cell], bool]] = {
        f"≈ no winner: {tie}": lambda cell: cell.tied,
        f"ratio: to {baseline}": lambda cell: bool(cell.baseline),
        "Instances that not all algorithms were given are left out.": lambda c: c.unshared > 0,
        "k/n after a failure: on k of n instances; the others get no figure": _partly_failed,
        "k/n after a figure: only k of n instances were measured": _partly_measured,
        "dropped: too slow at a smaller size": lambda cell: cell.reason == "dropped",
        "answered: the share of calls with an answer; ( ) covers only those": _partly_answered,
    }
    marks = labels.notes(cell.algorithm for cell in cells)
    return [*marks, *(note for note, applies in notes.items() if any(map(applies, cells)))]


def needs_values(cells: Sequence[Cell]) -> bool:
    """Tell whether answers may differ in value: not all are known to be optimal."""
    return any(cell.value is not None and not (cell.exact and cell.proven) for cell in cells)


def value_notes(cells: Sequence[Cell], *, gaps: bool = True) -> list[str]:
    """Explain the values of these cells, and their gaps if those are shown."""
    with_gap = [cell for cell in cells if gaps and cell.excess is not None and not cell.exact]
    claims = [cell for cell in cells if cell.exact and cell.value is not None]
    if all(cell.proven for cell in (*with_gap, *claims)):
        return [GAP] if with_gap else []
    workloads = grouped(cells, lambda cell: cell.workload).values()
    unproven = sum(max(cell.unproven for cell in rivals) for rivals in workloads)
    instances = sum(rivals[0].instances for rivals in workloads)
    bounded = sum(max(cell.bounded for cell in rivals) for rivals in workloads)
    optimises = any(cell.excess is not None for cell in cells)
    return [unproven_note(unproven, instances, optimises=optimises, bounded=bounded)]


def best_first(cells: Sequence[Cell], y: Measure) -> list[Cell]:
    """Sort the exact algorithms by their mean place in cost, and then the others by quality."""
    absolute = any(cell.excess is not None and cell.gap is None for cell in cells)
    workloads = grouped(cells, lambda cell: cell.workload)

    def is_inexact(cell: Cell) -> bool:
        return not cell.exact or cell.beaten

    def cost_of(cell: Cell) -> float:
        cost = cell.figure if y.is_cost else cell.cost
        return inf if cost is None else cost

    def place(cell: Cell) -> float:
        own, *costs = map(cost_of, (cell, *workloads[cell.workload]))
        return sum((cost < own) + (cost == own) / 2 for cost in costs)

    def key(line: list[Cell]) -> tuple[bool, str, float, float, float, str]:
        inexact, distance, unanswered = is_inexact(line[0]), 0.0, 0.0
        if inexact:
            gaps = [cell.excess if absolute else cell.gap for cell in line]
            distance = fmean([abs(gap) for gap in gaps if gap is not None] or [inf])
            unanswered = fmean(cell.ok < cell.instances for cell in line)
        first = line[0]
        return inexact, first.given, unanswered, distance, fmean(map(place, line)), first.series

    lines = sorted(grouped(cells, lambda cell: cell.series).values(), key=key)
    return [cell for line in lines for cell in line]
