"""Charts of a measure along the report's axis, with a line for each algorithm."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...bench.stats.axes import SIZE
from ...bench.stats.measures import Measure
from ...bench.stats.summary import Cell, grouped
from ..analysis import Report
from ..sections.wording import Unit, caption, extent, share, short
from .chart import Axis, Chart, Curve, Style
from .legends import LEFT_OUT, label, marks, reference, styles_of, title
from .panels import Point, Sheet, arranged, sheets
from .scales import gap_axis, measure_axis, ratio_axis, variable_axis

RANGE_BARS = "A bar is the range of the instances."
CALL_BARS = "For a lone instance, it is one standard deviation between calls on each side."

_MEMORY = Measure("memory", "bytes", "peak_bytes", "memory")
_MOST_MARKERS = 30  # of full size on one line
_MOST_NAMES = 3  # on the axis of a narrow chart

_CROSS = {"marker": "x", "linestyle": "none", "markersize": 4.5}
_HEURISTIC = {"linestyle": (0, (3, 1.5))}
_LEVEL = {"marker": "_"}  # one measurement, repeated along the axis
_UNJOINED = {"linestyle": "none"}
_CROWDED = {"linewidth": 0.6, "markersize": 2.5, "alpha": 0.8}

_Remarks = Mapping[str, Sequence[str]]  # for the legend, by series


def known(number: float | None) -> float:
    """Give NaN for a number that is unknown or too large to draw."""
    return number if number is not None and abs(number) < 1e300 else math.nan


def measure_charts(report: Report, *, by_family: bool = True) -> Iterator[Chart]:
    """Plot the report's measure, or its ratio to the baseline, with a cross for a timeout."""
    y = report.grouping.y
    if y.unit == "gap" and not report.baseline:
        yield from gap_charts(report, report.points)
        return
    cells = report.points
    if (report.grouping.pools or report.baseline) and any(c.kind == "solve" for c in cells):
        cells = [cell for cell in cells if cell.kind == "solve"]
    for sheet in sheets(report, (_point(cell, y) for cell in cells), by_family=by_family):
        axis = _measure_axis(report, y, sheet.points)
        remarks = _heuristic_remarks(report, sheet.points) if y.is_cost else _answer_remarks(sheet)
        cross = "timed out" if y.is_cost else "mean of only the answers given"
        chart = _chart(report, sheet, axis, remarks, cross, of_times=y.is_time)
        yield replace(chart, caption=_measure_caption(report, [p.cell for p in sheet.points]))


def memory_charts(report: Report) -> Iterator[Chart]:
    """Plot the memory that a call added. By default, all families share a panel."""
    if report.grouping.pools or report.y or report.baseline:
        if (report.study.rows["peak_bytes"] > 0).any():
            yield from measure_charts(replace(report, y=_MEMORY.name))
        return
    peaks = (Point(cell, cell.peak_bytes or math.nan) for cell in report.points)
    for sheet in sheets(report, peaks, by_family=report.axis != SIZE):
        axis = _measure_axis(report, _MEMORY, sheet.points)
        yield _chart(report, sheet, axis, _heuristic_remarks(report, sheet.points), "")


def _point(cell: Cell, y: Measure) -> Point:
    if cell.baseline:
        point = Point(cell, known(cell.ratio), known(cell.ratio_low), known(cell.ratio_high))
    elif y.unit == "bytes":  # a log axis has no place for 0
        size, low, high = (known(size or None) for size in (cell.figure, cell.low, cell.high))
        point = Point(cell, size, low, high)
    else:
        timed_out = cell.status == "timeout" and cell.reason != "no-answer"
        limit = cell.limit if timed_out and y.is_time and y.unit == "seconds" else None
        point = Point(cell, known(cell.figure), known(cell.low), known(cell.high), known(limit))
    return Point(cell, cross=point.y) if not y.is_cost and _lacks_answers(cell) else point


def _measure_axis(report: Report, y: Measure, points: Sequence[Point]) -> Axis:
    first = points[0].cell
    heights = [height for p in points if p.is_drawn for height in (p.y, p.low, p.high)]
    noun = _value_name(report, first) if y.unit == "value" else y.noun
    if first.baseline:
        return ratio_axis(f"{noun}, ratio to {short(first.baseline)}", heights)
    names = {"bytes": "peak memory added", "value": f"mean {noun}"}
    return measure_axis(names.get(y.unit, f"{noun} per call"), y, heights)


