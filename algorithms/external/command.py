"""Running an executable once, and measuring all the processes that it starts."""

import ctypes
import math
import os
import signal
import stat
import subprocess
import sys
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import psutil

from ...core.errors import printable
from ...core.processes import kill, kill_tree, still_running, with_descendants
from ...core.units import format_bytes
from ..answers.printed import Usage
from .executable import cause_of_failed_start, wrong_line_ends
from .workspace import Workspace

if sys.platform != "win32":
    import resource

_MOST_OUTPUT = 2**30  # bytes, beyond ten times the input; an endless loop must not fill a disk
_WATCH_INTERVAL = 0.1  # seconds
_FILTER_SECONDS = 1.0  # for a filter such as tee to pass on what its solver has printed
_NOT_FOUND = 127  # the status of `env` when it finds no interpreter for a script
_SET_SUBREAPER, _GET_SUBREAPER = 36, 37  # options of Linux's prctl

if sys.platform == "win32":
    _TERMINATED, _KILLED = (signal.SIGTERM,), ()
else:
    _TERMINATED = (-signal.SIGTERM, 128 + signal.SIGTERM)  # a shell or a JVM adds 128
    _KILLED = (-signal.SIGKILL, -signal.SIGTERM, -signal.SIGINT, -signal.SIGHUP)


class ProgramError(RuntimeError):
    """An external program could not start, or it failed."""


class ProgramKilledError(ProgramError, InterruptedError):
    """A program died of a signal that may have come from outside, so it deserves another try."""


class ProgramRun:
    """One run of an executable, ready to start. No shell is used.

    The standard streams are files, not pipes, so the program never waits for us to read or write.
    """

    def __init__(
        self,
        name: str,  # of the executable, as the user wrote it
        arguments: Sequence[str],
        folder: Path,
        workspace: Workspace,
        *,
        stdin: Path | None,
        anytime: float | None,
    ) -> None:
        self._name, self._arguments, self._folder = name, arguments, folder
        self._workspace, self._stdin, self._anytime = workspace, stdin, anytime
        self._most_output = _MOST_OUTPUT + 10 * workspace.size()
        self._process: subprocess.Popen[bytes] | None = None
        self._start, self._is_over = 0.0, threading.Event()
        self._printed_too_much = self._was_stopped = False
        # These two are taken when it is told to stop.
        self._descendants: list[psutil.Process] = []
        self._longest_wait = 0.0

    def run(self) -> Usage:
        """Run the program to its end, and kill what it leaves running."""
        with _adopting() as orphans, self._watching(orphans):
            process = self._spawn()
            usage = _wait_for_exit(process, self._start)
            left = still_running([*self._descendants, *orphans.processes()])
            if left and self._await_answer(left, process.returncode):
                usage = replace(usage, elapsed=time.perf_counter() - self._start)
        self._workspace.show_new_output()
        self._raise_fault(process.returncode)
        if orphans.cpu_seconds and usage.cpu_seconds is not None:
            usage = Usage(usage.elapsed, usage.cpu_seconds + orphans.cpu_seconds, parallel=True)
        if self._was_stopped:
            idle = max(usage.elapsed - (usage.cpu_seconds or 0), 0)
            usage = replace(usage, waited=min(self._longest_wait, idle), stopped=True)
        return usage

    def _await_answer(self, left: Sequence[psutil.Process], status: int) -> bool:
        """Wait for those processes of an ended script that may still print. Tell if any did."""
        if self._was_stopped and status in _TERMINATED:
            _pass_signal_on(left)
            return _all_end(left, math.inf)
        filters = [process for process in left if _pipes(process, stat.S_IRUSR)]
        kill([process for process in left if process not in filters])
        return bool(filters) and _all_end(filters, _FILTER_SECONDS)

    def _spawn(self) -> subprocess.Popen[bytes]:
        with (
            Path(self._stdin or os.devnull).open("rb") as stdin,
            self._workspace.stdout.open("wb") as stdout,
            self._workspace.stderr.open("wb") as stderr,
            _largest_stack(),
        ):
            self._start = time.perf_counter()
            try:
                self._process = subprocess.Popen(
                    self._arguments, cwd=self._folder, stdin=stdin, stdout=stdout, stderr=stderr
                )
            except OSError as error:
                cause = cause_of_failed_start(self._arguments[0], self._folder, error)
                raise ProgramError(printable(f"cannot start {self._name}: {cause}")) from None
        return self._process

    @contextmanager
    def _watching(self, orphans: "_Orphans") -> Iterator[None]:
        """Keep the limits in a thread, since a wait with a timeout would poll, and so be late."""
        watcher = threading.Thread(target=self._watch, args=(orphans,))
        watcher.start()
        try:
            yield
        finally:
            self._is_over.set()
            watcher.join()
            if self._process and self._process.returncode is None:  # we were interrupted
                kill_tree(self._process.pid)
                self._process.wait()
            kill(self._descendants)  # where no orphan is adopted, these are all that we know

    def _watch(self, orphans: "_Orphans") -> None:
        """Send SIGTERM after `anytime` seconds, and kill a program that prints too much."""
        pause = min(self._anytime or math.inf, _WATCH_INTERVAL)
        while not self._is_over.wait(pause):
            if not self._process:
                continue
            pid, runs, pause = self._process.pid, self._process.returncode is None, _WATCH_INTERVAL
            orphans.collect_ended(but=pid)
            self._workspace.show_new_output()
            if self._workspace.printed_size() > self._most_output:
                self._printed_too_much = True
                kill([*self._descendants, *orphans.processes()])
                kill(with_descendants(pid) if runs else [])
            elif runs and self._anytime and not self._was_stopped:
                if (left := self._start + self._anytime - time.perf_counter()) > 0:
                    pause = min(left, pause)
                else:
                    self._stop(pid)

    def _stop(self, pid: int) -> None:
        """Send SIGTERM. A script that collects its solver's output first gets time to print it."""
        family = with_descendants(pid)
        self._descendants, self._was_stopped = family[1:], True
        self._longest_wait = max(map(_longest_wait_of_a_thread, family), default=0.0)
        if self._descendants and _would_lose_output(family[0], self._descendants):
            _pass_signal_on(self._descendants)
            while still_running(self._descendants) and not self._is_over.wait(_WATCH_INTERVAL):
                pass
            self._is_over.wait(_FILTER_SECONDS)
        for process in family[:1]:
            with suppress(psutil.Error):
                process.terminate()

    def _raise_fault(self, status: int) -> None:
        kind = ProgramError
        if self._printed_too_much:
            fault = f"printed more than {format_bytes(self._most_output)}"
        else:
            self._workspace.require_space()
            if status == 0 or (self._was_stopped and status in _TERMINATED):
                return
            if status == _NOT_FOUND and (cause := wrong_line_ends(self._arguments[0])):
                raise ProgramError(printable(f"cannot start {self._name}: {cause}"))
            fault = f"exited with status {status}"
            if status < 0:
                fault = f"was killed by signal {-status} ({signal.strsignal(-status)})"
            if status in _KILLED or 128 - status in _KILLED:  # the latter from a wrapper
                kind = ProgramKilledError
        message, tail = f"{Path(self._name).name} {fault}", self._workspace.last_printed()
        raise kind(printable(f"{message}: {tail}" if tail else message))


