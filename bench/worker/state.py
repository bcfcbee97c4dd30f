"""The settings of a process that a plugin can change, and that would affect the next one's time."""

import gc
import os
import sys
import threading
import tracemalloc
from collections.abc import Callable
from typing import Any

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
