"""Medians, spreads and ratios: a row for each algorithm, family, size and machine."""

from collections.abc import Hashable
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...core.errors import InputError, unknown
from ...core.plugins.spec import format_params, format_spec, parse_spec
from ..results.merge import WORST_FIRST, Study
from ..results.records import FILE, GENERATE
from .noise import median_interval, with_noise
from .quality import with_gaps
from .ranking import comparison_sets

SIZE = "n"

_OF_ALGORITHM = "algorithm."  # starts an algorithm's parameter if a generator's has the same name


def choose_axis(cells: pd.DataFrame, wanted: str | None = None) -> str:
    """Name the variable for the axis: the one wanted, else n, else the one with most values.

    A variable counts if it changes while all else stays fixed. If none does, the axis is n.
    """
    known = [SIZE, *_variables(cells)]
    if wanted is not None:
        if wanted not in known:
            raise unknown("variable", wanted, known)
        return wanted
    cells = cells[cells["generator"] != FILE]
    counts = {}
    for name in known:
        lines = along(cells, name).groupby(["machine", "series", "fixed", "fixed_n"], dropna=False)
        counts[name] = max(lines["x"].nunique(), default=0)
        if counts[SIZE] > 1:
            break
    most = max(counts, key=counts.__getitem__)
    return most if counts[most] > 1 else SIZE


def along(cells: pd.DataFrame, axis: str) -> pd.DataFrame:
    """Place cells, or rows, along an axis by adding these columns.

    x        the variable's value: a number, or else text; None where there is no such variable
    series   the algorithm without the variable, such as "coloring/restarts"
    fixed    the family without the variable, such as "k-tree"
    fixed_n  the size; missing if that is the variable
    """
    key = axis.removeprefix(_OF_ALGORITHM)
    of_family = axis in _keys(_families(cells))
    column = "family" if of_family else "algorithm"
    placed = cells.assign(series=cells["algorithm"], fixed=cells["family"], fixed_n=cells["n"])
    if axis == SIZE:
        sizes = cells["n"].astype(object).where(cells["n"].notna(), None)
        return placed.assign(x=sizes, fixed_n=cells["n"].mask(cells["n"].notna()))
    names = _families(cells) if of_family else cells[column].unique()
    parts = {name: _without(name, key) for name in names}
    split = [parts.get(name, (name, None)) for name in cells[column]]
    rest = pd.Series([name for name, _ in split], cells.index, dtype=cells[column].dtype)
    x = pd.Series([value for _, value in split], cells.index, dtype=object)
    return placed.assign(x=x, **{"fixed" if of_family else "series": rest})


def parameters(spec: str) -> dict[str, Any]:
    """Read the parameters in the name of a family or algorithm; none if it is other text.

    >>> parameters("k-tree:k=2"), parameters("peo/a:b")
    ({'k': 2}, {})
    """
    return dict(_parsed(spec))


@cache
def _parsed(spec: str) -> dict[str, Any]:
    try:
        return parse_spec(spec)[1]
    except InputError:
        return {}


def _families(cells: pd.DataFrame) -> list[str]:
    return list(cells["family"][cells["generator"] != FILE].unique())


def _keys(specs: list[str]) -> list[str]:
    return sorted({key for spec in specs for key in parameters(spec)})


def _variables(cells: pd.DataFrame) -> list[str]:
    taken = _keys(_families(cells))
    own = _keys(list(cells["algorithm"].unique()))
    return [*taken, *(_OF_ALGORITHM + key if key in (SIZE, *taken) else key for key in own)]


def _without(spec: str, key: str) -> tuple[str, float | str | None]:
    params = parameters(spec)
    if key not in params:
        return spec, None
    value = params.pop(key)
    if type(value) not in (int, float):
        value = format_params({key: value}).partition("=")[2]
    return format_spec(spec.partition(":")[0], params), value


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
