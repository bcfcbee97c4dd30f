"""Algorithms compared by the values of their answers, from their gaps on the same instance."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..results.merge import Study
from .noise import SURE, student
from .ties import Differences, Graphs, Numbers, is_twice_as_bad, positions, shared_ranks

_LEAST_FREEDOM = 4  # fewer calls too often give equal values by chance
_FEWEST_INSTANCES = 3  # whose differences can stand in for the noise
_MOST_FREEDOM = 1000


class AnswerValues(NamedTuple):
    """The values of one algorithm, with an entry for each instance."""

    distance: Numbers  # of their mean from the best value; NaN if there is none
    scatter: Numbers  # the standard deviation between calls
    calls: Numbers

    @np.errstate(invalid="ignore", over="ignore")  # the distances of huge integers may be infinite
    def margin(self, other: "AnswerValues", level: float) -> float:
        """Give the difference in mean distance that the noise of the calls can explain.

        This is Welch's interval. It is NaN if the calls are too few to show their noise.
        """
        shared = self.shared(other)
        calls = np.concatenate([self.calls[shared], other.calls[shared]])
        scatter = np.concatenate([self.scatter[shared], other.scatter[shared]])
        calls, scatter = calls[np.isfinite(calls)], scatter[np.isfinite(calls)]
        if not len(calls):
            return 0.0
        needed = _LEAST_FREEDOM * len(calls) / (2 * shared.sum())
        if calls.min() < 2 or (calls - 1).sum() < needed:
            return math.nan
        variances = scatter**2 / calls
        if not 1e-150 < (variance := variances.sum()) < 1e150:
            return math.sqrt(variance)
        freedom = variance**2 / (variances**2 / (calls + 1)).sum() - 2
        factor = student(min(int(freedom + 1e-9), _MOST_FREEDOM), level)
        return factor * math.sqrt(variance) / int(shared.sum())

    @np.errstate(all="ignore")
    def variance(self, other: "AnswerValues") -> float:
        """Give the variance of the difference in mean distance on a typical instance."""
        shared = self.shared(other)
        own, others = (np.nan_to_num(one.scatter**2 / one.calls)[shared] for one in (self, other))
        return float((own + others).mean())

    @np.errstate(all="ignore")
    def margin_across(self, other: "AnswerValues", level: float) -> float:
        """Give a margin from the differences between the instances, which include the noise.

        This is Student's interval. It is NaN if the instances are too few.
        """
        behind = self.distance - other.distance
        if len(behind := behind[~np.isnan(behind)]) < _FEWEST_INSTANCES:
            return math.nan
        return student(len(behind) - 1, level) * float(behind.std(ddof=1)) / math.sqrt(len(behind))

    @np.errstate(invalid="ignore")
    def shared(self, other: "AnswerValues") -> NDArray[np.bool_]:
        """Tell on which instances the two can be compared."""
        return ~np.isnan(self.distance - other.distance)

    def at(self, places: NDArray[np.intp]) -> "AnswerValues":
        """Keep some instances."""
        return AnswerValues(self.distance[places], self.scatter[places], self.calls[places])


class _Answers(NamedTuple):
    """All that is known of one algorithm's values, with an entry for each instance."""

    relative: AnswerValues  # as shares of the best value; NaN where that is 0
    absolute: AnswerValues
    best_calls: Numbers  # negated where more is better
    worst_calls: Numbers


