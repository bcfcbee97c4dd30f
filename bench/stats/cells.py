"""Rows summed up into a frame of cells, each column as `Row` or `_DERIVED` declares."""

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise
from statistics import quantiles
from typing import Any

import numpy as np
import pandas as pd

from ..results.columns import SUMMARIES, exact_column, exact_numbers
from ..results.reasons import WORST_FIRST
from ..results.records import Average, Value
from .gaps import as_float, mean_of
from .grouping import CELL, Grouping
from .measures import Measure
from .noise import median_interval

# How the columns that a study adds are summed up over all rows of a cell.
_DERIVED = {
    "first": [
        *CELL,
        *("site", "source", "setting", "in_folder", "ever_wrong", "beaten", "disputed"),
        *("group", "keys", "pooled", "unshared"),
    ],
    "min": ["least"],
    "max": ["noise", "limit", "most"],
    "median": ["cores"],
    "mean": ["answered"],
    "sum": ["failed"],
}


def summarize(rows: pd.DataFrame, grouping: Grouping) -> pd.DataFrame:
    """Sum up each cell over its instances, without the columns that compare it with its rivals.

    A cell with a failure has no cost, since the average of the other instances would be too low.
    It has no value either, unless its only failure is that an anytime program had no answer.
    """
    rows = rows.assign(cell=rows.groupby(CELL, dropna=False).ngroup())
    rows = rows.sort_values(["cell", "graph"], ignore_index=True)
    by_cell = rows.groupby("cell")
    plain = {how: list(names) for how, names in _DERIVED.items()}
    for name, summary in SUMMARIES.items():
        if not summary.unit:
            plain.setdefault(summary.how, []).append(name)
    cells = pd.concat([by_cell[names].agg(how) for how, names in plain.items()], axis=1)
    is_ok = rows["status"] == "ok"
    timed = is_ok & ~by_cell["failed"].transform("any")
    valued = is_ok & ~_any_in_cell(rows, rows["failed"] & (rows["reason"] != "no-answer"))
    columns = _counts(rows, is_ok) | _outcome(rows) | _costs(rows, timed, grouping)
    columns |= _answers(rows, is_ok, valued)
    if not grouping.y.is_cost:
        columns |= _as_figure(columns, rows, valued, grouping.y)
    columns |= _ratio_range(rows, grouping.baselines)
    cells = pd.concat([cells, pd.DataFrame(columns, cells.index)], axis=1)
    medians = dict.fromkeys([*plain["median"], *plain["mean"]], float)
    return cells.astype(medians).rename(columns={"setting": "data"}).reset_index(drop=True)


def _any_in_cell(rows: pd.DataFrame, flags: "pd.Series[bool]") -> "pd.Series[bool]":
    return flags.groupby(rows["cell"]).transform("any")


def _split(rows: pd.DataFrame, items: Sequence[Any], kept: "pd.Series[bool]") -> list[list[Any]]:
    """Give the items of each cell's rows that are kept."""
    cell = rows["cell"].to_numpy()
    ends = np.searchsorted(cell[kept], np.arange(cell.max(initial=-1) + 2)).tolist()
    chosen = [items[position] for position in np.flatnonzero(kept).tolist()]
    return [chosen[start:end] for start, end in pairwise(ends)]


def _counts(rows: pd.DataFrame, is_ok: "pd.Series[bool]") -> dict[str, Any]:
    """Count instances. `instances` and `usable` are those that any rival has."""
    cell, has_figure = rows["cell"], rows["figure"].notna()
    flags = {"ok": is_ok, "measured": has_figure, "unproven": ~rows["settled"]}
    counts = pd.DataFrame(flags | {"bounded": rows["to_bound"]}).groupby(cell).sum()
    graphs = {"instances": rows["graph"], "usable": rows["graph"].mask(rows["not_applicable"])}
    workload = rows.groupby(CELL[:-1], dropna=False).ngroup()
    totals = pd.DataFrame(graphs).groupby(workload).transform("nunique").groupby(cell).first()
    own = _split(rows, rows["graph"].tolist(), has_figure)
    return {
        **{str(name): column for name, column in (*counts.items(), *totals.items())},
        "proven": counts["unproven"] == 0,
        "families": rows["own_family"].groupby(cell).nunique(),
        "graphs": pd.Series(own, dtype=object),
    }


def _outcome(rows: pd.DataFrame) -> dict[str, Any]:
    """Give the status and reason of the worst row."""
    severity = rows["status"].map(WORST_FIRST.index)
    order = np.lexsort((severity, ~rows["failed"], rows["cell"]))
    worst = rows[["cell", "status", "reason"]].iloc[order].drop_duplicates("cell").set_index("cell")
    return {"status": worst["status"], "reason": worst["reason"]}


def _costs(rows: pd.DataFrame, timed: "pd.Series[bool]", grouping: Grouping) -> dict[str, Any]:
    """Average the time, the declared costs and the figure."""
    cell, y = rows["cell"], grouping.y
    columns = {"cost": _average(rows, rows["cost"].where(timed & (rows["cost"] > 0)))}
    for name, summary in SUMMARIES.items():
        if summary.unit:
            columns[name] = _average(rows, rows[name].astype(float).where(timed), summary.how)
    draws = rows["draws"].astype(float)
    columns["per_draw"] = (rows["cost"] / draws).where(timed & (draws > 0)).groupby(cell).median()
    columns["size"] = _average(rows, rows["own_size"].where(rows["own_size"] > 0))
    if not y.is_cost:
        return columns
    how = SUMMARIES[y.column].how if y.column in SUMMARIES else "median"
    figures = rows["figure"].where(timed)
    columns["figure"] = columns[y.column] if y.column in columns else _average(rows, figures, how)
    is_pooled = (rows["group"] != "").groupby(cell).first()
    has_parts = is_pooled | (rows["part"].groupby(cell).nunique() > 1)
    of_parts = np.where(_is_positive(rows, figures).groupby(cell).first(), "geometric mean", "mean")
    columns["average"] = pd.Series(np.where(has_parts, of_parts, how), dtype=object)
    costs = _split(rows, figures.tolist(), figures.notna())
    if y.is_time and y.unit == "seconds":  # a lone instance has the spread of its samples
        samples = _split(rows, rows["samples"].tolist(), timed)
        costs = [
            own[0] if len(own) == 1 else cost for own, cost in zip(samples, costs, strict=True)
        ]
    bars = map(_variation, costs, is_pooled.tolist())
    ends = pd.DataFrame(bars, columns=["spread", "low", "high"], dtype=float)
    return columns | {str(name): column for name, column in ends.items()}


