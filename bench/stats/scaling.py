"""How time grows with the size of the graph, and whether a declared complexity allows that."""

import re
from collections import deque
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..results.records import FILE, GENERATE
from .noise import student

Values = NDArray[np.float64]

_TOKEN = re.compile(r"\d+(?:\.\d+)?|log|sqrt|\S")
_SPELLINGS = {"**": "^", "²": "^2", "³": "^3", "·": "*", "×": "*", "√": "sqrt", "lg": "log"}
_SPELLINGS |= {"ln": "log", "|V|": "n", "|E|": "m", "O(": "(", "Θ(": "("}
_LONGEST = 100  # characters, which also bounds the recursion


def bound(complexity: str, n: Values, m: Values) -> Values | None:
    """Evaluate a complexity at these sizes; None if it is not a formula in n and m alone.

    >>> n, m = np.array([4.0, 8.0]), np.array([10.0, 20.0])
    >>> bound("O(n^2 + m log n)", n, m).tolist(), bound("n ω", n, m)
    ([36.0, 124.0], None)
    """
    for spelling, token in _SPELLINGS.items():
        complexity = complexity.replace(spelling, token)
    if len(complexity) > _LONGEST:
        return None
    parser = _Parser(deque([*_TOKEN.findall(complexity), ""]), {"n": n, "m": m})
    try:
        with np.errstate(all="ignore"):
            values = parser.sum() * np.ones_like(n)
        parser.expect("")
    except SyntaxError:
        return None
    return values if np.all(np.isfinite(values) & (values > 0)) else None


class _Parser:
    """Evaluates a formula. Factors side by side are a product, and `log` takes one factor."""

    def __init__(self, tokens: deque[str], sizes: dict[str, Values]) -> None:
        self.tokens, self.sizes = tokens, sizes

    def take(self, token: str) -> bool:
        found = self.tokens[0] == token
        if found:
            self.tokens.popleft()
        return found

    def expect(self, token: str) -> None:
        if not self.take(token):
            raise SyntaxError

    def sum(self) -> Values:
        value = self.product()
        while self.take("+"):
            value = value + self.product()
        return value

    def product(self) -> Values:
        value = self.power()
        while self.tokens[0] not in ("+", ")", ""):
            if self.take("/"):
                value = value / self.power()
            else:
                self.take("*")
                value = value * self.power()
        return value

    def power(self) -> Values:
        if self.take("log"):
            exponent = self.atom() if self.take("^") else 1.0
            return np.asarray(np.log2(np.maximum(self.power(), 2)) ** exponent)
        if self.take("sqrt"):
            return np.sqrt(self.power())
        base = self.atom()
        return base ** self.power() if self.take("^") else base

    def atom(self) -> Values:
        token = self.tokens.popleft()
        if token == "(":
            value = self.sum()
            self.expect(")")
            return value
        if token in self.sizes:
            return self.sizes[token]
        if token[:1].isdecimal():
            return np.array(float(token))
        raise SyntaxError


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

    @property
    def margin(self) -> float | None:
        """Half the width of the exponent's interval."""
        return None if self.exponent is None or self.high is None else self.high - self.exponent


def fit_exponents(cells: pd.DataFrame) -> pd.DataFrame:
    """Fit log cost to log(n + m) for each algorithm and family of a summary.

    Each size is one point, since its instances say nothing more about the shape of the curve.
    A size with a failure is no point, and an algorithm that was ever wrong has none. The files of a
    folder differ in more than their size, so they get a slope but no verdict on its last steps.
    """
    in_folder = cells["in_folder"] & (cells["problem"] != GENERATE)
    cells = cells[(cells["generator"] != FILE) | in_folder].sort_values([*SERIES, "n"])
    groups = cells.groupby(SERIES)
    fits = groups.agg(
        **{name: (name, "first") for name in ("exact", "ever_wrong", "complexity", "in_folder")},
        self_reported=("self_reported", "max"),
        failed=("failed", "sum"),
    ).reset_index()
    generated = ~fits.pop("in_folder").astype(bool)
    points = cells.assign(series=groups.ngroup(), size=cells["n"].astype(float) + cells["m"])
    points = points[points["cost"].notna() & ~points["ever_wrong"] & (points["size"] > 0)]
    points = points.assign(x=np.log(points["size"]), y=np.log(points["cost"]))
    sizes = points.groupby("series")["size"]
    fits["sizes"] = sizes.size().reindex(fits.index, fill_value=0)
    if not (fits["sizes"] > 1).any():
        fits = fits.reindex(columns=list(Fit.__annotations__))
        return fits.assign(exceeds=False, bends=False)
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
    return fits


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
        if (values := bound(str(complexity), n, m)) is not None:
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
