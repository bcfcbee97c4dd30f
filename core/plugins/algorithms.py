"""Algorithms: functions that answer a problem."""

import inspect
from collections.abc import Callable, Container, Mapping
from dataclasses import dataclass, field, replace
from functools import cache, cached_property, partial, update_wrapper
from importlib.util import find_spec
from typing import Any, Self, TypeVar

from ..errors import InputError, unknown
from .parameters import Parameter, check_bounds, converted, parameters_after
from .problems import PROBLEMS
from .registry import Plugin, Registry, checked_name
from .spec import format_spec, parse_spec

INPUTS = ("graph", "networkx", "scipy", "adjacency", "igraph", "rustworkx", "sage")
# For each optional library: its module, and the package that has it.
_LIBRARIES = {
    "cvxopt": ("cvxopt", "cvxopt"),
    "pymetis": ("pymetis", "pymetis"),
    "igraph": ("igraph", "igraph"),
    "rustworkx": ("rustworkx", "rustworkx"),
    "sage": ("sage.graphs", "passagemath-graphs"),
}

Input = str | Callable[[Any], Any]  # one of INPUTS, or a function of a `Graph`

_Function = TypeVar("_Function", bound=Callable[..., Any])


@dataclass(frozen=True)
class Algorithm(Plugin):
    """An algorithm. Its `name` is the full one: ``coloring/mcs``, ``coloring/restarts:tries=4``."""

    problem: str
    input: Input = "graph"
    exact: bool = True  # False for a heuristic
    complexity: str | None = None  # such as "n + m"
    translate: Callable[[Any], Any] | None = None  # from what it returns to the problem's answer
    arguments: Mapping[str, Any] = field(default_factory=dict, hash=False)  # set by `bind`
    library: str | None = None  # the optional one that it needs, unless `input` is named after it
    given: str | None = None  # the problem whose answer it gets after the graph

    @property
    def registered_name(self) -> str:
        """The name without parameters, which is its key in `ALGORITHMS`."""
        return self.name.partition(":")[0]

    @cached_property
    def is_ours(self) -> bool:
        """Whether it is built in and no peer, so that its answers need no validation."""
        is_built_in = ALGORITHMS.built_in.get(self.name) is self
        return is_built_in and self.module.startswith("chordalbench.algorithms.problems.")

    @property
    def problem_is_hidden(self) -> bool:
        return PROBLEMS.hides_built_in(self.problem)

    @property
    def input_name(self) -> str:
        """What to call the form of its input in a message."""
        return self.input if isinstance(self.input, str) else "the algorithm's own input"

    @property
    def own_input(self) -> str:
        """The name of the user's function that makes its input, or "" if there is none."""
        if isinstance(self.input, str) or self.builtin:
            return ""
        return function_name(self.input)

    @property
    def needs_chordal(self) -> bool:
        """Whether its problem, or an answer that it is given, needs a chordal graph."""
        return any(PROBLEMS[each.problem].needs_chordal for each in self.with_givers())

    def with_givers(self) -> list["Algorithm"]:
        """List this algorithm, the one that finds its given answer, and so on."""
        chain: list[Algorithm] = [self]
        while given := chain[-1].given:
            if any(given == earlier.problem for earlier in chain):
                raise InputError(f"{self.name}: the answer to {given} is needed to find itself")
            chain.append(default_algorithm(given))
        return chain

    @property
    def anytime(self) -> float | None:
        """The seconds after which each call is told to stop and answer, if it is such a program."""
        return None

    @property
    def missing(self) -> str | None:
        """How to get what this algorithm needs, or None if it can run."""
        library = self.library or self.input_name
        if library not in _LIBRARIES:
            return None
        module, package = _LIBRARIES[library]
        is_there = find_spec(module.partition(".")[0]) and find_spec(module)
        return None if is_there else f"pip install {package}"

    @property
    def parameters(self) -> dict[str, Parameter]:
        """What a user can set: the function's arguments after the graph, but no problem's data."""
        problem = PROBLEMS[self.problem]
        return {
            parameter.name: parameter
            for parameter in self._declared
            if not problem.takes_as_data(parameter)
        }

    @cached_property
    def _declared(self) -> list[Parameter]:
        return parameters_after(2 if self.given else 1, self.function)

    @cached_property
    def _signature(self) -> inspect.Signature | None:
        try:
            return inspect.signature(self.function, follow_wrapped=False)
        except ValueError:  # a compiled function may have none
            return None

    def takes(self, keyword: str) -> bool:
        """Tell whether the function can be called with this keyword after its inputs."""
        inputs = (None, None) if self.given else (None,)
        try:
            if self._signature is not None:
                self._signature.bind_partial(*inputs, **{keyword: None})
        except TypeError:
            return False
        return True

    def bind(self, given: Mapping[str, Any]) -> Self:
        """Check values for its parameters, and return a copy that is named and called with them."""
        parameters = self.parameters
        try:
            arguments = converted(parameters, given)
            check_bounds(parameters, arguments)
        except InputError as error:
            raise InputError(f"{self.name}: {error}") from None
        if not arguments:
            return self
        function = update_wrapper(partial(self.function, **arguments), self.function, updated=())
        name = format_spec(self.name, arguments)
        return replace(self, name=name, function=function, arguments=arguments)

    def require_arguments(self, supplied: Container[str] = ()) -> None:
        """Raise `InputError` if a parameter has no default, and is neither bound nor supplied."""
        if hasattr(ALGORITHMS[self.registered_name].function, "__wrapped__"):
            return  # a decorator may supply it
        for key, parameter in self.parameters.items():
            if parameter.required and key not in self.arguments and key not in supplied:
                name = self.registered_name
                raise InputError(f"{name}: {key} has no default; give it as {name}:{key}=…")


