"""Counting the instructions of a call, in a worker that runs under Valgrind's Callgrind.

The worker starts and stops the count itself, with the client requests of ``valgrind.h`` and
``callgrind.h``. Between counts, Callgrind can run the process without instrumenting it.
"""

import ctypes
import math
import mmap
import os
import re
import shutil
import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import NamedTuple, TypeVar

import psutil

from ..worker.callgrind import EXECS, FOLDER_VARIABLE, FORKS
from ..worker.protocol import Failure
from .clocks import Cost, has_children, timed

_Result = TypeVar("_Result")

_DUMP, _START, _STOP = (0x43540000 + code for code in (0, 4, 5))
_Arguments = ctypes.c_uint64 * 6  # of a request, with its code first
# A function that makes the request at its argument: mov rax, rdi; four rol rdi; xchg rbx, rbx; ret.
_REQUEST = bytes.fromhex("4889f8 48c1c703 48c1c70d 48c1c73d 48c1c733 4887db c3")

_folder = os.environ.pop(FOLDER_VARIABLE, None)
COUNTING = _folder is not None  # whether this process is such a worker

_UNKNOWN = "???"  # Callgrind's name for a file that it does not know
_NEGLIGIBLE = 0.01  # of a call's CPU time


class CountedFunction(NamedTuple):
    """A compiled function. In each binary, all code without symbols is one that has no name."""

    name: str
    file: str  # its source file or, without debug information, the binary
    line: int  # the first that ran; 0 without debug information
    binary: str  # the executable or library; empty for code that was compiled in memory


@dataclass(frozen=True)
class _Dump:
    """One of Callgrind's files: what a process did since its last such file."""

    text: str

    def field(self, name: str) -> str:
        found = re.search(rf"^{name}: *(.*)", self.text, re.MULTILINE)
        return found[1] if found else ""

    @property
    def instructions(self) -> int:
        return int(self.field("summary") or 0)

    @property
    def cause(self) -> str:
        """The function before which it was written, or another event."""
        return self.field("desc: Trigger").removeprefix("--dump-before=").partition("@")[0]


@dataclass(frozen=True)
class _Image:
    """A process from its start or an exec, until its end or the next exec."""

    pid: int
    dumps: list[_Dump]
    was_replaced: bool  # by an exec


def counted(call: Callable[[], _Result], *, stop: bool = True) -> tuple[_Result, Cost]:
    """Call a function, and give its result and its cost with the instructions.

    Without `stop`, the process stays instrumented. That slows all that follows, but saves the half
    second in which Callgrind translates the code again after a stop and a start. Raise `Failure`
    if the count would be wrong.
    """
    try:
        overhead = _overhead()
        result, cost, dumps = _count(call)
    finally:
        if stop:
            stop_instrumenting()
    command = dumps[0].field("cmd")  # which the worker's forks have too
    programs = sum(dump.instructions for dump in dumps if dump.field("cmd") != command)
    own = sum(dump.instructions for dump in dumps) - programs
    total = max(own - overhead, 1) + programs
    return result, cost._replace(instructions=total, child_instructions=programs)


def counted_by_function(call: Callable[[], _Result]) -> tuple[_Result, dict[CountedFunction, int]]:
    """Call a function, and give its result and each function's own instructions in all processes.

    Python's code shows only as the functions of the interpreter.
    """
    try:
        result, _, dumps = _count(call)
    finally:
        stop_instrumenting()
    return result, instructions_by_function([dump.text for dump in dumps])


def instructions_by_function(profiles: Sequence[str]) -> dict[CountedFunction, int]:
    """Add up each function's own instructions, from files in Callgrind's uncompressed format."""
    totals: Counter[CountedFunction] = Counter()
    first_line: dict[CountedFunction, int] = {}
    for function, line, instructions in (cost for text in profiles for cost in _own_costs(text)):
        totals[function] += instructions
        if line:
            first_line[function] = min(line, first_line.get(function, line))
    return {
        function._replace(line=first_line.get(function, 0)): instructions
        for function, instructions in totals.items()
    }


def _own_costs(profile: str) -> Iterator[tuple[CountedFunction, int, int]]:
    """Yield functions with a line and its instructions. The line of inlined code is given as 0."""
    binary = file = current_file = ""
    function = CountedFunction("", "", 0, "")
    lines = iter(profile.splitlines())
    for text in lines:
        if text[:1].isdigit():
            line, _, instructions = text.partition(" ")
            yield function, int(line) if current_file == file else 0, int(instructions or 0)
            continue
        key, _, value = text.partition("=")
        value = "" if value == _UNKNOWN else value
        if key == "ob":
            binary = value
        elif key == "fl":
            file = current_file = value
        elif key in ("fi", "fe"):
            current_file = value
        elif key == "fn":  # an address stands for a missing name, and '2 marks a recursive call
            name = "" if value.startswith("0x") else re.sub(r"'\d+$", "", value)
            function = CountedFunction(name, file or binary, 0, binary)
        elif key == "calls":
            next(lines)  # the cost of the function that it called


