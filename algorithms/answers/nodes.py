"""Answers in a networkx graph's own nodes, to and from vertex numbers."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...core.chordal.recognition import Recognition
from ...core.clique_tree import CliqueTree
from ...core.graph import Graph
from ...core.kernels.arrays import IntArray
from ...core.plugins.problems import Shape
from .malformed import MalformedError, shown
from .shapes import SetTree, claimed_proof, is_mapping, listed, listed_sets, tree_parts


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


def in_nodes(shape: Shape | None, answer: Any, nodes: Sequence[Hashable]) -> Any:
    """Rewrite a validated answer with ``nodes[v]`` for each vertex v."""
    match shape:
        case "vertices" | "order":
            return [nodes[vertex] for vertex in answer.tolist()]
        case "per-vertex":
            return dict(zip(nodes, answer.tolist(), strict=True))
        case "vertex-sets":
            return [frozenset(in_nodes("vertices", vertices, nodes)) for vertices in answer]
        case "recognition" if isinstance(answer, Recognition):
            name, proof = claimed_proof(answer)
            return Recognition(**{name: in_nodes("order", proof, nodes)})
        case "clique-tree":
            cliques = in_nodes("vertex-sets", answer.cliques, nodes)
            return NodeCliqueTree(cliques, answer.parent, nodes, answer)
    return answer


def in_vertices(shape: Shape | None, answer: Any, vertex_of: dict[Hashable, int]) -> Any:
    """Rewrite any answer with vertex numbers."""
    n = len(vertex_of)
    match shape:
        case "vertices" | "order":
            nodes = listed(answer, n, "the answer", ordered=shape == "order")
            return [_vertex(node, vertex_of) for node in nodes]
        case "per-vertex" if is_mapping(answer):
            return {_vertex(node, vertex_of): value for node, value in dict(answer).items()}
        case "vertex-sets":
            return [in_vertices("vertices", nodes, vertex_of) for nodes in listed_sets(answer, n)]
        case "recognition" if not isinstance(answer, bool | np.bool_):
            name, proof = claimed_proof(answer)
            return Recognition(**{name: in_vertices("order", proof, vertex_of)})
        case "clique-tree":
            cliques, parent = tree_parts(answer)
            return SetTree(in_vertices("vertex-sets", cliques, vertex_of), parent)
    return answer


def _vertex(node: Any, vertex_of: dict[Hashable, int]) -> int:
    try:
        return vertex_of[node]
    except (KeyError, TypeError):
        raise MalformedError(f"the answer holds {shown(node)}, which is not a node") from None
