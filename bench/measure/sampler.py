"""The one sampler: any number of algorithms and versions take samples in turns."""

import random
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

from ..worker.handle import Worker
from ..worker.protocol import Failure
from .calls import Sample, TakeSample

_ENOUGH = 1.0  # seconds after which a series takes no further turn, with preparing and checking
_QUICK = 4  # calls in a sample, from which it costs less to instrument their checks than to stop

_Key = TypeVar("_Key", bound=Hashable)


@dataclass(frozen=True)
class Series:
    """What to take samples of, and where. It moves to the next worker after every two turns."""

    request: TakeSample
    workers: Sequence[Worker]


def take_turns(
    series: Mapping[_Key, Series], turns: range, *, together: bool = False, least: int = 1
) -> Iterator[tuple[_Key, list[Sample] | Failure]]:
    """Yield the samples of each series, or its failure, as soon as it has ended.

    The order is random and then reversed, as in A B C, C B A, so that a steady drift of the machine
    favours none. With `together`, all series end in the turn in which the first one does. A
    slow series ends early, but not before it has had `least` turns.
    """
    taken: dict[_Key, list[Sample]] = {key: [] for key in series}
    order = list(series)
    for at, turn in enumerate(turns):
        order = order[::-1] if at % 2 else random.SystemRandom().sample(order, len(order))
        for key in filter(taken.__contains__, order):
            workers = series[key].workers
            try:
                taken[key].append(_sample(workers[at // 2 % len(workers)], series[key], turn))
            except Failure as failure:
                del taken[key]
                yield key, failure
            else:
                if at + 1 >= least and sum(sample.spent for sample in taken[key]) >= _ENOUGH:
                    yield key, taken.pop(key)
        if together and len(taken) < len(series):
            break
    yield from taken.items()


def _sample(worker: Worker, series: Series, turn: int) -> Sample:
    sample = worker.ask(request := replace(series.request, turn=turn))
    if sample.seconds > worker.config.timeout:  # it ended just before it would be killed
        raise worker.config.timed_out()
    if worker.counter:  # second, so that the kernels are compiled and a hang is found at full speed
        count = worker.counter.ask(replace(request, stay_instrumented=sample.calls >= _QUICK))
        sample = replace(sample, instructions=count.instructions, spent=sample.spent + count.spent)
    return replace(sample, process=worker.name)
