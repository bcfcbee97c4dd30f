"""Finding the functions that got slower, in extra calls that are not timed.

The worker of any version loads this module for `ProfileCalls`. So what only the command needs is
imported late, and the worker reaches its own chordalbench only through `Attempts`.
"""

from __future__ import annotations

import cProfile
import gc
import math
import os
import time
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from statistics import median
from types import CodeType
from typing import TYPE_CHECKING, Any

from ...core import lazy_answers
from ..measure.instructions import COUNTING, CountedFunction, counted_by_function
from ..measure.jobs import Attempts, Job
from ..worker.channel import enter
from ..worker.instance import attach, labelling
from ..worker.protocol import Failure, Request, Stage

if TYPE_CHECKING:
    from ..results.records import Metric
    from ..stats.changes import Hotspot
    from .rounds import PairedSeries, Round
    from .versions import Version
    from .workers import VersionWorkers

_SHOWN = 5
_NOISE = 0.01  # of the largest growth; a function that has grown by less is not shown
_BESIDE_PYTHON = 0.1  # of all growth, from which a compiled function is shown beside Python's
_BATCHES, _BATCH_CALLS, _BATCH_SECONDS = 3, 50, 0.1  # under cProfile, at most
_COUNTED_CALLS = 3
_COMPUTING = 0.9  # CPU time over time, from which a call is taken not to sleep or wait
_HARNESS = (str(Path(__file__).parents[1]), lazy_answers.__file__)  # our frames around a call

Profile = Mapping[CountedFunction, float]  # each function's own cost in a call


@dataclass(frozen=True)
class ProfileCalls(Request[Profile]):
    """Give the mean profile of some calls of a job.

    A worker under Callgrind gives instructions. Any other gives seconds by cProfile, which has no
    functions for a program.
    """

    job: Job
    numbers: range  # of the calls
    by_cpu_time: bool = False  # which leaves out the machine's load, but also sleeping

    def run(self) -> Profile:
        job, attempts = self.job, Attempts(self.job)
        instance = attach(Path(job.path))
        costs: dict[CountedFunction, float] = defaultdict(float)
        for number in self.numbers:
            enter(Stage.CONVERTING)
            graph = labelling(instance, job.seed, attempts.labelling_of(number))
            call, judge = attempts.prepare(graph, number)
            gc.collect()
            enter(Stage.PREPARING)  # a profiler slows the call, so the longer limit applies
            answer, profile = (counted_by_function if COUNTING else self._timed_by_function)(call)
            enter(Stage.CHECKING)
            if getattr(judge(answer), "elapsed", None) and not COUNTING:
                return {}
            for function, cost in profile.items():
                costs[function] += cost / len(self.numbers)
        return dict(costs)

    def _timed_by_function(self, call: Callable[[], Any]) -> tuple[Any, Profile]:
        """Profile a call. The time of a built-in function counts for the one that calls it."""
        profiler = (
            cProfile.Profile(time.thread_time_ns, 1e-9) if self.by_cpu_time else cProfile.Profile()
        )
        profiler.enable(builtins=False)  # from Python 3.14, this overrules the constructor
        try:
            answer = call()
        finally:
            profiler.disable()
        profile: dict[CountedFunction, float] = defaultdict(float)
        for entry in profiler.getstats():
            code = entry.code
            if isinstance(code, CodeType) and not code.co_filename.startswith(_HARNESS):
                place = code.co_filename, code.co_firstlineno
                profile[CountedFunction(code.co_qualname, *place, binary="")] += entry.inlinetime
        return answer, profile


def find_hotspots(
    series: PairedSeries, measured: Round, pair: VersionWorkers
) -> tuple[list[Hotspot], str]:
    """Give the functions whose own cost has grown most, and say what the profiler cannot see."""
    is_counted = pair.suite.metric == "instructions"
    try:
        pair.warm_up([series], counted=is_counted)
        return (_by_callgrind if is_counted else _by_cprofile)(series, measured, pair)
    except Failure as failure:
        return [], f"The profiled calls failed: {failure.message}."


