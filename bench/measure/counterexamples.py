"""Trying an algorithm without a timer, and shrinking a graph on which it fails."""

from contextlib import suppress
from dataclasses import dataclass

from ...algorithms.attempt import Outcome
from ...algorithms.shrinking import smaller_failures
from ...core.graph import Graph
from ...core.plugins.algorithms import algorithm_named
from ...core.plugins.problems import PROBLEMS
from ..worker import host
from ..worker.channel import enter, send
from ..worker.handle import Worker
from ..worker.protocol import Failure, Progress, Request, Stage, as_failure

_SHRINKING = 10.0  # seconds


@dataclass(frozen=True)
class Counterexample:
    """A graph on which an algorithm fails, and what is wrong there."""

    graph: Graph
    message: str


def try_algorithm(name: str, graph: Graph, seed: int) -> Outcome:
    """In a worker: convert, call and judge. Raise `Failure` unless the answer is right."""
    try:
        enter(Stage.CONVERTING)
        attempt = host.attempt(name, graph, seed)
        enter(Stage.CALL)
        answer = attempt.run()
    except (Exception, SystemExit) as error:  # noqa: BLE001 (a plugin may raise anything)
        raise as_failure(error) from None
    enter(Stage.CHECKING)
    try:
        outcome = attempt.judge(answer)
    except Exception as error:  # noqa: BLE001 (a user's checker too)
        cause = as_failure(error).message
        raise Failure("exception", f"its answer made the checker raise {cause}") from None
    if not outcome.ok:
        raise Failure("wrong-answer", outcome.reason)
    return outcome


def shrink(worker: Worker, name: str, graph: Graph, seed: int, failure: Failure) -> Counterexample:
    """Find a small graph on which an algorithm fails for the same reason as on this one."""
    worker.watcher.note(f"shrinking a counterexample for {name}")
    found = [Counterexample(graph, failure.message)]
    with suppress(Failure):  # if it hangs or crashes on a smaller graph, the best so far stands
        worker.ask(Shrink(name, graph, seed, failure.reason), found.append)
    return found[-1]


@dataclass(frozen=True)
class Shrink(Request[None]):
    """Send each smaller `Counterexample` as it is found."""

    name: str
    graph: Graph
    seed: int
    reason: str

    def run(self) -> None:
        for graph, message in smaller_failures(self.graph, self._why_wrong, self.seed, _SHRINKING):
            send(Progress(Counterexample(graph, message)))

    def _why_wrong(self, graph: Graph) -> str | None:
        enter(Stage.PREPARING)
        problem = PROBLEMS[algorithm_named(self.name).problem]
        if problem.needs_chordal and not host.is_chordal(graph):
            return None
        try:
            try_algorithm(self.name, graph, self.seed)
        except Failure as failure:
            return failure.message if failure.reason == self.reason else None
        return None
