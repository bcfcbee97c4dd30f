"""Medians, spreads and ratios: a row for each algorithm, family, size and machine."""

from collections.abc import Hashable
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...core.plugins.spec import format_params, format_spec
from ..results.merge import WORST_FIRST, Study
from ..results.records import FILE, GENERATE
from .axes import parameters
from .comparison import comparison_sets
from .interval import median_interval
from .noise import with_noise
from .quality import with_gaps

WORKLOAD = ["machine", "problem", "family", "n"]
CELL = [*WORKLOAD, "algorithm"]
POOL = "all"  # the generator of cells that cover several families

# The columns of the first release keep their places.
_COLUMNS = [*CELL, "site", "generator", "exact", "ever_wrong", "self_reported", "noise", "limit"]
_COLUMNS += ["complexity", "instances", "ok", "failed", "m", "cost", "peak_bytes", "value_min"]
_COLUMNS += ["value_max", "gap", "status", "spread", "ratio", "tied", "fastest", "low", "high"]
_COLUMNS += ["margin", "over_exact", "value", "excess", "proven", "beaten", "reason", "first_call"]
_COLUMNS += ["cores", "draws", "per_draw"]
_FIGURES = ["cost", "spread", "low", "high", "peak_bytes", "gap", "excess", "value", "per_draw"]


def summarize(study: Study) -> pd.DataFrame:
    """Summarise each cell over its instances; docs/reports.md describes the columns.

    A cell with a failure has no cost, since the median of the other instances would be too low.
    """
    rows = _prepared(study)
    groups = rows.groupby(CELL, dropna=False)
    firsts = ("site", "generator", "exact", "ever_wrong", "beaten", "complexity", "instances")
    cells = groups.agg(
        **{name: (name, "first") for name in (*firsts, "usable")},
        **{name: (name, "max") for name in ("self_reported", "first_call", "noise", "limit")},
        **{name: (name, "sum") for name in ("ok", "failed")},
        **{name: (name, "median") for name in ("m", "cost", "peak_bytes", "cores", "per_draw")},
        **{name: (name, "mean") for name in ("value", "gap", "excess", "draws")},
        value_min=("value", "min"),
        value_max=("value", "max"),
        gaps=("gap", "count"),
        proven=("proven", "all"),
    ).reset_index()
    cell_of = groups.ngroup()
    if "median" in rows:  # of each family in a pool
        cells["cost"] = np.exp(rows["median"].apply(np.log).groupby(cell_of).mean())
    cells[["status", "reason"]] = _statuses(rows, cell_of)
    cells[["spread", "low", "high"]] = _spreads(rows, cell_of, samples=study.metric == "time")
    cells["gap"] = cells["gap"].where(cells["gaps"] == cells["ok"])
    cells.loc[cells["failed"] > 0, _FIGURES] = np.nan
    graphs = rows["graph"].to_numpy()
    of_cell = {at: graphs[positions] for at, positions in cell_of.groupby(cell_of).indices.items()}
    return _with_winners(_with_ratios(cells), study, of_cell)[_COLUMNS]


def summarize_families(study: Study, axis: str) -> pd.DataFrame:
    """Summarise the algorithms over all generated families, and over all files.

    The cost is the geometric mean of the families' medians. Sizes stay apart, and so do the values
    of the axis. Files of several sizes share one cell, which has no size.
    """
    rows = study.combined[study.combined["problem"] != GENERATE]
    file = rows["generator"] == FILE
    pools = {
        family: format_spec(POOL, {key: x for key, x in parameters(family).items() if key == axis})
        for family in rows["family"][~file].unique()
    }
    rows = rows.assign(
        median=rows.groupby(CELL, dropna=False)["cost"].transform("median"),
        family=rows["family"].map(pools).where(~file, FILE).astype(str),
        n=rows["n"].mask(file) if rows["n"][file].nunique() > 1 else rows["n"],
        generator=rows["generator"].where(file, POOL),
    )
    return summarize(replace(study, combined=rows))


def density_or_degree(family: str) -> str:
    """Find the density or degree that a family aims at.

    >>> density_or_degree("andreou:density=0.1,reach=0.5"), density_or_degree("andreou")
    ('density=0.1', '')
    """
    params = parameters(family)
    return format_params({key: params[key] for key in params.keys() & {"density", "degree"}})