def _measure_caption(report: Report, cells: Sequence[Cell]) -> str:
    """Say what a pool or a ratio is. The plain median needs no words in the figure."""
    first = cells[0]
    if not (first.group or first.baseline):
        return ""
    text = caption(cells, report.labels)
    if first.baseline:
        text += f", divided by that of {short(first.baseline)}"
    return f"{text}. {RANGE_BARS}"


def gap_charts(report: Report, cells: Sequence[Cell]) -> Iterator[Chart]:
    """Plot the mean gap; as a difference for a problem whose best value may be 0."""
    with_gaps = {cell.problem for cell in cells if cell.excess is not None}
    absolute = {cell.problem for cell in cells if cell.excess is not None and cell.gap is None}
    points = (
        _gap_point(c, absolute=c.problem in absolute) for c in cells if c.problem in with_gaps
    )
    for sheet in sheets(report, points):
        drawn = [point for point in sheet.points if point.is_drawn]
        own = [point.cell for point in drawn]
        axis = gap_axis(
            f"mean gap to the\n{reference(own)}",
            [height for point in drawn for height in (point.y, point.cross)],
            [point.high for point in drawn],
            _value_name(report, own[0]) if own[0].problem in absolute else "",
        )
        cross = "mean of only the answers given"
        chart = _chart(report, sheet, axis, _answer_remarks(sheet), cross, of_times=False)
        yield replace(chart, wide=True, caption=_gap_caption(report, drawn))


def _gap_point(cell: Cell, *, absolute: bool) -> Point:
    gap = abs(known(cell.excess if absolute else cell.gap))
    if _lacks_answers(cell):
        return Point(cell, cross=gap)
    if cell.ok == 1:
        spread = known((cell.value_spread if absolute else cell.gap_spread) or None)
        return Point(cell, gap, max(gap - spread, 0.0), gap + spread)
    if absolute and cell.gap is not None:  # its range is one of shares
        return Point(cell, gap)
    low, high = sorted(abs(known(end)) for end in (cell.gap_low, cell.gap_high))
    return Point(cell, gap, low, high)


def _gap_caption(report: Report, points: Sequence[Point]) -> str:
    cells = [replace(point.cell, average="mean") for point in points]
    text = caption(cells, replace(report.labels, y=Unit("gap", str, "gap")))
    instances = [cell.instances for cell in cells]
    if not cells[0].group and max(instances) > 1:
        text += f", over {extent(min(instances), max(instances))} instances"
    has_lone_bar = any(point.cell.ok == 1 and not math.isnan(point.high) for point in points)
    return f"{text}. {RANGE_BARS} {CALL_BARS * has_lone_bar}".strip()


def _value_name(report: Report, cell: Cell) -> str:
    return report.labels.values.get(cell.problem) or "value"


def _lacks_answers(cell: Cell) -> bool:
    return cell.ok < cell.instances or (cell.answered or 1) < 1


def _answer_remarks(sheet: Sheet) -> _Remarks:
    def remarks(cells: Sequence[Cell]) -> Iterator[str]:
        if cells[0].exact:
            yield "claims to be exact, but is beaten" if cells[0].beaten else "exact"
        if any(cell.failed and cell.reason != "no-answer" for cell in cells):
            yield "no point where it failed"
        least = min(1 if cell.answered is None else cell.answered for cell in cells)
        if least < 1:
            yield (
                f"answered as few as {share(least)} of its calls"
                if least
                else "no answer in places"
            )

    lines = grouped(sheet.points, lambda point: point.series)
    return {name: [*remarks([point.cell for point in line])] for name, line in lines.items()}


def _heuristic_remarks(report: Report, points: Sequence[Point]) -> _Remarks:
    """Write the range of each heuristic's gaps; as differences, if a best value of 0 has none."""
    heuristics = [point for point in points if not point.cell.exact]
    valued = [p for p in heuristics if p.is_drawn and not math.isnan(known(p.cell.excess))]
    absolute = any(point.cell.gap is None for point in valued)
    unit = f" {report.labels.values.get(points[0].cell.problem, '')}".rstrip() if absolute else "%"
    best = reference([point.cell for point in valued]).removesuffix(" answer")
    remarks = {point.series: ["heuristic"] for point in heuristics}
    for name, line in grouped(valued, lambda point: point.series).items():
        gaps = [known(p.cell.excess) if absolute else 100 * known(p.cell.gap) for p in line]
        rounded = [float(f"{abs(gap):.2g}") for gap in gaps]
        remarks[name] = [f"{extent(min(rounded), max(rounded))}{unit} off the {best}"]
    return remarks


