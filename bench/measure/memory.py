"""How much resident memory a call adds, whichever language allocates it."""

import ctypes
import re
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

_Result = TypeVar("_Result")


def with_peak(work: Callable[[], _Result]) -> tuple[_Result, int | None]:
    """Do the work; give its result and the rise of Linux's high-water mark, if that can be known.

    It cannot on other systems, or when part of the work was done by another process.
    """
    if sys.platform != "linux":
        return work(), None
    import resource

    with suppress(AttributeError):  # only glibc has it
        ctypes.CDLL(None).malloc_trim(0)  # or the work would reuse freed memory unseen
    try:
        Path("/proc/self/clear_refs").write_text("5")  # lowers the mark to the present level
        before = _high_water_mark()
    except OSError:
        return work(), None
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    result = work()
    alone = children == resource.getrusage(resource.RUSAGE_CHILDREN)
    return result, max(_high_water_mark() - before, 0) if alone else None


def _high_water_mark() -> int:
    match = re.search(rb"VmHWM:\s*(\d+) kB", Path("/proc/self/status").read_bytes())
    if match is None:
        raise OSError("the system keeps no high-water mark")
    return 1024 * int(match[1])