@contextmanager
def _largest_stack() -> Iterator[None]:
    """Let the processes that start within a block have the largest stack that the system allows.

    Where that is unlimited, glibc gives each further thread 2 MiB by default.
    """
    if sys.platform == "win32":  # there, the linker sets it
        yield
        return
    usual, largest = resource.getrlimit(resource.RLIMIT_STACK)
    with suppress(OSError, ValueError):
        resource.setrlimit(resource.RLIMIT_STACK, (largest, largest))
    try:
        yield
    finally:
        with suppress(OSError, ValueError):
            resource.setrlimit(resource.RLIMIT_STACK, (usual, largest))


def _wait_for_exit(process: subprocess.Popen[bytes], start: float) -> Usage:
    """Wait for a process, and measure it with the children that it has waited for.

    Waiting for a core is taken off only if there was one thread, since several also wait for each
    other. On a busy machine, a short program can end before we are ready to wait for it. The
    moment of its exit is then unknown, and its CPU time is its time.
    """
    if sys.platform == "linux":
        with suppress(OSError):  # a sandbox may lack the scheduler's files
            _, before = _running_and_waiting("thread-self")
            options = os.WEXITED | os.WNOWAIT  # it keeps its entry in /proc
            had_ended = os.waitid(os.P_PID, process.pid, options | os.WNOHANG)
            os.waitid(os.P_PID, process.pid, options)
            elapsed = time.perf_counter() - start
            _, after = _running_and_waiting("thread-self")
            if _had_threads_or_children(process.pid):
                return Usage(elapsed, _collect(process), parallel=True)
            running, waiting = _running_and_waiting(process.pid)
            seconds = running if had_ended else max(elapsed - waiting - (after - before), running)
            return Usage(elapsed, _collect(process), max(elapsed - seconds, 0.0))
    cpu_seconds = _collect(process)
    return Usage(time.perf_counter() - start, cpu_seconds)


def _collect(process: subprocess.Popen[bytes]) -> float | None:
    """Wait for a process, and give its CPU time if the system tells it."""
    if sys.platform != "win32":
        with suppress(ChildProcessError):  # if SIGCHLD is ignored
            _, status, usage = os.wait4(process.pid, 0)
            process.returncode = os.waitstatus_to_exitcode(status)
            return usage.ru_utime + usage.ru_stime
    process.wait()
    return None


def _had_threads_or_children(pid: int) -> bool:
    """Tell this of a process that has ended, and that is not yet collected. Linux only."""
    all_threads = time.clock_gettime_ns(~pid << 3 | 2) / 1e9  # as clock_getcpuclockid does
    first_thread, _ = _running_and_waiting(pid)
    faults_of_children = Path(f"/proc/{pid}/stat").read_bytes().rpartition(b")")[2].split()[8]
    return all_threads > first_thread or int(faults_of_children) > 0


