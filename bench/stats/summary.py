"""Medians, spreads and ratios: a row for each algorithm, family, size and machine."""

import re

import numpy as np
import pandas as pd

from ..results.merge import WORST_FIRST, Study
from ..results.records import FILE, GENERATE

WORKLOAD = ["machine", "problem", "family", "n"]
CELL = [*WORKLOAD, "algorithm"]


def summarize(study: Study) -> pd.DataFrame:
    """Summarise each cell over its instances; docs/reports.md describes the columns.

    A cell with a failure has no time, since the median of the survivors would flatter it.
    """
    trials = study.trials
    ok = trials["status"] == "ok"
    optimum = trials["optimum"].where(ok)
    workload = [trials[key] for key in WORKLOAD]
    gap = (trials["value"] - optimum) / optimum.abs().where(optimum != 0)
    trials = trials.assign(
        ok=ok,
        m=trials["m"].astype(float),
        seconds=trials["seconds"].where(ok),
        peak_bytes=trials["peak_bytes"].astype(float).where(ok),
        value=trials["value"].where(ok),
        gap=gap.mask(trials["value"] == optimum, 0.0),
        instances=trials["graph"].groupby(workload, dropna=False).transform("nunique"),
        usable=trials["graph"]
        .mask(trials["excused"])
        .groupby(workload, dropna=False)
        .transform("nunique"),
    )
    groups = trials.groupby(CELL, dropna=False)
    cells = groups.agg(
        **{name: (name, "first") for name in ("site", "generator", "exact", "discredited")},
        **{name: (name, "max") for name in ("self_reported", "noise", "limit")},
        **{name: (name, "first") for name in ("complexity", "instances", "usable")},
        **{name: (name, "sum") for name in ("ok", "failed")},
        **{name: (name, "median") for name in ("m", "seconds", "peak_bytes")},
        value_min=("value", "min"),
        value_max=("value", "max"),
        gap=("gap", "mean"),
    ).reset_index()
    cell_of = groups.ngroup()
    cells["status"] = _statuses(trials, cell_of, cells)
    cells["spread"] = _spreads(trials, cell_of)
    cells.loc[cells["failed"] > 0, ["seconds", "spread", "peak_bytes", "gap"]] = np.nan
    return _with_ratios(cells).drop(columns="usable")


def target_of(family: str) -> str:
    """Find the density or degree that a family aims at.

    >>> target_of("andreou:density=0.1,reach=0.5"), target_of("andreou")
    ('density=0.1', '')
    """
    match = re.search(r"[:,]((?:density|degree)=[^,]*)", family)
    return match[1] if match else ""


def _statuses(trials: pd.DataFrame, cell_of: "pd.Series[int]", cells: pd.DataFrame) -> pd.Series:
    """The worst failure of each cell; without one, ok if anything was measured."""
    places = trials["status"].map({status: place for place, status in enumerate(WORST_FIRST)})
    worst = places.where(trials["failed"]).groupby(cell_of).min()
    unfailed = np.where(cells["ok"] > 0, "ok", "skipped")
    return worst.map(dict(enumerate(WORST_FIRST))).astype(object).where(worst.notna(), unfailed)


def _spreads(trials: pd.DataFrame, cell_of: "pd.Series[int]") -> "pd.Series[float]":
    """Half the interquartile range over the median: of the instances, or a lone one's samples."""
    alone = trials["ok"] & (trials["ok"].groupby(cell_of).transform("sum") == 1)
    samples = trials["samples"][alone].explode().astype(float)
    times = pd.concat([trials["seconds"][~alone], samples])
    groups = times.groupby(cell_of.loc[times.index].to_numpy())
    spread: pd.Series[float] = (groups.quantile(0.75) - groups.quantile(0.25)) / 2 / groups.median()
    return spread.where(groups.count() > 1)


def _with_ratios(cells: pd.DataFrame) -> pd.DataFrame:
    """Compare the exact algorithms that were never wrong and have all the workload's instances.

    The rivals of a generator are those with the same target; reading a file has none.
    """
    building = cells["problem"] == GENERATE
    contest = cells["family"].mask(building, cells["family"][building].map(target_of))
    rivals = [cells["machine"], cells["problem"], contest, cells["n"]]
    ranked = cells["exact"] & ~cells["discredited"] & (cells["ok"] == cells["usable"])
    times = cells["seconds"].where(ranked & ~(building & (cells["generator"] == FILE)))
    ratio = times / times.groupby(rivals, dropna=False).transform("min")
    spread_of_best = (
        cells["spread"].where(ratio == 1).groupby(rivals, dropna=False).transform("max")
    )
    close = ratio <= 1 + np.fmax(cells["noise"], np.fmax(cells["spread"], spread_of_best))
    tied = close & (close.groupby(rivals, dropna=False).transform("sum") > 1)
    contested = ratio.groupby(rivals, dropna=False).transform("count") > 1
    return cells.assign(ratio=ratio, tied=tied, fastest=close & contested & ~tied)
