"""Intervals for the ratio of two versions' costs, and the test of their answers' values."""

import math
from collections.abc import Sequence
from itertools import chain
from statistics import fmean
from typing import Literal, NamedTuple

from scipy.special import stdtrit

from ..results.records import Metric

ALPHA = 0.05  # the chance that a cell's interval misses its true ratio
FIRST_LOOK: dict[Metric, int] = {"time": 4, "instructions": 2}  # rounds before a change is named

COUNT_MARGIN = 0.005  # how far one pair of processes may be off; a few turns cannot show it
_VALUE_ALPHA = 0.01  # values have no threshold to absorb chance, so their test is stricter
_LEAST_SPREAD = 0.5  # assumed of whole numbers, which may agree a few times by chance

Quality = Literal["worse", "perhaps worse", "no worse"]


class Ratio(NamedTuple):
    """The new cost over the base cost, with its interval."""

    estimate: float
    low: float
    high: float
    differs: bool  # from 1, even after allowing for the number of cells (Bonferroni)


def spent(rounds: int, metric: Metric) -> float:
    """Give the share of an error rate that the look after some rounds may use.

    The shares of all looks add up to one, so the rounds may stop at any time.

    >>> round(sum(spent(rounds, "time") for rounds in range(4, 10_000)), 3)
    1.0
    """
    return FIRST_LOOK[metric] / (rounds * (rounds + 1))


def timed_ratio(rounds: Sequence[float], cells: int) -> Ratio:
    """Give Student's interval from one log-ratio for each pair of processes.

    >>> [round(x, 2) for x in timed_ratio([0.21, 0.22, 0.23, 0.22], cells=1)[:3]]
    [1.25, 1.22, 1.28]
    """
    alpha = ALPHA * spent(len(rounds), "time")
    return _around(fmean(rounds), _margin(rounds, alpha), _margin(rounds, alpha / cells))


def counted_ratio(rounds: Sequence[Sequence[float]]) -> Ratio:
    """Give an interval from the log-ratios of the turns of each pair of processes.

    Counts hardly differ between processes, so the turns are the evidence. A difference must show
    in two pairs, and the interval covers what the pairs disagree by.
    """
    turns, means = [*chain(*rounds)], [fmean(each) for each in rounds]
    sampling = _margin(turns, ALPHA / (len(rounds) * (len(rounds) + 1)))
    processes = max(COUNT_MARGIN / math.sqrt(len(rounds)), 3 * _error(means))
    margin = math.hypot(sampling, processes)
    is_repeated = len(rounds) >= FIRST_LOOK["instructions"]
    return _around(fmean(means), margin, margin if is_repeated else math.inf)


def drifting_ratio(
    instances: Sequence[float],
    within: float,
    between: float,
    freedom: float,
    drift: float,
    cells: int,
) -> Ratio:
    """Give an interval from one log-ratio for each instance that two separate runs share.

    `within` and `between` are the errors of their mean that come from the samples and from the
    processes. The drift of the machine is the same for all instances, so they cannot show it.
    """
    error = math.hypot(max(_error(instances), within), between)
    margin = math.hypot(_quantile(freedom, ALPHA / cells) * error, math.log1p(drift))
    return _around(fmean(instances), margin, margin)


def quality_of(rounds: Sequence[Sequence[float]], share: float) -> Quality:
    """Tell whether answers have got worse, from what each call lost, grouped by process.

    The loss must stand out from the spread between calls and from that between processes. `share`
    is this test's part of the error rate.

    >>> quality_of([[1, 1, 1, 1]] * 4, 0.2), quality_of([[1, -2, 0, 2]] * 4, 0.2)
    ('worse', 'no worse')
    """
    losses, means = [*chain(*rounds)], [fmean(each) for each in rounds]
    loss, alpha = fmean(losses), _VALUE_ALPHA * share
    if loss <= max(2 * _error(losses), 1e-9):
        return "no worse"
    is_whole = all(float(each).is_integer() for each in losses)
    least = _LEAST_SPREAD / math.sqrt(len(losses)) if is_whole else 0.0
    is_clear = loss > max(_margin(means, alpha), _margin(losses, alpha, least))
    return "worse" if is_clear else "perhaps worse"


def _margin(values: Sequence[float], alpha: float, least_error: float = 0.0) -> float:
    """Give half the width of Student's interval for the mean."""
    if len(values) < 2 or alpha == 0:
        return math.inf
    return _quantile(len(values) - 1, alpha) * max(_error(values), least_error)


def _quantile(freedom: float, alpha: float) -> float:
    return -float(stdtrit(freedom, alpha / 2))


def _error(values: Sequence[float]) -> float:
    """Give the standard error of the mean, or 0 for a single value."""
    count = len(values)
    return math.dist(values, [fmean(values)] * count) / math.sqrt(max(count * (count - 1), 1))


def _around(centre: float, margin: float, joint_margin: float) -> Ratio:
    margin = min(margin, 100.0)  # as good as unbounded, and no overflow
    estimate, low, high = (math.exp(centre + side * margin) for side in (0, -1, 1))
    return Ratio(estimate, low, high, abs(centre) > joint_margin)
