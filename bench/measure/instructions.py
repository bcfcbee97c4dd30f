"""Counting the instructions of a call, in a worker that runs under Valgrind's Callgrind.

The worker starts and stops the count itself, with the client requests of ``valgrind.h`` and
``callgrind.h``. Between counts, Callgrind can run the process without instrumenting it.
"""

import ctypes
import mmap
import os
import re
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import TypeVar

from ..worker.callgrind import FOLDER_VARIABLE
from .clocks import Cost, timed

_Result = TypeVar("_Result")

_DUMP, _START, _STOP = (0x43540000 + code for code in (0, 4, 5))
_Arguments = ctypes.c_uint64 * 6  # of a request, with its code first
# A function that makes the request at its argument: mov rax, rdi; four rol rdi; xchg rbx, rbx; ret.
_REQUEST = bytes.fromhex("4889f8 48c1c703 48c1c70d 48c1c73d 48c1c733 4887db c3")

_folder = os.environ.pop(FOLDER_VARIABLE, None)
COUNTING = _folder is not None  # whether this process is such a worker
if COUNTING:
    del os.environ["VALGRIND_OPTS"]  # so the programs that it starts are counted from their start


def counted(call: Callable[[], _Result], *, stop: bool = True) -> tuple[_Result, Cost]:
    """Call a function, and give its result and its cost with the instructions.

    Without `stop`, the process stays instrumented. That slows all that follows, but saves the half
    second in which Callgrind translates the code again after a stop and a start.
    """
    try:
        overhead = _overhead()
        (result, own, children), cost = timed(lambda: _count(call))
    finally:
        if stop:
            stop_instrumenting()
    total = max(own - overhead, 1) + children
    return result, replace(cost, instructions=total, child_instructions=children)


def stop_instrumenting() -> None:
    """Let the process run at Valgrind's full speed until the next count."""
    _client_request()(_Arguments(_STOP))


def _count(call: Callable[[], _Result]) -> tuple[_Result, int, int]:
    """Give the result, the instructions of this process, and those of the children that ended."""
    request = _client_request()
    start, dump = _Arguments(_START), _Arguments(_DUMP)
    _take_counts()  # of the children of earlier stages
    request(start)
    request(dump)  # sets the counts of all threads to zero; ZERO_STATS does so for one only
    result = call()
    request(dump)
    counts = _take_counts()
    return result, counts.pop(os.getpid()), sum(counts.values())


@cache
def _overhead() -> int:
    return min(_count(lambda: None)[1] for _ in range(3))


def _take_counts() -> dict[int, int]:
    """Read and delete what Callgrind has written, and give the last count of each process."""
    counts = {}
    files = Path(str(_folder)).glob("count.*")  # count.PID.NUMBER, or count.PID at its end
    for file in sorted(files, key=lambda file: [int(part) for part in file.name.split(".")[1:]]):
        if found := re.search(rb"^summary: (\d+)", file.read_bytes(), re.MULTILINE):
            counts[int(file.name.split(".")[1])] = int(found[1])
            file.unlink()
    return counts


@cache
def _client_request() -> Callable[[object], None]:
    page = mmap.mmap(-1, mmap.PAGESIZE, prot=mmap.PROT_READ | mmap.PROT_WRITE | mmap.PROT_EXEC)
    page.write(_REQUEST)
    start = ctypes.c_char.from_buffer(page)
    function = ctypes.PYFUNCTYPE(None, ctypes.c_void_p)(ctypes.addressof(start))
    vars(function)["page"] = start  # which must stay mapped
    return function
