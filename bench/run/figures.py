"""The figures of a row that is ok, from its samples."""

import math
from collections import defaultdict
from collections.abc import Sequence
from statistics import mean, median, median_low
from typing import Any

from ..measure.jobs import Job
from ..measure.sampler import Effort
from ..measure.samples import Sample

_MOST_VALUES = 200  # that a row keeps, unless more calls were asked for
# Fewer or shorter calls differ too much by chance, as when the processor's caches are cold.
_SPREAD_CALLS, _SPREAD_SECONDS = 5, 1e-3

_FIRST_CALL = (
    "a repeated call was far faster, as with a cache, and no new labelling could be given; the "
    "time is that of the first call"
)
_RECOMPILES = (
    "the time includes compiling, which it repeats in each call or in some; define the kernel "
    "outside the function"
)


def cost_figures(taken: Sequence[Sample]) -> dict[str, Any]:
    """Give the fields that say what a call costs."""
    samples = [sample for sample in taken if sample.calls]
    seconds = tuple(sample.seconds for sample in samples)
    concurrent = any(sample.concurrent for sample in samples)
    return {
        "seconds": median(seconds),
        "samples": seconds,
        "cpu_seconds": _median_if_known([sample.cpu_seconds for sample in samples]),
        "instructions": _median_if_known([sample.instructions for sample in samples]),
        "waited": _share_waited(samples, concurrent=concurrent),
        "loops": median_low(sample.calls for sample in samples),
        "peak_bytes": samples[0].peak_bytes,
        "recorded": _mean_recorded(samples),
        "concurrent": concurrent,
        "call_spread": None if concurrent else _call_spread(samples),
        "self_reported": any(sample.self_reported for sample in samples),
        "first_call": any(sample.first_call for sample in samples),
        "process": samples[0].process,
        "processes": tuple(sample.process for sample in samples),
    }


def answer_figures(samples: Sequence[Sample], job: Job, effort: Effort) -> dict[str, Any]:
    """Give the fields that say how good the answers are."""
    values = _values(samples, effort)
    optima = (sample.optimum for sample in samples if sample.optimum is not None)
    tightest = max if job.algorithm.better == "less" else min
    return {
        "value": values[0] if values else None,
        "values": values,
        "optimum": next(optima, job.optimum),
        "bound": tightest((bound for sample in samples for bound in sample.bounds), default=None),
        "proven": all(sample.proven for sample in samples),
        "unanswered": sum(sample.unanswered for sample in samples),
    }


def remark(samples: Sequence[Sample]) -> str:
    """Say what is unusual in how the time was taken, or give no text."""
    if any(sample.first_call for sample in samples):
        return _FIRST_CALL
    return _RECOMPILES if any(sample.recompiles for sample in samples) else ""


def _median_if_known(figures: Sequence[float | None]) -> float | None:
    known = [figure for figure in figures if figure is not None]
    return median(known) if len(known) == len(figures) else None


def _share_waited(samples: Sequence[Sample], *, concurrent: bool) -> float | None:
    """Give the share of the elapsed time without a core. Several threads hide their wait."""
    waited, elapsed = sum(s.waited for s in samples), sum(s.elapsed for s in samples)
    return waited / elapsed if elapsed and (waited or not concurrent) else None


def _values(samples: Sequence[Sample], effort: Effort) -> tuple[float, ...]:
    """Give the values of a fixed number of calls, or else of all calls, thinned out evenly."""
    values = [value for sample in samples for value in sample.values]
    if effort.calls:
        return tuple(values)
    # A worker that was replaced has repeated its warm-up, which counts once.
    others = {number: value for sample in samples for number, value in sample.other_values.items()}
    values += others.values()
    kept = min(len(values), max(effort.repeats, _MOST_VALUES))
    return tuple(values[index * len(values) // kept] for index in range(kept))


def _mean_recorded(samples: Sequence[Sample]) -> dict[str, float]:
    """Average each recorded number over the timed calls that have it."""
    numbers = defaultdict[str, list[float]](list)
    for sample in samples:
        for name, recorded in sample.recorded.items():
            numbers[name] += recorded
    return {name: mean(recorded) for name, recorded in numbers.items()}  # which does not round


def _call_spread(samples: Sequence[Sample]) -> float | None:
    """Divide the 90th percentile of the calls' times by their median, unless that may be noise."""
    times = sorted(seconds for sample in samples for seconds in sample.costs.values())
    if len(times) < _SPREAD_CALLS:
        return None
    slow = times[math.ceil(0.9 * len(times)) - 1]
    return slow / median(times) if slow >= _SPREAD_SECONDS else None
