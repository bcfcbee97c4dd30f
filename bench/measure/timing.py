"""Taking one checked sample of anything that can be called."""

import gc
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import repeat
from statistics import fmean
from time import perf_counter
from typing import Protocol

from ...algorithms.attempt import Outcome
from ..worker.channel import CALL, Failure, enter
from .memory import with_peak

_BATCH = 0.01  # seconds that a loop of short calls should last
_SLOW = 0.1  # a call this long is not worth repeating just because its memory was watched


class Subject(Protocol):
    """An algorithm with its input, or a generator with its seed."""

    @property
    def changes_input(self) -> bool:
        """Whether a call has been seen to change its input."""

    def ready(self) -> Callable[[], object]:
        """Return the call to time, on an input that nothing has changed."""

    def judge(self, answer: object) -> Outcome:
        """Check an answer, and whether the call changed its input."""


@dataclass(frozen=True)
class Sample:
    """The time of one call, averaged over a loop whose last answer was right."""

    seconds: float
    loops: int
    value: float | None
    optimum: float | None
    self_reported: bool
    peak_bytes: int | None = None


def first_sample(subject: Subject) -> Sample:
    """Warm up, watch the memory of one call, and find how many calls fill a loop."""
    _timed(subject, 1)
    probe = _timed(subject, 1, watch_memory=True)
    if probe.seconds >= _SLOW:
        return probe
    sample = next_sample(subject, 1 if probe.self_reported else _loops_for(probe))
    if (
        not (sample.self_reported or subject.changes_input)
        and _loops_for(sample) > 2 * sample.loops
    ):
        sample = next_sample(subject, _loops_for(sample))  # the probe had met cold caches
    return replace(sample, peak_bytes=probe.peak_bytes)


def next_sample(subject: Subject, loops: int) -> Sample:
    """Time a subject that is warm."""
    if not subject.changes_input:
        sample = _timed(subject, loops)
        if not subject.changes_input or loops == 1:
            return sample
    # Each call needs a fresh input, whose making may cost far more than the call.
    start, samples = perf_counter(), [_timed(subject, 1)]
    while len(samples) < loops and perf_counter() - start < 10 * _BATCH:
        samples.append(_timed(subject, 1))
    return replace(samples[-1], seconds=fmean(s.seconds for s in samples), loops=len(samples))


def _loops_for(sample: Sample) -> int:
    return math.ceil(_BATCH / sample.seconds)


def _timed(subject: Subject, loops: int, *, watch_memory: bool = False) -> Sample:
    call = subject.ready()

    def loop() -> tuple[object, float]:
        start = perf_counter()
        for _ in repeat(None, loops):
            answer = call()
        return answer, perf_counter() - start

    # The collector stays on, as for any user, but sees only the garbage of this subject.
    gc.freeze()
    enter(CALL)
    try:
        (answer, elapsed), peak = with_peak(loop) if watch_memory else (loop(), None)
    finally:
        gc.unfreeze()
    enter("checking the answer")
    outcome = subject.judge(answer)
    if not outcome.ok:
        raise Failure("wrong", outcome.reason)
    reported = outcome.seconds is not None
    seconds = elapsed / loops if outcome.seconds is None else outcome.seconds
    return Sample(max(seconds, 1e-9), loops, outcome.value, outcome.optimum, reported, peak)
