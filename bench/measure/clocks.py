"""What one call costs: its time and its CPU time, from the system's counters."""

import os
import sys
import threading
import weakref
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from time import perf_counter, process_time, sleep, thread_time
from typing import TYPE_CHECKING, NamedTuple, TypeVar

from ..worker.state import may_have_children

if sys.platform != "win32":
    import resource

if TYPE_CHECKING:
    from ...algorithms.attempt import Outcome

_Result = TypeVar("_Result")

_INSTRUCTION = 2e-10  # seconds
_ROUNDING = 1e-5  # seconds by which the clocks of a process and of its only thread may differ
_QUIET, _MOST_QUIET_CHECKS = 0.01, 30  # seconds without work in other threads, and tries for that


class Cost(NamedTuple):
    """What one call took."""

    seconds: float  # its time: `elapsed`, less the wait for a core where that is exact
    cpu_seconds: float  # of all threads, and of the child processes that have ended
    elapsed: float = 0.0
    waited: float = 0.0  # seconds for which it could have run, but had no core; 0 if unknown
    concurrent: bool = False  # it had several threads or processes, so `seconds` is `elapsed`
    in_children: bool = False  # other processes may have done some of the work
    cpu_known: bool = True  # False if `cpu_seconds` does not cover the same work as `seconds`
    child_cpu_seconds: float = 0.0
    instructions: int | None = None  # with those of child processes; None unless counted
    child_instructions: int = 0

    @property
    def amount(self) -> float:
        """Seconds or, for a counted call, roughly the seconds that its instructions take."""
        return self.seconds if self.instructions is None else self.instructions * _INSTRUCTION

    def without(self, cpu_seconds: float) -> "Cost":
        """Leave out work of the calling thread, such as compiling."""
        return self._replace(
            seconds=max(self.seconds - cpu_seconds, 0),
            cpu_seconds=max(self.cpu_seconds - cpu_seconds, 0),
            elapsed=max(self.elapsed - cpu_seconds, 0),
        )

    def with_running_children(self) -> "Cost":
        """Allow for processes that outlive the call, such as a pool. Their work is not counted."""
        whole = self._replace(seconds=self.elapsed, waited=0.0, concurrent=True)
        return whole._replace(in_children=True, cpu_known=False)

    def of_program(self, outcome: "Outcome") -> "Cost":
        """Return a program's cost, without our own work around it.

        Its time is the one that it printed, if that is smaller than the one that was measured.
        """
        measured = outcome.elapsed or self.seconds
        if hasattr(outcome, "cpu_seconds"):
            cpu, waited, concurrent = outcome.cpu_seconds, outcome.waited, outcome.parallel
            elapsed = measured if outcome.stopped else measured + waited
        else:  # an older version, which took a wait for the program's own threads for load
            cpu, waited = self.child_cpu_seconds or None, 0.0
            concurrent = self.child_cpu_seconds > measured
            elapsed = measured = self.elapsed if concurrent else measured
        return Cost(
            seconds=min(outcome.seconds or measured, measured),
            cpu_seconds=cpu or 0.0,
            elapsed=elapsed,
            waited=waited,
            concurrent=concurrent,
            in_children=True,
            cpu_known=cpu is not None and outcome.seconds is None,
            instructions=self.instructions and self.child_instructions,
        )


class Counters(NamedTuple):
    """The readings that are taken before and after a call."""

    queued: float  # seconds that this thread has waited in the scheduler's queue
    blocked: int | None  # how often it has slept or waited for others; None where unknown
    children: float  # CPU seconds
    thread: float
    process: float


def timed(call: Callable[[], _Result]) -> tuple[_Result, Cost]:
    """Call a function, and return its result and its cost."""
    # The thread's clock is read around the process's, so only other threads can put that ahead.
    before = Counters(*_read_counters(), thread_time(), process_time())
    start = perf_counter()
    result = call()
    elapsed = perf_counter() - start
    process, thread = process_time(), thread_time()
    return result, cost_between(before, Counters(*_read_counters(), thread, process), elapsed)


def cost_between(before: Counters, after: Counters, elapsed: float) -> Cost:
    """Work out a cost from the counters.

    Several threads or processes may have waited for each other, so they keep their elapsed time.
    A single thread that never blocked was running or waiting for a core, so its CPU time is its
    time. That also leaves out what a hypervisor or a CPU quota took. One that blocked has its
    elapsed time, less the time in the scheduler's queue.

    >>> cost = cost_between(Counters(0, 0, 0, 0, 0), Counters(3.0, 0, 0, 1.0, 1.0), elapsed=4.0)
    >>> cost.seconds, cost.waited
    (1.0, 3.0)
    """
    thread = min(after.thread - before.thread, elapsed)
    threads = (after.process - before.process) - (after.thread - before.thread)
    children = after.children - before.children
    others = children + (threads if threads > _ROUNDING else 0)
    if others:
        seconds = elapsed
    elif after.blocked is not None and after.blocked == before.blocked:
        seconds = thread
    else:
        seconds = max(elapsed - (after.queued - before.queued), thread)
    return Cost(
        seconds=seconds,
        cpu_seconds=thread + others,
        elapsed=elapsed,
        waited=elapsed - seconds,
        concurrent=others > 0,
        in_children=children > 0,
        child_cpu_seconds=children,
    )


def has_children() -> bool:
    """Tell whether a process that this one has started is still there."""
    if sys.platform != "linux":
        processes = sys.modules.get("multiprocessing")
        return bool(processes and processes.active_children())
    return may_have_children()


def wait_for_other_threads() -> None:
    """Wait until the threads of libraries such as BLAS are asleep. They spin after their work."""
    for _ in range(_MOST_QUIET_CHECKS):
        if not timed(partial(sleep, _QUIET))[1].concurrent:
            return


def _read_counters() -> tuple[float, int | None, float]:
    queued, blocked, children = 0.0, None, 0.0
    if sys.platform == "linux" and (statistics := _scheduler_statistics().descriptor) is not None:
        queued = int(os.pread(statistics, 80, 0).split()[1]) / 1e9
        blocked = resource.getrusage(resource.RUSAGE_THREAD).ru_nvcsw
    if sys.platform != "win32":
        children = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    return queued, blocked, children


class _SchedulerStatistics(threading.local):
    """Each thread's own file of statistics. Sandboxes without it count no sleeps."""

    def __init__(self) -> None:
        self.descriptor: int | None = None
        with suppress(OSError):
            self.descriptor = os.open("/proc/thread-self/schedstat", os.O_RDONLY)
            weakref.finalize(threading.current_thread(), os.close, self.descriptor).atexit = False


_scheduler_statistics = cache(_SchedulerStatistics)  # opened late, so not before a fork
