"""Cleaning up after a run, even one that was killed outright.

A small process waits on a pipe from its parent. The system closes that pipe however the parent
ends, and the small process then kills the worker and removes the scratch folder.
"""

import shutil
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Any, Self

from ...core import processes

# Arguments of `Popen`, so that Ctrl-C reaches only us and, outside Windows, one signal kills all.
OWN_GROUP: dict[str, Any] = {
    "start_new_session": True,
    "creationflags": getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
}


# The small process imports nothing until it is needed, which in most runs it never is.
_WAIT = """\
import sys
_, processes_file, folder = sys.argv
guarded = int(("0 " + sys.stdin.read()).split()[-1])
import runpy, shutil, site
site.main()
if guarded:
    runpy.run_path(processes_file)["kill_tree"](guarded)
shutil.rmtree(folder, ignore_errors=True)
"""


class Scratch:
    """A temporary folder, and at most one process tree, that do not outlive this process."""

    def __init__(self) -> None:
        self.path = Path(tempfile.mkdtemp(prefix="chordalbench-"))
        self._cleaner = subprocess.Popen(
            [sys.executable, "-P", "-S", "-c", _WAIT, processes.__file__, self.path],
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
