"""Intervals for the ratio of two times, which hold for all the cells of a comparison at once."""

import math
from collections.abc import Sequence
from statistics import fmean
from typing import NamedTuple

from scipy.special import ndtri, stdtrit

from ..results.records import PROCESS_NOISE

ALPHA = 0.05  # the chance that any interval of a comparison misses its true ratio
FIRST_LOOK = 4  # pairs of processes before anything is decided

_PROCESS_SIGMA = math.log1p(PROCESS_NOISE) / 2.5  # the largest difference seen, read as 2.5 σ


class Change(NamedTuple):
    """The new time over the base time, with its interval."""

    ratio: float
    low: float
    high: float


def paired_change(log_ratios: Sequence[float], cells: int) -> Change:
    """Give Student's interval from one log-ratio for each pair of processes.

    Each cell has an equal share of `ALPHA` (Bonferroni), of which the look after k pairs spends
    `FIRST_LOOK` / (k (k + 1)). Those parts add up to one, so the rounds may stop at any time.

    >>> [round(x, 2) for x in paired_change([0.21, 0.22, 0.23, 0.22], cells=1)]
    [1.25, 1.22, 1.28]
    """
    pairs = len(log_ratios)
    alpha = ALPHA / cells * FIRST_LOOK / (pairs * (pairs + 1))
    quantile = -float(stdtrit(pairs - 1, alpha / 2))
    return _around(fmean(log_ratios), quantile * _error(log_ratios))


def drifting_change(
    log_ratios: Sequence[float], sampling_error: float, drift: float, cells: int
) -> Change:
    """Give an interval from one log-ratio for each instance that two separate runs share.

    A run is a single process, so the luck of the process and the drift of the machine are the
    same for all its instances. Neither can be estimated from them, and neither shrinks with more.
    """
    error = math.hypot(max(_error(log_ratios), sampling_error), _PROCESS_SIGMA)
    noise = -ndtri(ALPHA / cells / 2) * error
    return _around(fmean(log_ratios), math.hypot(noise, math.log1p(drift)))


def _error(values: Sequence[float]) -> float:
    """Give the standard error of the mean, or 0 for a single value."""
    count = len(values)
    return math.dist(values, [fmean(values)] * count) / math.sqrt(max(count * (count - 1), 1))


def _around(centre: float, half_width: float) -> Change:
    half_width = min(half_width, 100.0)  # as good as unbounded, and no overflow
    return Change(*(math.exp(centre + side * half_width) for side in (0, -1, 1)))
