"""The charts of a run's report: cost and memory along an axis, quality, performance profiles."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...bench.results.records import FILE
from ...bench.stats.axes import POOL, PROPERTIES, SIZE
from ...bench.stats.quality import QualityRank
from ...bench.stats.summary import Cell, grouped, parameters
from ...core.errors import printable
from ...core.plugins.spec import format_params, format_spec
from ...core.units import format_bytes
from ..analysis import Report
from ..sections.wording import count, extent, natural, share, short
from .chart import Axis, Chart, Curve, Numbers, Rule, Style
from .image import series_style

_MOST_PANELS = 60  # beyond that, the families of a problem share a panel
_MOST_MARKERS = 30  # of full size on one line
_MOST_STEPS = 500  # of a profile: more cannot be seen
_TARGETS = ("density", "degree")
_MARKS = {
    "self_reported": "self-reported",
    "first_call": "first call",
    "concurrent": "may include load",
    "disputed": "disagrees with a rival",
}
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")

_CROSS = {"marker": "x", "linestyle": "none", "markersize": 4.5}
_HEURISTIC = {"linestyle": (0, (3, 1.5))}
_LEVEL = {"marker": "_"}  # one measurement, repeated along the axis
_CROWDED = {"linewidth": 0.6, "markersize": 2.5, "alpha": 0.8}
_NOISE = {"color": "#888888", "linestyle": ":", "linewidth": 0.8}
_FRONT = {"color": "#999999", "linewidth": 0.8, "drawstyle": "steps-post", "zorder": 1}
_LEFT_OUT: Style = {"linestyle": "none"}


@dataclass(frozen=True)
class _ChartPoint:
    """A cell in a chart. NaN stands for what is not drawn."""

    cell: Cell
    y: float = math.nan
    low: float = math.nan
    high: float = math.nan
    cross: float = math.nan  # the height of a cross, which stands apart from the line
    x: float | str | None = None
    series: str = ""
    panel: str = ""

    @property
    def is_drawn(self) -> bool:
        return not self.cell.ever_wrong and not (math.isnan(self.y) and math.isnan(self.cross))


def _known(number: float | None) -> float:
    return math.nan if number is None or math.isinf(number) else number


def scaling_charts(report: Report) -> Iterator[Chart]:
    """Plot the median cost along the report's axis, with a cross for a timeout."""

    def point(cell: Cell) -> _ChartPoint:
        timed_out = cell.status == "timeout" and cell.reason != "no-answer"
        limit = cell.limit if timed_out and report.study.metric == "time" else None
        return _ChartPoint(
            cell, _known(cell.cost), _known(cell.low), _known(cell.high), _known(limit)
        )

    for points in _by_chart(report, map(point, report.points)):
        yield _axis_chart(report, points, _cost_axis(report), _cost_remarks(report, points))


def memory_charts(report: Report) -> Iterator[Chart]:
    """Plot the median of the memory that a call added, along the report's axis."""
    peaks = (_ChartPoint(cell, cell.peak_bytes or math.nan) for cell in report.points)
    memory = Axis("peak memory added", lambda tick: _trimmed(format_bytes(tick)), base=2)
    for points in _by_chart(report, peaks, by_family=report.axis != SIZE):
        yield _axis_chart(report, points, memory, _cost_remarks(report, points))


def quality_charts(report: Report) -> Iterator[Chart]:
    """Plot the gap along the variable that the user chose, or else against the cost."""
    return _gap_curves(report) if report.x else _gaps_by_cost(report)


