"""The unit of work: one instance with all its algorithms, so that they share a machine."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Protocol

from ...core.graph import Graph
from ...generators.recipe import Recipe
from ..results.records import GENERATE, Row, Status
from ..worker.channel import Failure


@dataclass(frozen=True)
class Entrant:
    """What a row says about its algorithm, known without the algorithm's code."""

    name: str
    problem: str
    exact: bool = True
    complexity: str | None = None
    needs_chordal: bool = False


@dataclass(frozen=True)
class Stored:
    """A graph from a user's file, ready in a scratch file."""

    path: Path
    seconds: float  # that reading it took
    machine: str  # that read it
    fill: int | None
    remarks: str


@dataclass(frozen=True)
class Instance:
    """One graph, by the name that its rows give it and the way to obtain it."""

    generator: str
    params: str
    n: int
    seed: int
    source: Recipe | Stored | Failure  # a failure, where tuning its generator failed

    @property
    def builder(self) -> Entrant:
        """The entrant whose row records the building of this instance."""
        return Entrant(f"{GENERATE}/{self.generator}", GENERATE)

    def row(self, entrant: Entrant, status: Status, **details: Any) -> Row:
        """Make a row about this instance."""
        return Row(
            self.generator,
            self.params,
            self.n,
            self.seed,
            entrant.problem,
            entrant.name,
            status,
            exact=entrant.exact,
            complexity=entrant.complexity,
            **details,
        )

    def __str__(self) -> str:
        if isinstance(self.source, Stored):
            return self.params
        return f"{self.generator}, n = {self.n:,}"


@dataclass(frozen=True)
class Task:
    """An instance, and what is to be done with it."""

    instance: Instance
    entrants: tuple[Entrant, ...]
    skip: Mapping[str, str] = field(default_factory=dict)  # a reason, by the entrant's name


@dataclass(frozen=True)
class Result:
    """A finished measurement. A wrong one may come with a small graph that shows it."""

    row: Row
    counterexample: Graph | None = None
    reason: str = ""  # the checker's, on the counterexample


# An executor reports a result, a task that is done, what it is busy with, or why it cannot go on.
Event = Result | Task | str | BaseException
Report = Callable[[Event], None]


class Executor(Protocol):
    """Runs tasks somewhere, and reports events from its own threads."""

    def submit(self, task: Task) -> None:
        """Queue a task."""

    def close(self) -> None:
        """Abandon what is unfinished, and leave no process behind."""