ALGORITHMS: Registry[Algorithm] = Registry("algorithm")


def algorithm_named(spec: str) -> Algorithm:
    """Find an algorithm by its full name, and bind it to the parameters in that name."""
    if spec in ALGORITHMS:
        return ALGORITHMS[spec]
    name, given = parse_spec(spec)
    return ALGORITHMS[name].bind(given)


def default_algorithm(problem: str) -> Algorithm:
    """Give the algorithm that answers a problem when none is named."""
    if PROBLEMS[problem] is PROBLEMS.built_in.get(problem):
        return _built_in_default(problem)
    for algorithm in ALGORITHMS:
        if algorithm.problem == problem and algorithm.exact and not algorithm.missing:
            return algorithm
    raise InputError(f"the problem {problem} has no exact algorithm to be its default")


@cache
def _built_in_default(problem: str) -> Algorithm:
    """Give our first algorithm for a problem, even if it is a heuristic or a plugin hides it."""
    algorithms = ALGORITHMS.built_in.values()
    return next(algorithm for algorithm in algorithms if algorithm.problem == problem)


def algorithm(
    problem: str,
    name: str | None = None,
    *,
    input: Input = "graph",
    exact: bool = True,
    complexity: str | None = None,
    translate: Callable[[Any], Any] | None = None,
    given: str | None = None,
) -> Callable[[_Function], _Function]:
    """Register a function as the algorithm ``problem/name``.

    The function takes a graph on the vertices 0 … n − 1 and returns an answer, in the form that
    `solve` describes. If the problem has data, such as weights, it gets those as keyword arguments.
    Its other arguments are parameters. They are checked against their annotations and set by name,
    as in ``coloring/restarts:tries=4``. Several values, ``tries=1,4,16``, are each measured.

    Parameters
    ----------
    problem
        The problem that it answers, such as ``"coloring"``. ``chordalbench list`` shows them all.
    name
        Its name within the problem. The default is the function's name.
    input
        The form in which it gets the graph: ``"graph"`` (a `Graph`), ``"adjacency"`` (a list of
        lists), ``"networkx"``, ``"scipy"``, ``"igraph"``, ``"rustworkx"``, ``"sage"``, or any
        function that takes a `Graph` and returns the input. The conversion is not timed,
        so reports name such a function.
    exact
        False for a heuristic, whose answer must be valid but need not be optimal.
    complexity
        Its running time, such as ``"n + m"``. Reports compare it with the measured growth.
    translate
        A function from what the algorithm returns to the answer. It is not timed.
    given
        Another problem, such as ``"peo"`` or ``"clique-tree"``. The function gets an answer to it
        as its second argument, which is found outside the timer. Reports rank the algorithm only
        among those that are given the same.

    Returns
    -------
    callable
        A decorator that registers the function and returns it unchanged.

    Raises
    ------
    InputError
        If a problem or the input is unknown, or the name is taken. A built-in algorithm that
        came after release 0.1 gives up its name.

    Examples
    --------
    >>> import chordalbench as cb
    >>> def edge_set(graph):
    ...     return {frozenset(edge) for edge in graph.edges().tolist()}
    >>> @cb.algorithm("max-clique", name="an-edge", input=edge_set, exact=False)
    ... def an_edge(edges, last: bool = False):
    ...     return sorted(edges, key=sorted, reverse=last)[0]
    >>> path = cb.Graph.from_edges(3, [(0, 1), (1, 2)])
    >>> sorted(cb.solve("max-clique/an-edge:last=true", path).tolist())
    [1, 2]
    """
    if callable(problem):
        raise InputError('an algorithm needs its problem: write @algorithm("coloring")')

    def register(function: _Function) -> _Function:
        own_name = getattr(function, "__name__", None) if name is None else name
        full_name = algorithm_id(problem, own_name)
        ALGORITHMS.add(
            declared(full_name, function, input, bool(exact), complexity, translate, given)
        )
        return function

    _check_options(problem, input, translate, given)
    return register


