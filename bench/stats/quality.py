"""How good the answers are: gaps to the best value, and a ranking of heuristics by them."""

import numpy as np
import pandas as pd

from ..results.merge import Study
from .noise import with_noise

_SET = ["site", "problem", "absolute"]
_MARKS = ("exact", "self_reported", "first_call", "ever_wrong", "beaten")
_COLUMNS = [*_SET, "algorithm", "rank", "tied", "gap", "value", "cost", "unbeaten"]
_COLUMNS += ["at_best", "answered", "instances", "failed", "proven", *_MARKS]


def with_gaps(rows: pd.DataFrame) -> pd.DataFrame:
    """Add `excess`, the value minus the best one, and `gap`, the same as a share of the best.

    Both are negative where more is better. A value that misses a best value of 0 has no gap.
    """
    value = rows["value"].where(rows["status"] == "ok")
    excess = value - rows["best"]
    gap = excess / rows["best"].abs().where(rows["best"] != 0)
    return rows.assign(value=value, excess=excess, gap=gap.mask(excess == 0, 0.0))


def rank_by_quality(study: Study) -> pd.DataFrame:
    """Rank the algorithms of each problem that has a heuristic; see docs/statistics.md.

    No share of 0 exists. So the instances whose best value is 0 are ranked apart, with
    `absolute` set, and there the gap is in the unit of the value.
    """
    rows = with_gaps(with_noise(study))
    rows = rows[rows["best"].notna() & ~rows["not_applicable"]]
    rows = rows.assign(
        absolute=rows["best"] == 0,
        gap=rows["gap"].mask(rows["best"] == 0, rows["excess"]),
        at_best=rows["excess"] == 0,
        failed=rows["failed"] & (rows["reason"] != "contradiction"),
    )
    parts = [
        _ranked(part)
        for _, part in rows.groupby(_SET)
        if (~part["exact"] | part["beaten"]).any() and part["gap"].notna().any()
    ]
    found = pd.concat(parts, ignore_index=True) if parts else pd.DataFrame(columns=_COLUMNS)
    return found[_COLUMNS].astype({"rank": "Int64"})


def _ranked(rows: pd.DataFrame) -> pd.DataFrame:
    found = rows.groupby("algorithm").agg(
        **{name: (name, "mean") for name in ("gap", "value")},
        **{name: (name, "sum") for name in ("at_best", "failed")},
        **{name: (name, "max") for name in _MARKS},
        **{name: (name, "first") for name in _SET},
        answered=("gap", "count"),
    )
    found = found.assign(instances=rows["graph"].nunique(), proven=bool(rows["proven"].all()))
    found["cost"] = _typical_costs(rows[~rows["ever_wrong"]])
    found.loc[found["ever_wrong"], ["gap", "value"]] = np.nan
    found = found.assign(distance=found["gap"].abs().round(12))
    ranked = found[found["gap"].notna()]
    # Fewer answers rank lower, since the mean gap of the easier instances would flatter them.
    keys = pd.Series(list(zip(-ranked["answered"], ranked["distance"], strict=True)), ranked.index)
    found["rank"] = keys.rank(method="min") if len(keys) > 1 else np.nan
    found["tied"] = found["rank"].notna() & found["rank"].duplicated(keep=False)
    complete = ranked[(ranked["answered"] == ranked["answered"].max()) & ranked["cost"].notna()]
    found["unbeaten"] = found.index.isin(_unbeaten(complete, float(rows["noise"].max())))
    return found.sort_values(["rank", "cost"]).reset_index()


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
    gap, cost = (found[name].to_numpy(float) for name in ("distance", "cost"))
    faster = (gap <= gap[:, None]) & (cost * (1 + noise) < cost[:, None])
    better = (gap < gap[:, None]) & (cost <= cost[:, None])
    return list(found.index[~(faster | better).any(axis=1)])
