"""A failing input, written as Python that a user can paste."""

from collections.abc import Mapping
from textwrap import TextWrapper, wrap
from typing import Any

import numpy as np

from ...core.graph import Graph
from ...core.units import integers_of_any_size

MOST_EDGES = 300  # that are spelled out
_WIDTH = 78


def literals(graph: Graph, values: Mapping[str, Any]) -> list[str]:
    """Write a graph and further values as Python. A graph with labels becomes one of networkx.

    >>> literals(Graph.from_edges(3, [(0, 2)]), {"weights": np.array([4, 1, 2])})
    ['graph = cb.Graph.from_edges(3, [(0,2)])', 'weights = [4, 1, 2]']
    >>> literals(Graph.from_edges(2, [], ["v0", "v1"]), {})
    ["graph = cb.Graph.from_edges(2, [], ['v0', 'v1']).to_networkx()"]
    """
    call = f"cb.Graph.from_edges({graph.n}, {_edge_list(graph)}"
    end = ")" if graph.labels == range(graph.n) else f", {list(graph.labels)}).to_networkx()"
    return _wrapped(f"graph = {call}{end}") + assignments(values)


@integers_of_any_size()
def assignments(values: Mapping[str, Any]) -> list[str]:
    """Write values as Python."""
    lines = (f"{name} = {_plain(value)!r}" for name, value in values.items())
    return [piece for line in lines for piece in _wrapped(line)]


def edges_as_comment(graph: Graph) -> list[str]:
    """Show the edges of a graph, unless there are too many.

    >>> edges_as_comment(Graph.from_edges(3, [(0, 2)]))
    ['# its edges: [(0,2)]']
    """
    if graph.m > MOST_EDGES:
        return []
    return wrap(f"# its edges: {_edge_list(graph)}", _WIDTH, subsequent_indent="#   ")


def _edge_list(graph: Graph) -> str:
    return "[" + ", ".join(f"({u},{v})" for u, v in graph.edges().tolist()) + "]"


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
    name, _, value = line.partition(" = ")
    lead = f"{name} = "  # which must stay on the line of its value
    return TextWrapper(_WIDTH, lead, "    ", break_long_words=False).wrap(value)
