"""The part of a call that is not its own work: compiling kernels, and importing modules."""

import importlib
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from time import perf_counter, process_time
from typing import Any

from numba.core import event

from .channel import send, set_compiling
from .protocol import Compiling


class _Startup:
    """Adds up the time of start-up work, which may be nested."""

    def __init__(self) -> None:
        self.seconds = self.cpu_seconds = 0.0
        self.listener: Callable[[bool], None] = lambda _: None  # True as it begins, False after
        self._depth = 0

    def begin(self) -> None:
        self._depth += 1
        if self._depth == 1:
            self.seconds -= perf_counter()
            self.cpu_seconds -= process_time()
            self.listener(True)

    def end(self) -> None:
        self._depth -= 1
        if self._depth == 0:
            self.listener(False)
            self.seconds += perf_counter()
            self.cpu_seconds += process_time()


STARTUP = _Startup()


class _CompilerWatch(event.Listener):  # type: ignore[misc]
    """Numba holds its lock while it compiles, and while it loads from its cache."""

    depth = 0

    def on_start(self, happening: Any) -> None:
        if happening.kind == "numba:compile":
            send(Compiling(str(happening.data["dispatcher"].py_func.__module__)))
        else:
            self.depth += 1
            set_compiling(True)
            STARTUP.begin()

    def on_end(self, happening: Any) -> None:
        if happening.kind != "numba:compile":
            self.depth -= 1
            set_compiling(self.depth > 0)
            STARTUP.end()


def watch_compiler() -> None:
    """Count Numba's work as start-up from now on."""
    watch = _CompilerWatch()
    event.register("numba:compile", watch)
    event.register("numba:compiler_lock", watch)


@contextmanager
def watching_imports() -> Iterator[None]:
    """Count imports as start-up within a block. Python has no public hook for an import's end."""
    machinery: Any = importlib._bootstrap
    load = machinery._find_and_load

    def watched(name: str, *arguments: object) -> object:
        if name in sys.modules:
            return load(name, *arguments)
        STARTUP.begin()
        try:
            return load(name, *arguments)
        finally:
            STARTUP.end()

    machinery._find_and_load = watched
    try:
        yield
    finally:
        machinery._find_and_load = load
