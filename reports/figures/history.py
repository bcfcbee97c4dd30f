"""The charts of a history: each cell's cost, memory or value along the commits."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Literal

import numpy as np

from ...bench.regress.checkout import Commit
from ...bench.regress.history import CellAtCommit, History, has_memory_step
from ...bench.stats.changes import CellChange
from ..sections.comparison import percent
from ..sections.wording import mean_value
from .chart import Axis, Chart, Curve, Rule, Style
from .image import PALETTE, series_style

Figure = Literal["cost", "memory", "value"]

_STEPS: dict[str, Style] = {
    "regression": {"color": PALETTE[1], "linestyle": "--"},
    "improvement": {"color": PALETTE[2], "linestyle": "--"},
    "more memory": {"color": PALETTE[3], "linestyle": ":"},
    "less memory": {"color": PALETTE[5], "linestyle": ":"},
}
_TAG: Style = {"color": PALETTE[-1], "linewidth": 0.5, "zorder": 1}
_FAILURES = {"broken": "regression", "fixed": "improvement"}
_MARKED: dict[Figure, dict[str, str]] = {
    "cost": _FAILURES | {"slower": "regression", "faster": "improvement"},
    "memory": _FAILURES,
    "value": _FAILURES | {"worse": "regression"},
}
_BARS = (
    "A bar is the interval of the change from the commit before. A commit without one looked "
    "unchanged, and got too few rounds for an interval."
)
_LONGEST_BAR = 2  # times beyond the points, at which the axis ends


def history_charts(history: History, figure: Figure) -> Iterator[Chart]:
    """Give a chart for each algorithm, with a panel for each family and size."""
    commits = history.commits

    def tick(index: float) -> str:
        return f"{commits[int(index)].date} {commits[int(index)].label}"

    x = Axis("commit", tick, "linear", ticks=range(len(commits)), slanted=True)
    for algorithm in dict.fromkeys(key.algorithm for key in history.points):
        panels: dict[str, list[Curve | Rule]] = {}
        legend: dict[str, Style] = {}
        curves = []
        for key, points in history.points.items():
            if key.algorithm == algorithm and (curve := _curve(points, commits, figure)):
                steps = [
                    (at, name)
                    for at, point in zip(curve.x, points, strict=True)
                    for name in _steps(point.change, figure)
                ]
                legend |= {name: _STEPS[name] for _, name in steps}
                rules = [Rule(at - 0.5, _STEPS[name]) for at, name in steps]
                panels[key.instances] = [curve, *rules, *_tags(history)]
                curves.append(curve)
        if panels:
            y = _vertical_axis(history, algorithm, curves, figure)
            caption = _BARS if figure == "cost" else ""
            yield Chart(algorithm, x, y, panels, legend, wide=True, caption=caption)


def _curve(
    points: Sequence[CellAtCommit], commits: Sequence[Commit], figure: Figure
) -> Curve | None:
    """Give the curve of one cell, unless it has nothing to show."""
    xs = np.array([commits.index(point.commit) for point in points], dtype=float)
    read = ({"cost": p.cost, "memory": p.peak_bytes, "value": p.value}[figure] for p in points)
    # A gap stands for a failure, and for a whole number beyond the floats.
    ys = np.array([np.nan if y is None or abs(y) >= 1e300 else float(y) for y in read])
    known, curve = ys[np.isfinite(ys)], Curve(xs, ys, series_style(0))
    if figure == "memory":
        return replace(curve, y=ys / 2**20) if has_memory_step(points) else None
    if figure == "value":
        return curve if len(set(known)) > 1 else None
    if not len(known):
        return None
    ratios = (point.change and point.change.ratio for point in points)
    ends = [(r.low / r.estimate, r.high / r.estimate) if r else (np.nan, np.nan) for r in ratios]
    low, high = np.transpose(ends) * ys / known[0]
    return replace(curve, y=ys / known[0], low=low, high=high)


def _steps(cell: CellChange | None, figure: Figure) -> Iterator[str]:
    """Name the steps that a chart marks. An image has only the costs, so they show memory too."""
    if cell and (name := _MARKED[figure].get(cell.change)):
        yield name
    if cell and figure != "value" and (cell.more_memory or cell.less_memory):
        yield "more memory" if cell.more_memory else "less memory"


def _tags(history: History) -> Iterator[Rule]:
    """Mark each tag. One whose commit was not measured lies between those that were."""
    measured = [history.span.index(commit) for commit in history.commits]
    for place, commit in enumerate(history.span):
        if commit.tags and measured[0] <= place <= measured[-1]:
            at = float(np.interp(place, measured, range(len(measured))))
            yield Rule(at, _TAG, ", ".join(commit.tags))


def _vertical_axis(
    history: History, algorithm: str, curves: Sequence[Curve], figure: Figure
) -> Axis:
    ys = np.concatenate([curve.y for curve in curves])
    if figure == "memory":
        return Axis("peak memory (MiB)", scale="linear", limits=(0, 1.2 * np.nanmax(ys)))
    if figure == "value":
        cells = (cell for _, cell in history.changes() if cell.key.algorithm == algorithm)
        return Axis(next(cell.values.name for cell in cells if cell.values), mean_value, "linear")
    # Leave room for the threshold, so that noise does not look like a change.
    rules = history.links[0].comparison.rules
    room = 1 + max(rules.threshold, 0.01)
    bars = np.concatenate([end for c in curves for end in (c.y, c.low, c.high) if end is not None])
    bars = bars.clip(np.nanmin(ys) / _LONGEST_BAR, np.nanmax(ys) * _LONGEST_BAR)
    low = min(np.nanmin(ys) / room, np.nanmin(bars) / 1.02)
    high = max(np.nanmax(ys) * room, np.nanmax(bars) * 1.02)
    scale: Literal["log", "linear"] = "log" if high > 10 * low else "linear"
    return Axis(f"{rules.metric} per call", percent, scale, limits=(low, high))
