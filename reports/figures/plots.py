"""The charts of a run's report: cost and memory along an axis, quality, performance profiles."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from ...bench.results.records import FILE, GENERATE
from ...bench.stats.ranking import comparison_sets
from ...bench.stats.summary import SIZE, parameters
from ...core.errors import printable
from ...core.plugins.spec import format_params, format_spec
from ...core.units import format_bytes
from ..report import Report
from ..sections.wording import count, extent, natural, records, short
from .chart import Axis, Chart, Curve, Rule, Style
from .image import series_style

_MOST_PANELS = 60  # beyond that, the families of a problem share a panel
_MOST_STEPS = 500  # of a profile: more cannot be seen
_TARGETS = ("density", "degree")
_MARKS = {"self_reported": "self-reported", "first_call": "first call"}
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")

_TIMED_OUT = {"marker": "x", "linestyle": "none", "markersize": 4.5}
_HEURISTIC = {"linestyle": (0, (3, 1.5))}
_LEVEL = {"marker": "_"}  # one measurement, repeated along the axis
_CROWDED = {"linewidth": 0.6, "markersize": 2.5, "alpha": 0.8}
_NOISE = {"color": "#888888", "linestyle": ":", "linewidth": 0.8}
_FRONT = {"color": "#999999", "linewidth": 0.8, "drawstyle": "steps-post", "zorder": 1}
_LEFT_OUT: Style = {"linestyle": "none"}


def scaling_charts(report: Report) -> Iterator[Chart]:
    """Plot the median cost along the report's axis, with a cross for a timeout."""
    points = report.points
    timed_out = (points["status"] == "timeout") & (report.study.metric == "time")
    points = points.assign(y=points["cost"], cross=points["limit"].where(timed_out))
    return _axis_charts(report, points, _cost_axis(report), by_family=True)


def memory_charts(report: Report) -> Iterator[Chart]:
    """Plot the median of the memory that a call added, along the report's axis."""
    peak = report.points["peak_bytes"]
    points = report.points.assign(y=peak.where(peak > 0), low=np.nan, high=np.nan, cross=np.nan)
    memory = Axis("peak memory added", lambda tick: _trimmed(format_bytes(tick)), base=2)
    return _axis_charts(report, points, memory, by_family=report.axis != SIZE)


def quality_charts(report: Report) -> Iterator[Chart]:
    """Plot the gap against the cost, and mark the algorithms that none beats in both."""
    styles = _styles(report)
    for _, part in report.gaps.groupby(["site", "problem", "absolute"]):
        found = records(part.assign(gap=part["gap"].astype(float).abs()))
        drawn = [each for each in found if each.gap is not None and each.cost is not None]
        if not drawn:
            continue
        curves, legend = [], {}
        for each in found:
            label = _label(each.algorithm, *_quality_remarks(each))
            legend[label] = _LEFT_OUT
            if each in drawn:
                style = styles[each.algorithm] | {"linestyle": "none", "markersize": 6}
                legend[label] = style | ({"markerfacecolor": "auto"} if each.unbeaten else {})
                curves.append(Curve(np.array([each.cost]), np.array([each.gap]), legend[label]))
        if front := sorted((each.cost, each.gap) for each in drawn if each.unbeaten):
            costs, gaps = np.array(front).T
            curves.append(Curve(costs, gaps, _FRONT))
            legend["filled: nothing beats it in both"] = _FRONT
        first = found[0]
        panel = count(first.instances, "instance")
        yield Chart(
            _title(report, first.problem, first.site),
            _cost_axis(report, ", geometric mean"),
            _gap_axis(drawn, report.study.value_names.get(first.problem, "value")),
            {f"{panel} whose best value is 0" if first.absolute else panel: curves},
            legend,
            wide=True,
        )


def profile_charts(report: Report) -> Iterator[Chart]:
    """Plot the share of instances that each algorithm solved within a factor of the best cost."""
    styles = _styles(report)
    for rivals in comparison_sets(report.study):
        ratios = rivals.profile()
        if ratios.shape[1] < 2 or ratios.empty:
            continue
        end = max(2.0, ratios.where(np.isfinite(ratios), 1.0).to_numpy().max()) ** 1.1
        curves, legend = [], {}
        for name in ratios.columns:
            legend[_label(name, *_marks(rivals.algorithms.loc[[name]]))] = styles[name]
            curves.append(_steps(ratios[name].to_numpy(), end, styles[name]))
        label = f"{report.unit.noun} over the best on the instance"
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


