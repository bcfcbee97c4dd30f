"""The parent's handle on a worker: requests, deadlines, the memory limit and restarts."""

import threading
import time
import uuid
from collections.abc import Callable, Mapping
from dataclasses import asdict, replace
from typing import Any, Self

from ...core.errors import InputError
from ...core.units import format_bytes
from .channel import CALL, Failure
from .cleanup import Scratch
from .config import Setup, default_memory_limit
from .process import POLL, Child, Launch

_GRACE = 0.1  # on top of the timeout, for a loop of short calls and the pipe
_COMPILATION = 300.0  # seconds of one request that may go to the compiler, off the clock


class ClosedError(Exception):
    """The worker was closed from another thread, so what became of the request means nothing."""


class Worker:
    """A process that starts with the first request and is replaced whenever it has to be killed."""

    def __init__(
        self, setup: Setup, launch: Launch | None = None, note: Callable[[str], None] | None = None
    ) -> None:
        self.setup = replace(setup, memory_limit=setup.memory_limit or default_memory_limit())
        self.note = note or (lambda _: None)  # is told what the worker is busy with
        self.scratch = Scratch()
        self.name = ""  # of the current process
        self._served = 0  # requests that the current process has answered
        self._launch = launch or Launch()
        self._child: Child | None = None
        self._closed = False
        self._lock = threading.Lock()

    def request(
        self, function: str, listen: Callable[[Any], None] | None = None, /, **arguments: object
    ) -> Any:
        """Call "module:function" of our package with JSON arguments, or raise `Failure`.

        `listen` is given whatever the function passes to ``channel.send(progress=…)``.
        """
        while True:
            child = self._child or self._start()
            self._served += 1
            try:
                return self._exchange(child, function, arguments, listen)
            except Failure as failure:
                # What others left in memory is not this request's fault: it gets a new process.
                if failure.status != "memory" or self._served == 1:
                    raise
                self.stop()

    def stop(self) -> None:
        """Kill the current process and all that it started."""
        with self._lock:
            if self._child is not None:
                self._child.kill()
                self.scratch.guard(None)
            self._child = None

    def close(self) -> None:
        """Stop for good. Any thread may call this."""
        with self._lock:
            was_closed, self._closed = self._closed, True
        if not was_closed:
            self.stop()
            self.scratch.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _start(self) -> Child:
        with self._lock:
            if self._closed:
                raise ClosedError
            self._child = child = Child(self._launch, self.scratch.path)
            self.scratch.guard(child.process.pid)
        self.name, self._served = uuid.uuid4().hex[:12], 0
        try:
            self._exchange(child, "bench.worker.config:apply", asdict(self.setup), None)
        except Failure as failure:
            self.stop()
            raise InputError(f"a worker could not start: {failure.message}") from None
        return child

    def _exchange(
        self,
        child: Child,
        function: str,
        arguments: Mapping[str, object],
        listen: Callable[[Any], None] | None,
    ) -> Any:
        child.send({"function": function, "arguments": arguments})
        try:
            reply = self._await_reply(child, listen)
        except BaseException:
            self.stop()
            if self._closed:
                raise ClosedError from None
            raise
        if self._served and (reply["tainted"] or child.descendants()):
            self.stop()
        if "failure" in reply:
            raise Failure(*reply["failure"])
        return reply["result"]

    def _await_reply(self, child: Child, listen: Callable[[Any], None] | None) -> dict[str, Any]:
        stage, spent, compiling, paused = "preparing", 0.0, 0.0, False
        then = looked = time.monotonic()
        while True:
            message = child.receive()
            now = time.monotonic()
            if paused and compiling < _COMPILATION:
                compiling += now - then
            else:
                spent += now - then
            then = now
            if "tainted" in message:
                return message
            if "stage" in message:
                stage, spent = message["stage"], 0.0
            elif "paused" in message:
                paused = message["paused"]
            elif "compiling" in message:
                self.note(f"compiling {str(message['compiling']).removeprefix('chordalbench.')}")
            elif "progress" in message and listen:
                listen(message["progress"])
            if now - looked >= POLL:
                looked = now
                self._enforce(child, stage, spent, silent=not message)

    def _enforce(self, child: Child, stage: str, spent: float, *, silent: bool) -> None:
        during = "" if stage == CALL else f" while {stage}"
        if silent and (ending := child.ending()):
            raise Failure("error", f"the process {ending}{during}{child.last_words()}")
        if child.resident() > self.setup.memory_limit:
            limit = format_bytes(self.setup.memory_limit)
            raise Failure("memory", f"over the memory limit of {limit}{during}")
        if stage == CALL and spent > self.setup.timeout + _GRACE:
            raise self.setup.timed_out()
        if spent > self.setup.patience:
            # Not a timeout: the plugin's own call never had the chance to be slow.
            status: Any = "skipped" if stage.startswith("converting") else "error"
            raise Failure(status, f"gave up after {self.setup.patience:g} s{during}")
