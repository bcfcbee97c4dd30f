"""The machine, the library versions and the commit that a run's numbers belong to."""

import os
import platform
import re
import subprocess
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

import psutil

_LIBRARIES = ("chordalbench", "numpy", "numba", "scipy", "networkx", "igraph", "rustworkx")


@cache
def machine_name() -> str:
    """Name this machine by host and processor, since hosts such as "localhost" are not unique."""
    return f"{platform.node()} ({_processor()})"


def machine() -> dict[str, Any]:
    """Describe this machine."""
    return {
        "name": machine_name(),
        "cpu": _processor(),
        "cores": psutil.cpu_count(),
        "memory": psutil.virtual_memory().total,
        "system": platform.platform(),
    }


def versions() -> dict[str, str]:
    """Give the versions of Python and of the installed libraries whose code we time."""
    found = {"python": platform.python_version()}
    for library in _LIBRARIES:
        with suppress(metadata.PackageNotFoundError):
            found[library] = metadata.version(library)
    return found


def git_commit() -> str | None:
    """Give the commit of the current folder's repository, with "-dirty" after a change."""
    command = ["git", "rev-parse", "HEAD"]
    changes = ["git", "--no-optional-locks", "status", "--porcelain", "--untracked-files=no"]
    try:
        commit, changed = (
            subprocess.run(each, capture_output=True, check=True, timeout=10).stdout
            for each in (command, changes)
        )
    except (OSError, subprocess.SubprocessError):
        return None
    return commit.decode().strip() + ("-dirty" if changed else "")


def share_cores(jobs: int) -> list[list[int]] | None:
    """Deal our cores out to `jobs` workers, or return None if they cannot each have their own."""
    if not hasattr(os, "sched_getaffinity"):
        return None
    cores = sorted(os.sched_getaffinity(0), key=_siblings)
    each = len(cores) // jobs
    return [cores[job * each : (job + 1) * each] for job in range(jobs)] if each else None


def _siblings(core: int) -> str:
    """Hardware threads of one core have the same key, and so tend to go to the same worker."""
    with suppress(OSError):
        return Path(f"/sys/devices/system/cpu/cpu{core}/topology/core_cpus_list").read_text()
    return str(core)


def _processor() -> str:
    with suppress(OSError):
        if match := re.search(r"model name\s*: (.+)", Path("/proc/cpuinfo").read_text()):
            return match[1].strip()
    return platform.processor() or platform.machine()
