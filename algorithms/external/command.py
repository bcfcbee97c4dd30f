"""Running an executable on a graph. All that can be done before or after the run is done there."""

import os
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
import weakref
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

from ...core.errors import printable
from ...core.graph import Graph
from ...core.units import format_bytes
from ..answers.printed import ProgramOutput

PLACEHOLDER = "{graph}"

_MOST_OUTPUT = 2**30  # bytes, beyond ten times the graph file; an endless loop must not fill a disk
_WATCH_INTERVAL = 0.1  # seconds
# A shell or a JVM reports the signal as 128 + 15. On Windows, `terminate` gives the status 1.
_TERMINATED = (1,) if os.name == "nt" else (-signal.SIGTERM, 128 + signal.SIGTERM)


class ProgramError(RuntimeError):
    """An external program could not start, or it failed."""


@dataclass(frozen=True)
class Command:
    """How to start a program and give it a graph. No shell is used."""

    arguments: tuple[str, ...]
    folder: Path
    format: str = "gr"
    stdin: bool = False
    first_vertex: int = 1
    anytime: float | None = None

    def executable(self) -> str | None:
        """Find the program: in the folder if its name has a slash, and on the PATH otherwise."""
        name = self.arguments[0]
        wanted = name if Path(name).name == name else str(self.folder / name)
        # On Windows, Python 3.11 tries endings such as .exe only for a name without a folder.
        endings = dict.fromkeys(["", *os.environ.get("PATHEXT", "").split(";")])
        found = next(filter(None, (shutil.which(wanted + ending) for ending in endings)), None)
        return found and str(Path(found).absolute())


class ProgramRun:
    """One run of a command, ready to start. Its temporary files last as long as this object.

    The standard streams are files, not pipes, so the program never waits for us to read or write.
    """

    def __init__(self, command: Command, graph: Graph) -> None:
        from ...core.io import write_graph, write_pairs
        from ...core.io.parsing.vertex_text import edge_lines

        scratch = tempfile.TemporaryDirectory(prefix="chordalbench-", ignore_cleanup_errors=True)
        weakref.finalize(self, scratch.cleanup)
        folder = Path(scratch.name).absolute()
        self._graph_file = folder / f"graph.{command.format}"
        self._stdout, self._stderr = folder / "stdout", folder / "stderr"
        if command.format == "pairs":
            write_pairs(graph, self._graph_file, command.first_vertex)
        elif command.format == "edgelist":  # without the comments that `write_graph` adds
            with self._graph_file.open("wb") as file:
                file.writelines(edge_lines(graph, command.first_vertex))
        else:
            write_graph(graph, self._graph_file)
        self._most_output = _MOST_OUTPUT + 10 * self._graph_file.stat().st_size

        name, *options = command.arguments
        # The full path, since Windows does not look for the program in its working folder.
        self._arguments = [command.executable() or name]
        self._arguments += [word.replace(PLACEHOLDER, str(self._graph_file)) for word in options]
        self._command, self._n = command, graph.n
        self._was_stopped = self._printed_too_much = False
        self._descendants: list[psutil.Process] = []  # at the time when it was stopped

    def run(self) -> ProgramOutput:
        """Run the program to its end. Its time is from just before its start until its exit."""
        with (
            Path(self._graph_file if self._command.stdin else os.devnull).open("rb") as stdin,
            self._stdout.open("wb") as stdout,
            self._stderr.open("wb") as stderr,
        ):
            start = time.perf_counter()
            try:
                process = subprocess.Popen(
                    self._arguments,
                    cwd=self._command.folder,
                    stdin=stdin,
                    stdout=stdout,
                    stderr=stderr,
                )
            except OSError as error:
                name = self._command.arguments[0]
                raise ProgramError(f"cannot start {name}: {error.strerror}") from None
            elapsed, waited = self._wait(process, start)
        if fault := self._fault(process.returncode):
            name, tail = Path(self._command.arguments[0]).name, self._stderr_tail()
            raise ProgramError(printable(f"{name} {fault}: {tail}" if tail else f"{name} {fault}"))
        return ProgramOutput(
            self._read_stdout, self._n, elapsed, self._command.first_vertex, waited
        )

    def _wait(self, process: subprocess.Popen[bytes], start: float) -> tuple[float, float]:
        """Return the seconds until it exits, and how many of those were a wait for a core."""
        # A wait with a timeout would poll, and so be late. A thread keeps the time instead.
        exited = threading.Event()
        watcher = threading.Thread(target=self._watch, args=(process, start, exited))
        watcher.start()
        try:
            elapsed, waited = _wait_for_exit(process, start)
            if process.returncode == -signal.SIGTERM and self._descendants:
                self._stop_descendants()
                elapsed = time.perf_counter() - start
            # The seconds that `anytime` grants pass whether or not the program has a core.
            return elapsed, 0.0 if self._was_stopped else waited
        finally:
            exited.set()
            watcher.join()
            process.kill()  # it still runs only if we were interrupted
            process.wait()

    def _watch(
        self, process: subprocess.Popen[bytes], start: float, exited: threading.Event
    ) -> None:
        """Send SIGTERM after `anytime` seconds, and kill a program that prints too much."""
        never = float("inf")
        deadline = start + (self._command.anytime or never)
        while not exited.wait(min(_WATCH_INTERVAL, deadline - time.perf_counter())):
            if self._stdout.stat().st_size + self._stderr.stat().st_size > self._most_output:
                self._printed_too_much = True
                for each in _descendants(process):
                    with suppress(psutil.Error):
                        each.kill()
                process.kill()
            elif time.perf_counter() >= deadline:
                self._descendants, self._was_stopped, deadline = _descendants(process), True, never
                process.terminate()

    def _stop_descendants(self) -> None:
        """Pass the signal on for a script that started the solver and then died of the signal."""
        for each in self._descendants:
            with suppress(psutil.Error):
                each.terminate()
        for each in self._descendants:
            with suppress(psutil.Error):
                while each.is_running() and each.status() != psutil.STATUS_ZOMBIE:
                    time.sleep(0.001)

    def _fault(self, status: int) -> str | None:
        if self._printed_too_much:
            return f"printed more than {format_bytes(self._most_output)}"
        if self._was_stopped and status in _TERMINATED:
            if self._stdout.stat().st_size:
                return None
            return f"printed nothing when it got SIGTERM after {self._command.anytime:g} s"
        if status < 0:
            return f"was killed by signal {-status} ({signal.strsignal(-status)})"
        return f"exited with status {status}" if status else None

    def _read_stdout(self) -> bytes:
        return self._stdout.read_bytes()

    def _stderr_tail(self) -> str:
        with self._stderr.open("rb") as file:
            file.seek(max(self._stderr.stat().st_size - 2000, 0))
            text = " ".join(file.read(2000).decode(errors="replace").split())
        return "…" + text[-200:] if len(text) > 200 else text


