"""One algorithm on one instance, sampled by both versions in turns."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from statistics import geometric_mean, median

from ..measure.calls import Sample, TakeSample
from ..measure.catalog import AlgorithmInfo
from ..measure.sampler import Series, take_turns
from ..results.records import Metric
from ..stats.changes import CellKey, Observation, Pair
from ..worker.handle import Worker
from ..worker.protocol import Failure


@dataclass(frozen=True)
class Round:
    """What one pair of processes gave for a series."""

    pair: Pair
    log_ratios: Sequence[float] = ()  # of the new cost over the base cost, in each turn
    values: Sequence[tuple[float, float]] = ()  # of both answers, on each labelling that both got
    first_call: bool = False  # as for a sample


@dataclass(frozen=True)
class PairedSeries:
    """What to ask each version for, or the failure that it has met on the way there."""

    key: CellKey
    seed: int
    requests: Sequence[TakeSample | Failure]
    algorithm: AlgorithmInfo | None = None  # None for a generator
    rounds: list[Round] = field(default_factory=list, compare=False)

    @property
    def failed(self) -> bool:
        """Whether either version has failed, which is the end of a series."""
        return bool(self.rounds) and not self.rounds[-1].pair.ok

    def summary(self) -> Pair:
        """Give the failure, or else the geometric mean costs and the median peaks."""
        if self.failed:
            return self.rounds[-1].pair
        _, base, new = zip(*(each.pair for each in self.rounds), strict=True)
        return Pair(self.seed, _averaged(base), _averaged(new))


def _averaged(outcomes: Sequence[Observation]) -> Observation:
    peaks = [each.peak_bytes for each in outcomes if each.peak_bytes is not None]
    cost = geometric_mean(each.cost for each in outcomes)
    return Observation("ok", cost, median(peaks) if peaks else None)


def sample_round(
    paired: PairedSeries, workers: Sequence[Worker], turns: range, metric: Metric
) -> Round:
    """Have the versions take turns on a series."""
    series = {
        side: Series(request, [workers[side]])
        for side, request in enumerate(paired.requests)
        if not isinstance(request, Failure)
    }
    turns = turns if len(series) > 1 else turns[:1]
    least = len(turns) if metric == "instructions" else 1  # counts rest on the turns of a round
    taken = dict(take_turns(series, turns, together=True, least=least))
    base, new = (r if isinstance(r, Failure) else taken[at] for at, r in enumerate(paired.requests))
    if isinstance(base, Failure) or isinstance(new, Failure):
        timeout = workers[-1].config.timeout
        return Round(Pair(paired.seed, _alone(base, timeout, metric), _alone(new, timeout, metric)))
    samples = list(zip(base, new, strict=True))
    costs = [(_cost(was, metric), _cost(now, metric)) for was, now in samples]
    # The median is of the turns' ratios, since samples that are close in time meet the same load.
    log_ratios = [math.log(now / was) for was, now in costs]
    level, half = median(map(geometric_mean, costs)), math.exp(median(log_ratios) / 2)
    pair = Pair(
        paired.seed,
        Observation("ok", level / half, base[0].peak_bytes),
        Observation("ok", level * half, new[0].peak_bytes),
    )
    values = [both for was, now in samples for both in zip(was.values, now.values, strict=False)]
    return Round(pair, log_ratios, values, any(each.first_call for each in (*base, *new)))


def _alone(outcome: Sequence[Sample] | Failure, timeout: float, metric: Metric) -> Observation:
    if isinstance(outcome, Failure):
        return Observation(outcome.status, message=outcome.message)
    elapsed = median(sample.seconds + sample.waited for sample in outcome)
    cost = median(_cost(sample, metric) for sample in outcome)
    return Observation("ok", cost, timeout_share=elapsed / timeout)


def _cost(sample: Sample, metric: Metric) -> float:
    if metric == "time":
        return sample.seconds
    assert sample.instructions is not None
    return max(sample.instructions, 1.0)
