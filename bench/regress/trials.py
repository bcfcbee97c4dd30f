"""One algorithm on one graph, timed by both versions turn by turn."""

import math
import random
from collections.abc import Sequence
from dataclasses import dataclass, field
from statistics import median
from typing import Any

from ..stats.changes import Match, Reading, Subject
from ..worker.channel import Failure
from .pair import SIDES, Pair

_ENOUGH = 1.0  # seconds of samples, on either side, after which a trial takes no further turn


@dataclass(frozen=True)
class Trial:
    """What to ask each side for, or the failure that it has met on the way there."""

    subject: Subject
    seed: int
    requests: Sequence[dict[str, Any] | Failure]
    rounds: list[Match] = field(default_factory=list, compare=False)

    @property
    def failed(self) -> bool:
        """Whether either side has failed, which is the end of a trial."""
        return bool(self.rounds) and not self.rounds[-1].timed

    def summary(self) -> Match:
        """Give the failure, or else the geometric mean times and the median peaks."""
        if self.failed:
            return self.rounds[-1]
        base, new = zip(*((match.base, match.new) for match in self.rounds), strict=True)
        return Match(self.seed, _averaged(base), _averaged(new))


def _averaged(readings: Sequence[Reading]) -> Reading:
    peaks = [each.peak_bytes for each in readings if each.peak_bytes is not None]
    seconds = math.exp(sum(math.log(each.seconds) for each in readings) / len(readings))
    return Reading("ok", seconds, median(peaks) if peaks else None)


def play(trial: Trial, pair: Pair, turns: int) -> Match:
    """Sample in the order A B, B A, A B, …, in which a steady drift favours neither."""
    order = random.SystemRandom().sample(SIDES, len(SIDES))
    samples: list[list[dict[str, Any]]] = [[] for _ in SIDES]
    failures: dict[int, Failure] = {}
    for _ in range(turns):
        for side in order:
            try:
                samples[side].append(_sample(trial, pair, side, samples[side]))
            except Failure as failure:
                failures[side] = failure
        order.reverse()
        spent = max(sum(each["seconds"] * each["loops"] for each in own) for own in samples)
        if failures or spent >= _ENOUGH:
            break
    if failures:
        base, new = (_alone(samples[side], failures.get(side)) for side in SIDES)
        return Match(trial.seed, base, new)
    return _paired(trial.seed, *samples)


def _sample(trial: Trial, pair: Pair, side: int, earlier: Sequence[dict[str, Any]]) -> Any:
    request = trial.requests[side]
    if isinstance(request, Failure):
        raise request
    sample = pair.ask(side, "sample", loops=earlier[0]["loops"] if earlier else 0, **request)
    if sample["seconds"] > pair.setup.timeout:  # it ended just before it would be killed
        raise pair.setup.timed_out()
    return sample


def _alone(samples: Sequence[dict[str, Any]], failure: Failure | None) -> Reading:
    if failure:
        return Reading(failure.status, message=failure.message)
    return Reading("ok", median(each["seconds"] for each in samples))


def _paired(seed: int, base: Sequence[dict[str, Any]], new: Sequence[dict[str, Any]]) -> Match:
    """Take the median of the turns' ratios, since neighbours in time share the machine's mood."""
    turns = [(was["seconds"], now["seconds"]) for was, now in zip(base, new, strict=True)]
    level = median(math.sqrt(was * now) for was, now in turns)
    half = math.exp(median(math.log(now / was) for was, now in turns) / 2)
    return Match(
        seed,
        Reading("ok", level / half, base[0]["peak_bytes"]),
        Reading("ok", level * half, new[0]["peak_bytes"]),
    )
