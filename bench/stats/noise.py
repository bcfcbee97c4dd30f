"""How much a run's own times differ between processes. docs/statistics.md gives the method."""

import math
from collections.abc import Sequence
from functools import cache
from itertools import chain
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import bdtr, stdtrit

from ..results.merge import Study
from ..results.records import PROCESS_NOISE, RUN_DRIFT


@cache
def student(freedom: float, level: float = 0.95) -> float:
    """Give the factor from a standard error to the half-width of its interval.

    This is the quantile of Student's distribution.

    >>> round(student(2), 2), round(student(10_000), 2)
    (4.3, 1.96)
    """
    return -float(stdtrit(freedom, (1 - level) / 2))


def median_interval(values: Sequence[float]) -> tuple[float, float]:
    """Give the ends of the 95% interval around the median of some values.

    This is the interval of the sign test, which assumes no distribution. Up to eight values, it
    is their range, and below six it covers the median less often than 95 times in 100.

    >>> median_interval(range(1, 21))
    (6, 15)
    """
    ordered, outside = sorted(values), _outside_interval(len(values))
    return ordered[outside], ordered[-1 - outside]


@cache
def _outside_interval(count: int) -> int:
    """Count the values at each end that the 95% interval of a median leaves out."""
    at_most = bdtr(np.arange(count // 2 + 1), count, 0.5)
    return max(int((at_most <= 0.025).sum()) - 1, 0)


COUNT_NOISE = 0.01  # of instruction counts
UNKNOWN_NOISE = 1.0  # with too few samples to measure the noise, only a factor of 2 counts
LEAST_NOISE = 0.03  # what all processes share, such as the place of code in memory, is not seen

SURE = 0.99  # the level for a winner; at 95%, twins would get one in every 20th cell

_LEAST_FREEDOM = 2
_LARGE_DIFFERENCE = math.log(1.15)


class Noise(NamedTuple):
    """The standard deviation of a time's logarithm between processes."""

    sigma: float
    freedom: int  # the degrees of freedom behind it

    @property
    def difference(self) -> float:
        """The share by which two processes differ at most, 95 times in 100."""
        return math.expm1(math.hypot(student(self.freedom) * self.sigma * 2**0.5, LEAST_NOISE))


class PairedNoise(NamedTuple):
    """The noise in the logarithm of the ratio of two algorithms that took turns."""

    means: NDArray[np.float64]  # of the processes' log ratios on each instance; NaN if not paired
    variances: NDArray[np.float64]  # of those means
    freedom: int  # the degrees of freedom behind them
    lasting: float  # the margin that more instances do not reduce
    measured: bool  # False if no instance had samples from two processes

    def margin(self, instances: NDArray[np.intp]) -> float:
        """Give the margin of the mean over these instances; NaN if one is not paired."""
        error = math.sqrt(self.variances[instances].sum()) / len(instances)
        passing = student(self.freedom, SURE) * error
        margin = math.hypot(np.maximum(passing, self.lasting), LEAST_NOISE)
        return margin if self.measured else float(np.minimum(margin, math.log1p(UNKNOWN_NOISE)))


def run_noise(rows: pd.DataFrame) -> Noise | None:
    """Measure how a row's time differs between processes, pooled over the rows of a run.

    This includes changes of the machine's speed from one turn to the next. It is None for a
    version 1 file, and where too few rows have samples from several processes.

    >>> rows = {"status": "ok", "samples": [(1.0, 1.1, 1.21)], "processes": [("a", "b", "c")]}
    >>> sigma, freedom = run_noise(pd.DataFrame(rows))
    >>> round(sigma, 3), freedom
    (0.095, 2)
    """
    logs = logs_by_process(rows)
    by_row = logs.groupby("row")["log"]
    freedom = len(logs) - by_row.ngroups
    if freedom < _LEAST_FREEDOM:
        return None
    deviations = logs["log"] - by_row.transform("mean")
    return Noise(math.sqrt((deviations**2).sum() / freedom), freedom)


def logs_by_process(rows: pd.DataFrame) -> pd.DataFrame:
    """Give the mean `log` of the samples of each `row` (a position) in each `process`."""
    counts = np.array([len(names) for names in rows["processes"]], dtype=int)
    usable = (rows["status"] == "ok").to_numpy() & (counts == [len(s) for s in rows["samples"]])
    samples = pd.DataFrame(
        {
            "row": np.repeat(np.flatnonzero(usable), counts[usable]),
            "process": pd.factorize(pd.Series(chain(*rows["processes"][usable]), dtype=object))[0],
            "log": np.log(np.fromiter(chain(*rows["samples"][usable]), float)),
        }
    )
    return samples.groupby(["row", "process"], as_index=False).mean()


def with_noise(study: Study) -> pd.DataFrame:
    """Give the combined rows with `noise`: the share by which two separate costs may differ."""
    rows, combined = study.rows, study.combined
    if "noise" in combined:
        return combined
    if study.metric == "instructions":
        return combined.assign(noise=COUNT_NOISE)
    own = {run: _own_noise(part) for run, part in rows.groupby("run")}
    noises = {}
    for key, runs in rows.groupby(["site", "problem"])["run"].unique().items():
        known = [noise for run in runs if (noise := own[run]) is not None]
        assumed = RUN_DRIFT if len(runs) > 1 else 0.0 if known else PROCESS_NOISE
        noises[key] = math.hypot(assumed, max(known, default=0.0))
    keys = zip(combined["site"], combined["problem"], strict=True)
    return combined.assign(noise=np.array([noises[key] for key in keys], dtype=float))


def _own_noise(rows: pd.DataFrame) -> float | None:
    if not any(rows["processes"]):
        return None
    noise = run_noise(rows)
    return noise.difference if noise else UNKNOWN_NOISE


def paired_noise(
    differences: NDArray[np.float64],
    instance: NDArray[np.intp],
    process: NDArray[np.intp],
    instances: int,
) -> PairedNoise:
    """Measure the noise of two algorithms from their log ratio on each instance in each process.

    Three processes say little about one instance, so the variance is pooled over all instances.
    One that is noisier than that keeps its own.
    """
    count = np.bincount(instance, minlength=instances).astype(float)
    paired = count > 0
    count[~paired] = np.nan
    means = np.bincount(instance, differences, instances) / count
    deviations = differences - means[instance]
    freedom = len(differences) - int(paired.sum())
    if freedom < _LEAST_FREEDOM:
        # The differences between instances include the noise, so they bound it.
        known = means[paired]
        bound = known.var(ddof=1) if len(known) > _LEAST_FREEDOM else np.inf
        freedom = max(len(known) - 1, 1)
        return PairedNoise(means, np.where(paired, bound, np.nan), freedom, 0.0, measured=False)
    squares = np.bincount(instance, deviations**2, instances)
    variances = np.maximum(squares.sum() / freedom, squares / np.maximum(count - 1, 1))
    lasting = _lasting_margin(deviations, count[instance], process)
    return PairedNoise(means, variances / count, freedom, lasting, measured=True)


def _lasting_margin(
    deviations: NDArray[np.float64], count: NDArray[np.float64], process: NDArray[np.intp]
) -> float:
    """Give the margin of the mean of all instances, with the process as the unit.

    A process may favour one algorithm on every instance. With the same processes on all of them,
    this is Student's interval of the processes' means. Its level is 99% for a small difference.
    With three processes that would often hide a large one, for which 95% is therefore enough.
    """
    several = count > 1
    deviations, count, process = deviations[several], count[several], process[several]
    shares = np.bincount(process, deviations / np.sqrt(count * (count - 1))) / (1 / count).sum()
    freedom = len(np.unique(process)) * (1 - 1 / count).mean()
    freedom, error = max(freedom, _LEAST_FREEDOM), math.sqrt((shares**2).sum())
    return max(student(freedom) * error, min(student(freedom, SURE) * error, _LARGE_DIFFERENCE))