def _prepared(study: Study) -> pd.DataFrame:
    rows = with_gaps(with_noise(study))
    ok, draws = rows["status"] == "ok", rows["draws"].astype(float)
    workload = rows.groupby(WORKLOAD, dropna=False).ngroup()
    return rows.assign(
        ok=ok,
        m=rows["m"].astype(float),
        peak_bytes=rows["peak_bytes"].astype(float).where(ok),
        draws=draws,
        per_draw=rows["cost"] / draws.where(draws > 0),
        instances=rows["graph"].groupby(workload).transform("nunique"),
        usable=rows["graph"].mask(rows["not_applicable"]).groupby(workload).transform("nunique"),
    )


def _statuses(rows: pd.DataFrame, cell_of: "pd.Series[int]") -> pd.DataFrame:
    """Give the worst failure of each cell; without one, ok if anything was measured."""
    severity = rows["status"].map(WORST_FIRST.index)
    worst_first = np.lexsort((severity, ~rows["failed"]))
    worst = rows[["status", "reason"]].set_index(cell_of).iloc[worst_first]
    return worst[~worst.index.duplicated()]


def _spreads(rows: pd.DataFrame, cell_of: "pd.Series[int]", *, samples: bool) -> pd.DataFrame:
    """Describe how the costs of each cell's instances vary, or the samples of its only one."""
    alone = rows["ok"] & (rows["ok"].groupby(cell_of).transform("sum") == 1) & samples
    costs = pd.concat([rows["cost"][~alone], rows["samples"][alone].explode().astype(float)])
    costs = costs.set_axis(cell_of.loc[costs.index]).dropna()
    groups = costs.groupby(level=0)
    spread = (groups.quantile(0.75) - groups.quantile(0.25)) / 2 / groups.median()
    found = median_interval(costs).assign(spread=spread)
    return found.reindex(columns=["spread", "low", "high"]).where(groups.count() > 1, axis=0)


def _with_ratios(cells: pd.DataFrame) -> pd.DataFrame:
    """Divide by the least cost of an exact algorithm that has all the workload's instances.

    The rivals of a generator are those with the same target; reading a file has none.
    """
    building = cells["problem"] == GENERATE
    family = cells["family"].mask(building, cells["family"][building].map(density_or_degree))
    rivals = cells.assign(family=family).groupby(WORKLOAD, dropna=False).ngroup()
    complete = ~cells["ever_wrong"] & (cells["ok"] == cells["usable"])
    costs = cells["cost"].where(complete & ~(building & (cells["generator"] == FILE)))
    exact = cells["exact"] & ~cells["beaten"]
    over_exact = costs / costs.where(exact).groupby(rivals).transform("min")
    ratio = over_exact.where(exact)
    best = cells.index.to_series().where(ratio == 1).groupby(rivals).transform("first")
    contested = over_exact.groupby(rivals).transform("count") > 1
    return cells.assign(ratio=ratio, over_exact=over_exact.where(contested), best=best)


def _with_winners(
    cells: pd.DataFrame, study: Study, graphs: dict[Hashable, NDArray[np.intp]]
) -> pd.DataFrame:
    """Compare each cell with the best of its rivals.

    Algorithms are paired by instance and process. Generators have no instance in common, so
    they are tied within the noise or within either spread.
    """
    ranked = cells[cells["ratio"].notna()]
    best = cells.loc[ranked["best"].astype(int)].set_axis(ranked.index)
    margin = ranked[["noise", "spread"]].assign(other=best["spread"]).max(axis=1)
    close = ranked["ratio"] <= 1 + margin
    sets = {(rivals.site, rivals.problem): rivals for rivals in comparison_sets(study)}
    solving = ranked[(ranked["problem"] != GENERATE) & (ranked["best"] != ranked.index)]
    pairs = solving[["site", "problem", "algorithm"]].assign(base=best["algorithm"][solving.index])
    ratios = [
        sets[site, problem].ratio(algorithm, base, graphs[at])
        for at, site, problem, algorithm, base in pairs.itertuples()
    ]
    close.update(pd.Series([not ratio.slower for ratio in ratios], solving.index, dtype=bool))
    margin.update(pd.Series([ratio.noise for ratio in ratios], solving.index, dtype=float))
    tied = close & (close.groupby(ranked["best"]).transform("sum") > 1)
    fastest = close & ~tied & (close.groupby(ranked["best"]).transform("size") > 1)
    return cells.assign(
        margin=margin[ranked["best"] != ranked.index].reindex(cells.index),
        tied=tied.reindex(cells.index, fill_value=False),
        fastest=fastest.reindex(cells.index, fill_value=False),
    )
