"""Ways to start the command, and to watch it run."""

import multiprocessing
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

COMMAND = [sys.executable, "-P", "-m", "chordalbench"]
TERMINAL = {"COLUMNS": "80", "NO_COLOR": "1"}

_SLOW_TO_IMPORT = [
    "pytest", "networkx", "matplotlib.figure", "chordalbench.cli", "chordalbench.running",
    "chordalbench.reports.report", "chordalbench.core.io.read", "chordalbench.core.io.write",
]  # fmt: skip


def run_forked(arguments, folder):
    """Run the command in a copy of a process that has imported the libraries, and nothing more."""
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(_SLOW_TO_IMPORT)
    with tempfile.TemporaryDirectory() as scratch:
        streams = [Path(scratch, name) for name in ("stdout", "stderr")]
        environment = dict(os.environ) | TERMINAL
        process = context.Process(target=_main, args=(arguments, folder, environment, streams))
        process.start()
        process.join(600)
        process.kill()
        texts = [path.read_text(encoding="utf-8") for path in streams]
    return subprocess.CompletedProcess(arguments, process.exitcode, *texts)


def _main(arguments, folder, environment, streams):
    from chordalbench.cli import main

    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    for number, path in enumerate(streams, 1):
        os.dup2(os.open(path, os.O_WRONLY | os.O_CREAT), number)
    sys.argv = ["chordalbench", *arguments]
    main()


def wait_until(condition, seconds=300):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)


def has_lines(path, count):
    return path.exists() and path.read_bytes().count(b"\n") >= count
