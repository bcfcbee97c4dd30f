"""One algorithm on one prepared instance: the input of each call, and the verdict on its answer.

`run`, the gates and the pytest fixture all get their calls and verdicts here. The rules are in the
harness, so they also hold for an older version that a gate measures.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from math import isclose
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ...core.lazy import finished
from ...core.plugins.spec import Recipe
from ..worker.instance import load_data, relabelled_data
from ..worker.protocol import Failure
from ..worker.version import host, make_attempt
from .catalog import AlgorithmInfo

if TYPE_CHECKING:
    from ...algorithms.attempt import Attempt, Outcome
    from ...algorithms.data import VertexData
    from ...core.graph import Graph


@dataclass(frozen=True)
class Job:
    """An algorithm on a built instance or, given its recipe, the building of that instance."""

    algorithm: AlgorithmInfo
    path: str  # of the graph
    seed: int
    shuffle: bool = True  # whether each call gets another labelling
    recipe: Recipe | None = None
    data_path: str | None = None  # of the problem's vertex data
    optimum: float | None = None  # that the generator or the suite states


class Attempts:
    """Makes the calls of a job in this process, and judges their answers."""

    def __init__(self, job: Job, make: Callable[..., Attempt] | None = None) -> None:
        self.job, self._make = job, make or partial(make_attempt, job.algorithm.name)
        self._data = load_data(Path(job.data_path)) if job.data_path else None
        self._first_value: float | None = None

    def labelling_of(self, number: int) -> int:
        """Give the number of the labelling that a call gets. Labelling 0 is the instance itself."""
        return number if self.job.shuffle and self.job.recipe is None else 0

    def data_of(self, number: int) -> VertexData | None:
        """Give the vertex data of a call, moved with the vertices of its labelling."""
        return self._data and relabelled_data(self._data, self.job.seed, self.labelling_of(number))

    def seed_of(self, number: int) -> int:
        """Give the seed of a call, which is the same for all algorithms and fits in 31 bits."""
        algorithm, index = divmod(number, 2**32)  # the first is not 0 for its own labellings
        sequence = np.random.SeedSequence([self.job.seed, index, bool(algorithm)])
        return int(sequence.generate_state(1)[0] >> 1)

    def prepare(
        self, graph: Graph, number: int
    ) -> tuple[Callable[[], Any], Callable[[Any], Outcome | None]]:
        """Convert a call's labelling. Give the call to time, and the function that judges it.

        That function raises `Failure` unless the answer is right.
        """
        job = self.job
        if job.recipe:
            return partial(host.draw_counted, job.recipe, job.seed), partial(_require_same, graph)
        attempt = self._make(graph, job.seed, self.data_of(number), partial(self.seed_of, number))
        call, keep_types = attempt.call, attempt.keep_types
        return lambda: finished(call(), keep_types), lambda raw: self._verdict(attempt.judge(raw))

    def _verdict(self, outcome: Outcome) -> Outcome:
        if getattr(outcome, "no_answer", False):  # which older versions lack
            raise Failure("no-answer", outcome.reason)
        if not outcome.ok:
            raise Failure("wrong-answer", outcome.reason)
        if outcome.value is not None:
            self._compare_with_stated(outcome.value, is_decided=outcome.optimum is not None)
            if self.job.algorithm.exact and getattr(outcome, "undecided", False):
                self._compare_with_first(outcome.value)
        return outcome

    def _compare_with_stated(self, value: float, *, is_decided: bool) -> None:
        """Fail a value that beats the stated optimum, or an exact algorithm's that misses it."""
        algorithm, optimum = self.job.algorithm, self.job.optimum
        if optimum is None or same_value(value, optimum):
            return
        stated = f"the value is {_shown(value)}, but the stated optimum is {_shown(optimum)}"
        if algorithm.better == ("less" if value < optimum else "more"):
            why = f"{stated}; the answer is valid, so the stated optimum is wrong"
            raise Failure("contradiction", why, value=value, optimum=optimum)
        if algorithm.exact and not is_decided:
            raise Failure("wrong-answer", stated, value=value, optimum=optimum)

    def _compare_with_first(self, value: float) -> None:
        """Fail an exact algorithm that gives two values on one instance."""
        if self._first_value is None:
            self._first_value = value
        elif not same_value(value, self._first_value):
            both = f"{_shown(self._first_value)} and {_shown(value)}"
            why = f"it claims to be exact, but gave the values {both} on one instance"
            raise Failure("wrong-answer", why, value=value)


def same_value(one: float, other: float) -> bool:
    """Compare integers exactly, and other numbers up to rounding."""
    if isinstance(one, float) or isinstance(other, float):
        return max(abs(one), abs(other)) < 1e308 and isclose(one, other)
    return one == other


def _shown(value: float) -> str:
    if isinstance(value, int):
        return str(value) if value.bit_length() < 1000 else "a huge number"
    return f"{value:.12g}"


def _require_same(graph: Graph, drawn: tuple[Graph, object]) -> None:
    if drawn[0] != graph:
        raise Failure("wrong-answer", "the same seed gave two different graphs")
