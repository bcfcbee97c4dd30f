"""How good the answers are: gaps to the best value, and a ranking of heuristics by them."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import MAX_EMAX, Context, Decimal
from fractions import Fraction
from itertools import takewhile
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..results.merge import EXACT_FLOATS, Study, exact_column, exact_numbers, same_value
from ..results.records import Value
from .noise import SURE, student, with_noise

_LEAST_FREEDOM = 4  # fewer calls too often give equal values by chance
_FEWEST_INSTANCES = 3  # whose differences can stand in for the noise
_ANY_SIZE = Context(Emax=MAX_EMAX, traps=[])


def mean_of(values: Sequence[Value]) -> Value:
    """Give the mean of numbers of any size. It is rounded to an integer if they are huge.

    >>> mean_of([1, 2]), mean_of([10**400, 10**400 + 2]) - 10**400
    (1.5, 1)
    """
    low, high = min(values), max(values)
    if low == high:
        return low
    if low == -math.inf or high == math.inf:
        return _difference(high, -low)
    if max(-low, high) <= EXACT_FLOATS:
        return math.fsum(values) / len(values)
    return round(sum(map(Fraction, values)) / len(values))


def _difference(one: Value, other: Value) -> Value:
    try:
        return one - other
    except OverflowError:  # a float and a huge integer
        return float(_ANY_SIZE.subtract(Decimal(one), Decimal(other)))


def _quotient(one: Value, other: Value) -> float:
    try:
        return one / other
    except OverflowError:
        return float(_ANY_SIZE.divide(Decimal(one), Decimal(other)))


class _Gaps(NamedTuple):
    """How far the answers of one row are from the best value."""

    excess: float = math.nan  # their mean minus the best value
    gap: float = math.nan  # the same as a share of the best value; none if a best of 0 is missed
    deviation: float = math.nan  # the standard deviation between calls; none for a single call
    scatter: float = math.nan  # the same as a share of the best value, unless that is 0
    calls: float = math.nan  # behind the mean; infinite where its noise is taken to be 0


def with_gaps(study: Study) -> Study:
    """Add these columns to the combined rows, and `noise`, unless they are there already.

    value     the mean of the checked calls; missing unless the row is ok
    answered  the share of the calls that gave an answer; missing after any other failure

    The fields of `_Gaps` become columns too. Excess and gap are negative where more is better.
    """
    if "gap" in study.combined:
        return study
    rows = with_noise(study)
    ok = rows["status"] == "ok"
    means: list[Value | None] = []
    gaps = []
    for first, values, best, is_ok, exact in zip(
        exact_numbers(rows["value"]),
        rows["values"].tolist(),
        exact_numbers(rows["best"]),
        ok.tolist(),
        rows["exact"].tolist(),
        strict=True,
    ):
        if first is None or not is_ok:
            means.append(None)
            gaps.append(_Gaps())
            continue
        varies = len(values) > 1 and not same_value(min(values), max(values))
        mean = mean_of(values) if varies else first
        means.append(mean)
        gaps.append(_gaps(mean, values if varies else () if exact else [first] * len(values), best))
    calls = rows["values"].map(len).astype(float).clip(lower=1)
    answered = (calls / (calls + rows["unanswered"])).where(ok)
    rows = rows.assign(
        value=exact_column(means, rows.index),
        answered=answered.mask(rows["reason"] == "no-answer", 0.0),
    )
    columns = pd.DataFrame(gaps, rows.index, _Gaps._fields, float)
    return replace(study, combined=pd.concat([rows, columns], axis=1))


def _gaps(mean: Value, values: Sequence[Value], best: Value | None) -> _Gaps:
    """Measure a row. Without `values`, as in an old results file, it is taken to have no noise."""
    unit = abs(best or 1)
    deviation = scatter = math.nan
    if len(values) > 1:
        shares = [0.0] if min(values) == max(values) else _shares(values, mean, unit)
        scatter = math.hypot(*shares) / math.sqrt(len(values) - 1)
        deviation = scatter and scatter * _quotient(unit, 1)
    if best is None:
        return _Gaps(deviation=deviation)
    excess = _difference(mean, best)
    gap = 0.0 if excess == 0 else _quotient(excess, unit) if best else math.nan
    return _Gaps(_quotient(excess, 1), gap, deviation, scatter, len(values) or math.inf)


def _shares(values: Sequence[Value], mean: Value, unit: Value) -> list[float]:
    return [_quotient(_difference(value, mean), unit) for value in values]


class AnswerValues(NamedTuple):
    """The values of one algorithm, with an entry for each instance."""

    distance: NDArray[np.float64]  # of their mean from the best value; NaN if there is none
    scatter: NDArray[np.float64]  # the standard deviation between calls
    calls: NDArray[np.float64]

    @np.errstate(invalid="ignore", over="ignore")  # the distances of huge integers may be infinite
    def margin(self, other: "AnswerValues", level: float) -> float:
        """Give the difference in mean distance that the noise of the calls can explain.

        This is Welch's interval. It is NaN if the calls are too few to show their noise.
        """
        shared = ~np.isnan(self.distance - other.distance)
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
        factor = student(min(int(freedom + 1e-9), 1000), level)
        return factor * math.sqrt(variance) / int(shared.sum())

    @np.errstate(all="ignore")
    def is_worse(self, other: "AnswerValues", level: float, *, relative: bool) -> bool:
        """Tell whether these answers are worse than the others, beyond the noise.

        With too few calls, the differences between the instances bound the noise. Values that are
        twice as large in their geometric mean count too, however much the instances differ.
        """
        behind = self.distance - other.distance
        if not (shared := ~np.isnan(behind)).any():
            return False
        behind, margin = behind[shared], self.margin(other, level)
        if math.isnan(margin):
            if relative and np.log2(1 + behind / (1 + other.distance[shared])).mean() >= 1:
                return True
            if len(behind) < _FEWEST_INSTANCES:
                return False
            error = behind.std(ddof=1) / math.sqrt(len(behind))
            margin = student(len(behind) - 1, level) * error
        return bool(round(float(behind.mean()), 12) > margin)


def best_answers(answers: Mapping[str, AnswerValues]) -> set[str]:
    """Name the algorithm with the best value on one instance, and those within its 95% margin.

    Where the calls are too few to show their noise, only an equal value is a tie. None is tied if
    one with a better mean is not.
    """
    order = sorted(answers, key=lambda name: answers[name].distance[0])

    def is_tied(name: str) -> bool:
        own, best = answers[name], answers[order[0]]
        (distance,), (least,) = own.distance, best.distance
        return bool(distance == least or distance <= least + own.margin(best, 0.95))

    return set(takewhile(is_tied, order))


@dataclass(frozen=True)
class QualityRank:
    """An algorithm's place by the values of its answers. docs/reports.md describes the fields."""

    site: str
    problem: str
    absolute: bool
    algorithm: str
    rank: int | None
    tied: bool
    gap: float | None
    value: Value | None
    cost: float | None
    unbeaten: bool
    at_best: int
    answered: int
    instances: int
    failed: int
    proven: bool
    exact: bool
    self_reported: bool
    first_call: bool
    ever_wrong: bool
    beaten: bool
    spread: float | None
    few_calls: bool
    unproven: int
    share_answered: float | None


