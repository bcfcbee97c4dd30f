"""The one timer: elapsed time and CPU time of a call, without the time spent waiting for a core."""

import os
import sys
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from time import perf_counter, process_time, thread_time
from typing import NamedTuple, TypeVar

if sys.platform != "win32":
    import resource

_Result = TypeVar("_Result")

_SPAWNING = 2e-3  # seconds of our own work around a program
_INSTRUCTION = 2e-10  # seconds
_CLOCK_NOISE = 2e-5  # seconds by which the clocks of a process and of its only thread may differ


@dataclass(frozen=True)
class Cost:
    """What one call took."""

    seconds: float  # elapsed, without `waited`
    cpu_seconds: float  # of all threads, and of the child processes that have ended
    waited: float = 0.0  # seconds for which it could have run, but had no core
    in_children: bool = False  # whether other processes did some of the work
    instructions: int | None = None  # with those of child processes; None unless counted
    child_instructions: int = 0

    @property
    def amount(self) -> float:
        """Seconds or, for a counted call, roughly the seconds that its instructions take."""
        return self.seconds if self.instructions is None else self.instructions * _INSTRUCTION

    def without(self, elapsed: float, cpu_seconds: float) -> "Cost":
        """Leave out a part of the call, such as compiling, which has waited its share."""
        share = max(1 - elapsed / (self.seconds + self.waited), 0)
        cpu = max(self.cpu_seconds - cpu_seconds, 0)
        return replace(
            self, seconds=self.seconds * share, waited=self.waited * share, cpu_seconds=cpu
        )

    def of_program(self, elapsed: float, reported: float | None) -> "Cost":
        """Take a program's time from its start to its exit, or its own word if that is less.

        `elapsed` leaves out its waiting for a core, which its own word may include.
        """
        seconds = min(reported or elapsed, elapsed)
        waited = self.waited + max(self.seconds - elapsed - _SPAWNING, 0)
        share = seconds / elapsed
        instructions = self.instructions and self.child_instructions
        return Cost(seconds, self.cpu_seconds * share, waited * share, True, instructions)


class Counters(NamedTuple):
    """The readings that are taken before and after a call."""

    queued: float  # seconds that this thread has waited in the scheduler's queue
    blocked: int | None  # how often it has slept or waited for others; None where unknown
    children: float  # CPU seconds
    process: float
    thread: float


def timed(call: Callable[[], _Result]) -> tuple[_Result, Cost]:
    """Call a function, and give its result and its cost."""
    before = _read_counters()
    start = perf_counter()
    result = call()
    elapsed = perf_counter() - start
    return result, cost_between(before, _read_counters(), elapsed)


def cost_between(before: Counters, after: Counters, elapsed: float) -> Cost:
    """Work out a cost from the counters.

    A thread that never blocked was running or waiting for a core, so its CPU time is its time. That
    also leaves out what a hypervisor or a CPU quota took. Any other call keeps its elapsed time,
    less the time in the scheduler's queue.

    >>> cost = cost_between(Counters(0, 0, 0, 0, 0), Counters(3.0, 0, 0, 1.0, 1.0), elapsed=4.0)
    >>> cost.seconds, cost.waited
    (1.0, 3.0)
    """
    thread = min(after.thread - before.thread, elapsed)
    threads = (after.process - before.process) - (after.thread - before.thread)
    others = after.children - before.children + (threads if threads > _CLOCK_NOISE else 0)
    if after.blocked is not None and after.blocked == before.blocked:
        seconds = thread
    else:
        seconds = max(elapsed - (after.queued - before.queued), thread)
    return Cost(seconds, thread + others, elapsed - seconds, after.children > before.children)


def _read_counters() -> Counters:
    queued, blocked, children = 0.0, None, 0.0
    if sys.platform == "linux" and (statistics := _scheduler_statistics()) is not None:
        queued = int(os.pread(statistics, 80, 0).split()[1]) / 1e9
        blocked = resource.getrusage(resource.RUSAGE_THREAD).ru_nvcsw
    if sys.platform != "win32":
        children = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    return Counters(queued, blocked, children, process_time(), thread_time())


@cache
def _scheduler_statistics() -> int | None:
    """Open the file of the thread that does the timing. Sandboxes without it count no sleeps."""
    try:
        return os.open("/proc/thread-self/schedstat", os.O_RDONLY)
    except OSError:
        return None
