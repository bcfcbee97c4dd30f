"""The ranking of the exact algorithms by a cost, over all instances or over each group."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from .costs import ComparisonSet, Ratio, attempts
from .measures import Measure
from .ties import ContestKey, Graphs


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
    given: str = ""
    baseline: str = ""  # the algorithm that `ratio` refers to, if not the leader
    group: str = ""
    keys: Mapping[str, Any] = field(default_factory=dict)


_MARKS = ("self_reported", "ever_wrong", "beaten", "disputed")


def rank(
    rows: pd.DataFrame,
    sets: Mapping[ContestKey, ComparisonSet],
    measure: Measure,
    baselines: Mapping[str, str],
) -> list[SpeedRank]:
    """Rank the exact algorithms of each problem and `group`: by their failures, then by cost.

    docs/statistics.md gives the method.
    """
    rows = attempts(rows, measure)
    rows = rows.assign(peak_bytes=rows["peak_bytes"].astype(float).mask(rows["failed"]))
    contest = ["site", "problem", "given", "group"]
    exact = rows[rows["exact"]]
    facts = exact.groupby([*contest, "algorithm"]).agg(
        attempted=("graph", "size"),
        failed=("failed", "sum"),
        keys=("keys", "first"),
        **{name: (name, "max") for name in ("peak_bytes", *_MARKS)},
    )
    contests: dict[Any, dict[str, dict[str, Any]]] = {}
    for (*key, algorithm), own in zip(facts.index, facts.to_dict("records"), strict=True):
        known = {str(name): _known(fact) for name, fact in own.items()}
        contests.setdefault(tuple(key), {})[algorithm] = known | dict(
            zip(contest, key, strict=True)
        )
    graphs: dict[Any, Any] = exact.groupby(contest)["graph"].unique().to_dict()
    return [
        row
        for key, algorithms in contests.items()
        for row in _ranked(
            algorithms, sets.get(key[:3]), np.sort(graphs[key]), baselines.get(key[1])
        )
    ]


def _ranked(
    facts: dict[str, dict[str, Any]],
    rivals: ComparisonSet | None,
    graphs: Graphs,
    baseline: str | None,
) -> Iterator[SpeedRank]:
    """Give the rows of one contest, best first. A lone algorithm has no rank."""
    ranks = rivals.ranks(facts, graphs) if rivals else {}
    sharing, is_contest = Counter(ranks.values()), len(ranks) > 1
    within = (rivals.profile(graphs) <= 2).mean().to_dict() if rivals and is_contest else {}
    base = baseline or next(iter(ranks), "")
    for name in [*ranks, *(name for name in facts if name not in ranks)]:
        ratio = rivals.ratio(name, base, graphs) if rivals and name in ranks else Ratio()
        yield SpeedRank(
            algorithm=name,
            rank=ranks.get(name) if is_contest else None,
            tied=sharing[ranks.get(name, 0)] > 1,
            ratio=_known(ratio.mean),
            low=_known(ratio.low),
            high=_known(ratio.high),
            shared=ratio.shared,
            noise=_known(ratio.noise),
            within_2x=_known(within.get(name)),
            baseline=baseline or "",
            **facts[name],
        )


def _known(number: Any) -> Any:
    return None if isinstance(number, float) and math.isnan(number) else number
