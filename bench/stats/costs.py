"""Algorithms compared by a cost, from its ratios on the same instance and machine."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..results.merge import Study
from ..results.records import GENERATE
from .measures import Measure
from .noise import LEAST_NOISE, PairedNoise, logs_by_process, paired_noise, student, with_noise
from .ties import Differences, Graphs, Numbers, is_twice_as_bad, positions, shared_ranks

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


class _Costs(NamedTuple):
    """The costs of one algorithm, with an entry for each instance."""

    amounts: Numbers  # NaN unless solved
    logs: Numbers  # a timeout counts as its limit; NaN after another failure
    solved: NDArray[np.bool_]
    failed: Numbers  # 1 or 0; NaN where it was not given the instance
    unresolved: NDArray[np.bool_]  # the cost is too small to tell, so `logs` is too high
    least: Numbers  # of its samples
    most: Numbers


class _PairedCosts(NamedTuple):
    logs: Numbers  # of the ratio on each instance; NaN if there is none
    too_low: NDArray[np.bool_]  # the true ratio is larger
    too_high: NDArray[np.bool_]
    noise: PairedNoise


@dataclass(frozen=True)
class ComparisonSet:
    """The costs of one problem at one site.

    Its entrants are the exact algorithms that were given the same. Only they are ranked, but any
    two algorithms that are neither wrong nor disputed have a ratio.
    """

    site: str
    problem: str
    given: str
    entrants: tuple[str, ...]
    noise: float  # for two costs that come from no common process
    graphs: Graphs
    costs: dict[str, _Costs]
    by_process: pd.DataFrame  # log costs, with a row for each graph, run and process
    _pairs: dict[tuple[str, str], _PairedCosts] = field(default_factory=dict)

    def profile(self, graphs: Graphs | None = None) -> pd.DataFrame:
        """Divide each entrant's cost by the best on its instance; a failure is infinite.

        These are the performance ratios of Dolan and Moré, "Benchmarking optimization software
        with performance profiles" (2002), over the instances that all entrants were given.
        """
        places = self._places(graphs)
        own = [self.costs[name] for name in self.entrants]
        for costs in own:
            places = places[~np.isnan(costs.failed[places])]
        least = np.fmin.reduce([costs.amounts[places] for costs in own]) if own else np.nan
        ratios = {
            name: np.where(costs.solved[places], costs.amounts[places] / least, np.inf)
            for name, costs in zip(self.entrants, own, strict=True)
        }
        return pd.DataFrame(ratios, self.graphs[places])

    def ranks(self, names: Iterable[str], graphs: Graphs) -> dict[str, int]:
        """Rank the entrants among these algorithms: by their failures, then by cost."""
        places = self._places(graphs)

        def is_worse(algorithm: str, base: str) -> bool:
            fails_more = self._more_failures(algorithm, base, places) > 0
            return fails_more or self._ratio(algorithm, base, places).slower

        return shared_ranks(self._order(sorted(set(names) & {*self.entrants}), places), is_worse)

    def ratio(self, algorithm: str, base: str, graphs: Graphs | None = None) -> Ratio:
        """Compare two algorithms on these graphs, or on all. A timeout counts as its limit."""
        if algorithm not in self.costs or base not in self.costs:
            return Ratio()
        return self._ratio(algorithm, base, self._places(graphs))

    def noise_of(self, algorithm: str, base: str, graphs: Graphs) -> float:
        """Give the share by which the mean ratio of two algorithms may be wrong on these graphs."""
        margin = self._pair(algorithm, base).noise.margin(self._places(graphs))
        return math.expm1(self._bounded(margin))

    def differences(self, algorithm: str, base: str, graphs: Graphs) -> Differences:
        """Give the logarithm of the ratio on each of these instances, which must be known."""
        pair, places = self._pair(algorithm, base), self._places(graphs)
        variances = pair.noise.variances[places] if pair.noise.measured else None
        return Differences(pair.logs[places], variances, pair.noise.freedom)

    def _places(self, graphs: Graphs | None) -> NDArray[np.intp]:
        return np.arange(len(self.graphs)) if graphs is None else positions(self.graphs, graphs)

    def _bounded(self, margin: float) -> float:
        """Limit a margin, or give that of two separate costs if the pair has none."""
        return min(math.log1p(self.noise) if math.isnan(margin) else margin, _WIDEST)

    def _order(self, names: list[str], places: NDArray[np.intp]) -> list[str]:
        """Find the leader, and sort all that share an instance with it, best first."""
        solved = {name: np.count_nonzero(self.costs[name].solved[places]) for name in names}
        if not any(solved.values()):
            return []

        def against(base: str) -> list[str]:
            keys = {}
            for name in names:
                logs = _log_ratios(self.costs[name], self.costs[base], places)
                if not math.isnan(mean := _mean_of_known(logs)):
                    keys[name] = self._more_failures(name, base, places), mean
            return sorted(keys, key=keys.__getitem__)

        leader, tried = max(names, key=solved.__getitem__), set[str]()
        while (best := (order := against(leader))[0]) not in {leader, *tried} and solved[best]:
            tried.add(leader)  # on unlike sets of instances, "beats" can go round in a circle
            leader = best
        return order

    def _more_failures(self, algorithm: str, base: str, places: NDArray[np.intp]) -> float:
        """Give the difference in the share of failures, on the instances that both were given."""
        own, other = self.costs[algorithm].failed, self.costs[base].failed
        return _mean_of_known(own[places] - other[places])

    def _ratio(self, algorithm: str, base: str, places: NDArray[np.intp]) -> Ratio:
        """Compare two algorithms.

        One is slower if the mean is beyond the noise, and either every instance or the interval
        across the instances says so too. It is also slower if every sample costs twice as much.
        """
        pair = self._pair(algorithm, base)
        places = places[~np.isnan(pair.logs[places])]
        if not (shared := len(places)):
            return Ratio()
        if algorithm == base:
            return Ratio(1.0, 1.0, 1.0, shared)
        logs = pair.logs[places]
        mean, margin = float(logs.sum()) / shared, pair.noise.margin(places)
        measured = pair.noise.measured and not math.isnan(margin)
        margin = self._bounded(margin)
        half = math.hypot(_margin_across(logs - mean), margin)
        too_low, too_high = pair.too_low[places].any(), pair.too_high[places].any()
        # The margin is that of the mean over the turns. A ratio of medians is noisier than that
        # where the machine changes its speed between turns.
        in_turns = float(pair.noise.means[places].mean()) if measured else mean
        is_beyond_noise = in_turns > margin and mean > min(margin, LEAST_NOISE)
        slower = not too_high and is_beyond_noise and (mean > half or logs.min() > 0)
        slower = slower or is_twice_as_bad(
            self.costs[algorithm].least[places], self.costs[base].most[places]
        )
        enough = shared >= _FEWEST_INSTANCES or (shared == 1 and measured)
        if not enough or (2 * half > _WIDEST and not (too_low or too_high)):
            half = np.nan
        low = 0.0 if too_high else math.exp(mean - half)
        high = np.inf if too_low else math.exp(mean + half)
        return Ratio(math.exp(mean), low, high, shared, math.expm1(margin), bool(slower))

    def _pair(self, algorithm: str, base: str) -> _PairedCosts:
        if (algorithm, base) not in self._pairs:
            own, other = self.costs[algorithm], self.costs[base]
            self._pairs[algorithm, base] = _PairedCosts(
                _log_ratios(own, other, self._places(None)),
                too_low=~own.solved | other.unresolved,
                too_high=~other.solved | own.unresolved,
                noise=self._paired_noise(algorithm, base),
            )
        return self._pairs[algorithm, base]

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
        instance = np.searchsorted(self.graphs, graph[paired])
        return paired_noise((first - second)[paired], instance, process[paired], len(self.graphs))


def _log_ratios(own: _Costs, other: _Costs, places: NDArray[np.intp]) -> Numbers:
    """Divide on each instance. Two timeouts have no ratio."""
    has_ratio = own.solved[places] | other.solved[places]
    return np.where(has_ratio, own.logs[places] - other.logs[places], np.nan)


def _mean_of_known(numbers: Numbers) -> float:
    known = numbers[numbers == numbers]
    return float(known.sum()) / len(known) if len(known) else math.nan


def _margin_across(deviations: Numbers) -> float:
    """Give half of Student's interval of a mean over instances."""
    if (count := len(deviations)) < 2:
        return 0.0
    return student(count - 1) * math.sqrt(deviations @ deviations / (count - 1) / count)


