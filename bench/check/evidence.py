"""How a worker tells its parent which input is in hand, in case it does not live to say more."""

import traceback
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from textwrap import wrap
from typing import Any

import numpy as np

from ...core.errors import describe
from ...core.graph import Graph
from ..worker.channel import Failure, send
from ..worker.handle import Worker

_WIDTH = 78


class BreachError(Exception):
    """A plugin broke its contract at size `n`. The `lines` are Python that makes the input."""

    def __init__(self, n: int, reason: str, lines: Sequence[str] = ()) -> None:
        super().__init__(reason)
        self.n, self.reason, self.lines = n, reason, lines


def ask(worker: Worker, function: str, n: int, **arguments: object) -> Any:
    """Have a worker try one size. However that fails, blame the input that was last announced."""
    latest: dict[str, Any] = {"lines": [], "reason": ""}

    def listen(news: dict[str, Any]) -> None:
        if news["reason"] or not latest["reason"]:  # only a smaller failure displaces a failure
            latest.update(news)

    try:
        return worker.request(f"bench.check.{function}", listen, n=n, **arguments)
    except Failure as failure:
        raise BreachError(n, latest["reason"] or failure.message, latest["lines"]) from None


def announce(lines: Sequence[str], reason: str = "") -> None:
    """Name the input that is tried next or, with a `reason`, one that is known to fail."""
    send(progress={"lines": lines, "reason": reason})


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
    options = f"n={n}, seed={seed}" + ", shuffle=False" * (not shuffle)
    line = f"graph = cb.generate({spec!r}, {options})"
    return [line] if len(line) <= _WIDTH else [f"graph = cb.generate({spec!r},", f"    {options})"]


def raised(error: BaseException, function: Callable[..., Any]) -> str:
    """Describe an exception, with the last line that it passed in the file of `function`."""
    file = getattr(getattr(function, "__code__", None), "co_filename", "")
    lines = [at.lineno for at in traceback.extract_tb(error.__traceback__) if at.filename == file]
    return describe(error) + (f" ({Path(file).name}, line {lines[-1]})" if lines else "")


def _plain(value: Any) -> Any:
    if isinstance(value, Mapping):
        return dict(value)
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else value


def _wrapped(line: str) -> list[str]:
    if len(line) <= _WIDTH:
        return [line]
    return wrap(line, _WIDTH, subsequent_indent="    ", break_long_words=False)
