"""Charts: panels of curves that share their axes and a legend."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis as DrawnAxis
from matplotlib.figure import SubFigure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from ...core.errors import printable
from .image import WIDTH, paper_style, text_width, wrapped

Style = dict[str, Any]  # as `Axes.plot` takes it
Numbers = NDArray[np.float64]

_ACROSS = 5  # panels
_LINE = 0.15  # the height of a line of text, in inches
_MARGIN = 0.8  # about what the vertical axis takes of the width
_PAGE = 6.0  # what the panels of several rows may take of a page's height
_SLANT: Style = {"rotation": 45, "ha": "right", "rotation_mode": "anchor"}


@dataclass(frozen=True)
class Axis:
    """An axis. Its limits and ticks follow from the curves, unless they are given."""

    label: str
    tick: Callable[[float], str] = "{:g}".format
    scale: Literal["log", "linear"] = "log"
    base: int = 10  # of the logarithm
    linear_below: float = 0  # lets a vertical log axis reach 0; it needs limits and ticks
    limits: tuple[float, float] | None = None
    ticks: Sequence[float] = ()  # some are left out if there is no room
    slanted: bool = False  # for long labels on the horizontal axis, such as commits
    named: bool = False  # the ticks are names, so none may be left out


@dataclass(frozen=True)
class Curve:
    """Points, with error bars from `low` to `high` if those are given. A NaN breaks the line."""

    x: Numbers
    y: Numbers
    style: Style
    low: Numbers | None = None
    high: Numbers | None = None


@dataclass(frozen=True)
class Rule:
    """A vertical line across a panel, such as a threshold or a step."""

    x: float
    style: Style
    label: str = ""  # written along the line


@dataclass(frozen=True)
class Chart:
    """Panels that share their axes and a legend."""

    title: str
    x: Axis
    y: Axis
    panels: Mapping[str, Sequence[Curve | Rule]]  # by their titles
    legend: Mapping[str, Style] = field(default_factory=dict)  # by their labels
    wide: bool = False  # a lone panel takes the whole width of a page, and not half of it
    across: int = 0  # the panels in a row, if rows and columns have a meaning
    caption: str = ""  # what a point and its bar stand for

    @property
    def size(self) -> tuple[float, float]:
        """Its width and height in inches."""
        rows, _ = self._grid
        panel = min(2.0, 1.15 * self._panel_width, max(1.0, _PAGE / rows))
        title, titles, labels, caption = self._texts
        above, below = max(map(_lines, titles)), 2 + self._slanted_lines
        lines = _lines(title) + rows * (above + below) + 2 + _lines(caption)
        return self._width, rows * panel + _LINE * (lines + 1.1 * _legend_lines(labels))

    def draw(self, figure: SubFigure) -> None:
        """Draw it on an empty figure of that size."""
        rows, across = self._grid
        title, titles, columns, caption = self._texts
        curves = [c for panel in self.panels.values() for c in panel if isinstance(c, Curve)]
        xs = _limits(self.x, [curve.x for curve in curves])
        ys = _limits(self.y, [y for c in curves for y in (c.y, c.low, c.high) if y is not None])
        x = replace(self.x, slanted=self._slanted_lines > 0)
        room = self._panel_width / (0.2 if x.slanted else 0.42)
        most = len(x.ticks) if x.named else max(3, int(room))
        grid = figure.add_gridspec(rows, across)
        for index, (name, panel) in enumerate(zip(titles, self.panels.values(), strict=True)):
            axes = figure.add_subplot(grid[index], xscale=self.x.scale, yscale=self.y.scale)
            if self.y.linear_below:
                axes.set_yscale("symlog", linthresh=self.y.linear_below, linscale=0.5)
            for mark in panel:
                _plot(axes, mark)
            axes.set_title(name, y=1.0, pad=4)
            axes.minorticks_off()
            _mark(axes.xaxis, x, xs, most)
            _mark(axes.yaxis, self.y, ys, most=7)
            axes.set(xlim=xs, ylim=ys)
            axes.tick_params(labelleft=index % across == 0)
            if index % across == 0:
                axes.set_ylabel(self.y.label)
            if index + across >= len(titles):
                axes.set_xlabel(self.x.label)
        figure.suptitle(title)
        if self.legend or caption:
            legend = figure.legend(
                [Line2D([], [], **style) for style in self.legend.values()],
                [label for column in columns for label in column],
                loc="outside lower center",
                ncols=len(columns),
                columnspacing=1.2,
                handletextpad=0.5,
                title=caption,
                title_fontsize="small",
            )
            legend.get_title().set(color="#555555", multialignment="center")

    @property
    def _width(self) -> float:
        return WIDTH if self.wide or len(self.panels) > 1 else WIDTH / 2

    @property
    def _panel_width(self) -> float:
        return (self._width - _MARGIN) / self._grid[1]

    @property
    def _grid(self) -> tuple[int, int]:
        rows = math.ceil(len(self.panels) / (self.across or _ACROSS))
        return rows, math.ceil(len(self.panels) / rows)

    @cached_property
    def _slanted_lines(self) -> float:
        """The height of slanted labels, in lines. Names are slanted where they would touch."""
        if not (self.x.slanted or self.x.named):
            return 0
        with paper_style():
            widest = max((text_width(printable(self.x.tick(t))) for t in self.x.ticks), default=0)
        if not self.x.slanted and widest * len(self.x.ticks) <= self._panel_width:
            return 0
        return max(2, 0.6 * widest / _LINE)

    @cached_property
    def _texts(self) -> tuple[str, list[str], list[list[str]], str]:
        """The title, the panels' titles, the legend's columns and the caption, broken to fit."""
        with paper_style():
            return (
                wrapped(self.title, self._width - 0.2, title=True),
                [wrapped(title, self._panel_width - 0.05) for title in self.panels],
                _legend_columns([*self.legend], self._width - 0.2),
                wrapped(self.caption, self._width),
            )


def _plot(axes: Axes, mark: Curve | Rule) -> None:
    if isinstance(mark, Rule):
        axes.axvline(mark.x, **mark.style)
        if mark.label:
            top: Style = {"transform": axes.get_xaxis_transform(), "ha": "right", "va": "top"}
            text = axes.text(mark.x, 0.99, printable(mark.label), rotation=90, size=6, **top)
            text.set(color="#555555", clip_on=True)
        return
    (line,) = axes.plot(mark.x, mark.y, **mark.style)
    if mark.low is not None and mark.high is not None:
        color = line.get_color()
        axes.vlines(mark.x, mark.low, mark.high, color, linewidth=0.8)
        axes.plot([*mark.x, *mark.x], [*mark.low, *mark.high], "_", color=color, markersize=3)


def _legend_columns(labels: Sequence[str], inches: float) -> list[list[str]]:
    """Deal labels into the most columns that fit, in the order in which Matplotlib fills them."""
    handle = 0.42  # the sample of a line, with the space around it
    labels = [wrapped(label, inches - handle) for label in labels]
    widths = np.array([handle + text_width(label) for label in labels])
    count = 1
    for rows in range(len(labels), 0, -1):
        tried = math.ceil(len(labels) / rows)
        if sum(column.max() for column in np.array_split(widths, tried)) <= inches:
            count = tried
    return [column.tolist() for column in np.array_split(np.array(labels, str), count)]


def _legend_lines(columns: Sequence[Sequence[str]]) -> int:
    return max(sum(map(_lines, column)) for column in columns)


def _lines(text: str) -> int:
    return len(text.splitlines())


def _limits(axis: Axis, values: Sequence[Numbers]) -> tuple[float, float]:
    """Give the range of the values, with a margin."""
    if axis.limits:
        return axis.limits
    known = np.concatenate(values)
    known = known[np.isfinite(known) & ((known > 0) | (axis.scale == "linear"))]
    low, high = (known.min(), known.max()) if len(known) else (1.0, 1.0)
    if axis.scale == "linear":
        margin = 0.07 * (high - low) or 0.5
        return low - margin, high + margin
    margin = max((high / low) ** 0.07, (4 * low / high) ** 0.5)
    return low / margin, high * margin


def _mark(drawn: DrawnAxis, axis: Axis, limits: tuple[float, float], most: int) -> None:
    """Set at most so many ticks."""
    if axis.ticks:
        ticks = list(axis.ticks)
    elif axis.scale == "log":
        ticks = _log_ticks(*limits, axis.base)
    else:
        found = MaxNLocator(most, steps=[1, 2, 5, 10]).tick_values(*limits)
        ticks = [tick for tick in found if limits[0] <= tick <= limits[1]]
    ticks = ticks[:: max(1, math.ceil(len(ticks) / most))]
    slant = _SLANT if axis.slanted else {}
    drawn.set_ticks(ticks, [printable(axis.tick(tick)) for tick in ticks], **slant)


def _log_ticks(low: float, high: float, base: int) -> list[float]:
    """Choose powers of the base, or finer steps if fewer than two of them are in the range.

    >>> _log_ticks(0.9, 200, 10), _log_ticks(1.5, 9, 10)
    ([1.0, 10.0, 100.0], [2.0, 5.0])
    """
    powers = range(math.floor(math.log(low, base)), math.ceil(math.log(high, base)) + 1)
    for steps in ((1,), (1, 2, 5), (1, 1.5, 2, 3, 5, 7)):
        every = (step * float(base) ** power for power in powers for step in steps)
        ticks = [tick for tick in every if low <= tick <= high]
        if len(ticks) >= 2:
            break
    return ticks