def comparison_sets(study: Study, measure: Measure) -> Iterator[ComparisonSet]:
    """Divide a study into the sets of costs that may be compared."""
    rows = attempts(with_noise(study), measure)
    timed = measure.unit == "seconds" and measure.is_time
    rows = rows[~rows["ever_wrong"] & ~rows["disputed"]]
    rows = rows.assign(limit=rows["limit"].where(rows["too_slow"] & timed))
    if not measure.is_time:  # each row has one figure, of unknown noise
        rows = rows.assign(least=rows["figure"], most=rows["figure"], noise=0.0)
    samples = _samples(study.rows if timed else study.rows[:0])
    for (site, problem), part in rows[_NEEDED].groupby(["site", "problem"]):
        if (part["figure"] < 0).any():  # it has no ratios
            continue
        graphs = np.unique(part["graph"].to_numpy(np.intp))
        positive = part["figure"][part["figure"] > 0]
        floor = measure.resolution or (positive.min() / 2 if len(positive) else 1.0)
        costs = {str(name): _costs(own, graphs, floor) for name, own in part.groupby("algorithm")}
        if measure.is_time:
            own = samples[samples["algorithm"].isin(costs) & samples["graph"].isin(graphs)]
        else:
            own = part.assign(run=0, process=0, log=np.log(part["figure"].clip(lower=floor)))
        logs = own.groupby(["graph", "run", "process", "algorithm"])["log"].mean().unstack()
        noise, logs = float(part["noise"].max()), logs.reindex(columns=list(costs))
        whole = ComparisonSet(str(site), str(problem), "", (), noise, graphs, costs, logs)
        for given, alike in part.groupby("given"):
            entrants = sorted(alike["algorithm"][alike["exact"] & ~alike["beaten"]].unique())
            yield replace(whole, given=str(given), entrants=tuple(entrants))


