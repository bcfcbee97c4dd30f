"""What profiling finds out, and whether it agrees with Table 1 of Ekim, Shalom and Şeker."""

import csv
import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from statistics import fmean, median, stdev
from typing import Any

from ..results.reasons import Status
from ..results.records import FILE

PAPER_BIN = 5  # the paper counts the clique sizes from 1 to 5, from 6 to 10, and so on
MOST_BINS = 50  # they fit in a terminal


@dataclass(frozen=True)
class GraphStatistics:
    """The statistics of one graph. Diameter and leaves belong to one of its clique trees."""

    m: int
    density: float
    components: int
    maximal_cliques: int
    min_clique: int
    max_clique: int
    mean_clique: float
    sd_clique: float
    diameter: int  # in edges
    leaves: int
    min_separator: int | None  # over the tree's edges, of which a complete graph has none
    mean_separator: float | None
    max_separator: int | None
    minimal_size: float  # of the clique tree, over 2m + n
    drawn_size: float | None  # of the generator's own representation, likewise
    seconds: float | None  # to draw it
    max_degree: int
    clique_sizes: Sequence[Sequence[int]]  # (size, maximal cliques of it), where there are any


@dataclass(frozen=True)
class Coverage:
    """How many chordal graphs came up in some draws, of those that meet the target."""

    draws: int
    reached: int
    possible: int
    connected_reached: int
    connected_possible: int
    last_new: int  # the number of the last draw that gave a graph not seen before


@dataclass(frozen=True)
class GraphOrigin:
    """The file of a graph that is profiled."""

    file: str  # with the graph's number, if the file has several
    n: int
    fill: int | None  # the edges that were added to make it chordal, if that was asked for


@dataclass(frozen=True)
class Profile:
    """The statistics of each graph of a family, or why there are none.

    A family is a generator at one size and target, or a file or folder, whose `n` is the median.
    """

    generator: str
    label: str  # with the user's parameters, as after ``-g``, but without the target
    n: int
    target: str  # such as "density=0.1", or nothing
    arguments: dict[str, Any]  # all that the generator was called with, tuned or not
    graphs: Sequence[GraphStatistics] = ()
    coverage: Coverage | None = None
    status: Status = "ok"
    message: str = ""
    origins: Sequence[GraphOrigin] = ()  # of the `graphs` from files
    left_out: int = 0  # graphs from files that have no clique tree

    @property
    def is_from_files(self) -> bool:
        """Whether the graphs were read, and not drawn."""
        return self.generator == FILE

    @property
    def mean_fill(self) -> float | None:
        """The mean number of edges that completing the files added, if that was asked for."""
        fills = [origin.fill for origin in self.origins if origin.fill is not None]
        return fmean(fills) if fills else None

    def values(self, statistic: str) -> list[float]:
        """Give a field of `GraphStatistics` for each graph that has it."""
        values = (getattr(graph_statistics, statistic) for graph_statistics in self.graphs)
        return [value for value in values if value is not None]

    def average(self, statistic: str) -> float | None:
        """Take the mean over the graphs; of their times, the median."""
        values = self.values(statistic)
        return (median if statistic == "seconds" else fmean)(values) if values else None

    def histogram(self, width: int) -> list[float]:
        """Give the mean number of maximal cliques in each bin of so many sizes, from size 1."""
        totals: Counter[int] = Counter()
        for graph_statistics in self.graphs:
            for size, cliques in graph_statistics.clique_sizes:
                totals[(size - 1) // width] += cliques
        return [totals[index] / len(self.graphs) for index in range(max(totals, default=-1) + 1)]


def bin_width(profiles: Sequence[Profile]) -> int:
    """Choose the bins of histograms that share an axis.

    They are the paper's at one of its sizes and densities. Elsewhere small cliques get finer ones.
    """
    papers = {(row["n"], f"density={row['target_density']}") for row in table_1()}
    if any((profile.n, profile.target) in papers for profile in profiles):
        return PAPER_BIN
    largest = max((size for one in profiles for size in one.values("max_clique")), default=1)
    return min(math.ceil(largest / MOST_BINS), PAPER_BIN)


STATISTICS = (
    "density", "components", "maximal_cliques",
    "min_clique", "max_clique", "mean_clique", "sd_clique",
)  # fmt: skip
GRAPHS = 10  # behind each published figure
LEVEL = 0.01  # the share of figures that chance alone would put beyond sampling error

_FILE = Path(__file__).parent / "data" / "paper-table-1.csv"


@cache
def table_1() -> list[dict[str, float]]:
    """Read the rows."""
    lines = (line for line in _FILE.read_text("utf-8").splitlines() if not line.startswith("#"))
    return [{key: float(value) for key, value in row.items()} for row in csv.DictReader(lines)]


def published(profile: Profile) -> dict[str, float] | None:
    """Find the row for a profile, if that repeats one of the paper's experiments exactly."""
    ours = profile.generator, profile.n, profile.target, profile.arguments
    for row in table_1():
        arguments = {"growth": row["growth"], "share": 0.5, "connectivity": 0}
        if ours == ("contraction-minimal", row["n"], f"density={row['target_density']}", arguments):
            return row
    return None


def disagreements(profile: Profile, row: dict[str, float]) -> list[str] | None:
    """Name the statistics that fail Student's two-sample test; None if one graph is all we have.

    The paper gives no spread, so ours stands for both. A figure may also be off by a unit of its
    last digit, since our graphs may all have one component where one of the paper's had two.
    """
    from ..stats.noise import student  # it loads pandas, which a worker does not need

    graphs = len(profile.graphs)
    if graphs < 2:
        return None
    errors = student(graphs - 1, 1 - LEVEL) * math.sqrt(1 / graphs + 1 / GRAPHS)

    def differs(statistic: str) -> bool:
        values, rounding = profile.values(statistic), 0.0005 if statistic == "density" else 0.1
        return bool(
            round(abs(fmean(values) - row[statistic]), 9) > errors * stdev(values) + rounding
        )

    return list(filter(differs, STATISTICS))