def stop_instrumenting() -> None:
    """Let the process run at Valgrind's full speed until the next count."""
    _client_request()(_Arguments(_STOP))


def _count(call: Callable[[], _Result]) -> tuple[_Result, Cost, list[_Dump]]:
    """Give a call's result, its cost, and the dumps of its processes, with the worker's first."""
    request = _client_request()
    start, dump = _Arguments(_START), _Arguments(_DUMP)

    def between_dumps() -> _Result:
        request(start)
        request(dump)  # sets the counts of all threads to zero; ZERO_STATS does so for one only
        result = call()
        request(dump)
        return result

    _take_images()  # of earlier stages
    before = _cpu_of_descendants()
    result, cost = timed(between_dumps)
    after, images = _cpu_of_descendants(), _take_images()
    worker = next(image for image in images if image.pid == os.getpid())
    others = [image for image in images if image is not worker]
    dumps = [*worker.dumps[1:], *(dump for image in others for dump in image.dumps)]
    unseen = sum(after[pid] - before[pid] for pid in after.keys() & before.keys())
    if unseen > _NEGLIGIBLE * cost.cpu_seconds:
        raise _refusal("a process that outlives the call, such as a pool, did some of the work")
    _require_whole(others, forks=sum(dump.cause in FORKS for dump in dumps))
    return result, cost, dumps


def _require_whole(children: Sequence[_Image], forks: int) -> None:
    """Refuse a count that lacks some of the work of child processes, or that has some twice."""
    started = len({image.pid for image in children})
    replaced = [image.dumps for image in children if image.was_replaced]
    if started > forks or not all(dumps and dumps[-1].cause in EXECS for dumps in replaced):
        raise _refusal(
            "a fork or exec could not be followed; link dynamically, or keep the symbols"
        )
    last_dumps = [dump for image in children if not image.was_replaced for dump in image.dumps[-1:]]
    if sum(dump.cause == "Program termination" for dump in last_dumps) < forks:
        raise _refusal("a process that the call started was killed, or had not ended")
    if not all(dump.instructions for dump in last_dumps):
        raise _refusal("this Valgrind does not count child processes")


def _refusal(why: str) -> Failure:
    return Failure("exception", f"the instructions cannot be counted: {why}", refused=True)


@cache
def _overhead() -> int:
    return min(_count(lambda: None)[2][0].instructions for _ in range(3))


def _cpu_of_descendants() -> dict[int, float]:
    """Give the CPU seconds so far of each process that descends from this one."""
    seconds = {}
    for process in psutil.Process().children(recursive=True) if has_children() else ():
        with suppress(OSError):
            seconds[process.pid] = time.clock_gettime(~process.pid << 3 | 2)  # its CPU clock
    return seconds


def _take_images() -> list[_Image]:
    """Read and delete what Callgrind has written."""
    folder = Path(str(_folder))
    images = [_Image(pid, dumps, False) for pid, dumps in _take_dumps(folder).items()]
    for earlier in folder.glob("exec.*"):
        moved = _take_dumps(earlier) or {0: []}
        images += [_Image(pid, dumps, True) for pid, dumps in moved.items()]
        shutil.rmtree(earlier, ignore_errors=True)
    return images


def _take_dumps(folder: Path) -> dict[int, list[_Dump]]:
    """Give the dumps of each process in order: count.PID.1, count.PID.2, …, and then count.PID."""
    dumps: dict[int, list[_Dump]] = {}
    for file in sorted(folder.glob("count.*"), key=_part):
        of_process = dumps.setdefault(int(file.name.split(".")[1]), [])
        if text := file.read_text(errors="replace"):  # the last is empty until the process ends
            of_process.append(_Dump(text))
        file.unlink()
    return dumps


def _part(file: Path) -> float:
    _, _, *number = file.name.split(".")
    return int(number[0]) if number else math.inf


@cache
def _client_request() -> Callable[[object], None]:
    page = mmap.mmap(-1, mmap.PAGESIZE, prot=mmap.PROT_READ | mmap.PROT_WRITE | mmap.PROT_EXEC)
    page.write(_REQUEST)
    start = ctypes.c_char.from_buffer(page)
    function = ctypes.PYFUNCTYPE(None, ctypes.c_void_p)(ctypes.addressof(start))
    vars(function)["page"] = start  # which must stay mapped
    return function