def _is_positive(rows: pd.DataFrame, numbers: "pd.Series[float]") -> "pd.Series[bool]":
    """Tell for each row whether its problem's numbers allow a geometric mean."""
    return ~rows["problem"].isin(rows["problem"][numbers <= 0].unique())


def _average(
    rows: pd.DataFrame,
    numbers: "pd.Series[float]",
    how: Average = "median",
) -> "pd.Series[float]":
    """Sum up each part of a cell, and take the geometric mean of the parts, weighted by rows."""
    cell = rows["cell"]
    of_part = numbers.groupby([cell, rows["part"]]).transform(how).where(numbers.notna())
    is_positive = _is_positive(rows, numbers)
    parts = pd.DataFrame({"own": of_part, "log": np.log(of_part.where(is_positive))}).groupby(cell)
    means, least = parts.mean(), parts["own"].min()
    average: pd.Series[float] = means["log"].transform(np.exp).fillna(means["own"])
    return average.mask(least == parts["own"].max(), least)  # with no rounding


def _variation(costs: Sequence[float], is_pooled: bool) -> tuple[float, float, float]:
    """Give the spread and the bar: the range of a pool, or else the interval of the median."""
    if len(costs) < 2:
        return math.nan, math.nan, math.nan
    lower, middle, upper = quantiles(costs, n=4, method="inclusive")
    bar = (min(costs), max(costs)) if is_pooled else median_interval(costs)
    return ((upper - lower) / 2 / abs(middle) if middle else 0.0), *bar


def _answers(
    rows: pd.DataFrame, is_ok: "pd.Series[bool]", valued: "pd.Series[bool]"
) -> dict[str, Any]:
    """Average the values and the gaps. A cell has a gap only if each of its instances has one."""
    cell, has_value = rows["cell"], is_ok & rows["value"].notna()
    values: list[list[Value]] = _split(rows, exact_numbers(rows["value"]), has_value)
    index, has_mean = pd.RangeIndex(len(values)), valued.groupby(cell).any().tolist()
    means = (
        mean_of(own) if own and has else None for own, has in zip(values, has_mean, strict=True)
    )
    numbers = rows[["deviation", "scatter", "excess", "gap"]].where(valued, axis=0)
    mean = numbers.groupby(cell).mean()
    lacks_gap = _any_in_cell(rows, is_ok & numbers["gap"].isna())
    gaps = numbers["gap"].mask(lacks_gap, numbers["excess"]).groupby(cell)
    squares = (rows[["error", "gap_error"]].where(valued, axis=0) ** 2).groupby(cell)
    errors = (squares.sum() ** 0.5 / squares.count()).fillna(0.0)
    return {
        "value": exact_column(means, index),
        "value_min": exact_column((min(own, default=None) for own in values), index),
        "value_max": exact_column((max(own, default=None) for own in values), index),
        "value_spread": mean["deviation"],
        "error": errors["error"],
        "excess": mean["excess"],
        "gap": mean["gap"].mask(lacks_gap.groupby(cell).any()),
        "gap_spread": mean["scatter"],
        "gap_error": errors["gap_error"],
        "gap_low": gaps.min().where(gaps.count() > 1),
        "gap_high": gaps.max().where(gaps.count() > 1),
    }


def _as_figure(
    columns: Mapping[str, Any], rows: pd.DataFrame, valued: "pd.Series[bool]", y: Measure
) -> dict[str, Any]:
    """Take the mean value or gap as the figure, with the range of the instances as its bar."""
    shown = {"average": "mean", "spread": math.nan}
    if y.unit == "gap":
        figure = columns["gap"].fillna(columns["excess"])
        return shown | {"figure": figure, "low": columns["gap_low"], "high": columns["gap_high"]}
    means = [math.nan if x is None else as_float(x) for x in exact_numbers(columns["value"])]
    figures = rows["figure"].where(valued).groupby(rows["cell"])
    low, high = (end.where(figures.count() > 1) for end in (figures.min(), figures.max()))
    return shown | {"figure": pd.Series(means, dtype=float), "low": low, "high": high}


def _ratio_range(rows: pd.DataFrame, baselines: Mapping[str, str]) -> dict[str, Any]:
    """Give the least and the greatest ratio to the baseline among the instances."""
    if not baselines:
        return {"baseline": "", "ratio_low": math.nan, "ratio_high": math.nan}
    baseline = rows["problem"].map(baselines).fillna("")
    own = rows["figure"].where((rows["algorithm"] == baseline) & (rows["figure"] != 0))
    base = own.groupby([rows["problem"], rows["graph"]]).transform("first")
    ratios = (rows["figure"] / base).groupby(rows["cell"])
    return {
        "baseline": baseline.groupby(rows["cell"]).first(),
        "ratio_low": ratios.min().where(ratios.count() > 1),
        "ratio_high": ratios.max().where(ratios.count() > 1),
    }
