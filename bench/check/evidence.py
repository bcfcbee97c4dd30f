"""The input on which a plugin broke its contract, as Python that a user can paste."""

from collections import deque
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from textwrap import wrap
from typing import Any, TypeVar

import numpy as np

from ...core.graph import Graph
from ..worker.channel import send
from ..worker.handle import Worker
from ..worker.protocol import Failure, Progress, Request

_WIDTH = 78

_Result = TypeVar("_Result")


@dataclass(frozen=True)
class Input:
    """What a plugin is given next."""

    lines: Sequence[str] = ()  # Python that makes it
    graph: Graph | None = None


class ContractError(Exception):
    """A plugin broke its contract at size `n`."""

    def __init__(self, n: int, failure: Failure | str, given: Input) -> None:
        self.failure = Failure("wrong-answer", failure) if isinstance(failure, str) else failure
        self.n, self.given = n, given
        super().__init__(self.failure.message)


def ask(worker: Worker, request: Request[_Result], n: int) -> _Result:
    """Have a worker try one size. If that fails in any way, name the last input it announced."""
    latest = deque([Input()], maxlen=1)
    try:
        return worker.ask(request, latest.append)
    except Failure as failure:
        raise ContractError(n, failure, latest[0]) from None


def announce(lines: Sequence[str], graph: Graph | None = None) -> None:
    """In a worker: name the input that is tried next, in case the process does not survive it."""
    send(Progress(Input(lines, graph)))


def literals(graph: Graph, values: Mapping[str, Any]) -> list[str]:
    """Write a graph and further values as Python.

    >>> literals(Graph.from_edges(3, [(0, 2)]), {"weights": np.array([4, 1, 2])})
    ['graph = cb.Graph.from_edges(3, [(0,2)])', 'weights = [4, 1, 2]']
    """
    edges = ", ".join(f"({u},{v})" for u, v in graph.edges().tolist())
    lines = [f"graph = cb.Graph.from_edges({graph.n}, [{edges}])"]
    lines += [f"{name} = {_plain(value)!r}" for name, value in values.items()]
    return [piece for line in lines for piece in _wrapped(line)]


def generating(spec: str, n: int, seed: int, *, shuffle: bool = True) -> list[str]:
    """Write the call that draws a graph."""
    options = f"n={n}, seed={seed}" + ("" if shuffle else ", shuffle=False")
    line = f"graph = cb.generate({spec!r}, {options})"
    return [line] if len(line) <= _WIDTH else [f"graph = cb.generate({spec!r},", f"    {options})"]


def _plain(value: Any) -> Any:
    if isinstance(value, Mapping):
        return dict(value)
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else value


def _wrapped(line: str) -> list[str]:
    if len(line) <= _WIDTH:
        return [line]
    return wrap(line, _WIDTH, subsequent_indent="    ", break_long_words=False)
