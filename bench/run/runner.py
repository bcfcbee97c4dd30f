"""A run from end to end: suite → instances → samples → rows → results file."""

import sys
import warnings
from collections.abc import Mapping, Sequence
from contextlib import ExitStack, closing, suppress
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from os import PathLike
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any

from ...core.errors import InputError
from ...core.plugins.problems import PROBLEMS
from ...core.plugins.sources import Sources
from ..measure.catalog import AlgorithmInfo, describe_algorithms
from ..results import environment
from ..results.columns import to_frame
from ..results.file import (
    Journal,
    Run,
    has_header,
    open_journal,
    read_records,
    require_free,
)
from ..results.records import Header
from ..suite.code import load_plugins, peer_libraries, warn_of_changed_state, worker_config
from ..suite.counterexamples import save_counterexample
from ..suite.definition import Suite, load_suite
from ..suite.instances import DrawnGroup, plan, refuse_bad_input
from ..suite.preparation import check_suite
from ..worker.config import own_variables
from ..worker.handle import Watcher, Worker, on_each
from .pool import LocalExecutor, Pool
from .rows import Event, Executor, Result, Task
from .schedule import Schedule

_WAKE = 0.5  # seconds; on Windows, Ctrl-C does not end a wait that has no limit
_MAX_JOBS = 1024


@dataclass(frozen=True)
class Options:
    """Where a suite runs, and where its results go."""

    output: Path | None = None
    resume: bool = False
    jobs: int = 1
    scheduler: str | None = None


class Interrupted(KeyboardInterrupt):
    """Ctrl-C, with the measurements that had ended by then."""

    def __init__(self, run: Run) -> None:
        super().__init__()
        self.run = run


def suite_to_run(
    source: str | PathLike[str] | None, keys: Mapping[str, Any], options: Options
) -> Suite:
    """Load a suite. Without one, a run goes on with that of its file, or gives a first look."""
    if source is None and all(value is None for value in keys.values()):
        if options.resume and options.output and has_header(options.output):
            return load_suite(None, read_records(options.output)[0].suite)
        source = "first-look"
    return load_suite(source, keys, "run")


def run_suite(suite: Suite, options: Options, watcher: Watcher) -> Run:
    """Measure a suite under the rules of measurement."""
    _check(options)
    if watcher.shows_output and options.scheduler is not None:
        raise InputError("--show-output cannot pass on what a cluster prints; run it here")
    imported = set(sys.modules)
    load_plugins(suite)
    algorithms = describe_algorithms(suite.algorithms)
    suite = _without_unused_data(suite, algorithms)
    check_suite(suite, algorithms, PROBLEMS.entries)
    generators = [spec.partition(":")[0].strip() for spec in suite.generators]
    config = worker_config(suite, generators=generators, algorithms=[a.name for a in algorithms])
    sources, processes = config.sources or Sources(), suite.process_count
    header = replace(
        _header(suite, options, algorithms, sources), output_shown=watcher.shows_output
    )
    events: SimpleQueue[Event] = SimpleQueue()
    with ExitStack() as stack:
        local = (options.jobs, processes) if options.scheduler is None else (1, 1)
        pool = stack.enter_context(closing(Pool(config, *local, watcher)))
        executor: Executor = LocalExecutor(pool, events.put)
        if options.scheduler is not None:
            from .cluster import ClusterExecutor

            share = options.jobs, processes
            executor = ClusterExecutor(
                options.scheduler, config, share, watcher, events.put, header.versions
            )
        stack.callback(executor.close)
        watcher.note("reading the graphs")
        groups = plan(suite)
        on_each(pool.jobs[0], Worker.start)
        warn_of_changed_state(sources, imported, pool.jobs[0][0])
        for index, group in enumerate(groups):
            if isinstance(group, DrawnGroup):
                groups[index] = group = group.tuned(pool.jobs[0][0])
                refuse_bad_input(group.first.source)
        journal = stack.enter_context(open_journal(options.output, header, resume=options.resume))
        total = sum(group.count * (len(algorithms) + group.has_own_row) for group in groups)
        schedule = Schedule(suite, groups, algorithms)
        collector = _Collector(suite, options, watcher, journal, schedule, total, sources)
        collector.collect(executor, events)
        return Run(journal.header, to_frame(journal.rows))


