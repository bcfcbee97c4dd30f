"""Executables as algorithms."""

import os
import shutil
import signal
import subprocess
import sys
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from ...core.errors import InputError, unknown
from ...core.plugins.algorithms import ALGORITHMS, Algorithm, algorithm_id
from ...core.plugins.problems import PROBLEMS
from ...core.text import printable
from ..inputs import GraphFile
from .output import Printout

FORMATS = ("gr", "col")
_PLACEHOLDER = "{graph}"


class ProgramError(RuntimeError):
    """An external program could not start, or did not exit with status 0."""


@dataclass(frozen=True)
class Command:
    """Starts a program on a graph file, in `folder` and never through a shell."""

    arguments: tuple[str, ...]
    folder: Path

    def executable(self) -> str | None:
        """Find the program: in the folder if its name has a slash, and on the PATH otherwise."""
        name = self.arguments[0]
        found = shutil.which(name if Path(name).name == name else str(self.folder / name))
        return found and str(Path(found).absolute())

    def __call__(self, file: GraphFile) -> Printout:
        name, *options = self.arguments
        options = [option.replace(_PLACEHOLDER, os.fspath(file)) for option in options]
        start = time.perf_counter()
        try:
            finished = subprocess.run(
                [name, *options],  # the system looks for it after it has entered the folder
                cwd=self.folder,
                stdin=subprocess.DEVNULL,
                capture_output=True,
                check=False,
            )
        except OSError as error:
            raise ProgramError(f"cannot start {name}: {error.strerror}") from None
        if finished.returncode:
            raise ProgramError(_failure(name, finished.returncode, finished.stderr))
        return Printout(finished.stdout, file.n, time.perf_counter() - start)


@dataclass(frozen=True, kw_only=True)
class Program(Algorithm):
    """An algorithm whose function is a `Command`."""

    function: Command
    summary: str
    declared_at: str
    declared_in: str

    @property
    def description(self) -> str:
        return self.summary

    @property
    def origin(self) -> str:
        return self.declared_at

    @property
    def module(self) -> str:
        return self.declared_in

    @property
    def builtin(self) -> bool:
        return False  # also when our code declared it, for a suite

    @property
    def missing(self) -> str | None:
        name, folder = self.function.arguments[0], self.function.folder
        if self.function.executable():
            return None
        return f"put {name} on the PATH" if Path(name).name == name else f"build {folder / name}"


def program(
    problem: str,
    name: str,
    command: Sequence[str | os.PathLike[str]],
    *,
    format: str = "gr",
    exact: bool = True,
    complexity: str | None = None,
    description: str = "",
    folder: str | os.PathLike[str] | None = None,
) -> None:
    """Register an executable that reads a graph file and prints its answer.

    The file's path replaces ``{graph}`` in `command`, or else is added to its end. The program
    runs in `folder`, which is that of the calling file unless given.
    """
    full_id = algorithm_id(problem, name)
    if format not in FORMATS:
        raise unknown("program format", str(format), FORMATS)
    if not isinstance(exact, bool) or not isinstance(complexity, str | None):
        raise InputError(f"{full_id}: exact must be true or false, and complexity must be text")
    if not isinstance(folder, str | os.PathLike | None):
        raise InputError(f"{full_id}: folder must be a path, not {folder!r}")
    if PROBLEMS[problem].data is not None:
        raise InputError(f"{full_id}: a program gets only a graph, but {problem} has further data")
    arguments = _arguments(command, full_id)
    caller = sys._getframe(1)
    home = Path(caller.f_globals.get("__file__", "notebook")).parent
    ALGORITHMS.add(
        Program(
            name=full_id,
            function=Command(arguments, Path(home if folder is None else folder).absolute()),
            problem=problem,
            input=format,
            exact=exact,
            complexity=complexity,
            summary=" ".join(str(description).split()) or f"The program {arguments[0]}.",
            declared_at=f"{caller.f_code.co_filename}:{caller.f_lineno}",
            declared_in=caller.f_globals.get("__name__", ""),
        )
    )


def _arguments(command: object, full_id: str) -> tuple[str, ...]:
    listed = list(command) if isinstance(command, list | tuple) else []
    words = [os.fspath(word) if isinstance(word, os.PathLike) else word for word in listed]
    if not words or not words[0] or not all(isinstance(w, str) and "\0" not in w for w in words):
        raise InputError(
            f'{full_id}: command must be a list of words, such as ["./solver", "--fast"], '
            f"not {command!r}"
        )
    return tuple(words) if any(_PLACEHOLDER in w for w in words[1:]) else (*words, _PLACEHOLDER)


def _failure(name: str, status: int, stderr: bytes) -> str:
    if status < 0:
        how = f"was killed by signal {-status} ({signal.strsignal(-status)})"
    else:
        how = f"exited with status {status}"
    last_words = " ".join(stderr[-2000:].decode(errors="replace").split())
    if len(last_words) > 200:
        last_words = "…" + last_words[-200:]
    return printable(f"{Path(name).name} {how}" + (f": {last_words}" if last_words else ""))
