"""From one task to its rows: build the instance, take samples in turns, and sum them up."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from statistics import median, median_low
from typing import Any, Protocol

from ..measure.calls import Sample, TakeSample
from ..measure.catalog import AlgorithmInfo
from ..measure.counterexamples import Counterexample, counterexample_to
from ..measure.jobs import Job
from ..measure.sampler import Series, take_turns
from ..results.environment import machine_name
from ..results.records import Row
from ..suite.instances import Loaded, Planned, refuse_bad_input
from ..suite.preparation import Prepared, builder_of, prepare
from ..worker.handle import Worker
from ..worker.protocol import Failure


@dataclass(frozen=True)
class Task:
    """An instance, and what is to be done with it."""

    instance: Planned
    algorithms: tuple[AlgorithmInfo, ...]
    shuffle: bool = True
    skip: Mapping[str, Failure] = field(default_factory=dict)  # why, by the algorithm's name
    repeats: int = 1  # checked calls that each row gets at least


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


_LEAST_TURNS = 6
_MOST_VALUES = 200  # that a row keeps, unless more repeats were asked for
# Fewer or shorter calls differ too much by chance, as when the processor's caches are cold.
_SPREAD_CALLS, _SPREAD_SECONDS = 5, 1e-3


def measure_task(
    task: Task, workers: Sequence[Worker], folder: Path, shrunk: set[str]
) -> Iterator[Result]:
    """Yield the instance's own row and a row for each algorithm, each as soon as it is known.

    `shrunk` collects the algorithms that have a counterexample, so that each gets only one.
    """
    first = task.instance.seed % len(workers)  # so that even single samples spread over processes
    workers = [*workers[first:], *workers[:first]]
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
            **_summary([Sample(source.cost.seconds, source.cost.cpu_seconds)]),
            machine=source.machine,
            message=self.prepared.notes,
        )

    def _sample(self, jobs: Sequence[Job]) -> Iterator[Result]:
        series = {index: Series(TakeSample(job), self.workers) for index, job in enumerate(jobs)}
        # A count is taken once, on the instance itself, so that it is the same in every run.
        turns = 1 if self.workers[0].counter else max(_LEAST_TURNS, 2 * len(self.workers))
        repeats, extra = self.task.repeats, 0 if self.workers[0].counter else turns
        for index, outcome in take_turns(series, range(turns), repeats=repeats, extra=extra):
            if isinstance(outcome, Failure):
                yield self._failed(jobs[index], outcome)
            else:
                yield self._sampled(jobs[index], outcome)

    def _sampled(self, job: Job, samples: list[Sample]) -> Result:
        details = _summary(samples, max(self.task.repeats, _MOST_VALUES))
        if details["optimum"] is None:
            details["optimum"] = job.optimum
        if details["first_call"]:
            details["message"] = (
                "a repeated call was far faster, as with a cache, and no new labelling could be "
                "given; the time is that of the first call"
            )
        elif any(sample.recompiles for sample in samples):
            details["message"] = (
                "the time includes compiling, which it repeats in each call or in some; define the "
                "kernel outside the function"
            )
        return self._result(job.algorithm, **details)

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
        "machine": machine_name(),
        "process": worker.name,
    }
    return Row(instance.generator, instance.params, instance.n, instance.seed, **fields | details)


def _failure(failure: Failure) -> dict[str, Any]:
    """Give the fields of a row that is not ok."""
    names = "status", "reason", "message", "traceback", "value", "optimum", "unanswered"
    return {name: getattr(failure, name) for name in names}


def _summary(taken: Sequence[Sample], most_values: int = _MOST_VALUES) -> dict[str, Any]:
    """Give the fields of a row that is ok."""
    samples = [sample for sample in taken if sample.calls]
    first, concurrent = samples[0], any(sample.concurrent for sample in samples)
    waited, elapsed = sum(s.waited for s in samples), sum(s.elapsed for s in samples)
    cpu_seconds = [sample.cpu_seconds for sample in samples if sample.cpu_seconds is not None]
    counts = [sample.instructions for sample in samples if sample.instructions is not None]
    values = [value for sample in samples for value in sample.values]
    values += [value for sample in samples for value in sample.other_values]
    kept = min(len(values), most_values)
    return {
        "status": "ok",
        "seconds": median(sample.seconds for sample in samples),
        "samples": tuple(sample.seconds for sample in samples),
        "cpu_seconds": median(cpu_seconds) if len(cpu_seconds) == len(samples) else None,
        "instructions": median(counts) if counts else None,
        "waited": waited / elapsed if elapsed and (waited or not concurrent) else None,
        "loops": median_low(sample.calls for sample in samples),
        "peak_bytes": first.peak_bytes,
        "value": values[0] if values else None,
        "values": tuple(values[index * len(values) // kept] for index in range(kept)),
        "optimum": first.optimum,
        "proven": all(sample.proven for sample in samples),
        "concurrent": concurrent,
        "call_spread": None if concurrent else _call_spread(samples),
        "unanswered": sum(sample.unanswered for sample in taken),
        "self_reported": any(sample.self_reported for sample in samples),
        "first_call": any(sample.first_call for sample in samples),
        "process": first.process,
        "processes": tuple(sample.process for sample in samples),
    }


def _call_spread(samples: Sequence[Sample]) -> float | None:
    """Divide the 90th percentile of the calls' times by their median, unless that may be noise."""
    times = sorted(seconds for sample in samples for seconds in sample.costs.values())
    if len(times) < _SPREAD_CALLS:
        return None
    slow = times[math.ceil(0.9 * len(times)) - 1]
    return slow / median(times) if slow >= _SPREAD_SECONDS else None
