"""The plots of a report: time and memory against size, and performance profiles."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ...bench.results.records import FILE, GENERATE
from ...bench.stats.comparison import comparison_sets
from ...core.units import format_bytes, format_seconds
from ..report import Report
from ..sections.wording import count, records, short
from .chart import Axis, Chart, Curve, Rule
from .style import series_style

_MOST_PANELS = 60  # beyond that, the families of a problem share a panel
_MOST_STEPS = 500  # of a profile: more cannot be seen
_TIMED_OUT = {"marker": "x", "linestyle": "none", "markersize": 4.5}
_NOISE = {"color": "#888888", "linestyle": ":", "linewidth": 0.8}
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")

_Style = dict[str, Any]


def scaling_charts(report: Report) -> Iterator[Chart]:
    """Median time against n + m, with a panel for each family and a cross for a timeout."""
    cells = report.cells
    cells = cells.assign(y=cells["cost"], cross=cells["limit"].where(cells["status"] == "timeout"))
    panels = cells[cells["generator"] != FILE].groupby(["site", "problem", "family"]).ngroups
    time = Axis("time per call", lambda tick: _trimmed(format_seconds(tick)))
    return _size_charts(report, cells, time, by_family=panels <= _MOST_PANELS)


def memory_charts(report: Report) -> Iterator[Chart]:
    """The median of the memory that a call added, against n + m."""
    cells = report.cells
    cells = cells.assign(y=cells["peak_bytes"].where(cells["peak_bytes"] > 0), cross=np.nan)
    memory = Axis("peak memory added", lambda tick: _trimmed(format_bytes(tick)), base=2)
    return _size_charts(report, cells, memory, by_family=False)


def profile_charts(report: Report) -> Iterator[Chart]:
    """The share of instances that each algorithm solved within a factor of the best time."""
    styles = _styles(report)
    for rivals in comparison_sets(report.study):
        ratios = rivals.profile()
        if ratios.shape[1] < 2 or ratios.empty:
            continue
        end = max(2.0, ratios.where(np.isfinite(ratios), 1.0).to_numpy().max()) ** 1.1
        curves, legend = [], {}
        noise = Rule(1 + rivals.noise, _NOISE)
        for name in ratios.columns:
            label = _label(name, self_reported=bool(rivals.algorithms["self_reported"][name]))
            legend[label] = styles[name]
            curves.append(_steps(ratios[name].to_numpy(), end, styles[name]))
        yield Chart(
            _title(report, rivals.problem, rivals.site),
            Axis("time over the best on the instance", _factor, limits=(end**-0.03, end)),
            Axis("share of instances", "{:.0%}".format, "linear", limits=(-0.03, 1.03)),
            {count(len(ratios), "instance"): [noise, *curves]},
            legend | {"noise": _NOISE},
        )


PLOTS: dict[str, Callable[[Report], Iterator[Chart]]] = {
    "scaling": scaling_charts,
    "profile": profile_charts,
    "memory": memory_charts,
}


def _styles(report: Report) -> dict[str, _Style]:
    """Style the study's algorithms, whichever of them a figure shows.

    Namesakes, such as peo/mcs and coloring/mcs, look alike; rivals never do.
    """
    problems = defaultdict(list)
    for name in report.study.algorithms:
        problems[short(name)].append(name.partition("/")[0])
    taken: dict[str, set[int]] = defaultdict(set)
    indices = {}
    for name in sorted(problems, key=lambda name: -len(problems[name])):
        rivals = set[int]().union(*(taken[problem] for problem in problems[name]))
        indices[name] = min(set(range(len(rivals) + 1)) - rivals)
        for problem in problems[name]:
            taken[problem].add(indices[name])
    return {name: series_style(indices[short(name)]) for name in report.study.algorithms}


def _size_charts(report: Report, cells: pd.DataFrame, y: Axis, by_family: bool) -> Iterator[Chart]:
    styles, names = _styles(report), report.names
    cells = cells.assign(x=cells["n"].astype(float) + cells["m"], last=cells["problem"] == GENERATE)
    cells = cells[cells["x"] > 0].sort_values(["machine", "family", "x"])
    for _, part in cells.groupby(["site", "last", "problem"]):
        first = records(part.head(1))[0]
        drawn = part[~part["ever_wrong"] & (part["y"].notna() | part["cross"].notna())]
        if drawn.empty:
            continue
        legend: dict[str, _Style] = {}
        own = {}
        for name, lines in part.groupby("algorithm"):
            wrong, exact = lines["ever_wrong"].any(), bool(lines["exact"].all())
            own[name] = styles[str(name)] | ({} if exact else {"linestyle": (0, (3, 1.5))})
            label = _label(str(name), exact=exact, self_reported=bool(lines["self_reported"].any()))
            if wrong:
                legend[f"{label} (wrong: left out)"] = {"linestyle": "none"}
            elif name in set(drawn["algorithm"]):
                legend[label] = own[name]
        if drawn["cross"].notna().any():
            legend["timed out"] = _TIMED_OUT | {"color": "#555555"}
        titles = drawn["family"].map(names.families).mask(drawn["generator"] == FILE, "files")
        if first.last or not by_family:
            titles = pd.Series("", index=drawn.index)
        order = {title: at for at, title in enumerate(names.families.values())}
        panels = sorted(drawn.groupby(titles), key=lambda pair: order.get(str(pair[0]), len(order)))
        title = _title(report, "generators" if first.last else first.problem, first.site)
        curves = {str(name): list(_curves(panel, own)) for name, panel in panels}
        yield Chart(title, Axis("n + m", _power), y, curves, legend)


def _curves(cells: pd.DataFrame, styles: dict[Any, _Style]) -> Iterator[Curve]:
    """A line for each algorithm, broken between families and between machines."""
    for name, part in cells.groupby("algorithm"):
        series = part[["machine", "family"]].to_numpy()
        breaks = np.flatnonzero((series[1:] != series[:-1]).any(axis=1)) + 1
        x, y, cross = (
            np.insert(part[c].to_numpy(float), breaks, np.nan) for c in ("x", "y", "cross")
        )
        line = Curve(x, y, styles[name])
        crowded = {"linewidth": 0.6, "markersize": 2.5, "alpha": 0.8}
        yield replace(line, style=line.style | crowded) if len(breaks) > 1 else line
        if not np.isnan(cross).all():
            yield Curve(x, cross, styles[name] | _TIMED_OUT)


def _steps(ratios: Any, end: float, style: _Style) -> Curve:
    solved = np.sort(ratios[np.isfinite(ratios)])
    kept = np.unique(np.linspace(0, len(solved) - 1, min(len(solved), _MOST_STEPS)).astype(int))
    x = np.concatenate([[1.0], solved[kept], [end]])
    y = np.concatenate([[0], kept + 1, [len(solved)]]) / len(ratios)
    marked = sorted({len(x) // 3, 2 * len(x) // 3})
    return Curve(x, y, style | {"drawstyle": "steps-post", "markevery": marked})


def _title(report: Report, subject: str, site: str) -> str:
    generated = not (report.study.rows["generator"] == FILE).any()
    return report.names.title(subject, site, generated=generated)


def _label(algorithm: str, *, exact: bool = True, self_reported: bool = False) -> str:
    remarks = ["heuristic"] * (not exact) + ["self-reported"] * self_reported
    return short(algorithm) + (f" ({', '.join(remarks)})" if remarks else "")


def _trimmed(quantity: str) -> str:
    digits, unit = quantity.split()
    return f"{float(digits):g} {unit}"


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
