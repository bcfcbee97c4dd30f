"""What a call changes in its process, and what would therefore move the time of the next call.

Settings, such as those of the garbage collector, are restored. Start-up work, which is compiling
kernels and importing modules, is done once and so is told apart from the call's own work.
"""

import gc
import importlib
import os
import sys
import threading
import tracemalloc
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from time import thread_time
from typing import Any

from .channel import send, set_compiling
from .protocol import Compiling

# How to read each setting, and how to set it.
_SETTINGS: list[tuple[Callable[[], Any], Callable[[Any], object]]] = [
    (sys.getprofile, sys.setprofile),
    (sys.gettrace, sys.settrace),
    (threading.getprofile, threading.setprofile),
    (threading.gettrace, threading.settrace),
    (tracemalloc.is_tracing, lambda on: tracemalloc.start() if on else tracemalloc.stop()),
    (gc.isenabled, lambda on: gc.enable() if on else gc.disable()),
    (gc.get_threshold, lambda limits: gc.set_threshold(*limits)),
    (gc.get_debug, gc.set_debug),
    (sys.getswitchinterval, sys.setswitchinterval),
]

_remembered: list[Any] = []
_lasting: list[object] = []


def remember() -> None:
    """Note the present state, before any plugin is loaded."""
    _remembered[:] = [read() for read, _ in _SETTINGS]
    _lasting[:] = _lasting_settings()


def restore_settings() -> None:
    """Undo changes to the collector, tracing and profiling."""
    for (read, write), value in zip(_SETTINGS, _remembered, strict=False):
        if read() != value:
            write(value)


def restore() -> bool:
    """Undo what can be undone, and tell whether that was all."""
    restore_settings()
    return _lasting == _lasting_settings()


def _lasting_settings() -> list[object]:
    """Give the priority of the process, and the monitoring tools of Python 3.12 and later."""
    monitoring = getattr(sys, "monitoring", None)
    tools = [monitoring.get_tool(number) for number in range(6)] if monitoring else []
    return [os.nice(0) if hasattr(os, "nice") else 0, tools]


def may_have_children() -> bool:
    """Tell whether a process that this one has started may be there. Only Linux can deny it."""
    if sys.platform == "linux":
        try:
            os.waitid(os.P_ALL, 0, os.WEXITED | os.WNOHANG | os.WNOWAIT)
        except ChildProcessError:
            return False
    return True


class _Startup:
    """Adds up the CPU time of the main thread's start-up work, which may be nested."""

    def __init__(self) -> None:
        self.seconds = 0.0
        self.compiled: set[object] = set()  # kernels with their types
        self.recompilations = 0  # of those; that is no start-up work
        self.listener: Callable[[bool], None] = lambda _: None  # True as it begins, False after
        self._depth = self._recompilations_before = 0
        self._began = 0.0

    def begin(self) -> None:
        if threading.current_thread() is threading.main_thread():
            self._depth += 1
            if self._depth == 1:
                self._began, self._recompilations_before = thread_time(), self.recompilations
                self.listener(True)

    def end(self) -> None:
        if threading.current_thread() is threading.main_thread():
            self._depth -= 1
            if self._depth == 0:
                self.listener(False)
                if self.recompilations == self._recompilations_before:
                    self.seconds += thread_time() - self._began


STARTUP = _Startup()


def watch_compiler() -> None:
    """Count the first compilation of each kernel, and loading it from a cache, as start-up work."""
    from numba.core import event

    class LockWatch(event.Listener):  # type: ignore[misc]
        """Numba holds its lock while it compiles, and while it loads from its cache."""

        depth = 0

        def on_start(self, _: Any) -> None:
            self.depth += 1
            if self.depth == 1:
                set_compiling(True)
                STARTUP.begin()

        def on_end(self, _: Any) -> None:
            self.depth -= 1
            if self.depth == 0:
                set_compiling(False)
                STARTUP.end()

    class KernelWatch(event.Listener):  # type: ignore[misc]
        """Notes the kernels that Python code calls. The others are compiled as parts of these."""

        depth = 0

        def on_start(self, happening: Any) -> None:
            self.depth += 1
            if self.depth == 1:
                _note_compilation(happening.data["dispatcher"].py_func, happening.data["args"])

        def on_end(self, _: Any) -> None:
            self.depth -= 1

    event.register("numba:compiler_lock", LockWatch())
    event.register("numba:compile", KernelWatch())


def _note_compilation(function: Any, types: object) -> None:
    if (kernel := (function.__code__, str(types))) in STARTUP.compiled:
        STARTUP.recompilations += 1
        set_compiling(False)
    else:
        STARTUP.compiled.add(kernel)
        send(Compiling(str(function.__module__)))


@contextmanager
def watching_imports() -> Iterator[Callable[[], bool]]:
    """Count imports as start-up within a block. Give a function that tells if any was missed.

    Python has no public hook for the end of an import, so a later Python may not call this one.
    """
    machinery: Any = getattr(importlib, "_bootstrap", None)
    load: Any = getattr(machinery, "_find_and_load", None)
    modules, seen = len(sys.modules), []

    def watched(name: str, *arguments: object, **options: object) -> object:
        if name in sys.modules:
            return load(name, *arguments, **options)
        seen.append(name)
        STARTUP.begin()
        try:
            return load(name, *arguments, **options)
        finally:
            STARTUP.end()

    if load:
        machinery._find_and_load = watched
    try:
        yield lambda: len(sys.modules) > modules and not seen
    finally:
        if load:
            machinery._find_and_load = load
