"""Which algorithm is fastest, from ratios of times on the same instance and machine."""

from collections.abc import Iterator
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..results.merge import Study
from ..results.records import GENERATE
from .interval import half_width


@dataclass(frozen=True)
class Standing:
    """An exact algorithm's place in its problem; docs/reports.md describes the fields."""

    site: str
    problem: str
    algorithm: str
    rank: int | None
    tied: bool
    ratio: float
    low: float
    high: float
    shared: int
    attempted: int
    failed: int
    within_2x: float
    peak_bytes: float
    self_reported: bool
    ever_wrong: bool


@dataclass(frozen=True)
class _Ratio:
    """A geometric mean with its interval. A timeout leaves one end of that open."""

    mean: float = np.nan
    low: float = np.nan
    high: float = np.nan
    shared: int = 0


@dataclass(frozen=True)
class ComparisonSet:
    """The exact algorithms of one problem at one site, with a row for each instance."""

    site: str
    problem: str
    noise: float
    algorithms: pd.DataFrame  # a row for each algorithm
    cost: pd.DataFrame  # NaN unless ok; no column for an algorithm that was ever wrong
    limits: pd.DataFrame  # the timeout that an algorithm exceeded, else NaN
    failed: pd.DataFrame  # 1 or 0; NaN where an algorithm was not given the instance

    def profile(self) -> pd.DataFrame:
        """Divide each time by the best on its instance; a failure is infinite.

        These are the performance ratios of Dolan and Moré, "Benchmarking optimization software
        with performance profiles" (2002), over the instances that all algorithms were given.
        """
        seconds = self.cost[self.failed.notna().all(axis=1)]
        return seconds.div(seconds.min(axis=1), axis=0).fillna(np.inf)

    def more_failures(self, algorithm: str, base: str) -> float:
        """Compare failures where both were tried, since an easier suite is no merit."""
        return float((self.failed[algorithm] - self.failed[base]).mean())

    def ratio(self, algorithm: str, base: str) -> _Ratio:
        """Compare two algorithms. A timeout counts as its limit, so that the ratio is a bound."""
        pair = [algorithm, base]
        ok = np.column_stack([self.cost[name].notna() for name in pair])
        times = np.column_stack([self.cost[name].fillna(self.limits[name]) for name in pair])
        shared = ok.any(axis=1) & ~np.isnan(times).any(axis=1)
        if not shared.any():
            return _Ratio()
        logs = np.log(times[shared, 0] / times[shared, 1])
        half = 0.0 if algorithm == base else self._half_width(logs)
        measured, base_measured = ok[shared].all(axis=0)
        with np.errstate(over="ignore"):
            low, mean, high = np.exp(logs.mean() + np.array([-half, 0, half])).tolist()
        return _Ratio(mean, low if base_measured else 0.0, high if measured else np.inf, len(logs))

    def _half_width(self, logs: NDArray[np.float64]) -> float:
        error = logs.std(ddof=1) / np.sqrt(len(logs)) if len(logs) > 1 else 0.0
        return float(half_width(error, max(len(logs) - 1, 1), np.log1p(self.noise)))


def comparison_sets(study: Study) -> Iterator[ComparisonSet]:
    """Divide a study into the sets of times that may be compared."""
    rows = study.combined
    rows = rows[rows["exact"] & ~rows["not_applicable"] & (rows["problem"] != GENERATE)]
    rows = rows.assign(
        cost=rows["cost"].mask(rows["failed"]),
        peak_bytes=rows["peak_bytes"].astype(float).mask(rows["failed"]),
        limit=rows["limit"].where(rows["too_slow"]),
    )
    for (site, problem), part in rows.groupby(["site", "problem"]):
        entrants = part.groupby("algorithm").agg(
            attempted=("graph", "size"),
            failed=("failed", "sum"),
            **{name: (name, "max") for name in ("peak_bytes", "self_reported", "ever_wrong")},
        )
        trusted = part[~part["ever_wrong"]].set_index(["graph", "algorithm"])
        tables = (trusted[name].astype(float).unstack() for name in ("cost", "limit", "failed"))
        yield ComparisonSet(str(site), str(problem), float(part["noise"].max()), entrants, *tables)


def rank(study: Study) -> pd.DataFrame:
    """Rank the exact algorithms of each problem: by their failures, then by time."""
    standings = [vars(one) for rivals in comparison_sets(study) for one in _standings(rivals)]
    columns = [field.name for field in fields(Standing)]
    return pd.DataFrame(standings, columns=columns).astype({"rank": "Int64"})


def _standings(rivals: ComparisonSet) -> Iterator[Standing]:
    entrants: dict[Any, Any] = rivals.algorithms.to_dict("index")
    ratios = _against_leader(rivals)
    ranks = _ranks(rivals, list(ratios))
    within = (rivals.profile() <= 2).mean()
    for name in [*ratios, *(name for name in entrants if name not in ratios)]:
        ratio, entrant = ratios.get(name, _Ratio()), entrants[name]
        yield Standing(
            rivals.site,
            rivals.problem,
            name,
            rank=ranks.get(name),
            tied=list(ranks.values()).count(ranks.get(name, 0)) > 1,
            ratio=ratio.mean,
            low=ratio.low,
            high=ratio.high,
            shared=ratio.shared,
            within_2x=within.get(name, np.nan) if ranks else np.nan,
            **entrant,
        )


def _against_leader(rivals: ComparisonSet) -> dict[str, _Ratio]:
    """Give the ratios to the leader, best first, of all that share an instance with it."""
    solved = rivals.cost.count()
    if not solved.any():
        return {}

    def against(base: str) -> dict[str, _Ratio]:
        ratios = {name: rivals.ratio(name, base) for name in solved.index}
        names = [name for name, ratio in ratios.items() if ratio.shared]
        names.sort(key=lambda name: (rivals.more_failures(name, base), ratios[name].mean))
        return {name: ratios[name] for name in names}

    leader, deposed = str(solved.idxmax()), set[str]()
    while (best := next(iter(ratios := against(leader)))) not in {leader, *deposed}:
        deposed.add(leader)  # on unlike sets of instances, "beats" can go round in a circle
        leader = best
    return ratios


def _ranks(rivals: ComparisonSet, order: list[str]) -> dict[str, int]:
    """Share the rank above, unless failing more or clearly slower than the first that has it."""
    if len(order) < 2:
        return {}
    head = order[0]
    ranks = {head: 1}
    for place, name in enumerate(order[1:], 2):
        if rivals.more_failures(name, head) > 0 or rivals.ratio(name, head).low > 1:
            head = name
            ranks[head] = place
        ranks[name] = ranks[head]
    return ranks
