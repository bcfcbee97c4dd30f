"""The command's handle on a worker: requests, time limits, the memory limit and restarts."""

import threading
import time
import uuid
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass, replace
from typing import Any, Protocol, Self, TypeVar

from ...core.errors import InputError
from ...core.resources import available_memory
from ...core.units import format_bytes
from . import callgrind
from .cleanup import Scratch
from .config import Start, WorkerConfig
from .process import POLL, Launch, WorkerProcess
from .protocol import AccidentError, Compiling, Failure, Progress, Reply, Request, Stage

_GRACE = 0.1  # seconds on top of the timeout, for the intervals at which we look
_COMPILATION = 300.0  # seconds of one request that may go to the compiler, outside the limits


class _Closable(Protocol):
    def close(self) -> None: ...


_Result = TypeVar("_Result")
_Workers = TypeVar("_Workers", bound=_Closable)
_Listener = Callable[[Any], None]


class Watcher:
    """Receives progress updates, from any thread. This one ignores them."""

    shows_output = False  # whether it wants what plugins and programs print

    def note(self, text: str) -> None:
        """Say what is being done."""

    def count(self, done: int, total: int) -> None:
        """Say how much is done."""

    def explain(self, text: str) -> None:
        """Give the cause of a long wait."""

    def show(self, line: str) -> None:
        """Pass on a line that a plugin or a program has printed."""


class ClosedError(Exception):
    """The worker was closed from another thread, so what became of the request means nothing."""


def default_memory_limit(jobs: int = 1, available: int | None = None) -> int:
    """Leave a fifth of the available memory, so that a plugin cannot exhaust the machine's."""
    return (available or available_memory()) * 4 // (5 * jobs)


@dataclass
class _StageClock:
    """The time of a worker's present stage, as far as it can be seen from outside."""

    step: int
    cpu_seconds: float | None = None  # of the worker's processes, at the last look
    elapsed: float = 0.0
    used: float = 0.0  # seconds that they ran or slept

    @property
    def seconds(self) -> float:
        """The time without the wait for a core, which is at most that of the worker's timer."""
        return min(self.used, self.elapsed)

    def advance(self, interval: float, is_ready: bool, cpu_seconds: float) -> None:
        """Count an interval. If a process wanted a core, count only the CPU time that it got."""
        self.elapsed += interval
        if not is_ready:
            self.used += interval
        elif self.cpu_seconds is not None:
            self.used += max(cpu_seconds - self.cpu_seconds, 0)
        self.cpu_seconds = cpu_seconds


