"""A graph, and an answer that comes with it, in the form that an algorithm asks for."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import chain, pairwise
from types import GeneratorType
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..core.graph import Graph, trusted_graph
from ..core.plugins.algorithms import Input
from .answers.shapes import Shape

_EDGES_AT_ONCE = 2**10  # so few that their Python objects stay in the cache


def convert(graph: Graph, kind: Input) -> object:
    """Make a fresh input on the vertices 0 … n − 1, through which the graph cannot be changed.

    >>> convert(Graph.from_edges(3, [(0, 1), (0, 2)], labels="abc"), "adjacency")
    [[1, 2], [0], [0]]
    """
    sealed = trusted_graph(_sealed(graph.indptr), _sealed(graph.indices))
    if isinstance(kind, str):
        return _KINDS[kind](sealed)
    given = kind(sealed)
    # A lazy conversion would be done inside the timer.
    return iter(list(given)) if isinstance(given, GeneratorType | map | zip | filter) else given


def convert_answer(answer: object, shape: Shape, n: int, kind: Input) -> object:
    """Write an answer that an algorithm is given as its input suggests: in arrays, lists or nodes.

    >>> from .answers.shapes import SHAPES
    >>> colors, shape = np.array([1, 0]), SHAPES["per-vertex"]
    >>> [convert_answer(colors, shape, 2, kind) for kind in ("graph", "adjacency", "networkx")]
    [array([1, 0]), [1, 0], {0: 1, 1: 0}]
    """
    if kind in ("networkx", "sage"):
        return shape.to_nodes(answer, range(n))
    if kind in ("adjacency", "igraph", "rustworkx"):
        return shape.to_lists(answer, n)
    return answer


def _sealed(array: NDArray[Any]) -> NDArray[Any]:
    """Share memory in a way that even setting `flags.writeable` does not open."""
    return np.frombuffer(array.data.toreadonly(), array.dtype)


def _to_scipy(graph: Graph) -> Any:
    matrix = graph.to_scipy()
    matrix.has_canonical_format = True  # or the first call would find it out for the others
    return matrix


def _vertex_objects(graph: Graph) -> NDArray[np.object_]:
    """Make one Python integer for each vertex, so that none is made for each edge."""
    return np.arange(graph.n).astype(object)


def _to_adjacency(graph: Graph) -> list[list[int]]:
    entries = _vertex_objects(graph)[graph.indices]
    return [entries[start:stop].tolist() for start, stop in pairwise(graph.indptr.tolist())]


def _edge_batches(graph: Graph) -> Iterator[Iterator[tuple[int, int]]]:
    """Give the edges as pairs, which igraph reads six times as fast as an array."""
    edges, vertices = graph.edges(), _vertex_objects(graph)
    for start in range(0, graph.m, _EDGES_AT_ONCE):
        yield zip(*vertices[edges[start : start + _EDGES_AT_ONCE].T].tolist(), strict=True)


def _to_igraph(graph: Graph) -> Any:
    import igraph

    converted = igraph.Graph(n=graph.n, edges=chain.from_iterable(_edge_batches(graph)))
    converted.is_simple()  # igraph remembers this and then skips its search for repeated edges
    return converted


def _to_rustworkx(graph: Graph) -> Any:
    import rustworkx

    converted: Any = rustworkx.PyGraph(node_count_hint=graph.n, edge_count_hint=graph.m)
    converted.add_nodes_from(range(graph.n))
    for batch in _edge_batches(graph):
        converted.extend_from_edge_list(list(batch))
    return converted


def _to_sage(graph: Graph) -> Any:
    with suppress(ImportError):  # passagemath needs this first, and SageMath itself lacks it
        import sage.all__sagemath_graphs  # noqa: F401
    from sage.graphs.graph import Graph as SageGraph

    parts = [range(graph.n), chain.from_iterable(_edge_batches(graph))]
    return SageGraph(parts, format="vertices_and_edges", immutable=True)


_KINDS: dict[str, Callable[[Graph], object]] = {
    "graph": lambda graph: graph,
    "networkx": Graph.to_networkx,
    "scipy": _to_scipy,
    "adjacency": _to_adjacency,
    "igraph": _to_igraph,
    "rustworkx": _to_rustworkx,
    "sage": _to_sage,
}