@dataclass(frozen=True)
class _Collector:
    suite: Suite
    options: Options
    watcher: Watcher
    journal: Journal
    schedule: Schedule
    total: int
    sources: Sources

    def collect(self, executor: Executor, events: SimpleQueue[Event]) -> None:
        for row in self.journal.rows:
            self.schedule.record(row)
        self.watcher.count(len(self.journal.rows), self.total)
        try:
            self._keep_busy(executor, events)
        except KeyboardInterrupt:
            executor.close()
            while not events.empty():
                if isinstance(event := events.get(), Result):
                    self._keep(event)
            raise Interrupted(Run(self.journal.header, to_frame(self.journal.rows))) from None

    def _keep_busy(self, executor: Executor, events: SimpleQueue[Event]) -> None:
        running = 0
        while True:
            while running < executor.capacity and (task := self.schedule.next_task()):
                executor.submit(task)
                running += 1
            if not running:
                return
            with suppress(Empty):
                match event := events.get(timeout=_WAKE):
                    case Result():
                        self._keep(event)
                    case Task():
                        self.schedule.finish(event)
                        running -= 1
                    case _:
                        raise event

    def _keep(self, result: Result) -> None:
        self.sources.require_unchanged()
        if self.schedule.record(result.row):
            row = result.row
            if example := result.counterexample:
                folder = (self.options.output or Path()).parent / "counterexamples"
                saved = save_counterexample(
                    example, row.algorithm, row.seed, self.suite, folder, row.data
                )
                row = replace(row, message="\n".join([row.message, *saved]))
            self.journal.append(row)
            self.watcher.count(len(self.journal.rows), self.total)


def _check(options: Options) -> None:
    require_free(options.output, resume=options.resume)
    if type(options.jobs) is not int or not 1 <= options.jobs <= _MAX_JOBS:
        raise InputError(f"jobs must be a whole number from 1 to {_MAX_JOBS}, not {options.jobs!r}")
    if options.scheduler is None and options.jobs > 1 and not environment.share_cores(options.jobs):
        warnings.warn(
            f"{options.jobs} jobs cannot each have a core of their own, so they disturb each other",
            stacklevel=2,
        )


def _without_unused_data(suite: Suite, algorithms: Sequence[AlgorithmInfo]) -> Suite:
    """Pass over a file's data for other problems, so that a part of its algorithms can be run."""
    if not (suite.file and suite.data):
        return suite
    unused = {name for problem in PROBLEMS for name in problem.data_parameters}
    unused -= {name for algorithm in algorithms for name in algorithm.data_parameters}
    for name in sorted(unused & suite.data.keys()):
        warnings.warn(f"data: {name} is not used, since no problem here takes it", stacklevel=4)
    return replace(suite, data={k: v for k, v in suite.data.items() if k not in unused} or None)


def _header(
    suite: Suite, options: Options, algorithms: Sequence[AlgorithmInfo], sources: Sources
) -> Header:
    return Header(
        suite=suite.to_mapping(),
        command=suite.command() + (f" --jobs {options.jobs}" if options.jobs > 1 else ""),
        started=datetime.now(UTC).isoformat(timespec="seconds"),
        machine=environment.machine(),
        versions=environment.versions(
            sources.libraries | peer_libraries(a.name for a in algorithms)
        ),
        commit=environment.git_commit(),
        plugins=sources.digests,
        values={info.problem: info.value for info in algorithms},
        better={info.problem: info.better for info in algorithms if info.better},
        threads={name: value for name, value in own_variables().items() if "THREADS" in name},
        jobs=options.jobs,
        scheduler=options.scheduler,
        metric=suite.metric,
        unshuffled=tuple(dict.fromkeys(info.problem for info in algorithms if info.fixed_data)),
        data_parameters={info.problem: info.data_parameters for info in algorithms},
    )
