"""How far the answers of each row are from the best value. Integers may have any size."""

import math
from collections.abc import Sequence
from dataclasses import replace
from decimal import MAX_EMAX, Context, Decimal
from fractions import Fraction
from typing import NamedTuple

import pandas as pd

from ...core.values import same_value
from ..results.columns import EXACT_FLOATS, exact_column, exact_numbers
from ..results.merge import Study
from ..results.records import Value
from .noise import with_noise

_ANY_SIZE = Context(Emax=MAX_EMAX, traps=[])


def mean_of(values: Sequence[Value]) -> Value:
    """Give the mean of numbers of any size. It is rounded to an integer if they are huge.

    >>> mean_of([1, 2]), mean_of([10**400, 10**400 + 2]) - 10**400
    (1.5, 1)
    """
    low, high = min(values), max(values)
    if low == high:
        return low
    if low == -math.inf or high == math.inf:
        return _difference(high, -low)
    if max(-low, high) <= EXACT_FLOATS:
        return math.fsum(values) / len(values)
    return round(sum(map(Fraction, values)) / len(values))


def _difference(one: Value, other: Value) -> Value:
    try:
        return one - other
    except OverflowError:  # a float and a huge integer
        return float(_ANY_SIZE.subtract(Decimal(one), Decimal(other)))


def _quotient(one: Value, other: Value) -> float:
    try:
        return one / other
    except OverflowError:
        return float(_ANY_SIZE.divide(Decimal(one), Decimal(other)))


def as_float(value: Value) -> float:
    """Round a number to a float, which is infinite if it is too large."""
    return _quotient(value, 1)


class _Gaps(NamedTuple):
    """How far the answers of one row are from the best value."""

    excess: float = math.nan  # their mean minus the best value
    gap: float = math.nan  # the same as a share of the best value; none if a best of 0 is missed
    deviation: float = math.nan  # the standard deviation between calls; none for a single call
    scatter: float = math.nan  # the same as a share of the best value, unless that is 0
    calls: float = math.nan  # behind the mean; infinite where its noise is taken to be 0
    least_value: float = math.nan  # of a call
    most_value: float = math.nan


def with_gaps(study: Study) -> Study:
    """Add these columns to the combined rows, and `noise`, unless they are there already.

    value      the mean of the checked calls; missing unless the row is ok
    answered   the share of the calls that gave an answer; missing after any other failure
    error      how far `value` may be off in another run, as a standard error; 0 with ``--calls``
    gap_error  the same of the gap

    The fields of `_Gaps` become columns too. Excess and gap are negative where more is better.
    """
    if "gap" in study.combined:
        return study
    rows = with_noise(study)
    ok = rows["status"] == "ok"
    means: list[Value | None] = []
    gaps = []
    for first, values, best, is_ok, exact in zip(
        exact_numbers(rows["value"]),
        rows["values"].tolist(),
        exact_numbers(rows["best"]),
        ok.tolist(),
        rows["exact"].tolist(),
        strict=True,
    ):
        if first is None or not is_ok:
            means.append(None)
            gaps.append(_Gaps())
            continue
        varies = len(values) > 1 and not same_value(min(values), max(values))
        mean = mean_of(values) if varies else first
        means.append(mean)
        gaps.append(_gaps(mean, values if varies else () if exact else [first] * len(values), best))
    calls = rows["values"].map(len).astype(float).clip(lower=1)
    answered = (calls / (calls + rows["unanswered"])).where(ok)
    rows = rows.assign(
        value=exact_column(means, rows.index),
        answered=answered.mask(rows["reason"] == "no-answer", 0.0),
    )
    columns = pd.DataFrame(gaps, rows.index, _Gaps._fields, float)
    errors = columns[["deviation", "scatter"]].div(calls**0.5, axis=0).fillna(0.0)
    errors = errors.mask(rows["fixed_calls"], 0.0, axis=0).set_axis(["error", "gap_error"], axis=1)
    return replace(study, combined=pd.concat([rows, columns, errors], axis=1))


def _gaps(mean: Value, values: Sequence[Value], best: Value | None) -> _Gaps:
    """Measure a row. Without `values`, as in an old results file, it is taken to have no noise."""
    unit = abs(best or 1)
    deviation = scatter = math.nan
    if len(values) > 1:
        shares = [0.0] if min(values) == max(values) else _shares(values, mean, unit)
        scatter = math.hypot(*shares) / math.sqrt(len(values) - 1)
        deviation = scatter and scatter * as_float(unit)
    least, most = as_float(min(values, default=mean)), as_float(max(values, default=mean))
    if best is None:
        return _Gaps(deviation=deviation, least_value=least, most_value=most)
    excess = _difference(mean, best)
    gap = 0.0 if excess == 0 else _quotient(excess, unit) if best else math.nan
    return _Gaps(as_float(excess), gap, deviation, scatter, len(values) or math.inf, least, most)


def _shares(values: Sequence[Value], mean: Value, unit: Value) -> list[float]:
    return [_quotient(_difference(value, mean), unit) for value in values]