def _running_and_waiting(thread: int | str) -> tuple[float, float]:
    """Give the seconds for which a thread has had a core, and has waited for one. Linux only."""
    running, waiting, *_ = Path(f"/proc/{thread}/schedstat").read_bytes().split()
    return int(running) / 1e9, int(waiting) / 1e9


def _longest_wait_of_a_thread(process: psutil.Process) -> float:
    longest = 0.0
    with suppress(OSError, psutil.Error):
        for thread in process.threads():
            _, waiting = _running_and_waiting(f"{process.pid}/task/{thread.id}")
            longest = max(longest, waiting)
    return longest


def _would_lose_output(script: psutil.Process, descendants: Sequence[psutil.Process]) -> bool:
    """Tell whether a script reads what one of its processes prints, and would die of SIGTERM."""
    printed = {_pipes(process, stat.S_IWUSR).get("1") for process in descendants}
    if printed.isdisjoint(_pipes(script, stat.S_IRUSR).values()):
        return False
    with suppress(OSError):
        _, _, caught = Path(f"/proc/{script.pid}/status").read_bytes().partition(b"SigCgt:")
        return not int(caught.split()[0], 16) & 1 << (signal.SIGTERM - 1)
    return False


def _pass_signal_on(processes: Sequence[psutil.Process]) -> None:
    """Send SIGTERM to the processes that a script has started.

    A filter, whose standard input comes from another of them, is left to pass the answer on.
    """
    written = {pipe for process in processes for pipe in _pipes(process, stat.S_IWUSR).values()}
    inputs = {process: _pipes(process, stat.S_IRUSR).get("0") for process in processes}
    for process, pipe in inputs.items():
        if pipe not in written:
            with suppress(psutil.Error):
                process.terminate()


def _pipes(process: psutil.Process, access: int) -> dict[str, str]:
    """Name the pipes that a process reads or writes, by their descriptors. Only Linux tells."""
    pipes = {}
    with suppress(OSError):
        for link in Path(f"/proc/{process.pid}/fd").iterdir():
            with suppress(OSError):
                name = str(link.readlink())
                if name.startswith("pipe:") and link.lstat().st_mode & access:
                    pipes[link.name] = name
    return pipes


def _all_end(processes: Sequence[psutil.Process], seconds: float) -> bool:
    """Wait for processes that need not be our children, and tell whether they ended in time."""
    deadline = time.perf_counter() + seconds
    while (processes := still_running(processes)) and time.perf_counter() < deadline:
        time.sleep(0.002)
    return not processes


class _Orphans:
    """The processes of a program whose parents have ended, and which have become our children."""

    def __init__(self, children_file: Path | None) -> None:
        self.cpu_seconds = 0.0  # of those that are collected
        self._file = children_file
        self._others: set[int] = set()
        self._others = self._pids()

    def processes(self) -> list[psutil.Process]:
        """List them and their descendants."""
        return [process for pid in self._pids() for process in with_descendants(pid)]

    def collect_ended(self, but: int) -> None:
        """Take those that have ended out of the system's table, as their parents would have."""
        for pid in self._pids() - {but}:
            self._collect(pid, os.WNOHANG)

    def kill(self) -> None:
        """Kill and collect them. That makes orphans of their children, who come next."""
        while pids := self._pids():
            for pid in pids:
                try:
                    os.kill(pid, signal.SIGKILL)
                except OSError:  # it runs as another user
                    self._others.add(pid)
            for pid in pids - self._others:
                self._collect(pid, 0)

    def _collect(self, pid: int, options: int) -> None:
        with suppress(ChildProcessError):
            ended, _, usage = os.wait4(pid, options)
            self.cpu_seconds += usage.ru_utime + usage.ru_stime if ended else 0.0

    def _pids(self) -> set[int]:
        listed = self._file.read_bytes().split() if self._file else []
        return set(map(int, listed)) - self._others


@contextmanager
def _adopting() -> Iterator[_Orphans]:
    """Adopt the processes that lose their parents within a block, and kill them at its end.

    Linux gives them to the main thread. So only a call in that thread can tell them from the
    children that other threads start meanwhile.
    """
    children_file = Path(f"/proc/self/task/{os.getpid()}/children")
    if threading.current_thread() is not threading.main_thread() or not children_file.exists():
        yield _Orphans(None)
        return
    orphans, before = _Orphans(children_file), ctypes.c_int()
    _prctl()(_GET_SUBREAPER, ctypes.addressof(before))
    _prctl()(_SET_SUBREAPER, 1)
    try:
        yield orphans
    finally:
        orphans.kill()
        _prctl()(_SET_SUBREAPER, before.value)


@cache
def _prctl() -> Any:
    prctl = ctypes.CDLL(None).prctl
    prctl.argtypes = ctypes.c_int, ctypes.c_ulong
    return prctl
