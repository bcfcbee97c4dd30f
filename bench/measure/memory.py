"""The peak memory of one call, from the counters of Linux."""

import ctypes
import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from typing import NamedTuple

from ..worker.state import STARTUP, watching_imports

_WORKSPACE = 2**22  # bytes that a call must leave allocated to count as a workspace
_FIELDS = re.compile(rb"VmHWM:\s*(\d+).*?RssAnon:\s*(\d+).*?RssFile:\s*(\d+).*?:\s*(\d+)", re.S)


class MemoryWatch:
    """Finds the resident memory that a call adds, without start-up work and mapped files.

    This covers every language that allocates it. Make the watch before the call's input.
    """

    def __init__(self) -> None:
        self.peak: int | None = None  # of the call; None where it cannot be known
        self._at_first = _in_use()
        self._before_call = self._before_startup = 0
        self._for_startup = 0  # bytes that start-up work has added
        self._left_much = False  # when the call ended, which may be its answer

    @contextmanager
    def watching(self) -> Iterator[None]:
        """Find the peak of a block, from the kernel's high-water mark."""
        if before := self._reset():
            self.peak, self._before_call = 0, before
            STARTUP.listener = self._on_startup
        try:
            with watching_imports() as has_missed_one:
                yield
        finally:
            STARTUP.listener = lambda _: None
        self._note_peak()
        self._left_much = (self.peak or 0) > _WORKSPACE and self._holds_much(self._before_call)
        if has_missed_one():  # the peak would include that import
            self.peak = None

    def keeps_workspace(self) -> bool:
        """Tell whether much of what the call added is still held, without its input and answer."""
        return self._left_much and self._holds_much(self._at_first)

    def _holds_much(self, since: int) -> bool:
        return _in_use() - since - self._for_startup > _WORKSPACE

    def _on_startup(self, begins: bool) -> None:
        if begins:
            self._note_peak()
            self._before_startup = _in_use()
        else:
            self._for_startup += self._reset() - self._before_startup

    def _note_peak(self) -> None:
        if self.peak is not None:
            self.peak = max(self.peak, _read().highest - self._before_call - self._for_startup)

    def _reset(self) -> int:
        """Lower the high-water mark to the memory in use. Give that, or 0 if the system cannot."""
        in_use = _in_use()
        try:
            with open("/proc/self/clear_refs", "wb", buffering=0) as file:  # noqa: PTH123 (quicker)
                file.write(b"5")
        except OSError:
            return 0
        return in_use


class _Resident(NamedTuple):
    """Bytes of resident memory, without mapped files. They are 0 where the system does not tell."""

    now: int = 0
    highest: int = 0


def _in_use() -> int:
    """Give the memory in use, after handing back what is free, which a call would reuse unseen."""
    if sys.platform != "linux":
        return 0
    with suppress(AttributeError):  # only glibc has it
        _c_library().malloc_trim(0)
    return _read().now


def _read() -> _Resident:
    with suppress(OSError):
        if found := _FIELDS.search(os.pread(_status_file(os.getpid()), 2**16, 0)):
            highest, anonymous, files, shared = (1024 * int(size) for size in found.groups())
            return _Resident(anonymous, highest - files - shared)
    return _Resident()


@cache
def _status_file(_pid: int) -> int:
    """Open the file once in each process, since a fork would read its parent's."""
    return os.open("/proc/self/status", os.O_RDONLY)


@cache
def _c_library() -> ctypes.CDLL:
    return ctypes.CDLL(None)
