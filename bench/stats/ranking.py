"""Which exact algorithm is fastest, from ratios of costs on the same instance and machine."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..results.merge import Study
from ..results.records import GENERATE
from .noise import PairedNoise, logs_by_process, paired_noise, student, with_noise

_WIDEST = math.log(10)  # no interval spans more than this, and no noise hides more
_FEWEST_INSTANCES = 3  # for an interval across instances


class Ratio(NamedTuple):
    """A geometric mean of ratios. A timeout leaves one end of its interval open."""

    mean: float = np.nan
    low: float = np.nan  # NaN, like `high`, where the evidence is too little for an interval
    high: float = np.nan
    shared: int = 0  # instances
    noise: float = np.nan  # the share by which the mean may be wrong on these very instances
    slower: bool = False


class _PairedCosts(NamedTuple):
    logs: NDArray[np.float64]  # of the ratio on each instance; NaN if there is none
    timed_out: NDArray[np.bool_]  # a column for the algorithm, and one for the base
    noise: PairedNoise


@dataclass(frozen=True)
class ComparisonSet:
    """The exact algorithms of one problem at one site, with a row for each instance."""

    site: str
    problem: str
    noise: float  # for two costs that come from no common process
    algorithms: pd.DataFrame  # a row for each algorithm
    cost: pd.DataFrame  # NaN unless ok; no column for one that is wrong, beaten or disputed
    limits: pd.DataFrame  # the timeout that an algorithm exceeded, else NaN
    failed: pd.DataFrame  # 1 or 0; NaN where an algorithm was not given the instance
    by_process: pd.DataFrame  # log times, with a row for each graph, run and process
    _pairs: dict[tuple[str, str], _PairedCosts] = field(default_factory=dict, init=False)

    def profile(self) -> pd.DataFrame:
        """Divide each cost by the best on its instance; a failure is infinite.

        These are the performance ratios of Dolan and Moré, "Benchmarking optimization software
        with performance profiles" (2002), over the instances that all algorithms were given.
        """
        cost = self.cost[self.failed.notna().all(axis=1)]
        return cost.div(cost.min(axis=1), axis=0).fillna(np.inf)

    def fastest(self, graph: int) -> set[str]:
        """Name the fastest algorithm on an instance, and those within the noise of it."""
        if graph not in self.cost.index or (costs := self.cost.loc[graph].dropna()).empty:
            return set()
        base, graphs = str(costs.idxmin()), np.array([graph])
        return {name for name in costs.index if not self.ratio(name, base, graphs).slower}

    def more_failures(self, algorithm: str, base: str) -> float:
        """Give the difference in the share of failures, on the instances that both were given."""
        return float((self.failed[algorithm] - self.failed[base]).mean())

    def ratio(self, algorithm: str, base: str, graphs: NDArray[np.intp] | None = None) -> Ratio:
        """Compare two algorithms on these graphs, or on all. A timeout counts as its limit.

        The algorithm is slower if the mean is beyond the noise, and either every instance or the
        interval across the instances says so too.
        """
        pair = self._pair(algorithm, base)
        index = self.cost.index.to_numpy()
        places = np.searchsorted(index, index if graphs is None else graphs)
        places = places[~np.isnan(pair.logs[places])]
        if algorithm == base and len(places):
            return Ratio(1.0, 1.0, 1.0, len(places))
        if not len(places):
            return Ratio()
        logs, shared = pair.logs[places], len(places)
        mean, margin = float(logs.mean()), pair.noise.margin(places)
        measured = pair.noise.measured and not math.isnan(margin)
        margin = min(math.log1p(self.noise) if math.isnan(margin) else margin, _WIDEST)
        across = student(shared - 1) * logs.std(ddof=1) / shared**0.5 if shared > 1 else 0.0
        half = math.hypot(across, margin)
        too_low, too_high = map(np.any, pair.timed_out[places].T)
        slower = not too_high and mean > margin and (mean > half or logs.min() > 0)
        enough = shared >= _FEWEST_INSTANCES or (shared == 1 and measured)
        if not enough or (2 * half > _WIDEST and not (too_low or too_high)):
            half = np.nan
        low = 0.0 if too_high else math.exp(mean - half)
        high = np.inf if too_low else math.exp(mean + half)
        return Ratio(math.exp(mean), low, high, shared, math.expm1(margin), bool(slower))

    def _pair(self, algorithm: str, base: str) -> _PairedCosts:
        if (names := (algorithm, base)) not in self._pairs:
            timed_out = np.column_stack([self.cost[name].isna() for name in names])
            first, second = (self.cost[name].fillna(self.limits[name]) for name in names)
            logs = np.where(timed_out.all(axis=1), np.nan, np.log(first) - np.log(second))
            self._pairs[names] = _PairedCosts(logs, timed_out, self._paired_noise(algorithm, base))
        return self._pairs[names]

    @cached_property
    def _sample_keys(self) -> tuple[NDArray[np.intp], ...]:
        """For each row of `by_process`: its graph, and a number for its graph and its process.

        The same graph or process in another run gets another number.
        """
        graph, run, process = (
            self.by_process.index.get_level_values(level).to_numpy(np.intp) for level in range(3)
        )
        runs = run.max(initial=0) + 1
        return graph, pd.factorize(graph * runs + run)[0], pd.factorize(process * runs + run)[0]

    def _paired_noise(self, algorithm: str, base: str) -> PairedNoise:
        """Pair the instances on which both algorithms were measured in the same runs."""
        graph, in_run, process = self._sample_keys
        first, second = (self.by_process[name].to_numpy(float) for name in (algorithm, base))
        has_first, has_second = (
            np.bincount(in_run, ~np.isnan(logs)) > 0 for logs in (first, second)
        )
        apart = graph[(has_first != has_second)[in_run]]
        paired = ~np.isnan(first - second) & ~np.isin(graph, apart)
        instance = np.searchsorted(self.cost.index.to_numpy(), graph[paired])
        return paired_noise((first - second)[paired], instance, process[paired], len(self.cost))


def comparison_sets(study: Study) -> Iterator[ComparisonSet]:
    """Divide a study into the sets of costs that may be compared."""
    rows = with_noise(study)
    given = ((rows["status"] == "ok") | rows["failed"]) & (rows["reason"] != "contradiction")
    rows = rows[rows["exact"] & given & (rows["problem"] != GENERATE)]
    timed = study.metric == "time"
    rows = rows.assign(
        peak_bytes=rows["peak_bytes"].astype(float).mask(rows["failed"]),
        limit=rows["limit"].where(rows["too_slow"] & timed),
    )
    samples = _samples(study.rows if timed else study.rows[:0])
    for (site, problem), part in rows.groupby(["site", "problem"]):
        marks = ("peak_bytes", "self_reported", "ever_wrong", "beaten", "disputed")
        algorithms = part.groupby("algorithm").agg(
            attempted=("graph", "size"),
            failed=("failed", "sum"),
            **{name: (name, "max") for name in marks},
        )
        trusted = part[~(part["ever_wrong"] | part["beaten"] | part["disputed"])]
        trusted = trusted.set_index(["graph", "algorithm"])
        cost, limits, failed = (
            trusted[name].astype(float).unstack().sort_index()
            for name in ("cost", "limit", "failed")
        )
        own = samples[samples["algorithm"].isin(cost.columns) & samples["graph"].isin(cost.index)]
        logs = own.groupby(["graph", "run", "process", "algorithm"])["log"].mean().unstack()
        yield ComparisonSet(
            str(site),
            str(problem),
            float(part["noise"].max()),
            algorithms,
            cost,
            limits,
            failed,
            logs.reindex(columns=cost.columns),
        )


def _samples(rows: pd.DataFrame) -> pd.DataFrame:
    return logs_by_process(rows).join(rows[["graph", "run", "algorithm"]].reset_index(), on="row")


@dataclass(frozen=True)
class SpeedRank:
    """An exact algorithm's place by its cost. docs/reports.md describes the fields."""

    site: str
    problem: str
    algorithm: str
    rank: int | None
    tied: bool
    ratio: float | None
    low: float | None
    high: float | None
    shared: int
    attempted: int
    failed: int
    within_2x: float | None
    peak_bytes: float | None
    self_reported: bool
    ever_wrong: bool
    beaten: bool
    noise: float | None
    disputed: bool