@dataclass(frozen=True)
class AnswerSet:
    """The values of the algorithms of one problem at one site that were given the same."""

    site: str
    problem: str
    given: str
    graphs: Graphs
    is_zero: NDArray[np.bool_]  # the best value of the instance is 0, so it has no share
    answers: dict[str, _Answers]

    def ranks(self, names: Iterable[str], graphs: Graphs) -> dict[str, int]:
        """Rank these algorithms by the instances that they answered, and then by their mean gap.

        Fewer answers rank lower, since the mean gap of the easier instances would flatter them.
        """
        places = positions(self.graphs, graphs)
        keys = {}
        for name in sorted(set(names) & self.answers.keys()):
            distances = self._values(name, places).distance[places]
            if len(distances := distances[~np.isnan(distances)]):
                keys[name] = -len(distances), _rounded_mean(distances)
        level = 1 - (1 - SURE) / max(math.comb(len(keys), 2), 1)  # for all pairs together

        def is_worse(algorithm: str, base: str) -> bool:
            has_fewer = keys[algorithm][0] > keys[base][0]
            return has_fewer or self._is_worse(algorithm, base, places, level)

        return shared_ranks(sorted(keys, key=keys.__getitem__), is_worse)

    def tied_for_want_of_calls(self, ranks: dict[str, int], graphs: Graphs) -> set[str]:
        """Name those that share a rank with one whose calls, or their own, show no noise."""
        places = positions(self.graphs, graphs)
        values = {name: self._values(name, places).at(places) for name in ranks}
        first = {rank: name for name, rank in reversed(ranks.items())}
        pairs = ((name, first[rank]) for name, rank in ranks.items() if name != first[rank])
        unknown = [(a, b) for a, b in pairs if math.isnan(values[a].margin(values[b], SURE))]
        return {name for pair in unknown for name in pair}

    @np.errstate(all="ignore")
    def differences(self, algorithm: str, base: str, graphs: Graphs) -> Differences:
        """Give the difference of the gaps on each of these instances, which must be known."""
        places = positions(self.graphs, graphs)
        own, other = (self._values(name, places).at(places) for name in (algorithm, base))
        behind = own.distance - other.distance
        if math.isnan(own.margin(other, SURE)):
            return Differences(behind, None)
        calls = np.array([own.calls, other.calls])
        parts = np.nan_to_num(np.array([own.scatter, other.scatter]) ** 2 / calls)
        freedom = parts.sum() ** 2 / np.nansum(parts**2 / (calls - 1))  # Satterthwaite's
        return Differences(behind, parts.sum(axis=0), float(np.fmin(freedom, _MOST_FREEDOM)))

    def _values(self, name: str, places: NDArray[np.intp]) -> AnswerValues:
        """Give the values on all instances, in the unit that suits those at `places`."""
        answers = self.answers[name]
        return answers.absolute if self.is_zero[places].any() else answers.relative

    @np.errstate(all="ignore")
    def _is_worse(self, algorithm: str, base: str, places: NDArray[np.intp], level: float) -> bool:
        """Tell whether an algorithm's answers are worse than another's.

        They are if the mean is beyond the noise, and either no instance disagrees or the interval
        across the instances says so too. They also are if every call is twice as bad.
        """
        own, other = self._values(algorithm, places), self._values(base, places)
        is_relative = own is self.answers[algorithm].relative
        places = places[~np.isnan(own.distance[places] - other.distance[places])]
        if not len(places):
            return False
        best_calls, worst_calls = self.answers[algorithm].best_calls, self.answers[base].worst_calls
        if is_twice_as_bad(best_calls[places], worst_calls[places]):
            return True
        here, there = own.at(places), other.at(places)
        behind, margin = here.distance - there.distance, _margin_of_calls(own, other, places, level)
        if math.isnan(margin):  # the calls are too few
            if is_relative and np.log2(1 + behind / (1 + there.distance)).mean() >= 1:
                return True
            margin = here.margin_across(there, level)
        if math.isnan(margin):  # so are these instances, so all of them stand in
            count = np.count_nonzero(own.shared(other))
            margin = own.margin_across(other, level) * math.sqrt(count / len(places))
        mean = _rounded_mean(behind)
        is_general = round(behind.min(), 12) >= 0 or mean > here.margin_across(there, 0.95)
        return bool(mean > margin and is_general)


@np.errstate(all="ignore")
def _margin_of_calls(
    own: AnswerValues, other: AnswerValues, places: NDArray[np.intp], level: float
) -> float:
    """Give the margin on some instances; NaN if the calls are too few.

    Few calls say little about one instance, so the variance may be pooled over all of them, as
    that of times is. Instances that are noisier than that keep their own.
    """
    here, there, shared = own.at(places), other.at(places), own.shared(other)
    margin = here.margin(there, level)
    if np.count_nonzero(shared) == len(places) or math.isnan(own.margin(other, level)):
        return margin
    calls = np.concatenate([own.calls[shared], other.calls[shared]])
    freedom = min(max((calls[np.isfinite(calls)] - 1).sum(), 1), _MOST_FREEDOM)
    variance = max(here.variance(there), own.variance(other)) / len(places)
    return float(np.fmin(margin, student(freedom, level) * math.sqrt(variance)))


@np.errstate(all="ignore")
def _rounded_mean(numbers: Numbers) -> float:
    return round(float(numbers.mean()), 12)


def answer_sets(study: Study) -> Iterator[AnswerSet]:
    """Divide a study with its gaps into the sets of answers that may be compared."""
    rows = study.combined
    rows = rows[rows["excess"].notna() & ~rows["ever_wrong"]]
    for (site, problem, given), part in rows.groupby(["site", "problem", "given"]):
        graphs, first = np.unique(part["graph"].to_numpy(np.intp), return_index=True)
        is_zero = (part["best"] == 0).to_numpy(bool)[first]
        more = study.better.get(str(problem)) == "more" or bool((part["excess"] < 0).any())
        answers = {
            str(name): _answers(own.set_index("graph")[_NEEDED].reindex(graphs), is_zero, more)
            for name, own in part[["algorithm", "graph", *_NEEDED]].groupby("algorithm")
        }
        yield AnswerSet(str(site), str(problem), str(given), graphs, is_zero, answers)


_NEEDED = ["gap", "scatter", "excess", "deviation", "calls", "least_value", "most_value"]


def _answers(rows: pd.DataFrame, is_zero: NDArray[np.bool_], more_is_better: bool) -> _Answers:
    gap, scatter, excess, deviation, calls, least, most = rows.to_numpy(float).T
    return _Answers(
        AnswerValues(np.where(is_zero, np.nan, np.abs(gap)), scatter, calls),
        AnswerValues(np.abs(excess), deviation, calls),
        *((-most, -least) if more_is_better else (least, most)),
    )
