"""One worker process, seen from outside: its pipes, its memory and how it ended."""

import os
import re
import signal
import subprocess
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import IO, Any
from uuid import uuid4

import psutil

from ...core.errors import InputError
from ...core.processes import kill_tree
from .callgrind import under_callgrind
from .channel import STAGE_BYTES, STAGE_FILE, Position, read_position
from .cleanup import OWN_GROUP
from .config import environment_with
from .protocol import decode, encode

POLL = 0.02  # seconds between looks at the clock and the memory
_LONGEST_LINE = 2**16  # bytes of standard error that are read at once
_KILLS = "SIGKILL", "SIGTERM", "SIGHUP", "SIGINT"


@dataclass(frozen=True)
class Launch:
    """Where a worker runs."""

    python: str = sys.executable
    folder: Path | None = None
    environment: Mapping[str, str] = field(default_factory=dict)  # on top of ours
    cores: Sequence[int] = ()  # pinned to these, where the system allows
    entry: Sequence[str] = ("-m", "chordalbench.bench.worker")  # Python's arguments
    counting: bool = False  # whether it runs under Callgrind


def start_process(
    command: Sequence[str], folder: Path | None, environment: Mapping[str, str]
) -> subprocess.Popen[bytes]:
    """Start a worker in a process group of its own, with pipes for its standard streams.

    Tests replace this function with one that forks. A real run must not: forks share their hash
    seed and memory layout, which would hide the noise between processes.
    """
    pipes: dict[str, Any] = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    return subprocess.Popen(command, cwd=folder, env=environment, **pipes, **OWN_GROUP)


