"""One algorithm on one prepared instance: the input of each call, and the verdict on its answer.

`run`, the gates, `check`, shrinking and the pytest fixture all get their calls and verdicts from
`judged_call`. The rules are in the harness, so they also hold for an older version in a gate.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ...core.lazy_answers import finished
from ...core.plugins.spec import Recipe
from ...core.values import beats, format_value, same_value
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
    data_params: Mapping[str, Any] = field(default_factory=dict)  # for the problem's `data`


class Attempts:
    """Makes the calls of a job in this process, and judges their answers."""

    def __init__(self, job: Job, make: Callable[..., Attempt] | None = None) -> None:
        self.job, self._make = job, make or partial(make_attempt, job.algorithm.name)
        self._data = load_data(Path(job.data_path)) if job.data_path else None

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
        data, call_seed = self.data_of(number), partial(self.seed_of, number)
        return judged_call(self._make(graph, job.seed, data, call_seed, job.data_params), job)


def judged_call(
    attempt: Attempt, job: Job | None = None
) -> tuple[Callable[[], Any], Callable[[Any], Outcome]]:
    """Give the call to time, and the function that raises `Failure` unless its answer is right.

    Several calls may be prepared, made and judged in any order. Each keeps its recorded numbers.
    """
    call, keep_types = attempt.call, attempt.keep_types
    recorder, numbers = attempt.recorder, attempt.recorded

    def run() -> Any:
        recorder.numbers = numbers
        try:
            return finished(call(), keep_types)
        finally:
            recorder.numbers = None

    def judge(answer: Any) -> Outcome:
        outcome = attempt.judge(answer)
        _require_ok(outcome)
        if job and job.optimum is not None and outcome.value is not None:
            _compare_with_stated(outcome, job.optimum, job.algorithm)
        return outcome

    return run, judge


def _require_ok(outcome: Outcome) -> None:
    if outcome.ok:
        return
    if outcome.no_answer:
        raise Failure("no-answer", outcome.reason)
    if outcome.contradiction:
        raise Failure("contradiction", outcome.reason, value=outcome.value)
    raise Failure("wrong-answer", outcome.reason)


def _compare_with_stated(outcome: Outcome, optimum: float, algorithm: AlgorithmInfo) -> None:
    """Fail a value that beats the stated optimum, or an exact algorithm's that misses it."""
    value, bound = outcome.value, outcome.bound
    assert value is not None
    if bound is not None and beats(optimum, bound, algorithm.better):
        both = f"{format_value(optimum)}, which beats the bound {format_value(bound)}"
        why = f"the stated optimum is {both}; one of the two is wrong"
        raise Failure("contradiction", why, value=value, optimum=optimum)
    if same_value(value, optimum):
        return
    stated = (
        f"the value is {format_value(value)}, but the stated optimum is {format_value(optimum)}"
    )
    if beats(value, optimum, algorithm.better):
        why = f"{stated}; the answer is valid, so the stated optimum is wrong"
        raise Failure("contradiction", why, value=value, optimum=optimum)
    if algorithm.exact and outcome.optimum is None:
        raise Failure("wrong-answer", stated, value=value, optimum=optimum)


def _require_same(graph: Graph, drawn: tuple[Graph, object]) -> None:
    if drawn[0] != graph:
        raise Failure("wrong-answer", "the same seed gave two different graphs")
