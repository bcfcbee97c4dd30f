"""One algorithm on one graph, timed by both versions turn by turn."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from statistics import median

from ..measure.calls import Sample, TakeSample
from ..measure.sampler import Series, take_turns
from ..stats.changes import Match, Reading, Subject
from ..worker.handle import Worker
from ..worker.protocol import Failure


@dataclass(frozen=True)
class Trial:
    """What to ask each side for, or the failure that it has met on the way there."""

    subject: Subject
    seed: int
    requests: Sequence[TakeSample | Failure]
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


def sample_pair(trial: Trial, workers: Sequence[Worker], turns: range) -> Match:
    """Have the versions take turns on a trial."""
    series = {
        side: Series(request, [workers[side]])
        for side, request in enumerate(trial.requests)
        if not isinstance(request, Failure)
    }
    taken = dict(take_turns(series, turns if len(series) > 1 else turns[:1], together=True))
    base, new = (r if isinstance(r, Failure) else taken[at] for at, r in enumerate(trial.requests))
    if isinstance(base, Failure) or isinstance(new, Failure):
        return Match(trial.seed, _alone(base), _alone(new))
    return _paired(trial.seed, base, new)


def _alone(outcome: Sequence[Sample] | Failure) -> Reading:
    if isinstance(outcome, Failure):
        return Reading(outcome.status, message=outcome.message)
    return Reading("ok", median(sample.seconds for sample in outcome))


def _paired(seed: int, base: Sequence[Sample], new: Sequence[Sample]) -> Match:
    """Take the median of the turns' ratios, since samples close in time meet the same load."""
    turns = [(was.seconds, now.seconds) for was, now in zip(base, new, strict=True)]
    level = median(math.sqrt(was * now) for was, now in turns)
    half = math.exp(median(math.log(now / was) for was, now in turns) / 2)
    return Match(
        seed,
        Reading("ok", level / half, base[0].peak_bytes),
        Reading("ok", level * half, new[0].peak_bytes),
    )
