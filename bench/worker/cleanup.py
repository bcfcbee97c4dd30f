"""Cleaning up after a run, even one that was killed outright.

A small process waits on a pipe from its parent. The system closes that pipe however the parent
ends, and the small process then kills the worker and removes the scratch folder. It runs this file
as a script, so it imports nothing of ours.
"""

import os
import shutil
import signal
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Any, Self

import psutil

# Arguments of `Popen`, so that Ctrl-C reaches only us and, outside Windows, one signal kills all.
OWN_GROUP: dict[str, Any] = {
    "start_new_session": True,
    "creationflags": getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
}


# The small process imports nothing until it is needed, which in most runs it never is.
_WAIT = """\
import sys
sys.argv += sys.stdin.read().split()[-1:] or ["0"]
import runpy, site
site.main()
runpy.run_path(sys.argv[1], run_name="__main__")
"""


class Scratch:
    """A temporary folder, and at most one process tree, that do not outlive this process."""

    def __init__(self) -> None:
        self.path = Path(tempfile.mkdtemp(prefix="chordalbench-"))
        self._cleaner = subprocess.Popen(
            [sys.executable, "-P", "-S", "-c", _WAIT, __file__, self.path],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            bufsize=0,
            **OWN_GROUP,
        )

    def guard(self, pid: int | None) -> None:
        """Name the process to kill, in place of the one before."""
        assert self._cleaner.stdin is not None
        with suppress(OSError):
            self._cleaner.stdin.write(b"%d\n" % (pid or 0))

    def close(self) -> None:
        """Clean up now."""
        if self._cleaner.returncode is None:
            self._cleaner.kill()
            self._cleaner.communicate()
        shutil.rmtree(self.path, ignore_errors=True)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def kill_tree(pid: int) -> None:
    """Kill the leader of a process group, the group, and descendants that have left it."""
    family = []
    with suppress(psutil.Error):
        family = [leader := psutil.Process(pid), *leader.children(recursive=True)]
    if sys.platform != "win32":
        with suppress(OSError):
            os.killpg(pid, signal.SIGKILL)
    for process in family:
        with suppress(psutil.Error):
            process.kill()
    if sys.platform == "win32":  # their files cannot be deleted until they have ended
        psutil.wait_procs(family, timeout=5)


if __name__ == "__main__":
    *_, folder, guarded = sys.argv
    if int(guarded):
        kill_tree(int(guarded))
    shutil.rmtree(folder, ignore_errors=True)
