"""Problems: what counts as a right answer, and the checker that decides it."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from typing import Any, Literal, TypeVar, get_args

from ..errors import InputError, unknown
from ..units import integers_of_any_size
from ..values import same_value
from .parameters import Parameter, check_bounds, converted, parameters_after
from .registry import Plugin, Registry, checked_name

Shape = Literal[
    "vertices",
    "order",
    "per-vertex",
    "vertex-sets",
    "integer",
    "recognition",
    "clique-tree",
    "fill",
    "decomposition",
]

_Checker = TypeVar("_Checker", bound=Callable[..., Any])


@dataclass(frozen=True)
class Verdict:
    """What a checker says of an answer. It is true when the answer is known to be right.

    Parameters
    ----------
    ok
        The answer is right. For an optimisation problem, it is proved to be optimal.
    reason
        One line on why it is not `ok`.
    value
        The answer's size, such as its number of colours.
    optimum
        The best possible value, or None if that is unknown.
    valid
        The answer is feasible, though perhaps not optimal. That is all that a heuristic promises.
        An answer that is `ok` or `undecided` is always valid.
    undecided
        The answer is valid, and the checker cannot tell whether it is optimal.
    bound
        A value that no answer can beat, or None if the checker knows none.

    Examples
    --------
    >>> bool(Verdict(True)), bool(Verdict(False, "3 and 4 have the same colour"))
    (True, False)
    """

    ok: bool
    reason: str = ""
    value: float | None = None
    optimum: float | None = None
    valid: bool = False
    undecided: bool = False
    bound: float | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "ok", bool(self.ok))
        object.__setattr__(self, "valid", bool(self.valid or self.ok or self.undecided))

    def __bool__(self) -> bool:
        return self.ok

    @staticmethod
    def feasible(
        value: float, optimum: float | None, what: str = "the value", *, bound: float | None = None
    ) -> "Verdict":
        """Judge a feasible answer to an optimisation problem: it is right at the optimum.

        Parameters
        ----------
        value
            The answer's size.
        optimum
            The best possible value, or None if that is unknown.
        what
            What the reason calls the value.
        bound
            A value that no answer can beat, such as the size of a clique for a colouring. An answer
            that reaches it is optimal. Where the optimum is unknown, reports give the gap to it.
            The problem must say which values are `better`.

        Returns
        -------
        Verdict
            It is `valid`. It is `ok` at the optimum, and `undecided` without one.

        Examples
        --------
        >>> Verdict.feasible(4, 3, "the number of colours").reason
        'the number of colours is 4, but the optimum is 3'
        >>> Verdict.feasible(7, None, "the width").reason
        'the answer is valid and the width is 7, but the optimum is unknown'
        >>> Verdict.feasible(7, None, bound=7).ok, Verdict.feasible(8, None, bound=7).undecided
        (True, True)
        """
        if optimum is None and isinstance(bound, Real) and same_value(value, bound):
            optimum = value
        if optimum is not None and value == optimum:
            return Verdict(True, "", value, optimum, bound=bound)
        with integers_of_any_size():
            if optimum is None:
                reason = f"the answer is valid and {what} is {value}, but the optimum is unknown"
            else:
                reason = f"{what} is {value}, but the optimum is {optimum}"
        return Verdict(
            False, reason, value, optimum, valid=True, undecided=optimum is None, bound=bound
        )


@dataclass(frozen=True)
class Problem(Plugin):
    """A problem. Its `function` is the checker: ``(graph, answer, **data) -> Verdict``."""

    needs_chordal: bool = True
    value: str = ""  # what the answer's size counts, such as "colours"
    answer: Shape | None = None  # None hands the checker whatever the algorithm returned
    data: Callable[..., Mapping[str, Any]] | None = None  # (graph, rng, …) -> keyword arguments
    better: Literal["less", "more"] | None = None  # which values are better, if it says
    vertex_data: Callable[..., Mapping[str, Any]] | None = None  # (graph, rng, …) -> arrays

    @cached_property
    def data_parameters(self) -> dict[str, Parameter]:
        """What ``--data`` can set: the arguments of `vertex_data` and `data` after the graph's."""
        return self.parameters_of["data"] | self.parameters_of["vertex_data"]

    @cached_property
    def parameters_of(self) -> dict[str, dict[str, Parameter]]:
        """The parameters of each of the two functions that draw data."""
        return {
            kind: {each.name: each for each in parameters_after(2, function)} if function else {}
            for kind, function in (("data", self.data), ("vertex_data", self.vertex_data))
        }

    @cached_property
    def data_names(self) -> list[str]:
        """The arguments of the checker after the answer."""
        return [parameter.name for parameter in parameters_after(2, self.function)]

    def takes_as_data(self, parameter: Parameter) -> bool:
        """Tell whether an algorithm's argument is data. It is if the checker takes it too."""
        if self.data is None and self.vertex_data is None:
            return False
        if parameter.name in self.data_names:
            return True
        return parameter.required and inspect.getfullargspec(self.function).varkw is not None

    def data_arguments(
        self, given: Mapping[str, Any], kind: Literal["data", "vertex_data"] = "vertex_data"
    ) -> dict[str, Any]:
        """Check and convert those of the given values that `vertex_data` or `data` takes."""
        parameters = self.parameters_of[kind]
        try:
            arguments = converted(
                parameters, {key: given[key] for key in parameters.keys() & given}
            )
            for key, parameter in parameters.items():
                if parameter.required and key not in arguments:
                    raise InputError(f"{key} has no default; give it as --data {key}=…")
            check_bounds(parameters, arguments)
        except InputError as error:
            raise InputError(f"{self.name}: {error}") from None
        return arguments


