"""Measuring one round: the two versions take turns on each series."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from itertools import count
from statistics import fmean

from ..measure.jobs import Job
from ..measure.sampler import Effort, Series, take_turns
from ..measure.samples import Sample
from ..results.environment import share_cores
from ..results.records import Metric
from ..stats.changes import CellKey, Observation, Pair
from ..stats.intervals import FIRST_LOOK, Totals
from ..worker.handle import Worker, on_each
from ..worker.protocol import Failure
from .rounds import PairedSeries, Round
from .versions import NEW
from .workers import VersionWorkers

# The timed turns of a round. With few cells, more turns cost little beside starting the processes,
# and a cell that the first rounds have left undecided may have the most.
_TURNS_OF_A_JOB, _LEAST_TURNS, _FIRST_TURNS, _MOST_TURNS = 120, 8, 16, 48
_COUNTED_TURNS = 3  # of each series


def measure_round(
    series: Sequence[PairedSeries], number: int, fresh: Iterator[VersionWorkers], jobs: int
) -> dict[PairedSeries, Round]:
    """Measure a round. Each job takes workers from `fresh`, on cores of its own if it can."""
    parts = divide(series, jobs)
    cores = share_cores(len(parts)) or [[]] * len(parts)
    done = count()

    def work(pair: VersionWorkers) -> dict[PairedSeries, Round]:
        job, rounds = pairs.index(pair), {}
        pair.watcher.note(f"round {number}: starting")
        pair.prepare_for(parts[job], cores[job])
        timed_out: set[CellKey] = set()  # families, whose larger graphs would only do the same
        for paired, turns in _turns(parts[job], number, pair.suite.metric).items():
            pair.watcher.note(f"{pair.versions[NEW].label}, round {number}: {paired.key}")
            pair.watcher.count(next(done), len(series))
            if _family(paired) in timed_out:
                skipped = Observation("skipped", message="it timed out on an earlier graph")
                rounds[paired] = Round(Pair(paired.seed, skipped, skipped))
                continue
            taken = sample_round(paired, pair.workers, turns, pair.suite.metric)
            rounds[paired] = pair.with_first_peaks(paired, taken)
            _, base, new = taken.pair
            if new.status == "timeout" and base.status in ("timeout", "absent"):
                timed_out.add(_family(paired))
        return rounds

    with ExitStack() as stack:
        pairs = [stack.enter_context(next(fresh)) for _ in parts]
        return {paired: taken for part in on_each(pairs, work) for paired, taken in part.items()}


def divide(series: Sequence[PairedSeries], jobs: int) -> list[list[PairedSeries]]:
    """Divide the series among at most so many jobs. The sizes of a family stay together."""
    families = sorted({_family(paired) for paired in series})
    jobs = min(jobs, len(families))  # and each gets few algorithms, so it has less to load
    job_of = {family: index * jobs // len(families) for index, family in enumerate(families)}
    return [[one for one in series if job_of[_family(one)] == job] for job in range(jobs)]


def _family(series: PairedSeries) -> CellKey:
    return series.key._replace(n=0)


def _turns(
    series: Sequence[PairedSeries], number: int, metric: Metric
) -> dict[PairedSeries, range]:
    """Share a job's turns among its series. Every round has turns, and labellings, of its own."""
    first = (number - 1) * _MOST_TURNS
    if metric == "instructions":
        return dict.fromkeys(series, range(first, first + _COUNTED_TURNS))
    instances = Counter(paired.key for paired in series)
    most = _FIRST_TURNS if number <= FIRST_LOOK[metric] else _MOST_TURNS
    of_a_cell = min(max(_TURNS_OF_A_JOB // len(instances), _LEAST_TURNS), most)
    # An even number lets each version go first equally often.
    turns = {key: 2 * math.ceil(of_a_cell / shared / 2) for key, shared in instances.items()}
    return {paired: range(first, first + turns[paired.key]) for paired in series}


def sample_round(
    paired: PairedSeries, workers: Sequence[Worker], turns: range, metric: Metric
) -> Round:
    """Have the versions take turns on a series."""
    series = {
        side: Series(job, [workers[side]])
        for side, job in enumerate(paired.jobs)
        if isinstance(job, Job)
    }
    least = len(turns) if metric == "instructions" else 1  # counts rest on the turns of a round
    taken = dict(take_turns(series, Effort(turns, least_turns=least), together=True))
    base, new = (
        taken[side] if isinstance(job, Job) else job for side, job in enumerate(paired.jobs)
    )
    timeout = workers[NEW].config.timeout
    pair = Pair(paired.seed, _observe(base, timeout, metric), _observe(new, timeout, metric))
    if not (isinstance(base, list) and isinstance(new, list)):
        return Round(pair, failure=new if isinstance(new, Failure) else None)
    samples = list(zip(base, new, strict=True))
    return Round(
        pair,
        [_totals(was, now, metric) for was, now in samples],
        [both for was, now in samples for both in zip(was.values, now.values, strict=False)],
        samples=[*base, *new],
    )


def _observe(
    outcome: Sequence[Sample] | Failure | None, timeout: float, metric: Metric
) -> Observation:
    """Describe what one version did in a round, without regard to the other."""
    if outcome is None:
        return Observation("absent")
    if isinstance(outcome, Failure):
        return Observation(outcome.status, message=outcome.message)
    cost = fmean(_cost(sample, metric) for sample in outcome)
    longest = max(sample.seconds for sample in outcome)
    return Observation("ok", cost, outcome[0].peak_bytes, timeout_share=longest / timeout)


def _totals(base: Sample, new: Sample, metric: Metric) -> Totals:
    """Add up the calls of a turn that both versions made. Without any, take the samples' means."""
    shared = base.costs.keys() & new.costs.keys() if metric == "time" else ()
    was, now = (sum(sample.costs[number] for number in shared) for sample in (base, new))
    if was and now:
        return Totals(was, now, len(shared))
    return Totals(_cost(base, metric), _cost(new, metric))


def _cost(sample: Sample, metric: Metric) -> float:
    if metric == "time":
        return sample.seconds
    assert sample.instructions is not None
    return max(sample.instructions, 1.0)
