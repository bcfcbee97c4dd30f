"""The rows of several runs that measured one algorithm on one instance, combined into one."""

from collections import defaultdict
from itertools import chain
from statistics import fmean
from typing import Any

import numpy as np
import pandas as pd

from .columns import SUMMARIES
from .reasons import WORST_FIRST
from .records import Value


def combined(rows: pd.DataFrame) -> pd.DataFrame:
    """Combine repeats into their median, or into their worst failure."""
    key = ["graph", "algorithm"]
    if not rows.duplicated(key).any():
        return rows
    repeats = rows.groupby(key)
    seconds = repeats["seconds"].transform("median")
    timed_out = (rows["status"] == "timeout") & (rows["reason"] != "no-answer")
    answered_later = timed_out & (rows["limit"] <= seconds)  # under a longer limit
    how: dict[str, Any] = {"cost": "median", "least": "min", "most": "max", "fixed_calls": "all"}
    how |= {name: own.how for name, own in SUMMARIES.items() if own.unit or own.how == "any"}
    rows = rows.assign(
        **{name: repeats[name].transform(function) for name, function in how.items()},
        **_pooled_calls(rows, repeats.ngroup().tolist()),
    )[~answered_later]
    severity = rows["status"].map(WORST_FIRST.index)
    order = np.lexsort((rows["seconds"], rows["reason"], -rows["limit"], severity))
    kept = rows.iloc[order].drop_duplicates(key).sort_index()
    return kept.assign(cost=kept["cost"].where(kept["status"] == "ok"))


def _pooled_calls(rows: pd.DataFrame, repeat_of: list[int]) -> dict[str, "pd.Series[int]"]:
    """Give each row the calls of all its repeats. Runs that gave the very same count once."""
    calls: dict[int, dict[tuple[tuple[Value, ...], int], None]] = defaultdict(dict)
    for repeat, values, unanswered in zip(
        repeat_of, rows["values"].tolist(), rows["unanswered"].tolist(), strict=True
    ):
        calls[repeat][tuple(values), unanswered] = None
    pooled = [tuple(chain(*(values for values, _ in calls[repeat]))) for repeat in repeat_of]
    missing = [sum(unanswered for _, unanswered in calls[repeat]) for repeat in repeat_of]
    recorded = _mean_records(rows["recorded"].tolist(), repeat_of)
    return {
        "samples": pd.Series(_samples(rows, repeat_of), rows.index, dtype=object),
        "recorded": pd.Series(recorded, rows.index, dtype=object),
        "values": pd.Series(pooled, rows.index, dtype=object),
        "unanswered": pd.Series(missing, rows.index, dtype=int),
    }


def _samples(rows: pd.DataFrame, repeat_of: list[int]) -> list[tuple[float, ...]]:
    """Take the times of several repeats as the samples, since their median is the cost."""
    times = rows["seconds"].dropna().groupby(pd.Series(repeat_of, rows.index)).agg(list).to_dict()
    return [
        tuple(sorted(times[repeat])) if len(times.get(repeat, ())) > 1 else own
        for repeat, own in zip(repeat_of, rows["samples"].tolist(), strict=True)
    ]


def _mean_records(records: list[dict[str, float]], repeat_of: list[int]) -> list[dict[str, float]]:
    numbers: dict[int, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    for repeat, record in zip(repeat_of, records, strict=True):
        for name, number in record.items():
            numbers[repeat][name].append(number)
    return [{name: fmean(own) for name, own in numbers[at].items()} for at in repeat_of]