def _chart(
    report: Report, sheet: Sheet, y: Axis, remarks: _Remarks, cross: str, *, of_times: bool = True
) -> Chart:
    """Draw a line for each series, with its remarks in the legend, and say what a cross means."""
    drawn, first = [point for point in sheet.points if point.is_drawn], sheet.points[0].cell
    x, places = variable_axis(sheet.variable, {point.x for point in drawn} - {None})
    lines = dict(sorted(grouped(sheet.points, lambda point: point.series).items()))
    styles = styles_of(report, lines)
    legend: dict[str, Style] = {}
    for name, line in lines.items():
        if x.named:
            styles[name] = styles[name] | _UNJOINED
        elif not all(point.cell.exact for point in line):
            styles[name] = styles[name] | _HEURISTIC
        algorithms = {point.cell.algorithm for point in line}
        notes = [*remarks.get(name, []), *marks(report, algorithms, of_times=of_times)]
        legend |= _legend_entry(name, line, notes, styles[name], x)
    for name in dict.fromkeys(p.cell.algorithm for p in sheet.points if p.cell.ever_wrong):
        legend[label(name, "wrong: left out")] = LEFT_OUT
    if any(not math.isnan(point.cross) for point in drawn):
        legend[cross] = _CROSS | {"color": "#555555"}
    in_panel = grouped(drawn, lambda point: point.panel)
    keys = {name: panel[0].keys for name, panel in in_panel.items()}
    titles, across = arranged(keys, with_holes=report.grouping.pools)
    place = _placer(places, sorted({point.series for point in drawn}) if x.named else ())
    return Chart(
        title(report, first.problem if first.kind == "solve" else "generators", first.site),
        x,
        y,
        {name: [*_curves(in_panel.get(name, ()), place, styles)] for name in titles},
        legend,
        wide=x.named and len(places) > _MOST_NAMES,
        across=across,
    )


def _legend_entry(
    name: str, line: Sequence[Point], notes: Sequence[str], style: Style, x: Axis
) -> dict[str, Style]:
    if not any(point.is_drawn for point in line):
        has_no_answer = any(point.cell.reason == "no-answer" for point in line)
        return {label(name, "no answer"): LEFT_OUT} if has_no_answer else {}
    if all(point.x is None for point in line):
        return {label(name, *notes, f"has no {x.label}"): style | _LEVEL}
    return {label(name, *notes): style}


def _placer(places: Mapping[Any, float], apart: Sequence[str]) -> Callable[[Point], float]:
    """Make the function that gives a point's place. The series in `apart` stand side by side."""
    step = min(0.2, 0.7 / max(len(apart), 1))
    shifts = {name: step * (index - (len(apart) - 1) / 2) for index, name in enumerate(apart)}
    return lambda point: places[point.x] + shifts.get(point.series, 0)


def _curves(
    panel: Sequence[Point], place: Callable[[Point], float], styles: Mapping[str, Style]
) -> Iterator[Curve]:
    """Give a line for each series, broken wherever more than the variable changes."""
    values = {point.x for point in panel} - {None}
    series = grouped(panel, lambda point: (point.series, point.x is None))
    for (name, is_level), points in sorted(series.items()):
        style = styles[name] | _LEVEL if is_level else styles[name]
        if is_level:
            points = [replace(point, x=x) for point in points for x in values]
        lines = grouped(points, lambda point: point.line)
        rows = []
        for line in lines.values():
            own = [(place(p), p.y, p.low, p.high, p.cross) for p in line]
            rows += [(math.nan,) * 5, *sorted(own, key=lambda row: row[0])]
        x, y, low, high, cross = np.array(rows[1:]).T
        is_crowded = len(lines) > 2 or len(points) > _MOST_MARKERS
        yield Curve(x, y, style | _CROWDED if is_crowded else style, low, high)
        if not np.isnan(cross).all():
            yield Curve(x, cross, style | _CROSS)
