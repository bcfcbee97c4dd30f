"""How much resident memory a call adds, whichever language allocates it. Linux only."""

import ctypes
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ..worker.startup import STARTUP, watching_imports


class MemoryWatch:
    """Follows the memory of this process, leaving out start-up work and mapped files."""

    def __init__(self) -> None:
        self.peak: int | None = None  # of the call; None where it cannot be known
        self._at_first = _resident()
        self._before_call = self._before_startup = 0
        self._for_startup = 0  # bytes that start-up work has added

    @contextmanager
    def watching(self) -> Iterator[None]:
        """Find the peak of a block, from the kernel's high-water mark."""
        if self._reset():
            self.peak, self._before_call = 0, _status("RssAnon")
            STARTUP.listener = self._on_startup
        try:
            with watching_imports():
                yield
        finally:
            STARTUP.listener = lambda _: None
        self._note_peak()

    def kept(self) -> int:
        """Give the part of the peak that is still held, once the input and answer are dropped."""
        return min(_resident() - self._at_first - self._for_startup, self.peak or 0)

    def _on_startup(self, begins: bool) -> None:
        if begins:
            self._note_peak()
            self._before_startup = _resident()
        else:
            self._reset()
            self._for_startup += _status("RssAnon") - self._before_startup

    def _note_peak(self) -> None:
        if self.peak is not None:
            highest = _status("VmHWM") - _status("RssFile") - _status("RssShmem")
            self.peak = max(self.peak, highest - self._before_call - self._for_startup)

    def _reset(self) -> bool:
        """Lower the high-water mark to the present level, and tell whether the system can."""
        if not _resident():
            return False
        try:
            Path("/proc/self/clear_refs").write_text("5")
        except OSError:
            return False
        return True


def _resident() -> int:
    """Give the memory in use, after handing back what is free, which a call would reuse unseen."""
    if sys.platform != "linux":
        return 0
    with suppress(AttributeError):  # only glibc has it
        ctypes.CDLL(None).malloc_trim(0)
    return _status("RssAnon")


def _status(name: str) -> int:
    with suppress(OSError):
        if match := re.search(rf"{name}:\s*(\d+) kB", Path("/proc/self/status").read_text()):
            return 1024 * int(match[1])
    return 0