def _gap_curves(report: Report) -> Iterator[Chart]:
    """Plot the mean gap with its spread. Along an algorithm's parameter, families are pooled."""
    cells = report.pools if report.axis.owner == "algorithm" else report.points
    ranked = {row.problem for row in report.qualities}
    cells = [cell for cell in cells if cell.problem in ranked]
    absolute = {cell.problem for cell in cells if cell.excess is not None and cell.gap is None}

    def point(cell: Cell) -> _ChartPoint:
        gap, spread = abs(_known(cell.gap)), _known(cell.gap_spread or None)
        if cell.problem in absolute:
            gap, spread = abs(_known(cell.excess)), _known(cell.value_spread or None)
        if cell.ok < cell.instances or (cell.answered or 1) < 1:
            return _ChartPoint(cell, cross=gap)
        return _ChartPoint(cell, gap, max(gap - spread, 0.0), gap + spread)

    for points in _by_chart(report, map(point, cells)):
        drawn, problem = [point for point in points if point.is_drawn], points[0].cell.problem
        y = _gap_axis(
            [height for point in drawn for height in (point.y, point.high, point.cross)],
            report.labels.values.get(problem) or "value",
            absolute=problem in absolute,
            proven=all(point.cell.proven for point in drawn),
        )
        lines = grouped(points, lambda point: point.series)
        remarks = {name: list(_missing_answers(line)) for name, line in lines.items()}
        chart = _axis_chart(report, points, y, remarks, cross="mean of only the answers given")
        yield replace(chart, wide=True)


def _missing_answers(line: Sequence[_ChartPoint]) -> Iterator[str]:
    cells = [point.cell for point in line]
    if cells[0].exact:
        yield "claims to be exact, but is beaten" if cells[0].beaten else "exact"
    if any(cell.failed and cell.reason != "no-answer" for cell in cells):
        yield "no point where it failed"
    if (least := min(1 if c.answered is None else c.answered for c in cells)) < 1:
        yield f"answered as few as {share(least)} of its calls" if least else "no answer in places"


def _gaps_by_cost(report: Report) -> Iterator[Chart]:
    """Plot the gap against the cost, and mark the algorithms that none beats in both."""
    styles = _styles(report)
    sets = grouped(report.qualities, lambda row: (row.site, row.problem, row.absolute))
    for (site, problem, absolute), rows in sets.items():
        curves, legend, front = [], {}, []
        for row in rows:
            label = _label(row.algorithm, *_quality_remarks(row), *_marks(report, [row.algorithm]))
            legend[label] = _LEFT_OUT
            if row.gap is None or row.cost is None or math.isinf(row.gap):
                continue
            style = styles[row.algorithm] | {"linestyle": "none", "markersize": 6}
            legend[label] = style | ({"markerfacecolor": "auto"} if row.unbeaten else {})
            gap, spread = np.array([abs(row.gap)]), row.spread
            bar = (np.maximum(gap - spread, 0), gap + spread) if spread else (None, None)
            curves.append(Curve(np.array([row.cost]), gap, legend[label], *bar))
            front += [(row.cost, abs(row.gap))] if row.unbeaten else []
        if not curves:
            continue
        heights = [(curve.y if curve.high is None else curve.high)[0] for curve in curves]
        if front:
            costs, gaps = np.array(sorted(front)).T
            curves.append(Curve(costs, gaps, _FRONT))
            legend["filled: nothing beats it in both"] = _FRONT
        panel = count(rows[0].instances, "instance")
        value_name = report.labels.values.get(problem, "value")
        yield Chart(
            _title(report, problem, site),
            _cost_axis(report, ", geometric mean"),
            _gap_axis(heights, value_name, absolute=absolute, proven=rows[0].proven),
            {f"{panel} whose best value is 0" if absolute else panel: curves},
            legend,
            wide=True,
        )


def profile_charts(report: Report) -> Iterator[Chart]:
    """Plot the share of instances that each algorithm solved within a factor of the best cost."""
    styles = _styles(report)
    for rivals in report.rivals:
        ratios = rivals.profile()
        if ratios.shape[1] < 2 or ratios.empty:
            continue
        end = max(2.0, ratios.where(np.isfinite(ratios), 1.0).to_numpy().max()) ** 1.1
        curves, legend = [], {}
        for name in ratios.columns:
            legend[_label(name, *_marks(report, [name]))] = styles[name]
            curves.append(_steps(ratios[name].to_numpy(), end, styles[name]))
        label = f"{report.labels.unit.noun} over the best on the instance"
        yield Chart(
            _title(report, rivals.problem, rivals.site),
            Axis(label, _factor, limits=(end**-0.03, end)),
            Axis("share of instances", "{:.0%}".format, "linear", limits=(-0.03, 1.03)),
            {count(len(ratios), "instance"): [Rule(1 + rivals.noise, _NOISE), *curves]},
            legend | {"noise": _NOISE},
        )


