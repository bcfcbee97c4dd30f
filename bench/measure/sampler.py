"""The one sampler: any number of algorithms and versions take samples in turns.

How many samples a series gets, and how many calls each has, depends only on its own earlier calls.
So a row is the same whoever else is in the run.
"""

import math
import random
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

from ...core.values import format_value, inconsistent_values
from ..worker.handle import Worker
from ..worker.protocol import Failure
from .calls import TakeSample
from .jobs import Job
from .samples import Sample

_BATCH = 16  # fixed calls for each further turn; the first calls of a turn find cold caches
_QUICK = 0.002  # seconds for a call, below which it costs less to instrument its check than to stop

_Key = TypeVar("_Key", bound=Hashable)


@dataclass(frozen=True)
class Series:
    """What to take samples of, and where. It moves to the next worker after each turn."""

    job: Job
    workers: Sequence[Worker]


@dataclass(frozen=True)
class Effort:
    """How much to measure of each series. Its seconds include preparing and checking the calls."""

    turns: range
    sample_seconds: float = 0.008  # that the calls of a sample should fill
    enough_seconds: float = 1.0  # after which a series takes no further turn
    least_turns: int = 1  # that it takes even so
    most_seconds: float = math.inf  # after which it does not take those either
    repeats: int = 1  # timed calls that it gets at least, past the last turn if need be
    calls: int | None = None  # exactly this many instead, divided among the turns

    def numbers(self, index: int) -> range | None:
        """Give the numbers of the calls in a turn, if they are fixed.

        >>> [Effort(range(12), least_turns=3, calls=8).numbers(index) for index in range(3)]
        [range(0, 2), range(2, 5), range(5, 8)]
        """
        if self.calls is None:
            return None
        turns = self._turns_for(self.calls)
        return range(index * self.calls // turns, (index + 1) * self.calls // turns)

    def is_met(self, turns: int, calls: int, spent: float) -> bool:
        """Tell whether a series ends after these turns, timed calls and seconds."""
        if self.calls is not None:
            return turns >= self._turns_for(self.calls)
        is_slow = spent >= (self.enough_seconds if turns >= self.least_turns else self.most_seconds)
        return calls >= self.repeats and (is_slow or turns >= len(self.turns))

    def _turns_for(self, calls: int) -> int:
        return min(max(self.least_turns, calls // _BATCH), len(self.turns), calls)


def take_turns(
    series: Mapping[_Key, Series], effort: Effort, *, together: bool = False
) -> Iterator[tuple[_Key, list[Sample] | Failure]]:
    """Yield the samples of each series, or its failure, as soon as it has ended.

    With `together`, all series end with the turn in which the first one does.
    """
    progress = {key: _Progress(each, effort) for key, each in series.items()}
    running = dict(progress)
    for order in _orders(list(series)):
        for key in filter(running.__contains__, order):
            if running[key].take_turn():
                yield key, running.pop(key).outcome()
        if not running or (together and len(running) < len(series)):
            break
    yield from ((key, each.outcome()) for key, each in running.items())
    for each in progress.values():
        each.drop_workspace()


def _orders(keys: list[_Key]) -> Iterator[list[_Key]]:
    """Give a random order and its reverse, as in A B C, C B A, so that a drift favours none."""
    while True:
        order = random.SystemRandom().sample(keys, len(keys))
        yield order
        yield order[::-1]


class _Progress:
    """The samples that a series has so far."""

    def __init__(self, series: Series, effort: Effort) -> None:
        self._job, self._workers, self._effort = series.job, series.workers, effort
        self._samples: list[Sample] = []
        self._failure: Failure | None = None
        self._timed = self._made = 0  # calls
        self._spent = 0.0
        self._values: dict[float, None] = {}  # of all calls of an exact algorithm, each once
        self._is_undecided = False

    def take_turn(self) -> bool:
        """Take the next sample, and tell whether the series has ended."""
        request = self._next_request()
        try:
            sample = self._sample(self._workers[request.worker], request)
        except Failure as failure:
            self._failure = failure
            return True
        self._samples.append(sample)
        self._timed += sample.calls + sample.unanswered
        self._made += sample.made
        self._spent += sample.spent
        return self._effort.is_met(len(self._samples), self._timed, self._spent)

    def outcome(self) -> list[Sample] | Failure:
        """Give the samples, or the reason why they give no time."""
        if self._failure or any(sample.calls for sample in self._samples):
            return self._failure or self._samples
        unanswered = sum(sample.unanswered for sample in self._samples)
        why = "it had no answer when its time was over"
        return Failure("no-answer", why, unanswered=unanswered)

    def drop_workspace(self) -> None:
        """Replace the workers if they keep memory, which would lower the next instance's peak."""
        if any(sample.keeps_memory for sample in self._samples):
            for worker in self._workers:
                worker.stop()

    def _next_request(self) -> TakeSample:
        effort, index = self._effort, len(self._samples)
        return TakeSample(
            self._job,
            turn=effort.turns.start + index * effort.turns.step,
            length=effort.sample_seconds,
            pace=self._spent / self._made if index else None,
            previous=self._samples[-1].seconds if index else None,
            numbers=effort.numbers(index),
            worker=index % len(self._workers),
        )

    def _sample(self, worker: Worker, request: TakeSample) -> Sample:
        sample = worker.ask(request)
        if max([sample.seconds, *sample.costs.values()]) > worker.config.timeout:
            raise worker.config.timed_out()  # it ended just before it would be killed
        self._require_one_value(sample)
        # The count is second, so that the kernels are compiled and a hang is found at full speed.
        if worker.counter:
            is_quick = sample.spent < _QUICK * sample.made
            request = replace(request, numbers=None, stay_instrumented=is_quick)
            counted = worker.counter.ask(replace(request, first_call=sample.first_call))
            self._require_one_value(counted)
            self._spent += counted.spent
            sample = sample._replace(instructions=counted.instructions)
        return sample._replace(process=worker.name)

    def _require_one_value(self, sample: Sample) -> None:
        """Fail an exact algorithm that has given two values, in whichever processes."""
        if not self._job.algorithm.exact:
            return
        self._values |= dict.fromkeys([*sample.values, *sample.other_values.values()])
        self._is_undecided |= sample.undecided
        if values := inconsistent_values(self._values, exact=True, proven=not self._is_undecided):
            both = " and ".join(map(format_value, values))
            why = f"it claims to be exact, but gave the values {both} on one instance"
            raise Failure("wrong-answer", why, value=values[1])
