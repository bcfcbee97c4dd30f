"""A run from end to end: suite → instances → measurements → results file."""

import hashlib
import sys
import warnings
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass
from datetime import UTC, datetime
from os import PathLike
from pathlib import Path
from queue import SimpleQueue
from typing import Any

from ...core.errors import InputError
from ...core.plugins.algorithms import Algorithm
from ...core.plugins.generators import GENERATORS
from ...core.plugins.loading import is_plugin_file
from ...core.plugins.problems import PROBLEMS
from ...generators.recipe import Recipe
from ..results import environment
from ..results.read import Run, read_records, to_frame
from ..results.records import Header
from ..results.write import Journal, has_header, open_journal, require_free
from ..suite import instances
from ..suite.algorithms import register_plugins, select_algorithms
from ..suite.definition import Suite, load_suite
from ..worker.cleanup import Scratch
from ..worker.config import Setup, pack
from .counterexamples import with_counterexample
from .pool import LocalExecutor, Pool
from .schedule import Schedule
from .tasks import Entrant, Event, Executor, Instance, Result, Task

_MAX_JOBS = 1024


@dataclass(frozen=True)
class Options:
    """Where a suite runs, and where its results go."""

    output: Path | None = None
    resume: bool = False
    jobs: int = 1
    scheduler: str | None = None


@dataclass(frozen=True)
class Watcher:
    """Is told how a run is getting on."""

    note: Callable[[str], None] = lambda _: None  # what it is busy with; from any thread
    count: Callable[[int, int], None] = lambda _done, _total: None  # rows


class Interrupted(KeyboardInterrupt):
    """Ctrl-C, with the measurements that had ended by then."""

    def __init__(self, run: Run) -> None:
        super().__init__()
        self.run = run


def suite_to_run(
    source: str | PathLike[str] | None, keys: Mapping[str, Any], options: Options
) -> Suite:
    """Load a suite. A run that is resumed without one goes on with the suite in its file."""
    unstated = source is None and all(value is None for value in keys.values())
    if unstated and options.resume and options.output and has_header(options.output):
        keys = read_records(options.output)[0].suite
    return load_suite(source, keys)


def run_suite(suite: Suite, options: Options, watcher: Watcher) -> Run:
    """Measure a suite under the rules of measurement."""
    _check(options)
    register_plugins(suite)
    algorithms = select_algorithms(suite.algorithms)
    recipes, files = instances.recipes(suite), instances.files(suite)
    setup = worker_setup(suite, algorithms, recipes)
    events: SimpleQueue[Event] = SimpleQueue()
    with ExitStack() as stack:
        header = _header(suite, options, algorithms)
        pool = stack.enter_context(closing(Pool(setup, _local_jobs(options), watcher.note)))
        executor = stack.enter_context(closing(_executor(options, setup, pool, events)))
        spool = stack.enter_context(Scratch()).path
        planned: list[Instance] = []
        for path in files:
            watcher.note(f"reading {path}")
            planned += instances.stored(path, suite, spool)
        for recipe in recipes:
            planned += instances.generated(recipe, suite, pool.workers[0])
        journal = stack.enter_context(open_journal(options.output, header, resume=options.resume))
        schedule = Schedule(planned, [_entrant(algorithm) for algorithm in algorithms])
        total = len(planned) * (len(algorithms) + 1)
        _Collector(suite, options, watcher, journal, schedule, total).collect(executor, events)
        return Run(journal.header, to_frame(journal.rows))


def worker_setup(suite: Suite, algorithms: Sequence[Algorithm], recipes: Sequence[Recipe]) -> Setup:
    """Gather what a worker needs to run these algorithms and generators."""
    problems = [PROBLEMS[name] for name in dict.fromkeys(each.problem for each in algorithms)]
    generators = [GENERATORS[name] for name in dict.fromkeys(each.name for each in recipes)]
    packed = pack([*generators, *problems, *algorithms])
    search_path = [str(folder) for folder in sys.path]
    return Setup(suite.timeout, suite.memory_limit or 0, suite.plugins, search_path, packed)


@dataclass(frozen=True)
class _Collector:
    suite: Suite
    options: Options
    watcher: Watcher
    journal: Journal
    schedule: Schedule
    total: int

    def collect(self, executor: Executor, events: SimpleQueue[Event]) -> None:
        for row in self.journal.rows:
            self.schedule.record(row)
        self.watcher.count(len(self.journal.rows), self.total)
        try:
            for task in self.schedule.start():
                executor.submit(task)
            while self.schedule.busy:
                self._handle(events.get(), executor)
        except KeyboardInterrupt:
            executor.close()
            while not events.empty():
                if isinstance(event := events.get(), Result):
                    self._keep(event)
            raise Interrupted(Run(self.journal.header, to_frame(self.journal.rows))) from None

    def _handle(self, event: Event, executor: Executor) -> None:
        match event:
            case Result():
                self._keep(event)
            case Task():
                for task in self.schedule.finish(event):
                    executor.submit(task)
            case str():
                self.watcher.note(event)
            case _:
                raise event

    def _keep(self, result: Result) -> None:
        if self.schedule.record(result.row):
            folder = (self.options.output or Path()).parent / "counterexamples"
            self.journal.append(with_counterexample(result, self.suite, folder))
            self.watcher.count(len(self.journal.rows), self.total)


def _check(options: Options) -> None:
    require_free(options.output, resume=options.resume)
    if type(options.jobs) is not int or not 1 <= options.jobs <= _MAX_JOBS:
        raise InputError(f"jobs must be a whole number from 1 to {_MAX_JOBS}, not {options.jobs!r}")
    if _local_jobs(options) > 1 and not environment.share_cores(options.jobs):
        warnings.warn(
            f"{options.jobs} jobs cannot each have a core of their own, so they disturb each other",
            stacklevel=2,
        )


def _local_jobs(options: Options) -> int:
    return options.jobs if options.scheduler is None else 1


def _executor(options: Options, setup: Setup, pool: Pool, events: SimpleQueue[Event]) -> Executor:
    if options.scheduler is None:
        return LocalExecutor(pool, events.put)
    from .cluster.client import ClusterExecutor

    return ClusterExecutor(options.scheduler, setup, options.jobs, events.put)


def _entrant(algorithm: Algorithm) -> Entrant:
    needs_chordal = PROBLEMS[algorithm.problem].needs_chordal
    return Entrant(
        algorithm.name, algorithm.problem, algorithm.exact, algorithm.complexity, needs_chordal
    )


def _header(suite: Suite, options: Options, algorithms: Sequence[Algorithm]) -> Header:
    return Header(
        suite=suite.to_mapping(),
        command=suite.command() + (f" --jobs {options.jobs}" if options.jobs > 1 else ""),
        started=datetime.now(UTC).isoformat(timespec="seconds"),
        machine=environment.machine(),
        versions=environment.versions(),
        commit=environment.git_commit(),
        plugins={
            source: hashlib.sha256(Path(source).read_bytes()).hexdigest()[:16]
            for source in filter(is_plugin_file, suite.plugins)
        },
        values={each.problem: PROBLEMS[each.problem].value for each in algorithms},
        jobs=options.jobs,
        scheduler=options.scheduler,
    )