CHARTS: dict[str, Callable[[Report], Iterator[Chart]]] = {
    "scaling": scaling_charts,
    "quality": quality_charts,
    "profile": profile_charts,
    "memory": memory_charts,
}


def _styles(report: Report, more: Iterable[str] = ()) -> dict[str, Style]:
    """Style the study's algorithms, whichever of them a figure shows, and then any more names.

    Those of one name, such as peo/mcs and coloring/mcs, look alike. Those of one problem never do.
    """
    names = list(dict.fromkeys([*report.study.algorithms, *more]))
    problems = defaultdict(list)
    for name in names:
        problems[short(name)].append(name.partition("/")[0])
    taken: dict[str, set[int]] = defaultdict(set)
    indices = {}
    for name in sorted(problems, key=lambda name: -len(problems[name])):
        rivals = set[int]().union(*(taken[problem] for problem in problems[name]))
        indices[name] = min(set(range(len(rivals) + 1)) - rivals)
        for problem in problems[name]:
            taken[problem].add(indices[name])
    return {name: series_style(indices[short(name)]) for name in names}


def _by_chart(
    report: Report, points: Iterable[_ChartPoint], *, by_family: bool = True
) -> Iterator[list[_ChartPoint]]:
    """Place points in panels, and give those of each problem, and then of the generators."""
    placed = [_placed(report, point) for point in points]
    if report.axis == SIZE or report.x in PROPERTIES:
        placed = [point for point in placed if point.x]
    panels = {(point.cell.site, point.cell.problem, point.panel) for point in placed}
    if not by_family or len(panels) > _MOST_PANELS:
        placed = [replace(point, panel="") for point in placed]
    charts = grouped(placed, lambda p: (p.cell.site, p.cell.kind != "solve", p.cell.problem))
    for key in sorted(charts):
        with_x = {point.panel for point in charts[key] if point.is_drawn and point.x is not None}
        if with_x:
            yield [point for point in charts[key] if point.panel in with_x or not point.is_drawn]


def _placed(report: Report, point: _ChartPoint) -> _ChartPoint:
    """Name a point's panel after what it holds fixed. Generators share that of their target."""
    cell, labels = point.cell, report.labels
    x, size = cell.x, cell.fixed_n
    series, panel = cell.series, labels.families.get(cell.fixed, cell.fixed)
    if report.x in PROPERTIES:
        x = getattr(cell, report.x)
    elif report.axis == SIZE:
        x = None if cell.n is None or cell.m is None else cell.n + cell.m
    if cell.from_file and not cell.in_folder:
        if report.axis == SIZE or report.x in PROPERTIES or cell.source == FILE:
            panel, size = "files" + cell.fixed.removeprefix(cell.source), None
    elif cell.generator == POOL:
        panel = "generated" + cell.fixed.removeprefix(POOL)
    elif cell.kind == "generate":
        rest = parameters(cell.fixed)
        panel = format_params({key: rest.pop(key) for key in _TARGETS if key in rest})
        panel = "" if labels.shared else panel
        series = series if labels.shared else format_spec(series, rest)
    panel = ", ".join(filter(None, [panel, "" if size is None else f"n = {size:,}"]))
    return replace(point, x=x, series=series, panel=panel)


