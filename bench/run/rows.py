"""Measuring one task with one worker: build the instance, then sample in interleaved rounds."""

import random
import statistics
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any
from uuid import uuid4

from ...core.errors import InputError
from ...core.graph import Graph
from ...generators.recipe import Recipe
from ..measure.timing import Sample
from ..results.environment import machine_name
from ..results.records import GENERATE, Status
from ..worker.channel import Failure
from ..worker.handle import Worker
from ..worker.sharing import attach
from .tasks import Entrant, Result, Stored, Task

ROUNDS = 5
_ENOUGH = 1.0  # seconds of samples after which an algorithm leaves the rounds
_SHRINKING = 10.0  # seconds to look for a smaller counterexample


def measure(task: Task, worker: Worker, shrunk: set[str]) -> Iterator[Result]:
    """Yield the instance's own row and a row for each entrant, each as soon as it is known.

    `shrunk` collects the algorithms that have a counterexample, so that each gets only one.
    """
    source = task.instance.source
    path = source.path if isinstance(source, Stored) else worker.scratch.path / uuid4().hex
    try:
        yield from _Measuring(task, worker, shrunk, path).results()
    finally:
        with suppress(OSError):
            path.unlink()


@dataclass
class _Measuring:
    task: Task
    worker: Worker
    shrunk: set[str]
    path: Path
    facts: dict[str, Any] = field(default_factory=dict)  # about the graph, for every row

    def results(self) -> Iterator[Result]:
        self.worker.note(str(self.task.instance))
        built, chordal = self._build()
        yield built
        running = []
        for entrant in self.task.entrants:
            reason = self.task.skip.get(entrant.name)
            if built.row.status != "ok":
                reason = "the instance could not be built"
            elif entrant.needs_chordal and not chordal:
                reason = "the graph is not chordal"
            if reason:
                yield self._result(entrant, "skipped", message=reason)
            else:
                running.append(entrant)
        yield from self._rounds(running)

    def _build(self) -> tuple[Result, bool]:
        source, builder = self.task.instance.source, self.task.instance.builder
        if reason := self.task.skip.get(builder.name):
            return self._result(builder, "skipped", message=reason), False
        if isinstance(source, Failure):
            return self._result(builder, source.status, message=source.message), False
        recipe = asdict(source) if isinstance(source, Recipe) else None
        try:
            self.facts = self._request("build", recipe=recipe)
        except Failure as failure:
            if failure.refused:
                raise InputError(failure.message) from None
            return self._result(builder, failure.status, message=failure.message), False
        chordal = self.facts.pop("chordal")
        if isinstance(source, Recipe):
            return next(self._rounds([builder], recipe=recipe)), chordal
        self.facts["fill"] = source.fill
        timing = {"seconds": source.seconds, "samples": (source.seconds,), "loops": 1}
        details = timing | {"machine": source.machine, "process": "", "message": source.remarks}
        return self._result(builder, "ok", **details), chordal

    def _rounds(self, entrants: list[Entrant], **arguments: object) -> Iterator[Result]:
        taken: dict[Entrant, list[Sample]] = {entrant: [] for entrant in entrants}
        while taken:
            for entrant in random.SystemRandom().sample(list(taken), len(taken)):
                self.worker.note(f"{self.task.instance}: {entrant.name}")
                samples = taken[entrant]
                try:
                    samples.append(self._sample(entrant, samples, arguments))
                except Failure as failure:
                    del taken[entrant]
                    yield self._failed(entrant, failure)
                    continue
                if len(samples) == ROUNDS or sum(s.seconds * s.loops for s in samples) >= _ENOUGH:
                    yield self._succeeded(entrant, taken.pop(entrant))

    def _sample(self, entrant: Entrant, earlier: list[Sample], arguments: dict[str, Any]) -> Sample:
        loops = earlier[0].loops if earlier else 0
        sample = Sample(**self._request("sample", name=entrant.name, loops=loops, **arguments))
        if sample.seconds > self.worker.setup.timeout:  # it ended just before it would be killed
            raise self.worker.setup.timed_out()
        return sample

    def _request(self, function: str, listen: Any = None, **arguments: object) -> Any:
        arguments |= {"path": str(self.path), "seed": self.task.instance.seed}
        return self.worker.request(f"bench.worker.requests:{function}", listen, **arguments)

    def _succeeded(self, entrant: Entrant, samples: list[Sample]) -> Result:
        times = tuple(sample.seconds for sample in samples)
        values = [sample.value for sample in samples if sample.value is not None]
        return self._result(
            entrant,
            "ok",
            seconds=statistics.median(times),
            samples=times,
            loops=samples[0].loops,
            peak_bytes=samples[0].peak_bytes,
            value=statistics.median_low(values) if values else None,  # a heuristic's may vary
            optimum=samples[0].optimum,
            self_reported=any(sample.self_reported for sample in samples),
        )

    def _failed(self, entrant: Entrant, failure: Failure) -> Result:
        result = self._result(entrant, failure.status, message=failure.message)
        if failure.status != "wrong" or entrant.problem == GENERATE or entrant.name in self.shrunk:
            return result
        self.shrunk.add(entrant.name)
        return Result(result.row, *self._shrink(entrant, failure.message))

    def _shrink(self, entrant: Entrant, reason: str) -> tuple[Graph, str]:
        self.worker.note(f"shrinking a counterexample for {entrant.name}")
        target, reasons = self.worker.scratch.path / uuid4().hex, [reason]
        with suppress(Failure):  # if it hangs or crashes on a smaller graph, keep the best so far
            self._request(
                "shrink", reasons.append, name=entrant.name, seconds=_SHRINKING, target=str(target)
            )
        return attach(target if len(reasons) > 1 else self.path), reasons[-1]

    def _result(self, entrant: Entrant, status: Status, **details: Any) -> Result:
        where = {"machine": machine_name(), "process": self.worker.name}
        if status == "skipped" and entrant.name in self.task.skip:
            details["reason"] = "earlier-timeout"
        return Result(self.task.instance.row(entrant, status, **where | self.facts | details))