class Worker:
    """A process that starts with the first request and is replaced whenever it has to be killed.

    For the metric ``instructions`` it has a `counter`: a second worker, which runs under Callgrind.
    """

    def __init__(
        self, config: WorkerConfig, launch: Launch | None = None, watcher: Watcher | None = None
    ) -> None:
        self.watcher = watcher or Watcher()
        limit = config.memory_limit or default_memory_limit()
        self.config = replace(config, memory_limit=limit, shows_output=self.watcher.shows_output)
        self.launch = launch or Launch()
        self.name = ""  # of the current process
        self.faults: dict[str, str] = {}  # why a plugin could not be loaded, by its source
        self._scratch: Scratch | None = None
        self._served = 0  # requests that the current process has been given
        self._process: WorkerProcess | None = None
        self._closed = False
        self._lock = threading.Lock()
        self.counter: Worker | None = None
        if config.metric == "instructions":
            callgrind.require_callgrind()
            environment = {**self.launch.environment, **callgrind.SHARED_VARIABLES}
            self.launch = replace(self.launch, environment=environment)
            slow = replace(config, metric="time", timeout=config.timeout * callgrind.SLOWDOWN)
            self.counter = Worker(slow, replace(self.launch, counting=True), watcher)

    @property
    def is_running(self) -> bool:
        """Whether it has a process."""
        return self._process is not None

    def ask(self, request: Request[_Result], listen: _Listener | None = None) -> _Result:
        """Have the worker run a request, or raise `Failure`. `listen` gets its `Progress`.

        Two failures may not be the request's fault: a kill, and going over the memory limit with
        what earlier requests have left. They count only if a new process meets them too.
        """
        try:
            return self._ask_once(request, listen)
        except Failure as failure:
            if not (failure.retry or (failure.reason == "memory-limit" and self._served > 1)):
                raise
        self.stop()
        return self._ask_once(request, listen)

    def _ask_once(self, request: Request[_Result], listen: _Listener | None) -> _Result:
        process = self.start()
        self._served += 1
        return self._exchange(process, request, listen)

    def start(self) -> WorkerProcess:
        """Start a process, unless one is running."""
        with self._lock:
            if self._closed:
                raise ClosedError
            if self._process:
                return self._process
            self._scratch = self._scratch or Scratch()
            process = WorkerProcess(self.launch, self.config.variables, self._scratch.path)
            self._scratch.guard(process.pid)
            self._process = process
        process.show = self.watcher.show if self.watcher.shows_output else None
        self.name, self._served = uuid.uuid4().hex[:12], 0
        try:
            started = self._exchange(process, Start(self.config), None)
        except Failure as failure:
            self.stop()
            raise InputError(f"a worker could not start: {failure.message}") from None
        process.follow(started.pid)
        self.faults = started.faults
        return process

    def stop(self) -> None:
        """Kill the current process and all that it started."""
        with self._lock:
            if self._process and self._scratch:
                self._process.kill()
                self._scratch.guard(None)
            self._process = None

    def close(self) -> None:
        """Stop for good. Any thread may call this."""
        if self.counter:
            self.counter.close()
        with self._lock:
            was_closed, self._closed = self._closed, True
        if not was_closed and self._scratch:
            self.stop()
            self._scratch.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _exchange(
        self, process: WorkerProcess, request: Request[_Result], listen: _Listener | None
    ) -> _Result:
        process.send(request)
        try:
            reply = self._await_reply(process, listen)
        except BaseException:
            self.stop()
            if self._closed:
                raise ClosedError from None
            raise
        # A thread or process that a plugin left running would slow down whoever comes next.
        has_children = reply.may_have_children and process.descendants()
        if self._served and (reply.left_changed or has_children):
            self.stop()
        if isinstance(reply.result, Failure | AccidentError):
            raise reply.result
        result: _Result = reply.result
        return result

    def _await_reply(self, process: WorkerProcess, listen: _Listener | None) -> Reply:
        clock, compiling, then = _StageClock(step=-1), 0.0, time.monotonic()
        while True:
            match message := process.receive():
                case Reply():
                    return message
                case Progress(news) if listen:
                    listen(news)
                case Compiling(module):
                    self.watcher.note(f"compiling {module.removeprefix('chordalbench.')}")
                    self.watcher.explain(
                        "Compiling kernels. This is outside the timings, and ours are kept for "
                        "next time."
                    )
            if (waited := time.monotonic() - then) < POLL:
                continue
            position, then = process.position(), then + waited
            if position.step != clock.step:
                clock = _StageClock(position.step)
            elif position.compiling and compiling < _COMPILATION:
                compiling, clock.cpu_seconds = compiling + waited, None
            else:
                clock.advance(waited, *process.activity())
            self._enforce(process, position.stage, clock, silent=message is None)

    def _enforce(
        self, process: WorkerProcess, stage: Stage, clock: _StageClock, *, silent: bool
    ) -> None:
        during = "" if stage is Stage.CALL else f" while {stage}"
        if silent and (ending := process.ending()):
            raise Failure(
                "crash",
                f"the process {ending}{during}{process.stderr_tail()}",
                retry=process.was_killed(),
            )
        if process.exceeds(self.config.memory_limit):
            limit = format_bytes(self.config.memory_limit)
            raise Failure("memory-limit", f"over the memory limit of {limit}{during}")
        if stage is Stage.CALL and clock.seconds > self.config.timeout + _GRACE:
            raise self.config.timed_out()
        if clock.elapsed > self.config.stage_timeout:
            gave_up = f"gave up after {self.config.stage_timeout:g} s"
            if stage is Stage.CALL:
                raise Failure("starved", f"{gave_up}, most of which it waited for a core")
            reason = "slow-conversion" if stage is Stage.CONVERTING else "stalled"
            raise Failure(reason, gave_up + during)


def on_each(workers: Iterable[_Workers], work: Callable[[_Workers], _Result]) -> list[_Result]:
    """Do work with several workers, or groups of them, at once. Ctrl-C closes them."""
    workers = list(workers)
    with ThreadPoolExecutor(len(workers)) as threads:
        try:
            futures = [threads.submit(work, worker) for worker in workers]
            while wait(futures, timeout=0.5).not_done:
                pass  # on Windows, Ctrl-C does not end a wait that has no limit
            return [future.result() for future in futures]
        except KeyboardInterrupt:
            for worker in workers:
                worker.close()
            raise