def _axis_chart(
    report: Report,
    points: Sequence[_ChartPoint],
    y: Axis,
    remarks: dict[str, list[str]],
    cross: str = "timed out",
) -> Chart:
    """Draw a line for each series, with its remarks in the legend, and say what a cross means."""
    drawn, first = [point for point in points if point.is_drawn], points[0].cell
    x, places = _horizontal(report, {point.x for point in drawn if point.x is not None})
    styles = _styles(report, sorted({point.series for point in points}))
    legend = {}
    for name, line in sorted(grouped(points, lambda point: point.series).items()):
        notes = [*remarks.get(name, []), *_marks(report, [point.cell.algorithm for point in line])]
        if not all(point.cell.exact for point in line):
            styles[name] = styles[name] | _HEURISTIC
        if not any(point.is_drawn for point in line):
            if any(point.cell.reason == "no-answer" for point in line):
                legend[_label(name, "no answer")] = _LEFT_OUT
        elif all(point.x is None for point in line):
            legend[_label(name, *notes, f"has no {x.label}")] = styles[name] | _LEVEL
        else:
            legend[_label(name, *notes)] = styles[name]
    for name in dict.fromkeys(point.cell.algorithm for point in points if point.cell.ever_wrong):
        legend[_label(name, "wrong: left out")] = _LEFT_OUT
    if any(not math.isnan(point.cross) for point in drawn):
        legend[cross] = _CROSS | {"color": "#555555"}
    in_panel = grouped(drawn, lambda point: point.panel)
    panels = {
        name: list(_curves(in_panel[name], places, styles))
        for name in sorted(in_panel, key=natural)
    }
    title = _title(report, first.problem if first.kind == "solve" else "generators", first.site)
    return Chart(title, x, y, panels, legend)


def _horizontal(report: Report, values: set[Any]) -> tuple[Axis, dict[Any, float]]:
    """Choose an axis for the values of the report's variable, and give the place of each on it."""
    name = report.x if report.x in PROPERTIES else report.axis.name
    if any(isinstance(value, str) for value in values):
        words = sorted(values, key=lambda value: natural(str(value)))
        ticks = range(len(words))
        axis = Axis(name, lambda tick: str(words[int(tick)]), "linear", ticks=ticks, slanted=True)
        return axis, {word: place for place, word in enumerate(words)}
    places = {value: float(value) for value in values}
    if name == SIZE.name:
        return Axis("n + m", _power), places
    numbers = sorted(places.values())
    log = numbers[0] > 0 and numbers[-1] >= 8 * numbers[0]
    steps = np.diff(np.log(numbers) if log else numbers)
    apart = (steps >= steps.sum() / 12).all()
    axis = Axis(name, "{:,g}".format, "log" if log else "linear", ticks=numbers if apart else ())
    return axis, places


def _curves(
    panel: Sequence[_ChartPoint], places: dict[Any, float], styles: dict[str, Style]
) -> Iterator[Curve]:
    """Give a line for each series, broken wherever more than the variable changes."""
    values = {point.x for point in panel} - {None}
    series = grouped(panel, lambda point: (point.series, point.x is None))
    for (name, is_level), points in sorted(series.items()):
        style = styles[name] | _LEVEL if is_level else styles[name]
        if is_level:
            points = [replace(point, x=x) for point in points for x in values]
        lines = grouped(points, lambda p: (p.cell.machine, p.cell.fixed, p.cell.fixed_n))
        rows = []
        for line in lines.values():
            own = [(places[p.x], p.y, p.low, p.high, p.cross) for p in line]
            rows += [(math.nan,) * 5, *sorted(own, key=lambda row: row[0])]
        x, y, low, high, cross = np.array(rows[1:]).T
        is_crowded = len(lines) > 2 or len(points) > _MOST_MARKERS
        yield Curve(x, y, style | _CROWDED if is_crowded else style, low, high)
        if not np.isnan(cross).all():
            yield Curve(x, cross, style | _CROSS)