def _wait_for_exit(process: subprocess.Popen[bytes], start: float) -> tuple[float, float]:
    """Return the seconds until its exit, and those that it and then we waited for a core.

    On a busy machine, a short program can end before we are ready to wait for it. The moment of
    its exit is then unknown, so all but its CPU time counts as waiting.
    """
    if sys.platform == "linux":
        with suppress(OSError):
            _, before = _running_and_waiting("thread-self")
            options = os.WEXITED | os.WNOWAIT  # it keeps its entry in /proc
            has_ended = os.waitid(os.P_PID, process.pid, options | os.WNOHANG)
            os.waitid(os.P_PID, process.pid, options)
            elapsed = time.perf_counter() - start
            _, after = _running_and_waiting("thread-self")
            running, waiting = _running_and_waiting(process.pid)
            _, status, usage = os.wait4(process.pid, 0)
            process.returncode = os.waitstatus_to_exitcode(status)
            if has_ended:
                return elapsed, max(elapsed - max(usage.ru_utime + usage.ru_stime, running), 0.0)
            # Our own wait may overlap its work, which must never be taken off.
            return elapsed, max(min(waiting + after - before, elapsed - running), 0.0)
    process.wait()
    return time.perf_counter() - start, 0.0


def _running_and_waiting(process: int | str) -> tuple[float, float]:
    running, waiting, *_ = Path(f"/proc/{process}/schedstat").read_bytes().split()
    return int(running) / 1e9, int(waiting) / 1e9


def _descendants(process: subprocess.Popen[bytes]) -> list[psutil.Process]:
    with suppress(psutil.Error):
        return psutil.Process(process.pid).children(recursive=True)
    return []
