"""Starting commands and workers as forks of a process that has already loaded the libraries.

A real start takes over a second, and a fork a few hundredths. Only tests may do this: forks share
a hash seed and a memory layout, which would hide the noise that a real run measures.

As a script, this file is the two servers that make the forks. The one for workers holds only what
a worker loads.
"""

import atexit
import gc
import importlib
import json
import os
import runpy
import select
import signal
import socket
import subprocess
import sys
import threading
import traceback
from contextlib import suppress
from functools import partial
from pathlib import Path

AVAILABLE = sys.platform == "linux"

_WORKER = [sys.executable, "-P", "-m", "chordalbench.bench.worker"]
_ENVIRONMENT = dict(os.environ)  # before any test changes it
_HASH_SEED = {"PYTHONHASHSEED": "1"}  # which `check` asks for
_READ_LATE = ("PYTEST_", "CHORDALBENCH_STAGE_FILE", "TMPDIR", "COLUMNS", "LINES", "NO_COLOR")

_FOR_WORKERS = ["bench.worker.host", "bench.measure.calls", "bench.measure.counterexamples"]
_FOR_COMMANDS = ["cli", "running", "reporting", "core.io.read", "core.io.write"]
_LIBRARIES = [
    "matplotlib.backends.backend_svg", "matplotlib.figure", "networkx", "scipy.special",
    "pydantic.type_adapter",  # some releases of Typer load it for each command
]  # fmt: skip

_servers = {}  # our end of the socket to each
_lock = threading.Lock()


class Fork:
    """Runs ``python [-P] -m MODULE …``, and offers what the harness uses of a `Popen`."""

    def __init__(self, server, arguments, folder, environment, streams):
        self._status, theirs = socket.socketpair()
        request = json.dumps([arguments, str(folder or Path.cwd()), environment])
        with theirs:
            socket.send_fds(_server(server), [request.encode()], [theirs.fileno(), *streams])
        self.pid, self.returncode = self._receive(), None
        self._waiting = threading.Lock()

    def _receive(self):
        return int(self._status.recv(16, socket.MSG_WAITALL))

    def wait(self, timeout=None):
        with self._waiting:
            if self.returncode is None and select.select([self._status], [], [], timeout)[0]:
                with self._status:
                    self.returncode = self._receive()
        return self.returncode

    def poll(self):
        return self.wait(0)


def fork_workers():
    """From now on, fork each worker of this process that a real start would not make different."""
    from chordalbench.bench.worker import process

    process.start_process = partial(_start_worker, process.start_process)


def _start_worker(start_for_real, command, folder, environment):
    if list(command) != _WORKER or _read_at_start(environment) != _read_at_start(_ENVIRONMENT):
        return start_for_real(command, folder, environment)
    (read, stdin), (stdout, written), (stderr, errors) = os.pipe(), os.pipe(), os.pipe()
    worker = Fork("workers", command[1:], folder, environment, [read, written, errors])
    for theirs in read, written, errors:
        os.close(theirs)
    worker.stdin, worker.stdout = os.fdopen(stdin, "wb"), os.fdopen(stdout, "rb")
    worker.stderr = os.fdopen(stderr, "rb")
    return worker


def _read_at_start(environment):
    """Give the variables that Python or a library may read before a fork could set them."""
    return _HASH_SEED | {k: v for k, v in environment.items() if not k.startswith(_READ_LATE)}


def _server(name):
    """Give the socket to a server. They start when needed, and end when their sockets close."""
    with _lock:
        if not _servers:
            pairs = [socket.socketpair(type=socket.SOCK_SEQPACKET) for _ in range(2)]
            (_servers["workers"], workers), (_servers["commands"], commands) = pairs
            numbers = [end.fileno() for end in (workers, commands, _servers["workers"])]
            with workers, commands:
                _servers["process"] = subprocess.Popen(
                    [sys.executable, "-P", __file__, *map(str, numbers)],
                    env=_ENVIRONMENT | _HASH_SEED,
                    stdin=subprocess.DEVNULL,
                    stdout=subprocess.DEVNULL,
                    pass_fds=numbers,
                    start_new_session=True,
                )
    return _servers[name]


def _start_servers(workers, commands, to_workers):
    gc.disable()
    _load(_FOR_WORKERS)
    from chordalbench.core.chordal.recognition import is_chordal
    from chordalbench.core.graph import Graph

    is_chordal(Graph.from_edges(2, [(0, 1)]))  # Numba needs half a second for its first kernel
    if os.fork() == 0:
        commands.close()
        to_workers.close()
        _serve(workers)
    workers.close()
    _load(_FOR_COMMANDS, _LIBRARIES)
    _servers["workers"] = to_workers
    fork_workers()
    _serve(commands)


def _load(ours, others=()):
    for name in [*(f"chordalbench.{name}" for name in ours), *others]:
        with suppress(ModuleNotFoundError):  # then the forks load what they need
            importlib.import_module(name)


def _serve(requests):
    """For each request, fork a process that starts the program and reports how it ends."""
    gc.freeze()
    gc.enable()
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)  # which leaves no zombies
    while (received := socket.recv_fds(requests, 2**20, 4))[0]:
        request, numbers, *_ = received
        if os.fork() == 0:
            requests.close()
            _supervise(partial(_run, *json.loads(request)), *numbers)
        for number in numbers:
            os.close(number)
    os._exit(0)


def _supervise(program, status, *streams):
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    if (pid := os.fork()) == 0:
        os.setsid()
        os.write(status, b"%16d" % os.getpid())
        for standard, stream in enumerate(streams):
            os.dup2(stream, standard)
    for stream in streams:
        os.close(stream)
    if pid == 0:
        os.close(status)
        os._exit(program())
    with suppress(OSError):
        os.write(status, b"%16d" % os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1]))
    os._exit(0)


def _run(arguments, folder, environment):
    """Do what Python does with these arguments, and give the exit status."""
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    sys.modules["tempfile"].tempdir = None
    sys.modules["numpy"].random.seed()
    if arguments[0] != "-P":
        sys.path.insert(0, folder)
    sys.argv = arguments[arguments.index("-m") + 1 :]
    try:
        runpy.run_module(sys.argv[0], run_name="__main__", alter_sys=True)
    except SystemExit as ending:
        return ending.code if isinstance(ending.code, int) else int(ending.code is not None)
    except BaseException:  # noqa: BLE001 (as Python does)
        traceback.print_exc()
        return 1
    finally:
        atexit._run_exitfuncs()
        for stream in sys.stdout, sys.stderr:
            with suppress(OSError, ValueError):
                stream.flush()
    return 0


if __name__ == "__main__":
    _start_servers(*(socket.socket(fileno=int(number)) for number in sys.argv[1:]))
