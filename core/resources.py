"""The memory and the cores that this process may use, and refusing work that cannot fit.

A container or a batch system sets limits through Linux's control groups. A process is bound by its
own group and by every group above it. The files are described in the kernel's
Documentation/admin-guide, under cgroup-v1 and cgroup-v2.
"""

import math
import os
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

import psutil

from .errors import InputError
from .units import format_bytes

_MEMBERSHIP = Path("/proc/self/cgroup")
_MOUNT = Path("/sys/fs/cgroup")
_NO_LIMIT = 2**62  # version 1 writes a number near 2⁶³ for that


def memory_limit() -> float:
    """Return the bytes that our groups may use in all, or infinity."""
    return min(map(_limit, _groups("memory")), default=math.inf)


def memory_left() -> float:
    """Return the bytes that our groups may use on top of what they use now, or infinity."""
    limits = {group: _limit(group) for group in _groups("memory")}
    left = (limit - _in_use(group) for group, limit in limits.items() if limit < _NO_LIMIT)
    return max(0, min(left, default=math.inf))


def cpu_quota() -> float:
    """Return how many cores' worth of time our groups may use, or infinity."""
    quota = math.inf
    for group in _groups("cpu"):
        numbers = _numbers(group, "cpu.max", "cpu.cfs_quota_us", "cpu.cfs_period_us")
        if len(numbers) == 2:  # otherwise the quota is "max" or -1, and only the period is there
            quota = min(quota, numbers[0] / numbers[1])
    return quota


def membership() -> str:
    """Return text that is the same for the processes of a machine that are in the same groups."""
    return _text(_MEMBERSHIP)


def _groups(controller: str) -> Iterator[Path]:
    """Yield the folders of our group and of the groups above it, in both versions."""
    paths = {"": "/"}  # by controller; version 2 names none
    for line in membership().splitlines():
        _, controllers, path = line.split(":", 2)
        paths |= dict.fromkeys(controllers.split(","), path)
    for name in paths.keys() & {"", controller}:
        mount, parts = _MOUNT / name, PurePosixPath(paths[name]).parts[1:]
        # A container may have its own group at the mount point, and not see the path down to it.
        while parts and not os.path.isdir(mount.joinpath(*parts)):  # noqa: PTH112 (never raises)
            parts = parts[1:]
        yield from (mount.joinpath(*parts[:depth]) for depth in range(len(parts) + 1))


def _limit(group: Path) -> float:
    limits = _numbers(group, "memory.max", "memory.high", "memory.limit_in_bytes")
    # In version 1, this is all that shows the limit of a parent that a container hides.
    return min(*limits, _statistics(group).get("hierarchical_memory_limit", math.inf), math.inf)


def _in_use(group: Path) -> int:
    """Count the memory of a group, without the cached files that the kernel can drop."""
    stat = _statistics(group)
    cached = (stat.get(f"total_{k}", stat.get(k, 0)) for k in ("active_file", "inactive_file"))
    used = sum(_numbers(group, "memory.current", "memory.usage_in_bytes"))
    return max(0, used - sum(cached))


def _statistics(group: Path) -> dict[str, int]:
    words = _text(group / "memory.stat").split()
    return dict(zip(words[::2], map(int, words[1::2]), strict=False))


def _numbers(group: Path, *names: str) -> list[int]:
    return [int(word) for name in names for word in _text(group / name).split() if word.isdigit()]


def _text(path: Path) -> str:
    try:
        return path.read_text(errors="surrogateescape")
    except OSError:
        return ""


_ALWAYS_FITS = 2**26


def available_memory() -> int:
    """Return the bytes that can be had without swapping, within the limit of a container or job."""
    return int(min(psutil.virtual_memory().available, memory_left()))


def require_memory(size: float, what: str) -> None:
    """Raise `InputError` unless `size` bytes are available for `what`."""
    if size > _ALWAYS_FITS and size > (available := available_memory()):
        raise InputError(
            f"{what} needs {format_bytes(size)} of memory, "
            f"but only {format_bytes(available)} is available"
        )