def declared(
    name: str,
    function: Callable[..., Any],
    input: Input,
    exact: bool,
    complexity: str | None,
    translate: Callable[[Any], Any] | None,
    given: str | None,
) -> Algorithm:
    """Make the algorithm ``problem/name`` from the options of `algorithm`, and check them."""
    problem = name.partition("/")[0]
    _check_options(problem, input, translate, given)
    if given and not _takes_two_arguments(function):
        raise InputError(f"{name} is given {given}, so it must take that as its second argument")
    return Algorithm(name, function, problem, input, exact, complexity, translate, given=given)


def _check_options(problem: str, input: object, translate: object, given: object) -> None:
    check_input(input)
    if translate is not None and not callable(translate):
        raise InputError(f"translate must be a function, not {translate!r:.60}")
    if given is None:
        return
    if not isinstance(given, str):
        raise InputError(f'given must name a problem, such as "peo", not {given!r:.60}')
    if PROBLEMS[given].name == problem:
        raise InputError(f"an algorithm for {problem} cannot be given the answer to {problem}")


def _takes_two_arguments(function: Callable[..., Any]) -> bool:
    try:
        inspect.signature(function, follow_wrapped=False).bind_partial(None, None)
    except TypeError:
        return False
    except ValueError:  # a compiled function may have no signature
        pass
    return True


def function_name(function: Callable[..., Any]) -> str:
    """Name a function, also one that is wrapped, or an object that can be called.

    >>> function_name(partial(sorted, reverse=True))
    'sorted'
    """
    function = inspect.unwrap(function.func if isinstance(function, partial) else function)
    return getattr(function, "__name__", type(function).__name__)


def check_input(input: object) -> None:
    """Raise `InputError` unless this is the name of an input or a function."""
    if not callable(input) and input not in INPUTS:
        raise unknown("input", str(input), INPUTS)


def algorithm_id(problem: str, name: object) -> str:
    """Join the name of a known problem and that of a new algorithm."""
    # Reading a registry loads the entry points, which must wait until the built-ins are all there.
    if checked_name(problem, "problem") not in PROBLEMS.entries:
        problem = PROBLEMS[problem].name
    return f"{problem}/{checked_name(name, 'algorithm')}"