_NEEDED = ["site", "problem", "given", "algorithm", "graph", "exact", "beaten", "failed"]
_NEEDED += ["figure", "limit", "least", "most", "noise"]


def attempts(rows: pd.DataFrame, measure: Measure) -> pd.DataFrame:
    """Keep the rows that count for or against an algorithm, each with its `figure`."""
    counts = ((rows["status"] == "ok") | rows["failed"]) & (rows["reason"] != "contradiction")
    rows = rows[counts & (rows["problem"] != GENERATE)]
    rows = rows.assign(figure=measure.of(rows))
    if measure.is_time:
        return rows
    known = rows["figure"].notna()
    return rows[known | (rows["failed"] & known.groupby(rows["algorithm"]).transform("any"))]


def _costs(rows: pd.DataFrame, graphs: Graphs, floor: float) -> _Costs:
    """Spread the rows of one algorithm over the instances. A cost below `floor` counts as that."""
    places = positions(graphs, rows["graph"].to_numpy(np.intp))

    def column(name: str) -> Numbers:
        numbers = np.full(len(graphs), np.nan)
        numbers[places] = rows[name].to_numpy(float)
        return numbers

    figures = column("figure")
    solved, amounts = ~np.isnan(figures), np.maximum(figures, floor)
    logs = np.log(np.where(solved, amounts, column("limit")))
    least = np.where(solved, np.where(figures < floor, 0.0, column("least")), np.nan)
    most = np.where(solved, np.maximum(column("most"), floor), np.nan)
    return _Costs(amounts, logs, solved, column("failed"), figures < floor, least, most)


def _samples(rows: pd.DataFrame) -> pd.DataFrame:
    return logs_by_process(rows).join(rows[["graph", "run", "algorithm"]].reset_index(), on="row")
