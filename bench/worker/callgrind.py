"""Starting a worker under Valgrind's Callgrind, so that it can count instructions."""

import platform
import shutil
import sys
from pathlib import Path

from ...core.errors import InputError

SLOWDOWN = 200  # of a counted call at most, by which its time limit grows

# Valgrind presents a processor of its own. With a fixed target, Numba's cache serves both workers.
SHARED_VARIABLES = {"NUMBA_CPU_NAME": "x86-64-v3", "NUMBA_CPU_FEATURES": ""}

FOLDER_VARIABLE = "CHORDALBENCH_COUNTS"
_THREADS = ("NUMBA", "OMP", "OPENBLAS", "MKL")  # an idle thread may spin, and that would count
# Python's own allocator needs up to 5% more instructions for the same loop, by how full its pools
# happen to be. The C library's needs a constant number for a small object, if its cache
# never fills and all threads share one arena.
_TUNABLES = "glibc.malloc.tcache_count=65535:glibc.malloc.arena_max=1"
_ALLOCATOR = {"PYTHONMALLOC": "malloc", "GLIBC_TUNABLES": _TUNABLES}


def require_callgrind() -> None:
    """Refuse a machine on which instructions cannot be counted."""
    is_x86 = sys.platform == "linux" and platform.machine() == "x86_64"
    if not (is_x86 and " avx2" in Path("/proc/cpuinfo").read_text()):
        raise InputError("counting instructions needs Linux on an x86-64 processor with AVX2")
    if not shutil.which("valgrind"):
        raise InputError("counting instructions needs Valgrind; install the package valgrind")


def under_callgrind(folder: Path) -> tuple[list[str], dict[str, str]]:
    """Give the words before a worker's command, and the variables, that make it count."""
    output = str(folder).replace("%", "%%") + "/count.%p"
    words = ["valgrind", "-q", "--tool=callgrind", "--trace-children=yes", "--vgdb=no"]
    variables = {f"{library}_NUM_THREADS": "1" for library in _THREADS}
    variables |= {"VALGRIND_OPTS": "--instr-atstart=no", FOLDER_VARIABLE: str(folder)}
    variables |= {"PYTHONHASHSEED": "0", **_ALLOCATOR}
    return [*words, f"--callgrind-out-file={output}"], variables
