"""Finding and killing a process with all that it has started.

The process that cleans up after a run loads this file by its path, so it imports nothing of ours.
"""

import os
import signal
import sys
from collections.abc import Iterable
from contextlib import suppress

import psutil


def with_descendants(pid: int) -> list[psutil.Process]:
    """List a process and then its descendants, or nothing if it is gone."""
    with suppress(psutil.Error):
        process = psutil.Process(pid)
        return [process, *process.children(recursive=True)]
    return []


def still_running(processes: Iterable[psutil.Process]) -> list[psutil.Process]:
    """List those that have not ended."""
    running = []
    for process in dict.fromkeys(processes):
        with suppress(psutil.Error):
            if process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                running.append(process)
    return running


def kill(processes: Iterable[psutil.Process]) -> None:
    """Kill those that still exist."""
    for process in processes:
        with suppress(psutil.Error):
            process.kill()


def kill_tree(pid: int) -> None:
    """Kill a process and its descendants, and its process group if it leads one."""
    family = with_descendants(pid)
    if sys.platform != "win32":
        with suppress(OSError):
            os.killpg(pid, signal.SIGKILL)
    kill(family)
    if sys.platform == "win32":  # their files cannot be deleted until they have ended
        psutil.wait_procs(family, timeout=5)
