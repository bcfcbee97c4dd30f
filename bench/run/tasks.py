"""The unit of work: one instance with all its algorithms, so that they share a machine."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Protocol

from ..measure.catalog import AlgorithmInfo
from ..measure.counterexamples import Counterexample
from ..results.records import Row
from ..suite.instances import Instance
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
