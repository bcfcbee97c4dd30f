"""A Hypothesis strategy for chordal graphs.

The chordal graphs are the intersection graphs of subtrees of a tree (Gavril, 1974). So the strategy
draws a host tree and a list of its subtrees. Deleting one subtree from the list deletes one vertex
and leaves the rest of the graph alone, which lets Hypothesis shrink a failure to its cause.
"""

from collections.abc import Callable, Sequence
from itertools import combinations
from math import factorial
from typing import Any

from chordalbench.algorithms.inputs import convert
from chordalbench.core.errors import InputError
from chordalbench.core.graph import Graph
from chordalbench.core.plugins.algorithms import Input, check_input

try:
    from hypothesis import strategies as st
except ModuleNotFoundError as error:
    raise ModuleNotFoundError(
        "chordalbench.strategies needs Hypothesis: pip install hypothesis",
        name=error.name,
    ) from None

__all__ = ["chordal_graphs"]

_Edge = tuple[int, int]
_Tree = list[list[int]]

# Hypothesis allows an example about 8 kB of choices. This is enough for all subtrees of 34 nodes.
_MOST_SHAPES = 2**128

# Compile the kernels of a draw now. Within a test, that would exceed Hypothesis's time limits.
Graph.from_edges(3, [(0, 2), (0, 1)]).edges()  # unsorted edges need one kernel more


class _GraphShownAsCode(Graph):
    """A graph whose `repr`, which Hypothesis and pytest print, rebuilds it."""

    __slots__ = ()

    def __repr__(self) -> str:
        return f"cb.Graph.from_edges({self.n}, {list(map(tuple, self.edges().tolist()))})"


def chordal_graphs(
    min_n: int = 0, max_n: int = 30, connected: bool = False, input: Input = "graph"
) -> st.SearchStrategy[Any]:
    """Make a Hypothesis strategy for chordal graphs.

    It can give every chordal graph with up to 30 vertices. A failing example shrinks to few
    vertices, and is printed as code that rebuilds it.

    Parameters
    ----------
    min_n, max_n
        The least and the greatest number of vertices. Hypothesis suits up to about 250.
    connected
        Whether to give only connected graphs. These have at least one vertex.
    input
        The form of the graph, as for `algorithm`: ``"graph"``, ``"adjacency"``, ``"networkx"``,
        ``"scipy"``, ``"igraph"``, ``"rustworkx"``, ``"sage"``, or a function of a `Graph`.

    Returns
    -------
    hypothesis.strategies.SearchStrategy
        Its graphs have the vertices 0 … n − 1.

    Raises
    ------
    InputError
        If no graph has such a size, or the input is unknown.

    Examples
    --------
    >>> import networkx as nx
    >>> from hypothesis import given
    >>> @given(chordal_graphs(max_n=10, input="networkx"))
    ... def test_there_are_at_most_n_maximal_cliques(graph):
    ...     assert len(list(nx.find_cliques(graph))) <= len(graph)
    >>> test_there_are_at_most_n_maximal_cliques()
    """
    for name, size in ("min_n", min_n), ("max_n", max_n):
        if isinstance(size, bool) or not hasattr(size, "__index__") or size < 0:
            raise InputError(f"{name} must be a whole number from 0 up, not {size!r}")
    if min_n > max_n:
        raise InputError(f"min_n is {min_n}, which is more than max_n, {max_n}")
    if connected and max_n == 0:
        raise InputError("a connected graph has a vertex, so max_n must be at least 1")
    check_input(input)
    if isinstance(input, str):
        convert(Graph.from_edges(2, [(0, 1)]), input)  # imports its library before any test
    least = max(int(min_n), 1 if connected else 0)
    return _converted(_graphs(least, int(max_n), connected), input)


@st.composite
def _graphs(draw: st.DrawFn, min_n: int, max_n: int, connected: bool) -> Graph:
    # Drawing a least length makes long lists as likely as short ones, and it shrinks away first.
    least = draw(st.integers(min_n, max_n))
    joined = connected or draw(st.booleans())
    host = draw(_trees(max_n + 2))
    largest = draw(st.integers(1, len(host)))
    # The bounds must differ: a list of fixed length is drawn in another way, and cannot shrink.
    lists = st.lists(_subtrees(host, largest), min_size=least, max_size=max_n + 1)
    subtrees = draw(lists)[:max_n]
    n = len(subtrees)
    edges = [(u, v) for u, v in combinations(range(n), 2) if subtrees[u] & subtrees[v]]
    if joined:
        edges += _bridges(n, edges)
    graph = Graph.from_edges(n, edges)
    object.__setattr__(graph, "__class__", _GraphShownAsCode)
    return graph


@st.composite
def _trees(draw: st.DrawFn, size: int) -> _Tree:
    """Draw a tree, as the neighbours of each node."""
    neighbors: _Tree = [[]]
    for node in range(1, size):
        parent = draw(st.integers(0, node - 1))
        neighbors[parent].append(node)
        neighbors.append([parent])
    return neighbors


def _subtrees(host: _Tree, largest: int) -> st.SearchStrategy[int]:
    """Draw subtrees, each as a number with a bit set for each of its nodes.

    A third of them stay single nodes, and a third get the largest size. Without such contrasts,
    stars and their like would be rare.
    """

    def grow(choices: tuple[int, int, int]) -> int:
        start, extent, shape = choices
        border, subtree, digits = [start], 0, 0
        for _ in range(min(max(extent - largest, 1), largest)):
            # Each step takes a digit of the shape, and starts again after the last one.
            digits, index = divmod(digits or shape, len(border))
            subtree |= 1 << (node := border.pop(index))
            border += [other for other in host[node] if not subtree >> other & 1]
        return subtree

    bounds = len(host) - 1, 3 * largest, min(factorial(len(host)), _MOST_SHAPES)
    starts, extents, shapes = (st.integers(0, bound) for bound in bounds)
    return st.tuples(starts, extents, shapes).map(grow)


def _bridges(n: int, edges: Sequence[_Edge]) -> list[_Edge]:
    """Give edges that join the components. They lie on no cycle, so the graph stays chordal.

    >>> _bridges(4, [(0, 2)])
    [(0, 1), (2, 3)]
    """
    components = [{vertex} for vertex in range(n)]
    for u, v in edges:
        if components[u] is not components[v]:
            merged = components[u] | components[v]
            for vertex in merged:
                components[vertex] = merged
    return [(v - 1, v) for v in range(1, n) if v == min(components[v])]


def _converted(graphs: st.SearchStrategy[Graph], kind: Input) -> st.SearchStrategy[Any]:
    if not isinstance(kind, str):
        return graphs.map(kind)
    if kind == "graph":
        return graphs
    if method := getattr(Graph, f"to_{kind}", None):
        return st.builds(_printed_as(f"cb.Graph.to_{kind}", method), graphs)
    return st.builds(_printed_as("cb.strategies.convert", convert), graphs, st.just(kind))


def _printed_as(name: str, function: Callable[..., Any]) -> Callable[..., Any]:
    """Name a function. Hypothesis prints its call in place of an object that has no `repr`."""

    def call(*arguments: Any) -> Any:
        return function(*arguments)

    call.__name__ = call.__qualname__ = name
    return call
