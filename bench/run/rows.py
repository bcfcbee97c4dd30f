"""From one task to its rows: build the instance, take samples in turns, and sum them up."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Protocol

from ..measure.catalog import AlgorithmInfo
from ..measure.counterexamples import Counterexample, counterexample_to
from ..measure.jobs import Job
from ..measure.sampler import Effort, Series, take_turns
from ..measure.samples import Sample
from ..results.environment import machine_name
from ..results.records import Row
from ..suite.instances import Loaded, Planned, refuse_bad_input
from ..suite.preparation import Prepared, builder_of, prepare
from ..worker.handle import Worker
from ..worker.protocol import Failure
from .figures import answer_figures, cost_figures, remark


@dataclass(frozen=True)
class Task:
    """An instance, and what is to be done with it."""

    instance: Planned
    algorithms: tuple[AlgorithmInfo, ...]
    shuffle: bool = True
    skip: Mapping[str, Failure] = field(default_factory=dict)  # why, by the algorithm's name
    repeats: int = 1  # checked calls that each row gets at least
    calls: int | None = None  # or exactly this many timed calls


@dataclass(frozen=True)
class Result:
    """A finished row. A wrong one may come with a small graph that shows the fault."""

    row: Row
    counterexample: Counterexample | None = None


# An executor reports a result, a task that is done, or why it cannot go on.
Event = Result | Task | BaseException
EventSink = Callable[[Event], None]


class Executor(Protocol):
    """Runs tasks somewhere, and reports events from its own threads."""

    capacity: int  # the number of unfinished tasks that keeps it busy

    def submit(self, task: Task) -> None:
        """Queue a task."""

    def close(self) -> None:
        """Abandon what is unfinished, and leave no process behind."""


# Three samples are the fewest that show the noise. A row with very long calls does without them.
_EFFORT = Effort(range(12), 0.004, enough_seconds=0.15, least_turns=3, most_seconds=0.5)


def measure_task(
    task: Task, workers: Sequence[Worker], folder: Path, shrunk: set[str]
) -> Iterator[Result]:
    """Yield the instance's own row and a row for each algorithm, each as soon as it is known.

    `shrunk` collects the algorithms that have a counterexample, so that each gets only one.
    """
    workers[0].watcher.note(str(task.instance))
    builder = builder_of(task.instance)
    prepared = task.skip.get(builder.name) or prepare(
        task.instance, task.algorithms, workers[0], folder, shuffle=task.shuffle
    )
    if isinstance(prepared, Failure):
        refuse_bad_input(prepared)
        yield Result(_row(task.instance, builder, workers[0], **_failure(prepared)))
        yield from _without_instance(task, workers[0])
        return
    try:
        yield from _InstanceRows(task, prepared, workers, shrunk).results()
    finally:
        prepared.discard()


def _without_instance(task: Task, worker: Worker, **facts: Any) -> Iterator[Result]:
    why = _failure(Failure("no-instance", "the instance could not be built"))
    for algorithm in task.algorithms:
        yield Result(_row(task.instance, algorithm, worker, **facts, **why))


@dataclass(frozen=True)
class _InstanceRows:
    """Measures the rows of one prepared instance."""

    task: Task
    prepared: Prepared
    workers: Sequence[Worker]
    shrunk: set[str]

    def results(self) -> Iterator[Result]:
        if self.task.instance.has_own_row:
            yield (own := self._own_row())
            if own.row.status != "ok":
                yield from _without_instance(self.task, self.workers[0], **self._facts())
                return
        jobs = []
        for algorithm in self.task.algorithms:
            job = self.prepared.job(algorithm)
            if not isinstance(job, Failure):
                job = self.task.skip.get(algorithm.name, job)
            if isinstance(job, Failure):
                yield self._result(algorithm, **_failure(job))
            else:
                jobs.append(job)
        yield from self._sample(jobs)

    def _own_row(self) -> Result:
        """Measure the generator, or record what reading the file took."""
        source = self.task.instance.source
        if not isinstance(source, Loaded):
            (result,) = self._sample([self.prepared.building])
            return Result(replace(result.row, draws=self.prepared.built.draws))
        assert source.cost is not None
        return self._result(
            builder_of(self.task.instance),
            status="ok",
            **cost_figures([Sample(source.cost.seconds, source.cost.cpu_seconds)]),
            machine=source.machine,
            message=self.prepared.notes,
        )

    def _sample(self, jobs: Sequence[Job]) -> Iterator[Result]:
        series = {index: Series(job, self.workers) for index, job in enumerate(jobs)}
        for index, outcome in take_turns(series, effort := self._effort()):
            if isinstance(outcome, Failure):
                yield self._failed(jobs[index], outcome)
            else:
                figures = cost_figures(outcome) | answer_figures(outcome, jobs[index], effort)
                algorithm = jobs[index].algorithm
                yield self._result(algorithm, status="ok", message=remark(outcome), **figures)

    def _effort(self) -> Effort:
        least = max(_EFFORT.least_turns, len(self.workers))  # a sample in each process
        turns = max(len(_EFFORT.turns), 2 * least)
        if self.workers[0].counter:  # one count, on the instance itself, is the same in every run
            turns = 1
        repeats, calls = self.task.repeats, self.task.calls
        return replace(_EFFORT, turns=range(turns), least_turns=least, repeats=repeats, calls=calls)

    def _failed(self, job: Job, failure: Failure) -> Result:
        result = self._result(job.algorithm, **_failure(failure))
        if job.algorithm.name in self.shrunk:
            return result
        if example := counterexample_to(job, failure, self.workers[0]):
            self.shrunk.add(job.algorithm.name)
        return Result(result.row, example)

    def _result(self, algorithm: AlgorithmInfo, **details: Any) -> Result:
        instance, worker = self.task.instance, self.workers[0]
        details["data_fingerprint"] = self.prepared.data_fingerprint(algorithm.problem)
        return Result(_row(instance, algorithm, worker, **self._facts(), **details))

    def _facts(self) -> dict[str, Any]:
        """Give the fields that describe the graph."""
        built, source = self.prepared.built, self.task.instance.source
        return {
            "m": built.m,
            "instance": built.fingerprint,
            "chordal": built.chordal,
            "clique_number": built.clique_number,
            "maximal_cliques": built.maximal_cliques,
            "fill": source.fill if isinstance(source, Loaded) else None,
        }


def _row(instance: Planned, algorithm: AlgorithmInfo, worker: Worker, /, **details: Any) -> Row:
    fields: dict[str, Any] = {
        "data": instance.data,
        "problem": algorithm.problem,
        "algorithm": algorithm.name,
        "exact": algorithm.exact,
        "complexity": algorithm.complexity,
        "anytime": algorithm.anytime,
        "given": algorithm.given,
        "own_input": algorithm.own_input,
        "machine": machine_name(),
        "process": worker.name,
    }
    return Row(instance.generator, instance.params, instance.n, instance.seed, **fields | details)


def _failure(failure: Failure) -> dict[str, Any]:
    """Give the fields of a row that is not ok."""
    names = "status", "reason", "message", "traceback", "value", "optimum", "unanswered"
    return {name: getattr(failure, name) for name in names}
