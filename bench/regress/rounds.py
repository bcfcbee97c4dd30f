"""The gate's loop: rounds of measurement, each in new processes, until the cells are decided.

A *series* is one algorithm on one instance, and a cell has one for each of its instances. In a
round, the two versions take turns on each series of the cells that are still undecided.
"""

import math
import os
import random
import time
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from itertools import count
from statistics import fmean, median
from typing import Self, TypeVar

import psutil

from ...core.errors import InputError
from ..measure.calls import Sample, TakeSample
from ..measure.jobs import Job
from ..measure.sampler import Series, take_turns
from ..results.environment import share_cores
from ..results.records import Metric, Value
from ..stats.changes import (
    FIRST_LOOK,
    CellChange,
    CellKey,
    CostRatio,
    Observation,
    Pair,
    Rules,
    Totals,
    compare_values,
    counted_ratio,
    decide_cell,
    error_share,
    timed_ratio,
)
from ..suite.definition import Suite
from ..worker.config import WorkerConfig, own_variables
from ..worker.handle import Watcher, Worker, default_memory_limit, on_each
from ..worker.protocol import AccidentError, Failure
from .pairing import NEW
from .versions import UnusableError, Version

_LEAST_BUDGET = 30.0  # seconds
_BUDGET_FACTOR = 3  # times what the first rounds took

# The timed turns of a round. With few cells, more turns cost little beside starting the processes,
# and a cell that the first rounds have left undecided may have the most.
_TURNS_OF_A_JOB, _LEAST_TURNS, _FIRST_TURNS, _MOST_TURNS = 120, 8, 16, 48
_COUNTED_TURNS = 3  # of each series
_WARM_UP_TURN = 10**6  # no round gets its labellings

_THREAD_VARIABLES = [f"{name}_NUM_THREADS" for name in ("NUMBA", "OMP", "OPENBLAS", "MKL")]

_Result = TypeVar("_Result")


@dataclass(frozen=True)
class StopRule:
    """How long to go on with cells that are undecided."""

    budget: float | None = None  # seconds for the rounds after the first test
    screen: bool = False  # whether to stop as soon as an estimate is within half the threshold


@dataclass(frozen=True, eq=False)
class PairedSeries:
    """One algorithm on one instance: each version's job, or its failure to build the instance."""

    key: CellKey
    seed: int
    jobs: Sequence[Job | Failure]


@dataclass(frozen=True)
class Round:
    """What one pair of processes gave for a series."""

    pair: Pair
    turns: Sequence[Totals] = ()
    values: Sequence[tuple[Value, Value]] = ()  # of both answers, on each labelling that both got
    failure: Failure | None = None  # of the new version
    samples: Sequence[Sample] = ()  # of both versions


Evidence = Mapping[PairedSeries, Sequence[Round]]  # the rounds so far, of each series of a cell
MeasureRound = Callable[[Sequence[PairedSeries], int], Mapping[PairedSeries, Round]]


def run_rounds(
    series: Sequence[PairedSeries],
    measure: MeasureRound,
    rules: Rules,
    stop_rule: StopRule,
    clock: Callable[[], float] = time.monotonic,
) -> list[tuple[CellChange, Evidence]]:
    """Measure the undecided cells round by round, until none is left or the budget ends.

    `measure` is given some series and the round's number. A series ends with its first failure.
    """
    evidence: dict[CellKey, dict[PairedSeries, list[Round]]] = {}
    for paired in series:
        evidence.setdefault(paired.key, {})[paired] = []
    changes: dict[CellKey, CellChange] = {}
    start, deadline, number = clock(), math.inf, 0
    while series and clock() < deadline:
        number += 1
        rounds = measure(series, number)
        for paired, taken in rounds.items():
            evidence[paired.key][paired].append(taken)
        for key in {paired.key for paired in series}:
            changes[key] = _change(evidence[key], len(evidence), rules)
        series = [
            paired
            for paired in series
            if rounds[paired].pair.ok and not _is_decided(changes[paired.key], rules, stop_rule)
        ]
        if number == FIRST_LOOK[rules.metric]:
            usual = max(_LEAST_BUDGET, _BUDGET_FACTOR * (clock() - start))
            deadline = clock() + (usual if stop_rule.budget is None else stop_rule.budget)
    return [(changes[key], evidence[key]) for key in evidence]