_SET = ["site", "problem", "absolute"]
_MARKS = ("exact", "self_reported", "first_call", "ever_wrong", "beaten")
_COLUMNS = list(QualityRank.__annotations__)


def rank_by_quality(study: Study) -> pd.DataFrame:
    """Rank the algorithms of each problem that has a heuristic; see docs/statistics.md.

    No share of 0 exists. So the instances whose best value is 0 are ranked apart, with
    `absolute` set, and there the gap is in the unit of the value.
    """
    rows = with_gaps(study).combined
    if rows["exact"].all() and not rows["beaten"].any():
        return pd.DataFrame(columns=_COLUMNS)
    has_best = rows["best"].notna()
    if (unanswered := rows["reason"] == "no-answer").any():  # perhaps from every algorithm
        has_best |= unanswered.groupby([rows["graph"], rows["problem"]]).transform("any")
    rows = rows[has_best & ~rows["not_applicable"]]
    rows = rows.assign(
        absolute=rows["best"] == 0,
        gap=rows["gap"].mask(rows["best"] == 0, rows["excess"]),
        at_best=rows["excess"] == 0,
        failed=rows["failed"] & (rows["reason"] != "contradiction"),
    )
    parts = [
        _ranked(part)
        for _, part in rows.groupby(_SET)
        if (~part["exact"] | part["beaten"]).any()
        and (part["gap"].notna() | (part["answered"] == 0)).any()
    ]
    found = pd.concat(parts, ignore_index=True) if parts else pd.DataFrame(columns=_COLUMNS)
    return found[_COLUMNS].astype({"rank": "Int64"})