PROBLEMS: Registry[Problem] = Registry("problem")


def problem(
    name: str,
    *,
    answer: Shape | None = None,
    needs_chordal: bool = True,
    value: str = "",
    data: Callable[..., Mapping[str, Any]] | None = None,
    better: Literal["less", "more"] | None = None,
    vertex_data: Callable[..., Mapping[str, Any]] | None = None,
) -> Callable[[_Checker], _Checker]:
    """Register a problem by its checker.

    The checker is called as ``checker(graph, answer, **data)`` with a `Graph`, outside the timer.
    It returns a `Verdict` or a bool. Its docstring describes the problem in ``chordalbench list``.

    Parameters
    ----------
    name
        What `solve`, `verify`, `algorithm` and the flag ``-a`` call the problem.
    answer
        The shape of an answer, which is validated before the checker is called. The checker gets:

        - ``"vertices"``, ``"order"``: an array of vertices;
        - ``"per-vertex"``: an array of the answer's own integers, or of numbers for its words;
        - ``"vertex-sets"``: a sequence of such arrays;
        - ``"integer"``: an int;
        - ``"recognition"``: a bool or a `Recognition`;
        - ``"clique-tree"``: an object with ``cliques`` and ``parent``;
        - ``"fill"``: an order, or an array of edges with two columns;
        - ``"decomposition"``: an order, or bags as for ``"clique-tree"``;
        - None: whatever the algorithm returned.
    needs_chordal
        False if the problem is posed on any graph.
    value
        What a verdict's value counts, such as ``"colours"``. Tables show it.
    data
        A function ``(graph, rng, parameter=default, …) -> dict`` that draws further input, such as
        a sequence of updates, from the instance's seed. ``--data`` sets its parameters. Algorithms
        and the checker get it as read-only keyword arguments. Its values may name vertices, so
        every call gets the instance itself, with no new labelling.
    better
        Whether ``"less"`` or ``"more"`` of the value is better. Reports need this to compare
        heuristics where the optimum is unknown.
    vertex_data
        A function ``(graph, rng, parameter=default, …) -> dict`` that draws arrays with an entry
        for each vertex, once for an instance. They move with their vertices under every labelling.
        An `Instance`'s or a file's array of the same name takes the place of a drawn one.

    Returns
    -------
    callable
        A decorator that registers the checker and returns it unchanged.

    Raises
    ------
    InputError
        If the name is taken, or `answer`, `data` or `better` is not one of the above. A built-in
        problem that came after release 0.1 gives up its name, and its algorithms are hidden too.

    Examples
    --------
    >>> import chordalbench as cb
    >>> @cb.problem("vertex-cover", answer="vertices", needs_chordal=False, better="less")
    ... def check_cover(graph, cover):
    ...     chosen = set(cover.tolist())
    ...     if any(chosen.isdisjoint(edge) for edge in graph.edges().tolist()):
    ...         return cb.Verdict(False, "an edge is not covered")
    ...     return cb.Verdict.feasible(len(chosen), optimum=None)
    >>> verdict = cb.verify("vertex-cover", cb.Graph.from_edges(3, [(0, 1), (1, 2)]), [1])
    >>> verdict.valid, verdict.value
    (True, 1)
    """
    if callable(name):
        raise InputError('a problem needs a name: write @problem("my-problem")')
    if checked_name(name, "problem") == "generate":
        raise InputError("the problem name 'generate' is reserved for building instances")
    if answer is not None and answer not in get_args(Shape):
        raise unknown("answer shape", str(answer), get_args(Shape))
    if better not in (None, "less", "more"):
        raise InputError(f'better must be "less" or "more", not {better!r}')
    for key, function in ("data", data), ("vertex_data", vertex_data):
        if function is not None and not callable(function):
            raise InputError(f"{key} must be a function (graph, rng) that returns a dict")

    def register(checker: _Checker) -> _Checker:
        details = bool(needs_chordal), str(value), answer, data, better, vertex_data
        PROBLEMS.add(Problem(name, checker, *details))
        return checker

    return register
