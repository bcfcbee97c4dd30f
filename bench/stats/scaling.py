"""How a figure grows with the size of the graph, and whether a declared complexity allows that."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np
import pandas as pd

from ..results.records import FILE, GENERATE
from .complexity import evaluate
from .measures import Measure
from .noise import student

SERIES = ["machine", "problem", "algorithm", "family"]
FEWEST_SIZES = 3
NARROWEST_SPAN = 2.0  # of n + m, from the smallest size to the largest

# A step of a linear algorithm slows down severalfold as its graph outgrows the branch predictor
# and each cache in turn. Time over the declared bound may grow by 3 · span^0.2 for that reason.
_CACHE_FACTOR, _CACHE_EXPONENT = 3.0, 0.2
_CLEAR_EXCESS = 0.25  # an exponent, like the next three
_END_EXCESS, _LAST_EXCESS = 0.5, 0.7  # over the last two steps, and over the last one
_CLEAR_BEND = 0.4
_STEP = 1.9  # the least growth of n + m in a step; twice the vertices may be just under 2


@dataclass(frozen=True)
class Fit:
    """How an algorithm's cost grows on a family. docs/reports.md describes the fields."""

    machine: str
    problem: str
    algorithm: str
    family: str
    exact: bool
    ever_wrong: bool
    complexity: str | None
    self_reported: bool
    failed: int
    sizes: int
    exponent: float | None
    low: float | None
    high: float | None
    declared: float | None
    exceeds: bool
    end_exponent: float | None
    end_margin: float | None
    bends: bool
    given: str = ""
    group: str = ""
    keys: Mapping[str, Any] = field(default_factory=dict)

    @property
    def margin(self) -> float | None:
        """Half the width of the exponent's interval."""
        return None if self.exponent is None or self.high is None else self.high - self.exponent


def fit_exponents(cells: pd.DataFrame, measure: Measure) -> pd.DataFrame:
    """Fit the log of the figure to log(n + m) for each algorithm and family of a frame of cells.

    The files of a folder differ in more than their size, so they get a slope but no verdict on its
    last steps. A declared complexity is about time, so it is held only against that.
    """
    in_folder = cells["in_folder"] & (cells["problem"] != GENERATE)
    cells = cells[(cells["generator"] != FILE) | in_folder].sort_values([*SERIES, "n"])
    if not measure.is_time:
        has_figures = cells.groupby(SERIES)["measured"].transform("sum") > 0
        cells = cells[has_figures].assign(complexity=None, noise=0.0)
    groups = cells.groupby(SERIES)
    facts = ("exact", "ever_wrong", "complexity", "in_folder", "given", "group", "keys")
    fits = groups.agg(
        **{name: (name, "first") for name in facts},
        self_reported=("self_reported", "max"),
        failed=("failed", "sum"),
    ).reset_index()
    generated = ~fits.pop("in_folder").astype(bool)
    points = _points(cells.assign(series=groups.ngroup()), measure)
    sizes = points.groupby("series")["size"]
    fits["sizes"] = sizes.size().reindex(fits.index, fill_value=0)
    columns = [column.name for column in fields(Fit)]
    if not (fits["sizes"] > 1).any():
        return fits.reindex(columns=columns).assign(exceeds=False, bends=False)
    steps = _steps(points)
    span = sizes.transform("max") / sizes.transform("min")
    points = points[(sizes.transform("size") >= FEWEST_SIZES) & (span >= NARROWEST_SPAN)]

    over_bound = points.assign(y=points["y"] - _log_bounds(points)).dropna(subset="y")
    measured, excess = _slopes(points), _slopes(over_bound)
    fits["exponent"] = measured["slope"]
    fits["low"] = measured["slope"] - measured["half"]
    fits["high"] = measured["slope"] + measured["half"]
    fits["declared"] = measured["slope"] - excess["slope"]
    fits["exceeds"] = _exceeds(excess, _steps(over_bound)).reindex(fits.index, fill_value=False)
    fits["exceeds"] &= generated
    fits["end_exponent"] = steps["last"].reindex(fits.index).where(generated)
    fits["end_margin"] = (steps["drift"] / steps["last_span"]).reindex(fits.index).where(generated)
    noise = steps["drift"] * (1 / steps["last_span"] + 1 / steps["rest_span"])
    bends = (steps["last"] - steps["rest"]).abs() > noise.clip(lower=_CLEAR_BEND)
    fits["bends"] = bends.reindex(fits.index, fill_value=False) & fits["exponent"].notna()
    fits["bends"] &= generated
    return fits[columns]