class WorkerProcess:
    """One process, with threads that keep its pipes from filling."""

    def __init__(self, launch: Launch, variables: Mapping[str, str], scratch: Path) -> None:
        self._stage_file = scratch / f"stage-{uuid4().hex}"
        self._stage_file.write_bytes(bytes(STAGE_BYTES))
        ours = {"TMPDIR": str(scratch), STAGE_FILE: str(self._stage_file)}
        wrapper, counting = under_callgrind(scratch) if launch.counting else ([], {})
        try:
            self._popen = start_process(
                [*wrapper, launch.python, "-P", *launch.entry],
                launch.folder,
                {**environment_with(variables), **ours, **launch.environment, **counting},
            )
        except OSError as error:
            raise InputError(f"cannot start {launch.python}: {error.strerror}") from None
        self.pid = self._popen.pid
        self._watched = psutil.Process(self.pid)
        if launch.cores:
            self.pin(launch.cores)
        self._family: list[psutil.Process] = []
        self._family_seen = time.monotonic()
        self._messages: SimpleQueue[bytes] = SimpleQueue()
        self._errors: deque[bytes] = deque(maxlen=200)  # the last pieces of this request
        self.show: Callable[[str], None] | None = None  # gets each line of standard error
        threading.Thread(target=self._read, args=(self._popen.stdout,), daemon=True).start()
        self._tailing = threading.Thread(target=self._tail, args=(self._popen.stderr,), daemon=True)
        self._tailing.start()

    def _read(self, pipe: IO[bytes]) -> None:
        with pipe:
            for line in filter(bytes.strip, pipe):
                self._messages.put(line)

    def _tail(self, pipe: IO[bytes]) -> None:
        """Read standard error as it comes. A line without an end must not reach a later request."""
        unfinished = b""
        with pipe:
            while piece := os.read(pipe.fileno(), _LONGEST_LINE):
                self._errors.append(piece)
                *lines, unfinished = (unfinished + piece).split(b"\n")
                if len(unfinished) >= _LONGEST_LINE:
                    lines, unfinished = [*lines, unfinished], b""
                self._show(lines)
        self._show([unfinished] if unfinished else [])

    def _show(self, lines: Sequence[bytes]) -> None:
        if self.show:
            for line in lines:
                self.show(line.decode(errors="replace").rstrip("\r"))

    def pin(self, cores: Sequence[int]) -> None:
        """Keep all threads of the worker on these cores, where the system allows."""
        with suppress(AttributeError, OSError, psutil.Error):
            for thread in self._watched.threads():
                os.sched_setaffinity(thread.id, cores)

    def follow(self, pid: int) -> None:
        """Watch the process that answers, which is a child of ours if ours is a launcher."""
        for process in self.descendants():
            if process.pid == pid:
                self._watched, self._family = process, []

    def send(self, request: object) -> None:
        """Send a request. If the process is dead, waiting for the reply finds that out."""
        assert self._popen.stdin is not None
        line = encode(request)
        self._errors.clear()
        with suppress(OSError, ValueError):
            self._popen.stdin.write(line)
            self._popen.stdin.flush()

    def receive(self) -> object:
        """Give the next message, or None after a short wait."""
        try:
            return decode(self._messages.get(timeout=POLL))
        except Empty:
            return None

    def position(self) -> Position:
        """Tell which stage the worker is in."""
        return read_position(self._stage_file.read_bytes())

    def descendants(self) -> list[psutil.Process]:
        """List the processes that the worker has started."""
        with suppress(OSError):  # on Linux, this saves a scan of every process
            threads = Path(f"/proc/{self._watched.pid}/task").iterdir()
            if not any((thread / "children").read_bytes() for thread in threads):
                return []
        try:
            return self._watched.children(recursive=True)
        except psutil.Error:
            return []

    def exceeds(self, limit: int) -> bool:
        """Tell whether the worker and its descendants hold more memory than the limit."""
        if time.monotonic() - self._family_seen > 5 * POLL:  # this scans every process
            self._family, self._family_seen = self.descendants(), time.monotonic()
        everyone = (self._watched, *self._family)
        if sum(map(_resident, everyone)) <= limit:
            return False
        return not self._family or sum(map(_own_share, everyone)) > limit

    def activity(self) -> tuple[bool, float]:
        """Tell whether it or a descendant wants a core now, and how much CPU time they have used.

        Only Linux tells a process that sleeps from one that is ready to run.
        """
        is_ready, cpu_seconds = False, 0.0
        for process in (self._watched, *self._family):
            with suppress(psutil.Error), process.oneshot():
                is_ready |= sys.platform == "linux" and process.status() == psutil.STATUS_RUNNING
                cpu_seconds += sum(process.cpu_times()[:4])  # with the children that have ended
        return is_ready, cpu_seconds

    def ending(self) -> str | None:
        """Say how the process ended, or give None if it is running."""
        code = self._popen.poll()
        return None if code is None else describe_exit(code)

    def was_killed(self) -> bool:
        """Tell whether it ended by a signal that users and the system send, and not by a crash."""
        return _signal_name(-(self._popen.poll() or 0)) in _KILLS

    def stderr_tail(self) -> str:
        """Give the last line of standard error after a colon, or Valgrind's first complaint."""
        written = filter(bytes.strip, b"".join(list(self._errors)).split(b"\n"))
        lines = [line[-300:].decode(errors="replace").strip() for line in list(written)[-20:]]
        valgrinds = [line for line in lines if re.match(r"(valgrind:|==\d+==)\s*\S", line)]
        return "".join(f": {line}" for line in valgrinds[:1] or lines[-1:])

    def kill(self) -> None:
        """Kill the process and all that it started."""
        kill_tree(self.pid)
        self._popen.wait()
        if self.show:
            self._tailing.join(1.0)  # for its last lines; an escaped child may hold the pipe open
        assert self._popen.stdin is not None
        with suppress(OSError):
            self._popen.stdin.close()


def describe_exit(code: int) -> str:
    """Say how a process ended, given its return code."""
    if code >= 0:
        return f"exited with status {code}"
    return f"was killed by {_signal_name(-code)}"


def _signal_name(number: int) -> str:
    return {known.value: known.name for known in signal.Signals}.get(number, f"signal {number}")


def _resident(process: psutil.Process) -> int:
    try:
        return int(process.memory_info().rss)
    except psutil.Error:
        return 0


def _own_share(process: psutil.Process) -> int:
    """Count each shared page in equal parts for those that share it. This is slower to read."""
    try:
        memory = process.memory_full_info()
    except psutil.Error:
        return _resident(process)
    return int(getattr(memory, "pss", memory.uss))
