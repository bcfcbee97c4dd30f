"""Declaring an executable as an algorithm."""

import math
import os
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from numbers import Integral, Real
from pathlib import Path
from typing import Any

from ...core.errors import InputError, unknown
from ...core.plugins.algorithms import ALGORITHMS, Algorithm, algorithm_id
from ...core.plugins.problems import PROBLEMS
from ..answers.validation import shown
from .command import PLACEHOLDER, Command, ProgramRun

FORMATS = ("gr", "col", "pairs", "edgelist")


@dataclass(frozen=True, kw_only=True)
class Program(Algorithm):
    """An algorithm whose input is a `ProgramRun` of its command, and whose function runs that."""

    command: Command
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
    def input_name(self) -> str:
        return self.command.format

    @property
    def anytime(self) -> float | None:
        return self.command.anytime

    @property
    def files(self) -> tuple[Path, ...]:
        """The executable, and the files that its arguments name."""
        named = [self.command.folder / word for word in self.command.arguments[1:]]
        found = [Path(self.command.executable() or ""), *named]
        return tuple(file for file in found if os.path.isfile(file))  # noqa: PTH113 (it never raises)

    @property
    def missing(self) -> str | None:
        name, folder = self.command.arguments[0], self.command.folder
        if self.command.executable():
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
    stdin: bool = False,
    first_vertex: int = 1,
    anytime: float | None = None,
    translate: Callable[[str], Any] | None = None,
) -> None:
    """Register an executable as the algorithm ``problem/name``.

    The program reads a graph, prints its answer and exits with status 0. It prints vertices,
    colours or a number as integers between any white space, a family of sets with one set on each
    line, a tree in PACE's ``.td`` format, and ``yes`` or ``no`` for recognition. Lines whose first
    word is ``c`` are comments. The whole process is timed, unless it prints its own time in a line
    such as ``seconds 0.004``. Writing the graph and reading the answer are never timed.

    Parameters
    ----------
    problem
        The problem that it answers, such as ``"peo"``.
    name
        Its name within the problem.
    command
        The executable and its arguments. No shell is used. The path of the graph file replaces
        ``{graph}``. Without ``{graph}`` or `stdin`, the path is added at the end.
    format
        The format of the graph: ``"gr"`` (PACE), ``"col"`` (DIMACS), ``"edgelist"`` (a line
        ``U V`` for each edge), or ``"pairs"`` (a line ``N M``, and then the same).
    exact
        False for a heuristic, whose answer must be valid but need not be optimal.
    complexity
        Its running time, such as ``"n + m"``. Reports compare it with the measured growth.
    description
        Its line in ``chordalbench list``.
    folder
        Where it runs, and where an executable with a slash in its name is looked for. The default
        is the folder of the calling file.
    stdin
        Whether the graph comes on standard input.
    first_vertex
        1 or 0: the number of the first vertex in the printed answer, and in the formats
        ``pairs`` and ``edgelist``.
    anytime
        The seconds after which it gets SIGTERM, if it still runs. It then prints its best answer.
    translate
        A function from all the text that it printed to the answer, which is then as a Python
        algorithm returns it: with vertices from 0, whatever `first_vertex` is.

    Raises
    ------
    InputError
        If an argument is not valid, the name is taken, or the problem has data such as weights.

    Examples
    --------
    >>> import sys
    >>> import chordalbench as cb
    >>> first_edge = [sys.executable, "-c", "input(); print(input())"]
    >>> cb.program("max-clique", "first-edge", first_edge, stdin=True, format="pairs", exact=False)
    >>> cb.solve("max-clique/first-edge", cb.Graph.from_edges(3, [(0, 2)])).tolist()
    [0, 2]
    """
    if not isinstance(problem, str) or not isinstance(name, str):
        raise InputError("the problem and the name of a program must be text")
    full_id = algorithm_id(problem, name)

    def require(holds: bool, key: str, wanted: str, value: object) -> None:
        if not holds:
            raise InputError(f"{full_id}: {key} must be {wanted}, not {shown(value)}")

    words = _words(command)
    require(bool(words), "command", 'a list of words, such as ["./solver", "--fast"]', command)
    require(isinstance(format, str), "format", "text", format)
    require(isinstance(exact, bool), "exact", "true or false", exact)
    require(isinstance(complexity, str | None), "complexity", "text", complexity)
    require(not isinstance(description, dict | list), "description", "text", description)
    require(folder is None or bool(_words([folder or "."])), "folder", "a path", folder)
    require(isinstance(stdin, bool), "stdin", "true or false", stdin)
    is_first = _is_number(first_vertex, Integral) and first_vertex in (0, 1)
    require(is_first, "first_vertex", "0 or 1", first_vertex)
    is_time = anytime is None or (_is_number(anytime, Real) and 0 < anytime < math.inf)
    require(is_time, "anytime", "a number of seconds above 0", anytime)
    require(translate is None or callable(translate), "translate", "a Python function", translate)
    if format not in FORMATS:
        raise unknown("program format", format, FORMATS)
    if PROBLEMS[problem].data is not None:
        raise InputError(f"{full_id}: a program gets only a graph, but {problem} has further data")

    if not stdin and not any(PLACEHOLDER in word for word in words[1:]):
        words = (*words, PLACEHOLDER)
    caller = sys._getframe(1)
    if folder is None:
        folder = Path(caller.f_globals.get("__file__", "notebook")).parent
    declared = Command(words, Path(folder).absolute(), format, stdin, int(first_vertex), anytime)
    ALGORITHMS.add(
        Program(
            name=full_id,
            function=ProgramRun.run,
            problem=problem,
            input=partial(ProgramRun, declared),
            exact=exact,
            complexity=complexity,
            translate=translate,
            command=declared,
            summary=" ".join(str(description).split()) or f"The program {words[0]}.",
            declared_at=f"{caller.f_code.co_filename}:{caller.f_lineno}",
            declared_in=caller.f_globals.get("__name__", ""),
        )
    )


def _words(command: object) -> tuple[str, ...]:
    """Return a command as text, or nothing if it is not a list of words that a system takes."""
    listed = list(command) if isinstance(command, list | tuple) else []
    words = [os.fspath(word) if isinstance(word, os.PathLike) else word for word in listed]
    is_text = all(isinstance(word, str) and "\0" not in word for word in words)
    return tuple(words) if is_text and words and words[0] else ()


def _is_number(value: object, kind: type) -> bool:
    return isinstance(value, kind) and not isinstance(value, bool)
