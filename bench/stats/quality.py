"""The ranking of heuristics by the values of their answers, over all instances or each group."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from statistics import fmean
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..results.columns import exact_numbers
from ..results.records import Value
from .answers import AnswerSet
from .costs import ComparisonSet
from .gaps import mean_of
from .summary import grouped, typed_rows
from .ties import ContestKey, Graphs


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
    bounded: int = 0  # instances whose gap is to a bound
    given: str = ""
    error: float = 0.0  # the standard error of `value`, which decides how many digits are shown
    gap_error: float = 0.0
    gap_low: float | None = None  # over the instances, if there are several
    gap_high: float | None = None
    group: str = ""
    keys: Mapping[str, Any] = field(default_factory=dict)


class _Result(NamedTuple):
    """One algorithm on one instance. `Study` and `with_gaps` describe the fields."""

    site: str
    problem: str
    given: str
    group: str
    absolute: bool
    keys: Mapping[str, Any]
    algorithm: str
    graph: int
    gap: float | None
    scatter: float | None
    value: Value | None
    error: float
    gap_error: float
    cost: float | None
    answered: float | None
    at_best: bool
    failed: bool
    settled: bool
    to_bound: bool
    exact: bool
    self_reported: bool
    first_call: bool
    ever_wrong: bool
    beaten: bool


def rank_by_quality(
    rows: pd.DataFrame,
    answers: Mapping[ContestKey, AnswerSet],
    times: Mapping[ContestKey, ComparisonSet],
) -> list[QualityRank]:
    """Rank the algorithms of each problem and `group` that has a heuristic.

    No share of 0 exists. So the instances whose best value is 0 are ranked apart, with
    `absolute` set, and there the gap is in the unit of the value. docs/statistics.md gives the
    method.
    """
    is_inexact = ~rows["exact"] | rows["beaten"]
    results = _results(rows[rows["problem"].isin(rows["problem"][is_inexact].unique())])
    contests = grouped(results, lambda r: (r.site, r.problem, r.given, r.group, r.absolute))
    comparable = {
        key[:2] + key[3:]
        for key, own in contests.items()
        if any(not result.exact or result.beaten for result in own)
        and any(result.gap is not None or result.answered == 0 for result in own)
    }
    return [
        row
        for key in sorted(contests)
        if key[:2] + key[3:] in comparable
        for row in _ranked(contests[key], answers.get(key[:3]), times.get(key[:3]))
    ]


def _results(rows: pd.DataFrame) -> list[_Result]:
    """Keep the rows of the instances that have a best value, or on which a program had none."""
    has_best = rows["best"].notna()
    if (unanswered := rows["reason"] == "no-answer").any():  # perhaps from every algorithm
        has_best |= unanswered.groupby([rows["graph"], rows["problem"]]).transform("any")
    rows = rows[has_best & ~rows["not_applicable"]].sort_values("graph")
    values = exact_numbers(rows["value"])  # pandas would round large integers
    pairs = zip(values, exact_numbers(rows["best_answer"]), strict=True)
    rows = rows.assign(
        absolute=rows["best"] == 0,
        gap=rows["gap"].mask(rows["best"] == 0, rows["excess"]),
        value=pd.Series(values, rows.index, object),
        at_best=np.array([value is not None and value == best for value, best in pairs], bool),
        failed=rows["failed"] & (rows["reason"] != "contradiction"),
    )
    return typed_rows(rows, _Result)


def _ranked(
    results: Sequence[_Result], answers: AnswerSet | None, times: ComparisonSet | None
) -> Iterator[QualityRank]:
    """Give the rows of one contest, best first. A lone algorithm has no rank."""
    lines = grouped(results, lambda result: result.algorithm)
    graphs = np.unique([result.graph for result in results])
    ranks = answers.ranks(lines, graphs) if answers else {}
    few_calls = answers.tied_for_want_of_calls(ranks, graphs) if answers else set()
    sharing, costs = Counter(ranks.values()), _typical_costs(lines)
    instances = {result.graph: result for result in results}.values()
    rows = [_summed(own, list(instances), costs.get(name)) for name, own in sorted(lines.items())]
    unbeaten = _unbeaten(rows, ranks, times, graphs)

    def place(row: QualityRank) -> tuple[float, float, float]:
        distance = math.inf if row.gap is None else round(abs(row.gap), 12)
        return ranks.get(row.algorithm, math.inf), distance, row.cost or math.inf

    for row in sorted(rows, key=place):
        yield replace(
            row,
            rank=ranks.get(row.algorithm) if len(ranks) > 1 else None,
            tied=sharing[ranks.get(row.algorithm, 0)] > 1,
            few_calls=row.algorithm in few_calls,
            unbeaten=row.algorithm in unbeaten,
        )


def _summed(
    own: Sequence[_Result], instances: Sequence[_Result], cost: float | None
) -> QualityRank:
    """Sum up the results of one algorithm, without the fields that compare it with its rivals."""
    first = own[0]
    answered = [result for result in own if result.gap is not None]
    return QualityRank(
        **{name: getattr(first, name) for name in _OF_THE_ALGORITHM},
        rank=None,
        tied=False,
        unbeaten=False,
        few_calls=False,
        **_means([] if first.ever_wrong else answered),
        cost=cost,
        at_best=sum(result.at_best for result in own),
        answered=len(answered),
        share_answered=_mean([result.answered for result in own]),
        failed=sum(result.failed for result in own),
        self_reported=any(result.self_reported for result in own),
        first_call=any(result.first_call for result in own),
        instances=len(instances),
        proven=all(result.settled for result in instances),
        unproven=sum(not result.settled for result in instances),
        bounded=sum(result.to_bound for result in instances),
    )


def _means(answered: Sequence[_Result]) -> dict[str, Any]:
    """Give the fields that average the gaps and the values."""
    values = [result.value for result in answered if result.value is not None]
    gaps = [result.gap for result in answered if result.gap is not None]
    count = len(answered) or 1
    return {
        "gap": _mean(gaps),
        "gap_low": min(gaps) if len(gaps) > 1 else None,
        "gap_high": max(gaps) if len(gaps) > 1 else None,
        "spread": _mean([result.scatter for result in answered]),
        "value": mean_of(values) if values else None,
        "error": math.hypot(*(result.error for result in answered)) / count,
        "gap_error": math.hypot(*(result.gap_error for result in answered)) / count,
    }


_OF_THE_ALGORITHM = ["site", "problem", "given", "group", "keys", "absolute", "algorithm"]
_OF_THE_ALGORITHM += ["exact", "ever_wrong", "beaten"]


def _mean(numbers: Sequence[float | None]) -> float | None:
    known = [number for number in numbers if number is not None]
    return sum(known) / len(known) if known else None


def _typical_costs(lines: Mapping[str, Sequence[_Result]]) -> dict[str, float]:
    """Give geometric means over the instances that the algorithm with most answers has.

    One that lacks some of them is placed by its ratios to that algorithm. The mean of only the
    small instances would flatter it.
    """
    logs = {
        name: {r.graph: math.log(r.cost) for r in own if r.cost and not r.ever_wrong}
        for name, own in sorted(lines.items())
    }
    base = max(logs.values(), key=len)
    ratios = {
        name: [log - base[graph] for graph, log in own.items() if graph in base]
        for name, own in logs.items()
    }
    return {
        name: math.exp(fmean(own) + fmean(base.values())) for name, own in ratios.items() if own
    }


def _unbeaten(
    rows: Sequence[QualityRank],
    ranks: Mapping[str, int],
    times: ComparisonSet | None,
    graphs: Graphs,
) -> set[str]:
    """Name those for which no rival is as good and clearly faster, or better and as fast."""
    ranked = [row for row in rows if row.algorithm in ranks]
    most = max((row.answered for row in ranked), default=0)
    costs = {row.algorithm: row.cost for row in ranked if row.cost and row.answered == most}

    def beats(rival: str, name: str) -> bool:
        if ranks[rival] > ranks[name] or costs[rival] > costs[name]:
            return False
        return ranks[rival] < ranks[name] or bool(times and times.ratio(name, rival, graphs).slower)

    return {name for name in costs if not any(beats(rival, name) for rival in costs)}
