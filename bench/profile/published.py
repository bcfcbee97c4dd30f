"""Table 1 of Ekim, Shalom and Şeker, and whether a profile agrees with it."""

import csv
import math
from functools import cache
from pathlib import Path
from statistics import fmean, stdev

from scipy.special import stdtrit

from .records import Profile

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
    graphs = len(profile.graphs)
    if graphs < 2:
        return None
    errors = stdtrit(graphs - 1, 1 - LEVEL / 2) * math.sqrt(1 / graphs + 1 / GRAPHS)

    def differs(statistic: str) -> bool:
        values, rounding = profile.values(statistic), 0.0005 if statistic == "density" else 0.1
        return bool(
            round(abs(fmean(values) - row[statistic]), 9) > errors * stdev(values) + rounding
        )

    return list(filter(differs, STATISTICS))