def _is_decided(cell: CellChange, rules: Rules, stop_rule: StopRule) -> bool:
    if cell.change == "broken" or cell.costs is None:
        return True
    if cell.regression:
        return cell.rounds >= FIRST_LOOK[rules.metric]
    looks_the_same = max(cell.costs) < min(cell.costs) * math.sqrt(1 + rules.threshold)
    is_screened = stop_rule.screen and looks_the_same and not cell.perhaps_worse
    return cell.change != "inconclusive" or is_screened


def _change(evidence: Evidence, cells: int, rules: Rules) -> CellChange:
    """Decide one of so many cells, from all its rounds so far."""
    right = {paired: rounds for paired, rounds in evidence.items() if rounds[-1].pair.ok}
    by_round = list(zip(*right.values(), strict=True))
    values = None
    if right and isinstance(job := next(iter(right)).jobs[NEW], Job):
        answers = [[both for taken in rounds for both in taken.values] for rounds in by_round]
        share, info = error_share(len(by_round), rules.metric) / cells, job.algorithm
        values = compare_values(answers, share, info.value, info.better, exact=info.exact)
    pairs = [summary(rounds) for rounds in evidence.values()]
    key, ratio = next(iter(evidence)).key, _ratio(by_round, cells, rules.metric)
    return decide_cell(key, pairs, ratio, values, len(by_round), rules)


def _ratio(by_round: Sequence[Sequence[Round]], cells: int, metric: Metric) -> CostRatio | None:
    if metric == "instructions" and by_round:
        turns = [[*zip(*(taken.turns for taken in rounds), strict=False)] for rounds in by_round]
        return counted_ratio(turns, cells)
    if len(by_round) < FIRST_LOOK[metric]:
        return None
    return timed_ratio([[_added(taken.turns) for taken in rounds] for rounds in by_round], cells)


def summary(rounds: Sequence[Round]) -> Pair:
    """Give the failure of a series, or else its mean costs and its median peaks."""
    if not (last := rounds[-1].pair).ok:
        return last
    totals = _added([turn for taken in rounds for turn in taken.turns])

    def observed(total: float, seen: Sequence[Observation]) -> Observation:
        peaks = [one.peak_bytes for one in seen if one.peak_bytes is not None]
        return Observation("ok", total / totals.calls, median(peaks) if peaks else None)

    _, base, new = zip(*(taken.pair for taken in rounds), strict=True)
    return Pair(last.seed, observed(totals.base, base), observed(totals.new, new))


def _added(turns: Sequence[Totals]) -> Totals:
    base, new, calls = zip(*turns, strict=True)
    return Totals(sum(base), sum(new), sum(calls))


