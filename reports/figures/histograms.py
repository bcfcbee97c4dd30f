"""The paper's histograms of maximal clique sizes: a row per generator, a column per density."""

from collections.abc import Sequence
from itertools import groupby
from textwrap import fill

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ...bench.profile.records import BIN, Profile
from ...core.text import printable
from ..sections.wording import count
from .style import PALETTE, paper_style

# In inches.
_PANEL_WIDTH, _PANEL_HEIGHT = 1.2, 0.75
_ACROSS, _DOWN = 0.42, 0.14  # between panels
_LEFT, _RIGHT, _ABOVE, _BELOW = 1.3, 0.22, 0.62, 0.48
_LEAST_ROOM = 3.4  # for the panels of a row


def draw_histograms(profiles: Sequence[Profile]) -> Figure:
    """Draw a grid for each n, one below the other. A column shares its x-axis."""
    grids = [list(grid) for _, grid in groupby(profiles, lambda profile: profile.n)]
    labels = list(dict.fromkeys(profile.label for profile in profiles))
    targets = list(dict.fromkeys(profile.target for profile in profiles))
    panel_width = max(_PANEL_WIDTH, (_LEAST_ROOM + _ACROSS) / len(targets) - _ACROSS)
    grid_height = _ABOVE + len(labels) * (_PANEL_HEIGHT + _DOWN) - _DOWN + _BELOW
    width = _LEFT + len(targets) * (panel_width + _ACROSS) - _ACROSS + _RIGHT
    height = len(grids) * grid_height
    with paper_style():
        figure = Figure(figsize=(width, height))
        for number, grid in enumerate(grids):
            top = height - number * grid_height
            frame = {
                "left": _LEFT / width,
                "right": 1 - _RIGHT / width,
                "top": (top - _ABOVE) / height,
                "bottom": (top - grid_height + _BELOW) / height,
                "wspace": _ACROSS / panel_width,
                "hspace": _DOWN / _PANEL_HEIGHT,
            }
            panels = figure.subplots(
                len(labels), len(targets), sharex="col", squeeze=False, gridspec_kw=frame
            )
            for profile in grid:
                row = labels.index(profile.label)
                _draw(
                    panels[row, targets.index(profile.target)], profile, PALETTE[row % len(PALETTE)]
                )
            _label(panels, labels, targets)
            title = f"Maximal cliques by size, n = {grid[0].n:,}"
            graphs = max(len(profile.portraits) for profile in grid)
            caption = f"mean number in each bin of {BIN} sizes, over {count(graphs, 'graph')}"
            figure.text(frame["left"], (top - 0.2) / height, title, weight="bold", size=9)
            figure.text(frame["left"], (top - 0.35) / height, caption, color="#555555")
    return figure


def _draw(axes: Axes, profile: Profile, color: str) -> None:
    if not profile.portraits:
        axes.text(0.5, 0.5, profile.status, ha="center", va="center", transform=axes.transAxes)
        return
    counts = profile.histogram()
    edges = 0.5 + BIN * np.arange(len(counts) + 1)
    axes.stairs(counts, edges, fill=True, color=color, linewidth=0, zorder=2)
    # Among a thousand bins, one is thinner than a dot of ink. A line keeps it in sight.
    taken = np.flatnonzero(counts)
    axes.vlines(edges[taken] + BIN / 2, 0, np.take(counts, taken), color, linewidth=0.5, zorder=3)


def _label(panels: np.ndarray, labels: Sequence[str], targets: Sequence[str]) -> None:
    for axes in panels.flat:
        axes.set_ylim(bottom=0)
        axes.yaxis.set_major_locator(MaxNLocator(3, steps=[1, 2, 5, 10]))
        axes.yaxis.set_major_formatter("{x:g}")
    for column, target in zip(panels.T, targets, strict=True):
        column[0].set_title(target.replace("=", " "), y=1.0, pad=4)
        column[-1].set_xlabel("clique size")
        column[-1].xaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10], integer=True))
    for axes, label in zip(panels[:, 0], labels, strict=True):
        name = fill(printable(label).replace(":", " ").replace(",", ", "), 13, max_lines=5)
        place = {"xycoords": "axes fraction", "textcoords": "offset points"}
        axes.annotate(name, (0, 0.5), (4 - 72 * _LEFT, 0), va="center", **place)
