"""How time grows with the size of the graph, and whether a declared complexity allows that."""

import numpy as np
import pandas as pd

from ..results.records import FILE
from .complexity import bound
from .interval import half_width

SERIES = ["machine", "problem", "algorithm", "family"]
FEWEST_SIZES = 3
NARROWEST_SPAN = 2.0  # of n + m, from the smallest size to the largest

# A step of a linear algorithm slows down severalfold as its graph outgrows the branch predictor
# and each cache in turn. Time over the declared bound may grow by 3 · span^0.2 for that reason.
_CACHE_FACTOR, _CACHE_EXPONENT = 3.0, 0.2
_CLEAR_EXCESS = 0.25  # an exponent


def fit_exponents(cells: pd.DataFrame) -> pd.DataFrame:
    """Fit log time to log(n + m) for each algorithm and family of a summary.

    Each size is one point, since its instances say nothing more about the shape of the curve.
    A size with a failure is no point, and an algorithm that was ever wrong has none.
    """
    cells = cells[cells["generator"] != FILE].sort_values([*SERIES, "n"])
    groups = cells.groupby(SERIES)
    fits = groups.agg(
        **{name: (name, "first") for name in ("exact", "ever_wrong", "complexity")},
        self_reported=("self_reported", "max"),
        failed=("failed", "sum"),
    ).reset_index()
    points = cells.assign(series=groups.ngroup(), size=cells["n"].astype(float) + cells["m"])
    points = points[points["cost"].notna() & ~points["ever_wrong"] & (points["size"] > 0)]
    sizes = points.groupby("series")["size"]
    fits["sizes"] = sizes.size().reindex(fits.index, fill_value=0)
    span = sizes.transform("max") / sizes.transform("min")
    points = points[(sizes.transform("size") >= FEWEST_SIZES) & (span >= NARROWEST_SPAN)]

    time = points["cost"].map(np.log).astype(float)
    measured, excess = _slopes(points, time), _slopes(points, time - _log_bounds(points))
    fits["exponent"] = measured["slope"]
    fits["low"] = measured["slope"] - measured["half"]
    fits["high"] = measured["slope"] + measured["half"]
    fits["declared"] = measured["slope"] - excess["slope"]
    fits["exceeds"] = _exceeds(excess).reindex(fits.index, fill_value=False)
    return fits


def _exceeds(excess: pd.DataFrame) -> "pd.Series[bool]":
    """Time outgrows the bound: surely, by more than caches explain, and still at the last size."""
    sure = excess["slope"] - excess["half"] > _CLEAR_EXCESS
    large = (excess["slope"] - _CACHE_EXPONENT) * excess["log_span"] > np.log(_CACHE_FACTOR)
    return excess["last_slope"].gt(_CLEAR_EXCESS).where(sure & large, False)


def _log_bounds(points: pd.DataFrame) -> "pd.Series[float]":
    logs = pd.Series(np.nan, index=points.index)
    for complexity, part in points.groupby("complexity"):
        n, m = (np.maximum(part[name].to_numpy(dtype=float), 1.0) for name in ("n", "m"))
        if (values := bound(str(complexity), n, m)) is not None:
            logs[part.index] = np.log(values)
    return logs


def _slopes(points: pd.DataFrame, y: "pd.Series[float]") -> pd.DataFrame:
    """Least squares for every series at once: there may be tens of thousands."""
    points = points[y.notna().groupby(points["series"]).transform("all")]
    series = points["series"]
    x, y = points["size"].map(np.log).astype(float), y[points.index]
    x, y = (values - values.groupby(series).transform("mean") for values in (x, y))
    xx, xy, yy = (product.groupby(series).sum() for product in (x * x, x * y, y * y))
    freedom = series.groupby(series).size() - 2
    slope = xy / xx
    error = ((yy - slope * xy).clip(lower=0) / freedom / xx) ** 0.5
    log_span = x.groupby(series).max() - x.groupby(series).min()
    drift = np.log1p(points["noise"].groupby(series).max()) / log_span
    last = (y.groupby(series).diff() / x.groupby(series).diff()).groupby(series).last()
    half = half_width(error, freedom, drift)
    return pd.DataFrame({"slope": slope, "half": half, "log_span": log_span, "last_slope": last})
