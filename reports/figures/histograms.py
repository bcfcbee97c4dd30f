"""The paper's histograms of maximal clique sizes: a row per generator, a column per density."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import SubFigure
from matplotlib.ticker import MaxNLocator

from ...bench.profile.records import Profile, bin_width
from ..sections.wording import count
from .image import PALETTE, wrapped

_PANEL_WIDTH, _PANEL_HEIGHT, _NAME_WIDTH = 1.5, 0.9, 0.9  # in inches


@dataclass(frozen=True)
class Histograms:
    """The profiles of one n. The panels of a column share their horizontal axis."""

    profiles: Sequence[Profile]
    labels: Sequence[str]  # of the rows
    targets: Sequence[str]  # of the columns

    @property
    def title(self) -> str:
        """What it shows."""
        first = self.profiles[0]
        if first.is_from_files:
            return "Maximal cliques by size"
        whose = "generators at " if self.profiles[-1].is_from_files else ""
        return f"Maximal cliques by size, {whose}n = {first.n:,}"

    @property
    def size(self) -> tuple[float, float]:
        """Its width and height in inches."""
        width = _NAME_WIDTH + max(3.8, _PANEL_WIDTH * len(self.targets))
        return width, 1.0 + _PANEL_HEIGHT * len(self.labels)

    def draw(self, figure: SubFigure) -> None:
        """Draw it on an empty figure of that size."""
        panels = figure.subplots(len(self.labels), len(self.targets), sharex="col", squeeze=False)
        widths = {
            target: bin_width([profile for profile in self.profiles if profile.target == target])
            for target in self.targets
        }
        for profile in self.profiles:
            row, column = self.labels.index(profile.label), self.targets.index(profile.target)
            _draw(panels[row, column], profile, widths[profile.target], PALETTE[row % len(PALETTE)])
        for axes in panels.flat:
            axes.set_ylim(bottom=0)
            axes.yaxis.set_major_locator(MaxNLocator(3, steps=[1, 2, 5, 10]))
            axes.yaxis.set_major_formatter("{x:g}")
        for stack, target in zip(panels.T, self.targets, strict=True):
            stack[0].set_title(target.replace("=", " "))
            stack[-1].set_xlabel(f"size, in bins of {widths[target]}")
            stack[-1].xaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10], integer=True))
        for axes, label in zip(panels[:, 0], self.labels, strict=True):
            axes.set_ylabel(wrapped(label, _NAME_WIDTH), rotation=0, ha="right", va="center")
        figure.align_ylabels()
        graphs = count(max(len(profile.graphs) for profile in self.profiles), "graph")
        graphs = "a family's graphs" if self.profiles[-1].is_from_files else graphs
        figure.suptitle(self.title)
        figure.supxlabel(f"mean number in each bin, over {graphs}", color="#555555")


def histograms(profiles: Sequence[Profile]) -> Iterator[Histograms]:
    """Give a grid for each n. The graphs from files stand below the generators, in each column."""
    drawn = [profile for profile in profiles if not profile.is_from_files]
    files = [profile for profile in profiles if profile.origins]
    labels = list(dict.fromkeys(profile.label for profile in drawn + files))
    targets = list(dict.fromkeys(profile.target for profile in drawn)) or [""]
    below = [replace(profile, target=target) for profile in files for target in targets]
    for grid in [list(same) for _, same in groupby(drawn, lambda profile: profile.n)] or [[]]:
        yield Histograms(grid + below, labels, targets)


def _draw(axes: Axes, profile: Profile, width: int, color: str) -> None:
    if not profile.graphs:
        axes.text(0.5, 0.5, profile.status, ha="center", va="center", transform=axes.transAxes)
        return
    counts = profile.histogram(width)
    edges = 0.5 + width * np.arange(len(counts) + 1)
    axes.stairs(counts, edges, fill=True, color=color, linewidth=0, zorder=2)
    # Among a thousand bins, one is thinner than a dot of ink. A line keeps it in sight.
    taken = np.flatnonzero(counts)
    axes.vlines(edges[taken] + width / 2, 0, np.take(counts, taken), color, linewidth=0.5, zorder=3)