def _points(cells: pd.DataFrame, measure: Measure) -> pd.DataFrame:
    """Give a point for each size, since its instances say nothing more about the curve's shape.

    A size with a failure is no point, and an algorithm that was ever wrong has none. Nor is a size
    that pools fewer families than the others, or whose figure is too small to tell from 0.
    """
    figures = cells["figure"].abs() if measure.unit == "gap" else cells["figure"]
    is_whole = cells["families"] == cells.groupby("series")["families"].transform("max")
    usable = (figures > measure.resolution) & (figures < np.inf) & (cells["size"] > 0)
    usable &= ~cells["ever_wrong"] & (is_whole | cells["in_folder"])
    return cells[usable].assign(x=np.log(cells["size"][usable]), y=np.log(figures[usable]))


def _exceeds(fit: pd.DataFrame, steps: pd.DataFrame) -> "pd.Series[bool]":
    """Tell whether cost over the declared bound grows: over all sizes, or at the large end.

    A fixed cost per call hides the growth at the small sizes. A cache makes one step steep, so
    the large end needs two steep steps, or one that is steeper than caches explain.
    """
    sure = fit["slope"] - fit["half"] > _CLEAR_EXCESS
    overall = sure & _beyond_caches(fit["slope"], fit["span"]) & (steps["last"] > _CLEAR_EXCESS)
    span = steps["last_span"] + steps["before_span"]
    rise = steps["last"] * steps["last_span"] + steps["before"] * steps["before_span"]
    two_steps = (steps["before"] > _CLEAR_EXCESS) & (rise - steps["drift"] > _END_EXCESS * span)
    least = steps["last"] - steps["drift"] / steps["last_span"]
    one_step = _beyond_caches(least, steps["last_span"])
    return overall | ((steps["last"] > _LAST_EXCESS) & (two_steps | one_step))


def _beyond_caches(slope: "pd.Series[float]", span: "pd.Series[float]") -> "pd.Series[bool]":
    return (slope - _CACHE_EXPONENT) * span > float(np.log(_CACHE_FACTOR))


def _steps(points: pd.DataFrame) -> pd.DataFrame:
    """Give the slope and span of the `last` step, of the one `before`, and of the `rest`."""

    def below(upper: pd.DataFrame) -> pd.DataFrame:
        smaller = points["x"] <= points["series"].map(upper["x"]) - np.log(_STEP)
        return pd.DataFrame(points[smaller].groupby("series")[["x", "y"]].last())

    groups = points.groupby("series")
    first, last = groups[["x", "y"]].first(), groups[["x", "y"]].last()
    second = below(last)
    steps = pd.DataFrame({"drift": np.log1p(groups["noise"].max())})
    ends = {"last": (second, last), "before": (below(second), second), "rest": (first, second)}
    for name, (lower, upper) in ends.items():
        span = upper["x"] - lower["x"]
        steps[f"{name}_span"] = span.where(span > 0)
        steps[name] = (upper["y"] - lower["y"]) / steps[f"{name}_span"]
    return steps


def _log_bounds(points: pd.DataFrame) -> "pd.Series[float]":
    logs = pd.Series(np.nan, index=points.index)
    for complexity, part in points.groupby("complexity"):
        n, m = (np.maximum(part[name].to_numpy(dtype=float), 1.0) for name in ("n", "m"))
        if (values := evaluate(str(complexity), n, m)) is not None:
            logs[part.index] = np.log(values)
    return logs


def _slopes(points: pd.DataFrame) -> pd.DataFrame:
    """Fit every series at once by least squares: there may be tens of thousands.

    The noise between processes widens Student's interval, as an independent error.
    """
    series = points["series"]
    x, y = (points[name] - points[name].groupby(series).transform("mean") for name in "xy")
    xx, xy, yy = (product.groupby(series).sum() for product in (x * x, x * y, y * y))
    freedom = series.groupby(series).size() - 2
    slope = xy / xx
    error = ((yy - slope * xy).clip(lower=0) / freedom / xx) ** 0.5
    span = x.groupby(series).max() - x.groupby(series).min()
    drift = np.log1p(points["noise"].groupby(series).max()) / span
    half = np.hypot(freedom.map(student).astype(float) * error, drift)
    return pd.DataFrame({"slope": slope, "half": half, "span": span})