def _axis_charts(report: Report, points: pd.DataFrame, y: Axis, by_family: bool) -> Iterator[Chart]:
    """Give a chart for each problem, and one for the generators."""
    points = _in_panels(report, points)
    if not by_family or points.groupby(["site", "problem", "panel"]).ngroups > _MOST_PANELS:
        points = points.assign(panel="")
    styles = _styles(report, sorted(set(points["series"])))
    for _, part in points.groupby(["site", "building", "problem"]):
        drawn = part[~part["ever_wrong"] & (part["y"].notna() | part["cross"].notna())]
        drawn = drawn[drawn.groupby("panel")["x"].transform("count") > 0]
        if drawn.empty:
            continue
        x, places = _horizontal(report.axis, drawn["x"].dropna().unique().tolist())
        drawn = drawn.assign(x=drawn["x"].map(places).astype(float))
        first = records(part.head(1))[0]
        gaps = _gap_ranges(drawn, report.study.value_names.get(first.problem, ""))
        own, legend = {}, {}
        for name, lines in drawn.groupby("series"):
            own[name], remarks = styles[str(name)], _marks(lines)
            if not lines["exact"].all():
                own[name] = own[name] | _HEURISTIC
                remarks.insert(0, gaps.get(name, "heuristic"))
            if lines["x"].isna().all():
                remarks.append(f"has no {x.label}")
            level = _LEVEL if lines["x"].isna().all() else {}
            legend[_label(str(name), *remarks)] = own[name] | level
        for name in part["algorithm"][part["ever_wrong"]].unique():
            legend[_label(name, "wrong: left out")] = _LEFT_OUT
        if drawn["cross"].notna().any():
            legend["timed out"] = _TIMED_OUT | {"color": "#555555"}
        panels = {str(name): list(_curves(panel, own)) for name, panel in drawn.groupby("panel")}
        panels = {name: panels[name] for name in sorted(panels, key=natural)}
        title = _title(report, "generators" if first.building else first.problem, first.site)
        yield Chart(title, x, y, panels, legend)


def _in_panels(report: Report, points: pd.DataFrame) -> pd.DataFrame:
    """Name each point's panel after what it holds fixed. Generators share that of their target."""
    if report.axis == SIZE:
        points = points.assign(x=points["n"].astype(float) + points["m"])
        points = points[points["x"] > 0]
    panels, series = [], []
    for point in records(points):
        name, panel = point.series, report.names.families.get(point.fixed, point.fixed)
        if point.generator == FILE:
            panel = "files" if report.axis == SIZE else panel
        elif point.problem == GENERATE:
            rest = parameters(point.fixed)
            panel = format_params({key: rest.pop(key) for key in _TARGETS if key in rest})
            panel = "" if report.names.shared else panel
            name = name if report.names.shared else format_spec(name, rest)
        size = "" if point.fixed_n is None else f"n = {point.fixed_n:,}"
        panels.append(", ".join(filter(None, [panel, size])))
        series.append(name)
    return points.assign(panel=panels, series=series, building=points["problem"] == GENERATE)


def _horizontal(name: str, values: list[Any]) -> tuple[Axis, dict[Any, float]]:
    """Choose an axis for the values of a variable, and give the place of each on it."""
    if any(isinstance(value, str) for value in values):
        values = sorted(values, key=lambda value: natural(str(value)))
        axis = Axis(
            name, lambda at: str(values[int(at)]), "linear", ticks=range(len(values)), slanted=True
        )
        return axis, {value: at for at, value in enumerate(values)}
    places = {value: float(value) for value in values}
    if name == SIZE:
        return Axis("n + m", _power), places
    ticks = sorted(places.values())
    log = ticks[0] > 0 and ticks[-1] >= 8 * ticks[0]
    steps = np.diff(np.log(ticks) if log else ticks)
    apart = (steps >= steps.sum() / 12).all()
    return Axis(
        name, "{:,g}".format, "log" if log else "linear", ticks=ticks if apart else ()
    ), places