def _by_cprofile(
    series: PairedSeries, measured: Round, pair: VersionWorkers
) -> tuple[list[Hotspot], str]:
    """Profile the versions in turns. Each function gets the median of a few batches of calls."""
    seconds = max(sample.seconds for sample in measured.samples)
    calls = min(math.ceil(_BATCH_SECONDS / seconds), _BATCH_CALLS)
    is_concurrent = any(sample.concurrent for sample in measured.samples)
    by_cpu_time = not is_concurrent and all(
        (sample.cpu_seconds or 0) > _COMPUTING * sample.seconds for sample in measured.samples
    )
    batches: list[list[Profile]] = [[] for _ in series.jobs]
    for batch in range(_BATCHES if seconds < 1 else 1):
        for job, worker, taken in zip(series.jobs, pair.workers, batches, strict=True):
            assert isinstance(job, Job)
            numbers = range(batch * calls, (batch + 1) * calls)
            taken.append(worker.ask(ProfileCalls(job, numbers, by_cpu_time)))
    profiles = [
        {function: median(one.get(function, 0.0) for one in taken) for function in chain(*taken)}
        for taken in batches
    ]
    if not any(profiles):
        note = "cProfile cannot see inside a program."
        if pair.suite.metric == "time":
            note += " With --metric instructions, Callgrind names its C and C++ functions."
        return [], note
    clock = "CPU" if by_cpu_time else "elapsed"
    unseen = "compiled code or other threads and processes" if is_concurrent else "compiled code"
    if hotspots := _largest(_changes(profiles, pair.versions, "time")):
        return hotspots, f"Own {clock} times are by cProfile, which cannot see inside {unseen}."
    return [], f"No function has got slower under cProfile, which cannot see inside {unseen}."


def _by_callgrind(
    series: PairedSeries, measured: Round, pair: VersionWorkers
) -> tuple[list[Hotspot], str]:
    """Count by function. Where most of the growth is in Python or Numba, ask cProfile too."""

    def count(side: int) -> Profile:
        job, counter = series.jobs[side], pair.workers[side].counter
        assert isinstance(job, Job)
        assert counter is not None
        return counter.ask(ProfileCalls(job, range(_COUNTED_CALLS)))

    profiles = pair.on_both(count)
    visible = [{f: cost for f, cost in one.items() if not _is_python(f)} for one in profiles]
    changes = _changes(visible, pair.versions, "instructions")
    growth = sum(profiles[1].values()) - sum(profiles[0].values())
    if sum(map(_growth, changes)) > growth / 2:
        hotspots, note = _largest(changes), "Own instructions are by Callgrind."
        if not all(hotspot.function and hotspot.line for hotspot in hotspots):
            note += " It needs symbols to see inside code, and debug information (-g) for lines."
        return hotspots, note
    compiled = [one for one in _largest(changes) if _growth(one) > _BESIDE_PYTHON * growth]
    timed, note = _by_cprofile(series, measured, pair)
    cause = "Most of the growth is in Python or Numba, whose functions Callgrind cannot see."
    return [*timed[: _SHOWN - len(compiled)], *compiled], f"{cause} {note}"


def _is_python(function: CountedFunction) -> bool:
    """Tell whether code belongs to the interpreter, or has no file since Numba has compiled it."""
    return not function.binary or Path(function.binary).name.startswith(("python", "libpython"))


def _changes(
    profiles: Sequence[Profile], versions: Sequence[Version], metric: Metric
) -> list[Hotspot]:
    """Pair the functions of two profiles by name and file, since lines move between versions."""
    from ..stats.changes import Hotspot

    costs: dict[tuple[str, str], list[float]] = defaultdict(lambda: [0.0, 0.0])
    places = {}  # of namesakes, that of the new version's costliest
    for side, profile in enumerate(profiles):
        for function in sorted(profile, key=profile.__getitem__):
            file = versions[side].name_of(function.file).rpartition(f"-packages{os.sep}")[2]
            key = function.name, Path(file).name if Path(file).is_absolute() else file
            costs[key][side] += profile[function]
            places[key] = function.name, file, function.line
    return [Hotspot(*places[key], was, now, metric) for key, (was, now) in costs.items()]


def _largest(changes: Sequence[Hotspot]) -> list[Hotspot]:
    grown = sorted((one for one in changes if _growth(one) > 0), key=_growth, reverse=True)
    return [one for one in grown[:_SHOWN] if _growth(one) >= _NOISE * _growth(grown[0])]


def _growth(hotspot: Hotspot) -> float:
    return hotspot.new - hotspot.base
