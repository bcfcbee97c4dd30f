"""A worker for each of two versions, started, warmed up and pinned alike."""

import os
import random
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Self, TypeVar

import psutil

from ...core.errors import InputError
from ..measure.calls import TakeSample
from ..measure.jobs import Job
from ..stats.changes import Pair
from ..suite.definition import Suite
from ..worker.config import WorkerConfig, own_variables
from ..worker.handle import Watcher, Worker, default_memory_limit, on_each
from ..worker.protocol import AccidentError, Failure, Request
from .rounds import PairedSeries, Round
from .versions import NEW, UnusableError, Version

_WARM_UP_TURN = 10**6  # no round gets its labellings

_THREAD_VARIABLES = [f"{name}_NUM_THREADS" for name in ("NUMBA", "OMP", "OPENBLAS", "MKL")]

_Result = TypeVar("_Result")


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
            variables=threads | hashing | own_variables() | _absolute_search_path(),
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
                if not isinstance(job := paired.jobs[side], Job):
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

    def with_first_peaks(self, paired: PairedSeries, taken: Round) -> Round:
        """Add the peaks of memory that a round lacks, since its first call was a warm-up."""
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


def _absolute_search_path() -> dict[str, str]:
    """Correct a relative PYTHONPATH, since each version starts in a folder of its own."""
    entries = list(filter(None, os.environ.get("PYTHONPATH", "").split(os.pathsep)))
    absolute = list(map(os.path.abspath, entries))
    return {} if absolute == entries else {"PYTHONPATH": os.pathsep.join(absolute)}


def ask_both(
    versions: Sequence[Version], workers: Sequence[Worker], request: Request[_Result]
) -> list[_Result]:
    """Send both versions a request without whose answer there is no comparison."""

    def ask_one(worker: Worker) -> _Result:
        try:
            return worker.ask(request)
        except Failure as failure:
            if failure.refused and worker is workers[NEW]:
                raise InputError(failure.message) from None
            raise UnusableError(versions[workers.index(worker)], failure.message) from None

    return on_each(workers, ask_one)
