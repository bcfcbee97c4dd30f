"""From one task to its rows: build the instance, take samples in turns, and sum them up."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from math import isclose
from pathlib import Path
from statistics import median, median_low
from typing import Any, Protocol
from uuid import uuid4

from ...core.plugins.spec import Recipe
from ..measure.calls import Sample, TakeSample
from ..measure.catalog import AlgorithmInfo
from ..measure.counterexamples import Counterexample, shrink
from ..measure.sampler import Series, take_turns
from ..results.environment import machine_name
from ..results.records import GENERATE, Row
from ..suite.instances import FileGraph, Instance, refuse_bad_input
from ..worker.handle import Worker
from ..worker.instance import Build, Built, attach, discard, labelling
from ..worker.protocol import Failure


@dataclass(frozen=True)
class Task:
    """An instance, and what is to be done with it."""

    instance: Instance
    algorithms: tuple[AlgorithmInfo, ...]
    shuffle: bool = True
    skip: Mapping[str, Failure] = field(default_factory=dict)  # why, by the algorithm's name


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


def builder_of(instance: Instance) -> AlgorithmInfo:
    """Give the algorithm whose row records the building of an instance."""
    return AlgorithmInfo(f"{GENERATE}/{instance.generator}", GENERATE)


def measure_task(
    task: Task, workers: Sequence[Worker], folder: Path, shrunk: set[str]
) -> Iterator[Result]:
    """Yield the instance's own row and a row for each algorithm, each as soon as it is known.

    `shrunk` collects the algorithms that have a counterexample, so that each gets only one.
    """
    source = task.instance.source
    path = source.path if isinstance(source, FileGraph) else folder / uuid4().hex
    first = task.instance.seed % len(workers)  # so that even single samples spread over processes
    try:
        yield from _Rows(task, [*workers[first:], *workers[:first]], shrunk, path).results()
    finally:
        discard(path)


def _against_stated(
    algorithm: AlgorithmInfo, samples: Sequence[Sample], optimum: float
) -> tuple[Failure, float] | None:
    """Find a value that beats the optimum of a generator or suite, or that wrongly misses it."""
    must_meet = algorithm.exact and samples[0].optimum is None  # or else the checker has decided
    for value in (value for sample in samples for value in sample.values):
        if isclose(value, optimum):
            continue
        stated = f"the value is {value:.12g}, but the stated optimum is {optimum:.12g}"
        if algorithm.better == ("less" if value < optimum else "more"):
            why = f"{stated}; the answer is valid, so the stated optimum is wrong"
            return Failure("contradiction", why), value
        if must_meet:
            return Failure("wrong-answer", stated), value
    return None


@dataclass
class _Rows:
    task: Task
    workers: Sequence[Worker]
    shrunk: set[str]
    path: Path
    facts: dict[str, Any] = field(default_factory=dict)  # about the graph, for every row
    optima: Mapping[str, float] = field(default_factory=dict)  # stated ones, by problem

    def results(self) -> Iterator[Result]:
        self.workers[0].watcher.note(str(self.task.instance))
        yield (built := self._build())
        running = []
        for algorithm in self.task.algorithms:
            why = self.task.skip.get(algorithm.name)
            if built.row.status != "ok":
                why = Failure("no-instance", "the instance could not be built")
            elif algorithm.needs_chordal and not built.row.chordal:
                why = Failure("not-chordal", "the graph is not chordal")
            if why:
                yield self._failed(algorithm, why)
            else:
                running.append(algorithm)
        yield from self._sample(running)

    def _build(self) -> Result:
        instance, builder = self.task.instance, builder_of(self.task.instance)
        source = self.task.skip.get(builder.name, instance.source)
        if isinstance(source, Failure):
            return self._failed(builder, source)
        recipe = source if isinstance(source, Recipe) else None
        try:
            built: Built = self.workers[0].ask(Build(str(self.path), instance.seed, recipe))
        except Failure as failure:
            refuse_bad_input(failure)
            return self._failed(builder, failure)
        self.facts = {"m": built.m, "instance": built.fingerprint, "chordal": built.chordal}
        if isinstance(source, Recipe):
            self.optima = built.optima
            return Result(replace(next(self._sample([builder], source)).row, draws=built.draws))
        self.facts["fill"], self.optima = source.fill, source.optima
        reading = _summary([Sample(source.cost.seconds, source.cost.cpu_seconds)])
        return self._result(builder, **reading, machine=source.machine, message=source.notes)

    def _sample(
        self, algorithms: list[AlgorithmInfo], recipe: Recipe | None = None
    ) -> Iterator[Result]:
        arguments = str(self.path), self.task.instance.seed, self.task.shuffle, recipe
        series = {
            each: Series(TakeSample(each.name, *arguments), self.workers) for each in algorithms
        }
        # A count is taken once, on the instance itself, so that it is the same in every run.
        turns = 1 if self.workers[0].counter else max(_LEAST_TURNS, 2 * len(self.workers))
        for algorithm, outcome in take_turns(series, range(turns)):
            if isinstance(outcome, Failure):
                yield self._shrunk(algorithm, outcome)
            else:
                yield self._sampled(algorithm, outcome)

    def _sampled(self, algorithm: AlgorithmInfo, samples: list[Sample]) -> Result:
        details = _summary(samples)
        if (stated := self.optima.get(algorithm.problem)) is not None:
            if found := _against_stated(algorithm, samples, stated):
                return self._failed(algorithm, found[0], value=found[1], optimum=stated)
            if details["optimum"] is None:
                details["optimum"] = stated
        if details["first_call"]:
            details["message"] = (
                "a repeated call was far faster, as with a cache, and no new labelling could be "
                "given; the time is that of the first call"
            )
        return self._result(algorithm, **details)

    def _shrunk(self, algorithm: AlgorithmInfo, failure: Failure) -> Result:
        result, seed = self._failed(algorithm, failure), self.task.instance.seed
        if (
            failure.status != "wrong"
            or algorithm.problem == GENERATE
            or algorithm.name in self.shrunk
        ):
            return result
        self.shrunk.add(algorithm.name)
        graph = labelling(attach(self.path), seed, failure.labelling)
        return Result(result.row, shrink(self.workers[0], algorithm.name, graph, seed, failure))

    def _failed(self, algorithm: AlgorithmInfo, failure: Failure, **details: Any) -> Result:
        why = {"reason": failure.reason, "message": failure.message, "traceback": failure.traceback}
        return self._result(algorithm, status=failure.status, **why, **details)

    def _result(self, algorithm: AlgorithmInfo, **details: Any) -> Result:
        instance = self.task.instance
        fields: dict[str, Any] = {
            "problem": algorithm.problem,
            "algorithm": algorithm.name,
            "exact": algorithm.exact,
            "complexity": algorithm.complexity,
            "machine": machine_name(),
            "process": self.workers[0].name,
        }
        which = instance.generator, instance.params, instance.n, instance.seed
        return Result(Row(*which, **fields | self.facts | details))


def _summary(samples: Sequence[Sample]) -> dict[str, Any]:
    """Give the fields of a row that is ok."""
    first, waited = samples[0], sum(sample.waited for sample in samples)
    counts = [sample.instructions for sample in samples if sample.instructions is not None]
    return {
        "status": "ok",
        "seconds": median(sample.seconds for sample in samples),
        "samples": tuple(sample.seconds for sample in samples),
        "cpu_seconds": median(sample.cpu_seconds for sample in samples),
        "instructions": median(counts) if counts else None,
        "waited": waited / (waited + sum(sample.seconds for sample in samples)),
        "loops": median_low(sample.calls for sample in samples),
        "peak_bytes": first.peak_bytes,
        "value": first.values[0] if first.values else None,
        "optimum": first.optimum,
        "self_reported": any(sample.self_reported for sample in samples),
        "first_call": any(sample.first_call for sample in samples),
        "process": first.process,
        "processes": tuple(sample.process for sample in samples),
    }
