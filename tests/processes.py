"""Ways to start the command, and to watch it run."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryFile

import forks

COMMAND = [sys.executable, "-P", "-m", "chordalbench"]
TERMINAL = {"COLUMNS": "80", "NO_COLOR": "1"}


def run_real(command, folder, variables=None):
    """Run a command as a user does, in a terminal that is 80 columns wide."""
    environment = os.environ | TERMINAL | (variables or {})
    return subprocess.run(
        command, cwd=folder, env=environment, capture_output=True, text=True, timeout=600
    )


def run_forked(command, folder):
    """Run ``python -m MODULE …`` like `run_real`, without the wait for Python and the libraries."""
    if not forks.AVAILABLE:
        return run_real(command, folder)
    with Path(os.devnull).open() as stdin, TemporaryFile() as stdout, TemporaryFile() as stderr:
        streams = [file.fileno() for file in (stdin, stdout, stderr)]
        process = forks.Fork("commands", command[1:], folder, os.environ | TERMINAL, streams)
        try:
            assert process.wait(600) is not None, "it never ended"
        finally:
            if process.poll() is None:
                os.kill(process.pid, signal.SIGKILL)
        return subprocess.CompletedProcess(command, process.wait(), _text(stdout), _text(stderr))


def _text(file):
    file.seek(0)
    return file.read().decode()


def wait_until(condition, seconds=300):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)


def has_lines(path, count):
    return path.exists() and path.read_bytes().count(b"\n") >= count
