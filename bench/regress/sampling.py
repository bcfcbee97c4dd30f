"""One round of a gate: new pairs of processes take turns on the series that are undecided."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass, replace
from itertools import count

from ..results.environment import share_cores
from ..results.records import Metric
from ..stats.changes import CellKey, Observation, Pair
from ..suite.definition import Suite
from ..worker.handle import Watcher, on_each
from ..worker.protocol import Failure
from .series import PairedSeries, Round, sample_round
from .versions import Version
from .workers import VersionWorkers

# The least and the most turns of a cell in a round. With few cells, more turns cost little beside
# starting the processes.
_TURNS: dict[Metric, tuple[int, int]] = {"time": (8, 24), "instructions": (3, 3)}
_TURNS_OF_A_JOB = 120
_WARM_UP_TURN = 10**6  # no round gets its labellings


@dataclass(frozen=True)
class Sampling:
    """Measures two versions. Each job is a pair of processes, on a core of its own if it can."""

    versions: Sequence[Version]
    suite: Suite
    watcher: Watcher
    jobs: int

    def add_round(self, series: Sequence[PairedSeries], number: int) -> None:
        """Add a round to each series. Every round has labellings of its own."""
        parts = divide(series, self.jobs)
        cores = share_cores(len(parts)) or [[]] * len(parts)
        done = count()

        def announce(each: PairedSeries) -> None:
            self.watcher.note(f"{self.versions[-1].label}, round {number}: {each.key}")
            self.watcher.count(next(done), len(series))

        def work(pair: VersionWorkers) -> None:
            job = pairs.index(pair)
            pair.start()
            if self.suite.metric == "time":
                pair.pin(cores[job])
            else:
                warm_up(pair, parts[job], count=True)
            self._measure(pair, parts[job], number, announce)

        self.watcher.note(f"round {number}: starting")
        with ExitStack() as stack:
            settings = self.versions, self.suite, self.watcher, self.jobs
            pairs = [stack.enter_context(VersionWorkers(*settings)) for _ in parts]
            on_each(pairs, work)

    def _measure(
        self,
        pair: VersionWorkers,
        series: Sequence[PairedSeries],
        number: int,
        announce: Callable[[PairedSeries], None],
    ) -> None:
        least, most = _TURNS[self.suite.metric]
        instances = Counter(each.key for each in series)
        turns = min(max(_TURNS_OF_A_JOB // len(instances), least), most)
        first = (number - 1) * most
        timed_out: set[CellKey] = set()  # families, whose larger graphs would only do the same
        for each in series:
            announce(each)
            if _family(each) in timed_out:
                skipped = Observation("skipped", message="it timed out on an earlier graph")
                each.rounds.append(Round(Pair(each.seed, skipped, skipped)))
                continue
            shared = 2 * math.ceil(turns / instances[each.key] / 2) if least < most else most
            own = range(first, first + shared)
            each.rounds.append(taken := sample_round(each, pair.workers, own, self.suite.metric))
            if taken.pair.base.status == taken.pair.new.status == "timeout":
                timed_out.add(_family(each))


def divide(series: Sequence[PairedSeries], jobs: int) -> list[list[PairedSeries]]:
    """Divide the series among at most so many jobs. The sizes of a family stay together."""
    families = sorted({_family(each) for each in series})
    jobs = min(jobs, len(families))  # and each gets few algorithms, so it has less to load
    job_of = {family: at * jobs // len(families) for at, family in enumerate(families)}
    return [[each for each in series if job_of[_family(each)] == job] for job in range(jobs)]


def _family(series: PairedSeries) -> CellKey:
    return series.key._replace(n=0)


def warm_up(pair: VersionWorkers, series: Sequence[PairedSeries], *, count: bool) -> None:
    """Call everything once, so that the versions compile and import at the same time."""
    firsts = {each.key.algorithm: each for each in reversed(series)}

    def call_all(side: int) -> None:
        worker = pair.workers[side]
        for each in reversed(firsts.values()):
            if not isinstance(request := each.requests[side], Failure):
                with suppress(Failure):  # the round meets it again
                    worker.ask(request := replace(request, turn=_WARM_UP_TURN))
                    if count and worker.counter:
                        worker.counter.ask(request)

    pair.each(call_all)