def _steps(ratios: Numbers, end: float, style: Style) -> Curve:
    solved = np.sort(ratios[np.isfinite(ratios)])
    kept = np.unique(np.linspace(0, len(solved) - 1, min(len(solved), _MOST_STEPS)).astype(int))
    x = np.concatenate([[1.0], solved[kept], [end]])
    y = np.concatenate([[0], kept + 1, [len(solved)]]) / len(ratios)
    marked = sorted({len(x) // 3, 2 * len(x) // 3})
    return Curve(x, y, style | {"drawstyle": "steps-post", "markevery": marked})


def _cost_axis(report: Report, remark: str = "") -> Axis:
    unit = report.labels.unit
    return Axis(f"{unit.noun} per call{remark}", lambda tick: _trimmed(unit.write(tick)))


def _gap_axis(heights: list[float], value_name: str, *, absolute: bool, proven: bool) -> Axis:
    """Make the axis linear, or logarithmic if that would hide the differences among the best."""
    label = "mean gap to the " + ("optimum" if proven else "best answer")
    tick = _percent
    if absolute:
        label, tick = f"{label},\nin {printable(value_name)}", "{:,g}".format
    gaps = [gap for gap in heights if 0 < gap < 1e300] or [1.0 if absolute else 0.01]
    if max(gaps) <= 30 * min(gaps):
        return Axis(label, tick, "linear", limits=(-0.06 * max(gaps), 1.08 * max(gaps)))
    top = math.floor(math.log10(2 * max(gaps)))
    powers = [
        10.0**power for power in range(max(math.floor(math.log10(min(gaps))), top - 5), top + 1)
    ]
    limits = (-0.4 * powers[0], 2 * max(gaps))
    return Axis(label, tick, linear_below=powers[0], limits=limits, ticks=[0, *powers])


def _title(report: Report, subject: str, site: str) -> str:
    generated = not (report.study.rows["generator"] == FILE).any()
    return report.labels.title(subject, site, generated=generated)


def _label(algorithm: str, *remarks: str) -> str:
    return short(algorithm) + (f" ({', '.join(remarks)})" if remarks else "")


def _marks(report: Report, algorithms: Sequence[str]) -> list[str]:
    """Say what a reader must know of the times of these algorithms."""
    marks = report.labels.marks
    return [remark for key, remark in _MARKS.items() if not marks[key].isdisjoint(algorithms)]


def _quality_remarks(row: QualityRank) -> Iterator[str]:
    if row.ever_wrong:
        yield "wrong: left out"
    elif row.answered < row.instances:
        yield f"answered {row.answered:,} of {row.instances:,}"
    elif row.share_answered is not None and row.share_answered < 1:
        yield f"answered {share(row.share_answered)} of its calls"
    if row.exact:
        yield "claims to be exact, but is beaten" if row.beaten else "exact"


def _cost_remarks(report: Report, points: Sequence[_ChartPoint]) -> dict[str, list[str]]:
    """Write the range of each heuristic's gaps; as differences, if a best value of 0 has none."""
    heuristics = [point for point in points if not point.cell.exact]
    known = [p for p in heuristics if p.is_drawn and not math.isnan(_known(p.cell.excess))]
    absolute = any(point.cell.gap is None for point in known)
    unit = f" {report.labels.values.get(points[0].cell.problem, '')}".rstrip() if absolute else "%"
    best = "optimum" if all(point.cell.proven for point in known) else "best"
    remarks = {point.series: ["heuristic"] for point in heuristics}
    for name, line in grouped(known, lambda point: point.series).items():
        gaps = [_known(p.cell.excess) if absolute else 100 * _known(p.cell.gap) for p in line]
        rounded = [float(f"{abs(gap):.2g}") for gap in gaps]
        remarks[name] = [f"{extent(min(rounded), max(rounded))}{unit} off the {best}"]
    return remarks


def _percent(share: float) -> str:
    return f"{100 * share:,g}%"


def _trimmed(quantity: str) -> str:
    digits, _, unit = quantity.partition(" ")
    return f"{float(digits):g} {unit}".strip()


def _power(tick: float) -> str:
    """Write a size as papers do.

    >>> _power(200), _power(10_000), _power(2e6)
    ('200', '10⁴', '2×10⁶')
    """
    if tick < 1000:
        return f"{tick:g}"
    exponent = math.floor(math.log10(tick))
    return f"{tick / 10**exponent:g}×10".removeprefix("1×") + str(exponent).translate(_SUPERSCRIPTS)


def _factor(tick: float) -> str:
    return f"{tick:g}×" if tick < 1000 else f"{_power(tick)}×"
