"""Starting a worker under Valgrind's Callgrind, so that it can count instructions."""

import os
import platform
import shlex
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
_LARGEST_STACK = 2**32  # bytes; Valgrind takes no notice of the system's limit, and needs a number

# A new process inherits the counts of its parent, and an exec discards them. So Callgrind writes
# them out before each of these functions, and starts again from zero.
FORKS = ("fork", "vfork", "posix_spawn", "posix_spawnp")
EXECS = ("execve", "execveat", "fexecve")

# Valgrind starts anew at each exec, through this script. The process keeps its id, so its files are
# moved before they are overwritten. All that the worker starts is counted from the beginning.
_LAUNCHER = """#!/bin/sh
export VALGRIND_LAUNCHER="$0"
unset DEBUGINFOD_URLS
if [ -z "${variable}" ]; then
    [ "$1" = --instr-atstart=no ] && shift
    earlier=$(command -p mktemp -d "${{0%/*}}/exec.XXXXXX")
    command -p mv "${{0%/*}}"/count.$$ "${{0%/*}}"/count.$$.* "$earlier" 2>/dev/null
fi
exec {valgrind} "$@"
"""


def require_callgrind() -> None:
    """Refuse a machine on which instructions cannot be counted."""
    is_x86 = sys.platform == "linux" and platform.machine() == "x86_64"
    if not (is_x86 and " avx2" in Path("/proc/cpuinfo").read_text()):
        raise InputError("counting instructions needs Linux on an x86-64 processor with AVX2")
    if not shutil.which("valgrind"):
        raise InputError("counting instructions needs Valgrind; install the package valgrind")


def under_callgrind(folder: Path) -> tuple[list[str], dict[str, str]]:
    """Give the words before a worker's command, and the variables, that make it count."""
    import resource

    launcher = folder / "valgrind.sh"
    valgrind = shlex.quote(str(Path(shutil.which("valgrind") or "valgrind").absolute()))
    launcher.write_bytes(os.fsencode(_LAUNCHER.format(variable=FOLDER_VARIABLE, valgrind=valgrind)))
    launcher.chmod(0o700)
    _, stack = resource.getrlimit(resource.RLIMIT_STACK)
    options = [
        "--instr-atstart=no",  # first, where the launcher looks for it
        "--command-line-only=yes",  # so no .valgrindrc is read
        "--quiet",
        "--tool=callgrind",
        "--trace-children=yes",
        "--vgdb=no",
        f"--main-stacksize={stack if 0 < stack < _LARGEST_STACK else _LARGEST_STACK}",
        f"--callgrind-out-file={str(folder).replace('%', '%%')}/count.%p",
        "--compress-strings=no",
        "--compress-pos=no",
        *(f"--dump-before={name}{version}" for name in FORKS + EXECS for version in ("", "@*")),
    ]
    variables = {f"{library}_NUM_THREADS": "1" for library in _THREADS}
    variables |= {FOLDER_VARIABLE: str(folder), "PYTHONHASHSEED": "0", **_ALLOCATOR}
    return ["/bin/sh", str(launcher), *options], variables
