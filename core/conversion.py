"""The one conversion of a graph of any library: ours, networkx, igraph, rustworkx or SciPy."""

from __future__ import annotations

import reprlib
import sys
import warnings
from collections.abc import Callable, Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .clique_tree import CliqueTree
from .errors import InputError
from .graph import Graph
from .representation import SubtreeRepresentation

Structure = Graph | CliqueTree | SubtreeRepresentation

_KINDS = "a Graph, an Instance, a networkx, igraph or rustworkx graph, or a sparse SciPy matrix"


@dataclass(frozen=True)
class Converted:
    """A graph as ours, with what is needed to read further input in the terms of the original."""

    structure: Structure
    nodes: Sequence[Hashable] | None = None  # by vertex; None if answers are in vertex numbers
    # Gives a node attribute by vertex, with None where a node lacks it.
    attribute: Callable[[str], Collection[Any]] = lambda name: ()
    is_reordered: bool = False  # the nodes are 0 … n − 1, but the original lists them otherwise

    @property
    def keys(self) -> Sequence[Hashable]:
        """What stands for each vertex in a dict."""
        return range(self.structure.n) if self.nodes is None else self.nodes

    def has_attribute(self, name: str) -> bool:
        """Tell whether any node has an attribute."""
        return any(value is not None for value in self.attribute(name))

    def by_vertex(self, name: str, given: Any) -> Any:
        """List the values of a node attribute or of a dict by node. A list stays as it is."""
        if isinstance(given, str):
            return self._attribute_values(name, given)
        if hasattr(given, "keys"):  # a pandas series too
            try:
                return [given[key] for key in self.keys]
            except KeyError as error:
                raise InputError(f"{name} has no entry for {reprlib.repr(error.args[0])}") from None
        if self.is_reordered:
            warnings.warn(
                f"{name}[v] is taken for the node v, but the graph lists its nodes in another "
                f"order; to be sure, give {name} as a dict by node",
                stacklevel=2,
            )
        return given

    def _attribute_values(self, name: str, attribute: str) -> Collection[Any]:
        if self.structure.n and not self.has_attribute(attribute):
            raise InputError(f"{name}: no node of the graph has the attribute {attribute!r}")
        values = self.attribute(attribute)
        for node, value in zip(self.keys, values, strict=True):
            if value is None:
                raise InputError(f"the node {reprlib.repr(node)} has no attribute {attribute!r}")
        return values


def convert(graph: object) -> Converted:
    """Convert a graph. Directions, loops, repeated edges and edge weights are dropped.

    >>> import networkx as nx
    >>> convert(nx.path_graph("abc")).nodes
    ('a', 'b', 'c')
    """
    if isinstance(graph, Structure):
        return Converted(graph)
    if converter := _converter(graph):
        return converter(graph)
    kind = type(graph)
    name = f"{kind.__module__}.{kind.__name__}".removeprefix("builtins.")
    hint = "; Graph.from_edges and Graph.from_scipy convert arrays"
    raise InputError(f"expected {_KINDS}, not {name}{hint * isinstance(graph, np.ndarray | list)}")


def is_convertible(graph: object) -> bool:
    """Tell whether `convert` takes an object."""
    return isinstance(graph, Structure) or _converter(graph) is not None


def graph_of(structure: Structure) -> Graph:
    """List the edges of a clique tree or a representation. A `Graph` stays as it is."""
    return structure if isinstance(structure, Graph) else structure.to_graph()


def _converter(graph: object) -> Callable[[Any], Converted] | None:
    """Find the library of a graph. Whoever has such a graph has imported its library."""
    for module, kind, converter in _LIBRARIES:
        if isinstance(graph, getattr(sys.modules.get(module), kind, ())):
            return converter
    return None


def _from_networkx(original: Any) -> Converted:
    graph = Graph.from_networkx(original)
    nodes = graph.labels

    def attribute(name: str) -> list[Any]:
        values = dict(original.nodes(data=name))
        return [values[node] for node in nodes]

    is_reordered = isinstance(nodes, range) and list(original) != list(nodes)
    return Converted(graph, nodes, attribute, is_reordered)


def _from_igraph(original: Any) -> Converted:
    def attribute(name: str) -> Any:
        return original.vs[name] if name in original.vs.attributes() else ()

    return Converted(Graph.from_edges(original.vcount(), original.get_edgelist()), None, attribute)


def _from_rustworkx(original: Any) -> Converted:
    nodes = sorted(original.node_indices())  # a removed node leaves a gap
    edges = np.searchsorted(nodes, np.array(original.edge_list(), np.int64))

    def attribute(name: str) -> list[Any]:
        payloads = (original[node] for node in nodes)
        return [each.get(name) if isinstance(each, Mapping) else None for each in payloads]

    return Converted(Graph.from_edges(len(nodes), edges, nodes), nodes, attribute)


def _from_scipy(matrix: Any) -> Converted:
    return Converted(Graph.from_scipy(matrix))


_LIBRARIES = (
    ("networkx", "Graph", _from_networkx),
    ("igraph", "Graph", _from_igraph),
    ("rustworkx", "PyGraph", _from_rustworkx),
    ("rustworkx", "PyDiGraph", _from_rustworkx),
    ("scipy.sparse", "sparray", _from_scipy),
    ("scipy.sparse", "spmatrix", _from_scipy),
)
