"""The graphs on which plugins are tried, and a failing input as Python that a user can paste."""

from collections import deque
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import permutations, product
from textwrap import TextWrapper, wrap
from typing import Any, TypeVar

import numpy as np

from ...core.chordal.recognition import is_chordal
from ...core.graph import Graph, relabelled, trusted_graph
from ...core.units import integers_of_any_size
from ...generators import all_chordal_graphs, generate
from ...generators.recipe import shuffled
from ..measure.counterexamples import Counterexample
from ..worker.channel import send
from ..worker.handle import Worker
from ..worker.protocol import Failure, Progress, Request

MOST_EDGES = 300  # that are spelled out
_WIDTH = 78

_Result = TypeVar("_Result")


@dataclass(frozen=True)
class PluginInput:
    """What a plugin is given next."""

    lines: Sequence[str] = ()  # Python that makes it
    example: Counterexample | None = None  # the graph and vertex data of an algorithm


class ContractError(Exception):
    """A plugin broke its contract at size `n`, or disagreed there with the algorithm `rival`."""

    def __init__(self, n: int, failure: Failure | str, given: PluginInput, rival: str = "") -> None:
        self.failure = Failure("wrong-answer", failure) if isinstance(failure, str) else failure
        self.n, self.given, self.rival = n, given, rival
        super().__init__(self.failure.message)


def ask(worker: Worker, request: Request[_Result], n: int) -> _Result:
    """Have a worker try one size. If that fails in any way, name the last input it announced."""
    latest = deque([PluginInput()], maxlen=1)
    try:
        return worker.ask(request, latest.append)
    except Failure as failure:
        raise ContractError(n, failure, latest[0]) from None


def announce(lines: Sequence[str], example: Counterexample | None = None) -> None:
    """In a worker: name the input that is tried next, in case the process does not survive it."""
    send(Progress(PluginInput(lines, example)))


def literals(graph: Graph, values: Mapping[str, Any]) -> list[str]:
    """Write a graph and further values as Python. A graph with labels becomes one of networkx.

    >>> literals(Graph.from_edges(3, [(0, 2)]), {"weights": np.array([4, 1, 2])})
    ['graph = cb.Graph.from_edges(3, [(0,2)])', 'weights = [4, 1, 2]']
    >>> literals(with_nodes(Graph.from_edges(2, []), "strings"), {})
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

# The node that stands for a vertex. No edge between two of these nodes is itself a node.
NODES: dict[str, Callable[[int], Hashable]] = {
    "strings": lambda vertex: f"v{vertex}",
    "tuples": lambda vertex: divmod(vertex, 3),
    "a mix of types": lambda vertex: (vertex, f"v{vertex}", (vertex,))[vertex % 3],
}


@dataclass(frozen=True)
class Case:
    """A graph, and the Python that draws it if it was drawn."""

    graph: Graph
    origin: Sequence[str] = ()
    unlabelled: int = 0  # the cases of one size that share this number differ only in labelling


@cache
def cases(n: int, seed: int, *, chordal_only: bool) -> list[Case]:
    """Give every graph on a few vertices, relabelled and sparsest first, or else generated ones."""
    if n > ALL_UP_TO:
        specs = _CHORDAL if chordal_only else _CHORDAL + _NOT_CHORDAL
        return [
            Case(generate(spec, n, seed=own), generating(spec, n, own), number)
            for number, (spec, own) in enumerate(product(specs, range(seed, seed + _DRAWS)))
        ]
    graphs = all_chordal_graphs(n) + ([] if chordal_only else _not_chordal(n))
    if n in _LABELLINGS:
        labelled = {
            shuffled(graph, (seed * _LABELLINGS[n] + turn) * len(graphs) + number): number
            for number, graph in enumerate(graphs)
            for turn in range(_LABELLINGS[n])
        }
    else:
        orders = [np.array(order, np.int32) for order in permutations(range(n))]
        labelled = {
            relabelled(graph, order): number
            for number, graph in enumerate(graphs)
            for order in orders
        }
    sparsest_first = sorted(labelled, key=lambda graph: graph.m)
    return [Case(graph, unlabelled=labelled[graph]) for graph in sparsest_first]


def with_nodes(graph: Graph, kind: str) -> Graph:
    """Label the vertices with nodes of a kind in `NODES`; with their numbers if that is ""."""
    labels = tuple(map(NODES[kind], range(graph.n))) if kind else None
    return trusted_graph(graph.indptr, graph.indices, labels)


def _not_chordal(n: int) -> list[Graph]:
    return [graph for graph in _atlas() if graph.n == n and not is_chordal(graph)]


@cache
def _atlas() -> list[Graph]:
    """Every graph on up to seven vertices, from Read and Wilson's atlas."""
    from networkx import graph_atlas_g

    return [Graph.from_edges(len(graph), list(graph.edges)) for graph in graph_atlas_g()]
