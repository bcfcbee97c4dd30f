"""An executable as an algorithm: declaring it, and giving it a graph, data and parameters."""

import inspect
import json
import math
import os
import re
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain
from numbers import Integral, Real
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from ...core.errors import InputError, unknown
from ...core.graph import Graph
from ...core.plugins.algorithms import ALGORITHMS, Algorithm, algorithm_id
from ...core.plugins.parameters import Between, Parameter
from ...core.plugins.problems import PROBLEMS, Problem
from ...core.units import integers_of_any_size
from ...core.vertex_arrays import exact_array
from ..answers.printed import ProgramOutput
from ..answers.validation import shown
from .command import ProgramRun
from .executable import find_executable, remedy_for_missing
from .workspace import Workspace

FORMATS = ("gr", "col", "metis", "pairs", "edgelist")

_WEIGHTED_FORMATS = ("col", "metis")
_PLACEHOLDER = re.compile(r"(?<!\$)\{([^{}]+)\}")  # ${NAME} belongs to a shell
_ANYTIME = Parameter("anytime", None, float, bounds=Between(0.001), is_annotated=True)


@dataclass(frozen=True, kw_only=True)
class Program(Algorithm):
    """An algorithm that is an executable. Its function takes what `prepare` returns."""

    command: tuple[str, ...]  # with its placeholders
    folder: Path
    format: str
    stdin: bool
    first_vertex: int
    declared: Mapping[str, Parameter] = field(hash=False)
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
        return self.format

    @property
    def parameters(self) -> dict[str, Parameter]:
        return dict(self.declared)

    @property
    def anytime(self) -> float | None:
        seconds: float | None = self._values().get("anytime")
        return seconds

    @property
    def files(self) -> tuple[Path, ...]:
        """The executable, and the files that its arguments name."""
        name, *options = self._filled({})
        found = [
            Path(find_executable(name, self.folder) or ""),
            *(self.folder / word for word in options),
        ]
        return tuple(file for file in found if os.path.isfile(file))  # noqa: PTH113 (it never raises)

    @property
    def missing(self) -> str | None:
        name = self._filled({})[0]
        return None if find_executable(name, self.folder) else remedy_for_missing(name, self.folder)

    def takes(self, keyword: str) -> bool:
        return keyword in self.declared or PROBLEMS[self.problem].vertex_data is not None

    def prepare(
        self, graph: Graph, data: Mapping[str, Any], call_seed: Callable[[], int]
    ) -> Callable[[], ProgramOutput]:
        """Write the files of one call, and return the function that runs the program on them."""
        workspace, named = Workspace(), _placeholders(self.command)
        graph_file = workspace.path / f"graph.{self.format}"
        arrays = {name: _array(name, values, graph.n) for name, values in data.items()}
        given = {"seed": str(call_seed())} if "seed" in named else {}
        answers_in_file = "output" in named - self.declared.keys() - arrays.keys()
        if answers_in_file:
            given["output"] = str(workspace.output)
        with integers_of_any_size():
            _write(graph_file, self._graph_lines(graph, arrays.get("weights")))
            for index, name in enumerate(sorted(arrays.keys() & named)):
                given[name] = str(workspace.path / f"data-{index}.txt")
                _write(Path(given[name]), _array_lines(name, arrays[name]))
        name, *options = self._filled(given | {"graph": str(graph_file)})
        # The full path, since Windows does not look for the program in its working folder.
        words = [find_executable(name, self.folder) or name, *options]
        stdin, anytime = graph_file if self.stdin else None, self.anytime
        run = ProgramRun(name, words, self.folder, workspace, stdin=stdin, anytime=anytime)
        answer = workspace.open_output if answers_in_file else workspace.open_stdout
        log = workspace.open_stdout if answers_in_file else None
        reading = self.first_vertex, self._is_pace_2025, anytime is not None

        def call() -> ProgramOutput:
            usage = run.run()
            return ProgramOutput(answer, graph.n, usage.elapsed, *reading, usage, log)

        return call

    @property
    def _is_pace_2025(self) -> bool:
        return self.problem == "dominating-set" and PROBLEMS[self.problem].builtin

    def _graph_lines(self, graph: Graph, weights: NDArray[Any] | None) -> Iterator[bytes]:
        from ...core.io.formats import dimacs, neighbor_lists, pairs
        from ...core.io.parsing.vertex_text import edge_lines

        if self.format in _WEIGHTED_FORMATS:
            if weights is not None and weights.ndim > 1:
                if "weights" not in _placeholders(self.command):
                    raise InputError(f"{self.format} holds one weight a vertex; use {{weights}}")
                weights = None
            write = dimacs.write if self.format == "col" else neighbor_lists.write_metis
            return write(graph, "", weights)
        if self.format == "gr":
            header = b"p %s %d %d\n" % (b"ds" if self._is_pace_2025 else b"tw", graph.n, graph.m)
            return chain([header], edge_lines(graph, 1))
        if self.format == "pairs":
            return pairs.write(graph, "", self.first_vertex)
        return edge_lines(graph, self.first_vertex)

    def _values(self) -> dict[str, Any]:
        """Give the value of each parameter that has one."""
        defaults = {
            name: parameter.default
            for name, parameter in self.declared.items()
            if not parameter.required
        }
        return defaults | dict(self.arguments)

    def _filled(self, given: Mapping[str, str]) -> list[str]:
        """Replace the placeholders of the parameters, and the given ones. Other braces stay."""
        texts = {**given, **{name: _spelled(value) for name, value in self._values().items()}}
        return [
            _PLACEHOLDER.sub(lambda found: texts.get(found[1], found[0]), word)
            for word in self.command
        ]


