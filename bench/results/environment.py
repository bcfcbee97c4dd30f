"""The machine, the library versions and the commit that a run's numbers belong to."""

import math
import os
import platform
import re
import subprocess
import sys
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

import psutil

from ...core import resources
from ...core.errors import InputError
from ...core.git import git

_LIBRARIES = ("chordalbench", "numpy", "numba", "scipy", "networkx", "igraph", "rustworkx")


@cache
def machine_name() -> str:
    """Name this machine by host and processor, since hosts such as "localhost" are not unique."""
    return f"{platform.node()} ({_processor()})"


def machine() -> dict[str, Any]:
    """Describe this machine. Its cores and memory are those that this process may use."""
    return {
        "name": machine_name(),
        "cpu": _processor(),
        "cores": math.ceil(usable_cores()),
        "memory": int(min(psutil.virtual_memory().total, resources.memory_limit())),
        "system": platform.platform(),
    }


def versions(modules: Iterable[str] = ()) -> dict[str, str]:
    """Give the versions of Python, of our own libraries, and of the packages of some modules."""
    found = {"python": platform.python_version()}
    for name in dict.fromkeys([*_LIBRARIES, *sorted(set(modules) - found.keys())]):
        if version := _version(name):
            found[name] = version
        elif name not in _LIBRARIES:  # its package has another name, as that of sklearn has
            packages = sorted(_packages_by_module().get(name, ()))
            found |= {package: _version(package) for package in packages}
    return found


def _version(package: str) -> str:
    with suppress(metadata.PackageNotFoundError):
        return metadata.version(package)
    return ""


_packages_by_module = cache(metadata.packages_distributions)


def git_commit() -> str | None:
    """Give the commit of the current folder's repository, with "-dirty" after a change."""
    try:
        commit = git(Path.cwd(), "rev-parse", "HEAD", timeout=10)
        changed = git(Path.cwd(), "status", "--porcelain", "-uno", timeout=10)
    except (InputError, OSError):
        return None
    return f"{commit}-dirty" if changed else commit


def usable_cores() -> float:
    """Count the cores that this process may use. A CPU quota can make that a fraction."""
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(allowed or 1, resources.cpu_quota())


def share_cores(jobs: int) -> list[list[int]] | None:
    """Divide our cores among `jobs` workers, or return None if they cannot each have their own."""
    if not hasattr(os, "sched_getaffinity") or jobs > usable_cores():
        return None
    cores = sorted(os.sched_getaffinity(0), key=_siblings)
    size = len(cores) // jobs
    return [cores[job * size : (job + 1) * size] for job in range(jobs)]


def _siblings(core: int) -> str:
    """Give a key that the hardware threads of one core share, so they go to the same worker."""
    with suppress(OSError):
        return Path(f"/sys/devices/system/cpu/cpu{core}/topology/core_cpus_list").read_text()
    return str(core)


def _processor() -> str:
    """Name the processor's model. `platform.processor` may give only its kind, such as "arm"."""
    with suppress(OSError, subprocess.SubprocessError):
        if sys.platform == "darwin":
            command = "/usr/sbin/sysctl", "-n", "machdep.cpu.brand_string"
            if name := subprocess.check_output(command, text=True, timeout=10).strip():
                return name
        elif match := re.search(r"model name\s*: (.+)", Path("/proc/cpuinfo").read_text()):
            return match[1].strip()
    return platform.processor() or platform.machine()