class VersionWorkers:
    """One worker for each version. They start together, and then share the same cores."""

    def __init__(
        self, versions: Sequence[Version], suite: Suite, watcher: Watcher, jobs: int = 1
    ) -> None:
        self.versions, self.suite, self.watcher = versions, suite, watcher
        self._cores = suite.cores or 1
        self._warmed: set[tuple[str, bool]] = set()  # algorithms, and whether they were counted
        self._first_peaks: dict[tuple[PairedSeries, int], int | None] = {}  # by series and side
        self._unfit: set[Worker] = set()  # since a warm-up has failed there, or has kept memory
        # As many threads as the libraries would choose, had the process been pinned from its start.
        threads = dict.fromkeys(_THREAD_VARIABLES, str(self._cores))
        # The order of sets is the same for both versions, and another for the next workers.
        hashing = {"PYTHONHASHSEED": str(random.SystemRandom().randrange(1, 2**32))}
        shared = WorkerConfig(
            suite.timeout,
            suite.memory_limit or default_memory_limit(len(versions) * jobs),
            variables=threads | hashing | own_variables(),
            tolerant=True,
            metric=suite.metric,
        )
        self.workers = [
            Worker(version.worker_config(shared, suite), version.launch(), watcher)
            for version in versions
        ]

    def on_both(self, work: Callable[[int], _Result]) -> list[_Result]:
        """Do work that is not timed for both versions at once. It is given the side."""
        return on_each(self.workers, lambda worker: work(self.workers.index(worker)))

    def start(self) -> None:
        """Start the processes, and load their plugins."""
        self.on_both(self._start)

    def _start(self, side: int) -> None:
        try:
            self.workers[side].start()
        except AccidentError:
            raise
        except InputError as error:
            raise UnusableError(self.versions[side], str(error)) from None

    def warm_up(self, series: Sequence[PairedSeries], *, counted: bool = False) -> None:
        """Call each algorithm once, so that both versions import and compile at the same time."""
        firsts = {}
        for paired in series:
            if (name := (paired.key.algorithm, counted)) not in self._warmed:
                self._warmed.add(name)
                firsts[name] = paired

        def call_all(side: int) -> None:
            self._start(side)
            worker = self.workers[side]
            for paired in firsts.values():
                if isinstance(job := paired.jobs[side], Failure):
                    continue
                try:
                    sample = worker.ask(request := TakeSample(job, _WARM_UP_TURN))
                    if counted and worker.counter:
                        worker.counter.ask(request)
                except Failure:
                    self._unfit.add(worker)
                else:
                    self._first_peaks.setdefault((paired, side), sample.peak_bytes)
                    self._unfit.update([worker] if sample.keeps_memory else [])

        self.on_both(call_all)

    def prepare_for(self, series: Sequence[PairedSeries], cores: Sequence[int]) -> None:
        """Get ready to measure: warm up and, for times, move to the least busy of some cores."""
        is_timed = self.suite.metric == "time"
        # A first call loads Numba, and a counted one starts Valgrind. Later ones load much less.
        self.warm_up(series[:1] if is_timed else series, counted=not is_timed)
        # Some calls are made only once in a process, so it takes a new one to repeat them.
        for worker in self._unfit:
            worker.stop()
        self.start()
        if is_timed and hasattr(os, "sched_getaffinity"):
            self._pin(cores or sorted(os.sched_getaffinity(0)))

    def _pin(self, among: Sequence[int]) -> None:
        load = dict(enumerate(psutil.cpu_percent(interval=0.05, percpu=True)))
        shuffled = random.SystemRandom().sample(among, len(among))
        cores = sorted(shuffled, key=lambda core: load.get(core, 0.0))[: self._cores]
        for worker in self.workers:
            worker.launch = replace(worker.launch, cores=cores)
            worker.start().pin(cores)

    def sample(self, paired: PairedSeries, turns: range) -> Round:
        """Measure a series. Only a first call gives a peak of memory, and that may be a warm-up."""
        taken = sample_round(paired, self.workers, turns, self.suite.metric)
        seed, *sides = taken.pair
        for side, seen in enumerate(sides):
            if seen.peak_bytes is None:
                sides[side] = replace(seen, peak_bytes=self._first_peaks.get((paired, side)))
        return replace(taken, pair=Pair(seed, *sides))

    def close(self) -> None:
        """Stop for good. Any thread may call this."""
        for worker in self.workers:
            worker.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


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
            rounds[paired] = taken = pair.sample(paired, turns)
            if taken.pair.base.status == taken.pair.new.status == "timeout":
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
        side: Series(TakeSample(job), [workers[side]])
        for side, job in enumerate(paired.jobs)
        if isinstance(job, Job)
    }
    turns = turns if len(series) > 1 else turns[:1]
    least = len(turns) if metric == "instructions" else 1  # counts rest on the turns of a round
    taken = dict(take_turns(series, turns, together=True, least=least))
    base, new = (
        taken[side] if isinstance(job, Job) else job for side, job in enumerate(paired.jobs)
    )
    timeout = workers[NEW].config.timeout
    pair = Pair(paired.seed, _observe(base, timeout, metric), _observe(new, timeout, metric))
    if isinstance(base, Failure) or isinstance(new, Failure):
        return Round(pair, failure=new if isinstance(new, Failure) else None)
    samples = list(zip(base, new, strict=True))
    return Round(
        pair,
        [_totals(was, now, metric) for was, now in samples],
        [both for was, now in samples for both in zip(was.values, now.values, strict=False)],
        samples=[*base, *new],
    )


def _observe(outcome: Sequence[Sample] | Failure, timeout: float, metric: Metric) -> Observation:
    """Describe what one version did in a round, without regard to the other."""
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