def _run(call: Callable[[], ProgramOutput], /, **_: object) -> ProgramOutput:
    """Run a prepared program, whose command already has the parameters and the data."""
    return call()


def _placeholders(command: Sequence[str]) -> set[str]:
    return {name for word in command for name in _PLACEHOLDER.findall(word)}


def _spelled(value: object) -> str:
    """Write a parameter's value for a command line: text as it is, and 5.0 as 5."""
    return value if isinstance(value, str) else json.dumps(value).removesuffix(".0")


def _array(name: str, values: object, n: int) -> NDArray[Any]:
    if (array := exact_array(values)).shape[:1] != (n,):
        raise InputError(f"{name} must have an entry for each of {n:,} vertices")
    return array


def _array_lines(name: str, array: NDArray[Any]) -> Iterator[bytes]:
    from ...core.io.vertex_data import entry_lines

    for line in entry_lines(array):
        if b"\n" in line:
            raise InputError(f"a program cannot get {name}, since an entry has a line break")
        yield line + b"\n"


def _write(path: Path, lines: Iterator[bytes]) -> None:
    with path.open("wb") as file:
        file.writelines(lines)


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
    parameters: Mapping[str, bool | int | float | str] | None = None,
) -> None:
    """Register an executable as the algorithm ``problem/name``.

    The program reads a graph, prints its answer and exits with status 0. It prints vertices,
    colours or a number as integers between any white space, a family of sets with one set on each
    line, a tree in PACE's ``.td`` format, and ``yes`` or ``no`` for recognition. Lines whose first
    word is ``c`` are comments. The whole process is timed, unless it prints its own time in a line
    such as ``seconds 0.004``. Writing the graph and reading the answer are never timed. A line such
    as ``c record nodes 81`` does what `record` does.

    Parameters
    ----------
    problem
        The problem that it answers, such as ``"peo"``.
    name
        Its name within the problem.
    command
        The executable and its arguments. No shell is used. These placeholders are replaced:

        - ``{graph}``: the path of the graph file. Without it or `stdin`, the path comes last.
        - ``{output}``: the path of a file to write the answer to, in place of printing it.
        - ``{seed}``: a seed, which is another for each call and the same for all programs.
        - ``{NAME}`` of a parameter, or ``{anytime}``: its value.
        - ``{NAME}`` of the problem's vertex data: the path of a file with a line for each vertex.
    format
        The format of the graph: ``"gr"`` (PACE), ``"col"`` (DIMACS), ``"metis"``, ``"edgelist"``
        (a line ``U V`` for each edge), or ``"pairs"`` (a line ``N M``, and then the same).
        In ``col`` and ``metis``, the vertex data ``weights`` is part of the file.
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
        This is also a parameter, as in ``treewidth/theirs:anytime=1,5,30``.
    translate
        A function from all the text that it printed, or wrote to ``{output}``, to the answer.
        That is then as a Python algorithm returns it: with vertices from 0.
    parameters
        The names and default values of its parameters, such as ``{"effort": 1}``. They are set and
        swept as those of a Python algorithm are, and reach the program through `command`.

    Raises
    ------
    InputError
        If an argument is not valid, the name is taken, or the problem's data cannot reach it.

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
    require(isinstance(parameters, Mapping | None), "parameters", "names with values", parameters)
    if format not in FORMATS:
        raise unknown("program format", format, FORMATS)
    named = _placeholders(words)
    try:
        declared = _declared(parameters or {}, anytime, named, PROBLEMS[problem])
        _require_way_for_data(PROBLEMS[problem], format, named, exact=exact)
    except InputError as error:
        raise InputError(f"{full_id}: {error}") from None

    if not stdin and "graph" not in _placeholders(words[1:]):
        words = (*words, "{graph}")
    caller = sys._getframe(1)
    if folder is None:
        folder = Path(caller.f_globals.get("__file__", "notebook")).parent
    ALGORITHMS.add(
        Program(
            name=full_id,
            function=_run,
            problem=problem,
            exact=exact,
            complexity=complexity,
            translate=translate,
            command=words,
            folder=Path(folder).absolute(),
            format=format,
            stdin=stdin,
            first_vertex=int(first_vertex),
            declared=declared,
            summary=" ".join(str(description).split()) or f"The program {words[0]}.",
            declared_at=f"{caller.f_code.co_filename}:{caller.f_lineno}",
            declared_in=caller.f_globals.get("__name__", ""),
        )
    )


def _declared(
    defaults: Mapping[str, object], anytime: float | None, named: set[str], problem: Problem
) -> dict[str, Parameter]:
    """Describe a program's parameters, given the placeholders that its command names."""
    taken = {"graph", "anytime", *(problem.data_names if problem.vertex_data else ())}
    declared = {}
    for name, given in defaults.items():
        if not isinstance(name, str) or not name.isidentifier() or name in taken:
            hint = "; give it as a key of its own" if name == "anytime" else ""
            raise InputError(f"a parameter cannot be called {shown(name)}{hint}")
        if not isinstance(default := Parameter(name).convert(given), bool | int | float | str):
            raise InputError(f"{name} must be a number, text, true or false, not {shown(given)}")
        if name not in named:
            raise InputError(f"the parameter {name} has no effect; put {{{name}}} in the command")
        declared[name] = Parameter(name, default, type(default), is_annotated=True)
    if anytime is None and "anytime" in named:
        return declared | {"anytime": replace(_ANYTIME, default=inspect.Parameter.empty)}
    return declared | {"anytime": replace(_ANYTIME, default=anytime and float(anytime))}


def _require_way_for_data(problem: Problem, format: str, named: set[str], *, exact: bool) -> None:
    """Refuse a program that cannot get the problem's data. A heuristic may do without it."""
    if problem.data is not None:
        raise InputError(f"a program can get vertex_data, but {problem.name} has further data")
    names = problem.data_names if problem.vertex_data else []
    reachable = named | ({"weights"} if format in _WEIGHTED_FORMATS else set())
    if exact and names and reachable.isdisjoint(names):
        in_file = ', or use the format "col" or "metis"' if names[0] == "weights" else ""
        raise InputError(f"it would not get {names[0]}; put {{{names[0]}}} in the command{in_file}")


def _words(command: object) -> tuple[str, ...]:
    """Return a command as text, or nothing if it is not a list of words that a system takes."""
    listed = list(command) if isinstance(command, list | tuple) else []
    words = [os.fspath(word) if isinstance(word, os.PathLike) else word for word in listed]
    is_text = all(isinstance(word, str) and "\0" not in word for word in words)
    return tuple(words) if is_text and words and words[0] else ()


def _is_number(value: object, kind: type) -> bool:
    return isinstance(value, kind) and not isinstance(value, bool)
