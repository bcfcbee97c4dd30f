"""The statistics of a gate: intervals for a ratio of costs, and the test for worse answers."""

import math
from collections.abc import Sequence
from itertools import chain
from statistics import fmean, stdev
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..results.records import Metric
from .noise import student

ALPHA = 0.05  # the chance that any interval of a gate misses its true ratio
FIRST_LOOK: dict[Metric, int] = {"time": 4, "instructions": 2}  # rounds before a change is named
COUNT_MARGIN = 0.005  # by how much the counts of two processes may differ for the same work

_VALUE_ALPHA = 0.01  # values have no threshold to absorb chance, so their test is stricter
_LEAST_SPREAD = 0.5  # assumed of whole numbers, which may agree a few times by chance

Quality = Literal["worse", "perhaps worse", "no worse"]


class Totals(NamedTuple):
    """What each version spent in all, on the labellings that both got."""

    base: float
    new: float
    calls: int = 1  # of each version


class CostRatio(NamedTuple):
    """The new cost over the base cost, with its interval."""

    estimate: float
    low: float
    high: float
    differs: bool  # the interval leaves out 1, and rests on enough processes


def error_share(rounds: int, metric: Metric) -> float:
    """Give the share of an error rate that the test after some rounds may use.

    The shares of all tests add up to one, so the rounds may stop at any time.

    >>> round(sum(error_share(rounds, "time") for rounds in range(1, 10_000)), 3)
    1.0
    """
    first = FIRST_LOOK[metric]
    return first / (rounds * (rounds + 1)) if rounds >= first else 0.0


def timed_ratio(rounds: Sequence[Sequence[Totals]], cells: int) -> CostRatio:
    """Give Student's interval, from the totals of each pair of processes on each instance.

    The error rate is divided among the `cells` (Bonferroni), so that all intervals hold together.

    >>> rounds = [[Totals(100, new)] for new in (124, 125, 126, 125)]
    >>> [round(ratio, 2) for ratio in timed_ratio(rounds, cells=1)[:3]]
    [1.25, 1.23, 1.27]
    """
    totals, alpha = np.array(rounds), ALPHA * error_share(len(rounds), "time") / cells
    return _around(_log_ratio(totals.sum(axis=0)), _margin(_pseudo_values(totals), alpha))


def counted_ratio(rounds: Sequence[Sequence[Sequence[Totals]]], cells: int) -> CostRatio:
    """Give an interval, from the totals of each pair of processes, turn and instance.

    Counts hardly differ between processes, so the turns are the evidence. The interval is widened
    by what processes may differ by, and a change must show in two pairs of them.
    """
    turns = np.array([*chain(*rounds)])
    alpha = ALPHA / (len(rounds) * (len(rounds) + 1)) / cells
    by_round = [_log_ratio(np.sum(totals, axis=0)) for totals in rounds]
    margin = _margin(_pseudo_values(turns), alpha) + max(COUNT_MARGIN, 3 * _error(by_round))
    ratio = _around(_log_ratio(turns.sum(axis=0)), margin)
    return ratio._replace(differs=ratio.differs and len(rounds) >= FIRST_LOOK["instructions"])


def _log_ratio(instances: NDArray[np.float64]) -> float:
    """Average the logarithm of new over base, given a row of `Totals` for each instance."""
    return float(np.log(instances[:, 1] / instances[:, 0]).mean())


def _pseudo_values(units: NDArray[np.float64]) -> list[float]:
    """Give Tukey's jackknife values, whose standard error is that of the log-ratio of all units.

    Units of equal cost give nearly their own log-ratios. A costly unit counts for more.
    """
    count = len(units)
    if count < 2:
        return [0.0]
    whole = _log_ratio(units.sum(axis=0))
    without = (_log_ratio(np.delete(units, unit, axis=0).sum(axis=0)) for unit in range(count))
    return [count * whole - (count - 1) * rest for rest in without]


def drifting_ratio(
    instances: Sequence[float],
    within: float,
    between: float,
    freedom: float,
    drift: float,
    cells: int,
) -> CostRatio:
    """Give an interval from one log-ratio for each instance that two separate runs share.

    `within` and `between` are the errors of their mean that come from the samples and from the
    processes. The drift of the machine is the same for all instances, so they cannot show it.
    It is taken as one more random error, which exceeds `drift` with the chance `ALPHA`.
    """
    error = math.hypot(max(_error(instances), within), between)
    margin = math.hypot(student(freedom, 1 - ALPHA / cells) * error, math.log1p(drift))
    return _around(fmean(instances), margin)


def quality_of(rounds: Sequence[Sequence[float]], share: float) -> Quality:
    """Tell whether answers have got worse, from what each call lost, grouped by process.

    The loss must stand out from the spread between calls and from that between processes. `share`
    is this test's part of the error rate.

    >>> quality_of([[1, 1, 1, 1]] * 4, 0.2), quality_of([[1, -2, 0, 2]] * 4, 0.2)
    ('worse', 'no worse')
    """
    losses, means = [*chain(*rounds)], [fmean(group) for group in rounds]
    loss, alpha = fmean(losses), _VALUE_ALPHA * share
    if loss <= max(2 * _error(losses), 1e-9):
        return "no worse"
    is_whole = all(float(lost).is_integer() for lost in losses)
    least = _LEAST_SPREAD / math.sqrt(len(losses)) if is_whole else 0.0
    is_clear = loss > max(_margin(means, alpha), _margin(losses, alpha, least))
    return "worse" if is_clear else "perhaps worse"


def _margin(values: Sequence[float], alpha: float, least_error: float = 0.0) -> float:
    """Give half the width of Student's interval for the mean."""
    if len(values) < 2 or alpha == 0:
        return math.inf
    return student(len(values) - 1, 1 - alpha) * max(_error(values), least_error)


def _error(values: Sequence[float]) -> float:
    """Give the standard error of the mean, or 0 for a single value."""
    return stdev(values) / math.sqrt(len(values)) if len(values) > 1 else 0.0


def _around(centre: float, margin: float) -> CostRatio:
    margin = min(margin, 100.0)  # as good as unbounded, and no overflow
    estimate, low, high = (math.exp(centre + side * margin) for side in (0, -1, 1))
    return CostRatio(estimate, low, high, abs(centre) > margin)