def rank(sets: Iterable[ComparisonSet]) -> pd.DataFrame:
    """Rank the exact algorithms of each problem: by their failures, then by cost.

    docs/statistics.md gives the method. The columns are the fields of `SpeedRank`.
    """
    rows = [row for rivals in sets for row in _rank_rows(rivals)]
    return pd.DataFrame(rows, columns=list(SpeedRank.__annotations__)).astype({"rank": "Int64"})


def _rank_rows(rivals: ComparisonSet) -> Iterator[dict[str, Any]]:
    algorithms: dict[Any, Any] = rivals.algorithms.to_dict("index")
    ratios = _against_leader(rivals)
    ranks = _ranks(rivals, list(ratios))
    within = (rivals.profile() <= 2).mean()
    for name in [*ratios, *(name for name in algorithms if name not in ratios)]:
        ratio = ratios.get(name, Ratio())
        yield {
            "site": rivals.site,
            "problem": rivals.problem,
            "algorithm": name,
            "rank": ranks.get(name),
            "tied": list(ranks.values()).count(ranks.get(name, 0)) > 1,
            "ratio": ratio.mean,
            "within_2x": within.get(name, np.nan) if ranks else np.nan,
            **ratio._asdict(),
            **algorithms[name],
        }


def _against_leader(rivals: ComparisonSet) -> dict[str, Ratio]:
    """Give the ratios to the leader, best first, of all that share an instance with it."""
    solved = rivals.cost.count()
    if not solved.any():
        return {}

    def against(base: str) -> dict[str, Ratio]:
        ratios = {name: rivals.ratio(name, base) for name in solved.index}
        names = [name for name, ratio in ratios.items() if ratio.shared]
        names.sort(key=lambda name: (rivals.more_failures(name, base), ratios[name].mean))
        return {name: ratios[name] for name in names}

    leader, tried = str(solved.idxmax()), set[str]()
    while (best := next(iter(ratios := against(leader)))) not in {leader, *tried}:
        tried.add(leader)  # on unlike sets of instances, "beats" can go round in a circle
        leader = best
    return ratios


def _ranks(rivals: ComparisonSet, order: list[str]) -> dict[str, int]:
    """Share the rank above, unless failing more or clearly slower than the first that has it."""
    if len(order) < 2:
        return {}
    head = order[0]
    ranks = {head: 1}
    for place, name in enumerate(order[1:], 2):
        if rivals.more_failures(name, head) > 0 or rivals.ratio(name, head).slower:
            head = name
            ranks[head] = place
        ranks[name] = ranks[head]
    return ranks
