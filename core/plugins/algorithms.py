"""Algorithms: functions that answer a problem."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib.util import find_spec
from typing import Any, TypeVar

from ..errors import InputError, unknown
from .problems import PROBLEMS
from .registry import Plugin, Registry, checked_name

INPUTS = ("graph", "networkx", "scipy", "adjacency", "igraph", "rustworkx")
_OPTIONAL_LIBRARIES = ("igraph", "rustworkx")

_Function = TypeVar("_Function", bound=Callable[..., Any])


@dataclass(frozen=True)
class Algorithm(Plugin):
    """An algorithm. Its `name` is the full id, such as ``coloring/mcs``."""

    problem: str
    input: str = "graph"
    exact: bool = True  # False for a heuristic
    complexity: str | None = None  # such as "n + m"
    translate: Callable[[Any], Any] | None = None  # from what it returns to the problem's answer

    @property
    def missing(self) -> str | None:
        """How to get what this algorithm needs, or None if it can run."""
        if self.input in _OPTIONAL_LIBRARIES and find_spec(self.input) is None:
            return f"pip install {self.input}"
        return None


ALGORITHMS: Registry[Algorithm] = Registry("algorithm")


def algorithm(
    problem: str,
    name: str | None = None,
    *,
    input: str = "graph",
    exact: bool = True,
    complexity: str | None = None,
    translate: Callable[[Any], Any] | None = None,
) -> Callable[[_Function], _Function]:
    """Register a function as ``problem/name``; the name is the function's own unless given.

    `input` is the kind of graph that it takes, and ``exact=False`` marks a heuristic. `translate`
    turns what it returns into the problem's form of answer, outside the timer.
    """
    if callable(problem):
        raise InputError('an algorithm needs its problem: write @algorithm("coloring")')
    if input not in INPUTS:
        raise unknown("input", str(input), INPUTS)

    def register(function: _Function) -> _Function:
        own_name = getattr(function, "__name__", None) if name is None else name
        full_id = algorithm_id(problem, own_name)
        ALGORITHMS.add(
            Algorithm(full_id, function, problem, input, bool(exact), complexity, translate)
        )
        return function

    return register


def algorithm_id(problem: str, name: object) -> str:
    """Join the name of a known problem and that of a new algorithm."""
    # Reading a registry loads the entry points, which must wait until the built-ins are all there.
    if checked_name(problem, "problem") not in PROBLEMS.entries:
        problem = PROBLEMS[problem].name
    return f"{problem}/{checked_name(name, 'algorithm')}"
