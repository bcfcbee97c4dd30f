"""Parts of answers in a networkx graph's own nodes."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ...core.clique_tree import CliqueTree
from ...core.graph import Graph
from ...core.kernels.arrays import IntArray
from .malformed import MalformedError, shown


@dataclass(frozen=True, eq=False)
class NodeCliqueTree:
    """A `CliqueTree` whose cliques are sets of a networkx graph's nodes."""

    cliques: list[frozenset[Hashable]]
    parent: IntArray
    nodes: Sequence[Hashable]
    numbered: CliqueTree  # the same tree, in which vertex v stands for nodes[v]

    @property
    def n(self) -> int:
        """The number of vertices."""
        return self.numbered.n

    @property
    def m(self) -> int:
        """The number of edges."""
        return self.numbered.m

    def to_graph(self) -> Graph:
        """List the edges, with the nodes as labels."""
        graph = self.numbered.to_graph()
        return Graph(graph.indptr, graph.indices, self.nodes)


def vertices_of(nodes: Iterable[Any], vertex_of: Mapping[Hashable, int]) -> list[int]:
    """Give the vertex number of each node in an answer."""
    vertices = []
    for node in nodes:
        try:
            vertices.append(vertex_of[node])
        except (KeyError, TypeError):
            raise MalformedError(f"the answer holds {shown(node)}, which is not a node") from None
    return vertices


def starts_with_node(answer: Any, vertex_of: Mapping[Hashable, int]) -> bool:
    """Tell whether the first item is a node. A node may itself be a pair, as in a grid."""
    try:
        return answer[0] in vertex_of
    except (IndexError, TypeError):
        return False
