"""Shrinking an input on which an algorithm fails, by delta debugging.

The method is that of Zeller and Hildebrandt (2002).
"""

from __future__ import annotations

import os
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ..worker.channel import enter, send
from ..worker.instance import attach, labelling
from ..worker.protocol import Failure, Progress, Request, Stage, as_failure
from ..worker.version import host, make_attempt
from .jobs import Attempts, Job, judged_call

if TYPE_CHECKING:
    from ...algorithms.attempt import Attempt, Outcome
    from ...core.graph import Graph
    from ..worker.handle import Worker

_SHRINKING = 10.0  # seconds of CPU time, or ten times as many of elapsed time
_SMALL = 40  # vertices; beyond this, a pass over single edges would use up the budget
_SHUFFLES = 400


@dataclass(frozen=True, eq=False)
class Counterexample:
    """A graph with its vertex data, as plain arrays, and what is wrong there."""

    n: int
    edges: NDArray[np.integer]
    data: Mapping[str, NDArray[Any]] = field(default_factory=dict)
    message: str = ""
    data_params: Mapping[str, Any] = field(default_factory=dict)  # to draw its problem's `data`
    data_parameters: tuple[str, ...] = ()  # all that its problem takes

    @property
    def graph(self) -> Graph:
        """The graph, of the version in this process. Loops and repeated edges are dropped."""
        u, v = self.edges[self.edges[:, 0] != self.edges[:, 1]].astype(np.int64).T
        entries = np.unique(np.concatenate([u * self.n + v, v * self.n + u]))
        rows, indices = np.divmod(entries, max(self.n, 1))
        indptr = np.searchsorted(rows, np.arange(self.n + 1)).astype(np.int64)
        return host.trusted_graph(indptr, indices.astype(np.int32))

    def induced(self, kept: NDArray[np.integer]) -> Counterexample:
        """Give the part in which vertex i is the former ``kept[i]``."""
        new_name = np.full(self.n, -1, np.int32)
        new_name[kept] = np.arange(len(kept))
        ends = new_name[self.edges]
        data = {name: array[kept] for name, array in self.data.items()}
        return replace(self, n=len(kept), edges=ends[(ends >= 0).all(axis=1)], data=data)


@dataclass(frozen=True)
class Caller:
    """Calls one algorithm on given inputs, in a worker and with no timer."""

    name: str
    seed: int  # of the instance, from which the problem's data is drawn
    call_seed: int  # for a program that asks for one
    needs_chordal: bool

    def attempt(self, example: Counterexample) -> Attempt:
        """Convert an input."""
        further = example.data or None, partial(int, self.call_seed), example.data_params
        attempt: Attempt = make_attempt(self.name, example.graph, self.seed, *further)
        return attempt

    def outcome(self, example: Counterexample) -> Outcome:
        """Convert, call and judge. Raise `Failure` unless the answer is right."""
        try:
            enter(Stage.CONVERTING)
            run, judge = judged_call(self.attempt(example))
            enter(Stage.CALL)
            answer = run()
        except (Exception, SystemExit) as error:  # noqa: BLE001 (a plugin may raise anything)
            raise as_failure(error) from None
        enter(Stage.CHECKING)
        try:
            return judge(answer)
        except Exception as error:  # noqa: BLE001 (a user's checker too)
            failure = as_failure(error)
            if failure is error or failure.refused:
                raise failure from None
            why = f"its answer made the checker raise {failure.message}"
            raise Failure("exception", why) from None

    def failure_on(self, example: Counterexample) -> Failure | None:
        """Give the failure on an input, if there is one."""
        try:
            self.outcome(example)
        except Failure as failure:
            return failure
        return None


def counterexample_to(job: Job, failure: Failure, worker: Worker) -> Counterexample | None:
    """Shrink the input of a job's wrong answer. Give None if one input cannot show the fault."""
    if failure.status != "wrong" or job.recipe or failure.value is not None:
        return None
    algorithm, attempts, call = job.algorithm, Attempts(job), failure.call
    graph = labelling(attach(Path(job.path)), job.seed, attempts.labelling_of(call))
    data = attempts.data_of(call) or {}
    start = Counterexample(graph.n, graph.edges(), data, failure.message, job.data_params)
    caller = Caller(algorithm.name, job.seed, attempts.seed_of(call), algorithm.needs_chordal)
    found = shrink(worker, Shrink(caller, start, failure.reason))
    return replace(found, data_parameters=algorithm.data_parameters)


def shrink(worker: Worker, request: Shrink) -> Counterexample:
    """Find a small input on which an algorithm fails for the same reason as on the first one."""
    worker.watcher.note(f"shrinking a counterexample for {request.caller.name}")
    found = [request.start]
    with suppress(Failure):  # if it hangs or crashes on a smaller graph, the best so far stands
        worker.ask(request, found.append)
    return found[-1]


@dataclass(frozen=True)
class Shrink(Request[None]):
    """Send each smaller `Counterexample` that fails for this reason, as it is found."""

    caller: Caller
    start: Counterexample
    reason: str

    def run(self) -> None:
        for found in smaller_failures(self.start, self._why_wrong, self.caller.seed):
            send(Progress(found))

    def _why_wrong(self, example: Counterexample) -> str | None:
        enter(Stage.PREPARING)
        if self.caller.needs_chordal and not host.is_chordal(example.graph):
            return None
        failure = self.caller.failure_on(example)
        return failure.message if failure and failure.reason == self.reason else None


def smaller_failures(
    example: Counterexample,
    why_wrong: Callable[[Counterexample], str | None],
    seed: int,
    seconds: float = _SHRINKING,
) -> Iterator[Counterexample]:
    """Yield the input if it fails, and then each smaller failing one that is found in time."""
    deadline, outer_deadline = _cpu_time() + seconds, time.monotonic() + 10 * seconds
    rng = np.random.default_rng(seed % 2**128)
    if (reason := why_wrong(example)) is not None:
        yield replace(example, message=reason)
    block = example.n
    while True:
        for candidate, tried in _candidates(example, block, rng):
            if _cpu_time() >= deadline or time.monotonic() >= outer_deadline:
                return
            if (reason := why_wrong(candidate)) is not None:
                example = replace(candidate, edges=candidate.graph.edges(), message=reason)
                block = 2 * tried  # larger blocks have just been tried in vain
                yield example
                break
        else:
            return


def _cpu_time() -> float:
    return sum(os.times()[:4])  # with that of programs


def _candidates(
    example: Counterexample, block: int, rng: np.random.Generator
) -> Iterator[tuple[Counterexample, int]]:
    """Propose smaller inputs, the smallest first, each with the number of vertices that it lost."""
    n, edges = example.n, example.edges
    vertices = np.arange(n)
    block = min(block, n // 2)
    while block:
        for start in rng.permutation(range(0, n, block)):
            yield example.induced(np.delete(vertices, slice(start, start + block))), block
        block //= 2
    if n <= _SMALL:
        for u, v in edges:
            contracted = replace(example, edges=np.where(edges == v, u, edges))
            yield contracted.induced(np.delete(vertices, v)), 1
        for edge in range(len(edges)):
            yield replace(example, edges=np.delete(edges, edge, axis=0)), 1
    # Many faults depend on how ties fall, so a part of the graph may fail under other numbers.
    for _ in range(_SHUFFLES if n > 1 else 0):
        lost = min(int(rng.geometric(min(0.5, 4 / n))), n - 1)
        yield example.induced(rng.permutation(n)[lost:]), lost
