"""Medians, spreads and ratios: a row for each algorithm, family, size and machine."""

import re

import numpy as np
import pandas as pd

from ..results.merge import WORST_FIRST, Study
from ..results.records import FILE, GENERATE
from .interval import median_interval
from .quality import with_gaps

WORKLOAD = ["machine", "problem", "family", "n"]
CELL = [*WORKLOAD, "algorithm"]


def summarize(study: Study) -> pd.DataFrame:
    """Summarise each cell over its instances; docs/reports.md describes the columns.

    A cell with a failure has no time, since the median of the survivors would flatter it.
    """
    rows = study.combined
    ok = rows["status"] == "ok"
    workload = [rows[key] for key in WORKLOAD]
    rows = with_gaps(rows).assign(
        ok=ok,
        m=rows["m"].astype(float),
        peak_bytes=rows["peak_bytes"].astype(float).where(ok),
        instances=rows["graph"].groupby(workload, dropna=False).transform("nunique"),
        usable=rows["graph"]
        .mask(rows["not_applicable"])
        .groupby(workload, dropna=False)
        .transform("nunique"),
    )
    groups = rows.groupby(CELL, dropna=False)
    cells = groups.agg(
        **{name: (name, "first") for name in ("site", "generator", "exact", "ever_wrong")},
        **{name: (name, "max") for name in ("self_reported", "noise", "limit")},
        **{name: (name, "first") for name in ("complexity", "instances", "usable")},
        **{name: (name, "sum") for name in ("ok", "failed")},
        **{name: (name, "median") for name in ("m", "cost", "peak_bytes")},
        value_min=("value", "min"),
        value_max=("value", "max"),
        gap=("gap", "mean"),
    ).reset_index()
    cell_of = groups.ngroup()
    cells["status"] = _statuses(rows, cell_of, cells)
    cells = cells.assign(spread=np.nan, ratio=np.nan, tied=False, fastest=False)
    cells[["spread", "low", "high"]] = _spreads(rows, cell_of, samples=study.metric == "time")
    added = groups.agg(  # after the columns of the first release
        **{name: (name, "mean") for name in ("value", "excess")},
        **{name: (name, "all") for name in ("proven", "beaten")},
    )
    cells = cells.join(added.reset_index(drop=True))
    cells["gap"] = cells["gap"].where(groups["gap"].count().to_numpy() == cells["ok"])
    figures = ["cost", "spread", "low", "high", "peak_bytes", "gap", "excess", "value"]
    cells.loc[cells["failed"] > 0, figures] = np.nan
    return _with_ratios(cells).drop(columns="usable")


def target_of(family: str) -> str:
    """Find the density or degree that a family aims at.

    >>> target_of("andreou:density=0.1,reach=0.5"), target_of("andreou")
    ('density=0.1', '')
    """
    match = re.search(r"[:,]((?:density|degree)=[^,]*)", family)
    return match[1] if match else ""


def _statuses(rows: pd.DataFrame, cell_of: "pd.Series[int]", cells: pd.DataFrame) -> pd.Series:
    """The worst failure of each cell; without one, ok if anything was measured."""
    places = rows["status"].map({status: place for place, status in enumerate(WORST_FIRST)})
    worst = places.where(rows["failed"]).groupby(cell_of).min()
    unfailed = np.where(cells["ok"] > 0, "ok", "skipped")
    return worst.map(dict(enumerate(WORST_FIRST))).astype(object).where(worst.notna(), unfailed)


def _spreads(rows: pd.DataFrame, cell_of: "pd.Series[int]", *, samples: bool) -> pd.DataFrame:
    """Describe how the costs of each cell's instances vary, or the samples of its only one."""
    alone = rows["ok"] & (rows["ok"].groupby(cell_of).transform("sum") == 1) & samples
    costs = pd.concat([rows["cost"][~alone], rows["samples"][alone].explode().astype(float)])
    costs = costs.set_axis(cell_of.loc[costs.index]).dropna()
    groups = costs.groupby(level=0)
    spread = (groups.quantile(0.75) - groups.quantile(0.25)) / 2 / groups.median()
    found = median_interval(costs).assign(spread=spread)[groups.count() > 1]
    return found[["spread", "low", "high"]]


def _with_ratios(cells: pd.DataFrame) -> pd.DataFrame:
    """Compare the exact algorithms that were never wrong and have all the workload's instances.

    The rivals of a generator are those with the same target; reading a file has none.
    """
    building = cells["problem"] == GENERATE
    contest = cells["family"].mask(building, cells["family"][building].map(target_of))
    rivals = [cells["machine"], cells["problem"], contest, cells["n"]]
    ranked = cells["exact"] & ~cells["ever_wrong"] & (cells["ok"] == cells["usable"])
    times = cells["cost"].where(ranked & ~(building & (cells["generator"] == FILE)))
    ratio = times / times.groupby(rivals, dropna=False).transform("min")
    spread_of_best = (
        cells["spread"].where(ratio == 1).groupby(rivals, dropna=False).transform("max")
    )
    close = ratio <= 1 + np.fmax(cells["noise"], np.fmax(cells["spread"], spread_of_best))
    tied = close & (close.groupby(rivals, dropna=False).transform("sum") > 1)
    contested = ratio.groupby(rivals, dropna=False).transform("count") > 1
    return cells.assign(ratio=ratio, tied=tied, fastest=close & contested & ~tied)