def _curves(panel: pd.DataFrame, styles: dict[Any, Style]) -> Iterator[Curve]:
    """Give a line for each series, broken wherever more than the variable changes."""
    fixed = ["machine", "fixed", "fixed_n"]
    places = pd.DataFrame({"x": panel["x"].dropna().unique()})
    for (name, level), part in panel.groupby(["series", panel["x"].isna()]):
        style = styles[name]
        if level:
            part, style = part.drop(columns="x").merge(places, how="cross"), style | _LEVEL
        part = part.sort_values([*fixed, "x"])
        breaks = np.flatnonzero(~part.duplicated(fixed))[1:]
        x, y, low, high, cross = (
            np.insert(part[column].to_numpy(float), breaks, np.nan)
            for column in ("x", "y", "low", "high", "cross")
        )
        yield Curve(x, y, style | _CROWDED if len(breaks) > 1 else style, low, high)
        if not np.isnan(cross).all():
            yield Curve(x, cross, style | _TIMED_OUT)


def _steps(ratios: Any, end: float, style: Style) -> Curve:
    solved = np.sort(ratios[np.isfinite(ratios)])
    kept = np.unique(np.linspace(0, len(solved) - 1, min(len(solved), _MOST_STEPS)).astype(int))
    x = np.concatenate([[1.0], solved[kept], [end]])
    y = np.concatenate([[0], kept + 1, [len(solved)]]) / len(ratios)
    marked = sorted({len(x) // 3, 2 * len(x) // 3})
    return Curve(x, y, style | {"drawstyle": "steps-post", "markevery": marked})


def _cost_axis(report: Report, remark: str = "") -> Axis:
    unit = report.unit
    return Axis(f"{unit.noun} per call{remark}", lambda tick: _trimmed(unit.write(tick)))


def _gap_axis(drawn: list[Any], value_name: str) -> Axis:
    """Make the axis linear, or logarithmic if that would hide the differences among the best."""
    label = "mean gap to the " + ("optimum" if drawn[0].proven else "best answer")
    tick = _percent
    if drawn[0].absolute:
        label, tick = f"{label},\nin {printable(value_name)}", "{:,g}".format
    gaps = [each.gap for each in drawn if each.gap > 0] or [1.0 if drawn[0].absolute else 0.01]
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
    return report.names.title(subject, site, generated=generated)


def _label(algorithm: str, *remarks: str) -> str:
    return short(algorithm) + (f" ({', '.join(remarks)})" if remarks else "")


def _marks(rows: pd.DataFrame) -> list[str]:
    """Say what a reader must know of the times of these rows."""
    return [remark for column, remark in _MARKS.items() if column in rows and rows[column].any()]


def _quality_remarks(algorithm: Any) -> Iterator[str]:
    if algorithm.ever_wrong:
        yield "wrong: left out"
    elif algorithm.answered < algorithm.instances:
        yield f"answered {algorithm.answered:,} of {algorithm.instances:,}"
    if algorithm.exact:
        yield "claims to be exact, but is beaten" if algorithm.beaten else "exact"
    yield from (remark for column, remark in _MARKS.items() if getattr(algorithm, column))


def _gap_ranges(cells: pd.DataFrame, value_name: str) -> dict[Any, str]:
    """Write the range of each heuristic's gaps; as differences, if a best value of 0 has none."""
    cells = cells[~cells["exact"] & cells["y"].notna() & cells["excess"].notna()]
    absolute = cells["gap"].isna().any()
    gaps = cells["excess"] if absolute else 100 * cells["gap"]
    unit = f" {value_name}".rstrip() if absolute else "%"
    best = "optimum" if cells["proven"].all() else "best"
    rounded = gaps.abs().map(lambda gap: float(f"{gap:.2g}"))
    return {
        name: f"{extent(own.min(), own.max())}{unit} off the {best}"
        for name, own in rounded.groupby(cells["series"])
    }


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
