"""The graphs on which plugins are tried, and a failing input as Python that a user can paste."""

from collections import deque
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import permutations
from textwrap import wrap
from typing import Any, TypeVar

import numpy as np

from ...core.chordal.recognition import is_chordal
from ...core.graph import Graph, relabelled
from ...generators import all_chordal_graphs, generate
from ...generators.recipe import shuffled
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


ALL_UP_TO = 7  # vertices, on which there are 393 chordal graphs and 651 others
_LABELLINGS = {5: 8, 6: 3, 7: 1}  # of each graph; a smaller one gets them all

# From forests to nearly complete graphs, connected and not.
_CHORDAL = (
    "contraction-minimal",
    "contraction-minimal:growth=0.2",
    "contraction-minimal:growth=0.1,share=0.8",
    "growing-subtree:max_size=3",
    "connecting-nodes:mean_nodes=2",
    "andreou:reach=0.1",
    "k-tree",
    "interval:length=0.3",
    "split",
    "tree",
)
_NOT_CHORDAL = ("planted-hole", "planted-hole:length=8,growth=0.2")
_DRAWS = 2  # of each


@dataclass(frozen=True)
class Case:
    """A graph, and the Python that draws it if it was drawn."""

    graph: Graph
    origin: Sequence[str] = ()


@cache
def cases(n: int, seed: int, *, chordal_only: bool) -> list[Case]:
    """Give every graph on a few vertices, relabelled and sparsest first, or else generated ones."""
    if n > ALL_UP_TO:
        return [
            Case(generate(spec, n, seed=each), generating(spec, n, each))
            for spec in (_CHORDAL if chordal_only else _CHORDAL + _NOT_CHORDAL)
            for each in range(seed, seed + _DRAWS)
        ]
    graphs = all_chordal_graphs(n) + ([] if chordal_only else _not_chordal(n))
    if n in _LABELLINGS:
        labelled = (
            shuffled(graph, (seed * _LABELLINGS[n] + turn) * len(graphs) + number)
            for number, graph in enumerate(graphs)
            for turn in range(_LABELLINGS[n])
        )
    else:
        orders = [np.array(order, np.int32) for order in permutations(range(n))]
        labelled = (relabelled(graph, order) for graph in graphs for order in orders)
    return [Case(graph) for graph in sorted(dict.fromkeys(labelled), key=lambda graph: graph.m)]


def _not_chordal(n: int) -> list[Graph]:
    return [graph for graph in _atlas() if graph.n == n and not is_chordal(graph)]


@cache
def _atlas() -> list[Graph]:
    """Every graph on up to seven vertices, from Read and Wilson's atlas."""
    from networkx import graph_atlas_g

    return [Graph.from_edges(len(graph), list(graph.edges)) for graph in graph_atlas_g()]