def _ranked(rows: pd.DataFrame) -> pd.DataFrame:
    found = rows.groupby("algorithm").agg(
        **{name: (name, "sum") for name in ("at_best", "failed")},
        **{name: (name, "max") for name in _MARKS},
        **{name: (name, "first") for name in _SET},
        gap=("gap", "mean"),
        spread=("scatter", "mean"),
        answered=("gap", "count"),
        share_answered=("answered", "mean"),
    )
    trusted = rows[~rows["ever_wrong"]]
    values = defaultdict(list)  # pandas would round large integers
    for name, value in zip(trusted["algorithm"], exact_numbers(trusted["value"]), strict=True):
        if value is not None:
            values[name].append(value)
    means = (mean_of(values[name]) if name in values else None for name in found.index)
    found = found.assign(
        value=exact_column(means, found.index),
        cost=_typical_costs(trusted),
        instances=rows["graph"].nunique(),
        unproven=rows["graph"][~rows["settled"]].nunique(),
        proven=bool(rows["settled"].all()),
    )
    found.loc[found["ever_wrong"], ["gap", "spread"]] = np.nan
    found["distance"] = found["gap"].abs().round(12)
    # Fewer answers rank lower, since the mean gap of the easier instances would flatter them.
    ranked = found[found["gap"].notna()].sort_values(
        ["answered", "distance"], ascending=[False, True]
    )
    ranks, few_calls = _ranks(ranked, _answers(trusted), relative=not rows["absolute"].iloc[0])
    found["rank"] = pd.Series(ranks if len(ranks) > 1 else {}, dtype=float)
    found["tied"] = found["rank"].notna() & found["rank"].duplicated(keep=False)
    found["few_calls"] = found.index.isin(few_calls)
    complete = ranked[(ranked["answered"] == ranked["answered"].max()) & ranked["cost"].notna()]
    complete = complete.assign(rank=[ranks[name] for name in complete.index])
    found["unbeaten"] = found.index.isin(_unbeaten(complete, float(rows["noise"].max())))
    return found.sort_values(["rank", "distance", "cost"]).reset_index()


def _answers(rows: pd.DataFrame) -> dict[str, AnswerValues]:
    rows = rows.assign(distance=rows["gap"].abs()).set_index(["graph", "algorithm"])
    columns = [rows[name].unstack() for name in AnswerValues._fields]
    return {
        name: AnswerValues(*(column[name].to_numpy(float) for column in columns))
        for name in columns[0].columns
    }


def _ranks(
    ranked: pd.DataFrame, answers: dict[str, AnswerValues], *, relative: bool
) -> tuple[dict[str, int], set[str]]:
    """Rank algorithms that are in order. Also name those that are tied for want of calls.

    Each shares the rank above, unless it has fewer answers or is worse than the first that has it.
    """
    ranks: dict[str, int] = {}
    few_calls, head = set(), ""
    level = 1 - (1 - SURE) / max(math.comb(len(ranked), 2), 1)  # for all pairs together
    for place, name in enumerate(ranked.index, 1):
        if (
            place == 1
            or ranked["answered"][name] < ranked["answered"][head]
            or answers[name].is_worse(answers[head], level, relative=relative)
        ):
            head = name
            ranks[head] = place
        elif math.isnan(answers[name].margin(answers[head], level)):
            few_calls |= {name, head}
        ranks[name] = ranks[head]
    return ranks, few_calls


def _typical_costs(rows: pd.DataFrame) -> "pd.Series[float]":
    """Give geometric means over the instances that the algorithm with most answers has.

    One that lacks some of them is placed by its ratios to that algorithm. The mean of only the
    small instances would flatter it.
    """
    costs = rows.pivot(index="graph", columns="algorithm", values="cost")
    if not costs.count().any():
        return pd.Series(dtype=float)
    logs = costs.apply(np.log)
    base = logs[logs.count().idxmax()]
    return pd.Series(np.exp(logs.sub(base, axis=0).mean() + base.mean()), dtype=float)


def _unbeaten(found: pd.DataFrame, noise: float) -> list[str]:
    """Keep those for which no rival is as good and clearly faster, or better and as fast."""
    rank, cost = (found[name].to_numpy(float) for name in ("rank", "cost"))
    faster = (rank <= rank[:, None]) & (cost * (1 + noise) < cost[:, None])
    better = (rank < rank[:, None]) & (cost <= cost[:, None])
    return list(found.index[~(faster | better).any(axis=1)])
