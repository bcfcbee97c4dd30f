"""The one sampler: any number of algorithms and versions take samples in turns."""

import random
from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import count
from statistics import median
from typing import TypeVar

from ..worker.handle import Worker
from ..worker.protocol import Failure
from .calls import Sample, TakeSample

_ENOUGH = 1.0  # seconds after which a series takes no further turn, with preparing and checking
_CLOSE = 1.5  # times the time of the fastest, up to which a series may still be the winner
_FAR_BEHIND = 3  # times the time of the fastest, from which a series skips every second turn
_ENOUGH_BEHIND = 0.15  # seconds for such a series, once it has two samples
_QUICK = 4  # calls in a sample, from which it costs less to instrument their checks than to stop

_Key = TypeVar("_Key", bound=Hashable)


@dataclass(frozen=True)
class Series:
    """What to take samples of, and where. It moves to the next worker after every two turns."""

    request: TakeSample
    workers: Sequence[Worker]


def take_turns(
    series: Mapping[_Key, Series],
    turns: range,
    *,
    together: bool = False,
    least: int = 1,
    repeats: int = 1,
    extra: int = 0,
) -> Iterator[tuple[_Key, list[Sample] | Failure]]:
    """Yield the samples of each series, or its failure, as soon as it has ended.

    The order is random and then reversed, as in A B C, C B A, so that a steady drift of the machine
    favours none. A slow series ends early, but not before it has had `least` turns. Each goes on
    until it has `repeats` calls, past the last turn if need be. Close rivals for the first place
    get `extra` turns. With `together`, all series have the same turns.
    """
    taken: dict[_Key, list[Sample]] = {key: [] for key in series}
    order, running = list(series), set(series)
    close: set[_Key] = set()
    for index in count():
        behind, contenders = _standings(series, taken)
        if index == len(turns) - 1:
            close = contenders
        order = order[::-1] if index % 2 else random.SystemRandom().sample(order, len(order))
        for key in filter(running.__contains__, order):
            samples, request, workers = taken[key], series[key].request, series[key].workers
            is_behind = key in behind and not together
            if not (is_behind and index % 2):
                previous = samples[-1].seconds if samples else None
                request = replace(request, turn=turns.start + index * turns.step, previous=previous)
                try:
                    samples.append(_sample(workers[index // 2 % len(workers)], request))
                except Failure as failure:
                    running.remove(key)
                    samples.clear()
                    yield key, failure
                    continue
            enough = _ENOUGH_BEHIND if is_behind and len(samples) > 1 else _ENOUGH
            is_slow = index + 1 >= least and sum(sample.spent for sample in samples) >= enough
            calls = sum(sample.calls + sample.unanswered for sample in samples)
            last = len(turns) + (extra if key in close else 0)
            if calls >= repeats and (is_slow or index + 1 >= last):
                running.remove(key)
                yield key, _outcome(samples)
        if not running or (together and len(running) < len(series)):
            break
    yield from ((key, _outcome(taken[key])) for key in series if key in running)
    for key, samples in taken.items():  # the next instance's peak must not depend on this one
        if any(sample.keeps_memory for sample in samples):
            for worker in series[key].workers:
                worker.stop()


def _standings(
    series: Mapping[_Key, Series], taken: Mapping[_Key, Sequence[Sample]]
) -> tuple[set[_Key], set[_Key]]:
    """Return the series that are far behind a rival, and those that compete for a first place."""
    problems: dict[str, dict[_Key, float]] = defaultdict(dict)
    for key in filter(taken.get, series):
        problem = series[key].request.job.algorithm.problem
        problems[problem][key] = median(sample.seconds for sample in taken[key])
    behind: set[_Key] = set()
    contenders: set[_Key] = set()
    for times in problems.values():
        fastest = min(times.values())
        behind |= {key for key in times if times[key] > _FAR_BEHIND * fastest}
        if len(leaders := {key for key in times if times[key] <= _CLOSE * fastest}) > 1:
            contenders |= leaders
    return behind, contenders


def _outcome(samples: list[Sample]) -> list[Sample] | Failure:
    if any(sample.calls for sample in samples):
        return samples
    unanswered = sum(sample.unanswered for sample in samples)
    return Failure("no-answer", "it had no answer when its time was over", unanswered=unanswered)


def _sample(worker: Worker, request: TakeSample) -> Sample:
    sample = worker.ask(request)
    if max([sample.seconds, *sample.costs.values()]) > worker.config.timeout:
        raise worker.config.timed_out()  # it ended just before it would be killed
    if worker.counter:  # second, so that the kernels are compiled and a hang is found at full speed
        request = replace(request, stay_instrumented=sample.calls >= _QUICK)
        counted = worker.counter.ask(replace(request, first_call=sample.first_call))
        spent = sample.spent + counted.spent
        sample = replace(sample, instructions=counted.instructions, spent=spent)
    return replace(sample, process=worker.name)
