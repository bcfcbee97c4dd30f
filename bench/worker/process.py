"""One worker process, seen from outside: its pipes, its memory and how it ended."""

import json
import os
import signal
import subprocess
import sys
import threading
import time
from collections import deque
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import IO, Any

import psutil

from ...core.errors import InputError
from .cleanup import kill_tree

POLL = 0.02  # seconds between looks at the clock and the memory


@dataclass(frozen=True)
class Launch:
    """Where a worker runs."""

    python: str = sys.executable
    folder: Path | None = None
    environment: Mapping[str, str] = field(default_factory=dict)  # on top of ours
    cores: Sequence[int] = ()  # pinned to these, where the system allows
    entry: Sequence[str] = ("-m", "chordalbench.bench.worker")  # Python's arguments


class Child:
    """One process, with threads that keep its pipes from filling."""

    def __init__(self, launch: Launch, scratch: Path) -> None:
        try:
            self.process = subprocess.Popen(
                [launch.python, "-P", *launch.entry],
                cwd=launch.folder,
                env={**os.environ, "TMPDIR": str(scratch), **launch.environment},
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,
                start_new_session=True,  # so that Ctrl-C reaches only us, and one signal kills all
            )
        except OSError as error:
            raise InputError(f"cannot start {launch.python}: {error.strerror}") from None
        self._watched = psutil.Process(self.process.pid)
        if launch.cores:
            with suppress(AttributeError, OSError, psutil.Error):
                self._watched.cpu_affinity(list(launch.cores))
        self._family: list[psutil.Process] = []
        self._family_seen = time.monotonic()
        self._messages: SimpleQueue[dict[str, Any]] = SimpleQueue()
        self._errors: deque[bytes] = deque(maxlen=1)
        for pump, pipe in (self._parse, self.process.stdout), (self._tail, self.process.stderr):
            threading.Thread(target=pump, args=(pipe,), daemon=True).start()

    def _parse(self, pipe: IO[bytes]) -> None:
        with pipe:
            for line in pipe:
                with suppress(ValueError):  # start-up chatter, or a line that a kill tore
                    if isinstance(message := json.loads(line), dict):
                        self._messages.put(message)

    def _tail(self, pipe: IO[bytes]) -> None:
        with pipe:
            self._errors.extend(filter(bytes.strip, iter(lambda: pipe.readline(300), b"")))

    def send(self, request: Mapping[str, object]) -> None:
        assert self.process.stdin is not None
        line = json.dumps(request).encode() + b"\n"
        self._errors.clear()
        with suppress(OSError, ValueError):  # it is dead, which waiting for the reply finds out
            self.process.stdin.write(line)
            self.process.stdin.flush()

    def receive(self) -> dict[str, Any]:
        """Return the next message, or an empty one after a short wait."""
        try:
            return self._messages.get(timeout=POLL)
        except Empty:
            return {}

    def descendants(self) -> list[psutil.Process]:
        try:
            return self._watched.children(recursive=True)
        except psutil.Error:
            return []

    def resident(self) -> int:
        """Add up the resident memory of the process and its descendants."""
        if time.monotonic() - self._family_seen > 5 * POLL:  # this scans every process
            self._family, self._family_seen = self.descendants(), time.monotonic()
        total = 0
        for process in (self._watched, *self._family):
            with suppress(psutil.Error):
                total += process.memory_info().rss
        return total

    def ending(self) -> str | None:
        code = self.process.poll()
        if code is None or code >= 0:
            return None if code is None else f"exited with status {code}"
        names = {known.value: known.name for known in signal.Signals}
        return f"was killed by {names.get(-code, f'signal {-code}')}"

    def last_words(self) -> str:
        return "".join(f": {line.decode(errors='replace').strip()}" for line in list(self._errors))

    def kill(self) -> None:
        kill_tree(self.process.pid)
        self.process.wait()
        assert self.process.stdin is not None
        with suppress(OSError):
            self.process.stdin.close()
